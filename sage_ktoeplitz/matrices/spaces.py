"""
The parents: what they share, and the two of tridiagonal matrices.

Arithmetic in one parent makes elements of another, so none of them imports its elements: the
module of each class of elements gives it to its parent.
"""

import operator
import sys
from functools import partial
from math import lcm
from typing import Any

from sage.categories.commutative_additive_groups import CommutativeAdditiveGroups
from sage.categories.commutative_rings import CommutativeRings
from sage.categories.homset import Homset
from sage.categories.modules import Modules
from sage.categories.morphism import SetMorphism
from sage.categories.pushout import ConstructionFunctor, MatrixFunctor
from sage.categories.sets_cat import Sets
from sage.matrix.matrix_space import MatrixSpace
from sage.modules.free_module import FreeModule_generic
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.sets.family import Family
from sage.structure.element import Matrix
from sage.structure.parent import Parent
from sage.structure.unique_representation import UniqueRepresentation

from ..evaluation.layouts import finite, ring_of
from ..evaluation.powering import powering_for
from ..formulas.minors import Chain
from ..layout import entrywise
from ..layout.layout import Piece
from ..layout.pattern import Pattern
from ..layout.reshaping import at_bandwidths, narrowed, with_entries
from ..limits import require_items
from ..numeric.arrays import packed
from ..rings.structure import Entries, Ring, Scalar, is_surely_zero, per_ring, sparse_is_lossy
from .arithmetic import Multiplication
from .base import StructuredMatrix
from .inputs import arguments
from .inputs.diagonals import read_matrix
from .sage_matrices import prefers_sparse
from .storage import reads, stored

_SETS = Sets()


@per_ring
def _with_basis(ring: Ring) -> Any:
    # Over the ring's category, not the ring: Modules(R) would test a modulus for primality.
    return Modules(ring.category()).FiniteDimensional().WithBasis()


def pattern_into(ring: Ring, pattern: Pattern) -> Pattern:
    """Convert a pattern with the constructor's care, where that may be no coercion."""
    convert = partial(arguments.element, ring, name="an entry")

    def line(values: Entries) -> Entries:
        quickly = packed(ring, values) or arguments.finite_entries(ring, values)
        return quickly or tuple(map(convert, values))

    return pattern.mapped(lambda layout: layout.map_periods(line, powering_for(ring)))


class StructuredSpace(UniqueRepresentation, Parent):
    """
    Some structured matrices of size ``n`` over a ring. The ``shape`` says which.

    A space is unique for its ring's identity, since some rings that are equal cannot mix.
    Spaces over equal rings are equal: a ring that another version of Sage stored is a new object.
    """

    def __init__(self, base_ring: Ring, n: int, shape: Any, category: Any) -> None:
        self._n, self._powering = n, powering_for(base_ring)
        self._key = n, shape, base_ring
        self._sparse = prefers_sparse(base_ring, n) and not sparse_is_lossy(base_ring)
        Parent.__init__(self, base=base_ring, category=category)
        if n <= sys.maxsize:
            try:
                matrices = MatrixSpace(base_ring, n, sparse=self._sparse)
            except NotImplementedError:  # Sage has no matrices over a graded algebra.
                return
            written_out = operator.methodcaller("matrix", self._sparse)
            self.register_embedding(
                SetMorphism(Homset(self, matrices, _SETS, check=False), written_out)
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StructuredSpace) and self._key == other._key

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._key)

    # What a family of matrices defines

    #: Whether the matrices have three diagonals.
    _three = False

    def _around(self, pattern: Pattern) -> Any:
        """Return a pattern of this size, over any ring, as a matrix of this kind."""
        raise NotImplementedError

    def _changed(self, pattern: Pattern) -> Any:
        """Return any pattern as a matrix of this family that may have changes and corners."""
        return self._around(pattern)

    def _plainest(self, pattern: Pattern) -> Any:
        """Return any pattern as the plainest matrix of this family that holds it."""
        return self._around(pattern)

    def _from_pattern(self, pattern: Pattern) -> Any:
        """Return a pattern of this size and ring as an element, if it is one."""
        return self._around(pattern)

    def _contains_shape(self, other: "StructuredSpace") -> bool:
        """Return whether the elements of a space of this size would lie here, but for the ring."""
        raise NotImplementedError

    def _functor(self) -> "StructuredFunctor":
        raise NotImplementedError

    # What follows from that

    def _element_constructor_(self, x: Any = 0) -> Any:
        ring = self.base_ring()
        if not isinstance(x, Matrix | StructuredMatrix):
            parts = (arguments.element(ring, x, "the scalar"),), *[(self._powering.zero,)] * 2
            return self._from_pattern(
                Pattern(Chain(self._n, Piece(parts, 0, True), self._powering))
            )
        if x.nrows() != self._n:
            raise ValueError(f"the matrix has size {x.nrows()}, not {self._n}")
        if isinstance(x, Matrix) or (self._three and not has_three_diagonals(x._pattern)):
            pattern = read_matrix(x, None, self._three).declaring(whole=isinstance(x, Matrix))
            x = (changed_matrix if self._three else self._around)(pattern)
        if ring.has_coerce_map_from(x.base_ring()):
            return self._from_pattern(x._over(ring))
        return self._from_pattern(x._through(partial(pattern_into, ring)))

    def _coerce_map_from_(self, other: Any) -> bool:
        ring = self.base_ring()
        if not isinstance(other, StructuredSpace):
            return other in (int, ZZ) or bool(ring.has_coerce_map_from(other))
        fits = other._n == self._n and self._contains_shape(other)
        return fits and bool(ring.has_coerce_map_from(other.base_ring()))

    def _get_action_(self, other: Any, op: Any, self_on_left: bool) -> Any:
        if op in (operator.mul, operator.matmul) and isinstance(
            other, StructuredSpace | MatrixSpace | FreeModule_generic
        ):
            return Multiplication(self, other, self_on_left)
        return None

    def construction(self) -> tuple["StructuredFunctor", Ring]:
        """
        Return the functor that builds this space, and the base ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: functor, ring = TridiagonalKToeplitz(6, [1, 2], 3).parent().construction()
            sage: functor(QQ)
            Space of 6 x 6 tridiagonal 2-Toeplitz matrices over Rational Field
            sage: functor.rank == MatrixSpace(ring, 6).construction()[0].rank
            True
        """
        return self._functor(), self.base_ring()

    def change_ring(self, ring: Ring) -> Any:
        """
        Return the same space over another ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(6, [1, 2], 3)
            sage: T.parent().change_ring(GF(5))(T) == T.matrix().change_ring(GF(5))
            True
        """
        ring = arguments.commutative_ring(ring, ring is not self.base_ring())
        return self._functor()._apply_functor(ring)

    def is_exact(self) -> bool:
        """
        Return whether the base ring is exact.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(6, 2, 0.5)
            sage: T.parent().is_exact(), T.matrix().base_ring().is_exact()
            (False, False)
        """
        return bool(self.base_ring().is_exact())

    def _shape(self) -> str:
        return f"{Integer(self._n)!s} x {Integer(self._n)!s}"


