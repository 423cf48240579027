"""
The exponential ``exp(tT)``: one entry, the whole matrix, or its action on vectors.

In balls
--------

With a central value ``c`` of the diagonal, ``exp(tT) = exp(tc) exp(t(T - c))``. Let ``x`` bound the
norm of ``t(T - c)``. Term ``s`` of Taylor's series is at most ``x^s / s!``, and past ``s = 2x``
these bounds halve each time, so twice the first term left out bounds the tail. For an entry the
terms are moments, which read only the rows near it. For a long time on few rows, Arb's scaling and
squaring costs less: the logarithm of ``x``.

In doubles
----------

The whole matrix is scaled and squared. The action on vectors takes sparse products alone:
Chebyshev's series for a Hermitian matrix (Tal-Ezer and Kosloff), and else Taylor's, which for a
Markov generator is uniformization.

Each makes errors of about one rounding of the vector for each unit of ``|t|`` times the norm, and
the rest of the evolution multiplies them by at most ``exp(m)``, where ``m`` is the logarithmic norm
of ``tT``. A result that is far above that bound stands, as any unitary evolution does. Any other is
computed again from perturbed inputs, as :mod:`.float_powers` explains, and if the two differ it is
computed in balls. Where no entry of the vector or off the diagonal is negative, nothing cancels,
and only what underflows is an error of that kind. Both runs would lose that alike, although it may
grow and count later, as under the skin effect. So the second adds more than underflow can take.

Rounding excites every mode, and the dense exponential holds them all, so doubles may overflow where
the true action stays small. An overflow is believed only if, at the longest of ``t/2, t/4, ...``
that stays in range, the result passes its check and has grown at a rate that overflows by ``t``.
For a Hermitian matrix the rate cannot fall, since the logarithm of the norm is convex in time.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, islice
from math import ceil, frexp, lgamma, log
from typing import Any

import numpy as np
import scipy
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.complex_arb import CBF
from sage.rings.complex_double import CDF
from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_arb import RBF
from sage.rings.real_mpfr import RealField

from .. import tuning
from ..evaluation.ladder import climb, precisions
from ..evaluation.layouts import SageLayout, ring_of
from ..evaluation.series import series_for
from ..evaluation.values import Certifier, is_accurate
from ..evaluation.walks import Walker, around, dense_matrix, is_unreachable, visited, walk_steps
from ..exact import powers
from ..exact.blocks import narrow_strands
from ..formulas.minors import Chain
from ..layout.layout import LOWER, UPPER
from ..layout.reshaping import holding, spacing
from ..limits import require, require_work
from ..rings.numbers import (
    GUARD_BITS,
    as_number,
    ball_field,
    has_width,
    is_real,
    parts,
    round_ball,
    to_ball,
    undecided,
    underflows,
)
from ..rings.structure import Scalar, is_surely_zero
from . import arrays
from .arrays import Array
from .error_free import EPS, quiet
from .float_powers import FLOOR, TAME, agree, jittered, power_overflows, product_steps, settled
from .rounded import warn

_SHORTER = "a shorter time costs less"
_WITHOUT = "exp_entry() and exp_times() do without it"
#: A series in doubles stops at terms of this relative size.
_NEGLIGIBLE = 2.0**-57
#: An entry that has not settled on this many rungs of the ladder is taken for a hidden zero.
_RUNGS = 6
#: Past this product of time and norm no series can be summed, and floats no longer count terms.
_ENDLESS = 2**60


def _overflow() -> OverflowError:
    return OverflowError(
        "the exponential is beyond the range of doubles; exp_entry() has a wider range"
    )


# In balls


def _term_bits(x: float, m: int) -> float:
    """Return the binary logarithm of ``x^m / m!``."""
    return (m * log(x) - lgamma(m + 1)) / log(2)


def _terms(x: float, depth: int) -> int:
    """Return how many terms of the series of ``exp(x)`` leave a tail near ``2^-depth``."""
    candidates = range(int(2 * x) + 1, int(6 * x) + depth + 2)
    return candidates[bisect_left(candidates, True, key=lambda m: _term_bits(x, m) < -depth)]


def _tail(x: Scalar, terms: int) -> Scalar:
    """Bound what the series of ``exp(x)`` leaves after some terms, which are more than ``2x``."""
    field = ball_field(64 + 2 * terms.bit_length(), True)
    return 2 * field(x) ** terms / field(terms + 1).gamma()


def _summed(coefficients: list[Scalar], t: Scalar, x: Scalar, offset: int = 0) -> Scalar:
    """
    Enclose the sum of ``c_s t^s offset! / (offset + s)!`` over all ``s``, given the first ``c_s``.

    Term ``s`` must be at most ``x^s / s!``.
    """
    total, terms = t.parent().zero(), len(coefficients)
    for s in reversed(range(terms)):
        total = total * t / (offset + s + 1) + coefficients[s]
    return total.add_error(_tail(x, terms))


def _along(chain: Any, i: int, distance: int, t: Scalar, x: Scalar, terms: int) -> Scalar:
    """
    Enclose the share of the walks that go from ``i`` to the site at a signed distance.

    Each takes the direct path, and ``s`` more steps from one of its ``d + 1`` sites. So their sum
    is at most ``binomial(d + s, s)`` times the path times the ``s``-th power of the norm.
    """
    low, d = min(i, i + distance), abs(distance)
    chain, low, high = around(chain, low, low + d, low - terms, low + d + terms + 1)
    series = series_for(chain, terms)
    minor = powers.pencil(chain, series, False, terms).minor
    top, bottom = minor(0, low) * minor(high + 1, chain.n), minor(0, chain.n)
    lead = chain.path(UPPER if distance > 0 else LOWER, low, high) * chain.powering.power(-t, d)
    total = _summed(series.expand(top.value, bottom.value, terms), t, x, d)
    return lead * total / t.parent()(d + 1).gamma()


class _Exponential:
    """Enclosures of ``exp(tT)``, each with about a given number of bits unless terms cancel."""

    def __init__(self, layout: SageLayout, t: Scalar) -> None:
        self.layout, self.t = layout, t
        values = {d: [to_ball(CBF, as_number(x)) for x in layout.values(d)] for d in layout.offsets}
        sides = [sorted(x.mid() for x in side) for side in zip(*map(parts, values[0]), strict=True)]
        self.centre = CBF(*((side[0] + side[-1]) / 2 for side in sides))
        values[0] = [a - self.centre for a in values[0]]
        norm = sum(RBF(max((abs(y).upper() for y in part), default=0)) for part in values.values())
        #: A bound on the norm of ``t (T - c)``, and about the same as a float that is not zero.
        self.x = RBF((norm * abs(to_ball(CBF, t))).upper())
        self.reach = min(max(float(self.x.upper()), 2.0**-900), _ENDLESS)
        #: The bits that ``exp(tc)`` and the squarings lose.
        size = self.x + abs(self.centre * to_ball(CBF, t)) + 1
        self.lost = int(size.log(2).upper().ceil()) + 16
        require(self.lost * 2**10, "the phase of so long a time", _SHORTER)

    def _shifted(self, layout: SageLayout, precision: int) -> tuple[SageLayout, Scalar]:
        """Return ``c - T`` and ``-t`` in balls."""
        field = ball_field(precision, False)
        balls = Certifier(layout).balls(precision, False)
        return balls.subtracted_from(field(self.centre)), -to_ball(field, self.t)

    def _factor(self, bits: int) -> Scalar:
        """Return ``exp(tc)``."""
        field = ball_field(bits + self.lost, False)
        return (field(self.centre) * to_ball(field, self.t)).exp()

    def _squaring_steps(self, bits: int) -> int:
        """Estimate the work of :meth:`matrix`: a short series, then the squarings."""
        return product_steps(self.layout.n, bits + 3 * self.lost) * (int(bits**0.5) + self.lost)

    def matrix(self, bits: int, cheaper: str = _SHORTER) -> Any:
        """Return the whole matrix."""
        precision = bits + 3 * self.lost
        require(self.layout.n**2 * precision // 2, "the exponential", cheaper)
        require_work(self._squaring_steps(bits), "the exponential", cheaper)
        balls, t = self._shifted(self.layout, precision)
        return (t * dense_matrix(balls)).exp() * self._factor(bits)

    def times(self, columns: Array, bits: int) -> list[Scalar]:
        """Return the products with some columns of doubles, one column after the other."""
        n, terms = self.layout.n, _terms(self.reach, bits)
        precision = bits + 2 * terms  # The terms, and so the widths, reach ``exp(x)``.
        work = walk_steps(self.layout, terms, columns.shape[1]) * (16 + precision // 16)
        v = np.frompyfunc(ball_field(bits, False), 1, 1)(columns.T.astype(complex))
        if self._squaring_steps(bits) < work:
            return list((v @ np.array(self.matrix(bits).list()).reshape(n, n).T).flat)
        require(v.size * precision, "the evolution", _SHORTER)
        require_work(work, "the evolution", _SHORTER)
        balls, t = self._shifted(self.layout, precision)
        walker = Walker(balls, terms)
        total = v = np.frompyfunc(ring_of(balls), 1, 1)(v)
        for s in range(terms - 1, 0, -1):
            total = walker.step(total * walker.array([t / s]), v)
        factor, tails = self._factor(bits), [_tail(self.x, terms) * max(map(abs, u)) for u in v]
        return [
            total[m, i].add_error(tail) * factor for m, tail in enumerate(tails) for i in range(n)
        ]

    def entry(self, i: int, j: int, bits: int) -> Scalar:
        """Return one entry, or just a bound on it if that is below the range of all floats."""
        layout, n, x, factor = self.layout, self.layout.n, self.reach, self._factor(bits)
        distances = [(j - i) % n, -((i - j) % n)] if layout.cyclic else [j - i]
        nearest, terms = min(map(abs, distances)), _terms(x, bits)
        if far := (isinstance(layout, Chain) and nearest > 4 * terms):
            bits += 2 * n.bit_length()
        elif nearest > x:  # The first term that is not zero may be tiny.
            steps = -(-nearest // max(layout.lower, layout.upper))
            bound = factor.parent().zero().add_error(_tail(self.x, steps) * abs(factor))
            if steps > 2 * self.x and underflows(bound, ComplexField()):
                return bound
            require(steps, "the exponential's series", _SHORTER)
            terms = max(_terms(x, bits + max(int(-_term_bits(x, steps)), 0)), steps + 1)
        precision = bits + 2 * terms + 64
        work = terms * precision * terms.bit_length() // 2
        if self._squaring_steps(bits) < work:
            return self.matrix(bits)[i, j]
        require(terms * precision, "the exponential's series", _SHORTER)
        require_work(work, "the exponential's series", _SHORTER)
        if far:
            chain, t = self._shifted(layout, precision)
            return factor * sum(_along(chain, i, d, t, self.x, terms) for d in distances)
        return factor * self._near(i, j, terms, precision)

    def _near(self, i: int, j: int, terms: int, precision: int) -> Scalar:
        """Sum the series of an entry of ``exp(t(T - c))`` from the rows that its walks visit."""
        window = visited(self.layout, terms - 1, i, j, is_surely_zero)
        if window is None:
            return _summed([0] * terms, ball_field(precision, False).one(), self.x)
        balls, t = self._shifted(window[0], precision)
        moments = powers.moments(balls, terms, *window[1:])
        if terms >= self.layout.n and all(x.is_zero() for x in moments):
            return balls.zero  # By Cayley and Hamilton, so are all the later ones.
        return _summed(moments, t, self.x)


def entry(layout: SageLayout, i: int, j: int, t: Scalar, prec: int) -> Scalar:
    """Return an entry of ``exp(tT)`` with ``prec`` significant bits, or a ball from wide inputs."""
    numbers = [t, *map(as_number, layout.stored())]
    real, bits = all(map(is_real, numbers)), prec + GUARD_BITS
    wide = any(map(has_width, numbers))
    ring = ball_field(prec, real) if wide else (RealField if real else ComplexField)(prec)
    if is_surely_zero(t) or is_unreachable(layout, i, j, is_surely_zero):
        return ring(int(i == j))
    strands, what = narrow_strands(layout), "the entry of the exponential"
    exponential, step = _Exponential(holding(strands, i), t), spacing(strands)
    for precision in islice(precisions(bits + 16, what), _RUNGS):
        ball = exponential.entry(i // step, j // step, precision)
        if tiny := underflows(ball, ring):
            warn(f"the entry underflows in {ring}")
        if wide or tiny or is_accurate(ball, bits):
            return round_ball(ball, ring, "the entry", "take a shorter time")
    raise undecided(ball, what)


def matrix(layout: SageLayout, together: bool = False) -> Any:
    """
    Return the exponential of a matrix of floats or enclosures, each entry rounded once.

    Each is accurate for its own size, or ``together`` for that of the largest. One that still may
    be zero, thousands of digits below the largest, is returned as zero.
    """
    ring, n = ring_of(layout), layout.n
    if not n:
        return MatrixSpace(ring, 0)(0)
    exponential, sharp = _Exponential(layout, CBF.one()), Certifier(layout).sharp
    bits = ring.precision() + GUARD_BITS
    corner = 0 if together else n * n.bit_length()  # A far entry is about 1/n! of the largest.
    for precision in islice(precisions(bits + 16 + corner, "the exponential"), _RUNGS):
        entries = exponential.matrix(precision, _WITHOUT).list()
        if not sharp or settled(entries, bits, ring, together):
            break
    else:
        if not settled(entries, bits, ring, True):
            raise undecided(min(entries, key=lambda y: y.accuracy()), "the exponential")
    return MatrixSpace(ring, n)([round_ball(y, ring) for y in entries])


def _action_in_balls(layout: SageLayout, v: Array, t: complex) -> Array:
    """Return ``exp(tT)`` times some columns, each to all the bits of its largest entry."""
    exponential, n = _Exponential(layout, CBF(t)), layout.n

    def attempt(precision: int) -> list[Scalar] | None:
        balls = exponential.times(v, precision)
        columns = (balls[first : first + n] for first in range(0, len(balls), n))
        return balls if all(settled(column, 53, CDF, True) for column in columns) else None

    balls = climb(attempt, 128, "the evolution")
    return np.array([complex(round_ball(x, CDF)) for x in balls]).reshape(-1, n).T


# In doubles


def _sparse(layout: SageLayout) -> Any:
    """Return the matrix by diagonals, which are cheap to shift. Each corner is a short one."""
    n, parts = layout.n, arrays.diagonals(arrays.in_doubles(layout))
    found = {0: parts[0]}
    for d in filter(layout.length, layout.offsets[1:]):
        found[d] = parts[d][: n - abs(d)]
        if layout.cyclic:
            found[d - n if d > 0 else d + n] = parts[d][n - abs(d) :]
    return scipy.sparse.diags_array(list(found.values()), offsets=list(found), shape=(n, n))


def _shifted(sparse: Any, centre: complex) -> Any:
    result = sparse.copy()
    result.setdiag(sparse.diagonal() - centre)
    return result


def _jittered(sparse: Any) -> Any:
    return scipy.sparse.dia_array((jittered(sparse.data), sparse.offsets), shape=sparse.shape)


def _norm(sparse: Any) -> float:
    """Return the largest sum of the moduli in a row or a column, which bounds the usual norms."""
    moduli = abs(sparse)
    return float(max((moduli @ np.ones(sparse.shape[0])).max(), moduli.data.sum(axis=0).max()))


def _discs(sparse: Any) -> tuple[Array, Array]:
    """Return the real parts of the centres of Gershgorin's discs, and their radii."""
    return sparse.diagonal().real, abs(_shifted(sparse, sparse.diagonal())) @ np.ones(
        sparse.shape[0]
    )


