"""The periodic matrix and its parent."""

from typing import TYPE_CHECKING, Any

from sage.categories.modules import Modules
from sage.misc.inherit_comparison import InheritComparisonClasscallMetaclass
from sage.rings.integer import Integer
from sage.sets.family import Family

from ..evaluation.layouts import SageChain
from ..formulas.minors import Chain
from ..layout import entrywise
from ..limits import require_items
from ..rings.structure import Ring, Scalar, is_surely_zero
from .all_methods import AllMethods
from .inherited import shows_constructor
from .inputs import arguments
from .inputs.diagonals import filled, read_three
from .spaces import TridiagonalSpace, space
from .storage import reads, stored


@shows_constructor
class TridiagonalKToeplitz(AllMethods, metaclass=InheritComparisonClasscallMetaclass):
    """
    A tridiagonal matrix whose diagonals repeat, of any size and over any commutative ring.

    It is immutable, and stores one period. Indices count from 0, and negative ones from the end.

    INPUT:

    - ``n`` -- the size, any integer from 0 up
    - ``diagonal``, ``upper``, ``lower`` -- each a scalar, or a sequence that repeats; ``lower``
      defaults to ``upper``. The lengths of those that repeat must divide the longest. A sequence
      may also cover its whole diagonal, which gives a general tridiagonal matrix.
    - ``base_ring`` -- (optional) a commutative ring; by default the entries' common parent
    - ``cyclic`` -- boolean (default: ``False``); whether to fill the corners, as
      :meth:`cyclic` does
    - ``period`` -- (optional) the period; the lists may then have any lengths that divide it
    - ``check`` -- boolean (default: ``True``); if ``False``, a ring that does not declare itself
      commutative is trusted to be

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: TridiagonalKToeplitz(5, [1, 2], 3, [4, 5])
        [1 3 0 0 0]
        [4 2 3 0 0]
        [0 5 1 3 0]
        [0 0 4 2 3]
        [0 0 0 5 1]

    The example of Brox and Albuquerque, over a ring with zero divisors::

        sage: T = TridiagonalKToeplitz(19, [1, 2, 3], [1, -1, 1], [12, 7, 1], base_ring=Zmod(60))
        sage: T.det(), T.inverse_entry(4, 10), len(T.eigenvalues())
        (49, 34, 44)
        sage: T.charpoly() == T.matrix().charpoly()
        True

    The size hardly matters::

        sage: T = TridiagonalKToeplitz(10^18, [1, 2, 3], 4, base_ring=GF(1000003)); T
        1000000000000000000 x 1000000000000000000 tridiagonal 3-Toeplitz matrix
        over Finite Field of size 1000003
        [  1   4   0   0 ...   0   0]
        [  4   2   4   0 ...   0   0]
        [  0   4   3   4 ...   0   0]
        [  0   0   4   1 ...   0   0]
        [  :   :   :   :   .   :   :]
        [  0   0   0   0 ...   3   4]
        [  0   0   0   0 ...   4   1]
        sage: T.det() == (T.transfer_matrix()^(10^18 // 3) * vector([1, 0])) * vector([1, -16])
        True

    Lengths that do not fit together are a likely slip::

        sage: TridiagonalKToeplitz(19, [1, 2, 3], [4, 5])
        Traceback (most recent call last):
        ...
        ValueError: diagonal, upper and lower have the lengths 3, 2 and 2: ...
    """

    @staticmethod
    def __classcall_private__(
        cls: Any,
        n: Any,
        diagonal: Any = ...,
        upper: Any = ...,
        lower: Any = None,
        *,
        base_ring: Any = None,
        cyclic: bool = False,
        period: Any = None,
        check: bool = True,
    ) -> Any:
        n, cyclic = arguments.size(n), cyclic is not False and arguments.flag(cyclic, "cyclic")
        if diagonal is ... or upper is ...:  # Only now, so that a lone matrix gets advice.
            raise TypeError(
                "TridiagonalKToeplitz() needs the size, the diagonal and the upper diagonal"
            )
        ring, parts = read_three((diagonal, upper, lower), base_ring, n, cyclic, (), period, check)
        parent = space(ring, n, len(parts[0]))
        chain = Chain(n, parts, parent._powering)
        if cyclic:
            return parent._closed(chain)
        return parent.element_class(parent, chain)

    if TYPE_CHECKING:  # A call of the class goes to __classcall_private__.

        def __init__(self, *arguments: Any, **options: Any) -> None: ...

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        return stored("matrix", self._layout.n, self.periodic_diagonals(), self.base_ring())

    def length(self) -> int:
        """
        Return the number of nonzero coordinates, as for any element of a module with a basis.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(2, [1, 0], 2)
            sage: T.length(), len(T.matrix().nonzero_positions())
            (3, 3)
        """
        return len(self.monomial_coefficients())

    def monomial_coefficients(self, copy: bool = True) -> dict[tuple[int, int], Scalar]:
        """
        Return the nonzero coordinates in the parent's basis: the entries of the first period.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 0], 2, 0)
            sage: T.monomial_coefficients()
            {(0, 0): 1, (0, 1): 2, (1, 2): 2}
            sage: all(T.matrix()[key] == x for key, x in T.monomial_coefficients().items())
            True
        """
        arguments.flag(copy, "copy")
        entries = ((key, self._layout.entry(*key)) for key in self.parent()._positions())
        return {key: x for key, x in entries if not is_surely_zero(x)}

    def coefficients(self, sort: bool = True) -> list[Scalar]:
        """
        Return the values of :meth:`monomial_coefficients`, row after row.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: TridiagonalKToeplitz(9, [1, 0], [2, 3], 0).coefficients()
            [1, 2, 3]
        """
        arguments.flag(sort, "sort")
        return [x for _, x in sorted(self.monomial_coefficients().items())]


