"""Pictures of a spectrum and of an eigenvector."""

import re

import numpy as np
import pytest
from session import RBF

from sage_ktoeplitz import BandedKToeplitz, PeriodicOperator, TridiagonalKToeplitz, tuning

T = TridiagonalKToeplitz


def rendered(picture, folder):
    """Return the axes that the picture is saved from."""
    figure = pytest.importorskip("matplotlib.figure").Figure()
    picture.save(str(folder / "picture.png"), figure=figure, dpi=30)
    return figure.axes[0]


def parts(picture, kind):
    return [part for part in picture if type(part).__name__ == kind]


def assert_curves_follow_counts(A, picture, step):
    points = [point for curve in parts(picture, "Line") for point in curve][::step]
    assert len(points) > 3
    assert all(abs(A.eigenvalue_count(x) / A.nrows() - share) < 0.01 for share, x in points)


def test_plots(tmp_path):
    A = T(10**18, [0, 0], [1, 2]).with_entries({(10**9, 10**9): 4})
    marks = A.plot_spectrum()[-1]
    assert len(marks.ydata) == 4 and max(marks.ydata) == pytest.approx(A.eigenvalue(-1), 1e-9)
    pictures = [
        A.plot_spectrum(),
        T(5, range(5), 1).plot_spectrum(),
        T(30, 0, 1, -2).plot_spectrum(),
    ]
    for index, picture in enumerate([*pictures, T(30, 0, 1j, -1j).plot_eigenvector(3)]):
        picture.save(str(tmp_path / f"{index}.png"))
        assert (tmp_path / f"{index}.png").stat().st_size > 3000


def test_a_long_period_is_drawn_from_a_shorter_matrix():
    k = 89
    potential = 2 * np.cos(2 * np.pi * 55 * np.arange(k) / k + 0.3)
    A = T(10**18, potential, 1.0).with_entries({(10**9, 10**9): 5})
    picture = A.plot_spectrum()
    assert 3 < len(parts(picture, "Polygon")) < k
    assert max(picture[-1].ydata) == pytest.approx(A.eigenvalue(-1), 1e-9)
    assert_curves_follow_counts(A, picture, 400)


