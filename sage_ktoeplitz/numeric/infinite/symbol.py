"""
The symbol ``f(w, z) = det(z - B(w))`` of an operator, and what its roots in ``w`` say.

With ``l`` diagonals below the main one and ``u`` above, ``w^l f`` is a polynomial in ``w`` of
degree at most ``l + u``, whatever the period. Order its roots by modulus, with any missing ones at
infinity.

The *winding number* of ``f`` on the unit circle is the number of roots inside it, less ``l``.

The *open spectrum*, which the eigenvalues of long sections approach, is where the ``l``-th root and
the next have equal moduli (Schmidt and Spitzer; Widom for blocks). For three diagonals that is the
dispersion of the symmetric chain with the same couplings. In general the two roots are
``w exp(+-i a/2)`` for an angle ``a`` from 0, at the end of an arc, to ``pi``. For each angle those
``w`` are eigenvalues of a matrix polynomial, since two matrices ``X`` and ``Y`` share an eigenvalue
``z`` just if ``X (x) 1 - 1 (x) Y`` is singular. The ``z`` are kept for which that pair of roots is
the middle one (Beam and Warming).

The theorem fails for chains that lie side by side and do not interact, whose open spectrum is the
union of their own. They are parted first.
"""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import pairwise
from math import pi
from operator import add, mul
from typing import Any

import numpy as np
import scipy
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.complex_arb import ComplexBallField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ... import tuning
from ...evaluation.layouts import SageChain, exact_layout, ring_of
from ...evaluation.powering import powering_for
from ...evaluation.walks import dense_matrix
from ...exact.continued_fractions import SageOperator
from ...formulas.minors import Period
from ...formulas.powering import trace
from ...formulas.tails import Operator
from ...layout.layout import DIAGONAL, LOWER, UPPER
from ...layout.products import balanced
from ...limits import require_items, require_work
from ...rings.numbers import as_number, ball_field, exact, gaussian_rationals, is_real, to_ball
from ...rings.structure import Scalar
from ..arrays import Array
from ..error_free import unscale
from .discs import DiscPowering, Discs, Energies, constant
from .dispersion import BlochMatrices, in_blocks, in_floats, real_bands, symmetrized

#: Balls of this precision settle a point whose distance from the curve shows in half of the bits.
_BITS = 256
#: Moduli, or eigenvalues at two phases, that differ by less than this are equal. It is above
#: the square root of a rounding, by which a double root moves.
_EQUAL = 2.0**-23
#: Phases at which nothing special happens.
_GENERIC = np.exp([0.9137j, 2.3711j])


def exact_values(
    chain: SageChain, call: str | None, *others: Scalar
) -> tuple[SageChain, list[Scalar]]:
    """
    Return the exact values of a layout's entries and of other numbers, in one field.

    A number that has none is refused in the name of a call, and without a call it is rounded.
    """

    def value(x: Scalar) -> Scalar:
        try:
            return exact(x)
        except NotImplementedError as error:
            if call is None:
                return exact(to_ball(ComplexBallField(53), x).mid())
            raise NotImplementedError(f"{call} decides exactly, but {error}; give floats") from None

    numbers = chain.map(lambda x: value(as_number(x)), chain.powering)
    return exact_layout(numbers, *map(value, others))


def real_and_imaginary(f: Scalar) -> tuple[Scalar, Scalar]:
    """Return the two real polynomials in an exact complex one."""
    reals = PolynomialRing(AA if f.base_ring() is QQbar else QQ, "x")
    return reals([c.real() for c in f]), reals([c.imag() for c in f])


# The winding number


def _interpolated(tail: SageChain, k: int) -> list[list[Scalar]]:
    """Return the coefficient of ``w^i z^j`` in ``w^l f`` at ``[i][j]``, by interpolation."""
    field, count = ring_of(tail), len(tail.offsets)
    require_work(2**8 * count * k**3, "the winding number", "dispersion() gives the curve")
    phases, rows = list(map(field, range(1, count + 1))), []
    for w in phases:
        bloch = dense_matrix(Period(tail).bloch(w, ~w))
        rows.append([w**tail.lower * c for c in bloch.charpoly()])
    powers = MatrixSpace(field, count)([[w**i for i in range(count)] for w in phases])
    return [list(row) for row in ~powers * MatrixSpace(field, count, k + 1)(rows)]


