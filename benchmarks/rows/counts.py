"""Counts on joined matrices, small singular values, pseudospectra, and the checks of floats."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sage.rings.real_double import RDF
from scipy.linalg import eigvalsh_tridiagonal, expm, svdvals
from scipy.sparse.linalg import expm_multiply

from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz

from ..row import Maker, Row

K = TridiagonalKToeplitz
#: Builds a matrix of a size.
Family = Callable[[int], Any]

GRID = (np.linspace(-3, 3, 20)[:, None] * 1j + np.linspace(-3, 3, 20)).ravel()
WELL = -0.1 + 0.01 * np.cos(np.arange(1000))


def skin(n: int) -> Any:
    return K(n, 0, 2, 0.5, base_ring=RDF)


def grcar(n: int) -> Any:
    return BandedKToeplitz(n, {-1: -1, 0: 1, 1: 1, 2: 1, 3: 1}, base_ring=RDF)


def convection(n: int) -> Any:
    return K(n, -2, 2.5, -0.5, base_ring=RDF)


def wall(n: int) -> Any:
    return K(n, -2, 1, base_ring=RDF).with_entries({(0, 0): -1e18})


def walk(n: int) -> Any:
    return K(n, 0.5, 0.25, base_ring=RDF, cyclic=True)


def well(n: int) -> Any:
    return K(n, 0, -1).with_entries({(n // 2 + i,) * 2: x for i, x in enumerate(WELL.tolist())})


def interface(n: int) -> Any:
    return K.join([K(n // 2, 1.5, [-1, -0.5]), K(1, 1, 0), K(n // 2, 1.5, [-1, -0.5])], -0.5)


def disordered(n: int) -> Any:
    return K(n, np.random.default_rng(0).uniform(-1, 1, n), 1)


def _ours(family: Family, call: Callable[[Any], Any]) -> Maker:
    return lambda n, *_: lambda: call(family(n))


def _on(family: Family, convert: Callable[[Any], Any], call: Callable[[Any], Any]) -> Maker:
    """Return a peer that is handed the matrix in its own form."""

    def make(n: int, *_: Any) -> Any:
        given = convert(family(n))
        return lambda: call(given)

    return make


def _dense(family: Family, call: Callable[[Any], Any]) -> Maker:
    return _on(family, lambda T: T.numpy(), call)


def _on_window(family: Family, half: int, index: int) -> Maker:
    """Return SciPy's eigenvalue of the middle rows, which hold a bound state."""

    def middle(T: Any) -> Any:
        array = T.principal_block(T.nrows() // 2 - half, T.nrows() // 2 + half + 1).numpy()
        return array.diagonal().copy(), array.diagonal(1).copy()

    return _on(family, middle, lambda x: eigvalsh_tridiagonal(*x, "i", (index, index))[0])


def _row(
    name: str, n: int, ours: Maker, peer: str, maker: Maker, least: Any = None, **options: Any
) -> Row:
    def same(x: Any, y: Any) -> bool:
        return bool(np.allclose(np.array(x, complex), y, rtol=1e-3, atol=1e-12))

    return Row(name, RDF, n, ours, {peer: (maker, least)}, same=same, **options)


def _pseudospectrum(name: str, family: Family) -> Row:
    def by_svd(A: Any) -> Any:
        return [svdvals(z * np.eye(len(A)) - A)[-1] for z in GRID]

    ours = _ours(family, lambda T: T.pseudospectrum(GRID))
    name = f"pseudospectrum, {name}, 400 points"
    return _row(name, 400, ours, "dense SVD at each", _dense(family, by_svd), 10, growth=12)


def _repeated(sparse: Any) -> Any:
    v = np.cos(np.arange(sparse.shape[0]))
    for _ in range(1000):
        v = sparse @ v
    return v


def _sparse(T: Any) -> Any:
    return T.scipy_sparse().tocsr()


ROWS = [
    _pseudospectrum("skin effect", skin),
    _pseudospectrum("Grcar", grcar),
    _row(
        "eigenvalue, between two joined pieces",
        2 * 10**9,
        _ours(interface, lambda T: T.eigenvalue(T.nrows() // 2)),
        "SciPy on a window",
        _on_window(interface, 200, 200),
    ),
    _row(
        "eigenvalue, a well of unequal sites",
        10**9,
        _ours(well, lambda T: T.eigenvalue(0)),
        "SciPy on a window",
        _on_window(well, 2000, 0),
    ),
    _row(
        "plot_spectrum, no period",
        13000,
        _ours(disordered, lambda T: max(T.plot_spectrum()[0].ydata)),
        "SciPy's spectrum alone",
        _on(disordered, _sparse, lambda A: eigvalsh_tridiagonal(A.diagonal(), A.diagonal(1))[-1]),
    ),
    _row(
        "singular_values, one far below the rest",
        1000,
        _ours(skin, lambda T: (T - 1).singular_values()),
        "dense LAPACK",
        _dense(lambda n: skin(n) - 1, svdvals),
    ),
    _row(
        "singular_values, a wall",
        400,
        _ours(wall, lambda T: T.singular_values()[1:]),
        "dense LAPACK without that row",
        _dense(wall, lambda A: svdvals(A[1:, 1:])),
    ),
    _row(
        "exp_times, convection",
        10**4,
        _ours(convection, lambda T: T.exp_times(np.ones(T.nrows()), 50)),
        "expm_multiply",
        _on(convection, _sparse, lambda A: expm_multiply(50 * A, np.ones(A.shape[0]))),
    ),
    _row(
        "exp_times, beside a wall",
        300,
        _ours(wall, lambda T: T.exp_times(np.ones(T.nrows()))[1:]),
        "expm without that row",
        _dense(wall, lambda A: expm(A[1:, 1:]).sum(axis=1)),
    ),
    _row(
        "exp_entry, t = 10^12",
        30,
        _ours(walk, lambda T: (T - 1).exp_entry(0, 0, 10**12)),
        "expm, to four digits",
        _dense(walk, lambda A: expm(1e12 * (A - np.eye(len(A))))[0, 0]),
    ),
    _row(
        "power_times in doubles, e = 1000",
        10**4,
        _ours(walk, lambda T: T.power_times(1000, np.cos(np.arange(T.nrows()))).numpy()),
        "sparse products",
        _on(walk, _sparse, _repeated),
    ),
]
