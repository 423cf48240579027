"""
The Smith form at any bandwidth and size, over a principal ideal ring.

The rows are relations among the columns, and the invariant factors describe the module that these
present. A *stretch* of consecutive rows shares only the columns at its two ends with the other
rows, so its inner columns may be recombined freely. That splits off most of its invariant factors
and leaves a few relations. Stretches join as transfer matrices multiply, so a period that repeats
is a power. Equal factors are held once, with their count.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Generic

from .. import tuning
from ..layout.products import E, Mat, balanced
from .band import Rows
from .minors import Minors
from .null_vectors import Principal

#: A row or a column, without its zeros.
Line = dict[Hashable, E]
#: Divisors with their multiplicities. Each divides the next.
Counts = list[tuple[E, int]]


def aligned(first: Counts[E], second: Counts[E]) -> Iterator[tuple[E, E, int]]:
    """Pair two counted lists of one length place by place, and count the equal pairs."""
    ends = [list(accumulate(count for _, count in side)) for side in (first, second)]
    a = b = 0
    for start, stop in pairwise(sorted({0, *ends[0], *ends[1]})):
        a, b = a + (start == ends[0][a]), b + (start == ends[1][b])
        yield first[a][0], second[b][0], stop - start


@dataclass(frozen=True)
class Divisibility(Generic[E]):
    """Greatest common divisors in a principal ideal ring, and the eliminations that they allow."""

    ring: Principal[E]
    #: The inverse of a unit.
    inverse: Callable[[E], E]
    #: The preferred associate of an element.
    normal: Callable[[E], E]
    #: Zero for a unit and for nothing else. Pivots of small size come first.
    size: Callable[[E], int]

    def step(self, x: E, y: E) -> Mat[E]:
        """Return an invertible matrix that clears ``y``. It keeps ``x`` if that divides ``y``."""
        zero, one = self.ring.zero, self.ring.one
        if not self.size(x):
            return one, zero, zero - y * self.inverse(x), one
        s, t, u, v = self.ring.combine(x, y)
        return (s, t, u, v) if self.size(v) else (one, zero, u * self.inverse(v), one)

    def divides(self, x: E, y: E) -> bool:
        """Return whether one preferred associate divides another."""
        if x is y or self.ring.is_zero(y):
            return True
        return not self.ring.is_zero(x) and self.step(x, y)[3] is self.ring.one

    def gcd_and_lcm(self, x: E, y: E) -> tuple[E, E]:
        """Return both for two preferred associates."""
        if self.divides(x, y):
            return x, y
        if self.ring.is_zero(x):
            return y, x
        s, t, _, v = self.step(x, y)
        return self.normal(s * x + t * y), self.normal(v * y)

    def merged(self, counts: Counts[E], more: Iterable[tuple[E, int]]) -> Counts[E]:
        """
        Return the invariant factors of a direct sum.

        At each prime this inserts ``c`` exponents into a sorted list, so ``f`` and ``c`` copies of
        ``d`` give ``lcm(f[i - c], gcd(f[i], d))`` at place ``i``.
        """
        for d, c in more:
            places = aligned([*counts, (self.ring.zero, c)], [(self.ring.one, c), *counts])
            counts = []
            for same, lagging, count in places:
                value = self.gcd_and_lcm(lagging, self.gcd_and_lcm(d, same)[0])[1]
                held = counts.pop()[1] if counts and self.divides(value, counts[-1][0]) else 0
                counts.append((value, held + count))
        return counts

    def mix(self, s: E, f: Line[E], t: E, g: Line[E], cleared: Hashable = None) -> Line[E]:
        """Return ``s f + t g``, which is known to vanish at ``cleared``."""
        one, is_zero = self.ring.one, self.ring.is_zero
        total = dict(f) if s is one else {j: s * x for j, x in f.items()}
        if t is not self.ring.zero:
            for j, y in g.items():
                total[j] = total[j] + t * y if j in total else t * y
        return {j: x for j, x in total.items() if j != cleared and not is_zero(x)}

    def gather(self, lines: list[Line[E]], place: Hashable) -> Line[E]:
        """Recombine until one line alone has an entry at a place, and take that line out."""
        pivot, *others = sorted((f for f in lines if place in f), key=lambda f: self.size(f[place]))
        lines[:] = [f for f in lines if place not in f]
        for g in others:
            s, t, u, v = self.step(pivot[place], g[place])
            if rest := self.mix(v, g, u, pivot, place):
                lines.append(rest)
            if v is not self.ring.one:
                pivot = self.mix(s, pivot, t, g)
        return pivot

    def echelon(self, lines: list[Line[E]], places: Iterable[Hashable]) -> list[Line[E]]:
        """Take out an echelon form on some places: Hermite's, which is small, if there is one."""
        zero, one, quotient = self.ring.zero, self.ring.one, self.ring.quotient
        done: list[Line[E]] = []
        for j in places:
            if any(j in f for f in lines):
                pivot = self.gather(lines, j)
                if quotient:
                    pivot = self.mix(quotient(self.normal(pivot[j]), pivot[j]), pivot, zero, {})
                    done = [
                        self.mix(one, f, zero - quotient(f[j], pivot[j]), pivot) if j in f else f
                        for f in done
                    ]
                done.append(pivot)
        return done

    def diagonal(self, rows: list[Line[E]], others: list[Line[E]]) -> Line[E]:
        """Use up ``rows`` and return their diagonal form. Column operations reach ``others``."""
        zero = self.ring.zero
        result: Line[E] = {}
        while rows:
            j = min((item for f in rows for item in f.items()), key=lambda x: self.size(x[1]))[0]
            while len(pivot := self.gather(rows, j)) > 1:
                for other in [key for key in pivot if key != j]:
                    s, t, u, v = self.step(pivot[j], y := pivot.pop(other))
                    pivot[j] = s * pivot[j] + t * y
                    for f in (*rows, *others):
                        if j in f or other in f:
                            a, b = f.pop(j, zero), f.pop(other, zero)
                            f.update(self.mix(a, {j: s, other: u}, b, {j: t, other: v}))
                rows.append(pivot)
            result[j] = self.normal(pivot[j])
        return result


