"""The smaller matrices that a matrix of any bandwidth falls into, each with how often it occurs."""

from typing import Any, cast

from ..evaluation.layouts import S, SageChain, SageLayout
from ..formulas.minors import Chain
from ..formulas.reducible import block_counts, decoupled_blocks, links
from ..layout.layout import LOWER, UPPER, Layout
from ..layout.reshaping import Strands, at_bandwidths, narrowed, strands
from ..rings.structure import IsZero, is_surely_zero


def as_chain(layout: Layout[Any]) -> SageChain:
    """Return a matrix with nothing beyond three diagonals as a chain, whose kernels are quicker."""
    return at_bandwidths(narrowed(layout, 1, 1), 1, 1).recast(Chain)


def _narrowest(band: SageLayout) -> SageLayout:
    return as_chain(band) if max(band.lower, band.upper) <= 1 else band


def narrow_strands(layout: SageLayout, is_zero: IsZero = is_surely_zero) -> Strands[SageLayout]:
    """Return the distinct strands with their rows. A matrix that is only one is returned itself."""
    return [(x if x is layout else _narrowest(x), rows) for x, rows in strands(layout, is_zero)]


def _triangular(layout: S, is_zero: IsZero) -> list[tuple[S, int]]:
    if (spans := decoupled_blocks(links(layout, is_zero), is_zero)) is None:
        return [(layout, 1)]
    return [(layout.window(*span), count) for span, count in spans]


def diagonal_blocks(layout: S, is_zero: IsZero = is_surely_zero) -> list[tuple[S, int]]:
    """Return blocks whose characteristic polynomials multiply to the matrix's."""
    parts = cast("Strands[S]", narrow_strands(layout, is_zero))  # A chain is its only strand.
    return [(x, m * len(rows)) for strand, rows in parts for x, m in _triangular(strand, is_zero)]


def _unlinked(layout: SageLayout) -> list[tuple[SageLayout, int]]:
    if layout.cyclic:
        return [(layout, 1)]
    chain = links(layout, is_surely_zero)
    spans = block_counts(
        chain, lambda t: all(is_surely_zero(chain.site(d, t)) for d in (UPPER, LOWER))
    )
    return [(layout.window(*span), count) for span, count in spans] if spans[1:] else [(layout, 1)]


def summands(layout: SageLayout) -> list[tuple[SageLayout, int]]:
    """Return matrices whose direct sum is this one with its rows reordered, or it alone."""
    return [
        (x, m * len(rows)) for strand, rows in narrow_strands(layout) for x, m in _unlinked(strand)
    ]
