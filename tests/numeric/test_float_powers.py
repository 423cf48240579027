"""Powers in floats and balls, against exact rationals."""

from random import Random

import numpy as np
import pytest
from applied_chains import KINDS, as_array, chain_and_band, diagonals, has_half_its_bits, in_balls
from helpers import dense, random_shapes
from session import (
    CBF,
    CDF,
    QQ,
    RBF,
    RDF,
    RIF,
    RR,
    BandedKToeplitz,
    ComplexBallField,
    RealField,
    binomial,
    vector,
)
from session import TridiagonalKToeplitz as K


def within(x, exact, scale=None, bits=52):
    return abs(RealField(400)(x) - exact) <= abs(exact if scale is None else scale) / 2**bits


@pytest.mark.parametrize("ring", [RDF, RealField(100)], ids=str)
def test_two_ulps(ring):
    rng, bits = Random(0), ring.precision() - 1
    for T, rows in random_shapes(rng, ring, [0, 0.1, -0.7, 1.3, 1], 24, 12):
        M = dense(QQ, [[QQ(x.as_integer_ratio()) for x in row] for row in rows])
        for e in [0, 3, 17, 200] + [-2, -60] * bool(M.det()) if rows else ():
            P, i, j = M**e, rng.randrange(len(rows)), rng.randrange(len(rows))
            assert within(T.power_entry(e, i, j), P[i, j], bits=bits)
            assert within(T.power_trace(e), P.trace(), bits=bits)
            assert e < 0 or within(T.moments(e + 1, i, j)[e], P[i, j], bits=bits)
            top = max(map(abs, P.column(0)))
            found = T.power_times(e, vector(ring, [1] + [0] * (len(rows) - 1)))
            assert all(
                within(x, y, top, bits - 12) for x, y in zip(found, P.column(0), strict=True)
            )


def test_long_and_high():
    P = K(10**18, 0.0, 0.5)
    assert within(P.power_entry(600, 10**9, 10**9), binomial(600, 300) / 2**600)
    assert P.power_entry(601, 10**9, 10**9) == 0
    chain = K(40, 0.5, 0.25).cyclic()
    assert chain.power_entry(10**18, 0, 7) == 0.025 and chain.power_trace(10**18) == 1
    assert list(chain.power_times(10**18, [1] + [0] * 39)) == [0.025] * 40
    assert K(6, 0.0, 0.5).cyclic().power_entry(10**18, 0, 1) == 0
    with pytest.warns(RuntimeWarning, match="underflows"):
        assert K(3, 0.25, 0.125).power_entry(10**4, 0, 0) == 0
    assert K(3, 0, CDF(0, 1)).power_entry(4, 0, 2) == 2
    with pytest.raises(OverflowError, match="range"):
        K(9, 3.0, 1.0).power_entry(10**6, 0, 0)
    with pytest.raises(OverflowError, match="range"):
        K(99, 3.0, 1.0).power_times(1000, [1] * 99)
    assert K(1, 2, 0, base_ring=RR).power_entry(10**6, 0, 0) == RR(2) ** 10**6


@pytest.mark.parametrize("ring", [RBF, RIF, CBF], ids=str)
def test_enclosures_stay_tight(ring):
    exact = K(9, QQ((1, 3)), QQ((1, 3))).cyclic()
    wide, P = exact.change_ring(ring), exact.matrix() ** 2000
    for x in wide.power_entry(2000, 0, 4), wide.power_times(2000, [0] * 4 + [1] + [0] * 4)[0]:
        ball = ComplexBallField(53)(x)
        assert x.parent() is ring and ball.contains_exact(P[0, 4]) and ball.accuracy() > 35
    shaky = K(3, RBF(1).add_error(0.25), 0)
    assert shaky.power_entry(3, 0, 0).contains_exact(QQ((125, 64)))


def test_a_long_walk_and_one_too_long():
    T = K(10**18, 0.5, 0.25, base_ring=RDF)
    assert within(T.power_entry(800, 10**9, 10**9), binomial(1600, 800) / QQ(4) ** 800)
    with pytest.raises(OverflowError, match="a lower power"):
        T.power_entry(10**6, 10**9, 10**9)


@pytest.mark.parametrize("ring", [RDF, CDF], ids=str)
def test_a_large_square_is_an_ordinary_sparse_matrix(ring):
    T = K(1002, [0, -2], [3, 0], [0.5, 1], base_ring=ring).cyclic()
    square, rows = T**2, T.matrix().numpy()
    expected = rows @ rows
    assert square.is_sparse() and square.is_mutable()
    assert square.dict() == {
        (i, j): expected[i, j] for i, j in zip(*expected.nonzero(), strict=True)
    }
    assert square[0, 0].parent() is ring


