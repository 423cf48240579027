"""
The Green's function ``(z - T)^-1`` in doubles: one entry or the diagonal, at many energies.

For three diagonals an entry is a path times two minors, over the determinant. The minors come from
transfer matrices, for all energies at once, and whole periods are powered. Otherwise LAPACK solves
for a column at each energy. The diagonal is ``1 / (z - a - left - right)``, with the Schur
complements of the sites on either side: numbers for an open chain, and square blocks for the rest.

Each way gives the exact result for entries that rounding has moved by about half an ulp. To check
it, it is run again with each entry moved by several. The diagonal of ``z - T`` goes up by 64 ulps
of its terms or so, which moves every eigenvalue of a symmetric matrix the same way, so that the
moves cannot cancel. The other entries move less and irregularly, and twice in a path, which would
else move just as the determinant does and hide the rounding in both. A value is accepted if the two
runs agree to 28 bits. That alone would miss an eigenvalue very near ``z`` whose mode lies far from
the entry or has a node there, since both runs lose that mode alike. But then the determinant has
few right digits, so the two determinants must agree too. In the whole diagonal such a mode shows by
itself.

Both runs would also lose alike a column that decays below the range of doubles. With unequal hops
the way back may grow as fast, so that what underflowed still counts. Elimination therefore adds a
little to each row of its second right-hand side, more than underflow can take away.

An energy at a distance ``eta`` from the numerical range of ``T`` needs no check. Row and column
``i`` of ``G`` then have ``eta |G_i|^2 <= |G_ii|``, so a change ``E`` moves ``G_ii`` by at most
``|E| / eta`` of itself. The range lies in Bendixson's rectangle, whose sides hold the spectra of
the Hermitian and the skew-Hermitian part. The minors of an open chain do not notice a diagonal
similarity, so there both hops count as ``sqrt(b c)``, and the entry ``d`` places from the diagonal
is a product of ``d + 1`` diagonal entries for shorter chains, whose ranges are smaller. A power of
a period's matrix is not the exact result for any nearby chain, and is always checked.

Energies that stay in doubt go to ``numeric/rounded.py``, with ``z - T`` formed exactly.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial, reduce
from itertools import pairwise
from math import frexp, log2
from typing import Any, TypeAlias

import numpy as np
import scipy
from sage.rings.complex_double import CDF
from sage.rings.real_double import RDF

from ... import tuning
from ...evaluation.layouts import SageLayout
from ...layout.layout import DIAGONAL, LOWER, UPPER
from ...layout.products import rotated
from ...layout.reshaping import spacing
from ...limits import require, require_work
from ...rings.numbers import is_real
from ...rings.structure import Ring, Scalar
from .. import rounded
from ..arrays import (
    BATCH_ENTRIES,
    TINY,
    Array,
    Doubles,
    all_pivots,
    chunks,
    coordinates,
    diagonals,
    folded_places,
    in_doubles,
    kept,
    repeated,
)
from ..error_free import NORMAL, Wide, ldexp, magnitude, quiet, scaled, scaled_product
from ..rounded import is_tridiagonal
from .linear import factored, is_settled, precise_residual
from .running_errors import inverse_column, inverse_diagonal

#: The second run moves entries off the diagonal by about this part, and those on it by four times.
_MOVE = 2.0**-48
_IRREGULAR = np.sin(np.arange(1009.0) ** 2)
#: The two runs must agree to this part of each value.
_AGREEMENT = 2.0**-28
#: Where ``|E| / eta`` is at most this many times the rounding, no check is needed.
_BENIGN = 2.0**20
#: A sum or a block's elimination that loses more than this factor is given up. The two runs could
#: round it alike, as it is no small change of the entries.
_GROWTH = 2.0**16
#: In units of a hop, a number below this may have underflowed, or be 1 over an overflow.
_LOST = 2.0**-900
#: In so many steps, or squarings, a pair seldom shrinks from 1 to ``_LOST``. One that does is NaN.
_STRIDE, _SQUARINGS = 48, 3
#: Elimination solves for a column times 2 to this power, so that ``_LOST`` is far below any double.
_LIFT = 300
#: Exponents are doubles, and count exactly along at most this many sites.
_LONGEST = 2**40
_FEWER = "fewer energies take less"

#: ``x 2^e`` as the pair ``(x, e)``.
Scaled: TypeAlias = tuple[Array, Array]
#: Self-energies, shaped like ``z``, that add to T's first and last diagonal entry.
Ends: TypeAlias = tuple[Array, Array] | None
#: Returns the entries to use for some of the diagonal at an offset.
Move: TypeAlias = Callable[[Array, int], Array]
#: The values at each energy, and the logarithm of the determinant's modulus, less any constant.
Attempt: TypeAlias = tuple[Array, Array]


# The check


def _unmoved(values: Array, d: int) -> Array:
    return values


def _moved(values: Array, d: int) -> Array:
    irregular = repeated(_IRREGULAR, len(values))
    if d:
        return values + values * (_MOVE * (1 + 2 * irregular))
    return values - np.abs(values) * (_MOVE * (4 + 2 * irregular))


def _values(layout: Doubles, d: int) -> Array:
    """Return one period of each run of a diagonal."""
    return np.concatenate([layout.pattern(d, *run) for run in layout.runs(0, layout.n)])


def _in_units(layout: Doubles, move: Move) -> tuple[Array, ...]:
    """Return the diagonals in units of a typical hop."""
    parts = diagonals(layout, copy=False)
    return tuple(scaled(move(parts[d], d), -_unit(layout)) for d in layout.offsets)


def _is_far(layout: Doubles, z: Array, reach: complex, distance: int = 0) -> Array:
    """
    Return where ``eta`` spares an energy the check.

    The parts of ``reach`` bound the norms of the Hermitian and the skew-Hermitian part of the hops.
    """
    a = _values(layout, DIAGONAL)
    sides = [
        np.maximum(part(z) - part(a).max(), part(a).min() - part(z)) - part(reach)
        for part in (np.real, np.imag)
    ]
    norm = np.abs(z) + np.abs(a).max() + reach.real + reach.imag
    return np.maximum(*sides) / norm * _BENIGN > distance + 1


def _chain_reach(layout: Doubles) -> complex:
    """Return the ``reach`` of an open chain whose hops are both ``sqrt(b c)``."""
    b, c = (scaled(_values(layout, d), -_unit(layout)) for d in (UPPER, LOWER))
    size, real = np.abs(b * c), (b * c).real
    parts = np.sqrt([2 * (size + real).max(), 2 * (size - real).max()])
    return complex(*scaled(parts, _unit(layout)))


def _band_reach(layout: Doubles) -> complex:
    """Return the ``reach`` of any matrix."""
    lines = {d: _values(layout, d) for d in layout.offsets if d}
    pairs = [(lines.get(d, 0), np.conj(lines.get(-d, 0))) for d in set(map(abs, lines))]
    return complex(*(sum(np.abs(x + sign * y).max() for x, y in pairs) for sign in (1, -1)))


def _checked(attempt: Callable[[Array, Move], Attempt], z: Array, sites: int, sure: Array) -> Array:
    """
    Return an attempt's values, with NaN where one is not ``sure`` and a second run disagrees.

    Each of the ``sites`` that the determinant counts may well change it by a few moves.
    """
    values, det = attempt(z, _unmoved)
    sound, rest = np.isfinite(values), ~sure if np.any(sure) else slice(None)
    if len(points := z[rest]):
        first, (second, other) = values[rest], attempt(points + 4 * _MOVE * np.abs(points), _moved)
        close = np.abs(second - first) <= np.abs(_AGREEMENT * first) + 2.0**-1070
        close &= np.abs(det[rest] - other) < min(8 * _AGREEMENT + 32 * _MOVE * sites, 1 / 4)
        sound[rest] &= close
    values[~sound.reshape(len(z), -1).all(axis=1)] = np.nan
    return values


# An entry, by transfer matrices


def _times(x: Scaled, y: Scaled) -> Scaled:
    product = x[0] * y[0]
    shift = np.frexp(magnitude(product))[1]
    return scaled(product, -shift), x[1] + y[1] + shift


def _power(x: Scaled, m: int) -> Scaled:
    """Return a power, by digits in base 64: so low a power of a mantissa stays in range."""
    (value, exponent), (high, low) = x, divmod(m, 64)
    rest = _power(_times((value**63, exponent * 63), x), high) if high else (1.0, 0.0)
    return _times(rest, (value**low, exponent * low))


def _sum(terms: Sequence[Scaled]) -> Scaled:
    common = np.max(np.broadcast_arrays(*(np.where(x == 0, -(2.0**60), e) for x, e in terms)), 0)
    return sum(ldexp(x, e - common) for x, e in terms), common


def _product(values: Array) -> Scaled:
    """Return the product of a nonempty array, which may be beyond the range of doubles."""
    product, exponent = scaled_product(values)
    return product, float(exponent)


@kept
def _unit(layout: Doubles) -> int:
    """Return the exponent of a typical hop, or failing that of a typical entry."""
    sizes = [magnitude(_values(layout, d)) for d in layout.offsets]
    hops = np.sqrt(sizes[min(layout.upper, 1)]) * np.sqrt(sizes[-min(layout.lower, 1)])
    for some in (hops, np.concatenate(sizes)):
        if middle := (np.count_nonzero(some) + 1) // 2:
            return frexp(np.partition(some, -middle)[-middle])[1]
    return 0


@dataclass
class _State:
    """Pairs of neighbouring minors, over ``2^exponent``. The last axis runs over the energies."""

    p: Array
    q: Array
    exponent: Array
    #: The exponent without the powers' spectral radii: what the pair has gained or lost by itself.
    own: Array = 0.0

    def rescaled(self, least: float = _LOST) -> "_State":
        top = reduce(np.maximum, [*np.abs(self.p), *np.abs(self.q)])
        factor, shift = np.frexp(top)
        factor /= top
        factor[top < least] = np.nan
        factor, shift = factor.astype(self.p.dtype, copy=False), shift.astype(float)
        return _State(self.p * factor, self.q * factor, self.exponent + shift, self.own + shift)


class _Walk:
    """The steps of ``z - T``, in units of a typical hop, with ``ends`` added to T's two ends."""

    def __init__(self, layout: Doubles, z: Array, ends: Ends, move: Move) -> None:
        self.layout, self.unit, self.move = layout, _unit(layout), move
        self.z = scaled(z.astype(np.result_type(z, layout.dtype)), -self.unit)
        self.ends: dict[int, Array] = {}
        for site, extra in zip((0, layout.n - 1), ends or (), strict=False):
            self.ends[site] = self.ends.get(site, 0) + scaled(np.asarray(extra), -self.unit)

    def start(self, pairs: int) -> _State:
        """Return the pair (1, 0), or both that and (0, 1)."""
        p, q = np.eye(2, pairs, dtype=self.z.dtype)[:, :, None].repeat(len(self.z), 2)
        return _State(p, q, np.zeros(len(self.z)))

    def _pattern(self, d: int, first: int, length: int, step: int = 1) -> Array:
        """Return the first period of a run, read from its left end or from its right."""
        if length == 1 and not self.layout.held(d, first):
            return np.zeros(1)
        values = np.asarray(self.layout.pattern(d, first, length))
        values = scaled(self.move(values, d), -self.unit)
        return values if step > 0 else rotated(values, length, len(values))[::-1]

    def _runs(self, start: int, stop: int) -> list[tuple[int, int]]:
        """Return the layout's runs, with each site that has a self-energy apart."""
        n = self.layout.n
        apart = (site + step for site in self.ends for step in (0, 1, n, n + 1))
        cuts = sorted({start, stop} | {t for t in apart if start < t < stop})
        return [run for span in pairwise(cuts) for run in self.layout.runs(*span)]

    def path(self, d: int, start: int, stop: int) -> Scaled:
        """Return the product of an off-diagonal of T over a range of sites."""
        if start == stop:
            return 1.0, 0.0
        return self.layout.fold(
            lambda *run: _product(self.move(self._pattern(d, *run), d)), _times, _power, start, stop
        )

    def advance(self, state: _State, start: int, stop: int, step: int = 1) -> _State:
        """Multiply rows by the steps of some sites, or with ``step = -1`` multiply columns."""
        for first, length in self._runs(start, stop)[::step]:
            a, b, c = (self._pattern(d, first, length, step) for d in (DIAGONAL, UPPER, LOWER))
            z, e = self.z - self.ends[first] if first in self.ends else self.z, b * c
            m, walked = divmod(length, len(a))
            if m < tuning.GREEN_PERIODS_WALKED:
                walked = length
            else:
                state = _powered(state, _walked(self.start(2), z, a, e, step), _product(e), m)
            if walked:
                state = _walked(state, z, repeated(a, walked), repeated(e, walked), step)
        return state


