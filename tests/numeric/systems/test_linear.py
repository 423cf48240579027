"""Solving in doubles, against NumPy's dense matrices and exact solutions."""

import pickle
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from double_cases import SHAPES, built, normal, random_case
from helpers import T, stored_value
from session import CDF, GF, QQ, RDF, ZZ, matrix, vector

from sage_ktoeplitz import BandedKToeplitz, tuning
from sage_ktoeplitz.numeric import rounded


def assert_stable(M, x, b):
    assert x.shape == b.shape
    assert abs(M @ x - b).max() <= 2e-14 * abs(M).max() * abs(x).max()


def exact_solution(M, b):
    dense = matrix(QQ, [list(map(stored_value, row)) for row in M.tolist()])
    return np.array([float(x) for x in dense.solve_right(vector(map(stored_value, b.tolist())))])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", [float, complex])
def test_every_shape_and_right_hand_side(kind, shape, monkeypatch):
    monkeypatch.setattr(rounded, "solve", None)
    rng = np.random.default_rng(0)
    for n, k in (1, 1), (2, 2), (3, 3), (4, 1), (5, 5), (60, 3), (150, 150):
        a, b, c = normal(rng, kind, 3, k)
        for parts in (a, b, c), (a + 9, b, c), (abs(a) + 9 + 0 * a, b, b.conj()):
            A, M = built(n, *parts, shape)
            F = A.factorized()
            for right in normal(rng, float, n), normal(rng, complex, n, 3), np.arange(n) + 1:
                kept = right.copy()
                assert_stable(M, A.solve_right(right).numpy(), right)
                assert_stable(M.T, A.solve_left(right.T).numpy().T, right)
                assert_stable(M, F(right), right)
                assert_stable(M.T, F.solve(right, transpose=True), right)
                assert (right == kept).all()
            assert np.allclose([complex(x) for x in F.slogdet()], np.linalg.slogdet(M), atol=1e-9)
            assert (A.numpy() == M).all()


def test_the_kinds_of_result():
    A, exact = T(4, 3.0, 1.0), T(4, 3, 1)
    assert A.solve_right(np.ones(4)).parent() is RDF**4 is exact.solve_right(np.ones(4)).parent()
    assert A.solve_right(vector(CDF, [1] * 4)).base_ring() is CDF
    assert A.solve_right(matrix(ZZ, 4, 2, 0)) == matrix(RDF, 4, 2)
    assert A.solve_right(np.ones((4, 0))).dimensions() == (4, 0)
    assert exact.solve_right(np.eye(4, dtype=int)) == exact.matrix().inverse()
    assert T(0, 1.0, 1.0).factorized().solve([]).shape == (0,)
    assert T(0, 1.0, 1.0).factorized().slogdet() == (1, 0)
    F = pickle.loads(pickle.dumps(exact.factorized()))
    assert np.allclose(F([4, QQ(5), 5.0, CDF(4)]), 1)


@pytest.mark.parametrize("shape", ["open", "cyclic"])
@pytest.mark.parametrize("columns", [0, 40])
def test_badly_scaled_rows_and_columns(shape, columns):
    rng = np.random.default_rng(1)
    for n in (3, 4, 12, 12, 12, 30):
        left, right = (
            10.0 ** rng.integers(-99, 99, n),
            10.0 ** rng.integers(-columns, columns + 1, n),
        )
        a, b, c = normal(rng, float, 3, n)
        parts = a * left * right, b * left * np.roll(right, -1), c * np.roll(left, -1) * right
        A, M = built(n, *parts, shape)
        for side, solve in (M, A.factorized()), (M.T, lambda y, A=A: A.factorized()(y, True)):
            y = side @ (normal(rng, float, n) / (right if side is M else left))
            assert np.allclose(solve(y), exact_solution(side, y), rtol=1e-10, atol=0)
        assert np.isclose(float(A.factorized().slogdet()[1]), float(A.slogdet()[1])) or columns


