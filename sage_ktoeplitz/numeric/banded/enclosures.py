"""A band's elimination in ever more precise balls, and the exact zeros that balls cannot show."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RR

from ...evaluation.certified import Certifier
from ...evaluation.layouts import SageLayout, at_midpoints, exact_layout, ring_of
from ...exact.rank import band_nullity as nullity
from ...exact.rank import random_prime
from ...formulas.powering import Powering
from ...limits import SizeLimitError, require_work
from ...rings.numbers import is_real
from ...rings.structure import Scalar
from . import pivoting
from .fronts import Elimination, Front, Undecided, steps_estimate

#: Reads values from a complete elimination and some numbers of its field.
Reading = Callable[..., Sequence[Scalar]]

#: The most bits that are set aside at first for each doubling.
_LOSS = 24
#: Past this many bits, what balls have not settled is reported as undecided.
_MOST_BITS = 2**17
#: What a multiplication and an addition of balls count as in the work limit, up to ``_CHEAP_BITS``.
_BALL_STEPS = 2**9
_CHEAP_BITS = 2**10
#: A value that is not zero vanishes modulo a random prime of this many bits, beyond those of ``n``,
#: with a chance below 2^-128.
_PRIME_BITS = 200


def eliminated(
    balls: SageLayout, rule: pivoting.Pivoting, hermitian: bool = False, record: bool = False
) -> Front | None:
    """Return the last front of a matrix of balls, unless the elimination stopped before it."""
    try:
        return Elimination(balls, rule, hermitian, record).root
    except Undecided:
        return None


def factored(balls: SageLayout, record: bool = True) -> Iterator[Front]:
    """Yield the complete eliminations under two rules, first the one that suits the shape."""
    rules = [pivoting.principal, pivoting.complete]
    for rule in reversed(rules) if balls.cyclic else rules:
        if (root := eliminated(balls, rule, record=record)) and not root.unknowns:
            yield root


def require_ball_work(products: int, precision: int) -> None:
    """Refuse a number of multiplications of balls, if they would take too long."""
    cost = int(_BALL_STEPS * max(precision / _CHEAP_BITS, 1) ** 1.5)
    require_work(
        products * cost,
        f"a certified result in balls of {precision} bits",
        "a narrower band or a shorter period costs less",
    )


class BandCertifier(Certifier):
    """A band of real or complex numbers."""

    @cached_property
    def products(self) -> int:
        """About how many multiplications one elimination takes."""
        return steps_estimate(self.balls(self.precision(53)))

    def precision(self, bits: int) -> int:
        """Each doubling loses some bits for each diagonal."""
        width = max(self.chain.lower, self.chain.upper)
        return super().precision(bits + min(width, _LOSS) * self.chain.n.bit_length())

    def precisions(self, first: int, products: int = 0) -> Iterator[int]:
        """Yield rising precisions, for an elimination and some further products at each."""
        precision, last = first, max(_MOST_BITS, 9 * first)
        while precision <= last:
            require_ball_work(self.products + products, precision)
            yield precision
            precision *= 3

    def roots(self, precision: int, *numbers: Scalar, record: bool = True) -> Iterator[Front]:
        """Yield complete eliminations, in balls that hold the numbers too."""
        return factored(self.balls(precision, all(map(is_real, numbers))), record)

    def midpoints(self) -> tuple[SageLayout, Scalar]:
        """Return the floats at the middle of the entries, and a bound on the distance's norm."""
        balls = self.balls(ring_of(self.chain).precision() + 16)
        widest = max(x.rad() for x in balls.stored())
        return at_midpoints(balls), RR(widest * (len(balls.parts) + 1))

    @cached_property
    def singular(self) -> bool | None:
        """Whether the determinant is zero, or ``None`` if the entries have no exact values."""
        try:
            exact = exact_layout(self.chain)[0]
        except (NotImplementedError, SizeLimitError):
            return None
        return nullity(exact) > 0

    def residues(self, reading: Reading, *numbers: Scalar) -> list[Sequence[Scalar]] | None:
        """
        Return the values for an invertible matrix modulo a large random prime, if it has an image.

        They come twice: as they are, and for the complex conjugate.
        """
        try:
            layout, exact = exact_layout(self.chain, *numbers)
        except (NotImplementedError, SizeLimitError):
            return None
        if ring_of(layout) is QQbar:
            return None
        p = i = 3
        while i * i % p != p - 1:
            p = random_prime(_PRIME_BITS + layout.n.bit_length())
            i = pow(3, p // 4, p)
        field, powering = Zmod(ZZ(p)), Powering(Zmod(ZZ(p)).zero(), Zmod(ZZ(p)).one())

        def values(unit: Scalar) -> Sequence[Scalar]:
            def image(x: Scalar) -> Scalar:
                return field(x.real()) + unit * field(x.imag())

            root = Elimination(layout.map(image, powering), pivoting.nonzero, record=True).root
            return reading(root, *map(image, exact))

        first = values(field(i))
        return [first, first if ring_of(layout) is QQ else values(-field(i))]