@pytest.mark.parametrize("kind", KINDS)
def test_what_users_bring(kind):
    parts = diagonals(kind, 12)
    (chain, band), v = chain_and_band(*parts), np.cos(np.arange(12))
    for e in 2, 13, -3:
        expected = as_array(in_balls(*parts) ** e)
        assert has_half_its_bits((chain**e).numpy(), expected)
        assert has_half_its_bits((band**e).numpy(), np.kron(expected, np.eye(2)))
        if e > 0:
            assert has_half_its_bits(chain.power_times(e, v).numpy(), expected @ v)
            assert has_half_its_bits(band.power_times(e, v.repeat(2)).numpy()[::2], expected @ v)


@pytest.mark.parametrize("ring", [RDF, CDF, RR], ids=str)
def test_a_high_power_of_a_stochastic_matrix(ring):
    assert RR(0.4).exact_rational() + 2 * RR(0.3).exact_rational() == 1
    T = K(7, 0.4, 0.3, cyclic=True, base_ring=ring)
    for e in 10**5, 10**9, 10**12, 10**18, 10**40:
        assert all(abs(7 * x - 1) < 2.0**-26 for x in (T**e).list())
    if ring is not RR:
        assert (T / 2) ** 10**18 == 0
    with pytest.raises(OverflowError, match="range"):
        (2 * T) ** 10**30


@pytest.mark.parametrize("ring", [RDF, RR], ids=str)
@pytest.mark.parametrize("n", [2, 120])
def test_a_square_that_cancels_to_a_rounding(ring, n):
    T = K(n, [0.1, -0.1], [0.3, 0], [-1 / 30, 0], base_ring=ring)
    expected = (
        RR(0.1).exact_rational() ** 2 + RR(0.3).exact_rational() * RR(-1 / 30).exact_rational()
    )
    assert within((T**2)[1, 1], expected, bits=26) and (T**2)[0, 1] == 0
    assert within(T.power_times(2, [1] * n)[0], expected, bits=26)


@pytest.mark.parametrize("ring", [RDF, CDF, RR], ids=str)
def test_repeated_solutions_of_a_vector_that_they_shrink(ring):
    """The rounding of the first solution holds the mode that the later ones enlarge most."""
    v = np.sin(np.arange(1, 31) * np.pi / 31)
    for e in -2, -25:
        expected = K(30, 3, 1).matrix() ** e * vector(QQ, [RR(x).exact_rational() for x in v])
        found = K(30, 3, 1, base_ring=ring).power_times(e, v)
        assert found.base_ring() is ring
        assert has_half_its_bits(np.array(found, complex), np.array(expected, float))


def test_a_steady_vector_does_not_overflow_with_its_rounding():
    T = K(9, -5.0, 3).with_entries({(0, 0): -2, (-1, -1): -2})
    assert list(T.power_times(1000, [0.1] * 9)) == [0.1] * 9


def test_a_component_that_underflows_and_grows_back():
    hops, v = [2.0**-120] * 10 + [2.0**120] * 10 + [0.0] * 2, [1] + [0] * 20 + [1]
    T = K(22, [0.0] * 21 + [1.0], 0.0, hops, base_ring=RDF)
    assert list(T.power_times(20, v)) == [0] * 20 + [1, 1]


def test_a_power_may_pass_the_range_of_doubles_and_come_back():
    T = K(40, 2.0**-4, 2.0**40, 0, base_ring=RDF)
    exact = T.change_ring(QQ).matrix()
    assert max((exact**64).list()) > 2**1024
    e = next(e for e in range(200, 1600, 50) if max((exact**e).list()) < 2**900)
    expected = (exact**e).change_ring(RDF)
    assert (T**e - expected).norm(1) <= 1e-8 * expected.norm(1)
    column = T.power_times(e, [0] * 39 + [1])
    assert (column - expected.column(39)).norm(1) <= 1e-8 * expected.norm(1)
    for too_large in lambda: T**100, lambda: T.power_times(100, [1] * 40):
        with pytest.raises(OverflowError, match="beyond the range"):
            too_large()


def test_an_exponential_may_pass_the_range_of_doubles_and_come_back():
    T = K(8, -1000, 1e55, 0, base_ring=RDF)
    corner = RDF(RBF(-1000).exp() * RBF(1e55) ** 7 / 5040)
    assert abs(T.exp()[0, 7] - corner) <= 1e-8 * corner


@pytest.mark.parametrize("n", [2, 3, 5, 9, 40])
@pytest.mark.parametrize("cyclic", [False, True])
def test_an_overflow_in_a_power_of_a_band_is_named(n, cyclic):
    A = BandedKToeplitz(n, {-2: 1e200, 0: [1e200, 3], 1: 1e200}, base_ring=RDF, cyclic=cyclic)
    for e in (2, 3, 7):
        with pytest.raises(OverflowError):
            A**e
