"""What every real spectrum that can be counted offers, whatever the matrix and the count."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.real_arb import RBF, RealBallField
from sage.rings.real_mpfr import RR, RealField, mpfr_get_exp_min

from ...compat import shifted
from ...rings.numbers import to_ball
from ...rings.structure import ENCLOSURES, Scalar

#: Up to this many eigenvalues in a bracket are treated as one root of that multiplicity.
_CLUSTER = 4
#: How far every probe is from the grid, in its steps.
_OFFSET = ZZ(40503) / 2**16
#: The first probes are this many binades below the norm. A count at zero itself is often dear.
_NEAR_ZERO = 40
#: The height of a count that was made without the determinant.
UNKNOWN = RBF(float("nan"))


class Count(NamedTuple):
    """How the eigenvalues lie around a number."""

    below: int
    equal: int
    #: A ball around the logarithm of ``|det(T - x)|`` where ``equal`` is zero, or ``UNKNOWN``.
    height: Scalar


class _Found(Exception):
    """A probe hit the eigenvalue exactly."""


class _Search:
    """A search for the absolute value of one nonzero eigenvalue."""

    def __init__(self, spectrum: "Spectrum", index: int, sign: int, bits: int) -> None:
        self.spectrum, self.index, self.sign, self.bits = spectrum, index, sign, bits
        self.field = RealField(bits + 24)
        #: The counts at the nearest probes so far, on the side of zero and on the other.
        self.inner = self.outer = Count(spectrum.n * (sign > 0), 1, 0)

    def point(self, mantissa: int, binade: int) -> Scalar:
        """Return a point a little off the grid: eigenvalues are often very near a round number."""
        return shifted(self.sign * (self.field(mantissa) + _OFFSET), binade - self.bits)

    def is_beyond(self, mantissa: int, binade: int) -> bool:
        """Return whether the eigenvalue lies beyond a point, seen from zero."""
        x = self.point(mantissa, binade)
        count = self.spectrum.count(x, self.bits)
        if count.below <= self.index < count.below + count.equal:
            raise _Found(x)
        if (count.below <= self.index) == (self.sign > 0):
            self.inner = count
            return True
        self.outer = count
        return False

    def binade(self, top: int, floor: int) -> int | None:
        """Return ``e >= floor``, if any, with the eigenvalue from about ``2^e`` to ``2^(e+1)``."""
        high, step, one = top, 1, 1 << self.bits
        while not self.is_beyond(one, low := max(high - step, floor)):
            if low == floor:
                return None
            high, step = low, 2 * step
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self.is_beyond(one, middle) else (low, middle)
        return low

    def guess(self, width: int) -> int:
        """Interpolate: by the determinant near a root or cluster, else by the counts."""
        inner, outer = self.inner, self.outer
        inside = max(abs(outer.below - inner.below), 1)
        if (inside <= _CLUSTER or self.spectrum.splits) and not inner.equal + outer.equal:
            offset = width / (1 + ((outer.height - inner.height) / inside).exp())
            if offset.is_finite():
                return int(offset.mid().round())
        return width * abs(2 * (self.index - inner.below) + 1) // (2 * inside)

    def refine(self, binade: int) -> Scalar:
        """Narrow a bracket around guesses, ever more boldly while they hold, else by halves."""
        low, high, boldness = 1 << self.bits, (2 << self.bits) + 1, 2
        while (width := high - low) > 1:
            if boldness > 1:
                centre, reach = low + self.guess(width), max(width >> boldness + 1, 1)
                points = [centre - reach, centre + reach]
            else:
                points = [low + width // 2]
            for point in points:
                if low < point < high:
                    low, high = (point, high) if self.is_beyond(point, binade) else (low, point)
            held = width > high - low <= max(width >> boldness, 2) + 1
            boldness = 2 * boldness if held else boldness // 2
        return (self.point(low, binade) + self.point(high, binade)) / 2


def _side(spectrum: "Spectrum", index: int, bits: int) -> _Search | None:
    """Return the search on the eigenvalue's side of zero, or ``None`` if it is zero."""
    for sign in (1, -1):
        search = _Search(spectrum, index, sign, bits)
        if search.is_beyond(1 << bits, spectrum.exponent - _NEAR_ZERO):
            return search
    below, equal, _ = spectrum.count(ZZ.zero())
    if below <= index < below + equal:
        return None
    return _Search(spectrum, index, -1 if index < below else 1, bits)


