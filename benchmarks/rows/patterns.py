"""Joined matrices, runs of changes and full bands, beside a plain piece, SciPy or Sage's own."""

from typing import Any

import numpy as np
from sage.rings.real_double import RDF
from scipy.linalg import eigvalsh_tridiagonal

from sage_ktoeplitz import TridiagonalKToeplitz

from .. import peers
from ..row import POSITIVE, WORD, Call, Maker, Row, close, on_dense, ours
from .core import PLAIN

_WELL = 1000


def _joined(method: str, *arguments: Any) -> Maker:
    def make(n: int, ring: Any, entries: peers.Entries) -> Call:
        def call() -> Any:
            first = TridiagonalKToeplitz(n, *entries, base_ring=ring)
            second = TridiagonalKToeplitz(n, *(x[::-1] for x in entries), base_ring=ring)
            return getattr(TridiagonalKToeplitz.join([first, second]), method)(*arguments)

        return call

    return make


def _well(n: int, ring: Any, entries: peers.Entries) -> Call:
    changes = {(n // 2 + i, n // 2 + i): -0.1 for i in range(_WELL)}
    return lambda: TridiagonalKToeplitz(n, 0, -1).with_entries(changes).eigenvalue(0)


def _window(n: int, ring: Any, entries: peers.Entries) -> Call:
    a, b = np.repeat([0, -0.1, 0], _WELL), -np.ones(3 * _WELL - 1)
    return lambda: eigvalsh_tridiagonal(a, b, select="i", select_range=(0, 0))[0]


def _full_power(n: int, ring: Any, entries: peers.Entries) -> Call:
    return lambda: TridiagonalKToeplitz(n, *entries, base_ring=ring).banded() ** (2 * n)


ROWS = [
    Row(
        "banded power that fills the matrix",
        WORD,
        20,
        _full_power,
        {"dense matrix": (on_dense("__pow__", lambda n, _: 2 * n), None)},
    ),
    Row("det, two joined pieces", WORD, 10**9, _joined("det"), {PLAIN: (ours("det"), 0.2)}),
    Row(
        "eigenvalue, two joined pieces",
        RDF,
        10**9,
        _joined("eigenvalue", 0),
        {PLAIN: (ours("eigenvalue", lambda *_: 0), 0.2)},
        POSITIVE,
    ),
    Row(
        "eigenvalue, a well of 1000 sites",
        RDF,
        10**9,
        _well,
        {"SciPy on a window": (_window, None)},
        same=close,
    ),
]
