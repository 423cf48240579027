"""Methods that make other structured objects: changed and cyclic ones, and blocks."""

import pytest
from session import (
    QQ,
    TridiagonalKToeplitz,
    matrix,
)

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


def test_a_cyclic_matrix_too_small_for_corners_keeps_its_family():
    wheels = [1, 5, 16, 45, 121]
    for A in (T(1, 3, -1, cyclic=True), T(2, 3, -1, cyclic=True), T(2, 3, -1).cyclic()):
        assert A.det_sequence()[1:6] == wheels
    assert T(2, 2, -1).cyclic(-1).det_sequence()[1:6] == [4] * 5
