"""The transmission, against closed forms and dense inverses; and the operator of a matrix."""

from random import Random

import numpy as np
import pytest
from session import QQ, RDF

from sage_ktoeplitz import BandedKToeplitz, PeriodicOperator, TridiagonalKToeplitz

LEAD = PeriodicOperator(0, -1)


def caroli(T, energies, coupling, surface):
    H, result = np.array(T.matrix().list(), dtype=complex).reshape(T.dimensions()), []
    for x in energies:
        s, A = abs(coupling) ** 2 * surface(x), x * np.eye(len(H)) - H
        A[0, 0] -= s
        A[-1, -1] -= s
        result.append(abs(2 * s.imag * np.linalg.inv(A)[-1, 0]) ** 2)
    return result


def free_surface(x):
    return (x - 1j * np.sqrt(4 - x * x + 0j)) / 2 if abs(x) < 2 else 0.1 + 0j


@pytest.mark.parametrize("n", [1, 2, 3, 10**4, 10**18])
def test_one_impurity(n):
    T = TridiagonalKToeplitz(n, 0, -1).with_entries({(n // 2, n // 2): QQ(3) / 2})
    x = np.append(np.linspace(-2.5, 2.5, 21), 2 - 1e-9)
    wave = np.maximum((2 - x) * (2 + x), 0)
    assert np.allclose(T.transmission(x, LEAD, -1), wave / (wave + 2.25), rtol=1e-7, atol=0)
    assert abs(T.transmission(1, LEAD, 1j) - 3 / 5.25) < 1e-11
    assert T.transmission(1, LEAD, 0) == 0 and T.transmission(1, LEAD, 1).parent() is RDF


@pytest.mark.parametrize("seed", range(12))
def test_against_dense_inverses(seed):
    random = Random(seed)
    k, n = random.randint(1, 3), random.choice([6, 12, 48])
    upper = np.array([complex(random.uniform(0.5, 1.5), random.random()) for _ in range(k)])
    diagonal = [random.uniform(-1, 1) - 0.1j * (seed % 4 == 1) for _ in range(k)]
    lower = upper.conj() * (0.9 if seed % 4 == 2 else 1)
    T = TridiagonalKToeplitz(n, diagonal, upper, lower, cyclic=seed % 3 == 0)
    T, x = T.with_entries({(2, 2): 0.7}), np.linspace(-2.3, 2.3, 14)
    expected = caroli(T, x, 0.8 + 0.3j, free_surface)
    assert np.allclose(T.transmission(x, LEAD, 0.8 + 0.3j), expected, rtol=1e-8, atol=0)


def test_a_periodic_wire_is_transparent_in_its_bands():
    lead, x = PeriodicOperator(0, [1, 2]), np.linspace(-3.5, 3.5, 29)
    # Its edge state at 0 is a pole of the lead, and carries nothing.
    found = TridiagonalKToeplitz(1000, 0, [1, 2]).transmission(x, lead, 2)
    assert np.allclose(found, (1 < abs(x)) & (abs(x) < 3), rtol=0, atol=1e-10)


def test_states_that_no_lead_reaches():
    cut = TridiagonalKToeplitz(9, 0, [1, 0])
    assert not cut.transmission([-1, 0, 0.5, 1], LEAD, -1).any()
    # Through an edge state: the solution decays along the chain, and doubles would lose it.
    T = TridiagonalKToeplitz(201, 0, [1, 2])
    assert abs(T.transmission(0, LEAD, -1) / (2 / (2.0**100 + 2.0**-100)) ** 2 - 1) < 1e-12
    ring, x = TridiagonalKToeplitz(6, 0, -1, cyclic=True), np.array([-1, 1, 0.0])
    near = caroli(ring, x + 1e-7, -1, free_surface)
    assert np.allclose(ring.transmission(x, LEAD, -1), near, atol=1e-5)


def test_a_wider_band():
    B = BandedKToeplitz(14, {0: [0, 1], 1: -1, -1: -1, 2: 0.3, -2: 0.3})
    x = np.linspace(-2.2, 2.2, 8)
    assert np.allclose(B.transmission(x, LEAD, -1), caroli(B, x, -1, free_surface), rtol=1e-10)


def test_refusals():
    T = TridiagonalKToeplitz(5, 0, -1)
    with pytest.raises(TypeError, match="PeriodicOperator"):
        T.transmission([0], T, 1)
    with pytest.raises(ValueError, match="real spectrum"):
        T.transmission([0], PeriodicOperator(1j, 1), 1)
    for energies, coupling in ([1j], 1), ([np.nan], 1), ([0], np.nan):
        with pytest.raises(ValueError, match="must be"):
            T.transmission(energies, LEAD, coupling)
    with pytest.raises(ValueError, match="no rows"):
        TridiagonalKToeplitz(0, 0, 1).transmission([0], LEAD, 1)
    with pytest.raises(ZeroDivisionError, match="pole"):  # Gain that makes up for both leads.
        TridiagonalKToeplitz(1, 2j, 0).transmission([0], LEAD, 1)
    with pytest.raises(OverflowError, match="range of doubles"):
        TridiagonalKToeplitz(2000, 0, 0.5, 2).transmission([0.3], LEAD, 1)


def test_the_operator_of_a_matrix():
    T = TridiagonalKToeplitz(6, [1, 2], 3, [4, 5])
    J = PeriodicOperator([1, 2], 3, [4, 5])
    assert T.operator() == T.cyclic(-1).operator() == T.with_entries({(0, 5): 9}).operator() == J
    changed = T.with_entries({(1, 0): 0, (-1, -1): 7})
    assert changed.operator().truncate(6) == T.with_entries({(1, 0): 0})
    assert changed.operator()[7, 7] == 2
    with pytest.raises(ValueError, match="coupling between periods"):
        TridiagonalKToeplitz(3, [1, 2, 3], [4, 5]).operator()


def test_two_different_leads():
    leads, x = (LEAD, PeriodicOperator(1, -1)), np.linspace(-2.5, 3.5, 13)
    left, right = (np.sqrt(np.maximum(4 - (x - v) ** 2, 0)) for v in (0, 1))
    step = 4 * left * right / (1 + (left + right) ** 2)
    for n in 1, 7, 10**18:
        T = TridiagonalKToeplitz(n, 0, -1)
        assert np.allclose(T.transmission(x, leads, -1), step, rtol=1e-9, atol=0)
    T = TridiagonalKToeplitz(6, [0, 1, 0.5], [1, 2, 0.7])
    A = 0.3 * np.eye(6) - T.numpy() - np.diag([free_surface(0.3), 0, 0, 0, 0, free_surface(-0.7)])
    expected = (3.91 * 3.51) ** 0.5 * abs(np.linalg.inv(A)[-1, 0]) ** 2
    assert np.isclose(float(T.transmission(0.3, leads, 1)), expected)
    with pytest.raises(TypeError, match="pair"):
        T.transmission(0, [LEAD] * 3, 1)


def test_a_ribbon():
    site, hop = np.eye(12, k=1) + np.eye(12, k=-1), np.zeros((12, 12))
    for i in range(0, 12, 4):
        hop[i + 1, i] = hop[i + 2, i + 3] = 1
    ribbon = BandedKToeplitz.from_blocks(50, site, hop, hop.T)
    assert abs(ribbon.transmission(0.5, PeriodicOperator(0, 2), 1) - 0.04445140510526216) < 1e-10
    # At the energy 1 it has a state that vanishes at both contacts, so the inverse does not exist.
    short = BandedKToeplitz.from_blocks(6, site, hop, hop.T)
    assert np.isclose(
        float(short.transmission(1, LEAD, 1)),
        caroli(short, [1 + 1e-9], 1, free_surface)[0],
        atol=1e-7,
    )


def test_joined_matrices():
    K, x = TridiagonalKToeplitz, np.linspace(-2.3, 2.3, 14)
    T = K.join([K(20, 0, [1, 0.7]), K(31, [0.2, 0, -0.1], 1), K(4, 0, -1)], 0.9)
    assert np.allclose(T.transmission(x, LEAD, 1), caroli(T, x, 1, free_surface), rtol=1e-8, atol=0)
    barrier = K.join([K(10**18, 0, -1), K(5, 1, -1), K(10**9, 0, -1)])
    assert np.allclose(barrier.transmission(x, LEAD, 1), caroli(K(5, 1, -1), x, 1, free_surface))
    for call in T.bands, T.operator:
        with pytest.raises(ValueError, match="principal_block"):
            call()
