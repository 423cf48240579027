"""
The eigenvalues of a chain without end outside its bands, by counts, in O(log h) for ``h`` rows.

The tail acts on the head as ``-d g`` added to its last diagonal entry, where ``g`` is the corner of
the tail's inverse. So the eigenvalues below ``x`` are those of the head with that change, and the
poles of ``g``. Across one gap ``g`` rises, and no value recurs, since each boundary condition has
at most one eigenvalue there. It has therefore passed its pole if it is below where it began.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from sage.rings.complex_arb import ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.real_mpfr import RR

from ...compat import shifted
from ...evaluation.layouts import SageChain, ring_of
from ...exact import continued_fractions as infinite
from ...exact.real_roots import real_root_balls
from ...formulas.tails import head_length, with_rows
from ...limits import require_work
from ...rings.structure import Scalar
from ...rings.threads import require_main_thread
from ..counts.spectrum import UNKNOWN, Count, Spectrum
from ..counts.sturm import RealSpectrum, distinct_sites
from .half_line import decaying

#: Up to a period and this many rows before the tail, a polynomial's roots are quicker than counts.
_SHORT_HEAD = 32
#: The working precision is raised by these factors, before a question is left to exact arithmetic.
_EFFORTS = 1, 4, 16, 64
#: The work on one site, in all the counts that find one state.
_COUNT_STEPS = 2**13


class _Unsettled(Exception):
    """Balls cannot tell: a state may lie exactly at an edge or at zero, or a gap may be closed."""


class _Chain:
    """A head and a tail with no zero coupling, in balls."""

    def __init__(self, chain: SageChain) -> None:
        self.stop = max(head_length(chain) + 1, 2)
        whole = RealSpectrum(with_rows(chain, self.stop + 2 * chain.k + 1))
        self.certifier, self.exponent = whole.certifier, whole.exponent + 2
        self.head = RealSpectrum(with_rows(chain, self.stop - 1))
        self.tail = chain.unchanged(chain.k + 1)

    def precisions(self, bits: int) -> Iterator[int]:
        """Yield rising precisions. To ask for one past the last is to give up."""
        yield from (effort * self.certifier.precision(bits) for effort in _EFFORTS)
        raise _Unsettled

    def values(self, x: Scalar, precision: int) -> tuple[Scalar, Scalar, Scalar]:
        """Return a value that is zero at the eigenvalues, the head's last pivot, and ``g``."""
        point = ComplexBallField(precision)(x)
        chain = self.certifier.balls(precision, False).subtracted_from(point)
        p, q, _, _ = chain.transfer(0, self.stop)
        u, v = decaying(chain.transfer(self.stop, self.stop + chain.k), point, False)
        value = p * u + q * v
        return value, (-value / (q * u)).real(), (v / u).real()

    def _edges(self, precision: int) -> list[Scalar]:
        """Return balls around the ends of the open gaps, or nothing if they are not told apart."""
        try:
            factors = infinite.edge_polynomials(self.tail)
            roots = [x for f in factors for x in real_root_balls(f, precision)]
        except NotImplementedError:  # Without exact values, every gap must be seen to be open.
            balls, field = self.certifier.balls(2 * precision, False), ComplexBallField(precision)
            f, roots = infinite.discriminant(balls, PolynomialRing(ring_of(balls), "x")), []
            with suppress(ValueError):
                roots = [x.real() for x in f.roots(field, multiplicities=False)]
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
            value, pivot, g = self.chain.values(x, precision)
            rise = g - self.chain.values(self.low, precision + self.low.precision())[2]
            if not pivot.contains_zero() and (x is self.low or not rise.contains_zero()):
                break
        below = self.chain.head.count(x, bits).below + (pivot < 0) + (rise < 0)
        return Count(below, 0, abs(value).log())

    def _at_zero(self, bits: int) -> Count:
        """Close in from both sides: zero is often a root of a minor, or of the tail's corner."""
        equal = int(self.chain.values(ZZ.zero(), bits)[0].is_zero())
        for depth in range(6, 61):
            x = shifted(RR.pi(), self.exponent - 2**depth)
            if (below := self.count(-x, bits).below) + equal == self.count(x, bits).below:
                return Count(below, equal, UNKNOWN)
        raise _Unsettled

    def _count(self, x: Scalar, bits: int) -> Count:
        if not self.low.exact_rational() < x < self.high.exact_rational():
            return Count(self.n * (x > self.low.exact_rational()), 0, UNKNOWN)
        if not x:
            return self._at_zero(bits)
        below, _, height = self._below(x, bits)
        return Count(below - self._before, 0, height)


def bound_states(chain: SageChain, precision: int, rounded: bool = False) -> list[Scalar]:
    """As :func:`.exact.infinite.bound_states`, which decides what counts leave open."""
    require_main_thread("bound_states()")
    if head_length(chain) <= _SHORT_HEAD + chain.k:
        with suppress(NotImplementedError):
            return infinite.bound_states(chain, precision, rounded)
    tail = RealSpectrum(chain.unchanged(chain.k + 1))
    if RealSpectrum(chain).sharp and not tail.splits:
        steps = chain.k**4 + _COUNT_STEPS * (chain.k + len(chain.changes)) * distinct_sites(chain)
        require_work(16 * steps, "the bound states", infinite.ONE_STATE)
        with suppress(_Unsettled):
            balls = _Chain(chain)
            gaps = [_Gap(balls, *ends) for ends in balls.gaps()]
            return [gap.eigenvalue(i, precision) for gap in gaps for i in range(gap.n)]
    return infinite.bound_states(chain, precision, rounded)
