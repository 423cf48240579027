"""Determinants and inverses of bands over floats and balls, against exact arithmetic."""

from random import Random

import numpy as np
import pytest
from float_bands import beam, blocks, exact_inverse, random_matrices
from session import (
    CBF,
    CDF,
    QQ,
    RBF,
    RDF,
    RIF,
    RR,
    ComplexField,
    RealField,
    identity_matrix,
    matrix,
    vector,
)

from sage_ktoeplitz import BandedKToeplitz

PRECISE = ComplexField(400)


def assert_last_place(found, exact, bits):
    for x, y in zip(found, exact, strict=True):
        assert abs(PRECISE(x) - PRECISE(y)) <= abs(PRECISE(y)) * QQ(2) ** (2 - bits)


@pytest.mark.parametrize("rings", [(RDF, CDF), (RealField(100), ComplexField(100))], ids=str)
def test_floats_are_right_to_the_last_place(rings):
    rng, bits, singular = Random(1), rings[0].precision(), 0
    for exact, dense in random_matrices(rng, 40, 24):
        B, n, det = (
            exact.change_ring(rings[dense.base_ring() is not QQ]),
            dense.nrows(),
            dense.det(),
        )
        assert_last_place([B.det()], [det], bits)
        assert B.is_invertible() == bool(det)
        if 1 < n < 16:
            cofactor = (-1) ** (n - 1) * dense[1:, :-1].det()
            assert_last_place([B.adjugate_entry(-1, 0)], [cofactor], bits)
        if 1 < n < 7:
            assert_last_place(B.adjugate().list(), dense.adjugate().list(), bits)
        if not det:
            singular += 1
            assert B.slogdet()[0] == 0
            with pytest.raises(ZeroDivisionError):
                B.inverse_diagonal()
            continue
        size = PRECISE(det * det.conjugate()).sqrt()
        assert_last_place(B.slogdet(), [PRECISE(det) / size, size.log()], bits)
        inverse = exact_inverse(dense)
        assert_last_place(B.inverse_diagonal(), inverse.diagonal(), bits)
        if n:
            i, j = rng.randrange(n), rng.randrange(n)
            assert_last_place([B.inverse_entry(i, j)], [inverse[i, j]], bits)
            assert_last_place(B.inverse_column(j), inverse.column(j), bits)
        if n < 12:
            assert_last_place(B.inverse().list(), inverse.list(), bits)
        if bits > 53:
            right = vector(QQ, [rng.randint(-3, 3) for _ in range(n)])
            truth = (inverse * right).change_ring(PRECISE)
            error = B.solve_right(right).change_ring(PRECISE) - truth
            assert all(abs(x) <= truth.norm() * QQ(2) ** (8 - bits) for x in error)
    assert singular > 2


def test_balls_enclose():
    for exact, dense in random_matrices(Random(2), 20, 30):
        ring, dense = RBF if dense.base_ring() is QQ else CBF, dense / 3
        B, det = (exact / 3).change_ring(ring), dense.det()
        assert CBF(B.det()).overlaps(CBF(det))
        if det and dense.nrows():
            assert B.det().accuracy() > 20
            inverse = exact_inverse(dense)
            gain = max(np.linalg.norm(list(map(complex, inverse.list()))), 1)
            found = [*B.inverse_diagonal(), *B.inverse_column(0)]
            for x, y in zip(found, [*inverse.diagonal(), *inverse.column(0)], strict=True):
                assert CBF(x).overlaps(CBF(y))
                assert x.rad() < 1e-12 * gain**2


def test_wide_entries_lose_no_more_than_the_problem_does():
    diagonals = {d: QQ((1, x)) for d, x in zip(range(-2, 3), (3, 7, 10, 7, 3), strict=True)}
    for ring in (RBF, RIF):
        B = BandedKToeplitz(10**4, diagonals, base_ring=ring)
        close = BandedKToeplitz(10**4, diagonals, base_ring=RealField(200))
        for call in (lambda A: A.det(), lambda A: A.inverse_entry(5, 5)):
            assert RBF(call(close)) in RBF(call(B))
            assert RBF(call(B)).accuracy() > 10


def test_the_beam_at_any_size():
    n = 10**18
    B = beam(n, base_ring=RDF)
    exact = (n + 1) * (n + 2) ** 2 * (n + 3) // 12, QQ(2 * n) / ((n + 2) * (n + 3))
    assert_last_place([B.det(), B.inverse_entry(0, -1)], exact, 53)


