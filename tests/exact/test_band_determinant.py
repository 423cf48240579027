"""Each way to a banded determinant, against dense integer matrices."""

from random import Random

import pytest
from bands import band, expanded, lifted, random_bands, random_diagonals, replaced_row, written_out
from session import GF, QQ, ZZ, Zmod, vector

from sage_ktoeplitz import BandedKToeplitz, SizeLimitError, size_limit, tuning
from sage_ktoeplitz.evaluation.layouts import over
from sage_ktoeplitz.exact import determinant, relations
from sage_ktoeplitz.exact.rank import band_nullity
from sage_ktoeplitz.exact.relations import ModularPivoting, Pivoting
from sage_ktoeplitz.exact.ring_band import RingBand, by_cayley_hamilton
from sage_ktoeplitz.exact.triangular import Factors
from sage_ktoeplitz.formulas.band import Band, Rows

SMALL = [0, 0, 1, -1, 2, 3, -4, 6]


def cofactors(rng, rows):
    for _ in range(2 if rows else 0):
        i, j = rng.randrange(len(rows)), rng.randrange(len(rows))
        yield (i, j), lifted(replaced_row(rows, ZZ, i, j)).det()


@pytest.mark.parametrize("kind", [Band, RingBand])
@pytest.mark.parametrize("ring", [ZZ, Zmod(12), GF(2), GF(101)], ids=str)
def test_determinant_and_cofactors(ring, kind):
    rng = Random(1)
    for B, rows in random_bands(rng, ring, SMALL, 62, 30, kind=kind):
        assert B.det() == ring(lifted(rows).det())
        for place, value in cofactors(rng, rows):
            assert B.adjugate_entry(*place) == ring(value)


@pytest.mark.parametrize("squares", [False, True])
@pytest.mark.parametrize("ring", [ZZ, Zmod(12)], ids=str)
def test_every_stage_may_be_powered(ring, squares, monkeypatch):
    rng = Random(2)
    for B, rows in random_bands(rng, ring, SMALL, 62, 30):
        B.recurrences.squares = squares
        for place, value in [(None, lifted(rows).det()), *cofactors(rng, rows)]:
            walk = B.walk(cofactor=place)
            walk.stages = [stage._replace(powered=stage.repeats > 1) for stage in walk.stages]
            assert walk.value() == ring(value)


def test_a_path_through_a_source_and_then_a_sink():
    diagonals = {-4: [2, 1], -3: [0, 0], -2: [1, 0], -1: [0, 0], 0: [1, 0], 1: [2, 0]}
    walk = band(ZZ, 47, diagonals, cyclic=True).walk(cofactor=(6, 33))
    walk.stages = [stage._replace(powered=stage.repeats > 1) for stage in walk.stages]
    rows = written_out(ZZ, 47, diagonals, cyclic=True)
    assert walk.value() == lifted(replaced_row(rows, ZZ, 6, 33)).det()


def test_roots_that_the_determinant_does_not_show_may_be_large():
    diagonals = {-2: [0, 5], -1: [0], 0: [1], 1: [0], 2: [7, 0]}
    assert band(ZZ, 10**30, diagonals).det() == 1
    assert band(ZZ, 10**30, {-1: [1, 2], 0: [0, 5], 1: [1, 2], 2: [0]}).det() == 1


def test_permanent():
    for B, rows in random_bands(Random(3), ZZ, SMALL, 60, 9):
        assert B.permanent() == expanded(rows, ZZ, signed=False)


@pytest.mark.parametrize("kind", [Band, RingBand])
@pytest.mark.parametrize("ring", [ZZ, QQ, Zmod(12), GF(5)], ids=str)
@pytest.mark.parametrize("narrow_row", [0, 400])
def test_lists(ring, kind, narrow_row, monkeypatch):
    monkeypatch.setattr(tuning, "SWEEP_ROW_OPERATIONS", narrow_row)
    rng = Random(4)
    for B, rows in random_bands(rng, ring, SMALL, 22, 10, kind=kind):
        A, v = lifted(rows), [rng.choice(SMALL) for _ in rows]
        adjugate = A.adjugate().change_ring(ring)
        assert B.adjugate_diagonal() == adjugate.diagonal()
        assert B.adjugate_times(list(map(ring, v))) == list(adjugate * vector(ring, v))
        assert list(B.adjugate_rows(ring(3))) == [list(3 * row) for row in adjugate]
        if not B.cyclic:
            assert B.leading_minors() == [ring(A[:i, :i].det()) for i in range(B.n + 1)]


