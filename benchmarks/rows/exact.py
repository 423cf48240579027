"""The calls in exact rings whose cost grows, beside the loops that a user would write."""

from collections.abc import Callable
from itertools import cycle, islice
from typing import Any

from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF

from sage_ktoeplitz import TridiagonalKToeplitz

from .. import peers
from ..row import SMALL, WORD, Call, Maker, Row, on_dense, ours

Integers = list[int]
#: A peer on Python's integers: from the modulus, the three diagonals written out, and a vector.
Loop = Callable[[int, Integers, Integers, Integers, Integers], Any]

LONG_WORD = GF(2**61 - 1)
#: Zero is an eigenvalue at odd sizes.
HOLLOW = ([0, 0, 0], [1, 2, 1], [3, 1, 2])
FIVE = ([1, 2, 3, 4, 9], [1, -1, 1, 2, 3], [12, 7, 1, 5, 2])


def _right_side(n: int, ring: Any) -> Any:
    return vector(ring, range(n))


def _impurities(n: int, count: int) -> dict[int, int]:
    return {i * n // count: i + 4 for i in range(count)}


def _on_integers(loop: Loop, impurities: int = 0) -> Maker:
    def make(n: int, ring: Any, entries: peers.Entries) -> Call:
        p, v = int(ring.order()), list(range(n))
        a, b, c = (list(islice(cycle(map(int, part)), n)) for part in entries)
        for i, x in _impurities(n, impurities).items():
            a[i] = x
        return lambda: loop(p, a, b, c, v)

    return make


def _built(call: Callable[[Any, Any], Any], impurities: int = 0, cyclic: bool = False) -> Maker:
    def make(n: int, ring: Any, entries: peers.Entries) -> Call:
        v = _right_side(n, ring)
        changes = {(i, i): x for i, x in _impurities(n, impurities).items()}
        if cyclic:
            last = (n - 1) % len(entries[0])
            changes |= {(-1, 0): entries[1][last], (0, -1): entries[2][last]}

        def run() -> Any:
            matrix = TridiagonalKToeplitz(n, *entries, base_ring=ring)
            return call(matrix.with_entries(changes) if changes else matrix, v)

        return run

    return make


def _same(x: Any, y: Any) -> bool:
    return list(map(int, x)) == y


def _eliminate(p: int, a: Integers, b: Integers, c: Integers, v: Integers) -> Integers:
    """Solve by Thomas' algorithm, where no pivot vanishes."""
    ratios, x, ratio, y = [], [], 0, 0
    for diagonal, upper, lower, right in zip(a, b, [0, *c], v, strict=False):
        inverse = pow(diagonal - lower * ratio, -1, p)
        ratios.append(ratio := upper * inverse % p)
        x.append(y := (right - lower * y) * inverse % p)
    for i in range(len(x) - 2, -1, -1):
        x[i] = y = (x[i] - ratios[i] * y) % p
    return x


def _eliminate_cyclic(p: int, a: Integers, b: Integers, c: Integers, v: Integers) -> Integers:
    """Solve all rows but the last for the right side and for the last column, in one sweep."""
    border = [c[-1], *[0] * (len(a) - 3), b[-2]]
    ratios, x, w, ratio, y, z = [], [], [], 0, 0, 0
    for diagonal, upper, lower, right, edge in zip(a, b, [0, *c], v, border, strict=False):
        inverse = pow(diagonal - lower * ratio, -1, p)
        ratios.append(ratio := upper * inverse % p)
        x.append(y := (right - lower * y) * inverse % p)
        w.append(z := (edge - lower * z) * inverse % p)
    for i in range(len(x) - 2, -1, -1):
        x[i] = y = (x[i] - ratios[i] * y) % p
        w[i] = z = (w[i] - ratios[i] * z) % p
    pivot = a[-1] - b[-1] * w[0] - c[-2] * w[-1]
    last = (v[-1] - b[-1] * x[0] - c[-2] * x[-1]) * pow(pivot, -1, p) % p
    return [*((y - z * last) % p for y, z in zip(x, w, strict=True)), last]


def _product(p: int, a: Integers, b: Integers, c: Integers, v: Integers) -> Integers:
    rows = zip([0, *c], [0, *v], a, v, b, [*v[1:], 0], strict=False)
    return [(r * x + s * y + t * z) % p for r, x, s, y, t, z in rows]


def _minors(p: int, a: Integers, b: Integers, c: Integers, _: Any = None) -> Integers:
    minors = [previous := 1, current := a[0] % p]
    for x, y, z in zip(a[1:], b, c, strict=False):
        previous, current = current, (x * current - y * z * previous) % p
        minors.append(current)
    return minors


def _trailing(p: int, a: Integers, b: Integers, c: Integers, _: Any = None) -> Integers:
    return _minors(p, a[::-1], b[-2::-1], c[-2::-1])[::-1]


def _diagonal(p: int, a: Integers, b: Integers, c: Integers, _: Any) -> Integers:
    leading, (det, *trailing) = _minors(p, a, b, c), _trailing(p, a, b, c)
    inverse = pow(det, -1, p)
    return [x * y * inverse % p for x, y in zip(leading, trailing, strict=False)]


def _column(p: int, a: Integers, b: Integers, c: Integers, v: Integers) -> Integers:
    return _eliminate(p, a, b, c, [1, *[0] * (len(v) - 1)])


def _null_vector(p: int, a: Integers, b: Integers, c: Integers, _: Any) -> Integers:
    """Run down the rows from a first entry of 1."""
    inverses = {y: pow(-y, -1, p) for y in set(b)}
    result, previous, current = [1], 0, 1
    for x, y, z in zip(a[:-1], b, [0, *c], strict=False):
        previous, current = current, (x * current + z * previous) * inverses[y] % p
        result.append(current)
    return result


def _power(finish: Callable[[Callable[..., Any], int], Any], sign: int = 1) -> Maker:
    """Give ``finish`` the minors by powers of a 2 by 2 matrix, from a size and a first site."""

    def make(n: int, ring: Any, entries: peers.Entries) -> Call:
        _, a, d = peers.steps(ring, entries, False)
        d = [sign * x for x in d]

        def minor(size: int, start: int = 0) -> Any:
            i = start % len(a)
            return peers.matrix_power(size, ring, a[i:] + a[:i], d[i:] + d[:i])

        return lambda: finish(minor, n)

    return make


def _cofactor(minor: Callable[..., Any], n: int) -> Any:
    return minor(n // 2) * minor(n - n // 2 - 1, n // 2 + 1)


def _middle(n: int, _: Any) -> int:
    return n // 2


def _zero(n: int, _: Any) -> int:
    return 0


def _solve(matrix: Any, v: Any) -> Any:
    return matrix.solve_right(v)


def _absorbing(n: int, ring: Any, _: peers.Entries) -> Call:
    """Return a determinant that is 1, although the transfer matrix has the eigenvalue 2."""
    return lambda: TridiagonalKToeplitz(n, 3, 2, 1, base_ring=ring).with_entries({(0, 0): 1}).det()


def _decaying(n: int, ring: Any) -> Any:
    """Return a matrix whose minors follow the smaller eigenvalue, so that balls cancel."""
    return TridiagonalKToeplitz(n, 2.5, 1, base_ring=ring).with_entries({(0, 0): 0.5})


def _decay_then_period(n: int, ring: Any, _: peers.Entries) -> Call:
    """Return a determinant that cancels some hundred bits, and has many different entries."""
    head = _decaying(400, ring)
    tail = TridiagonalKToeplitz(n, [3 + 1 / i for i in range(1, 301)], 1, base_ring=ring)
    return lambda: TridiagonalKToeplitz.join([head, tail]).slogdet()


def _long(name: str, maker: Maker, loop: Maker, target: float | None = None, **fields: Any) -> Row:
    """Return a row modulo a prime at which the peers meet no zero pivot."""
    fields = {"ring": GF(2**31 - 1), "n": 10**6, "same": _same} | fields
    return Row(name, ours=maker, peers={"a loop on Python's integers": (loop, target)}, **fields)


def _any_size(name: str, maker: Maker, peer: Maker, ring: Any = WORD, n: int = 10**18) -> Row:
    return Row(name, ring, n, maker, {"2x2 matrix power": (peer, None)})


def _dense(name: str, ring: Any, n: int, entries: Any = SMALL, target: float | None = None) -> Row:
    method = name.split(",")[0]
    return Row(name, ring, n, ours(method), {"dense matrix": (on_dense(method), target)}, entries)


ROWS = [
    _long("solve_right, modulo a word", _built(_solve), _on_integers(_eliminate), 2),
    _long(
        "solve_right, modulo a word, 61 bits",
        _built(_solve),
        _on_integers(_eliminate),
        2,
        ring=LONG_WORD,
        n=10**5,
    ),
    _long("solve_right, modulo a word, changed", _built(_solve, 9), _on_integers(_eliminate, 9), 2),
    _long(
        "solve_right, modulo a word, cyclic",
        _built(_solve, cyclic=True),
        _on_integers(_eliminate_cyclic),
        2,
    ),
    _long("T * vector, modulo a word", _built(lambda T, v: T * v), _on_integers(_product)),
    _long("inverse_column, modulo a word", ours("inverse_column", _zero), _on_integers(_column)),
    _long(
        "solve_left, modulo a word",
        _built(lambda T, v: T.solve_left(v)),
        _on_integers(lambda p, a, b, c, v: _eliminate(p, a, c, b, v)),
        n=10**5,
    ),
    _long(
        "eigenspace_generators, modulo a word",
        ours("eigenspace_generators", _zero),
        _on_integers(_null_vector),
        n=10**5 + 1,
        entries=HOLLOW,
        same=lambda x, y: _same(x[0] / x[0][0], y),
    ),
    _long("inverse_diagonal, modulo a word", ours("inverse_diagonal"), _on_integers(_diagonal)),
    _long("leading_minors, modulo a word", ours("leading_minors"), _on_integers(_minors)),
    _long("trailing_minors, modulo a word", ours("trailing_minors"), _on_integers(_trailing)),
    _long(
        "eigenvector, modulo a word",
        ours("eigenvector", _zero),
        _on_integers(_null_vector),
        n=10**6 + 11,
        entries=HOLLOW,
        same=lambda x, y: _same(x / x[0], y),
    ),
    _long(
        "det, 10^4 changes, modulo a word",
        _built(lambda T, _: [T.det()], 10**4),
        _on_integers(lambda *data: _minors(*data)[-1:], 10**4),
    ),
    _any_size("permanent, ZZ", ours("permanent"), _power(lambda D, n: D(n), -1), ZZ, 10**6),
    _any_size(
        "principal_minor, GF(1000003)",
        ours("principal_minor", _zero, _middle),
        _power(lambda D, n: D(n // 2)),
    ),
    _any_size(
        "adjugate_entry, ZZ", ours("adjugate_entry", _middle, _middle), _power(_cofactor), ZZ, 10**6
    ),
    _any_size(
        "inverse_entry, GF(1000003)",
        ours("inverse_entry", _middle, _middle),
        _power(lambda D, n: _cofactor(D, n) / D(n)),
    ),
    _any_size("rank, GF(1000003)", ours("rank"), _power(lambda D, n: n - (not D(n)))),
    _any_size(
        "is_eigenvalue, ZZ", ours("is_eigenvalue", _zero), _power(lambda D, n: not D(n)), ZZ, 10**6
    ),
    _any_size(
        "is_invertible, QQ", ours("is_invertible"), _power(lambda D, n: bool(D(n))), QQ, 10**5
    ),
    Row(
        "inverse_entry, a common factor",
        ZZ,
        10**5,
        ours("inverse_entry", _middle, _middle),
        {"2x2 matrix power": (_power(lambda D, n: _cofactor(D, n) / D(n)), None)},
        ([2 * 10**6], [-(10**6)], [-(10**6)]),
    ),
    Row("det, ZZ, a small value", ZZ, 10**8, _absorbing, {}),
    Row("slogdet, a long decay", RDF, 10**6, lambda n, x, _: lambda: _decaying(n, x).slogdet(), {}),
    Row("slogdet, a long period after a decay", RDF, 10**6, _decay_then_period, {}),
    _dense("adjugate, ZZ", ZZ, 30),
    _dense("inverse, QQ, period 5", QQ, 300, FIVE, 8),
    _dense("right_kernel, QQ", QQ, 301, HOLLOW),
    _dense("left_kernel, QQ", QQ, 301, HOLLOW),
    _dense("left_kernel, QQ, a growing vector", QQ, 601, ([0], [2], [3])),
    _dense("fcp, ZZ", ZZ, 149),
]
