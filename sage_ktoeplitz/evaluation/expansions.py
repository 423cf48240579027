"""
Exact values at any ``n``, as sums of powers that are left unevaluated.

Every minor is a sum of products of powers of the period's two eigenvalues and of the products of
its off-diagonals. Terms whose coefficients vanish exactly are dropped. That proves a value zero,
or shows it small, when balls cannot and the plain formulas would not fit in memory.
"""

from collections.abc import Sequence
from itertools import product
from math import prod
from operator import add

from sage.rings.complex_arb import ComplexBallField
from sage.rings.infinity import infinity
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..compat import require_main_thread
from ..formulas.minors import Chain
from ..formulas.powering import determinant
from ..layout.layout import Layout
from ..layout.products import Mat
from ..limits import SizeLimitError
from ..rings.structure import Ring, Scalar
from .powering import powering_for
from .powering.growing import TreePowering

Exponents = tuple[int, ...]

#: At most four numbers are ever raised to a large power.
_CONSTANT: Exponents = (0, 0, 0, 0)
#: Powers up to this one are evaluated.
_SMALL = 64
#: Terms whose exponents are this close are added into one.
_GAP = 256
#: Each changed entry can double the number of terms.
_MOST_TERMS = 2**13
#: A root of unity has at most this many times its degree as its order, for degrees below 10^7.
_ORDER_BY_DEGREE = 6


class Expansion:
    """A sum of terms ``c g_0^e_0 ... g_3^e_3``, where the ``g`` are a powering's generators."""

    def __init__(self, terms: dict[Exponents, Scalar]) -> None:
        self.terms = {e: c for e, c in terms.items() if c}

    def __add__(self, other: Scalar) -> "Expansion":
        terms = dict(self.terms)
        for e, c in _terms(other).items():
            terms[e] = terms[e] + c if e in terms else c
        return Expansion(terms)

    def __mul__(self, other: Scalar) -> "Expansion":
        if len(self.terms) * len(_terms(other)) > _MOST_TERMS:
            raise SizeLimitError("the exact expansion has too many terms")
        terms: dict[Exponents, Scalar] = {}
        for (e, c), (f, b) in product(self.terms.items(), _terms(other).items()):
            key = tuple(map(add, e, f))
            terms[key] = terms[key] + c * b if key in terms else c * b
        return Expansion(terms)

    def __sub__(self, other: Scalar) -> "Expansion":
        return self + Expansion({e: -c for e, c in _terms(other).items()})

    def __rsub__(self, other: Scalar) -> "Expansion":
        return Expansion(_terms(other)) - self

    __radd__ = __add__
    __rmul__ = __mul__


def _terms(x: Scalar) -> dict[Exponents, Scalar]:
    return x.terms if isinstance(x, Expansion) else {_CONSTANT: x}


def _norm(x: Scalar) -> Scalar:
    """Return the norm of an element of an extension by a square root."""
    return x[0] ** 2 + x.parent().modulus()[0] * x[1] ** 2


def _order(x: Scalar, field: Ring) -> int | None:
    """Return the order of a root of unity in a field or a quadratic extension, else ``None``."""
    if field is QQbar:
        order = x.multiplicative_order()
        return None if order is infinity else int(order)
    norm = _norm(x) if isinstance(x.parent(), PolynomialQuotientRing_generic) else x
    if abs(field(norm).absolute_norm()) != 1:
        return None
    power = x
    for order in range(1, _ORDER_BY_DEGREE * 2 * int(field.absolute_degree()) + 1):
        if power == 1:
            return order
        power *= x
    return None


def _anchors(exponents: set[int]) -> dict[int, int]:
    """Map each exponent to the one nearest zero in its cluster."""
    clusters: list[list[int]] = []
    for e in sorted(exponents | {0}):
        if not clusters or e - clusters[-1][-1] > _GAP:
            clusters.append([])
        clusters[-1].append(e)
    return {e: min(cluster, key=abs) for cluster in clusters for e in cluster}


