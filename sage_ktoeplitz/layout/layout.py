"""
A banded matrix as plain data: a list of periodic segments, and one fold over them.

*Site* ``t`` holds one entry of each diagonal: ``[t, t + d]`` for an offset ``d >= 0``, and
``[t - d, t]`` for ``d < 0``. A matrix is a sequence of sites, and every formula of the package is
a product over that sequence. Where the sites repeat, the product is a power.

So the sites are cut into *segments*, each of which repeats one period. A plain matrix is one
segment, two joined matrices are two, and a changed entry is a segment of one site. A run of equal
changes is one segment too. Code outside this folder reads segments as the *runs* of
:meth:`Layout.runs`, or through :meth:`Layout.fold`, and so serves all of these alike.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain as concatenate
from itertools import cycle, groupby, islice
from operator import add, attrgetter, is_not, mul
from typing import Any, Generic, NamedTuple, Protocol, Self, TypeVar

from .products import E, X, balanced, rotated

#: The offsets of the three middle diagonals.
DIAGONAL, UPPER, LOWER = 0, 1, -1
#: Read like one more diagonal: the products of the entries ``[t, t+1]`` and ``[t+1, t]``. No band
#: is wide enough for this to be an offset.
COUPLING = 2**62

#: For each changed site, the new entries by their offsets.
Changes = Mapping[int, Mapping[int, E]]
#: One period of each diagonal. The negative offsets come last, as Python's indexing has it.
Parts = Sequence[Sequence[E]]


class Scalars(Protocol[E]):
    """What a layout needs of its ring."""

    zero: E
    one: E

    def negate(self, x: E) -> E:
        """Return ``-x``."""


def once_each(function: Callable[[Any], X]) -> Callable[[Any], X]:
    """Return a function that runs once for each object, so that what was shared stays so."""
    found: dict[int, tuple[Any, X]] = {}

    def shared(x: Any) -> X:
        if id(x) not in found:
            found[id(x)] = x, function(x)
        return found[id(x)][1]

    return shared


class Piece(Generic[E]):
    """
    A period of ``k`` sites that starts at site ``origin``. Segments of one pattern share it.

    It is ``whole`` if it is the pattern that the user gave, and so holds beyond the matrix too; one
    that was guessed, or cut to the matrix's size, is not. ``declared`` is what ``period()`` says.
    """

    __slots__ = "couplings", "declared", "k", "origin", "parts", "whole"

    def __init__(
        self, parts: Parts[E], origin: int = 0, whole: bool = False, declared: int = 0
    ) -> None:
        self.parts, self.origin, self.whole = parts, origin, whole
        self.k = len(parts[0])
        self.declared = declared or self.k
        self.couplings: Sequence[E] | None = None

    def part(self, d: int) -> Sequence[E]:
        """Return one period of a diagonal, or of the couplings."""
        if d != COUPLING:
            return self.parts[d]
        if self.couplings is None:
            upper, lower = self.parts[UPPER], self.parts[LOWER]
            times = getattr(upper, "times", None)  # An array may multiply itself.
            self.couplings = times(lower) if times else tuple(map(mul, upper, lower))
        return self.couplings

    def at(self, d: int, t: int) -> E:
        """Return what a diagonal holds at any site, if the period goes on without end."""
        return self.part(d)[(t - self.origin) % self.k]

    def holding(self, parts: Parts[Any]) -> Piece[Any]:
        """Return the piece with other entries."""
        return Piece(parts, self.origin, self.whole, self.declared)

    def cut(self, first: int, length: int, origin: int) -> Piece[E]:
        """Return the period as read from a site on, cut to a length, and placed at ``origin``."""
        k, phase = min(self.k, length), (first - self.origin) % self.k
        parts = self.parts
        if phase or k < self.k:
            parts = list(map(once_each(lambda part: rotated(part, phase, k)), parts))
        return Piece(parts, origin, self.whole and k == self.k, self.declared)


class Segment(NamedTuple, Generic[E]):
    """The sites from ``start`` to the next segment: a piece's, but for the ``changed`` offsets."""

    start: int
    piece: Piece[E]
    changed: Mapping[int, E]


