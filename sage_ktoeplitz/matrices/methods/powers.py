"""Powers and the exponential: whole, one entry, or applied to a vector."""

from typing import Any

import numpy as np
from sage.matrix.matrix_space import MatrixSpace
from sage.structure.element import Vector

from ...backends import backend_of
from ...evaluation.layouts import SageLayout, over, ring_of
from ...evaluation.walks import visited
from ...exact import powers
from ...layout.entrywise import SparseRows
from ...limits import OPERATION_STEPS, require_items, require_work
from ...numeric import evolution, float_powers
from ...numeric.arrays import Array
from ...rings.structure import Scalar, is_surely_zero, sparse_is_lossy
from ..base import StructuredMatrix
from ..inputs import arguments
from ..inputs.arguments import doubles
from ..sage_matrices import from_rows, prefers_sparse, sage_vector


def _band_power(layout: SageLayout, e: int) -> Any:
    ring, n, diagonals = ring_of(layout), layout.n, backend_of(layout).power_diagonals(layout, e)
    if prefers_sparse(ring, n) and not sparse_is_lossy(ring):
        # Filling a sparse matrix takes a third of the time of building it.
        result = MatrixSpace(ring, n, sparse=True)(0).__copy__()
        for positions, entries in diagonals:
            for position, x in zip(positions, entries, strict=True):
                result[position] = x
        return result
    rows: SparseRows[Scalar] = [{} for _ in range(n)]
    for positions, entries in diagonals:
        for (i, j), x in zip(positions, entries, strict=True):
            rows[i][j] = x
    return from_rows(ring, rows)


