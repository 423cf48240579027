"""A matrix's entries in any of NumPy's types, which never wrap, truncate or overflow in silence."""

from typing import Any

import numpy as np
from sage.rings.complex_double import CDF
from sage.rings.integer_ring import ZZ
from sage.rings.real_double import RDF

from ..evaluation.certified import Certifier
from ..evaluation.layouts import SageLayout, filled_offsets, ring_of
from ..rings.numbers import as_number, ball_field, is_real, midpoint, parts, to_ball
from ..rings.structure import COMPLEX, NUMERIC, Scalar, is_modular, is_zero
from . import arrays
from .packed import Array


def _natural_type(layout: SageLayout) -> Any:
    """Return ``int64`` for integers and residues that fit, doubles for numbers, else objects."""
    ring = ring_of(layout)
    if ring is ZZ or is_modular(ring):
        return np.int64 if all(abs(int(x)) < 2**63 for x in layout.stored()) else object
    if isinstance(ring, NUMERIC):
        return complex if isinstance(ring, COMPLEX) else float
    try:
        return float if Certifier(layout).real else complex
    except TypeError:  # The entries are no numbers.
        return object


def chosen_type(layout: SageLayout, dtype: Any) -> Any:
    """Return the type that was asked for, or else the one that suits the entries."""
    return np.dtype(_natural_type(layout) if dtype is None else dtype)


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
