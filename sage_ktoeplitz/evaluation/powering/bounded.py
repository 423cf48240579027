"""
Powering where elements keep their size: finite rings, p-adic numbers, series and balls.

The radii of balls must grow no faster than a power of ``n``. Row-by-row recurrences widen them
exponentially. Squaring the transfer matrix widens them like ``n^(log n)`` at a band edge, and the
form in ``U_m`` loses every entry that the larger eigenvalue does not reach. So a power is taken in
whichever of three forms is stable: by squaring if the matrix is triangular, by the projectors on
the two eigenvalues if those are apart, and else as ``x + y N``, where ``N`` is the traceless part.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from operator import mul

from sage.rings import abc
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ... import tuning
from ...compat import has_pari, offered
from ...formulas.powering import Powering, corner, last_minor, multiply
from ...layout.products import Mat, X, balanced, balanced_scan, square_and_multiply
from ...limits import SizeLimitError, at_most
from ...rings.growth import Growth
from ...rings.structure import Scalar
from ...rings.words import Words
from .growing import TreePowering, WatchedPowering


class WordModulusPowering(Powering[Scalar]):
    """FLINT powers ``x`` modulo ``x^2 - t x + d``, which gives ``U_m x - d U_m-1``."""

    _x: Scalar = None

    def residue(self, chi: list[Scalar], m: int) -> Scalar | None:
        """Return ``x^m mod chi``, or ``None`` in a thread, where Sage cannot make FLINT's ring."""
        if self._x is None and has_pari():
            self._x = PolynomialRing(self.zero.parent(), "x", implementation="FLINT").gen()
        if (x := self._x) is None:
            return None
        return pow(x, m, type(x)(x.parent(), chi, check=False))

    def power(self, x: Scalar, exponent: int) -> Scalar:
        return x ** Integer(exponent)

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        if m < tuning.LONG_INDEX or (residue := self.residue([d, -t, self.one], m)) is None:
            return super().pair(t, d, m)
        u, w = residue[1], residue[0]
        return u, t * u + w

    def term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        if m < tuning.LONG_INDEX or (residue := self.residue([d, -t, self.one], m)) is None:
            return super().term(t, d, m, x0, x1)
        return residue[1] * x1 + residue[0] * x0

    def product(
        self, a: Sequence[Scalar], d: Sequence[Scalar], head: Mat[Scalar] | None = None
    ) -> Mat[Scalar]:
        if len(a) < tuning.ARRAY_LENGTH or len(a) < 2:
            return super().product(a, d, head)
        words = Words(ring := self.zero.parent())
        p, q, r, s = map(ring, words.transfer(words.array(a), words.array(d)))
        return (p, q, r, s) if head is None else multiply(head, (p, q, r, s))

    def continuant(self, a: Sequence[Scalar], d: Sequence[Scalar]) -> Scalar:
        long = len(a) == len(d) >= tuning.ARRAY_LENGTH
        return self.product(a, d)[0] if long else last_minor(a, d, self.one)


class FiniteFieldPowering(Powering[Scalar]):
    """
    Where ``t``, ``d`` and the discriminant are units, scale the roots to have product 1.

    The traces ``W_h`` of their powers then double in two products a bit, not five.
    """

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        if m < tuning.LONG_INDEX:
            return super().pair(t, d, m)
        two, square = self.one + self.one, t * t
        discriminant = square - two * two * d
        if not (t and (units := t * d * discriminant) and units.is_unit()):
            return super().pair(t, d, m)
        # W_h = V_2h / d^h, where V is the Lucas sequence of the second kind.
        inverse = ~units
        step = square * (inverse * t * discriminant) - two
        low, high = two, step
        for bit in bin(m >> 1)[2:]:
            if bit == "1":
                low, high = low * high - step, high * high - two
            else:
                low, high = low * low - two, low * high - step
        scale = d ** Integer(m >> 1) * inverse * d
        u = scale * (two * d * high - (square - two * d) * low)
        v = scale * t * d * (high - low)
        return (v, t * v - d * u) if m & 1 else (u, v)


