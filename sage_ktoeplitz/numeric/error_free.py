"""
Error-free transformations on arrays, and numbers of about 104 bits made from pairs of doubles.

The transformations are Knuth's sum and Dekker's product. A product is exact for factors below
2^995 whose product is zero or above 2^-960. They need no fused multiply-add and no ``longdouble``.
:class:`Wide` adds an exponent of any size, and a proved bound on each number's error.

Scaling by a power of two rounds nothing either, and keeps numbers in range.
"""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np

from ..rings.numbers import ball_field
from ..rings.structure import Scalar
from .arrays import Array

P = ParamSpec("P")
X = TypeVar("X")

#: The spacing of doubles at 1.
EPS = 2.0**-52
#: The least double that has all its bits.
NORMAL = float(np.finfo(float).smallest_normal)
#: Doubles end this many binades below 1. What lies so far below its scale may be returned as zero.
DEPTH = 1100
#: The product of this many numbers of order one is within the range of doubles.
_RUN = 512


def quiet(function: Callable[P, X]) -> Callable[P, X]:
    """Run a function that judges its own results with NumPy's warnings and traps off."""

    @wraps(function)
    def quietly(*arguments: P.args, **options: P.kwargs) -> X:
        with np.errstate(all="ignore"):
            return function(*arguments, **options)

    return quietly


def joined(real: Array, imaginary: Array) -> Array:
    """Return the complex array with these parts."""
    result = np.empty(np.shape(real), complex)
    result.real, result.imag = real, imaginary
    return result


def scaled(x: Array, exponent: Array) -> Array:
    """Return ``x`` times 2 to a power, for real or complex numbers."""
    if np.iscomplexobj(x):
        return joined(scaled(x.real, exponent), scaled(x.imag, exponent))
    if isinstance(exponent, int) and abs(exponent) < sys.float_info.max_exp:
        return np.multiply(x, 2.0**exponent)  # The same result, ten times as fast.
    return np.ldexp(x, exponent)


def ldexp(x: Array, exponent: Any) -> Array:
    """Return ``x`` times 2 to a power of any size, or to an array of them."""
    far = 2 * DEPTH  # That takes any double to zero or to infinity.
    if isinstance(exponent, np.ndarray):
        return scaled(x, np.clip(exponent, -far, far).astype(np.int32))
    return scaled(x, min(max(int(exponent), -far), far))


def unscale(values: Array, exponent: int) -> Array:
    """Return eigenvalues times ``2^exponent``, if doubles hold them."""
    with np.errstate(over="ignore"):
        result = ldexp(values, exponent)
    if not np.isfinite(result).all():
        raise OverflowError(
            "an eigenvalue is beyond the range of doubles; divide the matrix by a power of two"
        )
    return result


def magnitude(x: Array) -> Array:
    """Return the larger of the absolute values of the two parts, which cannot overflow."""
    return np.maximum(np.abs(x.real), np.abs(x.imag)) if np.iscomplexobj(x) else np.abs(x)


def scaled_product(factors: Array) -> tuple[Array, int]:
    """Return ``x`` of order one and ``e``, where ``x 2^e`` is the product of a nonempty array."""
    exponent = 0
    while True:
        shifts = np.frexp(magnitude(factors))[1]
        factors, exponent = scaled(factors, -shifts), exponent + int(shifts.sum(dtype=np.int64))
        if len(factors) == 1:
            return factors[0], exponent
        factors = np.multiply.reduceat(factors, range(0, len(factors), _RUN))


#: A number as an unevaluated sum: its rounded value, and the rest.
Pair: TypeAlias = tuple[Array, Array]

#: Bounds the error of each operation on pairs, real or complex, relative to its terms' moduli.
PAIR_ERROR = 2.0**-99


def two_sum(x: Array, y: Array) -> Pair:
    """Return the rounded sum and its exact error, for real or complex numbers."""
    total = x + y
    part = total - x
    return total, (x - (total - part)) + (y - part)


def split(x: Array) -> Pair:
    """Return two halves of at most 26 bits, whose products with other halves are exact."""
    high = x * (2.0**27 + 1)
    high -= high - x
    return high, x - high


