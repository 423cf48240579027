"""
Determinant, adjugate and nullity by doubling a relation: O(w^3 (k/w + log n)) at width ``w``.

A stretch of rows ties the unknowns of the window before it, ``u``, to those of the window after it,
``v``. With the unknowns in between eliminated, what is left is ``L u + R v = 0``. Two stretches are
joined by eliminating the window that they share, so a period is powered by squaring: this is cyclic
reduction. Rows are swapped as needed, and no block or diagonal has to be invertible.

The row operations have determinant 1, so the determinant is the product of all pivots, with those
of the small system that ties the last relation to the ends. Each unknown that finds no pivot adds
one to the nullity. They run on NumPy's arrays, in any field or modulo any number.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from math import gcd
from operator import methodcaller, not_
from typing import Any, NamedTuple

import numpy as np
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer import Integer
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base

from .. import tuning
from ..formulas.band import Row, Rows
from ..layout.layout import Layout
from ..layout.products import balanced, square_and_multiply
from ..limits import require, require_work
from ..rings.growth import Growth
from ..rings.structure import Ring, Scalar, is_field, is_finite, is_symbolic, zero_test
from ..rings.words import Array

#: Below this modulus the sum of two products fits a machine word.
WORD_MODULUS = 2**31
#: Below this one so do all the products that one elimination adds to an entry.
LAZY_MODULUS = 2**24


def _monic(x: Scalar) -> Scalar:
    """Return a fraction of polynomials with a monic denominator."""
    scale = ~x.denominator().lc()
    return type(x)(x.parent(), scale * x.numerator(), scale * x.denominator(), reduce=False)


def _normal_form(field: Ring) -> Callable[[Scalar], Scalar] | None:
    """Return what cancels the factors that Sage leaves in a fraction, which double at each step."""
    if is_symbolic(field):
        return methodcaller("normalize")
    if isinstance(field, FractionField_generic) and isinstance(field.ring(), MPolynomialRing_base):
        return _monic if is_field(field.ring().base_ring()) else None
    return None


class Pivoting:
    """Elimination in an exact field, on arrays of its elements."""

    #: How many steps of compiled code one operation on an entry counts as.
    steps = 400
    dtype: Any = object

    def __init__(self, field: Ring) -> None:
        self.zero, self.one, self._is_zero = field.zero(), field.one(), zero_test(field)
        #: Whether entries can grow. They are then kept in reduced echelon form, and watched.
        self.grows = not is_finite(field)
        self._normal = _normal_form(field)
        #: Whether an entry may wait for its normal form until it is read.
        self.lazy = self._normal is None

    def zeros(self, rows: int, columns: int) -> Array:
        """Return an array of zeros."""
        array = np.empty((rows, columns), self.dtype)
        array.fill(self.zero)
        return array

    def reduced(self, x: Any) -> Any:
        """Return a result of arithmetic, a scalar or an array, in its normal form."""
        if self._normal is None:
            return x
        return (np.frompyfunc(self._normal, 1, 1) if isinstance(x, np.ndarray) else self._normal)(x)

    def support(self, line: Array) -> Array:
        """Return the places of the nonzero entries."""
        return np.flatnonzero([not self._is_zero(x) for x in line])

    def multipliers(self, array: Array, top: int, column: int, others: Array) -> Array:
        """Return the multiples of row ``top`` that clear a column in the other rows."""
        return array[others, column] / array[top, column : column + 1]

    def eliminate(self, array: Array, count: int, reduced: bool = False) -> tuple[int, Scalar]:
        """
        Bring the first ``count`` columns to echelon form, in place, or in a field to reduced form.

        Return the number of pivots, and their product with the sign of the swaps.
        """
        top, scalar = 0, self.one
        for column in range(count):
            rows = top + self.support(array[top:, column])
            if not len(rows):
                continue
            if rows[0] != top:
                array[[top, rows[0]]], scalar = array[[rows[0], top]], -scalar
            others = np.append(self.support(array[:top, column]), rows[1:]) if reduced else rows[1:]
            if len(others):
                factors = self.multipliers(array, top, column, others)
                place: Any = column + self.support(array[top, column:])
                if self.dtype is object:  # Each operation is dear, so those on zeros are left out.
                    others = others[:, None]
                else:
                    place = slice(column, place[-1] + 1)
                rest = array[others, place] - np.multiply.outer(factors, array[top, place])
                array[others, place] = rest if self.lazy else self.reduced(rest)
            scalar = self.reduced(scalar * array.item(top, column))
            if reduced:
                array[top, column:] = array[top, column:] / array[top, column : column + 1]
            top += 1
        array[top:] = self.reduced(array[top:])
        return top, scalar


class ModularPivoting(Pivoting):
    """Elimination modulo any number, on arrays of integers. It never asks for the factors."""

    def __init__(self, modulus: int) -> None:
        self.modulus, self.zero, self.one, self.grows = modulus, 0, 1, False
        self.dtype, self.steps = (np.int64, 5) if modulus < WORD_MODULUS else (object, 100)
        self.lazy = not LAZY_MODULUS <= modulus < WORD_MODULUS

    def reduced(self, x: Any) -> Any:
        return x % self.modulus

    def support(self, line: Array) -> Array:
        line %= self.modulus
        return line.nonzero()[0]

    def multipliers(self, array: Array, top: int, column: int, others: Array) -> Array:
        """First mix rows by Euclid's algorithm, until the pivot divides all that it must clear."""
        modulus = self.modulus
        for i in others:
            if (divisor := gcd(x := array.item(top, column), modulus)) == 1:
                break
            if (y := array.item(i, column)) % divisor:
                g, s, t = map(int, Integer(x).xgcd(y))
                mixing = np.array([[s, t], [-y // g, x // g]], self.dtype)
                array[[top, i]] = mixing @ (array[[top, i]] % modulus) % modulus
        divisor = gcd(x := array.item(top, column), modulus)
        inverse = pow(x // divisor, -1, modulus // divisor)
        return array[others, column] // divisor * inverse % modulus


#: What NumPy's calls for one pivot cost, in steps of compiled code.
_PIVOT_STEPS = 20_000
#: What a byte of a long fraction costs in one operation, with its greatest common divisors.
_BYTE_STEPS = 500
#: Up to this width of the window, a few joins of fractions take a fraction of a second.
WATCHED_WIDTH = 24
_WHAT, _CHEAPER = "elimination in this band", "change_ring() to a small finite field is quicker"

#: An entry of the adjugate, or ``None`` for the determinant.
Cofactor = tuple[int, int] | None


class Relation(NamedTuple):
    """The rows ``[L | R]``, the product of the pivots, and how many unknowns had no pivot."""

    relation: Array
    scalar: Scalar
    free: int


def _eliminated(
    pivoting: Pivoting, array: Array, count: int, scalar: Scalar, free: int
) -> Relation:
    """Eliminate the first ``count`` unknowns. Those of the two windows follow them."""
    rank, pivots = pivoting.eliminate(array, count)
    relation, scalar = array[rank:, count:], pivoting.reduced(scalar * pivots)
    # Each unknown without a pivot leaves a row over, and every later join would double those.
    if pivoting.grows or 2 * len(relation) > relation.shape[1]:
        kept, pivots = pivoting.eliminate(relation, relation.shape[1], pivoting.grows)
        scalar = scalar * pivots if kept == len(relation) else pivoting.zero
        relation = relation[:kept]
    return Relation(relation, scalar if rank == count else pivoting.zero, free + count - rank)


def _join(pivoting: Pivoting, first: Relation, second: Relation) -> Relation:
    top, w = len(first.relation), first.relation.shape[1] // 2
    array = pivoting.zeros(top + len(second.relation), 3 * w)
    array[:top, :w], array[:top, w : 2 * w] = first.relation[:, w:], first.relation[:, :w]
    array[top:, :w], array[top:, 2 * w :] = second.relation[:, :w], second.relation[:, w:]
    return _eliminated(pivoting, array, w, first.scalar * second.scalar, first.free + second.free)


def _watch(growth: Growth, width: int, stretch: Relation) -> None:
    growth([stretch.scalar, *stretch.relation.flat])
    if len(growth.sizes) > growth.patience:
        require_work(growth.forecast() * width * _BYTE_STEPS, _WHAT, _CHEAPER)


class Doubling:
    """
    A nonempty matrix cut into leaves of a few rows, and its windows as narrow as those cuts allow.

    A ``cofactor`` ``(i, j)`` stands for entry ``[i, j]`` of the adjugate, which is the determinant
    with row ``j`` replaced by one that reads unknown ``i``.
    """

    def __init__(
        self, layout: Layout[Scalar], pivoting: Pivoting, cofactor: Cofactor = None
    ) -> None:
        rows = self.rows = Rows(layout)
        self.pivoting, self.cofactor = pivoting, cofactor
        k = layout.period_at(layout.longest_run()[0])
        self.breaks = sorted({0, rows.n, *((*cofactor, cofactor[1] + 1) if cofactor else ())})
        size = max(rows.width, tuning.PLAIN_ROWS, 1)
        size -= size % k if k <= size else 0  # Between two blocks the window is half as wide.
        self.pieces = [
            [
                ([part[i : i + size] for i in range(0, len(part), size)], repeats)
                for part, repeats in rows.stretches(start, stop, not_)
            ]
            for start, stop in pairwise(self.breaks)
        ]
        stretches = [part for piece in self.pieces for part in piece]
        self.lower, self.upper = self._reach([leaf for leaves, _ in stretches for leaf in leaves])
        w = self.width = self.lower + self.upper
        pivots = sum(sum(map(len, leaves)) + 2 * w * m.bit_length() for leaves, m in stretches)
        #: About how many steps of compiled code it takes, if the entries do not grow.
        self.steps = pivots * (_PIVOT_STEPS + 2 * w * w * pivoting.steps)

    def _reach(self, leaves: Sequence[Sequence[Row[Scalar]]]) -> tuple[int, int]:
        """Return by how many columns any leaf reaches to the left of its rows, and to the right."""
        p, q, lower, upper = self.rows.lower, self.rows.upper, 0, 1
        for leaf in leaves:
            for i, row in enumerate(leaf[:p]):
                lower = next((p - d - i for d in range(p - i - lower) if row[d]), lower)
            for i, row in enumerate(leaf[: -q - 1 : -1]):
                upper = next((q - d - i for d in range(q - i - upper) if row[~d]), upper)
        return lower, upper

    def _written(self, leaf: Sequence[Row[Scalar]]) -> tuple[Array, int]:
        """Return the equations of some rows, and how many unknowns lie between the two windows."""
        pivoting, length, w = self.pivoting, len(leaf), self.width
        inner, shared = max(length - w, 0), max(w - length, 0)
        array = pivoting.zeros(shared + length, inner + 2 * w)
        for d in range(shared):  # The windows of a few rows overlap.
            array[d, length + d], array[d, w + d] = pivoting.reduced(-pivoting.one), pivoting.one
        places = [
            *range(inner, inner + w),
            *range(inner),
            *range(inner + w + shared, inner + 2 * w),
        ]
        for i, row in enumerate(leaf):
            first = i + self.lower - self.rows.lower
            for place, x in zip(places[max(first, 0) :], row[max(-first, 0) :], strict=False):
                array[shared + i, place] = x
        return array, inner

    def _stretches(self, scalar: Scalar) -> list[Relation]:
        """Return each piece as one stretch. A ``scalar`` of zero saves multiplying the pivots."""
        pivoting, w, result = self.pivoting, self.width, []
        require(100 * w * w, _WHAT, "entries and products stay small")
        # In a wide band it takes too long to see whether the entries grow, so they are taken to.
        growing = w**3 * self.rows.n * _BYTE_STEPS if pivoting.grows and w > WATCHED_WIDTH else 0
        require_work(self.steps + growing, _WHAT, _CHEAPER)
        join = partial(_join, pivoting)
        for piece in self.pieces:
            parts = []
            for leaves, m in piece:
                once = [_eliminated(pivoting, *self._written(leaf), scalar, 0) for leaf in leaves]
                # While a stretch is not much longer than the band is wide, its growth says little.
                growth = Growth(m.bit_length() - 1, (w // sum(map(len, leaves))).bit_length() + 2)
                watch = partial(_watch, growth, w) if pivoting.grows else None
                parts.append(square_and_multiply(balanced(once, join), m, join, watch))
            result.append(balanced(parts, join))
        return result

    def _system(self, parts: Sequence[Relation]) -> Array:
        """Return the equations between the windows at the cuts, under those of the two ends."""
        pivoting, cyclic, w, top = self.pivoting, self.rows.cyclic, self.width, self.width
        array = pivoting.zeros(w + sum(len(part.relation) for part in parts), w * (len(parts) + 1))
        for d in range(w):
            array[d, d if cyclic or d < self.lower else d - w] = pivoting.one
            if cyclic:
                array[d, d - w] = pivoting.reduced(-pivoting.one)
        for i, (relation, _, _) in enumerate(parts):
            array[top : top + len(relation), i * w : (i + 2) * w] = relation
            top += len(relation)
        return array

    def value(self) -> Scalar:
        """Return the determinant or the cofactor."""
        pivoting, w, parts = self.pivoting, self.width, self._stretches(self.pivoting.one)
        if self.cofactor:
            i, j = map(self.breaks.index, self.cofactor)
            parts[j] = Relation(self._written([()])[0], pivoting.one, 0)
        if any(len(part.relation) != w or part.free for part in parts):
            return pivoting.zero
        array = self._system(parts)
        if self.cofactor:
            array[(j + 2) * w - 1, i * w + self.lower] = pivoting.one
        rank, scalar = pivoting.eliminate(array, len(array))
        for part in parts:
            scalar = pivoting.reduced(scalar * part.scalar)
        scalar = scalar if rank == len(array) else pivoting.zero
        odd = self.upper * (self.rows.n - self.rows.cyclic) % 2
        return pivoting.reduced(-scalar) if odd else scalar

    def nullity(self) -> int:
        """Return the dimension of the kernel, in a field or modulo a prime."""
        (whole,), size = self._stretches(self.pivoting.zero), 2 * self.width
        return whole.free + size - self.pivoting.eliminate(self._system([whole]), size)[0]


def nullity(layout: Layout[Scalar], pivoting: Pivoting) -> int:
    """Return the dimension of the kernel of a matrix of any size."""
    return Doubling(layout, pivoting).nullity() if layout.n else 0
