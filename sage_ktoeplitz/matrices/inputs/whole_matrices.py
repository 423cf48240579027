"""The pattern of matrices of Sage, NumPy or SciPy: of a whole one, or of blocks that repeat."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import scipy
from sage.rings.integer_ring import ZZ
from sage.structure.element import Matrix

from ...evaluation.powering import powering_for
from ...layout.layout import Layout
from ...layout.pattern import Pattern, by_offsets
from ...layout.products import periods
from ...layout.reshaping import by_site
from ...limits import require_items
from ...numeric.arrays import Array, PackedDoubles
from ...rings.structure import (
    DOUBLES,
    Entries,
    Ring,
    Scalar,
    is_surely_zero,
    is_symbolic,
    sparse_is_lossy,
)
from ..base import StructuredMatrix
from . import arguments
from .diagonals import Given, band_pattern, cyclic_bandwidths, read_band, require_width
from .floats import ARRAY_RINGS


def _square_size(matrix: Any) -> int:
    """Return the size of a square matrix of any supported type."""
    ours = isinstance(matrix, Matrix | StructuredMatrix)
    if not (ours or isinstance(matrix, np.ndarray) or scipy.sparse.issparse(matrix)):
        raise TypeError(
            f"expected a Sage matrix, a NumPy array or a SciPy sparse matrix, not {matrix!r}"
        )
    if np.ma.is_masked(matrix):
        raise ValueError("the matrix has masked entries, which have no value")
    shape = matrix.dimensions() if ours else matrix.shape
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(f"the matrix must be square, but its shape is {tuple(shape)}")
    require_items(3 * int(shape[0]), "the diagonals", "give one period to the constructor")
    return int(shape[0])


def _listed(matrix: Any) -> tuple[Ring, Array, Array, Array]:
    """Return the ring, and the rows, columns and values of the entries that may be nonzero."""
    if isinstance(matrix, Matrix) and isinstance(matrix.base_ring(), DOUBLES) and matrix.is_dense():
        matrix = matrix.numpy()
    if scipy.sparse.issparse(matrix):
        listed = matrix.tocoo(copy=True)
        listed.sum_duplicates()
        rows, columns, values = listed.row, listed.col, listed.data
    elif isinstance(matrix, np.ndarray):
        array = np.asarray(matrix)
        rows, columns = np.nonzero(
            array if array.dtype.kind in ARRAY_RINGS else np.ones(array.shape)
        )
        values = array[rows, columns]
    else:
        ring, n = matrix.base_ring(), matrix.ncols()
        ours = isinstance(matrix, StructuredMatrix)
        if ours or arguments.commutative_ring(ring).is_exact() or matrix.is_sparse():
            entries = matrix.dict()
        else:  # Sage would leave out a ball around zero.
            entries = {
                divmod(i, n): x for i, x in enumerate(matrix.list()) if not is_surely_zero(x)
            }
        rows, columns = np.array(list(entries), int).reshape(-1, 2).T
        return ring, rows, columns, np.fromiter(entries.values(), object, len(entries))
    plain = values.dtype.kind in ARRAY_RINGS and values.dtype not in (np.longdouble, np.clongdouble)
    ring = ARRAY_RINGS[values.dtype.kind] if plain else arguments.common_ring(values)
    return ring, rows.astype(int), columns.astype(int), values


def read_diagonals(matrix: Any) -> tuple[int, Ring, dict[int, Entries]]:
    """Return the size, the ring, and by offset each diagonal that is not all zero."""
    n = _square_size(matrix)
    ring, rows, columns, values = _listed(matrix)
    offsets, found = columns - rows, {}
    order = np.argsort(offsets, kind="stable")
    for chosen in (
        np.split(order, np.flatnonzero(np.diff(offsets[order])) + 1) if len(order) else ()
    ):
        d = int(offsets[chosen[0]])
        diagonal = np.zeros(n - abs(d), values.dtype)
        diagonal[np.minimum(rows[chosen], columns[chosen])] = values[chosen]
        entries = arguments.elements(ring, diagonal, "a diagonal", d)
        if not all(map(is_surely_zero, entries)):
            found[d] = entries
    return n, ring, found


def _identity(x: Scalar) -> Hashable:
    """Enclosures are never equal, and inexact numbers may be equal without being the same."""
    if hasattr(x, "rad"):
        return tuple((part.mid(), part.rad()) for part in (x.real(), x.imag()))
    if hasattr(x, "endpoints"):
        return x.endpoints()
    return repr(x) if sparse_is_lossy(x.parent()) or is_symbolic(x.parent()) else x


def _keys(entries: Entries) -> Sequence[Hashable]:
    """Return things that are equal just where the entries are the same, to the last known digit."""
    if isinstance(entries, PackedDoubles):
        return entries.array.tolist()
    return [_identity(x) for x in entries]


def least_period(n: int, diagonals: Iterable[Entries]) -> int:
    """Return the least ``k`` that all the diagonals of a matrix repeat with."""
    common = set(range(1, n + 1))
    for entries in diagonals:
        common &= periods(_keys(entries)) | set(range(len(entries), n + 1))
    return min(common, default=1)


def commonest(entries: Entries, k: int) -> tuple[list[Scalar], list[int]]:
    """Return the pattern of ``k`` entries that a diagonal is nearest to, and where it departs."""
    keys, pattern, departures = _keys(entries), [], []
    for i in range(min(k, len(entries))):
        # Changes lie at the ends as a rule, so a tie goes to the entry nearest the middle.
        sites = sorted(range(i, len(entries), k), key=lambda t: abs(2 * t + 1 - len(entries)))
        ((best, _),) = Counter(keys[t] for t in sites).most_common(1)
        pattern.append(entries[next(t for t in sites if keys[t] == best)])
        departures += [t for t in sites if keys[t] != best]
    return pattern, departures


def _shape(n: int, found: dict[int, Entries], three: bool) -> tuple[int, int, bool]:
    """Return the bandwidths of a matrix, and whether it has corners apart from its band."""
    if not three:
        lower, upper = -min(0, *found, 0), max(0, *found, 0)
        around = cyclic_bandwidths(n, found) if n else (0, 0)
        return (*around, True) if 2 * sum(around) < lower + upper else (lower, upper, False)
    far = sorted((d for d in found if abs(d) > 1), key=lambda d: (abs(d), -d))
    for d in (d for d in far if abs(d) != n - 1):
        t = next(t for t, x in enumerate(found[d]) if not is_surely_zero(x))
        i, j = t + max(-d, 0), t + max(d, 0)
        raise ValueError(
            f"entry [{i}, {j}] = {found[d][t]} lies off the three diagonals and the two corners"
        )
    return 1, 1, bool(far)


def read_matrix(matrix: Any, period: Any = None, three: bool = False) -> Pattern:
    """
    Return a whole matrix with its least period, or with changes from the commonest of a given one.

    The corners of ``three`` diagonals have no say in the period. A period that was seen under two
    times is a guess, and not whole.
    """
    n, ring, found = read_diagonals(matrix)
    zero, (lower, upper, cyclic) = ring.zero(), _shape(n, found, three)
    require_width(lower + upper)

    def held(d: int) -> Entries:
        return found.get(d, (zero,) * max(n - abs(d), 0))

    lines = {}
    for d in range(-lower, upper + 1):
        corner = d - n if d > 0 else d + n  # It continues the diagonal on the other side.
        if three or not d or d in found or (cyclic and corner in found):
            lines[d] = (*held(d), *held(corner)) if cyclic and d else held(d)
    seen = {d: x[: n - abs(d)] if three and cyclic else x for d, x in lines.items()}
    given = (
        least_period(n, seen.values()) if period is None else arguments.positive(period, "period")
    )
    k, parts, changes = max(min(given, n), 1), {}, dict[tuple[int, int], Scalar]()
    for d, line in lines.items():
        part, departures = (seen[d][:k], []) if period is None else commonest(seen[d], k)
        if period is not None or len(part) < k:
            part = (*part, *line[len(part) : k], *[zero] * k)[:k]
        ends = range(len(seen[d]), len(line))
        departures += [t for t in ends if _identity(line[t]) != _identity(part[t % k])]
        parts[d], changes = part, changes | {(d, t): line[t] for t in departures}
    edge = 0 if cyclic and not (three and period is None) else max(lower, upper)
    whole = n >= (2 if period is None else 1) * given + edge
    layout = by_offsets(Layout, n, parts, powering_for(ring), whole).widened(lower, upper)
    return Pattern.of(layout.overlaid(by_site(changes), cyclic))


def _read_blocks(blocks: Any, name: str) -> list[tuple[int, Ring, dict[int, Entries]]]:
    """Return the size, ring and diagonals of a block, or of each in a list."""
    many = isinstance(blocks, list | tuple) or (isinstance(blocks, np.ndarray) and blocks.ndim == 3)
    result = []
    for block in blocks if many else [blocks]:
        if not (
            isinstance(block, Matrix | StructuredMatrix | np.ndarray)
            or scipy.sparse.issparse(block)
        ):
            raise TypeError(
                f"{name} must be a matrix of Sage or NumPy, or a list of them, but it has {block!r}"
            )
        shape = block.dimensions() if hasattr(block, "dimensions") else block.shape
        if len(shape) != 2 or shape[0] != shape[1]:
            raise ValueError(f"a block of {name} must be square, but its shape is {tuple(shape)}")
        require_items(int(shape[0]) ** 2, "a block", "use smaller blocks")
        result.append(read_diagonals(block))
    return result


def read_blocks(m: int, given: Sequence[Any], base_ring: Any, cyclic: bool) -> Pattern:
    """Return the matrix of ``m`` block rows, from its diagonal, upper and lower blocks."""
    places = {"diagonal": 0, "upper": 1, "lower": -1}
    lists = dict(zip(places, map(_read_blocks, given, places), strict=True))
    blocks = [block for found in lists.values() for block in found]
    sides = sorted({side for side, _, _ in blocks})
    if len(sides) != 1 or not (side := sides[0]):
        raise ValueError(f"the blocks must have one positive size, but their sizes are {sides}")
    # The rules for lists of entries say which block lies where. Number 0 is a block of zeros.
    numbers = {name: (d, range(1, len(lists[name]) + 1)) for name, d in places.items()}
    _, patterns, whole, declared = read_band(numbers, ZZ, m, cyclic)
    k = side * len(patterns[0])
    require_items(side * k, "one period of this band", "use fewer distinct blocks")
    if base_ring is None:
        base_ring = arguments.common_ring([], *(ring for _, ring, _ in blocks))
    ring = arguments.commutative_ring(base_ring)
    parts = defaultdict(lambda: [ring.zero()] * k, {0: [ring.zero()] * k})
    for name, place in places.items():
        for index, number in enumerate(patterns[place]):
            for d, values in lists[name][number - 1][2].items() if number else ():
                first = index * side + (max(-place * d, 0) if place else 0)
                entries = arguments.elements(ring, values, f"a block of {name}", d)
                parts[d + place * side][first : first + len(values)] = entries
    diagonals: dict[int, Entries] = {d: tuple(part) for d, part in parts.items()}
    return band_pattern(m * side, Given(ring, diagonals, whole, side * declared), cyclic)
