"""Singular values and condition numbers, against NumPy and mpmath."""

from random import Random

import mpmath
import numpy as np
import pytest
from float_bands import beam, random_matrices
from session import CDF, GF, RDF, Infinity

from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz
from sage_ktoeplitz.numeric.singular import two_norm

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
            assert abs(two_norm(B._layout) - expected) <= 1e-14 * expected
    assert two_norm(BandedKToeplitz(9, {2: 0.0})._layout) == 0
    assert two_norm(beam(10**9)._layout) == 16
