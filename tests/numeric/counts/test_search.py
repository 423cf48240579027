"""Find the eigenvalue of a given index from exact counts, to any number of significant bits."""

import pytest
from session import (
    QQ,
    RR,
    ZZ,
    RealField,
    TridiagonalKToeplitz,
)

T = TridiagonalKToeplitz
EPS = 2.0**-52


@pytest.mark.parametrize("n", [10**9, 10**18, 10**40])
def test_the_laplacian_at_any_size(n):
    R = RealField(400)
    for i in (0, 1, n // 3, n // 2, n - 1):
        truth = 4 * (R.pi() * (i + 1) / (2 * n + 2)).sin() ** 2
        assert abs(R(T(n, 2, -1).eigenvalue(i, 120)) / truth - 1) < 2.0**-119
        assert abs(R(T(n, 2, -1000, QQ((-1, 1000))).eigenvalue(i)) / truth - 1) < EPS
    assert T(n + 1, 2, -1).eigenvalue_count(1) == (n + 2) // 3 - 1
    assert T(n + 1, 0.2, -0.1).eigenvalue_count(0.1) == (n + 2) // 3 - 1
    ring = T(n, 2, -1).cyclic()
    assert [ring.eigenvalue_count(x) for x in (0, 2, 4, 5)] == [0, n // 2 - 1, n - 1, n]
    assert ring.eigenvalue(0) == 0 and ring.eigenvalue(1) == ring.eigenvalue(2)
    assert abs(R(ring.eigenvalue(1)) / (4 * (R.pi() / n).sin() ** 2) - 1) < EPS


def test_edge_states_however_small():
    half = QQ((1, 2))
    for n in (2000, 10**9):
        assert T(n, 0, [half, 1]).eigenvalue(n // 2) == 3 * RR(2) ** (-n // 2 - 2)
    assert T(10**18 + 1, 0, [half, 1]).eigenvalue(5 * 10**17) == 0
    with pytest.raises(OverflowError, match="below the range"):
        T(10**30, 0, [half, 1]).eigenvalue(5 * 10**29)
    shifted = T(200, 1, [half, 1]).eigenvalue(100, 200) - 1
    assert abs(shifted * 2**102 / 3 - 1) < 1e-25
    bound = T(300, -5 * half, 1).with_entries({(0, 0): -half})
    top, p = bound.eigenvalue(-1).exact_rational(), bound.charpoly()
    assert -1e-150 < top < 0 and p(top * (1 - ZZ(2) ** -52)) > 0 > p(top * (1 + ZZ(2) ** -52))
