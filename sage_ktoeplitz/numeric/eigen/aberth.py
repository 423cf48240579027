r"""
All roots of ``p(z) = det(A - z B)`` in doubles, from values of ``log p`` alone.

*The iteration* is Aberth's (Math. Comp. 27, 1973): Newton's method for each approximation ``z_i``
on ``g(z) = p(z) / prod_{j != i} (z - z_j)``, which is linear once the others are right. Its
derivative is taken as a difference quotient over a step ``h``, far shorter than the distance to the
nearest other approximation. With the *repulsion* ``S = sum_{j != i} 1 / (z_i - z_j)``,

    g(z_i + h) / g(z_i) = exp(log p(z_i + h) - log p(z_i) - h S) = 1 + h / (z_i - root).

*The start* is the spectrum of the matrix with half as many periods, which lies along the same
curves with the same density, or else the spectra of the two halves. So a few sweeps suffice, and
nothing takes more than O(n) memory.

*The check* is made at a point ``w`` at a small distance ``r`` from ``z_i``, where

    p'(w) / p(w) - sum_j 1 / (w - z_j) = sum_j (1 / (w - root_j) - 1 / (w - z_j)).

That is about ``e / r^2`` if ``z_i`` is off by ``e < r``. It is about ``1 / r`` if ``z_i`` is off by
more, or if a cluster holds one approximation more than it has roots. In doubles it is evaluated on
entries that were moved by an ulp, so that it also fails where rounding decides the roots.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy

from ... import tuning
from ...limits import require_work
from ..arrays import Array, chunks
from ..error_free import EPS
from .pencils import PencilArrays

#: Gives a logarithm of the determinant at each of some points.
LogDet = Callable[[Array], Array]

#: The iteration gives up after this many sweeps, or a twelfth as many steps for each root.
_SWEEPS = 480
#: The least radius of the check that doubles can meet. It allows an error of 64 ulps.
FINE_REACH = 2.0**-44
#: A far group of points acts through this many terms of its series, which falls by thirds.
_MOMENTS = 6


def _groups(z: Array, index: Array, most: int) -> list[Array]:
    """Halve a set of points across its longer side, until no part has more than ``most``."""
    if len(index) <= most:
        return [index]
    x = z[index]
    order = index[np.argsort(x.real if np.ptp(x.real) > np.ptp(x.imag) else x.imag)]
    return [part for half in np.array_split(order, 2) for part in _groups(z, half, most)]


def _pull(points: Array, sources: Array) -> tuple[Array, Array]:
    """Return the sum of ``1 / (point - source)``, and the least distance, leaving out zeros."""
    total, least = np.empty_like(points), np.empty(len(points))
    for part in chunks(len(points), len(sources)):
        x = np.subtract.outer(points[part].real, sources.real)
        y = np.subtract.outer(points[part].imag, sources.imag)
        squares = x * x + y * y
        squares[squares == 0] = np.inf
        least[part], inverse = squares.min(axis=1), 1 / squares
        total[part] = np.einsum("ij,ij->i", x, inverse) - 1j * np.einsum("ij,ij->i", y, inverse)
    return total, np.sqrt(least)


def _repulsion(z: Array, index: Array, offsets: Array = 0) -> tuple[Array, Array]:
    """Return :func:`_pull` of all points on some, each slightly moved, in O(n^1.5) at most."""
    points, most = z.copy(), max(64, int(len(z) ** 0.5))
    points[index] += offsets
    if len(index) <= most:
        return _pull(points[index], z)
    groups = _groups(z, np.arange(len(z)), most)
    order, counts = np.concatenate(groups), np.array(list(map(len, groups)))
    starts = np.cumsum(counts) - counts
    centres = np.add.reduceat(z[order], starts) / counts
    spokes = z[order] - centres.repeat(counts)
    radii = np.maximum.reduceat(np.abs(spokes), starts)
    spokes = np.nan_to_num(spokes / radii.repeat(counts))
    moments = np.add.reduceat(np.vander(spokes, _MOMENTS), starts).T
    wanted, total, gaps = np.isin(np.arange(len(z)), index), np.zeros_like(z), np.zeros(len(z))
    for group, centre, radius in zip(groups, centres, radii, strict=True):
        if len(mine := group[wanted[group]]):
            near = np.abs(centres - centre) <= radius + 3 * radii
            total[mine], gaps[mine] = _pull(points[mine], z[order[near.repeat(counts)]])
            inverse = 1 / np.subtract.outer(points[mine], centres[~near])
            total[mine] += (inverse * np.polyval(moments[:, ~near], inverse * radii[~near])).sum(1)
    return total[index], gaps[index]


def sizes(z: Array, floor: float) -> Array:
    """Return what each root's error is measured against: no more than the spectral radius."""
    return np.maximum(np.abs(z), min(floor, np.abs(z).max()) or floor)


