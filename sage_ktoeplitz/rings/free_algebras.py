"""Rings that are free of finite rank over their base, and the elements of finite rings."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from math import prod
from typing import NamedTuple

from sage.categories.modules_with_basis import ModulesWithBasis
from sage.matrix.constructor import matrix
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.quotient_ring import QuotientRing_nc

from ..compat import offered
from .structure import (
    Ring,
    Scalar,
    is_boolean,
    is_field,
    is_finite,
    number_ideal,
    per_ring,
    product_factors,
)


class Basis(NamedTuple):
    """A basis over the base ring, and the coordinates of an element in it."""

    elements: list[Scalar]
    coordinates: Callable[[Scalar], list[Scalar]]


@per_ring
def finite_basis(ring: Ring) -> Basis | None:
    """Return a finite basis of the ring over its base ring, if one is known."""
    if isinstance(ring, PolynomialQuotientRing_generic):
        return Basis([ring.gen() ** i for i in range(ring.degree())], lambda x: list(x.list()))
    base = ring.base_ring()
    if isinstance(ring, QuotientRing_nc) and isinstance(ring.cover_ring(), MPolynomialRing_base):
        ideal = ring.defining_ideal()
        if is_field(base) and offered(ideal, "dimension") == 0:
            monomials = list(ideal.normal_basis())
            return Basis(
                [ring(m) for m in monomials],
                lambda x: [ideal.reduce(x.lift()).monomial_coefficient(m) for m in monomials],
            )
    if base is not None and base is not ring and ring in ModulesWithBasis(base).FiniteDimensional():
        keys = list(ring.basis().keys())
        return Basis([ring.basis()[key] for key in keys], lambda x: [x[key] for key in keys])
    return None


def combination(ring: Ring, coordinates: Iterable[Scalar], elements: list[Scalar]) -> Scalar:
    """Return the element of a ring that has these coordinates in a basis."""
    return sum((c * x for c, x in zip(coordinates, elements, strict=True)), ring.zero())


def multiplication_rows(x: Scalar, basis: Basis) -> list[list[Scalar]]:
    """Return the rows of the matrix that takes the coordinates of ``y`` to those of ``x y``."""
    columns = [basis.coordinates(x * y) for y in basis.elements]
    return [list(row) for row in zip(*columns, strict=True)]


def cayley_hamilton(x: Scalar, basis: Basis) -> tuple[list[Scalar], list[Scalar]]:
    """
    Return the coefficients ``chi`` of ``det(t + x)``, and ``B`` with ``x B_j + B_j-1 = chi_j``.

    In particular ``x B_0`` is the norm ``chi_0``, which lies in the base ring.
    """
    ring = x.parent()
    chi = (-matrix(ring.base_ring(), multiplication_rows(x, basis)))._charpoly_df("t").list()
    adjugates = [ring.one()]
    for coefficient in chi[-2:0:-1]:
        adjugates.append(coefficient * ring.one() - x * adjugates[-1])
    return chi, adjugates[::-1]


#: Exponents are cut to this, so that a size past every limit can still be written.
_MOST_GENERATORS = 10
#: A search through this many elements takes about a second.
_SEARCHABLE = 10**5


def cardinality(ring: Ring) -> int | None:
    """Return the size of a ring, or ``None`` if it is not known to be finite."""
    if is_boolean(ring):
        return 1 << (1 << min(int(ring.ngens()), _MOST_GENERATORS))
    if factors := product_factors(ring):
        sizes = [cardinality(factor) or 0 for factor in factors]
        return prod(sizes) or None
    if basis := finite_basis(ring):
        size = cardinality(ring.base_ring())
        return size and size ** len(basis.elements)
    if (ideal := number_ideal(ring)) is not None:
        return int(ideal.norm())
    if not is_finite(ring):
        return None
    if (size := offered(ring, "cardinality")) is not None:
        return int(size)
    return sum(1 for _ in ring) if hasattr(ring, "__iter__") else None


def elements(ring: Ring) -> Iterator[Scalar]:
    """Iterate over a ring that has a :func:`cardinality`."""
    if factors := product_factors(ring):
        return map(ring, product(*map(elements, factors)))
    if (ideal := number_ideal(ring)) is not None:
        return map(ring, ideal.residues())
    if is_boolean(ring):
        vectors = [ring.one()]
        for x in ring.gens():
            vectors += [x * monomial for monomial in vectors]
    elif basis := finite_basis(ring):
        vectors = basis.elements
    elif (vectors := offered(ring, "basis_over")) is None:  # Sage cannot list a ring extension.
        return iter(ring)
    choices = product(elements(ring.base_ring()), repeat=len(vectors))
    return (combination(ring, choice, vectors) for choice in choices)


def searchable(ring: Ring) -> bool:
    """Return whether the ring is small enough to search element by element."""
    return 0 < (cardinality(ring) or 0) <= _SEARCHABLE
