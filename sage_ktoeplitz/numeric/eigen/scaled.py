"""
A tridiagonal matrix in arrays of doubles: scaled to norm about 1, and balanced.

An array here is a *table*, with an item for each site of the period and then one for each changed
site. So it is small at any size, and :meth:`Scaled.expand` writes it out along the matrix.
"""

from bisect import bisect_left
from functools import cached_property
from math import frexp
from typing import Any

import numpy as np
from sage.rings.complex_arb import ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF

from ...evaluation.certified import Certifier
from ...evaluation.layouts import SageChain, ring_of
from ...layout.layout import DIAGONAL, LOWER, UPPER
from ...rings.numbers import to_ball
from ...rings.structure import COMPLEX, DOUBLES, FLOATS, Scalar
from ..arrays import diagonals
from ..packed import Array
from ..scaling import ldexp, magnitude
from ..spectra.doubles.graded import LEVEL, row_levels

_OFFSETS = DIAGONAL, UPPER, LOWER
#: The binary exponent that stands for that of zero.
_NONE = -(2**60)
#: Numbers within this many binades of 1 convert to doubles with all their leading bits.
_RANGE = 1000
#: Past this size, making the tables is a small part of any work on the whole spectrum.
_SMALL = 400


def _binades(x: Array, powers: Array) -> Array:
    """Return the least ``e`` with both parts of each ``x 2^power`` below ``2^e`` in size."""
    size = magnitude(x)
    return np.where(size == 0, _NONE, np.frexp(size)[1] + powers)


def _slots(layout: SageChain, d: int) -> list[Scalar]:
    return [*layout.parts[d], *(layout.site(d, t) for t in layout.cuts)]


def _plain_table(layout: SageChain, d: int) -> Array | None:
    """Return a diagonal's table if its entries are floats or rationals in the range of doubles."""
    ring = ring_of(layout)
    kind = complex if isinstance(ring, COMPLEX) else float
    if isinstance(ring, DOUBLES):
        table = np.asarray(layout.parts[d], kind)
        changed = [kind(layout.site(d, t)) for t in layout.cuts]
        return np.append(table, changed) if changed else table
    if not (ring is ZZ or ring is QQ or isinstance(ring, FLOATS)):
        return None
    entries = _slots(layout, d)
    try:
        table = np.array(list(map(kind, entries)))
    except OverflowError:
        return None
    tiny = np.flatnonzero(np.abs(table) < 2.0**-_RANGE)
    return None if any(entries[i] for i in tiny) or not np.isfinite(table).all() else table


def _ball_table(layout: SageChain, d: int) -> tuple[Array, Array]:
    """Return a diagonal's table as mantissas and exponents."""
    balls = _slots(Certifier(layout).balls(128, False), d)
    powers = [int(abs(x).above_abs().log(2).mid().floor()) if x != 0 else 0 for x in balls]
    if max(map(abs, powers)) > -_NONE >> 4:
        raise OverflowError("an entry is beyond the range of floats")
    return np.array([complex(x >> p) for x, p in zip(balls, powers, strict=True)]), np.array(powers)


def even_diagonals(layout: SageChain) -> tuple[Array, Array, int] | None:
    """
    Return a small open symmetric matrix over ``RDF``, divided by ``2^e``, and ``e``.

    Its links must be of one size. It then needs no balancing and no levels, so no :class:`Scaled`,
    which would cost half as much as LAPACK's whole spectrum.
    """
    if layout.cyclic or not 1 < layout.n <= _SMALL or ring_of(layout) is not RDF:
        return None
    a, b, c = diagonals(layout, float, copy=False)
    sizes = np.abs(b)
    top = max(sizes.max(), np.abs(a).max())
    if not (sizes.min() > top * 2.0**-LEVEL and (b == c).all()):
        return None
    links, exponent = np.zeros(layout.n), frexp(top)[1] + 2
    np.ldexp(b, -exponent, out=links[:-1])
    return np.ldexp(a, -exponent), links, exponent


