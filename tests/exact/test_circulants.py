"""Circulants as polynomials, and bands of interleaved strands, against dense matrices."""

from random import Random

import pytest
from session import GF, QQ, ZZ, BandedKToeplitz, Zmod, gcd, polygen, vector

from sage_ktoeplitz import tuning


def powers_agree(T, rng):
    M, n, ring = T.matrix().dense_matrix(), T.nrows(), T.base_ring()
    v = vector(ring, [rng.randrange(5) for _ in range(n)])
    inverts = ring.is_integral_domain() and T.det() != 0
    for e in (1, 3, 40, *[-2, -40] * inverts):
        power, i, j = M**e, rng.randrange(n), rng.randrange(n)
        assert T.power_entry(e, i, j) == power[i, j] and T.power_trace(e) == power.trace()
        assert T.power_times(e, v) == power * v


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(2), GF(9), GF(101), Zmod(12), Zmod(2**70)], ids=str)
def test_circulants(ring, monkeypatch):
    monkeypatch.setattr(tuning, "CIRCULANT_DIAGONALS", 0)
    rng = Random(1)
    for n in range(2, 20):
        parts = {rng.randrange(-n, n): rng.choice([1, -1, 2]) for _ in range(rng.randint(1, 4))}
        T = BandedKToeplitz(n, parts, base_ring=ring, cyclic=True)
        M = T.matrix().dense_matrix()
        powers_agree(T, rng)
        if not ring.is_integral_domain():
            continue
        assert (T.rank(), T.det()) == (M.rank(), M.det())
        if T.is_invertible() and ring.is_finite():
            order = T.multiplicative_order()
            assert M**order == 1 and all(M ** (order // p) != 1 for p in order.prime_divisors())


def test_a_singular_circulant_has_no_negative_power():
    with pytest.raises(ZeroDivisionError):
        BandedKToeplitz(6, {0: 1, 1: -1}, cyclic=True).power_entry(-100, 0, 0)


def test_long_circulants():
    n, x = 2000, polygen(GF(101))
    ladder = BandedKToeplitz(n, {0: 3, 1: -1, -1: -1, n // 2: -1}, cyclic=True, base_ring=GF(101))
    assert ladder.nullity() == gcd(3 - x - x ** (n - 1) - x ** (n // 2), x**n - 1).degree()
    # Squaring doubles the offsets modulo 2.
    rule = BandedKToeplitz(10001, {1: 1, -1: 1}, cyclic=True, base_ring=GF(2))
    image = rule.power_times(2**60, [1] + [0] * 10000)
    assert set(image.support()) == {2**60 % 10001, -(2**60) % 10001}


@pytest.mark.parametrize("ring", [GF(2), GF(7), GF(9)], ids=str)
def test_remainders_serve_any_size(ring):
    rng = Random(4)
    for n in range(30, 50):
        parts = {d: ring.gen() * rng.randrange(3) + 1 for d in (-2, 0, 1, rng.randint(3, 5))}
        T = BandedKToeplitz(n, parts, base_ring=ring, cyclic=True)
        assert (T.rank(), T.det()) == (T.matrix().dense_matrix().rank(), T.matrix().det())
    # The roots of (1 - x)(1 - x^300) that are roots of unity of order dividing n.
    far = {0: 1, 1: -1, 300: -1, 301: 1}
    assert BandedKToeplitz(10**18, far, cyclic=True).nullity() == 100
