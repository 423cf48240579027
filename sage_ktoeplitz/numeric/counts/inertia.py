"""
The inertia of a Hermitian band: how many eigenvalues lie below a number, in O(k + log n) a run.

By Sylvester's law they are as many as the positive pivots of ``x - A``, which elimination in balls
finds by doubling whole periods. Balls decide those signs, on some rung of the ladder, unless ``x``
is an eigenvalue. Then exact arithmetic gives its multiplicity, and counts on both sides of ``x``
close in until they differ by just that.

A band whose offsets have a common divisor is first split into its strands. Those of three diagonals
go to the Sturm count, which is quicker and needs only couplings that are not negative.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, singledispatch

import numpy as np
import scipy
from sage.rings.real_arb import RBF, RealBallField
from sage.rings.real_mpfr import RR

from ... import tuning
from ...compat import shifted
from ...evaluation.layouts import SageChain, SageLayout, exact_layout, ring_of
from ...evaluation.values import Certifier
from ...exact.blocks import as_chain, narrow_strands
from ...exact.rank import band_nullity
from ...exact.ring_band import RingBand
from ...formulas.minors import Chain
from ...layout.reshaping import at_bandwidths, bandwidths, joined, narrowed
from ...limits import SizeLimitError, require_items
from ...rings.numbers import is_real, to_ball
from ...rings.structure import Scalar, is_surely_zero
from .. import arrays
from ..eigen.scaled import RANGE
from ..error_free import ldexp
from ..systems.fronts import BandCertifier, eliminated, symmetric
from .spectrum import UNKNOWN, Count, DirectSum, Estimate, NotCountable, Pencil, Spectrum, attempted
from .sturm import PencilSpectrum, RealSpectrum, are_conjugate, first_sites

#: Counts close in on an eigenvalue from ``2^-e`` times the norm, for these ``e``.
_DISTANCES = [2**j for j in (5, 6, 8, 10, 12, 14, 16, 24, 32, 48, 64, 128)]


def norm_bound(certifier: BandCertifier) -> Scalar:
    """Return a float that bounds the sum of the moduli in each row and in each column."""
    balls = certifier.balls(64)
    largest = (max((abs(x).upper() for x in balls.values(d)), default=0) for d in balls.offsets)
    return sum(map(RBF, largest), RBF.zero()).upper()


def _require_hermitian(layout: SageLayout) -> None:
    """Say where a matrix with equal bandwidths is not Hermitian, if it is not."""
    for d in range(layout.upper + 1):
        for t in first_sites(layout, layout.length(d)):
            x, (i, j) = layout.site(d, t), layout.position(d, t)
            if not (d or is_real(x)):
                raise NotCountable(f"the diagonal entry [{i}, {i}] is not real")
            if d and not are_conjugate(x, layout.site(-d, t)):
                raise NotCountable(f"the entries [{i}, {j}] and [{j}, {i}] are not conjugate")


class BandSpectrum(Spectrum):
    """The eigenvalues of a Hermitian matrix of any bandwidth."""

    def __init__(self, layout: SageLayout) -> None:
        width = max(layout.lower, layout.upper)
        self.n, self.certifier = layout.n, BandCertifier(at_bandwidths(layout, width, width))
        self.layout: SageLayout = self.certifier.chain
        _require_hermitian(self.layout)
        #: The bits that the last count lost. The next one is most often at a nearby point.
        self._lost = self.certifier.precision(0) - 64

    @cached_property
    def exponent(self) -> int:
        bound = norm_bound(self.certifier)
        return int(bound.sign_mantissa_exponent()[2]) + bound.precision() if bound else 0

    @property
    def sharp(self) -> bool:
        return self.certifier.sharp

    @cached_property
    def centre(self) -> tuple["BandSpectrum", Scalar]:
        """Weyl's inequality bounds how far the widths of the entries move each eigenvalue."""
        if self.sharp:
            return self, RR.zero()
        return BandSpectrum(self.certifier.midpoints()), self.certifier.spread()

    def _multiplicity(self, x: Scalar) -> int:
        """Return how often ``x`` is known to be an eigenvalue."""
        try:
            layout, (y,) = exact_layout(self.layout, x)
        except (NotImplementedError, SizeLimitError):
            return 0
        return band_nullity(layout.subtracted_from(y))

    def _in_balls(self, x: Scalar, precision: int, step: Scalar = 0) -> Count | None:
        """Count around ``x + step``, if this precision shows all signs."""
        balls = self.certifier.balls(precision)
        point = ring_of(balls)(to_ball(RealBallField(precision), x) + step)
        if (root := eliminated(balls.subtracted_from(point), symmetric, True)) is None:
            return None
        if root.unknowns:
            settled = all(y.is_zero() for row in root.block for y in row)
            return Count(root.positive, len(root.unknowns), UNKNOWN) if settled else None
        self._lost = precision - max(min(root.det.accuracy(), precision), 0)
        return Count(root.positive, 0, abs(root.det).log())

    def _precisions(self, bits: int) -> Iterator[int]:
        """Climb from what the last count needed, rounded up so that few images are made."""
        return self.certifier.precisions((bits + min(self._lost, 2**14) + 160) // 128 * 128)

    def _beside(self, x: Scalar, step: Scalar) -> Count | None:
        return next(filter(None, (self._in_balls(x, p, step) for p in self._precisions(0))), None)

    def _at_eigenvalue(self, x: Scalar, multiplicity: int) -> Count | None:
        for distance in _DISTANCES:
            # A third is added because other eigenvalues may well be round numbers.
            step = (RBF(4) / 3).squash() * RBF(2) ** (self.exponent - distance)
            if not ((low := self._beside(x, -step)) and (high := self._beside(x, step))):
                break
            if high.below - low.below - low.equal == multiplicity:
                return Count(low.below + low.equal, multiplicity, UNKNOWN)
        return None

    def _count(self, x: Scalar, bits: int) -> Count:
        for attempt, precision in enumerate(self._precisions(bits)):
            if count := self._in_balls(x, precision):
                return count
            if attempt == 1 and (multiplicity := self._multiplicity(x)):
                if count := self._at_eigenvalue(x, multiplicity):
                    return count
                break
        raise NotImplementedError(
            f"cannot decide on which side of {x} an eigenvalue lies: it is too near for balls of "
            f"{precision} bits; count at a number beside it"
        )

    def estimate(self, index: int) -> Estimate | None:
        """LAPACK's value, if it costs less than it saves: within some hundreds of roundings."""
        layout, exponent = self.layout, self.exponent
        steps = self.n**2 * (layout.upper + 1) * (1 + layout.cyclic)
        if steps >= tuning.REDUCTION_STEPS * self.certifier.products or abs(exponent) >= RANGE:
            return None
        parts = arrays.diagonals(arrays.in_doubles(layout))
        with np.errstate(under="ignore"):
            band = ldexp(arrays.hermitian_band(parts, layout.lower, layout.cyclic), -exponent)
        with suppress(np.linalg.LinAlgError):  # Its bisection can lose its place in a cluster.
            for x in scipy.linalg.eigvals_banded(band, True, False, "i", (index, index)):
                return shifted(RR(x), exponent), RR(2) ** (exponent - 44)
        return None


def _strand_spectrum(strand: SageLayout) -> Spectrum:
    if max(strand.lower, strand.upper) > 1:
        return BandSpectrum(strand)
    return RealSpectrum(as_chain(strand))


@singledispatch
def spectrum_of(layout: SageLayout, other: SageLayout | None = None) -> Spectrum:
    """Return the spectrum of a matrix, alone or against a second, or raise ``NotCountable``."""
    if other is not None:
        return Pencil(spectrum_of, layout, other)
    terms = [(attempted(_strand_spectrum, x), len(rows)) for x, rows in narrow_strands(layout)]
    counted = [(term, copies) for term, copies in terms if term]
    if len(counted) < len(terms):
        return BandSpectrum(layout)  # Which names the entries at fault by their own indices.
    return DirectSum(counted) if len(terms) > 1 or terms[0][1] > 1 else counted[0][0]


@spectrum_of.register(Chain)
def _of_chain(chain: SageChain, other: SageChain | None = None) -> Spectrum:
    return RealSpectrum(chain) if other is None else PencilSpectrum(RealSpectrum, chain, other)


def dilation(layout: SageLayout) -> SageLayout:
    """
    Return the Hermitian band whose eigenvalues are the singular values and their negatives.

    It is Jordan and Wielandt's ``[[0, A], [A*, 0]]`` with the halves interleaved: ``A[i, j]`` lies
    at ``[2i, 2j + 1]``. So site ``t`` of ``A`` fills sites ``2t`` and ``2t + 1``, run by run. That
    is narrower if ``A`` reaches further down than up, and a bidiagonal ``A`` then gives a chain.
    """
    layout = narrowed(layout.recast(RingBand), *bandwidths(layout, is_surely_zero))
    layout = Certifier(layout.transposed() if layout.upper > layout.lower else layout).chain
    width = max(2 * layout.upper + 1, 2 * layout.lower - 1)
    if layout.cyclic and layout.n <= width:
        return dilation(at_bandwidths(layout, layout.n - 1, layout.n - 1))
    require_items(4 * width * layout.distinct, "the Hermitian dilation", "norm(1) needs none")

    def doubled(first: int, length: int) -> SageLayout:
        k = min(length, layout.period_at(first))
        parts = [[layout.zero] * (2 * k) for _ in range(2 * width + 1)]
        for d in layout.offsets:
            entries, sites = layout.pattern(d, first, length), slice(d < 0, None, 2)
            parts[2 * d + 1][sites] = entries
            parts[-2 * d - 1][sites] = [x if is_real(x) else x.conjugate() for x in entries]
        return RingBand(2 * length, list(map(tuple, parts)), layout.powering, lower=width)

    return joined([doubled(*run) for run in layout.runs(0, layout.n)]).overlaid({}, layout.cyclic)
