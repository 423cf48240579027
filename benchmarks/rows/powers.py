"""Powers, invariant factors and the exponential."""

from typing import Any

import numpy as np
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

from sage_ktoeplitz import TridiagonalKToeplitz

from .. import peers
from ..row import WORD, Call, Maker, Row, on_dense, ours

HUGE = 10**18
WHEEL = ([3], [-1], [-1])
DIMERS = ([0.5, -0.5], [1.0, 0.6], [1.0, 0.6])


def fixed(*values: Any) -> list[Any]:
    return [lambda n, ring, value=value: value for value in values]


def middle(n: int, ring: Any) -> int:
    return n // 2


def ones(n: int, ring: Any) -> Any:
    return vector(ring, [1] * n)


def dense_power(e: int, read: Any, sparse: bool = False) -> Maker:
    """Power Sage's own matrix, and read something from the result."""

    def make(n: int, ring: Any, entries: peers.Entries) -> Call:
        matrix = TridiagonalKToeplitz(n, *entries, base_ring=ring).matrix(sparse=sparse)
        return lambda: read(matrix**e)

    return make


def walking(e: int, every: bool = False) -> Maker:
    """Walk a vector from the middle of a long chain, on just the sites that can still return."""

    def make(n: int, ring: Any, entries: peers.Entries) -> Call:
        sites = range(n // 2 - e // 2 - 1, n // 2 + e // 2 + 2)
        a, b, c = ([ring(part[i % len(part)]) for i in sites] for part in entries)
        home, zero = e // 2 + 1, ring.zero()

        def walk() -> Any:
            v, seen = [zero] * len(a), [ring.one()]
            v[home] = ring.one()
            for t in range(1, e + 1):
                low, high = home - min(t, e - t), home + min(t, e - t) + 1
                terms = a[low:high], b[low:high], c[low - 1 :], v[low - 1 :], v[low:], v[low + 1 :]
                v[low:high] = [r * x + p * y + q * z for p, q, r, x, y, z in zip(*terms)]  # noqa: B905
                seen.append(v[home])
            return seen if every else seen[-1]

        return walk

    return make


def wheel(dense: bool) -> Maker:
    def make(n: int, ring: Any, entries: peers.Entries) -> Call:
        matrix = TridiagonalKToeplitz(n, *entries).cyclic().matrix()
        if dense:
            return lambda: matrix.__copy__().elementary_divisors()
        return lambda: TridiagonalKToeplitz(n, *entries).cyclic().elementary_divisors()

    return make


def largest_blocks(n: int, ring: Any, entries: peers.Entries) -> Call:
    blocks = ours("jordan_blocks", *fixed(0))(n, ring, entries)
    return lambda: list(blocks()[0])


def rule_90(by_hand: bool) -> Maker:
    """Run the automaton on a circle from one cell: as a matrix, or as a polynomial."""

    def make(n: int, ring: Any, _: peers.Entries) -> Call:
        x, seed = ring["x"].gen(), [1] + [0] * (n - 1)
        if by_hand:
            return lambda: pow(x + x ** (n - 1), HUGE, x**n - 1).padded_list(n)
        return lambda: list(
            TridiagonalKToeplitz(n, 0, 1, base_ring=ring).cyclic().power_times(HUGE, seed)
        )

    return make


def lifted_order(n: int, ring: Any, entries: peers.Entries) -> Call:
    """Take the dense matrix's order modulo 2, and square that power until it is the identity."""
    dense = peers.dense(n, ring, entries)

    def order() -> int:
        power = dense ** (m := dense.change_ring(GF(2)).multiplicative_order())
        while power != 1:
            power, m = power * power, 2 * m
        return m

    return order


def packet(n: int, ring: Any) -> Any:
    x = np.arange(n) - n / 2
    return np.exp(-((x / n * 20) ** 2) + 1j * x)


def scipy_evolution(start: Any, t: complex, entry: bool = False) -> Maker:
    def make(n: int, ring: Any, entries: peers.Entries) -> Call:
        parts = [np.resize(np.array(part, float), n - bool(d)) for d, part in enumerate(entries)]
        matrix, v = sparse.diags_array(parts, offsets=[0, 1, -1], format="csr") * t, start(n, ring)
        return lambda: expm_multiply(matrix, v)[0 if entry else slice(None)]

    return make


def near(x: Any, y: Any) -> bool:
    return bool(np.allclose(np.array(x, complex), np.array(y, complex), rtol=0, atol=1e-10))


def middle_entry(e: int, ring: Any, least: int) -> Row:
    call = ours("power_entry", *fixed(e), middle, middle)
    return Row(f"power_entry, e = {e}", ring, HUGE, call, {"walking a vector": (walking(e), least)})


def beside_dense(method: str, ring: Any, n: int, **options: Any) -> Row:
    return Row(method, ring, n, ours(method), {"dense": (on_dense(method), None)}, **options)


ROWS = [
    Row(
        "power_entry, e = 10^18",
        WORD,
        500,
        ours("power_entry", *fixed(HUGE, 1, 4)),
        {"dense power": (dense_power(HUGE, lambda P: P[1, 4]), 40)},
    ),
    Row(
        "power_times, e = 10^18",
        WORD,
        1000,
        ours("power_times", *fixed(HUGE), ones),
        {"dense power": (dense_power(HUGE, lambda P: P * ones(P.nrows(), WORD)), 100)},
    ),
    Row(
        "power_times, a circulant",
        GF(2),
        10001,
        rule_90(False),
        {"a power modulo x^n - 1": (rule_90(True), 0.2)},
    ),
    middle_entry(4000, WORD, 100),
    middle_entry(3000, ZZ, 6),
    Row(
        "power_trace, e = 10^18",
        WORD,
        300,
        ours("power_trace", *fixed(HUGE)),
        {"dense power": (dense_power(HUGE, lambda P: P.trace()), None)},
    ),
    Row(
        "moments, 1001 of them",
        ZZ,
        HUGE,
        ours("moments", *fixed(1001), middle),
        {"walking a vector": (walking(1000, every=True), None)},
    ),
    Row(
        "power, e = 2",
        GF(2),
        3000,
        ours("__pow__", *fixed(2)),
        {"sparse": (dense_power(2, lambda P: P, sparse=True), None)},
        growth=15,
    ),
    Row("elementary_divisors, wheel", ZZ, 500, wheel(False), {"dense": (wheel(True), 1000)}, WHEEL),
    beside_dense("elementary_divisors", ZZ, 200, entries=None),
    beside_dense("minpoly", WORD, 600, entries=([1, 2, 3], [1, 0, 1], [12, 7, 0])),
    beside_dense("multiplicative_order", GF(2), 100, entries=([1, 0], [1, 1], [1, 0])),
    Row(
        "multiplicative_order modulo 2^10",
        Zmod(2**10),
        100,
        ours("multiplicative_order"),
        {"dense": (lifted_order, None)},
        ([1, 0], [1, 1], [1, 0]),
    ),
    Row(
        "jordan_blocks",
        QQ,
        240,
        largest_blocks,
        {"dense": (on_dense("jordan_form"), None)},
        ([0] * 3, [1, 1, 0], [0] * 3),
        same=lambda counts, form: counts == [min(form.nrows(), 3), len(form.subdivisions()[0]) + 1],
    ),
    Row(
        "exp_times, t = -100i",
        RDF,
        10**5,
        ours("exp_times", packet, *fixed(-100j)),
        {"expm_multiply": (scipy_evolution(packet, -100j), 4)},
        DIMERS,
        near,
    ),
    Row(
        "exp_entry, t = -100i",
        RDF,
        10**4,
        ours("exp_entry", *fixed(0, 0, -100j)),
        {"expm_multiply": (scipy_evolution(lambda n, _: np.eye(1, n)[0], -100j, True), None)},
        DIMERS,
        near,
    ),
    beside_dense("exp", RDF, 500, entries=DIMERS, same=near),
]
