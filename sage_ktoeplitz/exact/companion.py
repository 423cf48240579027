"""
A determinant or cofactor where the last diagonal has no zero, from a matrix of the band's width.

Each equation of ``B x = 0`` then gives one more unknown from the window before it, by a companion
matrix. Let ``C`` be the product of these steps. In an open matrix the window starts with ``lower``
zeros and ``q = upper`` free unknowns, and must end in ``q`` zeros; let ``M`` be that block of
``C``. In a cyclic one it must come back, and ``M = 1 - C``. Eliminating the other unknowns in this
order is a Schur complement against a triangular matrix, so with ``s`` the product of the last
diagonal

    det B = (-1)^(q (n - 1)) s det M  if cyclic,   and   (-1)^(q n) s det M  if open.

For entry ``[i, j]`` of the adjugate solve ``B x = e_j`` alike. With ``c`` the free unknowns, the
condition at the end is ``M c + r = 0``, and ``x_i = X c + y``. The entry is ``x_i det B``, in which
``x_i det M = (y - X M^-1 r) det M`` is the determinant of ``M`` bordered by ``r``, ``X`` and ``y``.
That identity is polynomial, so it holds for a singular matrix too.
"""

from collections.abc import Sequence
from itertools import pairwise
from operator import mul
from typing import NamedTuple

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.integer_ring import ZZ

from .. import tuning
from ..formulas.banded.band import Band
from ..formulas.banded.subsets import Row, Rows
from ..layout.products import balanced
from ..limits import OPERATION_STEPS, require_work
from ..rings.structure import Scalar, fraction_field, is_zero
from ..rings.units import known_inverse, retracted
from .relations import Cofactor

#: For each place of a window, its values in some solutions.
Frame = list[list[Scalar]]


class Step(NamedTuple):
    """The next unknown as a combination of some places. The others are multiplied by ``scale``."""

    places: list[int]
    weights: list[Scalar]
    scale: Scalar | None


def _step(band: Band[Scalar], row: Row[Scalar], inverse: Scalar | None) -> Step:
    """Solve a row for its last unknown: times that entry, if it has no ``inverse``."""
    places = [d for d, x in enumerate(row[:-1]) if not band.recurrences.is_zero(x)] or [0]
    factor = band.zero - (band.one if inverse is None else inverse)
    return Step(places, [factor * row[d] for d in places], row[-1] if inverse is None else None)


def _run(band: Band[Scalar], frame: Frame, steps: Sequence[Step]) -> Frame:
    dot = band.recurrences.dot
    for places, weights, scale in steps:
        new = [dot(weights, column) for column in zip(*map(frame.__getitem__, places), strict=True)]
        frame = frame[1:] if scale is None else [[scale * x for x in line] for line in frame[1:]]
        frame.append(new)
    return frame


def _identity(band: Band[Scalar], start: int) -> Frame:
    w = band.lower + band.upper
    return [[band.one if i == j else band.zero for j in range(start, w)] for i in range(w)]


def _charpoly(band: Band[Scalar], steps: Sequence[Step]) -> list[Scalar]:
    """Return the characteristic polynomial of some steps. That of a single one is its own row."""
    (places, weights, scale), *others = steps
    ring, w = band.recurrences, band.lower + band.upper
    if not others and scale is None:
        row = dict(zip(places, weights, strict=True))
        return [*(band.zero - row.get(d, band.zero) for d in range(w)), band.one]
    period = _run(band, _identity(band, 0), steps)
    return ring.charpoly([{j: x for j, x in enumerate(r) if not ring.is_zero(x)} for r in period])


