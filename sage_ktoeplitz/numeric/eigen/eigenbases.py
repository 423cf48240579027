r"""
Eigenvectors over floats: split, attempt, check, and climb.

For each piece of the problem, all the vectors are attempted at once in doubles:

- those of three diagonals by twisted factorizations, which keep the tiny components right;
- the clusters of a Hermitian problem, and most vectors of a Hermitian band, by LAPACK;
- any others by inverse iteration on the balanced band.

Every vector is then checked by its residual. One from an eigenvalue alone leans towards a
neighbour at the distance ``g`` by about ``eps / g``. In a Hermitian problem that part is measured
and taken out, which adds only ``eps`` to the residual. Whatever fails goes to :mod:`.modes`.

The vectors are the columns of an array: of doubles, or else of Sage's floats.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NoReturn

import numpy as np
import scipy
from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_mpfr import RR, RealField

from ... import tuning
from ...compat import shifted
from ...evaluation.layouts import SageLayout, ring_of
from ...exact.eigenvectors import Triple
from ...limits import ELEMENT_BYTES, SizeLimitError, require, require_work
from ...rings.numbers import kind_of
from ...rings.structure import COMPLEX, Ring, Scalar
from ..arrays import Array, PackedDoubles, banded, chunks
from ..error_free import DEPTH
from . import listing, modes, roots
from .eigenproblem import Eigenproblem
from .pencils import PencilArrays, times_power
from .twisted import twisted_vectors

#: Relative to the size of the rows: the largest residual that passes, and the gap below which the
#: vectors of two eigenvalues are found together.
_RESIDUAL, _APART = 2.0**-44, 2.0**-26
#: How many points sample a circle.
_POINTS = 8


def _unit(vectors: Array, images: Array | None = None) -> Array:
    """Scale columns in place to norm 1, perhaps against ``B``, the largest component positive."""
    sizes = np.abs(vectors)
    sizes *= 1 / (top := sizes.max(axis=0))
    # The first of several equals leads, whatever their rounding.
    lead = vectors[np.argmax(sizes >= 0.999, axis=0), np.arange(vectors.shape[1])]
    left, right, scale = (sizes, sizes, top) if images is None else (vectors.conj(), images, 1)
    vectors *= np.abs(lead) / lead / scale / np.sqrt(np.einsum("ij,ij->j", left, right).real)
    return vectors


def _failing(pencil: PencilArrays, z: Array, vectors: Array, sizes: Array) -> Array:
    """Mark the unit vectors whose residuals are not small beside the terms that they sum."""

    def residuals(z: Array, vectors: Array, rows: slice = slice(None)) -> Array:
        images = pencil.times(pencil.rows, vectors, rows)
        return np.abs(images - z * pencil.times(pencil.masses, vectors, rows))

    vectors, bounds = np.ascontiguousarray(vectors), _RESIDUAL * sizes * pencil.sums[1].max()
    largest = [residuals(z, vectors, rows).max(axis=0) for rows in chunks(pencil.n, len(z))]
    if (failed := ~(np.max(largest, axis=0) <= bounds)).any():
        terms = _RESIDUAL * pencil.times(
            np.abs(pencil.rows), np.abs(suspects := vectors[:, failed])
        )
        failed[failed] = ~(residuals(z[failed], suspects) - terms <= bounds[failed]).all(axis=0)
    return failed | ~np.isfinite(z)


def _clusters(z: Array, reaches: Array) -> Array:
    """Label some ordered numbers, each with the first index that steps within reach lead to."""
    labels = np.arange(len(z))
    real = np.array([x.real() for x in z], object) if z.dtype == object else z.real
    ends = np.searchsorted(real, real + reaches, side="right")
    for i in np.flatnonzero(ends > labels + 1):
        near = slice(i, ends[i])
        close = np.array((z[near] == z[[i]]) | (np.abs(z[near] - z[[i]]) < reaches[[i]]), bool)
        labels[near][close] = labels[near][close].min()
    return labels


def _members(labels: Array, marked: Array) -> list[Array]:
    """Return the indices of each cluster that has a marked member."""
    return [np.flatnonzero(labels == label) for label in np.unique(labels[marked])]


def _iterated(
    pencil: PencilArrays, z: Array, sizes: Array, together: bool, start: int | None
) -> Array:
    """
    Return vectors by inverse iteration: orthonormal ones if they belong ``together``.

    The iteration starts from all rows, or else from those at one end. That keeps a vector which
    grows towards this end within the range of doubles.
    """
    (balanced, heights), n = pencil.balanced, pencil.n
    # Off a cluster by more than rounding, all of it grows at a like rate.
    shifts = np.where(np.isfinite(z), z + sizes * _RESIDUAL / (8 if together else 512), 0)
    vectors = np.random.default_rng(0).uniform(-1, 1, (n, len(z))) + 0 * z * pencil.rows[0, 0]
    if start is not None:
        vectors[np.abs(np.arange(n) - start) > 2 * len(pencil.rows)] = 0
    for _ in range(3 if together else 1):
        for part in chunks(len(z), pencil.rows.size):
            solve = balanced.solver(shifts[part])
            found = _unit(solve(balanced.times(balanced.masses, vectors[:, part])))
            if not together and start is None:  # As in :mod:`.modes`, for the tiny components.
                peaks = np.arange(n)[:, np.newaxis] == np.abs(found).argmax(axis=0)
                found = _unit(solve(balanced.times(balanced.masses, _unit(solve(peaks)))))
            vectors[:, part] = found
        if together and np.isfinite(vectors).all():
            # Unlike the orthogonal factor itself, this keeps small rows small.
            vectors = vectors @ np.linalg.pinv(np.linalg.qr(vectors, mode="r"), 0)
    if together and not np.allclose(vectors.conj().T @ vectors, np.eye(len(z))):
        return vectors * np.nan
    if heights.any():
        logs = np.log2(np.abs(vectors)) + heights[:, np.newaxis]
        vectors = times_power(vectors, heights[:, np.newaxis] - np.ceil(logs.max(axis=0)))
    return _unit(vectors)


def _rayleigh_ritz(pencil: PencilArrays, vectors: Array) -> Array:
    """Return the best eigenvectors of a Hermitian problem within the span of some vectors."""
    small = (vectors.conj().T @ pencil.times(x, vectors) for x in (pencil.rows, pencil.masses))
    try:
        return _unit(vectors @ scipy.linalg.eigh(*small)[1])
    except (np.linalg.LinAlgError, ValueError):
        return vectors * np.nan


def _by_lapack(pencil: PencilArrays, wanted: range) -> Array:
    """Return some vectors of a Hermitian problem from a routine that finds them all."""
    require_work(pencil.n**3, "the eigenvectors", "eigenpair() gives one")
    try:
        if pencil.is_path and pencil.plain and pencil.rows.dtype.kind != "c":
            vectors = scipy.linalg.eigh_tridiagonal(pencil.rows[1], pencil.rows[2, :-1])[1]
        elif pencil.plain:
            parts = pencil.diagonals(pencil.rows)
            band, place, _, upper = banded(parts, pencil.lower, pencil.cyclic)
            vectors = scipy.linalg.eig_banded(band[upper:], lower=True)[1][place]
        else:
            vectors = scipy.linalg.eigh(*map(pencil.dense, (pencil.rows, pencil.masses)))[1]
    except np.linalg.LinAlgError:
        return np.full((pencil.n, len(wanted)), np.nan)
    return _unit(vectors[:, wanted.start : wanted.stop])


def _attempt(
    problem: Eigenproblem, pencil: PencilArrays, z: Array, wanted: range, labels: Array
) -> tuple[Array, Array]:
    """Return the vectors in doubles, and mark those that fail."""
    n, hermitian, sizes = problem.n, problem.hermitian, np.maximum(np.abs(z), pencil.floor)
    vectors = np.empty((n, len(z)), np.result_type(z, pencil.rows, pencil.masses))
    pending, alone = np.ones(len(z), bool), np.bincount(labels)[labels] == 1

    def offer(index: Array | slice, found: Array) -> None:
        vectors[:, index], pending[index] = found, _failing(pencil, z[index], found, sizes[index])

    if pencil.is_path and n > 1:
        wide = not hermitian or len(pencil.levels) > 1
        for part in chunks(len(z), n // 8 + 1):
            offer(part, _unit(twisted_vectors(pencil, z[part], wide)))
        pending |= ~alone
    many = pending.sum() > n // 8 + n * n // tuning.DENSE_SHARE
    if hermitian and many and len(pencil.levels) == 1:
        index: Any = slice(None) if pending.all() else np.flatnonzero(pending)  # It copies less.
        offer(index, _by_lapack(pencil, wanted)[:, index])
        if len(pencil.rows) == 3 and pencil.cyclic:  # LAPACK's tails are noise, unlike its nodes.
            tiny = np.abs(vectors) < _APART
            pending |= alone & (tiny[1:] & tiny[:-1]).any(axis=0)
    for start in (None, 0, n - 1):
        if len(index := np.flatnonzero(pending & alone)):
            offer(index, _iterated(pencil, z[index], sizes[index], False, start))
    # In an unsymmetric chain, the orthogonal vectors of a cluster need not be near the true ones.
    for index in _members(labels, pending & ~alone):
        if hermitian or not problem.spectrum:
            require_work(8 * n * len(index) ** 2, "these eigenvectors", "eigenpair() gives one")
            found = _iterated(pencil, z[index], sizes[index], True, None)
            offer(index, _rayleigh_ritz(pencil, found) if hermitian else found)
    return vectors, pending


def _orthonormalize(pencil: PencilArrays, z: Array, vectors: Array, sizes: Array) -> Array:
    """Take out what each vector holds of its neighbours. Mark those that held too much for that."""
    skew = np.zeros(len(z), bool)
    if not pencil.plain:
        _unit(vectors, pencil.times(pencil.masses, vectors))
    for first in range(0, len(z), 32):
        own = slice(first, first + 32)
        low = int(np.searchsorted(z, (z[own] - sizes[own] / 64).min()))
        near = vectors[:, min(low, first) : own.stop]
        overlaps = near.conj().T @ pencil.times(pencil.masses, vectors[:, own])
        overlaps = np.triu(overlaps, min(low, first) - first + 1)
        overlaps[np.abs(overlaps) < _RESIDUAL / 16] = 0
        large = ~(np.abs(overlaps) ** 2 < _RESIDUAL)
        skew[own] |= large.any(axis=0)
        skew[min(low, first) : own.stop] |= large.any(axis=1)
        if overlaps.any() and not large.any():
            vectors[:, own] -= near @ overlaps
    return skew


def _by_value(problem: Eigenproblem, z: Array) -> list[modes.Vector]:
    """Return the vectors of a cluster that cannot be counted: fewer, if it is defective."""
    numbers = list(map(ComplexField(problem.precision), z.tolist()))
    x, infinite = numbers[0], abs(numbers[0]).is_infinity()
    rounding = problem.size(0 if infinite else x) >> problem.precision
    rounding = shifted(rounding, -sum(levels[0] for levels in problem.levels[1:]))
    spread = 0 if infinite else max(abs(y - x) for y in numbers)
    basis = modes.cluster(problem, x, 4 * rounding + spread, len(z))
    if len(basis) < len(z) and not infinite and roots.has_simple_roots(problem.layouts):
        # Each has a vector of its own, though those are nearly parallel.
        basis = [modes.cluster(problem, y, rounding, 1)[0] for y in numbers]
    return basis


def _unsplit(problem: Eigenproblem, z: Array, wanted: range) -> tuple[Array, Array, Array]:
    """As :func:`eigenpairs`, for the problem as a whole, whose eigenvalues are given."""
    hermitian, by_index = problem.hermitian, problem.has_indices
    lacking, tight = np.zeros(len(z), bool), _RESIDUAL * 2.0 ** (53 - max(problem.precision, 53))
    if problem.fits:
        pencil, unit = problem.pencil.normalized
        scaled = np.where(np.isfinite(z), z / unit, np.inf)
        sizes = np.maximum(np.abs(scaled), pencil.floor)
        labels = _clusters(scaled, sizes * (_APART if by_index else 16 * tight))
        vectors, pending = _attempt(problem, pencil, scaled, wanted, labels)
    else:
        reaches = [
            0 if abs(x).is_infinity() else problem.size(x) >> problem.precision - 12 for x in z
        ]
        labels = np.zeros(len(z), int) if by_index else _clusters(z, np.array(reaches, object))
        vectors, pending = np.empty((problem.n, len(z)), object), np.ones(len(z), bool)
    climbed = np.zeros(len(z), bool)
    while True:
        for index in _members(labels, pending):
            if by_index:
                basis = modes.indexed(problem, wanted[index[0] : index[-1] + 1])
            else:
                basis = _by_value(problem, z[index])
                if len(basis) < len(index):
                    lacking[index[len(basis) :]], z[index] = True, z[index[:1]]
            found = np.array([basis[i % len(basis)] for i in range(len(index))], object).T
            found = listing.doubles(found) if problem.fits else found
            vectors[:, index], climbed[index] = found, True
        if not (hermitian and problem.fits):
            return z, vectors, lacking
        if not (pending := _orthonormalize(pencil, scaled, vectors, sizes) & ~climbed).any():
            scale = pencil.sums[1][0] / problem.pencil.sums[1][0]  # ``B`` was normalized.
            return z, vectors if problem.plain else vectors * scale**0.5, lacking


def eigenpairs(
    problem: Eigenproblem, wanted: range | None = None, polish: bool = True, left: bool = False
) -> tuple[Array, Array, Array]:
    """
    Return the eigenvalues, or a range of them, a vector for each, and where a vector is lacking.

    Such a column repeats another. The norms are 1, against ``B`` if the problem is Hermitian.
    ``left`` asks for the vectors of the transposes, in the same order.
    """
    n, wanted = problem.n, range(problem.n) if wanted is None else wanted
    item = (8 if problem.real else 16) if problem.fits else ELEMENT_BYTES + problem.precision // 8
    require(
        item * n * (wanted.stop - wanted.start), "the eigenvectors", "fewer or shorter ones fit"
    )
    if not wanted:
        return np.zeros(0), np.zeros((n, 0)), np.zeros(0, bool)
    chain = problem.sturm if problem.hermitian and problem.fits else None
    shattered = chain and np.count_nonzero(chain.scaled.raw[1] == 0) > tuning.MANY_BLOCKS
    if len(wanted) < n or shattered or not problem.summands:
        z = listing.values(problem, wanted, polish)
        with np.errstate(all="ignore"):
            return _unsplit(problem.transposed() if left else problem, z, wanted)
    solved = [(piece, eigenpairs(piece.problem, None, polish, left)) for piece in problem.summands]
    copies = [(x.rows(i, n), *found) for x, found in solved for i in range(len(x.firsts))]
    z, lacking = (np.concatenate([copy[i] for copy in copies]) for i in (1, 3))
    order, done = np.argsort(z, kind="stable"), 0
    vectors = np.zeros((n, n), np.result_type(*(found[1] for _, found in solved)), order="F")
    if vectors.dtype == object:
        vectors.fill(RR.zero())
    places = np.argsort(order)
    for rows, _, columns, _ in copies:
        vectors[np.ix_(rows, places[done : (done := done + len(rows))])] = columns
    return z[order], vectors, lacking[order]


def unit_columns(problem: Eigenproblem, vectors: Array) -> Array:
    """Return the vectors of :func:`eigenpairs` with norm 1 in the ordinary sense."""
    if problem.plain or not problem.n:
        return vectors
    if vectors.dtype == object:
        return np.array([modes.normalized(list(v)) for v in vectors.T], object).T
    with np.errstate(all="ignore"):
        return _unit(vectors)


def _entries(ring: Ring, vector: Array) -> Any:
    """Return a unit vector in a ring. One that is complex, for a real value, is made real."""
    if not (vector.dtype == float or isinstance(ring, COMPLEX) or listing.are_real(vector).all()):
        real = listing.elements(RealField(2 * ring.precision()), vector)
        vector = np.array(modes.normalized(real), object)
    if object not in (dtype := kind_of(ring).dtype, vector.dtype):
        return PackedDoubles(np.asarray(vector if dtype is complex else vector.real, dtype))
    return listing.elements(ring, vector)


def _triples(problem: Eigenproblem, extend: bool) -> list[Triple]:
    z, vectors, lacking = eigenpairs(problem)
    vectors, kept = unit_columns(problem, vectors), np.arange(len(z))
    if not (extend or isinstance(problem.ring, COMPLEX)):
        kept = kept[listing.are_real(z)]
    field, triples = listing.field_of(problem.ring, z[kept]), list[Triple]()
    pairs = zip(listing.elements(field, z[kept]), kept.tolist(), strict=True)
    for x, group in groupby(pairs, lambda pair: pair[0]):
        members = [j for _, j in group]
        basis = [_entries(field, vectors[:, j]) for j in members if not lacking[j]]
        whole = len(basis) == len(members)
        triples += [(x, [v], 1) for v in basis] if whole else [(x, basis, len(members))]
    return triples


def eigenvectors(layout: SageLayout, extend: bool) -> list[Triple]:
    """Return Sage's triples: one for each index, unless an eigenvalue is defective."""
    return _triples(Eigenproblem(layout), extend)


