"""
Powers: entries, traces and products without the power and without division, and the whole power.

Each of the first three takes the cheapest of these ways, on each strand of the matrix.

- A low power is a sum over walks; see :mod:`sage_ktoeplitz.evaluation.walks`.
- Entries ``[i, j]`` of the powers are the coefficients of ``adj(1 - zT)[i, j] / det(1 - zT)``, and
  those of the inverse's powers the coefficients of ``adj(T - z)[i, j] / det(T - z)``. A far one
  takes ``log e`` products of polynomials of degree ``n``. These formulas also run on complex balls.
- A circulant is itself a polynomial; see :mod:`sage_ktoeplitz.exact.circulants`.
- A small, wide matrix is squared as a dense one, and so is its inverse.

The whole power is a wider band, which is walked until it fills the matrix, and is squared after.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from operator import add, mul
from typing import Any

import numpy as np
from sage.matrix.matrix_generic_dense import Matrix_generic_dense
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.integer_ring import ZZ

from .. import tuning
from ..evaluation.layouts import S, SageLayout, occupied, over, ring_of
from ..evaluation.series import PRODUCT_SIZE, BallSeries, Series, Truncated, series_for
from ..evaluation.values import singular
from ..evaluation.walks import (
    ELEMENT_STEPS,
    TRIAL_STEPS,
    Walker,
    dense_matrix,
    power_bytes,
    power_width,
    require_walk,
    shortened,
    walk_steps,
)
from ..layout.products import balanced, square_and_multiply
from ..layout.reshaping import holding, interleaved, spacing
from ..limits import (
    ELEMENT_BYTES,
    LOGARITHM,
    SMALLER,
    SPARSE_COST,
    SizeLimitError,
    current_limit,
    require,
    require_items,
    require_work,
)
from ..rings.growth import TRUSTED_BYTES, Growth
from ..rings.numbers import kind_of
from ..rings.structure import Entries, Ring, Scalar, is_field
from ..rings.units import known_inverse, ring_of_fractions
from ..rings.words import fits_words
from .blocks import diagonal_blocks, narrow_strands
from .circulants import Circulant, is_circulant
from .inverse import invert_determinant, ready_to_divide

CHEAPER = "a lower power costs less, and so does change_ring() to a finite ring if entries grow"
#: Lists of moments are tried up to an eighth of their length, and trusted from this size of entry.
_TRIAL_HALVINGS, _TRUSTED_BYTES = 3, 64
#: Makes a numerator from ``x - T``, its determinant, their arithmetic and the degree.
_Numerator = Callable[[Any, Any, Series, int], Scalar]


def values(
    layout: SageLayout, formula: Callable[[SageLayout], list[Scalar]], e: int
) -> list[Scalar]:
    """Return the values of a formula for the ``e``-th power, in a ring that computes for itself."""
    return formula(layout)


@contextmanager
def _with_advice() -> Iterator[None]:
    """Point to the exponent if values outgrow the limit, where a determinant points to the size."""
    try:
        yield
    except SizeLimitError as error:
        message = str(error).replace(LOGARITHM, SMALLER)
        raise SizeLimitError(message.replace(SMALLER, CHEAPER)) from None


def _require(layout: SageLayout, e: int, i: int, count: int) -> int:
    """Refuse to hold ``count`` entries of a power if too large, or return the size of one."""
    require_items(count, "the power", CHEAPER)
    size = power_bytes(layout, e, i, count)
    require(count * (PRODUCT_SIZE * size + ELEMENT_BYTES), "the power", CHEAPER)
    return size


def lost_bits(degree: int) -> int:
    """Estimate the bits that cancel in a quotient: coefficients reach about ``2.4^degree``."""
    return 3 * degree // 2


def _series_steps(layout: SageLayout, series: Series, e: int, size: int = 0, rows: int = 0) -> int:
    """Estimate the work of a coefficient ``e`` from the polynomial of all or some ``rows``."""
    n, width = rows or layout.n, layout.lower + layout.upper
    product = n * n.bit_length() * (2 + size // 4) if series.fast else 4 * n * n * ELEMENT_STEPS
    # The determinant of a wide band has exponentially many states. Where rounding leaves it no
    # other way, each of them goes through every row, or their matrix is squared.
    products = 2 ** min(width, 24)
    if width > tuning.NARROW_WIDTH and not series.ring.is_exact():
        products *= min(products**2, layout.n * width)
    return product * (products + (e // n).bit_length()) + tuning.SQUARING_SETUP


def _by_squaring(layout: SageLayout, e: int, size: int, columns: int) -> Any:
    """Return a power as a dense matrix, if compiled products beat both other ways."""
    n, ring, count = layout.n, ring_of(layout), abs(e)
    ring, steps = ring if e > 0 else ring_of_fractions(ring), _squaring_steps(layout, e)
    others = [_series_steps(layout, series_for(layout, count), count)]
    others += [walk_steps(layout, e, columns)] * (e > 0)
    if steps > min(others) or n * n * (size + 8) > current_limit() >> 4 or not _is_compiled(ring):
        return None
    if not (e > 0 or (e and is_field(ring))):
        return None
    require_work(steps, "the power", CHEAPER)
    base = dense_matrix(over(layout, ring))
    try:
        return squared(base if e > 0 else ~base, count)
    except ZeroDivisionError:
        if ring.is_exact():
            raise singular() from None
        return base * ~layout.zero  # Balls too wide to show the inverse. The caller adds bits.


def _walks(layout: SageLayout, series: Series, e: int, size: int, columns: int = 1) -> bool:
    """Return whether walking costs less than polynomials. Refuse if both cost too much."""
    if walk_steps(layout, e, columns) <= _series_steps(layout, series, e):
        require_walk(layout, e, size, CHEAPER, columns)
        return True
    require_work(_series_steps(layout, series, e, size), "the power", CHEAPER)
    if isinstance(series, BallSeries):
        degree = min(layout.n, e)
        require(degree * PRODUCT_SIZE * lost_bits(degree) // 8, "the power", CHEAPER)
    return False


def pencil(layout: S, series: Series, shifted: bool, count: int | None = None) -> S:
    """Return ``x - T`` if ``shifted``, and else ``1 - xT``; modulo ``x^count`` if that is given."""
    zero, one, powering = layout.zero, layout.one, series.powering(count)

    def make(a: Scalar, *identity: Scalar) -> Scalar:
        f = series.make([zero - a, *identity] if shifted else [*(identity or [zero]), zero - a])
        return f if count is None else Truncated(f, series, count)

    others = [make] * (layout.lower + layout.upper)
    return layout.map_parts([lambda a: make(a, one), *others], powering)


def _fraction(layout: SageLayout, series: Series, i: int, j: int) -> tuple[Scalar, Scalar]:
    """Return the numerator and denominator of the series of the entries ``[i, j]``."""
    shifted, n = pencil(layout, series, True), layout.n
    return series.reverse(shifted.adjugate_entry(i, j), n - 1), series.reverse(shifted.det(), n)


def _derivative(series: Series, f: Scalar, degree: int) -> Scalar:
    return series.make([series.ring(m) * x for m, x in enumerate(series.listed(f, degree + 1))][1:])


def _for_inverse(
    layout: SageLayout, e: int, numerator: _Numerator
) -> tuple[Series, Scalar, Scalar, int]:
    """
    Return the arithmetic, numerator, denominator and degree of a series in the inverse's powers.

    Only ``e`` terms are wanted.
    """
    layout = ready_to_divide(layout)
    series, degree = series_for(layout, e), min(layout.n, e)
    require_items(degree, "the power", CHEAPER)
    work = _series_steps(layout, series, e, 0, degree)
    require_work(work * (layout.n // degree).bit_length(), "the power", CHEAPER)
    shifted = pencil(layout, series, True, e + 1 if e < layout.n else None)
    bottom = _plain(shifted.det())
    constant = series.listed(bottom, 1)[0]
    scale = ~constant if isinstance(series, BallSeries) else invert_determinant(constant)
    top = _plain(numerator(shifted, bottom, series, degree))
    field = series if scale.parent() is series.ring else series_for(over(layout, scale.parent()), e)
    top = field.make([field.zero - scale * x for x in series.listed(top, degree)])
    rest = [scale * x for x in series.listed(bottom, degree + 1)[1:]]
    return field, top, field.make([field.one, *rest]), degree


def _inverse_term(layout: SageLayout, e: int, numerator: _Numerator) -> Scalar:
    """Return that series' coefficient for the power ``-e``."""
    series, top, bottom, degree = _for_inverse(layout, e, numerator)
    return series.term(top, bottom, degree, e - 1)


