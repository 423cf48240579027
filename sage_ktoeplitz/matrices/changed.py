"""A periodic matrix with changed entries or corners, or several that are joined."""

from typing import Any

from ..evaluation.powering import powering_for
from ..formulas.minors import Chain
from ..layout.layout import Piece
from ..layout.pattern import Pattern
from ..layout.reshaping import with_entries
from ..rings.structure import Ring, Scalar, is_surely_zero
from .all_methods import AllMethods
from .inputs import arguments
from .periodic import TridiagonalKToeplitz
from .spaces import ChangedKToeplitzSpace as ChangedKToeplitzSpace
from .spaces import changed_matrix
from .storage import pattern_data, read_data, reads, stored


class ChangedKToeplitz(AllMethods):
    """
    A periodic matrix with some entries changed, or with corners. It has all the same methods.

    Make one with ``with_entries()``, ``join()``, ``cyclic()`` or ``cyclic=True``.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: T = TridiagonalKToeplitz(10^9, 0, 1).with_entries({(0, 0): 2}); T
        1000000000 x 1000000000 tridiagonal 1-Toeplitz matrix over Integer Ring, changed at site 0
        [  2   1   0   0 ...   0   0]
        [  1   0   1   0 ...   0   0]
        [  0   1   0   1 ...   0   0]
        [  0   0   1   0 ...   0   0]
        [  :   :   :   :   .   :   :]
        [  0   0   0   0 ...   0   1]
        [  0   0   0   0 ...   1   0]
        sage: T.eigenvalue_count(5/2), T.eigenvalue(-1)
        (1000000000, 2.50000000000000)
    """

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        return stored("changed", *pattern_data(self._pattern))

    def monomial_coefficients(self, copy: bool = True) -> dict[tuple[int, int], Scalar]:
        """
        Return the nonzero coordinates, which in this space are all the nonzero entries.

        COST: O(n).

        NEEDS: a test for equality.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: TridiagonalKToeplitz(2, 0, 1).with_entries({(0, 0): 5}).monomial_coefficients()
            {(0, 0): 5, (0, 1): 1, (1, 0): 1}
        """
        return self.dict(copy)

    def items(self) -> Any:
        """
        Return the pairs of :meth:`monomial_coefficients`.

        COST: O(n).

        NEEDS: a test for equality.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: list(TridiagonalKToeplitz(2, 0, 0).with_entries({(0, 1): 5}).items())
            [((0, 1), 5)]
        """
        return self.dict().items()

    def support(self) -> Any:
        """
        Return the positions of :meth:`monomial_coefficients`.

        COST: O(n).

        NEEDS: a test for equality.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: list(TridiagonalKToeplitz(2, 0, 0).with_entries({(0, 1): 5}).support())
            [(0, 1)]
        """
        return self.dict().keys()

    def coefficient(self, m: Any) -> Scalar:
        """
        Return the coordinate at a position, which is the entry there.

        COST: O(1).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: TridiagonalKToeplitz(2, 0, 0).with_entries({(0, 1): 5}).coefficient((0, 1))
            5
        """
        return self[arguments.position(m)]

    def terms(self) -> list[Any]:
        """
        Return a matrix for each nonzero entry, with that entry alone.

        COST: O(n).

        NEEDS: a test for equality.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: C = TridiagonalKToeplitz(3, 2, 1).cyclic()
            sage: sum(C.terms()) == C
            True
        """
        return [self.parent().zero().with_entries({key: x}) for key, x in self.items()]

    def monomials(self) -> list[Any]:
        """
        Return :meth:`terms` with 1 for each entry.

        COST: O(n).

        NEEDS: a test for equality.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: sum(TridiagonalKToeplitz(3, 2, 5).cyclic().monomials()) == ones_matrix(3)
            True
        """
        return [self.parent().zero().with_entries({key: 1}) for key in self.support()]

    def map_coefficients(self, f: Any, new_base_ring: Ring = None) -> Any:
        """
        Apply a function to the nonzero entries.

        COST: O(k).

        NEEDS: a test for equality.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: TridiagonalKToeplitz(3, 0, 5).cyclic().map_coefficients(lambda x: x + 1)[0]
            (0, 6, 6)
        """
        ring = self.base_ring() if new_base_ring is None else new_base_ring
        return self.apply_map(lambda x: x if is_surely_zero(x) else f(x), ring)

    # These two read nothing but the coordinates.
    coefficients, length = TridiagonalKToeplitz.coefficients, TridiagonalKToeplitz.length


ChangedKToeplitzSpace.Element = ChangedKToeplitz


@reads("changed")
def _read_changed(version: int, *data: Any) -> Any:
    if version > 2:
        return changed_matrix(read_data(*data))
    n, parts, ring, entries = data[:4]
    k = len(parts[0])
    cyclic = data[4] if version > 1 else n > 2 and (n - 1, 0) in entries and not n % k
    # At one or two rows, corners were stored as changed entries, which tell no pattern.
    piece = Piece(parts, 0, n > 2 and (cyclic or n > k))
    layout = Chain(n, piece, powering_for(ring), cyclic=cyclic)
    if version == 1:
        entries = {p: x for p, x in entries.items() if not is_surely_zero(x - layout.entry(*p))}
    return changed_matrix(Pattern.of(with_entries(layout, entries)))
