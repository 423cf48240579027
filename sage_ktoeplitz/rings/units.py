"""Division, where Sage's own answers cannot be trusted: units, reciprocals and exact quotients."""

from collections.abc import Callable
from itertools import combinations
from math import prod
from operator import floordiv, truediv
from typing import NamedTuple

from sage.categories.function_fields import FunctionFields
from sage.categories.unique_factorization_domains import UniqueFactorizationDomains
from sage.rings import abc
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.laurent_polynomial_ring_base import LaurentPolynomialRing_generic
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.quotient_ring import QuotientRing_nc
from sage.rings.rational_field import QQ

from ..compat import attempt, demand, offered, require_main_thread, terms
from .free_algebras import (
    cardinality,
    cayley_hamilton,
    combination,
    elements,
    finite_basis,
    searchable,
)
from .structure import (
    POLYNOMIAL_RINGS,
    Ring,
    Scalar,
    fraction_field,
    has_fast_polynomials,
    is_boolean,
    is_domain,
    is_field,
    is_integer_valued,
    is_lazy_series,
    is_modular,
    is_number_ring,
    is_zero,
    number_ideal,
    per_ring,
    product_factors,
)


def is_nilpotent(x: Scalar) -> bool:
    """Return whether some power of ``x`` is zero."""
    ring = x.parent()
    if is_zero(x) or is_domain(ring):
        return is_zero(x)
    if product_factors(ring):
        return all(map(is_nilpotent, x.cartesian_factors()))
    if size := cardinality(ring):
        for _ in range(size.bit_length().bit_length()):
            x = x * x
        return is_zero(x)
    if isinstance(ring, POLYNOMIAL_RINGS):
        return all(map(is_nilpotent, x.coefficients()))
    if basis := finite_basis(ring):
        return all(map(is_nilpotent, cayley_hamilton(x, basis)[0][:-1]))
    return bool(demand(x, "is_nilpotent"))


def _lifted_inverse(x: Scalar, guess: Scalar) -> Scalar:
    """Return the inverse from one modulo nilpotents, by Newton's method."""
    while not is_zero(error := x.parent().one() - x * guess):
        guess = guess + guess * error
    return guess


def _polynomial_inverse(f: Scalar) -> Scalar | None:
    """Invert a polynomial or Laurent polynomial modulo nilpotents, and lift that."""
    ring, coefficients = f.parent(), f.coefficients()
    if isinstance(ring, LaurentPolynomialRing_generic):
        # Modulo each prime a unit is one term, so f(t) f(1/t) is the sum of the squares there.
        constant = sum((c * c for c in coefficients), ring.base_ring().zero())
        rest = [c * e for c, e in combinations(coefficients, 2)]
        flip = (lambda e: -e) if ring.ngens() == 1 else (lambda e: tuple(-i for i in e))
        guess = ring({flip(e): c for e, c in terms(f).items()})
    else:
        constant, guess = f.constant_coefficient(), ring.one()
        rest = (f - ring(constant)).coefficients()
    scale = unit_inverse(constant)
    if scale is None or not all(map(is_nilpotent, rest)):
        return None
    return _lifted_inverse(f, guess * scale)


def _ask_sage(x: Scalar) -> Scalar | None:
    ring = x.parent()
    if not demand(x, "is_unit"):
        if hasattr(ring, "power_series_ring") and not is_domain(ring):
            raise NotImplementedError("a Laurent series may be a unit without starting with one")
        return None
    inverse = offered(x, "inverse_of_unit")
    inverse = demand(ring, "__call__", demand(x, "__invert__") if inverse is None else inverse)
    # A ring of characters takes 2 for a unit, and gives 0 as its inverse.
    if ring.is_exact() and not is_lazy_series(ring) and not is_zero(x * inverse - ring.one()):
        raise NotImplementedError("its inverse of an element is none")
    return inverse


def _inverse_by_structure(x: Scalar) -> Scalar | None:
    ring = x.parent()
    if product_factors(ring):
        parts = [unit_inverse(y) for y in x.cartesian_factors()]
        return None if any(y is None for y in parts) else ring(tuple(parts))
    if is_boolean(ring):
        return None
    if (ideal := number_ideal(ring)) is not None:  # Here Sage takes anything for a unit.
        require_main_thread("an ideal of a number field")
        return ~x if ideal.is_coprime(x.lift()) else None
    if isinstance(ring, POLYNOMIAL_RINGS) and not is_domain(ring):
        return _polynomial_inverse(x)
    if isinstance(ring, PolynomialQuotientRing_generic) and ring.is_exact():
        # These two need no determinant, whose cost is the fourth power of the degree.
        if ring.modulus().is_monomial():
            scale = unit_inverse(x.lift()[0])
            return None if scale is None else _lifted_inverse(x, ring.one() * scale)
        if is_field(ring.base_ring()) and (bezout := offered(x.lift(), "xgcd", ring.modulus())):
            return None if bezout[0].degree() else ring(bezout[1] * ~bezout[0][0])
    if basis := finite_basis(ring):
        chi, adjugates = cayley_hamilton(x, basis)
        scale = unit_inverse(chi[0])
        return None if scale is None else scale * adjugates[0]
    if is_integer_valued(ring) and is_domain(ring):
        constant = x.polynomial()
        if constant.degree() > 0 or (scale := unit_inverse(ring.base_ring()(constant))) is None:
            return None
        return scale * ring.one()
    try:
        return _ask_sage(x)
    except NotImplementedError:
        if searchable(ring):
            return next((y for y in elements(ring) if is_zero(x * y - ring.one())), None)
        raise


