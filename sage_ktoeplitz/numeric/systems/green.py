"""
The Green's function ``(z - T)^-1`` in doubles: one entry or the diagonal, at many energies.

Each quick method marks with NaN the energies at which it is in doubt. Those are found in balls.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from sage.rings.complex_double import CDF
from sage.rings.real_double import RDF
from scipy.linalg import get_blas_funcs

from ...evaluation.certified import Certifier
from ...evaluation.layouts import SageLayout
from ...formulas.minors import Chain
from ...layout.layout import DIAGONAL, LOWER, UPPER
from ...layout.products import square_and_multiply
from ...limits import require, require_work
from ...rings.numbers import GUARD_BITS, round_ball
from ..arrays import Doubles, all_finite, coordinates, diagonals, folded_places, in_doubles, kept
from ..packed import Array
from ..scaling import ldexp, magnitude, scaled, scaled_product
from . import bounded, modular, stretches
from .elimination import Factors, Survey
from .linear import has_definite_part, in_balls, over_doubles
from .pivots import TINY, rounded_pivots

#: An entry this many times the reciprocal of a hop may stand for a pole.
_POLE = 2.0**36
#: An entry below this, in the same units, may be the reciprocal of a number that overflowed.
_LOST = 2.0**-1000
#: Eliminating blocks without exchanges may lose this factor, or it is given up.
_GROWTH = 2.0**18
#: What one call of NumPy costs, in operations on an entry.
_CALL = 500
#: Past this size, a band with a short period is quicker in balls, which power it.
_LONG_BAND = 10**6
#: Up to this many energies, arrays along a cyclic matrix beat a loop through its sites.
_FEW_ENERGIES = 4
#: Energies are taken in batches of about this many entries.
_BATCH = 2**22


def _shifted(layout: Doubles, z: complex) -> Doubles:
    """Return ``z - T``."""
    dtype = np.result_type(layout.dtype, type(z))
    parts = [np.subtract(0 if d else z, x, dtype=dtype) for d, x in enumerate(layout.parts)]
    for part in parts:
        part.flags.writeable = False  # Elimination overwrites the arrays that it may.
    changes = {
        t: {d: -x if d else z - x for d, x in site.items()} for t, site in layout.changes.items()
    }
    return layout.replaced(parts=parts, changes=changes)


def _by_elimination(layout: Doubles, z: complex, i: int, j: int) -> complex:
    """Solve for column ``j``. It may be small even at a pole, if the mode vanishes at ``j``."""
    with np.errstate(all="ignore"):
        survey = Survey.of(shifted := _shifted(layout, z))
        factors = Factors(shifted, survey, once=True)
        column = factors.solve(np.eye(layout.n, 1, -j))
        if column is None or not magnitude(column).max() * 2.0 ** unit(layout) < _POLE:
            return np.nan
    open_chain = layout.lower == layout.upper == 1 and not layout.cyclic
    if (
        survey.dominant
        or has_definite_part(shifted)
        or (open_chain and stretches.rough_dets(*diagonals(shifted, copy=False), inner=False)[0])
        or factors.passes_probe()
    ):
        return column[i, 0]
    return column[i, 0] if modular.is_invertible(shifted) else np.nan


def _pole(z: complex) -> ZeroDivisionError:
    return ZeroDivisionError(f"z - T is singular: z = {z} is an eigenvalue")


def _of_shifted(function: Callable[..., Any], layout: SageLayout, z: complex, *place: int) -> Any:
    """Return a function of ``z - T``, whose entries are rounded to doubles."""
    image = over_doubles(layout, type(z))
    try:
        return function(image.subtracted_from(image.zero.parent()(z)), *place)
    except ZeroDivisionError:
        raise _pole(z) from None


def _by_balls(certifier: Certifier, z: complex, i: int, j: int) -> Any:
    ring = RDF if certifier.real and isinstance(z, float) else CDF
    det, top = (
        certifier.enclose(formula, 53 + GUARD_BITS, "the Green's function", ring(z))
        for formula in (
            lambda layout, x: layout.subtracted_from(x).det(),
            lambda layout, x: layout.subtracted_from(x).adjugate_entry(i, j),
        )
    )
    if det.is_zero():
        raise _pole(z)
    return round_ball(top / det, ring, "the entry", "inverse_entry() over CBF has no such limit")


def _entries(layout: Doubles, z: Array, i: int, j: int) -> Array:
    """Walk and power for all energies at once, or eliminate for each, whichever costs less."""
    n, k = layout.n, layout.k
    walked = min(n, (len(layout.changes) + 3) * (FEW_PERIODS * k + 8 * n.bit_length()))
    walking, eliminating = walked * (_CALL + len(z)), len(z) * (8 * n + 40 * _CALL)
    if layout.lower == layout.upper == 1 and walking < eliminating:
        require_work(walking, "the Green's function", "fewer energies take less")
        return green_entry(layout, z, i, j)
    if n > max(_LONG_BAND, _CALL * (k + len(layout.changes))):
        return np.full(len(z), np.nan)
    cheaper = "fewer energies take less"
    require(32 * n * len(layout.parts), "the factors", cheaper)
    require_work(eliminating * len(layout.parts), "the Green's function", cheaper)
    return np.array([_by_elimination(layout, x, i, j) for x in z.tolist()])


def entry(layout: SageLayout, z: Array, i: int, j: int) -> Array:
    """Return entry ``[i, j]`` for a flat array of energies."""
    doubles = in_doubles(layout)
    result = np.empty(len(z), np.result_type(z, doubles.dtype))
    for first in range(0, len(z), size := _BATCH >> 9):
        result[first : first + size] = _entries(doubles, z[first : first + size], i, j)
    doubtful = np.flatnonzero(~np.isfinite(result))
    if len(doubtful) and isinstance(layout, Chain):
        certifier = Certifier(layout)
        result[doubtful] = [_by_balls(certifier, x, i, j) for x in z[doubtful].tolist()]
    else:
        for t in doubtful:
            result[t] = _of_shifted(in_balls(layout).inverse_entry, layout, z[t].item(), i, j)
    return result


def _open_diagonal(parts: tuple[Array, ...], z: Array) -> Array:
    """Return ``1 / (z - a - left - right)``, with what the sites on either side contribute."""
    a, e = parts[0], parts[1] * parts[2]
    if len(z) * 8 < _CALL:
        rows = []
        for x in (y - a for y in z.astype(np.result_type(z, a))):
            couplings = e.astype(x.dtype)
            after = rounded_pivots(x[::-1], couplings[::-1])[::-1]
            before = rounded_pivots(x, couplings)
            sound = min(magnitude(before).min(), magnitude(after).min()) > TINY
            rows.append(before - np.append(couplings / after[1:], 0) if sound else x * np.nan)
        return 1 / np.array(rows)
    result, right = np.subtract(z, a[:, None]), np.zeros(len(z))
    for i, coupling in enumerate(e):
        result[i + 1] -= coupling / result[i]
    for i in range(len(e) - 1, -1, -1):
        right = e[i] / (z - a[i + 1] - right)
        result[i] -= right
    return np.reciprocal(result, out=result).T


def _block_diagonal(layout: Doubles, parts: tuple[Array, ...], z: Array) -> Array:
    """Do as :func:`_open_diagonal` with square blocks, into which any band or corner fits."""
    n, width = layout.n, max(layout.lower, layout.upper, 1) * (2 if layout.cyclic else 1)
    place, count = folded_places(n) if layout.cyclic else np.arange(n), -(-n // width)
    rows, columns, values = coordinates(*parts, lower=layout.lower)
    (row, r), (column, c) = np.divmod(place[rows], width), np.divmod(place[columns], width)
    blocks = np.zeros((3, count, width, width), values.dtype)
    blocks[column - row, np.minimum(row, column), r, c] = values
    padding = np.arange(count * width).reshape(count, 1, width) >= n  # Its sites are kept apart.
    own = np.where(padding, 1, z[:, None])[..., None] * np.eye(width) - blocks[0][:, None]
    upper, lower = blocks[1:]
    total, right, growth = own.copy(), 0, np.zeros(len(z))
    try:
        for i in range(count - 1):
            total[i + 1] -= (left := lower[i] @ np.linalg.inv(total[i]) @ upper[i])
            growth = np.maximum(growth, np.abs(left).max(axis=(1, 2)))
        for i in reversed(range(count - 1)):
            total[i] -= (right := upper[i] @ np.linalg.inv(own[i + 1] - right) @ lower[i])
            growth = np.maximum(growth, np.abs(right).max(axis=(1, 2)))
        result = np.linalg.inv(total).diagonal(0, 2, 3).swapaxes(0, 1).reshape(len(z), -1)
    except np.linalg.LinAlgError:
        if len(z) == 1:
            return np.full((1, n), np.nan)
        return np.concatenate([_block_diagonal(layout, parts, y) for y in np.array_split(z, 2)])
    return np.where(growth[:, None] < _GROWTH, result[:, place], np.nan)


def _certified_diagonal(layout: SageLayout, z: complex) -> Array:
    if isinstance(layout, Chain) and layout.n > 3:
        with np.errstate(all="ignore"):
            values = bounded.inverse_diagonal(_shifted(in_doubles(layout), z))
            if values and (array := values.rounded()) is not None and all_finite(array):
                return array
    entries = _of_shifted(in_balls(layout).inverse_diagonal, layout, z)
    return np.asarray(entries, np.result_type(in_doubles(layout).dtype, type(z)))


def diagonal(layout: SageLayout, z: Array) -> Array:
    """Return a row with the whole diagonal for each of a flat array of energies."""
    n, k, doubles = layout.n, layout.k, in_doubles(layout)
    dtype = np.result_type(z, doubles.dtype)
    require(dtype.itemsize * n * max(len(z), 1), "the diagonals", "green(z, i) gives one entry")
    result = np.empty((n, len(z)), dtype).T
    if not result.size:
        return result
    narrow = layout.lower == layout.upper == 1
    if narrow and layout.cyclic and not layout.changes and not n % k and k * k <= n:
        period = np.column_stack([entry(layout, z, i, i) for i in range(k)])
        return np.tile(period, n // k)
    if narrow and layout.cyclic and n >= _CALL and len(z) <= _FEW_ENERGIES:
        return np.array([_certified_diagonal(layout, x) for x in z.tolist()])
    shift, simple = unit(doubles), narrow and not layout.cyclic
    size = max(_BATCH // (n * (1 if simple else len(layout.parts) ** 2)), 1)
    doubtful: list[int] = []
    with np.errstate(all="ignore"):
        parts = tuple(scaled(part, -shift) for part in diagonals(doubles, copy=False))
        # Rounding hides a pole behind a pivot that is about an ulp of the hops beside it.
        hops = [np.sqrt(magnitude(parts[1] * parts[2]))] if simple else map(magnitude, parts[1:])
        largest = max((x.max(initial=1) for x in hops), default=1)
        limit = _POLE / largest if shift > -980 else 0  # Past that the result may overflow.
        for first in range(0, len(z), size):
            batch = scaled(z[first : first + size], -shift)
            found = (
                _open_diagonal(parts, batch) if simple else _block_diagonal(doubles, parts, batch)
            )
            moduli = np.abs(found)
            sound = (moduli.min(axis=1) > _LOST) & (moduli.max(axis=1) < limit)
            doubtful += (first + np.flatnonzero(~sound)).tolist()
            np.multiply(found, np.ldexp(1.0, -shift), out=result[first : first + size])
    for t in doubtful:
        result[t] = _certified_diagonal(layout, z[t].item())
    return result


#: A run of fewer periods than this is walked, and not powered.
FEW_PERIODS = 8
#: A power that cancels to this fraction of its terms has met a state that decays: an edge state.
_CANCELLED = 2.0**-14
#: A determinant that cancels to this fraction of its terms may be zero.
_NEAR_ZERO = 2.0**-26
#: After this many squarings half the digits of a phase are gone, so it must have ceased to matter.
_SQUARINGS = 26
#: Exponents are doubles, and count exactly along at most this many sites.
_LONGEST = 2**40

#: ``x 2^e`` as the pair ``(x, e)``.
Scaled = tuple[Array, Array]


def _times(x: Scaled, y: Scaled) -> Scaled:
    product = x[0] * y[0]
    shift = np.frexp(magnitude(product))[1]
    return scaled(product, -shift), x[1] + y[1] + shift


def _sum(terms: Sequence[Scaled]) -> Scaled:
    common = np.max(np.broadcast_arrays(*(np.where(x == 0, -(2.0**60), e) for x, e in terms)), 0)
    return sum(ldexp(x, e - common) for x, e in terms), common


def _product(values: Array) -> Scaled:
    """Return the product of a nonempty array, which may be beyond the range of doubles."""
    product, exponent = scaled_product(values)
    return product, float(exponent)


@kept
def unit(layout: Doubles) -> int:
    """Return the exponent of a typical hop, or failing that of a typical entry."""
    parts = [magnitude(part) for part in layout.parts]
    hops = np.sqrt(parts[min(layout.upper, 1)]) * np.sqrt(parts[-min(layout.lower, 1)])
    for sizes in (hops, np.concatenate(parts)):
        if sizes.any():
            return int(np.frexp(np.median(sizes[sizes > 0]))[1])
    return 0


@dataclass
class _State:
    """Pairs of neighbouring minors, over ``2^exponent``. The last axis runs over the energies."""

    p: Array
    q: Array
    exponent: Array

    def rescaled(self, least: Array = 2.0**-900) -> "_State":
        top = np.maximum(magnitude(self.p), magnitude(self.q)).max(axis=0)
        shift = np.frexp(top)[1]
        factor = np.where(top > least, np.ldexp(1.0, -shift), np.nan)
        return _State(self.p * factor, self.q * factor, self.exponent + shift)


class _Walk:
    """The steps of ``z - T``, in units of a typical hop, with ``ends`` added to T's two ends."""

    def __init__(self, layout: Doubles, z: Array, ends: tuple[Array, Array] | None) -> None:
        self.layout, self.unit = layout, unit(layout)
        self.z = scaled(z.astype(np.result_type(z, layout.dtype, *ends or ())), -self.unit)
        self.ends: dict[int, Array] = {}
        for site, extra in zip((0, layout.n - 1), ends or (), strict=False):
            self.ends[site] = self.ends.get(site, 0) + scaled(np.asarray(extra), -self.unit)

    def start(self, pairs: int) -> _State:
        """Return the pair (1, 0), or both that and (0, 1)."""
        p, q = np.eye(2, pairs, dtype=self.z.dtype)[:, :, None] * np.ones(len(self.z))
        return _State(p, q, np.zeros(len(self.z)))

    def _pattern(self, d: int, first: int, length: int, step: int = 1) -> Array:
        """Return the first period of a run, read from its left end or from its right."""
        layout = self.layout
        if length == 1:
            return scaled(np.array([layout.held(d, first)]), -self.unit)
        origin = (first if step > 0 else first + length - 1) % layout.k
        sites = (origin + step * np.arange(min(length, layout.k))) % layout.k
        return scaled(layout.parts[d][sites], -self.unit)

    def _runs(self, start: int, stop: int) -> list[tuple[int, int]]:
        """Return the layout's runs, with the first and the last site apart."""
        n = self.layout.n
        cuts = sorted({start, stop} | {t for t in (1, n - 1, n, n + 1) if start < t < stop})
        return [run for span in pairwise(cuts) for run in self.layout.runs(*span)]

    def path(self, d: int, start: int, stop: int) -> Scaled:
        """Return the product of an off-diagonal of T over a range of sites."""
        result: Scaled = (1.0, 0.0)
        for first, length in self._runs(start, stop):
            values = self._pattern(d, first, length)
            m, r = divmod(length, len(values))
            result = _times(result, square_and_multiply(_product(values), m, _times))
            result = _times(result, _product(values[:r])) if r else result
        return result

    def advance(self, state: _State, start: int, stop: int, step: int = 1) -> _State:
        """Multiply rows by the steps of some sites, or with ``step = -1`` multiply columns."""
        for first, length in self._runs(start, stop)[::step]:
            a, b, c = (self._pattern(d, first, length, step) for d in (DIAGONAL, UPPER, LOWER))
            z, e = self.z - self.ends.get(first, 0), b * c
            m, r = divmod(length, len(a))
            if m < FEW_PERIODS:
                state = _walked(state, z, np.tile(a, m), np.tile(e, m), step)
            else:
                state = _powered(state, _walked(self.start(2), z, a, e, step), _product(e), m)
            state = _walked(state, z, a[:r], e[:r], step)
        return state


