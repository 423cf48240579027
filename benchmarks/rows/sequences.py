"""Statements for every size, exact eigenvalues, and the invariants of singular matrices."""

from collections.abc import Callable
from itertools import takewhile
from typing import Any

from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from sage.symbolic.ring import SR

from sage_ktoeplitz import BandedKToeplitz, DeterminantSequence, TridiagonalKToeplitz

from .. import peers
from ..row import WORD, Call, Maker, Row, on_dense, ours


def _sequence(read: Any) -> Maker:
    """Build the sequence and read something from it. The building is timed."""
    return lambda n, ring, entries: lambda: read(DeterminantSequence(*entries, base_ring=ring), n)


def _row_by_row(read: Any) -> Maker:
    """Run the three-term recurrence through ``n`` rows, and read something from the minors."""

    def make(n: int, ring: Any, entries: peers.Entries) -> Call:
        a, b, c = ([ring(x) for x in part] for part in entries)
        d, k = [x * y for x, y in zip(b, c, strict=True)], len(a)

        def call() -> Any:
            minors = [ring.one(), a[0]]
            for i in range(1, n - 1):
                minors.append(a[i % k] * minors[-1] - d[(i - 1) % k] * minors[-2])
            return read(minors)

        return call

    return make


def _zeros_below(sequence: Any, n: int) -> set[int]:
    return set(takewhile(lambda size: size < n, sequence.zeros()))


def _recurrence(n: int, ring: Any, entries: peers.Entries) -> list[Any]:
    """Return the trace and minus the determinant of one period's 2 by 2 matrix, by one loop."""
    _, a, d = peers.steps(ring, entries, False)
    p, q, r, s = ring.one(), ring.zero(), ring.zero(), ring.one()
    for x, y in zip(a, [d[-1], *d], strict=False):
        p, q, r, s = x * p - y * r, x * q - y * s, p, q
    return [p + s, q * r - p * s]


def _series(n: int, ring: Any, entries: peers.Entries) -> Any:
    """Multiply two periods of minors by the recurrence's polynomial, and let Sage cancel."""
    z, (u, v) = ring["z"].gen(), _recurrence(n, ring, entries)
    below = 1 - u * z**n - v * z ** (2 * n)
    minors = _row_by_row(z.parent())(2 * n, ring, entries)()
    return (minors * below).truncate(2 * n) / below


def _binet(n: int, ring: Any, entries: peers.Entries) -> Any:
    (u, v), m = _recurrence(n, ring, entries), SR.var("m")
    first, root = _row_by_row(list)(n + 1, ring, entries)()[n], SR(u * u + 4 * v).sqrt()
    x, y = (u + root) / 2, (u - root) / 2
    return ((first - y) * x**m - (first - x) * y**m) / root


def _same_term(x: Any, y: Any) -> bool:
    return bool(abs((x / y).subs(m=3).n(4000) - 1) < 1e-30)


def _formula(method: str, ring: Any, n: int, peer: Any, *arguments: Any, **fields: Any) -> Row:
    mine = _sequence(lambda sequence, n: getattr(sequence, method)(*arguments))
    by_hand = {"a loop over the period": (lambda *data: lambda: peer(*data), None)}
    return Row(f"S.{method}(), period n", ring, n, mine, by_hand, None, **fields)


def _same_numbers(x: Any, y: Any) -> bool:
    return all(
        abs(u - v) < 1e-12
        for u, v in zip(*(sorted(z.n().real() for z in w) for w in (x, y)), strict=True)
    )


#: Makes a matrix from the size and the ring.
Build = Callable[[int, Any], Any]


def _generator(n: int, ring: Any) -> Any:
    """Return a queue that moves by up to two places. Its rows sum to zero."""
    queue = BandedKToeplitz(n, {-2: 1, -1: 2, 0: -10, 1: 3, 2: 4}, base_ring=ring)
    return queue.with_entries({(0, 0): -7, (1, 1): -9, (-2, -2): -6, (-1, -1): -3})


def _laplacian(n: int, ring: Any) -> Any:
    return BandedKToeplitz(n, {-2: -1, -1: -1, 0: 4, 1: -1, 2: -1}, base_ring=ring, cyclic=True)


def _skew(width: int) -> Build:
    lines = {sign * d: [sign * d, -sign * 3] for d in range(1, width + 1) for sign in (1, -1)}
    return lambda n, ring: BandedKToeplitz(n, lines, base_ring=ring)


def _string(n: int, ring: Any) -> Any:
    return TridiagonalKToeplitz(n, 3, 2, base_ring=ring)


