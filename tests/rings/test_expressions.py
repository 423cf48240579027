"""Symbolic entries: zeros that are proved, denied with a value, or left undecided."""

from importlib import import_module
from random import Random

import numpy as np
import pytest
from helpers import needs, random_shapes
from sage.rings.complex_arb import ComplexBallField
from session import CDF, QQ, BandedKToeplitz, TridiagonalKToeplitz

from sage_ktoeplitz.rings.structure import is_zero

SR = needs("sage.symbolic.ring").SR
for module in ("trig", "log", "other", "bessel", "gamma", "error"):
    import_module(f"sage.functions.{module}")
K = TridiagonalKToeplitz


@pytest.mark.parametrize(
    "text",
    [
        "(x + 1)^2 - x^2 - 2*x - 1",
        "1/(x - 1) - 1/(x + 1) - 2/(x^2 - 1)",
        "x*(8*cos(pi/7)^3 - 4*cos(pi/7)^2 - 4*cos(pi/7) + 1)",
        "pi*(sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3))",
        "sin(x)^2 + cos(x)^2 - 1",
        "(f(x) + 1)*(f(x) - 1) - f(x)^2 + 1",
    ],
)
def test_zeros(text):
    assert is_zero(SR(text))
    assert not is_zero(SR(text) + SR("x") / 10**90)


@pytest.mark.parametrize(
    "text",
    ["abs(x) - x", "sqrt(x^2) - x", "f(x) - f(y)", "diff(f(x), x) - f(x)", "bessel_J(1, x)",
     "erf(x) - 1", "exp(pi*sqrt(163)) - 262537412640768744", "conjugate(x) - x", "sin(pi*x)"],
)  # fmt: skip
def test_nonzeros(text):
    assert not is_zero(SR(text))


def test_assumptions_count():
    assumptions = import_module("sage.symbolic.assumptions")
    u = SR.var("assumed")
    assert not is_zero(abs(u - 1) - u + 1)
    with assumptions.assuming(u > 1):
        assert is_zero(abs(u - 1) - u + 1) and not is_zero(abs(u - 2) - u + 2)


def test_what_is_undecided_is_not_denied():
    machin = SR("4*arctan(1/5) - arctan(1/239) - pi/4")
    for call in (K(1, machin, 0).is_invertible, K(3, machin, 1).rank):
        with pytest.raises(NotImplementedError, match="cannot decide"):
            call()


@pytest.mark.parametrize("shape", ["plain", "changed", "cyclic"])
def test_sums_in_entries_are_not_expanded(shape):
    x = SR.var("x")
    T = K(16, [x - 1000, 3 * (x - 1001)], 1 / (x - 999), cyclic=shape == "cyclic")
    T = T.with_entries({(5, 5): (x - 1000) ** 2}) if shape == "changed" else T
    A = np.array([[complex(CDF(y.subs(x=1002.25))) for y in row] for row in T.matrix()])
    for got, expected in (
        (T.det(), np.linalg.det(A)),
        (T.inverse_entry(12, 2), np.linalg.inv(A)[12, 2]),
        (T.leading_minors()[9], np.linalg.det(A[:9, :9])),
        (T.charpoly("t")[1], np.poly(A)[-2]),
    ):
        assert complex(CDF(got.subs(x=1002.25))) == pytest.approx(expected, rel=1e-9)


def test_constants_are_numbers():
    import_module("sage.functions.airy")
    one = ComplexBallField(200)(1)
    for text, ball in (
        ("bessel_J(0, 1)", one.bessel_J(0)),
        ("erf(1) + bessel_K(1/3, 2)", one.erf() + (2 * one).bessel_K(one / 3)),
        ("airy_ai(1)", one.airy_ai()),
    ):
        found = K(3, SR(text), 1).eigenvalue(1, prec=100)
        assert abs(found - ball.real().mid()) < QQ(2) ** -98


def value_at(z, **point):
    return complex(CDF(z.subs({SR.var(name): y for name, y in point.items()})))


ENTRIES = [
    "x", "1/x", "sqrt(x)", "x^(-3/2)", "y + 1", "y - 2*x", "sqrt(2)*y", "sqrt(3/2)", "I", "0", "1",
    "2 + 3*I*x", "exp(I*y)", "exp(-I*y)", "0.3*x", "y + 0.25", "1/(x + y)", "sqrt(x + 1)", "pi",
    "2^(1/3)", "x^70", "(-8)^(1/3)", "sin(x + 1)", "x^y", "(0.5 + 0.1*I)*y",
]  # fmt: skip


@pytest.mark.parametrize("seed", range(12))
def test_values_in_atoms_agree_with_numbers(seed):
    rng = Random(seed)
    values = list(map(SR, rng.sample(ENTRIES, 4)))
    matrices = [T for T, _ in random_shapes(rng, SR, values, 4, 7)][1:]
    matrices.append(BandedKToeplitz(6, dict(zip((-2, 0, 1, 2), values, strict=True))))
    for T in matrices:
        A = np.array([[value_at(z, x=-0.97, y=0.4) for z in row] for row in T.matrix()])
        got = [T.det(), T.leading_minors()[-1], *T.charpoly_coefficients()]
        expected = [np.linalg.det(A)] * 2 + list(np.poly(A)[::-1])
        assert [value_at(z, x=-0.97, y=0.4) for z in got] == pytest.approx(expected, 1e-7, 1e-7)


def test_coefficients_can_be_read_beside_radicals():
    y = SR.var("y")
    det = K(4, SR("2*sqrt(2)*sqrt(3/2)*y"), y).det()
    assert det.coefficient(y, 4) == det.expand().coefficient(y, 4) == 109


def test_results_do_not_swell():
    u, w = SR.var("u w")
    f = K(20, u, w).charpoly()
    assert len(str(f)) == len(str(f.map_coefficients(lambda c: c.expand())))
    det = K(16, [u + i for i in range(16)], 1).det()
    assert len(det.operands()) <= 17 and det(u=1) == K(16, list(range(1, 17)), 1).matrix().det()
    roots = K(40, u, [SR(m).sqrt() for m in range(1, 40)]).det()
    assert roots == K(40, QQ["u"].gen(), list(range(1, 40)), 1).det()


def test_decimals_are_rounded_once():
    x, tenth = SR.var("x"), SR(0.1)
    assert K(7, 2 * tenth * x, -tenth * x, cyclic=True).det().is_trivial_zero()
    assert str(K(2, x, SR("0.5")).det()) == "x^2 - 0.250000000000000"


def test_powers_of_a_symbol_at_any_size():
    x, n = SR.var("x"), 10**18
    assert all((K(m, x, 0).det() - x**m).is_trivial_zero() for m in (10**7, 4 * 10**8, n))
    assert (K(n, 2 * x, x).det() - (n + 1) * x**n).is_trivial_zero()
    assert (K(n, 0, x).det() - x**n).is_trivial_zero()
    assert K(n, 2, x, 1 / x).det() == n + 1


def test_no_name_clashes_in_factoring():
    factors = K(3, SR.var("ktoeplitz_x"), 1).fcp()
    assert sum(f.degree() * e for f, e in factors) == 3


def test_a_minimal_polynomial_over_functions():
    x = SR.var("x")
    f = (x + 1).function(x)
    z = f.parent()["z"].gen()
    assert K(4, f, [1, 0], 0).minpoly("z") == (z - f) ** 2
