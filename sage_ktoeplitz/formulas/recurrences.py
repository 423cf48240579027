"""
Powers of a small matrix, through its characteristic polynomial and without division.

A polynomial is a list of coefficients, constant term first. If ``chi(P) = 0`` then ``P^m`` is
``r(P)`` for ``r = x^m mod chi``, which takes O(N^2 log m) operations at size ``N`` (Fiduccia).
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from operator import add, mul, sub
from typing import Generic

from ..layout.products import E
from .powering import Powering


@dataclass(frozen=True)
class ListPolynomial(Generic[E]):
    """A polynomial that never tests a coefficient for zero, constant term first."""

    coefficients: Sequence[E]
    zero: E

    def padded(self, length: int) -> list[E]:
        """Return exactly ``length`` coefficients."""
        return [*self.coefficients[:length], *[self.zero] * (length - len(self.coefficients))]

    def __add__(self, other: "ListPolynomial[E]") -> "ListPolynomial[E]":
        length = max(len(self.coefficients), len(other.coefficients))
        return ListPolynomial(list(map(add, self.padded(length), other.padded(length))), self.zero)

    def __sub__(self, other: "ListPolynomial[E]") -> "ListPolynomial[E]":
        length = max(len(self.coefficients), len(other.coefficients))
        return ListPolynomial(list(map(sub, self.padded(length), other.padded(length))), self.zero)

    def __mul__(self, other: "ListPolynomial[E]") -> "ListPolynomial[E]":
        short, long = sorted((self.coefficients, other.coefficients), key=len)
        result = [self.zero] * (len(short) + len(long) - 1)
        for i, x in enumerate(short):
            if x is not self.zero:
                span = slice(i, i + len(long))
                result[span] = map(add, result[span], map(mul, repeat(x), long))
        return ListPolynomial(result, self.zero)


class Recurrences(Generic[E]):
    """The generic way, valid in any commutative ring. Subclasses return the same values sooner."""

    #: What puts a result in the form that further work goes on with, if the ring needs that.
    tidy: Callable[[E], E] | None = None

    def __init__(self, powering: Powering[E]) -> None:
        self.powering, self.zero, self.one = powering, powering.zero, powering.one
        #: Whether to square a matrix itself, since reducing modulo ``chi`` would lose digits.
        self.squares = not powering.stepwise

    def is_zero(self, x: E) -> bool:
        """Return ``True`` only for a certain zero. Missing one costs time, and nothing else."""
        return x is self.zero

    def truncated(self, x: E, m: int) -> E:
        """Return an entry in the form that the squaring towards power ``m`` goes on with."""
        return x

    def dot(self, left: Iterable[E], right: Iterable[E]) -> E:
        """Return the sum of the products, as far as the shorter sequence goes."""
        total = sum(map(mul, left, right), self.zero)
        return self.tidy(total) if self.tidy else total

    def charpoly(self, rows: Sequence[Mapping[int, E]]) -> list[E]:
        """Return the characteristic polynomial of a sparse matrix, by Berkowitz's algorithm."""
        zero, dot, chi = self.zero, self.dot, [self.one]
        for size, last in enumerate(rows):
            leading = [{j: x for j, x in row.items() if j < size} for row in rows[: size + 1]]
            column = [row.get(size, zero) for row in rows[:size]]
            series = [self.one, zero - last.get(size, zero)]
            for _ in range(size if leading[-1] else 0):
                column = [dot(row.values(), map(column.__getitem__, row)) for row in leading]
                series.append(zero - column.pop())
            chi.insert(0, zero)
            chi = [dot(chi[i:], series) for i in range(size + 2)]
        return chi

    def det(self, rows: Sequence[Mapping[int, E]]) -> E:
        """Return the determinant of a sparse matrix."""
        if len(rows) == 2:
            a, b, c, d = (row.get(j, self.zero) for row in rows for j in (0, 1))
            return self.dot((a, self.zero - b), (d, c))
        constant = self.charpoly(rows)[0]
        return self.zero - constant if len(rows) % 2 else constant

    def traces(self, chi: Sequence[E]) -> list[E]:
        """Return the traces of the first ``N`` powers of a matrix, by Newton's identities."""
        order, result, count = len(chi) - 1, list[E](), self.zero
        for j in range(1, order + 1):
            count = count + self.one
            result.append(self.zero - self.dot(chi[order - j : order], [count, *result]))
        return [count, *result][:order]

    def square(self, r: Sequence[E]) -> list[E]:
        """Return the square of a polynomial."""
        result = [self.zero] * (2 * len(r) - 1)
        for i, x in enumerate(r):
            result[2 * i], twice = result[2 * i] + x * x, x + x
            for j, y in enumerate(r[i + 1 :], 2 * i + 1):
                result[j] = result[j] + twice * y
        return result

    def power_of_x(
        self, chi: Sequence[E], m: int, watch: Callable[[tuple[E, ...]], None] | None
    ) -> list[E]:
        """Return ``x^m`` modulo a monic polynomial. ``watch`` sees it after each bit of ``m``."""
        order, zero = len(chi) - 1, self.zero
        tail = [(i, c) for i, c in enumerate(chi[:-1], -order) if not self.is_zero(c)]
        r = [self.one][:order]
        for bit in bin(m)[2:]:
            r = [zero] * int(bit) + self.square(r)
            while len(r) > order:
                top = self.tidy(r.pop()) if self.tidy else r.pop()
                for i, c in tail:
                    r[i] = r[i] - top * c
            r = list(map(self.tidy, r)) if self.tidy else r
            if watch and r:
                watch(tuple(r))
        return r

    def residue(self, chi: Sequence[E], m: int, ahead: int = 0) -> list[E]:
        """Return ``x^m`` modulo a monic ``chi``, unless ``ahead`` more doublings are too large."""
        return self.power_of_x(chi, m, self.powering.watch((2 * m + 1) << ahead))

    def term(self, chi: Sequence[E], first: Sequence[E], m: int) -> E:
        """
        Return term ``m`` of the sequence with these ``N`` first terms that ``chi`` annihilates.

        It is a quadratic form in ``x^(m/2) mod chi``, so the largest doubling has ``N`` products.
        """
        order, terms = len(chi) - 1, list(first)
        for i in range(order):
            terms.append(self.zero - self.dot(chi[:-1], terms[i:]))
        r = self.residue(chi, m >> 1, ahead=1)
        return self.dot(r, (self.dot(r, terms[i + (m & 1) :]) for i in range(len(r))))