_START, _PIECE = attrgetter("start"), attrgetter("piece")


def _merged(segments: list[Segment[E]]) -> list[Segment[E]]:
    """Join neighbours that hold the very same objects. Equality would mislead in inexact rings."""
    result = segments[:1]
    for segment in segments[1:]:
        (_, before, old), (_, piece, new) = result[-1], segment
        alike = piece is before and len(old) == len(new)
        if not alike or any(map(is_not, map(old.get, new), new.values())):
            result.append(segment)
    return result


def _all_zero(zero: E, is_zero: Callable[[E], bool], values: Sequence[E]) -> bool:
    """Test a sequence, but not the ring's own zero in it. An array of numbers tests itself."""
    array: Any = getattr(values, "array", values)
    if hasattr(array, "any"):
        return not (array[0] or array.any())
    return all(map(is_zero, filter(partial(is_not, zero), values)))


class Layout(Generic[E]):
    """
    A matrix of size ``n`` with ``lower`` diagonals below the main one and ``upper`` above.

    In a ``cyclic`` layout indices count modulo ``n``, which exceeds ``lower + upper`` so that no
    two entries coincide, and a range of sites may run past the end and round again. In an open
    one, what the last sites hold beyond the edge is no entry, and no result depends on it.
    """

    def __init__(
        self,
        n: int,
        parts: Parts[E] | Piece[E],
        powering: Scalars[E],
        changes: Changes[E] | None = None,
        cyclic: bool = False,
        lower: int = 1,
        segments: list[Segment[E]] | None = None,
    ) -> None:
        """Repeat one period except where entries are changed, or take segments that start so."""
        piece = parts if isinstance(parts, Piece) else Piece(parts)
        self.n, self.cyclic = n, cyclic
        self.lower, self.upper = lower, len(piece.parts) - 1 - lower
        self.powering, self.zero, self.one = powering, powering.zero, powering.one
        self.segments = segments or [Segment(0, piece, {})]
        self.starts: list[int] = list(map(_START, segments)) if segments else [0]
        #: Data derived from the entries, which never change.
        self.cache: dict[object, Any] = {}
        if changes:
            changed = self.overlaid(changes)
            self.segments, self.starts = changed.segments, changed.starts

    # Where entries lie

    @property
    def offsets(self) -> tuple[int, ...]:
        """The offsets of the diagonals: the main one, those above it, and those below."""
        return *range(self.upper + 1), *range(-self.lower, 0)

    def length(self, d: int) -> int:
        """Return how many entries a diagonal has."""
        return self.n if self.cyclic else max(self.n - abs(d), 0)

    def position(self, d: int, t: int) -> tuple[int, int]:
        """Return the row and column of a diagonal's entry at site ``t``."""
        return (t, (t + d) % self.n) if d >= 0 else ((t - d) % self.n, t)

    def locate(self, i: int, j: int) -> tuple[int, int] | None:
        """Return the offset and site of entry ``[i, j]``, if it is in the band or its corners."""
        d = j - i
        if -self.lower <= d <= self.upper:
            return d, min(i, j)
        if self.n <= self.lower + self.upper:
            return None
        if d + self.n <= self.upper:
            return d + self.n, i
        return (d - self.n, j) if d - self.n >= -self.lower else None

    def corners(self, offsets: Iterable[int] | None = None) -> Iterator[tuple[int, int]]:
        """Iterate over the offsets and sites beyond the edge of an open matrix."""
        n, offsets = self.n, self.offsets if offsets is None else offsets
        return ((d, t) for d in offsets for t in range(max(n - abs(d), 0), n))

    def occupied(self, is_zero: Callable[[E], bool]) -> list[int]:
        """Return the main diagonal's offset, and those at which anything stored may be nonzero."""
        if (key := ("occupied", is_zero)) not in self.cache:
            offsets, found = self.offsets, {DIAGONAL}
            blank = once_each(partial(_all_zero, self.zero, is_zero))
            for piece in self.pieces():
                found.update([d for d in offsets if d not in found and not blank(piece.parts[d])])
            for _, _, changed in self.segments if len(found) < len(offsets) else ():
                found.update([d for d, x in changed.items() if d not in found and not is_zero(x)])
            self.cache[key] = [d for d in offsets if d in found]
        return self.cache[key]

    def is_blank(self, d: int, is_zero: Callable[[E], bool]) -> bool:
        """Return whether all entries of a diagonal are zero. As a rule the first one tells."""
        if (length := self.length(d)) and not is_zero(self.site(d, 0)):
            return False
        periods = (self.pattern(d, *run) for run in self.runs(0, length))
        return all(_all_zero(self.zero, is_zero, values) for values in periods)

    # Segments, and the fold over them

    @property
    def stops(self) -> list[int]:
        """Where each segment ends."""
        return [*self.starts[1:], self.n]

    def segment_at(self, t: int) -> Segment[E]:
        """Return the segment that holds a site."""
        return self.segments[bisect_right(self.starts, t) - 1]

    def pieces(self) -> list[Piece[E]]:
        """Return the distinct periods, in order. There is one unless matrices were joined."""
        return list(dict.fromkeys(map(_PIECE, self.segments)))

    def runs(self, start: int, stop: int) -> Iterator[tuple[int, int]]:
        """Cut a range of sites at the segments, into runs ``(first, length)``."""
        if stop > self.n:
            yield from self.runs(start, self.n)
            start, stop = max(start - self.n, 0), stop - self.n
        starts = self.starts
        for cut in starts[bisect_right(starts, start) : bisect_right(starts, stop - 1)]:
            yield start, cut - start
            start = cut
        if start < stop:
            yield start, stop - start

    def period_at(self, t: int) -> int:
        """Return the period of the run that holds a site. It may exceed the run's length."""
        return self.segment_at(t).piece.k

    def row_runs(self, start: int, stop: int) -> Iterator[tuple[int, int, int]]:
        """
        Cut a range of rows into runs ``(first, length, period)`` in which whole rows repeat.

        A row reads ``lower`` sites before its own. So the first rows of a segment, and the rows at
        an edge, repeat nothing: they form runs whose period is their length.
        """
        seamless = self.cyclic and self.is_periodic and not self.n % self.period_at(0)
        end, done = self.n if self.cyclic else self.n - self.upper, start
        for first, length in self.runs(0, self.n):
            low = max(first + (0 if seamless else self.lower), start)
            high, k = min(first + length, end, stop), self.period_at(first)
            if high - low > k:
                if done < low:
                    yield done, low - done, low - done
                yield low, high - low, k
                done = high
        if done < stop:
            yield done, stop - done, stop - done

    def fold(
        self,
        leaf: Callable[[int, int], X],
        join: Callable[[X, X], X],
        power: Callable[[X, int], X] | None = None,
        start: int = 0,
        stop: int | None = None,
    ) -> X:
        """
        Return the product, under an associative ``join``, of a nonempty range of sites.

        ``leaf(first, length)`` is the product of at most one period, and ``power(x, m)`` that of
        ``m >= 2`` copies of ``x``. Without ``power``, the leaf gets whole runs, and powers them.
        """
        factors = []
        for first, length in self.runs(start, self.n if stop is None else stop):
            if power is None or length <= (k := self.period_at(first)):
                factors.append(leaf(first, length))
                continue
            m, r = divmod(length, k)
            head = [leaf(first, r)] if r else []
            period = balanced([*head, leaf(first + r, k - r)], join)
            factors += [power(period, m) if m > 1 else period, *head]
        return balanced(factors, join)

    @property
    def is_periodic(self) -> bool:
        """Whether the matrix is one segment, with no changed entry."""
        return len(self.segments) == 1 and not self.segments[0].changed

    @property
    def distinct(self) -> int:
        """The number of sites in the first periods of all runs: what a fold has to read."""
        if len(self.segments) == 1:
            return min(self.segments[0].piece.k, self.n)
        return sum(min(length, self.period_at(first)) for first, length in self.runs(0, self.n))

    def longest_run(self) -> tuple[int, int]:
        """Return the first site and the length of the longest run."""
        return max(self.runs(0, self.n), key=lambda run: run[1], default=(0, 0))

    # Reading

    def site(self, d: int, t: int) -> E:
        """Return what a diagonal holds at site ``t``."""
        _, piece, changed = self.segments[bisect_right(self.starts, t) - 1]
        if changed:
            if d in changed:
                return changed[d]
            if d == COUPLING:
                return self.site(UPPER, t) * self.site(LOWER, t)
        part = piece.part(d) if d == COUPLING else piece.parts[d]
        return part[(t - piece.origin) % piece.k]

    def held(self, d: int, t: int) -> E:
        """Return :meth:`site` where that is an entry, and zero beyond the edge."""
        return self.site(d, t) if self.cyclic or t + abs(d) < self.n else self.zero

    def entry(self, i: int, j: int) -> E:
        """Return entry ``[i, j]``."""
        place = self.locate(i, j)
        return self.zero if place is None else self.held(*place)

    def pattern(self, d: int, first: int, length: int) -> Sequence[E]:
        """Return what a run repeats: its first period, or all of it if it is shorter."""
        if length == 1:
            return (self.site(d, first),)
        _, piece, changed = self.segments[bisect_right(self.starts, first) - 1]
        k = piece.k
        count, phase = k if k < length else length, (first - piece.origin) % k
        if changed and d in changed:
            return (changed[d],) * count
        if changed and d == COUPLING:
            return tuple(map(mul, *(self.pattern(e, first, length) for e in (UPPER, LOWER))))
        return rotated(piece.part(d), phase, count) if phase else piece.part(d)[:count]

    def stream(self, d: int, start: int, stop: int) -> Iterator[E]:
        """Iterate over a diagonal along a range of sites."""
        return concatenate.from_iterable(
            islice(cycle(self.pattern(d, *run)), run[1]) for run in self.runs(start, stop)
        )

    def values(self, d: int) -> list[E]:
        """Return a diagonal's entries in the first period of each run: all that it has."""
        return [x for run in self.runs(0, self.length(d)) for x in self.pattern(d, *run)]

    def stored_periods(self) -> list[Sequence[E]]:
        """Return each stored sequence once. The changed entries come last, as one more."""
        changed: list[E] = []
        parts, last = {}, None
        for _, piece, new in self.segments:
            if new:
                changed.extend(new.values())
            if piece is not last:
                last = piece
                for part in piece.parts:
                    parts[id(part)] = part
        return [*parts.values(), tuple(changed)]

    def stored(self) -> list[E]:
        """Return the entries of the periods and the changed ones."""
        return [*concatenate(*self.stored_periods())]

    def changed_runs(self) -> Iterator[tuple[int, int, Mapping[int, E]]]:
        """Iterate over the ends of each run of equal changes, with its new entries by offset."""
        runs = zip(self.segments, self.stops, strict=True)
        return ((start, stop, changed) for (start, _, changed), stop in runs if changed)

    def changed_sites(self) -> Iterator[tuple[int, Mapping[int, E]]]:
        """Iterate over the changed sites in order, each with its new entries by offset."""
        return ((t, new) for start, stop, new in self.changed_runs() for t in range(start, stop))

    def unchanged(self) -> Self:
        """Return the matrix of the pieces alone."""
        firsts = (next(group) for _, group in groupby(self.segments, _PIECE))
        return self.made_of([Segment(start, piece, {}) for start, piece, _ in firsts])

    def changed_entries(self) -> dict[tuple[int, int], E]:
        """Return the changed entries by position."""
        return {self.position(d, t): x for t, site in self.changed_sites() for d, x in site.items()}

    def row(self, i: int, offsets: Iterable[int] | None = None) -> dict[int, E]:
        """Return a row by column, as far as the shape allows: on some diagonals, or on all."""
        n, result = self.n, {}
        for d in offsets or range(-self.lower, self.upper + 1):
            if self.cyclic or 0 <= i + d < n:
                result[(i + d) % n] = self.site(d, (i + d) % n if d < 0 else i)
        return result

    def rows(self, offsets: Iterable[int] | None = None) -> Iterator[dict[int, E]]:
        """Iterate over :meth:`row` for each row."""
        n, offsets = self.n, sorted(offsets or self.offsets)
        low = min(self.lower, n)
        high = max(n - self.upper, low)
        yield from (self.row(i, offsets) for i in range(low))
        lines = (self.stream(d, low + min(d, 0), high + min(d, 0)) for d in offsets if low < high)
        columns = zip(*(range(low + d, high + d) for d in offsets), strict=True)
        yield from map(dict, map(zip, columns, zip(*lines, strict=True)))
        yield from (self.row(i, offsets) for i in range(high, n))

    # Related layouts, of the same class

    def made_of(
        self,
        segments: list[Segment[Any]],
        n: int | None = None,
        powering: Scalars[Any] | None = None,
        cyclic: bool | None = None,
        lower: int | None = None,
    ) -> Self:
        """Return a layout of other segments. What is not given stays as it is."""
        return type(self)(
            self.n if n is None else n,
            segments[0].piece,
            powering or self.powering,
            None,
            self.cyclic if cyclic is None else cyclic,
            self.lower if lower is None else lower,
            _merged(segments) if len(segments) > 1 else segments,
        )

    def recast(self, kind: type[L], powering: Scalars[Any] | None = None) -> L:
        """Return the same matrix in another class of layouts, or with another powering."""
        piece, powering = self.segments[0].piece, powering or self.powering
        return kind(self.n, piece, powering, None, self.cyclic, self.lower, self.segments)

    def overlaid(self, changes: Changes[E], cyclic: bool | None = None) -> Self:
        """Return the matrix with some sites changed."""
        if not changes:
            return self.made_of(self.segments, cyclic=cyclic)
        segments = []
        for t in sorted({*self.starts, *changes, *[t + 1 for t in changes if t + 1 < self.n]}):
            _, piece, changed = self.segment_at(t)
            segments.append(
                Segment(t, piece, {**changed, **changes[t]} if t in changes else changed)
            )
        return self.made_of(segments, cyclic=cyclic)

    def repeating(self, n: int, t: int = 0) -> Self:
        """Return the open matrix of some size that repeats the piece at a site, unchanged."""
        piece = self.segment_at(t).piece
        piece = piece.cut(piece.origin, piece.k, 0) if piece.origin else piece
        return type(self)(n, piece, self.powering, None, False, self.lower)

    def rebuilt(
        self,
        period: Callable[[Parts[E]], Parts[Any]],
        site: Callable[[Mapping[int, E]], Mapping[int, Any]] = dict,
        powering: Scalars[Any] | None = None,
        lower: int | None = None,
    ) -> Self:
        """Apply one function to each period and another to each segment's changed entries."""
        image = once_each(period) if len(self.starts) > 1 else period
        pieces, segments = {}, []
        for t, piece, changed in self.segments:
            if piece not in pieces:
                pieces[piece] = piece.holding(image(piece.parts))
            segments.append(Segment(t, pieces[piece], changed and site(changed)))
        return self.made_of(segments, None, powering, None, lower)

    def map_parts(self, maps: Sequence[Callable[[E], Any]], powering: Scalars[Any]) -> Self:
        """Apply ``maps[d]`` to the diagonal at each offset ``d``."""
        images: dict[tuple[int, int], Sequence[Any]] = {}

        def period(parts: Parts[E]) -> Parts[Any]:
            result = []
            for i, part in enumerate(parts):
                if (key := (id(maps[i]), id(part))) not in images:
                    images[key] = tuple(map(maps[i], part))
                result.append(images[key])
            return result

        return self.rebuilt(period, lambda site: {d: maps[d](x) for d, x in site.items()}, powering)

    def map(self, function: Callable[[E], Any], powering: Scalars[Any]) -> Self:
        """Apply a function to every entry."""
        return self.map_parts((function,) * (self.lower + self.upper + 1), powering)

    def map_periods(
        self, function: Callable[[Sequence[E]], Any], powering: Scalars[Any] | None = None
    ) -> Self:
        """Apply an entrywise function of sequences to each of :meth:`stored_periods`."""
        image = once_each(function)
        changed = () if self.is_periodic else self.stored_periods()[-1]
        images: Any = function(changed) if changed else ()
        values = iter(images.tolist() if hasattr(images, "tolist") else images)
        return self.rebuilt(
            lambda parts: list(map(image, parts)),
            lambda site: {d: next(values) for d in site},
            powering=powering,
        )

    def map_sites(self, function: Callable[..., Sequence[Any]], powering: Scalars[Any]) -> Self:
        """Replace the entries of each site by a function of them all, in the order of offsets."""
        offsets = self.offsets
        image = once_each(lambda parts: list(zip(*map(function, *parts), strict=True)))
        pieces = {piece: piece.holding(image(piece.parts)) for piece in self.pieces()}
        segments = []
        for (t, piece, changed), stop in zip(self.segments, self.stops, strict=True):
            if not changed:
                segments.append(Segment(t, pieces[piece], {}))
                continue
            parts = image([self.pattern(d, t, stop - t) for d in offsets])
            if len(parts[0]) == 1:
                segments.append(Segment(t, pieces[piece], {d: parts[d][0] for d in offsets}))
            else:  # The results vary along the run, so they are a period of their own.
                segments.append(Segment(t, Piece(parts, t), {}))
        return self.made_of(segments, powering=powering)

    def subtracted_from(self, x: E) -> Self:
        """Return ``x`` times the identity, less this matrix."""
        others = [self.powering.negate] * (self.lower + self.upper)
        return self.map_parts([lambda a: x - a, *others], self.powering)

    def transposed(self) -> Self:
        """Return the transpose."""
        return self.rebuilt(
            lambda parts: [parts[0], *parts[:0:-1]],
            lambda site: {-d: x for d, x in site.items()},
            lower=self.upper,
        )

    def widened(self, lower: int, upper: int) -> Self:
        """Return the same matrix with diagonals of zeros added, up to these bandwidths."""
        added, split = max(lower - self.lower, 0) + max(upper - self.upper, 0), self.upper + 1
        if not added:
            return self
        return self.rebuilt(
            lambda parts: [*parts[:split], *[(self.zero,) * len(parts[0])] * added, *parts[split:]],
            lower=max(lower, self.lower),
        )

    def reversed(self) -> Self:
        """
        Return the matrix with the order of its rows and of its columns reversed.

        Site ``t`` of a diagonal ``d`` moves to ``n - 1 - |d| - t``. So each segment is mirrored,
        and the ``|d|`` entries that then cross into its neighbour are written there as changes.
        """
        n, flipped = self.n, self.transposed()
        offsets, old = flipped.offsets, flipped.segments
        couplings = {x.piece: y.piece.couplings for x, y in zip(old, self.segments, strict=True)}

        def mirrored(piece: Piece[E]) -> Piece[E]:
            shift = piece.origin - n
            result = Piece(
                [rotated(piece.parts[d][::-1], abs(d) + shift, piece.k) for d in offsets]
            )
            if (known := couplings[piece]) is not None:  # They need not be multiplied out again.
                result.couplings = rotated(known[::-1], 1 + shift, piece.k)
            return result

        pieces = {piece: mirrored(piece) for piece in flipped.pieces()}
        segments = [
            Segment(n - t, pieces[x.piece], x.changed)
            for x, t in zip(old, flipped.stops, strict=True)
        ]
        crossing: dict[int, dict[int, E]] = {}
        for i in range(0 if self.cyclic else 1, len(old)):
            before, after = old[i - 1], old[i]
            alike = before.piece is after.piece and (i or not n % after.piece.k)
            for d in {*before.changed, *after.changed} if alike else offsets:
                for t in range(after.start - abs(d), after.start):
                    if self.cyclic or 0 <= t < n - abs(d):
                        crossing.setdefault((n - 1 - abs(d) - t) % n, {})[d] = flipped.site(
                            d, t % n
                        )
        return flipped.made_of(segments[::-1]).overlaid(crossing)

    def window(self, start: int, stop: int, kept: int = 1) -> Self:
        """Return the open matrix on a range of sites. A period is cut to it, or to ``kept``."""
        if start >= self.n > 0:
            start, stop = start - self.n, stop - self.n
        runs: list[tuple[tuple[Piece[E], int], int, Mapping[int, E]]] = []
        size, ends = 0, {}
        for first, length in self.runs(start, stop) if start < stop else [(start, 0)]:
            _, piece, changed = self.segment_at(first)
            # Runs share a piece while they continue one period, so it is cut only after the last.
            source = piece, (first - size) % piece.k
            if not runs or runs[-1][0] != source:
                origin = size
            runs.append((source, size, changed if length else {}))
            ends[origin] = size = size + length
        segments = []
        for (old, shift), t, changed in runs:
            if t in ends:
                piece = old.cut(t + shift, max(ends[t] - t, kept), t)
            segments.append(Segment(t, piece, changed))
        return self.made_of(segments, size, cyclic=False)

    def flattened(self, start: int, stop: int) -> Self:
        """Return the open matrix on a nonempty range of sites, written out as one long period."""
        parts = [tuple(self.stream(d, start, stop)) for d in self.offsets]
        return type(self)(stop - start, parts, self.powering, None, False, self.lower)

    def pruned(self) -> Self:
        """Return :meth:`held_alone`. A periodic layout may stand for its period, and stays."""
        return self if self.is_periodic else self.held_alone()

    def held_alone(self) -> Self:
        """Return the same matrix with zero for each entry of a period that it nowhere holds."""
        spans: dict[Piece[E], list[tuple[int, int, Mapping[int, E]]]] = {}
        for (t, piece, changed), stop in zip(self.segments, self.stops, strict=True):
            spans.setdefault(piece, []).append((t, stop, changed))
        new = {}
        for piece, own in spans.items():
            parts = []
            for d in self.offsets:
                end = self.length(d)
                held = [(t, min(stop, end)) for t, stop, changed in own if d not in changed]
                parts.append(_only_at(piece.parts[d], piece.origin, held, self.zero))
            if any(map(is_not, parts, piece.parts)):
                new[piece] = Piece(parts, piece.origin, False, piece.declared)
        if not new:
            return self
        return self.made_of([Segment(t, new.get(piece, piece), x) for t, piece, x in self.segments])


def _only_at(part: Any, origin: int, spans: Iterable[tuple[int, int]], zero: Any) -> Any:
    """Return a period with zero at each place that no range of sites reads."""
    k, read = len(part), []
    for start, stop in spans:
        if (length := stop - start) >= k:
            return part
        first = (start - origin) % k
        read += [(first, first + length), (first - k, first + length - k)]
    part = tuple(part) if isinstance(part, list) else part
    done, copied, chunks = 0, 0, []
    for start, stop in [*sorted(read), (k, k)]:
        if done < start and not _all_zero(zero, lambda x: False, part[done:start]):
            chunks.append(part[copied:done] + (zero,) * (start - done))
            copied = start
        done = max(done, start, stop)
    return balanced([*chunks, part[copied:]], add) if chunks else part


#: Any one class of layouts.
L = TypeVar("L", bound=Layout[Any])
