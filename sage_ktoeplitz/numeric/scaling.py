"""Real or complex arrays times powers of two, which keep numbers in range and round nothing."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .packed import Array

P = ParamSpec("P")
X = TypeVar("X")

#: The least double that has all its bits.
NORMAL = float(np.finfo(float).smallest_normal)
#: Exponents beyond this give zero or infinity in doubles, whatever the mantissa.
_FAR = 4000
#: The product of this many numbers of order one is within the range of doubles.
_RUN = 512


def quiet(function: Callable[P, X]) -> Callable[P, X]:
    """Run a function that judges its own results with NumPy's warnings and traps off."""

    @wraps(function)
    def quietly(*arguments: P.args, **options: P.kwargs) -> X:
        with np.errstate(all="ignore"):
            return function(*arguments, **options)

    return quietly


def joined(real: Array, imaginary: Array) -> Array:
    """Return the complex array with these parts."""
    result = np.empty(np.shape(real), complex)
    result.real, result.imag = real, imaginary
    return result


def scaled(x: Array, exponent: Array) -> Array:
    """Return ``x`` times 2 to a power, for real or complex numbers."""
    if np.iscomplexobj(x):
        return joined(np.ldexp(x.real, exponent), np.ldexp(x.imag, exponent))
    return np.ldexp(x, exponent)


def ldexp(x: Array, exponent: Any) -> Array:
    """Return ``x`` times 2 to a power of any size, or to an array of them."""
    if isinstance(exponent, np.ndarray):
        return scaled(x, np.clip(exponent, -_FAR, _FAR).astype(np.int32))
    return scaled(x, min(max(int(exponent), -_FAR), _FAR))


def unscale(values: Array, exponent: int) -> Array:
    """Return eigenvalues times ``2^exponent``, if doubles hold them."""
    with np.errstate(over="ignore"):
        result = ldexp(values, exponent)
    if not np.isfinite(result).all():
        raise OverflowError(
            "an eigenvalue is beyond the range of doubles; divide the matrix by a power of two"
        )
    return result


def magnitude(x: Array) -> Array:
    """Return the larger of the absolute values of the two parts, which cannot overflow."""
    return np.maximum(np.abs(x.real), np.abs(x.imag)) if np.iscomplexobj(x) else np.abs(x)


def scaled_product(factors: Array) -> tuple[Array, int]:
    """Return ``x`` of order one and ``e``, where ``x 2^e`` is the product of a nonempty array."""
    exponent = 0
    while True:
        shifts = np.frexp(magnitude(factors))[1]
        factors, exponent = scaled(factors, -shifts), exponent + int(shifts.sum(dtype=np.int64))
        if len(factors) == 1:
            return factors[0], exponent
        factors = np.multiply.reduceat(factors, range(0, len(factors), _RUN))
