"""
The invariant factors of a matrix over a principal ideal ring: the diagonal of its Smith form.

They come from the elimination of :mod:`sage_ktoeplitz.formulas.smith`, but for two kinds of matrix.

If an off-diagonal of a tridiagonal matrix is all units, two generators are left of the cokernel,
and their relations are the transfer matrix.

Over polynomials with rational or symbolic coefficients, Euclid's algorithm swells far beyond its
result. There the product of all invariant factors but the last, which is the gcd of the adjugate's
entries, divides the determinant's derivative. So only repeated factors of the determinant occur in
them. How often each does is read from the Smith form modulo a random prime, where nothing swells;
:mod:`sage_ktoeplitz.exact.rank` bounds the chance that the prime hides something.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from math import prod

from sage.rings import abc
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from .. import tuning
from ..evaluation.layouts import SageChain, SageLayout, over, ring_of
from ..evaluation.powering import powering_for
from ..evaluation.values import det_value
from ..formulas.minors import Chain
from ..formulas.smith import Counts, Divisibility, Elimination, Line
from ..layout.layout import LOWER, UPPER
from ..layout.products import Mat
from ..limits import ROW_STEPS, SizeLimitError, at_most, require, require_work
from ..rings.principal import associates, principal
from ..rings.reductions import Reduction, has_reductions
from ..rings.sizes import nbytes
from ..rings.structure import (
    NUMERIC,
    Ring,
    Scalar,
    is_boolean,
    is_field,
    is_vague,
    number_ideal,
    per_ring,
    tracks_precision,
)
from ..rings.threads import require_main_thread
from ..rings.units import unit_inverse
from .blocks import narrow_strands
from .rank import modulo_random_prime

_Unary = Callable[[Scalar], Scalar]

_MODULAR = "polynomials over a finite field do not swell"


def _inverse(ring: Ring, unit: Scalar) -> Scalar:
    """Invert what is known to be a unit, without the cost of deciding that."""
    if isinstance(ring, PolynomialQuotientRing_generic) and is_field(ring.base_ring()):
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
    normal, size = associates(ring)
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
    rows = min(n, layout.distinct + len(list(layout.runs(0, n))) * n.bit_length())
    require_work(rows * ROW_STEPS * len(layout.offsets), "the elimination", "det() needs none")
    eliminate = partial(Elimination(layout, tools).counts, layout.powering.watch)
    ring = ring_of(layout)
    if ring is ZZ or not (tools.ring.quotient and has_reductions(ring)):
        return eliminate()
    if n > tuning.SMITH_MINOR_ROWS:  # The factors may be small although the determinant is not.
        with suppress(SizeLimitError), at_most(tuning.SMITH_SWOLLEN_BYTES):
            return eliminate()
    return _from_minors(layout) or eliminate()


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


def _from_minors(layout: SageLayout) -> Counts[Scalar] | None:
    """Return the invariant factors over polynomials from a few minors, unless those vanish."""
    det, last, polynomials = det_value(layout), layout.n - 1, ring_of(layout)
    corners = (layout.adjugate_entry(i, j) for i in (0, last) for j in (0, last))
    common = det.gcd(det.derivative()) if det else reduce(lambda x, y: x.gcd(y), corners)
    if not common:
        return None
    require_main_thread("factoring a polynomial")
    factors = [f.monic() for f, _ in common.factor()]

    def reduced(field: Ring, reduction: Reduction) -> tuple[SageLayout, list[Scalar]]:
        images = PolynomialRing(field, "x")

        def image(f: Scalar) -> Scalar:
            return images(list(map(reduction, f.list())))

        return layout.map(image, powering_for(images)), list(map(image, factors))

    counts = [(layout.one, layout.n)]
    if factors:
        small, images = modulo_random_prime(polynomials.base_ring(), layout.n, reduced)
        counts = [
            (d and prod(map(pow, factors, map(d.valuation, images)), start=layout.one), count)
            for d, count in invariant_factors(small)
        ]
    counts[-1] = counts[-1][0], counts[-1][1] - 1
    counts = [(d, count) for d, count in counts if count]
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
