"""
A band's determinant, inverse and solutions to the last place, or as enclosures.

Its minors would cost exponentially in the width, so unlike ``numeric/rounded.py`` this eliminates.
"""

from collections.abc import Iterable, Sequence
from functools import partial

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.real_arb import RBF
from sage.rings.real_mpfr import RealField

from ...evaluation.certified import is_accurate, undecided
from ...evaluation.layouts import SageLayout, ring_of
from ...evaluation.values import adjugate_at, rounded_value, singular
from ...exact.rank import band_nullity as nullity
from ...limits import require_items
from ...rings.numbers import GUARD_BITS, round_ball, to_ball, underflows
from ...rings.structure import ENCLOSURES, Entries, Ring, Scalar
from ...rings.words import collector_paused
from .. import rounded as by_minors
from ..counts.inertia import norm_bound
from ..exactly import on_exact_values, singular_solve
from ..rounded import are_negligible, round_det, sign_and_logarithm, sign_field
from ..systems import fronts
from ..systems.fronts import BandCertifier, Front, Reading
from .widths import perturbation

_CHEAPER = "inverse_entry() gives one entry"
#: Once a vector's balls hold this many bits, an entry negligible beside the others may stay loose.
_COSTLY_BITS = 2**23
#: Enclosures are tightened until the work has this many times their own precision.
_ENCLOSING = 16
#: Wide entries may lose this many bits, beyond those of ``n``, before a bound is tried as well.
_TOLERATED = 16
#: Up to this many off-diagonals, a cofactor is expanded in balls with no division.
_NARROW = 8


def _no_pivots(certifier: BandCertifier) -> NotImplementedError:
    cause = (
        "the matrix is too nearly singular for balls; use a smaller one, or an exact ring"
        if certifier.sharp
        else "the entries are too wide; use more precise ones"
    )
    return NotImplementedError(f"cannot decide whether the determinant is zero: {cause}")


def _is_tight(ball: Scalar, certifier: BandCertifier) -> bool:
    """Return whether a ball has lost so little of wide entries' bits that no bound would gain."""
    bits = ring_of(certifier.chain).precision() - certifier.chain.n.bit_length()
    return is_accurate(ball, max(bits - _TOLERATED, 2))


def _narrower(x: Scalar, y: Scalar) -> Scalar:
    return x if abs(x - x).above_abs() < abs(y - y).above_abs() else y


def _wide_det(certifier: BandCertifier, bits: int) -> Scalar:
    precision, n = next(certifier.precisions(certifier.precision(bits))), certifier.chain.n
    root = next(certifier.roots(precision, record=False), None)
    if root and _is_tight(root.det, certifier):
        return root.det
    ball = certifier.balls(precision).zero.add_error(RBF(norm_bound(certifier)) ** n)
    if bounds := perturbation(certifier):
        middle = det_ball(bounds.middle, bits)
        ball = _narrower(middle.add_error(abs(middle) * ((n * bounds.change).exp() - 1)), ball)
    return _narrower(root.det, ball) if root else ball


def det_ball(certifier: BandCertifier, bits: int) -> Scalar:
    """Return a ball that is exactly zero or has ``bits`` right; for wide entries, the best one."""
    if not certifier.sharp:
        return _wide_det(certifier, bits)
    for precision in certifier.precisions(certifier.precision(bits)):
        root = None
        for root in certifier.roots(precision, record=False):
            if is_accurate(root.det, bits):
                return root.det
        if not root and certifier.singular:
            return certifier.balls(precision).zero
    raise _no_pivots(certifier)


def _decided_det(certifier: BandCertifier, bits: int) -> Scalar:
    """Return a :func:`det_ball` that shows whether it is zero."""
    if (ball := det_ball(certifier, bits)).contains_zero() and not ball.is_zero():
        raise _no_pivots(certifier)
    return ball


def det(layout: SageLayout) -> Scalar:
    """Return the determinant."""
    ring = ring_of(layout)
    return round_det(det_ball(BandCertifier(layout), ring.precision() + GUARD_BITS), ring)


