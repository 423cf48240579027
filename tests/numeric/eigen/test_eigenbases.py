"""Eigenvectors and eigenspaces over floats, where a number stands for the nearest eigenvalue."""

from random import Random

import numpy as np
import pytest
from helpers import (
    assert_eigenvectors,
    assert_same_spectrum,
    dense,
    random_shapes,
)
from session import (
    CC,
    CDF,
    QQ,
    RDF,
    ComplexField,
    TridiagonalKToeplitz,
    matrix,
    vector,
)

T = TridiagonalKToeplitz


def test_the_nearest_eigenvalue_is_taken():
    A = T(200, 0.0, [0.5, 1])
    low, high = (A.eigenvector(A.eigenvalue(i)) for i in (99, 100))
    assert abs(low * high) < 1e-15 and low.base_ring() is RDF
    assert A.eigenvector_entry(A.eigenvalue(99), 5) == low[5]
    assert A.is_eigenvalue(1e-14) and not A.is_eigenvalue(1e-9) and not A.is_eigenvalue(1e-9j)
    assert len(A.eigenspace_generators(0)) == 2 and A.eigenspace_generators(0.1) == []
    assert [V.dimension() for _, V in T(4, 2.0, -1).cyclic().eigenspaces_right()] == [1, 2, 1]


@pytest.mark.parametrize("ring", [RDF, CC], ids=str)
def test_any_small_floating_matrix_against_exact_eigenspaces(ring):
    for A, rows in random_shapes(Random(3), QQ, [0, 0, 1, -1, 2], 36, 6):
        F, M = A.change_ring(ring), dense(QQ, rows)
        if not rows:
            assert F.eigenvectors_right() == [] == list(F.eigenvalues())
            continue
        assert_same_spectrum(F.eigenvalues(), M.eigenvalues(), 1e-14)
        triples = F.eigenvectors_right()
        vectors = [vector(CDF, v) for _, basis, _ in triples for v in basis]
        assert sum(count for _, _, count in triples) == len(rows)
        assert len(vectors) == sum(len(basis) for _, basis, _ in M.eigenvectors_right())
        assert np.linalg.matrix_rank(matrix(vectors).numpy(), 1e-6) == len(vectors)
        for value, basis, _ in triples:
            for v in [*basis, F.eigenvector(value)]:
                assert (F * v - value * v).norm() < 1e-14 and abs(v.norm() - 1) < 1e-15
        assert np.allclose(
            list(map(complex, F.fcp().value())),
            list(map(complex, M.charpoly(algorithm="generic"))),
            atol=1e-11,
        )


@pytest.mark.parametrize(
    ("A", "rank"),
    [
        (T(48, 1j, [0.1, 2]), 48),
        (T(80, 0.0, [0.1, 2], [-0.1, -2]), 80),
        (T(60, [1j, -1j], 1.0, cyclic=True), 58),
        (T(4, [1e14, 0, 1, 1], [1] * 4, [-1, 1, 1, 1], cyclic=True), 4),
    ],
    ids=["edge pair", "skew", "defective ring", "badly scaled"],
)
def test_close_complex_eigenvalues_get_independent_vectors(A, rank):
    triples = A.eigenvectors_right()
    values = np.array([complex(x) for x, basis, _ in triples for _ in basis])
    V = np.array([list(map(complex, v)) for _, basis, _ in triples for v in basis]).T
    assert sum(count for _, _, count in triples) == A.nrows()
    assert V.shape[1] == rank == np.linalg.matrix_rank(V, 1e-2)
    assert abs(A.numpy() @ V - V * values).max() < 1e-13 * abs(A.numpy()).max()


@pytest.mark.parametrize(
    ("A", "rank"),
    [
        (T(50, 1j, 1, cyclic=True), 50),
        (T(50, 1j, 1, cyclic=True, base_ring=ComplexField(100)), 50),
        (T(50, 0.0, 1, -1, cyclic=True), 50),
        (T(100, 0.0, 1).with_entries({(50, 49): 0}), 50),
    ],
    ids=range(4),
)
def test_repeated_eigenvalues_of_a_large_matrix_that_is_not_hermitian(A, rank):
    triples = A.eigenvectors_right()
    assert sum(count for _, _, count in triples) == A.nrows()
    assert_eigenvectors(A, [(x, v) for x, basis, _ in triples for v in basis], rank)


def test_complex_eigenvalues_are_recognised_at_any_size():
    for A in (T(60, [1j, -1j], 1.0, cyclic=True), T(51, 0.0, [1, 1], [1, -1])):
        assert A.is_eigenvalue(0) and (A * A.eigenvector(0)).norm() < 1e-12
        assert min(map(abs, A.eigenvalues())) < 1e-14
    n = 10**9 + 1
    value = CDF(0, 2 * np.cos(np.pi * (n // 3) / (n + 1)))
    A = T(n, 0.0, 1, -1)
    assert A.is_eigenvalue(0) and A.is_eigenvalue(value) and not A.is_eigenvalue(value + 1e-10)


def test_a_number_between_two_close_eigenvalues_stands_for_the_nearer():
    A = TridiagonalKToeplitz(2, [1, 1 + 2.0**-44], 0.0)
    assert list(A.eigenvector(1 + 2.0**-46)) == [1, 0]
    assert list(A.eigenvector(1 + 3 * 2.0**-46)) == [0, 1]


def test_a_long_chain_of_defective_eigenvalues():
    M = TridiagonalKToeplitz(130, [2.0, 3, -3, -2], [3, 1, -3, -1], [1, 0, 2, -3])
    triples = M.eigenvectors_right()
    assert sorted(count for _, _, count in triples) == [1, 1, 32, 32, 32, 32]
    for x, (v,), _ in triples:
        assert (M * v - x * v).norm() < 1e-14 and abs(v.norm() - 1) < 1e-14
