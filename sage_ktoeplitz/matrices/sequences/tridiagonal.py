"""The determinants of one tridiagonal pattern at every size, and formulas in the size."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from ...evaluation.layouts import SageChain
from ...evaluation.powering import powering_for
from ...exact.closed_form import closed_form, require_symbolic, variable
from ...exact.eigenvalue_formulas import eigenvalue_formulas
from ...exact.inverse_formulas import Index, inverse_formulas
from ...exact.sequences.anchors import reach
from ...exact.sequences.chains import CORNERS, Chains
from ...formulas.minors import Chain
from ...layout.pattern import Pattern
from ...rings.structure import Scalar, is_surely_zero
from ..inputs import arguments
from ..inputs.diagonals import read_pattern
from ..spaces import tridiagonal_matrix
from ..storage import reads, stored
from .recurrent import RecurrentSequence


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

    _shape_name = "tridiagonal"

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
        pattern = read_pattern((diagonal, upper, lower), base_ring, entries, period, check)
        super().__init__(*pattern, arguments.flag(cyclic, "cyclic"))
        for i, j in self._entries:
            if (i, j) in CORNERS and not self._cyclic:
                raise ValueError(f"position ({i}, {j}) is a corner, which needs cyclic=True")
            if (i, j) not in CORNERS and (abs(i - j) > 1 or (i < 0) != (j < 0)):
                raise ValueError(
                    f"position ({i}, {j}) is neither on the three diagonals, with both indices "
                    "counted from one end, nor a corner"
                )

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        parts = tuple(self._parts.values())
        return stored("sequence", parts, self._ring, self._entries, self._cyclic)

    @cached_property
    def _given(self) -> Chains:
        period = Chain(0, tuple(self._parts.values()), powering_for(self._ring))
        return Chains(period, self._entries, self._cyclic)

    @cached_property
    def _chains(self) -> Chains:
        return self._given.without_idle_changes()

    def _layout(self, n: int) -> SageChain:
        return self._chains.matrix(n)

    def _annihilator(self) -> Sequence[Scalar]:
        return self._chains.annihilator()

    def _settled(self) -> int:
        # Once the changes at the two ends are clear of each other, a period fits between them.
        return reach(self._chains.entries)

    def _surely_from(self, n: int) -> int:
        return self._chains.surely_from(n)

    def _run(self, start: int) -> Iterator[Scalar]:
        return super()._run(start) if self._cyclic else self._chains.determinants(start)

    def matrix(self, n: Any) -> Any:
        """
        Return the structured matrix of size ``n``.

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
        return tridiagonal_matrix(self._family.at(self._size(n), Chain, powering_for(self._ring)))

    def recurrence(self) -> tuple[Scalar, Scalar]:
        """
        Return ``(t, d)`` with ``S[n + 2k] = t S[n + k] - d S[n]``, from :meth:`valid_from` on.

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
        if self._cyclic:
            raise ValueError(
                "a cyclic family's recurrence has order up to 4; use linear_recurrence()"
            )
        t, d = self._exact._chains.invariants
        return self._rounded(t), self._rounded(d)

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
        entries = [x for part in (*self._parts.values(), self._entries.values()) for x in part]
        return [variable(name, entries if self._exact is self else [], advice) for name in names]

    def closed_form(self, r: Any = 0, var: Any = "m") -> Any:
        """
        Return a symbolic formula for ``S[m k + r]``, over a domain of characteristic 0.

        It holds whenever ``m k + r`` is at least :meth:`valid_from`. With parameters it holds for
        those values at which its denominators do not vanish. Complex conjugate roots of the
        recurrence give sines and cosines, as does a diagonal such as ``2*cos(w)``.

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
        """
        k, exact, r = self._k, self._exact, self._residue(r, "r")
        instead = "linear_recurrence() and generating_pair() work in any ring"
        (m,) = self._symbols([str(var)], "closed_form()", instead, "give another as var")
        first = max(-((r - self._valid_from) // k), 0)
        if self._cyclic:
            return exact._chains.cyclic_formula(m, first)
        return closed_form(exact._coefficients, lambda i: exact._value(i * k + r), m, first, first)

    def eigenvalue_formulas(self, r: Any = 0) -> list[tuple[Any, Any]]:
        """
        Return the eigenvalues at the sizes ``n = r`` modulo ``k``, as formulas in ``n`` and ``j``.

        These patterns have them, over a domain of characteristic 0:

        - period 1, also with the first or last diagonal entry moved by a root of ``upper * lower``;
          if both are moved, from ``n = 2`` on;
        - period 2 at odd ``n``, and at even ``n`` if ``upper * lower`` does not alternate;
        - period 1 or 2 and cyclic, with any phase.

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
        r, chains, instead = self._residue(r, "r"), self._exact._chains, "S.matrix(n).eigenvalues()"
        n, j = self._symbols("nj", "eigenvalue_formulas()", f"use {instead}", "rename it by subs()")
        # One size stands for all, once it shows whole periods between the changes. A cyclic family
        # of odd period has odd sizes too.
        sample = chains.at(r + self._k * (2 * reach(chains.entries) + 7))
        if (
            formulas := eigenvalue_formulas(
                Pattern.of(sample).simplified(is_surely_zero).uncut(), n, j
            )
        ) is None:
            sizes = f" at the sizes {r} modulo {self._k}" if self._k > 1 else ""
            raise ValueError(
                f"no formula is known for the eigenvalues of this pattern{sizes}; {instead} gives "
                "those at one size"
            )
        return formulas

    def inverse_formulas(self, r: Any = 0, s: Any = 0, t: Any = 0) -> tuple[Any, Any]:
        """
        Return entry ``[i, j]`` of the inverse as two formulas: for ``i <= j``, and for ``i >= j``.

        They are in the symbols ``n``, ``i`` and ``j``, over a domain of characteristic 0, and hold
        for each invertible matrix from the size :meth:`valid_from` on. A cyclic family may have
        changes only in its first and last rows and columns.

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
        residues = [self._residue(x, name) for x, name in zip((r, s, t), "rst", strict=True)]
        instead = "use S.matrix(n).inverse_entry(i, j)"
        symbols = self._symbols("nij", "inverse_formulas()", instead, "rename it by subs()")
        exact, k, least = self._exact, self._k, self._valid_from
        first = least + (residues[0] - least) % k
        if all(is_surely_zero(exact._value(first + i * k)) for i in range(1, 5)):
            raise ZeroDivisionError(f"every matrix of these sizes past n = {first} is singular")
        return inverse_formulas(exact._chains, least, *map(Index, symbols, residues))


@reads("sequence")
def _read_sequence(version: int, parts: Any, ring: Any, entries: Any, cyclic: bool = False) -> Any:
    return DeterminantSequence(*parts, base_ring=ring, entries=entries, cyclic=cyclic, check=False)
