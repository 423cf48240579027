"""The layout of a banded matrix, from what a user gives: diagonals, blocks or a whole matrix."""

import operator
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from sage.rings.integer_ring import ZZ
from sage.structure.element import Matrix
from scipy.sparse import issparse

from ...evaluation.layouts import SageLayout, finite
from ...evaluation.powering import powering_for
from ...exact.ring_band import RingBand
from ...formulas.minors import Chain
from ...layout.changes import at_bandwidths, bandwidths, narrowed, simplified, with_entries
from ...layout.pattern import rotated
from ...limits import require, require_items
from ...rings.structure import Entries, Ring, Scalar, is_surely_zero
from ..base import StructuredMatrix
from ..inputs import arguments, whole_matrices
from ..inputs.diagonals import read_band

#: An offset of a cyclic matrix is kept as given, unless it is this far past half the size.
_SLACK = 32


def require_band(width: int, k: int, cheaper: str = "reorder the rows to narrow the band") -> None:
    """Refuse a band whose period, or the square array that most work on it needs, is too large."""
    require(8 * width * width, f"work on a band of {ZZ(width + 1)!s} diagonals", cheaper)
    require(8 * width * k, "one period of this band", cheaper)


def settled(layout: SageLayout) -> SageLayout:
    """Return the same matrix as a banded one holds it: trimmed, and as a chain if it is one."""
    layout = simplified(layout, is_surely_zero)
    lower, upper = bandwidths(layout, is_surely_zero)
    kind: Any
    if max(lower, upper) <= 1:
        kind, layout = Chain, at_bandwidths(narrowed(layout, 1, 1), 1, 1)
    else:
        kind, layout = RingBand, narrowed(layout, lower, upper)
    return layout if type(layout) is kind else kind(**layout.fields())


def _wrapped(n: int, parts: Mapping[int, Entries]) -> dict[int, Entries]:
    """Move the diagonals of a cyclic matrix to the least offsets modulo ``n``, where they add."""
    k = len(next(iter(parts.values())))
    if n % k:
        require_items(n * len(parts), "a cyclic matrix with such offsets", "let k divide n")
        parts = {d: tuple(part[t % k] for t in range(n)) for d, part in parts.items()}
    result: dict[int, Entries] = {}
    for d, part in parts.items():
        least = n // 2 - (n // 2 - d) % n
        moved = tuple(rotated(part, min(d, 0) - min(least, 0), len(part)))
        result[least] = tuple(map(operator.add, result[least], moved)) if least in result else moved
    return result


