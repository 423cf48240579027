"""The exponential, against mpmath and Bessel's functions."""

from random import Random

import mpmath
import numpy as np
import pytest
from applied_chains import KINDS, as_array, chain_and_band, diagonals, has_half_its_bits, in_balls
from helpers import random_shapes
from scipy.special import ive, jv
from session import (
    CC,
    CDF,
    GF,
    QQ,
    RBF,
    RDF,
    RR,
    SR,
    ZZ,
    ComplexBallField,
    ComplexField,
    I,
    RealField,
    exp,
    matrix,
    pi,
    vector,
)
from session import TridiagonalKToeplitz as K

from sage_ktoeplitz import BandedKToeplitz, SizeLimitError, tuning


@pytest.fixture(autouse=True)
def digits():
    with mpmath.workprec(300):
        yield


def number(x):
    x = ComplexField(300)(x)
    return mpmath.mpc(str(x.real()), str(x.imag()))


def oracle(rows, t=1):
    return mpmath.expm(mpmath.matrix([[number(x) * number(t) for x in row] for row in rows]))


def agrees(x, y, bits=52):
    return abs(number(x) - y) <= abs(y) * 2.0**-bits + 1e-85


def test_entries_against_mpmath():
    rng = Random(0)
    for T, rows in random_shapes(rng, QQ, [0, 1, -2, 3, QQ((1, 3))], 18, 7):
        t, prec = rng.choice([1, -7, -3 * I, 1 + I, 0.1, pi]), rng.choice([53, 120])
        expected = oracle(rows, t) if rows else None
        for i, j in (rng.choices(range(len(rows)), k=2) for _ in rows):
            x = T.exp_entry(i, j, t, prec)
            assert x.prec() == prec and agrees(x, expected[i, j], prec - 1)


def test_long_chains_and_far_entries():
    n, P = 10**18, K(10**18, 0, 1)
    for d in 0, 3, 70, 400, 10**6:
        expected = mpmath.besselj(d, 20) * (1, -1j, -1, 1j)[d % 4]
        for x in P.exp_entry(10**9, 10**9 + d, -10 * I), P.cyclic().exp_entry(0, -d, -10 * I):
            assert abs(CC(x).abs().log() - RR(mpmath.log(abs(expected)))) < 1e-15 * (1 + 15 * d)
            assert abs(number(x / x.abs()) - expected / abs(expected)) < 1e-15
    assert agrees(K(n, -2, 1).exp_entry(10**9, 10**9, 100), mpmath.besseli(0, 200) / mpmath.e**200)
    ratio = K(2000, 0, 1).cyclic().exp_entry(0, 1000) / K(n, 0, 2, QQ((1, 2))).exp_entry(9999, 8999)
    assert agrees(ratio, mpmath.mpf(2) ** 1001, 50)
    with pytest.warns(RuntimeWarning, match="underflows"):
        assert P.exp_entry(0, -1) == 0
    assert K(n, 1, 1, 0).exp_entry(5, 4) == 0 and K(n, 1, [1, 0]).cyclic().exp_entry(0, 2) == 0
    assert agrees(K(9, -2, 1).cyclic().exp_entry(0, 4, 10**12), mpmath.mpf(1) / 9)
    assert K(n, RBF(1).add_error(1e-3), 0).exp_entry(0, 0).overlaps(RBF(1.0009).exp())


def test_the_tail_is_bounded_and_not_guessed():
    """Beside a zero of Bessel's function, the value is far below the first attempt's tail."""
    zero = mpmath.besseljzero(0, 1)
    t = QQ((int(zero * 2**120), 2**121))
    found = K(10**9, 0, 1, -1).exp_entry(999, 999, t)
    assert abs(number(found) / mpmath.besselj(0, 2 * number(t)) - 1) < 1e-15


def test_a_small_matrix_at_a_long_time():
    T = K(4, [1, -2], [1, 3], cyclic=True)
    assert agrees(T.exp_entry(0, 3, -(10**6) * I), oracle(T.matrix().rows(), -(10**6) * I)[0, 3])


