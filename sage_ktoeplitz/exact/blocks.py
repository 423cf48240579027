"""The diagonal blocks of a matrix of any bandwidth, each with how often it occurs."""

from collections.abc import Callable

from ..evaluation.layouts import S, block
from ..formulas.banded.links import links
from ..formulas.banded.strands import strands
from ..formulas.reducible import block_counts, decoupled_blocks
from ..layout.layout import LOWER, UPPER
from ..rings.structure import Scalar, is_surely_zero


def diagonal_blocks(
    layout: S, is_zero: Callable[[Scalar], bool] = is_surely_zero
) -> list[tuple[S, int]]:
    """Return blocks whose characteristic polynomials multiply to the matrix's, or it alone."""
    if (spans := decoupled_blocks(links(layout, is_zero), is_zero)) is None:
        return [(layout, 1)]
    return [(block(layout, span), count) for span, count in spans]


def _open_summands(layout: S) -> list[tuple[S, int]]:
    chain = links(layout, is_surely_zero)
    spans = block_counts(
        chain, lambda t: all(is_surely_zero(chain.site(d, t)) for d in (UPPER, LOWER))
    )
    return [(layout.window(*span), count) for span, count in spans] if spans[1:] else [(layout, 1)]


def summands(layout: S) -> list[tuple[S, int]]:
    """Return matrices, with their counts, whose direct sum is this one with its rows reordered."""
    return [
        (part, count * len(rows))
        for strand, rows in strands(layout, is_surely_zero)
        for part, count in ([(strand, 1)] if strand.cyclic else _open_summands(strand))
    ]