#: Sage holds a p-adic valuation in a word, which one more squaring of this could overflow.
_HIGHEST_ORDER = 2**60
#: A power up to this one is cheap to keep whole, with no truncation.
_SHORT = 64
#: A power of a polynomial among the lazy series is written out up to this size.
_WHOLE_BYTES = 2**19


class SquaringPowering(WatchedPowering):
    """Square the transfer matrix itself: the form in ``U_m`` cancels, and loses digits."""

    def foresee(self, t: Scalar, d: Scalar, m: int) -> None:
        """The exact ``U_m`` says nothing of the size of a truncated power, which is watched."""

    def tidy(self, x: Scalar) -> Scalar:
        """Return a product in the form that a long power goes on with."""
        if hasattr(x, "unit_part") and x and abs(x.valuation()) > _HIGHEST_ORDER:
            raise OverflowError(
                f"the valuation of the determinant is past what {x.parent()} can hold"
            )
        return x

    def truncated(self, x: Scalar, exponent: int) -> Scalar:
        """Return a product on the way to some power: whole, unless that power is long."""
        return self.tidy(x) if exponent > _SHORT else x

    def power(self, x: Scalar, exponent: int) -> Scalar:
        if exponent <= _SHORT:
            return super().power(x, exponent)
        return square_and_multiply(x, exponent, lambda y, z: self.tidy(y * z), self.watch(exponent))

    def matrix_power(self, period: Mat[Scalar], couplings: Sequence[Scalar], m: int) -> Mat[Scalar]:
        """Square in five products. To take a factor out of a sum never loses a digit."""

        def times(left: Mat[Scalar], right: Mat[Scalar]) -> Mat[Scalar]:
            p, q, r, s = left
            if left is right:
                both, trace = q * r, p + s
                found = p * p + both, q * trace, r * trace, s * s + both
            else:
                found = multiply(left, right)
            p, q, r, s = (self.truncated(x, m) for x in found)
            return p, q, r, s

        return square_and_multiply(period, m, times, self.watch(m))

    def minor(self, a: Sequence[Scalar], d: Sequence[Scalar], length: int) -> Scalar:
        return self.transfer(a, d, length)[0]