def _walked(state: _State, z: Array, a: Array, e: Array, step: int) -> _State:
    """
    Take the steps of some sites one by one, and rescale before the pairs can overflow.

    Both runs would round alike a pair that underflows, so one that may have grown back is NaN.
    """
    gains = np.log2(np.abs(a) + (couplings := np.abs(e)) + (2 + np.abs(z).max()))
    # A step seldom shrinks a pair by more than the root of its coupling. An end's may be zero.
    gain, loss, room = gains.max(), -np.log2(couplings[1:-1].min(initial=1)) / 2, -log2(_LOST)
    stride = int(min(max(_STRIDE, room / (gain + loss)), room / gain)) if gain < room else 1
    shape, kind = state.p.shape, np.result_type(z, state.p, state.q)
    z, a = np.concatenate([z] * len(state.p), dtype=kind), a.astype(kind)
    add_multiple, size = scipy.linalg.get_blas_funcs("axpy", [z]), len(z)
    for first in range(0, len(a), stride):
        p, q, weights = state.p.ravel(), state.q.ravel(), (-e[first : first + stride]).tolist()
        # A row's second entry carries the coupling, which is put off until it is used.
        *weights, last = [-1.0, *weights] if step > 0 else [*weights, -1.0]
        for x, y in zip(np.nditer(a[first : first + stride]), weights, strict=True):
            following = z - x
            following *= p
            p, q = add_multiple(q, following, size, y), p
        p, q = p.reshape(shape), (q * -last).reshape(shape)
        least = max(NORMAL * 2 ** gains[first : first + stride].sum(), _LOST)
        state = _State(p, q, state.exponent, state.own).rescaled(least)
    return state


