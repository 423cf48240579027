"""Banded and block matrices over exact rings."""

from collections.abc import Callable
from itertools import combinations
from math import prod
from random import Random
from typing import Any

from sage.matrix.constructor import matrix
from sage.matrix.special import identity_matrix
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ

from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz

from ..row import WORD, Call, Maker, Row

FIVE = {-2: 1, -1: 2, 0: 7, 1: 3, 2: 1}
NINE = dict(zip(range(-4, 5), (2, 7, 1, 8, 2, 8, 1, 8, 3), strict=True))
BEAM = {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}
#: The same beam with its rows scaled, so that it is not symmetric.
SCALED = {-2: 1, -1: [-2, -8], 0: 6, 1: [-8, -2], 2: 1}
GAPS = {-2: [0, 1], -1: 3, 0: [1, 2], 1: 1, 2: [1, 0]}
#: A walk round a circle with jumps of 20, whose rows sum to zero.
JUMPS = {-20: 1, -1: 2, 0: -7, 1: 3, 20: 1}
SKEW = {sign * d: [sign * d, -sign * 3] for d in range(1, 13) for sign in (1, -1)}
POWER, DENSE = "power of the transfer matrix", "dense matrix"
#: Makes a banded matrix from the size and the ring.
Build = Callable[[int, Any], Any]


def _band(diagonals: dict[int, Any]) -> Build:
    return lambda n, ring: BandedKToeplitz(n, diagonals, base_ring=ring)


