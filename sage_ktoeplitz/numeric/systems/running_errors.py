"""
Minors and the inverse of a tridiagonal matrix of doubles to the last place, in arrays.

The leading minors are products of the pivots ``d_i = a_i - e_{i-1} / d_{i-1}``, where ``e = b c``.
LAPACK finds the pivots, and Newton's method corrects them to about 100 bits. A relative error in
one pivot reaches the next multiplied by the *gain* ``e_{i-1} / (d_{i-1} d_i)``. That is a scalar
recurrence, so this running error bound (Wilkinson) is about as tight as the problem allows, and
BLAS runs it.

The rest is ``formulas/adjugate.py`` on whole arrays. With ``p_i`` the product of the first ``i``
negated entries above the diagonal, entry ``[i, j]`` of the inverse for ``i <= j`` is
``lead_i / p_i`` times ``p_j trail_{j+1} / det``: each triangle is an outer product. Corners add a
matrix of rank one to the inverse without the last site.

Where no bound holds :class:`Unbounded` is raised, and the caller turns to balls. It also silences
NumPy's warnings.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import frexp, ldexp

import numpy as np
import scipy
from sage.rings.complex_double import CDF

from ... import tuning
from ...formulas.powering import minors
from ...rings.numbers import exact
from .. import error_free as pairs
from ..arrays import TINY, Array, Doubles, all_pivots, diagonals, kept
from ..error_free import (
    ONE,
    PAIR_ERROR,
    PROVED,
    ZERO,
    ZERO_BINADE,
    Wide,
    magnitude,
    scaled,
    without_noise,
)

#: Entries stay below 2 to this power, and pivots and couplings above ``TINY``: nothing underflows.
_RANGE = 40
#: A pivot this far below its diagonal entry may be a zero that rounding has hidden.
_SUSPECT = 2.0**-44
#: A suspect is tested exactly if at most this many rows decide it.
_EXACT_ROWS = 64
#: Bounds the relative error of a few operations on real, or on complex, doubles.
_ROUNDING = {"f": 2.0**-51, "c": 2.0**-48}
#: Each correction about doubles the correct digits; more than this many never help.
_CORRECTIONS = 3


class Unbounded(ArithmeticError):
    """A sweep has no bound on its errors."""


def _recurrence(gains: Array, terms: Array) -> Array:
    """Return ``x`` with ``x_i = terms_i + gains_{i-1} x_{i-1}``. It overwrites ``terms``."""
    band = np.empty((2, len(terms)), terms.dtype, order="F")
    np.negative(gains, out=band[1, :-1])
    return scipy.linalg.get_blas_funcs("tbsv", [band])(
        1, band, terms, lower=1, diag=1, overwrite_x=1
    )


def _total_error(gains: Array, errors: Array) -> Array | None:
    """
    Bound each pivot's relative error, given those that its own row commits.

    An error ``r`` is really passed on as ``r / (1 - r)``. While the errors sum to less than 1/8,
    all those denominators together do not double the bound.
    """
    bound = _recurrence(gains, errors)
    bound *= 2
    return bound if bound.sum() < 0.25 else None


@lru_cache(maxsize=256)
def _is_singular(*parts: tuple[complex, ...]) -> bool:
    a, b, c = ([exact(CDF(x)) for x in part] for part in parts)
    *_, last = minors(a, [x * y for x, y in zip(b, c, strict=True)], exact(CDF(1)))
    return not last


def _true_zeros(a: Array, b: Array, c: Array, e: Array, suspects: Array) -> Array:
    """
    Return the pivots that are exactly zero.

    The recurrence starts afresh two rows after a zero, and after a coupling that vanishes.
    """
    cuts = np.append(0, np.flatnonzero(e == 0) + 1)
    starts = cuts[np.searchsorted(cuts, suspects, "right") - 1]
    afresh = (starts == suspects) | (np.diff(suspects, prepend=-2) == 2)
    if afresh.all() and not a[suspects].any():
        return suspects
    zeros = [-2]
    for cut, i in zip(starts.tolist(), suspects.tolist(), strict=True):
        start = max(cut, zeros[-1] + 2)
        if 0 <= i - start < _EXACT_ROWS:
            block = a[start : i + 1], b[start:i], c[start:i]
            if _is_singular(*(tuple(part.tolist()) for part in block)):
                zeros.append(i)
    return np.array(zeros[1:], int)


@dataclass
class _Sweep:
    """
    The recurrence of a matrix over ``2^shift``, and its pivots in doubles.

    Where pivot ``i`` is exactly zero, rows ``i`` and ``i + 1`` are cut loose and given the pivots
    1 and ``-e_i``, whose product is right.
    """

    a: Array
    b: Array
    c: Array
    e: Array
    pivots: Array
    #: The moduli of the gains.
    gains: Array
    zeros: Array
    shift: int


def _largest(x: Array) -> float:
    reals = x.view(float) if x.flags.c_contiguous else magnitude(x)
    return max(reals.max(initial=0), -reals.min(initial=0))


def _sweep(a: Array, b: Array, c: Array, exact: bool) -> _Sweep:
    """Return the sweep of a nonempty matrix, unless its entries or pivots are too far apart."""
    largest, shift = frexp(max(map(_largest, (a, b, c))))
    if abs(shift) < _RANGE:
        largest, shift = ldexp(largest, shift), 0
    else:
        given, (a, b, c) = (a, b, c), (scaled(x, -shift) for x in (a, b, c))
        if any((scaled(x, shift) != y).any() for x, y in zip((a, b, c), given, strict=True)):
            raise Unbounded
    gains = np.abs(e := b * c)
    if gains.min(initial=1) < TINY and ((gains < TINY) & (b != 0) & (c != 0)).any():
        raise Unbounded
    sizes, zeros = np.abs(pivots := all_pivots(a, e)), np.zeros(0, int)
    if not (least := sizes.min()) > 2 * _SUSPECT * largest and exact:
        zeros = np.flatnonzero(sizes <= _SUSPECT * np.abs(a) + TINY)
    if len(zeros) and len(zeros := _true_zeros(a, b, c, e, zeros)):
        a, inner = a.copy(), zeros[zeros < len(e)]
        a[zeros], a[inner + 1] = 1, -e[inner]
        links = np.concatenate([zeros - 1, zeros, zeros + 1])
        e[links[(links >= 0) & (links < len(e))]] = 0
        gains, sizes = np.abs(e), np.abs(pivots := all_pivots(a, e))
        least = sizes.min()
    if not least > TINY:
        raise Unbounded
    gains /= sizes[:-1]
    gains /= sizes[1:]
    return _Sweep(a, b, c, e, pivots, gains, zeros, shift)


def _corrected_pivots(sweep: _Sweep, a_low: Array) -> Wide:
    """Correct the pivots by Newton's method, with residuals that are found in pairs of doubles."""
    a, (e, e_low) = sweep.a, pairs.two_product(sweep.b, sweep.c)
    high, low = sweep.pivots, np.zeros_like(a)
    if len(sweep.zeros):
        inner = sweep.zeros[sweep.zeros < len(e)]
        a = a.copy()
        a[inner + 1], a_low[inner + 1] = -e[inner], -e_low[inner]
        e[sweep.e == 0] = e_low[sweep.e == 0] = 0
    for _ in range(_CORRECTIONS):
        q, q_low = pairs.divide((e, e_low), (high[:-1], low[:-1]))
        residual, rest = pairs.two_sum(a, -high)
        rest += a_low - low
        residual[1:] -= q
        rest[1:] -= q_low
        residual += rest
        residual /= high
        gains, errors = q / high[1:], np.abs(residual)
        steps = _recurrence(gains, residual)
        high, low = pairs.two_sum(high, low + high * steps)
        # What is left: rounding in the step, rounding in the residual, and the second order.
        gains, steps = np.abs(gains), np.abs(steps)
        if not steps.max() < 2.0**-10:
            continue
        rounding = 2 * _ROUNDING[a.dtype.kind]
        errors = rounding * (errors + steps) + 2 * PAIR_ERROR
        errors[1:] += gains * (steps[:-1] * (2 * steps[:-1] + rounding) + 2 * PAIR_ERROR)
        # The gains of the corrected pivots differ from these by the steps.
        gains *= (1 + 2 * steps[:-1]) * (1 + 2 * steps[1:]) + rounding
        bound = _total_error(gains, errors)
        if bound is not None and (bound.sum() < PROVED / 2**6 or steps.max() < 2.0**-52):
            break
    if not steps.max() < 2.0**-10 or bound is None:
        raise Unbounded
    return Wide.of(high, low, sweep.shift, bound)


