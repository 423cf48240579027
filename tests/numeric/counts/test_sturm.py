"""Which matrices have a real spectrum that can be counted, and the exact count."""

from random import Random

import numpy as np
import pytest
from helpers import random_matrix, random_shapes, symmetric
from session import (
    AA,
    CDF,
    QQ,
    RBF,
    RDF,
    RIF,
    RR,
    SR,
    QuadraticField,
    RealField,
    TridiagonalKToeplitz,
    infinity,
    pi,
)

EPS = 2.0**-52
T = TridiagonalKToeplitz


def real_spectra(count, largest):
    """Yield matrices with real spectra, some unsymmetric, and their exact eigenvalues."""
    for A, rows in random_shapes(Random(0), QQ, [0, 1, 1, 2, QQ((1, 2))], count, largest):
        A = symmetric(A) / 2 - 1 if len(rows) > 2 and (rows[0][-1] or rows[-1][0]) else A - 1
        roots = A.matrix().charpoly(algorithm="generic").roots(AA)
        yield A, sorted(x for x, e in roots for _ in range(e))


def test_counts_and_indices_against_exact_roots():
    for A, roots in real_spectra(90, 12):
        for x in [QQ((j, 2)) for j in range(-7, 8)] + roots[:1]:
            assert A.eigenvalue_count(x) == sum(root < x for root in roots)
        for value, root in zip(A.eigenvalue_range(0, A.nrows(), 70), roots, strict=True):
            assert value.parent() is RealField(70)
            assert abs(value.exact_rational() - root) <= abs(root) / 2**69
        floats = A.change_ring(RDF).eigenvalues()
        assert np.allclose(floats, list(map(float, roots)), rtol=0, atol=30 * EPS)


def test_counts_of_long_chains_against_lapack():
    rng = Random(1)
    for index in range(60):
        n = rng.randint(100, 400)
        A, _ = random_matrix(
            rng, RDF, [0.1, 1, -0.7, 2.3, 0.01], n, None, index % 3, index % 4 == 0
        )
        A = symmetric(A)
        values = np.linalg.eigvalsh(A.numpy())
        for i in rng.sample(range(1, n), 6):
            if values[i] - values[i - 1] > 1e-10:
                assert A.eigenvalue_count((values[i] + values[i - 1]) / 2) == i
        assert abs(A.eigenvalue(i) - values[i]) < 1e-12


def test_hermitian_cycles():
    i = QuadraticField(-1, "I").gen()
    for n in (3, 4, 6, 8, 12):
        for phase in (1, -1, i, (3 + 4 * i) / 5):
            C = T(n, 0, i, -i).cyclic(phase)
            values = np.linalg.eigvalsh(C.numpy())
            for x in (-2, -1, 0, 1, 2, QQ((1, 3))):
                assert C.eigenvalue_count(x) == sum(values < x - 1e-9)
            assert np.allclose(C.eigenvalue_range(0, n), values, rtol=0, atol=1e-14)
    flux = T(3000, [0.0, 1], 1).cyclic(CDF(0, 0.7).exp())
    assert np.allclose(
        flux.eigenvalues()[::500],
        [flux.eigenvalue(j) for j in range(0, 3000, 500)],
        rtol=0,
        atol=1e-14,
    )


@pytest.mark.parametrize("n", [10**3 + 1, 10**9 + 1, 10**9])
def test_a_bound_state_exponentially_close_to_the_point(n):
    for ring in (QQ, RDF):
        for entries in ({(0, 0): 2}, {(n // 2, n // 2): QQ((3, 2))}):
            A = T(n, 0, 1, base_ring=ring).with_entries(entries)
            assert A.eigenvalue_count(QQ((5, 2))) == n and A.eigenvalue_count(2.5 - 1e-15) == n - 1
            assert A.eigenvalue(-1) == 2.5


def test_zero_couplings_at_any_size():
    A = T(10**18, [0, 0], [1, 0], [4, 3])
    assert [A.eigenvalue_count(x) for x in (-2, 0, 2, 3)] == [0, 10**18 // 2, 10**18 // 2, 10**18]
    assert (A.eigenvalue(0), A.eigenvalue(-1)) == (-2, 2)


def test_kinds_of_numbers():
    assert (
        T(7, AA(2).sqrt(), 1).eigenvalue_count(0) == 1 == T(7, SR(2).sqrt(), 1).eigenvalue_count(0)
    )
    assert T(8 * 10**9 - 1, AA(2).sqrt(), 1).eigenvalue_count(0) == 2 * 10**9 - 1
    assert T(3, pi, 1).eigenvalue_count(3) == 1 and T(3, 3, 1).eigenvalue_count(pi) == 2
    assert [T(3, 0, 1).eigenvalue_count(x) for x in (-infinity, infinity, float("inf"))] == [
        0,
        3,
        3,
    ]
    assert T(100, RBF(1) / 3, 1).eigenvalue_count(RBF(1) / 7) == T(
        100, QQ((1, 3)), 1
    ).eigenvalue_count(QQ((1, 7)))
    for ring in (RBF, RIF):
        enclosures = T(9, ring(1) / 3, ring(2) / 7, 1).eigenvalues()
        truth = sorted(T(9, QQ((1, 3)), QQ((2, 7)), 1).eigenvalues())
        assert all(
            RBF(x).overlaps(RBF(AA(y))) and RBF(x).rad() < 1e-14
            for x, y in zip(enclosures, truth, strict=True)
        )
    assert T(5, 2, -1, base_ring=RealField(200)).eigenvalues()[0] == RealField(200)(
        2 - AA(3).sqrt()
    )
    assert T(3, 0, RR(2) ** 5000).eigenvalues()[2] == RR(2).sqrt() * RR(2) ** 5000
    assert T(500, 0, 1e200).eigenvalues()[-1] == pytest.approx(
        2e200 * np.cos(np.pi / 501), rel=1e-15
    )


def test_wide_entries_enclose_their_extremes():
    r = QQ((1, 1024))
    A = T(20, RBF(0).add_error(r), RBF(1).add_error(r))
    assert A.eigenvalues()[-1].contains_exact(T(20, r, 1 + r).eigenvalue(-1).exact_rational())
    value, v = A.eigenpair(-1, prec=6)
    assert value == RealField(6)(2 * np.cos(np.pi / 21)) and abs(v[9] - 0.3077) < 0.01
    with pytest.raises(NotImplementedError, match="lower prec"):
        A.eigenvalue(-1, prec=12)


def test_counting_with_wide_entries():
    assert T(10, RIF(-1e-30, 1e-30), 1).eigenvalue_count(1) == 7
    assert T(10, RIF(0.1, 0.101), 1).eigenvalue_count(1) == 7
    third = T(10**9, QQ((1, 3)), 1).eigenvalue_count(1)
    assert T(10**9, RBF(1) / 3, 1).eigenvalue_count(1) == third
    with pytest.raises(NotImplementedError, match="enclosure"):
        T(3, RIF(-0.1, 0.1), 1).eigenvalue_count(0)
