"""
Count the eigenvalues of a Hermitian band below a number, in O(k + log n).

By Sylvester's law, they are as many as the positive pivots of ``x - A``. Balls decide those signs
unless ``x`` is an eigenvalue. Then exact arithmetic gives its multiplicity, and counts on both
sides of ``x`` close in until they differ by just that.
"""

from functools import cached_property
from math import lcm

from sage.rings.integer_ring import ZZ
from sage.rings.real_arb import RBF, RealBallField
from sage.rings.real_mpfr import RR, RealField

from ...compat import shifted
from ...evaluation.certified import Certifier
from ...evaluation.layouts import SageLayout, exact_layout, over, ring_of
from ...exact.eigenspaces import difference
from ...exact.rank import band_nullity as nullity
from ...exact.ring_band import RingBand
from ...layout.changes import at_bandwidths
from ...limits import SizeLimitError, require_items
from ...rings.numbers import exact_field, is_real, to_ball
from ...rings.structure import Scalar
from ..banded.storage import DOUBLE_RANGE, Storage, reduction_steps
from ..packed import Array
from ..systems.fronts import BandCertifier, eliminated, symmetric
from .spectrum import UNKNOWN, Count, NotCountable, Spectrum, not_countable
from .sturm import are_conjugate

#: Working precisions are multiples of this, so that few images of the matrix are made.
_GRAIN = 128
#: No count starts with more than this many spare bits, whatever an earlier one needed.
_MOST_LOST = 2**14
#: Locating one eigenvalue by counts takes this many steps for each product of one count.
_LOCATING_STEPS = 2**13
#: LAPACK's eigenvalues are right to this many bits of the norm.
_TRUSTED_BITS = 44
#: Counts close in on an eigenvalue from ``2^-e`` times the norm, for these ``e``.
_DISTANCES = [2**j for j in (5, 6, 8, 10, 12, 14, 16, 24, 32, 48, 64, 128)]


def norm_bound(certifier: BandCertifier) -> Scalar:
    """Return a float that bounds the sum of the moduli in each row and in each column."""
    balls = certifier.balls(64)
    largest = (max((abs(x).upper() for x in balls.values(d)), default=0) for d in balls.offsets)
    return sum(map(RBF, largest), RBF.zero()).upper()


def norm_exponent(certifier: BandCertifier) -> int:
    """Return an ``e`` such that ``2^e`` bounds the eigenvalues."""
    bound = norm_bound(certifier)
    return int(bound.sign_mantissa_exponent()[2]) + bound.precision() if bound else 0


def _asymmetry(layout: SageLayout) -> str | None:
    """Say where a matrix with equal bandwidths is not Hermitian, if it is not."""
    for d in range(layout.upper + 1):
        for first, length in layout.runs(0, layout.length(d)):
            for t in range(first, first + min(length, layout.k)):
                x, y = layout.site(d, t), layout.site(-d, t)
                if not (are_conjugate(x, y) if d else is_real(x)):
                    i, j = layout.position(d, t)
                    if not d:
                        return f"the diagonal entry [{i}, {i}] is not real"
                    return f"the entries [{i}, {j}] and [{j}, {i}] are not conjugate"
    return None


