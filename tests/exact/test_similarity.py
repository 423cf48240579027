"""Minimal polynomials, Jordan blocks and orders, against ranks and powers of dense matrices."""

from random import Random

import pytest
from helpers import dense, random_shapes
from session import GF, QQ, RDF, SR, ZZ, QQbar, Zmod, infinity, matrix, polygen
from session import TridiagonalKToeplitz as K

from sage_ktoeplitz import BandedKToeplitz, SizeLimitError

RINGS = [ZZ, QQ, GF(2), GF(3), GF(4, "a")]


def blocks_by_rank(M):
    n = M.nrows()
    ranks = [(M**e).rank() if n else 0 for e in range(n + 2)]
    counts = ((e, ranks[e - 1] - 2 * ranks[e] + ranks[e + 1]) for e in range(n, 0, -1))
    return [(size, count) for size, count in counts if count]


@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_minimal_polynomial_and_blocks(ring):
    pool = [0, 0, 1, 1, -1, ring.gen() + 1]
    for T, rows in random_shapes(Random(0), ring, pool, 45, 22):
        M, f = dense(ring, rows), T.minpoly("t")
        assert f.parent() is ring["t"] and f.is_monic()
        if rows:
            powers = matrix(ring, [(M**e).list() for e in range(f.degree())])
            assert f(M) == 0 and powers.rank() == f.degree()
        for value in 0, 1:
            assert T.jordan_blocks(value) == blocks_by_rank(M - value)


def test_other_domains():
    y = polygen(ZZ, "y")
    f = K(6, y, [1, 0], [y, 0]).minpoly()
    assert f.list() == [y**2 - y, -2 * y, 1] and f.base_ring() is y.parent()
    assert K(5, y, [y, 0], 0).jordan_blocks(y) == [(2, 2), (1, 1)]
    assert K(8, 0, 1).cyclic().jordan_blocks(QQbar(2).sqrt()) == [(1, 2)]
    assert K(4, 0.5, [0.25, 0.0], 0.0).minpoly().list() == [0.25, -1, 1]
    assert K(4, 0.1, [0.3, 0.0], 0.0).jordan_blocks(0.1) == [(2, 2)]
    a = SR.var("a")
    assert K(4, a, [1, 0], 0).jordan_blocks(a) == [(2, 2)]
    assert K(4, a, [1, 0], 0).minpoly().degree() == 2


def test_huge_sizes():
    n = 10**18
    assert K(n, 3, 1, 0).jordan_blocks(3) == [(n, 1)]
    assert K(n, 3, 1, 0).with_entries({(4, 5): 0}).jordan_blocks(3) == [(n - 5, 1), (5, 1)]
    assert K(n, 3, 1).jordan_blocks(7) == [] and K(n + 1, 0, 2).jordan_blocks(0) == [(1, 1)]
    assert K(n, 0, 1, base_ring=GF(3)).cyclic().jordan_blocks(0) == [(1, 2)]
    assert K(3 * n, 0, 1, 0, base_ring=GF(3)).cyclic().jordan_blocks(1) == [(3, 1)]
    assert K(n + 1, 0, 2, -3).jordan_blocks(0) == [(1, 1)]
    assert K(2**10, 0, 1, base_ring=GF(2)).cyclic().jordan_blocks(0) == [(2**9, 2)]
    assert K(n, 2, -1).with_entries({(0, 0): 1}).multiplicative_order() == infinity
    with pytest.raises(SizeLimitError):
        K(n, 2, 1).minpoly()
    with pytest.raises(SizeLimitError):
        K(n, 2, 1, base_ring=GF(5)).cyclic().minpoly()


