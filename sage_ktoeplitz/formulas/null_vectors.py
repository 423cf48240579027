"""
Kernel vectors: one in any commutative ring, and all of them over a principal ideal ring.

One nonzero vector comes from the adjugate, given ``z != 0`` with ``z det = 0``: by the paper's
formula for three diagonals, and else by McCoy's descent through the coefficients of ``adj(t + A)``.

For all of them the equations are imposed one at a time on a set of generators. A generator keeps
only the coordinates that later equations will read, and a record of how it was made, so a banded
system takes O(n) operations, and O(n) more for each solution that is written out.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import mul
from typing import Generic

from ..layout.layout import COUPLING, DIAGONAL, LOWER, UPPER
from ..layout.products import E, Mat
from .adjugate import leading_minors
from .minors import Chain
from .powering import minors


def forward_vector(chain: Chain[E], z: E) -> list[E]:
    """
    Return the paper's ``v^z`` by algorithm EIG, in ``5n + k`` operations or fewer.

    ``chain`` has the diagonal ``lambda - a`` and the matrix's own off-diagonals.
    """
    upper = list(chain.stream(UPPER, 0, chain.n - 1))
    paths = chain.powering.scan([z, *reversed(upper)], mul)
    return list(map(mul, reversed(paths), leading_minors(chain.window(0, chain.n - 1))))


def backward_vector(chain: Chain[E], z: E) -> list[E]:
    """Return the paper's ``w^z``, the mirror image of :func:`forward_vector`."""
    return forward_vector(chain.reversed(), z)[::-1]


#: The vector that each off-diagonal gives, if it has no zero.
VECTOR_ALONG = {UPPER: forward_vector, LOWER: backward_vector}


def first_dependence(
    chain: Chain[E], z: E, is_zero: Callable[[E], bool], rows: int
) -> tuple[int, int] | None:
    """
    Return ``(size, j)`` such that ``z`` times column ``j`` of the adjugate of the leading block of
    that size, padded with zeros, is a nonzero kernel vector of an open chain.

    The first ``s`` columns have the maximal minors ``D(0, j) c_j ... c_s-1``. We follow one that
    ``z`` does not kill, which is the last entry of the vector, for as long as there is one. Only
    the first ``rows`` rows are read: the result is ``None`` if those do not suffice.
    """
    a, d = chain.stream(DIAGONAL, 0, rows), chain.stream(COUPLING, 0, rows)
    witness, j = z, 0
    for size, minor in enumerate(minors(a, d, chain.one)):
        if not is_zero(product := z * minor):
            witness, j = product, size
        elif size == chain.n or is_zero(witness := witness * chain.site(LOWER, size - 1)):
            return size, j
    return None


def descend(
    z: E,
    characteristic: Sequence[E],
    candidates: Callable[[int], Iterable[Sequence[E]]],
    is_zero: Callable[[E], bool],
) -> list[E]:
    """
    Return a nonzero kernel vector of any square matrix ``A``.

    ``characteristic`` lists the coefficients of ``det(t + A)``, and ``candidates(j)`` gives the
    columns of the coefficient ``B_j`` of ``t^j`` in ``adj(t + A)``. From ``A B_j + B_j-1 = chi_j``,
    once ``z`` kills ``B_j-1`` and ``chi_j``, every column of ``z B_j`` is in the kernel.
    """
    for j, chi in enumerate(characteristic[:-1]):
        while not is_zero(smaller := z * chi):
            z = smaller
        for column in candidates(j):
            vector = [z * x for x in column]
            if not all(map(is_zero, vector)):
                return vector
    raise ValueError("z must be nonzero")


@dataclass(frozen=True)
class Principal(Generic[E]):
    """What elimination needs of a ring."""

    zero: E
    one: E
    is_zero: Callable[[E], bool]
    #: For nonzero x and y, an invertible ``(s, t, u, v)`` with ``u x + v y = 0``.
    combine: Callable[[E, E], Mat[E]]
    #: A generator of the annihilator of a nonzero element.
    annihilator: Callable[[E], E]
    #: A Euclidean quotient, in rings where unreduced entries would grow exponentially.
    quotient: Callable[[E, E], E] | None = None


