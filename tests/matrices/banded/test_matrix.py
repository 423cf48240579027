"""Banded matrices as a user makes them, against Sage's dense matrices."""

import pickle
from random import Random

import numpy as np
import pytest
from bands import expanded, lifted, random_diagonals, replaced_row, written_out
from helpers import build, dense, needs, same, zoo
from session import (
    GF,
    QQ,
    RBF,
    RDF,
    ZZ,
    BandedKToeplitz,
    BandedKToeplitzSpace,
    PolynomialRing,
    QQbar,
    SizeLimitError,
    TestSuite,
    TridiagonalKToeplitz,
    Zmod,
    block_matrix,
    identity_matrix,
    latex,
    matrix,
    prod,
    vector,
)

from sage_ktoeplitz.formulas.minors import Chain

B = BandedKToeplitz
SMALL = [0, 0, 1, -1, 2, 3, -4, 6]
BEAM = {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}
TestSuite.__test__ = False


def random_banded(rng, ring, values, n, widest=3, changes=None):
    """Return a matrix, open or cyclic, with some entries changed anywhere, and its rows."""
    lower, upper, k = rng.randint(0, widest), rng.randint(0, widest), rng.choice([1, 1, 2, 3])
    diagonals, cyclic = random_diagonals(rng, ring, values, lower, upper, k), rng.random() < 0.35
    rows, entries = written_out(ring, n, diagonals, cyclic), {}
    for _ in range((rng.choice([0, 0, 1, 3]) if changes is None else changes) if n else 0):
        i = rng.choice([0, n - 1, rng.randrange(n)])
        j = (i + rng.randint(-widest, widest)) % n
        entries[i, j] = rows[i][j] = ring(rng.choice(values))
    made = B(n, diagonals, base_ring=ring, cyclic=cyclic)
    return (made.with_entries(entries) if entries else made), rows


def shapes(ring, values, count, largest, seed=0, widest=3):
    rng = Random(seed)
    for index in range(count):
        made, rows = random_banded(rng, ring, values, index % (largest + 1), widest)
        yield made, dense(ring, rows)


def test_entries_and_round_trips():
    for M, A in shapes(ZZ, SMALL, 150, 14):
        assert M.matrix() == A and M.transpose().matrix() == A.transpose()
        assert M.is_symmetric() == A.is_symmetric()
        for copy in (
            B.from_matrix(A),
            B.from_matrix(np.array(A.list(), int).reshape(A.dimensions()), 2),
            pickle.loads(pickle.dumps(M)),
        ):
            assert copy.matrix() == A and copy == M and hash(copy) == hash(M)
        assert isinstance(M._layout, Chain) == (max(M.bandwidths()) <= 1)


@pytest.mark.parametrize("offsets", [(7, -9), (99, 1), (-98, 3, 100), (10**30,)])
@pytest.mark.parametrize("cyclic", [False, True])
def test_far_offsets(offsets, cyclic):
    for n in (1, 4, 5, 99, 100):
        diagonals = {d: [d % 7 + 1, 2] for d in (0, *offsets)}
        assert B(n, diagonals, cyclic=cyclic).matrix() == dense(
            ZZ, written_out(ZZ, n, diagonals, cyclic)
        )


def test_lists_that_cover_their_diagonals():
    M = B(5, {-2: [1, 2, 3], 0: 7, 1: range(4), 3: np.array([8, 9])})
    assert (
        M.numpy()
        == np.diag([1, 2, 3], -2) + 7 * np.eye(5) + np.diag(range(4), 1) + np.diag([8, 9], 3)
    ).all()
    assert B(12, {0: [1, 2], 2: [1, 2, 3]}, period=6).period() == 6
    assert B.from_matrix(B(30, {-3: [1, 2], 1: 4}).matrix()).periodic_diagonals()[-3] == (1, 2)


