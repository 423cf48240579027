"""Nothing is lost on the way into a matrix or out of it."""

import numpy as np
from helpers import capped, error, near, needs
from session import (
    GF,
    QQ,
    RDF,
    SR,
    ZZ,
    TridiagonalKToeplitz,
    Zmod,
    Zp,
    factor,
    identity_matrix,
    matrix,
    oo,
)

K, HALF = TridiagonalKToeplitz, QQ(1) / 2


@capped
def test_an_argument_that_means_something_else_in_sage():
    S, M = K(4, 2.0, -1.0), K(4, [1.0, 3.0], 0.0)
    expected = sorted(x.real() for x in S.matrix().eigenvalues(M.matrix()))
    assert near(S.eigenvalues(M), expected) and near(S.eigenvalues(M.matrix()), expected)


@capped
def test_precision_invented_by_a_sparse_matrix():
    P = K(2, Zp(5)(0, 3), 1)
    assert (P + identity_matrix(Zp(5), 2))[0, 0].precision_absolute() == 3
    assert (P * P)[0, 1].precision_absolute() == 3
    assert K.from_matrix(P)[0, 0].precision_absolute() == 3


@capped
def test_a_float_product_that_loses_lapack():
    L = K(30, 2.0, -1.0)
    assert near([min(map(abs, (L * L).eigenvalues()))], [L.eigenvalue(0) ** 2], 1e-8)


@capped
def test_integers_that_wrap_in_numpy():
    assert int((K(3, 10**10, 1) @ np.array([10**10] * 3))[0]) == 10**20 + 10**10
    assert list(K(3, 5, 4, base_ring=Zmod(6)) @ np.ones(3, int)) == [3, 1, 3]


@capped
def test_lossy_input():
    error(TypeError, lambda: K(5, np.array([1 + 2j]), 1, base_ring=RDF))
    error(TypeError, lambda: K(5, 1.5, 1, base_ring=GF(9, "g")))
    error(TypeError, lambda: K.from_matrix(np.array([[1, None], [None, 1]], object)))
    assert K(3, HALF, 1).numpy(bool)[0, 0]


@capped
def test_infinite_entries_made_by_a_method():
    error((OverflowError, ValueError), lambda: K(6, 0.0, 1e200).cyclic(1e200))
    error((OverflowError, ValueError), lambda: K(3, 10**400, 1).with_entries({(0, 0): 1.0}))
    error(ValueError, lambda: K(5, SR(oo), 1))


@capped
def test_an_infinite_word():
    assert K(
        5, needs("sage.combinat.words.word_generators").words.FibonacciWord([1, 2]), 1
    ).diagonal() == [1, 2, 1, 1, 2]


@capped
def test_numbers_of_other_libraries():
    from fractions import Fraction

    import sympy

    T = K(6, [1, 2], [1, 3])
    assert T.principal_minor(0, np.int64(6)) == T.det()
    assert K(5, np.array([True, False]), 1, base_ring=GF(2)).diagonal() == [1, 0, 1, 0, 1]
    assert K(sympy.Integer(5), sympy.Rational(1, 3), 1)[0, 0] == QQ(1) / 3
    assert Fraction(1, 2) * T == T / 2 and T.solve_right(np.ones((6, 2))).ncols() == 2
    assert (np.eye(6) + T)[0, 0] == 2 and T.eigenvalue_count(SR(oo)) == 6


@capped
def test_a_factorization():
    T = K(3, 1, 1, base_ring=Zmod(15))
    assert T.eigenvalues(factors=factor(15)) == T.eigenvalues()


@capped
def test_a_commutative_ring_that_does_not_say_so():
    needs("sage.libs.symmetrica.symmetrica")
    X = needs("sage.combinat.schubert_polynomial").SchubertPolynomialRing(ZZ)
    a, b = X([2, 1]), X([1, 3, 2])
    assert K(2, [a, b], 1, base_ring=X, check=False).det() == a * b - 1


@capped
def test_advice():
    assert "lists that repeat" in error(ValueError, K(3, [1, 2, 3], [4, 5]).cyclic)
    assert "from_matrix" in error(TypeError, lambda: K(matrix(2, [1, 2, 3, 4])))
    assert "period=" in error(ValueError, lambda: K(60, [1, 2, 3], [4, 5]))
