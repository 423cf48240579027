"""A small answer is found at a large size or a long period."""

from helpers import capped
from session import (
    GF,
    QQ,
    DeterminantSequence,
    QuadraticField,
    TridiagonalKToeplitz,
    polygen,
)

K, HALF = TridiagonalKToeplitz, QQ(1) / 2


@capped
def test_a_kernel_of_dimension_one():
    assert K(30001, 0, 1, base_ring=QQ).right_kernel().dimension() == 1
    assert K(10**4, 2, -1, cyclic=True).right_kernel().dimension() == 1


@capped
def test_quadratic_in_the_period():
    S = DeterminantSequence([1, 2, 3, 4, 5] * 2000, 1, base_ring=GF(1000003))
    assert S.generating_pair()[1].degree() == 20000
    assert len(K(3000, list(range(3000)), 0).diagonal_blocks()) == 3000


@capped
def test_a_zero_behind_minors_just_within_the_limit():
    n = 3 * 2**32
    T = K(n, [-1, 2, 2], [-1, 2, -1], cyclic=True)
    assert T.rank() == n - 1 and T.det() == 0


@capped
def test_a_scaled_matrix_with_a_small_solution():
    n = 10**5
    assert (1 - K(n, 0, HALF)).solve_right([1] * n)[0] == n


@capped
def test_a_number_field():
    root = QuadraticField(5).gen()
    assert K(10**18, 3 + root, 1).is_invertible() and not K(10**18, 3, 1).is_eigenvalue(root)


@capped
def test_nilpotents():
    t = QQ["t"].quotient(polygen(QQ, "t") ** 200).gen()
    assert (1 - t * K(10**18, 1, 1)).det()[1] == -(10**18)


@capped
def test_a_cyclic_matrix_with_a_cut():
    n = 10**18 + 1
    T = K(n, [3, 4], 1).with_entries({(0, -1): 1, (-1, 0): 1, (5, 6): 0, (6, 5): 0})
    assert T.rank() == n and T.eigenvalue_count(0) == 0
