"""Normal forms, powers and the exponential at other bandwidths, against dense matrices."""

from random import Random

import numpy as np
import pytest
from scipy.linalg import expm
from session import GF, QQ, RDF, ZZ, BandedKToeplitz, I, Zmod, binomial, gcd, matrix, vector

OFFSETS = [(0, 1, 2, -1), (-2, 2), (0, 3), (0,), (-3, -1, 0, 1), (0, -1, -2)]


def bands(rng, ring, pool, largest):
    """Yield open, changed and cyclic bands, each with its matrix written from the definition."""
    for index in range(3 * len(OFFSETS)):
        k, cyclic = rng.randint(1, 3), index % 3 == 2
        n = k * rng.randint(1, largest // k)
        parts = {d: [ring(rng.choice(pool)) for _ in range(k)] for d in OFFSETS[index // 3]}
        M = matrix(ring, n, n)
        for d, part in parts.items():
            for t in range(n if cyclic else n - abs(d)):
                M[(t - min(d, 0)) % n, (t + max(d, 0)) % n] += part[t % k]
        B = BandedKToeplitz(n, parts, base_ring=ring, cyclic=cyclic)
        if index % 3 == 1:
            i = rng.randrange(n)
            M[i, max(i - 1, 0)] = 2
            B = B.with_entries({(i, max(i - 1, 0)): 2})
        yield B, M


def test_normal_forms():
    for B, M in bands(Random(0), ZZ, [0, 1, 2, -2, 4, 6], 60):
        expected = M.elementary_divisors()
        assert B.elementary_divisors() == expected
        assert B.change_ring(Zmod(24)).elementary_divisors() == [gcd(d, 24) for d in expected]
    for ring in QQ, GF(2):
        for B, M in bands(Random(1), ring, [0, 0, 1, -1], 14):
            f = B.minpoly()
            assert f(M) == 0 and all((f // g)(M) != 0 for g, _ in f.factor())
            for e in 1, 2, 14:
                nullity = sum(min(size, e) * count for size, count in B.jordan_blocks(0))
                assert nullity == M.nrows() - (M**e).rank()


@pytest.mark.parametrize("ring", [ZZ, GF(101)], ids=str)
def test_powers(ring):
    rng = Random(2)
    for B, M in bands(rng, ring, [0, 1, 2, 3, -1], 45):
        n = M.nrows()
        v = vector(ring, range(n))
        for e in [2, 5, 10**12 if ring.is_finite() else 50] + [-2] * bool(M.det()):
            P, i = M**e, rng.randrange(n)
            assert B.power_trace(e) == P.trace() and B.power_times(e, v) == P * v
            for j in range(n) if 0 < e < 9 else rng.choices(range(n), k=2):
                assert B.power_entry(e, i, j) == P[i, j]


def test_a_long_band():
    B = BandedKToeplitz(10**18, {2: 1, -1: 1})
    assert B.power_entry(900, 10**9, 10**9) == binomial(900, 300)
    assert B.cyclic().power_trace(90) == 10**18 * binomial(90, 30)
    wide = BandedKToeplitz(10**18, dict.fromkeys(range(-12, 13), 1), cyclic=True)
    assert wide.power_trace(2) == 25 * 10**18
    assert BandedKToeplitz(10**18, {2: 1, -2: 1}).exp_entry(0, 1) == 0


def test_exponential():
    rng = Random(3)
    for B, M in bands(rng, ZZ, [0, 1, -1, 2], 24):
        n, E = M.nrows(), expm(np.array(M.numpy(float)) * -1j)
        i, j, scale = rng.randrange(n), rng.randrange(n), 1e-12 * np.linalg.norm(E)
        assert abs(complex(B.exp_entry(i, j, -I)) - E[i, j]) < scale
        assert np.linalg.norm(B.exp_times(vector(RDF, np.eye(n)[j]), -I) - E[:, j]) < scale
        assert np.allclose(B.change_ring(RDF).exp().numpy(), expm(np.array(M.numpy(float))))


def test_powers_of_fifteen_diagonals_need_no_determinant():
    lines = {d: [QQ((d % 3 + 1, 8)), QQ((d % 5 - 2, 16))] for d in range(-7, 8)}
    B = BandedKToeplitz(40, lines)
    F, v = B.change_ring(RDF), vector(QQ, range(40))
    for e in (300, -3, -50):
        P = B.matrix().dense_matrix() ** e
        assert B.power_entry(e, 3, 9) == P[3, 9] and B.power_trace(e) == P.trace()
        assert F.power_entry(e, 3, 9) == RDF(P[3, 9]) and F.power_trace(e) == RDF(P.trace())
    assert (F.power_times(-50, v) - P * v).norm() < 1e-15 * (P * v).change_ring(RDF).norm()
    ones = BandedKToeplitz(8, dict.fromkeys(range(-7, 8), 1))
    with pytest.raises(ZeroDivisionError, match="singular"):
        ones.power_entry(-2, 0, 0)
    # At the first precision, balls cannot tell this matrix from a singular one.
    tiny = QQ((1, 2**400))
    B = ones.with_entries({(i, i): 4 for i in range(6)} | {(6, 0): 0, (7, 0): tiny, (0, 7): 5})
    truth = (B.matrix().dense_matrix() ** -2).trace()
    assert B.change_ring(RDF).power_trace(-2) == RDF(truth)


def test_no_walk_crosses_a_barrier_round_a_wide_cycle():
    n = 10**18
    B = BandedKToeplitz(n, {1: 1, 2: 1}, cyclic=True)
    cut = B.with_entries({(4, 6): 0, (5, 6): 0, (5, 7): 0})
    assert cut.exp_entry(3, n // 2) == 0 != cut.exp_entry(-1, 5)
    assert cut.power_entry(3, 2, 5) == 1 and cut.power_entry(3, 2, 6) == 0
