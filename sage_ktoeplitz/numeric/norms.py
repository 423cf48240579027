"""
The norms that are sums of moduli, and the trace, of a matrix of doubles at any size.

Each run of rows repeats one period, so that is read once and counted as often as it occurs.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from math import fsum
from operator import not_

import numpy as np
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RealField

from ..evaluation.layouts import SageLayout, ring_of
from ..evaluation.values import rounded_value
from ..layout import entrywise
from ..layout.layout import DIAGONAL
from ..rings.structure import Scalar
from .arrays import CACHE_ROWS, Doubles, in_doubles, repeated
from .packed import Array

#: Sums the squares without overflow, and with no rounding that shows.
_WIDE = RealField(80)


def _moduli(layout: Doubles, offsets: list[int], first: int, stop: int) -> Array:
    """Return the moduli in some rows, with one line for each offset and zero beyond the edge."""
    n, result = layout.n, np.zeros((len(offsets), stop - first))
    for line, d in zip(result, offsets, strict=True):
        low, high = first + min(d, 0), stop + min(d, 0)
        if layout.cyclic:
            place, low, high = 0, low % n, low % n + high - low
        else:
            place, low, high = max(-low, 0), max(low, 0), min(high, layout.length(d))
        for run in layout.runs(low, high):
            line[place : place + run[1]] = repeated(np.abs(layout.pattern(d, *run)), run[1])
            place += run[1]
    return result


def _distinct_rows(layout: Doubles) -> Iterator[tuple[Array, int]]:
    """
    Iterate over blocks of rows that each occur equally often: their moduli, and that count.

    A block has a line for each diagonal and a column for each row, and fits the cache.
    """
    offsets = layout.occupied(not_)
    for start, length, period in layout.row_runs(0, layout.n):
        periods, rest = divmod(length, period)
        for low, high, count in (0, rest, periods + 1), (rest, period, periods):
            for first in range(start + low, start + high, CACHE_ROWS):
                yield _moduli(layout, offsets, first, min(first + CACHE_ROWS, start + high)), count


def as_double(value: Scalar, what: str, advice: str = "divide the matrix by a constant") -> Scalar:
    """Return a real number in ``RDF``, unless it overflows."""
    if RDF(value).is_infinity():
        raise OverflowError(f"{what} is beyond the range of doubles; {advice}")
    return RDF(value)


def row_sum(layout: Doubles, largest: bool) -> Scalar:
    """Return the largest or the smallest sum of the moduli in a row, of a nonempty matrix."""
    extreme = np.max if largest else np.min
    with np.errstate(all="ignore"):
        sums = [extreme(moduli.sum(axis=0)) for moduli, _ in _distinct_rows(layout)]
    return as_double(float(extreme(sums)), "the norm")


def frobenius(layout: Doubles) -> Scalar:
    """Return the root of the sum of all squared moduli."""
    total = _WIDE.zero()
    with np.errstate(all="ignore"):
        for moduli, count in _distinct_rows(layout):
            shift = int(np.frexp(moduli.max())[1])
            squares = float(np.square(np.ldexp(moduli, -shift)).sum())
            total += _WIDE(squares) * _WIDE(4) ** shift * count
    return as_double(total.sqrt(), "the norm")


def _exact_sum(values: Array) -> Fraction:
    """Add real doubles, by taking away their rounded sum until nothing is left."""
    terms, total = values.tolist(), Fraction()
    while rounded := fsum(terms):
        total += Fraction(rounded)
        terms.append(-rounded)
    return total


def trace(layout: SageLayout) -> Scalar:
    """Return the nearest double to the sum of the diagonal, with no ball for each entry."""
    doubles, terms = in_doubles(layout), []
    for first, length in doubles.runs(0, layout.n):
        period = np.asarray(doubles.pattern(DIAGONAL, first, length))
        terms += [(length // len(period), period), (1, period[: length % len(period)])]
    with suppress(OverflowError):  # Then a partial sum may be at fault, or balls name the cause.
        parts = (np.real, np.imag) if doubles.dtype.kind == "c" else (np.real,)
        sums = [sum(count * _exact_sum(part(x)) for count, x in terms) for part in parts]
        return ring_of(layout)(*map(float, sums))
    return rounded_value(layout, entrywise.trace, "the trace")
