"""Check what the user typed, once, and turn it into integers, flags, elements and arrays."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from itertools import islice, repeat, starmap
from math import isfinite
from numbers import Integral, Rational
from typing import Any

import numpy as np
from sage.categories.commutative_rings import CommutativeRings
from sage.categories.rings import Rings
from sage.matrix.matrix_space import MatrixSpace
from sage.modules.vector_double_dense import Vector_double_dense
from sage.rings import abc
from sage.rings.complex_arb import CBF
from sage.rings.complex_double import CDF
from sage.rings.complex_mpfr import ComplexField
from sage.rings.infinity import InfinityRing, UnsignedInfinityRing, infinity
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RR, RealField
from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import Element, Matrix, Vector, get_coercion_model, parent
from sage.structure.parent import Parent

from ... import tuning
from ...compat import UNSUPPORTED, shifted
from ...evaluation.powering import powering_for
from ...limits import ELEMENT_BYTES, current_limit, require, require_items
from ...numeric.arrays import IN_ARRAYS, Array, PackedDoubles, all_finite, packed, tiled, unmasked
from ...numeric.infinite.discs import Energies
from ...rings.numbers import (
    as_number,
    is_finite_number,
    is_real,
    is_unimodular_float,
    kind_of,
    real_part,
    to_ball,
)
from ...rings.structure import (
    COMPLEX,
    ENCLOSURES,
    FLOATS,
    NUMERIC,
    Entries,
    Ring,
    Scalar,
    claims,
    has_plain_numbers,
    is_symbolic,
    per_ring,
)
from ...rings.units import reciprocal, unit_inverse
from ...rings.words import from_integers

#: Many rings would evaluate text, and take ``None`` for zero.
_NEVER_ENTRIES = (str, bytes, type(None))
#: The advice where an entry is a matrix.
BLOCKS = "for a matrix of blocks use BandedKToeplitz.from_blocks()"


def _from_mpmath(sign: int, mantissa: int, exponent: int, bits: int) -> Scalar:
    """Return a float of mpmath or SymPy with all its bits. A special value has no mantissa."""
    if not mantissa and exponent:
        return RealField(53)("NaN")
    return shifted(
        RealField(max(int(bits), 53))(-int(mantissa) if sign else int(mantissa)), int(exponent)
    )


def from_library(x: Any) -> Any:
    """Return a number of Python, NumPy, SymPy or mpmath as Sage's, and anything else as it is."""
    if isinstance(x, Element):
        return x
    if isinstance(x, np.ma.MaskedArray) and np.ma.is_masked(x):
        raise ValueError("a masked entry has no value")
    if isinstance(x, np.bool_):
        return ZZ(bool(x))
    if isinstance(x, np.longdouble) and np.isfinite(x):
        return RealField(np.finfo(x).nmant + 1)(QQ(tuple(map(int, x.as_integer_ratio()))))
    if isinstance(x, np.clongdouble) or hasattr(x, "_mpc_"):
        real, imaginary = from_library(x.real), from_library(x.imag)
        return ComplexField(max(real.precision(), imaginary.precision()))(real, imaginary)
    if isinstance(element := py_scalar_to_element(x), Element):
        return element
    if isinstance(x, Rational):
        top, bottom = int(x.numerator), int(x.denominator)
        return ZZ(top) if isinstance(x, Integral) else QQ((top, bottom))
    if hasattr(x, "_mpf_") and getattr(x, "is_Float", True):
        return _from_mpmath(*x._mpf_)
    return x._sage_() if hasattr(x, "_sage_") and hasattr(x, "is_number") else x


def is_endless(x: Scalar) -> bool:
    ring = x.parent()
    if is_symbolic(ring):
        from sage.symbolic.constants import NaN

        return bool(
            x.is_infinity() or x.has(NaN) or (x.is_numeric() and x.pyobject() != x.pyobject())
        )
    return ring is InfinityRing or ring is UnsignedInfinityRing


