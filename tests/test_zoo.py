"""The core operations over every ring of the zoo, against the definitions."""

from random import Random

import pytest
from helpers import all_same, build, laplace, random_shapes, same, times, zoo
from session import GF, ZZ, PolynomialRing, TridiagonalKToeplitz, Zmod, dumps, loads
from user_rings import BareRing

from sage_ktoeplitz.rings.annihilators import annihilator
from sage_ktoeplitz.rings.units import unit_inverse

FLOATS = ("RR", "RealField(200)", "RDF", "CDF")
ENCLOSURES = ("RIF", "RBF", "CBF")
LAZY = "QQ[[t]] lazy"
not_floats = zoo(lambda entry: entry.name not in FLOATS)
exact = zoo(lambda entry: entry.exact)


def shifted(rows, x):
    return [[x - y if i == j else x - x - y for j, y in enumerate(r)] for i, r in enumerate(rows)]


@not_floats
def test_determinant_permanent_and_adjugate(entry):
    ring, samples = build(entry)
    for T, rows in random_shapes(Random(1), ring, samples, 9, 6):
        n, det = len(rows), laplace(rows, ring)
        assert T.det().parent() is ring
        assert same(T.det(), det)
        assert same(T.permanent(), laplace(rows, ring, signed=False))
        adjugate = T.adjugate()
        for j in range(n):
            column = [adjugate[i, j] for i in range(n)]
            assert all_same(column, [T.adjugate_entry(i, j) for i in range(n)])
            unit = [det if i == j else ring.zero() for i in range(n)]
            assert all_same(times(rows, column, ring), unit)


@not_floats
def test_doubling_agrees_with_the_loop(entry):
    ring, samples = build(entry)
    rng = Random(2)
    for k in (1, 2, 3):
        a, b = ([rng.choice(samples) for _ in range(k)] for _ in range(2))
        minors = [ring.zero(), ring.one()]
        for i in range(7 * k + 2):
            minors.append(a[i % k] * minors[-1] - b[(i - 1) % k] * samples[1] * minors[-2])
            if hasattr(minors[-1], "is_trivial_zero") and entry.name == "SR":
                minors[-1] = minors[-1].expand()
        for n in range(5 * k, 7 * k + 3):
            T = TridiagonalKToeplitz(n, a, b, samples[1], base_ring=ring)
            assert same(T.det(), minors[n + 1])


@not_floats
def test_characteristic_polynomial(entry):
    ring, samples = build(entry)
    for T, rows in random_shapes(Random(3), ring, samples, 6, 6):
        coefficients = T.charpoly_coefficients()
        assert len(coefficients) == len(rows) + 1
        assert same(coefficients[-1], ring.one())
        for x in samples[:4]:
            value = ring.zero()
            for c in reversed(coefficients):
                value = value * x + c
            assert same(value, laplace(shifted(rows, x), ring))
        if entry.name == LAZY:
            with pytest.raises(NotImplementedError, match="charpoly_coefficients"):
                T.charpoly()
        else:
            p = T.charpoly()
            assert p.parent() is PolynomialRing(ring, "x")
            assert all_same([p[i] for i in range(len(rows) + 1)], coefficients)


@exact
def test_units_and_annihilators(entry):
    ring, samples = build(entry)
    for x, kind in zip(samples, entry.kinds, strict=True):
        inverse, killers = unit_inverse(x), annihilator(x)
        assert (inverse is not None) == (kind == "u")
        assert bool(killers) == (kind in "0nz")
        if inverse is not None:
            assert inverse.parent() is ring
            assert same(inverse * x, ring.one())
        assert all(same(z * x, ring.zero()) and not same(z, ring.zero()) for z in killers)


def unimodular(rng, ring, samples, n):
    """A product of two bidiagonal matrices whose determinants are units."""
    low, up = ([rng.choice(samples) for _ in range(n)] for _ in range(2))
    unit = samples[1]
    a = [unit + (low[i - 1] * up[i - 1] if i else ring.zero()) for i in range(n)]
    return TridiagonalKToeplitz(n, a, up[:-1], [x * unit for x in low[:-1]], base_ring=ring)


@not_floats
def test_inverse_and_solve(entry):
    ring, samples = build(entry)
    rng = Random(4)
    for n in (1, 2, 4):
        T = unimodular(rng, ring, samples, n)
        assert T.is_invertible()
        inverse = T.inverse()
        field = inverse.base_ring()
        rows = [[field(T[i, j]) for j in range(n)] for i in range(n)]
        for j in range(n):
            column = list(inverse.column(j))
            unit = [field.one() if i == j else field.zero() for i in range(n)]
            assert all_same(times(rows, column, field), unit)
            assert all_same(column, T.inverse_column(j))
            assert all_same(inverse.row(j), T.inverse_row(j))
            assert all_same(column, [T.inverse_entry(i, j) for i in range(n)])
        assert all_same(T.inverse_diagonal(), inverse.diagonal())
        assert T.inverse_of_unit().base_ring() is ring
        right = [rng.choice(samples) for _ in range(n)]
        assert all_same(times(rows, T.solve_right(right), field), map(field, right))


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


