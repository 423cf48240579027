"""
A tridiagonal matrix in doubles, by its pivots: counts, eigenvectors, and their refinement. O(n).

Elimination from the top has the pivots ``f_i = a_i - b_(i-1) c_(i-1) / f_(i-1)``. As many are
negative as eigenvalues are (Sturm), and rounding only moves each entry by an ulp of its own.

The pivots ``f`` from the top and ``g`` from the bottom give the ratios of neighbouring components
of an eigenvector, stably as long as it grows. So they are joined at a row where it is large, which
is where ``f_i + g_i - a_i``, the inverse of a diagonal entry of the inverse, is small. That is the
*twisted factorization* of Dhillon and Parlett. Every component is a product, and so has a small
relative error however tiny it is. With an exponent of its own, none underflows.

Newton's method with exact residuals then makes one value and each component right to twice the
precision of doubles, and the last residual bounds the error.

All diagonals have ``n`` items here: the last links are the corners, or zero. ``e`` holds their
moduli.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise
from operator import or_, sub
from typing import NamedTuple

import numpy as np
import scipy

from ... import tuning
from ..arrays import Array, BandFactors, all_pivots, chunks
from ..error_free import DEPTH, ldexp, two_product, two_sum
from .pencils import PencilArrays
from .scaled import Scaled

#: A residual in two doubles is off by at most this part of the terms that it sums.
_RESIDUAL_ERROR = 2.0**-100
#: The same in doubles.
_ROUNDING = 2.0**-49
#: At norm 1, LAPACK may take a link below this for zero, since its square underflows.
UNDERFLOW = 2.0**-500
#: Bisection stops at this width, if not at two units in the last place.
_TOL = 2.0**-60
#: LAPACK's eigenvalues are never this far off, at norm 1.
_FAR = 2.0**-43
#: Each step of Newton's method gains about the digits that the gap to the next eigenvalue leaves.
_STEPS = 8


def neighbours(b: Array, c: Array, x: Array) -> Array:
    """Return the off-diagonal part of a matrix times a vector. The last links are the corners."""
    result, lower = b * np.roll(x, -1), c * x
    result[1:] += lower[:-1]
    result[0] += lower[-1]
    return result


def row_sizes(a: Array, b: Array) -> Array:
    """Return the sum of the moduli in each row of a Hermitian matrix."""
    e = np.abs(b)
    return np.abs(a) + e + np.roll(e, 1)


def _pivots(a: Array, couplings: Array) -> Array:
    """As :func:`all_pivots` for each column, in place. The couplings may be one column for all."""
    if a.shape[1] >= tuning.PIVOT_COLUMNS:  # Here a zero pivot makes the next one infinite.
        carry, links = np.empty_like(a[0]), np.broadcast_to(couplings, a.shape)
        for link, (before, row) in zip(links, pairwise(a), strict=False):
            np.subtract(row, np.divide(link, before, carry), row)
        return a
    # To LAPACK, all the columns are blocks of one matrix.
    links = np.zeros(a.shape[::-1], a.dtype)
    links[:, :-1] = couplings[:-1].T
    a[:] = all_pivots(a.T.ravel(), links.ravel()[:-1]).reshape(-1, len(a)).T
    return a


def rough_counts(a: Array, e: Array, points: Array) -> Array:
    """Return how many eigenvalues are below each point, for entries that are rounded a little."""
    counts, carry, couplings = 0, 0.0, np.maximum(e * e, UNDERFLOW**2)[:, np.newaxis]
    for rows in chunks(len(a), len(points)):
        pivots = a[rows, np.newaxis] - points
        pivots[0] -= carry
        counts += np.signbit(_pivots(pivots, couplings[rows])).sum(axis=0, dtype=np.int32)
        carry = couplings[rows][-1] / pivots[-1]
    return counts


def polished(a: Array, e: Array, values: Array) -> Array:
    """
    Take all the eigenvalues from LAPACK's tens of ulps to about one, by a step of Weierstrass.

    The step is the determinant at a value, over the product of its distances to the others.
    A value stays where that is not finite, or not far below the nearest distance.
    """
    with np.errstate(all="ignore"):
        factors = _pivots(a[:, np.newaxis] - values, e[:, np.newaxis] ** 2)
        gaps = values[:, np.newaxis] - values
        gaps.flat[:: len(a) + 1] = 1
        factors /= gaps
        steps = factors.prod(axis=0)
        if not (steps.all() and np.isfinite(steps).all()):  # A partial product left the range.
            sizes = np.exp(np.log(np.abs(factors)).sum(axis=0))
            steps = np.where((factors < 0).sum(axis=0) % 2, -sizes, sizes)
    room = np.full(len(a) + 1, _FAR)
    np.minimum((values[1:] - values[:-1]) / 16, _FAR, out=room[1:-1])
    return values + np.where(np.abs(steps) < np.minimum(room[1:], room[:-1]), steps, 0)


def bisected(a: Array, e: Array, wanted: range, tol: float = _TOL) -> Array:
    """Return some eigenvalues of an open symmetric matrix, by LAPACK's most accurate method."""
    if len(a) == 1:
        return a
    count, values, *_, failed = scipy.linalg.lapack.dstebz(
        a, e[:-1], 2, 0, 0, wanted[0] + 1, wanted[-1] + 1, tol, "B"
    )
    if failed or count != len(wanted):  # It can lose its place in a tight cluster.
        values = scipy.linalg.lapack.dstebz(a, e[:-1], 0, 0, 0, 1, 1, tol, "B")[1]
        return np.sort(values)[wanted.start : wanted.stop]
    return np.sort(values[:count])


