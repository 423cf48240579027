"""The value of a division-free formula: exact, or to the last place, or whether it is zero."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from operator import methodcaller
from typing import Any

from sage.rings import abc

from .. import tuning
from ..limits import SizeLimitError, at_most
from ..rings import reductions
from ..rings.numbers import GUARD_BITS, round_ball
from ..rings.reductions import has_reductions
from ..rings.structure import NUMERIC, Scalar, is_number_ring, is_vague, is_zero
from .certified import Certifier, required
from .estimates import foresee, is_heavy, without_factor
from .expansions import expanded, small_quotient
from .layouts import SageLayout, in_cover, in_number_field, ring_of
from .powering import powering_for
from .powering.bounded import SeriesPowering, SquaringPowering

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
    small = (
        tuning.EXACT_NUMBER_ROWS if is_number_ring(ring_of(chain)) else tuning.EXACT_POLYNOMIAL_ROWS
    )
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
