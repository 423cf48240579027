"""Seeded chains of doubles of the kinds that users bring, alone and as two copies in a band."""

import numpy as np
from session import ComplexBallField, matrix

from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz

KINDS = ["gain", "one-way", "convection", "wall", "weak links", "generator", "SI units"]


def diagonals(kind, n):
    """Return the main, upper and lower diagonal."""
    random = np.random.default_rng(KINDS.index(kind))
    a, b = random.uniform(-1, 1, n), random.uniform(0.5, 1.5, n - 1)
    if kind == "gain":
        return a + 0.5j * (-1) ** np.arange(n), b + 0j, b + 0j
    if kind == "one-way":
        return a / 8, 4 * b, 0 * b
    if kind == "convection":
        return -2 + 0 * a, 9 + 0 * b, -7 + 0 * b
    if kind == "wall":
        a[n // 3] = -1e18
        return a, b, b
    if kind == "weak links":
        b[::4] *= 1e-13
        return 0 * a, b, b
    if kind == "generator":
        return -np.append(b, 0) - np.append(0, 3 * b), 3 * b, b
    return 1.6e-19 * a, 1.6e-19 * b, 1.6e-19 * b


def chain_and_band(a, b, c):
    """Return the chain, and the band that holds it on the even rows and again on the odd ones."""
    twice = {d: np.repeat(x, 2) for d, x in ((0, a), (2, b), (-2, c))}
    return TridiagonalKToeplitz(len(a), a, b, c), BandedKToeplitz(2 * len(a), twice)


def in_balls(a, b, c, precision=600):
    """Return the chain as Arb's dense matrix."""
    array = np.diag(a) + np.diag(b, 1) + np.diag(c, -1)
    return matrix(ComplexBallField(precision), array.astype(complex).tolist())


def as_array(balls):
    return np.array([[complex(x) for x in row] for row in balls])


def has_half_its_bits(found, expected):
    """Compare two arrays against the largest entry."""
    return abs(np.asarray(found) - expected).max() <= 2.0**-26 * abs(expected).max()
