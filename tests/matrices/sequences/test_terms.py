"""Sequences of any bandwidth, of determinants and of the adjugate's entries, against dense ones."""

from itertools import takewhile
from random import Random

import pytest
from helpers import needs
from session import CDF, GF, QQ, RDF, ZZ, DeterminantSequence, Zmod, dumps, latex, loads, matrix

from sage_ktoeplitz import BandedKToeplitz, SizeLimitError, TridiagonalKToeplitz

FIVE = {-2: 1, -1: 2, 0: 5, 1: 3, 2: 1}


def families(count, widest=2, values=(0, 1, 1, -1, 2, 3)):
    """Yield open and cyclic matrices, some with changed ends, and their periods."""
    rng = Random(1)
    for index in range(count):
        k, offsets = rng.randint(1, 2), range(-rng.randint(0, widest), rng.randint(1, widest) + 1)
        lines = {d: [rng.choice(values) for _ in range(k)] for d in offsets}
        T = BandedKToeplitz(12, lines, cyclic=index % 3 == 2)
        places = rng.sample([(0, 0), (0, 1), (2, 1), (-1, -1), (-1, -2)], rng.randint(0, 2))
        yield T.with_entries({place: rng.choice(values) for place in places}), k


def is_cyclic(S):
    return " of cyclic " in repr(S)


def sizes(S, stop):
    return range(S.period(), stop, S.period()) if is_cyclic(S) else range(stop)


def cofactor(M, i, j):
    n = M.nrows()
    if not -n <= min(i, j) <= max(i, j) < n:
        return 0
    return (-1) ** (i % n + j % n) * M.delete_rows([j % n]).delete_columns([i % n]).det()


def test_entries_of_the_adjugate_and_their_recurrence():
    rng = Random(2)
    for T, k in families(45):
        i, j = rng.randint(-3, 2), rng.randint(-3, 2)
        S = T.adjugate_sequence(i, j)
        assert S.matrix(12) == T and loads(dumps(S)) == S != T.det_sequence()
        truth = {n: cofactor(S.matrix(n).matrix(), i, j) for n in sizes(S, 13)}
        assert S[:13] == list(truth.values())
        far = [S[n] for n in sizes(S, 60)]
        assert S[:60] == far
        top, bottom = S.generating_pair()
        series = top * bottom.inverse_series_trunc(60)
        assert [series[n] for n in sizes(S, 60)] == far
        c, n = S.linear_recurrence(), S.valid_from() + 20 * k
        assert S[n] == sum(x * S[n - (m + 1) * k] for m, x in enumerate(c))


