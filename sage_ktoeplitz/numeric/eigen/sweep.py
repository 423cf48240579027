"""
All eigenvalues of a long symmetric chain with a short period, in O(nk) vectorised operations.

The Pruefer angle, that of the vector of two successive leading minors of ``T - x``, is a
continuous, increasing function of ``x`` that passes ``i`` at the ``i``-th eigenvalue, once shifted
and counted in half turns. Whole periods have a closed form, so it costs O(k) at each point, and
false position finds all eigenvalues at once.
"""

import numpy as np
import scipy

from ... import tuning
from ..arrays import Array, chunks, hermitian_band

#: A run's diagonal, its positive off-diagonal, and its length. The norm is scaled to about 1.
Run = tuple[Array, Array, int]

#: An eigenvalue is accepted if counts in extended precision confirm it to this many ulps.
_ULPS = 3
#: Otherwise it is sought in that precision, in the first of these many ulps that hold it.
_REACHES = (2.0**4, 2.0**10, 2.0**20, 2.0**60)
#: Extended precision, with its 11 more bits, absorbs this much amplification of rounding errors.
_AMPLIFICATION = 2.0**11


def _identity(x: Array) -> Array:
    """Return the rows ``(1, 0)`` and ``(0, 1)``, stacked, at each point."""
    return np.eye(2, dtype=x.dtype)[..., np.newaxis] * np.ones_like(x)


def _steps(a: Array, e: Array, x: Array, p: Array, q: Array) -> tuple[Array, Array, Array]:
    """Take stacked rows through some sites, and count the half turns that the first completes."""
    turns = np.zeros(len(x), dtype=np.int64)
    for y, z in zip(a, e, strict=True):
        turns += np.signbit(p[0]) != np.signbit(q[0])
        p, q = (p * (y - x) - q) / z, p * z
    return p, q, turns


def _periods(a: Array, e: Array, m: int, x: Array, p: Array, q: Array) -> tuple[Array, ...]:
    """
    As :func:`_steps` for ``m`` whole periods. Also mark the points outside the bands.

    In a band the row runs round an ellipse as ``x`` grows. It comes back with its velocity there,
    stacked under it: the angle between those two is nearly linear in ``x``.
    """
    (a11, a21), (a12, a22), turns = _steps(a, e, x, *_identity(x))
    p, q = p[0], q[0]
    # Up to sign, the period is |mean| + N with N^2 = delta, and its power is 1 + slope N.
    mean, h = (a11 + a22) / 2, (a11 - a22) / 2
    # The first form is accurate where a gap closes, and the second in a narrow band.
    square = h * h
    delta = np.where(square < 1, square + a12 * a21, (mean - 1) * (mean + 1))
    root, gap = np.maximum(np.sqrt(np.abs(delta)), 1e-150), delta > 0
    angle = np.where(gap, 0, m * np.arctan2(root, np.abs(mean)))
    pi = 4 * np.arctan(x.dtype.type(1))
    laps = np.rint(angle / pi)
    slope = np.tan(np.clip(angle - laps * pi, -np.pi / 2, np.pi / 2))
    slope[gap] = np.tanh(m * np.arcsinh(root[gap]))
    slope /= np.copysign(root, mean)
    backwards = np.signbit(a12) != np.signbit(mean)
    u, v = p + slope * (p * h + q * a21), q + slope * (p * a12 - q * h)
    crossing = np.where(np.signbit(slope) == np.signbit(a12), 1, -1) * (
        np.signbit(v) != np.signbit(q)
    )
    laps, root = laps.astype(np.int64), np.copysign(root, a12)
    du, dv = np.where(gap, -v, (u * h + v * a21) / root), np.where(gap, u, (u * a12 - v * h) / root)
    u, v = np.array([u, du]), np.array([v, dv])
    return u, v, m * (turns + backwards) + np.where(backwards, -laps, laps) + crossing, gap


