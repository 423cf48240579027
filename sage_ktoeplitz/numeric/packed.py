"""Doubles that stay in an array, and become Sage's elements only when one is asked for."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from sage.modules.vector_double_dense import Vector_double_dense
from sage.rings.complex_double import CDF
from sage.rings.real_double import RDF

from ..rings.structure import Ring, Scalar

Array: TypeAlias = Any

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

    def __add__(self, other: Sequence[Scalar]) -> "PackedDoubles":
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
    return PackedDoubles(array) if np.isfinite(array).all() else None


def same_bits(x: Sequence[Scalar], y: Sequence[Scalar]) -> bool:
    """Return whether two sequences of one ring are packed, and alike down to the signs of zeros."""
    if not (isinstance(x, PackedDoubles) and isinstance(y, PackedDoubles) and x[0] == y[0]):
        return False
    return np.array_equal(*(np.ascontiguousarray(z.array).view(np.int64) for z in (x, y)))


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
    result[:held] = (
        period[:held] if len(period) >= held else np.tile(period, -(-held // len(period)))[:held]
    )
    return PackedDoubles(result)
