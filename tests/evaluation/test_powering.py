"""Each ring's way to multiply and power transfer matrices. The choice is made here alone."""

from random import Random

import pytest
from helpers import loop_det, needs
from ring_zoo import BIG_COMPOSITE, P255
from session import (
    AA,
    GF,
    QQ,
    SR,
    ZZ,
    ComplexBallField,
    LaurentSeriesRing,
    PolynomialRing,
    PowerSeriesRing,
    Qp,
    RealBallField,
    TridiagonalKToeplitz,
    Zmod,
    Zp,
    matrix,
)

from sage_ktoeplitz import tuning
from sage_ktoeplitz.evaluation.powering import powering_for
from sage_ktoeplitz.evaluation.powering.integers import (
    fibonacci_by_equation,
)
from sage_ktoeplitz.formulas.powering import Powering
from sage_ktoeplitz.rings.numbers import gaussian_rationals

T = TridiagonalKToeplitz
HUGE = 10**18


@pytest.fixture(autouse=True)
def early_crossover(monkeypatch):
    """Let the differential equation take over at sizes that the slow oracles reach."""
    monkeypatch.setattr(tuning, "EQUATION_ROWS", 90)


def generic(ring):
    return Powering(ring.zero(), ring.one())


def test_the_generic_kernel_against_the_loop_and_matrix_powers():
    rng, powering = Random(0), generic(ZZ)
    for _ in range(300):
        k, n = rng.randint(1, 5), rng.randint(5, 90)
        a, d = ([ZZ(rng.randint(-3, 3)) for _ in range(k)] for _ in range(2))
        assert powering.minor(a, d, n) == powering.transfer(a, d, n)[0] == loop_det(n, a, d)
        A = matrix(ZZ, 2, [rng.randint(-4, 4) for _ in range(4)])
        assert list(powering.matrix_power(tuple(A.list()), (), n)) == (A**n).list()


def polynomials(base):
    x = PolynomialRing(base, "x").gen()
    return (
        x.parent(),
        [x, x**3 - 2 * x + 5, 2 * x + 1, x**2 - 1],
        [1, 15, 16, 17, 45, 130, 302, 303],
    )


SMALL = [0, 1, 2, 63, 64, 65, 127, 128, 255, 256, 1001]


LONG = [*SMALL, 2**16, 2**17 + 1, 2**17 + 2, 10**18 + 3, 10**40]


RINGS = {
    "ZZ": (ZZ, [5, -7, 10**20], SMALL),
    "QQ": (QQ, [QQ((1, 2)), QQ((-7, 9)), QQ((1, 4)), QQ((5, 12))], SMALL),
    **{
        f"Zmod({str(N)[:8]})": (Zmod(N), [5, -7, 6, 3**40, P255], LONG)
        for N in (1, 2, 3, 4, 60, 1000003, 2**32, 2**63 - 1, 2**63, 2**64 + 13, P255, BIG_COMPOSITE)
    },
    **{
        f"GF({q})": (F := GF(q, "g"), [F.gen(), F.gen() + 1, F.gen() ** 5], LONG)
        for q in (4, 9, 2**64, 3**30)
    },
    **{f"{base}[x]": polynomials(base) for base in (ZZ, QQ, GF(2), GF(1000003), Zmod(12))},
}


@pytest.mark.parametrize("name", RINGS)
def test_pairs_terms_and_powers(name):
    ring, extra, indices = RINGS[name]
    rng, fast, plain = Random(1), powering_for(ring), generic(ring)
    assert type(fast) is not Powering
    values = [ring(x) for x in (0, 1, -1, 2, *extra)]
    for t in values:
        for d in values:
            for m in rng.sample(indices, 3):
                x0, x1 = rng.choice(values), rng.choice(values)
                assert fast.pair(t, d, m) == plain.pair(t, d, m)
                assert fast.term(t, d, m, x0, x1) == plain.term(t, d, m, x0, x1)
                assert fast.term(t, d, m, x0, x1).parent() is ring
                assert fast.power(d, m) == plain.power(d, m)


@pytest.mark.parametrize("name", ["ZZ", "QQ", "Integer Ring[x]", "Ring of integers modulo 12[x]"])
def test_long_periods(name):
    ring, extra, _ = RINGS[name]
    rng, fast, plain = Random(2), powering_for(ring), generic(ring)
    for k in (15, 63, 64, 65, 129, 300):
        a, d = ([ring(rng.choice([0, 1, -1, *extra[:2]])) for _ in range(k)] for _ in range(2))
        for n in (k, k + 1, 2 * k - 1, 2 * k + 30):
            assert fast.transfer(a, d, n) == plain.transfer(a, d, n)
            assert fast.minor(a, d, n) == loop_det(n, a, d)