def locate(spectrum: "Spectrum", index: int, precision: int, floor: int | None = None) -> Scalar:
    """
    Return the eigenvalue of an index, within one unit in the last place.

    With a ``floor``, an eigenvalue below ``2^floor`` in absolute value is returned as zero.
    """
    field = RealField(precision)
    try:
        if (search := _side(spectrum, index, precision + 3)) is None:
            return field.zero()
        lowest = mpfr_get_exp_min() + 2 * precision + 8
        binade = search.binade(spectrum.exponent, lowest if floor is None else floor)
        if binade is not None:
            return field(search.refine(binade))
    except _Found as hit:
        return field(hit.args[0])
    if floor is None:
        raise OverflowError(f"eigenvalue {index} is not zero, but lies below the range of {field}")
    return field.zero()


class NotCountable(ValueError):
    """The spectrum is not known to be real and interlacing."""

    # A traceback names the built-in class, which users' doctests hold.
    __module__, __qualname__ = "builtins", "ValueError"

    def __reduce__(self) -> tuple[object, ...]:
        return ValueError, self.args


def not_countable(cause: object, lister: str = "eigenvalues()") -> NotCountable:
    """Return the error for a call that counts, with the call that works instead."""
    return NotCountable(
        f"the eigenvalues need not be real, so they cannot be counted or ordered: {cause}; "
        f"{lister} lists them"
    )


class Spectrum(ABC):
    """The ``n`` eigenvalues of a matrix or a pencil, known through exact counts."""

    n: int

    @property
    @abstractmethod
    def exponent(self) -> int:
        """An ``e`` such that ``2^e`` bounds the eigenvalues."""

    @property
    def sharp(self) -> bool:
        """Whether the entries are numbers, and not balls with widths of their own."""
        return True

    @property
    def hermitian(self) -> bool:
        """Whether the matrix is Hermitian."""
        return True

    @property
    def splits(self) -> bool:
        """Whether the matrix falls into blocks, so that eigenvalues may be repeated many times."""
        return False

    @property
    def centre(self) -> tuple["Spectrum", Scalar]:
        """The spectrum at the midpoints of wide entries, and how far each eigenvalue is from it."""
        return self, RR.zero()

    @abstractmethod
    def _count(self, x: Scalar, bits: int) -> Count:
        """As :meth:`count`, where neither the entries nor ``x`` have widths."""

    def count(self, x: Scalar, bits: int = 53) -> Count:
        """Count exactly around a real number, working with about ``bits`` bits at first."""
        if self.sharp and not (isinstance(x.parent(), ENCLOSURES) and not x.is_exact()):
            return self._count(x, bits)
        centre, radius = self.centre
        ball = to_ball(RealBallField(max(bits, 53) + 80), x).add_error(radius)
        low, high = (centre.count(end, bits) for end in ball.endpoints())
        if low.below != high.below + high.equal:
            raise NotImplementedError(
                f"cannot count exactly: the enclosure {RBF(ball)} holds an eigenvalue of the "
                "matrix of midpoints; use narrower entries, floats or an exact ring"
            )
        return low

    def eigenvalue(self, index: int, precision: int, floor: int | None = None) -> Scalar:
        """
        Return the eigenvalue of an index, within one unit in the last place.

        With a ``floor``, one below ``2^floor`` in absolute value may be returned as zero.
        """
        if self.sharp:
            return locate(self, index, precision, floor)
        centre, radius = self.centre
        value = centre.eigenvalue(index, precision + 3)
        if radius << precision + 2 > abs(value):
            raise NotImplementedError(
                f"the entries fix eigenvalue {index} only as {value} +/- {RealField(10)(radius)}; "
                "ask for a lower prec, or use change_ring() to floats"
            )
        return RealField(precision)(value)
