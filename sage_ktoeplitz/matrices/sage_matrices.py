"""Sage's own vectors and matrices, made from plain data."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..compat import free_module
from ..evaluation.layouts import SageLayout, filled_offsets
from ..layout.entrywise import SparseRows
from ..limits import require
from ..numeric.arrays import PackedDoubles
from ..rings.structure import Entries, Ring, Scalar, is_modular, is_surely_zero, sparse_is_lossy
from ..rings.words import Residues

#: Over an inexact ring a result is dense up to this size, so that floats keep LAPACK.
DENSE_ROWS = 1000
#: The advice where a matrix is too large to write out.
NO_COPY = "T[i, j] and the matrix's own methods need none"


def sage_vector(ring: Ring, entries: Iterable[Scalar]) -> Any:
    """Return a dense vector."""
    if isinstance(entries, PackedDoubles) and entries.ring is ring and len(entries):
        return free_module(ring, len(entries))(np.array(entries.array))
    if isinstance(entries, Residues) and entries.ring is ring:
        return entries.vector()
    # Sage's packed vectors modulo 2 read Python's integers far faster than their own entries.
    entries = list(map(int, entries) if is_modular(ring) and ring.order() == 2 else entries)
    return free_module(ring, len(entries))(entries)


def prefers_sparse(ring: Ring, n: int) -> bool:
    """Return whether a result of ``n`` rows is a sparse matrix, if that holds it without loss."""
    return bool(ring.is_exact()) or n > DENSE_ROWS


def sparse_rows(layout: SageLayout) -> SparseRows[Scalar]:
    """Return the rows, without the diagonals that hold nothing."""
    return list(layout.rows(filled_offsets(layout)))


def from_rows(
    ring: Ring, rows: SparseRows[Scalar], sparse: bool | None = None, ncols: int | None = None
) -> Any:
    """Return a matrix, square by default. With ``sparse=None`` it is of the kind that suits it."""
    n, ncols = len(rows), len(rows) if ncols is None else ncols
    entries = {(i, j): x for i, row in enumerate(rows) for j, x in row.items()}
    lossy = sparse_is_lossy(ring) and any(not (x or is_surely_zero(x)) for x in entries.values())
    if sparse and lossy:
        raise ValueError(
            "a sparse matrix would take an entry with no known digit for an exact zero; "
            "matrix() keeps it"
        )
    if sparse is None:
        sparse = prefers_sparse(ring, n) and not lossy
    if not sparse:
        require(8 * n * ncols, "the dense matrix", NO_COPY)
    space = MatrixSpace(ring, n, ncols, sparse=sparse)
    if sparse or not (ring is ZZ or ring is QQ or is_modular(ring)):
        return space(entries)
    result = space(0).__copy__()  # From a dictionary, Sage would convert every zero.
    for position, x in entries.items():
        result[position] = x
    return result


def from_columns(ring: Ring, n: int, columns: Sequence[Entries]) -> Any:
    """Return a dense matrix of ``n`` rows."""
    return MatrixSpace(ring, len(columns), n)([x for v in columns for x in v]).transpose()
