"""Chains without end, and the transmission between two of them."""

from collections.abc import Callable
from math import prod
from operator import eq
from typing import Any

import numpy as np
from sage.matrix.constructor import matrix
from sage.plot.contour_plot import contour_plot
from sage.plot.line import line
from sage.rings.integer_ring import ZZ
from sage.rings.real_double import RDF
from sage.symbolic.ring import SR
from scipy.linalg import eigvalsh_tridiagonal
from scipy.sparse import csc_array, diags
from scipy.sparse.linalg import spsolve

from sage_ktoeplitz import BandedKToeplitz, PeriodicOperator, TridiagonalKToeplitz

from .. import peers
from ..row import Call, Maker, Row

HERMITIAN = ([0.1, -0.2, 0.3], [1.0, 0.9, 1.1], [1.0, 0.9, 1.1])
SKEWED = ([0.1, -0.2, 0.3], [2.0, 0.9, 1.1], [1.0, 0.9, 0.5])
ENERGIES = np.linspace(-1.99, 1.99, 2000)


def _within(tolerance: float) -> Callable[[Any, Any], bool]:
    return lambda x, y: bool(np.allclose(np.array(x, dtype=complex), y, rtol=0, atol=tolerance))


def _angles(n: int) -> Any:
    return np.arange(n) * 2 * np.pi / n


def _off_axis(n: int) -> Any:
    return np.linspace(-3, 3, n) + 0.05j


def _in_band(n: int) -> Any:
    return np.linspace(-0.5, 0.5, n)


def _ours(method: str, *arguments: Callable[[int], Any]) -> Maker:
    def make(n: int, ring: Any, entries: peers.Entries) -> Call:
        values = [argument(n) for argument in arguments]
        return lambda: getattr(PeriodicOperator(*entries, base_ring=ring), method)(*values)

    return make


def _stack(n: int, entries: peers.Entries) -> Any:
    a, b, c = (np.array(part, dtype=float) for part in entries)
    cell, phases = np.diag(a) + np.diag(b[:-1], 1) + np.diag(c[:-1], -1), np.exp(1j * _angles(n))
    stack = np.tile(cell + 0j, (n, 1, 1))
    stack[:, -1, 0] += b[-1] * phases
    stack[:, 0, -1] += c[-1] / phases
    return stack


def _eigvalsh(n: int, ring: Any, entries: peers.Entries) -> Call:
    stack = _stack(n, entries)
    return lambda: np.linalg.eigvalsh(stack)


def _wilson_loop(n: int, ring: Any, entries: peers.Entries) -> Call:
    stack = _stack(n, entries)

    def call() -> Any:
        u = np.linalg.eigh(stack)[1][..., 0]
        return -np.angle((u.conj() * np.roll(u, -1, 0)).sum(1).prod()) % (2 * np.pi)

    return call


def _transmission(n: int, ring: Any, entries: peers.Entries) -> Call:
    return lambda: TridiagonalKToeplitz(n, *entries, base_ring=ring).transmission(
        ENERGIES, PeriodicOperator(0, 1), 1
    )


def _transfer_loop(n: int, ring: Any, entries: peers.Entries) -> Call:
    """Carry the outgoing wave back through the sample, rescaling now and then."""
    a, b = (np.resize(np.array(part, dtype=float), n).tolist() for part in entries[:2])
    hops = [1.0, *b[: n - 1], 1.0]

    def call() -> Any:
        wave = np.exp(1j * np.arccos(ENERGIES / 2))
        u, v, scale = np.ones_like(wave), wave, np.zeros(len(wave))
        for i in range(n - 1, -1, -1):
            u, v = (ENERGIES - a[i]) / hops[i] * u - hops[i + 1] / hops[i] * v, u
            if i % 256 == 0:
                size = np.abs(u) + np.abs(v)
                u, v, scale = u / size, v / size, scale + np.log(size)
        return np.abs(2 * wave.imag / (u - wave * v)) ** 2 * np.exp(-2 * scale)

    return call


def _continued_fraction(n: int, ring: Any, entries: peers.Entries) -> Call:
    a, d = (
        np.resize(np.array(x, dtype=float), 600) for x in (entries[0], np.multiply(*entries[1:]))
    )

    def call() -> Any:
        z, g = _off_axis(n), 0
        for x, y in zip(a[::-1], d[::-1], strict=True):
            g = 1 / (z - x - y * g)
        return g

    return call


def _counted(n: int, ring: Any, entries: peers.Entries) -> Call:
    a, e = peers.symmetrized(3000, entries)
    return lambda: np.searchsorted(eigvalsh_tridiagonal(a, e), _off_axis(n).real) / 3000


