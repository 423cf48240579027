"""The winding number of the Bloch determinant: in balls, and exactly where they cannot tell."""

from itertools import pairwise

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ...evaluation.certified import Certifier
from ...evaluation.layouts import SageChain, over, ring_of
from ...exact.continued_fractions import exact_values
from ...formulas.period import Period
from ...layout.layout import LOWER, UPPER
from ...limits import require_work
from ...rings.numbers import gaussian_rationals, to_ball
from ...rings.structure import Scalar

#: Balls of this precision settle a point whose distance from the curve shows in half of the bits.
_BITS = 256


def _bloch_det(layout: SageChain, phase: Scalar) -> Scalar:
    bloch = Period(layout).bloch(phase, ~phase)
    entries = {(i, j): x for i, row in enumerate(bloch.rows()) for j, x in row.items()}
    return MatrixSpace(ring_of(layout), layout.k)(entries).det()


def _symbol(layout: SageChain) -> Scalar:
    """Return ``w^lower`` times the determinant of the Bloch matrix at the phase ``w``."""
    field, k = ring_of(layout), layout.k
    polynomials = PolynomialRing(field, "w")
    if layout.lower == layout.upper == 1:
        ends = layout.path(LOWER, 0, k), layout.path(UPPER, 0, k)
        return polynomials([-ends[0], layout.period.trace(), -ends[1]])
    count = len(layout.parts)
    require_work(2**8 * count * k**3, "the winding number", "dispersion() gives the curve")
    phases = map(field, range(1, count + 1))
    points = [(w, w**layout.lower * _bloch_det(layout, w)) for w in phases]
    return polynomials.lagrange_polynomial(points)


def _sturm_chain(f: Scalar, g: Scalar) -> list[Scalar]:
    """Return Euclid's remainders with Sturm's signs. The last is the greatest common divisor."""
    result = [f]
    while g:
        result.append(g)
        f, g = g, -(f % g)
    return result


def _cauchy_index(remainders: list[Scalar]) -> int:
    """Return the upward jumps through infinity of the second over the first, less the others."""
    steps = (pair for pair in pairwise(remainders) if (pair[0].degree() - pair[1].degree()) % 2)
    return sum(1 if f.leading_coefficient() * g.leading_coefficient() > 0 else -1 for f, g in steps)


def _exactly(period: SageChain, z: Scalar) -> int:
    """
    Return the winding number of algebraic numbers, however near the curve.

    The phase ``(x - i) / (x + i)`` runs round the circle as ``x`` runs over the real line. There
    the determinant is a polynomial in ``x`` over a known factor. Sturm's theorem counts its turns.
    """
    period, (point,) = exact_values(period, "winding_number()", z)
    field = QQbar if ring_of(period) is QQbar else gaussian_rationals()
    symbol = _symbol(over(period, field).subtracted_from(field(point)))
    x, i, degree = symbol.parent().gen(), field.gen(), len(period.parts) - 1
    f = sum((c * (x - i) ** e * (x + i) ** (degree - e) for e, c in enumerate(symbol)), 0 * x)
    if f.degree() == degree:  # Else the determinant is zero at the phase 1.
        reals = PolynomialRing(AA if field is QQbar else QQ, "x")
        f = f.monic()
        remainders = _sturm_chain(reals([c.real() for c in f]), reals([c.imag() for c in f]))
        common = remainders[-1]
        if not _cauchy_index(_sturm_chain(common, common.derivative())):
            # In half turns: those of f, less those of (x + i)^degree and of the phase's power.
            return (degree - _cauchy_index(remainders)) // 2 - period.lower
    raise ValueError(
        f"z = {z} lies on the curve of the Bloch eigenvalues, so it has no winding number"
    )


def _roots_in_disc(f: Scalar) -> int | None:
    """
    Return how many roots lie inside the unit circle, if balls can tell.

    A term that outweighs all others has as many, by Rouché's theorem. Squaring the roots, as
    Graeffe does, drives them from the circle until one term does.
    """
    for _ in range(_BITS // 2):
        sizes = [abs(c) for c in f]
        for degree, size in enumerate(sizes):
            if 2 * size > sum(sizes):
                return degree
        even, odd = (f.parent()(f.list()[i::2]) for i in (0, 1))
        f = even * even - (odd * odd).shift(1)
    return None


def winding_number(layout: SageChain, z: Scalar) -> int:
    """Return the turns of ``det(Bloch matrix - z)`` round zero."""
    period = layout.unchanged(2 * layout.k + len(layout.parts))
    balls = Certifier(period).balls(_BITS + 4 * layout.k, False)
    inside = _roots_in_disc(_symbol(balls.subtracted_from(to_ball(ring_of(balls), z))))
    return _exactly(period, z) if inside is None else inside - layout.lower