@zoo(lambda entry: entry.exact and entry.finite and "big" not in entry.name and not entry.domain)
def test_eigenvalues_of_finite_rings(entry):
    from sage_ktoeplitz.rings.enumeration import elements

    ring, samples = build(entry)
    everything = list(elements(ring))
    for T, rows in random_shapes(Random(6), ring, samples, 3, 3):
        dets = ((x, laplace(shifted(rows, x), ring)) for x in everything)
        nonzero = [z for z in everything if z != ring.zero()]
        expected = [x for x, det in dets if any(z * det == ring.zero() for z in nonzero)]
        assert list(T.eigenvalues()) == expected


@zoo()
def test_huge_sizes_with_small_answers(entry):
    ring, _ = build(entry)
    n = 10**100 + 1
    if entry.name in ("Qp(5)", "Zp(5)"):
        n += 1  # Else the answer is too near zero to tell.
    for a, b, c, value in ((1, 1, 1, (1, 1, 0, -1, -1, 0)[n % 6]), (-1, 0, 1, (-1) ** (n % 2))):
        assert same(TridiagonalKToeplitz(n, a, b, c, base_ring=ring).det(), ring(value))
    assert same(TridiagonalKToeplitz(n, 2, -1, base_ring=ring).adjugate_entry(0, -1), ring.one())
    assert same(TridiagonalKToeplitz(10**6, 2, -1, base_ring=ring).det(), ring(10**6 + 1))


@zoo(lambda entry: entry.exact and not entry.finite and entry.name != "GF(5)bar")
def test_huge_answers_are_refused(entry):
    ring, samples = build(entry)
    for a in [ring.gen()] if "Zmod" in entry.name else [ring(3), ring(7) + samples[2]]:
        with pytest.raises(OverflowError, match="size limit"):
            TridiagonalKToeplitz(10**100, a, -1, base_ring=ring).det()


@zoo(lambda entry: entry.name not in (LAZY, "GF(5)bar"))  # Sage cannot load these back.
def test_printing_arithmetic_and_pickling(entry):
    ring, samples = build(entry)
    T = TridiagonalKToeplitz(5, samples[:2], samples[2:4], samples[1], base_ring=ring)
    assert repr(T) == T.matrix().str()
    for S in (loads(dumps(T)), (T + T) - T, 0 * T - (-T), T.T.T, ring.one() * T, 1 - (1 - T)):
        assert all(same(S[i, j], T[i, j]) for i in range(5) for j in range(5))


def test_a_ring_with_only_three_operations():
    ring = BareRing(ZZ)
    for n in (0, 1, 2, 7, 30):
        T = TridiagonalKToeplitz(n, [1, 2, 3], [4, -5, 6], 7, base_ring=ring)
        M = TridiagonalKToeplitz(n, [1, 2, 3], [4, -5, 6], 7).matrix()
        p = M.charpoly(algorithm="generic").list()
        assert T.det().payload == M.det()
        assert [c.payload for c in T.charpoly_coefficients()] == p
        assert [c.payload for c in T.charpoly().list()] == p
        assert [x.payload for x in T.adjugate().list()] == M.adjugate().list()
    with pytest.raises(NotImplementedError, match="equality"):
        T.inverse()
    with pytest.raises(NotImplementedError, match="equality"):
        T.is_eigenvalue(1)
    with pytest.raises(OverflowError, match="size limit"):
        TridiagonalKToeplitz(10**100, 3, 1, base_ring=ring).det()


def test_the_papers_example_modulo_60():
    ring = Zmod(60)
    T = TridiagonalKToeplitz(19, [1, 2, 3], [1, -1, 1], [12, 7, 1], base_ring=ring)
    assert T.det() == -11
    assert (T.inverse_entry(4, 10), T.inverse_entry(10, 4)) == (-26, 24)
    assert T.principal_minor(11, 19) == -22
    assert (T.transfer_matrix().trace(), T.transfer_matrix().det()) == (-25, -24)
    assert T.charpoly().list()[::-1] == [
        1, 23, 6, 0, 57, 39, 37, 29, 15, 53, 52, 54, 22, 50, 3, 49, 41, 39, 19, 11,
    ]  # fmt: skip
    others = {0, 2, 8, 12, 14, 18, 20, 24, 30, 32, 38, 42, 44, 48, 50, 54}
    assert list(T.eigenvalues()) == [x for x in range(60) if x not in others]
    forward = [1, 0, 12, -24, -12, 0, 24, 0, -12, 24, 12, 0, -24, 0, 12, -24, -12, 0, 24]
    assert list(T.eigenvector(1, 1, "forward")) == forward == list(T.eigenvector(1))
    for value in T.eigenvalues():
        for algorithm in (None, "forward"):
            v = T.eigenvector(value, algorithm=algorithm)
            assert v != 0 and T.matrix() * v == value * v
    assert T.change_ring(GF(5)).det() == -11
