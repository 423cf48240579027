"""Counts and certified eigenvalues of Hermitian bands, against exact characteristic polynomials."""

from itertools import pairwise
from random import Random

import numpy as np
import pytest
from float_bands import beam, blocks, doubles, random_matrices
from scipy.linalg import eigh
from session import AA, CDF, QQ, RBF, RDF, RR, RealField, identity_matrix, matrix

from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz, work_limit

HALF = QQ((1, 2))


def exact_inertia(dense):
    """Descartes' rule is exact for a polynomial whose roots are all real."""
    coefficients = [
        QQ(c)
        for c in dense.charpoly(
            algorithm="hessenberg" if dense.base_ring() is not QQ else "generic"
        )
    ]
    zero = next(i for i, c in enumerate(coefficients) if c)
    positive = sum(x * y < 0 for x, y in pairwise(filter(None, coefficients)))
    return positive, dense.nrows() - positive - zero, zero


def test_inertia_is_exact_also_at_an_eigenvalue():
    rng, hits = Random(1), 0
    for B, dense in random_matrices(rng, 80, 24, hermitian=True, values=(-1, 0, 0, 1)):
        x = rng.randint(-1, 1)
        expected = exact_inertia(dense - x)
        hits += expected[2] > 0
        assert (B - x).inertia() == expected
        assert B.change_ring(CDF).eigenvalue_count(x) == expected[1]
    assert hits > 10


def test_eigenvalues_are_certified():
    rng = Random(2)
    for B, dense in random_matrices(rng, 24, 14, hermitian=True):
        if n := dense.nrows():
            i, bits = rng.randrange(n), rng.choice([20, 53, 120])
            value = B.eigenvalue(i, bits).exact_rational()
            reach = abs(value) / 2 ** (bits - 1)
            assert exact_inertia(dense - (value - reach))[1] <= i
            assert sum(exact_inertia(dense - (value + reach))[1:]) > i


def test_definiteness():
    n = 10**18
    assert beam(n).is_positive_definite()
    ring = beam(10**6, cyclic=True)
    assert (ring.is_positive_definite(), ring.is_positive_semidefinite()) == (False, True)
    assert ring.inertia() == (10**6 - 1, 0, 1)
    assert not beam(n).with_entries({(7, 7): 5}).is_positive_semidefinite()
    assert not beam(n).with_entries({(7, 8): -3}).is_positive_definite()


