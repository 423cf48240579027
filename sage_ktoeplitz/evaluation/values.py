"""
The value of a division-free formula: exact, or to the last place, or whether it is zero.

An exact value is computed in its ring's cover, once an estimate has shown that it fits. Images
modulo primes show sooner that it is not zero.

For real or complex numbers a :class:`Certifier` gives any accuracy: in balls, and then exactly.
Balls settle most values at once, and one that cancels by chance a few rungs up the ladder. They
never settle a true zero, nor a value whose dominant term vanishes, such as a minor that decays like
the smaller eigenvalue of the transfer matrix. Floats are rationals, so those are evaluated exactly:
in full if that is small, and otherwise as a sum of powers that are left unevaluated.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import partial
from itertools import islice
from operator import methodcaller
from typing import Any

from sage.rings import abc
from sage.rings.complex_arb import ComplexBallField
from sage.rings.real_mpfr import RR

from .. import tuning
from ..limits import SizeLimitError, at_most, require
from ..rings import reductions
from ..rings.growth import nbytes
from ..rings.numbers import GUARD_BITS, ball_field, is_real, kind_of, round_ball, to_ball
from ..rings.reductions import has_reductions
from ..rings.structure import NUMERIC, Ring, Scalar, is_number_ring, is_vague, is_zero
from .estimates import foresee, is_heavy, without_factor
from .expansions import expanded, small_quotient
from .ladder import Unsettled, precisions
from .layouts import SageLayout, at_midpoints, exact_layout, in_cover, in_number_field, ring_of
from .powering import powering_for
from .powering.bounded import SeriesPowering, SquaringPowering

#: A function of a chain and some numbers that uses only ring operations and the chain's powering.
Formula = Callable[..., Sequence[Scalar]]


def is_accurate(ball: Scalar, bits: int) -> bool:
    """Return whether a ball is exactly zero, or has some correct bits relative to its modulus."""
    return bool(ball.accuracy() >= bits)


def tightest(balls: Iterable[Scalar], bits: int) -> Scalar:
    """Return the first ball that is exactly zero or has some bits right, or else the last."""
    for ball in balls:
        if is_accurate(ball, bits):
            break
    return ball


def required(balls: Iterable[Scalar], bits: int, what: str, ring: Ring = RR) -> Scalar:
    """Return the :func:`tightest` ball. One that falls short serves only a ring of enclosures."""
    if not is_accurate(ball := tightest(balls, bits), bits):
        kind_of(ring).make_do(ball, what)
    return ball


def loose_among(balls: Iterable[Scalar], ring: Ring, bits: int = 0) -> list[Scalar]:
    """Return the balls that fix no element of an inexact ring, or lack some number of bits."""
    bits, underflows = bits or ring.precision() + GUARD_BITS, kind_of(ring).underflows
    return [x for x in balls if not (is_accurate(x, bits) or underflows(x))]


class Certifier:
    """A chain of real or complex numbers, and its images in balls."""

    def __init__(self, chain: Any) -> None:
        self.chain = chain = chain.pruned().map_periods(kind_of(ring_of(chain)).numbers)
        entries = chain.stored()
        self.real = all(map(is_real, entries))
        #: Whether more precision helps. It does not if the entries have widths of their own.
        self.sharp: bool = kind_of(entries[0].parent()).are_points(entries)
        self._balls: dict[tuple[int, bool], Any] = {}

    def balls(self, precision: int, real: bool = True) -> Any:
        """Return the chain in balls: real ones if that is asked for and possible."""
        key = precision, real and self.real
        if key not in self._balls:
            field = ball_field(*key)
            powering = copy(powering_for(field))
            powering.wide = not self.sharp
            self._balls[key] = self.chain.map(partial(to_ball, field), powering)
        return self._balls[key]

    def precision(self, bits: int) -> int:
        """Return a working precision that usually leaves ``bits`` correct: a multiple of 64."""
        return (bits + 2 * self.chain.n.bit_length() + 80) // 64 * 64

    def entry_balls(self) -> Any:
        """Return the chain in balls that lose nothing of the entries' own precision."""
        return self.balls(ring_of(self.chain).precision() + 16)

    def midpoints(self) -> Any:
        """Return the matrix itself or, if its entries have widths, the floats at their middle."""
        return self.chain if self.sharp else at_midpoints(self.entry_balls())

    def evaluate(self, formula: Formula, precision: int, *numbers: Scalar) -> Sequence[Scalar]:
        """Return the formula's values in balls of one precision."""
        chain = self.balls(precision, all(map(is_real, numbers)))
        field = chain.zero.parent()
        return formula(chain, *(to_ball(field, x) for x in numbers))

    def _exactly(
        self, formula: Formula, numbers: Sequence[Scalar], count: int, precision: int
    ) -> Callable[[int], list[Scalar]] | None:
        """
        Evaluate exactly, and return the function that encloses the values at a precision.

        ``None`` says that balls are still the cheaper way at this precision. A cancellation by
        chance seldom takes more bits than the different entries have together.
        """
        chain, numbers = exact_layout(self.chain, *numbers)
        entry = max(map(nbytes, [*chain.stored(), *numbers]))
        if count > 1:
            require(count * chain.n * entry)
        if chain.n * entry <= tuning.PLAIN_BYTES or count > 1:
            values = [x or 0 for x in formula(chain, *numbers)]  # A lazy zero has a wide ball.
            return lambda precision: [ComplexBallField(precision)(x) for x in values]
        if precision < min(8 * entry * chain.distinct, tuning.BITS_BEFORE_EXPANDING):
            return None
        chain, powering = expanded(chain, chain.zero.parent())
        sums = [powering.collect(x) for x in formula(chain, *numbers)]
        return lambda precision: [powering.enclose(terms, precision) for terms in sums]

    def enclosures(
        self, formula: Formula, bits: int, *numbers: Scalar, linear: bool = False
    ) -> Iterator[Sequence[Scalar]]:
        """
        Yield ever tighter balls around the formula's values, starting at about ``bits`` bits.

        They end with the ladder, or at once if the entries have widths of their own. ``linear``
        marks a formula with O(n) or more values.
        """
        first, real = self.precision(bits), self.real and all(map(is_real, numbers))
        yield (values := self.evaluate(formula, first, *numbers))
        count, enclose, has_exact = len(values) if linear else 1, None, True
        rungs = precisions(first, "a certified value", self.chain.distinct + count, count)
        with suppress(Unsettled):
            for rung, precision in enumerate(islice(rungs, 1, None) if self.sharp else ()):
                if rung and has_exact and not enclose:
                    try:
                        enclose = self._exactly(formula, numbers, count, precision)
                    except (SizeLimitError, NotImplementedError):
                        has_exact = False
                if enclose:
                    yield [x.real() if real else x for x in enclose(precision)]
                else:
                    yield self.evaluate(formula, precision, *numbers)

    def tightening(
        self, formula: Callable[..., Scalar], bits: int, *numbers: Scalar
    ) -> Iterator[Scalar]:
        """Yield the :meth:`enclosures` of a formula with one value."""
        return (x for (x,) in self.enclosures(lambda *given: [formula(*given)], bits, *numbers))


