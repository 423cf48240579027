"""
Determinants, minors and the inverse of real or complex numbers: to the last place, or enclosed.

Every value takes the same way. The matrix is split into its strands. Three diagonals of doubles are
tried in arrays, with a running bound on their errors. What that leaves in doubt is evaluated in
balls, at rising precisions, until each ball fixes a float. A *kernel* yields those balls: minors
for three diagonals, and elimination for more, whose minors would cost exponentially in the width.

No ball shrinks to an exact zero. So a value whose ball holds zero is computed modulo a large random
prime, where one that is not zero vanishes with a chance below ``2^-128``.

More precision does not help entries that have widths of their own, and elimination multiplies those
by a power of ``n``. But let ``M`` be the midpoints, ``E`` the distance from them, and ``s`` the
least singular value of ``M``. Then ``|E| / (s - |E|)`` bounds the relative change of a solution in
norm, and that of each of the ``n`` singular values, whose product is the determinant's modulus.

Characteristic polynomials are found exactly, since floats are rationals, and are then rounded.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial, singledispatch
from inspect import currentframe
from itertools import islice
from math import frexp, inf, prod
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
from sage.rings.complex_arb import CBF
from sage.rings.complex_double import CDF
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RBF
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RR

from .. import tuning
from ..evaluation.layouts import SageChain, SageLayout, exact_layout, ring_of
from ..evaluation.values import (
    DET,
    Certifier,
    Formula,
    is_accurate,
    loose_among,
    required,
    singular,
    tightest,
)
from ..exact import charpoly as exact_charpoly
from ..exact.blocks import narrow_strands
from ..exact.rank import band_nullity
from ..exact.solve import eliminate
from ..formulas.minors import Chain
from ..formulas.powering import Powering
from ..layout.layout import Layout
from ..layout.reshaping import Strands, holding, interleaved, spacing
from ..limits import ONE_ENTRY, current_limit, require_items
from ..rings.covers import polynomial_ring
from ..rings.numbers import (
    GUARD_BITS,
    kind_of,
    parts,
    round_ball,
    round_number,
    to_ball,
    undecided,
    underflows,
)
from ..rings.structure import (
    COMPLEX,
    DOUBLES,
    FLOATS,
    Entries,
    Ring,
    Scalar,
)
from ..rings.words import collector_paused
from .arrays import (
    Array,
    Doubles,
    array_entries,
    array_matrix,
    double_type,
    elements_array,
    in_doubles,
    kept,
)
from .counts.inertia import BandSpectrum, dilation, norm_bound
from .error_free import DEPTH, NORMAL, PROVED, Wide, magnitude, quiet, without_noise
from .systems import fronts, running_errors
from .systems.fronts import BandCertifier, Front, Reading

#: Wide entries may lose this many bits, beyond those of ``n``, before a bound is tried as well.
_TOLERATED = 16
#: What the arrays of ``running_errors`` take for each row.
_ROW_BYTES = 256
_INTEGERS: Powering[Any] = Powering(0, 1)


def warn(message: str) -> None:
    """Warn at the user's own line. Python shows a warning once for each line that it names."""
    frame, level = currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("sage_ktoeplitz."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)


# The questions


class _Question(NamedTuple):
    """Some entries: a formula gives them of the adjugate, and a reading of the inverse."""

    formula: Formula | None
    reading: Reading
    size: int
    #: How far from the diagonal the reading looks into the fronts.
    reach: int = 0


def _read_column(root: Front, j: int, wanted: range | None = None) -> list[Scalar]:
    return fronts.solve(root, [root.det.parent().one()], j, wanted)


def _entry(i: int, j: int) -> _Question:
    reading = partial(_read_column, j=j, wanted=range(i, i + 1))
    return _Question(lambda layout: [layout.adjugate_entry(i, j)], reading, 1)


def _transposed_whole(n: int) -> _Question:
    return _Question(
        lambda layout: [x for row in layout.transposed().adjugate_rows(layout.one) for x in row],
        lambda root: [x for j in range(n) for x in _read_column(root, j)],
        n * n,
    )