#: The inverse's terms are added times 2^_BIAS, so that none underflows while it still matters.
_BIAS = 120
#: The relative error of a product from :func:`_outer`.
_OUTER_ERROR = 2.0**-73


def _parts(layout: Doubles, z: complex | None) -> tuple[Array, ...]:
    """Return the diagonals of ``T``, or of ``z - T`` and then any rest that rounding took."""
    a, b, c = parts = diagonals(layout, copy=False)
    if z is None:
        return parts
    high, low = pairs.two_sum(np.full(len(a), z), -a)
    return high, -b.astype(high.dtype), -c.astype(high.dtype), *([low] if low.any() else [])


def _leading(parts: tuple[Array, ...], start: int, stop: int, step: int = 1) -> Wide:
    """Return the minors on the sites from ``start`` to each ``i``, up to ``stop``."""
    if start == stop:
        return ONE
    a, b, c, *low = parts
    window = a[start:stop], b[start : stop - 1], c[start : stop - 1], *(x[start:stop] for x in low)
    a, b, c, *low = (np.ascontiguousarray(x[::step]) for x in window)
    sweep = _sweep(a, b, c, exact=not low)
    rest = scaled(low[0], -sweep.shift) if low else np.zeros_like(a)
    result = _corrected_pivots(sweep, rest).products()
    result.high[sweep.zeros + 1] = result.low[sweep.zeros + 1] = 0
    return result


