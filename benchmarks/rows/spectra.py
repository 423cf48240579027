"""Eigenvalues, eigenvectors and counts, beside SciPy's routines for the same matrices."""

from collections.abc import Callable
from typing import Any

import numpy as np
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from scipy.linalg import eig, eigh, eigh_tridiagonal, eigvals, eigvalsh, eigvalsh_tridiagonal

from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz

from ..peers import dense
from ..row import Call, Row, close, on_dense, ours

SYMMETRIC = ([1, 2, 3], [1, 2, 1], [1, 2, 1])
DEFINITE = ([4, 5, 6], [1, -1, 2], [1, -1, 2])
_HARPER = (2 * np.cos(2 * np.pi * 13 * np.arange(21) / 21 + 0.3)).tolist()
_LONG = (2 * np.cos(2 * np.pi * 377 * np.arange(610) / 610 + 0.3)).tolist()
_DISORDERED = np.random.default_rng(0).uniform(-1, 1, 100).tolist()
#: Blocks of two rows, with rational eigenvalues.
_SPLIT = ([1, 1], [2, 0], [2, 0])


def _parts(n: int, entries: Any, periodic: bool) -> Any:
    """Return a diagonal and the links: the row's period, or seeded disorder."""
    if periodic:
        return np.array(entries[0], float), np.array(entries[1], float)
    random = np.random.default_rng(0)
    return random.uniform(-1, 1, n), random.uniform(0.5, 1.5, n - 1)


def _row(
    name: str,
    n: int,
    call: Callable[[Any, int], Any],
    peer: Callable[[Any, Any], Any],
    target: float | None,
    entries: Any = None,
    same: Any = close,
) -> Row:
    """We build the matrix in the timed call. SciPy's two arrays are ready."""

    def mine(n: int, ring: Any, given: Any) -> Call:
        a, b = _parts(n, given, bool(entries))
        return lambda: call(TridiagonalKToeplitz(n, a, b), n)

    def theirs(n: int, ring: Any, given: Any) -> Call:
        a, b = _parts(n, given, bool(entries))
        a, b = np.resize(a, n), np.resize(b, n - 1)
        return lambda: peer(a, b)

    kind = f"period {len(entries[0])}" if entries else "no period"
    return Row(f"{name}, {kind}", RDF, n, mine, {"SciPy": (theirs, target)}, entries, same)


