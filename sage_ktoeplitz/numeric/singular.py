"""
Norms, singular values, condition numbers and pseudospectra, at any bandwidth.

One singular value is an eigenvalue of the Hermitian dilation, which counts give to any precision at
any size. That is the last resort of every other call here. Each first splits the matrix into its
strands and attempts doubles, in one or more of three ways, and keeps what passes its check.

- *All values*, by LAPACK. An error is some roundings of the rows that the value belongs to. If
  ``r_j`` is the size of the ``j``-th largest row, then the leading rows, each scaled to norm 1,
  have a condition of about the largest ``r_j / s_j`` so far, and that many roundings is the
  relative error of ``s_i`` (Demmel and others, *Computing the SVD with high relative accuracy*).
- *An extreme value*, by bisection: ``s`` is below all singular values of ``A`` just if
  ``A*A - s^2`` has a Cholesky factor. That takes O(n) a step, however the values crowd. Rounding
  changes entry ``[i, j]`` by a few roundings of the norms of columns ``i`` and ``j``. So if the
  test holds with the diagonal lowered by that much, or fails with it raised, ``A`` does the same.
- *The smallest values*, which squaring would lose, by inverse subspace iteration on the factors of
  ``A``. An exponentially small one is often well conditioned entry by entry, as under the skin
  effect, and then comes out right. Perturbing the entries by ``E`` changes a solution by the series
  in ``(A^-1 E)^m``, so the check is that its terms fall quickly, for an ``E`` as large as rounding.

The other norms are sums of moduli, and the trace is a sum too. Each run of rows repeats one period,
so that is read once and counted as often as it occurs.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from math import frexp, fsum
from operator import not_
from typing import Any

import numpy as np
import scipy
from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RR, RealField

from .. import tuning
from ..compat import shifted
from ..evaluation.layouts import SageLayout, ring_of
from ..evaluation.values import rounded_value
from ..exact.blocks import narrow_strands
from ..layout import entrywise
from ..layout.layout import DIAGONAL
from ..limits import require, require_items, require_work
from ..rings.structure import Scalar
from . import arrays, rounded
from .arrays import Array, Doubles, in_doubles
from .counts.inertia import dilation, spectrum_of
from .counts.spectrum import DirectSum, Spectrum, attempted, locate
from .eigen.listing import eigvalsh
from .error_free import DEPTH, EPS, ldexp, quiet
from .systems import linear

#: Sums the squares without overflow, and with no rounding that shows.
_WIDE = RealField(80)


def _periods(layout: Doubles, d: int) -> Iterator[tuple[int, Array]]:
    """Iterate over the entries of a diagonal, in arrays that each occur some number of times."""
    if arrays.has_short_runs(layout) and layout.length(d):
        yield 1, arrays.diagonals(layout, copy=False, offsets=[d])[0]
        return
    for first, length in layout.runs(0, layout.length(d)):
        period = np.asarray(layout.pattern(d, first, length))
        count, rest = divmod(length, len(period))
        yield count, period
        if rest:
            yield 1, period[:rest]


def as_double(value: Scalar, what: str, advice: str = "divide the matrix by a constant") -> Scalar:
    """Return a real number in ``RDF``, unless it overflows."""
    if RDF(value).is_infinity():
        raise OverflowError(f"{what} is beyond the range of doubles; {advice}")
    return RDF(value)


@quiet
def row_sum(layout: Doubles, largest: bool) -> Scalar:
    """Return the largest or the smallest sum of the moduli in a row, of a nonempty matrix."""
    short, offsets = linear.distinct_rows(layout), layout.occupied(not_)
    sums = np.zeros(short.n)
    for d, part in zip(offsets, arrays.diagonals(short, copy=False, offsets=offsets), strict=True):
        sums += arrays.by_rows(short, d, np.abs(part))
    return as_double(float((np.max if largest else np.min)(sums)), "the norm")


@quiet
def frobenius(layout: Doubles) -> Scalar:
    """Return the root of the sum of all squared moduli."""
    total = _WIDE.zero()
    for count, values in (x for d in layout.occupied(not_) for x in _periods(layout, d)):
        shift = frexp((moduli := np.abs(values)).max())[1]
        total += _WIDE(float(np.square(ldexp(moduli, -shift)).sum())) * _WIDE(4) ** shift * count
    return as_double(total.sqrt(), "the norm")


def _exact_sum(values: Array) -> Fraction:
    """Add real doubles, by taking away their rounded sum until nothing is left."""
    terms, total = values.tolist(), Fraction()
    while rounded := fsum(terms):
        total += Fraction(rounded)
        terms.append(-rounded)
    return total


def trace(layout: SageLayout) -> Scalar:
    """Return the nearest double to the sum of the diagonal, with no ball for each entry."""
    terms = list(_periods(doubles := in_doubles(layout), DIAGONAL))
    with suppress(OverflowError):  # Then a partial sum may be at fault, or balls name the cause.
        parts = (np.real, np.imag) if doubles.dtype.kind == "c" else (np.real,)
        sums = [sum(count * _exact_sum(part(x)) for count, x in terms) for part in parts]
        return ring_of(layout)(*map(float, sums))
    return rounded_value(layout, entrywise.trace, "the trace")


#: The relative errors that leave half the bits of a double, and three digits.
_HALF, _THREE_DIGITS = 2.0**-27, 2.0**-12
#: A block gives the singular values within the first factor of its largest, and holds all rows
#: within the second factor of those.
_SPAN, _PARTED = 2.0**18, 2.0**12


# By counts


def _hermitian(layout: SageLayout) -> Spectrum | None:
    spectrum = attempted(spectrum_of, layout)
    return spectrum if spectrum and spectrum.hermitian else None


def _signed_values(layout: SageLayout) -> Spectrum:
    """Return the spectrum that holds the singular values and their negatives."""
    if spectrum := _hermitian(layout):
        return DirectSum([(spectrum, 1), (spectrum_of(layout.subtracted_from(layout.zero)), 1)])
    return DirectSum([(spectrum_of(dilation(x)), len(rows)) for x, rows in narrow_strands(layout)])


def singular_value(
    layout: SageLayout, index: int, precision: int, floor: int | None = None
) -> Scalar:
    """
    Return the singular value of an index, from the largest, within a unit in the last place.

    With a ``floor``, one below ``2^floor`` may be returned as zero.
    """
    n = layout.n
    if index in (0, n - 1) and (spectrum := _hermitian(layout)) and spectrum.sharp:
        if not index:  # An end that is far smaller than the other needs no bits of its own.
            floor = spectrum.exponent - 64 - len(layout.offsets)
            return max(abs(spectrum.eigenvalue(i, precision, floor)) for i in (0, n - 1))
        below, equal, _ = spectrum.count(ZZ.zero())
        if equal:
            return RealField(precision).zero()
        beside = (i for i in (below - 1, below) if 0 <= i < n)
        return min(abs(spectrum.eigenvalue(i, precision, floor)) for i in beside)
    return _signed_values(layout).eigenvalue(2 * n - 1 - index, precision, floor)


# By factors in doubles


def _counted_rows(layout: SageLayout) -> int:
    """Return the size up to which passes through all rows cost less than counts."""
    return int(tuning.FACTORED_ROWS * (layout.distinct + layout.n.bit_length()))


class _Banded:
    """
    A nonempty ``A - z`` in doubles, over a power of two that leaves no entry above 1.

    It is held in LAPACK's band storage, where a cyclic matrix has been folded flat.
    """

    def __init__(self, band: Array, upper: int, z: complex = 0) -> None:
        self.given, self.upper, self.lower = band, upper, len(band) - 1 - upper
        self.n, self.exponent = band.shape[1], frexp(max(abs(band).max(), abs(z)))[1] + 1
        shift = ldexp(np.array(z), -self.exponent)
        self.band = ldexp(band, -self.exponent).astype(np.result_type(band, shift))
        #: What the diagonal was formed from. Its error is a rounding of that.
        self.terms = abs(self.band[upper]) + abs(shift)
        self.band[upper] -= shift

    @classmethod
    def of(cls, layout: SageLayout) -> "_Banded":
        """Return a matrix itself."""
        n, doubles = layout.n, arrays.in_doubles(layout)
        require(256 * n * len(layout.offsets), "the band in doubles", "singular_value() needs none")
        band, _, _, upper = arrays.banded(arrays.diagonals(doubles), layout.lower, layout.cyclic)
        first, last = np.flatnonzero(band.any(axis=1) | (np.arange(len(band)) == upper))[[0, -1]]
        return cls(np.ascontiguousarray(band[first : last + 1]), int(upper - first))

    def minus(self, z: complex) -> "_Banded":
        """Return the matrix itself, less ``z``."""
        return _Banded(self.given, self.upper, z)

    def _definiteness(self, sign: int) -> tuple[Array, Callable[[Array], bool]]:
        """Return the diagonal of ``A*A``, and a test of its multiple by a sign, less a diagonal."""
        band, width = self.band, min(len(self.band), self.n)
        gram = np.zeros((width, self.n), band.dtype, order="F")
        for d in range(width):
            products = band[d:, : self.n - d] * band[: len(band) - d, d:].conj()
            gram[d, : self.n - d] = sign * products.sum(axis=0)
        cholesky = scipy.linalg.get_lapack_funcs("pbtrf", (gram,))

        def is_definite(less: Array) -> bool:
            moved = gram.copy(order="F")
            moved[0] -= less
            return not cholesky(moved, lower=True, overwrite_ab=True)[1]

        return abs(gram[0]), is_definite

    def largest(self) -> Scalar:
        """Return the largest singular value, to a few roundings."""
        squares, is_definite = self._definiteness(-1)
        low, high = squares.max(), squares.max() * 2 * len(self.band)
        while low < (middle := (low + high) / 2) < high:
            low, high = (low, middle) if is_definite(-middle) else (middle, high)
        return shifted(RR(low).sqrt(), self.exponent)

    def _least_by_bisection(self) -> float | None:
        """Return the least singular value to three digits, unless it is lost in its square."""
        squares, is_definite = self._definiteness(1)
        # The second term covers the error of the diagonal, and the third any underflow.
        slack = 2 * len(self.band) ** 2 * EPS * squares + 2.0**-88 * self.terms**2 + 2.0**-1000
        low, high = slack.min() / _THREE_DIGITS, squares.min()
        if not is_definite(slack + low):
            return None
        while high > low * (1 + _THREE_DIGITS):
            middle = np.sqrt(low) * np.sqrt(high)
            low, high = (middle, high) if is_definite(slack + middle) else (low, middle)
        return None if is_definite(high * (1 + _THREE_DIGITS) - slack) else float(np.sqrt(high))

    def _solver(self) -> Callable[..., Array]:
        """Return the function that solves with the matrix, or with its adjoint if ``trans=2``."""
        offsets = *range(self.upper + 1), *range(-self.lower, 0)
        parts = [self.band[self.upper - d, max(d, 0) : self.n + min(d, 0)] for d in offsets]
        factors = arrays.BandFactors(parts, self.lower, False)  # A zero pivot overflows.
        return lambda b, trans=0: factors.solve(b.copy("F"), trans)

    def overflows(self) -> bool:
        """Return whether the inverse is beyond the range of doubles, or a pivot is zero."""
        return not np.isfinite(self._solver()(np.cos(np.arange(self.n)))).all()

    def _sensitivity(self, solve: Callable[..., Array]) -> float:
        """
        Estimate the relative error of the inverse's norm: the slowest fall in the perturbed series.

        A value that rounding has made of a far smaller one shows only once the terms have fallen to
        its size, so they are followed down to that of the right side. True errors may have one sign
        where ours are random, which is worth the root of ``n``.
        """
        moduli, offsets = abs(self.band), np.arange(self.upper, -self.lower - 1, -1)
        moduli[self.upper] = self.terms
        matrix, sizes = (
            scipy.sparse.dia_array((x, offsets), (self.n, self.n)) for x in (self.band, moduli)
        )
        random, error = np.random.default_rng(0), 0.0
        x = solve(b := random.normal(size=self.n))
        while error < _THREE_DIGITS and not (size := abs(x).max()) < 2**-10:
            b = random.normal(size=self.n) * (EPS / 2 * (sizes @ abs(x)) + abs(b - matrix @ x))
            x = solve(b)
            error = np.maximum(error, abs(x).max() / size * self.n**0.5)
        return float(error)

    def smallest(self, count: int, tolerance: float) -> list[float]:
        """Return up to ``count`` least singular values, ascending: those within a tolerance."""
        solve = self._solver()
        if not (error := self._sensitivity(solve)) < tolerance:
            return []
        basis = np.random.default_rng(0).normal(size=(self.n, min(2 * count + 1, self.n)))
        gains = np.zeros(count)
        for step in range(64):
            basis, triangle = np.linalg.qr(solve(basis, 2 * (step % 2)))
            if not np.isfinite(triangle).all():
                return []
            before, gains = gains, np.linalg.svd(triangle, compute_uv=False)[:count]
            # Errors are in proportion to the largest gain. Where values crowd, what is still to
            # come can be thousands of times the last change.
            resolved = gains * tolerance > gains[0] * error
            if (still := abs(gains - before) * 2**12 < gains * tolerance)[resolved].all():
                break
        return list(1 / gains[np.logical_and.accumulate(resolved & still)])

    def least(self) -> Scalar | None:
        """Return the least singular value to three digits, if doubles can tell it."""
        value = self._least_by_bisection() or min(self.smallest(1, _THREE_DIGITS), default=None)
        return value and shifted(RR(value), self.exponent)


@quiet
def two_norm(layout: SageLayout) -> Scalar:
    """Return the largest singular value of a nonempty matrix as a double, to a few roundings."""
    narrow = len(layout.offsets) <= 3  # A Sturm count is as quick as Cholesky's method.
    if layout.n <= _counted_rows(layout) and not (narrow and _hermitian(layout)):
        value = max(_Banded.of(strand).largest() for strand, _ in narrow_strands(layout))
    else:
        value = singular_value(layout, 0, 53)
    return as_double(value, "the norm", "singular_value(0) holds it")


# All values


def _graded_values(triangle: Array) -> Array:
    """
    Return the singular values of the triangle from a pivoted QR, descending, however they differ.

    Beside several walls LAPACK's errors are roundings of the largest, and the determinant shows it.
    Then each order of magnitude gets its own block on the diagonal. After two steps of the QR
    iteration, leaving out rows ``r`` times larger or smaller moves a value by ``r^-4`` of itself.
    """
    values, sizes = scipy.linalg.svdvals(triangle.T), -np.sort(-abs(triangle.diagonal()))
    if sizes[0] <= _SPAN * sizes[-1] or abs(np.log(values / sizes).sum()) < 16 * EPS * len(sizes):
        return values
    triangle, known = np.linalg.qr(np.linalg.qr(triangle.T, "r").T, "r"), 0
    while known < len(sizes):
        first = np.count_nonzero(sizes > _PARTED * sizes[known])
        stop = np.count_nonzero(sizes >= sizes[first] / _SPAN)
        block = slice(first, np.count_nonzero(sizes >= sizes[stop - 1] / _PARTED))
        found = scipy.linalg.svdvals(triangle[block, block].T)
        values[known:stop], known = found[known - first : stop - first], stop
    return np.sort(values)[::-1]


def _lapack_values(layout: SageLayout) -> Array:
    """Return all singular values, descending, each with an error of roundings of its rows."""
    n, doubles = layout.n, arrays.in_doubles(layout)
    sizes = _row_sizes(layout) if n <= tuning.GRADED_SINGULAR_ROWS else np.ones(1)
    graded = sizes[0] > 2**12 * sizes[sizes > 0].min(initial=np.inf)
    if graded or n <= tuning.DENSE_SINGULAR_ROWS * len(layout.offsets):
        # Sorted rows and pivoted columns grade the triangle, which keeps the small values (Drmač).
        array = arrays.dense(*arrays.diagonals(doubles), lower=layout.lower)
        exponent = frexp(abs(array).max())[1]
        rows = ldexp(array[np.argsort(-abs(array).max(axis=1))], -exponent)
        triangle = scipy.linalg.qr(rows, mode="r", pivoting=True)[0]
        return ldexp(_graded_values(triangle), exponent)
    layout = linear.over_doubles(layout)
    values = eigvalsh(layout, 0, n) if _hermitian(layout) else eigvalsh(dilation(layout), n, 2 * n)
    return np.sort(abs(values))[::-1]


def _row_sizes(layout: SageLayout) -> Array:
    """Return the size of the ``j``-th largest row, or column if that is more, for each ``j``."""
    parts = arrays.diagonals(arrays.in_doubles(layout))
    *places, values = arrays.coordinates(*parts, lower=layout.lower)
    sizes = np.zeros((2, layout.n))
    for side, place in zip(sizes, places, strict=True):
        np.maximum.at(side, place, abs(values))
    return np.sort(sizes).max(axis=0)[::-1]


def _strand_values(layout: SageLayout) -> Array:
    """Return all singular values of one strand, descending, each with half of its bits."""
    n, values = layout.n, _lapack_values(layout)
    as_double(values[0], "the largest singular value")
    # Some tens of units in the last place of a row's sum, which is a few times its largest entry.
    errors = 128 * EPS * np.maximum.accumulate(_row_sizes(layout) / values)
    if (known := int(np.count_nonzero(errors < _HALF))) == n:
        return values
    matrix, least = _Banded.of(layout), []
    if n - known <= tuning.ITERATED_VALUES:
        least = matrix.smallest(n - known, _HALF)
    with suppress(NotImplementedError):  # A zero is far cheaper to prove than to close in on.
        if not least and errors[-1] > 1 and not rounded.is_invertible(layout):
            least = [0.0]
    values[n - len(least) :] = ldexp(np.array(least[::-1]), matrix.exponent)
    if known + len(least) < n:
        spectrum, stop = _signed_values(layout).centre[0], n - len(least)
        while known < stop:
            estimate = RR(values[known]), RR(values[known]) * RR(errors[known])
            value = locate(spectrum, 2 * n - 1 - known, 53, -DEPTH, estimate)
            # Equal blocks repeat a value, so one count finds all that share its leading bits.
            end = 2 * n - spectrum.count(value - shifted(value, -40)).below if value else stop
            values[known : min(end, stop)], known = float(value), end
    return values


@quiet
def singular_values(layout: SageLayout) -> Array:
    """Return the singular values, descending, each with half of its bits."""
    arrays.in_doubles(layout)  # Entries that are no numbers come first: no advice would help.
    require_items(layout.n, "the list of singular values", "singular_value() gives one")
    found = [np.tile(_strand_values(x), len(rows)) for x, rows in narrow_strands(layout) if x.n]
    return np.sort(np.concatenate([[], *found]))[::-1]


# Pseudospectra


def _certified_distance(layout: SageLayout, z: Scalar, floor: int | None) -> Scalar:
    """Return the least singular value of ``z - A`` by counts."""
    return RR(singular_value(rounded.exactly_shifted(layout, z), layout.n - 1, 14, floor))


@quiet
def pseudospectrum(
    layout: SageLayout, points: Array, number: Callable[[int], Scalar]
) -> list[Scalar]:
    """
    Return the least singular value of ``z - A`` to three digits, for each of some doubles ``z``.

    ``number`` gives a point with all of its bits, by its place. If the points are an array, values
    at the end of the range of doubles may be zero.
    """
    strands = [strand for strand, _ in narrow_strands(layout)]
    floor = -DEPTH if points.ndim else None
    # A point takes some tens of passes through all rows, or what counts cost where that is less.
    steps = sum(16 * min(x.n, _counted_rows(x)) * len(x.offsets) ** 2 for x in strands)
    require_work(points.size * steps, "the pseudospectrum", "fewer points cost less")
    matrices = [_Banded.of(x) if x.n <= _counted_rows(x) else None for x in strands]

    def distance(strand: SageLayout, matrix: Any, z: complex, index: int) -> Scalar:
        if matrix and (value := matrix.minus(z).least()):
            return value
        if matrix and floor:
            # A pivot that only cancelled to zero would not do so at a point beside z too.
            step = 2.0**-30 * np.median(abs(np.append(matrix.given[matrix.given != 0], z)))
            if matrix.minus(z).overflows() and matrix.minus(z + step).overflows():
                return RR.zero()
        return _certified_distance(strand, number(index), floor)

    return [
        min(distance(*pair, z, index) for pair in zip(strands, matrices, strict=True))
        for index, z in enumerate(points.ravel().tolist())
    ]


# Condition numbers


def _inverse_norms(layout: SageLayout, order: int) -> Iterator[Scalar]:
    """Iterate over the norms of the inverse's columns, formed in slices to keep memory O(n)."""
    n, step = layout.n, max(2**20 // layout.n, 1)
    for first in range(0, n, step):
        block = linear.solve_doubles(layout, np.eye(n, min(step, n - first), -first))
        top = abs(block).max(axis=0)
        norms = np.linalg.norm(block / top, order, axis=0)
        yield from (RR(x) * RR(y) for x, y in zip(top.tolist(), norms.tolist(), strict=True))


@quiet
def condition(layout: SageLayout, p: float | str) -> Scalar:
    """Return the norm of a nonempty matrix times that of its inverse."""
    n, what = layout.n, "the condition number"
    advice = "singular_value(0) / singular_value(-1) holds it"
    if p in (2, -2):
        largest, least = (singular_value(layout, i, 60) for i in (0, n - 1))
        if not least:
            return Infinity if p == 2 or not largest else RDF.zero()
        return as_double(largest / least if p == 2 else least / largest, what, advice)
    if p in (np.inf, -np.inf):
        layout, p = layout.transposed(), 1 if p == np.inf else -1
    columns = arrays.in_doubles(layout.transposed())
    require_work(8 * n * n * len(layout.offsets), what, "condition(2) needs no inverse")
    if not linear.keep_factors(layout):
        return Infinity
    norms = _inverse_norms(layout, 2 if p == "frob" else 1)
    if p == "frob":
        return as_double(
            RR(frobenius(columns)) * RR(sum(x * x for x in norms)).sqrt(), what, advice
        )
    return as_double(RR(row_sum(columns, p == 1)) * (max if p == 1 else min)(norms), what, advice)
