"""Banded matrices over floats: certified values, spectra and singular values."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sage.rings.real_double import RDF
from scipy.linalg import eig_banded, solveh_banded, svdvals
from scipy.sparse import diags
from scipy.sparse.linalg import splu

from sage_ktoeplitz import BandedKToeplitz

from ..row import Maker, Row

Diagonals = dict[int, float]
BEAM: Diagonals = {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}
SMOOTHER: Diagonals = {d: 1600 * x + (d == 0) for d, x in BEAM.items()}
SKEW: Diagonals = {-2: 1, -1: 2, 0: 7, 1: 3, 2: 1}
TURNING: Diagonals = {-2: -1, -1: -2, 0: 1, 1: 2, 2: 1}
DRIFT: Diagonals = {-2: -1, -1: -2, 0: 1, 1: 2, 2: 1.01}
NEIGHBOURS: Diagonals = {d: -1 if d else 10 for d in range(-5, 6)}
SELECT, DENSE = "eig_banded, select='i'", "dense LAPACK"


def _ours(diagonals: Diagonals, call: Callable[[Any], Any]) -> Maker:
    return lambda n, ring, _: lambda: call(BandedKToeplitz(n, diagonals, base_ring=ring))


def _on_storage(diagonals: Diagonals, call: Callable[[Any], Any]) -> Maker:
    """Return a peer that is handed a symmetric matrix in LAPACK's upper band storage."""

    def make(n: int, ring: Any, entries: Any) -> Any:
        band = np.array([[float(diagonals[d])] * n for d in (2, 1, 0)])
        return lambda: call(band)

    return make


def _on_matrix(diagonals: Diagonals, call: Callable[[Any], Any], dense: bool = True) -> Maker:
    def make(n: int, ring: Any, entries: Any) -> Any:
        sparse = diags(list(map(float, diagonals.values())), list(diagonals), (n, n), "csc")
        matrix = sparse.toarray() if dense else sparse
        return lambda: call(matrix)

    return make


def _row(name: str, n: int, ours: Maker, peer: str, maker: Maker, least: Any = None) -> Row:
    def same(x: Any, y: Any) -> bool:
        return bool(np.allclose(np.array(x, float), np.array(y, float), rtol=1e-8, atol=1e-12))

    return Row(f"banded {name}", RDF, n, ours, {peer: (maker, least)}, same=same)


def _lowest(band: Any) -> Any:
    return eig_banded(band, eigvals_only=True, select="i", select_range=(0, 0))[0]


def _last_mode(band: Any) -> Any:
    last = band.shape[1] - 1
    return abs(eig_banded(band, select="i", select_range=(last, last))[1][:, 0])


def _trees(B: Any, dense: bool) -> Any:
    """Count the spanning trees of the graph whose Laplacian is the closed band."""
    L = B.cyclic()
    return np.linalg.det(L.numpy()[1:, 1:]) if dense else L.adjugate_entry(0, 0)


ROWS = [
    _row(
        "adjugate_entry, singular",
        40,
        _ours(NEIGHBOURS, lambda B: _trees(B, False)),
        DENSE,
        _ours(NEIGHBOURS, lambda B: _trees(B, True)),
    ),
    _row(
        "lowest eigenvalue, certified",
        10**4,
        _ours(BEAM, lambda B: B.eigenvalue(0)),
        SELECT,
        _on_storage(BEAM, _lowest),
        4,
    ),
    _row(
        "eigenvalue_count",
        10**4,
        _ours(BEAM, lambda B: B.eigenvalue_count(5)),
        "eig_banded",
        _on_storage(BEAM, lambda band: (eig_banded(band, eigvals_only=True) < 5).sum()),
    ),
    _row(
        "eigvalsh",
        3000,
        _ours(BEAM, lambda B: B.eigvalsh()),
        "eig_banded",
        _on_storage(BEAM, lambda band: eig_banded(band, eigvals_only=True)),
    ),
    _row(
        "eigh, one vector",
        1000,
        _ours(BEAM, lambda B: abs(B.eigh((-1, B.nrows()))[1][:, 0])),
        SELECT,
        _on_storage(BEAM, _last_mode),
    ),
    _row(
        "eigenpair, certified",
        1000,
        _ours(BEAM, lambda B: abs(B.eigenpair(-1)[1].numpy(float))),
        SELECT,
        _on_storage(BEAM, _last_mode),
    ),
    _row(
        "slogdet, two ulps",
        10**5,
        _ours(SKEW, lambda B: B.slogdet()[1]),
        "splu",
        _on_matrix(SKEW, lambda A: np.log(abs(splu(A, "NATURAL").U.diagonal())).sum(), False),
    ),
    _row(
        "inverse_diagonal, two ulps",
        4000,
        _ours(SMOOTHER, lambda B: B.inverse_diagonal()),
        "solveh_banded",
        _on_storage(SMOOTHER, lambda band: solveh_banded(band, np.eye(band.shape[1])).diagonal()),
    ),
    _row(
        "inverse_diagonal(2), two ulps",
        4000,
        _ours(SMOOTHER, lambda B: B.inverse_diagonal(2)),
        "solveh_banded",
        _on_storage(SMOOTHER, lambda band: solveh_banded(band, np.eye(band.shape[1])).diagonal(2)),
    ),
    _row(
        "green",
        10**5,
        _ours(SKEW, lambda B: -B.green(0, 0)),
        "splu",
        _on_matrix(SKEW, lambda A: splu(A, "NATURAL").solve(np.eye(1, A.shape[0])[0])[0], False),
    ),
    _row(
        "singular_values",
        1500,
        _ours(SKEW, lambda B: B.singular_values()),
        DENSE,
        _on_matrix(SKEW, svdvals),
    ),
    _row(
        "singular_value, certified",
        1500,
        _ours(SKEW, lambda B: B.singular_value(0)),
        DENSE,
        _on_matrix(SKEW, lambda A: svdvals(A)[0]),
    ),
    _row(
        "eigh",
        600,
        _ours(BEAM, lambda B: B.eigh()[0]),
        "eig_banded",
        _on_storage(BEAM, lambda band: eig_banded(band)[0]),
    ),
    _row(
        "complex eigenvalues",
        400,
        _ours(TURNING, lambda B: max(map(abs, B.eigenvalues()))),
        DENSE,
        _on_matrix(TURNING, lambda A: max(abs(np.linalg.eigvals(A)))),
    ),
    _row(
        "complex eigenvalues, not normal",
        400,
        _ours(DRIFT, lambda B: max(map(abs, B.eigenvalues()))),
        DENSE,
        _on_matrix(DRIFT, lambda A: max(abs(np.linalg.eigvals(A)))),
    ),
    _row(
        "condition(2), certified",
        1500,
        _ours(SKEW, lambda B: B.condition(2)),
        DENSE,
        _on_matrix(SKEW, np.linalg.cond),
    ),
    _row(
        "condition(1)",
        1500,
        _ours(SKEW, lambda B: B.condition(1)),
        DENSE,
        _on_matrix(SKEW, lambda A: np.linalg.cond(A, 1)),
    ),
]
