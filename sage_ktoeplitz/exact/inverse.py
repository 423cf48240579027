"""
The adjugate, and the inverse as the adjugate over the determinant: whole or in parts.

Without corners, an entry of the adjugate is a leading minor, times a path of off-diagonal entries,
times a trailing minor. So each row of a triangle is a multiple of its neighbour. And O(n) greatest
common divisors find the part of the determinant that is prime to all those factors. Only the rest,
which is small or 1 as a rule, can cancel from an entry.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from operator import methodcaller, mul

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..evaluation.estimates import require_vector, without_factor
from ..evaluation.layouts import SageChain, SageLayout, cleared, over, ring_of
from ..evaluation.values import DET, adjugate_at, adjugate_value, det_value, singular, small_value
from ..formulas import adjugate
from ..formulas.minors import is_open_chain
from ..layout.layout import LOWER, UPPER
from ..layout.products import balanced
from ..layout.reshaping import holding, spacing
from ..limits import ONE_ENTRY, SizeLimitError, require_items
from ..rings.principal import annihilator
from ..rings.structure import Entries, Scalar, is_finite, is_modular, is_p_adic, is_vague, is_zero
from ..rings.units import fractions_of, reciprocal, ring_of_fractions, unit_inverse
from ..rings.words import collector_paused
from .blocks import narrow_strands
from .modular import in_words
from .solve import solve_matrix, unit_factors


def invert_determinant(value: Scalar) -> Scalar:
    """Return the inverse of a determinant, in the fraction field if there is one."""
    if (inverse := reciprocal(value)) is not None:
        return inverse
    if is_vague(value):
        raise ZeroDivisionError(
            f"the matrix is singular as far as its determinant {value} is known"
        )
    if is_zero(value):
        raise singular()
    with suppress(NotImplementedError):
        if annihilator(value):
            raise ZeroDivisionError("the matrix is singular: its determinant is a zero divisor")
    raise ZeroDivisionError(
        f"the determinant is not a unit of {value.parent()}, and Sage has no ring of fractions "
        "for that ring; an entry of the inverse is adjugate_entry(i, j) over det()"
    )


def ready_to_divide(layout: SageLayout) -> SageLayout:
    """Move p-adic integers into their field. Sage would move a minor there by forming ``p^v``."""
    unbounded = is_p_adic(ring := ring_of(layout)) and ring.is_capped_relative()
    return over(layout, ring_of_fractions(ring)) if unbounded else layout


def reduced(layout: SageLayout) -> tuple[SageLayout, Scalar]:
    """Return the matrix without a common factor, and what makes its adjugate this one's inverse."""
    factor, layout = without_factor(ready_to_divide(layout))
    value = det_value(layout)
    return layout, invert_determinant(value if factor is None else factor * value)


def _strand_of(layout: SageLayout, j: int) -> tuple[SageLayout, int]:
    """Return the interleaved matrix that holds a column, and how many there are, all invertible."""
    own = holding(parts := narrow_strands(layout), j)
    for strand, _ in parts:
        if strand is not own:
            inverse_entry(strand, 0, 0)  # It raises what the whole matrix would.
    return own, spacing(parts)


