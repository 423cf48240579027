"""The lowest coefficients, Moore and Penrose's inverse and Drazin's, against dense matrices."""

from itertools import product
from random import Random

import pytest
from helpers import GAUSSIAN, all_same, build, random_shapes, zoo
from session import CDF, GF, QQ, RBF, RDF, RR, ZZ, Zmod, binomial, matrix

from sage_ktoeplitz import BandedKToeplitz, SizeLimitError, TridiagonalKToeplitz, tuning

K = TridiagonalKToeplitz


def shapes(ring, values, count):
    """Yield plain, cyclic, changed and joined matrices of three to five diagonals."""
    rng = Random(1)

    def band(n, cyclic=False):
        k, offsets = (
            1 if cyclic else rng.randint(1, 3),
            range(-rng.randint(1, 2), rng.randint(2, 3)),
        )
        lines = {d: [rng.choice(values) for _ in range(k)] for d in offsets}
        return BandedKToeplitz(n, lines, base_ring=ring, cyclic=cyclic)

    for index in range(count):
        T = band(n := rng.randint(1, 8), index % 4 == 1)
        if index % 4 == 2:
            T = T.with_entries({(0, 0): rng.choice(values), (n - 1, 0): rng.choice(values)})
        T = BandedKToeplitz.join([T, band(4)]) if index % 4 == 3 else T
        yield T + T.transpose() if index % 5 == 0 else T


def places(T, count=3):
    everywhere = list(product(range(T.nrows()), repeat=2))
    return Random(2).sample(everywhere, min(count, len(everywhere)))


def drazin(M):
    """Invert the matrix on the image of a high power, along that power's kernel."""
    power = M ** M.nrows()
    image = power.column_space().basis_matrix().transpose()
    onto = power.row_space().basis_matrix()
    return image * ~(onto * M * image) * onto


def laplacian(n, ring=ZZ, weight=1):
    T = K(n, 2 * weight, -weight, base_ring=ring)
    return T.with_entries({(0, 0): weight, (-1, -1): weight})


@zoo(lambda entry: entry.exact)
def test_the_lowest_coefficients_in_every_ring(entry):
    ring, samples = build(entry)
    for T, _ in random_shapes(Random(3), ring, samples, 3, 7):
        everything = [*T.charpoly_coefficients(), *[ring.zero()] * 3]
        assert all_same(T.charpoly_coefficients(3), everything[:3])


@pytest.mark.parametrize("ring", [ZZ, Zmod(12), RDF], ids=str)
def test_the_lowest_coefficients_of_every_shape(ring):
    for T in shapes(ring, [0, 1, -1, 2, 3], 16):
        truth = T.matrix().change_ring(ZZ).charpoly(algorithm="flint").padded_list(15)
        for count in (0, 1, 4, 15):
            assert T.charpoly_coefficients(count) == list(map(ring, truth[:count]))


@pytest.mark.parametrize("ring", [ZZ, GF(3), GAUSSIAN], ids=str)
def test_both_inverses_against_dense_matrices(ring):
    singular, values = 0, [0, 0, 1, -1, ring.gen() if ring is GAUSSIAN else 1]
    for T in shapes(ring, values, 50):
        M = T.matrix().change_ring(ring.fraction_field())
        singular += M.is_singular()
        truth = drazin(M)
        assert all(T.drazin_entry(i, j) == truth[i, j] for i, j in places(T))
        H = M.conjugate_transpose() if ring is GAUSSIAN else M.transpose()
        if not (H * M).rank() == (M * H).rank() == M.rank():
            for call in (T.pseudoinverse, lambda T=T: T.pseudoinverse_entry(0, 0)):
                with pytest.raises(ZeroDivisionError, match="no pseudoinverse"):
                    call()
            continue
        X = T.pseudoinverse()
        assert X == M.pseudoinverse() and M * X * M == M
        assert all(T.pseudoinverse_entry(i, j) == X[i, j] for i, j in places(T))
    assert singular > 15


