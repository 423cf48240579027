"""Bands whose entries hold variables, where Sage's fractions would swell without end."""

import pytest
from bands import band, expanded, replaced_row, written_out
from session import QQ, SR

from sage_ktoeplitz.exact.rank import band_nullity as nullity

RINGS = [QQ["y, z"], QQ["y"]["z"], QQ["y, z"].fraction_field()]


@pytest.mark.parametrize("ring", [*RINGS, SR], ids=str)
def test_nullity(ring):
    y, z, n = ring("y"), ring("z"), 6 if ring is SR else 10
    diagonals = {-2: [1 - y], -1: [3], 0: [y], 1: [z], 2: [1 - y]}
    # At y = 1, z = 0 the matrix is unit triangular, and so are its leading blocks.
    assert nullity(band(ring, n, diagonals)) == 0
    last_row = {n - 1 + d: {d: ring.zero()} for d in (-2, -1, 0)}
    assert nullity(band(ring, n, diagonals, changes=last_row)) == 1


@pytest.mark.parametrize("ring", RINGS, ids=str)
def test_a_wide_adjugate(ring):
    y, z, n = ring("y"), ring("z"), 9
    diagonals = {d: [d * d + 2 + d * (y if d % 2 else z)] for d in range(-5, 6)}
    rows, B = written_out(ring, n, diagonals), band(ring, n, diagonals)
    cofactor = expanded(replaced_row(rows, ring, 4, 4), ring)
    assert B.adjugate_column(4)[4] == B.adjugate_diagonal()[4] == cofactor
    assert B._is_wide() and B._factored is None
