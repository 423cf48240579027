"""All solutions of ``T x = 0``."""

from random import Random

import pytest
from helpers import brute_kernel, dense, random_shapes, shapes, spanned
from ring_zoo import BIG_COMPOSITE, P255, P256
from session import (
    GF,
    MODULAR,
    QQ,
    RDF,
    ZZ,
    FreeModule,
    PolynomialRing,
    QuadraticField,
    TridiagonalKToeplitz,
    Zmod,
    cartesian_product,
    matrix,
    vector,
)

from sage_ktoeplitz import BandedKToeplitz, tuning

T = TridiagonalKToeplitz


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


def test_right_kernel_is_a_module():
    kernel = TridiagonalKToeplitz(3, 0, [4, 6]).right_kernel()
    assert kernel == FreeModule(ZZ, 3).submodule([[3, 0, -2]])
    kernel = TridiagonalKToeplitz(2, 2, 0, base_ring=Zmod(6)).right_kernel()
    assert spanned(kernel.gens(), Zmod(6), 2) == brute_kernel([[2, 0], [0, 2]], Zmod(6))


def test_sages_bases_of_a_kernel():
    A = T(7, 0, [1, 0, 2], [3, 0, 0])
    for B, basis in ((A.change_ring(QQ), "pivot"), (T(3, 0, 1, base_ring=QQ), "pivot")):
        assert B.right_kernel(basis).basis() == B.matrix().right_kernel(basis=basis).basis()
    with pytest.raises(ValueError, match="basis must be"):
        A.right_kernel("pivot")
    if not MODULAR:
        assert A.right_kernel("LLL") == A.matrix().right_kernel()
        assert A.right_kernel("LLL").basis_matrix().is_LLL_reduced()


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(3)], ids=str)
def test_echelon_bases_are_sages(ring):
    for T, A in shapes(ring, [0, 0, 0, 2, -3, 6, 1], 90, 9):
        assert T.right_kernel().basis_matrix() == A.right_kernel().basis_matrix()


def test_kernels_that_the_fraction_field_shows():
    x, y = QQ["x,y"].gens()
    T = TridiagonalKToeplitz(6, [x, y, 0], [y, 0, 0], [x, 0, 0]).with_entries({(3, 3): x})
    found = T.eigenspace_generators(0)
    assert len(found) == 4 and all(T.matrix() * v == 0 for v in found)
    assert sorted(len(v.support()) for v in found) == [1, 1, 2, 2]
    assert all(max(f.degree() for f in v) <= 1 for v in found)


@pytest.mark.parametrize("ring", [QQ, RDF], ids=str)
def test_the_stationary_distribution_of_a_long_queue(ring):
    up, down, n = [1, 2, 3], [3, QQ(3) / 2, 2], 3000
    Q = T(n, [-3, -5, -QQ(9) / 2], up, down).with_entries({(0, 0): -1, (-1, -1): -QQ(3) / 2})
    (v,) = Q.change_ring(ring).left_kernel().basis()
    assert v[0] == 1 and v[3 * 999] == ring((QQ(2) / 3) ** 999)
    assert list(T(7, 0, 1, 2, base_ring=ring).right_kernel().basis()[0]) == [1, 0, -2, 0, 4, 0, -8]


@pytest.mark.parametrize("ring", [ZZ, QQ], ids=str)
def test_kernels_from_residues(ring, monkeypatch):
    monkeypatch.setattr(tuning, "LONG_KERNEL_ROWS", 0)
    rng = Random(3)
    for n in range(1, 16):
        parts = {d: rng.choice([0, 1, 2, 10**40]) for d in (-2, -1, 1, 2)}
        B = BandedKToeplitz(
            n, {**parts, 0: -sum(parts.values()) * (n % 2)}, base_ring=ring, cyclic=n % 3 > 0
        )
        assert B.right_kernel() == B.matrix().dense_matrix().right_kernel()


def test_a_long_ratio_is_not_taken_for_the_short_one_of_its_residue(monkeypatch):
    monkeypatch.setattr(tuning, "LONG_KERNEL_ROWS", 0)
    for x in (QQ(7) ** e for e in range(200, 230)):
        B = BandedKToeplitz(6, {-1: 2, 0: [-3 * x - 1, -3 / x - 1], 1: 1, 2: 1}, cyclic=True)
        assert B.right_kernel().basis() == [vector([1, x] * 3)]