def estimate(a: Array, b: Array, index: int, cyclic: bool, depth: int) -> float:
    """Return about an eigenvalue, at norm 1. The smallest rows are ``depth`` binades below that."""
    tol = max(_TOL * 2.0**-depth, UNDERFLOW)
    if not cyclic:
        return float(bisected(a, np.abs(b), range(index, index + 1), tol)[0])
    # It lies between two of the open matrix without the last site, where the last pivot vanishes.
    inner = range(max(index - 1, 0), min(index + 1, len(a) - 1))
    ends = [-1.0] * (not index) + bisected(a[:-1], np.abs(b[:-1]), inner, tol).tolist() + [1.0]
    low, high = ends[:2]
    while high - low > tol and low < (x := (low + high) / 2) < high:
        z = last_pivot_vector(a - x, b)
        pivot = a[-1] - x + (b[-1] * z[0] + b[-2].conjugate() * z[-2]).real
        low, high = (x, high) if pivot > 0 else (low, x)
    return float(low + high) / 2


def last_pivot_vector(a: Array, b: Array) -> Array:
    """Return ``z`` with last item 1 that all rows of a cyclic matrix but the last annihilate."""
    column = np.zeros(len(a) - 1, b.dtype)
    column[0], column[-1] = -b[-1].conjugate(), -b[-2]
    (gtsv,) = scipy.linalg.get_lapack_funcs(["gtsv"], [column])
    *_, z, singular = gtsv(b[:-2].conj(), a[:-1], b[:-2], column)
    return np.append(z * np.nan if singular else z, 1)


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


def _joints(a: Array, couplings: Array) -> tuple[Array, Array, Array]:
    """Return the pivots from both ends, and overwrite ``a`` by the residual of each row's joint."""
    forward = _pivots(a.copy(), couplings)
    backward = _pivots(a[::-1].copy(), np.roll(couplings[::-1], -1, 0))
    np.subtract(forward, a, out=a)
    a += backward[::-1]
    return forward, backward[::-1], a


