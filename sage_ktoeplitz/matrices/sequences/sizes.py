"""A set of sizes that is a union of residue classes, or its complement, with a few exceptions."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from heapq import merge
from itertools import count, groupby
from math import gcd
from typing import Any

from sage.rings.infinity import infinity
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.structure.sage_object import SageObject

from ...exact.sequences.solutions import Classes, by_modulus, holds
from ..storage import reads, stored

#: A longer list of numbers is cut short in print.
_SHOWN = 20


def merged(pairs: Iterable[tuple[int, int]]) -> dict[int, set[int]]:
    """Return the same union, with classes joined that fill a coarser one, and none in another."""
    pending = by_modulus(pairs)
    done: dict[int, set[int]] = {}
    while pending:
        modulus = max(pending)
        residues, covered, rest = pending.pop(modulus), set(), modulus
        for p in range(2, len(residues) + 1):
            if rest % p == 0:  # So p is prime.
                while rest % p == 0:
                    rest //= p
                coarser = modulus // p
                full = {r for r, c in Counter(r % coarser for r in residues).items() if c == p}
                pending[coarser] |= full
                covered |= {r for r in residues if r % coarser in full}
        done[modulus] = residues - covered
    result: dict[int, set[int]] = {}
    for modulus in sorted(done):
        wider = {m: residues for m, residues in result.items() if modulus % m == 0}
        if residues := {r for r in done[modulus] if not holds(wider, r)}:
            result[modulus] = residues
    return result


def _along(classes: Classes, first: int, step: int) -> dict[int, set[int]]:
    """Return the classes of the ``j`` for which ``first + step j`` lies in the union."""
    result = defaultdict(set)
    for modulus, residues in classes.items():
        common = gcd(step, modulus)
        rest = modulus // common
        inverse = pow(step // common, -1, rest)
        for r in residues:
            if (r - first) % common == 0:
                result[rest].add((r - first) // common * inverse % rest)
    return result


def covers(classes: Classes, first: int = 0, step: int = 1) -> bool:
    """Return whether the union holds all of ``first, first + step, ...``."""
    classes = _along(classes, first, step)
    if sum(Fraction(len(residues), modulus) for modulus, residues in classes.items()) < 1:
        return False
    modulus = min(classes)
    return all(covers(classes, r, modulus) for r in range(modulus) if r not in classes[modulus])


class Endless:
    """An iterator that ``list()`` refuses, since that asks for a length before it starts."""

    def __init__(self, items: Iterator[Any]) -> None:
        self._items = items

    def __iter__(self) -> "Endless":
        return self

    def __next__(self) -> Any:
        return next(self._items)

    def __length_hint__(self) -> int:
        raise OverflowError("this has no end, so no list holds it; itertools.islice() takes a part")


def _listed(numbers: Iterable[int]) -> str:
    numbers = sorted(numbers)
    words = [str(Integer(n)) for n in numbers[:_SHOWN]]
    return ", ".join(words) + (f", ... ({len(numbers)} in all)" if len(numbers) > _SHOWN else "")


class SizeSet(SageObject):
    """
    A set of sizes, from ``zeros()``, ``units()`` or ``sizes()`` of a sequence of determinants.

    It prints as congruences and exceptions, iterates in ascending order, and answers ``in``.

    EXAMPLES::

        sage: from sage_ktoeplitz import DeterminantSequence
        sage: singular = DeterminantSequence(1, 1).zeros(); singular
        {n >= 0 : n = 2 mod 3}
        sage: 10^30 + 1 in singular, next(iter(singular))
        (True, 2)
        sage: DeterminantSequence(2, -1, entries={(0, 0): 4/5}).units()
        {n >= 0 : n != 5}
    """

    def __init__(
        self,
        first: int,
        step: int,
        classes: Iterable[tuple[int, int]],
        inverted: bool,
        exceptions: Iterable[int],
    ) -> None:
        """
        Of the sizes ``first, first + step, ...``, take those in the classes, or all the others.

        At the ``exceptions`` the opposite holds.
        """
        self._first, self._step, self._exceptions = first, step, frozenset(exceptions)
        self._classes, self._inverted = merged(classes), inverted
        if covers(self._classes, first, step):
            self._classes, self._inverted = {}, not inverted

    def _pairs(self) -> list[tuple[int, int]]:
        return [(r, m) for m, residues in self._classes.items() for r in sorted(residues)]

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        rule = self._first, self._step, self._pairs(), self._inverted
        return stored("sizes", *rule, sorted(self._exceptions))

    def _by_rule(self, n: int) -> bool:
        return holds(self._classes, n) != self._inverted

    def __contains__(self, n: Any) -> bool:
        if isinstance(n, str | bytes) or n not in ZZ:
            return False
        n = int(ZZ(n))
        is_size = n >= self._first and (n - self._first) % self._step == 0
        return is_size and self._by_rule(n) != (n in self._exceptions)

    @cached_property
    def _added(self) -> list[int]:
        return sorted(n for n in self._exceptions if not self._by_rule(n))

    def __iter__(self) -> Iterator[Integer]:
        if self.is_finite():
            return map(Integer, self._added)
        if self._inverted:
            candidates: Iterable[int] = count(self._first, self._step)
        else:
            ascending = merge(self._added, *(count(*pair) for pair in self._pairs()))
            candidates = (n for n, _ in groupby(ascending))
        return Endless(Integer(n) for n in candidates if n in self)

    def __length_hint__(self) -> int:
        return len(self._added) if self.is_finite() else Endless(iter(self)).__length_hint__()

    def __bool__(self) -> bool:
        return bool(self._added) or not self.is_finite()

    def _is_periodic_subset(self, other: "SizeSet") -> bool:
        """Return whether the rule of this set admits no size that the other's does not."""
        if self._inverted and other._inverted:
            return all(covers(self._classes, *pair) for pair in other._pairs())
        if self._inverted:
            return covers(merged(self._pairs() + other._pairs()), self._first, self._step)
        if other._inverted:
            # Two classes are disjoint if their residues differ modulo the gcd of their moduli.
            return all((r - s) % gcd(m, q) for r, m in self._pairs() for s, q in other._pairs())
        return all(covers(other._classes, *pair) for pair in self._pairs())

    def __eq__(self, other: object) -> bool:
        """Two sets are equal if they choose the same sizes out of the same ones."""
        if not isinstance(other, SizeSet):
            return NotImplemented
        return (
            self._key() == other._key()
            and self._is_periodic_subset(other)
            and other._is_periodic_subset(self)
        )

    def _key(self) -> tuple[Any, ...]:
        return self._first, self._step, self._exceptions

    def __hash__(self) -> int:
        return hash(self._key())

    def is_finite(self) -> bool:
        """
        Return whether the set is finite.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: DeterminantSequence(2, -1).units().is_finite()
            True
        """
        return not self._classes and not self._inverted

    def cardinality(self) -> Any:
        """
        Return how many sizes the set holds.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: [DeterminantSequence(a, 1).zeros().cardinality() for a in (1, 2)]
            [+Infinity, 0]
        """
        return Integer(len(self._added)) if self.is_finite() else infinity

    def _repr_(self) -> str:
        if self.is_finite():
            return f"{{{_listed(self._added)}}}"
        sign, joint = ("!=", " and ") if self._inverted else ("=", " or ")
        rules = [f"n {sign} {_listed(r)} mod {Integer(m)}" for m, r in self._classes.items()]
        conditions = [joint.join(rules)] if rules else []
        if removed := self._exceptions.difference(self._added):
            conditions = [f"({x})" if " or " in x else x for x in conditions]
            conditions.append(f"n != {_listed(removed)}")
        if self._inverted and self._step > 1:
            conditions.insert(0, f"n = 0 mod {self._step}")
        rule = f"{{n >= {self._first}{' : ' * bool(conditions)}{' and '.join(conditions)}}}"
        return f"{{{_listed(self._added)}}} union {rule}" if self._added else rule

    def _latex_(self) -> str:
        text = self._repr_().replace("{", r"\{").replace("}", r"\}")
        symbols = {">=": r"\geq", "!=": r"\neq", "mod": r"\bmod", "union": r"\cup", "...": r"\dots"}
        for word, symbol in (
            symbols | {x: rf"\text{{ {x} }}" for x in ("and", "or", "in all")}
        ).items():
            text = text.replace(word, symbol)
        return text


@reads("sizes")
def _read_sizes(version: int, *data: Any) -> Any:
    return SizeSet(*data)
