"""Powering in the integers and in polynomials in one variable."""

from collections.abc import Sequence
from itertools import count
from math import log2
from operator import floordiv, mul
from typing import Any

import numpy as np
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ...formulas.powering import Powering
from ...formulas.transfer import multiply
from ...layout.products import Mat
from ...limits import current_limit, require
from ...rings.sizes import fixed_bytes, nbytes
from ...rings.structure import Scalar, is_finite
from ...rings.units import is_nilpotent
from .growing import NormPowering, TreePowering, WatchedPowering

#: FLINT multiplies integers of these sizes faster than GMP, and Sage reaches it through
#: polynomials. It takes twice the memory, which for larger ones matters more.
_FLINT_BITS = range(2**21, 2**24)
_FLINT = PolynomialRing(ZZ, "x")
#: Below this size, stripping factors of two costs more than it saves.
_SPLIT_BITS = 2**12
#: Past this share of the bits of ``U_h``, forming ``d^h`` costs more than a second squaring.
_COSTLY_NORM = 0.7
#: The leading bits of ``t`` and of the root of ``d`` from which the larger root is estimated.
_LEADING_BITS = 256
#: From this length on, NumPy repays the conversion of a period.
_VECTOR_ROWS = 1000
#: It gets at most this many rows at once, which bounds its temporaries.
_SLAB_ROWS = 2**13


def _power_bytes(bits: float, exponent: int) -> int:
    return int(bits * 2**20) * exponent >> 23


