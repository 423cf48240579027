"""
Powering in the integers, in polynomials in one variable, and in their fractions.

Here the last few products take most of the time, so each class saves some of those, or knows the
size of the result without forming it.
"""

from collections.abc import Sequence
from itertools import count
from math import log2
from operator import floordiv, mul
from typing import Any

import numpy as np
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ... import tuning
from ...formulas.powering import Powering, multiply
from ...layout.products import Mat, balanced
from ...limits import LOGARITHM, current_limit, require
from ...rings.growth import fixed_bytes, nbytes
from ...rings.numbers import WORD_BYTES
from ...rings.structure import Ring, Scalar, is_finite
from ...rings.units import Fractions, is_nilpotent
from .growing import NormPowering, WatchedPowering

#: Sage reaches FLINT's product of integers through polynomials.
_FLINT = PolynomialRing(ZZ, "x")
#: The leading bits of ``t`` and of the root of ``d`` from which the larger root is estimated.
_LEADING_BITS = 256


def _require_power(bits: float, exponent: int) -> None:
    """Refuse a power of a number that has so many bits."""
    require(int(bits * 2**20) * exponent >> 23, cheaper=LOGARITHM)


class IntegerPowering(NormPowering):
    """Sizes are known in advance, from the larger root of ``x^2 - t x + d``."""

    def is_short(self, t: Scalar, m: int) -> bool:
        """So it is while ``U_m`` has few words: Python's own steps then take all the time."""
        return m < tuning.LONG_INDEX or 0 < m * t.bit_length() < tuning.LONG_INDEX * 8 * WORD_BYTES

    def times(self, x: Scalar, y: Scalar) -> Scalar:
        if int(min(x.bit_length(), y.bit_length())) not in tuning.FLINT_BITS:
            return x * y
        constant = _FLINT(x)
        return (constant * (constant if y is x else _FLINT(y)))[0]

    def square(self, x: Scalar) -> Scalar:
        zeros = x.trailing_zero_bits()  # A power of an even number is in good part zeros.
        odd = x >> zeros
        return self.times(odd, odd) << 2 * zeros

    def _leaves(self, a: Sequence[Scalar], d: Sequence[Scalar]) -> list[Mat[Scalar]]:
        """Take the tree's lowest levels side by side, in machine words for as long as they fit."""
        if len(a) < tuning.ARRAY_LENGTH:
            return super()._leaves(a, d)
        if len(a) > tuning.CACHED_ROWS // 2:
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
            _require_power(bits + dropped, m)

    def power(self, x: Scalar, exponent: int) -> Scalar:
        if x.bit_length() <= 1:
            return x ** (exponent and 2 - exponent % 2)
        if exponent * x.bit_length() > current_limit():
            _require_power(log2(abs(int(x))), exponent)
        return x**exponent


