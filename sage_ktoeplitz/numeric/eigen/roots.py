"""
The exact polynomial ``det(A - x B)`` of floats, and its roots to any precision.

Multiple roots are divided out exactly. The others come from Aberth's iteration in balls, and each
is accepted once a disc around it is proven to hold a root and to be far from the other guesses.
Nothing here uses PARI, so it is safe in any thread.

The degree, and whether the roots are simple, are read from the polynomial modulo a prime, which
costs little at any size. That errs only if the prime divides a certain number that is not zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from operator import sub
from typing import Any

import numpy as np
from sage.rings.complex_arb import CBF, ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RBF

from ...evaluation.ladder import precisions
from ...evaluation.layouts import SageLayout
from ...evaluation.powering import powering_for
from ...exact.eigenvectors import SINGULAR
from ...formulas.powering import Powering
from ...layout.entrywise import combine
from ...limits import require_work
from ...rings.numbers import exact
from ...rings.structure import Scalar
from .aberth import LogDet, jittered, regenerated

POLYNOMIALS = PolynomialRing(QQ, "x")
#: Doubles tell the difference of two roots that is above this part of their size.
_APART = 2.0**-30
#: Bits found beyond those asked for.
_GUARD = 24
#: A prime with no pattern in its bits, and 5 modulo 8: so ``2^((p - 1) / 4)`` is a root of -1.
_PRIME = 3141592653589793573


@dataclass(frozen=True)
class Gaussian:
    """A polynomial ``real + i imag``. Sage's own number fields call PARI."""

    real: Scalar
    imag: Scalar

    @classmethod
    def of(cls, *coefficients: Scalar) -> "Gaussian":
        """Return the polynomial with these floats or rationals, lowest first, taken as exact."""
        real = [exact(x.real()) for x in coefficients]
        return cls(POLYNOMIALS(real), POLYNOMIALS([exact(x.imag()) for x in coefficients]))

    def __add__(self, other: "Gaussian") -> "Gaussian":
        return Gaussian(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "Gaussian") -> "Gaussian":
        return Gaussian(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: "Gaussian") -> "Gaussian":
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Gaussian(a * c - b * d, a * d + b * c)

    def degree(self) -> int:
        """Return the degree, which is negative for zero."""
        return int(max(self.real.degree(), self.imag.degree()))

    def balls(self, precision: int) -> Scalar:
        """Return the polynomial over complex balls."""
        field = ComplexBallField(precision)
        return field["x"]([field(self.real[i], self.imag[i]) for i in range(self.degree() + 1)])


def _determinant(layouts: Sequence[SageLayout], linear: Any, powering: Powering[Any]) -> Any:
    """Return ``det(A - x B)`` up to its sign, where ``linear(a, b)`` is ``a + b x``."""
    zero, one = layouts[0].zero, layouts[0].one
    first = layouts[0].map(lambda y: linear(y, zero), powering)
    if len(layouts) == 1:
        return first.subtracted_from(linear(zero, one)).det()
    return combine(first, layouts[1].map(lambda y: linear(zero, y), powering), sub).det()


def exact_polynomial(layouts: Sequence[SageLayout]) -> Gaussian:
    """Return the polynomial whose roots are the eigenvalues of one matrix, or of two."""
    n, zero, one = layouts[0].n, layouts[0].zero, layouts[0].one
    require_work(64 * n**3, "a complex spectrum beyond doubles", "is_eigenvalue() tests one number")
    f: Gaussian = _determinant(layouts, Gaussian.of, Powering(Gaussian.of(zero), Gaussian.of(one)))
    return f