def _grid(n: int, ring: Any) -> Any:
    row = TridiagonalKToeplitz(4, 4, -1, base_ring=ring).matrix()
    return BandedKToeplitz.from_blocks(n // 4, row, -(row**0), -(row**0))


def _beside_dense(
    name: str, ring: Any, n: int, build: Build, mine: Any, theirs: Any, **fields: Any
) -> Row:
    """Time the building of our matrix too. Sage's is built beforehand, and copied."""

    def dense(n: int, ring: Any, _: Any) -> Call:
        written = build(n, ring).matrix()
        return lambda: theirs(written.__copy__())

    def structured(n: int, ring: Any, _: Any) -> Call:
        return lambda: mine(build(n, ring))

    return Row(name, ring, n, structured, {"dense": (dense, None)}, None, **fields)


def _group_inverse_entry(dense: Any) -> Any:
    """Add the projection on the kernel, invert, and take it away again."""
    right, left = dense.right_kernel_matrix().T, dense.left_kernel().basis_matrix()
    projection = right * ~(left * right) * left
    return (~(dense + projection) - projection)[0, 1]


def _listed(formulas: list[tuple[Any, Any]], n: int) -> list[Any]:
    return [f.subs(n=n, j=j + 1) for f, count in formulas for j in range(int(count.subs(n=n)))]


def _lowest_mode(matrix: Any) -> list[Any]:
    ((entry, _),) = matrix.det_sequence().eigenvector_formulas()
    n = matrix.nrows()
    entries = [RDF(entry.subs(n=n, j=1, i=i)) for i in range(n)]
    return [x / entries[0] for x in entries]


_SEARCH = _row_by_row(lambda minors: {n for n, x in enumerate(minors) if not x})

ROWS = [
    Row(
        "S[:n]",
        WORD,
        10**5,
        _sequence(lambda sequence, n: sequence[:n]),
        {"a loop over the rows": (_row_by_row(list), None)},
    ),
    Row("S.zeros(), finite", WORD, 10**6, _sequence(_zeros_below), {"a search": (_SEARCH, None)}),
    Row(
        "S.zeros(), a short period",
        Zmod(2**64),
        1000,
        _sequence(_zeros_below),
        {"a search": (_SEARCH, None)},
        ([1], [1], [1]),
    ),
    Row("S.zeros(), integers", ZZ, 10**4, _sequence(_zeros_below), {"a search": (_SEARCH, None)}),
    _formula("linear_recurrence", ZZ, 10**4, _recurrence),
    _formula("generating_function", ZZ, 300, _series),
    _formula("closed_form", ZZ, 100, _binet, 0, same=_same_term),
    Row(
        "exact eigenvalues",
        ZZ,
        170,
        ours("eigenvalues"),
        {"dense": (on_dense("eigenvalues"), None)},
        entries=([0, 0], [1, 2], [1, 2]),
        same=_same_numbers,
    ),
    _beside_dense(
        "S.closed_form(), 5 diagonals",
        ZZ,
        300,
        lambda n, ring: BandedKToeplitz(n, {-2: 1, -1: -4, 0: 6, 1: -4, 2: 1}, base_ring=ring),
        lambda x: ZZ(x.det_sequence().closed_form().subs(m=x.nrows())),
        lambda x: x.det(),
    ),
    _beside_dense(
        "S.eigenvalue_formulas(), blocks",
        ZZ,
        60,
        _grid,
        lambda x: _listed(x.det_sequence().eigenvalue_formulas(), x.nrows()),
        lambda x: x.eigenvalues(),
        same=_same_numbers,
    ),
    _beside_dense(
        "S.eigenvector_formulas()",
        ZZ,
        12,
        _string,
        _lowest_mode,
        lambda x: max(x.eigenvectors_right(), key=lambda triple: triple[0])[1][0],
        same=_same_numbers,
    ),
    _beside_dense(
        "S.sizes(value)",
        ZZ,
        100,
        lambda n, ring: TridiagonalKToeplitz(n, 1, 1, 2, base_ring=ring),
        lambda x: list(x.det_sequence().sizes(-1)),
        lambda x: [n for n in range(x.nrows()) if x[:n, :n].det() == -1],
    ),
    _beside_dense(
        "adjugate_sequence, 5 diagonals",
        WORD,
        1000,
        _laplacian,
        lambda x: x.adjugate_sequence(0, 0)[x.nrows()],
        lambda x: x[1:, 1:].det(),
    ),
    _beside_dense(
        "charpoly_coefficients(3), 5 diagonals",
        WORD,
        1000,
        _laplacian,
        lambda x: x.charpoly_coefficients(3),
        lambda x: x.charpoly().padded_list()[:3],
    ),
    _beside_dense(
        "charpoly_coefficients(3), 9 diagonals",
        RDF,
        200,
        lambda n, ring: _grid(n, ZZ).change_ring(ring),
        lambda x: x.charpoly_coefficients(3),
        lambda x: x.change_ring(ZZ).charpoly(algorithm="flint").list()[:3],
        same=lambda x, y: x == list(map(RDF, y)),
    ),
    _beside_dense(
        "pseudoinverse, 5 diagonals",
        QQ,
        150,
        _laplacian,
        lambda x: x.pseudoinverse(),
        lambda x: x.pseudoinverse(),
    ),
    *(
        _beside_dense(
            "pseudoinverse_entry, 5 diagonals",
            ring,
            n,
            _generator,
            lambda x: x.pseudoinverse_entry(0, 1),
            lambda x: x.pseudoinverse()[0, 1],
        )
        for ring, n in ((QQ, 100), (WORD, 600))
    ),
    _beside_dense(
        "drazin_entry, 5 diagonals",
        WORD,
        600,
        _generator,
        lambda x: x.drazin_entry(0, 1),
        _group_inverse_entry,
    ),
    *(
        _beside_dense(
            f"Pfaffian, {2 * width + 1} diagonals",
            QQ,
            80,
            _skew(width),
            lambda x: x.pfaffian(),
            lambda x: x.pfaffian(),
        )
        for width in (2, 6)
    ),
    _beside_dense(
        "hill_discriminant, period n",
        WORD,
        500,
        lambda n, ring: TridiagonalKToeplitz(n, range(n), 1, base_ring=ring).cyclic(),
        lambda x: x.hill_discriminant(),
        lambda x: x.charpoly() + 2,
    ),
]
