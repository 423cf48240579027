"""Sums and multiples, which stay structured, and products and powers, which do in a band."""

import operator
from collections.abc import Callable
from functools import partial
from math import comb, prod
from typing import Any

import numpy as np
import scipy
from sage.categories.action import Action
from sage.structure.element import Matrix, Vector

from ..backends import backend_of
from ..evaluation.layouts import finite, over, require_finite
from ..layout import entrywise
from ..layout.pattern import Pattern
from ..layout.products import square_and_multiply
from ..limits import OPERATION_STEPS, SPARSE_COST, require, require_items, require_work
from ..numeric import exchange
from ..numeric.arrays import Array, combined, converted, mapped, unmasked
from ..rings.structure import Scalar, is_surely_zero, is_zero
from ..rings.units import reciprocal
from .base import StructuredMatrix
from .inputs import arguments
from .inputs.arguments import from_library
from .inputs.diagonals import NARROW, read_matrix, require_width
from .sage_matrices import from_columns, from_rows, sage_vector, sparse_rows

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
        first, second = self._pattern, other._pattern
        require_items(
            3 * entrywise.common_sites(first.layout, second.layout), "the common period", _CHEAPER
        )
        add = partial(combined, operation)
        try:
            total = first.combined(second, add, operation, is_surely_zero)
        except OverflowError:  # Perhaps only beyond the entries.
            total = self._shown().combined(other._shown(), add, operation, is_surely_zero)
        return self._like(total)

    def _entry_by_entry(self, on_arrays: Any, on_entries: Any) -> Any:
        each = partial(mapped, on_arrays=on_arrays, on_entries=on_entries)
        return self._like(self._through(lambda pattern: pattern.mapped(each)))

    def _scaled(self, operation: Callable[[Any, Any], Any], scalar: Scalar) -> Any:
        """Multiply or divide each entry by a scalar of the base ring."""
        return self._entry_by_entry(
            lambda array: operation(array, np.asarray(scalar, array.dtype)),
            lambda x: operation(x, scalar),
        )

    def _add_(self, other: StructuredMatrix) -> Any:
        return self._entrywise(other, operator.add)

    def _sub_(self, other: StructuredMatrix) -> Any:
        return self._entrywise(other, operator.sub)

    def _neg_(self) -> Any:
        return self._entry_by_entry(operator.neg, self._layout.powering.negate)

    def _lmul_(self, scalar: Scalar) -> Any:
        scalar = arguments.element(self.base_ring(), scalar, "the scalar")
        return self._scaled(operator.mul, scalar)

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
        if (found := exchange.sage_product(self._layout, other, ring, on_left)) is not None:
            return found
        chain = converted(self._layout, ring)
        side = chain if on_left else chain.transposed()
        times = partial(backend_of(side).times, side)
        if isinstance(other, Vector):
            require_items(n, "the product", _CHEAPER)
            return sage_vector(ring, times(arguments.vector_entries(ring, other)))
        require_items(5 * SPARSE_COST * n, "the product", _CHEAPER)
        if isinstance(other, StructuredMatrix):
            factors = [sparse_rows(chain), sparse_rows(over(other._layout, ring))]
            return from_rows(ring, entrywise.sparse_product(*factors[:: 1 if on_left else -1]))
        if ring.is_exact():
            own, other = from_rows(ring, sparse_rows(chain), True), other.change_ring(ring)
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
                ring, entrywise.sparse_product(sparse_rows(side), rows), None, right.ncols()
            )
        return product if on_left else product.transpose()

    def _beside_array(self, operation: Callable[[Any, Any], Any], array: Array) -> Array:
        """Add or subtract entry by entry, as NumPy does, but without wrapping round."""
        own, array = self.numpy(), unmasked(array, "the array")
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
            exchange.product(self._layout, other.T, True).T
            if isinstance(other, np.ndarray)
            else NotImplemented
        )

    def __matmul__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return exchange.product(self._layout, other)
        if isinstance(other, StructuredMatrix | Matrix | Vector):
            return self._times(other, True)
        return self.scipy_sparse() @ other if scipy.sparse.issparse(other) else NotImplemented

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, StructuredMatrix | Matrix):
            return self * ~other
        chain, scalar = self._with_scalar(other)
        if (inverse := reciprocal(scalar)) is None:
            reason = "it is zero" if is_zero(scalar) else f"it is not a unit of {scalar.parent()}"
            raise ZeroDivisionError(f"cannot divide by {other}: {reason}")
        if backend_of(chain).rounds:  # The reciprocal of a float is rounded, or overflows.
            return self._like(self._over(scalar.parent()))._scaled(operator.truediv, scalar)
        return self._like(self._over(inverse.parent()))._lmul_(inverse)


