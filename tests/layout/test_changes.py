"""Changed entries stay apart from the period."""

from helpers import capped, error
from session import (
    QQ,
    ZZ,
    TridiagonalKToeplitz,
    matrix,
)

K, HALF = TridiagonalKToeplitz, QQ(1) / 2


@capped
def test_a_change_that_equals_the_pattern_at_this_size():
    S = K(4, [1, 2], -1).with_entries({(-1, -1): 2}).det_sequence()
    assert S[:8] == [1, 2, 1, 1, -1, -2, -1, -1]


@capped
def test_a_change_that_leaks_into_the_period():
    small, large = (K(n, [1, 2, 3], 1, cyclic=True).with_entries({(0, 0): 9}) for n in (3, 6))
    assert small.bands() == large.bands()


@capped
def test_an_overwritten_entry_that_still_counts():
    T = K(3, [HALF, 1], 1).with_entries({(0, 0): 1, (2, 2): 1})
    assert T.change_ring(ZZ) == K(3, 1, 1)


@capped
def test_a_period_guessed_from_one_repeat():
    M = matrix(8, 8, lambda i, j: {0: 2, 1: -1}.get(abs(i - j), 0))
    M[7, 6] = -2  # The Cartan matrix of type B.
    assert K.from_matrix(M, period=1).det_sequence()[2:12] == [2] * 10
    assert "period=k" in error(ValueError, K.from_matrix(M).det_sequence)


@capped
def test_a_hash_that_ignores_the_changes():
    T = K(1000, 2, -1)
    assert len({hash(T.with_entries({(500, 500): x})) for x in range(300)}) > 290
