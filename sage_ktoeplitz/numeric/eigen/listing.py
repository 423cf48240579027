"""
All eigenvalues over floats, intervals and balls: split, attempt, check, and climb.

Each piece of the problem is attempted in doubles, by the quickest of these that applies:

- a real spectrum of three diagonals by :mod:`.sweep`, or by LAPACK's QR iteration;
- a Hermitian band, cycle or definite pair whose rows are of one size, by LAPACK's reduction to
  three diagonals;
- anything else by :mod:`.aberth`, unless a factor and a shift make it one of those.

Sturm counts check the first, the traces of ``T`` and ``T^2`` the second, and the determinant the
third. A few roots that fail go on with the determinant in balls. If many fail, or doubles lack the
precision or the range, a real spectrum is located by exact counts, and a complex one is found from
the exact polynomial by :mod:`.roots`. Counts also serve where few real eigenvalues are wanted.

The results are arrays in ascending order: of doubles, or else of Sage's floats.
"""

from typing import Any

import numpy as np
import scipy
from sage.rings.complex_double import CDF, ComplexDoubleElement
from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RealBallField
from sage.rings.real_double import RDF, RealDoubleElement
from sage.structure.sequence import Sequence

from ... import tuning
from ...compat import shifted
from ...evaluation.layouts import SageLayout, over, ring_of
from ...evaluation.powering import powering_for
from ...exact.charpoly import merged_factorization
from ...limits import ELEMENT_BYTES, require, require_work
from ...rings.covers import polynomial_ring
from ...rings.numbers import round_ball
from ...rings.structure import COMPLEX, Ring, Scalar
from ..arrays import Array, folded_places, hermitian_band
from ..counts.sturm import RealSpectrum
from ..error_free import DEPTH, EPS, unscale
from . import aberth, roots
from .eigenproblem import Eigenproblem
from .pencils import PencilArrays
from .scaled import Scaled
from .sweep import sweep
from .twisted import UNDERFLOW, bisected, polished, rough_counts

#: Up to this size a complex spectrum is right to the last place, and a real one to about an ulp.
_ROUNDED_SIZE, _POLISHED_SIZE = 48, 400
#: The radius of Aberth's check, unless the problem is a Hermitian matrix.
_REACH = 2.0**-38
#: A diagonal entry this many binades above a level errs by more than its eigenvalues may.
_STIFF = 10
#: What the sweep leaves in doubt is mended while its count times ``n`` is below this. That saves no
#: time, but the sweep's values are closer than LAPACK's.
_REPAIRED = 5 * 10**6
#: The product of two numbers within this many binades of 1 lies well within the range of doubles.
_HALF_RANGE = 400
#: With this part off its diagonal a second matrix must stay definite, for LAPACK to be accurate.
_MARGIN = 1 / 16

_CHEAPER = "eigenvalue_range() gives a part"


def _has_traces(values: Array, diagonal: Array, entries: Array) -> bool:
    """Return whether all eigenvalues of a Hermitian matrix give the traces of it and its square."""
    size = np.abs(values).max() or 1
    values, entries, slack = values / size, entries / size, 16 * EPS * len(values)
    first = values.sum() - diagonal.real.sum() / size
    second = (values * values).sum() - (entries * entries.conj()).real.sum()
    return bool(abs(first) < slack > abs(second) / 2)


# A real spectrum of three diagonals


def _repaired(a: Array, e: Array, values: Array, doubts: Array, reach: Array) -> None:
    """Bisect those of some values that counts do not confirm. Two counts are far cheaper."""
    if len(doubts):
        ends = np.append(values[doubts] - reach, values[doubts] + reach)
        below, above = np.split(rough_counts(a, e, ends), 2)
        doubts = doubts[(below > doubts) | (above <= doubts)]
    for run in np.split(doubts, np.flatnonzero(np.diff(doubts) > 2) + 1) if len(doubts) else ():
        values[run[0] : run[-1] + 1] = bisected(a, e, range(run[0], run[-1] + 1), reach.min() / 16)


