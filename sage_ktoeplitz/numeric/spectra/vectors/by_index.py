"""Eigenvectors of a spectrum that can be counted: one to full precision, or many in doubles."""

from itertools import pairwise

import numpy as np
from sage.rings.complex_mpfr import ComplexField, ComplexNumber
from sage.rings.real_mpfr import RealField
from scipy.linalg import eigh_tridiagonal

from ....compat import shifted
from ....limits import require, require_work
from ....rings.structure import Scalar
from ...arrays import dense
from ...counts.sturm import LEAST_WALK, RealSpectrum
from ...eigen.scaled import Scaled
from ...eigen.sweep import estimate_one
from ...eigen.twisted import double_vectors, unit_vector
from ...packed import Array
from ...scaling import ldexp, unscale
from ..doubles.graded import by_levels
from ..values.real import BISECTION_COST, selected_eigenvalues
from .adjugate import real_mode

#: Components are grouped by this many binades, which one double spans with room for a mantissa.
_GROUP = 512
#: Bytes for each site that one vector takes on the way.
_SITE_BYTES = 200
#: LAPACK finds all vectors of a dense matrix of size n in the time of n^2 over this many by itself.
_DENSE_SHARE = 20000
#: Past this gap, relative to its level, a vector from its value alone keeps half of its digits.
_APART = 2.0**-26
#: LAPACK's vectors are orthogonal to better than this.
_SKEW = 2.0**-42


def _floats(mantissas: Array, exponents: Array, precision: int) -> list[Scalar]:
    """Return real or complex floats, whose exponents may lie far beyond those of doubles."""
    if mantissas.dtype.kind == "c":
        real, imaginary = (
            _floats(x, exponents, precision) for x in (mantissas.real, mantissas.imag)
        )
        return list(map(ComplexNumber, [ComplexField(precision)] * len(real), real, imaginary))
    field, groups = RealField(precision), -exponents // _GROUP
    # Sage's vectors convert a list of Python's floats more quickly than any loop here.
    space = field ** len(mantissas)
    doubles = (
        ldexp(mantissas, exponents + _GROUP * groups) if exponents.any() else mantissas
    ).tolist()
    floats: list[Scalar] = space.element_class(space, doubles, coerce=True, copy=False).list(
        copy=False
    )
    cuts = [0, *(np.flatnonzero(np.diff(groups)) + 1).tolist(), len(floats)]
    for start, stop in pairwise(cuts):
        if groups[start]:
            factor = shifted(field.one(), -_GROUP * int(groups[start]))
            floats[start:stop] = [x * factor for x in floats[start:stop]]
    return floats


def _refined(
    spectrum: RealSpectrum, index: int, precision: int
) -> tuple[Scalar | None, tuple[Array, Array] | None]:
    """Return the eigenvalue and its unit vector, each if Newton's method in doubles gives it."""
    require(_SITE_BYTES * spectrum.n, "the eigenvector", "eigenvalue() stays small")
    if not (precision <= 53 and spectrum.n >= LEAST_WALK and spectrum.refinable):
        return None, None
    matrix, guess = spectrum.scaled, None
    if not spectrum.walks and not matrix.cyclic and len(matrix.levels) == 1 and not spectrum.splits:
        guess = estimate_one(matrix.runs(matrix.exponent), index)
    elif not spectrum.walks:
        located = spectrum.eigenvalue(index, 53, matrix.levels[-1] - 60)
        guess = float(shifted(located, -matrix.exponent))
    value, found = spectrum.refined(index, precision, guess, vector=True)
    return value, None if found is None or matrix.one_way.any() else unit_vector(matrix, found)


def _entries(
    spectrum: RealSpectrum, index: int, precision: int, vector: tuple[Array, Array] | None
) -> list[Scalar]:
    if vector is not None:
        return _floats(*vector, precision)
    field = RealField(precision) if spectrum.real else ComplexField(precision)
    return list(map(field, real_mode(spectrum, index, precision)))


def mode(spectrum: RealSpectrum, index: int, precision: int) -> list[Scalar]:
    """Return the unit eigenvector of an index, in floats of a precision."""
    return _entries(spectrum, index, precision, _refined(spectrum, index, precision)[1])


