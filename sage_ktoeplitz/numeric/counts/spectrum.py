"""
How many eigenvalues lie below a number, and the eigenvalue of a given index.

By Sylvester's law of inertia, a Hermitian ``T`` has as many eigenvalues below ``x`` as ``T - x``
has negative pivots. A *kernel* proves that count: :mod:`.sturm` for three diagonals, and
:mod:`.inertia` for a band. Each attempts it cheaply, checks every sign, and raises the precision
where one is in doubt. All else is written here, once, on top of the count.

- A direct sum, such as a band that falls into interleaved strands, adds the counts of its terms.
- A pencil ``T v = x B v`` with ``B`` positive definite is congruent to one with ``B = 1``, so its
  count at ``x`` is that of ``T - x B`` at zero.
- Entries with widths are replaced by their midpoints. By Weyl's inequality that moves no eigenvalue
  by more than the norm of the widths, so a count holds if it is the same that far to each side.
- One eigenvalue is found by bisection, first of its exponent and then of its mantissa, so its bits
  are significant however small it is. Near the end the determinant's secant proposes the brackets.
  Estimates only ever choose where to count, so a bad one costs time and no accuracy.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from sage.rings.integer_ring import ZZ
from sage.rings.real_arb import RBF, RealBallField
from sage.rings.real_mpfr import RR, RealField, mpfr_get_exp_min
from sage.structure.element import get_coercion_model

from ...compat import shifted
from ...evaluation.layouts import SageLayout, exact_layout, over, ring_of
from ...layout.entrywise import combine, common_sites
from ...limits import require_items
from ...rings.numbers import exact, has_width, to_ball
from ...rings.structure import Scalar

#: Makes the spectrum of a layout, alone or against a second, or raises ``NotCountable``.
Kernel = Callable[..., "Spectrum"]
#: A float near an eigenvalue, and how far from it that is believed to be at most.
Estimate = tuple[Scalar, Scalar]
X = TypeVar("X")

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


class NotCountable(ValueError):
    """The spectrum is not known to be real. The message is the cause alone."""


def required(kernel: Callable[..., X], *layouts: Any) -> X:
    """Return a spectrum, or raise the error that tells a user why it cannot be counted."""
    try:
        return kernel(*layouts)
    except NotCountable as cause:
        lister = "eigenvalues(other)" if len(layouts) > 1 else "eigenvalues()"
        raise ValueError(
            f"the eigenvalues need not be real, so they cannot be counted or ordered: {cause}; "
            f"{lister} lists them"
        ) from None


def attempted(kernel: Callable[..., X], *layouts: Any) -> X | None:
    """Return a spectrum if it can be counted."""
    with suppress(NotCountable):
        return kernel(*layouts)
    return None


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

    def estimate(self, index: int) -> Estimate | None:
        """Return an unproved value of an eigenvalue, where one is far cheaper than the counts."""
        return None

    @abstractmethod
    def _count(self, x: Scalar, bits: int) -> Count:
        """As :meth:`count`, where neither the entries nor ``x`` have widths."""

    def count(self, x: Scalar, bits: int = 53) -> Count:
        """Count exactly around a real number, working with about ``bits`` bits at first."""
        if self.sharp and not has_width(x):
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
            return locate(self, index, precision, floor, self.estimate(index))
        centre, radius = self.centre
        value = centre.eigenvalue(index, precision + 3)
        if radius << precision + 2 > abs(value):
            raise NotImplementedError(
                f"the entries fix eigenvalue {index} only as {value} +/- {RealField(10)(radius)}; "
                "ask for a lower prec, or use change_ring() to floats"
            )
        return RealField(precision)(value)


class DirectSum(Spectrum):
    """The eigenvalues of several matrices together, each with a number of copies."""

    def __init__(self, terms: Sequence[tuple[Spectrum, int]]) -> None:
        self.terms, self.n = terms, sum(copies * term.n for term, copies in terms)

    @cached_property
    def exponent(self) -> int:
        return max(term.exponent for term, _ in self.terms)

    @cached_property
    def sharp(self) -> bool:
        return all(term.sharp for term, _ in self.terms)

    @property
    def hermitian(self) -> bool:
        return all(term.hermitian for term, _ in self.terms)

    @property
    def splits(self) -> bool:
        return any(copies > 1 or term.splits for term, copies in self.terms)

    @cached_property
    def centre(self) -> tuple[Spectrum, Scalar]:
        middle = DirectSum([(term.centre[0], copies) for term, copies in self.terms])
        return middle, max(term.centre[1] for term, _ in self.terms)

    def _count(self, x: Scalar, bits: int) -> Count:
        counts = [[copies * y for y in term.count(x, bits)] for term, copies in self.terms]
        return Count(*map(sum, zip(*counts, strict=True)))

    def eigenvalue(self, index: int, precision: int, floor: int | None = None) -> Scalar:
        if len(self.terms) > 1:
            return super().eigenvalue(index, precision, floor)
        term, copies = self.terms[0]
        return term.eigenvalue(index // copies, precision, floor)


def exactly(layout: SageLayout) -> SageLayout:
    """Return the exact values, unless the entries are wide balls or transcendental."""
    with suppress(NotImplementedError):
        return exact_layout(layout)[0]
    return layout


class Pencil(Spectrum):
    """The spectrum of ``T v = x B v`` for a Hermitian ``T`` and a positive definite ``B``."""

    def __init__(self, kernel: Kernel, first: SageLayout, second: SageLayout) -> None:
        self.n, self.kernel, self.layouts = first.n, kernel, (first, second)
        matrix, mass = kernel(first), attempted(kernel, second)
        if not matrix.hermitian:
            raise NotCountable("the matrix is not Hermitian")
        if not (mass and mass.hermitian) or any(mass.count(ZZ.zero())[:2]):
            raise NotCountable("other is not positive definite")
        require_items(common_sites(first, second), "the common period", "inertia() needs none")
        self.matrix, self.mass = matrix, mass

    @cached_property
    def exponent(self) -> int:
        """The norm of ``T`` over the least eigenvalue of ``B`` bounds them."""
        least = RR(self.mass.eigenvalue(0, 4)) if self.n else RR.one()
        return self.matrix.exponent - int(least.log2().floor()) + 1

    @property
    def splits(self) -> bool:
        return self.matrix.splits and self.mass.splits

    @cached_property
    def _exact(self) -> list[SageLayout]:
        return list(map(exactly, self.layouts))

    def _count(self, x: Scalar, bits: int) -> Count:
        with suppress(NotImplementedError):
            x = exact(x)
        ring = get_coercion_model().common_parent(*map(ring_of, self._exact), x.parent())
        y, (first, second) = ring(x), (over(layout, ring) for layout in self._exact)
        return self.kernel(combine(first, second, lambda s, t: s - y * t)).count(ZZ.zero(), bits)


# One eigenvalue from the counts


class _Found(Exception):
    """A probe hit the eigenvalue exactly."""


class _Search:
    """A search for the absolute value of one nonzero eigenvalue."""

    def __init__(self, spectrum: Spectrum, index: int, sign: int, bits: int) -> None:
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
        # A few eigenvalues, or the copies of one block's, act as one root of that multiplicity.
        if (inside <= 4 or self.spectrum.splits) and not inner.equal + outer.equal:
            offset = width / (1 + ((outer.height - inner.height) / inside).exp())
            if offset.is_finite():
                return int(offset.mid().round())
        return width * abs(2 * (self.index - inner.below) + 1) // (2 * inside)

    def around(self, size: Scalar, reach: Scalar) -> Scalar | None:
        """Return the eigenvalue, if counts confirm that its size is within ``reach`` of a guess."""
        binade = int((size - reach).log2().floor())
        low, high = (int(shifted(size + x, self.bits - binade)) for x in (-reach, reach))
        held = self.is_beyond(low - 1, binade) and not self.is_beyond(high + 1, binade)
        return self.refine(binade, low - 1, high + 1, 16) if held else None

    def refine(self, binade: int, low: int, high: int, boldness: int) -> Scalar:
        """
        Narrow a bracket of mantissas to one step.

        Each round tries a bracket around the guess that is ``2^boldness`` times narrower. The
        boldness doubles while those hold, as the secant's bits do, and else falls back to halving.
        """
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


def _side(spectrum: Spectrum, index: int, bits: int, floor: int | None) -> _Search | None:
    """Return the search on the eigenvalue's side of zero, unless it is zero or below the floor."""
    first = spectrum.exponent - _NEAR_ZERO
    for binade in [first] if floor is None else sorted({max(first, floor), floor}, reverse=True):
        for sign in (1, -1):
            search = _Search(spectrum, index, sign, bits)
            if search.is_beyond(1 << bits, binade):
                return search
    below, equal, _ = (0, spectrum.n, 0) if floor is not None else spectrum.count(ZZ.zero())
    if below <= index < below + equal:
        return None
    return _Search(spectrum, index, -1 if index < below else 1, bits)


def locate(
    spectrum: Spectrum,
    index: int,
    precision: int,
    floor: int | None = None,
    estimate: Estimate | None = None,
) -> Scalar:
    """
    Return the eigenvalue of an index, within one unit in the last place.

    With a ``floor``, an eigenvalue below ``2^floor`` in absolute value may be returned as zero.
    """
    field, bits = RealField(precision), precision + 3
    try:
        if estimate and 2 * estimate[1] < abs(guess := estimate[0]):
            near = _Search(spectrum, index, int(guess.sign()), bits)
            if value := near.around(abs(guess), estimate[1]):
                return field(value)
        if (search := _side(spectrum, index, bits, floor)) is None:
            return field.zero()
        lowest = mpfr_get_exp_min() + 2 * precision + 8 if floor is None else floor
        if (binade := search.binade(spectrum.exponent, lowest)) is not None:
            return field(search.refine(binade, 1 << bits, (2 << bits) + 1, 2))
    except _Found as hit:
        return field(hit.args[0])
    raise OverflowError(f"eigenvalue {index} is not zero, but lies below the range of {field}")
