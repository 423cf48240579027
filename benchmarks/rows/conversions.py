"""Conversions, images and pictures, beside the same call on Sage's or SciPy's own matrix."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from sage.matrix.constructor import matrix
from sage.plot.plot import list_plot
from sage.rings.integer_ring import ZZ
from sage.rings.real_double import RDF
from sage.symbolic.ring import SR
from scipy.linalg import eigh_tridiagonal, eigvalsh_tridiagonal
from scipy.sparse import diags

from sage_ktoeplitz import TridiagonalKToeplitz

from .. import peers
from ..row import POSITIVE, SMALL, WORD, Call, Maker, Row, ours

_T = ZZ["t"].gen()


def _entries(n: int, entries: peers.Entries) -> dict[tuple[int, int], Any]:
    (a, b, c), k = entries, len(entries[0])
    found = {(i, i): a[i % k] for i in range(n)}
    for i in range(n - 1):
        found[i, i + 1], found[i + 1, i] = b[i % k], c[i % k]
    return found


def _sparse(n: int, ring: Any, entries: peers.Entries) -> Any:
    return matrix(ring, n, n, _entries(n, entries), sparse=True)


def _scipy(n: int, ring: Any, entries: peers.Entries) -> Any:
    parts = [np.tile(np.array(x, float), n // len(x) + 1)[:n] for x in entries]
    return diags([parts[0], parts[1][:-1], parts[2][:-1]], [0, 1, -1], format="csr")


def _timed(build: Callable[..., Any]) -> Maker:
    return lambda *data: lambda: build(*data)


def _on(build: Callable[..., Any], call: Callable[[Any], Any]) -> Maker:
    """Call a function on a matrix that is built beforehand."""

    def make(*data: Any) -> Call:
        built = build(*data)
        return lambda: call(built)

    return make


def _structured(n: int, ring: Any, entries: peers.Entries) -> Any:
    return TridiagonalKToeplitz(n, *entries, base_ring=ring)


def _row(
    method: str, ring: Any, n: int, peer: str, maker: Maker, mine: Any = None, **fields: Any
) -> Row:
    name = method if fields.get("entries", SMALL) else f"{method}, no period"
    return Row(name, ring, n, mine or ours(method), {peer: (maker, None)}, **fields)


def _image(method: str, ring: Any, *arguments: Any) -> Row:
    """With no period, a related matrix or a test of symmetry reads every entry."""

    def same(x: Any, y: Any) -> bool:
        return bool(x == y if isinstance(y, bool) else x.sparse_matrix() == y)

    mine = _on(_structured, lambda T: getattr(T, method)(*arguments))
    peer = _on(_sparse, lambda M: getattr(M.__copy__(), method)(*arguments))
    row = _row(method, ring, 2000, "sparse matrix", peer, mine, entries=None, same=same)
    row.name += ", again"
    return row


def _in_a_variable(method: str, t: Any, *arguments: Any) -> Row:
    """The same, with entries ``(t + x)^2``."""

    def squared(maker: Maker) -> Maker:
        return lambda n, ring, parts: maker(n, ring, [[(t + x) ** 2 for x in p] for p in parts])

    row = _image(method, t.parent(), *arguments)
    row.ours, row.peers = (
        squared(row.ours),
        {k: (squared(f), None) for k, (f, _) in row.peers.items()},
    )
    return row


def _blocks(ring: Any) -> Row:
    """Every other link is zero, and the rest has no period."""

    def split(n: int, ring: Any, entries: peers.Entries) -> peers.Entries:
        a, b, c = entries
        return _over(ring, [a, [0 if i % 2 else x for i, x in enumerate(b)], c])

    def counted(parts: peers.Entries) -> Any:
        a, b, c = parts
        return Counter(zip(a[::2], b[::2], c[::2], a[1::2], strict=True))

    def same(x: Any, y: Any) -> bool:
        return {tuple(block.list()): count for block, count in x} == y

    mine = _on(split, lambda x: _structured(len(x[0]), ring, x).diagonal_blocks())
    peer = _on(split, counted)
    return _row("diagonal_blocks", ring, 10**5, "a Counter", peer, mine, entries=None, same=same)


def _listed(ring: Any) -> list[Row]:
    """Return the rows that write out all entries, or all nonzero ones."""
    dense, sparse = _timed(peers.dense), _timed(_sparse)

    def read(build: Callable[..., Any], method: str) -> Maker:
        return _timed(lambda *data: getattr(build(*data), method)())

    found = _on(peers.dense, lambda M: TridiagonalKToeplitz.from_matrix(M.__copy__()))
    scanned = _on(peers.dense, lambda M: M.__copy__().dict())  # Sage keeps the dictionary.
    return [
        _row("dense_matrix", ring, 1000, "a loop", dense),
        _row("sparse_matrix", ring, 10**4, "from a dictionary", sparse),
        _row("dict", ring, 10**5, "a loop", _timed(lambda n, R, x: _entries(n, _over(R, x)))),
        _row("list", ring, 500, "dense matrix", read(peers.dense, "list")),
        _row("rows", ring, 500, "dense matrix", read(peers.dense, "rows")),
        _row("nonzero_positions", ring, 10**5, "a loop", _timed(_positions)),
        _row("from_matrix", ring, 300, "dict()", scanned, found, same=lambda T, y: T.dict() == y),
    ]


def _over(ring: Any, entries: peers.Entries) -> peers.Entries:
    return [list(map(ring, part)) for part in entries]


def _positions(n: int, *_: Any) -> list[tuple[int, int]]:
    return [(i, j) for i in range(n) for j in (i - 1, i, i + 1) if 0 <= j < n]


def _picture(method: str, n: int, values: Callable[[Any, Any], Any], *index: Any) -> Row:
    """Both sides make a picture, and neither renders it. Ours may leave out points."""

    def same(x: Any, y: Any) -> bool:
        mine, theirs = (
            max(abs(t) for part in p for t in getattr(part, "ydata", ())) for p in (x, y)
        )
        return bool(abs(mine - theirs) < 1e-3)

    def symmetric(n: int, ring: Any, entries: peers.Entries) -> Call:
        return lambda: getattr(_structured(n, ring, entries[:2]), method)(*index)

    arrays = lambda n, _, x: peers.symmetrized(n, [x[0], x[1], x[1]])  # noqa: E731
    peer = _on(arrays, lambda x: list_plot(values(*x).tolist()))
    return _row(method, RDF, n, "SciPy and list_plot", peer, symmetric, entries=POSITIVE, same=same)


def _lowest_mode(a: Any, b: Any) -> Any:
    return eigh_tridiagonal(a, b, select="i", select_range=(0, 0))[1][:, 0]


ROWS = [
    _row(
        "the constructor",
        WORD,
        10**5,
        "a loop",
        _timed(lambda n, ring, entries: _over(ring, entries)),
        _timed(_structured),
        entries=None,
        same=lambda T, parts: T.diagonal() == parts[0] and T.diagonal(1) == parts[1][:-1],
    ),
    *_listed(RDF),
    *_listed(ZZ),
    _row("numpy", RDF, 2000, "diags", _timed(lambda *x: _scipy(*x).toarray()), same=np.array_equal),
    _row("scipy_sparse", RDF, 10**6, "diags", _timed(_scipy), same=lambda x, y: not (x != y).nnz),
    *(_image(method, ring) for method in ("transpose", "is_symmetric") for ring in (RDF, ZZ)),
    _image("change_ring", ZZ, RDF),
    *(_image("apply_map", ring, abs) for ring in (RDF, ZZ)),
    _in_a_variable("subs", _T, {_T: 2}),
    _in_a_variable("derivative", _T, _T),
    _in_a_variable("expand", SR.var("t")),
    *map(_blocks, (RDF, ZZ)),
    _row(
        "plot",
        RDF,
        1000,
        "dense matrix",
        _timed(lambda *x: peers.dense(*x).plot()),
        same=lambda x, y: x.get_minmax_data() == y.get_minmax_data(),
    ),
    _picture("plot_spectrum", 3000, eigvalsh_tridiagonal),
    _picture("plot_eigenvector", 3000, _lowest_mode, 0),
]