@pytest.mark.parametrize("cyclic", [False, True])
def test_from_blocks(cyclic):
    rng = Random(1)
    for index in range(28):
        m, s, k = index % 7, rng.randint(1, 3), rng.randint(1, 2)
        D, U, L = ([matrix(ZZ, s, s, rng.choices(SMALL, k=s * s)) for _ in range(k)] for _ in "DUL")
        A = matrix(ZZ, m * s)
        for t in range(m):
            places = [(t, t, D)] + [(t, (t + 1) % m, U), ((t + 1) % m, t, L)] * (
                cyclic or t + 1 < m
            )
            for i, j, blocks in places:
                A[i * s : i * s + s, j * s : j * s + s] += blocks[t % k]
        M = B.from_blocks(
            m, D, [np.array(x.rows(), int) for x in U], L if k > 1 else L[0], cyclic=cyclic
        )
        assert M.matrix() == A and M.det() == A.det()


@pytest.mark.parametrize("ring", [ZZ, Zmod(12), RDF], ids=str)
def test_arithmetic(ring):
    rng = Random(2)
    for index in range(48):
        (M, first), (N, second) = (random_banded(rng, ring, SMALL, index % 24, 2) for _ in "MN")
        A, C, T = (
            dense(ring, first),
            dense(ring, second),
            TridiagonalKToeplitz(M.nrows(), [1, 2], 3, 4),
        )
        pairs = [(M + N, A + C), (M * N, A * C), (M @ N, A * C), (2 - 3 * M, 2 - 3 * A)]
        pairs += [(T * M, T.matrix() * A), (M * T, A * T.matrix()), (T - M, T.matrix() - A)]
        pairs += [(M**e, A**e if e else A.parent().one()) for e in (0, 1, 3, 5)]
        for ours, truth in pairs:
            assert isinstance(ours, B) and ours.matrix() == truth
        assert M * C == A * C and C + M == C + A


def test_arithmetic_at_any_size():
    n = 10**30
    T = TridiagonalKToeplitz(n, 2, -1)
    assert T.banded() ** 2 == B(n, BEAM).with_entries({(0, 0): 5, (-1, -1): 5})
    assert T.cyclic().banded() ** 2 == B(n, BEAM, cyclic=True)
    assert (T.cyclic().banded() ** 2)._layout.is_periodic
    assert (T / 2 + B(n, BEAM)).parent() is BandedKToeplitzSpace(QQ, n)
    assert (B(n, {0: [1, -1]}) ** n).trace() == n
    assert (B(n, BEAM) - B(n, {2: 1, -2: 1})).bandwidths() == (1, 1)


@pytest.mark.parametrize("n", [0, 1, 2, 7, 10**30])
def test_suite(n):
    for ring in (ZZ, Zmod(12)):
        M = B(n, {-3: [1, 2], 0: 5, 2: 3}, base_ring=ring)
        TestSuite(M).run(raise_on_failure=True)
        TestSuite(M.parent()).run(raise_on_failure=True)
        assert n < 20 or ("banded 2-Toeplitz" in repr(M) and r"\ddots" in latex(M))


@zoo()
def test_any_ring(entry):
    ring, values = build(entry)
    rng = Random(entry.name)
    for n in (3, 6):
        M, rows = random_banded(rng, ring, values, n, 2)
        det, (i, j) = expanded(rows, ring), rng.sample(range(n), 2)
        pairs = [(M.det(), det), (M.permanent(), expanded(rows, ring, False))]
        pairs.append((M.adjugate_entry(i, j), expanded(replaced_row(rows, ring, i, j), ring)))
        shifted = [
            [(ring.one() if r == c else ring.zero()) - rows[r][c] for c in range(n)]
            for r in range(n)
        ]
        pairs.append((sum(M.charpoly_coefficients(), ring.zero()), expanded(shifted, ring)))
        for ours, truth in pairs:
            if entry.name in ("RR", "RealField(200)", "RDF", "CDF"):
                assert abs(ours - truth) < 1e-8
            else:
                assert same(ours, truth)
    # An integer pattern, at a size that is powered.
    diagonals = {-2: [2, 0], -1: [1, -1], 0: [1, 1], 1: [0, 1], 2: [1, 1]}
    M, rows = B(61, diagonals, base_ring=ring), written_out(ZZ, 61, diagonals)
    assert same(M.det(), ring(lifted(rows).det()))