def _phase(runs: list[Run], x: Array) -> tuple[Array, Array, Array]:
    """Return the phase as a whole number and a part in [-1, 1], and the points in gaps."""
    if len(parts := list(chunks(len(x), 32))) > 1:  # A point has about so many temporaries.
        pieces = (_phase(runs, x[part]) for part in parts)
        whole, part, gaps = map(np.concatenate, zip(*pieces, strict=True))
        return whole, part, gaps
    p, q = _identity(x)
    whole, gaps = np.zeros(len(x), dtype=np.int64), np.ones(len(x), dtype=bool)
    for a, e, length in runs:
        m, r = divmod(length, len(a))
        if m > 1:
            p, q, turns, gap = _periods(a, e, m, x, p, q)
            whole, gaps = whole + turns, gaps & gap
        rest = r if m > 1 else length
        p, q, turns = _steps(np.resize(a, rest), np.resize(e, rest), x, p, q)
        whole += turns
        if len(runs) > 2:
            size = np.abs(p[0]) + np.abs(q[0])
            p, q = p / size, q / size
    # The velocity only speeds the search: the part has the sign of the first argument alone.
    value, velocity = np.where(np.signbit(q[0]), p, -p).astype(float)
    return whole, np.arctan2(value, velocity) / np.pi, gaps


def _excess(runs: list[Run], x: Array, index: Array) -> Array:
    whole, part, _ = _phase(runs, x)
    return (whole - index) + part


