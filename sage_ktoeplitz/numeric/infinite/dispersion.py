"""
The eigenvalues and eigenvectors of the Bloch matrix as its angle varies, at any bandwidth.

Cut the operator into blocks of one period, with ``B_s`` at ``s`` blocks from the diagonal. By
Floquet's theorem the solutions that gain a factor ``w`` in each period are the eigenvectors of the
Bloch matrix ``B(w) = sum B_s w^s``. The dispersion is its spectrum on the circle ``|w| = 1``.

LAPACK's errors are in proportion to the largest row, which would hide the low bands of a period
with a wall in it. So the rows are sorted into *levels* by their orders of magnitude. The
eigenvalues of one level are the largest ones of the inverse of ``B`` less a shift of that order.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from math import inf, pi, prod, tau
from typing import Any

import numpy as np
from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RealField

from ...evaluation.powering import powering_for
from ...evaluation.values import Certifier
from ...exact.continued_fractions import SageOperator
from ...formulas.minors import Chain
from ...layout.layout import DIAGONAL, LOWER, UPPER
from ...layout.pattern import closed
from ...limits import require, require_work
from ...rings.numbers import real_part
from ...rings.structure import Scalar
from ..arrays import Array, PackedDoubles, chunks
from ..counts.spectrum import attempted
from ..counts.sturm import RealSpectrum
from ..eigen.listing import eigvalsh
from ..error_free import ldexp, unscale

#: One period of each diagonal by its offset, in floats whose exponents have no bound.
Diagonals = dict[int, list[Scalar]]

#: Angles in the first search for an extreme, for each period that a row reaches across.
_GRID = 64
#: Bands nearer than this share of the norm cannot be told from bands that touch.
_LEAST_GAP = 2.0**-42
#: Each arc of the Zak phase is cut into 2 to this power steps.
_LEVELS = 5
#: An arc is halved until its eigenvectors all have this overlap with the first,
_OVERLAP = 0.9
#: and its phase is settled to this error, times the norm over the gap.
_PHASE_ERROR = 2.0**-48
#: A level serves the eigenvalues within this many binades of it, which lose as many bits.
_REACH = 8
#: Beyond the eigenvalues of the rows that a level bounds, and no round number.
_SHIFT = -1.3183


def in_floats(J: SageOperator) -> Diagonals:
    """Return the period of an operator, to more bits than doubles hold."""
    numbers = Certifier(J.tail)
    field = RealField(128) if numbers.real else ComplexField(128)
    convert = (lambda x: field(real_part(x))) if numbers.real else field
    return {d: list(map(convert, numbers.chain.stream(d, 0, J.period))) for d in J.diagonals}


def centred(period: Diagonals) -> Diagonals:
    """Take the first entry from the diagonal, which no eigenvector notices."""
    return period | {DIAGONAL: [a - period[DIAGONAL][0].real() for a in period[DIAGONAL]]}


def symmetrized(period: Diagonals, real: bool) -> Diagonals:
    """Return the symmetric chain with the same minors. If ``real``, no coupling is below 0."""
    couplings = (b * c for b, c in zip(period[UPPER], period[LOWER], strict=True))
    links = [(abs(d) if real else d).sqrt() for d in couplings]
    return period | {UPPER: links, LOWER: links}


def _least_norm(b: Array, c: Array) -> tuple[Array, Array]:
    """
    Return the links of the similar cycle of least norm, where all have one ``|b|^2 - |c|^2``.

    A similarity keeps each ``b c`` and the product of all ``b``. The work is in logarithms,
    and bisection finds the common difference.
    """
    with np.errstate(divide="ignore"):
        upper, lower = np.log(np.abs(b)), np.log(np.abs(c))
    if upper.sum() < lower.sum():
        return _least_norm(c, b)[::-1]
    if not b.all():
        return b, c
    coupling = upper + lower
    low, high = -1500.0 * len(b), 1500.0
    for _ in range(100):
        excess = (low + high) / 2  # Half of that common difference.
        sizes = np.logaddexp(excess, np.logaddexp(2 * excess, 2 * coupling) / 2) / 2
        low, high = (excess, high) if sizes.sum() < upper.sum() else (low, excess)
    sizes += (upper - sizes).mean()
    root = np.exp((sizes - upper) / 2)  # The factor itself could overflow.
    return b * root * root, c / root / root


def _levels(sums: Array) -> list[int]:
    """Return descending exponents, from 0, that bound the row sums of each order of magnitude."""
    levels, binades = [0], np.unique(np.maximum(np.frexp(sums[sums > 0])[1], -1015))
    for binade in binades[::-1].tolist():
        if binade < levels[-1] - _REACH - 4:
            levels.append(binade)
    return levels


def _by_size(values: Array) -> Array:
    return np.take_along_axis(values, np.argsort(np.abs(values)), -1)


def in_blocks(diagonals: dict[int, Array]) -> Array:
    """Return the blocks ``B_s`` from ``-r`` to ``r``, where a row reaches across ``r`` periods."""
    k = len(diagonals[DIAGONAL])
    reach, sites = -(-max(map(abs, diagonals)) // k), np.arange(k)
    require(16 * (2 * reach + 1) * k * k, "the Bloch matrix", "truncate(n) stays small")
    blocks = np.zeros((2 * reach + 1, k, k), dtype=complex)
    for d, values in diagonals.items():
        turns, others = np.divmod(sites + abs(d), k)
        blocks[(reach + turns, sites, others) if d >= 0 else (reach - turns, others, sites)] = (
            values
        )
    return blocks


class BlochMatrices:
    """The Bloch matrices of a period in doubles, divided by ``2^exponent`` to entries below 1."""

    def __init__(self, period: Diagonals) -> None:
        self.size = k = len(period[DIAGONAL])
        largest = max(max(map(abs, part)) for part in period.values())
        self.exponent = int(largest.log2().floor()) + 1 if largest else 0
        scale = largest.parent()(2) ** -self.exponent
        found = {d: np.array([complex(x * scale) for x in part]) for d, part in period.items()}
        self.hermitian = all((x.conj() == found.get(-d, 0)).all() for d, x in found.items())
        if len(found) == 3 and k > 1 and (np.abs(found[UPPER]) != np.abs(found[LOWER])).any():
            with np.errstate(under="ignore"):
                found[UPPER], found[LOWER] = _least_norm(found[UPPER], found[LOWER])
        self.diagonals = found
        #: The most periods that a row reaches across.
        self.reach = -(-max(map(abs, period)) // k)
        sizes = {d: np.abs(x) for d, x in found.items()}
        rows = sum(np.roll(x, max(-d, 0)) for d, x in sizes.items())
        columns = sum(np.roll(x, max(d, 0)) for d, x in sizes.items())
        self._levels = _levels(np.maximum(rows, columns))

    @cached_property
    def blocks(self) -> Array:
        """The blocks, as :func:`in_blocks` gives them."""
        return in_blocks(self.diagonals)

    def _solved(self, angles: Array, solve: Callable[[Array], Array]) -> Array:
        """Apply a function to stacks of the matrices at a flat array of angles."""
        k, blocks = self.size, self.blocks.reshape(len(self.blocks), -1)
        require(16 * len(angles) * k, "the dispersion", "ask for fewer angles")
        require_work(len(angles) * k**3, "the Bloch eigenvalues", "ask for fewer angles")
        pieces = []
        for part in chunks(max(len(angles), 1), k * k):
            phase = np.exp(1j * angles[part])
            powers = np.vander(phase, self.reach + 1, increasing=True)
            powers = np.hstack([powers[:, :0:-1].conj(), powers])
            with np.errstate(under="ignore"):
                pieces.append(solve((powers @ blocks).reshape(-1, k, k)))
        return np.concatenate(pieces)

    def _eigenvalues(self, stack: Array) -> Array:
        """Return the eigenvalues of a stack of matrices, each accurate at its own level."""
        solve: Any = np.linalg.eigvalsh if self.hermitian else np.linalg.eigvals
        upper, pending = 0, self._levels[:0:-1]
        values = last = _by_size(solve(stack)) if pending else solve(stack)
        while pending:
            level = pending[-1]
            inverses = solve(np.linalg.inv(ldexp(stack, -level) - _SHIFT * np.eye(self.size)))
            with np.errstate(all="ignore"):
                small = _by_size(np.nan_to_num(_SHIFT + 1 / inverses, nan=inf))
                taken = np.abs(small) < -_SHIFT * 2.0 ** min((upper - level) // 2, _REACH)
                # A link makes eigenvalues of sizes that no row has, such as b^2 / a.
                if upper - level > 2 * _REACH and (np.abs(last[~taken]) < 2.0**-_REACH).any():
                    pending.append((upper + level) // 2)
                    continue
                values = np.where(taken, ldexp(small, level), values)
            upper, last = pending.pop(), small
        return values

    def _energies(self, angles: Array) -> Array:
        return np.sort(self._solved(angles, self._eigenvalues))

    def dispersion(self, angles: Array) -> Array:
        """Return the sorted eigenvalues at each angle, along one more axis."""
        values = unscale(self._energies(angles.ravel()), self.exponent)
        return values.reshape(*angles.shape, self.size)

    def _require_hermitian(self, call: str) -> None:
        if not self.hermitian:
            raise ValueError(
                f"{call} needs real bands, but the period is not Hermitian, so its Bloch "
                "eigenvalues need not be real; dispersion() lists them"
            )

    def _minima(self, measure: Callable[[Array], Array]) -> tuple[Array, Array, Array]:
        """
        Return the column, angle and value of the local minima of functions of the eigenvalues.

        A bracket is halved with no use of derivatives, since bands have corners where they cross.
        """
        step, noise = tau / (_GRID * self.reach), 2.0 ** (self._levels[-1] - 48)
        grid = np.arange(_GRID * self.reach) * step
        table = measure(self._energies(grid))
        before, after = np.roll(table, 1, 0), np.roll(table, -1, 0)
        dips = (table <= np.minimum(before, after)) & (np.maximum(before, after) > table + noise)
        dips[table.argmin(0), np.arange(table.shape[1])] = True
        rows, columns = np.nonzero(dips)
        angles, values, active = grid[rows], table[rows, columns], np.arange(len(rows))
        while len(active) and (step := step / 2) > 2.0**-52:
            trials = angles[active] + np.array([[0], [-step], [step]])
            count = np.arange(len(active))
            sides = [measure(self._energies(x))[count, columns[active]] for x in trials[1:]]
            found = np.array([values[active], *sides])
            angles[active], values[active] = trials[found.argmin(0), count], found.min(0)
            active = active[np.ptp(found, axis=0) > noise / 8]
        return columns, angles, values

    def bands(self) -> Array:
        """Return the least and the greatest value of each eigenvalue, as rows."""
        self._require_hermitian("bands()")
        columns, _, values = self._minima(lambda x: np.hstack([x, -x]))
        least = np.full(2 * self.size, inf)
        np.minimum.at(least, columns, values)
        return unscale(np.column_stack([least[: self.size], -least[self.size :]]), self.exponent)

    def zak_phase(self, band: int) -> float:
        """
        Return the phase that a band's eigenvector gathers round the circle.

        Arcs start where the gaps are least, so that no sharp turn of the vector falls between two
        samples, and are halved until the phases of their polygons extrapolate to a settled value.
        """
        self._require_hermitian("zak_phase()")
        if self.size == 1:
            return 0.0
        _, angles, gaps = self._minima(lambda x: np.diff(x[:, max(band - 1, 0) : band + 2]))
        if gaps.min() < _LEAST_GAP:
            raise ValueError(
                f"band {band} has no Zak phase of its own: at the angle "
                f"{round(angles[gaps.argmin()], 6) % tau:.5g} it touches another band, or comes "
                "nearer to it than doubles resolve"
            )
        ends = np.unique(
            np.append(angles % tau, np.arange(4 * self.reach + 1) * pi / 2 / self.reach)
        )
        arcs, phase = np.column_stack([ends[:-1], ends[1:]]), 0.0
        firsts: list[tuple[float, Array]] = []
        while len(arcs):
            samples = np.linspace(arcs[:, 0], arcs[:, 1], 2**_LEVELS + 1, axis=1)
            vectors = self._solved(
                samples.ravel(), lambda x: np.linalg.eigh(x)[1][..., band].copy()
            )
            vectors = vectors.reshape(*samples.shape, self.size)
            areas, errors = _areas(vectors)
            overlaps = np.abs(_overlaps(vectors[:, :1], vectors)).min(1)
            done = (overlaps > _OVERLAP) & (errors < _PHASE_ERROR / gaps.min() ** 0.5)
            phase += areas[done].sum()
            firsts += zip(arcs[done, 0], vectors[done, 0], strict=True)
            halves = samples[~done][:, :: 2 ** (_LEVELS - 1)]
            arcs = np.concatenate([halves[:, :2], halves[:, 1:]])
        corners = np.array([vector for _, vector in sorted(firsts, key=lambda pair: pair[0])])
        phase = -(phase + _polygon_phase(corners)) % tau
        # Rounding must not turn a phase of 0 into almost a whole turn.
        is_zero = phase < 4 * _PHASE_ERROR or tau - phase < 2 * _PHASE_ERROR / gaps.min()
        return 0.0 if is_zero else float(phase)


def _overlaps(left: Array, right: Array) -> Array:
    return (left.conj() * right).sum(-1)


def _polygon_phase(vectors: Array) -> Array:
    """Return the angle of the overlaps' product round a closed path, which no gauge changes."""
    overlaps = _overlaps(vectors, np.roll(vectors, -1, -2))
    return np.angle(np.exp(1j * np.angle(overlaps).sum(-1)))


