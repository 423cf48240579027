"""Singular values and condition numbers, against NumPy and mpmath."""

from random import Random

import mpmath
import numpy as np
import pytest
from applied_chains import KINDS, chain_and_band, diagonals
from float_bands import GAUSSIAN, beam, random_matrices
from session import CDF, GF, QQ, RDF, Infinity, matrix, pi

from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz, tuning

ORDERS = {"frob": "fro", "sv": 2, 1: 1, -1: -1, 2: 2, -2: -2, Infinity: np.inf, -Infinity: -np.inf}


def tridiagonal_matrices():
    for n in (2, 3, 4, 9):
        T = TridiagonalKToeplitz(n, 1, 2, -3)
        for A in (T, T.cyclic(), T.with_entries({(0, 0): 5j}), TridiagonalKToeplitz(n, -1, 2)):
            yield A, A.matrix()


def test_against_the_dense_decomposition():
    rng = Random(1)
    pairs = [*random_matrices(rng, 18, 14), *random_matrices(rng, 6, 9, True)]
    for B, dense in [*pairs, *tridiagonal_matrices()]:
        if not (n := dense.nrows()):
            assert B.singular_values() == []
            continue
        A = dense.change_ring(CDF).dense_matrix().numpy()
        expected, i = np.linalg.svd(A, compute_uv=False), rng.randrange(n)
        assert np.allclose(list(map(float, B.singular_values())), expected, rtol=0, atol=1e-13)
        assert abs(B.singular_value(i) - expected[i]) < 1e-13 > abs(B.norm() - expected[0])
        if expected[-1] < 1e-13:
            assert B.condition() == B.condition(2) == Infinity
            continue
        for p in ("frob", 1, -Infinity, rng.choice(list(ORDERS))):
            assert abs(B.condition(p) / np.linalg.cond(A, ORDERS[p]) - 1) < 1e-8


def test_large_ones_by_the_banded_routine():
    skew = BandedKToeplitz(250, {-1: [1, 2j], 0: 3, 2: -1}, cyclic=True)
    for B in (TridiagonalKToeplitz(200, [1, -2], 2, 3), beam(300) - 5, skew):
        expected = np.linalg.svd(B.matrix().change_ring(CDF).dense_matrix().numpy())[1]
        assert np.allclose(list(map(float, B.singular_values())), expected, rtol=0, atol=1e-12)


def test_the_inverse_in_slices():
    n = 1501  # Column j of the inverse sums to (j + 1)(n - j) / 2.
    T = TridiagonalKToeplitz(n, 2, -1, base_ring=RDF)
    assert abs(T.condition(1) / (2 * 751**2) - 1) < 1e-9
    assert abs(T.with_entries({(-1, -1): 1}).condition(1) / (2 * n * (n + 1)) - 1) < 1e-9


def test_a_tiny_one_has_all_its_bits():
    T = TridiagonalKToeplitz(16, 1, 2, 4000)
    with mpmath.workprec(400):
        rows = [list(map(int, row)) for row in T.matrix()]
        expected = min(mpmath.svd_r(mpmath.matrix(rows), compute_uv=False))
        found = T.singular_value(-1, 100).exact_rational()
        assert expected < 1e-18
        assert abs(int(found.numerator()) / expected / int(found.denominator()) - 1) < 2.0**-98


def test_arguments():
    T = TridiagonalKToeplitz(3, 0, 3, 4)
    assert T.singular_values("auto")[-1] == T.singular_value(-1) == 0
    assert T.singular_values(6) == [0, 0, 0]
    for call in (
        lambda: T.singular_values(0),
        lambda: T.singular_values("x"),
        lambda: T.condition(3),
    ):
        with pytest.raises(ValueError, match="must be"):
            call()
    with pytest.raises(IndexError):
        T.singular_value(3)
    with pytest.raises(TypeError, match="real or complex"):
        T.change_ring(GF(5)).singular_value(0)
    with pytest.raises(TypeError, match="real or complex"):
        beam(10**18, base_ring=GF(5)).singular_values()
    with pytest.raises(OverflowError, match=r"condition\(2\)"):
        TridiagonalKToeplitz(10**9, 3, 1).condition()


