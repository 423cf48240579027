"""The spectrum of a chain without end whose entries are numbers."""

from functools import cached_property
from typing import Any

from sage.rings.complex_double import CDF
from sage.rings.integer import Integer
from sage.rings.real_double import RDF
from sage.structure.sage_object import SageObject

from ...evaluation.layouts import SageChain
from ...formulas.minors import Chain
from ...numeric import plots as drawing
from ...numeric.counts.spectrum import NotCountable
from ...numeric.counts.sturm import RealSpectrum, if_countable
from ...numeric.infinite.bound_states import bound_states
from ...numeric.infinite.dispersion import BlochMatrices
from ...numeric.infinite.half_line import HalfLine
from ...numeric.infinite.symbol import winding_number
from ...numeric.spectra.values import bloch
from ...rings.structure import Scalar
from ..inputs import arguments
from ..inputs.energies import one_number, read_energies, shaped


class OperatorSpectra(SageObject):
    """Bands and their invariants, bound states, and the functions of the energy."""

    #: The changed rows, and after them two periods of every diagonal.
    _layout: SageChain

    @staticmethod
    def _position(key: Any) -> tuple[int, int]:
        i, j = arguments.position(key)
        if min(i, j) < 0:
            raise IndexError(f"the operator has no end to count {min(i, j)} from")
        return i, j

    def _chain(self, call: str) -> SageChain:
        """Return the layout, if it is tridiagonal."""
        if not isinstance(self._layout, Chain):
            raise NotImplementedError(
                f"{call} needs three diagonals; a wider band has bloch_matrix(), dispersion(), "
                "bands(), zak_phase() and winding_number(), and truncate(n) gives a finite matrix"
            )
        return self._layout

    def _real_chain(self, call: str, whole: bool = False) -> SageChain:
        """Return the layout, if the tail or the ``whole`` operator has a real spectrum."""
        chain = self._chain(call)
        try:
            RealSpectrum(chain if whole else chain.unchanged(chain.k + 1))
        except NotCountable as reason:
            raise ValueError(
                f"{call} needs a real spectrum, but {reason}; dispersion(), green() and "
                "lyapunov_exponent() take any numbers"
            ) from None
        return chain

    @cached_property
    def _half_line(self) -> HalfLine:
        return HalfLine(self._layout)

    def dispersion(self, angles: Any) -> Any:
        """
        Return the eigenvalues of the Bloch matrix at the phase `e^{i\\theta}`, a row an angle.

        They are doubles, in O(k^3) operations an angle: real and ascending if the period is
        Hermitian, and else complex, sorted by their real parts.

        EXAMPLES::

            sage: # needs sage.symbolic
            sage: from sage_ktoeplitz import PeriodicOperator
            sage: PeriodicOperator(0, [1, 2]).dispersion([0, pi])  # abs tol 1e-15
            array([[-3.,  3.],
                   [-1.,  1.]])
            sage: CDF(PeriodicOperator(0, 3, 1).dispersion(pi/2)[0])  # abs tol 1e-15
            0.0 + 2.0*I
        """
        return BlochMatrices(self._layout).dispersion(read_energies(angles, "angles", True).doubles)

    def bands(self) -> list[tuple[Scalar, Scalar]]:
        """
        Return the ``k`` bands as sorted pairs of doubles. Bands that touch are not merged.

        With three diagonals these are the bands of the open chain, which :meth:`dispersion` fills
        only if the period is Hermitian. A wider band must be Hermitian: its bands may overlap, and
        their ends are found by a search over the angles.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: PeriodicOperator([1, -1], 0).bands()
            [(-1.0, -1.0), (1.0, 1.0)]
            sage: PeriodicOperator(0, 4, 1).bands()
            [(-4.0, 4.0)]
        """
        if isinstance(self._layout, Chain):
            edges = bloch.bands(self._real_chain("bands()"))
        else:
            edges = BlochMatrices(self._layout).bands()
        return [(RDF(low), RDF(high)) for low, high in edges]

    def plot_bands(self, **options: Any) -> Any:
        """
        Plot the dispersion against the angle, or in the plane if it is complex.

        The bound states are marked wherever :meth:`bound_states` has a meaning.

        INPUT:

        - ``**options`` -- passed on to :meth:`~sage.plot.graphics.Graphics.show`

        EXAMPLES::

            sage: # needs sage.plot
            sage: from sage_ktoeplitz import PeriodicOperator
            sage: picture = PeriodicOperator(0, [1, 2]).plot_bands()
            sage: picture.axes_labels(), len(picture)
            (('Bloch angle', 'energy'), 3)
        """
        layout, states = self._layout, []
        matrices = BlochMatrices(layout)
        if isinstance(layout, Chain) and if_countable(layout):
            states = bound_states(layout, 53, rounded=True)
        return drawing.dispersion(matrices.dispersion, states, options)

    def zak_phase(self, band: Any) -> Scalar:
        """
        Return `i \\oint \\langle u, du \\rangle` in `[0, 2\\pi)`, for a band's Bloch vectors.

        The vectors are periodic in the angle. The period must be Hermitian, and the band isolated.
        No sampling enters: the error is about `10^{-15}` times the norm over the gap.

        INPUT:

        - ``band`` -- the index of the band, from 0 for the lowest

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: [PeriodicOperator(0, b).zak_phase(0) for b in ([2, 1], [1, 2])]  # abs tol 1e-14
            [0.0, 3.141592653589793]
            sage: PeriodicOperator(0, [1, 1]).zak_phase(0)
            Traceback (most recent call last):
            ...
            ValueError: band 0 has no Zak phase of its own: at the angle 3.1416 it touches...
        """
        index = arguments.index(band, self._layout.k, "band")
        return RDF(BlochMatrices(self._layout, centred=True).zak_phase(index))

    def winding_number(self, z: Any) -> Integer:
        """
        Return the turns of ``det(Bloch matrix - z)`` round 0 as the angle grows.

        The count is certified. Floats are taken at their stored values.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(0, 3/2, 1/2)
            sage: J.winding_number(0), J.winding_number(2 + 10^-50)
            (1, 0)
            sage: J.winding_number(2)
            Traceback (most recent call last):
            ...
            ValueError: z = 2 lies on the curve of the Bloch eigenvalues...
        """
        return Integer(winding_number(self._layout, one_number(z, "z")))

    def bound_states(self, prec: Any = 53) -> list[Scalar]:
        """
        Return the eigenvalues outside the bands, ascending, certified to ``prec`` significant bits.

        The spectrum must be real. Whether a state exists is decided exactly, however near it is to
        a band. A count costs O(k + log h) operations, where ``h`` is the last changed row. A state
        exactly at an edge, or a zero coupling in the period, takes the roots of a polynomial of
        degree ``k + 2h``, and so floats or algebraic numbers.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: PeriodicOperator(0, [1, 2]).bound_states()
            [0.000000000000000]
            sage: PeriodicOperator(0, 1, entries={(0, 0): 1}).bound_states()
            []
            sage: PeriodicOperator(0, 1, entries={(0, 0): 1 + 10^-20}).bound_states(150)
            [2.0000000000000000000000000000000000000001000]
            sage: PeriodicOperator(0, 1, entries={(10^18, 10^18): 3/2}).bound_states()
            [2.50000000000000]
        """
        bits = arguments.precision(prec)
        return bound_states(self._real_chain("bound_states()", whole=True), bits)

    def green(self, z: Any, i: Any = 0, j: Any = None) -> Any:
        """
        Return entry ``[i, j]`` of `(z - J)^{-1}` in doubles, in O(k + log(i + j)) operations.

        It is the limit of that entry for long finite matrices, and for a real ``z`` in a band the
        limit from above. A pole raises ``ZeroDivisionError``.

        INPUT:

        - ``z`` -- a real or complex number, or an array of them
        - ``i``, ``j`` -- the row (default: 0) and the column (default: ``i``)

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(0, 1)
            sage: J.green(0), J.green(2), J.green(5/2, 0, 1)
            (-1.0*I, 1.0, 0.25)
            sage: (~(5/2 - J.truncate(50).matrix()))[0, 1].n()
            0.250000000000000
        """
        self._chain("green()")
        i, j = self._position((i, i if j is None else j))
        return shaped(self._half_line.green(read_energies(z, "z"), i, j), CDF)

    def density_of_states(self, x: Any) -> Any:
        """
        Return the density of states per site at a real number or an array of them, in doubles.

        It is zero in a gap, and infinite at a band edge and on a flat band. The tail must have a
        real spectrum, and changed entries do not enter. O(k) operations an energy.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(0, 1)
            sage: J.density_of_states(0), 1 / (2 * RDF.pi())
            (0.15915494309189535, 0.15915494309189535)
            sage: J.density_of_states([2, 3])
            array([inf,  0.])
        """
        self._real_chain("density_of_states()")
        return shaped(self._half_line.density(read_energies(x, "x", True)), RDF)

    def integrated_density(self, x: Any) -> Any:
        """
        Return the share of the states below a real number, or each of an array, in doubles.

        It is the limit of ``truncate(n).eigenvalue_count(x) / n``. The tail must have a real
        spectrum. O(k) operations an energy.

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(0, [1, 2])
            sage: J.integrated_density([-3, 0, 3])
            array([0. , 0.5, 1. ])
            sage: J.integrated_density(2), J.truncate(10^18).eigenvalue_count(2) / 1e18  # tol 1e-15
            (0.7097846883724169, 0.709784688372417)
        """
        self._real_chain("integrated_density()")
        return shaped(self._half_line.integrated_density(read_energies(x, "x", True)), RDF)

    def lyapunov_exponent(self, z: Any) -> Any:
        """
        Return the rate per site at which the solutions of `J u = z u` grow along the tail.

        If the period is Hermitian this is zero in the bands, and elsewhere the inverse of the decay
        length. Otherwise it is larger by half the mean of ``log|lower / upper|``. It is infinite if
        an upper entry is zero. O(k) operations an energy, in doubles.

        INPUT:

        - ``z`` -- a real or complex number, or an array of them

        EXAMPLES::

            sage: from sage_ktoeplitz import PeriodicOperator
            sage: J = PeriodicOperator(0, 1)
            sage: J.lyapunov_exponent(1), J.lyapunov_exponent(5/2), RDF(2).log()
            (0.0, 0.6931471805599453, 0.6931471805599453)
        """
        self._chain("lyapunov_exponent()")
        return shaped(self._half_line.lyapunov_exponent(read_energies(z, "z")), RDF)
