"""
A band of any width, with the formulas that hold in every commutative ring.

One value is a walk of :mod:`sage_ktoeplitz.formulas.banded.subsets`. A list of ``n`` of them comes
from one walk down the rows and one back up: the first holds the weight of each way to reach a state
at each cut, the second that of each way to finish from it, and an entry of the adjugate pairs the
two around the row and the column that it leaves out. Both keep to the states that the plan allows.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

from ...layout.products import E
from ..minors import Minors
from ..recurrences import Recurrences
from .subsets import Move, Rows, Vector, Walk, step

#: A row's move, the columns that must be taken after it, and those that can be before it.
_Planned = tuple[Move[E], int, int]


class Band(Minors[E]):
    """The operations needed are O(k + log n), or O(n) for a list, and exponential in the width."""

    @cached_property
    def recurrences(self) -> Recurrences[E]:
        """How the ring powers a matrix."""
        return Recurrences(self.powering)

    def walk(self, signed: bool = True, cofactor: tuple[int, int] | None = None) -> Walk[E]:
        """Return the plan of an expansion."""
        return Walk(Rows(self), self.recurrences, signed, cofactor)

    def det(self) -> E:
        return self.walk().value()

    def permanent(self) -> E:
        return self.walk(signed=False).value()

    def minor(self, start: int, stop: int) -> E:
        return self.window(start, stop).det()

    def adjugate_entry(self, i: int, j: int) -> E:
        return self.walk(cofactor=(i, j)).value()

    def leading_minors(self) -> list[E]:
        """Return ``minor(0, i)`` for ``i`` from 0 to ``n``."""
        return _leading_minors(self.walk())

    def adjugate_diagonal(self) -> list[E]:
        """Return the diagonal of the adjugate."""
        return _adjugate_diagonal(self.walk())

    def adjugate_times(self, vector: Sequence[E]) -> list[E]:
        """Return the adjugate times a vector."""
        return _adjugate_times(self.walk(), vector)

    def adjugate_column(self, j: int) -> list[E]:
        """Return one column of the adjugate."""
        return self.adjugate_times([self.one if i == j else self.zero for i in range(self.n)])


def _step_back(walk: Walk[E], vector: Vector[E], move: Move[E], behind: int) -> Vector[E]:
    """Return the transpose of :func:`step`: from the weights of the ways to finish after a move."""
    result: Vector[E] = {}
    barred = ~(behind | walk.take.support)
    for new, x in vector.items():
        for bit, even, odd in move.choices:
            if (full := 2 * new + 1) & bit == bit and not (state := full ^ bit) & barred:
                term = x * (odd if (state & -bit).bit_count() & 1 else even)
                result[state] = result[state] + term if state in result else term
    return walk.tidied(result)


def _plus(first: Vector[E], second: Vector[E]) -> Vector[E]:
    return first | {state: first[state] + x if state in first else x for state, x in second.items()}


def _pairing(walk: Walk[E], before: Vector[E], after: Vector[E]) -> E:
    states = before.keys() & after.keys()
    return walk.ring.dot(map(before.__getitem__, states), map(after.__getitem__, states))


def _moves(walk: Walk[E]) -> list[_Planned[E]]:
    result: list[_Planned[E]] = []
    for moves, repeats, _, behind in walk.stages:
        result += [(*pair, mask) for pair, mask in zip(moves, behind, strict=True)] * repeats
    return result


def _downwards(walk: Walk[E], origin: int, moves: Sequence[_Planned[E]]) -> Iterator[Vector[E]]:
    yield (vector := {origin: walk.ring.one})
    for move, needed, _ in moves:
        yield (vector := walk.tidied(step(vector, move, needed)))


def _upwards(walk: Walk[E], origin: int, moves: Sequence[_Planned[E]]) -> list[Vector[E]]:
    ring = walk.ring
    vectors = [{origin: ring.zero - ring.one if walk.is_negative(origin) else ring.one}]
    for move, _, behind in reversed(moves):
        vectors.append(_step_back(walk, vectors[-1], move, behind))
    return vectors[::-1]


def _leading_minors(walk: Walk[E]) -> list[E]:
    """Return the minors of the first 0 to ``n`` rows and columns, without the corners."""
    return [v.get(walk.start, walk.ring.zero) for v in _downwards(walk, walk.start, _moves(walk))]


def _adjugate_diagonal(walk: Walk[E]) -> list[E]:
    """Return the diagonal of the adjugate."""
    moves, result = _moves(walk), [walk.ring.zero] * walk.rows.n
    for origin in walk.origins():
        ahead = _upwards(walk, origin, moves)
        for i, before in zip(range(len(moves)), _downwards(walk, origin, moves), strict=False):
            without_row = step(step(before, walk.take, 0), walk.skip)
            result[i] = result[i] + _pairing(walk, without_row, ahead[i + 1])
    return result


def _adjugate_times(walk: Walk[E], vector: Sequence[E]) -> list[E]:
    """
    Return the adjugate times a vector.

    Entry ``i`` sums over the row ``j`` that is skipped, with the weight ``(-1)^j vector[j]``. Each
    direction carries a second vector, of the walks that have skipped a row already.
    """
    zero, moves = walk.ring.zero, _moves(walk)
    weights = (zero - x if j % 2 else x for j, x in enumerate(vector))
    skips = [Move([] if walk.ring.is_zero(x) else [(0, x, x)], 0) for x in weights]
    result = [zero] * len(moves)
    for origin in walk.origins():
        ahead, skipped_ahead = _upwards(walk, origin, moves), [Vector[E]()]
        for (move, _, behind), skip, after in zip(
            moves[::-1], skips[::-1], ahead[::-1], strict=False
        ):
            earlier = _step_back(walk, skipped_ahead[-1], move, behind)
            skipped_ahead.append(_plus(earlier, _step_back(walk, after, skip, behind)))
        skipped: Vector[E] = {}
        for i, before in zip(range(len(moves)), _downwards(walk, origin, moves), strict=False):
            x = _pairing(walk, step(before, walk.take, 0), skipped_ahead.pop())
            x = x - _pairing(walk, step(skipped, walk.take, 0), ahead[i])
            result[i] = result[i] - x if i % 2 else result[i] + x
            move, needed, _ = moves[i]
            skipped = walk.tidied(
                _plus(step(skipped, move, needed), step(before, skips[i], needed))
            )
    return result
