"""
One eigenvector in arrays of doubles, and its refinement to twice that precision, in O(n).

The pivots from either end give the ratios of neighbouring components, and are joined where the
vector is largest. Each component is a mantissa with an exponent of its own, so none underflows.
Newton's method with exact residuals then makes the value and each component right, and the last
residual bounds the error.

All diagonals have ``n`` items here: the last links are the corners, or zero.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import get_lapack_funcs, solve_banded

from ..arrays import banded
from ..double_double import two_product, two_sum
from ..packed import Array
from ..scaling import ldexp
from .pivots import all_pivots, neighbours
from .scaled import Scaled

#: A residual in two doubles is off by at most this part of the terms that it sums.
_RESIDUAL_ERROR = 2.0**-100
#: The same in doubles.
_ROUNDING = 2.0**-49
#: The residual that a vector in doubles may have, relative to the largest entry.
_RESIDUAL = 2.0**-45
#: At norm 1, a value from LAPACK is no further from its eigenvalue unless that is ill-conditioned.
_STRAY = 2.0**-40
#: The pivots of rows that are more binades than this below the norm could be taken for zero.
_SPREAD = 200
#: Each step of Newton's method gains about the digits that the gap to the next eigenvalue leaves.
_STEPS = 8
#: A vector whose components span no more binades than this needs no exponents.
_LEVEL = 20
#: Rows are multiplied this many at a time, so that the temporaries stay in the cache.
_CHUNK = 4096


class Mode(NamedTuple):
    """A vector of the balanced matrix, as ``mantissas`` times two to the ``exponents``."""

    mantissas: Array
    exponents: Array
    #: What multiplies the mantissas to give the vector of the Hermitian matrix that is similar.
    weights: Array


class Refined(NamedTuple):
    """An eigenpair of the scaled matrix."""

    #: Two doubles, whose sum is within ``error`` of an eigenvalue.
    value: tuple[float, float]
    error: float
    #: The size of the rows in which the vector lives.
    size: float
    mode: Mode
    #: The last correction of the mantissas.
    change: float


def _from_centre(accumulate: np.ufunc, steps: Array, centre: int) -> Array:
    """Accumulate the items of the links outwards from a site."""
    left, right = accumulate.accumulate(steps[:centre][::-1]), accumulate.accumulate(steps[centre:])
    return np.concatenate([left[::-1], [accumulate.identity], right])


def _open_mode(a: Array, b: Array, c: Array) -> Mode:
    """Return the vector that an open, balanced and nearly singular matrix nearly annihilates."""
    b, c, couplings = b[:-1], c[:-1], (b * c)[:-1]
    forward, backward = all_pivots(a, couplings), all_pivots(a[::-1], couplings[::-1])[::-1]
    # Of the joints whose residual is lost in rounding, the one with the least rounding is taken.
    noise = 2.0**-53 * (np.abs(forward) + np.abs(backward))
    centre = int(np.argmin(np.abs(forward + backward - a) + noise))
    ratios = -np.concatenate([b[:centre] / forward[:centre], c[centre:] / backward[centre + 1 :]])
    heights = _from_centre(np.add, np.maximum(np.log2(np.abs(ratios)), -1100), centre)
    # A component that is nearly zero by chance takes the scale of its neighbours.
    heights[1:-1] = np.maximum(heights[1:-1], np.minimum(heights[:-2], heights[2:]))
    exponents, weights = np.zeros(len(a), np.int64), np.ones(len(a))
    if wide := np.ptp(heights) > _LEVEL:
        exponents = np.rint(heights - heights[centre]).astype(np.int64)
        steps = np.diff(exponents)
        steps[centre:] *= -1
        ratios = ldexp(ratios, steps)
    if wide or (b != c.conj()).any():
        tilt = np.log2(np.abs(np.divide(c, b, out=np.ones_like(b), where=b != 0))) / 2
        heights = exponents - np.append(0, np.cumsum(tilt))
        weights = np.exp2(np.maximum(heights - heights.max(), -400))
    return Mode(_from_centre(np.multiply, ratios, centre), exponents, weights)


def _cyclic_modes(a: Array, b: Array, c: Array, count: int) -> list[Mode]:
    """Return orthogonal vectors that a cyclic matrix nearly annihilates. Tiny parts underflow."""
    # Beside a multiple eigenvalue, rounding favours none of its vectors.
    offset = 2.0**-60 if count == 1 else 2.0**-48
    bands, place = banded(a + offset * (np.abs(b) + np.abs(c)), b, c)
    x = np.random.default_rng(0).uniform(-1, 1, (len(a), count))
    try:
        for _ in range(2):
            x = np.linalg.qr(solve_banded((2, 2), bands, x, check_finite=False))[0]
    except np.linalg.LinAlgError:
        x = x * np.nan
    exponents, weights = np.zeros(len(a), np.int64), np.ones(len(a))
    return [Mode(v / np.abs(v).max(), exponents, weights) for v in x[place].T]


def unit_vector(matrix: Scaled, mode: Mode) -> tuple[Array, Array]:
    """Undo the balancing, and scale to norm 1 with the largest component positive."""
    exponents, sizes = mode.exponents, np.abs(mode.mantissas)
    if matrix.shifts.any():
        exponents = exponents + np.append(0, np.cumsum(matrix.expand(matrix.shifts)[:-1]))
    if exponents.any():
        exponents = exponents - exponents[sizes != 0].max(initial=exponents.min())
        sizes = ldexp(sizes, np.maximum(exponents, -400))
    lead = mode.mantissas[np.argmax(sizes >= 0.999 * sizes.max())]
    mantissas = mode.mantissas * lead.conjugate() / abs(lead) if lead.imag else mode.mantissas
    norm = np.sqrt(np.sum(sizes * sizes))
    return mantissas / (norm if lead.imag else np.copysign(norm, lead.real)), exponents


def _rayleigh_step(a: Array, b: Array, c: Array, mode: Mode) -> complex:
    """Return the eigenvalue of a nearly singular open matrix, from its :func:`_open_mode`."""
    x, steps = mode.mantissas, np.roll(mode.exponents, -1) - mode.exponents
    turns = np.exp(1j * np.cumsum(np.angle(b[:-1]) - np.angle(c[:-1])))
    left = x * mode.weights**2 * np.append(1, turns)
    return complex(left @ (a * x + neighbours(ldexp(b, steps), ldexp(c, -steps), x)) / (left @ x))


def double_vectors(matrix: Scaled, value: complex, count: int = 1) -> list[Array] | None:
    """
    Return the unit vectors of an eigenvalue that stands apart, if their residuals are small.

    In a cyclic matrix it may be multiple.
    """
    if matrix.n < 3 or (not matrix.cyclic and (count > 1 or matrix.one_way.any())):
        return None
    if matrix.exponent - matrix.levels[-1] > _SPREAD:
        return None
    a, b, c = matrix.diagonals(matrix.at(matrix.exponent))
    a, shifts = a - ldexp(np.array(value), -matrix.exponent), matrix.expand(matrix.shifts)
    with np.errstate(all="ignore"):
        upper, lower = ldexp(b, -shifts), ldexp(c, shifts)
        bound = _RESIDUAL * max(np.abs(x).max() for x in (a, upper, lower))

        def checked(modes: Iterable[Mode]) -> list[Array] | None:
            found = [ldexp(*unit_vector(matrix, mode)) for mode in modes]
            residuals = (np.abs(a * v + neighbours(upper, lower, v)).max() for v in found)
            return found if all(x <= bound < np.inf for x in residuals) else None

        if matrix.cyclic:
            return checked(_cyclic_modes(a, b, c, count))
        if found := checked([mode := _open_mode(a, b, c)]):
            return found
        # The joint gathers up to n times the value's error into one row.
        step = _rayleigh_step(a, b, c, mode)
        a = a - (step if a.dtype.kind == "c" else step.real)
        return checked([_open_mode(a, b, c)]) if abs(step) <= _STRAY else None


def _exact_image(a: Array, b: Array, c: Array, x: Array) -> Array:
    """Return a matrix times a vector, rounded from twice the precision of doubles."""
    after, before, c, image = np.roll(x, -1), np.roll(x, 1), np.roll(c, 1), np.empty_like(x)
    for i in (slice(start, start + _CHUNK) for start in range(0, len(x), _CHUNK)):
        total, rest = two_product(a[i], x[i])
        for product, low in (two_product(b[i], after[i]), two_product(c[i], before[i])):
            total, carry = two_sum(total, product)
            rest += low + carry
        image[i] = total + rest
    return image


def refinements(matrix: Scaled, guess: float) -> Iterator[Refined]:
    """Yield ever better eigenpairs near a simple eigenvalue of a scaled, countable matrix."""
    a, b, c = matrix.diagonals(matrix.at(matrix.exponent))
    a, value, value_low = a.real, guess, 0.0
    rows = a - guess, b, c
    x, exponents, weights = _cyclic_modes(*rows, 1)[0] if matrix.cyclic else _open_mode(*rows)
    # From here on the matrix is the similar one that has the mantissas for its vector.
    steps = np.roll(exponents, -1) - exponents
    if steps.any():
        b, c = ldexp(b, steps), ldexp(c, -steps)
    x_low = np.zeros_like(x)
    lows = matrix.remainders and matrix.diagonals(matrix.remainders)
    norm, left = np.linalg.norm(weights * x), weights * weights * x.conj()
    diagonal, e, f = np.abs(a) + abs(guess), np.abs(b), np.abs(c)

    def terms(y: Array) -> float:
        """Return the size of what is summed to multiply a vector by the matrix."""
        y = np.abs(y)
        return float(np.linalg.norm(weights * (diagonal * y + neighbours(e, f, y))) / norm)

    size = terms(x)
    # The largest component stays fixed. The other sites, read on from it, are an open matrix.
    start = int(np.argmax(np.abs(weights * x))) + 1
    gttrf, gttrs = get_lapack_funcs(["gttrf", "gttrs"], [b])
    inner = (np.roll(y, -start)[:stop] for y, stop in ((c, -2), (a - guess, -1), (b, -2)))
    *factors, singular = gttrf(*inner)
    for turn in range(0 if singular else _STEPS):
        if turn % 2 == 0:  # Between two exact products, a correction is small enough for doubles.
            if turn:
                (x, x_low), (value, value_low) = two_sum(x, x_low), two_sum(value, value_low)
            high, low = two_sum(a, -value)
            base = _exact_image(high, b, c, x) + low * x
            if lows:
                base += lows[0] * x + neighbours(ldexp(lows[1], steps), ldexp(lows[2], -steps), x)
        residual = base
        if turn:
            residual = base + (high - value_low) * x_low - value_low * x + neighbours(b, c, x_low)
        shift = (left @ residual).real / norm**2
        step = gttrs(*factors, np.roll(shift * x - residual, -start)[:-1])[0]
        if not (change := float(np.abs(step).max())) < 0.25:
            return
        proven, error = (value, value_low), np.inf
        if turn:
            # An eigenvalue lies within the residual. The factor 2 covers the weights' errors.
            rounding = _ROUNDING * (terms(x_low) + abs(value_low)) + _RESIDUAL_ERROR * size
            whole = np.linalg.norm(weights * (x + x_low))
            error = 2 * (np.linalg.norm(weights * residual) + rounding * norm) / whole + 2.0**-380
        x_low, value_low = x_low + np.roll(np.append(step, 0), start), value_low + shift
        if turn:
            yield Refined(proven, float(error), size, Mode(x + x_low, exponents, weights), change)