def _areas(vectors: Array) -> tuple[Array, Array]:
    """
    Return the phase round each arc and back along its chord, and an estimate of its error.

    The error of a polygon is a series in the square of its step, so Romberg's method applies.
    """
    table = [_polygon_phase(vectors[:, :: 2**level]) for level in range(_LEVELS + 1)]
    for order in range(1, _LEVELS + 1):
        previous = table[0]
        table = [x + (x - y) / (4**order - 1) for x, y in pairwise(table)]
    return table[0], np.abs(table[0] - previous)


def _edges(spectrum: RealSpectrum, k: int) -> Array:
    """Return the bands of a chain: they end at the spectra of a period, closed with +1 and -1."""
    require_work(k * k, "the bands", "eigenvalue_count() stays quick")
    with np.errstate(all="ignore"):
        a, e = (PackedDoubles(unscale(x[:k], 0)) for x in spectrum.scaled.symmetric(0, False))
    cell = Chain(k, [a, e, e], powering_for(RDF))
    values = [eigvalsh(closed(cell, (RDF(w), RDF(w))), 0, k) for w in (1, -1)]
    return np.sort(values, axis=None).reshape(-1, 2)


def real_bands(J: SageOperator) -> Array | None:
    """Return the ``k`` bands of long open sections as rows ``(low, high)``, if they are real."""
    if J.tridiagonal:
        return (spectrum := attempted(RealSpectrum, J.tail)) and _edges(spectrum, J.period)
    matrices = BlochMatrices(in_floats(J))
    return matrices.bands() if matrices.hermitian else None


def has_loops(J: SageOperator) -> bool:
    """
    Return whether the dispersion must be taken as complex.

    A chain with real bands is similar to a Hermitian one, by a bounded similarity, if the upper
    and the lower entries of a period have products of equal modulus, here to within rounding.
    """
    period = in_floats(J)
    if not J.tridiagonal:
        return not BlochMatrices(period).hermitian
    up, down = (abs(prod(period[d])) for d in (UPPER, LOWER))
    return not attempted(RealSpectrum, J.tail) or bool(
        abs(up - down) > (up + down) * J.period / 2**48
    )
