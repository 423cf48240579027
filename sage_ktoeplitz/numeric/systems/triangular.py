"""Cholesky's factor and the factors L and U: over a field, or in floats."""

from collections.abc import Callable, Sequence
from operator import methodcaller
from typing import Any

import numpy as np
from sage.rings.qqbar import AA, QQbar
from scipy.linalg import get_lapack_funcs

from ...evaluation.estimates import require_entries
from ...evaluation.layouts import SageLayout, over, ring_of
from ...layout import triangular
from ...layout.triangular import Rows
from ...limits import require_items
from ...rings.attempts import UNSUPPORTED
from ...rings.numbers import as_number, is_real, real_part
from ...rings.structure import (
    COMPLEX,
    DOUBLES,
    ENCLOSURES,
    NUMERIC,
    Ring,
    Scalar,
    fraction_field,
    is_surely_zero,
    is_symbolic,
)
from ...rings.threads import require_main_thread
from ..arrays import all_finite, diagonals, in_doubles
from ..packed import PackedDoubles

_CHEAPER = "det() needs no factors"


def _not_definite() -> ValueError:
    return ValueError("matrix is not positive definite")


def _rows_over_field(layout: SageLayout, what: str) -> tuple[Ring, Rows]:
    """Return the field of fractions, and the nonzero entries of each row in it."""
    ring = ring_of(layout)
    if (field := ring if isinstance(ring, NUMERIC) else fraction_field(ring)) is None:
        raise TypeError(f"base ring of the matrix needs a field of fractions, not {ring}")
    count = layout.n * len(layout.parts) * (2 if layout.cyclic else 1)
    require_items(4 * count, what, _CHEAPER)
    require_entries(layout, layout.n, what, _CHEAPER, True)
    rows = over(layout, field).rows()
    return field, [{j: x for j, x in row.items() if not is_surely_zero(x)} for row in rows]


def banded_factor(layout: SageLayout) -> SageLayout | None:
    """Return Cholesky's factor of an open, Hermitian matrix of doubles; for any other, ``None``."""
    if not isinstance(ring_of(layout), DOUBLES) or layout.cyclic or layout.n < 2:
        return None
    require_items(layout.n, "the factor", _CHEAPER)
    parts = diagonals(in_doubles(layout), copy=False)
    band = np.zeros((layout.lower + 1, layout.n), parts[0].dtype, order="F")
    for d, line in enumerate(band):
        line[: len(parts[-d])] = parts[-d]
    band, failed = get_lapack_funcs("pbtrf", [band])(band, lower=1, overwrite_ab=1)
    if failed or not all_finite(band):
        raise _not_definite()
    above = [np.zeros(layout.n, band.dtype)] if layout.upper == 1 else []  # A chain holds it.
    lines = [band[0].copy(), *above, *band[:0:-1].copy()]
    return layout.replaced(parts=list(map(PackedDoubles, lines)), changes=None)


def _positive(x: Scalar) -> Scalar:
    """Return a pivot, without the imaginary part that rounding gives it, if it is positive."""
    ring = x.parent()
    if is_symbolic(ring) and x.variables():  # As in Sage, it is positive unless known not to be.
        if x <= 0:
            raise _not_definite()
        return x
    value = x.real() if isinstance(ring, NUMERIC) else real_part(as_number(x))
    if value > 0:
        return ring(value) if isinstance(ring, NUMERIC) else x
    if isinstance(ring, ENCLOSURES) and not value <= 0:
        raise NotImplementedError(
            f"cannot decide whether the matrix is positive definite: a pivot is {value}"
        )
    raise _not_definite()


def cholesky(layout: SageLayout) -> tuple[Ring, Rows]:
    """Return a ring that holds the square roots, and the rows of a Hermitian matrix's factor."""
    field, rows = _rows_over_field(layout, "the factor")
    if not all(i in row for i, row in enumerate(rows)):
        raise _not_definite()
    real = isinstance(field, NUMERIC) and not isinstance(field, COMPLEX)
    columns, pivots = triangular.ldl(
        rows, (lambda x: x) if real else methodcaller("conjugate"), _positive
    )
    if not (isinstance(field, NUMERIC) or is_symbolic(field) or all(x.is_square() for x in pivots)):
        require_main_thread("a Cholesky factor with algebraic entries")
        real = all(is_real(as_number(x)) for column in columns for x in column.values())
        field = AA if real else QQbar
    result: Rows = [{} for _ in rows]
    for k, (column, pivot) in enumerate(zip(columns, pivots, strict=True)):
        result[k][k] = root = field(pivot).sqrt()
        for i, x in column.items():
            result[i][k] = field(x) * root
    return field, result


def _pivoting(field: Ring, pivot: str | None) -> Callable[[Sequence[Any]], int]:
    """Return the rule of Sage's own matrix for choosing a pivot: in doubles that is LAPACK's."""
    size: Callable[[Any], Any] = abs
    if isinstance(field, DOUBLES):
        size = lambda x: abs(x.real()) + abs(x.imag())  # noqa: E731
    sample = field.an_element()
    try:
        abs(sample)
    except (*UNSUPPORTED, ArithmeticError):
        if pivot == "partial":
            raise TypeError(
                "cannot take absolute value of matrix entries, try pivot='nonzero'"
            ) from None
        pivot = "nonzero"
    if pivot == "nonzero":
        return lambda column: 0
    return lambda column: max(range(len(column)), key=lambda i: size(column[i]))


def lu(layout: SageLayout, pivot: str | None) -> tuple[Ring, list[int], Rows, Rows]:
    """Return the field, the order of the rows, and the rows of L below its diagonal and of U."""
    ring = ring_of(layout)
    if not (ring.is_exact() or isinstance(ring, DOUBLES)):
        advice = "; change_ring(CDF) or change_ring(RDF) gives doubles" * isinstance(ring, NUMERIC)
        raise TypeError(f"base ring of the matrix must be exact, not {ring}{advice}")
    field, rows = _rows_over_field(layout, "the factors")
    return field, *triangular.lu(layout, rows, _pivoting(field, pivot))
