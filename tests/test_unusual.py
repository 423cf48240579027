"""Rings outside the zoo, and inputs at the edges of each method's reach."""

from random import Random

import numpy as np
import pytest
import scipy.sparse
from helpers import random_matrix, times
from session import (
    CDF,
    GF,
    MODULAR,
    QQ,
    RBF,
    RDF,
    RIF,
    RR,
    SR,
    ZZ,
    AbelianGroup,
    ComplexField,
    DeterminantSequence,
    FreeModule,
    FunctionField,
    GaussianIntegers,
    LaurentPolynomialRing,
    LaurentSeriesRing,
    PolynomialRing,
    PowerSeriesRing,
    Qp,
    QuadraticField,
    RealField,
    TridiagonalKToeplitz,
    Zmod,
    Zp,
    ZpFM,
    cartesian_product,
    matrix,
    size_limit,
)

T = TridiagonalKToeplitz
HUGE = 10**18


def test_truncation_is_not_taken_for_a_zero():
    q = LaurentSeriesRing(QQ, "q").gen()
    A = T(101, 1 + q**25, 1)
    assert A.det().valuation() == 25 and A.is_invertible() and A.rank() == 101
    u = PowerSeriesRing(QQ, "u").gen()
    assert not T(1100, u, 0).is_eigenvalue(0) and T(3000, u, u).rank() == 3000
    assert T(1200, u, 0).inverse_entry(0, 0) * u == 1
    assert T(HUGE, u, 0).rank() == HUGE
    for call in (T(HUGE, u, u).rank, lambda: T(HUGE, u, 0).is_eigenvalue(0)):
        with pytest.raises(NotImplementedError, match=r"determinant is O\(u"):
            call()


@pytest.mark.parametrize(("base", "prec"), [(GF(7), 600), (QQ, 150)], ids=str)
def test_filling_a_long_precision_is_not_taken_for_growth(base, prec):
    t = PowerSeriesRing(base, "t", default_prec=prec).gen()
    det, n = T(10**12, 2 + t, -1).det(), ZZ(10**12)
    assert det.prec() == prec
    assert all(det[j] == base((n + j + 1).binomial(2 * j + 1)) for j in (0, 1, 77, prec - 1))
    if base is QQ:
        with pytest.raises(OverflowError, match="size limit"):
            T(HUGE, 3 + PowerSeriesRing(QQ, "t").gen(), -1).det()


def test_a_determinant_with_no_known_digit():
    P = Qp(2, 8)
    A = T(7, P(44, 3), P(-2, 3), P(50, 3))
    for call in (lambda: A.solve_right([1] * 7), A.rank, A.is_invertible):
        with pytest.raises(NotImplementedError, match=r"determinant is O\(2"):
            call()
    with pytest.raises(ZeroDivisionError, match="as far as"):
        A.inverse()
    B = T(5, 2, -1, base_ring=Zp(5))
    assert B.is_eigenvalue(3) and B * B.eigenvector(3) == 3 * B.eigenvector(3) != 0
    C = T(3, [4, 6], [0, 3], [3, 6], base_ring=ZpFM(3, 4))
    assert all(C * v == 4 * v for v in C.eigenspace_generators(4))
    with pytest.raises(OverflowError, match="valuation of the determinant"):
        T(10**100, P(2), 0).det()


def test_laurent_exponents_do_not_wrap():
    rings = (
        LaurentPolynomialRing(ZZ, "t"),
        LaurentSeriesRing(QQ, "t"),
        LaurentPolynomialRing(QQ, "t,s"),
    )
    for ring in rings:
        assert T(10**6, ~ring.gen(0), 0).det() == ring.gen(0) ** -(10**6)
        with pytest.raises(OverflowError, match="exponent"):
            T(2**64 + 3, ring.gen(0), 0).det()


def test_a_laurent_series_may_be_a_unit_without_starting_with_one():
    t = LaurentSeriesRing(Zmod(4), "t").gen()
    with pytest.raises(NotImplementedError, match="units"):
        T(1, t + 2, 0).is_invertible()


