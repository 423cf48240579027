"""Maps from infinite rings to prime fields. A nonzero image proves a value nonzero."""

from collections.abc import Callable
from functools import cache, partial
from random import Random
from typing import Any

from gmpy2 import next_prime
from sage.rings import abc
from sage.rings.finite_rings.integer_mod import IntegerMod
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..compat import require_main_thread, terms
from .structure import POLYNOMIAL_RINGS, Ring, Scalar, is_number_ring, per_ring
from .units import fractions_of

#: It raises ``ZeroDivisionError`` at an element whose denominator it takes to zero.
Reduction = Callable[[Scalar], Scalar]

#: One reduction misses a nonzero value about once in 2^60 times. The others are for made-up input.
COUNT = 4


@cache
def prime_field(index: int) -> Ring:
    """Return a field modulo a prime that no one's entries are likely to be built from."""
    return Zmod(int(next_prime(Random(index).getrandbits(61))))


def _numerators(ring: Ring) -> Ring | None:
    """Return the ring over which these are all the fractions, if they are."""
    if isinstance(ring, FractionField_generic):
        return ring.ring()
    fractions = fractions_of(ring)
    return fractions.domain if fractions and fractions.is_field else None


@per_ring
def has_reductions(ring: Ring) -> bool:
    """Return whether the ring is built from numbers by variables and fractions."""
    if (below := _numerators(ring)) is not None:
        return has_reductions(below)
    if isinstance(ring, POLYNOMIAL_RINGS):
        return has_reductions(ring.base_ring())
    return is_number_ring(ring)


def _at_point(inner: Reduction, point: list[Scalar], field: Ring) -> Reduction:
    def value(f: Scalar) -> Scalar:
        total = field.zero()
        for key, c in terms(f).items():
            term, exponents = inner(c), key if hasattr(key, "__len__") else (key,)
            for x, e in zip(point, exponents, strict=True):
                term *= x**e
            total += term
        return total

    return value


def reduction_to(ring: Ring, field: Ring, random: Random) -> Reduction | None:
    """Return a map to a prime field, or ``None`` if a generator's polynomial has no root there."""
    if ring is ZZ or ring is QQ:
        return partial(IntegerMod, field)  # Calling the field is ten times slower on a fraction.
    is_order, numerators = isinstance(ring, abc.Order), _numerators(ring)
    below = (
        ring.number_field() if is_order else ring.base_ring() if numerators is None else numerators
    )
    if (inner := reduction_to(below, field, random)) is None:
        return None
    if is_order:
        return lambda x: inner(below(x))
    if numerators is not None:
        return lambda x: inner(x.numerator()) / inner(x.denominator())
    if isinstance(ring, POLYNOMIAL_RINGS):
        point = [field(random.randrange(1, int(field.order()))) for _ in ring.gens()]
        return _at_point(inner, point, field)
    require_main_thread(f"arithmetic in {ring}")
    polynomials, f = PolynomialRing(field, "x"), ring.relative_polynomial()
    try:
        image = polynomials([inner(c) for c in f])
    except ZeroDivisionError:
        return None
    linear = [g for g, _ in image.factor() if g.degree() == 1]
    if not linear or image.degree() < f.degree():
        return None
    root = -linear[0][0] / linear[0][1]
    return lambda x: polynomials([inner(c) for c in x.list()])(root)


@per_ring
def reduction(ring: Ring, which: int, point: int) -> tuple[Ring, Reduction]:
    """Return one of ``COUNT`` prime fields, and a map to it. ``point`` picks the variables."""
    index = which
    while (found := reduction_to(ring, prime_field(index), Random(f"{index} {point}"))) is None:
        index += COUNT  # A field of degree d has a root modulo one prime in d, or more.
    return prime_field(index), found


def norm_modulo(field: Ring, prime: Ring) -> tuple[Reduction, Callable[[Any], Scalar]]:
    """Return a number field's map to an algebra over a prime field, and the norm from there."""
    require_main_thread(f"arithmetic in {field}")
    absolute = field.absolute_field("a")
    into, polynomials = absolute.structure()[1], PolynomialRing(prime, "x")
    modulus = polynomials(absolute.polynomial().monic().list())
    algebra = polynomials.quotient(modulus, "a")
    return lambda x: algebra(polynomials(into(field(x)).list())), lambda x: x.matrix().det()
