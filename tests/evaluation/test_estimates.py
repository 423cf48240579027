"""The size of a matrix's minors, estimated before they are formed."""

import pytest
from helpers import build, zoo
from session import (
    GF,
    QQ,
    ZZ,
    BandedKToeplitz,
    DeterminantSequence,
    FreeModule,
    PolynomialRing,
    TridiagonalKToeplitz,
    Zmod,
    size_limit,
)

HUGE = 10**18
T = TridiagonalKToeplitz


GROWING = TridiagonalKToeplitz(HUGE, [3, 4, 5], [1, 2, 1], -1)


@pytest.mark.parametrize(
    "call",
    [
        "det", "charpoly", "charpoly_coefficients", "fcp", "matrix", "numpy", "scipy_sparse",
        "diagonal", "adjugate", "inverse", "inverse_diagonal", "leading_minors", "trailing_minors",
        "eigenvalues", "eigenvectors_right", "eigenspaces_right", "right_kernel", "permanent",
    ],
)  # fmt: skip
@pytest.mark.parametrize(
    "matrix", [GROWING, GROWING.with_entries({(5, 5): 1, (0, -1): 2})], ids=["T", "C"]
)
def test_refusals(matrix, call):
    with pytest.raises(OverflowError):
        getattr(matrix, call)()


def test_runs_that_pass_the_limit_only_together():
    T = TridiagonalKToeplitz(10**6, 3, -1).with_entries({(i * 10**5,) * 2: 7 for i in range(10)})
    with size_limit(10**5), pytest.raises(OverflowError):
        T.det()


def test_nilpotents_are_not_taken_for_growth():
    x = PolynomialRing(ZZ, "x").gen()
    e = x.parent().quotient(x**200).gen()
    T = TridiagonalKToeplitz(10**7, 2 + e, -1)
    with size_limit(10**7):
        assert T.det()[1] == ZZ(10**7 + 2).binomial(3)
    with size_limit(10**4), pytest.raises(OverflowError):
        T.det()
    with pytest.raises(OverflowError):
        TridiagonalKToeplitz(HUGE, 3 + e, -1).det()
    y = Zmod(2**40)["y"].gen()
    assert TridiagonalKToeplitz(HUGE, 2 + 2 * y, -1).det()[1] == 2 * ZZ(HUGE + 2).binomial(3)


@pytest.mark.parametrize("ring", [ZZ, QQ, ZZ["x"], ZZ["x,y"]], ids=str)
def test_small_answers_behind_huge_intermediates(ring):
    def det(n, *diagonals):
        return TridiagonalKToeplitz(n, *diagonals, base_ring=ring).det()

    n = 10**100
    assert (det(n, [0, 5], [1, 2]), det(n + 2, [0, 5], [1, 2])) == (1, -1)
    assert det(n + 1, 0, [3, 2]) == 0
    assert det(n + 1, 2, 2) == 0
    assert det(n + 8, [5, 0, 2], 0) == 0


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


def test_large_entries_count_towards_the_size():
    for call in (
        lambda: DeterminantSequence(3, 1)[: 10**6],
        DeterminantSequence(3, 1, entries={(10**6, 10**6): 1}).generating_pair,
        T(60, ZZ(10) ** 10**5, 1).inverse,
        T(1500, ZZ(10) ** 30000, 1).charpoly,
        T.universal(1000, 3).charpoly,
        lambda: T(10**6, 0, 0, base_ring=GF(5)).eigenspace_generators(0),
        T(5000, 1 + sum(ZZ["s, t"].gens()), 1).det,
        T(10**12, GF(5)["x"].gen(), 1).det,
    ):
        with pytest.raises(OverflowError, match="size limit"):
            call()


@zoo(lambda entry: entry.exact and not entry.finite and entry.name != "GF(5)bar")
def test_huge_answers_are_refused(entry):
    ring, samples = build(entry)
    for a in (
        [ring.gen()] if entry.name.startswith(("Zmod", "GF")) else [ring(3), ring(7) + samples[2]]
    ):
        with pytest.raises(OverflowError, match="size limit"):
            TridiagonalKToeplitz(10**100, a, -1, base_ring=ring).det()


def test_a_polynomial_whose_digits_outgrow_its_terms_is_foreseen():
    """The coefficients binomial(n - 2 j, j) take 4.1 GB."""
    with pytest.raises(OverflowError, match=r"about [2-6]\.\d GB"):
        BandedKToeplitz(5 * 10**5, {0: QQ["x"].gen(), 2: 1, -1: 1}).det()


def test_every_piece_of_a_joined_matrix_counts():
    still, growing = T(10**7, 2, -1), T(10**7, 3, -1)
    with size_limit(10**6):
        assert T.join([still, still]).det() == 2 * 10**7 + 1
        with pytest.raises(OverflowError):
            T.join([still, growing]).det()
    with pytest.raises(OverflowError):
        T.join([T(10**6, 2, -1), T(10**6, 3, -1)]).leading_minors()


def test_a_common_factor_in_a_localization():
    assert T(5000, 5, 1, base_ring=ZZ.localization(2)).rank() == 5000  # It is diagonally dominant.
    assert T(600, 10, -5, base_ring=ZZ.localization(2)).inverse_entry(0, 0) * 601 == 120


def test_many_short_runs_of_a_joined_matrix_count_together():
    lattice = T.join([T(4000, 2, -1), T(4000, 3, -1)] * 50)
    with pytest.raises(OverflowError):
        lattice.leading_minors()
