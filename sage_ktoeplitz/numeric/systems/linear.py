"""
Solutions of linear systems in floats, at any bandwidth: attempt, check, refine, and climb.

Gaussian elimination gives the exact solution for a nearby matrix ``F``, which need not be near the
solution for ``A``. So its result is returned only if one of these shows 30 of its bits right
against its largest entry. Write ``eps`` for ``2^-52``, and take the rows to be of size 1; they are
scaled by powers of two where they differ much.

1. *Dominance.* If each diagonal entry exceeds the rest of its row by ``m``, then ``|A^-1| <= 1/m``
   (Varah), and the error is a few times ``eps / m``. The same holds in the 2-norm for a time step
   ``m + i H`` with Hermitian ``H``, and for ``z - H`` with ``Im z = m``.
2. *One more solve.* The error is ``A^-1 r`` for the residual ``r``. Solving for ``r + eps |x| w``,
   with random ``w`` in (-1, 1), estimates it. The first term has the signs of the errors that
   repeat with the period, which random signs would cancel. The second stands for the rounding in
   ``r``, and finds a matrix that is nearly singular, even where ``x`` is small.
3. *A probe,* made once for many solves. The error of a solution goes to ``(1 - F^-1 A)`` times
   itself in a step of refinement. That step is applied to ``F^-1 w``, in which the worst mode
   dominates, and so measures what any solution loses. A mode that does not shrink starts near
   ``1 / eps``. So if the vector halves until it is ``2^-24`` of that, ``A`` is invertible and
   refinement converges, but for a chance of about ``2^-24``.
4. *Refinement,* with residuals in pairs of doubles, until a correction is small enough. It stalls
   at ``A^-1`` times their rounding, so where the probe's loss is huge that is estimated too.

Failing all, or for more than 53 bits, the elimination is made on Sage's floats, with checks 1
and 2. Past that, ``numeric/rounded.py`` climbs the ladder in balls and decides what is singular.
See Higham, *Accuracy and Stability of Numerical Algorithms*, chapters 7, 12 and 15.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from typing import Any

import numpy as np
import scipy
from sage.rings.complex_double import CDF
from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RealField

from ... import tuning
from ...evaluation.ladder import require_rung
from ...evaluation.layouts import SageLayout, ring_of
from ...evaluation.powering import powering_for
from ...exact import triangular
from ...layout.layout import Layout
from ...layout.pattern import by_offsets
from ...layout.reshaping import cut_short, interleaved, spacing
from ...limits import ONE_ENTRY, require, require_items
from ...rings.numbers import as_number, ball_field, kind_of, to_ball
from ...rings.structure import COMPLEX, DOUBLES, FLOATS, Entries, Ring, Scalar
from .. import rounded
from ..arrays import (
    Array,
    BandFactors,
    Doubles,
    PackedDoubles,
    all_finite,
    by_rows,
    converted,
    diagonals,
    double_type,
    has_short_runs,
    hermitian_band,
    in_doubles,
    kept,
    signed_pivots,
)
from ..error_free import EPS, NORMAL, joined, magnitude, quiet, scaled, two_product, two_sum
from ..exchange import product
from ..rounded import is_tridiagonal
from . import invertibility

#: The estimated error that is accepted: half the bits, with room.
_TOLERANCE = 2.0**-30
#: A singular matrix passes the probe with about this chance.
_CHANCE = 2.0**-24
#: Rows are scaled if their sizes differ by more than this.
_UNEVEN = 2.0**10
#: Within this factor of 1, a step of elimination on doubles neither underflows nor overflows.
_MODERATE = 2.0**300
#: Eliminating a cyclic matrix's last site last loses at most this factor, or it is not done.
_SPIKE = 32
#: Where entries differ by many orders, each equation must hold to this part of its own terms.
_SETTLED = 2.0**-48
#: A solution that is accurate but not so settled gets this many more steps of refinement.
_POLISHES = 4
#: Unless the matrix is dominant, elimination on Sage's floats has this many more bits, and a pivot
#: may cost a quarter of them.
_SPARE_BITS = 128

_NO_FACTORS = "slogdet() and is_invertible() need no factors"

Parts = tuple[Array, ...]


# Elimination in doubles, by the routine of LAPACK that suits the shape


@dataclass(frozen=True)
class Factors:
    """A solver for columns, which it may overwrite, and the factors of the determinant."""

    solve: Callable[[Array], Array]
    pivots: Callable[[], Array]


def _definite(a: Array, b: Array, c: Array) -> Factors | None:
    """Factor a positive definite tridiagonal matrix, which needs no exchanges."""
    factor, solve = scipy.linalg.get_lapack_funcs(("pttrf", "pttrs"), [a])
    for n in sorted({min(len(a), tuning.CACHED_ROWS), len(a)}):  # Most other matrices fail early.
        if (a[:n] != a[:n].conj()).any() or (b[: n - 1] != c[: n - 1].conj()).any():
            return None
        d, e, failed = factor(a[:n].real, b[: n - 1])
        if failed:
            return None
    return Factors(lambda x: solve(d, e, x, overwrite_b=1)[0], lambda: d)


def _tridiagonal(a: Array, b: Array, c: Array, once: bool) -> Factors | None:
    if (found := _definite(a, b, c)) is not None:
        return found
    factor, solve, both = scipy.linalg.get_lapack_funcs(("gttrf", "gttrs", "gtsv"), [a])
    if once:
        return Factors(lambda x: both(c, a, b, x, overwrite_b=1)[3], lambda: np.nan)
    *lu, failed = factor(c, a, b)
    if failed:
        return None
    return Factors(
        lambda x: solve(*lu, x, overwrite_b=1)[0], lambda: signed_pivots(lu[1], lu[4] - 1)
    )


def _bordered(parts: Parts, folded: Callable[[], Factors | None]) -> Factors | None:
    """
    Factor a cyclic tridiagonal matrix as an open one and a last site, where that is stable.

    A solution is then ``y`` less a multiple of the *spike*, the open matrix's solution for the last
    column. Where those two cancel, the folded band solves instead.
    """
    a, b, c = parts
    if (inner := _tridiagonal(a[:-1], b[:-2], c[:-2], False)) is None:
        return folded()
    spike = np.zeros((len(a) - 1, 1), a.dtype)
    spike[0], spike[-1] = c[-1], b[-2]
    spike = inner.solve(spike)
    pivot, largest = a[-1] - b[-1] * spike[0, 0] - c[-2] * spike[-1, 0], _norms(spike.T)[0]
    if not (pivot and largest <= _SPIKE**2):
        return folded()

    def solve(x: Array) -> Array:
        y = inner.solve(x[:-1].copy("F") if largest > _SPIKE else x[:-1])
        last = (x[-1] - b[-1] * y[0] - c[-2] * y[-1]) / pivot
        y -= spike * last
        if largest > _SPIKE and (largest * np.abs(last) > _SPIKE * _norms(y.T)).any():
            return other.solve(x) if (other := folded()) else x * np.nan
        x[:-1], x[-1] = y, last
        return x

    return Factors(solve, lambda: np.append(inner.pivots(), pivot))


def factored(layout: Layout[Any], parts: Parts, once: bool = False) -> Factors | None:
    """
    Factor the matrix of a layout's shape with these diagonals, unless a pivot is zero.

    ``once`` promises that none is, and that one solution is all that is wanted. An open chain then
    keeps no factors: LAPACK eliminates and substitutes in one pass, in two thirds of the time.
    """
    width = len(parts) + layout.lower
    require(8 * layout.n * width * (2 if layout.cyclic else 1), "the factors", _NO_FACTORS)

    @cache
    def as_band() -> Factors | None:
        band = BandFactors(parts, layout.lower, layout.cyclic)
        return None if band.singular else Factors(band.solve, band.pivots)

    if not is_tridiagonal(layout):
        return as_band()
    a, b, c = parts
    return _bordered(parts, as_band) if layout.cyclic else _tridiagonal(a, b, c, once)


# Rows in blocks that stay in the cache. Each solution lies along the last axis.


def _span(layout: Layout[Any], array: Array, start: int, stop: int) -> Array:
    """Return a slice of the last axis, which past the ends goes round or holds zeros."""
    if start >= 0 and stop <= array.shape[-1]:
        return array[..., start:stop]
    if layout.cyclic:
        return array.take(np.arange(start, stop), -1, mode="wrap")
    result = np.zeros((*array.shape[:-1], stop - start), array.dtype)
    inside, first = array[..., max(start, 0) : max(stop, 0)], max(-start, 0)
    result[..., first : first + inside.shape[-1]] = inside
    return result


def _blocks(layout: Layout[Any], parts: Parts, count: int = 1) -> Iterator[tuple[slice, Parts]]:
    """Iterate over slices of the rows, with the entries ``[i, i + d]`` for each offset ``d``."""
    height = max(tuning.CACHED_ROWS // count, len(parts))
    for start in range(0, layout.n, height):
        stop, lags = min(start + height, layout.n), ((d, min(d, 0)) for d in layout.offsets)
        lines = tuple(_span(layout, parts[d], start + lag, stop + lag) for d, lag in lags)
        yield slice(start, stop), lines


def _factors_of_terms(
    layout: Layout[Any], parts: Parts, x: Array
) -> Iterator[tuple[slice, list[tuple[Array, Array]]]]:
    """Iterate over slices of the rows, with the two factors of each term of ``A x``."""
    for rows, lines in _blocks(layout, parts, len(x)):
        near = (_span(layout, x, rows.start + d, rows.stop + d) for d in layout.offsets)
        yield rows, list(zip(lines, near, strict=True))


def _residual(layout: Layout[Any], parts: Parts, right: Array, x: Array) -> Array:
    """Return ``right - A x`` in the precision of the entries."""
    result = right.copy()
    for rows, terms in _factors_of_terms(layout, parts, x):
        for entries, values in terms:
            result[:, rows] -= entries * values
    return result


def precise_residual(layout: Layout[Any], parts: Parts, right: Array, x: Array) -> Array:
    """Return ``right - A x`` as if in twice the precision (Ogita, Rump and Oishi)."""
    result = np.empty_like(x)
    for rows, terms in _factors_of_terms(layout, parts, x):
        high, low = -right[:, rows], 0
        for entries, values in terms:
            term, error = two_product(entries, values)
            high, carry = two_sum(high, term)
            error += carry
            low += error
        np.negative(high + low, out=result[:, rows])
    return result


def is_settled(layout: Layout[Any], parts: Parts, right: Array, x: Array) -> bool:
    """Return whether each equation holds beside its own terms (Oettli and Prager)."""
    for rows, terms in _factors_of_terms(layout, parts, x):
        residual, sizes = right[:, rows], np.abs(right[:, rows]) + NORMAL
        for entries, values in terms:
            residual = residual - entries * values
            sizes += np.abs(entries) * (np.abs(values) + NORMAL)
        if not (np.abs(residual) <= _SETTLED * sizes).all():
            return False
    return True


def _norms(x: Array) -> Array:
    """Return the largest part of an entry of each solution."""
    reals = x.view(float)
    return np.maximum(reals.max(axis=1), -reals.min(axis=1))


@cache
def _random_table() -> Array:
    return np.random.default_rng(0).uniform(-1, 1, 2 * tuning.CACHED_ROWS)


def _add_noise(x: Array, size: float) -> Array:
    """Add random numbers up to a size to one solution. Each block reads the table elsewhere."""
    table = _random_table()
    for block, start in enumerate(range(0, x.shape[1], tuning.CACHED_ROWS)):
        piece, first = x[0, start : start + tuning.CACHED_ROWS], block**3 % tuning.CACHED_ROWS
        piece += size * table[first : first + len(piece)]
    return x


def distinct_rows(layout: Doubles, spare: int = 0) -> Doubles:
    """Return a matrix with the same set of rows, whose runs keep only some ``spare`` repeats."""
    return (
        layout
        if has_short_runs(layout)
        else cut_short(layout, lambda k: k + len(layout.offsets) + spare)[0]
    )


@dataclass(frozen=True)
class _Sizes:
    """What the moduli of a nonempty matrix's entries say about solving with it."""

    #: The least and the largest sum of a row, and the least entry that is not zero.
    low: float
    high: float
    least: float
    #: The least excess of a diagonal entry over the rest of its row.
    margin: float

    @staticmethod
    def of(layout: Layout[Any], parts: Parts) -> "_Sizes":
        low, high, least, margin = np.inf, 0.0, np.inf, np.inf
        for _, lines in _blocks(layout, parts):
            moduli = list(map(np.abs, lines))
            sums = reduce(np.add, moduli)
            low, high = min(low, sums.min()), max(high, sums.max())
            margin = min(margin, (2 * moduli[0] - sums).min()) if margin > 0 else margin
            for line in moduli:
                least = min(least, line.min() or line[line > 0].min(initial=np.inf))
        return _Sizes(low, high, least, margin)


