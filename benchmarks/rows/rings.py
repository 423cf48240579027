"""A grid of rings by calls, each beside an expert's few lines. Our side builds its matrix too."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from operator import mul
from random import Random
from typing import Any

import numpy as np
from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import CyclotomicField, NumberField, QuadraticField
from sage.rings.padics.factory import Zp
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz

from ..peers import Entries
from ..row import WORD, Call, Row

K = TridiagonalKToeplitz
P = int(WORD.order())

# What an expert would write
# --------------------------


def _times(left: Any, right: Any) -> tuple[Any, ...]:
    (a, b, c, d), (e, f, g, h) = left, right
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h


def _tree(a: list[Any], d: list[Any]) -> tuple[Any, ...]:
    """Return the product of the steps ``[[a, d], [-1, 0]]``, by halves."""
    if (half := len(a) // 2) > 8:
        return _times(_tree(a[:half], d[:half]), _tree(a[half:], d[half:]))
    p, q, r, s = a[0], d[0], -1, 0
    for x, y in zip(a[1:], d[1:], strict=True):
        p, q, r, s = p * x - q, p * y, r * x - s, r * y
    return p, q, r, s


def _powered(n: int, a: list[Any], d: list[Any]) -> Any:
    """Return the determinant, where the period divides ``n``."""
    result = period = _tree(a, d)
    for bit in bin(n // len(a))[3:]:
        result = _times(result, result)
        result = _times(result, period) if bit == "1" else result
    return result[0]


def _minors(n: int, a: list[Any], d: list[Any]) -> list[Any]:
    found = [a[0].parent().one(), a[0]]
    for i in range(1, n):
        found.append(a[i % len(a)] * found[-1] - d[(i - 1) % len(a)] * found[-2])
    return found


def _couplings(entries: Entries) -> list[Any]:
    return list(map(mul, *entries[1:]))


def _thomas(entries: Entries, v: list[Any]) -> list[Any]:
    (a, b, c), k, ratios, x = entries, len(entries[0]), [], []
    for i, y in enumerate(v):
        pivot = ~(a[i % k] - c[(i - 1) % k] * ratios[-1] if i else a[0])
        ratios.append(b[i % k] * pivot)
        x.append((y - c[(i - 1) % k] * x[-1] if i else y) * pivot)
    for i in reversed(range(len(v) - 1)):
        x[i] -= ratios[i] * x[i + 1]
    return x


def _det_by_tree(n: int, entries: Entries) -> Any:
    return _powered(n, entries[0], _couplings(entries))


def _det_by_recurrence(n: int, entries: Entries) -> Any:
    return _minors(n, entries[0], _couplings(entries))[-1]


def _det_cleared(n: int, entries: Entries) -> Any:
    """Multiply each row by its denominators, with no period."""
    a, d = entries[0], _couplings(entries)
    w = [x.denominator().lcm(y.denominator()) for x, y in zip(a, d, strict=True)]
    a = [x.numerator() * (z // x.denominator()) for x, z in zip(a, w, strict=True)]
    d = [y.numerator() * (z // y.denominator()) for y, z in zip(d, w, strict=True)]
    return _tree(a, list(map(mul, d, [*w[1:], 1])))[0] / prod(w)


def _in_polynomials(formula: Callable[..., Any], n: int, entries: Entries) -> Any:
    """Run a determinant on Sage's own polynomials."""
    x = entries[0][0].parent()["x"].gen()
    return formula(n, [[x - a for a in entries[0]], *entries[1:]])


def _in_pari(n: int, entries: Entries) -> Any:
    ring, d = entries[0][0].parent(), _couplings(entries)
    f = _powered(n, [pari("x") - pari(a) for a in entries[0]], list(map(pari, d)))
    return ring["x"](list(map(ring, f.Vecrev())))


def _in_residues(n: int, entries: Entries) -> Any:
    """Know each coefficient only to the ring's precision, which is all that most have."""
    ring = entries[0][0].parent()
    residues = Zmod(ring.prime() ** (digits := ring.precision_cap()))
    lifts = [[residues(x.lift()) for x in part] for part in entries]
    return ring["x"]([ring(c.lift(), digits) for c in _in_polynomials(_det_by_tree, n, lifts)])


def _by_kronecker(n: int, entries: Entries) -> Any:
    ring, step = entries[0][0].parent(), n + 1
    f = K(n, [ring.gen() ** step - a for a in entries[0]], *entries[1:]).det()
    f = f.padded_list(step * step)
    return ring["x"]([ring(f[i : i + step]) for i in range(0, step * step, step)])


