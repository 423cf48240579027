"""
Eigenvectors in an exact ring: one, whole or entry by entry, and all of them over a domain.

**One vector.** With ``S = value - T``, the product ``S adj(S)`` is ``det(S)``. So if ``z`` kills
the determinant, ``z`` times a column of the adjugate is an eigenvector or zero. The paper's forward
and backward vectors are the last and the first column. If all are zero, a leading block is singular
already and gives a vector; with corners or a wider band, the kernel is found by elimination.

**All eigenspaces,** also those of ``T v = x B v``. If an off-diagonal of an open tridiagonal matrix
has no zero, an eigenspace is a line, and the three-term recurrence gives it. Any other is a kernel.
Conjugate eigenvalues have conjugate kernels, so one elimination, with a root of the irreducible
factor adjoined, serves them all. The generalized eigenvalues are the roots of ``det(T - x B)``, and
their eigenspaces the kernels of ``T - x B``.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from operator import mul
from typing import cast

from sage.matrix.constructor import matrix

from ..compat import require_main_thread
from ..evaluation.estimates import may_be_large, minor_bytes, require_entries, without_factor
from ..evaluation.layouts import S, SageChain, over, ring_of
from ..evaluation.values import adjugate_at, adjugate_value, det_value, too_vague, vanishes
from ..formulas.minors import Chain, is_open_chain
from ..formulas.null_vectors import VECTOR_ALONG, descend, first_dependence
from ..formulas.reducible import has_open_way
from ..layout.entrywise import combine, times_vector
from ..layout.layout import LOWER, UPPER
from ..layout.reshaping import spacing
from ..limits import current_limit, require_items
from ..rings.covers import polynomial_ring
from ..rings.structure import (
    Entries,
    Ring,
    Scalar,
    fraction_field,
    is_domain,
    is_finite,
    is_symbolic,
    is_vague,
    is_zero,
    tracks_precision,
    zero_test,
)
from .blocks import narrow_strands
from .charpoly import HIDDEN_VAR, characteristic_chain, factorization
from .determinant import det_killers, has_sharp_zeros
from .eigenvalues import ONE_AT_A_TIME, all_roots, is_hard, with_multiplicities
from .fields import as_field_if_prime, require_domain, required_field
from .modular import in_words
from .null_space import kernel_generators

#: The paper's two vectors, by the off-diagonal that they go along.
PAPER_VECTORS = {"forward": UPPER, "backward": LOWER}
_CHEAPER = "eigenvector_entry() gives one entry"
#: How many rows are searched for a dependence before the size limit is asked.
_FIRST_ROWS = 10**4


def _killers(shifted: SageChain, value: Scalar, z: Scalar | None) -> list[Scalar]:
    """Return candidates for ``z``, or check the one given."""
    if z is None:
        if killers := det_killers(shifted):
            return killers
        raise ValueError(f"{value} is not an eigenvalue")
    if is_zero(z) or not is_zero(z * det_value(shifted)):
        raise ValueError(
            f"z must be nonzero and annihilate the characteristic polynomial at {value}"
        )
    return [z]


def _column(shifted: SageChain, z: Scalar) -> tuple[SageChain, int] | None:
    """Return a leading block, and a column of its adjugate that ``z`` makes a kernel vector."""
    n, ring = shifted.n, ring_of(shifted)
    for i, j in ((0, n - 1), (n - 1, n - 1), (n - 1, 0), (0, 0)):
        if has_sharp_zeros(ring):
            zero = vanishes(shifted, adjugate_at(i, j))
        else:
            zero = is_zero(z * adjugate_value(shifted, i, j))
        if not zero:
            return shifted, j
    if not isinstance(shifted, Chain):
        return None
    if shifted.cyclic:
        # With one way round open the kernel is now a plane, so one vector in it ends in zero.
        plane = is_domain(ring) and not tracks_precision(z) and has_open_way(shifted, is_zero)
        return _column(shifted.window(0, n - 1), z) if plane else None
    found = first_dependence(shifted, z, is_zero, min(n, _FIRST_ROWS))
    if found is None:
        require_entries(
            shifted, n, "the search for a singular block", "is_eigenvalue() needs no vector"
        )
        found = first_dependence(shifted, z, is_zero, n)
    if found is None:
        raise too_vague(det_value(shifted))
    return shifted.window(0, found[0]), found[1]


def _hidden_vector(chain: SageChain, value: Scalar, z: Scalar) -> list[Scalar]:
    """Return an eigenvector of a cyclic or banded matrix whose adjugate does not show one."""
    with suppress(NotImplementedError):
        if generators := eigenspace(chain, value):  # With few known digits there may be none.
            return generators[0]
    n = chain.n
    require_items(n**3, "the adjugate over polynomials", "a principal ideal ring needs none")
    shifted = characteristic_chain(chain.subtracted_from(value))
    columns = [[x.padded(n) for x in shifted.adjugate_column(j)] for j in range(n)]
    return descend(
        z, shifted.det().padded(n + 1), lambda j: ([x[j] for x in v] for v in columns), is_zero
    )


def _unsigned(chain: SageChain, value: Scalar) -> SageChain:
    """Return ``value - T`` with the links of ``T``, which has the same minors without corners."""
    return chain.map_parts((lambda a: value - a, lambda b: b, lambda c: c), chain.powering)


def paper_vector(chain: SageChain, value: Scalar, z: Scalar, side: int) -> list[Scalar]:
    """Return the paper's forward or backward vector."""
    return VECTOR_ALONG[side](_unsigned(chain, value), z)