def from_parts(ring: Ring, n: int, parts: Mapping[int, Entries], cyclic: bool) -> SageLayout:
    """Return a matrix from one period of its main diagonal and of any others, by offset."""
    lower, upper = -min(parts), max(parts)
    if cyclic and n and (lower + upper >= n or max(lower, upper) > n // 2 + _SLACK):
        return finite(from_parts(ring, n, _wrapped(n, parts), cyclic))
    if max(lower, upper) >= max(n, 1):
        return from_parts(ring, n, {d: x for d, x in parts.items() if abs(d) < max(n, 1)}, cyclic)
    require_band(lower + upper, k := len(parts[0]))
    powering = powering_for(ring)
    zeros = (powering.zero,) * k
    ordered = [parts.get(d, zeros) for d in (*range(upper + 1), *range(-lower, 0))]
    return RingBand(n, ordered, powering, None, cyclic and n > 0, lower)


def _read_blocks(blocks: Any, name: str) -> list[tuple[int, Ring, dict[int, Entries]]]:
    """Return the size, ring and diagonals of a block, or of each in a list."""
    many = isinstance(blocks, list | tuple) or (isinstance(blocks, np.ndarray) and blocks.ndim == 3)
    result = []
    for block in blocks if many else [blocks]:
        if not (isinstance(block, Matrix | StructuredMatrix | np.ndarray) or issparse(block)):
            raise TypeError(
                f"{name} must be a matrix of Sage or NumPy, or a list of them, but it has {block!r}"
            )
        shape = block.dimensions() if hasattr(block, "dimensions") else block.shape
        if len(shape) != 2 or shape[0] != shape[1]:
            raise ValueError(f"a block of {name} must be square, but its shape is {tuple(shape)}")
        require_band(4 * shape[0], shape[0], "use smaller blocks")
        result.append(whole_matrices.read_diagonals(block))
    return result


def from_blocks(m: int, given: Sequence[Any], base_ring: Any, cyclic: bool) -> SageLayout:
    """Return the matrix of ``m`` block rows, from its diagonal, upper and lower blocks."""
    places = {"diagonal": 0, "upper": 1, "lower": -1}
    lists = dict(zip(places, map(_read_blocks, given, places), strict=True))
    blocks = [block for found in lists.values() for block in found]
    sides = sorted({side for side, _, _ in blocks})
    if len(sides) != 1 or not (side := sides[0]):
        raise ValueError(f"the blocks must have one positive size, but their sizes are {sides}")
    # The rules for lists of entries say which block lies where. Number 0 is a block of zeros.
    numbers = {name: (d, range(1, len(lists[name]) + 1)) for name, d in places.items()}
    patterns = read_band(numbers, ZZ, m, cyclic)[1]
    require_band(4 * side, k := side * len(patterns[0]), "use fewer distinct blocks")
    if base_ring is None:
        base_ring = arguments.common_ring([], *(ring for _, ring, _ in blocks))
    ring = arguments.commutative_ring(base_ring)
    parts = defaultdict(lambda: [ring.zero()] * k, {0: [ring.zero()] * k})
    for (name, place), pattern in zip(places.items(), patterns, strict=True):
        for index, number in enumerate(pattern):
            for d, values in lists[name][number - 1][2].items() if number else ():
                first = index * side + (max(-place * d, 0) if place else 0)
                entries = arguments.elements(ring, values, f"a block of {name}", d)
                parts[d + place * side][first : first + len(values)] = entries
    return from_parts(ring, m * side, {d: tuple(part) for d, part in parts.items()}, cyclic)


def _cyclic_bandwidths(n: int, offsets: set[int]) -> tuple[int, int]:
    """Return the bandwidths that leave out the longest arc of offsets modulo ``n``."""
    residues = sorted({0, n, *(d % n for d in offsets)})
    upper, stop = max(pairwise(residues), key=lambda arc: arc[1] - arc[0])
    return n - stop, upper


def from_matrix(matrix: Any, period: Any = None) -> SageLayout:
    """Return a whole matrix: with its least period, or with changes from the commonest pattern."""
    n, ring, found = whole_matrices.read_diagonals(matrix)
    zero, offsets = ring.zero(), {0, *found}
    lower, upper = -min(offsets), max(offsets)
    if cyclic := n > 0 and 2 * sum(_cyclic_bandwidths(n, offsets)) < lower + upper:
        lower, upper = _cyclic_bandwidths(n, offsets)
    require_band(lower + upper, 1)

    def held(d: int) -> Entries:
        return found.get(d, (zero,) * (n - abs(d)))

    diagonals = {d: held(d) for d in offsets if -lower <= d <= upper}
    for d in offsets - diagonals.keys():  # A corner continues a diagonal on the other side.
        inner = d - n if d > 0 else d + n
        diagonals[inner] = (*held(inner), *found[d])
    if cyclic:
        diagonals = {d: (*x, *[zero] * (n - len(x))) for d, x in diagonals.items()}
    if period is None:
        k = whole_matrices.least_period(n, diagonals.values())
    else:
        k = arguments.positive(period, "period")
    k, parts, changes = max(min(k, n), 1), {}, defaultdict[int, dict[int, Scalar]](dict)
    for d, entries in diagonals.items():
        pattern, departures = (
            (entries[:k], []) if period is None else whole_matrices.commonest(entries, k)
        )
        whole = period is None and len(pattern) == k  # Then doubles stay in their array.
        parts[d] = pattern if whole else (*pattern, *[zero] * (k - len(pattern)))
        for t in departures:
            changes[t][d] = entries[t]
    return from_parts(ring, n, parts, cyclic).replaced(changes=dict(changes))


def widened_to(layout: SageLayout, entries: Mapping[tuple[int, int], Scalar]) -> SageLayout:
    """Replace some entries, after widening the band or its corners as little as holds them."""
    n, lower, upper = layout.n, layout.lower, layout.upper
    for d in sorted({j - i for i, j in entries}, key=abs):
        around = d - n if d > 0 else d + n
        d = min(d, around, key=lambda e: max(e - upper, -e - lower, 0))
        lower, upper = max(lower, -d), max(upper, d)
    if n <= lower + upper:  # There are no corners apart from the band.
        lower = max([lower, *(i - j for i, j in entries)])
        upper = max([upper, *(j - i for i, j in entries)])
    require_band(lower + upper, layout.k, "change entries nearer to the band or its corners")
    return with_entries(at_bandwidths(layout, lower, upper), entries)
