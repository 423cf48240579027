"""The Pfaffian, by matchings and by elimination, against its expansion along the first row."""

from functools import cache
from itertools import product
from random import Random

import pytest
from helpers import build, same, zoo
from session import GF, QQ, RBF, RDF, ZZ, Zmod, fibonacci, matrix

from sage_ktoeplitz import BandedKToeplitz, SizeLimitError, TridiagonalKToeplitz, tuning


def expanded(T):
    ring = T.base_ring()

    @cache
    def rest(rows):
        total = ring.zero()
        for place, j in enumerate(rows[1:]):
            if T[rows[0], j] is not T._layout.zero:
                term = T[rows[0], j] * rest(rows[1 : place + 1] + rows[place + 2 :])
                total = total - term if place % 2 else total + term
        return total if rows else ring.one()

    return rest(tuple(range(T.nrows())))


def skew(rng, ring, values, n, width, cyclic=False):
    k = rng.choice([x for x in (1, 2, 3) if not (cyclic and n % x)])
    above = {d: [ring(rng.choice(values)) for _ in range(k)] for d in range(1, width + 1)}
    below = {-d: [ring.zero() - x for x in part] for d, part in above.items()}
    return BandedKToeplitz(n, above | below, base_ring=ring, cyclic=cyclic)


def shapes(ring, values, count, largest, widest):
    rng = Random(1)
    for index in range(count):
        n, width, kind = rng.randint(2, largest), rng.randint(1, widest), index % 4
        n -= n % 2 if index % 9 else 0
        T = skew(rng, ring, values, n, width, kind == 1)
        if kind == 2:
            x, i = ring(rng.choice(values)), rng.randrange(n - 1)
            j = n - 1 if index % 8 == 2 else i + 1
            T = T.with_entries({(i, j): x, (j, i): ring.zero() - x})
        if kind == 3:
            T = BandedKToeplitz.join([T, skew(rng, ring, values, 4 + n % 2, width)])
        yield T


@pytest.mark.parametrize("width", [0, 99], ids=["elimination", "matchings"])
@pytest.mark.parametrize("ring", [ZZ, GF(2), GF(9, "g"), Zmod(8), Zmod(36)], ids=str)
def test_both_ways_against_the_definition(ring, width, monkeypatch):
    monkeypatch.setattr(tuning, "PFAFFIAN_MATCHING_WIDTH", width)
    for T in shapes(ring, [0, 1, -1, 2, 3, 2, 6], 40, 18, 3):
        found = T.pfaffian()
        assert found == expanded(T) and found.parent() is ring


@zoo()
def test_every_ring(entry):
    ring, samples = build(entry)
    for T in shapes(ring, samples, 3, 8, 2):
        found, truth = T.pfaffian(check=False), expanded(T)
        assert same(found, truth) or abs(found - truth) < 1e-12 * abs(truth)


@pytest.mark.parametrize("ring", [GF(1000003), Zmod(2**40), Zmod(10**6)], ids=str)
@pytest.mark.parametrize("cyclic", [False, True])
def test_the_two_ways_agree_at_a_huge_size(ring, cyclic, monkeypatch):
    T = skew(Random(2), ring, range(1, 9), 6 * 10**18, 3, cyclic)
    found = T.pfaffian()
    monkeypatch.setattr(tuning, "PFAFFIAN_MATCHING_WIDTH", 0)
    assert T.pfaffian() == found and found**2 == T.det()


def test_wide_bands_floats_and_dimers():
    T = skew(Random(3), QQ, [1, 2, -3, QQ((1, 2))], 24, 11)
    truth = T.matrix().pfaffian()
    assert T.pfaffian() == truth and T.change_ring(RDF).pfaffian() == RDF(truth)
    rung, one = matrix([[0, 1], [-1, 0]]), matrix([[1, 0], [0, -1]])
    strip = BandedKToeplitz.from_blocks(1000, rung, one, -one)
    assert strip.pfaffian() == fibonacci(1001)
    assert strip.change_ring(RDF).pfaffian() == RDF(fibonacci(1001))
    assert strip.change_ring(RBF).pfaffian().contains_exact(fibonacci(1001))
    assert TridiagonalKToeplitz(10**18 + 2, 0, [-1.0, 0.3], [1.0, -0.3]).pfaffian() == -1
    assert [TridiagonalKToeplitz(n, 0, 5, -5).pfaffian() for n in range(3)] == [1, 0, 5]


def test_far_diagonals_are_narrow_strands():
    for n, g, cyclic in product(range(6, 20, 2), (2, 3, 4), (False, True)):
        lines = {g: [2, 3], -g: [-2, -3], 2 * g: 1, -2 * g: -1}
        T = BandedKToeplitz(n, lines, cyclic=cyclic)
        assert T.pfaffian() == expanded(T)
    T = BandedKToeplitz(10**6, {1000: 2, -1000: -2}, base_ring=GF(101))
    assert T.pfaffian() == GF(101)(2) ** (10**6 // 2)


def test_refusals():
    for T in (TridiagonalKToeplitz(4, 0, 1), TridiagonalKToeplitz(4, 1, 1, base_ring=GF(2))):
        with pytest.raises(ValueError, match="alternating"):
            T.pfaffian()
    with pytest.raises(NotImplementedError, match="algorithm"):
        TridiagonalKToeplitz(4, 0, 1, -1).pfaffian("D1")
    with pytest.raises(SizeLimitError):
        TridiagonalKToeplitz(10**18, 0, 2, -2).pfaffian()
    with pytest.raises(SizeLimitError, match="cubic in the bandwidth"):
        skew(Random(4), Zmod(4)["t"], [1, 3], 1000, 40).pfaffian()
