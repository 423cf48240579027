"""Spectra with close, turned or narrow parts, also in a thread."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from helpers import capped, near
from session import (
    RDF,
    TridiagonalKToeplitz,
)

K = TridiagonalKToeplitz


@capped
def test_a_worker_thread():
    assert ThreadPoolExecutor(1).submit(K(501, 3, 1).rank).result() == 501
    assert len(ThreadPoolExecutor(1).submit(K(10, 1j, 1).eigenvalues).result()) == 10


@capped
def test_its_own_eigenvalues():
    T = K(49, [1j * i / 16 for i in range(49)], 1.0)
    assert all(T.is_eigenvalue(x) for x in T.eigenvalues())


@capped
def test_two_edge_modes_taken_for_one():
    T = K(200, 0.0, [0.3 + 2 / 3, 1.0], [0.3 - 2 / 3, 1.0])
    assert sum(len(basis) for _, basis, _ in T.eigenvectors_right()) == 200


@capped
def test_narrow_bands_taken_for_defective():
    for _ in range(4):
        assert len(K(192, [0.1j, -0.2j], [0.001, 1.0]).eigenvalues()) == 192


@capped
def test_a_real_spectrum_shifted_or_turned():
    n, edge = 10**5, 2 * (RDF.pi() / (10**5 + 1)).cos()
    assert near([max(z.imag() for z in K(n, 0.0, -1.0, 1.0).eigenvalues())], [edge])
    assert all(abs(z.imag() + 0.1) < 1e-14 for z in K(n, -0.1j, 1.5, 0.5).eigenvalues())


@capped
def test_a_picture_of_a_long_period():
    diagonal = 2 * np.cos(2 * np.pi * 377 * np.arange(610) / 610 + 0.3)
    assert 2 < K(6100, diagonal, 1.0).plot_spectrum().ymax() < 4
