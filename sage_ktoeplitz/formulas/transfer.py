"""
Transfer matrices of size 2, as flat tuples.

Row ``i`` of a tridiagonal matrix contributes the step ``[[a_i, d_i], [-1, 0]]``, where
``d_i = b_i c_i``. With ``D(s, e)`` the principal minor of rows ``s`` to ``e - 1``, the steps of
those rows multiply, from left to right, to::

    [[  D(s, e),      d_{e-1} D(s, e-1)   ],
     [ -D(s+1, e),   -d_{e-1} D(s+1, e-1) ]]

A step holds only its own row's data, so a changed entry changes one step.
"""

from collections.abc import Iterable, Iterator

from ..layout.products import E, Mat


def multiply(left: Mat[E], right: Mat[E]) -> Mat[E]:
    """Return the product of two transfer matrices."""
    a, b, c, d = left
    e, f, g, h = right
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def corner(left: Mat[E], right: Mat[E]) -> E:
    """Return the top left entry of a product, which is the minor of the joined stretches."""
    return left[0] * right[0] + left[1] * right[2]


def trace(matrix: Mat[E]) -> E:
    """Return the trace of a transfer matrix."""
    return matrix[0] + matrix[3]


def determinant(matrix: Mat[E]) -> E:
    """Return the determinant of a transfer matrix."""
    return matrix[0] * matrix[3] - matrix[1] * matrix[2]


def extend(matrix: Mat[E], a: Iterable[E], d: Iterable[E]) -> Mat[E]:
    """Return ``matrix`` times the steps of further rows, in six operations a row."""
    p, q, r, s = matrix
    for x, y in zip(a, d, strict=True):
        p, q, r, s = p * x - q, p * y, r * x - s, r * y
    return p, q, r, s


def minors(a: Iterable[E], d: Iterable[E], one: E) -> Iterator[E]:
    """
    Yield the leading minors of sizes 0, 1, ... by the three-term recurrence.

    This is the first row of :func:`extend` alone. The last coupling is never read.
    """
    yield one
    diagonal = iter(a)
    previous, current = one, next(diagonal, None)
    if current is None:
        return
    yield current
    for x, y in zip(diagonal, d, strict=False):
        previous, current = current, x * current - y * previous
        yield current


def last_minor(a: Iterable[E], d: Iterable[E], one: E) -> E:
    """Return the determinant of some rows: the last of :func:`minors`, which is slower."""
    diagonal = iter(a)
    previous, current = one, next(diagonal, one)
    for x, y in zip(diagonal, d, strict=False):
        previous, current = current, x * current - y * previous
    return current
