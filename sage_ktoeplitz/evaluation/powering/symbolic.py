"""Powering in rings whose elements are unevaluated expressions, which hide their growth."""

import operator
from collections.abc import Callable, Sequence

from ...formulas.powering import double
from ...formulas.transfer import extend, multiply
from ...layout.products import Mat
from ...rings.sizes import Growth
from ...rings.structure import Ring, Scalar
from ...rings.threads import require_main_thread
from .growing import WatchedPowering

#: From this exponent on, finding a number field costs less than lazy arithmetic does.
_LONG_POWER = 256


def _has_sum(x: Scalar) -> bool:
    """Return whether there is a sum among the factors of an expression, or under their powers."""
    from sage.symbolic.operators import add_vararg, mul_vararg

    if x.operator() in (mul_vararg, operator.pow):
        return any(map(_has_sum, x.operands()))
    return x.operator() is add_vararg


def _hold(*groups: Sequence[Scalar]) -> tuple[list[list[Scalar]], Callable[[Scalar], Scalar]]:
    """Put a new symbol for each value that would expand, and return also the way back."""
    symbols: dict[str, tuple[Scalar, Scalar]] = {}

    def held(x: Scalar) -> Scalar:
        if not _has_sum(x):
            return x
        if (key := repr(x)) not in symbols:
            symbols[key] = x.parent().symbol(), x
        return symbols[key][0]

    result = [list(map(held, group)) for group in groups]
    back = dict(symbols.values())
    return result, (lambda x: x.subs(back)) if back else (lambda x: x)


class SymbolicPowering(WatchedPowering):
    """
    Expand in the entries, but never into them.

    A nested expression would print at exponential length. And the expanded powers of a sum cancel
    to noise when floats are put in.
    """

    def power(self, x: Scalar, exponent: int) -> Scalar:
        return x**exponent if x.is_symbol() else super().power(x, exponent)

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        ((t, d),), restore = _hold((t, d))
        u, v, watch = self.zero, self.one, Growth(m.bit_length())
        for bit in bin(m)[2:]:
            u, v = (x.expand() for x in double(u, v, t, d, bit))
            watch((u, v))
        return restore(u), restore(v)

    def product(
        self, a: Sequence[Scalar], d: Sequence[Scalar], head: Mat[Scalar] | None = None
    ) -> Mat[Scalar]:
        (a, d), restore = _hold(a, d)
        p, q, r, s = self.identity
        for x, y in zip(a, d, strict=True):
            p, q, r, s = (z.expand() for z in extend((p, q, r, s), (x,), (y,)))
        result = restore(p), restore(q), restore(r), restore(s)
        return result if head is None else multiply(head, result)

    def minor(self, a: Sequence[Scalar], d: Sequence[Scalar], length: int) -> Scalar:
        (a, d), restore = _hold(a, d)
        return restore(super().minor(a, d, length).expand())

    def continuant(self, a: Sequence[Scalar], d: Sequence[Scalar]) -> Scalar:
        return self.product(a, d)[0]


def common_number_field(values: list[Scalar]) -> tuple[Ring, list[Scalar], Scalar]:
    """Return a number field that holds some algebraic numbers, their images, and the way back."""
    from sage.rings.qqbar import number_field_elements_from_algebraics

    require_main_thread("exact arithmetic on algebraic numbers")
    return tuple(number_field_elements_from_algebraics(values))


class AlgebraicPowering(WatchedPowering):
    """Take a long power in a number field, where arithmetic is exact and sizes can be seen."""

    @staticmethod
    def _in_number_field(values: list[Scalar]) -> tuple[WatchedPowering, list[Scalar], Scalar]:
        field, images, embedding = common_number_field(values)
        return WatchedPowering(field.zero(), field.one()), images, embedding

    def foresee(self, t: Scalar, d: Scalar, m: int) -> None:
        powering, (t, d), _ = self._in_number_field([t, d])
        powering.foresee(t, d, m)

    def power(self, x: Scalar, exponent: int) -> Scalar:
        if exponent < _LONG_POWER:
            return super().power(x, exponent)
        powering, (x,), embedding = self._in_number_field([x])
        return self.zero.parent()(embedding(powering.power(x, exponent)))

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        if m < _LONG_POWER:
            return super().pair(t, d, m)
        powering, (t, d), embedding = self._in_number_field([t, d])
        u, v = (self.zero.parent()(embedding(x)) for x in powering.pair(t, d, m))
        return u, v
