"""The eigenvalues and the inverse as formulas, evaluated at many sizes."""

from random import Random

import numpy as np
import pytest
from families import random_family, sizes
from helpers import dense
from session import (
    CDF,
    GF,
    QQ,
    SR,
    DeterminantSequence,
    I,
    PolynomialRing,
    QQbar,
    TridiagonalKToeplitz,
    cos,
    pi,
)

from sage_ktoeplitz import BandedKToeplitz, tuning
from sage_ktoeplitz.exact.real_roots import real_roots

a, b, c, w = SR.var("a b c w")
POINT = {a: 0.3, b: -1.1, c: 0.7, w: 1.3}


def have_the_polynomial(values, M):
    numbers = [[complex(CDF(SR(x).subs(POINT))) for x in row] for row in (values, *M.rows())]
    return np.allclose(np.poly(numbers[0]), np.poly(numbers[1:]), rtol=1e-9, atol=1e-7)


def moved(first, last):
    root = (b * c).sqrt()
    return DeterminantSequence(
        a, b, c, entries={(0, 0): a + first * root, (-1, -1): a + last * root}
    )


def twisted(diagonal, upper, lower, phase):
    corners = {(-1, 0): upper[-1] * phase, (0, -1): lower[-1] / phase}
    return DeterminantSequence(diagonal, upper, lower, cyclic=True, entries=corners)


KNOWN = [
    *((moved(first, last), 0) for first in (-1, 0, 1) for last in (-1, 0, 1)),
    (DeterminantSequence(2, -1, entries={(0, 0): 1, (-1, -1): 3}), 0),
    (DeterminantSequence(1, [1, 2, 4], [4, 2, 1], entries={(-1, -1): 3}), 2),
    (DeterminantSequence(1, 2, -3), 0),
    (DeterminantSequence(1.5, 0.0), 0),
    (DeterminantSequence(PolynomialRing(QQ, "w").gen(), 1, 2), 0),
    (DeterminantSequence([a, w], [b, 2], [c, 1]), 1),
    (DeterminantSequence([1, 2] * 2, [1, 0]), 3),
    (DeterminantSequence([a, w], b, c), 0),
    *((twisted([a], [b], [c], phase), 0) for phase in (1, -1, I, 2, w)),
    *((twisted([a, 1], [b, 2], [c, w], phase), 0) for phase in (1, -1, I)),
    (twisted([1], [0], [2], 3), 0),
    (DeterminantSequence([1, 1, 1], 2, cyclic=True), 0),
    (DeterminantSequence(2, -1, entries={(0, 1): -2, (-1, -2): -2}), 0),
    (DeterminantSequence(a, b, c, entries={(1, 0): 2 * c}), 0),
    (DeterminantSequence(1, 2, 8, entries={(0, 0): -3, (-2, -1): 4}), 0),
    (DeterminantSequence(1, 2, 8, entries={(0, 1): 1, (1, 0): 32, (-1, -1): 5}), 0),
    (DeterminantSequence(0, 1, 4, entries={(1, 2): 2, (2, 1): 2}), 0),
    (DeterminantSequence(3, [1, 4], [4, 1]), 0),
    (DeterminantSequence([1, 1], [1, 2]), 1),
    (DeterminantSequence([1, 2], 1, cyclic=True), 0),
    (DeterminantSequence(0, [1, 2], cyclic=True), 0),
]


@pytest.mark.parametrize(("S", "r"), KNOWN, ids=range(len(KNOWN)))
def test_eigenvalue_formulas(S, r):
    formulas = S.eigenvalue_formulas(r)
    for n in range(r, 10, S.period()):
        if n and n >= S.valid_from():
            values = [
                f.subs(n=n, j=j + 1) for f, count in formulas for j in range(int(count.subs(n=n)))
            ]
            assert have_the_polynomial(values, S.matrix(n).matrix())


@pytest.mark.parametrize(("S", "r"), KNOWN, ids=range(len(KNOWN)))
def test_eigenvector_formulas(S, r):
    if not all(S.matrix(6).diagonal(1)) and not S.matrix(6)[0, 5] and S.base_ring().is_exact():
        with pytest.raises(ValueError, match="holds a zero"):
            S.eigenvector_formulas(r)
        return
    pairs = list(zip(S.eigenvalue_formulas(r), S.eigenvector_formulas(r), strict=True))
    for n in [n for n in range(r, 9, S.period()) if n > 3][:2]:
        M = np.array([[complex(CDF(SR(x).subs(POINT))) for x in row] for row in S.matrix(n)])
        vectors = []
        for (value, count), (entry, same) in pairs:
            assert count.subs(n=n) == same.subs(n=n)
            for j in range(1, int(count.subs(n=n)) + 1):
                x, v = (f.subs(POINT).subs(n=n, j=j) for f in (value, entry))
                vectors.append(np.array([complex(CDF(v.subs(i=i))) for i in range(n)]))
                assert np.allclose(M @ vectors[-1], complex(CDF(x)) * vectors[-1])
        assert np.linalg.matrix_rank(vectors) == n


