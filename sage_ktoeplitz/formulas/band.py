"""
A band of any width, with the formulas that hold in every commutative ring.

The determinant is a walk through sets of columns, with no division. Between two rows lies a
*window*: the ``lower + upper`` columns that rows on both sides can reach. The walk carries
something about it from the first row to the last, so rows that repeat are a power.

**States.** In Leibniz's formula each row takes one column. Row ``i`` can take only ``i - lower`` to
``i + upper``, so when it is reached all earlier columns must be taken, and no later one can be. All
that the remaining rows need to know of a partial term is which columns of the window are taken: a
*state*, held as a mask whose bit ``d`` stands for column ``i - lower + d``. A row's *move* takes
one free column, with a sign for each taken column to its right, since those are the inversions.
Then the window moves on by one. A move is linear in the sums of the partial terms of each state: it
is the row's transfer matrix, an exterior power of the companion matrix times the outer entry.

**Ends.** A move takes one column and drops one, so it keeps the number of bits. An open matrix goes
from the state with the ``lower`` columns beyond its edge taken to the same state. In a cyclic one
the first rows take columns of the last, so it goes from any state to itself, which is a trace. A
state with ``lower + t`` bits stands for the permutations that wind ``t`` times round the matrix,
and each turn is a cycle of length ``n``, of sign ``(-1)^(n - 1)``.

**Pruning.** Zeros make most states impossible, as between two blocks. At each cut let ``behind`` be
the columns that some earlier row can take, and ``ahead`` those that some later row can. A state
that leads anywhere has only columns of ``behind`` taken, and all that are outside ``ahead``. Both
masks follow from the places of the zeros in one pass, so the states are counted before any work.

**Powers.** Some moves that repeat ``m`` times are the ``m``-th power of their matrix ``P`` of order
``N``. With ``chi`` its characteristic polynomial that is ``(x^m mod chi)(P)``, and a single value
is a term of the recurrence ``chi``; see :mod:`sage_ktoeplitz.formulas.recurrences`.

**Lists.** One value is one walk. A list of ``n`` of them comes from one walk down the rows and one
back up: the first holds the weight of each way to reach a state at each cut, the second that of
each way to finish from it, and an entry of the adjugate pairs the two around the row and the column
that it leaves out. Both keep to the states that the plan allows.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import chain, repeat
from math import comb
from typing import Generic, NamedTuple

from .. import tuning
from ..layout.entrywise import row_times
from ..layout.layout import Layout
from ..layout.products import E, rotated
from ..limits import require
from .minors import Minors
from .recurrences import Recurrences

#: The entries ``[i, i - lower]`` to ``[i, i + upper]`` of row ``i``.
Row = Sequence[E]
#: Some rows, and how many times they follow one another.
Stretch = tuple[Sequence[Row[E]], int]


class Rows(Generic[E]):
    """
    The rows of a layout.

    Where a row of an open matrix overhangs the edge it holds anything, and no result depends on
    that: the period goes on in a run that repeats it, and elsewhere there is zero. On the highest
    diagonal there is ``overhang`` instead, if that is given.
    """

    def __init__(self, layout: Layout[E], overhang: E | None = None) -> None:
        side = min(layout.lower + layout.upper, layout.n)  # Every way holds a square of this side.
        require(8 * side * side, f"work on a band of width {side}", "reorder the rows to narrow it")
        self.layout, self.n, self.cyclic = layout, layout.n, layout.cyclic
        self.lower, self.upper, self.width = layout.lower, layout.upper, layout.lower + layout.upper
        self._overhang = layout.zero if overhang is None else overhang

    @cached_property
    def _sources(self) -> dict[int, Layout[E]]:
        """Where to read each diagonal. Changes on another one would only cut it into more runs."""
        layout = self.layout
        changed = {d for t, _ in layout.runs(0, self.n) for d in layout.segment_at(t).changed}
        plain = layout.rebuilt(list, lambda site: {}) if changed else layout
        return {d: layout if d in changed else plain for d in layout.offsets}

    def _diagonal(self, d: int, start: int, stop: int) -> Iterable[E]:
        layout, first, count = self._sources[d], start + min(d, 0), stop - start
        if self.cyclic:
            return layout.stream(d, first % self.n, first % self.n + count)
        before = min(max(-first, 0), count)
        inside = max(min(first + count, layout.length(d)) - max(first, 0), 0)
        entries = layout.stream(d, max(first, 0), max(first, 0) + inside) if inside else ()
        beyond = self._overhang if d == self.upper else layout.zero
        return chain(repeat(layout.zero, before), entries, repeat(beyond, count - before - inside))

    def read(self, start: int, stop: int) -> list[Row[E]]:
        """Return a range of rows."""
        if start >= stop:
            return []
        lines = [self._diagonal(d, start, stop) for d in range(-self.lower, self.upper + 1)]
        return list(zip(*lines, strict=True))

    def _period(self, first: int, k: int) -> list[Row[E]]:
        """Return ``k`` rows from the first of a run on, as if the run went on to both sides."""
        if (key := ("rows", first)) not in (layout := self.layout).cache:
            offsets = range(-self.lower, self.upper + 1)
            lines = [rotated(layout.pattern(d, first, k), min(d, 0), k) for d in offsets]
            layout.cache[key] = list(zip(*lines, strict=True))
        return list(layout.cache[key])

    def _spans(self, period: Sequence[Row[E]], is_zero: Callable[[E], bool]) -> list[int]:
        """Return how many columns are really shared across the cut before each row of a period."""
        k, p, q = len(period), self.lower, self.upper
        left = [next((p - d for d in range(p) if not is_zero(row[d])), 0) for row in period]
        right = [next((q - d for d in range(q) if not is_zero(row[~d])), 0) for row in period]
        return [
            max(left[(i + s) % k] - s for s in range(p + 1))
            + max(right[(i - 1 - s) % k] - s for s in range(q + 1))
            for i in range(k)
        ]

    def stretches(
        self, start: int, stop: int, is_zero: Callable[[E], bool] | None = None, margin: int = 0
    ) -> list[Stretch[E]]:
        """
        Return a range of rows as repeated periods, and single passes in between.

        With ``is_zero``, a period starts where the fewest columns are shared: at the edge of a
        block. It keeps ``margin`` rows away from any other run.
        """
        result: list[Stretch[E]] = []
        layout, done = self.layout, start
        for first, length in layout.runs(0, self.n):
            k, alone = layout.period_at(first), length == self.n
            # A row reads `lower` sites before its own, which matter unless they overhang the edge.
            seamless = not first and (not self.cyclic or (alone and not self.n % k))
            spare = 0 if alone else margin
            low = max(first + (0 if seamless else self.lower) + spare, start)
            high = min(first + length - spare, stop)
            if length < 2 * k or high <= low:
                continue
            period = self._period(first, k)
            if is_zero and k > 1:
                spans = self._spans(period, is_zero)
                low += (min(range(k), key=lambda i: spans[(i - first) % k]) - low) % k
            if low < high:
                repeats, rest = divmod(high - low, k)
                result += [(self.read(done, low), 1), (rotated(period, low - first, k), repeats)]
                if high == stop:
                    done, result = stop, [*result, (rotated(period, low - first, rest), 1)]
                    break
                done = high - rest
        return [(rows, m) for rows, m in (*result, (self.read(done, stop), 1)) if rows and m]


#: A sum of partial terms for each state, and a matrix as such a vector for each state.
Vector = dict[int, E]
Transfer = dict[int, Vector[E]]


class Move(NamedTuple, Generic[E]):
    """What a row does: for each column its bit, its entry, and its entry at an odd sign."""

    choices: Sequence[tuple[int, E, E]]
    #: The bits of those columns, and of the diagonal.
    support: int
    #: By how much the window then moves.
    shift: int = 1


class Stage(NamedTuple, Generic[E]):
    """Some moves that repeat. Each comes with the columns that must be taken once it is made."""

    moves: Sequence[tuple[Move[E], int]]
    repeats: int
    #: Whether a power is cheaper than making every move.
    powered: bool
    #: Before each move, the columns that can have been taken.
    behind: Sequence[int]


def step(vector: Vector[E], move: Move[E], needed: int = 1) -> Vector[E]:
    """Make one move from every state. Those that leave a ``needed`` column free end here."""
    result: Vector[E] = {}
    choices, _, shift = move
    for state, x in vector.items():
        for bit, even, odd in choices:
            if not state & bit and (new := state | bit) & needed == needed:
                term, new = x * (odd if (state & -bit).bit_count() & 1 else even), new >> shift
                result[new] = result[new] + term if new in result else term
    return result


def _core(matrix: Transfer[E]) -> tuple[list[int], int]:
    """Return the states left after sources and sinks are peeled off, and how many layers were."""
    core, depth = set(matrix), 0
    while True:
        sources = core.difference(*(matrix[state] for state in core))
        sinks = {state for state in core if core.isdisjoint(matrix[state])}
        if not (sources or sinks):
            return sorted(core), depth
        core, depth = core - sources - sinks, depth + bool(sources) + bool(sinks)


class Transfers(Generic[E]):
    """Sparse matrices on states, and their powers, in the way of some ring."""

    def __init__(self, ring: Recurrences[E]) -> None:
        self.ring = ring
        self._charpolys: dict[Hashable, list[E]] = {}

    def tidied(self, vector: Vector[E]) -> Vector[E]:
        """Return a vector in the form that the ring goes on with."""
        tidy = self.ring.tidy
        return {state: tidy(x) for state, x in vector.items()} if tidy else vector

    def matrix(
        self, states: Iterable[int], linear: Callable[[Vector[E]], Vector[E]]
    ) -> Transfer[E]:
        """Return the matrix of a linear map, on all that some states lead to."""
        matrix: Transfer[E] = {}
        waiting = list(states)
        while waiting:
            if (state := waiting.pop()) not in matrix:
                matrix[state] = linear({state: self.ring.one})
                waiting += matrix[state]
        return matrix

    def annihilator(self, matrix: Transfer[E], name: Hashable = None) -> tuple[list[E], int]:
        """
        Return ``chi`` and ``depth``, such that the matrix is a root of ``x^depth chi``.

        Each layer of states with no way in or no way out is a block of zeros on the diagonal. On
        the other states, maps that are given one ``name`` have one matrix, and share ``chi``.
        """
        core, depth = _core(matrix)
        if (key := (name, *core)) not in self._charpolys or name is None:
            index = {state: i for i, state in enumerate(core)}
            rows = [{index[new]: x for new, x in matrix[s].items() if new in index} for s in core]
            self._charpolys[key] = self.ring.charpoly(rows)
        return list(self._charpolys[key]), depth

    def _orbit(self, vector: Vector[E], matrix: Transfer[E], count: int) -> list[Vector[E]]:
        orbit = [vector]
        while len(orbit) < count:
            orbit.append(self.tidied(row_times(orbit[-1], matrix)))
        return orbit[:count]

    def _squared(self, matrix: Transfer[E], m: int) -> Transfer[E]:
        """Return a power of a matrix by squaring it."""
        ring = self.ring

        def product(left: Transfer[E], right: Transfer[E]) -> Transfer[E]:
            rows = ((state, row_times(row, right)) for state, row in left.items())
            return {s: {new: ring.truncated(x, m) for new, x in row.items()} for s, row in rows}

        def entries(power: Transfer[E]) -> Iterator[E]:
            return chain.from_iterable(map(dict.values, power.values()))

        return ring.powering.repeated(matrix, m, product, entries)

    def powered(
        self, vectors: Transfer[E], matrix: Transfer[E], m: int, name: Hashable = None
    ) -> Transfer[E]:
        """Return some vectors times a positive power of a matrix, which is a polynomial in it."""
        if self.ring.squares:
            power = self._squared(matrix, m)
            return {origin: row_times(vector, power) for origin, vector in vectors.items()}
        chi, depth = self.annihilator(matrix, name)
        depth = min(depth, m)
        residue = self.ring.residue(chi, m - depth) if m > depth else [self.ring.one]
        weights, result = dict(enumerate(residue, depth)), {}
        for origin, vector in vectors.items():
            orbit = self._orbit(vector, matrix, depth + len(residue))
            result[origin] = self.tidied(row_times(weights, dict(enumerate(orbit))))
        return result


class Walk(Transfers[E]):
    """
    The expansion of a determinant, or of a permanent if it is not ``signed``.

    With a ``cofactor`` ``(i, j)`` it is that of entry ``[i, j]`` of the adjugate: row ``j`` takes
    no column, and column ``i`` is taken just before row ``i``. ``cost`` is known before any work.
    """

    def __init__(
        self,
        rows: Rows[E],
        ring: Recurrences[E],
        signed: bool = True,
        cofactor: tuple[int, int] | None = None,
    ) -> None:
        super().__init__(ring)
        self.rows, self.signed, self.odd = rows, signed, False
        self.full, self.start = (1 << rows.width) - 1, (1 << rows.lower) - 1
        self.skip = Move([(0, ring.one, ring.one)], 1 << rows.lower)
        self.take = Move([(1 << rows.lower, ring.one, ring.zero - ring.one)], 1 << rows.lower, 0)
        if cofactor is None:
            stretches = self._moves(0, rows.n)
        elif (i := cofactor[0]) <= (j := cofactor[1]):
            stretches = [*self._moves(0, i), ([self.take], 1), *self._moves(i, j)]
            stretches += [([self.skip], 1), *self._moves(j + 1, rows.n)]
            self.odd = (j - i) % 2 == 1
        else:
            stretches = [*self._moves(0, j), ([self.skip], 1), *self._moves(j + 1, i)]
            stretches += [([self.take], 1), *self._moves(i, rows.n)]
            self.odd = (i - j) % 2 == 0
        self._plan(stretches)

    # Planning

    def move(self, row: Row[E]) -> Move[E]:
        """Return the move of a row."""
        zero, is_zero = self.ring.zero, self.ring.is_zero
        choices = [
            (1 << d, x, zero - x if self.signed else x) for d, x in enumerate(row) if not is_zero(x)
        ]
        return Move(choices, sum(choice[0] for choice in choices) | 1 << self.rows.lower)

    def _moves(self, start: int, stop: int) -> list[tuple[list[Move[E]], int]]:
        """
        Return the moves of a range of rows, as stretches that repeat.

        In a wide band a period starts where it has the fewest states. States that only the rows of
        another run can reach die out within a window's length, so it keeps that distance.
        """
        rows, wide = self.rows, self.rows.width > tuning.NARROW_WIDTH
        found = rows.stretches(start, stop, self.ring.is_zero if wide else None, wide * rows.width)
        return [(list(map(self.move, period)), repeats) for period, repeats in found]

    def _reach(self, moves: Sequence[Move[E]], mask: int, repeats: int, ahead: bool) -> list[int]:
        """
        Return, at each cut between moves, the columns in reach of the rows behind or ahead.

        ``mask`` holds those at the far end. Moves that repeat feed their own result back until it
        stops growing, so the masks hold in every repeat.
        """
        while True:
            masks = [mask]
            for _, support, shift in reversed(moves) if ahead else moves:
                last = masks[-1]
                masks.append((last << shift | support) if ahead else (last | support) >> shift)
                masks[-1] &= 2 * self.full + 1
            if repeats == 1 or masks[-1] | mask == mask:
                return masks[::-1] if ahead else masks
            mask |= masks[-1]

    def _count(self, behind: int, ahead: int) -> int:
        """
        Return about how many states one starting state reaches at a cut.

        The columns in both masks may be taken or not. An open matrix takes ``lower`` in all, and
        those outside ``ahead`` for sure; a cyclic one takes any number, at worst half.
        """
        shared = (behind & ahead & self.full).bit_count()
        taken = self.rows.lower - (~ahead & self.full).bit_count()
        return comb(shared, shared // 2 if self.rows.cyclic else min(max(taken, 0), shared))

    def _power_cost(self, moves: Sequence[Move[E]], repeats: int, size: int, once: int) -> int:
        """Return the operations of a power of order ``size``, where one pass takes ``once``."""
        bits, matrix = repeats.bit_length(), size * once  # One pass from each state.
        if self.ring.squares:
            return matrix + size**3 * bits
        entries = 1
        for move in moves:  # A state leads to one for each sequence of choices, at most.
            entries = min(size, entries * len(move.choices))
        entries *= size
        berkowitz = entries * size**2 // 4  # About size^2 / 2 products with a leading block.
        residue = 2 * size**2 * bits  # A square and a reduction for each bit.
        # Each origin takes `size` products with the matrix. In a cyclic matrix the origins are
        # spread over the numbers of bits, most with fewer states.
        return (
            matrix + berkowitz + residue + size * entries * self._origins // (1 + self.rows.cyclic)
        )

    def _plan(self, stretches: list[tuple[list[Move[E]], int]]) -> None:
        """Make the stages, with the columns that no later row can take, and add up their cost."""
        cyclic, first, last = self.rows.cyclic, self.start, self.full ^ self.start
        for _ in range(1 + cyclic):  # In a cyclic matrix the first round finds what the ends reach.
            behind, ahead = [[first]], [[last]]
            for (moves, repeats), (others, count) in zip(
                stretches, reversed(stretches), strict=True
            ):
                behind.append(self._reach(moves, behind[-1][-1], repeats, False))
                ahead.append(self._reach(others, ahead[-1][0], count, True))
            first, last = behind[-1][-1], ahead[-1][0] & self.full
        self._free, self._taken = first & last, self.full & ~last
        self._origins = 1 << self._free.bit_count() if cyclic else 1
        self.stages: list[Stage[E]] = []
        #: About how many ring operations the walk takes, and would take with no power.
        self.cost = self.stepwise_cost = 0
        #: The size of the largest matrix that it might power.
        self.order = 1
        for (moves, repeats), back, front in zip(stretches, behind[1:], ahead[:0:-1], strict=True):
            counts = list(map(self._count, back, front))
            # One pass multiplies each state by each choice.
            once = sum(c * (len(move.choices) or 1) for c, move in zip(counts, moves, strict=False))
            cost = stepwise = repeats * once * self._origins
            if repeats > 1:
                cost = min(stepwise, self._power_cost(moves, repeats, counts[0], once))
                self.order = max(self.order, counts[0])
            # The columns that no later row can take, and the one that leaves the window.
            needed = [
                (self.full & ~mask) << move.shift | move.shift
                for move, mask in zip(moves, front[1:], strict=True)
            ]
            self.stages.append(
                Stage(list(zip(moves, needed, strict=True)), repeats, cost < stepwise, back[:-1])
            )
            self.cost, self.stepwise_cost = self.cost + cost, self.stepwise_cost + stepwise

    def origins(self) -> list[int]:
        """Return the states that the walk starts from, and must come back to."""
        if not self.rows.cyclic:
            return [self.start]
        states = [self._taken]
        for bit in (1 << d for d in range(self.rows.width) if self._free >> d & 1):
            states += [state | bit for state in states]
        return states

    def is_negative(self, origin: int) -> bool:
        """Return the sign of the terms from one origin: each turn round the matrix is a cycle."""
        return self.signed and (self.rows.n - 1) * (origin.bit_count() - self.rows.lower) % 2 == 1

    # Walking

    def _through(self, vector: Vector[E], stage: Stage[E], repeats: int = 1) -> Vector[E]:
        for _ in range(repeats):
            for move, needed in stage.moves:
                vector = self.tidied(step(vector, move, needed))
        return vector

    def period(self, states: Iterable[int], stage: Stage[E]) -> Transfer[E]:
        """Return the matrix of one pass through a stage, on all that some states lead to."""
        return self.matrix(states, partial(self._through, stage=stage))

    def _shared(self, stage: Stage[E]) -> Hashable:
        """Return what is equal for stages of the very same entries."""
        return tuple(tuple((bit, id(x)) for bit, x, _ in move.choices) for move, _ in stage.moves)

    def advance(self, vectors: Transfer[E], stages: Iterable[Stage[E]]) -> Transfer[E]:
        """Take a vector for each origin through some stages."""
        for stage in stages:
            if stage.powered:
                matrix = self.period(chain(*vectors.values()), stage)
                vectors = self.powered(vectors, matrix, stage.repeats, self._shared(stage))
            else:
                vectors = {s: self._through(v, stage, stage.repeats) for s, v in vectors.items()}
        return vectors

    def _trace(self, origins: list[int]) -> E:
        """Return the sum over the walks that come back to their origin."""
        ring, stages = self.ring, self.stages
        vectors = {state: {state: ring.one} for state in origins}
        last = max((i for i, stage in enumerate(stages) if stage.powered), default=None)
        # As a function of the last power, a single value obeys the recurrence by itself.
        if last is not None and not ring.squares and (len(origins) == 1 or len(stages) == 1):
            vectors, m = self.advance(vectors, stages[:last]), stages[last].repeats
            matrix = self.period(chain(*vectors.values()), stages[last])
            chi, depth = self.annihilator(matrix, self._shared(stages[last]))
            if len(origins) > 1:
                return ring.term(chi, ring.traces(chi), m)
            (origin,) = origins
            orbit = self._orbit(vectors[origin], matrix, depth + len(chi) - 1)
            ends = self.advance(dict(enumerate(orbit)), stages[last + 1 :]).values()
            terms = [vector.get(origin, ring.zero) for vector in ends]
            return terms[m] if m < len(terms) else ring.term(chi, terms[depth:], m - depth)
        vectors = self.advance(vectors, stages)
        return sum((vector.get(s, ring.zero) for s, vector in vectors.items()), ring.zero)

    def value(self) -> E:
        """Return the determinant, the permanent or the cofactor."""
        sectors: dict[int, list[int]] = {}
        total = self.ring.zero
        for state in self.origins():  # No move changes how many columns are taken.
            sectors.setdefault(state.bit_count(), []).append(state)
        for origins in sectors.values():
            trace = self._trace(origins)
            total = total - trace if self.is_negative(origins[0]) != self.odd else total + trace
        return total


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
        walk = self.walk()
        return [v.get(walk.start, self.zero) for v in _downwards(walk, walk.start, _moves(walk))]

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