def _trailing(parts: tuple[Array, ...], start: int, stop: int) -> Wide:
    """Return the minors on the sites from each ``i`` to ``stop``, from ``start`` on."""
    return _leading(parts, start, stop, -1)[::-1]


def _paths(entries: Array) -> Wide:
    return Wide.of(-entries).products()


def _corner_coupling(parts: tuple[Array, ...]) -> Wide:
    return Wide.of(parts[1][-1:]) * Wide.of(parts[2][-1:])


def _cyclic_det(parts: tuple[Array, ...], whole: Wide, inner: Wide) -> Wide:
    """Return the determinant, given the minors of all sites and of all but the two ends."""
    cycles = _paths(parts[1])[-1:] + _paths(parts[2])[-1:]
    return whole - _corner_coupling(parts) * inner - cycles


def det(layout: Doubles) -> Wide:
    """Return the determinant."""
    n, parts = layout.n, diagonals(layout, copy=False)
    whole = _leading(parts, 0, n)[-1:]
    return _cyclic_det(parts, whole, _leading(parts, 1, n - 1)[-1:]) if layout.cyclic else whole


def leading_minors(layout: Doubles) -> Wide:
    """Return the leading minors of the open matrix."""
    return _leading(diagonals(layout, copy=False), 0, layout.n)