def test_an_unsymmetric_band_whose_determinant_is_exponentially_below_its_entries():
    diagonals = {-2: 64, -1: 3, 0: 1, 1: QQ((1, 8)), 2: QQ((1, 64))}
    exact = BandedKToeplitz(700, diagonals)
    B = exact.change_ring(RR)
    assert_last_place(
        [B.det(), B.inverse_entry(0, -1)], [exact.det(), exact.inverse_entry(0, -1)], 53
    )
    assert BandedKToeplitz(10**18, diagonals, base_ring=RDF).slogdet()[0] in (1, -1)


def test_a_shift_has_no_pivot_on_its_diagonal():
    for n in (101, 10**12 + 1, 10**12 + 2):
        B = BandedKToeplitz(n, {3: 1.0}, cyclic=True)
        assert B.det() == (-1) ** (n - 1)
        assert (B.inverse_entry(10, 7), B.inverse_entry(7, 10)) == (1, 0)


def test_zeros_that_balls_do_not_show():
    third = BandedKToeplitz(10**15, {-2: 3.0, -1: -3, 1: -3, 2: 3}, cyclic=True)
    assert third.det() == 0
    assert not third.is_invertible()
    lower = BandedKToeplitz(300, {-2: 1, -1: 3, 0: 1})
    B = (lower * lower.transpose()).change_ring(RR)
    assert B.slogdet() == (1, 0)
    solution = vector(RR, [i % 3 for i in range(300)])
    assert B.solve_right(B * solution) == solution


def test_equal_stretches_of_the_diagonal_are_shared_only_where_they_agree():
    B = (1 + 16 * beam(3000, base_ring=RDF)).with_entries({(1700, 1700): 500})
    diagonal = B.inverse_diagonal()
    places = [0, 1, 40, 100, 777, 1650, 1690, 1699, 1700, 1730, 2500, 2960, 2999]
    exact = B.change_ring(RealField(100))
    assert_last_place(
        [diagonal[i] for i in places], [exact.inverse_entry(i, i) for i in places], 53
    )


def test_wide_singular_blocks():
    rng, side = Random(3), 9
    site = matrix(side, side, lambda i, j: rng.randint(-3, 3)) + identity_matrix(side)
    hop = matrix(side, 2, lambda i, j: rng.randint(-2, 2)) * matrix(2, side, range(2 * side))
    exact = blocks(9, site, hop)
    dense, B = exact.matrix().dense_matrix(), exact.change_ring(RDF)
    assert_last_place([B.det()], [dense.det()], 53)
    assert_last_place(B.inverse_diagonal(), dense.inverse().diagonal(), 53)
    assert_last_place([B.adjugate_entry(0, 0)], [dense[1:, 1:].det()], 53)


def test_refusals():
    B = beam(10**18, base_ring=RDF)
    for call in (B.inverse_diagonal, B.inverse, lambda: B.inverse_column(0)):
        with pytest.raises(OverflowError, match="inverse_entry"):
            call()
    with pytest.raises(OverflowError, match="slogdet"):
        (2 * B).det()
    with pytest.warns(RuntimeWarning, match="slogdet"):
        assert (B / 2).det() == 0


def test_an_unsymmetric_cycle_whose_open_stretches_are_nearly_singular():
    n, diagonals = 10**15, {-2: 1, -1: 1, 0: 1, 1: 8, 2: 1}
    B = BandedKToeplitz(n, diagonals, base_ring=RR, cyclic=True)
    symbol = RR["z"](list(diagonals.values()))  # Jensen's formula, and the mean of its reciprocal.
    roots = symbol.roots(PRECISE, False)
    height = sum(abs(z).log() for z in roots if abs(z) > 1)
    entry = sum(z / symbol.change_ring(PRECISE).derivative()(z) for z in roots if abs(z) < 1)
    assert abs(B.slogdet()[1] / (n * height) - 1) < 1e-14
    assert abs(B.inverse_entry(7, 7) / entry - 1) < 1e-14


def test_a_determinant_of_modulus_one_that_is_not_real():
    lower = BandedKToeplitz(300, {-2: 1, -1: 3, 0: 1}, base_ring=CDF)
    turned = BandedKToeplitz(300, {0: 1}, base_ring=CDF).with_entries({(0, 0): 1j})
    sign, logarithm = (turned * lower * lower.transpose()).change_ring(PRECISE).slogdet()
    assert abs(sign - 1j) < 1e-100 and logarithm == 0
