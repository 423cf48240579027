"""Functions of the energy on a chain without end, against closed forms and continued fractions."""

from random import Random

import mpmath
import numpy as np
import pytest
from helpers import T
from session import AA, CDF, GF, QQ, RBF, RDF, ZZ, QQbar, pi

from sage_ktoeplitz import PeriodicOperator, work_limit

FREE = PeriodicOperator(0, 1)


def random_operator(seed, zeros=False):
    """Return a Hermitian operator with complex couplings and a changed head."""
    random = Random(seed)
    k = random.randint(1, 5)

    def link():
        size = 0 if zeros and random.random() < 0.3 else random.uniform(0.6, 1.5)
        return size * np.exp(1j * random.uniform(0, 6) * (seed % 2))

    upper, t, b = np.array([link() for _ in range(k)]), random.randint(0, 6), link()
    entries = {(random.randint(0, 6),) * 2: 1.5, (t, t + 1): b, (t + 1, t): b.conjugate()}
    diagonal = [random.uniform(-1, 1) for _ in range(k)]
    return PeriodicOperator(diagonal, upper, upper.conj(), entries=entries)


def dense(J, n):
    result = np.zeros((n, n), dtype=complex)
    for i in range(n):
        for j in range(max(i - 1, 0), min(i + 2, n)):
            result[i, j] = complex(J[i, j])
    return result


def free_surface(z):
    z = mpmath.mpc(z)
    with mpmath.workdps(700):
        return complex((z - mpmath.sqrt(z - 2) * mpmath.sqrt(z + 2)) / 2)


@pytest.mark.parametrize("seed", range(8))
def test_green_is_the_limit_of_dense_inverses(seed):
    J = random_operator(seed, zeros=seed > 4)
    z = np.array([0.3 + 0.5j, -1 - 0.4j, 6, -7, 2 + 1j, 0.7j])
    inverses = np.linalg.inv(z[:, None, None] * np.eye(200) - dense(J, 200))
    for i, j in (0, 0), (0, 3), (9, 2), (12, 12), (1, 30):
        assert np.allclose(J.green(z, i, j), inverses[:, i, j], rtol=1e-11, atol=1e-30)
        assert np.isclose(complex(J.green(z[1], i, j)), inverses[1, i, j], rtol=1e-11, atol=1e-30)


@pytest.mark.parametrize("seed", range(4))
def test_real_energies_are_limits_from_above(seed):
    J, x = random_operator(seed), np.linspace(-3.5, 3.5, 41)
    above = np.array([complex(J.green(CDF(y, 1e-25), 1, 4)) for y in x])
    assert np.allclose(J.green(x, 1, 4), above, rtol=1e-11, atol=0)
    surface = J.green(x)
    assert ((surface.imag < 0) == (J.density_of_states(x) > 0)).all()
    assert (surface.imag <= 0).all()
    assert np.allclose(J.green(x - 1e-300j), surface.conj(), rtol=1e-11, atol=0)


def test_green_is_real_in_a_gap_although_rounding_spoils_the_coupling():
    """The coupling is 2/7, but the product of its two entries' doubles is not real."""
    b, c = (1 + 3 * QQbar.gen()) / 5, (1 - 3 * QQbar.gen()) / 7
    x = np.linspace(2, 9, 12)
    values = PeriodicOperator(0, b, c).green(x)
    assert not values.imag.any()
    assert np.allclose(values, 2 / (x + np.sqrt(x * x - 8 / 7)), rtol=1e-13, atol=0)


@pytest.mark.parametrize("k", [1, 2, 3, 4, 6])
def test_edges_and_touching_bands(k):
    """A declared period folds one band into ``k`` that touch."""
    J = PeriodicOperator([0] * k, 1)
    centres = [-2, -1, 0, 1, 2, 2**0.5, 3**0.5]
    x = np.array([c + d for c in centres for d in (0, 1e-15, -1e-15, 1e-9, -1e-5, 1e-300)])
    assert np.allclose(J.green(x), list(map(free_surface, x)), rtol=1e-12, atol=0)
    inside = x[abs(x) < 2]
    density = 1 / (np.pi * np.sqrt((2 - inside) * (2 + inside)))
    assert np.allclose(J.density_of_states(inside), density, rtol=1e-12, atol=0)
    share = np.arccos(-np.clip(x, -2, 2) / 2) / np.pi
    assert np.allclose(J.integrated_density(x), share, rtol=0, atol=1e-13)
    growth = np.arccosh(np.maximum(abs(x) / 2, 1))
    assert np.allclose(J.lyapunov_exponent(x), growth, rtol=1e-9, atol=0)
    assert J.density_of_states(2) == RDF("inf") and J.density_of_states(2 + QQ(10) ** -40) == 0
    assert abs(J.green(AA(2).sqrt()) - CDF(1, -1) / 2**0.5) < 1e-15