@pytest.mark.parametrize("modulus", [2, 12, 101, 2**64, 10**9, 10**6, 0])
def test_relations(modulus, monkeypatch):
    monkeypatch.setattr(tuning, "PLAIN_ROWS", 5)
    rng, ring = Random(modulus), Zmod(modulus) if modulus else QQ
    pivoting = ModularPivoting(modulus) if modulus else Pivoting(QQ)
    for B, rows in random_bands(rng, ZZ, SMALL, 52, 25):
        B = B.map(lambda x: int(x) % modulus, B.powering) if modulus else over(B, QQ)
        if rows and B.lower + B.upper:
            for place, value in [(None, lifted(rows).det()), *cofactors(rng, rows)]:
                assert ring(relations.Doubling(B, pivoting, place).value()) == ring(value)
        if ring.is_field():
            assert relations.nullity(B, pivoting) == B.n - lifted(rows).change_ring(ring).rank()


@pytest.mark.parametrize("squaring", [0, 256])
@pytest.mark.parametrize(("values", "units"), [([1, -1], True), ([1, 2, -3, 5], False)])
def test_companion(values, units, squaring, monkeypatch):
    monkeypatch.setattr(tuning, "COMPANION_SQUARING_EXPONENT", squaring)
    rng = Random(5)
    for B, rows in random_bands(rng, ZZ, values, 82, 40):
        if rows and B.lower + B.upper:
            for place, value in [(None, lifted(rows).det()), *cofactors(rng, rows)]:
                assert determinant.by_companion(B, units, place) == value
    assert determinant.by_companion(band(ZZ, 9, {-2: [0, 1], 0: [1], 2: [1, 0]}), units) is None


def test_residues_and_berkowitz():
    rng = Random(6)
    for B, rows in random_bands(rng, ZZ, [0, 10**9, -(10**9), 3], 26, 12):
        bits = determinant.hadamard_bits(Rows(B))
        for place, value in [(None, lifted(rows).det()), *cofactors(rng, rows)]:
            assert determinant.by_berkowitz(B, place) == value
            if rows and B.lower + B.upper:
                assert determinant.by_residues(B, bits, place) == value
        chi, v = B.recurrences.charpoly(list(B.rows())), list(map(ZZ, range(B.n)))
        assert not rows or by_cayley_hamilton(B, chi, [v]) == [
            list(lifted(rows).adjugate() * vector(v))
        ]


def test_factors_pivot_past_zeros():
    complete = 0
    for B, rows in random_bands(Random(7), GF(3), [0, 1, 2], 120, 14):
        A = lifted(rows).change_ring(GF(3))
        factors = Factors(B.rows(), lambda x: ~x if x else None, B.zero, B.one)
        assert factors.complete == (A.rank() == B.n)
        if factors.complete:
            complete += 1
            assert factors.inverse_diagonal() == A.inverse().diagonal()
            assert A * vector(GF(3), factors.solve([B.one] * B.n)) == vector(GF(3), [1] * B.n)
    assert complete > 20


@pytest.mark.parametrize("modulus", [1000003, 2**31 - 1, 3**30])
def test_the_ways_agree_at_any_size(modulus):
    rng, ring = Random(9), Zmod(modulus)
    for cyclic in (False, True):
        diagonals = random_diagonals(rng, ring, [1, 2, -4, 5, 7], 3, 2, 2)
        B = band(ring, 10**18 + 1, diagonals, cyclic, {10**17: {-1: ring(3)}})
        det, place = B.walk().value(), (10**16, 7 * 10**17)
        assert (
            det == determinant.by_companion(B, True) == determinant.modulo(B, modulus, None).value()
        )
        assert B.walk(cofactor=place).value() == determinant.modulo(B, modulus, place).value()


