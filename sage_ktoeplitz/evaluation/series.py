"""
Rational power series over any commutative ring: their first coefficients, and one far out.

A denominator has the constant term 1, so nothing is divided. The coefficients of a proper fraction
obey the recurrence whose polynomial ``f`` is the denominator reversed. So coefficient ``e`` is the
combination of the first ones that ``x^e`` modulo ``f`` gives (Fiduccia), in O(log e) products.
"""

from collections.abc import Callable, Sequence

from sage.rings import abc
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .. import tuning
from ..formulas.powering import Powering
from ..formulas.recurrences import ListPolynomial, Recurrences
from ..rings.growth import Growth
from ..rings.numbers import kind_of
from ..rings.structure import Ring, Scalar, has_fast_polynomials
from .layouts import SageLayout, ring_of
from .powering import powering_for
from .powering.bounded import SquaringPowering, WordModulusPowering
from .powering.growing import TreePowering
from .walks import tidier

#: A product of two polynomials is this many times as large as each, before it is reduced.
PRODUCT_SIZE = 4


class _Squaring(SquaringPowering, TreePowering):
    """Power transfer matrices of series, which grow until they are cut and need not go on."""

    patience: int | None = None

    def watch(self, exponent: int) -> Callable[[object], None] | None:
        return None if self.patience is None else Growth(exponent.bit_length() - 1, self.patience)


class Truncated(ListPolynomial[Scalar]):
    """A polynomial modulo ``x^count``. It reads as a list, and computes as ``series`` does."""

    def __init__(self, value: Scalar, series: "Series", count: int) -> None:
        self.value, self.series, self.count = value, series, count

    @property
    def zero(self) -> Scalar:
        return self.series.zero

    @property
    def coefficients(self) -> list[Scalar]:
        return self.series.listed(self.value, self.count)

    def __add__(self, other: Scalar) -> "Truncated":
        return Truncated(self.value + other.value, self.series, self.count)

    def __sub__(self, other: Scalar) -> "Truncated":
        return Truncated(self.value - other.value, self.series, self.count)

    def __mul__(self, other: Scalar) -> "Truncated":
        product = self.series.times(self.value, other.value, self.count)
        return Truncated(product, self.series, self.count)


class Series:
    """Schoolbook arithmetic on lists, which never tests a coefficient for zero."""

    fast = False

    def __init__(self, ring: Ring, tidy: Callable[[Scalar], Scalar] | None = None) -> None:
        self.ring, self.zero, self.one = ring, ring.zero(), ring.one()
        self.tidy = tidy or (lambda x: x)
        self._lists = Recurrences(Powering(self.zero, self.one))
        self._lists.tidy, self.dot = tidy, self._lists.dot
        self.bounded = kind_of(ring).bounded

    def make(self, coefficients: Sequence[Scalar]) -> Scalar:
        """Return a polynomial, given from its constant term up."""
        return ListPolynomial(list(map(self.tidy, coefficients)) or [self.zero], self.zero)

    def listed(self, f: Scalar, count: int) -> list[Scalar]:
        """Return the first coefficients."""
        return list(f.padded(count))

    def reverse(self, f: Scalar, degree: int) -> Scalar:
        """Return ``x^degree f(1/x)``."""
        return self.make(self.listed(f, degree + 1)[::-1])

    def times(self, f: Scalar, g: Scalar, count: int) -> Scalar:
        """Return a product without its terms from ``x^count`` on."""
        return self.make((f * g).coefficients[:count])

    def powering(self, count: int | None = None) -> Powering[Scalar]:
        """Return the way to power polynomials, or those that are cut to ``count`` terms."""
        zero, one = self.make([]), self.make([self.one])
        if count is not None:
            zero, one = Truncated(zero, self, count), Truncated(one, self, count)
        result = _Squaring(zero, one)
        result.patience = None if self.bounded else (count or 0).bit_length() + 2
        return result

    def expand(self, top: Scalar, bottom: Scalar, count: int) -> list[Scalar]:
        """Return the first coefficients of a quotient."""
        result: list[Scalar] = []
        weights = bottom.coefficients[1:]
        for x in self.listed(top, count):
            result.append(self.tidy(x - self.dot(weights, result[: -len(weights) - 1 : -1])))
        return result

    def _watch(self, e: int, degree: int) -> Callable[[Sequence[Scalar]], None] | None:
        """Return what sees the residue's coefficients after each bit of ``e``, and may refuse."""
        # Until the exponent is well past the degree, even a unipotent matrix looks like growth.
        growth = Growth(e.bit_length(), degree.bit_length() + (4 if self.fast else 2))

        def look(r: Sequence[Scalar]) -> None:
            growth([*r, *[self.zero] * (degree - len(r))] * PRODUCT_SIZE)

        return None if self.bounded else look

    def residue(self, e: int, modulus: Scalar, degree: int) -> Scalar:
        """Return ``x^e``, for a positive ``e``, modulo a monic polynomial of a positive degree."""
        watch = self._watch(e, degree)
        return self.make(self._lists.power_of_x(self.listed(modulus, degree + 1), e, watch))

    def near_term(self, top: Scalar, bottom: Scalar, e: int) -> Scalar:
        """Return one coefficient of a quotient, by way of those before it."""
        return self.expand(top, bottom, e + 1)[e]

    def term(self, top: Scalar, bottom: Scalar, degree: int, e: int) -> Scalar:
        """Return coefficient ``e`` of a proper fraction, whose bottom has at most some degree."""
        if e <= tuning.NEAR_DEGREES * degree:
            return self.near_term(top, bottom, e)
        weights = self.listed(self.residue(e, self.reverse(bottom, degree), degree), degree)
        return self.dot(weights, self.expand(top, bottom, degree))


