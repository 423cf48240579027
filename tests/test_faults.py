"""Small inputs at the edges. Each runs in a child process, where a crash or a hang is a failure."""

import itertools
import os
import resource
import traceback
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import needs
from session import (
    CDF,
    GF,
    QQ,
    RDF,
    SR,
    ZZ,
    DeterminantSequence,
    I,
    QuadraticField,
    TridiagonalKToeplitz,
    Zmod,
    Zp,
    bessel_J,
    cos,
    factor,
    identity_matrix,
    matrix,
    oo,
    pi,
    polygen,
    size_limit,
)

K, HALF = TridiagonalKToeplitz, QQ(1) / 2
#: A child that passes these has hung or run away. They are no measure of speed.
CAPS = {resource.RLIMIT_CPU: 60, resource.RLIMIT_DATA: 6 * 2**30, resource.RLIMIT_CORE: 0}
SKIPPED = 77


def error(kinds, call):
    """Return the message of the error that a call must raise."""
    with pytest.raises(kinds) as caught:
        call()
    return str(caught.value)


def near(got, expected, tolerance=1e-12):
    pairs = list(zip(got, expected, strict=True))
    return all(abs(CDF(x) - CDF(y)) <= tolerance * abs(CDF(y)) for x, y in pairs)


class Wrong:
    """Silent wrong answers."""

    @staticmethod
    def an_argument_that_means_something_else_in_sage():
        S, M = K(4, 2.0, -1.0), K(4, [1.0, 3.0], 0.0)
        expected = sorted(x.real() for x in S.matrix().eigenvalues(M.matrix()))
        assert near(S.eigenvalues(M), expected) and near(S.eigenvalues(M.matrix()), expected)

    @staticmethod
    def a_change_that_equals_the_pattern_at_this_size():
        S = K(4, [1, 2], -1).with_entries({(-1, -1): 2}).det_sequence()
        assert S[:8] == [1, 2, 1, 1, -1, -2, -1, -1]

    @staticmethod
    def a_change_that_leaks_into_the_period():
        small, large = (K(n, [1, 2, 3], 1, cyclic=True).with_entries({(0, 0): 9}) for n in (3, 6))
        assert small.bands() == large.bands()

    @staticmethod
    def an_overwritten_entry_that_still_counts():
        T = K(3, [HALF, 1], 1).with_entries({(0, 0): 1, (2, 2): 1})
        assert T.change_ring(ZZ) == K(3, 1, 1)

    @staticmethod
    def a_period_guessed_from_one_repeat():
        M = matrix(8, 8, lambda i, j: {0: 2, 1: -1}.get(abs(i - j), 0))
        M[7, 6] = -2  # The Cartan matrix of type B.
        assert K.from_matrix(M, period=1).det_sequence()[2:12] == [2] * 10
        assert "period=k" in error(ValueError, K.from_matrix(M).det_sequence)

    @staticmethod
    def precision_invented_by_a_sparse_matrix():
        P = K(2, Zp(5)(0, 3), 1)
        assert (P + identity_matrix(Zp(5), 2))[0, 0].precision_absolute() == 3
        assert (P * P)[0, 1].precision_absolute() == 3
        assert K.from_matrix(P)[0, 0].precision_absolute() == 3

    @staticmethod
    def a_float_product_that_loses_lapack():
        L = K(30, 2.0, -1.0)
        assert near([min(map(abs, (L * L).eigenvalues()))], [L.eigenvalue(0) ** 2], 1e-8)

    @staticmethod
    def integers_that_wrap_in_numpy():
        assert int((K(3, 10**10, 1) @ np.array([10**10] * 3))[0]) == 10**20 + 10**10
        assert list(K(3, 5, 4, base_ring=Zmod(6)) @ np.ones(3, int)) == [3, 1, 3]

    @staticmethod
    def lossy_input():
        error(TypeError, lambda: K(5, np.array([1 + 2j]), 1, base_ring=RDF))
        error(TypeError, lambda: K(5, 1.5, 1, base_ring=GF(9, "g")))
        error(TypeError, lambda: K.from_matrix(np.array([[1, None], [None, 1]], object)))
        assert K(3, HALF, 1).numpy(bool)[0, 0]

    @staticmethod
    def infinite_entries_made_by_a_method():
        error((OverflowError, ValueError), lambda: K(6, 0.0, 1e200).cyclic(1e200))
        error((OverflowError, ValueError), lambda: K(3, 10**400, 1).with_entries({(0, 0): 1.0}))
        error(ValueError, lambda: K(5, SR(oo), 1))

    @staticmethod
    def a_float_trace():
        error(OverflowError, K(10**18, 1e300, 1.0).trace)
        assert near([K(3 * 10**17, [1.0, 1e-17, -1.0], 1.0).trace()], [1])

    @staticmethod
    def a_symbolic_eigenvalue_denied():
        w = SR.var("w")
        assert K(6, 0, w).is_eigenvalue(2 * w * cos(pi / 7))

    @staticmethod
    def a_symbolic_result_expanded_until_it_cancels():
        w, L, C, R, M = SR.var("w L C R M")
        z, at = R + I * w * L + 1 / (I * w * C), {w: 1.01e7, L: 1e-5, C: 1e-9, R: 0.5, M: 1e-6}
        got = K(20, z, I * w * M).inverse_entry(-1, 0).subs(at)
        assert near([got], [K(20, CDF(z.subs(at)), CDF(0, 10.1)).inverse_entry(-1, 0)], 1e-6)


