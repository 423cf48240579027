"""Matrices that fall into strands, and joined matrices, against dense ones."""

from random import Random

import pytest
from session import GF, QQ, ZZ, BandedKToeplitz, Zmod, prod, vector

B = BandedKToeplitz


def random_matrices(rng, ring, count):
    """Yield joined, changed and cyclic bands, of which most have several strands."""
    for index in range(count):
        g, cyclic, pieces = rng.choice([1, 1, 2, 3, 5]), index % 3 == 0, []
        offsets = {0, *(g * d for d in rng.sample(range(-2, 3), rng.randint(1, 3)))}
        for _ in range(1 if cyclic else rng.randint(1, 3)):
            k = rng.randint(1, 3)
            parts = {d: [rng.choice([0, 1, 1, -1, 2]) for _ in range(k)] for d in offsets}
            pieces.append(
                B(
                    rng.randint(1, 12) if not cyclic else rng.randint(1, 3) * g * k,
                    parts,
                    base_ring=ring,
                )
            )
        T = B.join(pieces)
        if index % 4 == 1:
            i = rng.randrange(T.nrows())
            T = T.with_entries({(i, i): 3})
        yield T.cyclic() if cyclic else T


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(3), Zmod(12)], ids=str)
def test_values_and_lists(ring):
    rng = Random(1)
    for T in random_matrices(rng, ring, 24):
        n, M = T.nrows(), T.matrix().dense_matrix()
        lift, v = M.change_ring(ZZ), vector(ring, range(n))
        i, j, adjugate = rng.randrange(n), rng.randrange(n), lift.adjugate().change_ring(ring)
        assert T.det() == ring(lift.det())
        assert T.adjugate() == adjugate and T.adjugate_entry(i, j) == adjugate[i, j]
        assert T.leading_minors() == [ring(lift[:m, :m].det()) for m in range(n + 1)]
        assert prod(x.charpoly() ** m for x, m in T.diagonal_blocks()) == T.charpoly()
        for e in (2, 5, 90):
            assert T.power_entry(e, i, j) == (M**e)[i, j] and T.power_trace(e) == (M**e).trace()
            assert T.power_times(e, v) == M**e * v
        if T.is_invertible():
            assert list(T.inverse_diagonal()) == (adjugate * T.det().inverse_of_unit()).diagonal()


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(3)], ids=str)
def test_ranks_and_normal_forms(ring):
    rng = Random(2)
    for T in random_matrices(rng, ring, 24):
        n, M = T.nrows(), T.matrix().dense_matrix()
        assert T.rank() == M.rank() and T.right_kernel() == M.right_kernel()
        assert T.minpoly() == M.change_ring(ring.fraction_field()).minpoly()
        assert sum(size * count for size, count in T.jordan_blocks(0)) == (M**n).nullity()
        assert ring is not ZZ or T.elementary_divisors() == M.elementary_divisors()
        if T.det():
            i, j = rng.randrange(n), rng.randrange(n)
            assert T.power_entry(-2, i, j) == (M**-2)[i, j]


def test_far_diagonals_are_narrow_matrices():
    g, ring = 10**4, GF(7)
    T, narrow = (B(10 * s, {0: 2, s: 1, -s: 1}, base_ring=ring) for s in (g, 1))
    assert T.det() == ring(11) ** g and T.minpoly() == narrow.minpoly()
    assert T.multiplicative_order() == narrow.multiplicative_order()
    assert T.power_entry(10**9, 3, 2 * g + 3) == narrow.power_entry(10**9, 0, 2)
    assert (T - 3).nullity() == g * (narrow - 3).nullity()


def test_long_pieces():
    ring, m = GF(10007), 10**9
    beam, other = {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}, {-2: [1, 2], 0: [5, 3], 1: 1, 2: 3}
    whole = B(2 * m + 1, beam, base_ring=ring)
    halves = B.join([B(m, beam, base_ring=ring), B(m + 1, beam, base_ring=ring)])
    for call in (B.det, B.rank, B.elementary_divisor_counts, lambda T: T.power_trace(7)):
        assert call(halves) == call(whole)
    T = B.join([whole, B(m, other, base_ring=ring)])
    # Laplace's expansion along the first row after the seam.
    i = 2 * m + 1
    assert T.det() == sum(T[i, j] * T.adjugate_entry(j, i) for j in range(i - 2, i + 3)) != 0