def _powered(state: _State, period: _State, det: Scaled, m: int) -> _State:
    """
    Apply the ``m``-th power of one period's matrix.

    That is half its trace plus a matrix ``N`` whose square is a scalar. Its powers ``u + v N``
    multiply as complex numbers do, without the cancellation that squaring suffers at a band edge.
    """
    (p0, p1), (q0, q1) = period.p, period.q
    half, h, det = (p0 + q1) / 2, (p0 - q1) / 2, ldexp(det[0], det[1] - 2 * period.exponent)
    own, across = h * h, p1 * q0
    by_entries = np.abs(own) + np.abs(across) < np.abs(half * half) + np.abs(det)
    root = np.sqrt(np.abs(det))  # The difference of squares is then exact at a simple band edge.
    square = np.where(by_entries, own + across, (half - root) * (half + root) + (root * root - det))
    u, v, exponent = half, np.ones_like(half), period.exponent
    for count, bit in enumerate(bits := bin(m)[3:], 1):
        u, v, exponent = u * u + square * (v * v), (u + u) * v, exponent + exponent
        if bit == "1":
            u, v, exponent = half * u + square * v, u + half * v, exponent + period.exponent
        if (len(bits) - count) % _SQUARINGS == 0:
            power = _State(u[None], v[None], exponent).rescaled()
            u, v, exponent = power.p[0], power.q[0], power.exponent
    h, p1, q0 = v * h, v * p1, v * q0
    p, q = (u + h) * state.p + p1 * state.q, (u - h) * state.q + q0 * state.p
    main, sides, sizes = np.abs(u) + np.abs(h), np.abs([p1, q0]), (np.abs(state.p), np.abs(state.q))
    # A sum that cancels is a minor that decays in the power, as beside an edge state.
    p[np.abs(p) * _GROWTH < main * sizes[0] + sides[0] * sizes[1]] = np.nan
    q[np.abs(q) * _GROWTH < main * sizes[1] + sides[1] * sizes[0]] = np.nan
    radius = np.log2(np.abs(u * u) + np.abs(square * (v * v))) / 2  # About the spectral radius.
    return _State(p, q, state.exponent + exponent, state.own - radius).rescaled()


