"""One number that a user gave, from Sage or another library, as an element of a ring."""

from collections.abc import Iterable
from numbers import Integral, Rational
from typing import Any

import numpy as np
from sage.categories.commutative_rings import CommutativeRings
from sage.categories.rings import Rings
from sage.matrix.matrix_space import MatrixSpace
from sage.rings import abc
from sage.rings.complex_mpfr import ComplexField
from sage.rings.infinity import InfinityRing, UnsignedInfinityRing, infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField
from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import Element, get_coercion_model, parent
from sage.structure.parent import Parent

from ...compat import shifted
from ...rings.attempts import UNSUPPORTED
from ...rings.numbers import as_number, is_finite_number
from ...rings.structure import (
    COMPLEX,
    ENCLOSURES,
    FLOATS,
    NUMERIC,
    Ring,
    Scalar,
    claims,
    is_symbolic,
    per_ring,
)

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
    values = list(values)
    kinds = {id(kind): kind for kind in map(parent, values)}
    parents = dict.fromkeys((*rings, *kinds.values()))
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
    if not is_finite_number(value) if isinstance(ring, NUMERIC) else is_endless(value):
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
