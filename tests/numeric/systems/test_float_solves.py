"""Solutions and inverses in double precision, by LAPACK."""

from random import Random

import numpy as np
import pytest
from helpers import dense, exactly, float_samples, random_shapes
from session import (
    CC,
    CDF,
    RDF,
    RR,
    ComplexField,
    QuadraticField,
    RealField,
    TridiagonalKToeplitz,
    vector,
)

from sage_ktoeplitz.numeric import rounded

FLOATS = [RDF, CDF, RR, RealField(20), RealField(200), CC, ComplexField(100)]
T = TridiagonalKToeplitz


GAUSSIAN = QuadraticField(-1, "i")


@pytest.mark.parametrize("ring", FLOATS, ids=str)
def test_solutions_are_backward_stable(ring):
    rng = Random(1)
    for A, rows in random_shapes(rng, ring, [*float_samples(ring), 1e-30], 45, 20):
        n, M = len(rows), dense(GAUSSIAN, [[exactly(x) for x in row] for row in rows])
        if not n or not A.is_invertible():
            continue
        right = vector(ring, [rng.uniform(-1, 1) for _ in range(n)])
        unit, norm = vector(ring, [1] + [0] * (n - 1)), max(abs(x) for row in rows for x in row)
        for x, b in (
            (A.solve_right(right), right),
            (A.inverse().column(0), unit),
            (A.inverse_column(0), unit),
        ):
            residual = M * vector(map(exactly, x)) - vector(map(exactly, b))
            bound = 30 * 2.0 ** -ring.precision() * RR(norm) * RR(max(map(abs, x)))
            assert x.base_ring() is ring and max(RR(r.norm()).sqrt() for r in residual) <= bound


def test_singular_systems_in_floats():
    A = T(5, 0.1, 0.1, base_ring=RDF)
    right = vector(RDF, [1, 1, 1, 0, 0])
    assert (A * A.solve_right(right) - right).norm() < 1e-15
    assert A.right_kernel().basis() == [vector(RDF, [1, -1, 0, 1, -1])]
    with pytest.raises(ValueError, match="no solutions"):
        A.solve_right(vector(RDF, [1, 0, 0, 0, 0]))


def test_solving_at_the_top_of_the_range():
    A = T(2, 1e308, 1e308, -1e308)
    assert np.allclose(A.solve_right([1e300, 0]).numpy(), 5e-9, rtol=1e-15, atol=0)
    assert np.allclose(abs(A.inverse().numpy()), 5e-309, rtol=1e-13, atol=0)
    assert abs(T(1, 1e308 + 1e308j, 0).solve_right([1e300])[0] - CDF(5e-9, -5e-9)) < 1e-23


@pytest.mark.parametrize("ring", [RR, CC])
def test_decimals_with_an_array_go_to_lapack_unless_they_need_the_range(ring, monkeypatch):
    right = np.cos(np.arange(40))
    M = T(40, ring(2.5), -1)
    with monkeypatch.context() as patch:
        patch.setattr(rounded, "solve", None)
        found = M.solve_right(right), M.solve_right(np.column_stack([right, right])).column(1)
    for x in found:
        assert x.base_ring() is ring
        assert np.allclose(np.array(x, complex), np.linalg.solve(M.numpy(), right), atol=1e-14)
    for scale in ring(2) ** 2000, ring(2) ** -2000:
        assert ((scale * M).solve_right(right) * scale - found[0]).norm() < 1e-14
    decaying = T(40, ring(2) ** 100, 0, -1).solve_right(np.eye(40)[0])
    assert list(decaying) == [ring(2) ** (-100 * j) for j in range(1, 41)]
