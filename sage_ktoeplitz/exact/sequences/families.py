"""
The matrices of one pattern at every size, and the recurrence that their determinants obey.

A determinant is an entry, or with corners a trace, of a product of transfer matrices, one for each
row. Once the changes at the two ends are clear of each other, ``k`` more rows put one more period's
matrix into that product. So by Cayley and Hamilton the determinants obey its characteristic
polynomial. For three diagonals that matrix has size 2, and each of the two ways round a cyclic
matrix adds a root.

In a band the transfer matrix acts on sets of columns, and keeps their size. An open matrix meets
only the sets of size ``lower``, and a cyclic one meets all. An entry of the adjugate lacks a row
and a column, and between those two the sets are larger or smaller by one. That changes the
recurrence only if they lie at opposite ends of an open matrix.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from ...evaluation.layouts import SageChain
from ...evaluation.powering import powering_for
from ...formulas.band import Walk
from ...formulas.minors import Chain
from ...formulas.powering import corner, extend
from ...formulas.recurrences import ListPolynomial
from ...layout.layout import COUPLING, DIAGONAL, LOWER, UPPER
from ...layout.pattern import Anchored, Family, by_offsets
from ...limits import OPERATION_STEPS, require_work
from ...rings.structure import Ring, Scalar, is_surely_zero
from ..determinant import WIDEST_WALK, plan
from ..relations import Cofactor
from ..ring_band import RingBand

#: The offsets of the two corners, which both belong to the last site.
CORNERS = {(-1, 0): UPPER, (0, -1): LOWER}


def fits(key: tuple[int, int], n: int) -> bool:
    """Return whether a matrix of a size has a position."""
    return -n <= min(key) and max(key) < n


def reach(*keys: Cofactor) -> int:
    """Return how many rows some positions touch, at the start and at the end together."""
    return Family({}, dict.fromkeys(filter(None, keys))).reach


def crossing(cofactor: Cofactor) -> int:
    """Return 1 for an entry in the upper right corner, -1 in the lower left, and else 0."""
    return (cofactor[1] < 0) - (cofactor[0] < 0) if cofactor else 0


def place(key: tuple[int, int]) -> tuple[int, int]:
    """Return the offset and the site of an anchored entry. A negative site counts from the end."""
    return (CORNERS[key], -1) if key in CORNERS else (key[1] - key[0], min(key))


@dataclass(frozen=True)
class Chains:
    """A family of three diagonals: an open chain of one period, with anchored changes."""

    plain: SageChain
    entries: Anchored
    cyclic: bool

    @staticmethod
    def of(family: Family, ring: Ring) -> "Chains":
        """Return a family without the changes that leave each of its matrices as it is."""
        kept, changed_ends = {}, set()
        for key, x in family.entries.items():
            d, site = place(key)
            part = family.diagonals[d]
            replaced = [part[site % len(part)]] if site >= 0 or family.cyclic else part
            # At one size it undoes an earlier change that is counted from the other end.
            if (d, site >= 0) in changed_ends or not all(is_surely_zero(x - y) for y in replaced):
                kept[key] = x
                changed_ends.add((d, site < 0))
        plain = by_offsets(Chain, len(family.diagonals[0]), family.diagonals, powering_for(ring))
        return Chains(plain, kept, family.cyclic)

    def at(self, n: int) -> SageChain:
        """
        Return the chain of a size, with its corners kept apart even at ``n <= 2``.

        Its transfer matrices and paths then give the determinant of the matrix still.
        """
        changes: dict[int, dict[int, Scalar]] = {}
        for key, x in self.entries.items():
            if fits(key, n):
                d, site = place(key)
                changes.setdefault(site % n, {})[d] = x
        return self.plain.repeating(n).overlaid(changes, self.cyclic)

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
        return self.plain.path(d, 0, self.plain.n)

    def annihilator(self, cofactor: Cofactor) -> list[Scalar]:
        """Return the recurrence of the determinants. The two loops' product is ``d`` again."""
        if not self.cyclic:
            return [self.loop(d)] if (d := crossing(cofactor)) else self.minors_recurrence
        (t, d), zero = self.invariants, self.plain.zero
        up, down = self.loop(UPPER), self.loop(LOWER)
        if is_surely_zero(up - down):
            return [t + up, zero - (d + t * up), d * up]
        s = up + down
        return [t + s, zero - (d + d + t * s), d * (t + s), zero - d * d]

    def surely_from(self, n: int, cofactor: Cofactor) -> int:
        """Return a size from which up to ``n`` the recurrence holds, if it does at ``n``."""
        top = n + self.plain.n * (4 if self.cyclic else 2)
        return min(reach(*(key for key in (*self.entries, cofactor) if key and fits(key, top))), n)

    def determinants(self, start: int) -> Iterator[Scalar]:
        """Iterate over an open family's determinants from a size on, one row at a time."""
        head = {key: x for key, x in self.entries.items() if key[0] >= 0}
        tail = reach(*self.entries) - reach(*head)
        yield from (self.at(n).det() for n in range(start, tail))
        start = max(start, tail)
        leading = replace(self, entries=head).at(start + reach(*head) + 1)
        prefix = leading.transfer(0, start - tail)
        for n in count(start):
            yield corner(prefix, self.at(n).transfer(n - tail, n)) if tail else prefix[0]
            row = ([leading.site(d, n - tail)] for d in (DIAGONAL, COUPLING))
            prefix = extend(prefix, *row)