#: A formula that uses only ring operations and the layout's powering.
Value = Callable[[Any], Scalar]

DET: Value = methodcaller("det")


def adjugate_at(i: int, j: int) -> Value:
    """Return the formula for an entry of the adjugate."""
    return methodcaller("adjugate_entry", i, j)


#: A series is formed without truncation only if it stays this small.
_CHEAP_BYTES = 2**20


def small_value(layout: SageLayout, top: Value, bottom: Value | None = None) -> Scalar | None:
    """Return a value or quotient of exact numbers that is small although the way to it is not."""
    ring = ring_of(layout)
    if not is_number_ring(ring) or is_heavy(layout):
        return None
    with suppress(SizeLimitError, NotImplementedError):
        symbolic, powering = expanded(layout, ring.fraction_field())
        return small_quotient(top(symbolic), bottom(symbolic) if bottom else powering.one, powering)
    return None


def _foreseen(layout: SageLayout, formula: Value) -> Scalar:
    return in_cover(layout, formula, foresee)


def _despite_size(layout: SageLayout, formula: Value) -> Scalar:
    """Return a value by the formula if that is quick, else as a small expansion if it is one."""
    hasty = layout.n > tuning.PERIODS_EXPANDED * layout.distinct and is_number_ring(ring_of(layout))
    try:
        if not hasty:
            return _foreseen(layout, formula)
        with at_most(tuning.BYTES_EXPANDED):
            return _foreseen(layout, formula)
    except SizeLimitError:
        if (value := small_value(layout, formula)) is not None:
            return ring_of(layout)(value)
        if not hasty:
            raise
    return _foreseen(layout, formula)