def test_the_norm_by_bisection_in_doubles():
    for B, dense in random_matrices(Random(4), 12, 30):
        if dense.nrows():
            expected = dense.change_ring(CDF).norm()
            assert abs(B.norm() - expected) <= 1e-14 * expected
    assert BandedKToeplitz(9, {2: 0.0}).norm() == 0
    assert beam(10**9).norm() == 16


def exact_values(a, b, c, z=0):
    """The singular values of ``T - z``, descending, from mpmath at 600 bits."""
    with mpmath.workprec(600):
        rows = mpmath.matrix((np.diag(a) + np.diag(b, 1) + np.diag(c, -1)).tolist())
        values = mpmath.svd(
            rows - mpmath.mpmathify(complex(z) if z.imag else float(z.real)) * mpmath.eye(len(a)),
            compute_uv=False,
        )
        return np.array([float(x) if x > 1e-160 else 0 for x in sorted(values, reverse=True)])


@pytest.mark.parametrize("kind", KINDS)
def test_what_users_bring(kind, monkeypatch):
    parts = diagonals(kind, 13)
    (chain, band), expected = chain_and_band(*parts), exact_values(*parts)
    for dense, iterated in (40, 16), (0, 0):
        monkeypatch.setattr(tuning, "DENSE_SINGULAR_ROWS", dense)
        monkeypatch.setattr(tuning, "GRADED_SINGULAR_ROWS", dense)
        monkeypatch.setattr(tuning, "ITERATED_VALUES", iterated)
        for T, values in (chain, expected), (band, expected.repeat(2)):
            assert np.allclose(list(map(float, T.singular_values())), values, 2.0**-26, 0)
    assert np.allclose([chain.singular_value(-1), band.singular_value(-2)], expected[-1], 1e-15, 0)
    assert np.allclose([chain.norm(), band.norm()], expected[0], 1e-14, 0)
    if expected[-1]:
        condition = np.linalg.norm(expected) * np.linalg.norm(1 / expected)
        assert np.allclose([chain.condition(), band.condition() / 2], condition, 2.0**-26, 0)
    points = np.median(expected) * np.array([0, 0.01 + 0.02j, -0.7, 3j])
    least = [exact_values(*parts, z)[-1] for z in points]
    for rows in 3000, 0:  # By factors, and by counts.
        monkeypatch.setattr(tuning, "FACTORED_ROWS", rows)
        assert np.allclose([T.pseudospectrum(points) for T in (chain, band)], least, 1e-3, 0)


def test_the_least_value_of_a_bidiagonal_matrix():
    inverse = np.triu((-2.0) ** (np.arange(200)[None, :] - np.arange(200)[:, None]))
    T = TridiagonalKToeplitz(200, 1.0, 2.0, 0.0, base_ring=RDF)
    assert abs(T.singular_values()[-1] * np.linalg.norm(inverse, 2) - 1) < 1e-10


@pytest.mark.parametrize("n", [100, 400])
def test_a_wall_spoils_no_other_value(n):
    T = TridiagonalKToeplitz(n, [3, -2.5], 1.0, 0.5, base_ring=RDF)
    expected = np.linalg.svd(T.numpy()[1:, 1:], compute_uv=False)
    found = T.with_entries({(0, 0): 1e18}).singular_values()
    assert np.allclose(list(map(float, found)), [1e18, *expected], 1e-12, 0)