def _histogram(n: int, ring: Any, entries: peers.Entries) -> Call:
    """Count the Bloch eigenvalues in a bin around each energy."""
    stack, energies = _stack(10**5, entries), _in_band(n)
    width = energies[1] - energies[0]
    bins = np.append(energies, energies[-1] + width) - width / 2

    def call() -> Any:
        values = np.linalg.eigvalsh(stack)
        return np.histogram(values, bins)[0] / values.size / width

    return call


def _growth(n: int, ring: Any, entries: peers.Entries) -> Call:
    """Take the largest eigenvalue of each energy's transfer matrix."""

    def call() -> Any:
        z, (a, b, c) = _off_axis(n), entries
        p, q, r, s = 1, 0, 0, 1
        for x, up, down in zip(a, b, np.roll(c, 1), strict=True):
            p, q, r, s = ((z - x) * p - down * r) / up, ((z - x) * q - down * s) / up, p, q
        stack = np.stack(np.broadcast_arrays(p, q, r, s), -1).reshape(-1, 2, 2)
        return np.log(np.abs(np.linalg.eigvals(stack)).max(1)) / len(a)

    return call


def _sampled_turns(n: int, ring: Any, entries: peers.Entries) -> Call:
    stack = _stack(n, entries)

    def call() -> Any:
        values = np.linalg.det(stack)
        return round(np.angle(np.roll(values, -1) / values).sum() / (2 * np.pi))

    return call


def _equation(n: int, ring: Any, entries: peers.Entries) -> Call:
    return lambda: PeriodicOperator(*entries, entries={(n, n): 9}).moment_equation()


def _substituted(n: int, ring: Any, entries: peers.Entries) -> Call:
    """Put the continued fraction's steps into the tail's equation, one row at a time."""
    z = ring["z"].gen()
    a, d = entries[0][0], entries[1][0] * entries[2][0] * z**2

    def call() -> Any:
        p, q, r = d, a * z - 1, z**0
        for x in [9, *[a] * n]:  # The next row's series is (u M - 1) / (d M).
            u = 1 - x * z
            p, q, r = (p * u + q * d) * u + r * d * d, -2 * p * u - q * d, p
        return p, q, r

    return call


def _deep_state(n: int, ring: Any, entries: peers.Entries) -> Call:
    return lambda: PeriodicOperator(*entries, entries={(n, n): 9}).bound_states()[-1]


def _top_eigenvalue(n: int, ring: Any, entries: peers.Entries) -> Call:
    a, e = peers.symmetrized(10**4, entries)
    a[n] = 9
    return lambda: eigvalsh_tridiagonal(a, e, select="i", select_range=(len(a) - 1,) * 2)[0]


def _closed_period(n: int, ring: Any, entries: peers.Entries) -> Call:
    def call() -> Any:
        cell = peers.dense(n, ring, entries)
        cell[n - 1, 0], cell[0, n - 1] = entries[1][-1], entries[2][-1]
        return cell

    return call


def _finite(n: int, ring: Any, entries: peers.Entries) -> Call:
    return lambda: TridiagonalKToeplitz(n, *entries, base_ring=ring)


def _band_lines(n: int, ring: Any, entries: peers.Entries) -> Call:
    """Draw 200 angles of each band. Neither side renders its picture."""
    stack, angles = _stack(200, entries), _angles(200).tolist()
    return lambda: sum(
        line(zip(angles, band, strict=True)) for band in np.linalg.eigvalsh(stack).T.tolist()
    )


def _same_height(x: Any, y: Any) -> bool:
    mine, theirs = (max(max(part.ydata) for part in p if type(part) is type(y[0])) for p in (x, y))
    return bool(abs(mine - theirs) < 1e-3)


def _band(n: int, entries: peers.Entries) -> Any:
    """Return five diagonals that are not Hermitian, and near enough to normal for LAPACK."""
    a, b, c = entries
    return BandedKToeplitz(n, {0: a, 1: b, -1: [-x for x in c], 2: 0.3, -2: 0.3}, base_ring=RDF)


def _open_spectrum(n: int, ring: Any, entries: peers.Entries) -> Call:
    return lambda: _band(60, entries).operator().open_spectrum(n)


def _long_section(n: int, ring: Any, entries: peers.Entries) -> Call:
    section = _band(n, entries).numpy()
    return lambda: np.linalg.eigvals(section)


def _mostly_near(arcs: Any, values: Any) -> bool:
    return bool(np.median(np.abs(values[:, None] - arcs).min(1)) < 0.05)


def _grid_turns(n: int, ring: Any, entries: peers.Entries) -> Call:
    stack, z = _stack(200, entries), _off_axis(n)

    def call() -> Any:
        values = (np.linalg.eigvals(stack)[..., None] - z).prod(1)
        return np.round(np.angle(np.roll(values, -1, 0) / values).sum(0) / (2 * np.pi))

    return call


