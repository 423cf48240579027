"""Layouts whose entries lie in a Sage ring, and their images in other rings."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from sage.structure.element import Element

from .. import tuning
from ..formulas.minors import Chain, Minors
from ..layout.layout import Layout
from ..rings.covers import common_number_field, covers_values, quick_cover
from ..rings.growth import nbytes
from ..rings.numbers import exact, exact_field, kind_of
from ..rings.structure import Ring, Scalar, is_surely_zero, is_symbolic, product_factors
from ..rings.units import fractions_of
from .powering import powering_for, powering_in

SageLayout = Minors[Scalar]
SageChain = Chain[Scalar]
#: The class of the argument.
S = TypeVar("S", bound=SageLayout)


def ring_of(layout: Layout[Scalar]) -> Ring:
    """Return the ring of a layout's entries."""
    return layout.zero.parent()


def _is_blank(x: Any) -> bool:
    return is_surely_zero(x) if isinstance(x, Element) else not x


def occupied(layout: Layout[Any]) -> Sequence[int]:
    """Return the main diagonal's offset, and those of the others that hold anything."""
    return layout.occupied(_is_blank)


def filled_offsets(layout: Layout[Any]) -> Sequence[int]:
    """Return the offsets to read once. Three diagonals are not worth the search for zeros."""
    return layout.offsets if layout.lower + layout.upper <= 2 else occupied(layout)


def over(layout: S, ring: Ring) -> S:
    """Return the layout with its entries converted into a ring."""
    return layout if ring is ring_of(layout) else finite(layout.map(ring, powering_for(ring)))


def at_midpoints(balls: S) -> S:
    """Return the floats at the middle of a layout of balls."""
    return balls.map(lambda x: x.mid(), powering_for(balls.zero.mid().parent()))


def component(layout: S, index: int) -> S:
    """Return one factor of a layout over a Cartesian product."""
    factor = product_factors(ring_of(layout))[index]
    return layout.map(lambda x: x.cartesian_factors()[index], powering_for(factor))


def exact_layout(layout: S, *others: Scalar) -> tuple[S, list[Scalar]]:
    """Return the exact values of a layout and of some further numbers, all in one field."""
    values, rest = layout.pruned().map(exact, layout.powering), [exact(x) for x in others]
    field = exact_field([*values.stored(), *rest])
    return values.map(field, powering_for(field)), [field(x) for x in rest]


def in_number_field(layout: S) -> tuple[S, Callable[[Scalar], Scalar]]:
    """Return algebraic entries in one number field, where sizes can be seen, and the way back."""
    entries = layout.stored()
    field, images, embedding = common_number_field(entries)
    table = dict(zip(map(id, entries), images, strict=True))
    return layout.map(lambda x: table[id(x)], powering_for(field)), embedding


def require_finite(ring: Ring, values: Iterable[Scalar]) -> None:
    """Refuse the results of arithmetic or of a conversion, if a float overflowed."""
    if not kind_of(ring).are_finite(values):
        raise OverflowError(f"an entry overflows {ring}")


def finite(layout: S) -> S:
    """Return a layout, unless one of its entries has overflowed."""

    def entries() -> Iterator[Scalar]:  # An exact ring never reads them.
        yield from layout.pruned().stored()

    require_finite(ring_of(layout), entries())
    return layout


def cleared(layout: S) -> tuple[S, Scalar, Callable[[Scalar, Scalar], Scalar]] | None:
    """
    Return a multiple of a matrix of fractions that has none, if the multiplier is small.

    The multiplier follows it, and then the way to make a fraction of two elements of its ring.
    """
    if (fractions := fractions_of(ring_of(layout))) is None:
        return None
    domain, _, split, join = fractions
    bottoms = {split(x)[1] for x in layout.stored()}
    common, most = domain.one(), tuning.COMMON_DENOMINATOR * max(map(nbytes, bottoms))
    for bottom in bottoms:
        if nbytes(common := common.lcm(bottom)) > most:
            return None

    def multiple(x: Scalar) -> Scalar:
        top, bottom = split(x)
        return top * (common // bottom)

    return layout.map(multiple, powering_for(domain)), common, join


def in_cover(
    layout: SageLayout, formula: Callable[[Any], Scalar], check: Callable[[SageLayout, Any], None]
) -> Scalar:
    """
    Return a value of at most degree ``n`` in the entries, computed in their ring's cover.

    Before the formula runs on a layout over one of Sage's rings, ``check`` may refuse it.
    """
    ring = ring_of(layout)
    if covers_values(ring) and (layout.n > tuning.PLAIN_ROWS or is_symbolic(ring)):
        above = quick_cover(ring, layout.stored(), layout.n)
        is_sages = above and isinstance(above.zero, Element)
        # A wide band needs division, which only Sage's own rings have.
        narrow = layout.lower + layout.upper <= tuning.NARROW_WIDTH or is_symbolic(ring)
        if above and (is_sages or narrow):
            lifted = layout.map(above.up, powering_in(above))
            with suppress(OverflowError):  # The ring itself may hold the value in less room.
                check(lifted if is_sages else layout, formula)
                return above.down(formula(lifted))
    check(layout, formula)
    return formula(layout)