def _is_generator(sparse: Any) -> bool:
    """Return whether a matrix is real, with no negative entry off its diagonal."""
    return not (np.iscomplexobj(sparse) or (sparse.data[sparse.offsets != 0] < 0).any())


def _logarithmic_norm(sparse: Any) -> float:
    """Bound the least of the logarithmic norms for 1, 2 and infinity."""
    sides = sparse, sparse.T, sparse / 2 + sparse.T.conj() / 2
    return float(min(np.add(*_discs(side)).max() for side in sides))


def _is_above_rounding(result: Array, start: Array | float, reach: float, growth: float) -> bool:
    """
    Return whether ``reach`` roundings of ``start``, once grown, leave a result half of its bits.

    No result counts as larger than the grown start: what is beyond that can only be error.
    """
    lost = log(reach + 1) + np.fmax(np.log(start) + growth - np.log(result), 0)
    return bool(np.all(lost <= 24 * log(2)))


def _squared(sparse: Any) -> Array:
    """
    Return the dense exponential, by Taylor's series at norm 1 and squaring.

    Beside a huge entry all others are scaled far below the rounding of 1, and ``I + F`` would lose
    them. So the matrix is held as ``D + F``, where the diagonal ``D`` keeps each 1 of the identity
    for as long as that entry stays near 1. Its square is ``D + (DF + FD + F^2)``.
    """
    n, squarings = sparse.shape[0], max(frexp(_norm(sparse))[1], 0)
    small, rest = (sparse * 2.0**-squarings).tocsr(), np.zeros((n, n), sparse.dtype)
    ones, sites = np.ones(n), (np.arange(n),) * 2
    for m in range(18, 0, -1):  # 1/19! is below a rounding.
        rest[sites] += 1
        rest = small @ rest / m
    for _ in range(squarings):
        moved = ones * (abs(rest[sites]) > 0.5)
        rest[sites] += moved
        ones -= moved
        rest = rest @ rest + np.add.outer(ones, ones) * rest
    rest[sites] += ones
    return rest


