"""Generalized eigenproblems, against SciPy, closed forms and the definition."""

import numpy as np
import pytest
import scipy.linalg
from session import AA, CDF, GF, QQ, RBF, RealField, TridiagonalKToeplitz, Zmod, pi

T = TridiagonalKToeplitz
RANDOM = np.random.default_rng(0)
A, B = RANDOM.uniform(-1, 1, 60), RANDOM.uniform(0.1, 1, 60)
Z = B * np.exp(1j * A)

DEFINITE = {
    "small": (T(7, [1.0, -2], 3), T(7, [4.0, 5, 6], 1)),
    "no period": (T(60, A, B[1:]), T(60, 3 + A, A[1:])),
    "complex": (T(60, A, Z[1:], Z[1:].conj()), T(60, 3, 1j, -1j)),
    "corners in one": (T(60, A, B, cyclic=True), T(60, 4.0, 1)),
    "corners in the other": (T(9, 1.0, 2).with_entries({(0, 0): 7}), T(9, 4.0, 1, cyclic=True)),
    "light masses": (T(50, 2.0, -1), T(50, [1e-3, 2e-3], 0)),
}


@pytest.mark.parametrize("name", DEFINITE)
def test_definite_pencils(name):
    S, M = DEFINITE[name]
    n, truth = S.nrows(), scipy.linalg.eigh(S.numpy(), M.numpy(), eigvals_only=True)
    tolerance = 1e-13 * abs(truth).max()
    for found in (S.eigenvalues(M), S.eigenvalues(other=M.matrix()), S.eigenvalues(M.numpy())):
        assert abs(np.array(found, complex) - truth).max() < tolerance
    for i in (0, n - 1):
        assert abs(S.eigenvalue(i, other=M) - truth[i]) < tolerance
    for i in (1, n // 2):
        assert S.eigenvalue_count((truth[i] + truth[i - 1]) / 2, other=M) == i
    triples = S.eigenvectors_right(M)
    assert abs(np.array([x for x, _, _ in triples], complex) - truth).max() < tolerance
    for x, (v,), _ in triples[::7]:
        assert (S * v - x * (M * v)).norm() < tolerance and abs(v.norm() - 1) < 1e-14


def test_finite_elements_at_any_size():
    field = RealField(300)
    for n in (5, 10**12 + 1):
        S, M = T(n, 2, -1), T(n, 4, 1) / 6
        for i in (0, n - 1):
            cosine = (field.pi() * (i + 1) / (n + 1)).cos()
            assert abs(S.eigenvalue(i, 80, M) * (2 + cosine) / (6 - 6 * cosine) - 1) < 2.0**-78
        assert S.eigenvalue(n // 2, other=M) == 3 and S.eigenvalue_count(3, other=M) == n // 2
    assert T(5, 2, -1).eigenvalue_count(pi, other=T(5, 4, 1) / 6) == 3
    assert T(5, RBF(1) / 3, 1).eigenvalue_count(0.1, other=T(5, AA(5).sqrt(), 1)) == 2
    assert T(3, 1, 0).eigenvalue(-1, other=T(3, [1, QQ(10) ** -40], 0)) == 1e40


def test_all_beside_a_huge_entry():
    S, M = T(60, A, B[1:]).with_entries({(0, 0): 1e30}), T(60, 4.0, 1)
    truth = scipy.linalg.eigh(S.numpy()[1:, 1:], M.numpy()[1:, 1:], eigvals_only=True)
    *small, huge = S.eigenvalues(M)
    assert abs(np.array(small) - truth).max() < 1e-14
    assert abs(huge / S.eigenvalue(-1, other=M) - 1) < 1e-14


@pytest.mark.parametrize("n", [6, 55])
def test_any_pencil_of_floats(n):
    S, M = T(n, A[:n], B[1:n], -A[1:n]), T(n, 1 + B[:n], 1j, 0.5)
    truth = np.sort_complex(scipy.linalg.eigvals(S.numpy(), M.numpy()))
    assert abs(np.array(S.eigenvalues(M)) - truth).max() < 1e-11
    for x, (v,), _ in S.eigenvectors_left(M)[::5]:
        assert (v * S - x * (v * M)).norm() < 1e-12
    *finite, last = S.eigenvalues(T(n, 1.0, 0).with_entries({(0, 0): 0}))
    assert abs(CDF(last)).is_infinity() and max(map(abs, finite)) < 1e3
    with pytest.raises(ValueError, match="every x"):
        T(n, [0.0, 1], 0).eigenvalues(T(n, [0.0, 2], 0))


def test_high_precision():
    field = RealField(120)
    S, M = T(4, 2, -1, 3, base_ring=field), T(4, [1, 2, 0, 1], 0)
    for (top, bottom), (v,), _ in S.eigenvectors_right(M, homogeneous=True):
        assert (bottom * (S * v) - top * (M * v)).norm() < 2.0**-110 and abs(
            v.norm() - 1
        ) < 2.0**-110


@pytest.mark.parametrize("ring", [QQ, GF(7), Zmod(7)], ids=str)
def test_exact_pencils(ring):
    S, M = T(4, [1, 2], 1, 3, base_ring=ring), T(4, 3, 1, 1, base_ring=ring, cyclic=True)
    quotient = (M.matrix().inverse() * S.matrix()).change_ring(QQ if ring is QQ else GF(7))
    assert sorted(map(str, S.eigenvalues(M))) == sorted(map(str, quotient.eigenvalues()))
    assert len(S.eigenvalues(False, other=M)) == len(quotient.eigenvalues(extend=False))
    D, P = S.eigenmatrix_right(M)
    assert quotient.change_ring(P.base_ring()) * P == P * D and P.rank() == 4
    assert T(2, 1, 0, base_ring=ring).eigenvalues(T(2, [2, 0], 0)) == [ring(1) / 2]


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda S: S.eigenvalue(0, other=T(4, 1, 1)), ValueError, "not positive definite"),
        (lambda S: S.eigenvalue(0, other=T(4, 2, 1, cyclic=True)), ValueError, "not positive"),
        (lambda S: S.eigenvalue(0, other=T(4, 9, 1, 2)), ValueError, "not positive definite"),
        (lambda S: T(4, 1, 1, 2).eigenvalue_count(0, other=S), ValueError, "not Hermitian"),
        (lambda S: S.eigenvalues(T(5, 1, 0)), ValueError, "4 x 4"),
        (lambda S: S.eigenvalue(0, other=2), TypeError, "must be a matrix"),
        (lambda S: S.eigenvalues(S, other=S), TypeError, "twice"),
        (lambda S: S.change_ring(Zmod(6)).eigenvalues(S), NotImplementedError, "domain"),
        (lambda S: (0 * S).eigenvalues(0 * S), ValueError, "every x"),
        (lambda S: T(10**7, 1j, 1).eigenvalues(T(10**7, 4, 1)), OverflowError, "size limit"),
    ],
)
def test_bad_input(call, error, cause):
    with pytest.raises(error, match=cause):
        call(T(4, 2, -1))


