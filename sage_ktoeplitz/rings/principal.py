"""
Ideals: the operations that elimination needs in a principal ideal ring, and annihilators.

Elimination clears an entry ``y`` against a pivot ``x`` by an invertible matrix of size 2. It comes
from Bezout's identity in a Euclidean ring and its quotients and localizations, from a generator of
the ideal ``(x, y)`` at class number one, and from a division where the ideals form a chain: in a
field, a valuation ring or a Galois ring.

The same elimination finds what kills an element, as the kernel of multiplication by it, in a ring
that is free over a principal one.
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
from sage.rings.quotient_ring import QuotientRing_nc

from ..compat import PolynomialRing_generic, demand, require_main_thread
from ..formulas.null_vectors import Principal, Solutions, descend
from ..layout.products import Mat
from .free_algebras import (
    Basis,
    cayley_hamilton,
    combination,
    elements,
    finite_basis,
    multiplication_rows,
    searchable,
)
from .structure import (
    POLYNOMIAL_RINGS,
    Ring,
    Scalar,
    is_boolean,
    is_domain,
    is_field,
    is_modular,
    is_zero,
    number_ideal,
    per_ring,
    product_factors,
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


def embed(ring: Ring, index: int, x: Scalar) -> Scalar:
    """Return the element of a Cartesian product that is ``x`` in one factor and zero elsewhere."""
    factors = product_factors(ring)
    return ring(tuple(x if i == index else factor.zero() for i, factor in enumerate(factors)))


def _in_free_algebra(x: Scalar, basis: Basis, whole: bool) -> list[Scalar]:
    ring = x.parent()
    if base := principal(ring.base_ring()):
        solutions = Solutions((dict(enumerate(row)) for row in multiplication_rows(x, basis)), base)
        vectors = (solutions.vector(g, base.one) for g in solutions.finished)
        return [combination(ring, v, basis.elements) for v in vectors]
    chi, adjugates = cayley_hamilton(x, basis)
    killers = annihilator(chi[0])
    if killers and whole:
        raise NotImplementedError("the base ring is not a principal ideal ring")
    return [descend(z, chi, lambda j: [[adjugates[j]]], is_zero)[0] for z in killers[:1]]


def _constant_killers(f: Scalar, whole: bool) -> list[Scalar]:
    """By McCoy's theorem a polynomial that is a zero divisor is killed by a constant."""
    base = f.parent().base_ring()
    killers = [base.one()]
    for c in f.coefficients():
        products = (z * y for z in killers for y in annihilator(z * c, whole=True))
        killers = [z for z in products if not is_zero(z)]
    if killers and whole and principal(base) is None:
        raise NotImplementedError("the coefficients are not in a principal ideal ring")
    return [f.parent().one() * z for z in killers]


def _generators(x: Scalar, whole: bool) -> list[Scalar]:
    ring = x.parent()
    if is_zero(x):
        return [ring.one()]
    if is_modular(ring):
        return [ring(ring.order() // ring.order().gcd(x.lift()))]
    if is_domain(ring):
        return []
    if product_factors(ring):
        parts = enumerate(x.cartesian_factors())
        return [embed(ring, i, z) for i, y in parts for z in annihilator(y, whole)]
    if ring.is_exact() and x * x == x:
        return [ring.one() - x]
    if operations := principal(ring):
        return [operations.annihilator(x)]
    if isinstance(ring, POLYNOMIAL_RINGS):
        return _constant_killers(x, whole)
    if basis := finite_basis(ring):
        return _in_free_algebra(x, basis, whole)
    if (ideal := number_ideal(ring)) is not None:
        return [ring(g) for g in (ideal / (ideal + x.lift())).gens()]
    if isinstance(ring, QuotientRing_nc):
        ideal = ring.defining_ideal()
        return [ring(g) for g in demand(ideal, "quotient", ideal.ring().ideal(x.lift())).gens()]
    if searchable(ring):
        return [z for z in elements(ring) if is_zero(z * x)]
    if unit_inverse(x) is not None:
        return []
    raise NotImplementedError("it is not known to be a domain")


def annihilator(x: Scalar, whole: bool = False) -> list[Scalar]:
    """
    Return nonzero elements that kill ``x``: none exactly when ``x`` is regular.

    With ``whole`` they generate the annihilator.
    """
    try:
        return [z for z in _generators(x, whole) if not is_zero(z)]
    except NotImplementedError as error:
        what = "the whole annihilator" if whole else "an annihilator"
        raise NotImplementedError(
            f"cannot find {what} of an element of {x.parent()} ({error}); "
            "eigenvector() takes one as z"
        ) from error