def _walked(state: _State, z: Array, a: Array, e: Array, step: int) -> _State:
    if not len(a):
        return state
    growth = 2 + np.abs(z).max() + np.abs(a).max() + np.abs(e).max()
    stride = int(np.clip(np.nan_to_num(900 / np.log2(growth)), 1, 48))  # It cannot overflow.
    shape, z = state.p.shape, np.tile(z, len(state.p))
    add_multiple = get_blas_funcs("axpy", [z])
    for first in range(0, len(a), stride):
        p, q, weights = state.p.ravel(), state.q.ravel(), (-e[first : first + stride]).tolist()
        # A row's second entry carries the coupling, which is put off until it is used.
        *weights, last = [-1.0, *weights] if step > 0 else [*weights, -1.0]
        for x, y in zip(a[first : first + stride].tolist(), weights, strict=True):
            following = z - x
            following *= p
            p, q = add_multiple(q, following, a=y), p
        state = _State(p.reshape(shape), (q * -last).reshape(shape), state.exponent).rescaled()
    return state


def _powered(state: _State, period: _State, det: Scaled, m: int) -> _State:
    """
    Apply the ``m``-th power of one period's matrix.

    That is half its trace plus a matrix ``N`` whose square is a scalar. Its powers ``u + v N``
    multiply as complex numbers do, without the cancellation that squaring suffers at a band edge.
    """
    (p0, p1), (q0, q1) = period.p, period.q
    half, h, det = (p0 + q1) / 2, (p0 - q1) / 2, ldexp(det[0], det[1] - 2 * period.exponent)
    by_entries = magnitude(h * h) + magnitude(p1 * q0) < magnitude(half * half) + magnitude(det)
    root = np.sqrt(np.abs(det))  # The difference of squares is then exact at a simple band edge.
    by_trace = (half - root) * (half + root) + (root * root - det)
    square = np.where(by_entries, h * h + p1 * q0, by_trace)
    u, v, exponent = half, np.ones_like(half), period.exponent
    for count, bit in enumerate(bin(m)[3:]):
        if count == _SQUARINGS:
            x, y = u * u, square * v * v
            u = np.where(np.abs(x - y) <= _NEAR_ZERO * np.abs(x), u, np.nan)
        u, v, exponent = u * u + square * (v * v), 2 * (u * v), 2 * exponent
        if bit == "1":
            u, v, exponent = half * u + square * v, u + half * v, exponent + period.exponent
        power = _State(u[None], v[None], exponent).rescaled()
        u, v, exponent = power.p[0], power.q[0], power.exponent
    p, q = state.p, state.q
    x, y = v * (h * p + p1 * q), v * (q0 * p - h * q)
    terms = magnitude(u) + magnitude(v) * np.max([magnitude(t) for t in (h, p1, q0)], axis=0)
    return _State(u * p + x, u * q + y, state.exponent + exponent).rescaled(_CANCELLED * terms)


