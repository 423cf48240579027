"""The parent of banded matrices, and its construction."""

from math import gcd
from typing import Any

from sage.categories.algebras import Algebras
from sage.categories.rings import Rings
from sage.rings.integer_ring import ZZ

from ...backends import settled
from ...evaluation.layouts import finite, ring_of
from ...layout.layout import Layout
from ...layout.pattern import Pattern, by_offsets
from ...limits import require
from ...rings.structure import Ring, is_surely_zero, per_ring
from ..inputs import arguments
from ..inputs.diagonals import NARROW, NARROWER
from ..spaces import StructuredFunctor, StructuredSpace
from ..storage import reads, stored


class BandedKToeplitzSpace(StructuredSpace):
    """
    The algebra of the banded matrices of size ``n`` over a commutative ring.

    Each element has its own period, bandwidths, changed entries and corners. Scalars and
    tridiagonal matrices coerce into it, and it coerces into Sage's matrices.

    INPUT:

    - ``base_ring`` -- a commutative ring
    - ``n`` -- the size

    EXAMPLES::

        sage: from sage_ktoeplitz import BandedKToeplitzSpace, TridiagonalKToeplitz
        sage: V = BandedKToeplitzSpace(ZZ, 10^9); V
        Algebra of 1000000000 x 1000000000 banded matrices over Integer Ring
        sage: T = TridiagonalKToeplitz(10^9, 2, -1)
        sage: (V.one() + T).parent() is V, (V(T) * T).bandwidths()
        (True, (2, 2))
        sage: TestSuite(V).run()
    """

    @staticmethod
    def __classcall_private__(cls: Any, base_ring: Any, n: Any, check: bool = True) -> Any:
        ring = arguments.commutative_ring(base_ring, arguments.flag(check, "check"))
        return StructuredSpace.__classcall__(cls, ring, arguments.size(n), id(ring))

    def __init__(self, base_ring: Ring, n: int, identity: int) -> None:
        StructuredSpace.__init__(self, base_ring, n, "banded", Algebras(base_ring.category()))

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        return stored("banded space", self.base_ring(), self._n)

    def _repr_(self) -> str:
        return f"Algebra of {self._shape()} banded matrices over {self.base_ring()}"

    def _around(self, pattern: Pattern) -> Any:
        return banded_matrix(pattern)

    def _contains_shape(self, other: StructuredSpace) -> bool:
        return True

    def _functor(self) -> "BandedFunctor":
        return BandedFunctor(self._n, self._sparse)

    def _coerce_map_from_base_ring(self) -> None:
        """Leave scalars to ``_coerce_map_from_``: the category would use an unfinished parent."""

    def _an_element_(self) -> Any:
        x, one = self.base_ring().an_element(), self._powering.one
        parts = {-1: (one,), 0: (x,), 2: (one + one,)}
        return banded_matrix(Pattern(by_offsets(Layout, self._n, parts, self._powering, True)))

    def some_elements(self) -> list[Any]:
        """
        Return a few elements, which ``TestSuite`` tries.

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitzSpace
            sage: [B.bandwidths() for B in BandedKToeplitzSpace(ZZ, 9).some_elements()]
            [(0, 0), (0, 0), (1, 2), (2, 1)]
        """
        x = self.an_element()
        return [self.zero(), self.one(), x, x.transpose()]

    def characteristic(self) -> Any:
        """
        Return the characteristic of the base ring, or 1 at size 0.

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitzSpace
            sage: BandedKToeplitzSpace(GF(5), 9).characteristic()
            5
        """
        return self.base_ring().characteristic() if self._n else ZZ.one()


@per_ring
def banded_space(ring: Ring, n: int) -> Any:
    """Return a parent. The latest are kept alive, as making one costs more than a determinant."""
    kind: Any = BandedKToeplitzSpace  # A call of the class goes to __classcall_private__.
    return kind(ring, n, check=False)


def banded_matrix(pattern: Pattern) -> Any:
    """Return any pattern as a banded matrix, unless work on it would need too much memory."""
    pattern = pattern.simplified(is_surely_zero)
    layout = settled(pattern.matrix(is_surely_zero))
    if (width := layout.lower + layout.upper) > NARROW:
        # Offsets with a common divisor are narrow strands, and a circulant is a polynomial.
        width //= gcd(*layout.occupied(is_surely_zero))
        circulant = layout.cyclic and layout.distinct == 1
        what = f"work on a band of {ZZ(width + 1)!s} diagonals"
        require(8 * width * max(layout.distinct, 1 if circulant else width), what, NARROWER)
    parent = banded_space(ring_of(layout), layout.n)
    return parent.element_class(parent, pattern, finite(layout) if pattern.overlaps else layout)


class BandedFunctor(StructuredFunctor):
    """The construction of the algebra, which holds every structured matrix of its size."""

    def __init__(self, n: int, sparse: bool = True) -> None:
        super().__init__(n, None, sparse, Rings())

    def _apply_functor(self, ring: Ring) -> Any:
        return banded_space(ring, self.n)

    def _joined(self, other: StructuredFunctor) -> StructuredFunctor:
        return self


@reads("banded space")
def _read_banded_space(version: int, ring: Ring, n: int) -> Any:
    return banded_space(ring, n)
