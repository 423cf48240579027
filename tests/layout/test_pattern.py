"""A matrix keeps the pattern that it was given, at any size. Each is checked by its definition."""

import pickle
from itertools import count, repeat
from random import Random

import numpy as np
import pytest
from session import (
    GF,
    QQ,
    RDF,
    ZZ,
    BandedKToeplitz,
    TridiagonalKToeplitz,
    block_diagonal_matrix,
    dumps,
    loads,
    matrix,
    vector,
)

from sage_ktoeplitz import SizeLimitError, size_limit
from sage_ktoeplitz.layout.entrywise import KEPT

K, B = TridiagonalKToeplitz, BandedKToeplitz
BEAM, FIVE = {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}, {-2: 1, -1: 3, 0: 9, 1: 2, 2: 1}


def defined(n, diagonals, phase=None):
    """Write a pattern out. With a phase it is cyclic, and entries that coincide add."""
    M = matrix(QQ, n, n)
    for d, period in diagonals.items():
        period = period if isinstance(period, list) else [period]
        for t in range(n):
            turns, far = divmod(t + abs(d), n)
            if phase or not turns:
                factor = QQ(phase or 1) ** (turns if d > 0 else -turns)
                M[(t, far) if d > 0 else (far, t)] += factor * period[t % len(period)]
    return M


def drawn(pick, three, k=None):
    k = k or pick.choice([1, 2, 3])
    offsets = (0, 1, -1) if three else (0, *pick.sample([-3, -2, -1, 1, 2, 3], 3))
    return {d: [pick.randint(-4, 4) for _ in range(k)] for d in offsets}


def built(n, diagonals, three, phase=None):
    T = K(n, *diagonals.values()) if three else B(n, diagonals)
    return T.cyclic(phase) if phase else T


def any_matrix(pick, n, three):
    """Return a plain, cyclic, joined or changed matrix, and the same by definition."""
    kind, diagonals = pick.choice("pcjj"), drawn(pick, three)
    phase = pick.choice([1, -1, 2]) if kind == "c" and n and not n % len(diagonals[0]) else None
    T, M = built(n, diagonals, three, phase), defined(n, diagonals, phase)
    if kind == "j":
        cut, second = pick.randint(0, n), drawn(pick, three)
        T = (K if three else B).join([built(cut, diagonals, three), built(n - cut, second, three)])
        M[cut:, cut:] = defined(n - cut, second)
    for _ in range(pick.randrange(3) if n else 0):
        i, d, x = pick.randrange(n), pick.choice([-1, 0, 1] if three else range(-2, 3)), ZZ(7)
        entries = {((i + s) % n, (i + s + d) % n): x for s in range(pick.choice([1, 1, 4]))}
        T = T.with_entries(entries)
        for position in entries:
            M[position] = x
    return T, M


@pytest.mark.parametrize("three", [True, False])
def test_arithmetic_blocks_and_storage_at_every_size(three):
    pick = Random(three)
    for _ in range(250):
        n = pick.choice([0, 1, 2, 3, 4, 6, 7, 12, 18])
        (S, M), (T, N) = any_matrix(pick, n, three), any_matrix(pick, n, pick.random() < 0.5)
        assert S.matrix() == M and S.trace() == M.trace() and S.T.matrix() == M.T
        assert (S - 2 * T).matrix() == M - 2 * N and (S.banded() * T).matrix() == M * N
        assert (S == T) == (M == N) and S + T - T == S and hash(S + T - T) == hash(S)
        assert hash(B.from_matrix(M)) == hash(S) and S.numpy(object).tolist() == list(map(list, M))
        start, stop = sorted(pick.randint(0, n) for _ in "ab")
        assert S.principal_block(start, stop).matrix() == M[start:stop, start:stop]
        back = loads(dumps(S))
        assert back.matrix() == M and back.parent() is S.parent() and repr(back) == repr(S)
        layout = S._layout
        flipped = layout.reversed()
        assert all(flipped.entry(n - 1 - i, n - 1 - j) == M[i, j] for i, j in np.ndindex(n, n))
        assert sum(size for _, size, _ in layout.row_runs(0, n)) == n
        for first, size, k in layout.row_runs(0, n):
            for i in range(first + k, first + size):
                assert all(M[i, j] == M[i - k, (j - k) % n] for j in range(n))