def jittered(z: Array, distances: Array) -> Array:
    """Move each point its own way: a symmetry or a coincidence among them would never break."""
    return z + distances * np.exp(2j * np.pi * np.random.default_rng(0).random(len(z)))


def iterate(log_det: LogDet, z: Array, index: Array, floor: float, rough: bool = False) -> Array:
    """Improve some of the approximations in place, and return the last step of each."""
    last, budget = np.full(len(z), np.inf), _SWEEPS // 12 * max(len(z), 64)
    stalls = np.zeros(len(z))
    z[index] = jittered(z[index], 4 * EPS * sizes(z, floor)[index])
    for _ in range(_SWEEPS):
        if not len(index) or (budget := budget - len(index)) < 0:
            break
        x, size, (pull, gap) = z[index], sizes(z, floor)[index], _repulsion(z, index)
        gap = np.minimum(gap, size)
        h = (x + np.maximum(gap / 1024, 4 * EPS * size)) - x
        here, there = np.split(log_det(np.concatenate([x, x + h])), 2)
        step = h / (np.exp(there - here - h * pull) - 1)
        step[~np.isfinite(step)] = 0  # At a root, or beyond the range. The check tells which.
        z[index], moved = x - step, np.abs(step)
        # Near a simple root the next step is below this product, unless rounding has set in.
        converged = (moved / gap * (moved + h.real) < EPS * size) | (moved < 8 * EPS * size)
        stalls[index] += (np.maximum(last[index], moved) < gap / 64) & (4 * moved > last[index])
        # In a cluster rounding shows otherwise: as tiny steps that grow again and again.
        stalls[index] += ((last[index] < moved) & (moved < EPS**0.5 * size)) / 16
        last[index] = np.where(converged, 0, moved)
        index = index[~(converged | (moved < gap / 16 if rough else stalls[index] > 1))]
    return last


def _surplus(log_det: LogDet, z: Array, index: Array, r: Array) -> tuple[Array, Array]:
    """Return ``r`` times the sum of the check at some points, and how many crowd around each."""
    turns = jittered(np.zeros(len(index)), 1)
    pull, gap = _repulsion(z, index, r * turns)
    crowds = np.abs(pull) * r
    r = np.where(crowds > 4, r * crowds, r)  # The errors of a cluster add up.
    again = crowds > 4
    for _ in range(4):  # The point must not fall beside another root.
        if (again := again | (gap < r / 2)).any():
            turns[again] *= np.exp(2j)
            pull[again], gap[again] = _repulsion(z, index[again], (r * turns)[again])
            again[:] = False
    # Beside ``m`` roots at the distance ``d``, a central difference errs by ``m (h / d)^3 / 12``.
    half = np.minimum(r, gap) / 8 / np.cbrt(np.maximum(crowds, 1))
    left, right = z[index] + r * turns - half, z[index] + r * turns + half
    before, after = np.split(log_det(np.concatenate([left, right])), 2)
    excess = np.log(np.exp(after - before - (right - left) * pull))
    return -excess * r * turns / (right - left), crowds


def mended(
    log_det: LogDet, checker: LogDet, z: Array, doubts: Array, floor: float, reach: float
) -> Array:
    """Iterate on some roots. Return those not shown right to ``reach / 4`` of their size."""
    last = iterate(log_det, z, doubts, floor)
    for _ in range(4):
        r = reach * sizes(z, floor)[doubts]
        surplus, crowds = _surplus(checker, z, doubts, r)
        failed = ~((np.abs(surplus) < 1 / 4) & (last[doubts] < r / 4))
        doubts, r, surplus, crowded = (x[failed] for x in (doubts, r, surplus, crowds > 2.5))
        # Points enter and leave a tight cluster very slowly. But the check says how many must.
        counts, moved = np.rint(surplus.real), []
        if not (np.abs(surplus - counts)[crowded] < 1 / 4).all():
            break
        while len(pending := np.flatnonzero(crowded & (counts != 0))):
            centre, count, reached = z[doubts[pending[0]]], int(counts[pending[0]]), r[pending[0]]
            order = np.argsort(distances := np.abs(z[doubts] - centre))
            counts[pending[0]] = counts[distances < reached] = 0
            moved.append(doubts[order[:count] if count > 0 else order[~crowded[order]][:-count]])
            z[moved[-1]] = jittered(
                np.full(len(moved[-1]), centre), (count > 0) * reached / reach / 8
            )
        if not moved:
            break
        index = np.unique(np.concatenate(moved))
        last[index] = iterate(log_det, z, index, floor)[index]
    return doubts


