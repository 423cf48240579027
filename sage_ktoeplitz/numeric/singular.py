"""Singular values and condition numbers, at any bandwidth."""

import numpy as np
from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RR, RealField
from scipy.linalg import svdvals

from ..compat import shifted
from ..evaluation.layouts import SageLayout
from ..formulas.minors import Chain
from ..limits import require_items, require_work
from ..rings.structure import Scalar
from . import rounded
from .arrays import in_doubles
from .banded import lapack
from .banded.storage import Storage
from .counts.inertia import BandSpectrum, dilation, if_hermitian
from .counts.sturm import if_countable
from .norms import as_double, frobenius, row_sum
from .packed import Array
from .systems import linear

#: Up to this size, and this many rows for each diagonal, the dense decomposition is the faster.
_DENSE_ROWS = 40
#: Up to this many rows for each distinct site, bisection in doubles beats counts in balls.
_SITES_IN_DOUBLES = 3000
#: The inverse is formed in slices of about this many entries.
_SLICE = 2**20
#: What an entry of the matrix counts as in each solve, against the work limit.
_SOLVE_STEPS = 8


def singular_value(layout: SageLayout, index: int, precision: int) -> Scalar:
    """Return the singular value of an index, from the largest, within a unit in the last place."""
    n = layout.n
    spectrum = if_countable(layout) if isinstance(layout, Chain) else if_hermitian(layout)
    if index in (0, n - 1) and spectrum and spectrum.hermitian and spectrum.sharp:
        if not index:  # An end that is far smaller than the other needs no bits of its own.
            floor = spectrum.exponent - 64 - len(layout.parts)
            return max(abs(spectrum.eigenvalue(i, precision, floor)) for i in (0, n - 1))
        below, equal, _ = spectrum.count(ZZ.zero())
        if equal:
            return RealField(precision).zero()
        return min(abs(spectrum.eigenvalue(i, precision)) for i in (below - 1, below) if 0 <= i < n)
    return BandSpectrum(dilation(layout)).eigenvalue(2 * n - 1 - index, precision)


def two_norm(layout: SageLayout) -> Scalar:
    """Return the largest singular value of a nonempty matrix as a double, to a few roundings."""
    if layout.n > _SITES_IN_DOUBLES * layout.k * (len(layout.changes) + 1):
        value = singular_value(layout, 0, 53)
    else:
        spectrum = BandSpectrum(dilation(linear.over_doubles(layout)))
        largest = Storage(spectrum.layout, spectrum.exponent).largest()
        value = shifted(RR(largest), spectrum.exponent)
    return as_double(value, "the norm", "singular_value(0) holds it")


def singular_values(layout: SageLayout) -> Array:
    """Return the singular values, descending, with errors of a few roundings of the norm."""
    n = layout.n
    in_doubles(layout)  # Entries that are no numbers are refused first: no advice would help.
    require_items(n, "the list of singular values", "singular_value() gives one")
    if n <= _DENSE_ROWS * len(layout.parts):
        values = svdvals(lapack.dense_array(layout)) if n else np.zeros(0)
        as_double(values.max(initial=0), "the largest singular value")
        return values
    layout = linear.over_doubles(layout)
    if spectrum := if_hermitian(layout):
        values = lapack.eigvalsh(spectrum, 0, n)
    else:
        values = lapack.eigvalsh(BandSpectrum(dilation(layout)), n, 2 * n)
    return np.sort(np.abs(values))[::-1]


def _inverse_norm(layout: SageLayout, p: float | str) -> Scalar:
    """Return the inverse's Frobenius norm, or its largest or least column sum for 1 or -1."""
    n, step = layout.n, max(_SLICE // layout.n, 1)
    steps = _SOLVE_STEPS * n * n * len(layout.parts)
    require_work(steps, "this condition number", "condition(2) needs no inverse")
    sizes = []
    for first in range(0, n, step):
        columns = range(first, min(first + step, n))
        if (block := linear.solve_array(layout, np.eye(n, len(columns), -first))) is None:
            doubles = linear.over_doubles(layout)
            block = np.array([np.array(rounded.inverse_column(doubles, j)) for j in columns]).T
        top = np.abs(block).max(axis=0)
        norms = np.linalg.norm(block / top, 2 if p == "frob" else 1, axis=0)
        sizes += [RR(x) * RR(y) for x, y in zip(top.tolist(), norms.tolist(), strict=True)]
    if p == "frob":
        return RR(sum(x * x for x in sizes)).sqrt()
    return max(sizes) if p == 1 else min(sizes)


def condition(layout: SageLayout, p: float | str) -> Scalar:
    """Return the norm of a nonempty matrix times that of its inverse."""
    if p in (2, -2):
        largest, least = (singular_value(layout, i, 60) for i in (0, layout.n - 1))
        if not least:
            return Infinity if p == 2 or not largest else RDF.zero()
        value = largest / least if p == 2 else least / largest
    elif not linear.is_invertible(layout):
        return Infinity
    else:
        if p in (np.inf, -np.inf):
            layout, p = layout.transposed(), 1 if p == np.inf else -1
        doubles = in_doubles(layout.transposed())
        norm = frobenius(doubles) if p == "frob" else row_sum(doubles, largest=p == 1)
        value = RR(norm) * _inverse_norm(layout, p)
    advice = "singular_value(0) / singular_value(-1) holds it"
    return as_double(value, "the condition number", advice)
