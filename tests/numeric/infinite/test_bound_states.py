"""Bound states, against long matrices and closed forms."""

from random import Random

import numpy as np
import pytest
from session import (
    AA,
    QQ,
    RBF,
    QQbar,
    RealField,
    pi,
)

from sage_ktoeplitz import PeriodicOperator, tuning


@pytest.mark.parametrize("seed", range(20))
def test_bound_states_are_those_at_the_start_of_a_long_matrix(seed):
    random = Random(seed)
    k, pool = random.randint(1, 4), [1, 2, 3, -1] + [0] * (seed % 3 == 0)
    entries = {(random.randint(0, 4),) * 2: random.randint(-6, 6) for _ in range(seed % 4)}
    if seed % 2:
        t, b = random.randint(0, 4), random.choice([0, 1, 4, 2 + 1j])
        entries |= {(t, t + 1): b, (t + 1, t): b.conjugate()}
    J = PeriodicOperator(
        random.choices(range(-2, 3), k=k), random.choices(pool, k=k), entries=entries
    )
    # A ramp at the far end parts its states from any equal ones at the start.
    H = np.array(
        [[complex(J[i, j]) if abs(i - j) < 2 else 0 for j in range(240)] for i in range(240)]
    )
    H[-4:, -4:] += np.diag([0.11, 0.23, 0.37, 0.41])
    values, vectors = np.linalg.eigh(H)

    def outside(x):
        return all(x < low - 0.02 or x > high + 0.02 for low, high in J.bands())

    near = (abs(vectors[:120]) ** 2).sum(0) > 0.5
    expected, found = list(filter(outside, values[near])), J.bound_states()
    assert found == sorted(found)
    assert not any(low - 1e-12 < x < high + 1e-12 for x in found for low, high in J.bands())
    found = [float(x) for x in found if outside(x)]
    assert len(found) == len(expected) and np.allclose(found, expected, atol=1e-7)


@pytest.mark.parametrize("k", [1, 2, 3])
def test_bound_states_at_the_threshold(k):
    def states(v, prec=53):
        return PeriodicOperator([0] * k, 1, entries={(0, 0): v}).bound_states(prec)

    tiny = QQ(10) ** -150
    assert states(1) == states(1 - tiny) == states(-1) == []
    assert states(1 + tiny, 1200) == [RealField(1200)(1 + tiny + 1 / (1 + tiny))]
    assert states(-1 - 2.0**-52) == [-2]
    root = AA(2).sqrt()
    assert states(root) == [RealField(53)(4.5).sqrt()]
    assert PeriodicOperator([0] * k, 1, entries={(0, 1): root, (1, 0): root}).bound_states() == []


def test_bound_states_of_special_shapes():
    cut = {(0, 0): 5, (1, 1): 5, (2, 2): 1, (0, 1): 0, (2, 1): 0, (2, 3): 0}
    assert PeriodicOperator(0, 1, entries=cut).bound_states() == [5, 5]
    assert PeriodicOperator(0, [0, 1]).bound_states() == [0]
    assert PeriodicOperator(0, [1, 0]).bound_states() == []
    assert PeriodicOperator(0, [1, 2], [1, 8]).bound_states() == [0]
    (tiny,) = PeriodicOperator(0, [1, 2], entries={(0, 0): QQ(10) ** -99}).bound_states()
    assert abs(tiny / 0.75e-99 - 1) < 1e-15
    (deep,) = PeriodicOperator(0, 1, entries={(100, 100): 1}).bound_states()
    assert abs(deep - 5**0.5) < 1e-15


