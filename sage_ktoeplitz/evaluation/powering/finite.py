"""Powering in the integers modulo a number and for finite fields."""

from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ...formulas.powering import Powering
from ...rings.structure import Scalar
from ...rings.threads import has_pari

#: From this index on FLINT's power repays the making of its polynomials.
_FLINT_INDEX = 64
#: From this index on the shorter ladder repays its division.
_LADDER_INDEX = 2**16


class WordModulusPowering(Powering[Scalar]):
    """FLINT powers ``x`` modulo ``x^2 - t x + d``, which gives ``U_m x - d U_m-1``."""

    _x: Scalar = None

    def residue(self, chi: list[Scalar], m: int) -> Scalar | None:
        """Return ``x^m mod chi``, or ``None`` in a thread, where Sage cannot make FLINT's ring."""
        if self._x is None and has_pari():
            self._x = PolynomialRing(self.zero.parent(), "x", implementation="FLINT").gen()
        return None if (x := self._x) is None else pow(x, m, x.parent()(chi))

    def power(self, x: Scalar, exponent: int) -> Scalar:
        return x ** Integer(exponent)

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        if m < _FLINT_INDEX or (residue := self.residue([d, -t, self.one], m)) is None:
            return super().pair(t, d, m)
        u, w = residue[1], residue[0]
        return u, t * u + w

    def term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        u, v = self.pair(t, d, m)
        return u * (x1 - t * x0) + v * x0


class FiniteFieldPowering(Powering[Scalar]):
    """
    Where ``t``, ``d`` and the discriminant are units, scale the roots to have product 1.

    The traces ``W_h`` of their powers then double in two products a bit, not five.
    """

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        if m < _LADDER_INDEX:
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
