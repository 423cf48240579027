"""
The characteristic polynomial as a formula that is never expanded.

Let ``t`` and ``d`` be the trace and determinant of one period's transfer matrix ``A`` of ``x - T``.
By Cayley and Hamilton ``A^m = U_m A - d U_m-1``, where ``U_m = U_m(t, d)``. So at ``n = m k + r``
the polynomial is ``U_m D(k + r) - d U_m-1 D(r)``, in the polynomials ``D`` of two leading blocks.
With corners it is the trace ``U_m+1 - d U_m-1``, less the products of the two off-diagonals.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from math import prod
from operator import mul
from typing import Any

from sage.matrix.matrix_space import MatrixSpace
from sage.misc.latex import latex
from sage.rings.integer import Integer
from sage.structure.sage_object import SageObject

from ..backends import backend_of
from ..exact import charpoly
from ..layout.layout import COUPLING, DIAGONAL, LOWER, UPPER
from ..layout.products import balanced
from ..rings.covers import polynomial_ring
from ..rings.structure import Scalar, is_surely_zero
from .storage import reads, stored


@dataclass(frozen=True)
class _Style:
    """How the pieces of a formula are written."""

    show: Callable[[Any], str]
    matrix: Callable[[list[Scalar]], str]
    brackets: str
    exponent: str
    times: str
    between_numbers: str
    u: str
    where: str
    trace: str
    corner: str

    def factor(self, x: Scalar, base: bool = False) -> str:
        """Return an element, in brackets if it needs them in a product or as a power's base."""
        text = self.show(x)
        return self.brackets.format(text) if re.search(r"\W" if base else "[ +-]", text) else text

    def power(self, text: str, exponent: int) -> str:
        return text + self.exponent.format(Integer(exponent)) * (exponent > 1)

    def product(self, factors: list[str], times: str | None = None) -> str:
        return (times or self.times).join(x for x in factors if x not in ("", "1")) or "1"


_TEXT = _Style(
    show=repr,
    matrix=lambda entries: str([entries[:2], entries[2:]]),
    brackets="({})",
    exponent="^{!s}",
    times="*",
    between_numbers="*",
    u="U({!s})",
    where=", where U(m) = U_m({}, {})",
    trace="trace",
    corner="[0, 0]",
)
_LATEX = _Style(
    show=lambda x: str(latex(x)),
    matrix=lambda entries: str(latex(MatrixSpace(entries[0].parent(), 2)(entries))),
    brackets=r"\left({}\right)",
    exponent="^{{{!s}}}",
    times=" ",
    between_numbers=r" \cdot ",
    u="U_{{{!s}}}",
    where=r",\quad U_m = U_m\left({}, {}\right)",
    trace=r"\operatorname{tr}",
    corner="_{0,0}",
)