class TridiagonalKToeplitzSpace(TridiagonalSpace):
    """
    The module of tridiagonal matrices of size ``n`` and period ``k`` over a commutative ring.

    Products leave it, so it is not an algebra. Scalars, smaller rings and periods that divide ``k``
    coerce into it, and it coerces into Sage's matrices.

    INPUT:

    - ``base_ring`` -- a commutative ring
    - ``n`` -- the size
    - ``k`` -- the period, which is cut to ``n``

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: from sage_ktoeplitz import TridiagonalKToeplitzSpace
        sage: V = TridiagonalKToeplitzSpace(QQ, 10^30, 2); V.dimension()
        6
        sage: TridiagonalKToeplitz(10^30, [1, 2], 1/2).parent() is V
        True
        sage: TestSuite(V).run()
    """

    Element = TridiagonalKToeplitz

    @staticmethod
    def __classcall_private__(cls: Any, base_ring: Any, n: Any, k: Any, check: bool = True) -> Any:
        n, k = arguments.size(n), arguments.positive(k, "k")
        ring = arguments.commutative_ring(base_ring, arguments.flag(check, "check"))
        return TridiagonalSpace.__classcall__(cls, ring, n, max(min(k, n), 1), id(ring))

    def __init__(self, base_ring: Ring, n: int, k: int, identity: int) -> None:
        self._period = k
        # Over the ring's category, not the ring: Modules(R) would test a modulus for primality.
        category = Modules(base_ring.category()).FiniteDimensional().WithBasis()
        TridiagonalSpace.__init__(self, base_ring, n, k, category)

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        return stored("space", self.base_ring(), self._n, self._period)

    def _repr_(self) -> str:
        return (
            f"Space of {self._shape()} tridiagonal {self._period}-Toeplitz matrices "
            f"over {self.base_ring()}"
        )

    def _positions(self) -> list[tuple[int, int]]:
        require_items(3 * self._period, "the basis", "dimension() needs none")
        n = self._n
        places = ((i + s, i + t) for i in range(self._period) for s, t in ((0, 0), (0, 1), (1, 0)))
        return [(i, j) for i, j in places if i < n and j < n]

    def _from_layout(self, chain: SageChain) -> Any:
        n, k = self._n, self._period
        require_items(3 * k, "the common period", "T[i, j] and == need none")
        if n and k % chain.k == 0 and not (chain.changes or chain.cyclic):
            parts = [filled(self.base_ring(), part, k, k) for part in chain.parts]
            return self._plainest(Chain(n, parts, self._powering))
        sites = [[chain.held(d, i) for d in chain.offsets] for i in range(min(k, n))]
        result = self._plainest(
            Chain(
                n, list(zip(*sites, strict=True)) or list(map(tuple, self._zeros())), self._powering
            )
        )
        if any(x is not y and x != y for x, y in entrywise.entry_pairs(result._layout, chain)):
            raise ValueError(
                f"the matrix is not tridiagonal with period {k}; where Sage itself asks for "
                "this conversion, give it T.matrix() in place of T"
            )
        return result

    def _zeros(self) -> list[list[Scalar]]:
        return [[self._powering.zero] * self._period for _ in range(3)]

    def _from_dict(self, coordinates: dict[tuple[int, int], Scalar], **options: Any) -> Any:
        parts = self._zeros()
        for key, value in coordinates.items():
            i, j = arguments.position(key)
            if abs(i - j) > 1 or not 0 <= min(i, j) < self._period or max(i, j) >= self._n:
                raise KeyError(f"{key} is not a position in the first period")
            parts[j - i][min(i, j)] = self.base_ring()(value)
        return self._element(Chain(self._n, list(map(tuple, parts)), self._powering))

    def _an_element_(self) -> Any:
        x = self.base_ring().an_element()
        return self._from_dict({key: (i + 1) * x for i, key in enumerate(self._positions())})

    def monomial(self, position: tuple[int, int]) -> Any:
        """
        Return the basis element with a 1 at a position of the first period, and at its repeats.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: V = TridiagonalKToeplitz(4, [1, 2], 3).parent()
            sage: V.monomial((0, 1)) == matrix(4, 4, {(0, 1): 1, (2, 3): 1})
            True
        """
        return self._from_dict({position: self.base_ring().one()})

    def basis(self) -> Any:
        """
        Return the basis, keyed by the positions of the first period.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: V = TridiagonalKToeplitz(4, 1, 1).parent()
            sage: list(V.basis().keys())
            [(0, 0), (0, 1), (1, 0)]
            sage: V.basis()[0, 0] == identity_matrix(4)
            True
        """
        return Family(self._positions(), self.monomial, lazy=True)

    def dimension(self) -> Integer:
        """
        Return the number of free entries.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: V = TridiagonalKToeplitz(4, [1, 2], 3).parent()
            sage: V.dimension(), matrix([B.matrix().list() for B in V.basis()]).rank()
            (6, 6)
        """
        return Integer(min(self._period, self._n) + 2 * min(self._period, max(self._n - 1, 0)))


@reads("matrix")
def _read_matrix(version: int, n: int, parts: Any, ring: Ring) -> Any:
    return TridiagonalKToeplitz(n, *parts, base_ring=ring, check=False)


@reads("space")
def _read_space(version: int, ring: Ring, n: int, k: int) -> Any:
    return space(ring, n, k)