def _diagonal(layout: SageLayout, offset: int) -> _Question:
    count, i, j = layout.n - abs(offset), max(-offset, 0), max(offset, 0)
    if abs(offset) <= max(layout.lower, layout.upper):
        formula = None if offset else methodcaller("adjugate_diagonal")
        return _Question(formula, partial(fronts.inverse_diagonal, offset=offset), count, i + j)
    return _Question(
        None, lambda root: [_entry(i + t, j + t).reading(root)[0] for t in range(count)], count
    )


# The kernels

Balls = Sequence[Scalar]


def _narrower(x: Scalar, y: Scalar) -> Scalar:
    return x if abs(x - x).above_abs() < abs(y - y).above_abs() else y


class _Perturbation(NamedTuple):
    """The midpoints of a matrix, and how far the widths of its entries can move its inverse."""

    middle: "_ByElimination"
    #: Bounds the norm of the midpoints' inverse.
    gain: Scalar
    #: Bounds the change of a solution, over its norm; and that of ``log det``, over ``n``.
    change: Scalar


class _ByElimination:
    """The kernel for any width. It yields ever tighter balls, and ends if none can be tighter."""

    def __init__(self, layout: SageLayout) -> None:
        self.layout = layout

    @cached_property
    def band(self) -> BandCertifier:
        """The eliminations."""
        return BandCertifier(self.layout)

    @cached_property
    def certifier(self) -> Certifier:
        """The balls in which a formula is evaluated."""
        return self.band

    def _is_tight(self, ball: Scalar) -> bool:
        """Return whether a ball has kept so many of wide entries' bits that no bound would gain."""
        bits = ring_of(self.layout).precision() - self.layout.n.bit_length()
        return is_accurate(ball, max(bits - _TOLERATED, 2))

    @cached_property
    def _perturbation(self) -> _Perturbation | None:
        """The bounds for wide entries, unless the matrix may be singular for all that they show."""
        middle, distance = self.band.midpoints(), self.band.spread()
        floor = int(distance.log2().floor()) if distance else None
        least = RBF(BandSpectrum(dilation(middle)).eigenvalue(middle.n, 5, floor)) * 7 / 8
        if not least > 2 * (error := RBF(distance)):
            return None
        return _Perturbation(_ByElimination(middle), ~least, error / (least - error))

    def _wide_det(self, bits: int) -> Scalar:
        band, n = self.band, self.layout.n
        precision = next(band.precisions(band.precision(bits)))
        root = next(band.roots(precision, record=False), None)
        if root and self._is_tight(root.det):
            return root.det
        ball = band.balls(precision).zero.add_error(RBF(norm_bound(band)) ** n)
        if bounds := self._perturbation:
            middle = tightest(bounds.middle.dets(bits), bits)
            ball = _narrower(middle.add_error(abs(middle) * ((n * bounds.change).exp() - 1)), ball)
        return _narrower(root.det, ball) if root else ball

    def dets(self, bits: int) -> Iterator[Scalar]:
        """Yield balls around the determinant, from about ``bits`` right on."""
        band = self.band
        if not band.sharp:
            yield self._wide_det(bits)
            return
        for precision in band.precisions(band.precision(bits)):
            root = None
            for root in band.roots(precision, record=False):
                yield root.det
            if not root and band.singular:
                yield band.balls(precision).zero
                return

    def is_invertible(self) -> bool:
        """Return whether the determinant is not zero."""
        band = self.band
        if any(band.roots(next(band.precisions(band.precision(53))), record=False)):
            return True
        if band.singular is not None:
            return not band.singular
        return not _decided(tightest(self.dets(2), 2)).is_zero()

    def _eliminations(self, question: _Question, bits: int, numbers: Balls) -> Iterator[Balls]:
        band, products = self.band, 3 * len(self.layout.offsets) * question.size
        for precision in band.precisions(2 * band.precision(bits), products):
            root = None
            for root in band.roots(precision, *numbers, reach=question.reach):
                with collector_paused(field := root.det.parent()):
                    balls = question.reading(root, *(to_ball(field, x) for x in numbers))
                yield balls
            if not band.sharp:
                return
            if not root and band.singular:
                raise singular()

    def _wide_inverse(self, question: _Question, bits: int, numbers: Balls) -> Balls:
        direct = next(self._eliminations(question, bits, numbers), None)
        if direct is not None and all(map(self._is_tight, direct)):
            return direct
        if not (bounds := self._perturbation):
            if direct is None:
                raise NotImplementedError(
                    "cannot decide whether the determinant is zero: the entries are too wide; use "
                    "more precise ones"
                )
            return direct
        middle = bounds.middle
        attempts = middle.inverse(question, bits, numbers)
        balls = _settled(middle, question, attempts, ring_of(self.layout), numbers)
        norm = RBF(sum(abs(x) ** 2 for x in balls)).above_abs().sqrt() if numbers else bounds.gain
        balls = [x.add_error(bounds.change * norm) for x in balls]
        return balls if direct is None else list(map(_narrower, direct, balls))

    def inverse(self, question: _Question, bits: int, numbers: Balls = ()) -> Iterator[Balls]:
        """Yield balls around entries of the inverse or, given ``numbers``, of a solution."""
        if self.band.sharp:
            return self._eliminations(question, bits, numbers)
        return iter([self._wide_inverse(question, bits, numbers)])

    def _by_formula(self, question: _Question, bits: int, numbers: Balls = ()) -> Iterator[Balls]:
        assert question.formula
        return self.certifier.enclosures(question.formula, bits, *numbers, linear=True)

    def adjugate(self, question: _Question, ring: Ring) -> Balls:
        """Return settled balls around entries of the adjugate."""
        bits = ring.precision() + GUARD_BITS
        det = tightest(self.dets(bits + GUARD_BITS), bits + GUARD_BITS)
        if not det.contains_zero():
            attempts = ([det * x for x in balls] for balls in self.inverse(question, bits))
            return _settled(self, question, attempts, ring)
        if det.is_zero() and band_nullity(self.band.exact or self.layout) > 1:
            return [det] * question.size
        exact, width = self.band.exact, self.layout.lower + self.layout.upper
        if exact and question.formula and width > tuning.COFACTORS_IN_BALLS_WIDTH:
            return [to_ball(det.parent(), x) for x in question.formula(exact)]
        return _settled(None, question, self._by_formula(question, bits), ring)


