"""Powers and their parts, against dense powers and the definition."""

from functools import partial
from random import Random

import pytest
from helpers import build, dense, random_matrix, random_shapes, same, times, zoo
from session import (
    GF,
    QQ,
    RDF,
    ZZ,
    O,
    PowerSeriesRing,
    Qp,
    Zmod,
    binomial,
    catalan_number,
    fibonacci,
    polygens,
    vector,
)
from session import TridiagonalKToeplitz as K
from user_rings import Residues

from sage_ktoeplitz import SizeLimitError, size_limit, tuning

WORD = GF(1000003)
RINGS = [ZZ, QQ, GF(2), WORD, GF(2**61 - 1), Zmod(12), Zmod(10**30), GF(9, "a"), ZZ["y"]]


@pytest.fixture(params=["as chosen", "no walks"])
def route(request, monkeypatch):
    if request.param == "no walks":
        monkeypatch.setattr(tuning, "SQUARING_SETUP", -(2**200))


@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_against_dense(ring, route):
    rng, pool = Random(0), [0, 1, -1, 2, 3, ring.gen() + 4]
    for T, rows in random_shapes(rng, ring, pool, 15, 30 if ring in RINGS[:3] else 9):
        M, n = dense(ring, rows), len(rows)
        exponents = [0, 1, rng.randint(2, 6), rng.randint(7, 40)]
        exponents += (
            [10**20 + 1] if ring.is_finite() and n < (12 if ring in RINGS[:4] else 5) else []
        )
        if n and n < 9 and (M.det().is_unit() or (ring is ZZ and M.det())):
            exponents += [-1, -2, -n, -n - 1, -6 * n]
        for e in exponents:
            P = M**e if e >= 0 else (M.adjugate() * ~M.det()) ** -e
            v = vector(ring, [rng.choice(pool) for _ in range(n)])
            assert T**e == P and T.power_trace(e) == P.trace() and T.power_times(e, v) == P * v
            for i in rng.choices(range(n), k=3) if n else ():
                j = (i + rng.randint(-4, 4)) % n
                assert T.power_entry(e, i, j) == P[i, j]
                assert T.power_entry(e, i, j).parent() is P.base_ring()
                assert not 0 <= e < 99 or T.moments(e + 2, i, j)[e] == P[i, j]


def test_windows_and_shortened_runs(route):
    rng = Random(1)
    for index in range(30):
        pool = range(index % 2, 9)
        T, rows = random_matrix(
            rng, WORD, pool, rng.randint(40, 90), None, index % 4, index % 3 == 0
        )
        M, e, n = dense(ZZ, rows), rng.randint(1, 12), len(rows)
        P = (M**e).change_ring(WORD)
        assert T.power_trace(e) == P.trace() and T**e == P
        for i in 0, rng.randrange(n), -1:
            assert [T.power_entry(e, i, j) for j in range(n)] == list(P[i])
        if index < 8 and M.det() % WORD.order():
            P = ((~M) ** 3).change_ring(WORD)
            assert T.power_entry(-3, 5, -1) == P[5, -1] and T.power_trace(-3) == P.trace()


def test_walks_that_just_meet_round_a_cycle():
    for n in range(3, 13):
        T = K(n, 1, 2, 3).cyclic()
        for e in range(9):
            assert [T.power_entry(e, 1, j) for j in range(n)] == list((T.matrix() ** e)[1])


@pytest.mark.parametrize("modulus", [2**30 + 3, 2**31 - 1, 2**32 - 5])
def test_residues_near_the_end_of_a_word(modulus):
    T, v = K(5, -1, -2, -3), vector([-1] * 5)
    for e in 3, 400:
        expected = (T.matrix() ** e * v).change_ring(Zmod(modulus))
        assert T.change_ring(Zmod(modulus)).power_times(e, v) == expected


@pytest.mark.parametrize("ring", [Qp(5, 12), PowerSeriesRing(GF(5), "t")], ids=str)
def test_rings_that_track_their_digits(ring, route):
    T = K(4, [1 + ring.uniformizer(), 2], 1, 3).cyclic()
    for e in 5, 300, -7:
        P = T.matrix() ** e
        for x, y in (T.power_entry(e, 0, 1), P[0, 1]), (T.power_trace(e), P.trace()):
            assert x == y and x.precision_absolute() >= 8


@zoo(lambda entry: entry.exact)
def test_any_ring(entry, route):
    ring, samples = build(entry)
    T, rows = random_matrix(Random(2), ring, samples, 3, corners=True)
    columns = [[ring.one() if i == j else ring.zero() for i in range(3)] for j in range(3)]
    for _ in range(4):
        columns = [times(rows, column, ring) for column in columns]
    assert same(T.power_entry(4, 0, 1), columns[1][0]) and same(T.moments(5, 2)[4], columns[2][2])
    assert same(T.power_trace(4), columns[0][0] + columns[1][1] + columns[2][2])
    if hasattr(ring, "is_field"):  # SageMath 10.4 has no vectors over the others.
        assert all(map(same, T.power_times(4, [ring.one(), ring.zero(), ring.zero()]), columns[0]))


