"""Bands, pictures, and the chains without end that a finite matrix is part of."""

from typing import Any

import numpy as np
from sage.rings.complex_double import CDF
from sage.rings.real_double import RDF

from ...limits import require_work
from ...numeric import plots
from ...numeric.counts.inertia import spectrum_of
from ...numeric.counts.spectrum import attempted
from ...numeric.infinite.dispersion import has_loops, real_bands
from ...numeric.infinite.weyl import transmission
from ...rings.structure import Scalar, is_surely_zero
from ..base import StructuredMatrix
from ..inputs import arguments
from ..inputs.floats import one_number, read_energies, shaped
from ..operator import PeriodicOperator


class WaveMethods(StructuredMatrix):
    """The matrix as a medium for waves."""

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
