"""
The promise of accuracy, on the kinds of matrix that users bring.

Each chain is also tried as two interleaved copies in a band. The judge is Newton's step on a
determinant in hundreds of bits, written here from the definition.
"""

import numpy as np
import pytest
import scipy.linalg
from helpers import assert_same_spectrum
from session import (
    CBF,
    CC,
    CDF,
    QQ,
    RDF,
    RR,
    ComplexField,
    QQbar,
    QuadraticField,
    TridiagonalKToeplitz,
    matrix,
)

from sage_ktoeplitz import BandedKToeplitz, tuning
from sage_ktoeplitz.numeric.eigen import aberth

K, B = TridiagonalKToeplitz, BandedKToeplitz
RANDOM = np.random.default_rng(21)
N = 60
FIELD = ComplexField(400)


def interleaved(T):
    """Return the band that holds one copy of a chain on its even rows, and one on its odd rows."""
    A, n = T.numpy(), T.nrows()
    cyclic = bool(A[0, -1] or A[-1, 0])
    sites = np.arange(n)
    links = {0: A[sites, sites], 2: A[sites, (sites + 1) % n], -2: A[(sites + 1) % n, sites]}
    return B(2 * n, {d: x.repeat(2).tolist() for d, x in links.items()}, cyclic=cyclic)


def determinant(A, M, z):
    """Eliminate in ``A - z M``. No pivot vanishes at a number without a pattern in its bits."""
    rows = [
        {
            j: FIELD(complex(a[j])) - z * FIELD(complex(m[j]))
            for j in np.flatnonzero(abs(a) + abs(m))
        }
        for a, m in zip(A, M, strict=True)
    ]
    result = FIELD(1)
    for j, top in enumerate(rows):
        result *= (pivot := top.pop(j))
        for row in rows[j + 1 :]:
            if j in row:
                factor = row.pop(j) / pivot
                row.update({t: row.get(t, 0) - factor * x for t, x in top.items()})
    return result


def assert_roots(T, values, other=None, tolerance=1e-11, samples=4):
    """Check some values by Newton's step, and all of them by the determinant at another point."""
    A, values = T.numpy(), np.array(list(map(complex, values)))
    M, values = np.eye(len(A)) if other is None else other.numpy(), values[np.isfinite(values)]
    size, h = np.quantile(abs(values), 0.8), FIELD(2) ** -150 * FIELD.pi()
    for z in values[np.linspace(0, len(values) - 1, samples).astype(int)]:
        near, far = (determinant(A, M, FIELD(complex(z)) + t * h * FIELD(size)) for t in (1, 2))
        assert float(abs(h * FIELD(size) / (far / near - 1))) < tolerance * max(size, abs(z))
    u, v = size * (0.3 + 1.7j), size * (-1.1 - 1.3j)
    ratio = complex(determinant(A, M, FIELD(complex(u))) / determinant(A, M, FIELD(complex(v))))
    assert abs(np.prod((values - u) / (values - v)) / ratio - 1) < 1e-9


def assert_residuals(T, values, vectors, size=0):
    A = T.numpy()
    terms = abs(A) @ abs(vectors) + np.maximum(size or np.quantile(abs(values), 0.8), abs(values))
    assert (abs(A @ vectors - vectors * values) <= 2e-13 * terms).all()
    assert abs(np.linalg.norm(vectors, axis=0) - 1).max() < 1e-14


def uniform(low, high, n=N):
    return RANDOM.uniform(low, high, n)


