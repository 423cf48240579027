"""
Matrices of doubles in NumPy's arrays, at any bandwidth.

A long period stays in its array, and becomes Sage's elements only when one is asked for. Arithmetic
keeps it there, and the drivers read it as whole diagonals or in LAPACK's storage.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, wraps
from itertools import chain, starmap
from typing import Any, TypeAlias, TypeVar

import numpy as np
import scipy
from sage.matrix.matrix_double_dense import Matrix_double_dense
from sage.matrix.matrix_space import MatrixSpace
from sage.modules.free_module_element import vector
from sage.modules.vector_double_dense import Vector_double_dense
from sage.rings.complex_double import CDF
from sage.rings.real_double import RDF

from .. import tuning
from ..evaluation.layouts import S, filled_offsets, over, require_finite, ring_of
from ..evaluation.powering import powering_for
from ..layout import entrywise
from ..layout.layout import Layout, once_each
from ..rings.numbers import as_number, is_real, kind_of, real_part
from ..rings.structure import COMPLEX, Entries, Ring, Scalar, has_plain_numbers

Array: TypeAlias = Any
#: Sage's vectors and matrices that hold an array of doubles, which ``numpy()`` copies at once.
IN_ARRAYS = Vector_double_dense, Matrix_double_dense

#: How many doubles become Python's at once.
_BLOCK = 2**10


class PackedDoubles(Sequence[Scalar]):
    """A tuple of elements of ``RDF`` or ``CDF``. Its array becomes read-only."""

    def __init__(self, array: Array) -> None:
        array.flags.writeable = False
        self.array = array
        self.ring = CDF if array.dtype.kind == "c" else RDF

    def __len__(self) -> int:
        return len(self.array)

    def __getitem__(self, key: Any) -> Any:
        found = self.array[key]
        return PackedDoubles(found) if isinstance(key, slice) else self.ring(found.item())

    def __iter__(self) -> Iterator[Scalar]:
        """Convert a block at a time, so that a search may stop early."""
        blocks = (self.array[i : i + _BLOCK] for i in range(0, len(self.array), _BLOCK))
        if self.ring is CDF:  # Several times quicker than from Python's complex numbers.
            return chain.from_iterable(map(CDF, x.real.tolist(), x.imag.tolist()) for x in blocks)
        return chain.from_iterable(map(RDF, x.tolist()) for x in blocks)

    def __add__(self, other: Sequence[Scalar]) -> PackedDoubles:
        return PackedDoubles(np.concatenate([self.array, np.asarray(other, self.array.dtype)]))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return self.array.astype(dtype or self.array.dtype, copy=bool(copy))


def unmasked(values: Any, name: str) -> Array:
    """Return a plain array, unless a mask hides an entry: NumPy would drop the mask in silence."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries, which have no value")
    if isinstance(values, list | tuple) and any(isinstance(x, np.ma.MaskedArray) for x in values):
        return np.asarray([unmasked(x, name) for x in values])
    return np.asarray(values)


def packed(ring: Ring, values: Any, padding: int = 0) -> PackedDoubles | None:
    """Return an array or vector of doubles, and some zeros, if the ring's doubles hold it all."""
    if ring is not RDF and ring is not CDF:
        return None
    if isinstance(values, PackedDoubles) and values.ring is ring and not padding:
        return values
    if isinstance(values, PackedDoubles):
        values = values.array
    elif isinstance(values, Vector_double_dense):
        values = values.numpy()
    kinds = "biuf" if ring is RDF else "biufc"
    if type(values) is not np.ndarray or values.ndim != 1 or values.dtype.kind not in kinds:
        return None
    array = np.empty(len(values) + padding, float if ring is RDF else complex)
    with np.errstate(over="ignore"):
        array[: len(values)], array[len(values) :] = values, 0
    return PackedDoubles(array) if all_finite(array) else None


def same_bits(x: Sequence[Scalar], y: Sequence[Scalar]) -> bool:
    """Return whether two sequences of one ring are packed, and alike down to the signs of zeros."""
    if not (isinstance(x, PackedDoubles) and isinstance(y, PackedDoubles) and x[0] == y[0]):
        return False
    return np.array_equal(*(np.ascontiguousarray(z.array).view(np.int64) for z in (x, y)))