class BandSpectrum(Spectrum):
    """The eigenvalues of a Hermitian matrix of any bandwidth."""

    def __init__(self, layout: SageLayout) -> None:
        width = max(layout.lower, layout.upper)
        self.n, self.certifier = layout.n, BandCertifier(at_bandwidths(layout, width, width))
        self.layout: SageLayout = self.certifier.chain
        if cause := _asymmetry(self.layout):
            raise not_countable(cause)
        #: The bits that the last count lost. The next one is most often at a nearby point.
        self._lost = self.certifier.precision(0) - 64

    @cached_property
    def exponent(self) -> int:
        return norm_exponent(self.certifier)

    @property
    def sharp(self) -> bool:
        return self.certifier.sharp

    @cached_property
    def centre(self) -> tuple["BandSpectrum", Scalar]:
        """Weyl's inequality bounds how far the widths of the entries move each eigenvalue."""
        if self.sharp:
            return self, RR.zero()
        middle, distance = self.certifier.midpoints()
        return BandSpectrum(middle), distance

    def _shifted(self, x: Scalar, precision: int) -> SageLayout:
        """Return ``x - A`` in balls."""
        balls: SageLayout = self.certifier.balls(precision)
        return balls.subtracted_from(to_ball(ring_of(balls), x))

    def _exactly_shifted(self, x: Scalar) -> SageLayout:
        layout, (y,) = exact_layout(self.layout, x)
        return layout.subtracted_from(y)

    def _multiplicity(self, x: Scalar) -> int:
        """Return how often ``x`` is known to be an eigenvalue."""
        try:
            moved = self._exactly_shifted(x)
        except (NotImplementedError, SizeLimitError):
            return 0
        return nullity(moved)

    def _in_balls(self, x: Scalar, precision: int, step: Scalar = 0) -> Count | None:
        """Count around ``x + step``, if this precision shows all signs."""
        point = to_ball(RealBallField(precision), x) + step
        if (root := eliminated(self._shifted(point, precision), symmetric, True)) is None:
            return None
        if root.unknowns:
            settled = all(y.is_zero() for row in root.block for y in row)
            return Count(root.positive, len(root.unknowns), UNKNOWN) if settled else None
        self._lost = precision - max(min(root.det.accuracy(), precision), 0)
        return Count(root.positive, 0, abs(root.det).log())

    def _first_precision(self, bits: int) -> int:
        return (bits + min(self._lost, _MOST_LOST) + 32) // _GRAIN * _GRAIN + _GRAIN

    def _beside(self, x: Scalar, step: Scalar) -> Count | None:
        precisions = self.certifier.precisions(self._first_precision(0))
        return next(filter(None, (self._in_balls(x, p, step) for p in precisions)), None)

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
        for attempt, precision in enumerate(self.certifier.precisions(self._first_precision(bits))):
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

    @property
    def locating_steps(self) -> int:
        """About how many steps one eigenvalue takes by counts alone."""
        return _LOCATING_STEPS * self.certifier.products

    @cached_property
    def _guesses(self) -> Array | None:
        """LAPACK's eigenvalues over ``2^exponent``, where they cost less than they save."""
        quick = 4 * reduction_steps(self.layout) < self.locating_steps
        if not (quick and self.sharp and abs(self.exponent) < DOUBLE_RANGE):
            return None
        return Storage(self.layout, self.exponent).eigenvalues(0, self.n)

    def _from_guess(self, guess: float, index: int, bits: int) -> Scalar | None:
        """Sharpen a guess by the determinant's secants, as long as counts confirm each bracket."""
        field = RealField(2 * bits + _TRUSTED_BITS)
        x, reach = (shifted(field(y), self.exponent) for y in (guess, 2.0**-_TRUSTED_BITS))
        while reach < abs(x):
            low, high = (self.count(x + step, bits) for step in (-reach, reach))
            if not low.below <= index < high.below or low.equal or high.equal:
                break
            if shifted(reach, bits + 1) < abs(x):
                return x
            weight = 1 + ((high.height - low.height) / (high.below - low.below)).exp()
            x += reach * (2 / field(weight.mid()) - 1)
            reach = max(shifted(reach, -_TRUSTED_BITS // 2), shifted(abs(x), -bits - 2))
        return None

    def eigenvalue(self, index: int, precision: int, floor: int | None = None) -> Scalar:
        """With a long period each count is costly, so the search starts from LAPACK's value."""
        field, guesses = RealField(precision), self._guesses
        if guesses is not None and (x := self._from_guess(float(guesses[index]), index, precision)):
            return field(x)
        if floor is not None and self.sharp:  # A count at zero itself may be out of reach.
            low, high = (self.count(shifted(RR(x), floor)).below for x in (-0.9, 0.9))
            if low <= index < high:
                return field.zero()
        return super().eigenvalue(index, precision, floor)


class BandPencil(BandSpectrum):
    """The eigenvalues of a Hermitian ``A`` against a positive definite ``B``."""

    _guesses = None

    def __init__(self, first: SageLayout, second: SageLayout) -> None:
        super().__init__(first)
        self.mass = BandSpectrum(second)
        if any(self.mass.count(ZZ.zero())[:2]):
            raise not_countable("other is not positive definite")
        if not (self.certifier.sharp and self.mass.sharp):
            raise NotImplementedError(
                "counting against a second band needs entries without widths; use change_ring()"
            )
        common = min(lcm(first.k, second.k), self.n)
        require_items(common, "the common period", "inertia() needs none")

    @cached_property
    def exponent(self) -> int:
        """The norm of ``A`` over the least eigenvalue of ``B`` bounds them."""
        least = self.mass.eigenvalue(0, 4) if self.n else RR.one()
        return norm_exponent(self.certifier) - int(least.log2().floor()) + 2

    def _shifted(self, x: Scalar, precision: int) -> SageLayout:
        real = self.certifier.real and self.mass.certifier.real
        first, second = (s.certifier.balls(precision, real) for s in (self, self.mass))
        moved: SageLayout = difference(first, second, to_ball(ring_of(first), x))
        return moved.map(lambda y: -y, moved.powering)

    def _exactly_shifted(self, x: Scalar) -> SageLayout:
        (first, (y,)), second = exact_layout(self.layout, x), exact_layout(self.mass.layout)[0]
        field = exact_field([first.zero, second.zero])
        return difference(over(first, field), over(second, field), field(y))


def if_hermitian(first: SageLayout, second: SageLayout | None = None) -> BandSpectrum | None:
    """Return the spectrum of a matrix, alone or against a second, if it can be counted."""
    try:
        return BandSpectrum(first) if second is None else BandPencil(first, second)
    except NotCountable:
        return None


def dilation(layout: SageLayout) -> SageLayout:
    """
    Return the Hermitian band whose eigenvalues are the singular values and their negatives.

    It is ``[[0, A], [A*, 0]]`` with the halves interleaved: ``A[i, j]`` lies at ``[2i, 2j + 1]``.
    """
    layout = RingBand(**Certifier(layout).chain.fields())
    width = max(2 * layout.upper + 1, 2 * layout.lower - 1)
    if layout.cyclic and layout.n <= width:
        return dilation(at_bandwidths(layout, layout.n - 1, layout.n - 1))
    require_items(4 * width * layout.k, "the Hermitian dilation", "norm(1) needs none")

    def placed(d: int, t: int, x: Scalar) -> list[tuple[int, int, Scalar]]:
        site = 2 * t + (d < 0)
        return [(2 * d + 1, site, x), (-2 * d - 1, site, x if is_real(x) else x.conjugate())]

    parts = [[layout.zero] * (2 * layout.k) for _ in range(2 * width + 1)]
    for d in layout.offsets:
        for t, x in enumerate(layout.parts[d]):
            for offset, site, y in placed(d, t, x):
                parts[offset][site] = y
    changes: dict[int, dict[int, Scalar]] = {}
    for t, changed in layout.changes.items():
        for d, x in changed.items():
            for offset, site, y in placed(d, t, x):
                changes.setdefault(site, {})[offset] = y
    periods = list(map(tuple, parts))
    return RingBand(2 * layout.n, periods, layout.powering, changes, layout.cyclic, width)
