"""The promise of accuracy for solves, inverses and ``green``, judged by exact arithmetic."""

import numpy as np
import pytest
from float_bands import beam
from helpers import T, stored_value
from session import CC, CDF, GF, QQ, RBF, RDF, RR, ZZ, ComplexField, RealField, Zmod, matrix, vector

from sage_ktoeplitz import BandedKToeplitz, tuning
from sage_ktoeplitz.evaluation import values
from sage_ktoeplitz.numeric import rounded
from sage_ktoeplitz.numeric.systems import fronts

HALF = 2.0**-26.5


def queue(rng, n):
    """Less the generator of a queue that drifts away from the end where it is absorbed."""
    up, down = rng.integers(1, 3), rng.integers(4, 9)
    a = np.append(up, np.full(n - 1, up + down))
    return np.array([a, np.full(n, -up), np.full(n, -down)]) * (1 + 2.0**-40)


def convection(rng, n):
    speed = rng.uniform(0.5, 3) * np.linspace(-1, 1, n)
    return np.array([np.full(n, 2.0), speed - 1, -np.roll(speed, -1) - 1])


def wall(rng, n):
    a = np.full(n, 2.0)
    a[rng.integers(n, size=2)] = 10.0 ** rng.integers(12, 30, 2)
    return np.array([a, *np.full((2, n), -1.0)])


def weak_links(rng, n):
    links = np.where(rng.random(n) < 0.2, 2.0 ** -rng.integers(20, 50, n), 1.0)
    return np.array([links + np.append(0, links[:-1]), -links, -links])


def si_units(rng, n):
    return np.array([rng.uniform(-1, 1, n), *np.full((2, n), -0.7)]) * 1.6e-19


def alternating(rng, n):
    """Nearly singular, with a mode whose signs alternate."""
    return np.array(
        [np.full(n, 2 * np.cos(np.pi / (n + 1)) + 10.0 ** -rng.integers(7, 15)), *np.ones((2, n))]
    )


CASES = [queue, convection, wall, weak_links, si_units, alternating]
FORMS = ["chain", "cycle", "copies", "ladder"]


def shaped(lines, form):
    """Return a chain, a cycle, two interleaved copies, or those with weak rungs between them."""
    n = lines.shape[1]
    if form in ("chain", "cycle"):
        return T(n, *lines, cyclic=form == "cycle", base_ring=RDF)
    a, b, c = np.repeat(lines, 2, axis=1)
    diagonals = {0: a, 2: b, -2: c}
    if form == "ladder":
        rung = abs(lines[1]).max() * 2.0**-10
        diagonals |= {0: a + rung, 1: [-rung, 0.0], -1: [-rung, 0.0]}
    return BandedKToeplitz(2 * n, diagonals, base_ring=RDF)


def exact(A):
    return matrix(QQ, [list(map(stored_value, row)) for row in A.numpy().tolist()])


def doubles(values):
    return np.array([float(x) for x in values])


def assert_half_of_the_largest(found, truth):
    assert abs(doubles(found) - doubles(truth)).max() <= HALF * abs(doubles(truth)).max()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("case", CASES)