def _product(x: Array, y: Array, xs: Pair, ys: Pair) -> Pair:
    product = x * y
    error = xs[0] * ys[0]
    error -= product
    error += xs[0] * ys[1]
    error += xs[1] * ys[0]
    error += xs[1] * ys[1]
    return product, error


def two_product(x: Array, y: Array) -> Pair:
    """Return the product and its error: exact, or to 2^-103 of it if both factors are complex."""
    if not (np.iscomplexobj(x) and np.iscomplexobj(y)):
        return _product(x, y, split(x), split(y))
    a, b, c, d = (np.ascontiguousarray(part) for part in (x.real, x.imag, y.real, -y.imag))
    sa, sb, sc, sd = map(split, (a, b, c, d))
    ac, bd = _product(a, c, sa, sc), _product(b, d, sb, sd)
    ad, bc = _product(a, d, sa, sd), _product(b, c, sb, sc)
    real, imaginary = two_sum(ac[0], bd[0]), two_sum(bc[0], -ad[0])
    return (
        joined(real[0], imaginary[0]),
        joined(real[1] + (ac[1] + bd[1]), imaginary[1] + (bc[1] - ad[1])),
    )


def _renormalized(high: Array, low: Array) -> Pair:
    """Return the pair for a sum whose second term is tiny beside the first."""
    total = high + low
    return total, low - (total - high)


def add(x: Pair, y: Pair) -> Pair:
    """Return a sum of pairs."""
    high, low = two_sum(x[0], y[0])
    return two_sum(high, low + (x[1] + y[1]))


def multiply(x: Pair, y: Pair) -> Pair:
    """Return a product of pairs."""
    high, low = two_product(x[0], y[0])
    return _renormalized(high, low + (x[0] * y[1] + x[1] * y[0]))


def divide(x: Pair, y: Pair) -> Pair:
    """Return a quotient of pairs."""
    quotient = x[0] / y[0]
    high, low = two_product(quotient, y[0])
    return _renormalized(quotient, (((x[0] - high) - low) + (x[1] - quotient * y[1])) / y[0])


#: With this relative error, rounding leaves a number well within one unit in the last place.
PROVED = 2.0**-56
#: The binary exponent that a zero counts as having.
ZERO_BINADE = -(2**60)


def _compounded(radius: Array) -> Array:
    """Bound ``1 / (1 - radius) - 1``, and with it ``exp(radius) - 1``."""
    return np.where(radius < 0.5, radius * (1 + 2 * radius), np.inf)