def _absorbed(n: int, ring: Any, entries: peers.Entries) -> Call:
    return lambda: PeriodicOperator(*entries, entries={(0, 0): 9j}).bound_states()


def _dense_outlier(n: int, ring: Any, entries: peers.Entries) -> Call:
    section = PeriodicOperator(*entries, entries={(0, 0): 9j}).truncate(n).numpy()
    return lambda: max(np.linalg.eigvals(section), key=np.imag)


def _two_sided(n: int, ring: Any, entries: peers.Entries) -> Call:
    return lambda: PeriodicOperator(*entries, two_sided=True).green(_off_axis(n))


def _bloch_integral(n: int, ring: Any, entries: peers.Entries) -> Call:
    stack = _stack(500, entries)

    def call() -> Any:
        values, vectors = np.linalg.eigh(stack)
        weights = np.abs(vectors[:, 0]).ravel() ** 2 / len(stack)
        return 1 / (_off_axis(n)[:, None] - values.ravel()) @ weights

    return call


def _solved_fraction(n: int, ring: Any, entries: peers.Entries) -> Call:
    """Solve for the fixed point of one period of the continued fraction."""
    z, g = SR.var("z g")

    def call() -> Any:
        tail = g
        for a, b, c in reversed(list(zip(*entries, strict=True))):
            tail = 1 / (z - a - b * c * tail)
        return (tail - g).numerator().roots(g, multiplicities=False)

    return call


def _one_root(x: Any, roots: Any) -> bool:
    return any(abs(complex((x - y).subs(z=1000))) < 1e-9 for y in roots)


def _step_product(n: int, ring: Any, entries: peers.Entries) -> Call:
    x = ring["x"].gen()
    steps = [matrix([[x - a, b * c], [-1, 0]]) for a, b, c in zip(*entries, strict=True)]
    return lambda: prod(steps).trace()


def _rebuilt(n: int, ring: Any, entries: peers.Entries) -> Call:
    return lambda: PeriodicOperator(*entries, base_ring=RDF)


