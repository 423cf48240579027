"""Choose the points that show a real spectrum of any size. :mod:`..drawing` draws them."""

from typing import Any

import numpy as np
from sage.rings.real_double import RDF

from ...evaluation.layouts import SageChain
from .. import plots as drawing
from ..counts.spectrum import Spectrum
from ..counts.sturm import RealSpectrum, distinct_sites, if_countable
from ..eigen.pivots import rough_counts
from ..packed import Array
from ..scaling import ldexp
from .values import bloch
from .values.real import real_eigenvalues

#: Points on the curve that stands for too many dots, for all bands together.
_SAMPLES = 240
#: Past this many distinct sites, a certified count for each point of a picture is too slow.
_FEW_SITES = 24
#: LAPACK finds the eigenvalues of this many sites in about a second.
_QUICK = 8000
#: A picture does not show a gap below this part of its height.
_VISIBLE = 1 / 300


def gap_states(spectrum: Spectrum, bands: Array) -> list[tuple[int, float]]:
    """Return the index and value of each distinct eigenvalue outside the bands."""
    slack = np.ldexp(1.0, spectrum.exponent - 44)
    starts = [0, *(spectrum.count(RDF(high + slack)).below for high in bands[:, 1])]
    stops = [*(spectrum.count(RDF(low - slack)).below for low in bands[:, 0]), spectrum.n]
    indices = (i for start, stop in zip(starts, stops, strict=True) for i in range(start, stop))
    return [(i, float(spectrum.eigenvalue(i, 40, spectrum.exponent - 60))) for i in indices]


def counted_curves(spectrum: Spectrum, bands: Array) -> list[list[tuple[float, float]]]:
    """Return each band's curve, from counts at energies that crowd towards its edges."""
    angles = np.linspace(0, np.pi, max(_SAMPLES // len(bands), 3))
    slack = np.ldexp(1.0, spectrum.exponent - 44)
    rows = ((low + high) / 2 - ((high - low) / 2 + slack) * np.cos(angles) for low, high in bands)
    return [[(spectrum.count(RDF(x)).below / spectrum.n, x) for x in row] for row in rows]


def _shortened(chain: SageChain) -> tuple[SageChain, int]:
    """Take whole periods out of the long runs. A state in a visible gap dies out in a few."""
    k, changes, removed = chain.k, {}, 0
    kept = max(_QUICK // (len(chain.changes) + 1) // k, 1) * k
    for first, length in chain.runs(0, chain.n):
        if first in chain.changes:
            changes[first - removed] = chain.changes[first]
        removed += max(length - kept, 0) // k * k
    return chain.replaced(n=chain.n - removed, changes=changes), removed


def joined(bands: Array, least_gap: float) -> Array:
    """Join the bands that are no further apart than ``least_gap``."""
    gaps = bands[1:, 0] - bands[:-1, 1] > least_gap
    return np.column_stack([bands[np.append(True, gaps), 0], bands[np.append(gaps, True), 1]])


def in_gaps(values: Array, bands: Array, margin: float) -> Array:
    """Mark the values that lie further than ``margin`` from separate bands."""
    return np.searchsorted((bands + np.array([-margin, margin])).ravel(), values) % 2 == 0


def _long_period(spectrum: RealSpectrum, bands: Array) -> tuple[Array, Array, Array]:
    """Return points of the spectrum, the bands to shade, and points in the gaps, all in doubles."""
    short, removed = _shortened(spectrum.chain)
    visible = _VISIBLE * (bands[-1, 1] - bands[0, 0])
    values, shaded = real_eigenvalues(RealSpectrum(short)), joined(bands, visible)
    shares = (np.arange(len(values)) + 0.5) / len(values)
    # The periods that were taken out add equally to every band.
    levels = np.searchsorted(bands.ravel(), values) / bands.size
    points = np.column_stack([shares + (levels - shares) * (removed / spectrum.n), values])
    outside = in_gaps(values, shaded, visible / 4)
    return points[~outside], shaded, points[outside]


def _no_period(spectrum: RealSpectrum) -> Array:
    """Return the eigenvalues against their shares, or those that counts at even steps show."""
    if (n := spectrum.n) <= _QUICK or not spectrum.walks:
        return np.column_stack([(np.arange(n) + 0.5) / n, real_eigenvalues(spectrum)])
    low, high = (float(spectrum.eigenvalue(i, 20, spectrum.exponent - 40)) for i in (0, n - 1))
    energies = low + (high - low) * (np.arange(2 * _SAMPLES) + 0.4913) / (2 * _SAMPLES)
    matrix = spectrum.scaled  # Corners move a count by at most 2, which no picture shows.
    a, e = matrix.diagonals(matrix.symmetric(matrix.exponent))
    counts = rough_counts(a, np.append(e[:-1], 0), ldexp(energies, -matrix.exponent))
    rising = np.diff(counts, prepend=0) > 0
    return np.column_stack([np.append(counts[rising], n) / n, np.append(energies[rising], high)])


def real_spectrum(spectrum: RealSpectrum, options: dict[str, Any]) -> Any:
    """Draw each eigenvalue against the share of the spectrum below it."""
    chain, n = spectrum.chain, spectrum.n
    if n <= chain.k or not if_countable(bloch.two_periods(chain)):
        return drawing.spectrum(_no_period(spectrum), [], [], [], options)
    bands = bloch.bands(chain)
    if distinct_sites(chain) > _FEW_SITES:
        return drawing.spectrum(*_long_period(spectrum, bands), [], options)
    marks = [((2 * i + 1) / (2 * n), x) for i, x in gap_states(spectrum, bands)]
    if n <= drawing.DOTS:
        return drawing.spectrum(_no_period(spectrum), bands, marks, [], options)
    return drawing.spectrum([], bands, marks, counted_curves(spectrum, bands), options)
