"""Each ring's way to multiply and power transfer matrices. The choice is made here alone."""

from sage.rings import abc
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...compat import PolynomialRing_generic
from ...formulas.powering import Powering
from ...rings.structure import (
    Ring,
    Scalar,
    is_finite,
    is_modular,
    is_modular_or_finite_field,
    is_symbolic,
    per_ring,
)
from .balls import BallPowering
from .bounded import FiniteFieldPowering, SeriesPowering, SquaringPowering, WordModulusPowering
from .growing import WatchedPowering
from .integers import (
    IntegerPolynomialPowering,
    IntegerPowering,
    PolynomialPowering,
    RationalPowering,
)
from .symbolic import AlgebraicPowering, SymbolicPowering


def has_fast_polynomials(ring: Ring) -> bool:
    """Return whether polynomials over the ring multiply in nearly linear time."""
    return ring is ZZ or ring is QQ or is_modular_or_finite_field(ring)


def _powering_class(ring: Ring) -> type[Powering[Scalar]]:
    if ring is ZZ:
        return IntegerPowering
    if ring is QQ:
        return RationalPowering
    if is_modular(ring) and 2 < ring.order() < 2**63:
        return WordModulusPowering
    if is_modular_or_finite_field(ring):
        return FiniteFieldPowering
    if isinstance(ring, PolynomialRing_generic) and has_fast_polynomials(ring.base_ring()):
        return IntegerPolynomialPowering if ring.base_ring() is ZZ else PolynomialPowering
    if isinstance(ring, (abc.RealBallField, abc.ComplexBallField)):
        return BallPowering
    if is_symbolic(ring):
        return SymbolicPowering
    if isinstance(ring, abc.AlgebraicField_common):
        return AlgebraicPowering
    if not ring.is_exact():
        return SeriesPowering if hasattr(ring, "default_prec") else SquaringPowering
    return Powering if is_finite(ring) else WatchedPowering


@per_ring
def powering_for(ring: Ring) -> Powering[Scalar]:
    """Return the powering of a ring."""
    return _powering_class(ring)(ring.zero(), ring.one())
