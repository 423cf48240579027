"""Each cover against the generic way, which is the same formula on the ring's own elements."""

from itertools import zip_longest
from random import Random

import pytest
from helpers import all_same, build, needs, random_shapes, same, zoo
from session import (
    AA,
    GF,
    QQ,
    ZZ,
    BandedKToeplitz,
    CyclotomicField,
    FunctionField,
    LaurentPolynomialRing,
    NumberField,
    PolynomialRing,
    PowerSeriesRing,
    Qp,
    QuadraticField,
    TridiagonalKToeplitz,
    Zmod,
    Zp,
    ZpCA,
    ZpFM,
    matrix,
)

from sage_ktoeplitz import tuning
from sage_ktoeplitz.exact.charpoly import characteristic_chain
from sage_ktoeplitz.formulas.powering import Powering
from sage_ktoeplitz.formulas.recurrences import ListPolynomial
from sage_ktoeplitz.rings.covers import Tracked, cover, lists, quick_cover

K = TridiagonalKToeplitz


def generic(T):
    """Return the layout with the generic powering."""
    ring = T.base_ring()
    return T._layout.map(lambda x: x, Powering(ring.zero(), ring.one()))


def generic_coefficients(T):
    return characteristic_chain(T._layout).det().padded(T.nrows() + 1)


def quotient(base, coefficients, name="e"):
    polynomials = PolynomialRing(base, "u")
    return polynomials.quotient(polynomials(coefficients), name)


def field(coefficients, base=QQ, name="w"):
    return NumberField(PolynomialRing(base, "u")(coefficients), name)


def linear(*generators):
    return [1 + sum(generators), 2 - generators[0], 3 * generators[-1], -1, 0]


def of_gens(ring):
    return linear(*ring.gens())


def tower(ring):
    return linear(ring.gen(), ring(ring.base_ring().gen()))


def lifted(make, samples=of_gens):
    return lambda: (ring := make(), list(map(ring, samples(ring))))


def fractions(ring):
    s, t = ring.gen(0), ring.gens()[-1]
    return [s / (t + 1), 1 / t, s - 2, ring(1) / 2, 0]


def group_ring():
    return needs("sage.groups.abelian_gps.abelian_group").AbelianGroup([2, 3]).algebra(ZZ)


def truncated_plane():
    x, y = PolynomialRing(QQ, "x, y").gens()
    return x.parent().quotient([x**2 - y, y**2], names="a, b")


CASES = {
    "cubic field": lifted(lambda: field([-1, -1, 0, 1]), lambda R: [*of_gens(R), R.gen() / 3]),
    "not monic": lifted(lambda: field([3, 1, 2])),
    "not monic, cubic": lifted(lambda: field([5, 1, 0, 2])),
    "cyclotomic": lifted(lambda: CyclotomicField(11), lambda R: [*of_gens(R), R.gen() ** 7]),
    "tower of fields": lifted(lambda: field([-3, 0, 1], QuadraticField(2, "r")), tower),
    "jets": lifted(lambda: quotient(GF(7), [0, 0, 0, 0, 0, 0, 1])),
    "Galois ring": lifted(lambda: quotient(Zmod(8), [1, 1, 3])),
    "jets over a field": lifted(lambda: quotient(QuadraticField(5, "r"), [0, 0, 1]), tower),
    "root of a variable": lifted(lambda: quotient(ZZ["s"], [ZZ["s"].gen() ** 3, 0, 1]), tower),
    "residues of an order": lifted(
        lambda: field([5, 0, 1]).maximal_order().quotient(6, "w"),
        lambda R: linear(R.cover_ring().number_field().gen()),
    ),
    "group ring": lifted(group_ring, lambda R: linear(*map(R, R.group().gens()))),
    "quadratic order": lifted(lambda: QuadraticField(5, "r").maximal_order()),
    "cubic order": lifted(lambda: field([-1, -1, 0, 1]).maximal_order()),
    "table": lifted(truncated_plane),
    "ZZ[t]": lifted(lambda: ZZ["t"]),
    "gaps": lifted(lambda: QQ["t"], lambda R: [R.gen() ** 50, 1, 2 * R.gen() ** 31, 0]),
    "Zmod(4)[t]": lifted(lambda: Zmod(4)["t"]),
    "GF(9)[t]": lifted(lambda: GF(9, "g")["t"], tower),
    "over a field": lifted(lambda: QuadraticField(5, "r")["t"], tower),
    "nested": lifted(lambda: ZZ["s"]["t"], tower),
    "nested, sparse": lifted(lambda: ZZ["s"]["t"], lambda R: [R.gen(), R.base_ring().gen(), 1]),
    "dense plane": lifted(lambda: PolynomialRing(GF(5), "s, t")),
    "sparse space": lifted(lambda: PolynomialRing(ZZ, "a, b, c"), lambda R: [*R.gens(), 1]),
    "Laurent": lifted(
        lambda: LaurentPolynomialRing(ZZ, "q"), lambda R: linear(R.gen(0), ~R.gen(0))
    ),
    "Laurent plane": lifted(
        lambda: LaurentPolynomialRing(QQ, "p, q"), lambda R: [R.gen(0), ~R.gen(1), 2]
    ),
    "QQ(t)": lifted(lambda: QQ["t"].fraction_field(), fractions),
    "Frac(ZZ[t])": lifted(lambda: ZZ["t"].fraction_field(), fractions),
    "GF(5)(t)": lifted(lambda: GF(5)["t"].fraction_field(), fractions),
    "function field": lifted(lambda: FunctionField(QQ, "t"), fractions),
    "exact series": lifted(lambda: PowerSeriesRing(QQ, "t", default_prec=4)),
}