def _cyclic_column(parts: tuple[Array, ...], j: int) -> Wide:
    """Turn the matrix until the column is the first: each entry is then two paths times minors."""
    a, b, c, *low = parts = tuple(np.roll(x, -j) for x in parts)
    n = len(a)
    lead, trail = _leading(parts, 1, n), _trailing(parts, 1, n)
    below = _paths(c[:-1])[1:] * trail[1:] + _paths(b[:0:-1])[:0:-1] * lead[:-1]
    first = Wide.of(a[:1], *(x[:1] for x in low))
    det = first * lead[-1:] + Wide.of(b[:1]) * below[:1] + Wide.of(c[-1:]) * below[-1:]
    return (Wide.joined(lead[-1:], below) * (ONE / det))[(np.arange(n) - j) % n]


def inverse_column(layout: Doubles, j: int, z: complex | None = None) -> Wide:
    """Return a column of the inverse of ``T``, or of ``z - T``."""
    n, parts = layout.n, _parts(layout, z)
    if layout.cyclic:
        return _cyclic_column(parts, j)
    lead, trail = _leading(parts, 0, n), _trailing(parts, j + 1, n)
    up = _paths(parts[1][:j][::-1])[::-1] * lead[: j + 1] * (trail[:1] / lead[-1:])
    down = _paths(parts[2][j:])[1:] * trail[1:] * (lead[j : j + 1] / lead[-1:])
    return Wide.joined(up, down)


def inverse_diagonal(layout: Doubles, z: complex | None = None) -> Wide:
    """Return the diagonal of the inverse of ``T``, or of ``z - T``."""
    n, parts = layout.n, _parts(layout, z)
    lead = _leading(parts, 0, n)
    adjugate, det = lead[:-1] * _trailing(parts, 1, n), lead[-1:]
    if layout.cyclic:
        inner = _leading(parts, 1, n - 1)
        across = inner[:-1] * _trailing(parts, 2, n - 1) * _corner_coupling(parts)
        adjugate -= Wide.joined(ZERO, across, ZERO)
        det = _cyclic_det(parts, det, inner[-1:])
    return adjugate * (ONE / det)


class _Factor:
    """One side of an outer product, cut into a head of 25 bits and a tail."""

    def __init__(self, x: Wide) -> None:
        x = Wide.of(*x.fields)
        #: The six sides of a cyclic inverse share the error that is allowed.
        self.proved = x.radius <= PROVED / 8
        self.radius, self.whole = x.radius.max(where=self.proved, initial=0), x.high
        self.head = np.round(x.high * 2.0**25) * 2.0**-25
        self.tail = (x.high - self.head) + x.low
        self.exponent = np.where(x.high == 0, ZERO_BINADE, x.exponent)


def _outer(x: _Factor, y: _Factor, rows: slice, columns: slice, keep: Array) -> Array:
    """Return a block of an outer product, where ``keep`` holds, as an exact part and the rest."""
    fields = np.add.outer(x.exponent[rows] + (1023 + _BIAS), y.exponent[columns])
    if keep is not None:
        fields *= keep
    powers = (np.clip(fields, 0, 2047, out=fields) << 52).view(float)
    head = np.multiply.outer(x.head[rows], y.head[columns])
    rest = np.column_stack([x.head[rows], x.tail[rows]]) @ [y.tail[columns], y.whole[columns]]
    head *= powers
    rest *= powers
    return head, rest


class _Triangle:
    """One triangle of an open matrix's inverse: an outer product, between zeros of ``entries``."""

    def __init__(self, lead: Wide, trail: Wide, entries: Array, padding: Wide) -> None:
        paths = _paths(np.where(entries == 0, 1, entries))
        self.near = Wide.joined(lead[:-1] / paths, padding)
        self.far = Wide.joined(trail * paths / lead[-1:], padding)
        blocks = np.cumsum(np.concatenate([[0], entries == 0, padding.exponent * 0]))
        self.blocks = blocks if blocks[-1] else None

    def entries(self, low: slice, high: slice) -> Wide:
        """Return the entries between each site of ``low`` and the matching one of ``high``."""
        result = self.near[low] * self.far[high]
        if self.blocks is not None:
            apart = self.blocks[low] != self.blocks[high]
            result.high[apart] = result.low[apart] = 0
        return result

    @cached_property
    def factors(self) -> tuple[_Factor, _Factor]:
        """The two sides, ready for :func:`_outer`."""
        return _Factor(self.near), _Factor(self.far)

    def joins(self, rows: slice, columns: slice, keep: Array = None) -> Array:
        """Return where no zero lies between row and column and ``keep`` holds; ``None`` for all."""
        if self.blocks is None:
            return keep
        joined = np.equal.outer(self.blocks[rows], self.blocks[columns])
        return joined if keep is None else joined & keep


