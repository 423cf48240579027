"""
A tridiagonal matrix in arrays of doubles: scaled to norm about 1, and balanced.

An array here is a *table*, with an item for each site in the first period of each run, and one for
the last site. So it is small at any size, and :meth:`Scaled.expand` writes it out along the matrix.

Rounding errors are in proportion to the rows that they are made in. Where the rows differ widely
in size, as beside a hard wall, they are sorted into *levels*, one for each order of magnitude, and
the eigenvalues of each level are found at its own scale.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, chain, pairwise
from math import frexp
from typing import Any

import numpy as np
from sage.rings.complex_arb import ComplexBallField
from sage.rings.integer_ring import ZZ

from ...evaluation.layouts import SageChain, ring_of
from ...evaluation.values import Certifier
from ...layout.layout import DIAGONAL, LOWER, UPPER
from ...rings.numbers import kind_of, to_ball
from ...rings.structure import FLOATS, Ring, Scalar, has_plain_numbers
from ..arrays import Array, PackedDoubles, double_type
from ..error_free import ZERO_BINADE, ldexp, magnitude

_OFFSETS = DIAGONAL, UPPER, LOWER
#: Numbers within this many binades of 1 leave doubles room for the work on them.
RANGE = 900
#: Rows whose sizes are more than this many binades apart belong to different levels.
_LEVEL = 6


def row_levels(binades: Array, exponent: int, slack: int) -> list[int]:
    """
    Return exponents that bound the rows of each order of magnitude, descending from ``exponent``.

    Each row sums to less than ``2^(binade + slack)``. There are several levels only where a wide
    gap parts them, or most rows are small.
    """
    levels = [exponent]
    if len(binades) and (small := np.count_nonzero(binades < binades.max() - _LEVEL)):
        distinct = np.unique(binades)
        if 2 * small > len(binades) or np.diff(distinct).max() > _LEVEL:
            for size in distinct[::-1].tolist():
                if size + slack < levels[-1] - _LEVEL:
                    levels.append(size + slack)
    return levels


def _binades(x: Array, powers: Array) -> Array:
    """Return the least ``e`` with both parts of each ``x 2^power`` below ``2^e`` in size."""
    size = magnitude(x)
    return np.where(size == 0, ZERO_BINADE, np.frexp(size)[1] + powers)


def _patterns(layout: SageChain) -> list[Sequence[Scalar]]:
    """Return, for each diagonal in turn, what each run repeats and what the last site holds."""
    runs, found = list(layout.runs(0, layout.n - 1)), list[Sequence[Scalar]]()
    for d in _OFFSETS:
        found += [layout.pattern(d, *run) for run in runs]
        found.append((layout.held(d, layout.n - 1) if layout.n else layout.zero,))
    return found


def _plain_tables(ring: Ring, patterns: list[Sequence[Scalar]]) -> Array | None:
    """Return the three tables if the entries are floats or rationals in the range of doubles."""
    kind = double_type(ring)
    if kind_of(ring).dtype is kind:
        arrays = [x.array if isinstance(x, PackedDoubles) else list(map(kind, x)) for x in patterns]
        return np.concatenate(arrays).reshape(3, -1)
    if not has_plain_numbers(ring):
        return None
    entries = list(chain(*patterns))
    try:
        table = np.array(list(map(kind, entries)))
    except OverflowError:
        return None
    lost = any(entries[i] for i in np.flatnonzero(np.abs(table) < 2.0**-RANGE))
    return None if lost or not np.isfinite(table).all() else table.reshape(3, -1)


def _ball_tables(layout: SageChain) -> tuple[Array, Array]:
    """Return the three tables as mantissas and exponents."""
    balls = list(chain(*_patterns(Certifier(layout).balls(128, False))))
    powers = [int(abs(x).above_abs().log(2).mid().floor()) if x != 0 else 0 for x in balls]
    if max(map(abs, powers)) > -ZERO_BINADE >> 4:
        raise OverflowError("an entry is beyond the range of floats")
    mantissas = [complex(x >> p) for x, p in zip(balls, powers, strict=True)]
    return np.reshape(mantissas, (3, -1)), np.reshape(powers, (3, -1))


class Scaled:
    """
    The tables of a matrix of numbers.

    The two entries of each link of an open matrix are brought within a factor of four of each
    other, by a diagonal similarity of powers of two. A link with one zero entry loses the other.
    """

    def __init__(self, layout: SageChain) -> None:
        self.layout, self.n, self.cyclic = layout, layout.n, layout.cyclic
        #: The first site and the length of each run, and where its items start in a table.
        self._runs = [*layout.runs(0, self.n - 1), (max(self.n - 1, 0), min(self.n, 1))]
        patterns = _patterns(layout)
        self._starts = [0, *accumulate(map(len, patterns[: len(self._runs)]))]
        tables = _plain_tables(ring_of(layout), patterns)
        #: Whether each entry of ``raw`` is the nearest double to that of the matrix.
        self.plain = tables is not None
        raw, powers = _ball_tables(layout) if tables is None else (tables, np.int64(0))
        #: An entry is ``raw`` times two to its power. What the matrix does not hold is zero.
        self.raw: Array = raw.real.copy() if raw.dtype.kind == "c" and not raw.imag.any() else raw
        _, b, c = self.raw
        #: Whether the doubles are Hermitian off the diagonal.
        self.mirrored = bool((b == c.conj()).all() and (self.plain or all(powers[1] == powers[2])))
        self._diagonal, self._links, lower = _binades(self.raw, powers)
        #: The links with just one zero entry, and the exponent of the similarity across each link.
        self.one_way, self.shifts = np.zeros(len(b), bool), np.zeros(len(b), np.int64)
        if not self.mirrored:
            self.one_way = (b == 0) != (c == 0)
            if not self.cyclic:
                self.shifts = np.where(self.one_way, 0, (lower - self._links) // 2)
                b[self.one_way] = c[self.one_way] = 0
                self._links[self.one_way] = lower[self.one_way] = ZERO_BINADE
            self._links = np.maximum(self._links + self.shifts, lower - self.shifts)
            powers = powers + np.outer(_OFFSETS, self.shifts)
        self._powers = powers
        #: A bound on the binades of all links.
        self.link_binade = int(self._links.max())
        self._top = max(int(self._diagonal.max()), self.link_binade)
        #: ``2^exponent`` bounds the row sums, and is at most twice that bound.
        self.exponent = 0
        if self._top > ZERO_BINADE:
            bound = sum(np.abs(self.at(self._top)).max(axis=1).tolist())
            self.exponent = self._top + frexp(bound * (1 + 2.0**-40))[1]

    def has_zero_link(self) -> bool:
        """Return whether an entry beside the diagonal, or in a corner, is zero."""
        return not self.raw[1:, : None if self.cyclic else -1].all()

    def site(self, place: int) -> int:
        """Return the first site that a place of the tables stands for."""
        run = bisect_right(self._starts, place) - 1
        return self._runs[run][0] + place - self._starts[run]

    def at(self, exponent: int, cut: bool = True) -> Array:
        """
        Return the balanced tables, divided by ``2^exponent``.

        A diagonal entry that is then large enough to part its neighbours is ``cut`` to that size.
        """
        powers, cap = self._powers - exponent, 2 * max(self.link_binade - exponent, 0) + 100
        if cut and self._top - exponent > cap:
            powers = powers - np.outer((1, 0, 0), np.maximum(self._diagonal - exponent - cap, 0))
        quick = not powers.ndim and abs(powers) < RANGE  # A product is many times quicker.
        return self.raw * 2.0**powers if quick else ldexp(self.raw, powers)

    def symmetric(self, exponent: int, cut: bool = True) -> tuple[Array, Array]:
        """As :meth:`at`, for the real symmetric matrix with these couplings and links ``>= 0``."""
        tables = self.at(exponent, cut)
        if self.mirrored:
            return tables[0].real, np.abs(tables[1])
        # One root of the product is exact where it can be, but the product may be out of range.
        (b, c), (p, q) = np.frexp(np.abs(tables[1:]))
        return tables[0].real, np.ldexp(np.sqrt(np.ldexp(b * c, (p + q) % 2)), (p + q) // 2)

    @cached_property
    def remainders(self) -> Array | None:
        """What rounding took from ``at(exponent)``, or ``None`` if the entries are doubles."""
        ring = ring_of(self.layout)
        if self.plain and isinstance(ring, FLOATS) and ring.precision() <= 53:
            return None
        if self.plain and ring is ZZ and np.abs(self.raw).max() < 2**53:
            return None
        field, numbers = ComplexBallField(192), chain(*_patterns(Certifier(self.layout).chain))
        high, powers = self.at(self.exponent), np.outer(_OFFSETS, self.shifts) - self.exponent
        places = zip(numbers, powers.ravel().tolist(), high.ravel().tolist(), strict=True)
        low = [
            complex((to_ball(field, x) << power) - field(y.real, y.imag)) if y else 0j
            for x, power, y in places
        ]
        return np.reshape(low if high.dtype.kind == "c" else np.real(low), (3, -1))

    @cached_property
    def levels(self) -> list[int]:
        """Exponents that bound the rows of each order of magnitude, from ``exponent`` down."""
        sizes, links = np.maximum(self._diagonal, self._links), self._links
        if (
            sizes[:-1].min(initial=self._top) >= self._top - _LEVEL
            and links[-2:].max() >= self._top - _LEVEL
        ):
            return [self.exponent]
        # A row also holds the link before it, which for the first of a period is one of two.
        before, repeats, last = np.roll(links, 1), [], len(links) - 1
        for (_, length), (start, stop) in zip(self._runs, pairwise(self._starts), strict=True):
            before[start], last = links[last], start + (length - 1) % (stop - start)
            repeats += [max(sizes[start], links[stop - 1])] * (length > stop - start)
        sizes = np.append(np.maximum(sizes, before), np.array(repeats, np.int64))
        return row_levels(sizes[sizes > ZERO_BINADE], self.exponent, 2)

    def _by_runs(self, table: Array) -> list[tuple[Array, int]]:
        """Return each run's part of a table, with the run's length."""
        spans = zip(pairwise(self._starts), self._runs, strict=True)
        return [(table[start:stop], length) for (start, stop), (_, length) in spans]

    def rows_above(self, exponent: int) -> int:
        """Return how many rows reach ``2^exponent``, or 0 if no diagonal entry does."""
        large, total, before = self._diagonal > exponent, 0, False
        runs = zip(self._by_runs(large), self._by_runs(self._links > exponent), strict=True)
        for (diagonal, m), (links, _) in runs if large.any() else ():
            rows = diagonal | links | np.roll(links, 1)
            total += m // len(rows) * int(rows.sum()) + int(rows[: m % len(rows)].sum())
            total += int(diagonal[0] | links[0] | before) - int(rows[0])
            before = links[(m - 1) % len(links)]
        return total

    @cached_property
    def _places(self) -> Array:
        """The place in the tables of each of the ``n`` sites."""
        spans = zip(pairwise(self._starts), self._runs, strict=True)
        return np.concatenate([i + np.arange(length) % (j - i) for (i, j), (_, length) in spans])

    def expand(self, tables: Any) -> Array:
        """Write out a table, or several, for all sites. Links end with the corner or with zero."""
        return np.asarray(tables).take(self._places, -1)

    def runs(self, exponent: int) -> list[tuple[Array, Array, int]]:
        """Return the runs of :meth:`symmetric` for an open matrix. The last site's link is 1."""
        a, e = self.symmetric(exponent)
        pairs = zip(self._by_runs(a), self._by_runs(np.append(e[:-1], 1)), strict=True)
        return [(diagonal, links, length) for (diagonal, length), (links, _) in pairs]
