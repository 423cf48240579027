"""All eigenvalues in an exact ring. Over a domain they are the roots of ``det(x - T)``."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, product
from operator import contains
from random import Random

from sage.rings.complex_double import CDF
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.sequence import Sequence

from ..evaluation.layouts import SageChain, SageLayout, component, ring_of
from ..evaluation.powering import powering_for
from ..formulas.minors import Chain, is_open_chain
from ..limits import ROW_STEPS, require, require_items, require_work
from ..rings.annihilators import annihilator
from ..rings.attempts import UNSUPPORTED
from ..rings.free_algebras import cardinality, elements, searchable
from ..rings.structure import (
    Scalar,
    is_domain,
    is_modular,
    is_surely_zero,
    is_symbolic,
    is_zero,
    product_factors,
)
from ..rings.threads import require_main_thread
from .blocks import diagonal_blocks
from .charpoly import HIDDEN_VAR, factorization, visible_factors
from .eigenvalue_formulas import eigenvalue_formulas
from .factoring import easy_primes
from .fields import as_field_if_prime, in_first_field, required_field
from .real_roots import real_roots

#: Distinct eigenvalues, each with its multiplicity.
Roots = list[tuple[Scalar, int]]
#: Returns the eigenvalues of a rational matrix in doubles, or nothing unless they are real.
Estimator = Callable[[SageChain], list[float]]

ONE_AT_A_TIME = "use is_eigenvalue() and eigenvector()"
#: Sage isolates the roots of some factors in a few seconds while the cubes of their degrees sum to
#: at most this. Its order, which hangs on its rounding, is worth that: a dense matrix has it too.
_SAGE_WORK = 10**6
#: Up to these sizes, symbolic entries that lie in these fields are worth a search for radicals.
_MOST_SOLVED = {QQ: 24, QQbar: 4}
#: Up to this size, a polynomial with parameters goes to Sage's solver whole.
_MOST_UNFACTORED = 9


def is_hard(factors: Iterable[tuple[Scalar, int]]) -> bool:
    """Return whether Sage would be slow to isolate the roots of some factors."""
    return bool(sum(f.degree() ** 3 for f, _ in factors if f.base_ring() is QQ) > _SAGE_WORK)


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


def distinct(roots: Iterable[tuple[Scalar, int]]) -> Roots:
    """Add up the multiplicities of equal roots. It raises if the ring cannot tell two apart."""
    values: list[Scalar] = []
    counts: Counter[int] = Counter()
    for root, e in roots:
        index = next((i for i, x in enumerate(values) if is_zero(x - root)), len(values))
        values[index : index + 1] = [root]
        counts[index] += e
    return list(zip(values, counts.values(), strict=True))


def _roots_in_ring(chain: SageChain) -> Roots:
    factors = visible_factors(chain, HIDDEN_VAR)
    return distinct((root, e * count) for f, count in factors for root, e in _roots(f))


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
        roots = symbolic_eigenvalues(chain, _symbolic_roots)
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
    if not isinstance(chain, Chain) or chain.n < 3:
        return None
    SR = ring_of(chain)
    j = SR.symbol()
    if (formulas := eigenvalue_formulas(chain, SR(chain.n), j)) is None:
        return None
    cheaper = "DeterminantSequence(...).eigenvalue_formulas() is shorter"
    require(chain.n * _BYTES, "the list of eigenvalues", cheaper)
    require_work(chain.n * _STEPS, "the list of eigenvalues", cheaper)
    return [(f.subs({j: i + 1}), 1) for f, count in formulas for i in range(int(count))]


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


def _merged(roots: Roots) -> Roots:
    """Add up the multiplicities of equal values. A test of every pair in symbols is too slow."""
    values, counts = [x for x, _ in roots], [e for _, e in roots]
    for group in _candidates(values) if roots else ():
        distinct: list[int] = []
        for i in group:
            same = next((k for k in distinct if is_surely_zero(values[i] - values[k])), None)
            if same is None:
                distinct.append(i)
            else:
                counts[same], counts[i] = counts[same] + counts[i], 0
    return [(x, e) for x, e in zip(values, counts, strict=True) if e]


def symbolic_eigenvalues(chain: SageChain, solve: Callable[[SageChain], Roots]) -> Roots:
    """Return the distinct eigenvalues found, by ``solve`` in a block that has no formula."""
    blocks = diagonal_blocks(chain)
    return _merged([(x, e * count) for b, count in blocks for x, e in _by_formula(b) or solve(b)])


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
