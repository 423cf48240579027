"""
The Green's function of a chain without end, and what follows from it, in closed form.

The transfer matrix of one period of ``z - J`` has the eigenvalues ``(t +- root) / 2``, where
``root^2`` is its discriminant. An eigenvector for the larger one is ``(F_i, -F_i+1)``, where
``F_i`` stands for the determinant of all rows from ``i`` on. Each formula is that of a finite
matrix with ``F`` in the place of the trailing minors, and runs on discs and on balls alike.
"""

from functools import cached_property, partial
from math import inf, pi
from operator import add
from typing import Any

import numpy as np

from ...evaluation.layouts import SageChain
from ...formulas.period import COUPLING
from ...formulas.tails import head_length, times_column, trace_slope, with_rows
from ...layout.changes import with_entries
from ...layout.layout import DIAGONAL, LOWER, UPPER
from ...layout.products import Mat, balanced
from ...limits import require_work
from ...rings.numbers import to_ball
from ...rings.structure import Scalar, is_surely_zero
from ..arrays import in_doubles
from ..counts.sturm import distinct_sites, if_countable
from ..packed import Array
from ..systems.green import green_entry as finite_entry
from .discs import Energies, Evaluator, Quantity, choose, constant, either_sign

#: An integrated density this near a whole number of bands is that number, but for rounding.
_PLATEAU = 2.0**-50


def _some_root(period: Mat[Any]) -> Any:
    """Return one square root of the discriminant, taken away from the branch cut."""
    p, q, r, s = period
    h, product = p - s, (q + q) * (r + r)
    square = h * h + product
    negative = square.real().mid() < 0
    root = choose(negative, -square, square).sqrt()
    return choose(negative, root * constant(1j, root), root)


def _growth(period: Mat[Any], root: Any) -> Any:
    """Return a real number that is positive if ``root`` gives the larger eigenvalue."""
    return ((period[0] + period[3]).conjugate() * root).real()


def decaying(period: Mat[Any], z: Any, real: bool) -> tuple[Any, Any]:
    """
    Return an eigenvector for the larger eigenvalue.

    In a band the two are equal in size. If the spectrum is ``real``, the right one gives a Green's
    function whose imaginary part opposes that of ``z``; the two choices differ by ``root / q``.
    """
    p, q, r, s = period
    root = _some_root(period)
    growth = _growth(period, root)
    keep, flip = growth > 0, growth < 0
    if real:
        tilt = (root * q.conjugate()).imag()
        tilt = choose(z.imag().mid() < 0, -tilt, tilt)
        keep, flip = keep | (tilt > 0), flip | (tilt < 0)
    root = choose(keep, root, choose(flip, -root, either_sign(root)))
    # Both are eigenvectors, but either may vanish.
    u, v = (root + (p - s), r + r), (q + q, root - (p - s))
    first = (abs(u[0]) + abs(u[1]) - abs(v[0]) - abs(v[1])).mid() > 0
    return choose(first, u[0], v[0]), choose(first, u[1], v[1])


def green_entry(chain: SageChain, z: Any, i: int, j: int, real: bool) -> Any:
    """Return entry ``[i, j]`` of ``(z - J)^-1``, given whether the tail's spectrum is real."""
    low, high = min(i, j), max(i, j)
    stop = max(head_length(chain), high + 1)
    shifted = with_rows(chain, stop + chain.k + 1).subtracted_from(z)
    column = decaying(shifted.transfer(stop, stop + chain.k), z, real)
    if high + 1 < stop:
        column = times_column(shifted.transfer(high + 1, stop), column)
    value = column[0] / times_column(shifted.transfer(0, high + 1), column)[0]
    if low:
        value = value * shifted.minor(0, low)
    return value if i == j else value * shifted.path(UPPER if i < j else LOWER, low, high)


def _poles(chain: SageChain, z: Any, real: bool) -> Any:
    """Return a value that is unbounded at the corner's poles, but not at a resonant band edge."""
    root = _some_root(chain.subtracted_from(z).period.transfer())
    return abs(root * green_entry(chain, z, 0, 0, real))


def _density(chain: SageChain, x: Any) -> Any:
    """Return the derivative of the logarithm of an eigenvalue, up to its sign."""
    period, slope = trace_slope(chain.subtracted_from(x).period)
    return slope / _some_root(period)


def _phase(chain: SageChain, x: Any) -> Any:
    """
    Return the angle per site by which ``F`` turns, less a right angle.

    Each ratio ``F_i / F_i+1`` lies in the upper half plane, so no whole turn is in doubt.
    """
    shifted, turn = chain.subtracted_from(x), constant(-1j, x)
    first, second = decaying(shifted.period.transfer(), x, True)
    inverse, angles = -second / first, []
    for a, d in zip(shifted.part(DIAGONAL)[::-1], shifted.part(COUPLING)[::-1], strict=True):
        ratio = a - d * inverse
        inverse = shifted.one / ratio
        angles.append((turn * ratio).log())
    total = balanced(angles, add)
    return (total - total.conjugate()) * turn / constant(2 * chain.k, x)


