"""
The paper's named algorithms for the determinant, and Lewis' formula for the inverse.

Here ``n = m k + r``, and ``t`` and ``d`` are the trace and determinant of one period's transfer
matrix. With ``n <= k`` there is no period to use, and each algorithm is D1. The counts have ``L``
for ``floor(log2(m))``. Each takes an open matrix with no changed entry, over anything that has
``+``, ``-`` and ``*``.

They rest on the generalized Fibonacci polynomial ``U_m(x, y)``, for ``m >= 0``. The paper's ways to
compute it come first. The tuned default is :meth:`Powering.pair`, and these are its oracles.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb
from operator import add, mul
from typing import Generic, Protocol

from ...layout.layout import COUPLING, DIAGONAL, LOWER, UPPER
from ...layout.products import E, Mat, square_and_multiply
from ..minors import Chain
from ..powering import Powering, corner, determinant, last_minor, multiply, trace


@dataclass(frozen=True)
class Quadratic(Generic[E]):
    """The element ``x + y s`` of the ring with a root ``s`` of ``s^2 - t s + d`` adjoined."""

    x: E
    y: E
    t: E
    d: E

    def __add__(self, other: "Quadratic[E]") -> "Quadratic[E]":
        return Quadratic(self.x + other.x, self.y + other.y, self.t, self.d)

    def __sub__(self, other: "Quadratic[E]") -> "Quadratic[E]":
        return Quadratic(self.x - other.x, self.y - other.y, self.t, self.d)

    def __mul__(self, other: "Quadratic[E]") -> "Quadratic[E]":
        top = self.y * other.y
        x = self.x * other.x - self.d * top
        return Quadratic(x, self.x * other.y + self.y * other.x + self.t * top, self.t, self.d)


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


def d1(chain: Chain[E]) -> E:
    """
    Run the three-term recurrence through all rows, in ``3n + k - 3`` operations.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: T = TridiagonalKToeplitz(19, [1, 2, 3], [1, -1, 1], [12, 7, 1])
        sage: T.det('D1'), T.matrix().det()
        (248717929, 248717929)
    """
    a, d = chain.stream(DIAGONAL, 0, chain.n), chain.stream(COUPLING, 0, chain.n)
    return last_minor(a, d, chain.one)


def _period(chain: Chain[E]) -> tuple[Sequence[E], Sequence[E]]:
    """Return one period of the diagonal and of the couplings."""
    period = chain.period
    return period.diagonal(DIAGONAL), period.couplings


def _prefixes(chain: Chain[E]) -> list[Mat[E]]:
    """Return the transfer matrices of the first 0 to ``k`` rows."""
    result = [chain.powering.identity]
    for a, d in zip(*_period(chain), strict=True):
        head = result[-1] if len(result) > 1 else None  # The first step takes no operation.
        result.append(Powering.product(chain.powering, (a,), (d,), head))
    return result


def d2(chain: Chain[E]) -> E:
    """
    Square the period's transfer matrix, in ``24L + 7k + 6`` operations.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: T = TridiagonalKToeplitz(19, [1, 2, 3], [1, -1, 1], [12, 7, 1])
        sage: T.det('D2'), T.matrix().det()
        (248717929, 248717929)
    """
    if chain.n <= chain.period_at(0):
        return d1(chain)
    m, r = divmod(chain.n, chain.period_at(0))
    period, head = chain.powering.period(*_period(chain), r)
    return corner(square_and_multiply(period, m, multiply, chain.powering.watch(m)), head)


def d3_several(
    chain: Chain[E], sizes: Sequence[int], fibonacci: Fibonacci[E] = by_ladder
) -> list[E]:
    """
    Return leading minors of several sizes as ``U_m D(k + r) - d U_m-1 D(r)``.

    The period is read once. With two sizes this is algorithm D3-twice.

    EXAMPLES::

        sage: from sage_ktoeplitz.formulas.minors import Chain
        sage: from sage_ktoeplitz.formulas.paper.algorithms import d3_several
        sage: from sage_ktoeplitz.formulas.powering import Powering
        sage: chain = Chain(100, [(1,), (1,), (-1,)], Powering(0, 1))
        sage: d3_several(chain, [10, 100]) == [fibonacci(11), fibonacci(101)]
        True
    """
    prefixes, powering = _prefixes(chain), chain.powering
    period = prefixes[-1]
    t, d = trace(period), determinant(period)
    result = []
    for size in sizes:
        m, r = divmod(size, chain.period_at(0))
        if m:
            u, previous = fibonacci(m, t, d, powering), fibonacci(m - 1, t, d, powering)
            result.append(u * corner(period, prefixes[r]) - d * previous * prefixes[r][0])
        else:
            result.append(prefixes[r][0])
    return result


def d3(chain: Chain[E], fibonacci: Fibonacci[E] = by_ladder) -> E:
    """
    Apply the paper's first formula, in ``18L + 7k + 12`` operations with the ladder.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: T = TridiagonalKToeplitz(19, [1, 2, 3], [1, -1, 1], [12, 7, 1])
        sage: T.det('D3'), T.matrix().det()
        (248717929, 248717929)
        sage: T.det('D3-eigenvalues')
        248717929
    """
    return (
        d1(chain) if chain.n <= chain.period_at(0) else d3_several(chain, [chain.n], fibonacci)[0]
    )


def d4(chain: Chain[E], fibonacci: Fibonacci[E] = by_ladder) -> E:
    """
    Apply the paper's second formula, ``U_m+1 D(r) + U_m d_k d_1 ... d_r D(r + 1, k - 1)``.

    With Chebyshev's form of ``U`` it is da Fonseca and Petronilho's.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: T = TridiagonalKToeplitz(19, [1, 2, 3], [1, -1, 1], [12, 7, 1])
        sage: T.det('D4'), T.det('chebyshev'), T.matrix().det()
        (248717929, 248717929, 248717929)
    """
    if chain.n <= chain.period_at(0):
        return d1(chain)
    powering, k = chain.powering, chain.period_at(0)
    m, r = divmod(chain.n, k)
    a, couplings = _period(chain)
    period, head = powering.period(a, couplings, r)
    t, d = trace(period), determinant(period)
    result = fibonacci(m + 1, t, d, powering) * head[0]
    if r == k - 1:
        return result
    inner = powering.continuant(a[r + 1 : k - 1], couplings[r + 1 : k - 1])
    return result + fibonacci(m, t, d, powering) * (couplings[-1] * determinant(head)) * inner


def entry(chain: Chain[E], i: int, j: int) -> tuple[E, E]:
    """
    Return the numerator and denominator of an entry of the inverse by algorithm ENTRY.

    It takes ``56L + 14k + 32`` operations: D3-twice, D3 from the other end, and one power.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: T = TridiagonalKToeplitz(9, 2, -1)
        sage: T.inverse_entry(2, 6, 'ENTRY'), T.matrix().inverse()[2, 6]
        (9/10, 9/10)
    """
    low, high = min(i, j), max(i, j)
    det, leading = d3_several(chain, [chain.n, low])
    (trailing,) = d3_several(chain.reversed(), [chain.n - high - 1])
    return chain.path(UPPER if i <= j else LOWER, low, high) * leading * trailing, det


def _homogeneous_solution(chain: Chain[E], rows: int, ring: Division[E]) -> list[E]:
    """Return ``x_0 = 1`` to ``x_rows``, where ``x`` satisfies the first ``rows`` equations."""
    k, minus_one = chain.period_at(0), chain.powering.minus_one
    ratios: dict[int, tuple[E, E]] = {}
    x = [chain.zero, chain.one]
    for i in range(rows):
        if i % k not in ratios:
            scale = minus_one * ring.invert(chain.site(UPPER, i), "each off-diagonal entry")
            ratios[i % k] = chain.site(DIAGONAL, i) * scale, chain.site(LOWER, i - 1) * scale
        f, g = ratios[i % k]
        x.append(f * x[-1] + g * x[-2])
    return x[1:]


def lewis(chain: Chain[E], i: int, j: int, ring: Division[E]) -> tuple[E, E]:
    """
    Return the numerator and denominator of an entry of the inverse by Lewis' formula.

    It takes O(n) operations, and divides by every off-diagonal entry.

    EXAMPLES::

        sage: from sage_ktoeplitz import TridiagonalKToeplitz
        sage: T = TridiagonalKToeplitz(9, 2, -1)
        sage: T.inverse_entry(2, 6, 'lewis'), T.matrix().inverse()[2, 6]
        (9/10, 9/10)
    """
    n = chain.n
    forward = _homogeneous_solution(chain, min(i, j), ring)
    backward = _homogeneous_solution(chain.reversed(), n - 1, ring)[::-1]
    denominator = chain.site(DIAGONAL, 0) * backward[0]
    if n > 1:
        denominator = denominator + chain.site(UPPER, 0) * backward[1]
    scale = ring.invert(chain.path(LOWER, 0, j), "each off-diagonal entry")
    return chain.path(UPPER, 0, j) * scale * forward[-1] * backward[max(i, j)], denominator