@pytest.mark.parametrize("k", [3, 5, 7])
def test_the_integrated_density_is_a_whole_number_of_bands_in_each_gap(k):
    J, x = PeriodicOperator([10 * j for j in range(k)], 1), np.arange(-5.0, 10 * k, 10)
    assert list(J.integrated_density(x)) == [j / k for j in range(k + 1)]


def test_exact_energies_are_not_rounded():
    J = PeriodicOperator(0, QQ(1) / 3)
    assert list(J.density_of_states([QQ(2) / 3] * 6)) == [np.inf] * 6
    assert J.green(QQ(2) / 3) == 3


def test_poles():
    impurity = PeriodicOperator(0, 1, entries={(0, 0): 2})
    resonant = PeriodicOperator(0, 1, entries={(0, 0): 1})
    dimers = PeriodicOperator(0, [1, 0])
    for J, z in (impurity, 2.5), (resonant, 2), (PeriodicOperator(0, [1, 2]), 0), (dimers, 1):
        for given in z, np.array([7.0] * 9 + [z]):
            with pytest.raises(ZeroDivisionError, match="pole"):
                J.green(given)
    with pytest.raises(ZeroDivisionError, match="pole"):  # Its residue is 2^-20000.
        PeriodicOperator(0, [1, 2]).green(0, 20000)
    assert abs(impurity.green(QQ(5) / 2 + QQ(10) ** -200) / 0.75e200 - 1) < 1e-15
    assert PeriodicOperator(0, [2, 1]).green(0) == 0
    assert PeriodicOperator(0, [0, 1]).green(1) == 1  # An eigenvalue of other blocks.


def test_flat_bands():
    J = PeriodicOperator(0, [1, 0])
    x = np.array([-2, -1, 0, 1, 1.5])
    assert list(J.density_of_states(x)) == [0, np.inf, 0, np.inf, 0]
    assert list(J.integrated_density(x)) == [0, 0, 0.5, 0.5, 1]
    assert J.lyapunov_exponent(0.3) == RDF("inf")
    assert PeriodicOperator(0, 1, 0).lyapunov_exponent(0) == RDF("-inf")


@pytest.mark.parametrize("seed", range(6))
def test_densities_and_exponent_against_a_long_matrix(seed):
    J, x = random_operator(seed), np.linspace(-3.7, 3.7, 23)
    k = int(J.period())
    values = np.linalg.eigvalsh(dense(J, 300))
    assert np.allclose(J.integrated_density(x), np.searchsorted(values, x) / 300, atol=0.02)
    slope = (J.integrated_density(x + 1e-7) - J.integrated_density(x - 1e-7)) / 2e-7
    assert np.allclose(J.density_of_states(x), slope, rtol=1e-5, atol=1e-7)
    for z in 0.4 + 0.1j, x[3], x[12]:
        product = np.eye(2)
        for i in range(10, 10 + k):
            a, b, c = (complex(J[i, j]) for j in (i, i + 1, i - 1))
            product = np.array([[(z - a) / b, -c / b], [1, 0]]) @ product
        expected = np.log(abs(np.linalg.eigvals(product)).max()) / k
        assert abs(J.lyapunov_exponent(z) - expected) < 1e-12
        assert abs(J.lyapunov_exponent(np.full(9, z))[0] - expected) < 1e-12


def test_far_rows_and_far_changes():
    far = 10**18
    assert abs(FREE.green(2.5, far) - 2 / 3) < 1e-15 and FREE.green(2.5, 0, far) == 0
    assert np.allclose(FREE.green(np.zeros(9), 0, far + 1), -1, rtol=1e-14)
    J = PeriodicOperator(0, 1, entries={(far, far): 1})
    assert abs(J.green(2.5, far) - 2) < 1e-15


def test_long_periods_and_extreme_scales():
    x = np.linspace(-9, 9, 7) + 0.25
    expected = np.array(list(map(free_surface, x)))
    assert np.allclose(PeriodicOperator([0] * 400, 1).green(x), expected, rtol=1e-11, atol=0)
    for scale in 2.0**-900, 2.0**900:
        assert np.allclose(PeriodicOperator(0, [scale] * 2).green(x * scale) * scale, expected)


def test_without_a_real_spectrum():
    J = PeriodicOperator([0.5j, 0], [1.5, 1], [0.5, -1j], entries={(0, 0): 2j})
    z = np.array([4, 3j, -3 - 1j, 5, 2 + 2j])
    inverses = np.linalg.inv(z[:, None, None] * np.eye(150) - dense(J, 150))
    assert np.allclose(J.green(z, 2, 1), inverses[:, 2, 1], rtol=1e-11)
    assert abs(PeriodicOperator(1j, 1).green(1 + 1j) - free_surface(1)) < 1e-15
    assert abs(PeriodicOperator(0, 1, 4).lyapunov_exponent(1) - np.log(2)) < 1e-15
    with pytest.raises(ValueError, match="no limit from above"):
        PeriodicOperator(0, 1, -1).green(0)
    with pytest.raises(OverflowError, match="range of doubles"):
        PeriodicOperator(0, 4, QQ(1) / 4).green(2.5, 0, 5000)
    for call in J.density_of_states, J.integrated_density:
        with pytest.raises(ValueError, match=r"real spectrum, but the diagonal entry \[0, 0\]"):
            call(0)


