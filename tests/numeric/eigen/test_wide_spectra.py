"""Whole spectra and eigenvectors of bands over floats, against the definition."""

from random import Random

import numpy as np
import pytest
from float_bands import beam, blocks, doubles, random_matrices
from scipy.sparse.linalg import aslinearoperator
from session import CDF, QQ, RBF, RDF, ComplexField, RealField, matrix

from sage_ktoeplitz import BandedKToeplitz


def array(M):
    return np.array(list(map(complex, M.list()))).reshape(M.dimensions())


def assert_orthonormal_eigenvectors(dense, values, columns):
    assert np.abs(dense @ columns - columns * values).max(initial=0) < 1e-12
    assert np.abs(columns.conj().T @ columns - np.eye(len(values))).max(initial=0) < 1e-12


def test_eigh_whole_and_in_part():
    rng = Random(1)
    for B, dense in random_matrices(rng, 30, 60, hermitian=True):
        A, n = array(dense), dense.nrows()
        expected = np.linalg.eigvalsh(A)
        start = rng.randint(0, n)
        for low, high in ((0, n), (start, min(start + 4, n))):
            values, columns = B.eigh((low, high))
            assert np.allclose(values, expected[low:high], rtol=0, atol=1e-12)
            assert np.allclose(B.eigvalsh((low, high)), values, rtol=0, atol=1e-12)
            assert_orthonormal_eigenvectors(A, values, columns)


def test_a_few_of_a_large_matrix_and_all_of_a_large_ring():
    n = 2 * 10**4
    expected = np.sort((2 * np.sin(np.pi * np.arange(n) / n)) ** 4)
    ring = beam(n, cyclic=True)
    assert np.allclose(ring.eigvalsh(), expected, rtol=0, atol=1e-13)
    values, columns = ring.eigh((4001, 4003))
    assert np.allclose(values, expected[4001:4003], rtol=0, atol=1e-14)
    assert_orthonormal_eigenvectors(aslinearoperator(ring), values, columns)


def test_eigenpairs_are_orthogonal_across_calls():
    field = ComplexField(80)
    twisted = blocks(5, [[0, 1], [1, 0]], matrix(CDF, [[1, 1j], [0, 2]]))
    for B in (beam(8, cyclic=True), blocks(4, [[0, 0], [0, 0]], [[-1, 1], [-1, 1]]), twisted):
        values, vectors = zip(*(B.eigenpair(i, 80) for i in range(B.nrows())), strict=True)
        V, A = matrix(field, vectors).T, B.matrix().change_ring(field)
        errors = (A * V - V * matrix.diagonal(values)).list() + (V.H * V - 1).list()
        assert max(map(abs, errors)) < 2.0**-72


@pytest.mark.parametrize("ring", [CDF, ComplexField(90)], ids=str)
@pytest.mark.parametrize("hermitian", [False, True])
def test_triples_of_small_matrices(ring, hermitian):
    small = 2.0 ** (14 - ring.precision())
    for exact, dense in random_matrices(Random(2), 4, 6, hermitian):
        B, A, n = exact.change_ring(ring), dense.change_ring(ring), dense.nrows()
        triples = B.eigenvectors_right()
        assert sum(count for *_, count in triples) == n == len(B.eigenvalues())
        for power in (1, 2, 3):
            total = sum(x**power for x in B.eigenvalues())
            assert abs(total - (A**power).trace()) < 1000 * small
        for x, basis, _ in triples[:2]:
            assert B.is_eigenvalue(x)
            assert not B.is_eigenvalue(x + 1e-5)
            for v in [*basis, B.eigenvector(x), *B.eigenspace_generators(x)]:
                assert abs(v.norm() - 1) < small > (A * v - x * v).norm()