def _power(band: Band[Scalar], frame: Frame, steps: Sequence[Step], m: int) -> Frame:
    """Return a frame after ``m`` passes through some steps."""
    ring, w = band.recurrences, len(frame)
    if m <= w + 2:
        return _run(band, frame, [*steps] * m)
    if band.zero.parent() is ZZ and m <= tuning.COMPANION_SQUARING_EXPONENT:
        period = MatrixSpace(ZZ, w)(_run(band, _identity(band, 0), steps))
        count = len(frame[0])
        entries = (period**m * MatrixSpace(ZZ, w, count)(frame)).list()
        return [entries[i : i + count] for i in range(0, len(entries), count)]
    residue, orbit = ring.residue(_charpoly(band, steps), m) or [band.zero], [frame]
    while len(orbit) < len(residue):
        orbit.append(_run(band, orbit[-1], steps))
    lines = (zip(*line, strict=True) for line in zip(*orbit, strict=True))
    return [[ring.dot(residue, values) for values in line] for line in lines]


class _Stage(NamedTuple):
    """The steps of some rows that repeat, from a first row on, and their last entries' product."""

    first: int
    steps: list[Step]
    repeats: int
    product: Scalar


def _stages(band: Band[Scalar], cuts: set[int], units: bool) -> list[_Stage] | None:
    """Return the steps of all rows, unless a last entry is of no use. Each cut starts a stage."""
    rows, stages = Rows(band, overhang=band.one), []
    for first, stop in pairwise(sorted({0, band.n, *cuts})):
        for period, repeats in rows.stretches(first, stop):
            steps = []
            for row in period:
                if (inverse := known_inverse(row[-1])) is None and (units or is_zero(row[-1])):
                    return None
                steps.append(_step(band, row, inverse))
            stages.append(_Stage(first, steps, repeats, balanced([x[-1] for x in period], mul)))
            first += len(period) * repeats
    return stages


def _by_last_diagonal(band: Band[Scalar], units: bool, cofactor: Cofactor) -> Scalar | None:
    """Return :func:`determinant` by the highest diagonal. ``scale`` collects the excess."""
    i, j = cofactor or (None, None)
    cuts = {*cofactor, cofactor[1] + 1} if cofactor else set()
    if (stages := _stages(band, cuts, units)) is None:
        return None
    w, start, power = band.lower + band.upper, 0 if band.cyclic else band.lower, band.powering.power
    work = sum(w * w * (len(steps) + m.bit_length() + w * (m > w + 2)) for _, steps, m, _ in stages)
    require_work(work * OPERATION_STEPS, "a band this wide", "entries and products stay small")
    frame = [line + [band.zero] * bool(cofactor) for line in _identity(band, start)]
    scale, product, border, excess = band.one, band.one, [], band.one
    for first, steps, m, once in stages:
        if first == i:
            border, excess = [frame[band.lower]], scale
        frame = _power(band, frame, steps, m)
        if first == j:  # The right-hand side enters the last column.
            frame[-1][-1] += scale * known_inverse(once) if steps[0].scale is None else scale
        if not band.recurrences.is_zero(once - band.one):
            product = product * power(once, m)
        if scales := [step.scale for step in steps if step.scale is not None]:
            scale = scale * power(balanced(scales, mul), m)
    minor = frame[start:]
    if band.cyclic:
        minor = [[scale - x if r == c else -x for c, x in enumerate(minor[r])] for r in range(w)]
    value = band.recurrences.det([dict(enumerate(line)) for line in minor + border]) * product
    if not units:
        value = retracted(value.parent(), value / (power(scale, len(minor)) * excess))
    return band.zero - value if band.upper * (band.n - band.cyclic) % 2 else value


def determinant(band: Band[Scalar], units: bool, cofactor: Cofactor = None) -> Scalar | None:
    """
    Return the determinant or a cofactor if an outer diagonal is all ``units``, and else ``None``.

    Without ``units`` it is enough that the ring is a domain and the diagonal has no zero. The steps
    are then multiplied through, and the excess is divided out at the end.
    """
    if not units and fraction_field(band.zero.parent()) is None:
        return None
    for transpose in (False, True) if band.upper <= band.lower else (True, False):
        side = band.transposed() if transpose else band
        place = (cofactor[1], cofactor[0]) if cofactor and transpose else cofactor
        if side.upper and (value := _by_last_diagonal(side, units, place)) is not None:
            return value
    return None
