"""One eigenvector in an exact ring, whole or one entry at a time."""

from random import Random

import pytest
from helpers import (
    all_same,
    build,
    laplace,
    random_shapes,
    shifted,
    times,
    zoo,
)
from session import (
    GF,
    QQ,
    ZZ,
    BandedKToeplitz,
    QuadraticField,
    TridiagonalKToeplitz,
    Zmod,
    ZpCA,
    matrix,
)

from sage_ktoeplitz.rings.principal import annihilator

T = TridiagonalKToeplitz
HUGE = 10**18
LAZY = "QQ[[t]] lazy"


@pytest.mark.parametrize(
    ("ring", "rows", "value"),
    [
        (ZZ, [[1, 1, 0], [0, 0, 0], [0, 1, 1]], 0),
        (Zmod(6), [[0, 2], [2, 0]], 0),
        (Zmod(4), [[0, 2, 0], [2, 0, 2], [0, 2, 0]], 0),
        (QQ, [[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]], 1),
    ],
)
def test_where_both_of_the_papers_vectors_vanish(ring, rows, value):
    T = TridiagonalKToeplitz.from_matrix(matrix(ring, rows))
    v = T.eigenvector(value)
    assert v != 0 and matrix(ring, rows) * v == value * v
    for algorithm in ("forward", "backward"):
        with pytest.raises(ValueError, match="vector is zero"):
            T.eigenvector(value, algorithm=algorithm)


def test_one_block_does_not_suffice_with_zero_divisors():
    M = matrix(Zmod(6), [[0, 2, 0], [2, 0, 0], [0, 1, 1]])
    v = TridiagonalKToeplitz.from_matrix(M).eigenvector(0)
    assert v != 0 and M * v == 0


def test_an_entry_of_a_double_eigenvector_of_a_huge_cycle():
    for ring in (ZZ, GF(7)):
        A = T(4 * HUGE, 0, 1, cyclic=True, base_ring=ring)
        v = [A.eigenvector_entry(0, i) for i in (-2, -1, 0, 1, HUGE, HUGE + 2)]
        assert v[0] + v[2] == v[1] + v[3] == v[4] + v[5] == 0 and any(v[:2])


exact = zoo(lambda entry: entry.exact)


@exact
def test_eigenvectors(entry):
    ring, samples = build(entry)
    zeros = [samples[0]] * 2 + samples
    found = 0
    for T, rows in random_shapes(Random(5), ring, zeros, 30, 5):
        for value in samples[:3]:
            try:
                expected = bool(annihilator(laplace(shifted(rows, value), ring)))
                assert T.is_eigenvalue(value) == expected
                v = T.eigenvector(value) if expected else None
            except NotImplementedError:
                if entry.name != LAZY:  # There a zero cannot always be recognised.
                    raise
                continue
            if v is None:
                with pytest.raises(ValueError, match="not an eigenvalue"):
                    T.eigenvector(value)
                continue
            found += 1
            assert not all_same(v, [ring.zero()] * len(v))
            assert all_same(times(rows, v, ring), [value * x for x in v])
            assert all_same(v, [T.eigenvector_entry(value, i) for i in range(len(v))])
    assert found or entry.name == "Zmod(1)"


def test_a_p_adic_band_whose_determinant_has_no_known_digit():
    T = BandedKToeplitz(7, {0: 3, 2: 3, -1: 3}, base_ring=ZpCA(3, 4))
    assert T.is_eigenvalue(0) and (v := T.eigenvector(0)) and not T * v


def test_the_recurrence_gives_the_forward_vector():
    r = QuadraticField(5, "r").gen()
    T = TridiagonalKToeplitz.join(
        [TridiagonalKToeplitz(4, [r, 2], [1, r], 3)] * 2 + [TridiagonalKToeplitz(1, r, 1)]
    )
    v = T.eigenvector(r)
    assert v and T * v == r * v and v == T.eigenvector(r, algorithm="forward")
    assert list(v) == [T.eigenvector_entry(r, i) for i in range(9)]
    with pytest.raises(ValueError, match="not an eigenvalue"):
        T.eigenvector(r + 1)