def test_residues_reach_hadamards_bound():
    x = 2**287 - 1
    B = band(ZZ, 2, {-1: [0], 0: [x, -x], 1: [0]})
    assert determinant.by_residues(B, determinant.hadamard_bits(Rows(B)), None) == -x * x
    B = band(ZZ, 40, {-1: [0], 0: [x], 1: [0]})
    assert determinant.by_residues(B, determinant.hadamard_bits(Rows(B)), None) == x**40


def test_joined_wide_bands_power_each_piece():
    rng, ring = Random(10), GF(101)
    for B, rows in random_bands(rng, ring, [0, 0, 1, 2, 5], 150, 149):
        if B.n > 60 and B.n % 3 == 2 and B.lower + B.upper:
            A = lifted(rows).change_ring(ring)
            walk = B.walk()
            walk.stages = [stage._replace(powered=stage.repeats > 1) for stage in walk.stages]
            assert walk.value() == determinant.modulo(B, 101, None).value() == A.det()
            assert band_nullity(B) == A.nullity()


@pytest.mark.parametrize("ring", [GF(2), GF(9), Zmod(12), Zmod(2**64)], ids=str)
def test_elimination_with_no_period_passes_zeros_and_zero_divisors(ring):
    rng = Random(11)
    for n in (5, 20, 70):
        diagonals = random_diagonals(rng, ZZ, [0, 1, 2, 3, 5, 6, 7], 2, 3, n)
        assert band(ring, n, diagonals).det() == ring(lifted(written_out(ZZ, n, diagonals)).det())


@pytest.mark.parametrize("ring", [GF(5), ZZ, Zmod(4)], ids=str)
def test_adjugates_of_singular_wide_bands(ring):
    for offsets in (range(-4, 5), (-6, -2, 2, 3, 4), range(-6, 8, 2)):
        diagonals = {d: [1] for d in offsets} | {0: [-len(set(offsets) - {0})]}
        B, rows = band(ring, 18, diagonals, cyclic=True), written_out(ZZ, 18, diagonals, True)
        adjugate = lifted(rows).adjugate().change_ring(ring)
        assert list(B.adjugate_rows(B.one)) == list(map(list, adjugate))
        assert B.adjugate_diagonal() == adjugate.diagonal()


def test_sweeps_keep_to_the_planned_states():
    diagonals = {d: [3 + d * d % 5] for d in range(-2, 16)} | {-11: [0]}
    B = band(ZZ, 17, diagonals, changes={0: {-11: ZZ(2)}}, kind=Band)
    rows = written_out(ZZ, 17, diagonals)
    rows[11][0] = 2
    assert B.leading_minors() == [lifted(rows)[:i, :i].det() for i in range(18)]


def test_joined_runs_that_pass_the_limit_only_together_are_refused():
    pieces = [BandedKToeplitz(10**5, {-2: 1, 0: a, 1: 1, 2: 1}) for a in range(7, 15)]
    with size_limit(10**5):
        assert pieces[-1].det()
        with pytest.raises(SizeLimitError):
            BandedKToeplitz.join(pieces).det()


@pytest.mark.parametrize("bits", [0, 2**17])
@pytest.mark.parametrize("period", [2, 70])
def test_wide_integer_bands_by_fractions_and_by_residues(period, bits, monkeypatch):
    monkeypatch.setattr(tuning, "RESIDUE_BITS", bits)
    diagonals = random_diagonals(Random(12), ZZ, [1, -1, 2, 3], 6, 6, period)
    diagonals[6][0] = diagonals[-6][0] = ZZ(0)
    rows = written_out(ZZ, 70, diagonals)
    assert band(ZZ, 70, diagonals).det() == lifted(rows).det()
    assert (
        band(ZZ, 70, diagonals).adjugate_entry(3, 9) == lifted(replaced_row(rows, ZZ, 3, 9)).det()
    )