class _ByMinors(_ByElimination):
    """The kernel for three diagonals, where an entry of the adjugate is a path times minors."""

    @cached_property
    def certifier(self) -> Certifier:
        return Certifier(self.layout)

    def dets(self, bits: int) -> Iterator[Scalar]:
        return self.certifier.tightening(DET, bits)

    def is_invertible(self) -> bool:
        return not _decided(tightest(self.dets(2), 2)).is_zero()

    def inverse(self, question: _Question, bits: int, numbers: Balls = ()) -> Iterator[Balls]:
        if question.formula is None:
            return super().inverse(question, bits, numbers)
        if (det := _decided(tightest(self.dets(bits + GUARD_BITS), bits + GUARD_BITS))).is_zero():
            raise singular()
        scale = ~det
        return ([scale * x for x in balls] for balls in self._by_formula(question, bits, numbers))

    def adjugate(self, question: _Question, ring: Ring) -> Balls:
        attempts = self._by_formula(question, ring.precision() + GUARD_BITS)
        return _settled(None, question, attempts, ring)


@singledispatch
def _kernel(layout: SageLayout) -> _ByElimination:
    return _ByElimination(layout)


_kernel.register(Chain, _ByMinors)


# Settling and rounding


def _decided(det: Scalar) -> Scalar:
    if det.contains_zero() and not det.is_zero():
        raise undecided(det, "whether the determinant is zero")
    return det