def inverse_entry(layout: SageLayout, i: int, j: int) -> Scalar:
    """Return an entry of the inverse."""
    strand, g = _strand_of(layout, j)
    if g > 1:
        value = inverse_entry(strand, (j if (i - j) % g else i) // g, j // g)
        return value.parent().zero() if (i - j) % g else value
    try:
        rest, scale = reduced(layout)
        return scale * adjugate_value(rest, i, j)
    except SizeLimitError:
        if (value := small_value(layout, adjugate_at(i, j), DET)) is None:
            raise
        return value


def _over_det(chain: SageLayout, formula: Callable[[SageLayout], Sequence[Scalar]]) -> list[Scalar]:
    chain, scale = reduced(chain)
    with collector_paused(ring_of(chain)):
        return [scale * x for x in formula(chain)]


def inverse_column(chain: SageLayout, j: int) -> Entries:
    """Return a column of the inverse."""
    strand, g = _strand_of(chain, j)
    if g > 1:
        require_items(chain.n, "the vector", ONE_ENTRY)
        column = [ring_of_fractions(ring_of(chain)).zero()] * chain.n
        column[j % g :: g] = inverse_column(strand, j // g)
        return column
    require_vector(chain)
    if (arrays := in_words(chain)) is None:
        if chain.cyclic and is_finite(ring_of(chain)) and (factors := unit_factors(chain)):
            return factors.solve([chain.one if i == j else chain.zero for i in range(chain.n)])
        return _over_det(chain, methodcaller("adjugate_column", j))
    scale, unit = invert_determinant(arrays.det()), arrays.words.full(chain.n, 0)
    unit[j] = int(scale)
    return arrays.residues(arrays.adjugate_times(unit))


def inverse_diagonal(chain: SageLayout) -> Entries:
    """Return the diagonal of the inverse."""
    require_vector(chain)
    if (arrays := in_words(chain)) is None:
        return _over_det(chain, methodcaller("adjugate_diagonal"))
    return arrays.residues(arrays.adjugate_diagonal(), invert_determinant(arrays.det()))


def _sheared(layout: SageLayout, d: int, parity: int, band: type[SageLayout]) -> SageLayout:
    """Subtract column ``i`` from column ``i + d``, wherever ``i // d`` has this parity."""
    n, zero, rows = layout.n, layout.zero, list(layout.rows())
    for row in rows:
        for i, x in list(row.items()):
            if i // d % 2 == parity and i + d < n:
                row[i + d] = row.get(i + d, zero) - x
    offsets = *range(layout.upper + d + 1), *range(-layout.lower, 0)
    places = ([layout.position(e, t) for t in range(n)] for e in offsets)
    parts = [tuple(rows[i].get(j, zero) for i, j in line) for line in places]
    return band(n, parts, layout.powering, cyclic=layout.cyclic, lower=layout.lower)


def _adjugate_below(layout: SageLayout, d: int, band: type[SageLayout]) -> list[Scalar]:
    """
    Return the entries ``[i + d, i]`` of the adjugate, for ``d > 0``.

    In an open chain each is a path times two minors. In a band, subtracting column ``i`` from
    column ``i + d`` adds row ``i + d`` of the adjugate to row ``i``, and so shows the entry on the
    diagonal. That can be done at once for half of all ``i``, and leaves a band.
    """
    count = layout.n - d
    if is_open_chain(layout):
        lead, trail = adjugate.leading_minors(layout), adjugate.trailing_minors(layout)
        weights = adjugate.negated(layout, LOWER)
        return [
            lead[i] * balanced(weights[i : i + d], mul) * trail[i + d + 1] for i in range(count)
        ]
    if d > max(layout.lower, layout.upper) or count <= layout.lower + layout.upper:
        return [adjugate_value(layout, i + d, i) for i in range(count)]
    main = layout.adjugate_diagonal()
    sums = [_sheared(layout, d, parity, band).adjugate_diagonal() for parity in (0, 1)]
    return [sums[i // d % 2][i] - main[i] for i in range(count)]


def any_diagonal(layout: SageLayout, offset: int, band: type[SageLayout]) -> Entries:
    """Return the diagonal of the inverse at an offset. ``band`` is the class of wider layouts."""
    if not offset:
        return inverse_diagonal(layout)
    require_vector(layout)
    below = layout.transposed() if offset > 0 else layout
    return _over_det(below, partial(_adjugate_below, d=abs(offset), band=band))


def _by_row_operations(chain: SageChain, scale: Scalar) -> Scalar:
    """Build each triangle in a compiled matrix, where a row is a multiple of its neighbour."""
    n = chain.n
    # Over QQ an entry's one costly gcd is then with a leading minor, its smallest large factor.
    lead = adjugate.leading_minors(chain)
    trail = [scale * x for x in adjugate.trailing_minors(chain)]
    result = MatrixSpace(ring_of(chain), n)(0).__copy__()
    for part in (LOWER, UPPER):  # Row operations can skip only the columns to the left.
        result = result.transpose() if part == UPPER else result
        weights = adjugate.negated(chain, part)
        for i in reversed(range(n)):
            if i + 1 < n:
                result.add_multiple_of_row(i, i + 1, weights[i], i + 1)
                result.rescale_row(i + 1, lead[i + 1], i + 1)
            result[i, i] = trail[i + 1]
        result.rescale_row(0, lead[0])
    return result


def _in_lowest_terms(chain: SageChain, scale: Scalar) -> list[list[Scalar]]:
    """Return the rows of a fraction times the adjugate, and cancel only where that may be due."""
    field, make = scale.parent(), type(scale)
    scale = make(field, scale.numerator(), scale.denominator())  # Sage's ~ leaves it unnormalized.
    top, bottom = scale.numerator(), scale.denominator()

    minors = (*adjugate.leading_minors(chain)[:-1], *adjugate.trailing_minors(chain)[1:])
    coprime = bottom
    for x in (*chain.values(UPPER), *chain.values(LOWER), *minors):
        while x and not (x := x.gcd(coprime)).is_unit():
            coprime //= x
    shared = bottom // coprime

    def fraction(x: Scalar) -> Scalar:
        if not x:
            return field.zero()
        if coprime is bottom or (common := x.gcd(shared)).is_unit():
            return make(field, x, bottom, coerce=False, reduce=False)
        return make(field, x // common, bottom // common, coerce=False, reduce=False)

    return [list(map(fraction, row)) for row in chain.adjugate_rows(top)]


def _scaled_adjugate(chain: SageLayout, scale: Scalar) -> Scalar:
    ring, own = scale.parent(), ring_of(chain)
    if chain.n and is_open_chain(chain):
        if ring is ZZ or ring is QQ or (is_modular(ring) and ring.order() > 2):
            return _by_row_operations(over(chain, ring), scale)
        fractions = isinstance(ring, FractionField_generic) and fractions_of(ring)
        if fractions and fractions.domain is own:
            return MatrixSpace(ring, chain.n)(_in_lowest_terms(chain, scale))
    if ring is own:
        return MatrixSpace(ring, chain.n)(list(chain.adjugate_rows(scale)))
    rows = chain.adjugate_rows(chain.one)
    return MatrixSpace(ring, chain.n)([[scale * ring(x) for x in row] for row in rows])


def adjugate_matrix(chain: SageChain) -> Scalar:
    """Return the adjugate as a dense matrix."""
    return _scaled_adjugate(chain, chain.one)


def inverse_matrix(chain: SageChain) -> Scalar:
    """Return the inverse as a dense matrix."""
    ring = ring_of(chain)
    eliminates = is_finite(ring) and not is_open_chain(chain)
    if eliminates and (found := solve_matrix(chain, MatrixSpace(ring, chain.n).one())) is not None:
        return found
    if isinstance(ring, FractionField_generic) and (multiple := cleared(chain)):
        integral, scale = reduced(multiple[0])
        return _scaled_adjugate(integral, ring(multiple[1]) * scale)
    return _scaled_adjugate(*reduced(chain))


def unit_inverse_matrix(chain: SageChain) -> Scalar:
    """Return the inverse over the matrix's own ring, in which its determinant is a unit."""
    return _scaled_adjugate(chain, unit_inverse(det_value(chain)))