def _log_products(gaps: Array) -> Array:
    """Return a logarithm of the product of each row. A few factors at a time stay in range."""
    return np.log(np.multiply.reduceat(gaps, range(0, gaps.shape[1], 4), axis=1)).sum(axis=1)


def regenerated(log_monic: LogDet, z: Array) -> Array:
    """
    Return far better approximations, from few values of a polynomial that are dear but accurate.

    With Weierstrass's corrections ``W_i = p(z_i) / prod_(j != i) (z_i - z_j)``, Lagrange's formula
    is ``p(x) = prod (x - z_j) (1 + sum W_j / (x - z_j))``. Doubles hold that form, and the nearer
    the nodes are to the roots, the less it cancels. So the iteration runs on it until it has
    cancelled most of their bits, and then takes new nodes (Bini and Robol's secular equation).
    """
    n, floor = len(z), float(np.median(np.abs(z)) or 1)
    z = jittered(z / floor, 2.0**-40 * sizes(z / floor, 1))

    def model(x: Array) -> Array:
        result = np.empty_like(x)
        for part in chunks(len(x), 4 * n):
            gaps = np.subtract.outer(x[part], nodes)
            inverse = 1 / gaps
            total, terms = np.exp(-top) + inverse @ weights, np.abs(inverse) @ np.abs(weights)
            result[part] = _log_products(gaps) + np.log(total * (np.abs(total) > 2.0**-40 * terms))
        return result

    for _ in range(n):
        nodes, logs = z.copy(), log_monic(z * floor) - n * np.log(floor)
        for part in chunks(n, n):
            gaps = np.subtract.outer(z[part], z)
            logs[part] -= _log_products(gaps + (gaps == 0))
        top = max(logs.real.max(), 0)
        weights = np.exp(logs - top)
        index = np.flatnonzero(logs.real > np.log(2.0**-36 * sizes(z, 1)))
        if not (len(index) and np.isfinite(weights).all()):
            break
        iterate(model, z, index, 1)
    return z * floor


def _ways(pencil: PencilArrays) -> list[LogDet]:
    """Return the ways to the determinant that are worth a try, in order."""
    ways: list[LogDet] = [pencil.log_det_by_transfer, pencil.balanced[0].log_det_by_elimination]
    return ways if pencil.transfer_steps < pencil.elimination_steps else ways[1:]


def dense_roots(pencil: PencilArrays, definite: bool = False) -> Array:
    """
    Return LAPACK's eigenvalues of the full matrices by increasing modulus, which may be far off.

    Its errors are in proportion to the largest rows. But the eigenvalues of each smaller order of
    magnitude ``s`` are the largest ones of ``(A - s B)^-1 B``. For a definite pair ``s`` is real,
    and ``B`` times that matrix is again Hermitian.
    """
    pencil = pencil.balanced[0]
    a, b = pencil.dense(pencil.rows), pencil.dense(pencil.masses)

    def by_modulus(z: Array) -> Array:
        return (z := np.where(np.isfinite(z), z, np.inf) + 0j)[np.argsort(np.abs(z))]

    solver = scipy.linalg.eigvalsh if definite else scipy.linalg.eigvals
    solve = partial(solver, b=None if pencil.plain else b)
    try:
        z = by_modulus(solve(a))
        for level in pencil.levels[1:]:
            shift = level * (-np.sqrt(3) if definite else np.exp(2j))
            inverse = np.linalg.solve(a - shift * b, b)
            small = by_modulus(shift + 1 / (solve(b @ inverse) if definite else solver(inverse)))
            z = np.where(np.abs(small) < level / EPS**0.5, small, z)
    except (np.linalg.LinAlgError, ValueError):  # The second is for an overflow.
        z = jittered(np.zeros(pencil.n), pencil.levels[-1])
    return z


def _resampled(z: Array, count: int, floor: float) -> Array:
    """Return ``count`` points along the curves that some points lie on, with a like density."""
    z = z[np.abs(z) < np.inf]
    if count <= len(z) or len(z) < 3:
        return np.append(z, jittered(np.zeros(count), floor))[:count]
    # The second neighbour shows the spacing, even among double roots.
    points = np.clip(np.column_stack([z.real, z.imag]), -1e150, 1e150)
    gaps = z[scipy.spatial.KDTree(points).query(points, 3)[1][:, 2]] - z
    extra = np.random.default_rng(0).permutation(len(z))[np.arange(count - len(z)) % len(z)]
    moved = z.copy()
    moved[extra] -= gaps[extra] / 4
    spacing = np.abs(np.append(gaps, gaps[extra]))
    return jittered(np.append(moved, (z + gaps / 4)[extra]), spacing / 32)