class ExpansionPowering(TreePowering):
    """Leave large powers unevaluated. One powering serves one matrix over a field of numbers."""

    def __init__(self, field: Ring) -> None:
        super().__init__(field.zero(), field.one())
        if field is not QQ:
            require_main_thread("an exact expansion of complex or algebraic numbers")
        self.field = field
        self.generators: list[Scalar] = []
        self._roots: list[tuple[Scalar, Scalar, Scalar]] = []

    def power(self, x: Scalar, exponent: int) -> Scalar:
        if exponent <= _SMALL or not x:
            return x ** min(exponent, _SMALL)
        for signs in product((0, 1, -1), repeat=len(self.generators)):
            rest = x / prod((g**e for g, e in zip(self.generators, signs, strict=True)), start=1)
            if order := _order(rest, self.field):
                key = (*(e * exponent for e in signs), *_CONSTANT[len(signs) :])
                return Expansion({key: rest ** (exponent % order)})
        if len(self.generators) == len(_CONSTANT):
            raise NotImplementedError("an expansion holds the powers of only four numbers")
        self.generators.append(x)
        return self.power(x, exponent)

    def _eigenvalues(self, t: Scalar, d: Scalar) -> tuple[Scalar, Scalar]:
        """Return the roots of ``x^2 - t x + d``, each time in the same extension of the field."""
        root = next((z for x, y, z in self._roots if x == t and y == d), None)
        if root is None:
            discriminant = t * t - 4 * d
            if discriminant.is_square():
                root = discriminant.sqrt()
            elif any(z.parent() is not self.field for _, _, z in self._roots):
                raise NotImplementedError("an expansion holds only one irrational square root")
            else:
                polynomials = PolynomialRing(self.field, "s")
                root = polynomials.quotient(polynomials([-discriminant, 0, 1]), "s").gen()
            self._roots.append((t, d, root))
        return (t + root) / 2, (t - root) / 2

    def matrix_power(self, period: Mat[Scalar], couplings: Sequence[Scalar], m: int) -> Mat[Scalar]:
        if m <= _SMALL:
            return super().matrix_power(period, couplings, m)
        p, q, r, s = period
        x, y = self._eigenvalues(p + s, determinant(period))
        smaller = self.power(y, m)
        u = self.power(x, m - 1) * m if x == y else (self.power(x, m) - smaller) * ~(x - y)
        w = smaller - u * y
        return u * p + w, u * q, u * r, u * s + w

    def minor(self, a: Sequence[Scalar], d: Sequence[Scalar], length: int) -> Scalar:
        return self.transfer(a, d, length)[0]

    def collect(self, value: Scalar) -> dict[Exponents, Scalar]:
        """Return the nonzero terms of a value, after adding up those of nearly equal exponents."""
        terms = _terms(value)
        anchors = [_anchors({e[i] for e in terms}) for i in range(len(_CONSTANT))]
        total: dict[Exponents, Scalar] = {}
        for e, c in terms.items():
            key = tuple(anchor[i] for anchor, i in zip(anchors, e, strict=True))
            for g, high, low in zip(self.generators, e, key, strict=False):
                c = c * g ** (high - low)
            total[key] = total.get(key, 0) + c
        return {e: c for e, c in total.items() if c}

    def enclose(self, terms: dict[Exponents, Scalar], precision: int) -> Scalar:
        """Return a complex ball around the sum of some terms."""
        field = ComplexBallField(precision)
        power = powering_for(field).power

        def ball(x: Scalar) -> Scalar:
            if x.parent() is self.field:
                return field(x)
            discriminant = -x.parent().modulus()[0]
            u, v = field(x[0]), field(x[1]) * field(discriminant).sqrt()
            if abs(u - v) > abs(u + v):  # The sum cancels, and the conjugate does not.
                return field(_norm(x)) / (u - v)
            return u + v

        total, generators = field.zero(), [ball(g) for g in self.generators]
        for e, c in terms.items():
            factors = (
                power(g if i >= 0 else ~g, abs(i)) for g, i in zip(generators, e, strict=False)
            )
            total += prod(factors, start=ball(c))
        return total


def small_quotient(
    numerator: Scalar, denominator: Scalar, powering: ExpansionPowering
) -> Scalar | None:
    """
    Return the quotient of two expansions over a number field, if it is visibly small enough.

    A zero denominator raises ``ZeroDivisionError``.
    """
    top, bottom = powering.collect(numerator), powering.collect(denominator)
    if not bottom:
        raise ZeroDivisionError
    if not top:
        return powering.zero
    if len(bottom) > 1:
        return None
    ((e, c),) = bottom.items()
    quotient = powering.collect(Expansion(top) * Expansion({tuple(-i for i in e): ~c}))
    field = powering.field
    total, power = field.zero(), powering_for(field).power
    for e, c in quotient.items():
        for g, i in zip(powering.generators, e, strict=False):
            if i and g.parent() is not field:
                return None
            c = c * power(g if i > 0 else ~g, abs(i)) if i else c
        total += c
    rational, *rest = [total] if total.parent() is field else total.list()
    return None if any(rest) else rational


def is_visibly_unit(value: Scalar, powering: ExpansionPowering) -> bool:
    """Return whether an expansion is one term, of units among the algebraic integers."""
    terms = powering.collect(value)
    if len(terms) != 1:
        return False
    ((e, c),) = terms.items()

    def is_unit(x: Scalar) -> bool:
        in_field = x.parent() is powering.field
        *rest, norm = [x] if in_field else [2 * x[0], _norm(x)]
        return all(y.is_integral() for y in (*rest, norm, ~norm))

    return is_unit(c) and all(is_unit(g) for g, i in zip(powering.generators, e, strict=False) if i)


def expanded(chain: Layout[Scalar], field: Ring) -> tuple[Chain[Scalar], ExpansionPowering]:
    """Return the chain over a field of exact numbers with a powering of its own."""
    if not isinstance(chain, Chain):
        raise NotImplementedError("only three diagonals have expansions")
    powering = ExpansionPowering(field)
    return chain.map(field, powering), powering
