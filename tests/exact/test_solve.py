"""One solution of ``T x = v``: by the adjugate if ``T`` is invertible, else by elimination."""

import gc
from random import Random

import pytest
from sage.matrix.matrix2 import Matrix
from session import (
    GF,
    QQ,
    ZZ,
    BandedKToeplitz,
    QuadraticField,
    TridiagonalKToeplitz,
    Zmod,
    matrix,
    vector,
)

from sage_ktoeplitz.rings.reductions import prime_field


@pytest.mark.parametrize("enabled", [False, True])
def test_the_collector_is_left_as_it_was(enabled):
    T = TridiagonalKToeplitz(3, 0, 1, base_ring=GF(5))
    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(ValueError, match="no solutions"):
            T.solve_right([1, 0, 0])
        assert gc.isenabled() == enabled
    finally:
        gc.enable()


def test_a_solution_that_is_small_only_modulo_the_primes_of_the_guess():
    T, x = TridiagonalKToeplitz(1100, 7, 1), vector(ZZ, [1] * 1100)
    x[3] += prime_field(0).order() * prime_field(1).order()
    assert T.solve_right(T.matrix(sparse=True) * x) == x


DIVIDING = [
    GF(2),
    GF(7),
    GF(2**61 - 1),
    Zmod(12),
    GF(4, "g"),
    GF(3**12, "g"),
    QQ,
    GF(5)["t"].fraction_field(),
]


def some_matrices(rng, ring):
    """Yield open, cyclic, joined and banded matrices, some of which need rows swapped."""
    values = [ring(x) for x in (0, 1, -1, 5, 2)] + [ring.gen()]

    def line():
        return [rng.choice(values) for _ in range(3)]

    for _ in range(6):
        T = TridiagonalKToeplitz(12, line(), line(), line())
        yield from (T, T.cyclic(), TridiagonalKToeplitz.join([T, T.transpose()]))
        yield BandedKToeplitz(12, {d: line() for d in (-2, 0, 1)}, cyclic=rng.random() < 0.5)


@pytest.mark.parametrize("ring", DIVIDING, ids=str)
def test_elimination_where_division_is_cheap(ring):
    rng, solved = Random(5), 0
    for T in some_matrices(rng, ring):
        if T.is_invertible():
            A, n, solved = T.matrix(), T.nrows(), solved + 1
            for columns in (1, 2, 9):
                right = matrix(ring, n, columns, lambda i, j: rng.randrange(99))
                assert A * T.solve_right(right) == right
            assert A * T.solve_right(right.sparse_matrix()) == right
            assert A * T.inverse() == 1 and T.inverse_column(3) == T.inverse().column(3)
    assert solved


@pytest.mark.parametrize("ring", [ZZ, GF(7), ZZ["t"], QuadraticField(5, "r")], ids=str)
def test_interleaved_matrices(ring):
    T = BandedKToeplitz(14, {0: [ring.gen() + 2, 5], 3: 1, -3: [1, 4]}, base_ring=ring)
    A, v = T.matrix(), vector(ring, range(14))
    assert T.charpoly() == Matrix.charpoly(A, algorithm="df")
    assert A * T.solve_right(v) == v and T.inverse_column(4) == A.inverse().column(4)
    assert [T.inverse_entry(i, 4) for i in range(14)] == list(A.inverse().column(4))
    S = BandedKToeplitz(11, {0: 2, 3: 1, -3: 3}, base_ring=ring)
    u = S.eigenvector(2)
    assert u and S * u == 2 * u and list(u) == [S.eigenvector_entry(2, i) for i in range(11)]
    with pytest.raises(ZeroDivisionError):
        (S - 2).inverse_entry(0, 0)


@pytest.mark.parametrize("diagonal", [-7, 5])
def test_many_columns_in_a_wide_band(diagonal):
    lines, rng = {-20: 1, -1: 2, 0: diagonal, 1: 3, 20: 1}, Random(2)
    B = BandedKToeplitz(50, lines, base_ring=GF(101), cyclic=True)
    right = B.matrix() * matrix(GF(101), 50, 9, lambda i, j: rng.randrange(101))
    assert B.matrix() * B.solve_right(right) == right