def _fill(array: Array, pattern: Array) -> Array:
    """Repeat a pattern along an array, by doubling: NumPy copies a short one slowly."""
    done = min(len(pattern), len(array))
    array[:done] = pattern[:done]
    while 0 < done < len(array):
        array[done : 2 * done] = array[: min(done, len(array) - done)]
        done *= 2
    return array


def tiled(ring: Ring, values: Sequence[Scalar], held: int, k: int = 0) -> PackedDoubles | None:
    """Over doubles, repeat some elements up to ``held`` of them, and pad with zeros up to ``k``."""
    if ring is not RDF and ring is not CDF:
        return None
    if isinstance(values, PackedDoubles) and values.ring is ring and k <= held == len(values):
        return values
    kind = float if ring is RDF else complex
    # NumPy would first ask each of Sage's elements whether it is an array.
    period = np.asarray(list(map(kind, values)) if isinstance(values, tuple) else values, kind)
    result = np.zeros(max(k, held), period.dtype)
    _fill(result[:held], period)
    return PackedDoubles(result)


X = TypeVar("X")

#: A pivot of a matrix of norm 1 is as good as zero at this size. No product of two underflows.
TINY = 2.0**-300
#: Work on many points at once is cut into so many entries, which bounds its temporaries. A loop
#: through the sites pays for each piece anew, and takes the larger number.
CHUNK_ENTRIES, BATCH_ENTRIES = 2**17, 2**22


