"""The banded matrix: its constructors, and the methods that differ from a tridiagonal one's."""

from typing import TYPE_CHECKING, Any

from sage.misc.inherit_comparison import InheritComparisonClasscallMetaclass

from ...evaluation.layouts import SageLayout
from ...evaluation.powering import powering_for
from ...layout.layout import Layout, Piece
from ...layout.pattern import Pattern, bandwidths_for
from ...layout.reshaping import principal_block
from ...rings.structure import Scalar, is_surely_zero
from ..all_methods import AllMethods, joined_pattern
from ..arithmetic import BandedArithmeticMethods
from ..base import StructuredMatrix
from ..inputs import arguments
from ..inputs.diagonals import band_pattern, read_blocks, read_by_offset, read_matrix, require_width
from ..methods.invariants import NEED_THREE_DIAGONALS
from ..printing import shows_constructor
from ..spaces import has_three_diagonals
from ..storage import pattern_data, read_data, reads, stored
from .space import BandedKToeplitzSpace, banded_matrix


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
        given = read_by_offset(diagonals, base_ring, n, cyclic, period=period, check=check)
        return banded_matrix(band_pattern(n, given, cyclic))

    if TYPE_CHECKING:  # A call of the class goes to __classcall_private__.

        def __init__(self, *arguments: Any, **options: Any) -> None: ...

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        return stored("banded", *pattern_data(self._pattern))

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

        COST: O(k).

        NEEDS: any ring.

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
        return banded_matrix(read_blocks(m, (diagonal, upper, lower), base_ring, cyclic))

    @staticmethod
    def from_matrix(M: Any, period: Any = None) -> Any:
        """
        Return a matrix of Sage, NumPy or SciPy as a banded one, with its least period.

        COST: O(n) if sparse, O(n²) if dense.

        NEEDS: a test for equality.

        Entries near the corners make it cyclic, if that more than halves its width. A period that
        is seen under two times is not continued by calls such as :meth:`det_sequence`.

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
            return banded_matrix(M._pattern)
        return banded_matrix(read_matrix(M, period))

    @staticmethod
    def join(pieces: Any, upper: Any = None, lower: Any = None) -> Any:
        """
        Return open matrices of any bandwidths, one after another along the diagonal.

        COST: O(1) for each piece; a later call costs for each piece what it would on that piece.

        NEEDS: any ring.

        INPUT: as for :meth:`TridiagonalKToeplitz.join`. The earlier piece gives all entries across
        a seam, and ``upper`` and ``lower`` replace only the two beside the diagonal.

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: thin = BandedKToeplitz(2, {-2: 1, 0: 5, 2: 1})
            sage: B = BandedKToeplitz.join([thin, 2 * thin], upper=7, lower=0); B
            [ 5  0  1  0]
            [ 0  5  7  1]
            [ 1  0 10  0]
            [ 0  1  0 10]
            sage: B.det() == B.matrix().det()
            True
        """
        return banded_matrix(joined_pattern(pieces, upper, lower, False))

    def periodic_diagonals(self) -> dict[int, tuple[Scalar, ...]]:  # type: ignore[override]
        """
        Return one period of each diagonal, by offset. Changed entries are not among them.

        COST: O(k).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: B = BandedKToeplitz(9, {0: [1, 2], 2: 3})
            sage: B.periodic_diagonals()
            {0: (1, 2), 1: (0, 0), 2: (3, 3)}
            sage: BandedKToeplitz(9, B.periodic_diagonals()) == B
            True
        """
        pattern, (lower, upper) = self._one_pattern("periodic_diagonals()"), self.bandwidths()
        layout, corners = Pattern.of(self._layout) if pattern.overlaps else pattern
        wide = Pattern(layout.widened(int(lower), int(upper)), corners)
        found = wide.diagonals(self._layout.length)
        return {d: found[d] for d in range(-lower, upper + 1)}

    def with_entries(self, entries: Any) -> Any:
        """
        Return the matrix with some entries replaced. One outside the band or its corners widens it.

        COST: O(k).

        NEEDS: any ring.

        With ``p`` changes, a call that took O(k + log n) operations takes ``p + 1`` times that.

        INPUT:

        - ``entries`` -- a dictionary ``{(i, j): value}``; negative indices count from the end

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: B = BandedKToeplitz(10^18, {-1: -1, 0: 2, 1: -1}).with_entries({(0, 3): 1})
            sage: B.bandwidths(), B.det()
            ((1, 3), 1999999999999999998)
        """
        pattern, placed = self._with_changes(arguments.entry_table(entries))
        lower, upper = bandwidths_for(pattern.layout, placed)
        require_width(lower + upper)
        return banded_matrix(pattern.with_entries(placed, lower, upper, is_surely_zero))

    def __dir__(self) -> list[str]:
        """List the names for tab completion, without those that a wider band refuses."""
        lacking = () if has_three_diagonals(self._pattern) else NEED_THREE_DIAGONALS
        return [name for name in super().__dir__() if name not in lacking]


BandedKToeplitzSpace.Element = BandedKToeplitz


@reads("banded")
def _read_banded(version: int, ring: Any, *data: Any) -> Any:
    if version > 2:
        return banded_matrix(read_data(ring, *data))
    n, parts, changes, cyclic, lower = data
    # A small matrix was stored without the diagonals that it does not reach, or with them added up.
    reach = max(lower, len(parts) - 1 - lower)
    piece = Piece(parts, 0, n > 2 * reach + 1 if cyclic else n >= len(parts) + len(parts[0]))
    return banded_matrix(Pattern.of(Layout(n, piece, powering_for(ring), changes, cyclic, lower)))
