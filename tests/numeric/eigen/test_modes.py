"""Quick eigenpairs and arrays of eigenvectors, against mpmath, NumPy and the generic path."""

import numpy as np
import pytest
from session import QQ, RealField, TridiagonalKToeplitz

T = TridiagonalKToeplitz
EPS = 2.0**-52
RANDOM = np.random.default_rng(0)
N = 90
A, B, C = RANDOM.uniform(-1, 1, N), RANDOM.uniform(0.5, 1.5, N), RANDOM.uniform(0.1, 3, N)
Z = B * np.exp(1j * C)

APART = {
    "disorder": T(N, A, B[1:]),
    "beyond the range of doubles": T(N, A, 1e-5 * B[1:]),
    "ladder": T(N, 1e3 * np.arange(N) ** 2 + 1e-4, 1.0),
    "signs": T(N, A, A[1:]),
    "unsymmetric": T(N, A, 1e9 * B[1:], 1e-9 * C[1:]),
    "Hermitian": T(N, A, Z[1:], Z[1:].conj()),
    "rational": T(N, [QQ((int(x * 99), 7)) for x in A], QQ((1, 3))),
    "huge entry": T(N, A, B[1:]).with_entries({(7, 7): 1e30}),
    "cut": T(N, A, B[1:]).with_entries({(40, 41): 0, (41, 40): 0}),
    "cyclic": T(N, A, B, cyclic=True),
    "cyclic Hermitian": T(N, A, Z, Z.conj(), cyclic=True),
    "period 3": T(1600, [1.0, 2, 3], [1, 2, 0.5], [3, 1, 1]),
}


