"""The moments' equation and the Green's function in symbols, against their definitions."""

from random import Random

import numpy as np
import pytest
from helpers import build, same, zoo
from session import (
    AA,
    CDF,
    GF,
    QQ,
    RDF,
    ZZ,
    PolynomialRing,
    QQbar,
    Zmod,
    matrix,
    pi,
)

from sage_ktoeplitz import PeriodicOperator


def dense(J, n):
    places = [(i, j) for i in range(n) for j in range(max(i - 1, 0), min(i + 2, n))]
    return matrix(J.base_ring(), n, n, {place: J[place] for place in places}, sparse=False)


@pytest.mark.parametrize(
    "ring", [ZZ, QQ, GF(2), Zmod(4), Zmod(12), PolynomialRing(ZZ, "z"), RDF], ids=str
)
def test_moments_satisfy_their_equation(ring):
    random, count = Random(1), 18
    pool = [ring(x) for x in (0, 1, 2, 3, -1, 1)] + [ring.gen()]
    for trial in range(12):
        k = random.randint(1, 3)
        places = [(t, t + random.randint(0, 1)) for t in random.sample(range(4), trial % 3)]
        entries = {place: random.choice(pool) for place in places}
        J = PeriodicOperator(
            *(random.choices(pool, k=k) for _ in "abc"), base_ring=ring, entries=entries
        )
        A, moments = dense(J, count), []
        row = A.parent().one()[0]
        for _ in range(count):
            moments.append(row[0])
            row *= A
        assert J.moments(count) == moments
        assert J.moments(5, 1, 2) == [(A**e)[1, 2] for e in range(5)]
        p, q, r = J.moment_equation("t")
        M = p.parent()(moments)
        assert p.parent() is PolynomialRing(ring, "t") and (p[0] or q[0] or r[0])
        assert not any((p * M * M + q * M + r).list()[:count])


@zoo()
def test_equations_and_bloch_matrices_in_any_ring(entry):
    ring, values = build(entry)
    random = Random(2)
    a, b, c = (random.choices(values, k=2) for _ in "abc")
    J = PeriodicOperator(a, b, c, base_ring=ring, entries={(0, 0): values[-1]})
    assert same(J.bloch_matrix()[0, 1], b[0] + c[1])
    if not ring.is_exact() or "lazy" in entry.name:  # Sage has no polynomials over those.
        return
    zero, moments = ring.zero(), []
    row = [ring.one(), *[zero] * 5]
    for _ in range(5):
        moments.append(row[0])
        row = [sum((x * J[i, j] for i, x in enumerate(row)), zero) for j in range(6)]

    def times_moments(f):
        return [sum((f[i] * moments[e - i] for i in range(e + 1)), zero) for e in range(5)]

    p, q, r = ([*f.list(), *[zero] * 5] for f in J.moment_equation())
    inner = [x + y for x, y in zip(times_moments(p), q, strict=False)]
    assert all(same(x + y, zero) for x, y in zip(times_moments(inner), r, strict=False))


def test_equations_of_known_walks():
    z = PolynomialRing(ZZ, "z").gen()
    assert PeriodicOperator(0, 1).moment_equation() == (z**2, -1, 1)
    assert PeriodicOperator(0, [1, 0]).moment_equation() == (0, z**2 - 1, 1)
    with pytest.raises(OverflowError, match="moments"):
        PeriodicOperator(0, 1, entries={(10**9, 10**9): 1}).moment_equation()