def _without_symbols(formula: Callable[..., Any], n: int, entries: Entries) -> Any:
    """Go to the polynomials in the one symbol, and back."""
    symbolic = entries[0][0].parent()
    (u,) = entries[0][0].variables()
    polynomials = ZZ[str(u)]
    value = formula(n, [[polynomials(x.list(u)) for x in part] for part in entries])
    return symbolic(value) if value.parent() is polynomials else value.change_ring(symbolic)


def _right_side(n: int, entries: Entries) -> list[Any]:
    return [entries[0][0].parent()(i % 7) for i in range(n)]


def _solve(n: int, entries: Entries) -> Any:
    return vector(_thomas(entries, _right_side(n, entries)))


def _solve_cyclic(n: int, entries: Entries) -> Any:
    """Solve twice with the matrix that lacks the last row and column."""
    (a, b, c), (*v, last) = entries, _right_side(n, entries)
    y, z = _thomas(entries, v), _thomas(entries, [c[-1], *[0] * (n - 3), b[-2]])
    s = (last - b[-1] * y[0] - c[-2] * y[-1]) / (a[-1] - b[-1] * z[0] - c[-2] * z[-1])
    return vector([p - s * q for p, q in zip(y, z, strict=True)] + [s])


# The grid
# --------


@dataclass(frozen=True)
class Kind:
    """A ring, whose entries are small combinations of 1 and some generators."""

    name: str
    generators: tuple[Any, ...]

    def entries(self, k: int) -> Entries:
        """Return three seeded diagonals of a period. The main one dominates."""
        small, one = partial(Random(k).choice, [-3, -2, -1, 1, 2, 3]), self.ring.one()
        return [
            [sum((small() * g for g in self.generators), (small() + shift) * one) for _ in range(k)]
            for shift in (11, 0, 0)
        ]

    @property
    def ring(self) -> Any:
        return self.generators[0].parent()


def _row(
    name: str,
    kind: Kind,
    n: int,
    ours: Any,
    peer: str,
    formula: Any,
    k: int = 3,
    target: float = 0.3,
) -> Row:
    """Return a row whose sides are functions of the size and the entries. Period 0 is none."""

    def side(function: Any) -> Any:
        return lambda n, ring, _: partial(function, n - n % (k or n), kind.entries(k or n))

    call, _, remark = name.partition(", ")
    title = ", ".join(filter(None, [call, kind.name, remark, "" if k else "no period"]))
    return Row(title, kind.ring, n, side(ours), {peer: (side(formula), target)}, same=_same)


def _same(x: Any, y: Any) -> bool:
    """Compare symbolic results at a point, since they need not be written alike."""
    if hasattr(x, "is_relational"):
        return bool(x(u=2) == y(u=2))
    if hasattr(x, "degree") and hasattr(x.base_ring().one(), "is_relational"):
        return all(map(_same, x, y))
    return bool(x == y)


def _charpoly(n: int, entries: Entries) -> Any:
    return K(n, *entries).charpoly()


def _det(n: int, entries: Entries) -> Any:
    return K(n, *entries).det()


def _our_solve(n: int, entries: Entries, cyclic: bool = False) -> Any:
    return K(n, *entries, cyclic=cyclic).solve_right(vector(_right_side(n, entries)))