def _blocks(side: int) -> Build:
    """Return blocks whose couplings have half the full rank."""
    random = Random(side)
    diagonal, left, right = (
        matrix(ZZ, side, width, lambda i, j: random.randint(-2, 2))
        for width in (side, side // 2, side // 2)
    )
    blocks = diagonal, left * right.T, right * left.T
    return lambda n, ring: BandedKToeplitz.from_blocks(n // side, *blocks, base_ring=ring)


def _grid(n: int, ring: Any) -> Any:
    """Return a grid's Laplacian, 8 wide, with 1 added at one vertex. It counts spanning trees."""
    one, path = identity_matrix(ring, 8), matrix(ring, 8, 8, lambda i, j: -(abs(i - j) == 1))
    across = path + 4 * one
    across[0, 0] = across[7, 7] = 3
    laplacian = BandedKToeplitz.from_blocks(max(n // 8, 2), across, -one, -one)
    ends = {(i, i): across[i % 8, i % 8] - 1 for i in (*range(1, 8), *range(-8, 0))}
    return laplacian.with_entries(ends)


def _lights(n: int, ring: Any) -> Any:
    one, row = identity_matrix(ring, 30), TridiagonalKToeplitz(30, 1, 1, base_ring=ring).matrix()
    return BandedKToeplitz.from_blocks(n // 30, row, one, one)


def _strip(n: int, ring: Any) -> Any:
    """Return a grid 60 wide, whose outer diagonals are units."""
    one, row = identity_matrix(ring, 60), TridiagonalKToeplitz(60, 3, 1, base_ring=ring).matrix()
    return BandedKToeplitz.from_blocks(max(n // 60, 2), row, one, one)


def _random(n: int, ring: Any) -> Any:
    """Return 13 diagonals with no period, each with zeros."""
    random = Random(n)
    return _band({d: random.choices(range(3), k=n) for d in range(-6, 7)})(n, ring)


def _variables(n: int, ring: Any) -> Any:
    s, t, u = ring.gens()
    return _band({-3: s, -1: 2, 0: t + 1, 1: 1, 2: 3, 3: u - 1})(n, ring)


def _queue(n: int, ring: Any) -> Any:
    """Return a queue that moves by up to two places. Its rows sum to zero."""
    ends = {(0, 0): -7, (1, 1): -9, (-2, -2): -6, (-1, -1): -3}
    return _band({-2: 1, -1: 2, 0: -10, 1: 3, 2: 4})(n, ring).with_entries(ends)


def _transfer_power(diagonals: dict[int, int]) -> Maker:
    """Power the transfer matrix between subsets of columns, which is built beforehand."""

    def make(n: int, ring: Any, _: Any) -> Call:
        p = -min(diagonals)
        index = {s: i for i, s in enumerate(combinations(range(len(diagonals) - 1), p))}
        transfer = matrix(ring, len(index))
        for taken, i in index.items():
            for column in set(range(len(diagonals))) - set(taken):
                if (after := sorted((*taken, column)))[0] == 0:
                    sign = (-1) ** sum(c > column for c in taken)
                    transfer[i, index[tuple(c - 1 for c in after[1:])]] = (
                        sign * diagonals[column - p]
                    )
        return lambda: (transfer**n)[0, 0]

    return make


def _row(
    name: str, ring: Any, n: int, build: Build, call: Callable[[Any], Any], **peer: Any
) -> Row:
    """Time a call with the construction, beside a peer: by default the same on a dense copy."""

    def ours(n: int, ring: Any, _: Any) -> Call:
        return lambda: call(build(n, ring))

    def dense(n: int, ring: Any, _: Any) -> Call:
        written = build(n, ring).matrix()
        return lambda: peer.get("dense", call)(written.__copy__())

    label, maker = (POWER, _transfer_power(peer["power"])) if "power" in peer else (DENSE, dense)
    return Row(f"banded {name}", ring, n, ours, {label: (maker, peer.get("least"))})


def _det(B: Any) -> Any:
    return B.det()


def _solve(B: Any) -> Any:
    return B.solve_right(vector(B.base_ring(), range(B.nrows())))


def _residual(B: Any) -> Any:
    """Solve a singular system. Its solutions differ, so return what they share."""
    right = B * vector(B.base_ring(), range(B.nrows()))
    return B * B.solve_right(right) - right


def _cyclic(diagonals: dict[int, Any]) -> Build:
    return lambda n, ring: BandedKToeplitz(n, diagonals, base_ring=ring, cyclic=True)


def _ladder(n: int, ring: Any) -> Any:
    """Return the Laplacian of a Moebius ladder, whose rungs lie half the size away."""
    return _cyclic({0: 3, 1: -1, -1: -1, n // 2: -1})(n, ring)


def _ladder_gcd(n: int, ring: Any, _: Any) -> Call:
    x = ring["x"].gen()
    return lambda: n - (3 - x - x ** (n - 1) - x ** (n // 2)).gcd(x**n - 1).degree()


def _aperiodic(by_hand: bool) -> Maker:
    """Return the determinant of five random diagonals, of which the middle one alone is odd."""

    def make(n: int, ring: Any, _: Any) -> Call:
        random = Random(n)
        parts = {d: [ring(2 * random.getrandbits(62) + (not d)) for _ in range(n)] for d in FIVE}

        def eliminate() -> Any:
            rows = [[parts[d][i + min(d, 0)] for d in FIVE] for i in range(n)]
            for i, (_, _, pivot, x, y) in enumerate(rows):
                inverse = ~pivot
                for s, below in enumerate(rows[i + 1 : i + 3], 1):
                    factor = below[2 - s] * inverse
                    below[3 - s] -= factor * x
                    below[4 - s] -= factor * y
            return prod(row[2] for row in rows)

        return eliminate if by_hand else lambda: BandedKToeplitz(n, parts, base_ring=ring).det()

    return make


_five, _nine = _band(FIVE), _band(NINE)
ROWS = [
    _row("det, five diagonals", ZZ, 10**6, _five, _det, power=FIVE, least=10),
    _row("det, five diagonals", WORD, 10**18, _five, _det, power=FIVE, least=1.5),
    _row("det, nine diagonals", WORD, 10**18, _nine, _det, power=NINE, least=10),
    _row(
        "charpoly",
        ZZ,
        200,
        _five,
        lambda B: B.charpoly(),
        least=200,
        dense=lambda A: A.charpoly(algorithm="flint"),
    ),
    _row("det, spanning trees of the 8 x 100 grid", ZZ, 800, _grid, _det, least=1000),
    _row("det, singular blocks of size 30", WORD, 3000, _blocks(30), _det),
    _row("det, singular blocks of size 8", ZZ, 480, _blocks(8), _det),
    _row("det, singular blocks of size 4", Zmod(2**64), 60, _blocks(4), _det),
    Row("banded det, a grid 60 wide", WORD, 60000, lambda n, x, _: lambda: _strip(n, x).det(), {}),
    _row("det, 13 diagonals, no period", ZZ, 300, _random, _det),
    Row(
        "banded det, cyclic, polynomials",
        ZZ["t"],
        200,
        lambda n, ring, _: lambda: _cyclic({**FIVE, 0: ring.gen()})(n, ring).det(),
        {},
    ),
    _row("det, three variables", ZZ["s, t, u"], 14, _variables, _det),
    _row("rank, Lights Out 30 wide", GF(2), 9000, _lights, lambda B: B.rank()),
    _row(
        "inverse entry",
        ZZ,
        200,
        _five,
        lambda B: B.inverse_entry(1, -2),
        dense=lambda A: A.inverse()[1, -2],
    ),
    _row(
        "inverse diagonal",
        WORD,
        2000,
        _five,
        lambda B: B.inverse_diagonal(),
        dense=lambda A: A.inverse().diagonal(),
    ),
    _row("inverse", ZZ, 200, _five, lambda B: B.inverse()),
    _row("solve", WORD, 2000, _five, _solve),
    _row("solve", ZZ, 500, _five, _solve),
    _row("solve, singular, 41 diagonals", WORD, 300, _cyclic(JUMPS), _residual),
    Row(
        "banded det, no period",
        Zmod(2**64),
        3000,
        _aperiodic(False),
        {"elimination by hand": (_aperiodic(True), 0.8)},
    ),
    _row(
        "det, radicals",
        AA,
        60,
        lambda n, ring: _band({**FIVE, 0: ring(2).sqrt()})(n, ring),
        _det,
        dense=lambda A: A.det(algorithm="hessenberg"),
    ),
    _row("rank, cyclic beam", QQ, 300, _cyclic(BEAM), lambda B: B.rank()),
    Row(
        "banded rank, Moebius ladder",
        GF(101),
        20000,
        lambda n, ring, _: lambda: _ladder(n, ring).rank(),
        {"a gcd of polynomials": (_ladder_gcd, 0.2)},
    ),
    _row("minpoly, cyclic beam", QQ, 120, _cyclic(SCALED), lambda B: B.minpoly()),
    _row("minpoly, gaps in the outer diagonals", WORD, 120, _band(GAPS), lambda B: B.minpoly()),
    _row("kernel, cyclic beam", QQ, 1000, _cyclic(BEAM), lambda B: B.right_kernel()),
    Row(
        "banded kernel, a long queue",
        QQ,
        20000,
        lambda n, ring, _: lambda: _queue(n, ring).right_kernel(),
        {},
    ),
    _row(
        "pseudoinverse_entry, a short queue",
        QQ,
        20,
        _queue,
        lambda B: B.pseudoinverse_entry(0, 1),
        dense=lambda A: A.pseudoinverse()[0, 1],
    ),
    _row("Pfaffian, 25 diagonals", QQ, 80, _band(SKEW), lambda B: B.pfaffian()),
    _row(
        "power_entry, blocks of size 10",
        WORD,
        40,
        _blocks(10),
        lambda B: B.power_entry(10**18, 1, 2),
        dense=lambda A: (A**10**18)[1, 2],
    ),
    _row("adjugate, cyclic beam", WORD, 200, _cyclic(BEAM), lambda B: B.adjugate()),
    _row("elementary_divisors, nine diagonals", ZZ, 200, _nine, lambda B: B.elementary_divisors()),
    _row("cube", ZZ, 500, _five, lambda B: (B**3)[0, 1]),
]
