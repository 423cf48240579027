"""Energies and angles as the user gives them, one or many, and results in the same shape."""

from typing import Any

import numpy as np
from sage.rings.complex_arb import CBF
from sage.rings.complex_double import CDF
from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RR
from sage.structure.element import Element, Vector, parent

from ...limits import require_items
from ...numeric.infinite.discs import Energies
from ...numeric.packed import Array
from ...rings.numbers import is_real, real_part, to_ball
from ...rings.structure import ENCLOSURES, Ring, Scalar
from . import arguments, arrays

#: The types and rings whose numbers have the precision of doubles.
_DOUBLES = {float, complex, np.float64, np.complex128, RDF, CDF, RR, ComplexField(53)}


def one_number(x: Any, name: str) -> Scalar:
    """Return a finite number with all of its bits, in a real ring if it is real."""
    number = arguments.number(x, name)
    return real_part(number) if is_real(number) else number


def _table(values: Any, name: str) -> Array:
    """Return an array of objects, unless all values are doubles: NumPy would round others."""
    if isinstance(values, np.ndarray):
        return np.asarray(values)
    items = arguments.sequence(values, name)
    if len(items) > 1 and {parent(x) for x in items} <= _DOUBLES:
        table = np.array(list(map(complex, items)))
    elif any(isinstance(x, list | tuple | np.ndarray) for x in items):
        table = np.array(items, dtype=object)
    else:
        table = np.fromiter(items, dtype=object, count=len(items))
    many = isinstance(values, Vector) or (np.iterable(values) and not isinstance(values, Element))
    return table if many else table.reshape(())


def read_energies(values: Any, name: str, real: bool = False) -> Energies:
    """Return a number, or a sequence or array of them. Those that are not doubles are kept too."""
    table, given = _table(values, name), None
    require_items(table.size, name, "ask for fewer at a time")
    if table.dtype.kind in "iufc":
        doubles = arrays.doubles(table, name)
    else:
        given = [one_number(x, name) for x in table.flat]
        given = [to_ball(CBF, x).mid() if isinstance(x.parent(), ENCLOSURES) else x for x in given]
        doubles = np.array(list(map(complex, given)), dtype=complex).reshape(table.shape)
        if not np.isfinite(doubles).all():
            raise OverflowError(f"{name} is beyond the range of doubles")
    if not doubles.imag.any() and all(map(is_real, given or ())):
        return Energies(doubles.real, given)
    if real:
        raise ValueError(f"{name} must be real, not {doubles.flat[np.abs(doubles.imag).argmax()]}")
    return Energies(doubles, given)


def shaped(values: Array, field: Ring) -> Any:
    """Return an array as it is, and a single value as an element of a field of doubles."""
    return values if values.ndim else field(values.item())