def _sweep(formula: Any, n: int, entries: Entries) -> list[Any]:
    """Take the determinant of ``n`` matrices of ten rows."""
    return [formula(10, [part[i:] + part[:i] for part in entries]) for i in (0, 1, 2) * (n // 3)]


def _columns(n: int, entries: Entries) -> Any:
    return matrix(WORD, n, 200, np.random.default_rng(0).integers(0, P, n * 200).tolist())


def _many_columns(ours: bool) -> Any:
    def make(n: int, ring: Any, entries: Entries) -> Call:
        (a, b, c), right = (parts := _WORD.entries(3)), _columns(n, entries)

        def by_rows() -> Any:
            rows, ratios = right.__copy__(), []
            for i in range(n):
                pivot = ~(a[i % 3] - c[(i - 1) % 3] * ratios[-1] if i else a[0])
                ratios.append(b[i % 3] * pivot)
                if i:
                    rows.add_multiple_of_row(i, i - 1, -c[(i - 1) % 3])
                rows.rescale_row(i, pivot)
            for i in reversed(range(n - 1)):
                rows.add_multiple_of_row(i, i + 1, -ratios[i])
            return rows

        return (lambda: K(n, *parts).solve_right(right)) if ours else by_rows

    return make


def _from_arrays(ours: bool) -> Any:
    def make(n: int, ring: Any, entries: Entries) -> Call:
        n = 1 << n.bit_length() - 1
        a, b, c = np.random.default_rng(0).integers(1, P, (3, n))

        def by_levels() -> Any:
            level = [a, b * c % P, np.full(n, P - 1), np.zeros(n, int)]
            while len(level[0]) > 1:
                level = [x % P for x in _times([x[::2] for x in level], [x[1::2] for x in level])]
            return ring(int(level[0][0]))

        return (lambda: K(n, a, b, c, base_ring=ring).det()) if ours else by_levels

    return make


def _inverse_by_minors(n: int, entries: Entries) -> Any:
    """Multiply the minors, and let Sage cancel each entry."""
    a, b, c = ([part[i % len(part)] for i in range(n)] for part in entries)
    d, found = _couplings([a, b, c]), {}
    lead, trail = _minors(n, a, d), _minors(n, a[::-1], [*d[-2::-1], 0])[::-1]
    for i in range(n):
        up = down = lead[i]
        for j in range(i, n):
            found[i, j], found[j, i] = up * trail[j + 1] / lead[n], down * trail[j + 1] / lead[n]
            up, down = -b[j] * up, -c[j] * down
    return matrix(n, n, found, sparse=False)


def _singular(n: int, entries: Entries) -> tuple[int, list[Any]]:
    """Return an odd size and a diagonal for which its first entry is an eigenvalue."""
    return n - 1 + n % 2, [x if i % 2 else entries[0][0] for i, x in enumerate(entries[0])]


def _our_eigenvector(n: int, entries: Entries) -> Any:
    n, a = _singular(n, entries)
    return K(n, a, *entries[1:]).eigenvector(a[0])


def _forward_vector(n: int, entries: Entries) -> Any:
    n, a = _singular(n, entries)
    v, path = _minors(n, [a[0] - x for x in a], _couplings(entries))[:n], 1
    for i in reversed(range(n - 1)):
        path *= entries[1][i]
        v[i] *= path
    return vector(v)


def _small_solution(n: int, entries: Entries, ours: bool) -> Any:
    T = K(n, *entries)
    right = T * vector(QQ, [1] * n)
    return T.solve_right(right) if ours else vector(_thomas(entries, list(right)))


def _band(n: int, entries: Entries) -> Any:
    return BandedKToeplitz(n, dict(zip((0, 1, -2), entries, strict=True)))


def _hessenberg_minors(n: int, entries: Entries) -> Any:
    (a, b, c), minors = entries, [0, 0, 1]
    for i in range(n):
        cycle = b[(i - 2) % 3] * b[(i - 1) % 3] * c[(i - 2) % 3]
        minors.append(a[i % 3] * minors[-1] + cycle * minors[-3])
    return minors[-1]


def _optional(module: str, make: Callable[[Any], Kind]) -> list[Kind]:
    """Return a ring, unless it needs a part of Sage that passagemath may lack."""
    try:
        return [make(import_module(f"sage.{module}"))]
    except ImportError:
        return []


def _quotient(base: Any, coefficients: list[int]) -> Any:
    return base["t"].quotient(base["t"](coefficients), "e").gen()


_t, _q, _r = QQ["t"].gen(), LaurentPolynomialRing(ZZ, "q").gen(), QuadraticField(5, "r").gen()
_WORD, _RATIONAL = Kind("GF(1000003)", (WORD(977),)), Kind("QQ", (QQ((1, 3)),))
_QUADRATIC = Kind("QQ(sqrt 5)", (_r,))
_CUBIC = Kind("cubic field", (NumberField(_t**3 - _t - 1, "w").gen(),))
_CYCLOTOMIC = Kind("QQ(zeta13)", (CyclotomicField(13).gen(),))
_JETS = Kind("GF(p)[e]/e^4", (_quotient(WORD, [0, 0, 0, 0, 1]),))
_GALOIS = Kind("GR(2^10, 2)", (_quotient(Zmod(2**10), [1, 1, 1]),))
_EXTENSION = Kind("GF(p^3)", (GF(P**3, "g").gen(),))
_POLYNOMIAL, _PLANE = Kind("ZZ[t]", (ZZ["t"].gen(),)), Kind("ZZ[s, t]", ZZ["s, t"].gens())
_OVER_FIELD = Kind("QQ(r)[t]", (_r.parent()["t"].gen(), _r))
_LAURENT, _FUNCTIONS = Kind("ZZ[q, 1/q]", (_q, ~_q)), Kind("QQ(t)", (1 / (_t + 1),))
_P_ADIC, _ALGEBRAIC = Kind("Zp(7)", (Zp(7, 30)(1) / 3,)), Kind("AA", (AA(2).sqrt(),))
_SYMBOLIC = _optional("symbolic.ring", lambda m: Kind("SR", (m.SR.var("u"),)))
_GROUP = _optional(
    "groups.abelian_gps.abelian_group",
    lambda m: Kind("ZZ[C3]", ((group := m.AbelianGroup([3])).algebra(ZZ)(group.gen()),)),
)
_CHARACTERS = _optional(
    "combinat.root_system.weyl_characters",
    lambda m: Kind("characters of B3", (m.WeylCharacterRing("B3", style="coroots")(1, 0, 0),)),
)

TREE, RECURRENCE, THOMAS = "product tree", "three-term loop", "Thomas' algorithm"
_BY_TREE = "2x2 power in Sage's polynomials", partial(_in_polynomials, _det_by_tree)
_BY_LOOP = "loop in Sage's polynomials", partial(_in_polynomials, _det_by_recurrence)
_PARI = "2x2 power in PARI", _in_pari

#: For each ring, a size and the best peer.
_CHARPOLYS = [
    (_QUADRATIC, 600, *_PARI),
    (_CUBIC, 390, *_PARI),
    (_CYCLOTOMIC, 120, *_PARI),
    (_JETS, 150, *_BY_TREE),
    (_GALOIS, 150, *_BY_TREE),
    *((kind, 48, *_BY_TREE) for kind in _GROUP),
    (_POLYNOMIAL, 120, "Kronecker's substitution", _by_kronecker),
    (_PLANE, 24, *_BY_LOOP),
    (_LAURENT, 60, *_BY_LOOP),
    (_FUNCTIONS, 36, *_BY_LOOP),
    (_P_ADIC, 600, "2x2 power modulo 7^30", _in_residues),
    *((kind, 30, "loop in ZZ[u][x]", partial(_without_symbols, _BY_LOOP[1])) for kind in _SYMBOLIC),
]
_DETERMINANTS = [
    (_RATIONAL, 10**4, "tree without denominators", _det_cleared),
    (_QUADRATIC, 20000, TREE, _det_by_tree),
    (_CUBIC, 5000, TREE, _det_by_tree),
    (_WORD, 10**5, RECURRENCE, _det_by_recurrence),
    *((kind, 1000, TREE, _det_by_tree) for kind in _GROUP),
    (_POLYNOMIAL, 1000, TREE, _det_by_tree),
    (_PLANE, 60, RECURRENCE, _det_by_recurrence),
    (_OVER_FIELD, 200, TREE, _det_by_tree),
    (_LAURENT, 600, TREE, _det_by_tree),
    (_FUNCTIONS, 300, "tree without denominators", _det_cleared),
    *((x, 24, "loop in ZZ[u]", partial(_without_symbols, _det_by_recurrence)) for x in _SYMBOLIC),
]
_SYSTEMS = [(_EXTENSION, 1002), (_RATIONAL, 300), (_CUBIC, 120), (_FUNCTIONS, 30)]

ROWS = [
    *(_row("charpoly", kind, n, _charpoly, *peer) for kind, n, *peer in _CHARPOLYS),
    *(_row("charpoly", kind, n, _charpoly, *peer, k=0) for kind, n, *peer in _CHARPOLYS),
    _row("charpoly", _ALGEBRAIC, 30, _charpoly, *_BY_LOOP),
    *(_row("det", kind, n, _det, *peer, k=0) for kind, n, *peer in _DETERMINANTS),
    *(_row("det", x, 18, _det, RECURRENCE, _det_by_recurrence, k=1) for x in _CHARACTERS),
    Row(
        "det, GF(1000003), from arrays",
        WORD,
        2**17,
        _from_arrays(True),
        {"tree in NumPy": (_from_arrays(False), 0.3)},
    ),
    _row("band det", _OVER_FIELD, 120, lambda n, x: _band(n, x).det(), "loop", _hessenberg_minors),
    *(_row("solve_right", kind, n, _our_solve, THOMAS, _solve) for kind, n in _SYSTEMS),
    *(
        _row(
            "solve_right, cyclic", kind, n, partial(_our_solve, cyclic=True), THOMAS, _solve_cyclic
        )
        for kind, n in _SYSTEMS
    ),
    Row(
        "solve_right, GF(1000003), many columns",
        WORD,
        1000,
        _many_columns(True),
        {"Sage's row operations": (_many_columns(False), 0.3)},
    ),
    _row(
        "solve_right, small solution",
        _RATIONAL,
        6000,
        partial(_small_solution, ours=True),
        THOMAS,
        partial(_small_solution, ours=False),
    ),
    *(
        _row("inverse", kind, n, lambda n, x: K(n, *x).inverse(), "minors", _inverse_by_minors)
        for kind, n in ((_POLYNOMIAL, 60), (_CUBIC, 45), (_FUNCTIONS, 30))
    ),
    _row("eigenvector", _CUBIC, 769, _our_eigenvector, RECURRENCE, _forward_vector, k=0),
    *(
        _row(
            "small determinants",
            x,
            3000,
            partial(_sweep, _det),
            RECURRENCE,
            partial(_sweep, _det_by_recurrence),
            target=target,
        )
        for x, target in ((_WORD, 0.2), (_POLYNOMIAL, 0.12))
    ),
]
