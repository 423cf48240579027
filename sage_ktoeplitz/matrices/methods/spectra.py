"""Where the spectrum lies: counts, singular values, pseudospectra, bands, and their pictures."""

import sys
from numbers import Real
from typing import Any

import numpy as np
from sage.rings.complex_double import CDF
from sage.rings.integer import Integer
from sage.rings.real_double import RDF
from sage.structure.element import Element

from ...limits import require_items, require_work
from ...numeric import plots, singular
from ...numeric.arrays import in_doubles
from ...numeric.counts.inertia import spectrum_of
from ...numeric.counts.spectrum import Spectrum, attempted, required
from ...numeric.infinite.dispersion import has_loops, real_bands
from ...numeric.infinite.weyl import transmission
from ...rings.numbers import as_number, is_real, real_part
from ...rings.structure import Scalar, is_surely_zero, is_symbolic
from ..base import StructuredMatrix
from ..inputs import arguments
from ..inputs.arguments import one_number, read_energies, shaped
from ..operator import PeriodicOperator
from . import eigen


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
    Counts of eigenvalues and singular values, exact or certified at any size; bands and pictures.

    A real spectrum means a real diagonal and every ``upper[i] * lower[i] >= 0``, which holds for a
    Hermitian matrix. With corners or more diagonals the matrix must be Hermitian, unless it is
    several such chains interleaved. Floats are taken as exact.
    """

    def _spectrum(self, other: Any = None) -> Spectrum:
        """Return the spectrum, or that against a second matrix, or say why it cannot be counted."""
        layouts = [self._layout] if other is None else eigen.pencil(self, other)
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

    def operator(self) -> PeriodicOperator:
        """
        Return the :class:`PeriodicOperator` that begins with this matrix and repeats its period.

        COST: O(k).

        NEEDS: one pattern; any ring.

        The corners and the changes in the last rows describe the end that goes away, and are
        dropped. Every other changed entry stays where it is.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(5, 0, [1, 2]).with_entries({(0, 0): 3})
            sage: J = T.operator()
            sage: J[0, 0], J[101, 102], J.truncate(5).matrix() == T.matrix()
            (3, 2, True)
        """
        pattern = self._continued("operator()")
        diagonals = pattern.family(is_surely_zero).diagonals
        return PeriodicOperator._from_diagonals(diagonals, self.base_ring(), pattern.head())

    def transmission(self, energies: Any, lead: Any, coupling: Any) -> Any:
        """
        Return Landauer's transmission from the first row to the last, between two leads.

        COST: O(k + log n) an energy.

        NEEDS: real or complex numbers.

        It is zero outside either lead's bands and at their edges. The result is in doubles. Its
        error is about ``n`` roundings, or the effect of rounding the entries where that is more.

        INPUT:

        - ``energies`` -- a real number, or an array of them
        - ``lead`` -- a :class:`PeriodicOperator` with a real spectrum, or a pair ``(left, right)``
          of them; each is joined at its row 0 to an end of this matrix
        - ``coupling`` -- the entry that joins them; its conjugate faces it

        EXAMPLES:

        One impurity `v` in a chain lets `(4 - E^2) / (4 - E^2 + v^2)` through::

            sage: from sage_ktoeplitz import PeriodicOperator, TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(1001, 0, -1).with_entries({(500, 500): 1})
            sage: T.transmission([0, 1, 3], PeriodicOperator(0, -1), -1)
            array([0.8 , 0.75, 0.  ])

        A step of the potential, from 0 to 1::

            sage: leads = PeriodicOperator(0, -1), PeriodicOperator(1, -1)
            sage: TridiagonalKToeplitz(10, 0, -1).transmission(0, leads, -1)  # abs tol 1e-14
            0.9282032302755092
        """
        leads = lead if isinstance(lead, tuple | list) else (lead, lead)
        if len(leads) != 2 or not all(isinstance(J, PeriodicOperator) for J in leads):
            raise TypeError(
                "the lead must be a PeriodicOperator, such as T.operator(), or a pair of them, "
                f"not {lead!r}"
            )
        if not self._layout.n:
            raise ValueError("a matrix with no rows has no ends to join the leads to")
        tails = [J._as_lead() for J in leads]
        points, joint = read_energies(energies, "energies", True), one_number(coupling, "coupling")
        return shaped(transmission(self._layout, points, tails, joint), RDF)

    def bands(self) -> list[tuple[Scalar, Scalar]]:
        """
        Return the ``k`` bands of the infinite periodic chain, as sorted pairs of doubles.

        COST: O(k^2); O(k^3) for a wider band.

        NEEDS: one pattern, with a real spectrum.

        Bands that touch are not merged. Changed entries do not enter. For a cyclic matrix that is
        not Hermitian these are still the bands of the open chain, which its own spectrum does not
        fill: that lies on the curves of ``T.operator().dispersion(angles)``. With more than three
        diagonals the period must be Hermitian, and bands may overlap.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(20, 0, [2, 1])
            sage: T.bands()  # abs tol 1e-15
            [(-3.0, -1.0), (1.0, 3.0)]
            sage: all(1 < abs(x) < 3 for x in T.matrix().eigenvalues())
            True
            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: B = BandedKToeplitz(20, {-2: 1, -1: 1, 1: 1, 2: 1})
            sage: B.bands()  # abs tol 1e-14
            [(-2.25, 4.0)]
            sage: all(-2.25 < x < 4 for x in B.matrix().change_ring(RDF).eigenvalues())
            True
        """
        self._continued("bands()")
        return self.operator().bands()

    def _countable(self) -> Any:
        """Return the spectrum if it can be counted, with any wide entries at their midpoints."""
        spectrum = attempted(spectrum_of, self._layout)
        return spectrum and spectrum.centre[0]

    def _drawn_eigenvalues(self, spectrum: Any) -> Any:
        """Return the eigenvalues or, of a long matrix with a real spectrum, enough to show it."""
        if spectrum is None:
            return np.array(list(map(complex, self.change_ring(CDF).eigenvalues())), dtype=complex)
        return self._levels(spectrum)[:, 1]

    def _levels(self, spectrum: Any) -> Any:
        return plots.real_levels(self._layout, spectrum, lambda x: self._like(x).eigvalsh())

    def plot_spectrum(self, **options: Any) -> Any:
        """
        Plot the eigenvalues against their index, with the bands shaded and gap states marked.

        COST: O(k^2) for a real spectrum; else that of eigenvalues().

        NEEDS: real or complex numbers.

        A spectrum that cannot be counted is drawn in the complex plane. So is that of a chain with
        the skin effect, so that it can be added to ``operator().plot_bands()``. Gaps that are too
        narrow to see are not shown.

        INPUT:

        - ``**options`` -- those of :meth:`~sage.plot.graphics.Graphics.show`, and the style of the
          dots or curves, such as ``color``, ``alpha``, ``size``, ``thickness`` and ``legend_label``

        EXAMPLES::

            sage: # needs sage.plot
            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(20, 0, [1, 2])
            sage: picture = T.plot_spectrum()
            sage: top = max(picture[0].ydata)
            sage: abs(top - RDF(max(T.matrix().eigenvalues()))) < 1e-14
            True
            sage: TridiagonalKToeplitz(10^18, 0, [1, 2]).plot_spectrum()
            Graphics object consisting of 5 graphics primitives
            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: B = BandedKToeplitz(20, {-2: 1, -1: 1, 1: 1, 2: 1}, base_ring=RDF)
            sage: abs(max(B.plot_spectrum()[0].ydata) - max(B.matrix().eigenvalues())) < 1e-13
            True
        """
        picture, spectrum = plots.Picture(options), self._countable()
        patterns = list(plots.patterns(self._layout))
        if spectrum is None or any(map(has_loops, patterns)):
            return plots.complex_spectrum(picture, self._drawn_eigenvalues(spectrum))
        bands = [edges for edges in map(real_bands, patterns) if edges is not None]
        return plots.real_spectrum(picture, self._levels(spectrum), bands, self._layout.n)

    def plot_eigenvector(self, i: Any, **options: Any) -> Any:
        """
        Plot an eigenvector against the site: that of :meth:`eigenpair` if the spectrum is real.

        COST: O(n) for a real spectrum; else that of eigenvalues().

        NEEDS: real or complex numbers.

        A complex vector is shown by its moduli, on a logarithmic scale unless ``scale='linear'``.
        So is a real one with ``scale='semilogy'``, on which a decay is a straight line.

        INPUT:

        - ``i`` -- the eigenvalue's index; in a complex spectrum, its place in :meth:`eigenvalues`
          over ``CDF``
        - ``**options`` -- those of :meth:`~sage.plot.graphics.Graphics.show`, and the style of the
          dots or curves, such as ``color``, ``alpha``, ``size``, ``thickness`` and ``legend_label``

        EXAMPLES::

            sage: # needs sage.plot
            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(21, 0, [1, 2])
            sage: v = vector(T.plot_eigenvector(10)[0].ydata)
            sage: (T.matrix() * v).norm() < 1e-15
            True
        """
        index = arguments.index(i, self._layout.n, "eigenvalue index")
        picture, spectrum = plots.Picture(options), attempted(spectrum_of, self._layout)
        T = self if spectrum and spectrum.sharp else self.change_ring(CDF)
        if not spectrum:
            return plots.mode(picture, T.eigenvector(T.eigenvalues()[index]))
        return plots.mode(picture, T.eigenpair(index)[1])

    def plot_pseudospectrum(self, **options: Any) -> Any:
        """
        Plot the contours of :meth:`pseudospectrum` by powers of ten, with the eigenvalues.

        COST: O(n) a point of the grid, and that of eigenvalues().

        NEEDS: real or complex numbers.

        Inside the contour of `10^{-j}`, a change of that norm can make any point an eigenvalue.

        INPUT:

        - ``xmin``, ``xmax``, ``ymin``, ``ymax`` -- the window (default: round the numerical range)
        - ``plot_points`` -- the points along each side of the grid (default: 60)
        - ``**options`` -- as for :meth:`plot_spectrum`

        EXAMPLES::

            sage: # needs sage.plot
            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: TridiagonalKToeplitz(30, 0, 2, 1/2).plot_pseudospectrum(plot_points=20)
            Graphics object consisting of 2 graphics primitives
        """
        count = arguments.size(options.pop("plot_points", 60), "plot_points")
        if count < 2 or not self._layout.n:
            raise ValueError("a pseudospectrum needs a matrix with rows, and plot_points >= 2")
        steps = 2**8 * count**2 * self._layout.n
        require_work(steps, "the picture", "fewer plot_points or fewer rows cost less")
        picture, values = plots.Picture(options), self._drawn_eigenvalues(self._countable())
        # A pseudospectrum exceeds the numerical range by just its level, and that range ends at
        # the extreme eigenvalues of the Hermitian part and of the skew-Hermitian one.
        halves = (self.change_ring(CDF) * CDF(turn) for turn in (0.5, -0.5j))
        parts, n = [T + T.conjugate_transpose() for T in halves], self._layout.n
        box = np.array([[H.eigvalsh((i, i + 1))[0] for i in (0, n - 1)] for H in parts])
        return plots.pseudospectra(picture, self.pseudospectrum, box, values, count)
