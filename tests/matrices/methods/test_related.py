"""Methods that make other structured objects: changed and cyclic ones, and blocks."""

from collections import Counter

import numpy as np
import pytest
from session import CDF, QQ, RDF, ZZ, BandedKToeplitz, Qp, TridiagonalKToeplitz, matrix

from sage_ktoeplitz import tuning

T = TridiagonalKToeplitz


@pytest.mark.parametrize("call", ["cyclic", "det_sequence", "bands", "transfer_matrix"])
def test_calls_that_need_the_coupling_between_periods(call):
    with pytest.raises(ValueError, match="coupling between periods"):
        getattr(T(3, [1, 2, 3], [1, 1]), call)()


def test_cyclic_matrices_from_the_start():
    assert T(3, [1, 2, 3], [4, 5, 6], [7, 8, 9], cyclic=True) == matrix(
        [[1, 4, 9], [7, 2, 5], [6, 8, 3]]
    )
    assert T(2, [1, 2], [3, 4], [5, 6], cyclic=True) == matrix([[1, 9], [9, 2]])
    assert T(2, 1, 3, 5).cyclic(2) == matrix([[1, 3 + QQ((5, 2))], [11, 1]])
    assert T(1, 1, 3, 5, cyclic=True) == matrix([[9]])
    assert T(0, 1, 3, cyclic=True).det() == 1
    assert T(6, [1, 2], 3, cyclic=True) == T(6, [1, 2], 3).cyclic()
    assert T(3, [1, 2, 3], 1, cyclic=True).transfer_matrix() == T(6, [1, 2, 3], 1).transfer_matrix()


@pytest.mark.parametrize("n", range(6))
@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("diagonals", [{0: 1}, {0: 1, 1: 2}, {0: [1, 2], -1: 2}, {-2: 1, 2: 3}])
def test_a_map_that_moves_zero_reaches_every_entry(n, cyclic, diagonals):
    A = BandedKToeplitz(n, diagonals, cyclic=cyclic)
    assert A.apply_map(lambda x: x + 1).list() == [x + 1 for x in A.list()]


def test_a_map_is_not_asked_for_zeros_that_the_matrix_lacks():
    M = matrix([[1, 2], [3, 4]])
    assert T.from_matrix(M).apply_map(lambda x: 1 / x) == M.apply_map(lambda x: 1 / x)
    table = {1: 5, 2: 6, 3: 7, 4: 8}
    assert T(2, [1, 4], 2, 3).apply_map(table.__getitem__) == matrix([[5, 6], [7, 8]])
    assert T.from_matrix(M).apply_map(lambda x: x.digits()[0]) == M
    assert T(0, 1, 2).apply_map(abs).parent() is T(0, 1, 2).parent()
    with pytest.raises(ZeroDivisionError):
        T(2, 0, 1).apply_map(lambda x: 1 / x)


@pytest.mark.parametrize("short", [0, 32])
@pytest.mark.parametrize("ring", [ZZ, RDF, Qp(5)])
def test_equal_blocks_are_counted_together(ring, short, monkeypatch):
    monkeypatch.setattr(tuning, "LONG_LIST", short)
    a, b, c = np.random.default_rng(0).integers(1, 3, (3, 120)).tolist()
    b[1::2] = [0] * 60
    found = T(120, a, b, c, base_ring=ring).diagonal_blocks()
    expected = Counter(zip(a[::2], b[::2], c[::2], a[1::2], strict=True))
    assert [(tuple(map(ZZ, x.list())), count) for x, count in found] == list(expected.items())


@pytest.mark.parametrize("place", [0, 57, 98])
def test_arrays_are_compared_at_every_entry_and_no_further(place):
    ones, other = np.ones(100), np.ones(100)
    other[place] = 2
    plain, beyond = T(100, 1.0, 1.0), np.append(ones[1:], 7)
    assert T(100, ones, beyond, ones).is_symmetric() and T(100, ones, beyond) == plain
    for A in T(100, ones, other, ones), T(100, ones, ones).with_entries({(place, place + 1): 2}):
        assert not A.is_symmetric() and A != plain and not A == plain  # noqa: SIM201
        assert A.change_ring(CDF) == A and A - plain and not A - A
        assert A.T.numpy().tolist() == A.numpy().T.tolist()


def test_a_cyclic_matrix_too_small_for_corners_keeps_its_family():
    wheels = [1, 5, 16, 45, 121]
    for A in (T(1, 3, -1, cyclic=True), T(2, 3, -1, cyclic=True), T(2, 3, -1).cyclic()):
        assert A.det_sequence()[1:6] == wheels
    assert T(2, 2, -1).cyclic(-1).det_sequence()[1:6] == [4] * 5
