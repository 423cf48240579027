"""
Triangular factors of a sparse matrix, row by row, in O(n w^2) operations at width ``w``.

Fill stays within the band and the rows and columns of the corners. :func:`lu` gives the factors
that Sage would, of a singular matrix too: it swaps rows as Sage does, and drops zeros.
:class:`Factors` serves to solve, in any ring that has enough units. It keeps the zeros, since the
recurrence for the inverse needs every place that elimination met.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import mul, truediv
from typing import Any, Generic, NamedTuple

from sage.rings.complex_double import CDF
from sage.rings.qqbar import AA, QQbar

from ..compat import UNSUPPORTED, require_main_thread
from ..evaluation.estimates import require_entries
from ..evaluation.layouts import SageLayout, over, ring_of
from ..layout.layout import Layout
from ..layout.products import E
from ..limits import OPERATION_STEPS, require_items, require_work
from ..rings.numbers import as_number, is_real, real_part
from ..rings.structure import (
    Ring,
    Scalar,
    fraction_field,
    is_field,
    is_surely_zero,
    is_symbolic,
)
from ..rings.units import known_inverse

#: Entries of a field. They are divided, which the layouts' own type of entries does not promise.
Rows = list[dict[int, Any]]


def _rows_below(layout: Layout[Any], k: int) -> Iterable[int]:
    """Return the rows past ``k`` that may have an entry in column ``k``, in order."""
    n = layout.n
    band = range(k + 1, min(k + layout.lower + 1, n))
    return (*band, *range(max(n - layout.upper, band.stop), n)) if layout.cyclic else band


def _lu(
    layout: Layout[Any], rows: Rows, choose: Callable[[Sequence[Any]], int]
) -> tuple[list[int], Rows, Rows]:
    """
    Return the order of the rows, and those of L below its diagonal and of U, overwriting ``rows``.

    The rows hold no zeros. ``choose`` picks the pivot among a column's entries, by its place.
    """
    order = list(range(layout.n))
    lower: Rows = [{} for _ in rows]
    for k in range(layout.n):
        if not (holders := [i for i in (k, *_rows_below(layout, k)) if k in rows[i]]):
            continue
        best = holders[choose([rows[i][k] for i in holders])]
        order[k], order[best] = order[best], order[k]
        lower[k], lower[best], rows[k], rows[best] = lower[best], lower[k], rows[best], rows[k]
        pivot = rows[k]
        for i in holders:
            if i != k and k in (row := rows[i]):
                lower[i][k] = factor = row.pop(k) / pivot[k]
                for j, x in pivot.items():
                    if j != k and (value := row.pop(j) - factor * x if j in row else -factor * x):
                        row[j] = value
    return order, lower, rows


class Pivot(NamedTuple, Generic[E]):
    """How one column was cleared."""

    row: int
    inverse: E
    #: The rest of the pivot's row by column, and the multiples of it that other rows lost.
    rest: dict[int, E]
    multipliers: dict[int, E]


class Factors(Generic[E]):
    """
    The triangular factors of a matrix. ``complete`` tells whether every column had a pivot.

    ``invert`` returns the inverse of an entry, or ``None`` for one that is no pivot. A column's
    first pivot is taken or, given a ``size``, its largest. ``scale`` makes a multiplier of an entry
    and that inverse.
    """

    def __init__(
        self,
        rows: Iterable[Mapping[int, E]],
        invert: Callable[[E], E | None],
        zero: E,
        one: E,
        size: Callable[[E], Any] | None = None,
        scale: Callable[[E, E], E] = mul,
    ) -> None:
        self.zero, self.one, self.pivots = zero, one, list[Pivot[E]]()
        live = [dict(row) for row in rows]
        holders: dict[int, set[int]] = defaultdict(set)
        for i, row in enumerate(live):
            for j in row:
                holders[j].add(i)
        self.complete = False
        for column in range(len(live)):
            others = sorted(holders.pop(column, ()))
            if size:
                others.sort(key=lambda i: size(live[i][column]), reverse=True)
            inverses = ((i, invert(live[i][column])) for i in others)
            top, inverse = next((pair for pair in inverses if pair[1] is not None), (0, None))
            if inverse is None:
                return
            others.remove(top)
            rest, multipliers = live[top], {i: scale(live[i].pop(column), inverse) for i in others}
            del rest[column]
            for j, x in rest.items():
                holders[j].remove(top)
                holders[j].update(others)
                for i, factor in multipliers.items():
                    live[i][j] = live[i].get(j, zero) - factor * x
            self.pivots.append(Pivot(top, inverse, rest, multipliers))
        self.complete = True

    def _dot(self, terms: Mapping[int, E], values: Callable[[int], E]) -> E:
        return sum(map(mul, terms.values(), map(values, terms)), self.zero)

    def solve(self, vector: Sequence[E]) -> list[E]:
        """Return the inverse times a vector."""
        right, result = list(vector), list(vector)
        for top, _, _, multipliers in self.pivots:
            for i, factor in multipliers.items():
                right[i] = right[i] - factor * right[top]
        for column, (top, inverse, rest, _) in reversed(list(enumerate(self.pivots))):
            result[column] = (right[top] - self._dot(rest, result.__getitem__)) * inverse
        return result

    def inverse_diagonal(self) -> list[E]:
        """
        Return the diagonal of the inverse, by Takahashi's recurrence.

        It finds entry ``[j, i]`` wherever elimination met ``[i, j]``, and needs no others.
        """
        zero, known = self.zero, defaultdict[int, dict[int, E]](dict)
        for column, (top, inverse, rest, multipliers) in reversed(list(enumerate(self.pivots))):
            for j in rest:
                known[j][top] = zero - self._dot(multipliers, known[j].__getitem__)
            for i in (*multipliers, top):
                total = sum((x * known[j][i] for j, x in rest.items()), zero)
                known[column][i] = ((self.one if i == top else zero) - total) * inverse
        return [known[i][i] for i in range(len(self.pivots))]


def _field_inverse(x: Scalar) -> Scalar | None:
    return ~x if x else None


def factored(layout: SageLayout, cheaper: str) -> Factors[Scalar] | None:
    """Return the factors over an exact ring, or ``None`` if a column has no unit for a pivot."""
    width = len(layout.offsets) * (1 + layout.cyclic)  # The corners fill as much again.
    require_items(2 * width * layout.n, "elimination", cheaper)
    require_work(width * width * layout.n * OPERATION_STEPS, "elimination", cheaper)
    invert = _field_inverse if is_field(ring_of(layout)) else known_inverse
    factors = Factors(layout.rows(), invert, layout.zero, layout.one)
    return factors if factors.complete else None


def not_definite() -> ValueError:
    """Return the error for a matrix with no Cholesky factor."""
    return ValueError("matrix is not positive definite")


def _rows_over_field(layout: SageLayout, what: str) -> tuple[Ring, Rows]:
    """Return the field of fractions, and the nonzero entries of each row in it."""
    ring = ring_of(layout)
    if (field := fraction_field(ring)) is None:
        raise TypeError(f"base ring of the matrix needs a field of fractions, not {ring}")
    count = layout.n * len(layout.offsets) * (2 if layout.cyclic else 1)
    numbers = CDF.has_coerce_map_from(layout.zero.parent())
    cheaper = f"{'slogdet()' if numbers else 'is_invertible()'} needs no factors"
    require_items(4 * count, what, cheaper)
    require_entries(layout, layout.n, what, cheaper, True)
    rows = over(layout, field).rows()
    return field, [{j: x for j, x in row.items() if not is_surely_zero(x)} for row in rows]


def _positive(x: Scalar) -> Scalar:
    """Return a pivot, if it is positive."""
    if is_symbolic(x.parent()) and x.variables():
        if x <= 0:  # As in Sage, it is positive unless known not to be.
            raise not_definite()
        return x
    value = real_part(as_number(x))
    if value > 0:
        return x
    if not value <= 0:
        raise NotImplementedError(
            f"cannot decide whether the matrix is positive definite: a pivot is {value}"
        )
    raise not_definite()


def cholesky(layout: SageLayout, inexact: bool = False) -> tuple[Ring, Rows]:
    """
    Return a ring that holds the square roots, and the rows of a Hermitian matrix's factor.

    ``inexact`` numbers have their roots, and rounding gives a pivot an imaginary part to drop.
    """
    field, rows = _rows_over_field(layout, "the factor")
    if not all(i in row for i, row in enumerate(rows)):
        raise not_definite()

    def divisor(x: Scalar) -> Scalar:
        """Keep the pivot itself, to divide by: the inverse of a tiny double overflows."""
        return _positive(field(x.real()) if inexact else x)

    # The first pivot of each column is on the diagonal, so these are the columns of L in L D L^H.
    steps = Factors(rows, divisor, field.zero(), field.one(), scale=truediv).pivots
    pivots, columns = [x.inverse for x in steps], [x.multipliers for x in steps]
    if not (inexact or is_symbolic(field) or all(x.is_square() for x in pivots)):
        require_main_thread("a Cholesky factor with algebraic entries")
        real = all(is_real(as_number(x)) for column in columns for x in column.values())
        field = AA if real else QQbar
    result: Rows = [{} for _ in rows]
    for k, (column, pivot) in enumerate(zip(columns, pivots, strict=True)):
        result[k][k] = root = field(pivot).sqrt()
        for i, x in column.items():
            result[i][k] = field(x) * root
    return field, result


def _pivoting(field: Ring, pivot: str | None, size: Any) -> Callable[[Sequence[Any]], int]:
    """Return the rule of Sage's own matrix for choosing a pivot."""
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


def lu(
    layout: SageLayout, pivot: str | None, size: Any = abs
) -> tuple[Ring, list[int], Rows, Rows]:
    """Return the field, the order of the rows, and the rows of L below its diagonal and of U."""
    field, rows = _rows_over_field(layout, "the factors")
    return field, *_lu(layout, rows, _pivoting(field, pivot, size))


def exact_lu(layout: SageLayout, pivot: str | None, advice: str = "") -> Any:
    """Return :func:`lu` over an exact ring. Sage takes no other, but for doubles."""
    if not (ring := ring_of(layout)).is_exact():
        raise TypeError(f"base ring of the matrix must be exact, not {ring}{advice}")
    return lu(layout, pivot)
