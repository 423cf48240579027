"""
Sums, products, comparisons and hashes of layouts, from one period of each segment.

Where two layouts each repeat a period, their sum and product repeat the least common multiple. A
row of a product reads the rows of the right factor within the band, so near a change, a seam or an
edge it departs from that period: those few rows are multiplied out, and written as changes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, cycle, islice, starmap
from math import lcm
from operator import add, mul
from typing import Any

from .layout import DIAGONAL, L, Layout, Piece, Segment
from .products import E, square_and_multiply
from .reshaping import Overlap, at_bandwidths, by_site, overlaps, repeated

SparseRows = list[dict[int, E]]
#: An entrywise operation on two sequences of one length.
OnSequences = Callable[[Sequence[Any], Sequence[Any]], Sequence[Any]]

#: A period or a bandwidth is kept whole up to this length, even in a matrix that is smaller.
KEPT = 4096
#: Entry ``[i, j]`` has the weight ``_ROW^i _COLUMN^j`` modulo a prime. Their product is a primitive
#: root, so no period that fits in memory makes it 1.
_PRIME, _ROW, _COLUMN = 2**61 - 1, 37, 37**16


def aligned(first: L, second: L) -> tuple[L, L]:
    """Return two layouts of one size with the same bandwidths."""
    while (first.lower, first.upper) != (second.lower, second.upper):
        first = at_bandwidths(first, second.lower, second.upper)
        second = at_bandwidths(second, first.lower, first.upper)
    return first, second


def _common_period(start: int, stop: int, stretch: list[Overlap]) -> int:
    """Return the period of a sum or product on a stretch. A very long one is cut to the stretch."""
    one, other = stretch[0][2].piece, stretch[0][3].piece
    k = lcm(one.k, other.k)
    return k if k <= max(stop - start, one.k, other.k, KEPT) else max(stop - start, 1)


def common_sites(first: L, second: L) -> int:
    """Return how many sites the periods of a sum or product hold together."""
    return sum(starmap(_common_period, overlaps(first, second)))


def _common_piece(parts: list[Sequence[Any]], start: int, stretch: list[Overlap]) -> Piece[Any]:
    one, other = stretch[0][2].piece, stretch[0][3].piece
    whole = one.whole and other.whole and len(parts[0]) == lcm(one.k, other.k)
    return Piece(parts, start, whole, lcm(one.declared, other.declared))


def combine(
    first: L,
    second: L,
    operation: Callable[[Any, Any], Any],
    on_sequences: OnSequences | None = None,
) -> L:
    """Apply an operation to the entries of two layouts of one size."""
    first, second = aligned(first, second)
    if first.cyclic != second.cyclic:  # The open one's corners are zero, whatever its period says.
        zeros = by_site(dict.fromkeys(first.corners(), first.zero))
        first, second = (x if x.cyclic else x.overlaid(zeros, True) for x in (first, second))
    merge = on_sequences or (lambda x, y: tuple(map(operation, x, y)))
    segments = []
    for start, stop, stretch in overlaps(first, second):
        k, one, other = _common_period(start, stop, stretch), stretch[0][2], stretch[0][3]
        parts, lines = [], {}  # Diagonals that share their periods, as zeros do, share the result.
        for d in first.offsets:
            if (key := (id(one.piece.parts[d]), id(other.piece.parts[d]))) not in lines:
                lines[key] = merge(
                    repeated(one.piece, d, start, k), repeated(other.piece, d, start, k)
                )
            parts.append(lines[key])
        piece = _common_piece(parts, start, stretch)
        for low, high, one, other in stretch:
            if not (changed := {*one.changed, *other.changed}):
                segments.append(Segment(low, piece, {}))
                continue
            # A run of changes stays one segment if what it meets is the same at each site too.
            even = all(x.piece.k == 1 or len(x.changed) == len(changed) for x in (one, other))
            for t in (low,) if even else range(low, high):
                site = {d: operation(first.site(d, t), second.site(d, t)) for d in changed}
                segments.append(Segment(t, piece, site))
    return first.made_of(segments)


def periodic_product(left: L, right: L, is_zero: Callable[[Any], bool]) -> L:
    """Return the products of two layouts' periods, as if no change, seam or edge were near."""
    lower, upper, zero = left.lower + right.lower, left.upper + right.upper, left.zero
    steps = [(a, b) for a in left.occupied(is_zero) for b in right.occupied(is_zero)]
    segments = []
    for start, stop, stretch in overlaps(left, right):
        k, one, other = _common_period(start, stop, stretch), *(x.piece for x in stretch[0][2:])
        parts: list[Sequence[Any]] = [(zero,) * k] * (lower + upper + 1)
        for a, b in steps:  # Row i has a term [i, i + a] [i + a, i + a + b] on diagonal a + b.
            i = start - min(a + b, 0)
            factors = repeated(one, a, i + min(a, 0), k), repeated(other, b, i + a + min(b, 0), k)
            parts[a + b] = tuple(map(add, parts[a + b], map(mul, *factors)))
        segments.append(Segment(start, _common_piece(parts, start, stretch), {}))
    return left.made_of(segments, cyclic=left.cyclic or right.cyclic, lower=lower)


