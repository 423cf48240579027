"""The adjugate, and the inverse as the adjugate over the determinant: whole or in parts."""

from random import Random

import pytest
from helpers import (
    all_same,
    build,
    random_matrix,
    times,
    zoo,
)
from ring_zoo import P255
from session import (
    GF,
    QQ,
    ZZ,
    BandedKToeplitz,
    TridiagonalKToeplitz,
    Zmod,
    Zp,
)

HUGE = 10**18
T = TridiagonalKToeplitz
FLOATS = ("RR", "RealField(200)", "RDF", "CDF")


@pytest.mark.parametrize(
    "ring",
    [ZZ, QQ, GF(2), Zmod(4), GF(251), GF(1000003), Zmod(2**31 - 1), Zmod(P255)],
    ids=lambda R: str(R)[:40],
)
def test_the_compiled_adjugate(ring):
    rng = Random(5)
    for n in (1, 2, 3, 17, 40, 70):
        T, _ = random_matrix(rng, ring, [0, 1, -1, 2, 3, 5, 7], n, changes=2)
        assert [list(row) for row in T.adjugate()] == list(T._layout.adjugate_rows(ring.one()))


def test_small_entries_of_the_inverse():
    assert TridiagonalKToeplitz(HUGE, 2, 1, 0).inverse_entry(7, 10) == QQ((-1, 16))
    assert TridiagonalKToeplitz(HUGE, 2, 1, 0).adjugate_entry(10, 7) == 0
    assert TridiagonalKToeplitz(HUGE, 5, 2, 3).with_entries({(0, 0): 2, (-1, -1): 3}).det() == 0
    with pytest.raises(OverflowError):
        TridiagonalKToeplitz(HUGE, 3, -1).inverse_entry(0, 0)
    with pytest.raises(ZeroDivisionError, match="singular"):
        TridiagonalKToeplitz(HUGE + 1, 0, 2).inverse_entry(0, 0)


def test_a_rational_entry_from_irrational_roots():
    assert T(HUGE, 0, 2, 1).inverse_entry(1, 0) == QQ((1, 2)) == T(10, 0, 2, 1).inverse()[1, 0]


not_floats = zoo(lambda entry: entry.name not in FLOATS)


def unimodular(rng, ring, samples, n):
    """A product of two bidiagonal matrices whose determinants are units."""
    low, up = ([rng.choice(samples) for _ in range(n)] for _ in range(2))
    unit = samples[1]
    a = [unit + (low[i - 1] * up[i - 1] if i else ring.zero()) for i in range(n)]
    return TridiagonalKToeplitz(n, a, up[:-1], [x * unit for x in low[:-1]], base_ring=ring)


@not_floats
def test_inverse_and_solve(entry):
    ring, samples = build(entry)
    rng = Random(4)
    for n in (1, 2, 4):
        T = unimodular(rng, ring, samples, n)
        assert T.is_invertible()
        inverse = T.inverse()
        field = inverse.base_ring()
        rows = [[field(T[i, j]) for j in range(n)] for i in range(n)]
        for j in range(n):
            column = [inverse[i, j] for i in range(n)]
            unit = [field.one() if i == j else field.zero() for i in range(n)]
            assert all_same(times(rows, column, field), unit)
            assert all_same(column, T.inverse_column(j))
            assert all_same([inverse[j, i] for i in range(n)], T.inverse_row(j))
            assert all_same(column, [T.inverse_entry(i, j) for i in range(n)])
        assert all_same(T.inverse_diagonal(), inverse.diagonal())
        assert T.inverse_of_unit().base_ring() is ring
        right = [rng.choice(samples) for _ in range(n)]
        assert all_same(times(rows, T.solve_right(right), field), map(field, right))


@pytest.mark.parametrize("ring", [ZZ["t"], QQ["t"], GF(3)["t"], QQ["s, t"]], ids=str)
def test_entries_of_an_inverse_are_in_lowest_terms(ring):
    t = ring.gen()
    cases = [([t + 1, 2 * t, t - 7], [1, 2, 1], 1), (t, 1, 1), (2 * t, [t, 0], 2), (-t, 1 / t, 1)]
    for n in (1, 5, 8):
        for parts in cases:
            T = TridiagonalKToeplitz(n, *parts)
            for x, y in zip(T.inverse().list(), T.matrix().inverse().list(), strict=True):
                assert x == y and x.numerator().gcd(x.denominator()).is_unit()


def test_an_entry_needs_every_interleaved_matrix_to_be_invertible():
    A = BandedKToeplitz(6, {-2: 1, 0: [3, 0], 2: 1})
    with pytest.raises(ZeroDivisionError):
        A.inverse_entry(0, 0)
    with pytest.raises(ZeroDivisionError):
        A.inverse_column(0)


@pytest.mark.parametrize("cyclic", [False, True])
def test_p_adic_integers_whose_determinant_has_a_huge_valuation(cyclic):
    A = T(10**15, 5, 25, base_ring=Zp(5), cyclic=cyclic)
    B = A.change_ring(Zp(5).fraction_field())
    assert A.inverse_entry(0, 0) == B.inverse_entry(0, 0) != 0
    assert A.inverse_entry(0, 10**14).valuation() == 10**14 - 1
    assert A.power_entry(-2, 0, 0) == B.power_entry(-2, 0, 0) != 0
