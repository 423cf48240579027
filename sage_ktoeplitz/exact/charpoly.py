"""
The characteristic polynomial: the determinant of ``x - T``, and the factors that it shows.

That determinant is taken in a cover of the polynomials over the ring (see
:mod:`sage_ktoeplitz.rings.covers`). Fractions first lose their denominators: with ``D`` a common
one, ``det(x - T) = det(D x - D T) / D^n``. A band that is several interleaved matrices has the
product of their polynomials.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial, singledispatch
from itertools import accumulate, repeat
from math import prod
from operator import mul, neg, pos
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.rational_field import QQ
from sage.structure.factorization import Factorization

from ..compat import demand, require_main_thread
from ..evaluation.estimates import grows, may_be_large, minor_bytes
from ..evaluation.layouts import S, SageChain, SageLayout, cleared, component, over, ring_of
from ..evaluation.powering import powering_for, powering_in
from ..evaluation.values import DET
from ..formulas.minors import Chain, is_open_chain
from ..layout.products import balanced
from ..layout.reshaping import spacing
from ..limits import ELEMENT_BYTES, require
from ..rings.covers import Cover, cover, lists, polynomial_ring
from ..rings.structure import (
    Ring,
    Scalar,
    has_fast_polynomials,
    is_p_adic,
    is_symbolic,
    product_factors,
)
from ..rings.units import unit_inverse
from . import named_algorithms
from .blocks import diagonal_blocks, narrow_strands
from .fields import require_domain
from .ring_band import written_out

#: No name that a user would give to a variable of the base ring.
HIDDEN_VAR = "ktoeplitz_x"


def _lifted(layout: S, above: Cover, lead: Scalar) -> S:
    """Return ``lead x - T`` in a cover."""
    x, zero, up = above.lift([layout.zero, lead]), above.zero, above.up

    def negated(entry: Scalar) -> Any:
        return zero if entry is layout.zero else zero - up(entry)  # A band skips this very zero.

    others = [negated] * (layout.lower + layout.upper)
    return layout.map_parts([lambda a: x - up(a), *others], powering_in(above))


def characteristic_chain(chain: SageChain, polynomials: Ring | None = None) -> SageChain:
    """
    Return ``x - T`` over a ring of polynomials, or else over polynomials held as lists.

    The variable is made from coefficients, since the base ring may have one of the same name.
    """
    if polynomials is None:
        return _lifted(chain, lists(ring_of(chain)), chain.one)
    own = Cover(polynomials.zero(), polynomials.one(), polynomials, list)
    return _lifted(chain, own, chain.one)


def _require_polynomial(chain: SageChain) -> None:
    """Refuse a characteristic polynomial that is past the size limit."""
    n, cheaper = chain.n, "is_eigenvalue(value) needs no polynomial"
    if isinstance(chain, Chain) and len(chain.pieces()) == 1:
        cheaper += ", and compact_charpoly() stays small"
    what, packed = "the characteristic polynomial", has_fast_polynomials(ring_of(chain))
    require(n * (8 if packed else ELEMENT_BYTES), what, cheaper)
    if may_be_large(chain, n):
        # A band holds as many polynomials of this size as it is wide, where a chain holds two.
        held = max(2, *(x.lower + x.upper for x, _ in narrow_strands(chain))) // 2
        # The largest coefficients are about as large as a value away from the eigenvalues.
        for x in (chain.one + chain.one, chain.powering.minus_one):
            size = held * minor_bytes(chain.subtracted_from(x))
            require(n * size // (1 + grows(chain)), what, cheaper)


def _in_cover(
    layout: SageLayout, formula: Callable[[Any], Any], degree: int, lead: Scalar = None
) -> tuple[Cover, Any]:
    """Return a cover, and in it a formula of at most some degree on ``lead x - T``."""
    ring, lead = ring_of(layout), layout.one if lead is None else lead
    above = cover(ring, [lead, *layout.stored()], degree, max(degree, 1) + 1)
    return above, formula(_lifted(layout, above, lead))


def _padded(above: Cover, value: Any, layout: SageLayout, degree: int) -> list[Scalar]:
    found = above.lower(value)[: degree + 1]
    return found + [layout.zero] * (degree + 1 - len(found))


def _default(layout: SageLayout, lead: Scalar = None) -> list[Scalar]:
    """Return the coefficients of ``det(lead x - T)``, where ``lead`` is 1 by default."""
    ring, n = ring_of(layout), layout.n
    if count := len(product_factors(ring)):
        columns = (coefficients(component(layout, i)) for i in range(count))
        return list(map(ring, zip(*columns, strict=True)))
    if lead is None and spacing(parts := narrow_strands(layout)) > 1:
        factors = [(coefficients(strand), len(rows)) for strand, rows in parts]
        above = cover(ring, [c for f, _ in factors for c in f], spacing(parts), n + 1)
        powers = [powering_in(above).power(above.lift(f), count) for f, count in factors]
        return _padded(above, balanced(powers, mul), layout, n)
    if lead is None and (found := cleared(layout)):
        integral, common, join = found
        bottom = powering_for(common.parent()).power(common, n)
        return [join(c, bottom) for c in _default(integral, common)]
    if not is_symbolic(ring) and (written := written_out(layout)):
        scales = accumulate(repeat(lead, n), mul, initial=layout.one)
        return written if lead is None else list(map(mul, written, scales))
    return _padded(*_in_cover(layout, DET, n, lead), layout, n)


def coefficients(chain: Any, algorithm: str | None = None) -> list[Scalar]:
    """Return the ``n + 1`` coefficients, constant term first."""
    ring = ring_of(chain)
    if has_fast_polynomials(ring):
        return list(charpoly(chain, HIDDEN_VAR, algorithm).padded_list(chain.n + 1))
    _require_polynomial(chain)
    if algorithm is None:
        return _default(chain)
    if (field := named_algorithms.working_ring(ring, algorithm)) is not ring:
        fractions = coefficients(over(chain, field), algorithm)
        return [named_algorithms.retract(ring, c) for c in fractions]
    if algorithm in named_algorithms.DIVIDING:
        shifted = characteristic_chain(chain, polynomial_ring(ring, HIDDEN_VAR))
        return list(named_algorithms.det(shifted, algorithm).padded_list(chain.n + 1))
    named = partial(named_algorithms.run, algorithm=algorithm)
    return _padded(*_in_cover(chain, named, chain.n), chain, chain.n)


@singledispatch
def _over_polynomials(band: Any, polynomials: Ring) -> Scalar:
    """Return the characteristic polynomial, where Sage's polynomials are quick."""
    # A wide band has compiled code over the integers. A chain would only lose by going there.
    if spacing(narrow_strands(band)) > 1 or (ring_of(band) is QQ and cleared(band)):
        return polynomials(_default(band))
    found = written_out(band)
    return polynomials(found) if found else characteristic_chain(band, polynomials).det()


