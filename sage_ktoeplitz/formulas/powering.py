"""
Transfer matrices of size 2, as flat tuples: their products and powers in any commutative ring.

Row ``i`` of a tridiagonal matrix contributes the step ``[[a_i, d_i], [-1, 0]]``, where
``d_i = b_i c_i``. With ``D(s, e)`` the principal minor of rows ``s`` to ``e - 1``, the steps of
those rows multiply, from left to right, to::

    [[  D(s, e),      d_{e-1} D(s, e-1)   ],
     [ -D(s+1, e),   -d_{e-1} D(s+1, e-1) ]]

A step holds only its own row's data, so a changed entry changes one step.

A layout decides what to power, and its ``Powering`` decides how. Those in
:mod:`sage_ktoeplitz.evaluation.powering` override some of these methods and return the same values.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from operator import mul
from typing import Generic

from .. import tuning
from ..layout.products import E, Mat, X, square_and_multiply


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


def double(u: E, v: E, t: E, d: E, bit: str) -> tuple[E, E]:
    """Return ``(U_j, U_j+1)`` for ``j = 2h + bit`` from ``(U_h, U_h+1)``, in eight operations."""
    du = d * u
    odd = v * v - du * u
    if bit == "1":
        return odd, v * (t * v - du - du)
    return u * (v + v - t * u), odd


class Powering(Generic[E]):
    """Division-free arithmetic on transfer matrices, valid in any commutative ring."""

    #: Whether a recurrence may be run row by row. Enclosures widen exponentially if it is.
    stepwise = True
    #: Whether the entries have widths of their own, which no working precision makes up for.
    wide = False

    def __init__(self, zero: E, one: E) -> None:
        self.zero = zero
        self.one = one
        self.minus_one = zero - one
        self.identity: Mat[E] = (one, zero, zero, one)

    def negate(self, x: E) -> E:
        """Return ``-x``, by subtraction."""
        return self.zero - x

    def watch(self, exponent: int) -> Callable[[object], None] | None:
        """Return a function to call on the value after each doubling. It may refuse to go on."""
        return None

    def scan(self, items: Sequence[X], operation: Callable[[X, X], X]) -> list[X]:
        """Return the running products of ``items``."""
        return list(accumulate(items, operation))

    def power(self, x: E, exponent: int) -> E:
        """Return ``x`` to a power. Many rings' own ``**`` fails on large exponents."""
        return square_and_multiply(x, exponent, mul, self.watch(exponent)) if exponent else self.one

    def repeated(
        self, x: X, m: int, join: Callable[[X, X], X], entries: Callable[[X], Iterable[E]]
    ) -> X:
        """Return ``m >= 1`` copies of anything joined, and watch the ``entries`` that it holds."""
        watch = self.watch(m)
        return square_and_multiply(
            x, m, join, watch and (lambda y: watch((self.zero, *entries(y))))
        )

    def pair(self, t: E, d: E, m: int) -> tuple[E, E]:
        """Return the generalized Fibonacci values ``U_m(t, d)`` and ``U_m+1(t, d)``."""
        if not m:
            return self.zero, self.one
        u, v, watch = self.one, t, self.watch(m)
        for bit in bin(m)[3:]:
            u, v = double(u, v, t, d, bit)
            if watch:
                watch((u, v))
        return u, v

    def term(self, t: E, d: E, m: int, x0: E, x1: E) -> E:
        """Return ``x_m``, where ``x_j+2 = t x_j+1 - d x_j``, from the pair at half of ``m``."""
        if m & 1:
            x0, x1 = x1, t * x1 - d * x0
        u, v = self.pair(t, d, m >> 1)
        w = v - t * u
        return u * (v * x1 - u * (d * x0)) + w * (u * x1 + w * x0)

    def matrix_power(self, period: Mat[E], couplings: Sequence[E], m: int) -> Mat[E]:
        """Return the ``m``-th power of ``period``, whose steps have the given ``couplings``."""
        p, q, r, s = period
        u, v = self.pair(p + s, determinant(period), m)
        return v - u * s, u * q, u * r, v - u * p

    def product(self, a: Sequence[E], d: Sequence[E], head: Mat[E] | None = None) -> Mat[E]:
        """Return the product of the steps of some rows, after ``head`` if that is given."""
        if head is not None:
            return extend(head, a, d)
        if not a:
            return self.identity
        return extend((a[0], d[0], self.minus_one, self.zero), a[1:], d[1:])

    def period(self, a: Sequence[E], d: Sequence[E], r: int) -> tuple[Mat[E], Mat[E]]:
        """Return the transfer matrices of a whole period and of its first ``r`` rows."""
        head = self.product(a[:r], d[:r])
        return self.product(a[r:], d[r:], head if r else None), head

    def transfer(self, a: Sequence[E], d: Sequence[E], length: int) -> Mat[E]:
        """Return the transfer matrix of ``length >= len(a)`` rows that repeat ``a`` and ``d``."""
        m, r = divmod(length, len(a))
        period, head = self.period(a, d, r)
        whole = period if m == 1 else self.matrix_power(period, d, m)
        return multiply(whole, head) if r else whole

    def minor(self, a: Sequence[E], d: Sequence[E], length: int) -> E:
        """Return the top left entry of :meth:`transfer`, without the other three."""
        m, r = divmod(length, len(a))
        if length == len(a):
            return self.continuant(a, d)
        if m == 1 or length <= tuning.PLAIN_ROWS:
            return self.continuant(([*a] * (m + 1))[:length], ([*d] * (m + 1))[:length])
        period, head = self.period(a, d, r)
        t = period[0] + period[3]
        return self.term(t, determinant(period), m, head[0], corner(period, head))

    def continuant(self, a: Sequence[E], d: Sequence[E]) -> E:
        """Return the determinant of some rows, with no use of a period."""
        return last_minor(a, d, self.one)

    def leading_minors(self, a: Iterable[E], d: Iterable[E]) -> list[E]:
        """Return the determinants of the first 0, 1, 2, ... of some rows."""
        return list(minors(a, d, self.one))