@dataclass(frozen=True)
class Stretch(Generic[E]):
    """What is left of some rows. Shared columns are integers from its start; others are tuples."""

    length: int
    rows: list[Line[E]]
    #: The nonzero invariant factors that have been split off.
    found: Counts[E]

    def entries(self) -> tuple[E, ...]:
        """Return every element that is held."""
        return *(x for row in self.rows for x in row.values()), *(d for d, _ in self.found)


class Elimination(Generic[E]):
    """The stretches of one layout."""

    def __init__(self, layout: Minors[E], divisibility: Divisibility[E]) -> None:
        self.rows = Rows(layout)
        self.layout, self.divisibility, self.ring = layout, divisibility, divisibility.ring

    def _without_units(self, rows: list[Line[E]], shared: Sequence[int]) -> int:
        """Remove each inner column that holds a unit, with that unit's row, and count them."""
        size, count = self.divisibility.size, 0
        while True:
            units = (j for f in rows for j, x in f.items() if j not in shared and not size(x))
            if (j := next(units, None)) is None:
                return count
            self.divisibility.gather(rows, j)
            count += 1

    def _ordered(self, columns: list[tuple[E, Line[E]]]) -> list[tuple[E, list[Line[E]]]]:
        """Recombine columns until each one's order divides the next, and group them by order."""
        tools = self.divisibility
        groups: list[tuple[E, list[Line[E]]]] = []
        columns.sort(key=lambda x: (1, 0) if self.ring.is_zero(x[0]) else (0, tools.size(x[0])))
        while columns:
            x, f = columns.pop(0)
            for index, (y, g) in enumerate(columns):
                if self.ring.is_zero(x):
                    (x, f), columns[index] = (y, g), (x, f)
                elif not tools.divides(x, y):
                    s, t, u, v = tools.step(x, y)
                    columns[index] = tools.normal(v * y), tools.mix(u, f, v, g)
                    x, f = tools.normal(s * x + t * y), tools.mix(s, f, t, g)
            if not (groups and tools.divides(x, groups[-1][0])):
                groups.append((x, []))
            groups[-1][1].append(f)
        return groups

    def _modulo(self, columns: list[Line[E]], d: E) -> list[Line[E]]:
        quotient, is_zero = self.ring.quotient, self.ring.is_zero
        if quotient and not is_zero(d):
            rests = (((i, x - quotient(x, d) * d) for i, x in f.items()) for f in columns)
            columns = [{i: x for i, x in rest if not is_zero(x)} for rest in rests]
        return [f for f in columns if f]

    def _split(self, rows: list[Line[E]], shared: Sequence[int]) -> tuple[list[Line[E]], Counts[E]]:
        """
        Return fewer relations, and the invariant factors that are split off.

        At most one row for each shared column is linked to the outside, and the rest become
        diagonal. Among the columns of one order, the linked rows need no more than their number.
        """
        tools, zero, found = self.divisibility, self.ring.zero, []
        linked = tools.echelon(rows, shared)
        orders = tools.diagonal(rows, linked)
        inner = dict.fromkeys([*orders, *(j for f in linked for j in f if j not in shared)])
        columns: list[tuple[E, Line[E]]] = [
            (orders.get(j, zero), {i: f.pop(j) for i, f in enumerate(linked) if j in f})
            for j in inner
        ]
        for group, (d, members) in enumerate(self._ordered(columns)):
            free, needed = self.ring.is_zero(d), []
            if free or tools.size(d):
                needed = tools.echelon(self._modulo(members, d), range(len(linked)))
                needed = self._modulo(needed, d)
            for index, column in enumerate(needed):
                for i, f in enumerate(linked):
                    f.update({(group, index): column[i]} if i in column else {})
                rows += [] if free else [{(group, index): d}]
            if not free and len(members) > len(needed):
                found.append((d, len(members) - len(needed)))
        return linked + rows, found

    def reduced(self, length: int, rows: list[Line[E]], found: Counts[E], last: bool) -> Stretch[E]:
        """Return the stretch of some relations. The ``last`` one shares no column."""
        ends = () if last else (0, length)
        shared = sorted({i + d for i in ends for d in range(-self.layout.lower, self.layout.upper)})
        rows = [f for f in rows if f]
        more = [(self.ring.one, units)] if (units := self._without_units(rows, shared)) else []
        if max(len(rows), len({j for f in rows for j in f if j not in shared})) > len(shared):
            rows, split = self._split(rows, shared)
            more += split
        names: dict[Hashable, Hashable] = {j: j for j in shared}
        rows = [{names.setdefault(j, (len(names),)): x for j, x in f.items()} for f in rows]
        return Stretch(length, rows, self.divisibility.merged(found, more))

    def join(self, first: Stretch[E], second: Stretch[E]) -> Stretch[E]:
        """Return the stretch of two that follow each other."""
        moved: list[Line[E]] = [
            {j + first.length if isinstance(j, int) else (j,): x for j, x in f.items()}
            for f in second.rows
        ]
        found = self.divisibility.merged(first.found, second.found)
        return self.reduced(
            first.length + second.length, [*map(dict, first.rows), *moved], found, False
        )

    def _leaves(self, start: int, stop: int) -> Iterator[Stretch[E]]:
        """Reduce a range of rows a few at a time, which spares most of the small joins."""
        size, is_zero = max(tuning.PLAIN_ROWS, 1), self.ring.is_zero
        for first in range(start, stop, size):
            rows: list[Line[E]] = [
                {j: x for j, x in enumerate(row, i) if not is_zero(x)}
                for i, row in enumerate(
                    self.rows.read(first, min(first + size, stop)), -self.rows.lower
                )
            ]
            yield self.reduced(len(rows), rows, [], False)

    def counts(self) -> Counts[E]:
        """Return the invariant factors."""
        layout, stretches, done = self.layout, [], 0
        n = layout.n
        for start, length, k in layout.row_runs(0, n):
            if (m := length // k) > 1 and m * k > tuning.PLAIN_ROWS:
                period = balanced(list(self._leaves(start, start + k)), self.join)
                power = layout.powering.repeated(period, m, self.join, Stretch.entries)
                stretches += [*self._leaves(done, start), power]
                done = start + m * k
        whole = balanced([*stretches, *self._leaves(done, n)] or [Stretch(0, [], [])], self.join)
        rows = []
        for f in whole.rows:  # In a cyclic matrix the columns past both ends come round again.
            row: Line[E] = {}
            for j, x in f.items():
                entry: Line[E] = {j % n if isinstance(j, int) else j: x}
                row = self.divisibility.mix(self.ring.one, row, self.ring.one, entry)
            rows.append(row)
        found = self.reduced(n, rows, whole.found, True).found
        zeros = n - sum(count for _, count in found)
        return self.divisibility.merged(found, [(self.ring.zero, zeros)] if zeros else [])
