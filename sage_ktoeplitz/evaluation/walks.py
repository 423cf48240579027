"""
Powers as sums over walks: the rows that a power reads, and products with vectors step by step.

Entry ``[i, j]`` of the ``e``-th power is a sum over the walks of ``e`` steps from ``i`` to ``j``. A
step goes at most ``lower`` sites down or ``upper`` sites up, so the rest of the matrix is idle and
is cut off. On what is left, the walks are summed by ``e`` products with a NumPy array.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from math import gcd
from typing import Any

import numpy as np
from sage.matrix.matrix_space import MatrixSpace

from ..formulas.minors import Chain
from ..formulas.reducible import links
from ..layout.layout import LOWER, UPPER, L, Layout
from ..layout.products import rotated
from ..layout.reshaping import cut_short, holding, spacing, strands
from ..limits import current_limit, require_work
from ..rings.growth import TRUSTED_BYTES, Growth, fixed_bytes, nbytes
from ..rings.numbers import kind_of
from ..rings.structure import (
    Entries,
    IsZero,
    Scalar,
    is_modular,
    is_symbolic,
)
from ..rings.words import collector_paused
from .estimates import entry_bytes
from .layouts import S, SageLayout, occupied, ring_of
from .powering.bounded import SeriesPowering


def _barriers(chain: Chain[Any], start: int, stop: int, way: int, is_zero: IsZero) -> Iterator[int]:
    """
    Iterate over sites ``s``, ``start < s <= stop``, with no step between them and those below.

    ``chain`` holds the matrix's links. Only steps up count if ``way`` is 1, and only steps down if
    it is -1. The middle of a long run is skipped, since it repeats both its ends.
    """
    for first, length in chain.runs(start, stop):
        k = min(chain.period_at(first), length)
        sites = *range(first, first + k), *range(first + max(length - k, k), first + length)
        yield from (t + 1 for t in sites if is_zero(chain.site(way, t)))


def is_unreachable(layout: SageLayout, i: int, j: int, is_zero: IsZero) -> bool:
    """Return whether the places of the zeros show that no walk leads from ``i`` to ``j``."""
    n, chain = layout.n, links(layout, is_zero)
    stride = gcd(*layout.occupied(is_zero), n * layout.cyclic)
    if (j - i) % stride if stride else i != j:
        return True
    # A walk must cross every cut of the way up or of the way down, each in that direction.
    ways = [(UPPER, i, (j - i) % n), (LOWER, j, (i - j) % n)]
    ways = ways if layout.cyclic else [ways[j < i]]
    return all(any(_barriers(chain, t, t + cuts, way, is_zero)) for way, t, cuts in ways)


def around(layout: L, i: int, j: int, start: int, stop: int) -> tuple[L, int, int]:
    """Return the open matrix on a range that may pass either end, and two sites' places in it."""
    if not layout.cyclic:
        start, stop = max(start, 0), min(stop, layout.n)
    first = start % layout.n
    return layout.window(first, first + stop - start), i - start, j - start