def _squares_overflow(sparse: Any) -> bool:
    """Return whether the exponential itself is beyond doubles, once a square on the way was."""
    steps = 1 << max(frexp(_norm(sparse))[1], 0)
    return power_overflows(_squared(sparse / steps), steps)


def _is_in_doubt(result: Array, reach: float) -> bool:
    """Return whether a result has overflowed, or rounding may be what took it to zero."""
    return not (np.isfinite(result).all() and (reach <= TAME or result.any()))


@quiet
def double_matrix(layout: SageLayout) -> Any:
    """Return the exponential of a matrix of doubles, accurate against its largest entry."""
    require(48 * layout.n**2, "the exponential", _WITHOUT)
    require_work(layout.n**3, "the exponential", _WITHOUT)
    if not layout.n:
        return matrix(layout)
    result, reach = _squared(sparse := _sparse(layout)), _norm(sparse)
    if reach <= TAME and not np.isfinite(result).all() and _squares_overflow(sparse):
        raise _overflow()
    passed = not _is_in_doubt(result, reach) and (
        _is_above_rounding(abs(result).max(), 1.0, reach, _logarithmic_norm(sparse))
        or agree(result, _squared(_jittered(sparse)))
    )
    return arrays.to_sage(result) if passed else matrix(layout, together=True)