def pencil_eigenvectors(first: SageLayout, second: SageLayout, extend: bool) -> list[Triple]:
    """As :func:`eigenvectors`, against a second matrix."""
    return _triples(Eigenproblem(first, second), extend)


# A number for an eigenvalue


def _tolerance(problem: Eigenproblem, x: Scalar) -> Scalar:
    """Return how far a float may be from an eigenvalue to stand for it."""
    return RealField(2 * problem.precision)(problem.size(x)) >> 3 * problem.precision // 4


def _indices_near(problem: Eigenproblem, x: Scalar) -> range:
    """Return the indices of the eigenvalues within about the tolerance, if they can be counted."""
    spectrum: Any = problem.spectrum
    if abs(x.imag()) > (radius := _tolerance(problem, x)):
        return range(0)
    return range(*(spectrum.count(radius.parent()(x.real()) + y).below for y in (-radius, radius)))


def _height(problem: Eigenproblem, x: Scalar, radius: Scalar) -> Scalar:
    """
    Return the mean of ``log |det|`` on a circle, in O(k + log n).

    By Jensen's formula it exceeds the value at the centre by the sum of ``log(radius / distance)``
    over the eigenvalues inside.
    """
    field = ComplexField(3 * problem.precision)
    turns = (field(0, 1 + 2 * np.pi * j / _POINTS).exp() for j in range(_POINTS))
    return sum(problem.log_det(field(x) + field(radius) * t).real() for t in turns) / _POINTS


