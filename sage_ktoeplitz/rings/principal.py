"""Principal ideal rings: the operations that elimination needs, where a ring has them."""

from collections.abc import Callable
from functools import partial
from operator import floordiv, truediv

from sage.categories.principal_ideal_domains import PrincipalIdealDomains
from sage.rings import abc
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing_univariate
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic

from ..compat import PolynomialRing_generic
from ..formulas.null_vectors import Principal
from ..layout.products import Mat
from .structure import (
    Ring,
    Scalar,
    is_boolean,
    is_domain,
    is_field,
    is_modular,
    number_ideal,
    per_ring,
    zero_test,
)


def _euclid(ring: Ring, x: Scalar, y: Scalar) -> Mat[Scalar]:
    """Combine two elements of a Euclidean ring, and map the result into ``ring``."""
    g, s, t = x.xgcd(y)
    return ring(s), ring(t), ring(-y // g), ring(x // g)


def _by_valuation(x: Scalar, y: Scalar) -> Mat[Scalar]:
    ring = x.parent()
    divide = floordiv if isinstance(ring, abc.pAdicRing) else truediv
    if x.valuation() <= y.valuation():
        return ring.one(), ring.zero(), -ring(divide(y, x)), ring.one()
    return ring.zero(), ring.one(), ring.one(), -ring(divide(x, y))


def _by_numerators(x: Scalar, y: Scalar) -> Mat[Scalar]:
    """Combine in a localization of a Euclidean ring, where denominators are units."""
    ring = x.parent()
    s, t, u, v = _euclid(ring, x.numerator(), y.numerator())
    p, q = ring(x.denominator()), ring(y.denominator())
    return s * p, t * q, u * p, v * q


def _by_ideals(ring: Ring, field: Ring, x: Scalar, y: Scalar) -> Mat[Scalar]:
    """Combine two integers of a field of class number one, and map the result into ``ring``."""
    (g,) = field.ideal(x, y).gens_reduced()
    p, q = field(x) / g, field(y) / g
    part = field.ideal(p).element_1_mod(field.ideal(q))
    return ring(part / p), ring((1 - part) / q), ring(-q), ring(p)


def _is_euclidean(ring: Ring) -> bool:
    return ring is ZZ or (isinstance(ring, PolynomialRing_generic) and is_field(ring.base_ring()))


def _residues(ring: Ring, modulus: Scalar) -> Principal[Scalar]:
    return Principal(
        ring.zero(),
        ring.one(),
        zero_test(ring),
        lambda x, y: _euclid(ring, x.lift(), y.lift()),
        lambda x: ring(modulus // modulus.gcd(x.lift())),
    )


def _combination_in_domain(ring: Ring) -> Callable[[Scalar, Scalar], Mat[Scalar]] | None:
    """Return how to combine two elements of a domain that is no field, if it is principal."""
    laurent = isinstance(ring, LaurentPolynomialRing_univariate) and is_field(ring.base_ring())
    if laurent or _is_euclidean(ring):
        return partial(_euclid, ring)
    if type(ring).__name__.startswith("Localization") and _is_euclidean(ring.base_ring()):
        return _by_numerators
    if isinstance(ring, abc.Order):
        is_principal = ring.is_maximal() and ring.class_number() == 1
        return partial(_by_ideals, ring, ring.number_field()) if is_principal else None
    if ring not in PrincipalIdealDomains():
        return None
    if hasattr(ring, "uniformizer") or isinstance(ring, abc.pAdicRing):
        return _by_valuation
    return partial(_euclid, ring) if hasattr(ring.one(), "xgcd") else None


@per_ring
def principal(ring: Ring) -> Principal[Scalar] | None:
    """Return the operations of a principal ideal ring, or ``None`` if this is not known as one."""
    zero, one = ring.zero(), ring.one()
    domain = (zero, one, zero_test(ring))
    if is_modular(ring) and not (ring.order().nbits() < 64 and is_field(ring)):
        return _residues(ring, ring.order())
    if is_boolean(ring):
        return Principal(*domain, lambda x, y: (x, one + x, x * y + x + one, x), lambda x: one + x)
    if is_field(ring):
        return Principal(*domain, lambda x, y: (one, zero, -y * ~x, one), lambda _: zero)
    if isinstance(ring, PolynomialQuotientRing_generic) and is_field(ring.base_ring()):
        return _residues(ring, ring.modulus())
    if (ideal := number_ideal(ring)) is not None and ideal.number_field().class_number() == 1:
        return Principal(
            *domain,
            lambda x, y: _by_ideals(ring, ideal.number_field(), x.lift(), y.lift()),
            lambda x: ring((ideal / (ideal + x.lift())).gens_reduced()[0]),
        )
    if not is_domain(ring) or (combine := _combination_in_domain(ring)) is None:
        return None
    return Principal(*domain, combine, lambda _: zero, floordiv if _is_euclidean(ring) else None)