def test_the_interleaved_band_over_the_integers_and_in_floats(monkeypatch):
    monkeypatch.setattr(tuning, "PSEUDOINVERSE_ROWS", 0)
    for T in shapes(ZZ, [0, 0, 1, -1, 2], 12):
        X = T.matrix().change_ring(QQ).pseudoinverse()
        ((i, j),) = places(T, 1)
        assert T.pseudoinverse_entry(i, j) == X[i, j]
        assert T.change_ring(RDF).pseudoinverse_entry(i, j) == RDF(X[i, j])
    # The least singular value that is not zero lies far below the first shift.
    T = BandedKToeplitz(5, {0: [1, 2.0**-400, 3, 1, 0], 1: [1, 0, 1, 0], 2: [1, 0, 0]}, period=5)
    exact = T.matrix().apply_map(lambda x: QQ(x.as_integer_ratio())).pseudoinverse()
    assert T.change_ring(RDF).pseudoinverse_entry(1, 1) == RDF(exact[1, 1])


@pytest.mark.parametrize("ring", [RDF, CDF, RBF], ids=str)
def test_floats_are_taken_as_exact(ring):
    unit = GAUSSIAN.gen() if ring is CDF else QQ((1, 4))
    for T in shapes(unit.parent(), [0, 0, 1, -1, unit], 12):
        F, M = T.change_ring(ring), T.matrix()
        X, D, whole = M.pseudoinverse(), drazin(M), F.pseudoinverse()
        for i, j in places(T):
            pairs = (F.pseudoinverse_entry(i, j), X), (whole[i, j], X), (F.drazin_entry(i, j), D)
            for found, truth in pairs:
                assert found.parent() is ring
                assert abs(CDF(found) - CDF(truth[i, j])) <= 1e-15 * abs(CDF(truth[i, j]))


def test_a_path_at_a_huge_size():
    n = ZZ(10) ** 18
    corner = (n - 1) * (2 * n - 1) / (6 * n)
    assert laplacian(n).charpoly_coefficients(3) == [0, -n, binomial(n + 1, 3)]
    assert laplacian(n, RDF).charpoly_coefficients(3) == [0, -RDF(n), RDF(binomial(n + 1, 3))]
    for ring, weight in (ZZ, 1), (QQ, QQ((2, 3))), (GF(1000003), 5):
        T = laplacian(n, ring, weight)
        assert (
            T.pseudoinverse_entry(0, 0)
            == T.drazin_entry(-1, -1)
            == T.base_ring().fraction_field()(corner / weight)
        )
    assert abs(laplacian(n, RDF, 0.1).pseudoinverse_entry(0, 0) / (10 * corner) - 1) < 1e-15


def test_many_coefficients_series_and_a_zero_that_balls_cannot_show():
    field, lines = GF(1000003), {d: 2 * d + 7 for d in range(-2, 3)}
    T = BandedKToeplitz(10**18, lines, base_ring=field)
    assert T.charpoly_coefficients(40)[:3] == T.charpoly_coefficients(3)
    s = field[["s"]].gen()
    constant, linear = K(10**18, 2 + s, 1).charpoly_coefficients(2)
    assert linear == -constant.derivative() and linear.prec() > 10
    weight = RR(1) + 2**-30 / 3
    found = laplacian(10**9, RR, weight).charpoly_coefficients(2)
    assert found[0] == 0 and abs(found[1] / (10**9 * weight ** (10**9 - 1)) + 1) < 1e-14


def test_a_generator_and_a_band_at_a_huge_size():
    n, field = 10**18, GF(1000003)
    queue = K(n, -3, 1, 2, base_ring=RDF).with_entries({(0, 0): -1, (-1, -1): -2})
    short = K(200, -3, 1, 2, base_ring=QQ).with_entries({(0, 0): -1, (-1, -1): -2})
    assert queue.drazin_entry(0, 0) == RDF(short.drazin_entry(0, 0)) != 0
    B = BandedKToeplitz(n, {-2: 1, -1: 2, 0: -10, 1: 3, 2: 4}, base_ring=field, cyclic=True)
    # Row 0 of the matrix times column 0 of its group inverse: the projection along the constants.
    assert sum(B[0, j] * B.drazin_entry(j, 0) for j in range(-2, 3)) == 1 - 1 / field(n)