def test_generic_remainders():
    a, b = polygens(GF(3), "a,b")
    T = K(3, [a, b], 1, 2)
    P = T.matrix() ** 30
    assert T.power_entry(30, 0, 2) == P[0, 2] and T.power_trace(30) == P.trace()
    R = GF(5)["u"].quotient("u^3")
    T, v = K(4, [R.gen() + 1, 2], 1), vector(R, [1, 2, 3, 4])
    P = T.matrix() ** (10**9)
    assert T.power_entry(10**9, 0, 2) == P[0, 2] and T.power_times(10**9, v) == P * v


def test_huge_sizes_and_exponents():
    n, P = 10**18, K(10**18, 0, 1)
    assert P.power_entry(2000, 0, 0) == catalan_number(1000) and P.power_entry(9, 0, -1) == 0
    assert P.cyclic().power_entry(300, 1, -1) == binomial(300, 149)
    assert P.cyclic().power_trace(300) == n * binomial(300, 150)
    assert K(n, 2, -1).power_trace(-2) == (n * (n + 2) * (2 * n * n + 4 * n + 9)) / QQ(180)
    assert K(30, 1, 1, 0).power_entry(n, 0, 29) == binomial(n, 29)
    assert K(200, 1, 1, 0).power_times(n, [0] * 199 + [1])[197] == binomial(n, 2)
    turns = K(n, [0, 1], [1, 0], [-1, 0])  # Blocks of order 6.
    assert turns.power_entry(6 * n + 1, n - 1, n - 2) == -1 and turns.power_trace(6 * n) == n


def test_a_power_keeps_unknown_digits():
    R = Qp(5, 10)
    for n in 3, 40:
        square = K(n, R(O(5**3)), 1, 0) ** 2
        assert square.is_dense() and square[0, 1].precision_absolute() == 3
    assert (K(1001, 2.0, 1.0) ** 2).is_sparse() and (K(99, 2, 1) ** 2).is_sparse()
    assert (K(99, 2**31, 2**31) ** 2)[5, 5] == 3 * 2**62


def test_bad_input():
    for ring in ZZ, GF(5), Zmod(12), RDF:
        T = K(3, 0, 1, base_ring=ring)
        for e in -1, -2, -50:
            for call in (
                T.__pow__,
                T.power_trace,
                partial(T.power_entry, i=0, j=0),
                partial(T.power_times, v=[1, 0, 1]),
            ):
                with pytest.raises(ZeroDivisionError, match="singular"):
                    call(e)
    T = K(5, 3, 1)
    for call in (
        lambda: T.power_entry(0.5, 0, 0),
        lambda: T.power_times(2, [1]),
        lambda: T.power_times(2, "abcde"),
    ):
        with pytest.raises(TypeError):
            call()
    with pytest.raises(ValueError, match="count"):
        T.moments(-1)
    with pytest.raises(OverflowError, match="range"):
        K(5, 3.0, 1.0) ** 1000
    for n in 5, 3000, 10**18:
        T = K(n, 3, 1)
        for call in T.__pow__, T.power_trace, T.moments, partial(T.power_entry, i=0, j=0):
            with pytest.raises(SizeLimitError):
                call(10**15)


@pytest.mark.parametrize("e", [10**18, -(10**18)])
def test_a_refusal_names_the_exponent(e):
    T = K(5, 2, -1)
    for call in (lambda: T**e, lambda: T.power_entry(e, 0, 0), lambda: T.power_times(e, [1] * 5)):
        with pytest.raises(OverflowError, match="a lower power"):
            call()


@pytest.mark.parametrize("ring", [ZZ, QQ, QQ["y", "z"]])
def test_the_moments_of_a_small_matrix_heed_the_size_limit(ring):
    with size_limit(10**7):
        with pytest.raises(OverflowError, match="the moments"):
            K(2, [7, 2], 3, 4, base_ring=ring).moments(30000)
        assert K(2, 1, 1, 0, base_ring=ring).moments(3000, 0, 1) == list(range(3000))
        assert K(2, [1, 0], 1, base_ring=ring).moments(3000)[-1] == fibonacci(3000)


@pytest.mark.parametrize("e", [0, 4, 10, 900, -2, -900])
def test_a_ring_on_which_the_integers_do_not_act(e):
    for n, links in (24, [1]), (4, [1]), (9, [1, 0]):
        T, power = K(n, 2, links, base_ring=Residues()), K(n, GF(101)(2), links).matrix() ** e
        assert T.power_trace(e).payload == power.trace()
        assert T.power_entry(e, 0, 1).payload == power[0, 1]
