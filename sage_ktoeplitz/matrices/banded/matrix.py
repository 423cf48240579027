"""The banded matrix: its constructors, and the methods that differ from a tridiagonal one's."""

from typing import TYPE_CHECKING, Any

from sage.misc.inherit_comparison import InheritComparisonClasscallMetaclass
from sage.rings.integer import Integer

from ...evaluation.layouts import SageLayout
from ...evaluation.powering import powering_for
from ...exact.ring_band import RingBand
from ...formulas.minors import Chain
from ...layout.changes import bandwidths, principal_block
from ...rings.structure import Scalar, is_surely_zero
from ..all_methods import AllMethods
from ..base import StructuredMatrix
from ..inherited import shows_constructor
from ..inputs import arguments
from ..inputs.diagonals import read_by_offset
from ..storage import reads, stored
from . import layouts
from .arithmetic import BandedArithmeticMethods
from .space import banded_matrix


@shows_constructor
class BandedKToeplitz(
    BandedArithmeticMethods, AllMethods, metaclass=InheritComparisonClasscallMetaclass
):
    """
    A banded matrix whose diagonals repeat, of any size and over any commutative ring.

    It has the methods of :class:`TridiagonalKToeplitz`, but for the formulas that need three
    diagonals. Any ring takes four diagonals on either side, or blocks of size 4. Wider bands need a
    field, the integers modulo `N`, balls, or a domain and an outer diagonal with no zero.

    INPUT:

    - ``n`` -- the size, any integer from 0 up
    - ``diagonals`` -- a dictionary ``{offset: entries}``, each a scalar or a sequence that repeats.
      Item `t` lies at ``[t, t + d]`` for an offset `d \\geq 0`, and at ``[t - d, t]`` for `d < 0`.
    - ``base_ring`` -- (optional) a commutative ring; by default the entries' common parent
    - ``cyclic`` -- boolean (default: ``False``); whether those indices are taken modulo ``n``, for
      every `t < n`. Entries that coincide add.
    - ``period`` -- (optional) a common multiple of the lengths; by default they must divide the
      longest, or cover their diagonals
    - ``check`` -- as for :class:`TridiagonalKToeplitz`

    EXAMPLES::

        sage: from sage_ktoeplitz import BandedKToeplitz
        sage: B = BandedKToeplitz(5, {-1: 1, 0: [5, 6], 2: [2, 3]}); B
        [5 0 2 0 0]
        [1 6 0 3 0]
        [0 1 5 0 2]
        [0 0 1 6 0]
        [0 0 0 1 5]
        sage: B.det(), B.matrix().det()
        (4695, 4695)

    No entry of an outer diagonal is a unit here::

        sage: diagonals = {-2: [2, 0], -1: [2, 3], 0: [7, 1], 1: [1, 2], 2: [6, 4]}
        sage: BandedKToeplitz(10^18, diagonals, base_ring=Zmod(2^64)).det()
        2580192970237853203
        sage: BandedKToeplitz(9, {0: 1, 1/2: 1})
        Traceback (most recent call last):
        ...
        TypeError: an offset must be an integer, not 1/2
    """

    _shape_name = "banded"
    #: The least size at which the matrix holds the whole pattern that it was given, if known.
    _whole_size: int | None = None

    @staticmethod
    def __classcall_private__(
        cls: Any,
        n: Any,
        diagonals: Any,
        *,
        base_ring: Any = None,
        cyclic: bool = False,
        period: Any = None,
        check: bool = True,
    ) -> Any:
        n, cyclic = arguments.size(n), arguments.flag(cyclic, "cyclic")
        ring, parts = read_by_offset(diagonals, base_ring, n, cyclic, period=period, check=check)
        matrix = banded_matrix(layouts.from_parts(ring, n, parts, cyclic))
        lower, upper, k = -min(parts), max(parts), len(parts[0])
        matrix._whole_size = lower + upper + 1 if cyclic else k + max(lower, upper)
        return matrix

    if TYPE_CHECKING:  # A call of the class goes to __classcall_private__.

        def __init__(self, *arguments: Any, **options: Any) -> None: ...

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        band = self._layout
        parts = tuple(map(tuple, band.parts))
        return stored(
            "banded", self.base_ring(), band.n, parts, band.changes, band.cyclic, band.lower
        )

    def _passing_on(self, result: Any) -> Any:
        result._whole_size = self._whole_size
        return super()._passing_on(result)

    def _periodic_part(self, call: str) -> Any:
        band, least = self._layout, self._whole_size
        if least is None:
            least = 0 if band.cyclic else band.k + max(band.lower, band.upper)
        if band.n < least:
            raise ValueError(
                f"{call} needs a whole period of every diagonal, which a matrix of this size does "
                f"not hold; build one of size {least} or more"
            )
        return super()._periodic_part(call)

    def _minors(self, layout: SageLayout) -> list[Scalar]:
        minors, n = super()._minors(layout), layout.n
        if layout.cyclic:  # The last few leading blocks hold part of the corners.
            for size in range(n + 1 - max(layout.lower, layout.upper), n):
                minors[size] = self._backend.det(principal_block(layout, 0, size))
        return minors

    @staticmethod
    def from_blocks(
        m: Any,
        diagonal: Any,
        upper: Any,
        lower: Any,
        *,
        base_ring: Any = None,
        cyclic: bool = False,
    ) -> Any:
        """
        Return the block tridiagonal matrix of ``m`` block rows. No block has to be invertible.

        INPUT:

        - ``m`` -- the number of block rows
        - ``diagonal``, ``upper``, ``lower`` -- each a square matrix of Sage or NumPy, or a list of
          them that repeats
        - ``base_ring``, ``cyclic`` -- as for the class

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: D, U = matrix([[1, 2], [3, 4]]), matrix([[0, 0], [5, 0]])
            sage: B = BandedKToeplitz.from_blocks(2, D, U, D); B
            [1 2 0 0]
            [3 4 5 0]
            [1 2 1 2]
            [3 4 3 4]
            sage: B == block_matrix([[D, U], [D, D]])
            True
            sage: BandedKToeplitz.from_blocks(10^18, D, U, 0 * D, base_ring=GF(101)).rank()
            2000000000000000000
        """
        m, cyclic = arguments.size(m, "m"), arguments.flag(cyclic, "cyclic")
        band = layouts.from_blocks(m, (diagonal, upper, lower), base_ring, cyclic)
        matrix, side = banded_matrix(band), band.n // m if m else 1
        matrix._whole_size = 4 * side if cyclic else band.k + side
        return matrix

    @staticmethod
    def from_matrix(M: Any, period: Any = None) -> Any:
        """
        Return a matrix of Sage, NumPy or SciPy as a banded one, with its least period.

        Entries near the corners make it cyclic, if that more than halves its width.

        INPUT:

        - ``M`` -- a square matrix
        - ``period`` -- (optional) take the commonest pattern of this period, with changed entries
          wherever ``M`` departs from it

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: M = matrix.circulant([6, -4, 1, 0, 0, 0, 1, -4])
            sage: B = BandedKToeplitz.from_matrix(M)
            sage: B.bandwidths(), B.period(), B == M
            ((2, 2), 1, True)
        """
        if isinstance(M, StructuredMatrix) and period is None:
            return banded_matrix(M._layout)
        matrix = banded_matrix(layouts.from_matrix(M, period))
        twice = 2 * matrix.period() + max(matrix.bandwidths())
        matrix._period_is_guessed = period is None and matrix.nrows() < twice
        return matrix

    def bandwidths(self) -> tuple[Integer, Integer]:
        """
        Return how far the nonzero entries reach below the diagonal, and above. Corners wrap round.

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: BandedKToeplitz(10^9, {-3: 1, 0: 2, 1: 5, 4: 0}, cyclic=True).bandwidths()
            (3, 1)
        """
        lower, upper = bandwidths(self._layout, is_surely_zero)
        return Integer(lower), Integer(upper)

    def periodic_diagonals(self) -> dict[int, tuple[Scalar, ...]]:  # type: ignore[override]
        """
        Return one period of each diagonal, by offset. Changed entries are not among them.

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: B = BandedKToeplitz(9, {0: [1, 2], 2: 3})
            sage: B.periodic_diagonals()
            {0: (1, 2), 1: (0, 0), 2: (3, 3)}
            sage: BandedKToeplitz(9, B.periodic_diagonals()) == B
            True
        """
        band, (lower, upper) = self._layout, self.bandwidths()
        return {d: tuple(band.parts[d][: band.length(d)]) for d in range(-lower, upper + 1)}

    def with_entries(self, entries: Any) -> Any:
        """
        Return the matrix with some entries replaced. One outside the band or its corners widens it.

        With ``p`` changes, a call that took O(k + log n) operations takes ``p + 1`` times that.

        INPUT:

        - ``entries`` -- a dictionary ``{(i, j): value}``; negative indices count from the end

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: B = BandedKToeplitz(10^18, {-1: -1, 0: 2, 1: -1}).with_entries({(0, 3): 1})
            sage: B.bandwidths(), B.det()
            ((1, 3), 1999999999999999998)
        """
        band, placed = self._with_changes(arguments.entry_table(entries))
        return self._passing_on(banded_matrix(layouts.widened_to(band, placed)))

    def _require_three_diagonals(self, call: str, instead: str) -> None:
        if not isinstance(self._layout, Chain):
            raise NotImplementedError(
                f"{call} is a formula for three diagonals, and this matrix has more; use {instead}"
            )

    def transfer_matrix(self) -> Any:
        """
        Return the matrix of size 2 that advances the minors, if there are only three diagonals.

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: BandedKToeplitz(9, {-1: 1, 0: 3, 1: 2}).transfer_matrix()
            [ 3 -2]
            [ 1  0]
        """
        self._require_three_diagonals("transfer_matrix()", "det_sequence().linear_recurrence()")
        return super().transfer_matrix()

    def compact_charpoly(self, var: str = "x") -> Any:
        """
        Return the characteristic polynomial unexpanded, if there are only three diagonals.

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: BandedKToeplitz(9, {-1: 1, 0: 3, 2: 2}).compact_charpoly()
            Traceback (most recent call last):
            ...
            NotImplementedError: compact_charpoly() is a formula for three diagonals, and this ...
        """
        self._require_three_diagonals("compact_charpoly()", "charpoly(), or (x - B).det() at x")
        return super().compact_charpoly(var)


@reads("banded")
def _read_banded(version: int, ring: Any, n: int, parts: Any, *rest: Any) -> Any:
    return banded_matrix(RingBand(n, parts, powering_for(ring), *rest))
