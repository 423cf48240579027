"""Doubles whose entries or results differ widely in size."""

from helpers import capped, error, near
from session import (
    CDF,
    TridiagonalKToeplitz,
)

K = TridiagonalKToeplitz


@capped
def test_a_float_trace():
    error(OverflowError, K(10**18, 1e300, 1.0).trace)
    assert near([K(3 * 10**17, [1.0, 1e-17, -1.0], 1.0).trace()], [1])


@capped
def test_imaginary_parts_dropped():
    found = K(3, [1e16, 0.0, 0.0], [1.0, 1.0], [1.0, -1.0]).eigenvalues()
    assert min(abs(CDF(x) - CDF(0, 1)) for x in found) < 1e-9


@capped
def test_one_large_entry():
    assert near(K(3, [1e20, 1.0, 2.0], 1.0).eigenvalues()[:1], [0.381966011250105], 1e-9)
    for n in (50, 401):
        T = K(n, 2.0, -1.0).with_entries({(0, 0): 1e30})
        assert near(T.eigenvalues()[:1], [T.eigenvalue(0)], 1e-9)


@capped
def test_the_inverse_against_its_entries():
    for T, place in (K(100, 1.0, 0.1, 2.0), (0, 99)), (K(3, 0.1 * 2**0.5, 0.1), (0, 0)):
        assert near([T.inverse()[place]], [T.inverse_entry(*place)], 1e-15)


@capped
def test_badly_scaled_rows():
    assert near(K(2, [2.0, 1.0], [1e20], [1.0]).solve_right([1e20, 2.0]), [1, 1])


@capped
def test_subnormal_numbers():
    T = K(3, 0.1, 0.3, 0.7) * 1e-100
    assert near(T.solve_right([1e-320, 0.0, 0.0])[:1], [T.inverse_entry(0, 0) * 1e-320])
    assert (K(3, 1e-310, 1e-310) / 1e-310)[0, 0] == 1


def test_a_huge_link_elsewhere_does_not_hide_a_stiff_spring():
    w = 1e11 / 3
    spring = {(9, 9): 1 + w, (10, 10): 1 + w, (9, 10): -w, (10, 9): -w}
    T = K(60, 2.0, -1.0).with_entries(spring | {(40, 41): 7e10, (41, 40): 7e10})
    certified = list(map(float, T.eigenvalue_range(1, 58)))
    assert abs(T.eigvalsh()[1:58] - certified).max() < 1e-13
