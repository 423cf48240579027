"""Determinants, characteristic polynomials, ranks, kernels and normal forms."""

from collections.abc import Callable
from functools import partial
from operator import methodcaller
from typing import Any

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ

from ...backends import backend_of
from ...evaluation.estimates import require_entries
from ...evaluation.layouts import S, SageLayout
from ...exact import generalized_inverses, named_algorithms, similarity
from ...exact.charpoly import period_invariants
from ...exact.fields import required_field
from ...exact.named_algorithms import check_name
from ...exact.null_space import submodule
from ...exact.pfaffian import pfaffian, require_alternating
from ...layout.pattern import Family
from ...layout.reshaping import principal_block
from ...limits import require, require_items
from ...rings.covers import polynomial_ring
from ...rings.numbers import kind_of
from ...rings.structure import Scalar, is_domain, is_field, is_finite, is_surely_zero
from ...rings.words import collector_paused
from ..base import StructuredMatrix
from ..compact import CompactCharpoly
from ..inputs import arguments
from ..sequences.terms import RecurrentSequence
from ..sequences.tridiagonal import DeterminantSequence
from ..spaces import has_three_diagonals

_RANKS = ("flint", "integer", "linbox", "m4ri", "modp", "pari", "ple")
_KERNELS = ("default", "flint", "generic", "linbox", "linbox-noefd", "padic", "pari", "pluq")
#: What Sage's module holds for each coordinate, in elements of a list.
_MODULE_ITEMS = 8


#: The methods that a wider band refuses, each with what answers there.
NEED_THREE_DIAGONALS = {
    "transfer_matrix": "det_sequence().linear_recurrence()",
    "hill_discriminant": "operator().bloch_matrix()",
    "compact_charpoly": "charpoly(), or (x - B).det() at x",
}


