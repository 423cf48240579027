"""Layouts at any bandwidth, against matrices written out from the definition."""

import operator
from random import Random

import pytest
from session import ZZ, matrix, vector

from sage_ktoeplitz.formulas.powering import Powering
from sage_ktoeplitz.layout import entrywise
from sage_ktoeplitz.layout.entrywise import fingerprint
from sage_ktoeplitz.layout.layout import Layout
from sage_ktoeplitz.layout.pattern import closed
from sage_ktoeplitz.layout.reshaping import principal_block, with_entries

SCALARS = Powering(ZZ(0), ZZ(1))


def written(layout):
    n = layout.n
    M = matrix(ZZ, n, n, {(i, j): x for i, row in enumerate(layout.rows()) for j, x in row.items()})
    assert M == matrix(ZZ, n, n, [layout.entry(i, j) for i in range(n) for j in range(n)])
    return M


def random_layout(rng, n):
    lower, upper, k = rng.randint(0, 3), rng.randint(0, 3), rng.randint(1, 4)
    parts = [tuple(ZZ(rng.randint(-3, 3)) for _ in range(k)) for _ in range(lower + upper + 1)]
    layout, cyclic, M = Layout(n, parts, SCALARS, lower=lower), rng.random() < 0.4, matrix(ZZ, n, n)
    for d in range(-lower, upper + 1):
        for t in range(n if cyclic else n - abs(d)):
            turns = (t + abs(d)) // n
            M[(t + max(-d, 0)) % n, (t + max(d, 0)) % n] += parts[d][t % k] * (2, 3)[d < 0] ** turns
    layout = closed(layout, (ZZ(2), ZZ(3))) if cyclic else layout
    places = [(i, j) for i in range(n) for j in range(n) if layout.locate(i, j)]
    entries = {
        place: ZZ(rng.randint(-9, 9)) for place in rng.sample(places, min(n, rng.randint(0, 3)))
    }
    for place, x in entries.items():
        M[place] = x
    return with_entries(layout, entries), M


@pytest.mark.parametrize("n", range(11))
def test_readings_and_related_layouts(n):
    rng = Random(n)
    for _ in range(60):
        (A, M), (B, N) = random_layout(rng, n), random_layout(rng, n)
        v, (start, stop) = [ZZ(i * i - 3) for i in range(n)], sorted(rng.choices(range(n + 1), k=2))
        assert written(A) == written(A.pruned()) == M
        assert written(A.transposed()) == M.T and written(A.reversed()) == M[::-1, ::-1]
        assert written(principal_block(A, start, stop)).list() == M[start:stop, start:stop].list()
        assert entrywise.trace(A) == M.trace()
        assert entrywise.times_vector(A, v) == list(M * vector(ZZ, v))
        total = entrywise.combine(A, B, operator.add)
        assert written(total) == M + N and written(total.reversed()) == (M + N)[::-1, ::-1]
        back = entrywise.combine(total, B, operator.sub)
        assert all(x == y for x, y in entrywise.entry_pairs(A, back))
        assert all(x == y for x, y in entrywise.entry_pairs(A, B)) == (M == N)
        assert fingerprint(back) == fingerprint(A)
        assert (fingerprint(A) == fingerprint(B)) == (M.apply_map(hash) == N.apply_map(hash))


def test_exactly_the_changed_entries_are_remembered():
    plain = Layout(6, [(ZZ(1), ZZ(2))] * 3, SCALARS)
    assert with_entries(plain, {(2, 2): 1, (3, 2): 7}).changed_entries() == {(2, 2): 1, (3, 2): 7}
    assert closed(plain).changed_entries() == {}
    assert with_entries(plain, {(0, 5): 4}).changed_entries() == {(0, 5): 4, (5, 0): 0}
