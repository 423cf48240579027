"""Results too large to exist are refused, and small answers at huge sizes are found."""

import gc
import subprocess
import sys
from random import Random

import pytest
from session import (
    GF,
    QQ,
    ZZ,
    PolynomialRing,
    TridiagonalKToeplitz,
    Zmod,
    fibonacci,
    infinity,
    size_limit,
    vector,
)

HUGE = 10**18
GROWING = TridiagonalKToeplitz(HUGE, [3, 4, 5], [1, 2, 1], -1)


@pytest.mark.parametrize(
    "call",
    [
        "det", "charpoly", "charpoly_coefficients", "fcp", "matrix", "numpy", "scipy_sparse",
        "diagonal", "adjugate", "inverse", "inverse_diagonal", "leading_minors", "trailing_minors",
        "eigenvalues", "eigenvectors_right", "eigenspaces_right", "right_kernel", "permanent",
    ],
)  # fmt: skip
@pytest.mark.parametrize(
    "matrix", [GROWING, GROWING.with_entries({(5, 5): 1, (0, -1): 2})], ids=["T", "C"]
)
def test_refusals(matrix, call):
    with pytest.raises(OverflowError):
        getattr(matrix, call)()


def test_a_refusal_names_the_estimate_and_a_cheaper_call():
    with pytest.raises(OverflowError, match=r"about 174 GB.*slogdet.*size_limit"):
        TridiagonalKToeplitz(10**12, 3, -1).det()
    with pytest.raises(OverflowError, match="inverse_entry"):
        TridiagonalKToeplitz(5000, 10**6, -1).inverse()
    with pytest.raises(OverflowError, match="compact_charpoly"):
        TridiagonalKToeplitz(10**6, 2, -1).charpoly()
    with pytest.raises(OverflowError, match="size limit"):
        TridiagonalKToeplitz(10**7, 2, -1).matrix(sparse=True)
    with pytest.raises(OverflowError, match="size limit"):
        TridiagonalKToeplitz(10**6, 3, -1).solve_right(vector(ZZ, 10**6))
    with pytest.raises(OverflowError, match="size limit"):
        TridiagonalKToeplitz(4, 3, -1) ** 10**30
    with pytest.raises(OverflowError, match="size limit"):
        TridiagonalKToeplitz(HUGE, range(HUGE), 1)


def test_runs_that_pass_the_limit_only_together():
    T = TridiagonalKToeplitz(10**6, 3, -1).with_entries({(i * 10**5,) * 2: 7 for i in range(10)})
    with size_limit(10**5), pytest.raises(OverflowError):
        T.det()


def test_the_limit_moves_and_comes_back():
    T = TridiagonalKToeplitz(10**5, 3, -1)
    with size_limit(10**4), pytest.raises(OverflowError):
        T.det()
    with size_limit(2 * 10**4):
        assert T.det() == fibonacci(200002)
    assert T.det() == fibonacci(200002)
    for bad, error in (
        (0, ValueError),
        (-1, ValueError),
        ("1", TypeError),
        (float("nan"), ValueError),
    ):
        with pytest.raises(error, match="size limit"), size_limit(bad):
            pass


def test_nilpotents_need_a_higher_limit():
    x = PolynomialRing(ZZ, "x").gen()
    e = x.parent().quotient(x**200).gen()
    T = TridiagonalKToeplitz(10**7, 2 + e, -1)
    with size_limit(10**7), pytest.raises(OverflowError):
        T.det()
    with size_limit(infinity):
        assert T.det()[1] == ZZ(10**7 + 2).binomial(3)


@pytest.mark.parametrize("ring", [ZZ, QQ, ZZ["x"], ZZ["x,y"]], ids=str)
def test_small_answers_behind_huge_intermediates(ring):
    def det(n, *diagonals):
        return TridiagonalKToeplitz(n, *diagonals, base_ring=ring).det()

    n = 10**100
    assert (det(n, [0, 5], [1, 2]), det(n + 2, [0, 5], [1, 2])) == (1, -1)
    assert det(n + 1, 0, [3, 2]) == 0
    assert det(n + 1, 2, 2) == 0
    assert det(n + 8, [5, 0, 2], 0) == 0


