"""Random periodic, changed and cyclic matrices against Sage's dense ones and brute force."""

from random import Random

import pytest
from helpers import brute_kernel, dense, random_matrix, random_shapes, spanned
from ring_zoo import BIG_COMPOSITE, P255, P256
from session import (
    GF,
    QQ,
    ZZ,
    FreeModule,
    PolynomialRing,
    QuadraticField,
    TridiagonalKToeplitz,
    Zmod,
    cartesian_product,
    matrix,
    prod,
    vector,
)

SPARSE = [0, 0, 1, 1, -1, 2]


def shapes(ring, values, count, largest, seed=0):
    for T, rows in random_shapes(Random(seed), ring, values, count, largest):
        yield T, dense(ring, rows)


@pytest.mark.parametrize("ring", [ZZ, QQ, Zmod(12), GF(5), GF(2), GF(4, "g")], ids=str)
def test_against_dense(ring):
    rng = Random(1)
    values = list(ring) if ring.is_finite() else [0, 1, -1, 2, 3, -5] + [QQ((2, 3))] * (ring is QQ)
    for T, M in shapes(ring, values, 90, 13):
        n = M.nrows()
        lift = M.change_ring(ZZ) if ring is Zmod(12) else M
        assert T.matrix() == M == T.matrix(sparse=True)
        assert (T.det(), T.trace(), T.diagonal()) == (lift.det(), M.trace(), M.diagonal())
        assert T.charpoly().list() == lift._charpoly_df().change_ring(ring).list()
        assert T.leading_minors() == [lift[:i, :i].det() for i in range(n + 1)]
        assert T.trailing_minors() == [lift[i:, i:].det() for i in range(n + 1)]
        start, stop = sorted(rng.randint(0, n) for _ in range(2))
        assert T.principal_minor(start, stop) == lift[start:stop, start:stop].det()
        assert T.compact_charpoly()(3) == (3 - lift).det()
        assert T.is_invertible() == ring(lift.det()).is_unit()
        assert prod(B.det() ** count for B, count in T.diagonal_blocks()) == T.det()
        assert sum(B.nrows() * count for B, count in T.diagonal_blocks()) == n
        if not n:
            continue
        assert T.adjugate() == lift.adjugate().change_ring(ring)
        if n < 8:
            assert T.permanent() == lift.permanent()
        if T.is_invertible() or (ring is ZZ and T.det()):
            inverse = T.inverse()
            assert M * inverse == 1
            assert T.inverse_diagonal() == inverse.diagonal()
            assert T.inverse_row(start % n) == inverse.row(start % n)
            assert T.inverse_column(start % n) == inverse.column(start % n)
        else:
            with pytest.raises(ZeroDivisionError, match="singular"):
                T.inverse()
        if ring is not Zmod(12):
            assert T.fcp().value() == T.charpoly()
            assert dict(T.fcp()) == dict(T.charpoly().factor())


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(2), GF(3)], ids=str)
def test_rank_kernel_and_singular_systems(ring):
    rng = Random(2)
    for T, M in shapes(ring, SPARSE, 450, 16):
        n = M.nrows()
        assert T.rank() == M.rank()
        assert T.right_kernel() == M.right_kernel()
        assert len(T.eigenspace_generators(0)) == n - M.rank()
        right = M * vector(ring, [rng.randint(-3, 3) for _ in range(n)])
        for extend in (True, False):
            x = T.solve_right(right, extend=extend)
            assert M * x == right
            assert x.base_ring() is (ring.fraction_field() if extend else ring)
        other = vector(ring, [rng.randint(-1, 1) for _ in range(n)])
        if other in M.column_space():
            assert M * T.solve_right(other, extend=False) == other
        else:
            with pytest.raises(ValueError, match="no solutions"):
                T.solve_right(other, extend=False)


def test_rank_of_long_reducible_chains():
    rng = Random(3)
    for _ in range(250):
        n, k = rng.randint(20, 45), rng.randint(1, 6)
        T, rows = random_matrix(
            rng, GF(3), [0, 0, 1, 2], n, k, rng.randint(0, 2), rng.random() < 0.3
        )
        assert T.rank() == dense(GF(3), rows).rank()


def galois_ring():
    x = PolynomialRing(Zmod(4), "x").gen()
    return x.parent().quotient(x**2 + x + 1, "e")


def dual_numbers():
    x = PolynomialRing(GF(2), "x").gen()
    return x.parent().quotient(x**2, "e")


