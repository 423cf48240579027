"""
Pictures of spectra, eigenvectors, bands and pseudospectra, as Sage's graphics.

A real spectrum of any size is drawn from a shorter matrix. A state in a gap that is wide enough to
see dies out within some tens of periods, so taking whole periods out of a long run does not move
it. The rows taken out had their eigenvalues in that run's bands, spread as those of the rows that
stay, but for a bounded number. So the eigenvalues of each run that was cut are added once more,
with the weight of the rows that it lost.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from inspect import signature
from itertools import pairwise
from math import pi
from typing import Any

import numpy as np
import scipy
from sage.rings.real_double import RDF

from .. import tuning
from ..evaluation.layouts import SageLayout
from ..exact.continued_fractions import SageOperator
from ..formulas.tails import Operator
from ..layout.products import rotated
from ..layout.reshaping import cut_short
from ..rings.structure import Scalar
from .arrays import Array
from .counts.spectrum import Spectrum

#: Up to this many eigenvalues or components are told apart as dots. A curve has about as many.
_DOTS = 400
#: A long matrix is cut to about this many rows. Its runs keep at least ``_PERIODS`` periods.
_ROWS, _PERIODS = 1200, 16
#: A picture does not show a gap below this part of its height.
_VISIBLE = 1 / 300
_BLUE, _RED, _SHADE, _AMBER, _INK = "#1f5fa8", "#d1352b", "#cfe0f3", "#f0a830", "#222222"
_PLANE = "real part", "imaginary part"
#: Sage's options for the style of the data, and which of dots and of curves take them.
_STYLES = {
    "points": ("alpha", "legend_label", "zorder", "size", "marker", "markeredgecolor"),
    "line": ("alpha", "legend_label", "zorder", "thickness", "linestyle"),
}


def _sage(module: str) -> Any:
    try:
        return import_module(f"sage.plot.{module}")
    except ImportError as error:
        raise ImportError("plots need Sage's graphics: install passagemath-plot") from error


class Picture:
    """Graphics in the making. Options style the data, go to ``show()``, or are refused."""

    def __init__(self, options: dict[str, Any]) -> None:
        graphics, colors = _sage("graphics").Graphics, _sage("colors")
        names = {*graphics.SHOW_OPTIONS, *signature(graphics.matplotlib).parameters}
        self.graphics, self.shown = graphics(), {x: options[x] for x in options if x in names}
        self._style = {
            x.replace("pointsize", "size"): options[x] for x in options if x not in names
        }
        self._colour = None
        for name in {"color", "rgbcolor", "hue"} & set(self._style):
            read = colors.hue if name == "hue" else colors.to_mpl_color
            self._colour = read(self._style.pop(name))
        self._unused = set(self._style)
        self._refuse(self._unused.difference(*_STYLES.values()))
        # Sage reads these only when the picture is shown, so they are tried here.
        for name, x in self._style.items():
            if name in ("alpha", "size", "thickness", "zorder"):
                self._style[name] = float(x)
            elif name == "linestyle":
                _sage("misc").get_matplotlib_linestyle(x, "short")
            elif name == "marker":
                import_module("matplotlib.markers").MarkerStyle(x)

    @staticmethod
    def _refuse(names: set[str]) -> None:
        if names:
            raise TypeError(f"the option {min(names)!r} has no meaning in this picture")

    def add(self, kind: str, points: Any, data: bool = False, **style: Any) -> None:
        """Draw ``points`` or a ``line`` through pairs. The user's style applies to the ``data``."""
        if not len(points):
            return
        if data:
            given = {name: x for name, x in self._style.items() if name in _STYLES[kind]}
            if "legend_label" not in self._unused:  # One entry in the legend stands for all.
                given.pop("legend_label", None)
            style = {"color": _BLUE, "zorder": 3} | style | given
            style["color"] = self._colour or style["color"]
            self._unused -= set(given)
        draw = getattr(_sage(kind.rstrip("s")), kind)
        self.graphics += draw(np.asarray(points, dtype=float).tolist(), **style)

    def mark(self, points: Any, label: str) -> None:
        """Mark the states that lie off the bands."""
        size = 60 if len(points) <= 12 else 20
        self.add("points", points, color=_RED, size=size, marker="D", zorder=5, legend_label=label)

    def finished(self, labels: Sequence[str], **defaults: Any) -> Any:
        """Return the graphics. The legend stands beside the frame, where no data can be."""
        self._refuse(self._unused)
        result = self.graphics
        result.set_aspect_ratio("automatic")
        result.set_legend_options(
            loc=(1.02, 0.5), handlelength=2, shadow=False, font_weight="normal"
        )
        # A sum of graphics keeps only the options that were given to a primitive's constructor.
        shown = {"frame": True, "axes": False, "axes_labels": labels, "axes_labels_size": 1.1}
        carrier = _sage("line").line([(0, 0)], **shown | defaults | self.shown)
        del carrier[0]
        result += carrier
        result.axes_labels(labels)
        return result


