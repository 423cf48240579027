"""Arrays of residues modulo a number that fits a machine word, and recurrences along them."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import isqrt
from typing import Any

import numpy as np
from sage.modules.free_module import FreeModule
from sage.rings.integer import Integer

from .. import tuning
from .structure import Entries, Ring, Scalar, is_modular

Array = Any

#: Below this modulus, the difference of two products and one more residue fit a signed word.
_HALF_WORD = 3 * 10**9
#: Below this one, so do the remainders of two products by quotients that doubles have estimated.
_SIGNED_WORD = 3 * 2**60
#: Up to this one, arrays of Python's integers still beat Sage's residues.
_WORD = 2**64
#: A recurrence runs in this many times as many stretches as it has steps in each. That balances
#: NumPy's cost for a call against Python's for joining the stretches.
_ASPECT = 16


def fits_words(ring: Ring) -> bool:
    """Return whether :class:`Words` serves a ring."""
    return is_modular(ring) and bool(1 < ring.order() <= _WORD)


class Residues(Sequence[Scalar]):
    """Residues in an array. They become Sage's elements only when read."""

    def __init__(self, ring: Ring, array: Array) -> None:
        self.ring, self.array = ring, array

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, index: Any) -> Any:
        item = self.array[index]
        return Residues(self.ring, item) if isinstance(index, slice) else self.ring(int(item))

    def __iter__(self) -> Iterator[Scalar]:
        return map(self.ring.coerce_map_from(int)._call_, self.array.tolist())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.array, dtype) if copy else np.asarray(self.array, dtype)

    def __add__(self, other: Entries) -> "Residues":
        """Return the two sequences one after the other, as for tuples."""
        return Residues(self.ring, np.concatenate([self.array, Words(self.ring).array(other)]))

    def times(self, other: Entries) -> "Residues":
        """Return the entrywise product."""
        words = Words(self.ring)
        return Residues(self.ring, words.times(self.array, words.array(other)))

    def vector(self) -> Any:
        """Return Sage's vector, without a check of each entry."""
        space = FreeModule(self.ring, len(self))
        packed = space.element_class.__name__ == "Vector_modn_dense"
        with collector_paused(self.ring):
            entries = self.array.tolist() if packed else list(self)
        return space.element_class(space, entries, coerce=False, copy=False)


def entries_of(vector: Any) -> Entries:
    """Return the entries of Sage's vector: if long and modulo a word, with no object for each."""
    if len(vector) < tuning.ARRAY_LENGTH or not fits_words(ring := vector.base_ring()):
        return vector.list()
    return Residues(ring, Words(ring).array(vector))


def from_integers(ring: Ring, values: Any) -> Residues | None:
    """Return a long list or array of integers modulo a word, and ``None`` for anything else."""
    is_line = isinstance(values, list | tuple) or (type(values) is np.ndarray and values.ndim == 1)
    if not (is_line and len(values) >= tuning.ARRAY_LENGTH and fits_words(ring)):
        return None
    words = Words(ring)
    if isinstance(values, np.ndarray):
        if np.can_cast(values.dtype, np.int64) and words.dtype is not object:
            return Residues(ring, words.reduce(values.astype(np.int64)))
        values = values.tolist()
    if not set(map(type, values)) <= {int, Integer}:
        return None
    reduced = map(words.modulus.__rmod__, map(int, values))
    return Residues(ring, np.fromiter(reduced, words.dtype, len(values)))


