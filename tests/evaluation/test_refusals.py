"""What cannot fit is refused before it starts."""

import itertools

import numpy as np
from helpers import capped, error
from session import (
    ZZ,
    DeterminantSequence,
    TridiagonalKToeplitz,
    size_limit,
)

K = TridiagonalKToeplitz


@capped
def test_a_precision_past_the_limit():
    error(OverflowError, lambda: K(6, [1, 2], [1, 3]).eigenvalue(0, prec=10**12))


@capped
def test_huge_entries_in_few_rows():
    error(OverflowError, K(50, ZZ(1) << 4 * 10**8, 1).det)


@capped
def test_a_huge_result_from_one_period():
    error(OverflowError, K.universal(48, 48).det)


@capped
def test_a_float_charpoly_out_of_range():
    error(OverflowError, K(10**5, 2.0, -1.0).charpoly)


@capped
def test_a_huge_slice():
    error(OverflowError, lambda: K(2 * 10**7, [1, 2], 1)[:, :])


@capped
def test_listing_an_endless_sequence():
    error((TypeError, ValueError, OverflowError), lambda: list(DeterminantSequence(3, 1)))
    assert list(itertools.islice(DeterminantSequence(2, -1), 3)) == [1, 2, 3]


@capped
def test_a_byte_limit_taken_for_a_time_limit():
    with size_limit(10**6):
        assert len(K(17000, np.linspace(0, 1, 17000), 1.0).eigenvalues()) == 17000
