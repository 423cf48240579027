"""Check what the user typed, once, and turn it into plain data."""

import operator
from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import islice, starmap
from math import isfinite
from typing import Any

import numpy as np
from sage.modules.vector_double_dense import Vector_double_dense
from sage.rings import abc
from sage.rings.infinity import InfinityRing
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import Element, Matrix, Vector, parent
from sage.structure.parent import Parent

from ...evaluation.powering import powering_for
from ...limits import ELEMENT_BYTES, current_limit, require, require_items
from ...numeric.packed import PackedDoubles, packed, tiled, unmasked
from ...rings.attempts import UNSUPPORTED
from ...rings.numbers import is_finite_number, is_unimodular_float
from ...rings.structure import (
    DOUBLES,
    FLOATS,
    NUMERIC,
    Entries,
    Ring,
    Scalar,
    is_symbolic,
)
from ...rings.units import reciprocal, unit_inverse
from ...rings.words import from_integers
from .scalars import BLOCKS, from_library, is_endless
from .scalars import common_ring as common_ring
from .scalars import commutative_ring as commutative_ring
from .scalars import element as element
from .scalars import is_infinity as is_infinity
from .scalars import number as number

#: Past this length it pays to keep doubles in an array, and to convert each integer only once.
LONG = 32
#: A certified value holds some hundred numbers of a few times its precision at once.
_BYTES_PER_BIT = 64
INTEGERS = {int, Integer}
_PYTHON = {int, float, complex}
_MACHINE = {*_PYTHON, np.float64, np.complex128}
_INTEGER_PARENTS = {id(int), id(ZZ)}


def size(n: Any, name: str = "n") -> int:
    """Return a nonnegative integer."""
    if type(n) not in INTEGERS:
        n = _whole_number(n, name)
    if n < 0:
        raise ValueError(f"{name} must not be negative, but it is {n}")
    return int(n)


def _whole_number(n: Any, name: str) -> int:
    value = from_library(n)
    if isinstance(n, Matrix) or getattr(n, "ndim", 0) == 2:
        raise TypeError(f"{name} must be an integer; from_matrix() reads a whole matrix")
    if not isinstance(value, Element):
        raise TypeError(f"{name} must be an integer, not {n!r}")
    ring = value.parent()
    if is_symbolic(ring) and value.is_numeric():
        return _whole_number(value.pyobject(), name)
    if isinstance(ring, FLOATS) and is_finite_number(value):
        bits = min(ring.precision(), 53)
        if abs(value) > 2**bits:
            raise ValueError(
                f"{name} = {n} is a float past 2^{bits}, which may be rounded; give an integer"
            )
    try:
        return int(ZZ(value))
    except (*UNSUPPORTED, ArithmeticError):
        pass
    if ring is QQ or ring is InfinityRing or isinstance(ring, NUMERIC):
        raise ValueError(f"{name} must be an integer, not {n}")
    raise TypeError(
        f"{name} must be an integer, not {n}; for a formula in a symbolic n use "
        "DeterminantSequence(diagonal, upper, lower).closed_form(r)"
    )


def index(i: Any, n: int, what: str = "matrix index") -> int:
    """Return an index from 0, given one that may count from the end."""
    position = integer(i, what)
    if not -n <= position < n:
        raise IndexError(f"{what} out of range: {i} is not within size {Integer(n)}")
    return position % n


def bound(i: Any, n: int) -> int:
    """Return an end of a range of indices, from 0 to ``n``."""
    return n if hasattr(i, "__index__") and i == n else index(i, n, "index")


def position(key: Any) -> tuple[int, int]:
    """Return a pair of integers."""
    try:
        i, j = map(operator.index, key)
    except (TypeError, ValueError):
        raise TypeError(f"a position must be a pair of integers, not {key!r}") from None
    return i, j


def entry_table(entries: Any) -> dict[tuple[int, int], Any]:
    """Return a dictionary of changed entries, with its positions checked to be pairs."""
    if not isinstance(entries, Mapping):
        raise TypeError(f"the entries must be a dictionary {{(i, j): value}}, not {entries!r}")
    return {position(key): value for key, value in entries.items()}


def is_plain(ring: Ring) -> bool:
    """Return whether equal elements of a ring are the same in every way, and quick to compare."""
    return ring is ZZ or ring is QQ or isinstance(ring, (*FLOATS, abc.IntegerModRing))


def changed_entries(ring: Ring, table: Mapping[tuple[int, int], Any]) -> dict[tuple[int, int], Any]:
    """Return an :func:`entry_table` with its values in a ring."""
    result, seen = {}, dict[object, Scalar]()
    for (i, j), x in table.items():
        # Equal values become one object, so that a run of them is one segment.
        key = (parent(x), x) if type(x) in _PYTHON or is_plain(parent(x)) else id(x)
        if key not in seen:
            seen[key] = element(ring, x, f"entry [{i}, {j}]")
        result[i, j] = seen[key]
    return result


