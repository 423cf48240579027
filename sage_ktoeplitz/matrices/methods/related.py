"""Other structured matrices from one: transposes, other rings, changed entries, corners, blocks."""

from collections.abc import Callable
from contextlib import suppress
from itertools import starmap
from operator import eq, methodcaller
from typing import Any

import numpy as np
from sage.arith.numerical_approx import digits_to_bits
from sage.rings.integer import Integer
from sage.rings.real_double import RDF

from ... import tuning
from ...compat import has_real_entries
from ...evaluation.layouts import SageLayout, finite
from ...evaluation.powering import powering_for
from ...exact.named_algorithms import check_name
from ...formulas.reducible import block_counts, cut_test, decoupled_blocks, links, zero_links
from ...layout import entrywise
from ...layout.pattern import Pattern
from ...limits import require
from ...numeric.arrays import is_packed, telling_pairs
from ...rings.structure import Ring, Scalar, is_surely_zero
from ..arithmetic import ArithmeticMethods
from ..banded.space import banded_matrix
from ..inputs import arguments
from ..inputs.arguments import as_element
from ..spaces import pattern_into


def _image(
    pattern: Pattern, function: Callable[[Scalar], Any] | None, ring: Ring | None
) -> Pattern:
    image = pattern if function is None else pattern.mapped(lambda x: x.map(function, x.powering))
    ring = arguments.common_ring(image.stored(), check=False) if ring is None else ring
    return pattern_into(ring, image)


def _within(first: SageLayout, second: SageLayout, tolerance: Any) -> bool:
    """Return whether two layouts are equal, or within a tolerance in every entry."""
    if tolerance is None:
        return all(starmap(eq, telling_pairs(first, second)))
    bound = arguments.element(RDF, tolerance, "tol")
    if bound < 0:
        raise ValueError(f"tol must not be negative, but it is {tolerance}")
    return all(abs(x - y) <= bound for x, y in entrywise.entry_pairs(first, second))


def _hashed(description: Any, first: Scalar) -> object:
    """Return something that equal blocks share, also where their entries have no hash."""
    try:
        return hash(description)
    except TypeError:
        return repr(first)


