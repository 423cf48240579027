"""
The diagonal blocks of a reducible matrix, and the rank of a tridiagonal one, at any size.

Where no entry crosses a cut between two rows on one side of the diagonal, the matrix is block
triangular. For three diagonals such a cut is a zero on an off-diagonal, and a wider band is cut
where the tridiagonal matrix of its :func:`links` is. In a run the cuts repeat with the period, so
the blocks come as O(k) spans for each run, each with a count.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import singledispatch
from itertools import pairwise

from ..layout.layout import COUPLING, LOWER, UPPER
from ..layout.products import E, square_and_multiply
from ..layout.reshaping import joined
from .minors import Chain, Minors

Span = tuple[int, int]


def _crossed(
    layout: Minors[E], offsets: list[int], sites: range, is_zero: Callable[[E], bool]
) -> tuple[E, ...]:
    """Return one for each site whose cut an entry at these offsets crosses, and else zero."""
    first = sites.start - max(map(abs, offsets), default=0)
    furthest, result = first, []
    for t in range(first if layout.cyclic else max(first, 0), sites.stop):
        ends = (t + abs(d) for d in offsets if not is_zero(layout.held(d, t % layout.n)))
        furthest = max([furthest, *ends])
        result.append(layout.one if furthest > t else layout.zero)
    return tuple(result[-len(sites) :])


@singledispatch
def links(layout: Minors[E], is_zero: Callable[[E], bool]) -> Chain[E]:
    """Return a chain with a zero on a side of a site just where no entry crosses that cut."""
    n, reach, occupied = layout.n, max(layout.lower, layout.upper), layout.occupied(is_zero)
    sides = [[d for d in occupied if d * side > 0] for side in (UPPER, LOWER)]

    def piece(start: int, stop: int, period: int) -> Chain[E]:
        sites = range(start, min(start + period, stop))
        parts = [(layout.one,) * len(sites), *(_crossed(layout, x, sites, is_zero) for x in sides)]
        return Chain(stop - start, parts, layout.powering)

    pieces, done = [], 0
    for first, length in layout.runs(0, n):  # Away from its ends, a run's cuts read it alone.
        start, stop = first + reach, min(first + length, n - reach)
        if stop - start > (k := layout.period_at(first)):
            pieces += [piece(done, start, n)] if done < start else []
            pieces.append(piece(start, stop, k))
            done = stop
    pieces += [piece(done, n, n)] if done < n else []
    chain = joined(pieces or [Chain(0, [(layout.one,)] * 3, layout.powering)])
    return chain.overlaid({}, layout.cyclic and n > 2)


links.register(Chain, lambda chain, is_zero: chain)


def zero_links(chain: Chain[E], is_cut: Callable[[int], bool]) -> Iterator[int]:
    """Iterate over the sites that satisfy ``is_cut``, within the first period of each run."""
    for first, length in chain.runs(0, chain.links):
        yield from filter(is_cut, range(first, first + min(length, chain.period_at(first))))


def cut_test(chain: Chain[E], is_zero: Callable[[E], bool]) -> Callable[[int], bool]:
    """Return the test for a site that has a zero entry on either off-diagonal."""
    return lambda i: is_zero(chain.site(UPPER, i)) or is_zero(chain.site(LOWER, i))


def has_open_way(chain: Chain[E], is_zero: Callable[[E], bool]) -> bool:
    """Return whether one of the two off-diagonals holds no zero."""
    return any(not any(map(is_zero, chain.values(part))) for part in (UPPER, LOWER))


def block_groups(
    chain: Chain[E], is_cut: Callable[[int], bool], origin: int = 0
) -> Iterator[tuple[list[Span], int]]:
    """
    Iterate in order over the blocks, as groups of spans and how often each group repeats.

    A block ends at each site that satisfies ``is_cut``. A cyclic chain is read once round from
    ``origin``, which must follow a cut, so its spans may pass ``n``.
    """
    begin, start, end = origin, origin, origin + chain.n
    for first, length in chain.runs(origin, end - 1):
        stop, k = start + length, chain.period_at(first)
        ends = [start + i + 1 for i in range(min(length, k)) if is_cut(first + i)]
        if ends:
            yield [(begin, ends[0])], 1
            repeats = (stop - ends[0]) // k
            spans = list(pairwise([*ends, ends[0] + k]))
            if repeats:
                yield spans, repeats
            shift = repeats * k
            rest = [(x + shift, y + shift) for x, y in spans if y + shift <= stop]
            yield rest, 1
            begin = rest[-1][1] if rest else ends[0] + shift
        start = stop
    if chain.n:
        yield [(begin, end)], 1


def block_counts(
    chain: Chain[E], is_cut: Callable[[int], bool], origin: int = 0
) -> list[tuple[Span, int]]:
    """Return the spans of :func:`block_groups`, each with its number of repeats."""
    return [(span, count) for spans, count in block_groups(chain, is_cut, origin) for span in spans]


def decoupled_blocks(
    chain: Chain[E], is_zero: Callable[[E], bool]
) -> list[tuple[Span, int]] | None:
    """
    Return blocks whose characteristic polynomials multiply to the chain's, with their counts.

    A cyclic chain has them only when neither way round it is open. Otherwise return ``None``.
    """
    origin = 0
    if chain.cyclic:
        if has_open_way(chain, is_zero):
            return None
        origin = next(zero_links(chain, cut_test(chain, is_zero))) + 1
    return block_counts(chain, lambda i: is_zero(chain.site(COUPLING, i)), origin)


# Over a field, an irreducible singular block has one free unknown and one condition on its
# neighbours. The condition constrains the unknown of the next singular block on either side when
# all the links between the two carry influence towards it. The rank of these conditions is a
# largest matching along a path, which an automaton finds greedily from left to right.
#
# Its state is (direction of all links since the last singular block, direction of the last
# match). A transition maps each state to (next state, change in nullity).
_BROKEN, _RIGHT, _LEFT, _FRESH = range(4)
_State = tuple[int, int]
_Transition = dict[_State, tuple[_State, int]]
_STATES = [(flow, match) for flow in range(4) for match in range(3)]


def _read_block(singular: bool, link: int) -> _Transition:
    """Return the transition for a block and the link that follows it."""
    transition = {}
    for state in _STATES:
        (flow, match), gain = state, 0
        if singular:
            match = flow if flow != _FRESH and match in (_BROKEN, flow) else _BROKEN
            flow, gain = _FRESH, int(match == _BROKEN)
        transition[state] = (link if flow in (_FRESH, link) else _BROKEN, match), gain
    return transition


def _compose(first: _Transition, second: _Transition) -> _Transition:
    return {
        state: (second[middle][0], gain + second[middle][1])
        for state, (middle, gain) in first.items()
    }


def nullity(
    chain: Chain[E],
    is_zero: Callable[[E], bool],
    is_singular: Callable[[int, int], bool],
    origin: int = 0,
) -> int:
    """
    Return the dimension of the kernel over a field, from which of the blocks are singular.

    If cyclic, both off-diagonal entries before ``origin`` must be zero.
    """
    total: _Transition = {state: (state, 0) for state in _STATES}
    for spans, count in block_groups(chain, cut_test(chain, is_zero), origin):
        group: _Transition = {state: (state, 0) for state in _STATES}
        for start, stop in spans:
            b, c = (chain.site(part, (stop - 1) % chain.n) for part in (UPPER, LOWER))
            link = _LEFT if not is_zero(b) else _RIGHT if not is_zero(c) else _BROKEN
            group = _compose(group, _read_block(is_singular(start, stop), link))
        total = _compose(total, square_and_multiply(group, count, _compose))
    return total[_BROKEN, _BROKEN][1]
