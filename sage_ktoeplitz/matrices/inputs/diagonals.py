"""The pattern that a user gave: by its diagonals, as a whole matrix, or as blocks that repeat."""

import operator
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain as concatenate
from itertools import pairwise
from math import gcd, lcm
from typing import Any, NamedTuple

import numpy as np
import scipy
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.structure.element import Element, Matrix, RingElement

from ... import tuning
from ...evaluation.powering import powering_for
from ...layout.entrywise import KEPT
from ...layout.layout import Layout, Piece
from ...layout.pattern import Pattern, by_offsets, overlapping, wrapped
from ...layout.products import periods
from ...layout.reshaping import by_site
from ...limits import require_items
from ...numeric.arrays import IN_ARRAYS, Array, PackedDoubles, packed, same_bits, tiled
from ...rings.structure import (
    Entries,
    Ring,
    Scalar,
    is_surely_zero,
    is_symbolic,
    sparse_is_lossy,
)
from ..base import StructuredMatrix
from . import arguments
from .arguments import (
    ARRAY_RINGS,
    changed_entries,
    common_ring,
    commutative_ring,
    elements,
    entry_table,
    finite_entries,
    flag,
    positive,
    sequence,
)

_SCALARS = int, float, RingElement
#: What has an end, and is read to it.
_LISTED = list, tuple, int, Element, np.ndarray
#: A band of up to this width is held as it was given, and its work is never too large.
NARROW = 32
NARROWER = "reorder the rows so that all entries lie nearer to the diagonal or the corners"


class Given(NamedTuple):
    """One period of each diagonal by its offset, with the last two fields of a ``Piece``."""

    ring: Ring
    diagonals: dict[int, Entries]
    whole: bool
    declared: int


def _listed(words: Iterable[object]) -> str:
    *rest, last = map(str, words)
    return f"{', '.join(rest)} and {last}" if rest else last


def _declared_period(
    names: Sequence[str], lengths: Sequence[int], needed: Sequence[int] | None, k: Any
) -> int:
    """
    Return the period of some lists, for diagonals of the ``needed`` lengths, the longest first.

    Without those, no list covers its diagonal. ``k`` is the period that the user gave, if any.
    """
    longest, n = max(lengths), needed[0] if needed else None
    if k is not None:
        longest = positive(k, "period")
        for name, length, held in zip(names, lengths, needed or lengths, strict=True):
            if (longest % length if length else held or not needed) and not (
                n is not None and held <= length <= longest
            ):
                raise ValueError(f"{name} has {length} entries, which does not divide period = {k}")
        require_items(len(names) * min(longest, n or longest), "the period", "give a shorter one")
    elif not min(lengths) == longest > 0:
        covers = (
            [x >= y for x, y in zip(lengths, needed, strict=True)]
            if needed
            else [False] * len(names)
        )
        repeating = {s: x for s, x, c in zip(names, lengths, covers, strict=True) if not c}
        if empty := [name for name, length in repeating.items() if not length]:
            raise ValueError(f"{empty[0]} is empty, but the matrix has entries there")
        if any(max(repeating.values()) % x for x in repeating.values()):
            raise ValueError(
                f"{_listed(names)} have the lengths {_listed(lengths)}: each that repeats must "
                f"divide the longest, or cover its diagonal; period={lcm(*lengths)} repeats all"
            )
        if n is not None and any(c and x > 1 for x, c in zip(lengths, covers, strict=True)):
            longest = n
    return longest if n is None else max(min(longest, n), 1)


def _is_typed(values: object) -> bool:
    array = isinstance(values, np.ndarray) and values.dtype.kind != "O"
    return array or type(values) is PackedDoubles