def chunks(count: int, each: int, most: int = CHUNK_ENTRIES) -> Iterator[slice]:
    """Cut ``count`` points of ``each`` entries into groups of at most some entries."""
    step = max(most // each, 1)
    return (slice(i, i + step) for i in range(0, count, step))


class Doubles(Layout[Any]):
    """A layout whose periods are arrays of one type."""

    @property
    def dtype(self) -> Any:
        """The arrays' type."""
        return np.asarray(self.stored_periods()[0]).dtype


class _Numbers:
    """The scalars of a layout of arrays."""

    zero, one = 0.0, 1.0

    def negate(self, x: Any) -> Any:
        return -x


def kept(function: Callable[..., X]) -> Callable[..., X]:
    """Keep a function's results in the cache of its first argument, a layout."""

    @wraps(function)
    def keeping(layout: Layout[Any], *arguments: Any) -> X:
        key = function, *arguments
        if key not in layout.cache:
            layout.cache[key] = function(layout, *arguments)
        return layout.cache[key]

    return keeping


def double_type(ring: Ring) -> type:
    """Return the Python type that holds a float of the ring in double precision."""
    return complex if isinstance(ring, COMPLEX) else float


def _rounded(values: Sequence[Any], ring: Ring) -> Array:
    """Return real or complex numbers as doubles: real ones unless they or their ring are not."""
    if isinstance(values, PackedDoubles):
        return values.array
    try:
        if has_plain_numbers(ring):
            result = np.fromiter(map(double_type(ring), values), double_type(ring), len(values))
        elif all(map(is_real, numbers := list(map(as_number, values)))):
            result = np.array([float(RDF(real_part(x))) for x in numbers], double_type(ring))
        else:
            result = np.array([complex(CDF(x)) for x in numbers], complex)
        if np.isfinite(result).all():
            return result
    except OverflowError:
        pass
    raise OverflowError("an entry is beyond the range of doubles; divide the matrix by a constant")


@kept
def in_doubles(layout: Layout[Any]) -> Doubles:
    """Return the matrix rounded to doubles of one type, in arrays that are read-only."""
    ring = layout.zero.parent()
    rounded = once_each(lambda values: _rounded(values, ring))
    dtype = np.result_type(*map(rounded, layout.stored_periods()))

    def frozen(values: Sequence[Any]) -> Array:
        array = rounded(values).astype(dtype, copy=False)
        array.flags.writeable = False
        return array

    return layout.map_periods(frozen, _Numbers()).recast(Doubles)


def all_finite(array: Array) -> bool:
    """Return whether doubles are all finite. BLAS mostly shows it, in one pass and in place."""
    flat = array.ravel("K")
    with np.errstate(all="ignore"):
        return bool(np.isfinite(np.vdot(flat, flat)) or np.isfinite(flat).all())


def repeated(pattern: Array, length: int) -> Array:
    """Return a new array that repeats a pattern."""
    return _fill(np.empty(length, pattern.dtype), pattern)


def _line(values: Sequence[Any], dtype: Any) -> Array:
    """Return an array of one dimension. NumPy would take polynomials for its rows."""
    if not (isinstance(values, tuple | list) and np.dtype(dtype).kind == "O"):
        return np.asarray(values, dtype)
    unbounded = (int(x) if isinstance(x, np.integer) else x for x in values)  # NumPy's own wrap.
    return np.fromiter(unbounded, object, len(values))


def diagonals(
    layout: Layout[Any], dtype: Any = None, copy: bool = True, offsets: Sequence[int] = ()
) -> tuple[Array, ...]:
    """
    Return the diagonals in the order of their offsets: the main, upper and lower one of three.

    Those of a cyclic matrix end with the corners. The arrays are new, unless ``copy`` is false.
    """
    dtype = np.asarray(layout.stored_periods()[0][:1]).dtype if dtype is None else dtype
    result, plain = [], layout if layout.is_periodic else layout.unchanged()
    changes = list(layout.changed_runs())
    for d in offsets or layout.offsets:
        length = layout.length(d)
        if layout.is_periodic and length > 1:
            values = _line(layout.pattern(d, 0, length), dtype)
            result.append(repeated(values, length) if copy or len(values) < length else values)
            continue
        result.append(values := np.empty(length, dtype))
        for first, size in plain.runs(0, length):
            _fill(values[first : first + size], _line(plain.pattern(d, first, size), dtype))
        for start, stop, changed in changes:
            if d in changed:
                values[start:stop].fill(changed[d])
    return tuple(result)


def has_short_runs(layout: Layout[Any]) -> bool:
    """Return whether writing out the diagonals costs less than a call of NumPy for each run."""
    return layout.n <= tuning.NUMPY_CALL * len(layout.starts)


def by_rows(layout: Layout[Any], d: int, diagonal: Array) -> Array:
    """Return the entries ``[i, i + d]`` of a diagonal for every row ``i``, zero beyond the edge."""
    if len(diagonal) < layout.n:
        padding = np.zeros(layout.n - len(diagonal), diagonal.dtype)
        return np.concatenate([diagonal, padding] if d > 0 else [padding, diagonal])
    return np.roll(diagonal, -d) if d < 0 else diagonal


def coordinates(
    *parts: Array, lower: int = 1, offsets: Sequence[int] = ()
) -> tuple[Array, Array, Array]:
    """Return the rows, columns and values of the entries on the diagonals."""
    n, rows, columns = max(len(parts[0]), 1), [], []
    for d, part in zip(
        offsets or (*range(len(parts) - lower), *range(-lower, 0)), parts, strict=True
    ):
        sites = np.arange(len(part))
        others = (sites + abs(d)) % n
        rows.append(sites if d >= 0 else others)
        columns.append(others if d >= 0 else sites)
    return np.concatenate(rows), np.concatenate(columns), np.concatenate(parts)


def dense(*parts: Array, lower: int = 1) -> Array:
    """Return the full matrix. Corners that fall on other entries add to them."""
    rows, columns, values = coordinates(*parts, lower=lower)
    result = np.zeros((len(parts[0]),) * 2, dtype=values.dtype)
    np.add.at(result, (rows, columns), values)
    return result


def folded_places(n: int) -> Array:
    """Return each site's place in the order 0, n - 1, 1, n - 2, ..., which removes the corners."""
    sites = np.arange(n)
    return np.minimum(2 * sites, 2 * (n - sites) - 1)


def flat_shape(n: int, lower: int, upper: int, cyclic: bool) -> tuple[Array, int, int]:
    """Return each site's place in an order with no corners, and the bandwidths in that order."""
    width = 2 * max(lower, upper)
    return (folded_places(n), width, width) if cyclic else (slice(None), lower, upper)


def banded(
    parts: Sequence[Array], lower: int, cyclic: bool, room: bool = False
) -> tuple[Array, Array, int, int]:
    """
    Return some diagonals in LAPACK's band storage, and their :func:`flat_shape`.

    Entry ``[i, j]`` is at ``[upper + i - j, j]``, below any ``room`` for the fill of pivoting.
    """
    n, offsets = len(parts[0]), (*range(len(parts) - lower), *range(-lower, 0))
    place, lower, upper = flat_shape(n, lower, len(parts) - 1 - lower, cyclic)
    main = upper + room * lower
    band = np.zeros((main + lower + 1, n), np.result_type(*parts), order="F")
    for d, part in zip(offsets, parts, strict=True):
        if cyclic:
            rows, columns = (place, np.roll(place, -abs(d)))[:: 1 if d >= 0 else -1]
            band[main + rows - columns, columns] += part
        else:
            band[main - d, max(d, 0) : max(d, 0) + len(part)] = part
    return band, place, lower, upper


def hermitian_band(parts: Sequence[Array], lower: int, cyclic: bool) -> Array:
    """Return the diagonal and those below it, as LAPACK's Hermitian routines want them."""
    band, _, _, upper = banded(parts, lower, cyclic)
    return band[upper:]


class BandFactors:
    """Gaussian elimination with partial pivoting, by LAPACK, of a matrix with some diagonals."""

    def __init__(self, parts: Sequence[Array], lower: int, cyclic: bool) -> None:
        band, self._place, *self._widths = banded(parts, lower, cyclic, room=True)
        factor, self._substitute = scipy.linalg.get_lapack_funcs(("gbtrf", "gbtrs"), [band])
        self._band, self._exchanges, failed = factor(band, *self._widths, overwrite_ab=1)
        #: Whether a pivot is zero. Solutions are then not finite.
        self.singular = bool(failed)

    def solve(self, x: Array, trans: int = 0) -> Array:
        """Solve for columns, which may be overwritten: with the adjoint if ``trans`` is 2."""
        if not isinstance(self._place, slice):
            x[self._place] = x.copy()
        x = self._substitute(self._band, *self._widths, x, self._exchanges, trans, overwrite_b=1)[0]
        return x[self._place]

    def pivots(self) -> Array:
        """Return the factors of the determinant."""
        return signed_pivots(self._band[sum(self._widths)], self._exchanges)


def signed_pivots(pivots: Array, exchanges: Array) -> Array:
    """Give each pivot the sign of its exchange of rows."""
    return np.where(exchanges == np.arange(len(pivots)), pivots, -pivots)


def all_pivots(a: Array, couplings: Array) -> Array:
    """
    Return the pivots ``a_i - couplings_(i-1) / pivot_(i-1)`` of a chain. A zero one becomes tiny.

    With a ``TINY`` lower diagonal, LAPACK exchanges rows only at a pivot that is as good as zero.
    """
    if (n := len(a)) < 3:  # SciPy's wrapper wants three rows.
        return all_pivots(np.append(a, [1, 1]), np.append(couplings, [0, 0]))[:n]
    (gttrf,) = scipy.linalg.get_lapack_funcs(["gttrf"], [a, couplings])
    _, pivots, _, _, rows, _ = gttrf((couplings != 0) * TINY, a, couplings / TINY, 1, 0, 1)
    if (tiny := np.flatnonzero(np.abs(pivots) <= TINY)).size:
        pivots[tiny[rows[tiny] != tiny + 1] + 1] *= -1
        pivots[tiny[pivots[tiny] == 0]] = TINY
    return pivots


def is_packed(layout: Layout[Any]) -> bool:
    """Return whether the layout keeps a period in an array of doubles."""
    return PackedDoubles in map(type, layout.stored_periods())


def _elementwise(
    ring: Ring, on_arrays: Callable[..., Array], on_entries: Callable[..., Scalar], *lines: Any
) -> Sequence[Scalar]:
    """Apply a function along sequences, which stay in arrays if they are. No float may overflow."""
    if set(map(type, lines)) != {PackedDoubles}:
        require_finite(ring, result := tuple(map(on_entries, *lines)))
        return result
    with np.errstate(all="ignore"):
        doubles = PackedDoubles(on_arrays(*(line.array for line in lines)))
    require_finite(ring, () if all_finite(doubles.array) else doubles)
    return doubles


def mapped(layout: S, on_arrays: Callable[[Array], Array], on_entries: Callable[[Any], Any]) -> S:
    """Apply a function into the layout's own ring, in either of two forms."""
    return layout.map_periods(partial(_elementwise, ring_of(layout), on_arrays, on_entries))


def converted(layout: S, ring: Ring) -> S:
    """Return the layout over a ring that it converts into."""
    if ring is CDF and ring_of(layout) is RDF:
        image = partial(_elementwise, ring, lambda array: array.astype(complex), ring)
        return layout.map_periods(image, powering_for(ring))
    return over(layout, ring)


def combined(operation: Callable[[Any, Any], Any], first: S, second: S) -> S:
    """Add or subtract two layouts of one size and ring."""
    ring = ring_of(first)
    if is_packed(first) or is_packed(second):
        first, second = (x.map_periods(lambda v: tiled(ring, v, len(v))) for x in (first, second))
    along = partial(_elementwise, ring, operation, operation)
    result = entrywise.combine(first, second, operation, along)
    require_finite(ring, result.stored_periods()[-1])
    return result


def telling_pairs(first: S, second: S) -> Iterator[tuple[Scalar, Scalar]]:
    """
    Iterate over corresponding entries of two layouts of one size and ring, enough to compare them.

    Two arrays are compared at once, and give their first pair that differs, or else their first.
    """

    def pairs(x: Any, y: Any, length: int) -> Iterable[tuple[Scalar, Scalar]]:
        if PackedDoubles not in (type(x), type(y)):
            return entrywise.side_by_side(x, y, length)
        x, y = tiled(ring, x, length), tiled(ring, y, length)
        i = (x.array != y.array).argmax()
        return [(x[i], y[i])]

    ring, (first, second) = ring_of(first), entrywise.aligned(first, second)
    offsets = dict.fromkeys([*filled_offsets(first), *filled_offsets(second)])
    return chain.from_iterable(starmap(pairs, entrywise.facing_periods(first, second, offsets)))


def to_sage(array: Array) -> Any:
    """Return a vector or a dense matrix over ``RDF`` or ``CDF``, with no object for each entry."""
    ring = CDF if array.dtype.kind == "c" else RDF
    if array.ndim == 1:
        return vector(ring, np.ascontiguousarray(array))
    # Sage's constructor converts entry by entry, even to fill in zeros. An empty product does not.
    rows, columns = array.shape
    result = MatrixSpace(ring, rows, 0)(0) * MatrixSpace(ring, 0, columns)(0)
    if array.size:
        result._replace_self_with_numpy(np.ascontiguousarray(array))
    return result


def elements_array(ring: Ring, shape: Any, values: Iterable[Scalar] | None = None) -> Array:
    """Return some elements, or zeros, in an array: of doubles if they are such, else of objects."""
    dtype = kind_of(ring).dtype
    if values is None:
        return np.full(shape, ring.zero(), dtype)
    return np.fromiter(values if dtype is object else map(dtype, values), dtype).reshape(shape)


def array_entries(array: Array) -> Entries:
    """Return the elements in an :func:`elements_array`."""
    return array.tolist() if array.dtype == object else PackedDoubles(array)


def array_matrix(ring: Ring, array: Array) -> Any:
    """Return an :func:`elements_array` of two dimensions as a dense matrix."""
    if array.dtype == object:
        return MatrixSpace(ring, *array.shape)(array.ravel().tolist())
    return to_sage(array)