def _subdivide(runs: list[Run], index: Array, low: Array, high: Array, ulp: float) -> Array:
    """Shrink ascending brackets to one ulp, with as many probes in each as are cheap."""
    each, parts = np.arange(len(index)), max(tuning.NUMPY_CALL // len(index), 2)
    width = np.nan_to_num(high - low).max()
    while width > ulp:
        x, width = np.linspace(low, high, parts + 1), width / parts
        excess = _excess(runs, x[1:-1].ravel(), np.tile(index, parts - 1))
        cell = np.logical_and.accumulate(excess.reshape(parts - 1, -1) <= 0).sum(axis=0)
        low, high = x[cell, each], x[cell + 1, each]
    return (low + high) / 2


def _bands(a: Array, e: Array) -> Array:
    """Return about the bands of a period, as rows. Their edges have the Bloch phases 1 and -1."""
    a = np.clip(a, -(2.0**26), 2.0**26)  # LAPACK would lose the rest beside a wall.
    cycles = (
        hermitian_band((a, links, links), 1, True) for links in (e, np.append(e[:-1], -e[-1]))
    )
    edges = [scipy.linalg.eigvals_banded(cycle, lower=True) for cycle in cycles]
    return np.clip(np.sort(edges, axis=None), -1.25, 1.25).reshape(-1, 2)


def _estimate(runs: list[Run], n: int, index: Array, grid: Array, ulp: float) -> Array:
    """Return the eigenvalues as doubles see them, starting from a grid with a node for each."""
    phase = np.fmax.accumulate(np.nan_to_num(_excess(runs, grid, 0), nan=-0.5))
    result = np.zeros(n)
    cell = np.clip(np.searchsorted(phase, index, side="right"), 1, len(grid) - 1)
    low, high = grid[cell - 1], grid[cell]
    below, above = phase[cell - 1] - index, phase[cell] - index
    for iteration in range(12):
        # Anderson and Bjorck's false position. ``high`` is the latest point, on either side.
        width = low - high
        margin = np.minimum(ulp / np.abs(width), 1) / 2
        share = np.nan_to_num(above / (above - below), nan=0.5)
        result[index] = x = high + np.clip(share, margin, 1 - margin) * width
        value = _excess(runs, x, index)
        going = np.abs(value * (x - high)) >= ulp * np.abs(value - above)
        same, damping = (value > 0) == (above > 0), 1 - value / above
        below = np.where(same, below * np.where(damping > 0, damping, 0.5), above)
        low, high, above = np.where(same, low, high), x, value
        if not (going := going & (np.abs(high - low) > ulp)).all():
            index, low, high, below, above = (y[going] for y in (index, low, high, below, above))
        if not len(index) or (iteration > 2 and len(index) < 32):
            break
    if len(index):  # What is left lies at a step, as a state in a gap does.
        result[index] = _subdivide(runs, index, np.minimum(low, high), np.maximum(low, high), ulp)
    return result


def _in_crowded_band(bands: Array, link: float, values: Array) -> Array:
    """
    Mark the values near bands that lie much closer together than the links are strong.

    The two rows of a period's matrix are exact for differently rounded entries. By interlacing,
    that moves an eigenvalue by up to ``e^2 / (d_1 d_2)`` roundings, for the link ``e`` and the
    distances to the two nearest bands. Beside twin bands, half of all digits can go.
    """
    centres, marked = bands.mean(axis=1), np.zeros(len(values), dtype=bool)
    for centre, (low, high) in zip(centres, bands, strict=True):
        _, first, second, *_ = np.sort(np.append(np.abs(centres - centre), [2, 2]))
        if link * link > _AMPLIFICATION * first * min(second, max(link, first)):
            marked |= (low - 2.0**-24 * link <= values) & (values <= high + 2.0**-24 * link)
    return marked


def sweep(runs: list[Run], wanted: range, most: int) -> tuple[Array, Array, float] | None:
    """
    Return the eigenvalues to a few ulps, the indices of those that are still in doubt, and the ulp.

    In doubt are those that extended precision cannot bracket, those in crowded bands, and the few
    in gaps, where two edge states can be closer than either precision sees. Only the ``wanted``
    items are found, and none if more than ``most`` would be in doubt.
    """
    extended, n = np.longdouble, sum(length for _, _, length in runs)
    long = [(_bands(a, e), e.max(), m) for a, e, length in runs if (m := length // len(a)) > 1]
    if not long:
        return None
    nodes = [
        x[:, :1] + np.diff(x) * np.sin(np.linspace(0, np.pi / 2, m + 2)) ** 2 for x, _, m in long
    ]
    grid = np.sort(np.concatenate([*nodes, [-1.25, 1.25]], axis=None))
    sizes = np.abs(np.concatenate([grid, *(x for run in runs[:-1] for x in run[:2])]))
    ulp, period = 2.0**-52 * sizes[sizes <= 1].max(initial=2.0**-12), max(len(x) for x in nodes)
    few = min(2 * (period + len(runs)), n // period // 2)  # More are a narrow band.

    def crowded(x: Array) -> Array:
        return np.any([_in_crowded_band(bands, link, x) for bands, link, _ in long], axis=0)

    if np.count_nonzero(crowded(grid) & (np.abs(grid) < 1.25)) > most:
        return None
    wide = [(a.astype(extended), e.astype(extended), length) for a, e, length in runs]

    def judge(index: Array) -> tuple[Array, Array]:
        """Mark the values that counts confirm, and those that stand among few others in a gap."""
        x = values[index].astype(extended)
        whole, part, gaps = _phase(wide, x - _ULPS * ulp)
        below, above = (whole - index) + part, _excess(wide, x + _ULPS * ulp, index)
        return (below <= 0) & (above >= 0), gaps & (above - below < few)

    with np.errstate(all="ignore"):
        index, doubtful = np.arange(wanted.start, wanted.stop), np.zeros(n, dtype=bool)
        values = _estimate(runs, n, index, grid, ulp)
        confirmed, doubtful[index] = judge(index)
        failed = index[~(confirmed | doubtful[index])]
        for reach in _REACHES:
            if not len(failed):
                break
            centres = values[failed].astype(extended)
            low, high = (np.clip(centres + x * ulp, -1.25, 1.25) for x in (-reach, reach))
            inside = (_excess(wide, low, failed) <= 0) & (_excess(wide, high, failed) > 0)
            found, failed = failed[inside], failed[~inside]
            if len(found):
                values[found] = _subdivide(wide, found, low[inside], high[inside], ulp)
                doubtful[found] = judge(found)[1]
        doubtful[failed] = True
    doubts = index[doubtful[index] | crowded(values[index])]
    return (values, doubts, ulp) if len(doubts) <= most else None