def _require_products(sparse: Any, v: Array, products: float) -> None:
    require_work(int(products) * _product_steps(sparse, v), "the evolution", _SHORTER)


def _product_steps(sparse: Any, v: Array) -> int:
    """Estimate the work of one sparse product. The calls round it count as a thousand entries."""
    return int(sparse.nnz * v.shape[1] + 1000)


def _rescaled(v: Array, scale: Array, floor: float) -> tuple[Array, Array]:
    """Move a power of two from each column into its logarithmic scale, and add a floor."""
    exponent = np.frexp(np.abs(v).max(axis=0))[1].clip(-1000, 1000)
    return v * np.ldexp(1.0, -exponent) + floor * v.any(axis=0), scale + exponent * log(2)


class _Chebyshev:
    """
    Evolution under ``phase`` times a Hermitian matrix ``c + rB``, where ``B`` has norm at most 1.

    The series is ``exp(zB) = I_0(z) + 2 I_1(z) T_1(B) + 2 I_2(z) T_2(B) + ...``. Its terms reach
    ``exp(|Re z|)``, so a step that leaves far less than that is taken again at half the length.
    """

    def __init__(self, sparse: Any, phase: complex, floor: float) -> None:
        centres, radii = _discs(sparse)
        low, high = (centres - radii).min(), (centres + radii).max()
        self.phase, self.centre, self.radius = phase, low / 2 + high / 2, high / 2 - low / 2
        self.twice, self.floor = _shifted(sparse, self.centre) / (self.radius / 2 or 1), floor

    def _pieces(self, t: complex) -> tuple[complex, int]:
        """Return ``z`` and the number of steps. Bessel's functions lose digits on longer ones."""
        z = t * self.phase * self.radius
        return z if z.imag else z.real, ceil(max(abs(z.imag) / 2**11, abs(z.real) / 2**20, 1))

    @staticmethod
    def _terms(z: complex) -> int:
        """Return an order past which ``I_m(z) exp(-|Re z|)`` is negligible."""
        return int(abs(z.imag) + 12 * abs(z.imag) ** (1 / 3) + 10 * abs(z.real) ** 0.5) + 30

    def products(self, t: complex) -> float:
        """Return about how many products a time takes."""
        z, pieces = self._pieces(t)
        return float(pieces) * self._terms(z / pieces)

    def _step(self, twice: Any, v: Array, z: complex) -> Array:
        """Return ``exp(zB - |Re z|) v``, where ``twice`` is ``2B``."""
        weights = 2 * scipy.special.ive(np.arange(self._terms(z)), z)
        weights = weights[: max(np.flatnonzero(abs(weights) > _NEGLIGIBLE)[-1] + 1, 2)]
        previous, current = v, twice @ v / 2
        total = (weights[0] / 2 * previous + weights[1] * current).ravel()
        add = scipy.linalg.get_blas_funcs("axpy", (total,))
        for weight in weights[2:]:
            following = twice @ current
            following -= previous
            previous, current = current, following
            total = add(current.ravel(), total, a=weight)
        return total.reshape(v.shape)

    def __call__(self, v: Array, scale: Array, t: complex) -> tuple[Array, Array]:
        """Return the columns ``v exp(scale)`` a time ``t`` later, in the same form."""
        z, pieces = self._pieces(t)
        v, left = v.astype(np.result_type(v, z, self.twice.dtype)), pieces
        twice = self.twice.astype(v.dtype)
        while left:
            _require_products(twice, v, left * self._terms(w := z / pieces))
            result = self._step(twice, v, w)
            before, after = np.linalg.norm(v, axis=0), np.linalg.norm(result, axis=0)
            if (128 * after < before).any():
                left, pieces = 2 * left, 2 * pieces
                continue
            gain = abs(w.real) + t * self.phase / pieces * self.centre
            (v, scale), left = _rescaled(result, scale + gain, self.floor), left - 1
            if (4 * after >= before).all() and abs(w.imag) < 1 and left % 2 == pieces % 2 == 0:
                left, pieces = left // 2, pieces // 2
            if gain.real > log(128) and scale.real.max() > log(2**1040) and after.all():
                return v, scale + np.inf  # The norm's logarithm is convex in time, so it grows on.
        return v, scale


