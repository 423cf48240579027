"""
Evaluate a function of the energy to double precision, as a limit where it is singular.

A formula is written once, for Sage's complex balls and for *discs*: arrays of doubles with a
running bound on their rounding errors, which is ball arithmetic at the speed of NumPy. All energies
are first tried at once in discs. Those left in doubt climb three rungs of the ladder in balls.
Where balls fail too, the formula reads 0/0 or has a pole. It is then taken at two points so near
that they move no bit of a double: they agree on a limit, or show that there is none.
"""

from cmath import isnan
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import islice
from math import nan
from typing import Any, NamedTuple

import numpy as np
from sage.rings.cc import CC
from sage.rings.complex_arb import ComplexBallField

from ... import tuning
from ...evaluation.ladder import precisions
from ...evaluation.layouts import SageChain
from ...evaluation.powering.bounded import BallPowering
from ...evaluation.values import Certifier
from ...formulas.powering import multiply
from ...layout.products import Mat, square_and_multiply
from ...limits import require_work
from ...rings.numbers import midpoint, parts, to_ball
from ...rings.structure import Scalar
from ..arrays import BATCH_ENTRIES, Array, chunks
from ..error_free import DEPTH

#: What one operation may lose, relative to its result, and by underflow. A complex product loses
#: up to the square root of 5 roundings.
_ROUNDING, _UNDERFLOW = 2.25 * 2.0**-53, 2.0**-1020


class Discs:
    """
    Discs in the complex plane. After an overflow or a division by zero a radius is infinite or NaN.

    A comparison holds only where it holds on the whole disc, as for balls.
    """

    def __init__(self, centre: Array, radius: Array = 0.0) -> None:
        self.centre, self.size = centre, np.abs(centre)
        self.radius = radius + (_ROUNDING * self.size + _UNDERFLOW)

    def __add__(self, other: "Discs") -> "Discs":
        return Discs(self.centre + other.centre, self.radius + other.radius)

    def __sub__(self, other: "Discs") -> "Discs":
        return Discs(self.centre - other.centre, self.radius + other.radius)

    def __neg__(self) -> "Discs":
        return Discs(-self.centre, self.radius)

    def __mul__(self, other: "Discs") -> "Discs":
        radius = self.radius * (other.size + other.radius) + self.size * other.radius
        return Discs(self.centre * other.centre, radius)

    def __truediv__(self, other: "Discs") -> "Discs":
        centre = self.centre / other.centre
        return Discs(centre, (self.radius + np.abs(centre) * other.radius) / other._least())

    def __abs__(self) -> "Discs":
        return Discs(self.size, self.radius)

    def __gt__(self, bound: float) -> Array:
        return self.centre - self.radius > bound

    def __lt__(self, bound: float) -> Array:
        return self.centre + self.radius < bound

    def _least(self) -> Array:
        return np.maximum(self.size - self.radius, 0.0)

    def mid(self) -> Array:
        """Return the centres."""
        return self.centre

    def real(self) -> "Discs":
        """Return the real parts."""
        return Discs(self.centre.real, self.radius)

    def imag(self) -> "Discs":
        """Return the imaginary parts."""
        return Discs(self.centre.imag, self.radius)

    def conjugate(self) -> "Discs":
        """Return the complex conjugates."""
        return Discs(self.centre.conjugate(), self.radius)

    def sqrt(self) -> "Discs":
        """Return the square roots of discs that keep clear of the negative axis."""
        return Discs(np.sqrt(self.centre + 0j), self.radius / np.sqrt(self._least()))

    def log(self) -> "Discs":
        """Return the logarithms of discs that keep clear of the negative axis."""
        return Discs(np.log(self.centre), self.radius / self._least())


class DiscPowering(BallPowering):
    """As for balls, but a power is a plain one: the better forms branch on the values."""

    def __init__(self) -> None:
        super().__init__(Discs(np.float64(0)), Discs(np.float64(1)))

    def matrix_power(self, period: Mat[Scalar], couplings: Sequence[Scalar], m: int) -> Mat[Scalar]:
        return square_and_multiply(period, m, multiply)


# What discs and complex balls spell differently


def constant(value: complex, like: Any) -> Any:
    """Return a number as a disc or as a ball."""
    return Discs(np.asarray(value)) if isinstance(like, Discs) else like.parent()(value)


def choose(condition: Any, x: Any, y: Any) -> Any:
    """Return ``x`` where a condition holds, and ``y`` elsewhere."""
    if not isinstance(x, Discs):
        return x if condition else y
    return Discs(np.where(condition, x.centre, y.centre), np.where(condition, x.radius, y.radius))


def either_sign(x: Any) -> Any:
    """Return an enclosure of both ``x`` and ``-x``."""
    if isinstance(x, Discs):
        return Discs(np.float64(0), x.size + x.radius)
    return x.parent().zero().add_error(x.above_abs())


#: A function of a chain and an energy, both in discs or both in complex balls.
Formula = Callable[[SageChain, Any], Any]

#: A disc is accepted with this relative radius, times the distinct sites: its true error is
#: smaller by a factor of about 20 at period 1 and 500 at period 100.
_TOLERANCE = 2.0**-38
#: The steps of work that one site costs, at one energy, in discs and in balls.
_DISC_STEPS, _BALL_STEPS = 2**6, 2**11
#: A limit is taken at distances of 2 to the minus these powers. Even the square root of the first,
#: which is the change at a band edge, vanishes beside any ratio of doubles.
_APPROACH = 4400, 5000