def _open_rows(upper: _Triangle, lower: _Triangle, rows: slice, n: int) -> Array:
    """Return some rows of an open matrix's inverse, in the two parts of :func:`_outer`."""
    left, right, size = slice(0, rows.stop), slice(rows.start, n), rows.stop - rows.start
    below = np.tri(size, rows.stop, rows.start - 1, bool)
    above = ~np.tri(size, n - rows.start, -1, bool)
    result = np.zeros((2, size, n), upper.near.high.dtype)
    for x, y, columns, keep in (
        (*upper.factors, right, upper.joins(rows, right, above)),
        (*lower.factors[::-1], left, lower.joins(rows, left, below)),
    ):
        for total, part in zip(result, _outer(x, y, rows, columns, keep), strict=True):
            total[:, columns] += part
    return result


@kept
def _generators(layout: Doubles) -> tuple[_Triangle, _Triangle, tuple[Wide, ...]]:
    """Return the two triangles and, for a cyclic matrix, the column and the row of rank one."""
    n, parts = layout.n, diagonals(layout, copy=False)
    m, padding = (n - 1, ZERO) if layout.cyclic else (n, ZERO[:0])
    lead, trail = _leading(parts, 0, m), _trailing(parts, 1, m)
    upper, lower = (_Triangle(lead, trail, x[: m - 1], padding) for x in parts[1:])
    if not layout.cyclic:
        return upper, lower, ()
    column, row = (_cyclic_column(p, m) for p in (parts, (parts[0], parts[2], parts[1])))
    return upper, lower, (column, row / row[-1:])


def inverse_entries(layout: Doubles, i: int, j: int, count: int) -> Wide:
    """Return entries of the inverse from ``[i, j]`` down its diagonal, from the kept generators."""
    upper, lower, corners = _generators(layout)
    rows, columns = slice(i, i + count), slice(j, j + count)
    result = upper.entries(rows, columns) if i <= j else lower.entries(columns, rows)
    return result + corners[0][rows] * corners[1][columns] if corners else result


def inverse(layout: Doubles) -> tuple[Array, Array]:
    """Return the inverse, and where it is in doubt."""
    n, (upper, lower, corners) = layout.n, _generators(layout)
    sides = [*upper.factors, *lower.factors, *map(_Factor, corners)]
    radius = sum(side.radius for side in sides) + _OUTER_ERROR
    unproved = ~np.logical_and.reduce([side.proved for side in sides])
    if unproved.all():
        raise Unbounded
    result, doubtful = np.empty((n, n), layout.dtype), np.logical_or.outer(unproved, unproved)
    for start in range(0, n, height := max(2 * tuning.CACHED_ROWS // n, 1)):
        rows = slice(start, min(start + height, n))
        head, rest = _open_rows(upper, lower, rows, n)
        if layout.cyclic:
            other, more = _outer(sides[-2], sides[-1], rows, slice(0, n), None)
            bound = (np.abs(head) + np.abs(other)) * (radius / PROVED)
            head, error = pairs.two_sum(head, other)
            rest += more + error
        head += rest
        if layout.cyclic:
            doubtful[rows] |= bound > np.abs(head) + 2.0 ** (_BIAS - 1022)
        np.multiply(without_noise(head, radius), 2.0**-_BIAS, out=result[rows])
    return result, doubtful | ~np.isfinite(result)