def test_growth_is_seen_in_every_kind_of_element():
    entries = [FunctionField(GF(3), "t").gen(), GF(3)["x"].fraction_field().gen()]
    if not MODULAR:
        from session import UniversalCyclotomicField

        entries.append(UniversalCyclotomicField()(3))
    for entry in entries:
        with pytest.raises(OverflowError, match="size limit"):
            T(HUGE, entry, 1).det()


def test_more_refusals():
    sparse = FreeModule(ZZ, 10**9, sparse=True)({0: 1})
    A = T(10**9, 3, 1)
    for call in (
        A.right_kernel,
        lambda: A * sparse,
        lambda: A.change_ring(GF(5)).solve_right(sparse),
        lambda: T(HUGE, [1, 2, 3], [1, 0, 1], 1).eigenspaces_right("galois"),
        lambda: T(HUGE, [1] * 5000, 1) + T(HUGE, [1] * 5001, 1),
        T(3, 1, 1, base_ring=Zmod(2 * (10**300 + 331))).eigenvalues,
    ):
        with pytest.raises(OverflowError, match="size limit"):
            call()
    with size_limit(10**7), pytest.raises(OverflowError):
        T(10000, 3, 1).inverse_diagonal()
    with pytest.raises(OverflowError, match="overflows"):
        T(5, 1e308, 2) * 10


def test_equality_needs_no_common_period():
    assert T(HUGE, [1] * 4800, 1) == T(HUGE, [QQ(1)] * 4801, 1) != T(HUGE, [1] * 4800 + [2], 1)
    assert T(3, GF(5)(1), 1) != T(3, GF(7)(1), 1)


def test_finite_rings_that_sage_cannot_list():
    x, y = PolynomialRing(GF(2), "x,y").gens()
    assert len(T(2, 1, 1, base_ring=x.parent().quotient([x**2, y**2])).eigenvalues()) == 8
    assert len(T(2, 1, 1, base_ring=AbelianGroup([3]).algebra(GF(3))).eigenvalues()) == 18
    ring = cartesian_product([GF(101), GF(103)])
    assert len(T(2, 1, 1, base_ring=ring).eigenvalues()) == 2 * 101 + 2 * 103 - 4


def test_coming_back_from_the_fraction_field():
    A = T(7, [2, 1], 2, base_ring=GaussianIntegers())
    assert (
        A.charpoly(algorithm="D3-eigenvalues") == A.charpoly(algorithm="chebyshev") == A.charpoly()
    )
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


@pytest.mark.parametrize(("square", "modulus"), [(-1, 4), (-1, 3), (-5, 2), (2, 2)])
def test_residue_rings_of_number_fields(square, modulus):
    field = QuadraticField(square, "s")
    ring = field.ring_of_integers().quotient(field.ideal(modulus), "b")
    everything = [ring(x + y * field.gen()) for x in range(modulus) for y in range(modulus)]
    pairs = [(x, y) for x in everything for y in everything]
    for A, rows in (random_matrix(Random(seed), ring, everything, 2) for seed in range(6)):
        kernel = [v for v in pairs if all(x == 0 for x in times(rows, v, ring))]
        assert A.is_invertible() == (len(kernel) == 1) == (not A.is_eigenvalue(0))
        assert (ring.zero() in list(A.eigenvalues(extend=False))) == (len(kernel) > 1)
        if square != -5:
            right = times(rows, pairs[-3], ring)
            assert times(rows, A.solve_right(right), ring) == right
            span = [[ring.zero()] * 2]
            for g in A.eigenspace_generators(0):
                span = [[x + c * g[0], y + c * g[1]] for x, y in span for c in everything]
            assert all(list(v) in span for v in kernel) and all(tuple(v) in kernel for v in span)


def test_a_rational_entry_from_irrational_roots():
    assert T(HUGE, 0, 2, 1).inverse_entry(1, 0) == QQ((1, 2)) == T(10, 0, 2, 1).inverse()[1, 0]


