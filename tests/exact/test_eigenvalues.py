"""All eigenvalues in an exact ring, and over a domain their eigenspaces."""

from random import Random

import pytest
from helpers import (
    build,
    laplace,
    random_shapes,
    shapes,
    shifted,
    zoo,
)
from ring_zoo import BIG_COMPOSITE, P255, P256
from session import (
    GF,
    QQ,
    ZZ,
    AbelianGroup,
    PolynomialRing,
    TridiagonalKToeplitz,
    Zmod,
    cartesian_product,
    matrix,
)

T = TridiagonalKToeplitz


def test_eigenvalues_modulo_a_hard_number():
    ring = Zmod(BIG_COMPOSITE)
    residue = next(r for r in range(2, 99) if ZZ(r).kronecker(P255) == ZZ(r).kronecker(P256) == -1)
    T = TridiagonalKToeplitz(2, 0, 1, residue, base_ring=ring)
    with pytest.raises(NotImplementedError, match="factors"):
        T.eigenvalues()
    assert (
        list(T.eigenvalues(factors=[P255, P256])) == list(T.eigenvalues(factors=[(P255, 1)])) == []
    )
    with pytest.raises(ValueError, match="divisors of the modulus"):
        T.eigenvalues(factors=[7])
    with pytest.raises(OverflowError, match="is_eigenvalue"):
        TridiagonalKToeplitz(2, 0, 1, base_ring=ring).eigenvalues(factors=[P255, P256])


def test_eigenvalues_modulo_a_number_at_a_huge_size():
    T = TridiagonalKToeplitz(10**18, [1, 2, 3], [1, -1, 1], [12, 7, 1], base_ring=Zmod(60))
    assert list(T.eigenvalues()) == [x for x in Zmod(60) if not (x - T).det().is_unit()]


SPARSE = [0, 0, 1, 1, -1, 2]


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(3), Zmod(5)], ids=str)
def test_whole_eigenspaces_over_domains(ring):
    for T, M in shapes(ring, SPARSE, 36, 6):
        n, triples = M.nrows(), T.eigenvectors_right()
        values, lift = list(T.eigenvalues()), M.change_ring(ZZ)
        assert len(values) == n == sum(count for _, _, count in triples)
        for value, basis, count in triples:
            shifted = lift.change_ring(basis[0].base_ring()) - value
            assert values.count(value) == count
            assert len(basis) == n - shifted.rank() == matrix(basis).rank()
            assert all(shifted * v == 0 for v in basis)
        roots = T.charpoly().roots()
        assert sorted(T.eigenvalues(extend=False)) == sorted(x for x, e in roots for _ in range(e))
        assert len(T.eigenvectors_left(extend=False)) == len(roots)
        for value, space in T.eigenspaces_right("galois"):
            F = value.parent()
            assert space == (lift.change_ring(F) - value).right_kernel()


def test_a_cyclotomic_matrix_does_not_get_its_conjugates_eigenvalues():
    from session import CyclotomicField

    z = CyclotomicField(5).gen()
    T = TridiagonalKToeplitz(3, [z, 1, 2], 1)
    triples = T.eigenvectors_right()
    assert len(triples) == 3
    assert abs(sum(value for value, _, _ in triples).n() - (z + 3).n()) < 1e-12


def test_finite_rings_that_sage_cannot_list():
    x, y = PolynomialRing(GF(2), "x,y").gens()
    assert len(T(2, 1, 1, base_ring=x.parent().quotient([x**2, y**2])).eigenvalues()) == 8
    assert len(T(2, 1, 1, base_ring=AbelianGroup([3]).algebra(GF(3))).eigenvalues()) == 18
    ring = cartesian_product([GF(101), GF(103)])
    assert len(T(2, 1, 1, base_ring=ring).eigenvalues()) == 2 * 101 + 2 * 103 - 4


@zoo(lambda entry: entry.exact and entry.finite and "big" not in entry.name and not entry.domain)
def test_eigenvalues_of_finite_rings(entry):
    from sage_ktoeplitz.rings.free_algebras import elements

    ring, samples = build(entry)
    everything = list(elements(ring))
    for T, rows in random_shapes(Random(6), ring, samples, 3, 3):
        dets = ((x, laplace(shifted(rows, x), ring)) for x in everything)
        nonzero = [z for z in everything if z != ring.zero()]
        expected = [x for x, det in dets if any(z * det == ring.zero() for z in nonzero)]
        assert list(T.eigenvalues()) == expected
