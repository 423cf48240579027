"""Powers of a matrix of floats or enclosures: in balls until they are accurate, then rounded."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..evaluation.certified import Certifier, is_accurate, undecided
from ..evaluation.layouts import SageLayout, ring_of
from ..evaluation.powering import powering_for
from ..evaluation.values import singular, vanishes
from ..evaluation.walks import Walker, require_walk
from ..exact import powers
from ..rings.numbers import (
    GUARD_BITS,
    ball_field,
    is_finite_number,
    round_ball,
    to_ball,
    underflows,
)
from ..rings.structure import ENCLOSURES, Ring, Scalar
from .packed import PackedDoubles
from .rounded import warn

#: A function of a layout and some numbers, such as a vector's entries.
Formula = Callable[..., Sequence[Scalar]]

#: A row or a step can lose about so many bits to cancellation, when entries differ much in size.
_BITS_PER_STEP = 256
#: Exponents past this one are halved, so their cancellation does not grow with each step.
_LONG = 2**10
#: Up to this exponent, repeated products in doubles lose few digits and little time.
_REPEATED = 2**12


def _enclosures(
    layout: SageLayout, formula: Formula, e: int, bits: int, numbers: Sequence[Scalar]
) -> Iterator[Sequence[Scalar]]:
    """Yield ever tighter complex balls. Floats are dyadic, so at last a low power is exact."""
    certifier = Certifier(layout)
    precision = first = certifier.precision(bits + 2 * e.bit_length())
    last = 16 * precision + _BITS_PER_STEP * min(abs(e), layout.n + _LONG)
    while precision <= last:
        field = ball_field(precision, False)
        yield formula(certifier.balls(precision, False), *(to_ball(field, x) for x in numbers))
        precision = max(3 * precision, first + powers.lost_bits(min(abs(e), layout.n)))


def _settled(balls: Sequence[Scalar], bits: int, ring: Ring, together: bool) -> bool:
    """Return whether each ball is accurate: for its own size, or ``together`` for the largest."""
    if not all(map(is_finite_number, balls)):
        return False
    if together and balls:
        top = max((x.below_abs().mid() for x in balls), default=0)
        balls = [x for x in balls if abs(x - x.squash()).above_abs().mid() > top >> bits]
    return all(is_accurate(x, bits) or underflows(x, ring) for x in balls)


def _sharp(
    layout: SageLayout, formula: Formula, e: int, bits: int, numbers: Sequence[Scalar]
) -> Sequence[Scalar]:
    ring = ring_of(layout)
    for balls in _enclosures(layout, formula, e, bits, numbers):
        if _settled(balls, bits, ring, bool(numbers)):
            return balls
    if isinstance(ring, ENCLOSURES) and all(map(is_finite_number, balls)):
        return balls
    raise undecided(min(balls, key=lambda x: x.accuracy()), "the power")


def _wide(
    layout: SageLayout, formula: Formula, e: int, bits: int, numbers: Sequence[Scalar]
) -> Sequence[Scalar]:
    """
    Enclose a positive power of entries that have widths of their own.

    Its entries are sums of products. So the widths move them no more than they move the same power
    of the absolute values.
    """
    field = ball_field(2 * bits + 64, False)

    def at(part: Callable[[Scalar], Scalar]) -> Sequence[Scalar]:
        def point(x: Scalar) -> Scalar:
            return field(part(to_ball(field, x)))

        exact = layout.map(point, powering_for(field))
        return _sharp(exact, formula, e, 2 * bits, list(map(point, numbers)))

    def size(x: Scalar) -> Scalar:
        return abs(x.squash()).above_abs().squash()

    middle, low = at(lambda x: x.squash()), at(size)
    high = at(lambda x: (abs(x - x.squash()) + size(x)).above_abs().squash())
    return [x.add_error(abs(z - y)) for x, y, z in zip(middle, low, high, strict=True)]


def rounded(layout: SageLayout, formula: Formula, e: int, *numbers: Scalar) -> list[Scalar]:
    """
    Return the values of a formula for the ``e``-th power, each rounded once.

    With ``numbers``, the values are a vector's entries, and accurate relative to the largest.
    """
    ring = ring_of(layout)
    bits = ring.precision() + GUARD_BITS
    if e < 0 and vanishes(layout):
        raise singular()
    if not isinstance(ring, ENCLOSURES) or all(x.is_exact() for x in (*layout.stored(), *numbers)):
        balls = _sharp(layout, formula, e, bits, numbers)
    elif e >= 0:
        balls = _wide(layout, formula, e, bits, numbers)
    else:
        balls = next(_enclosures(layout, formula, e, bits, numbers))
        if not all(map(is_finite_number, balls)):
            raise undecided(balls[0], "the power")
    if not numbers and any(underflows(x, ring) and not x.contains_zero() for x in balls):
        warn(f"the value is not zero, but underflows in {ring}")
    return [round_ball(x, ring, "an entry of the power") for x in balls]


def times(layout: SageLayout, e: int, vector: Sequence[Scalar]) -> list[Scalar]:
    """Return the ``e``-th power times a vector."""
    return rounded(layout, lambda balls, *v: powers.times(balls, e, v), e, *vector)


def double_times(layout: SageLayout, e: int, vector: Sequence[Scalar]) -> Sequence[Scalar]:
    """Return the same by repeated products in doubles, unless the exponent is high."""
    if 0 <= e <= max(_REPEATED, layout.n**2):
        require_walk(layout, e, 0, powers.CHEAPER)
        walker = Walker(layout, e)
        with np.errstate(all="ignore"):
            result = walker.last(walker.array(vector))
        if np.isfinite(result).all():
            return PackedDoubles(result)
        raise OverflowError(
            f"the product is beyond the range of {ring_of(layout)}; change_ring(RR) has a wider one"
        )
    return times(layout, e, vector)