@pytest.mark.parametrize("three", [True, False])
def test_the_family_survives_arithmetic_conversion_and_storage(three):
    pick = Random(three)
    for _ in range(40):
        k, phase = pick.choice([1, 2]), pick.choice([None, 1, -1])
        first, second, other = (
            drawn(pick, three, k),
            drawn(pick, three, k),
            pick.choice([None, phase]),
        )
        n = k * pick.randint(1, 3) if phase else pick.randint(0, 3)
        T = 3 - 2 * built(n, first, three, phase).T + built(n, second, three, other)
        S = loads(dumps(T.change_ring(GF(101)))).det_sequence()
        for size in range(k, 9, k):
            M = 3 - 2 * defined(size, first, phase).T + defined(size, second, other)
            assert S[size] == GF(101)(M.det())
            assert S.matrix(size).matrix() == M.change_ring(GF(101))


def test_small_matrices_continue_what_they_were_given():
    assert 8 in K(2, 3, 1, cyclic=True).change_ring(GF(7)).det_sequence().zeros()
    square = K(4, 3, -1, cyclic=True).banded() ** 2
    assert np.allclose(square.bands(), [(1, 25)])
    assert loads(dumps(B(2, BEAM))).det_sequence()[:6] == [1, 6, 20, 50, 105, 196]
    total = B(4, {0: 1}) + B(4, FIVE, cyclic=True)
    assert total.det_sequence()[5] == (1 + defined(5, FIVE, 1)).det()
    assert B(8, FIVE).cyclic(-1).det_sequence()[1:5] == [
        defined(n, FIVE, -1).det() for n in (1, 2, 3, 4)
    ]
    assert K(6, [1, 2, 2, 2, 1, 4], 1).cyclic(-1).nullity() == 2
    short = K(2, [1, 2, 3], 4)
    assert short.period() == 2 and short.parent() is K(2, [1, 2], 4).parent()
    assert short.det_sequence()[7] == K(7, [1, 2, 3], 4).det()
    assert short.principal_block(1, 2).operator()[1, 1] == 3


def test_a_pattern_that_is_not_known_is_not_continued():
    path = K(12, 2, -1).with_entries({(0, 0): 1, (-1, -1): 1}).matrix()
    guessed = [
        K.from_matrix(path),
        B.from_matrix(path),
        K(3, [1, 2, 3], [4, 5]),
        K(3, iter(range(9)), 1),
    ]
    for T in guessed:
        for U in T, loads(dumps(T)), 1 + T, T.T.change_ring(QQ), T.principal_block(0, 2):
            for call in U.det_sequence, U.operator, U.cyclic, U.bands:
                with pytest.raises(ValueError, match="period=k"):
                    call()
    assert K.from_matrix(path, period=1).det_sequence()[10:16] == [0] * 6


def test_an_operator_drops_the_far_end_alone():
    changes = {(0, 0): 1, (40, 40): 5, (-2, -2): 3, (-1, -1): 1}
    J = K(60, 2, -1).with_entries(changes).operator()
    assert [J[i, i] for i in (0, 40, 58, 59)] == [1, 5, 2, 2]
    for n in 2, 60:
        assert K(n, 2, -1).with_entries({(0, 0): 1, (-1, -1): 1}).operator().bound_states() == []


def test_seams():
    pieces = [K(2, 1, 3), K(0, 9, 9), K(3, [1, 2, 3], [4, 5]), K(1, QQ(1) / 2, 0)]
    M = block_diagonal_matrix([x.matrix() for x in pieces], subdivide=False)
    M[1, 2], M[2, 1], M[4, 5], M[5, 4] = 6, 8, 7, 8
    assert K.join(pieces, [6, 7], 8).matrix() == M == B.join(pieces, [6, 7], 8).matrix()
    T = K.join([K(10**9, 2, -1), K(10**9, [3, 4], 1)])
    assert T.principal_block(10**9, 2 * 10**9).det_sequence() == K(5, [3, 4], 1).det_sequence()
    for call in T.det_sequence, T.bands, T.operator, T.cyclic, T.transfer_matrix:
        with pytest.raises(ValueError, match="principal_block"):
            call()


