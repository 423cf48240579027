"""All eigenvalues of a countable matrix in doubles: by the sweep if it is quicker, else LAPACK."""

import numpy as np
from scipy.linalg import eigvals_banded
from scipy.linalg.lapack import dsterf

from ....compat import shifted
from ....evaluation.layouts import SageChain
from ....layout.changes import with_entries
from ....layout.products import periods
from ....limits import require, require_work
from ...arrays import banded, dense
from ...counts.sturm import RealSpectrum, distinct_sites
from ...eigen.pivots import bisected, polished, rough_counts
from ...eigen.sweep import sweep
from ...packed import Array
from ...scaling import unscale
from ..doubles.graded import by_levels, hermitian_values
from .bloch import bloch_stack, period_bands

#: Up to this size LAPACK's bisection, which is its most accurate method, is fast enough.
_TINY = 32
#: Up to this size LAPACK beats the sweep at any period.
_SMALL = 400
#: The sweep beats LAPACK when each distinct site stands for this many. Past a short period
#: it takes ten times as many, since bands get too narrow for doubles.
_REPEATS = 40
_SHORT_PERIOD = 64
#: Certified counts cost as much for each distinct site as LAPACK's bisection does for this many.
_COUNT_COST = 2000
#: Bisection of this many eigenvalues times sites takes a second or two.
_FEW_STEPS = 5 * 10**6
#: LAPACK finds a whole spectrum in the time that bisection takes for one eigenvalue in this many.
BISECTION_COST = 20
#: Up to this many eigenvalues of one order of magnitude are located one by one.
_FEW = 4
#: The squares of links that are further above a level, in binades, leave the range of doubles.
_LINK_RANGE = 400
#: Up to this size a cyclic matrix with rows of very different sizes is inverted for each.
_DENSE = 4096
#: A larger one may lose this many bits in its smallest rows, before each eigenvalue is counted out.
_TOLERABLE = 20
#: A link this far below its diagonal entry moves no eigenvalue by an ulp of the rows it joins.
_WALL = 2.0**-55
#: Eigenvalues this many binades below the norm are returned as zero: doubles end there.
DEPTH = 1100

_CHEAPER = "eigenvalue_range() gives a part"


def _require_lapack(n: int, count: int) -> None:
    """Refuse an hour or more in LAPACK, which cannot be interrupted."""
    require_work(n * min(n, BISECTION_COST * count), "this spectrum, in LAPACK,", _CHEAPER)


def _by_lapack(a: Array, e: Array, wanted: range, polish: bool, bisect: bool = False) -> Array:
    n = len(a)
    if bisect or n <= _TINY or BISECTION_COST * len(wanted) < n:
        return bisected(a, e, wanted)
    values, failed = dsterf(a, e[:-1])
    if failed:
        return bisected(a, e, wanted)
    if polish and n <= _SMALL:
        values = np.sort(polished(a, e, values))
    return values[wanted.start : wanted.stop]


def _located(spectrum: RealSpectrum, i: int, level: int, depth: int = 60) -> float:
    """Return an eigenvalue over ``2^level``, or zero if it is ``depth`` binades below that."""
    return float(shifted(spectrum.eigenvalue(i, 53, level - depth), -level))


def _certified(spectrum: RealSpectrum, i: int, level: int, guess: float, ulp: float) -> float:
    """As :func:`_located`, but the guess if exact counts confirm it."""
    if i in spectrum.indices_between(guess - 2 * ulp, guess + 2 * ulp, level):
        return guess
    return _located(spectrum, i, level)


