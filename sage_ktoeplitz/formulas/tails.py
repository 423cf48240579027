"""
Chains without end: what follows from a finite head and one more period.

Let ``P`` be the transfer matrix of one period of ``z - J``, with trace ``t``, determinant ``d`` and
eigenvalues ``(t +- root) / 2``, where ``root^2 = t^2 - 4d``. A minor of a long section is an entry
of a product of steps in which a high power of ``P`` stands for each tail. Off the bands that power
tends, up to a factor, to ``P - s`` for the smaller eigenvalue ``s``. This matrix has rank one: it
is a column, which stands for the right tail, times a row, which stands for the left one. A chain
that starts at row 0 has ``(1, 0)`` as its row.

So a minor that reaches both ends is ``tr(E M)``, where ``M`` is the product over the finite head
and ``E``, called ``ends`` below, is the column times the row. The unknown factor cancels from each
entry of the Green's function ``(z - J)^-1``, which Cramer's rule gives as a ratio of two of them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import add, mul
from typing import Any, Generic

from ..layout.layout import COUPLING, DIAGONAL, LOWER, UPPER, Layout
from ..layout.pattern import by_offsets
from ..layout.products import E, Mat, balanced, rotated
from ..layout.reshaping import with_entries
from .minors import Chain
from .powering import Powering, multiply, trace


@dataclass(frozen=True, eq=False)
class Operator(Generic[E]):
    """A matrix with rows 0, 1, 2, ..., or one for every integer, as plain data."""

    #: One period of each diagonal, by its offset. None is missing from -1 or from 1 to the last.
    diagonals: Mapping[int, Sequence[E]]
    powering: Powering[E]
    #: The changed entries by their positions.
    entries: Mapping[tuple[int, int], E]
    two_sided: bool = False

    @property
    def period(self) -> int:
        """The number ``k`` of sites that repeat."""
        return len(self.diagonals[DIAGONAL])

    @property
    def tridiagonal(self) -> bool:
        """Whether there are just three diagonals, which all the formulas below need."""
        return len(self.diagonals) == 3

    @cached_property
    def bulk(self) -> "Operator[E]":
        """The operator with no changed entry."""
        return replace(self, entries={})

    @cached_property
    def tail(self) -> Any:
        """A section of the bulk that holds each entry of the period."""
        return self.bulk.section(0, self.period + len(self.diagonals) - 2)

    def section(self, start: int, stop: int) -> Any:
        """Return the layout of a range of rows and columns."""
        parts, kind = self.diagonals, Chain if self.tridiagonal else Layout
        if start % self.period:
            parts = {d: rotated(part, start, self.period) for d, part in parts.items()}
        layout = by_offsets(kind, stop - start, parts, self.powering, whole=True)
        entries = {
            (i - start, j - start): x
            for (i, j), x in self.entries.items()
            if start <= min(i, j) and max(i, j) < stop
        }
        return with_entries(layout, entries) if entries else layout

    def head(self, *rows: int) -> tuple[int, int]:
        """
        Return a range of sites that holds each changed one, and reaches to each of some rows.

        With two sides it is a number of whole periods, so that one ``P`` serves both tails.
        """
        ends = [*rows, *(min(place) + step for place in self.entries for step in (0, 1))] or [0]
        if not self.two_sided:
            return 0, max(ends)
        return min(ends), max(ends) + (min(ends) - max(ends)) % self.period

    def framed(self, *rows: int) -> Any:
        """Return the layout of :meth:`head`, one more period and a row, as the formulas take it."""
        start, stop = self.head(*rows)
        return self.section(start, stop + self.period + 1)

    # Formulas on a framed layout, in any ring

    def stop(self, chain: Chain[Any]) -> int:
        """Return the length of the head."""
        return chain.n - self.period - 1

    def monodromy(self, chain: Chain[Any]) -> Mat[Any]:
        """Return ``P``."""
        return chain.transfer(self.stop(chain), chain.n - 1)

    def coupling(self, chain: Chain[Any]) -> Any:
        """Return ``d``, as a product that cannot cancel."""
        return balanced(list(chain.stream(COUPLING, self.stop(chain), chain.n - 1)), mul)

    def slope(self, chain: Chain[Any]) -> tuple[Mat[Any], Any]:
        """Return ``P`` and the derivative of ``t`` by ``z``, from the product rule."""
        zero, one, minus_one = chain.zero, chain.one, chain.powering.minus_one

        def join(left: Any, right: Any) -> Any:
            terms = map(add, multiply(left[0], right[1]), multiply(left[1], right[0]))
            return multiply(left[0], right[0]), tuple(terms)

        sites = (chain.stream(d, self.stop(chain), chain.n - 1) for d in (DIAGONAL, COUPLING))
        pairs = zip(*sites, strict=True)
        steps = [((a, d, minus_one, zero), (one, zero, zero, zero)) for a, d in pairs]
        matrix, derivative = balanced(steps, join)
        return matrix, trace(derivative)

    def fraction(self, chain: Chain[Any], ends: Mat[Any], i: int, j: int) -> tuple[Any, Any]:
        """
        Return the numerator and denominator of entry ``[i, j]`` of the inverse, linear in ``ends``.

        With the steps after and before the two rows taken into it, ``ends`` is the column
        ``(F_high, -F_high+1)`` of trailing minors times a row that starts with the leading minor
        ``L_low``. The cofactor is ``L_low F_high+1`` times the entries on the path between them.
        """
        low, high, stop = min(i, j), max(i, j), self.stop(chain)
        if not self.two_sided:
            ends = ends[0], chain.zero, ends[2], chain.zero
        if high < stop:
            ends = multiply(chain.transfer(high, stop), ends)
        if low:
            ends = multiply(ends, chain.transfer(0, low))
        minors = chain.powering.negate(ends[2])
        if i == j:
            return minors, trace(ends)
        path = chain.path(UPPER if i < j else LOWER, low, high)
        return path * minors, trace(multiply(ends, chain.transfer(low, high)))

    def linear_fraction(self, chain: Chain[Any], i: int, j: int) -> tuple[Any, Any, Any, Any]:
        """Return ``(a, b, c, e)`` such that the inverse has ``(a - s b) / (c - s e)`` at [i, j]."""
        a, c = self.fraction(chain, self.monodromy(chain), i, j)
        b, e = self.fraction(chain, chain.powering.identity, i, j)
        return a, b, c, e

    def equation(self, chain: Chain[Any], i: int, j: int, is_zero: Callable[[Any], bool]) -> Any:
        """
        Return ``(p, q, r)`` with ``p G^2 + q G + r = 0``, for entry ``G = [i, j]`` of the inverse.

        Put ``s = (a - c G) / (b - e G)`` into ``s^2 - t s + d = 0``. If ``d`` is zero, so is ``s``.
        """
        a, b, c, e = self.linear_fraction(chain, i, j)
        t, d = trace(self.monodromy(chain)), self.coupling(chain)
        if is_zero(d):
            return chain.zero, chain.powering.negate(c), a
        middle = t * (a * e + b * c) - (a + a) * c - d * (b + b) * e
        return (c - t * e) * c + d * e * e, middle, (a - t * b) * a + d * b * b

    def corner_equation(self, chain: Chain[Any], is_zero: Callable[[Any], bool]) -> Any:
        """
        Return :meth:`equation` for the corner of a chain with one end, less a factor of all three.

        The column ``(u, -w)`` of the tail is an eigenvector of ``P``, which is a quadratic equation
        for ``w / u``. The head's steps turn that ratio into ``G``. If the minors are units, the
        three are not all zero.
        """
        negate, product = chain.powering.negate, chain.one
        for i, d in enumerate(chain.stream(COUPLING, 0, chain.n - 1)):
            if is_zero(product := product * d):  # No walk that passes this link counts.
                p, _, r, _ = chain.transfer(0, i + 1)
                return chain.zero, negate(p), negate(r)
        e, f, g, h = chain.transfer(0, self.stop(chain))
        p, q, r, s = self.monodromy(chain)
        lead, last = q * e + (s - p) * f, q * g + (s - p) * h
        return lead * e - r * f * f, lead * g + last * e - r * (f + f) * h, last * g - r * h * h