@pytest.mark.parametrize("seed", range(15))
def test_counts_find_the_states_that_polynomials_do(seed, monkeypatch):
    random = Random(seed)
    k, t, b = random.randint(1, 4), random.randint(0, 6), random.choice([0, 4, 2 + 1j])
    entries = {(random.randint(0, 7),) * 2: random.randint(-6, 6) for _ in range(seed % 4)}
    entries |= {(t, t + 1): b, (t + 1, t): b.conjugate()} if seed % 2 else {}
    a = random.choices(range(-2, 3) if seed % 3 else [0], k=k)
    J = PeriodicOperator(a, random.choices([1, 2, 3, -1], k=k), entries=entries)
    expected = J.bound_states(80)
    monkeypatch.setattr(tuning, "SHORT_HEAD", -9)
    assert all(
        abs(x - y) <= abs(y) / 2**78 for x, y in zip(J.bound_states(80), expected, strict=True)
    )


def test_bound_states_of_far_changes():
    def states(b, entries):
        return [float(x) for x in PeriodicOperator(0, b, entries=entries).bound_states()]

    far, tiny = 10**18, QQ(10) ** -60
    assert states([1, 1], {(far, far): -1.5, (0, 0): 2}) == [-2.5, 2.5]
    assert states(1, {(0, 0): 4, (far, far): 4, (far, far + 1): 0}) == [4.25, 4.25]
    # An impurity at row h binds a state once it passes 1 / (h + 1).
    assert states(1, {(far, far): (1 + tiny) / (far + 1)}) == [2]
    assert states(1, {(far, far): (1 - tiny) / (far + 1)}) == []
    assert states(1, {(49, 49): QQ(1) / 50}) == []
    # A changed bond leaves the end state at zero, and a changed site moves it by its weight there.
    assert states([1, 2], {(far, far + 1): 5})[2] == 0
    found = PeriodicOperator(0, [1, 2], entries={(2000, 2000): 1}).bound_states()[1]
    assert abs(found / (QQ(3) / 4**1001) - 1) < 1e-15


def test_bound_states_with_transcendental_entries():
    (found,) = PeriodicOperator(0, 1, entries={(0, 0): pi}).bound_states(100)
    assert abs(found - (pi + 1 / pi).n(110)) < 2.0**-98
    assert PeriodicOperator(0, [1, pi]).bound_states() == [0]
    assert PeriodicOperator(0, [pi, 1]).bound_states() == []


def test_bound_states_of_a_long_period_are_eigenvalues_of_it():
    a = np.cos(2 * np.pi * 21 / 34 * np.arange(34) + 0.3)
    values, vectors = np.linalg.eigh(np.diag(a[:-1]) + np.eye(33, k=1) + np.eye(33, k=-1))
    expected = values[abs(vectors[0]) > abs(vectors[-1])]
    found = PeriodicOperator(a.tolist(), 1).bound_states()
    assert len(found) == len(expected) and np.allclose(np.array(found, dtype=float), expected)


def test_bound_states_refusals():
    for J in (
        PeriodicOperator(range(2000), 1),
        PeriodicOperator(range(2000), 1, entries={(9999, 9999): 0}),
    ):
        with pytest.raises(OverflowError, match="truncate"):
            J.bound_states()
    with pytest.raises(OverflowError, match="truncate"):
        PeriodicOperator(0, 1, entries={(9999, 9999): 1j}).bound_states()
    with pytest.raises(ValueError, match="prec"):
        PeriodicOperator(0, 1).bound_states(1)
    for b in [pi, pi], [1, RBF(1) / 3]:  # Nothing shows the first gap closed.
        with pytest.raises(NotImplementedError, match="give floats"):
            PeriodicOperator(0, b).bound_states()


def two_sided(seed, pool):
    random = Random(seed)
    k = random.randint(1, 3)
    entries = {(random.randint(-5, 3),) * 2: random.choice(pool) * 2 for _ in range(1 + seed % 2)}
    if seed % 3 == 0:
        t, b = random.randint(-4, 4), random.choice([0, 4])
        entries |= {(t, t + 1): b, (t + 1, t): b}
    links = random.choices([1, 2, 3] + [0] * (seed % 5 == 4), k=k)
    return PeriodicOperator(random.choices(pool, k=k), links, entries=entries, two_sided=True)


