"""Whether an element is a unit, and its inverse, where Sage's own answers cannot be trusted."""

from random import Random

import pytest
from helpers import build, needs, random_matrix, same, times, zoo
from session import (
    GF,
    BandedKToeplitz,
    LaurentSeriesRing,
    QuadraticField,
    TridiagonalKToeplitz,
    Zmod,
)

from sage_ktoeplitz.rings.principal import annihilator
from sage_ktoeplitz.rings.units import unit_inverse

T = TridiagonalKToeplitz


def test_a_laurent_series_may_be_a_unit_without_starting_with_one():
    t = LaurentSeriesRing(Zmod(4), "t").gen()
    with pytest.raises(NotImplementedError, match="units"):
        T(1, t + 2, 0).is_invertible()


@pytest.mark.parametrize(("square", "modulus"), [(-1, 4), (-1, 3), (-5, 2), (2, 2)])
def test_residue_rings_of_number_fields(square, modulus):
    field = QuadraticField(square, "s")
    ring = field.ring_of_integers().quotient(field.ideal(modulus), "b")
    everything = [ring(x + y * field.gen()) for x in range(modulus) for y in range(modulus)]
    pairs = [(x, y) for x in everything for y in everything]
    seeds = range(6 if modulus == 2 else 2)
    for A, rows in (random_matrix(Random(seed), ring, everything, 2) for seed in seeds):
        kernel = [v for v in pairs if all(x == 0 for x in times(rows, v, ring))]
        assert A.is_invertible() == (len(kernel) == 1) == (not A.is_eigenvalue(0))
        assert (ring.zero() in list(A.eigenvalues(extend=False))) == (len(kernel) > 1)
        if square != -5:
            right = times(rows, pairs[-3], ring)
            assert times(rows, A.solve_right(right), ring) == right
            span = [[ring.zero()] * 2]
            for g in A.eigenspace_generators(0):
                span = [[x + c * g[0], y + c * g[1]] for x, y in span for c in everything]
            assert all(list(v) in span for v in kernel) and all(tuple(v) in kernel for v in span)


exact = zoo(lambda entry: entry.exact)


@exact
def test_units_and_annihilators(entry):
    ring, samples = build(entry)
    for x, kind in zip(samples, entry.kinds, strict=True):
        inverse, killers = unit_inverse(x), annihilator(x)
        assert (inverse is not None) == (kind == "u")
        assert bool(killers) == (kind in "0nz")
        if inverse is not None:
            assert inverse.parent() is ring
            assert same(inverse * x, ring.one())
        assert all(same(z * x, ring.zero()) and not same(z, ring.zero()) for z in killers)


def test_an_inverse_of_sages_is_checked():
    needs("sage.combinat.root_system.weyl_group")
    characters = needs("sage.combinat.root_system.weyl_characters").WeylCharacterRing("A1")
    with pytest.raises(NotImplementedError, match="cannot decide"):
        unit_inverse(2 * characters.one())


@pytest.mark.parametrize("base", [GF(1000003), Zmod(2**64)], ids=str)
def test_units_among_long_jets(base):
    e = base["t"].quotient(base["t"].gen() ** 300).gen()
    assert unit_inverse(3 + e + e**7) * (3 + e + e**7) == 1 and unit_inverse(e + e**2) is None
    A = BandedKToeplitz(7, {-2: 1 + e, -1: 2, 0: 3 + e, 1: 1, 2: 3 + e})
    assert A.det() == -A.matrix().dense_matrix()._charpoly_df("x")[0]


def test_units_modulo_a_long_polynomial():
    t = GF(7)["t"].gen()
    x = t.parent().quotient(t**300 - 1).gen()
    assert unit_inverse(3 * x**5) == 5 * x**295 and unit_inverse(x**3 - 1) is None


def test_a_finite_field_as_an_extension():
    needs("sage.rings.ring_extension")
    field = GF(25, "g")
    above = field.over(GF(5))
    found = T(3, above(field.gen()), 1).eigenvalues(extend=False)
    assert len(found) == 3
    assert all(above(x) in found for x in T(3, field.gen(), 1).eigenvalues(extend=False))