def _residue(x: Scalar) -> int:
    real, imaginary = (int(exact(y) % _PRIME) for y in (x.real(), x.imag()))
    return real + pow(2, _PRIME // 4, _PRIME) * imaginary


def _reduced_polynomial(layouts: Sequence[SageLayout]) -> Scalar:
    ring = PolynomialRing(Zmod(_PRIME), "x")
    return _determinant(layouts, lambda *x: ring(list(map(_residue, x))), powering_for(ring))


def finite_count(layouts: Sequence[SageLayout]) -> int:
    """Return how many eigenvalues of two matrices are finite."""
    field = Zmod(_PRIME)
    if layouts[1].map(lambda x: field(_residue(x)), powering_for(field)).det():
        return layouts[1].n
    if not (f := _reduced_polynomial(layouts)):
        raise ValueError(SINGULAR)
    return int(f.degree())


def has_simple_roots(layouts: Sequence[SageLayout]) -> bool:
    """Return whether the finite eigenvalues are all different."""
    f = _reduced_polynomial(layouts)
    return not f.gcd(f.derivative()).degree()


def _circles(f: Gaussian) -> list[Scalar]:
    """Return starting points, on the circles that the Newton polygon gives for the moduli."""
    hull: list[tuple[int, float]] = []
    for j, y in ((j, float(abs(x).log())) for j, x in enumerate(f.balls(53)) if not x.is_zero()):
        while len(hull) > 1:
            (h, u), (i, v) = hull[-2:]
            if (v - u) * (j - h) > (y - u) * (i - h):
                break
            hull.pop()
        hull.append((j, y))
    return [CBF.zero()] * hull[0][0] + [
        CBF((u - v) / (j - i), 2 * np.pi * t / (j - i) + i + 0.7).exp()
        for (i, u), (j, v) in pairwise(hull)
        for t in range(j - i)
    ]


def _polished(f: Gaussian, points: Sequence[Scalar], bits: int) -> list[Scalar]:
    """
    Return balls around the roots of a polynomial that has no multiple one, given a guess at each.

    Each is right to ``bits`` bits of its size, and of its distance from the nearest other root.
    """
    degree, unit = f.degree(), RBF(max(abs(z).upper() for z in points) or 1)
    guesses, found, active = list(points), {}, list(range(degree))
    rough = np.array([complex(CBF(z) / unit) for z in points])
    for working in precisions(2 * bits + 2 * degree, "the roots", degree**2, degree):
        polynomial, field = f.balls(working), ComplexBallField(working)
        derivative, guesses = polynomial.derivative(), [field(z).squash() for z in guesses]
        blurred = False
        for _ in range(working):  # Close roots part by about a bit in each sweep.
            for i in active:
                z, gaps = guesses[i], rough[i] - rough
                close = np.abs(gaps) <= _APART * abs(rough[i]) + 2.0**-900
                near = [z - guesses[j] for j in np.flatnonzero(close) if j != i]
                far = np.sum(1 / gaps[~close])
                repulsion = sum((~gap for gap in near), field(far.real, far.imag) / field(unit))
                value, slope = polynomial(z), derivative(z)
                # A root lies within the degree times Newton's step.
                radius = RBF(degree * abs(value / slope))
                room = RBF(min(abs(x).lower() for x in (z, *near))) * RBF(_APART)
                if (value.is_zero() and all(near)) or radius < room >> bits:
                    found[i] = z.add_error(0 if value.is_zero() else radius.upper())
                elif (step := value / (slope - value * repulsion)).accuracy() > 8:
                    guesses[i] = (z - step).squash()
                    rough[i] = complex(guesses[i] / unit)
                else:  # More bits are needed, or the point is a critical one.
                    nudge = (abs(z) or field(unit)) * field(3, i + 1) >> working // 2
                    guesses[i], blurred = (z + nudge).squash(), True
            active = [i for i in active if i not in found]
            if blurred or not active:
                break
        if not active:
            break
    return [found[i] for i in range(degree)]


def _log_monic(f: Gaussian) -> LogDet:
    """Return the function that gives logarithms of the monic polynomial, right to many bits."""
    polynomials = cache(f.balls)

    def at(x: complex) -> complex:
        for bits in precisions(128 + 2 * f.degree(), "the roots", f.degree() ** 2, f.degree()):
            g = polynomials(bits)
            if (value := g(g.base_ring()(x.real, x.imag))).accuracy() > 53:
                break
        return complex(ComplexField(96)((value / g.leading_coefficient()).mid()).log())

    return lambda z: np.array(list(map(at, z.tolist())))


def _simple_roots(f: Gaussian, guesses: Sequence[complex], bits: int) -> list[Scalar]:
    if f.real[0] == f.imag[0] == 0:
        rest = Gaussian(f.real.shift(-1), f.imag.shift(-1))
        return [CBF.zero(), *_simple_roots(rest, sorted(guesses, key=abs)[1:], bits)]
    if f.degree() < 1:
        return []
    if len(guesses) == f.degree() and np.isfinite(guesses).all():
        guesses = regenerated(_log_monic(f), np.array(guesses, complex))
        points = jittered(guesses, 2.0**-46 * np.abs(guesses)).tolist()
        return _polished(f, [CBF(z.real, z.imag) for z in points], bits)
    return _polished(f, _circles(f), bits)


def _rounded(ball: Scalar, precision: int) -> Scalar:
    """Return a complex float, with zero for a part that the ball does not tell from zero."""
    parts = (0 if x.contains_zero() else x.mid() for x in (ball.real(), ball.imag()))
    return ComplexField(precision)(*parts)


def roots(f: Gaussian, precision: int, guesses: Sequence[complex] = ()) -> list[Scalar]:
    """Return the roots with their multiplicities, as floats with some more bits than asked for."""
    bits, zero = precision + _GUARD, POLYNOMIALS.zero()
    common = f.real.gcd(f.imag)  # The real factor.
    rest = Gaussian(f.real // common, f.imag // common)
    norm = rest.real**2 + rest.imag**2
    if all(count == 1 for _, count in (common * norm).squarefree_decomposition()):
        return [_rounded(z, bits) for z in _simple_roots(f, guesses, bits)]
    found = []
    for factor, count in common.squarefree_decomposition():
        found += _simple_roots(Gaussian(factor, zero), (), bits) * count
    for factor, count in norm.squarefree_decomposition():
        # Half of these roots are the rest's, and half are its conjugate's.
        working, own = bits, list[Scalar]()
        while 2 * len(own) != factor.degree():
            pairs = _simple_roots(Gaussian(factor, zero), (), working)
            polynomial, working = rest.balls(4 * working), 2 * working
            own = [z for z in pairs if polynomial(z).contains_zero()]
        found += own * count
    return [_rounded(z, bits) for z in found]
