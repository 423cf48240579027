"""Long chains modulo a word, against their rows written out and the three-term loop."""

from random import Random

import numpy as np
import pytest
from session import ZZ, TridiagonalKToeplitz, Zmod, dumps, loads, vector

from sage_ktoeplitz import tuning

MODULI = [2, 60, 1000003, 2999999929, 2**32 - 5, 2**61 - 1, 3 * 2**60 - 1, 2**63 - 25, 2**64]
#: Just past where a product fits a word, and well past where two remainders do.
MODULI += [3_040_000_003, 7 * 2**60 - 1]


def sample(modulus, seed):
    """Return a matrix, and its entries by position as Python's integers."""
    rng = Random(seed)
    n, k = rng.randint(600, 700), rng.choice([1, 3, 600])

    def draw():
        return rng.choice([modulus - 1, rng.randrange(modulus), rng.randrange(modulus)])

    a, b, c = ([draw() for _ in range(k)] for _ in range(3))
    b, c = ([x if ZZ(x).gcd(modulus) == 1 else 1 for x in part] for part in (b, c))
    entries = {(i, i): a[i % k] for i in range(n)}
    for i in range(n - 1):
        entries[i, i + 1], entries[i + 1, i] = b[i % k], c[i % k]
    places = [(0, 0), (7, 8), (n - 1, n - 2), (0, n - 1), (n - 1, 0)][: (0, 3, 5)[seed % 3]]
    changes = {place: draw() for place in places}
    T = TridiagonalKToeplitz(n, a, b, c, base_ring=Zmod(modulus))
    return T.with_entries(changes) if changes else T, entries | changes


def product(entries, x, modulus):
    result = [0] * len(x)
    for (i, j), y in entries.items():
        result[i] = (result[i] + y * int(x[j])) % modulus
    return result


@pytest.mark.parametrize("modulus", MODULI)
@pytest.mark.parametrize("kind", range(3), ids=["plain", "changed", "cyclic"])
def test_solves_products_and_minors(modulus, kind):
    cases = (sample(modulus, seed) for seed in range(kind, 300, 3))
    T, entries = next(case for case in cases if case[0].det().is_unit())
    n, rng = T.nrows(), Random(1)
    v = vector(T.base_ring(), [rng.randrange(modulus) for _ in range(n)])
    assert (T * v).parent() is v.parent() and list(T * v) == product(entries, v, modulus)
    assert product(entries, T.solve_right(v), modulus) == list(v)
    diagonal = T.inverse_diagonal()
    for j in (0, 1, 301, n - 1):
        column = T.inverse_column(j)
        assert product(entries, column, modulus) == [int(i == j) for i in range(n)]
        assert diagonal[j] == column[j] and diagonal[j].parent() is T.base_ring()
    minors = [1, entries[0, 0]]
    for i in range(1, n - 1):
        coupling = entries[i - 1, i] * entries[i, i - 1]
        minors.append((entries[i, i] * minors[-1] - coupling * minors[-2]) % modulus)
    assert T.leading_minors()[:-1] == minors


def test_a_singular_matrix_goes_to_elimination():
    T = TridiagonalKToeplitz(700, 2, -1, base_ring=Zmod(701))
    v = vector(Zmod(701), [1, *[0] * 698, 1])
    assert T.matrix(sparse=True) * T.solve_right(v) == v
    with pytest.raises(ZeroDivisionError):
        T.inverse_column(0)


@pytest.mark.parametrize("modulus", [60, 1000003, 2**61 - 1])
def test_an_eigenvector_is_the_papers(modulus):
    T = TridiagonalKToeplitz(701, 5, [7, 11, 13], [2, 3, 17], base_ring=Zmod(modulus))
    v = T.eigenvector(5)
    assert v and T.matrix(sparse=True) * v == 5 * v and v == T.eigenvector(5, algorithm="forward")


def test_integers_on_the_right():
    T, entries = sample(1000003, 2)
    right = [(-7) ** (i % 20) for i in range(T.nrows())]
    for given in (right, np.array(right), [ZZ(x) + 1000003**9 for x in right]):
        assert product(entries, T.solve_right(given), 1000003) == [x % 1000003 for x in right]


@pytest.mark.parametrize(
    "modulus", [3, 60, 1000003, 3 * 10**9 - 1, 2**40 + 1, 2**61 - 1, 2**63 - 1]
)
def test_determinants_of_arrays(modulus, monkeypatch):
    ring, n = Zmod(modulus), 701
    parts = np.random.default_rng(0).integers(-(2**62), 2**62, (3, n))
    parts[:, ::3] = modulus - 1

    def values(*lines):
        T = TridiagonalKToeplitz(n, *lines, base_ring=ring)
        others = T.with_entries({(9, 9): 4, (0, -1): 2}), TridiagonalKToeplitz.join([T, T])
        entries = T.adjugate_entry(3, 690), T.principal_minor(1, n), T.trailing_minors()[1]
        return T.det(), *entries, *(x.det() for x in others), loads(dumps(T)).det(), (T + T).det()

    found = values(*parts), values(*parts.tolist())
    monkeypatch.setattr(tuning, "ARRAY_LENGTH", 10**9)
    assert found[0] == found[1] == values(*parts.tolist())
