"""
The paper's named algorithms for the determinant, and Lewis' formula for the inverse.

Here ``n = m k + r``, and ``t`` and ``d`` are the trace and determinant of one period's transfer
matrix. With ``n <= k`` there is no period to use, and each algorithm is D1. The counts have ``L``
for ``floor(log2(m))``. Each takes an open matrix with no changed entry, over anything that has
``+``, ``-`` and ``*``.
"""

from collections.abc import Sequence

from ...layout.layout import COUPLING, DIAGONAL, LOWER, UPPER
from ...layout.products import E, Mat, square_and_multiply
from ..minors import Chain
from ..powering import Powering
from ..transfer import corner, determinant, last_minor, multiply, trace
from .fibonacci import Division, Fibonacci, by_ladder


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
