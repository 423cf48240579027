"""
What a matrix was given, kept whole however small it is. Its entries are derived from that.

A matrix of two rows may have been given a period of three, five diagonals and corners. Its entries
cannot tell, but its determinant sequence, its bands and its sums with other matrices must. So the
face holds a :class:`Pattern`: an open layout that is cut nowhere, and beside it what closes the
corners. Arithmetic and storage work on patterns, and :meth:`Pattern.matrix` gives the layout that
the formulas read, in which entries that coincide have been added.

A pattern of one piece stands for a matrix of every size, which is its :class:`Family`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import add
from types import MappingProxyType
from typing import Any, NamedTuple

from . import entrywise
from .entrywise import KEPT
from .layout import LOWER, UPPER, L, Layout, Piece, Scalars, Segment
from .reshaping import (
    at_bandwidths,
    by_site,
    joined,
    narrowed,
    opened,
    principal_block,
    repeated,
    with_entries,
)

ZeroTest = Callable[[Any], bool]
#: Changed entries by position. A negative index counts from the end, whatever the size.
Anchored = Mapping[tuple[int, int], Any]
#: What lies beyond the edge, where that is not the period's own entry. The key ``(d, s, w)`` is for
#: diagonal ``d`` at the ``s``-th site from the end, in a matrix whose edge it passes ``w`` times.
#: Only a matrix of fewer than ``|d|`` rows has ``w > 1``.
Corners = Mapping[tuple[int, int, int], Any]

#: An offset of a cyclic matrix is kept as given, unless it is this far past half the size.
_SLACK = 32


def overlapping(n: int, lower: int, upper: int) -> bool:
    """Return whether the diagonals of a cyclic matrix should move to their least offsets."""
    return lower + upper >= n > 0 or max(lower, upper) > n // 2 + _SLACK


def wrapped(
    n: int, k: int, offsets: Sequence[int], entry: Callable[[int, int], Any]
) -> dict[int, Sequence[Any]]:
    """Return ``k`` sites of a cyclic matrix by least offsets modulo ``n``. Those that meet add."""
    lines: dict[int, Sequence[Any]] = {}
    for d in offsets:
        least = n // 2 - (n // 2 - d) % n
        line = (entry(d, (t + min(d, 0) - min(least, 0)) % n) for t in range(k))
        lines[least] = tuple(map(add, lines[least], line) if least in lines else line)
    return lines


def by_offsets(
    kind: type[Layout[Any]],
    n: int,
    diagonals: Mapping[int, Sequence[Any]],
    powering: Scalars[Any],
    whole: bool = False,
    declared: int = 0,
) -> Any:
    """Return the open layout of one period of the main diagonal and of any others."""
    lower, upper = -min(diagonals), max(diagonals)
    parts: list[Sequence[Any]] = [(powering.zero,) * len(diagonals[0])] * (lower + upper + 1)
    for d, part in diagonals.items():
        parts[d] = part
    return kind(n, Piece(parts, 0, whole, declared), powering, None, False, lower)


def _corner_keys(offsets: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Iterate over the keys of :data:`Corners`. At ``n >= s`` rows, ``w = 1 + (|d| - s) // n``."""
    places = ((d, s) for d in offsets for s in range(1, abs(d) + 1))
    return ((d, s, w) for d, s in places for w in range(1, abs(d) // s + 1))


class Pattern(NamedTuple):
    """An open layout, and its corners: ``None``, or their departures from its period."""

    layout: Any
    corners: Corners | None = None

    @staticmethod
    def of(layout: Layout[Any]) -> "Pattern":
        """Return the pattern that a layout shows."""
        n, sites = layout.n, layout.changed_sites() if layout.cyclic else ()
        corners = {(d, n - t, 1): x for t, new in sites for d, x in new.items() if t + abs(d) >= n}
        return Pattern(opened(layout), corners if layout.cyclic else None)

    # What it says

    @property
    def is_joined(self) -> bool:
        """Whether it has more than one piece."""
        return len(self.layout.starts) > 1 and len(self.layout.pieces()) > 1

    @property
    def is_whole(self) -> bool:
        """Whether it is known how the last piece goes on."""
        return self.layout.segments[-1].piece.whole

    @property
    def period(self) -> int:
        """The declared period, cut to the size. Joined matrices repeat nothing."""
        n = self.layout.n
        return max(n if self.is_joined else min(self.layout.segments[0].piece.declared, n), 1)

    @property
    def overlaps(self) -> bool:
        """Whether the matrix has corners that fall on its band, or nearly so."""
        layout = self.layout
        return self.corners is not None and overlapping(layout.n, layout.lower, layout.upper)

    def _corner(self, key: tuple[int, int, int]) -> Any:
        if self.corners is None:
            return self.layout.zero
        t = self.layout.n - key[1]
        found = self.corners.get(key)
        return self.layout.segment_at(max(t, 0)).piece.at(key[0], t) if found is None else found

    def _site(self, d: int, t: int) -> Any:
        n = self.layout.n
        inside = t + abs(d) < n
        return self.layout.site(d, t) if inside else self._corner((d, n - t, (t + abs(d)) // n))

    def _offsets(self, is_zero: ZeroTest) -> list[int]:
        return sorted({*self.layout.occupied(is_zero), *(d for d, _, _ in self.corners or ())})

    def uncut(self) -> Any:
        """Return the matrix with its whole periods. Its corners must lie apart from its band."""
        if self.corners is None:
            return self.layout
        n = self.layout.n
        corners = {(d, n - s): x for (d, s, w), x in self.corners.items() if w == 1}
        return self.layout.overlaid(by_site(corners), True)

    def matrix(self, is_zero: ZeroTest) -> Any:
        """Return the layout of the entries. If the corners overlap, its bandwidths are its own."""
        layout, corners = self
        n, k = layout.n, layout.segments[0].piece.k
        if corners is None and n >= k + layout.lower and n >= k + layout.upper:
            return layout
        if self.overlaps:
            k = k if layout.is_periodic and not self.corners and not n % k else n
            lines = wrapped(n, k, self._offsets(is_zero), self._site)
            return by_offsets(type(layout), n, lines, layout.powering).overlaid({}, True)
        layout = layout.window(0, n) if k > n else layout
        layout = Pattern(layout, corners).uncut() if n and corners is not None else layout
        # What the period holds beyond the edge could mislead a look at all stored entries, as for
        # NumPy's type. A long array holds only machine numbers, and is not worth a copy for that.
        is_cheap = k <= KEPT or isinstance(layout.segments[0].piece.parts[0], tuple)
        is_cut = k > n - max(layout.lower, layout.upper)
        return layout.held_alone() if is_cut and is_cheap else layout

    def family(self, is_zero: ZeroTest) -> "Family":
        """Return the matrices of every size that a pattern of one whole piece stands for."""
        layout, n = self.layout, self.layout.n
        diagonals = dict(zip(layout.offsets, layout.segments[0].piece.parts, strict=True))
        changed = layout.changed_entries().items()
        entries = {(i, j) if i + j < n else (i - n, j - n): x for (i, j), x in changed}
        turns = {}
        for (d, s, w), x in sorted((self.corners or {}).items(), key=lambda item: item[0]):
            if w == 1:
                entries[(-s, d - s) if d > 0 else (-d - s, -s)] = x
            elif not is_zero(x - Pattern(layout, {})._corner((d, s, w))):
                turns[d, s, w] = x
        return Family(diagonals, entries, self.corners is not None, turns)

    def head(self) -> dict[tuple[int, int], Any]:
        """
        Return the changed entries without those that describe the far end.

        Those are the changes within ``lower + upper`` sites of the end or of another such change.
        Where they reach the start in that way, each belongs to its nearer end.
        """
        layout, edge = self.layout, self.layout.n
        gap, changed = max(layout.lower + layout.upper, 1), layout.changed_entries()
        for t in sorted({min(position) for position in changed}, reverse=True):
            edge = t if edge - t <= gap else edge
        if edge < gap:
            return {(i, j): x for (i, j), x in changed.items() if i + j < layout.n}
        return {position: x for position, x in changed.items() if min(position) < edge}

    def diagonals(self, length: Callable[[int], int]) -> dict[int, tuple[Any, ...]]:
        """Return the declared period of each diagonal, cut to the diagonal's length."""
        piece, k = self.layout.segments[0].piece, self.period
        return {d: tuple(repeated(piece, d, 0, min(k, length(d)))) for d in self.layout.offsets}

    # Related patterns

    def simplified(self, is_zero: ZeroTest) -> "Pattern":
        """Return the pattern as an open one, unless it has a corner that is not zero."""
        outermost = self.layout.upper or -self.layout.lower  # As a rule it settles the question.
        if self.corners is None or (outermost and not is_zero(self._corner((outermost, 1, 1)))):
            return self
        keys = _corner_keys(self._offsets(is_zero))
        return Pattern(self.layout) if all(is_zero(self._corner(key)) for key in keys) else self

    def trimmed(self, is_zero: ZeroTest) -> "Pattern":
        """Return the pattern without outer diagonals of zeros."""
        offsets = self._offsets(is_zero)
        return Pattern(narrowed(self.layout, -offsets[0], offsets[-1]), self.corners)

    def declaring(self, k: int | None = None, whole: bool = True) -> "Pattern":
        """Return the pattern with another declared period, or as one that is not whole."""
        layout = self.layout
        new = {
            x: Piece(x.parts, x.origin, x.whole and whole, k or x.declared) for x in layout.pieces()
        }
        segments = [Segment(t, new[piece], x) for t, piece, x in layout.segments]
        return Pattern(layout.made_of(segments), self.corners)

    def stretched(self, k: int) -> "Pattern":
        """Return a periodic pattern with its period repeated to ``k`` sites."""
        piece, layout = self.layout.segments[0].piece, self.layout
        parts = [repeated(piece, d, 0, k) for d in layout.offsets]
        return Pattern(layout.made_of([Segment(0, Piece(parts, 0, piece.whole), {})]), self.corners)

    def mapped(self, function: Callable[[Any], Any]) -> "Pattern":
        """Apply a function of layouts that treats every entry alike, to the corners too."""
        if not self.corners:
            return Pattern(function(self.layout), self.corners)
        kind, values = type(self.layout), tuple(self.corners.values())
        images = function(kind(len(values), [values] * 3, self.layout.powering))
        corners = dict(zip(self.corners, images.stream(0, 0, len(values)), strict=True))
        return Pattern(function(self.layout), corners)

    def stored(self) -> list[Any]:
        """Return every element that the pattern holds."""
        return [*self.layout.stored(), *(self.corners or {}).values()]

    def transposed(self) -> "Pattern":
        """Return the transpose."""
        corners = self.corners and {(-d, s, w): x for (d, s, w), x in self.corners.items()}
        return Pattern(self.layout.transposed(), corners)

    def closed(self, phases: tuple[Any, Any] | None, is_zero: ZeroTest) -> "Pattern":
        """Continue the diagonals into the corners, with a factor above and one below the band."""
        corners: dict[tuple[int, int, int], Any] = {}
        plain = Pattern(self.layout, {})
        for d, s, w in _corner_keys(self._offsets(is_zero)) if phases else ():
            before = corners[d, s, w - 1] if w > 1 else plain._corner((d, s, w))
            corners[d, s, w] = before * phases[d < 0]  # type: ignore[index]
        return Pattern(self.layout, corners)

    def combined(
        self,
        other: "Pattern",
        combine: Callable[[Any, Any], Any],
        operation: Any,
        is_zero: ZeroTest,
    ) -> "Pattern":
        """Add or subtract, by ``combine`` on the layouts and ``operation`` on single entries."""
        layouts = entrywise.aligned(self.layout, other.layout)
        if self.corners is None and other.corners is None:
            return Pattern(combine(*layouts))
        one, two = (Pattern(x, p.corners) for x, p in zip(layouts, (self, other), strict=True))
        keys: set[tuple[int, int, int]] = set()
        for x in (one, two):  # An open one's corners are zero, whatever its period says.
            keys.update(_corner_keys(x._offsets(is_zero)) if x.corners is None else x.corners)
        corners = {key: operation(one._corner(key), two._corner(key)) for key in keys}
        return Pattern(combine(*layouts), corners)

    def times(self, other: "Pattern", is_zero: ZeroTest) -> "Pattern | None":
        """Return a product, or ``None`` if it is too small for its two ends to stay apart."""
        factors = self.trimmed(is_zero), other.trimmed(is_zero)
        left, right = (x.layout for x in factors)
        n, width = left.n, left.lower + left.upper + right.lower + right.upper
        plain = all(x.corners is None and x.layout.is_periodic for x in factors)
        # Two plain factors depart from their period only in a block at either end.
        least = max(left.lower + right.upper, left.upper + right.lower) if plain else width + 1
        if n >= max(least, 1) and not (self.overlaps or other.overlaps):
            return Pattern.of(entrywise.product(factors[0].uncut(), factors[1].uncut(), is_zero))
        if all(x._has_no_edge() for x in factors) and width <= max(2 * n, KEPT):
            closing: Corners | None = None if self.corners is None and other.corners is None else {}
            return Pattern(entrywise.periodic_product(left, right, is_zero), closing)
        return None

    def _has_no_edge(self) -> bool:
        layout = self.layout
        closes = self.corners == {} or not (layout.lower or layout.upper)
        return closes and layout.is_periodic and not layout.n % layout.period_at(0)

    def with_entries(
        self, entries: Anchored, lower: int, upper: int, is_zero: ZeroTest
    ) -> "Pattern":
        """Replace entries that lie within these bandwidths or their corners."""
        n, wide = self.layout.n, Pattern(self.layout.widened(lower, upper), self.corners)
        if wide.overlaps:
            layout, offsets = wide.layout, wide._offsets(is_zero)
            landed = {layout.position(*place) for place in layout.corners(offsets)}
            if any(p in landed or not -lower <= p[1] - p[0] <= upper for p in entries):
                # It cannot be told whether the band or a corner is meant, so no pattern is left.
                shown = widened_for(self.matrix(is_zero), entries)
                return Pattern.of(with_entries(shown, entries)).declaring(self.period, False)
        placed = {wide.layout.locate(*position): x for position, x in entries.items()}
        new = {(d, n - t, 1): placed.pop((d, t)) for d, t in list(placed) if t + abs(d) >= n}
        changed = Pattern(wide.layout.overlaid(by_site(placed)), self.corners)
        return changed.with_corners(new, is_zero) if new else changed

    def with_corners(self, new: Corners, is_zero: ZeroTest) -> "Pattern":
        """Replace entries beyond the edge. If the pattern is open, the others there are zero."""
        corners, offsets = self.corners, [d for d, _, _ in new]
        if corners is None:
            corners = dict.fromkeys(_corner_keys(self._offsets(is_zero)), self.layout.zero)
        return Pattern(self.layout.widened(-min(offsets), max(offsets)), {**corners, **new})

    def block(self, start: int, stop: int, is_zero: ZeroTest) -> "Pattern":
        """Return the pattern of a range of rows and columns."""
        n, reach = self.layout.n, max(self.layout.lower, self.layout.upper)
        if self.overlaps or (self.corners is not None and stop - start > n - reach):
            held = principal_block(self.matrix(is_zero), start, stop)
            return Pattern.of(held).declaring(self.period, False)
        return Pattern(opened(self.layout.window(start, stop, KEPT)))

    # Plain data

    def data(self, pack: Callable[[Any], Any]) -> tuple[Any, ...]:
        """Return the pattern as tuples and dictionaries, with a function applied to each period."""
        layout, index = self.layout, {x: i for i, x in enumerate(self.layout.pieces())}
        pieces = [([*map(pack, x.parts)], x.origin, x.whole, x.declared) for x in index]
        segments = [(t, index[piece], dict(x)) for t, piece, x in layout.segments]
        return layout.n, layout.lower, pieces, segments, self.corners

    @staticmethod
    def from_data(
        kind: Any, powering: Scalars[Any], unpack: Callable[[Any], Any], data: Sequence[Any]
    ) -> "Pattern":
        """Return the pattern that :meth:`data` describes."""
        n, lower, periods, segments, corners = data
        pieces = [Piece([*map(unpack, parts)], *rest) for parts, *rest in periods]
        layout = kind(n, pieces[0], powering, None, False, lower)
        return Pattern(layout.made_of([Segment(t, pieces[i], x) for t, i, x in segments]), corners)


def bandwidths_for(layout: Layout[Any], entries: Anchored) -> tuple[int, int]:
    """Return the least bandwidths whose band or corners hold a layout and some further entries."""
    n, lower, upper = layout.n, layout.lower, layout.upper
    for d in sorted({j - i for i, j in entries}, key=abs):
        around = d - n if d > 0 else d + n
        d = min(d, around, key=lambda e: max(e - upper, -e - lower, 0))
        lower, upper = max(lower, -d), max(upper, d)
    if n <= lower + upper:  # There are no corners apart from the band.
        lower = max([lower, *(i - j for i, j in entries)])
        upper = max([upper, *(j - i for i, j in entries)])
    return lower, upper


def widened_for(layout: Any, entries: Anchored) -> Any:
    """Return a layout at the bandwidths of :func:`bandwidths_for`."""
    return at_bandwidths(layout, *bandwidths_for(layout, entries))


def _undecided(x: object) -> bool:
    """Stand for the test for zero where the ring is not known."""
    return False


def closed(layout: L, phases: tuple[Any, Any] | None = None) -> L:
    """Return the matrix of :meth:`Pattern.closed`, with at least the layout's own diagonals."""
    cycle = Pattern(layout).closed(phases, _undecided).matrix(_undecided)
    return at_bandwidths(cycle, layout.lower, layout.upper)


def join(patterns: Sequence[Pattern], links: Sequence[Mapping[int, Any]]) -> Pattern:
    """Return open patterns one after another, with the two entries by offset at each seam."""
    layout, seams, size = joined([x.layout for x in patterns]), {}, 0
    for pattern, link in zip(patterns, links, strict=False):
        size += pattern.layout.n
        seams[size - 1] = link
    wide = layout.widened(int(any(LOWER in x for x in links)), int(any(UPPER in x for x in links)))
    return Pattern(wide.overlaid(seams))


class Family(NamedTuple):
    """
    One pattern at every size: a period of each diagonal, and changes anchored at the two ends.

    A changed corner has one index from either end. ``turns`` are the :data:`Corners` of ``w > 1``.
    """

    diagonals: Mapping[int, Sequence[Any]]
    entries: Anchored
    cyclic: bool = False
    turns: Corners = MappingProxyType({})

    def at(self, n: int, kind: type[Layout[Any]], powering: Scalars[Any]) -> Pattern:
        """Return the pattern at one size. A change that does not fit is left out."""
        layout = by_offsets(kind, n, self.diagonals, powering, True)
        corners, changed = dict(self.turns), {}
        for (i, j), x in self.entries.items():
            if (i < 0) != (j < 0):
                corners[j - i, -min(i, j), 1] = x
            elif -n <= min(i, j) and max(i, j) < n:
                changed[j - i, min(i, j) % n] = x
        return Pattern(layout.overlaid(by_site(changed)), corners if self.cyclic else None)

    @property
    def reach(self) -> int:
        """How many rows and columns the changes touch at the start and at the end together."""
        indices = [i for key in self.entries for i in key]
        return max([-1, *indices]) + 1 - min([0, *indices])