class IntegerPowering(NormPowering):
    """Sizes are known in advance, from the larger root of ``x^2 - t x + d``."""

    def times(self, x: Scalar, y: Scalar) -> Scalar:
        if int(min(x.bit_length(), y.bit_length())) not in _FLINT_BITS:
            return x * y
        return (_FLINT(x) * _FLINT(y))[0]

    def square(self, x: Scalar) -> Scalar:
        if x.bit_length() < _SPLIT_BITS:
            return x * x
        zeros = x.trailing_zero_bits()  # A power of an even number is in good part zeros.
        x >>= zeros
        if int(x.bit_length()) not in _FLINT_BITS:
            return x * x << 2 * zeros
        constant = _FLINT(x)
        return (constant * constant)[0] << 2 * zeros

    def norm_is_costly(self, d: Scalar, h: int, u: Scalar) -> bool:
        if u.bit_length() < _SPLIT_BITS or not d:
            return False
        return bool(h * log2(abs(int(d.odd_part()))) > _COSTLY_NORM * u.bit_length())

    def _leaves(self, a: Sequence[Scalar], d: Sequence[Scalar]) -> list[Mat[Scalar]]:
        """Take the tree's lowest levels side by side, in machine words for as long as they fit."""
        if len(a) < _VECTOR_ROWS:
            return super()._leaves(a, d)
        if len(a) > _SLAB_ROWS:
            half = len(a) // 2
            return self._leaves(a[:half], d[:half]) + self._leaves(a[half:], d[half:])
        try:
            x, y = (np.fromiter(map(int, part), np.int64, len(part)) for part in (a, d))
        except OverflowError:
            return super()._leaves(a, d)
        level: Any = np.array([x, y, np.full_like(x, -1), np.zeros_like(x)])
        while level.shape[1] * self.leaf > len(a):
            if level.dtype != object and not -(2**31) < level.min() <= level.max() < 2**31:
                level = level.astype(object)
            if level.shape[1] % 2:
                level = np.column_stack([level, [1, 0, 0, 1]])
            level = np.array(multiply(level[:, ::2], level[:, 1::2]))
        return [(ZZ(p), ZZ(q), ZZ(r), ZZ(s)) for p, q, r, s in level.T.tolist()]

    def foresee(self, t: Scalar, d: Scalar, m: int) -> None:
        if m * (t.bit_length() + d.bit_length()) > current_limit():
            dropped = max(int(max(t.bit_length(), d.bit_length() // 2)) - _LEADING_BITS, 0)
            t, d = t >> dropped, d >> 2 * dropped
            discriminant = t * t - 4 * d
            if discriminant > 0:
                bits = log2(int((abs(t) << 20) + (discriminant << 40).isqrt())) - 21
            else:
                bits = log2(max(int(d), 1)) / 2
            require(_power_bytes(bits + dropped, m))

    def power(self, x: Scalar, exponent: int) -> Scalar:
        if x.bit_length() <= 1:
            return x ** (exponent and 2 - exponent % 2)
        if exponent * x.bit_length() > current_limit():
            require(_power_bytes(log2(abs(int(x))), exponent))
        return x**exponent


_INTEGERS = IntegerPowering(ZZ.zero(), ZZ.one())


def _integral(t: Scalar, d: Scalar) -> tuple[Scalar, Scalar, Scalar]:
    """Return the integers ``q t`` and ``q^2 d``, and a small such ``q``."""
    q = t.denominator()
    rest = (d * q * q).denominator()
    q *= rest.isqrt() if rest.is_square() else rest
    return ZZ(q * t), ZZ(q * q * d), q


class RationalPowering(TreePowering, WatchedPowering):
    """Clear denominators once, so that only the last step takes a greatest common divisor."""

    def foresee(self, t: Scalar, d: Scalar, m: int) -> None:
        *integers, q = _integral(t, d)
        _INTEGERS.foresee(integers[0], integers[1], m)
        require(_power_bytes(log2(int(q)), m))

    def power(self, x: Scalar, exponent: int) -> Scalar:
        if abs(x) == 1 or not x:
            return QQ(_INTEGERS.power(x.numerator(), exponent))
        require(_power_bytes(log2(int(abs(x.numerator()) * x.denominator())), exponent))
        return x**exponent

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        self.foresee(t, d, m)
        t, d, q = _integral(t, d)
        u, v = _INTEGERS.pair(t, d, m)
        scale = _INTEGERS.power(q, m)
        return u * q / scale, v / scale

    def plain_term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        self.foresee(t, d, m)
        t, d, q = _integral(t, d)
        scale = x0.denominator().lcm(x1.denominator())
        numerator = _INTEGERS.plain_term(t, d, m, ZZ(scale * x0), ZZ(scale * q * x1))
        return numerator / (scale * _INTEGERS.power(q, m))


#: FLINT multiplies by a polynomial of up to this many terms in linear time.
_FEW_TERMS = 6
#: The rough bound on the size of ``U_m`` can be low by this factor.
_BOUND_ERROR = 16
#: Splitting a factor pays if the other is this many times longer, up to so many pieces.
_UNEQUAL, _MOST_PIECES = 40, 10


class PolynomialPowering(NormPowering):
    """Division by ``t`` is exact when its leading coefficient is a unit."""

    #: Polynomials grow large sooner than integers.
    worthwhile = 16

    def divides_exactly(self, t: Scalar) -> bool:
        return bool(t) and bool(t.leading_coefficient().is_unit())

    def foresee(self, t: Scalar, d: Scalar, m: int) -> None:
        leading = (f.leading_coefficient() for f in (t, d) if f.degree() > 0)
        if any(map(is_nilpotent, leading)):  # The degrees do not add.
            super().foresee(t, d, m)
        elif is_finite(base := t.base_ring()):
            require(m * int(max(2 * t.degree(), d.degree(), 0)) * fixed_bytes(base) // 2)
        elif m * m * (nbytes(t) + nbytes(d)) * _BOUND_ERROR > current_limit():
            super().foresee(t, d, m)


def fibonacci_by_equation(t: Scalar, d: Scalar, m: int) -> Scalar:
    """
    Return ``y = U_m(t, d)`` for a monic integer polynomial ``t``, an integer ``d`` and ``m >= 1``.

    With ``D = t^2 - 4d`` it obeys ``D t' y'' + (3 t t'^2 - D t'') y' = (m^2 - 1) t'^3 y``, so each
    coefficient is a combination of the few above it, with small factors.
    """
    k, slope, discriminant = int(t.degree()), t.derivative(), t * t - 4 * d
    second = discriminant * slope
    first = 3 * t * slope**2 - discriminant * slope.derivative()
    zeroth = (1 - m * m) * slope**3
    order, degree = 3 * k - 1, k * (m - 1)
    # At distance s from the top, coefficient j of y has the factor (A j + B) j + C.
    columns = []
    for s in range(order + 1):
        a, b, c = int(second[order - s]), int(first[order - 1 - s]), int(zeroth[order - 2 - s])
        fits = max(abs(a), abs(b), abs(c)) * (degree + order + 2) ** 2 < 2**62
        j = np.arange(degree - 1 + s, s - 1, -1).astype(np.int64 if fits else object)
        columns.append(((a * j + (b - a)) * j + c).tolist())
    y = [ZZ.zero()] * (order - 1) + [ZZ.one()]
    for lead, factors in zip(columns[0], zip(*columns[:0:-1], strict=True), strict=True):
        y.append(sum(map(mul, y[-order:], factors)) // -lead)
    return t.parent()(y[order - 1 :][::-1])


class IntegerPolynomialPowering(PolynomialPowering):
    """For a short period, get each coefficient of ``U_m`` from a differential equation."""

    #: At period k the equation beats doubling from about this many times k + 2 rows.
    crossover = 500

    def divides_exactly(self, t: Scalar) -> bool:
        return bool(t)

    def scaled(self, small: Scalar, large: Scalar) -> Scalar:
        """Give FLINT a few terms at a time: it pads a longer factor to the other's size."""
        if (
            not _FEW_TERMS
            <= small.degree()
            < min(large.degree() // _UNEQUAL, _MOST_PIECES * _FEW_TERMS)
        ):
            return small * large
        rest = self.scaled(small >> _FEW_TERMS, large) << _FEW_TERMS
        return small.truncate(_FEW_TERMS) * large + rest

    def _has_equation(self, t: Scalar, d: Scalar, m: int) -> bool:
        k = t.degree()
        return bool(k > 0 and m * k > self.crossover * (k + 2) and t.is_monic() and d.is_constant())

    def _by_equation(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        """Return ``U_m`` and ``V_m = 2 U_m+1 - t U_m``, whose derivative is ``m t' U_m``."""
        self.foresee(t, d, m)
        u = fibonacci_by_equation(t, d[0], m)
        low, high = Powering(ZZ.zero(), ZZ.one()).pair(t[0], d[0], m)
        integral = map(floordiv, self.scaled(m * t.derivative(), u).list(), count(1))
        return u, t.parent()([2 * high - t[0] * low, *integral])

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        if not self._has_equation(t, d, m):
            return super().pair(t, d, m)
        u, v = self._by_equation(t, d, m)
        return u, (v + self.scaled(t, u)) // 2

    def plain_term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        if not self._has_equation(t, d, m):
            return super().plain_term(t, d, m, x0, x1)
        u, v = self._by_equation(t, d, m)
        return (self.scaled(x0, v) + self.scaled(2 * x1 - t * x0, u)) // 2
