"""
All eigenvalues in an exact ring: the ``x`` for which ``x - T`` has a null vector.

By McCoy's theorem those are the ``x`` that make ``det(x - T)`` a zero divisor.

- Over a **domain** they are the roots of the characteristic polynomial, which is factored first,
  each distinct diagonal block on its own.
- In the **symbolic ring** a block that has a formula in cosines takes it. The others go to Sage's
  solver, or become algebraic numbers.
- In a **finite ring** the zero divisors are the elements of the maximal ideals. So ``x`` is an
  eigenvalue exactly if its image in some residue field is one, and the roots in those fields are
  lifted in all possible ways. Where the residue fields are not known, every element is tried.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, product
from random import Random
from typing import NamedTuple

from sage.rings.complex_double import CDF
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.sequence import Sequence

from .. import tuning
from ..compat import UNSUPPORTED, require_main_thread
from ..evaluation.layouts import SageChain, SageLayout, ring_of
from ..evaluation.powering import powering_for
from ..formulas.minors import is_open_chain
from ..limits import ROW_STEPS, require, require_items, require_work
from ..rings.free_algebras import cardinality, elements, searchable
from ..rings.principal import annihilator
from ..rings.structure import (
    IsZero,
    Ring,
    Scalar,
    is_domain,
    is_modular,
    is_surely_zero,
    is_symbolic,
    is_zero,
    number_ideal,
    product_factors,
)
from .blocks import diagonal_blocks
from .charpoly import HIDDEN_VAR, factorization, visible_factors
from .eigenvalue_formulas import listed_modes
from .factoring import easy_primes
from .fields import as_field_if_prime, in_first_field, required_field
from .real_roots import real_roots

#: Distinct eigenvalues, each with its multiplicity.
Roots = list[tuple[Scalar, int]]
#: Returns the eigenvalues of a rational matrix in doubles, or nothing unless they are real.
Estimator = Callable[[SageChain], list[float]]

ONE_AT_A_TIME = "use is_eigenvalue() and eigenvector()"
#: Up to these sizes, symbolic entries that lie in these fields are worth a search for radicals.
_MOST_SOLVED = {QQ: 24, QQbar: 4}
#: Up to this size, a polynomial with parameters goes to Sage's solver whole.
_MOST_UNFACTORED = 9


def is_hard(factors: Iterable[tuple[Scalar, int]]) -> bool:
    """Return whether Sage would be slow to isolate the roots of some factors."""
    return bool(
        sum(f.degree() ** 3 for f, _ in factors if f.base_ring() is QQ) > tuning.SAGE_ROOTS_WORK
    )


def all_roots(f: Scalar, estimates: list[float] | None = None) -> Roots:
    """
    Return the roots of an irreducible polynomial in the algebraic closure, in Sage's order.

    Given a list of estimates, even an empty one, roots that are all real come sooner, and ascend.
    """
    field = f.base_ring()
    if f.degree() == 1:
        return [(-f[0] / f[1], 1)]
    if estimates is not None and (roots := real_roots(f, estimates)):
        return [(root, 1) for root in roots]
    try:
        closure = field.algebraic_closure()
        return list(f.roots(closure) if field is QQ else f.change_ring(closure).roots())
    except UNSUPPORTED as error:
        raise NotImplementedError(
            f"some eigenvalues lie outside {field}, and Sage has no map from it to an algebraic "
            "closure; use eigenvalues(extend=False), eigenspaces_right('galois') or fcp()"
        ) from error


def _roots(f: Scalar) -> Roots:
    """Return the roots of a monic polynomial in its own ring: by search if Sage cannot."""
    try:
        return [(-f[0], 1)] if f.degree() == 1 else list(f.roots())
    except (*UNSUPPORTED, RuntimeError) as error:
        if not searchable(ring := f.base_ring()):
            raise NotImplementedError(
                f"Sage cannot find roots over {ring} ({error}); use is_eigenvalue()"
            ) from error
    shifts = ((x, f(f.parent()([x, ring.one()])).list()) for x in elements(ring) if is_zero(f(x)))
    return [(x, next(i for i, c in enumerate(g) if not is_zero(c))) for x, g in shifts]


def _distinct(roots: Iterable[tuple[Scalar, int]], is_zero: IsZero = is_zero) -> Roots:
    """Add up the multiplicities of equal roots. It raises if the ring cannot tell two apart."""
    found: Roots = []
    for root, e in roots:
        index = next((i for i, (x, _) in enumerate(found) if is_zero(x - root)), len(found))
        x, count = found[index] if index < len(found) else (root, 0)
        found[index : index + 1] = [(x, count + e)]
    return found


def _roots_in_ring(chain: SageChain) -> Roots:
    factors = visible_factors(chain, HIDDEN_VAR)
    return _distinct((root, e * count) for f, count in factors for root, e in _roots(f))


def _symbolic_roots(chain: SageChain) -> Roots:
    """Return the roots that Sage solves for, or all of them if the entries are algebraic."""
    numbers = in_first_field(chain, _MOST_SOLVED)
    if numbers is None and chain.n > _MOST_UNFACTORED and is_open_chain(chain):
        # Sage solves by composing equations of degree at most 4, and else gives up after minutes.
        factors = factorization(chain, HIDDEN_VAR)
        solvable = ((f, count) for f, count in factors if ZZ(f.degree()).prime_to_m_part(6) == 1)
        return [(x, e * count) for f, count in solvable for x, e in _roots(f)]
    if numbers is None or chain.n <= _MOST_SOLVED[ring_of(numbers)]:
        roots = _roots_in_ring(chain)
        if numbers is None or sum(e for _, e in roots) == chain.n:
            return roots
    return [(ring_of(chain)(x), e) for x, e in with_multiplicities(numbers, True)]


def with_multiplicities(
    chain: SageChain, extend: bool, estimator: Estimator | None = None
) -> Roots:
    """Return the distinct eigenvalues over a domain, each with its multiplicity."""
    require_main_thread("finding exact eigenvalues")
    if is_symbolic(ring_of(chain)):
        roots = _symbolic_eigenvalues(chain)
        if extend and sum(e for _, e in roots) < chain.n:
            raise NotImplementedError(
                "no formula is known for these eigenvalues, and Sage cannot solve for them all; "
                "extend=False gives those that it finds"
            )
        return roots
    if not extend:
        return _roots_in_ring(chain)
    field = required_field(ring_of(chain), "eigenvalues()", ONE_AT_A_TIME)
    factors = factorization(chain, HIDDEN_VAR, field)
    estimates = (estimator(chain) if estimator else []) if is_hard(factors) else None
    return [(root, e * count) for f, count in factors for root, e in all_roots(f, estimates)]


def listed(
    chain: SageChain,
    extend: bool,
    factors: Iterable[Scalar] | None,
    estimator: Estimator | None = None,
) -> Scalar:
    """Return the eigenvalues as Sage's sequence: with multiplicity over a domain."""
    if not is_domain(ring := ring_of(chain)):
        return Sequence(finite_eigenvalues(chain, factors), universe=ring, check=False)
    roots = with_multiplicities(as_field_if_prime(chain), extend, estimator)
    require_items(sum(count for _, count in roots), "the list of eigenvalues", "fcp() is shorter")
    return Sequence([value for value, count in roots for _ in range(count)])