@pytest.fixture
def early(monkeypatch):
    """Let every cover, tree and long product start at sizes that the generic way reaches."""
    low = {"PLAIN_ROWS": 2, "TREE_LEAF": 2, "ALGEBRAIC_PRODUCTS": 2, "TRACKED_LENGTH": 2}
    for name, value in low.items():
        monkeypatch.setattr(tuning, name, value)


def agree(T):
    plain, n = generic(T), T.nrows()
    assert same(T.det(), plain.det()) and T.det().parent() is T.base_ring()
    assert all_same(T.charpoly_coefficients(), generic_coefficients(T))
    assert all(x.parent() is T.base_ring() for x in T.charpoly_coefficients())
    if n:
        assert same(T.adjugate_entry(n // 3, n - 1), plain.adjugate_entry(n // 3, n - 1))


@pytest.mark.parametrize("name", CASES)
def test_covers_agree_with_the_generic_way(name, early):
    (ring, values), rng = CASES[name](), Random(name)
    for T, _ in random_shapes(rng, ring, values, 7, 9):
        agree(T)
    agree(K(8, *([rng.choice(values) for _ in range(8)] for _ in range(3)), base_ring=ring))
    band = {d: [rng.choice(values) for _ in range(2)] for d in (-2, 0, 1)}
    agree(BandedKToeplitz(6, band, base_ring=ring))
    pieces = [K(5, values[:2], values[2], base_ring=ring), K(4, values[1], 1, base_ring=ring)]
    agree(K.join(pieces))


@zoo(lambda entry: entry.exact)
def test_a_cover_maps_onto_its_ring(entry, early):
    ring, samples = build(entry)
    above, plain = cover(ring, samples, 2, 2 * len(samples)), lists(ring)
    f, g = samples, samples[::-1]
    got, expected = (x.lower(x.lift(f) * x.lift(g) - x.lift(f) + x.one) for x in (above, plain))
    assert all(same(x, y) for x, y in zip_longest(got, expected, fillvalue=ring.zero()))


def test_algebraic_numbers_go_into_one_field_only_if_it_is_small(early, monkeypatch):
    roots = [AA(p).sqrt() for p in (2, 3, 5, 7)]
    monkeypatch.setattr(tuning, "ALGEBRAIC_DEGREE", 4)
    assert quick_cover(AA, roots[:2], 9, 10) and not quick_cover(AA, roots, 9, 10)
    agree(K(7, roots[:2], [1 + roots[0], 2]))


def digits(values):
    return [(x.precision_absolute(), x) for x in values]


@pytest.mark.parametrize(
    "ring",
    [Zp(2, 8), Zp(3, 5), Qp(3, 5), ZpCA(3, 4), ZpFM(2, 6), PowerSeriesRing(GF(3), "t")],
    ids=str,
)
def test_long_products_have_just_the_digits_of_sages_own(ring, early):
    rng, p = Random(1), ring.gen()
    values = [ring.zero(), ring.one(), p, p**2 - 1, p**3, (1 + p).add_bigoh(2), p.add_bigoh(1)]
    values += [~p, 1 / p**2 + 1] if ring.is_field() else []
    for length in (2, 3, 9, 21):
        f, g = ([rng.choice(values) for _ in range(length + i)] for i in range(2))
        got, expected = (x(f, ring.zero()) * x(g, ring.zero()) for x in (Tracked, ListPolynomial))
        assert digits(got.coefficients) == digits(expected.coefficients)
    for _ in range(10):
        T = K(rng.randint(17, 40), *([rng.choice(values[1:])] * 2 for _ in range(3)))
        for x, y in zip(T.charpoly_coefficients(), generic_coefficients(T), strict=True):
            assert x == y and x.precision_absolute() >= y.precision_absolute()


def test_no_digit_is_claimed_that_the_entries_lack():
    rng, ring = Random(3), Zp(2, 4)
    for k, n in ((1, 64), (2, 45), (3, 70), (50, 50)):
        parts = [[ring(rng.choice([1, 2, 3, 4, 6])) for _ in range(k)] for _ in range(3)]
        known = K(n, *parts).charpoly_coefficients()
        for _ in range(5):
            lifts = [
                [x.lift() + rng.randrange(9) * 2 ** x.precision_absolute() for x in y]
                for y in parts
            ]
            for x, y in zip(known, K(n, *lifts).charpoly(), strict=True):
                assert (x.lift() - y).valuation(2) >= x.precision_absolute()


@pytest.mark.parametrize("name", ["QQ(t)", "Frac(ZZ[t])", "GF(5)(t)", "function field"])
def test_long_periods_of_fractions(name):
    values, rng = CASES[name]()[1], Random(2)
    for k, n in ((20, 20), (20, 47), (3, 69)):
        T = K(n, *([rng.choice(values[:4]) for _ in range(k)] for _ in range(3)))
        assert T.det() == generic(T).det()
        T = T.with_entries({(0, -1): values[0]})
        assert T.det() == generic(T).det()


def test_characters_go_step_by_step():
    needs("sage.combinat.root_system.weyl_group")
    characters = needs("sage.combinat.root_system.weyl_characters").WeylCharacterRing
    V = characters("A2", style="coroots")(1, 0)
    assert K(18, V, 1).det() == generic(K(18, V, 1)).leading_minors()[-1]


def test_a_sparse_value_of_high_degree_needs_no_dense_cover():
    t = QuadraticField(5, "r")["t"].gen()
    assert K(10**18 + 1, 0, t).det() == 0
    x, y = PolynomialRing(ZZ, "x, y").gens()
    assert K(10**18, 2, -1).with_entries({(0, 0): 1 + x + y}).det() == 1 + 10**18 * (x + y)
    assert matrix(K(3, x, y)).charpoly() == K(3, x, y).charpoly()


@pytest.mark.parametrize("n", [17, 18, 41])
def test_a_coupling_in_variables_of_its_own(n):
    a, b, c = PolynomialRing(ZZ, "a, b, c").gens()
    for T in (K(n, a + 1, b, -2 * c), K(n, [a, c], b, 1), K(n, a - b, a * c, 3)):
        assert T.det() == generic(T).leading_minors()[-1]


def test_the_rules_of_an_algebra_raise_the_degrees_too(early):
    t = PolynomialRing(ZZ, "t").gen()
    polynomials = PolynomialRing(t.parent(), "y")
    e = polynomials.quotient(polynomials([-(t**3), 0, 1])).gen()
    agree(K(6, t**3 * e, 1))


def test_residues_of_an_order_that_the_generator_does_not_span(early):
    field = QuadraticField(5, "r")
    ring = field.ring_of_integers().quotient(field.ideal(2), "b")
    agree(K(4, ring((1 + field.gen()) / 2), 1))