def _start(pencil: PencilArrays, count: int, definite: bool, floor: float) -> Array:
    """Return ``count`` points near the roots."""

    def solved(part: PencilArrays) -> Array:
        z = _start(part, max(count * part.n // pencil.n, 1), False, floor)
        iterate(_ways(part)[0], z, np.arange(len(z)), floor, rough=True)
        return z

    n, runs = pencil.n, tuple((length - length // k // 2 * k, k) for length, k in pencil.runs)
    dense = tuning.DENSE_DEFINITE_START if definite else tuning.DENSE_START
    if n > tuning.DENSE_START // 4 and 4 * sum(length for length, _ in runs) < 3 * n:
        kept = [
            np.arange(i, i + length)
            for (i, _, _), (length, _) in zip(pencil.spans, runs, strict=True)
        ]
        z = solved(pencil.on_rows(np.concatenate(kept), runs, pencil.cyclic))
    elif n <= max(dense, 2 * len(pencil.rows)):
        z = dense_roots(pencil, definite)
    else:
        halves = np.array_split(np.arange(n), 2)
        z = np.concatenate([solved(pencil.on_rows(x, ((len(x),) * 2,), False)) for x in halves])
        z = jittered(z, _repulsion(z, np.arange(len(z)))[1].clip(max=floor) / 4)
    return _resampled(z, count, floor)


def bloch_roots(pencil: PencilArrays, hermitian: bool) -> tuple[Array, Array] | None:
    """
    Return the eigenvalues of a cycle of whole periods, and which are ill-conditioned. O(n k^2).

    Its corners may be twisted, by a factor and its inverse. With ``t`` each ``n / k``-th root of
    that factor, a vector that gains ``t`` in each period sees a ``k`` by ``k`` Bloch matrix.
    """
    n, k, rows = pencil.n, max(pencil.runs)[1], np.array([pencil.rows, pencil.masses])
    if not pencil.cyclic or len(pencil.levels) > 1 or n % k or k * k > 16 * n:
        return None
    offsets, first = (np.arange(len(pencil.rows)) - pencil.lower)[:, np.newaxis], n // k // 2 * k
    period, laps = rows[..., first : first + k], (np.arange(n) + offsets) // n
    repeated = np.tile(period, n // k)
    turn = np.append(((rows / repeated) ** laps)[(laps != 0) & (repeated != 0)], 1 + 0j)[0]
    if not (turn and (abs(rows - repeated * turn**laps) <= 4 * EPS * abs(rows * laps)).all()):
        return None
    angles, values, errors = (np.log(turn) + 2j * np.pi * np.arange(n // k)) / (n // k), [], []
    cells, columns = np.divmod(np.arange(k) + offsets, k)
    for part in chunks(n // k, k * k):
        entries = period[:, np.newaxis] * np.exp(np.multiply.outer(angles[part], cells))
        a, b = stacks = np.zeros((2, entries.shape[1], k, k), complex)
        np.add.at(stacks, (slice(None), slice(None), np.arange(k), columns), entries)
        if hermitian and pencil.plain:
            values.append(np.linalg.eigvalsh(a))
            errors.append(np.zeros(len(a)))
            continue
        try:  # The error is at most the condition of the vectors times that of the quotient.
            z, vectors = np.linalg.eig((inverse := np.linalg.inv(b)) @ a)
        except np.linalg.LinAlgError:
            return None
        a_size, b_size, growth = (np.abs(x).max() for x in (*period, inverse))
        values.append(z)
        errors.append(np.linalg.cond(vectors) * growth * (a_size + b_size * np.abs(z).max()))
    z = np.concatenate(values, axis=None) + 0j
    return z, np.flatnonzero(~(np.concatenate(errors).repeat(k) < 512 * np.abs(z).max()))


def roots_in_doubles(
    pencil: PencilArrays, count: int, hermitian: bool, reach: float
) -> tuple[Array, Array]:
    """Return the ``count`` roots, and the indices of those that failed the check."""
    floor, found = pencil.floor, bloch_roots(pencil, hermitian) if count == pencil.n else None
    if found is None:
        steps = min(pencil.transfer_steps, pencil.elimination_steps) + 64 * int(count**0.5)
        require_work(6 * count * steps, "this spectrum", "is_eigenvalue() tests one number")
    z, doubts = found or (_start(pencil, count, hermitian, floor), np.arange(count))
    ways = _ways(pencil)
    for way, checker in zip(ways, _ways(pencil.perturbed()), strict=True):
        if len(doubts):  # Powers lose digits at the edges of a band, which elimination keeps.
            radius = reach if way is ways[-1] else min(reach, 4 * FINE_REACH)
            doubts = mended(way, checker, z, doubts, floor, radius)
    return z, doubts