def _distinct(balls: Balls) -> Iterable[Scalar]:
    """Return each object once: equal stretches share their balls."""
    return dict(zip(map(id, balls), balls, strict=True)).values()


def _settled(
    kernel: _ByElimination | None,
    question: _Question,
    attempts: Iterable[Balls],
    ring: Ring,
    numbers: Balls = (),
) -> Balls:
    """
    Return the first balls that each fix a float of the ring, or are negligible beside the rest.

    The kernel of an invertible matrix finds the exact zeros.
    """
    bits, kind = ring.precision() + GUARD_BITS, kind_of(ring)

    images: Balls | None = None
    for attempt, balls in enumerate(islice(attempts, kind.patience)):
        loose = loose_among(_distinct(balls), ring)
        if attempt and kernel and images is None and any(x.contains_zero() for x in loose):
            images = kernel.band.residues(question.reading, *numbers, reach=question.reach) or []
        if images:
            zero = balls[0].parent().zero()
            balls = [x if image else zero for x, image in zip(balls, images, strict=True)]
            loose = loose_among(_distinct(balls), ring)
        if not loose:
            return balls
        # Beside the largest value, so small a one is beyond the whole range of doubles.
        if sum(map(abs, loose)) * (len(balls) << bits + 2 * DEPTH) < sum(map(abs, balls)):
            return balls
    kind.make_do(loose[0], "an entry")
    return balls


def _rounded(balls: Balls, ring: Ring) -> Array:
    what = "the entry" if len(balls) == 1 else "an entry"
    values = {id(x): round_ball(x, ring, what) for x in _distinct(balls)}
    return elements_array(ring, -1, map(values.__getitem__, map(id, balls)))


def _in_balls(kernel: _ByElimination, question: _Question, ring: Ring, *numbers: Scalar) -> Array:
    """Return entries of the inverse or, given ``numbers``, of a solution."""
    attempts = kernel.inverse(question, ring.precision() + GUARD_BITS, numbers)
    return _rounded(_settled(kernel, question, attempts, ring, numbers), ring)


# Strands, and the attempt in arrays


def split(layout: SageLayout) -> Strands[SageLayout]:
    """Return the distinct strands with their rows. Several are kept, and so are their factors."""
    found = layout.cache.get(split) or narrow_strands(layout)
    if spacing(found) > 1:
        layout.cache[split] = found
    return found


def woven(
    layout: SageLayout, function: Callable[..., Array], blank: Callable[[], Array], axes: int = 1
) -> Array:
    """Put a function of each distinct strand on its rows, in the last axes of a blank array."""
    if (step := spacing(pieces := split(layout))) == 1:
        return function(layout)
    result = blank()
    for strand, rows in pieces:
        values = function(strand)
        for first in rows:
            result[..., *[slice(first, None, step)] * axes] = values
    return result


def is_double(x: Scalar) -> bool:
    """Return whether a rational number or a float is a real or complex double, and a normal one."""
    if isinstance(ring := x.parent(), FLOATS):
        return ring.precision() <= 53 and all(NORMAL <= abs(float(y)) < inf for y in parts(x) if y)
    if ring is not ZZ and ring is not QQ:
        return False
    top, bottom = x.numerator(), x.denominator()
    return bool(top.nbits() <= 53 and bottom.popcount() == 1 and bottom.nbits() < 1022)


@kept
def exact_doubles(layout: SageLayout) -> Doubles | None:
    """Return a matrix in doubles, if those hold its entries exactly."""
    exact = isinstance(ring_of(layout), DOUBLES) or all(map(is_double, layout.stored()))
    return in_doubles(layout) if exact else None


def has_few_repeats(layout: SageLayout) -> bool:
    """Return whether powering the periods saves less, on a single value, than arrays do."""
    distinct, most = layout.distinct, current_limit() // _ROW_BYTES
    return layout.n <= min(tuning.ROWS_A_BALL * distinct, max(most, 2 * distinct))


