"""
Bands and Bloch matrices: what one period, made cyclic, says of the whole matrix.

``infinite/dispersion.py`` has Bloch matrices at any bandwidth, but within the range of doubles.
Those here come from a :class:`Scaled`, which has no such bound and balances the links.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eigvals_banded

from ....evaluation.layouts import SageChain
from ....limits import require, require_work
from ...arrays import banded, dense
from ...counts.sturm import countable
from ...eigen.scaled import Scaled
from ...packed import Array
from ...scaling import ldexp, unscale
from ..doubles.balancing import least_norm
from ..doubles.graded import by_levels, hermitian_values

#: Up to this period, one with rows of very different sizes is inverted for each.
_DENSE = 1024


def two_periods(chain: SageChain) -> SageChain:
    """Return a chain that holds every entry of the period, and no changed one."""
    return chain.unchanged(2 * chain.k)


def _at_phase(chain: SageChain, phase: complex, exponent: int) -> Array:
    """Return the eigenvalues over ``2^exponent`` of the Hermitian Bloch matrix of a period."""
    matrix = Scaled(two_periods(chain))
    require_work(chain.k**2, "the bands", "eigenvalue_count() stays quick")

    def period(level: int) -> tuple[Array, Array, Array]:
        a, e = matrix.symmetric(level)
        b = np.append(e[:-1], phase * e[-1])
        return a, b, b.conj()

    if chain.k < 3 or (len(matrix.levels) > 1 and chain.k <= _DENSE):
        levels = matrix.levels
        solved = by_levels(lambda e: dense(*period(e)), levels, hermitian_values, exponent)
        return np.sort(solved[0])
    values = eigvals_banded(banded(*period(matrix.exponent))[0][:3])
    with np.errstate(over="ignore"):
        return ldexp(values, matrix.exponent - exponent)


def period_bands(chain: SageChain, exponent: int) -> Array:
    """The bands over ``2^exponent``. Their edges are the eigenvalues at the phases 1 and -1."""
    edges = np.append(_at_phase(chain, 1, exponent), _at_phase(chain, -1, exponent))
    return np.sort(edges).reshape(-1, 2)


def bands(chain: SageChain) -> Array:
    """Return the ``k`` bands of the infinite chain, as rows ``(low, high)``."""
    countable(two_periods(chain))
    return unscale(period_bands(chain, 0), 0)


def bloch_stack(matrix: Scaled) -> Callable[[int], Array] | None:
    """
    For a cyclic matrix that is periodic, return the ``k`` by ``k`` matrices with its eigenvalues.

    They come as a function of the exponent of two that divides them.
    """
    k, (m, r) = matrix.k, divmod(matrix.n, matrix.k)
    if r or m < 2 or set(matrix.layout.changes) - {matrix.n - 1}:
        return None
    # The last item of each table is that of the last site, changed or not.
    a, b, c = matrix.at(matrix.exponent)
    if a[-1] != a[k - 1] or not (b.all() and c.all()):
        return None
    turn = complex(b[-1] / b[k - 1])
    if not abs(turn * (c[-1] / c[k - 1]) - 1) <= 2.0**-50:
        return None
    require(16 * m * k * k, "the Bloch matrices", "det() stays small")
    twists = np.exp((np.log(turn) + 2j * np.pi * np.arange(m)) / m)

    def stack(exponent: int) -> Array:
        a, b, c = (table[:k].astype(complex) for table in matrix.at(exponent))
        twist = twists
        if k > 1 and not matrix.mirrored:
            # Put the twist's modulus into the entries, and share it out.
            size = np.abs(twist[0])
            b[-1], c[-1], twist = b[-1] * size, c[-1] / size, twist / size
            b, c = least_norm(b, c)
        matrices = np.repeat(dense(a, b[:-1], c[:-1])[np.newaxis], m, axis=0)
        matrices[:, -1, 0] += b[-1] * twist
        matrices[:, 0, -1] += c[-1] / twist
        return matrices

    return stack
