"""
The determinants of one pattern at every size, at any bandwidth, or one entry of their adjugates.

From some size on the terms obey a linear recurrence in steps of the period. Every method here but
the value at one size is a reading of that recurrence.
"""

import operator
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import chain, count, cycle, islice
from typing import Any, Self

from sage.misc.latex import latex
from sage.rings.abc import AlgebraicField_common
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ
from sage.structure.sage_object import SageObject

from ... import tuning
from ...backends import backend_for, backend_of, settled
from ...compat import require_main_thread
from ...evaluation.estimates import require_entries
from ...evaluation.layouts import SageLayout
from ...evaluation.powering import powering_for
from ...exact.closed_form import (
    Index,
    closed_form,
    cyclic_formula,
    inverse_formulas,
    require_symbolic,
    variable,
)
from ...exact.eigenvalue_formulas import Modes, block_modes, diagonal_basis, modes
from ...exact.relations import Cofactor
from ...exact.sequences.families import Chains, band_recurrence, fits, reach
from ...exact.sequences.recurrence import Recurrence, interleaved, predicted, shortest_of_all
from ...exact.sequences.solutions import Sizes, Solutions, require_decidable
from ...formulas.minors import Chain
from ...layout.layout import COUPLING, DIAGONAL, LOWER, UPPER, Layout
from ...layout.pattern import Family, Pattern
from ...limits import ROW_STEPS, SizeLimitError, require_items, require_work
from ...rings.covers import polynomial_ring
from ...rings.free_algebras import cardinality
from ...rings.numbers import exact, round_number
from ...rings.structure import Ring, Scalar, fraction_field, is_domain, is_surely_zero, is_zero
from ..banded.space import banded_matrix
from ..inputs import arguments
from ..inputs.diagonals import read_by_offset
from ..spaces import tridiagonal_matrix
from ..storage import reads, stored
from .sizes import Endless, SizeSet

_LIST, _CHEAPER = "the list of determinants", "S[n] gives one"
#: So many sizes are tested, from the top down, for the least one at which the recurrence holds.
_MOST_DESCENT = 10**4
#: How many determinants are printed.
_SHOWN = 6


def _require_unused(var: str, coefficients: Sequence[Scalar], ring: Ring) -> None:
    """Refuse a name that the coefficients print too, since Sage would not tell the two apart."""
    name = re.compile(rf"\b{re.escape(var)}\b")
    if (not ring.is_exact() or name.search(repr(ring))) and name.search(repr(coefficients)):
        raise ValueError(f"the entries use the variable {var} already; give another as var")