def eigenpair(spectrum: RealSpectrum, index: int, precision: int) -> tuple[Scalar, list[Scalar]]:
    """Return a certified eigenvalue and its :func:`mode`."""
    value, vector = _refined(spectrum, index, precision)
    if value is None:
        value = spectrum.eigenvalue(index, precision)
    return value, _entries(spectrum, index, precision, vector)


def _double_mode(spectrum: RealSpectrum, index: int) -> Array:
    if (vector := _refined(spectrum, index, 53)[1]) is not None:
        return ldexp(*vector)
    return np.array(list(map(float if spectrum.real else complex, real_mode(spectrum, index, 53))))


def stand_apart(matrix: Scaled, values: Array, gaps: Array) -> Array:
    """Mark the eigenvalues whose distances to the others let each give its vector alone."""
    return gaps > _APART * matrix.level_sizes(values)


def _one_by_one(spectrum: RealSpectrum, start: int, stop: int) -> tuple[Array, Array]:
    matrix, low = spectrum.scaled, max(start - 1, 0)
    values = selected_eigenvalues(spectrum, low, min(stop + 1, spectrum.n))
    gaps = np.diff(values, prepend=-np.inf, append=np.inf)
    # Orthogonality takes all the digits of each vector.
    quick = stand_apart(matrix, values, np.minimum(gaps[1:], gaps[:-1])) & (not spectrum.hermitian)
    vectors = np.empty((spectrum.n, stop - start), matrix.raw.dtype, order="F")
    for index in range(start, stop):
        found = double_vectors(matrix, values[index - low]) if quick[index - low] else None
        vectors[:, index - start] = _double_mode(spectrum, index) if found is None else found[0]
    return values[start - low : stop - low], vectors


def _by_lapack(a: Array, b: Array, exponent: int, start: int, stop: int) -> tuple[Array, Array]:
    """Solve an open Hermitian matrix. A diagonal unitary similarity takes the links' phases."""
    n, links = len(a), b[:-1] if b.dtype.kind != "c" else np.abs(b[:-1])
    if BISECTION_COST * (stop - start) < n or (stop - start < n and n > _DENSE_SHARE // 4):
        require_work(n * (stop - start) ** 2, "these eigenvectors", "eigenpair() gives one")
        span = start, stop - 1
        values, vectors = eigh_tridiagonal(a.real, links, False, "i", span, check_finite=False)
    else:
        values, vectors = eigh_tridiagonal(a.real, links, check_finite=False)
        values, vectors = values[start:stop], vectors[:, start:stop]
    if b.dtype.kind == "c":
        phases = np.append(1, np.cumprod(np.exp(-1j * np.angle(b[:-1]))))
        vectors = vectors * (phases / np.abs(phases))[:, np.newaxis]
    return unscale(values, exponent), vectors


def eigh(spectrum: RealSpectrum, start: int, stop: int) -> tuple[Array, Array]:
    """Return ascending eigenvalues, and their unit right eigenvectors as columns."""
    n, count = spectrum.n, stop - start
    dtype = np.dtype(float) if spectrum.even else spectrum.scaled.raw.dtype
    require(dtype.itemsize * n * count, "the eigenvectors", "eigenvalue() stays small")
    if not count:
        return np.empty(0), np.empty((n, 0), dtype)
    if spectrum.even:
        return _by_lapack(*spectrum.even, start, stop)
    matrix = spectrum.scaled
    if spectrum.hermitian and n > 1 and not matrix.cyclic and len(matrix.levels) == 1:
        a, b = matrix.diagonals(matrix.at(matrix.exponent)[:2])
        return _by_lapack(a, b, matrix.exponent, start, stop)
    if not spectrum.hermitian or (count < n and n * n > _DENSE_SHARE * count):
        return _one_by_one(spectrum, start, stop)
    require(dtype.itemsize * n * n, "the dense matrix", "eigenpair() gives one vector")

    def matrices(level: int) -> Array:
        return dense(*matrix.diagonals(matrix.at(level)))

    values, vectors = by_levels(matrices, matrix.levels, np.linalg.eigh)
    order = np.argsort(values)[start:stop]
    columns = np.asarray(vectors)
    # Graded links can put eigenvalues between the levels, which then disagree on their vectors.
    if len(matrix.levels) > 1 and np.abs(columns.conj().T @ columns - np.eye(n)).max() > _SKEW:
        return _one_by_one(spectrum, start, stop)
    return values[order], columns[:, order]