def _is_fraction(x: Any) -> bool:
    """Return whether ``x`` is a real float that is no integer."""
    real = isinstance(x, Element) and isinstance(x.parent(), abc.RealField | abc.RealDoubleField)
    return real and not x.is_integer()


def is_infinity(x: Any) -> bool:
    """Return whether ``x`` is plus or minus infinity, as Sage's symbol or as a real float."""
    x = from_library(x)
    ring = x.parent() if isinstance(x, Element) else None
    if ring is not None and is_symbolic(ring):
        return bool(x.is_positive_infinity() or x.is_negative_infinity())
    real = isinstance(ring, abc.RealField | abc.RealDoubleField)
    return (ring is InfinityRing and x in (infinity, -infinity)) or (real and bool(x.is_infinity()))


def as_element(x: Any) -> Scalar:
    """Return a finite number as an element of its own ring."""
    if not isinstance(element := from_library(x), Element):
        advice = f"; {BLOCKS}" * (getattr(x, "ndim", 0) == 2)
        raise TypeError(f"{x!r} is not an element of a ring{advice}")
    if is_endless(element):
        raise ValueError(f"entries must be finite, not {x}")
    return element


def _parents(values: Sequence[Any]) -> list[Any]:
    """Return the distinct parents or types of some values. Most often there is just one."""
    if len(values):
        of = type if type(values[0]) in _PYTHON else parent  # parent() is slow on Python's numbers.
        if all(map(operator.is_, map(of, values), repeat(first := of(values[0])))):
            return [first]
    return list({id(kind): kind for kind in map(parent, values)}.values())


def _needs_no_look(kind: Any) -> bool:
    """Return whether the values of a parent or type show their ring without being read."""
    endless = kind is InfinityRing or kind is UnsignedInfinityRing
    return kind is int or (isinstance(kind, Parent) and not endless)


def _enclosing(ring: Ring, others: Iterable[Ring]) -> Ring | None:
    """Return the balls or intervals that take floats as exact, though none coerces into them."""
    floats = [other for other in others if other is not ring]
    if isinstance(ring, ENCLOSURES) and all(isinstance(other, FLOATS) for other in floats):
        imaginary = not isinstance(ring, COMPLEX) and any(isinstance(x, COMPLEX) for x in floats)
        return ring.complex_field() if imaginary else ring
    return None


def common_ring(values: Iterable[Any], *rings: Ring, check: bool = True) -> Ring:
    """Return the common parent of some values and rings. The first ring is known to commute."""
    values = values if type(values) is list else list(values)
    parents = dict.fromkeys((*rings, *_parents(values)))
    if not all(map(_needs_no_look, parents)):
        parents = dict.fromkeys((*rings, *(as_element(x).parent() for x in values)))
    elif int in parents:
        parents[ZZ] = parents.pop(int)
    if len(parents) > 1:
        parents.pop(ZZ, None)  # Every ring receives the integers, though not every parent says so.
    if len(parents) < 2:
        ring = next(iter(parents), ZZ)
        return ring if rings and ring is rings[0] else commutative_ring(ring, check)
    try:
        ring = get_coercion_model().common_parent(*parents)
    except TypeError:
        if rings and (balls := _enclosing(rings[0], parents)) is not None:
            return balls
        names = " and ".join(map(str, parents))
        raise TypeError(f"the entries have no common ring: they lie in {names}") from None
    return ring if rings and ring is rings[0] else commutative_ring(ring, check)


def element(ring: Ring, x: Any, name: str) -> Scalar:
    """Return one entry in a ring, unless the conversion would lose it."""
    if isinstance(x, _NEVER_ENTRIES):
        raise TypeError(f"{name} must be a ring element, not {x!r}")
    given = from_library(x)
    # Some finite fields would cut a float off at its point.
    if _is_fraction(given) and ring.is_exact() and not ring.has_coerce_map_from(QQ):
        raise TypeError(f"{name} = {x!r} does not convert into {ring}")
    try:
        value = ring(given)
    except (*UNSUPPORTED, ArithmeticError) as error:
        raise TypeError(f"{name} = {x!r} does not convert into {ring}") from error
    if not kind_of(ring).are_finite([value]) or is_endless(value):
        raise ValueError(f"{name} must be finite, not {x}")
    return value


