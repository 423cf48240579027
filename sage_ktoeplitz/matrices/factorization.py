"""A matrix that was factored once, to solve for many right-hand sides."""

from functools import cached_property
from typing import Any

from sage.rings.complex_double import CDF
from sage.rings.real_double import RDF
from sage.structure.sage_object import SageObject

from ..evaluation.values import singular
from ..numeric.arrays import Array
from ..numeric.systems import linear
from ..rings.numbers import as_number
from ..rings.structure import Scalar
from .base import StructuredMatrix
from .inputs import arguments
from .storage import reads, stored


class FactorizedMatrix(SageObject):
    """
    The factors of an invertible matrix in double precision, as ``T.factorized()`` returns them.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: F = TridiagonalKToeplitz(3, 2, 1, 0).factorized(); F
        Factors in double precision of a 3 x 3 matrix
        sage: F([3, 3, 2]).tolist()
        [1.0, 1.0, 1.0]
    """

    def __init__(self, matrix: StructuredMatrix) -> None:
        self._matrix = matrix
        as_number(matrix._layout.site(0, 0))  # A wrong ring is named before a size is refused.
        if matrix._layout.n and not linear.keep_factors(matrix._layout):
            raise singular()

    def __reduce__(self) -> tuple[Any, ...]:
        return stored("factorized", self._matrix)

    def _repr_(self) -> str:
        return "Factors in double precision of a {} x {} matrix".format(*self._matrix.dimensions())

    @cached_property
    def _transposed(self) -> Any:
        """The transpose is factored on its own, since its rows need their own scaling."""
        return self._matrix if self._matrix.is_symmetric() else self._matrix.transpose()

    def solve(self, b: Any, transpose: bool = False) -> Array:
        """
        Return the solution of ``T x = b`` as an array, in O(n) for each column. ``F(b)`` does too.

        INPUT:

        - ``b`` -- one or many columns: an array, a list, or Sage's vector or matrix
        - ``transpose`` -- boolean (default: ``False``); whether to solve with the transpose, which
          is not conjugated

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 2, 1, 0)
            sage: T.factorized().solve([2, 3, 3], transpose=True).tolist()
            [1.0, 1.0, 1.0]
            sage: matrix(T.factorized().solve(identity_matrix(3))) == T.matrix().inverse()
            True
        """
        matrix = self._transposed if arguments.flag(transpose, "transpose") else self._matrix
        right = arguments.right_side(b, matrix._layout.n)
        return linear.solve_doubles(matrix._layout, right)

    __call__ = solve

    def slogdet(self) -> tuple[Scalar, Scalar]:
        """
        Return the determinant's sign and the logarithm of its modulus, from the pivots, in O(n).

        They are those of a matrix within rounding of this one. Where that could cost half of the
        digits, they are ``T.slogdet()``, which is certified.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, -3, 1)
            sage: sign, logarithm = T.factorized().slogdet()
            sage: round(sign * exp(logarithm)), T.matrix().det()
            (-6765, -6765)
        """
        layout = self._matrix._layout
        if not layout.n or (found := linear.slogdet(layout)) is None:
            return self._matrix.slogdet()
        return (CDF if isinstance(found[0], complex) else RDF)(found[0]), RDF(found[1])


@reads("factorized")
def _read_factorized(version: int, matrix: Any) -> Any:
    return matrix.factorized()
