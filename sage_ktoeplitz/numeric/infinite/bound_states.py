"""
The eigenvalues of a chain without end that lie off its bands: by roots, or by counts.

They are the zeros of the determinant of ``z - J``, in the sense of :mod:`...formulas.tails`, whose
notation this follows. Let ``M`` be the transfer matrix of the head.

**Roots.** With one end, the first row ``x`` of ``M`` must annihilate the larger eigenvector of
``P``, so ``x P = s x`` for the smaller eigenvalue ``s``. With two sides, ``tr(M P) = s tr(M)``.
Either reads ``y = s x`` for polynomials ``x`` and ``y`` in ``z``. A factor common to them all
belongs to finite blocks between zero couplings, or to a double state. Elsewhere a polynomial ``f``
vanishes where ``y = s x`` for either eigenvalue, and that one is the smaller if
``|y|^2 < |d| |x|^2``. Equality holds just on the bands. The degrees grow with the head.

**Counts**, for a real spectrum, cost only a logarithm of the head. A tail acts on the head as
``-d g`` added to a diagonal entry, where ``g`` is the corner of the inverse of the tail less ``z``.
By Sylvester's law of inertia the eigenvalues below ``z`` are then the poles of each ``g``, the
eigenvalues of the head's inner rows, and the negative pivots of its outer ones. Across one gap
``g`` rises, and no value recurs, since each boundary condition has at most one eigenvalue there.
It has therefore passed its pole if it is below where it began.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, reduce
from itertools import islice, pairwise
from operator import sub

from sage.rings.complex_arb import ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RealBallField
from sage.rings.real_mpfr import RR

from ... import tuning
from ...compat import require_main_thread, shifted
from ...evaluation.ladder import Unsettled, climb, precisions
from ...evaluation.layouts import SageChain, ring_of
from ...evaluation.powering import powering_for
from ...evaluation.values import is_accurate
from ...exact.charpoly import characteristic_chain
from ...exact.continued_fractions import SageOperator
from ...exact.real_roots import real_root_balls
from ...formulas.powering import multiply, trace
from ...limits import require_work
from ...rings.numbers import midpoint, parts, real_part
from ...rings.structure import Scalar
from ..counts.spectrum import UNKNOWN, Count, Spectrum, attempted
from ..counts.sturm import RealSpectrum
from .symbol import exact_values, real_and_imaginary
from .weyl import decaying

_CALL, _WHAT = "bound_states()", "the bound states"
_CHEAPER = "the eigenvalues of truncate(n) approach them"
#: The work on one site, in all the counts that find one state.
_COUNT_STEPS = 2**13


# Roots


def _characteristic(chain: SageChain) -> SageChain:
    return characteristic_chain(chain, PolynomialRing(ring_of(chain), "x"))


def _real_characteristic(chain: SageChain, call: str | None) -> SageChain:
    """Return ``x - T`` for an exact real chain with the same minors."""
    chain = exact_values(chain, call)[0]
    chain = chain.map_sites(lambda a, b, c: (real_part(a), real_part(b * c), ZZ(1)), chain.powering)
    field = QQ if all(x in QQ for x in chain.stored()) else AA
    return _characteristic(chain.map(field, powering_for(field)))


def _discriminant(J: SageOperator, chain: SageChain) -> Scalar:
    return trace(J.monodromy(chain)) ** 2 - 4 * J.coupling(chain)


def _conditions(J: SageOperator, chain: SageChain) -> tuple[Scalar, Scalar, Scalar, Scalar]:
    """Return the common factor, ``f``, and the lists ``x`` and ``y`` without that factor."""
    head, period, d = chain.transfer(0, J.stop(chain)), J.monodromy(chain), J.coupling(chain)
    after = multiply(head, period)
    if not d:  # Each tail is cut within a period, so only finite blocks are left.
        entries = multiply(period, after) if J.two_sided else after[:2]
        return reduce(lambda f, g: f.gcd(g), entries), chain.one, [], []
    x, y = ([trace(head)], [trace(after)]) if J.two_sided else (head[:2], after[:2])
    common = x[0].gcd(y[0] if J.two_sided else x[1])
    x, y = ([f // common for f in side] for side in (x, y))
    if J.two_sided:
        return common, (y[0] - trace(period) * x[0]) * y[0] + d * x[0] ** 2, x, y
    return common, y[0] * x[1] - y[1] * x[0], x, y


def _roots_where_positive(f: Scalar, g: Scalar, bits: int) -> list[Scalar]:
    """Return balls around the real roots of a squarefree ``f`` at which ``g > 0``."""
    f //= f.gcd(g)

    def attempt(precision: int) -> list[Scalar] | None:
        roots = real_root_balls(f, precision)
        values = list(map(g.change_ring(RealBallField(precision)), roots))
        if all(y != 0 for y in values) and all(is_accurate(x, bits) for x in roots):
            return [x for x, y in zip(roots, values, strict=True) if y > 0]
        return None

    return climb(attempt, bits + 8 + 2 * g.degree(), _WHAT)


def _real_states(J: SageOperator, precision: int, call: str | None) -> list[Scalar]:
    """The roots are real, and so the test of their moduli is the sign of a polynomial."""
    chain = _real_characteristic(J.framed(), call)
    common, f, x, y = _conditions(J, chain)
    smaller = J.coupling(chain) * sum(p * p for p in x) - sum(p * p for p in y)
    return sorted(
        midpoint(root, precision)
        for h, g in ((common, _discriminant(J, chain)), (f, smaller))
        for factor, count in h.squarefree_decomposition()
        for root in _roots_where_positive(factor, g, precision + 56) * count
    )


def _count_on_bands(f: Scalar, t: Scalar, d: Scalar) -> int:
    """
    Return at how many roots of ``f`` the number ``t^2 / d`` lies in ``[0, 4]``, exactly.

    Those numbers are the eigenvalues of multiplication by it modulo ``f``.
    """
    if not d:
        return int(f.gcd(t).degree())
    values = f.parent().quotient(f, "x")(t * t / d).charpoly("x")
    total = 0
    for factor, count in values.squarefree_decomposition():
        real, imaginary = real_and_imaginary(factor)
        total += count * sum(0 <= x <= 4 for x in real.gcd(imaginary).roots(AA, False))
    return total


def _complex_roots(f: Scalar, x: Scalar, y: Scalar, t: Scalar, d: Scalar, bits: int) -> Scalar:
    """
    Return balls around the roots of a squarefree ``f`` that are off the bands and states.

    A ball never shows that a root lies on a band. So those are counted exactly, and the precision
    rises until no more than that many are left in doubt. With no ``x`` every other root is a state.
    """
    on_bands = cache(lambda: _count_on_bands(f, t, d))

    def attempt(precision: int) -> list[Scalar] | None:
        field, zeros = ComplexBallField(precision), f.valuation()
        try:
            roots = [field(0)] * zeros + (f >> zeros).roots(field, multiplicities=False)
        except ValueError:  # Arb has not told them apart.
            return None
        states, doubtful, coupling = [], 0, field(d)
        for z in roots:
            top, bottom = (sum(abs(p.change_ring(field)(z)) ** 2 for p in side) for side in (y, x))
            size = t.change_ring(field)(z) ** 2
            # The sum of the distances from the ends of a segment is its length just on it.
            if not abs(size) + abs(size - 4 * coupling) > 4 * abs(coupling):
                doubtful += 1
            elif not x or top < abs(coupling) * bottom:
                states.append(z)
            elif not top > abs(coupling) * bottom:
                return None
        settled = all(is_accurate(z, bits) for z in states)
        return states if settled and (not doubtful or doubtful == on_bands()) else None

    return climb(attempt, 2 * bits + 4 * f.degree(), _WHAT, f.degree() ** 2)


def _complex_states(J: SageOperator, precision: int, call: str | None) -> list[Scalar]:
    chain, field = _characteristic(exact_values(J.framed(), call)[0]), ComplexField(precision)
    common, f, x, y = _conditions(J, chain)
    t, d, edges = trace(J.monodromy(chain)), J.coupling(chain)[0], _discriminant(J, chain)
    states = [
        field(*(midpoint(part, precision) for part in parts(root)))
        for h, u, v in ((common, [], []), (f, x, y))
        for factor, count in h.squarefree_decomposition()
        for root in _complex_roots(factor // factor.gcd(edges), u, v, t, d, precision + 8) * count
    ]
    return sorted(states, key=lambda z: (z.real(), z.imag()))


# Counts


class _Chain:
    """An operator with a real spectrum and no zero coupling in its period, in balls."""

    def __init__(self, J: SageOperator) -> None:
        start, stop = J.head()
        framed = J.framed(max(stop + 1, start + 3))  # The head's last link is one of the tail's.
        self.operator, self.first, self.stop = J, int(J.two_sided), J.stop(framed)
        whole = RealSpectrum(framed)
        self.certifier, self.exponent = whole.certifier, whole.exponent + 2
        self.inner = RealSpectrum(J.section(start + self.first, start + self.stop - 1))

    def precisions(self, bits: int) -> Iterator[int]:
        """Yield five precisions. What they leave open, such as a state at an edge, roots decide."""
        yield from islice(precisions(self.certifier.precision(bits), _WHAT), 5)
        raise Unsettled

    def values(self, x: Scalar, precision: int) -> tuple[Scalar, list[Scalar], list[Scalar]]:
        """Return the determinant, the pivots of the outer rows, and each tail's ``g``, at ``x``."""
        point = ComplexBallField(precision)(x)
        chain = self.certifier.balls(precision, False).subtracted_from(point)
        period = self.operator.monodromy(chain)
        (p, q, r, s), (u, v) = chain.transfer(self.first, self.stop), decaying(period, point, False)
        value = p * u + q * v
        pivots, corners = [-value / (q * u)], [v / u]
        if self.operator.two_sided:
            left, before = decaying((period[0], period[2], period[1], period[3]), point, False)
            a, d, _, _ = chain.transfer(0, 1)
            rest, value = value, left * (a * value + d * (r * u + s * v)) - before * value
            pivots, corners = [*pivots, -value / (left * rest)], [*corners, -before / left]
        return value, [y.real() for y in pivots], [y.real() for y in corners]

    def _edges(self, precision: int) -> list[Scalar]:
        """Return balls around the ends of the open gaps, or nothing if they are not told apart."""
        J = self.operator
        try:
            f = _discriminant(J, _real_characteristic(J.tail, _CALL))
            # The two ends of a narrow band are hard to tell apart, but often lie in other factors.
            factors = f.factor() if f.base_ring() is QQ else f.squarefree_decomposition()
            roots = [x for g, count in factors if count == 1 for x in real_root_balls(g, precision)]
        except NotImplementedError:  # Without exact values, every gap must be seen to be open.
            f, roots = (
                _discriminant(J, _characteristic(self.certifier.balls(2 * precision, False))),
                [],
            )
            with suppress(ValueError):
                roots = [x.real() for x in f.roots(ComplexBallField(precision), False)]
        margin = shifted(RR.pi(), self.exponent - precision // 2)
        return sorted((x.add_error(margin) for x in roots), key=lambda x: x.mid())

    def gaps(self) -> Iterator[tuple[Scalar, Scalar]]:
        """Iterate over intervals, one inside each gap, that hold all its eigenvalues."""
        bound = shifted(RR(1), self.exponent)
        for precision in self.precisions(64):
            edges = self._edges(2 * precision)
            ends = [-bound, *(x for edge in edges for x in edge.endpoints()), bound]
            apart = all(x < y for x, y in pairwise(edges))
            if edges and apart and all(self.values(x, 4 * precision)[0] != 0 for x in edges):
                break
        return zip(ends[::4], ends[1::4], strict=True)


class _Gap(Spectrum):
    """The eigenvalues in an interval inside one gap."""

    splits = True

    def __init__(self, chain: _Chain, low: Scalar, high: Scalar) -> None:
        self.chain, self.low, self.high = chain, low, high
        self._before = self._below(low, low.precision()).below
        self.n = self._below(high, high.precision()).below - self._before

    @property
    def exponent(self) -> int:
        return self.chain.exponent

    def _below(self, x: Scalar, bits: int) -> Count:
        for precision in self.chain.precisions(bits):
            value, signs, corners = self.chain.values(x, precision)
            if x is not self.low:
                first = self.chain.values(self.low, precision + self.low.precision())[2]
                signs += map(sub, corners, first)
            if not any(y.contains_zero() for y in signs):
                break
        below = self.chain.inner.count(x, bits).below + sum(y < 0 for y in signs)
        return Count(below, 0, abs(value).log())

    def _at_zero(self, bits: int) -> Count:
        """Close in from both sides: zero is often a root of a minor, or of a tail's corner."""
        equal = int(self.chain.values(ZZ.zero(), bits)[0].is_zero())
        for depth in range(6, 61):
            x = shifted(RR.pi(), self.exponent - 2**depth)
            if (below := self.count(-x, bits).below) + equal == self.count(x, bits).below:
                return Count(below, equal, UNKNOWN)
        raise Unsettled

    def _count(self, x: Scalar, bits: int) -> Count:
        if not self.low.exact_rational() < x < self.high.exact_rational():
            return Count(self.n * (x > self.low.exact_rational()), 0, UNKNOWN)
        if not x:
            return self._at_zero(bits)
        below, _, height = self._below(x, bits)
        return Count(below - self._before, 0, height)


def bound_states(J: SageOperator, precision: int, rounded: bool = False) -> list[Scalar]:
    """
    Return the eigenvalues off the bands: real numbers if the spectrum can be counted.

    Where roots must decide, entries that are not algebraic are refused, or ``rounded``.
    """
    require_main_thread(_CALL)
    framed, k = J.framed(), J.period
    spectrum, length = attempted(RealSpectrum, framed), J.stop(framed)

    def by_roots() -> list[Scalar]:
        steps = 8 * (2 * length + k) ** 3 + 16 * k**4
        require_work(steps if spectrum else 2**6 * steps, _WHAT, _CHEAPER)
        states = _real_states if spectrum else _complex_states
        return states(J, precision, None if rounded else _CALL)

    if length <= tuning.SHORT_HEAD + k:
        with suppress(NotImplementedError):
            return by_roots()
    if spectrum and spectrum.sharp and not RealSpectrum(J.tail).splits:
        steps = k**4 + _COUNT_STEPS * (k + len(J.entries)) * framed.distinct
        require_work(16 * steps, _WHAT, _CHEAPER)
        with suppress(Unsettled):
            balls = _Chain(J)
            gaps = [_Gap(balls, *ends) for ends in balls.gaps()]
            return [gap.eigenvalue(i, precision) for gap in gaps for i in range(gap.n)]
    return by_roots()
