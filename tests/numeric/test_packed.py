"""Arithmetic on a long period of doubles, against NumPy's on the dense matrices."""

import numpy as np
import pytest
from helpers import T
from session import CDF, dumps, loads

from sage_ktoeplitz.numeric.arrays import is_packed


@pytest.mark.parametrize("cyclic", [False, True])
def test_arithmetic_stays_in_arrays(cyclic):
    a, b, c = np.random.default_rng(0).normal(size=(3, 40))
    M = np.diag(a) + np.diag(b[:-1], 1) + np.diag(c[:-1], -1)
    M[-1, 0], M[0, -1], M[3, 4] = cyclic * b[-1], cyclic * c[-1], 7
    A = T(40, a, b, c, cyclic=cyclic).with_entries({(3, 4): 7})
    a[0] = 99  # The matrix has a copy.
    S, N = T(40, [1.0, 2], 3), np.diag([1.0, 2] * 20) + 3 * np.eye(40, k=1) + 3 * np.eye(40, k=-1)
    for result, expected in (
        (A, M),
        (-A.T, -M.T),
        (1 - A / 3, np.eye(40) - M / 3),
        (CDF(0, 2) * A + S, 2j * M + N),
        (S - A, N - M),
    ):
        assert is_packed(result._layout) and np.array_equal(result.numpy(), expected)
    assert loads(dumps(A)) == A and hash(A) == hash(T.from_matrix(M))


def test_a_long_period_is_conjugated_and_compared_in_arrays():
    a, x, y = np.random.default_rng(0).normal(size=(3, 300))
    A = T(300, a, x + 1j * y, x - 1j * y)
    assert A.is_hermitian() and not A.is_symmetric()
    B = A.with_entries({(4, 5): 0, (9, 9): 2j})
    assert (B.conjugate().numpy() == B.numpy().conj()).all() and not B.is_hermitian()
