"""The matrix without end: a period that repeats on one or both sides of some changed entries."""

import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from sage.rings.complex_double import CDF
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.real_double import RDF
from sage.structure.sage_object import SageObject

from ..backends import backend_for
from ..evaluation.layouts import finite, over
from ..evaluation.powering import powering_for
from ..exact import continued_fractions
from ..exact.continued_fractions import SageOperator
from ..formulas.minors import Period
from ..formulas.tails import Operator
from ..layout import entrywise
from ..layout.pattern import Pattern
from ..limits import SizeLimitError, require
from ..numeric import plots
from ..numeric.counts.spectrum import NotCountable, attempted
from ..numeric.counts.sturm import RealSpectrum
from ..numeric.infinite import symbol
from ..numeric.infinite.bound_states import bound_states
from ..numeric.infinite.dispersion import BlochMatrices, centred, has_loops, in_floats, real_bands
from ..numeric.infinite.weyl import Tails
from ..rings.structure import Ring, Scalar
from . import printing
from .banded.space import banded_matrix
from .inputs import arguments
from .inputs.arguments import read_energies, shaped
from .inputs.diagonals import read_pattern
from .sage_matrices import from_rows
from .spaces import tridiagonal_matrix
from .storage import reads, stored


def _section(J: SageOperator, start: int, stop: int) -> Any:
    """Return the structured matrix on a range of rows and columns."""
    return (tridiagonal_matrix if J.tridiagonal else banded_matrix)(Pattern(J.section(start, stop)))


