"""The Green's function, against dense inverses and closed forms."""

import numpy as np
import pytest
from double_cases import SHAPES, built, normal, random_case
from helpers import T
from session import CDF, GF, QQ, RDF, RR, ComplexBallField, matrix, vector

from sage_ktoeplitz import BandedKToeplitz, tuning
from sage_ktoeplitz.numeric import rounded
from sage_ktoeplitz.numeric.arrays import in_doubles
from sage_ktoeplitz.numeric.systems.green import green_entry


def resolvents(M, z):
    return np.linalg.inv(z[:, None, None] * np.eye(len(M)) - M)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", [float, complex])
def test_against_dense_inverses(kind, shape, monkeypatch):
    monkeypatch.setattr(rounded, "inverse_entry", None)
    rng = np.random.default_rng(0)
    for n, k in (1, 1), (2, 1), (3, 3), (7, 7), (60, 1), (60, 3), (45, 45):
        A, M = random_case(rng, n, k, kind, shape)
        for z in normal(rng, complex, 70) + 9j, normal(rng, kind, 1) + 9, normal(rng, float, 3) - 9:
            G = resolvents(M, z)
            assert np.allclose(A.green(z), G.diagonal(0, 1, 2), rtol=1e-12, atol=0)
            for i, j in (
                (0, 0),
                (0, -1),
                (-1, 0),
                (n // 2, n // 2),
                (n // 3, n - 1 - n // 4),
                (n // 2, 0),
            ):
                assert np.allclose(A.green(z, i, j), G[:, i, j], rtol=1e-10, atol=0)
                assert A.green(z, i, j).dtype == G.dtype == A.green(z).dtype


@pytest.mark.parametrize("shape", SHAPES)
def test_inside_the_spectrum_with_self_energies(shape):
    rng = np.random.default_rng(1)
    for n, k in (1, 1), (2, 2), (62, 2):
        A, M = random_case(rng, n, k, float, shape)
        z, left, right = normal(rng, complex, 3, 5)
        for t in range(5):
            E = M.astype(complex)
            E[0, 0] += left[t]
            E[-1, -1] += right[t]
            G = resolvents(E, z[t : t + 1])[0]
            found = green_entry(in_doubles(A._layout), z, n - 1, 0, (left, right))[t]
            assert np.isclose(found, G[-1, 0], rtol=1e-7, atol=1e-13 * abs(G).max())


def certified(A, z, i, j):
    field = ComplexBallField(600)
    return complex((field(z.real, z.imag) - A.change_ring(field)).inverse_entry(i, j).mid())


@pytest.mark.parametrize("cyclic", [False, True])
def test_band_edges_closed_gaps_and_edge_states(cyclic):
    cases = [
        (T(10**4, 0, 1, cyclic=cyclic), [2 + 1e-7j, -2 + 1e-7, 0.3 + 1e-9j, 2.5], 1e-8),
        (T(10**4, 0, [1, 1], cyclic=cyclic), [1e-7 + 1e-4j, 2e-4], 1e-10),
        (T(200, 0, [QQ((1, 2)), 1], cyclic=cyclic), [1e-20j, 1e-9j, 0.1], 1e-10),
        (T(10**12, [1, 0], [1, 2], cyclic=cyclic), [2 + 1e-3j, 2.1, 0.3], 1e-11),
        (T(10**30, [1, 0], [1, 2], cyclic=cyclic), [2 + 1e-3j], 1e-11),
    ]
    for A, energies, tolerance in cases:
        for i, j in (0, 0), (A.nrows() // 2, A.nrows() // 2 + 3), (0, -1):
            truth = [certified(A, complex(z), i, j) for z in energies]
            assert np.allclose(A.green(np.repeat(energies, 2), i, j)[::2], truth, tolerance, 1e-290)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_any_scale_and_a_wall(scale):
    z = np.linspace(-1, 1, 70) + 0.1j
    A = T(40, [0.0, 1.0], 1.0).with_entries({(20, 20): 1e30})
    G, across = resolvents(A.numpy(), z), [certified(A, x, 3, 30) for x in z]
    assert np.allclose((A * scale).green(z * scale, 3, 30) * scale, across, 1e-12, 0)
    assert np.allclose((A * scale).green(z * scale) * scale, G.diagonal(0, 1, 2), 1e-12, 1e-15)


def test_zero_pivots_and_poles():
    for count in (1, 70):
        assert not T(40, 0, 1).green(np.zeros(count)).any()
        assert (T(40, 0, 1).green(np.zeros(count), 0, 1) == -1).all()
        assert np.allclose(T(6, [0] * 6, 1, cyclic=True).green(np.zeros(count)), 0)
        for A in T(41, 0, 1), T(101, 0.1, 0.1), T(40, 2, -1, cyclic=True), T(9, [0] * 9, 0):
            for place in (), (0,), (1, 1), (0, -1):
                with pytest.raises(ZeroDivisionError, match="eigenvalue"):
                    A.green(np.zeros(count), *place)


def test_shapes_and_bad_input():
    A = T(5, [1, 2], 1)
    assert A.green(np.full((2, 3), 9)).shape == (2, 3, 5) and A.green([], 0).shape == (0,)
    assert isinstance(A.green(QQ((19, 2)), 0), float) and isinstance(A.green(CDF(9), 0), complex)
    assert (A.green(vector([9, 10]), 1) == A.green([9.0, 10.0], 1, 1)).all()
    assert T(0, 1, 1).green([1, 2]).shape == (2, 0)
    for arguments, error, text in (
        ((np.nan, 0), ValueError, "finite"),
        (("1", 0), TypeError, "z must"),
        ((9, 5), IndexError, "range"),
        ((9, None, 1), ValueError, "needs a row"),
    ):
        with pytest.raises(error, match=text):
            A.green(*arguments)
    with pytest.raises(TypeError, match="real or complex"):
        T(5, 1, 1, base_ring=GF(5)).green(1, 0)
    with pytest.raises(OverflowError, match="one entry"):
        T(10**18, 1, 1).green(1j)


def test_an_energy_at_which_a_block_is_nearly_singular():
    A, M = random_case(np.random.default_rng(2), 12, 12, float, "cyclic")
    z = np.linalg.eigvals(M[::11, ::11]) + 1e-13
    assert np.allclose(A.green(z), resolvents(M, z).diagonal(0, 1, 2), 1e-10, 0)


def test_a_band_of_any_size_and_at_a_pole():
    lines = {0: 1, 1: 1, -1: 1, 2: 0.5, -2: 0.5}
    truth = resolvents(BandedKToeplitz(200, lines).numpy(), np.array([1 + 2j]))[0, 3, 4]
    assert np.isclose(BandedKToeplitz(10**18, lines).green(1 + 2j, 3, 4), truth, 1e-13, 0)
    for place in (), (0, 1):
        with pytest.raises(ZeroDivisionError, match="eigenvalue"):
            BandedKToeplitz(9, lines, cyclic=True).green(4, *place)


@pytest.mark.parametrize("z", [0.3, 0.3 + 0.1j])
def test_the_diagonal_of_a_long_cyclic_matrix_at_one_energy(z):
    A, M = built(501, *normal(np.random.default_rng(0), float, 3, 501), "cyclic")
    found, expected = A.green(z), np.linalg.inv(z * np.eye(501) - M).diagonal()
    assert found.dtype == expected.dtype and np.allclose(found, expected, rtol=1e-8, atol=0)


def test_a_pole_whose_mode_vanishes_at_the_column():
    rows = [[-4, 3, 1, 0], [7, -18, 11, 0], [5, 13, -18, 0], [0, 1, 3, 2]]
    assert matrix(rows).left_kernel().basis()[0][3] == 0
    with pytest.raises(ZeroDivisionError, match="eigenvalue"):
        BandedKToeplitz.from_matrix(matrix(RDF, rows)).green(0, 3, 3)


def test_a_pole_among_hops_far_above_the_typical_one():
    large = [0.1 * 2**30] * 5  # Five equal sites and hops have the mode (1, -1, 0, 1, -1).
    with pytest.raises(ZeroDivisionError, match="eigenvalue"):
        T(14, large + [3.0] * 9, large[1:] + [0.0] + [1.0] * 8).green(0)


@pytest.mark.parametrize("count", [1, 70])
def test_a_diagonal_whose_pivots_overflow(count):
    for A in T(3, 1e200, 1e-200), T(4, 3.0, [1, 1, 1e100]).with_entries({(2, 2): 1e220}):
        expected = (-A.matrix().apply_map(lambda x: RR(x).exact_rational())).inverse().diagonal()
        assert np.allclose(A.green(np.zeros(count)), list(map(float, expected)), 1e-14, 0)


def test_elimination_leaves_a_cyclic_matrix_as_it_was():
    for seed in range(120, 140):
        A, M = built(300, *normal(np.random.default_rng(seed), float, 3, 300), "cyclic")
        assert np.isclose(float(A.green(0.3, 0)), np.linalg.inv(0.3 * np.eye(300) - M)[0, 0])


@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize("hop", [64.0, 1 / 64])
def test_a_column_that_underflows_and_still_counts(hop, width):
    """Unequal hops are a diagonal similarity, which leaves the inverse's diagonal alone."""
    a, z = np.random.default_rng(0).normal(size=260) / 20, 0.3 + 1e-4j
    even, skewed = (
        BandedKToeplitz(260, {0: a} | {d: r**d for d in range(-width, width + 1) if d})
        for r in (1.0, hop)
    )
    G = resolvents(even.numpy(), np.array([z]))[0]
    for i in (0, -1):
        assert np.isclose(skewed.green(z, i), G[i, i], 1e-9, 0)


def test_an_entry_whose_cofactor_underflows():
    assert np.allclose(T(5, 0, 1).green([1e-200] * 9, 1), -2e-200 / 3, 1e-14, 0)


@pytest.mark.parametrize("cyclic", [False, True])
def test_a_hermitian_band_just_off_an_eigenvalue(cyclic):
    A = BandedKToeplitz(12, {0: [0.1, 0.7], 1: 1.0, -1: 1.0, 2: 0.3, -2: 0.3}, cyclic=cyclic)
    for eta in (1e-13j, 1e-5j):
        z = np.linalg.eigvalsh(A.numpy())[4] + eta
        assert np.isclose(A.green(z, 3), certified(A, z, 3, 3), 2**-26, 0)


def test_a_long_chain_whose_modes_vanish_at_the_middle():
    a = np.random.default_rng(0).normal(size=150)
    mirrored = np.concatenate([a, [1], a[::-1]])  # The odd modes vanish at the middle.
    A, M = built(301, mirrored, np.ones(1), np.ones(1))
    assert np.isclose(float(A.green(0.3, 150)), np.linalg.inv(0.3 * np.eye(301) - M)[150, 150])
    for b, c in np.random.default_rng(1).integers(40, 50, (5, 2, 149)).tolist():
        a = -np.append(b, 0.0) - np.append(0, c)  # Each half has a constant null vector.
        upper, lower = [*b, 1, 1, *c[::-1]], [*c, 1, 1, *b[::-1]]
        A = T(301, [*a, 1.0, *a[::-1]], upper, lower, base_ring=RDF)
        with pytest.raises(ZeroDivisionError, match="eigenvalue"):
            A.green(0.0, 150)


@pytest.mark.parametrize("form", ["walked", "powered", "eliminated", "diagonal"])
def test_energies_far_from_the_numerical_range_beside_others_at_a_pole(form, monkeypatch):
    """Only the far ones are spared the check, on whichever side of the rectangle they lie."""
    monkeypatch.setattr(tuning, "NUMPY_CALL", 10**6 if form == "eliminated" else 0)
    monkeypatch.setattr(tuning, "GREEN_PERIODS_WALKED", 1 if form == "powered" else 10**6)
    for a, b, c in (0.1, 1.0, 1.0), (0.1, 1.0, -1.0), (0.3j, 2.0, 0.5j), (0.0, [1.0, 1j], 1.0):
        A = T(12, a, b, c)
        poles = np.linalg.eigvals(A.numpy())
        z = np.concatenate([[9, -9j], poles * (1 + 1e-13), [-9, 9j]])
        found = A.green(z)[:, 1] if form == "diagonal" else A.green(z, 1)
        assert np.allclose(found, [certified(A, x, 1, 1) for x in z], 2**-26, 0)


def test_the_rounding_along_a_long_path_does_not_pass_by_chance():
    z = np.array([5.0, 2, -1])
    for hop in 1e9 + np.arange(20):
        for A, i in (T(10**9, 1.0, hop), -1), (T(10**9, 1.0, hop, cyclic=True), 0):
            assert np.allclose(A.green(z, i, 0), [certified(A, x, i, 0) for x in z], 2**-26, 0)


@pytest.mark.parametrize("resonant", range(104, 109))
def test_minors_that_underflow_and_grow_back(resonant):
    """A triangular matrix's corner of the inverse is the path over the product of the diagonal."""
    gaps = np.where(np.arange(330) < resonant, 1.01 / 1024, 2.3)
    a = 1 - gaps * np.random.default_rng(0).uniform(1, 1.001, 330)
    corner = T(330, a, 0.5, 0, base_ring=RDF).green(np.ones(400), 0, -1)[0]
    assert abs(np.log(corner) + np.log(2 - 2 * a).sum() - np.log(2)) < 1e-10