def _pairs(z: Array) -> Array:
    return np.column_stack([z.real, z.imag])


# Spectra


def patterns(layout: SageLayout) -> Iterator[SageOperator]:
    """Iterate over the patterns that repeat in a matrix, on enough rows to have bands."""
    rows: Counter[Any] = Counter()
    for first, length in layout.runs(0, layout.n):
        if length >= (k := layout.period_at(first)) + max(layout.lower, layout.upper):
            parts = (
                rotated(layout.pattern(d, first, length), -first % k, k) for d in layout.offsets
            )
            rows[tuple(map(tuple, parts))] += length
    for parts, count in rows.items():
        if count >= min(layout.n // 8, _PERIODS * len(parts[0])):
            zeros = dict.fromkeys((-1, 1), (layout.zero,) * len(parts[0]))
            yield Operator(
                zeros | dict(zip(layout.offsets, parts, strict=True)), layout.powering, {}
            )


def _shortened(layout: SageLayout) -> tuple[SageLayout, list[tuple[SageLayout, int]]]:
    """Return a matrix with its long runs cut, and the rest of each with the rows that it lost."""
    runs, width = list(layout.runs(0, layout.n)), max(layout.lower, layout.upper)
    share = _ROWS // max(sum(length > _PERIODS for _, length in runs), 1)
    short, cuts = cut_short(layout, lambda k: max(share, _PERIODS * max(k, width)))
    return short, [(layout.window(first, first + kept), lost) for first, kept, lost in cuts]


def real_levels(
    layout: SageLayout, spectrum: Spectrum, eigvalsh: Callable[[SageLayout], Array]
) -> Array:
    """Return ascending pairs (share of the spectrum below, eigenvalue) that show all of it."""
    n = layout.n
    short, cut = _shortened(layout)
    if short.n > tuning.MOST_DRAWN_ROWS:  # No period repeats: count at even steps.
        low, high = (float(spectrum.eigenvalue(i, 20, spectrum.exponent - 40)) for i in (0, n - 1))
        energies = low + (high - low) * (np.arange(_DOTS // 2) + 0.4913) / (_DOTS // 2)
        shares = np.array([spectrum.count(RDF(x)).below / n for x in energies])
        rising = np.diff(shares, prepend=0) > 0
        return np.vstack([[0, low], np.column_stack([shares, energies])[rising], [1, high]])
    values = eigvalsh(short)
    shares = (np.arange(short.n) + 0.5) * (1 / max(n, 1))
    for piece, lost in cut:
        own = values if piece.n == short.n else eigvalsh(piece)
        below = np.searchsorted(own, values) + np.searchsorted(own, values, "right")
        shares += below / (2 * piece.n) * (lost / n)
    return np.column_stack([shares, values])


def real_spectrum(picture: Picture, levels: Array, bands: list[Array], n: int) -> Any:
    """Draw eigenvalues against their shares, with the union of some bands shaded."""
    values, shaded, outside = levels[:, 1], np.zeros((0, 2)), np.zeros(len(levels), dtype=bool)
    if bands:
        lows, highs = np.sort(np.concatenate(bands), axis=0).T
        visible = _VISIBLE * (highs[-1] - lows[0]) + np.abs(values).max() / 2**44
        gaps = lows[1:] - highs[:-1] > visible
        shaded = np.column_stack([lows[np.append(True, gaps)], highs[np.append(gaps, True)]])
        places = np.searchsorted((shaded + np.array([-visible, visible]) / 4).ravel(), values)
        outside = places % 2 == 0
    if n <= _DOTS or not bands:
        shown = levels[:: len(levels) // (5 * _DOTS) + 1]
        picture.add("points", shown, True, size=12 if n <= _DOTS else 5)
    for j, (low, high) in enumerate(shaded):
        corners = [(0, low), (1, low), (1, high), (0, high)]
        picture.add("polygon", corners, color=_SHADE, thickness=1, edgecolor=_SHADE, zorder=1)
        if n > _DOTS:
            picture.add("line", levels[places == 2 * j + 1], True, thickness=2)
    picture.mark(levels[outside], "in a gap")
    return picture.finished(["index / n", "eigenvalue"])


def complex_spectrum(picture: Picture, values: Array) -> Any:
    """Draw eigenvalues in the complex plane."""
    picture.add("points", _pairs(values), True, color=_INK, size=8, zorder=4)
    return picture.finished(_PLANE)


def mode(picture: Picture, vector: Sequence[Scalar]) -> Any:
    """Draw the components of a real vector, or moduli: by default on a logarithmic scale."""
    z = np.array(list(map(complex, vector)))
    real = not z.imag.any()
    defaults: dict[str, Any] = {"scale": "linear" if real else "semilogy"}
    scale = str((defaults | picture.shown)["scale"])
    logarithmic = "semilogy" in scale or "loglog" in scale
    signed = real and not logarithmic
    y = z.real if signed else np.abs(z)
    shown = np.ones(len(y), dtype=bool)
    if logarithmic:
        # A component far below both neighbours is a zero, rounded, and the axis ends near 1e-300.
        shown[1:-1] = y[1:-1] >= np.minimum(y[:-2], y[2:]) / 2**44
        shown &= y >= 1e-300
        defaults |= {"ymin": min(y[shown].min() / 2, y.max() / 10), "ymax": 2 * y.max()}
    elif not signed:
        defaults |= {"ymin": 0, "ymax": 1.1 * y.max()}
    points = np.column_stack([np.arange(len(y)), y])[shown]
    picture.add("line", points, True, thickness=0.7)
    if len(points) <= _DOTS:
        picture.add("points", points, True, size=12)
    return picture.finished(["site", "component" if signed else "absolute value"], **defaults)


# Bands


def dispersion(picture: Picture, energies: Callable[[Array], Array], states: list[Scalar]) -> Any:
    """Draw real bands against the angle, with a level for each bound state."""
    angles, levels = np.linspace(-pi, pi, _DOTS + 1), sorted(set(map(float, states)))
    for band in energies(angles).real.T:
        picture.add("line", np.column_stack([angles, band]), True, thickness=2)
    for x in levels:
        label = "bound state" if x == levels[0] else None
        picture.add("line", [(-pi, x), (pi, x)], color=_RED, linestyle="--", legend_label=label)
    names = [r"$-\pi$", r"$-\pi/2$", "$0$", r"$\pi/2$", r"$\pi$"]
    ticks = {"ticks": [angles[:: _DOTS // 4].tolist(), None], "tick_formatter": [names, None]}
    return picture.finished(
        ["Bloch angle", "energy"], **{} if ticks.keys() & picture.shown else ticks
    )


def loops(picture: Picture, energies: Callable[[Array], Array], arcs: Array, states: Any) -> Any:
    """Draw the dispersion in the complex plane, with the open spectrum and the bound states."""
    rows = energies(np.linspace(-pi, pi, _DOTS + 1))
    for before, row in pairwise(rows):  # Continue each curve by its nearest.
        row[:] = row[scipy.optimize.linear_sum_assignment(np.abs(before[:, None] - row) ** 2)[1]]
    for j, curve in enumerate(rows.T):
        label = None if j else "Bloch spectrum"
        picture.add("line", _pairs(curve), True, thickness=1.5, legend_label=label)
    picture.add(
        "points", _pairs(arcs), color=_AMBER, size=30, zorder=2, legend_label="open spectrum"
    )
    picture.mark(_pairs(np.array(list(map(complex, states)), dtype=complex)), "bound state")
    return picture.finished(_PLANE)


# Pseudospectra


def pseudospectra(
    picture: Picture, least: Callable[[Array], Array], box: Array, values: Array, count: int
) -> Any:
    """
    Draw the contours of a function by powers of ten, on ``count`` by ``count`` points.

    The default window has a margin round a ``box``, whose rows are its ranges in x and in y.
    """
    margin = np.ptp(box, axis=1).max() / 8 or np.abs(box).max() or 1
    sides = zip(
        ("xmin", "xmax", "ymin", "ymax"), (box + np.array([-margin, margin])).flat, strict=True
    )
    window = {name: float(picture.shown.get(name, x)) for name, x in sides}
    left, right, bottom, top = window.values()
    if not (left < right and bottom < top):
        raise ValueError("the window is empty: it needs xmin < xmax and ymin < ymax")
    grid = np.linspace(left, right, count) + 1j * np.linspace(bottom, top, count)[:, None]
    heights = np.log10(np.maximum(least(grid), 1e-300))
    highest = int(np.floor(heights.max()))
    depth = max(highest - int(np.quantile(heights, 0.02)), 2)
    contours = list(range(highest, highest - depth - 1, -(depth // 10 + 1)))[::-1]
    shades = np.linspace((0.35, 0.55, 0.8), (0.92, 0.95, 0.99), 16).tolist()
    style = {"contours": contours, "fill": True, "cmap": shades, "linewidths": 1, "colorbar": True}
    style["colorbar_options"] = {"format": "$10^{%d}$", "ticks": contours}
    plot = _sage("contour_plot").ContourPlot(heights.tolist(), (left, right), (bottom, top), style)
    picture.graphics.add_primitive(plot)
    picture.shown |= window
    return complex_spectrum(picture, values)
