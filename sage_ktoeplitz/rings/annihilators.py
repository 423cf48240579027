"""Whether an element is a zero divisor, and what kills it."""

from sage.rings.quotient_ring import QuotientRing_nc

from ..formulas.null_vectors import Solutions, descend
from .attempts import demand
from .free_algebras import (
    Basis,
    cayley_hamilton,
    combination,
    elements,
    finite_basis,
    multiplication_rows,
    searchable,
)
from .principal import principal
from .structure import (
    POLYNOMIAL_RINGS,
    Ring,
    Scalar,
    is_domain,
    is_modular,
    is_zero,
    number_ideal,
    product_factors,
)
from .units import unit_inverse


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