def test_small_entries_of_the_inverse():
    assert TridiagonalKToeplitz(HUGE, 2, 1, 0).inverse_entry(7, 10) == QQ((-1, 16))
    assert TridiagonalKToeplitz(HUGE, 2, 1, 0).adjugate_entry(10, 7) == 0
    assert TridiagonalKToeplitz(HUGE, 5, 2, 3).with_entries({(0, 0): 2, (-1, -1): 3}).det() == 0
    with pytest.raises(OverflowError):
        TridiagonalKToeplitz(HUGE, 3, -1).inverse_entry(0, 0)
    with pytest.raises(ZeroDivisionError, match="singular"):
        TridiagonalKToeplitz(HUGE + 1, 0, 2).inverse_entry(0, 0)


@pytest.mark.parametrize("ring", [ZZ, QQ], ids=str)
def test_rank_and_singularity_at_a_huge_size(ring):
    """Nullity is eventually affine along every step of 12 periods, which two small sizes fix."""
    rng, singular = Random(0), 0
    for _ in range(120):
        k, r = rng.randint(1, 3), rng.randint(0, 35)
        diagonals = [[rng.choice([0, 0, 1, -1, 2, 3]) for _ in range(k)] for _ in range(3)]
        entries = rng.choice([{}, {(0, 0): 1}, {(-1, -1): 2, (1, 2): 0}])

        def build(n, diagonals=diagonals, entries=entries):
            return TridiagonalKToeplitz(n, *diagonals, base_ring=ring).with_entries(entries)

        first, second = (n - build(n).matrix().change_ring(QQ).rank() for n in (72 + r, 144 + r))
        T = build(72 * 10**16 + r)
        nullity = first + (second - first) * (10**16 - 1)
        assert T.nrows() - T.rank() == nullity
        assert T.is_eigenvalue(0) == (nullity > 0)
        units = all(abs(build(n).det()) == 1 for n in (72 + r, 144 + r, 216 + r))
        assert T.is_invertible() == (units if ring is ZZ else not nullity)
        singular += nullity > 0
    assert 20 < singular < 100


def test_a_zero_far_along_a_double_root():
    n = 10**18
    T = TridiagonalKToeplitz(n, 4 * n, 2 * n).with_entries({(0, 0): 2 * n - 2})
    assert T.is_eigenvalue(0) and T.rank() == n - 1
    assert (
        not TridiagonalKToeplitz(n + 1, 4 * n, 2 * n)
        .with_entries({(0, 0): 2 * n - 2})
        .is_eigenvalue(0)
    )


def test_rings_at_a_huge_size():
    assert TridiagonalKToeplitz(HUGE, 5, -2, -3).cyclic().rank() == HUGE - 1
    assert TridiagonalKToeplitz(HUGE, 0, 3).cyclic().rank() == HUGE - 2
    assert TridiagonalKToeplitz(HUGE, 7, -2, -3).cyclic().rank() == HUGE


@pytest.mark.parametrize("enabled", [False, True])
def test_the_collector_is_left_as_it_was(enabled):
    T = TridiagonalKToeplitz(3, 0, 1, base_ring=GF(5))
    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(ValueError, match="no solutions"):
            T.solve_right([1, 0, 0])
        assert gc.isenabled() == enabled
    finally:
        gc.enable()


def test_cheap_calls_do_not_grow_with_n():
    T = TridiagonalKToeplitz(10**5000, [1, 2], 3, base_ring=GF(7))
    assert T.trace() == 3 * 10**5000 // 2 and T.transpose() == T and T[-1, -1] == 2
    assert "2-Toeplitz" in repr(T.change_ring(ZZ) + T) and hash(T) == hash(T + 0)


def test_ctrl_c_stops_long_work():
    code = """
from sage_ktoeplitz import TridiagonalKToeplitz
from cysignals.alarm import alarm
for T in (TridiagonalKToeplitz(10**9, 3, -1), TridiagonalKToeplitz.universal(400, 50)):
    try:
        alarm(0.3)
        T.det()
    except KeyboardInterrupt:
        print("stopped")
print(TridiagonalKToeplitz(5, 2, -1).det())
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert done.stdout.split() == ["stopped", "stopped", "6"], done.stderr


def test_eigenvalues_modulo_a_small_number_at_a_huge_size():
    T = TridiagonalKToeplitz(HUGE, [1, 2, 3], [1, -1, 1], [12, 7, 1], base_ring=Zmod(60))
    assert list(T.eigenvalues()) == [x for x in Zmod(60) if not (x - T).det().is_unit()] != []
