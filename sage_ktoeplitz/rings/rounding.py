"""From a ball to the ring that the user works in."""

from functools import cache

from sage.rings import abc
from sage.rings.real_arb import RBF
from sage.rings.real_mpfr import RealField, mpfr_get_exp_max, mpfr_get_exp_min

from .numbers import ball_field, midpoint, parts, to_ball
from .structure import COMPLEX, DOUBLES, ENCLOSURES, Ring, Scalar

#: Correct bits asked for beyond the ring's own, so that one rounding leaves under an ulp of error.
GUARD_BITS = 6


@cache
def _range(double: bool) -> tuple[Scalar, Scalar]:
    """Return the smallest normal float, and a bound on the largest."""
    low, high = (-1022, 1024) if double else (mpfr_get_exp_min(), mpfr_get_exp_max())
    return RBF(2) ** low, RBF(2) ** high


def underflows(ball: Scalar, ring: Ring) -> bool:
    """Return whether a nonzero ball lies below the ring's normal floats."""
    if isinstance(ring, ENCLOSURES) or ball.is_zero():
        return False
    return bool(abs(ball) < _range(isinstance(ring, DOUBLES))[0])


def _round_real(ball: Scalar, ring: Ring, what: str, advice: str) -> Scalar:
    if abs(ball) < _range(False)[0]:
        return RealField(ring.precision()).zero()
    value = midpoint(ball, ring.precision())
    if value.is_infinity() or (isinstance(ring, DOUBLES) and ring(value).is_infinity()):
        digits = (abs(ball).log() / RBF(10).log()).mid().round()
        raise OverflowError(f"{what} is about 10^{digits}, beyond the range of {ring}; {advice}")
    return value


def round_ball(
    ball: Scalar, ring: Ring, what: str = "an entry", advice: str = "use a ball field such as RBF"
) -> Scalar:
    """Return the float nearest a ball's midpoint, or an interval or ball that encloses it."""
    pieces = parts(ball)
    if not isinstance(ring, COMPLEX):
        pieces = pieces[:1]
    if isinstance(ring, ENCLOSURES):
        real = (
            ring.base() if isinstance(ring, abc.ComplexBallField) else ring.zero().real().parent()
        )
        return ring(*map(real, pieces))
    return ring(*(_round_real(x, ring, what, advice) for x in pieces))


def round_number(x: Scalar, ring: Ring) -> Scalar:
    """Return an exact number, or a float of higher precision, in an inexact ring."""
    field = ball_field(ring.precision() + 64, not isinstance(ring, COMPLEX))
    return round_ball(to_ball(field, x), ring)
