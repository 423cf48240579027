"""A layout read row by row, as stretches of rows that repeat."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Generic

from ...layout.layout import Layout
from ...layout.products import E, rotated

#: The entries ``[i, i - lower]`` to ``[i, i + upper]`` of row ``i``.
Row = Sequence[E]
#: Some rows, and how many times they follow one another.
Leg = tuple[Sequence[Row[E]], int]


class Rows(Generic[E]):
    """
    One period of rows, and the rows that depart from it.

    Between two rows lies a *window*: the ``width`` columns that rows on both sides can reach.
    Where a row of an open matrix overhangs the edge it holds anything, and nothing depends on that.
    """

    def __init__(self, layout: Layout[E]) -> None:
        n, k, p = self.n, self.k, self.lower = layout.n, layout.k, layout.lower
        self.upper, self.width, self.cyclic = layout.upper, p + layout.upper, layout.cyclic
        self.zero, self.one = layout.zero, layout.one
        offsets = range(-p, layout.upper + 1)
        diagonals = (rotated(layout.parts[d], min(d, 0), k) for d in offsets)
        self.period: list[Row[E]] = list(zip(*diagonals, strict=True))
        places = [(d, t) for t, site in layout.changes.items() for d in site]
        if self.cyclic and n % k:
            places += layout.corners()
        self.changed: dict[int, list[E]] = {}
        for d, t in places:
            if self.cyclic or t + abs(d) < n:
                self.put(layout.position(d, t)[0], d, layout.site(d, t))

    def put(self, i: int, d: int, x: E) -> None:
        """Set entry ``[i, i + d]``."""
        if i not in self.changed:
            self.changed[i] = list(self.period[i % self.k])
        self.changed[i][self.lower + d] = x

    def row(self, i: int) -> Row[E]:
        """Return one row."""
        return self.changed.get(i) or self.period[i % self.k]

    def legs(
        self, start: int, stop: int, phase: int | None = None, margin: int = 0
    ) -> list[Leg[E]]:
        """
        Return a range of rows as legs: repeated periods, and single passes in between.

        A repeated period starts at ``phase`` modulo ``k``, if that is given, and has ``margin``
        unchanged rows on either side.
        """
        k, cuts = self.k, sorted(self.changed)
        result: list[Leg[E]] = []
        done = start
        for cut in (*cuts[bisect_left(cuts, start) : bisect_left(cuts, stop)], stop):
            first = start + margin + (0 if phase is None else (phase - start - margin) % k)
            repeats = (cut - margin - first) // k
            if repeats > 1:
                result.append((list(map(self.row, range(done, first))), 1))
                result.append((rotated(self.period, first, k), repeats))
                done = first + repeats * k
            start = cut + 1
        result.append((list(map(self.row, range(done, stop))), 1))
        return [leg for leg in result if leg[0]]
