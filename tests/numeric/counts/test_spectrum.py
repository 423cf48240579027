"""Counts and eigenvalues of joined matrices, wells, strands and pencils, by every way."""

from fractions import Fraction

import numpy as np
import pytest
from applied_chains import KINDS, chain_and_band, diagonals
from scipy.linalg import eigh, eigvalsh_tridiagonal
from session import CBF, QQ, RBF, RDF

from sage_ktoeplitz import BandedKToeplitz as B
from sage_ktoeplitz import TridiagonalKToeplitz as K
from sage_ktoeplitz import tuning

HALF = QQ((1, 2))


@pytest.fixture(params=["doubles", "balls", "angles"])
def way(request, monkeypatch):
    monkeypatch.setattr(tuning, "DOUBLE_PIVOTS", 500 * (request.param == "doubles"))
    monkeypatch.setattr(tuning, "BALL_PIVOTS", 500 * (request.param != "angles"))


def exact_count(a, b, c, x):
    count, carry = 0, 0
    for y, upper, lower in zip(a, [*b, 0], [*c, 0], strict=True):
        pivot = Fraction(y) - x - carry
        count, carry = count + (pivot < 0), Fraction(upper) * Fraction(lower) / pivot
    return count


@pytest.mark.parametrize("kind", [x for x in KINDS if x not in ("gain", "convection")])
def test_what_users_bring(kind, way):
    parts = diagonals(kind, 36)
    chain, band = chain_and_band(*parts)
    for i in 0, 17, 35:
        value = chain.eigenvalue(i)
        x = Fraction(float(value))
        low, high = x - abs(x) / 2**52, x + abs(x) / 2**52
        assert exact_count(*parts, low) <= i < exact_count(*parts, high)
        assert band.eigenvalue(2 * i + 1) == value
        assert band.eigenvalue_count(QQ(high)) == 2 * exact_count(*parts, high)


@pytest.mark.parametrize("cyclic", [False, True])
def test_joined_matrices_against_lapack(cyclic, way):
    chain = K.join([K(41, [1, -2], [2, 1]), K(1, 5, 1), K(30, [0, 1, 3], [1, 0, 2]), K(25, -1, 3)])
    band = B.join([B(30, {-2: 1, 0: [1, 2], 2: 1}), B(31, {-1: 2, 0: [0, 1, -3], 1: 2})])
    for T in (x.with_entries({(0, -1): 2, (-1, 0): 2} if cyclic else {}) for x in (chain, band)):
        n, values = T.nrows(), np.linalg.eigvalsh(T.numpy())
        mass = K.join([K(20, 4, 1), K(n - 20, [3, 5], 1)])
        generalized = eigh(T.numpy(), mass.numpy(), eigvals_only=True)
        for x in -2.3, 0.1, 3.7:
            assert T.eigenvalue_count(x) == (values < x).sum()
            assert T.eigenvalue_count(x / 4, mass) == (generalized < x / 4).sum()
        assert abs(T.eigenvalue(n // 3) - values[n // 3]) < 1e-13
        assert abs(T.eigenvalue(2, other=mass) - generalized[2]) < 1e-13


@pytest.mark.parametrize("m", [100, 10**9])
def test_the_mode_between_mirrored_dimers(m):
    left = K(2 * m, 3 * HALF, [-1, -HALF]).with_entries({(0, 0): 1})
    right = K(2 * m, 3 * HALF, [-1, -HALF]).with_entries({(-1, -1): 1})
    T = K.join([left, K(1, 1, 0), right], -HALF)
    assert abs(T.eigenvalue(2 * m) - (9 - 17**0.5) / 4) < 1e-15
    assert T.inertia() == (4 * m, 0, 1)


@pytest.mark.parametrize("ripple", [0, 0.01])
def test_a_well_of_1000_sites(ripple):
    depths = -0.1 + ripple * np.cos(np.arange(1000))
    T = K(10**9, 0, -1).with_entries(
        {(5 * 10**8 + i,) * 2: x for i, x in enumerate(depths.tolist())}
    )
    window = eigvalsh_tridiagonal(np.pad(depths, 1000), -np.ones(2999), "i", (0, 0))
    assert abs(T.eigenvalue(0) - window[0]) < 1e-13


def test_a_superlattice_of_many_pieces():
    T = K.join([K(11, 0, -1), K(9, [1, 2], -1)] * 60)
    values = eigvalsh_tridiagonal(T.numpy().diagonal(), -np.ones(1199))
    assert T.eigenvalue_count(0.3) == (values < 0.3).sum()
    long = K.join([K(10**9, 0, -1), K(10**9, 9, -1)] * 60)
    assert long.eigenvalue_count(4) == 60 * 10**9


def test_unequal_strands_that_are_not_symmetric():
    T = B(2 * 10**9 + 1, {0: [0, 10], 2: [4, 1], -2: 1})
    assert T.eigenvalue_count(5) == 10**9 + 1 and T.inertia()[1:] == (5 * 10**8, 1)
    assert T.eigenvalue(0) == -4 and not T.is_positive_semidefinite()
    wide = B(41, {0: [RBF(1) / 3, 10], 2: 1, -2: 1})
    assert wide.eigenvalue_count(5) == 21 and abs(wide.eigenvalue(10, 40) - 1 / 3) < 1e-11
    with pytest.raises(ValueError, match=r"\[1, 3\] and \[3, 1\]"):
        B(9, {0: 1, 2: [1, -1], -2: 1}, base_ring=RDF).eigenvalue_count(0)


@pytest.mark.parametrize("n", [10, 100, 10**9])
def test_hermitian_matrices_of_complex_balls(n):
    expected = 1 - 17**0.5 / 2 * np.cos(np.pi / (n + 1))
    assert abs(K(n, 1, CBF(1, 0.25), CBF(1, -0.25)).eigenvalue(0) - expected) < 1e-15
    wide = K(n, 1, CBF(1, 0.25), CBF(1, -0.25)) / 3
    assert abs(wide.eigenvalue(0, 40) - expected / 3) < 1e-11


def test_the_error_is_a_plain_value_error():
    for T in K(5, 0, 1, -1), B(5, {1: 1, 2: 1, -1: 1}):
        with pytest.raises(ValueError, match="cannot be counted") as error:
            T.eigenvalue(0)
        assert error.type is ValueError