@pytest.mark.parametrize("ring", [ZZ, QQ, Zmod(12), GF(2), PolynomialRing(ZZ, "t")], ids=str)
def test_charpoly_and_adjugate(ring):
    values = SMALL + ([ring.gen() + 1, -ring.gen()] if ring is not QQ else [QQ((1, 2)), QQ((2, 3))])
    for M, A in shapes(ring, values, 24, 11 if ring.base_ring() is ring else 7):
        A = A.change_ring(ZZ) if ring.is_finite() else A
        chi = A.charpoly(algorithm="generic" if A.base_ring() in (ZZ, QQ) else "df")
        assert M.charpoly() == chi.change_ring(ring) and M.det() == ring(A.det())
        assert M.adjugate() == A.adjugate().change_ring(ring)


@pytest.mark.parametrize("ring", [ZZ, GF(101), RDF], ids=str)
def test_minors_hold_the_corners(ring):
    for M, A in shapes(ZZ, [1, -1, 2, 3], 36, 11):
        M, sizes = M.change_ring(ring), range(A.nrows() + 1)
        assert M.leading_minors() == [ring(A[:i, :i].det()) for i in sizes]
        assert M.trailing_minors() == [ring(A[i:, i:].det()) for i in sizes]


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(2), GF(9, "a")], ids=str)
def test_rank_solves_and_kernels(ring):
    rng, singular = Random(3), 0
    for M, A in shapes(ring, [0, 0, 1, -1, 2], 60, 14):
        n = A.nrows()
        assert M.rank() == A.rank() and M.right_kernel() == A.right_kernel()
        right = A * vector(ring, rng.choices(SMALL, k=n))
        assert A * M.solve_right(right) == right
        if A.rank() < n:
            singular += 1
            v = M.eigenvector(0)
            assert v and not A * v and M.eigenvector_entry(0, -1) == v[-1]
            with pytest.raises(ZeroDivisionError):
                M.inverse()
        elif n:
            inverse = A.inverse()
            assert M.inverse() == inverse and M.inverse_diagonal() == inverse.diagonal()
            assert M.inverse_row(-1) == inverse[-1] and M.inverse_entry(0, -1) == inverse[0, -1]
    assert 10 < singular < 55


def test_eigenvectors_with_zero_divisors():
    for M, A in shapes(Zmod(12), SMALL, 30, 9):
        chi = A.change_ring(ZZ).charpoly(algorithm="generic")
        assert list(M.eigenvalues()) == [x for x in Zmod(12) if not chi(x).is_unit()]
        for x in M.eigenvalues()[:2]:
            v = M.eigenvector(x)
            assert v and A * v == x * v


def test_eigenspaces_and_blocks():
    for M, A in shapes(QQ, [0, 0, 0, 1, -1], 40, 9):
        assert M.fcp().value() == A.charpoly(algorithm="generic")
        assert prod(x.charpoly() ** count for x, count in M.diagonal_blocks()) == M.fcp().value()
        for x, basis, _ in M.eigenvectors_right(extend=False):
            assert matrix(basis) == (A - x).right_kernel().basis_matrix()
    D, zero = matrix([[0, 1, 1], [1, 0, 1], [1, 1, 0]]), matrix(3)
    x = PolynomialRing(ZZ, "x").gen()
    assert dict(B.from_blocks(10**18, D, D, zero).fcp()) == {x - 2: 10**18, x + 1: 2 * 10**18}


def test_a_changed_entry_joins_diagonal_blocks():
    D, zero = matrix(3, 3, range(1, 10)), matrix(3)
    M = B.from_blocks(10**6, D, zero, zero).with_entries({(31, 33): 1, (33, 31): 1})
    assert [(x.nrows(), count) for x, count in M.diagonal_blocks()] == [(3, 10**6 - 2), (6, 1)]


def test_a_huge_adjugate_is_zero_only_past_nullity_one():
    laplacian = {-2: -1, -1: -1, 0: 4, 1: -1, 2: -1}
    with pytest.raises(SizeLimitError):
        B(10**18, laplacian, cyclic=True).adjugate_entry(0, 0)
    twice = {2 * d: x for d, x in laplacian.items()}
    assert B(10**18, twice, cyclic=True).adjugate_entry(0, 0) == 0


