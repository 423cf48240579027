"""
What a matrix hands to NumPy: its entries in any type, and its products with arrays.

Nothing wraps, truncates or overflows in silence. Products go through SciPy in machine numbers, and
are exact for integers.
"""

from typing import Any

import numpy as np
import scipy
from sage.rings.complex_double import CDF
from sage.rings.integer_ring import ZZ
from sage.rings.real_double import RDF

from ..evaluation.layouts import SageLayout, filled_offsets, ring_of
from ..evaluation.walks import times_array
from ..layout.layout import Layout
from ..limits import require, require_items
from ..rings.numbers import as_number, ball_field, is_real, midpoint, parts, to_ball
from ..rings.structure import DOUBLES, Ring, Scalar, is_modular, is_zero
from . import arrays
from .arrays import (
    IN_ARRAYS,
    Array,
    Doubles,
    by_rows,
    diagonals,
    double_type,
    in_doubles,
    kept,
    to_sage,
    unmasked,
)


def chosen_type(layout: SageLayout, wanted: Any) -> Any:
    """Return the type that was asked for, or else the one that suits the entries."""
    return dtype(layout) if wanted is None else np.dtype(wanted)


def _whole(x: Scalar, dtype: Any) -> int:
    try:
        value = int(ZZ(x))
    except (TypeError, ValueError) as error:
        raise ValueError(f"the entry {x} is no integer, so {dtype} cannot hold it") from error
    if not np.iinfo(dtype).min <= value <= np.iinfo(dtype).max:
        raise OverflowError(f"the entry {x} is beyond the range of {dtype}")
    return value


def _floating(x: Scalar, dtype: Any) -> Any:
    number = x.lift() if is_modular(x.parent()) else as_number(x)
    if dtype.kind == "f" and not is_real(number):
        raise TypeError(f"the entry {x} is not real, so {dtype} cannot hold it")
    # Rounded once, to the type's own bits, and then exact: through a double it would lose range.
    ball, info = to_ball(ball_field(256, dtype.kind == "f"), number), np.finfo(dtype)
    pieces = []
    for part in parts(ball):
        sign, mantissa, exponent = midpoint(part, info.nmant + 1).sign_mantissa_exponent()
        shift = max(min(int(exponent), info.maxexp), 2 * info.minexp)
        pieces.append(np.ldexp(np.longdouble(int(sign * mantissa)), shift))
    result = np.zeros((), dtype)
    result.real = pieces[0]
    if pieces[1:] and dtype.kind == "c":
        result.imag = pieces[1]
    return result[()]


def _cast(layout: SageLayout, dtype: Any) -> SageLayout:
    """Return the layout with Python's or NumPy's numbers for entries."""
    ring, powering = ring_of(layout), layout.powering
    if dtype.kind == "O" or dtype.kind in ("fc" if ring is RDF else "c" if ring is CDF else ""):
        return layout
    if dtype.kind == "b":
        return layout.map(lambda x: not is_zero(x), powering)
    if dtype.kind not in "iufc":
        raise TypeError(f"dtype must be a type of numbers or object, not {dtype}")
    convert = _whole if dtype.kind in "iu" else _floating
    return layout.map(lambda x: convert(x, dtype), powering)


def coordinate_arrays(layout: SageLayout, dtype: Any = None) -> tuple[Array, Array, Array]:
    """Return the rows, columns and values of the entries that the shape allows."""
    layout = layout.pruned()
    dtype, offsets = chosen_type(layout, dtype), filled_offsets(layout)
    with np.errstate(all="ignore"):
        diagonals = arrays.diagonals(_cast(layout, dtype), dtype, offsets=offsets)
    rows, columns, values = arrays.coordinates(*diagonals, offsets=offsets)
    if dtype.kind in "fc" and not np.isfinite(values).all():
        raise OverflowError(f"an entry is beyond the range of {dtype}")
    return rows, columns, values


_CHEAPER = "T[i, j] and the matrix's own methods stay small"
_WORD = 2**63


def _objects(layout: Layout[Any], x: Array, transposed: bool) -> Array:
    """Return the matrix, or its transpose, times an array along its first axis, as objects."""
    require_items(x.size, "the product", _CHEAPER)
    layout = layout.transposed() if transposed else layout
    offsets = filled_offsets(layout)
    parts = dict(zip(offsets, diagonals(layout, object, offsets=offsets), strict=True))
    return times_array(parts, x.astype(object).T, layout.cyclic).T


