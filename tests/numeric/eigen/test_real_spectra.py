"""Whole real spectra in doubles: beside huge entries, and to the last digits."""

import numpy as np
import pytest
from scipy.linalg import eigvalsh_tridiagonal
from session import RR, TridiagonalKToeplitz

from sage_ktoeplitz import size_limit

T = TridiagonalKToeplitz
EPS = 2.0**-52
LINK = {(9, 10): 1e150, (10, 9): 1e150}

GRADED = {
    "wall": T(50, 2.0, -1).with_entries({(0, 0): 1e30}),
    "mild wall": T(300, 2.0, -1).with_entries({(150, 150): -1e8}),
    "highest wall": T(401, 2.0, -1).with_entries({(0, 0): 1e300, (-1, -1): 1e30}),
    "long": T(5000, [2.0, 3], -1).with_entries({(77, 77): 1e12, (3000, 3000): 1e200}),
    "in the period": T(3000, [1e20, 1, 2], 1.0),
    "three sizes": T(90, [1e20, 1, 2, -1e10, 3], 1.0),
    "link": T(30, 2.0, -1).with_entries(LINK),
    "graded": T(40, [10.0**j for j in range(40)], 1),
    "cyclic": T(60, 3.0, -1, cyclic=True).with_entries({(5, 5): 1e30, (30, 30): 1e9}),
    "cyclic period": T(300, [1e20, 3, 2], 1.0, cyclic=True),
    "wide floats": T(50, 2, -1).with_entries({(0, 0): RR(10) ** 200}),
}


@pytest.mark.parametrize("name", GRADED)
def test_huge_entries_spare_the_small_eigenvalues(name):
    M = GRADED[name]
    n, listed, array = M.nrows(), M.eigenvalues(), M.eigvalsh()
    for i in (0, 1, n // 2, n - 2, n - 1):
        truth = M.eigenvalue(i)
        for found in (listed[i], array[i], M.eigvalsh((i, i + 1))[0]):
            assert abs(found - truth) <= 1e-14 + 1e-12 * abs(truth)


@pytest.mark.parametrize(("n", "height"), [(300, 1e14), (300, -1e30), (9, 1e300)])
def test_a_wall_opens_a_cycle(n, height):
    found = T(n, 2.0, -1, cyclic=True).with_entries({(7, 7): height}).eigvalsh()
    truth = np.sort([*(2 - 2 * np.cos(np.arange(1, n) * np.pi / n)), height])
    assert np.allclose(found, truth, rtol=1e-14, atol=1e-13)


def test_two_low_walls_part_a_cycle():
    found = T(21, 2.0, -1, cyclic=True).with_entries({(3, 3): 1e14, (11, 11): 1e15}).eigvalsh()
    wells = [2 - 2 * np.cos(j * np.pi / m) for m in (8, 13) for j in range(1, m)]
    assert np.allclose(found, [*sorted(wells), 1e14, 1e15], rtol=1e-14, atol=1e-13)


def test_bands_beside_a_huge_entry():
    low, middle, _ = T(9, [1e20, 1, 2], 1.0).bands()
    assert np.allclose([*low, *middle], np.repeat([3 - 5**0.5, 3 + 5**0.5], 2) / 2, rtol=1e-14)


def test_a_few_hundred_eigenvalues_are_polished():
    random = np.random.default_rng(3)
    for a in (random.uniform(-1, 1, 400), np.abs(np.arange(201.0) - 100), np.zeros(301)):
        b = random.uniform(0.5, 1.5, len(a) - 1) if len(a) != 201 else np.ones(200)
        truth = eigvalsh_tridiagonal(a, b, lapack_driver="stebz", tol=1e-300)
        error = abs(np.array(T(len(a), a, b).eigenvalues()) - truth).max() / abs(truth).max()
        assert error <= (3 if len(a) != 201 else 20) * EPS


@pytest.mark.parametrize("n", [33, 34, 100, 101, 160, 400])
@pytest.mark.parametrize("scale", [1.0, 2.0**-450, 2.0**390])
def test_small_spectra_are_within_a_few_ulps(n, scale):
    random = np.random.default_rng(n)
    a, b = random.uniform(-1, 1, n), random.uniform(0.5, 1, n - 1) * random.choice([-1, 1], n - 1)
    narrow = np.resize([-1.0, 1.0], n), np.full(n - 1, 0.03)
    for x, y, tilt in ((a, b, 1), (a, b, 2), (*narrow, 1)):
        truth = eigvalsh_tridiagonal(x, y, lapack_driver="stebz", tol=1e-300)
        found = T(n, x * scale, y * scale * tilt, y * scale / tilt).eigenvalues()
        assert abs(np.array(found) / scale - truth).max() <= 3 * EPS * abs(truth).max()


def test_a_wall_in_a_small_matrix_leaves_the_other_levels():
    found = T(61, 2.0, -1.0).with_entries({(0, 0): 1e30}).eigenvalues()[:-1]
    assert abs(np.array(found) - 2 + 2 * np.cos(np.arange(1, 61) * np.pi / 61)).max() < 16 * EPS


def test_a_low_size_limit_leaves_the_time():
    with size_limit(50000):
        assert len(T(1000, np.linspace(0, 1, 1000), 1.0).eigenvalues()) == 1000


def test_selections_of_long_chains():
    n = 10**12
    truth = 4 * np.sin(np.pi * np.arange(1, 4) / (2 * n + 2)) ** 2
    assert np.allclose(T(n, 2, -1).eigvalsh((0, 3)), truth, rtol=1e-14, atol=0)
    assert T(n, 2, -1, cyclic=True).eigvalsh((-1, n))[0] == 4
    n = 30000
    truth = 2 - 2 * np.cos(np.pi * np.arange(1, n + 1) / (n + 1))
    assert abs(T(n, 2, -1).eigvalsh((100, 900)) - truth[100:900]).max() < 16 * EPS
    assert T(0, 1, 1).eigvalsh().shape == (0,) and T(0, 1, 1).eigh()[1].shape == (0, 0)
