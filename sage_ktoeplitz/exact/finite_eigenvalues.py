"""The eigenvalues over a finite ring: the ``x`` that make ``det(x - T)`` a zero divisor."""

from collections.abc import Iterable
from itertools import product
from operator import contains

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ

from ..evaluation.layouts import SageChain, component, ring_of
from ..evaluation.powering import powering_for
from ..limits import ROW_STEPS, require_items, require_work
from ..rings.annihilators import annihilator
from ..rings.free_algebras import cardinality, elements
from ..rings.structure import Scalar, is_modular, is_surely_zero, product_factors
from .charpoly import HIDDEN_VAR, visible_factors
from .factoring import easy_primes

_CHEAPER = "is_eigenvalue() tests one"


def _prime_divisors(modulus: Scalar, factors: Iterable[Scalar] | None) -> list[Scalar]:
    """Return the primes of a modulus, helped by any factors of it that the user knows."""
    pieces = [modulus]
    for item in factors or ():
        factor = ZZ(item[0] if isinstance(item, tuple | list) else item)
        if factor < 2 or modulus % factor:
            raise ValueError(f"factors must be divisors of the modulus, and {factor} is not one")
        pieces = [x for y in pieces for x in (y.gcd(factor), y.prime_to_m_part(factor)) if x > 1]
    primes, complete = easy_primes(pieces)
    if not complete:
        raise NotImplementedError(
            "the modulus resists a short attempt at factoring; give its primes as factors"
        )
    return primes


def _roots_modulo(chain: SageChain, p: Scalar) -> set[int]:
    """Return the eigenvalues modulo a prime, by trying each residue if they are few."""
    field = GF(p, proof=False)
    reduced = chain.map(lambda x: field(x.lift()), powering_for(field))
    if p * chain.k <= chain.n and p < 10**5:
        return {int(x) for x in field if not reduced.subtracted_from(x).det()}
    factors = visible_factors(reduced, HIDDEN_VAR)
    return {int(x) for f, _ in factors for x in f.roots(multiplicities=False)}


def _modular_eigenvalues(chain: SageChain, factors: Iterable[Scalar] | None) -> list[Scalar]:
    """An eigenvalue is a root of the characteristic polynomial modulo a prime of the modulus."""
    ring = ring_of(chain)
    modulus = ring.order()
    roots, others = {}, modulus
    for p in _prime_divisors(modulus, factors):
        roots[int(p)] = _roots_modulo(chain, p)
        others = others // p * (p - len(roots[int(p)]))
        require_items(int(modulus - others), "the list of eigenvalues", _CHEAPER)
    residues = {x for p, found in roots.items() for r in found for x in range(r, modulus, p)}
    return [ring(x) for x in sorted(residues)]


def finite_eigenvalues(chain: SageChain, factors: Iterable[Scalar] | None) -> list[Scalar]:
    """Return each eigenvalue once, over a finite ring with zero divisors."""
    ring = ring_of(chain)
    if not chain.n or is_surely_zero(ring.one()):
        return []
    if is_modular(ring):
        return _modular_eigenvalues(chain, factors)
    if (size := cardinality(ring)) is None:
        raise NotImplementedError(
            f"eigenvalues() needs a domain or a finite ring, which {ring} is not known to be: with "
            "zero divisors there may be infinitely many; use is_eigenvalue() and eigenvector()"
        )
    require_work(size * ROW_STEPS, "the search through the ring", _CHEAPER)
    if rings := product_factors(ring):  # One component's eigenvalue is enough.
        found = [set(finite_eigenvalues(component(chain, i), None)) for i in range(len(rings))]
        everything = product(*map(elements, rings))
        return [ring(x) for x in everything if any(map(contains, found, x))]
    return [x for x in elements(ring) if annihilator(chain.subtracted_from(x).det())]
