"""All eigenvalues of a matrix that cannot be counted: by a turn into one that can, or LAPACK."""

from operator import sub

import numpy as np
from scipy.linalg import eig, solve_banded

from ....evaluation.layouts import SageChain
from ....evaluation.powering import powering_for
from ....formulas.powering import Powering
from ....layout.entrywise import combine
from ....layout.layout import DIAGONAL, LOWER, UPPER
from ....limits import require, require_work
from ...arrays import banded, dense
from ...counts.sturm import RealSpectrum
from ...eigen.roots import Gaussian
from ...eigen.scaled import Scaled
from ...packed import Array, PackedDoubles
from ...scaling import joined, ldexp, unscale
from ..doubles.balancing import least_norm
from ..doubles.graded import by_levels, general_values
from .bloch import bloch_stack
from .real import real_eigenvalues

#: What multiplying a real spectrum's matrix by a complex number, and shifting it, rounds away.
_ROUNDING = 2.0**-50
#: LAPACK's eigenvalue is taken if it loses no more than this factor to its condition.
CONDITION = 2.0**9
#: At norm 1, the inverse is larger than this at every eigenvalue that LAPACK gives.
_NEARLY_SINGULAR = 2.0**32

_CHEAPER = "det(), slogdet() and is_eigenvalue() stay small"


def _phases(x: Array) -> Array:
    size = np.where(x == 0, 1, np.abs(x))
    return joined(x.real / size, x.imag / size)


def _with_tables(chain: SageChain, a: Array, b: Array) -> SageChain:
    """Return the Hermitian chain of the same shape that has these tables."""
    k, tables = chain.k, [PackedDoubles(x) for x in (a.astype(b.dtype), b, b.conj())]
    changes = {
        t: {d: tables[d][k + j] for d in (DIAGONAL, UPPER, LOWER)} for j, t in enumerate(chain.cuts)
    }
    parts, powering = [table[:k] for table in tables], powering_for(tables[0].ring)
    return chain.replaced(parts=parts, powering=powering, changes=changes)


def turned_eigenvalues(matrix: Scaled) -> Array | None:
    """
    Return the eigenvalues, if a turn and a shift in the complex plane make them countable.

    A matrix on the axes must fit exactly. Any other may miss by the rounding of its entries.
    """
    a, b, c = matrix.at(matrix.exponent)
    linked = (b != 0) & (c != 0)
    couplings = (_phases(b) * _phases(c))[linked]
    unit = np.sqrt(couplings[0]) if len(couplings) else 1
    slack = _ROUNDING if (unit.real and unit.imag) or (_phases(b).real % 1).any() else 0
    held, turned = matrix.held(), a * np.conj(unit)
    height = turned[held][np.argmin(np.abs(a[held]))].imag
    links = np.sqrt(np.abs(b)) * np.sqrt(np.abs(c))
    if (
        (np.abs(couplings - unit * unit) > slack).any()
        or (np.abs(turned.imag - height) > slack * (np.abs(a) + links))[held].any()
        or (matrix.cyclic and (np.abs(np.abs(b) - np.abs(c)) > slack * links).any())
    ):
        return None
    links = b * np.conj(unit) if matrix.cyclic else np.where(np.abs(b) == np.abs(c), abs(b), links)
    values = real_eigenvalues(RealSpectrum(_with_tables(matrix.layout, turned.real, links)))
    if unit.imag and matrix.raw.dtype.kind != "c":  # A real matrix has conjugate pairs.
        values = (values - values[::-1]) / 2
    return unscale(unit * (values + 1j * height) + 0, matrix.exponent)


def _balanced(matrix: Scaled, exponent: int) -> tuple[Array, ...]:
    """Return the diagonals of the similar matrix of least norm, divided by ``2^exponent``."""
    a, b, c = matrix.diagonals(matrix.at(exponent))
    if matrix.cyclic:
        return a, *least_norm(b, c)
    size = np.sqrt(np.abs(b[:-1])) * np.sqrt(np.abs(c[:-1]))
    signs = np.sign if b.dtype.kind != "c" else _phases
    return a, size * signs(b[:-1]), size * signs(c[:-1])


def lapack_eigenvalues(matrix: Scaled) -> Array:
    """Return the eigenvalues of one block or uncut cycle, by LAPACK on the balanced matrix."""
    n, levels = matrix.n, matrix.levels
    if matrix.cyclic and (stack := bloch_stack(matrix)) is not None:
        values = by_levels(stack, levels, general_values)[0].ravel()
        if matrix.raw.dtype.kind != "c":  # The twists are complex, and their rounding with them.
            values.imag[np.abs(values.imag) <= _ROUNDING * matrix.level_sizes(values)] = 0
        return values
    require(16 * n * n, "a complex spectrum's dense matrix", _CHEAPER)
    require_work(n**3 // 4 * len(levels), "a complex spectrum", _CHEAPER)
    return by_levels(lambda level: dense(*_balanced(matrix, level)), levels, general_values)[0]


def conditioned_eigenvalues(matrix: Scaled) -> tuple[Array, bool]:
    """As :func:`lapack_eigenvalues`, and whether all of them have kept most of their digits."""
    if len(matrix.levels) > 1:
        return lapack_eigenvalues(matrix), False
    values, left, right = eig(dense(*_balanced(matrix, matrix.exponent)), left=True)
    overlaps = np.abs(np.sum(left.conj() * right, axis=0))
    return unscale(values, matrix.exponent), bool(overlaps.min() * CONDITION > 1)


def is_nearly_singular(matrix: Scaled, value: complex) -> bool:
    """Return whether a number is an eigenvalue of the balanced matrix, slightly changed. O(n)."""
    a, b, c = _balanced(matrix, matrix.exponent)
    bands, _ = banded(a - ldexp(np.array(value), -matrix.exponent), b, c)
    width, x = len(bands) // 2, np.random.default_rng(0).uniform(-1, 1, len(a))
    try:
        size = np.abs(solve_banded((width, width), bands, x, check_finite=False)).max()
    except np.linalg.LinAlgError:
        return True
    return not size < _NEARLY_SINGULAR


def exact_polynomial(first: SageChain, second: SageChain | None = None) -> Gaussian:
    """Return the determinant of ``first - x second``, or of ``x - first`` without a second."""
    zero = first.zero
    powering = Powering(Gaussian.of(zero), Gaussian.of(first.one))
    entries = first.map(Gaussian.of, powering)
    if second is None:
        shifted = entries.subtracted_from(Gaussian.of(zero, first.one))
    else:
        shifted = combine(entries, second.map(lambda y: Gaussian.of(zero, y), powering), sub)
    determinant: Gaussian = shifted.det()
    return determinant