@pytest.mark.parametrize("ring", [RDF, QQ], ids=str)
def test_the_condition_of_a_kitaev_chain(ring):
    hop = matrix(QQ, [[-8, 5], [-5, 8]]) / (8 if ring is RDF else 7)
    T = BandedKToeplitz.from_blocks(60, matrix(QQ, [[1, 0], [0, -1]]) / 2, hop, hop.T)
    size, inverse = (max(sum(map(abs, x)) for x in M.columns()) for M in (T.matrix(), ~T.matrix()))
    assert size * inverse > 1e17
    assert abs(T.change_ring(ring).condition(1) / (size * inverse) - 1) < 2.0**-26


def test_rounding_to_doubles_neither_makes_nor_hides_a_singular_matrix():
    third = QQ((1, 3))
    assert TridiagonalKToeplitz(2, third, 1, third**2).condition() == Infinity
    T = TridiagonalKToeplitz(2, [1, 1 + third**60], 1)
    assert abs(T.condition(1) / (4 * 3**60) - 1) < 1e-12


def test_a_harmless_underflow_stops_nothing():
    T = TridiagonalKToeplitz(300, [40, 50], [1, 0.5], base_ring=RDF)
    with np.errstate(all="raise"):
        assert 1 < T.condition(1) < 2 and 38 < T.singular_values()[-1] < 40
        assert 38 < T.pseudospectrum(0) < 40 and 50 < T.norm() < 52
        assert (T / 50).exp()[0, 0] > 2 and (T / 50).exp_times(np.eye(300)[0])[0] > 2
        assert ((T / 64) ** 400)[0, 0] > 0


def test_pseudospectra_against_the_dense_decomposition():
    points = np.array([[1 + 1j, 3], [2j, -0.6]])
    for B, dense in [*random_matrices(Random(5), 20, 30), *tridiagonal_matrices()]:
        if n := dense.nrows():
            A = dense.change_ring(CDF).dense_matrix().numpy()
            least = np.linalg.svd(points[..., None, None] * np.eye(n) - A, compute_uv=False)[
                ..., -1
            ]
            assert np.allclose(B.pseudospectrum(points), least, 1e-3, 1e-14)


def test_pseudospectra_far_below_the_norm():
    grcar = BandedKToeplitz(300, {-1: -1, 0: 1, 1: 1, 2: 1, 3: 1})
    skin, gaussian = TridiagonalKToeplitz(300, 0, 2, QQ((1, 2))), GAUSSIAN.gen()
    for T, z in (grcar, 1 + 2 * gaussian), (skin, gaussian / 4), (skin, QQ((1, 2))):
        expected = (T - z).singular_value(-1, 20)
        assert expected < 1e-10 and abs(T.pseudospectrum(z) / expected - 1) < 1e-3
    long = TridiagonalKToeplitz(4000, 0, 2, QQ((1, 2)))
    assert long.pseudospectrum([0.25j]) == [0]
    assert abs(long.pseudospectrum(0.25j) / (long - gaussian / 4).singular_value(-1, 20) - 1) < 1e-3


def test_a_point_that_rounds_to_an_eigenvalue():
    ring = TridiagonalKToeplitz(100, 2, -1, cyclic=True, base_ring=RDF)
    assert np.allclose(ring.pseudospectrum([0, -1e-17, 1e-40j]), [0, 1e-17, 1e-40], 1e-3, 0)
    assert abs(ring.pseudospectrum(4 + QQ(10) ** -30) * 10**30 - 1) < 1e-3
    # Rounding makes 1e-17 of the ring's 1e-200, which would hide behind the chain's 1e-30.
    skin = TridiagonalKToeplitz(100, 1, 2, 0, base_ring=RDF)
    free = (ring.principal_block(0, 50) * 0.1).with_entries({(0, 0): 0.1, (-1, -1): 0.1})
    both = TridiagonalKToeplitz.join([skin, free], 0)
    assert abs(both.pseudospectrum(1e-200) * 1e200 - 1) < 1e-3