def sequence(values: Any, name: str, most: int | None = None) -> Sequence[Any]:
    """Return the entries of a scalar or a sequence. An endless one is cut to ``most`` entries."""
    if type(values) is list or type(values) is tuple:
        return values
    if type(values) in INTEGERS:
        return (values,)
    if isinstance(values, Matrix):
        raise TypeError(f"{name} must lie in a commutative ring, but it is a matrix; {BLOCKS}")
    if isinstance(values, PackedDoubles) or (isinstance(values, np.ndarray) and values.ndim == 1):
        return unmasked(values, name) if isinstance(values, np.ndarray) else values
    if isinstance(values, Vector_double_dense):
        return PackedDoubles(values.numpy())
    if isinstance(values, Element):
        return values.list() if isinstance(values, Vector) else (values,)
    if isinstance(values, str | bytes | Mapping | Set):
        raise TypeError(f"{name} must be a ring element or a sequence of them, not {values!r}")
    if not isinstance(values, Iterable):
        return (values,)
    if (dimensions := getattr(values, "ndim", 1)) != 1:
        if dimensions:
            raise ValueError(f"{name} must have one dimension, not {dimensions}; {BLOCKS}")
        return (unmasked(values, name)[()] if isinstance(values, np.ndarray) else values[()],)  # type: ignore[index]
    if isinstance(values, range):
        values = values[:most]
        require_items(abs((values.stop - values.start) // values.step), name, "give one period")
    room = current_limit() // ELEMENT_BYTES + 1
    if hasattr(values, "is_finite") and not values.is_finite():
        require_items(room if most is None else most, name, "give one period")
    elif hasattr(values, "__len__"):
        return list(values)
    result = list(islice(values, min(room, 2**62, room if most is None else most)))
    require_items(len(result), name, "give one period")
    return result


def _coerced(ring: Ring, values: Sequence[Any]) -> tuple[Scalar, ...] | None:
    """Return values that all coerce into the ring. Only their parents are asked."""
    kinds = set(map(id, map(parent, values)))
    if len(kinds) == 1 and id(ring) in kinds:
        return tuple(values)
    if kinds <= _INTEGER_PARENTS and not isinstance(ring, NUMERIC):
        if len(values) > LONG and 4 * len(distinct := set(values)) < len(values):
            return tuple(map({x: ring(x) for x in distinct}.__getitem__, values))
        return tuple(map(ring, values))
    parents = {id(p): p for p in map(parent, values)}.values()
    ours = (
        p is int or ((p in _PYTHON or isinstance(p, Parent)) and ring.has_coerce_map_from(p))
        for p in parents
    )
    return tuple(map(ring, map(py_scalar_to_element, values))) if all(ours) else None


def finite_entries(ring: Ring, values: Sequence[Any]) -> tuple[Scalar, ...] | None:
    """Return values in a ring, if they all coerce into it and none is infinite."""
    if (result := _coerced(ring, values)) is None:
        return None
    if isinstance(ring, NUMERIC):
        return result if all(map(isfinite if ring is RDF else is_finite_number, result)) else None
    return None if is_symbolic(ring) and any(map(is_endless, result)) else result


def elements(ring: Ring, values: Sequence[Any], name: str, offset: int | None = None) -> Entries:
    """Return entries in a ring, or name the first that is not fit to be one."""
    long = len(values) > LONG
    if long and (array := packed(ring, values)) is not None:
        return array
    if isinstance(values, np.ndarray):
        if (residues := from_integers(ring, values)) is not None:
            return residues
        if values.dtype.kind not in "biufcO":
            raise TypeError(f"{name} must hold numbers, not {values.dtype}")
        values = values.tolist()
    if long and isinstance(ring, DOUBLES) and set(map(type, values)) <= _MACHINE:
        array = packed(ring, np.array(values))
        if array is not None:
            return array
    if (result := finite_entries(ring, values)) is not None:
        return (long and tiled(ring, result, len(result))) or result

    def converted(i: int, x: Any) -> Scalar:
        where = "" if offset is None else f" (entry [{i + max(-offset, 0)}, {i + max(offset, 0)}])"
        return element(ring, x, f"{name}[{i}]{where}")

    return tuple(starmap(converted, enumerate(values)))


def flag(value: Any, name: str) -> bool:
    """Return a truth value, given as such or as 0 or 1."""
    if not isinstance(value, bool | np.bool_ | int | Integer) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def vector_entries(ring: Ring, vector: Any) -> Entries:
    """Return the entries of one of Sage's vectors in a ring that it coerces into."""
    if (array := packed(ring, vector)) is not None:
        return array
    return vector.list() if vector.base_ring() is ring else list(map(ring, vector))


def require_whole_periods(n: int, k: int) -> None:
    """Refuse to make a matrix cyclic in the middle of a period."""
    if n % k:
        raise ValueError(f"a cyclic matrix needs k to divide n, but {k} does not divide {n}")


def precision(prec: Any, least: int = 2) -> int:
    """Return a number of bits that a computation can afford."""
    if (bits := size(prec, "prec")) < least:
        raise ValueError(f"prec must be at least {least} bits, not {prec}")
    require(_BYTES_PER_BIT * bits, "the working numbers", "a lower prec stays small")
    return bits


def phase(value: Any, ring: Ring) -> tuple[Ring, Scalar, Scalar]:
    """Return a ring that holds a phase and its inverse, and those two."""
    if isinstance(value, int | Integer) and value == 1:  # This asks nothing of the ring.
        return ring, powering_for(ring).one, powering_for(ring).one
    x = element(common_ring([value], ring), value, "the phase")
    inverse = x.conjugate() if is_unimodular_float(x) else unit_inverse(x)
    if inverse is None and (inverse := reciprocal(x)) is None:
        raise ZeroDivisionError(f"the phase must be invertible, and {x} is not")
    return inverse.parent(), inverse.parent()(x), inverse


def integer(x: Any, name: str) -> int:
    """Return an integer of either sign."""
    try:
        return operator.index(x)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {x!r}") from None


def span(start: Any, stop: Any, n: int) -> tuple[int, int]:
    """Return the two ends of a range of indices."""
    start, stop = bound(start, n), bound(stop, n)
    if start > stop:
        raise ValueError(f"start must not exceed stop, but they are {start} and {stop}")
    return start, stop


def positive(k: Any, name: str) -> int:
    """Return a positive integer."""
    if not (value := size(k, name)):
        raise ValueError(f"{name} must be at least 1")
    return value
