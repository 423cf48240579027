"""All eigenvalues in an exact ring. Over a domain they are the roots of ``det(x - T)``."""

from collections import Counter
from collections.abc import Callable, Iterable

from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.sequence import Sequence

from ..evaluation.layouts import SageChain, ring_of
from ..formulas.minors import is_open_chain
from ..limits import require_items
from ..rings.attempts import UNSUPPORTED
from ..rings.free_algebras import elements, searchable
from ..rings.structure import Scalar, is_domain, is_symbolic, is_zero
from ..rings.threads import require_main_thread
from .charpoly import HIDDEN_VAR, factorization, visible_factors
from .fields import as_field_if_prime, in_first_field, required_field
from .finite_eigenvalues import finite_eigenvalues
from .real_roots import real_roots
from .symbolic_eigenvalues import Roots, symbolic_eigenvalues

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
