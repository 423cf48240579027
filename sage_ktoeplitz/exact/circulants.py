"""
A circulant is a polynomial modulo ``x^n - 1``, however far apart its diagonals lie.

Write a vector as ``v(x) = sum v_i x^i``. The cyclic matrix with the constant ``a_d`` at offset
``d`` takes it to ``f v``, where ``f = sum a_d x^-d``. With ``q`` the highest offset, ``g = x^q f``
is a polynomial whose degree is the width. So

- the first column of the ``e``-th power holds the coefficients of ``g^e``, rotated by ``q e``;
- over a field the kernel has the dimension ``deg gcd(g, x^n - 1)``;
- the determinant is the product of ``f`` over the roots of ``x^n - 1``, a resultant.

The last two need only the remainder of ``x^n - 1`` by ``g``, so in a finite field ``n`` may be
huge.
"""

from collections.abc import Sequence
from functools import cached_property

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .. import tuning
from ..compat import require_main_thread
from ..evaluation.layouts import SageLayout, ring_of
from ..evaluation.powering import powering_for
from ..evaluation.series import FastSeries
from ..evaluation.values import singular
from ..layout.products import square_and_multiply
from ..limits import require, require_items, require_work
from ..rings.growth import TRUSTED_BYTES, Growth, fixed_bytes
from ..rings.structure import Entries, Scalar, has_fast_polynomials, is_domain, is_finite
from ..rings.words import fits_words

_CHEAPER = "a lower power costs less"


def is_circulant(layout: SageLayout) -> bool:
    """Return whether each row is the one above it, rotated, over a ring with fast polynomials."""
    fast = layout.cyclic and has_fast_polynomials(ring_of(layout)) and bool(layout.one)
    return fast and layout.n > 1 and layout.distinct == 1


def is_wide_circulant(layout: SageLayout) -> bool:
    """Return whether a gcd of polynomials beats elimination, which takes the width's cube."""
    width = layout.lower + layout.upper
    if width <= tuning.NARROW_WIDTH or not is_circulant(layout):
        return False
    return is_domain(ring := ring_of(layout)) and (layout.n < width**3 or is_finite(ring))


class Circulant:
    """The polynomial of a matrix for which :func:`is_circulant` holds."""

    def __init__(self, layout: SageLayout) -> None:
        self.n, self.upper, self.ring = layout.n, layout.upper, ring_of(layout)
        if is_finite(self.ring) and not fits_words(self.ring):
            require_main_thread(f"making polynomials over {self.ring}")
        self.polynomials = PolynomialRing(self.ring, "x")
        offsets = range(layout.upper, -layout.lower - 1, -1)
        self.g = self.polynomials([layout.site(d, 0) for d in offsets])

    @cached_property
    def modulus(self) -> Scalar:
        """The polynomial ``x^n - 1``."""
        require_items(self.n, "the polynomial of this circulant", "a smaller size stays within it")
        return (self.polynomials.one() << self.n) - 1

    def _remainder(self) -> Scalar:
        """Return a polynomial that is ``x^n - 1`` modulo ``g``."""
        degree = int(self.g.degree())
        if not (is_finite(self.ring) and 0 < degree < self.n // 4):
            return self.modulus
        series = FastSeries(self.ring)
        power = series.residue(self.n, series.make(self.g.monic().list()), degree)
        return self.polynomials(power.list()) - 1

    def nullity(self) -> int:
        """Return the dimension of the kernel over a domain."""
        return int(self._remainder().gcd(self.g).degree())

    def det(self) -> Scalar:
        """Return the determinant over a domain. The product of the roots of unity is a sign."""
        n, degree, power = self.n, int(self.g.degree()), powering_for(self.ring).power
        if degree <= 0:
            value = power(self.g[0], n)
        elif is_finite(self.ring):
            value = power(self.g.lc(), n) * self.g.monic().resultant(self._remainder())
        else:
            value = self.g.resultant(self.modulus)
        return self.ring(-value if (n * degree + (n - 1) * self.upper) % 2 else value)

    def _product(self, f: Scalar, g: Scalar) -> Scalar:
        """Return a product modulo ``x^n - 1``. Sage's shifts are quicker than its truncation."""
        high = (product := f * g) >> self.n
        return product - (high << self.n) + high

    def power(self, e: int) -> Scalar:
        """Return ``f^e`` for an exponent other than zero. A negative one needs a field."""
        n, base, modulus = self.n, self.g, self.modulus
        if e < 0:
            common, base, _ = self.g.xgcd(modulus)
            if common.degree():
                raise singular()
            base = base * ~common[0]
        product_steps = n * n.bit_length() * fixed_bytes(self.ring)
        require_work(product_steps * e.bit_length(), "the power", _CHEAPER)
        # Until the power wraps round its degree grows too, and that says nothing of the rest.
        growth = Growth(e.bit_length() - 1, n.bit_length() + 2)

        def watch(f: Scalar) -> None:
            if not is_finite(self.ring) and growth.look(f) > TRUSTED_BYTES:
                require(growth.expected(), "the power", _CHEAPER)

        power = square_and_multiply(base, abs(e), self._product, watch)
        return self._product(power, self.polynomials.one() << (-self.upper * e % n))

    def times(self, e: int, vectors: Sequence[Entries]) -> list[list[Scalar]]:
        """Return the ``e``-th power times some vectors."""
        power = self.power(e)
        products = (self._product(power, self.polynomials(list(v))) for v in vectors)
        return [product.padded_list(self.n) for product in products]
