"""Spectra that cannot be counted, against closed forms and mpmath."""

from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
from session import CDF, RDF, ComplexField, TridiagonalKToeplitz

T = TridiagonalKToeplitz


def distance(found, truth):
    """Return the largest relative distance from an item of either list to the other."""
    found, truth = np.array(list(map(complex, found))), np.array(list(map(complex, truth)))
    gaps = abs(np.subtract.outer(found, truth)) / np.maximum(abs(truth), 1)
    assert len(found) == len(truth)
    return max(gaps.min(0).max(), gaps.min(1).max())


def precise(M, digits):
    with mpmath.workdps(digits):
        return mpmath.eig(mpmath.matrix(M.numpy(complex).tolist()), right=False)


@pytest.mark.parametrize("unit", [1, 1j, np.exp(0.7j)])
def test_a_real_spectrum_turned_and_shifted(unit):
    random = np.random.default_rng(0)
    a, b = random.uniform(-1, 1, 60), random.uniform(0.5, 1, 60) * np.exp(1j * np.arange(60))
    for M in (
        T(600, [0.5, -1], [1.5, 2], [0.5, 1]).with_entries({(3, 3): 4}),
        T(60, a, b[1:], b[1:].conj()),
        T(60, a, abs(b), cyclic=True),
        T(61, [0.0, 1], [1, 0]),
    ):
        shift = 0.25 - 0.5j
        assert distance((M * unit + shift).eigenvalues(), M.eigvalsh() * unit + shift) < 1e-13


def test_what_is_nearly_turned_is_not():
    for M in (
        T(60, [1e-9j, 0], 1.0),
        T(60, 0, 1.0, [1, 1 + 1e-9j]),
        T(60, 1j, 1, 1 + 1e-9, cyclic=True),
        T(60, [0, 1e-9j], 1.0) * np.exp(0.7j),
    ):
        assert distance(M.eigenvalues(), np.linalg.eigvals(M.numpy())) < 1e-13


def test_a_skew_matrix_has_exact_conjugate_pairs():
    values = T(101, 1.0, -np.arange(1.0, 101), np.arange(1.0, 101)).eigenvalues()
    assert values[50] == 1 and [x.conjugate() for x in values] == list(values)[::-1]
    assert T(101, 1.0, -1, 1).eigenvalues(False) == [1]


def test_huge_entries_spare_small_complex_eigenvalues():
    assert T(2, 1e16, 1.0, -1).eigenvalues() == [CDF(1e16, -1), CDF(1e16, 1)]
    for n in (7, 60, 300):
        M = T(n, [0.0, 1], 1, -1).with_entries({(0, 0): 1e30, (-1, -1): 1e18})
        truth = [*np.linalg.eigvals(M.numpy()[1:-1, 1:-1]), 1e18, 1e30]
        assert distance(M.eigenvalues(), truth) < 1e-11
    M = T(300, [1e20, 0, 0], 1.0, -1, cyclic=True)
    assert distance(M.eigenvalues(), [1e20, 1j, -1j] * 100) < 1e-13


def test_ill_conditioned_eigenvalues():
    M = T(20, [1j * j / 4 for j in range(20)], 1.0)
    assert distance(M.eigenvalues(), precise(M, 40)) < 3e-16
    for n in (70,):
        M = T(n, 3j * np.arange(n) / n, 1.0)
        values = M.eigenvalues()
        assert all(M.is_eigenvalue(x) for x in values[:: n // 4])
        assert not M.is_eigenvalue(values[n // 2] + 1e-6)
        v = M.eigenvector(values[n // 2])
        assert (M * v - values[n // 2] * v).norm() < 1e-12


def test_multiple_roots_and_high_precision():
    n = 12  # A spin matrix at its exceptional point, which is one Jordan block.
    spin = T(n, [1j * (n - 1 - 2 * j) + 0.5 for j in range(n)], range(1, n), range(n - 1, 0, -1))
    assert spin.eigenvalues() == [0.5] * n and (spin + 1j).eigenvalues() == [0.5 + 1j] * n
    assert T(2, [1j, 0], 0.5).eigenvalues() == [0.5j] * 2
    field = ComplexField(300)
    truth = [field(1, 2 * (field.pi().real() * j / 6).cos()) for j in range(5, 0, -1)]
    found = T(5, 1, 1, -1, base_ring=field).eigenvalues()
    assert all(abs(x - y) < 2.0**-298 for x, y in zip(found, truth, strict=True))


def test_a_worker_thread():
    for M in (
        T(10, 1j, 1),
        T(6, 0, 1j),
        T(6, 0, 2j, -3j),
        T(4, [1j, -1j], 1.0, cyclic=True),
        T(5, 0, 1, -1, base_ring=RDF),
        T(2, [1j, -1j], 1.0),  # A double root.
    ):
        assert ThreadPoolExecutor(1).submit(M.eigenvalues).result() == M.eigenvalues()


@pytest.mark.parametrize(
    "M",
    [
        T(100, 0.0, [0.3 + 2 / 3, 1], [0.3 - 2 / 3, 1]),
        T(160, 1.0, [0.3 + 2 / 3, 1], [0.3 - 2 / 3, 1]),
        T(120, [0.1j, -0.2j, 1], 1.3, 0.7),
        T(70, np.arange(70) % 9 * 0.3, 1.3, 0.7, cyclic=True),
    ],
    ids=["edge pair", "shifted edge pair", "skin", "cyclic"],
)
def test_every_simple_eigenvalue_has_a_vector(M):
    triples = M.eigenvectors_right()
    assert [len(basis) for _, basis, _ in triples] == [1] * M.nrows()
    values = np.array([complex(x) for x, _, _ in triples])
    V = np.array([list(map(complex, v)) for _, (v,), _ in triples]).T
    assert abs(M.numpy() @ V - V * values).max() < 1e-13 > abs(np.linalg.norm(V, axis=0) - 1).max()


@pytest.mark.parametrize("M", [T(60, 0.1j, 1.0, cyclic=True), T(300, [1j, 0], 1.0)], ids=range(2))
def test_eigenmatrices_are_well_conditioned(M):
    D, P = (x.dense_matrix().numpy() for x in M.eigenmatrix_right())
    assert abs(M.numpy() @ P - P @ D).max() < 1e-13 and np.linalg.cond(P) < 1e4
