"""
The adjugate's formulas on arrays, for long chains modulo a word.

They are those of :mod:`sage_ktoeplitz.formulas.adjugate`, with each running product or sum as one
recurrence along an array.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from .. import tuning
from ..evaluation.layouts import SageLayout, filled_offsets, ring_of
from ..evaluation.walks import diagonal_array
from ..formulas.minors import Chain
from ..layout.entrywise import times_vector
from ..layout.layout import DIAGONAL, LOWER, UPPER
from ..rings.structure import Entries, Scalar
from ..rings.units import unit_inverse
from ..rings.words import Array, Residues, Words, fits_words


def _diagonal(words: Words, layout: SageLayout, d: int, sign: int) -> Array:
    """Return plus or minus a diagonal's entry at each site, and zero beyond an open edge."""
    entries = diagonal_array(layout, d, lambda period: words.reduce(sign * words.array(period)))
    return np.concatenate([entries, words.full(layout.n - len(entries), 0)])


class WordChain:
    """A chain written out in arrays."""

    def __init__(self, words: Words, layout: SageLayout) -> None:
        self.words, self.n, self.cyclic = words, layout.n, layout.cyclic
        self.a = _diagonal(words, layout, DIAGONAL, 1)
        #: The weights of a path: the negated entries.
        self.upper, self.lower = (_diagonal(words, layout, d, -1) for d in (UPPER, LOWER))
        self.d = words.times(self.upper, self.lower)

    def _leading(self, start: int) -> Array:
        """Return the minors of the sites from ``start`` to each ``i``, and zero before it."""
        minors = self.words.recurrence(1, self.a[start:], np.roll(self.d, 1)[start:])
        return np.concatenate([self.words.full(start, 0), minors])

    def _trailing(self, stop: int) -> Array:
        """Return the minors of the sites from each ``i + 1`` to ``stop``, and zero past it."""
        minors = self.words.recurrence(1, self.a[1:stop][::-1], self.d[1:stop][::-1])
        return np.concatenate([minors[::-1], self.words.full(self.n - stop, 0)])

    def _scaled(self, x: Array, factor: int) -> Array:
        words = self.words
        return words.times(x, np.broadcast_to(words.full(1, factor % words.modulus), len(x)))

    @cached_property
    def leading(self) -> Array:
        """The leading minors, of sizes 0 to ``n``."""
        return self._leading(0)

    @cached_property
    def _outside(self) -> list[tuple[Array, Array]]:
        """Pairs whose ``x[i] y[j]`` sum to the minor of the sites outside ``i`` to ``j``."""
        pairs = [(self.leading[:-1], self._trailing(self.n))]
        if self.cyclic:  # The terms that hold both corners.
            inner = self._scaled(self._leading(1)[:-1], -int(self.d[-1]))
            pairs.append((inner, self._trailing(self.n - 1)))
        return pairs

    def _round_the_corner(
        self, a: Array, d: Array, weights: Array, v: Array, total: Array
    ) -> Array:
        """Add the terms of :meth:`adjugate_times` whose paths go through a corner."""
        words = self.words
        forcing = words.times(words.recurrence(1, weights[:-1]), v)
        sums = words.recurrence(0, a, np.roll(d, 1), forcing)[:-1]
        return words.times(words.recurrence(1, weights[::-1])[:0:-1], sums, total)

    def adjugate_times(self, v: Array) -> Array:
        """Return the adjugate times a vector."""
        words, total = self.words, self.words.full(self.n, 0)
        times, run = words.times, words.recurrence
        for left, right in self._outside:
            below = run(0, np.roll(self.lower, 1), None, times(left, v))[1:]
            above = run(0, self.upper[::-1], None, times(right, v)[::-1])[-2::-1]
            total = times(right, below, total)
            total = times(left, times(self.upper, above), total)
        if self.cyclic:
            total = self._round_the_corner(self.a, self.d, self.upper, v, total)
            d, weights = (np.roll(x[::-1], -1) for x in (self.d, self.lower))
            total = self._round_the_corner(self.a[::-1], d, weights, v[::-1], total[::-1])[::-1]
        return total

    def solve(self, columns: Iterable[Entries]) -> list[Residues] | None:
        """Return the solution for each right-hand side, if the determinant is a unit."""
        if (scale := unit_inverse(self.det())) is None:
            return None
        return [self.residues(self.adjugate_times(self.words.array(v)), scale) for v in columns]

    def null_vector(self, z: Scalar) -> Residues:
        """Return the paper's forward vector, for an open chain that is ``lambda - T``."""
        paths = self.words.recurrence(int(z), self.upper[-2::-1])
        return self.residues(self.words.times(paths[::-1], self.leading[:-1]))

    def adjugate_diagonal(self) -> Array:
        """Return the diagonal of the adjugate."""
        return self.words.reduce(sum(self.words.times(*pair) for pair in self._outside))

    def det(self) -> Scalar:
        """Return the determinant."""
        value = int(self.leading[-1])
        if self.cyclic:
            value += int(self._outside[1][0][-1])
            value -= sum(int(self.words.recurrence(1, w)[-1]) for w in (self.upper, self.lower))
        return self.words.ring(value)

    def residues(self, x: Array, scale: Scalar = None) -> Residues:
        """Return an array, or a multiple of it, as elements of the ring."""
        return Residues(self.words.ring, x if scale is None else self._scaled(x, int(scale)))

    def product(self, v: Array) -> Array:
        """Return the matrix times a vector."""
        times = self.words.times
        sides = times(self.upper, np.roll(v, -1)) + np.roll(times(self.lower, v), 1)
        return self.words.reduce(times(self.a, v) - sides)


def in_words(layout: SageLayout) -> WordChain | None:
    """Return a long chain modulo a word in arrays, and ``None`` for any other layout."""
    ring, long = ring_of(layout), layout.n >= tuning.ARRAY_LENGTH
    if long and isinstance(layout, Chain) and fits_words(ring):
        return WordChain(Words(ring), layout)
    return None


def leading_minors(layout: SageLayout) -> Entries:
    """Return the leading minors over any exact ring, in arrays where that is quicker."""
    chain = in_words(layout)
    return layout.leading_minors() if chain is None else chain.residues(chain.leading)


def times(layout: SageLayout, vector: Entries) -> Entries:
    """Return the matrix times a vector over any exact ring, in arrays where that is quicker."""
    if (chain := in_words(layout)) is None:
        return times_vector(layout, vector, filled_offsets(layout))
    return chain.residues(chain.product(chain.words.array(vector)))