class Crashes:
    """Crashes, hangs and late refusals."""

    @staticmethod
    def a_worker_thread():
        assert ThreadPoolExecutor(1).submit(K(501, 3, 1).rank).result() == 501
        assert len(ThreadPoolExecutor(1).submit(K(10, 1j, 1).eigenvalues).result()) == 10

    @staticmethod
    def a_kernel_of_dimension_one():
        assert K(30001, 0, 1, base_ring=QQ).right_kernel().dimension() == 1
        assert K(10**4, 2, -1, cyclic=True).right_kernel().dimension() == 1

    @staticmethod
    def a_precision_past_the_limit():
        error(OverflowError, lambda: K(6, [1, 2], [1, 3]).eigenvalue(0, prec=10**12))

    @staticmethod
    def huge_entries_in_few_rows():
        error(OverflowError, K(50, ZZ(1) << 4 * 10**8, 1).det)

    @staticmethod
    def a_huge_result_from_one_period():
        error(OverflowError, K.universal(48, 48).det)

    @staticmethod
    def a_float_charpoly_out_of_range():
        error(OverflowError, K(10**5, 2.0, -1.0).charpoly)

    @staticmethod
    def a_huge_slice():
        error(OverflowError, lambda: K(2 * 10**7, [1, 2], 1)[:, :])

    @staticmethod
    def an_infinite_word():
        assert K(
            5, needs("sage.combinat.words.word_generators").words.FibonacciWord([1, 2]), 1
        ).diagonal() == [1, 2, 1, 1, 2]

    @staticmethod
    def listing_an_endless_sequence():
        error((TypeError, ValueError, OverflowError), lambda: list(DeterminantSequence(3, 1)))
        assert list(itertools.islice(DeterminantSequence(2, -1), 3)) == [1, 2, 3]

    @staticmethod
    def quadratic_in_the_period():
        S = DeterminantSequence([1, 2, 3, 4, 5] * 2000, 1, base_ring=GF(1000003))
        assert S.generating_pair()[1].degree() == 20000
        assert len(K(3000, list(range(3000)), 0).diagonal_blocks()) == 3000

    @staticmethod
    def a_zero_behind_minors_just_within_the_limit():
        n = 3 * 2**32
        T = K(n, [-1, 2, 2], [-1, 2, -1], cyclic=True)
        assert T.rank() == n - 1 and T.det() == 0

    @staticmethod
    def a_hash_that_ignores_the_changes():
        T = K(1000, 2, -1)
        assert len({hash(T.with_entries({(500, 500): x})) for x in range(300)}) > 290


class Refusals:
    """False refusals, and advice that cannot be followed."""

    @staticmethod
    def a_scaled_matrix_with_a_small_solution():
        n = 10**5
        assert (1 - K(n, 0, HALF)).solve_right([1] * n)[0] == n

    @staticmethod
    def a_number_field():
        root = QuadraticField(5).gen()
        assert K(10**18, 3 + root, 1).is_invertible() and not K(10**18, 3, 1).is_eigenvalue(root)

    @staticmethod
    def nilpotents():
        t = QQ["t"].quotient(polygen(QQ, "t") ** 200).gen()
        assert (1 - t * K(10**18, 1, 1)).det()[1] == -(10**18)

    @staticmethod
    def a_cyclic_matrix_with_a_cut():
        n = 10**18 + 1
        T = K(n, [3, 4], 1).with_entries({(0, -1): 1, (-1, 0): 1, (5, 6): 0, (6, 5): 0})
        assert T.rank() == n and T.eigenvalue_count(0) == 0

    @staticmethod
    def a_byte_limit_taken_for_a_time_limit():
        with size_limit(10**6):
            assert len(K(17000, np.linspace(0, 1, 17000), 1.0).eigenvalues()) == 17000

    @staticmethod
    def numbers_of_other_libraries():
        from fractions import Fraction

        import sympy

        T = K(6, [1, 2], [1, 3])
        assert T.principal_minor(0, np.int64(6)) == T.det()
        assert K(5, np.array([True, False]), 1, base_ring=GF(2)).diagonal() == [1, 0, 1, 0, 1]
        assert K(sympy.Integer(5), sympy.Rational(1, 3), 1)[0, 0] == QQ(1) / 3
        assert Fraction(1, 2) * T == T / 2 and T.solve_right(np.ones((6, 2))).ncols() == 2
        assert (np.eye(6) + T)[0, 0] == 2 and T.eigenvalue_count(SR(oo)) == 6

    @staticmethod
    def a_factorization():
        T = K(3, 1, 1, base_ring=Zmod(15))
        assert T.eigenvalues(factors=factor(15)) == T.eigenvalues()

    @staticmethod
    def symbolic_constants():
        assert near([K(1, bessel_J(0, 1), 0).eigenvalue(0)], [0.7651976865579666])
        T = K(5, [2 * cos(2 * pi * j / 5) for j in range(5)], 1, cyclic=True)
        assert near([min(RDF(x.n().real()) for x in T.eigenvalues())], [-2.90211303259031])

    @staticmethod
    def a_commutative_ring_that_does_not_say_so():
        needs("sage.libs.symmetrica.symmetrica")
        X = needs("sage.combinat.schubert_polynomial").SchubertPolynomialRing(ZZ)
        a, b = X([2, 1]), X([1, 3, 2])
        assert K(2, [a, b], 1, base_ring=X, check=False).det() == a * b - 1

    @staticmethod
    def advice():
        assert "lists that repeat" in error(ValueError, K(3, [1, 2, 3], [4, 5]).cyclic)
        assert "from_matrix" in error(TypeError, lambda: K(matrix(2, [1, 2, 3, 4])))
        assert "period=" in error(ValueError, lambda: K(60, [1, 2, 3], [4, 5]))


