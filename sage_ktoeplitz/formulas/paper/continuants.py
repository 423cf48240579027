"""
The paper's continuant polynomials, at sequences ``x`` and ``y`` of one length ``k``.

As in the paper, the indices of a monomial count from 1.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from ...layout.products import E
from ..powering import Powering


def monomial(r: int, indices: Sequence[int], x: Sequence[E], y: Sequence[E], one: E) -> E:
    """
    Return ``x_1 ... x_r`` with ``y_i`` in place of ``x_i x_i+1`` for each of the indices.

    The index ``r`` puts ``y_k`` in place of ``x_r x_1``.

    EXAMPLES::

        sage: from sage_ktoeplitz.formulas.paper.continuants import monomial
        sage: R.<x1, x2, x3, y1, y2, y3> = ZZ[]
        sage: [monomial(3, [i], [x1, x2, x3], [y1, y2, y3], R.one()) for i in (1, 2, 3)]
        [x3*y1, x1*y2, x2*y3]
    """
    k, result = len(x), one
    for i in indices:
        result = result * y[k - 1 if i == r else (i - 1) % k]
    replaced = {j % r for i in indices for j in (i - 1, i)}
    for i in sorted(set(range(r)) - replaced):
        result = result * x[i % k]
    return result


def _spread(low: int, high: int) -> Iterator[list[int]]:
    """Iterate over the subsets of ``low`` to ``high`` that hold no two neighbours."""
    for size in range(max(high - low + 2, 0) // 2 + 1):
        for chosen in combinations(range(low, high - size + 2), size):
            yield [i + offset for offset, i in enumerate(chosen)]


def _sum(
    r: int, sets: Iterable[list[int]], x: Sequence[E], y: Sequence[E], powering: Powering[E]
) -> E:
    total = powering.zero
    for indices in sets:
        total = total + monomial(r, indices, x, y, powering.one)
    return total


def alpha_by_definition(r: int, x: Sequence[E], y: Sequence[E], powering: Powering[E]) -> E:
    """Sum the monomials that do not join ``x_r`` to ``x_1``: exponentially many."""
    return _sum(r, _spread(1, r - 1) if r >= 0 else [], x, y, powering)


def beta_by_definition(r: int, x: Sequence[E], y: Sequence[E], powering: Powering[E]) -> E:
    """Sum the monomials that join ``x_r`` to ``x_1``."""
    return _sum(r, ([*rest, r] for rest in _spread(2, r - 2) if r >= 2), x, y, powering)


def alpha(r: int, x: Sequence[E], y: Sequence[E], powering: Powering[E]) -> E:
    """
    Return the continuant of type alpha, which is a leading minor with couplings ``-y``.

    EXAMPLES::

        sage: from sage_ktoeplitz import continuant_alpha
        sage: R.<x1, x2, x3, y1, y2, y3> = ZZ[]
        sage: continuant_alpha(3, [x1, x2, x3], [y1, y2, y3])
        x1*x2*x3 + x3*y1 + x1*y2
    """
    if r <= 0:
        return powering.zero if r else powering.one
    return powering.minor(x[:r], [powering.negate(value) for value in y[:r]], r)


def beta(r: int, x: Sequence[E], y: Sequence[E], powering: Powering[E]) -> E:
    """
    Return the continuant of type beta, which is ``y_k`` times a shifted alpha.

    EXAMPLES::

        sage: from sage_ktoeplitz import continuant_beta
        sage: R.<x1, x2, x3, y1, y2, y3> = ZZ[]
        sage: continuant_beta(3, [x1, x2, x3], [y1, y2, y3])
        x2*y3
    """
    if r < 2:
        return powering.zero
    return y[-1] * alpha(r - 2, [*x[1:], x[0]], [*y[1:], y[0]], powering)
