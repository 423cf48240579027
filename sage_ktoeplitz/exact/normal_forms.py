"""The invariant factors of a matrix over a principal ideal ring."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from math import prod

from sage.rings import abc
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing_univariate
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.rational_field import QQ

from ..evaluation.layouts import SageChain, SageLayout, over, ring_of
from ..evaluation.powering import powering_for
from ..evaluation.values import det_value
from ..formulas.minors import Chain
from ..formulas.smith import Counts, Divisibility, Elimination, Line, aligned
from ..layout.layout import LOWER, UPPER
from ..layout.products import Mat
from ..limits import ROW_STEPS, SizeLimitError, at_most, require, require_work
from ..rings.principal import principal
from ..rings.sizes import nbytes
from ..rings.structure import (
    NUMERIC,
    Ring,
    Scalar,
    is_boolean,
    is_field,
    is_modular,
    is_vague,
    number_ideal,
    per_ring,
    tracks_precision,
)
from ..rings.threads import require_main_thread
from ..rings.units import unit_inverse

_Unary = Callable[[Scalar], Scalar]

#: Euclid's algorithm swells rational coefficients. Past so many bytes it is given up for minors,
#: though later if there are more than so many rows.
_SWOLLEN, _FEW_ROWS = 2**14, 2**12
#: Up to this size a Jordan block of any length is within reach.
_WRITTEN_OUT = 2**15
_MODULAR = "polynomials over a finite field do not swell"


def _associates(ring: Ring, euclidean: bool) -> tuple[_Unary, _Unary]:
    """Return the ring's preferred associate of a nonzero element, and its size."""
    if ring is ZZ:
        return abs, lambda x: x.bit_length() - 1
    if euclidean:
        return lambda x: x.monic(), lambda x: x.degree()
    if is_modular(ring):
        order = ring.order()
        return lambda x: ring(order.gcd(x.lift())), lambda x: order.gcd(x.lift()) - 1
    if isinstance(ring, PolynomialQuotientRing_generic):
        common = ring.modulus().gcd
        return lambda x: ring(common(x.lift()).monic()), lambda x: common(x.lift()).degree()
    if isinstance(ring, LaurentPolynomialRing_univariate):
        return (
            lambda x: ring(x.polynomial_construction()[0].monic()),
            lambda x: x.degree() - x.valuation(),
        )
    if tracks_precision(ring.one()):
        return lambda x: ring.uniformizer() ** x.valuation(), lambda x: x.valuation()
    return (
        lambda x: x if unit_inverse(x) is None else ring.one(),
        lambda x: int(unit_inverse(x) is None),
    )


