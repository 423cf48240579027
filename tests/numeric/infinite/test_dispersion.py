"""Bloch eigenvalues and the Zak phase, against Bloch matrices built by hand."""

from random import Random

import numpy as np
import pytest
from scipy.integrate import quad
from session import AA, CBF, CIF, GF, RBF, RIF, RR, ComplexField, QQbar, pi

from sage_ktoeplitz import BandedKToeplitz, PeriodicOperator


def bloch(J, angle, reach=4):
    """Sum the blocks of a row of periods, far from the head."""
    k = int(J.period())
    rows = range(20 * k, 21 * k)
    blocks = {
        s: [[complex(J[i, j + s * k]) for j in rows] for i in rows]
        for s in range(-reach, reach + 1)
    }
    return sum(np.multiply.outer(np.exp(1j * s * angle), x) for s, x in blocks.items())


def banded(diagonals):
    return BandedKToeplitz(50, diagonals).operator()


def hermitian(seed, width=1):
    random = Random(seed)
    k = random.randint(2, 4)
    diagonals = {0: [random.uniform(-2, 2) for _ in range(k)]}
    for d in range(1, width + 1):
        upper = np.array([complex(random.uniform(0.3, 1), random.uniform(-1, 1)) for _ in range(k)])
        diagonals |= {d: upper, -d: upper.conj()}
    if width == 1:
        return PeriodicOperator(*diagonals.values(), entries={(0, 0): 5})
    return banded(diagonals)


def wilson_loop(J, band, count):
    vectors = np.linalg.eigh(bloch(J, np.arange(count) * 2 * np.pi / count))[1][..., band]
    return -np.angle((vectors.conj() * np.roll(vectors, -1, 0)).sum(1)).sum()


@pytest.mark.parametrize(("seed", "width"), [(0, 1), (1, 1), (5, 1), (1, 2), (2, 3), (5, 3)])
def test_hermitian_periods(seed, width):
    J, angles = hermitian(seed, width), np.linspace(-4, 4, 4001)
    expected = np.linalg.eigvalsh(bloch(J, angles))
    assert np.allclose(J.dispersion(angles), expected, rtol=0, atol=1e-13)
    edges = np.array(J.bands(), dtype=float)
    slack = np.array([expected.min(0) - edges[:, 0], edges[:, 1] - expected.max(0)])
    assert (slack > -1e-13).all() and (slack < 1e-4).all()
    assert np.allclose(J.bloch_matrix(np.exp(0.7j)).numpy(), bloch(J, 0.7))
    for band in range(J.period()):
        coarse, fine = wilson_loop(J, band, 2000), wilson_loop(J, band, 4000)
        limit = fine + np.angle(np.exp(1j * (fine - coarse))) / 3
        assert 0 <= J.zak_phase(band) < 2 * np.pi
        assert abs(np.exp(1j * float(J.zak_phase(band))) - np.exp(1j * limit)) < 1e-9


def test_bands_that_cross_or_turn_between_samples():
    J = banded({1: 1, -1: 1, 2: 1, -2: 1})
    assert np.allclose(np.array(J.bands(), dtype=float), [[-2.25, 4]], rtol=0, atol=1e-14)
    ladder = banded({0: [0.3, 0], 2: [1, -1], -2: [1, -1]})
    assert np.allclose(np.array(ladder.bands(), dtype=float), [[-2, 0.15], [0.15, 2.3]], atol=1e-14)
    with pytest.raises(ValueError, match="touches"):
        ladder.zak_phase(0)
    with pytest.raises(ValueError, match="not Hermitian"):
        banded({1: 1, -2: 1}).bands()


def test_complex_dispersion():
    J, angles = PeriodicOperator([0, 1j, 2], [1, 2, 3], [0.5, -1, 1]), np.linspace(0.1, 6, 9)
    assert np.allclose(J.dispersion(angles), np.sort(np.linalg.eigvals(bloch(J, angles))))
    assert J.dispersion(0.3).shape == (3,) and J.dispersion([]).shape == (0, 3)
    assert np.allclose(PeriodicOperator(0, [0, 0], [1, 4]).dispersion([0]), [[-2, 2]])
    assert np.allclose(PeriodicOperator(1, [0, 0], [0, 4]).dispersion([0]), [[1, 1]])
    with pytest.raises(ValueError, match="not Hermitian"):
        J.zak_phase(0)


@pytest.mark.parametrize("gap", [1, 1e-3, 1e-7, 1e-11])
def test_zak_phase_near_a_transition(gap):
    for twist in 1, np.exp(0.37j):
        for links, expected in ([1 + gap, twist], 0), ([1, (1 + gap) * twist], np.pi):
            J = PeriodicOperator(0, links, np.conj(links))
            assert abs(J.zak_phase(0) - expected) < 1e-14 / gap
            assert abs(J.zak_phase(-1) - expected) < 1e-14 / gap


def test_zak_phase_of_a_loop_between_two_samples():
    """With ``(w - a)^2 / w`` off the diagonal, the vector leaves and returns within 1e-5."""
    a, mass = (1 + 1e-6) * np.exp(0.37j), 1e-12
    upper = {1: np.array([-2 * a, np.conj(a * a)]), 3: np.array([1, 0])}
    J = banded({0: [mass, -mass]} | upper | {-d: x.conj() for d, x in upper.items()})
    loop = quad(lambda s: 1 / (1 + s * s) / np.hypot(1, 1 + s * s), -np.inf, np.inf)[0]
    assert abs(np.cos(float(J.zak_phase(0))) + np.cos(loop)) < 1e-2


