"""Sums and multiples, which stay structured, and products and powers, which do not."""

import operator
from collections.abc import Callable
from functools import partial
from math import lcm
from typing import Any

import numpy as np
from sage.categories.action import Action
from sage.structure.element import Matrix, Vector

from ..backends import backend_of
from ..evaluation.layouts import over
from ..layout import entrywise
from ..limits import SPARSE_COST, require_items
from ..numeric import matvec
from ..numeric.packed import Array
from ..numeric.packed_layouts import combined, converted, is_packed, scaled
from ..rings.structure import Scalar, is_zero
from ..rings.units import reciprocal
from .base import StructuredMatrix
from .inputs import arguments
from .inputs.scalars import from_library
from .sage_matrices import from_columns, from_rows, sage_vector

_CHEAPER = "T[i, j] and the matrix's own methods stay small"


def _is_array(x: object) -> bool:
    return isinstance(x, np.ndarray) and x.ndim > 0


class Multiplication(Action):
    """The product of a structured matrix with a matrix or vector, on either side."""

    def __init__(self, space: Any, other: Any, on_left: bool, op: Any = operator.mul) -> None:
        Action.__init__(self, space, other, on_left, op)

    def _act_(self, matrix: Any, other: Any) -> Any:
        return matrix._times(other, self.is_left())


class ArithmeticMethods(StructuredMatrix):
    """
    The operators ``+``, ``-``, ``*``, ``/`` and ``**``.

    EXAMPLES:

    Sums and multiples stay structured, across rings and periods. A scalar stands for that multiple
    of the identity::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: T = TridiagonalKToeplitz(7, [1, 2], 3)
        sage: S = TridiagonalKToeplitz(7, 0, [1/2, 1, 2])
        sage: (T + S).period(), (T + S).base_ring()
        (6, Rational Field)
        sage: (5 - T / 2).matrix() == 5 - T.matrix() / 2
        True

    Products and powers are Sage's own matrices and vectors. A product of two structured matrices is
    sparse, except over an inexact ring: there it is dense up to a thousand rows, and beyond if a
    sparse one would lose precision. ::

        sage: T * S == T.matrix() * S.matrix(), T^3 == T.matrix()^3
        (True, True)
        sage: T * vector([1] * 7)
        (4, 8, 7, 8, 7, 8, 4)
    """

    #: Whether products are of this kind again, so that it forms them on either side.
    _keeps_products = False

    def _entrywise(self, other: StructuredMatrix, operation: Callable[[Any, Any], Any]) -> Any:
        length = min(lcm(self._layout.k, other._layout.k), self._layout.n)
        require_items(3 * length, "the common period", _CHEAPER)
        return self._like(combined(self._layout, other._layout, operation))

    def _add_(self, other: StructuredMatrix) -> Any:
        return self._entrywise(other, operator.add)

    def _sub_(self, other: StructuredMatrix) -> Any:
        return self._entrywise(other, operator.sub)

    def _neg_(self) -> Any:
        layout = self._layout
        if is_packed(layout):
            return self._lmul_(-1)
        return self._like(layout.map(layout.powering.negate, layout.powering))

    def _lmul_(self, scalar: Scalar) -> Any:
        scalar = arguments.element(self.base_ring(), scalar, "the scalar")
        return self._like(scaled(self._layout, operator.mul, scalar))

    _rmul_ = _lmul_

    def _mul_(self, other: StructuredMatrix) -> Any:
        return self._times(other, True)

    def _times(self, other: Any, on_left: bool) -> Any:
        """Multiply by a matrix or vector, with this matrix on the left or on the right."""
        if isinstance(other, ArithmeticMethods) and other._keeps_products > self._keeps_products:
            return other._times(self, not on_left)
        n = self._layout.n
        size = other.degree() if isinstance(other, Vector) else other.dimensions()[not on_left]
        if size != n:
            raise TypeError(f"the sizes do not match for a product: {n} and {size}")
        ring = arguments.common_ring([], self.base_ring(), other.base_ring())
        if (found := matvec.sage_product(self._layout, other, ring, on_left)) is not None:
            return found
        chain = converted(self._layout, ring)
        side = chain if on_left else chain.transposed()
        times = partial(backend_of(side).times, side)
        if isinstance(other, Vector):
            require_items(n, "the product", _CHEAPER)
            return sage_vector(ring, times(arguments.vector_entries(ring, other)))
        require_items(5 * SPARSE_COST * n, "the product", _CHEAPER)
        if isinstance(other, StructuredMatrix):
            factors = [list(chain.rows()), list(over(other._layout, ring).rows())]
            return from_rows(ring, entrywise.sparse_product(*factors[:: 1 if on_left else -1]))
        if ring.is_exact():
            own, other = from_rows(ring, list(chain.rows()), True), other.change_ring(ring)
            return own * other if on_left else other * own
        # Sage's sparse product would lose precision, or LAPACK, and its dense one takes n^3 steps.
        right = other if on_left else other.transpose()
        if right.is_dense():
            columns = [times(arguments.vector_entries(ring, v)) for v in right.columns()]
            product = from_columns(ring, n, columns)
        else:
            rows: list[dict[int, Scalar]] = [{} for _ in range(n)]
            for (i, j), x in right.dict().items():
                rows[i][j] = ring(x)
            product = from_rows(
                ring, entrywise.sparse_product(list(side.rows()), rows), None, right.ncols()
            )
        return product if on_left else product.transpose()

    def _beside_array(self, operation: Callable[[Any, Any], Any], array: Array) -> Array:
        """Add or subtract entry by entry, as NumPy does, but without wrapping round."""
        own = self.numpy()
        if own.dtype.kind != "i" or array.dtype.kind not in "biu":
            return operation(own, array)
        result = operation(own.astype(object), array.astype(object))
        result = result % int(modulus) if (modulus := self.base_ring().characteristic()) else result
        return result.astype(np.int64) if (abs(result) < 2**63).all() else result

    def __add__(self, other: Any) -> Any:
        if _is_array(other):
            return self._beside_array(operator.add, other)
        return StructuredMatrix.__add__(self, from_library(other))

    def __sub__(self, other: Any) -> Any:
        if _is_array(other):
            return self._beside_array(operator.sub, other)
        return StructuredMatrix.__sub__(self, from_library(other))

    def __mul__(self, other: Any) -> Any:
        if _is_array(other):  # NumPy would go entry by entry.
            raise TypeError("for the product with a NumPy array use T @ array")
        return StructuredMatrix.__mul__(self, from_library(other))

    # Sage's own elements never ask for these three.

    def __radd__(self, other: Any) -> Any:
        return self + other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __rmul__(self, other: Any) -> Any:
        return self * other

    def __rmatmul__(self, other: Any) -> Any:
        return (
            matvec.product(self._layout, np.asarray(other).T, True).T
            if isinstance(other, np.ndarray)
            else NotImplemented
        )

    def __matmul__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return matvec.product(self._layout, np.asarray(other))
        if not isinstance(other, StructuredMatrix | Matrix | Vector):
            return NotImplemented
        return self._times(other, True)

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, StructuredMatrix | Matrix):
            return self * ~other
        chain, scalar = self._with_scalar(other)
        if (inverse := reciprocal(scalar)) is None:
            reason = "it is zero" if is_zero(scalar) else f"it is not a unit of {scalar.parent()}"
            raise ZeroDivisionError(f"cannot divide by {other}: {reason}")
        if backend_of(chain).rounds:  # The reciprocal of a float is rounded, or overflows.
            return self._like(scaled(chain, operator.truediv, scalar))
        return self._like(over(chain, inverse.parent()))._lmul_(inverse)