@_over_polynomials.register(Chain)
def _with_scalar_links(chain: SageChain, polynomials: Ring) -> Scalar:
    """The off-diagonals stay scalars, which is cheaper. Their signs matter only with corners."""
    x, link = polynomials.gen(), neg if chain.cyclic else pos
    maps = (lambda a: x - polynomials(a), link, link)
    return chain.map_parts(maps, powering_for(polynomials)).det()


def charpoly(chain: SageChain, var: str, algorithm: str | None = None) -> Scalar:
    """Return the characteristic polynomial."""
    polynomials = polynomial_ring(ring := ring_of(chain), var)
    if not has_fast_polynomials(ring):
        return polynomials(coefficients(chain, algorithm))
    _require_polynomial(chain)
    if algorithm is not None:
        return named_algorithms.det(characteristic_chain(chain, polynomials), algorithm)
    return _over_polynomials(chain, polynomials)


def period_invariants(chain: SageChain, var: str) -> tuple[Scalar, Scalar]:
    """Return the trace and determinant of one period's transfer matrix of ``x - T``."""
    polynomials, k = polynomial_ring(ring_of(chain), var), len(chain.period)
    above, trace = _in_cover(chain, lambda shifted: shifted.period.trace(), k)
    return polynomials(_padded(above, trace, chain, k)), polynomials([chain.period.determinant()])


