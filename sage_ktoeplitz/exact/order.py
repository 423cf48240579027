"""
The multiplicative order of a matrix: that of ``x`` modulo its minimal polynomial ``f``.

- If ``f(x) = g(x^s)``, the order is ``s`` times that modulo ``g``, since the residues modulo ``f``
  are a free module over those modulo ``g``, with the basis ``1, x, ..., x^(s-1)``.
- Over the rationals it is finite just if ``f`` is a product of distinct cyclotomic polynomials.
- Over a field of ``q`` elements a root of degree ``t`` has an order that divides ``q^t - 1``. A
  repeated factor adds the least power of the characteristic that reaches its multiplicity.
- Modulo ``N``, let ``m`` be the least common multiple of the orders modulo its primes. Then
  ``T^m`` is 1 modulo each, and a ``p``-th power gains a factor ``p`` in that congruence. So the
  order is ``m`` times a divisor of ``N``.

A circulant needs no minimal polynomial. Its eigenvalues lie in the field of the ``n``-th roots of
unity, which gives a multiple of the order.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import gcd, prod

from sage.arith.functions import lcm
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.infinity import infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..evaluation.layouts import SageLayout, over, ring_of
from ..evaluation.series import FastSeries
from ..limits import require_work
from ..rings.structure import Scalar, is_field, is_finite, is_modular
from ..rings.threads import require_main_thread
from . import powers
from .blocks import summands
from .circulants import Circulant, is_circulant
from .factoring import affordable_primes, least_divisor, unit_factors
from .similarity import minimal_polynomial

#: The traces of so many powers are tried as a proof of infinite order.
_TRACES = 12
_CHEAPER = "minpoly() needs none"


def _least(factors: Sequence[Scalar], holds: Callable[[int], bool]) -> Scalar:
    """Return the least divisor of a product that is an exponent for which something ``holds``."""
    return ZZ(least_divisor(factors, holds, partial(affordable_primes, cheaper=_CHEAPER)))


def _order_of_root(f: Scalar) -> Scalar:
    """Return the order of a root of an irreducible polynomial over a finite field."""
    field, degree = f.base_ring(), int(f.degree())
    series = FastSeries(field)
    modulus = series.make(f.list())
    return _least(
        unit_factors(field.characteristic(), [degree * field.degree()]),
        lambda e: bool(series.residue(e, modulus, degree) == 1),
    )


def _order_modulo(f: Scalar) -> Scalar:
    """Return the order of ``x`` modulo a monic polynomial with a constant term."""
    if (step := gcd(*f.exponents())) > 1:
        return step * _order_modulo(f.parent()(f.list()[::step]))
    if not (p := f.base_ring().characteristic()):
        f = f.change_ring(QQ)
        if f.denominator() > 1 or not (f.is_squarefree() and f.is_cyclotomic_product()):
            return infinity
        return lcm([ZZ.one(), *(g.is_cyclotomic(certificate=True) for g, _ in f.factor())])
    require_work(int(f.degree()) ** 2 * 2**6, "factoring the minimal polynomial", _CHEAPER)
    factors, unipotent = f.factor(), ZZ.one()
    while any(unipotent < multiplicity for _, multiplicity in factors):
        unipotent *= p
    return lcm([unipotent, *(_order_of_root(g) for g, _ in reversed(factors))])


def _of_circulant(circulant: Circulant) -> Scalar:
    n, ring = ZZ(circulant.n), circulant.ring

    def holds(e: int) -> bool:
        return bool(circulant.power(e) == 1)

    if not (p := ring.characteristic()):
        # The matrix is normal, so it has finite order only if it is orthogonal.
        orthonormal = sum(a * a for a in circulant.g.coefficients()) == 1
        return _least([2 * n], holds) if orthonormal and holds(int(2 * n)) else infinity
    if holds(int(prod(factors := [n, ring.order() - 1]))):  # A multiple of a shift, for one.
        return _least(factors, holds)
    separable = n.prime_to_m_part(p)
    degree = Zmod(separable)(ring.order()).multiplicative_order()
    return _least([n // separable, *unit_factors(p, [degree * ring.degree()])], holds)


def _over_domain(layout: SageLayout) -> Scalar:
    if is_circulant(layout):
        return _of_circulant(Circulant(layout))
    if not is_finite(ring_of(layout)):
        # In a matrix of finite order every trace is an integer, and a sum of n roots of unity.
        traces = (powers.trace(layout, e) for e in range(1, _TRACES + 1))
        if any(abs(x) > layout.n or x not in ZZ for x in traces):
            return infinity
    return _order_modulo(minimal_polynomial(layout, "x"))


def _modulo_any_number(layout: SageLayout) -> Scalar:
    modulus, parts = ring_of(layout).order(), [part for part, _ in summands(layout)]
    primes = affordable_primes([modulus], "change_ring() to a factor of the modulus needs none")
    m = lcm([ZZ.one(), *(_over_domain(over(layout, GF(p, proof=False))) for p in primes)])
    return m * _least([modulus], lambda e: all(powers.is_one(x, int(m * e)) for x in parts))


def multiplicative_order(layout: SageLayout, is_invertible: Callable[[], bool]) -> Scalar:
    """Return the least positive exponent at which the power is the identity, or infinity."""
    ring = ring_of(layout)
    is_simple = ring is ZZ or ring is QQ or (is_finite(ring) and is_field(ring))
    if not (is_simple or is_modular(ring)):
        raise NotImplementedError(
            "multiplicative_order() needs a finite field, the integers modulo N, ZZ or QQ, not "
            f"{ring}"
        )
    if not layout.n:
        return ZZ.one()
    if not is_invertible():
        raise ArithmeticError("the matrix must be invertible to have a multiplicative order")
    require_main_thread("multiplicative_order()")
    return _over_domain(layout) if is_simple else _modulo_any_number(layout)
