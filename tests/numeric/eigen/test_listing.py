"""All eigenvalues of a matrix over floats, intervals or balls."""

from random import Random

import numpy as np
import pytest
from helpers import assert_same_spectrum, random_matrix, symmetric
from session import (
    RDF,
    RR,
    TridiagonalKToeplitz,
)

T = TridiagonalKToeplitz


def test_long_periods_and_cycles_against_lapack():
    rng = Random(2)
    for n, k, corners in ((500, 500, False), (500, 100, False), (60, 3, True), (61, 3, True)):
        A = symmetric(random_matrix(rng, RDF, [0.1, 1, -0.7], n, k, 0, corners)[0])
        assert np.allclose(A.eigenvalues(), np.linalg.eigvalsh(A.numpy()), rtol=0, atol=1e-13)
    for k in (1, 2, 3):
        C = T(60, [0.5, 1, -1][:k], [1, 0.3, 2][:k]).cyclic(-1)
        assert np.allclose(C.eigenvalues(), np.linalg.eigvalsh(C.numpy()), rtol=0, atol=1e-13)


@pytest.mark.parametrize("n", [7, 300])
def test_complex_spectra_with_a_strong_imbalance(n):
    cosines = np.cos(np.arange(1, n + 1) * np.pi / (n + 1))
    for a, b, c in ((1.0, 100, -0.01), (1j, 50j, 0.02), (0.0, 3 + 1j, 0.1)):
        A = T(n, a, b, c)
        assert_same_spectrum(A.eigenvalues(), a + 2 * np.sqrt(complex(b * c)) * cosines, 1e-13)
        value = A.eigenvalues()[2]
        v = A.eigenvector(value)
        assert A.is_eigenvalue(value) and not A.is_eigenvalue(value + 1e-7)
        assert abs(v.norm() - 1) < 1e-15 and (A * v - value * v).norm() < 1e-13
    w = np.exp(2j * np.pi * np.arange(2 * n) / (2 * n))
    for period in (1, 2):
        assert_same_spectrum(
            T(2 * n, [3.0] * period, 5, 0.5).cyclic().eigenvalues(), 3 + 5 * w + 0.5 / w, 1e-13
        )


def test_hours_of_work_are_refused():
    ring = T(10**7, 0.0, 1).cyclic().with_entries({(5, 5): 1})
    for A in (ring, T(10**6, [1.0] + [0] * 2999, 1)):
        with pytest.raises(OverflowError, match="size limit"):
            A.eigenvalues()


@pytest.mark.parametrize(
    "A",
    [
        T(100, 0.0, 2, 0.5).with_entries({(99, 0): 1}),
        T(200, 0.0, 100, 1).with_entries({(199, 0): 1}),
        T(100, 0.0, 0.5, 2, cyclic=True).with_entries({(50, 51): 0}),
        T(61, -1.0, 1, cyclic=True).with_entries({(7, 6): 2.0**-100}),
    ],
    ids=range(4),
)
def test_a_cycle_with_a_one_way_link(A):
    """These are well conditioned as they stand, so NumPy is right."""
    values, truth = np.array(A.eigenvalues(), dtype=complex), np.linalg.eigvals(A.numpy())
    distances = abs(np.subtract.outer(values, truth))
    assert max(*distances.min(0), *distances.min(1)) < 1e-12 * abs(truth).max()


def test_small_complex_eigenvalues():
    assert np.allclose(np.array(T(2, 1e-50j, 1e-50).eigenvalues()) * 1e50, [1j - 1, 1j + 1])
    assert np.allclose(sorted(abs(x) * 1e50 for x in T(2, 0, 1e-100, -1j).eigenvalues()), 1)


def test_complex_spectra_of_extreme_scale():
    for entries in ({(-1, 0): 1e-60}, {(0, -1): 1e-60}):
        A = T(60, 0.0, *((1, 0) if (-1, 0) in entries else (0, 1))).with_entries(entries)
        assert np.allclose(list(map(abs, A.eigenvalues())), 0.1, rtol=1e-13)
    tiny = RR(10) ** -400
    largest = max(map(abs, T(60, 0, tiny, -tiny).eigenvalues()))
    assert abs(largest / tiny - 2 * np.cos(np.pi / 61)) < 1e-14