class PowerMethods(StructuredMatrix):
    """
    Powers. With an exponent that is not negative they divide by nothing, so any ring will do.

    A negative power lies where :meth:`inverse` does.
    """

    def __pow__(self, exponent: Any, modulus: None = None) -> Any:
        """
        Return a power as Sage's own matrix.

        COST: O(n e^2), or dense squaring.

        NEEDS: any ring; an inverse if ``e < 0``.

        In floats it has at least half of the bits of its largest entry.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 2], 3)
            sage: T^2 == T.matrix()^2, T^-2 == T.matrix()^-2
            (True, True)
            sage: (TridiagonalKToeplitz(10^4, 2, -1)^2)[5000, 4998:5003]
            [ 1 -4  6 -4  1]
        """
        if modulus is not None:
            raise TypeError("a power takes no modulus; use change_ring(Zmod(modulus)) first")
        e, layout = arguments.integer(exponent, "the exponent"), self._layout
        if not layout.n or powers.is_banded(layout, e):
            return _band_power(layout, e if layout.n else 0)
        ring, backend = self.base_ring(), self._backend
        base = backend.inverse(layout) if e < 0 else from_rows(ring, list(layout.rows()), False)
        result = base if abs(e) == 1 else backend.dense_power(layout, base, e)
        return result.sparse_matrix() if ring.is_exact() and e > 0 else result

    def power_entry(self, e: Any, i: Any, j: Any) -> Scalar:
        """
        Return entry ``[i, j]`` of the ``e``-th power.

        COST: O(log e) products of polynomials of degree min(n, e).

        NEEDS: any ring; an inverse if ``e < 0``.

        A small exponent reads about ``e`` rows, whatever the size. In floats the result is within
        two ulps.

        INPUT:

        - ``e`` -- an integer, which may be negative if the matrix is invertible
        - ``i``, ``j`` -- the row and the column

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 2], 3, 4)
            sage: T.power_entry(10, 0, 2), (T.matrix()^10)[0, 2]
            (69998301, 69998301)
            sage: T.power_entry(-2, 0, 2) == (T.matrix()^-2)[0, 2]
            True

        A Catalan number, and a huge power::

            sage: TridiagonalKToeplitz(10^18, 0, 1).power_entry(20, 0, 0)
            16796
            sage: TridiagonalKToeplitz(500, 1, 1, base_ring=GF(101)).power_entry(10^18, 0, 7)
            74
        """
        e, i, j = arguments.integer(e, "the exponent"), self._index(i), self._index(j)
        layout, backend = self._layout, self._backend
        if e == -1:
            return backend.inverse_entry(layout, i, j)
        if e >= 0:
            if (window := visited(layout, e, i, j, is_surely_zero)) is None:
                return layout.zero
            layout, i, j = window
        return backend.power_values(layout, lambda same: [powers.entry(same, e, i, j)], e)[0]

    def moments(self, count: Any, i: Any = 0, j: Any = None) -> list[Scalar]:
        """
        Return the entries ``[i, j]`` of the powers with exponents from 0 to ``count - 1``.

        COST: little more than ``power_entry`` of the last.

        NEEDS: any ring.

        INPUT:

        - ``count`` -- how many
        - ``i`` -- the row (default: 0)
        - ``j`` -- the column (default: ``i``)

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, [1, 2], 3)
            sage: T.moments(9, 1, 3) == [(T.matrix()^e)[1, 3] for e in range(9)]
            True

        Motzkin's numbers::

            sage: TridiagonalKToeplitz(10^18, 1, 1).moments(8)
            [1, 1, 2, 4, 9, 21, 51, 127]
        """
        count, i = arguments.size(count, "count"), self._index(i)
        j, e = i if j is None else self._index(j), max(count - 1, 0)
        require_items(count, "the moments", "power_entry() gives one")
        if not count or (window := visited(self._layout, e, i, j, is_surely_zero)) is None:
            return [self._layout.zero] * count
        layout, i, j = window
        return self._backend.power_values(layout, lambda x: powers.moments(x, count, i, j), e)

    def power_trace(self, e: Any) -> Scalar:
        """
        Return the trace of the ``e``-th power: the sum of the eigenvalues' powers.

        COST: as ``power_entry``.

        NEEDS: any ring; an inverse if ``e < 0``.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 2], 3, 4)
            sage: all(T.power_trace(e) == (T.matrix()^e).trace() for e in range(-3, 30))
            True
            sage: TridiagonalKToeplitz(10^18, 0, 1).power_trace(4)
            5999999999999999990
        """
        e = arguments.integer(e, "the exponent")
        return self._backend.power_values(self._layout, lambda x: [powers.trace(x, e)], e)[0]

    def power_times(self, e: Any, v: Any) -> Any:
        """
        Return the ``e``-th power times a vector, holding O(n) elements.

        COST: O(n min(n, e)), and ``power_entry``.

        NEEDS: any ring; an inverse if ``e < 0``.

        In floats the error is two ulps of the largest entry. Doubles take up to ``n^2`` plain
        products instead, where those keep half of its bits. So do the repeated solutions that give
        the powers from ``-n`` to -1.

        INPUT:

        - ``e`` -- an integer, which may be negative if the matrix is invertible
        - ``v`` -- a vector, or a sequence of ``n`` entries

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T, v = TridiagonalKToeplitz(4, [1, 2], 3), vector([1, 0, 0, 2])
            sage: T.power_times(3, v), T.matrix()^3 * v
            ((91, 165, 186, 133), (91, 165, 186, 133))

        A cellular automaton on a circle, after `10^{18}` steps::

            sage: A = TridiagonalKToeplitz(11, 0, 1, base_ring=GF(2)).cyclic()
            sage: A.power_times(10^18, [1] + [0] * 10)
            (0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0)
        """
        e, n = arguments.integer(e, "the exponent"), self._layout.n
        if not isinstance(v, Vector | list | tuple | range | np.ndarray):
            raise TypeError(f"v must be a vector or a sequence of entries, not {v!r}")
        if len(v) != n:
            raise TypeError(f"the sizes do not match for a product: {n} and {len(v)}")
        if isinstance(v, Vector):
            ring = arguments.common_ring([], self.base_ring(), v.base_ring())
            entries = arguments.vector_entries(ring, v)
        else:
            ring = arguments.common_ring(given := arguments.sequence(v, "v"), self.base_ring())
            entries = arguments.elements(ring, given, "v")
        layout = over(self._layout, ring)
        if e and n:
            backend = backend_of(layout)
            if not -n <= e < 0:
                entries = backend.power_times(layout, e, entries)
                return sage_vector(ring if e > 0 else entries[0].parent(), entries)
            require_work(-e * n * OPERATION_STEPS, "the power", powers.CHEAPER)
            backend.inverse_entry(layout, 0, 0)  # Refuses a singular matrix.
            if backend.rounds and e < -1:
                return sage_vector(ring, float_powers.by_solves(layout, e, entries))
            for _ in range(-e):
                ring, (entries,) = backend.solve(layout, [entries], True)
                layout = over(layout, ring)
        return sage_vector(ring, entries)

    def exp(self) -> Any:
        """
        Return the exponential as a dense matrix. Sage's ``exp(T)`` calls this.

        COST: O(n^3) or more.

        NEEDS: numbers or symbols.

        Exact and symbolic entries give a symbolic matrix, and floats or balls one over their own
        ring. Doubles have at least half of the bits of the largest entry, and other floats all the
        bits of each.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: exp(TridiagonalKToeplitz(2, 0, 1))  # needs sage.symbolic
            [1/2*e + 1/2*e^(-1) 1/2*e - 1/2*e^(-1)]
            [1/2*e - 1/2*e^(-1) 1/2*e + 1/2*e^(-1)]
            sage: T = TridiagonalKToeplitz(4, 0, 1, base_ring=RDF)
            sage: (T.exp() - T.matrix().exp()).norm() < 1e-14
            True
            sage: T.change_ring(RealField(100)).exp()[0, 3]
            0.19331323990641730487644379609
        """
        return self._backend.exp(self._layout)

    def exp_entry(self, i: Any, j: Any, t: Any = 1, prec: Any = 53) -> Scalar:
        """
        Return entry ``[i, j]`` of ``exp(tT)``, certified to ``prec`` significant bits.

        COST: the square of ``|t|`` times the norm, at any size.

        NEEDS: real or complex numbers.

        The result is a float, real if ``t`` and the entries are; a complex one is accurate relative
        to its modulus. Balls or intervals that have a width give a ball.

        INPUT:

        - ``i``, ``j`` -- the row and the column
        - ``t`` -- a real or complex number (default: 1)
        - ``prec`` -- the precision of the result in bits (default: 53)

        ALGORITHM:

        Taylor's series in the :meth:`moments`, in balls. For a long time, a small matrix is
        scaled and squared as a dense one.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(4, 0, 1)
            sage: T.exp_entry(0, 3), T.matrix().change_ring(RDF).exp()[0, 3].n(digits=9)
            (0.193313239906417, 0.193313240)

        Bessel's function in the middle of a long chain, and the far corner::

            sage: P = TridiagonalKToeplitz(10^9, 0, 1)
            sage: P.exp_entry(10^8, 10^8, -5*I), RR(10).j0()
            (-0.245935764451348, -0.245935764451348)
            sage: P.exp_entry(0, -1)
            1.00962917985995e-8565705514
        """
        i, j, t = self._index(i), self._index(j), arguments.number(t, "t")
        return evolution.entry(self._layout, i, j, t, arguments.precision(prec))

    def exp_times(self, v: Any, t: Any = 1) -> Array:
        """
        Return ``exp(tT) v`` as a NumPy array of doubles.

        COST: O(n) times ``|t|`` times the norm.

        NEEDS: real or complex numbers.

        Each vector has at least half of the bits of its largest entry, and most often nearly all.

        INPUT:

        - ``v`` -- a vector or array of length ``n``, or an array with such columns
        - ``t`` -- a real or complex number (default: 1), or a list of them, which adds a first axis

        ALGORITHM:

        Chebyshev's series for a Hermitian or skew-Hermitian matrix, and else Taylor's. A Markov
        generator is shifted until no entry is negative, so no probability turns negative. For a
        very long time the dense matrix is scaled and squared. The result is checked, and computed
        again in balls if it fails.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T, v = TridiagonalKToeplitz(4, -3, 1, 2, base_ring=RDF), vector(RDF, [1, 0, 0, 0])
            sage: (vector(RDF, T.exp_times(v)) - T.matrix().exp() * v).norm() < 1e-13
            True

        A wave spreads, and keeps its norm::

            sage: import numpy as np
            sage: H = TridiagonalKToeplitz(10^4, 0, [1, 2])
            sage: psi = H.exp_times(np.eye(1, 10^4)[0], [0, -50*I])
            sage: psi.shape, np.linalg.norm(psi, axis=1).round(12).tolist()
            ((2, 10000), [1.0, 1.0])
        """
        start, n = doubles(v, "v"), self._layout.n
        if start.ndim not in (1, 2) or len(start) != n:
            raise ValueError(f"v must have {n} rows, but its shape is {start.shape}")
        times = doubles(t, "t")
        if times.ndim > 1:
            raise ValueError(f"t must be a number or a list of them, not of shape {times.shape}")
        results = evolution.action(self._layout, start, list(map(complex, times.flat)))
        return results if times.ndim else results[0]
