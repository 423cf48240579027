"""Invariant factors, against Sage's dense Smith form and against the gcds of minors."""

from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from helpers import build, dense, laplace, random_matrix, random_shapes, same, zoo
from session import GF, QQ, RDF, ZZ, O, PolynomialRing, QuadraticField, Zmod, Zp, gcd, polygen
from session import TridiagonalKToeplitz as K

from sage_ktoeplitz import BandedKToeplitz, SizeLimitError

POOLS = [[0, 1, -1, 2, 3], [0, 2, 4, 6, -8, 3, 9], [2, 4, 6, 12, 18], [1, -1], [0, 0, 2, 6], [0, 1]]


@pytest.mark.parametrize("pool", POOLS, ids=str)
def test_integers_and_residues_against_dense(pool):
    rng = Random(len(pool))
    for T, rows in random_shapes(rng, ZZ, pool, 45, 70):
        expected = dense(ZZ, rows).elementary_divisors()
        assert T.elementary_divisors() == expected
        counts = T.elementary_divisor_counts()
        assert len({d for d, _ in counts}) == len(counts) and all(c > 0 for _, c in counts)
        N = rng.choice([1, 5, 8, 12, 36, 2**70 * 3])
        found = T.change_ring(Zmod(N)).elementary_divisors()
        assert [d.lift() for d in found] == [gcd(d, N) % N for d in expected]


@pytest.mark.parametrize("field", [GF(3), QQ], ids=str)
def test_polynomials_against_dense(field):
    x, rng = polygen(field), Random(1)
    pools = [0, 1, x, x + 1], [x, x**2, 2 * x + 2, 0], [x, x**2 + x]
    for pool in pools:
        for T, rows in random_shapes(rng, x.parent(), pool, 15, 6 if field is QQ else 11):
            expected = dense(x.parent(), rows).elementary_divisors()
            assert T.elementary_divisors() == [d and d.monic() for d in expected]


@zoo(lambda entry: entry.exact)
def test_every_ring_answers_or_says_why(entry):
    ring, samples = build(entry)
    for T, rows in random_shapes(Random(2), ring, samples, 6, 4):
        try:
            divisors = T.elementary_divisors()
        except NotImplementedError as error:
            assert "principal" in str(error) or "cannot decide" in str(error)
            continue
        product, det = ring.one(), laplace(rows, ring)
        for d in divisors:
            product = product * d
        assert len(divisors) == len(rows) and same(product, ring.zero()) == same(det, ring.zero())
        if entry.domain and det:
            assert same(ring(det / product) * ring(product / det), ring.one())


