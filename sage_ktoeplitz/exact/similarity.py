"""What the invariant factors of ``x - T`` show: the minimal polynomial and Jordan blocks."""

from collections import Counter
from collections.abc import Callable
from functools import reduce
from itertools import islice

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..evaluation.layouts import SageLayout, block, exact_layout, over, ring_of
from ..evaluation.series import FastSeries, series_for
from ..evaluation.values import residues, vanishes
from ..formulas.minors import Chain, is_open_chain
from ..formulas.reducible import block_counts, has_open_way
from ..layout.layout import LOWER, UPPER
from ..limits import require_items
from ..rings.numbers import round_number
from ..rings.structure import (
    FLOATS,
    NUMERIC,
    Scalar,
    is_symbolic,
    is_vague,
    is_zero,
)
from ..rings.threads import require_main_thread
from . import powers
from .blocks import diagonal_blocks
from .charpoly import charpoly, polynomial_ring
from .fields import in_first_field, required_field
from .normal_forms import exponents, invariant_factors, lengths
from .rank import rank

_ANY_RING = "charpoly() works in any ring"


def _vanishes(x: Scalar) -> bool:
    """Test for zero, but refuse a value such as ``O(5^3)``, on which the blocks would hang."""
    if is_vague(x):
        raise NotImplementedError(f"cannot decide whether {x} is zero; use an exact ring")
    return is_zero(x)


def _algebraic(layout: SageLayout) -> SageLayout:
    """Move symbols, if they are rational functions or algebraic numbers, to a field with gcds."""
    if not (is_symbolic(ring_of(layout)) and all(x.is_exact() for x in layout.stored())):
        return layout
    names = sorted({str(v) for x in layout.stored() for v in x.variables()})
    require_main_thread("a greatest common divisor in symbols")
    fields = [PolynomialRing(QQ, names, len(names)).fraction_field()] if names else [QQ, QQbar]
    return in_first_field(layout, fields) or layout


def minimal_polynomial(layout: SageLayout, var: str) -> Scalar:
    """Return the minimal polynomial: the last invariant factor of ``x - T``."""
    ring = ring_of(layout)
    polynomials = polynomial_ring(ring, var)
    if isinstance(ring, FLOATS):
        exact = minimal_polynomial(exact_layout(layout)[0], var)
        return polynomials([round_number(c, ring) for c in exact])
    field = required_field(ring, "minpoly()", _ANY_RING)
    if not layout.n:
        return polynomials.one()
    if is_open_chain(layout) and has_open_way(layout, _vanishes):
        return charpoly(layout, var)
    if not (ring.is_exact() or is_symbolic(ring)):
        raise NotImplementedError(
            f"this minimal polynomial needs greatest common divisors, which {ring} is too inexact "
            "for; use an exact ring, or charpoly()"
        )
    for d in layout.upper, -layout.lower:
        if d and not any(map(_vanishes, layout.values(d))):
            # An outer diagonal without a zero leaves an eigenvalue at most so many blocks.
            degree = layout.n // (layout.lower + layout.upper)
            require_items(degree, "the minimal polynomial", "jordan_blocks() does without it")
    layout = _algebraic(over(layout, field))
    pencils = (powers.pencil(x, FastSeries(ring_of(x)), True) for x, _ in _pieces(layout))
    factors = (invariant_factors(shifted)[-1][0] for shifted in pencils)
    return polynomials(reduce(lambda f, g: f * (g // f.gcd(g)), factors).monic().list())


def _pieces(layout: SageLayout) -> list[tuple[SageLayout, int]]:
    """Return the summands of an open chain, between its pairs of zeros, with their counts."""
    if not is_open_chain(layout):
        return [(layout, 1)]
    spans = block_counts(
        layout, lambda t: all(_vanishes(layout.site(d, t)) for d in (UPPER, LOWER))
    )
    return [(block(layout, span), count) for span, count in spans]


def _low_coefficients(layout: SageLayout, terms: int) -> list[Scalar]:
    """Return the first coefficients of the characteristic polynomial, at any size."""
    return list(powers.pencil(layout, series_for(layout, terms), True, terms).det().coefficients)


def _one_block(layout: SageLayout, terms: int) -> Counter[int]:
    """The only block is as long as the root 0 of the characteristic polynomial is multiple."""
    if terms == 2 and any(residues(layout, lambda image: _low_coefficients(image, 2)[1])):
        return Counter([1])
    coefficients = enumerate(_low_coefficients(layout, terms))
    return Counter(islice((m for m, c in coefficients if not _vanishes(c)), 1))


def _is_symmetrizable(layout: SageLayout) -> bool:
    """Return whether a rational chain is visibly similar to a symmetric one."""
    if not (isinstance(layout, Chain) and ring_of(layout) is QQ):
        return False
    links = zip(layout.values(UPPER), layout.values(LOWER), strict=True)
    return all(b == c or (b * c > 0 and not layout.cyclic) for b, c in links)


def _nilpotent_blocks(layout: SageLayout, nullity: int) -> Counter[int]:
    """Return how often each size occurs among the Jordan blocks at 0, which number ``nullity``."""
    if not nullity or _is_symmetrizable(layout):
        return Counter({1: nullity})
    if nullity == 1:
        parts = diagonal_blocks(layout, _vanishes) if isinstance(layout, Chain) else [(layout, 1)]
        singular = [(part, count) for part, count in parts if part is layout or vanishes(part)]
        sizes = (c * max(lengths(x, _one_block, x.n)) for x, c in singular)
        return Counter({sum(sizes): 1})
    if len(pieces := _pieces(layout)) > 1:
        total: Counter[int] = Counter()
        for piece, count in pieces:
            blocks = _nilpotent_blocks(piece, piece.n - rank(piece))  # type: ignore[arg-type]
            total.update({size: count * number for size, number in blocks.items()})
        return total
    if not (ring := ring_of(layout := _algebraic(layout))).is_exact():
        raise NotImplementedError(
            f"several Jordan blocks need an exact ring, such as one of polynomials, not {ring}"
        )
    series = FastSeries(ring)
    shifted = powers.pencil(layout, series, True)
    found = exponents(shifted, series.polynomials.gen(), layout.n)
    del found[0]
    return found


def jordan_blocks(
    layout: SageLayout, value: Scalar, rank_of: Callable[[SageLayout], int]
) -> list[tuple[int, int]]:
    """Return the sizes of the Jordan blocks of an eigenvalue with their counts, largest first."""
    if isinstance(ring_of(layout), NUMERIC):
        layout, (value,) = exact_layout(layout, value)
    field = required_field(ring_of(layout), "jordan_blocks()", _ANY_RING)
    shifted = over(layout.subtracted_from(value), field)
    blocks = _nilpotent_blocks(shifted, layout.n - int(rank_of(shifted)))
    return sorted((+blocks).items(), reverse=True)
