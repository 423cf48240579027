"""Matrices whose entries are symbolic expressions."""

from helpers import capped, near
from session import (
    CDF,
    RDF,
    SR,
    I,
    TridiagonalKToeplitz,
    bessel_J,
    cos,
    pi,
)

K = TridiagonalKToeplitz


@capped
def test_a_symbolic_eigenvalue_denied():
    w = SR.var("w")
    assert K(6, 0, w).is_eigenvalue(2 * w * cos(pi / 7))


@capped
def test_a_symbolic_result_expanded_until_it_cancels():
    w, L, C, R, M = SR.var("w L C R M")
    z, at = R + I * w * L + 1 / (I * w * C), {w: 1.01e7, L: 1e-5, C: 1e-9, R: 0.5, M: 1e-6}
    got = K(20, z, I * w * M).inverse_entry(-1, 0).subs(at)
    assert near([got], [K(20, CDF(z.subs(at)), CDF(0, 10.1)).inverse_entry(-1, 0)], 1e-6)


@capped
def test_symbolic_constants():
    assert near([K(1, bessel_J(0, 1), 0).eigenvalue(0)], [0.7651976865579666])
    T = K(5, [2 * cos(2 * pi * j / 5) for j in range(5)], 1, cyclic=True)
    assert near([min(RDF(x.n().real()) for x in T.eigenvalues())], [-2.90211303259031])


def test_a_column_of_a_cyclic_inverse_stays_short():
    a, b = SR.var("a b")
    assert len(repr(TridiagonalKToeplitz(24, [a, b], 1).cyclic().inverse_column(2)[3])) < 2000