COMPLEX = {
    "gain and loss": K(N, [0.3j, -0.3j], [1, 0.8]),
    "edge pair": K(N, [0.1j, 0.1j, 0, 0], [0.05, 1], [0.03, 1]),
    "one-way ring": K(N, uniform(-1, 1), 1.5, 0.2, cyclic=True),
    "weak corner": K(N, 0.0, 2, 0.5).with_entries({(-1, 0): 1e-9}),
    "ramp of gain": K(N, 1j * (np.arange(N) - 29.5) / 16, 1.0),
    "convection": K(N, 2.0, [-1.6, 0.4, 0.7], [-0.4, -2.4, -1]),
    "wall": K(N, [0.5j, 0], 1.0).with_entries({(20, 20): 1e18}),
    "weak links": K(N, [1j, 0, 2], [1, 1, 1e-7]),
    "SI units": K(N, [3e-20j, 0], 1.6e-19),
    "join": K.join([K(31, [0.2j, 0], 1.0, 0.5), K(40, [0, 1, 0.1j], 0.5, 1.0)]),
}
REAL = {
    "generator": K(N, -4.0, 1, 3).with_entries({(0, 0): -1, (-1, -1): -3}),
    "impurity": K(N, 0.0, 1).with_entries({(0, 0): -2}),
    "ring with an impurity": K(N, 0.0, 1, cyclic=True).with_entries({(9, 9): 5}),
    "disorder": K(N, uniform(-4, 4), uniform(0.5, 1, N - 1)),
    "wall": K(N, 2.0, -1).with_entries({(20, 20): 1e18}),
    "low wall": K(N, 2.0, -1, cyclic=True).with_entries({(20, 20): 3e3}),
    "weak links": K(N, [2.0, 1, 0, 1], [2e-16, 1, 2e-16, 3e-16]),
    "twin wells": K(N, [2.0, 3], [1e-12, 1e-10]),
    "SI units": K(N, [3e-20, 0], 1.6e-19),
    "domain wall": K.join([K(31, 0.0, [0.5, 1]), K(30, 0.0, [0.5, 1])]),
}


@pytest.mark.parametrize("name", COMPLEX)
def test_complex_spectra_and_their_vectors(name):
    T = COMPLEX[name]
    for M, copies in ((T, 1), (interleaved(T), 2)):
        values, left, right = M.eig(left=True)
        assert_roots(T, values[::copies])
        assert values.tolist() == list(map(complex, M.eigenvalues()))
        assert_residuals(M, values, right)
        assert_residuals(M.transpose(), values, left.conj())
        x = CDF(values[7])
        assert M.is_eigenvalue(x) and not M.is_eigenvalue(x + 1e-9j * np.median(abs(values)))


