"""Winding numbers and open spectra, against their definitions."""

from random import Random

import numpy as np
import pytest
from session import (
    CDF,
    QQ,
    RBF,
    ZZ,
    QQbar,
    pi,
)

from sage_ktoeplitz import BandedKToeplitz, PeriodicOperator


@pytest.mark.parametrize("seed", range(12))
def test_winding_number_against_sampled_turns(seed):
    random = Random(seed)
    k, width = random.randint(1, 3), 1 + seed % 3
    pool = [1, 2, -1, 0.5, 0, 1j, 1 - 1j][: 7 if seed % 2 else 5]
    offsets = range(-random.randint(1, width), width + 1)
    diagonals = {d: random.choices(pool, k=k) for d in offsets}
    if width == 1:
        J = PeriodicOperator(diagonals[0], diagonals[1], diagonals[-1])
    else:
        J = BandedKToeplitz(40, diagonals).operator()
    phases, rows = np.exp(np.linspace(0, 2j * np.pi, 3000)), range(9 * k, 10 * k)
    blocks = {s: [[complex(J[i, j + s * k]) for j in rows] for i in rows] for s in range(-3, 4)}
    bloch = sum(np.multiply.outer(phases**s, x) for s, x in blocks.items())
    for z in 0.13 + 0.21j, 1.1 - 0.3j, -0.7 + 0.9j, 9:
        angles = np.unwrap(np.angle(np.linalg.det(bloch - z * np.eye(k))))
        assert J.winding_number(z) == round((angles[-1] - angles[0]) / (2 * np.pi))
    grid = np.linspace(-2, 2.1, 4) + 1j * np.linspace(-1.3, 1.1, 3)[:, None]
    assert J.winding_number(grid).tolist() == [list(map(J.winding_number, row)) for row in grid]


def test_winding_number_of_transcendental_numbers():
    J = PeriodicOperator(0, 1 / pi, pi)
    edge, tiny = pi + 1 / pi, QQ(10) ** -20
    assert [J.winding_number(z) for z in (0, edge - tiny, edge + tiny)] == [-1, -1, 0]
    assert PeriodicOperator(0, 1, RBF(1) / 3).winding_number(0) == 1
    with pytest.raises(NotImplementedError, match="give floats"):
        J.winding_number(edge)


def test_winding_number_at_the_curve():
    J, tiny, i = PeriodicOperator(0, QQ(3) / 2, QQ(1) / 2), QQ(10) ** -60, QQbar.gen()
    for z in 2, -2, i, QQ(6) / 5 + 4 * i / 5, 1 + QQbar(-3).sqrt() / 2:
        assert (J.winding_number(z * (1 - tiny)), J.winding_number(z * (1 + tiny))) == (1, 0)
        with pytest.raises(ValueError, match="on the curve"):
            J.winding_number(z)
    assert PeriodicOperator(0, 1, 3).winding_number(0) == -1
    assert PeriodicOperator(0, [1, 2]).winding_number(0) == 0
    for K, z in (
        (PeriodicOperator(0, [1, 2]), 1.5),
        (PeriodicOperator(7, 0), 7),
        (PeriodicOperator(0, 1), -2),
    ):
        with pytest.raises(ValueError, match="on the curve"):
            K.winding_number(z)


def test_winding_numbers_of_an_array_near_the_curve():
    J, tiny = PeriodicOperator(0, QQ(3) / 2, QQ(1) / 2), QQ(10) ** -60
    assert list(J.winding_number([0, 2 - tiny, 2 + tiny, 2 - 1e-12, 2 + 1e-12])) == [1, 1, 0, 1, 0]
    assert J.winding_number([]).shape == (0,) and J.winding_number(0).parent() is ZZ
    with pytest.raises(ValueError, match="on the curve"):
        J.winding_number(np.arange(9.0))


def distances(z, arcs):
    return abs(np.asarray(z)[:, None] - arcs).min(1)


def banded(diagonals):
    return BandedKToeplitz(60, diagonals).operator()


def test_open_spectra_in_closed_form():
    arcs = PeriodicOperator(1, 4, -1).open_spectrum()
    assert np.allclose(arcs.real, 1) and np.allclose([min(arcs.imag), max(arcs.imag)], [-4, 4])
    assert np.allclose(sorted(PeriodicOperator(0, 4, 1).open_spectrum(3).real), [-4, 0, 4])
    for scale in 1, 1e6:
        star = banded({-1: 4 * scale, 2: 1 / scale**2}).open_spectrum()
        assert 700 < len(star) < 1300 and abs((star**3).imag).max() < 1e-9
        tips = 3 * 4 ** (1 / 3) * np.exp(2j * np.pi * np.arange(3) / 3)
        assert distances([0, *tips], star).max() < 1e-6 and abs(star).max() < abs(tips[0]) + 1e-9
    assert sorted(banded({0: [1, 2], 1: 1, 2: 3}).open_spectrum().real) == [1, 2]
    hermitian = banded({-2: 1, -1: 1, 1: 1, 2: 1}).open_spectrum()
    assert np.allclose([min(hermitian), max(hermitian)], [-2.25, 4])
    skewed = banded({-2: 0.25, -1: 0.5, 1: 2, 2: 4}).open_spectrum(200)
    assert np.allclose([min(skewed), max(skewed)], [-2.25, 4]) and abs(skewed.imag).max() < 1e-6
    with pytest.raises(ValueError, match="count"):
        banded({1: 1, -2: 1}).open_spectrum(0)


def test_chains_that_do_not_interact_keep_their_own_open_spectra():
    """Any coupling that no basis removes would open these segments into loops."""
    apart = banded({0: [0.5, -0.5], 2: [2, 0.5], -2: [0.5, 2]})
    one_way = banded({0: [0.5, -0.5], 1: [1, 0], 2: [2, 0.5], -2: [0.5, 2]})
    blocks = [[0, 0.5], [0.5, 0]], [[1.25, 0.75], [0.75, 1.25]], [[1.25, -0.75], [-0.75, 1.25]]
    even_and_odd = BandedKToeplitz.from_blocks(30, *map(np.array, blocks)).operator()
    for J in apart, one_way, even_and_odd:
        arcs = J.open_spectrum(100)
        assert abs(arcs.imag).max() < 1e-9 and np.allclose([min(arcs), max(arcs)], [-2.5, 2.5])


@pytest.mark.parametrize("seed", range(5))
def test_open_spectra_attract_the_eigenvalues(seed):
    random = Random(seed)
    k, lower, upper = 1 + seed % 3, 1 + seed % 2, 1 + (seed > 1)
    pool = [1, 0.8, -1, 0.9j, 0.6 - 0.6j]
    diagonals = {d: random.choices(pool, k=k) for d in range(-lower, upper + 1)}
    J = banded(diagonals)
    values = np.array(list(map(complex, J.truncate(90).change_ring(CDF).eigenvalues())))
    arcs = J.open_spectrum(300)
    assert np.sort(distances(values, arcs))[-2 * k * (lower + upper)] < 0.1
    assert distances(arcs, values).max() < 0.3
