"""
Formulas in the size for three diagonals: a cyclic determinant, and an entry of the inverse.

Entry ``[i, j]`` of the adjugate is the path of negated off-diagonal entries from ``i`` to ``j``,
times the minor of the rows that the path leaves out. With corners there are two paths, and the
determinant is a trace of transfer matrices less the two ways round. Each minor obeys the period's
recurrence of order 2 in its length, and each path is a power, so each has a closed form.
Kronecker's deltas stand wherever a changed entry makes some index an exception.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

from ..evaluation.layouts import SageChain
from ..formulas.transfer import trace
from ..layout.layout import LOWER, UPPER
from ..rings.structure import Scalar, is_surely_zero
from .closed_form import closed_form, is_at, power, require_exceptions, symbolic, with_exceptions
from .sequences.families import CORNERS, Chains, place, reach

#: Reads a value from the first or from the last so many sites of a chain.
Reading = Callable[[SageChain, int], Scalar]


class Index(NamedTuple):
    """A symbolic natural number, and its residue modulo the period."""

    value: Any
    residue: int


def cyclic_formula(chains: Chains, m: Any, needed: int) -> Any:
    """Return a formula for the determinant of ``m >= needed`` periods closed up."""
    k, one = chains.plain.n, chains.plain.one
    settled = max(-(-reach(*chains.entries) // k), 1)

    def through(periods: int) -> Scalar:
        return trace(chains.at(periods * k).transfer(0, periods * k))

    formula = closed_form(chains.minors_recurrence, through, m, settled, needed, 0)
    for d in (UPPER, LOWER):

        def around(periods: int, d: int = d) -> Scalar:
            return chains.at(periods * k).path(d, 0, periods * k) if periods else one

        floor = int(is_surely_zero(loop := chains.loop(d)))
        formula -= closed_form([loop], around, m, settled, needed, floor)
    return formula


@dataclass(frozen=True)
class _Formulas:
    chains: Chains
    n: Index
    #: The least size at which the formulas must hold.
    least: int

    @property
    def period(self) -> int:
        return self.chains.plain.n

    def _sequence(self, term: Callable[[int], Scalar], index: Index, least: int = 0) -> Any:
        """Return a formula for a minor that depends on one index, from ``least`` on."""
        k, r = self.period, index.residue % self.period
        settled, needed = (max(-((r - x) // k), 0) for x in (reach(*self.chains.entries), least))
        recurrence, m = self.chains.minors_recurrence, (index.value - r) / k
        return closed_form(recurrence, lambda i: term(i * k + r), m, settled, needed)

    def determinant(self) -> Any:
        if self.chains.cyclic:
            return cyclic_formula(
                self.chains, self.n.value / self.period, self.least // self.period
            )
        return self._sequence(lambda n: self.chains.at(n).det(), self.n, self.least)

    def _end(self, read: Reading, length: Index, depth: int) -> Any:
        """Return a formula for a reading that meets no change unless within ``depth`` of ``n``."""
        n, r = self.n
        roomy = self.chains.at(r + self.period * (2 * reach(*self.chains.entries) + 4))

        def short_of(gap: int) -> Any:
            least = max(self.least, gap)
            return self._sequence(lambda m: read(self.chains.at(m), m - gap), self.n, least)

        gaps = range((r - length.residue - 1) % self.period + 1, depth, self.period)
        formula = self._sequence(lambda m: read(roomy, m), length)
        return with_exceptions(formula, length.value, {n - gap: short_of(gap) for gap in gaps})

    def _outer_minor(self, low: Index, high: Index) -> Any:
        """Return the minor of the rows before ``low`` and after ``high``."""
        keys = [key for key in self.chains.entries if key not in CORNERS]
        to_end = max((-max(key) for key in keys), default=0)
        to_start = max((min(key) + 1 for key in keys), default=0)
        after = Index(self.n.value - 1 - high.value, self.n.residue - 1 - high.residue)

        def term(i: int) -> Any:
            before = self._end(lambda c, m: c.transfer(0, m)[2 * i], low, to_end)
            return before * self._end(lambda c, m: c.transfer(c.n - m, c.n)[i], after, to_start)

        return term(0) + term(1) if self.chains.cyclic else term(0)

    def _inner_minor(self, low: Index, high: Index) -> Any:
        """Return the minor of the rows between two, which is zero if they are the same row."""
        plain, start = self.chains.plain, low.residue + 1

        def term(gap: int) -> Scalar:
            return plain.repeating(start + gap).minor(start, start + gap - 1) if gap else plain.zero

        return self._sequence(term, Index(high.value - low.value, high.residue - low.residue))

    def _passes(self, index: Index, site: int) -> Any:
        """Return 1 where an index lies beyond an anchored site, and 0 elsewhere."""
        if site >= 0:
            return 1 - sum(
                is_at(index.value, i) for i in range(index.residue, site + 1, self.period)
            )
        last = -1 - (self.n.residue - 1 - index.residue) % self.period
        return sum(is_at(index.value, self.n.value + i) for i in range(last, site, -self.period))

    def _path(self, d: int, low: Index, high: Index, outside: bool = False) -> Any:
        """Return the product of an off-diagonal's negated entries between two rows, or outside."""
        (n, r), k, part = self.n, self.period, self.chains.plain.pattern(d, 0, self.period)
        gap = (high.residue - low.residue) % k
        # The path passes each site of the period so many times, and the partial ones once more.
        periods = (high.value - low.value - gap) / k
        partial = {(low.residue + i) % k for i in range(gap)}
        if outside:
            periods = n / k - periods - bool(gap)
            partial = set(range(k)) - partial if gap else set()
        changes = [
            (place(key)[1], x) for key, x in self.chains.entries.items() if place(key)[0] == d
        ]
        factors = []
        exponents: dict[int, Any] = {}
        for index, (site, x) in enumerate(changes):
            held = self._passes(high, site) - self._passes(low, site)
            held = 1 - held if outside else held
            for other, _ in changes[index + 1 :]:  # At one size the later change takes its place.
                size = abs(site - other)
                if (site < 0) != (other < 0) and size >= self.least and size % k == r:
                    held *= 1 - is_at(n, size)
            residue = (site if site >= 0 else r + site) % k
            exponents[residue] = exponents.get(residue, periods + (residue in partial)) - held
            factors.append(1 - held * (1 + symbolic(x)))
        factors += [power(-part[i], e) for i, e in exponents.items()]
        rest, one = set(range(k)) - set(exponents), self.chains.plain.one
        once, always = (prod((-part[i] for i in x), start=one) for x in (rest & partial, rest))
        return prod(factors) * symbolic(once) * power(always, periods)

    def adjugate_entry(self, direct: int, low: Index, high: Index) -> Any:
        entry = self._path(direct, low, high) * self._outer_minor(low, high)
        if self.chains.cyclic:
            entry += self._path(-direct, low, high, outside=True) * self._inner_minor(low, high)
        return entry


def inverse_formulas(chains: Chains, least: int, n: Index, i: Index, j: Index) -> tuple[Any, Any]:
    """Return the entries ``[i, j]`` on and above, and on and below the diagonal, from a size on."""
    if chains.cyclic and any(not {0, -1} & set(key) for key in chains.entries):
        raise NotImplementedError(
            "a cyclic family's formulas allow changes only in the first and last rows and columns; "
            "S.matrix(n).inverse_entry(i, j) takes any"
        )
    require_exceptions(reach(*chains.entries))
    formulas = _Formulas(chains, n, least)
    determinant = formulas.determinant()
    above, below = formulas.adjugate_entry(UPPER, i, j), formulas.adjugate_entry(LOWER, j, i)
    return above / determinant, below / determinant