def _definite_margin(layout: Layout[Any], parts: Parts) -> float:
    """Return ``m`` with ``|x^* A x| >= m |x|^2`` if ``A + A^*`` or ``A - A^*`` is diagonal."""
    if parts[0].dtype.kind == "c" and layout.lower == layout.upper:
        for sign, main in (-1, parts[0].real), (1, parts[0].imag):
            pairs = (
                (parts[d][i : i + tuning.CACHED_ROWS], parts[-d][i : i + tuning.CACHED_ROWS])
                for d in range(1, layout.upper + 1)
                for i in range(0, layout.n, tuning.CACHED_ROWS)
            )
            if all(np.array_equal(above, sign * below.conj()) for above, below in pairs):
                return float(max(main.min(), -main.max(), 0))
    return 0.0


def _scaled_rows(layout: Layout[Any], parts: Parts, scales: Array, times: Any = scaled) -> Parts:
    """Multiply each row by its scale, which by default is an exponent of 2."""
    rolled = (np.roll(scales, min(d, 0))[: len(parts[d])] for d in layout.offsets)
    return tuple(map(times, parts, rolled))


class _System:
    """A nonempty matrix of numbers in doubles, with its rows balanced. It silences no warning."""

    def __init__(self, layout: SageLayout) -> None:
        require(8 * layout.n * len(layout.offsets), "the factors", _NO_FACTORS)
        self.layout, self.diagonals = layout, diagonals(doubles := in_doubles(layout), copy=False)
        self.dtype, short = doubles.dtype, distinct_rows(doubles, tuning.CACHED_ROWS)
        parts = self.diagonals if short is doubles else diagonals(short, copy=False)
        sizes = _Sizes.of(short, parts)
        #: Whether some entries are so much smaller than others that elimination may lose them. Of
        #: ``k`` entries of one scale, the least is by chance about ``1 / k`` of the largest.
        self.graded = not sizes.margin > 0 and sizes.least < sizes.high / _UNEVEN / layout.distinct
        self.moderate = 1 / _MODERATE < sizes.low and sizes.high < _MODERATE
        #: The powers of two that multiply the rows, if any do.
        self.exponents = None
        spread = max(_UNEVEN, 16 * layout.distinct**0.5)  # The least row is small by chance too.
        if not (self.moderate and sizes.high < spread * sizes.low):
            rows = (by_rows(layout, d, magnitude(self.diagonals[d])) for d in layout.offsets)
            self.exponents = -np.frexp(reduce(np.maximum, rows)[: layout.n])[1]
            self.diagonals = _scaled_rows(layout, self.diagonals, self.exponents)
            sizes = _Sizes.of(layout, self.diagonals)
        self.norm = sizes.high
        enough = len(self.diagonals) * EPS * self.norm / _TOLERANCE
        self.dominant = sizes.margin > enough
        #: Whether the entries alone show that a solution needs no check.
        self.benign = (
            self.dominant or _definite_margin(layout, self.diagonals) > enough * layout.n**0.5
        )
        #: Whether ``factors`` are for one right-hand side, which a probe would not repay.
        self.once = True

    @cached_property
    def factors(self) -> Factors | None:
        """The factors, unless a pivot is zero or rounding to doubles has lost whole rows."""
        sound = self.moderate or rounded.exact_doubles(self.layout)
        return factored(self.layout, self.diagonals, self.once and self.benign) if sound else None

    @cached_property
    def rests(self) -> Parts | None:
        """What rounding to doubles has taken from the entries, if anything."""
        if rounded.exact_doubles(self.layout):
            return None
        real = self.dtype.kind == "f"
        field, ring = ball_field(128, real), RDF if real else CDF

        def rest(x: Scalar) -> Scalar:
            value = to_ball(field, as_number(x)).mid()
            return ring(value - value.parent()(ring(value)))

        parts = diagonals(in_doubles(self.layout.map(rest, powering_for(ring))), copy=False)
        if not any(part.any() for part in parts):
            return None
        return parts if self.exponents is None else _scaled_rows(self.layout, parts, self.exponents)

    def _substitute(self, right: Array) -> Array:
        """Return ``F^-1 right``. It may overwrite ``right``."""
        assert self.factors
        return np.ascontiguousarray(self.factors.solve(right.T).T)

    def _correction(self, right: Array, x: Array) -> Array:
        residual = precise_residual(self.layout, self.diagonals, right, x)
        if self.rests:
            residual = _residual(self.layout, self.rests, residual, x)
        return self._substitute(residual)

    def _passes_check(self, right: Array, x: Array) -> bool:
        """Return whether one more solve shows a single solution accurate."""
        size, residual = _norms(x)[0], _residual(self.layout, self.diagonals, right, x)
        error = _norms(self._substitute(_add_noise(residual, EPS * self.norm * size)))[0]
        return bool(error < _TOLERANCE * size)

    @cached_property
    def loss(self) -> float:
        """The relative error that the probe expects of a solution; infinite if it has failed."""
        if self.factors is None:
            return np.inf
        zero = np.zeros((1, self.layout.n), self.dtype)
        z = self._substitute(_add_noise(zero.copy(), EPS * self.norm))
        loss = size = _norms(z)[0]
        while size > 0:
            z += self._correction(zero, z)
            size, before = _norms(z)[0], size
            if not size <= before / 2 < np.inf:
                break
            # The rate is one sample of the errors, so it is given room.
            loss = max(loss, 4 * size / before)
            if size < _CHANCE:
                return float(loss)
        return np.inf

    def _stalls(self, x: Array) -> bool:
        """Return whether the rounding in precise residuals may hide an error of some solutions."""
        if self.loss * EPS < _TOLERANCE / 64:
            return False
        moduli, noise = tuple(map(np.abs, self.diagonals)), _add_noise(np.zeros_like(x[:1]), EPS**2)
        terms = _residual(self.layout, moduli, np.zeros(x.shape), np.abs(x))
        return not (_norms(self._substitute(noise * terms)) <= _TOLERANCE * _norms(x)).all()

    def _checked(self, right: Array) -> Array | None:
        """Solve with the scaled rows, and refine the result until it is known to be accurate."""
        x = self._substitute(right.copy())
        accurate = (
            self.benign
            or (self.once and not self.rests and self._passes_check(right, x))
            or self.loss < _TOLERANCE
        )
        if not accurate and self.loss == np.inf:
            return None
        before = np.inf
        while not accurate:
            x += (step := self._correction(right, x))
            change = (_norms(step) / (_norms(x) + 2.0**-1074)).max()
            if not change < before * 3 / 4:
                return None
            accurate, before = change < _TOLERANCE, change
            if accurate and self._stalls(x):
                return None
        for _ in range(_POLISHES):
            if not self.graded or is_settled(self.layout, self.diagonals, right, x):
                return x
            x += self._correction(right, x)
        return None

    def solve(self, right: Array) -> Array | None:
        """Solve for each row of an array of doubles. ``None`` says that doubles do not do."""
        self.once &= len(right) == 1
        if self.factors is None:
            return None
        if right.dtype.kind == "c" and self.dtype.kind != "c":
            real, imaginary = self.solve(right.real), self.solve(right.imag)
            return None if real is None or imaginary is None else joined(real, imaginary)
        right = np.ascontiguousarray(right, self.dtype)
        balanced = right if self.exponents is None else scaled(right, self.exponents)
        reals = balanced.view(float)[:, None]
        squares = reals @ reals.swapaxes(1, 2)
        if ((squares > _MODERATE**-2) & (squares < _MODERATE**2)).all():
            x = self._checked(balanced)
        else:
            rows = 0 if self.exponents is None else self.exponents
            sizes = np.frexp(magnitude(right))[1] + rows
            tops = sizes.max(axis=1, where=right != 0, initial=-4000, keepdims=True)
            shifts = np.clip(tops, 0, 900) - tops  # Scaling down could lose small entries.
            x = self._checked(scaled(right, rows + shifts))
            x = None if x is None else scaled(x, -shifts)
        return x if x is not None and all_finite(x) else None


