"""The picture of a Hermitian band's spectrum."""

from typing import Any

import numpy as np

from .. import plots as drawing
from ..counts.inertia import BandSpectrum, if_hermitian
from ..infinite.dispersion import BlochMatrices
from ..packed import Array
from ..spectra import plots
from . import lapack
from .storage import reduction_steps

#: A picture by counts costs about as much as locating this many eigenvalues.
_PICTURE = 10


def _shaded(spectrum: BandSpectrum) -> Array | None:
    """Return the union of the bands as separate intervals, if there is a Hermitian period."""
    layout: Any = spectrum.layout
    reach = layout.k + layout.upper
    if layout.n < reach or not if_hermitian(layout.unchanged(reach)):
        return None
    return plots.joined(BlochMatrices(layout).bands(), np.ldexp(1.0, spectrum.exponent - 40))


def real_spectrum(spectrum: BandSpectrum, options: dict[str, Any]) -> Any:
    """Draw each eigenvalue against the share of the spectrum below it."""
    n, bands = spectrum.n, _shaded(spectrum)
    by_counts = reduction_steps(spectrum.layout) > _PICTURE * spectrum.locating_steps
    if bands is not None and by_counts:
        marks = [((2 * i + 1) / (2 * n), x) for i, x in plots.gap_states(spectrum, bands)]
        return drawing.spectrum([], bands, marks, plots.counted_curves(spectrum, bands), options)
    dots = np.column_stack([(np.arange(n) + 0.5) / n, lapack.eigvalsh(spectrum, 0, n)])
    if bands is None:
        return drawing.spectrum(dots, [], [], [], options)
    outside = plots.in_gaps(dots[:, 1], bands, np.ldexp(1.0, spectrum.exponent - 44))
    return drawing.spectrum(dots, bands, dots[outside], [], options)