def _outwards(operation: np.ufunc, up: Array, down: Array) -> Array:
    """Accumulate some steps upwards and others downwards, in place, and combine the two."""
    for steps in (up[::-1], down):
        if steps.shape[1] >= tuning.PIVOT_COLUMNS:
            for before, row in pairwise(steps):
                operation(row, before, row)
        else:
            operation.accumulate(steps, out=steps)
    return operation(up, down, up)


def _twisted(joints: tuple[Array, ...], b: Array, c: Array, wide: bool) -> tuple[Array, Array]:
    """
    Return the vector that an open and nearly singular matrix nearly annihilates, for each column.

    It comes as mantissas and exponents. Those are all zero unless it is to be ``wide``.
    """
    (up, down, residuals), exponents = joints, np.zeros((1, 1), np.int64)
    # Of the joints whose residual is lost in rounding, the one with the least rounding is taken.
    sizes = np.abs(residuals, out=residuals).real
    sizes = sizes + 2.0**-53 * np.abs(up) if wide else sizes
    rows = np.arange(len(up), dtype=np.min_scalar_type(len(up)))[:, np.newaxis]
    centres = rows[np.argmax(sizes == sizes.min(axis=0), axis=0), 0]  # Quicker than argmin.
    np.copyto(np.divide(-b, up, out=up), 1, where=rows >= centres)
    np.copyto(np.divide(-np.roll(c, 1, 0), down, out=down), 1, where=rows <= centres)
    if wide:
        heights = _outwards(np.add, *(np.maximum(np.log2(np.abs(x)), -DEPTH) for x in (up, down)))
        # A component that is nearly zero by chance takes the scale of its neighbours.
        heights[1:-1] = np.maximum(heights[1:-1], np.minimum(heights[:-2], heights[2:]))
        steps = np.diff(exponents := np.rint(heights).astype(np.int64), axis=0)
        up[:-1] = ldexp(up[:-1], steps * (above := rows[:-1] < centres))
        down[1:] = ldexp(down[1:], -steps * ~above)
    return _outwards(np.multiply, up, down), exponents


def twisted_vectors(pencil: PencilArrays, z: Array, wide: bool) -> Array:
    """Return a vector for each of some eigenvalues, of a tridiagonal and open pencil of order 1."""
    (c, a, b), (r, p, q) = pencil.rows[..., np.newaxis], pencil.masses[..., np.newaxis]
    z, c, r = z.astype(np.result_type(z, a, p)), np.roll(c, -1, 0), np.roll(r, -1, 0)

    def shifted(*terms: Array) -> tuple[Array, Array, Array]:
        """Return the diagonals at a sum of shifts, which are taken off one after the other."""
        if pencil.plain:
            return reduce(sub, terms, a), b, c
        return tuple(reduce(sub, (t * y for t in terms), x) for x, y in ((a, p), (b, q), (c, r)))

    diagonal, upper, lower = shifted(z)
    joints = _joints(diagonal, upper * lower)
    # The joint gathers up to n times a value's error into one row. Where that shows, and for the
    # rougher values of a pair, Newton's step is taken first. It is kept apart from the value, whose
    # last bit is too coarse.
    sizes = _FAR * np.maximum(np.abs(z), 1)
    fine = ((np.abs(joints[2][rows]) < sizes / 8).any(axis=0) for rows in chunks(len(a), len(z)))
    rough = np.flatnonzero(~reduce(or_, fine)) if pencil.plain else slice(None)
    if len(z[rough]):
        # The step is one over the trace of (A - z B)^-1 B, and the pivots give that inverse.
        weights = 1 if pencil.plain else p - np.roll((upper * r + lower * q) / joints[0], 1, 0)
        steps = 1 / np.sum(weights / joints[2][:, rough], axis=0)
        steps = np.where(np.abs(steps) < sizes[rough], steps, 0)
        diagonal, upper, lower = shifted(z[rough], steps)
        for old, new in zip(joints, _joints(diagonal, upper * lower), strict=True):
            old[:, rough] = new
    mantissas, exponents = _twisted(joints, upper, lower, wide)
    return ldexp(mantissas, exponents - exponents.max(axis=0)) if wide else mantissas


