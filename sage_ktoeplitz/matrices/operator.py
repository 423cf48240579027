"""The matrix with rows 0, 1, 2, ... without end: a repeating tail after a few changed entries."""

from collections.abc import Mapping, Sequence
from typing import Any

from sage.rings.integer import Integer

from ..evaluation.layouts import over, ring_of
from ..evaluation.powering import powering_for
from ..exact import continued_fractions as infinite
from ..formulas.minors import Chain
from ..formulas.period import Period
from ..formulas.tails import with_rows
from ..layout import entrywise
from ..layout.changes import with_entries
from ..layout.layout import Layout
from ..limits import SizeLimitError, require
from ..rings.structure import Ring, Scalar
from . import printing
from .inputs import arguments
from .inputs.diagonals import read_pattern
from .methods.operator_spectra import OperatorSpectra
from .sage_matrices import from_rows
from .storage import reads, stored


class PeriodicOperator(OperatorSpectra):
    """
    The tridiagonal matrix with rows 0, 1, 2, ... without end, over any commutative ring.

    It is a half-infinite chain: a lead, or a Jacobi operator. The calls that return doubles need
    real or complex entries, and take an interval or a ball at its centre. The operator of a wider
    band, from ``B.operator()``, has the calls that need only the Bloch matrix, and the moments.

    INPUT:

    - ``diagonal``, ``upper``, ``lower``, ``base_ring``, ``period``, ``check`` -- as for
      :class:`TridiagonalKToeplitz`
    - ``entries`` -- (optional) changed entries ``{(i, j): value}`` on the three diagonals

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
    """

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
    ) -> None:
        given = diagonal, upper, lower
        ring, parts, table = read_pattern(given, base_ring, entries, period, check)
        for i, j in table:
            if abs(i - j) > 1 or min(i, j) < 0:
                raise ValueError(
                    f"position ({i}, {j}) is not on the three diagonals, whose indices count from 0"
                )
        self._set(parts, ring, table)

    def _set(self, diagonals: Mapping[int, Sequence[Scalar]], ring: Ring, entries: Any) -> None:
        """Hold the operator as a finite layout: its head, and two periods of every diagonal."""
        k, lower, upper = len(diagonals[0]), max(-min(diagonals), 1), max(max(diagonals), 1)
        offsets = *range(upper + 1), *range(-lower, 0)
        parts = [tuple(diagonals.get(d, (ring.zero(),) * k)) for d in offsets]
        n = max(map(max, entries), default=0) + 2 * k + len(parts)
        kind: Any = Chain if len(parts) == 3 else Layout
        layout = kind(n, parts, powering_for(ring), lower=lower)
        self._layout = with_entries(layout, entries)

    @classmethod
    def _from_diagonals(cls, diagonals: Any, ring: Ring, entries: Any) -> "PeriodicOperator":
        """Return the operator of any bandwidth, from one period of each diagonal by its offset."""
        result: PeriodicOperator = cls.__new__(cls)
        result._set(diagonals, ring, entries)
        return result

    def _diagonals(self) -> dict[int, Sequence[Scalar]]:
        return dict(zip(self._layout.offsets, self._layout.parts, strict=True))

    __iter__ = None  # There is no end to iterate to.

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        entries = self._layout.changed_entries()
        return stored("operator", self._diagonals(), self.base_ring(), entries)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PeriodicOperator):
            return NotImplemented
        try:
            ring = arguments.common_ring([], self.base_ring(), other.base_ring())
        except TypeError:
            return False
        n = self._layout.n + other._layout.n
        layouts = [with_rows(over(J._layout, ring), n) for J in (self, other)]
        return all(x == y for x, y in entrywise.entry_pairs(*layouts))

    def __hash__(self) -> int:
        """Hash the first entries, which equal operators of any periods and bandwidths share."""
        return hash(tuple(self._layout.site(d, t) for d in (-1, 0, 1) for t in range(8)))

    def _repr_(self) -> str:
        shape = "tridiagonal" if isinstance(self._layout, Chain) else "banded"
        title = f"Infinite {shape} {self._layout.k}-Toeplitz matrix over {self.base_ring()}"
        grid = printing.grid(self._shown(), lambda i, j: self[i, j])
        return f"{title}{printing.changed_sites(self._layout.cuts)}\n{grid}"

    def _latex_(self) -> str:
        return printing.array(self._shown(), lambda i, j: self[i, j])

    def _shown(self) -> printing.Shown:
        return [*range(min(max(self._layout.k + len(self._layout.parts) - 1, 5), 9)), None]

    def __getitem__(self, key: Any) -> Scalar:
        """
        Return the entry ``J[i, j]``.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator([1, 2, 3], 4, 5)
            sage: J[10^30, 10^30], J[7, 6], J[0, 2]
            (2, 5, 0)
        """
        i, j = self._position(key)
        inside = j - i in self._layout.offsets
        return self._layout.site(j - i, min(i, j)) if inside else self._layout.zero

    def base_ring(self) -> Ring:
        """
        Return the ring of the entries.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: PeriodicOperator(0, 1/2).base_ring()
            Rational Field
        """
        return ring_of(self._layout)

    def period(self) -> Integer:
        """
        Return the declared period ``k``, which is the number of bands.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: PeriodicOperator(0, [1, 2]).period()
            2
        """
        return Integer(self._layout.k)

    def truncate(self, n: Any) -> Any:
        """
        Return the structured matrix on the first ``n`` rows and columns.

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
        import sage_ktoeplitz as package

        n, layout, ring = arguments.size(n), self._layout, self.base_ring()
        if isinstance(layout, Chain):
            matrix = package.TridiagonalKToeplitz(n, *layout.parts, base_ring=ring, check=False)
        else:
            matrix = package.BandedKToeplitz(n, self._diagonals(), base_ring=ring, check=False)
        entries = {key: x for key, x in layout.changed_entries().items() if max(key) < n}
        return matrix.with_entries(entries) if entries else matrix

    def bloch_matrix(self, phase: Any = 1) -> Any:
        """
        Return one period, closed as by ``cyclic(phase)``, as Sage's matrix. It takes any ring.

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
        k = self._layout.k
        require(8 * k * k, "the Bloch matrix", "truncate(2*k).cyclic(phase) stays small")
        ring, phase, inverse = arguments.phase(phase, self.base_ring())
        bloch = Period(over(self._layout.unchanged(k), ring)).bloch(phase, inverse)
        return from_rows(ring, list(bloch.rows()), sparse=False)

    def moments(self, count: Any, i: Any = 0, j: Any = None) -> list[Scalar]:
        """
        Return the list of ``(J^e)[i, j]`` for ``e < count``, over any ring; ``j`` defaults to i.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(1, 1)
            sage: J.moments(8)
            [1, 1, 2, 4, 9, 21, 51, 127]
            sage: (J.truncate(4).matrix()^7)[0, 0]
            127
        """
        count, layout = arguments.size(count, "count"), self._layout
        i, j = self._position((i, i if j is None else j))
        n = max(i, j) + count * len(layout.parts) + layout.k + 1  # No walk gets this far.
        try:
            return self.truncate(n).moments(count, i, j)
        except SizeLimitError as refusal:  # Its advice names methods of a finite matrix.
            raise SizeLimitError(
                f"{str(refusal).split(';')[0]}; a lower count costs less"
            ) from None

    def moment_equation(self, var: Any = "z") -> tuple[Scalar, ...]:
        """
        Return polynomials ``(p, q, r)`` with `p M^2 + q M + r = 0`, for `M = \\sum (J^e)_{00} z^e`.

        This takes any commutative ring. They are never all zero, and ``p`` is zero if the product
        of the couplings is, for then `M` is rational.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(1, 1)
            sage: p, q, r = J.moment_equation(); p, q, r
            (z^2, z - 1, 1)
            sage: M = p.parent()(J.moments(20))
            sage: (p * M^2 + q * M + r).valuation()
            20
        """
        return infinite.moment_equation(self._chain("moment_equation()"), var)


@reads("operator")
def _read_operator(version: int, *data: Any) -> Any:
    return PeriodicOperator._from_diagonals(*data)