def _has_eigenvalue(problem: Eigenproblem, x: Scalar) -> bool:
    if problem.spectrum:
        return bool(_indices_near(problem, x))
    return bool(20 * (_height(problem, x, _tolerance(problem, x)) - problem.log_det(x).real()) > 1)


def is_eigenvalue(layout: SageLayout, x: Scalar) -> bool:
    """Return whether an eigenvalue lies within the tolerance."""
    return _has_eigenvalue(Eigenproblem(layout), x)


def _nearest_index(problem: Eigenproblem, x: Scalar) -> int:
    """Return the index of the eigenvalue nearest to a number that stands for one."""
    spectrum: Any = problem.spectrum
    near, bits = _indices_near(problem, x), 2 * problem.precision
    above = spectrum.count(x := RealField(bits)(x.real())).below
    if len(sides := [i for i in (above, above - 1) if i in near]) == 1:
        return int(sides[0])
    floor = problem.levels[0][-1] - DEPTH
    return int(min(sides, key=lambda i: abs(spectrum.eigenvalue(i, bits, floor) - x)))


def eigenvector(layout: SageLayout, x: Scalar, z: object = None, name: object = None) -> Any:
    """Return the unit eigenvector of the eigenvalue nearest to ``x``."""
    if not _has_eigenvalue(problem := Eigenproblem(layout), x):
        radius = RealField(10)(_tolerance(problem, x))
        raise ValueError(f"{x} is not an eigenvalue: none lies within {radius} of it")
    if problem.spectrum:
        vector = modes.eigenpair(problem, _nearest_index(problem, x))[1]
    else:
        (vector,) = modes.cluster(problem, x, 0, 1)
    return _entries(problem.ring, np.fromiter(vector, object))