class _Series:
    """Evolution under any matrix, by Taylor's series in steps of bounded norm."""

    def __init__(self, sparse: Any, floor: float) -> None:
        self.floor = floor
        self.sparse, self.radius = sparse, _norm(_shifted(sparse, sparse.diagonal().mean()))

    def products(self, t: complex) -> float:
        """Return about how many products a time takes."""
        return 3 * abs(t) * self.radius + 20

    @staticmethod
    def _taylor(step: Any, v: Array) -> Array:
        """Return ``exp(step) v``."""
        x, order = min((abs(step).sum(axis).max(), p) for axis, p in enumerate((1, np.inf)))
        total, term = v.copy(), v
        for m in count(1):
            term = step @ term / m
            total += term
            # The later terms are below a geometric series of ratio x / (m + 1).
            if m > x:
                last, whole = (np.linalg.norm(y, order, axis=0) for y in (term, total))
                if (last * x <= _NEGLIGIBLE * (m + 1 - x) * whole).all():
                    break
        return total

    def __call__(self, v: Array, scale: Array, t: complex) -> tuple[Array, Array]:
        """Return the columns ``v exp(scale)`` a time ``t`` later, in the same form."""
        whole = self.sparse * (t if t.imag else t.real)
        # A generator has no negative entry once shifted, and then only the range limits a step.
        # Otherwise the terms cancel, by up to the exponential of the norm.
        diagonal = whole.diagonal()
        centre, most = (diagonal.min(), 200) if _is_generator(whole) else (diagonal.mean(), 8)
        shifted = _shifted(whole, centre)
        pieces = max(ceil(_norm(shifted) / most), 1)
        v, step = v.astype(np.result_type(v, shifted.dtype)), shifted / pieces
        for _ in range(pieces):
            v, scale = _rescaled(self._taylor(step, v), scale + centre / pieces, self.floor)
        return v, scale