@pytest.mark.parametrize("gain", [16, 1e-9])
def test_a_steady_vector_under_an_unstable_matrix(gain, monkeypatch):
    monkeypatch.setattr(tuning, "DENSE_PRODUCT_GAIN", gain)
    for T, t in (K(6, 2, -1, cyclic=True), 400), (K(6, -3, 1, 2, cyclic=True), -200):
        assert np.allclose(T.exp_times(np.ones(6), [t / 400, t]), 1, 1e-12, 0)
        with pytest.raises(OverflowError, match="range"):
            T.exp_times(np.eye(6)[0], t)
    for upper in 0, 1:  # No rounding reaches the second site, whose own growth overflows.
        found = K(2, [400.0, 1000.0], upper, 0).exp_times([1, 0])
        assert np.allclose(found, [np.exp(400), 0], 1e-9, 0)


@pytest.mark.parametrize("gain", [16, 1e-9])
def test_components_that_underflow_and_still_count(gain, monkeypatch):
    monkeypatch.setattr(tuning, "DENSE_PRODUCT_GAIN", gain)
    for upper in 0, 1:
        T = K(2, [-1400.0, -760.0], upper, 0)
        assert agrees(T.exp_times([1, 1e300])[1] * 1e99, mpmath.exp(-760) * 1e300 * 1e99, 30)
    found = K(2, [0.0, 700.0], 0).exp_times([1e30, 1e-300], 1.5)[1]
    assert agrees(found, mpmath.exp(1050) * 1e-300, 30)


def test_degenerate_actions():
    assert K(0, 1, 1).exp_times([], [1, 2]).shape == (2, 0)
    assert K(3, 1, 1).exp_times([1, 0, 0], []).shape == (0, 3)
    assert not K(300, 1, 1).exp_times(np.zeros(300), 900).any()
    assert K(3, 0, 0).exp_times(vector(RDF, [1, 2, 3]), 5).tolist() == pytest.approx([1, 2, 3])
    assert K(1, 2, 0).exp_times([QQ((1, 2))], [1, -1, pi * I]) == pytest.approx(
        np.array([[np.exp(2)], [np.exp(-2)], [1]]) / 2
    )
    assert K(2, 1000, 1, 0).exp_times([1e-300, 0])[0] == pytest.approx(
        float(RR(1000).exp() / 10**300)
    )
    assert not K(2, -1000, 1).exp_times([1, 1], 5).any()


def test_far_entries_of_a_changed_period():
    T = K(330, [1, -2, 0], [1, 2, -1], [3, 1, 1]).with_entries({(7, 7): 2, (0, 329): 2})
    for t in QQ((1, 8)), -I / 16:
        for i, j in (3, 170), (170, 3):
            assert agrees(T.exp_entry(i, j, t, 20) / T.exp_entry(i, j, t, 400), 1, 18)


def test_whole_exponential():
    rng = Random(1)
    for T, rows in random_shapes(rng, ZZ, [0, 0, 1, -1, 2], 10, 4):
        for ring, bits in (ZZ, 60), (RealField(100), 99), (CC, 52), (RDF, 30):
            E, expected = exp(T.change_ring(ring)), oracle(rows) if rows else None
            assert E.base_ring() is (SR if ring is ZZ else ring) and E.nrows() == len(rows)
            for i, j in np.ndindex(*E.dimensions()):
                slack = 1e-14 if ring is RDF else 1e-60
                assert abs(number(E[i, j]) - expected[i, j]) < slack or agrees(
                    E[i, j], expected[i, j], bits
                )
    s = SR.var("s")
    for T in K(3, 0, s), K(3, s, 1, 0), K(2, 0, -I):
        rows = [[SR(x).subs(s=2) for x in row] for row in T.matrix()]
        assert agrees(T.exp()[0, -1].subs(s=2), oracle(rows)[0, len(rows) - 1])