@pytest.mark.parametrize("rows", [0, 99])
def test_the_resistances_of_a_torus(rows, monkeypatch):
    monkeypatch.setattr(tuning, "PSEUDOINVERSE_ROWS", rows)
    across, one = K(3, 4, -1).cyclic().matrix(), matrix.identity(3)
    T = BandedKToeplitz.from_blocks(5, across, -one, -one, cyclic=True)
    truth, f = T.matrix().pseudoinverse()[0, 7], T.matrix().charpoly(algorithm="flint")
    for ring in (QQ, RDF):
        F = T.change_ring(ring)
        assert F.pseudoinverse_entry(0, 7) == F.drazin_entry(0, 7) == ring(truth)
        assert F.charpoly_coefficients(3) == list(map(ring, f.list()[:3]))


def test_the_prism_and_the_options():
    one = matrix.identity(2)
    prism = BandedKToeplitz.from_blocks(6, matrix([[3, -1], [-1, 3]]), -one, -one, cyclic=True)
    assert prism.pseudoinverse_entry(0, 5) == QQ((-73, 720))
    assert prism.charpoly_coefficients(3) == [0, -97200, 451980]
    T = K(3, 0, 2 * GAUSSIAN.gen(), 1)
    for name in ("exact", "exactconj"):
        assert T.pseudoinverse(algorithm=name) == T.matrix().pseudoinverse(algorithm=name)
    nearly = K(3, [0.1, 0.1 + 0.2, 0.2], [-0.1, -0.2], period=3, base_ring=RDF)
    assert (
        nearly.pseudoinverse().norm() > 1e15 > 1e2 > nearly.pseudoinverse(algorithm="numpy").norm()
    )


def test_refusals():
    assert K(2, 0, 1, base_ring=Zmod(6)).drazin_entry(0, 1) == 1
    for call in ("drazin_entry", "pseudoinverse_entry"):
        with pytest.raises(NotImplementedError, match="integral domain"):
            getattr(laplacian(5, Zmod(6)), call)(0, 0)
        with pytest.raises(SizeLimitError, match="nullity"):
            getattr(K(10**18, 1, [1, 0]), call)(0, 0)
        with pytest.raises(IndexError):
            getattr(laplacian(5), call)(0, 5)
    with pytest.raises(SizeLimitError, match="pseudoinverse_entry"):
        laplacian(10**9).pseudoinverse()
    with pytest.raises(SizeLimitError):
        laplacian(10**18).charpoly_coefficients(10**12)
    with pytest.raises(ValueError, match="count"):
        laplacian(5).charpoly_coefficients(-1)


def test_a_moebius_ladder_whose_rungs_fill_the_band():
    L = BandedKToeplitz(60, {0: 3, 1: -1, -1: -1, 30: -1}, cyclic=True)
    M = L.matrix().dense_matrix()
    f, truth = M.charpoly(algorithm="flint"), M.pseudoinverse()[0, 3]
    assert L.minpoly() == f // f.gcd(f.derivative())
    for ring in (QQ, GF(1000003), RDF):
        F = L.change_ring(ring)
        assert F.charpoly_coefficients(3) == list(map(ring, f.list()[:3]))
        assert F.pseudoinverse_entry(0, 3) == F.drazin_entry(0, 3) == ring(truth)


@pytest.mark.parametrize("ring", [ZZ, GF(101), Zmod(12)], ids=str)
def test_many_low_coefficients_of_a_band(ring):
    lines = dict(zip(range(-3, 4), (1, 2, 0, 7, 3, 5, 1), strict=True))
    expected = BandedKToeplitz(45, lines).matrix().charpoly(algorithm="flint").list()[:30]
    assert BandedKToeplitz(45, lines, base_ring=ring).charpoly_coefficients(30) == list(
        map(ring, expected)
    )