class TridiagonalSpace(StructuredSpace):
    """The tridiagonal matrices of period ``k``, or with changes if that is ``None``."""

    _three = True

    def __init__(self, base_ring: Ring, n: int, k: int | None, category: Any) -> None:
        self._k = k
        StructuredSpace.__init__(self, base_ring, n, k, category)

    def _element(self, pattern: Pattern) -> Any:
        layout = pattern.matrix(is_surely_zero)
        if layout.cyclic and pattern.overlaps:
            layout = finite(at_bandwidths(layout, 1, 1))
        return self.element_class(self, pattern, layout)

    def _around(self, pattern: Pattern) -> Any:
        return changed_matrix(pattern) if self._k is None else tridiagonal_matrix(pattern)

    def _changed(self, pattern: Pattern) -> Any:
        return changed_matrix(pattern)

    def _plainest(self, pattern: Pattern) -> Any:
        return tridiagonal_matrix(pattern)

    def _contains_shape(self, other: StructuredSpace) -> bool:
        if not isinstance(other, TridiagonalSpace):
            return False
        if self._k is None or other._k is None:
            return self._k is None
        return self._k % other._k == 0 or self._k == self._n

    def _functor(self) -> "TridiagonalFunctor":
        return TridiagonalFunctor(self._n, self._k, self._sparse)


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

    @staticmethod
    def __classcall_private__(cls: Any, base_ring: Any, n: Any, k: Any, check: bool = True) -> Any:
        n, k = arguments.size(n), arguments.positive(k, "k")
        ring = arguments.commutative_ring(base_ring, arguments.flag(check, "check"))
        return TridiagonalSpace.__classcall__(cls, ring, n, max(min(k, n), 1), id(ring))

    def __init__(self, base_ring: Ring, n: int, k: int, identity: int) -> None:
        self._period = k
        TridiagonalSpace.__init__(self, base_ring, n, k, _with_basis(base_ring))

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

    def _from_pattern(self, pattern: Pattern) -> Any:
        n, k, given = self._n, self._period, pattern.layout
        require_items(3 * k, "the common period", "T[i, j] and == need none")
        if given.is_periodic and pattern.corners is None and k == n:
            return self._element(_as_chain(pattern).declaring(k))
        if given.is_periodic and pattern.corners is None and not k % given.period_at(0):
            return self._element(_as_chain(pattern).stretched(k))
        chain = changed_matrix(pattern)._layout
        sites = [[chain.held(d, i) for d in chain.offsets] for i in range(min(k, n))]
        parts = list(zip(*sites, strict=True)) or list(map(tuple, self._zeros()))
        result = self._element(Pattern(Chain(n, Piece(parts, 0, k < n), self._powering)))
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
        piece = Piece(list(map(tuple, parts)), 0, self._period < self._n)
        return self._element(Pattern(Chain(self._n, piece, self._powering)))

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


