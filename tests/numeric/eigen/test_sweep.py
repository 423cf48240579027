"""All eigenvalues of a long symmetric chain with a short period, in O(nk) vectorised operations."""

from random import Random

import numpy as np
import pytest
import scipy
from scipy.linalg import eigvalsh_tridiagonal
from session import (
    RDF,
    TridiagonalKToeplitz,
)

T = TridiagonalKToeplitz
EPS = 2.0**-52


def bisected(A):
    M = A.scipy_sparse()
    return eigvalsh_tridiagonal(M.diagonal(), M.diagonal(1), lapack_driver="stebz", tol=1e-300)


HARD = {
    "plain": ([1, 2, 3], [1, 2, 0.5]),
    "closed gaps": ([2, 2, 2], [-1, -1, -1]),
    "nearly closed": ([0, 1e-9], [1, 1 + 1e-12]),
    "edge states": ([0.3, 0.3], [0.5, 1]),
    "close edge states": ([0, 0], [0.96, 1]),
    "flat bands": ([1, -1, 0.5], [1, 1e-20, 1]),
    "narrow twins": ([0, 1, 0, 1 + 1e-7], [1, 1e-4, 1, 1e-4]),
    "far from zero": ([1e6, 1e6 + 1], [1, 1]),
    "nearly flat": ([0, 1], [1e-11, 1]),
    "narrow": ([0, 1, 2], [1e-3] * 3),
    "period 12": ([float(np.cos(i)) * 3 for i in range(12)], [1] * 12),
}


CHANGES = {(0, 0): 2.5, (700, 701): 0.3, (701, 700): 0.3}


@pytest.mark.parametrize(
    ("name", "entries"),
    [(name, {}) for name in HARD] + [(name, CHANGES) for name in HARD if name != "narrow twins"],
)
def test_all_eigenvalues_to_a_few_ulps(name, entries, monkeypatch):
    for n in (1201,) if entries else (600, 601):
        A = T(n, *HARD[name], base_ring=RDF).with_entries(entries)
        a, e = np.diag(A.numpy()), np.diag(A.numpy(), 1)
        truth = bisected(A) if n % 2 else None
        with monkeypatch.context() as patch:
            patch.setattr(scipy.linalg.lapack, "dsterf", None)  # The sweep must do it alone.
            values = np.array(A.eigenvalues())
        norm = abs(a).max() + 2 * abs(e).max()
        assert truth is None or abs(values - truth).max() <= 8 * EPS * norm
        for i in (0, n // 3, n // 2, n - 1):
            assert abs(values[i] - A.eigenvalue(i)) <= 6 * EPS * norm


def test_a_sweep_that_cannot_be_confirmed_is_not_used():
    A = T(2401, *HARD["narrow twins"], base_ring=RDF).with_entries(CHANGES)
    assert abs(np.array(A.eigenvalues()) - bisected(A)).max() < 100 * EPS


@pytest.mark.parametrize(
    "A",
    [
        T(1000, 0.0, 1).with_entries({(500, 500): 1e7}),
        T(1000, 0.0, 1).with_entries({(499, 500): 1e-10, (500, 499): 1e-10}),
        T(1920, [1.0] + [0] * 47, 1),
        T(2560, [3 * np.cos(j * j) for j in range(64)], 1),
        T(1700, 0.0, 1).with_entries(
            {(i + s, i + 1 - s): 1e-150 for i in range(30, 1650, 40) for s in (0, 1)}
        ),
    ],
    ids=["strong impurity", "weak link", "long period", "disorder", "many weak links"],
)
def test_the_sweep_where_its_phase_is_nearly_a_step(A, monkeypatch):
    truth = bisected(A)
    assert abs(np.array(A.eigenvalues()) - truth).max() <= 6 * EPS * abs(truth).max()


def test_twin_bands_that_are_narrow():
    """Each period holds the same cell several times over, but for one slight change."""
    rng = Random(5)
    for _ in range(15):
        weak, copies = 10 ** -rng.uniform(2, 6), rng.randint(2, 3)
        a = [rng.uniform(-1, 1) for _ in range(4)] * copies
        b = [rng.choice([weak, weak, 1]) * rng.uniform(0.2, 1) for _ in range(4)] * copies
        a[rng.randrange(len(a))] += 10 ** -rng.uniform(6, 15)
        A = T(50 * len(a) + rng.randint(1, 9), a, b)
        truth = bisected(A)
        assert abs(np.array(A.eigenvalues()) - truth).max() <= 6 * EPS * abs(truth).max()


def test_gap_states_have_significant_bits():
    for n, shift, link in ((10**4, 0, 0.997), (10**4, 0.3, 0.997), (1000, 0, 0.9)):
        A = T(n, shift, [link, 1.0])
        for i in (n // 2 - 1, n // 2):
            assert abs(A.eigenvalues()[i] / A.eigenvalue(i) - 1) < 16 * EPS


def test_bands_of_very_different_widths():
    A = T(1500, [1e5, 0.1, 0, 2, 0.001], [1, 0.57, 0.5, 0.57, 0.001])
    values = A.eigenvalues()
    assert all(abs(values[i] - A.eigenvalue(i)) < 4 * 2.0**-52 * 1e5 for i in (0, 700, 1300, 1499))