def is_tridiagonal(layout: Layout[Any]) -> bool:
    """Return whether there are three diagonals, on the rows that SciPy's wrappers want."""
    return layout.lower == layout.upper == 1 and layout.n > 3


@quiet
def by_arrays(function: Callable[..., Any], layout: SageLayout, count: int, *rest: Any) -> Any:
    """Return what a function of ``running_errors`` finds, if it beats balls on ``count`` values."""
    if count >= tuning.FEW_BALLS and is_tridiagonal(layout) and (doubles := exact_doubles(layout)):
        with suppress(running_errors.Unbounded):
            return function(doubles, *rest)
    return None


def _sites(layout: SageLayout) -> int:
    """Return the count for :func:`by_arrays` of a single value."""
    return layout.distinct if has_few_repeats(layout) else 0


@quiet
def proved(values: Wide | None, ring: Ring, what: str = "an entry") -> Array | None:
    """Return the nearest floats, if the bounds prove all. One beyond the range raises an error."""
    if values is None:
        return None
    if not isinstance(ring, DOUBLES):
        if not (values.radius <= PROVED).all():
            return None
        mantissas, two = without_noise(values.high, values.radius) + 0.0, ring(2)
        pairs = zip(mantissas.tolist(), values.exponent.tolist(), strict=True)
        return elements_array(ring, -1, (ring(x) * two**e for x, e in pairs))
    if (array := values.rounded()) is None:
        return None
    for i in np.flatnonzero(~np.isfinite(array)).tolist():
        array[i] = round_ball(values[i : i + 1].ball(), ring, what)
    return array.astype(double_type(ring), copy=False) + 0.0  # The sum turns -0.0 into 0.0.


# Determinants and minors


def _strand_dets(layout: SageLayout, bits: int) -> Iterator[Scalar]:
    value = by_arrays(running_errors.det, layout, _sites(layout))
    if value is not None and value.radius[0] <= PROVED:
        yield value.ball()
    yield from _kernel(layout).dets(bits)


def _dets(layout: SageLayout, bits: int) -> Iterator[Scalar]:
    """Yield ever tighter balls around the determinant: the product of those of the strands."""
    counts = [len(rows) for _, rows in split(layout)]
    bits += (sum(counts) - 1).bit_length()
    attempts = zip(*(_strand_dets(x, bits) for x, _ in split(layout)), strict=False)
    return (prod(map(pow, balls, counts)) for balls in attempts)


def det_ball(layout: SageLayout, bits: int) -> Scalar:
    """Return a ball that is exactly zero or has ``bits`` right; for wide entries, the best one."""
    return required(_dets(layout, bits), bits, "the determinant", ring_of(layout))


def det(layout: SageLayout) -> Scalar:
    """Return the determinant, with a warning if it underflows."""
    ring = ring_of(layout)
    if underflows(ball := det_ball(layout, ring.precision() + GUARD_BITS), ring):
        warn(f"the determinant is not zero, but underflows in {ring}; use slogdet()")
    return round_ball(ball, ring, "the determinant", "use slogdet()")


def chain_det(chain: SageChain) -> Scalar:
    """Return :func:`det`, but take a few rows of real doubles as integers over a power of 2."""
    if (ring := ring_of(chain)) in (RDF, RR) and chain.n <= tuning.ROWS_IN_INTEGERS:
        least = min((abs(float(x)) for x in chain.stored() if x), default=1.0)
        with suppress(OverflowError):
            factor = float(scale := 1 << max(53 - frexp(least)[1], 0))
            numerator = chain.map(lambda x: int(float(x) * factor), _INTEGERS).det()
            value = numerator / scale**chain.n
            if least >= NORMAL and (abs(value) >= NORMAL or not numerator):
                return ring(value)
    return det(chain)


def is_invertible(layout: SageLayout) -> bool:
    """Return whether the determinant is not zero."""
    return all(_kernel(strand).is_invertible() for strand, _ in split(layout))


