"""
Real and complex numbers of any Sage type: their exact values, balls, and rounding.

There are four kinds of ring. Most compute for themselves. Intervals and balls enclose their
results, floats round them, and doubles are floats that NumPy can hold. :func:`kind_of` tells which
a ring is, and its :class:`Kind` does all that differs for one element. ``backends.py`` has what
differs for a matrix.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any

from sage.rings import abc
from sage.rings.complex_arb import CBF, ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RBF, RealBallField
from sage.rings.real_mpfr import RealField, mpfr_get_exp_min

from ..compat import attempt, has_pari, offered, require_main_thread
from ..limits import SMALLER, require_work
from .expressions import enclosure
from .structure import (
    COMPLEX,
    DOUBLES,
    ENCLOSURES,
    FLOATS,
    Entries,
    Ring,
    Scalar,
    is_finite,
    is_modular_or_finite_field,
    is_p_adic,
    is_symbolic,
    per_ring,
)

#: What a bit of a float's exact value counts as, in steps, for the many gcds to come.
_BIT_STEPS = 2**18
#: The least that an element's digits count as.
WORD_BYTES = 8
#: Bits added while a constant's parts are enclosed, so that the whole keeps about all of its own.
_SPARE_BITS = 32


@cache
def gaussian_rationals() -> Ring:
    """Return the field that holds the exact value of every complex float."""
    from sage.rings.number_field.number_field import QuadraticField

    require_main_thread("exact arithmetic on complex floats")
    return QuadraticField(-1, "I")


if has_pari():  # Once made, the field works in any thread.
    gaussian_rationals()


def _is_gaussian(ring: Ring) -> bool:
    return isinstance(ring, abc.NumberField_quadratic) and ring is gaussian_rationals()


def is_finite_number(x: Scalar) -> bool:
    """Return whether a float, interval or ball is neither infinite nor NaN."""
    ring = x.parent()
    if isinstance(ring, COMPLEX):
        return is_finite_number(x.real()) and is_finite_number(x.imag())
    if isinstance(ring, abc.RealBallField):
        return bool(x.is_finite())
    if isinstance(ring, abc.RealIntervalField):
        return all(map(is_finite_number, x.endpoints()))
    return not (x.is_NaN() or x.is_infinity())


def has_width(x: Scalar) -> bool:
    """Return whether a number is an interval or a ball that is more than a point."""
    return not kind_of(x.parent()).are_points([x])


def as_number(x: Scalar) -> Scalar:
    """Return ``x`` as a rational, an algebraic number, a float, an enclosure or a constant."""
    return kind_of(x.parent()).number(x)


def _has_parts(ring: Ring) -> bool:
    return isinstance(ring, (*COMPLEX, abc.AlgebraicField, abc.NumberField_quadratic))


def real_part(x: Scalar) -> Scalar:
    """Return the real part of a number from :func:`as_number`."""
    return x.real() if _has_parts(x.parent()) else x


def is_real(x: Scalar) -> bool:
    """Return whether a number from :func:`as_number` is known to be real."""
    ring = x.parent()
    if _has_parts(ring):
        return bool(x.imag().is_zero())
    return bool(enclosure(x, CBF).imag().is_zero()) if is_symbolic(ring) else True


def exact(x: Scalar) -> Scalar:
    """Return the exact value of a number: for a float, of the bits that are stored."""
    if isinstance(ring := x.parent(), COMPLEX):
        real, imaginary = exact(x.real()), exact(x.imag())
        return gaussian_rationals()([real, imaginary]) if imaginary else real
    if (value := kind_of(ring).exact(x)) is None:
        raise NotImplementedError(f"{x} has no exact algebraic value")
    return value


def exact_field(values: Iterable[Scalar]) -> Ring:
    """Return the smallest of the three fields of :func:`exact` that holds all the values."""
    rings = {x.parent() for x in values}
    return QQbar if QQbar in rings else QQ if rings <= {QQ} else gaussian_rationals()


def ball_field(precision: int, real: bool) -> Ring:
    """Return a real or complex ball field."""
    return RealBallField(precision) if real else ComplexBallField(precision)


def to_ball(field: Ring, x: Scalar) -> Scalar:
    """Return a ball around a number, which must be real if the field is."""
    if is_symbolic(x.parent()):
        ball = enclosure(x, ComplexBallField(field.precision() + _SPARE_BITS))
        return field(ball.real() if isinstance(field, abc.RealBallField) else ball)
    if isinstance(field, abc.RealBallField):
        return field(real_part(x))
    return kind_of(x.parent()).complex_ball(field, x)


def parts(ball: Scalar) -> tuple[Scalar, ...]:
    """Return a real ball alone, or the two parts of a complex one."""
    return (ball.real(), ball.imag()) if isinstance(ball.parent(), COMPLEX) else (ball,)


def midpoint(ball: Scalar, precision: int) -> Scalar:
    """Return a real ball's midpoint as a float: zero if the ball holds zero."""
    field = RealField(precision)
    return field.zero() if ball.contains_zero() else field(ball.mid())