def test_a_neighbour_of_an_exact_eigenvalue_is_not_taken_for_it():
    n = 3 * 10**17
    ring = beam(n, cyclic=True) / 3  # The eigenvalues are (2 - 2 cos t)^2 / 3.
    assert (ring - 3).inertia() == (n // 3 - 1, 2 * n // 3 - 1, 2)


def test_flat_bands_and_end_modes():
    m = 10**18
    B = blocks(m, [[0, 0], [0, 0]], [[-1, 1], [-1, 1]]) / 3
    assert B.inertia() == (m - 1, m - 1, 2)
    assert (B - QQ((2, 3))).inertia() == (0, m + 1, m - 1)


def test_a_splitting_far_below_the_doubles():
    m = 10**6  # It is asymptotically geometric in the length, with ratio 1/sqrt(3).
    first, second = (
        blocks(size, [[0, 0], [0, 0]], [[0, -1 - HALF], [-1 + HALF, 0]]).eigenvalue(size, 30)
        for size in (m, m + 2)
    )
    assert abs(first / second - 3) < 1e-7
    assert first < RR(10) ** -(10**5)


def test_counts_at_irrational_numbers():
    path = TridiagonalKToeplitz(7, 0, 1).banded()
    cube, x = path**3, AA(8).sqrt()  # The sixth eigenvalue of the path is sqrt(2).
    assert cube.eigenvalue_count(x) == 5
    assert cube.eigenvalue_count(x + QQ(2) ** -200) == 6
    assert cube.eigenvalue_count(RBF(3).add_error(0.1)) == 6


def test_wide_entries():
    B = (beam(40) / 3).change_ring(RBF)
    expected = np.linalg.eigvalsh(doubles(beam(40)) / 3)
    assert B.eigenvalue_count(1) == (expected < 1).sum()
    assert abs(B.eigenvalue(-1, 30) - expected[-1]) < 1e-8
    with pytest.raises(NotImplementedError, match="lower prec"):
        B.eigenvalue(0)
    blurred = BandedKToeplitz(30, dict.fromkeys(range(-2, 3), RBF(0).add_error(0.25)))
    with pytest.raises(NotImplementedError):
        blurred.eigenvalue_count(1.2)  # All entries at 0.25 give an eigenvalue above this.


def test_wide_blocks_are_a_sum_of_two_paths():
    side, m = 7, 10**6
    across = TridiagonalKToeplitz(side, 4, -1).matrix()
    B, field = blocks(m, across, -identity_matrix(side)), RealField(100)
    starts = [4 - 2 * (field.pi() * j / (side + 1)).cos() for j in range(1, side + 1)]
    cosines = [(start - 1) / 2 for start in starts]
    assert B.eigenvalue_count(1) == sum(
        (c.arccos() * (m + 1) / field.pi()).floor() for c in cosines if c < 1
    )


def test_against_a_second_band():
    mass = BandedKToeplitz(30, {-2: 1, -1: 2, 0: [9, 8], 1: 2, 2: 1}) / 1024
    for A in (beam(30), TridiagonalKToeplitz(30, 2, -1).banded()):
        expected = eigh(
            doubles(A),
            doubles(mass),
            eigvals_only=True,
        )
        for i in (0, 11, 29):
            assert abs(A.eigenvalue(i, other=mass) / expected[i] - 1) < 1e-10
        assert A.eigenvalue_count(100, other=mass.matrix()) == (expected < 100).sum()
    assert (mass / 3).eigenvalue_count(QQ((1, 3)), other=mass) == 0
    with pytest.raises(ValueError, match="not positive definite"):
        beam(30).eigenvalue(0, other=-mass)


def test_what_cannot_be_counted_says_why():
    with pytest.raises(ValueError, match=r"\[7, 9\] and \[9, 7\] are not conjugate"):
        beam(10**9).with_entries({(9, 7): 2}).inertia()
    with pytest.raises(ValueError, match=r"\[0, 0\] is not real"):
        (beam(9, base_ring=CDF) + CDF.gen()).eigenvalue(0)
    with pytest.raises(ValueError, match="not conjugate"):
        BandedKToeplitz(9, {0: 1, 2: 1, 3: 1}, base_ring=RDF).eigenvalue_count(0)
    with work_limit(10**6), pytest.raises(OverflowError, match="work_limit"):
        blocks(100, matrix.ones(9), matrix.ones(9)).inertia()


def test_bands_hold_the_spectrum_of_a_long_ring():
    B = blocks(400, [[1, 2], [2, -1]], [[1, 0.5], [-1, 0.25]], cyclic=True)
    values = np.linalg.eigvalsh(doubles(B))
    (low, _), (_, high) = B.bands()
    assert -1e-14 < values[0] - low < 1e-3
    assert -1e-14 < high - values[-1] < 1e-3


def test_a_long_period_starts_from_lapack_and_ends_certified():
    rng, n = np.random.default_rng(0), 40
    parts = [rng.integers(-9, 9, n - d).tolist() for d in range(3)]
    B = BandedKToeplitz(n, {d: parts[abs(d)] for d in range(-2, 3)})
    roots = B.matrix().dense_matrix().charpoly(algorithm="generic").roots(RealField(300), False)
    for i, bits in ((0, 10), (17, 53), (20, 200)):
        assert abs(B.eigenvalue(i, bits).exact_rational() / roots[i] - 1) < 2.0 ** (1 - bits)
    shift = RealField(30)(roots[17]).exact_rational()  # Now LAPACK's value has few right bits.
    assert abs((B - shift).eigenvalue(17).exact_rational() / (roots[17] - shift) - 1) < 2.0**-52


def test_plots_mark_the_states_in_a_gap():
    pytest.importorskip("sage.plot.all")
    for m in (60, 10**12):
        picture = blocks(m, [[-1, 0], [0, 1]], [[-1, HALF], [-HALF, 1]]).plot_spectrum()
        assert len(picture[-1].ydata) == 2
        assert max(map(abs, picture[-1].ydata)) < 1e-12
    triangle = BandedKToeplitz(5, {0: [1, 2], 2: 1}).plot_spectrum()
    assert sorted(triangle[0].xdata) == [1, 1, 1, 2, 2]