@pytest.mark.parametrize("ring", [ZZ, GF(2)], ids=str)
def test_a_nullity_that_grows_with_the_size(ring):
    diagonals = {-2: [1, 0, 0, 0], -1: [1, 1, 0, 0], 0: [0, 1, 0, 0], 2: [0, 0, 1, 1]}
    first, second = (dense(ring, written_out(ring, n, diagonals)).nullity() for n in (52, 100))
    found = B(52 + 48 * 10**17, diagonals, base_ring=ring).nullity()
    assert second > first and found == first + (second - first) * 10**17


def test_rows_of_zeros_at_any_size():
    for M in (B(10**18, {2: 1}), B(10**18, {}).with_entries({(0, 2): 1, (2, 0): 1})):
        assert M.det() == M.permanent() == M.adjugate_entry(5, 7) == 0


def test_nullity_at_any_size():
    n, laplacian = 10**18, {-2: -1, -1: -1, 0: 4, 1: -1, 2: -1}
    for ring in (ZZ, QQ, RDF, PolynomialRing(QQ, "t")):
        assert B(n, laplacian, cyclic=True, base_ring=ring).nullity() == 1
    assert B(n, laplacian, cyclic=True).det() == 0 and B(n, laplacian).rank() == n
    skew = {-2: -3, -1: -1, 1: 1, 2: 3}
    assert (B(n + 1, skew).nullity(), B(n, skew).nullity()) == (1, 0)
    assert B(n, {-3: 1, 3: 1}).nullity() == sum(-((r - n) // 3) % 2 for r in range(3))
    assert B(50, {**BEAM, 0: QQ((1, 3))}, base_ring=RBF).rank() == 50
    assert B(n + 1, {-2: -3, -1: -QQbar(2).sqrt(), 1: QQbar(2).sqrt(), 2: 3}).nullity() == 1
    assert B(n, {2: 1}, base_ring=GF(5)).nullity() == 2


def random_blocks(rng, s, rank):
    def block(r):
        return matrix(ZZ, s, r, rng.choices(range(-2, 3), k=s * r))

    return block(s), block(rank) * block(rank).T, block(rank) * block(rank).T


@pytest.mark.parametrize("ring", [ZZ, QQ, GF(101), Zmod(2**64), Zmod(10**6), GF(9, "a")], ids=str)
@pytest.mark.parametrize("cyclic", [False, True])
def test_wide_singular_blocks(ring, cyclic):
    blocks = random_blocks(Random(4), 7, 4)
    A = B.from_blocks(9, *blocks, cyclic=cyclic).matrix()
    M = B.from_blocks(9, *blocks, base_ring=ring, cyclic=cyclic)
    assert M.det() == ring(A.det())
    assert M.adjugate_entry(3, 50) == ring(-A.delete_rows([50]).delete_columns([3]).det())
    assert M.charpoly() == A.charpoly(algorithm="flint").change_ring(ring)
    right = A.change_ring(ring) * vector(ring, range(63))
    assert A * M.solve_right(right) == right


def test_wide_bands_over_a_domain():
    t = PolynomialRing(ZZ, "t").gen()
    diagonals = {d: [d + 7 if d else t] for d in range(-6, 7)}
    truth = dense(ZZ, written_out(ZZ, 90, {**diagonals, 0: [5]})).det()
    assert B(90, diagonals).det()(5) == truth
    strided = {-300: 1, 0: 2, 300: 1}
    assert B(300 * 10**9 + 1, strided).det() == (10**9 + 2) * (10**9 + 1) ** 299
    for M, A in shapes(ZZ, SMALL, 20, 9, widest=1):
        spread = A.tensor_product(identity_matrix(3), subdivide=False)
        N = B.from_matrix(spread)
        assert (N.det(), N.rank(), N.permanent()) == (
            A.det() ** 3,
            3 * A.rank(),
            M.permanent() ** 3,
        )
        assert N.adjugate() == spread.adjugate() and (
            not A or N.adjugate_entry(0, -3) == spread.adjugate()[0, -3]
        )


def test_blocks_of_size_four_in_any_ring():
    blocks, ring = random_blocks(Random(5), 4, 4), Zmod(10**6)
    M = B.from_blocks(10**18, *blocks, base_ring=ring).with_entries({(1, 2): 5, (-2, -2): 7})
    assert M._layout.walk().order == 70 and M._layout.walk().value() == M.det()


@pytest.mark.parametrize("ring", [ZZ, Zmod(12)], ids=str)
def test_sequences(ring):
    rng = Random(6)
    for _ in range(16):
        M, _ = random_banded(rng, ring, SMALL, 18, 2, rng.choice([0, 2]))
        S, k = M.det_sequence(), M.period()
        c, first = S.linear_recurrence(), S.valid_from()
        assert S.matrix(18) == M and pickle.loads(pickle.dumps(S)) == S
        for n in (first, first + k, first + 7 * k):
            terms = [
                ring(S.matrix(n + i * k).matrix().change_ring(ZZ).det()) for i in range(len(c) + 1)
            ]
            assert terms[-1] == sum(x * y for x, y in zip(c, terms[-2::-1], strict=True))
        top, bottom = S.generating_pair()
        assert (top * bottom.inverse_series_trunc(19))[18] == ring(lifted(M.matrix().rows()).det())


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: B(5, [1, 2]), TypeError, "dictionary"),
        (lambda: B(5, {0.5: 1}), TypeError, "offset must be an integer"),
        (lambda: B(5, {"1": 1}), TypeError, "offset must be an integer"),
        (lambda: B(20, {0: [1, 2], 2: [1, 2, 3]}), ValueError, "lengths"),
        (lambda: B(5, {2: "x"}), TypeError, r"diagonals\[2\]"),
        (lambda: B(5, BEAM, cyclic="no"), TypeError, "cyclic"),
        (
            lambda: B.from_blocks(3, matrix(2), matrix(3), matrix(2)),
            ValueError,
            "one positive size",
        ),
        (lambda: B.from_blocks(3, matrix(2, 3), matrix(2), matrix(2)), ValueError, "square"),
        (lambda: B.from_blocks(3, 1, 2, 3), TypeError, "must be a matrix"),
        (
            lambda: B.from_blocks(9, [matrix(2)] * 2, [matrix(2)] * 3, matrix(2)),
            ValueError,
            "lengths",
        ),
        (lambda: B(9, BEAM).det("D1"), ValueError, "three diagonals"),
        (lambda: B(9, BEAM).transfer_matrix(), NotImplementedError, "three diagonals"),
        (lambda: B(4, {0: 1, 1: [1, 2, 3], 2: [4, 5]}).bands(), ValueError, "whole period"),
        (lambda: B(10**18, {10**9: 1}), SizeLimitError, "diagonals"),
        (lambda: B(10**18, BEAM).with_entries({(0, 10**9): 1}), SizeLimitError, "nearer"),
        (
            lambda: (
                B(10**10, {**BEAM, 0: 99})
                .with_entries({(i * 10**8,) * 2: 0 for i in range(99)})
                .det()
            ),
            SizeLimitError,
            "size limit",
        ),
        (lambda: B(10**18, BEAM) ** 10**6, SizeLimitError, "power_entry"),
        (lambda: B(10**18, {**BEAM, 0: 9}).det(), SizeLimitError, "size limit"),
        (
            lambda: B(10**18, dict.fromkeys(range(-20, 21), 1)).permanent(),
            SizeLimitError,
            "permanent",
        ),
        (
            lambda: B.from_blocks(10**18, *random_blocks(Random(0), 30, 9)).det(),
            SizeLimitError,
            "digits",
        ),
        (
            lambda: B(
                10**18, dict.fromkeys(range(-9, 10), 2), base_ring=PolynomialRing(Zmod(4), "t")
            ).det(),
            NotImplementedError,
            "needs a field",
        ),
    ],
)
def test_errors(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize("diagonals", [{-2: 1, -1: 2, 0: 7, 1: 3, 2: 1}, {-1: 2, 0: 7, 1: 3}])
def test_a_cyclic_matrix_too_small_for_corners_keeps_its_pattern(diagonals):
    small = B(len(diagonals) - 1, diagonals).cyclic()
    circulant = matrix(9, 9, {(i, (i + d) % 9): x for i in range(9) for d, x in diagonals.items()})
    for M in (small, small.banded()):
        assert M.det_sequence()[9] == circulant.det()
        assert M.operator().truncate(4) == circulant[:4, :4]


def test_the_order_of_changes_is_no_part_of_a_matrix():
    ends = [((0, 0), 1), ((-1, -1), 2)]
    first, second = (B(9, BEAM).with_entries(dict(x)).det_sequence() for x in (ends, ends[::-1]))
    assert (first[1], second[1]) == (2, 2) and first == second


def test_a_commutative_ring_that_does_not_say_so():
    needs("sage.libs.symmetrica.symmetrica")
    X = needs("sage.combinat.schubert_polynomial").SchubertPolynomialRing(ZZ)
    a, b = X([2, 1]), X([1, 3, 2])
    with pytest.raises(TypeError, match="check=False"):
        B(3, {0: a, 2: b, -2: 1}, base_ring=X)
    M = B(3, {0: a, 2: b, -2: 1}, base_ring=X, check=False)
    assert M.det() == a * (a * a - b) and M.operator().truncate(3) == M
    A = TridiagonalKToeplitz(2, a, b, base_ring=X, check=False)
    assert A.banded().det() == a * a - b * b == 2 * a * a - A.operator().moments(3)[2]


def test_few_blocks_continue_their_pattern():
    D, U, Z = matrix([[1, 2], [3, 4]]), matrix([[0, 5], [1, 0]]), matrix(2)
    longer = block_matrix([[D, U, Z], [U, D, U], [Z, U, D]])
    assert B.from_blocks(2, D, U, U).det_sequence()[6] == longer.det()
    assert B.from_blocks(1, D, U, U).det_sequence()[6] == longer.det()
    circle = block_matrix([[D, U, U], [U, D, U], [U, U, D]])
    assert B.from_blocks(2, D, U, U, cyclic=True).det_sequence()[6] == circle.det()


def test_a_whole_matrix_is_cyclic_only_if_that_more_than_halves_its_width():
    for offset, expected in ((6, (0, 6)), (7, (2, 0))):
        M = identity_matrix(9) + matrix(9, 9, {(0, offset): 1})
        assert B.from_matrix(M).bandwidths() == expected and B.from_matrix(M) == M


def test_a_period_read_from_under_two_repeats_is_not_continued():
    diagonals = {0: [1, 2, 3], 2: 1}
    B.from_matrix(B(8, diagonals).matrix()).det_sequence()
    with pytest.raises(ValueError, match="period=k"):
        B.from_matrix(B(7, diagonals).matrix()).det_sequence()


@pytest.mark.parametrize("cyclic", [False, True])
def test_the_recurrence_holds_at_every_size_that_it_claims(cyclic):
    rng = Random(8)
    for _ in range(12):
        diagonals = {d: rng.randint(0, 3) for d in range(-rng.randint(1, 2), 3)} | {2: 1}
        corners = {(0, -1): 5} if cyclic else {}
        changes = corners | {(0, rng.randint(0, 3)): 7, (-1, -rng.randint(1, 4)): 9}
        S = B(20, diagonals, cyclic=cyclic).with_entries(changes).det_sequence()
        c, first = S.linear_recurrence()[::-1], S.valid_from()
        D = [S.matrix(first + i).matrix().det() for i in range(len(c) + 8)]
        assert all(D[i + len(c)] == vector(c) * vector(D[i : i + len(c)]) for i in range(8))


def test_a_cyclic_recurrence_waits_until_a_change_is_clear_of_the_corners():
    S = B(20, {0: 2, 1: 3, 2: 2, 3: 1}, cyclic=True).with_entries({(0, 0): 0}).det_sequence()
    c, first = S.linear_recurrence()[::-1], S.valid_from()
    D = [S.matrix(first + i).matrix().det() for i in range(len(c) + 4)]
    assert all(D[i + len(c)] == vector(c) * vector(D[i : i + len(c)]) for i in range(4))


def test_a_band_does_not_list_what_needs_three_diagonals():
    hidden = set(dir(B(9, {0: 2, 1: 1}))) - set(dir(B(9, BEAM)))
    assert hidden == {"transfer_matrix", "hill_discriminant", "compact_charpoly"}
    for name in hidden:
        assert "NEEDS: three diagonals" in getattr(B, name).__doc__
        with pytest.raises(NotImplementedError, match="three diagonals"):
            getattr(B(2, BEAM), name)()