def number(x: Any, name: str) -> Scalar:
    """Return a finite real or complex number, with all of its bits."""
    return as_number(element(common_ring([x]), x, name))


@per_ring
def commutative_ring(ring: Any, check: bool = True) -> Ring:
    """Return a commutative ring. Without ``check`` any ring is taken for one."""
    if not isinstance(ring, Parent) or ring not in Rings():
        raise TypeError(f"the base ring must be a Sage ring, not {ring!r}")
    if check and isinstance(ring, MatrixSpace) and ring.nrows() > 1:
        raise TypeError(f"the base ring must be commutative, and matrices are not; {BLOCKS}")
    if check and ring not in CommutativeRings() and not claims(ring, "is_commutative"):
        raise TypeError(
            f"the base ring must be commutative, and {ring} does not say that it is; if it is, "
            "build the matrix with check=False"
        )
    return ring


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
    return has_plain_numbers(ring) or isinstance(ring, abc.IntegerModRing)


def changed_entries(ring: Ring, table: Mapping[tuple[int, int], Any]) -> dict[tuple[int, int], Any]:
    """Return an :func:`entry_table` with its values in a ring."""
    seen: dict[object, Scalar] = {}
    result = {}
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


@per_ring
def _finiteness(ring: Ring) -> Callable[[Scalar], bool] | None:
    """Return the quickest test that an element is finite, unless all are."""
    if isinstance(ring, NUMERIC):
        return isfinite if ring is RDF else is_finite_number
    return (lambda x: not is_endless(x)) if is_symbolic(ring) else None


def finite_entries(ring: Ring, values: Sequence[Any]) -> tuple[Scalar, ...] | None:
    """Return values in a ring, if their parents all coerce into it and none is infinite."""
    parents, is_finite = _parents(values), _finiteness(ring)
    if len(parents) == 1 and parents[0] is ring:
        result = tuple(values)
    elif is_finite is None and _INTEGER_PARENTS.issuperset(map(id, parents)):
        if len(values) > tuning.LONG_LIST and 4 * len(distinct := set(values)) < len(values):
            return tuple(map({x: ring(x) for x in distinct}.__getitem__, values))
        return tuple(map(ring, values))
    elif all(
        p is int or ((p in _PYTHON or isinstance(p, Parent)) and ring.has_coerce_map_from(p))
        for p in parents
    ):
        result = tuple(map(ring, map(py_scalar_to_element, values)))
    else:
        return None
    return result if is_finite is None or all(map(is_finite, result)) else None


def elements(ring: Ring, values: Sequence[Any], name: str, offset: int | None = None) -> Entries:
    """Return entries in a ring, or name the first that is not fit to be one."""
    long = len(values) > tuning.LONG_LIST
    if long and (array := packed(ring, values)) is not None:
        return array
    if isinstance(values, np.ndarray):
        if (residues := from_integers(ring, values)) is not None:
            return residues
        if values.dtype.kind not in "biufcO":
            raise TypeError(f"{name} must hold numbers, not {values.dtype}")
        values = values.tolist()
    if long and kind_of(ring).dtype is not object and set(map(type, values)) <= _MACHINE:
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


#: The ring of the numbers in an array, by the kind of its type.
ARRAY_RINGS: dict[str, Ring] = {"b": ZZ, "i": ZZ, "u": ZZ, "f": RDF, "c": CDF}


