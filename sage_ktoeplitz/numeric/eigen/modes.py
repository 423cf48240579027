r"""
Single eigenvectors at any precision, in O(n): inverse iteration up the ladder of precisions.

*A simple eigenvalue.* Beside it, column ``j`` of the inverse of ``A - x B`` is nearly a multiple of
the eigenvector, and decays away from row ``j`` about as that does. So the iteration starts from the
``j`` at which the vector is largest. It ends when two precisions agree in *every* component, so the
tiny ones are right too. A component more than ``DEPTH`` binades down on which they differ is zero.

*A cluster.* Its vectors are those that ``M = A - x B`` shortens to about the cluster's width ``t``.
Inverse iteration with ``M^H M + t^2`` enlarges all of those alike, also where Jordan blocks of
different lengths make ``M`` far more singular in some directions than in others.

*By index.* Exact counts show whether an eigenvalue stands alone. If not, it is located with more
bits, until it does. Only a tight cluster that may be a multiple eigenvalue is left whole. Separate
calls then get their vectors from one basis of it, so that they are orthogonal.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain, pairwise
from operator import mul
from random import Random
from typing import Any

import numpy as np
from sage.rings.complex_mpfr import ComplexField, ComplexNumber
from sage.rings.real_mpfr import RR, RealField

from ... import tuning
from ...compat import shifted
from ...evaluation.ladder import precisions, require_rung
from ...exact import triangular
from ...layout.entrywise import sparse_product, times_vector
from ...limits import ELEMENT_BYTES, SizeLimitError, require
from ...rings.structure import Scalar
from ..arrays import Array
from ..counts.spectrum import exactly
from ..error_free import DEPTH, ldexp
from ..rounded import inverse_entry
from .eigenproblem import Eigenproblem
from .roots import has_simple_roots
from .twisted import unit_vector

Vector = list[Scalar]

#: Bits carried beyond those of the result.
_GUARD = 40
#: Components are grouped by this many binades, which one double spans with room for a mantissa.
_GROUP = 512


def require_vectors(n: int, count: int = 1) -> None:
    """Refuse vectors that would not fit, with the factors that give them."""
    require((count + 3) * n * ELEMENT_BYTES, "the eigenvectors", "eigenvalue() stays small")


def _solver(rows: Iterable[Mapping[int, Scalar]], tiny: Scalar) -> Callable[[Vector], Vector]:
    """Factor a nearly singular matrix with partial pivoting. ``tiny`` stands for a zero pivot."""
    field = tiny.parent()
    return triangular.Factors(rows, lambda x: ~(x or tiny), field.zero(), field.one(), abs).solve


def _massed(problem: Eigenproblem, field: Scalar) -> Callable[[Vector], Vector]:
    """Return the function that multiplies by ``B``."""
    if problem.plain:
        return list
    mass = problem.in_floats(field)[1]
    return lambda vector: times_vector(mass, vector)


def _inner(x: Vector, y: Vector) -> Scalar:
    return sum(map(mul, (t.conjugate() for t in x), y))


def normalized(vector: Vector, massed: Callable[[Vector], Vector] = list) -> Vector:
    """Scale to norm 1, perhaps against ``B``, with the largest component real and positive."""
    sizes = [abs(x) for x in vector]
    threshold = max(sizes) * 999 / 1000  # The first of several equals, whatever their rounding.
    lead = next(x for x, size in zip(vector, sizes, strict=True) if size >= threshold)
    square: Scalar = (
        sum(map(mul, sizes, sizes)) if massed is list else abs(_inner(vector, massed(vector)))
    )
    scale = abs(lead) / lead / square.sqrt()
    return [scale * x for x in vector]


def _depth(problem: Eigenproblem, size: Scalar) -> int:
    """Return by how many binades a size lies below the largest rows."""
    return max(problem.levels[0][0] - int(size.log2().floor()), 0)


def _random(field: Scalar, n: int, seed: int) -> Vector:
    random = Random(seed)
    return [field(random.uniform(-1, 1)) for _ in range(n)]


def _mode(problem: Eigenproblem, x: Scalar, size: Scalar) -> Vector:
    """Return the eigenvector of the eigenvalue nearest to ``x``. Sizes below ``size`` matter."""
    n, bits, vector = problem.n, problem.precision, list[Scalar]()
    first = max(2 * bits, x.parent().precision()) + _depth(problem, size) + _GUARD
    bound = problem.size(x) >> bits * 3 // 4 - 2
    for precision in chain([first - _GUARD], precisions(first, "the eigenvector", 16 * n, 8 * n)):
        matrix, old = problem.shifted(x, precision), vector
        field, rounding = matrix.zero.parent(), shifted(size, -precision)
        solve, massed = _solver(matrix.rows(), field(rounding)), _massed(problem, field)
        vector = list(map(field, old)) or solve(_random(field, n, 0))
        peak = max(range(n), key=lambda i: abs(vector[i]))
        if not old:
            vector = solve([field(i == peak) for i in range(n)])
        for _ in range(2):
            before, vector = vector[peak], solve(massed(vector))
        if vector[peak] and _residual(matrix, vector) < bound:
            # The growth is the inverse of the distance to the eigenvalue. One matrix is ``x - A``.
            step = (-before if problem.plain else before) / vector[peak]
            x = field(x) + step if abs(step) < bound else x
        else:  # At a Jordan block only the first step, from a generic vector, is sure to be good.
            vector = solve(_random(field, n, 0))
            peak = max(range(n), key=lambda i: abs(vector[i]))
        if not (old and old[peak]):
            continue
        scale, tiny = vector[peak] / field(old[peak]), shifted(abs(vector[peak]), -DEPTH)
        pairs = enumerate(zip(old, vector, strict=True))
        unsettled = [i for i, (y, z) in pairs if abs(scale * field(y) - z) > abs(z) >> bits]
        for i in (zeros := [i for i in unsettled if abs(vector[i]) < tiny]):
            vector[i] = field.zero()
        # In a Jordan block the tail shrinks with the distance to the eigenvalue, and never settles.
        settled = len(zeros) == len(unsettled) or precision > first + 2 * DEPTH
        if settled and _residual(matrix, vector) < bound:
            break
    return normalized(vector, massed if problem.hermitian else list)


def _residual(matrix: Any, vector: Vector) -> Scalar:
    return max(map(abs, times_vector(matrix, vector))) / max(map(abs, vector))


def _null_vectors(problem: Eigenproblem, x: Scalar, width: Scalar, most: int) -> list[Vector]:
    """Return from one to ``most`` orthonormal vectors that ``A - x B`` shortens to ``width``."""
    n, precision = problem.n, 2 * _depth(problem, width) + problem.precision + _GUARD
    require_rung(precision, "the eigenvectors", 4 * n * most * (most + 8), n * (most + 8))
    matrix = problem.shifted(x, max(precision, x.parent().precision()))
    field, basis = matrix.zero.parent(), list[tuple[Vector, Vector]]()
    adjoint = [{j: y.conjugate() for j, y in row.items()} for row in matrix.transposed().rows()]
    normal = sparse_product(adjoint, list(matrix.rows()))
    for i, row in enumerate(normal):
        row[i] = row.get(i, 0) + field(width) ** 2
    solve, massed = _solver(normal, field.zero()), _massed(problem, field)
    massed = massed if problem.hermitian else list
    for seed in range(most):
        vector = _random(field, n, seed)
        for _ in range(3):
            vector = solve(vector)
            for other, image in basis:
                overlap = _inner(image, vector)
                vector = [y - overlap * z for y, z in zip(vector, other, strict=True)]
        if basis and not problem.hermitian and _residual(matrix, vector) > 16 * width:
            break
        basis.append((unit := normalized(vector, massed), massed(unit)))
    return [vector for vector, _ in basis]


def cluster(problem: Eigenproblem, x: Scalar, distance: Scalar, count: int) -> list[Vector]:
    """Return independent eigenvectors for ``count`` eigenvalues within a distance of ``x``."""
    require_vectors(problem.n, count)
    if abs(x).is_infinity():  # Those of ``B v = 0 A v``.
        problem = Eigenproblem(*problem.layouts[::-1], precision=problem.precision)
        x, distance = RR.zero(), shifted(problem.size(0), -problem.precision - problem.levels[1][0])
    size = distance << problem.precision if count == 1 and distance else problem.size(x)
    width = shifted(RR(distance), sum(levels[0] for levels in problem.levels[1:]))
    if count == 1:
        return [_mode(problem, x, min(RR(size), problem.size(x)))]
    return _null_vectors(problem, x, width, count)


def _has_simple_roots(problem: Eigenproblem) -> bool:
    """Return whether residues show that all eigenvalues differ. That needs rational entries."""
    with suppress(NotImplementedError, TypeError, SizeLimitError):
        require_vectors(problem.n)
        return not problem.summands and has_simple_roots(list(map(exactly, problem.layouts)))
    return False


def _isolated(problem: Eigenproblem, index: int) -> tuple[Scalar, Scalar, range]:
    """Return a point, a distance, and the indices within it. All others are very much further."""
    spectrum: Any = problem.spectrum
    # The eigenvalues of an unbroken chain are simple, so enough bits always part them.
    simple = problem.sturm and not (problem.layouts[0].cyclic or problem.pieces)
    sites = problem.layouts[0].distinct
    for bits in precisions(problem.precision + 2 * _GUARD, "the eigenvector", sites, sites):
        floor, start = None if simple else spectrum.exponent - 2 * DEPTH, index
        while True:
            x = RealField(bits + 8)(spectrum.eigenvalue(start, bits, floor))
            size = abs(x) or shifted(x + 1, spectrum.exponent if floor is None else floor + bits)
            inner, outer = (
                range(*(spectrum.count(x + y, bits).below for y in (-radius, radius)))
                for radius in (size >> bits - 2, size >> (bits - _GUARD if simple else bits // 2))
            )
            if start != index or outer.start >= index:
                break
            start = outer.start  # All of a cluster must judge it from the same member.
        if inner == outer and index in inner:
            if inner.stop - inner.start == 1:
                break
            tight = bits > 2 * (problem.precision + 2 * _GUARD)
            if tight and not (simple := simple or _has_simple_roots(problem)):
                break
    return x, size >> bits - 2, inner


def _floats(mantissas: Array, exponents: Array, precision: int) -> Vector:
    """Return real or complex floats, whose exponents may lie far beyond those of doubles."""
    if mantissas.dtype.kind == "c":
        real, imag = (_floats(x, exponents, precision) for x in (mantissas.real, mantissas.imag))
        return list(map(ComplexNumber, [ComplexField(precision)] * len(real), real, imag))
    field, groups = RealField(precision), -exponents // _GROUP
    # Sage's vectors convert a list of Python's floats more quickly than any loop here.
    space, doubles = field ** len(mantissas), ldexp(mantissas, exponents + _GROUP * groups).tolist()
    floats: Vector = space.element_class(space, doubles, coerce=True, copy=False).list(copy=False)
    for start, stop in pairwise([0, *(np.flatnonzero(np.diff(groups)) + 1).tolist(), len(floats)]):
        if groups[start]:
            factor = shifted(field.one(), -_GROUP * int(groups[start]))
            floats[start:stop] = [x * factor for x in floats[start:stop]]
    return floats


def _in_doubles(problem: Eigenproblem, index: int) -> tuple[Scalar | None, Vector | None]:
    """Return the eigenvalue and its vector, each if Newton's method in doubles gives it."""
    spectrum, precision = problem.sturm, problem.precision
    if not (
        spectrum and precision <= 53 and problem.n >= tuning.LEAST_PIVOTS and spectrum.refinable
    ):
        return None, None
    matrix, guess = spectrum.scaled, None
    if problem.n > tuning.COUNT_COST * spectrum.given.distinct:  # Else LAPACK's bisection guesses.
        located = spectrum.eigenvalue(index, 53, matrix.levels[-1] - 60)
        guess = float(shifted(located, -matrix.exponent))
    value, mode = spectrum.refined(index, precision, guess, vector=True)
    if mode is None or matrix.one_way.any():
        return value, None
    tiny = np.abs(mode.mantissas) < 2.0**-50
    if matrix.cyclic and (tiny[1:] & tiny[:-1]).any():  # With corners, the errors are absolute.
        return value, None
    with np.errstate(all="ignore"):
        return value, _floats(*unit_vector(matrix, mode), precision)


