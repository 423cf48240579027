"""
The adjugate, without division.

Entry ``[i, j]`` of the adjugate is the path of off-diagonal entries from ``i`` to ``j``, times the
minor of the sites that the path leaves out. With corners there are two paths.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from operator import mul
from typing import TYPE_CHECKING

from ..layout.layout import COUPLING, DIAGONAL, LOWER, UPPER
from ..layout.products import E, Mat
from .powering import corner, multiply

if TYPE_CHECKING:
    from .minors import Chain

#: With wide entries and this few distinct sites, each minor is formed on its own: that is tighter.
_SHORT_PATTERNS = 24


def _steps(chain: Chain[E]) -> list[Mat[E]]:
    minus_one, zero = chain.powering.minus_one, chain.zero
    a, d = chain.stream(DIAGONAL, 0, chain.n), chain.stream(COUPLING, 0, chain.n)
    return [(x, y, minus_one, zero) for x, y in zip(a, d, strict=True)]


def leading_minors(chain: Chain[E]) -> list[E]:
    """Return ``chain.minor(0, i)`` for ``i`` from 0 to ``n``."""
    n, powering = chain.n, chain.powering
    if powering.stepwise:
        return powering.leading_minors(chain.stream(DIAGONAL, 0, n), chain.stream(COUPLING, 0, n))
    if powering.wide and chain.distinct <= _SHORT_PATTERNS:
        return [chain.minor(0, i) for i in range(n + 1)]
    return [powering.one, *(matrix[0] for matrix in powering.scan(_steps(chain), multiply))]


def trailing_minors(chain: Chain[E]) -> list[E]:
    """Return ``chain.minor(i, n)`` for ``i`` from 0 to ``n``."""
    return leading_minors(chain.reversed())[::-1]


def negated(chain: Chain[E], part: int) -> list[E]:
    """Return the entries of an off-diagonal, negated: the weights of a path."""
    return list(chain.map(chain.powering.negate, chain.powering).stream(part, 0, chain.links))


def adjugate_diagonal(chain: Chain[E]) -> list[E]:
    """Return the diagonal of the adjugate, in O(n) operations."""
    if not chain.cyclic:
        return list(map(mul, leading_minors(chain), trailing_minors(chain)[1:]))
    steps, powering = _steps(chain), chain.powering
    before = powering.scan([powering.identity, *steps[:-1]], multiply)
    after = powering.scan([powering.identity, *steps[:0:-1]], lambda x, y: multiply(y, x))
    return list(map(corner, reversed(after), before))


def _running_sums(chain: Chain[E], weights: Iterable[E], terms: Iterator[E]) -> Iterator[E]:
    """Iterate over ``x_0 = terms[0]`` and ``x_i = weights[i - 1] x_i-1 + terms[i]``."""
    if not chain.powering.stepwise:
        maps = list(zip([chain.zero, *weights], terms, strict=True))
        composed = chain.powering.scan(maps, lambda f, g: (f[0] * g[0], f[1] * g[0] + g[1]))
        yield from (x for _, x in composed)
        return
    yield (x := next(terms))
    for w, y in zip(weights, terms, strict=True):
        yield (x := w * x + y)


def _once_round(chain: Chain[E], vector: Sequence[E]) -> list[E]:
    """
    Return the part of ``adjugate_times`` with corners that comes from paths to the right.

    Entry ``i`` reads the sites once round from ``i``: a path to some ``j``, the vector's entry
    there, and the steps of the sites after it, whose product holds their minor. So a range of sites
    is three things: its whole path, the sum over ``j`` within it as a row, and its transfer matrix.
    Those of the sites from ``i`` on and of the sites before ``i`` are running products.
    """

    def join(x: tuple[E, E, E, Mat[E]], y: tuple[E, E, E, Mat[E]]) -> tuple[E, E, E, Mat[E]]:
        w, p, q, first = x
        v, r, s, second = y
        return (
            w * v,
            p * second[0] + q * second[2] + w * r,
            p * second[1] + q * second[3] + w * s,
            multiply(first, second),
        )

    powering = chain.powering
    sites = list(
        zip(negated(chain, UPPER), vector, [powering.zero] * chain.n, _steps(chain), strict=True)
    )
    before = powering.scan(
        [(powering.one, powering.zero, powering.zero, powering.identity), *sites], join
    )
    after = powering.scan(sites[::-1], lambda x, y: join(y, x))
    return [join(x, y)[1] for x, y in zip(reversed(after), before, strict=False)]


def _stepping_round(chain: Chain[E], vector: Sequence[E]) -> list[E]:
    """
    Return :func:`_once_round` from lists of minors, which keep symbols from nesting.

    A path from ``i`` to ``j >= i`` leaves out the sites before ``i`` and those after ``j``. Their
    minor has one term without the corners and one with both, and each is a product of a factor in
    ``i`` and one in ``j``. A path through the corner to ``j < i`` leaves out the sites in between.
    Summed over ``j``, those minors obey the three-term recurrence in ``i``, with one more term.
    """
    n, zero, one = chain.n, chain.zero, chain.one
    weights, inner = negated(chain, UPPER), chain.window(1, n - 1)

    def direct(lead: Sequence[E], trail: Sequence[E]) -> Iterator[E]:
        terms = map(mul, reversed(trail), reversed(vector))
        return map(mul, lead, reversed(list(_running_sums(chain, weights[-2::-1], terms))))

    a, d = (list(chain.stream(part, 0, n)) for part in (DIAGONAL, COUPLING))
    without = direct(leading_minors(chain), trailing_minors(chain)[1:])
    both = direct([zero, *leading_minors(inner)], [*trailing_minors(inner), zero])
    sums, path = [zero, zero], one
    for i in range(n - 1):
        sums.append(a[i] * sums[-1] - d[i - 1] * sums[-2] + path * vector[i])
        path = path * weights[i]
    through = map(mul, reversed(chain.powering.scan(weights[::-1], mul)), sums[1:])
    return [x - d[-1] * y + z for x, y, z in zip(without, both, through, strict=True)]


def adjugate_times(chain: Chain[E], vector: Sequence[E]) -> list[E]:
    """Return the adjugate times a vector, in O(n) operations."""
    if not chain.n:
        return []
    if chain.cyclic:
        once = _stepping_round if chain.powering.stepwise else _once_round
        right, left = once(chain, vector), once(chain.reversed(), vector[::-1])
        twice = map(mul, adjugate_diagonal(chain), vector)
        return [x + y - z for x, y, z in zip(right, reversed(left), twice, strict=True)]
    lead, trail = leading_minors(chain), trailing_minors(chain)[1:]
    below = _running_sums(chain, negated(chain, LOWER), map(mul, lead, vector))
    result, weights = list(map(mul, trail, below)), negated(chain, UPPER)
    above = _running_sums(chain, reversed(weights), map(mul, reversed(trail), reversed(vector)))
    for i, x in zip(range(chain.n - 2, -1, -1), above, strict=False):
        result[i] = result[i] + lead[i] * (weights[i] * x)
    return result


def adjugate_column(chain: Chain[E], j: int) -> list[E]:
    """Return one column of the adjugate, in O(n) operations."""
    powering = chain.powering
    if chain.cyclic:
        return adjugate_times(
            chain, [powering.one if i == j else powering.zero for i in range(chain.n)]
        )
    lead, trail = leading_minors(chain), trailing_minors(chain)
    up = powering.scan([trail[j + 1], *reversed(negated(chain, UPPER)[:j])], mul)
    down = powering.scan([lead[j], *negated(chain, LOWER)[j:]], mul)
    return [*map(mul, lead, reversed(up)), *map(mul, trail[j + 2 :], down[1:])]


def open_rows(chain: Chain[E], scale: E) -> Iterator[list[E]]:
    """Iterate over the rows of ``scale`` times the adjugate, for an open chain."""
    lead, trail = [scale * x for x in leading_minors(chain)], trailing_minors(chain)
    upper, lower, scan = negated(chain, UPPER), negated(chain, LOWER), chain.powering.scan
    for i in range(chain.n):
        left = scan([trail[i + 1], *reversed(lower[:i])], mul)
        right = scan([lead[i], *upper[i:]], mul)
        yield [*map(mul, lead, reversed(left[1:])), *map(mul, trail[i + 1 :], right)]
