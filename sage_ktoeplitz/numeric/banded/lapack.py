"""A band's eigenvalues and eigenvectors in doubles, by LAPACK."""

from typing import Any

import numpy as np
from scipy.linalg import eigvals
from scipy.optimize import minimize_scalar

from ...compat import shifted
from ...evaluation.layouts import SageLayout
from ...formulas.tails import Operator
from ...limits import require, require_work
from ..arrays import dense, diagonals, in_doubles
from ..counts.inertia import BandSpectrum
from ..infinite.dispersion import BlochMatrices, in_floats
from ..packed import Array
from ..scaling import ldexp, unscale
from ..spectra.doubles.graded import by_levels, hermitian_values
from ..spectra.values.real import DEPTH
from .modes import hermitian_modes
from .storage import Storage, reduction_steps

_CHEAPER = "eigenvalue() and eigenpair() give one"
#: Up to one in this many eigenvectors are found one at a time, with no ``n`` by ``n`` array.
_FEW = 8
#: Up to this size a band with rows of very different sizes is inverted for each.
_DENSE = 4096


def dense_array(layout: SageLayout, copies: int = 2) -> Array:
    """Return the full matrix, if a dense eigenproblem that needs some copies of it is in reach."""
    require(16 * copies * layout.n**2, "the dense matrices", "is_eigenvalue() tests one number")
    require_work(8 * layout.n**3, "a dense eigenproblem", "is_eigenvalue() tests one number")
    matrix = dense(*diagonals(in_doubles(layout)), lower=layout.lower)
    return matrix if matrix.imag.any() else matrix.real  # The same eigenvalues in RDF and CDF.


def _by_levels(spectrum: BandSpectrum, levels: list[int], solve: Any) -> tuple[Array, Any]:
    """As :func:`by_levels` for the matrix over ``2^exponent``, in ascending order."""
    matrix = dense_array(spectrum.layout)
    values, columns = by_levels(lambda e: ldexp(matrix, -spectrum.exponent - e), levels, solve)
    order = np.argsort(values)
    return values[order], None if columns is None else columns[:, order]


def _scaled_eigenvalues(spectrum: BandSpectrum, start: int, stop: int) -> Array:
    """Return some eigenvalues over ``2^exponent``: by counting if they are few, else by LAPACK."""
    layout, exponent = spectrum.layout, spectrum.exponent
    whole = reduction_steps(layout)
    some = spectrum.locating_steps * (stop - start)
    require_work(min(whole, some), "these eigenvalues", "select=(start, stop) gives a few")
    if whole <= some:
        if len((storage := Storage(layout, exponent)).levels) == 1:
            return storage.eigenvalues(start, stop)
        if layout.n <= _DENSE and layout.n**3 < some:
            return _by_levels(spectrum, storage.levels, hermitian_values)[0][start:stop]
        require_work(some, "these eigenvalues", "select=(start, stop) gives a few")
    found = (spectrum.eigenvalue(i, 53, exponent - DEPTH) for i in range(start, stop))
    return np.array([float(shifted(x, -exponent)) for x in found])


def eigvalsh(spectrum: BandSpectrum, start: int, stop: int) -> Array:
    """
    Return a range of the eigenvalues, with errors of some roundings of their rows' size.

    Those of a cyclic matrix of whole periods are those of its Bloch matrices at the roots of unity.
    """
    require(8 * (stop - start), "the eigenvalues", _CHEAPER)
    if start == stop:
        return np.zeros(0)
    layout: Any = spectrum.layout
    n, k = layout.n, layout.k
    if layout.cyclic and not (layout.changes or n % k) and k * k <= n < _FEW * (stop - start):
        require(16 * n, "the eigenvalues", _CHEAPER)
        require_work(n * k * k, "these eigenvalues", "select=(start, stop) gives a few")
        angles = np.linspace(0, 2 * np.pi, n // k, endpoint=False)
        period = Operator({d: layout.pattern(d, 0, k) for d in layout.offsets}, layout.powering, {})
        return np.sort(BlochMatrices(in_floats(period)).dispersion(angles), axis=None)[start:stop]
    return unscale(_scaled_eigenvalues(spectrum, start, stop), spectrum.exponent)


def eigh(spectrum: BandSpectrum, start: int, stop: int) -> tuple[Array, Array]:
    """Return :func:`eigvalsh`, and orthonormal eigenvectors as columns."""
    n, count = spectrum.n, stop - start
    require(16 * n * count, "the eigenvectors", _CHEAPER)
    if not count:
        return np.zeros(0), np.zeros((n, 0))
    storage = Storage(spectrum.layout, spectrum.exponent)
    if len(storage.levels) > 1:
        if n <= _DENSE or count > n // _FEW:
            values, columns = _by_levels(spectrum, storage.levels, np.linalg.eigh)
            return unscale(values[start:stop], spectrum.exponent), columns[:, start:stop]
        kind = complex if storage.band.dtype.kind == "c" else float
        modes = [list(map(kind, v)) for v in hermitian_modes(spectrum, range(start, stop), 53)]
        return eigvalsh(spectrum, start, stop), np.array(modes).T
    if count <= n // _FEW:
        require_work(16 * n * count * (count + storage.width**2), "the eigenvectors", _CHEAPER)
        values = _scaled_eigenvalues(spectrum, start, stop)
        if (rows := storage.inverse_iteration(values)) is not None:
            return unscale(values, spectrum.exponent), rows.T[storage.place]
    require(32 * n * n, "the eigenvectors", _CHEAPER)
    require_work(4 * n**3, "the eigenvectors", _CHEAPER)
    values, columns = storage.eigenpairs()
    return unscale(values[start:stop], spectrum.exponent), columns[storage.place, start:stop]


def balanced(layout: SageLayout) -> Array:
    """
    Return the full matrix, at its least norm under ``diag(r^i)`` if it is open.

    LAPACK's own balancing misses that similarity, without which eigenvalues can lose every digit.
    """
    matrix, offsets = dense_array(layout), np.array(layout.offsets)
    sizes = np.array([np.abs(matrix.diagonal(d)).max(initial=0) for d in offsets])
    used = offsets[sizes > 0]
    if not layout.cyclic and used.min(initial=0) < 0 < used.max(initial=0):
        logs = np.log(sizes[sizes > 0])
        slope = minimize_scalar(lambda s: np.logaddexp.reduce(2 * (logs + s * used))).x
        for d in used:
            rows = np.arange(max(-d, 0), layout.n - max(d, 0))
            matrix[rows, rows + d] *= np.exp(slope * d)
    return matrix


def complex_eigenvalues(layout: SageLayout) -> Array:
    """Return the eigenvalues of any band. LAPACK has no banded routine for them."""
    return eigvals(balanced(layout), overwrite_a=True)