#: What one eigenvalue of a formula takes, as an expression and in time.
_BYTES, _STEPS = 2**10, 16 * ROW_STEPS
#: Values that agree to this many parts at a random point are tested for equality.
_CLOSE = 1e-11


def _by_formula(chain: SageLayout) -> Roots | None:
    if (values := listed_modes(chain)) is None:
        return None
    cheaper = "DeterminantSequence(...).eigenvalue_formulas() is shorter"
    require(chain.n * _BYTES, "the list of eigenvalues", cheaper)
    require_work(chain.n * _STEPS, "the list of eigenvalues", cheaper)
    return [(x, 1) for x in values]


def _candidates(values: list[Scalar]) -> Iterator[list[int]]:
    """Yield groups of indices such that equal values share a group."""
    random = Random(0)
    point = {v: CDF(random.uniform(1, 2)) for v in {v for x in values for v in x.variables()}}
    try:
        numbers = [CDF(x.subs(point)) for x in values]
    except (*UNSUPPORTED, ArithmeticError, RuntimeError):  # An unknown function has no value.
        yield list(range(len(values)))
        return
    # Unlike either part alone, this tells conjugates apart.
    keys = sorted((float(z.real() + 0.7548 * z.imag()), i) for i, z in enumerate(numbers))
    scale = max(map(abs, numbers)) * _CLOSE
    cuts = [i for i in range(1, len(keys)) if keys[i][0] - keys[i - 1][0] > scale]
    for start, stop in pairwise([0, *cuts, len(keys)]):
        yield sorted(i for _, i in keys[start:stop])


def _symbolic_eigenvalues(chain: SageChain) -> Roots:
    """Return the distinct eigenvalues found. A test of every pair in symbols would be too slow."""
    blocks = ((_by_formula(x) or _symbolic_roots(x), count) for x, count in diagonal_blocks(chain))
    roots = [(x, e * count) for found, count in blocks for x, e in found]
    groups = sorted(_candidates([x for x, _ in roots])) if roots else []
    return [x for group in groups for x in _distinct((roots[i] for i in group), is_surely_zero)]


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


class _Residues(NamedTuple):
    """A residue field of a finite ring, the map onto it, and all that maps to one element."""

    field: Ring
    image: Callable[[Scalar], Scalar]
    fibre: Callable[[Scalar], Iterable[Scalar]]


def _of_integers(ring: Ring, p: Scalar) -> _Residues:
    field, modulus = GF(p, proof=False), int(ring.order())
    return _Residues(field, lambda x: field(x.lift()), lambda r: map(ring, range(r, modulus, p)))


def _of_product(ring: Ring, index: int, part: _Residues) -> _Residues:
    def fibre(r: Scalar) -> Iterable[Scalar]:
        choices = enumerate(product_factors(ring))
        return map(
            ring, product(*(part.fibre(r) if i == index else elements(x) for i, x in choices))
        )

    return _Residues(part.field, lambda x: part.image(x.cartesian_factors()[index]), fibre)