class RecurrentSequence(SageObject):
    """
    The determinants of one pattern at every size, or one entry of the adjugates.

    ``det_sequence()`` and ``adjugate_sequence()`` make one, and so does
    :class:`DeterminantSequence`. The sizes are 0, 1, 2, ..., or in a cyclic family ``k``, ``2k``,
    ... The recurrence of a band has order at most ``binomial(lower + upper, lower)``, or with
    corners ``2^(lower + upper)``.

    EXAMPLES::

        sage: from sage_ktoeplitz import BandedKToeplitz
        sage: S = BandedKToeplitz(9, {-2: 1, -1: 1, 0: 3, 1: 1, 2: 1}).det_sequence(); S
        Determinants of banded 1-Toeplitz matrices over Integer Ring: 1, 3, 8, 20, 48, 115, ...
        sage: S.linear_recurrence()
        [2, 2, -2, -2, 1]
        sage: S.generating_function()
        (-z - 1)/(z^5 - 2*z^4 - 2*z^3 + 2*z^2 + 2*z - 1)
    """

    def __init__(self, ring: Ring, family: Family, cofactor: Cofactor = None) -> None:
        diagonals = {d: tuple(part) for d, part in family.diagonals.items()}
        self._family = Family(diagonals, dict(family.entries), family.cyclic, dict(family.turns))
        self._ring, self._cofactor = ring, cofactor
        self._k, self._cyclic = len(diagonals[0]), family.cyclic
        self._first, self._step = (self._k, self._k) if family.cyclic else (0, 1)
        self._is_tridiagonal = diagonals.keys() == {DIAGONAL, UPPER, LOWER}

    @classmethod
    def _of(cls, ring: Ring, family: Family, cofactor: Cofactor = None) -> Self:
        """Return a sequence from the arguments above, whatever its own constructor takes."""
        result = cls.__new__(cls)
        RecurrentSequence.__init__(result, ring, family, cofactor)
        return result

    def _mapped(self, function: Callable[[Scalar], Any], ring: Ring | None) -> Self:
        """Return the family with a function applied to its entries: in a ring, or in their own."""
        diagonals, entries, cyclic, turns = self._family
        given = {d: list(map(function, part)) for d, part in diagonals.items()}
        table = {key: function(x) for key, x in entries.items()}
        ring, parts, *_ = read_by_offset(given, ring, None, extra=table.values(), check=False)
        turns = {key: ring(function(x)) for key, x in turns.items()}
        family = Family(parts, arguments.changed_entries(ring, table), cyclic, turns)
        return self._of(ring, family, self._cofactor)

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        return stored("banded sequence", self._ring, *self._family, self._cofactor)

    def _key(self) -> tuple[Any, ...]:
        """Return what defines the sequence. Order matters if changes at both ends can meet."""
        keys = [key for key in self._family.entries if (key[0] < 0) == (key[1] < 0)]
        order = keys if len({i < 0 for i, _ in keys}) > 1 else None
        return self._ring, self._family, order, self._cofactor

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RecurrentSequence):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        diagonals, entries, cyclic, _ = self._family
        return hash((frozenset(diagonals.items()), frozenset(entries.items()), cyclic))

    # The matrices

    @cached_property
    def _chains(self) -> Chains:
        return Chains.of(self._family, self._ring)

    def _require_three_diagonals(self, call: str, instead: str) -> None:
        if not self._is_tridiagonal:
            raise NotImplementedError(
                f"{call} is a formula for three diagonals, and these have more; use {instead}"
            )

    def _pattern(self, n: int) -> Pattern:
        return self._family.at(
            n, Chain if self._is_tridiagonal else Layout, powering_for(self._ring)
        )

    def _layout(self, n: int) -> SageLayout:
        if self._is_tridiagonal and (n > 2 or not self._cyclic):
            return self._chains.at(n)
        return settled(self._pattern(n).matrix(is_surely_zero))

    def _value(self, n: int) -> Scalar:
        if self._cofactor and not fits(self._cofactor, n):
            return self._ring.zero()
        backend = backend_of(layout := self._layout(n))
        if self._cofactor:
            return backend.adjugate_entry(layout, *(i % n for i in self._cofactor))
        return backend.det(layout)

    def _run(self, start: int) -> Iterator[Scalar]:
        """Iterate over the terms from a size on, in an exact ring, with no recurrence."""
        if self._is_tridiagonal and not (self._cyclic or self._cofactor):
            return self._chains.determinants(start)
        return map(self._value, count(start, self._step))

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
    def _recurrence(self) -> tuple[list[Scalar], int]:
        """The ``c`` with ``D(n) = c_1 D(n - k) + c_2 D(n - 2k) + ...``, and a size past which."""
        if isinstance(self._ring, AlgebraicField_common):
            require_main_thread("a test for zero among algebraic numbers")
        if not self._is_tridiagonal:
            return band_recurrence(self._family, self._ring, self._cofactor)
        chains = self._chains
        return chains.annihilator(self._cofactor), reach(*chains.entries, self._cofactor)

    @property
    def _coefficients(self) -> list[Scalar]:
        return self._recurrence[0]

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
            yield islice(run, tuning.STEPS_PER_TERM * self._k // self._step)
            early = range(start + tuning.STEPS_PER_TERM * self._k, self._settled_size, self._step)
            yield (x for _, x in zip(early, run, strict=False))
            yield map(next, cycle([iter(x) for x in self._recurrences(run)]))

        return chain.from_iterable(stages())

    def _terms(self, sizes: range) -> Iterator[Scalar]:
        """Iterate over the determinants at a range of sizes that ascends."""
        gap = sizes.step // self._step
        if gap > tuning.STEPS_PER_TERM * self._k // self._step or not (
            sizes[tuning.STEPS_PER_TERM :] and self._ring.is_exact()
        ):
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
        stepwise = min(sizes.step // self._step, self._k)
        each = stepwise if self._ring.is_exact() else tuning.STEPS_PER_TERM
        require_work(terms * each * ROW_STEPS, _LIST, _CHEAPER)
        if terms <= tuning.STEPS_PER_TERM:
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
        shape = "cyclic " * self._cyclic + ("tridiagonal" if self._is_tridiagonal else "banded")
        family = f"{shape} {self._k}-Toeplitz matrices"
        terms = f"Adjugates' entries {list(self._cofactor)}" if self._cofactor else "Determinants"
        return f"{terms} of {family} over {self._ring}: {start}, ..."

    def _latex_(self) -> str:
        sizes = ", ".join(str(self._first + i * self._step) for i in range(2))
        start = ", ".join(str(latex(x)) for x in self._shown())
        term = r"\det T_n"
        if self._cofactor:
            term = rf"(\operatorname{{adj}} T_n)_{{{self._cofactor[0]}, {self._cofactor[1]}}}"
        return rf"\left({term}\right)_{{n = {sizes}, \ldots}} = \left({start}, \ldots\right)"

    # Where the recurrence holds

    @property
    def _settled_size(self) -> int:
        return self._size_from(self._recurrence[1])

    def _obeys(self, n: int, value: Callable[[int], Scalar]) -> bool:
        """Return whether the recurrence holds among the determinants at ``n``, ``n + k``, ..."""
        ring, coefficients = self._ring, self._coefficients
        *terms, last = (value(n + i * self._k) for i in range(len(coefficients) + 1))
        vanishes = is_zero if not ring.is_exact() and is_domain(ring) else is_surely_zero
        return vanishes(last - predicted(coefficients, terms, ring.zero()))

    @cached_property
    def _valid_from(self) -> int:
        if self._exact is not self:
            return self._exact._valid_from
        n, value = self._settled_size, cache(self._value)  # Each test reads many of the same terms.
        for _ in range(_MOST_DESCENT):
            if n == self._first or not self._obeys(n - self._step, value):
                return n
            n -= self._step
            if self._is_tridiagonal:
                n = self._size_from(self._chains.surely_from(n, self._cofactor))
        raise NotImplementedError(
            f"the recurrence holds from n = {n}, and perhaps from far earlier; leave out the "
            "changed entries that make no difference to the determinants"
        )

    def base_ring(self) -> Ring:
        """
        Return the ring of the entries.

        COST: O(1).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(2, 1/2)
            sage: S.base_ring(), S.matrix(3).matrix().det().parent()
            (Rational Field, Rational Field)
        """
        return self._ring

    def period(self) -> Integer:
        """
        Return the period ``k`` of the pattern.

        COST: O(1).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence([1, 2, 3], 1)
            sage: S.period(), S[3] == matrix([[1, 1, 0], [1, 2, 1], [0, 1, 3]]).det()
            (3, True)
        """
        return Integer(self._k)

    def change_ring(self, ring: Any) -> Self:
        """
        Return the sequence of the same matrices over another ring.

        COST: O(k).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(3, 1).change_ring(GF(7))
            sage: S[:6], S.matrix(5).matrix().det()
            ([1, 3, 1, 0, 6, 4], 4)
        """
        return self._mapped(lambda x: x, arguments.commutative_ring(ring, ring is not self._ring))

    def subs(self, *args: Any, **kwds: Any) -> Self:
        """
        Return the sequence with values put for variables, as by the entries' own ``subs``.

        COST: O(k).

        NEEDS: entries with subs().

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: R.<a, b> = QQ[]
            sage: S = DeterminantSequence(a, b)
            sage: S.subs(a=3, b=1)[4], S.matrix(4).matrix().det().subs(a=3, b=1)
            (55, 55)
        """
        return self._mapped(lambda x: x.subs(*args, **kwds), None)

    def valid_from(self) -> Integer:
        """
        Return the least size from which on the determinants obey their recurrence among themselves.

        COST: independent of n.

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(2, -1, entries={(0, 0): 1, (-1, -1): 1})
            sage: S.valid_from(), S[:5]
            (2, [1, 1, 0, 0, 0])
            sage: matrix([[1, -1], [-1, 1]]).det()
            0
        """
        return Integer(self._valid_from)

    def linear_recurrence(self) -> list[Scalar]:
        """
        Return ``[c_1, ..., c_d]`` with ``S[n] = c_1 S[n - k] + ... + c_d S[n - dk]``, in any ring.

        COST: independent of n.

        NEEDS: any ring; a domain for the shortest.

        It holds whenever ``n - dk`` is at least :meth:`valid_from`. Over a domain with a fraction
        field it is the shortest such, but for intervals and balls, which cannot tell.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(3, -1, cyclic=True)
            sage: S.linear_recurrence()
            [4, -4, 1]
            sage: D = [S.matrix(n).matrix().det() for n in (3, 4, 5, 6)]
            sage: D[3] == 4 * D[2] - 4 * D[1] + D[0]
            True
            sage: DeterminantSequence(2, -1, entries={(0, 0): 1}).linear_recurrence()
            [1]
        """
        return [self._rounded(c) for c in self._exact._shortest]

    @cached_property
    def _shortest(self) -> list[Scalar]:
        sequences = self._recurrences(self._stream(self._valid_from))
        return shortest_of_all(sequences, self._ring, self._coefficients)

    def generating_pair(self, var: str = "z") -> tuple[Any, Any]:
        r"""
        Return the numerator and denominator of `\sum_n \det(T_n) z^n`, over any ring.

        COST: independent of n.

        NEEDS: any ring.

        Over a ring that Sage has no polynomials over, they are lists of coefficients.

        INPUT:

        - ``var`` -- the variable's name (default: ``'z'``)

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(2, 3, base_ring=Zmod(12))
            sage: top, bottom = S.generating_pair(); top, bottom
            (1, 9*z^2 + 10*z + 1)
            sage: bottom.inverse_series_trunc(6)[5] == S.matrix(5).matrix().det()
            True
        """
        exact, k = self._exact, self._k
        zero, coefficients = exact._ring.zero(), exact._coefficients
        span = k * len(coefficients)
        length = self._valid_from + span
        terms = exact[:length]
        series = [zero] * (span + length)
        series[span + self._first :: self._step] = terms
        top = [
            series[n] - predicted(coefficients, series[n - span : n : k], zero)
            for n in range(span, span + length)
        ]
        bottom = [exact._ring.one(), *[zero] * span]
        bottom[k::k] = [zero - c for c in coefficients]
        top, bottom = ([self._rounded(x) for x in part] for part in (top, bottom))
        try:
            polynomials = polynomial_ring(self._ring, var)
        except NotImplementedError:
            return top, bottom
        return polynomials(top), polynomials(bottom)

    def generating_function(self, var: str = "z") -> Any:
        r"""
        Return `\sum_n \det(T_n) z^n` as a rational function, over a domain.

        COST: independent of n.

        NEEDS: a domain.

        INPUT:

        - ``var`` -- the variable's name (default: ``'z'``), which the entries must not use

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(1, 1, -1)
            sage: g = S.generating_function(); 1 / g
            -z^2 - z + 1
            sage: QQ[['z']](g)[10], S.matrix(10).matrix().det()
            (89, 89)
        """
        if not (QQ.has_coerce_map_from(self._exact._ring) or cardinality(self._ring)):
            require_main_thread("cancelling the generating function's common factors")
        polynomials = polynomial_ring(self._ring, var, "generating_pair()")
        if (field := fraction_field(polynomials) if is_domain(self._ring) else None) is None:
            raise NotImplementedError(
                f"Sage has no rational functions over {self._ring}; use generating_pair()"
            )
        top, bottom = self.generating_pair(var)
        _require_unused(polynomials.variable_name(), [*top, *bottom], self._ring)
        return field(top) / field(bottom)

    @cached_property
    def _solutions(self) -> Solutions:
        sizes = self._first, self._step, self._valid_from
        return Solutions(self._ring, self._k, *sizes, self._coefficients, self._terms)

    def _decided(self, call: str) -> Solutions:
        exact = self._exact
        require_decidable(exact._ring, call)
        if self._valid_from > self._first:
            exact._require_terms(self._valid_from // self._step, self._valid_from)
        return exact._solutions

    def _size_set(self, sizes: Sizes) -> SizeSet:
        return SizeSet(self._first, self._step, *sizes)

    def zeros(self) -> SizeSet:
        """
        Return the set of all sizes at which the determinant is zero.

        COST: a bound and a sieve, or a discrete logarithm.

        NEEDS: a finite ring, floats, or a number field or an order of one.

        Floats are taken as exact.

        ALGORITHM:

        Over a finite ring, discrete logarithms or one period of the values. In characteristic 0,
        the roots of the recurrence bound the isolated zeros, and a sieve modulo primes finds them.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(1, 1, base_ring=GF(2))
            sage: S.zeros()
            {n >= 0 : n = 2 mod 3}
            sage: [n for n in range(9) if S.matrix(n).matrix().is_singular()]
            [2, 5, 8]
            sage: DeterminantSequence(2, -1, entries={(0, 0): 1 - 1/10^12}).zeros()
            {1000000000000}
        """
        return self._size_set(self._decided("zeros()").sizes(self._exact._ring.zero()))

    def sizes(self, value: Any) -> SizeSet:
        """
        Return the set of all sizes at which the determinant is ``value``.

        COST: a bound and a sieve, or a discrete logarithm.

        NEEDS: a finite ring, floats, or a number field or an order of one.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(1, 1, 2)
            sage: S.sizes(-1), S.matrix(12).matrix().det()
            ({2, 4, 12}, -1)
            sage: DeterminantSequence(1, 1).sizes(-1)
            {n >= 0 : n = 3, 4 mod 6}
        """
        solutions = self._decided("sizes()")
        try:
            x = arguments.element(self._ring, value, "the value")
            x = x if self._exact is self else solutions.ring(exact(x))
        except (TypeError, ValueError):
            arguments.common_ring([value], self._ring)  # What is no scalar at all is an error.
            return self._size_set(([], False, set()))
        return self._size_set(solutions.sizes(x))

    def units(self) -> SizeSet:
        """
        Return the set of all sizes at which the matrix is invertible over its ring.

        COST: a bound and a sieve, or a discrete logarithm.

        NEEDS: a finite ring, floats, or a number field or an order of one.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(1, 1, 2)
            sage: S.units()
            {0, 1, 2, 4, 12}
            sage: S.matrix(12).matrix().det()
            -1
        """
        return self._size_set(self._decided("units()").units())

    def __contains__(self, x: Any) -> bool:
        """
        Return whether some determinant equals ``x``. The ring must be as for :meth:`zeros`.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(1, 1, -1)
            sage: fibonacci(300) in S, fibonacci(300) + 1 in S
            (True, False)
        """
        require_decidable(self._ring, "the test for a value")  # A rounded term is no exact one.
        solutions = self._decided("the test for a value")
        try:
            value = arguments.element(self._ring, x, "x")
        except (TypeError, ValueError):
            return False
        return solutions.takes(value)

    def eventual_period(self) -> tuple[Integer, Integer]:
        """
        Return the least size from which on the values repeat, and their least period in ``n``.

        COST: the order of a power.

        NEEDS: a finite ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(1, 1, 2, base_ring=Zmod(12))
            sage: S.eventual_period()
            (1, 8)
            sage: [S.matrix(n).matrix().det() for n in (0, 8, 1, 9)]
            [1, 7, 1, 1]
            sage: DeterminantSequence(1, 1, -1, base_ring=Zmod(10^18)).eventual_period()
            (0, 1500000000000000000)
        """
        if not cardinality(self._ring):
            raise NotImplementedError(
                f"eventual_period() needs a finite ring, which {self._ring} is not known to be; "
                "linear_recurrence() works in any"
            )
        require_decidable(self._ring, "eventual_period()")
        start, period = self._solutions.eventual_period
        return Integer(start), Integer(period)

    def matrix(self, n: Any) -> Any:
        """
        Return the structured matrix of size ``n``.

        COST: O(k).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence([1, 2], 3, entries={(-1, -1): 0})
            sage: S.matrix(3)
            [1 3 0]
            [3 2 3]
            [0 3 0]
            sage: S.matrix(3).matrix().det(), S[3]
            (-9, -9)
        """
        pattern = self._pattern(self._size(n))
        return tridiagonal_matrix(pattern) if self._is_tridiagonal else banded_matrix(pattern)

    def recurrence(self) -> tuple[Scalar, Scalar]:
        """
        Return ``(t, d)`` with ``S[n + 2k] = t S[n + k] - d S[n]``, from :meth:`valid_from` on.

        COST: O(k).

        NEEDS: three diagonals; any ring.

        A cyclic family has :meth:`linear_recurrence` instead.

        EXAMPLES::

            sage: from sage_ktoeplitz import DeterminantSequence, TridiagonalKToeplitz
            sage: R.<a, b> = ZZ[]
            sage: t, d = DeterminantSequence([a, b], 1).recurrence(); t, d
            (a*b - 2, 1)
            sage: D = [TridiagonalKToeplitz(n, [a, b], 1).matrix().det() for n in (1, 3, 5)]
            sage: D[2] == t * D[1] - d * D[0]
            True
        """
        self._require_three_diagonals("recurrence()", "linear_recurrence()")
        if self._cyclic:
            raise ValueError(
                "a cyclic family's recurrence has order up to 4; use linear_recurrence()"
            )
        zero = self._exact._ring.zero()
        t, c, *_ = *self._exact._coefficients, zero
        return self._rounded(t), self._rounded(zero - c)

    def _residue(self, r: Any, name: str) -> int:
        residue = arguments.size(r, name)
        if residue >= self._k:
            raise ValueError(f"{name} must be a residue from 0 to {self._k - 1}, not {r}")
        if self._cyclic and name == "r" and residue:
            raise ValueError(
                f"r must be 0: the sizes of a cyclic family are multiples of {self._k}"
            )
        return residue

    def _symbols(self, names: Sequence[str], call: str, instead: str, advice: str) -> list[Any]:
        """Return the variables of a formula, if this ring and these entries allow one."""
        require_symbolic(self._exact._ring, call, instead)
        diagonals, changes, *_ = self._family
        entries = [x for part in (*diagonals.values(), changes.values()) for x in part]
        return [variable(name, entries if self._exact is self else [], advice) for name in names]

    def closed_form(self, r: Any = 0, var: Any = "m") -> Any:
        """
        Return a symbolic formula for ``S[m k + r]``, as Binet's is for Fibonacci's numbers.

        COST: independent of n.

        NEEDS: a domain of characteristic 0.

        It holds whenever ``m k + r`` is at least :meth:`valid_from`. With parameters it holds for
        those values at which its denominators do not vanish. Complex conjugate roots of the
        recurrence give sines and cosines, as does a diagonal such as ``2*cos(w)``. Roots of a
        degree above 2 stand as algebraic numbers, and so must be free of parameters.

        INPUT:

        - ``r`` -- the residue, from 0 to ``k - 1``; in a cyclic family 0
        - ``var`` -- the variable or its name (default: ``'m'``)

        EXAMPLES::

            sage: # needs sage.symbolic
            sage: from sage_ktoeplitz import DeterminantSequence, TridiagonalKToeplitz
            sage: f = DeterminantSequence(5, 2, 3).closed_form(0); f
            3*3^m - 2*2^m
            sage: f.subs(m=6), TridiagonalKToeplitz(6, 5, 2, 3).matrix().det()
            (2059, 2059)
            sage: DeterminantSequence(1, 1).closed_form(0, 'n')
            1/3*sqrt(3)*sin(1/3*pi*n) + cos(1/3*pi*n)
            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: beam = BandedKToeplitz(9, {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1})
            sage: beam.det_sequence().closed_form(0, 'n').factor()
            1/12*(n + 3)*(n + 2)^2*(n + 1)
        """
        k, exact, r = self._k, self._exact, self._residue(r, "r")
        instead = "linear_recurrence() and generating_pair() work in any ring"
        (m,) = self._symbols([str(var)], "closed_form()", instead, "give another as var")
        first = max(-((r - self._valid_from) // k), 0)
        if self._cyclic and self._is_tridiagonal and not self._cofactor:
            return cyclic_formula(exact._chains, m, first)
        return closed_form(exact._coefficients, lambda i: exact._value(i * k + r), m, first, first)

    def eigenvalue_formulas(self, r: Any = 0) -> list[tuple[Any, Any]]:
        """
        Return the eigenvalues at the sizes ``n = r`` modulo ``k``, as formulas in ``n`` and ``j``.

        COST: independent of n.

        NEEDS: a domain of characteristic 0.

        These patterns have them, once the matrix is large enough to keep its two ends apart:

        - period 1, also with an end of the diagonal moved by a root of ``upper * lower``, or with
          that product doubled at an end, which then reflects;
        - period 2 at odd ``n``, and at even ``n`` if ``upper * lower`` does not alternate;
        - cyclic with any phase, of period 2, or of period 1 and any bandwidth;
        - three diagonals of blocks that commute, and that form one of these patterns. Still ``n``
          counts single rows.

        OUTPUT: pairs of a formula and a count; ``j = 1, ..., count`` give all the eigenvalues, with
        their multiplicities

        EXAMPLES::

            sage: # needs sage.symbolic
            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(2, -1)
            sage: [(f, count)] = S.eigenvalue_formulas(); f, count
            (-2*cos(pi*j/(n + 1)) + 2, n)
            sage: [f.subs(n=3, j=j) for j in (1, 2, 3)], S.matrix(3).matrix().fcp()
            ([-sqrt(2) + 2, 2, sqrt(2) + 2], (x - 2) * (x^2 - 4*x + 2))
            sage: DeterminantSequence([1, 2, 3], 1).eigenvalue_formulas()
            Traceback (most recent call last):
            ...
            ValueError: no formula is known for the eigenvalues of this pattern...
        """
        return [(x.value, x.number) for x in self._modes(r, "nj", "eigenvalue_formulas()")[0]]

    def _modes(self, r: Any, names: str, call: str) -> tuple[list[Modes], SageLayout, list[Any]]:
        """Return the formulas, the one matrix that they were read from, and their variables."""
        r, k, exact = self._residue(r, "r"), self._k, self._exact
        instead = "S.matrix(n).eigenvalues()"
        n, j, *_ = symbols = self._symbols(names, call, f"use {instead}", "rename it by subs()")
        # One size stands for all, once it shows whole periods between the changes. A cyclic family
        # of odd period has odd sizes too.
        pattern = exact._pattern(r + 2 * exact._margin + 7 * k).simplified(is_surely_zero)
        found = modes(sample := settled(pattern.matrix(is_surely_zero)), n, j)
        # Three diagonals form commuting blocks only if they fall apart.
        links = sample.stream(COUPLING, 0, k)
        apart = not self._is_tridiagonal or any(map(is_surely_zero, links))
        for side in (k // 2, k) if apart and exact._margin <= 4 * k else ():
            if not found and side > 1 and not k % side:
                with suppress(NotImplementedError):
                    found = block_modes(sample, side, n, j)
        if not found:
            sizes = f" at the sizes {r} modulo {k}" if k > 1 else ""
            equation = (
                "their bands are where S.matrix(n).hill_discriminant() equals 2 sqrt(d) cos(t), "
                "for the product d of a period's off-diagonal entries, and "
            )
            raise ValueError(
                f"no formula is known for the eigenvalues of this pattern{sizes}; "
                f"{equation * self._is_tridiagonal}{instead} gives those at one size"
            )
        return found, sample, symbols

    @property
    def _margin(self) -> int:
        """A number of whole periods' rows, within which of its end each change lies."""
        rows = reach(*(self._chains if self._is_tridiagonal else self._family).entries)
        return rows + -rows % self._k

    def eigenvector_formulas(self, r: Any = 0) -> list[tuple[Any, Any]]:
        """
        Return the right eigenvectors that belong to :meth:`eigenvalue_formulas`.

        COST: independent of n.

        NEEDS: three diagonals; a domain of characteristic 0.

        OUTPUT: for each pair of ``eigenvalue_formulas(r)``, a formula in ``n``, ``i`` and ``j`` for
        entry ``i`` of eigenvector ``j``, and the same count; ``i`` counts from 0, and ``j`` from 1

        EXAMPLES::

            sage: # needs sage.symbolic
            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(3, 4, 9)
            sage: [(entry, count)] = S.eigenvector_formulas(); entry, count
            ((3/2)^i*sin(pi*i*j/(n + 1) + pi*j/(n + 1)), n)
            sage: v = vector(entry.subs(n=5, i=i, j=2) for i in range(5))
            sage: S.matrix(5).matrix() * v == S.eigenvalue_formulas()[0][0].subs(n=5, j=2) * v
            True
        """
        instead = "S.matrix(n).eigenvectors_right()"
        self._require_three_diagonals("eigenvector_formulas()", instead)
        found, sample, (n, _, i) = self._modes(r, "nji", "eigenvector_formulas()")
        basis = diagonal_basis(sample, self._k, self._exact._margin, n, i)
        entries = [x.entry and x.entry(i, basis) for x in found]
        if any(entry is None for entry in entries):
            raise ValueError(
                f"no formula is known for the eigenvectors of this pattern; {instead} gives those "
                "at one size"
            )
        return [(entry, x.number) for entry, x in zip(entries, found, strict=True)]

    def inverse_formulas(self, r: Any = 0, s: Any = 0, t: Any = 0) -> tuple[Any, Any]:
        """
        Return entry ``[i, j]`` of the inverse as two formulas: for ``i <= j``, and for ``i >= j``.

        COST: independent of n.

        NEEDS: three diagonals; a domain of characteristic 0.

        They are in the symbols ``n``, ``i`` and ``j``, and hold for each invertible matrix from the
        size :meth:`valid_from` on. A cyclic family may have changes only in its first and last rows
        and columns.

        INPUT:

        - ``r``, ``s``, ``t`` -- the residues of ``n``, ``i`` and ``j`` modulo ``k`` (default: 0)

        EXAMPLES::

            sage: # needs sage.symbolic
            sage: from sage_ktoeplitz import DeterminantSequence
            sage: S = DeterminantSequence(2, -1)
            sage: above, below = S.inverse_formulas(); above
            -(i + 1)*(j - n)/(n + 1)
            sage: above.subs(n=6, i=1, j=3), S.matrix(6).matrix().inverse()[1, 3]
            (6/7, 6/7)
            sage: DeterminantSequence(2, -1, entries={(-1, -1): 1}).inverse_formulas()
            (i + 1, j + 1)
        """
        instead = "S.matrix(n).inverse_entry(i, j), or S.matrix(n).adjugate_sequence(i, j)"
        self._require_three_diagonals("inverse_formulas()", instead)
        if self._cofactor:
            return self._of(self._ring, self._family).inverse_formulas(r, s, t)
        residues = [self._residue(x, name) for x, name in zip((r, s, t), "rst", strict=True)]
        symbols = self._symbols(
            "nij", "inverse_formulas()", f"use {instead}", "rename it by subs()"
        )
        exact, k, least = self._exact, self._k, self._valid_from
        first = least + (residues[0] - least) % k
        if all(is_surely_zero(exact._value(first + i * k)) for i in range(1, 5)):
            raise ZeroDivisionError(f"every matrix of these sizes past n = {first} is singular")
        return inverse_formulas(exact._chains, least, *map(Index, symbols, residues))


@reads("banded sequence")
def _read(version: int, ring: Ring, *data: Any) -> Any:
    return RecurrentSequence(ring, Family(*data[:4]), *data[4:])
