"""Determinants, characteristic polynomials, inverses and spectra."""

from functools import partial
from random import Random
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from scipy.linalg import eigvalsh_tridiagonal

from sage_ktoeplitz import TridiagonalKToeplitz

from .. import peers
from ..row import FRACTIONS, POSITIVE, WORD, Call, Row, by_hand, close, on_dense, ours

BINARY = GF(2**64, "g")


def _from_a_list(n: int, ring: Any, entries: peers.Entries) -> Call:
    rows = [[int(x) for x in row] for row in peers.dense(n, ring, entries)]
    return lambda: matrix(ring, rows).det()


def _ladder(n: int, ring: Any, entries: peers.Entries) -> Call:
    """Double the pair ``(U_h, U_h+1)`` on Python's integers, which is the quickest by hand."""
    modulus, (a, b, c) = int(ring.order()), ([int(x) for x in part] for part in entries)

    def det() -> Any:
        m, rest = divmod(n, len(a))
        p, q, r, s = head = 1, 0, 0, 1
        for i, (x, y, z) in enumerate(zip(a, b, c, strict=True), 1):
            p, q, r, s = p * x - q, p * y * z, r * x - s, r * y * z
            head = (p, q, r, s) if i == rest else head
        t, d, u, v = (p + s) % modulus, (p * s - q * r) % modulus, 0, 1
        for bit in bin(m)[2:]:
            if bit == "1":
                u, v = (v * v - d * u * u) % modulus, v * (t * v - 2 * d * u) % modulus
            else:
                u, v = u * (2 * v - t * u) % modulus, (v * v - d * u * u) % modulus
        return ring((v - u * s) * head[0] + u * q * head[2])

    return det


def _scipy_all(n: int, ring: Any, entries: peers.Entries) -> Call:
    return partial(eigvalsh_tridiagonal, *peers.symmetrized(n, entries), lapack_driver="sterf")


def _scipy_one(n: int, ring: Any, entries: peers.Entries) -> Call:
    a, e = peers.symmetrized(n, entries)
    return lambda: eigvalsh_tridiagonal(a, e, select="i", select_range=(n // 2, n // 2))[0]


def _impurities(n: int, ring: Any, entries: peers.Entries) -> Call:
    changes = {(i * n // 11, i * n // 11): i + 4 for i in range(1, 11)}
    return lambda: TridiagonalKToeplitz(n, *entries, base_ring=ring).with_entries(changes).det()


def _one_product(n: int, ring: Any, entries: peers.Entries) -> Call:
    bits = TridiagonalKToeplitz(n, *entries).det().nbits() // 2
    x, y = (ZZ(Random(seed).getrandbits(bits)) for seed in (1, 2))
    return lambda: x * y


def _right_side(n: int, ring: Any) -> Any:
    return vector(ring, range(n))


POWER, LOOP, DENSE = "2x2 matrix power", "three-term loop", "dense matrix"
#: These peers compute something else, so their results are not compared.
PRODUCT, PLAIN = "one half-size product", "the plain chain"
_det, _charpoly = ours("det"), ours("charpoly")
_power, _polynomial_power = by_hand(peers.matrix_power), by_hand(peers.matrix_power, True)
_g = BINARY.gen()

ROWS = [
    Row(
        "det, ZZ",
        ZZ,
        10**7,
        _det,
        {
            POWER: (_power, 2.5),
            "PARI": (by_hand(peers.pari_power), 1.5),
            PRODUCT: (_one_product, None),
        },
    ),
    Row(
        "det, GF(1000003)",
        WORD,
        10**18,
        _det,
        {"ladder on Python's integers": (_ladder, 0.3), POWER: (_power, 6)},
    ),
    Row("det, GF(2^255 - 19)", GF(2**255 - 19), 10**18, _det, {POWER: (_power, 2.5)}),
    Row(
        "det, GF(2^64)",
        BINARY,
        10**18,
        _det,
        {POWER: (_power, 2.5)},
        ([_g, _g + 1, _g**2], [1, _g, 1], [_g**3 + 1, _g**2 + _g, 1]),
    ),
    Row("det, QQ", QQ, 10**6, _det, {POWER: (_power, 2)}, FRACTIONS),
    Row("det, ZZ, no period", ZZ, 10**5, _det, {LOOP: (by_hand(peers.loop), 5)}, None),
    Row("det, ZZ, dense size", ZZ, 500, _det, {DENSE: (on_dense("det"), 1)}),
    Row("det, GF(1000003), dense size", WORD, 2000, _det, {DENSE: (on_dense("det"), 1)}),
    Row("det, ZZ, tiny", ZZ, 10, _det, {"dense matrix from a list": (_from_a_list, 1 / 3)}),
    Row("det, ten impurities", WORD, 10**18, _impurities, {PLAIN: (_det, 1 / 20)}),
    Row("charpoly, ZZ", ZZ, 5000, _charpoly, {POWER: (_polynomial_power, 10)}),
    Row("charpoly, GF(1000003)", WORD, 10**6, _charpoly, {POWER: (_polynomial_power, 4)}),
    Row(
        "charpoly, GF(1000003), no period",
        WORD,
        20000,
        _charpoly,
        {LOOP: (by_hand(peers.loop, True), 10)},
        None,
    ),
    Row(
        "charpoly, ZZ, dense size",
        ZZ,
        200,
        _charpoly,
        {
            "dense matrix, default": (on_dense("charpoly"), 1000),
            "dense matrix, FLINT": (on_dense("charpoly", algorithm="flint"), 1000),
        },
    ),
    Row("inverse, GF(1000003)", WORD, 2000, ours("inverse"), {DENSE: (on_dense("inverse"), 3)}),
    Row("inverse, QQ", QQ, 300, ours("inverse"), {DENSE: (on_dense("inverse"), 8)}),
    Row(
        "solve_right, GF(1000003)",
        WORD,
        2000,
        ours("solve_right", _right_side),
        {DENSE: (on_dense("solve_right", _right_side), 50)},
    ),
    Row(
        "solve_right, GF(1000003), long",
        WORD,
        10**6,
        ours("solve_right", _right_side),
        {},
        growth=13,
    ),
    Row(
        "all eigenvalues, RDF",
        RDF,
        20000,
        ours("eigenvalues"),
        {"SciPy": (_scipy_all, 50)},
        POSITIVE,
        close,
    ),
    Row(
        "one eigenvalue, RDF",
        RDF,
        10**6,
        ours("eigenvalue", lambda n, _: n // 2),
        {"SciPy": (_scipy_one, 30)},
        POSITIVE,
        close,
    ),
]