def _system(layout: SageLayout, keep: bool = False) -> _System:
    """Keep the factors only from the second solve on: most matrices are solved with once."""
    system = layout.cache.get(_System) or _System(layout)
    system.once = not (keep or _System in layout.cache)
    layout.cache[_System] = None if system.once else system
    return system


@quiet
def solve_array(layout: SageLayout, right: Array) -> Array | None:
    """
    Solve for one or many columns of finite doubles.

    ``None`` says that the matrix is singular, or that doubles do not give half of their bits.
    """
    if not right.size:
        return np.zeros(right.shape, np.result_type(right, in_doubles(layout).dtype))
    pieces, columns = rounded.split(layout), right.reshape(layout.n, -1).T
    if (step := spacing(pieces)) == 1:
        result = _system(layout).solve(columns)
        return None if result is None else result.T.reshape(right.shape)
    result = np.empty(columns.shape, np.result_type(right, in_doubles(layout).dtype))
    for strand, rows in pieces:
        places = np.add.outer(rows, step * np.arange(strand.n))
        if (found := _system(strand).solve(columns[:, places].reshape(-1, strand.n))) is None:
            return None
        result[:, places] = found.reshape(-1, *places.shape)
    return result.T.reshape(right.shape)


# Elimination on Sage's floats


def _thomas(parts: Parts, floor: Scalar) -> Callable[[Entries], list[Scalar]] | None:
    """Factor an open chain without exchanges, unless a pivot is at most ``floor``."""
    a, b, c = (part.tolist() for part in parts)
    pivot, pivots, multipliers = a[0], [a[0]], []
    for x, y, z in zip(a[1:], b, c, strict=True):
        if floor and not abs(pivot) > floor:
            return None
        multipliers.append(multiplier := z / pivot)
        pivots.append(pivot := x - multiplier * y)

    def solve(right: Entries) -> list[Scalar]:
        y = right[0]
        reduced = [y, *[y := x - m * y for x, m in zip(right[1:], multipliers, strict=True)]]
        x, rows = y / pivots[-1], zip(reduced[-2::-1], b[::-1], pivots[-2::-1], strict=True)
        return [x, *[x := (u - v * x) / d for u, v, d in rows]][::-1]

    return solve if abs(pivot) > floor else None


