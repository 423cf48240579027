"""Sequences: long products under any associative operation, and reading one that repeats."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, Self, TypeVar


class RingElement(Protocol):
    """All that the formulas ask of a number."""

    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...


E = TypeVar("E", bound=RingElement)
X = TypeVar("X")
#: A matrix of size 2, row after row.
Mat = tuple[E, E, E, E]


def balanced(items: Sequence[X], operation: Callable[[X, X], X]) -> X:
    """Combine a nonempty sequence in order, as a balanced tree."""
    while len(items) > 1:
        items = [*map(operation, items[::2], items[1::2]), *items[len(items) & ~1 :]]
    return items[0]


def balanced_scan(items: Sequence[X], operation: Callable[[X, X], X]) -> list[X]:
    """Return all running products, each through logarithmically many operations."""
    result = list(items)
    if len(items) > 1:
        result[1::2] = balanced_scan(list(map(operation, items[::2], items[1::2])), operation)
        result[2::2] = list(map(operation, result[1::2], items[2::2]))
    return result


def square_and_multiply(
    x: X, exponent: int, operation: Callable[[X, X], X], watch: Callable[[X], None] | None = None
) -> X:
    """Return ``x`` to a positive power. ``watch`` sees the value after each bit but the first."""
    result = x
    for bit in bin(exponent)[3:]:
        result = operation(result, result)
        if bit == "1":
            result = operation(result, x)
        if watch:
            watch(result)
    return result


def rotated(values: Any, start: int, length: int) -> Any:
    """Return entries of a repeating sequence from any place, in its own type: also an array's."""
    start %= len(values)
    excess = start + length - len(values)
    if excess <= 0:
        return values[start : start + length]
    if hasattr(values, "ravel"):
        return values[None].repeat(1 - -excess // len(values), 0).ravel()[start : start + length]
    while len(values) < excess:
        values = values + values
    return (values[start:] + values[:excess])[:length]


def periods(values: Sequence[object]) -> set[int]:
    """Return every shift, up to the length, that maps a sequence onto itself, in linear time."""
    border = [0] * (len(values) + 1)  # The longest proper prefix that is also a suffix.
    for i in range(1, len(values)):
        length = border[i]
        while length and values[i] != values[length]:
            length = border[length]
        border[i + 1] = length + 1 if values[i] == values[length] else 0
    result, length = set(), len(values)
    while length:
        length = border[length]
        result.add(len(values) - length)
    return result