def _scaled_down(chain: SageChain, value: Scalar) -> tuple[SageChain, Scalar]:
    """Leave out a common factor of ``value - T``, if with it the vector would be past the limit."""
    if chain.n > _FIRST_ROWS:
        shifted = chain.subtracted_from(value)
        factor, rest = without_factor(shifted)
        usable = factor is not None and ring_of(rest) is ring_of(chain)
        if usable and chain.n * minor_bytes(shifted) // 2 > current_limit():
            return rest, chain.zero
    return chain, value


def _by_recurrence(chain: SageChain, value: Scalar) -> Entries | None:
    """
    Return the forward vector in a domain, where it is nonzero and no test is cheaper than it.

    Its leading minors end in the determinant, and its first entry is the product of the links.
    """
    n, ring = chain.n, ring_of(chain)
    if not (0 < n <= _FIRST_ROWS and has_sharp_zeros(ring)):
        return None
    if not ring.is_exact() or is_finite(ring) or not chain.unbroken_side(zero_test(ring), [UPPER]):
        return None
    if may_be_large(unsigned := _unsigned(chain, value), n):
        return None
    *minors, det = unsigned.leading_minors()
    if not is_zero(det):
        raise ValueError(f"{value} is not an eigenvalue")
    paths = accumulate(reversed(list(chain.stream(UPPER, 0, n - 1))), mul, initial=chain.one)
    return list(map(mul, minors, reversed(list(paths))))


def _any_vector(
    chain: SageChain, value: Scalar, z: Scalar | None, algorithm: str | None
) -> Entries:
    if z is None and algorithm is None and (plain := _by_recurrence(chain, value)):
        return plain
    shifted = chain.subtracted_from(value)
    killers = _killers(shifted, value, z)
    require_entries(shifted, chain.n, "the eigenvector", _CHEAPER)
    if algorithm is not None:
        if not is_open_chain(chain):
            raise ValueError(f"the algorithm {algorithm!r} is for three diagonals without corners")
        for z in killers:
            if not all(
                map(is_zero, vector := paper_vector(chain, value, z, PAPER_VECTORS[algorithm]))
            ):
                return vector
        raise ValueError(
            f"the {algorithm} vector is zero here; omit algorithm to get an eigenvector"
        )
    z = killers[0]
    if (found := _column(shifted, z)) is None:
        return _hidden_vector(chain, value, z)
    leading, j = found
    if leading is shifted and is_open_chain(chain):
        if j == chain.n - 1 and (arrays := in_words(shifted)):
            return arrays.null_vector(z)
        return paper_vector(chain, value, z, UPPER if j == chain.n - 1 else LOWER)
    padding = [chain.zero] * (chain.n - leading.n)
    return [z * x for x in leading.adjugate_column(j)] + padding


