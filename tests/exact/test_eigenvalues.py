"""All eigenvalues in an exact ring, and over a domain their eigenspaces."""

from random import Random

import pytest
from helpers import (
    build,
    laplace,
    random_matrix,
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
    QuadraticField,
    TridiagonalKToeplitz,
    Zmod,
    cartesian_product,
    matrix,
)

from sage_ktoeplitz.exact import eigenvalues
from sage_ktoeplitz.rings.free_algebras import elements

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


def galois_ring(modulus, coefficients):
    polynomials = PolynomialRing(Zmod(modulus), "x")
    return polynomials.quotient(polynomials(coefficients), "w")


def finite_rings():
    small = PolynomialRing(GF(4, "g"), "y")
    order = QuadraticField(-7, "s").maximal_order()
    yield from (galois_ring(4, [1, 1, 1]), galois_ring(6, [1, 0, 1]), galois_ring(2, [0, 1, 1, 1]))
    yield small.quotient(small([small.base_ring().gen(), 1, 1]) * small.gen(), "w")
    yield from (order.quotient(order.number_field().ideal(x), "w") for x in (4, 6))
    yield cartesian_product([Zmod(4), galois_ring(2, [1, 0, 1])])


def test_the_residue_fields_decide(monkeypatch):
    monkeypatch.setattr(eigenvalues, "searchable", lambda ring: False)  # Lift, as if it were large.
    for ring in finite_rings():
        everything = list(elements(ring))
        units = [x for x in everything if any(x * y == ring.one() for y in everything)]
        for M, rows in random_shapes(Random(7), ring, everything, 3, 2):
            expected = [x for x in everything if laplace(shifted(rows, x), ring) not in units]
            found = list(M.eigenvalues())
            assert len(found) == len(expected) and all(x in found for x in expected)


def test_a_large_galois_ring():
    w = galois_ring(2**40, [1, 1, 1]).gen()
    assert list(T(2, [0, 1], w, 1).eigenvalues()) == []  # x^2 + x + w is irreducible over GF(4).
    with pytest.raises(OverflowError, match="is_eigenvalue"):
        T(2, w, 1).eigenvalues()


@pytest.mark.parametrize("ring", [ZZ, GF(5), Zmod(6)], ids=str)
def test_joined_matrices(ring):
    rng = Random(8)
    for _ in range(8):
        pieces = [random_matrix(rng, ring, SPARSE, rng.randint(1, 4))[0] for _ in range(2)]
        J = T.join(pieces, rng.choice([None, 0, 1]))
        f = J.matrix().change_ring(ZZ).charpoly(algorithm="flint").change_ring(ring)
        assert J.compact_charpoly()(2) == f(2)
        if not ring.is_integral_domain():
            assert list(J.eigenvalues()) == [x for x in ring if not f(x).is_unit()]
            continue
        assert J.fcp() == f.factor() and len(J.eigenvalues()) == J.nrows()
        for value, space in J.eigenspaces_right("galois"):
            assert space == (J.matrix().change_ring(value.parent()) - value).right_kernel()


def test_a_huge_joined_matrix():
    huge, x = T.join([T(10**18, 0, [1, 0]), T(10**18, 3, 0)]), ZZ["x"].gen()
    assert dict(huge.fcp()) == {x - 1: 10**18 // 2, x + 1: 10**18 // 2, x - 3: 10**18}
    assert list(huge.change_ring(Zmod(25)).eigenvalues()) == [
        x for x in range(25) if x % 5 in (1, 3, 4)
    ]


@zoo(lambda entry: entry.exact and entry.finite and "big" not in entry.name and not entry.domain)
def test_eigenvalues_of_finite_rings(entry):
    ring, samples = build(entry)
    everything = list(elements(ring))
    for T, rows in random_shapes(Random(6), ring, samples, 3, 3):
        dets = ((x, laplace(shifted(rows, x), ring)) for x in everything)
        nonzero = [z for z in everything if z != ring.zero()]
        expected = [x for x, det in dets if any(z * det == ring.zero() for z in nonzero)]
        assert list(T.eigenvalues()) == expected
