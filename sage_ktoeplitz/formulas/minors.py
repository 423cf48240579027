"""
The determinant, minors and permanent of a tridiagonal matrix, from its transfer matrices.

The steps of :mod:`.powering` multiply, over a range of sites, to a matrix whose top left entry is
their principal minor. A run repeats one period, so its product is a power, which the ring's
``Powering`` forms; the layout's fold multiplies the runs. With corners, a term of Leibniz's formula
either pairs neighbours, and those terms sum to the trace of the product, or goes once round along
one off-diagonal.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from operator import mul
from typing import Any, Generic, TypeGuard

from ..layout.layout import COUPLING, DIAGONAL, LOWER, UPPER, Layout
from ..layout.pattern import closed
from ..layout.products import E, Mat, balanced
from . import adjugate
from .powering import Powering, corner, multiply, trace


class Period(Generic[E]):
    """
    The ``k`` sites that a matrix repeats, as in :class:`Layout`. It holds no changed entry.

    The Bloch matrix is for any bandwidth, and all else for three diagonals.
    """

    def __init__(self, layout: Layout[E], t: int = 0) -> None:
        """Take the period of a layout's piece at a site, read from that piece's origin."""
        self._plain = layout.repeating(layout.period_at(t), t)
        self.powering: Any = layout.powering
        self.lower = layout.lower

    def __len__(self) -> int:
        return self._plain.n

    def diagonal(self, d: int) -> Sequence[E]:
        """Return the period of the diagonal at an offset."""
        return self._plain.pattern(d, 0, len(self))

    @cached_property
    def couplings(self) -> Sequence[E]:
        """The products of the entries that face each other across the diagonal."""
        return self.diagonal(COUPLING)

    def transfer(self) -> Mat[E]:
        """Return the product of the period's steps."""
        return self.powering.product(self.diagonal(DIAGONAL), self.couplings)

    def trace(self) -> E:
        """Return the trace of :meth:`transfer`, which every rotation of the period shares."""
        return trace(self.transfer())

    def determinant(self) -> E:
        """Return the determinant of :meth:`transfer`, as a product that cannot cancel."""
        return balanced(self.couplings, mul)

    def forward_transfer(self) -> Mat[E]:
        """Return the paper's ``A``, which advances the last two leading minors by one period."""
        d, negate = self.couplings, self.powering.negate
        p, q, r, s = self.powering.product(self.diagonal(DIAGONAL)[::-1], [*d[-2::-1], d[-1]])
        return p, negate(q), negate(r), s

    def bloch(self, phase: E, inverse: E) -> Layout[E]:
        """Return the Bloch matrix: one period, closed up with a phase and its inverse."""
        return closed(self._plain, (phase, inverse))


class Minors(Layout[E], ABC):
    """A layout with the formulas that need no division. Each bandwidth has its own."""

    powering: Powering[E]

    @property
    def period(self) -> Period[E]:
        """The period of the first piece, without the changed entries."""
        return Period(self)

    @abstractmethod
    def det(self) -> E:
        """Return the determinant."""

    @abstractmethod
    def permanent(self) -> E:
        """Return the permanent."""

    @abstractmethod
    def minor(self, start: int, stop: int) -> E:
        """Return the determinant of the open matrix on a range of sites."""

    @abstractmethod
    def adjugate_entry(self, i: int, j: int) -> E:
        """Return one entry of the adjugate."""

    @abstractmethod
    def leading_minors(self) -> list[E]:
        """Return ``minor(0, i)`` for ``i`` from 0 to ``n``."""

    @abstractmethod
    def adjugate_column(self, j: int) -> list[E]:
        """Return one column of the adjugate."""

    @abstractmethod
    def adjugate_diagonal(self) -> list[E]:
        """Return the diagonal of the adjugate."""

    @abstractmethod
    def adjugate_times(self, vector: Sequence[E]) -> list[E]:
        """Return the adjugate times a vector."""

    def adjugate_rows(self, scale: E) -> Iterator[list[E]]:
        """Iterate over the rows of ``scale`` times the adjugate."""
        transposed = self.transposed()
        return ([scale * x for x in transposed.adjugate_column(i)] for i in range(self.n))

    def unbroken_side(
        self, is_gap: Callable[[E], bool], sides: Sequence[int] = (UPPER, LOWER)
    ) -> int | None:
        """
        Return an off-diagonal with no gap, if the matrix is tridiagonal and open.

        Each row then gives one more entry of a null vector from the two before it, so a kernel is
        at most a line.
        """
        return None