ROW, ONE = TridiagonalKToeplitz(5, 4, -1).matrix(), TridiagonalKToeplitz(5, 1, 0).matrix()
FULL = dense(QQ, [[1, 2, 3], [2, 0, 1], [3, 1, 7]])
SWAP = dense(QQ, [[0, 1], [1, 0]])
BLOCKS = [
    BandedKToeplitz.from_blocks(4, ROW, -ONE, -ONE),
    BandedKToeplitz.from_blocks(4, ROW, ROW**2, 3 * ROW, cyclic=True),
    BandedKToeplitz.from_blocks(4, TridiagonalKToeplitz(5, 4, -1).cyclic(), -ONE, -ONE),
    BandedKToeplitz.from_blocks(4, FULL, FULL + 1, FULL + 1),
    BandedKToeplitz.from_blocks(4, a + b * SWAP, c * SWAP, SWAP),
    BandedKToeplitz.from_blocks(4, [SWAP, 2 + SWAP], SWAP, SWAP),
    BandedKToeplitz.from_blocks(4, dense(QQ, [[1, 1], [0, 1]]), SWAP**0, 2 * SWAP**0),
    BandedKToeplitz.from_blocks(6, 3 - SWAP, -(SWAP**0), -(SWAP**0)).with_entries(
        {(i, i): 2 for i in (0, 1, -2, -1)}
    ),
    BandedKToeplitz.from_blocks(4, TridiagonalKToeplitz(3, 2 * cos(w), -1), *[-(FULL**0)] * 2),
    BandedKToeplitz.from_blocks(
        4,
        dense(QQ, [[0, 1, 0], [0] * 3, [0] * 3]),
        1 + dense(QQ, [[0, 0, 1], [0] * 3, [0] * 3]),
        FULL**0,
    ),
    BandedKToeplitz(9, {-1: a, 0: 1, 1: 2, 3: b}).cyclic(I),
    TridiagonalKToeplitz(9, [1, 2, 3], [1, 1, 0]),
]


@pytest.mark.parametrize("T", BLOCKS, ids=range(len(BLOCKS)))
def test_eigenvalues_of_commuting_blocks_and_circulants(T):
    S = T.det_sequence()
    formulas = S.eigenvalue_formulas()
    for n in (2 * S.period(), 3 * S.period()):
        values = [f.subs(n=n, j=j + 1) for f, e in formulas for j in range(int(e.subs(n=n)))]
        assert have_the_polynomial(values, S.matrix(n).matrix())


def test_where_no_formula_is_known_the_error_names_what_answers():
    with pytest.raises(ValueError, match=r"hill_discriminant\(\) equals"):
        DeterminantSequence([1, 2, 3], 1).eigenvector_formulas()
    S = BandedKToeplitz.from_blocks(4, ROW[:2, :2] + dense(QQ, [[1, 0], [0, 0]]), SWAP, SWAP)
    with pytest.raises(ValueError, match=r"eigenvalues\(\) gives"):
        S.det_sequence().eigenvalue_formulas()
    with pytest.raises(ValueError, match="eigenvectors_right"):
        DeterminantSequence(0, [1, -1], cyclic=True).eigenvector_formulas()


def test_a_formula_is_right_or_refused():
    rng, answered = Random(7), 0
    for index in range(200):
        cyclic = index % 2 == 1
        S, k, rows = random_family(rng, QQ, [1, 1, 1, -1, 2], cyclic, most=2)
        r = 0 if cyclic else rng.randrange(k)
        try:
            formulas = S.eigenvalue_formulas(r)
        except ValueError as error:
            assert "no formula is known" in str(error)
            continue
        answered += 1
        for n in (r + 6, r + 6 + k):
            values = [f.subs(n=n, j=j + 1) for f, e in formulas for j in range(int(e.subs(n=n)))]
            assert have_the_polynomial(values, dense(QQ, rows(n)))
    assert 30 < answered < 150


@pytest.mark.parametrize(("S", "r"), KNOWN[::2], ids=range(len(KNOWN[::2])))
def test_symbolic_matrices_use_the_formulas(S, r):
    T = S.change_ring(SR).matrix(r + 6)
    assert have_the_polynomial(T.eigenvalues(), T.matrix())
    assert "^(1/3)" not in str(T.eigenvalues())


