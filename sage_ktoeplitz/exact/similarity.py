"""
What the invariant factors of ``x - T`` show: minimal polynomial, Jordan blocks and order.

The minimal polynomial is the last invariant factor. That of a direct sum is the least common
multiple of its summands'. It is the characteristic polynomial if that has no repeated root, or if
the matrix is tridiagonal with no zero on one off-diagonal, so that each eigenspace is a line. It is
the squarefree part if the matrix is similar to a real symmetric one.

The sizes of the Jordan blocks at 0 are the exponents of ``x`` in the invariant factors. Those below
``t`` show modulo ``x^t``, where the elements stay small at any size; so ``t`` is raised until all
show. They are ranks of powers, and are found modulo a random prime as the rank is.

The multiplicative order is that of ``x`` modulo its minimal polynomial ``f``.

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

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import islice
from math import gcd, prod
from typing import Any

from sage.arith.functions import lcm
from sage.rings import abc
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.infinity import infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .. import tuning
from ..compat import require_main_thread
from ..evaluation.layouts import SageLayout, in_number_field, over, ring_of
from ..evaluation.series import FastSeries
from ..evaluation.values import is_long, residues, vanishes
from ..formulas.minors import is_open_chain
from ..layout.entrywise import entry_pairs
from ..limits import OPERATION_STEPS, ROW_STEPS, require_items, require_work
from ..rings.covers import polynomial_ring
from ..rings.expressions import without_decimals
from ..rings.structure import (
    Scalar,
    is_field,
    is_finite,
    is_modular,
    is_symbolic,
    is_vague,
    is_zero,
)
from . import powers
from .blocks import diagonal_blocks, summands
from .charpoly import charpoly, coefficients
from .circulants import Circulant, is_circulant
from .factoring import affordable_primes, least_divisor, unit_factors
from .fields import RationalFunctions, required_field
from .generalized_inverses import low_terms
from .normal_forms import invariant_factors
from .rank import rank, without_growth

_ANY_RING = "charpoly() works in any ring"


def _vanishes(x: Scalar) -> bool:
    """Test for zero, but refuse a value such as ``O(5^3)``, on which the blocks would hang."""
    if is_vague(x):
        raise NotImplementedError(f"cannot decide whether {x} is zero; use an exact ring")
    return is_zero(x)


def _over_field(layout: SageLayout) -> Scalar:
    """Return the minimal polynomial over an exact field."""
    if isinstance(ring := ring_of(layout), abc.AlgebraicField_common):
        numbers, embedding = in_number_field(layout)
        return FastSeries(ring).make([ring(embedding(c)) for c in _over_field(numbers)])
    factors = (_of_summand(part) for part, _ in summands(layout))
    return reduce(lambda f, g: f * (g // f.gcd(g)), factors).monic()


def _of_expressions(layout: SageLayout) -> list[Scalar]:
    """
    Return the coefficients of the minimal polynomial of symbols.

    That of the generic matrix has the given one as a root too. If its roots stay distinct, each is
    an eigenvalue, and it is minimal.
    """
    generic = RationalFunctions(layout)
    f = _over_field(generic.layout)
    if generic.faithful or not is_zero(generic.down(f.discriminant())):
        return list(map(generic.down, f))
    return list(_over_field(layout.map(without_decimals, layout.powering)))


def _of_summand(layout: SageLayout) -> Scalar:
    """Return the minimal polynomial of a matrix that is no direct sum."""
    n, series = layout.n, FastSeries(ring_of(layout))
    unbroken = any(
        d and not any(map(is_zero, layout.values(d))) for d in (layout.upper, -layout.lower)
    )
    if unbroken:  # An outer diagonal with no zero leaves an eigenvalue at most `width` blocks.
        degree = n // (layout.lower + layout.upper)
        require_items(degree, "the minimal polynomial", "jordan_blocks() does without it")
    if unbroken or n <= tuning.MINPOLY_WHOLE_ROWS:
        chi = series.make(coefficients(layout))
        if layout.unbroken_side(is_zero):
            return chi
        if not (repeated := chi.gcd(chi.derivative())).degree() or _is_symmetrizable(layout):
            return chi // repeated
    return invariant_factors(powers.pencil(layout, series, True))[-1][0]


def minimal_polynomial(layout: Any, var: str) -> Scalar:
    """Return the minimal polynomial."""
    ring = ring_of(layout)
    polynomials = polynomial_ring(ring, var)
    field = required_field(ring, "minpoly()", _ANY_RING)
    if not layout.n:
        return polynomials.one()
    if layout.unbroken_side(_vanishes):
        return charpoly(layout, var)
    if not (ring.is_exact() or is_symbolic(ring)):
        raise NotImplementedError(
            f"this minimal polynomial needs greatest common divisors, which {ring} is too inexact "
            "for; use an exact ring, or charpoly()"
        )
    found = _of_expressions(layout) if is_symbolic(ring) else _over_field(over(layout, field))
    return polynomials(list(found))


def _one_block(layout: SageLayout, terms: int) -> Counter[int]:
    """The only block is as long as the root 0 of the characteristic polynomial is multiple."""
    if terms == 2 and any(residues(layout, lambda image: low_terms(image, 2)[1])):
        return Counter([1])
    lowest = enumerate(low_terms(without_growth(layout) if is_long(layout) else layout, terms))
    return Counter(islice((m for m, c in lowest if not _vanishes(c)), 1))


def _is_symmetrizable(layout: SageLayout) -> bool:
    """Return whether a rational matrix is symmetric, or becomes so when its rows are scaled."""
    if ring_of(layout) is not QQ:
        return False
    scalable, pairs = is_open_chain(layout), entry_pairs(layout, layout.transposed())
    return all(b == c or (scalable and b * c > 0) for b, c in pairs)


def _several_blocks(layout: SageLayout, terms: int) -> Counter[int]:
    """Return the sizes of the Jordan blocks at 0 if all are below ``terms``, and else nothing."""
    series = FastSeries(ring_of(layout))
    truncated = series.polynomials.quotient(series.polynomials.gen() ** terms)
    counts = invariant_factors(over(powers.pencil(layout, series, True), truncated))
    if not counts[-1][0]:
        return Counter()
    return Counter({int(d.lift().degree()): count for d, count in counts if d.lift().degree()})


def _lengths(layout: SageLayout, find: Callable[[SageLayout, int], Counter[int]]) -> Counter[int]:
    """For a singular matrix, return the first ``find(layout, terms)`` that is not empty."""
    if layout.n == 1:
        return Counter([1])
    terms = 2
    while not (result := find(layout, min(terms, layout.n + 1))):
        terms *= 4
        steps = terms * min(terms * ROW_STEPS, layout.n * OPERATION_STEPS)
        require_work(steps, "a Jordan block this long", "rank() counts blocks")
    return result


def _nilpotent_blocks(layout: SageLayout, nullity: int) -> Counter[int]:
    """Return how often each size occurs among the Jordan blocks at 0, which number ``nullity``."""
    if not nullity or _is_symmetrizable(layout):
        return Counter({1: nullity})
    if nullity == 1:
        parts = diagonal_blocks(layout, _vanishes)
        singular = [(part, count) for part, count in parts if part is layout or vanishes(part)]
        return Counter([sum(c * max(_lengths(x, _one_block)) for x, c in singular)])
    if (parts := summands(layout))[0][0] is not layout:
        total: Counter[int] = Counter()
        for part, count in parts:
            blocks = _nilpotent_blocks(part, part.n - rank(part))
            total.update({size: count * number for size, number in blocks.items()})
        return total
    if is_symbolic(ring_of(layout)) and (generic := RationalFunctions(layout)).faithful:
        layout = generic.layout
    if not (ring := ring_of(layout)).is_exact():
        raise NotImplementedError(
            f"several Jordan blocks need an exact ring, such as one of polynomials, not {ring}"
        )
    return _lengths(without_growth(layout), _several_blocks)


def jordan_blocks(layout: SageLayout, value: Scalar) -> list[tuple[int, int]]:
    """Return the sizes of the Jordan blocks of an eigenvalue with their counts, largest first."""
    field = required_field(ring_of(layout), "jordan_blocks()", _ANY_RING)
    shifted = over(layout.subtracted_from(value), field)
    if isinstance(field, abc.AlgebraicField_common):
        shifted = in_number_field(shifted)[0]
    blocks = _nilpotent_blocks(shifted, layout.n - rank(shifted))
    return sorted((+blocks).items(), reverse=True)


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