def _nested(values: Any, name: str) -> Any:
    """Return Sage's vectors and matrices as lists, and its numbers as Python's."""
    if isinstance(values, IN_ARRAYS):
        return values.numpy()
    if isinstance(values, Matrix | Vector):
        if isinstance(values, Matrix) and not values.nrows():
            return np.zeros(values.dimensions())
        return [_nested(x, name) for x in values]
    if isinstance(values, list | tuple | range):
        return [_nested(x, name) for x in values]
    if isinstance(values, np.ndarray):
        values = unmasked(values, name)
        return _nested(values.tolist(), name) if values.dtype == object and values.size else values
    if isinstance(values, float | complex | np.number | np.bool_):
        return values
    if not isinstance(values, Element):
        values = elements(common_ring([values]), [values], "a number")[0]
    number = CDF(as_number(values))
    return (
        complex(number) if number.imag() or isinstance(values.parent(), COMPLEX) else float(number)
    )


def doubles(values: Any, name: str) -> Array:
    """Return a number or an array of numbers as finite doubles. It may be the array itself."""
    try:
        array = np.asarray(_nested(values, name))
    except TypeError as error:
        raise TypeError(f"{name} must hold real or complex numbers: {error}") from None
    if array.dtype.kind not in ARRAY_RINGS:
        raise TypeError(f"{name} must hold real or complex numbers, not {array.dtype}")
    with np.errstate(over="ignore"):
        array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    if not all_finite(array):
        place = np.unravel_index(np.isfinite(array).argmin(), array.shape)
        where = str([int(i) for i in place]) if place else ""
        raise ValueError(f"{name}{where} must be finite, not {array[place]}")
    return array


def right_side(values: Any, n: int) -> Array:
    """Return one or many columns of ``n`` doubles."""
    array = doubles(values, "the right-hand side")
    if array.ndim not in (1, 2):
        raise ValueError(f"the right-hand side must have one or two dimensions, not {array.ndim}")
    if len(array) != n:
        raise ValueError(f"the right-hand side has size {len(array)}, but the matrix has size {n}")
    return array


#: The types and rings whose numbers have the precision of doubles.
_DOUBLES = {float, complex, np.float64, np.complex128, RDF, CDF, RR, ComplexField(53)}


def one_number(x: Any, name: str) -> Scalar:
    """Return a finite number with all of its bits, in a real ring if it is real."""
    value = number(x, name)
    return real_part(value) if is_real(value) else value


def _table(values: Any, name: str) -> Array:
    """Return an array of objects, unless all values are doubles: NumPy would round others."""
    if isinstance(values, np.ndarray):
        return unmasked(values, name)
    items = sequence(values, name)
    if len(items) > 1 and {parent(x) for x in items} <= _DOUBLES:
        table = np.array(list(map(complex, items)))
    elif any(isinstance(x, list | tuple | np.ndarray) for x in items):
        table = np.array([unmasked(x, name) if np.ma.isMA(x) else x for x in items], dtype=object)
    else:
        table = np.fromiter(items, dtype=object, count=len(items))
    many = isinstance(values, Vector) or (np.iterable(values) and not isinstance(values, Element))
    return table if many else table.reshape(())


def read_energies(values: Any, name: str, real: bool = False) -> Energies:
    """Return a number, or a sequence or array of them. Those that are not doubles are kept too."""
    table, given = _table(values, name), None
    require_items(table.size, name, "ask for fewer at a time")
    if table.dtype.kind in "iufc":
        rounded = doubles(table, name)
    else:
        given = [one_number(x, name) for x in table.flat]
        given = [to_ball(CBF, x).mid() if isinstance(x.parent(), ENCLOSURES) else x for x in given]
        rounded = np.array(list(map(complex, given)), dtype=complex).reshape(table.shape)
        if not np.isfinite(rounded).all():
            raise OverflowError(f"{name} is beyond the range of doubles")
    if not rounded.imag.any() and all(map(is_real, given or ())):
        return Energies(rounded.real, given)
    if real:
        raise ValueError(f"{name} must be real, not {rounded.flat[np.abs(rounded.imag).argmax()]}")
    return Energies(rounded, given)


def shaped(values: Array, field: Ring) -> Any:
    """Return an array as it is, and a single value as an element of a field of doubles."""
    return values if values.ndim else field(values.item())
