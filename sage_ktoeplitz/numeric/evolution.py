"""
The exponential in doubles: its action on vectors by sparse products, and the dense matrix.

A Hermitian matrix takes Chebyshev's series, and any other Taylor's. Both go in steps short enough
that little cancels, and carry the scale apart as a logarithm.
"""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import count
from math import ceil, lgamma, log
from typing import Any

import numpy as np
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.complex_arb import CBF
from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_arb import RBF
from sage.rings.real_mpfr import RealField
from scipy import sparse

from ..evaluation.certified import Certifier, is_accurate, undecided
from ..evaluation.layouts import SageLayout, ring_of
from ..evaluation.series import series_for
from ..evaluation.walks import around, is_unreachable, visited
from ..exact import powers
from ..formulas.minors import Chain
from ..layout.layout import LOWER, UPPER, Layout
from ..limits import require, require_work
from ..rings.numbers import (
    GUARD_BITS,
    as_number,
    ball_field,
    is_real,
    parts,
    round_ball,
    to_ball,
    underflows,
)
from ..rings.structure import ENCLOSURES, Scalar, is_surely_zero
from . import arrays
from .packed import Array
from .rounded import warn

_CHEAPER = "a shorter time costs less"
#: A series stops at terms of this relative size.
_NEGLIGIBLE = 2.0**-57
#: What the calls round one sparse product count as, against the work limit.
_CALL_STEPS = 2**10
#: Up to this size and past this product of time and norm, squaring the dense matrix is quicker.
_SMALL, _LONG = 256, 2.0**15
#: Past this product, rounding the matrix alone would leave under five digits.
_MEANINGLESS = 2.0**36
#: The logarithm of a number safely past the largest double.
_OVERFLOWN = 720


def _overflow() -> OverflowError:
    return OverflowError(
        "the exponential is beyond the range of doubles; exp_entry() has a wider range"
    )