def filled(ring: Ring, values: Entries, held: int, k: int) -> Entries:
    """Repeat some entries up to ``held`` of them, and go on with zeros up to ``k``."""
    if len(values) == held == k:
        return values
    if k > tuning.LONG_LIST and (array := tiled(ring, values, held, k)) is not None:
        return array
    return (tuple(values) * (k // max(len(values), 1) + 1))[:held] + (ring.zero(),) * (k - held)


def _read(values: Any, name: str, n: int | None) -> tuple[Sequence[Any], bool]:
    """Return the entries of one diagonal, and whether they are all that was given."""
    if isinstance(values, _LISTED):
        return sequence(values, name), True
    most = None if n is None or (isinstance(values, range) and not values[KEPT:]) else max(n, 1)
    entries = sequence(values, name, most)
    return entries, len(entries) != most or not isinstance(values, Iterable)


def read_band(
    given: Mapping[str, tuple[int, Any]],
    base_ring: Any,
    n: int | None,
    cyclic: bool = False,
    extra: Iterable[Any] = (),
    period: Any = None,
    check: Any = True,
) -> Given:
    """
    Return the period of some diagonals, from their names, offsets and entries.

    The main diagonal comes first. The matrix has size ``n``, or no end. ``extra`` entries help to
    choose the ring. If the lists repeat together, their period is kept whole, also where it is
    longer than the matrix. Otherwise they cover their diagonals, and are zero beyond the edge.
    """
    read: dict[int, tuple[Sequence[Any], bool]] = {}  # An iterator may serve two diagonals.
    offsets, lists, complete = [], [], True
    for name, (d, values) in given.items():
        if id(values) not in read:
            read[id(values)] = _read(values, name, n)
        entries, is_all = read[id(values)]
        offsets.append(d)
        lists.append(entries)
        complete &= is_all
    lengths = list(map(len, lists))
    needed = None if n is None else [n if cyclic else max(n - abs(d), 0) for d in offsets]
    declared = _declared_period(list(given), lengths, needed, period)
    k = max(lengths) if period is None else positive(period, "period")
    whole = complete and 0 not in lengths and lcm(k, *lengths) == k
    if n is not None and k != declared and ((cyclic and n) or (k > KEPT and k != lengths[0])):
        whole = False
    k = k if whole else declared
    check = check is True or flag(check, "check")
    if base_ring is None:  # One entry of an array shows the ring of all.
        samples = [x[:1] if _is_typed(x) else x for x in lists]
        ring = common_ring([*concatenate.from_iterable(samples), *extra], check=check)
    else:
        ring = commutative_ring(base_ring, check)
    parts = {}
    for name, d, values, held in zip(given, offsets, lists, needed or lengths, strict=True):
        held = k if whole else min(held, k)
        once = k > tuning.LONG_LIST and len(values) == held  # Then one copy of an array is enough.
        array = packed(ring, values, k - held) if once else None
        parts[d] = array or filled(ring, elements(ring, values, name, d), held, k)
    if 1 in parts and -1 in parts and same_bits(parts[1], parts[-1]):
        parts[-1] = parts[1]  # A symmetric matrix then takes a third less memory.
    return Given(ring, parts, whole, declared)


def read_by_offset(
    diagonals: Any, base_ring: Any, n: int | None, cyclic: bool = False, **options: Any
) -> Given:
    """Return :func:`read_band` of a dictionary by offset."""
    if not isinstance(diagonals, Mapping):
        raise TypeError(
            f"the diagonals must be a dictionary {{offset: entries}}, not {diagonals!r}"
        )
    given: dict[int, Any] = {0: 0}
    for key, values in diagonals.items():
        if isinstance(key, bool) or not isinstance(key, (int, Integer, np.integer)):
            raise TypeError(f"an offset must be an integer, not {key!r}")
        given[operator.index(key)] = values
    named = {f"diagonals[{d}]": (d, values) for d, values in given.items()}
    return read_band(named, base_ring, n, cyclic, **options)


def read_three(
    given: Sequence[Any], base_ring: Any, n: int, cyclic: bool, period: Any, check: Any
) -> tuple[Ring, Piece[Scalar]]:
    """Return the ring and the period of the diagonal, upper and lower, which defaults to upper."""
    a, b, c = given
    c = b if c is None else c
    x, y, z = [[v] if type(v) is not list and isinstance(v, _SCALARS) else v for v in (a, b, c)]
    if period is None and check is True and type(x) is type(y) is type(z) is list:
        # The commonest call, where the general checks would take longer than a determinant.
        i, j, m = len(x), len(y), len(z)
        k = i if (even := i == j == m) else max(i, j, m)
        if 0 < k < tuning.LONG_LIST and (k <= n if even else k < n - 1 and {i, j, m} == {1, k}):
            values = x + y + z
            ring = common_ring(values) if base_ring is None else commutative_ring(base_ring)
            if (found := finite_entries(ring, values)) is not None:
                parts = found[:i] * (k // i), found[i:-m] * (k // j), found[-m:] * (k // m)
                return ring, Piece(parts, 0, True)
    named = {"diagonal": (0, a), "upper": (1, b), "lower": (-1, c)}
    ring, diagonals, *rest = read_band(named, base_ring, n, cyclic, (), period, check)
    return ring, Piece(tuple(diagonals.values()), 0, *rest)  # type: ignore[arg-type]


def read_pattern(
    given: Sequence[Any], base_ring: Any, entries: Any, period: Any, check: Any
) -> tuple[Ring, dict[int, Entries], dict[tuple[int, int], Scalar]]:
    """Return the ring, three diagonals by offset, and the changed entries, all for any size."""
    table = entry_table({} if entries is None else entries)
    a, b, c = given
    named = {"diagonal": (0, a), "upper": (1, b), "lower": (-1, b if c is None else c)}
    ring, diagonals, *_ = read_band(named, base_ring, None, False, table.values(), period, check)
    return ring, diagonals, changed_entries(ring, table)


def cyclic_bandwidths(n: int, offsets: Iterable[int]) -> tuple[int, int]:
    """Return the bandwidths that leave out the longest arc of offsets modulo ``n``."""
    residues = sorted({0, n, *(d % n for d in offsets)})
    upper, stop = max(pairwise(residues), key=lambda arc: arc[1] - arc[0])
    return n - stop, upper


def require_width(width: int) -> None:
    """Refuse a band whose list of diagonals is too long, most of them zero or not."""
    if width > NARROW:
        require_items(width, f"a band of {ZZ(width + 1)!s} diagonals", NARROWER)


def band_pattern(n: int, given: Given, cyclic: bool) -> Pattern:
    """
    Return the pattern of any diagonals. It is not whole if they are too far out to be kept.

    Those of a cyclic matrix then move to their least offsets. Those of an open one are dropped if
    it does not reach them, and are its corners if that makes it far narrower.
    """
    ring, lines, whole, declared = given
    corners: dict[tuple[int, int, int], Scalar] = {}
    k, lower, upper = len(lines[0]), -min(lines), max(lines)
    if cyclic and n and overlapping(n, lower, upper) and max(lower, upper) > KEPT:
        require_items(len(lines) * (n if n % k else k), "such offsets", "let k divide n")
        lines = wrapped(n, n if n % k else k, list(lines), lambda d, t: given.diagonals[d][t % k])
    elif max(lower, upper) >= max(n, KEPT):
        lines = {d: x for d, x in lines.items() if abs(d) < max(n, 1)}
    if not cyclic and 2 * (lower + upper) > n > 2 * NARROW:
        inside = [d for d in lines if abs(d) < n]
        below, above = cyclic_bandwidths(n, inside)
        if 4 * (below + above) < max(inside) - min(inside) and (
            gcd(*inside) == 1 or below + above < NARROW
        ):
            require_items((below + above) ** 2, "the corners", NARROWER)
            for d in (d for d in inside if not -below <= d <= above):
                around, size = d - n if d > 0 else d + n, n - abs(d)
                corners |= {(around, size - t, 1): lines[d][t % k] for t in range(size)}
            lines = {d: x for d, x in lines.items() if -below <= d <= above}
    require_width(max(lines) - min(lines))
    whole = whole and lines is given.diagonals
    pattern = Pattern(by_offsets(Layout, n, lines, powering_for(ring), whole, declared))
    if corners:
        return pattern.with_corners(corners, is_surely_zero)
    return Pattern(pattern.layout, {} if cyclic else None)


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


def _coordinates(matrix: Any) -> tuple[Ring, Array, Array, Array]:
    """Return the ring, and the rows, columns and values of the entries that may be nonzero."""
    if isinstance(matrix, IN_ARRAYS):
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
    ring, rows, columns, values = _coordinates(matrix)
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