@pytest.mark.parametrize("name", APART)
def test_quick_pairs_agree_with_the_ladder_in_every_component(name):
    M, field = APART[name], RealField(200)
    n = M.nrows()
    for i in (0, n // 2) if n == N else (n // 2,):
        (value, vector), (found, v) = M.eigenpair(i, 100), M.eigenpair(i)
        assert abs(field(found) / value - 1) <= EPS / 2
        assert all(abs(x - y) * 2**50 <= abs(y) for x, y in zip(v, vector, strict=True))


def test_a_band_edge_and_exact_zeros():
    n, field = 3999, RealField(200)
    for i in (0, 999):
        value, v = T(n, 2.0, -1).eigenpair(i)
        angle = field.pi() * (i + 1) / (n + 1)
        assert abs(field(value) / (2 - 2 * angle.cos()) - 1) < EPS
        truth = np.array([float(((j + 1) * angle).sin()) for j in range(n)]) * (2 / (n + 1)) ** 0.5
        assert (abs(np.array(v, float) - truth) <= 4 * EPS * abs(truth) + 1e-24).all()


def test_what_newton_cannot_prove_is_left_to_counts():
    chiral = T(N - 1, 0.0, B[2:])
    value, v = chiral.eigenpair(N // 2 - 1)
    assert value == 0 and abs(chiral.numpy() @ np.array(v, float)).max() < 4 * EPS
    wells = T(61, [float(abs(j - 30)) for j in range(61)], 1.0)
    (x, u), (y, v) = wells.eigenpair(59), wells.eigenpair(60)
    assert x == y and abs(u * v) < EPS and wells.eigenvalue(59, 300) < wells.eigenvalue(60, 300)
    close = T(40, [1.0, *(2 + C[:38]), 1 + 3 * EPS], 1e-12)
    assert close.eigenvalue_range(0, 2) == [1, 1 + 3 * EPS]
    one_way = T(N, A, B[1:]).with_entries({(41, 40): 0})
    for i in range(0, N, 18):
        value, v = one_way.eigenpair(i)
        assert (one_way * v - value * v).norm() < 8 * EPS


ARRAYS = {
    **{name: M for name, M in APART.items() if name not in ("period 3", "huge entry")},
    "one site": T(1, 3, 0),
    "two unequal links": T(2, 1, 2, 3),
    "two sites": T(2, 1, 2j, -2j),
    "skin with edge states": T(80, 0.0, [0.2, 2], [0.1, 1]),
    "blocks": T(50, [1.0, 2], [1, 0]),
    "double values": T(200, 2, -1, cyclic=True),
    "cut cycle": T(9, [1, 2], 1, 3).with_entries({(0, -1): 2, (-1, 0): 1, (3, 4): 0, (4, 3): 0}),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_eigh(name):
    M = ARRAYS[name]
    n, dense = M.nrows(), M.numpy(complex)
    values, norm = M.eigvalsh(), abs(dense).max()
    roots = np.sqrt(abs(dense * dense.T))
    similar = dense if M.is_hermitian() else roots - np.diag(np.diag(roots) - np.diag(dense))
    assert abs(values - np.linalg.eigvalsh(similar)).max() < 1e-13 * abs(similar).max()
    for start, stop in ((0, n), (n // 2, min(n // 2 + 2, n)), (n, n)):
        found, V = M.eigh((start, stop))
        assert V.shape == (n, stop - start) and found.dtype == float
        for part in (found, M.eigvalsh((start, stop))):
            assert np.allclose(part, values[start:stop], rtol=0, atol=1e-13 * abs(similar).max())
        assert abs(dense @ V - V * found).max(initial=0) < 1e-13 * norm
        gram = V.conj().T @ V - np.eye(stop - start)
        assert abs(gram if M.is_hermitian() else np.diag(gram)).max(initial=0) < 1e-13


@pytest.mark.parametrize("cyclic", [False, True])
def test_one_huge_entry_spares_the_other_vectors(cyclic):
    M = T(60, 2.0, -1, cyclic=cyclic).with_entries({(20, 20): 1e30, (59, 59): 1e25})
    rest = np.ix_(*[[j for j in range(60) if j not in (20, 59)]] * 2)
    for found, V in (M.eigh(), M.eigh((0, 2))):
        V, small = np.delete(V, [20, 59], axis=0)[:, :58], M.numpy()[rest]
        assert abs(small @ V - V * found[:58]).max() < 1e-13
        assert abs(V.T @ V - np.eye(V.shape[1])).max() < 1e-13
    assert len(M.eigenspaces_right()) >= 57 and len(M.eigenspace_generators(M.eigenvalue(0))) == 1


def test_an_eigenvalue_between_the_sizes_of_the_rows():
    """Eliminating row 0 leaves ``[[-2.5e12, 1], [1, 0]]``."""
    values, V = T(3, [4e59, 0, 0], [1e36, 1]).eigh()
    assert np.allclose(values, [-2.5e12, 4e-13, 4e59], rtol=1e-14, atol=1e-15)
    assert np.allclose(abs(V), np.eye(3)[:, [1, 2, 0]], rtol=0, atol=1e-12)


def test_many_triples_in_doubles():
    M = T(420, np.resize(A, 420), 1.0)
    triples = M.eigenvectors_right()
    values, V = np.array([t[0] for t in triples], float), np.array([t[1][0] for t in triples]).T
    assert abs(M.numpy() @ V - V * values).max() < 1e-13 > abs(V.T @ V - np.eye(420)).max()


def test_a_cut_cycle_that_is_not_hermitian():
    """It is an open chain that starts at row 20, with the vectors ``4^-j sin(j angle)``."""
    M = T(40, 0.0, 4, 0.25).cyclic().with_entries({(19, 20): 0, (20, 19): 0})
    angle, j = np.pi / 41, np.arange(1, 41)
    value, v = M.eigenpair(-1)
    expected = np.roll(4.0**-j * np.sin(j * angle), 20)
    assert abs(value - 2 * np.cos(angle)) < 2 * EPS
    assert np.allclose(list(map(float, v)), expected / np.linalg.norm(expected), rtol=1e-13, atol=0)


def test_tiny_components_of_a_cut_cycle_that_is_not_hermitian():
    M = T(40, 3 * np.arange(40.0), 2, 0.5, cyclic=True).with_entries({(19, 20): 0, (20, 19): 0})
    value, v = M.eigenpair(20)
    terms = (M.numpy() - float(value) * np.eye(40)) * np.array(list(map(float, v)))
    assert (abs(terms.sum(axis=1)) <= 1e-12 * abs(terms).sum(axis=1)).all()


@pytest.mark.parametrize("scale", [2.0**-1000, 1.0, 2.0**1000])
@pytest.mark.parametrize("n", [2, 40])
def test_small_symmetric_matrices_at_any_scale(n, scale):
    a, b = A[:n], B[1:n] * np.sign(A[1:n])
    M, full = T(n, a * scale, b * scale), np.diag(a) + np.diag(b, 1) + np.diag(b, -1)
    truth = np.linalg.eigvalsh(full)
    for start, stop in (0, n), (1, 2), (1, 1):
        values, vectors = M.eigh((start, stop))
        for found in values, M.eigvalsh((start, stop)):
            assert np.allclose(found / scale, truth[start:stop], rtol=0, atol=1e-14)
        assert np.allclose(full @ vectors, vectors * truth[start:stop], rtol=0, atol=1e-14)
        assert np.allclose(vectors.T @ vectors, np.eye(stop - start), rtol=0, atol=1e-14)