class FastSeries(Series):
    """Sage's own polynomials, where they multiply in nearly linear time."""

    fast = True

    def __init__(self, ring: Ring) -> None:
        super().__init__(ring)
        self.polynomials = PolynomialRing(ring, "ktoeplitz_x")

    def make(self, coefficients: Sequence[Scalar]) -> Scalar:
        return self.polynomials(list(coefficients))

    def listed(self, f: Scalar, count: int) -> list[Scalar]:
        coefficients: list[Scalar] = f.list()[:count]
        return coefficients + [self.zero] * (count - len(coefficients))

    def reverse(self, f: Scalar, degree: int) -> Scalar:
        return f.reverse(degree) if degree else f

    def times(self, f: Scalar, g: Scalar, count: int) -> Scalar:
        return f.multiplication_trunc(g, count)

    def powering(self, count: int | None = None) -> Powering[Scalar]:
        whole = count is None and self.ring.is_exact()
        return powering_for(self.polynomials) if whole else super().powering(count)

    def expand(self, top: Scalar, bottom: Scalar, count: int) -> list[Scalar]:
        return self.listed(self.times(top, bottom.inverse_series_trunc(count), count), count)

    def near_term(self, top: Scalar, bottom: Scalar, e: int) -> Scalar:
        inverse = bottom.inverse_series_trunc(e + 1)
        if self.bounded:
            return self.times(top, inverse, e + 1)[e]
        return self.dot(top.list(), self.listed(inverse, e + 1)[::-1])

    def residue(self, e: int, modulus: Scalar, degree: int) -> Scalar:
        if degree > 1 and isinstance(powering_for(self.ring), WordModulusPowering):
            return pow(self.polynomials.gen(), e, modulus)  # Only FLINT's takes any exponent.
        r, watch = self.polynomials.one(), self._watch(e, degree)
        for bit in bin(e)[2:]:
            r = (r * r << int(bit)) % modulus
            if watch:
                watch(r.list())
        return r


class BallSeries(FastSeries):
    """Arb's polynomials, on which a remainder widens by many bits each time."""

    def powering(self, count: int | None = None) -> Powering[Scalar]:
        """Whole polynomials lose no more bits by Lucas's doubling, which takes half the time."""
        whole = TreePowering(self.make([]), self.make([self.one]))
        return whole if count is None else super().powering(count)

    def reverse(self, f: Scalar, degree: int) -> Scalar:
        return Series.reverse(self, f, degree)

    def term(self, top: Scalar, bottom: Scalar, degree: int, e: int) -> Scalar:
        """Halve the index by Graeffe's step, which moves the roots apart (Bostan and Mori)."""
        while e > 1:
            mirror = self.make([-x if m % 2 else x for m, x in enumerate(bottom.list())])
            count = min(e, 2 * degree) + 1
            top = self.make(self.times(top, mirror, count).list()[e % 2 :: 2])
            bottom, e = self.make(self.times(bottom, mirror, count).list()[::2]), e // 2
        return self.near_term(top, bottom, e)


def series_for(layout: SageLayout, e: int) -> Series:
    """Return the arithmetic for a layout's ``e``-th power."""
    ring = ring_of(layout)
    if isinstance(ring, abc.ComplexBallField):
        return BallSeries(ring)
    if has_fast_polynomials(ring) and ring.one():
        return FastSeries(ring)
    return Series(ring, tidier(layout, e))