def _has_modulus_one(layout: SageLayout) -> bool:
    """Return whether the determinant times its conjugate is 1, modulo a large random prime."""
    band = BandCertifier(layout)
    images = [band.residues(lambda root: [root.det], conjugate=x) for x in (False, True)]
    return bool(images[0] and images[1] and images[0][0] * images[1][0] == 1)


def slogdet(layout: SageLayout, ring: Ring | None = None) -> tuple[Scalar, Scalar]:
    """Return the determinant's sign or phase, and the logarithm of its absolute value."""
    ring = ring or ring_of(layout)
    real, bits = ring.zero().real().parent(), ring.precision() + GUARD_BITS
    has_modulus_one = cache(partial(_has_modulus_one, layout))
    for attempt, ball in enumerate(_dets(layout, bits)):
        if ball.is_zero():
            return ring.zero(), real(RR("-inf"))
        logarithm = abs(ball).log()
        if attempt and logarithm.contains_zero() and is_accurate(ball, bits) and has_modulus_one():
            logarithm = RBF.zero()
        if not loose_among([logarithm], real) and is_accurate(ball, bits):
            break
    else:
        kind_of(ring).make_do(_decided(ball), "the logarithm of the determinant")
    is_complex = isinstance(ball.parent(), COMPLEX)
    sign = ball / abs(ball) if is_complex else ball.parent()(1 if ball > 0 else -1)
    return round_ball(sign, ring), round_ball(logarithm, real, "the logarithm")


def exact_slogdet(layout: SageLayout) -> tuple[Scalar, Scalar]:
    """Return :func:`slogdet` of exact numbers, in doubles."""
    return slogdet(layout, RDF if Certifier(layout).real else CDF)


def leading_minors(layout: SageLayout) -> Entries:
    """Return the minors of the open matrix on the first 0 to ``n`` sites."""
    ring, values = ring_of(layout), by_arrays(running_errors.leading_minors, layout, layout.n)
    if (found := proved(values, ring, "a minor")) is not None:
        return array_entries(found)
    certifier, bits = Certifier(layout), ring.precision() + GUARD_BITS
    balls = certifier.evaluate(methodcaller("leading_minors"), 2 * certifier.precision(bits))
    tight = (
        det_ball(layout.window(0, i), bits) if certifier.sharp and not is_accurate(x, bits) else x
        for i, x in enumerate(balls)
    )
    return [round_ball(ball, ring, "a minor") for ball in tight]


# The inverse and the adjugate. Given a ``ring``, the entries may be any numbers.


def _single_entry(layout: SageLayout, i: int, j: int, ring: Ring) -> Array:
    """Return an entry in balls. From the second on, a long period shares one elimination."""
    if _ByElimination not in layout.cache:
        layout.cache[_ByElimination] = _kernel(layout)
    kernel, question = layout.cache[_ByElimination], _entry(i, j)
    if _single_entry in layout.cache and kernel.certifier.sharp:
        question = question._replace(formula=None)
    elif _sites(layout) >= tuning.FEW_BALLS:
        layout.cache[_single_entry] = True
    return _in_balls(kernel, question, ring)


def _strand_entry(layout: SageLayout, i: int, j: int, ring: Ring) -> Array:
    values = by_arrays(running_errors.inverse_entries, layout, _sites(layout), i, j, 1)
    if (found := proved(values, ring, "the entry")) is None and layout.cyclic:
        column = by_arrays(running_errors.inverse_column, layout, _sites(layout), j)
        found = proved(column and column[i : i + 1], ring, "the entry")
    return _single_entry(layout, i, j, ring) if found is None else found


def _strand_column(kernel: _ByElimination, j: int, ring: Ring) -> Array:
    layout = kernel.layout
    found = proved(by_arrays(running_errors.inverse_column, layout, layout.n, j), ring)
    question = _Question(methodcaller("adjugate_column", j), partial(_read_column, j=j), layout.n)
    return _in_balls(kernel, question, ring) if found is None else found