def _of_polynomials(ring: Ring, base: _Residues, g: Scalar) -> _Residues:
    """Return the field of ``base[t]/(f)`` for a factor ``g`` of ``f`` over a field of the base."""
    polynomials, degree = g.parent(), ring.degree()
    field = base.field.extension(g, "ktoeplitz_root") if g.degree() > 1 else base.field
    root = field.gen() if g.degree() > 1 else -g[0]

    def fibre(r: Scalar) -> Iterator[Scalar]:
        if g.degree() > 1:
            r = list(r.polynomial() if isinstance(field, FiniteField) else r.lift())
        for multiple in product(*(base.field for _ in range(degree - g.degree()))):
            coordinates = (polynomials(r) + g * polynomials(list(multiple))).padded_list(degree)
            yield from (ring(list(x)) for x in product(*map(base.fibre, coordinates)))

    return _Residues(field, lambda x: field(polynomials(list(map(base.image, x)))(root)), fibre)


def _of_algebraic_integers(ring: Ring, prime: Scalar) -> _Residues:
    """Modulo the ring's ideal, one element generates the prime."""
    field, ideal = prime.residue_field(), number_ideal(ring)
    whole = (numbers := prime.number_field()).ideal(ideal.gens())
    others = [q for q in whole.prime_factors() if q != prime]
    residues = [numbers.uniformizer(prime), *[1] * len(others)]
    generator = numbers.idealchinese([prime**2, *others], residues)
    return _Residues(
        field,
        lambda x: field(x.lift()),
        lambda r: (ring(field.lift(r) + generator * x) for x in (whole / prime).residues()),
    )


def _residue_fields(ring: Ring, factors: Iterable[Scalar] | None) -> list[_Residues] | None:
    """Return all residue fields of a finite ring, if they are known."""
    if is_modular(ring):
        return [_of_integers(ring, p) for p in _prime_divisors(ring.order(), factors)]
    if is_domain(ring):
        return [_Residues(ring, ring, lambda r: [r])]
    if rings := product_factors(ring):
        parts = [_residue_fields(x, None) for x in rings]
        found = [_of_product(ring, i, x) for i, part in enumerate(parts) for x in part or ()]
        return None if None in parts else found
    if isinstance(ring, PolynomialQuotientRing_generic):
        bases = _residue_fields(ring.base_ring(), factors)
        images = [(x, x.field[HIDDEN_VAR](list(map(x.image, ring.modulus())))) for x in bases or ()]
        return bases and [_of_polynomials(ring, x, g) for x, f in images for g, _ in f.factor()]
    if (ideal := number_ideal(ring)) is not None and ring.cover_ring().is_maximal():
        primes = ring.cover_ring().number_field().ideal(ideal.gens()).prime_factors()
        return [_of_algebraic_integers(ring, prime) for prime in primes]
    return None


def _roots_in_field(layout: SageChain) -> list[Scalar]:
    """Return the eigenvalues in a finite field, by trying each element if they are few."""
    field = ring_of(layout)
    if searchable(field) and field.cardinality() * layout.distinct <= layout.n:
        return [x for x in elements(field) if not layout.subtracted_from(x).det()]
    factors = visible_factors(layout, HIDDEN_VAR)
    return list({x: None for f, _ in factors for x, _ in _roots(f)})


def finite_eigenvalues(layout: SageChain, factors: Iterable[Scalar] | None) -> list[Scalar]:
    """Return each eigenvalue once, over a finite ring with zero divisors."""
    ring = ring_of(layout)
    if not layout.n or is_surely_zero(ring.one()):
        return []
    if (size := cardinality(ring)) is None:
        raise NotImplementedError(
            f"eigenvalues() needs a domain or a finite ring, which {ring} is not known to be: with "
            "zero divisors there may be infinitely many; use is_eigenvalue() and eigenvector()"
        )
    if not is_modular(ring):
        require_main_thread("finding exact eigenvalues")
    if (fields := _residue_fields(ring, factors)) is None:
        require_work(size * ROW_STEPS, "the search through the ring", _CHEAPER)
        return [x for x in elements(ring) if annihilator(layout.subtracted_from(x).det())]
    roots, others = [], size
    for field, image, _ in fields:
        roots.append(_roots_in_field(layout.map(image, powering_for(field))))
        order = int(field.cardinality())
        others = others // order * (order - len(roots[-1]))
        require_items(size - others, "the list of eigenvalues", _CHEAPER)

    def first_field(x: Scalar) -> int | None:
        return next((i for i, part in enumerate(fields) if part.image(x) in roots[i]), None)

    if any(roots) and searchable(ring) and not is_modular(ring):  # In the ring's own order.
        return [x for x in elements(ring) if first_field(x) is not None]
    lifts = ((i, x) for i, found in enumerate(roots) for r in found for x in fields[i].fibre(r))
    values = [x for i, x in lifts if not i or first_field(x) == i]
    return sorted(values, key=int) if is_modular(ring) else values