def _plain(f: Scalar) -> Scalar:
    return f.value if isinstance(f, Truncated) else f


def _as_circulant(layout: SageLayout, e: int, least: int) -> Circulant | None:
    """Return the polynomial of a circulant, if the power has at least some number of diagonals."""
    if abs(e) * (layout.lower + layout.upper) < least or not is_circulant(layout):
        return None
    if e < 0 and not is_field(ring_of(layout := over(layout, ring_of_fractions(ring_of(layout))))):
        return None
    _require(layout, abs(e), 0, layout.n)
    return Circulant(layout)


@_with_advice()
def entry(layout: SageLayout, e: int, i: int, j: int) -> Scalar:
    """Return entry ``[i, j]`` of the ``e``-th power. Idle rows cost time: cut them off first."""
    if (g := spacing(parts := narrow_strands(layout))) > 1:
        # A negative power needs every strand to be invertible, and lies in their ring of fractions.
        zeros = [0 * entry(strand, -1, 0, 0) for strand, _ in parts] if e < 0 else [layout.zero]
        return zeros[0] if (i - j) % g else entry(holding(parts, i), e, i // g, j // g)
    if circulant := _as_circulant(layout, e, layout.n):
        return circulant.power(e)[(i - j) % layout.n]
    if layout.n == 1 and e >= 0:
        return layout.powering.power(layout.entry(0, 0), e)
    size = _require(layout, e, i, layout.n) if e >= 0 else 0
    if (whole := _by_squaring(layout, e, size, 1)) is not None:
        return whole[i, j]
    if e < 0:
        return _inverse_term(layout, -e, lambda shifted, *_: shifted.adjugate_entry(i, j))
    if _walks(layout, series := series_for(layout, e), e, size):
        walker = Walker(layout, e)
        return walker.elements(walker.last(walker.column(j))[i : i + 1])[0]
    return series.term(*_fraction(layout, series, i, j), layout.n, e)


def moments(layout: SageLayout, count: int, i: int, j: int) -> list[Scalar]:
    """Return the entries ``[i, j]`` of the first ``count`` powers."""
    if layout.n <= TRIAL_STEPS < count and not series_for(layout, count).bounded:
        # No short walk shows how a small matrix's entries grow, but ever longer lists do.
        growth = Growth(bits := count.bit_length(), layout.n.bit_length() + 2)
        for shift in range(bits - 1, _TRIAL_HALVINGS - 1, -1):
            if growth.look(tuple(_moments(layout, count >> shift, i, j))) > _TRUSTED_BYTES:
                require(count * growth.expected() // 2, "the moments", CHEAPER)
    return _moments(layout, count, i, j)


def _moments(layout: SageLayout, count: int, i: int, j: int) -> list[Scalar]:
    e = count - 1
    series = series_for(layout, e)
    size = _require(layout, e, i, max(count, layout.n) // 2)
    if _walks(layout, series, e, size) or not series.fast:
        require_walk(layout, e, size, CHEAPER)
        walker = Walker(layout, e)
        return [walker.elements(v[i : i + 1])[0] for v in walker.walk(walker.column(j))]
    return series.expand(*_fraction(layout, series, i, j), count)


def _short_trace(layout: SageLayout, e: int) -> Scalar:
    """Return the trace of a positive power: by walking, or from that of ``log(1 - xT)``."""
    series, n = series_for(layout, e), layout.n
    degree = min(n, e)
    size = _require(layout, e, n // 2, degree)
    if (whole := _by_squaring(layout, e, size, width := power_width(layout, e))) is not None:
        return whole.trace()
    if _walks(layout, series, e, size, width):
        _require(layout, e, n // 2, n * width)
        walker, sites = Walker(layout, e), np.arange(n)
        return sum(walker.elements(walker.power()(sites, sites)), layout.zero)
    if 2 * e < n:
        bottom = pencil(layout, series, False, e + 1).det().value
    else:
        bottom = series.reverse(pencil(layout, series, True).det(), n)
    return layout.zero - series.term(_derivative(series, bottom, degree), bottom, degree, e - 1)


@_with_advice()
def trace(layout: SageLayout, e: int) -> Scalar:
    """Return the trace of the ``e``-th power."""
    ring = ring_of(layout)
    if not (e and layout.n):
        return ring(layout.n)
    if (parts := narrow_strands(layout))[0][0] is not layout:
        return balanced([ring(len(rows)) * trace(strand, e) for strand, rows in parts], add)
    if circulant := _as_circulant(layout, e, layout.n):
        return ring(layout.n) * circulant.power(e)[0]
    if e < 0:
        if (whole := _by_squaring(layout, e, 0, 1)) is not None:
            return whole.trace()
        return _inverse_term(layout, -e, lambda _, f, series, d: _derivative(series, f, d))
    if e > layout.period_at(layout.longest_run()[0]):  # The power may span several diagonal blocks.
        blocks = diagonal_blocks(layout)
        if len(blocks) > 1 or blocks[0][0].cyclic != layout.cyclic:
            return sum((ring(count) * trace(part, e) for part, count in blocks), layout.zero)
    return balanced([ring(weight) * _short_trace(x, e) for x, weight in shortened(layout, e)], add)


def _applied(layout: SageLayout, e: int, vectors: Sequence[Entries]) -> list[list[Scalar]]:
    """
    Return the ``e``-th power times some vectors.

    A high power is a polynomial in the matrix of degree below ``n``, which Horner's rule applies.
    """
    if circulant := _as_circulant(layout, e, tuning.CIRCULANT_DIAGONALS):
        return circulant.times(e, vectors)
    n, series, columns = layout.n, series_for(layout, abs(e)), len(vectors)
    size = _require(layout, abs(e), n // 2, n * columns)
    if (whole := _by_squaring(layout, e, size, columns)) is not None:
        return [[series.dot(row, v) for row in whole] for v in vectors]
    if e >= 0 and walk_steps(layout, e - n, columns) <= _series_steps(layout, series, e):
        require_walk(layout, e, size, CHEAPER, columns)
        walker = Walker(layout, e)
        return list(map(walker.elements, walker.last(walker.table(vectors))))
    require_walk(layout, n, size, CHEAPER, columns)
    require_work(_series_steps(layout, series, abs(e), size), "the power", CHEAPER)
    if e > 0:
        weights = series.listed(series.residue(e, pencil(layout, series, True).det(), n), n)
    else:
        weights, layout = _inverse_weights(layout, -e)
    return Walker(layout, abs(e)).polynomial(weights, (map(ring_of(layout), v) for v in vectors))


@_with_advice()
def times(layout: SageLayout, e: int, vector: Entries) -> list[Scalar]:
    """Return the ``e``-th power times a vector."""
    return interleaved(narrow_strands(layout), lambda x, v: _applied(x, e, v), vector)


def is_one(layout: SageLayout, e: int) -> bool:
    """
    Return whether a positive power is the identity.

    The power commutes with the matrix, so it fixes ``T v`` if it fixes ``v``. Column ``t`` ends in
    row ``t + lower``; where that entry is a unit, that row's unit vector follows from earlier ones.
    """
    if is_circulant(layout):
        return bool(Circulant(layout).power(e) == 1)
    n, needed = layout.n, list[set[int]]()
    require_items(n, "the power", CHEAPER)
    for side in (sides := (layout, layout.transposed())):
        p, last = side.lower, side.stream(-side.lower, 0, max(n - side.lower, 0))
        ends = {*range(min(p, n)), *range(n - side.upper * side.cyclic, n)}
        stuck = {t + p for t, x in enumerate(last) if not p or known_inverse(x) is None}
        needed.append(ends | stuck)
    side, places = min(zip(sides, needed, strict=True), key=lambda pair: len(pair[1]))
    require_items(n * len(places), "the power", CHEAPER)
    vectors = [[side.one if i == j else side.zero for i in range(n)] for j in places]
    return _applied(side, e, vectors) == vectors


def _inverse_weights(layout: SageLayout, e: int) -> tuple[list[Scalar], SageLayout]:
    """
    Return the coefficients of ``x^-e`` modulo the characteristic polynomial, and their matrix.

    With ``y = 1/x``, the residue of ``y^(e + n - 1)`` holds them in reverse.
    """
    n = layout.n
    series, _, bottom, _ = _for_inverse(layout, n, lambda _, f, *rest: f)
    residue = series.residue(e + n - 1, series.reverse(bottom, n), n)
    return series.listed(residue, n)[::-1], over(layout, series.ring)


_INSTEAD = "power_entry(), power_times() and power_trace() do without it"


def _is_compiled(ring: Ring) -> bool:
    """Return whether this Sage multiplies dense matrices over the ring in compiled code."""
    return not issubclass(MatrixSpace(ring, 1).Element, Matrix_generic_dense)


def _squaring_steps(layout: SageLayout, e: int) -> int:
    """Estimate the work of squaring the dense matrix. Words go through BLAS, many at a time."""
    ring, products = ring_of(layout), layout.n**3 * e.bit_length()
    if not _is_compiled(ring):
        return products * ELEMENT_STEPS
    in_words = fits_words(ring) or kind_of(ring).dtype is not object
    return tuning.SQUARING_SETUP + (products // ELEMENT_STEPS if in_words else products)


def overflow(ring: Ring) -> OverflowError:
    """Return the error for a power beyond the range of floats."""
    return OverflowError(f"the power is beyond the range of {ring}; use a ball field such as RBF")


def is_banded(layout: SageLayout, e: int) -> bool:
    """Return whether :func:`diagonals` beats squaring. Refuse a power that does not fit."""
    n, width = layout.n, power_width(layout, e)
    require(n * width * SPARSE_COST * ELEMENT_BYTES, "the power", _INSTEAD)
    size = power_bytes(layout, abs(e), n // 2, n * width) if n else 0
    require(n * width * size, "the power", _INSTEAD)
    compiled = _is_compiled(ring_of(layout))
    if 0 <= e and (e * tuning.FILLED_ROW * len(occupied(layout)) <= n if compiled else e <= n):
        require_walk(layout, e, size, _INSTEAD, width)
        return True
    require_work(_squaring_steps(layout, e), "the power", _INSTEAD)
    return False


def diagonals(layout: SageLayout, e: int) -> Iterator[tuple[Iterator[tuple[int, int]], list[Any]]]:
    """
    Iterate over the diagonals of a power, as their positions and entries.

    The entries convert into the ring.
    """
    n, ring, width = layout.n, ring_of(layout), power_width(layout, e)
    with np.errstate(all="ignore"):
        read = Walker(layout, e, words=ring is ZZ and _fits_words(layout, e)).power()
    sites = np.arange(n)
    low, high = -e * layout.lower, e * layout.upper + 1
    for d in range(low, low + width) if layout.cyclic else range(max(low, 1 - n), min(high, n)):
        rows = sites if layout.cyclic else sites[max(-d, 0) : n - max(d, 0)]
        columns = (rows + d) % n
        entries = read(rows, columns)
        if entries.dtype != object:
            if not np.isfinite(entries).all():
                raise overflow(ring)
            rows, columns, entries = (x[entries != 0] for x in (rows, columns, entries))
        yield zip(rows.tolist(), columns.tolist(), strict=True), entries.tolist()


def _fits_words(layout: SageLayout, e: int) -> bool:
    """Return whether no entry of an integer matrix's powers, nor a partial sum, passes a word."""
    norm = len(occupied(layout)) * max(map(abs, layout.stored()))
    return bool(max(e, 1) * norm.nbits() < 63)


def squared(matrix: Any, e: int) -> Any:
    """Return a positive power of a dense matrix."""
    ring, n = matrix.base_ring(), matrix.nrows()
    growth = Growth(e.bit_length() - 1, n.bit_length() + 1)

    def watch(power: Any) -> None:
        """The diagonal shows the growth of every block, and the outer rows that of a triangle."""
        if not kind_of(ring).bounded:
            size = growth.look([*power.diagonal(), *power.row(0), *power.row(n - 1)])
            size = growth.expected() if size > TRUSTED_BYTES else size
            require(size * n // 3, "the power", CHEAPER)

    with np.errstate(all="ignore"):  # An overflow is reported below.
        result = square_and_multiply(matrix, e, mul, watch)
    if not kind_of(ring).are_finite(x for row in result for x in row):
        raise overflow(ring)
    return result