def is_invertible(layout: SageLayout) -> bool:
    """Return whether the determinant is not zero."""
    certifier = BandCertifier(layout)
    if any(certifier.roots(next(certifier.precisions(certifier.precision(53))), record=False)):
        return True
    if certifier.singular is not None:
        return not certifier.singular
    return not _decided_det(certifier, 2).is_zero()


def slogdet(layout: SageLayout) -> tuple[Scalar, Scalar]:
    """Return the determinant's sign or phase, and the logarithm of its absolute value."""
    ring = sign_field(certifier := BandCertifier(layout), ring_of(layout))
    for attempt, wanted in enumerate(certifier.precisions(ring.precision() + GUARD_BITS)):
        ball, modulus_one = _decided_det(certifier, wanted), False
        if attempt == 1 and abs(ball).log().contains_zero():
            images = certifier.residues(lambda root: [root.det])
            modulus_one = images is not None and images[0][0] * images[1][0] == 1
        if found := sign_and_logarithm(ball, ring, certifier.sharp, modulus_one):
            return found
    raise undecided(ball, "the logarithm of the determinant")


def _distinct(balls: list[Scalar]) -> Iterable[Scalar]:
    """Return each object once: equal stretches share their balls."""
    return dict(zip(map(id, balls), balls, strict=True)).values()


def _loose(balls: list[Scalar], ring: Ring) -> list[Scalar]:
    """Return the balls that do not fix an element of the ring."""
    bits = ring.precision() + GUARD_BITS
    return [x for x in _distinct(balls) if not (is_accurate(x, bits) or underflows(x, ring))]


def _read(root: Front, reading: Reading, numbers: Sequence[Scalar]) -> list[Scalar]:
    field = root.det.parent()
    with collector_paused(field):
        return list(reading(root, *(to_ball(field, x) for x in numbers)))


def _sharp_values(
    certifier: BandCertifier, ring: Ring, reading: Reading, count: int, numbers: Sequence[Scalar]
) -> list[Scalar]:
    """Return balls that fix each value to the ring's precision, unless it is negligible."""
    bits, zeros, loose = ring.precision() + GUARD_BITS, None, list[Scalar]()
    precisions = certifier.precisions(2 * certifier.precision(bits), count * _products(certifier))
    for precision in precisions:
        root = None
        for root in certifier.roots(precision, *numbers):
            balls = _read(root, reading, numbers)
            loose = _loose(balls, ring)
            if zeros is None and any(x.contains_zero() for x in loose):
                images = certifier.residues(reading, *numbers)
                zeros = [i for i, x in enumerate(images[0]) if not x] if images else []
            for i in zeros or ():
                balls[i] = root.det.parent().zero()
            if not (loose := _loose(balls, ring) if zeros else loose):
                return balls
            if isinstance(ring, ENCLOSURES):
                if precision > _ENCLOSING * bits:
                    return balls
            elif count * precision > _COSTLY_BITS and are_negligible(loose, balls, bits):
                return balls
        if not root and certifier.singular:
            raise singular()
    raise undecided(loose[0], "an entry") if loose else _no_pivots(certifier)


def _products(certifier: BandCertifier) -> int:
    """Return about how many multiplications substitution takes for each value."""
    return 3 * len(certifier.chain.parts)


def _wide_values(
    certifier: BandCertifier, ring: Ring, reading: Reading, count: int, numbers: Sequence[Scalar]
) -> list[Scalar]:
    """Return enclosures of entries of the inverse or, given ``numbers``, of a solution."""
    first = certifier.precision(ring.precision())
    precision = next(certifier.precisions(first, count * _products(certifier)))
    root = next(certifier.roots(precision, *numbers), None)
    direct = _read(root, reading, numbers) if root else None
    if direct is not None and all(_is_tight(x, certifier) for x in direct):
        return direct
    if not (bounds := perturbation(certifier)):
        if direct is None:
            raise _no_pivots(certifier)
        return direct
    balls = _sharp_values(bounds.middle, ring, reading, count, numbers)
    norm = RBF(sum(abs(x) ** 2 for x in balls)).above_abs().sqrt() if numbers else bounds.gain
    balls = [x.add_error(bounds.change * norm) for x in balls]
    return balls if direct is None else list(map(_narrower, direct, balls))