def _exponent(chain: SageChain, z: Any) -> Any:
    """Return the logarithm of the larger eigenvalue over the upper entries, per site."""
    period = chain.subtracted_from(z).period.transfer()
    root, t = _some_root(period), period[0] + period[3]
    sizes = abs(t + root), abs(t - root)
    # The larger of two, with no decision: in a band they are equal.
    twice_sum = sizes[0] + sizes[1] + abs(sizes[0] - sizes[1])
    links = balanced([abs(b).log() for b in chain.part(UPPER)], add)
    return ((twice_sum / constant(4, twice_sum)).log() - links) / constant(chain.k, twice_sum)


class HalfLine:
    """The functions of the energy of one chain, whose period goes on past its last row."""

    def __init__(self, chain: SageChain) -> None:
        self.chain = chain
        self.tail = chain.unchanged(chain.k + 1)

    @cached_property
    def whole(self) -> Evaluator:
        """The chain with its changed entries."""
        return Evaluator(self.chain)

    @cached_property
    def _bulk(self) -> Evaluator:
        return Evaluator(self.tail)

    @cached_property
    def _is_real(self) -> bool:
        return if_countable(self.tail) is not None

    def green_quantity(self, i: int, j: int) -> Quantity:
        """Return one entry of the Green's function, as a function of the energy."""
        name, formula = "the Green's function", partial(green_entry, i=i, j=j, real=self._is_real)
        poles = Quantity(name, partial(_poles, real=self._is_real), unit=1) if i or j else None
        return Quantity(name, formula, witness=poles)

    def green(self, z: Energies, i: int, j: int) -> Array:
        """Return entry ``[i, j]`` of ``(z - J)^-1``."""
        far = max(i, j) >= self.chain.n  # The working precision follows the number of rows.
        evaluator = Evaluator(with_rows(self.chain, max(i, j) + 1)) if far else self.whole
        values = evaluator.values(self.green_quantity(i, j), z)
        for index in np.flatnonzero(np.isnan(values))[:1]:
            raise ZeroDivisionError(
                f"the Green's function has a pole, or a resonant band edge, at {z.number(index)}; "
                "give z an imaginary part"
            )
        return values

    def density(self, x: Energies) -> Array:
        """Return the density of states per site: infinite at an edge and on a flat band."""
        values = self._bulk.values(Quantity("the density of states", _density), x)
        return np.where(np.isnan(values), inf, np.abs(values.imag) / (pi * self.chain.k))

    def integrated_density(self, x: Energies) -> Array:
        """Return the share of the states that lie below ``x``."""
        angles = self._bulk.values(Quantity("the integrated density", _phase, 1, -1), x).real
        share, k = 0.5 - angles / pi, self.chain.k
        plateau = np.abs(np.round(share * k)) / k
        return np.where(np.abs(share - plateau) < _PLATEAU, plateau, share)

    def lyapunov_exponent(self, z: Energies) -> Array:
        """Return the rate per site at which the solutions of ``J u = z u`` grow."""
        if any(map(is_surely_zero, self._bulk.certifier.chain.part(UPPER))):
            return np.full(z.doubles.shape, inf)
        values = self._bulk.values(Quantity("the Lyapunov exponent", _exponent, 1), z).real
        return np.where(np.isnan(values), -inf, values)


def _amplitude(lead: HalfLine, coupling: Scalar) -> Quantity:
    """Return the amplitude as a formula in balls, for the energies that doubles leave in doubt."""
    surface = lead.green_quantity(0, 0).formula

    def formula(layout: SageChain, z: Any) -> Any:
        field, last = z.parent(), layout.n - 1
        ball = to_ball(field, coupling)
        g = surface(lead.whole.certifier.balls(field.precision(), False), z)
        self_energy, shifted = ball * ball.conjugate() * g, layout.subtracted_from(z)
        for i in 0, last:
            shifted = with_entries(shifted, {(i, i): shifted.entry(i, i) - self_energy})
        return 2 * self_energy.imag() * shifted.adjugate_entry(last, 0) / shifted.det()

    return Quantity("the transmission", formula)


def transmission(layout: SageChain, energies: Energies, lead: HalfLine, coupling: Scalar) -> Array:
    """
    Return ``|2 Im(s) G[n-1, 0]|^2``, where the self-energy ``s`` of a lead is added to both ends.

    Where the lead has no wave to carry, which includes its poles, that is zero.
    """
    x, name = energies.doubles.ravel(), "the transmission"
    require_work(8 * len(x) * distinct_sites(layout), name, "ask for fewer energies")
    g = lead.whole.values(lead.green_quantity(0, 0), energies).ravel()
    amplitudes, carried = np.zeros(len(x), dtype=complex), g.imag < 0
    amplitudes[carried] = np.nan
    with np.errstate(all="ignore"):
        if carried.any() and layout.lower == layout.upper == 1:
            size = np.abs(complex(coupling))
            s = size * g[carried] * size
            entry = finite_entry(in_doubles(layout), x[carried], layout.n - 1, 0, (s, s))
            amplitudes[carried] = 2 * s.imag * entry
        if not np.isfinite(amplitudes).all():
            Evaluator(layout).completed(amplitudes, _amplitude(lead, coupling), energies)
        result = np.abs(amplitudes) ** 2
    for index in np.flatnonzero(np.isnan(result))[:1]:
        raise ZeroDivisionError(f"{name} has a pole at the energy {energies.number(index)}")
    if np.isinf(result).any():
        raise OverflowError(f"{name} is beyond the range of doubles")
    return result.reshape(energies.doubles.shape)