def test_a_defective_eigenvalue_has_as_many_vectors_as_jordan_blocks():
    B = BandedKToeplitz(8, {0: 2.0, 3: 1})
    ((value, basis, count),) = B.eigenvectors_right()
    assert (value, len(basis), count) == (2, 3, 8)
    assert all((B * v - 2 * v).norm() < 1e-14 for v in basis)
    assert len(B.eigenspace_generators(2)) == 3
    assert B.eigenspace_generators(3) == []
    with pytest.raises(ValueError, match="not an eigenvalue"):
        B.eigenvector(3)


def test_a_large_unsymmetric_matrix_is_balanced():
    skewed = BandedKToeplitz(
        150, {d: x * 2.0**d for d, x in beam(9).periodic_diagonals().items() for x in x}
    )
    expected = np.linalg.eigvalsh(doubles(beam(150)))
    assert np.allclose(list(map(complex, skewed.eigenvalues())), expected, rtol=0, atol=1e-9)
    A = skewed.matrix().change_ring(CDF)
    assert all((A * v - x * v).norm() < 1e-11 for x, (v,), _ in skewed.eigenvectors_right())


def test_other_precisions_and_enclosures():
    roots = beam(6).matrix().charpoly(algorithm="generic").roots(RealField(200), False)
    found = beam(6, base_ring=RealField(100)).eigenvalues()
    assert all(abs(x / y - 1) < 2.0**-97 for x, y in zip(found, roots, strict=True))
    balls = (beam(6) / 3).change_ring(RBF).eigenvalues()
    assert all(RBF(y / 3) in x and x.rad() < 1e-13 for x, y in zip(balls, roots, strict=True))
    B = BandedKToeplitz(5, {-2: -1, 0: 1, 1: 1, 2: 1}, base_ring=RDF)
    assert (
        max(map(abs, (B.fcp().expand() - B.change_ring(QQ).charpoly()).list()), default=0) < 1e-13
    )


@pytest.mark.parametrize(("ring", "n"), [(RDF, 6), (RDF, 60), (RealField(80), 5)], ids=str)
def test_against_a_second_band(ring, n):
    A = beam(n, base_ring=ring)
    for side in (1, -1):
        M = BandedKToeplitz(n, {-2: side, 0: [4, 5], 2: 1}, base_ring=ring)
        triples = A.eigenvectors_right(M)
        assert len(triples) == n
        assert np.allclose([complex(t[0]) for t in triples], list(map(complex, A.eigenvalues(M))))
        assert all((A * v - x * (M * v)).norm() < 1e-12 for x, (v,), _ in triples)


def test_refusals():
    B = beam(10**7, base_ring=RDF)
    for call in (B.eigenvalues, B.eigvalsh, B.eigh, B.eigenvectors_right):
        with pytest.raises(OverflowError):
            call()
    with pytest.raises(OverflowError, match="eigenvalue"):
        beam(10**18).eigenpair(0)


def test_a_band_far_from_normal():
    n = 50
    up, down = ([x] * (n // 2) + [1 / x] * (n // 2 - 1) for x in (8.0, 0.125))
    root = BandedKToeplitz(n, {-1: down, 0: 3, 1: up})
    expected = (3 + 2 * np.cos(np.arange(n, 0, -1) * np.pi / (n + 1))) ** 2
    square = root * root
    assert np.abs(np.array(square.eigenvalues(), complex) - expected).max() < 1e-13
    values = [x for x, _, _ in square.eigenvectors_right()]
    assert np.abs(np.array(values, complex) - expected).max() < 1e-13
    mass = BandedKToeplitz(n, {0: 2.0})
    assert np.abs(np.array(square.eigenvalues(mass), complex) - expected / 2).max() < 1e-13


def test_a_real_band_accepts_its_own_complex_eigenvalues():
    B = BandedKToeplitz(300, {-2: 1.0, -1: [-2, 3], 0: [0, 3], 1: [-2, 1], 2: [1, -2]})
    assert all(map(B.is_eigenvalue, B.eigenvalues()[20::70]))