def test_a_long_chain_with_no_period_is_drawn_from_counts(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_DRAWN_ROWS", 100)
    n = 2000
    (dots,) = T(n, np.linspace(0, 1e-9, n), 1.0).plot_spectrum()
    assert np.allclose(-2 * np.cos(np.pi * np.array(dots.xdata)), dots.ydata, atol=2e-3)


def test_moduli_on_a_logarithmic_scale(tmp_path):
    A = T(30, [0.1j, 0], 2, 0.5)
    picture, value = A.plot_eigenvector(4), A.eigenvalues()[4]
    assert rendered(picture, tmp_path).get_yscale() == "log"
    assert np.allclose(picture[0].ydata, list(map(abs, A.eigenvector(value))), rtol=1e-12, atol=0)
    edge = T(41, 0, [1, 10]).plot_eigenvector(20, scale="semilogy")[0]
    assert np.allclose(np.log10(edge.ydata[0] / edge.ydata[-1]), 20) and min(edge.ydata) > 0


def test_joined_cyclic_and_wide_matrices():
    wall = T.join([T(10**9, 0, [2, 1]), T(3 * 10**9, 0, [1, 2]), T(10**9, 7, 1)], [1, 1e-9])
    picture = wall.plot_spectrum()
    assert [min(x.ydata) for x in parts(picture, "Polygon")] == pytest.approx([-3, 1, 5])
    assert min(map(abs, picture[-1].ydata)) < 1e-12
    ring = T(10**9, 0, [1, 2], cyclic=True)
    assert not parts(ring.plot_spectrum(), "Point")  # Open, it would have two edge states.
    for A in wall, ring, BandedKToeplitz(10**6, {0: [0, 3], 1: 1, -1: 1, 2: 0.5, -2: 0.5}):
        assert_curves_follow_counts(A, A.plot_spectrum(), 250)
    assert len(T(30, 0, [1, RBF(7) / 3]).plot_spectrum()[0].xdata) == 30


def test_the_skin_effect_in_one_plane(tmp_path):
    J = PeriodicOperator(0, [1, 3], [0.25, 1])
    picture = J.plot_bands() + J.truncate(41).plot_spectrum()
    arcs, state, values = parts(picture, "Point")
    assert list(state) == [(0, 0)] and not any(arcs.ydata) and not any(values.ydata)
    assert np.allclose(values.xdata, J.truncate(41).eigvalsh())
    assert max(max(loop.ydata) for loop in parts(picture, "Line")) > 0.5
    axes = rendered(picture, tmp_path)
    assert axes.get_xlabel() == "real part"
    assert axes.get_legend().get_window_extent().x0 > axes.get_window_extent().x1
    assert max(J.truncate(10**18).plot_spectrum()[0].xdata) == pytest.approx(max(arcs.xdata), 1e-4)


def test_the_contours_of_a_pseudospectrum(tmp_path):
    A = T(40, 0, 2, 0.5)
    contours, values = picture = A.plot_pseudospectrum(plot_points=9, ymax=1)
    (left, right), (bottom, top) = contours.xrange, contours.yrange
    assert left < -2.5 and right > 2.5 and bottom < -1.5 and top == 1 and len(values.xdata) == 40
    z = complex(np.linspace(left, right, 9)[3], np.linspace(bottom, top, 9)[7])
    least = np.linalg.svd(z * np.eye(40) - A.numpy())[1][-1]
    assert 10 ** contours.xy_data_array[7][3] == pytest.approx(least, 1e-2)
    picture.save(str(tmp_path / "contours.png"))
    with pytest.raises(OverflowError, match="plot_points"):
        T(10**9, 0, 2, 1).plot_pseudospectrum()


@pytest.mark.parametrize(
    "plot",
    [
        T(20, 0, [1, 2]).plot_spectrum,
        T(10**9, 0, [1, 2]).plot_spectrum,
        T(9, 0, 1, -1).plot_spectrum,
        lambda **options: T(20, 0, [1, 2]).plot_eigenvector(3, **options),
        lambda **options: T(9, 0, 1, 2).plot_pseudospectrum(plot_points=5, **options),
        PeriodicOperator(0, [1, 2]).plot_bands,
        PeriodicOperator(0, 1, 2).plot_bands,
    ],
)
def test_options_work_or_are_refused_at_the_call(plot, tmp_path):
    picture = plot(color="red", alpha=0.5, legend_label="mine", title="a title")
    (part,) = (x.options() for x in picture if x.options().get("legend_label") == "mine")
    assert tuple(part["rgbcolor"]) == (1, 0, 0) and part["alpha"] == 0.5
    assert rendered(picture, tmp_path).get_title() == "a title"
    with pytest.raises(TypeError, match="colour"):
        plot(colour="red")
    with pytest.raises(ValueError, match="color"):
        plot(color="reddish")


def test_a_style_that_nothing_in_the_picture_takes_is_refused():
    with pytest.raises(TypeError, match="thickness"):
        T(9, 0, 1, -1).plot_spectrum(thickness=3)
    for bad in {"linestyle": "wavy"}, {"alpha": "half"}, {"marker": "star?"}:
        with pytest.raises(ValueError, match=re.escape(*bad.values())):
            T(9, 0, 1).plot_eigenvector(0, **bad)
    assert T(9, 0, 1, -1).plot_spectrum(pointsize=33)[0].options()["size"] == 33


def test_extreme_sizes_and_scales():
    assert len(T(0, 1, 1).plot_spectrum()) == 0 and len(T(10**400, 0, [1, 2]).plot_spectrum()) == 5
    with np.errstate(all="raise"):
        assert len(PeriodicOperator(0, [1, 3], -1).plot_bands()) == 4
    with pytest.warns(UserWarning, match="no bound states"):
        PeriodicOperator(0, 1, entries={(10**6, 10**6): 2j}).plot_bands()
