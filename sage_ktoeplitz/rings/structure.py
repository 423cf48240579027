"""
What kind of ring this is.

Sage's own predicates raise in many rings, take seconds in some and are wrong in a few. The ones
here answer ``True`` only when sure, and never raise.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import wraps
from typing import Any, TypeAlias, TypeVar

from gmpy2 import is_prime
from sage.categories.finite_sets import FiniteSets
from sage.categories.integral_domains import IntegralDomains
from sage.rings import abc
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.integer_ring import ZZ
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.laurent_polynomial_ring_base import LaurentPolynomialRing_generic
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.power_series_ring_element import PowerSeries
from sage.rings.puiseux_series_ring_element import PuiseuxSeries
from sage.rings.quotient_ring import QuotientRing_nc
from sage.rings.rational_field import QQ
from sage.sets.cartesian_product import CartesianProduct
from sage.structure.element import Expression

from ..compat import PolynomialRing_generic, attempt, offered
from .expressions import is_zero_expression

#: Sage ships no types for its parents and elements.
Ring: TypeAlias = Any
Scalar: TypeAlias = Any
#: The entries of a vector.
Entries: TypeAlias = Sequence[Scalar]
#: A test for zero.
IsZero: TypeAlias = Callable[[Scalar], bool]

_X = TypeVar("_X")

DOUBLES = (abc.RealDoubleField, abc.ComplexDoubleField)
FLOATS = (*DOUBLES, abc.RealField, abc.ComplexField)
ENCLOSURES = (
    abc.RealBallField,
    abc.ComplexBallField,
    abc.RealIntervalField,
    abc.ComplexIntervalField,
)
NUMERIC = (*FLOATS, *ENCLOSURES)
COMPLEX = (abc.ComplexDoubleField, abc.ComplexField, abc.ComplexBallField, abc.ComplexIntervalField)
POLYNOMIAL_RINGS = (PolynomialRing_generic, MPolynomialRing_base, LaurentPolynomialRing_generic)

#: How many terms of a lazy series are read in search of a nonzero one.
_LAZY_TERMS = 100
#: How many values a function of a ring remembers. Each keeps its ring alive.
_REMEMBERED = 256
#: Sage gives an exact p-adic zero a precision past this one.
_ENDLESS_PRECISION = 2**61


def per_ring(function: Callable[..., _X]) -> Callable[..., _X]:
    """
    Remember a function's latest values, by the identity of the ring that is its first argument.

    Equality would not do: some rings that are equal cannot mix their elements.
    """
    memory: dict[tuple[Any, ...], tuple[Ring, _X]] = {}

    @wraps(function)
    def remembered(ring: Ring, *rest: Any) -> _X:
        key = id(ring), rest
        if (entry := memory.get(key)) is None:
            if len(memory) >= _REMEMBERED:
                memory.clear()
            entry = memory[key] = ring, function(ring, *rest)
        return entry[1]

    return remembered


def claims(thing: object, question: str) -> bool:
    """Return whether a method of ``thing`` exists and answers yes."""
    return bool(offered(thing, question))


def is_modular(ring: Ring) -> bool:
    """Return whether the ring is the integers modulo a number, prime or not."""
    return isinstance(ring, abc.IntegerModRing)


def is_modular_or_finite_field(ring: Ring) -> bool:
    """Return whether this is one of the finite rings that Sage computes in with compiled code."""
    return isinstance(ring, (abc.IntegerModRing, FiniteField))


def has_fast_polynomials(ring: Ring) -> bool:
    """Return whether Sage's polynomials over the ring multiply in nearly linear time."""
    return ring is ZZ or ring is QQ or is_modular_or_finite_field(ring)


def has_plain_numbers(ring: Ring) -> bool:
    """Return whether the elements are rationals or floats, which convert and compare at once."""
    return ring is ZZ or ring is QQ or isinstance(ring, FLOATS)


def is_series(ring: Ring) -> bool:
    """Return whether these are truncated series: power, Laurent or Puiseux."""
    return isinstance(ring.zero(), PowerSeries | LaurentSeries | PuiseuxSeries)


def is_lazy_series(ring: Ring) -> bool:
    """Return whether these are series whose coefficients are computed when they are read."""
    return hasattr(ring.zero(), "is_trivial_zero") and hasattr(ring.zero(), "is_nonzero")


def is_p_adic(ring: Ring) -> bool:
    """Return whether these are p-adic integers or numbers."""
    return isinstance(ring, (abc.pAdicRing, abc.pAdicField))


def is_number_ring(ring: Ring) -> bool:
    """Return whether this is a number field or an order in one, ``QQ`` and ``ZZ`` included."""
    return ring is ZZ or ring is QQ or isinstance(ring, NumberField | abc.Order)


@per_ring
def is_symbolic(ring: Ring) -> bool:
    """Return whether the ring's elements are symbolic expressions."""
    return isinstance(ring.zero(), Expression)


def product_factors(ring: Ring) -> tuple[Ring, ...]:
    """Return the factors of a Cartesian product, and nothing for any other ring."""
    return tuple(ring.cartesian_factors()) if isinstance(ring, CartesianProduct) else ()


def is_boolean(ring: Ring) -> bool:
    """Return whether this is a Boolean polynomial ring, which claims to be an infinite domain."""
    return type(ring).__name__.startswith("BooleanPolynomialRing")