@pytest.mark.parametrize("radius", [1 - 1e-6, 1 + 1e-6])
def test_zak_phase_of_two_sharp_turns_that_share_a_dip(radius):
    """With ``(w - a)(w - b) / w`` off the diagonal, it is pi times that function's winding."""
    a, b = (1 + 1e-6) * np.exp(0.37j), radius * np.exp(0.3701j)
    upper = {1: np.array([-a - b, np.conj(a * b)]), 3: np.array([1, 0])}
    J = banded(upper | {-d: x.conj() for d, x in upper.items()})
    winding = (radius < 1) - 1
    assert abs(np.exp(1j * float(J.zak_phase(0))) - (-1) ** winding) < 1e-3


def test_zak_phase_of_flat_and_touching_bands():
    # The vector (cos a, sin a e^(it)) gathers -2 pi sin(a)^2, and here sin(a)^2 = 1/5.
    assert abs(PeriodicOperator([-3, 3], [0, 4]).zak_phase(0) - 8 * np.pi / 5) < 1e-14
    assert abs(PeriodicOperator(10**20, [1, 2]).zak_phase(0) - np.pi) < 1e-14
    assert PeriodicOperator(0, 1).zak_phase(0) == 0 == PeriodicOperator([0, 1], 0).zak_phase(1)
    twist = np.exp(0.37j)
    for J in (
        PeriodicOperator(0, [1, 1, 1]),
        PeriodicOperator(0, [1, twist], [1, twist.conjugate()]),
    ):
        with pytest.raises(ValueError, match="touches"):
            J.zak_phase(1)
    J = PeriodicOperator(0, [1, 2, 2, 1])  # Only the middle bands touch.
    assert abs(np.sin(float(J.zak_phase(0)) - wilson_loop(J, 0, 4000))) < 1e-5
    with pytest.raises(ValueError, match="touches"):
        J.zak_phase(2)
    with pytest.raises(IndexError):
        J.zak_phase(4)


def test_bad_angles_and_entries():
    J = PeriodicOperator(0, [1, 2])
    for bad in [np.nan], [1j]:
        with pytest.raises(ValueError, match=r"angles.* must be"):
            J.dispersion(bad)
    with pytest.raises(OverflowError):
        PeriodicOperator(0, 10**400).dispersion([0])
    with pytest.raises(TypeError, match="real or complex"):
        PeriodicOperator(0, GF(5)(1)).dispersion([0])


def test_pictures(tmp_path):
    pytest.importorskip("sage.plot.line")
    picture = PeriodicOperator(0, [1, 2], entries={(0, 0): 3}).plot_bands()
    low, high, state = picture
    assert np.allclose([min(low.ydata), max(low.ydata), min(high.ydata)], [-3, -1, 1])
    assert np.allclose(
        state.ydata,
        np.linalg.eigvalsh(np.diag([3] + [0] * 79) + np.diag(([1, 2] * 40)[:-1], -1))[-1],
    )
    picture.save(str(tmp_path / "bands.png"))
    curve, arcs = PeriodicOperator(0, 1.5, 0.5).plot_bands()
    assert np.isclose(max(arcs.xdata), 3**0.5) and not any(arcs.ydata)
    assert np.allclose((np.array(curve.xdata) / 2) ** 2 + np.array(curve.ydata) ** 2, 1)


def test_real_bands_of_a_period_that_is_not_hermitian_are_drawn_as_curves():
    pytest.importorskip("sage.plot.line")
    low, high = PeriodicOperator(0, [2, 1], [0.5, 4]).plot_bands()[:2]  # Similar to links 1 and 2.
    expected = abs(1 + 2 * np.exp(1j * np.array(high.xdata)))
    assert np.allclose(high.ydata, expected) and np.allclose(low.ydata, -expected)


def test_entries_of_every_kind_of_number():
    i, angles = QQbar.gen(), [0, 1]
    expected = PeriodicOperator(2**0.5, [1, 2j], [1, -2j]).dispersion(angles)
    for ring in QQbar, CBF, CIF, ComplexField(200):
        J = PeriodicOperator(QQbar(2).sqrt(), [1, 2 * i], [1, -2 * i], base_ring=ring)
        assert np.allclose(J.dispersion(angles), expected, rtol=1e-14)
    for ring in QQbar, AA, RBF, RIF, CBF:
        assert np.allclose(PeriodicOperator(0, ring(2).sqrt()).bands()[0][1], 8**0.5, rtol=1e-14)
    assert np.allclose(PeriodicOperator(0, pi).bands()[0][1], 2 * np.pi, rtol=1e-14)


def test_a_wall_does_not_hide_the_low_bands():
    for wall, link in (10**30, 1), (1e300, 1e-300):
        J = PeriodicOperator([wall, 0, 0], link)
        assert np.allclose(np.array(J.bands(), dtype=float)[:2] / link, [[-1, -1], [1, 1]])
    assert np.allclose(PeriodicOperator([10**30, 0, 0], 1).dispersion(1), [-1, 1, 1e30])


@pytest.mark.parametrize("k", [1, 2, 3, 7])
def test_rings_and_bloch_matrices_give_the_same_edges(k):
    a, b = np.cos(np.arange(k)), np.arange(1, k + 1)
    J, symmetric = PeriodicOperator(a, b, 2), PeriodicOperator(a, np.sqrt(2 * b))
    expected = np.sort(symmetric.dispersion([0, np.pi]), None).reshape(-1, 2)
    assert np.allclose(np.array(J.bands(), dtype=float), expected, rtol=0, atol=1e-13)


def test_bands_depend_only_on_the_couplings_whatever_the_range_of_their_factors():
    huge = RR(10) ** 400
    assert np.allclose(PeriodicOperator(0, huge, 1 / huge).bands(), [(-2, 2)], 1e-15, 0)
    with pytest.raises(OverflowError, match="beyond the range"):
        PeriodicOperator(0, huge).bands()