def unit_inverse(x: Scalar) -> Scalar | None:
    """Return the inverse of ``x`` in its own ring, or ``None`` if it is not a unit."""
    ring = x.parent()
    if is_modular(ring):
        return x if ring.order() == 1 else ~x if x.is_unit() else None
    if is_field(ring):
        return None if is_zero(x) else ~x
    if ring.is_exact() and (x == ring.one() or x + ring.one() == ring.zero()):
        return x
    if is_zero(x):
        return None
    try:
        return _inverse_by_structure(x)
    except NotImplementedError as error:
        raise NotImplementedError(
            f"cannot decide which elements of {ring} are units: they need is_unit() and "
            "inverse_of_unit(); det() and adjugate_entry() need neither"
        ) from error


def known_inverse(x: Scalar) -> Scalar | None:
    """Return the inverse of a unit, and ``None`` for what is not known to be one."""
    try:
        return unit_inverse(x)
    except NotImplementedError:
        return None


def ring_of_fractions(ring: Ring) -> Ring:
    """Return where an inverse lands: the fraction field if Sage has one, else the ring itself."""
    field = None if is_modular(ring) else fraction_field(ring)
    return ring if field is None else field


def reciprocal(x: Scalar) -> Scalar | None:
    """Return the inverse of ``x`` in :func:`ring_of_fractions`, or ``None`` if it has none."""
    ring = x.parent()
    target = ring_of_fractions(ring)
    if target is ring:
        return unit_inverse(x)
    return None if is_zero(x) else ~target(x)


def _quotient(top: Scalar, bottom: Scalar) -> Scalar | None:
    """Return ``top / bottom`` in their own domain, or ``None`` if it is not there."""
    ring, base = top.parent(), top.parent().base_ring()
    if (basis := finite_basis(ring)) and (field := fraction_field(base)) is not None:
        (norm, *_), (cofactor, *_) = cayley_hamilton(bottom, basis)
        parts = [retracted(base, field(c) / norm) for c in basis.coordinates(top * cofactor)]
        return None if any(c is None for c in parts) else combination(ring, parts, basis.elements)
    cover = ring.cover_ring() if isinstance(ring, QuotientRing_nc) else None
    if isinstance(cover, MPolynomialRing_base) and is_field(base):
        ideal = cover.ideal([bottom.lift(), *ring.defining_ideal().gens()])
        inside = demand(ideal, "__contains__", top.lift())
        return ring(demand(top.lift(), "lift", ideal)[0]) if inside else None
    guess = attempt(floordiv, top, bottom)
    guess = None if guess is None else attempt(ring, guess)
    if guess is not None and is_zero(guess * bottom - top):
        return guess
    if (inverse := unit_inverse(bottom)) is not None:
        return top * inverse
    raise NotImplementedError("it has no exact division")


def retracted(ring: Ring, x: Scalar) -> Scalar | None:
    """Return an element of a domain's fraction field in the domain, or ``None`` if it is not."""
    if (converted := attempt(ring, x)) is not None:
        return converted
    # In these rings fractions are kept in lowest terms, or the conversion tests membership.
    if (
        ring in UniqueFactorizationDomains()
        or isinstance(ring, abc.Order)
        or not hasattr(x, "numerator")
    ):
        return None
    try:
        return _quotient(*(demand(ring, "__call__", y) for y in (x.numerator(), x.denominator())))
    except NotImplementedError as error:
        raise NotImplementedError(
            f"cannot decide whether a fraction lies in {ring} ({error})"
        ) from error


class Fractions(NamedTuple):
    """A ring whose elements are fractions over a domain with greatest common divisors."""

    domain: Ring
    #: Whether every denominator occurs. Then each operation of Sage's takes such a divisor.
    is_field: bool
    split: Callable[[Scalar], tuple[Scalar, Scalar]]
    join: Callable[[Scalar, Scalar], Scalar]


@per_ring
def fractions_of(ring: Ring) -> Fractions | None:
    """Describe the rationals, rational functions or Laurent polynomials as fractions."""

    def split(x: Scalar) -> tuple[Scalar, Scalar]:
        return x.numerator(), x.denominator()

    if ring is QQ:
        return Fractions(ZZ, True, split, truediv)
    if isinstance(ring, LaurentPolynomialRing_generic):
        domain = ring.polynomial_ring()
    elif isinstance(ring, FractionField_generic):
        domain = ring.ring()
    elif ring in FunctionFields() and ring.base_field() is ring:
        domain = ring.one().numerator().parent()
    else:
        return None
    base = domain.base_ring()
    known = base is ZZ or (is_field(base) and (has_fast_polynomials(base) or is_number_ring(base)))
    if not (known and isinstance(domain, POLYNOMIAL_RINGS)):
        return None
    if not isinstance(ring, LaurentPolynomialRing_generic):
        field = domain.fraction_field()
        return Fractions(domain, True, split, lambda top, bottom: ring(field(top, bottom)))

    def shifted(x: Scalar) -> tuple[Scalar, Scalar]:
        exponents = (e if hasattr(e, "__len__") else [e] for e in x.exponents())
        lowest = map(min, zip(*exponents, strict=True))
        powers = (v ** -min(e, 0) for v, e in zip(domain.gens(), lowest, strict=False))
        bottom = prod(powers, start=domain.one())
        return domain(x * ring(bottom)), bottom

    return Fractions(domain, False, shifted, lambda top, bottom: ring(top) * ring(bottom) ** -1)