def exact_value(layout: SageLayout, formula: Value, what: str) -> Scalar:
    """Return a formula's value, computed in the layout's own ring."""
    value = _despite_size(layout, formula)
    if isinstance(layout.powering, SeriesPowering) and is_vague(value):
        # Truncating a long power left no digit of a series, so go without where that is cheap.
        with suppress(SizeLimitError), at_most(_CHEAP_BYTES):
            return formula(layout.recast(type(layout), SquaringPowering(layout.zero, layout.one)))
    return value


def rounded_value(layout: SageLayout, formula: Value, what: str) -> Scalar:
    """Return a formula's value over floats to the last place, or over balls as an enclosure."""
    ring = ring_of(layout)
    balls = Certifier(layout).tightening(formula, bits := ring.precision() + GUARD_BITS)
    return round_ball(required(balls, bits, what, ring), ring, what)


def evaluate(layout: SageLayout, formula: Value, what: str) -> Scalar:
    """Return a formula's value, for the algorithms that exact rings and balls share."""
    way = rounded_value if isinstance(ring_of(layout), NUMERIC) else exact_value
    return way(layout, formula, what)


def det_value(layout: SageLayout) -> Scalar:
    """Return the determinant, by :func:`evaluate`."""
    return evaluate(layout, DET, "the determinant")


def adjugate_value(layout: SageLayout, i: int, j: int) -> Scalar:
    """Return an entry of the adjugate, by :func:`evaluate`."""
    return evaluate(layout, adjugate_at(i, j), "the entry")


def singular() -> ZeroDivisionError:
    """Return the error for a zero determinant."""
    return ZeroDivisionError("the matrix is singular: its determinant is zero")


def too_vague(value: Scalar) -> NotImplementedError:
    """Return the error for a determinant of which no digit is known."""
    return NotImplementedError(
        f"cannot decide whether the matrix is singular: its determinant is {value}; use more "
        "precise entries or an exact ring"
    )


def is_long(chain: SageLayout) -> bool:
    """Return whether images modulo primes are cheaper than exact values."""
    small = tuning.EXACT_NUMBER_ROWS if is_number_ring(ring_of(chain)) else tuning.PLAIN_ROWS
    return chain.n > small or is_heavy(chain)


def residues(chain: SageLayout, formula: Value, point: int = 0) -> Iterator[Scalar]:
    """Yield a value modulo some primes, if the ring has such images and they are the cheaper."""
    if has_reductions(ring := ring_of(chain)) and is_long(chain):
        for which in range(reductions.COUNT):
            field, reduction = reductions.reduction(ring, which, point)
            try:
                image = chain.map(reduction, powering_for(field))
            except ZeroDivisionError:
                continue
            yield formula(image)


def vanishes(chain: SageLayout, formula: Value = DET) -> bool:
    """Return whether the determinant, or another value, is zero."""
    if isinstance(ring_of(chain), NUMERIC):
        balls = Certifier(chain).tightening(formula, 2)
        return bool(required(balls, 2, "whether the matrix is singular").is_zero())
    if chain.n > tuning.EXACT_NUMBER_ROWS and isinstance(ring_of(chain), abc.AlgebraicField_common):
        chain = in_number_field(chain)[0]
    if any(residues(chain, formula)):
        return False
    chain = without_factor(chain)[1]  # A minor is homogeneous in the entries.
    if is_vague(value := evaluate(chain, formula, "the determinant")):
        raise too_vague(value)
    return is_zero(value)
