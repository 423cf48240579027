"""What the parents share: coercion into Sage's matrices, products, and the construction functor."""

import pytest
from helpers import needs
from session import (
    GF,
    QQ,
    RDF,
    ZZ,
    ChangedKToeplitzSpace,
    MatrixSpace,
    TridiagonalKToeplitz,
    TridiagonalKToeplitzSpace,
    Zmod,
)
from session import TestSuite as Suite

T = TridiagonalKToeplitz


@pytest.mark.parametrize("ring", [ZZ, QQ, Zmod(60), GF(5), ZZ["x"], RDF, Zmod(1)], ids=str)
@pytest.mark.parametrize("n", [0, 1, 2, 7, 10**30])
def test_sages_test_suite(ring, n):
    A = T(n, [1, 2, 3], [4, 5, 6], 7, base_ring=ring)
    C = A.with_entries({(0, -1): 2} if n else {})
    for thing in (A, A.parent(), C, C.parent()):
        Suite(thing).run(raise_on_failure=True)


def test_coercion_and_conversion():
    V = TridiagonalKToeplitzSpace
    assert V(QQ, 9, 4).has_coerce_map_from(V(ZZ, 9, 2)) and V(ZZ, 9, 9).has_coerce_map_from(
        V(ZZ, 9, 2)
    )
    for other in (
        V(ZZ, 9, 3),
        V(QQ, 9, 2),
        V(ZZ, 8, 2),
        ChangedKToeplitzSpace(ZZ, 9),
        MatrixSpace(ZZ, 9),
    ):
        assert not V(ZZ, 9, 4).has_coerce_map_from(other)
    assert MatrixSpace(QQ, 9).has_coerce_map_from(V(ZZ, 9, 2))
    A = T(9, [1, 2, 1, 2], 3)
    assert V(ZZ, 9, 2)(A).period() == 2 and V(ZZ, 9, 2)(A.matrix()) == A == V(ZZ, 9, 9)(A)
    assert ChangedKToeplitzSpace(QQ, 9)(A.with_entries({(0, -1): 1}).matrix())[0, 8] == 1
    for bad in (A, A.matrix(), A.with_entries({(0, -1): 1})):
        with pytest.raises(ValueError, match="period 3"):
            V(ZZ, 9, 3)(bad)
    assert sum(c * A.parent().monomial(key) for key, c in A.monomial_coefficients().items()) == A
    assert sorted(A.support())[:2] == [(0, 0), (0, 1)] and len(A.coefficients()) == 12


def test_a_ring_over_which_sage_has_no_matrices():
    needs("sage.algebras.free_algebra")
    algebra = needs("sage.algebras.commutative_dga").GradedCommutativeAlgebra
    x, y = algebra(QQ, names=("x", "y"), degrees=(2, 2)).gens()
    assert TridiagonalKToeplitz(3, x, y).det() == x**3 - 2 * x * y**2
