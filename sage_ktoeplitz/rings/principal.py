"""
Principal ideal rings: the operations that elimination needs, where a ring has them.

Elimination clears an entry ``y`` against a pivot ``x`` by an invertible matrix of size 2. It comes
from Bezout's identity in a Euclidean ring and its quotients and localizations, from a generator of
the ideal ``(x, y)`` at class number one, and from a division where the ideals form a chain: in a
field, a valuation ring or a Galois ring.
"""

from collections.abc import Callable
from functools import partial
from operator import floordiv, truediv

from sage.arith.misc import gcd
from sage.categories.principal_ideal_domains import PrincipalIdealDomains
from sage.rings import abc
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing_univariate
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic

from ..compat import PolynomialRing_generic
from ..formulas.null_vectors import Principal
from ..layout.products import Mat
from .attempts import require_main_thread
from .structure import (
    Ring,
    Scalar,
    is_boolean,
    is_domain,
    is_field,
    is_modular,
    number_ideal,
    per_ring,
    tracks_precision,
    zero_test,
)
from .units import unit_inverse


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


def _galois_content(x: Scalar) -> Scalar:
    """Return the power of ``p`` of which an element of a Galois ring is a unit multiple."""
    return gcd([x.base_ring().order(), *map(ZZ, x.lift().list())])


def _galois_quotient(y: Scalar, x: Scalar) -> Scalar:
    """Return some ``y / x`` in a Galois ring, where ``x`` divides ``y``."""
    ring, content = x.parent(), _galois_content(x)
    top, unit = (ring([ZZ(c) // content for c in z.lift().list()]) for z in (y, x))
    return top * unit_inverse(unit)


def _by_content(x: Scalar, y: Scalar) -> Mat[Scalar]:
    zero, one = x.parent().zero(), x.parent().one()
    if _galois_content(x) <= _galois_content(y):
        return one, zero, -_galois_quotient(y, x), one
    return zero, one, one, -_galois_quotient(x, y)


@per_ring
def _is_galois(ring: Ring) -> bool:
    """Return whether this is ``Z[x] / (p^a, f)`` with ``a > 1`` and ``f`` irreducible modulo p."""
    if not (isinstance(ring, PolynomialQuotientRing_generic) and is_modular(ring.base_ring())):
        return False
    p, exponent = ring.base_ring().order().perfect_power()
    if exponent == 1 or not is_field(Zmod(p)):
        return False
    require_main_thread("a test for an irreducible polynomial")
    return bool(ring.modulus().change_ring(ZZ).change_ring(GF(p, proof=False)).is_irreducible())


def associates(ring: Ring) -> tuple[Callable[[Scalar], Scalar], Callable[[Scalar], int]]:
    """Return the preferred associate of a nonzero element, and a size that is 0 for units alone."""
    if ring is ZZ:
        return abs, lambda x: x.bit_length() - 1
    if _is_euclidean(ring):
        return lambda x: x.monic(), lambda x: x.degree()
    if is_modular(ring):
        order = ring.order()
        return lambda x: ring(order.gcd(x.lift())), lambda x: order.gcd(x.lift()) - 1
    if _is_galois(ring):
        return lambda x: ring(_galois_content(x)), lambda x: _galois_content(x) - 1
    if isinstance(ring, PolynomialQuotientRing_generic):
        common = ring.modulus().gcd
        return lambda x: ring(common(x.lift()).monic()), lambda x: common(x.lift()).degree()
    if isinstance(ring, LaurentPolynomialRing_univariate):
        return (
            lambda x: ring(x.polynomial_construction()[0].monic()),
            lambda x: x.degree() - x.valuation(),
        )
    if tracks_precision(ring.one()):
        return lambda x: ring.uniformizer() ** x.valuation(), lambda x: x.valuation()
    return (
        lambda x: x if unit_inverse(x) is None else ring.one(),
        lambda x: int(unit_inverse(x) is None),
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
    if _is_galois(ring):
        modulus = ring.base_ring().order()
        return Principal(*domain, _by_content, lambda x: ring(modulus // _galois_content(x)))
    if (ideal := number_ideal(ring)) is not None and ideal.number_field().class_number() == 1:
        return Principal(
            *domain,
            lambda x, y: _by_ideals(ring, ideal.number_field(), x.lift(), y.lift()),
            lambda x: ring((ideal / (ideal + x.lift())).gens_reduced()[0]),
        )
    if not is_domain(ring) or (combine := _combination_in_domain(ring)) is None:
        return None
    return Principal(*domain, combine, lambda _: zero, floordiv if _is_euclidean(ring) else None)