def _rounded(layout: SageLayout, reading: Reading, count: int, *numbers: Scalar) -> list[Scalar]:
    """Return ``count`` values that are read from the elimination of an invertible matrix."""
    ring, certifier = ring_of(layout), BandCertifier(layout)
    way = _sharp_values if certifier.sharp or not count else _wide_values
    balls = way(certifier, ring, reading, count, numbers)
    values = {id(x): round_ball(x, ring) for x in _distinct(balls)}
    return list(map(values.__getitem__, map(id, balls)))


def _column(root: Front, j: int, wanted: range | None = None) -> list[Scalar]:
    return fronts.solve(root, [root.det.parent().one()], j, wanted)


def inverse_entry(layout: SageLayout, i: int, j: int) -> Scalar:
    """Return an entry of the inverse."""
    return _rounded(layout, partial(_column, j=j, wanted=range(i, i + 1)), 1)[0]


def inverse_column(layout: SageLayout, j: int) -> Entries:
    """Return a column of the inverse."""
    require_items(layout.n, "the vector", _CHEAPER)
    return _rounded(layout, partial(_column, j=j), layout.n)


def inverse_diagonal(layout: SageLayout) -> Entries:
    """Return the diagonal of the inverse."""
    require_items(layout.n, "the vector", _CHEAPER)
    return _rounded(layout, fronts.inverse_diagonal, layout.n)


def _all_columns(root: Front) -> list[Scalar]:
    return [x for j in range(root.length) for x in _column(root, j)]


def inverse_matrix(layout: SageLayout) -> Scalar:
    """Return the inverse as a dense matrix."""
    n = layout.n
    require_items(n * n, "the inverse", _CHEAPER)
    return MatrixSpace(ring_of(layout), n)(_rounded(layout, _all_columns, n * n)).transpose()


def _cofactors(layout: SageLayout, reading: Reading, count: int) -> list[Scalar] | None:
    """Return entries of the inverse times the determinant, or zeros, unless neither applies."""
    ring, certifier = ring_of(layout), BandCertifier(layout)
    det = det_ball(certifier, ring.precision() + 2 * GUARD_BITS)
    if det.contains_zero():
        return [ring.zero()] * count if det.is_zero() and nullity(layout) > 1 else None
    # A field with no underflow, which would hide an entry that the determinant makes large again.
    field = RealField(ring.precision() + GUARD_BITS)
    way = _sharp_values if certifier.sharp else _wide_values
    return [round_ball(det * x, ring) for x in way(certifier, field, reading, count, ())]


def adjugate_entry(layout: SageLayout, i: int, j: int) -> Scalar:
    """Return an entry of the adjugate."""
    if found := _cofactors(layout, partial(_column, j=j, wanted=range(i, i + 1)), 1):
        return found[0]
    if layout.lower + layout.upper > _NARROW and BandCertifier(layout).sharp:
        return on_exact_values(adjugate_at(i, j), layout)
    return rounded_value(layout, adjugate_at(i, j), "the entry")


def adjugate_matrix(layout: SageLayout) -> Scalar:
    """Return the adjugate as a dense matrix."""
    if found := _cofactors(layout, _all_columns, layout.n**2):
        return MatrixSpace(ring_of(layout), layout.n)(found).transpose()
    return by_minors.adjugate_matrix(layout)


def solve(
    layout: SageLayout, columns: Sequence[Entries], extend: bool
) -> tuple[Ring, Sequence[Entries]]:
    """Return the matrix's ring, and in it one solution for each right-hand side."""
    if not is_invertible(layout):
        return ring_of(layout), singular_solve(layout, columns)
    return ring_of(layout), [
        _rounded(layout, lambda root, *v: fronts.solve(root, v), layout.n, *column)
        for column in columns
    ]
