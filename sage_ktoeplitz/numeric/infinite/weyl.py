"""
The functions of the energy that follow from Weyl's solution, the one that decays along a tail.

With ``P``, ``t``, ``d`` and ``root`` as in :mod:`...formulas.tails`, that solution belongs to the
larger eigenvalue ``L = (t + root) / 2`` of ``P``, the growth of a minor over one period. Then:

- the Green's function is the ratio of minors that is derived there;
- ``log L`` is the limit of ``k/n log det(z - T)``, so its derivative ``t'/root`` is the trace of
  the Green's function over a period, whose imaginary part is the density of states;
- its real part gives the Lyapunov exponent (Thouless), and its imaginary part counts the states;
- a lead acts on the row that it touches as a self-energy, from which Caroli's formula gives the
  transmission.

Each formula runs on discs and on balls alike, so it branches only through ``choose``.
"""

from functools import cached_property, partial
from math import inf, nan, pi
from operator import add
from typing import Any

import numpy as np

from ...evaluation.layouts import SageChain
from ...exact.continued_fractions import SageOperator
from ...layout.layout import COUPLING, DIAGONAL, UPPER
from ...layout.products import Mat, balanced
from ...layout.reshaping import with_entries
from ...limits import require_work
from ...rings.numbers import to_ball
from ...rings.structure import Scalar, is_surely_zero
from ..arrays import Array, in_doubles
from ..counts.spectrum import attempted
from ..counts.sturm import RealSpectrum
from ..error_free import NORMAL
from ..rounded import is_tridiagonal
from ..systems import fronts
from ..systems.green import green_entry
from .discs import Energies, Evaluator, Quantity, choose, constant, either_sign

#: An integrated density this near a whole number of bands is that number, but for rounding.
_PLATEAU = 2.0**-50
#: An imaginary part below this share of its number may have lost half of its bits in doubles.
_FAINT = 2.0**-16


def _some_root(period: Mat[Any]) -> Any:
    """Return one square root of the discriminant, taken away from the branch cut."""
    p, q, r, s = period
    h, product = p - s, (q + q) * (r + r)
    square = h * h + product
    negative = square.real().mid() < 0
    root = choose(negative, -square, square).sqrt()
    return choose(negative, root * constant(1j, root), root)


def _projector(period: Mat[Any], z: Any, real: bool) -> Mat[Any]:
    """
    Return twice ``P`` less its smaller eigenvalue.

    In a band the two are equal in size. If the spectrum is ``real``, the right one gives a Green's
    function whose imaginary part opposes that of ``z``; the two choices differ by ``root / q``.
    """
    p, q, r, s = period
    root = _some_root(period)
    growth = ((p + s).conjugate() * root).real()
    keep, flip = growth > 0, growth < 0
    if real:
        tilt = (root * q.conjugate()).imag()
        tilt = choose(z.imag().mid() < 0, -tilt, tilt)
        keep, flip = keep | (tilt > 0), flip | (tilt < 0)
    root = choose(keep, root, choose(flip, -root, either_sign(root)))
    return root + (h := p - s), q + q, r + r, root - h


def decaying(period: Mat[Any], z: Any, real: bool) -> tuple[Any, Any]:
    """Return an eigenvector for the larger eigenvalue: either column would do, but may vanish."""
    p, q, r, s = _projector(period, z, real)
    first = (abs(p) + abs(r) - abs(q) - abs(s)).mid() > 0
    return choose(first, p, q), choose(first, r, s)