def _in_ring(J: SageOperator, powering: Any, convert: Callable[[Any], Any]) -> SageOperator:
    """Return the period alone, with its entries converted."""
    return Operator({d: tuple(map(convert, x)) for d, x in J.diagonals.items()}, powering, {})


def _symbol(J: SageOperator, convert: Any = None) -> Callable[[Any], list[Any]]:
    """Return the coefficients of ``w^l f`` as a function of ``z``, in discs after ``convert``."""
    if J.tridiagonal:
        J = _in_ring(J, DiscPowering(), convert) if convert else J
        a, b, c = (J.diagonals[d] for d in (DIAGONAL, UPPER, LOWER))
        down, up, couplings = -balanced(c, mul), -balanced(b, mul), list(map(mul, b, c))
        return lambda z: [down, trace(J.powering.product([z - x for x in a], couplings)), up]
    table = [list(map(convert, row)) if convert else row for row in _interpolated(J.tail, J.period)]
    return lambda z: [reduce(lambda y, c: y * z + c, row[::-1]) for row in table]


def _roots_in_disc(f: list[Any], steps: int) -> Array:
    """
    Return how many roots lie inside the unit circle, or -1 where discs or balls cannot tell.

    A term that outweighs all others has as many, by Rouché's theorem. Squaring the roots, as
    Graeffe does with ``f(w) f(-w)``, drives them from the circle until one term does.
    """
    found = -1
    for _ in range(steps):
        sizes = list(map(abs, f))
        total = reduce(add, sizes)
        terms = sum(count * (size + size - total > 0) for count, size in enumerate(sizes, 1))
        if (found := np.maximum(found, terms - 1)).min() >= 0:
            break
        f = [c / constant(total.mid(), c) for c in f]
        mirrored, indices = [-c if i % 2 else c for i, c in enumerate(f)], range(len(f))
        f = [
            reduce(add, (f[i] * mirrored[2 * j - i] for i in indices if 2 * j - i in indices))
            for j in indices
        ]
    return found


def _sturm_chain(f: Scalar, g: Scalar) -> list[Scalar]:
    """Return Euclid's remainders with Sturm's signs. The last is the greatest common divisor."""
    result = [f]
    while g:
        result.append(g)
        f, g = g, -(f % g)
    return result


def _cauchy_index(remainders: list[Scalar]) -> int:
    """Return the upward jumps through infinity of the second over the first, less the others."""
    steps = (pair for pair in pairwise(remainders) if (pair[0].degree() - pair[1].degree()) % 2)
    return sum(1 if f.leading_coefficient() * g.leading_coefficient() > 0 else -1 for f, g in steps)


def _exactly(J: SageOperator, z: Scalar) -> int:
    """
    Return :func:`_roots_in_disc` for algebraic numbers, however near the curve.

    The phase ``(x - i) / (x + i)`` runs round the circle as ``x`` runs over the real line. There
    the symbol is a polynomial in ``x`` over a known factor. Sturm's theorem counts its turns.
    """
    tail, (point,) = exact_values(J.tail, "winding_number()", z)
    field = QQbar if ring_of(tail) is QQbar else gaussian_rationals()
    symbol = _symbol(_in_ring(J, powering_for(field), lambda x: field(exact(x))))(field(point))
    x, i, degree = PolynomialRing(field, "x").gen(), field.gen(), len(symbol) - 1
    f: Scalar = sum(c * (x - i) ** e * (x + i) ** (degree - e) for e, c in enumerate(symbol))
    if f.degree() == degree:  # Else the symbol is zero at the phase 1.
        remainders = _sturm_chain(*real_and_imaginary(f.monic()))
        common = remainders[-1]
        if not _cauchy_index(_sturm_chain(common, common.derivative())):
            # In half turns: those of f, less those of (x + i)^degree.
            return (degree - _cauchy_index(remainders)) // 2
    raise ValueError(
        f"z = {z} lies on the curve of the Bloch eigenvalues, so it has no winding number"
    )


def _to_disc(ball: Scalar) -> Discs:
    return Discs(np.array(complex(ball)), 2 * float(ball.rad()))