class FractionPowering(WatchedPowering):
    """
    Clear denominators once, so that only the last step takes a greatest common divisor.

    ``U_m(q t, q^2 d)`` is ``q^(m-1) U_m(t, d)``. And if row ``i`` of the matrix is multiplied by
    ``w_i``, then ``a_i`` is, and ``d_i`` by ``w_i w_i+1``, and a minor by the ``w`` of its rows.
    """

    def __init__(self, ring: Ring, fractions: Fractions, inner: WatchedPowering) -> None:
        super().__init__(ring.zero(), ring.one())
        self._inner, self._split, self._join = inner, fractions.split, fractions.join

    def _times(self, multiple: Scalar, x: Scalar) -> Scalar:
        """Return a fraction times a multiple of its denominator."""
        top, bottom = self._split(x)
        return top * (multiple // bottom)

    def _integral(self, t: Scalar, d: Scalar) -> tuple[Scalar, Scalar, Scalar]:
        """Return ``q t`` and ``q^2 d`` in the domain, and a small such ``q``."""
        q, bottom = self._split(t)[1], self._split(d)[1]
        rest = bottom // bottom.gcd(q * q)
        q *= rest.isqrt() if rest.parent() is ZZ and rest.is_square() else rest
        return self._times(q, t), self._times(q * q, d), q

    def _foreseen(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar, Scalar]:
        t, d, q = self._integral(t, d)
        self._inner.foresee(t, d, m)
        self._inner.foresee(q, self._inner.zero, m)
        return t, d, q

    def foresee(self, t: Scalar, d: Scalar, m: int) -> None:
        self._foreseen(t, d, m)

    def power(self, x: Scalar, exponent: int) -> Scalar:
        if x.parent() is not QQ or abs(x) in (0, 1):
            return super().power(x, exponent)
        _require_power(log2(int(abs(x.numerator()) * x.denominator())), exponent)
        return x**exponent  # It takes no greatest common divisor.

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        t, d, q = self._foreseen(t, d, m)
        (u, v), scale = self._inner.pair(t, d, m), self._inner.power(q, m)
        return self._join(u * q, scale), self._join(v, scale)

    def plain_term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        t, d, q = self._foreseen(t, d, m)
        scale = self._split(x0)[1].lcm(self._split(x1)[1])
        top = self._inner.plain_term(t, d, m, self._times(scale, x0), self._times(scale * q, x1))
        return self._join(top, scale * self._inner.power(q, m))

    def _rows(self, a: Sequence[Scalar], d: Sequence[Scalar]) -> list[list[Scalar]]:
        """Return ``a`` and ``d`` once each row is multiplied by some ``w``, and those ``w``."""
        one, diagonal, couplings, weights = self._inner.one, [], [], []
        for (x, w), (y, bottom) in zip(map(self._split, a), map(self._split, d), strict=True):
            if bottom == one:
                y *= w
            else:
                factor, common = bottom // (shared := bottom.gcd(w)), w // shared
                x, y, w = x * factor, y * common, w * factor
            diagonal.append(x)
            couplings.append(y)
            weights.append(w)
        return [diagonal, list(map(mul, couplings, [*weights[1:], one])), weights]

    def product(
        self, a: Sequence[Scalar], d: Sequence[Scalar], head: Mat[Scalar] | None = None
    ) -> Mat[Scalar]:
        if len(a) <= tuning.PLAIN_ROWS:
            return super().product(a, d, head)
        a, d, (first, *others) = self._rows(a, d)
        (p, q, r, s), rest, join = self._inner.product(a, d), balanced(others, mul), self._join
        found = join(p, first * rest), join(q, first * rest), join(r, rest), join(s, rest)
        return found if head is None else multiply(head, found)

    def continuant(self, a: Sequence[Scalar], d: Sequence[Scalar]) -> Scalar:
        if len(a) < 2 or (self.zero.parent() is QQ and len(a) <= tuning.PLAIN_ROWS):
            return super().continuant(a, d)
        a, d, weights = self._rows(a, [*d[: len(a) - 1], self.zero])
        return self._join(self._inner.continuant(a, d), balanced(weights, mul))


#: The rough bound on the size of ``U_m`` can be low by this factor.
_BOUND_ERROR = 16
#: FLINT multiplies by a polynomial of up to this many terms in linear time.
_FEW_TERMS = 6


class PolynomialPowering(NormPowering):
    """Division by ``t`` is exact when its leading coefficient is a unit."""

    @property
    def leaf(self) -> int:
        """Polynomials grow large sooner than integers."""
        return tuning.PLAIN_ROWS

    def is_short(self, t: Scalar, m: int) -> bool:
        return m < self.leaf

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


def _scaled(short: Scalar, long: Scalar) -> Scalar:
    """Multiply by a short polynomial in up to three pieces: FLINT would pad it to the other."""
    if not _FEW_TERMS <= short.degree() < 3 * _FEW_TERMS:
        return short * long
    return short.truncate(_FEW_TERMS) * long + (_scaled(short >> _FEW_TERMS, long) << _FEW_TERMS)


class IntegerPolynomialPowering(PolynomialPowering):
    """For a short period, get each coefficient of ``U_m`` from a differential equation."""

    def divides_exactly(self, t: Scalar) -> bool:
        return bool(t)

    def _has_equation(self, t: Scalar, d: Scalar, m: int) -> bool:
        k = t.degree()
        # A coefficient takes 3 k products, so a long period is better off with FLINT's.
        pays = 0 < k * k < m and m * k > tuning.EQUATION_ROWS * (k + 2)
        return bool(pays and t.is_monic() and d.is_constant())

    def _by_equation(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        """Return ``U_m`` and ``V_m = 2 U_m+1 - t U_m``, whose derivative is ``m t' U_m``."""
        self.foresee(t, d, m)
        u = fibonacci_by_equation(t, d[0], m)
        low, high = Powering(ZZ.zero(), ZZ.one()).pair(t[0], d[0], m)
        integral = map(floordiv, _scaled(m * t.derivative(), u).list(), count(1))
        return u, t.parent()([2 * high - t[0] * low, *integral])

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        if not self._has_equation(t, d, m):
            return super().pair(t, d, m)
        u, v = self._by_equation(t, d, m)
        return u, (v + _scaled(t, u)) // 2

    def plain_term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        if not self._has_equation(t, d, m):
            return super().plain_term(t, d, m, x0, x1)
        u, v = self._by_equation(t, d, m)
        return (_scaled(x0, v) + _scaled(2 * x1 - t * x0, u)) // 2