def test_symbolic_blocks_multiplicities_and_algebraic_entries():
    T = TridiagonalKToeplitz(14, w, [1, 1, 1, 1, 1, 1, 0])
    assert have_the_polynomial(T.eigenvalues(), T.matrix())
    spaces = TridiagonalKToeplitz(6, w, 1, cyclic=True).eigenvectors_right()
    assert sorted((x - w, len(basis), e) for x, basis, e in spaces) == [
        (-2, 1, 1), (-1, 2, 2), (1, 2, 2), (2, 1, 1),
    ]  # fmt: skip
    T = TridiagonalKToeplitz(5, [2 * cos(2 * pi * j / 5) for j in range(5)], 1, cyclic=True)
    assert have_the_polynomial([x.n() for x in T.eigenvalues()], T.matrix())
    T = TridiagonalKToeplitz(7, [1, 2, 4], 1, base_ring=SR)
    assert have_the_polynomial([x.n() for x in T.eigenvalues()], T.matrix())
    with pytest.raises(OverflowError, match="eigenvalue_formulas"):
        TridiagonalKToeplitz(10**9, w, 1).eigenvalues()


@pytest.mark.parametrize("cyclic", [False, True])
def test_inverse_formulas(cyclic):
    rng, checked = Random(8), 0
    ends = [(0, 0), (0, 1), (1, 0), (-1, -1), (-2, -1), (-1, -2)]
    for _ in range(20):
        S, k, rows = random_family(rng, QQ, [0, 1, 1, -1, 2, 3], cyclic, ends if cyclic else None)
        r, s, t = 0 if cyclic else rng.randrange(k), rng.randrange(k), rng.randrange(k)
        chosen = [n for n in sizes(k, cyclic, 9) if n % k == r and n >= S.valid_from()]
        try:
            above, below = S.inverse_formulas(r, s, t)
        except ZeroDivisionError:
            assert not dense(QQ, rows(r + 12)).det()
            continue
        for n in (n for n in chosen if dense(QQ, rows(n)).det()):
            inverse = ~dense(QQ, rows(n))
            for i, j in ((i, j) for i in range(s, n, k) for j in range(t, n, k)):
                for formula in [above] * (i <= j) + [below] * (i >= j):
                    assert abs((formula.subs(n=n, i=i, j=j) - inverse[i, j]).n(200)) < 1e-40
                    checked += 1
    assert checked > 300


def test_the_later_of_two_changes_holds_where_they_meet():
    above, _ = DeterminantSequence(2, 1, 0, entries={(0, 1): 3, (-2, -1): 5}).inverse_formulas()
    assert [above.subs(n=n, i=0, j=n - 1) for n in (2, 3)] == [QQ((-5, 4)), QQ((15, 8))]


def test_inverse_formulas_with_parameters():
    S = DeterminantSequence(a, b, c, entries={(0, 0): w})
    above, below = S.inverse_formulas()
    inverse = ~S.matrix(5).matrix().subs(POINT).change_ring(CDF)
    for i, j in ((0, 3), (4, 1)):
        value = (above if i < j else below).subs(n=5, i=i, j=j).subs(POINT)
        assert abs(CDF(value) - inverse[i, j]) < 1e-12


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: DeterminantSequence([1, 2], [1, 3]).eigenvalue_formulas(0), ValueError, "no form"),
        (lambda: DeterminantSequence(SR.var("j"), 1).eigenvalue_formulas(), ValueError, "use the"),
        (lambda: DeterminantSequence(GF(5)(1), 1).eigenvalue_formulas(), NotImplementedError, "0"),
        (lambda: DeterminantSequence(1, 1).inverse_formulas(0, 1), ValueError, "s must be"),
        (
            lambda: DeterminantSequence(2, -1, cyclic=True).inverse_formulas(),
            ZeroDivisionError,
            "sing",
        ),
        (
            lambda: DeterminantSequence(3, 1, cyclic=True, entries={(1, 1): 5}).inverse_formulas(),
            NotImplementedError,
            "first and last",
        ),
        (
            lambda: DeterminantSequence(2, 1, entries={(10**9, 10**9): 5}).inverse_formulas(),
            OverflowError,
            "exceptions",
        ),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