def _require_products(matrix: Any, v: Array, products: float) -> None:
    steps = matrix.nnz * (v.size // len(v)) + _CALL_STEPS
    require_work(int(products) * steps, "the evolution", _CHEAPER)


def _shifted(matrix: Any, centre: complex) -> Any:
    result = matrix.copy()
    result.setdiag(matrix.diagonal() - centre)
    return result


def _norm(v: Array, order: float) -> Array:
    return np.linalg.norm(v, order, axis=0)


def _rescaled(v: Array, scale: Array) -> tuple[Array, Array]:
    """Move a power of two from each column into its logarithmic scale."""
    exponent = np.frexp(np.abs(v).max(axis=0))[1].clip(-1000, 1000)
    return v * np.ldexp(1.0, -exponent), scale + exponent * log(2)


class Chebyshev:
    """Evolution under ``phase`` times a Hermitian matrix, between Gershgorin's bounds."""

    #: Bessel's functions keep their digits up to about these imaginary and real arguments.
    most = 2.0**11, 2.0**20
    #: A step is taken again at half the length if it leaves less than this of its bound.
    least = 2.0**-7

    def __init__(self, matrix: Any, phase: complex) -> None:
        diagonal = matrix.diagonal().real
        radii = abs(matrix) @ np.ones(len(diagonal)) - abs(diagonal)
        low, high = (diagonal - radii).min(), (diagonal + radii).max()
        self.phase, self.centre, self.radius = phase, low / 2 + high / 2, high / 2 - low / 2 or 1.0
        self.twice = _shifted(matrix, self.centre) / (self.radius / 2)

    def _step(self, twice: Any, v: Array, z: complex, terms: int) -> Array:
        """Return ``exp(zB - |Re z|) v``, where ``twice`` is ``2B``."""
        from scipy.linalg.blas import get_blas_funcs
        from scipy.special import ive

        weights = 2 * ive(np.arange(terms), z)
        weights = weights[: max(np.flatnonzero(abs(weights) > _NEGLIGIBLE)[-1] + 1, 2)]
        previous, current = v, twice @ v / 2
        total = (weights[0] / 2 * previous + weights[1] * current).ravel()
        add = get_blas_funcs("axpy", (total,))
        for weight in weights[2:]:
            following = twice @ current
            following -= previous
            previous, current = current, following
            total = add(current.ravel(), total, a=weight)
        return total.reshape(v.shape)

    def __call__(self, v: Array, scale: Array, t: complex) -> tuple[Array, Array]:
        """Return the columns ``v exp(scale)`` a time ``t`` later, in the same form."""
        t = t * self.phase
        t = t if t.imag else t.real
        z, v = t * self.radius, v.astype(np.result_type(v, t, self.twice.dtype))
        twice = self.twice.astype(v.dtype)
        left = pieces = ceil(max(abs(z.imag) / self.most[0], abs(z.real) / self.most[1], 1))
        while left:
            w = z / pieces
            terms = int(abs(w.imag) + 12 * abs(w.imag) ** (1 / 3) + 10 * abs(w.real) ** 0.5) + 30
            _require_products(twice, v, left * terms)
            result = self._step(twice, v, w, terms)
            before, after = _norm(v, 2), _norm(result, 2)
            if (after < self.least * before).any():
                left, pieces = 2 * left, 2 * pieces
                continue
            gain = abs(w.real) + t / pieces * self.centre
            (v, scale), left = _rescaled(result, scale + gain), left - 1
            easy = (after >= before / 4).all() and abs(w.imag) < 1
            if easy and left % 2 == pieces % 2 == 0:
                left, pieces = left // 2, pieces // 2
            if gain.real > -log(self.least) and np.max(scale.real) > _OVERFLOWN and after.all():
                raise _overflow()  # The norm's logarithm is convex in time, so it grows on.
        return v, scale


class Taylor:
    """Evolution under any matrix."""

    #: The norm of one step. Terms cancel by its exponential, except in a matrix with no negative
    #: entry, such as a shifted Markov generator, where only their range matters.
    most, most_if_positive = 3.0, 200.0

    def __init__(self, matrix: Any) -> None:
        self.matrix = matrix

    def __call__(self, v: Array, scale: Array, t: complex) -> tuple[Array, Array]:
        """Return the columns ``v exp(scale)`` a time ``t`` later, in the same form."""
        whole = self.matrix * (t if t.imag else t.real)
        diagonal = whole.diagonal()
        centre = diagonal.real.min()
        shifted, most = _shifted(whole, centre), self.most_if_positive
        if np.iscomplexobj(diagonal) or shifted.data.min() < 0:
            centre = diagonal.mean()
            shifted, most = _shifted(whole, centre), self.most
        norm, order = min(
            (abs(shifted).sum(axis=axis).max(), p) for axis, p in enumerate((1, np.inf))
        )
        pieces = max(ceil(norm / most), 1)
        _require_products(whole, v, pieces * (most + 25))
        v = v.astype(np.result_type(v, shifted.dtype))
        step, x = (shifted / pieces).astype(v.dtype), norm / pieces
        for _ in range(pieces):
            total, term = v.copy(), v
            for m in count(1):
                term = step @ term / m
                total += term
                # The later terms are below a geometric series of ratio x / (m + 1).
                share = _NEGLIGIBLE * (m + 1 - x)
                if m > x and (_norm(term, order) * x <= share * _norm(total, order)).all():
                    break
            v, scale = _rescaled(total, scale + centre / pieces)
        return v, scale


def dense(array: Array) -> Array:
    """Return the exponential of a dense array."""
    from scipy.linalg import expm

    with np.errstate(all="ignore"):
        result = expm(array) if array.size else array
    if not np.isfinite(result).all():
        raise _overflow()
    return result


def _method(matrix: Any) -> Chebyshev | Taylor:
    def is_adjoint(sign: int) -> bool:
        pairs = ((matrix.diagonal(d), matrix.diagonal(-d)) for d in matrix.offsets)
        return all(np.array_equal(x, sign * y.conj()) for x, y in pairs)

    if is_adjoint(1):
        return Chebyshev(matrix, 1)
    return Chebyshev(matrix * -1j, 1j) if is_adjoint(-1) else Taylor(matrix)


def _sparse(layout: Layout[Any]) -> Any:
    """Return the matrix by diagonals, which are cheap to shift. Each corner is a short one."""
    n, parts = layout.n, arrays.diagonals(arrays.in_doubles(layout))
    found = {0: parts[0]}
    for d in filter(layout.length, layout.offsets[1:]):
        found[d] = parts[d][: n - abs(d)]
        if layout.cyclic:
            found[d - n if d > 0 else d + n] = parts[d][n - abs(d) :]
    return sparse.diags_array(list(found.values()), offsets=list(found), shape=(n, n))


def evolve(layout: Layout[Any], v: Array, times: Sequence[complex]) -> Array:
    """Return ``exp(tT) v`` for each time. Times on one ray go on from each other."""
    if not layout.n:
        return np.zeros((len(times), *v.shape))
    matrix = _sparse(layout)
    kind = np.result_type(matrix.dtype, v, complex if any(t.imag for t in times) else float)
    require(len(times) * v.size * kind.itemsize, "the evolved vectors", "take fewer times at once")
    results = np.zeros((len(times), *v.shape), kind)
    if not results.size:
        return results
    with np.errstate(all="ignore"):
        norm = abs(matrix).sum(axis=1).max()
        if not norm * (longest := max(map(abs, times))) <= _MEANINGLESS:
            raise OverflowError(
                f"the time is too long: |t| = {longest:.3g} times the norm {norm:.3g} of the "
                "matrix leaves doubles almost no digit; take a shorter time"
            )
        method, reached = _method(matrix), 0j
        state = start = _rescaled(v, np.zeros(v.shape[1:]))
        for index in sorted(range(len(times)), key=lambda m: abs(times[m])):
            if not (t := times[index]):
                results[index] = v
            elif len(v) <= _SMALL and abs(t) * norm > _LONG:
                results[index] = dense(matrix.toarray() * (t if t.imag else t.real)) @ v
            else:
                if np.angle(t) != np.angle(reached):
                    state, reached = start, 0j
                state, reached = method(*state, t - reached), t
                half = np.exp(state[1] / 2)
                value = np.where(state[0] == 0, 0, state[0] * half * half)
                results[index] = value if kind.kind == "c" else value.real
    if not np.isfinite(results).all():
        raise _overflow()
    return results


_SHORTER = "a shorter time costs less, and exp_times() is quicker where doubles will do"
_WITHOUT = "exp_entry() and exp_times() do without it"
#: SciPy holds about so many dense arrays.
_WORKING_ARRAYS = 6
#: The precision doubles at most so often for a value that may be zero.
_TRIES = 8
#: Up to this size, squaring the whole matrix is tried for a long time, at a cost in ``log t``.
_DENSE_ROWS = 256
#: Past this product of time and norm no series can be summed, and floats no longer count terms.
_ENDLESS = 2**60


def _dense(balls: SageLayout, t: Scalar) -> Any:
    entries = {(i, j): t * x for i, row in enumerate(balls.rows()) for j, x in row.items()}
    return MatrixSpace(ring_of(balls), balls.n)(entries).exp()


def _dense_steps(n: int, x: Scalar, precision: int) -> int:
    """Estimate Arb's work for a matrix of norm ``x``: a short series, then squarings."""
    products = int(precision**0.5) + int((x + 1).log(2).upper().ceil())
    return n**3 * products * (4 + precision // 64)


def _term_bits(x: float, m: int) -> float:
    """Return the binary logarithm of ``x^m / m!``."""
    return (m * log(x) - lgamma(m + 1)) / log(2)


def _terms(x: float, depth: int) -> int:
    """Return how many terms of the series of ``exp(x)`` leave a tail near ``2^-depth``."""
    candidates = range(int(2 * x) + 1, int(6 * x) + depth + 2)
    return candidates[bisect_left(candidates, True, key=lambda m: _term_bits(x, m) < -depth)]


def _summed(coefficients: list[Scalar], t: Scalar, x: Scalar, offset: int = 0) -> Scalar:
    """
    Enclose the sum of ``c_s t^s offset! / (offset + s)!`` over all ``s``, given the first ``c_s``.

    Term ``s`` is at most ``x^s / s!``, and past ``2x`` these bounds halve each time.
    """
    total, terms = t.parent().zero(), len(coefficients)
    for s in reversed(range(terms)):
        total = total * t / (offset + s + 1) + coefficients[s]
    return total.add_error(2 * x**terms / RBF(terms + 1).gamma())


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


class _Entry:
    """One entry of ``exp(tT)``, taken as ``exp(tc) exp(t(T - c))`` for a central value ``c``."""

    def __init__(self, layout: SageLayout, i: int, j: int, t: Scalar) -> None:
        self.layout, self.i, self.j, self.t = layout, i, j, t
        values = {d: [to_ball(CBF, as_number(x)) for x in layout.values(d)] for d in layout.offsets}
        sides = [sorted(x.mid() for x in side) for side in zip(*map(parts, values[0]), strict=True)]
        self.centre = CBF(*((side[0] + side[-1]) / 2 for side in sides))
        values[0] = [a - self.centre for a in values[0]]
        norm = sum(RBF(max((abs(y).upper() for y in part), default=0)) for part in values.values())
        #: A bound on the norm of ``t (T - c)``.
        self.x = RBF((norm * abs(to_ball(CBF, t))).upper())
        n = layout.n
        #: How far ``j`` lies from ``i``, each way that there is.
        self.distances = [(j - i) % n, -((i - j) % n)] if layout.cyclic else [j - i]

    def _shifted(self, layout: SageLayout, precision: int) -> tuple[SageLayout, Scalar]:
        """Return ``c - T`` and ``-t`` in balls."""
        field = ball_field(precision, False)
        balls = Certifier(layout).balls(precision, False)
        return balls.subtracted_from(field(self.centre)), -to_ball(field, self.t)

    def enclose(self, bits: int) -> Scalar:
        """Return a ball that has about so many correct bits unless terms cancel."""
        layout, nearest = self.layout, min(map(abs, self.distances))
        x = min(max(float(self.x.upper()), 2.0**-900), _ENDLESS)
        terms = _terms(x, bits)
        if far := (isinstance(layout, Chain) and nearest > 4 * terms):
            bits += 2 * layout.n.bit_length()
        elif nearest > x:  # The first term that is not zero may be tiny.
            steps = -(-nearest // max(layout.lower, layout.upper))
            terms = max(_terms(x, bits + max(int(-_term_bits(x, steps)), 0)), steps + 1)
        precision = bits + 2 * terms + 64
        work = terms * precision * terms.bit_length() // 2
        short = bits + 64 + 4 * int(x).bit_length()  # The precision that squaring needs.
        if layout.n <= _DENSE_ROWS and (dense := _dense_steps(layout.n, self.x, short)) < work:
            require_work(dense, "the exponential", _SHORTER)
            ball = _dense(*self._shifted(layout, short))[self.i, self.j]
        else:
            require(terms * precision, "the exponential's series", _SHORTER)
            require_work(work, "the exponential's series", _SHORTER)
            ball = self._far(terms, precision) if far else self._near(terms, precision)
        field = ball.parent()
        return ball * (field(self.centre) * to_ball(field, self.t)).exp()

    def _far(self, terms: int, precision: int) -> Scalar:
        chain, t = self._shifted(self.layout, precision)
        return sum(_along(chain, self.i, d, t, self.x, terms) for d in self.distances)

    def _near(self, terms: int, precision: int) -> Scalar:
        window = visited(self.layout, terms - 1, self.i, self.j, is_surely_zero)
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
    wide = any(isinstance(x.parent(), ENCLOSURES) and not x.is_exact() for x in numbers)
    ring = ball_field(prec, real) if wide else (RealField if real else ComplexField)(prec)
    if is_surely_zero(t) or is_unreachable(layout, i, j, is_surely_zero):
        return ring(int(i == j))
    problem = _Entry(layout, i, j, t)
    extra = int((abs(problem.centre * to_ball(CBF, t)) + 1).log(2).upper().ceil()) + 16
    require(extra * 2**10, "the phase of so long a time", _SHORTER)
    for doublings in range(_TRIES):
        ball = problem.enclose(bits + extra << doublings)
        if tiny := underflows(ball, ring):
            warn(f"the entry underflows in {ring}")
        if wide or tiny or is_accurate(ball, bits):
            return round_ball(ball, ring, "the entry", "take a shorter time")
    raise undecided(ball, "the entry of the exponential")


def ball_matrix(layout: SageLayout) -> Any:
    """Return the exponential of a matrix of floats or enclosures, each entry rounded once."""
    ring, n, certifier = ring_of(layout), layout.n, Certifier(layout)
    bits = ring.precision() + GUARD_BITS
    x = sum(abs(y) for y in certifier.balls(64).stored())
    # An entry in a far corner is about 1/n! of the largest.
    for doublings in range(_TRIES):
        precision = bits + 64 + n * n.bit_length() << doublings
        require(n * n * precision // 2, "the exponential", _WITHOUT)
        require_work(_dense_steps(n, x, precision), "the exponential", _WITHOUT)
        balls = certifier.balls(precision, False)
        entries = _dense(balls, balls.one).list()
        vague = [y for y in entries if not (is_accurate(y, bits) or underflows(y, ring))]
        if not vague or not certifier.sharp:
            return MatrixSpace(ring, n)([round_ball(y, ring) for y in entries])
    raise undecided(vague[0], "an entry of the exponential")


def double_matrix(layout: SageLayout) -> Any:
    """Return the exponential of a matrix of doubles, by SciPy's scaling and squaring."""
    require(8 * layout.n**2 * _WORKING_ARRAYS, "the exponential", _WITHOUT)
    require_work(layout.n**3, "the exponential", _WITHOUT)
    ring = ring_of(layout)
    array = arrays.dense(*arrays.diagonals(layout, arrays.double_type(ring)), lower=layout.lower)
    return arrays.to_sage(dense(array))