def _away_from_poles(det: Array, exponent: Array) -> Array:
    """Return ``det``, with NaN where it cancelled. Its terms are of order ``2^-exponent``, or 1."""
    return np.where(magnitude(ldexp(det, np.minimum(exponent, 0))) < _NEAR_ZERO, np.nan, det)


def _open_entry(walk: _Walk, low: int, high: int, direct: int) -> Array:
    """Only the sites between row and column keep an exponent: those of the rest cancel."""
    lead = walk.advance(walk.start(1), 0, low)
    trail = walk.advance(walk.start(1), high + 1, walk.layout.n, -1)
    lead.exponent = np.zeros(len(walk.z))
    before = walk.advance(lead, low, high)
    through = walk.advance(before, high, high + 1)
    det = (through.p * trail.p - through.q * trail.q)[0]
    det = _away_from_poles(det, through.exponent - before.exponent)
    path, exponent = walk.path(direct, low, high)
    return ldexp(path * lead.p[0] * trail.p[0] / det, exponent - through.exponent)


def _cyclic_entry(walk: _Walk, low: int, high: int, direct: int) -> Array:
    n = walk.layout.n
    outer = walk.advance(walk.start(2), high + 1, n + low)
    whole, inner = walk.advance(outer, low, low + 1), walk.start(2)
    if low < high:
        inner = walk.advance(inner, low + 1, high)
    there = walk.advance(inner, high, high + 1) if low < high else inner
    trace = sum(
        x[0] * y + x[1] * w
        for x, y, w in ((whole.p, there.p[0], there.q[0]), (whole.q, there.p[1], there.q[1]))
    )
    near, far = (
        {d: walk.path(d, *span) for d in (UPPER, LOWER)} for span in ((low, high), (high, n + low))
    )
    loops = [_times(near[d], far[d]) for d in near]
    size = whole.exponent + there.exponent
    det, exponent = _sum([(trace, size), *((-x, e) for x, e in loops)])
    det = _away_from_poles(det, exponent - size)
    terms = [_times(near[direct], (outer.p[0], outer.exponent))]
    if low < high:
        terms.append(_times(far[-direct], (inner.p[0], inner.exponent)))
    top, scale = _sum(terms)
    return ldexp(top / det, scale - exponent)


def green_entry(
    layout: Doubles, z: Array, i: int, j: int, ends: tuple[Array, Array] | None = None
) -> Array:
    """
    Return entry ``[i, j]`` of ``(z - T)^-1`` for a flat, nonempty array ``z``: NaN where in doubt.

    ``ends`` are self-energies, shaped like ``z``, that add to T's first and last diagonal entry.
    """
    low, high = min(i, j), max(i, j)
    with np.errstate(all="ignore"):
        walk = _Walk(layout, z, ends)
        if (layout.n if layout.cyclic else high - low) > _LONGEST:
            return walk.z * np.nan
        entry = _cyclic_entry if layout.cyclic else _open_entry
        result = scaled(entry(walk, low, high, UPPER if i <= j else LOWER), -walk.unit)
    return np.where(np.isfinite(result), result, np.nan)
