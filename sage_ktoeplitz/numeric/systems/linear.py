"""Linear systems in double precision, at any bandwidth: by LAPACK, once known to be invertible."""

from collections.abc import Sequence
from types import ModuleType

import numpy as np
import scipy
from sage.rings.complex_double import CDF
from sage.rings.real_double import RDF

from ...evaluation.layouts import SageLayout, ring_of
from ...formulas.minors import Chain
from ...limits import require, require_items
from ...rings.structure import DOUBLES, Entries, Ring
from .. import rounded
from ..arrays import (
    CACHE_ROWS,
    Doubles,
    all_finite,
    converted,
    diagonals,
    double_type,
    in_doubles,
    kept,
)
from ..banded import rounded as banded_rounded
from ..matvec import product
from ..packed import Array, PackedDoubles
from . import bounded, modular
from .elimination import Factors, Survey
from .inverses import has_few_repeats

_CHEAPER = "slogdet() and is_invertible() need no factors"
#: Up to this size a pass through the rows in doubles costs less than one period in balls.
_FEW_ROWS = 4000
#: Up to this many off-diagonals, a determinant in balls costs less than one more solve.
_NARROW = 4
#: Up to this many rows times the square of the width, a proof takes a few milliseconds.
_CHEAP_PROOF = 2**16


def in_balls(layout: SageLayout) -> ModuleType:
    """Return the module that does in balls what doubles cannot, for this bandwidth."""
    return rounded if isinstance(layout, Chain) else banded_rounded


def over_doubles(layout: SageLayout, dtype: type = float) -> SageLayout:
    """Return a layout of numbers over ``RDF``, or over ``CDF`` if it or ``dtype`` is complex."""
    real = np.result_type(in_doubles(layout).dtype, dtype).kind == "f"
    return converted(layout, RDF if real else CDF)


@kept
def survey(layout: SageLayout) -> Survey:
    """Return what the sizes of the entries say, of a nonempty matrix."""
    return Survey.of(in_doubles(layout))


def _factored(layout: SageLayout, once: bool) -> Factors:
    width = len(layout.parts) + layout.lower
    require(8 * layout.n * width * (2 if layout.cyclic else 1), "the factors", _CHEAPER)
    return Factors(in_doubles(layout), survey(layout), once)


def factors(layout: SageLayout) -> Factors:
    """Return the factors of a nonempty matrix of numbers, rounded to doubles, and keep them."""
    if layout.cache.get(Factors) is None:
        layout.cache[Factors] = _factored(layout, False)
    return layout.cache[Factors]


def _factors_for_a_solve(layout: SageLayout) -> Factors:
    """Keep the factors only from the second solve on: most matrices are solved with once."""
    if Factors in layout.cache:
        return factors(layout)
    layout.cache[Factors] = None
    return _factored(layout, True)


def has_definite_part(doubles: Doubles) -> bool:
    """
    Return whether ``T + T^*`` or ``T - T^*`` is diagonal and definite, so that ``x^* T x != 0``.

    That holds for a time step ``1 + i H``, and for ``z - H`` off the real axis.
    """
    if doubles.dtype.kind != "c" or doubles.lower != doubles.upper:
        return False
    parts = diagonals(doubles, copy=False)
    blocks = [slice(i, i + CACHE_ROWS) for i in range(0, doubles.n, CACHE_ROWS)]
    mirrored = [(parts[d][x], parts[-d][x]) for d in range(1, doubles.upper + 1) for x in blocks]
    return any(
        all(np.array_equal(above, sign * below.conj()) for above, below in mirrored)
        and (part.min() > 0 or part.max() < 0)
        for sign, part in ((-1, parts[0].real), (1, parts[0].imag))
    )


@kept
def is_invertible(layout: SageLayout) -> bool:
    """Return whether a matrix of numbers, rounded to doubles, has a determinant other than zero."""
    if not layout.n or survey(layout).dominant:
        return True
    if layout.n <= _FEW_ROWS or has_few_repeats(layout):
        doubles, narrow = in_doubles(layout), layout.lower == layout.upper == 1 and layout.n > 3
        if (
            has_definite_part(doubles)
            or (narrow and bounded.is_surely_invertible(doubles))
            or modular.is_invertible(doubles)
        ):
            return True
    return in_balls(layout).is_invertible(over_doubles(layout))


@kept
def is_solvable(layout: SageLayout) -> bool:
    """Return :func:`is_invertible`, but trust a probe for a band whose determinant is costly."""
    width = layout.lower + layout.upper
    costly = layout.n * width**2 > _CHEAP_PROOF and (width > _NARROW or has_few_repeats(layout))
    probed = costly and (layout.lower, layout.upper) != (1, 1) and not survey(layout).dominant
    return (probed and factors(layout).passes_probe()) or is_invertible(layout)


def solve_array(layout: SageLayout, right: Array) -> Array | None:
    """
    Solve for one or many columns of finite doubles.

    ``None`` says that the matrix is singular, or that elimination in doubles does not suffice.
    """
    if not right.size:
        return np.zeros(right.shape, np.result_type(right, in_doubles(layout).dtype))
    if not is_solvable(layout):
        return None
    solution = _factors_for_a_solve(layout).solve(right.reshape(layout.n, -1))
    return None if solution is None else solution.reshape(right.shape)


def solve(
    layout: SageLayout, columns: Sequence[Entries], extend: bool
) -> tuple[Ring, Sequence[Entries]]:
    """Return the matrix's ring, and in it one solution for each right-hand side."""
    ring = ring_of(layout)
    right = np.array([np.asarray(column, double_type(ring)) for column in columns]).T
    if (array := solve_array(layout, right)) is None:
        return in_balls(layout).solve(layout, columns, extend)
    return ring, [PackedDoubles(column) for column in array.T]


def times(layout: SageLayout, vector: Entries) -> Entries:
    """Return the matrix times a vector."""
    return PackedDoubles(product(layout, np.asarray(vector, double_type(ring_of(layout)))))


def banded_factor(layout: SageLayout) -> SageLayout | None:
    """Return Cholesky's factor of an open, Hermitian matrix of doubles; for any other, ``None``."""
    if not isinstance(ring_of(layout), DOUBLES) or layout.cyclic or layout.n < 2:
        return None
    require_items(layout.n, "the factor", _CHEAPER)
    parts = diagonals(in_doubles(layout), copy=False)
    band = np.zeros((layout.lower + 1, layout.n), parts[0].dtype, order="F")
    for d, line in enumerate(band):
        line[: len(parts[-d])] = parts[-d]
    band, failed = scipy.linalg.get_lapack_funcs("pbtrf", [band])(band, lower=1, overwrite_ab=1)
    if failed or not all_finite(band):
        raise ValueError("matrix is not positive definite")
    above = [np.zeros(layout.n, band.dtype)] if layout.upper == 1 else []  # A chain holds it.
    lines = [band[0].copy(), *above, *band[:0:-1].copy()]
    return layout.replaced(parts=list(map(PackedDoubles, lines)), changes=None)