def test_a_pencil_far_from_normal():
    n = 52
    truth = 1 + 2 * np.cos(np.arange(n, 0, -1) * np.pi / (n + 1))
    S, M = T(n, 1.0, 8, 0.125), T(n, 2.0, 0)
    for found in (S.eigenvalues(M), [x for x, _, _ in S.eigenvectors_right(M)]):
        assert abs(np.array(found, complex) - truth / 2).max() < 1e-14


@pytest.mark.parametrize(("n", "cyclic"), [(9, False), (51, False), (51, True)])
def test_modes_beside_a_huge_entry(n, cyclic):
    S, M = T(n, 2.0, -1, cyclic=cyclic).with_entries({(n // 2, n // 2): 1e30}), T(n, 4.0, 1)
    stiffness, mass = (np.delete(np.delete(x.numpy(), n // 2, 0), n // 2, 1) for x in (S, M))
    truth, triples = scipy.linalg.eigh(stiffness, mass)[0], S.eigenvectors_right(M)[:-1]
    values = np.array([x for x, _, _ in triples], float)
    columns = np.delete(np.array([v.numpy() for _, (v,), _ in triples]).T, n // 2, 0)
    assert abs(values - truth).max() < 1e-14 and np.linalg.cond(columns) < 10
    assert abs(stiffness @ columns - mass @ columns * values).max() < 1e-13