def test_an_entry_of_a_double_eigenvector_of_a_huge_ring():
    for ring in (ZZ, GF(7)):
        A = T(4 * HUGE, 0, 1, cyclic=True, base_ring=ring)
        v = [A.eigenvector_entry(0, i) for i in (-2, -1, 0, 1, HUGE, HUGE + 2)]
        assert v[0] + v[2] == v[1] + v[3] == v[4] + v[5] == 0 and any(v[:2])


def test_large_entries_count_towards_the_size():
    for call in (
        lambda: DeterminantSequence(3, 1)[: 10**6],
        DeterminantSequence(3, 1, entries={(10**6, 10**6): 1}).generating_pair,
        T(60, ZZ(10) ** 10**5, 1).inverse,
        T(1500, ZZ(10) ** 30000, 1).charpoly,
        T.universal(1000, 3).charpoly,
        lambda: T(10**6, 0, 0, base_ring=GF(5)).eigenspace_generators(0),
        T(10**12, GF(5)["x"].gen(), 1).det,
    ):
        with pytest.raises(OverflowError, match="size limit"):
            call()


def test_numpy_on_either_side():
    A, x = T(4, [1, 2], 3, 4), np.arange(4.0)
    assert np.float64(2) - A == 2 - A.matrix() == np.int64(2) - A
    assert np.float64(2) * A == 2 * A and (np.int64(2) * A).period() == 2
    assert list(A @ x) == list(A.numpy() @ x) and list(x @ A) == list(x @ A.numpy())
    assert np.allclose(A.solve_right(A @ x).numpy(), x)
    assert (A.numpy() == A).all() and not (A != A.numpy()).any()
    with pytest.raises(TypeError, match="@"):
        A * x


def test_sages_bases_of_a_kernel():
    A = T(7, 0, [1, 0, 2], [3, 0, 0])
    for B, basis in ((A.change_ring(QQ), "pivot"), (T(3, 0, 1, base_ring=QQ), "pivot")):
        assert B.right_kernel(basis).basis() == B.matrix().right_kernel(basis=basis).basis()
    with pytest.raises(ValueError, match="basis must be"):
        A.right_kernel("pivot")
    if not MODULAR:
        assert A.right_kernel("LLL") == A.right_kernel()
        assert A.right_kernel("LLL").basis_matrix().is_LLL_reduced()


def test_small_slips_and_degenerate_rings():
    with pytest.raises(ValueError, match=r"past 2\^10"):
        T(RealField(10)(100001), 2, 1)
    assert len(T(2, 1, 1, base_ring=Zmod(15)).eigenvalues(factors=5)) == 12
    assert T(2, 1, 1, base_ring=Zmod(1)["y"]).eigenvalues() == []
    first, last = {(0, 0): 1}, {(-1, -1): 5}
    S, other = (DeterminantSequence(2, 1, entries=x) for x in (first | last, last | first))
    assert S[1] != other[1] and S != other
    assert DeterminantSequence(2, 1) != DeterminantSequence(2, 1, base_ring=GF(5))


def test_factors_are_monic():
    x = ZZ["x"].gen()
    assert all(f.is_monic() for f, _ in T(3, x, 1).fcp("t"))
    assert sorted(f.degree() for f, _ in T(3, 1, 1, base_ring=SR).fcp()) == [1, 2]
    with pytest.raises(NotImplementedError, match="domain"):
        T(3, [1, 2, 3], 1, base_ring=Zmod(4)).fcp()
    with pytest.raises(ValueError, match="variable name"):
        T(3, 1, 1).charpoly("1")


def test_sages_usual_arguments():
    A = T(4, [1, 2], 3)
    assert A.det("df") == A.det(proof=False) == A.matrix().det()
    assert A.charpoly(algorithm="generic") == A.charpoly() and A.base_extend(QQ).base_ring() is QQ


def assert_eigenvectors(A, pairs, rank):
    V = np.array([list(map(complex, v)) for _, v in pairs]).T
    assert abs(A.numpy() @ V - V * np.array([complex(x) for x, _ in pairs])).max() < 1e-12
    assert V.shape[1] == rank == np.linalg.matrix_rank(V, 1e-3)
    return V