def _dealt(problem: Eigenproblem, x: Scalar, distance: Scalar, ranks: range) -> list[Vector]:
    """Return some vectors of a cluster, whose members are dealt out to the pieces in turn."""
    holders, vectors = [], []
    for piece in problem.summands:
        spectrum: Any = piece.problem.spectrum
        low, high = (spectrum.count(x + y).below for y in (-distance, distance))
        holders += [(index - low, index, piece) for index in range(low, high)]
    done = 0
    for _, index, piece in sorted(holders, key=lambda holder: holder[0]):
        copies = range(max(ranks.start - done, 0), min(ranks.stop - done, len(piece.firsts)))
        own = indexed(piece.problem, range(index, index + 1))[0] if copies else []
        for copy in copies:
            vectors.append([0 * own[0]] * problem.n)
            for i, y in zip(piece.rows(copy, problem.n).tolist(), own, strict=True):
                vectors[-1][i] = y
        done += len(piece.firsts)
    return vectors


def _of_cluster(problem: Eigenproblem, index: int, stop: int) -> list[Vector]:
    """Return the vectors from an index on, up to ``stop`` or to the end of its cluster."""
    x, distance, members = _isolated(problem, index)
    ranks = range(index - members.start, min(stop, members.stop) - members.start)
    if problem.summands:
        return _dealt(problem, x, distance, ranks)
    # Two are asked for, so that the first comes from the same basis as the others.
    basis = cluster(problem, x, distance, max(ranks.stop, min(members.stop - members.start, 2)))
    return [basis[rank % len(basis)] for rank in ranks]