def _by_qr(matrix: Scaled, level: int, wanted: range, polish: bool) -> Array:
    """Return some eigenvalues of one level from LAPACK, checked, and divided by ``2^level``."""
    n, cost, index = matrix.n, tuning.BISECTION_COST, np.arange(wanted.start, wanted.stop)
    require_work(n * min(n, cost * len(wanted)), "this spectrum, in LAPACK,", _CHEAPER)
    a, e = matrix.expand(matrix.symmetric(level))
    least = max(2.0 ** (matrix.levels[-1] - level - 2), UNDERFLOW)
    if n <= cost or cost * len(wanted) < n:
        return bisected(a, e, wanted, EPS * least / 64)
    values, even = scipy.linalg.lapack.dsterf(a, e[:-1])[0], len(matrix.levels) == 1
    # The traces miss what is small beside the largest rows, and errors that cancel in twin blocks.
    if not (even and e[:-1].min() ** 2 > EPS and _has_traces(values, a, np.concatenate([a, e, e]))):
        _repaired(a, e, values, index, 32 * EPS * np.maximum(np.abs(values[index]), least))
    if polish and even and n <= _POLISHED_SIZE:
        values = np.sort(polished(a, e, values))
    return values[index]


def _located(spectrum: RealSpectrum, i: int, level: int, depth: int = DEPTH) -> float:
    """Return an eigenvalue over ``2^level``, or zero if it is ``depth`` binades below that."""
    return float(shifted(spectrum.eigenvalue(i, 53, level - depth), -level))