def is_unimodular_float(x: Scalar) -> bool:
    """Return whether ``x`` is a complex float whose modulus is 1 but for rounding."""
    return bool(kind_of(x.parent()).is_nearly_unimodular(x))


#: Correct bits asked for beyond the ring's own, so that one rounding leaves under an ulp of error.
GUARD_BITS = 6


def undecided(ball: Scalar, what: str) -> NotImplementedError:
    """Return the error for a value that no enclosure settled."""
    return NotImplementedError(f"cannot decide {what}: the best enclosure is {CBF(ball)}")


class Kind:
    """A ring that computes for itself: an exact one, or one that keeps track of its own digits."""

    #: NumPy's type for the elements.
    dtype: type = object

    def __init__(self, ring: Ring) -> None:
        self.ring = ring

    @property
    def bounded(self) -> bool:
        """Whether the elements keep their size, whatever is computed."""
        return is_finite(self.ring)

    @cached_property
    def digit_bytes(self) -> int:
        """The size that the digits of every element take, or 0 if they have no fixed size."""
        if is_modular_or_finite_field(self.ring):
            return max(int(self.ring.order().nbits()) // 8, WORD_BYTES)
        return WORD_BYTES if is_p_adic(self.ring) else 0

    def number(self, x: Scalar) -> Scalar:
        """Return :func:`as_number` of an element."""
        ring = self.ring
        if ring is ZZ or ring is QQ or isinstance(ring, abc.AlgebraicField_common):
            return x
        if _is_gaussian(ring):
            return x
        if is_symbolic(ring) and x.is_numeric():
            return as_number(x.pyobject())
        if is_symbolic(ring) or QQbar.has_coerce_map_from(ring):
            require_main_thread("an algebraic number")
            for convert in (QQ, QQbar):
                if (number := attempt(convert, x)) is not None:
                    return number
            if not x.variables():
                return x
        elif not is_p_adic(ring) and offered(ring, "characteristic") == 0:
            number = attempt(QQ, x)
            if number is not None:
                return number
        raise TypeError(f"this needs real or complex numbers, but {x} lies in {ring}")

    def numbers(self, values: Entries) -> Entries:
        """Return :func:`as_number` of some elements."""
        return tuple(map(as_number, values))

    def exact(self, x: Scalar) -> Scalar | None:
        """Return :func:`exact` of an element that has no two parts, or ``None`` if it has none."""
        if self.ring is ZZ or self.ring is QQ:
            return QQ(x)
        if isinstance(self.ring, abc.AlgebraicField_common):
            return QQbar(x)
        return x if _is_gaussian(self.ring) else None

    def complex_ball(self, field: Ring, x: Scalar) -> Scalar:
        """Return a ball of a complex field around an element."""
        return field(x)

    def is_nearly_unimodular(self, x: Scalar) -> bool:
        """Return :func:`is_unimodular_float` of an element."""
        return False

    def are_finite(self, values: Iterable[Scalar]) -> bool:
        """Return whether none of some elements has overflowed."""
        return True

    def are_points(self, values: Iterable[Scalar]) -> bool:
        """Return whether none of some elements has a width."""
        return True

    def from_exact(self, x: Scalar) -> Scalar:
        """Return a result that was found from the exact values of the entries."""
        return x


class Inexact(Kind, ABC):
    """Real or complex numbers of some precision. Results reach them as balls."""

    bounded = True
    #: How many ever tighter balls are worth a look, if not all.
    patience: int | None = None

    @cached_property
    def digit_bytes(self) -> int:
        return int(self.ring.precision()) // 8 + 2

    def number(self, x: Scalar) -> Scalar:
        return x

    def numbers(self, values: Entries) -> Entries:
        return values

    def are_finite(self, values: Iterable[Scalar]) -> bool:
        return all(map(is_finite_number, values))

    def from_exact(self, x: Scalar) -> Scalar:
        field = ball_field(self.ring.precision() + 64, not isinstance(self.ring, COMPLEX))
        return round_ball(to_ball(field, x), self.ring)

    @abstractmethod
    def from_real_ball(self, ball: Scalar, what: str, advice: str) -> Scalar:
        """Return one part of :func:`round_ball`."""

    @abstractmethod
    def underflows(self, ball: Scalar) -> bool:
        """Return whether a nonzero ball lies below the ring's normal floats."""

    @abstractmethod
    def make_do(self, ball: Scalar, what: str) -> None:
        """Refuse a ball that has too few bits right, unless it is an answer all the same."""


class Enclosures(Inexact):
    """Intervals and balls. Any ball is a true answer, so one more attempt is all that is made."""

    patience = 2

    def exact(self, x: Scalar) -> Scalar | None:
        return exact(x.mid() if hasattr(x, "mid") else x.lower()) if x.is_exact() else None

    def are_points(self, values: Iterable[Scalar]) -> bool:
        return all(x.is_exact() for x in values)

    def from_real_ball(self, ball: Scalar, what: str, advice: str) -> Scalar:
        return self.ring.zero().real().parent()(ball)

    def underflows(self, ball: Scalar) -> bool:
        return False

    def make_do(self, ball: Scalar, what: str) -> None:
        pass


class Floats(Inexact):
    """MPFR's floats: exact numbers as entries, and rounded as results."""

    _least = RBF(2) ** mpfr_get_exp_min()

    def exact(self, x: Scalar) -> Scalar:
        bits = abs(int(x.sign_mantissa_exponent()[2])) if x else 0
        require_work(bits * _BIT_STEPS, "exact arithmetic", SMALLER)
        return x.exact_rational()

    def complex_ball(self, field: Ring, x: Scalar) -> Scalar:
        return field(*map(field.base(), parts(x)))

    def is_nearly_unimodular(self, x: Scalar) -> bool:
        ring = self.ring
        return isinstance(ring, COMPLEX) and bool(abs(abs(x) - 1) * 2 ** ring.precision() <= 4)

    def _overflows(self, value: Scalar) -> bool:
        return bool(value.is_infinity())

    def from_real_ball(self, ball: Scalar, what: str, advice: str) -> Scalar:
        if abs(ball) < Floats._least:
            return RealField(self.ring.precision()).zero()
        if self._overflows(value := midpoint(ball, self.ring.precision())):
            digits = (abs(ball).log() / RBF(10).log()).mid().round()
            raise OverflowError(
                f"{what} is about 10^{digits}, beyond the range of {self.ring}; {advice}"
            )
        return value

    def underflows(self, ball: Scalar) -> bool:
        return not ball.is_zero() and bool(abs(ball) < self._least)

    def make_do(self, ball: Scalar, what: str) -> None:
        raise undecided(ball, what)


class MachineFloats(Floats):
    """``RDF`` and ``CDF``, whose range is narrow."""

    _least = RBF(2) ** -1022

    def __init__(self, ring: Ring) -> None:
        self.ring, self.dtype = ring, complex if isinstance(ring, COMPLEX) else float

    def exact(self, x: Scalar) -> Scalar:
        return QQ(x.as_integer_ratio())

    def _overflows(self, value: Scalar) -> bool:
        return bool(self.ring(value).is_infinity())


@per_ring
def kind_of(ring: Ring) -> Any:
    """Return the :class:`Kind` of a ring."""
    if isinstance(ring, DOUBLES):
        return MachineFloats(ring)
    if isinstance(ring, FLOATS):
        return Floats(ring)
    return Enclosures(ring) if isinstance(ring, ENCLOSURES) else Kind(ring)


def underflows(ball: Scalar, ring: Ring) -> bool:
    """Return whether a nonzero ball lies below an inexact ring's normal floats."""
    return bool(kind_of(ring).underflows(ball))


def round_ball(
    ball: Scalar, ring: Ring, what: str = "an entry", advice: str = "use a ball field such as RBF"
) -> Scalar:
    """Return the float nearest a ball's midpoint, or an interval or ball that encloses it."""
    pieces, convert = parts(ball)[: 1 + isinstance(ring, COMPLEX)], kind_of(ring).from_real_ball
    return ring(*(convert(x, what, advice) for x in pieces))


def round_number(x: Scalar, ring: Ring) -> Scalar:
    """Return an exact number, or a float of higher precision, rounded if the ring rounds."""
    return kind_of(ring).from_exact(x)
