"""What follows from a recurrence of any order: generating functions, zeros, units and periods."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

from sage.rings.integer import Integer
from sage.rings.rational_field import QQ

from ...exact.charpoly import polynomial_ring
from ...exact.sequences.recurrence import predicted, shortest_of_all
from ...exact.sequences.solutions import Family, Sizes, require_decidable
from ...rings.free_algebras import cardinality
from ...rings.structure import Ring, Scalar, fraction_field, is_domain
from ...rings.threads import require_main_thread
from ..inputs import arguments
from .sizes import SizeSet
from .terms import Terms


def _require_unused(var: str, coefficients: Sequence[Scalar], ring: Ring) -> None:
    """Refuse a name that the coefficients print too, since Sage would not tell the two apart."""
    name = re.compile(rf"\b{re.escape(var)}\b")
    if (not ring.is_exact() or name.search(repr(ring))) and name.search(repr(coefficients)):
        raise ValueError(f"the entries use the variable {var} already; give another as var")


class RecurrentSequence(Terms):
    """The methods that the determinants of tridiagonal and of banded matrices share."""

    def base_ring(self) -> Ring:
        """
        Return the ring of the entries.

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
    def _as_family(self) -> Family:
        sizes = self._first, self._step, self._valid_from
        return Family(self._ring, self._k, *sizes, self._coefficients, self._terms)

    def _decided(self, call: str) -> Family:
        require_decidable(self._ring, call)
        if self._valid_from > self._first:
            self._require_terms(self._valid_from // self._step, self._valid_from)
        return self._as_family

    def _size_set(self, sizes: Sizes) -> SizeSet:
        return SizeSet(self._first, self._step, *sizes)

    def zeros(self) -> SizeSet:
        """
        Return the set of all sizes at which the determinant is zero.

        The ring must be finite, or ``ZZ``, ``QQ``, a number field or an order of one.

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
        return self._size_set(self._decided("zeros()").zeros())

    def units(self) -> SizeSet:
        """
        Return the set of all sizes at which the matrix is invertible over its ring.

        The ring must be as for :meth:`zeros`.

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
        family = self._decided("the test for a value")
        try:
            value = arguments.element(self._ring, x, "x")
        except (TypeError, ValueError):
            return False
        return family.takes(value)

    def eventual_period(self) -> tuple[Integer, Integer]:
        """
        Return the least size from which on the values repeat, and their least period in ``n``.

        The ring must be finite.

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
        start, period = self._as_family.eventual_period
        return Integer(start), Integer(period)