@kept
def _compressed(layout: Layout[Any], transposed: bool) -> Any:
    """Return a layout of arrays in SciPy's compressed rows."""
    layout = layout.transposed() if transposed else layout
    n, offsets = layout.n, sorted(filled_offsets(layout))
    width = len(offsets)
    require(12 * n * width, "the sparse array", _CHEAPER)
    parts = diagonals(layout, copy=False, offsets=offsets)
    index = np.int32 if (n + 1) * width < 2**31 else np.int64
    values, columns = np.empty((n, width), parts[0].dtype), np.empty((n, width), index)
    for place, d in enumerate(offsets):
        values[:, place] = by_rows(layout, d, parts[place])
        columns[:, place] = np.arange(d, n + d, dtype=index)
    columns[: layout.lower] %= max(n, 1)
    columns[max(n - layout.upper, 0) :] %= max(n, 1)
    starts = np.arange(0, n * width + 1, width, dtype=index)
    result = scipy.sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(n, n))
    result.eliminate_zeros()
    return result


@kept
def _in_integers(layout: Layout[Any]) -> tuple[Doubles, int]:
    """Return integers or residues as a layout of arrays, and a bound on their moduli."""
    lifted = layout.map(int, layout.powering)
    top = max(map(abs, lifted.stored()))
    kind = np.int64 if top < _WORD else object
    return lifted.map_periods(lambda values: np.array(values, kind)).recast(Doubles), top


def _is_integral(layout: Layout[Any]) -> bool:
    ring = layout.zero.parent()
    return ring is ZZ or is_modular(ring)


@kept
def dtype(layout: Layout[Any]) -> Any:
    """Return NumPy's type for the entries: integers, doubles, or objects where neither will do."""
    if _is_integral(layout):
        return _in_integers(layout)[0].dtype
    try:
        return in_doubles(layout).dtype
    except TypeError:
        return np.dtype(object)


def _integer_product(layout: Layout[Any], x: Array, transposed: bool) -> Array:
    """Multiply in machine words where no sum can pass one, and in Python's integers otherwise."""
    (integers, top), modulus = _in_integers(layout), int(layout.zero.parent().characteristic())
    size = max(int(x.max(initial=1)), -int(x.min(initial=0)))
    if 0 < modulus <= size < _WORD:
        x, size = x.astype(np.int64) % modulus, modulus
    if len(filled_offsets(layout)) * max(top, 1) * size < _WORD and modulus < _WORD:
        result = _compressed(integers, transposed) @ x.astype(np.int64, copy=False)
        return result % modulus if modulus else result
    result = _objects(integers, x.astype(np.uint8) if x.dtype == bool else x, transposed)
    result = result % modulus if modulus else result
    return result.astype(np.int64) if np.abs(result).max(initial=0) < _WORD else result


def product(layout: Layout[Any], x: Array, transposed: bool = False) -> Array:
    """Return the matrix, or its transpose, times an array of one or many columns."""
    x = unmasked(x, "the array")
    if x.ndim not in (1, 2) or len(x) != layout.n:
        shape = x.shape[::-1] if transposed else x.shape
        raise ValueError(
            f"the sizes do not match for a product: the matrix has size {layout.n}, and the array "
            f"has shape {shape}"
        )
    kind, ring = x.dtype.kind, layout.zero.parent()
    if kind not in "biufcO":
        raise TypeError(f"the array must hold numbers, not {x.dtype}")
    if kind in "biu" and _is_integral(layout):
        return _integer_product(layout, x, transposed)
    if kind in "fc" and is_modular(ring):
        raise TypeError(f"a matrix over {ring} multiplies arrays of integers, not of {x.dtype}")
    if kind in "fc" or (kind != "O" and dtype(layout).kind != "O"):
        return _compressed(in_doubles(layout), transposed) @ x
    return _objects(layout, x, transposed)


def sage_product(layout: Layout[Any], other: Any, ring: Ring, on_left: bool) -> Any:
    """Return the product with Sage's dense vector or matrix over ``ring``, if all are doubles."""
    if not (isinstance(other, IN_ARRAYS) and isinstance(ring, DOUBLES)):
        return None
    # The copy that numpy() makes is freed before Sage copies the result, which reuses its pages.
    result = product(layout, other.numpy()) if on_left else product(layout, other.numpy().T, True).T
    return to_sage(result.astype(double_type(ring), copy=False))