def _open_entry(walk: _Walk, low: int, high: int, direct: int) -> Attempt:
    """Only the sites between row and column keep an exponent: those of the rest cancel."""
    first = walk.start(1)
    first.q = first.q + walk.ends.pop(0, 0)  # The first step subtracts this, as a self-energy.
    lead = walk.advance(first, 0, low)
    trail = walk.advance(walk.start(1), high + 1, walk.layout.n, -1)
    lead.exponent = np.zeros(len(walk.z))
    through = walk.advance(lead, low, high + 1)
    det = (through.p * trail.p - through.q * trail.q)[0]
    (path, exponent), minors = walk.path(direct, low, high), lead.p[0] * trail.p[0]
    minors[np.abs(minors) < _LOST] = np.nan
    value = ldexp(path * minors / det, exponent - through.exponent - walk.unit)
    return value, np.log2(np.abs(det)) + through.own + trail.own


def _cyclic_entry(walk: _Walk, low: int, high: int, direct: int) -> Attempt:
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
    det = np.where(magnitude(ldexp(det, np.minimum(exponent - size, 0))) * _GROWTH < 1, np.nan, det)
    terms = [_times(near[direct], (outer.p[0], outer.exponent))]
    if low < high:
        terms.append(_times(far[-direct], (inner.p[0], inner.exponent)))
    top, scale = _sum(terms)
    return ldexp(top / det, scale - exponent - walk.unit), np.log2(np.abs(det)) + exponent