def _open_mode(a: Array, b: Array, c: Array) -> Mode:
    """Return the vector that an open, balanced and nearly singular matrix nearly annihilates."""
    p, q, r = np.array([a, b, c])[..., np.newaxis]
    x, exponents = (y[:, 0] for y in _twisted(_joints(p, q * r), q, r, True))
    tilt = np.log2(np.abs(np.divide(c, b, out=np.ones_like(b), where=b != 0)))[:-1] / 2
    heights = exponents - np.append(0, np.cumsum(tilt))
    return Mode(x, exponents, np.exp2(np.maximum(heights - heights.max(), -400)))


def _cyclic_mode(a: Array, b: Array, c: Array) -> Mode:
    """Return a vector that a cyclic matrix nearly annihilates. Tiny parts underflow."""
    factors = BandFactors((a + 2.0**-60 * (np.abs(b) + np.abs(c)), b, c), 1, True)
    x = np.random.default_rng(0).uniform(-1, 1, len(a))
    for _ in range(2):
        x = factors.solve(x)
        x /= np.abs(x).max()
    return Mode(x, np.zeros(len(a), np.int64), np.ones(len(a)))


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


def _exact_image(a: Array, b: Array, c: Array, x: Array) -> Array:
    """Return a matrix times a vector, rounded from twice the precision of doubles."""
    after, before, c, image = np.roll(x, -1), np.roll(x, 1), np.roll(c, 1), np.empty_like(x)
    for i in chunks(len(x), 32):  # An exact product has about that many temporaries.
        total, rest = two_product(a[i], x[i])
        for product, low in (two_product(b[i], after[i]), two_product(c[i], before[i])):
            total, carry = two_sum(total, product)
            rest += low + carry
        image[i] = total + rest
    return image


def refinements(matrix: Scaled, guess: float) -> Iterator[Refined]:
    """Yield ever better eigenpairs near a simple eigenvalue of a scaled, countable matrix."""
    a, b, c = matrix.expand(matrix.at(matrix.exponent))
    a, value, value_low = a.real, guess, 0.0
    rows = a - guess, b, c
    x, exponents, weights = (_cyclic_mode if matrix.cyclic else _open_mode)(*rows)
    # From here on the matrix is the similar one that has the mantissas for its vector.
    steps = np.roll(exponents, -1) - exponents
    if steps.any():
        b, c = ldexp(b, steps), ldexp(c, -steps)
    x_low = np.zeros_like(x)
    lows = None if matrix.remainders is None else matrix.expand(matrix.remainders)
    norm, left = np.linalg.norm(weights * x), weights * weights * x.conj()
    diagonal, e, f = np.abs(a) + abs(guess), np.abs(b), np.abs(c)

    def terms(y: Array) -> float:
        """Return the size of what is summed to multiply a vector by the matrix."""
        y = np.abs(y)
        return float(np.linalg.norm(weights * (diagonal * y + neighbours(e, f, y))) / norm)

    size = terms(x)
    # The largest component stays fixed. The other sites, read on from it, are an open matrix.
    start = int(np.argmax(np.abs(weights * x))) + 1
    gttrf, gttrs = scipy.linalg.get_lapack_funcs(["gttrf", "gttrs"], [b])
    inner = (np.roll(y, -start)[:stop] for y, stop in ((c, -2), (a - guess, -1), (b, -2)))
    *factors, singular = gttrf(*inner)
    for turn in range(0 if singular else _STEPS):
        if turn % 2 == 0:  # Between two exact products, a correction is small enough for doubles.
            if turn:
                (x, x_low), (value, value_low) = two_sum(x, x_low), two_sum(value, value_low)
            high, low = two_sum(a, -value)
            base = _exact_image(high, b, c, x) + low * x
            if lows is not None:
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