class Tails:
    """The functions of the energy of one tridiagonal operator."""

    def __init__(self, operator: SageOperator) -> None:
        self.operator = operator

    @cached_property
    def _head(self) -> Evaluator:
        return Evaluator(self.operator.framed())

    @cached_property
    def _bulk(self) -> Evaluator:
        return Evaluator(self.operator.tail)

    @cached_property
    def without_head(self) -> "Tails":
        """The same period with no changed entry."""
        return Tails(self.operator.bulk) if self.operator.entries else self

    @cached_property
    def _is_real(self) -> bool:
        return attempted(RealSpectrum, self.operator.tail) is not None

    # The Green's function

    def _entry(self, chain: SageChain, z: Any, i: int = 0, j: int = 0) -> Any:
        J, shifted = self.operator, chain.subtracted_from(z)
        if J.two_sided:
            ends = _projector(J.monodromy(shifted), z, self._is_real)
        else:
            u, v = decaying(J.monodromy(shifted), z, self._is_real)
            ends = u, chain.zero, v, chain.zero
        top, bottom = J.fraction(shifted, ends, i, j)
        return top / bottom

    def _poles(self, chain: SageChain, z: Any, i: int) -> Any:
        """Return a value that is unbounded at the poles of a row, but not at a band edge."""
        root = _some_root(self.operator.monodromy(chain.subtracted_from(z)))
        return abs(root * self._entry(chain, z, i, i))

    def green(self, z: Energies, i: int, j: int, poles: bool = False) -> Array:
        """Return entry ``[i, j]`` of ``(z - J)^-1``. ``poles`` allows those, as NaN."""
        J, name = self.operator, "the Green's function"
        start, stop = J.head(i, j)
        evaluator = self._head if (start, stop) == J.head() else Evaluator(J.framed(i, j))
        # Far from a bound state its residue is too small to show, so the head is asked as well.
        first = J.head()[0] if J.entries else start
        witness = Quantity(name, partial(self._poles, i=first - start), unit=1)
        formula = partial(self._entry, i=i - start, j=j - start)
        quantity = Quantity(name, formula, witness=None if i == j == first else witness)
        values = evaluator.values(quantity, z)
        if not poles and np.isnan(values).any():
            raise ZeroDivisionError(
                f"{name} has a pole, or a resonant band edge, at "
                f"{z.number(int(np.isnan(values).argmax()))}; give z an imaginary part"
            )
        return values

    def surface(self, z: Scalar) -> Scalar:
        """Return a ball around entry ``[0, 0]``, at the precision of the ball ``z``."""
        return self._entry(self._head.certifier.balls(z.parent().precision(), False), z)

    # The bulk

    def _log_derivative(self, chain: SageChain, x: Any) -> Any:
        """Return the derivative of ``log L``, up to its sign."""
        period, slope = self.operator.slope(chain.subtracted_from(x))
        return slope / _some_root(period)

    def density(self, x: Energies) -> Array:
        """Return the density of states per site: infinite at an edge and on a flat band."""
        values = self._bulk.values(Quantity("the density of states", self._log_derivative), x)
        return np.where(np.isnan(values), inf, np.abs(values.imag) / (pi * self.operator.period))

    def _phase(self, chain: SageChain, x: Any) -> Any:
        """
        Return the angle per site by which the trailing minors turn, less a right angle.

        Each ratio ``F_i / F_i+1`` lies in the upper half plane, so no whole turn is in doubt.
        """
        k, shifted, turn = self.operator.period, chain.subtracted_from(x), constant(-1j, x)
        first, second = decaying(shifted.transfer(0, k), x, True)
        inverse, angles = -second / first, []
        for t in reversed(range(k)):
            ratio = shifted.site(DIAGONAL, t) - shifted.site(COUPLING, t) * inverse
            inverse = shifted.one / ratio
            angles.append((turn * ratio).log())
        total = balanced(angles, add)
        return (total - total.conjugate()) * turn / constant(2 * k, x)

    def integrated_density(self, x: Energies) -> Array:
        """Return the share of the states that lie below ``x``."""
        angles = self._bulk.values(Quantity("the integrated density", self._phase, 1, -1), x).real
        share, k = 0.5 - angles / pi, self.operator.period
        plateau = np.abs(np.round(share * k)) / k
        return np.where(np.abs(share - plateau) < _PLATEAU, plateau, share)

    def _exponent(self, chain: SageChain, z: Any) -> Any:
        """Return the logarithm of ``|L|`` over the upper entries, per site."""
        k, period = self.operator.period, self.operator.monodromy(chain.subtracted_from(z))
        root, t = _some_root(period), period[0] + period[3]
        sizes = abs(t + root), abs(t - root)
        # The larger of two, with no decision: in a band they are equal.
        fourfold = sizes[0] + sizes[1] + abs(sizes[0] - sizes[1])
        links = balanced([abs(b).log() for b in chain.stream(UPPER, 0, k)], add)
        return ((fourfold / constant(4, fourfold)).log() - links) / constant(k, fourfold)

    def lyapunov_exponent(self, z: Energies) -> Array:
        """Return the rate per site at which the solutions of ``J u = z u`` grow."""
        if any(map(is_surely_zero, self._bulk.certifier.chain.values(UPPER))):
            return np.full(z.doubles.shape, inf)
        values = self._bulk.values(Quantity("the Lyapunov exponent", self._exponent, 1), z).real
        return np.where(np.isnan(values), -inf, values)