def _by_sweep(spectrum: RealSpectrum, level: int, wanted: range) -> Array | None:
    """Return the sweep's values with its doubts settled, or ``None`` if it has too many."""
    chain, matrix, n = spectrum.chain, spectrum.scaled, spectrum.n
    a, e = matrix.symmetric(level)
    runs = matrix.runs(level)
    edges = np.clip(period_bands(chain, level), -1.25, 1.25)
    sizes = np.abs(np.concatenate([edges.ravel(), a, e]))
    size, sites = sizes[sizes <= 1].max(initial=2.0**-12), distinct_sites(chain)
    values, doubtful = sweep(runs, n, edges, ulp := 2.0**-52 * size, wanted)
    if len(doubtful) > max(16 * sites, n // 10, _FEW_STEPS // n):
        return None
    if n < _COUNT_COST * sites:
        a, e = matrix.diagonals((a, e))
        wrong = doubtful
        if len(doubtful):  # Most are right, and two counts are far cheaper than a bisection.
            below, above = (rough_counts(a, e, values[doubtful] + x) for x in (-2 * ulp, 2 * ulp))
            wrong = doubtful[(below > doubtful) | (above <= doubtful)]
        for run in np.split(wrong, np.flatnonzero(np.diff(wrong) > _FEW) + 1):
            if len(run):
                values[run[0] : run[-1] + 1] = bisected(a, e, range(run[0], run[-1] + 1))
    else:
        values[doubtful] = [_certified(spectrum, int(i), level, values[i], ulp) for i in doubtful]
    tiny = doubtful[np.abs(values[doubtful]) < 2.0**-20 * size]
    for i in map(int, tiny if len(tiny) <= _FEW else ()):  # Edge states get bits of their own.
        values[i] = _located(spectrum, i, level, DEPTH)
    return values[wanted.start : wanted.stop]


def _at_level(spectrum: RealSpectrum, level: int, wanted: range, polish: bool) -> Array:
    """Return some eigenvalues of an open matrix, all below about ``2^level``, divided by that."""
    matrix, n = spectrum.scaled, spectrum.n
    sites = distinct_sites(spectrum.chain)
    few = len(wanted) <= _FEW and len(matrix.levels) > 1
    sparse = n > _COUNT_COST * sites * max(len(wanted), BISECTION_COST)
    if few or sparse or matrix.link_binade - level > _LINK_RANGE:
        return np.array([_located(spectrum, i, level, DEPTH) for i in wanted])
    require(8 * n, "the diagonals", _CHEAPER)
    repeats = _REPEATS if matrix.k <= _SHORT_PERIOD else 10 * _REPEATS
    sweeps = n > _SMALL and n >= repeats * sites and len(wanted) > BISECTION_COST
    if sweeps and not spectrum.splits and (found := _by_sweep(spectrum, level, wanted)) is not None:
        return found
    _require_lapack(n, len(wanted))
    a, e = matrix.diagonals(matrix.symmetric(level))
    return _by_lapack(a, e, wanted, polish, bisect=level < matrix.exponent)


def _open_values(spectrum: RealSpectrum, start: int, stop: int, polish: bool = False) -> Array:
    """Find the eigenvalues of each level of the rows at the scale of that level, lowest first."""
    if spectrum.even and start < stop:
        _require_lapack(spectrum.n, stop - start)
        a, b, exponent = spectrum.even
        return unscale(_by_lapack(a, b, range(start, stop), polish), exponent)
    values, done, levels = np.empty(stop - start), None, spectrum.scaled.levels
    for level in reversed(levels):
        inside = range(spectrum.n)
        if level < levels[0]:
            inside = spectrum.indices_between(-1.1, 1.1, level)
        pieces = [(inside.start, inside.stop)]
        if done is not None:
            pieces = [(inside.start, done.start), (done.stop, inside.stop)]
        for low, high in pieces:
            if wanted := range(max(low, start), min(high, stop)):
                found = _at_level(spectrum, level, wanted, polish)
                values[wanted.start - start : wanted.stop - start] = unscale(found, level)
        done = inside
    return np.sort(values)


def _least_period(chain: SageChain) -> SageChain:
    k = min(p for p in periods(list(zip(*chain.parts, strict=True))) if not chain.k % p)
    return chain.replaced(parts=[part[:k] for part in chain.parts])


def _each_located(spectrum: RealSpectrum, start: int, stop: int) -> Array:
    """Return some eigenvalues from counts, which no difference in the rows' sizes disturbs."""
    level = spectrum.scaled.levels[-1]
    found = [_located(spectrum, i, level, DEPTH) for i in range(start, stop)]
    return unscale(np.array(found), level)


def _cyclic_values(spectrum: RealSpectrum) -> Array:
    """Return all eigenvalues of a Hermitian cyclic matrix."""
    matrix = spectrum.scaled
    n, levels = matrix.n, matrix.levels
    if (stack := bloch_stack(matrix)) is not None:
        return np.sort(by_levels(stack, levels, hermitian_values)[0].ravel())
    require(8 * n, "the diagonals", _CHEAPER)
    diagonals = matrix.diagonals(matrix.at(matrix.exponent))
    a, b, _ = map(np.abs, diagonals)
    first, spread = int(np.argmax(a)), matrix.exponent - levels[-1]
    # The other rows feel a wall through the products of its links over its height.
    is_wall = spread and b[first] < _WALL * a[first]
    if is_wall and b[first] / a[first] * max(b[first], b[first - 1]) <= _WALL * 2.0**-spread:
        link = (first, (first + 1) % n)
        cut = with_entries(spectrum.chain, dict.fromkeys([link, link[::-1]], spectrum.chain.zero))
        return real_eigenvalues(RealSpectrum(cut))
    _require_lapack(n, n)
    # LAPACK's reduction of a band leaves the first diagonal entry alone, so that one may be large.
    if spread and max(np.delete(a, first).max(initial=0), b.max()) > 2.0**-spread:
        if n <= _DENSE:
            whole = lambda level: dense(*matrix.diagonals(matrix.at(level)))  # noqa: E731
            return np.sort(by_levels(whole, levels, hermitian_values)[0])
        if spread > _TOLERABLE:
            return _each_located(spectrum, 0, n)
    bands = banded(*(np.roll(x, -first) for x in diagonals))[0][:3]
    return unscale(eigvals_banded(bands, check_finite=False), matrix.exponent)


def real_eigenvalues(spectrum: RealSpectrum, polish: bool = True) -> Array:
    """
    Return all eigenvalues in ascending order, with errors of a few ulps of their rows' size.

    LAPACK's errors grow to some tens of ulps. ``polish`` takes those off a small matrix.
    """
    chain, n = spectrum.chain, spectrum.n
    if chain.cyclic and spectrum.spans is None:
        return _cyclic_values(spectrum)
    if not chain.cyclic and (n <= _SMALL or n < 2 * distinct_sites(chain)):
        return _open_values(spectrum, 0, n, polish)
    pieces = [
        np.tile(_open_values(RealSpectrum(_least_period(piece)), 0, piece.n, polish), count)
        for piece, count in spectrum.blocks
    ]
    return np.sort(np.concatenate(pieces))


def selected_eigenvalues(spectrum: RealSpectrum, start: int, stop: int) -> Array:
    """As :func:`real_eigenvalues`, for the indices from ``start`` to ``stop - 1``."""
    chain, n, count = spectrum.chain, spectrum.n, stop - start
    require(8 * count, "the eigenvalues", "eigenvalue_count() stays small")
    sites = distinct_sites(chain)
    if count == n or (chain.cyclic and n * min(n, 10 * sites) < count * sites * _COUNT_COST):
        return real_eigenvalues(spectrum, False)[start:stop]
    return (_each_located if chain.cyclic else _open_values)(spectrum, start, stop)
