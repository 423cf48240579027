"""
The Pfaffian of an alternating band, with ``w`` diagonals on either side.

**By matchings.** The Pfaffian is the sum over the perfect matchings of the rows, of the product of
the entries ``[i, j]`` with ``i < j``, with a sign for each two pairs that cross. Match the rows in
order. All that later rows need to know is which of the next ``w`` rows are matched already, a set
that is held as a bit mask. A row that is free takes a partner, and that pair crosses one earlier
pair for each matched row that it passes. So a row is a transfer matrix on ``2^w`` sets, and a
period is powered. An open matrix goes from the empty set to itself. A cyclic one goes from any set
to itself; crossings are the same on a circle, but each pair that passes the edge reads the entry
``[j, i]``, which gives the sign ``(-1)^|set|``. This needs no division.

**By elimination.** Adding a multiple of row and column ``v`` to row and column ``u`` keeps the
Pfaffian, and if row ``u`` then has one entry ``[u, v]``, the Pfaffian is ``(-1)^(u + v + 1)`` times
that entry times the Pfaffian without ``u`` and ``v``. A range of sites shares only its first ``w``
rows and the ``w`` after it with the other sites. Eliminating the rest leaves a factor and a matrix
of at most ``4w`` rows, and two ranges join by adding their matrices where they overlap. This takes
``O(w^3 log n)`` operations, over a field or modulo a number.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from math import comb
from operator import mul
from typing import Any, NamedTuple

from sage.matrix.matrix_space import MatrixSpace

from .. import tuning
from ..evaluation.layouts import SageLayout, exact_layout, over, ring_of
from ..formulas.band import Transfer, Transfers
from ..layout.entrywise import entry_pairs, row_times
from ..layout.layout import DIAGONAL
from ..layout.products import balanced
from ..layout.reshaping import at_bandwidths
from ..limits import OPERATION_STEPS, require_work
from ..rings.numbers import round_number
from ..rings.structure import (
    Scalar,
    is_field,
    is_finite,
    is_modular,
    is_number_ring,
    is_zero,
)
from ..rings.units import known_inverse, retracted, ring_of_fractions
from .blocks import narrow_strands
from .ring_band import recurrences_for

#: For each set of matched rows, the sum of the terms that lead to it.
_Sums = dict[int, Scalar]

_ANY_WIDTH = "over an exact domain or modulo a number, the cost is cubic in the bandwidth"


def require_alternating(layout: SageLayout) -> None:
    """Refuse a matrix that has no Pfaffian."""
    mirrored = (x + y for x, y in entry_pairs(layout, layout.transposed()))
    if not (all(map(is_zero, layout.values(DIAGONAL))) and all(map(is_zero, mirrored))):
        raise ValueError(
            "the Pfaffian needs an alternating matrix: skew-symmetric, with zeros on its diagonal"
        )


def _matched(sums: _Sums, rows: Sequence[Sequence[tuple[int, Scalar]]], zero: Scalar) -> _Sums:
    """Match some rows in turn. Each is a list of its entries, with the bits of their columns."""
    for row in rows:
        following = {mask >> 1: x for mask, x in sums.items() if mask & 1}
        for mask, x in sums.items():
            for bit, entry in () if mask & 1 else row:
                if not mask & bit:
                    total = following.get(new := (mask | bit) >> 1, zero)
                    crossings = (mask % bit).bit_count()
                    following[new] = total - x * entry if crossings % 2 else total + x * entry
        sums = following
    return sums


def _repeated(
    ends: Transfer[Scalar], through: Callable[[_Sums], _Sums], m: int, powering: Any
) -> Transfer[Scalar]:
    """Take the sums from each origin through ``m`` periods."""
    transfers = Transfers(recurrences_for(powering))
    period = transfers.matrix(chain(*ends.values()), through)
    if all(sums.keys() <= {mask} for mask, sums in period.items()):  # As for three diagonals.
        power = {s: {t: powering.power(x, m) for t, x in period[s].items()} for s in period}
        return {origin: row_times(sums, power) for origin, sums in ends.items()}
    # In passes through one period's matrix: each power of it costs about its order squared.
    passes, powered = m * len(ends), len(period) ** 2 + len(period) * m.bit_length()
    entries = sum(map(len, period.values()))
    require_work(min(passes, powered) * entries * OPERATION_STEPS, "the Pfaffian", _ANY_WIDTH)
    if passes > powered or not powering.stepwise:
        return transfers.powered(ends, period, m)
    for _ in range(m):
        ends = {origin: row_times(sums, period) for origin, sums in ends.items()}
    return ends


def by_matchings(layout: Any) -> Scalar:
    """Return the Pfaffian of a band with equal bandwidths, with only ``+``, ``-`` and ``*``."""
    zero, offsets = layout.zero, range(layout.upper + 1)
    is_blank = recurrences_for(layout.powering).is_zero
    ends = {mask: {mask: layout.one} for mask in range(2**layout.upper if layout.cyclic else 1)}
    for first, length in layout.runs(0, layout.n):
        rows = [
            [(1 << d, x) for d, x in enumerate(row, 1) if not is_blank(x)]
            for _, *row in zip(*(layout.pattern(d, first, length) for d in offsets), strict=True)
        ]
        rows *= 1 + len(rows) % 2  # Each row changes the parity of a set, and two rows keep it.
        m, r = divmod(length, len(rows))
        if m > 1:
            ends = _repeated(ends, partial(_matched, rows=rows, zero=zero), m, layout.powering)
        ends = {s: _matched(sums, rows * (m == 1) + rows[:r], zero) for s, sums in ends.items()}
    total = zero
    for mask, sums in ends.items():
        term = sums.get(mask, zero)
        total = total - term if mask.bit_count() % 2 else total + term
    return total


class _Range(NamedTuple):
    """What a range of sites leaves: a factor, and an alternating matrix on the rows still there."""

    factor: Scalar
    matrix: Any


def _subtract(matrix: Any, u: int, v: int, multiple: Scalar) -> None:
    matrix.add_multiple_of_row(u, v, -multiple)
    matrix.add_multiple_of_column(u, v, -multiple)


def _gathered(matrix: Any, u: int, columns: Sequence[int]) -> int | None:
    """Leave row ``u`` one entry in some columns, by Euclid's algorithm. Return where, if any."""
    while held := [v for v in columns if matrix[u, v]]:
        if len(held) == 1:
            return held[0]
        modular = is_modular(matrix.base_ring())
        v = min(held, key=lambda v: matrix[u, v].lift()) if modular else held[0]
        for other in set(held) - {v}:
            x, y = matrix[u, other], matrix[u, v]
            _subtract(matrix, other, v, x.lift() // y.lift() if modular else x / y)
    return None


def _eliminated(factor: Scalar, matrix: Any, w: int) -> _Range:
    """Eliminate rows but the first and the last ``w``, until at most ``2w`` others are left."""
    rows = list(range(matrix.nrows()))
    while inner := rows[w : len(rows) - w]:
        pairs = ((u, v, known_inverse(matrix[u, v])) for u in inner for v in inner if matrix[u, v])
        if pivot := next((pair for pair in pairs if pair[2] is not None), None):
            u, v, inverse = pivot
            for other in [x for x in rows if x != v and matrix[u, x]]:
                _subtract(matrix, other, v, matrix[u, other] * inverse)
        elif len(inner) > 2 * w:  # Then some combination of them meets none of the outer rows.
            free = list(inner)
            for outer in set(rows) - set(inner):
                linked = _gathered(matrix, outer, free)
                free = [x for x in free if x != linked]
            if (partner := _gathered(matrix, u := free[0], inner)) is None:
                return _Range(factor - factor, MatrixSpace(factor.parent(), 2 * w).zero())
            v = partner
        else:
            break
        entry = matrix[min(u, v), max(u, v)]
        factor *= entry if (rows.index(u) - rows.index(v)) % 2 else -entry
        rows = [x for x in rows if x not in (u, v)]
    return _Range(factor, matrix.matrix_from_rows_and_columns(rows, rows))


def _placed(matrix: Any, start: int, size: int) -> Any:
    result = MatrixSpace(matrix.base_ring(), size)()
    result.set_block(start, start, matrix)
    return result


def by_elimination(layout: SageLayout) -> Scalar:
    """Return the Pfaffian of a band with equal bandwidths, over a field or modulo a number."""
    ring, w = ring_of(layout), layout.upper

    def rows(first: int, count: int) -> _Range:
        places = ((t, d) for t in range(count) for d in range(1, w + 1))
        entries = {(t, t + d): layout.site(d, first + t) for t, d in places}
        half = MatrixSpace(ring, count + w)(entries)
        return _Range(layout.one, half - half.transpose())

    def join(left: _Range, right: _Range) -> _Range:
        start = left.matrix.nrows() - w
        size = start + right.matrix.nrows()
        matrix = _placed(left.matrix, 0, size) + _placed(right.matrix, start, size)
        return _eliminated(left.factor * right.factor, matrix, w)

    def leaf(first: int, length: int) -> _Range:
        return balanced([rows(first + t, min(w, length - t)) for t in range(0, length, w)], join)

    def power(period: _Range, m: int) -> _Range:
        return layout.powering.repeated(period, m, join, lambda x: (x.factor, *x.matrix.list()))

    work = w * w * (layout.distinct + w * layout.n.bit_length())
    require_work(work * OPERATION_STEPS, "the Pfaffian", "det() gives its square")
    factor, matrix = layout.fold(leaf, join, power, 0, layout.n)
    size = matrix.nrows() - w
    for t in range(w) if layout.cyclic else ():  # The rows after the last are the first again.
        _subtract(matrix, t, size + t, -layout.one)
    return _eliminated(factor, matrix.submatrix(0, 0, size, size), 0).factor


def pfaffian(layout: SageLayout, value: Callable[..., Scalar], rounds: bool) -> Scalar:
    """Return the Pfaffian. ``value`` evaluates a formula that does not divide, in the ring."""
    ring, n, w = ring_of(layout), layout.n, max(layout.lower, layout.upper)
    if n % 2 or not n:
        return layout.zero if n else layout.one
    if w > 1 and ring.is_exact() and (found := narrow_strands(layout))[0][0].n < n:
        # All strands have one size, or else one is odd. The sign is that of sorting their rows.
        factors = [
            layout.powering.power(pfaffian(x, value, rounds), len(rows)) for x, rows in found
        ]
        size, total = found[0][0].n, balanced(factors, mul)
        return layout.zero - total if comb(n // size, 2) * comb(size, 2) % 2 else total
    layout = at_bandwidths(layout, w, w)
    w, field = layout.upper, ring_of_fractions(ring)
    # Elimination gains later where fractions swell, and floats must first become fractions.
    if w > tuning.PFAFFIAN_MATCHING_WIDTH * (1 if is_finite(ring) or is_number_ring(ring) else 2):
        if rounds:
            return round_number(by_elimination(exact_layout(layout)[0]), ring)
        if is_modular(ring) or (ring.is_exact() and is_field(field)):
            return retracted(ring, by_elimination(over(layout, field)))
    sums = 2 ** min(w * (1 + (layout.cyclic or layout.distinct < n)), 64)
    require_work(layout.distinct * sums * OPERATION_STEPS, "the Pfaffian", _ANY_WIDTH)
    return value(layout, by_matchings, "the Pfaffian")