def _sparse(
    layout: SageLayout, parts: Parts, floor: Scalar
) -> Callable[[Entries], list[Scalar]] | None:
    """Factor any matrix, with the first pivot in each column that exceeds ``floor``."""
    rows: triangular.Rows = [{} for _ in range(layout.n)]
    for d in layout.offsets:
        for t, x in enumerate(parts[d].tolist()):
            if x:
                i, j = layout.position(d, t)
                rows[i][j] = x
    field = parts[0][0].parent()
    factors = triangular.Factors(
        rows, lambda x: ~x if abs(x) > floor else None, field.zero(), field.one()
    )
    return factors.solve if factors.complete else None


def _objects(values: Any, own: Ring, field: Ring) -> Array:
    """Return elements of a ring in an array, as floats of a field."""
    if own is not field and not isinstance(own, FLOATS):
        balls = ball_field(field.precision(), not isinstance(field, COMPLEX))
        values = (to_ball(balls, as_number(x)).mid() for x in values)
    return np.fromiter(values if own is field else map(field, values), object)


@quiet
def _in_floats(layout: SageLayout, columns: Sequence[Entries], ring: Ring) -> list[Entries] | None:
    """Solve on Sage's floats, unless that is not shown to give half of the ring's bits."""
    try:
        system = _System(layout)
    except OverflowError:
        return None
    if not system.moderate:
        return None
    bits, n = ring.precision(), layout.n
    precision = max(bits, 53) + (0 if system.dominant else _SPARE_BITS)
    field = ComplexField(precision) if isinstance(ring, COMPLEX) else RealField(precision)
    width = len(layout.offsets) * (1 + layout.cyclic)
    require_rung(precision, "the solution", n * width * (width + len(columns)), n * width)
    streams = (layout.stream(d, 0, layout.length(d)) for d in layout.offsets)
    parts = tuple(_objects(stream, ring_of(layout), field) for stream in streams)
    rights = [_objects(column, ring, field) for column in columns]
    if system.exponents is not None and not system.dominant:
        scales = _objects(np.ldexp(1.0, system.exponents).tolist(), RDF, field)
        parts = _scaled_rows(layout, parts, scales, np.multiply)
        rights = [right * scales for right in rights]
    norm, two = RealField(precision)(system.norm), RealField(precision)(2)
    floor = 0 * norm if system.dominant else norm / two ** (_SPARE_BITS // 4)
    solve = _thomas(parts, floor) if is_tridiagonal(layout) and not layout.cyclic else None
    if (solve := solve or _sparse(layout, parts, floor)) is None:
        return None
    solutions = [solve(right.tolist()) for right in rights]
    if not system.dominant:
        noise = _objects(_add_noise(np.zeros((1, n)), 1)[0].tolist(), RDF, field)
        for right, x in zip(rights, solutions, strict=True):
            size = max(map(abs, x)) or norm
            residual = _residual(layout, parts, right[None], np.fromiter(x, object)[None])[0]
            error = solve((residual + noise * np.array(norm * size / two**precision)).tolist())
            if not max(map(abs, error)) <= size * _CHANCE / two ** (bits // 2):
                return None
    result = solutions if field is ring else [list(map(ring, x)) for x in solutions]
    return list(result) if field is ring or all(map(kind_of(ring).are_finite, result)) else None


# The driver


def solve_in_range(layout: SageLayout, right: Array) -> Array | None:
    """Return :func:`solve_array`, unless a wider range than that of doubles would change it."""
    try:
        result = solve_array(layout, right) if all_finite(right) else None
    except OverflowError:
        return None
    if result is None or not result.size:
        return result
    least = min(magnitude(result).min(), magnitude(right).max(axis=0).min())
    return result if least > _MODERATE**-3 else None


def _in_doubles(layout: SageLayout, columns: Sequence[Entries], ring: Ring) -> list[Entries] | None:
    """Solve in doubles, for floats of at most their bits, unless those need their wider range."""
    kind = double_type(ring)
    if isinstance(ring, DOUBLES):
        array = solve_array(layout, np.array([np.asarray(x, kind) for x in columns]).T)
        return None if array is None else list(map(PackedDoubles, array.T))
    right = np.array([np.fromiter(map(kind, x), kind, layout.n) for x in columns]).T
    array = solve_in_range(layout, right)
    return None if array is None else [list(map(ring, x)) for x in array.T.tolist()]


def _beyond_doubles(
    layout: SageLayout, columns: Sequence[Entries], ring: Ring
) -> Sequence[Entries]:
    """Solve with any matrix of numbers for columns of floats, where doubles do not do."""
    require_items(layout.n * len(columns), "the solution", ONE_ENTRY)

    def on_strand(strand: SageLayout, rights: Sequence[Entries]) -> Sequence[Entries]:
        return _in_floats(strand, rights, ring) or rounded.solve(strand, rights, ring=ring)[1]

    if spacing(pieces := rounded.split(layout)) == 1:
        return on_strand(layout, columns)
    return [interleaved(pieces, on_strand, column) for column in columns]


def solve(
    layout: SageLayout, columns: Sequence[Entries], extend: bool = True, ring: Ring | None = None
) -> tuple[Ring, Sequence[Entries]]:
    """Return a ring of floats, by default the matrix's, and in it a solution for each column."""
    ring = ring or ring_of(layout)
    found = _in_doubles(layout, columns, ring) if ring.precision() <= 53 else None
    return ring, found or _beyond_doubles(layout, columns, ring)


def solve_doubles(layout: SageLayout, right: Array) -> Array:
    """Solve for one or many columns of finite doubles, at the precision that it takes."""
    if (result := solve_array(layout, right)) is not None:
        return result
    kind = np.result_type(right, in_doubles(layout).dtype)
    columns = list(map(PackedDoubles, right.reshape(layout.n, -1).T.astype(kind)))
    solutions = _beyond_doubles(layout, columns, columns[0].ring)
    return np.array(solutions, kind).T.reshape(right.shape)


@quiet
def keep_factors(layout: SageLayout) -> bool:
    """Factor and probe a nonempty matrix of numbers. Return whether it is invertible."""
    systems = [_system(strand, keep=True) for strand, _ in rounded.split(layout)]
    if all((x.factors and x.benign) or x.loss < np.inf for x in systems):
        return True
    return rounded.is_invertible(layout)


@quiet
def slogdet(layout: SageLayout) -> tuple[complex, float] | None:
    """Return the sign and the logarithm of the pivots' product, if the factors lose few bits."""
    sign, logarithm = in_doubles(layout).dtype.type(1), 0.0
    for strand, rows in rounded.split(layout):
        system = _system(strand, keep=True)
        if system.factors is None or not (system.benign or system.loss < _TOLERANCE):
            return None
        moduli = np.abs(pivots := system.factors.pivots())
        shift = 0 if system.exponents is None else system.exponents.sum(dtype=np.int64)
        sign *= np.prod(pivots / moduli) ** len(rows)
        logarithm += (np.log(moduli).sum() - np.log(2) * shift) * len(rows)
    return sign / abs(sign), logarithm


@kept
def is_invertible(layout: SageLayout) -> bool:
    """Return whether a matrix of floats is invertible, by its residue if no powering is quicker."""
    for strand, _ in rounded.split(layout):
        doubles = strand.n and rounded.has_few_repeats(strand) and rounded.exact_doubles(strand)
        if not (
            (doubles and invertibility.is_invertible(doubles)) or rounded.is_invertible(strand)
        ):
            return False
    return True


def over_doubles(layout: SageLayout) -> SageLayout:
    """Return a layout of numbers over ``RDF``, or over ``CDF`` if it is complex."""
    return converted(layout, RDF if in_doubles(layout).dtype.kind == "f" else CDF)


def times(layout: SageLayout, vector: Entries) -> Entries:
    """Return the matrix times a vector."""
    return PackedDoubles(product(layout, np.asarray(vector, double_type(ring_of(layout)))))


def cholesky(layout: SageLayout) -> Any:
    """Return Cholesky's factor of Hermitian doubles: from LAPACK, as a layout, if it is open."""
    if layout.cyclic or layout.n < 2:
        return triangular.cholesky(layout, inexact=True)
    require_items(layout.n, "the factor", _NO_FACTORS)
    parts, lower = diagonals(in_doubles(layout), copy=False), layout.lower
    band = hermitian_band((parts[0], *parts[len(parts) - lower :]), lower, False)
    band, failed = scipy.linalg.get_lapack_funcs("pbtrf", [band])(band, lower=1, overwrite_ab=1)
    if failed or not all_finite(band):
        raise triangular.not_definite()
    lines = {-d: PackedDoubles(line) for d, line in enumerate(band.copy())}
    above = {1: PackedDoubles(np.zeros_like(band[0]))} if layout.upper else {}
    return by_offsets(type(layout), layout.n, lines | above, layout.powering)