class Words:
    """Arithmetic on arrays of residues from 0 to the modulus."""

    def __init__(self, ring: Ring) -> None:
        self.ring, self.modulus = ring, int(ring.order())
        self.dtype = np.int64 if self.modulus < _SIGNED_WORD else object
        self._splits = _HALF_WORD <= self.modulus < _SIGNED_WORD

    def array(self, entries: Entries) -> Array:
        """Return the ring's elements as an array."""
        if isinstance(entries, Residues):
            return entries.array
        return np.fromiter(map(int, entries), self.dtype, len(entries))

    def full(self, shape: Any, value: int) -> Array:
        """Return a constant array."""
        return np.full(shape, value, self.dtype) if value else np.zeros(shape, self.dtype)

    def reduce(self, x: Array) -> Array:
        """Return the least residues. NumPy divides by one number faster than it takes ``%``."""
        return x % self.modulus if self.dtype is object else x - x // self.modulus * self.modulus

    def product(self, x: Array, y: Array) -> Array:
        """Return a product, reduced just so far that another and a residue can be added to it."""
        if not self._splits:
            return x * y
        # A quotient below 2^32 is right in doubles, and the remainder is right although words wrap.
        p, high, low = self.modulus, y >> 31, y & 2**31 - 1
        ratio = x * (1 / p)
        upper = x * high - np.rint(ratio * high).astype(np.int64) * p
        quotient = np.rint(upper * (2**31 / p) + ratio * low).astype(np.int64)
        return (upper << 31) + x * low - quotient * p

    def times(self, x: Array, y: Array, plus: Array = None) -> Array:
        """Return ``x y + plus`` for arrays of one length, in pieces that stay in the cache."""
        result = np.empty_like(x)
        for start in range(0, len(x), step := tuning.CACHED_ROWS // 2):
            piece = slice(start, start + step)
            product = self.product(x[piece], y[piece])
            result[piece] = self.reduce(product if plus is None else product + plus[piece])
        return result

    def transfer(self, a: Array, d: Array) -> list[int]:
        """Return the product of the steps ``[[a_i, d_i], [-1, 0]]``, a level of its tree a time."""

        def joined(left: Sequence[Array], right: Sequence[Array]) -> list[Array]:
            sums = ((i, j) for i in (0, 2) for j in (0, 1))
            # Two products can be subtracted within a word, but not added.
            negated = [self.modulus - x for x in right[2:]]
            return [
                self.reduce(self.product(left[i], right[j]) - self.product(left[i + 1], negated[j]))
                for i, j in sums
            ]

        if len(a) % 2:  # The last step joins the product of the others.
            rest = [self.full(1, x) for x in self.transfer(a[:-1], d[:-1])]
            last = [a[-1:], d[-1:], self.full(1, self.modulus - 1), self.full(1, 0)]
            return [int(x[0]) for x in joined(rest, last)]
        # Two steps multiply in two products, since half of their entries are 0 and -1.
        (a, e), (d, f), p = (a[::2], a[1::2]), (d[::2], d[1::2]), self.modulus
        level = [self.reduce(self.product(a, e) - d), self.reduce(self.product(a, f)), p - e, p - f]
        while (count := len(level[0])) > 1:
            if count % 2:
                level = [
                    np.append(x, self.full(1, y)) for x, y in zip(level, (1, 0, 0, 1), strict=True)
                ]
            level = joined([x[::2] for x in level], [x[1::2] for x in level])
        return [int(x[0]) % p for x in level]

    def recurrence(self, start: int, a: Array, d: Array = None, f: Array = None) -> Array:
        """
        Return ``y_0 = start`` to ``y_n``, from ``y_i+1 = a_i y_i - d_i y_i-1 + f_i``, ``y_-1 = 0``.

        The rows are cut into stretches, which run side by side: once for what each does to any
        start, and again from their true starts.
        """
        n, p = len(a), self.modulus
        steps = isqrt(n // _ASPECT) + 1
        count, whole = n // steps + 1, n - n % steps

        def side_by_side(x: Array) -> Array:
            if x is None:
                return [None] * steps
            rows = np.empty((steps, count), self.dtype)
            rows[:, :-1] = x[:whole].reshape(count - 1, steps).T
            rows[:, -1] = np.concatenate([x[whole:], self.full(count * steps - n, 0)])
            return rows

        def step(y: Array, before: Array, row: Sequence[Array], forced: Any) -> Array:
            a, d, f = row
            total = self.product(a, y)
            if d is not None:
                total -= self.product(d, before)
            if f is not None:
                total[forced] += f
            return self.reduce(total)

        rows = list(zip(*map(side_by_side, (a, d, f)), strict=True))
        # The responses to y = 1, to the value before it being 1, and to f alone.
        used = [i for i, x in enumerate((a, d, f)) if x is not None]
        y, before = (self.full((3, count), 0) for _ in range(2))
        y[0] = before[1] = 1
        now, last = y[used], before[used]
        for row in rows:
            now, last = step(now, last, row, -1), now
        y[:] = before[:] = 0
        y[used], before[used] = now, last
        starts, u, v = [], start % p, 0
        for g, h, i, q, r, s in zip(*y.tolist(), *before.tolist(), strict=True):
            starts.append((u, v))
            u, v = (g * u + h * v + i) % p, (q * u + r * v + s) % p
        (now, last), result = np.array(starts, self.dtype).T, self.full((count, steps), 0)
        for i, row in enumerate(rows):
            result[:, i] = now
            now, last = step(now, last, row, ...), now
        return result.ravel()[: n + 1]


@contextmanager
def collector_paused(ring: Ring) -> Iterator[None]:
    """Pause the collector modulo a number. It would take half the time of an O(n) call."""
    pause = gc.isenabled() and is_modular(ring)
    try:
        if pause:
            gc.disable()
        yield
    finally:
        if pause:
            gc.enable()
