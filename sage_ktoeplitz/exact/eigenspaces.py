"""
Each eigenvalue over an exact domain with a basis of its eigenspace, also for ``T v = x B v``.

If an off-diagonal of an open tridiagonal matrix has no zero, an eigenspace is a line, and the
three-term recurrence gives it. Any other is a kernel. Conjugate eigenvalues have conjugate kernels,
so one elimination, with a root of the irreducible factor adjoined, serves them all. The generalized
eigenvalues are the roots of ``det(T - x B)``, and their eigenspaces the kernels of ``T - x B``.
"""

from collections.abc import Iterator

from sage.matrix.constructor import matrix

from ..evaluation.estimates import require_entries
from ..evaluation.layouts import S, SageChain, over, ring_of
from ..layout.entrywise import combine
from ..rings.attempts import require_main_thread
from ..rings.covers import polynomial_ring
from ..rings.structure import Ring, Scalar, fraction_field, is_symbolic, is_zero
from .charpoly import HIDDEN_VAR, factorization
from .eigenvalues import ONE_AT_A_TIME, all_roots, is_hard, with_multiplicities
from .eigenvectors import eigenspace, paper_vector
from .fields import as_field_if_prime, require_domain, required_field

#: An eigenvalue, a basis of its eigenspace, and its multiplicity.
Triple = tuple[Scalar, list[list[Scalar]], int]


def echelon_basis(chain: SageChain, value: Scalar) -> list[list[Scalar]]:
    """Return the echelon basis of the eigenspace of a known eigenvalue, over a field."""
    chain = over(chain, field := value.parent())
    # Unlike the whole kernel, this needs no proof that the determinant is zero.
    if side := chain.unbroken_side(is_zero):
        vector = paper_vector(chain, value, chain.one, side)
        scale = ~next(x for x in vector if not is_zero(x))
        return [[scale * x for x in vector]]
    # There may be as many vectors as rows, and then Sage's echelon form is quicker than ours.
    return [list(row) for row in matrix(field, eigenspace(chain, value)).echelon_form()]


def _field_for_vectors(chain: SageChain) -> Ring:
    """Return the fraction field, unless there is none or the vectors are past the size limit."""
    require_entries(chain, chain.n**2, "the eigenvectors", "eigenvector() gives one")
    return required_field(ring_of(chain), "the eigenvectors", ONE_AT_A_TIME)


def _galois_spaces(chain: SageChain, var: str) -> Iterator[Triple]:
    """As :func:`eigenspaces`, for one root of each irreducible factor, in a field of its own."""
    for index, (f, count) in enumerate(factorization(chain, HIDDEN_VAR, _field_for_vectors(chain))):
        # Sage confuses fields that differ only in their generator's name, so rename f too.
        name = f"{var}{index}"
        f = f.change_variable_name(name)
        root = -f[0] / f[1] if f.degree() == 1 else f.root_field(name).gen()
        yield root, echelon_basis(chain, root), count


def eigenspaces(chain: SageChain, extend: bool) -> Iterator[Triple]:
    """Yield each eigenvalue over a domain with a basis of its eigenspace and its multiplicity."""
    field = _field_for_vectors(chain)
    if chain.unbroken_side(is_zero) or not extend or is_symbolic(field):
        for value, count in with_multiplicities(chain, extend):
            value = value if extend else field(value)
            yield value, echelon_basis(chain, value), count
        return
    # Elimination tests for zero, which is slow in an algebraic closure. So eliminate once for each
    # factor, with its root adjoined.
    factors = factorization(chain, HIDDEN_VAR, field)
    for f, count in factors:
        roots = all_roots(f, [] if is_hard(factors) else None)
        if f.degree() == 1:
            yield roots[0][0], echelon_basis(chain, roots[0][0]), count
            continue
        basis = echelon_basis(chain, f.parent().quotient(f, "ktoeplitz_root").gen())
        for root, e in roots:
            closure = root.parent()
            yield root, [[x.lift().change_ring(closure)(root) for x in v] for v in basis], e * count


def _over_domain(chain: SageChain, call: str) -> SageChain:
    instead = "use eigenvalues(), eigenvector() and eigenspace_generators()"
    require_domain(ring_of(chain), call, instead)
    require_main_thread(call)
    return as_field_if_prime(chain)


def all_eigenvectors(chain: SageChain, extend: bool) -> list[Triple]:
    """Return the triples of ``eigenvectors_right()``."""
    return list(eigenspaces(_over_domain(chain, "eigenvectors_right()"), extend))


def all_eigenspaces(chain: SageChain, galois: str | None) -> list[Triple]:
    """Return the triples of ``eigenspaces_right()``. ``galois`` is the stem of the roots' names."""
    chain = _over_domain(chain, "eigenspaces_right()")
    return list(eigenspaces(chain, True) if galois is None else _galois_spaces(chain, galois))


SINGULAR = "det(T - x other) is zero for every x, so every number is an eigenvalue"
_CHEAPER = "(T - x * other).is_eigenvalue(0) tests one"


def difference(first: S, second: S, x: Scalar) -> S:
    """Return ``first - x second``."""
    return combine(first, second, lambda s, t: s - x * t)


def _over_field(first: SageChain, second: SageChain) -> tuple[SageChain, SageChain]:
    ring = ring_of(first)
    field = fraction_field(ring_of(as_field_if_prime(first)))
    if field is None or not field.is_exact():
        raise NotImplementedError(
            f"a generalized eigenproblem needs floats or an exact integral domain, which {ring} is "
            f"not known to be; {_CHEAPER}"
        )
    return over(first, field), over(second, field)


def _pencil_roots(first: SageChain, second: SageChain, extend: bool) -> list[tuple[Scalar, int]]:
    require_entries(first, first.n**2, "the eigenvalues", _CHEAPER)
    ring = polynomial_ring(ring_of(first), HIDDEN_VAR)
    if not (f := difference(over(first, ring), over(second, ring), ring.gen()).det()):
        raise ValueError(SINGULAR)
    factors = [(g, count) for g, count in f.factor() if extend or g.degree() == 1]
    return [(root, e * count) for g, count in factors for root, e in all_roots(g)]


def pencil_eigenvalues(first: SageChain, second: SageChain, extend: bool) -> list[Scalar]:
    """Return the roots of ``det(T - x B)``, which are fewer than ``n`` if ``B`` is singular."""
    return [
        x for x, count in _pencil_roots(*_over_field(first, second), extend) for _ in range(count)
    ]


def pencil_eigenvectors(first: SageChain, second: SageChain, extend: bool) -> list[Triple]:
    """Return each of those roots with a basis of its vectors and its multiplicity."""
    first, second = _over_field(first, second)
    triples = list[Triple]()
    for x, count in _pencil_roots(first, second, extend):
        singular = difference(over(first, x.parent()), over(second, x.parent()), x)
        triples.append((x, echelon_basis(singular, x.parent().zero()), count))
    return triples