class Chain(Minors[E]):
    """A layout of three diagonals, where each site is linked to the next alone."""

    @property
    def links(self) -> int:
        """How many entries each off-diagonal has."""
        return self.length(UPPER)

    def _run(self, first: int, length: int) -> Mat[E]:
        a, d = self.pattern(DIAGONAL, first, length), self.pattern(COUPLING, first, length)
        return self.powering.transfer(a, d, length)

    def transfer(self, start: int, stop: int) -> Mat[E]:
        """Return the product of the steps of a range of sites."""
        if start == stop:
            return self.powering.identity
        return self.fold(self._run, multiply, None, start, stop)

    def minor(self, start: int, stop: int) -> E:
        length = stop - start
        if not length:
            return self.one
        if len(self.starts) > 1 or stop > self.n:
            runs = list(self.runs(start, stop))
            if half := sum(size for _, size in runs[: len(runs) // 2]):
                return corner(self.transfer(start, start + half), self.transfer(start + half, stop))
        start %= self.n
        a, d = self.pattern(DIAGONAL, start, length), self.pattern(COUPLING, start, length)
        return self.powering.minor(a, d, length)

    def path(self, part: int, start: int, stop: int) -> E:
        """Return the product of the negated entries of one off-diagonal over a range of sites."""
        if start == stop:
            return self.one

        def leaf(first: int, length: int) -> E:
            return balanced(self.pattern(part, first, length), mul)

        product = self.fold(leaf, mul, self.powering.power, start, stop)
        return self.powering.negate(product) if (stop - start) % 2 else product

    def det(self) -> E:
        """Return the determinant. If cyclic it is a trace, less the two ways round."""
        if not self.cyclic:
            return self.minor(0, self.n)
        n = self.n
        return trace(self.transfer(0, n)) - self.path(UPPER, 0, n) - self.path(LOWER, 0, n)

    def permanent(self) -> E:
        """Return the permanent: the determinant's terms, with every sign made positive."""
        negate = self.powering.negate
        flipped = self.map_parts((lambda a: a, lambda b: b, negate), self.powering)
        if not self.cyclic:
            return flipped.det()
        through = trace(flipped.transfer(0, self.n))
        loops = self.path(UPPER, 0, self.n) + self.path(LOWER, 0, self.n)
        return through - loops if self.n % 2 else through + loops

    def adjugate_entry(self, i: int, j: int) -> E:
        low, high, n = min(i, j), max(i, j), self.n
        direct, other = (UPPER, LOWER) if i <= j else (LOWER, UPPER)
        if not self.cyclic:
            factors = [self.minor(*span) for span in ((0, low), (high + 1, n)) if span[0] < span[1]]
            factors += [self.path(direct, low, high)] if i != j else []
            return balanced(factors or [self.one], mul)
        result = self.path(direct, low, high) * self.minor(high + 1, n + low)
        if i != j:
            result = result + self.path(other, high, n + low) * self.minor(low + 1, high)
        return result

    leading_minors = adjugate.leading_minors
    adjugate_column = adjugate.adjugate_column
    adjugate_diagonal = adjugate.adjugate_diagonal
    adjugate_times = adjugate.adjugate_times

    def adjugate_rows(self, scale: E) -> Iterator[list[E]]:
        return super().adjugate_rows(scale) if self.cyclic else adjugate.open_rows(self, scale)

    def unbroken_side(
        self, is_gap: Callable[[E], bool], sides: Sequence[int] = (UPPER, LOWER)
    ) -> int | None:
        whole = (d for d in sides if not (self.cyclic or any(map(is_gap, self.values(d)))))
        return next(whole, None)


def is_open_chain(layout: Layout[E]) -> TypeGuard[Chain[E]]:
    """Return whether a matrix is held as three diagonals without corners."""
    return isinstance(layout, Chain) and not layout.cyclic
