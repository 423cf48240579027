"""
Eigenvalues of a symmetric tridiagonal matrix from its rounded pivots. Nothing here is a proof.

The diagonal ``a`` and the links ``b``, or their moduli ``e``, have ``n`` items each: the last link
is the corner, or zero.
"""

import numpy as np
from scipy.linalg import get_lapack_funcs
from scipy.linalg.lapack import dstebz

from ..packed import Array

#: At norm 1, LAPACK may take a link below this for zero, since its square underflows.
UNDERFLOW = 2.0**-500
#: Bisection stops at this width, if not at two units in the last place.
_TOL = 2.0**-60
#: With this for the lower diagonal, LAPACK exchanges rows only at a pivot that is as good as zero.
_TINY = 2.0**-300
#: So many rows of shifted matrices are factored in one call.
_STACK = 2**15
#: LAPACK's eigenvalues are never this far off, at norm 1.
_FAR = 2.0**-43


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


def all_pivots(a: Array, couplings: Array) -> Array:
    """Return the pivots of elimination with no exchange of rows. A zero one becomes tiny."""
    (gttrf,) = get_lapack_funcs(["gttrf"], [a, couplings])
    _, pivots, _, _, rows, _ = gttrf((couplings != 0) * _TINY, a, couplings / _TINY)
    if (tiny := np.flatnonzero(np.abs(pivots) <= _TINY)).size:
        pivots[tiny[rows[tiny] != tiny + 1] + 1] *= -1
        pivots[tiny[pivots[tiny] == 0]] = _TINY
    return pivots


def rough_counts(a: Array, e: Array, points: Array) -> Array:
    """Return how many eigenvalues are below each point, for entries that are rounded a little."""

    def counts(x: Array) -> Array:  # To LAPACK, all the shifted matrices are blocks of one.
        pivots = all_pivots((a - x[:, np.newaxis]).ravel(), np.tile(e * e, len(x))[:-1])
        return (pivots.reshape(len(x), len(a)) < 0).sum(axis=1)

    chunks = np.array_split(points, len(points) * len(a) // _STACK + 1)
    return np.concatenate([counts(x) for x in chunks if len(x)])


def _factors_at(a: Array, e: Array, points: Array) -> Array:
    """
    Return a column of factors of ``det(T - x)`` for each point: pivots, taken from both ends.

    With as many points as sites this is several times quicker than :func:`all_pivots`.
    """
    n, half = len(a), len(a) // 2
    sites = np.empty(n, np.intp)  # 0, n - 1, 1, n - 2, and so on to the middle.
    sites[::2], sites[1::2] = np.arange(n - half), np.arange(n - 1, n - half - 1, -1)
    pivots, couplings = a[sites, np.newaxis] - points, e * e
    inward = couplings[sites[: 2 * half] - (sites[: 2 * half] >= half)]
    pairs = pivots[: 2 * half].reshape(half, -1)
    links = inward.repeat(len(points)).reshape(half, -1)
    for link, before, pair in zip(links, pairs, pairs[1:], strict=False):
        link /= before
        pair -= link
    pivots[-1] -= inward[-2] / pivots[2 * half - 2]
    if n % 2:
        pivots[-1] -= inward[-1] / pivots[-2]
    return pivots


def polished(a: Array, e: Array, values: Array) -> Array:
    """
    Take all the eigenvalues from LAPACK's tens of ulps to about one, by a step of Weierstrass.

    The step is the determinant at a value, over the product of its distances to the others.
    A value stays where that is not finite, or not far below the nearest distance.
    """
    with np.errstate(all="ignore"):
        factors, gaps = _factors_at(a, e, values), values[:, np.newaxis] - values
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
    count, values, *_, failed = dstebz(a, e[:-1], 2, 0, 0, wanted[0] + 1, wanted[-1] + 1, tol, "B")
    if failed or count != len(wanted):  # It can lose its place in a tight cluster.
        values = dstebz(a, e[:-1], 0, 0, 0, 1, 1, tol, "B")[1]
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
    (gtsv,) = get_lapack_funcs(["gtsv"], [column])
    *_, z, singular = gtsv(b[:-2].conj(), a[:-1], b[:-2], column)
    return np.append(z * np.nan if singular else z, 1)
