"""
Gaussian elimination of a banded matrix in O(k + log n) steps, over balls or a finite field.

Site ``t`` owns the entries ``[t, t + d]`` and ``[t + d, t]``. Once the unknowns that only a stretch
of sites touches are eliminated, there remains a small Schur complement on the stretch's two ends:
its *front*. Neighbouring fronts add up to a longer one, and equal stretches share theirs, so whole
periods double. Each entry passes through O(log n) fronts, and so balls widen only like a power of
``n``. This is the multifrontal method (Duff and Reid) on a balanced tree.

A pivot that is zero, uncertain or small is left in the front for a later join. Taking it would
make large entries that cancel later, and exponentially large ones if a mode lives on an end of the
stretch. A *rule* chooses among the rows and columns that are ``ready``, which no other site
touches. It returns the steps ``(place, source)`` to take: none if it sees no pivot, or only a small
one that ``may_wait``.

A solution goes up the tree with the right-hand side and comes down with the unknowns. The entries
of the inverse near its diagonal come down it too, by Takahashi's recurrence.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import combinations, product
from operator import mul
from typing import Any, NamedTuple

from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.real_mpfr import RR

from ... import tuning
from ...evaluation.ladder import precisions
from ...evaluation.layouts import SageLayout, exact_layout
from ...evaluation.values import Certifier
from ...exact.rank import band_nullity as nullity
from ...exact.rank import primes_for
from ...formulas.powering import Powering
from ...layout.layout import Layout
from ...layout.products import balanced
from ...limits import SizeLimitError
from ...rings.numbers import exact, exact_field, is_real
from ...rings.structure import COMPLEX, ENCLOSURES, Scalar

Block = list[list[Scalar]]
Steps = list[tuple[int, int]]
Pivoting = Callable[[Block, list[int], bool], Steps]


class Undecided(Exception):
    """No pivot is known to be nonzero: the matrix is singular, or the balls are too wide."""


class Step(NamedTuple):
    """One pivot, at ``[place, place]`` after row ``source`` has changed places with that row."""

    place: int
    source: int
    reciprocal: Scalar
    #: The rest of the pivot's column, and the rest of its row over the pivot.
    column: list[Scalar]
    row: list[Scalar]


class Part(NamedTuple):
    """A front within a longer one: its first site, and where each of its unknowns went."""

    front: "Front"
    offset: int
    places: list[int | None]


class Front:
    """What elimination leaves of a stretch of sites. ``unknowns`` count from its first site."""

    def __init__(self, start: int, length: int, unknowns: list[int], zero: Scalar) -> None:
        self.start, self.length, self.unknowns = start, length, unknowns
        self.block = [[zero] * len(unknowns) for _ in unknowns]
        #: The determinant of all that was eliminated and, if Hermitian, its positive eigenvalues.
        self.det, self.positive = zero + 1, 0
        #: How the front came about, if that is recorded. A leaf has no children.
        self.children: list[Part] = []
        self.steps: list[Step] = []

    def eliminate(self, place: int, source: int, symmetric: bool) -> Step:
        """
        Take entry ``[source, place]`` as a pivot, and drop unknown ``place``.

        If the result is known to be ``symmetric``, one triangle of it is computed.
        """
        block = self.block
        if source != place:
            block[place], block[source] = block[source], block[place]
            self.det = -self.det
        del self.unknowns[place]
        row = block.pop(place)
        pivot = row.pop(place)
        self.det *= pivot
        reciprocal = ~pivot
        row = [reciprocal * x for x in row]
        column = [other.pop(place) for other in block]
        for i, (other, factor) in enumerate(zip(block, column, strict=True)):
            if not factor.is_zero():
                stop = i + 1 if symmetric else len(row)
                other[:stop] = [x - factor * y for x, y in zip(other, row[:stop], strict=False)]
        if symmetric:
            for i, mirrored in enumerate(zip(*block, strict=True)):
                block[i][i:] = mirrored[i:]
        return Step(place, source, reciprocal, column, row)


def _exposed(layout: Layout[Scalar], start: int) -> set[int]:
    """Return the unknowns that the sites before ``start`` touch, counted from ``start``."""
    return {
        abs(d) - back
        for d in layout.offsets
        for back in range(1, (abs(d) if layout.cyclic else min(abs(d), start)) + 1)
        if not layout.site(d, (start - back) % layout.n).is_zero()
    }


def steps_estimate(layout: Layout[Scalar]) -> int:
    """Return about how many multiplications an :class:`Elimination` takes."""
    width = max(layout.lower, layout.upper, 1)
    front = min(max(2 * len(_exposed(layout, layout.n // 2)), 2), width) if layout.n else 0
    sites, leaf = 0, width + 1
    for first, length in layout.runs(0, layout.n):
        sites += min(length, 2 * (layout.period_at(first) + leaf + front * length.bit_length()))
    return sites * (min(3 * front, layout.n) + 6) ** 2  # The 6 stands for finding each pivot.


class Elimination:
    """
    The elimination of a whole matrix. The unknowns left in ``root`` are those with no pivot.

    With ``hermitian``, the pivots must be symmetric, and their signs are counted. With ``record``,
    the fronts keep what substitution needs. Each leaf holds the unknowns up to ``reach`` past its
    end, even if zeros would spare it them.
    """

    def __init__(
        self,
        layout: Layout[Scalar],
        pivoting: Pivoting,
        hermitian: bool = False,
        record: bool = False,
        reach: int = 0,
    ) -> None:
        self.layout, self.pivoting, self.reach = layout, pivoting, reach
        self.hermitian, self.record = hermitian, record
        self._symmetric = hermitian and not isinstance(layout.zero.parent(), COMPLEX)
        self._width = max(layout.lower, layout.upper)
        self._leaf_length = self._width + 1  # A shorter leaf has no unknown of its own.
        self._exposed = cache(partial(_exposed, layout))
        self.root = self._close(balanced(self._pieces(), self._join) if layout.n else None)

    # The tree of stretches

    def _pieces(self) -> list[Front]:
        """
        Return fronts that cover the matrix: powers of two of whole periods, and leaves in between.

        The periods begin a bandwidth into their run, so that each has equal sites before it.
        """
        pieces, done = list[Front](), 0
        for first, length in self.layout.runs(0, self.layout.n):
            period, start = self.layout.period_at(first), first + self._width
            unit = -(-self._leaf_length // period) * period
            if (units := (first + length - start) // unit) > 1:
                doubles = [balanced(self._leaves(start, start + unit), self._join)]
                while len(doubles) < units.bit_length():
                    doubles.append(self._join(doubles[-1], doubles[-1]))
                pieces += self._leaves(done, start)
                pieces += [front for j, front in enumerate(doubles) if units >> j & 1]
                done = start + units * unit
        return pieces + self._leaves(done, self.layout.n)

    def _leaves(self, start: int, stop: int) -> list[Front]:
        step = self._leaf_length
        return [self._leaf(first, min(step, stop - first)) for first in range(start, stop, step)]

    def _leaf(self, start: int, length: int) -> Front:
        layout = self.layout
        entries = [
            (t + max(-d, 0), t + max(d, 0), x)
            for d in layout.offsets
            for t in range(length)
            if not (x := layout.site(d, start + t)).is_zero()
        ]
        unknowns = sorted({*range(length + self.reach), *(max(i, j) for i, j, _ in entries)})
        front = Front(start, length, unknowns, layout.zero)
        place = {unknown: i for i, unknown in enumerate(unknowns)}
        for i, j, x in entries:
            front.block[place[i]][place[j]] = x
        return self._reduce(front)

    def _join(self, left: Front, right: Front) -> Front:
        shifted: list[int | None] = [left.length + j for j in right.unknowns]
        parts = (left, 0, left.unknowns), (right, left.length, shifted)
        return self._reduce(self._sum(left.start, left.length + right.length, parts))

    def _close(self, whole: Front | None) -> Front:
        """Wrap the unknowns past the end round to the start, or drop them, and finish."""
        n, cyclic = self.layout.n, self.layout.cyclic
        if whole is None:
            return Front(0, 0, [], self.layout.zero)
        unknowns = [j % n if cyclic or j < n else None for j in whole.unknowns]
        return self._reduce(self._sum(0, n, [(whole, 0, unknowns)]), last=True)

    def _sum(
        self, start: int, length: int, parts: Sequence[tuple[Front, int, Sequence[int | None]]]
    ) -> Front:
        """Add up fronts, each given with its offset and with new names for its unknowns."""
        unknowns = sorted({j for *_, names in parts for j in names if j is not None})
        front = Front(start, length, unknowns, self.layout.zero)
        place: dict[int | None, int] = {unknown: i for i, unknown in enumerate(unknowns)}
        for part, offset, names in parts:
            places = [place.get(j) for j in names]
            for i, row in zip(places, part.block, strict=True):
                if i is not None:
                    target = front.block[i]
                    for j, x in zip(places, row, strict=True):
                        if j is not None:
                            target[j] += x
            front.det *= part.det
            front.positive += part.positive
            if self.record:
                front.children.append(Part(part, offset, places))
        return front

    def _reduce(self, front: Front, last: bool = False) -> Front:
        """Eliminate what no other site touches, as far as there are pivots."""
        exposed = self._exposed(front.start)
        inner = {
            j
            for j in front.unknowns
            if last or (self.reach <= j < front.length and j not in exposed)
        }
        outer = len(front.unknowns) - len(inner)
        while ready := [i for i, j in enumerate(front.unknowns) if j in inner]:
            # More idle rows than outer unknowns would be dependent, so no more than that may wait.
            may_wait = len(ready) <= outer
            pivots = self.pivoting(front.block, ready, may_wait)
            if not pivots:
                if last or may_wait:
                    break
                raise Undecided
            if self.hermitian:
                first = pivots[0][0]
                front.positive += len(pivots) == 2 or bool(front.block[first][first].real() > 0)
            for pivot in pivots:
                step = front.eliminate(*pivot, self._symmetric and pivot is pivots[-1])
                if self.record:
                    front.steps.append(step)
        return front


#: A pivot is small if it is this many times below its row and column.
_PATIENCE = 2**10


def _across(block: Block, i: int, j: int) -> Scalar:
    return (block[i][j] * block[j][i]).below_abs()


def symmetric(block: Block, ready: list[int], may_wait: bool) -> Steps:
    """
    Take a principal block of size 1 or 2. If it is Hermitian, one of size 2 is indefinite.

    Only products ``a[i, j] * a[j, i]`` are compared, which a diagonal similarity does not change.
    So an open unsymmetric matrix is eliminated as if it had been balanced first.
    """
    p, patience = max(ready, key=lambda i: block[i][i].below_abs()), _PATIENCE**2
    products = [_across(block, p, j) for j in range(len(block))]
    best, largest, steps = products[p], max(products), [(p, p)]
    if best * patience > largest and 4 * best > max(products[j] for j in ready):
        return steps
    if len(ready) > 1:
        g, h = max(combinations(ready, 2), key=lambda pair: _across(block, *pair))
        if _across(block, g, h) > 2 * best:
            best = (block[g][h] * block[h][g] - block[g][g] * block[h][h]).below_abs()
            largest = max(_across(block, i, j) for i in (g, h) for j in range(len(block)))
            steps = [(h, g), (g, g)]
    return steps if best > 0 and (best * patience > largest or not may_wait) else []


def complete(block: Block, ready: list[int], may_wait: bool) -> Steps:
    """Take the largest entry. That keeps all entries small, as no similarity can with corners."""
    i, j = max(product(ready, ready), key=lambda at: block[at[0]][at[1]].below_abs())
    best = block[i][j].below_abs()
    largest = max(x.below_abs() for x in (*block[i], *(row[j] for row in block)))
    return [(j, i)] if best > 0 and (best * _PATIENCE > largest or not may_wait) else []


def principal(block: Block, ready: list[int], may_wait: bool) -> Steps:
    """As :func:`symmetric`, but as :func:`complete` where that leaves too much waiting."""
    return symmetric(block, ready, may_wait) or ([] if may_wait else complete(block, ready, False))


def nonzero(block: Block, ready: list[int], may_wait: bool) -> Steps:
    """Take any nonzero entry, in a finite field."""
    return next(([(j, i)] for i, j in product(ready, ready) if block[i][j]), [])


#: The input is widened by this many diameters: equal stretches get balls of unequal widths.
_ROOM = 16


class _Reduced(NamedTuple):
    """A right-hand side after a stretch's steps: on the front, at its pivots, and below it."""

    rest: list[Scalar]
    at_pivots: list[Scalar]
    children: list["_Reduced | None"]