def _split(chain: SageChain, var: str) -> Iterator[Scalar]:
    """
    Yield factors of an irreducible block's polynomial.

    At ``n = m k - 1`` it is that of ``k - 1`` sites times ``U_m(t, d)``, and ``U_m`` has one factor
    for each divisor of ``m``, as ``x^m - 1`` does.
    """
    m, r = divmod(chain.n + 1, k := chain.period_at(0))
    if r or m < 2 or not (is_open_chain(chain) and chain.is_periodic and ring_of(chain).is_exact()):
        yield charpoly(chain, var)
        return
    _require_polynomial(chain)
    require_main_thread("factoring a polynomial")
    yield charpoly(chain.window(0, k - 1), var)
    t, d = period_invariants(chain, var)
    powering, primitive = powering_for(t.parent()), {1: t.parent().one()}
    for e in ZZ(m).divisors()[1:]:
        lower = prod(f for divisor, f in primitive.items() if e % divisor == 0)
        primitive[e] = powering.pair(t, d, int(e))[0] // lower
        yield primitive[e]


def visible_factors(chain: SageChain, var: str) -> list[tuple[Scalar, int]]:
    """Return the factors that the matrix's shape gives, with their multiplicities."""
    factors = ((f, count) for part, count in diagonal_blocks(chain) for f in _split(part, var))
    return [(f, count) for f, count in factors if f.degree() > 0]


def merged_factorization(
    factors: Iterable[tuple[Scalar, int]], unit: Scalar, sort: bool = True
) -> Scalar:
    """Return a factorization with equal factors merged. Sage merges only equal exponents."""
    merged: dict[object, list[Scalar]] = {}
    for f, e in factors:
        key = repr(f) if is_p_adic(f.base_ring()) else f  # Those have no hash.
        merged.setdefault(key, [f, ZZ.zero()])[1] += e
    return Factorization(list(map(tuple, merged.values())), unit, sort=sort, simplify=False)


def _irreducible_factors(f: Scalar) -> list[tuple[Scalar, int]]:
    """Return the monic factors of a monic polynomial."""
    polynomials, ring = f.parent(), f.base_ring()
    if isinstance(ring, MPolynomialRing_base) and not ring.ngens():  # Sage cannot factor there.
        constants = polynomial_ring(ring.base_ring(), "x")([c.constant_coefficient() for c in f])
        return [(polynomials(list(map(ring, g))), e) for g, e in _irreducible_factors(constants)]
    if is_symbolic(ring):
        with ring.temp_var() as x:
            factors = demand(ring.sum(c * x**i for i, c in enumerate(f)), "factor_list")
            found = [(polynomials(g.list(x)), e) for g, e in factors if g.has(x)]
    else:
        try:
            found = list(demand(f, "factor"))
        except ArithmeticError as error:  # Too few p-adic digits.
            raise NotImplementedError(str(error)) from error
    return [(g * unit_inverse(g.leading_coefficient()), int(e)) for g, e in found]


def factorization(chain: SageChain, var: str, ring: Ring | None = None) -> Scalar:
    """Return the characteristic polynomial in irreducible factors, over ``ring`` if given."""
    ring = ring_of(chain) if ring is None else ring
    require_domain(ring, "factoring", "charpoly() works in any ring")
    require_main_thread("factoring a polynomial")
    polynomials, factors = polynomial_ring(ring, var), []
    for f, count in visible_factors(chain, var):
        try:
            factors += [(g, e * count) for g, e in _irreducible_factors(polynomials(list(f)))]
        except NotImplementedError as error:
            raise NotImplementedError(
                f"Sage cannot factor this polynomial over {ring} ({error})"
            ) from error
    return merged_factorization(factors, polynomials.one())