def winding_number(J: SageOperator, z: Energies) -> Array:
    """Return the turns of the symbol round zero: by discs, where they fail by balls, or exactly."""
    J = _in_ring(J, J.powering, as_number)
    real = z.doubles.dtype.kind != "c" and all(all(map(is_real, x)) for x in J.diagonals.values())
    field = ball_field(_BITS + 4 * J.period, real)
    balls = _in_ring(J, powering_for(field), partial(to_ball, field))
    inside, steps = np.full(z.doubles.size, -1), len(J.diagonals) * (J.period + len(J.diagonals))
    require_work(2**6 * inside.size * steps, "the winding numbers", "ask for fewer points")
    if inside.size > tuning.FEW_ENERGIES:
        with np.errstate(all="ignore"):
            inside[:] = _roots_in_disc(_symbol(balls, _to_disc)(Discs(z.doubles.ravel())), 24)
    symbol = _symbol(balls)
    for index in np.flatnonzero(inside < 0).tolist():
        point = z.number(index)
        found = _roots_in_disc(symbol(to_ball(field, point)), _BITS // 2)
        inside[index] = _exactly(J, point) if found < 0 else found
    return inside.reshape(z.doubles.shape) + min(J.diagonals)


# The open spectrum


def _at(blocks: Array, w: Array) -> Array:
    """Return the Bloch matrices at an array of factors."""
    return np.tensordot(w[..., None] ** (np.arange(len(blocks)) - len(blocks) // 2), blocks, 1)


def _irreducible(blocks: Array) -> list[Array]:
    """
    Return the blocks of each part that interacts with no other.

    An entry that lies on no cycle of the operator's graph enters no minor, and is dropped. The
    middle of a long section shows which do: a cycle needs no more than one loop in each direction.
    """
    (count, k, _), components = blocks.shape, scipy.sparse.csgraph.connected_components
    shifts, rows, columns = np.nonzero(blocks)
    cells = np.arange(count, count * (4 * k + 3))[:, None]
    starts, ends = k * cells + rows, k * (cells + shifts - count // 2) + columns
    size = k * count * (4 * k + 4)
    edges = np.ones(starts.size), (starts.ravel(), ends.ravel())
    labels = components(scipy.sparse.coo_matrix(edges, (size, size)), connection="strong")[1]
    middle, blocks = len(cells) // 2, blocks.copy()
    blocks[shifts, rows, columns] *= labels[starts[middle]] == labels[ends[middle]]
    number, labels = components(blocks.any(0), directed=False)
    return [blocks[:, labels == j][:, :, labels == j] for j in range(number)]


def _strands(blocks: Array) -> Iterator[Array]:
    """
    Iterate over the irreducible parts, also those that a change of basis in each period shows.

    A subspace that all blocks keep, such as the even states of a ladder, is spanned by some
    eigenvectors of a generic Bloch matrix.
    """
    for part in _irreducible(blocks):
        basis = np.linalg.eig(_at(part, _GENERIC)[0])[1]
        if (condition := np.linalg.cond(basis)) < 2**10:
            turned = np.linalg.solve(basis, part @ basis)
            turned[np.abs(turned) < condition * 2.0**-46 * np.abs(part).max()] = 0
            if len(finer := _irreducible(turned)) > 1:
                yield from finer
                continue
        yield part


def _equal_moduli(blocks: Array, angle: float, lower: int, upper: int) -> Array:
    """Return the ``z`` whose two middle roots have equal moduli, and enclose an angle."""
    k, one = blocks.shape[1], np.eye(blocks.shape[1])
    turns = np.exp(0.5j * angle * (np.arange(len(blocks)) - len(blocks) // 2))
    terms = [np.kron(x * t, one) - np.kron(one, x / t) for x, t in zip(blocks, turns, strict=True)]
    size = k * k * (len(blocks) - 1)
    companion, weights = np.eye(size, k=k * k, dtype=complex), np.eye(size, dtype=complex)
    companion[-k * k :], weights[-k * k :, -k * k :] = -np.hstack(terms[:-1]), terms[-1]
    w = scipy.linalg.eigvals(companion, weights, check_finite=False)
    w = w[(np.abs(w) > _EQUAL) & (np.abs(w) < 1 / _EQUAL)] * np.exp(0.5j * angle)
    z = np.linalg.eigvals(_at(blocks, w))
    # The symbol's values on the circle through w give its coefficients, scaled to that circle.
    degree = lower + upper
    circle = np.exp(2j * pi * np.arange(degree + 1) / (degree + 1))
    shifted = z[..., None, None, None] * one - _at(blocks, w[:, None, None] * circle)
    f = np.fft.fft(np.linalg.det(shifted) * circle**lower).reshape(-1, degree + 1)
    least = np.abs(f).max(1, initial=2.0**-900) * 2.0**-53
    leading = np.where(np.abs(f[:, -1]) > least, f[:, -1], least)
    companions = np.tile(np.eye(degree, k=-1, dtype=complex), (len(f), 1, 1))
    companions[:, 0] = -f[:, -2::-1] / leading[:, None]
    moduli = np.sort(np.abs(np.linalg.eigvals(companions)))[:, lower - 1 : lower + 1]
    return z.ravel()[(np.abs(moduli - 1) < _EQUAL).all(1)]


def _arcs(blocks: Array, steps: int, lower: int, upper: int) -> Array:
    """Return the open spectrum of an irreducible part, at some angles and where its arcs meet."""
    first, second = np.linalg.eigvals(_at(blocks, _GENERIC))
    flat = first[np.abs(first[:, None] - second).min(1) < _EQUAL]
    if len(flat) == len(first):
        return flat

    def points(angle: float) -> Array:
        z = _equal_moduli(blocks, angle, lower, upper)
        return z[(np.abs(z[:, None] - flat) > _EQUAL).all(1)]

    # The first angle misses the ends by its square. No angle is a simple fraction of a turn, which
    # may map the roots of every z onto each other.
    angles = np.maximum(np.arange(steps) * pi / (steps - _GENERIC[0].real), 4 * _EQUAL)
    found = list(map(points, angles))
    for j in np.flatnonzero(np.diff(list(map(len, found)))):
        low, high, ends = angles[j], angles[j + 1], found[j : j + 2]
        while high - low > _EQUAL**1.5:  # An arc meets others between these angles.
            z = points(middle := (low + high) / 2)
            low, high = (middle, high) if (same := len(z) == len(found[j])) else (low, middle)
            ends[not same] = z
        found += ends
    return np.concatenate([flat, *found])


def _balanced(diagonals: dict[int, Array]) -> dict[int, Array]:
    """Multiply the diagonal at offset ``d`` by ``r^d``: the similarity to about the least norm."""
    offsets = np.array([d for d, x in diagonals.items() if d and x.any()])
    if not (offsets > 0).any() or not (offsets < 0).any():
        return diagonals
    logs = np.log([np.abs(diagonals[d]).max() for d in offsets])
    # The largest of some linear functions of log r is least where a rising one meets a falling one.
    crossings = (logs[offsets < 0] - logs[offsets > 0, None]) / (
        offsets[offsets > 0, None] - offsets[offsets < 0]
    )
    best = min(crossings.flat, key=lambda x: (logs + offsets * x).max())
    return diagonals | {d: diagonals[d] * np.exp(d * best) for d in offsets.tolist()}


def open_spectrum(J: SageOperator, count: int) -> Array:
    """Return about ``count`` points of the open spectrum, with the ends of its arcs."""
    what, k = "the open spectrum", J.period
    require_items(count, what, "a lower count costs less")
    angles = np.linspace(0, pi, max(count // k, 2))
    if (bands := real_bands(J)) is not None:
        share = np.sin(angles / 2)[:, None] ** 2
        return np.unique(bands[:, 0] * (1 - share) + bands[:, 1] * share) + 0j
    period = in_floats(J)
    if J.tridiagonal:
        return np.unique(BlochMatrices(symmetrized(period, False)).dispersion(angles)) + 0j
    centre = period[DIAGONAL][0]
    matrices = BlochMatrices(period | {DIAGONAL: [a - centre for a in period[DIAGONAL]]})
    found, steps = [], max(count // (2 * k), 8)
    with np.errstate(all="ignore"):
        for part in _strands(in_blocks(_balanced(matrices.diagonals))):
            size, scale = len(part) * part[0].size, np.abs(part).max() or 1
            require_work(16 * (steps + 2**7) * (size + 16) ** 3, what, "truncate(n) approaches it")
            found.append(scale * _arcs(part / scale, steps, -min(period), max(period)))
        points = np.concatenate(found)
        distinct = np.unique(np.round(points / (np.abs(points).max() or 1), 12), True)[1]
    return unscale(points[distinct], matrices.exponent) + complex(centre)