def _by_transfer(layout: Doubles, i: int, j: int, ends: Ends, z: Array, move: Move) -> Attempt:
    way = _cyclic_entry if layout.cyclic else _open_entry
    return way(_Walk(layout, z, ends, move), min(i, j), max(i, j), UPPER if i <= j else LOWER)


# An entry, by elimination


def _by_elimination(layout: Doubles, i: int, j: int, ends: Ends, z: Array, move: Move) -> Attempt:
    """Solve for column ``j`` until each equation holds, which exchanges of rows may spoil."""
    dtype, unit = np.result_type(z, layout.dtype, *ends or ()), _unit(layout)
    main, *others = (np.negative(part, dtype=dtype) for part in _in_units(layout, move))
    values, dets = np.full(len(z), np.nan, dtype), np.zeros(len(z))
    right = np.zeros((1, layout.n), dtype)
    if move is _moved:
        right += repeated(_LOST * (2 + _IRREGULAR), layout.n)
    right[0, j] = 2.0**_LIFT
    for t, energy in enumerate(scaled(z, -unit)):
        diagonal = main + energy
        for site, extra in zip((0, -1), ends or (), strict=False):
            diagonal[site] -= scaled(np.broadcast_to(extra, z.shape)[t], -unit)
        if factors := factored(layout, shifted := (diagonal, *others)):
            x = factors.solve(right.T.copy()).T
            if not (settled := is_settled(layout, shifted, right, x)):
                x += factors.solve(precise_residual(layout, shifted, right, x).T).T
            if settled or is_settled(layout, shifted, right, x):
                values[t], dets[t] = x[0, i], np.log2(np.abs(factors.pivots())).sum()
    return scaled(values, -unit - _LIFT), dets