_NO_PRODUCT = "power_entry() and power_times() form no product"


def _band_product(left: Pattern, right: Pattern) -> Pattern | None:
    """Return :meth:`Pattern.times`, unless it is past a limit."""
    layouts = left.layout, right.layout
    require_width(sum(x.lower + x.upper for x in layouts))
    terms = prod(len(x.occupied(is_surely_zero)) for x in layouts)
    near = len(layouts[0].offsets) + len(layouts[1].offsets)  # The rows that a change disturbs.
    edges = sum(len(x.layout.starts) - (x.corners == {}) for x in (left, right))
    rows = min(entrywise.common_sites(*layouts) + near * edges, left.layout.n)
    require_work(rows * terms * OPERATION_STEPS, "the product", _NO_PRODUCT)
    return left.times(right, is_surely_zero)


class BandedArithmeticMethods(ArithmeticMethods):
    """
    Sums, products and powers are banded again, also with a tridiagonal matrix on either side.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: T = TridiagonalKToeplitz(6, 2, -1)
        sage: T.banded()^2
        [ 5 -4  1  0  0  0]
        [-4  6 -4  1  0  0]
        [ 1 -4  6 -4  1  0]
        [ 0  1 -4  6 -4  1]
        [ 0  0  1 -4  6 -4]
        [ 0  0  0  1 -4  5]
        sage: T * T.banded() == T.matrix()^2
        True
        sage: (TridiagonalKToeplitz(10^9, 2, -1).banded()^3).det() == (10^9 + 1)^3
        True
    """

    _keeps_products = True

    def _times(self, other: Any, on_left: bool) -> Any:
        if not isinstance(other, StructuredMatrix) or other._layout.n != self._layout.n:
            return super()._times(other, on_left)
        ring = arguments.common_ring([], self.base_ring(), other.base_ring())
        factors = [self, other][:: 1 if on_left else -1]
        found = _band_product(*(x._over(ring) for x in factors))
        if found is None:  # The entries alone may be narrower than their pattern.
            shown = [x._shown().mapped(partial(converted, ring=ring)) for x in factors]
            found = _band_product(*shown)
        if found is None:
            rows = entrywise.sparse_product(*(sparse_rows(over(x._layout, ring)) for x in factors))
            require_finite(ring, (x for row in rows for x in row.values()))
            found = read_matrix(from_rows(ring, rows)).declaring(whole=False)
        product = self._like(found)
        finite(product._layout)
        return product

    def __pow__(self, exponent: Any, modulus: None = None) -> Any:
        if not hasattr(exponent, "__index__") or exponent < 0 or modulus is not None:
            return super().__pow__(exponent, modulus)
        e, layout = arguments.size(exponent, "the exponent"), self._layout
        if not e:
            return self.parent().one()
        width = e * int(sum(self.bandwidths()))
        if width >= max(2 * layout.n, NARROW):  # It fills the matrix, and Sage's own is quicker.
            require(32 * layout.n**2, "the power", _NO_PRODUCT)
            return self._like(read_matrix(super().__pow__(e)).declaring(whole=False))
        rows = layout.distinct + (0 if layout.cyclic and layout.is_periodic else width)
        diagonals = min(
            width, comb(min(e, width) + len(layout.occupied(is_surely_zero)), min(e, width))
        )
        require_work(rows * diagonals**2 * OPERATION_STEPS // 4, "the power", _NO_PRODUCT)
        watch = layout.powering.watch(e)

        def look(power: Any) -> None:
            if watch:
                watch(tuple(power._layout.stored()))

        return square_and_multiply(self, e, operator.mul, look)
