"""Real spectra by counting; singular values, norms and pseudospectra."""

import sys
from numbers import Real
from typing import Any

import numpy as np
from sage.rings.integer import Integer
from sage.rings.real_double import RDF
from sage.structure.element import Element

from ...limits import require_items
from ...numeric import singular
from ...numeric.arrays import in_doubles
from ...numeric.counts.inertia import spectrum_of
from ...numeric.counts.spectrum import Spectrum, attempted, required
from ...rings.numbers import as_number, is_real, real_part
from ...rings.structure import Scalar, is_symbolic
from ..base import StructuredMatrix
from ..inputs import arguments, eigen_options
from ..inputs.floats import read_energies


def _order(p: Any, names: tuple[str, ...]) -> Any:
    """Return which norm is meant: a float, or one of some names."""
    order = p if isinstance(p, str) else float(p) if isinstance(p, Real | Element) else None
    if order not in (*names, 1, -1, 2, -2, np.inf, -np.inf):
        words = " or ".join(map(repr, names))
        raise ValueError(f"p must be 1, 2, oo, one of their negatives, or {words}, not {p!r}")
    return order


def _show_progress(done: int, total: int) -> None:
    if done == total or 100 * done // total != 100 * (done - 1) // total:
        bar = "#" * (30 * done // total)
        print(
            f"\r[{bar:30}] {done}/{total}", end="\n" * (done == total), file=sys.stderr, flush=True
        )


class SpectrumMethods(StructuredMatrix):
    """
    Counts of eigenvalues and singular values, exact or certified at any size.

    A real spectrum means a real diagonal and every ``upper[i] * lower[i] >= 0``, which holds for a
    Hermitian matrix. With corners or more diagonals the matrix must be Hermitian, unless it is
    several such chains interleaved. Floats are taken as exact.
    """

    def _spectrum(self, other: Any = None) -> Spectrum:
        """Return the spectrum, or that against a second matrix, or say why it cannot be counted."""
        layouts = [self._layout] if other is None else eigen_options.pencil(self, other)
        return required(spectrum_of, *layouts)

    def inertia(self) -> tuple[Integer, Integer, Integer]:
        """
        Return how many eigenvalues are positive, negative and zero, exactly.

        COST: O(k + log n).

        NEEDS: a real spectrum.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 1, 1)
            sage: T.inertia(), sorted(sign(x) for x in T.matrix().eigenvalues())
            ((3, 1, 1), [-1, 0, 1, 1, 1])
            sage: TridiagonalKToeplitz(10^18, 2, -1, cyclic=True).inertia()
            (999999999999999999, 0, 1)
        """
        negative, zero, _ = self._spectrum().count(Integer(0))
        return Integer(self._layout.n - negative - zero), Integer(negative), Integer(zero)

    def _hermitian_inertia(self) -> tuple[Integer, Integer, Integer] | None:
        """Return the inertia if the matrix is Hermitian."""
        ring = self.base_ring()
        try:
            as_number(ring.one() if is_symbolic(ring) else ring.an_element())
        except TypeError:
            raise ValueError(
                f"Could not see {ring} as a subring of the real or complex numbers"
            ) from None
        spectrum = attempted(spectrum_of, self._layout)
        return self.inertia() if spectrum and spectrum.hermitian else None

    def is_positive_definite(self) -> bool:
        """
        Return whether the matrix is Hermitian with positive eigenvalues, exactly.

        COST: O(k + log n).

        NEEDS: real or complex numbers.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 2, -1)
            sage: T.is_positive_definite(), T.matrix().is_positive_definite()
            (True, True)
            sage: TridiagonalKToeplitz(10^18, 2 - 10^-34, -1).is_positive_definite()
            False
        """
        inertia = self._hermitian_inertia()
        return inertia is not None and not any(inertia[1:])

    def is_positive_semidefinite(self) -> bool:
        """
        Return whether the matrix is Hermitian with no negative eigenvalue, exactly.

        COST: O(k + log n).

        NEEDS: real or complex numbers.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 2, -1, cyclic=True)
            sage: T.is_positive_semidefinite(), T.matrix().is_positive_semidefinite()
            (True, True)
            sage: T.is_positive_definite()
            False
        """
        inertia = self._hermitian_inertia()
        return inertia is not None and not inertia[1]

    def eigenvalue_count(self, x: Any, other: Any = None) -> Integer:
        """
        Return how many eigenvalues are less than ``x``, exactly.

        COST: O(k + log n).

        NEEDS: a real spectrum.

        INPUT:

        - ``x`` -- a real number, or plus or minus infinity
        - ``other`` -- (optional) a positive definite matrix ``B``, for the ``x`` with
          ``T v = x B v``; the matrix must then be Hermitian

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 2], 3)
            sage: T.eigenvalue_count(1), sum(x < 1 for x in T.matrix().eigenvalues())
            (4, 4)
            sage: TridiagonalKToeplitz(10^18, 2, -1).eigenvalue_count(1)
            333333333333333333
        """
        spectrum = self._spectrum(other)
        if isinstance(x, Element) and is_symbolic(x.parent()) and x.is_infinity():
            x = x.pyobject()
        if arguments.is_infinity(x):
            return Integer(spectrum.n if x > 0 else 0)
        if not is_real(number := arguments.number(x, "x")):
            raise ValueError(f"x must be real, not {x}")
        return Integer(spectrum.count(real_part(number)).below)

    def eigenvalue(self, i: Any, prec: Any = 53, other: Any = None) -> Scalar:
        """
        Return the ``i``-th smallest eigenvalue, certified to ``prec`` significant bits.

        COST: a few dozen counts, each O(k + log n).

        NEEDS: a real spectrum.

        The bits are significant however small the value is, but one that is exponentially small in
        ``n`` can take as many more bits to find.

        INPUT:

        - ``i`` -- the index, from 0; a negative one counts from the largest
        - ``prec`` -- the precision of the result in bits (default: 53)
        - ``other`` -- (optional) a positive definite matrix ``B``, for the ``x`` with
          ``T v = x B v``; the matrix must then be Hermitian

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(9, [1, 2], 3)
            sage: T.eigenvalue(2), RR(sorted(T.matrix().eigenvalues())[2])
            (-2.06197895856376, -2.06197895856376)

        An edge state, and the lowest level of a very long chain::

            sage: TridiagonalKToeplitz(200, 0, [1/2, 1]).eigenvalue(100)
            5.91645678915759e-31
            sage: TridiagonalKToeplitz(10^18, 2, -1).eigenvalue(0)
            9.86960440108936e-36

        Linear finite elements for a string, whose lowest level tends to `\\pi^2`::

            sage: n = 10^9; stiffness = TridiagonalKToeplitz(n - 1, 2, -1) * n
            sage: stiffness.eigenvalue(0, other=TridiagonalKToeplitz(n - 1, 4, 1) / (6 * n))
            9.86960440108936
        """
        index = arguments.index(i, self._layout.n, "eigenvalue index")
        return self._spectrum(other).eigenvalue(index, arguments.precision(prec))

    def eigenvalue_range(
        self, start: Any, stop: Any, prec: Any = 53, progress: bool = False, other: Any = None
    ) -> list[Scalar]:
        """
        Return :meth:`eigenvalue` for each index from ``start`` to ``stop - 1``.

        COST: a few dozen counts a value.

        NEEDS: a real spectrum.

        INPUT:

        - ``start``, ``stop`` -- integers from 0 to ``n``; negative ones count from the end
        - ``prec`` -- the precision in bits (default: 53)
        - ``progress`` -- boolean (default: ``False``); whether to draw a bar on standard error
        - ``other`` -- as for :meth:`eigenvalue`

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 2, -1)
            sage: T.eigenvalue_range(1, 4) == sorted(T.matrix().eigenvalues())[1:4]
            True
            sage: TridiagonalKToeplitz(10^9, 2, -1).eigenvalue_range(0, 2, prec=20)
            [9.8696e-18, 3.9478e-17]
        """
        spectrum, bits = self._spectrum(other), arguments.precision(prec)
        progress = arguments.flag(progress, "progress")
        start, stop = (arguments.bound(x, spectrum.n) for x in (start, stop))
        require_items(stop - start, "the list of eigenvalues", "eigenvalue_count() stays small")
        values = []
        for index in range(start, stop):
            values.append(spectrum.eigenvalue(index, bits))
            if progress:
                _show_progress(len(values), stop - start)
        return values

    def singular_value(self, i: Any, prec: Any = 53) -> Scalar:
        """
        Return the ``i``-th largest singular value, certified to ``prec`` significant bits.

        COST: a few dozen counts, each O(k + log n).

        NEEDS: real or complex numbers.

        The bits are significant however small the value is.

        INPUT:

        - ``i`` -- the index, from 0; a negative one counts from the smallest
        - ``prec`` -- the precision of the result in bits (default: 53)

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 1, 2, 3)
            sage: T.singular_value(1)
            3.62802147360080
            sage: T.matrix().change_ring(RDF).singular_values()[1]  # rel tol 1e-14
            3.6280214736008

        The smallest one here is far below what doubles can tell from zero::

            sage: TridiagonalKToeplitz(2000, 1, 2, 3).singular_value(-1, prec=20)
            1.2969e-176
        """
        index = arguments.index(i, self._layout.n, "singular value index")
        return singular.singular_value(self._layout, index, arguments.precision(prec))

    def singular_values(self, eps: Any = None) -> list[Scalar]:
        """
        Return the singular values as a descending list of doubles.

        COST: O(n^2); more if the rows differ by many orders.

        NEEDS: real or complex numbers.

        Each has at least half of its bits, however small it is. :meth:`singular_value` gives all
        of them, and also holds values below the range of doubles.

        INPUT:

        - ``eps`` -- (optional) a positive number: values up to it are returned as zero; or
          ``'auto'``, for what rounding may have left of a zero

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(3, 0, 3, 4, base_ring=RDF)
            sage: T.singular_values(eps='auto')  # rel tol 1e-14
            [5.0, 5.0, 0.0]
            sage: T.matrix().singular_values(eps='auto')  # rel tol 1e-14
            [5.0, 5.0, 0.0]
            sage: TridiagonalKToeplitz(1000, 1, 2, 3).singular_values()[-1]  # rel tol 1e-8
            2.667394964e-92
        """
        automatic = isinstance(eps, str) and eps == "auto"
        if not (eps is None or automatic or (isinstance(eps, Real | Element) and float(eps) > 0)):
            raise ValueError(f"eps must be a positive number, 'auto' or None, not {eps!r}")
        values = singular.singular_values(self._layout)
        if eps is not None:
            noise = 2 * len(values) * np.finfo(float).eps * values.max(initial=0)
            values = np.where(values > (noise if automatic else float(eps)), values, 0)
        return list(map(RDF, values.tolist()))

    def norm(self, p: Any = 2) -> Scalar:
        """
        Return a norm as a double, at any size.

        COST: O(k); a few dozen counts for ``p = 2``.

        NEEDS: real or complex numbers.

        INPUT:

        - ``p`` -- 2 (the default) for the largest singular value, 1 or ``oo`` for the largest sum
          of moduli in a column or in a row, or ``'frob'``; -2, -1 and ``-oo`` give the smallest

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, [1, -2], 3, [4, 0])
            sage: [T.norm(p) for p in (1, oo)], [T.matrix().norm(p) for p in (1, oo)]
            ([8.0, 9.0], [8.0, 9.0])
            sage: TridiagonalKToeplitz(10^30, 1, 2).norm('frob')  # rel tol 1e-15
            3000000000000000.0
        """
        order = _order(p, ("frob",))
        if not self._layout.n:
            return RDF.zero()
        if order == 2:
            return singular.two_norm(self._layout)
        if order == -2:
            return RDF(self.singular_value(-1))
        layout = in_doubles(self._layout)
        if order == "frob":
            return singular.frobenius(layout)
        side = layout.transposed() if order in (1, -1) else layout
        return singular.row_sum(side, order in (1, np.inf))

    def condition(self, p: Any = "frob") -> Scalar:
        """
        Return the norm times the norm of the inverse, as a double: infinity if there is no inverse.

        COST: O(n^2), in O(n) memory; a few dozen counts for ``p = 2``.

        NEEDS: real or complex numbers.

        For ``p = 2`` and ``-2`` it is certified. For the other norms it has at least half of its
        bits, however large it is.

        INPUT:

        - ``p`` -- ``'frob'`` (the default), 1, 2, ``oo``, one of their negatives, or ``'sv'``,
          which is the same as 2

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 2, -1, base_ring=RDF)
            sage: T.condition(1), T.matrix().condition(1)  # rel tol 1e-14
            (18.0, 18.0)
            sage: TridiagonalKToeplitz(10^18, 2, -1).condition(2)  # rel tol 1e-14
            4.052847345693511e+35
        """
        order = _order(p, ("frob", "sv"))
        if not self._layout.n:
            raise ValueError("a matrix with no rows has no condition number")
        return singular.condition(self._layout, 2 if order == "sv" else order)

    def pseudospectrum(self, z: Any) -> Any:
        """
        Return the least singular value of ``z - T``, to three digits however small it is.

        COST: O(n) a point, or a few dozen counts.

        NEEDS: real or complex numbers.

        It is the norm of the least change that makes ``z`` an eigenvalue, so the points where it is
        below `\\varepsilon` form the `\\varepsilon`-pseudospectrum.

        INPUT:

        - ``z`` -- a real or complex number, or an array or list of them

        OUTPUT: an element of ``RR`` for a number. For an array it is an array of doubles of the
        same shape, in which a value below about `10^{-300}` of the largest entry is zero.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(100, 0, 2, 1/2)
            sage: T.pseudospectrum(3)  # rel tol 1e-3
            0.5032
            sage: (3 - T.matrix().change_ring(RDF)).singular_values()[-1]  # rel tol 1e-3
            0.5032

        The eigenvalues are real, yet inside an ellipse round them every point is nearly one::

            sage: T.pseudospectrum([0.5*I, I, 2*I]).tolist()  # rel tol 1e-3
            [4.565e-20, 4.710e-10, 0.5061]
            sage: TridiagonalKToeplitz(10^4, 0, 2, 1/2).pseudospectrum(I).n(digits=3)
            2.84e-921
        """
        points = read_energies(z, "z")
        if not self._layout.n:
            raise ValueError("a matrix with no rows has no singular value")
        values = singular.pseudospectrum(self._layout, points.doubles, points.number)
        if not points.doubles.ndim:
            return values[0]
        return np.array(list(map(float, values))).reshape(points.doubles.shape)
