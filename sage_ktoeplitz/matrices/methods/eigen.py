"""Eigenvalues, eigenvectors and eigenspaces in any ring, with the arguments that Sage's take."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from sage.matrix.constructor import diagonal_matrix, matrix
from sage.modules.free_module import FreeModule
from sage.rings.complex_double import CDF
from sage.rings.integer import Integer
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import Matrix
from sage.structure.factorization import Factorization
from sage.structure.sequence import Sequence

from ...backends import backend_for, backend_of
from ...evaluation.layouts import over, ring_of
from ...exact import named_algorithms
from ...exact.eigenvalues import with_multiplicities
from ...exact.eigenvectors import PAPER_VECTORS
from ...exact.ring_band import RingBand
from ...layout.reshaping import with_entries
from ...numeric.arrays import PackedDoubles, in_doubles, to_sage
from ...numeric.eigen import eigenbases, listing, modes
from ...numeric.eigen.eigenproblem import Eigenproblem
from ...rings.structure import Scalar, is_field
from ..banded.space import banded_matrix
from ..base import StructuredMatrix
from ..inputs import arguments
from ..inputs.diagonals import read_matrix
from ..sage_matrices import sage_vector

#: Those that read only the lower triangle, as if the matrix were Hermitian.
TRIANGULAR = ("symmetric", "hermitian")
#: The others only pick a library.
_ALGORITHMS = ("default", *TRIANGULAR, "sage", "flint", "mpmath", "pari", "pari_charpoly")


def is_matrix(value: Any) -> bool:
    """Return whether an argument is a matrix, structured, Sage's or NumPy's."""
    return isinstance(value, StructuredMatrix | Matrix) or getattr(value, "ndim", 0) == 2


def other_and_extend(first: Any, other: Any, extend: Any) -> tuple[Any, bool]:
    """Read a first argument that is the second matrix for some of Sage's rings, and else a flag."""
    if is_matrix(first):
        if other is not None:
            raise TypeError("other was given twice")
        other = first
    elif first is not None:
        try:
            extend = arguments.flag(first, "extend")
        except TypeError:
            raise TypeError(
                f"the first argument must be a matrix, or True or False for extend, not {first!r}"
            ) from None
    return other, arguments.flag(extend, "extend")


def _check_algorithm(name: Any) -> None:
    """Check the name of one of Sage's algorithms."""
    if name is not None and not (isinstance(name, str) and name in _ALGORITHMS):
        raise ValueError(f"algorithm must be one of {', '.join(_ALGORITHMS)}, not {name!r}")


def pencil(matrix: Any, other: Any) -> tuple[Any, Any]:
    """Return the two layouts of a generalized eigenproblem: both chains, or else both bands."""
    first = matrix._layout
    if not is_matrix(other):
        raise TypeError(f"other must be a matrix, structured or Sage's, not {other!r}")
    rows, columns = other.dimensions() if isinstance(other, Matrix) else other.shape
    if rows != first.n or columns != first.n:
        raise ValueError(f"other must be {first.n} x {first.n}, not {rows} x {columns}")
    ours = isinstance(other, StructuredMatrix)
    second = (other if ours else banded_matrix(read_matrix(other)))._layout
    if type(first) is type(second):
        return first, second
    return first.recast(RingBand), second.recast(RingBand)


def from_lower_triangle(layout: Any, name: str) -> Any:
    """Return the Hermitian layout that an algorithm of that name takes a layout of floats for."""
    entries = layout.pruned().stored()
    if name == "symmetric" and any(x.imag() for x in entries):
        raise TypeError("cannot apply symmetric algorithm to matrix with complex entries")
    ring = layout.zero.parent()

    def site(a: Scalar, *others: Scalar) -> list[Scalar]:
        lower = others[len(others) - layout.lower :]
        return [ring(a.real()), *(x.conjugate() for x in reversed(lower)), *lower]

    layout = layout.widened(layout.upper, layout.lower)
    result = layout.map_sites(site, layout.powering)
    corners = [layout.position(d, t) for d, t in layout.corners() if d > 0 and layout.cyclic]
    changes = {(i, j): layout.entry(i, j) for i, j in corners}
    changes |= {(j, i): x.conjugate() for (i, j), x in changes.items()}
    return with_entries(result, changes) if changes else result


