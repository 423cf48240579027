"""The determinant, minors and characteristic polynomial."""

import pytest
from session import (
    QQ,
    RDF,
    ZZ,
    PolynomialRing,
    TridiagonalKToeplitz,
    Zmod,
    prod,
)

T = TridiagonalKToeplitz


def test_sages_usual_arguments():
    A = T(4, [1, 2], 3)
    assert A.det("df") == A.det(proof=False) == A.matrix().det()
    assert A.charpoly(algorithm="generic") == A.matrix().charpoly(algorithm="generic")
    assert A.base_extend(QQ).base_ring() is QQ


@pytest.mark.parametrize("ring", [ZZ, Zmod(12), RDF, QQ["t"]], ids=str)
def test_the_hill_discriminant_is_a_cyclic_polynomial_without_its_loops(ring):
    for k in range(1, 6):
        a, b, c = ([x + shift for x in range(k)] for shift in (-2, 1, 3))
        closed = T(k, a, b, c, period=k).cyclic().matrix().charpoly(algorithm="generic")
        for n in (k, 10**18):
            found = T(n, a, b, c, period=k, base_ring=ring).with_entries({(0, 0): 9})
            assert found.hill_discriminant() == (closed + prod(b) + prod(c)).change_ring(ring)
    with pytest.raises(NotImplementedError, match="three diagonals"):
        (T(9, 2, 1).banded() ** 2).hill_discriminant()


def test_sages_options():
    T = TridiagonalKToeplitz(4, 0, 1)
    A = T.matrix()
    assert T.det("padic", False, stabilize=3) == T.det("integer") == A.det()
    assert T.inverse("iml", False) == T.inverse_of_unit(algorithm="df") == A.inverse()
    assert T.rank("modp") == 4 and T.kernel(proof=False, algorithm="pari") == A.kernel()
    for method in (T.det, T.inverse, T.inverse_of_unit, T.rank, T.right_kernel, T.permanent):
        with pytest.raises(ValueError, match="unknown algorithm"):
            method(algorithm="none")
    for method, option in (
        (T.det, "proof"),
        (T.det, "stabilize"),
        (T.inverse, "check_invertible"),
        (T.left_kernel, "proof"),
    ):
        with pytest.raises(TypeError, match=option):
            method(**{option: "yes"})


def test_factors_over_a_ring_with_no_variables():
    T = TridiagonalKToeplitz(5, 1, 1, base_ring=PolynomialRing(QQ, 0, "y"))
    assert sorted(str(f) for f, _ in T.fcp()) == sorted(
        str(f) for f, _ in T.matrix().change_ring(QQ).fcp()
    )
