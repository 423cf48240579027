"""Right-hand sides, energies and angles as the user gives them, turned into arrays of doubles."""

from typing import Any

import numpy as np
from sage.modules.vector_double_dense import Vector_double_dense
from sage.rings.complex_arb import CBF
from sage.rings.complex_double import CDF
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RR
from sage.structure.element import Element, Matrix, Vector, parent

from ...limits import require_items
from ...numeric.arrays import Array, all_finite, unmasked
from ...numeric.infinite.discs import Energies
from ...rings.numbers import as_number, is_real, real_part, to_ball
from ...rings.structure import COMPLEX, DOUBLES, ENCLOSURES, Ring, Scalar
from . import arguments

#: The ring of the numbers in an array, by the kind of its type.
ARRAY_RINGS: dict[str, Ring] = {"b": ZZ, "i": ZZ, "u": ZZ, "f": RDF, "c": CDF}


def _nested(values: Any, name: str) -> Any:
    """Return Sage's vectors and matrices as lists, and its numbers as Python's."""
    if isinstance(values, Matrix | Vector):
        if isinstance(values, Vector_double_dense) or (
            isinstance(values.base_ring(), DOUBLES) and values.is_dense()
        ):
            return values.numpy()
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
        values = arguments.elements(arguments.common_ring([values]), [values], "a number")[0]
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
    number = arguments.number(x, name)
    return real_part(number) if is_real(number) else number


def _table(values: Any, name: str) -> Array:
    """Return an array of objects, unless all values are doubles: NumPy would round others."""
    if isinstance(values, np.ndarray):
        return unmasked(values, name)
    items = arguments.sequence(values, name)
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