def grouped(values: list[Scalar], tol: Any) -> list[tuple[Scalar, Integer]]:
    """Return the means and sizes of groups of floats, which come in order of their real parts."""
    try:
        if isinstance(tol, str | bytes):
            raise TypeError
        radius = float(tol)
    except (TypeError, ValueError):
        raise TypeError(f"tolerance parameter must be a real number, not {tol!r}") from None
    if not radius >= 0:
        raise ValueError(f"tolerance parameter must be positive, not {tol}")
    groups, first = list[tuple[Scalar, Integer]](), 0
    for x in values:
        while first < len(groups) and groups[first][0].real() < x.real() - radius:
            first += 1
        distances = ((abs(groups[i][0] - x), i) for i in range(first, len(groups)))
        distance, i = min(distances, default=(radius, 0))
        if distance < radius:
            mean, count = groups[i]
            groups[i] = mean + (x - mean) / (count + 1), count + 1
        else:
            groups.append((x, Integer(1)))
    return groups


def homogeneous_pair(x: Scalar) -> tuple[Scalar, Scalar]:
    """Return an eigenvalue as a point of the projective line."""
    ring = x.parent()
    infinite = backend_for(ring).rounds and abs(x).is_infinity()
    return (ring.one(), ring.zero()) if infinite else (x, ring.one())


def _vector(entries: Any) -> Any:
    return sage_vector(entries[0].parent(), entries)


def _space(basis: list[list[Scalar]]) -> Any:
    ring = basis[0][0].parent()
    return FreeModule(ring, len(basis[0])).span_of_basis(
        list(map(_vector, basis)),
        check=False,
        already_echelonized=not backend_for(ring).rounds,
    )


def _eigenmatrices(triples: list[Any]) -> tuple[Any, Any]:
    """Return the diagonal matrix of the eigenvalues, and that with their vectors for its rows."""
    values = [x for x, _, count in triples for _ in range(count)]
    packed = bool(triples) and isinstance(triples[0][1][0], PackedDoubles)
    rows = []
    for _, basis, count in triples:
        rows += [v.array if packed else _vector(v) for v in basis]
        rows += [0 * rows[-1] for _ in range(count - len(basis))]
    if packed:
        return diagonal_matrix(values), to_sage(np.array(rows))
    if any(v.base_ring() is QQbar for v in rows):
        # A number field with no embedding converts into that, but does not coerce.
        values, rows = list(map(QQbar, values)), [v.change_ring(QQbar) for v in rows]
    return diagonal_matrix(values), matrix(rows)