def _adjoint_sign(sparse: Any) -> int:
    """Return 1 for a Hermitian matrix, -1 for a skew-Hermitian one, and else 0."""
    pairs = [(sparse.diagonal(d), sparse.diagonal(-d).conj()) for d in sparse.offsets]
    return next((s for s in (1, -1) if all(np.array_equal(x, s * y) for x, y in pairs)), 0)


def _attempt(
    sparse: Any, sign: int, v: Array, times: Sequence[complex], floor: float = 0
) -> list[Array]:
    """Evolve some columns in doubles, unchecked. Times on one ray go on from each other."""
    n, norm, phase = len(v), _norm(sparse), 1 if sign > 0 else 1j
    method = (
        _Chebyshev(sparse * phase.conjugate(), phase, floor) if sign else _Series(sparse, floor)
    )
    state = start = _rescaled(v, np.zeros(v.shape[1], complex), floor)
    results, reached = [v] * len(times), 0j
    for index, t in sorted(enumerate(times), key=lambda pair: abs(pair[1])):
        if np.angle(t) != np.angle(reached):
            state, reached = start, 0j
        if not (reach := abs(t) * norm) < np.inf:
            raise OverflowError(f"|t| = {abs(t):.3g} times the norm overflows; {_SHORTER}")
        squaring = (n**3 // tuning.DENSE_PRODUCT_GAIN + 2**12) * (frexp(reach + 1)[1] + 18)
        walking = method.products(t - reached) * _product_steps(sparse, v)
        require_work(int(min(squaring, walking)), "the evolution", _SHORTER)
        if squaring < walking:
            require(48 * n * n, "the dense exponential", _SHORTER)
            square = _squared(whole := sparse * (t if t.imag else t.real))
            results[index] = (square + floor * EPS) @ v
            if np.isfinite(square).all() or reach > TAME or _squares_overflow(whole):
                continue
            require_work(int(walking), "the evolution", _SHORTER)
        if t:
            state, reached = method(*state, t - reached), t
            half = np.exp(state[1] / 2)
            results[index] = np.where(state[0] == 0, 0, state[0] * half * half)
    return results


def _checked(sparse: Any, v: Array, times: Sequence[complex]) -> Iterator[tuple[Array, bool]]:
    """Yield the columns at each time in doubles, and whether they pass the check."""
    norm, sign, start = _norm(sparse), _adjoint_sign(sparse), abs(v).max(axis=0)
    again = cache(lambda: _attempt(_jittered(sparse), sign, jittered(v), times, FLOOR))
    rate = cache(lambda direction: _logarithmic_norm(sparse * direction))
    positive = not (sign or np.iscomplexobj(v)) and _is_generator(sparse) and v.min() >= 0
    for index, (t, result) in enumerate(zip(times, _attempt(sparse, sign, v, times), strict=True)):
        unitary = not t or (sign > 0 and not t.real) or (sign < 0 and not t.imag)
        growth = 0 if unitary else abs(t) * rate(t / abs(t))
        growth = max(growth + log(FLOOR) * (positive and t == abs(t)), log(FLOOR))
        passed = not _is_in_doubt(result, abs(t) * norm) and (
            _is_above_rounding(abs(result).max(axis=0), start, abs(t) * norm, growth)
            or agree(result + FLOOR, again()[index] + FLOOR, axis=0)
        )
        yield result, passed


def _overflows(sparse: Any, v: Array, t: complex) -> bool:
    """Return whether an overflow in doubles is to be believed."""
    times = [t * 0.5**j for j in range(1, frexp(abs(t) * _norm(sparse))[1] + 2)]
    at = cache(lambda time: next(_checked(sparse, v, [time])))
    longest = bisect_left(times, True, key=lambda time: np.isfinite(at(time)[0]).all())
    if longest == len(times):
        return True
    result, passed = at(times[longest])
    start, end = (np.log2(abs(x).max(axis=0)) for x in (v, result))
    return passed and bool((start + (end - start) * 2.0 ** (longest + 1) > 1024).any())


@quiet
def action(layout: SageLayout, v: Array, times: Sequence[complex]) -> Array:
    """Return ``exp(tT) v`` for each time, each column accurate against its largest entry."""
    if not (v.size and times):
        return np.zeros((len(times), *v.shape))
    sparse, columns, results = _sparse(layout), v.reshape(len(v), -1), []
    kind = np.result_type(sparse.dtype, v, complex if any(t.imag for t in times) else float)
    require(len(times) * v.size * kind.itemsize, "the evolved vectors", "take fewer times at once")
    for t, (result, passed) in zip(times, _checked(sparse, columns, times), strict=True):
        if not (passed or np.isfinite(result).all()) and _overflows(sparse, columns, t):
            raise _overflow()
        results.append(result if passed else _action_in_balls(layout, columns, t))
    array = np.array(results)
    return (array if kind.kind == "c" else array.real).astype(kind).reshape(len(times), *v.shape)
