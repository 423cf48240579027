"""
The paper's ways to compute the generalized Fibonacci polynomial ``U_m(x, y)``.

Each takes ``m >= 0``. The tuned default is :meth:`Powering.pair`, and these are its oracles.
"""

from collections.abc import Callable
from math import comb
from operator import add, mul
from typing import Protocol

from ...layout.products import E, square_and_multiply
from ..polynomials import Quadratic
from ..powering import Powering


class Division(Protocol[E]):
    """What the formulas with division need of a ring."""

    def is_zero(self, x: E) -> bool:
        """Return whether ``x`` is zero."""

    def invert(self, x: E, name: str) -> E:
        """Return the inverse of ``x``, or raise an error that calls it ``name``."""


def _multiple(count: int, x: E, powering: Powering[E]) -> E:
    return square_and_multiply(x, count, add) if count else powering.zero


def _power(x: Quadratic[E], exponent: int, powering: Powering[E]) -> Quadratic[E]:
    if not exponent:
        return Quadratic(powering.one, powering.zero, x.t, x.d)
    return square_and_multiply(x, exponent, mul, powering.watch(exponent))


def by_definition(m: int, x: E, y: E, powering: Powering[E]) -> E:
    """
    Sum the binomial formula. Any ring.

    EXAMPLES::

        sage: from sage_ktoeplitz import generalized_fibonacci
        sage: R.<x, y> = ZZ[]
        sage: generalized_fibonacci(5, x, y, 'definition')
        x^4 - 3*x^2*y + y^2
    """
    total = powering.zero
    for i in range((m + 1) // 2):
        monomial = powering.power(x, m - 1 - 2 * i) * powering.power(y, i)
        term = _multiple(comb(m - 1 - i, i), monomial, powering)
        total = total - term if i % 2 else total + term
    return total


def by_recurrence(m: int, x: E, y: E, powering: Powering[E]) -> E:
    """
    Run ``U_j+1 = x U_j - y U_j-1``, in ``3(m - 1)`` operations. Any ring.

    EXAMPLES::

        sage: from sage_ktoeplitz import generalized_fibonacci
        sage: [generalized_fibonacci(m, 1, -1, 'recurrence') for m in range(8)]
        [0, 1, 1, 2, 3, 5, 8, 13]
    """
    u, v = powering.zero, powering.one
    for _ in range(m - 1):
        u, v = v, x * v - y * u
    return v if m else u


def by_ladder(m: int, x: E, y: E, powering: Powering[E]) -> E:
    """
    Climb Joye and Quisquater's ladder, in nine operations a bit. Any ring.

    EXAMPLES::

        sage: from sage_ktoeplitz import generalized_fibonacci
        sage: generalized_fibonacci(10^30, 2, 1, 'joye-quisquater') == 10^30
        True
    """
    if not m:
        return powering.zero
    zeros, watch = (m & -m).bit_length() - 1, powering.watch(2 * m)
    u = q = powering.one
    v = x
    if m >> zeros > 1:
        v_low, v_high, q_low, q_high = u + u, x, q, q
        for bit in bin(m >> zeros)[2:-1]:
            q_low = q_low * q_high
            mixed = v_high * v_low - x * q_low
            if bit == "1":
                q_high = q_low * y
                u, v_low, v_high = u * v_high, mixed, v_high * v_high - (q_high + q_high)
            else:
                q_high = q_low
                u, v_low, v_high = u * v_low - q_low, v_low * v_low - (q_low + q_low), mixed
            if watch:
                watch((u, v_low, q_low))
        q = q_low * q_high
        u = u * v_low - q
        v = v_high * v_low - x * q if zeros else v
    if not zeros:
        return u
    for remaining in range(zeros - 1, 0, -1):
        q = q * q * y if remaining == zeros - 1 else q * q
        u, v = u * v, v * v - (q + q)
        if watch:
            watch((u, v, q))
    return u * v


def by_chebyshev(m: int, x: E, y: E, powering: Powering[E], ring: Division[E]) -> E:
    """
    Evaluate ``s^(m-1) U_m-1(x / 2s)`` with ``s^2 = y``. Needs to divide by 2 and by ``y``.

    EXAMPLES::

        sage: from sage_ktoeplitz import generalized_fibonacci
        sage: generalized_fibonacci(6, 6, 1, 'chebyshev'), chebyshev_U(5, 3)
        (6930, 6930)
    """
    zero, one = powering.zero, powering.one
    scale = ring.invert(one + one, "2") * ring.invert(y, "the product of the off-diagonal entries")
    if not m:
        return zero
    minus_y, watch = zero - y, powering.watch(m)
    unit, root = Quadratic(one, zero, zero, minus_y), Quadratic(zero, one, zero, minus_y)
    argument = Quadratic(zero, x * scale, zero, minus_y)
    first, second = argument, unit  # The Chebyshev values T_h and U_h-1.
    for bit in bin(m)[3:]:
        twice = first + first
        first, second = twice * first - unit, twice * second
        if bit == "1":
            following = argument * second + first
            first, second = argument * following - second, following
        if watch:
            watch((first, second))
    return (_power(root, m - 1, powering) * second).x


def by_eigenvalues(m: int, x: E, y: E, powering: Powering[E], ring: Division[E]) -> E:
    """
    Evaluate ``(r^m - s^m) / (r - s)`` at the roots of ``X^2 - x X + y``, or ``m s^(m-1)``.

    The roots are adjoined, so no square root is taken and characteristic 2 is no exception. Needs
    to divide by the discriminant, or for a double root by 2 unless that is zero.

    EXAMPLES::

        sage: from sage_ktoeplitz import generalized_fibonacci
        sage: generalized_fibonacci(10, 5, 6, 'eigenvalues'), 3^10 - 2^10
        (58025, 58025)
    """
    zero, one = powering.zero, powering.one
    if not m:
        return zero
    s, r = Quadratic(zero, one, x, y), Quadratic(x, powering.minus_one, x, y)
    discriminant = x * x - _multiple(4, y, powering)
    if not ring.is_zero(discriminant):
        scale = ring.invert(discriminant, "the discriminant of the period")
        return ((_power(r, m, powering) - _power(s, m, powering)) * (r - s)).x * scale
    if not (ring.is_zero(one + one) and ring.is_zero(x)):
        return _multiple(m, powering.power(x * ring.invert(one + one, "2"), m - 1), powering)
    return _multiple(m, _power(s, m - 1, powering).x, powering)


Fibonacci = Callable[[int, E, E, Powering[E]], E]
