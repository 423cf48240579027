"""
A band read row by row, as stretches of rows that repeat.

Between two rows lies a *window*: the ``lower + upper`` columns that rows on both sides can reach.
Each way to a band's determinant carries something about the window from the first row to the last,
and so turns a stretch that repeats into a power.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, repeat
from typing import Generic

from ...layout.layout import Layout
from ...layout.products import E, rotated
from ...limits import require

#: The entries ``[i, i - lower]`` to ``[i, i + upper]`` of row ``i``.
Row = Sequence[E]
#: Some rows, and how many times they follow one another.
Stretch = tuple[Sequence[Row[E]], int]


def require_window(layout: Layout[E]) -> None:
    """Refuse a band for which even one square array of the window's size is too large."""
    width = min(layout.lower + layout.upper, layout.n)
    require(8 * width * width, f"work on a band of width {width}", "reorder the rows to narrow it")


class Rows(Generic[E]):
    """
    The rows of a layout.

    Where a row of an open matrix overhangs the edge it holds anything, and no result depends on
    that: the period goes on in a run that repeats it, and elsewhere there is zero. On the highest
    diagonal there is ``overhang`` instead, if that is given.
    """

    def __init__(self, layout: Layout[E], overhang: E | None = None) -> None:
        require_window(layout)
        self.layout, self.n, self.cyclic = layout, layout.n, layout.cyclic
        self.lower, self.upper, self.width = layout.lower, layout.upper, layout.lower + layout.upper
        self._overhang = layout.zero if overhang is None else overhang

    def _diagonal(self, d: int, start: int, stop: int) -> Iterable[E]:
        layout, first, count = self.layout, start + min(d, 0), stop - start
        if self.cyclic:
            return layout.stream(d, first % self.n, first % self.n + count)
        before = min(max(-first, 0), count)
        inside = max(min(first + count, layout.length(d)) - max(first, 0), 0)
        entries = layout.stream(d, max(first, 0), max(first, 0) + inside) if inside else ()
        beyond = self._overhang if d == self.upper else layout.zero
        return chain(repeat(layout.zero, before), entries, repeat(beyond, count - before - inside))

    def read(self, start: int, stop: int) -> list[Row[E]]:
        """Return a range of rows."""
        lines = (self._diagonal(d, start, stop) for d in range(-self.lower, self.upper + 1))
        return list(zip(*lines, strict=True)) if start < stop else []

    def _period(self, first: int, k: int) -> list[Row[E]]:
        """Return ``k`` rows from the first of a run on, as if the run went on to both sides."""
        if (key := ("rows", first)) not in (layout := self.layout).cache:
            offsets = range(-self.lower, self.upper + 1)
            lines = (rotated(layout.pattern(d, first, k), min(d, 0), k) for d in offsets)
            layout.cache[key] = list(zip(*lines, strict=True))
        return list(layout.cache[key])

    def _spans(self, period: Sequence[Row[E]], is_zero: Callable[[E], bool]) -> list[int]:
        """Return how many columns are really shared across the cut before each row of a period."""
        k, p, q = len(period), self.lower, self.upper
        left = [next((p - d for d in range(p) if not is_zero(row[d])), 0) for row in period]
        right = [next((q - d for d in range(q) if not is_zero(row[~d])), 0) for row in period]
        return [
            max(left[(i + s) % k] - s for s in range(p + 1))
            + max(right[(i - 1 - s) % k] - s for s in range(q + 1))
            for i in range(k)
        ]

    def stretches(
        self, start: int, stop: int, is_zero: Callable[[E], bool] | None = None, margin: int = 0
    ) -> list[Stretch[E]]:
        """
        Return a range of rows as repeated periods, and single passes in between.

        With ``is_zero``, a period starts where the fewest columns are shared: at the edge of a
        block. It keeps ``margin`` rows away from any other run.
        """
        layout, result, done = self.layout, list[Stretch[E]](), start
        for first, length in layout.runs(0, self.n):
            k, alone = layout.period_at(first), length == self.n
            # A row reads `lower` sites before its own, which matter unless they overhang the edge.
            seamless = not first and (not self.cyclic or (alone and not self.n % k))
            spare = 0 if alone else margin
            low = max(first + (0 if seamless else self.lower) + spare, start)
            high = min(first + length - spare, stop)
            if length < 2 * k or high <= low:
                continue
            period = self._period(first, k)
            if is_zero and k > 1:
                spans = self._spans(period, is_zero)
                low += (min(range(k), key=lambda i: spans[(i - first) % k]) - low) % k
            if low < high:
                repeats, rest = divmod(high - low, k)
                result += [(self.read(done, low), 1), (rotated(period, low - first, k), repeats)]
                if high == stop:
                    done, result = stop, [*result, (rotated(period, low - first, rest), 1)]
                    break
                done = high - rest
        return [(rows, m) for rows, m in (*result, (self.read(done, stop), 1)) if rows and m]
