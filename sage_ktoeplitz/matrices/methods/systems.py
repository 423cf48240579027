"""Linear systems: the adjugate, the inverse, solutions, factors and the Green's function."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.cc import CC
from sage.rings.complex_arb import CBF
from sage.rings.complex_double import CDF
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RR
from sage.structure.element import Matrix, Vector

from ...backends import backend_for, backend_of
from ...evaluation.estimates import require_entries
from ...evaluation.layouts import SageLayout, over
from ...exact.named_algorithms import check_name
from ...exact.solve import solve_matrix
from ...exact.triangular import Rows
from ...limits import ONE_ENTRY, require, require_items
from ...numeric.arrays import Array, double_type, to_sage
from ...numeric.systems import green, linear
from ...rings.numbers import to_ball
from ...rings.structure import ENCLOSURES, Entries, Ring, Scalar
from ...rings.units import ring_of_fractions
from ...rings.words import collector_paused, entries_of, from_integers
from ..base import StructuredMatrix
from ..factorization import FactorizedMatrix
from ..inputs import arguments
from ..sage_matrices import from_columns, from_rows, sage_vector

#: The algorithms that Sage's matrices take over some ring. Here each stands for the default.
_INVERSES = ("flint", "iml", "pari")


def _require_inverse(layout: SageLayout) -> None:
    require_entries(layout, layout.n**2, "the inverse", ONE_ENTRY, True)


def _in_doubles(matrix: StructuredMatrix, right: Any) -> Any:
    """Solve with no object for each entry, if the solution is over doubles."""
    own = right.base_ring() if isinstance(right, Vector | Matrix) else None
    if isinstance(right, list | tuple) and set(map(type, right)) in ({float}, {complex}):
        right = np.array(right)
    if isinstance(right, np.ndarray) and np.can_cast(right.dtype, complex):
        own = arguments.ARRAY_RINGS.get(right.dtype.kind)
    ring = None if own is None else arguments.common_ring([], matrix.base_ring(), own)
    # Decimals typed at the prompt lie in RR, which differs from doubles only in its range.
    wide = own in (RDF, CDF) and ring in (RR, CC)
    if ring not in (RDF, CDF) and not wide:
        return None
    if not isinstance(right, np.ndarray):
        size = right.degree() if isinstance(right, Vector) else right.nrows() * right.ncols()
        require(8 * size, "the solution", ONE_ENTRY)
    array = arguments.right_side(right, matrix._layout.n)
    solution = (linear.solve_in_range if wide else linear.solve_doubles)(matrix._layout, array)
    if solution is None:
        return None
    result = to_sage(solution.astype(double_type(ring), copy=False))
    return result.change_ring(ring) if wide else result


def _from_array(array: Any, ring: Ring) -> Any:
    """Return one or many columns as a list or a matrix, over a ring that takes this one's too."""
    if array.ndim == 1:
        return array.tolist()
    if array.ndim != 2:
        raise ValueError(f"the right-hand side must have one or two dimensions, not {array.ndim}")
    own = arguments.common_ring(entries := array.ravel().tolist(), ring)
    return MatrixSpace(own, *array.shape)(
        list(arguments.elements(own, entries, "the right-hand side"))
    )


