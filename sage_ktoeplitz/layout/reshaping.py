"""
Layouts from layouts: changed entries, corners, other bandwidths, joins and strands.

A band whose offsets have a common divisor ``g`` is ``g`` narrow matrices, interleaved.

No entry then joins two rows that differ modulo ``g``. The rows and columns ``r, r + g, ...``
form the *strand* ``r``, whose offsets are those of the band divided by ``g``, and the matrix is the
direct sum of its strands. In a cyclic matrix ``g`` must divide the size too.

Strands ``r`` and ``r'`` are equal if every period divides ``r' - r`` and no segment starts at a
residue in between. So there are few distinct ones, however large ``g`` is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from math import gcd, lcm
from typing import Any

from .layout import L, Layout, Piece, Segment
from .products import rotated


def by_site(entries: Mapping[tuple[int, int], Any]) -> dict[int, dict[int, Any]]:
    """Return entries that are keyed by offset and site as the changes of a layout."""
    changes: dict[int, dict[int, Any]] = {}
    for (d, t), value in entries.items():
        changes.setdefault(t, {})[d] = value
    return changes


def with_entries(layout: L, entries: Mapping[tuple[int, int], Any]) -> L:
    """Replace some entries. Their positions count from 0 and lie in the band or its corners."""
    placed = {}
    for position, value in entries.items():
        place = layout.locate(*position)
        assert place is not None
        placed[place] = value
    if not layout.cyclic and any(t + abs(d) >= layout.n for d, t in placed):
        return layout.overlaid(by_site(dict.fromkeys(layout.corners(), layout.zero) | placed), True)
    return layout.overlaid(by_site(placed))


def opened(layout: L) -> L:
    """Return the layout without its corners, and without any change beyond the edge."""
    n, segments, safe = layout.n, [], layout.n - max(layout.lower, layout.upper)
    for segment, stop in zip(layout.segments, layout.stops, strict=True):
        start, piece, changed = segment
        if stop <= safe or not changed:
            segments.append(segment)
            continue
        for t in sorted({start, *(n - abs(d) for d in changed if start < n - abs(d) < stop)}):
            segments.append(Segment(t, piece, {d: x for d, x in changed.items() if t + abs(d) < n}))
    return layout.made_of(segments, cyclic=False)


def at_bandwidths(layout: L, lower: int, upper: int) -> L:
    """Return the same matrix with at least these bandwidths. Corners may fall into the band."""
    n, wide = layout.n, layout.widened(lower, upper)
    if not wide.cyclic or n > wide.lower + wide.upper:
        return wide
    corners = {layout.position(d, t): layout.site(d, t) for d, t in layout.corners()}
    return with_entries(opened(wide).widened(n - 1, n - 1), corners)


def bandwidths(layout: Layout[Any], is_zero: Callable[[Any], bool]) -> tuple[int, int]:
    """Return how far the entries that may be nonzero reach below the diagonal, and above."""

    def reach(offsets: range) -> int:
        for d in offsets:
            if not layout.is_blank(d, is_zero):
                return abs(d)
        return 0

    return reach(range(-layout.lower, 0)), reach(range(layout.upper, 0, -1))


def narrowed(layout: L, lower: int, upper: int) -> L:
    """Return the layout without the diagonals beyond these bandwidths."""
    lower, upper = min(lower, layout.lower), min(upper, layout.upper)
    if (lower, upper) == (layout.lower, layout.upper):
        return layout
    return layout.rebuilt(
        lambda parts: [parts[d] for d in (*range(upper + 1), *range(-lower, 0))],
        lambda site: {d: x for d, x in site.items() if -lower <= d <= upper},
        lower=lower,
    )


def principal_block(layout: L, start: int, stop: int) -> L:
    """Return the matrix on a range of rows and columns, with any corner entries that it holds."""
    places = layout.corners() if layout.cyclic else ()
    corners = {layout.position(d, t): layout.site(d, t) for d, t in places}
    held = {
        (i - start, j - start): x
        for (i, j), x in corners.items()
        if start <= min(i, j) and max(i, j) < stop
    }
    window, size = opened(layout.window(start, stop)), stop - start
    if held and size <= layout.lower + layout.upper:
        window = window.widened(size - 1, size - 1)
    return with_entries(window, held) if held else window


def joined(layouts: Sequence[L]) -> L:
    """Return open layouts one after another. An earlier one's last sites cross the seam."""
    lower, upper = max(x.lower for x in layouts), max(x.upper for x in layouts)
    wide = [x.widened(lower, upper) for x in layouts if x.n]
    segments, size = [], 0
    for layout in wide:
        moved = {x: Piece(x.parts, x.origin + size, x.whole, x.declared) for x in layout.pieces()}
        segments += [Segment(t + size, moved[piece], x) for t, piece, x in layout.segments]
        size += layout.n
    return wide[0].made_of(segments, size) if wide else layouts[0]


def cut_short(layout: L, kept: Callable[[int], int]) -> tuple[L, list[tuple[int, int, int]]]:
    """
    Take whole periods out of each long run, until it has about ``kept(period)`` sites.

    Return that matrix, and for each run that was cut its first site, what it kept and what it lost.
    """
    windows, cuts, done = [], [], 0
    for first, length in layout.runs(0, layout.n):
        k = layout.period_at(first)
        if (lost := (length - kept(k)) // k * k) > 0:
            cuts.append((first, length - lost, lost))
            windows.append(layout.window(done, first + length - lost))
            done = first + length
    if not cuts:
        return layout, cuts
    short = joined([*windows, layout.window(done, layout.n)] if done < layout.n else windows)
    return short.overlaid({}, layout.cyclic), cuts


#: A range of sites in which each of two layouts has one segment: its ends, and those two.
Overlap = tuple[int, int, Segment[Any], Segment[Any]]


def overlaps(first: L, second: L) -> list[tuple[int, int, list[Overlap]]]:
    """Cut two layouts of one size where either changes its piece: start, stop, and the overlaps."""
    stretches: list[list[Overlap]] = []
    pieces = None
    for t, stop in pairwise([*sorted({*first.starts, *second.starts}), first.n]):
        one, other = first.segment_at(t), second.segment_at(t)
        if pieces != (pieces := (one.piece, other.piece)):
            stretches.append([])
        stretches[-1].append((t, stop, one, other))
    return [(stretch[0][0], stretch[-1][1], stretch) for stretch in stretches]


def repeated(piece: Piece[Any], d: int, start: int, k: int) -> Sequence[Any]:
    """Return ``k`` entries of a diagonal from a site on, in the type that the piece holds."""
    phase = (start - piece.origin) % piece.k
    return rotated(piece.parts[d], phase, k) if phase or k != piece.k else piece.parts[d]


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
        for (start, piece, changed), stop in zip(layout.segments, layout.stops, strict=True)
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
