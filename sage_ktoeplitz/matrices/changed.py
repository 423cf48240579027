"""A periodic matrix with changed entries or corners, and its parent."""

from typing import Any

from sage.categories.modules import Modules

from ..evaluation.layouts import SageChain
from ..evaluation.powering import powering_for
from ..formulas.minors import Chain
from ..layout.changes import with_entries
from ..rings.structure import Ring, Scalar, is_surely_zero
from .all_methods import AllMethods
from .inputs import arguments
from .periodic import TridiagonalKToeplitz
from .spaces import TridiagonalSpace, space
from .storage import reads, stored


class ChangedKToeplitz(AllMethods):
    """
    A periodic matrix with some entries changed, or with corners. It has all the same methods.

    Make one with ``with_entries()``, ``cyclic()`` or ``cyclic=True``.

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
        chain = self._layout
        parts, entries = tuple(map(tuple, chain.parts)), chain.changed_entries()
        return stored("changed", chain.n, parts, self.base_ring(), entries, chain.cyclic)

    def monomial_coefficients(self, copy: bool = True) -> dict[tuple[int, int], Scalar]:
        """
        Return the nonzero coordinates, which in this space are all the nonzero entries.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: TridiagonalKToeplitz(2, 0, 1).with_entries({(0, 0): 5}).monomial_coefficients()
            {(0, 0): 5, (0, 1): 1, (1, 0): 1}
        """
        return self.dict(copy)

    def items(self) -> Any:
        """
        Return the pairs of :meth:`monomial_coefficients`.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: list(TridiagonalKToeplitz(2, 0, 0).with_entries({(0, 1): 5}).items())
            [((0, 1), 5)]
        """
        return self.dict().items()

    def support(self) -> Any:
        """
        Return the positions of :meth:`monomial_coefficients`.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: list(TridiagonalKToeplitz(2, 0, 0).with_entries({(0, 1): 5}).support())
            [(0, 1)]
        """
        return self.dict().keys()

    def coefficient(self, m: Any) -> Scalar:
        """
        Return the coordinate at a position, which is the entry there.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: TridiagonalKToeplitz(2, 0, 0).with_entries({(0, 1): 5}).coefficient((0, 1))
            5
        """
        return self[arguments.position(m)]

    def terms(self) -> list[Any]:
        """
        Return a matrix for each nonzero entry, with that entry alone.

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

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: sum(TridiagonalKToeplitz(3, 2, 5).cyclic().monomials()) == ones_matrix(3)
            True
        """
        return [self.parent().zero().with_entries({key: 1}) for key in self.support()]

    def map_coefficients(self, f: Any, new_base_ring: Ring = None) -> Any:
        """
        Apply a function to the nonzero entries.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: TridiagonalKToeplitz(3, 0, 5).cyclic().map_coefficients(lambda x: x + 1)[0]
            (0, 6, 6)
        """
        ring = self.base_ring() if new_base_ring is None else new_base_ring
        return self.apply_map(lambda x: x if is_surely_zero(x) else f(x), ring)

    # These two read nothing but the coordinates.
    coefficients, length = TridiagonalKToeplitz.coefficients, TridiagonalKToeplitz.length


class ChangedKToeplitzSpace(TridiagonalSpace):
    """
    The module of all tridiagonal matrices with corners, of size ``n`` over a commutative ring.

    Each element is stored as a period and a few changes. Periodic matrices of any period coerce
    into it, and it coerces into Sage's matrices.

    INPUT:

    - ``base_ring`` -- a commutative ring
    - ``n`` -- the size

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: T = TridiagonalKToeplitz(6, [1, 2], 3)
        sage: V = T.cyclic().parent(); V
        Space of 6 x 6 tridiagonal matrices with changed entries and corners over Integer Ring
        sage: T.cyclic() - T == matrix(6, 6, {(0, 5): 3, (5, 0): 3})
        True
        sage: TestSuite(V).run()
    """

    Element = ChangedKToeplitz

    @staticmethod
    def __classcall_private__(cls: Any, base_ring: Any, n: Any, check: bool = True) -> Any:
        ring = arguments.commutative_ring(base_ring, arguments.flag(check, "check"))
        return TridiagonalSpace.__classcall__(cls, ring, arguments.size(n), id(ring))

    def __init__(self, base_ring: Ring, n: int, identity: int) -> None:
        TridiagonalSpace.__init__(self, base_ring, n, None, Modules(base_ring.category()))

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        return stored("changed space", self.base_ring(), self._n)

    def _repr_(self) -> str:
        return (
            f"Space of {self._shape()} tridiagonal matrices with changed entries and corners "
            f"over {self.base_ring()}"
        )

    def _from_layout(self, chain: SageChain) -> Any:
        return self._changed(chain)

    def _an_element_(self) -> Any:
        x, one, n = self.base_ring().an_element(), self._powering.one, self._n
        chain = Chain(n, ((x,), (one,), (x,)), self._powering)
        return self._changed(with_entries(chain, {(n - 1, 0): one + x} if n else {}))


@reads("changed")
def _read_changed(
    version: int, n: int, parts: Any, ring: Ring, entries: Any, cyclic: bool = False
) -> Any:
    layout = Chain(n, parts, powering_for(ring), cyclic=cyclic)
    if version == 1:
        corners = n > 2 and (n - 1, 0) in entries
        layout = layout.replaced(cyclic=corners and not n % layout.k)
        entries = {p: x for p, x in entries.items() if not is_surely_zero(x - layout.entry(*p))}
    return space(ring, n, None)._changed(with_entries(layout, entries))


@reads("changed space")
def _read_changed_space(version: int, ring: Ring, n: int) -> Any:
    return space(ring, n, None)
