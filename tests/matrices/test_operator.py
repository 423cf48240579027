"""The operator as an object: its entries, comparison, printing and storage."""

import pytest
from session import GF, QQ, RDF, ZZ, LaurentPolynomialRing, dumps, latex, loads, matrix

from sage_ktoeplitz import BandedKToeplitz, PeriodicOperator, TridiagonalKToeplitz

J = PeriodicOperator([1, 2], 3, [4, 5], entries={(0, 0): 7, (2, 1): 0})


def test_entries_and_truncation():
    rows = [[7, 3, 0, 0], [4, 2, 3, 0], [0, 0, 1, 3], [0, 0, 4, 2]]
    assert [[J[i, j] for j in range(4)] for i in range(4)] == rows
    for n in range(5):
        assert J.truncate(n).matrix() == matrix(rows)[:n, :n]
    assert J[0, 9] == 0 and J[10**20 + 2, 10**20 + 1] == 5
    with pytest.raises(IndexError, match="no end"):
        J[-1, 0]
    with pytest.raises(TypeError, match="pair"):
        J[0]
    with pytest.raises(TypeError):
        list(J)
    for place in (0, 2), (-1, -1):
        with pytest.raises(ValueError, match="three diagonals"):
            PeriodicOperator(0, 1, entries={place: 1})


def test_comparison_and_storage():
    same = PeriodicOperator([1, 2] * 3, QQ(3), [4, 5], entries={(0, 0): 7, (2, 1): 0, (99, 99): 2})
    assert same == J and hash(same) == hash(J) and len({J, same}) == 1
    assert PeriodicOperator([1, 2], 3, [4, 5]) != J != J.truncate(9)
    assert PeriodicOperator(0, 1) != PeriodicOperator(0, 1, entries={(10**30, 10**30 + 1): 2})
    assert PeriodicOperator([0] * 9 + [1], 1) != PeriodicOperator([0] * 9 + [1] + [0] * 9, 1)
    assert PeriodicOperator(0, GF(3)(1)) != PeriodicOperator(0, GF(5)(1))
    for K in J, same, PeriodicOperator(0.5, RDF(1)):
        copy = loads(dumps(K))
        assert (copy, copy.base_ring(), copy.period()) == (K, K.base_ring(), K.period())
    assert b"operator" in dumps(J, compress=False) and b"matrices" not in dumps(J, compress=False)


def test_printing():
    assert repr(J).splitlines()[:2] == [
        "Infinite tridiagonal 2-Toeplitz matrix over Integer Ring, changed at sites 0, 1",
        "[  7   3   0   0   0 ...]",
    ]
    assert r"7 & 3 & 0 & 0 & 0 & \cdots" in latex(J) and r"\ddots" in latex(J)


def test_bloch_matrices():
    w = LaurentPolynomialRing(ZZ, "w").gen()
    assert PeriodicOperator(1, 2, 3).bloch_matrix(w) == matrix([[1 + 2 * w + 3 / w]])
    assert J.bloch_matrix(w) == matrix([[1, 3 + 5 / w], [4 + 3 * w, 2]])
    K = PeriodicOperator([1, 2, 3], [4, 5, 6], [7, 8, 9])
    assert K.bloch_matrix(3) == matrix([[1, 4, 3], [7, 2, 5], [18, 8, 3]])
    with pytest.raises(ZeroDivisionError, match="invertible"):
        K.bloch_matrix(0)


def test_a_wider_band():
    B = BandedKToeplitz(9, {0: [1, 2], 3: 5, -1: [3, 4]}).with_entries({(0, 3): 6})
    K = B.operator()
    assert K.truncate(9).matrix() == B.matrix() and K[101, 104] == 5 and K[104, 101] == 0
    assert loads(dumps(K)) == K != J and repr(K).startswith("Infinite banded 2-Toeplitz")
    assert K.bloch_matrix(2) == matrix([[1, 2 + 10], [3 + 20, 2]])
    assert K.moments(6) == [(K.truncate(20).matrix() ** e)[0, 0] for e in range(6)]
    for call in K.green, K.density_of_states, K.integrated_density, K.lyapunov_exponent:
        with pytest.raises(NotImplementedError, match="three diagonals"):
            call(0)
    for call in K.bound_states, K.moment_equation:
        with pytest.raises(NotImplementedError, match="three diagonals"):
            call()
    narrow = TridiagonalKToeplitz(9, [1, 2], 3)
    assert narrow.banded().operator() == narrow.operator()
    assert BandedKToeplitz(2, {0: [1, 2], 3: 5}).operator()[7, 10] == 5


@pytest.mark.parametrize("count", [10**6, 10**9])
def test_a_refusal_of_moments_names_no_method_of_a_finite_matrix(count):
    with pytest.raises(OverflowError, match="a lower count") as refusal:
        PeriodicOperator(1, 1).moments(count)
    assert "()" not in str(refusal.value)


def test_the_moments_of_a_wide_band_count_the_longest_walks():
    band = BandedKToeplitz(40, {-3: 1, 0: 1, 3: 2})
    assert band.operator().moments(12) == [(band.matrix() ** e)[0, 0] for e in range(12)]


def test_two_sides():
    K = PeriodicOperator([1, 2, 3], 4, [5, 6, 7], entries={(-2, -3): 9}, two_sided=True)
    assert [K[-1, -1], K[-2, -3], K[-5, -6], K[0, -1], K[-1, 1]] == [3, 9, 5, 7, 0]
    copy, half = loads(dumps(K)), PeriodicOperator([1, 2, 3], 4, [5, 6, 7])
    assert copy == K and hash(copy) == hash(K) and copy[-2, -3] == 9
    assert half != PeriodicOperator([1, 2, 3], 4, [5, 6, 7], two_sided=True) != K
    assert K.truncate(7) == half.truncate(7) and K.bands() == half.bands()
    assert "Two-sided" in repr(K) and "site -3" in repr(K) and r"\vdots" in latex(K)
    with pytest.raises(ValueError, match="two_sided"):
        K.truncate(3).transmission(0, K, 1)
    with pytest.raises(TypeError, match="two_sided"):
        PeriodicOperator(0, 1, two_sided="yes")


def test_change_ring():
    K = PeriodicOperator([1, 8], 3, entries={(-1, -1): 9}, two_sided=True).change_ring(GF(7))
    assert K.base_ring() is GF(7)
    assert K == PeriodicOperator(1, GF(7)(3), entries={(-1, -1): 2}, two_sided=True)
    with pytest.raises(OverflowError):
        PeriodicOperator(0, 10**400).change_ring(R=RDF)


def test_hill_discriminant():
    x, K = ZZ["x"].gen(), PeriodicOperator([1, 2, 3], [4, 5, 6], [7, 8, 9], entries={(0, 0): 5})
    assert K.hill_discriminant() == K.bloch_matrix().charpoly() + 4 * 5 * 6 + 7 * 8 * 9
    assert PeriodicOperator(2, 1, two_sided=True).hill_discriminant("x") == x - 2