class Doubles:
    """Accuracy in double precision."""

    @staticmethod
    def imaginary_parts_dropped():
        found = K(3, [1e16, 0.0, 0.0], [1.0, 1.0], [1.0, -1.0]).eigenvalues()
        assert min(abs(CDF(x) - CDF(0, 1)) for x in found) < 1e-9

    @staticmethod
    def one_large_entry():
        assert near(K(3, [1e20, 1.0, 2.0], 1.0).eigenvalues()[:1], [0.381966011250105], 1e-9)
        for n in (50, 401):
            T = K(n, 2.0, -1.0).with_entries({(0, 0): 1e30})
            assert near(T.eigenvalues()[:1], [T.eigenvalue(0)], 1e-9)

    @staticmethod
    def the_inverse_against_its_entries():
        for T, place in (K(100, 1.0, 0.1, 2.0), (0, 99)), (K(3, 0.1 * 2**0.5, 0.1), (0, 0)):
            assert near([T.inverse()[place]], [T.inverse_entry(*place)], 1e-15)

    @staticmethod
    def badly_scaled_rows():
        assert near(K(2, [2.0, 1.0], [1e20], [1.0]).solve_right([1e20, 2.0]), [1, 1])

    @staticmethod
    def subnormal_numbers():
        T = K(3, 0.1, 0.3, 0.7) * 1e-100
        assert near(T.solve_right([1e-320, 0.0, 0.0])[:1], [T.inverse_entry(0, 0) * 1e-320])
        assert (K(3, 1e-310, 1e-310) / 1e-310)[0, 0] == 1

    @staticmethod
    def its_own_eigenvalues():
        T = K(49, [1j * i / 16 for i in range(49)], 1.0)
        assert all(T.is_eigenvalue(x) for x in T.eigenvalues())

    @staticmethod
    def two_edge_modes_taken_for_one():
        T = K(200, 0.0, [0.3 + 2 / 3, 1.0], [0.3 - 2 / 3, 1.0])
        assert sum(len(basis) for _, basis, _ in T.eigenvectors_right()) == 200

    @staticmethod
    def narrow_bands_taken_for_defective():
        for _ in range(4):
            assert len(K(192, [0.1j, -0.2j], [0.001, 1.0]).eigenvalues()) == 192

    @staticmethod
    def a_real_spectrum_shifted_or_turned():
        n, edge = 10**5, 2 * (RDF.pi() / (10**5 + 1)).cos()
        assert near([max(z.imag() for z in K(n, 0.0, -1.0, 1.0).eigenvalues())], [edge])
        assert all(abs(z.imag() + 0.1) < 1e-14 for z in K(n, -0.1j, 1.5, 0.5).eigenvalues())

    @staticmethod
    def a_picture_of_a_long_period():
        diagonal = 2 * np.cos(2 * np.pi * 377 * np.arange(610) / 610 + 0.3)
        assert 2 < K(6100, diagonal, 1.0).plot_spectrum().ymax() < 4


CHECKS = {
    f"{group.__name__}.{name}": getattr(group, name)
    for group in (Wrong, Crashes, Refusals, Doubles)
    for name in vars(group)
    if name[0] != "_"
}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("name", CHECKS)
def test_fault(name):
    if not (child := os.fork()):
        status = 1
        try:
            for kind, cap in CAPS.items():
                resource.setrlimit(kind, (cap, cap))
            CHECKS[name]()
            status = 0
        except pytest.skip.Exception:
            status = SKIPPED
        except BaseException:
            os.write(2, traceback.format_exc().encode())
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status == SKIPPED:
        pytest.skip("this passagemath lacks a part")
    assert status == 0