def visited(layout: S, e: int, i: int, j: int, is_zero: IsZero) -> tuple[S, int, int] | None:
    """
    Return a matrix that holds the walks of at most ``e`` steps from ``i`` to ``j``, and their ends.

    Return ``None`` if the two are too far apart.
    """
    if (g := spacing(parts := strands(layout, is_zero))) > 1:
        return None if (i - j) % g else visited(holding(parts, i), e, i // g, j // g, is_zero)
    n, p, q = layout.n, layout.lower, layout.upper
    if layout.cyclic:
        if (e + 1) * (p + q) >= n:
            return layout, i, j
        j = (j - i + p * e) % n + i - p * e  # The only copy of j that can be within reach.
    if not -p * e <= j - i <= q * e:
        return None
    down, up = p * (q * e + i - j) // (p + q or 1), q * (p * e + j - i) // (p + q or 1)
    layout, i, j = around(layout, i, j, i - down, i + up + 1)
    if not (p and q) or any(any(map(is_zero, layout.values(d))) for d in (-p, q)):
        # A walk that crosses a barrier, whichever way that bars, does not come back.
        chain, ways = links(layout, is_zero), (UPPER, LOWER)
        starts = (s for way in ways for s in _barriers(chain, 0, min(i, j), way, is_zero))
        ends = (s for way in ways for s in _barriers(chain, max(i, j), layout.n - 1, way, is_zero))
        return around(layout, i, j, max(starts, default=0), min(ends, default=layout.n))
    return layout, i, j


def shortened(layout: L, e: int) -> list[tuple[L, int]]:
    """
    Return short matrices with weights, whose closed walks of ``e`` steps add up to this one's.

    A run keeps a length that no walk can span. Each period that is cut from it beyond that takes
    the same closed walks with it: those by which two such runs differ, one a period longer.
    """
    # In a cyclic matrix a walk may also close by going all the way round.
    span = e * (max if layout.cyclic else min)(layout.lower, layout.upper)
    short, cuts = cut_short(layout, lambda k: span + 2 * (layout.lower + layout.upper) + 1)
    result = [(short, 1)]
    for first, kept, lost in cuts:
        k = layout.period_at(first)
        longer, shorter = (layout.window(first, first + kept + x) for x in (k, 0))
        result += [(longer, lost // k), (shorter, -lost // k)]
    return result


#: What an operation on two Sage elements counts as against the work limit, besides their digits.
ELEMENT_STEPS = 16
#: What one call of NumPy counts as.
_CALL_STEPS = 128
#: Growth is extrapolated from a walk of at most so many steps.
TRIAL_STEPS = 128
#: Sizes below a word say nothing of growth: they are rounded to whole bytes.
_NOISE_BYTES = 4


def tidier(layout: SageLayout, e: int) -> Callable[[Scalar], Scalar] | None:
    """Return what keeps the elements of a long power from swelling, if the ring needs that."""
    if is_symbolic(ring_of(layout)):
        return lambda x: x.expand()
    long = isinstance(layout.powering, SeriesPowering) and e > TRIAL_STEPS
    return layout.powering.tidy if long else None  # type: ignore[attr-defined]


def dense_matrix(layout: Layout[Scalar]) -> Any:
    """Return Sage's own matrix."""
    entries = {(i, j): x for i, row in enumerate(layout.rows()) for j, x in row.items()}
    return MatrixSpace(ring_of(layout), layout.n)(entries)


def power_width(layout: SageLayout, e: int) -> int:
    """Return how many entries a row of the ``e``-th power can have."""
    return layout.n if e < 0 else min(layout.n, e * (layout.lower + layout.upper) + 1)


def diagonal_array(layout: SageLayout, d: int, convert: Callable[[Entries], Any]) -> Any:
    """Return a diagonal in an array, given the function that makes one of a period."""
    runs = layout.runs(0, layout.length(d))
    pieces = (rotated(convert(layout.pattern(d, *run)), 0, run[1]) for run in runs)
    return np.concatenate([convert([]), *pieces])


def times_array(diagonals: Mapping[int, Any], v: Any, cyclic: bool) -> Any:
    """Return a matrix times an array along its last axis, from its diagonals by offset."""
    total = diagonals[0] * v
    for d, entries in diagonals.items():
        if d and cyclic:
            total += entries * np.roll(v, -d, -1) if d > 0 else np.roll(entries * v, -d, -1)
        elif d > 0:
            total[..., :-d] += entries * v[..., d:]
        elif d < 0:
            total[..., -d:] += entries * v[..., :d]
    return total


class Walker:
    """
    A matrix that multiplies arrays along their last axis, for at most ``e`` steps in a row.

    Residues are held as integers, doubles as doubles, and other elements as they are. ``words``
    says that integers will fit in machine words.
    """

    def __init__(self, layout: SageLayout, e: int, words: bool = False) -> None:
        ring = ring_of(layout)
        self.layout, self.e, self._ring = layout, e, ring
        self.modulus = int(ring.order()) if is_modular(ring) else 0
        self.dtype: type = kind_of(ring).dtype
        offsets = occupied(layout)
        if words or 0 < (len(offsets) + 1) * self.modulus**2 < 2**63:
            self.dtype = np.int64
        self._tidy = tidier(layout, e)
        self._diagonals = {d: diagonal_array(layout, d, self.array) for d in offsets}

    def array(self, elements: Iterable[Scalar]) -> Any:
        """Return elements of the ring in the form that :meth:`step` takes."""
        return np.fromiter(map(int, elements) if self.modulus else elements, self.dtype)

    def table(self, vectors: Iterable[Iterable[Scalar]]) -> Any:
        """Return some vectors as the rows of such an array."""
        return np.stack(list(map(self.array, vectors)))

    def elements(self, array: Any) -> list[Scalar]:
        """Return such an array as elements of the ring."""
        items: list[Scalar] = array.tolist()
        with collector_paused(self._ring):
            return (
                list(map(self._ring, items)) if self.modulus or self.dtype is not object else items
            )

    def step(self, v: Any, plus: Any = None) -> Any:
        """Return the matrix times ``v``, with ``plus`` added if that is given."""
        total = times_array(self._diagonals, v, self.layout.cyclic)
        if plus is not None:
            total += plus
        if self.modulus:
            total %= self.modulus
        return np.frompyfunc(self._tidy, 1, 1)(total) if self._tidy else total

    def walk(self, v: Any) -> Iterator[Any]:
        """Iterate over the first ``e + 1`` powers times ``v``, unless they outgrow the limit."""
        watch = self.layout.powering.watch(self.e) and Growth(self.e.bit_length() - 4)
        yield v
        for t in range(1, self.e + 1):
            yield (v := self.step(v))
            if watch and t >= 16 and not t & (t - 1):
                watch(tuple(v.flat[:: v.size // 32 | 1]))

    def last(self, v: Any) -> Any:
        """Return the ``e``-th power times ``v``."""
        return next(islice(self.walk(v), self.e, None))

    def polynomial(
        self, coefficients: Sequence[Scalar], vectors: Iterable[Iterable[Scalar]]
    ) -> list[list[Scalar]]:
        """Return a polynomial in the matrix times some vectors, by Horner's rule."""
        table, weights = self.table(vectors), self.array(coefficients)
        total = np.broadcast_to(self.array([self.layout.zero]), table.shape)
        for m in reversed(range(len(weights))):
            total = self.step(total, weights[m : m + 1] * table)
        return list(map(self.elements, total))

    def power(self) -> Callable[[Any, Any], Any]:
        """
        Return a function that reads the ``e``-th power at arrays of places within its band.

        Columns that share no row of the power are multiplied together, as one vector.
        """
        layout, width = self.layout, max(power_width(self.layout, self.e), 1)
        sites, whole = np.arange(layout.n), layout.n - layout.cyclic * (layout.n % width)
        group = np.where(sites < whole, sites % width, sites - whole + width)
        chosen = group == np.arange(width + layout.n - whole)[:, None]
        table = self.last(self.array([layout.zero, layout.one])[chosen.astype(np.int8)])
        return lambda rows, columns: table[group[columns], rows]

    def column(self, j: int) -> Any:
        """Return a column of the identity."""
        layout = self.layout
        return self.array(layout.one if i == j else layout.zero for i in range(layout.n))


def walk_steps(layout: SageLayout, e: int, columns: int = 1) -> int:
    """Estimate the work of ``e`` products with some columns, if the elements stay small."""
    ring = ring_of(layout)
    native = kind_of(ring).dtype is not object or (is_modular(ring) and ring.order() < 2**30)
    each = 1 if native else 2 * (ELEMENT_STEPS + fixed_bytes(ring) // 8)
    return e * len(occupied(layout)) * (layout.n * columns * each + 2 * _CALL_STEPS)


def require_walk(layout: SageLayout, e: int, size: int, cheaper: str, columns: int = 1) -> None:
    """Refuse ``e`` products with columns of entries of ``size`` bytes, if that takes too long."""
    require_work(walk_steps(layout, e, columns) * (1 + size // 1024), "the power", cheaper)


def power_bytes(layout: SageLayout, e: int, i: int, count: int) -> int:
    """
    Estimate the size of an entry near row ``i`` of the ``e``-th power, of which ``count`` are held.

    All walks from ``i`` show the growth up to ``n`` steps. After that the entries of a triangular
    matrix may level off, so only the closed walks count. A small matrix is watched as it runs.
    """
    ring, n = ring_of(layout), layout.n
    if kind_of(ring).bounded:
        return fixed_bytes(ring)
    if (bound := e * entry_bytes(layout)) * count < current_limit() >> 4:
        return bound // 2
    reach = min(TRIAL_STEPS * max(layout.lower, layout.upper), n // 2 if layout.cyclic else n)
    window, i, _ = around(layout, i, i, i - reach, i + max(reach, 1))
    walker = Walker(window, min(TRIAL_STEPS, e))
    every, returning = Growth(min(e, n).bit_length()), Growth(e.bit_length())
    v = walker.column(i)
    for t in range(1, walker.e + 1):
        v = walker.step(v)
        if not t & (t - 1):
            returning.look(v[i])
            if every.look(tuple(v)) > TRUSTED_BYTES:
                break
    trusted = (every, returning) if n > TRIAL_STEPS else (every,)
    return max((x.forecast() for x in trusted if x.sizes[-1] > _NOISE_BYTES), default=nbytes(v[i]))
