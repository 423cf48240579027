"""One period of a pattern, and what follows from it alone."""

from collections.abc import Sequence
from functools import cached_property
from operator import mul
from typing import Any, Generic

from ..layout.layout import COUPLING as COUPLING
from ..layout.layout import DIAGONAL, Layout
from ..layout.products import E, Mat, balanced
from ..layout.reshaping import closed
from .transfer import trace


class Period(Generic[E]):
    """
    The ``k`` sites that a matrix repeats, as in :class:`Layout`. It holds no changed entry.

    The Bloch matrix is for any bandwidth, and all else for three diagonals.
    """

    def __init__(self, layout: Layout[E], t: int = 0) -> None:
        """Take the period of a layout's piece at a site, read from that piece's origin."""
        self._plain = layout.repeating(layout.period_at(t), t)
        self.powering: Any = layout.powering
        self.lower = layout.lower

    def __len__(self) -> int:
        return self._plain.n

    def diagonal(self, d: int) -> Sequence[E]:
        """Return the period of the diagonal at an offset."""
        return self._plain.pattern(d, 0, len(self))

    @cached_property
    def couplings(self) -> Sequence[E]:
        """The products of the entries that face each other across the diagonal."""
        return self.diagonal(COUPLING)

    def transfer(self) -> Mat[E]:
        """Return the product of the period's steps."""
        return self.powering.product(self.diagonal(DIAGONAL), self.couplings)

    def trace(self) -> E:
        """Return the trace of :meth:`transfer`, which every rotation of the period shares."""
        return trace(self.transfer())

    def determinant(self) -> E:
        """Return the determinant of :meth:`transfer`, as a product that cannot cancel."""
        return balanced(self.couplings, mul)

    def forward_transfer(self) -> Mat[E]:
        """Return the paper's ``A``, which advances the last two leading minors by one period."""
        d, negate = self.couplings, self.powering.negate
        p, q, r, s = self.powering.product(self.diagonal(DIAGONAL)[::-1], [*d[-2::-1], d[-1]])
        return p, negate(q), negate(r), s

    def bloch(self, phase: E, inverse: E) -> Layout[E]:
        """Return the Bloch matrix: one period, closed up with a phase and its inverse."""
        return closed(self._plain, (phase, inverse))
