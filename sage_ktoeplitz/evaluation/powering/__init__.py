"""Each ring's way to multiply and power transfer matrices. The choice is made here alone."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from math import prod

from sage.rings import abc
from sage.rings.integer_ring import ZZ

from ...compat import PolynomialRing_generic, offered
from ...formulas.powering import Powering, multiply
from ...formulas.recurrences import ListPolynomial
from ...layout.products import Mat
from ...rings.covers import Coordinates, Cover, Remainder, Tracked, cover
from ...rings.expressions import varying_factors
from ...rings.growth import has_long_sums
from ...rings.structure import (
    Ring,
    Scalar,
    has_fast_polynomials,
    is_finite,
    is_lazy_series,
    is_modular,
    is_modular_or_finite_field,
    is_series,
    is_symbolic,
    per_ring,
)
from ...rings.units import fractions_of
from .bounded import (
    BallPowering,
    FiniteFieldPowering,
    LazyPowering,
    SeriesPowering,
    SquaringPowering,
    TrackedPowering,
    WordModulusPowering,
)
from .growing import GrowingPowering, SumPowering, WatchedPowering
from .integers import (
    FractionPowering,
    IntegerPolynomialPowering,
    IntegerPowering,
    PolynomialPowering,
)


class CoveredPowering(WatchedPowering):
    """For elements that are unevaluated, and so hide their growth: take long powers in a cover."""

    def _covered(
        self, degree: int, formula: Callable[..., Iterable[Scalar]], *groups: Sequence[Scalar]
    ) -> list[Scalar]:
        """Return the values of a formula, which is given a powering and some lists of entries."""
        above = cover(self.zero.parent(), [x for group in groups for x in group], degree)
        powering = WatchedPowering(self.zero, self.one) if above.is_trivial else powering_in(above)
        values = formula(powering, *(list(map(above.up, group)) for group in groups))
        return list(map(above.down, values))

    def foresee(self, t: Scalar, d: Scalar, m: int) -> None:
        self._covered(m, lambda powering, x: powering.foresee(*x, m) or (), (t, d))

    def power(self, x: Scalar, exponent: int) -> Scalar:
        return self._covered(exponent, lambda powering, y: [powering.power(*y, exponent)], [x])[0]

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        u, v = self._covered(m, lambda powering, x: powering.pair(*x, m), (t, d))
        return u, v


class SymbolicPowering(CoveredPowering):
    """Take every product in the cover, since a nested expression prints at exponential length."""

    def power(self, x: Scalar, exponent: int) -> Scalar:
        """Sage's own product leaves a power as it is, and so holds any exponent."""
        return WatchedPowering.power(self, x, exponent)

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        """``U_m`` has weight ``m - 1``, if ``t`` has 1 and ``d`` 2. So it may be just one power."""
        if m and t.is_trivial_zero():
            value = self.power(-d, m // 2)
            return (value, self.zero) if m % 2 else (self.zero, value)
        unit = prod(varying_factors(t), start=self.one)
        if m and t.variables() and not (ratio := d / unit**2).variables():
            (u, v), scale = super().pair(t / unit, ratio, m), self.power(unit, m - 1)
            return scale * u, scale * unit * v
        return super().pair(t, d, m)

    def product(
        self, a: Sequence[Scalar], d: Sequence[Scalar], head: Mat[Scalar] | None = None
    ) -> Mat[Scalar]:
        p, q, r, s = self._covered(len(a), lambda powering, *rows: powering.product(*rows), a, d)
        return (p, q, r, s) if head is None else multiply(head, (p, q, r, s))

    def continuant(self, a: Sequence[Scalar], d: Sequence[Scalar]) -> Scalar:
        return self._covered(len(a), lambda powering, *rows: [powering.continuant(*rows)], a, d)[0]

    def minor(self, a: Sequence[Scalar], d: Sequence[Scalar], length: int) -> Scalar:
        with suppress(OverflowError):
            return self._covered(length, lambda powering, *x: [powering.minor(*x, length)], a, d)[0]
        return super().minor(a, d, length)

    def leading_minors(self, a: Iterable[Scalar], d: Iterable[Scalar]) -> list[Scalar]:
        a, d = list(a), list(d)
        return self._covered(len(a), lambda powering, *x: powering.leading_minors(*x), a, d)


def _powering_class(ring: Ring) -> type[Powering[Scalar]]:
    if ring is ZZ:
        return IntegerPowering
    if is_modular(ring) and 2 < ring.order() < 2**63:
        return WordModulusPowering
    if is_modular_or_finite_field(ring):
        return FiniteFieldPowering
    dense = isinstance(ring, PolynomialRing_generic) and not ring.is_sparse()
    if dense and has_fast_polynomials(ring.base_ring()):
        return IntegerPolynomialPowering if ring.base_ring() is ZZ else PolynomialPowering
    if isinstance(ring, (abc.RealBallField, abc.ComplexBallField)):
        return BallPowering
    if is_symbolic(ring):
        return SymbolicPowering
    if isinstance(ring, abc.AlgebraicField_common):
        return CoveredPowering
    if is_lazy_series(ring):
        return LazyPowering
    if not ring.is_exact():
        return SeriesPowering if is_series(ring) else SquaringPowering
    if is_finite(ring):
        return Powering
    if offered(ring, "characteristic") is None:  # It may not grow: take the fewest operations.
        return WatchedPowering
    return SumPowering if has_long_sums(ring) else GrowingPowering


@per_ring
def powering_for(ring: Ring) -> Powering[Scalar]:
    """Return the powering of a ring."""
    fractions = fractions_of(ring)
    inner = fractions and fractions.is_field and powering_for(fractions.domain)
    if fractions and isinstance(inner, WatchedPowering):
        return FractionPowering(ring, fractions, inner)
    return _powering_class(ring)(ring.zero(), ring.one())


def powering_in(above: Cover) -> Powering[Scalar]:
    """Return the powering of a cover."""
    zero, kind = above.zero, WatchedPowering
    if isinstance(zero, Tracked):
        kind = TrackedPowering
    elif isinstance(zero, ListPolynomial):
        if not (ring := zero.zero.parent()).is_exact():
            kind = SquaringPowering
        elif has_long_sums(ring):
            kind = SumPowering
    elif isinstance(zero, Coordinates | Remainder):
        kind = GrowingPowering if isinstance(zero, Coordinates) else SumPowering
    else:
        return powering_for(zero.parent())
    return kind(zero, above.one)
