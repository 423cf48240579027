"""Bands, pictures, and the chains without end that a finite matrix is part of."""

from typing import Any

from sage.rings.complex_double import CDF
from sage.rings.real_double import RDF

from ...evaluation.layouts import over
from ...formulas.minors import Chain
from ...numeric import plots as drawing
from ...numeric.banded import pictures
from ...numeric.counts.inertia import if_hermitian
from ...numeric.counts.spectrum import NotCountable
from ...numeric.counts.sturm import if_countable
from ...numeric.infinite.dispersion import BlochMatrices
from ...numeric.infinite.half_line import transmission
from ...numeric.spectra import plots
from ...numeric.spectra.values import bloch, listing
from ...rings.structure import Scalar, is_surely_zero
from ..base import StructuredMatrix
from ..inputs import arguments
from ..inputs.energies import one_number, read_energies, shaped
from ..operator import PeriodicOperator


class WaveMethods(StructuredMatrix):
    """The matrix as a medium for waves."""

    def operator(self) -> PeriodicOperator:
        """
        Return the :class:`PeriodicOperator` that begins with this matrix and repeats its period.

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

        It is zero outside the lead's bands and at their edges. The result is in doubles, and costs
        O(k + log n) operations an energy. Its error is about ``n`` roundings, or the effect of
        rounding the entries where that is more.

        INPUT:

        - ``energies`` -- a real number, or an array of them
        - ``lead`` -- a :class:`PeriodicOperator` with a real spectrum; one copy is joined at its
          row 0 to each end of this matrix
        - ``coupling`` -- the entry that joins them; its conjugate faces it

        EXAMPLES:

        One impurity `v` in a chain lets `(4 - E^2) / (4 - E^2 + v^2)` through::

            sage: from sage_ktoeplitz import PeriodicOperator, TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(1001, 0, -1).with_entries({(500, 500): 1})
            sage: T.transmission([0, 1, 3], PeriodicOperator(0, -1), -1)
            array([0.8 , 0.75, 0.  ])
        """
        if not isinstance(lead, PeriodicOperator):
            raise TypeError(
                f"the lead must be a PeriodicOperator, such as T.operator(), not {lead!r}"
            )
        if not self._layout.n:
            raise ValueError("a matrix with no rows has no ends to join the leads to")
        lead._real_chain("the lead of transmission()", whole=True)
        points, joint = read_energies(energies, "energies", True), one_number(coupling, "coupling")
        return shaped(transmission(self._layout, points, lead._half_line, joint), RDF)

    def bands(self) -> list[tuple[Scalar, Scalar]]:
        """
        Return the ``k`` bands of the infinite periodic chain, as sorted pairs of doubles.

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
        layout = self._periodic_part("bands()")
        edges = bloch.bands(layout) if isinstance(layout, Chain) else BlochMatrices(layout).bands()
        return [(RDF(low), RDF(high)) for low, high in edges]

    def plot_spectrum(self, **options: Any) -> Any:
        """
        Plot the eigenvalues against their index, with the bands shaded and gap states marked.

        This is quick at any size. A spectrum that cannot be counted is drawn in the complex plane.

        INPUT:

        - ``**options`` -- passed on to :meth:`~sage.plot.graphics.Graphics.show`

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
        if not isinstance(self._layout, Chain):
            if hermitian := if_hermitian(self._layout):
                return pictures.real_spectrum(hermitian.centre[0], options)
            return drawing.complex_spectrum(self.change_ring(CDF).eigenvalues(), options)
        chain = self._layout
        if (spectrum := if_countable(chain)) is None:
            return drawing.complex_spectrum(listing.eigenvalues(over(chain, CDF)), options)
        return plots.real_spectrum(spectrum.midpoints, options)

    def plot_eigenvector(self, i: Any, **options: Any) -> Any:
        """
        Plot an eigenvector against the site: that of :meth:`eigenpair` if the spectrum is real.

        A complex vector is shown by its moduli, on a logarithmic scale unless ``scale='linear'``.
        So is a real one with ``scale='semilogy'``, on which a decay is a straight line.

        INPUT:

        - ``i`` -- the eigenvalue's index; in a complex spectrum, its place in :meth:`eigenvalues`
          over ``CDF``
        - ``**options`` -- passed on to :meth:`~sage.plot.graphics.Graphics.show`

        EXAMPLES::

            sage: # needs sage.plot
            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: T = TridiagonalKToeplitz(21, 0, [1, 2])
            sage: v = vector(T.plot_eigenvector(10)[0].ydata)
            sage: (T.matrix() * v).norm() < 1e-15
            True
        """
        index = arguments.index(i, self._layout.n, "eigenvalue index")
        try:
            spectrum = self._spectrum()
        except NotCountable:
            T = self.change_ring(CDF)
            return drawing.mode(T.eigenvector(T.eigenvalues()[index]), options)
        T = self if spectrum.sharp else self.change_ring(CDF)
        return drawing.mode(T._eigenpair(index, 53)[1], options)