class InvariantMethods(StructuredMatrix):
    """What a change of basis keeps."""

    def determinant(
        self, algorithm: str | None = None, proof: bool | None = None, stabilize: Any = 2
    ) -> Scalar:
        """
        Return the determinant, with no division.

        COST: O(k + log n).

        NEEDS: any ring.

        Over floats it is within two units in the last place of the stored entries' determinant.

        INPUT:

        - ``algorithm`` -- (optional) one of the paper's, all slower than the default: ``'D1'``,
          ``'D2'``, ``'D3'`` and ``'D4'`` work in any ring; ``'D3-eigenvalues'`` needs a domain;
          ``'chebyshev'`` also divides by 2 and by the off-diagonal entries. The names that
          Sage's matrices take, such as ``'df'``, stand for the default.
        - ``proof``, ``stabilize`` -- Sage's options; the result is always proved

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(19, [1, 2, 3], [1, -1, 1], [12, 7, 1])
            sage: T.det(), T.det() == T.matrix().det() == T.det('D3')
            (248717929, True)
            sage: TridiagonalKToeplitz(10^100, 2, -1).det() == 10^100 + 1
            True
            sage: TridiagonalKToeplitz(10^9, 2, -1, base_ring=RDF).det()
            1000000001.0
            sage: TridiagonalKToeplitz(10^100, 3, -1).det()
            Traceback (most recent call last):
            ...
            SizeLimitError: the result would take about 10^99 bytes, past the size limit...
        """
        if proof is not None:
            arguments.flag(proof, "proof")
        if stabilize != 2:
            arguments.size(stabilize, "stabilize")
        if algorithm is None or algorithm in named_algorithms.SAGE_NAMES:
            return self._backend.det(self._layout)
        return self._backend.named_det(self._layout, algorithm)

    det = determinant

    def slogdet(self) -> tuple[Scalar, Scalar]:
        """
        Return the determinant's sign and the logarithm of its absolute value, as NumPy does.

        COST: O(k + log n) on balls.

        NEEDS: real or complex entries.

        A complex sign has modulus 1, and a zero determinant gives ``(0, -infinity)``. Exact entries
        give doubles.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, -3, 1)
            sage: sign, logarithm = T.slogdet()
            sage: round(sign * logarithm.exp()), T.matrix().det()
            (-6765, -6765)
            sage: TridiagonalKToeplitz(10^18, -3, 1, base_ring=RDF).slogdet()
            (1.0, 9.624236501192069e+17)
        """
        return self._backend.slogdet(self._layout)

    def permanent(self, algorithm: str | None = None) -> Scalar:
        """
        Return the permanent.

        COST: O(k + log n).

        NEEDS: any ring.

        INPUT:

        - ``algorithm`` -- ignored: the names of Sage's general methods are accepted

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(8, [1, 2], 3, 1).cyclic()
            sage: T.permanent() == T.matrix().permanent()
            True
            sage: TridiagonalKToeplitz(80, 1, 1).permanent()
            37889062373143906
        """
        named_algorithms.check_name(algorithm, ("Ryser", "ButeraPernici"))
        return self._backend.value(self._layout, methodcaller("permanent"), "the permanent")

    def pfaffian(self, algorithm: str | None = None, check: bool = True) -> Scalar:
        """
        Return the Pfaffian of an alternating matrix: the determinant's square root, with its sign.

        COST: O(k + log n).

        NEEDS: any ring.

        INPUT:

        - ``algorithm`` -- Sage's names ``'bfl'`` and ``'definition'`` change nothing
        - ``check`` -- boolean (default: ``True``); whether to test that the matrix is alternating

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(6, 0, [2, 3], [-2, -3]).cyclic()
            sage: T.pfaffian(), T.matrix().pfaffian()
            (-19, -19)

        Kasteleyn's signs count the domino tilings of a strip of two rows::

            sage: rung, one = matrix([[0, 1], [-1, 0]]), diagonal_matrix([1, -1])
            sage: strip = BandedKToeplitz.from_blocks(10^5, rung, one, -one)
            sage: strip.pfaffian() == fibonacci(10^5 + 1)
            True
        """
        if algorithm not in (None, "bfl", "definition"):
            raise NotImplementedError(f"algorithm must be 'bfl' or 'definition', not {algorithm!r}")
        backend = self._backend
        if arguments.flag(check, "check"):
            require_alternating(self._layout)
        return pfaffian(self._layout, backend.value, backend.rounds)

    def principal_minor(self, start: Any, stop: Any) -> Scalar:
        """
        Return the determinant of rows and columns ``start`` to ``stop - 1``.

        COST: O(k + log n).

        NEEDS: any ring.

        INPUT:

        - ``start``, ``stop`` -- integers from 0 to ``n``; negative ones count from the end

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(12, [1, 2, 3], 4, 5)
            sage: T.principal_minor(2, 9) == T.matrix()[2:9, 2:9].det()
            True
            sage: TridiagonalKToeplitz(10^30, 2, -1).principal_minor(-10^6, -1)
            1000000
        """
        layout = self._layout
        return self._backend.det(principal_block(layout, *arguments.span(start, stop, layout.n)))

    def _minors(self, layout: SageLayout) -> list[Scalar]:
        require_entries(layout, layout.n + 1, "the list of minors", "principal_minor() gives one")
        with collector_paused(self.base_ring()):
            return list(self._backend.leading_minors(layout))

    def leading_minors(self) -> list[Scalar]:
        """
        Return ``principal_minor(0, i)`` for ``i`` from 0 to ``n``.

        COST: O(n).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(6, [1, 2], 1, -1)
            sage: T.leading_minors()
            [1, 1, 3, 4, 11, 15, 41]
            sage: T.leading_minors() == [T.matrix()[:i, :i].det() for i in range(7)]
            True
        """
        minors = self._minors(self._layout)
        return [*minors[:-1], self.det()] if self._layout.cyclic else minors

    def trailing_minors(self) -> list[Scalar]:
        """
        Return ``principal_minor(i, n)`` for ``i`` from 0 to ``n``.

        COST: O(n).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(6, [1, 2], 1, -1)
            sage: T.trailing_minors()
            [41, 30, 11, 8, 3, 2, 1]
            sage: T.trailing_minors() == [T.matrix()[i:, i:].det() for i in range(7)]
            True
        """
        minors = self._minors(self._layout.reversed())[::-1]
        return [self.det(), *minors[1:]] if self._layout.cyclic else minors

    def _require_three_diagonals(self, name: str) -> None:
        if not has_three_diagonals(self._pattern):
            raise NotImplementedError(
                f"{name}() is a formula for three diagonals, and this matrix has more; use "
                + NEED_THREE_DIAGONALS[name]
            )

    def transfer_matrix(self) -> Any:
        r"""
        Return the paper's matrix `A = A_k \cdots A_1` of one period, its monodromy.

        COST: O(k).

        NEEDS: three diagonals; any ring.

        Row `i` contributes `A_i = [[a_i, -b_{i-1} c_{i-1}], [1, 0]]`, so `A` advances the pair of
        the last two leading minors by one period. Changed entries do not enter.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(12, [1, 2, 3], [1, -1, 1], [12, 7, 1])
            sage: A = T.transfer_matrix(); A
            [-23 -13]
            [-10  -2]
            sage: (A^4)[0, 0] == T.matrix().det()
            True
        """
        self._require_three_diagonals("transfer_matrix")
        period = self._periodic_part("transfer_matrix()").period
        return MatrixSpace(self.base_ring(), 2)(list(period.forward_transfer()))

    def characteristic_polynomial(self, var: str = "x", algorithm: str | None = None) -> Any:
        """
        Return the characteristic polynomial.

        COST: O(k + log n) on polynomials.

        NEEDS: any ring.

        As with Sage's matrices, a ``var`` that the base ring has too is a new variable that prints
        like the old one.

        INPUT:

        - ``var`` -- the variable's name (default: ``'x'``)
        - ``algorithm`` -- (optional) as for :meth:`determinant`

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, [1, 2], [2, 1], [1, 2])
            sage: T.charpoly()
            x^5 - 7*x^4 + 11*x^3 + 7*x^2 - 12*x
            sage: T.charpoly('t') == T.matrix().charpoly('t', algorithm='generic')
            True
            sage: TridiagonalKToeplitz(2^16 - 1, 0, 1, base_ring=GF(2)).charpoly()
            x^65535
        """
        algorithm = None if algorithm in named_algorithms.SAGE_NAMES else algorithm
        return self._backend.charpoly(self._layout, var, algorithm)

    charpoly = characteristic_polynomial

    def charpoly_coefficients(self, count: Any = None) -> list[Scalar]:
        """
        Return the coefficients of the characteristic polynomial, constant term first.

        COST: O(k + log n) on polynomials of degree ``count``.

        NEEDS: any ring.

        This also works over rings, such as lazy series, that Sage has no polynomials over.

        INPUT:

        - ``count`` -- (default: ``n + 1``) how many of the lowest to return; those past the degree
          are zero

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, [1, 2], 3)
            sage: T.charpoly_coefficients()
            [31, 69, -14, -6, 1]
            sage: T.charpoly_coefficients() == T.matrix().charpoly(algorithm='generic').list()
            True
            sage: TridiagonalKToeplitz(10^9, 2, -1).cyclic().charpoly_coefficients(2)
            [0, -1000000000000000000]
        """
        layout = self._layout
        count = layout.n + 1 if count is None else arguments.size(count, "count")
        if count <= layout.n:
            zeros = int(self.nullity()) if self._backend.rounds else 0
            return generalized_inverses.lowest_coefficients(layout, count, zeros) if count else []
        coefficients = self._backend.charpoly_coefficients(layout)
        require_items(count, "the coefficients", "those past the degree are zero")
        return coefficients + [layout.zero] * (count - layout.n - 1)

    def hill_discriminant(self, var: str = "x") -> Any:
        r"""
        Return the trace of one period's transfer, or monodromy, matrix of ``x - T``.

        COST: O(k) on polynomials.

        NEEDS: three diagonals; any ring.

        It is monic of degree ``k``. With `d` for the product of all off-diagonal entries of a
        period, the Floquet multipliers are the roots of `z^2 - \Delta(x) z + d`, and a real
        spectrum fills the `x` with `\Delta(x)^2 \le 4d`. Changed entries do not enter.

        INPUT:

        - ``var`` -- the variable's name (default: ``'x'``)

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, [1, 2, 3], [1, 2, 1])
            sage: T.hill_discriminant()
            x^3 - 6*x^2 + 5*x + 3
            sage: T.cyclic().matrix().charpoly(algorithm='generic') + 2 * (1 * 2 * 1)
            x^3 - 6*x^2 + 5*x + 3
        """
        self._require_three_diagonals("hill_discriminant")
        chain = self._periodic_part("hill_discriminant()")
        return self._rounded_once(chain, lambda x: period_invariants(x, var)[0], var)

    def _rounded_once(self, layout: S, polynomial: Callable[[S], Any], var: str) -> Any:
        """Return a polynomial made from a layout. Floats enter it at their exact values."""
        return polynomial_ring(self.base_ring(), var)(self._backend.exactly(layout, polynomial))

    def compact_charpoly(self, var: str = "x") -> CompactCharpoly:
        """
        Return the characteristic polynomial as the paper's formula, unexpanded, at any ``n``.

        COST: independent of n.

        NEEDS: three diagonals; any ring.

        INPUT:

        - ``var`` -- the variable's name (default: ``'x'``)

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: p = TridiagonalKToeplitz(10^30, 2, -1).compact_charpoly(); p
            (x - 2)*U(1000000000000000000000000000000) - U(999999999999999999999999999999),
            where U(m) = U_m(x - 2, 1)
            sage: p(0)
            1000000000000000000000000000001
            sage: T = TridiagonalKToeplitz(9, [1, 2], 3)
            sage: T.compact_charpoly().expand() == T.matrix().charpoly(algorithm='generic')
            True
        """
        self._require_three_diagonals("compact_charpoly")
        return CompactCharpoly(self, var)

    def fcp(self, var: str = "x") -> Any:
        """
        Return the factorization of the characteristic polynomial.

        COST: Sage's factoring of each distinct block.

        NEEDS: a domain over which Sage factors.

        Diagonal blocks are factored once each, so a reducible matrix may have any size. At
        ``n = k - 1`` modulo ``k`` the polynomial splits before any factoring.

        INPUT:

        - ``var`` -- the variable's name (default: ``'x'``)

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(7, [1, 2], 1)
            sage: T.fcp()
            (x - 3) * (x - 1) * x * (x^2 - 4*x + 2) * (x^2 - 2*x - 1)
            sage: T.fcp() == T.matrix().fcp()
            True
            sage: TridiagonalKToeplitz(10^12, 0, [1, 0]).fcp()
            (x - 1)^500000000000 * (x + 1)^500000000000
        """
        return self._backend.fcp(self._layout, var)

    def elementary_divisor_counts(self) -> list[tuple[Scalar, Integer]]:
        """
        Return the diagonal of the Smith form as pairs of a divisor and how often it occurs.

        COST: O(k + log n).

        NEEDS: a principal ideal ring, but not floats or balls.

        Each divisor divides the next. It is nonnegative, monic, or a divisor of the modulus, as
        suits the ring.

        ALGORITHM:

        If one off-diagonal is all units, the cokernel is that of the determinant or, with corners,
        of a matrix of size 2. Otherwise stretches of rows are reduced to a few relations between
        their ends, and joined.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, [2, 6], 4, 6)
            sage: T.elementary_divisor_counts(), T.matrix().elementary_divisors()
            ([(2, 4), (90, 1)], [2, 2, 2, 2, 90])

        The critical group of a long cycle, and a cokernel modulo 12::

            sage: TridiagonalKToeplitz(10^18, 2, -1).cyclic().elementary_divisor_counts()
            [(1, 999999999999999998), (1000000000000000000, 1), (0, 1)]
            sage: B = TridiagonalKToeplitz(10^18, [6, 4], 2, [3, 0], base_ring=Zmod(12))
            sage: B.elementary_divisor_counts()
            [(1, 500000000000000000), (2, 499999999999999999), (6, 1)]
        """
        counts = self._backend.elementary_divisors(self._layout)
        return [(divisor, Integer(count)) for divisor, count in counts]

    def elementary_divisors(self, algorithm: str | None = None) -> list[Scalar]:
        """
        Return the ``n`` entries on the diagonal of the Smith form.

        COST: O(k + log n), and a list of n.

        NEEDS: a principal ideal ring, but not floats or balls.

        See :meth:`elementary_divisor_counts`. An ``algorithm`` of Sage's changes nothing.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(6, 3, -1).cyclic()
            sage: T.elementary_divisors(), T.matrix().elementary_divisors()
            ([1, 1, 1, 1, 8, 40], [1, 1, 1, 1, 8, 40])
            sage: T.change_ring(Zmod(12)).elementary_divisors()
            [1, 1, 1, 1, 4, 4]
        """
        check_name(algorithm, ("pari", "linbox", "flint"))
        counts = self.elementary_divisor_counts()
        require(8 * self._layout.n, "the list", "elementary_divisor_counts() stays small")
        result: list[Scalar] = []
        for divisor, count in counts:
            result += [divisor] * int(count)
        return result

    def minpoly(self, var: str = "x", algorithm: str | None = None, proof: Any = None) -> Scalar:
        """
        Return the minimal polynomial.

        COST: O(k + log n) on polynomials.

        NEEDS: a domain with a fraction field.

        It is the last invariant factor of ``x - T``. Floats are taken as exact. Sage's
        ``algorithm`` and ``proof`` change nothing.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(6, 0, 1).cyclic()
            sage: T.minpoly(), T.matrix().minpoly()
            (x^4 - 5*x^2 + 4, x^4 - 5*x^2 + 4)
            sage: TridiagonalKToeplitz(10^18 + 1, [1, 2], [3, 0]).minimal_polynomial('t')
            t^3 - 4*t^2 - 4*t + 7
        """
        check_name(algorithm, ("linbox", "generic"))
        if proof is not None:
            arguments.flag(proof, "proof")
        return self._rounded_once(
            self._layout, partial(similarity.minimal_polynomial, var=var), var
        )

    minimal_polynomial = minpoly

    def jordan_blocks(self, eigenvalue: Any) -> list[tuple[Integer, Integer]]:
        """
        Return the Jordan blocks of an eigenvalue as pairs of a size and a count, largest first.

        COST: O(k + log n) on polynomials.

        NEEDS: a domain with a fraction field.

        The eigenvalue may lie in a larger ring. The list is empty for any other number. Floats are
        taken as exact.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 7, [1, 1, 0], 0)
            sage: T.jordan_blocks(7), T.matrix().jordan_form().subdivisions()[0]
            ([(3, 1), (2, 1)], [3])
            sage: TridiagonalKToeplitz(10^18, 7, [1, 1, 0], 0).jordan_blocks(7)
            [(3, 333333333333333333), (1, 1)]
        """
        layout, value = self._with_scalar(eigenvalue)
        layout, (value,) = backend_of(layout).exact(layout, value)
        blocks = similarity.jordan_blocks(layout, value)
        return [(Integer(size), Integer(count)) for size, count in blocks]

    def multiplicative_order(self) -> Scalar:
        """
        Return the least positive exponent that gives the identity, or infinity.

        COST: that of ``minpoly()``, and some factoring.

        NEEDS: a finite field, the integers modulo a number, ``ZZ`` or ``QQ``.

        Over a field of ``q`` elements this has to factor ``q^d - 1`` for the degree ``d`` of each
        factor of the minimal polynomial. Modulo a number it factors that number too.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(10, 0, 1, base_ring=GF(2))
            sage: T.multiplicative_order(), T.matrix().multiplicative_order()
            (62, 62)
            sage: TridiagonalKToeplitz(10^18, [0, 1], [1, 0], [-1, 0]).multiplicative_order()
            6
        """
        layout = self._layout
        return similarity.multiplicative_order(layout, lambda: self._backend.is_invertible(layout))

    def _family(self, call: str) -> Family:
        pattern = self._continued(call)
        n, k = pattern.layout.n, pattern.layout.period_at(0)
        if pattern.corners is not None and n % k:
            raise ValueError(
                f"the sizes of a cyclic family are multiples of its period {k}, and "
                f"{n} is not; set the corners of a matrix of such a size"
            )
        return pattern.family(is_surely_zero)

    def det_sequence(self) -> Any:
        """
        Return the determinants of this pattern at every size, as a :class:`DeterminantSequence`.

        COST: O(k).

        NEEDS: any ring.

        A changed entry keeps its distance from the nearer end. A cyclic matrix, whose size the
        period must divide, gives the cyclic family with the same corners.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(10, 1, 1, -1)
            sage: T.det_sequence()[:11]
            [1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89]
            sage: T.matrix().det()
            89
            sage: TridiagonalKToeplitz(5, 2, -1).cyclic(-1).det_sequence()[1:6]
            [4, 4, 4, 4, 4]

        A wider band has a longer recurrence::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: B = BandedKToeplitz(9, {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1})
            sage: S = B.det_sequence()
            sage: S[9] == B.matrix().det(), S.linear_recurrence()
            (True, [5, -10, 10, -5, 1])
        """
        family = self._family("det_sequence()")
        kind = DeterminantSequence if has_three_diagonals(self._pattern) else RecurrentSequence
        return kind._of(self.base_ring(), family)

    def adjugate_sequence(self, i: Any, j: Any) -> RecurrentSequence:
        """
        Return entry ``[i, j]`` of the adjugate at every size, as :meth:`det_sequence` would.

        COST: O(k).

        NEEDS: any ring.

        A negative index keeps its distance from the far end. Where a matrix is too small to have
        the entry, the term is zero.

        EXAMPLES:

        A cofactor of a graph's Laplacian counts its spanning trees, here those of the prisms::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: one = identity_matrix(2)
            sage: rung = matrix([[3, -1], [-1, 3]])
            sage: L = BandedKToeplitz.from_blocks(5, rung, -one, -one, cyclic=True)
            sage: trees = L.adjugate_sequence(0, 0)
            sage: trees[6:13], L.matrix()[1:, 1:].det()
            ([75, 384, 1805, 8100], 1805)
            sage: trees.linear_recurrence()
            [10, -35, 52, -35, 10, -1]
        """
        cofactor = arguments.integer(i, "matrix index"), arguments.integer(j, "matrix index")
        return RecurrentSequence(self.base_ring(), self._family("adjugate_sequence()"), cofactor)

    def rank(self, algorithm: str | None = None) -> Integer:
        """
        Return the rank.

        COST: O(k + log n).

        NEEDS: a domain.

        Over floats it is the rank of the stored entries, taken as exact. Sage's names for
        ``algorithm`` change nothing.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, 0, [1, 0, 1], [1, 1, 0])
            sage: T.rank() == T.matrix().rank()
            True
            sage: TridiagonalKToeplitz(10^18 + 1, 2, 2).rank()
            1000000000000000000
        """
        check_name(algorithm, _RANKS)
        return Integer(self._backend.rank(self._layout))

    def nullity(self) -> Integer:
        """
        Return the size less the :meth:`rank`. It is the same on the left and on the right.

        COST: O(k + log n).

        NEEDS: a domain.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(8, 0, 1).cyclic()
            sage: T.nullity(), T.matrix().nullity(), T.matrix().right_nullity()
            (2, 2, 2)
        """
        return self._layout.n - self.rank()

    left_nullity = right_nullity = nullity

    def is_singular(self) -> bool:
        """
        Return whether the :meth:`rank` is less than the size.

        COST: O(k + log n).

        NEEDS: a domain.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(6, 2, -1)
            sage: T.is_singular(), T.matrix().is_singular(), T.cyclic().is_singular()
            (False, False, True)
        """
        return bool(self.nullity())

    def right_kernel(
        self, basis: str | None = "echelon", algorithm: str | None = None, proof: bool | None = None
    ) -> Any:
        """
        Return the module of all ``v`` with ``T v = 0``.

        COST: O(n) a vector.

        NEEDS: a field or a principal ideal domain.

        INPUT:

        - ``basis`` -- ``'echelon'`` (the default), ``'computed'`` to keep the vectors as they are
          found, ``'pivot'`` over a field, or ``'LLL'`` over ``ZZ``, as for Sage's matrices
        - ``algorithm``, ``proof`` -- Sage's options, which change nothing

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 1, 1)
            sage: T.right_kernel().basis_matrix()
            [ 1 -1  0  1 -1]
            sage: T.right_kernel() == T.matrix().right_kernel()
            True
        """
        check_name(algorithm, _KERNELS)
        if proof is not None:
            arguments.flag(proof, "proof")
        ring = self.base_ring()
        names = ["echelon", "computed", *["pivot"] * is_field(ring), *["LLL"] * (ring is ZZ)]
        if basis not in (None, "default", *names):
            raise ValueError(f"over {ring} basis must be one of {names}, not {basis!r}")
        n = self._layout.n
        require_items(_MODULE_ITEMS * n, "Sage's module of this rank", "nullity() gives its rank")
        generators = self._backend.null_vectors(self._layout)
        basis = basis if basis in names else "echelon"
        return submodule(ring, n, generators, basis, self._backend.rounds)

    def left_kernel(
        self, basis: str | None = "echelon", algorithm: str | None = None, proof: bool | None = None
    ) -> Any:
        """
        Return the module of all ``v`` with ``v T = 0``, as :meth:`right_kernel` does.

        COST: O(n) a vector.

        NEEDS: a field or a principal ideal domain.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 0, 1, 2, base_ring=QQ)
            sage: T.left_kernel() == T.matrix().left_kernel()
            True
        """
        return self.transpose().right_kernel(basis, algorithm, proof)

    kernel = left_kernel

    def _null_count(self, call: str) -> int:
        """Return the nullity. An invertible matrix needs no ring that can divide."""
        ring, backend = self.base_ring(), self._backend
        if not is_domain(ring) and backend.is_invertible(self._layout):
            return 0
        required_field(ring, f"{call} of a singular matrix", "adjugate_entry() does not divide")
        return self._layout.n - backend.rank(self._layout)

    def pseudoinverse(self, *, algorithm: str | None = None) -> Any:
        """
        Return Moore and Penrose's inverse as a dense matrix.

        COST: O(n²) for each null vector.

        NEEDS: a domain, if the matrix is singular.

        As in Sage, the adjoint is the conjugate transpose in a ring of complex numbers, and the
        transpose in any other. Floats are taken as exact, as by :meth:`rank`.

        INPUT:

        - ``algorithm`` -- (optional) ``'exact'`` for the transpose, ``'exactconj'`` for the
          conjugate transpose, or ``'numpy'`` for the dense method, which takes singular values
          below the rounding error for zero

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: L = TridiagonalKToeplitz(3, 2, -1).with_entries({(0, 0): 1, (-1, -1): 1})
            sage: L.pseudoinverse()
            [ 5/9 -1/9 -4/9]
            [-1/9  2/9 -1/9]
            [-4/9 -1/9  5/9]
            sage: L.pseudoinverse() == L.matrix().pseudoinverse()
            True
        """
        check_name(algorithm, ("numpy", "exact", "exactconj"))
        layout, ring = self._layout, self.base_ring()
        small = self._backend.rounds or is_finite(ring)
        cheaper = (
            "pseudoinverse_entry() gives one entry"
            if small
            else "over floats or a finite ring, pseudoinverse_entry gives one entry at any size"
        )
        require_entries(layout, layout.n**2, "the pseudoinverse", cheaper)
        if algorithm == "numpy":
            return self.matrix().pseudoinverse(algorithm="numpy")
        if not self._null_count("pseudoinverse()"):
            return self.inverse()
        exact, _ = self._backend.exact(layout)
        conjugates = {"exact": False, "exactconj": True}.get(algorithm or "")
        result = generalized_inverses.pseudoinverse(exact, conjugates)
        return result if exact is layout else result.apply_map(kind_of(ring).from_exact, ring)

    def pseudoinverse_entry(self, i: Any, j: Any) -> Scalar:
        """
        Return one entry of :meth:`pseudoinverse`, at any size while the nullity is small.

        COST: O(k + log n) on polynomials of the nullity's degree.

        NEEDS: a domain, if the matrix is singular.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 0, 1, 2)
            sage: T.pseudoinverse_entry(0, 1), T.matrix().pseudoinverse()[0, 1]
            (10/21, 10/21)

        The resistance between opposite nodes of a loop of unit resistors::

            sage: L = TridiagonalKToeplitz(10^18, 2, -1).cyclic()
            sage: 2 * (L.pseudoinverse_entry(0, 0) - L.pseudoinverse_entry(0, 5 * 10^17))
            250000000000000000
        """
        i, j = self._index(i), self._index(j)
        if not (nullity := self._null_count("pseudoinverse_entry()")):
            return self.inverse_entry(i, j)
        exact, ring = self._backend.exact(self._layout)[0], self.base_ring()
        return generalized_inverses.pseudoinverse_entry(exact, ring, i, j, nullity, backend_of)

    def drazin_entry(self, i: Any, j: Any) -> Scalar:
        """
        Return one entry of Drazin's inverse, at any size while 0 is a root of low multiplicity.

        COST: O(k + log n) on polynomials of that degree.

        NEEDS: a domain, if the matrix is singular.

        It inverts the matrix away from the generalized eigenspace of 0, and is zero there. For a
        Laplacian or a Markov generator it is the group inverse. Floats are taken as exact.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: Q = TridiagonalKToeplitz(4, -3, 1, 2).with_entries({(0, 0): -1, (-1, -1): -2})
            sage: M = Q.matrix()
            sage: Q.drazin_entry(0, 3), (M * (M^3).pseudoinverse() * M)[0, 3]
            (23/225, 23/225)
            sage: TridiagonalKToeplitz(10^18, 2, -1).cyclic().drazin_entry(0, 0)
            333333333333333333333333333333333333/4000000000000000000
        """
        i, j = self._index(i), self._index(j)
        if not (nullity := self._null_count("drazin_entry()")):
            return self.inverse_entry(i, j)
        exact, ring = self._backend.exact(self._layout)[0], self.base_ring()
        blocks = partial(self.jordan_blocks, 0)
        return generalized_inverses.drazin_entry(exact, ring, i, j, nullity, blocks)
