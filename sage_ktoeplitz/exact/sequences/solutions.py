"""The sizes at which a sequence of determinants takes a value, or is a unit."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...limits import ROW_STEPS, require_work
from ...rings.free_algebras import cardinality
from ...rings.structure import (
    Ring,
    Scalar,
    is_field,
    is_modular_or_finite_field,
    is_number_ring,
    is_zero,
)
from ...rings.threads import require_main_thread
from ...rings.units import unit_inverse
from . import finite_rings, number_fields
from .congruences import holds, merged
from .finite_rings import least_period, primes_of
from .recurrence import Progression, Recurrence, interleaved

#: Reading a period of this many steps of the recurrence is quicker than solving it.
_SHORT_PERIOD = 2**9
#: Up to this order a power sum over a finite field falls into discrete logarithms.
_SOLVED_ORDER = 4
#: The norms of a recurrence's terms obey one of higher order. This is the highest that is tried.
_MOST_NORM_ORDER = 64

#: Residue classes, whether the set is their complement, and the sizes at which the opposite holds.
Sizes = tuple[list[tuple[int, int]], bool, set[int]]


def require_decidable(ring: Ring, call: str) -> None:
    """Refuse a ring over which the solutions are not decided."""
    if not (is_number_ring(ring) or cardinality(ring)):
        raise NotImplementedError(
            f"{call} needs a finite ring, ZZ, QQ, or a number field or an order of one, and {ring} "
            "is not known to be any of these; use change_ring() or subs() to reach one"
        )
    require_main_thread(call)


@dataclass(frozen=True)
class Family:
    """Determinants at some sizes, which from ``start`` on obey a recurrence in steps of ``k``."""

    ring: Ring
    k: int
    #: The sizes are ``first, first + step, ...``.
    first: int
    step: int
    start: int
    coefficients: Sequence[Scalar]
    #: Returns the determinants at a range of sizes, one by one.
    terms: Callable[[range], Iterable[Scalar]]

    def _window(self, n: int) -> list[Scalar]:
        """Return the determinants from size ``n`` that fix all later ones."""
        return list(self.terms(range(n, n + self.k * len(self.coefficients), self.step)))

    def _where(self, start: int, stop: int, test: Callable[[Scalar], bool]) -> Iterator[int]:
        sizes = range(start, stop, self.step)
        require_work((stop - start) // self.step * ROW_STEPS, "the search", "S[n] tests one size")
        return (n for n, x in zip(sizes, self.terms(sizes), strict=True) if test(x))

    @cached_property
    def eventual_period(self) -> tuple[int, int]:
        """The least size from which the values repeat, and their least period. Finite rings."""
        stride, order = self.k // self.step, len(self.coefficients)
        # The images of a step's powers shrink, each time by half at least, until they stay.
        low, high = 0, stride * order * int(cardinality(self.ring) or 0).bit_length()
        late = self._window(self.start + high * self.step)

        def repeats(window: list[Scalar], index: int) -> bool:
            pairs = zip(window, self._window(self.start + index * self.step), strict=True)
            return all(is_zero(x - y) for x, y in pairs)

        period = least_period(self.ring, order, stride, lambda shift: repeats(late, high + shift))
        while low < high:
            middle = (low + high) // 2 if low else 0  # Most often there is no preperiod.
            found = repeats(self._window(self.start + middle * self.step), middle + period)
            low, high = (low, middle) if found else (middle + 1, high)
        return self.start + low * self.step, period * self.step

    def _solves_its_period(self) -> bool:
        """Return whether a finite ring's solutions come from algebra, or from reading a period."""
        return (
            is_modular_or_finite_field(self.ring)
            and len(self.coefficients) <= _SOLVED_ORDER
            and self.eventual_period[1] > _SHORT_PERIOD * self.k
        )

    def _read_period(self, test: Callable[[Scalar], bool]) -> Iterator[Progression]:
        start, period = self.eventual_period
        return ((n, period) for n in self._where(start, start + period, test))

    def _by_residue(
        self, start: int, solve: Callable[[Recurrence], Iterator[Progression]]
    ) -> Iterator[Progression]:
        sizes = range(start, start + self.k, self.step)
        recurrences = interleaved(self.ring, self.coefficients, self._window(start), len(sizes))
        for n, recurrence in zip(sizes, recurrences, strict=True):
            yield from ((n + m * self.k, step * self.k) for m, step in solve(recurrence))

    @property
    def _regular_from(self) -> int:
        return self.eventual_period[0] if cardinality(self.ring) else self.start

    def _late_solutions(self, x: Scalar, every: bool = True) -> Iterator[Progression]:
        """Yield the sizes from :attr:`_regular_from` on at which the determinant is ``x``."""
        if not cardinality(self.ring):
            field = self.ring.fraction_field()
            return self._by_residue(
                self.start, lambda r: number_fields.zeros(r.minus(x).telling_terms(), field)
            )
        if self._solves_its_period():
            return self._by_residue(
                self._regular_from, lambda r: finite_rings.zeros(r.minus(x), every)
            )
        return self._read_period(lambda y: is_zero(x - y))

    def _completed(self, late: Iterable[Progression], test: Callable[[Scalar], bool]) -> Sizes:
        """Return the solutions at all sizes, from those of the regular ones."""
        late, start = list(late), self._regular_from
        pairs = [(n % step, step) for n, step in late if step]
        classes = merged(pairs)
        found = {*self._where(self.first, start, test), *(n for n, step in late if not step)}
        # A progression may begin some steps after the start, and leave those out of its class.
        missing = {m for n, step in late if step for m in range(n - step, start - 1, -step)}
        ruled = {n for n in range(self.first, start, self.step) if holds(classes, n)} | missing
        added = {n for n in found if not holds(classes, n)}
        return pairs, False, added | ruled - found

    def zeros(self) -> Sizes:
        """Return the sizes at which the determinant is zero."""
        return self._completed(self._late_solutions(self.ring.zero()), is_zero)

    def takes(self, x: Scalar) -> bool:
        """Return whether some determinant is ``x``."""

        def occurs(start: int, stop: int) -> bool:
            return any(True for _ in self._where(start, stop, lambda y: is_zero(x - y)))

        early = self.first + self.step * (_SHORT_PERIOD if cardinality(self.ring) else 8)
        return (
            occurs(self.first, early)
            or any(True for _ in self._late_solutions(x, every=False))
            or occurs(early, max(early, self._regular_from))
        )

    def _unit_norms(self, recurrence: Recurrence) -> Iterator[Progression]:
        order = len(self.coefficients) ** int(self.ring.absolute_degree()) + 1
        if order > _MOST_NORM_ORDER + 1:
            raise NotImplementedError(
                f"the norms of these determinants obey a recurrence of order up to {order - 1}, "
                "which is too long to solve; S[n].is_unit() tests one size"
            )
        field = self.ring.number_field()
        norms = [field(x).absolute_norm() for x in islice(recurrence, 2 * order)]
        for sign in (1, -1):
            yield from number_fields.zeros([x - sign for x in norms], QQ)

    def units(self) -> Sizes:
        """Return the sizes at which the determinant is a unit."""
        ring = self.ring

        def is_unit(x: Scalar) -> bool:
            return unit_inverse(x) is not None

        if is_field(ring):
            classes, _, exceptions = self.zeros()
        elif cardinality(ring) and self._solves_its_period():
            late = [
                found
                for p in primes_of([ring.order()])
                for found in self._by_residue(
                    self._regular_from,
                    lambda r, p=p: finite_rings.zeros(r, True, p),  # type: ignore[misc]
                )
            ]
            classes, _, exceptions = self._completed(late, lambda x: not is_unit(x))
        elif cardinality(ring):
            return self._completed(self._read_period(is_unit), is_unit)
        elif ring is ZZ or ring.number_field().signature() == (0, 1):  # The units are few.
            roots = [1, -1] if ring is ZZ else ring.number_field().roots_of_unity()
            late = [found for x in roots if x in ring for found in self._late_solutions(ring(x))]
            return self._completed(late, is_unit)
        else:
            return self._completed(self._by_residue(self.start, self._unit_norms), is_unit)
        return classes, True, exceptions