@dataclass
class Generator(Generic[E]):
    """A solution so far: its place in the history, and its nonzero coordinates still in use."""

    node: int
    window: dict[int, E]


class Solutions(Generic[E]):
    """
    Generators of the solutions of ``rows``: a basis over a domain.

    Coordinate ``keep`` stays in the generators' windows to the end.
    """

    def __init__(
        self, rows: Iterable[Mapping[int, E]], ring: Principal[E], keep: int | None = None
    ) -> None:
        self.ring = ring
        self.history: list[int | tuple[E, int, E, int]] = []
        self.active: list[Generator[E]] = []
        self.finished: list[Generator[E]] = []
        rows = list(rows)
        last_use = {j: i for i, row in enumerate(rows) for j in row}
        self.size = len(last_use)
        live: set[int] = set()
        for i, row in enumerate(rows):
            for j in sorted(row.keys() - live):
                live.add(j)
                self.active.append(Generator(len(self.history), {j: ring.one}))
                self.history.append(j)
            self._impose(row)
            for j in row:
                if last_use[j] == i and j != keep:
                    live.remove(j)
                    for generator in self.active:
                        generator.window.pop(j, None)
            if ring.quotient or len(self.active) > len(live):
                self._echelonize(sorted(live))
            self.finished += [g for g in self.active if not g.window]
            self.active = [g for g in self.active if g.window]

    def _mix(self, s: E, f: Generator[E], t: E, g: Generator[E]) -> Generator[E]:
        """Return ``s f + t g``."""
        zero = self.ring.zero
        window = {
            j: s * f.window.get(j, zero) + t * g.window.get(j, zero)
            for j in f.window.keys() | g.window.keys()
        }
        self.history.append((s, f.node, t, g.node))
        nonzero = {j: x for j, x in window.items() if not self.ring.is_zero(x)}
        return Generator(len(self.history) - 1, nonzero)

    def _gather(
        self, generators: list[Generator[E]], form: Mapping[int, E]
    ) -> tuple[Generator[E], E] | None:
        """Recombine in place until a linear form vanishes on all but one, which is taken out."""
        ring, pivot = self.ring, None
        for index in reversed(range(len(generators))):
            g, y = generators[index], ring.zero
            for j in form.keys() & g.window.keys():
                y = y + form[j] * g.window[j]
            if ring.is_zero(y):
                continue
            if pivot is None:
                pivot = generators.pop(index), y
                continue
            f, x = pivot
            s, t, u, v = ring.combine(x, y)
            generators[index] = self._mix(u, f, v, g)
            if s is not ring.one or t is not ring.zero:
                pivot = self._mix(s, f, t, g), s * x + t * y
        return pivot

    def _impose(self, row: Mapping[int, E]) -> None:
        if pivot := self._gather(self.active, row):
            generator, value = pivot
            if not self.ring.is_zero(z := self.ring.annihilator(value)):
                self.active.append(self._mix(z, generator, self.ring.zero, generator))

    def _echelonize(self, columns: list[int]) -> None:
        ring = self.ring
        done: list[Generator[E]] = []
        for j in columns:
            if pivot := self._gather(self.active, {j: ring.one}):
                f, x = pivot
                for index, g in enumerate(done):
                    if ring.quotient and j in g.window:
                        q = ring.quotient(g.window[j], x)
                        done[index] = self._mix(ring.zero - q, f, ring.one, g)
                done.append(f)
        self.active = done + self.active

    def vector(self, generator: Generator[E], scale: E) -> list[E]:
        """Return all coordinates of ``scale`` times a generator."""
        ring = self.ring
        result, weights = [ring.zero] * self.size, {generator.node: scale}
        node = generator.node
        while weights:
            weight = weights.pop(node, None)
            if weight is not None and not ring.is_zero(weight):
                origin = self.history[node]
                if isinstance(origin, int):
                    result[origin] = weight
                else:
                    for factor, parent in (origin[:2], origin[2:]):
                        weights[parent] = weights.get(parent, ring.zero) + factor * weight
            node -= 1
        return result

    def leading(self, j: int) -> tuple[Generator[E], E] | None:
        """Return a solution whose kept coordinate ``j`` divides every other's, and that value."""
        return self._gather(list(self.active), {j: self.ring.one})