class EigenMethods(StructuredMatrix):
    """
    Eigenvalues and eigenvectors. An argument is taken in its common parent with the base ring.

    Over floats of precision `p`, a number stands for the nearest eigenvalue if that is within
    `2^{-3p/4}` times the size of its rows: for doubles about `10^{-12}` times the norm, where
    huge entries, such as a hard wall, do not count.
    """

    def _pencil(self, other: Any) -> tuple[Any, Any]:
        """Return the two layouts of a generalized eigenproblem, over their common ring."""
        first, second = pencil(self, other)
        ring = arguments.common_ring([], ring_of(first), ring_of(second))
        return over(first, ring), over(second, ring)

    def _eigenvectors(self, other: Any, extend: Any = True) -> list[Any]:
        """Return the triples of :meth:`eigenvectors_right`, with plain sequences for vectors."""
        other, extend = other_and_extend(other, None, extend)
        if other is None:
            return self._backend.eigenvectors(self._layout, extend)
        first, second = self._pencil(other)
        return backend_of(first).pencil_eigenvectors(first, second, extend)

    def is_eigenvalue(self, value: Any) -> bool:
        """
        Return whether ``T v = value v`` for some nonzero ``v``.

        COST: O(k + log n).

        NEEDS: a ring that decides zero divisors.

        Over floats of precision `p`, an eigenvalue counts if it is within `2^{-3p/4}` times the
        size of its rows.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 2, -1)
            sage: [x for x in range(5) if T.is_eigenvalue(x)]
            [1, 2, 3]
            sage: sorted(T.matrix().eigenvalues(extend=False))
            [1, 2, 3]
            sage: TridiagonalKToeplitz(10^18 + 1, 2, -1).is_eigenvalue(3)
            True
        """
        chain, value = self._with_scalar(value)
        return backend_of(chain).is_eigenvalue(chain, value)

    def eigenvalues(
        self,
        extend: Any = True,
        factors: Iterable[Any] | None = None,
        *,
        other: Any = None,
        algorithm: str | None = None,
        tol: Any = None,
        homogeneous: bool = False,
    ) -> Any:
        """
        Return the eigenvalues, or with a second matrix ``B`` the ``x`` with ``T v = x B v``.

        COST: in doubles about O(nk) with a short period, else O(n^2).

        NEEDS: a domain, a finite ring or floats.

        Over a domain they come with multiplicity, from the algebraic closure. Over a finite ring
        with zero divisors each comes once. Over floats they are in the order of their real and then
        their imaginary parts, and right also far from normal. A singular ``B`` has infinite
        eigenvalues, which only floats list.

        INPUT:

        - ``extend`` -- boolean (default: ``True``); if ``False``, only those in the base ring.
          A matrix in this place is ``other``.
        - ``factors`` -- (optional) the primes or the factorization of a modulus that is hard to
          factor
        - ``other`` -- (optional) a banded matrix ``B``, structured or Sage's
        - ``algorithm`` -- (optional) one of Sage's names. Over floats ``'symmetric'`` and
          ``'hermitian'`` read only the lower triangle, as in Sage; the others change nothing.
        - ``tol`` -- (optional, over floats) group values this close, into pairs (mean, count)
        - ``homogeneous`` -- boolean (default: ``False``); whether to give each ``x`` as a pair
          ``(x, 1)``, and infinity as ``(1, 0)``

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 2, -1)
            sage: T.eigenvalues()
            [2, 0.5857864376269049?, 3.414213562373095?]
            sage: T.eigenvalues() == T.matrix().eigenvalues()
            True
            sage: T.change_ring(Zmod(6)).eigenvalues()
            [0, 2, 4, 5]
            sage: len(TridiagonalKToeplitz(20000, [1, 2, 3], 1, base_ring=RDF).eigenvalues())
            20000

        A stiffness and a mass matrix, and the double eigenvalues of a cycle::

            sage: T.eigenvalues(TridiagonalKToeplitz(3, 4, 1))
            [1/2, 0.108194187554387...?, 1.32037724101704...?]
            sage: TridiagonalKToeplitz(4, 3, -1, base_ring=RDF).cyclic().eigenvalues(tol=1e-9)
            [(1.0, 1), (3.0, 2), (5.0, 1)]
        """
        other, extend = other_and_extend(extend, other, True)
        if isinstance(factors, str) and algorithm is None:  # Sage's second argument.
            algorithm, factors = factors, None
        _check_algorithm(algorithm)
        homogeneous = arguments.flag(homogeneous, "homogeneous")
        layouts = (self._layout,) if other is None else self._pencil(other)
        backend, triangular = backend_of(layouts[0]), algorithm in TRIANGULAR
        if (triangular or tol is not None) and not backend.rounds:
            name = f"algorithm={algorithm!r}" if triangular else "tol"
            raise ValueError(f"{name} is for floats; omit it, or use change_ring(RDF)")
        if algorithm is not None and triangular:
            layouts = tuple(from_lower_triangle(x, algorithm) for x in layouts)
        if other is not None:
            values = Sequence(backend.pencil_eigenvalues(layouts[0], layouts[-1], extend))
        else:
            is_list = factors is None or isinstance(factors, Factorization)
            factors = factors if is_list else arguments.sequence(factors, "factors")
            values = backend.eigenvalues(layouts[0], extend, factors)
        if triangular and any(x.imag() for x in values):
            raise ValueError(f"algorithm={algorithm!r} needs other to be positive definite")
        values = Sequence([x.real() for x in values]) if triangular else values
        if homogeneous:
            return list(map(homogeneous_pair, values))
        return values if tol is None else grouped(values, tol)

    def eigenvector(self, value: Any, z: Any = None, algorithm: str | None = None) -> Any:
        """
        Return a nonzero right eigenvector, for any eigenvalue in any ring.

        COST: O(n).

        NEEDS: any ring.

        Over floats it belongs to the eigenvalue nearest to ``value``, within the tolerance of
        :meth:`is_eigenvalue`, and has norm 1; ``z`` and ``algorithm`` then make no difference.

        INPUT:

        - ``value`` -- an eigenvalue
        - ``z`` -- (optional) a nonzero element that annihilates the characteristic polynomial at
          ``value``, for a ring that cannot find one
        - ``algorithm`` -- (optional) ``'forward'`` or ``'backward'`` for the paper's `v^z` or
          `w^z`; where that vector is zero, this is a ``ValueError``

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 2, -1)
            sage: v = T.eigenvector(3); v
            (1, -1, 0, 1, -1)
            sage: T.matrix() * v == 3 * v
            True

        Both of the paper's vectors vanish here, and Sage's matrix finds none::

            sage: TridiagonalKToeplitz(2, 0, 2, base_ring=Zmod(6)).eigenvector(0)
            (3, 0)
            sage: T.eigenvector(4)
            Traceback (most recent call last):
            ...
            ValueError: 4 is not an eigenvalue
        """
        if algorithm is not None:
            named_algorithms.choose(PAPER_VECTORS, algorithm)
        chain, value = self._with_scalar(value)
        ring = ring_of(chain)
        z = None if z is None else arguments.element(ring, z, "z")
        return sage_vector(ring, backend_of(chain).eigenvector(chain, value, z, algorithm))

    def eigenvector_entry(self, value: Any, i: Any) -> Scalar:
        """
        Return entry ``i`` of :meth:`eigenvector`.

        COST: O(k + log n); over floats O(n) while the vector fits.

        NEEDS: any ring.

        It takes O(n) where both of the paper's vectors vanish at both ends. Over floats the vector
        has norm 1. If it is past the size limit, the matrix must be Hermitian, and an entry near
        the end of a run is the positive one.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 2, -1)
            sage: v = vector(T.eigenvector_entry(3, i) for i in range(5))
            sage: T.matrix() * v == 3 * v, v == T.eigenvector(3)
            (True, True)
            sage: TridiagonalKToeplitz(10^18 + 1, 2, -1).eigenvector_entry(3, 10^17)
            -1
        """
        i, (chain, value) = self._index(i), self._with_scalar(value)
        return backend_of(chain).eigenvector_entry(chain, value, i)

    def eigenspace_generators(self, value: Any) -> list[Any]:
        """
        Return vectors that generate the whole eigenspace: a basis over a field, none if it is zero.

        COST: O(n) for each vector.

        NEEDS: a field, a principal ideal ring or floats.

        This works over fields and principal ideal domains, modulo any ``N`` without factoring it,
        over finite products and free algebras of those, and wherever annihilators are known if one
        off-diagonal is all units.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, 0, [1, 0], base_ring=QQ)
            sage: span(T.eigenspace_generators(1)) == (T.matrix() - 1).right_kernel()
            True
            sage: TridiagonalKToeplitz(2, 0, 2, base_ring=Zmod(6)).eigenspace_generators(0)
            [(0, 3), (3, 0)]
        """
        chain, value = self._with_scalar(value)
        vectors = backend_of(chain).eigenspace(chain, value)
        return [sage_vector(ring_of(chain), v) for v in vectors]

    def eigenvectors_right(
        self,
        other: Any = None,
        extend: bool = True,
        *,
        algorithm: str | None = None,
        homogeneous: bool = False,
    ) -> list[Any]:
        """
        Return triples of an eigenvalue, a basis of its eigenspace and its multiplicity.

        COST: O(n) for each vector, after the eigenvalues.

        NEEDS: a domain or floats.

        Over floats the vectors have norm 1 and each eigenvalue has a triple of
        its own, as in Sage, unless it is defective.

        INPUT:

        - ``other`` -- (optional) a banded matrix ``B``, for ``T v = x B v``. A boolean in this
          place is ``extend``.
        - ``extend`` -- boolean (default: ``True``); if ``False``, only eigenvalues in the base ring
        - ``algorithm`` -- (optional) one of Sage's names, which changes nothing
        - ``homogeneous`` -- as for :meth:`eigenvalues`

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, 0, [1, 0], base_ring=QQ)
            sage: T.eigenvectors_right()
            [(1, [(1, 1, 0, 0), (0, 0, 1, 1)], 2), (-1, [(1, -1, 0, 0), (0, 0, 1, -1)], 2)]
            sage: T.eigenvectors_right() == T.matrix().eigenvectors_right()
            True
            sage: T.eigenvectors_right(TridiagonalKToeplitz(4, [1, 4], 0))[0]
            (1/2, [(1, 1/2, 0, 0), (0, 0, 1, 1/2)], 2)
        """
        _check_algorithm(algorithm)
        homogeneous = arguments.flag(homogeneous, "homogeneous")
        return [
            (homogeneous_pair(x) if homogeneous else x, list(map(_vector, basis)), Integer(count))
            for x, basis, count in self._eigenvectors(other, extend)
        ]

    def eigenvectors_left(
        self,
        other: Any = None,
        extend: bool = True,
        *,
        algorithm: str | None = None,
        homogeneous: bool = False,
    ) -> list[Any]:
        """
        Return :meth:`eigenvectors_right` of the transpose.

        COST: O(n) for each vector, after the eigenvalues.

        NEEDS: a domain or floats.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 0, 1, 2, base_ring=QQ)
            sage: T.eigenvectors_left() == T.matrix().eigenvectors_left()
            True
        """
        other = other.transpose() if is_matrix(other) else other
        options = {"algorithm": algorithm, "homogeneous": homogeneous}
        return list(self.transpose().eigenvectors_right(other, extend, **options))

    def eigenmatrix_right(self, other: Any = None) -> tuple[Any, Any]:
        """
        Return ``D`` and ``P`` with ``T P = P D``, or with ``T P = B P D`` for ``other`` as ``B``.

        COST: O(n) for each vector, after the eigenvalues.

        NEEDS: a domain or floats.

        ``D`` is diagonal. ``P`` has a zero column for each eigenvector that is lacking, as in Sage.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 0, 1, 2, base_ring=QQ)
            sage: D, P = T.eigenmatrix_right()
            sage: D.diagonal(), T * P == P * D, (D, P) == T.matrix().eigenmatrix_right()
            ([2, 0, -2], True, True)
        """
        D, P = _eigenmatrices(self._eigenvectors(other))
        return D, P.transpose()

    def eigenmatrix_left(self, other: Any = None) -> tuple[Any, Any]:
        """
        As :meth:`eigenmatrix_right`, for ``P T = D P`` or ``P T = D P B``.

        COST: O(n) for each vector, after the eigenvalues.

        NEEDS: a domain or floats.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 0, 1, 2, base_ring=QQ)
            sage: T.eigenmatrix_left() == T.matrix().eigenmatrix_left()
            True
        """
        other = other.transpose() if is_matrix(other) else other
        return _eigenmatrices(self.transpose()._eigenvectors(other))

    def is_diagonalizable(self, base_field: Any = None) -> bool:
        """
        Return whether the matrix is similar to a diagonal one over its exact field.

        COST: the eigenvalues, and a rank for each repeated one.

        NEEDS: an exact field.

        INPUT:

        - ``base_field`` -- (optional) the field to take in place of the base ring

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 2, -1, base_ring=QQ)
            sage: T.is_diagonalizable(), T.matrix().is_diagonalizable(), T.is_diagonalizable(AA)
            (False, False, True)
            sage: TridiagonalKToeplitz(10^18, 0, [1, 0], base_ring=QQ).is_diagonalizable()
            True
        """
        T = self if base_field is None else self.change_ring(base_field)
        if not is_field(field := T.base_ring()):
            raise ValueError("matrix entries must be from a field")
        if not field.is_exact():
            raise ValueError(f"base field must be exact, but {field} is not")
        roots = with_multiplicities(T._layout, False)
        if sum(count for _, count in roots) < (n := T.nrows()):
            return False
        return all(count == 1 or (T - x).rank() == n - count for x, count in roots)

    def eigenspaces_right(
        self, format: str | None = "all", var: str = "a", algebraic_multiplicity: bool = False
    ) -> Any:
        """
        Return pairs of an eigenvalue and its eigenspace, over a domain.

        COST: O(n) for each vector, after the eigenvalues.

        NEEDS: a domain or floats.

        INPUT:

        - ``format`` -- ``'all'`` (the default), or ``'galois'`` for one root of each irreducible
          factor, in a field of its own
        - ``var`` -- the stem of the names of those roots (default: ``'a'``)
        - ``algebraic_multiplicity`` -- boolean (default: ``False``); whether to add it to each pair

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, 0, [1, 0], base_ring=QQ)
            sage: T.eigenspaces_right() == T.matrix().eigenspaces_right()
            True
            sage: S = TridiagonalKToeplitz(2, [0, 1], 1)
            sage: [(x, V.basis_matrix()) for x, V in S.eigenspaces_right('galois')]
            [(a0, [ 1 a0])]
        """
        if format not in (None, "all", "galois"):
            raise ValueError(f"format must be None, 'all' or 'galois', not {format!r}")
        if not isinstance(var, str):
            raise TypeError(f"var must be a name, not {var!r}")
        algebraic_multiplicity = arguments.flag(algebraic_multiplicity, "algebraic_multiplicity")
        triples = self._backend.eigenspaces(self._layout, var if format == "galois" else None)
        spaces = [(value, _space(basis), Integer(count)) for value, basis, count in triples]
        return Sequence(
            [s if algebraic_multiplicity else s[:2] for s in spaces], cr=True, check=False
        )

    def eigenspaces_left(
        self, format: str | None = "all", var: str = "a", algebraic_multiplicity: bool = False
    ) -> Any:
        """
        Return :meth:`eigenspaces_right` of the transpose.

        COST: O(n) for each vector, after the eigenvalues.

        NEEDS: a domain or floats.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 0, 1, 2, base_ring=QQ)
            sage: T.eigenspaces_left() == T.matrix().eigenspaces_left()
            True
        """
        return self.transpose().eigenspaces_right(format, var, algebraic_multiplicity)

    right_eigenvectors = eigenvectors_right
    left_eigenvectors = eigenvectors_left
    right_eigenspaces = eigenspaces_right
    left_eigenspaces = eigenspaces_left
    right_eigenmatrix = eigenmatrix_right
    left_eigenmatrix = eigenmatrix_left

    def _counted(self, other: Any, precision: int = 53) -> Eigenproblem:
        """Return the problem, alone or against a second matrix, if its spectrum can be counted."""
        layouts = (self._layout,) if other is None else self._pencil(other)
        if (problem := Eigenproblem(*layouts, precision=precision)).spectrum is None:
            self._spectrum(other)  # It raises the error that says why not.
        return problem

    def _selection(self, select: Any) -> range:
        n = self._layout.n
        if select is None:
            return range(n)
        if not isinstance(select, tuple | list | np.ndarray) or len(select) != 2:
            raise TypeError(f"select must be a pair of indices (start, stop), not {select!r}")
        start, stop = (arguments.bound(x, n) for x in select)
        return range(start, max(start, stop))

    def eigvalsh(self, select: Any = None, other: Any = None) -> Any:
        """
        Return the eigenvalues as an ascending NumPy array of doubles.

        COST: O(nk) with a short period, else O(n^2); O(k + log n) for each of a few.

        NEEDS: a spectrum that can be counted.

        Each is within some tens of ulps of the size of its rows, so one huge entry does not spoil
        the small ones.

        INPUT:

        - ``select`` -- (optional) a pair ``(start, stop)`` of indices, which excludes ``stop``
        - ``other`` -- (optional) a positive definite ``B``, for ``T v = x B v``; the matrix must
          then be Hermitian

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, [1, 3], 2)
            sage: T.eigvalsh().tolist()  # abs tol 1e-6
            [-1.387054, 0.410074, 3.589926, 5.387054]
            sage: bool(abs(T.eigvalsh()[0] - RDF(min(T.matrix().eigenvalues()))) < 1e-14)
            True
            sage: TridiagonalKToeplitz(10^12, 2, -1).eigvalsh((0, 2)).tolist()  # rel tol 1e-10
            [9.8696044011e-24, 3.9478417604e-23]
        """
        wanted, problem = self._selection(select), self._counted(other).midpoints()
        return listing.doubles(listing.values(problem, wanted, polish=False))

    def eigh(self, select: Any = None, other: Any = None) -> tuple[Any, Any]:
        """
        Return :meth:`eigvalsh`, and an array with the right eigenvectors for its columns.

        COST: O(n) for each vector of an open chain, and at most O(n^3) for all.

        NEEDS: a spectrum that can be counted.

        They have norm 1, and are orthogonal if the matrix is Hermitian: against ``other``, if that
        is given. With three diagonals even the tiny components are right, unless another eigenvalue
        is very near. A defective eigenvalue repeats a vector.

        INPUT:

        - ``select`` -- (optional) a pair ``(start, stop)`` of indices, which excludes ``stop``
        - ``other`` -- (optional) a positive definite ``B``, for ``T v = x B v``; the matrix must
          then be Hermitian

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(50, [1, 3], 2, 1)
            sage: values, vectors = T.eigh(select=(0, 3))
            sage: vectors.shape, bool(abs(T.numpy() @ vectors - vectors * values).max() < 1e-13)
            ((50, 3), True)

        The last weight of Gauss and Laguerre's rule, which a dense solver loses::

            sage: L = TridiagonalKToeplitz(60, range(1, 120, 2), range(1, 60))
            sage: float(L.eigh()[1][0, -1])^2  # rel tol 1e-3
            1.091e-94

        The modes of springs between two kinds of masses::

            sage: M = TridiagonalKToeplitz(50, [1, 3], 0)
            sage: _, modes = TridiagonalKToeplitz(50, 2, -1).eigh(other=M)
            sage: bool(abs(modes.T @ M.numpy() @ modes - identity_matrix(50).numpy()).max() < 1e-13)
            True
        """
        wanted, problem = self._selection(select), self._counted(other).midpoints()
        values, vectors, _ = eigenbases.eigenpairs(problem, wanted, polish=False)
        return listing.doubles(values), listing.doubles(vectors)

    def eig(self, left: bool = False) -> tuple[Any, ...]:
        """
        Return the eigenvalues and eigenvectors as NumPy's arrays, as ``scipy.linalg.eig`` does.

        COST: O(n^2) for a narrow band.

        NEEDS: real or complex entries.

        The values are complex, in the order of :meth:`eigenvalues`. The vectors are columns of norm
        1, and a defective eigenvalue repeats one. Entries that are not floats or rationals are
        first rounded to doubles.

        INPUT:

        - ``left`` -- boolean (default: ``False``); whether to return ``(values, left, right)``,
          where each column ``u`` of ``left`` has ``u^H T = x u^H``

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(200, [CDF(0, 1), 0], 2, 1/2)
            sage: values, left, right = T.eig(left=True)
            sage: bool(abs(T.numpy() @ right - right * values).max() < 1e-13)
            True
            sage: bool(abs(T.numpy().T @ left.conj() - left.conj() * values).max() < 1e-13)
            True

        The spectrum lies on two lines, which a dense solver misses::

            sage: bool(abs(values.real * (values.imag - 0.5r)).max() < 1e-12)
            True
        """
        left, layout = arguments.flag(left, "left"), self._layout
        if not (self._backend.rounds or QQ.has_coerce_map_from(self.base_ring())):
            in_doubles(layout)  # It refuses entries that are no numbers.
            layout = over(layout, CDF)
        problem = Eigenproblem(layout, precision=53)
        values, right, _ = eigenbases.eigenpairs(problem)
        sides = [listing.doubles(right)]
        if left:
            found = eigenbases.eigenpairs(problem, left=True)[1]
            sides.insert(0, listing.doubles(found).conj())
        return listing.doubles(values) + 0j, *sides

    def eigenpair(self, i: Any, prec: Any = 53, other: Any = None) -> tuple[Scalar, Any]:
        """
        Return :meth:`eigenvalue` and its eigenvector of norm 1.

        COST: O(n).

        NEEDS: a spectrum that can be counted.

        Even the tiny components are right. The vectors of a Hermitian matrix are orthogonal, also
        in a cluster. A defective eigenvalue repeats a vector. With intervals or balls the vector is
        that of the entries' midpoints.

        INPUT:

        - ``i`` -- the index, from 0; a negative one counts from the largest
        - ``prec`` -- the precision of the results in bits (default: 53)
        - ``other`` -- (optional) a positive definite ``B``, for ``T v = x B v``; the matrix must
          then be Hermitian, and the vectors are orthonormal against ``B``

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 2, -1)
            sage: value, v = T.eigenpair(0); v
            (0.500000000000000, 0.707106781186548, 0.500000000000000)
            sage: (T.matrix() * v - value * v).norm() < 1e-15
            True
        """
        index = arguments.index(i, self._layout.n, "eigenvalue index")
        problem: Any = self._counted(other, arguments.precision(prec))
        value, entries = modes.eigenpair(middle := problem.midpoints(), index)
        if value is None or middle is not problem:
            value = problem.spectrum.eigenvalue(index, problem.precision)
        space = entries[0].parent() ** len(entries)
        return value, space.element_class(space, entries, coerce=False, copy=False)
