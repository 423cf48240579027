"""Bring a fraction back into its domain, also where Sage does not cancel it."""

import pytest
from session import (
    QQ,
    ZZ,
    GaussianIntegers,
    PolynomialRing,
    TridiagonalKToeplitz,
)

from sage_ktoeplitz.rings.reductions import prime_field

T = TridiagonalKToeplitz


def test_coming_back_from_the_fraction_field():
    A = T(7, [2, 1], 2, base_ring=GaussianIntegers())
    for algorithm in ("D3-eigenvalues", "chebyshev"):
        assert A.charpoly(algorithm=algorithm) == A.matrix()._charpoly_df()
    ring = ZZ["x"].quotient(ZZ["x"].gen() ** 2 + 1)
    assert list(T(2, 2, 0, base_ring=ring).solve_right([2, 2], extend=False)) == [1, 1]


def test_fractions_that_sage_does_not_cancel():
    p, r = PolynomialRing(QQ, "p,r").gens()
    u, v = p.parent().quotient(p * p + r * r - 1, names="u,v").gens()
    e = ZZ["y"].quotient(ZZ["y"].gen() ** 2 + 1).gen()
    for x, y in ((u, v), (e, e + 2)):
        A, solution = T(3, y, x, 2), [x, y, x * y + 1]
        right = [sum(A[i, j] * solution[j] for j in range(3)) for i in range(3)]
        assert list(A.solve_right(right, extend=False)) == solution
        with pytest.raises(ValueError, match="no solutions"):
            T(1, y, 0).solve_right([x], extend=False)
        assert T(4, y, y, 2).det("chebyshev") == T(4, y, y, 2).det("D3-eigenvalues")
        assert T(4, y, y, 2).det("chebyshev") == y**4 - 6 * y**3 + 4 * y**2
    assert T(1, e, 0).inverse_of_unit()[0, 0] == -e


def test_a_prime_that_divides_a_denominator_is_passed_over():
    x = ~QQ(prime_field(0).order())
    assert TridiagonalKToeplitz(1001, x, 1).is_invertible()
    assert not TridiagonalKToeplitz(1001, 0, x).is_invertible()
