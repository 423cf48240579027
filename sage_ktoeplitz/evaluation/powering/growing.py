"""
Powering in rings whose elements grow.

Three things matter there. A result may be too large to exist, so its growth is watched. Where long
elements multiply in nearly linear time, factors of equal size are cheapest, so rows are multiplied
as a balanced tree and powers by doubling. Where they multiply term by term, as sums over a basis
do, a long factor should meet only short ones, so the plain recurrence wins.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise, repeat
from operator import add, mul

from sage.rings.integer import Integer
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.structure.element import Element

from ... import tuning
from ...formulas.powering import Powering, double, multiply
from ...layout.products import Mat, balanced
from ...limits import SizeLimitError, current_limit
from ...rings.growth import TRUSTED_BYTES, Growth, count_terms, nbytes, nilpotent_doublings
from ...rings.structure import Scalar, is_surely_zero
from ...rings.units import reciprocal, retracted

#: A multiple of the order of every root of unity that is quadratic over the rationals.
_CYCLE = 12
#: Early terms are searched for zeros only if the recurrence is this small, so refusals are quick.
_LIGHT_BYTES = 2**16
#: An early forecast can be low by this factor. Nearer the limit, values this many times larger
#: than usual are looked at.
_FORECAST_ERROR, _CLOSER_LOOK = 2**6, 2**7


def _ratio(top: Scalar, bottom: Scalar) -> Scalar | None:
    """Return a quotient in the ring of both, if one can be found."""
    try:
        inverse = reciprocal(bottom)
        ratio = None if inverse is None else retracted(top.parent(), top * inverse)
    except NotImplementedError:
        return None
    return ratio if ratio is not None and is_surely_zero(ratio * bottom - top) else None


class WatchedPowering(Powering[Scalar]):
    """Refuse a power whose growth so far, extrapolated, passes the size limit."""

    def growth(self, doublings: int) -> Growth:
        """Return a forecast for a value whose index will be doubled so many times."""
        scalar = isinstance(self.zero, Element)  # Polynomials in a cover grow in any case.
        return Growth(doublings, doubt=nilpotent_doublings(self.zero.parent()) if scalar else 0)

    def watch(self, exponent: int) -> Callable[[object], None] | None:
        return self.growth(exponent.bit_length() - 1)

    def foresee(self, t: Scalar, d: Scalar, m: int) -> None:
        """Refuse early, and without finishing the work, if ``U_m(t, d)`` is past the limit."""
        u, v, growth = self.one, t, self.growth(m.bit_length() - 1)
        for bit in bin(m)[3:]:
            u, v = double(u, v, t, d, bit)
            growth((u, v))
            roomy = growth.forecast() * _FORECAST_ERROR < current_limit()
            enough = TRUSTED_BYTES * (1 if roomy else _CLOSER_LOOK)
            if growth.is_settled() and growth.rate() > 1 and growth.sizes[-1] > enough:
                return

    def plain_term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        """Return :meth:`term` by way of ``U_m``. This is what subclasses speed up."""
        return super().term(t, d, m, x0, x1)

    def term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        """Return ``x_m``, also where it is small although ``U_m`` is too large to form."""
        try:
            return self.plain_term(t, d, m, x0, x1)
        except SizeLimitError as error:
            refusal = error
        if not isinstance(t, Element):
            raise refusal
        if is_surely_zero(t) and is_surely_zero(x1 if m & 1 else x0):
            return self.zero
        if nbytes((t, d)) > _LIGHT_BYTES:
            raise refusal
        early = (self.plain_term(t, d, m % _CYCLE + j, x0, x1) for j in (_CYCLE, 2 * _CYCLE))
        if all(map(is_surely_zero, early)):
            return self.zero
        if (ratio := _ratio(x1, x0)) is not None and is_surely_zero((t - ratio) * x1 - d * x0):
            return x0 * self.power(ratio, m)
        raise refusal


class TreePowering(Powering[Scalar]):
    """Multiply the steps of a long period as a balanced tree."""

    @property
    def leaf(self) -> int:
        """At most this many rows are multiplied one by one."""
        return tuning.TREE_LEAF

    def _leaves(self, a: Sequence[Scalar], d: Sequence[Scalar]) -> list[Mat[Scalar]]:
        """Cut the rows into equal stretches, as many as a power of two, and multiply each."""
        count, plain = 1 << ((len(a) - 1) // self.leaf).bit_length(), super().product
        cuts = pairwise(i * len(a) // count for i in range(count + 1))
        return [plain(a[start:stop], d[start:stop]) for start, stop in cuts]

    def product(
        self, a: Sequence[Scalar], d: Sequence[Scalar], head: Mat[Scalar] | None = None
    ) -> Mat[Scalar]:
        if len(a) <= self.leaf:
            return super().product(a, d, head)
        tree = balanced(self._leaves(a, d), multiply)
        return tree if head is None else multiply(head, tree)

    def continuant(self, a: Sequence[Scalar], d: Sequence[Scalar]) -> Scalar:
        if len(a) <= self.leaf:
            return super().continuant(a, d)
        # Only the first row and the first column are wanted, and zeros multiply for free.
        (p, q, _, _), *middle, (r, _, s, _) = self._leaves(a, d)
        zero = self.zero
        return balanced([(p, q, zero, zero), *middle, (r, zero, s, zero)], multiply)[0]


class GrowingPowering(TreePowering, WatchedPowering):
    """The powering of a ring that is known only to be infinite."""

    def plain_term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        """The watched pair is at half of ``m``, and the term is two to four times its size."""
        if m > tuning.LONG_INDEX and m * m * nbytes((t, d)) > current_limit():
            self.foresee(t, d, m)
        return super().plain_term(t, d, m, x0, x1)


class SumPowering(WatchedPowering):
    """
    For sums over a basis, whose products take the product of their numbers of terms.

    From ``U_h`` with ``N`` terms, doubling multiplies about ``3 N^2`` pairs of terms. The ``h``
    steps of the recurrence multiply about ``h N`` for each term of ``t`` and ``d``.
    """

    def _by_binomials(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        """
        Sum ``U_i+1 = sum_j binomial(i - j, j) t^(i - 2j) (-d)^j``, for ``i = m - 1`` and ``m``.

        Where ``d`` is one term in variables of its own, the summands share no term. So they are
        much shorter than the values that the recurrence goes through.
        """
        self.foresee(t, d, m)
        scales = list(accumulate(repeat(-d, m // 2), mul, initial=self.one))
        summands: tuple[list[Scalar], list[Scalar]] = [], []
        for e, power in enumerate(accumulate(repeat(t, m), mul, initial=self.one)):
            j, before = divmod(m - e, 2)
            summands[before].append(Integer(e + j).binomial(j) * scales[j] * power)
        return balanced(summands[1], add), balanced(summands[0], add)

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        if not m:
            return self.zero, self.one
        single = isinstance(t, MPolynomial) and t.number_of_terms() > d.number_of_terms() == 1
        if single and not t.parent().characteristic() and not {*d.variables()} <= {*t.variables()}:
            return self._by_binomials(t, d, m)
        u, v, h, growth = self.one, t, 1, self.growth(m.bit_length() - 1)
        step = count_terms(t) + count_terms(d)
        for bit in bin(m)[3:]:
            if h * step < tuning.DOUBLING_SQUARES * count_terms(v):
                for _ in range(h + int(bit)):
                    u, v = v, t * v - d * u
            else:
                u, v = double(u, v, t, d, bit)
            h += h + int(bit)
            growth((u, v))
        return u, v

    def plain_term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        u, v = self.pair(t, d, max(m - 1, 0))
        return v * x1 - u * (d * x0) if m else x0


class NormPowering(GrowingPowering):
    """
    Trade large products for exact divisions by ``t``.

    The pair ``(u, v) = (U_h, U_h+1)`` has the norm ``v^2 - t u v + d u^2 = d^h``. So two squarings
    give ``u v`` as well, and a term of the sequence, which is a quadratic form in the pair, needs
    only one product.
    """

    def __init__(self, zero: Scalar, one: Scalar) -> None:
        super().__init__(zero, one)
        self._unwatched = Powering(zero, one)  # For use after foresee().

    def is_short(self, t: Scalar, m: int) -> bool:
        """Return whether at some index the extra small operations cost more than they save."""
        return m < tuning.LONG_INDEX

    def divides_exactly(self, t: Scalar) -> bool:
        """Return whether ``//`` undoes multiplication by ``t``."""
        return bool(t)

    def times(self, x: Scalar, y: Scalar) -> Scalar:
        """Return one of the few products that take most of the time."""
        return x * y

    def square(self, x: Scalar) -> Scalar:
        """Return one of the few squares that take most of the time."""
        return x * x

    def _doubled(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar, Callable[[], Scalar]]:
        """Return ``U_m``, ``U_m+1`` and the way to ``d^m``, once their size has been foreseen."""
        if self.is_short(t, m):
            return *self._unwatched.pair(t, d, m), lambda: d**m
        # Past a word only values that barely grow are allowed, and there is nothing to save.
        if m >= 2**64 or not self.divides_exactly(t):
            return *self._unwatched.pair(t, d, m), lambda: self._unwatched.power(d, m)
        u, v, half_norm = self._doubled(t, d, m >> 1)
        uu, vv, norm = self.square(u), self.square(v), half_norm()
        duu = d * uu
        uv = (vv + duu - norm) // t
        if m & 1:
            return vv - duu, t * vv - (d + d) * uv, lambda: self.square(norm) * d
        return uv + uv - t * uu, vv - duu, lambda: self.square(norm)

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        self.foresee(t, d, m)
        return self._doubled(t, d, m)[:2]

    def plain_term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        self.foresee(t, d, m)
        if m & 1:
            x0, x1 = x1, t * x1 - d * x0
        u, v, norm = self._doubled(t, d, m >> 1)
        slope = x1 - t * x0
        v = (x1 + slope) * v - (t * slope + (d + d) * x0) * u
        return self.times(u, v) + x0 * norm()