def test_arguments():
    assert FREE.green(np.zeros((2, 3))).shape == FREE.green([[0, 1, 2]] * 2).shape == (2, 3)
    assert FREE.green([]).shape == (0,) and FREE.green(np.float64(1)).parent() is CDF
    for z in ZZ(3), 3, 3.0, RBF(3), QQbar(3), np.array(3), np.int64(3):
        assert abs(FREE.green(z) - free_surface(3)) < 1e-16
    assert abs(PeriodicOperator(0, RBF(1) / 3).green(pi / 3) - 3 * free_surface(np.pi)) < 1e-15
    for bad in np.nan, [1.0, np.inf], RDF("nan"), np.array([np.nan]):
        with pytest.raises(ValueError, match="finite"):
            FREE.green(bad)
    for bad in "1", None, [None], GF(5)(1):
        with pytest.raises(TypeError):
            FREE.green(bad)
    with pytest.raises(ValueError, match="must be real"):
        FREE.density_of_states([1, 1j])
    with pytest.raises(OverflowError, match="range of doubles"):
        FREE.green(10**400)
    with pytest.raises(IndexError, match="no end"):
        FREE.green(3, -1)
    with pytest.raises(TypeError, match="real or complex"):
        PeriodicOperator(0, GF(5)(1)).green(1)
    with work_limit(10**4), pytest.raises(OverflowError, match="fewer energies"):
        FREE.green(np.zeros(1000))


def test_entries_that_stay_finite_at_a_resonant_edge():
    # At the energy 1 the bounded solution is 1, 0, -1, 0, ...: only the even rows diverge.
    J = PeriodicOperator([1, 0], 1)
    assert (J.green(1, 1, 0), J.green(1, 1, 3)) == (-1, 0)
    with pytest.raises(ZeroDivisionError, match="resonant"):
        J.green(1, 2, 4)


@pytest.mark.parametrize("seed", range(6))
def test_two_sided_green_is_the_middle_of_a_dense_inverse(seed):
    random, rows = Random(seed), range(-100, 101)
    pool = [1, 0.5, -1, 0.7j, 0][: 3 + seed // 2]
    period = (random.choices(pool, k=1 + seed % 3) for _ in "abc")
    J = PeriodicOperator(*period, entries={(-4, -4): 2, (1, 0): 3} if seed else {}, two_sided=True)
    H = np.array([[complex(J[i, j]) for j in rows] for i in rows])
    z = np.array([0.3 + 2.5j, -1 - 2.4j, 6, -7, 3 + 1j])
    inverses = np.linalg.inv(z[:, None, None] * np.eye(len(H)) - H)
    for i, j in (0, 0), (-9, -9), (-7, 3), (8, -1), (12, 13):
        expected = inverses[:, 100 + i, 100 + j]
        assert np.allclose(J.green(z, i, j), expected, rtol=1e-10, atol=1e-30)
        assert np.isclose(complex(J.green(z[0], i, j)), expected[0], rtol=1e-10, atol=1e-30)


def test_two_sided_green_in_the_bands_and_at_poles():
    J, x = PeriodicOperator([0, 1, -1], [1, 2, 1], two_sided=True), np.linspace(-3.3, 3.3, 40)
    local = sum(-J.green(x, i).imag for i in (-1, 0, 10**18)) / (3 * np.pi)
    assert np.allclose(local, J.density_of_states(x), rtol=1e-10, atol=0)
    assert PeriodicOperator([0, 0], 1, two_sided=True).green(0, -7) == -0.5j
    impurity = PeriodicOperator(0, 1, entries={(-3, -3): 1.5}, two_sided=True)
    for K, z, i in (impurity, 2.5, -3), (impurity, 2.5, 10**6):
        with pytest.raises(ZeroDivisionError, match="pole"):
            K.green(z, i)


@pytest.mark.parametrize("rows", [4, 8])
def test_a_barrier_may_stand_in_the_leads_or_in_the_matrix(rows):
    lead = PeriodicOperator(0, 1, entries={(i, i): 30 for i in range(rows)})
    wall, inner, energies = T(rows, 30, 1), T(5, 0, 1), np.linspace(-2.5, 1.7, 7)
    expected = T.join([wall, inner, wall]).transmission(energies, PeriodicOperator(0, 1), 1)
    assert np.allclose(inner.transmission(energies, lead, 1), expected, 1e-10, 0)
    assert expected[1:].all()
    cut = PeriodicOperator(0, 1, entries={(1, 2): 0, (2, 1): 0})
    assert not inner.transmission([0.3, 1], cut, 1).any()


def test_tunnelling_does_not_depend_on_the_unit():
    plain, huge = (
        T(80, 9 * unit, unit).transmission([0.0, unit], PeriodicOperator(0.0, unit), unit)
        for unit in (1.0, 2.0**900)
    )
    assert plain.all() and np.allclose(huge, plain, 1e-10, 0)