@dataclass(frozen=True)
class Wide:
    """
    The numbers ``(high + low) 2^exponent (1 + delta)`` for some ``|delta| <= radius``.

    ``high`` is zero or of order one, so no operation overflows. A zero with a finite radius is
    exact, and an infinite or NaN radius says that nothing is known. Callers silence NumPy's
    warnings.
    """

    high: Array
    low: Array
    exponent: Array
    radius: Array

    @staticmethod
    def of(high: Array, low: Array = 0.0, exponent: Array = 0, radius: Array = 0.0) -> "Wide":
        """Return some doubles, or pairs of them, with ``high`` brought between 1/2 and 1."""
        shift = np.frexp(magnitude(high))[1]
        unit = scaled(high, -shift)
        rest = scaled(low, -shift) if np.ndim(low) else np.zeros_like(unit)
        return Wide(unit, rest, shift.astype(np.int64) + exponent, np.zeros(unit.shape) + radius)

    @staticmethod
    def joined(*pieces: "Wide") -> "Wide":
        """Return several arrays, end to end."""
        return Wide(*map(np.concatenate, zip(*(x.fields for x in pieces), strict=True)))

    @property
    def fields(self) -> Sequence[Array]:
        """The constructor's arguments."""
        return self.high, self.low, self.exponent, self.radius

    @property
    def pair(self) -> Pair:
        """The mantissas."""
        return self.high, self.low

    def __getitem__(self, key: Any) -> "Wide":
        return Wide(*(x[key] for x in self.fields))

    def __neg__(self) -> "Wide":
        return Wide(-self.high, -self.low, self.exponent, self.radius)

    def __mul__(self, other: "Wide") -> "Wide":
        radius = self.radius + other.radius * (1 + self.radius) + PAIR_ERROR
        return Wide(*multiply(self.pair, other.pair), self.exponent + other.exponent, radius)

    def __truediv__(self, other: "Wide") -> "Wide":
        theirs = np.where(other.high == 0, np.inf, _compounded(other.radius))
        radius = self.radius + theirs * (1 + self.radius) + PAIR_ERROR
        return Wide(*divide(self.pair, other.pair), self.exponent - other.exponent, radius)

    def __add__(self, other: "Wide") -> "Wide":
        exponents = [np.where(x.high == 0, ZERO_BINADE, x.exponent) for x in (self, other)]
        common, terms, error = np.maximum(*exponents), [], 0.0
        for x, exponent in zip((self, other), exponents, strict=True):
            factor = ldexp(1.0, exponent - common)
            terms.append((x.high * factor, x.low * factor))
            # The second summand stands for a term that has underflowed.
            error = error + np.abs(x.high) * (factor + 2.0**-900) * (x.radius + PAIR_ERROR)
        high, low = add(*terms)
        radius = np.where(error == 0, 0.0, error / np.abs(high))
        return Wide.of(high, low, np.where(high == 0, 0, common), radius)

    def __sub__(self, other: "Wide") -> "Wide":
        return self + -other

    def products(self) -> "Wide":
        """
        Return the products of the first 0, 1, 2, ... numbers.

        NumPy multiplies in doubles. Each step's relative error is then found exactly, and the
        running sum of those corrects the products.
        """
        zero = self.high == 0
        high = np.where(zero, 1.0, self.high)
        drift = np.rint(np.cumsum(np.log2(np.abs(high))))
        factor = np.ldexp(1.0, -np.diff(drift, prepend=0.0).astype(np.int32))
        high, low = high * factor, self.low * factor
        rounded = np.concatenate([[1.0], np.cumprod(high)])
        before, after = rounded[:-1], rounded[1:]
        product, error = two_product(before, high)
        sums = np.cumsum(((product - after) + (error + before * low)) / after)
        size = np.abs(sums)
        radius = np.cumsum(self.radius + PAIR_ERROR + 2.0**-50 * size) + size * size * size
        high, low = two_sum(after, after * (sums + sums * sums / 2))
        if zero.any():
            high[zero.argmax() :] = low[zero.argmax() :] = 0
        exponent = np.cumsum(self.exponent) + drift.astype(np.int64)
        return Wide.joined(ONE, Wide(high, low, exponent, _compounded(radius)))

    def rounded(self) -> Array | None:
        """Return the nearest doubles, which may be infinite, or ``None`` if one is in doubt."""
        if not (self.radius <= PROVED).all():
            largest = ldexp(np.abs(self.high) * (1 + self.radius), self.exponent)
            if not ((self.radius <= PROVED) | (largest == 0)).all():
                return None
        return ldexp(without_noise(self.high, self.radius), self.exponent)

    def ball(self) -> Scalar:
        """Return the only number of the array as a ball."""
        high, low, exponent, radius = (x.item() for x in self.fields)
        field = ball_field(128, True)
        error = abs(high) * radius * 2 if radius < 1 else float("inf")

        def part(x: float, y: float) -> Scalar:
            return (field(x) + field(y)).add_error(error) * field(2) ** exponent

        if isinstance(high, complex):
            return ball_field(128, False)(part(high.real, low.real), part(high.imag, low.imag))
        return part(high, low)


ZERO, ONE = Wide.of(np.zeros(1)), Wide.of(np.ones(1))


def without_noise(x: Array, radius: Array) -> Array:
    """Return complex numbers with zero for a part that is within their relative error of zero."""
    if not np.iscomplexobj(x):
        return x
    noise = magnitude(x) * np.minimum(radius, PROVED)
    return joined(*(np.where(np.abs(part) < noise, 0.0, part) for part in (x.real, x.imag)))
