"""Check the arrays that the user gives, and turn them into doubles."""

from typing import Any

import numpy as np
from sage.modules.vector_double_dense import Vector_double_dense
from sage.rings.complex_double import CDF
from sage.rings.integer_ring import ZZ
from sage.rings.real_double import RDF
from sage.structure.element import Element, Matrix, Vector

from ...numeric.arrays import all_finite
from ...numeric.packed import Array, unmasked
from ...rings.numbers import as_number
from ...rings.structure import COMPLEX, DOUBLES, Ring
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
