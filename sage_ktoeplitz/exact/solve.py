"""
One solution of ``T x = v`` in an exact ring.

The adjugate gives it without division, in any ring in which the determinant is a unit or has an
inverse among the fractions. Where elements grow that is also the quickest, once denominators are
cleared, since it takes one greatest common divisor for each entry. Gaussian elimination is quicker
in a finite ring, among fractions with no small common denominator, and for many columns of them.
It needs units for pivots. A singular system needs a principal ideal ring, in which row operations
reach a triangular form without any unit.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from sage.arith.functions import lcm
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .. import tuning
from ..compat import attempt
from ..evaluation.estimates import may_be_large, minor_bytes, require_entries, without_factor
from ..evaluation.layouts import SageLayout, cleared, component, over, ring_of
from ..evaluation.values import det_value, too_vague
from ..formulas.null_vectors import Principal, Solutions
from ..layout.entrywise import times_vector
from ..layout.reshaping import interleaved, spacing
from ..limits import SMALLER, SizeLimitError
from ..rings.free_algebras import combination, finite_basis, multiplication_rows
from ..rings.principal import principal
from ..rings.reductions import prime_field
from ..rings.structure import Entries, Ring, Scalar, is_finite, is_vague, product_factors
from ..rings.units import (
    fractions_of,
    reciprocal,
    retracted,
    ring_of_fractions,
    unit_inverse,
)
from .blocks import narrow_strands
from .modular import in_words
from .triangular import Factors, factored

_Rows = Iterable[dict[int, Scalar]]


def over_principal_ring(
    chain: SageLayout, right: Entries = ()
) -> tuple[_Rows, Principal[Scalar], Entries, Callable[[Entries], list[Scalar]]] | None:
    """
    Restate a system over a principal ideal ring: the chain's own, or the base it is free over.

    Return the rows, that ring, the right-hand side and the map that takes a solution back.
    """
    ring = ring_of(chain)
    if operations := principal(ring):
        return chain.rows(), operations, right, list
    basis = finite_basis(ring)
    if basis is None or (operations := principal(ring.base_ring())) is None:
        return None
    degree = len(basis.elements)
    blocks = ({j: multiplication_rows(x, basis) for j, x in row.items()} for row in chain.rows())
    rows = (
        {j * degree + s: c for j, block in row.items() for s, c in enumerate(block[r])}
        for row in blocks
        for r in range(degree)
    )

    def assemble(x: Entries) -> list[Scalar]:
        starts = range(0, len(x), degree)
        return [combination(ring, x[i : i + degree], basis.elements) for i in starts]

    return rows, operations, [c for x in right for c in basis.coordinates(x)], assemble


def _no_solution() -> ValueError:
    return ValueError("matrix equation has no solutions")


def eliminate(chain: SageLayout, right: Entries) -> list[Scalar]:
    """Solve ``T x = s v`` for all ``x`` and ``s`` at once, and look for a unit ``s``."""
    if (system := over_principal_ring(chain, right)) is None:
        raise NotImplementedError(
            f"the determinant is not a unit, and solving then needs a principal ideal ring, which "
            f"{ring_of(chain)} is not known to be; adjugate_entry() and det() work in any ring"
        )
    rows, operations, right, assemble = system
    last = len(right)
    extended = ({**row, last: -y} for row, y in zip(rows, right, strict=True))
    solutions = Solutions(extended, operations, keep=last)
    leading = solutions.leading(last)
    if leading is None or (scale := unit_inverse(leading[1])) is None:
        raise _no_solution()
    return assemble(solutions.vector(leading[0], scale)[:last])


def _within(
    ring: Ring, found: Ring, solutions: Sequence[Entries]
) -> tuple[Ring, Sequence[Entries]]:
    """Return the only solutions in a ring, from the ring or its fractions where they were found."""
    if found is not ring:
        solutions = [[retracted(ring, x) for x in solution] for solution in solutions]
        if any(x is None for solution in solutions for x in solution):
            raise _no_solution()
    return ring, solutions


def _divides_cheaply(ring: Ring) -> bool:
    """In rationals or rational functions of one variable, a quotient costs what a product does."""
    fractions = fractions_of(ring)
    return is_finite(ring) or bool(
        fractions and fractions.is_field and fractions.domain.ngens() == 1
    )


def unit_factors(layout: SageLayout) -> Factors[Scalar] | None:
    """Return the triangular factors, if they suit the ring and the limits and there are pivots."""
    with suppress(SizeLimitError):
        return factored(layout, SMALLER) if _divides_cheaply(ring_of(layout)) else None
    return None


def solve_matrix(layout: SageLayout, right: Scalar) -> Scalar | None:
    """Return ``T^-1 B`` by Sage's compiled operations on whole rows, where that is the quickest."""
    if right.ncols() < tuning.MANY_COLUMNS or may_be_large(layout, layout.n * right.ncols()):
        return None
    if (factors := unit_factors(layout)) is None:
        return None
    rows, order = right.dense_matrix().__copy__(), [pivot.row for pivot in factors.pivots]
    rows.subdivide()
    for top, _, _, multipliers in factors.pivots:
        for i, factor in multipliers.items():
            rows.add_multiple_of_row(i, top, -factor)
    for top, inverse, rest, _ in reversed(factors.pivots):
        for j, x in rest.items():
            rows.add_multiple_of_row(top, order[j], -x)
        rows.rescale_row(top, inverse)
    return rows if order == sorted(order) else rows.matrix_from_rows(order)