def _singular_strand(chain: SageChain, value: Scalar) -> tuple[SageChain, int, int] | None:
    """Of several interleaved matrices, return one with the eigenvalue, its first row and step."""
    if (g := spacing(parts := narrow_strands(chain))) > 1:
        for strand, rows in parts:
            if det_killers(strand.subtracted_from(value)):
                return cast("SageChain", strand), rows[0], g
    return None


def eigenvector(
    chain: SageChain, value: Scalar, z: Scalar | None = None, algorithm: str | None = None
) -> Entries:
    """Return a nonzero vector ``v`` with ``T v = value v``: if inexact, to the known precision."""
    if z is None and algorithm is None:
        if found := _singular_strand(chain, value):
            require_items(chain.n, "the eigenvector", _CHEAPER)
            whole = [chain.zero] * chain.n
            whole[found[1] :: found[2]] = eigenvector(found[0], value)
            return whole
        chain, value = _scaled_down(chain, value)
    vector = _any_vector(chain, value, z, algorithm)
    if tracks_precision(value):
        shifted = chain.subtracted_from(value)
        if all(map(is_zero, vector)) or not all(map(is_zero, times_vector(shifted, vector))):
            raise too_vague(det_value(shifted))
    return vector


def is_eigenvalue(chain: SageChain, value: Scalar) -> bool:
    """Return whether there is an eigenvector. A determinant with no known digit does not tell."""
    shifted = chain.subtracted_from(value)
    if not det_killers(shifted):
        return False
    if tracks_precision(value) and is_vague(det := det_value(shifted)):
        if chain.n > _FIRST_ROWS:
            raise too_vague(det)
        eigenvector(chain, value)
    return True


def eigenvector_entry(chain: SageChain, value: Scalar, i: int) -> Scalar:
    """Return entry ``i`` of :func:`eigenvector`."""
    if part := _singular_strand(chain, value):
        strand, first, g = part
        return eigenvector_entry(strand, value, i // g) if i % g == first else chain.zero
    chain, value = _scaled_down(chain, value)
    shifted = chain.subtracted_from(value)
    z = _killers(shifted, value, None)[0]
    if (found := _column(shifted, z)) is None:
        return _hidden_vector(chain, value, z)[i]
    leading, j = found
    return z * adjugate_value(leading, i, j) if i < leading.n else chain.zero


def eigenspace(chain: SageChain, value: Scalar) -> list[list[Scalar]]:
    """Return vectors that generate the whole eigenspace."""
    return kernel_generators(chain.subtracted_from(value))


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
_ONE_NUMBER = "(T - x * other).is_eigenvalue(0) tests one"


def difference(first: S, second: S, x: Scalar) -> S:
    """Return ``first - x second``."""
    return combine(first, second, lambda s, t: s - x * t)


def _over_field(first: SageChain, second: SageChain) -> tuple[SageChain, SageChain]:
    ring = ring_of(first)
    field = fraction_field(ring_of(as_field_if_prime(first)))
    if field is None or not field.is_exact():
        raise NotImplementedError(
            f"a generalized eigenproblem needs floats or an exact integral domain, which {ring} is "
            f"not known to be; {_ONE_NUMBER}"
        )
    return over(first, field), over(second, field)


def _pencil_roots(first: SageChain, second: SageChain, extend: bool) -> list[tuple[Scalar, int]]:
    require_entries(first, first.n**2, "the eigenvalues", _ONE_NUMBER)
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
