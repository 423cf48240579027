"""Sage's graphics of spectra, eigenvectors and dispersions, at any bandwidth."""

from collections.abc import Callable, Sequence
from math import pi
from typing import Any

import numpy as np

from ..rings.structure import Scalar
from .packed import Array

#: Up to this many eigenvalues or components are told apart as dots.
DOTS = 400
#: Angles drawn. The number is odd, so that 0 is among them.
_ANGLES = 401
#: The moduli that a logarithmic axis shows.
_FAINTEST = 1e-300
#: A component that is this far below both of its neighbours is a zero, rounded.
_NODE = 2.0**-44
_BLUE, _RED, _SHADE = "#1f5fa8", "#d1352b", "#cfe0f3"


def _primitives() -> tuple[Any, Any, Any]:
    try:
        from sage.plot.line import line
        from sage.plot.point import points
        from sage.plot.polygon import polygon
    except ImportError as error:
        raise ImportError("plots need Sage's graphics: install passagemath-plot") from error
    return line, points, polygon


def _finish(picture: Any, labels: list[str], options: dict[str, Any]) -> Any:
    picture.axes_labels(labels)
    picture.axes_labels_size(1.1)
    picture.set_aspect_ratio("automatic")
    picture._set_extra_kwds({"frame": True, "axes": False, **options})
    return picture


def spectrum(dots: Any, bands: Any, marks: Any, curves: Any, options: dict[str, Any]) -> Any:
    """Draw an array of points, the shaded bands with a curve in each if any, and the gap states."""
    line, points, polygon = _primitives()
    picture = points([])
    if len(dots):
        shown = dots[:: len(dots) // 2000 + 1].tolist()
        picture += points(shown, color=_BLUE, size=12 if len(dots) <= DOTS else 5, zorder=3)
    for j, (low, high) in enumerate(bands):
        corners = [(0, low), (1, low), (1, high), (0, high)]
        picture += polygon(corners, color=_SHADE, thickness=1, edgecolor=_SHADE, zorder=1)
        if curves:
            picture += line(curves[j], color=_BLUE, thickness=2, zorder=3)
    if len(marks):
        style = {"size": 60 if len(marks) <= 12 else 20, "marker": "D", "legend_label": "in a gap"}
        picture += points(list(map(tuple, marks)), color=_RED, zorder=4, **style)
        picture.set_legend_options(loc="upper left", shadow=False, font_weight="normal")
    return _finish(picture, ["index / n", "eigenvalue"], options)


def complex_spectrum(values: Sequence[Scalar], options: dict[str, Any]) -> Any:
    """Draw the eigenvalues in the complex plane."""
    _, points, _ = _primitives()
    picture = points([(x.real(), x.imag()) for x in values], color=_BLUE, size=12)
    return _finish(picture, ["real part", "imaginary part"], options)


def mode(vector: Sequence[Scalar], options: dict[str, Any]) -> Any:
    """Draw the components of a real vector, or moduli: by default on a logarithmic scale."""
    line, points, _ = _primitives()
    real = not any(x.imag() for x in vector)
    options = {"scale": "linear" if real else "semilogy", **options}
    logarithmic = any(name in str(options["scale"]) for name in ("semilogy", "loglog"))
    signed = real and not logarithmic
    data = [(i, float(x.real() if signed else abs(x))) for i, x in enumerate(vector)]
    if logarithmic:
        sizes = [np.inf, *(y for _, y in data), np.inf]
        nodes = {
            i for i, y in data if y < _NODE * min(sizes[i], sizes[i + 2]) and 0 < i < len(data) - 1
        }
        data = [(i, y) for i, y in data if y >= _FAINTEST and i not in nodes]
        heights = [y for _, y in data]
        options = {
            "ymin": min(min(heights) / 2, max(heights) / 10),
            "ymax": 2 * max(heights),
            **options,
        }
    elif not signed:
        options = {"ymin": 0, "ymax": 1.1 * max(y for _, y in data), **options}
    picture = line(data, color=_BLUE, thickness=0.7)
    if len(data) <= DOTS:
        picture += points(data, color=_BLUE, size=12)
    return _finish(picture, ["site", "component" if signed else "absolute value"], options)


def dispersion(values: Callable[[Array], Array], states: list[Any], options: dict[str, Any]) -> Any:
    """Draw real bands against the angle, or complex ones in the plane, with the bound states."""
    line, points, _ = _primitives()
    angles, picture = np.linspace(-pi, pi, _ANGLES), points([])
    energies, levels = values(angles), sorted(set(map(float, states)))
    if np.abs(energies.imag).max() > 2.0**-30 * np.abs(energies).max():  # More than rounding.
        picture += points([(z.real, z.imag) for z in energies.flat], color=_BLUE, size=6)
        if levels:
            marks = [(x, 0) for x in levels]
            picture += points(marks, color=_RED, size=60, marker="D", legend_label="bound state")
        labels = ["real part of the energy", "imaginary part"]
    else:
        for band in energies.real.T:
            picture += line(list(zip(angles, band, strict=True)), color=_BLUE, thickness=2)
        for x in levels:
            label = "bound state" if x == levels[0] else None
            picture += line([(-pi, x), (pi, x)], color=_RED, linestyle="--", legend_label=label)
        labels = ["Bloch angle", "energy"]
        names = [r"$-\pi$", r"$-\pi/2$", "$0$", r"$\pi/2$", r"$\pi$"]
        if not {"ticks", "tick_formatter"} & set(options):
            ticks = [[j * pi / 2 for j in range(-2, 3)], None]
            options = {"ticks": ticks, "tick_formatter": [names, None], **options}
    picture.set_legend_options(loc="best", handlelength=2, shadow=False, font_weight="normal")
    return _finish(picture, labels, options)