def test_solutions(case, form):
    rng = np.random.default_rng(0)
    for n in (9, 20 if form == "ladder" else 40):
        lines = case(rng, n)
        M = exact(A := shaped(lines, form))
        if not M.det():
            continue
        size = M.nrows()
        rights = [np.ones(size), np.eye(size)[-1], A @ rng.normal(size=size)]
        for right in rights:
            truth = M.solve_right(vector(map(stored_value, right.tolist())))
            assert_half_of_the_largest(shaped(lines, form).solve_right(right), truth)
            assert_half_of_the_largest(A.factorized()(right), truth)
            assert_half_of_the_largest(A.change_ring(RR).solve_right(vector(RR, right)), truth)
        field = RealField(120)
        error = A.change_ring(field).solve_right(vector(field, right.tolist())) - truth
        assert max(map(abs, error)) <= max(map(abs, truth)) / 2**60


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("case", CASES)
def test_green_and_the_inverse(case, form, monkeypatch):
    rng = np.random.default_rng(1)
    lines = case(rng, 10 if form == "ladder" else 26)
    M, scale = exact(A := shaped(lines, form)), abs(lines[1]).max()
    size = M.nrows()
    for z in (-1e-17 * scale, -1e-11 * scale, 0.3 * scale):
        G = doubles((stored_value(z) - M).inverse().list()).reshape(size, size)
        assert np.allclose(A.green(z), G.diagonal(), HALF, 0)
        for call in (0, 10**6):  # By transfer matrices where there are such, and by elimination.
            monkeypatch.setattr(tuning, "NUMPY_CALL", call)
            for i, j in (0, -2), (-1, 1), (size // 2, size // 2), (-1, -1):
                assert np.isclose(A.green(z, i, j), G[i, j], HALF, 0)
    if M.det():
        G = doubles(M.inverse().list()).reshape(size, size)
        for offset in (0, 1, -2, 5):
            assert np.allclose(doubles(A.inverse_diagonal(offset)), G.diagonal(offset), 2**-51, 0)
        for i, j in (0, -2), (-1, 1), (7, 7):
            assert np.isclose(float(A.inverse_entry(i, j)), G[i, j], 2**-51, 0)


def absorbed(n, scale=1.0):
    return T(n, 4 * scale, -scale, -3 * scale, base_ring=RDF).with_entries({(0, 0): scale})


def test_a_mean_hitting_time():
    found = absorbed(60).solve_right(np.ones(60))[0]
    assert abs(found / sum((3 ** (i + 1) - 1) // 2 for i in range(60)) - 1) < HALF


@pytest.mark.parametrize("seed", range(3))
def test_a_queue_of_uneven_rates(seed, monkeypatch):
    """No pivot is small, but each multiplies the error of the one before by about five."""
    up, down = np.random.default_rng(seed).integers([[10], [70]], [[30], [130]], (2, 200))
    A = T(200, (up + np.append(0, down[:-1])).tolist(), (-up).tolist(), (-down).tolist())
    truth = A.solve_right(vector([1] * 200))
    for field in RDF, RealField(120):
        assert_half_of_the_largest(A.solve_right(vector(field, [1] * 200)), truth)
    for call in (0, 10**6):
        monkeypatch.setattr(tuning, "NUMPY_CALL", call)
        assert np.isclose(A.green(0, -1), -1 / up[-1], HALF, 0)


@pytest.mark.parametrize("n", [60, 400, 10**9])
def test_green_far_from_a_mode_that_rounding_loses(n):
    scale = 1 + 2.0**-40
    assert np.allclose((-absorbed(n, scale)).green(np.zeros(3), -1) * scale, 1, HALF, 0)


def test_green_beside_a_pole_whose_mode_has_a_node(monkeypatch):
    """Both the numerator and the determinant cancel, and a uniform change moves them alike."""
    z = (5**0.5 - 2j) * (1 + 1e-10)
    A, field = T(9, -1 - 2j, -2j, 2j), ComplexField(200)
    truth = (field(z) - A.change_ring(field)).inverse_entry(8, 4)
    for call in (0, 10**6):
        monkeypatch.setattr(tuning, "NUMPY_CALL", call)
        assert np.isclose(A.green(z, 8, 4), complex(truth), HALF, 0)


def test_green_of_a_cycle_whose_sublattices_grow_apart():
    A = T(60, 0.0, [0.3, -1.1], [0.9, 0.7], cyclic=True, base_ring=RDF)
    truth = (-exact(A)).inverse()
    for i, j in (2, 21), (21, 2), (3, 50), (4, 5):
        assert np.allclose(A.green(np.zeros(70), i, j), float(truth[i, j]), HALF, 0)


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("offset", [1e-7, 1e-7j])
def test_doubtful_energies_of_a_long_period_stay_in_arrays(offset, cyclic, monkeypatch):
    A, field = (
        T(100, np.random.default_rng(3).normal(size=100), 1.0, cyclic=cyclic),
        ComplexField(200),
    )
    z = float(np.linalg.eigvalsh(A.numpy())[50]) + offset
    shifted = field(z) - A.change_ring(field)
    diagonal, entry = shifted.inverse_diagonal(), shifted.inverse_entry(3, 70)
    monkeypatch.setattr(rounded, "Certifier", None)
    assert np.allclose(A.green(z), np.array(diagonal, complex), 2**-50, 0)
    assert np.isclose(A.green(z, 3, 70), complex(entry), 2**-50, 0)


def test_a_small_energy_is_not_rounded_away():
    A = T(100, 2, -1, base_ring=RDF).with_entries({(0, 0): 1, (-1, -1): 1})
    for z in (-1e-15, -1e-17):
        assert np.isclose(A.green(z)[0], 1 / (100 * z), HALF, 0)
    third = QQ((1, 3))
    with pytest.raises(ZeroDivisionError, match="eigenvalue"):
        T(5, third, 1).green([2, third], 0)
    assert np.isclose(T(5, third, 1).green(third + QQ(10) ** -30, 0), 1e30 / 3, HALF, 0)


def test_a_long_beam_under_its_own_weight():
    n = 10**5
    i = np.arange(n, dtype=float)
    truth = (i + 1) * (i + 2) * (n - i) * (n - i + 1) / 24
    assert (
        abs(beam(n, base_ring=RDF).solve_right(np.ones(n)).numpy() - truth).max()
        < HALF * truth.max()
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("scale", [1, QQ((1, 3))])
def test_poissons_equation_is_refined_in_doubles(sign, scale, monkeypatch):
    monkeypatch.setattr(fronts, "Elimination", None)
    n = 2 * 10**5
    i, signs = np.arange(1.0, n + 1), np.resize([1.0, sign], n)
    truth = i * (n + 1 - i) / 2 * signs / float(scale)
    A = T(n, 2 * scale, -sign * scale)
    for found in A.solve_right(signs).numpy(), A.factorized()(signs):
        assert abs(found - truth).max() < HALF * abs(truth).max()


def test_errors_that_repeat_do_not_cancel_in_the_check():
    n, shift = 4 * 10**4, 2.0**-30
    A, right = T(n, 0.7 * (2 + shift), 0.7, base_ring=RDF), np.resize([1.0, -1], n)
    truth = A.change_ring(RealField(100)).solve_right(vector(RealField(100), right.tolist()))
    assert_half_of_the_largest(A.solve_right(right), truth)


def test_exact_entries_are_not_rounded_before_a_solve():
    A = T(2, [QQ((1, 3)), 3 + QQ(10) ** -12], 1)
    truth = A.solve_right(vector([1, 0]))
    for right in np.array([1.0, 0]), vector(RR, [1, 0]):
        assert_half_of_the_largest(A.solve_right(right), truth)


def test_the_last_diagonals_of_strands_of_unequal_length():
    B = BandedKToeplitz(9, {0: 3.0, 2: 1, -2: 1}, base_ring=RDF)
    assert np.allclose(doubles(B.inverse_diagonal(8)), np.linalg.inv(B.numpy())[0, 8])


def test_a_long_double_keeps_its_bits():
    right = np.ones(2, np.longdouble) + np.finfo(np.longdouble).eps
    found = T(2, 1, 0, base_ring=RealField(120)).solve_right(right)
    assert found[0] - 1 == float(np.finfo(np.longdouble).eps)


def test_strands_whose_dominant_terms_vanish():
    B = BandedKToeplitz(2 * 10**6 + 2, {0: 2.5, 2: 1, -2: 1}, base_ring=RDF)
    sign, logarithm = B.with_entries({(0, 0): 0.5}).slogdet()
    assert sign == 1 and abs(logarithm - np.log(4 / 3)) < 1e-12


def test_a_value_that_cancels_among_many_different_entries(monkeypatch):
    """The minors are a minimal solution for 600 rows, which takes more bits and no expansion."""
    monkeypatch.setattr(values, "expanded", None)
    scale, well = 1 + 2.0**-40, {(i, i): 5 + i / 1024 for i in range(600, 900)}
    long, short = (absorbed(n, scale).with_entries(well | {(1000, 999): 0}) for n in (10**9, 1001))
    assert long.inverse_entry(599, 599) == short.inverse_entry(599, 599)


def test_the_inverse_of_a_cycle_with_exact_zeros():
    A = T(100, 30, 1 + 1j, 1 - 1j, base_ring=CDF, cyclic=True)
    for M in A, T(100, np.full(100, 30.0), 1 + 1j, 1 - 1j, cyclic=True):
        found = M.inverse().numpy()
        assert not found.diagonal(50).any() and found.diagonal(49).all()
        assert np.allclose(found, np.linalg.inv(A.numpy()), 1e-12, 1e-18)


@pytest.mark.parametrize("ring", [RR, CC])
def test_decimals_go_through_arrays_and_keep_their_range(ring, monkeypatch):
    truth = T(40, ZZ(2) ** 40, 1).inverse()
    monkeypatch.setattr(rounded, "Certifier", None)
    A = T(40, ring(2) ** 40, 1)
    assert A.inverse() == truth.change_ring(ring) and A.inverse()[0, -1]
    assert A.inverse_column(0) == truth.column(0).change_ring(ring)


@pytest.mark.parametrize("ring", [RDF, RealField(80)], ids=str)
def test_entries_of_an_inverse_share_their_elimination(ring, monkeypatch):
    made, original = [], fronts.Elimination
    monkeypatch.setattr(fronts, "Elimination", lambda *x: made.append(x) or original(*x))
    lines = np.random.default_rng(2).normal(size=(5, 40))
    for offsets in (0, 1, -1), (0, 1, -1, 2, -2):
        made.clear()
        A = BandedKToeplitz(40, dict(zip(offsets, lines, strict=False))).change_ring(ring)
        found = [A.inverse_entry(i, i + 1) for i in range(39)]
        assert np.allclose(doubles(found), np.linalg.inv(A.numpy()).diagonal(1)) and len(made) <= 1


@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("ring", [QQ, GF(101), Zmod(77), ZZ["t"], RDF, RealField(80), RBF], ids=str)
def test_every_diagonal_of_the_inverse(ring, cyclic):
    for n, diagonals in (
        (12, {0: [5, 7, 4], 1: [1, 0, 2], -1: [3, 1, 1]}),
        (12, {0: [9, 8], 1: [1, 0], 2: [0, 2], -1: [2, 1], -2: 1}),
        (12, {0: [5, 6], 2: 1, -2: [2, 1]}),
        (2, {0: 5, 1: 1, -1: 2}),
    ):
        A = BandedKToeplitz(n, diagonals, cyclic=cyclic)
        inverse, A = A.matrix().dense_matrix().inverse(), A.change_ring(ring)
        if ring.is_finite() and not A.is_invertible():
            continue
        for offset in range(-n - 1, n + 2):
            rows = range(max(-offset, 0), min(n - offset, n))
            for x, i in zip(A.inverse_diagonal(offset), rows, strict=True):
                truth = inverse[i, i + offset]
                assert x == x.parent()(truth) if ring.is_exact() else abs(x - truth) < QQ(2) ** -52
    with pytest.raises(TypeError, match="offset"):
        A.inverse_diagonal(0.5)


@pytest.mark.parametrize("band", [False, True])
def test_joined_matrices(band):
    kind, extra = (BandedKToeplitz, {2: 0.5, -2: 0.25}) if band else (T, {})

    def piece(n, a, b):
        lines = {0: a, 1: b, -1: b} | extra
        return BandedKToeplitz(n, lines, base_ring=RDF) if band else T(n, a, b, base_ring=RDF)

    patterns = [([4, 5], [1, 2]), ([6, 4, 5], 1), (7, [2, 1])]
    A = kind.join([piece(n, *x) for n, x in zip((41, 50, 33), patterns, strict=True)])
    G, right = np.linalg.inv(A.numpy()), np.cos(np.arange(124))
    assert np.allclose(A.solve_right(right).numpy(), G @ right)
    assert np.allclose(A.inverse().numpy(), G, 1e-9, 0)
    assert np.allclose(doubles(A.inverse_diagonal(1)), G.diagonal(1))
    assert np.allclose(doubles(A.slogdet()), np.linalg.slogdet(A.numpy()))
    assert np.allclose(-A.green(0), G.diagonal())
    assert np.allclose(-A.green(np.zeros(70), 3, 100), G[3, 100], 1e-9, 0)
    # Far from a seam, each piece is its own.
    pieces = [piece(10**12 + 1, *x) for x in patterns]
    long, middle = kind.join(pieces), 10**12 + 1 + 6 * 10**10
    truth = float(pieces[1].inverse_entry(6 * 10**10, 6 * 10**10))
    assert np.allclose([float(long.inverse_entry(middle, middle)), -long.green(0, middle)], truth)


def test_numpys_traps_do_not_stop_a_harmless_underflow():
    A, right = T(3000, [40, 50], [1, 0.5], base_ring=RDF), np.eye(1, 3000)[0]
    with np.errstate(all="raise"):
        for M in A, A.banded() ** 2:
            assert M.solve_right(right)[-1] == M.factorized()(right)[-1] == 0
            assert M.green(0.5, 0, -1) == 0 and M.green([0.5, 1j]).all()
        assert A.inverse_column(0)[-1] == A.inverse_diagonal(2000)[0] == 0


@pytest.mark.parametrize("link", [1e-12, 2e-14, 1e-15])
def test_a_singular_block_behind_a_weak_link(link):
    """The condition is near the square of a double's, so refinement stalls with tiny steps."""
    rng = np.random.default_rng(0)
    for _ in range(12):
        a, b = rng.choice([2, -1, 1, 0.5, 1e13], 6), rng.choice([1, 2, -1], 5)
        A = T(8, [0.5, 2, *a], [1, link, *b], base_ring=RDF)
        inverse = ~matrix(QQ, 8, [RR(x).exact_rational() for x in A.list()])
        columns = np.reshape(list(map(float, inverse.list())), (8, 8)).T
        for right, column in zip(np.eye(8), columns, strict=True):
            assert abs(np.array(A.solve_right(right)) - column).max() < HALF * abs(column).max()