class CompactCharpoly(SageObject):
    """
    The characteristic polynomial of a matrix of any size: it prints, typesets and is callable.

    A periodic matrix gives the paper's formula in the generalized Fibonacci polynomials ``U_m``,
    and so does a cyclic one. Any other is a product of powers of transfer matrices.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: T = TridiagonalKToeplitz(2001, [0, 1], 1)
        sage: T.compact_charpoly()
        x*U(1001), where U(m) = U_m(x^2 - x - 2, 1)
        sage: TridiagonalKToeplitz(100, 0, 3, cyclic=True).compact_charpoly()
        U(101) - 9*U(99) - 2*3^100, where U(m) = U_m(x, 9)
        sage: TridiagonalKToeplitz(100, 2, -1).with_entries({(0, 0): 1}).compact_charpoly()
        ([[x - 1, 1], [-1, 0]]*[[x - 2, 1], [-1, 0]]^99)[0, 0]
    """

    def __init__(self, matrix: Any, var: str) -> None:
        self._matrix, self._var = matrix, str(var)
        self._ring = polynomial_ring(matrix.base_ring(), self._var)

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        return stored("compact", self._matrix, self._var)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CompactCharpoly):
            return NotImplemented
        return bool(self._var == other._var and self._matrix == other._matrix)

    def __hash__(self) -> int:
        return hash((self._matrix, self._var))

    def __call__(self, value: Any) -> Scalar:
        """
        Evaluate at a point, in O(k + log n) operations.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 2], 3)
            sage: T.compact_charpoly()(1/2) == T.matrix().charpoly(algorithm='generic')(1/2)
            True
        """
        chain, value = self._matrix._with_scalar(value)
        return backend_of(chain).det(chain.subtracted_from(value))

    def degree(self) -> Integer:
        """
        Return the degree, which is the matrix's size.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 2], 3)
            sage: T.compact_charpoly().degree(), T.matrix().charpoly(algorithm='generic').degree()
            (9, 9)
        """
        return Integer(self._matrix.nrows())

    def expand(self) -> Any:
        """
        Return the polynomial itself.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 2], 3)
            sage: T.compact_charpoly('t').expand() == T.matrix().charpoly('t', algorithm='generic')
            True
        """
        return self._matrix.charpoly(self._var)

    def _fibonacci_form(self, style: _Style) -> str:
        chain, var = self._matrix._layout, self._var
        m, r = divmod(chain.n, k := chain.period_at(0))
        if chain.n <= k:
            return style.show(self.expand())
        t, d = charpoly.period_invariants(chain, var)
        if chain.cyclic:  # The trace of the period's m-th power.
            terms = [(self._ring.one(), m + 1), (d, m - 1)][: 2 - is_surely_zero(d[0])]
        else:
            first, second = (
                self._matrix._backend.charpoly(chain.window(0, size), var, None)
                for size in (r, k + r)
            )
            whole = r == k - 1 and r
            terms = [(first, m + 1)] if whole else [(second, m), (d * first, m - 1)]
        pieces = [style.product([style.factor(x), style.u.format(Integer(i))]) for x, i in terms]
        where = style.where.format(style.show(t), style.show(d))
        return " - ".join(pieces) + self._loops(style) + where

    def _product_form(self, style: _Style) -> str:
        chain, factors = charpoly.characteristic_chain(self._matrix._layout), []
        for run in chain.runs(0, chain.n):
            a, d = chain.pattern(DIAGONAL, *run), chain.pattern(COUPLING, *run)
            m, r = divmod(run[1], len(a))
            for matrix, power in zip(chain.powering.period(a, d, r), (m, min(r, 1)), strict=True):
                entries = [self._ring(list(x.coefficients)) for x in matrix]
                factors += [style.power(style.matrix(entries), power)] * (power > 0)
        product = style.brackets.format(style.product(factors))
        return (
            style.trace + product + self._loops(style) if chain.cyclic else product + style.corner
        )

    def _loop(self, d: int, style: _Style) -> tuple[Scalar, str]:
        """Return the product of an off-diagonal's entries, as an element and a text of powers."""
        chain = self._matrix._layout
        rest, counts = chain.one, list[list[Any]]()
        for first, length in chain.runs(0, chain.n):
            values = chain.pattern(d, first, length)
            m, r = divmod(length, len(values))
            period = balanced(values, mul)
            same = (x for x in counts if is_surely_zero(x[0] - period))
            if (known := next(same, None)) is None:
                counts.append(known := [period, 0])
            known[1] += m
            rest = prod(values[:r], start=rest)
        powers = []
        for period, m in counts:
            if m < 2 or any(
                is_surely_zero(period - x) for x in (chain.zero, chain.one, -chain.one)
            ):
                rest *= chain.powering.power(period, m)
            else:
                powers.append(style.power(style.factor(period, base=True), m))
        return rest, style.between_numbers.join(powers)

    def _loops(self, style: _Style) -> str:
        """Return what the two ways round a cyclic matrix subtract."""
        sums: dict[str, Scalar] = {}
        for d in (UPPER, LOWER) if self._matrix._layout.cyclic else ():
            factor, powers = self._loop(d, style)
            sums[powers] = sums[powers] + factor if powers in sums else factor
        text = ""
        for powers, factor in sums.items():
            if not is_surely_zero(factor):
                negative = style.show(factor).startswith("-")
                size = style.factor(-factor if negative else factor)
                term = style.product([size, powers], style.between_numbers)
                text += (" + " if negative else " - ") + term
        return text

    def _has_one_period(self) -> bool:
        """Return whether every row's step is the pattern's, as it is under a phase."""
        chain = self._matrix._layout
        if not chain.cyclic or len(chain.pieces()) > 1:
            return bool(chain.is_periodic)
        plain = chain.repeating(chain.n)
        return not chain.n % chain.period_at(0) and all(
            is_surely_zero(x - y)
            for run in chain.runs(0, chain.n)
            for d in (DIAGONAL, COUPLING)
            for x, y in zip(chain.pattern(d, *run), plain.pattern(d, *run), strict=True)
        )

    def _show(self, style: _Style) -> str:
        return (self._fibonacci_form if self._has_one_period() else self._product_form)(style)

    def _repr_(self) -> str:
        return self._show(_TEXT)

    def _latex_(self) -> str:
        return self._show(_LATEX)


@reads("compact")
def _read_compact(version: int, matrix: Any, var: str) -> Any:
    return matrix.compact_charpoly(var)
