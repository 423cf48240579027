"""Small eigenvalues beside huge links and entries, against the roots of the exact polynomial."""

import numpy as np
import pytest
from session import QQ, RDF, RealField, TridiagonalKToeplitz, matrix

from sage_ktoeplitz import BandedKToeplitz

T = TridiagonalKToeplitz
WALL = BandedKToeplitz(24, {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}, base_ring=RDF).with_entries(
    {(9, 9): 1e30}
)
LINKED = {-2: 0.5, -1: [1, 2, 1e40], 0: [3, 0, -1], 1: [1, 2, 1e40], 2: 0.5}

GRADED = {
    "a small first row": T(6, [-0.6, -9e16], [1, -2e25]),
    "a small last row": T(5, [1e20, 1e20, 1e20, 1e20, 0.3], [1e20, 1e20, 1e20, 1, 1e20]),
    "after a changed link": T(7, [0.7, 1e25, 1e25], [1, 1e24, 1e24]).with_entries(
        {(0, 0): 1e25, (2, 3): 1, (3, 2): 1}
    ),
    "between the rows": T(6, [4e59, 0, 0], [1e36, 1, 1], cyclic=True),
    "between the rows of a cycle": T(4, [4e59, 0, 0, 1], [1e36, 1, 1, 2], cyclic=True),
    "a wall in a band": WALL,
    "the highest wall in a band": WALL.principal_block(6, 14).with_entries({(3, 3): 1e300}),
    "links in a band": BandedKToeplitz(9, LINKED, base_ring=RDF),
    "links in a cyclic band": BandedKToeplitz(9, LINKED, base_ring=RDF, cyclic=True),
}


def exact_eigenvalues(array):
    exact = matrix(QQ, [[QQ(x.as_integer_ratio()) for x in row] for row in array.tolist()])
    factors = exact.charpoly().squarefree_decomposition()
    roots = [x for f, count in factors for x in f.roots(RealField(200), False) * count]
    return np.sort(np.array(roots, float))


def assert_close(found, truth):
    assert np.allclose(np.array(found, float), truth, rtol=1e-12, atol=1e-13)


@pytest.mark.parametrize("name", GRADED)
def test_each_eigenvalue_has_the_error_of_its_own_size(name):
    M = GRADED[name]
    truth, (values, columns) = exact_eigenvalues(M.numpy()), M.eigh()
    for found in (M.eigenvalues(), M.eigvalsh(), values):
        assert_close(found, truth)
    assert abs(columns.T @ columns - np.eye(len(truth))).max() < 1e-12


def test_a_wall_takes_its_row_out_of_a_band():
    truth, modes = np.linalg.eigh(np.delete(np.delete(WALL.numpy(), 9, 0), 9, 1))
    values, columns = WALL.eigh((1, 3))
    assert_close(values, truth[1:3])
    assert_close(WALL.eigvalsh((1, 3)), truth[1:3])
    assert_close(abs(np.sum(np.delete(columns, 9, 0) * modes[:, 1:3], axis=0)), 1)


def test_bands_and_dispersion_between_the_rows():
    a, b = [4e59, 0, 0, 1], [1e36, 1, 1, 2]
    edges = [exact_eigenvalues(T(4, a, [*b[:3], x], cyclic=True).numpy()) for x in (2, -2)]
    assert_close(np.ravel(T(8, a, b).bands()), np.sort(edges, axis=None))
    assert_close(T(8, a, b).operator().dispersion([0, np.pi]), edges)


def test_walls_leave_a_band_of_the_other_sites():
    B = BandedKToeplitz(8, {-2: np.exp(-1j), -1: 1, 0: [1e30, 3], 1: 1, 2: np.exp(1j)})
    assert_close(B.bands()[0], [1, 5])


@pytest.mark.parametrize(("n", "width", "mass"), [(8, 1, 1), (50, 1, 1), (50, 2, 1), (8, 2, 2)])
def test_complex_modes_beside_a_wall(n, width, mass):
    diagonals = {-2: 0.5, -1: -1.0, 0: [1, 3], 1: 1, 2: -0.5}
    M = BandedKToeplitz(n, diagonals) if width > 1 else T(n, [1.0, 3], 1, -2)
    rest, other = M.numpy()[1:, 1:], T(n, mass, 0) if mass > 1 else None
    for x, (v,), _ in M.with_entries({(0, 0): 1e100}).eigenvectors_right(other)[:-1]:
        u = v.numpy(complex)[1:]
        assert_close(abs(rest @ u - mass * complex(x) * u), 0)
        assert_close(np.linalg.norm(u), 1)


def test_a_definite_pencil_of_bands_with_a_wall():
    B = BandedKToeplitz(50, {-2: 1, 0: 3.0, 2: 1})
    found = B.with_entries({(0, 0): 1e30}).eigenvalues(T(50, 2, 0))[:-1]
    assert_close(found, np.linalg.eigvalsh(B.numpy()[1:, 1:]) / 2)
