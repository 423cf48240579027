"""Cholesky's factor and LU, against Sage's dense matrices."""

import numpy as np
import pytest
from double_cases import SHAPES, random_case
from helpers import GAUSSIAN, T, shapes
from session import AA, CDF, GF, QQ, RBF, RDF, RR, ZZ, Zmod

from sage_ktoeplitz import BandedKToeplitz

T_RING = QQ["t"]


@pytest.mark.parametrize("ring", [ZZ, GF(5), T_RING], ids=str)
def test_lu_is_sages(ring):
    values = [0, 0, 1, -1, 2, 3] + [ring.gen()]
    for A, M in shapes(ring, values, 45, 8):
        for pivot in (None, "nonzero"):
            assert A.LU(pivot, "compact") == M.LU(pivot, "compact")
            if A.nrows():
                assert A.LU(pivot) == M.LU(pivot)
                assert A.LU(pivot)[1].base_ring() is ring.fraction_field()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", [float, complex])
def test_factors_in_doubles(kind, shape):
    for n in (1, 2, 3, 12):
        A, M = random_case(np.random.default_rng(n), n, n, kind, shape)
        assert all((x - y).norm() < 1e-12 for x, y in zip(A.LU(), A.matrix().LU(), strict=True))
        H = A + A.conjugate_transpose() + 12
        truth = np.linalg.cholesky(M + M.conj().T + 12 * np.eye(n))
        assert np.allclose(H.cholesky().numpy(), truth, 1e-13, 1e-15)
        with pytest.raises(ValueError, match="positive definite"):
            (H - 24).cholesky()


@pytest.mark.parametrize("ring", [ZZ, GAUSSIAN], ids=str)
def test_exact_cholesky_is_sages(ring):
    for A, _ in shapes(ring, [0, 1, -1, 2, ring.gen()], 12, 4):
        H = A + A.conjugate_transpose() + 6
        if H.nrows() and H.matrix().is_positive_definite():
            L, truth = H.cholesky(), H.matrix().change_ring(QQ if ring is ZZ else CDF).cholesky()
            assert L.base_ring() is truth.base_ring() or ring is not ZZ
            assert (L.dense_matrix().change_ring(CDF) - truth.change_ring(CDF)).norm() < 1e-14


def test_cholesky_with_pivots_whose_inverses_overflow():
    A = T(5, 4, 1, base_ring=RDF, cyclic=True)
    L = (A * RDF(2.0**-1030)).cholesky()
    assert np.allclose(L.numpy() * 2.0**515, A.cholesky().numpy(), 1e-9, 0)


def test_cholesky_in_other_rings():
    assert T(3, 2, -1).cholesky().base_ring() is AA
    for ring in (RR, RBF):
        L = T(5, 3, 1, base_ring=ring, cyclic=True).cholesky()
        assert L.base_ring() is ring and float(abs((L * L.transpose())[4, 0] - 1)) < 1e-14
    with pytest.raises(NotImplementedError, match="cannot decide"):
        T(3, [3, 1, QQ((3, 2))], 1, base_ring=RBF).cholesky()
    assert T(10**5, 5.0, 2.0).cholesky()[-1, -2] == 1


def test_refusals():
    for call, error, text in (
        (T(3, 2, 1, 0).cholesky, ValueError, "not Hermitian"),
        (T(3, 0, 1).cholesky, ValueError, "not positive definite"),
        (T(2, 1, 1).cholesky, ValueError, "not positive definite"),
        (lambda: T(3, 2, 1).cholesky(True), NotImplementedError, "extended"),
        (T(3, 2, 1, base_ring=Zmod(6)).LU, TypeError, "field of fractions"),
        (T(3, 2, 1, base_ring=RR).LU, TypeError, "must be exact"),
        (lambda: T(3, 2, 1, base_ring=GF(5)).LU("partial"), TypeError, "absolute value"),
        (lambda: T(3, 2, 1).LU("full"), ValueError, "pivot"),
        (lambda: T(3, 2, 1).LU(None, "lu"), ValueError, "format"),
        (T(10**18, 3, 1).LU, OverflowError, "size limit"),
        (T(10**18, 3, 1, base_ring=RDF).cholesky, OverflowError, "size limit"),
    ):
        with pytest.raises(error, match=text):
            call()


@pytest.mark.parametrize("unit", [1, 1j])
@pytest.mark.parametrize("n", [2, 3, 9, 300])
def test_cholesky_of_a_band_of_doubles(n, unit):
    a, b, c = np.random.default_rng(n).uniform(-1, 1, (3, n))
    b, c = b * unit, c * unit
    A = BandedKToeplitz(n, {0: a + 6, 1: b, -1: b.conj(), 3: c, -3: c.conj()})
    A = A.with_entries({(1, 1): 9})
    assert np.allclose(A.cholesky().numpy(), np.linalg.cholesky(A.numpy()), rtol=0, atol=1e-14)
    with pytest.raises(ValueError, match="not positive definite"):
        A.with_entries({(n - 1, n - 1): -1}).cholesky()
    with pytest.raises(ValueError, match="not Hermitian"):
        A.with_entries({(n - 1, n - 2): 5}).cholesky()


@pytest.mark.parametrize("method", ["factorized", "cholesky", "LU"])
def test_a_refusal_advises_only_what_works(method):
    with pytest.raises(OverflowError, match="slogdet") as refusal:
        getattr(T(10**18, [3, 5], 1), method)()
    assert "inverse_entry" not in str(refusal.value) and " det()" not in str(refusal.value)


def test_check_is_a_flag():
    with pytest.raises(TypeError, match="check"):
        T(2, 3, 1).solve_left([1, 1], check="no")