@pytest.mark.parametrize("ring", [ZZ, GF(2), Zmod(12)], ids=str)
def test_two_sided_moments_satisfy_their_equation(ring):
    random, count = Random(3), 12
    for trial in range(8):
        period = (
            random.choices([1, 5, -1, 1, 0][: 4 + trial // 6], k=1 + trial % 3) for _ in "abc"
        )
        entries = {(t, t): 2 for t in random.sample(range(-3, 3), trial % 3)}
        J = PeriodicOperator(*period, base_ring=ring, entries=entries, two_sided=True)
        A = matrix(ring, [[J[i, j] for j in range(-9, 10)] for i in range(-9, 10)])
        assert J.moments(count) == [(A**e)[9, 9] for e in range(count)]
        assert J.moments(5, -2, 1) == [(A**e)[7, 10] for e in range(5)]
        p, q, r = J.moment_equation()
        M = p.parent()(J.moments(count))
        assert (p[0] or q[0] or r[0]) and not any((p * M * M + q * M + r).list()[:count])


@pytest.fixture
def var():
    return pytest.importorskip("sage.symbolic.ring").SR.var


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize("links", [[1], [1, 2], [2, 1, 3], [1, 0]], ids=str)
def test_the_formula_agrees_with_green_round_every_band(links, two_sided, var):
    z, entries = var("z"), {(1, 1): 3, (0, 1): 2} if len(links) > 1 else {}
    J = PeriodicOperator([1, -1, 0][: len(links)], links, entries=entries, two_sided=two_sided)
    bands = [(QQ((64 * low).round()) / 64, QQ((64 * high).round()) / 64) for low, high in J.bands()]
    off = [x for low, high in bands for x in (low - QQ(1) / 9, high + QQ(1) / 9)]
    off += [(low + high) / 2 + side * QQbar.gen() / 7 for low, high in bands for side in (1, -1)]
    inside = [(2 * low + high) / 3 for low, high in bands if low < high]
    for i, j in (0, 0), (3, 1), (-2 * two_sided, 2):
        formula = J.green_formula(z, i, j)
        for x in off:
            assert np.isclose(
                complex(formula.subs(z=CDF(x))), complex(J.green(x, i, j)), 1e-9, 1e-14
            )
        for x in off[-2:] + inside:
            assert np.isclose(
                complex(J.green_formula(x, i, j)), complex(J.green(x, i, j)), 1e-9, 1e-14
            )


def test_formulas_at_singular_points(var):
    i = QQbar.gen()
    for k in 1, 2, 4:  # The middle of the band, where a declared period makes two bands touch.
        assert QQbar(PeriodicOperator([0] * k, 1).green_formula(0)) == -i
        assert QQbar(PeriodicOperator([0] * k, 1, two_sided=True).green_formula(0, -3)) == -i / 2
    assert QQbar(PeriodicOperator(0, 1).green_formula(2)) == 1
    assert QQbar(PeriodicOperator(0, [2, 1]).green_formula(0, 0, 1)) == QQ(-1) / 2
    for J in (
        PeriodicOperator(0, [2, 1]),
        PeriodicOperator(0, [1, 2], entries={(1, 0): 0, (0, 0): 3}),
    ):
        formula = J.green_formula(var("z"), 0, 1)
        assert np.isclose(complex(formula.subs(z=0)), complex(J.green(0, 0, 1)))
    for J, z in (PeriodicOperator(0, [1, 2]), 0), (PeriodicOperator(0, 1, two_sided=True), 2):
        with pytest.raises(ZeroDivisionError, match="pole"):
            J.green_formula(z)
    with pytest.raises(ValueError, match="in a band"):
        PeriodicOperator(0, 1, -1).green_formula(0)


def test_formulas_in_symbols_and_in_radicals(var):
    a, b, c = var("a b c")
    formula = PeriodicOperator(b, c, a, two_sided=True).green_formula(0)
    assert np.isclose(complex(formula.subs(a=1, b=5, c=2)), -(17**-0.5))
    t = PolynomialRing(QQ, "t").gen()
    assert np.isclose(complex(PeriodicOperator(0, t).green_formula(5).subs(t=2)), 0.25)
    period = [1, 4, 3, 1, 2, 2, 1, 3, 4, 1, 14]
    assert AA(PeriodicOperator(period, 1, -1).green_formula(0)) == 7 - AA(61).sqrt()
    assert QQ(PeriodicOperator(0, 0.5).green_formula(1.25)) == 1
    assert np.isclose(
        complex(PeriodicOperator(0, 1).green_formula(pi)), (pi - (pi**2 - 4) ** 0.5).n() / 2
    )
    with pytest.raises(TypeError, match="symbols or complex numbers"):
        PeriodicOperator(0, GF(5)(1)).green_formula(a)
    with pytest.raises(OverflowError, match="in doubles"):
        PeriodicOperator(0, 1).green_formula(a, 10**9)