def _irregular_rows(left: L, right: L, offsets: Sequence[int]) -> set[int]:
    """
    Return the rows in which a product may depart from its period.

    Row ``i`` reads that row of the left factor, and the rows ``i + a`` of the right one for each of
    the left one's ``offsets``. Those lie on the sites from ``i - left.lower - right.lower`` to
    ``i + left.upper``, which must all continue one period. An open matrix's rows are cut at its
    edge. What the right factor loses there lies beyond the product's edge too, if that has one.
    """
    n, cyclic = left.n, left.cyclic or right.cyclic

    def departing(layout: L, is_cut: bool) -> list[int]:
        edges = (*range(layout.lower), *range(n - layout.upper, n)) if is_cut else ()
        return [*(i for i, _ in layout.changed_entries()), *edges]

    seams = [start for start, _, _ in overlaps(left, right)[1:]]
    if cyclic and (seams or n % left.period_at(0) or n % right.period_at(0)):
        seams.append(0)
    rows = departing(left, not left.cyclic)
    rows += [j - a for j in departing(right, cyclic and not right.cyclic) for a in offsets]
    rows += [t + i for t in seams for i in range(-left.upper, left.lower + right.lower)]
    return {i % n for i in rows}


def product(left: L, right: L, is_zero: Callable[[Any], bool]) -> L:
    """Return a product. With corners, the size must exceed the sum of the two widths."""
    n, zero, result = left.n, left.zero, periodic_product(left, right, is_zero)
    first, second = left.occupied(is_zero), right.occupied(is_zero)
    rows = {i: left.row(i, first) for i in (_irregular_rows(left, right, first) if n else ())}
    others = {j: right.row(j, second) for j in set().union(*rows.values())}
    offsets = {a + b for a in first for b in second}
    departures = {}
    for i, row in rows.items():
        actual = row_times(row, others)
        for d in offsets:
            t, x = (i + min(d, 0)) % n, actual.get((i + d) % n, zero)
            if (result.cyclic or 0 <= i + d < n) and not is_zero(x - result.site(d, t)):
                departures[d, t] = x
    return result.overlaid(by_site(departures))


def facing_periods(
    first: L, second: L, offsets: Iterable[int]
) -> Iterator[tuple[Sequence[Any], Sequence[Any], int]]:
    """
    Iterate over what two :func:`aligned` layouts repeat side by side, and how far to compare it.

    Two periodic sequences that agree for the sum of their periods agree for good (Fine and Wilf).
    """
    spans = [x for _, _, stretch in overlaps(first, second) for x in stretch]
    for d in offsets:
        edge = max(first.n - abs(d), 0)
        for start, stop, one, other in spans:
            if (length := min(stop, edge, start + one.piece.k + other.piece.k) - start) > 0:
                yield first.pattern(d, start, length), second.pattern(d, start, length), length
        for t in range(edge, first.n) if first.cyclic or second.cyclic else ():
            yield (first.held(d, t),), (second.held(d, t),), 1


