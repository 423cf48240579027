"""The rank at any size, from which of the diagonal blocks are singular."""

import itertools
from random import Random

import pytest
from helpers import dense, random_matrix, shapes
from sage.rings.lazy_series_ring import LazyPowerSeriesRing
from session import (
    GF,
    QQ,
    RDF,
    SR,
    ZZ,
    BandedKToeplitz,
    TridiagonalKToeplitz,
    vector,
)

HUGE = 10**18


SPARSE = [0, 0, 1, 1, -1, 2]


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(2), GF(3)], ids=str)
def test_rank_kernel_and_singular_systems(ring):
    rng = Random(2)
    for T, M in shapes(ring, SPARSE, 450, 12):
        n = M.nrows()
        assert T.rank() == M.rank()
        assert T.right_kernel() == M.right_kernel()
        assert len(T.eigenspace_generators(0)) == n - M.rank()
        right = M * vector(ring, [rng.randint(-3, 3) for _ in range(n)])
        for extend in (True, False):
            x = T.solve_right(right, extend=extend)
            assert M * x == right
            assert x.base_ring() is (ring.fraction_field() if extend else ring)
        other = vector(ring, [rng.randint(-1, 1) for _ in range(n)])
        if other in M.column_space():
            assert M * T.solve_right(other, extend=False) == other
        else:
            with pytest.raises(ValueError, match="no solutions"):
                T.solve_right(other, extend=False)


def test_rank_of_long_reducible_chains():
    rng = Random(3)
    for _ in range(250):
        n, k = rng.randint(20, 45), rng.randint(1, 6)
        T, rows = random_matrix(
            rng, GF(3), [0, 0, 1, 2], n, k, rng.randint(0, 2), rng.random() < 0.3
        )
        assert T.rank() == dense(GF(3), rows).rank()


@pytest.mark.parametrize("ring", [ZZ, QQ], ids=str)
def test_rank_and_singularity_at_a_huge_size(ring):
    """Nullity is eventually affine along every step of 12 periods, which two small sizes fix."""
    rng, singular = Random(0), 0
    for _ in range(120):
        k, r = rng.randint(1, 3), rng.randint(0, 35)
        diagonals = [[rng.choice([0, 0, 1, -1, 2, 3]) for _ in range(k)] for _ in range(3)]
        entries = rng.choice([{}, {(0, 0): 1}, {(-1, -1): 2, (1, 2): 0}])

        def build(n, diagonals=diagonals, entries=entries):
            return TridiagonalKToeplitz(n, *diagonals, base_ring=ring).with_entries(entries)

        first, second = (n - build(n).matrix().change_ring(QQ).rank() for n in (72 + r, 144 + r))
        T = build(72 * 10**16 + r)
        nullity = first + (second - first) * (10**16 - 1)
        assert T.nrows() - T.rank() == nullity
        assert T.is_eigenvalue(0) == (nullity > 0)
        units = all(abs(build(n).det()) == 1 for n in (72 + r, 144 + r, 216 + r))
        assert T.is_invertible() == (units if ring is ZZ else not nullity)
        singular += nullity > 0
    assert 20 < singular < 100


def test_a_zero_far_along_a_double_root():
    n = 10**18
    T = TridiagonalKToeplitz(n, 4 * n, 2 * n).with_entries({(0, 0): 2 * n - 2})
    assert T.is_eigenvalue(0) and T.rank() == n - 1
    assert (
        not TridiagonalKToeplitz(n + 1, 4 * n, 2 * n)
        .with_entries({(0, 0): 2 * n - 2})
        .is_eigenvalue(0)
    )


def test_cyclic_matrices_at_a_huge_size():
    assert TridiagonalKToeplitz(HUGE, 5, -2, -3).cyclic().rank() == HUGE - 1
    assert TridiagonalKToeplitz(HUGE, 0, 3).cyclic().rank() == HUGE - 2
    assert TridiagonalKToeplitz(HUGE, 7, -2, -3).cyclic().rank() == HUGE


def test_cuts_in_a_cyclic_matrix_whose_period_does_not_divide_the_size():
    for n, extra in itertools.product((101, 102, 104), ({(6, 5): 0}, {(9, 8): 0})):
        changes = {(0, -1): 1, (-1, 0): 1, (5, 6): 0, **extra}
        T = TridiagonalKToeplitz(n, [0, 0, 1], 1, base_ring=GF(3)).with_entries(changes)
        assert T.rank() == T.matrix().rank()
    # One zero on each off-diagonal, and a zero row.
    changes = {(5, 6): 0, (5, 5): 0, (5, 4): 0}
    T = TridiagonalKToeplitz(10**18, 3, 1, cyclic=True).with_entries(changes)
    assert T.rank() == 10**18 - 1


def test_the_rank_of_symbolic_bands():
    pi, root = SR(-1).arccos(), SR(2).sqrt()
    assert BandedKToeplitz(12, {0: pi, 2: 1, -1: root, 1: 2}).rank() == 12
    assert BandedKToeplitz(12, {0: pi + root, 2: -pi, -1: -root}, cyclic=True).rank() == 11
    decimals = {1: RDF(0.7), -1: RDF(-0.7), 2: RDF(0.3), 0: RDF(-0.3)}
    assert BandedKToeplitz(6, decimals, cyclic=True, base_ring=SR).rank() == 4


def test_a_determinant_that_is_plainly_not_zero_settles_the_rank():
    z = LazyPowerSeriesRing(QQ, "z").gen()
    assert BandedKToeplitz(7, {0: 1 / (1 - z), 2: z, -1: 1}).rank() == 7