def indexed(problem: Eigenproblem, indices: range) -> list[Vector]:
    """Return unit eigenvectors by index: orthogonal if Hermitian, and repeated if defective."""
    require_vectors(problem.n, indices.stop - indices.start)
    vectors = list[Vector]()
    while (index := indices.start + len(vectors)) < indices.stop:
        quick = _in_doubles(problem, index)[1]
        vectors += [quick] if quick else _of_cluster(problem, index, indices.stop)
    return vectors


def eigenpair(problem: Eigenproblem, index: int) -> tuple[Scalar | None, Sequence[Scalar]]:
    """Return the certified eigenvalue of an index if it comes on the way, and its vector."""
    require_vectors(problem.n)
    value, vector = _in_doubles(problem, index)
    field = (RealField if problem.real else ComplexField)(problem.precision)
    return value, vector or list(map(field, _of_cluster(problem, index, index + 1)[0]))


def component(problem: Eigenproblem, index: int, i: int) -> Scalar:
    """
    Return one entry of a Hermitian matrix's unit eigenvector, in O(k + log n) for each run.

    At a small distance ``d`` from the eigenvalue the resolvent is ``v v^H / d``. Its column ``j``
    gives ``v`` if ``v_j`` is not tiny, and within a run ``v`` is not tiny at both ends unless it is
    throughout.
    """
    x, distance, _ = _isolated(problem, index)
    layout, bits = problem.layouts[0], 2 * x.parent().precision()
    offset = distance << x.parent().precision() // 4
    matrix = problem.shifted(x + offset, bits + _depth(problem, offset))
    reach = (layout.upper + 1) * max(k for _, _, k in layout.row_runs(0, problem.n))
    rows = [range(first, first + length) for first, length in layout.runs(0, problem.n)]
    ends = sorted({j for run in rows for j in (*run[:reach], *run[-reach:])})
    weights = [abs(inverse_entry(matrix, j, j)) for j in ends]
    top = max(weights)
    j, weight = next(x for x in zip(ends, weights, strict=True) if 1000 * x[1] >= 999 * top)
    return inverse_entry(matrix, i, j) * (offset / weight).sqrt()