def central_eigenvalues(J, rows, near):
    """Return the eigenvalues of a section whose vectors lie on the rows near the head."""
    H = np.array([[complex(J[i, j]) if abs(i - j) < 2 else 0 for j in rows] for i in rows])
    far = np.flatnonzero(np.abs(rows) > max(rows) - 4)
    H[far, far] += 0.1 + 0.07 * np.arange(len(far))  # This parts the far ends' states from others.
    values, vectors = np.linalg.eig(H)
    return values[(abs(vectors[np.abs(rows) < near]) ** 2).sum(0) > 0.6]


def assert_same_off_the_bands(J, expected):
    arcs = J.open_spectrum()

    def fits(z):
        """Return whether a state at z would die out within the section."""
        return abs(arcs - z).min() > 0.01 and J.lyapunov_exponent(z) > 0.1

    found, expected = (
        np.array([z for z in map(complex, values) if fits(z)])
        for values in (J.bound_states(), expected)
    )
    assert len(found) == len(expected)
    assert all(abs(found - z).min() < 1e-5 for z in expected)


@pytest.mark.parametrize("seed", range(15))
def test_two_sided_states_by_roots_and_by_counts(seed, monkeypatch):
    J = two_sided(seed, [-2, -1, 0, 1, 3])
    assert_same_off_the_bands(J, central_eigenvalues(J, range(-90, 91), 45))
    expected = J.bound_states(80)
    monkeypatch.setattr(tuning, "SHORT_HEAD", -9)
    found = J.bound_states(80)
    assert all(abs(x - y) <= abs(y) / 2**78 for x, y in zip(found, expected, strict=True))


def test_two_sided_states_in_closed_form():
    def states(entries, b=1):
        J = PeriodicOperator(0, b, entries=entries, two_sided=True)
        return [complex(z) for z in J.bound_states()]

    far = 10**18
    assert states({}) == states({}, [1, 2]) == []
    assert states({(-far, -far): 1.5}) == [2.5] and states({(0, 0): QQ(10) ** -30}) == [2]
    assert states({(-far, -far): 1.5, (far, far): -1.5}) == [-2.5, 2.5]
    assert states({(1, 2): 0}, [1, 2]) == [0, 0]  # Both halves end in a weak bond.
    assert states({(0, 0): 2.5j}) == [1.5j] and states({(0, 0): 1j}) == states({(0, 0): 2j}) == []


@pytest.mark.parametrize("seed", range(10))
def test_complex_states_are_those_of_long_matrices(seed):
    J = two_sided(seed, [0, 1, 1j, -1 + 0.5j, -2j])
    assert_same_off_the_bands(J, central_eigenvalues(J, range(-90, 91), 45))
    k = J.period()
    period = ([J[30 * k + t, 30 * k + t + d] for t in range(k)] for d in (0, 1))
    K = PeriodicOperator(*period, entries={(1, 1): J[1, 1] + 2, (0, 1): 1 + 1j})
    assert_same_off_the_bands(K, central_eigenvalues(K, range(140), 60))


def test_complex_states_at_the_threshold():
    def states(v, prec=53):
        return PeriodicOperator(0, 1, entries={(0, 0): v}).bound_states(prec)

    i, tiny = QQbar.gen(), QQ(10) ** -80
    for v in i, (3 + 4 * i) / 5:  # The state is v + 1/v, if |v| > 1.
        assert states(v) == states(v * (1 - tiny)) == []
        (z,) = states(v * (1 + tiny), 400)
        assert abs(z - z.parent()(v * (1 + tiny) + 1 / (v * (1 + tiny)))) < abs(z) / 2**395
    assert PeriodicOperator([0.3j, -0.3j], [0.5, 1]).bound_states() == [0.3j]
    assert PeriodicOperator([0.3j, -0.3j], [1, 1]).bound_states() == []
    assert PeriodicOperator(0, [1, 2], [-1, 2]).bound_states() == [0]