@pytest.mark.parametrize(
    ("A", "count"),
    [
        (T(600, 0.0, 1, cyclic=True).with_entries({(i, i): -3 for i in (0, 200, 400)}), 3),
        (T(180, [-10.0] + [0] * 59, 1, cyclic=True), 3),
        *((T(6, 1.0, 2.0**-e, cyclic=True), 6) for e in (255, 256, 257)),
    ],
    ids=range(5),
)
def test_clusters_of_three_or_more_in_a_ring(A, count):
    V = assert_eigenvectors(A, [A.eigenpair(i) for i in range(count)], count)
    assert abs(V.T @ V - np.eye(count)).max() < 1e-14


@pytest.mark.parametrize(
    ("A", "rank"),
    [
        (T(50, 1j, 1, cyclic=True), 50),
        (T(50, 1j, 1, cyclic=True, base_ring=ComplexField(100)), 50),
        (T(50, 0.0, 1, -1, cyclic=True), 50),
        (T(100, 0.0, 1).with_entries({(50, 49): 0}), 50),
    ],
    ids=range(4),
)
def test_repeated_eigenvalues_of_a_large_matrix_that_is_not_hermitian(A, rank):
    triples = A.eigenvectors_right()
    assert sum(count for _, _, count in triples) == A.nrows()
    assert_eigenvectors(A, [(x, v) for x, basis, _ in triples for v in basis], rank)


def test_complex_eigenvalues_are_recognised_at_any_size():
    for A in (T(60, [1j, -1j], 1.0, cyclic=True), T(51, 0.0, [1, 1], [1, -1])):
        assert A.is_eigenvalue(0) and (A * A.eigenvector(0)).norm() < 1e-12
        assert min(map(abs, A.eigenvalues())) < 1e-14
    n = 10**9 + 1
    value = CDF(0, 2 * np.cos(np.pi * (n // 3) / (n + 1)))
    A = T(n, 0.0, 1, -1)
    assert A.is_eigenvalue(0) and A.is_eigenvalue(value) and not A.is_eigenvalue(value + 1e-10)


def test_complex_spectra_of_extreme_scale():
    for entries in ({(-1, 0): 1e-60}, {(0, -1): 1e-60}):
        A = T(60, 0.0, *((1, 0) if (-1, 0) in entries else (0, 1))).with_entries(entries)
        assert np.allclose(list(map(abs, A.eigenvalues())), 0.1, rtol=1e-13)
    tiny = RR(10) ** -400
    largest = max(map(abs, T(60, 0, tiny, -tiny).eigenvalues()))
    assert abs(largest / tiny - 2 * np.cos(np.pi / 61)) < 1e-14


def test_bands_of_very_different_widths():
    A = T(1500, [1e5, 0.1, 0, 2, 0.001], [1, 0.57, 0.5, 0.57, 0.001])
    values = A.eigenvalues()
    assert all(abs(values[i] - A.eigenvalue(i)) < 4 * 2.0**-52 * 1e5 for i in (0, 700, 1300, 1499))


def test_counting_with_wide_entries():
    assert T(10, RIF(-1e-30, 1e-30), 1).eigenvalue_count(1) == 7
    assert T(10, RIF(0.1, 0.101), 1).eigenvalue_count(1) == 7
    third = T(10**9, QQ((1, 3)), 1).eigenvalue_count(1)
    assert T(10**9, RBF(1) / 3, 1).eigenvalue_count(1) == third
    with pytest.raises(NotImplementedError, match="enclosure"):
        T(3, RIF(-0.1, 0.1), 1).eigenvalue_count(0)


def test_reading_keeps_a_ball_around_zero():
    M = matrix(RBF, 4, 4)
    M[1, 1] = RBF(0).add_error(1)
    assert T.from_matrix(M)[1, 1].rad() >= 1
    M[0, 2] = M[1, 1]
    with pytest.raises(ValueError, match=r"\[0, 2\]"):
        T.from_matrix(M)
    A = T.from_matrix(scipy.sparse.diags([1.0, -2, 3], [-1, 0, 1], shape=(10**4, 10**4)))
    assert A == T(10**4, -2, 3, 1, base_ring=RDF) and A.period() == 1