def _by_sweep(spectrum: RealSpectrum, level: int, wanted: range, sites: int) -> Array | None:
    """Return the sweep's values with its doubts settled, or ``None`` if it has too many."""
    matrix, n = spectrum.scaled, spectrum.n
    # QR has larger errors than the sweep, so any number of doubts is settled in a short chain.
    most = max(16 * sites, n // 10, _REPAIRED // n)
    if (found := sweep(matrix.runs(level), wanted, most)) is None:
        return None
    values, doubts, ulp = found
    if n < tuning.COUNT_COST * sites:
        a, e = matrix.expand(matrix.symmetric(level))
        _repaired(a, e, values, doubts, 2 * ulp)
    else:
        for i, x in zip(doubts.tolist(), values[doubts], strict=True):
            if i not in spectrum.indices_between(x - 2 * ulp, x + 2 * ulp, level):
                values[i] = _located(spectrum, i, level, 60)
    tiny = doubts[np.abs(values[doubts]) < 2**32 * ulp].tolist()
    if len(tiny) <= 4:  # The states at the two ends get significant bits of their own.
        values[tiny] = [_located(spectrum, i, level) for i in tiny]
    return values[wanted.start : wanted.stop]


def _at_level(spectrum: RealSpectrum, level: int, wanted: range, polish: bool) -> Array:
    """Return some eigenvalues of an open chain, all below about ``2^level``, divided by that."""
    matrix, n, count = spectrum.scaled, spectrum.n, wanted.stop - wanted.start
    sites, cost = matrix.raw.shape[1], tuning.BISECTION_COST
    if n > tuning.COUNT_COST * sites * max(count, cost) or matrix.link_binade - level > _HALF_RANGE:
        return np.array([_located(spectrum, i, level) for i in wanted])
    require(8 * n, "the diagonals", _CHEAPER)
    if n > _POLISHED_SIZE and count > cost and not matrix.has_zero_link():
        period = spectrum.given.period_at(spectrum.given.longest_run()[0])
        repeats = tuning.SWEEP_REPEATS * (1 if period <= tuning.SWEEP_PERIOD else 10)
        found = _by_sweep(spectrum, level, wanted, sites) if n >= repeats * (sites - 1) else None
        if found is not None:
            return found
    return _by_qr(matrix, level, wanted, polish)


def _path_values(spectrum: RealSpectrum, wanted: range, polish: bool) -> Array | None:
    """
    Find the eigenvalues of each level of the rows at the scale of that level, lowest first.

    A huge diagonal entry takes an eigenvalue away with it, and its rounding too. If fewer have gone
    than there are huge rows, as at a stiff spring, such entries cancel against their links. Their
    rounding then stays in the small eigenvalues, and the result is ``None``.
    """
    matrix, n = spectrum.scaled, spectrum.n
    (top, *lower), found, done = matrix.levels, [], range(0)
    for level in (*reversed(lower), top):
        inside = spectrum.indices_between(-1.1, 1.1, level) if level < top else range(n)
        if level < top and matrix.rows_above(level + _STIFF) > n - inside.stop + inside.start:
            return None
        done = done or inside[:0]
        for low, high in (inside.start, done.start), (done.stop, inside.stop):
            if some := range(max(low, wanted.start), min(high, wanted.stop)):
                found.append(unscale(_at_level(spectrum, level, some, polish), level))
        done = inside
    return np.sort(np.concatenate(found))


# Any other spectrum


def _reduced(pencil: PencilArrays) -> Array:
    """
    Return the full matrix ``L^-1 A L^-H``, where ``B = L L^H``. It has the same eigenvalues.

    Its rounding errors grow with the inverse of ``B`` scaled to a unit diagonal. So it raises
    ``LinAlgError`` unless ``B`` is still definite with the part ``_MARGIN`` off its diagonal.
    """
    band = hermitian_band(pencil.diagonals(pencil.masses), pencil.lower, pencil.cyclic)
    scipy.linalg.cholesky_banded(np.vstack([(1 - _MARGIN) * band[0], band[1:]]), lower=True)
    factor, full = scipy.linalg.cholesky_banded(band, lower=True), pencil.dense(pencil.rows)
    if pencil.cyclic:  # The band holds the rows in another order.
        order = np.argsort(folded_places(pencil.n))
        full = full[np.ix_(order, order)]
    (tbtrs,) = scipy.linalg.get_lapack_funcs(["tbtrs"], [factor, full])
    return tbtrs(factor, tbtrs(factor, full, "L")[0].conj().T, "L")[0]


def _by_reduction(problem: Eigenproblem) -> Array | None:
    """Return LAPACK's eigenvalues of a Hermitian problem, if it is the quicker way and is right."""
    (pencil, unit), n = problem.pencil.normalized, problem.n
    if not problem.hermitian or len(pencil.levels) > 1:
        return None
    if (found := aberth.bloch_roots(pencil, True)) and not len(found[1]):
        return np.sort(found[0].real) * unit
    entries = hermitian_band(pencil.diagonals(pencil.rows), pencil.lower, pencil.cyclic)
    steps = 2 * n * (len(entries) + 8) if problem.plain else n * n // 12  # For each eigenvalue.
    if steps > tuning.ABERTH_COST * min(pencil.transfer_steps, pencil.elimination_steps):
        return None
    if not problem.plain and n > tuning.DENSE_DEFINITE_START:
        return None
    require_work(n * steps // 2, "this spectrum, in LAPACK,", _CHEAPER)
    try:
        if problem.plain:
            values = scipy.linalg.eigvals_banded(entries, lower=True, check_finite=False)
            return values * unit if _has_traces(values, entries[0], pencil.rows) else None
        values = np.linalg.eigvalsh(full := _reduced(pencil))
    except np.linalg.LinAlgError:
        return None
    return values * unit if _has_traces(values, full.diagonal(), full) else None


def _turned(problem: Eigenproblem) -> Array | None:
    """
    Return the eigenvalues of ``u (H + i h)``, if the matrix is that for a Hermitian ``H``.

    Skew matrices and uniform losses are of this kind. The two entries of a link of an open chain
    may also differ in size, since its spectrum depends only on their product.
    """
    layout, pencil, width = problem.layouts[0], problem.pencil, problem.pencil.lower
    if len(pencil.rows) != 2 * width + 1:
        return None
    # Each entry above the diagonal, the one that faces it, and the size that both would have in H.
    a, b = pencil.rows[width] + 0j, pencil.rows[width + 1 :]
    c = pencil.facing(pencil.rows)[width + 1 :]
    links = np.sqrt(np.abs(b)) * np.sqrt(np.abs(c))
    phases = np.exp(1j * np.angle(b)) * np.exp(1j * np.angle(c))
    square = phases.flat[np.argmax(links)]
    unit = np.sqrt(-1 + 0j if abs(square + 1) < 4 * EPS else square)
    a = a / unit
    height, least = a[np.argmin(np.abs(a))].imag, links.min(initial=np.inf, where=links > 0)
    unequal = 0 if pencil.is_path else np.abs(np.abs(b) - np.abs(c))
    if not (
        (np.abs(phases - square) * links + unequal <= 8 * EPS * links).all()
        and (np.abs(a.imag - height) < 8 * EPS * (np.abs(a) + least)).all()
    ):
        return None
    ring = RDF if pencil.is_path else CDF

    def site(a: Scalar, *others: Scalar) -> list[Scalar]:
        upper = [complex(x) / complex(unit) for x in others[:width]]
        if pencil.is_path:
            upper = [abs(upper[0]) ** 0.5 * abs(complex(others[1])) ** 0.5]
        lower = [x.conjugate() for x in reversed(upper)]
        return list(map(ring, [(complex(a) / unit).real, *upper, *lower]))

    hermitian = Eigenproblem(layout.map_sites(site, powering_for(ring)))
    return unit * (values(hermitian) + 1j * height) + 0


def _by_aberth(problem: Eigenproblem, count: int) -> tuple[Array, bool]:
    """Return the ``count`` finite eigenvalues in doubles, and whether all passed the check."""
    pencil, unit = problem.pencil.normalized
    reach = aberth.FINE_REACH if problem.hermitian and problem.plain else _REACH
    z, doubts = aberth.roots_in_doubles(pencil, count, problem.hermitian, reach)
    rival = count * (count + 100) // (tuning.POLYNOMIAL_COST * (problem.layouts[0].distinct + 25))
    if 0 < len(doubts) <= (count // 4 if problem.hermitian else rival):

        def log_det(points: Array) -> Array:
            return np.array([complex(problem.log_det(CDF(x * unit))) for x in points.tolist()])

        doubts = aberth.mended(log_det, log_det, z, doubts, pencil.floor, reach)
    return z * unit, not len(doubts)


def _complex_values(problem: Eigenproblem) -> Array:
    """Return the eigenvalues of a problem that does not split and cannot be counted."""
    n, z, right = problem.n, np.zeros(0), False
    count = n if problem.plain else roots.finite_count(problem.layouts)
    if problem.fits and n > _ROUNDED_SIZE and count:
        found = _turned(problem) if problem.plain else None
        z, right = _by_aberth(problem, count) if found is None else (found, True)
    elif problem.fits:
        z = aberth.dense_roots(problem.pencil)[:count]
    if right and problem.real:  # Exact conjugates have a sure order.
        z.imag[np.abs(z.imag) < _REACH / 4 * aberth.sizes(z, problem.pencil.floor)] = 0
        if np.sum(z.imag > 0) == np.sum(z.imag < 0):
            z = np.concatenate([z[z.imag >= 0], z[z.imag > 0].conj()])
    if not right:
        exact = roots.roots(roots.exact_polynomial(problem.layouts), problem.precision, z)
        z = np.array(exact, object)
    z = unscale(z.astype(complex), 0) if problem.fits else z
    infinity = np.inf if problem.fits else ComplexField(problem.precision)(np.inf)
    return np.sort(np.append(z, np.full(n - count, infinity, z.dtype)))


def _by_pieces(problem: Eigenproblem, polish: bool) -> Array:
    found = [np.tile(values(x, None, polish), len(firsts)) for x, firsts, _ in problem.pieces]
    return np.sort(np.concatenate(found))


def _real_values(problem: Eigenproblem, wanted: range, polish: bool) -> Array:
    """Return some eigenvalues of a problem that can be counted."""
    spectrum: Any = problem.spectrum
    n, count = problem.n, wanted.stop - wanted.start
    path = problem.sturm if problem.fits and not problem.layouts[0].cyclic else None
    if path and (found := _path_values(path, wanted, polish)) is not None:
        return found
    sites = min(n, sum(x.distinct for x in problem.layouts) + 2 * n.bit_length())
    if problem.fits and (count == n or n * min(n, 10 * sites) < count * sites * tuning.COUNT_COST):
        if problem.pieces:
            return _by_pieces(problem, polish)[wanted.start : wanted.stop]
        if (found := _by_reduction(problem)) is None:
            z, right = _by_aberth(problem, n)
            found = np.sort(z.real) if right else None
        if found is not None:
            return unscale(found[wanted.start : wanted.stop], 0)
    require_work(count * sites << 20, "these eigenvalues", "eigenvalue() gives one")
    floor = problem.levels[0][-1] - sum(x[0] for x in problem.levels[1:])
    floor -= max(DEPTH, 2 * problem.precision)

    def located(i: int) -> Scalar:
        """Take an estimate that two counts confirm to some tens of ulps, or else search."""
        if problem.fits and len(problem.levels[0]) == 1 and (guess := spectrum.estimate(i)):
            x, reach = guess[0], guess[1] / 16
            if spectrum.count(x - reach).below <= i < spectrum.count(x + reach).below:
                return x
        return spectrum.eigenvalue(i, problem.precision, floor)

    exact = np.array(list(map(located, wanted)), object)
    return unscale(exact.astype(float), 0) if problem.fits else exact


def values(problem: Eigenproblem, wanted: range | None = None, polish: bool = True) -> Array:
    """Return all eigenvalues, or a range of those that can be counted."""
    whole, n = range(problem.n), problem.n
    wanted = whole if wanted is None else wanted
    require(8 * (wanted.stop - wanted.start), "the eigenvalues", "eigenvalue() gives one")
    if not wanted:
        return np.zeros(0)
    # LAPACK finds the blocks of a chain by itself, which is the quicker way unless they repeat.
    direct = problem.sturm and n < max(_POLISHED_SIZE, 2 * problem.sturm.scaled.raw.shape[1])
    with np.errstate(all="ignore"):
        if wanted == whole and (problem.layouts[0].cyclic or not direct) and problem.pieces:
            return _by_pieces(problem, polish)
        if problem.spectrum:
            return _real_values(problem, wanted, polish)
        return _complex_values(problem)


def doubles(array: Array) -> Array:
    """Return an array of doubles, or of Sage's floats, as doubles."""
    if array.dtype != object:
        return array
    numbers = array.astype(complex)
    if np.isinf(numbers).sum() > sum(abs(x).is_infinity() for x in array.flat):
        unscale(numbers, 0)
    return numbers if numbers.imag.any() else numbers.real


def eigvalsh(layout: SageLayout, start: int, stop: int) -> Array:
    """Return a range of the eigenvalues of a matrix that can be counted, as doubles."""
    return doubles(values(Eigenproblem(layout, precision=53), range(start, stop), False))


# As Sage's numbers


def elements(ring: Ring, array: Array) -> list[Scalar]:
    """Return the items of an array in a ring of floats, which is complex unless they are real."""
    if array.dtype == object:
        numbers = array if isinstance(ring, COMPLEX) else [x.real() for x in array]
        return list(map(ring, numbers))
    if ring is CDF:
        return list(map(ComplexDoubleElement, array.real.tolist(), array.imag.tolist()))
    numbers = array if isinstance(ring, COMPLEX) else array.real
    return list(map(RealDoubleElement if ring is RDF else ring, numbers.tolist()))


def are_real(array: Array) -> Array:
    """Mark the real items of an array."""
    return (
        np.array([not x.imag() for x in array], bool) if array.dtype == object else array.imag == 0
    )


def field_of(ring: Ring, array: Array) -> Ring:
    """Return a ring of floats, or its complex counterpart if the items of an array need that."""
    return ring if isinstance(ring, COMPLEX) or are_real(array).all() else ring.complex_field()


def _listed(problem: Eigenproblem, extend: bool) -> list[Scalar]:
    ring = problem.ring
    item = ELEMENT_BYTES + (problem.precision // 8 if problem.precision > 53 else 0)
    require(item * problem.n, "the list of eigenvalues", "is_eigenvalue() tests one")
    found = values(problem)
    found = found if extend or isinstance(ring, COMPLEX) else found[are_real(found)]
    return elements(field_of(ring, found), found)


def pencil_eigenvalues(first: SageLayout, second: SageLayout, extend: bool) -> list[Scalar]:
    """Return the ``n`` eigenvalues over floats. A singular ``B`` makes some of them infinite."""
    return _listed(Eigenproblem(first, second), extend)


def eigenvalues(layout: SageLayout, extend: bool = True, factors: Any = None) -> Scalar:
    """Return the eigenvalues over floats, in the order of their real and imaginary parts."""
    found = _listed(Eigenproblem(layout), extend)
    return Sequence(found, universe=found[0].parent() if found else ring_of(layout), check=False)


def enclosures(layout: SageLayout, extend: bool = True, factors: Any = None) -> Scalar:
    """Locate the eigenvalues at the midpoints, and widen them by Weyl's inequality."""
    ring = ring_of(layout)
    require(ELEMENT_BYTES * layout.n, "the list of eigenvalues", "eigenvalue() gives one")
    if (spectrum := Eigenproblem(layout).spectrum) is None:
        raise NotImplementedError(
            f"over {ring}, eigenvalues() needs a real spectrum; use change_ring() to floats or to "
            "an exact ring"
        )
    (centre, radius), precision = spectrum.centre, ring.precision() + 16
    real, floor = RealBallField(precision), centre.exponent - 2 * precision
    found = (real(centre.eigenvalue(i, precision, floor)) for i in range(spectrum.n))
    slack = real(radius) + real(2) ** floor
    balls = [x.add_error(slack + abs(x) * real(2) ** (1 - precision)) for x in found]
    return Sequence([round_ball(x, ring) for x in balls], universe=ring, check=False)


def factorization(layout: SageLayout, var: str, lister: Any = eigenvalues) -> Scalar:
    """
    Return the characteristic polynomial's factors, made from the eigenvalues of each piece.

    Enclosures have no order, so their factors are left unsorted.
    """
    ring, pieces = ring_of(layout), Eigenproblem(layout).pieces
    polynomials, factors = polynomial_ring(ring, var), list[tuple[Scalar, int]]()
    for piece, copies in [(x.layouts[0], len(firsts)) for x, firsts, _ in pieces] or [(layout, 1)]:
        for x in (found := lister(piece)):
            if found.universe() is ring or not x.imag():
                factors.append((polynomials([-(x if x.parent() is ring else x.real()), 1]), copies))
            elif x.imag() > 0:  # A conjugate pair makes one factor.
                factors.append((polynomials([x.norm(), -2 * x.real(), 1]), copies))
    return merged_factorization(factors, polynomials.one(), sort=lister is eigenvalues)


def estimates(layout: SageLayout) -> list[float]:
    """Return a rational matrix's eigenvalues if they are surely real and fit doubles, else none."""
    if any(QQ(x).height().nbits() > _HALF_RANGE for x in layout.stored()):
        return []
    is_real = Eigenproblem(layout, precision=53).spectrum is not None
    return values(Eigenproblem(over(layout, RDF))).real.tolist() if is_real else []
