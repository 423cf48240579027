"""Zeros, units, membership and periods, against the values themselves."""

from itertools import islice, takewhile
from random import Random

import pytest
from families import random_family, sizes
from helpers import build, zoo
from session import (
    GF,
    QQ,
    RDF,
    ZZ,
    CyclotomicField,
    DeterminantSequence,
    NumberField,
    QuadraticField,
    Zmod,
    dumps,
    fibonacci,
    latex,
    loads,
    oo,
)

from sage_ktoeplitz import tuning
from sage_ktoeplitz.exact.sequences import solutions
from sage_ktoeplitz.matrices.sequences.sizes import SizeSet


def below(found, stop):
    return list(takewhile(lambda n: n < stop, found))


def check_sets(S, values):
    stop = max(values) + 1
    for found, test in ((S.zeros(), lambda x: x == 0), (S.units(), lambda x: x.is_unit())):
        expected = [n for n, x in values.items() if test(x)]
        assert below(found, stop) == expected == [n for n in range(-3, stop) if n in found]
        assert loads(dumps(found)) == found


FINITE = [GF(2), GF(7), GF(4, "g"), Zmod(8), Zmod(12), Zmod(27), Zmod(1), GF(13)]


@pytest.mark.parametrize("ring", FINITE, ids=str)
@pytest.mark.parametrize("by_algebra", [False, True])
def test_finite_rings_against_whole_periods(ring, by_algebra, monkeypatch):
    if by_algebra and ring.order() > 1:
        monkeypatch.setattr(tuning, "SHORT_PERIOD", 0)
    rng = Random(5)
    for index in range(9):
        cyclic = index % 3 == 2
        S, k, _ = random_family(rng, ring, list(ring), cyclic)
        start, period = S.eventual_period()
        stop, step = start + 2 * period + 10 * k, k if cyclic else 1
        D = dict(zip(sizes(k, cyclic, stop), S[:stop], strict=True))

        def repeats(first, shift, D=D, stop=stop, step=step):
            return all(D[n] == D[n + shift] for n in range(first, stop - shift, step))

        assert repeats(start, period)
        assert start == min(D) or not repeats(start - step, period)
        assert not any(repeats(start, period // p) for p in ZZ(period // step).prime_divisors())
        check_sets(S, D)
        assert {x for x in ring if x in S} == set(D.values())


@zoo(lambda entry: entry.exact)
def test_every_ring_decides_or_says_what_it_lacks(entry):
    ring, _ = build(entry)
    S = DeterminantSequence(ring.one(), ring.one())
    try:
        found = S.zeros()
    except NotImplementedError as error:
        assert "needs a finite ring" in str(error)
    else:
        assert below(found, 9) == [n for n in range(9) if S[n] == ring.zero()]
        assert ring.one() in S and 1 in S.units()


@pytest.mark.parametrize(
    "ring", [GF(10**9 + 7), GF(2**61 - 1), Zmod(10**18), GF(2**20, "g")], ids=str
)
def test_a_planted_solution_in_a_large_finite_ring(ring):
    a, n = ring.gen() + 2 if ring.order() == 2**20 else ring(3), 10**15 + 5
    plain = DeterminantSequence(a, 1)
    assert plain[n] in plain
    n = next(m for m in range(n, n + 9) if plain[m - 1].is_unit())
    S = DeterminantSequence(a, 1, entries={(0, 0): plain[n - 2] / plain[n - 1]})
    assert n in S.zeros() and n not in S.units() and n + 1 not in S.zeros()
    assert all(S[m] == 0 for m in islice(S.zeros(), 5))
    start, period = S.eventual_period()
    assert start == 0 and S[period : period + 2] == S[:2]
    cyclic = DeterminantSequence(a, 1, cyclic=True)
    assert cyclic[n] in cyclic and all(cyclic[m] == 0 for m in islice(cyclic.zeros(), 5))


def test_repeated_roots_and_missing_values_modulo_a_large_prime():
    p = 2**61 - 1
    S = DeterminantSequence(2, -1, base_ring=GF(p), entries={(0, 0): 6})
    assert next(iter(S.zeros())) == -1 / GF(p)(5) and 12345 in S
    field = GF(10007)
    for S in (DeterminantSequence(field(5), 1), DeterminantSequence(field(5), 1, cyclic=True)):
        values = set(S[: S.eventual_period()[1] + 2])
        assert all((x in S) == (x in values) for x in map(field, range(40)))


CUBIC = NumberField(2 * QQ["x"].gen() ** 3 - 3, "c")
CHARACTERISTIC_ZERO = [
    (ZZ, [0, 1, 1, -1, 2, -2, 3], 36),
    (QQ, [0, 1, -1, 2, QQ((1, 2)), QQ((-2, 3))], 18),
    (QuadraticField(-1, "i"), [1, -1, [0, 1], [1, 1], [2, 1]], 9),
    (CUBIC, [1, -1, [0, 1, 0], [1, 1, 0]], 6),
    (QuadraticField(-3, "s").maximal_order(), [1, -1, 2], 3),
    (QuadraticField(2, "s").maximal_order(), [1, -1, 2], 3),
]


@pytest.mark.parametrize(("ring", "pool", "count"), CHARACTERISTIC_ZERO, ids=lambda x: str(x)[:20])
def test_characteristic_zero_against_the_first_values(ring, pool, count):
    rng, is_order = Random(6), ring is not ZZ and not ring.is_field()
    for index in range(count):
        cyclic = index % 3 == 2 and not is_order
        S, k, _ = random_family(rng, ring, pool + [ring.gens()[-1]] * is_order, cyclic)
        D = dict(zip(sizes(k, cyclic, 100), S[:100], strict=True))
        check_sets(S, D)
        assert S[60] in S
        assert (ring(5) in S) == (5 in D.values())


def test_isolated_zeros_far_out():
    for a, b, c in [(1, 1, 2), (3, 1, 1), (QQ((6, 5)), 1, 1), (CyclotomicField(5).gen(), 1, 3)]:
        plain = DeterminantSequence(a, b, c)
        first = b * c * plain[1498] / plain[1499]
        assert list(DeterminantSequence(a, b, c, entries={(0, 0): first}).zeros()) == [1500]
        assert plain[2000] in plain and plain[2000] + 1 not in plain
    S = DeterminantSequence(2, -1, entries={(0, 0): 1 - QQ((1, 10**40))})
    assert list(S.zeros()) == [10**40] and -7 in S and QQ((1, 10**41)) not in S


def test_two_largest_roots_get_a_bound_as_large_as_matveevs():
    """No example has a solution that far out, so the bound itself is compared."""
    field = QuadraticField(-7, "s")
    root, one = (1 + field.gen()) / 2, field["m"].one()
    terms = {root: one, root.conjugate(): one, field.one(): one}
    assert solutions.zeros_bound(terms) > 3 * 30**6 * 3**5.5


@pytest.mark.parametrize("zero", [2, 17, 719, 720, 721, 5000])
def test_a_zero_on_either_side_of_the_first_modulus_of_the_sieve(zero):
    """The determinants are ``x 2^n + y``, with ``x + y = 1``."""
    x = QQ((1, 1 - 2**zero))
    S = DeterminantSequence(3, 1, 2, entries={(0, 0): 1 + x})
    assert list(S.zeros()) == [zero] and not S[zero]


def test_a_short_period_is_read_where_the_modulus_cannot_be_factored():
    modulus = (2**607 - 1) * (2**521 - 1)
    assert (
        DeterminantSequence(1, 1, base_ring=Zmod(modulus)).zeros()
        == DeterminantSequence(1, 1).zeros()
    )


def test_classical_equations():
    ramanujan_nagell = DeterminantSequence(1, 1, 2)
    assert list(ramanujan_nagell.units()) == [0, 1, 2, 4, 12]
    fibonaccis = DeterminantSequence(1, 1, -1)
    assert fibonacci(5000) in fibonaccis and -1 not in fibonaccis and not fibonaccis.zeros()
    assert QQ((1, 2)) not in fibonaccis and "1" not in fibonaccis
    all_of_one_size = DeterminantSequence(1, 2, cyclic=True)
    assert all_of_one_size[70] in all_of_one_size and 7 not in all_of_one_size
    i = QuadraticField(-1, "i").gen()
    assert not DeterminantSequence(1, 2 + i, 2 - i, cyclic=True).zeros()
    assert DeterminantSequence(1, 1, -1, base_ring=Zmod(10**6)).eventual_period() == (0, 1500000)
    assert DeterminantSequence(2, 0, base_ring=Zmod(2**90)).eventual_period() == (90, 1)
    assert DeterminantSequence([1, 1], 1, base_ring=GF(2)).eventual_period() == (0, 3)


def test_sets_print_compare_and_refuse_a_list():
    odd = DeterminantSequence(0, [1, 2]).zeros()
    assert repr(odd) == "{n >= 0 : n = 1 mod 2}" and r"\bmod 2" in latex(odd)
    assert odd == SizeSet(0, 1, [(0, 2)], True, []) != SizeSet(0, 1, [(0, 4)], True, [])
    assert odd.cardinality() == oo and 1.5 not in odd and "1" not in odd
    with pytest.raises(OverflowError, match="no end"):
        list(odd)
    mixed = SizeSet(0, 1, [(1, 4), (0, 6)], False, [1, 2])
    assert repr(mixed) == "{2} union {n >= 0 : (n = 1 mod 4 or n = 0 mod 6) and n != 1}"
    covering = SizeSet(0, 1, [(0, 2), (0, 3), (1, 4), (5, 6), (7, 12)], True, [3])
    assert list(covering) == [3]


@pytest.mark.parametrize("ring", [RDF, QQ["x"]], ids=str)
def test_other_rings_say_what_they_lack(ring):
    S = DeterminantSequence(1, 1, base_ring=ring)
    exact_values = (S.zeros, S.units) if ring is not RDF else ()
    for call in (*exact_values, lambda: 1 in S, S.eventual_period):
        with pytest.raises(NotImplementedError, match="needs a finite ring"):
            call()
    assert 2 in S.change_ring(QQ).zeros()


def test_what_is_too_long_is_refused():
    S = DeterminantSequence(
        7, 2, 3, base_ring=GF(10**9 + 7), cyclic=True, entries={(0, 0): 1, (0, -1): 9}
    )
    with pytest.raises(OverflowError, match="tests one size"):
        S.zeros()
