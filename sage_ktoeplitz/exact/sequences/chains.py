"""The tridiagonal matrices of one pattern at every size, and the recurrence of their minors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

from ...evaluation.layouts import SageChain
from ...formulas.period import COUPLING
from ...formulas.transfer import corner, extend, trace
from ...layout.changes import with_entries
from ...layout.layout import DIAGONAL, LOWER, UPPER
from ...rings.structure import Scalar, is_surely_zero
from ..closed_form import closed_form
from .anchors import Anchored, placed, reach

#: The offsets of the two corners, which both belong to the last site.
CORNERS = {(-1, 0): UPPER, (0, -1): LOWER}


def place(key: tuple[int, int]) -> tuple[int, int]:
    """Return the offset and the site of an anchored entry. A negative site counts from the end."""
    return (CORNERS[key], -1) if key in CORNERS else (key[1] - key[0], min(key))


@dataclass(frozen=True)
class Chains:
    """A period, given as an open chain of any size, with anchored changes."""

    plain: SageChain
    entries: Anchored
    cyclic: bool

    def at(self, n: int) -> SageChain:
        """
        Return the chain of a size, with its corners kept apart even at ``n <= 2``.

        Its transfer matrices and paths then give the determinant of :meth:`matrix` still.
        """
        changes: dict[int, dict[int, Scalar]] = {}
        for key, x in self.entries.items():
            if -n <= min(key) and max(key) < n:
                d, site = place(key)
                changes.setdefault(site % n, {})[d] = x
        return self.plain.repeating(n).overlaid(changes, self.cyclic)

    def matrix(self, n: int) -> SageChain:
        """Return the matrix of a size. At ``n <= 2`` the corners add to the entries there."""
        chain = self.at(n)
        if not self.cyclic or n > 2:
            return chain
        band = {key: x for key, x in self.entries.items() if key not in CORNERS}
        result = with_entries(self.plain.unchanged(n), placed(band, n))
        for d in (UPPER, LOWER):
            position = chain.position(d, n - 1)
            total = result.entry(*position) + chain.site(d, n - 1)
            result = with_entries(result, {position: total})
        return result

    def without_idle_changes(self) -> "Chains":
        """Return the family without the changes that leave each of its matrices as it is."""
        kept, changed_ends = {}, set()
        for key, x in self.entries.items():
            d, site = place(key)
            part = self.plain.parts[d]
            replaced = [part[site % len(part)]] if site >= 0 or self.cyclic else part
            # At one size it undoes an earlier change that is counted from the other end.
            if (d, site >= 0) in changed_ends or not all(is_surely_zero(x - y) for y in replaced):
                kept[key] = x
                changed_ends.add((d, site < 0))
        return replace(self, entries=kept)

    @cached_property
    def invariants(self) -> tuple[Scalar, Scalar]:
        """The trace and the determinant of one period's transfer matrix."""
        return self.plain.period.trace(), self.plain.period.determinant()

    @property
    def minors_recurrence(self) -> list[Scalar]:
        """The recurrence of whatever is linear in a product of transfer matrices."""
        t, d = self.invariants
        return [t, self.plain.zero - d]

    def loop(self, d: int) -> Scalar:
        """Return the factor that one more period gives to a path along an off-diagonal."""
        return self.plain.unchanged(self.plain.k).path(d, 0, self.plain.k)

    def annihilator(self) -> list[Scalar]:
        """Return the recurrence of the determinants. The two loops' product is ``d`` again."""
        if not self.cyclic:
            return self.minors_recurrence
        (t, d), zero = self.invariants, self.plain.zero
        up, down = self.loop(UPPER), self.loop(LOWER)
        if is_surely_zero(up - down):
            return [t + up, zero - (d + t * up), d * up]
        s = up + down
        return [t + s, zero - (d + d + t * s), d * (t + s), zero - d * d]

    def surely_from(self, n: int) -> int:
        """Return a size from which up to ``n`` the recurrence holds, if it does at ``n``."""
        top = n + self.plain.k * (4 if self.cyclic else 2)
        held = {key: x for key, x in self.entries.items() if -top <= min(key) and max(key) < top}
        return min(reach(held), n)

    def determinants(self, start: int) -> Iterator[Scalar]:
        """Iterate over an open family's determinants from a size on, one row at a time."""
        head = {key: x for key, x in self.entries.items() if key[0] >= 0}
        tail = reach(self.entries) - reach(head)
        yield from (self.at(n).det() for n in range(start, tail))
        start = max(start, tail)
        leading = replace(self, entries=head).at(start + reach(head) + 1)
        prefix = leading.transfer(0, start - tail)
        for n in count(start):
            yield corner(prefix, self.at(n).transfer(n - tail, n)) if tail else prefix[0]
            row = ([leading.site(d, n - tail)] for d in (DIAGONAL, COUPLING))
            prefix = extend(prefix, *row)

    def cyclic_formula(self, m: Any, needed: int) -> Any:
        """Return a formula for the determinant of ``m >= needed`` periods closed up."""
        k, one = self.plain.k, self.plain.one
        settled = max(-(-reach(self.entries) // k), 1)

        def through(periods: int) -> Scalar:
            return trace(self.at(periods * k).transfer(0, periods * k))

        formula = closed_form(self.minors_recurrence, through, m, settled, needed, 0)
        for d in (UPPER, LOWER):

            def around(periods: int, d: int = d) -> Scalar:
                return self.at(periods * k).path(d, 0, periods * k) if periods else one

            floor = int(is_surely_zero(loop := self.loop(d)))
            formula -= closed_form([loop], around, m, settled, needed, floor)
        return formula