@pytest.mark.parametrize("t", [0, 0.3, -4, -25j, 2 - 3j])
def test_action_against_mpmath(t):
    rng = Random(2)
    for T, _ in random_shapes(rng, CDF, [0, 1, -2, 0.5, 1j], 6, 6):
        adjoint = T.transpose().conjugate()
        for S in T, T + adjoint, T - adjoint:
            v = [rng.uniform(-1, 1) for _ in range(S.nrows())]
            expected = np.array(
                list(oracle(S.matrix().rows(), t) * mpmath.matrix(v)) if v else [], complex
            )
            assert np.linalg.norm(S.exp_times(v, t) - expected) <= 1e-12 * np.linalg.norm(expected)


def test_waves_heat_and_queues():
    n = 13001
    start, d = np.eye(1, n, n // 2)[0], abs(np.arange(n) - n // 2)
    times = [-3000j, 0, -10j, 5j]
    for t, psi in zip(times, K(n, 0, 1).exp_times(start, times), strict=True):
        assert abs(np.linalg.norm(psi) - 1) < 1e-12
        assert np.allclose(psi, 1j ** (d % 4) * jv(d, 2 * t.imag), 0, 1e-12)
    heat = K(n, -2, 1).exp_times(start, 10**5)
    assert heat.dtype == float and np.allclose(heat, ive(d, 2e5), 0, 1e-14)
    # Gershgorin's bound is far above this spectrum, whose top is the square root of 101.
    dimers = K(400, [10, -10], [1, 0]).with_entries({(0, 1): 5, (1, 0): 5})
    assert agrees(
        dimers.exp_times(np.eye(1, 400, 2)[0], 30)[2], oracle([[10, 1], [1, -10]], 30)[0, 0], 38
    )
    queue = K(300, -3, 2, 1).with_entries({(0, 0): -1, (299, 299): -2})
    p = queue.exp_times(np.eye(300, 2), 3000)
    assert p.min() >= 0 and np.allclose(p.T, 0.5 ** np.arange(1, 301), 1e-9, 0)
    assert np.allclose(K(9, -3, 2, 1).cyclic().exp_times(np.eye(9)[0], 10**6), 1 / 9, 1e-8)


def test_bad_input():
    T, v = K(300, 0, 1), np.ones(300)
    for call in lambda t: T.exp_entry(0, 0, t), lambda t: T.exp_times(v, t):
        for t in float("nan"), float("inf"):
            with pytest.raises(ValueError, match="finite"):
                call(t)
        for t in "1", None, SR.var("t"):
            with pytest.raises(TypeError):
                call(t)
    for t in 1e10j, 1e300:
        with pytest.raises(OverflowError, match="shorter time"):
            K(10**4, 0, 1).exp_entry(0, 0, t)
        with pytest.raises(OverflowError, match="shorter time"):
            K(10**4, 0, 1).exp_times(np.ones(10**4), t)
    for wrong in v[1:], v * np.nan:
        with pytest.raises(ValueError, match=r"v(\[0\])? must"):
            T.exp_times(wrong)
    for call in (
        lambda: T.exp_times(v, 400),
        lambda: K(300, 1, 2, 1).exp_times(v, 400),
        K(3, 800.0, 1).exp,
    ):
        with pytest.raises(OverflowError, match="range"):
            call()
    F = K(3, 0, 1, base_ring=GF(5))
    for call in F.exp, lambda: F.exp_entry(0, 0), lambda: F.exp_times([1, 0, 0]):
        with pytest.raises(TypeError, match="numbers"):
            call()
    for ring in ZZ, RDF, RR:
        with pytest.raises(SizeLimitError, match="exp_entry"):
            K(10**6, 0, 1, base_ring=ring).exp()


@pytest.mark.parametrize("kind", KINDS)
def test_what_users_bring(kind, monkeypatch):
    n, t = 14, 1e19 if kind == "SI units" else 3.0
    parts = [t * x for x in diagonals(kind, n)]
    chain, band = chain_and_band(*parts)
    expected, v = as_array(in_balls(*parts).exp()), np.cos(np.arange(n))
    assert has_half_its_bits(chain.exp().numpy(), expected)
    assert has_half_its_bits(band.exp().numpy(), np.kron(expected, np.eye(2)))
    for x in chain.exp_entry(8, 13), band.exp_entry(17, 27):
        assert abs(complex(x) / expected[8, 13] - 1) < 1e-15
    chain, band = chain_and_band(*diagonals(kind, n))
    for gain in (16, 1e-9) if kind != "wall" else (16,):  # By squaring, and by sparse products.
        monkeypatch.setattr(tuning, "DENSE_PRODUCT_GAIN", gain)
        for time in t, -1j * t:
            expected = (
                as_array((in_balls(*diagonals(kind, n)) * ComplexBallField(600)(time)).exp()) @ v
            )
            assert has_half_its_bits(chain.exp_times(v, time), expected)
            assert has_half_its_bits(band.exp_times(v.repeat(2), time), expected.repeat(2))


def test_a_hard_wall_leaves_the_free_rows_alone():
    for n in 20, 300:
        T = K(n, -2, 1, base_ring=RDF).with_entries({(0, 0): -1e18})
        expected = np.exp(2 * np.cos(np.pi * np.arange(1, n, 2) / n) - 2).sum() * 2 / n
        assert abs(T.exp()[n // 2, n // 2] / expected - 1) < 1e-12
        assert abs(T.exp_times(np.eye(n)[n // 2])[n // 2] / expected - 1) < 1e-12


def test_uncoupled_sites_in_si_units():
    psi = K(500, 1e-19, 0, base_ring=RDF).exp_times(np.ones(500), -1e19j)
    assert np.allclose(psi, np.exp(-1j), 1e-14, 0)


def test_a_very_long_time_keeps_the_total_probability():
    for t in 1e12, 1e25:
        Q = K(9, -3, 2, 1, base_ring=RDF).cyclic()
        assert np.allclose(Q.exp_times(np.eye(9)[0], t), 1 / 9, 1e-12, 0)
        assert np.allclose((Q * 2.0 ** int(np.log2(t))).exp().numpy(), 1 / 9, 1e-12, 0)


@pytest.mark.parametrize("n", [12, 400])
def test_a_vector_that_decays_far_below_its_own_rounding(n):
    mode = (-1.0) ** np.arange(n)  # Exactly the eigenvector of -4.
    found = K(n, -2, 1, base_ring=RDF).cyclic().exp_times(np.c_[mode, np.ones(n)], 15)
    assert np.allclose(found, np.c_[mode * np.exp(-60), np.ones(n)], 1e-8, 0)
    v = np.sin(np.pi * n * np.arange(1, n + 1) / (n + 1))[:12]
    parts = np.full(12, -2.0), np.ones(11), np.ones(11)
    expected = as_array(
        (15 * in_balls(*parts)).exp() * in_balls(v, 0 * v[1:], 0 * v[1:]) * matrix.ones(12, 1)
    )
    assert has_half_its_bits(K(12, -2.0, 1.0).exp_times(v, 15), expected[:, 0])


def test_the_global_random_state_is_left_alone():
    before = np.random.get_state()[2]
    K(2000, 0, 2.0, -1.5).exp_times(np.ones((2000, 2)), 40)
    assert np.random.get_state()[2] == before


def test_a_far_entry_of_a_band_underflows_or_is_refused():
    entries = {0: 7, 1: 1, -1: 1, 2: 1, -2: 1}
    with pytest.warns(RuntimeWarning, match="underflows"):
        assert BandedKToeplitz(10**30, entries, base_ring=RBF).exp_entry(0, 10**30 // 3) == 0
    with pytest.raises(SizeLimitError):
        BandedKToeplitz(10**12, entries).exp_entry(0, -1)


def test_a_hidden_zero_is_reported():
    with pytest.raises(NotImplementedError, match="cannot decide"):
        K(2, 0, 1, -1).exp_entry(0, 0, pi / 2)
    assert K(2, [1, -1], 1, -1, base_ring=RR).exp().list() == [2, 1, -1, 0]