def _solve(matrix: StructuredMatrix, right: Any, extend: bool) -> Any:
    chain, ring = matrix._layout, matrix.base_ring()
    if (solution := _in_doubles(matrix, right)) is not None:
        return solution
    if (residues := from_integers(ring, right)) is not None and len(residues) == chain.n:
        return sage_vector(ring, matrix._backend.solve(chain, [residues], extend)[1][0])
    if isinstance(right, np.ndarray):
        right = _from_array(right, ring)
    if isinstance(right, list | tuple):
        own = arguments.common_ring(right, ring)
        right = sage_vector(own, arguments.elements(own, right, "the right-hand side"))
    if not isinstance(right, Vector | Matrix):
        raise TypeError(f"the right-hand side must be a vector or a matrix, not {right!r}")
    is_vector = isinstance(right, Vector)
    if (size := right.degree() if is_vector else right.nrows()) != chain.n:
        raise ValueError(f"the right-hand side has size {size}, but the matrix has size {chain.n}")
    require_items(chain.n * (1 if is_vector else right.ncols()), "the solution", ONE_ENTRY)
    ring = arguments.common_ring([], ring, right.base_ring())
    is_whole = not is_vector and ring is matrix.base_ring() is right.base_ring()
    if is_whole and (solution := solve_matrix(chain, right)) is not None:
        return solution
    columns = [
        entries_of(v)
        if v.base_ring() is ring and ring.is_exact()
        else arguments.elements(ring, v.list(), "the right-hand side")
        for v in ([right] if is_vector else right.columns())
    ]
    solutions: Sequence[Entries]
    if not (chain.n and columns):
        ring, solutions = ring_of_fractions(ring) if extend else ring, columns
    elif backend_for(ring).rounds:  # Exact entries are not rounded before the solve.
        ring, solutions = linear.solve(chain, columns, ring=ring)
    else:
        chain = over(chain, ring)
        ring, solutions = backend_of(chain).solve(chain, columns, extend)
    if is_vector:
        return sage_vector(ring, solutions[0])
    return from_columns(ring, chain.n, solutions)


def _unrounded(z: Any, shape: tuple[int, ...], t: int) -> Scalar:
    """Return number ``t`` of some energies as it was given, or a ball's midpoint."""
    for index in np.unravel_index(t, shape):
        z = z[int(index)]
    if isinstance(z, np.ndarray):
        z = z[()]
    if isinstance(z, float | complex):
        return RDF(z) if isinstance(z, float) else CDF(z)
    number = arguments.number(z, "z")
    return to_ball(CBF, number).mid() if isinstance(number.parent(), ENCLOSURES) else number


def _frozen(ring: Ring, rows: Rows) -> Any:
    result = from_rows(ring, rows)
    result.set_immutable()
    return result


