"""Reading matrices, with the least period or with a given one."""

from random import Random

import pytest
from helpers import T, dense, random_shapes
from session import RBF, ZZ, Zp, matrix


def test_a_given_period_keeps_the_matrix():
    for _, rows in random_shapes(Random(0), ZZ, [0, 1, 2], 60, 12):
        M = dense(ZZ, rows)
        for k in (1, 2, 5, 20):
            A = T.from_matrix(M, period=k)
            assert A.matrix() == M and A.period() == max(min(k, M.nrows()), 1)


def test_the_commonest_pattern_is_taken():
    M = matrix([[1, -1, 0, 0], [-1, 2, -1, 0], [0, -1, 2, -1], [0, 0, -1, 1]])
    assert T.from_matrix(M, period=1).periodic_diagonals() == ((2,), (-1,), (-1,))
    M = T(11, [3, 4], 1).matrix()
    M[4, 4] = 9
    assert T.from_matrix(M, period=2).periodic_diagonals()[0] == (3, 4)


def test_a_guessed_period_is_refused_where_it_is_continued():
    A = T.from_matrix(T(4, [1, 2, 3, 1], 1).matrix())
    for call in (A.bands, A.T.transfer_matrix, (2 * A).det_sequence):
        with pytest.raises(ValueError, match="period=k"):
            call()
    assert A.det() == 1 and len(T.from_matrix(T(7, [1, 2, 3], 1).matrix()).bands()) == 3


def test_inexact_entries_keep_their_precision():
    ring = Zp(5)
    A = T.from_matrix(T(4, [ring(1, 3), ring(1, 5)], ring(0, 2)))
    assert A.period() == 2 and [x.precision_absolute() for x in A[1]][:3] == [2, 5, 2]
    assert T.from_matrix(T(4, RBF(0).add_error(1), 1))[2, 2].rad() >= 1