def _inverse(ring: Ring, unit: Scalar) -> Scalar:
    """Invert what is known to be a unit, without the cost of deciding that."""
    if isinstance(ring, PolynomialQuotientRing_generic):
        common, inverse, _ = unit.lift().xgcd(ring.modulus())
        return ring(inverse // common)
    return unit if ring is ZZ else unit_inverse(unit)


def _unless_swollen(combine: Callable[..., Mat[Scalar]], x: Scalar, y: Scalar) -> Mat[Scalar]:
    """Bezout's cofactors over ``QQ`` have coefficients as long as the two polynomials together."""
    degree, size = min(x.degree(), y.degree()), nbytes(x) + nbytes(y)
    if degree > 0:
        require(degree * size, "Euclid's algorithm over QQ", _MODULAR)
        require_work(degree * size**2 >> 6, "Euclid's algorithm over QQ", _MODULAR)
    return combine(x, y)


@per_ring
def _divisibility(ring: Ring) -> Divisibility[Scalar]:
    if (found := principal(ring)) is None:
        raise NotImplementedError(
            f"invariant factors need a principal ideal ring, which {ring} is not known to be; "
            "det() works in any ring"
        )
    operations = found
    if found.quotient and ring.base_ring() is QQ:
        operations = replace(found, combine=partial(_unless_swollen, found.combine))
    if is_boolean(ring):  # Its own combination would not show that x divides y.
        kept = operations.one, operations.zero
        operations = replace(
            found, combine=lambda x, y: (*kept, y, kept[0]) if x * y == y else found.combine(x, y)
        )
    normal, size = _associates(ring, operations.quotient is not None)
    return Divisibility(
        operations,
        partial(_inverse, ring),
        lambda x: ring.zero() if found.is_zero(x) else normal(x),
        size,
    )


def _through_units(chain: SageChain, part: int, tools: Divisibility[Scalar]) -> Counts[Scalar]:
    """
    Return the last invariant factors of a chain in which one off-diagonal is all units.

    Each row then gives one generator of the cokernel from the two before it. What remains is the
    determinant if the chain is open, and else the transfer matrix less the path once round.
    """
    if not chain.cyclic:
        last = [det_value(chain)]
    else:
        (p, q, r, s), loop = chain.transfer(0, chain.n), chain.path(part, 0, chain.n)
        entries = p - loop, q, r, s - loop
        if tools.ring.quotient:
            common = reduce(lambda x, y: x.gcd(y), entries)
            last = [common, common and (p + s - loop - chain.path(-part, 0, chain.n)) // common]
        else:
            rows: list[Line[Scalar]] = [
                {j: x for j, x in enumerate(entries[i : i + 2]) if not tools.ring.is_zero(x)}
                for i in (0, 2)
            ]
            last = list(tools.diagonal([f for f in rows if f], []).values())
            last += [chain.zero] * (2 - len(last))
    return [(chain.zero if tools.ring.is_zero(d) else tools.normal(d), 1) for d in last]


def _eliminated(layout: SageLayout, tools: Divisibility[Scalar]) -> Counts[Scalar]:
    """Return the invariant factors: through an off-diagonal of units, or else by elimination."""
    n = layout.n
    for part in (UPPER, LOWER) if isinstance(layout, Chain) and n else ():
        if not any(tools.ring.is_zero(x) or tools.size(x) for x in layout.values(part)):
            last = _through_units(layout, part, tools)  # type: ignore[arg-type]
            return tools.merged([(layout.one, n - len(last))] if n > len(last) else [], last)
    rows = min(n, (len(layout.changes) + 1) * (layout.k + n.bit_length()))
    require_work(rows * ROW_STEPS * len(layout.parts), "the elimination", "det() needs none")
    eliminate = partial(Elimination(layout, tools).counts, layout.powering.watch)
    if tools.ring.quotient and ring_of(layout).base_ring() is QQ:
        with suppress(SizeLimitError), at_most(_SWOLLEN if n <= _FEW_ROWS else _SWOLLEN << 5):
            return eliminate()
        return _from_minors(layout) or eliminate()
    return eliminate()


def _to_known_precision(layout: SageLayout, tools: Divisibility[Scalar]) -> Counts[Scalar]:
    """Taking ``O(p^m)`` for zero moves the matrix by ``p^m``: smaller factors stay right."""
    dropped = []

    def is_zero(x: Scalar) -> bool:
        if is_vague(x) and x is not tools.ring.zero:
            dropped.append(x.precision_absolute())
        return not x

    counts = _eliminated(layout, replace(tools, ring=replace(tools.ring, is_zero=is_zero)))
    if dropped and (not counts[-1][0] or counts[-1][0].valuation() >= min(dropped)):
        raise NotImplementedError(
            f"cannot decide the invariant factors of valuation {min(dropped)} or more; use more "
            "precise entries or an exact ring"
        )
    return counts


def _reduced(counts: Counts[Scalar], ring: Ring, image: _Unary) -> Counts[Scalar]:
    """Return the images of some invariant factors in a ring, with equal ones merged."""
    return _divisibility(ring).merged([], [(image(d), count) for d, count in counts])


def lengths(
    layout: SageLayout, find: Callable[[SageLayout, int], Counter[int]], most: int
) -> Counter[int]:
    """Return the first nonempty ``find(layout, terms)``, for ever more terms up to ``most + 1``."""
    terms = 2
    while not (result := find(layout, min(terms, most + 1))):
        terms *= 4
        if layout.n > _WRITTEN_OUT:
            require_work(terms**2 * ROW_STEPS, "a Jordan block this long", "rank() counts blocks")
    return result


def exponents(layout: SageLayout, f: Scalar, most: int, ignored: int = 0) -> Counter[int]:
    """
    Count the exponents, from 1 to ``most``, of an irreducible ``f`` in the invariant factors.

    The last ``ignored`` factors are left out. Those that ``f`` does not divide count under 0.
    """

    def below(same: SageLayout, terms: int) -> Counter[int]:
        found: Counter[int] = Counter()
        for d, count in invariant_factors(over(same, f.parent().quotient(f**terms))):
            found[d.lift().degree() // f.degree() if d else terms] = count
        found[max(found)] -= ignored
        return Counter() if found[terms] else +found

    return lengths(layout, below, most)


def _from_minors(layout: SageLayout) -> Counts[Scalar] | None:
    """
    Return the invariant factors over ``QQ[x]`` by way of a few minors, unless those vanish.

    The product of all but the last divides each entry of the adjugate, and the determinant's
    derivative. So it has few irreducible factors, and modulo their powers little swells.
    """
    det, last = det_value(layout), layout.n - 1
    corners = (layout.adjugate_entry(i, j) for i in (0, last) for j in (0, last))
    if not (common := reduce(lambda x, y: x.gcd(y), corners, det.gcd(det.derivative()))):
        return None
    require_main_thread("factoring a polynomial")
    counts = [(layout.one, last)] if last else []
    for f, multiplicity in common.factor():
        found = sorted(exponents(layout, f, multiplicity, 1).items())
        counts = [(d * f.monic() ** m, count) for d, m, count in aligned(counts, found)]
    final = det and (det // prod(d**count for d, count in counts)).monic()
    held = counts.pop()[1] if counts and counts[-1][0] == final else 0
    return [*counts, (final, held + 1)]


def invariant_factors(layout: SageLayout) -> Counts[Scalar]:
    """Return the invariant factors with their counts, over a ring that is not a field."""
    ring = ring_of(layout)
    if isinstance(ring, abc.Order) or number_ideal(ring) is not None:
        require_main_thread("a Smith form over algebraic integers")
    tools = _divisibility(ring)
    if tracks_precision(layout.one):
        return _to_known_precision(layout, tools)
    if (ideal := number_ideal(ring)) is not None:  # Here a residue has no smallest lift.
        cover = ring.cover_ring()
        counts = invariant_factors(layout.map(lambda x: cover(x.lift()), powering_for(cover)))
        common = _reduced(counts, cover, lambda d: cover((ideal + d).gens_reduced()[0]))
        return [(ring(d), count) for d, count in common]
    try:
        return _eliminated(layout, tools)
    except SizeLimitError:
        # Relations may outgrow a determinant that stays small. It kills the cokernel.
        if ring is not ZZ or not (det := abs(det_value(layout))):
            raise
    residues = over(layout, Zmod(det))
    return _reduced(_eliminated(residues, _divisibility(Zmod(det))), ZZ, lambda d: d.lift() or det)


def elementary_divisors(layout: SageLayout, rank: Callable[[], int]) -> Counts[Scalar]:
    """Return the invariant factors with their counts. Over a field they follow from ``rank()``."""
    ring = ring_of(layout)
    if isinstance(ring, NUMERIC):
        raise NotImplementedError(f"invariant factors need an exact ring, not {ring}; use rank()")
    if not is_field(ring):
        return invariant_factors(layout)
    ones = int(rank())
    counts = (layout.one, ones), (layout.zero, layout.n - ones)
    return [(d, count) for d, count in counts if count]