class Scaled:
    """
    The tables of a matrix of numbers.

    The two entries of each link of an open matrix are brought within a factor of four of each
    other, by a diagonal similarity of powers of two. A link with one zero entry loses the other.
    """

    def __init__(self, layout: SageChain) -> None:
        self.layout, self.n, self.k, self.cyclic = layout, layout.n, layout.k, layout.cyclic
        tables: Any = [_plain_table(layout, d) for d in _OFFSETS]
        #: Whether each entry of ``raw`` is the nearest double to that of the matrix.
        self.plain = all(table is not None for table in tables)
        powers: Any = [np.int64(0)] * 3
        if not self.plain:
            tables, powers = zip(*(_ball_table(layout, d) for d in _OFFSETS), strict=True)
        #: An entry is ``raw`` times two to its power. What the matrix does not hold is zero.
        self.raw: Array = np.array(tables)
        for rows, stop in ((slice(1), self.n), (slice(1, 3), layout.length(UPPER))):
            if idle := self._idle(stop):
                self.raw[rows, idle] = 0
        if self.raw.dtype.kind == "c" and not self.raw.imag.any():
            self.raw = self.raw.real.copy()
        a, b, c = self.raw
        #: Whether the doubles are Hermitian off the diagonal.
        self.mirrored = bool((b == c.conj()).all() and (powers[1] == powers[2]).all())
        self.one_way = np.zeros(len(a), bool) if self.mirrored else (b == 0) != (c == 0)
        self._diagonal, self._links = _binades(a, powers[0]), _binades(b, powers[1])
        #: The exponent of the similarity's ratio across each link.
        self.shifts = np.zeros(len(a), np.int64)
        if not self.mirrored:
            lower = _binades(c, powers[2])
            if not self.cyclic:
                self.shifts = np.where(self.one_way, 0, (lower - self._links) // 2)
            self._links = np.maximum(self._links + self.shifts, lower - self.shifts)
            if not self.cyclic:
                self._links[self.one_way] = _NONE
                b[self.one_way] = c[self.one_way] = 0
            powers = powers[0], powers[1] + self.shifts, powers[2] - self.shifts
        self._powers = powers
        #: A bound on the binades of all links.
        self.link_binade = int(self._links.max())
        self._top = max(int(self._diagonal.max()), self.link_binade)
        #: ``2^exponent`` bounds the row sums, and is at most twice that bound.
        self.exponent = 0
        if self._top > _NONE:
            tables = self.at(self._top)
            x, y, z = (float(np.abs(table).max()) for table in tables)
            self.exponent = self._top + frexp((x + y + z) * (1 + 2.0**-40))[1]

    def _idle(self, stop: int) -> list[int]:
        """Return the places of a table that stand for no site before ``stop``."""
        k, cuts = self.k, self.layout.cuts
        idle = [*range(stop, k), *(k + j for j, t in enumerate(cuts) if t >= stop)]
        if cuts and stop < k * (len(cuts) + 1):
            changed = np.bincount([t % k for t in cuts if t < stop], minlength=k)
            idle += np.flatnonzero(changed >= (stop - 1 - np.arange(k)) // k + 1).tolist()
        return idle

    def held(self) -> Array:
        """Mark the places of the diagonal's table that stand for a site."""
        held = np.ones(self.raw.shape[1], bool)
        held[self._idle(self.n)] = False
        return held

    def has_zero_link(self) -> bool:
        """Return whether an entry beside the diagonal, or in a corner, is zero."""
        zero = (self.raw[1:] == 0).any(axis=0)
        zero[self._idle(self.layout.length(UPPER))] = False
        return bool(zero.any())

    def site(self, place: int) -> int:
        """Return the first site that a place of the tables stands for."""
        if place >= self.k:
            return self.layout.cuts[place - self.k]
        while place in self.layout.changes:
            place += self.k
        return place

    def at(self, exponent: int) -> tuple[Array, Array, Array]:
        """
        Return the balanced tables, divided by ``2^exponent``.

        A diagonal entry that is then large enough to part its neighbours is cut down to that size.
        """
        a, b, c = self.raw
        p, q, r = (power - exponent for power in self._powers)
        if self._top - exponent > (cap := 2 * max(self.link_binade - exponent, 0) + 100):
            p = p - np.maximum(self._diagonal - exponent - cap, 0)
        upper = ldexp(b, q)
        return ldexp(a, p), upper, upper.conj() if self.mirrored else ldexp(c, r)

    def symmetric(self, exponent: int) -> tuple[Array, Array]:
        """As :meth:`at`, for the real symmetric matrix with these couplings and links ``>= 0``."""
        a, b, c = self.at(exponent)
        return a.real, np.abs(b) if self.mirrored else np.sqrt(np.abs(b)) * np.sqrt(np.abs(c))

    @cached_property
    def remainders(self) -> tuple[Array, ...] | None:
        """What rounding took from ``at(exponent)``, or ``None`` if the entries are doubles."""
        ring = ring_of(self.layout)
        if self.plain and isinstance(ring, FLOATS) and ring.precision() <= 53:
            return None
        if self.plain and ring is ZZ and np.abs(self.raw).max() < 2**53:
            return None
        field, numbers, result = ComplexBallField(192), Certifier(self.layout).chain, []
        for d, high in zip(_OFFSETS, self.at(self.exponent), strict=True):
            places = zip(_slots(numbers, d), (d * self.shifts).tolist(), high.tolist(), strict=True)
            low = [
                complex((to_ball(field, x) << s - self.exponent) - field(y.real, y.imag))
                if y
                else 0
                for x, s, y in places
            ]
            result.append(np.array(low, complex) if high.dtype.kind == "c" else np.real(low))
        return tuple(result)

    @cached_property
    def levels(self) -> list[int]:
        """Exponents that bound the rows of each order of magnitude, from ``exponent`` down."""
        k, n, links = self.k, self.n, self._links
        if not n or np.count_nonzero(links < self._top - LEVEL) <= (not self.cyclic and n <= k):
            return [self.exponent]  # Every row has a large link.
        sizes = np.maximum(np.maximum(self._diagonal, links)[:k], np.roll(links[:k], 1))
        # The rows at the ends, and on both sides of a changed link, are not those of the period.
        places = {t: k + j for j, t in enumerate(self.layout.cuts)}
        sites = sorted({0, n - 1, *places, *((t + 1) % n for t in places)})
        here, before = ([places.get(s := (t - d) % n, s % k) for t in sites] for d in (0, 1))
        after, previous = links[here], links[before]
        if not self.cyclic:
            after[-1] = previous[0] = _NONE
        sizes = np.append(sizes, np.maximum(np.maximum(self._diagonal[here], after), previous))
        return row_levels(sizes[sizes > _NONE], self.exponent)

    def level_sizes(self, values: Array) -> Array:
        """Return the least of the levels' bounds that is about as large as each eigenvalue."""
        sizes = ldexp(np.ones(len(self.levels)), np.minimum(self.levels[::-1], 1023))
        return sizes[np.searchsorted(sizes[:-1], np.abs(values) / 2)]

    def expand(self, table: Array) -> Array:
        """Return a table's item for each of the ``n`` sites."""
        result = table[np.newaxis, : self.k].repeat(-(-self.n // self.k), axis=0).ravel()[: self.n]
        if self.layout.cuts:
            result[self.layout.cuts] = table[self.k :]
        return result

    def diagonals(self, tables: tuple[Array, ...]) -> tuple[Array, ...]:
        """Expand a diagonal's table and some of links, which end with the corners or with zero."""
        result = tuple(map(self.expand, tables))
        if not self.cyclic:
            for links in result[1:]:
                links[-1:] = 0
        return result

    def _pattern(self, table: Array, first: int, length: int) -> Array:
        """Return what a run of the layout repeats."""
        if first in self.layout.changes:
            return table[self.k + bisect_left(self.layout.cuts, first)][np.newaxis]
        return np.roll(table[: self.k], -(first % self.k))[: min(length, self.k)]

    def runs(self, exponent: int) -> list[tuple[Array, Array, int]]:
        """Return the runs of :meth:`symmetric` for an open matrix. The last site's link is 1."""
        a, e = self.symmetric(exponent)
        spans = self.layout.runs(0, self.n - 1)
        runs = [(self._pattern(a, *run), self._pattern(e, *run), run[1]) for run in spans]
        return [*runs, (self._pattern(a, self.n - 1, 1), np.ones(1), 1)]
