r"""
``A - z B`` in doubles, for many ``z`` at once: its determinant, and solutions with it.

``B`` is the identity unless a second matrix is given. The determinant comes in two ways.

*By transfer matrices.* Expand it row by row. All that the later rows need to know of a partial
term is which of the next ``lower + upper`` columns are taken, so a row is a linear map on those
sets, and a run of whole periods is a power: O(k + log n) products. An open matrix starts and ends
with the first ``lower`` columns of the window taken. A cyclic one returns to the set that it
started from, which is a trace. Sets of ``lower + j`` columns belong to the permutations that wind
``j`` times round the cycle, and each winding has the sign of a cycle of length ``n``.

*By elimination*, with partial pivoting, in O(n). LAPACK takes all the shifted matrices as the
blocks of one. Its errors are small changes of entries *near the diagonal*. They do not grow under
``diag(r^i)``, as those of a dense eigensolver do, and they leave a multiple eigenvalue that has a
full set of vectors all its digits, of which the trace loses half.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import accumulate, combinations
from math import comb
from typing import Any, cast

import numpy as np
import scipy

from ... import tuning
from ..arrays import Array, banded, chunks, dense, flat_shape
from ..error_free import EPS, ldexp
from .scaled import row_levels


@cache
def _moves(width: int, taken: int) -> Array:
    """Return, for each column of a row, the signed map on the sets of ``taken`` columns."""
    sets = {s: i for i, s in enumerate(combinations(range(width), taken))}
    moves = np.zeros((len(sets), len(sets), width + 1))
    for used, i in sets.items():
        for column in set(range(width + 1)) - set(used):
            first, *rest = sorted((*used, column))
            if first == 0:  # The window moves on, so its first column must be taken by now.
                sign = (-1) ** sum(c > column for c in used)
                moves[sets[tuple(c - 1 for c in rest)], i, column] = sign
    return moves


def _product(x: tuple[Array, Array], y: tuple[Array, Array]) -> tuple[Array, Array]:
    """Multiply stacks of matrices, points last. Each comes with the logarithms of its factors."""
    if len(x[0]) <= tuning.SMALL_TRANSFER:
        value = np.einsum("ijn,jkn->ikn", x[0], y[0])
    else:
        left, right = (np.ascontiguousarray(m.transpose(2, 0, 1)) for m in (x[0], y[0]))
        value = (left @ right).transpose(1, 2, 0)
    size = np.maximum(np.abs(value).max(axis=(0, 1)), np.finfo(float).tiny)
    return value * (1 / size), x[1] + y[1] + np.log(size)


@dataclass(frozen=True, eq=False)
class PencilArrays:
    """Two matrices of one shape. Item ``[lower + d, i]`` of an array is entry ``[i, i + d]``."""

    rows: Array
    masses: Array
    lower: int
    cyclic: bool
    #: The runs of rows, as their lengths and periods.
    runs: tuple[tuple[int, int], ...]
    #: Whether ``B`` is the identity.
    plain: bool

    @property
    def n(self) -> int:
        """The number of rows."""
        return int(self.rows.shape[1])

    @property
    def is_path(self) -> bool:
        """Whether the matrices are tridiagonal and open."""
        return self.lower == 1 and len(self.rows) == 3 and not self.cyclic

    @cached_property
    def columns(self) -> Array:
        """The column of each item of the arrays. One beyond the edge wraps round, and holds 0."""
        line = (np.arange(self.n + len(self.rows)) - self.lower) % self.n
        return np.array([line[i : i + self.n] for i in range(len(self.rows))])

    def facing(self, entries: Array) -> Array:
        """Return the array of the transpose, where the two bandwidths are equal."""
        return np.array(list(map(np.take, entries[::-1], self.columns)))

    @cached_property
    def sums(self) -> tuple[Array, Array]:
        """The sum of the moduli in each row of ``A`` and of ``B``."""
        top = np.minimum(np.abs(self.rows).sum(axis=0), np.finfo(float).max)
        return top, np.abs(self.masses).sum(axis=0)

    @cached_property
    def levels(self) -> list[float]:
        """The orders of magnitude of the rows of ``A`` over those of ``B``, descending."""
        top, bottom = self.sums
        both = (top > 0) & (bottom > 0)
        binades = np.frexp(top[both] / bottom[both])[1] if both.any() else np.zeros(1, int)
        return [2.0 ** min(e, 1023) for e in row_levels(binades, int(binades.max()), 0)]

    @property
    def floor(self) -> float:
        """The order of magnitude of the smallest rows, once they are balanced."""
        return self.balanced[0].levels[-1]

    def diagonals(self, entries: Array) -> list[Array]:
        """Return the diagonals of ``rows`` or ``masses``, in the order of their offsets."""
        n, offsets = self.n, (*range(len(entries) - self.lower), *range(-self.lower, 0))
        lines = ((entries[self.lower + d], max(-d, 0), abs(d)) for d in offsets)
        return [np.roll(x, -i) if self.cyclic else x[i:][: max(n - d, 0)] for x, i, d in lines]

    def dense(self, entries: Array) -> Array:
        """Return ``rows`` or ``masses`` as a full matrix."""
        return dense(*self.diagonals(entries), lower=self.lower)

    def times(self, entries: Array, vectors: Array, part: slice = slice(None)) -> Array:
        """Return the matrix of some entries, or a part of its rows, times some columns."""
        if entries is self.masses and self.plain:
            return vectors[part]
        values, columns = entries.T[part], self.columns.T[part]
        packed = values.ravel(), columns.ravel(), np.arange(0, values.size + 1, len(entries))
        return scipy.sparse.csr_array(packed, (len(values), self.n)) @ vectors

    def on_rows(
        self, kept: Array, runs: tuple[tuple[int, int], ...], cyclic: bool
    ) -> "PencilArrays":
        """Return the pencil that has only some of the rows."""
        reach = np.arange(len(kept)) + (np.arange(len(self.rows)) - self.lower)[:, np.newaxis]
        inside = cyclic | ((reach >= 0) & (reach < len(kept)))
        rows, masses = (x[:, kept] * inside for x in (self.rows, self.masses))
        return replace(self, rows=rows, masses=masses, runs=runs, cyclic=cyclic)

    @cached_property
    def normalized(self) -> tuple["PencilArrays", float]:
        """The pencil whose smallest rows are of order 1, and the unit of its eigenvalues."""
        unit = max(self.floor, self.levels[0] * 2.0**-1000, 2.0**-1022)
        scale = 1 if self.plain else 2.0 ** -int(np.frexp(self.sums[1].max())[1])
        return replace(self, rows=self.rows / unit * scale, masses=self.masses * scale), unit

    def perturbed(self) -> "PencilArrays":
        """Return the pencil with its entries moved by about an ulp, at random."""
        random = np.random.default_rng(1)
        rows, masses = (x + x * random.uniform(-1, 1, x.shape) * 2.0**-51 for x in self._both)
        return replace(self, rows=rows, masses=self.masses if self.plain else masses)

    @property
    def _both(self) -> tuple[Array, Array]:
        return self.rows, self.masses

    @cached_property
    def balanced(self) -> tuple["PencilArrays", Array]:
        """
        A pencil that is similar under ``diag(2^h)`` and has a small norm, and the heights ``h``.

        Either the two entries of each link get one size, which is best for three diagonals, or the
        two outermost diagonals do on average. The heights of a cycle must close up.
        """
        lower, upper = self.lower, len(self.rows) - 1 - self.lower
        sizes, candidates = np.abs(self.rows) + np.abs(self.masses), [np.zeros(self.n)]
        even = lower == upper and (sizes == self.facing(sizes)).all()
        if even or not (lower and upper):
            return self, candidates[0]
        pairs = (np.roll(sizes[lower - 1], -1), sizes[lower + 1]), sizes[[0, -1]].mean(axis=1)
        for (below, above), span in zip(pairs, (2, lower + upper), strict=True):
            steps = np.nan_to_num(np.log2(below / above) / span, posinf=0, neginf=0)
            steps = np.broadcast_to(steps - self.cyclic * steps.mean(), self.n)
            # Heights with few bits have exact differences.
            candidates.append(np.rint((np.cumsum(steps) - steps) * 1024) / 1024)
        logs, shifts = np.log2(sizes), [h[self.columns] - h for h in candidates]
        best = int(np.argmin([np.logaddexp2.reduce(2 * (logs + s), axis=None) for s in shifts]))
        if not best:
            return self, candidates[0]
        rows, masses = (times_power(x, shifts[best]) for x in self._both)
        return replace(self, rows=rows, masses=masses, runs=((self.n, self.n),)), candidates[best]

    # The determinant by transfer matrices

    @property
    def _sizes(self) -> range:
        """The sizes of the sets of columns that the determinant needs."""
        return range(len(self.rows)) if self.cyclic else range(self.lower, self.lower + 1)

    @cached_property
    def transfer_steps(self) -> int:
        """About how many nanoseconds :meth:`log_det_by_transfer` takes for each point."""
        rows = sum(min(k + length % k, length) for length, k in self.runs)
        squarings = sum((length // k).bit_length() for length, k in self.runs if length >= 2 * k)
        # A squaring comes with half a product by the state, and a row is half as dear as either.
        sizes = (comb(len(self.rows) - 1, taken) for taken in self._sizes)
        return (rows + 3 * squarings) * sum(50 + 20 * x**2 + x**3 // 4 for x in sizes) // 2

    @property
    def spans(self) -> list[tuple[int, int, int]]:
        """The runs, each with its first row."""
        firsts = accumulate((length for length, _ in self.runs), initial=0)
        return [(first, *run) for first, run in zip(firsts, self.runs, strict=False)]

    def _through(self, taken: int, rows: range, z: Array, state: Any = None) -> tuple[Array, Array]:
        """Apply the maps of some rows to a state, or to the identity."""
        moves = _moves(len(self.rows) - 1, taken)
        for i in rows:
            a, b = (moves @ x[:, i, np.newaxis] for x in self._both)
            state = _product((a - b * z, 0), state) if state else (a - b * z, 0 * z.real)
        return cast(tuple[Array, Array], state)

    def _transfer(self, taken: int, z: Array) -> tuple[Array, Array]:
        """Return the trace, or its first term if the matrix is open, and a logarithmic factor."""
        count = comb(len(self.rows) - 1, taken)
        state = np.eye(count, count if self.cyclic else 1)[..., np.newaxis] * np.ones_like(z), 0
        for first, length, k in self.spans:
            count, rest = divmod(length, k) if length >= 2 * k else (0, length)
            power = self._through(taken, range(first, first + k * bool(count)), z)
            for bit in range(count.bit_length()):
                power = _product(power, power) if bit else power
                state = _product(power, state) if count >> bit & 1 else state
            state = self._through(taken, range(first, first + rest), z, state)
        return np.trace(state[0]), state[1]

    def log_det_by_transfer(self, z: Array) -> Array:
        """Return a logarithm of the determinant at each point."""
        result, width = np.empty(len(z), complex), len(self.rows) - 1
        for part in chunks(len(z), 8 * comb(width, width // 2) ** 2):
            found = (self._transfer(j, z[part]) for j in self._sizes)
            terms, logs = map(np.array, zip(*found, strict=True))
            signs = [(-1) ** ((j - self.lower) * (self.n - 1) % 2) for j in self._sizes]
            top = logs.max(axis=0)
            result[part] = top + np.log(np.einsum("j,jn", signs, terms * np.exp(logs - top)))
        return result

    # Elimination

    @cached_property
    def _flat(self) -> tuple[Array, int, int]:
        return flat_shape(self.n, self.lower, len(self.rows) - 1 - self.lower, self.cyclic)

    @cached_property
    def _stored(self) -> list[Array]:
        """The band storage of both matrices, transposed, and the row of each of its items."""
        sites = np.arange(self.n) * ((self.rows != 0) | (self.masses != 0))
        parts = map(self.diagonals, (self.rows, self.masses, sites))
        return [banded(x, self.lower, self.cyclic, room=True)[0].T for x in parts]

    @property
    def elimination_steps(self) -> int:
        """About how many nanoseconds :meth:`log_det_by_elimination` takes for each point."""
        _, lower, upper = self._flat
        return self.n * (40 if self.is_path else 120 + 4 * lower * (lower + upper))

    def _factored(self, z: Array) -> tuple[Array, Array, Array]:
        """Return LAPACK's factors and exchanges, and what the rows were multiplied by before."""
        (a, b, owners), (_, lower, upper) = self._stored, self._flat
        stack, weights = a - z[:, np.newaxis, np.newaxis] * b, np.ones((len(z), 1))
        if len(self.levels) > 1:  # A large row must not be the pivot for one of its small entries.
            sizes = self.sums[0] + np.abs(z)[:, np.newaxis] * self.sums[1]
            weights = np.ldexp(1.0, -np.frexp(sizes)[1])
            stack *= weights[:, owners]
        (gbtrf,) = scipy.linalg.get_lapack_funcs(["gbtrf"], [stack])
        factors, exchanges, _ = gbtrf(stack.reshape(-1, a.shape[1]).T, lower, upper, overwrite_ab=1)
        return factors, exchanges, weights

    def log_det_by_elimination(self, z: Array) -> Array:
        """Return a logarithm of the determinant at each point."""
        result, (_, lower, upper) = np.empty(len(z), complex), self._flat
        # A few pivots of one level are multiplied before the logarithm, which is the dear part.
        groups = np.arange(0, self.n, 8 if len(self.levels) == 1 else 1)
        for part in chunks(len(z), self.rows.size):
            x = z[part, np.newaxis]
            if self.is_path and self.n > 2:
                c, a, b = ((p - x * q).ravel() for p, q in zip(*self._both, strict=True))
                factors = scipy.linalg.lapack.zgttrf(c[1:], a, b[:-1], 1, 1, 1)
                pivots, exchanges, weights = factors[1], factors[4] - 1, np.ones_like(x)
            else:
                factors, exchanges, weights = self._factored(z[part])
                pivots = factors[lower + upper]
            odd = (exchanges != np.arange(len(pivots))).reshape(len(x), -1).sum(axis=1) % 2
            products = np.multiply.reduceat(pivots.reshape(len(x), -1), groups, axis=1)
            result[part] = np.log(products).sum(axis=1) - np.log(weights).sum(axis=1)
            result[part] += 1j * np.pi * odd
        return result

    def solver(self, z: Array) -> Callable[[Array], Array]:
        """Return the function that solves with ``A - z_j B`` for column ``j`` of its argument."""
        (factors, exchanges, weights), (place, lower, upper) = self._factored(z), self._flat
        pivots, order = factors[lower + upper], np.argsort(np.arange(self.n)[place])
        pivots[pivots == 0] = EPS**2
        (gbtrs,) = scipy.linalg.get_lapack_funcs(["gbtrs"], [factors])

        def solve(columns: Array) -> Array:
            sides = np.ascontiguousarray((columns.T * weights)[:, order], factors.dtype)
            for j, side in enumerate(sides):  # In one call, an overflow would spread to them all.
                own = slice(j * self.n, (j + 1) * self.n)
                # After an overflow a pivot may lie in the next block, and LAPACK checks no index.
                rows = np.clip(exchanges[own] - own.start, 0, self.n - 1)
                side[:] = gbtrs(factors[:, own], lower, upper, side, rows)[0]
            return sides[:, place].T

        return solve


def times_power(x: Array, exponents: Array) -> Array:
    """Return ``x`` times two to real exponents of any size."""
    whole = np.ceil(exponents)
    return ldexp(x * np.exp2(exponents - whole), whole)