def test_pseudospectra_at_any_size_and_of_any_numbers():
    assert abs(TridiagonalKToeplitz(10**18, 0, 2, 0.5).pseudospectrum(3) - 0.5) < 1e-3
    assert abs(TridiagonalKToeplitz(1, pi, 0).pseudospectrum(RDF.pi()) / 1.2246e-16 - 1) < 1e-3
    T = TridiagonalKToeplitz(3, 0, 1)
    assert T.pseudospectrum([]).shape == (0,)
    with pytest.raises(ValueError, match="finite"):
        T.pseudospectrum([0, np.nan])
    with pytest.raises(ValueError, match="no rows"):
        TridiagonalKToeplitz(0, 0, 1).pseudospectrum(1)
    with pytest.raises(TypeError, match="real or complex"):
        T.change_ring(GF(5)).pseudospectrum(1)


@pytest.mark.parametrize("cyclic", [False, True])
def test_joined_matrices(cyclic):
    K, B = TridiagonalKToeplitz, BandedKToeplitz
    chain = K.join([K(20, [1, -2], 2, 1), K(1, 5, 1), K(31, [0, 1, 3], [1, 1j, 2], -1)])
    band = B.join([B(25, {-1: [1, 2], 0: 3, 2: -1}), B(22, {-2: 1, 0: [1, 2, -4], 1: 2})])
    for T in (x.with_entries({(0, -1): 2, (-1, 0): 2} if cyclic else {}) for x in (chain, band)):
        A = T.numpy()
        expected = np.linalg.svd(A, compute_uv=False)
        assert np.allclose(list(map(float, T.singular_values())), expected, 1e-8, 0)
        assert np.allclose([T.singular_value(7), T.norm()], expected[[7, 0]], 1e-13, 0)
        assert abs(T.pseudospectrum(0) / expected[-1] - 1) < 1e-3
        for p in 1, -1, Infinity, "frob":
            assert abs(T.norm(p) / np.linalg.norm(A, ORDERS[p]) - 1) < 1e-14
        assert abs(T.condition(1) / np.linalg.cond(A, 1) - 1) < 1e-8
        assert abs(T.change_ring(CDF).trace() - A.trace()) < 1e-13
    long = K.join([K(10**9, 0, 2, 1), K(10**9, [3, -3], 1)])
    assert (
        long.norm(1) == 6
        and abs(long.norm() - long.principal_block(10**9 - 400, 10**9 + 400).norm()) < 1e-3
    )


def test_far_diagonals():
    B = BandedKToeplitz(10**9, {0: 2, 10**5: 1, -(10**5): -0.5})
    assert (
        B.norm(1) == 3.5 and abs(B.norm() - TridiagonalKToeplitz(10**4, 2, 1, -0.5).norm()) < 1e-14
    )
    roots = np.exp(2j * np.pi * np.arange(601) / 601)
    circulant = BandedKToeplitz(601, {0: 2, 1: 1, 250: 0.5}, cyclic=True)
    assert abs(circulant.pseudospectrum(1j) / abs(2 + roots + roots**250 / 2 - 1j).min() - 1) < 1e-3


def test_too_many_points_are_refused():
    with pytest.raises(OverflowError, match="fewer points"):
        TridiagonalKToeplitz(10**9, 0, 2, 1).pseudospectrum(np.linspace(0, 1, 10**5))


@pytest.mark.parametrize("walls", [(1e9, 1e9, 1e9), (1e15, -1e15, 1e15), (1e30, 1e8, 1e30j)])
def test_all_values_beside_several_walls(walls):
    a = np.random.default_rng(0).normal(size=14)
    for A in TridiagonalKToeplitz(14, a, 1, 0.9), BandedKToeplitz(14, {0: 2.0, -1: 1, 2: 0.5}):
        A = A.change_ring(CDF).with_entries({(7 * i - i // 2,) * 2: x for i, x in enumerate(walls)})
        with mpmath.workprec(300):
            expected = mpmath.svd(mpmath.matrix(A.numpy().tolist()), compute_uv=False)
        found = list(map(float, A.singular_values()))
        assert np.allclose(found, list(map(float, expected)), 1e-10, 0)
