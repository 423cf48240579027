"""All eigenvalues and eigenvectors of ``T v = x B v``, over real or complex floats."""

from collections import Counter
from contextlib import suppress

import numpy as np
from sage.rings.complex_mpfr import ComplexField
from scipy.linalg import eig, eigh

from ...evaluation.layouts import SageChain, over, ring_of
from ...exact.eigenspaces import SINGULAR, Triple, difference
from ...limits import require, require_items, require_work
from ...rings.structure import COMPLEX, Ring, Scalar
from ..arrays import dense, diagonals, double_type
from ..counts.spectrum import NotCountable
from ..counts.sturm import PencilSpectrum
from ..eigen.scaled import Scaled
from ..packed import Array
from .doubles.graded import band_levels
from .values.listing import (
    CHECKED_SIZE,
    EXACT_SIZE,
    complex_field,
    elements,
    fits_doubles,
    in_order,
    located_eigenvalues,
    narrowed,
    require_roots,
    rounded_roots,
)
from .values.nonreal import CONDITION, exact_polynomial
from .vectors.adjugate import cluster_modes
from .vectors.by_value import rounded_vector, vector_entries

#: Past this size, bisection of all eigenvalues side by side beats LAPACK's dense method.
_DENSE = 4000
_CHEAPER = "eigenvalue(i, other=B) gives one for a Hermitian T and a definite B"


def _definite(first: SageChain, second: SageChain) -> PencilSpectrum | None:
    try:
        return PencilSpectrum(first, second)
    except NotCountable:
        return None


def _in_doubles(first: SageChain, second: SageChain) -> bool:
    """Return whether doubles serve. A small pencil with rows of very different sizes needs more."""
    matrices = Scaled(first), Scaled(second)
    if first.n <= CHECKED_SIZE and any(len(x.levels) > 1 for x in matrices):
        return False
    return all(fits_doubles(ring_of(first), x) for x in matrices)


def _dense(first: SageChain, second: SageChain) -> list[Array]:
    require(32 * first.n**2, "the two dense matrices", _CHEAPER)
    require_work(4 * first.n**3, "a dense eigenproblem", _CHEAPER)
    return [dense(*diagonals(x, double_type(ring_of(x)))) for x in (first, second)]


def _by_lapack(arrays: list[Array], vectors: bool) -> tuple[Array, Array]:
    """Return the eigenvalues of any pencil in order, infinite ones last, and perhaps vectors."""
    found = eig(*arrays, right=vectors, homogeneous_eigvals=True)
    (top, bottom), columns = found if vectors else (found, None)
    if ((top == 0) & (bottom == 0)).any():
        raise ValueError(SINGULAR)
    with np.errstate(all="ignore"):
        values = np.where(bottom == 0, np.inf, top / bottom)
    if not any(map(np.iscomplexobj, arrays)):  # Exact conjugates come in a sure order.
        upper = np.flatnonzero(top.imag > 0)
        values[upper + 1] = values[upper].conj()
    order = np.argsort(values)
    return values[order], None if columns is None else columns[:, order]


def suits_lapack(arrays: list[Array], definite: bool = False) -> bool:
    """Return whether a matrix or a pencil is well conditioned, or too large for exact roots."""
    if len(arrays[0]) > CHECKED_SIZE:
        return True
    sums = (np.abs(x / (np.abs(x).max() or 1)).sum(axis=0) for x in arrays)
    if (graded := any(len(band_levels(x)) > 1 for x in sums)) or definite:
        return not graded
    _, left, right = eig(*arrays, left=True, homogeneous_eigvals=True)
    left, right = (v / np.linalg.norm(v, axis=0) for v in (left, right))
    images = [x @ right / (np.abs(x).max() or 1) for x in arrays] if len(arrays) > 1 else [right]
    overlaps = sum(np.abs(np.sum(left.conj() * image, axis=0)) for image in images)
    return bool(np.min(overlaps) * CONDITION > 1)


def dense_triples(arrays: list[Array], definite: bool, ring: Ring) -> list[Triple]:
    """Return Sage's triples for one dense matrix or a pencil of two, with vectors of norm 1."""
    found = None
    if definite:
        with suppress(np.linalg.LinAlgError):  # B may not be definite once it is rounded.
            found = eigh(*arrays)
    values, columns = found or _by_lapack(arrays, True)
    numbers = narrowed(elements(complex_field(ring), values + 0j), ring, True)
    units = (columns / np.linalg.norm(columns, axis=0)).T
    return [(x, [vector_entries(x.parent(), v)], 1) for x, v in zip(numbers, units, strict=True)]


def eigenvalues(first: SageChain, second: SageChain, extend: bool) -> list[Scalar]:
    """Return the ``n`` eigenvalues over floats. A singular ``B`` makes some of them infinite."""
    ring, n = ring_of(first), first.n
    require_items(n, "the list of eigenvalues", _CHEAPER)
    field, quick = complex_field(ring), n > EXACT_SIZE and _in_doubles(first, second)
    if n > EXACT_SIZE and (pencil := _definite(first, second)):
        if not quick:
            return located_eigenvalues(pencil, ring, pencil.exponent)
        graded = len(pencil.matrix.scaled.levels) + len(pencil.mass.scaled.levels) > 2
        if not pencil.cyclic and (graded or n > _DENSE):
            require_work(32 * n * n, "these eigenvalues", _CHEAPER)
            return elements(ring, pencil.bisected())
        with suppress(np.linalg.LinAlgError):  # B may not be definite once it is rounded.
            return elements(ring, eigh(*_dense(first, second), eigvals_only=True))
    if quick and suits_lapack(arrays := _dense(first, second)):
        return narrowed(elements(field, _by_lapack(arrays, False)[0]), ring, extend)
    require_roots(n)
    if (f := exact_polynomial(first, second)).degree() < 0:
        raise ValueError(SINGULAR)
    infinite = [field(float("inf"))] * (n - f.degree())
    return narrowed(in_order(rounded_roots(f, ring)) + infinite, ring, extend)


def _null_vectors(first: SageChain, second: SageChain, value: Scalar, count: int) -> list[Scalar]:
    precision = ring_of(first).precision()
    field = ComplexField(2 * precision)
    first, second = over(first, field), over(second, field)
    singular = second if abs(value).is_infinity() else difference(first, second, field(value))
    return cluster_modes(singular, [field.zero()] * count, precision)


def eigenvectors(first: SageChain, second: SageChain, extend: bool) -> list[Triple]:
    """Return Sage's triples over floats, with vectors of norm 1."""
    ring, triples = ring_of(first), list[Triple]()
    arrays = _dense(first, second) if first.n and _in_doubles(first, second) else []
    if arrays and suits_lapack(arrays, definite := bool(_definite(first, second))):
        triples = dense_triples(arrays, definite, ring)
    else:
        require_items(first.n**2, "the eigenvectors", _CHEAPER)
        for x, count in Counter(eigenvalues(first, second, True)).items():
            basis = [rounded_vector(v, x.parent()) for v in _null_vectors(first, second, x, count)]
            triples += [(x, [v], 1) for v in basis] if len(basis) == count else [(x, basis, count)]
    return [t for t in triples if extend or isinstance(ring, COMPLEX) or not t[0].imag()]