class Energies(NamedTuple):
    """Real or complex numbers, in an array of any shape."""

    doubles: Array
    #: The numbers themselves, in a flat list, if they were not given as doubles.
    given: list[Scalar] | None = None

    def number(self, index: int) -> Scalar:
        """Return one number as it was given, by its place in the flat array."""
        if self.given is not None:
            return self.given[index]
        return CC(complex(self.doubles.flat[index]))


class Quantity(NamedTuple):
    """A function of the energy."""

    name: str
    formula: Formula
    #: Errors are measured against the value, or against this if it is larger.
    unit: int = 0
    #: The side from which a limit is taken.
    side: complex = 1j
    #: A function with the same poles, for where the residues of this one are too small to show.
    witness: "Quantity | None" = None


def _to_double(ball: Scalar, what: str) -> complex:
    if not abs(ball) < int(np.finfo(float).max):
        raise OverflowError(f"{what} is beyond the range of doubles")
    tiny = ball.parent().base()(2) ** -DEPTH
    return complex(*(0.0 if abs(x) < tiny else float(midpoint(x, 53)) for x in parts(ball)))


def _is_within(error: Scalar, ball: Scalar, unit: int, bits: int) -> bool:
    """Return whether an error is too small to show in some bits of a value, or in any double."""
    two = error.parent()(2)
    return bool(error * two**bits < abs(ball) + unit or error < two**-DEPTH)


class Evaluator:
    """A layout of numbers, for functions of the energy. Wide entries count as their centres."""

    def __init__(self, chain: SageChain) -> None:
        certifier = Certifier(chain)
        self.certifier = certifier if certifier.sharp else Certifier(certifier.midpoints())
        #: About how many steps one transfer matrix takes.
        self.sites = chain.distinct + sum(n.bit_length() for _, n in chain.runs(0, chain.n))

    @cached_property
    def discs(self) -> SageChain:
        """The layout in discs."""
        kind = float if self.certifier.real else complex
        return self.certifier.balls(64).map(lambda x: Discs(np.array(kind(x))), DiscPowering())

    def values(self, quantity: Quantity, energies: Energies) -> Array:
        """Return the values as complex doubles, with NaN where they grow without bound."""
        z = energies.doubles.ravel()
        require_work(len(z) * self.sites * _DISC_STEPS, quantity.name, "ask for fewer energies")
        result, most = (
            np.full(len(z), nan, dtype=complex),
            max(BATCH_ENTRIES // 16, 64 * self.sites),
        )
        for part in chunks(len(z), self.sites, most) if len(z) > tuning.FEW_ENERGIES else ():
            result[part] = self._in_discs(quantity, z[part])
        return self.completed(result, quantity, energies)

    def completed(self, result: Array, quantity: Quantity, energies: Energies) -> Array:
        """Fill in, from balls, the values of a flat array that are not finite."""
        doubtful = np.flatnonzero(~np.isfinite(result))
        steps = len(doubtful) * self.sites * _BALL_STEPS
        require_work(steps, quantity.name, "ask for fewer energies")
        for i in doubtful:
            result[i] = self._in_balls(quantity, energies.number(i))
        return result.reshape(energies.doubles.shape)

    def _in_discs(self, quantity: Quantity, z: Array) -> Array:
        with np.errstate(all="ignore"):
            value = quantity.formula(self.discs, Discs(z))
            tolerance = _TOLERANCE * min(self.discs.distinct, 100)
            settled = value.radius < tolerance * (value.size + quantity.unit)
            centre = np.where(value.size > value.radius, value.centre, 0)
            if not (self.certifier.real or np.iscomplexobj(z)):
                # The product of two conjugate entries is real, but its rounding need not be.
                centre = np.where(np.abs(centre.imag) > value.radius, centre, centre.real)
            return np.where(settled, centre, nan)

    def _enclose(self, quantity: Quantity, z: Scalar, approach: int | None) -> Scalar | None:
        """Return an accurate ball at ``z``, or at ``2^-approach`` from it, if one is found."""
        first = self.certifier.precision(53)
        if approach is not None:
            approach += 2 * self.certifier.chain.n.bit_length()
            first += approach + self.sites
        for precision in islice(precisions(first, quantity.name, self.sites), 3):
            field = ComplexBallField(precision)
            point = to_ball(field, z)
            if approach is not None:
                point += field(quantity.side) * field(2) ** -approach
            ball = field(quantity.formula(self.certifier.balls(precision, False), point))
            error = ball.real().rad_as_ball() + ball.imag().rad_as_ball()
            if _is_within(error, ball, quantity.unit, 64):
                return ball
        return None

    def _in_balls(self, quantity: Quantity, z: Scalar) -> complex:
        what = f"{quantity.name} at {z}"
        if (ball := self._enclose(quantity, z, None)) is not None:
            return _to_double(ball, what)
        if quantity.witness and isnan(self._in_balls(quantity.witness, z)):
            return nan
        near, nearer = (self._enclose(quantity, z, approach) for approach in _APPROACH)
        if near is None or nearer is None:
            raise ValueError(
                f"{what} has no limit from above: no solution decays faster than the other there, "
                "so the values of long finite matrices do not settle; move off the spectrum"
            )
        change = abs(nearer - nearer.parent()(near))
        return _to_double(nearer, what) if _is_within(change, nearer, quantity.unit, 56) else nan