def is_integer_valued(ring: Ring) -> bool:
    """Return whether these are integer-valued polynomials, which do not know they are a domain."""
    return "IntegerValuedPolynomialRing" in type(ring).__qualname__


def number_ideal(ring: Ring) -> Any:
    """Return the ideal, if this is a number field's ring of integers modulo a nonzero one."""
    if isinstance(ring, QuotientRing_nc) and isinstance(ring.cover_ring(), abc.Order):
        return ring.defining_ideal() if ring.defining_ideal().norm() else None
    return None


def bases(ring: Ring) -> Iterator[Ring]:
    """Iterate over a ring, its base ring, and so on down."""
    while True:
        yield ring
        base = ring.base_ring()
        if base is None or base is ring:
            return
        ring = base


@per_ring
def is_domain(ring: Ring) -> bool:
    """Return whether the ring is known to be an integral domain."""
    if is_modular(ring):
        return isinstance(ring, FiniteField) or bool(is_prime(int(ring.order())))  # No PARI.
    if any(map(is_boolean, bases(ring))):
        return False
    if ring in IntegralDomains() or claims(ring, "is_integral_domain") or claims(ring, "is_field"):
        return True
    return is_integer_valued(ring) and is_domain(ring.base_ring())


@per_ring
def is_field(ring: Ring) -> bool:
    """Return whether the ring is known to be a field."""
    return is_domain(ring) and (is_modular(ring) or claims(ring, "is_field"))


@per_ring
def is_finite(ring: Ring) -> bool:
    """Return whether the ring is known to be finite."""
    if is_modular(ring) or is_boolean(ring) or number_ideal(ring) is not None:
        return True
    return ring in FiniteSets() or claims(ring, "is_finite")


@per_ring
def computes_with_pari(ring: Ring) -> bool:
    """Return whether even sums, products or comparisons of elements can call PARI."""
    return any(
        isinstance(layer, abc.Order | abc.AlgebraicField_common) or "pari" in type(layer).__name__
        for layer in bases(ring)
    )


@per_ring
def fraction_field(ring: Ring) -> Ring | None:
    """Return the field of fractions of a domain, if Sage can compute in it."""
    if is_field(ring):
        return ring
    if not is_domain(ring):
        return None
    field = offered(ring, "fraction_field")
    one = None if field is None else attempt(field, ring.one())
    inverse = None if one is None else attempt(operator.invert, one)
    return None if inverse is None or attempt(operator.add, one, inverse) is None else field


def _is_zero_enclosure(x: Scalar) -> bool:
    if x.is_zero():
        return True
    if x.contains_zero():
        raise NotImplementedError(
            f"cannot decide whether {x} is zero; use more precise entries or an exact ring"
        )
    return False


def _is_zero_lazy(x: Scalar) -> bool:
    if x.is_trivial_zero():
        return True
    if any(x[i] for i in range(-_LAZY_TERMS, _LAZY_TERMS)) or x.is_nonzero():
        return False
    raise NotImplementedError(
        f"cannot decide whether a lazy series is zero: its first {_LAZY_TERMS} terms are"
    )


@per_ring
def zero_test(ring: Ring) -> IsZero:
    """
    Return the ring's test for zero, which raises ``NotImplementedError`` if it cannot decide.

    A p-adic number or power series counts as zero when all its known digits are, as in Sage.
    """
    if has_plain_numbers(ring) or is_modular_or_finite_field(ring):
        return operator.not_
    if isinstance(ring, ENCLOSURES):
        return _is_zero_enclosure
    zero = ring.zero()
    if is_symbolic(ring):
        return is_zero_expression
    if is_lazy_series(ring):
        return _is_zero_lazy

    def undecided(x: Scalar) -> bool:
        raise NotImplementedError(f"the elements of {ring} have no test for equality")

    comparable = attempt(operator.eq, ring.one() - ring.one(), zero)
    return (lambda x: bool(x == zero)) if comparable else undecided


def is_zero(x: Scalar) -> bool:
    """Return whether ``x`` is zero, by :func:`zero_test`."""
    return zero_test(x.parent())(x)


def tracks_precision(x: Scalar) -> bool:
    """Return whether ``x`` is a p-adic number or series, which knows how many digits it has."""
    return hasattr(x, "precision_absolute")


def known_order(x: Scalar) -> Any:
    """Return the order to which such an element is known. A polynomial has one for each term."""
    known = x.precision_absolute()
    return min(known, default=_ENDLESS_PRECISION) if isinstance(known, list) else known


def is_vague(x: Scalar) -> bool:
    """Return whether ``x`` is a p-adic number or series with no known digit, such as ``O(t^3)``."""
    return tracks_precision(x) and not x and bool(known_order(x) < _ENDLESS_PRECISION)


def is_surely_zero(x: Scalar) -> bool:
    """Return whether ``x`` is known to be exactly zero. Never raises."""
    if (test := zero_test(x.parent())) is operator.not_:
        return not x
    try:
        return test(x) and not is_vague(x)
    except NotImplementedError:
        return False


def sparse_is_lossy(ring: Ring) -> bool:
    """Return whether Sage's sparse matrices take an entry such as ``O(5^3)`` for an exact zero."""
    return not (ring.is_exact() or isinstance(ring, FLOATS) or is_symbolic(ring))
