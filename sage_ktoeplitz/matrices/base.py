"""What every structured matrix is: a pattern inside a Sage element, with its shape and entries."""

from collections.abc import Callable, Iterator
from itertools import starmap
from operator import eq, ne
from typing import Any, NoReturn

import numpy as np
from sage.misc.latex import latex
from sage.rings.integer import Integer
from sage.structure.element import ModuleElement
from sage.structure.richcmp import op_EQ, op_NE

from ..backends import Backend, backend_of, settled
from ..compat import free_module
from ..evaluation.layouts import SageLayout
from ..layout import entrywise
from ..layout.pattern import Pattern
from ..layout.reshaping import bandwidths
from ..limits import require
from ..numeric.arrays import converted, telling_pairs
from ..rings.structure import Ring, Scalar, is_surely_zero
from . import printing
from .inputs import arguments
from .inputs.arguments import from_library
from .printing import InheritedNames
from .sage_matrices import from_rows


def _length(indices: range) -> int:
    """Return the length of a range, which ``len`` refuses past a word."""
    return (indices[-1] - indices[0]) // indices.step + 1 if indices else 0


class StructuredMatrix(InheritedNames):
    """The shape, entries and printing of a periodic matrix, with or without changed entries."""

    #: What a printed matrix calls itself.
    _shape_name = "tridiagonal"

    def __init__(self, parent: Any, pattern: Pattern, layout: SageLayout) -> None:
        """Take what was given, and the entries that the parent has derived from it."""
        ModuleElement.__init__(self, parent)
        self._pattern = pattern
        self._layout: Any = layout

    @property
    def _backend(self) -> Backend:
        return backend_of(self._layout)

    def _like(self, made: Pattern | SageLayout) -> Any:
        """Return a matrix of this kind from a pattern or a layout of this size, over any ring."""
        return self.parent()._around(made if isinstance(made, Pattern) else Pattern.of(made))

    def _shown(self) -> Pattern:
        """Return the entries alone, with nothing that the pattern holds beyond them."""
        return Pattern.of(self._layout.held_alone()).declaring(self._pattern.period, False)

    def _through(self, function: Callable[[Pattern], Pattern]) -> Pattern:
        """Apply a function to the pattern, or to the entries if it fails on what lies beyond."""
        try:
            return function(self._pattern)
        except (TypeError, ValueError, ArithmeticError):
            return function(self._shown())

    def _over(self, ring: Ring) -> Pattern:
        """Return the pattern over a ring that the base ring converts into."""
        if ring is self.base_ring():
            return self._pattern
        return self._through(lambda pattern: pattern.mapped(lambda x: converted(x, ring)))

    def _with_scalar(self, value: Any) -> tuple[Any, Scalar]:
        """Return the layout and a scalar, both over their common ring."""
        ring = arguments.common_ring([value], self.base_ring())
        return converted(self._layout, ring), arguments.element(ring, value, "the scalar")

    def _index(self, i: Any) -> int:
        return arguments.index(i, self._layout.n)

    def _one_pattern(self, call: str) -> Pattern:
        """Return the pattern, unless matrices were joined."""
        if self._pattern.is_joined:
            raise ValueError(
                f"{call} needs one pattern, and this matrix joins several; principal_block() gives "
                "a piece back"
            )
        return self._pattern

    def _continued(self, call: str) -> Pattern:
        """Return the pattern at its least bandwidths, if it is known how it goes on."""
        if not self._one_pattern(call).is_whole:
            raise ValueError(
                f"{call} needs the coupling between periods and a whole period of every diagonal, "
                "which this matrix was not given; build it from lists that repeat, or give "
                "from_matrix() the period as period=k"
            )
        layout, corners = self._pattern.trimmed(is_surely_zero)
        return Pattern(
            layout.widened(1, 1) if max(layout.lower, layout.upper) <= 1 else layout, corners
        )

    def _periodic_part(self, call: str) -> Any:
        """Return an open, unchanged layout that holds a whole period of every diagonal."""
        layout = self._continued(call).layout
        return settled(layout.repeating(layout.period_at(0) + layout.lower + layout.upper))

    def nrows(self) -> int:
        """
        Return the number of rows.

        COST: O(1).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(7, 2, -1)
            sage: T.nrows(), T.matrix().nrows()
            (7, 7)
        """
        return self._layout.n

    def ncols(self) -> int:
        """
        Return the number of columns.

        COST: O(1).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(7, 2, -1)
            sage: T.ncols(), T.matrix().ncols()
            (7, 7)
        """
        return self._layout.n

    def dimensions(self) -> tuple[int, int]:
        """
        Return the numbers of rows and of columns.

        COST: O(1).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(7, 2, -1)
            sage: T.dimensions() == T.matrix().dimensions()
            True
            sage: TridiagonalKToeplitz(10^20, 2, -1).dimensions()
            (100000000000000000000, 100000000000000000000)
        """
        return self._layout.n, self._layout.n

    def is_square(self) -> bool:
        """
        Return ``True``, for code that is written for any matrix.

        COST: O(1).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(7, 2, -1)
            sage: T.is_square(), T.matrix().is_square()
            (True, True)
        """
        return True

    def period(self) -> Integer:
        """
        Return the declared period ``k``, cut to the size. It need not be the least period.

        COST: O(1).

        NEEDS: any ring.

        Joined matrices repeat nothing, so theirs is the size.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 2, 3, 4], [5, 6])
            sage: T.period()
            4
            sage: T.matrix()[:5, :5] == T.matrix()[4:, 4:]
            True
        """
        return Integer(self._pattern.period)

    def periodic_diagonals(self) -> tuple[tuple[Scalar, ...], ...]:
        """
        Return one period of the diagonal, of the upper and of the lower diagonal.

        COST: O(k).

        NEEDS: any ring.

        Changed entries are not among them.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 2], 3, [4, 5])
            sage: T.periodic_diagonals()
            ((1, 2), (3, 3), (4, 5))
            sage: TridiagonalKToeplitz(9, *T.periodic_diagonals()).matrix() == T.matrix()
            True
        """
        pattern = self._one_pattern("periodic_diagonals()")
        return tuple(pattern.diagonals(self._layout.length).values())

    def bandwidths(self) -> tuple[Integer, Integer]:
        """
        Return how far the nonzero entries reach below the diagonal, and above. Corners wrap round.

        COST: O(k).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz
            sage: TridiagonalKToeplitz(5, 2, 1, 0).bandwidths()
            (0, 1)
            sage: BandedKToeplitz(10^9, {-3: 1, 0: 2, 1: 5, 4: 0}, cyclic=True).bandwidths()
            (3, 1)
        """
        lower, upper = bandwidths(self._layout, is_surely_zero)
        return Integer(lower), Integer(upper)

    def __getitem__(self, key: Any) -> Any:
        """
        Return an entry ``T[i, j]``, a row ``T[i]``, or a submatrix from slices or lists.

        COST: O(1).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(10^30, [1, 2, 3], 4, 5)
            sage: T[-1, -1], T[10^29, 10^29 + 1], T[0, 7]
            (1, 4, 0)
            sage: T[:5, :5] == TridiagonalKToeplitz(5, [1, 2, 3], 4, 5).matrix()
            True
        """
        if not isinstance(key, tuple):
            return self[key, :] if isinstance(key, slice | list) else self.row(key)
        if len(key) != 2:
            raise IndexError(f"a matrix takes two indices, not {len(key)}")
        if not any(isinstance(part, slice | list | tuple | range) for part in key):
            return self._layout.entry(self._index(key[0]), self._index(key[1]))
        rows, columns = map(self._indices, key)
        height, width = (len(x) if isinstance(x, list) else _length(x) for x in (rows, columns))
        require(
            8 * max(height, 1) * max(width, 1),
            "the submatrix",
            "principal_block() and T[i, j] stay small",
        )
        places: dict[int, list[int]] = {}
        for place, j in enumerate(columns):
            places.setdefault(j, []).append(place)
        entries = (self._layout.row(i).items() for i in rows)
        chosen = [{p: x for j, x in row for p in places.get(j, ())} for row in entries]
        return from_rows(self.base_ring(), chosen, False, width)

    def _indices(self, key: Any) -> list[int] | range:
        if isinstance(key, slice):
            return range(self._layout.n)[key]
        many = isinstance(key, list | tuple | range)
        return [self._index(i) for i in (arguments.sequence(key, "the slice") if many else [key])]

    def __setitem__(self, key: Any, value: Any) -> NoReturn:
        raise ValueError(
            "this matrix is immutable; with_entries({(i, j): value}) gives a changed copy"
        )

    def __iter__(self) -> Iterator[Any]:
        """Iterate over the rows, as Sage's matrices do."""
        require(8 * self._layout.n**2, "the rows", "T[i, j] gives one entry")
        return (self.row(i) for i in range(self._layout.n))

    def __len__(self) -> NoReturn:
        raise TypeError("a matrix has no len(); use nrows()")

    def row(self, i: Any = None, from_list: bool = False) -> Any:
        """
        Return a row as a vector. Sage's ``from_list`` makes no difference.

        COST: O(n).

        NEEDS: any ring.

        Without an index it returns :meth:`matrix`, which is how Sage's ``stack()`` asks for it.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, [1, 2], 3, 4)
            sage: T.row(1), T.row(-1) == T.matrix().row(-1)
            ((4, 2, 3, 0, 0), True)
        """
        arguments.flag(from_list, "from_list")
        if i is None:
            return self.matrix()
        chain, i = self._layout, self._index(i)
        require(8 * chain.n, "the row", "T[i, j] gives one entry")
        result = free_module(self.base_ring(), chain.n).zero_vector()
        for j, x in chain.row(i).items():
            result[j] = x
        return result

    def column(self, j: Any = None, from_list: bool = False, *, i: Any = None) -> Any:
        """
        Return a column as a vector. Sage calls its index ``i``, which is accepted too.

        COST: O(n).

        NEEDS: any ring.

        Without an index it returns :meth:`matrix`, which is how Sage's ``augment()`` asks for it.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, [1, 2], 3, 4)
            sage: T.column(1), T.column(-1) == T.matrix().column(-1)
            ((3, 2, 4, 0, 0), True)
        """
        if j is not None and i is not None:
            raise TypeError("column() takes one index")
        j = i if j is None else j
        return self.matrix() if j is None else self.transpose().row(j, from_list)

    def diagonal(self, offset: Any = 0) -> list[Scalar]:
        """
        Return the entries of the diagonal, or of the one ``offset`` columns to its right.

        COST: O(n).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, [1, 2], 3)
            sage: T.diagonal(), T.diagonal() == T.matrix().diagonal()
            ([1, 2, 1, 2, 1], True)
            sage: T.diagonal(-1), T.diagonal(2)
            ([3, 3, 3, 3], [0, 0, 0])
        """
        layout, d = self._layout, arguments.integer(offset, "offset")
        length = max(layout.n - abs(d), 0)
        require(8 * length, "the diagonal", "T[i, j] and trace() stay small")
        if -layout.lower <= d <= layout.upper:
            return list(layout.stream(d, 0, length))
        return [layout.entry(*layout.position(d, t)) for t in range(length)]

    def trace(self) -> Scalar:
        """
        Return the sum of the diagonal.

        COST: O(k + log n).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, [1, 2], 3)
            sage: T.trace(), T.matrix().trace()
            (7, 7)
            sage: TridiagonalKToeplitz(10^20, [1, 2], 3).trace()
            150000000000000000000
        """
        return self._backend.trace(self._layout)

    def _compare(self, other: Any, op: int) -> Any:
        """Compare two structured matrices directly: coercion would write out a common period."""
        if isinstance(other, np.ndarray) and other.ndim:
            return (np.equal if op == op_EQ else np.not_equal)(self, other)
        if not isinstance(other, StructuredMatrix):
            return (ModuleElement.__eq__ if op == op_EQ else ModuleElement.__ne__)(
                self, from_library(other)
            )
        try:
            ring = arguments.common_ring([], self.base_ring(), other.base_ring())
        except TypeError:
            return op == op_NE
        if self._layout.n != other._layout.n:
            return op == op_NE
        try:
            layouts = [converted(x._layout, ring) for x in (self, other)]
        except OverflowError:  # An exact entry that no float equals.
            return op == op_NE
        pairs = telling_pairs(*layouts)
        return all(starmap(eq, pairs)) if op == op_EQ else any(starmap(ne, pairs))

    def _richcmp_(self, other: "StructuredMatrix", op: int) -> Any:
        return self._compare(other, op) if op in (op_EQ, op_NE) else NotImplemented

    def __eq__(self, other: object) -> bool:
        return self._compare(other, op_EQ)

    def __ne__(self, other: object) -> bool:
        return self._compare(other, op_NE)

    def __hash__(self) -> int:
        cache = self._layout.cache
        if "hash" not in cache:
            cache["hash"] = hash((self._layout.n, entrywise.fingerprint(self._layout)))
        return cache["hash"]

    def __bool__(self) -> bool:
        return not all(self._layout.is_blank(d, is_surely_zero) for d in self._layout.offsets)

    def _repr_(self) -> str:
        if self._layout.n < printing.LARGE:
            return str(self.matrix().str())
        return printing.text(self._pattern, self._layout, self._shape_name)

    def _latex_(self) -> str:
        if self._layout.n < printing.LARGE:
            return str(latex(self.matrix()))
        return printing.typeset(self._layout)
