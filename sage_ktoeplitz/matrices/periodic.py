"""The periodic matrix."""

from typing import TYPE_CHECKING, Any

from sage.misc.inherit_comparison import InheritComparisonClasscallMetaclass

from ..formulas.minors import Chain
from ..layout.pattern import Pattern
from ..rings.structure import Scalar, is_surely_zero
from .all_methods import AllMethods
from .inputs import arguments
from .inputs.diagonals import read_three
from .printing import shows_constructor
from .spaces import TridiagonalKToeplitzSpace as TridiagonalKToeplitzSpace
from .spaces import space, tridiagonal_matrix
from .storage import pattern_data, read_data, reads, stored


@shows_constructor
class TridiagonalKToeplitz(AllMethods, metaclass=InheritComparisonClasscallMetaclass):
    """
    A tridiagonal matrix whose diagonals repeat, of any size and over any commutative ring.

    It is immutable, and stores one period. Indices count from 0, and negative ones from the end.

    INPUT:

    - ``n`` -- the size, any integer from 0 up
    - ``diagonal``, ``upper``, ``lower`` -- each a scalar, or a sequence that repeats; ``lower``
      defaults to ``upper``. The lengths of those that repeat must divide the longest. A sequence
      may also cover its whole diagonal, which gives a general tridiagonal matrix.
    - ``base_ring`` -- (optional) a commutative ring; by default the entries' common parent
    - ``cyclic`` -- boolean (default: ``False``); whether to fill the corners, as
      :meth:`cyclic` does
    - ``period`` -- (optional) the period; the lists may then have any lengths that divide it
    - ``check`` -- boolean (default: ``True``); if ``False``, a ring that does not declare itself
      commutative is trusted to be

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: TridiagonalKToeplitz(5, [1, 2], 3, [4, 5])
        [1 3 0 0 0]
        [4 2 3 0 0]
        [0 5 1 3 0]
        [0 0 4 2 3]
        [0 0 0 5 1]

    The example of Brox and Albuquerque, over a ring with zero divisors::

        sage: T = TridiagonalKToeplitz(19, [1, 2, 3], [1, -1, 1], [12, 7, 1], base_ring=Zmod(60))
        sage: T.det(), T.inverse_entry(4, 10), len(T.eigenvalues())
        (49, 34, 44)
        sage: T.charpoly() == T.matrix().charpoly()
        True

    The size hardly matters::

        sage: T = TridiagonalKToeplitz(10^18, [1, 2, 3], 4, base_ring=GF(1000003)); T
        1000000000000000000 x 1000000000000000000 tridiagonal 3-Toeplitz matrix
        over Finite Field of size 1000003
        [  1   4   0   0 ...   0   0]
        [  4   2   4   0 ...   0   0]
        [  0   4   3   4 ...   0   0]
        [  0   0   4   1 ...   0   0]
        [  :   :   :   :   .   :   :]
        [  0   0   0   0 ...   3   4]
        [  0   0   0   0 ...   4   1]
        sage: T.det() == (T.transfer_matrix()^(10^18 // 3) * vector([1, 0])) * vector([1, -16])
        True

    Lengths that do not fit together are a likely slip::

        sage: TridiagonalKToeplitz(19, [1, 2, 3], [4, 5])
        Traceback (most recent call last):
        ...
        ValueError: diagonal, upper and lower have the lengths 3, 2 and 2: ...
    """

    @staticmethod
    def __classcall_private__(
        cls: Any,
        n: Any,
        diagonal: Any = ...,
        upper: Any = ...,
        lower: Any = None,
        *,
        base_ring: Any = None,
        cyclic: bool = False,
        period: Any = None,
        check: bool = True,
    ) -> Any:
        n, cyclic = arguments.size(n), cyclic is not False and arguments.flag(cyclic, "cyclic")
        if diagonal is ... or upper is ...:  # Only now, so that a lone matrix gets advice.
            raise TypeError(
                "TridiagonalKToeplitz() needs the size, the diagonal and the upper diagonal"
            )
        ring, piece = read_three((diagonal, upper, lower), base_ring, n, cyclic, period, check)
        parent = space(ring, n, None if cyclic else piece.declared)
        chain = Chain(n, piece, parent._powering)
        if cyclic:
            arguments.require_whole_periods(n, piece.declared)
            return parent._element(Pattern(chain, {}).simplified(is_surely_zero))
        return parent._element(Pattern(chain))

    if TYPE_CHECKING:  # A call of the class goes to __classcall_private__.

        def __init__(self, *arguments: Any, **options: Any) -> None: ...

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        return stored("matrix", *pattern_data(self._pattern))

    def length(self) -> int:
        """
        Return the number of nonzero coordinates, as for any element of a module with a basis.

        COST: O(k).

        NEEDS: a test for equality.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(2, [1, 0], 2)
            sage: T.length(), len(T.matrix().nonzero_positions())
            (3, 3)
        """
        return len(self.monomial_coefficients())

    def monomial_coefficients(self, copy: bool = True) -> dict[tuple[int, int], Scalar]:
        """
        Return the nonzero coordinates in the parent's basis: the entries of the first period.

        COST: O(k).

        NEEDS: a test for equality.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 0], 2, 0)
            sage: T.monomial_coefficients()
            {(0, 0): 1, (0, 1): 2, (1, 2): 2}
            sage: all(T.matrix()[key] == x for key, x in T.monomial_coefficients().items())
            True
        """
        arguments.flag(copy, "copy")
        entries = ((key, self._layout.entry(*key)) for key in self.parent()._positions())
        return {key: x for key, x in entries if not is_surely_zero(x)}

    def coefficients(self, sort: bool = True) -> list[Scalar]:
        """
        Return the values of :meth:`monomial_coefficients`, row after row.

        COST: O(k).

        NEEDS: a test for equality.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: TridiagonalKToeplitz(9, [1, 0], [2, 3], 0).coefficients()
            [1, 2, 3]
        """
        arguments.flag(sort, "sort")
        return [x for _, x in sorted(self.monomial_coefficients().items())]


TridiagonalKToeplitzSpace.Element = TridiagonalKToeplitz


@reads("matrix")
def _read_matrix(version: int, *data: Any) -> Any:
    if version > 2:
        return tridiagonal_matrix(read_data(*data))
    n, parts, ring = data  # The lists were cut to the matrix, so a short one tells nothing more.
    matrix = TridiagonalKToeplitz(n, *parts, base_ring=ring, check=False)
    return matrix._like(matrix._pattern.declaring(whole=n > matrix.period()))