class SystemMethods(StructuredMatrix):
    """Each of these solves with the matrix."""

    def adjugate_entry(self, i: Any, j: Any) -> Scalar:
        """
        Return one entry of the adjugate, with no division.

        COST: O(k + log n).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(8, [1, 2, 3], 4, 5)
            sage: T.adjugate_entry(1, 6) == T.matrix().adjugate()[1, 6]
            True
            sage: TridiagonalKToeplitz(10^20, 2, -1).adjugate_entry(2, -5)
            15
        """
        return self._backend.adjugate_entry(self._layout, self._index(i), self._index(j))

    def adjugate(self) -> Any:
        """
        Return the adjugate as a dense matrix, with no division.

        COST: O(n^2).

        NEEDS: any ring.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, [1, 2], 1)
            sage: T.adjugate()
            [ 1 -1  1]
            [-1  1 -1]
            [ 1 -1  1]
            sage: T.adjugate() == T.matrix().adjugate()
            True
        """
        layout = self._layout
        # In floats, one entry of so large an adjugate would overflow.
        cheaper = (
            "a smaller size fits" if self._backend.rounds else "adjugate_entry() gives one entry"
        )
        require_entries(layout, layout.n**2, "the adjugate", cheaper)
        return self._backend.adjugate(layout)

    def is_invertible(self) -> bool:
        """
        Return whether the determinant is a unit of the base ring.

        COST: O(k + log n).

        NEEDS: a ring that can tell its units.

        Over number fields and their orders this forms no determinant too large to exist.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(6, 2, -1)
            sage: T.is_invertible(), T.matrix().is_invertible()
            (False, False)
            sage: TridiagonalKToeplitz(10^18, 3, -1, base_ring=QQ).is_invertible()
            True
        """
        return self._backend.is_invertible(self._layout)

    is_unit = is_invertible

    def inverse_entry(self, i: Any, j: Any, algorithm: str | None = None) -> Scalar:
        """
        Return one entry of :meth:`inverse`, with one division.

        COST: O(k + log n); in floats, later entries share the first one's work.

        NEEDS: a domain, or a determinant that is a unit.

        INPUT:

        - ``i``, ``j`` -- the row and column
        - ``algorithm`` -- (optional) ``'ENTRY'`` for the paper's, or ``'lewis'`` for Lewis'
          formula, which takes O(n) operations and divides by every off-diagonal entry

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(19, [1, 2, 3], [1, -1, 1], [12, 7, 1])
            sage: T = T.change_ring(Zmod(60))
            sage: T.inverse_entry(4, 10), T.matrix().inverse()[4, 10]
            (34, 34)
            sage: TridiagonalKToeplitz(10^9, 4, -1, base_ring=RDF).inverse_entry(500, 503)
            0.005553499465134938
            sage: RealField(70)((2 - AA(3).sqrt())^3 / AA(12).sqrt())
            0.0055534994651349386189
        """
        i, j = self._index(i), self._index(j)
        if algorithm is None:
            return self._backend.inverse_entry(self._layout, i, j)
        return self._backend.named_inverse_entry(self._layout, i, j, algorithm)

    def inverse(self, algorithm: str | None = None, check_invertible: bool = True) -> Any:
        """
        Return the inverse as a dense matrix. ``~T`` is the same.

        COST: O(n^2).

        NEEDS: a domain, or a determinant that is a unit.

        Over a domain it lies in the fraction field. Elsewhere the determinant must be a unit.

        INPUT:

        - ``algorithm``, ``check_invertible`` -- Sage's options, which change nothing

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 2, -1)
            sage: T.inverse()
            [3/4 1/2 1/4]
            [1/2   1 1/2]
            [1/4 1/2 3/4]
            sage: ~T == T.matrix().inverse()
            True
            sage: TridiagonalKToeplitz(3, 4, 3, base_ring=Zmod(6)).inverse()
            Traceback (most recent call last):
            ...
            ZeroDivisionError: the matrix is singular: its determinant is a zero divisor
        """
        check_name(algorithm, _INVERSES)
        arguments.flag(check_invertible, "check_invertible")
        _require_inverse(self._layout)
        return self._backend.inverse(self._layout)

    def __invert__(self) -> Any:
        return self.inverse()

    def inverse_of_unit(self, algorithm: str | None = None) -> Any:
        """
        Return the inverse over the base ring itself, where the determinant must be a unit.

        COST: O(n^2).

        NEEDS: a determinant that is a unit.

        INPUT:

        - ``algorithm`` -- (optional) Sage's ``'df'``, which changes nothing

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, 0, 1)
            sage: T.inverse_of_unit() == T.matrix().inverse_of_unit()
            True
            sage: T.inverse_of_unit().base_ring()
            Integer Ring
        """
        check_name(algorithm, ("df",))
        ring = self.base_ring()
        if ring_of_fractions(ring) is ring:
            return self.inverse()
        if not self.is_invertible():
            raise ZeroDivisionError(
                f"the matrix is not invertible over {ring}: its determinant is not a unit"
            )
        _require_inverse(self._layout)
        return self._backend.unit_inverse(self._layout)

    def inverse_column(self, j: Any) -> Any:
        """
        Return one column of the inverse.

        COST: O(n).

        NEEDS: a domain, or a determinant that is a unit.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, [1, 2], 3, 1)
            sage: T.inverse_column(1) == T.matrix().inverse().column(1)
            True
        """
        entries = self._backend.inverse_column(self._layout, self._index(j))
        return sage_vector(ring_of_fractions(self.base_ring()), entries)

    def inverse_row(self, i: Any) -> Any:
        """
        Return one row of the inverse.

        COST: O(n).

        NEEDS: a domain, or a determinant that is a unit.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, [1, 2], 3, 1)
            sage: T.inverse_row(1) == T.matrix().inverse().row(1)
            True
        """
        return self.transpose().inverse_column(i)

    def inverse_diagonal(self, offset: Any = 0) -> list[Scalar]:
        """
        Return the entries ``[i, i + offset]`` of the inverse as a list.

        COST: O(n) within the band.

        NEEDS: a domain, or a determinant that is a unit.

        INPUT:

        - ``offset`` -- integer (default: 0); positive above the main diagonal

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, 2, -1)
            sage: T.inverse_diagonal(), T.matrix().inverse().diagonal()
            ([4/5, 6/5, 6/5, 4/5], [4/5, 6/5, 6/5, 4/5])
            sage: T.inverse_diagonal(1), T.inverse_diagonal(-3)
            ([3/5, 4/5, 3/5], [1/5])
            sage: TridiagonalKToeplitz(10^5, 2, -1, base_ring=RDF).inverse_diagonal(1)[-1]
            0.999980000199998
        """
        offset = arguments.integer(offset, "offset")
        with collector_paused(self.base_ring()):
            return list(self._backend.inverse_diagonal(self._layout, offset))

    def solve_right(self, B: Any, check: bool = True, extend: bool = True) -> Any:
        """
        Return a solution of ``T X = B``.

        COST: O(n) for each column.

        NEEDS: any ring; a principal ideal ring if the matrix is singular.

        In floats it is checked, and has at least half of its bits right against its largest entry.

        INPUT:

        - ``B`` -- a matrix or a vector, or either as a NumPy array, or a list
        - ``check`` -- ignored: the result is always a solution
        - ``extend`` -- boolean (default: ``True``); whether to solve in the fraction field

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, [0, 1], 2)
            sage: v = vector([1, 2, 3, 4])
            sage: T.solve_right(v) == T.matrix().solve_right(v)
            True
            sage: S = TridiagonalKToeplitz(3, 0, 2, base_ring=Zmod(4))
            sage: S * S.solve_right(vector([2, 2, 2]))
            (2, 2, 2)
            sage: S.solve_right(vector([2, 0, 0]))
            Traceback (most recent call last):
            ...
            ValueError: matrix equation has no solutions
        """
        arguments.flag(check, "check")
        right = B.matrix() if isinstance(B, StructuredMatrix) else B
        with collector_paused(self.base_ring()):
            return _solve(self, right, arguments.flag(extend, "extend"))

    def solve_left(self, B: Any, check: bool = True, extend: bool = True) -> Any:
        """
        Return a solution of ``X T = B``, as :meth:`solve_right` does on the other side.

        COST: O(n) for each row.

        NEEDS: any ring; a principal ideal ring if the matrix is singular.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, [0, 1], 2, 3)
            sage: B = matrix(2, 4, range(8))
            sage: T.solve_left(B) == T.matrix().solve_left(B)
            True
        """
        if isinstance(B, Matrix | StructuredMatrix) or getattr(B, "ndim", 1) == 2:
            return self.transpose().solve_right(B.transpose(), check, extend).transpose()
        return self.transpose().solve_right(B, check, extend)

    def factorized(self) -> FactorizedMatrix:
        """
        Factor the matrix in double precision, to solve for arrays again and again.

        COST: O(n).

        NEEDS: real or complex numbers.

        Exact entries count as they are, and each solution is as accurate as :meth:`solve_right`'s.
        A singular matrix raises ``ZeroDivisionError``.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, [0, 1], 2)
            sage: T.factorized().solve([1, 2, 3, 4]).tolist()
            [-0.75, 0.5, 1.5, 1.0]
            sage: T.matrix().solve_right(vector([1, 2, 3, 4]))
            (-3/4, 1/2, 3/2, 1)
            sage: F = TridiagonalKToeplitz(10^5, 4, 1, cyclic=True).factorized()
            sage: float(F(vector(RDF, [6] * 10^5))[0])  # rel tol 1e-15
            1.0
        """
        return FactorizedMatrix(self)

    def cholesky(self, extended: bool = False) -> Any:
        """
        Return the lower triangular `L` with `L L^* = T`, for a positive definite matrix.

        COST: O(n).

        NEEDS: a Hermitian, positive definite matrix.

        As in Sage, exact entries give a factor over the fraction field if that holds the square
        roots, and otherwise over the algebraic numbers.

        INPUT:

        - ``extended`` -- must be ``False``: Sage's variant for finite fields does not keep the band

        OUTPUT: a structured matrix for an open matrix of doubles; otherwise one of Sage's own,
        which is sparse if it is exact or large

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 5, 2).with_entries({(0, 0): 4})
            sage: T.cholesky()
            [2 0 0]
            [1 2 0]
            [0 1 2]
            sage: T.cholesky() == T.matrix().cholesky()
            True
            sage: TridiagonalKToeplitz(10^6, 5, 2, base_ring=RDF).cholesky()[-1, -2]
            1.0
        """
        if arguments.flag(extended, "extended"):
            raise NotImplementedError(
                "the extended factor does not keep the band; use T.matrix().cholesky(extended=True)"
            )
        if not self.is_hermitian():
            raise ValueError("matrix is not Hermitian")
        factor = self._backend.cholesky(self._layout)
        return _frozen(*factor) if isinstance(factor, tuple) else self._like(factor)

    def LU(self, pivot: str | None = None, format: str = "plu") -> Any:
        """
        Return `P`, `L` and `U` with `T = P L U`, as Sage does.

        COST: O(n).

        NEEDS: an exact domain, or doubles.

        The factors are Sage's own matrices, sparse if they are exact or large. To solve in
        doubles, :meth:`factorized` is far quicker.

        INPUT:

        - ``pivot`` -- ``'partial'`` for the largest entry of a column, ``'nonzero'`` for the first,
          or ``None`` (the default) for the largest where entries have absolute values
        - ``format`` -- ``'plu'`` (the default), or ``'compact'`` for the order of the rows and one
          matrix that holds both `L` and `U`

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, [1, 2], 1, 3)
            sage: T.LU(format='compact')[0], T.LU() == T.matrix().LU()
            ((1, 2, 3, 0), True)
            sage: P, L, U = TridiagonalKToeplitz(10^4, 2, -1).LU(); U[-1, -1]
            10001/10000
        """
        if pivot not in (None, "partial", "nonzero"):
            raise ValueError(f"pivot strategy must be None, 'partial' or 'nonzero', not {pivot}")
        if format not in ("plu", "compact"):
            raise ValueError(f"format must be 'plu' or 'compact', not {format}")
        field, order, lower, upper = self._backend.lu(self._layout, pivot)
        if format == "compact":
            return tuple(order), _frozen(field, [x | y for x, y in zip(lower, upper, strict=True)])
        one, places = field.one(), sorted(range(len(order)), key=order.__getitem__)
        unit_lower = [row | {i: one} for i, row in enumerate(lower)]
        return tuple(_frozen(field, x) for x in ([{i: one} for i in places], unit_lower, upper))

    def green(self, z: Any, i: Any = None, j: Any = None) -> Array:
        """
        Return entry ``[i, j]`` of `(z - T)^{-1}` in double precision, or its whole diagonal.

        COST: O(k + log n) for an entry at each energy, and O(n) for the diagonal.

        NEEDS: real or complex numbers.

        Each value is checked, and has at least half of its bits right, however small it is.

        INPUT:

        - ``z`` -- a number, or an array of them; an eigenvalue raises ``ZeroDivisionError``
        - ``i`` -- (optional) the row; without it the diagonal is returned, along a last axis
        - ``j`` -- (default: ``i``) the column

        OUTPUT: an array shaped like ``z``, real if both ``z`` and the matrix are

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, [0, 1], 1)
            sage: float(T.green(3, 0, 2)), float((3 - T.matrix()).inverse()[0, 2])  # rel tol 1e-14
            (0.10526315789473684, 0.10526315789473684)
            sage: T.green([3, 4, 5]).shape
            (3, 4)

        At the end of a long chain, the density of states is a semicircle::

            sage: G = TridiagonalKToeplitz(10^18, 0, 1).green([1e-9*I, 1 + 1e-9*I], 0)
            sage: (-G.imag).tolist()  # abs tol 1e-8
            [1.0, 0.8660254037844386]
        """
        energies = arguments.doubles(z, "z")
        given = partial(_unrounded, z, energies.shape)
        if i is None and j is not None:
            raise ValueError("a column j needs a row i; green(z) gives the whole diagonal")
        if i is None:
            rows = green.diagonal(self._layout, energies.ravel(), given)
            return rows.reshape(*energies.shape, self._layout.n)
        place = self._index(i), self._index(i if j is None else j)
        values = green.entry(self._layout, energies.ravel(), given, *place)
        return values.reshape(energies.shape)[()]