@pytest.mark.parametrize("ring", [ZZ, GF(2), GF(3), GF(4, "a"), GF(101)], ids=str)
def test_order(ring):
    for T, rows in random_shapes(Random(1), ring, [0, 0, 1, -1, ring.gen()], 90, 9):
        M = dense(ring, rows)
        if not M.det().is_unit():
            with pytest.raises(ArithmeticError, match="invertible"):
                T.multiplicative_order()
        elif (order := T.multiplicative_order()) == infinity:
            assert ring is ZZ and M ** (2520 * 2) != 1
        else:
            assert M**order == 1 and all(M ** (order // p) != 1 for p in order.prime_divisors())


def test_bad_input():
    T = K(4, 2, 3, base_ring=Zmod(12))
    for call in T.minpoly, lambda: T.jordan_blocks(0):
        with pytest.raises(NotImplementedError, match="integral domain"):
            call()
    for ring in QQ["t"], RDF:
        with pytest.raises(NotImplementedError, match="finite field"):
            K(4, 0, 1, base_ring=ring).multiplicative_order()
    with pytest.raises(SizeLimitError, match="factor"):
        K(200, [1, 2, 3], 1, 5, base_ring=GF(1000003)).multiplicative_order()


def test_repeated_symbolic_eigenvalues():
    a, cycle = SR.var("a"), K(12, 0, 1).cyclic()
    assert cycle.jordan_blocks(SR(3).sqrt()) == cycle.jordan_blocks(SR(1)) == [(1, 2)]
    T = K(4, 1 / a, 1).cyclic()
    assert T.jordan_blocks(1 / a) == [(1, 2)]
    f = T.minpoly()
    x = f.parent().gen() - 1 / a
    assert f.degree() == 3 and all(c.is_zero() for c in f - (x**3 - 4 * x))
    assert len(str(f)) < 100
    with pytest.raises(NotImplementedError, match="exact ring"):
        K(4, 0, a.sin() + a.cos()).cyclic().jordan_blocks(0)
    assert K(4, 0, a.exp()).cyclic().jordan_blocks(0) == [(1, 2)]


def test_a_minimal_polynomial_of_huge_degree_is_refused():
    T = BandedKToeplitz(10**18, {0: [polygen(ZZ, "t") + 3, 6], 1: 1, -1: 1, 2: 1, -2: 1})
    with pytest.raises(SizeLimitError, match="minimal polynomial"):
        T.minpoly()


def test_positive_couplings_do_not_make_a_cycle_diagonalizable():
    T = K(3, [2, 0, 3], [1, 1, 4], 1, cyclic=True)
    assert T.jordan_blocks(0) == blocks_by_rank(T.matrix()) == [(2, 1)]


def test_minimal_polynomials_and_blocks_of_bands():
    rng = Random(7)
    for index in range(60):
        n, ring = rng.randrange(1, 14), (QQ, ZZ, GF(2))[index % 3]
        offsets = rng.sample(range(-3, 4), rng.randint(1, 3))
        parts = {d: [rng.choice([0, 1, 1, -1]) for _ in range(1 + index % 2)] for d in offsets}
        T = BandedKToeplitz(n, parts, base_ring=ring, cyclic=index % 4 == 0)
        M = T.matrix().dense_matrix().change_ring(ring.fraction_field())
        assert T.minpoly() == M.minpoly()
        for value in (0, 1):
            assert T.jordan_blocks(value) == blocks_by_rank(M - value)


def test_euclids_algorithm_does_not_swell():
    beam = {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}
    assert BandedKToeplitz(200, beam, cyclic=True).minpoly().degree() == 101
    assert BandedKToeplitz(300, {0: 1, 2: 1, 3: 1}).jordan_blocks(1) == [(150, 2)]
    # The same beam with its rows scaled: the same minimal polynomial, and no longer symmetric.
    scaled = {-2: 1, -1: [-2, -8], 0: 6, 1: [-8, -2], 2: 1}
    assert BandedKToeplitz(120, scaled, cyclic=True).minpoly() == (
        BandedKToeplitz(120, beam, cyclic=True).minpoly()
    )


@pytest.mark.parametrize("modulus", [1, 4, 8, 9, 12, 35, 2**10 * 27, 7])
def test_order_modulo_any_number(modulus):
    rng, ring, tried = Random(modulus), Zmod(modulus), 0
    while tried < 12:
        offsets = rng.sample(range(-2, 3), rng.randint(1, 3))
        parts = {d: [rng.randrange(-3, 7) for _ in range(rng.randint(1, 2))] for d in offsets}
        T = BandedKToeplitz(rng.randrange(1, 9), parts, base_ring=ring, cyclic=rng.random() < 0.4)
        if T.is_invertible():
            order, M, tried = T.multiplicative_order(), T.matrix().dense_matrix(), tried + 1
            assert M**order == 1 and all(M ** (order // p) != 1 for p in order.prime_divisors())


def test_order_of_shifts_and_of_equal_blocks():
    assert BandedKToeplitz(10**4, {1: 1}, cyclic=True).multiplicative_order() == 10**4
    turn = BandedKToeplitz(3000, {1: [1, 1, -1]}, cyclic=True)  # Its n-th power is (-1)^1000.
    assert turn.multiplicative_order() == 3000
    assert BandedKToeplitz(1009, {400: -1}, cyclic=True).multiplicative_order() == 2018
    assert K(10**18, 1, [1, 0], 0, base_ring=Zmod(72)).multiplicative_order() == 72
    with pytest.raises(ArithmeticError, match="invertible"):
        K(3, 2, 1, base_ring=Zmod(12)).multiplicative_order()


def test_minimal_polynomials_of_radicals_constants_and_decimals():
    a, root, pi = SR.var("a"), SR(2).sqrt(), SR(-1).arccos()
    x = polygen(SR)
    for diagonal, link, n, factors in [
        (a, root, 6, lambda y: (y * y - 2) * (y * y - 8)),
        (pi, 1, 4, lambda y: y**3 - 4 * y),
        (a.sin(), a.cos(), 4, lambda y: y**3 - 4 * a.cos() ** 2 * y),
        (1 / (a + root), a, 3, lambda y: (y + a) * (y - 2 * a)),
    ]:
        f = K(n, diagonal, link, cyclic=True).minpoly()
        assert all(c.subs(a=3).n().abs() < 1e-9 for c in f - factors(x - diagonal))
        assert len(str(f)) < 400
    assert K(3, a, RDF(0.3), cyclic=True).minpoly().degree() == 2
    assert K(4, SR(0.5), 1, cyclic=True).minpoly().degree() == 3
    # The two links are equal, although the generic matrix has them apart.
    assert K(2, [a.sin() ** 2, 1 - a.cos() ** 2], 0).minpoly().degree() == 1


@pytest.mark.parametrize("kind", ["algebraic", "symbolic"])
def test_a_shift_of_the_diagonal_shifts_the_minimal_polynomial(kind):
    shift = QQbar(2).sqrt() if kind == "algebraic" else SR.var("w") + SR(3).sqrt()
    beam = {-2: 1, -1: -4, 0: 0, 1: -4, 2: 1}
    f = BandedKToeplitz(10, {**beam, 0: shift}, cyclic=True).minpoly()
    g = BandedKToeplitz(10, beam, cyclic=True).minpoly()
    assert all(c.is_zero() for c in f - g(f.parent().gen() - shift))
    assert BandedKToeplitz(40, {0: shift, 2: 1, 3: shift}).jordan_blocks(shift) == [(20, 2)]


def test_one_jordan_block_in_a_wide_band():
    lines = {d: d + 9 for d in range(-7, 8)} | {0: -126}
    generator = BandedKToeplitz(10**18, lines, base_ring=GF(1000003), cyclic=True)
    assert generator.jordan_blocks(0) == [(1, 1)]


def test_blocks_of_one_row_add_up_along_a_triangle():
    T = K(9, [0, 0, 4], 1, 0)
    assert T.jordan_blocks(0) == [(6, 1)] and T.jordan_blocks(4) == [(3, 1)]