@pytest.mark.parametrize("name", REAL)
def test_real_spectra_and_their_vectors(name):
    T = REAL[name]
    n, size = T.nrows(), np.median(abs(T.numpy()).sum(axis=1))
    indices = [0, n // 3, n // 2, n - 1]
    truth = np.array([float(T.eigenvalue(i)) for i in indices])
    for M, copies in ((T, 1), (interleaved(T), 2)):
        values, vectors = M.eig()
        errors = abs(values[::copies][indices] - truth)
        assert (errors <= 1e-14 * np.maximum(abs(truth), size)).all()
        assert_residuals(M, values, vectors)
        for select in (None, (0, 1), (11, 14)) if T.is_hermitian() else ():
            values, vectors = M.eigh(select)
            assert_residuals(M, values, vectors, size)
            assert abs(vectors.T @ vectors - np.eye(len(values))).max() < 1e-13


BANDS = {
    "bull's head": {-1: 2j, 2: 1, 3: 0.7},
    "Grcar": {-1: -1.0, 0: 1, 1: 1, 2: 1, 3: 1},
    "upwind": {-2: 0.5, -1: -3, 0: 3.5, 1: -1},
    "period 3": {-2: [1.0, 0.3, 2], -1: [-2, 3, 1], 0: [0, 3, 1j], 1: -2, 2: [1, -2, 0.5]},
}


@pytest.mark.parametrize("name", BANDS)
@pytest.mark.parametrize("cyclic", [False, True])
def test_bands_far_from_normal(name, cyclic):
    M = B(130, BANDS[name], cyclic=cyclic).with_entries({(40, 41): 0.25})
    values, vectors = M.eig()
    assert_roots(M, values, samples=2)
    assert_residuals(M, values, vectors)


@pytest.mark.parametrize("crossover", ["DENSE_START", "POLYNOMIAL_COST", "PIVOT_COLUMNS"])
@pytest.mark.parametrize("value", [1, 10**6])
def test_both_sides_of_the_crossovers(crossover, value, monkeypatch):
    monkeypatch.setattr(tuning, crossover, value)
    for T in (COMPLEX["one-way ring"], K(51, 0.0, [1, 1], [1, -1])):
        values, vectors = T.eig()
        assert_roots(T, values, samples=1)
        assert_residuals(T, values, vectors)


@pytest.mark.parametrize(("crossover", "value"), [("ABERTH_COST", 0), ("DENSE_SHARE", 1)])
def test_hermitian_bands_without_lapacks_eigensolvers(crossover, value, monkeypatch):
    monkeypatch.setattr(tuning, crossover, value)
    M = B(90, {-2: 1.0, -1: -4, 0: [6, 7], 1: -4, 2: 1}, cyclic=True).with_entries({(3, 3): 0})
    values, vectors = M.eigh()
    assert abs(values - np.linalg.eigvalsh(M.numpy())).max() < 1e-13
    assert abs(vectors.T @ vectors - np.eye(90)).max() < 1e-13
    assert_residuals(M, values, vectors)


def test_a_long_spectrum_needs_no_dense_matrix():
    n = 3000
    squares = K(n, 0, [1, QQ((4, 5))]).eigvalsh() ** 2 - 0.09
    found = np.array(K(n, [0.3j, -0.3j], [1, 0.8]).eigenvalues(), complex)
    assert abs(np.sort((found * found).real) - np.sort(squares)).max() < 1e-11
    assert abs(found.sum()) < 1e-9


def test_a_flat_band_is_a_root_of_high_multiplicity():
    """A sawtooth chain at this ratio of its links has the eigenvalue -2 once in each cell."""
    r = 2**0.5
    M = B(201, {-2: [1, 0], -1: r, 0: 0.0, 1: r, 2: [1, 0]}).with_entries({(0, 0): 1j})
    values = np.array(M.eigenvalues(), complex)
    assert np.sum(abs(values + 2) < 1e-11) == 99
    assert_same_spectrum(values, np.linalg.eigvals(M.numpy()), 1e-11)


def test_the_check_sees_a_wrong_root_and_a_root_taken_twice():
    truth = np.exp(2j * np.pi * np.arange(50) / 50)

    def failures(z):
        exact = lambda x: np.log(x**50 - 1)  # noqa: E731
        frozen = lambda x: np.zeros(len(x), complex) - np.inf  # noqa: E731
        with np.errstate(all="ignore"):
            return aberth.mended(frozen, exact, z, np.arange(50), 1.0, 2.0**-38).tolist()

    assert failures(truth.copy()) == []
    assert failures(truth + 1e-11 * (np.arange(50) == 7)) == [7]
    assert 7 in failures(np.where(np.arange(50) == 7, truth[8], truth))


def test_what_doubles_cannot_resolve_climbs():
    """Bose and Hubbard's dimer with gain and loss has integers for its eigenvalues."""
    n, j = 101, np.arange(101.0)
    T = K(n, 3j * (2 * j - n + 1), 5 * j[1:], 5 * j[:0:-1])
    for M, copies in ((T, 1), (interleaved(T), 2)):
        assert abs(np.array(M.eigenvalues()) - 4 * (2 * j - n + 1).repeat(copies)).max() < 1e-9


@pytest.mark.parametrize("mass", [K(N, 4.0, 1), K(N, [1.0, 0], 0), B(N, {0: [3.0, 4], 2: 1})])
def test_pencils_of_convection_and_diffusion(mass):
    T = K(N, 2.0, -0.25, -1.75)
    triples = T.eigenvectors_right(mass, homogeneous=True)
    assert_roots(T, T.eigenvalues(mass), mass, samples=2)
    assert sum(len(basis) for _, basis, _ in triples) == N
    assert sum(not bottom for (_, bottom), _, _ in triples) == N - mass.rank()
    for (top, bottom), (v,), _ in triples:
        assert (bottom * (T * v) - top * (mass * v)).norm() < 1e-12


@pytest.mark.parametrize("penalty", [2, 1e18])
def test_definite_pairs_are_orthonormal_against_the_mass(penalty):
    S, M = K(N, 2.0, -1).with_entries({(0, 0): penalty}), K(N, [4.0, 6], 1)
    cut = slice(penalty > 2, None)
    truth = scipy.linalg.eigvalsh(S.numpy()[cut, cut], M.numpy()[cut, cut])
    for A, mass, copies in ((S, M, 1), (interleaved(S), interleaved(M), 2), (S.banded(), M, 1)):
        for select in (None, (2, 6)):
            values, V = A.eigh(select, other=mass)
            expected = truth.repeat(copies)[slice(*select or [None])]
            assert abs(values[: len(expected)] - expected).max() < 1e-14
            assert abs(A.eigvalsh(select, mass)[: len(expected)] - expected).max() < 1e-14
            assert abs(V.T @ mass.numpy() @ V - np.eye(len(values))).max() < 1e-13
        x, v = A.eigenpair(3, other=mass)
        assert (A * v - x * (mass * v)).norm() < 1e-15 > abs(v * (mass * v) - 1)
    with pytest.raises(ValueError, match="not positive definite"):
        S.eigh(other=-M)


def test_small_components_of_all_vectors():
    laguerre = K(60, range(1, 120, 2), range(1, 60), base_ring=RDF)
    for T in (laguerre, REAL["disorder"], REAL["ring with an impurity"], REAL["generator"]):
        for M, copies in ((T, 1), (interleaved(T), 2)):
            found, truth = M.eig()[1][:, -1], np.array(T.eigenpair(-1, 80)[1], float)
            assert abs(found[copies - 1 :: copies] / truth - 1).max() < 1e-9


def test_the_tails_of_a_state_on_a_ring():
    """An impurity ``t - 1 / t`` binds the state ``t^-j``, which comes round from both sides."""
    n, t = 64, 2.0**20
    _, v = K(n, 0.0, 1, cyclic=True).with_entries({(0, 0): t - 1 / t}).eigenpair(-1)
    assert all(abs(v[j] / v[0] / (t**-j + t ** (j - n)) - 1) < 1e-13 for j in range(n))


def test_the_tail_of_a_stationary_law_with_blocks():
    up, down = np.diag([1, 0.25]), np.diag([2.0, 1])
    site = np.array([[-0.5, 0.5], [1, -1]]) - up - down
    ends = {(0, 0): -1.5, (1, 1): -1.25, (-2, -2): -2.5, (-1, -1): -2}
    Q = B.from_blocks(70, site, up, down, base_ring=RDF).with_entries(ends)
    exact = matrix(QQ, Q.numpy().tolist()).left_kernel().basis()[0]
    v = Q.transpose().eigenvector(0)
    assert (
        exact[-1] < 1e-20
        and max(abs(x / v[0] / y - 1) for x, y in zip(v, exact, strict=True)) < 1e-14
    )


def test_an_edge_pair_of_any_depth_lives_at_both_ends():
    chain = K(2000, 0, [QQ((1, 2)), 1])
    band = B(200, {-3: [0.01, 0], -1: [0.01, 1], 1: [0.01, 1], 3: [0.01, 0]})
    for T in (chain, band):
        _, v = T.eigenpair(T.nrows() // 2)
        assert abs(abs(v[0] / v[-1]) - 1) < 1e-14


def test_one_entry_of_a_vector_too_long_to_hold():
    T = K(10**9 + 1, 0, [0.5, 1])
    entries = [T.eigenvector_entry(0, i) for i in (0, 1, 4)]
    assert np.allclose(entries, np.array([1, 0, 0.25]) * 0.75**0.5, rtol=1e-15, atol=1e-17)


def test_a_wall_neither_widens_the_tolerance_nor_merges_eigenspaces():
    T = K(6, [1e20, 1, 2, 3, 4, 5], 0.5)
    for M, copies in ((T, 1), (interleaved(T), 2), (T + B(6, {2: 0.25, -2: 0.25}), 1)):
        assert not M.is_eigenvalue(1000.0)
        assert [V.dimension() for _, V in M.eigenspaces_right()] == [copies] * 6


@pytest.mark.parametrize("ring", [RR, CC], ids=str)
def test_decimals_go_the_way_of_doubles(ring):
    T = COMPLEX["convection"]
    found = T.change_ring(ring).eigenvalues()
    assert found[0].parent() is CC and list(map(CDF, found)) == list(T.eigenvalues())


def test_a_strict_error_state_does_not_stop_us():
    with np.errstate(all="raise"):
        values, vectors = K(120, 0.0, [1e-3, 1], [1e-9, 1]).eigh()
        assert len(values) == len(K(120, [1e-200j, 1], 1e-9).eig()[0]) == 120
    assert np.isfinite(vectors).all()


def test_an_eigenvalue_beyond_the_range_is_an_error():
    for T in (K(60, 1e308, 1e308, cyclic=True), K(60, [1e308j, 1e308], 1e308, cyclic=True)):
        with pytest.raises(OverflowError, match="beyond the range"):
            T.eigenvalues()


def test_a_simple_eigenvalue_at_infinity_has_a_null_vector_of_the_mass():
    mass = K(7, 2.0, -1).with_entries({(0, 0): 1, (-1, -1): 1})
    *_, (x, (v,), _) = K(7, 0.0, 1, 3).eigenvectors_right(mass)
    assert abs(x).is_infinity() and (mass * v).norm() < 1e-15


def test_a_ring_against_a_ring_of_masses():
    cosines = np.cos(2 * np.pi * np.arange(500) / 500)
    found = K(500, 2.0, -1, cyclic=True).eigvalsh(other=K(500, 4.0, 1, cyclic=True))
    assert abs(found - np.sort((1 - cosines) / (2 + cosines))).max() < 1e-14


def test_a_long_join_and_many_small_blocks():
    join = K.join([K(500, 0.0, [0.5, 1]), K(501, [0.0, 0.3, 1], 1)])
    assert abs(join.eigvalsh() - np.linalg.eigvalsh(join.numpy())).max() < 1e-13
    blocks = K(N, np.round(uniform(-2, 2)), [1, 0])
    values, vectors = blocks.eigh()
    assert_residuals(blocks, values, vectors)
    assert abs(vectors.T @ vectors - np.eye(N)).max() < 1e-13


def test_eig_of_exact_matrices_and_bad_input():
    values, vectors = K(2, 0, 1, -1).eig()
    assert values.tolist() == [-1j, 1j] and vectors.shape == (2, 2)
    assert [x.shape for x in K(0, 1, 1).eig(True)] == [(0,), (0, 0), (0, 0)]
    with pytest.raises(TypeError, match="left"):
        K(2, 0, 1).eig("both")
    with pytest.raises(TypeError, match="real or complex"):
        K(2, QQ["t"].gen(), 1).eig()


@pytest.mark.parametrize("back", [1, 3])
def test_a_stiff_spring_or_a_fast_rate_leaves_the_slow_modes_their_digits(back):
    h = 2.0**40
    stiff = {(9, 9): h + 1, (9, 10): -h, (10, 9): -back * h, (10, 10): back * h + 1}
    for T in (K(24, 2.0, -1).with_entries(x) for x in (stiff, {**stiff, (3, 4): 0})):
        found = T.eigvalsh()
        assert all(abs(found[i] - T.eigenvalue(i)) < 1e-13 for i in (0, 5, 20))
        assert T.is_eigenvalue(found[0])


def test_the_modes_of_two_far_wells_in_a_band_are_even_and_odd():
    well, barrier = (B(n, {0: a, 1: -4, -1: -4, 2: 1, -2: 1}) for n, a in ((6, 6), (40, 10**7)))
    T = B.join([well, barrier, well]).change_ring(RDF)
    ratios = sorted(v[2] / v[-3] for _, v in map(T.eigenpair, (0, 1)))
    assert np.allclose(ratios, [-1, 1], 1e-14, 0)


def test_factors_over_complex_balls():
    factors = K(3, 1, 2, base_ring=CBF).fcp()
    assert len(factors) == 3 and factors[1][0](1).contains_zero()


def test_eigenmatrices_over_a_number_field_with_no_embedding():
    i = QuadraticField(-1, "i", embedding=False).gen()
    D, P = K(3, i, 1).eigenmatrix_right()
    assert (K(3, 0, 1).matrix() + QQbar(i)) * P == P * D


def test_wrong_values_and_vectors_from_lapack_are_not_believed(monkeypatch):
    chain = K(50, uniform(-1, 1, 50), 1)
    band = chain + B(50, {2: 0.5, -2: 0.5})
    (values, vectors), links = np.linalg.eigh(band.numpy()), np.linalg.eigvalsh(chain.numpy())

    def spoiled(module, name, spoil):
        honest = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *x, **options: spoil(honest(*x, **options)))

    error = 1e-9 * (np.arange(50) == 0)
    spoiled(scipy.linalg.lapack, "dsterf", lambda found: (found[0] + error, 0))
    spoiled(scipy.linalg, "eigvals_banded", lambda found: found + error[: len(found)])
    spoiled(np.linalg, "eigvalsh", lambda found: found + error)
    assert abs(band.eigvalsh(other=K(50, 2.0, 0)) - values / 2).max() < 1e-13
    spoiled(scipy.linalg, "eig_banded", lambda found: (found[0], found[1][:, ::-1]))
    assert abs(chain.eigvalsh() - links).max() < 1e-13
    assert abs(band.eigvalsh((7, 8))[0] - values[7]) < 1e-13
    found, columns = band.eigh()
    assert abs(found - values).max() < 1e-13 > abs(abs(columns) - abs(vectors)).max() / 10


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("unit", [1j, np.exp(0.7j), 1])
def test_a_hermitian_band_turned_and_shifted(unit, cyclic):
    links = {1: np.exp(1j * uniform(-3, 3)) * (np.arange(N) != 9), 3: uniform(0.5, 1)}
    diagonals = links | {-d: x.conj() for d, x in links.items()} | {0: uniform(-1, 1)}
    H = B(N, diagonals, cyclic=cyclic)
    T = H * CDF(unit) + CDF(0.25, -0.5)
    values, vectors = T.eig()
    assert_same_spectrum(values, np.linalg.eigvalsh(H.numpy()) * unit + 0.25 - 0.5j, 1e-13)
    assert_residuals(T, values, vectors)
    for place in ((4, 7), (8, 7), (9, 10), (20, 20)):  # Each of these spoils it.
        spoiled = T.with_entries({place: T[place] * (1 + 1e-9) + 1e-9 * CDF(1j * unit)})
        assert_same_spectrum(spoiled.eigenvalues(), np.linalg.eigvals(spoiled.numpy()), 1e-12)


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("link", [1, 1j, 1.9, 2 - 2.0**-30])
def test_a_definite_pair_however_near_to_singular_its_mass(link, cyclic):
    S = K(N, uniform(-1, 1), -1.0, cyclic=cyclic)
    M = K(N, 4.0, link, np.conj(link), cyclic=cyclic)
    values, V = S.eigh(other=M)
    for i in (0, 1, N // 2, N - 1):
        truth = float(S.eigenvalue(i, other=M))
        assert abs(values[i] - truth) < 1e-11 * max(abs(truth), 1)
    assert abs(S.numpy() @ V - M.numpy() @ V * values).max() < 1e-13 * abs(V * values).max()


@pytest.mark.parametrize("disorder", [0.01, 4])
def test_the_modes_of_a_long_pair_keep_their_small_components(disorder):
    n = 400
    S, M = K(n, disorder * uniform(-1, 1, n), -1.0), K(n, [4.0, 5], 1)
    V = S.eigh(other=M)[1]
    assert abs(V.T @ M.numpy() @ V - np.eye(n)).max() < 1e-13
    truth = np.array(S.eigenpair(-1, other=M)[1], float)
    shown = abs(truth) > 1e-290
    assert abs(V[shown, -1] / truth[shown] - 1).max() < 1e-9


@pytest.mark.parametrize("cyclic", [False, True])
def test_a_few_eigenvalues_of_a_long_band(cyclic):
    M = B(700, {-2: 1.0, -1: -4, 0: 6, 1: -4, 2: 1}, cyclic=cyclic)
    truth = np.linalg.eigvalsh(M.numpy())
    for i in (0, 351, 699):
        assert abs(M.eigvalsh((i, i + 1))[0] - truth[i]) < 1e-13
