"""The determinants of one pattern at every size, at any bandwidth: their values and recurrence."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, count, cycle, islice
from typing import Any, Self

from sage.misc.latex import latex
from sage.rings.abc import AlgebraicField_common
from sage.rings.integer import Integer
from sage.structure.sage_object import SageObject

from ...backends import backend_for, backend_of
from ...evaluation.estimates import require_entries
from ...evaluation.layouts import SageLayout
from ...exact.sequences.anchors import Anchored
from ...exact.sequences.recurrence import Recurrence, interleaved, predicted
from ...layout.pattern import Corners, Family
from ...limits import ROW_STEPS, SizeLimitError, require_items, require_work
from ...rings.numbers import exact, round_number
from ...rings.structure import Entries, Ring, Scalar, is_domain, is_surely_zero, is_zero
from ...rings.threads import require_main_thread
from ..inputs import arguments
from ..inputs.diagonals import read_by_offset
from .sizes import Endless

_LIST, _CHEAPER = "the list of determinants", "S[n] gives one"
#: One determinant alone costs about as much as this many steps of the recurrence.
_ALONE = 16
#: So many sizes are tested, from the top down, for the least one at which the recurrence holds.
_MOST_DESCENT = 10**4
#: How many determinants are printed.
_SHOWN = 6


class Terms(SageObject):
    """
    Determinants by size that obey a linear recurrence in steps of the period ``k``.

    The sizes are 0, 1, 2, ..., or in a cyclic family ``k``, ``2k``, ...
    """

    #: What the matrices are called.
    _shape_name: str

    def __init__(
        self,
        ring: Ring,
        parts: Mapping[int, Entries],
        entries: Anchored,
        cyclic: bool,
        turns: Corners | None = None,
    ) -> None:
        """Take one period of each diagonal by its offset, and the changed entries, in the ring."""
        self._parts, self._entries = {d: tuple(x) for d, x in parts.items()}, dict(entries)
        self._family = Family(self._parts, self._entries, cyclic, dict(turns or {}))
        self._ring, self._k, self._cyclic = ring, len(parts[0]), cyclic
        self._first, self._step = (self._k, self._k) if cyclic else (0, 1)

    @classmethod
    def _from_diagonals(cls, *data: Any) -> Self:
        """Return a sequence from the arguments above, whatever its own constructor takes."""
        result = cls.__new__(cls)
        Terms.__init__(result, *data)
        return result

    def _mapped(self, function: Callable[[Scalar], Any], ring: Ring | None) -> Self:
        """Return the family with a function applied to its entries: in a ring, or in their own."""
        given = {d: list(map(function, part)) for d, part in self._parts.items()}
        table = {key: function(x) for key, x in self._entries.items()}
        ring, parts, *_ = read_by_offset(given, ring, None, extra=table.values(), check=False)
        entries = arguments.changed_entries(ring, table)
        turns = {key: ring(function(x)) for key, x in self._family.turns.items()}
        return self._from_diagonals(ring, parts, entries, self._cyclic, turns)

    def _key(self) -> tuple[Any, ...]:
        """Return what defines the sequence. Order matters if changes at both ends can meet."""
        keys = [key for key in self._entries if (key[0] < 0) == (key[1] < 0)]
        order = keys if len({(i < 0, j < 0) for i, j in keys}) > 1 else None
        return self._shape_name, self._ring, self._family, order

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Terms) else NotImplemented

    def __hash__(self) -> int:
        return hash((*map(frozenset, (self._parts.items(), self._entries.items())), self._cyclic))

    # What a family of matrices defines

    def _layout(self, n: int) -> SageLayout:
        """Return the matrix of a size."""
        raise NotImplementedError

    def _annihilator(self) -> Sequence[Scalar]:
        """Return ``c`` with ``D(n) = c_1 D(n - k) + ... + c_d D(n - dk)`` for large ``n``."""
        raise NotImplementedError

    def _settled(self) -> int:
        """Return a size such that the recurrence holds among the determinants from there on."""
        raise NotImplementedError

    # What it may do better

    def _value(self, n: int) -> Scalar:
        """Return the determinant at a size."""
        layout = self._layout(n)
        return backend_of(layout).det(layout)

    def _run(self, start: int) -> Iterator[Scalar]:
        """Iterate over the determinants from a size on, in an exact ring, with no recurrence."""
        return map(self._value, count(start, self._step))

    def _surely_from(self, n: int) -> int:
        """Return a size from which the recurrence holds up to ``n``, if it does at ``n``."""
        return n

    def _require_terms(self, terms: int, largest: int) -> None:
        require_entries(self._layout(largest), terms, _LIST, _CHEAPER)

    # Floats are exact rationals, among which zero tests mean something

    @cached_property
    def _exact(self) -> Self:
        return self._mapped(exact, None) if backend_for(self._ring).rounds else self

    def _rounded(self, x: Scalar) -> Scalar:
        return x if self._exact is self else round_number(x, self._ring)

    # Values

    @cached_property
    def _coefficients(self) -> list[Scalar]:
        if isinstance(self._ring, AlgebraicField_common):
            require_main_thread("a test for zero among algebraic numbers")
        return list(self._annihilator())

    def _size_from(self, n: int) -> int:
        """Return the least size that is at least ``n``."""
        return max(n + -n % self._step, self._first)

    def _size(self, n: Any) -> int:
        size = arguments.size(n)
        if size != self._size_from(size):
            raise ValueError(
                f"the sizes of a cyclic family are the positive multiples of {self._k}"
            )
        return size

    def _recurrences(self, run: Iterator[Scalar]) -> list[Recurrence]:
        """Read enough determinants to return the sequence of each residue modulo ``k``."""
        return interleaved(self._ring, self._coefficients, run, self._k // self._step)

    def _stream(self, start: int) -> Iterator[Scalar]:
        """Iterate from a size on: by the recurrence where that is exact, and has begun to pay."""
        if not self._ring.is_exact():
            return map(self._value, count(start, self._step))

        def stages() -> Iterator[Iterator[Scalar]]:
            run = self._run(start)
            yield islice(run, _ALONE * self._k // self._step)
            early = range(start + _ALONE * self._k, self._settled_size, self._step)
            yield (x for _, x in zip(early, run, strict=False))
            yield map(next, cycle([iter(x) for x in self._recurrences(run)]))

        return chain.from_iterable(stages())

    def _terms(self, sizes: range) -> Iterator[Scalar]:
        """Iterate over the determinants at a range of sizes that ascends."""
        gap = sizes.step // self._step
        if gap > _ALONE * self._k // self._step or not (sizes[_ALONE:] and self._ring.is_exact()):
            return map(self._value, sizes)
        return islice(self._stream(sizes.start), 0, (len(sizes) - 1) * gap + 1, gap)

    def __getitem__(self, n: Any) -> Any:
        """
        Return the determinant at one size, in O(k + log n) operations, or a list for a slice.

        A slice of a cyclic family passes over the numbers that are not its sizes.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence, TridiagonalKToeplitz
            sage: S = DeterminantSequence(1, 1, base_ring=GF(2))
            sage: S[2:8], S[10^30]
            ([0, 1, 1, 0, 1, 1], 1)
            sage: S[7] == TridiagonalKToeplitz(7, 1, 1, base_ring=GF(2)).matrix().det()
            True
        """
        if not isinstance(n, slice):
            if isinstance(n, int | Integer) and n < 0:
                raise IndexError(f"the sequence has no end to count {n} from")
            return self._value(self._size(n))
        sizes, descending = self._slice(n)
        if sizes:
            self._require_slice(sizes)
        return list(self._terms(sizes))[:: -1 if descending else 1]

    def _require_slice(self, sizes: range) -> None:
        terms = (sizes[-1] - sizes.start) // sizes.step + 1
        require_items(terms, _LIST, _CHEAPER)
        each = min(sizes.step // self._step, self._k) if self._ring.is_exact() else _ALONE
        require_work(terms * each * ROW_STEPS, _LIST, _CHEAPER)
        if terms <= _ALONE:
            try:
                self._require_terms(1, sizes[-1])
            except SizeLimitError:  # Then each is refused at once, or is small against the odds.
                return
        self._require_terms(terms, sizes[-1])

    def _slice(self, key: slice) -> tuple[range, bool]:
        """Return the sizes in a slice in ascending order, and whether it has them in the other."""
        step = 1 if key.step is None else operator.index(key.step)
        if not step:
            raise ValueError("the step of a slice cannot be zero")
        if (key.stop if step > 0 else key.start) is None:
            bound = "stop" if step > 0 else "start"
            raise ValueError(f"the sequence has no end, so this slice needs a {bound}")
        start = 0 if key.start is None else arguments.size(key.start, "start")
        sizes = range(start, -1 if key.stop is None else arguments.size(key.stop, "stop"), step)
        sizes = sizes if step > 0 else sizes[::-1]
        if self._cyclic:
            gap = self._k // int(Integer(step).gcd(self._k))
            fits = (i for i, n in enumerate(sizes[: gap + 1]) if n == self._size_from(n))
            sizes = range(0) if (index := next(fits, None)) is None else sizes[index::gap]
        return sizes, step < 0

    def __iter__(self) -> Iterator[Scalar]:
        return Endless(self._stream(self._first))

    def __length_hint__(self) -> int:
        raise OverflowError("the sequence has no end, so no list holds it; S[:n] is a list")

    def _shown(self) -> list[Scalar]:
        return [self._value(self._first + i * self._step) for i in range(_SHOWN)]

    def _repr_(self) -> str:
        start = ", ".join(map(repr, self._shown()))
        family = f"{'cyclic ' * self._cyclic}{self._shape_name} {self._k}-Toeplitz matrices"
        return f"Determinants of {family} over {self._ring}: {start}, ..."

    def _latex_(self) -> str:
        sizes = ", ".join(str(self._first + i * self._step) for i in range(2))
        start = ", ".join(str(latex(x)) for x in self._shown())
        return rf"\left(\det T_n\right)_{{n = {sizes}, \ldots}} = \left({start}, \ldots\right)"

    # Where the recurrence holds

    @cached_property
    def _settled_size(self) -> int:
        return self._size_from(self._settled())

    def _obeys(self, n: int) -> bool:
        """Return whether the recurrence holds among the determinants at ``n``, ``n + k``, ..."""
        ring, coefficients = self._ring, self._coefficients
        *terms, last = (self._value(n + i * self._k) for i in range(len(coefficients) + 1))
        vanishes = is_zero if not ring.is_exact() and is_domain(ring) else is_surely_zero
        return vanishes(last - predicted(coefficients, terms, ring.zero()))

    @cached_property
    def _valid_from(self) -> int:
        if self._exact is not self:
            return self._exact._valid_from
        n = self._settled_size
        for _ in range(_MOST_DESCENT):
            if n == self._first or not self._obeys(n - self._step):
                return n
            n = self._size_from(self._surely_from(n - self._step))
        raise NotImplementedError(
            f"the recurrence holds from n = {n}, and perhaps from far earlier; leave out the "
            "changed entries that make no difference to the determinants"
        )