class PeriodicOperator(SageObject):
    """
    The tridiagonal matrix with rows 0, 1, 2, ... without end, over any commutative ring.

    It is a half-infinite chain: a lead, or a Jacobi operator. With ``two_sided=True`` it has a row
    for every integer. The calls that return doubles need real or complex entries, and take an
    interval or a ball at its centre. The operator of a wider band, from ``B.operator()``, has the
    calls that do not need three diagonals.

    INPUT:

    - ``diagonal``, ``upper``, ``lower``, ``base_ring``, ``period``, ``check`` -- as for
      :class:`TridiagonalKToeplitz`
    - ``entries`` -- (optional) changed entries ``{(i, j): value}`` on the three diagonals
    - ``two_sided`` -- boolean (default: ``False``); whether the period goes on to the left of row 0
      as well. A negative index is then that row, in ``entries`` too.

    EXAMPLES::

        sage: from sage_ktoeplitz import PeriodicOperator, TridiagonalKToeplitz
        sage: J = PeriodicOperator(0, [1, 2], entries={(0, 0): 3}); J
        Infinite tridiagonal 2-Toeplitz matrix over Integer Ring, changed at site 0
        [  3   1   0   0   0 ...]
        [  1   0   2   0   0 ...]
        [  0   2   0   1   0 ...]
        [  0   0   1   0   2 ...]
        [  0   0   0   2   0 ...]
        [  :   :   :   :   :   .]
        sage: J.bands()  # abs tol 1e-15
        [(-3.0, -1.0), (1.0, 3.0)]
        sage: J.bound_states()
        [3.46837494598444]
        sage: J.truncate(10^9).eigenvalue(-1)
        3.46837494598444
        sage: loads(dumps(J)) == J
        True

    An impurity in a chain without either end::

        sage: J = PeriodicOperator(0, 1, entries={(-3, -3): 3/2}, two_sided=True)
        sage: J[-3, -3], J.bound_states()
        (3/2, [2.50000000000000])
    """

    _data: SageOperator

    def __init__(
        self,
        diagonal: Any,
        upper: Any,
        lower: Any = None,
        *,
        base_ring: Any = None,
        entries: Any = None,
        period: Any = None,
        check: Any = True,
        two_sided: Any = False,
    ) -> None:
        given, two_sided = (diagonal, upper, lower), arguments.flag(two_sided, "two_sided")
        ring, parts, table = read_pattern(given, base_ring, entries, period, check)
        for i, j in table:
            if abs(i - j) > 1 or (min(i, j) < 0 and not two_sided):
                origin = "" if two_sided else ", whose indices count from 0 unless two_sided=True"
                raise ValueError(f"position ({i}, {j}) is not on the three diagonals{origin}")
        self._data = Operator(parts, powering_for(ring), table, two_sided)

    @classmethod
    def _from_diagonals(
        cls,
        given: Mapping[int, Sequence[Scalar]],
        ring: Ring,
        entries: Any,
        two_sided: bool = False,
    ) -> "PeriodicOperator":
        """Return the operator of any bandwidth, from one period of each diagonal by its offset."""
        offsets, zeros = range(min(*given, -1), max(*given, 1) + 1), (ring.zero(),) * len(given[0])
        diagonals = {d: given.get(d, zeros) for d in offsets}
        result: PeriodicOperator = cls.__new__(cls)
        result._data = Operator(diagonals, powering_for(ring), dict(entries), two_sided)
        return result

    # What the calls need

    def _position(self, key: Any) -> tuple[int, int]:
        i, j = arguments.position(key)
        if min(i, j) < 0 and not self._data.two_sided:
            raise IndexError(f"the operator has no end to count {min(i, j)} from")
        return i, j

    def _chain(self, call: str) -> SageOperator:
        """Return the data, if there are three diagonals."""
        if not self._data.tridiagonal:
            raise NotImplementedError(
                f"{call} needs three diagonals; a wider band has dispersion(), bands(), "
                "open_spectrum() and winding_number(), and truncate(n) gives a finite matrix"
            )
        return self._data

    @cached_property
    def _kept_tails(self) -> Tails:
        return Tails(self._data)

    def _tails(self, call: str) -> Tails:
        self._chain(call)
        return self._kept_tails

    def _real_tails(self, call: str, whole: bool = False) -> Tails:
        """Return :meth:`_tails`, if the period or the ``whole`` operator has a real spectrum."""
        J = self._chain(call)
        try:
            RealSpectrum(J.framed() if whole else J.tail)
        except NotCountable as reason:
            raise ValueError(
                f"{call} needs a real spectrum, but {reason}; dispersion(), open_spectrum(), "
                "green() and lyapunov_exponent() take any numbers"
            ) from None
        return self._kept_tails

    def _as_lead(self) -> Tails:
        if self._data.two_sided:
            raise ValueError("a lead of transmission() needs an end, and a two_sided one has none")
        return self._real_tails("the lead of transmission()", whole=True)

    # The operator as an object

    __iter__ = None  # There is no end to iterate to.

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        J = self._data
        return stored("operator", J.diagonals, self.base_ring(), J.entries, J.two_sided)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PeriodicOperator):
            return NotImplemented
        try:
            ring = arguments.common_ring([], self.base_ring(), other.base_ring())
        except TypeError:
            return False
        # Two periods that agree on the sum of their lengths agree everywhere (Fine and Wilf).
        both = self._data, other._data
        ends = [row for J in both for row in J.head()]
        stop = max(ends) + sum(J.period + len(J.diagonals) for J in both)
        pairs = entrywise.entry_pairs(*(over(J.section(min(ends), stop), ring) for J in both))
        return both[0].two_sided == both[1].two_sided and all(x == y for x, y in pairs)

    def __hash__(self) -> int:
        """Hash the first entries, which equal operators of any periods and bandwidths share."""
        return hash(
            tuple(self[t + i, t + j] for i, j in ((1, 0), (0, 0), (0, 1)) for t in range(8))
        )

    def _repr_(self) -> str:
        J = self._data
        shape = f"{'tridiagonal' if J.tridiagonal else 'banded'} {J.period}-Toeplitz matrix"
        title = f"{'Two-sided' if J.two_sided else 'Infinite'} {shape} over {self.base_ring()}"
        title += printing.changed_sites(sorted(set(map(min, J.entries))))
        origin = ", shown from row -2" if J.two_sided else ""
        return f"{title}{origin}\n{printing.grid(self._shown(), lambda i, j: self[i, j])}"

    def _latex_(self) -> str:
        return printing.array(self._shown(), lambda i, j: self[i, j])

    def _shown(self) -> printing.Shown:
        count = min(max(self._data.period + len(self._data.diagonals) - 1, 5), 9)
        return (
            [None, *range(-2, count - 2), None] if self._data.two_sided else [*range(count), None]
        )

    def __getitem__(self, key: Any) -> Scalar:
        """
        Return the entry ``J[i, j]``.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator([1, 2, 3], 4, 5)
            sage: J[10^30, 10^30], J[7, 6], J[0, 2]
            (2, 5, 0)
        """
        (i, j), J = self._position(key), self._data
        if j - i not in J.diagonals:
            return J.powering.zero
        return J.entries.get((i, j), J.diagonals[j - i][min(i, j) % J.period])

    def base_ring(self) -> Ring:
        """
        Return the ring of the entries.

        COST: O(1).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: PeriodicOperator(0, 1/2).base_ring()
            Rational Field
        """
        return self._data.powering.zero.parent()

    def period(self) -> Integer:
        """
        Return the declared period ``k``, which is the number of bands.

        COST: O(1).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: PeriodicOperator(0, [1, 2]).period()
            2
        """
        return Integer(self._data.period)

    def change_ring(self, ring: Ring = None, *, R: Ring = None) -> "PeriodicOperator":
        """
        Return the operator with its entries converted into another ring, which Sage calls ``R``.

        COST: O(k).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: PeriodicOperator(1, 1).change_ring(GF(5)).moments(8)
            [1, 1, 2, 4, 4, 1, 1, 2]
        """
        ring, J = arguments.commutative_ring(R if ring is None else ring), self._data
        diagonals = {d: tuple(map(ring, part)) for d, part in J.diagonals.items()}
        entries = {place: ring(x) for place, x in J.entries.items()}
        result = self._from_diagonals(diagonals, ring, entries, J.two_sided)
        finite(result._data.section(J.head()[0], J.head()[1] + J.period + len(diagonals)))
        return result

    def truncate(self, n: Any) -> Any:
        """
        Return the structured matrix on the rows and columns from 0 to ``n - 1``.

        COST: O(k).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(2, -1, entries={(0, 0): 1})
            sage: J.truncate(3)
            [ 1 -1  0]
            [-1  2 -1]
            [ 0 -1  2]
            sage: J.truncate(10^30).det()
            1
        """
        return _section(self._data, 0, arguments.size(n))

    # Formulas in any ring

    def bloch_matrix(self, phase: Any = 1) -> Any:
        """
        Return one period, closed as by ``cyclic(phase)``, as Sage's matrix.

        COST: O(k^2).

        NEEDS: any ring.

        Its eigenvalues are those of the solutions that gain the factor ``phase`` in each period.
        Changed entries do not enter.

        INPUT:

        - ``phase`` -- a unit, or a nonzero element of a domain (default: 1)

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator, TridiagonalKToeplitz
            sage: w = LaurentPolynomialRing(ZZ, 'w').gen()
            sage: PeriodicOperator(0, [1, 2]).bloch_matrix(w)
            [         0 2*w^-1 + 1]
            [   1 + 2*w          0]
            sage: C = TridiagonalKToeplitz(3, [1, 2, 3], 4, 5, cyclic=True)
            sage: C.operator().bloch_matrix() == C.matrix()
            True
        """
        k = self._data.period
        require(8 * k * k, "the Bloch matrix", "truncate(2*k).cyclic(phase) stays small")
        ring, phase, inverse = arguments.phase(phase, self.base_ring())
        bloch = Period(over(self._data.tail, ring)).bloch(phase, inverse)
        return from_rows(ring, list(bloch.rows()), sparse=False)

    def hill_discriminant(self, var: Any = "x") -> Scalar:
        """
        Return the trace of one period's transfer matrix of ``x - J``, monic of degree ``k``.

        COST: O(k^2).

        NEEDS: three diagonals; any ring.

        The bands are where its square is at most four times the product of a period's couplings.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: D = PeriodicOperator(0, [1, 2]).hill_discriminant(); D
            x^2 - 5
            sage: sorted((D^2 - 4 * 4).roots(multiplicities=False))
            [-3, -1, 1, 3]
        """
        J = self._chain("hill_discriminant()")
        return _section(J.bulk, 0, J.period + 1).hill_discriminant(var)

    def moments(self, count: Any, i: Any = 0, j: Any = None) -> list[Scalar]:
        """
        Return the list of ``(J^e)[i, j]`` for ``e < count``; ``j`` defaults to ``i``.

        COST: O(count^2).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(1, 1)
            sage: J.moments(8)
            [1, 1, 2, 4, 9, 21, 51, 127]
            sage: (J.truncate(4).matrix()^7)[0, 0]
            127
        """
        count, J = arguments.size(count, "count"), self._data
        i, j = self._position((i, i if j is None else j))
        reach = count * len(J.diagonals) + J.period + 1  # No walk gets this far.
        start = min(i, j) - reach if J.two_sided else 0
        try:
            return _section(J, start, max(i, j) + reach).moments(count, i - start, j - start)
        except SizeLimitError as refusal:  # Its advice names methods of a finite matrix.
            raise SizeLimitError(
                f"{str(refusal).split(';')[0]}; a lower count costs less"
            ) from None

    def moment_equation(self, var: Any = "z") -> tuple[Scalar, ...]:
        """
        Return polynomials ``(p, q, r)`` with `p M^2 + q M + r = 0`, for `M = \\sum (J^e)_{00} z^e`.

        COST: O((k + h)^2), for changes within h rows of row 0.

        NEEDS: three diagonals; any ring.

        They are never all zero, and ``p`` is zero if the product of a period's couplings is, for
        then `M` is rational.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(1, 1)
            sage: p, q, r = J.moment_equation(); p, q, r
            (z^2, z - 1, 1)
            sage: M = p.parent()(J.moments(20))
            sage: (p * M^2 + q * M + r).valuation()
            20
        """
        J, exactly = self._chain("moment_equation()"), backend_for(self.base_ring()).exactly
        return continued_fractions.moment_equation(J, var, exactly)

    def green_formula(self, z: Any, i: Any = 0, j: Any = None) -> Scalar:
        """
        Return :meth:`green` exactly, as a symbolic expression with one square root.

        COST: O(k + h) products, for changes and indices within h rows.

        NEEDS: three diagonals; symbols or algebraic numbers.

        With symbols, the principal square root gives the solution that decays, everywhere off the
        bands. At a few points that formula may read 0/0; given as ``z``, such a number gets its
        limit, and one in a band the limit from above. Floats count at their stored values.

        INPUT:

        - ``z`` -- a symbol, an expression or a number
        - ``i``, ``j`` -- the row (default: 0) and the column (default: ``i``)

        EXAMPLES::

            sage: # needs sage.symbolic
            sage: from sage_ktoeplitz import PeriodicOperator
            sage: z = var('z')
            sage: PeriodicOperator(0, 1, two_sided=True).green_formula(z)
            1/(z*sqrt(-4/z^2 + 1))
            sage: J = PeriodicOperator(0, [1, 2])
            sage: CDF(J.green_formula(z).subs(z=-4)), J.green(-4)  # abs tol 1e-15
            (-0.27353278856376256, -0.27353278856376256)

        The periodic continued fraction `1 / (2 + 1 / (2 + ...))`::

            sage: # needs sage.symbolic
            sage: AA(PeriodicOperator(-2, 1, -1).green_formula(0)) == AA(2).sqrt() - 1
            True
        """
        J, (i, j) = self._chain("green_formula()"), self._position((i, i if j is None else j))
        (point,) = arguments.elements(arguments.common_ring([z]), [z], "z")
        return continued_fractions.green_formula(J, point, i, j, lambda: self.green(z, i, j))

    # The bulk, in doubles

    def dispersion(self, angles: Any) -> Any:
        """
        Return the eigenvalues of the Bloch matrix at the phase `e^{i\\theta}`, a row an angle.

        COST: O(k^3) an angle.

        NEEDS: real or complex numbers.

        They are doubles: real and ascending if the period is Hermitian, and else complex, sorted by
        their real parts.

        EXAMPLES::

            sage: # needs sage.symbolic
            sage: from sage_ktoeplitz import PeriodicOperator
            sage: PeriodicOperator(0, [1, 2]).dispersion([0, pi])  # abs tol 1e-15
            array([[-3.,  3.],
                   [-1.,  1.]])
            sage: CDF(PeriodicOperator(0, 3, 1).dispersion(pi/2)[0])  # abs tol 1e-15
            0.0 + 2.0*I
        """
        points = read_energies(angles, "angles", True).doubles
        return BlochMatrices(in_floats(self._data)).dispersion(points)

    def bands(self) -> list[tuple[Scalar, Scalar]]:
        """
        Return the ``k`` bands as sorted pairs of doubles. Bands that touch are not merged.

        COST: O(k^2); O(k^3) for a wider band.

        NEEDS: a period with a real spectrum.

        With three diagonals these are the bands of the open chain, which :meth:`dispersion` fills
        only if the period is Hermitian. A wider band must be Hermitian: its bands may overlap, and
        their ends are found by a search over the angles.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: PeriodicOperator([1, -1], 0).bands()
            [(-1.0, -1.0), (1.0, 1.0)]
            sage: PeriodicOperator(0, 4, 1).bands()
            [(-4.0, 4.0)]
        """
        if (edges := real_bands(self._data)) is None:
            if self._data.tridiagonal:
                self._real_tails("bands()")  # This names the entry at fault.
            raise ValueError(
                "bands() needs real bands, but the period is not Hermitian; dispersion() and "
                "open_spectrum() take any numbers"
            )
        return [(RDF(low), RDF(high)) for low, high in edges]

    def open_spectrum(self, count: Any = 1000) -> Any:
        """
        Return points on the curves that the eigenvalues of ``truncate(n)`` approach as n grows.

        COST: O(count k^2); O(count k^5) for a wider band.

        NEEDS: real or complex numbers.

        The result is an array of complex doubles, with the ends of the curves among them. Changed
        entries do not enter, nor the single points that :meth:`bound_states` gives.

        INPUT:

        - ``count`` -- about how many points (default: 1000)

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz, PeriodicOperator
            sage: float(PeriodicOperator(0, 4, -1).open_spectrum().imag.max())  # abs tol 1e-12
            4.0

        A star with three arms, each of length `3 \\cdot 2^{-2/3}`::

            sage: star = BandedKToeplitz(9, {-1: 1, 2: 1}).operator().open_spectrum()
            sage: float(abs(star).max()), float(abs((star^3).imag).max())  # abs tol 1e-9
            (1.88988157484, 0.0)
        """
        return symbol.open_spectrum(self._data, arguments.positive(count, "count"))

    def winding_number(self, z: Any) -> Integer:
        """
        Return the turns of ``det(Bloch matrix - z)`` round 0 as the angle grows.

        COST: O(k) a point, after O(k^3) for a wider band.

        NEEDS: real or complex numbers.

        The count is certified. Floats are taken at their stored values.

        INPUT:

        - ``z`` -- a real or complex number off the curve, or an array of them

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(0, 3/2, 1/2)
            sage: J.winding_number(0), J.winding_number(2 + 10^-50)
            (1, 0)
            sage: J.winding_number(2)
            Traceback (most recent call last):
            ...
            ValueError: z = 2 lies on the curve of the Bloch eigenvalues...
        """
        return shaped(symbol.winding_number(self._data, read_energies(z, "z")), ZZ)

    def zak_phase(self, band: Any) -> Scalar:
        """
        Return `i \\oint \\langle u, du \\rangle` in `[0, 2\\pi)`, for a band's Bloch vectors.

        COST: O(k^3).

        NEEDS: a Hermitian period.

        The vectors are periodic in the angle, and the band must be isolated. No sampling enters:
        the error is about `10^{-15}` times the norm over the gap.

        INPUT:

        - ``band`` -- the index of the band, from 0 for the lowest

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: [PeriodicOperator(0, b).zak_phase(0) for b in ([2, 1], [1, 2])]  # abs tol 1e-14
            [0.0, 3.141592653589793]
            sage: PeriodicOperator(0, [1, 1]).zak_phase(0)
            Traceback (most recent call last):
            ...
            ValueError: band 0 has no Zak phase of its own: at the angle 3.1416 it touches...
        """
        index = arguments.index(band, self._data.period, "band")
        return RDF(BlochMatrices(centred(in_floats(self._data))).zak_phase(index))

    def density_of_states(self, x: Any) -> Any:
        """
        Return the density of states per site at a real number or an array of them, in doubles.

        COST: O(k) an energy.

        NEEDS: three diagonals; a period with a real spectrum.

        It is zero in a gap, and infinite at a band edge and on a flat band. Changed entries do not
        enter.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(0, 1)
            sage: J.density_of_states(0), 1 / (2 * RDF.pi())
            (0.15915494309189535, 0.15915494309189535)
            sage: J.density_of_states([2, 3])
            array([inf,  0.])
        """
        tails = self._real_tails("density_of_states()")
        return shaped(tails.density(read_energies(x, "x", True)), RDF)

    def integrated_density(self, x: Any) -> Any:
        """
        Return the share of the states below a real number, or each of an array, in doubles.

        COST: O(k) an energy.

        NEEDS: three diagonals; a period with a real spectrum.

        It is the limit of ``truncate(n).eigenvalue_count(x) / n``.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(0, [1, 2])
            sage: J.integrated_density([-3, 0, 3])
            array([0. , 0.5, 1. ])
            sage: J.integrated_density(2), J.truncate(10^18).eigenvalue_count(2) / 1e18  # tol 1e-15
            (0.7097846883724169, 0.709784688372417)
        """
        tails = self._real_tails("integrated_density()")
        return shaped(tails.integrated_density(read_energies(x, "x", True)), RDF)

    def lyapunov_exponent(self, z: Any) -> Any:
        """
        Return the rate per site at which the solutions of `J u = z u` grow to the right.

        COST: O(k) an energy.

        NEEDS: three diagonals; real or complex numbers.

        If the period is Hermitian this is zero in the bands, and elsewhere the inverse of the decay
        length. Otherwise it is larger by half the mean of ``log|lower / upper|``. It is infinite if
        an upper entry is zero.

        INPUT:

        - ``z`` -- a real or complex number, or an array of them

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(0, 1)
            sage: J.lyapunov_exponent(1), J.lyapunov_exponent(5/2), RDF(2).log()
            (0.0, 0.6931471805599453, 0.6931471805599453)
        """
        tails = self._tails("lyapunov_exponent()")
        return shaped(tails.lyapunov_exponent(read_energies(z, "z")), RDF)

    # With the changed entries

    def green(self, z: Any, i: Any = 0, j: Any = None) -> Any:
        """
        Return entry ``[i, j]`` of `(z - J)^{-1}` in doubles.

        COST: O(k + log(i + j)) an energy.

        NEEDS: three diagonals; real or complex numbers.

        It is the limit of that entry for long finite matrices, and for a real ``z`` in a band the
        limit from above. A pole raises ``ZeroDivisionError``.

        INPUT:

        - ``z`` -- a real or complex number, or an array of them
        - ``i``, ``j`` -- the row (default: 0) and the column (default: ``i``)

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(0, 1)
            sage: J.green(0), J.green(2), J.green(5/2, 0, 1)
            (-1.0*I, 1.0, 0.25)
            sage: (~(5/2 - J.truncate(50).matrix()))[0, 1].n()
            0.250000000000000
        """
        tails, (i, j) = self._tails("green()"), self._position((i, i if j is None else j))
        return shaped(tails.green(read_energies(z, "z"), i, j), CDF)

    def bound_states(self, prec: Any = 53) -> list[Scalar]:
        """
        Return the eigenvalues off the bands, sorted, and certified to ``prec`` significant bits.

        COST: O(k + log h) a count, for changes within h rows.

        NEEDS: three diagonals; real or complex numbers.

        They are the points off :meth:`open_spectrum` that eigenvalues of long finite matrices
        approach, less those that belong to a far end. They are real numbers if the diagonal is real
        and no coupling is negative or complex, and else complex ones. Whether a state exists is
        decided exactly, however near it is to a band.

        A complex spectrum, a state exactly at an edge, or a zero coupling in the period takes the
        roots of a polynomial of degree ``k + 2h``, and so floats or algebraic numbers.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: PeriodicOperator(0, [1, 2]).bound_states()
            [0.000000000000000]
            sage: PeriodicOperator(0, 1, entries={(0, 0): 1}).bound_states()
            []
            sage: PeriodicOperator(0, 1, entries={(0, 0): 1 + 10^-20}).bound_states(150)
            [2.0000000000000000000000000000000000000001000]
            sage: PeriodicOperator(0, 1, entries={(10^18, 10^18): 3/2}).bound_states()
            [2.50000000000000]
            sage: PeriodicOperator(0, 1, entries={(0, 0): CDF(0, 2)}).bound_states()
            [1.50000000000000*I]
        """
        return bound_states(self._chain("bound_states()"), arguments.precision(prec))

    def plot_bands(self, **options: Any) -> Any:
        """
        Plot the dispersion against the angle or, without symmetry, in the complex plane.

        COST: O(k^3).

        NEEDS: real or complex numbers.

        The plane shows the loops of :meth:`dispersion` and the :meth:`open_spectrum` inside them,
        and ``plot_spectrum()`` of a finite matrix can be added to it. With three diagonals either
        picture marks the bound states.

        INPUT:

        - ``**options`` -- those of :meth:`~sage.plot.graphics.Graphics.show`, and the style of the
          curves: ``color``, ``alpha``, ``thickness``, ``linestyle``, ``legend_label``, ``zorder``

        EXAMPLES::

            sage: # needs sage.plot
            sage: from sage_ktoeplitz import PeriodicOperator
            sage: picture = PeriodicOperator(0, [1, 2]).plot_bands()
            sage: picture.axes_labels(), len(picture)
            (('Bloch angle', 'energy'), 3)
            sage: J = PeriodicOperator(0, [1, 2], [1/4, 1])
            sage: J.plot_bands() + J.truncate(40).plot_spectrum()
            Graphics object consisting of 5 graphics primitives
        """
        J, picture = self._data, plots.Picture(options)
        energies = BlochMatrices(in_floats(J)).dispersion
        try:
            states = bound_states(J, 53, rounded=True) if J.tridiagonal else []
        except SizeLimitError as refusal:
            states = []
            warnings.warn(f"the picture has no bound states, since {refusal}", stacklevel=2)
        if has_loops(J) or (J.tridiagonal and not attempted(RealSpectrum, J.framed())):
            return plots.loops(picture, energies, self.open_spectrum(), states)
        return plots.dispersion(picture, energies, states)


@reads("operator")
def _read_operator(version: int, *data: Any) -> Any:
    """The data are the diagonals, the ring, the changed entries and, from format 3, the sides."""
    return PeriodicOperator._from_diagonals(*data)
