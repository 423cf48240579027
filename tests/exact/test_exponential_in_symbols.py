"""The exponential in symbols, against Sage's in doubles."""

import pytest
from session import CDF, SR, ZZ, TridiagonalKToeplitz

from sage_ktoeplitz import BandedKToeplitz

a = SR.var("a")


@pytest.mark.parametrize(
    "T",
    [
        TridiagonalKToeplitz(3, [1, 2, 5], 1, base_ring=SR),
        TridiagonalKToeplitz(3, [1, 2, a], 1),
        BandedKToeplitz(3, {0: -1, 1: 1, -1: -1, -2: -1}, base_ring=SR),
        BandedKToeplitz(4, {0: a, 1: 1, 2: 1}),
        BandedKToeplitz(5, {0: [SR(2).sqrt(), 2], 2: 1, -1: 3}),
        TridiagonalKToeplitz(3, SR(2).sqrt(), SR(3).sqrt(), -1),
        BandedKToeplitz(5, {0: [1, 2], 2: 1, -1: 3}, base_ring=ZZ.localization(2)),
    ],
    ids=[
        *("cubic", "cubic with a parameter", "complex cubic", "one Jordan block"),
        *("a quintic over a radical", "radicals", "a quintic"),
    ],
)
def test_roots_by_cardanos_formula_and_of_bands(T):
    found, M = (x.subs(a=3).change_ring(CDF) for x in (T.exp(), T.matrix()))
    assert (found - M.exp()).norm() < 1e-9


def test_five_rows_with_a_parameter_leave_their_roots_unexpanded():
    T = BandedKToeplitz(5, {0: a, 1: 1, -1: 1, 2: 1, -2: 1})
    found, truth = T.exp(), T.matrix().subs(a=3).change_ring(CDF).exp()
    assert all(abs(CDF(found[0, j].subs(a=3)) - truth[0, j]) < 1e-9 for j in (0, 3))