@quiet
def green_entry(layout: Doubles, z: Array, i: int, j: int, ends: Ends = None) -> Array:
    """
    Return entry ``[i, j]`` of ``(z - T)^-1`` for a flat, nonempty array ``z``: NaN where in doubt.

    It walks and powers for all energies at once, or eliminates for each, whichever costs less.
    """
    n, call, few = layout.n, tuning.NUMPY_CALL, tuning.GREEN_PERIODS_WALKED
    runs = [(layout.period_at(first), length) for first, length in layout.runs(0, n)]
    walked = sum(min(length, 3 * (few * k + 8 * length.bit_length())) for k, length in runs)
    walking, eliminating = walked * (call + len(z)), len(z) * (8 * n + 40 * call)
    unknown = np.full(len(z), np.nan, np.result_type(z, layout.dtype, *ends or ()))
    if layout.lower == layout.upper == 1 and walking < eliminating:
        if (n if layout.cyclic else abs(i - j)) > _LONGEST:
            return unknown
        require_work(walking, "the Green's function", _FEWER)
        stepwise = not (ends or layout.cyclic) and all(length < few * k for k, length in runs)
        sure = stepwise and _is_far(layout, z, _chain_reach(layout), abs(i - j))
        sites = n if layout.cyclic else walked
        return _checked(partial(_by_transfer, layout, i, j, ends), z, sites, sure)
    if n > call * (layout.distinct + len(layout.offsets) * n.bit_length()):
        return unknown  # Balls are quicker, since they power a band's period.
    require(32 * n * len(layout.offsets), "the factors", _FEWER)
    require_work(eliminating * len(layout.offsets), "the Green's function", _FEWER)
    sure = i == j and not ends and _is_far(layout, z, _band_reach(layout))
    return _checked(partial(_by_elimination, layout, i, j, ends), z, n, sure)


# The diagonal, by Schur complements


def _open_diagonal(parts: tuple[Array, ...], z: Array) -> Array:
    """Return ``1 / (z - a - left - right)``, with what the sites on either side contribute."""
    a, e = parts[0], parts[1] * parts[2]
    if len(z) <= tuning.GREEN_ENERGIES_BY_LAPACK:
        rows = []
        for x in (y - a for y in z.astype(np.result_type(z, a))):
            couplings = e.astype(x.dtype)
            after = all_pivots(x[::-1], couplings[::-1])[::-1]
            before = all_pivots(x, couplings)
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


def _by_complements(layout: Doubles, z: Array, move: Move) -> Attempt:
    parts, z = _in_units(layout, move), scaled(z, -_unit(layout))
    if is_tridiagonal(layout) and not layout.cyclic:
        found = _open_diagonal(parts, z)
    else:
        found = _block_diagonal(layout, parts, z)
    found[~(np.abs(found).min(axis=1) > _LOST)] = np.nan
    found *= np.ldexp(1.0, -_unit(layout))
    return found, np.zeros((len(z), 1))


# The drivers. ``given(t)`` is energy ``t`` before it was rounded to a double.

Given: TypeAlias = Callable[[int], Scalar]


def _in_arrays(function: Callable[..., Wide], layout: SageLayout, z: Scalar, *rest: int) -> Any:
    """Return a function of ``running_errors`` for ``z - T``, if doubles hold both and it pays."""
    if not rounded.is_double(z):
        return None
    point = float(z.real()) if is_real(z) else complex(z)
    return rounded.by_arrays(function, layout, layout.n, *rest, point)


