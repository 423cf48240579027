"""Invertibility modulo a prime, against exact determinants."""

import numpy as np
import pytest
from session import CDF, GF, RDF, matrix

from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz, tuning
from sage_ktoeplitz.numeric import rounded
from sage_ktoeplitz.numeric.arrays import in_doubles
from sage_ktoeplitz.numeric.systems import invertibility

#: Another prime, in which -1 is a square, stands for the Gaussian integers.
FIELD = GF(1000033)


@pytest.mark.parametrize("offsets", [[0], [-1, 0], [-1, 0, 1], [-1, 0, 1, 2], [-3, 0, 2]])
@pytest.mark.parametrize("cyclic", [False, True])
@pytest.mark.parametrize("ring", [RDF, CDF])
def test_small_integers_are_often_singular(offsets, cyclic, ring, monkeypatch):
    monkeypatch.setattr(tuning, "CACHED_ROWS", 16)
    rng, seen, root = np.random.default_rng(0), set(), FIELD(-1).sqrt()
    for n in 3 * [*range(1, 20)]:
        entries = rng.choice([-1, 0, 1, 1, 2, 3] + [1j, -1j] * (ring is CDF), (len(offsets), n))
        scale = 2.0 ** rng.choice([-1073, -1023, -1, 0, 1019])
        lines = dict(zip(offsets, entries * scale, strict=True))
        A = BandedKToeplitz(n, lines, cyclic=cyclic, base_ring=ring)
        M = A.numpy()
        real, imaginary = (
            matrix(FIELD, (x / scale).astype(int).tolist()) for x in (M.real, M.imag)
        )
        seen.add(invertible := bool((real + root * imaginary).det()))
        assert invertibility.is_invertible(in_doubles(A._layout)) == invertible
    assert seen == {False, True}


def test_a_determinant_that_the_prime_divides():
    A = TridiagonalKToeplitz(2, [2.0**31, 1.0], 19.0, 1.0)
    assert not invertibility.is_invertible(in_doubles(A._layout))
    assert A.is_invertible()


def test_an_ill_conditioned_band_needs_no_balls(monkeypatch):
    monkeypatch.setattr(rounded, "solve", None)
    n = 20000
    diagonal = 6 + 1e-14 * np.random.default_rng(0).random(n)
    A = BandedKToeplitz(n, {0: diagonal, 1: -4.0, -1: -4.0, 2: 1.0, -2: 1.0})
    x = A.solve_right(np.ones(n)).numpy()
    assert abs(A @ x - 1).max() < 1e-14 * abs(x).max()