def _strand_diagonal(layout: SageLayout, offset: int, ring: Ring) -> Array:
    if abs(offset) >= layout.n:
        _require_others(layout, None)
        return elements_array(ring, 0)
    if offset:
        start = max(-offset, 0), max(offset, 0), layout.n - abs(offset)
        values = by_arrays(running_errors.inverse_entries, layout, layout.n, *start)
    else:
        values = by_arrays(running_errors.inverse_diagonal, layout, layout.n)
    found = proved(values, ring)
    return _in_balls(_kernel(layout), _diagonal(layout, offset), ring) if found is None else found


def circulant_period(layout: SageLayout) -> int:
    """Return a shift of the rows and columns, round the corners, that leaves the matrix alone."""
    period = layout.period_at(0) if layout.cyclic and layout.is_periodic else layout.n
    return layout.n if not period or layout.n % period else period


def _strand_inverse(layout: SageLayout, ring: Ring) -> Array:
    n, period = layout.n, circulant_period(layout)
    found = by_arrays(running_errors.inverse, layout, n * n // 4)
    few = n < tuning.FEW_BALLS
    if not found and period == n and (few or not by_arrays(running_errors.det, layout, n)):
        return _in_balls(_kernel(layout), _transposed_whole(n), ring).reshape(n, n).T
    array, doubtful = found or (elements_array(ring, (n, n)), np.ones((n, n), bool))
    if found and not isinstance(ring, DOUBLES):
        doubtful |= magnitude(array) < NORMAL
        array = elements_array(ring, (n, n), map(ring, array.ravel().tolist()))
    column = cache(partial(_strand_column, _kernel(layout), ring=ring))
    for j in np.flatnonzero(doubtful.any(axis=0)).tolist():
        rows = np.flatnonzero(doubtful[:, j]).tolist()  # An entry alone takes O(log n).
        if layout.cyclic and period == n and len(rows) * n.bit_length() < n:
            array[rows, j] = [_single_entry(layout, i, j, ring)[0] for i in rows]
        else:
            array[:, j] = np.roll(column(j % period), j - j % period)
    return array


def _require_others(layout: SageLayout, own: SageLayout | None) -> None:
    """Refuse a matrix with a singular strand, other than one that is about to be inverted."""
    if not all(strand is own or kept(is_invertible)(strand) for strand, _ in split(layout)):
        raise singular()


def inverse_entry(layout: SageLayout, i: int, j: int, ring: Ring | None = None) -> Scalar:
    """Return an entry of the inverse. Between two strands it is zero."""
    ring, step = ring or ring_of(layout), spacing(pieces := split(layout))
    _require_others(layout, strand := None if (i - j) % step else holding(pieces, i))
    return (
        array_entries(_strand_entry(strand, i // step, j // step, ring))[0]
        if strand
        else ring.zero()
    )


def inverse_column(layout: SageLayout, j: int) -> Entries:
    """Return a column of the inverse."""
    require_items(layout.n, "the vector", ONE_ENTRY)
    ring, step = ring_of(layout), spacing(pieces := split(layout))
    _require_others(layout, strand := holding(pieces, j))
    result = elements_array(ring, layout.n)
    result[j % step :: step] = _strand_column(_kernel(strand), j // step, ring)
    return array_entries(result)


def inverse_diagonal(layout: SageLayout, offset: int = 0, ring: Ring | None = None) -> Entries:
    """Return a diagonal of the inverse."""
    require_items(layout.n, "the vector", ONE_ENTRY)
    ring, step = ring or ring_of(layout), spacing(split(layout))
    blank = partial(elements_array, ring, max(layout.n - abs(offset), 0))
    if offset % step:
        _require_others(layout, None)
        return array_entries(blank())
    return array_entries(woven(layout, lambda x: _strand_diagonal(x, offset // step, ring), blank))


def inverse_matrix(layout: SageLayout) -> Scalar:
    """Return the inverse as a dense matrix."""
    blank = partial(elements_array, ring := ring_of(layout), (layout.n, layout.n))
    return array_matrix(ring, woven(layout, partial(_strand_inverse, ring=ring), blank, 2))


def solve(
    layout: SageLayout, columns: Sequence[Entries], extend: bool = True, ring: Ring | None = None
) -> tuple[Ring, Sequence[Entries]]:
    """Return the ring, and in it one solution for each right-hand side."""
    ring = ring or ring_of(layout)
    if not is_invertible(layout):
        solutions = (eliminate(*exact_layout(layout, *column)) for column in columns)
        return ring, [[round_number(x, ring) for x in solution] for solution in solutions]
    kernel = cache(_kernel)

    def on_strand(strand: SageLayout, rights: Sequence[Entries]) -> list[Entries]:
        question = _Question(
            lambda chain, *v: chain.adjugate_times(v),
            lambda root, *v: fronts.solve(root, v),
            strand.n,
        )
        return [array_entries(_in_balls(kernel(strand), question, ring, *v)) for v in rights]

    return ring, [interleaved(split(layout), on_strand, column) for column in columns]


def adjugate_entry(layout: SageLayout, i: int, j: int) -> Scalar:
    """Return an entry of the adjugate."""
    ring = ring_of(layout)
    return round_ball(_kernel(layout).adjugate(_entry(i, j), ring)[0], ring, "the entry")


def adjugate_matrix(layout: SageLayout) -> Scalar:
    """Return the adjugate as a dense matrix."""
    ring, n = ring_of(layout), layout.n
    balls = _kernel(layout).adjugate(_transposed_whole(n), ring)
    return array_matrix(ring, _rounded(balls, ring).reshape(n, n).T)


# By exact arithmetic


@kept
def _exact(layout: SageLayout) -> SageLayout:
    return exact_layout(layout)[0]


def exactly_shifted(layout: SageLayout, z: Scalar) -> SageLayout:
    """Return ``z - T`` with no rounding. Numbers with no exact value, such as pi, are enclosed."""
    try:
        image, (z,) = exact_layout(_exact(layout), z)
    except NotImplementedError:
        image = Certifier(layout).balls(DEPTH, real=False)
        z = to_ball(image.zero.parent(), z)
    return image.subtracted_from(z)


def on_exact_values(
    algorithm: Callable[..., Scalar], layout: SageLayout, *arguments: Any
) -> Scalar:
    """Return one value of an exact algorithm."""
    return exactly_rounded(layout, lambda exact: [algorithm(exact, *arguments)])[0]


def exactly_rounded(layout: SageLayout, formula: Callable[[Any], Entries]) -> list[Scalar]:
    """Return the values of an exact algorithm, each rounded once."""
    return [round_number(x, ring_of(layout)) for x in formula(exact_layout(layout)[0])]


def _check_range(layout: SageLayout) -> None:
    """Refuse early if a value on the unit circle shows that some coefficient overflows."""
    if layout.n <= tuning.FEW_COEFFICIENTS:
        return
    certifier, ring = Certifier(layout), ring_of(layout)
    balls = certifier.balls(certifier.precision(53), real=False)
    for point in (1, -1, 1j):
        value = balls.subtracted_from(balls.zero.parent()(CBF(point))).det()
        least = (value.below_abs() / (2 * layout.n + 2)).below_abs()
        advice = "a ball field such as RBF holds it, and compact_charpoly() for three diagonals"
        round_ball(least, ring, "a lower bound on the largest coefficient", advice)


def coefficients(layout: SageChain, algorithm: str | None = None) -> list[Scalar]:
    """Return the coefficients of the characteristic polynomial."""
    _check_range(layout)
    return exactly_rounded(layout, partial(exact_charpoly.coefficients, algorithm=algorithm))


def charpoly(layout: SageChain, var: str, algorithm: str | None = None) -> Scalar:
    """Return the characteristic polynomial."""
    return polynomial_ring(ring_of(layout), var)(coefficients(layout, algorithm))