@contextmanager
def _naming_poles(z: Array) -> Iterator[None]:
    try:
        yield
    except ZeroDivisionError:
        raise ZeroDivisionError(f"z - T is singular: z = {z} is an eigenvalue") from None


def _ring_for(result: Array) -> Ring:
    return CDF if result.dtype.kind == "c" else RDF


def _strand_entry(layout: SageLayout, z: Array, given: Given, i: int, j: int) -> Array:
    doubles = in_doubles(layout)
    result = np.empty(len(z), np.result_type(z, doubles.dtype))
    for part in chunks(len(z), 16):  # The walk holds about so many numbers for each energy.
        result[part] = green_entry(doubles, z[part], i, j)
    ring, few = _ring_for(result), rounded.has_few_repeats(layout)
    for t in np.flatnonzero(np.isnan(result)).tolist():
        column = _in_arrays(inverse_column, layout, given(t), j) if few else None
        if (found := rounded.proved(column and column[i : i + 1], ring)) is None:
            with _naming_poles(z[t]):
                found = [
                    rounded.inverse_entry(rounded.exactly_shifted(layout, given(t)), i, j, ring)
                ]
        result[t] = found[0]
    return result


def entry(layout: SageLayout, z: Array, given: Given, i: int, j: int) -> Array:
    """Return entry ``[i, j]`` for a flat array of energies."""
    step = spacing(pieces := rounded.split(layout))
    result = np.zeros(len(z), np.result_type(z, in_doubles(layout).dtype))
    for strand, rows in pieces:
        if (i - j) % step == 0 and i % step in rows:
            result[:] = _strand_entry(strand, z, given, i // step, j // step)
        else:
            _strand_entry(strand, z, given, 0, 0)  # Its eigenvalues are poles too.
    return result


@quiet
def _strand_diagonal(layout: SageLayout, z: Array, given: Given) -> Array:
    n, doubles, period = layout.n, in_doubles(layout), rounded.circulant_period(layout)
    if is_tridiagonal(layout) and period * period <= n:
        columns = [_strand_entry(layout, z, given, i, i) for i in range(period)]
        return np.tile(np.column_stack(columns), n // period)
    result = np.empty((n, len(z)), np.result_type(z, doubles.dtype)).T
    simple = is_tridiagonal(layout) and not layout.cyclic
    each = n * (1 if simple else len(layout.offsets) ** 2)
    long_cycle = layout.cyclic and n > tuning.GREEN_ROWS_AN_ENERGY * len(z)
    if long_cycle and is_tridiagonal(layout) and rounded.exact_doubles(layout):
        result[:] = np.nan  # The minors below are the quicker way.
    else:
        attempt = partial(_by_complements, doubles)
        for part in chunks(len(z), each, BATCH_ENTRIES):
            sure = simple and _is_far(doubles, z[part], _chain_reach(doubles))
            result[part] = _checked(attempt, z[part], 0, sure)
    ring = _ring_for(result)
    for t in np.flatnonzero(np.isnan(result[:, 0])).tolist():
        if (found := rounded.proved(_in_arrays(inverse_diagonal, layout, given(t)), ring)) is None:
            with _naming_poles(z[t]):
                found = rounded.inverse_diagonal(rounded.exactly_shifted(layout, given(t)), 0, ring)
        result[t] = found
    return result


def diagonal(layout: SageLayout, z: Array, given: Given) -> Array:
    """Return a row with the whole diagonal for each of a flat array of energies."""
    n, dtype = layout.n, np.result_type(z, in_doubles(layout).dtype)
    require(dtype.itemsize * n * max(len(z), 1), "the diagonals", "green(z, i) gives one entry")
    if not (n and len(z)):
        return np.empty((len(z), n), dtype)
    blank = partial(np.empty, (len(z), n), dtype)
    return rounded.woven(layout, lambda strand: _strand_diagonal(strand, z, given), blank)