def _forward(front: Front, right: Sequence[Scalar], first: int, zero: Scalar) -> _Reduced | None:
    """Reduce a vector whose entries begin at the front's site ``first``; ``None`` if it is zero."""
    if first >= front.length or first + len(right) <= 0:
        return None
    rest = [zero] * (len(front.unknowns) + len(front.steps))
    parts = [_forward(part.front, right, first - part.offset, zero) for part in front.children]
    for part, reduced in zip(front.children, parts, strict=True):
        for place, x in zip(part.places, reduced.rest if reduced else (), strict=False):
            if place is not None:
                rest[place] += x
    if not parts:
        for t in range(max(first, 0), min(first + len(right), front.length)):
            rest[t] = right[t - first]
    at_pivots = []
    for place, source, reciprocal, column, _ in front.steps:
        rest[place], rest[source] = rest[source], rest[place]
        at_pivots.append(value := reciprocal * rest.pop(place))
        rest = [x - value * y for x, y in zip(rest, column, strict=True)]
    return _Reduced(rest, at_pivots, parts)


def solve(
    root: Front, right: Sequence[Scalar], first: int = 0, wanted: range | None = None
) -> list[Scalar]:
    """
    Return the ``wanted`` entries of the solution, for a vector that is ``right`` from ``first`` on.

    Only the stretches that meet either range are visited, so one entry of the inverse takes
    O(log n) steps.
    """
    zero, result = root.det.parent().zero(), list[Scalar]()
    low, high = (0, root.length) if wanted is None else (wanted.start, wanted.stop)

    def backward(front: Front, start: int, reduced: _Reduced | None, known: list[Scalar]) -> None:
        for i in reversed(range(len(front.steps))):
            step, value = front.steps[i], reduced.at_pivots[i] if reduced else zero
            known.insert(step.place, value - sum(map(mul, step.row, known), zero))
        if not front.children:
            result.extend(known[max(low - start, 0) : min(high - start, front.length)])
        for i, (part, offset, places) in enumerate(front.children):
            if start + offset < high and low < start + offset + part.length:
                values = [zero if place is None else known[place] for place in places]
                backward(part, start + offset, reduced.children[i] if reduced else None, values)

    backward(root, 0, _forward(root, right, first, zero), [])
    return result