def _amplitude(layout: SageChain, z: Scalar, leads: list[Tails], coupling: Scalar) -> Scalar:
    """Return the amplitude of :func:`transmission` in balls."""
    joint, last, shifted = to_ball(z.parent(), coupling), layout.n - 1, layout.subtracted_from(z)
    surfaces = {lead: lead.surface(z) for lead in set(leads)}
    left, right = (joint * joint.conjugate() * surfaces[lead] for lead in leads)
    for i, self_energy in (0, left), (last, right):
        shifted = with_entries(shifted, {(i, i): shifted.entry(i, i) - self_energy})
    width = 2 * (left.imag() * right.imag()).sqrtpos()
    if is_tridiagonal(shifted):
        return width * shifted.adjugate_entry(last, 0) / shifted.det()
    # The minors of a wide band have exponentially many terms.
    entries = (
        fronts.solve(x, [shifted.one], 0, range(last, last + 1)) for x in fronts.factored(shifted)
    )
    return width * next(entries, [z.parent()(nan)])[0]


def transmission(
    layout: SageChain, energies: Energies, leads: list[Tails], coupling: Scalar
) -> Array:
    """
    Return ``4 Im(l) Im(r) |G[n-1, 0]|^2``, with the leads' self-energies added to the two ends.

    Where the period of a lead has no wave to carry, as at its poles, that is zero. Balls take the
    energies that doubles leave in doubt, and those at which a barrier in a lead lets so little of
    its wave through that the rounding of a self-energy may hide it.
    """
    x, name = energies.doubles.ravel(), "the transmission"
    require_work(8 * len(x) * layout.distinct, name, "ask for fewer energies")
    both = {*leads, *(lead.without_head for lead in leads)}
    surfaces = {lead: lead.green(energies, 0, 0, poles=True).ravel() for lead in both}
    carried = np.all([surfaces[lead.without_head].imag < 0 for lead in leads], axis=0)
    amplitudes = np.zeros(len(x), dtype=complex)
    with np.errstate(all="ignore"):
        if carried.any():
            size = np.abs(complex(coupling))
            left, right = (size * surfaces[lead][carried] * size for lead in leads)
            entry = green_entry(in_doubles(layout), x[carried], layout.n - 1, 0, (left, right))
            roots = [
                np.where(-y.imag >= _FAINT * np.abs(y), np.sqrt(-y.imag), nan)
                for y in (left, right)
            ]
            width = 2 * roots[0] * roots[1]
            # In huge units the entry may underflow although the amplitude's square does not.
            entry[(np.abs(entry) < NORMAL) & ((width * NORMAL) ** 2 > 0)] = nan
            amplitudes[carried] = width * entry
        if not np.isfinite(amplitudes).all():
            formula = partial(_amplitude, leads=leads, coupling=coupling)
            Evaluator(layout).completed(amplitudes, Quantity(name, formula), energies)
        result = np.abs(amplitudes) ** 2
    if np.isnan(result).any():
        energy = energies.number(int(np.isnan(result).argmax()))
        raise ZeroDivisionError(f"{name} has a pole at the energy {energy}")
    if np.isinf(result).any():
        raise OverflowError(f"{name} is beyond the range of doubles")
    return result.reshape(energies.doubles.shape)
