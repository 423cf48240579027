"""Techniques for rings whose elements grow and multiply in nearly linear time."""

from collections.abc import Sequence

from ...formulas.kernel import Kernel
from ...formulas.transfer import Mat, balanced, corner, multiply
from ..structure import Scalar
from .watched import WatchedKernel


class TreeKernel(Kernel[Scalar]):
    """Multiply the steps of a long period as a balanced tree."""

    #: How many rows are multiplied one by one.
    leaf = 24

    def product(
        self, a: Sequence[Scalar], d: Sequence[Scalar], head: Mat[Scalar] | None = None
    ) -> Mat[Scalar]:
        leaf, plain = self.leaf, super().product
        if len(a) <= leaf:
            return plain(a, d, head)
        tree = balanced(
            [plain(a[i : i + leaf], d[i : i + leaf]) for i in range(0, len(a), leaf)], multiply
        )
        return tree if head is None else multiply(head, tree)

    def continuant(self, a: Sequence[Scalar], d: Sequence[Scalar]) -> Scalar:
        if len(a) <= self.leaf:
            return super().continuant(a, d)
        half = len(a) // 2
        return corner(self.product(a[:half], d[:half]), self.product(a[half:], d[half:]))


class NormKernel(TreeKernel, WatchedKernel):
    """
    Trade large products for exact divisions by ``t``.

    The pair ``(u, v) = (U_h, U_h+1)`` has the norm ``v^2 - t u v + d u^2 = d^h``. So two squarings
    give ``u v`` as well, and a term of the sequence, which is a quadratic form in the pair, needs
    only one product.
    """

    #: Below this index the extra small operations cost more than they save.
    worthwhile = 64

    def __init__(self, zero: Scalar, one: Scalar) -> None:
        super().__init__(zero, one)
        self._unwatched = Kernel(zero, one)  # For use after foresee().

    def divides_exactly(self, t: Scalar) -> bool:
        """Return whether ``//`` undoes multiplication by ``t``."""
        return bool(t)

    def pair_and_norm(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar, Scalar]:
        """Return ``U_m``, ``U_m+1`` and ``d^m``."""
        # Past a word only values that barely grow are allowed, and there is nothing to save.
        if not (self.worthwhile <= m < 2**64 and self.divides_exactly(t)):
            return *self._unwatched.pair(t, d, m), self.power(d, m)
        u, v, norm = self.pair_and_norm(t, d, m >> 1)
        uu, vv = u * u, v * v
        duu = d * uu
        uv = (vv + duu - norm) // t
        if m & 1:
            return vv - duu, t * vv - (d + d) * uv, norm * norm * d
        return uv + uv - t * uu, vv - duu, norm * norm

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        self.foresee(t, d, m)
        return self.pair_and_norm(t, d, m)[:2]

    def plain_term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        self.foresee(t, d, m)
        if m & 1:
            x0, x1 = x1, t * x1 - d * x0
        u, v, norm = self.pair_and_norm(t, d, m >> 1)
        slope = x1 - t * x0
        return x0 * norm + u * ((x1 + slope) * v - (t * slope + (d + d) * x0) * u)
