"""
The determinant where the last diagonal has no zero, by a power of a matrix as large as the window.

Each row then gives one more unknown from the window before it. With ``C`` the product of these
steps and ``s`` that of the diagonal, the determinant is ``s`` times the minor of ``C`` on the last
``upper`` places of the window, or times ``det(1 - C)`` if the matrix is cyclic, up to sign.
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.integer_ring import ZZ

from ..formulas.banded.band import Band
from ..formulas.banded.rows import Row, Rows
from ..layout.products import balanced
from ..limits import OPERATION_STEPS, require_work
from ..rings.structure import Scalar, fraction_field, is_zero
from ..rings.units import known_inverse, retracted

#: Up to this exponent, squaring a compiled integer matrix beats its characteristic polynomial.
_SQUARING_EXPONENT = 256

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
    if not others and scale is None:
        row = dict(zip(places, weights, strict=True))
        return [*(band.zero - row.get(d, band.zero) for d in range(len(band.parts) - 1)), band.one]
    ring, period = band.recurrences, _run(band, _identity(band, 0), steps)
    return ring.charpoly(
        [{j: x for j, x in enumerate(row) if not ring.is_zero(x)} for row in period]
    )


def _power(band: Band[Scalar], frame: Frame, steps: Sequence[Step], m: int) -> Frame:
    """Return a frame after ``m`` passes through some steps."""
    ring, w = band.recurrences, len(frame)
    if m <= w + 2:
        return _run(band, frame, [*steps] * m)
    if band.zero.parent() is ZZ and m <= _SQUARING_EXPONENT:
        period = MatrixSpace(ZZ, w)(_run(band, _identity(band, 0), steps))
        count = len(frame[0])
        entries = (period**m * MatrixSpace(ZZ, w, count)(frame)).list()
        return [entries[i : i + count] for i in range(0, len(entries), count)]
    residue, orbit = ring.residue(_charpoly(band, steps), m) or [band.zero], [frame]
    while len(orbit) < len(residue):
        orbit.append(_run(band, orbit[-1], steps))
    lines = (zip(*line, strict=True) for line in zip(*orbit, strict=True))
    return [[ring.dot(residue, values) for values in line] for line in lines]


def _by_last_diagonal(band: Band[Scalar], units: bool) -> Scalar | None:
    """Return :func:`determinant` by the highest diagonal. ``scale`` collects the excess."""
    rows, n, q, power = Rows(band), band.n, band.upper, band.powering.power
    if not band.cyclic and (band.changes or n < band.k + q):
        for i in range(max(n - q, 0), n):  # Beyond the edge anything will do.
            rows.put(i, q, band.one)
    legs, stages = rows.legs(0, n), []
    for period, repeats in legs:
        steps = []
        for row in period:
            if (inverse := known_inverse(row[-1])) is None and (units or is_zero(row[-1])):
                return None
            steps.append(_step(band, row, inverse))
        stages.append((steps, repeats))
    w, start = rows.width, 0 if band.cyclic else band.lower
    work = sum(w * w * (len(steps) + m.bit_length() + w * (m > w + 2)) for steps, m in stages)
    require_work(work * OPERATION_STEPS, "a band this wide", "entries and products stay small")
    frame, scale, product = _identity(band, start), band.one, band.one
    for (period, _), (steps, m) in zip(legs, stages, strict=True):
        frame = _power(band, frame, steps, m)
        once = balanced([x[-1] for x in period], mul)
        if not band.recurrences.is_zero(once - band.one):
            product = product * power(once, m)
        if scales := [step.scale for step in steps if step.scale is not None]:
            scale = scale * power(balanced(scales, mul), m)
    minor = [dict(enumerate(line)) for line in frame[start:]]
    if band.cyclic:
        minor = [{j: (scale - x if i == j else -x) for j, x in minor[i].items()} for i in range(w)]
    value = band.recurrences.det(minor) * product
    if not units:
        value = retracted(value.parent(), value / power(scale, len(minor)))
    return band.zero - value if q * (n - band.cyclic) % 2 else value


def determinant(band: Band[Scalar], units: bool) -> Scalar | None:
    """
    Return the determinant if an outer diagonal is all ``units``, and otherwise ``None``.

    Without ``units`` it is enough that the ring is a domain and the diagonal has no zero. The steps
    are then multiplied through, and the excess is divided out at the end.
    """
    if not units and fraction_field(band.zero.parent()) is None:
        return None
    for transpose in (False, True) if band.upper <= band.lower else (True, False):
        side = band.transposed() if transpose else band
        if side.upper and (value := _by_last_diagonal(side, units)) is not None:
            return value
    return None
