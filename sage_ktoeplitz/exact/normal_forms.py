"""
The invariant factors of a matrix over a principal ideal ring: the diagonal of its Smith form.

They come from the elimination of :mod:`sage_ktoeplitz.formulas.smith`, but for two kinds of matrix.

If an off-diagonal of a tridiagonal matrix is all units, two generators are left of the cokernel,
and their relations are the transfer matrix.

In characteristic 0, Euclid's algorithm can swell far beyond its result. But the product of all
invariant factors except the last is the gcd of the adjugate's entries, so each divides any common
divisor ``c`` of a few of those, and the determinant then gives the last. Over the integers they are
found modulo ``c``. Over polynomials ``c`` may be the gcd of the determinant and its derivative, and
how often each factor of ``c`` occurs is read from the Smith form modulo a random prime;
:mod:`sage_ktoeplitz.exact.rank` bounds the chance that the prime hides something.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from itertools import product
from math import prod

from sage.rings import abc
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .. import tuning
from ..compat import require_main_thread
from ..evaluation.layouts import SageChain, SageLayout, over, ring_of
from ..evaluation.powering import powering_for
from ..evaluation.values import det_value
from ..formulas.minors import Chain
from ..formulas.smith import Counts, Divisibility, Elimination, Line
from ..layout.layout import LOWER, UPPER
from ..layout.products import Mat
from ..limits import ROW_STEPS, SizeLimitError, at_most, require, require_work
from ..rings.growth import nbytes
from ..rings.principal import associates, principal
from ..rings.reductions import Reduction, has_reductions
from ..rings.structure import (
    Ring,
    Scalar,
    is_boolean,
    is_field,
    is_vague,
    number_ideal,
    per_ring,
    tracks_precision,
)
from ..rings.units import unit_inverse
from .blocks import narrow_strands
from .rank import modulo_random_prime, rank

_MODULAR = "polynomials over a finite field do not swell"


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
    normal, size = associates(ring)
    return Divisibility(
        operations, unit_inverse, lambda x: ring.zero() if found.is_zero(x) else normal(x), size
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
    n, parts = layout.n, narrow_strands(layout)
    if not n:
        return []
    if parts[0][0] is not layout:
        found = ((d, c * len(rows)) for x, rows in parts for d, c in _eliminated(x, tools))
        return tools.merged([], found)
    for part in (UPPER, LOWER) if isinstance(layout, Chain) else ():
        if not any(tools.ring.is_zero(x) or tools.size(x) for x in layout.values(part)):
            last = _through_units(layout, part, tools)  # type: ignore[arg-type]
            return tools.merged([(layout.one, n - len(last))] if n > len(last) else [], last)
    eliminate = Elimination(layout, tools).counts
    rows = min(n, layout.distinct + len(list(layout.runs(0, n))) * n.bit_length())
    require_work(rows * ROW_STEPS * len(layout.offsets), "the elimination", "det() needs none")
    if not (tools.ring.quotient and has_reductions(ring := ring_of(layout))):
        return eliminate()
    from_minors = partial(_from_minors, layout, tools)
    if ring is ZZ:  # A narrow band swells little. Either way may outgrow a result that stays small.
        narrow = layout.lower + layout.upper <= tuning.NARROW_WIDTH
        with suppress(SizeLimitError):
            if counts := eliminate() if narrow else from_minors():
                return counts
        return (narrow and from_minors()) or eliminate()
    if n > tuning.SMITH_MINOR_ROWS:
        with suppress(SizeLimitError), at_most(tuning.SMITH_SWOLLEN_BYTES):
            return eliminate()
    with suppress(NotImplementedError):  # Sage cannot factor over every field.
        if counts := from_minors():
            return counts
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


def _dividing_integer(layout: SageLayout, common: Scalar) -> Counts[Scalar]:
    """Return the gcd of each invariant factor with a number."""
    return [
        (d.lift() or common, count) for d, count in invariant_factors(over(layout, Zmod(common)))
    ]


def _dividing_polynomial(layout: SageLayout, common: Scalar) -> Counts[Scalar]:
    """
    Return the part of each invariant factor that is made of the factors of a polynomial.

    Its squarefree parts will do for factors, unless the roots of one differ in their exponents.
    """

    def reduced(field: Ring, reduction: Reduction) -> tuple[SageLayout, Callable[[Scalar], Scalar]]:
        images = PolynomialRing(field, "x")

        def image(f: Scalar) -> Scalar:
            return images(list(map(reduction, f.list())))

        return layout.map(image, powering_for(images)), image

    small, image = modulo_random_prime(common.base_ring(), layout.n, reduced)
    counts = invariant_factors(small)
    factors = []
    for part, _ in common.squarefree_decomposition():
        f = image(part.monic())
        even = all(not d or (d // f ** d.valuation(f)).gcd(f).degree() == 0 for d, _ in counts)
        factors += [part.monic()] if even else [g.monic() for g, _ in part.factor()]
    return [
        (d and prod((f ** d.valuation(image(f)) for f in factors), start=layout.one), count)
        for d, count in counts
    ]


def _from_minors(layout: SageLayout, tools: Divisibility[Scalar]) -> Counts[Scalar] | None:
    """Return the invariant factors from a few minors, unless those vanish."""
    det, ends, integers = det_value(layout), (0, layout.n - 1), ring_of(layout) is ZZ
    common = abs(det) if integers else det.gcd(det.derivative())
    for i, j in product(ends, ends):
        if not common or (integers and common != 1):
            with suppress(SizeLimitError):  # A corner may be huge although the determinant is not.
                common = common.gcd(layout.adjugate_entry(i, j))
    if not common:
        return None
    dividing = _dividing_integer if integers else _dividing_polynomial
    *counts, (d, count) = (
        dividing(layout, common) if tools.size(common) else [(layout.one, layout.n)]
    )
    counts += [(d, count - 1)] if count > 1 else []
    final = tools.normal(det // prod(d**count for d, count in counts))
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
        images = [(cover((ideal + d).gens_reduced()[0]), count) for d, count in counts]
        common = _divisibility(cover).merged([], images)
        return [(ring(d), count) for d, count in common]
    return _eliminated(layout, tools)


def elementary_divisors(layout: SageLayout) -> Counts[Scalar]:
    """Return the invariant factors with their counts. Over a field they follow from the rank."""
    if not is_field(ring_of(layout)):
        return invariant_factors(layout)
    ones = rank(layout)
    counts = (layout.one, ones), (layout.zero, layout.n - ones)
    return [(d, count) for d, count in counts if count]
