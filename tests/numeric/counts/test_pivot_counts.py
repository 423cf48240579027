"""Counts by pivots, against exact signs of minors."""

from fractions import Fraction

import numpy as np
import pytest
from session import QQ, RR, RealField, TridiagonalKToeplitz

from sage_ktoeplitz import tuning
from sage_ktoeplitz.numeric.counts.sturm import RealSpectrum

T = TridiagonalKToeplitz


def exact_count(a, b, x):
    count, carry = 0, 0
    for y, z in zip(a, [*b, 0], strict=True):
        pivot = Fraction(y) - x - carry
        count, carry = count + (pivot < 0), Fraction(z) ** 2 / pivot
    return count


def test_counts_at_and_beside_rounded_eigenvalues():
    random = np.random.default_rng(1)
    for scale in (1, 1e-200, 1e200):
        a, b = scale * random.uniform(-1, 1, 40), scale * random.uniform(-1, 1, 39)
        a[5] *= 1e25
        M = T(40, a, b)
        for value in M.eigenvalues()[::3]:
            for x in (float(value) * (1 + j * 2.0**-52) for j in (-1, 0, 1, 10**6)):
                assert M.eigenvalue_count(x) == exact_count(a, b, Fraction(x))


@pytest.mark.parametrize("phase", [1, np.exp(0.3j)])
def test_cyclic_counts_in_doubles_are_right_or_absent(phase, monkeypatch):
    monkeypatch.setattr(tuning, "DOUBLE_PIVOTS", 0)
    random, decided = np.random.default_rng(2), 0
    b = random.uniform(0.5, 1.5, 40) * phase
    for a in (random.uniform(-1, 1, 40), np.zeros(40)):
        M = T(40, a, b, b.conj(), cyclic=True)
        spectrum = RealSpectrum(M._layout)
        inner = np.linalg.eigvalsh(M.numpy()[:-1, :-1])
        for value in [*M.eigenvalue_range(0, 40)[::2], *inner[::8]]:
            for x in (RR(value + step) for step in (0, 4e-16, -1e-14, 1e-6)):
                if count := spectrum.count_in_doubles(x):
                    decided += 1
                    assert count[:2] == spectrum.count(x)[:2]
    assert decided >= 30


def test_pivots_that_are_zero():
    n = 60
    links = [1 + j * j % 7 for j in range(n - 1)]
    degrees = [x + y for x, y in zip([0, *links], [*links, 0], strict=True)]
    assert T(n, degrees, [-x for x in links]).inertia() == (n - 1, 0, 1)
    assert T(n, 0, links).inertia() == (30, 30, 0) and T(n - 1, 0, links[1:]).inertia() == (
        29,
        29,
        1,
    )
    cut = T(n, 0, [x * (j % 5 != 2) for j, x in enumerate(links)])
    assert cut.inertia() == (24, 24, 12)
    thirds = T(n, [QQ((x, 3)) for x in degrees], [QQ((-x, 3)) for x in links])
    tiny = RealField(300)(2) ** -250
    assert thirds.inertia() == (n - 1, 0, 1) and thirds.eigenvalue_count(tiny) == 1


def test_the_place_of_an_entry_that_forbids_counting():
    a, b = np.ones(50, complex), np.ones(49)
    a[17] = 1j
    with pytest.raises(ValueError, match=r"\[17, 17\] is not real"):
        T(50, a, b).eigenvalue(0)
    with pytest.raises(ValueError, match=r"\[3, 4\] and \[4, 3\]"):
        T(50, 0.0, 1, [1, -1]).with_entries({(2, 1): 1}).eigenvalue(0)
    assert T(3, [1j, 1], 1.0).with_entries({(0, 0): 1, (2, 2): 1}).eigenvalue_count(1) == 1
    assert T(40, 0, 2j, -3j).eigenvalue_count(0) == 20


def test_doubles_decide_at_any_point_that_is_not_near_an_eigenvalue():
    M, x = T(40, np.arange(40.0), 0.01), RealField(99)(61) / 3
    assert RealSpectrum(M._layout).count_in_doubles(x).below == 21
    assert M.eigenvalue_count(x) == 21 and M.eigenvalue_count(x, T(40, 0.5, 0.0)) == 11


def test_newton_is_not_believed_at_the_wrong_index():
    spectrum = RealSpectrum(T(40, np.arange(40.0), 0.01)._layout)
    guess = 7 * 2.0**-spectrum.exponent
    assert spectrum.refined(7, 53, guess)[0] == 7 and spectrum.refined(8, 53, guess) == (None, None)


@pytest.mark.parametrize("exponent", [20, 25, 30, 35])
def test_few_bits_of_a_value_far_below_newtons_start(exponent):
    least = QQ(10) ** -exponent
    for bits in 4, 14, 30:
        value = T(100, 2 + least, 1, cyclic=True).eigenvalue(0, bits)
        assert abs(value.exact_rational() / least - 1) < 2.0 ** (1 - bits)