def _ribbon(n: int) -> Any:
    site, hop = np.eye(12, k=1) + np.eye(12, k=-1), np.zeros((12, 12))
    for i in range(0, 12, 4):
        hop[i + 1, i] = hop[i + 2, i + 3] = 1
    return BandedKToeplitz.from_blocks(n // 12, site, hop, hop.T)


def _through_ribbon(n: int, ring: Any, entries: peers.Entries) -> Call:
    leads = PeriodicOperator(0, 2), PeriodicOperator(1, 2)
    return lambda: _ribbon(n).transmission(_in_band(20), leads, 1)


def _sparse_solves(n: int, ring: Any, entries: peers.Entries) -> Call:
    ribbon, first = csc_array(_ribbon(n).numpy()), np.eye(1, n)[0]

    def one(x: float) -> float:
        left, right = ((y - 1j * np.sqrt(16 - y * y)) / 8 for y in (x, x - 1))
        shifted = diags(x - left * first - right * first[::-1], format="csc") - ribbon
        return float(4 * left.imag * right.imag * abs(spsolve(shifted, first)[-1]) ** 2)

    return lambda: list(map(one, _in_band(20)))


def _contours(n: int, ring: Any, entries: peers.Entries) -> Call:
    return lambda: TridiagonalKToeplitz(n, *entries, base_ring=ring).plot_pseudospectrum(
        plot_points=20
    )


def _dense_contours(n: int, ring: Any, entries: peers.Entries) -> Call:
    window, A = _contours(n, ring, entries)()[0], peers.dense(n, ring, entries).numpy()

    def height(x: float, y: float) -> float:
        return float(np.log10(np.linalg.svd(complex(x, y) * np.eye(n) - A, compute_uv=False)[-1]))

    return lambda: contour_plot(height, window.xrange, window.yrange, plot_points=20)


def _same_contours(x: Any, y: Any) -> bool:
    return bool(np.allclose(*(np.maximum(p[0].xy_data_array, -10) for p in (x, y)), atol=1e-2))


def _symmetric(maker: Maker) -> Maker:
    return lambda n, ring, entries: maker(n, ring, [entries[0], entries[1], entries[1]])


ROWS = [
    *(
        Row(name, ring, n, mine, {peer: (maker, None)}, None)
        for name, n, mine, peer, maker in (
            ("bloch_matrix, period n", 500, _ours("bloch_matrix"), "a loop", _closed_period),
            ("truncate, period n", 10**5, _ours("truncate", int), "the constructor", _finite),
        )
        for ring in (RDF, ZZ)
    ),
    Row(
        "plot_bands, period n",
        RDF,
        30,
        _symmetric(_ours("plot_bands")),
        {"NumPy's eigvalsh and line": (_symmetric(_band_lines), None)},
        None,
        _same_height,
    ),
    Row(
        "dispersion, n angles",
        RDF,
        10**4,
        _ours("dispersion", _angles),
        {"NumPy's eigvalsh on the stack": (_eigvalsh, 0.7)},
        HERMITIAN,
        _within(1e-12),
    ),
    Row(
        "transmission, 2000 energies",
        RDF,
        10**4,
        _transmission,
        {"transfer-matrix loop in NumPy": (_transfer_loop, 10)},
        HERMITIAN,
        _within(1e-7),
    ),
    Row(
        "Green's function of a lead, n energies",
        RDF,
        10**4,
        _ours("green", _off_axis),
        {"continued fraction in NumPy": (_continued_fraction, None)},
        HERMITIAN,
        _within(1e-9),
    ),
    Row(
        "integrated density, n energies",
        RDF,
        10**4,
        _ours("integrated_density", lambda n: _off_axis(n).real),
        {"counting 3000 eigenvalues": (_counted, None)},
        HERMITIAN,
        _within(1e-3),
    ),
    Row(
        "density of states, n energies",
        RDF,
        500,
        _ours("density_of_states", _in_band),
        {"histogram of 10^5 angles": (_histogram, None)},
        HERMITIAN,
        _within(1e-2),
    ),
    Row(
        "Lyapunov exponent, n energies",
        RDF,
        10**4,
        _ours("lyapunov_exponent", _off_axis),
        {"NumPy's eigvals of transfer matrices": (_growth, None)},
        HERMITIAN,
        _within(1e-10),
    ),
    Row(
        "winding number",
        RDF,
        1000,
        _ours("winding_number", lambda n: 0),
        {"determinants at n angles": (_sampled_turns, None)},
        SKEWED,
    ),
    Row(
        "moments' equation, change at row n",
        ZZ,
        200,
        _equation,
        {"substitution row by row": (_substituted, None)},
        ([1], [2], [3]),
        lambda x, y: x[0] * y[1] == x[1] * y[0] and x[1] * y[2] == x[2] * y[1],
    ),
    Row(
        "Zak phase",
        RDF,
        10**4,
        _ours("zak_phase", lambda n: 0),
        {"Wilson loop of n angles": (_wilson_loop, None)},
        HERMITIAN,
        _within(1e-2),  # The loop is only that accurate with 100 angles.
    ),
    *(
        Row(
            "bound states, impurity at row n",
            ZZ,
            n,
            _deep_state,
            {"SciPy's bisection, 10^4 rows": (_top_eigenvalue, None)},
            ([0, 1, -1], [1, 2, 1], [1, 2, 1]),
            _within(1e-12),
        )
        for n in (10, 1000)
    ),
    *(
        Row(name, ring, n, mine, {peer: (maker, None)}, entries, same)
        for name, ring, n, mine, peer, maker, entries, same in (
            (
                "open_spectrum, five diagonals, n points",
                RDF,
                1000,
                _open_spectrum,
                "NumPy's eigvals of n rows",
                _long_section,
                HERMITIAN,
                _mostly_near,
            ),
            (
                "winding numbers of n points",
                RDF,
                10**4,
                _ours("winding_number", _off_axis),
                "Bloch eigenvalues at 200 angles",
                _grid_turns,
                SKEWED,
                lambda x, y: np.mean(x == y) > 0.99,
            ),
            (
                "complex bound states",
                RDF,
                100,
                _absorbed,
                "NumPy's eigvals of n rows",
                _dense_outlier,
                HERMITIAN,
                lambda x, y: min(abs(complex(z) - y) for z in x) < 1e-9,
            ),
            (
                "two-sided Green's function, n energies",
                RDF,
                10**4,
                _two_sided,
                "a sum over 500 angles",
                _bloch_integral,
                HERMITIAN,
                _within(1e-9),
            ),
            (
                "green_formula, period n",
                ZZ,
                6,
                _ours("green_formula", lambda n: SR.var("z")),
                "Sage's roots of the fraction",
                _solved_fraction,
                None,
                _one_root,
            ),
            (
                "an operator's hill_discriminant, period n",
                ZZ,
                200,
                _ours("hill_discriminant"),
                "a product of matrices",
                _step_product,
                None,
                eq,
            ),
            (
                "an operator's change_ring, period n",
                ZZ,
                10**4,
                _ours("change_ring", lambda n: RDF),
                "the constructor",
                _rebuilt,
                None,
                eq,
            ),
            (
                "transmission of a ribbon between two leads",
                RDF,
                600,
                _through_ribbon,
                "SciPy's spsolve",
                _sparse_solves,
                HERMITIAN,
                _within(1e-8),
            ),
            (
                "plot_pseudospectrum, 400 points",
                RDF,
                200,
                _contours,
                "NumPy's svd and contour_plot",
                _dense_contours,
                SKEWED,
                _same_contours,
            ),
        )
    ),
]