def _without_denominators(layout: SageLayout, columns: Sequence[Entries]) -> list[Entries] | None:
    """Solve a system of fractions as a multiple of it that has none, if that is small."""
    fractions = fractions_of(ring := ring_of(layout))
    if not (fractions and fractions.is_field and (found := cleared(layout))):
        return None
    (integral, common, join), rights, scales = found, [], []
    for v in columns:
        parts = list(map(fractions.split, v))
        multiple = lcm(list({bottom for _, bottom in parts}))
        rights.append([top * (multiple // bottom) for top, bottom in parts])
        scales.append(join(common, multiple))
    solutions = zip(scales, solve(integral, rights, True)[1], strict=True)
    return [[scale * ring(x) for x in solution] for scale, solution in solutions]


def solve(
    chain: SageLayout, columns: Sequence[Entries], extend: bool
) -> tuple[Ring, Sequence[Entries]]:
    """Return a ring, and in it one solution for each right-hand side. There is at least one row."""
    ring = ring_of(chain)
    target = ring_of_fractions(ring) if extend else ring
    if factors := product_factors(ring):
        parts = []
        for i in range(len(factors)):
            right = [[x.cartesian_factors()[i] for x in v] for v in columns]
            parts.append(solve(component(chain, i), right, False)[1])
        return ring, [[ring(x) for x in zip(*v, strict=True)] for v in zip(*parts, strict=True)]
    if spacing(strands := narrow_strands(chain)) > 1:
        return target, [
            interleaved(strands, lambda x, vs: solve(x, vs, extend)[1], v) for v in columns
        ]
    if (arrays := in_words(chain)) and (residues := arrays.solve(columns)) is not None:
        return ring, residues
    columns = [list(v) for v in columns]
    if (multiples := _without_denominators(chain, columns)) is not None:
        return ring, multiples
    factor, rest = without_factor(chain)
    if (found := small_solutions(chain, rest, columns)) is not None:
        return _within(target, QQ, found)
    require_entries(
        rest,
        chain.n * len(columns),
        "the solution",
        "inverse_entry() gives one entry of the inverse",
        True,
    )
    # Elimination meets a singular matrix late, so a wide band first takes its determinant.
    narrow = len(chain.offsets) <= tuning.ELIMINATED_DIAGONALS
    if factor is None and narrow and (triangular := unit_factors(chain)):
        return ring, list(map(triangular.solve, columns))
    if is_vague(det := det_value(rest)):
        raise too_vague(det)
    if (scale := reciprocal(det if factor is None else factor * det)) is None:
        return target, [eliminate(over(chain, target), list(map(target, v))) for v in columns]
    solutions = [[scale * x for x in rest.adjugate_times(v)] for v in columns]
    return _within(target, scale.parent(), solutions)


#: For more entries than this, a guess that fails would delay a refusal by a second.
_MOST_GUESSED = 2**18


def _modulo(field: Ring, layout: SageLayout, columns: Sequence[Entries]) -> list[list[int]] | None:
    """Return the solutions modulo a prime, if they are unique there."""
    try:
        chain, right = in_words(over(layout, field)), [list(map(field, v)) for v in columns]
    except ZeroDivisionError:
        return None
    solutions = None if chain is None else chain.solve(right)
    return None if solutions is None else [x.array.tolist() for x in solutions]


def small_solutions(
    layout: SageLayout, reduced: SageLayout, columns: Sequence[Entries]
) -> list[list[Scalar]] | None:
    """Return the only solutions, if their fractions fit words and ``reduced`` has large minors."""
    if ring_of(layout) not in (ZZ, QQ) or layout.n * len(columns) >= _MOST_GUESSED:
        return None
    if layout.n < tuning.ARRAY_LENGTH or minor_bytes(reduced) < tuning.GUESS_BYTES:
        return None
    first, second = (_modulo(prime_field(i), layout, columns) for i in range(2))
    if first is None or second is None:
        return None
    p, q = (prime_field(i).order() for i in range(2))
    modulus, weight, solutions = p * q, p * p.inverse_mod(q), []
    for v, xs, ys in zip(columns, first, second, strict=True):
        solution = []
        for x, y in zip(xs, ys, strict=True):
            residue = x + (y - x) * weight  # It is x modulo p, and y modulo q.
            if (fraction := attempt(residue.rational_reconstruction, modulus)) is None:
                return None
            solution.append(fraction)
        if times_vector(over(layout, QQ), solution) != list(v):
            return None
        solutions.append(solution)
    return solutions