class RelatedMethods(ArithmeticMethods):
    """Each result is structured, and takes no time that grows with the size."""

    def _mapped(
        self,
        function: Callable[[Scalar], Any] | None,
        ring: Ring | None = None,
        keeps_zero: bool = True,
    ) -> Any:
        """
        Apply a function, if any, to every entry of the band, into a ring or the results' own.

        The pattern's image is kept if it has the right entries. It may not where entries coincide
        and were added, or where the function moves the zeros that the pattern leaves out.
        """
        image = self._like(self._through(lambda pattern: _image(pattern, function, ring)))
        if self._pattern.overlaps or not keeps_zero:
            shown = self._like(_image(self._shown(), function, ring))
            return image if image.base_ring() is shown.base_ring() and image == shown else shown
        return image

    def transpose(self) -> Any:
        """
        Return the transpose, which is structured too. ``T.T`` is the same.

        COST: O(k).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, [1, 2], [3, 4], 5)
            sage: T.transpose().periodic_diagonals()
            ((1, 2), (5, 5), (3, 4))
            sage: T.T.matrix() == T.matrix().transpose()
            True
        """
        pattern, parent = self._pattern.transposed(), self.parent()
        if pattern.overlaps:  # Which diagonals coincide decides the bandwidths.
            return self._like(pattern)
        alike = self._layout is self._pattern.layout
        return parent.element_class(
            parent, pattern, pattern.layout if alike else self._layout.transposed()
        )

    @property
    def T(self) -> Any:
        """The transpose."""
        return self.transpose()

    def is_symmetric(self, tol: Any = None) -> bool:
        """
        Return whether the matrix equals its transpose: exactly, or to ``tol`` in each entry.

        COST: O(k).

        NEEDS: a test for equality.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, [1, 2], [3, 4], 3)
            sage: T.is_symmetric(), T.matrix().is_symmetric()
            (False, False)
        """
        return _within(self._layout, self._layout.transposed(), tol)

    def conjugate(self) -> Any:
        """
        Return the matrix of the complex conjugates.

        COST: O(k).

        NEEDS: real entries, or ``conjugate()`` of elements.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 1, CDF(2, 1), 3)
            sage: T.conjugate() == T.matrix().conjugate()
            True
        """
        if has_real_entries(self.base_ring()):
            return self
        if is_packed(self._layout):
            return self._entry_by_entry(np.conj, methodcaller("conjugate"))
        return self._by_method("conjugate")

    def conjugate_transpose(self) -> Any:
        """
        Return the transpose of :meth:`conjugate`. ``T.H`` is the same.

        COST: O(k).

        NEEDS: real entries, or ``conjugate()`` of elements.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 1, CDF(2, 1), 3)
            sage: T.conjugate_transpose() == T.H == T.matrix().H
            True
        """
        return self.conjugate().transpose()

    @property
    def H(self) -> Any:
        """The conjugate transpose."""
        return self.conjugate_transpose()

    def is_hermitian(self, tol: Any = None, algorithm: str = "naive") -> bool:
        """
        Return whether the matrix equals its conjugate transpose.

        COST: O(k).

        NEEDS: real entries, or ``conjugate()`` of elements.

        Floats must agree exactly, or to ``tol`` if given. Sage's ``algorithm`` makes no difference.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, 1.0, 2).cyclic(CDF(0, 1))
            sage: T.is_hermitian(), T.matrix().is_hermitian(), T.is_symmetric()
            (True, True, False)
        """
        check_name(algorithm, ("naive", "orthonormal"))
        return _within(self._layout, self.conjugate_transpose()._layout, tol)

    def change_ring(self, ring: Ring = None, *, R: Ring = None) -> Any:
        """
        Return the matrix with its entries converted into another ring, which Sage also calls ``R``.

        COST: O(k).

        NEEDS: that operation on elements.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, [1, 8], 3)
            sage: T.change_ring(GF(7)).matrix() == T.matrix().change_ring(GF(7))
            True
            sage: TridiagonalKToeplitz(10^50, 9, 6).change_ring(GF(7)).det() == 10^50 + 1
            True
        """
        ring = R if ring is None else ring
        if ring is self.base_ring():
            return self
        return self._mapped(None, arguments.commutative_ring(ring))

    base_extend = change_ring

    def subs(self, *substitutions: Any, **values: Any) -> Any:
        """
        Return the matrix with the same substitution made in every entry.

        COST: O(k).

        NEEDS: that operation on elements.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: R.<a, b> = ZZ[]
            sage: T = TridiagonalKToeplitz(4, a, b)
            sage: T.subs(a=2) == T.matrix().subs(a=2)
            True
        """
        return self._mapped(lambda x: x.subs(*substitutions, **values))

    substitute = subs

    def numerical_approx(self, prec: Any = None, digits: Any = None, algorithm: Any = None) -> Any:
        """
        Return the matrix over real or complex floats. ``T.n()`` is the same.

        COST: O(k).

        NEEDS: that operation on elements.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 1/3, 1)
            sage: T.n(20) == T.matrix().n(20)
            True
        """
        if digits is not None and prec is None:
            prec = digits_to_bits(arguments.size(digits, "digits"))
        bits = 53 if prec is None else arguments.precision(prec, 1)
        require(
            len(self._layout.offsets) * self._layout.distinct * bits // 8,
            "the period",
            "a lower prec is smaller",
        )
        return self._mapped(lambda x: x.n(bits, None, algorithm))

    def apply_map(
        self, phi: Callable[[Scalar], Any], R: Ring = None, sparse: bool | None = None
    ) -> Any:
        """
        Return the matrix of the images of the entries under ``phi``.

        COST: O(k), or O(n²) for a map that moves zero.

        NEEDS: any ring.

        It is structured, at any size, if ``phi`` keeps zero and ``sparse`` is not given. Otherwise
        it is one of Sage's own matrices.

        INPUT:

        - ``phi`` -- a function, whose value must depend on its argument alone
        - ``R`` -- (optional) the ring of the result; by default the images' common parent
        - ``sparse`` -- (optional) boolean; the kind of Sage's matrix to return

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, [1, 2], 3)
            sage: all(T.apply_map(f) == T.matrix().apply_map(f) for f in (factorial, abs))
            True
            sage: TridiagonalKToeplitz(10^30, 2, 1).apply_map(lambda x: x^2 / 2)[-1, -2]
            1/2
        """
        layout = self._layout
        if sparse is None:
            ring = R if R is None else arguments.commutative_ring(R)
            if layout.n <= 1 + min(layout.lower, layout.upper) * (1 + layout.cyclic):
                # The band fills the matrix. A map may fail, in any way, on what lies beyond its
                # edge alone. If it fails on an entry, it does so again below.
                with suppress(Exception):
                    return self._mapped(phi, ring, keeps_zero=False)
            elif is_surely_zero(as_element(phi(layout.zero))):
                return self._mapped(phi, ring)
        return self.matrix().apply_map(
            phi, R, sparse if sparse is None else arguments.flag(sparse, "sparse")
        )

    def __call__(self, *values: Any, **names: Any) -> Any:
        """
        Return the matrix with every entry evaluated at the same arguments.

        COST: O(k).

        NEEDS: that operation on elements.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: x = polygen(ZZ, 'x')
            sage: T = TridiagonalKToeplitz(4, x, x + 1)
            sage: T(x=1) == T.matrix()(x=1), TridiagonalKToeplitz(10^30, x, 1)(2).det() == 10^30 + 1
            (True, True)
        """
        return self._mapped(lambda x: x(*values, **names))

    def derivative(self, *variables: Any) -> Any:
        """
        Return the matrix of the entries' derivatives. ``diff(T, x)`` does too.

        COST: O(k).

        NEEDS: that operation on elements.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: x = polygen(ZZ, 'x')
            sage: T = TridiagonalKToeplitz(4, x^3, x)
            sage: T.derivative(x) == T.matrix().derivative(x), T.derivative(x, 2)[0, 0]
            (True, 6*x)
        """
        return self._by_method("derivative", *variables)

    def expand(self) -> Any:
        """
        Return the matrix with its symbolic entries expanded.

        COST: O(k).

        NEEDS: that operation on elements.

        EXAMPLES::

            sage: # needs sage.symbolic
            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: x = SR.var('x')
            sage: TridiagonalKToeplitz(10^30, (x + 1)^2, 1).expand()[0, 0]
            x^2 + 2*x + 1
        """
        return self._by_method("expand")

    def simplify_full(self) -> Any:
        """
        Return the matrix with its symbolic entries simplified.

        COST: O(k).

        NEEDS: that operation on elements.

        EXAMPLES::

            sage: # needs sage.symbolic
            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: x = SR.var('x')
            sage: TridiagonalKToeplitz(10^30, sin(x)^2 + cos(x)^2, x).simplify_full()[0, 0]
            1
        """
        return self._by_method("simplify_full")

    def _by_method(self, name: str, *values: Any) -> Any:
        if not hasattr(self._layout.zero, name):
            raise NotImplementedError(f"the elements of {self.base_ring()} have no {name}()")
        return self._mapped(methodcaller(name, *values), self.base_ring())

    def _with_changes(self, table: dict[tuple[int, int], Any]) -> tuple[Pattern, dict[Any, Scalar]]:
        """Return the pattern and some new entries in their common ring, with indices from 0."""
        ring = arguments.common_ring(table.values(), self.base_ring())
        entries = arguments.changed_entries(ring, table).items()
        placed = {(self._index(i), self._index(j)): x for (i, j), x in entries}
        return self._over(ring), placed

    def with_entries(self, entries: Any) -> Any:
        """
        Return the matrix with some entries of its three diagonals or two corners replaced.

        COST: O(k).

        NEEDS: any ring.

        The result has all the same methods. With ``p`` changes, a call that took O(k + log n)
        operations takes ``p + 1`` times that. A run of equal changes counts as one.

        INPUT:

        - ``entries`` -- a dictionary ``{(i, j): value}``; negative indices count from the end

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, 2, -1).with_entries({(0, 0): 1, (-1, 0): 5}); T
            [ 1 -1  0  0]
            [-1  2 -1  0]
            [ 0 -1  2 -1]
            [ 5  0 -1  2]
            sage: T.det(), T.matrix().det()
            (6, 6)
            sage: TridiagonalKToeplitz(10^30, 2, -1).with_entries({(0, 0): 1, (-1, -1): 1}).det()
            0
        """
        table = arguments.entry_table(entries)
        for i, j in table:
            if abs(i - j) > 1 and self._layout.locate(self._index(i), self._index(j)) is None:
                raise ValueError(
                    f"position ({i}, {j}) is off the three diagonals and the two corners"
                )
        pattern, placed = self._with_changes(table)
        return self.parent()._changed(pattern.with_entries(placed, 1, 1, is_surely_zero))

    def cyclic(self, phase: Any = 1) -> Any:
        """
        Return the cyclic matrix that continues the diagonals. The period must divide the size.

        COST: O(k).

        NEEDS: any ring; a phase must be invertible.

        Entry ``[n-1, 0]`` continues the upper diagonal, times ``phase``, and ``[0, n-1]`` the lower
        one, over ``phase``. At ``n <= 2`` they add to the entries already there. A float phase of
        modulus 1 keeps a Hermitian matrix exactly Hermitian.

        INPUT:

        - ``phase`` -- a unit, or a nonzero element of a domain (default: 1)

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: C = TridiagonalKToeplitz(4, 0, 2, 3).cyclic(-1); C
            [ 0  2  0 -3]
            [ 3  0  2  0]
            [ 0  3  0  2]
            [-2  0  3  0]
            sage: C.charpoly() == C.matrix().charpoly(algorithm='generic')
            True
            sage: TridiagonalKToeplitz(10^30, 2, -1).cyclic(-1).det()
            4
        """
        if self._one_pattern("cyclic()").corners is not None:
            raise ValueError("this matrix has corners already; with_entries() replaces them")
        layout = self._continued("cyclic()").layout
        arguments.require_whole_periods(layout.n, layout.period_at(0))
        ring, phase, inverse = arguments.phase(phase, self.base_ring())
        phases = None if phase is powering_for(ring).one else (phase, inverse)
        result = self.parent()._changed(self._over(ring).closed(phases, is_surely_zero))
        if phases:
            finite(result._layout)
        return result

    def banded(self) -> Any:
        """
        Return the same matrix as a :class:`BandedKToeplitz`, whose products stay structured.

        COST: O(k).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(10^9, 2, -1)
            sage: T.banded() == T, (T.banded()^2).bandwidths()
            (True, (2, 2))
        """
        return banded_matrix(self._pattern)

    def principal_block(self, start: Any, stop: Any) -> Any:
        """
        Return the structured matrix on the rows and columns ``start`` to ``stop - 1``, in O(k).

        COST: O(k).

        NEEDS: any ring.

        INPUT:

        - ``start``, ``stop`` -- integers from 0 to ``n``; negative ones count from the end

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 2, 3], 4, 5)
            sage: T.principal_block(2, 7) == T.matrix()[2:7, 2:7]
            True
            sage: TridiagonalKToeplitz(10^30, [1, 2, 3], 4).principal_block(1, -1)[0, 0]
            2
        """
        start, stop = arguments.span(start, stop, self._layout.n)
        if stop - start == self._layout.n:
            return self
        return self.parent()._plainest(self._pattern.block(start, stop, is_surely_zero))

    def diagonal_blocks(self) -> list[tuple[Any, Integer]]:
        """
        Return the distinct diagonal blocks with their counts, in order of first appearance.

        COST: O(k).

        NEEDS: a test for equality.

        A block ends wherever an upper or lower entry is zero. The matrix is block triangular in
        them, up to their order, so their determinants multiply to its own. This takes any ``n``.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(7, [1, 2, 3], [4, 0, 0], 5)
            sage: [(B.matrix().list(), count) for B, count in T.diagonal_blocks()]
            [([1, 4, 5, 2], 2), ([3], 2), ([1], 1)]
            sage: prod(B.det()^count for B, count in T.diagonal_blocks()) == T.matrix().det()
            True
        """
        chain = links(self._layout, is_surely_zero)
        is_cut, origin = cut_test(chain, is_surely_zero), 0
        if chain.cyclic:
            if decoupled_blocks(chain, is_surely_zero) is None:
                return [(self, Integer(1))]
            origin = next(zero_links(chain, is_cut)) + 1
        layout, offsets, site = self._layout, self._layout.offsets, self._layout.site

        def block(start: int, stop: int) -> Any:
            return self.parent()._plainest(Pattern.of(layout.window(start, stop)))

        counts: dict[object, list[list[Any]]] = {}
        found = []
        for (start, stop), count in block_counts(chain, is_cut, origin):
            # A short block is told by its entries, and becomes a matrix only if it is new.
            if short := stop - start <= tuning.LONG_LIST:
                key = tuple(
                    [site(d, t % layout.n) for d in offsets for t in range(start, stop - abs(d))]
                )
            else:
                key = block(start, stop)
            peers = counts.setdefault((stop - start, _hashed(key, site(0, start % layout.n))), [])
            if (same := next((peer for peer in peers if peer[0] == key), None)) is None:
                peers.append(same := [key, block(start, stop) if short else key, 0])
                found.append(same)
            same[2] += count
        return [(matrix, Integer(count)) for _, matrix, count in found]