def eigenvector_entry(layout: SageLayout, x: Scalar, i: int) -> Scalar:
    """Return entry ``i`` of :func:`eigenvector`, also of a Hermitian matrix too large for that."""
    try:
        return eigenvector(layout, x)[i]
    except SizeLimitError:
        if not (problem := Eigenproblem(layout)).hermitian:
            raise
    entry = modes.component(problem, _nearest_index(problem, x), i)
    return listing.elements(problem.ring, np.array([entry], object))[0]


def eigenspace(layout: SageLayout, x: Scalar) -> list[Sequence[Scalar]]:
    """Return independent eigenvectors for all eigenvalues within the tolerance."""
    if not _has_eigenvalue(problem := Eigenproblem(layout), x):
        return []
    if problem.has_indices:
        basis = modes.indexed(problem, _indices_near(problem, x))
    else:  # Each eigenvalue inside the smaller circle adds log 2 to the height of the larger.
        radius = _tolerance(problem, x)
        gain = _height(problem, x, 2 * radius) - _height(problem, x, radius)
        basis = modes.cluster(problem, x, radius, max(int((gain / RR(2).log()).round()), 1))
    return [_entries(problem.ring, np.fromiter(v, object)) for v in basis]


def eigenspaces(layout: SageLayout, galois: object = None) -> list[Triple]:
    """As :func:`eigenvectors`, with neighbours within the tolerance merged into one triple."""
    triples = _triples(problem := Eigenproblem(layout), True)
    z = np.array([x for x, _, _ in triples], object)
    labels = _clusters(z, np.array([_tolerance(problem, x) for x in z], object))
    groups = ([triples[i] for i in index] for index in _members(labels, np.ones(len(z), bool)))
    return [(g[0][0], [v for x in g for v in x[1]], sum(x[2] for x in g)) for g in groups]


def undecided_multiplicities(layout: SageLayout, option: object) -> NoReturn:
    """Refuse whole eigenspaces over intervals and balls."""
    raise NotImplementedError(f"cannot decide multiplicities in {ring_of(layout)}; use eigenpair()")
