"""
Whether a band of doubles is invertible modulo a prime, which proves it so at any condition.

Doubles are fractions over powers of two, and so have residues. With ``w`` off-diagonals, a
stretch of rows gives ``w`` equations between the ``w`` unknowns round each of its ends. Stretches
are joined in pairs, all pairs at once, until one is left whose two ends are the same.
"""

import numpy as np

from ... import tuning
from ...limits import require_work
from ..arrays import Array, Doubles, by_rows, diagonals

#: Two products of its residues fit a word. It is 5 modulo 8, so a power of 2 is a root of -1.
_PRIME = 2**31 - 19
_I = pow(2, _PRIME // 4, _PRIME)
#: The powers of two, for each exponent that a double can have.
_POWERS = np.array([pow(2, e, _PRIME) for e in (*range(1025), *range(-1074, 0))])


def _residues(x: Array) -> Array:
    """Return the residues of some doubles times 2^53."""
    if np.iscomplexobj(x):
        return (_residues(x.real) + _I * _residues(x.imag)) % _PRIME
    mantissa, exponent = np.frexp(x)
    return (mantissa * 2.0**53).astype(np.int64) % _PRIME * _POWERS[exponent] % _PRIME


def _eliminated(systems: Array, unknowns: int) -> Array:
    """Eliminate the first unknowns from systems along the last axis. One that fails becomes 0."""
    for _ in range(unknowns):
        if len(lacking := np.flatnonzero(systems[0, 0] == 0)):
            others = (systems[:, 0, lacking] != 0).argmax(axis=0)
            systems[0, :, lacking] += systems[others, :, lacking]
        rest = systems[1:, 1:] * systems[0, 0]
        rest -= systems[1:, :1] * systems[:1, 1:]
        rest -= rest // _PRIME * _PRIME  # NumPy divides several times quicker than it reduces.
        systems = rest
    return systems


def _joined(stretches: Array) -> Array:
    """Join consecutive stretches into one, by eliminating the ends that they share."""
    w = len(stretches)
    while pairs := stretches.shape[2] // 2:
        first, second = stretches[..., : 2 * pairs : 2], stretches[..., 1::2]
        systems = np.zeros((2 * w, 3 * w, pairs), np.int64)
        systems[:w, :w], systems[:w, w : 2 * w] = first[:, w:], first[:, :w]
        systems[w:, :w], systems[w:, 2 * w :] = second[:, :w], second[:, w:]
        stretches = np.concatenate([_eliminated(systems, w), stretches[..., 2 * pairs :]], axis=2)
    return stretches


def _stretches(lines: Array) -> Array:
    """Cut rows, given as a line for each offset, into stretches of ``w`` and a shorter last one."""
    w = len(lines) - 1
    full, r = divmod(lines.shape[1], w)
    result = np.zeros((w, 2 * w, full + 1), np.int64)
    for i in range(w):
        result[i, i : i + w + 1, : full + (i < r)] = lines[:, i::w]
    last = result[..., -1]  # Its two ends share w - r unknowns, which are said to be equal.
    last[:, w:] = np.roll(last[:, w:], w - r, axis=1)
    last[r:, r:w], last[r:, w : 2 * w - r] = np.eye(w - r), -np.eye(w - r)
    return result


def is_invertible(layout: Doubles) -> bool:
    """Return whether a nonempty matrix is invertible modulo the prime, in O(n w^2) operations."""
    parts, w = diagonals(layout, copy=False), len(layout.offsets) - 1
    if not w:
        return bool(parts[0].all())
    require_work(layout.n * w * w, "the test for a singular matrix", "a narrower band takes less")
    lines = [by_rows(layout, d, parts[d])[: layout.n] for d in sorted(layout.offsets)]
    size = max(2 * tuning.CACHED_ROWS // w, w)
    blocks = (np.array([x[i : i + size] for x in lines]) for i in range(0, layout.n, size))
    whole = _joined(np.concatenate([_joined(_stretches(_residues(x))) for x in blocks], axis=2))
    return bool(_eliminated((whole[:, :w] + whole[:, w:]) % _PRIME, w - 1).any())
