"""
Powers of a matrix of floats or enclosures: attempted in floats, checked, and else done in balls.

An entry or a trace is always computed in balls, of rising precision until it has all its bits, and
is rounded once. A vector or a whole power is first tried in the ring's own arithmetic.

The usual bound on the rounding in a product, by the product of the moduli, is of no use as a check
there: it grows exponentially wherever signs alternate, and the true error does not. So the work is
done twice, from inputs that differ enough for every operation to round differently. The difference
of the two results is then of the size of their errors (Vignes and La Porte's perturbation method).
It must be some bits below half the precision, against the largest entry.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import takewhile
from math import frexp, log2
from operator import mul
from typing import Any

import numpy as np
from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_mpfr import RealField

from ..evaluation.ladder import climb, precisions
from ..evaluation.layouts import SageLayout, over, ring_of
from ..evaluation.powering import powering_for
from ..evaluation.values import Certifier, loose_among, singular, vanishes
from ..evaluation.walks import Walker, dense_matrix, require_walk
from ..exact import powers
from ..layout.products import square_and_multiply
from ..limits import require, require_work
from ..rings.numbers import (
    GUARD_BITS,
    ball_field,
    has_width,
    is_finite_number,
    kind_of,
    round_ball,
    round_number,
    to_ball,
    undecided,
    underflows,
)
from ..rings.structure import COMPLEX, Ring, Scalar
from .arrays import Array, PackedDoubles, all_finite, to_sage
from .error_free import ldexp, magnitude
from .rounded import warn
from .systems import linear

#: A function of a layout and some numbers, such as a vector's entries.
Formula = Callable[..., Sequence[Scalar]]

#: A step of a walk can lose about so many bits to cancellation, when entries differ much in size.
_BITS_PER_STEP = 256
#: Up to this exponent, rounding changes a power by a factor near 1, so it cannot be what takes the
#: power out of the range of doubles.
TAME = 2**40
#: Both runs in doubles would lose alike what underflows, although it may grow and count later. So
#: the second adds this at each step, which is more than underflow can take.
FLOOR = 2.0**-990


# The check


def agree(first: Array, second: Array, precision: int = 53, axis: int | None = None) -> bool:
    """Return whether two results share half their bits and three more, against the largest."""
    error, size = abs(first - second).max(axis), abs(first).max(axis)
    return bool(np.all((error * 2 ** (precision // 2 + 3) <= size) & (size < np.inf)))


def jittered(x: Array) -> Array:
    """Return doubles that are each moved at random by a few roundings, the same in every call."""
    return x + x * np.random.default_rng(0).uniform(-(2.0**-50), 2.0**-50, x.shape)


#: An array over a power of two, and that exponent.
_Scaled = tuple[Array, int]


def _scaled(x: Array, exponent: int = 0) -> _Scaled:
    shift = frexp(magnitude(x).max())[1]
    return ldexp(x, -shift), exponent + shift


def _ends_too_large(run: Callable[[_Scaled], _Scaled], start: Array) -> bool:
    """
    Return whether work that overflowed has a result beyond doubles, as two rescaled runs show.

    Far from normal, a power may pass that range and come back. Rounding may also be what has grown.
    """
    (first, high), (second, low) = (run(_scaled(x)) for x in (start, jittered(start)))
    return bool(high > 1024 and first.any() and agree(first, ldexp(second, low - high), 0))


def power_overflows(array: Array, e: int) -> bool:
    """Return :func:`_ends_too_large` for a positive power of a dense array."""

    def product(x: _Scaled, y: _Scaled) -> _Scaled:
        return _scaled(x[0] @ y[0], x[1] + y[1])

    # The mean of the diagonal is below the spectral radius, whose power is below n times an entry.
    if e * np.log2(abs(array.diagonal().mean())) > 1024 + log2(len(array)):
        return True
    return _ends_too_large(lambda x: square_and_multiply(x, e, product), array)


def settled(balls: Sequence[Scalar], bits: int, ring: Ring, together: bool) -> bool:
    """Return whether each ball is accurate: for its own size, or ``together`` for the largest."""
    if not all(map(is_finite_number, balls)):
        return False
    if together and balls:
        top = max(x.below_abs().mid() for x in balls)
        balls = [x for x in balls if abs(x - x.squash()).above_abs().mid() > top >> bits]
    return not loose_among(balls, ring, bits)


# Values in balls


def _enclosures(
    layout: SageLayout, formula: Formula, e: int, bits: int, numbers: Sequence[Scalar]
) -> Iterator[Sequence[Scalar]]:
    """
    Yield ever tighter complex balls. Floats are dyadic, so at last a low power is exact.

    A high power goes by halving the exponent, so it cancels no more than a walk of about ``n``
    steps. What has not settled by then is taken for a zero that balls cannot show.
    """
    certifier = Certifier(layout)
    first = certifier.precision(bits + 2 * e.bit_length())
    last = 48 * first + _BITS_PER_STEP * min(abs(e), layout.n + 1024)
    for precision in takewhile(last.__ge__, precisions(first, "the power", loss=last)):
        field = ball_field(precision, False)
        yield formula(certifier.balls(precision, False), *(to_ball(field, x) for x in numbers))


def _sharp(
    layout: SageLayout, formula: Formula, e: int, bits: int, numbers: Sequence[Scalar]
) -> Sequence[Scalar]:
    """Enclose a power of entries that have no widths. Enclosures may stay wide around a zero."""
    ring = ring_of(layout)
    for balls in _enclosures(layout, formula, e, bits, numbers):
        if settled(balls, bits, ring, bool(numbers)):
            return balls
    worst = min(balls, key=lambda x: x.accuracy())
    if not all(map(is_finite_number, balls)):
        raise undecided(worst, "the power")
    kind_of(ring).make_do(worst, "the power")
    return balls


def _wide(
    layout: SageLayout, formula: Formula, e: int, bits: int, numbers: Sequence[Scalar]
) -> Sequence[Scalar]:
    """
    Enclose a positive power of entries that have widths of their own.

    Its entries are sums of products. So the widths move them no more than they move the same power
    of the absolute values.
    """
    field = ball_field(2 * bits + 64, False)

    def at(part: Callable[[Scalar], Scalar]) -> Sequence[Scalar]:
        def point(x: Scalar) -> Scalar:
            return field(part(to_ball(field, x)))

        exact = layout.map(point, powering_for(field))
        return _sharp(exact, formula, e, 2 * bits, list(map(point, numbers)))

    def size(x: Scalar) -> Scalar:
        return abs(x.squash()).above_abs().squash()

    middle, low = at(lambda x: x.squash()), at(size)
    high = at(lambda x: (abs(x - x.squash()) + size(x)).above_abs().squash())
    return [x.add_error(abs(z - y)) for x, y, z in zip(middle, low, high, strict=True)]


def rounded(layout: SageLayout, formula: Formula, e: int, *numbers: Scalar) -> list[Scalar]:
    """
    Return the values of a formula for the ``e``-th power, each rounded once.

    With ``numbers``, the values are a vector's entries, and accurate relative to the largest.
    """
    ring = ring_of(layout)
    bits = ring.precision() + GUARD_BITS
    if e < 0 and vanishes(layout):
        raise singular()
    if not any(map(has_width, (*layout.stored(), *numbers))):
        balls = _sharp(layout, formula, e, bits, numbers)
    elif e >= 0:
        balls = _wide(layout, formula, e, bits, numbers)
    else:
        balls = next(_enclosures(layout, formula, e, bits, numbers))
        if not all(map(is_finite_number, balls)):
            raise undecided(balls[0], "the power")
    if not numbers and any(underflows(x, ring) and not x.contains_zero() for x in balls):
        warn(f"the value is not zero, but underflows in {ring}")
    return [round_ball(x, ring, "an entry of the power") for x in balls]


# The power times a vector


def times(layout: SageLayout, e: int, vector: Sequence[Scalar]) -> list[Scalar]:
    """Return the ``e``-th power times a vector."""
    return rounded(layout, lambda balls, *v: powers.times(balls, e, v), e, *vector)


def _walked(layout: SageLayout, e: int, vector: Iterable[Scalar]) -> Array | None:
    """
    Return the same by ``e`` products in the ring's floats, if it passes the check.

    The second run takes an irrational multiple of the vector, so results that are both a few
    roundings cannot agree, unless they are zero.
    """
    require_walk(layout, e, 0, powers.CHEAPER)
    walker, ring = Walker(layout, e), ring_of(layout)
    v, factor = walker.array(vector), walker.array([ring(0.5).sqrt()])

    def rescaled(x: _Scaled) -> _Scaled:
        return reduce(lambda y, _: _scaled(walker.step(y[0]), y[1]), range(e), x)

    with np.errstate(all="ignore"):
        first, second = walker.last(v), factor * v
        for _ in range(e):
            second = walker.step(second, None if walker.dtype is object else FLOOR)
        if v.dtype != object and not all_finite(first) and _ends_too_large(rescaled, v):
            raise powers.overflow(ring)
        passed = first.any() and agree(factor * first, second, ring.precision())
    return first if passed or not v.any() else None


def double_times(layout: SageLayout, e: int, vector: Sequence[Scalar]) -> Sequence[Scalar]:
    """Return :func:`times`, by repeated products in doubles if they are few and pass the check."""
    result = _walked(layout, e, vector) if 0 <= e <= layout.n**2 else None
    return times(layout, e, vector) if result is None else PackedDoubles(result)


def by_solves(layout: SageLayout, e: int, vector: Sequence[Scalar]) -> Sequence[Scalar]:
    """
    Return a negative power of an invertible matrix times a vector, by ``-e`` solutions in floats.

    Each is checked, but later ones may enlarge its error far more than the vector. So all are done
    again with a multiple of the matrix, whose entries and factors round differently.
    """
    ring = ring_of(layout)

    def solved(matrix: SageLayout, v: Sequence[Scalar]) -> Sequence[Scalar]:
        for _ in range(-e):
            _, (v,) = linear.solve(matrix, [v], True)
        return v

    def checked(matrix: SageLayout, v: Sequence[Scalar]) -> Sequence[Scalar] | None:
        array, factor = Walker(matrix, 1).array, 1 - ring_of(matrix)(0.5).sqrt() / e
        first, multiple = solved(matrix, v), matrix.map(factor.__mul__, matrix.powering)
        with suppress(ValueError), np.errstate(all="ignore"):  # The multiple may be singular.
            second = array(solved(multiple, v)) * array([factor**-e])
            return first if agree(array(first), second, ring.precision()) else None
        return None

    def attempt(precision: int) -> list[Scalar] | None:
        field = (ComplexField if isinstance(ring, COMPLEX) else RealField)(precision)
        found = checked(over(layout, field), list(map(field, vector)))
        return None if found is None else [round_number(x, ring) for x in found]

    first, products = 3 * ring.precision(), -e * layout.n * len(layout.offsets) ** 2
    return checked(layout, vector) or climb(attempt, first, "the power", products, layout.n)


# The whole power


def diagonals(layout: SageLayout, e: int) -> Iterable[tuple[Iterable[tuple[int, int]], list[Any]]]:
    """
    Return the diagonals of a low power of floats, as their positions and entries.

    The power cancels as much as its product with a random vector does, so that is what is checked.
    """
    probe = map(ring_of(layout), np.random.default_rng(0).uniform(-1, 1, layout.n).tolist())
    if e < 2 or _walked(layout, e, probe) is not None:
        return powers.diagonals(layout, e)
    positions: list[tuple[int, int]] = []

    def entries(balls: SageLayout) -> list[Scalar]:
        found = list(powers.diagonals(balls, e))
        positions[:] = (position for places, _ in found for position in places)
        return [x for _, values in found for x in values]

    return [(positions, rounded(layout, entries, e))]


def product_steps(n: int, precision: int) -> int:
    """Estimate the work of one product of Arb's dense matrices."""
    return n**3 * (4 + precision // 64)


def dense(layout: SageLayout, base: Any, e: int) -> Any:
    """
    Return a dense power of floats, by squaring in balls. Only the layout's entries are read.

    Each squaring doubles the relative error, and may cost the logarithm of ``n`` more bits.
    """
    ring, n, certifier = ring_of(layout), layout.n, Certifier(layout)
    bits, cheaper = ring.precision() + GUARD_BITS, "power_entry() and power_times() do without it"

    def attempt(precision: int) -> list[Scalar] | None:
        require(n * n * precision, "the power", cheaper)
        require_work(product_steps(n, precision) * e.bit_length(), "the power", cheaper)
        matrix = dense_matrix(certifier.balls(precision, False))
        try:
            entries = square_and_multiply(matrix if e > 0 else ~matrix, abs(e), mul).list()
        except ZeroDivisionError:  # The balls are too wide to show that there is an inverse.
            return None
        return entries if settled(entries, bits, ring, True) else None

    entries = climb(attempt, certifier.precision(bits + 2 * e.bit_length()), "the power")
    return base.parent()([round_ball(x, ring, "an entry of the power") for x in entries])


def double_dense(layout: SageLayout, base: Any, e: int) -> Any:
    """
    Return :func:`dense`, by squaring doubles if that passes the check.

    ``base`` is the dense matrix, or its inverse if ``e`` is negative. Past ``TAME``, doubles only
    tell whether the power leaves their range.
    """
    array, exponent = base.numpy(), min(abs(e), TAME)
    with np.errstate(all="ignore"):
        result = square_and_multiply(array, exponent, np.matmul)
        if not all_finite(result) and power_overflows(array, exponent):
            raise powers.overflow(ring_of(layout))
        passed = agree(result, square_and_multiply(jittered(array), exponent, np.matmul))
    if passed and (abs(e) <= TAME or not result.any()):
        return to_sage(result)
    return dense(layout, base, e)