REAL = [
    TridiagonalKToeplitz(30, 0, [1, 2]),
    TridiagonalKToeplitz(31, [1, QQ((1, 2)), 3], [1, 2, 1], [3, 1, 2]),
    TridiagonalKToeplitz(28, [1, 2, 5], 1).with_entries({(0, -1): 1, (-1, 0): 1}),
    TridiagonalKToeplitz(24, 0, [1, 10**4], [2, 10**4]),
    TridiagonalKToeplitz(24, 1, [1, 10**4], [2, 10**4]),
    TridiagonalKToeplitz(12, [10**125, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11], 1),
    TridiagonalKToeplitz(14, [1, 2, 4], 1, [1, -1, 1]),
]


@pytest.mark.parametrize("T", REAL[:3], ids=range(3))
def test_exact_eigenvalues_come_in_the_order_of_the_dense_matrix(T):
    assert [x.n() for x in T.eigenvalues()] == [x.n() for x in T.matrix().eigenvalues()]


def test_many_exact_eigenvalues_ascend_in_each_factor():
    T = TridiagonalKToeplitz(200, 0, [1, 2])
    found = [float(x) for x in T.eigenvalues()]
    assert found[:100] == sorted(found[:100]) and found[100:] == sorted(found[100:])
    assert np.allclose(sorted(found), np.linalg.eigvalsh(np.array(T.rows(), dtype=float)))


def test_a_cosine_on_the_diagonal_gives_multiples_of_its_angle():
    for S in DeterminantSequence(2 * cos(w), 1), DeterminantSequence(-4 * b * cos(w / 2), 2 * b):
        f = S.closed_form()
        assert "sqrt" not in str(f)
        for n in range(6):
            assert abs(CDF((f.subs(m=n) - S.matrix(n).matrix().det()).subs(POINT))) < 1e-10


@pytest.fixture
def own_isolation(monkeypatch):
    monkeypatch.setattr(tuning, "SAGE_ROOTS_WORK", 12**3 - 1)


@pytest.mark.usefixtures("own_isolation")
@pytest.mark.parametrize("T", REAL, ids=range(len(REAL)))
def test_exact_eigenvalues_of_high_degree(T):
    found = T.eigenvalues()
    expected = [
        x for f, _ in T.matrix().charpoly("x", "generic").factor() for x, _ in f.roots(QQbar)
    ]
    assert found.universe() is QQbar and len(found) == T.nrows()
    ours, theirs = ([x.n(400) for x in values] for values in (found, expected))
    assert all(any(abs(x - y) <= abs(y) / 2**390 for x in ours) for y in theirs)


def test_wrong_estimates_do_no_harm():
    f = TridiagonalKToeplitz(16, 0, 1).fcp()[0][0].change_ring(QQ)
    expected = sorted(x.n() for x, _ in f.roots(QQbar))
    for estimates in ([0.0], [1.0, 5.0], [float(x.real()) for x in expected[1:]] * 2):
        assert [x.n() for x in real_roots(f, estimates)] == expected


@pytest.mark.usefixtures("own_isolation")
@pytest.mark.parametrize("centre", [0, 1])
def test_edge_states_closer_than_doubles_can_tell(centre):
    T = TridiagonalKToeplitz(24, centre, [1, 2000], [2, 3000])
    found, f = sorted(x.n(400).real() for x in T.eigenvalues()), T.matrix().charpoly("x", "flint")
    assert len(set(found)) == 24 and 0 < found[12] - found[11] < 1e-30
    for x in (y.exact_rational() for y in found):
        assert f(x - QQ(2) ** -350) * f(x + QQ(2) ** -350) < 0


def test_parameters_with_no_formula_are_refused_or_give_what_is_found():
    with pytest.raises(NotImplementedError, match="extend=False"):
        TridiagonalKToeplitz(10, [a, w], [b, c]).eigenvalues()
    # Whole periods less a row: the first two rows' eigenvalues stay, whatever the rest is.
    T = TridiagonalKToeplitz(11, [0, 0, a], [b, 1, 1])
    assert {b, -b} <= set(T.eigenvalues(extend=False))


@pytest.mark.parametrize(
    "B",
    [
        BandedKToeplitz(4, {0: a, 1: 1, -1: 1, 2: 1, -2: 1}),
        BandedKToeplitz(4, {0: a, 2: b, -2: b}),
        BandedKToeplitz(12, {0: [a, c], 1: 1, 2: b}),
        BandedKToeplitz(4, {0: a, 1: 1, 2: 1}, cyclic=True),
    ],
    ids=range(4),
)
def test_symbolic_eigenvalues_of_a_wider_band(B):
    M = B.matrix()
    assert have_the_polynomial(B.eigenvalues(), M)
    triples = B.eigenvectors_right()
    assert sum(count for _, _, count in triples) == B.nrows()
    for x, vectors, _ in triples:
        assert vectors and all(y.is_zero() for v in vectors for y in M * v - x * v)