class ChangedKToeplitzSpace(TridiagonalSpace):
    """
    The module of all tridiagonal matrices with corners, of size ``n`` over a commutative ring.

    Each element is stored as periodic pieces and a few changes. Periodic matrices of any period
    coerce into it, and it coerces into Sage's matrices.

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

    def _an_element_(self) -> Any:
        x, one, n = self.base_ring().an_element(), self._powering.one, self._n
        chain = Chain(n, ((x,), (one,), (x,)), self._powering)
        return changed_matrix(Pattern.of(with_entries(chain, {(n - 1, 0): one + x} if n else {})))


@per_ring
def space(ring: Ring, n: int, k: int | None) -> Any:
    """Return a parent. The latest are kept alive, as making one costs more than a determinant."""
    kind: Any = ChangedKToeplitzSpace if k is None else TridiagonalKToeplitzSpace
    return kind(ring, n, check=False) if k is None else kind(ring, n, k, check=False)


def has_three_diagonals(pattern: Pattern) -> bool:
    """Return whether a pattern has nothing but zeros beyond the three middle diagonals."""
    layout = pattern.layout
    if max(layout.lower, layout.upper) > 1:
        layout = pattern.trimmed(is_surely_zero).layout
    return max(layout.lower, layout.upper) <= 1


def _as_chain(pattern: Pattern) -> Pattern:
    layout, corners = pattern.simplified(is_surely_zero)
    layout = narrowed(layout, 1, 1).widened(1, 1)
    return Pattern(layout if type(layout) is Chain else layout.recast(Chain), corners)


def changed_matrix(pattern: Pattern) -> Any:
    """Return a pattern of three diagonals as a matrix that may have changes and corners."""
    return space(ring_of(pattern.layout), pattern.layout.n, None)._element(_as_chain(pattern))


def tridiagonal_matrix(pattern: Pattern) -> Any:
    """Return a pattern of three diagonals as the plainest matrix that holds it."""
    layout, corners = pattern = _as_chain(pattern)
    k = pattern.period if layout.is_periodic and corners is None else None
    return space(ring_of(layout), layout.n, k)._element(pattern)


@reads("space")
def _read_space(version: int, ring: Ring, n: int, k: int) -> Any:
    return space(ring, n, k)


@reads("changed space")
def _read_changed_space(version: int, ring: Ring, n: int) -> Any:
    return space(ring, n, None)


class StructuredFunctor(ConstructionFunctor):
    """The construction of a space from its base ring, which makes mixed arithmetic work."""

    rank = 10
    #: Whether the space goes into Sage's sparse matrices. A stored functor may not say.
    sparse = True

    def __init__(self, n: int, k: int | None, sparse: bool, codomain: Any) -> None:
        ConstructionFunctor.__init__(self, CommutativeRings(), codomain)
        self.n, self.k, self.sparse = n, k, sparse

    def _joined(self, other: "StructuredFunctor") -> "StructuredFunctor":
        """Return the construction that holds this one and another of the same size."""
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and (self.n, self.k) == (other.n, other.k)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self.n, self.k))

    def merge(self, other: Any) -> Any:
        """
        Return the construction that holds both: a common period, a band, or Sage's matrices.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T, S = TridiagonalKToeplitz(9, [1, 2], 3), TridiagonalKToeplitz(9, [1, 2, 3], 1/2)
            sage: (T + S).parent()
            Space of 9 x 9 tridiagonal 6-Toeplitz matrices over Rational Field
            sage: S + T.matrix() == S.matrix() + T.matrix()
            True
            sage: (T.banded() + S).parent()
            Algebra of 9 x 9 banded matrices over Rational Field
        """
        if isinstance(other, MatrixFunctor):
            fits = other.nrows == other.ncols == self.n
            return MatrixFunctor(self.n, self.n, self.sparse and other.is_sparse) if fits else None
        fits = isinstance(other, StructuredFunctor) and other.n == self.n
        return self._joined(other) if fits else None


class TridiagonalFunctor(StructuredFunctor):
    """The construction of the matrices of period ``k``, or with changes if that is ``None``."""

    def __init__(self, n: int, k: int | None, sparse: bool = True) -> None:
        super().__init__(n, k, sparse, CommutativeAdditiveGroups())

    def _apply_functor(self, ring: Ring) -> Any:
        return space(ring, self.n, self.k)

    def _joined(self, other: StructuredFunctor) -> StructuredFunctor:
        if not isinstance(other, TridiagonalFunctor):
            return other
        if self.k is None or other.k is None:
            return TridiagonalFunctor(self.n, None)
        return TridiagonalFunctor(self.n, max(min(lcm(self.k, other.k), self.n), 1))