def test_integers_large_enough_for_flint():
    for t, d, m in ((-25, -84, 2_000_001), (6, 1, 4_000_000)):
        arguments = ZZ(t), ZZ(d), m, ZZ(3), ZZ(-5)
        assert powering_for(ZZ).term(*arguments) == generic(ZZ).term(*arguments)


def test_a_term_by_one_product():
    fast, plain = powering_for(ZZ), generic(ZZ)
    for t, d in ((1, 3), (-3, 45), (0, 7), (6, 9), (-25, -84), (7, 1), (3, 64), (5, 0)):
        for m, x0, x1 in ((12000, 3, -5), (12001, -2, 0), (12002, 0, 1), (12003, 1, 0)):
            arguments = ZZ(t), ZZ(d), m, ZZ(x0), ZZ(x1)
            assert fast.term(*arguments) == plain.term(*arguments)


@pytest.mark.parametrize("size", [1, 9, 2**31 - 1, 2**31, 2**32 - 1, 2**63 - 1, 2**63, 2**64])
def test_long_integer_periods_in_machine_words(size):
    rng, fast = Random(size), powering_for(ZZ)
    for k, values in ((1000, [size]), (1025, [-size]), (1537, [size, -size, 1 - size, 1])):
        a, d = ([ZZ(rng.choice(values)) for _ in range(k)] for _ in range(2))
        assert fast.product(a, d) == generic(ZZ).product(a, d)
        assert fast.minor(a, d, k) == loop_det(k, a, d)


def test_an_integer_period_of_several_slabs():
    rng, n = Random(6), 17001
    a, d = ([ZZ(rng.randint(-3, 3)) or ZZ(5) for _ in range(n)] for _ in range(2))
    assert powering_for(ZZ).minor(a, d, n) == loop_det(n, a, d) != 0


def test_the_differential_equation():
    ring, rng = PolynomialRing(ZZ, "x"), Random(3)
    for _ in range(150):
        t = ring([rng.randint(-3, 3) for _ in range(rng.randint(1, 5))] + [1])
        d, m = ZZ(rng.choice([0, 1, -1, 4, -6, 10**15, -(10**30)])), rng.randint(1, 20)
        assert fibonacci_by_equation(t, d, m) == generic(ring).pair(t, ring(d), m)[0]


@pytest.mark.parametrize("field", [RealBallField(120), ComplexBallField(120)], ids=str)
def test_balls_enclose_exact_powers(field):
    rng = Random(6)
    exact = QQ if field is RealBallField(120) else gaussian_rationals()
    values = [
        exact(x) for x in (0, 1, -1, 2, QQ((1, 3)), QQ((-7, 5)), exact.gen(), 1 + exact.gen())
    ]
    for _ in range(400):
        k, n = rng.randint(1, 3), rng.choice([5, 11, 40, 333])
        a, d = ([rng.choice(values) for _ in range(k)] for _ in range(2))
        balls = powering_for(field).transfer(list(map(field, a)), list(map(field, d)), n)
        truth = [field(x) for x in generic(exact).transfer(a, d, n)]
        assert all(x.overlaps(y) for x, y in zip(balls, truth, strict=True))
        assert max(x.rad() for x in balls) <= 1e-25 * max(1, *(abs(y).upper() for y in truth))


def test_symbolic_and_algebraic_powers():
    x, root = SR.var("x"), AA(2).sqrt()
    assert TridiagonalKToeplitz(40, x, 1).det() == loop_det(40, [ZZ["x"].gen()], [1])
    assert TridiagonalKToeplitz(8 * 10**50 + 1, root, 1).det() == root
    assert TridiagonalKToeplitz(8 * 10**50 + 1, SR(2).sqrt(), 1).det() == SR(2).sqrt()
    assert TridiagonalKToeplitz(1200, 0, root, 1).det() == 2**300


@pytest.mark.parametrize("ring", [Zp(5, 20), Qp(5, 20)], ids=str)
def test_p_adics_keep_their_digits(ring):
    n = 10**18
    det = TridiagonalKToeplitz(n, [1, 2, 3], [1, 2, 1], 3, base_ring=ring).det()
    truth = TridiagonalKToeplitz(n, [1, 2, 3], [1, 2, 1], 3, base_ring=Zmod(5**20)).det()
    assert det.precision_absolute() >= 20 and det.residue(20) == truth
    with pytest.raises(OverflowError):
        TridiagonalKToeplitz(10**100, 5, 0, base_ring=ring).det()