def test_rows_are_scaled_at_any_size():
    n = 2 * 10**4
    A = T(n, [2.0, 1.0], [1e20, 0.0], [1.0, 0.0])
    assert np.allclose(A.solve_right(np.tile([1e20, 2.0], n // 2)).numpy(), 1, rtol=1e-15)
    B = T(n, [2.0, 1e-20], [1.0, 0.0], [1.0, 0.0]).with_entries({(1, 1): 1e-20})
    x = B.solve_right(np.tile([1e20, 2.0], n // 2)).numpy()
    assert np.allclose(x, np.tile([1, 1e20], n // 2), rtol=1e-15)


@pytest.mark.parametrize(
    "scales", [(1e-100, 1e-320), (1e-20, 1e-320), (1e-310, 1e-315), (1e300, 1e308)]
)
def test_the_ends_of_the_range(scales, monkeypatch):
    monkeypatch.setattr(rounded, "solve", None)
    A, M = built(6, *np.array([[0.1], [0.3], [0.7]]) * scales[0])
    right = np.eye(6)[0] * scales[1]
    assert np.allclose(A.solve_right(right).numpy(), exact_solution(M, right), rtol=1e-14, atol=0)


def test_a_solution_past_the_range_is_an_error():
    with pytest.raises(OverflowError, match="beyond the range"):
        T(5, 1e-300, 0.0).factorized().solve(np.full(5, 1e300))


def test_a_pivot_that_rounds_to_zero():
    A, M = built(4, np.array([3, 1 / 3, 1, 1]), *np.array([[1.0, 0, 0, 0]] * 2))
    assert np.allclose(A.factorized()(np.ones(4)), exact_solution(M, np.ones(4)), rtol=1e-15)
    assert A.factorized().slogdet() == A.slogdet()


@pytest.mark.parametrize("cyclic", [False, True])
def test_singular_although_no_pivot_is_zero(cyclic):
    rng = np.random.default_rng(2)
    for n in (7, 40):
        b, c = rng.integers(1, 50, (2, n)).astype(float)
        if not cyclic:
            b[-1] = c[-1] = 0
        A, M = built(n, b + np.roll(c, 1), -b, -c, "cyclic" if cyclic else "open")
        right = M @ np.arange(n)
        assert_stable(M, A.solve_right(right).numpy(), right)
        with pytest.raises(ValueError, match="no solutions"):
            A.solve_right(np.eye(n)[0])
        with pytest.raises(ZeroDivisionError, match="singular"):
            A.factorized()


def test_singular_fractions_that_round_to_invertible():
    with pytest.raises(ZeroDivisionError, match="singular"):
        T(2, [QQ((1, 3)), 3], 1).factorized()


@pytest.mark.parametrize("shape", ["open", "cyclic"])
def test_long_chains_need_no_balls(shape, monkeypatch):
    monkeypatch.setattr(rounded, "solve", None)
    n = 10**5
    a, b, c = normal(np.random.default_rng(3), float, 3, n)
    for parts in (a, b, c), (0 * a, b, b), (np.full(n, 2.0 - 1e-7), -1.0, -1.0):
        A = T(n, *parts, cyclic=shape == "cyclic")
        x = A.factorized()(right := A.matvec(a))
        assert abs(A.matvec(x) - right).max() < 1e-13 * abs(x).max()


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("kind", [float, complex])
def test_wider_bands(kind, cyclic):
    rng = np.random.default_rng(7)
    for n, k, offsets in (
        (2, 1, range(-2, 3)),
        (12, 3, range(-2, 3)),
        (30, 30, range(-1, 5)),
        (9, 9, (0, 2)),
        (9, 1, (0,)),
    ):
        scales = 10.0 ** rng.integers(-9, 9, n)
        B = BandedKToeplitz(n, {d: normal(rng, kind, k) for d in offsets}, cyclic=cyclic)
        M, right, z = B.matrix().numpy(), normal(rng, complex, n, 2), np.array([1 + 5j, 0.3])
        assert_stable(M, B.solve_right(right).numpy(), right)
        assert_stable(M.T, B.factorized().solve(right, True), right)
        assert np.allclose([complex(x) for x in B.factorized().slogdet()], np.linalg.slogdet(M))
        assert np.allclose(B @ right, M @ right) and np.allclose(
            B.rmatvec(right), M.conj().T @ right
        )
        for p in (1, np.inf, "frob"):
            assert np.isclose(float(B.norm(p)), np.linalg.norm(M, "fro" if p == "frob" else p))
        G = np.linalg.inv(z[:, None, None] * np.eye(n) - M)
        assert np.allclose(B.green(z), G.diagonal(0, 1, 2)) and np.allclose(
            B.green(z, 1, -1), G[:, 1, -1]
        )
        P, L, U = B.LU()
        assert np.allclose((P * L * U).numpy(), M)
        H = B + B.conjugate_transpose() + 30
        assert np.allclose(H.cholesky().numpy(), np.linalg.cholesky(H.matrix().numpy()))
        scaled = BandedKToeplitz.from_matrix(scales[:, None] * M)
        assert_stable(M, scaled.factorized()(scales[:, None] * right), right)


def test_a_singular_band():
    weights = np.random.default_rng(8).integers(1, 50, (2, 24)).astype(float)
    total = sum(w + np.roll(w, d) for d, w in enumerate(weights, 1))
    B = BandedKToeplitz(
        24, {0: total} | {d: -weights[abs(d) - 1] for d in (1, 2, -1, -2)}, cyclic=True
    )
    with pytest.raises(ZeroDivisionError, match="singular"):
        B.factorized()
    with pytest.raises(ValueError, match="no solutions"):
        B.solve_right(np.eye(24)[0])


@pytest.mark.parametrize("k", [2, 10**5])
def test_a_solve_takes_under_100_bytes_a_row(k):
    n = 10**5
    parts, right = normal(np.random.default_rng(4), float, 3, k), np.ones(n)
    tracemalloc.start()
    T(n, *parts).solve_right(right)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * n


def test_diagonals_that_are_nearly_equal_stay_apart():
    b = np.arange(2000.0)
    for c in b + (b == 1500), np.where(b == 0, -0.0, b):
        assert np.diag(T(2000, 1.0, b, c).numpy(), -1)[1:].tolist() == c[1:-1].tolist()
        assert np.signbit(float(T(2000, 1.0, b, c)[1, 0])) == np.signbit(c[0])


@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize("distance", [0, 1e-12, 1e-6, 1e-3])
def test_a_cyclic_matrix_whose_open_part_is_singular_or_nearly(distance, kind):
    a, b = np.full(40, distance, kind), np.ones(40)
    a[-1], b[-1] = 0.7, 3
    for right in normal(np.random.default_rng(9), kind, 40, 2), np.eye(40, 2) * [0, 1]:
        A, M = built(40, a, b, b, "cyclic")
        for _ in range(2):  # The second solve keeps its factors.
            assert_stable(M, A.solve_right(right).numpy(), right)


def test_bad_input():
    A = random_case(np.random.default_rng(5), 4, 2, float, "open")[0]
    for solve in (A.solve_right, A.factorized()):
        with pytest.raises(ValueError, match=r"side\[2\] must be finite"):
            solve(np.array([1, 2, np.nan, 4]))
        with pytest.raises(ValueError, match="size 3"):
            solve(np.ones(3))
        with pytest.raises(ValueError, match="two dimensions"):
            solve(np.ones((4, 1, 1)))
        with pytest.raises(TypeError):
            solve(np.array(["1"] * 4))
    with pytest.raises(TypeError, match="transpose"):
        A.factorized().solve(np.ones(4), "T")
    with pytest.raises(TypeError, match="real or complex"):
        T(4, 1, 2, base_ring=GF(7)).factorized()
    with pytest.raises(OverflowError, match="range of doubles"):
        T(4, 10**400, 2).factorized()
    with pytest.raises(OverflowError, match="size limit"):
        T(10**18, 3, 1).factorized()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", [float, complex])
def test_the_trace_is_the_nearest_double(kind, shape):
    rng = np.random.default_rng(0)
    for n, k in (1, 1), (7, 3), (300, 300), (1000, 300):
        n -= n % k * (shape == "cyclic")
        A = built(n, *normal(rng, kind, 3, k) * 10.0 ** rng.integers(-9, 9, k), shape)[0]
        M = A.numpy()  # At size 1 the corners are added to the entry, in an order of their own.
        parts = (float(sum(map(Fraction, x))) for x in (M.diagonal().real, M.diagonal().imag))
        assert complex(A.trace()) == complex(*parts)


def test_a_trace_whose_terms_cancel():
    assert T(3 * 10**30 + 1, [1.0, 1e-40, -1.0], 1.0).trace() == 1 + 1e-10
    assert T(4, [1e308, 1e308, -1e308, -1e307], 1.0, base_ring=RDF).trace() == 1e308 - 1e307
    with pytest.raises(OverflowError, match="the trace"):
        T(4, 1e308, 1.0).trace()


def test_a_list_of_floats_is_solved_as_an_array():
    A, M = built(5, *np.array([[3.0], [1.0], [2.0]]))
    for right in [1.0, 2.0, 3.0, 4.0, 5.0], (1j, 2j, 3j, 4j, 5j):
        assert_stable(M, A.solve_right(right).numpy(), np.array(right))


@pytest.mark.parametrize("shape", SHAPES)
def test_long_runs_are_read_once_but_no_row_is_missed(shape, monkeypatch):
    monkeypatch.setattr(tuning, "CACHED_ROWS", 2)
    for i in (0, 31, 59):  # One wall among dominant rows, and one row that is nearly zero.
        for row in (1e30, 1.0), (1e-30, 0.0):
            A = built(60, np.array([4.0, 5, 6]), np.array([1.0, -2, 1]), np.ones(3), shape)[0]
            sides = {(i, j): row[1] for j in (i - 1, i + 1) if 0 <= j < 60}
            M, right = (A := A.with_entries(sides | {(i, i): row[0]})).numpy(), np.ones(60)
            truth = exact_solution(M, right)
            assert abs(A.solve_right(right).numpy() - truth).max() < 1e-12 * abs(truth).max()
            for p in 1, -1, np.inf, -np.inf, "frob":
                assert np.isclose(float(A.norm(p)), np.linalg.norm(M, {"frob": "fro"}.get(p, p)))
