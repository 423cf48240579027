"""Small algebras over any ring: polynomials as lists, and a quadratic extension."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat
from operator import add, mul, sub
from typing import Generic

from ..layout.products import E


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


@dataclass(frozen=True)
class Quadratic(Generic[E]):
    """The element ``x + y s`` of the ring with a root ``s`` of ``s^2 - t s + d`` adjoined."""

    x: E
    y: E
    t: E
    d: E

    def __add__(self, other: "Quadratic[E]") -> "Quadratic[E]":
        return Quadratic(self.x + other.x, self.y + other.y, self.t, self.d)

    def __sub__(self, other: "Quadratic[E]") -> "Quadratic[E]":
        return Quadratic(self.x - other.x, self.y - other.y, self.t, self.d)

    def __mul__(self, other: "Quadratic[E]") -> "Quadratic[E]":
        top = self.y * other.y
        x = self.x * other.x - self.d * top
        return Quadratic(x, self.x * other.y + self.y * other.x + self.t * top, self.t, self.d)
