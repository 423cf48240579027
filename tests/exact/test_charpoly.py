"""The characteristic polynomial: the determinant of ``x - T``, and the factors that it shows."""

from random import Random

import pytest
from helpers import all_same, build, laplace, loop_det, random_shapes, same, shifted, zoo
from ring_zoo import P255
from session import (
    GF,
    QQ,
    SR,
    ZZ,
    PolynomialRing,
    TridiagonalKToeplitz,
    Zmod,
    prod,
)

from sage_ktoeplitz import BandedKToeplitz, tuning

T = TridiagonalKToeplitz
FLOATS = ("RR", "RealField(200)", "RDF", "CDF")
LAZY = "QQ[[t]] lazy"


def test_a_variable_of_the_base_ring_is_not_confused_with_the_polynomials():
    x = PolynomialRing(ZZ, "x").gen()
    assert T(2, [x, 0], 1).charpoly().list() == [-1, -x, 1]


@pytest.fixture(autouse=True)
def early_crossover(monkeypatch):
    """Let the differential equation take over at sizes that the slow oracles reach."""
    monkeypatch.setattr(tuning, "EQUATION_ROWS", 90)


@pytest.mark.parametrize(
    "ring", [ZZ, QQ, GF(1000003), Zmod(12), Zmod(P255)], ids=lambda R: str(R)[:30]
)
def test_large_characteristic_polynomials(ring):
    rng = Random(4)
    values = [0, 1, -1, 2, 5] + [QQ((1, 3)), QQ((-3, 2))] * (ring is QQ)
    x = PolynomialRing(ring, "x").gen()
    for k, n in (
        (1, 190),
        (2, 471),
        (3, 1000),
        (3, 101),
        (4, 1703),
        (13, 1409),
        (40, 100),
        (100, 100),
    ):
        a, b = ([ring(rng.choice(values)) for _ in range(k)] for _ in range(2))
        expected = loop_det(n, [x - y for y in a], [-2 * y for y in b])
        assert TridiagonalKToeplitz(n, a, b, -2, base_ring=ring).charpoly() == expected


def test_the_factors_at_one_less_than_a_multiple_of_the_period():
    from sage_ktoeplitz.exact.charpoly import visible_factors

    T = TridiagonalKToeplitz(35, [1, 2, 3], [1, -1, 1], [12, 7, 1])
    factors = [f for f, _ in visible_factors(T._layout, "x")]
    assert [f.degree() for f in factors] == [2, 3, 6, 6, 6, 12]
    assert prod(factors) == T.matrix().charpoly(algorithm="flint")


def test_reducible_matrices_of_any_size():
    n, x = 3 * 10**30 + 1, PolynomialRing(ZZ, "x").gen()
    T = TridiagonalKToeplitz(n, [1, 2, -1], [1, 0, 5], [1, 4, 0])
    blocks = [(B.matrix().list(), count) for B, count in T.diagonal_blocks()]
    assert blocks == [([1, 1, 1, 2], 10**30), ([-1], 10**30), ([1], 1)]
    assert dict(T.fcp()) == {x**2 - 3 * x + 1: 10**30, x + 1: 10**30, x - 1: 1}
    assert T.det() == 1 and T.is_invertible()


def test_factors_are_monic():
    x = ZZ["x"].gen()
    assert all(f.is_monic() for f, _ in T(3, x, 1).fcp("t"))
    assert sorted(f.degree() for f, _ in T(3, 1, 1, base_ring=SR).fcp()) == [1, 2]
    with pytest.raises(NotImplementedError, match="domain"):
        T(3, [1, 2, 3], 1, base_ring=Zmod(4)).fcp()
    with pytest.raises(ValueError, match="variable name"):
        T(3, 1, 1).charpoly("1")


not_floats = zoo(lambda entry: entry.name not in FLOATS)


@not_floats
def test_characteristic_polynomial(entry):
    ring, samples = build(entry)
    for T, rows in random_shapes(Random(3), ring, samples, 6, 6):
        coefficients = T.charpoly_coefficients()
        assert len(coefficients) == len(rows) + 1
        assert same(coefficients[-1], ring.one())
        for x in samples[:4]:
            value = ring.zero()
            for c in reversed(coefficients):
                value = value * x + c
            assert same(value, laplace(shifted(rows, x), ring))
        if entry.name == LAZY:
            with pytest.raises(NotImplementedError, match="charpoly_coefficients"):
                T.charpoly()
        else:
            p = T.charpoly()
            assert p.parent() is PolynomialRing(ring, "x")
            assert all_same([p[i] for i in range(len(rows) + 1)], coefficients)


@pytest.mark.parametrize("width", [1, 2, 6])
def test_rational_entries(width):
    diagonals = {d: [QQ((1, d + 9)), QQ((d, 5))] for d in range(-width, width + 1)}
    B = BandedKToeplitz(14, diagonals).with_entries({(3, 3): QQ((2, 17))})
    assert B.charpoly() == B.matrix().charpoly("x", "generic")


@pytest.mark.parametrize("k", [6, 7, 13])
def test_the_equation_at_periods_whose_trace_is_multiplied_in_pieces(k):
    rng = Random(k)
    A = T(k * (k * k + 120), [rng.randint(-2, 2) for _ in range(k)], 1)
    for M in (A, A.cyclic()):
        assert M.charpoly()(3) == (3 - M).det()
