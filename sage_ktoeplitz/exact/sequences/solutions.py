"""
The sizes at which a sequence of determinants takes a value, or is a unit.

From some size on, the determinants at each residue modulo the period obey one linear recurrence,
and so do those determinants less a constant. The earlier sizes are tested one by one. For the
later ones the question is where a recurrence vanishes, and the answer is finitely many sizes and
whole residue classes (Skolem, Mahler and Lech). Over a number field ``zeros.py`` finds them.
Over a finite ring the terms are eventually periodic: a short period is read, and a long one is
solved there too, by discrete logarithms.

A unit of a field is what is not zero, and one modulo a number is not zero modulo any of its primes.
An order with finitely many units tries each; in any other the norm, which obeys a longer
recurrence, must be 1 or -1.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, takewhile

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ... import tuning
from ...limits import ROW_STEPS, SizeLimitError, require_work
from ...rings.attempts import require_main_thread
from ...rings.free_algebras import cardinality
from ...rings.growth import nbytes
from ...rings.structure import (
    Ring,
    Scalar,
    is_field,
    is_modular_or_finite_field,
    is_number_ring,
    is_zero,
)
from ...rings.units import unit_inverse
from .recurrence import Progression, Recurrence, interleaved
from .zeros import algebraic_zeros, least_period, modular_zeros, primes_of

#: A search for a value reads so many terms, or so many for each element of a finite ring.
_BRIEF_SEARCH, _SEARCHED_ROUNDS = 2**15, 16
#: Up to this order a power sum over a finite field falls into discrete logarithms.
_SOLVED_ORDER = 4
#: The norms of a recurrence's terms obey one of higher order. This is the highest that is tried.
_MOST_NORM_ORDER = 64

#: Residue classes, whether the set is their complement, and the sizes at which the opposite holds.
Sizes = tuple[list[tuple[int, int]], bool, set[int]]
#: A union of residue classes: for each modulus, its residues.
Classes = Mapping[int, Set[int]]


def by_modulus(pairs: Iterable[tuple[int, int]]) -> defaultdict[int, set[int]]:
    """Return the union of some classes, each given as a member and a modulus."""
    classes = defaultdict(set)
    for member, modulus in pairs:
        classes[modulus].add(member % modulus)
    return classes


def holds(classes: Classes, n: int) -> bool:
    """Return whether a number lies in one of the classes."""
    return any(n % modulus in residues for modulus, residues in classes.items())


def require_decidable(ring: Ring, call: str) -> None:
    """Refuse a ring over which the solutions are not decided."""
    if not (is_number_ring(ring) or cardinality(ring)):
        raise NotImplementedError(
            f"{call} needs a finite ring, ZZ, QQ, or a number field or an order of one, and {ring} "
            "is not known to be any of these; use change_ring() or subs() to reach one"
        )
    require_main_thread(call)


@dataclass(frozen=True)
class Solutions:
    """Determinants at some sizes. From ``start`` on they obey one recurrence, period by period."""

    ring: Ring
    period: int
    #: The sizes are ``first, first + step, ...``.
    first: int
    step: int
    start: int
    coefficients: Sequence[Scalar]
    #: Returns the determinants at a range of sizes, one by one.
    terms: Callable[[range], Iterable[Scalar]]

    def _window(self, n: int) -> list[Scalar]:
        """Return the determinants from size ``n`` that fix all later ones."""
        return list(self.terms(range(n, n + self.period * len(self.coefficients), self.step)))

    def _where(self, start: int, stop: int, test: Callable[[Scalar], bool]) -> Iterator[int]:
        sizes = range(start, stop, self.step)
        require_work((stop - start) // self.step * ROW_STEPS, "the search", "S[n] tests one size")
        return (n for n, x in zip(sizes, self.terms(sizes), strict=True) if test(x))

    @cached_property
    def eventual_period(self) -> tuple[int, int]:
        """The least size from which the values repeat, and their least period. Finite rings."""
        stride, order = self.period // self.step, len(self.coefficients)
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
            and self.eventual_period[1] > tuning.SHORT_PERIOD * self.period
        )

    def _read_period(self, test: Callable[[Scalar], bool]) -> Iterator[Progression]:
        start, period = self.eventual_period
        return ((n, period) for n in self._where(start, start + period, test))

    def _by_residue(
        self, start: int, solve: Callable[[Recurrence], Iterator[Progression]]
    ) -> Iterator[Progression]:
        sizes = range(start, start + self.period, self.step)
        recurrences = interleaved(self.ring, self.coefficients, self._window(start), len(sizes))
        for n, recurrence in zip(sizes, recurrences, strict=True):
            yield from ((n + m * self.period, step * self.period) for m, step in solve(recurrence))

    @property
    def _regular_from(self) -> int:
        return self.eventual_period[0] if cardinality(self.ring) else self.start

    def _late_solutions(self, x: Scalar, every: bool = True) -> Iterator[Progression]:
        """Yield the sizes from :attr:`_regular_from` on at which the determinant is ``x``."""
        if not cardinality(self.ring):
            field = self.ring.fraction_field()
            return self._by_residue(
                self.start, lambda r: algebraic_zeros(r.minus(x).telling_terms(), field)
            )
        if self._solves_its_period():
            return self._by_residue(self._regular_from, lambda r: modular_zeros(r.minus(x), every))
        return self._read_period(lambda y: is_zero(x - y))

    def _completed(self, late: Iterable[Progression], test: Callable[[Scalar], bool]) -> Sizes:
        """Return the solutions at all sizes, from those of the regular ones."""
        late, start = list(late), self._regular_from
        pairs = [(n % step, step) for n, step in late if step]
        classes = by_modulus(pairs)
        found = {*self._where(self.first, start, test), *(n for n, step in late if not step)}
        # A progression may begin some steps after the start, and leave those out of its class.
        missing = {m for n, step in late if step for m in range(n - step, start - 1, -step)}
        ruled = {n for n in range(self.first, start, self.step) if holds(classes, n)} | missing
        added = {n for n in found if not holds(classes, n)}
        return pairs, False, added | ruled - found

    def sizes(self, x: Scalar) -> Sizes:
        """Return the sizes at which the determinant is ``x``."""
        return self._completed(self._late_solutions(x), lambda y: is_zero(x - y))

    def takes(self, x: Scalar) -> bool:
        """Return whether some determinant is ``x``."""

        def occurs(start: int, stop: int) -> bool:
            return any(True for _ in self._where(start, stop, lambda y: is_zero(x - y)))

        early = self.first + self.step * (tuning.SHORT_PERIOD if cardinality(self.ring) else 8)
        try:
            return (
                occurs(self.first, early)
                or any(True for _ in self._late_solutions(x, every=False))
                or occurs(early, max(early, self._regular_from))
            )
        except (SizeLimitError, NotImplementedError):
            if self._is_found(x):
                return True
            raise

    def _is_found(self, x: Scalar) -> bool:
        """
        Search for a value whose absence cannot be shown: briefly, and then as long as is promising.

        Terms that have outgrown the value hardly come back. A long period of a finite ring takes
        each value about once in as many terms as the ring has elements.
        """
        size, count = cardinality(self.ring), _BRIEF_SEARCH
        with suppress(SizeLimitError):
            require_work((promising := _SEARCHED_ROUNDS * (size or 0)) * ROW_STEPS, "", "")
            count = max(count, promising)
        terms = self.terms(range(self.first, self.first + count * self.step, self.step))
        most = 2 * nbytes([x, *self._window(self.first)])
        near = terms if size else takewhile(lambda y: nbytes(y) <= most, terms)
        return any(is_zero(x - y) for y in near)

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
            yield from algebraic_zeros([x - sign for x in norms], QQ)

    def units(self) -> Sizes:
        """Return the sizes at which the determinant is a unit."""
        ring = self.ring

        def is_unit(x: Scalar) -> bool:
            return unit_inverse(x) is not None

        if is_field(ring):
            classes, _, exceptions = self.sizes(ring.zero())
        elif cardinality(ring) and self._solves_its_period():
            late = [
                found
                for p in primes_of([ring.order()])
                for found in self._by_residue(
                    self._regular_from,
                    lambda r, p=p: modular_zeros(r, True, p),  # type: ignore[misc]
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