def _one(function: Any) -> Any:
    return lambda a, b: function(a, b, select="i", select_range=(len(a) // 2,) * 2)


def _middle(n: int) -> tuple[int, int]:
    return n // 2, n // 2 + 1


def _same_pairs(x: Any, y: Any) -> bool:
    """Compare values, and vectors up to their signs."""
    overlaps = np.sum(np.array(x[1], float).reshape(y[1].shape) * y[1], axis=0)
    return close(x[0], y[0]) and close(np.abs(overlaps), 1)


def _same_triples(x: Any, y: Any) -> bool:
    return _same_pairs(([t[0] for t in x], np.array([t[1][0].numpy() for t in x]).T), y)


def _count(a: Any, b: Any) -> int:
    """Count by LAPACK's bisection, asked for no accuracy."""
    return len(eigvalsh_tridiagonal(a, b, select="v", select_range=(-9, 0), tol=9))


def _dense(a: Any, b: Any, c: Any) -> Any:
    return np.diag(a) + np.diag(b, 1) + np.diag(c, -1)


def _generalized(a: Any, b: Any, vectors: bool = False) -> Any:
    mass = _dense(np.full(len(a), 4.0), np.ones(len(b)), np.ones(len(b)))
    return eigh(_dense(a, b, b), mass, eigvals_only=not vectors)


def _same_set(x: Any, y: Any, tolerance: float = 1e-9) -> bool:
    gaps = np.abs(np.subtract.outer(np.array(list(map(complex, x))), y))
    return bool(max(gaps.min(0).max(), gaps.min(1).max()) < tolerance)


def _mass(n: int) -> Any:
    return TridiagonalKToeplitz(n, 4.0, 1.0)


def _unit_columns(pairs: Any) -> Any:
    return pairs[0], pairs[1] / np.linalg.norm(pairs[1], axis=0)


def _lossy(T: Any, n: int) -> Any:
    return T + TridiagonalKToeplitz(n, [0.1j, 0], 0)


def _dense_lossy(a: Any, b: Any) -> Any:
    return _dense(a + np.resize([0.1j, 0], len(a)), b, b)


def _dimer(n: int) -> Any:
    return TridiagonalKToeplitz(n, [0.3j, -0.3j], [1, 0.8])


def _edge_pair(n: int) -> Any:
    return TridiagonalKToeplitz(n, [0.1j, 0.2, 0.2, 0.1j], [0.5, 1])


def _one_way_ring(n: int) -> Any:
    return TridiagonalKToeplitz(n, 0.0, 1.3, 0.7, cyclic=True).with_entries({(5, 5): 0.5j})


def _five_diagonals(n: int) -> Any:
    return BandedKToeplitz(n, {-2: 0.3, -1: [1, 0.8], 0: [0.3j, -0.3j], 1: [1, 0.8], 2: 0.3})


def _ring(n: int) -> Any:
    return TridiagonalKToeplitz(n, 0.0, 1, cyclic=True).with_entries({(5, 5): 0.5})


def _blocks(n: int) -> Any:
    return TridiagonalKToeplitz(n, np.cos(np.arange(n) ** 2), [1, 0])


def _exceptional(n: int) -> Any:
    """Gain at one end and loss at the other make zero a double, defective eigenvalue."""
    return TridiagonalKToeplitz(n, 0.0, 1).with_entries({(0, 0): 1j, (-1, -1): -1j})


def _beside_dense(
    name: str,
    n: int,
    family: Callable[[int], Any],
    target: float | None,
    calls: tuple[Any, Any] = (lambda T: T.eigenvalues(), eigvals),
    **fields: Any,
) -> Row:
    """The families are near enough to normal for the dense solver to be right."""

    def mine(n: int, ring: Any, entries: Any) -> Call:
        return lambda: calls[0](family(n))

    def theirs(n: int, ring: Any, entries: Any) -> Call:
        array = family(n).numpy()
        return lambda: calls[1](array)

    ring = family(8).base_ring()
    return Row(
        name, ring, n, mine, {"SciPy, dense": (theirs, target)}, **{"same": _same_set} | fields
    )


def _ten(a: Any, b: Any) -> Any:
    return eigvalsh_tridiagonal(a, b, select="i", select_range=(0, 9))


def _edges(a: Any, b: Any) -> Any:
    """Return the eigenvalues of the first half, closed with either sign."""
    k = len(a) // 2
    period, corners = _dense(a[:k], b[: k - 1], b[: k - 1]), np.zeros((k, k))
    corners[0, -1] = corners[-1, 0] = b[k - 1]
    return np.sort(np.linalg.eigvalsh([period + corners, period - corners]), None).reshape(-1, 2)


def _divided(n: int, ring: Any, entries: Any) -> Call:
    matrix, mass = dense(n, ring, entries), dense(n, ring, ([4], [1], [1]))
    return lambda: mass.__copy__().solve_right(matrix).eigenvalues()


def _same_values(x: Any, y: Any) -> bool:
    return [item[0] for item in x] == [item[0] for item in y]


def _exact(method: str, n: int, entries: Any = DEFINITE, **fields: Any) -> Row:
    peers = {"dense": (on_dense(method), None)}
    return Row(f"{method}, QQ", QQ, n, ours(method), peers, entries, **fields)


def _exact_vectors(side: str) -> list[Row]:
    return [
        _exact(f"eigenvectors_{side}", 201, _SPLIT, same=_same_values),
        _exact(f"eigenmatrix_{side}", 201, _SPLIT, same=lambda x, y: x[0] == y[0]),
        _exact(f"eigenspaces_{side}", 201, _SPLIT, same=_same_values),
    ]


def _eigenvectors(method: str) -> Row:
    def call(T: Any, n: int) -> Any:
        return tuple(getattr(T, method)())

    return _row(method, 1000, call, eigh_tridiagonal, 0.3, same=_same_triples)


ROWS = [
    _row("eigvalsh", 2000, lambda T, n: T.eigvalsh(), eigvalsh_tridiagonal, 0.8),
    _row("eigh", 1000, lambda T, n: T.eigh(), eigh_tridiagonal, 0.4, same=_same_pairs),
    _row(
        "eigvalsh, selected",
        10**5,
        lambda T, n: T.eigvalsh(_middle(n)),
        _one(eigvalsh_tridiagonal),
        0.8,
    ),
    _row(
        "eigh, selected",
        10**5,
        lambda T, n: T.eigh(_middle(n)),
        _one(eigh_tridiagonal),
        0.4,
        same=_same_pairs,
    ),
    _row(
        "eigenvalues, small",
        100,
        lambda T, n: T.eigenvalues(),
        eigvalsh_tridiagonal,
        0.2,
        SYMMETRIC,
    ),
    _row(
        "eigenvalues",
        2100,
        lambda T, n: T.eigenvalues(),
        eigvalsh_tridiagonal,
        0.5,
        (_HARPER, [1] * 21, [1] * 21),
    ),
    _row(
        "eigenvalues, one strong link",
        2100,
        lambda T, n: T.eigenvalues(),
        eigvalsh_tridiagonal,
        0.5,
        (_HARPER, [30] + [1] * 20, [30] + [1] * 20),
    ),
    _row(
        "eigvalsh",
        4100,
        lambda T, n: T.eigvalsh(),
        eigvalsh_tridiagonal,
        None,
        (_DISORDERED, [1] * 100, [1] * 100),
    ),
    _beside_dense("complex eigenvalues, gain and loss", 1000, _dimer, 2, growth=20),
    _beside_dense("complex eigenvalues, edge pair", 1000, _edge_pair, 2),
    _beside_dense("complex eigenvalues, one-way ring", 1000, _one_way_ring, 2),
    _beside_dense("complex eigenvalues, five diagonals", 1000, _five_diagonals, 2),
    _beside_dense(
        "complex eigenvalues, exceptional point",
        200,
        _exceptional,
        None,
        same=lambda x, y: _same_set(x, y, 1e-6),
    ),
    _beside_dense("eig", 500, _dimer, None, (lambda T: T.eig()[0], lambda A: eig(A)[0])),
    _beside_dense(
        "eigvalsh, ring with an impurity", 4000, _ring, None, (lambda T: T.eigvalsh(), eigvalsh)
    ),
    _beside_dense(
        "eigh, ring with an impurity",
        600,
        _ring,
        None,
        (lambda T: T.eigh()[0], lambda A: eigh(A)[0]),
    ),
    _row(
        "eigvalsh against a mass matrix",
        2000,
        lambda T, n: T.eigvalsh(other=_mass(n)),
        _generalized,
        None,
        SYMMETRIC,
    ),
    _row(
        "eigh against a mass matrix",
        600,
        lambda T, n: _unit_columns(T.eigh(other=_mass(n))),
        lambda a, b: _unit_columns(_generalized(a, b, True)),
        None,
        same=_same_pairs,
    ),
    _row(
        "eigenpair against a mass matrix",
        1000,
        lambda T, n: T.eigenpair(0, other=_mass(n))[0],
        lambda a, b: _generalized(a, b, True)[0][0],
        None,
        SYMMETRIC,
    ),
    _beside_dense(
        "eigh, small blocks", 600, _blocks, None, (lambda T: T.eigh()[0], lambda A: eigh(A)[0])
    ),
    _eigenvectors("eigenvectors_right"),
    _row(
        "eigenpair",
        10**5,
        lambda T, n: T.eigenpair(n // 2),
        _one(eigh_tridiagonal),
        0.5,
        SYMMETRIC,
        _same_pairs,
    ),
    _row(
        "eigenpair",
        10**5,
        lambda T, n: T.eigenpair(n // 2),
        _one(eigh_tridiagonal),
        0.15,
        same=_same_pairs,
    ),
    _row("eigenvalue", 10**5, lambda T, n: T.eigenvalue(n // 2), _one(eigvalsh_tridiagonal), 0.15),
    _row(
        "eigenvalue, 200 bits",
        1000,
        lambda T, n: T.eigenvalue(n // 2, 200),
        _one(eigvalsh_tridiagonal),
        None,
    ),
    _row(
        "eigvalsh, selected",
        10**6,
        lambda T, n: T.eigvalsh(_middle(n)),
        _one(eigvalsh_tridiagonal),
        None,
        SYMMETRIC,
    ),
    _row("eigenvalue_count", 10**5, lambda T, n: T.eigenvalue_count(0), _count, None),
    _row("inertia", 10**5, lambda T, n: T.inertia()[1], _count, None, SYMMETRIC),
    _row(
        "eigenvalues against a mass matrix",
        1000,
        lambda T, n: T.eigenvalues(_mass(n)),
        _generalized,
        None,
    ),
    _row(
        "eigenvalue against a mass matrix",
        2000,
        lambda T, n: T.eigenvalue(0, other=_mass(n)),
        lambda a, b: _generalized(a, b)[0],
        None,
        SYMMETRIC,
    ),
    _row(
        "complex eigenvalues",
        400,
        lambda T, n: _lossy(T, n).eigenvalues(),
        lambda a, b: np.linalg.eigvals(_dense_lossy(a, b)),
        None,
        same=_same_set,
    ),
    _row(
        "complex eigenvectors_right",
        300,
        lambda T, n: [x for x, _, _ in _lossy(T, n).eigenvectors_right()],
        lambda a, b: eig(_dense_lossy(a, b))[0],
        None,
        same=_same_set,
    ),
    _row(
        "eigenvectors against a mass matrix",
        600,
        lambda T, n: T.eigenvectors_right(_mass(n)),
        lambda a, b: _unit_columns(_generalized(a, b, True)),
        None,
        same=_same_triples,
    ),
    _row(
        "eigenmatrix_right",
        600,
        lambda T, n: T.eigenmatrix_right(),
        eigh_tridiagonal,
        None,
        same=lambda x, y: _same_pairs((x[0].diagonal(), x[1].numpy()), y),
    ),
    _row(
        "eigenspaces_right",
        200,
        lambda T, n: T.eigenspaces_right(),
        eigh_tridiagonal,
        None,
        same=lambda x, y: _same_triples([(value, space.basis()) for value, space in x], y),
    ),
    _eigenvectors("eigenvectors_left"),
    _row("eigenvalue_range, ten", 10**4, lambda T, n: T.eigenvalue_range(0, 10), _ten, None),
    _row("eigvalsh, small", 100, lambda T, n: T.eigvalsh(), eigvalsh_tridiagonal, 0.2, SYMMETRIC),
    _row("bands", 1220, lambda T, n: T.bands(), _edges, None, (_LONG, [1] * 610, [1] * 610)),
    Row(
        "eigenvalues against a mass matrix, QQ",
        QQ,
        60,
        ours("eigenvalues", lambda n, ring: TridiagonalKToeplitz(n, 4, 1, base_ring=ring)),
        {"dense": (_divided, None)},
        DEFINITE,
        lambda x, y: close(sorted(map(RDF, x)), sorted(map(RDF, y))),
    ),
    _exact("is_positive_definite", 200),
    _exact("is_positive_semidefinite", 10),
    _exact("is_diagonalizable", 100),
    *_exact_vectors("right"),
    *_exact_vectors("left"),
]
