"""The two-ulp results that arrays prove, against Sage's dense matrices of balls."""

import numpy as np
import pytest
from double_cases import SHAPES, built, normal, random_case
from helpers import T, stored_value
from session import CDF, QQ, RDF, ComplexBallField, RealField, matrix, vector

from sage_ktoeplitz.numeric import rounded
from sage_ktoeplitz.numeric.arrays import in_doubles
from sage_ktoeplitz.numeric.systems import running_errors

BALLS = ComplexBallField(2000)


def precise(M):
    return matrix(BALLS, *M.shape, [BALLS(x.real, x.imag) for x in M.ravel().tolist()])


def assert_last_place(found, truth):
    for x, y in zip(found, truth, strict=True):
        error = abs(BALLS(x.real(), x.imag()) - y)
        assert error < abs(y) / 2**52 + QQ(2) ** -1074
        assert not (y.contains_zero() and x)


def assert_all_agree(A, M):
    n, dense = len(M), precise(M)
    inverse, det = dense.inverse(), dense.det()
    assert_last_place(A.inverse().list(), inverse.list())
    assert_last_place(A.inverse_diagonal(), inverse.diagonal())
    for j in (0, n // 3, n - 1):
        assert_last_place(A.inverse_column(j), inverse.column(j))
        assert_last_place([A.inverse_entry(5, j)], [inverse[5, j]])
    assert_last_place(A.inverse_row(2), inverse.row(2))
    assert_last_place(A.slogdet(), [det / abs(det), abs(det).log()])
    assert A.is_invertible()
    if abs(abs(det).log()) < 690:
        assert_last_place([A.det(), A.leading_minors()[7]], [det, dense[:7, :7].det()])
        assert_last_place([A.trailing_minors()[-8]], [dense[-7:, -7:].det()])


@pytest.fixture
def without_balls(monkeypatch):
    monkeypatch.setattr(rounded, "Certifier", None)
    monkeypatch.setattr(rounded, "BandCertifier", None)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", [float, complex])
def test_no_period(kind, shape, without_balls):
    assert_all_agree(*random_case(np.random.default_rng(0), 26, 26, kind, shape))


@pytest.mark.parametrize("shape", ["open", "cyclic"])
def test_zeros_are_exact(shape, without_balls):
    a, b, c = normal(np.random.default_rng(1), float, 3, 26)
    assert_all_agree(*built(26, 0 * a, b, c, shape))
    b[[3, 17]] = c[[3, 9]] = 0
    assert_all_agree(*built(26, a, b, c, shape))


def test_a_pivot_that_cancels_to_zero(without_balls):
    a, b, c = normal(np.random.default_rng(2), float, 3, 26)
    a[:3], b[:2], c[:2] = [3, 1, 3], [1, 2], [1, 1]
    A, M = built(26, a, b, c)
    assert A.leading_minors()[3] == 0
    assert_all_agree(A, M)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_any_common_scale(scale, without_balls):
    assert_all_agree(*built(26, *normal(np.random.default_rng(3), float, 3, 26) * scale))


@pytest.mark.parametrize("shape", ["open", "cyclic"])
def test_what_arrays_cannot_prove(shape):
    rng = np.random.default_rng(4)
    a, b, c = normal(rng, float, 3, 26)
    assert_all_agree(*built(26, a * 10.0 ** rng.integers(-150, 150, 26), b * 1e-90, c, shape))
    assert_all_agree(*built(26, *rng.choice([-1.0, 1.0, 2.0], (3, 26)), shape))
    assert_all_agree(*built(26, np.full(26, 0.1 * 2**0.5), *np.full((2, 26), 0.1), shape))


def test_a_minimal_solution_is_not_trusted():
    """The leading minors are powers of s / 4, and every rounding error grows 16 times a row."""
    s, n = 1 + 2.0**-40, 90
    A = T(n, np.append(s / 4, np.full(n - 1, 4.25 * s)), s)
    assert A.leading_minors() == [RDF((stored_value(s) / 4) ** i) for i in range(n + 1)]
    assert A.det() == RDF((stored_value(s) / 4) ** n)


def test_the_bounds_hold_on_a_long_chain():
    n, field = 3000, RealField(400)
    a, b = np.random.default_rng(5).uniform(-1e-3, 1e-3, (2, n)) + [[1.0], [1.0]]
    found = running_errors.leading_minors(in_doubles(T(n, a, b)._layout))
    previous, current = field(0), field(1)
    for i in range(n):
        previous, current = current, field(a[i]) * current - field(b[i - 1]) ** 2 * previous
        high, low, exponent, radius = (x[i + 1].item() for x in found.fields)
        assert (
            abs((field(high) + field(low)) * field(2) ** exponent / current - 1) <= radius < 1e-19
        )


def test_a_long_laplacian(without_balls):
    n = 10**5
    A = T(n, np.full(n, 2.0), np.full(n - 1, -1.0))
    sites = np.arange(1, n + 1)
    assert A.det() == n + 1
    assert (A.inverse_column(0).numpy() == sites[::-1] / (n + 1)).all()
    assert (np.array(A.inverse_diagonal(), float) == sites * sites[::-1] / (n + 1)).all()


def test_the_range_of_doubles():
    A = T(2000, np.full(2000, 3.0), 1.0)
    with pytest.raises(OverflowError, match="slogdet"):
        A.det()
    with pytest.raises(OverflowError, match="a minor"):
        A.leading_minors()
    column = A.inverse_column(0)
    assert column[-1] == 0 < abs(column[760]) < 2.0**-1022
    assert column[760] == T(2000, 3.0, 1.0).inverse_entry(760, 0)
    with pytest.raises(OverflowError, match="an entry"):
        T(40, np.ones(40), 1e10, 0.0).inverse()


def test_singular_matrices():
    weights = np.random.default_rng(6).integers(1, 9, 40).astype(float)
    for A in T(40, weights + np.roll(weights, 1), -weights, cyclic=True), T(41, 0.0, weights):
        assert A.det() == 0 == A.slogdet()[0] and not A.is_invertible()
        for call in (A.inverse, A.inverse_diagonal, lambda A=A: A.inverse_column(3)):
            with pytest.raises(ZeroDivisionError):
                call()


def test_a_hermitian_determinant_is_real():
    a, b, _ = normal(np.random.default_rng(7), complex, 3, 40)
    A = T(40, a.real, b, b.conj(), cyclic=True)
    assert not A.det().imag() and A.slogdet()[0] in (CDF(1), CDF(-1))
    assert not any(x.imag() for x in A.inverse_diagonal() + A.inverse().diagonal())


def test_the_inverse_against_its_entries():
    for A, place in (T(100, 1.0, 0.1, 2.0), (0, 99)), (T(3, 0.1 * 2**0.5, 0.1), (0, 0)):
        exact = (
            A.matrix()
            .apply_map(stored_value, QQ)
            .solve_right(vector(QQ, A.nrows(), {place[1]: 1}).dense_vector())[place[0]]
        )
        assert abs(stored_value(A.inverse()[place]) / exact - 1) < 2.0**-52


def test_a_cyclic_inverse_whose_two_terms_cancel():
    """Without its last site the matrix is within 1e-9 of singular."""
    a = np.full(26, 2 * np.cos(3 * np.pi / 26) + 1e-9)
    a[-1] = 0.7
    A, M = built(26, a, np.ones(26), np.append(np.ones(25), 0.3), "cyclic")
    assert_last_place(A.inverse().list(), precise(M).inverse().list())


@pytest.mark.parametrize("n", [56, 180])
def test_entries_far_below_the_largest(n):
    s = 1 + 2.0**-40
    A = T(n, 4.25 * s, s).with_entries({(0, 0): s / 4})
    truth = [RDF(-((-4) ** (n - i)) / stored_value(s)) for i in range(n)]
    assert list(A.inverse_column(-1)) == truth
