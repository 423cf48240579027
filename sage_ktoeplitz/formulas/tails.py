"""
A chain whose period goes on without end: what follows from a finite head and one more period.

The column ``(1, -M_i)``, where ``M_i`` is the top left entry of the inverse of the rows from ``i``
on, is carried to a multiple of the one before by the step of row ``i - 1``. In the tail it is
therefore an eigenvector of the period's transfer matrix.
"""

from collections.abc import Callable
from operator import add

from ..layout.layout import DIAGONAL, L
from ..layout.products import E, Mat, balanced
from .minors import Chain
from .period import COUPLING, Period
from .transfer import multiply, trace


def head_length(layout: L) -> int:
    """Return the number of sites up to the last changed one."""
    return layout.cuts[-1] + 1 if layout.cuts else 0


def with_rows(layout: L, n: int) -> L:
    """Return the first ``n`` rows and columns of the matrix that an open layout begins."""
    return layout.replaced(n=n, changes={t: x for t, x in layout.changes.items() if t < n})


def times_column(matrix: Mat[E], column: tuple[E, E]) -> tuple[E, E]:
    """Return a transfer matrix times a column."""
    p, q, r, s = matrix
    return p * column[0] + q * column[1], r * column[0] + s * column[1]


def trace_slope(period: Period[E]) -> tuple[Mat[E], E]:
    """Return the transfer matrix, and its trace's derivative by a number added to the diagonal."""
    zero, one, minus_one = period.powering.zero, period.powering.one, period.powering.minus_one

    def join(left: tuple[Mat[E], Mat[E]], right: tuple[Mat[E], Mat[E]]) -> tuple[Mat[E], Mat[E]]:
        p, q, r, s = map(add, multiply(left[0], right[1]), multiply(left[1], right[0]))
        return multiply(left[0], right[0]), (p, q, r, s)

    sites = zip(period.diagonal(DIAGONAL), period.couplings, strict=True)
    steps = [((a, d, minus_one, zero), (one, zero, zero, zero)) for a, d in sites]
    matrix, slope = balanced(steps, join)
    return matrix, trace(slope)


def corner_equation(chain: Chain[E], is_zero: Callable[[E], bool]) -> tuple[E, E, E]:
    """
    Return ``(p, q, r)`` with ``p M^2 + q M + r = 0``, for the top left entry ``M`` of the inverse.

    The chain has a period and a row past its head. If its minors are units, not all three are zero.
    """
    start, negate = head_length(chain), chain.powering.negate
    product = chain.one
    for i, d in enumerate(chain.stream(COUPLING, 0, start + chain.k)):
        if is_zero(product := product * d):  # No walk that passes this link counts.
            p, _, r, _ = chain.transfer(0, i + 1)
            return chain.zero, negate(p), negate(r)
    # The tail's entry is u / w, with u = e M + g and w = f M + h, and q u^2 + b u w - r w^2 = 0.
    e, f, g, h = chain.transfer(0, start)
    p, q, r, s = chain.transfer(start, start + chain.k)
    b = s - p
    lead, last = q * e + b * f, q * g + b * h
    return lead * e - r * f * f, lead * g + last * e - r * (f + f) * h, last * g - r * h * h


def bound_state_conditions(chain: Chain[E], start: int, stop: int) -> tuple[E, E]:
    """
    Return two values that are zero and positive, if the rows from ``start`` on have a null vector.

    They are real, no coupling among them is zero, and they repeat from ``stop`` on. The first row
    of the head's transfer matrix must be a left eigenvector of the period's, for the eigenvalue
    whose square is less than the determinant.
    """
    x, y, _, _ = chain.transfer(start, stop)
    p, q, r, s = chain.transfer(stop, stop + chain.k)
    u, v = x * p + y * r, x * q + y * s
    return u * y - v * x, chain.period.determinant() * (x * x + y * y) - (u * u + v * v)
