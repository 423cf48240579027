"""Determinants and inverses over doubles: by arrays where their bounds prove it, else by balls."""

import numpy as np

from ...evaluation.estimates import require_vector
from ...evaluation.layouts import SageLayout, ring_of
from ...rings.numbers import round_ball
from ...rings.structure import Entries, Scalar
from .. import rounded
from ..arrays import in_doubles, to_sage
from ..packed import PackedDoubles
from . import bounded
from .wide import PROVED, Wide

#: Below this many entries or rows, balls cost less than the hundreds of calls of NumPy.
_FEW = 24
#: An entry that is stored costs balls as much as this many rows cost arrays.
_ROWS_AN_ENTRY = 64
#: For a single value, a period is not written out to more rows than this, to spare the memory.
_MOST_ROWS = 2**22


def _suits_arrays(layout: SageLayout, count: int) -> bool:
    """Return whether arrays take this matrix, and beat balls on ``count`` entries or sites."""
    return layout.lower == layout.upper == 1 and count >= _FEW and layout.n > 3


def has_few_repeats(layout: SageLayout) -> bool:
    """Return whether powering the period saves less than arrays do, on a single value."""
    stored = layout.k + 4 * len(layout.changes)
    return layout.n <= min(_ROWS_AN_ENTRY * stored, max(_MOST_ROWS, 2 * stored))


def _is_long(layout: SageLayout) -> bool:
    return _suits_arrays(layout, layout.k + len(layout.changes)) and has_few_repeats(layout)


def det_ball(layout: SageLayout) -> Scalar | None:
    """Return a ball that fixes the determinant of a long period to the last place, if arrays do."""
    value = bounded.det(in_doubles(layout)) if _is_long(layout) else None
    return value.ball() if value is not None and value.radius[0] <= PROVED else None


def _entries(layout: SageLayout, values: Wide | None, what: str) -> PackedDoubles | None:
    """Return the nearest doubles, if all are proved. One beyond their range raises an error."""
    with np.errstate(all="ignore"):
        if values is None or (array := values.rounded()) is None:
            return None
    for i in np.flatnonzero(~np.isfinite(array)).tolist():
        array[i] = round_ball(values[i : i + 1].ball(), ring_of(layout), what)
    return PackedDoubles(array + 0.0)  # The sum turns -0.0 into 0.0.


def leading_minors(layout: SageLayout) -> Entries:
    """Return the minors of the open matrix on the first 0 to ``n`` sites."""
    values = bounded.leading_minors(in_doubles(layout)) if _suits_arrays(layout, layout.n) else None
    return _entries(layout, values, "a minor") or rounded.leading_minors(layout)


def inverse_entry(layout: SageLayout, i: int, j: int) -> Scalar:
    """Return an entry of the inverse."""
    column = bounded.inverse_column(in_doubles(layout), j) if _is_long(layout) else None
    found = None if column is None else _entries(layout, column[i : i + 1], "the entry")
    return found[0] if found else rounded.inverse_entry(layout, i, j)


def inverse_column(layout: SageLayout, j: int) -> Entries:
    """Return a column of the inverse."""
    require_vector(layout)
    quick = _suits_arrays(layout, layout.n)
    values = bounded.inverse_column(in_doubles(layout), j) if quick else None
    return _entries(layout, values, "an entry") or rounded.inverse_column(layout, j)


def inverse_diagonal(layout: SageLayout) -> Entries:
    """Return the diagonal of the inverse."""
    require_vector(layout)
    values = (
        bounded.inverse_diagonal(in_doubles(layout)) if _suits_arrays(layout, layout.n) else None
    )
    return _entries(layout, values, "an entry") or rounded.inverse_diagonal(layout)


def inverse_matrix(layout: SageLayout) -> Scalar:
    """Return the inverse as a dense matrix."""
    n = layout.n
    found = bounded.inverse(in_doubles(layout)) if _suits_arrays(layout, n * n // 4) else None
    if found is None and n < _FEW:
        return rounded.inverse_matrix(layout)
    array, doubtful = found or (np.empty((n, n), in_doubles(layout).dtype), np.arange(n))
    for j in doubtful.tolist():
        array[:, j] = np.asarray(inverse_column(layout, j), array.dtype)
    return to_sage(array)