def test_power_series_get_the_rings_precision():
    t = PowerSeriesRing(QQ, "t", default_prec=5).gen()
    e = QQ["e"].quotient(QQ["e"].gen() ** 5).gen()
    det = TridiagonalKToeplitz(10**18, 2 + t, -1).det()
    assert det.prec() == 5 and det.list() == TridiagonalKToeplitz(10**18, 2 + e, -1).det().list()
    assert TridiagonalKToeplitz(9, t, 1).det().polynomial() == loop_det(9, [QQ["t"].gen()], [1])
    assert TridiagonalKToeplitz(10**18, t, 0).det() == 0


def test_a_huge_term_is_not_taken_for_a_small_one():
    """The first is (m - 12) 2^m, which is zero once. The second starts as if it were constant."""
    for t, d, x0, x1 in ((4, 4, -12, -22), (3, 1, 1, 1)):
        with pytest.raises(OverflowError, match="size limit"):
            powering_for(ZZ).term(ZZ(t), ZZ(d), 12 * 10**17, ZZ(x0), ZZ(x1))


@pytest.mark.parametrize("sign", [1, -1])
def test_every_entry_of_a_power_in_balls_keeps_its_digits(sign):
    field, tiny = RealBallField(100), QQ((1, 3 * 10**15))
    for entries in ((3, tiny, tiny, 1), (1, tiny, tiny, 3), (3, tiny, -tiny, tiny)):
        A = sign * matrix(QQ, 2, entries)
        balls = powering_for(field).matrix_power(tuple(map(field, A.list())), [field(A.det())], 300)
        for ball, x in zip(balls, (A**300).list(), strict=True):
            assert ball.contains_exact(x) and ball.accuracy() > 80


def test_truncation_is_not_taken_for_a_zero():
    q = LaurentSeriesRing(QQ, "q").gen()
    A = T(101, 1 + q**25, 1)
    assert A.det().valuation() == 25 and A.is_invertible() and A.rank() == 101
    u = PowerSeriesRing(QQ, "u").gen()
    assert not T(1100, u, 0).is_eigenvalue(0) and T(3000, u, u).rank() == 3000
    assert T(1200, u, 0).inverse_entry(0, 0) * u == 1
    assert T(HUGE, u, 0).rank() == HUGE
    for call in (T(HUGE, u, u).rank, lambda: T(HUGE, u, 0).is_eigenvalue(0)):
        with pytest.raises(NotImplementedError, match=r"determinant is O\(u"):
            call()


@pytest.mark.parametrize(("base", "prec"), [(GF(7), 600), (QQ, 150)], ids=str)
def test_filling_a_long_precision_is_not_taken_for_growth(base, prec):
    t = PowerSeriesRing(base, "t", default_prec=prec).gen()
    det, n = T(10**12, 2 + t, -1).det(), ZZ(10**12)
    assert det.prec() == prec
    assert all(det[j] == base((n + j + 1).binomial(2 * j + 1)) for j in (0, 1, 77, prec - 1))
    if base is QQ:
        with pytest.raises(OverflowError, match="size limit"):
            T(HUGE, 3 + PowerSeriesRing(QQ, "t").gen(), -1).det()


def test_a_changed_entry_keeps_a_series_short():
    n, t = ZZ(10) ** 9, PowerSeriesRing(QQ, "t", default_prec=4).gen()
    det = (T(n, 2, -1).with_entries({(0, 0): 1, (-1, -1): 1}) + t).det()
    assert [det[j] for j in (1, 2, 3)] == [(n + j - 1).binomial(2 * j - 1) for j in (1, 2, 3)]


@pytest.mark.parametrize("n", [40, 10**6, HUGE])
def test_lazy_series_stay_lazy(n):
    z = needs("sage.rings.lazy_series_ring").LazyPowerSeriesRing(QQ, "z").gen()
    catalan = [ZZ(2 * j).binomial(j) // (j + 1) for j in range(20)]
    assert T(n, 1, z, 1).inverse_entry(0, 0)[:20] == catalan
    t = PowerSeriesRing(QQ, "t", default_prec=12).gen()
    lazy, truncated = (T(n, 1 + 1 / (1 - x), -1).det() for x in (z, t))
    assert lazy[:12] == truncated.list() and "O(z^7)" in repr(lazy)


def test_relaxed_p_adic_numbers_are_no_series():
    det = T(200, 3, 1, base_ring=needs("sage.rings.padics.factory").ZpER(5)).det()
    assert det.add_bigoh(10).lift() % 5**10 == T(200, 3, 1).det() % 5**10
