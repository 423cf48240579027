"""The characteristic polynomial as a formula that is never expanded."""

from random import Random

import pytest
from helpers import random_matrix
from session import (
    GF,
    QQ,
    ZZ,
    PolynomialRing,
    TridiagonalKToeplitz,
    generalized_fibonacci,
    latex,
)

P = GF(1000003)


def test_the_compact_polynomial():
    T = TridiagonalKToeplitz(10**30, [1, 2, 3], [1, -1, 1], [12, 7, 1], base_ring=P)
    p = T.compact_charpoly("t")
    assert p(5) == (5 - T).det() and p.degree() == 10**30
    assert f"U({10**30 // 3})" in repr(p) and f"U_{{{10**30 // 3}}}" in latex(p)
    with pytest.raises(OverflowError, match="compact_charpoly"):
        p.expand()


def test_the_compact_polynomial_prints_a_true_formula():
    from session import sage_eval

    rng, x = Random(2), PolynomialRing(ZZ, "x").gen()
    for _ in range(30):
        T, _ = random_matrix(rng, ZZ, [0, 1, -1, 2], rng.randint(5, 14))
        formula, invariants = repr(T.compact_charpoly()).split(", where U(m) = U_m")
        t, d = sage_eval(invariants, {"x": x})
        scope = {"x": x, "U": lambda m, t=t, d=d: generalized_fibonacci(m, t, d)}
        assert sage_eval(formula, scope) == T.matrix().charpoly(algorithm="generic")


def test_a_cyclic_polynomial_prints_a_true_formula():
    from session import sage_eval

    rng, x = Random(3), PolynomialRing(QQ, "x").gen()
    for _ in range(60):
        k = rng.randint(1, 3)
        T, _ = random_matrix(rng, QQ, [0, 1, -1, 2, -3, QQ((1, 2))], k * rng.randint(3, 6), k)
        T = T.cyclic(rng.choice([1, 1, -1, 2]))
        formula, invariants = repr(T.compact_charpoly()).split(", where U(m) = U_m")
        t, d = sage_eval(invariants, {"x": x})
        scope = {"x": x, "U": lambda m, t=t, d=d: generalized_fibonacci(m, t, d)}
        assert sage_eval(formula, scope) == T.matrix().charpoly(algorithm="generic")


def test_the_loops_of_a_changed_cyclic_matrix():
    from session import matrix, sage_eval

    rng, x = Random(4), PolynomialRing(ZZ, "x").gen()
    for _ in range(40):
        T, _ = random_matrix(rng, ZZ, [1, -1, 2, -3], rng.randint(5, 14), changes=2, corners=True)
        text = repr(T.compact_charpoly()).replace("[[", "matrix([[").replace("]]", "]])")
        if text.startswith("trace"):
            scope = {"x": x, "matrix": matrix, "trace": lambda M: M.trace()}
            assert sage_eval(text, scope) == T.matrix().charpoly(algorithm="generic")


def test_a_joined_matrix_prints_a_true_formula():
    from session import matrix, sage_eval

    rng, x = Random(5), PolynomialRing(ZZ, "x").gen()
    scope = {"x": x, "matrix": matrix, "trace": lambda M: M.trace()}
    for index in range(20):
        pieces = [random_matrix(rng, ZZ, [1, -1, 2, -3], rng.randint(5, 12))[0] for _ in range(2)]
        T = TridiagonalKToeplitz.join(pieces)
        T = T.with_entries({(0, -1): 2, (-1, 0): 3}) if index % 2 else T
        text = repr(T.compact_charpoly()).replace("[[", "matrix([[").replace("]]", "]])")
        assert sage_eval(text, scope) == T.matrix().charpoly(algorithm="generic")


def test_a_cyclic_polynomial_reads_as_in_a_paper():
    p = TridiagonalKToeplitz(10**6, 2, -1, cyclic=True).compact_charpoly()
    assert repr(p) == "U(1000001) - U(999999) - 2, where U(m) = U_m(x - 2, 1)"
    p = TridiagonalKToeplitz(7, 0, 3, cyclic=True).compact_charpoly()
    assert latex(p).startswith(r"U_{8} - 9 U_{6} - 2 \cdot 3^{7},")
