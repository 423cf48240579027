"""The determinants of one banded pattern at every size."""

from functools import cached_property
from typing import Any

from ...backends import settled
from ...evaluation.layouts import SageLayout
from ...evaluation.powering import powering_for
from ...exact.banded.sequence import recurrence
from ...exact.ring_band import RingBand
from ...exact.sequences.anchors import reach
from ...layout.layout import Layout
from ...layout.pattern import by_offsets
from ...rings.structure import Scalar, is_surely_zero
from ..sequences.recurrent import RecurrentSequence
from ..storage import reads, stored
from .space import banded_matrix

#: Below this size determinants are kept, since finding the recurrence reads each many times.
_EARLY = 1000


class BandedDeterminantSequence(RecurrentSequence):
    """
    The sequence ``n -> det B_n`` for one banded pattern, from ``det_sequence()``. Any ring.

    Its recurrence has order ``binomial(lower + upper, lower)`` at most, or ``2^(lower + upper)``
    for cyclic matrices, whose sizes are the positive multiples of the period.

    EXAMPLES::

        sage: from sage_ktoeplitz import BandedKToeplitz
        sage: S = BandedKToeplitz(9, {-2: 1, -1: 1, 0: 3, 1: 1, 2: 1}).det_sequence(); S
        Determinants of banded 1-Toeplitz matrices over Integer Ring: 1, 3, 8, 20, 48, 115, ...
        sage: S.linear_recurrence()
        [2, 2, -2, -2, 1]
        sage: S.generating_function()
        (-z - 1)/(z^5 - 2*z^4 - 2*z^3 + 2*z^2 + 2*z - 1)
    """

    _shape_name = "banded"

    def __reduce__(self) -> tuple[Any, tuple[Any, ...]]:
        return stored("banded sequence", self._ring, *self._family)

    def _layout(self, n: int) -> SageLayout:
        return settled(self._family.at(n, Layout, powering_for(self._ring)).matrix(is_surely_zero))

    @cached_property
    def _early(self) -> dict[int, Scalar]:
        return {}

    def _value(self, n: int) -> Scalar:
        if n < _EARLY and n not in self._early:
            self._early[n] = super()._value(n)
        return self._early[n] if n < _EARLY else super()._value(n)

    @cached_property
    def _recurrence(self) -> tuple[list[Scalar], int]:
        """The coefficients, and the size from which on they hold if nothing is changed."""
        size = 4 * self._k * (max(self._parts) - min(self._parts) + 1)
        band = by_offsets(RingBand, size, self._parts, powering_for(self._ring)).overlaid({}, True)
        return recurrence(band, self._cyclic)

    def _annihilator(self) -> list[Scalar]:
        return self._recurrence[0]

    def _settled(self) -> int:
        width = max(self._parts) - min(self._parts)
        return self._recurrence[1] + reach(self._entries) + 2 * width

    def matrix(self, n: Any) -> Any:
        """
        Return the matrix of a size.

        EXAMPLES::

            sage: from sage_ktoeplitz import BandedKToeplitz
            sage: S = BandedKToeplitz(9, {-1: 1, 0: [2, 3], 2: 5}).det_sequence()
            sage: S.matrix(20).matrix().det() == S[20]
            True
        """
        return banded_matrix(self._family.at(self._size(n), Layout, powering_for(self._ring)))


@reads("banded sequence")
def _read_banded_sequence(version: int, *data: Any) -> Any:
    return BandedDeterminantSequence(*data)