def _extend_inverse(front: Front, inverse: list[list[Scalar]], zero: Scalar) -> None:
    """Border the inverse on a front's unknowns with those that it eliminated (Takahashi)."""
    for place, source, reciprocal, column, row in reversed(front.steps):
        scale = -reciprocal
        new_column = [scale * sum(map(mul, other, column), zero) for other in inverse]
        new_row = [-sum(map(mul, row, other), zero) for other in zip(*inverse, strict=True)]
        new_row.insert(place, reciprocal - sum(map(mul, row, new_column), zero))
        for other, x in zip(inverse, new_column, strict=True):
            other.insert(place, x)
        inverse.insert(place, new_row)
        if place != source:
            for other in inverse:
                other[place], other[source] = other[source], other[place]


def inverse_diagonal(root: Front, offset: int = 0) -> list[Scalar]:
    """
    Return a diagonal of the inverse, whose offset is within the elimination's reach.

    Far from ends and changes, equal stretches often see nearly the same surroundings. In balls,
    the result for a slightly widened input then encloses them all, and is computed once.
    """
    field, result = root.det.parent(), list[Scalar]()
    zero, down, right = field.zero(), max(-offset, 0), max(offset, 0)
    slack = field(2) ** -(field.precision() * 5 // 8) if isinstance(field, ENCLOSURES) else None
    seen: dict[Front, tuple[list[Scalar], int]] = {}

    def descend(front: Front, inverse: list[list[Scalar]]) -> None:
        if slack is not None and front.length >= tuning.SITES_COMPARED:
            entries = [x for row in inverse for x in row]
            if front in seen:
                wider, start = seen[front]
                if all(x in y for x, y in zip(entries, wider, strict=True)):
                    result.extend(result[start : start + front.length])
                    return
            inverse = [
                [x.add_error(abs(slack * x) + _ROOM * abs(x - x)) for x in row] for row in inverse
            ]
            seen[front] = [x for row in inverse for x in row], len(result)
        _extend_inverse(front, inverse, zero)
        if not front.children:
            result.extend(inverse[t + down][t + right] for t in range(front.length))
        for part, _, places in front.children:
            block = [
                [zero if i is None or j is None else inverse[i][j] for j in places] for i in places
            ]
            descend(part, block)

    descend(root, [])
    return result[: root.length - abs(offset)]


#: Reads values from a complete elimination and some numbers of its field.
Reading = Callable[..., Sequence[Scalar]]

#: The most bits that are set aside at first for each doubling.
_LOSS = 24


def eliminated(
    balls: SageLayout, rule: Pivoting, hermitian: bool = False, record: bool = False, reach: int = 0
) -> Front | None:
    """Return the last front of a matrix of balls, unless the elimination stopped before it."""
    try:
        return Elimination(balls, rule, hermitian, record, reach).root
    except Undecided:
        return None


def factored(
    balls: SageLayout, record: bool = True, reach: int = 0, way: Callable[..., Any] = eliminated
) -> Iterator[Front]:
    """Yield the complete eliminations under two rules, first the one that suits the shape."""
    for rule in (complete, principal) if balls.cyclic else (principal, complete):
        if (root := way(balls, rule, False, record, reach)) and not root.unknowns:
            yield root


class BandCertifier(Certifier):
    """A band of real or complex numbers. It keeps its eliminations, for the next question."""

    def __init__(self, layout: SageLayout) -> None:
        super().__init__(layout)
        self._eliminated = cache(eliminated)
        self._images: dict[tuple[int, bool], Front] = {}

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
        return precisions(first, "the result of elimination", self.products + products)

    def roots(
        self, precision: int, *numbers: Scalar, record: bool = True, reach: int = 0
    ) -> Iterator[Front]:
        """Yield complete eliminations under two rules, in balls that hold the numbers too."""
        balls = self.balls(precision, all(map(is_real, numbers)))
        return factored(balls, record, reach, self._eliminated)

    def spread(self) -> Scalar:
        """Return a bound on the norm of the distance from the midpoints."""
        balls = self.entry_balls()
        return RR(max(x.rad() for x in balls.stored()) * (len(balls.offsets) + 1))

    @cached_property
    def exact(self) -> SageLayout | None:
        """The exact values of the entries, if they have such and those fit."""
        try:
            return exact_layout(self.chain)[0]
        except (NotImplementedError, SizeLimitError):
            return None

    @cached_property
    def singular(self) -> bool | None:
        """Whether the determinant is zero, or ``None`` if the entries have no exact values."""
        return None if self.exact is None else nullity(self.exact) > 0

    @cached_property
    def _imaginary_unit(self) -> Scalar:
        """A square root of -1 modulo a large random prime."""
        p = next(p for p in primes_for(self.chain.n) if p % 8 == 5)  # There 2 is no square.
        return Zmod(ZZ(p))(pow(2, p // 4, p))

    def residues(
        self, reading: Reading, *numbers: Scalar, reach: int = 0, conjugate: bool = False
    ) -> Sequence[Scalar] | None:
        """Return values for an invertible matrix, or its conjugate, modulo a large random prime."""
        try:
            given = list(map(exact, numbers))
        except (NotImplementedError, SizeLimitError):
            return None
        if self.exact is None or exact_field([self.exact.zero, *given]) is QQbar:
            return None
        unit = -self._imaginary_unit if conjugate else self._imaginary_unit
        field = unit.parent()

        def image(x: Scalar) -> Scalar:
            return field(x.real()) + unit * field(x.imag())

        if (reach, conjugate) not in self._images:
            layout = self.exact.map(image, Powering(field.zero(), field.one()))
            self._images[reach, conjugate] = Elimination(layout, nonzero, False, True, reach).root
        return reading(self._images[reach, conjugate], *map(image, given))