def test_huge_sizes():
    n = 10**18
    assert K(n, [2, 6], [4, 0], [2, 0]).elementary_divisor_counts() == [(2, n)]
    assert K(n + 1, [4, 6], [2, 0], 0).elementary_divisor_counts() == [
        (2, n // 2), (4, 1), (12, n // 2),
    ]  # fmt: skip
    assert K(n, 4, -2).elementary_divisor_counts() == [(2, n - 1), (2 * n + 2, 1)]
    assert K(n, 4, -2).cyclic().elementary_divisor_counts() == [(2, n - 2), (2 * n, 1), (0, 1)]
    cut = K(n, 2, -1).with_entries({(9, 10): 0, (10, 9): 0})
    assert cut.elementary_divisor_counts() == [(1, n - 1), (11 * (n - 9), 1)]
    assert K(n, 1, 2, 0).with_entries({(0, 0): 6}).elementary_divisor_counts() == [
        (1, n - 1),
        (6, 1),
    ]
    assert K(n - 1, 2, -1, base_ring=GF(5)).elementary_divisor_counts() == [(1, n - 2), (0, 1)]
    wheel = K(10**4 + 1, 3, -1).cyclic().elementary_divisor_counts()
    assert wheel == [(1, 10**4 - 1), ((dense(ZZ, [[1, 1], [1, 0]]) ** (10**4 + 1)).trace(), 2)]


def test_a_long_elimination_keeps_the_determinant():
    T, _ = random_matrix(Random(3), ZZ, range(1, 10), 1500, k=1500, corners=True)
    counts = T.elementary_divisor_counts()
    assert ZZ.prod(d**c for d, c in counts) == abs(T.det())
    for p in 2, 3, 5, 7:
        assert sum(c for d, c in counts if d % p) == T.change_ring(GF(p)).rank()


def test_padics_know_their_precision():
    R = Zp(5, 10)
    assert [d.valuation() for d in K(3, 25, 5, 0, base_ring=R).elementary_divisors()] == [1, 1, 4]
    with pytest.raises(NotImplementedError, match="valuation 3 or more"):
        K(2, [R(O(5**3)), 0], 5**7, base_ring=R).elementary_divisors()


def test_bad_input():
    for ring in PolynomialRing(ZZ, "x"), PolynomialRing(QQ, "x,y"):
        with pytest.raises(NotImplementedError, match="principal ideal ring"):
            K(4, ring.gen(), 1).elementary_divisors()
    with pytest.raises(NotImplementedError, match="exact ring"):
        K(4, 2, 1, base_ring=RDF).elementary_divisors()
    with pytest.raises(ValueError, match="algorithm"):
        K(4, 2, 1).elementary_divisors("quick")
    with pytest.raises(SizeLimitError, match="elementary_divisor_counts"):
        K(10**18, 2, 1).elementary_divisors()
    for T in K(10**18, 3, 1), K(10**18, 3, 1).cyclic(), K(10**18, 7, 2, 3):
        with pytest.raises(SizeLimitError):
            T.elementary_divisor_counts()


def test_minors_of_rational_polynomials_against_dense():
    x, rng = polygen(QQ), Random(2)
    for pool in [0, x, 2 * x + 2, x**2], [x, x**2 + x, -x], [x + 1, 3 * x, x**2 + 1]:
        for T, rows in random_shapes(rng, x.parent(), pool, 15, 6):
            expected = [d and d.monic() for d in dense(x.parent(), rows).elementary_divisors()]
            assert T.elementary_divisors() == expected
            assert len(T.elementary_divisor_counts()) == len(set(expected))


@pytest.mark.parametrize("cyclic", [False, True])
def test_rational_polynomials_do_not_swell(cyclic):
    x, field = polygen(QQ), GF(1000003)
    for diagonals in (x, x + 1, x + 2), (-2 * x - 3, x + 1, x + 2), (x, x**2 + x, x**2 + x):
        T = K(100, *diagonals).cyclic() if cyclic else K(100, *diagonals)
        found = [d.change_ring(field) for d in T.elementary_divisors()]
        assert found == T.change_ring(field["x"]).elementary_divisors()
    with pytest.raises(SizeLimitError):
        K(10**18, x, x + 1, x + 2).elementary_divisor_counts()


def test_algebraic_integers_are_refused_in_a_thread():
    T = K(4, 2, 6, base_ring=QuadraticField(-1).ring_of_integers())
    with ThreadPoolExecutor(1) as pool, pytest.raises(RuntimeError, match="PARI"):
        pool.submit(T.elementary_divisors).result()


@pytest.mark.parametrize(("p", "exponent", "f"), [(2, 3, [1, 1, 1]), (3, 2, [1, 0, 1])])
def test_galois_rings_against_the_module_over_the_integers(p, exponent, f):
    base, rng = Zmod(p**exponent), Random(p)
    w = base["x"].quotient(base["x"](f), "w").gen()
    ring, pool = w.parent(), [0 * w, w, p * w, p * (w + 1), p * p * w, p + 0 * w]
    for T, rows in random_shapes(rng, ring, pool, 16, 7):
        # As a group, the ring modulo p^j is twice the integers modulo p^j.
        lifted = [
            [ZZ(c) for x in row for c in (x * unit).list()] for row in rows for unit in (1, w)
        ]
        expected = [ring(gcd(d, base.order())) for d in dense(ZZ, lifted).elementary_divisors()]
        assert T.elementary_divisors() == expected[::2]


@pytest.mark.parametrize("cyclic", [False, True])
def test_a_wide_band_of_integers_does_not_swell(cyclic):
    wide = {d: [3 + (d * d + d) % 5, 2 + 2 * (d % 3)] for d in range(-6, 9)}
    laplacian = {0: 12, **dict.fromkeys((1, 2, 3, -1, -2, -3), -2)}
    for parts in wide, laplacian:
        T = BandedKToeplitz(60, parts, cyclic=cyclic)
        assert T.elementary_divisors() == T.matrix().dense_matrix().elementary_divisors()