@pytest.mark.parametrize(
    ("ring", "largest", "count"),
    [
        (Zmod(4), 5, 90),
        (Zmod(6), 4, 90),
        (Zmod(8), 4, 45),
        (Zmod(9), 3, 90),
        (Zmod(1), 3, 6),
        (cartesian_product([GF(2), Zmod(4)]), 3, 18),
        (galois_ring(), 2, 18),
        (dual_numbers(), 4, 30),
    ],
    ids=str,
)
def test_eigenspaces_and_systems_by_brute_force(ring, largest, count):
    rng, everything = Random(4), list(ring)
    values = everything + [x for x in everything if not any(x * y == 1 for y in everything)] * 2
    for T, rows in random_shapes(rng, ring, values, count, largest):
        n, kernel = len(rows), brute_kernel(rows, ring)
        assert spanned(T.eigenspace_generators(ring.zero()), ring, n) == kernel
        assert T.is_eigenvalue(ring.zero()) == (len(kernel) > 1)
        if len(kernel) > 1:
            assert tuple(T.eigenvector(ring.zero())) in kernel - {(ring.zero(),) * n}
        image = spanned(zip(*rows, strict=True), ring, n)
        for right in (rng.choice(sorted(image, key=str)), tuple(rng.choice(values) for _ in rows)):
            if right in image:
                assert tuple(T * T.solve_right(right)) == right
            else:
                with pytest.raises(ValueError, match="no solutions"):
                    T.solve_right(right)


@pytest.mark.parametrize(
    ("ring", "rows", "value"),
    [
        (ZZ, [[1, 1, 0], [0, 0, 0], [0, 1, 1]], 0),
        (Zmod(6), [[0, 2], [2, 0]], 0),
        (Zmod(4), [[0, 2, 0], [2, 0, 2], [0, 2, 0]], 0),
        (QQ, [[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]], 1),
    ],
)
def test_where_both_of_the_papers_vectors_vanish(ring, rows, value):
    T = TridiagonalKToeplitz.from_matrix(matrix(ring, rows))
    v = T.eigenvector(value)
    assert v != 0 and matrix(ring, rows) * v == value * v
    for algorithm in ("forward", "backward"):
        with pytest.raises(ValueError, match="vector is zero"):
            T.eigenvector(value, algorithm=algorithm)


def test_one_block_does_not_suffice_with_zero_divisors():
    M = matrix(Zmod(6), [[0, 2, 0], [2, 0, 0], [0, 1, 1]])
    v = TridiagonalKToeplitz.from_matrix(M).eigenvector(0)
    assert v != 0 and M * v == 0


def principal_domains():
    x = PolynomialRing(QQ, "x").gen()
    gaussian = QuadraticField(-1, "i").ring_of_integers()
    i = gaussian(gaussian.number_field().gen())
    return [
        (x.parent(), [0, 0, x, x + 1, x * x]),
        (ZZ.localization(2), [0, 0, 3, 6, 5]),
        (gaussian, [0, 0, 2, 1 + i, 3]),
    ]


@pytest.mark.parametrize(("ring", "values"), principal_domains(), ids=lambda x: str(x)[:20])
def test_eigenspaces_over_principal_domains_are_saturated(ring, values):
    """Independent vectors generate a kernel exactly when their maximal minors are coprime."""
    field = ring.fraction_field()
    for T, rows in random_shapes(Random(5), ring, values, 45, 5):
        M, generators = dense(field, rows), T.eigenspace_generators(0)
        assert len(generators) == len(rows) - M.rank()
        if generators:
            G = matrix(field, [list(v) for v in generators])
            assert M * G.transpose() == 0
            minors = G.minors(len(generators))
            if hasattr(ring, "number_field"):
                assert field.ideal(minors) == field.ideal(1)
            else:
                content = minors[0].numerator()
                for x in minors:
                    content = content.gcd(x.numerator())
                assert ring(content).is_unit()


def test_a_part_of_an_eigenspace_is_not_passed_off_as_the_whole():
    x, y = PolynomialRing(Zmod(4), "x,y").gens()
    T = TridiagonalKToeplitz(2, [x, y], y, x)
    with pytest.raises(NotImplementedError, match="whole eigenspace"):
        T.eigenspace_generators(0)
    assert T * T.eigenvector(0) == 0
    t = PolynomialRing(Zmod(4), "t").gen()
    (v,) = TridiagonalKToeplitz(2, [t, 2], 1, 0).eigenspace_generators(0)
    assert list(v) == [2, 2 * t]
    (v,) = TridiagonalKToeplitz(2, [2 * ZZ["t"].gen(), 3], 6, ZZ["t"].gen()).eigenspace_generators(
        0
    )
    assert list(v) in ([3, -ZZ["t"].gen()], [-3, ZZ["t"].gen()])


def test_a_large_modulus_is_never_factored_for_an_eigenspace():
    ring = Zmod(BIG_COMPOSITE)
    T = TridiagonalKToeplitz(2, 0, P255, base_ring=ring)
    assert {tuple(v) for v in T.eigenspace_generators(0)} == {(P256, 0), (0, P256)}
    assert T * T.solve_right([P255, 2 * P255]) == vector(ring, [P255, 2 * P255])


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


def test_right_kernel_is_a_module():
    kernel = TridiagonalKToeplitz(3, 0, [4, 6]).right_kernel()
    assert kernel == FreeModule(ZZ, 3).submodule([[3, 0, -2]])
    kernel = TridiagonalKToeplitz(2, 2, 0, base_ring=Zmod(6)).right_kernel()
    assert spanned(kernel.gens(), Zmod(6), 2) == brute_kernel([[2, 0], [0, 2]], Zmod(6))