def side_by_side(x: Sequence[Any], y: Sequence[Any], length: int) -> Iterator[tuple[Any, Any]]:
    """Iterate over the first pairs of two sequences that repeat."""
    return islice(zip(cycle(x), cycle(y)), length)


def entry_pairs(first: L, second: L) -> Iterator[tuple[Any, Any]]:
    """Iterate over enough corresponding entries to tell whether two layouts are equal."""
    first, second = aligned(first, second)
    return chain.from_iterable(starmap(side_by_side, facing_periods(first, second, first.offsets)))


def fingerprint(layout: Layout[Any]) -> int:
    """Return a weighted sum of the entries' hashes, which equal matrices of any layouts share."""
    layout, step, zero = layout.held_alone(), _ROW * _COLUMN, hash((layout.zero,))

    def weight(i: int, j: int) -> int:
        return pow(_ROW, i % (_PRIME - 1), _PRIME) * pow(_COLUMN, j % (_PRIME - 1), _PRIME)

    # A range of sites stands for its sum, and for the factor by which it moves the later weights.
    def join(x: tuple[int, int], y: tuple[int, int]) -> tuple[int, int]:
        return (x[0] + x[1] * y[0]) % _PRIME, x[1] * y[1] % _PRIME

    def power(x: tuple[int, int], m: int) -> tuple[int, int]:
        last = pow(x[1], m % (_PRIME - 1), _PRIME)
        return x[0] * (last - 1) * pow(x[1] - 1, -1, _PRIME) % _PRIME, last

    total, offsets = 0, layout.occupied(lambda x: hash((x,)) == zero)
    for d in (d for d in offsets if abs(d) < layout.n):

        def leaf(first: int, length: int, d: int = d) -> tuple[int, int]:
            value = 0
            for x in reversed(layout.pattern(d, first, length)):
                value = (value * step + hash((x,)) - zero) % _PRIME
            return value, pow(step, length, _PRIME)

        line, _ = layout.fold(leaf, join, power, 0, layout.n - abs(d))
        total += weight(max(-d, 0), max(d, 0)) * line
    for d, t in layout.corners(offsets) if layout.cyclic else ():
        total += weight(*layout.position(d, t)) * (hash((layout.site(d, t),)) - zero)
    return total % _PRIME


def trace(layout: Layout[E]) -> E:
    """Return the sum of the diagonal."""
    if not layout.n:
        return layout.zero
    return layout.fold(
        lambda first, length: reduce(add, layout.pattern(DIAGONAL, first, length)),
        add,
        lambda x, m: square_and_multiply(x, m, add),
    )


def times_vector(layout: Layout[E], vector: Sequence[E], offsets: Sequence[int] = ()) -> list[E]:
    """Return the matrix times a vector. Diagonals that are not among the ``offsets`` are zero."""
    n, vector = layout.n, list(vector)
    result = list(map(mul, layout.stream(DIAGONAL, 0, n), vector))
    for d in (offsets or layout.offsets)[1:]:
        length, shift = layout.length(d), abs(d)
        factors = vector[d:] + vector[:d] if d > 0 else vector
        terms = list(map(mul, layout.stream(d, 0, length), factors))
        if d < 0 and layout.cyclic:
            terms = terms[d:] + terms[:d]
        first = shift if d < 0 and not layout.cyclic else 0
        result[first : first + length] = map(add, result[first : first + length], terms)
    return result


def row_times(row: dict[int, E], matrix: SparseRows[E] | dict[int, dict[int, E]]) -> dict[int, E]:
    """Return a sparse row times a matrix that is held as one dictionary for each row."""
    total: dict[int, E] = {}
    for middle, x in row.items():
        for j, y in matrix[middle].items():
            total[j] = total[j] + x * y if j in total else x * y
    return total


def sparse_product(left: SparseRows[E], right: SparseRows[E]) -> SparseRows[E]:
    """Multiply two such matrices."""
    return [row_times(row, right) for row in left]