class TrackedPowering(SquaringPowering, TreePowering):
    """For polynomials over such a ring, whose long products are quick, and take all the time."""

    def watch(self, exponent: int) -> None:
        """The size of the polynomial has been estimated beforehand."""

    def minor(self, a: Sequence[Scalar], d: Sequence[Scalar], length: int) -> Scalar:
        """Of the last square, form only the first row."""
        m, rest = divmod(length, len(a))
        if m == 1:
            return super().minor(a, d, length) if rest else self.continuant(a, d)
        period, head = self.period(a, d, rest)
        p, q, r, s = self.matrix_power(period, d, m // 2)
        row = p * p + q * r, (q * (p + s) if m % 2 or rest else self.zero), self.zero, self.zero
        return corner(multiply(row, period) if m % 2 else row, head)


class SeriesPowering(SquaringPowering):
    """Sage never truncates an exact series, so a long power applies the ring's precision."""

    #: A power series is stored densely from degree 0, so a high valuation is costly too.
    _HIGHEST_VALUATION = 1000

    def watch(self, exponent: int) -> Growth:
        """A series grows until it fills its precision, and its coefficients for a while longer."""
        filling = max(self._HIGHEST_VALUATION, 32 * int(self.zero.parent().default_prec()))
        return Growth(exponent.bit_length() - 1, filling.bit_length() + 1)

    def tidy(self, x: Scalar) -> Scalar:
        if not x:
            return x if x.prec() == self.zero.prec() else x.add_bigoh(self._HIGHEST_VALUATION)
        ring, valuation = x.parent(), x.valuation()
        if not hasattr(ring, "power_series_ring"):  # Not a Laurent series.
            valuation = min(valuation, self._HIGHEST_VALUATION)
        precision = valuation + ring.default_prec()
        return x.add_bigoh(precision) if x.degree() >= precision else x


class LazyPowering(WatchedPowering):
    """
    A long power of a lazy series is taken modulo ``z^N``, with ``N`` doubled as more is read.

    Sage would multiply polynomials out at once, and take exponential time to print anything else.
    """

    def _is_power_series(self, x: Scalar) -> bool:
        return bool(x.is_trivial_zero() or x.truncate(0).is_trivial_zero())

    def _series(
        self, formula: Callable[..., Sequence[Scalar]], m: int, *entries: Scalar
    ) -> Sequence[Scalar]:
        """Return the values of a formula, which is given a powering and the entries."""
        ring, plain = self.zero.parent(), WatchedPowering(self.zero, self.one)
        long = m > tuning.PLAIN_ROWS and offered(ring, "ngens") == 1
        if not (long and all(map(self._is_power_series, entries))):
            return formula(plain, *entries)
        if all(offered(x, "polynomial") is not None for x in entries):
            with suppress(SizeLimitError), at_most(_WHOLE_BYTES):  # This can be compared with zero.
                return formula(plain, *entries)
        polynomials = PolynomialRing(ring.base_ring(), "z")

        @cache
        def modulo(bits: int) -> list[list[Scalar]]:
            jets = polynomials.quotient(polynomials.gen() ** (1 << bits))
            images = (jets([x[i] for i in range(1 << bits)]) for x in entries)
            return [y.list() for y in formula(WatchedPowering(jets.zero(), jets.one()), *images)]

        def coefficient(which: int, i: int) -> Scalar:
            return modulo(max(int(i).bit_length(), first))[which][i]

        first = 3  # Eight terms are what Sage prints.
        return [ring(partial(coefficient, j), valuation=0) for j in range(len(modulo(first)))]

    def foresee(self, t: Scalar, d: Scalar, m: int) -> None:
        self.pair(t, d, m)

    def power(self, x: Scalar, exponent: int) -> Scalar:
        return self._series(lambda powering, y: [powering.power(y, exponent)], exponent, x)[0]

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        u, v = self._series(lambda powering, *x: powering.pair(*x, m), m, t, d)
        return u, v


def _square_root(x: Scalar) -> Scalar | None:
    """Return a square root in the ball's own field, away from the branch cut, if there is one."""
    if isinstance(x.parent(), abc.RealBallField):
        return x.sqrt() if x > 0 else None
    if x.contains_zero():
        return None
    return (-x).sqrt() * x.parent().gen(0) if x.real() < 0 else x.sqrt()


class BallPowering(TreePowering):
    """True enclosures that widen polynomially where the problem is well conditioned."""

    stepwise = False
    leaf = 4

    def scan(self, items: Sequence[X], operation: Callable[[X, X], X]) -> list[X]:
        return balanced_scan(items, operation)

    def minor(self, a: Sequence[Scalar], d: Sequence[Scalar], length: int) -> Scalar:
        return self.transfer(a, d, length)[0]

    def matrix_power(self, period: Mat[Scalar], couplings: Sequence[Scalar], m: int) -> Mat[Scalar]:
        p, q, r, s = period
        if m <= 4 or q.is_zero() or r.is_zero():
            return square_and_multiply(period, m, multiply)
        # period = mean + N, where N = [[h, q], [r, -h]] has the square delta.
        mean, h = (p + s) / 2, (p - s) / 2
        delta = h * h + q * r
        root = _square_root(delta)
        if root is not None:
            if abs(mean - root) > abs(mean + root):
                root = -root
            large, plus, minus = mean + root, root + h, root - h
            swap = abs(minus) > abs(plus)
            pivot = minus if swap else plus
            if m * abs(root) > abs(large) and not (large.contains_zero() or pivot.contains_zero()):
                # The eigenvalues are apart: use their projectors, with no cancelling difference.
                plus, minus = (q * r / pivot, pivot) if swap else (pivot, q * r / pivot)
                x = self.power(large, m) / (root + root)
                y = self.power(balanced(couplings, mul) / large, m) / (root + root)
                return x * plus + y * minus, (x - y) * q, (x - y) * r, x * minus + y * plus
        x, y = mean, self.one
        for bit in bin(m)[3:]:
            x, y = x * x + delta * (y * y), (x + x) * y
            if bit == "1":
                x, y = x * mean + delta * y, x + y * mean
        return x + y * h, y * q, y * r, x - y * h