def _annihilator(walk: Walk[Scalar], k: int, cyclic: bool, shift: int) -> tuple[list[Scalar], int]:
    """
    Return a monic polynomial in the shift by one period, and how many periods it needs to start.

    ``walk`` is that of a long cyclic matrix with no changes, which passes through every state that
    lasts. Each column more or fewer than ``lower`` gives each row a sign.
    """
    ring, rows = walk.ring, walk.rows
    index = next(i for i, stage in enumerate(walk.stages) if stage.repeats > 1)
    product, deepest = ListPolynomial([ring.one], ring.zero), 0
    for taken in range(rows.width + 1) if cyclic else [rows.lower + shift]:
        origins = {s: {s: ring.one} for s in walk.origins() if s.bit_count() == taken}
        states = {
            s for vector in walk.advance(origins, walk.stages[:index]).values() for s in vector
        }
        chi, depth = walk.annihilator(walk.period(states, walk.stages[index]))
        if k * (taken - rows.lower) % 2:
            chi[-2::-2] = [ring.zero - c for c in chi[-2::-2]]
        product, deepest = product * ListPolynomial(chi, ring.zero), max(deepest, depth)
    return list(product.coefficients), deepest


def band_recurrence(family: Family, ring: Ring, cofactor: Cofactor) -> tuple[list[Scalar], int]:
    """Return ``c`` and a size past which ``D(n) = c_1 D(n - k) + c_2 D(n - 2k) + ...``."""
    k, width = len(family.diagonals[0]), max(family.diagonals) - min(family.diagonals)
    band = by_offsets(RingBand, 4 * k * (width + 1), family.diagonals, powering_for(ring))
    band = band.overlaid({}, True)
    walk = plan(band)
    order = walk.order if walk else 2 ** min(band.lower, band.upper, WIDEST_WALK)
    work = order**3 * min(order, k * (width + 1)) * OPERATION_STEPS // 4
    require_work(work, f"a recurrence of order {order}", "S[n] needs none")
    chi, periods = _annihilator(walk or band.walk(), k, family.cyclic, crossing(cofactor))
    while len(chi) > 2 and band.recurrences.is_zero(chi[0]):
        chi, periods = chi[1:], periods + 1
    start = (periods + 2) * k + reach(*family.entries, cofactor) + 2 * width
    return [band.zero - c for c in chi[-2::-1]] or [band.zero], start