def test_closed_forms_of_bands_and_cofactors():
    needs("sage.symbolic.ring")
    for index, (T, k) in enumerate(families(18, values=(0, 1, 1, -1, 2))):
        S = T.adjugate_sequence(0, index % 4 - 2) if index % 2 else T.det_sequence()
        r = 0 if is_cyclic(S) else index % k
        formula = loads(dumps(S.closed_form(r)))
        first = max(-((r - S.valid_from()) // k), 0)
        for m in (first, first + 1, first + 7):
            truth = S[m * k + r]
            assert abs(formula.subs(m=m).n(200) - truth) < 1e-30 * (1 + abs(truth))


def test_closed_forms_with_repeated_roots_parameters_and_floats():
    SR = needs("sage.symbolic.ring").SR
    n, a = SR.var("n a")
    beam = BandedKToeplitz(9, {0: 6, 1: -4, -1: -4, 2: 1, -2: 1})
    for T in (beam, beam.change_ring(RDF)):
        formula = T.det_sequence().closed_form(0, "n")
        assert (formula - (n + 1) * (n + 2) ** 2 * (n + 3) / 12).expand().is_trivial_zero()
    one = matrix.identity(2)
    prism = BandedKToeplitz.from_blocks(9, matrix([[3, -1], [-1, 3]]), -one, -one, cyclic=True)
    trees = prism.adjugate_sequence(0, 0).closed_form()
    assert "sqrt(3)" in str(trees) and trees.subs(m=5).expand() == 1805
    for x in (a, QQ["a"].gen()):
        S = BandedKToeplitz(9, {0: x, 2: 1, -2: 1}).det_sequence()
        truth = S.matrix(7).matrix().subs(a=3).det()
        assert abs(CDF(S.closed_form().subs(m=7, a=3)) - CDF(truth)) < 1e-9
        with pytest.raises(NotImplementedError, match="linear_recurrence"):
            BandedKToeplitz(9, {0: x, 1: 1, -2: 1}).det_sequence().closed_form()
    S = BandedKToeplitz(9, {-2: 0.1, -1: 2, 0: 7, 1: 0.3, 2: 1}).det_sequence()
    assert abs(S.closed_form().subs(m=9).n() / S[9] - 1) < 1e-14  # This must not start a proof.
    S = TridiagonalKToeplitz(9, 2 * a.cos(), 1).cyclic().adjugate_sequence(0, 1)
    assert abs(CDF((S.closed_form().subs(m=7) - S[7]).subs(a=1))) < 1e-12
    with pytest.raises(ValueError, match="one variable"):
        DeterminantSequence(2, -1).closed_form(var="m,k")


def test_no_call_is_missing_from_any_sequence():
    needs("sage.symbolic.ring")
    given = {"matrix": (5,), "sizes": (1,), "change_ring": (QQ,)}
    names = {x for x in dir(DeterminantSequence) if x[0] != "_"} - set(dir(ZZ.one()))
    narrow, wide = TridiagonalKToeplitz(9, 2, -1), BandedKToeplitz(9, {0: 1, 2: 1, -2: 1})
    refused = set()
    for S in (wide.det_sequence(), wide.adjugate_sequence(0, -1), narrow.adjugate_sequence(0, -1)):
        assert "ldots" in latex(S) and repr(S).endswith("...")
        for name in {*names, "change_ring"}:
            try:
                getattr(S, name)(*given.get(name, ()))
            except (NotImplementedError, ValueError) as error:
                assert "S.matrix(n)" in str(error) or "linear_recurrence()" in str(error)
                refused.add(name)
    formulas = {f"{x}_formulas" for x in ("eigenvalue", "eigenvector", "inverse")}
    assert refused == {"recurrence", "eventual_period", *formulas}
    assert narrow.adjugate_sequence(0, 0).recurrence() == (2, 1)
    assert narrow.adjugate_sequence(0, -1).recurrence() == (1, 0)


@pytest.mark.parametrize("ring", [GF(5), Zmod(4)], ids=str)
def test_the_sizes_of_a_value(ring):
    for index, (T, _) in enumerate(families(6, 1)):
        T = T.change_ring(ring)
        S = T.adjugate_sequence(0, -1) if index % 2 else T.det_sequence()
        for x in (1, 2):
            expected = [n for n, y in zip(sizes(S, 90), S[:90], strict=True) if y == x]
            assert list(takewhile(lambda n: n < 90, S.sizes(x))) == expected


def test_the_sizes_of_a_number():
    S = DeterminantSequence(1, 1, 2)
    assert list(S.sizes(-1)) == [2, 4, 12] == list(S.change_ring(RDF).sizes(-1.0))
    assert S.sizes(0) == S.zeros() and not S.sizes(QQ((1, 2)))
    assert loads(dumps(S.sizes(1))) == S.sizes(1)
    with pytest.raises(TypeError):
        S.sizes("one")


def test_a_sequence_finds_its_own_terms():
    for ring in (GF(10007), GF(2**127 - 1), ZZ):
        S = BandedKToeplitz(30, FIVE, base_ring=ring).det_sequence()
        assert S[600] in S
    S = BandedKToeplitz(30, FIVE, base_ring=GF(10007)).det_sequence()
    assert S[10**18] in S
    S = S.change_ring(ZZ).change_ring(GF(2**61 - 1))
    with pytest.raises((SizeLimitError, NotImplementedError), match="tests one size"):
        assert S[10**18] in S


def test_corners_add_at_small_sizes():
    def twisted(n):
        def entry(i, j):
            return sum(
                x * (-1) ** ((i + d) // n % 2) for d, x in FIVE.items() if not (i + d - j) % n
            )

        return matrix(n, n, entry).det()

    assert BandedKToeplitz(8, FIVE).cyclic(-1).det_sequence()[1:9] == list(
        map(twisted, range(1, 9))
    )


def test_joined_matrices_refuse_what_continues_one_pattern():
    T = TridiagonalKToeplitz.join([TridiagonalKToeplitz(5, 2, -1), TridiagonalKToeplitz(5, 3, 1)])
    for call in (T.det_sequence, T.hill_discriminant, lambda: T.adjugate_sequence(0, 0)):
        with pytest.raises(ValueError, match="principal_block"):
            call()
