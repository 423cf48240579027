"""
A band whose offsets have a common divisor ``g`` is ``g`` narrow matrices, interleaved.

No entry then joins two rows that differ modulo ``g``. The rows and columns ``r, r + g, ...``
form the *strand* ``r``, whose offsets are those of the band divided by ``g``, and the matrix is the
direct sum of its strands. In a cyclic matrix ``g`` must divide the size too.

Strands ``r`` and ``r'`` are equal if every period divides ``r' - r`` and no segment starts at a
residue in between. So there are few distinct ones, however large ``g`` is.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from math import gcd, lcm
from typing import Any

from .layout import L, Piece, Segment
from .products import rotated

#: The distinct strands, each with the residues of the rows that it lies on.
Strands = list[tuple[L, range]]


def _strand(layout: L, r: int, g: int) -> L:
    def rows_before(t: int) -> int:
        return -((r - t) // g)

    size, lower = rows_before(layout.n), layout.lower // g
    offsets = *range(0, layout.upper + 1, g), *range(-lower * g, 0, g)

    def sampled(piece: Piece[Any]) -> Piece[Any]:
        sites = range(r, r + g * min(piece.k // gcd(piece.k, g), size), g)
        if (span := sites[-1] - r + 1) <= piece.k:  # A slice keeps a long period in its array.
            return Piece([rotated(piece.parts[d], r - piece.origin, span)[::g] for d in offsets])
        return Piece([tuple(piece.at(d, t) for t in sites) for d in offsets])

    pieces = {piece: sampled(piece) for piece in layout.pieces()}
    segments = [
        Segment(
            rows_before(start), pieces[piece], {d // g: x for d, x in changed.items() if not d % g}
        )
        for (start, piece, changed), stop in zip(
            layout.segments, [*layout.starts[1:], layout.n], strict=True
        )
        if rows_before(start) < rows_before(stop)
    ]
    return layout.made_of(segments, size, lower=lower)


def strands(layout: L, is_zero: Callable[[Any], bool]) -> Strands[L]:
    """Return the distinct strands. A matrix that is only one is returned itself."""
    n, whole = layout.n, [(layout, range(1))]
    if max(layout.lower, layout.upper) <= 1 or (layout.upper and not is_zero(layout.site(1, 0))):
        return whole
    if (key := ("strands", is_zero)) not in layout.cache:
        g, found = gcd(*layout.occupied(is_zero), n * layout.cyclic), []
        if 1 < g < n:
            period = lcm(*(piece.k for piece in layout.pieces()))
            for first, stop in pairwise(sorted({g, n % g, *(t % g for t in layout.starts)})):
                residues = range(first, min(first + period, stop))
                found += [(_strand(layout, r, g), range(r, stop, period)) for r in residues]
        layout.cache[key] = found
    return layout.cache[key] or whole


def spacing(parts: Strands[L]) -> int:
    """Return how many strands there are in all, which is the distance between the rows of one."""
    return sum(len(rows) for _, rows in parts)


def holding(parts: Strands[L], i: int) -> L:
    """Return the strand that row ``i`` lies on."""
    residue = i % spacing(parts)
    return next(strand for strand, rows in parts if residue in rows)


def interleaved(
    parts: Strands[L],
    function: Callable[[L, list[Sequence[Any]]], Iterable[Sequence[Any]]],
    vector: Sequence[Any],
) -> list[Any]:
    """Return the vector of which ``function(strand, vectors)`` gives the parts on equal strands."""
    g, result = spacing(parts), list(vector)
    for strand, rows in parts:
        images = function(strand, [result[r::g] for r in rows])
        for r, image in zip(rows, images, strict=True):
            result[r::g] = image
    return result
