"""The sequence of determinants that a user makes from three diagonals."""

from typing import Any

from ...exact.sequences.families import CORNERS
from ...layout.pattern import Family
from ..inputs import arguments
from ..inputs.diagonals import read_pattern
from ..storage import reads, stored
from .terms import RecurrentSequence


class DeterminantSequence(RecurrentSequence):
    """
    The sequence ``n -> det T_n`` for one periodic pattern, with ``det T_0 = 1``, over any ring.

    It has no end, and a loop over it goes on until it is left. ``list(S)``, ``tuple(S)`` and
    ``sorted(S)`` are refused; ``sum(S)`` or ``set(S)`` cannot be told from such a loop, and runs
    until interrupted. ``S[:n]`` is a list.

    INPUT:

    - ``diagonal``, ``upper``, ``lower``, ``base_ring``, ``period``, ``check`` -- as for
      :class:`TridiagonalKToeplitz`
    - ``entries`` -- (optional) changed entries ``{(i, j): value}``, anchored at the start, or at
      the end if both indices are negative. A matrix too small to hold an entry goes without it, and
      where two meet the later one holds.
    - ``cyclic`` -- boolean (default: ``False``); whether the matrices have corners, which
      ``entries`` may change as ``(0, -1)`` and ``(-1, 0)``. The sizes are then the positive
      multiples of the period. At ``n <= 2`` the corners add to the entries that are there.

    EXAMPLES::

        sage: from sage_ktoeplitz import DeterminantSequence, TridiagonalKToeplitz
        sage: S = DeterminantSequence(2, -1, entries={(-1, -1): 3}); S
        Determinants of tridiagonal 1-Toeplitz matrices over Integer Ring: 1, 3, 5, 7, 9, 11, ...
        sage: S[10^20]
        200000000000000000001
        sage: S.closed_form(0)  # needs sage.symbolic
        2*m + 1
        sage: S[4] == TridiagonalKToeplitz(4, [2, 2, 2, 3], -1).matrix().det()
        True
        sage: DeterminantSequence(3, -1, cyclic=True)[3:7]
        [16, 45, 121, 320]
    """

    def __init__(
        self,
        diagonal: Any,
        upper: Any,
        lower: Any = None,
        *,
        base_ring: Any = None,
        entries: Any = None,
        cyclic: Any = False,
        period: Any = None,
        check: Any = True,
    ) -> None:
        ring, parts, entries = read_pattern(
            (diagonal, upper, lower), base_ring, entries, period, check
        )
        super().__init__(ring, Family(parts, entries, arguments.flag(cyclic, "cyclic")))
        for i, j in entries:
            if (i, j) in CORNERS and not self._cyclic:
                raise ValueError(f"position ({i}, {j}) is a corner, which needs cyclic=True")
            if (i, j) not in CORNERS and (abs(i - j) > 1 or (i < 0) != (j < 0)):
                raise ValueError(
                    f"position ({i}, {j}) is neither on the three diagonals, with both indices "
                    "counted from one end, nor a corner"
                )

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        diagonals, entries, cyclic, _ = self._family
        return stored("sequence", [diagonals[d] for d in (0, 1, -1)], self._ring, entries, cyclic)


@reads("sequence")
def _read_sequence(version: int, parts: Any, ring: Any, entries: Any, cyclic: bool = False) -> Any:
    return DeterminantSequence(*parts, base_ring=ring, entries=entries, cyclic=cyclic, check=False)
