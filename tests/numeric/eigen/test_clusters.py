"""Floating eigenvectors as columns of the adjugate."""

import numpy as np
import pytest
from helpers import assert_eigenvectors
from session import (
    QQ,
    RealField,
    TridiagonalKToeplitz,
)

T = TridiagonalKToeplitz
EPS = 2.0**-52


CLUSTERED = {
    "edge pair": T(200, 0.0, [0.5, 1]),
    "deep edge pair": T(400, 1.0, [0.25, 1]),
    "ring": T(12, 2.0, -1).cyclic(),
    "gapped ring": T(60, [0.0, 3], 1).cyclic().with_entries({(7, 7): 9, (37, 37): 9}),
    "blocks": T(11, [1.0, 2], [1, 0]),
    "cut ring": T(9, 1.0, [1, 2]).with_entries({(0, -1): 1, (-1, 0): 1, (3, 4): 0, (4, 3): 0}),
    "Hermitian": T(10, [0, 1], [1j, 2 + 1j], [-1j, 2 - 1j]).cyclic(),
    "Rice-Mele": T(100, [0.4, -0.4], [0.6, 1.4]),
    "zero": T(4, 0.0, 0),
}


@pytest.mark.parametrize("name", CLUSTERED)
def test_eigenpairs_are_orthonormal_in_clusters(name):
    A = CLUSTERED[name]
    n, M = A.nrows(), A.numpy()
    indices = range(n) if n < 20 else [0, n // 2 - 2, n // 2 - 1, n // 2, n - 2, n - 1]
    values, vectors = zip(*(A.eigenpair(i) for i in indices), strict=True)
    V = np.array([list(map(complex, v)) for v in vectors]).T
    assert abs(M @ V - V * np.array(values, dtype=float)).max() < 8 * EPS * max(abs(M).max(), 1)
    assert abs(V.conj().T @ V - np.eye(len(indices))).max() < 8 * EPS
    if n <= 200:
        triples = A.eigenvectors_right()
        V = np.array([list(v) for _, (v,), _ in triples], dtype=complex).T
        assert abs(M @ V - V * np.array([x for x, _, _ in triples], dtype=complex)).max() < 1e-13
        assert abs(V.conj().T @ V - np.eye(n)).max() < 1e-13


def test_tiny_components_of_an_unsymmetric_chain():
    n, R = 400, RealField(200)
    for i in (0, 133, 399):
        _, v = T(n, 0, 8, QQ((1, 8))).eigenpair(i)
        angle = R.pi() * (n - i) / (n + 1)
        assert all(
            abs(v[j] / v[0] * R(8) ** j * angle.sin() / ((j + 1) * angle).sin() - 1) < 4 * EPS
            for j in range(n)
        )


@pytest.mark.parametrize(
    ("A", "count"),
    [
        (T(150, 0.0, 1, cyclic=True).with_entries({(i, i): -3 for i in (0, 50, 100)}), 3),
        (T(180, [-10.0] + [0] * 59, 1, cyclic=True), 3),
        *((T(6, 1.0, 2.0**-e, cyclic=True), 6) for e in (255, 256, 257)),
    ],
    ids=range(5),
)
def test_clusters_of_three_or_more_in_a_cycle(A, count):
    V = assert_eigenvectors(A, [A.eigenpair(i) for i in range(count)], count)
    assert abs(V.T @ V - np.eye(count)).max() < 1e-14