@pytest.mark.parametrize(
    "arguments, message",
    [
        (([],), "at least one"),
        ((K(2, 1, 1),), "list of matrices"),
        (([K(3, 1, 1, cyclic=True), K(2, 1, 1)],), "corners"),
        (([B(3, {2: 1}), K(2, 1, 1)],), "BandedKToeplitz.join"),
        (([K(3, [1, 2, 3], [4, 5]), K(2, 1, 1)],), "give upper="),
        (([K(2, 1, 1), K(2, 1, 1)], []), "empty"),
    ],
)
def test_what_cannot_be_joined(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        K.join(*arguments)


def test_an_iterator_gives_both_entries_of_each_seam():
    J = K.join([K(1, 0, 0)] * 3, count(1))
    assert J.diagonal(1) == J.diagonal(-1) == [1, 2]
    with size_limit(10**4), pytest.raises(SizeLimitError):
        K.join(repeat(J))


def test_the_diagonals_of_a_cycle_of_two_rows_with_one_side():
    for d in 1, -1:
        C = B(2, {0: 1, d: 2}, cyclic=True)
        assert C.periodic_diagonals() == {-d: (0,), 0: (1,), d: (2,)}


def test_an_empty_cyclic_matrix_keeps_its_period():
    assert K(0, [1, 2], 3, cyclic=True).det_sequence() == K(4, [1, 2], 3).cyclic().det_sequence()


@pytest.mark.parametrize("n", [5, KEPT + 1])
def test_what_lies_beyond_the_edge_does_not_choose_the_type(n):
    T = K(n, [3] * n, [1] * (n - 1) + [10**400])
    assert T.dtype == T.scipy_sparse().dtype == np.int64


def test_a_run_of_equal_changes_is_one_segment():
    well = {(10**6 + i, 10**6 + i): RDF(-0.1) for i in range(1000)}
    T = K(10**9, [0, 1], -1).with_entries(well)
    for U in T, 1 - 2 * T.T, pickle.loads(pickle.dumps(T)):
        assert len(list(U._layout.runs(0, 10**9))) == 3


def test_corners_written_as_far_offsets_are_corners():
    n = 10**18
    T = B(n, {0: 3, 1: 1, -1: 2, n - 1: 5, 1 - n: 7})
    assert T == K(n, 3, 1, 2).with_entries({(0, -1): 5, (-1, 0): 7}) and T.bandwidths() == (1, 1)
    far = {0: [3, 4], 2: 1, 98: [5, 6], -97: [7, 8]}
    assert B(100, far).matrix() == defined(100, far) and B(100, far).bandwidths() == (2, 3)


def test_the_square_of_a_circulant_with_a_far_jump():
    n = 20000
    square = B(n, {0: 3, 1: -1, -1: -1, n // 2: -1}, cyclic=True) ** 2
    assert [square[5, 5 + d] for d in (0, 1, 2, 3, n // 2, n // 2 + 1)] == [12, -6, 1, 0, -6, 2]


@pytest.mark.parametrize(
    "T", [K(2, 3, 1, cyclic=True), B(3, BEAM, cyclic=True), B(1, FIVE).cyclic(-1)]
)
def test_a_map_sees_the_sum_of_entries_that_coincide(T):
    assert T.apply_map(lambda x: x * x).matrix() == T.matrix().apply_map(lambda x: x * x)
    assert (T / 10).change_ring(RDF).matrix() == (T.matrix() / 10).change_ring(RDF)
    assert T.apply_map(lambda x: 2 * x).det_sequence() == (2 * T).det_sequence()


def test_a_small_product_keeps_its_pattern():
    S = (K(2, 2, -1).banded() * K(2, 5, 1, 3)).det_sequence()
    assert S[2:8] == [K(n, 2, -1).det() * K(n, 5, 1, 3).det() for n in range(2, 8)]


def test_far_diagonals_are_written_out_and_multiplied_without_those_between():
    n, g = 20000, 5000
    T = B(n, {0: 2, g: 3, -g: 4})
    sums = [5] * g + [9] * (n - 2 * g) + [6] * g
    assert len(T.dict()) == T.scipy_sparse().nnz == 3 * n - 2 * g
    assert list(T * vector([1] * n)) == list(T @ np.ones(n)) == list(T @ np.ones(n, object)) == sums
    assert [(T * T)[i, i] for i in (0, g, n - 1)] == [16, 28, 16]


def test_changes_that_reach_from_end_to_end_each_belong_to_the_nearer():
    J = K(2, 2, -1).with_entries({(0, 0): 1, (1, 1): 5}).operator()
    assert (J[0, 0], J[1, 1]) == (1, 2)


def test_a_pattern_that_was_cut_is_not_continued():
    restore, long = K(1, 1, 1).__reduce__()[0], 2 * KEPT
    cut = [
        K(3, 1, 1) + K(3, [1, 2, 3], [4, 5]),
        K(2 * long, range(long), 1).principal_block(0, 3),
        K.from_matrix(K(4, [1, 2], 3).matrix()),
        B(5, {0: 1, long: 1}),
        # Five diagonals, of which the outer two were added up to be stored.
        restore(2, "banded", ZZ, 4, [(ZZ(x),) for x in (9, 5, 5)], {}, True, 0),
        restore(
            2,
            "changed",
            2,
            [(ZZ(x),) for x in (3, 1, 1)],
            ZZ,
            {(0, 1): ZZ(2), (1, 0): ZZ(2)},
            False,
        ),
    ]
    for T in cut:
        with pytest.raises(ValueError, match="whole period"):
            T.det_sequence()
