"""Arrays in and out: solves, products, the Green's function, and inverses to two ulps."""

from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RealField
from scipy.linalg import cholesky_banded, solve_banded, svdvals
from scipy.sparse import diags_array
from scipy.sparse.linalg import norm, splu

from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz

from ..row import Call, Maker, Row, on_dense, ours

DEFINITE = ([4, 5, 6], [1, -1, 2], [1, -1, 2])
ENERGIES = np.linspace(-3, 9, 2000) + 1e-3j

#: Makes three diagonals as arrays, one period of each, from the size and the row's entries.
Source = Callable[[int, Any], Any]


def _periodic(n: int, entries: Any) -> Any:
    return np.array(entries, float)


def _disordered(shift: float) -> Source:
    """Return random entries with no period, round ``shift`` on the diagonal."""
    return lambda n, entries: np.random.default_rng(0).uniform(-1, 1, (3, n)) + [[shift], [0], [0]]


def _weakly_disordered(n: int, entries: Any) -> Any:
    """Return a Laplacian that is shifted into its spectrum, where errors do not decay."""
    return np.array([1.5 + _disordered(0)(n, entries)[0] / 10, *np.full((2, n), -1.0)])


def _time_step(n: int, entries: Any) -> Any:
    """Return ``1 + 5 i H`` for a random potential, as Crank and Nicolson's method solves it."""
    return np.array([1 + 5j * _disordered(2)(n, entries)[0], *np.full((2, n), -5j)])


def _poisson(n: int, entries: Any) -> Any:
    return np.array([[2.0], [-1.0], [-1.0]])


def _parabola(x: Any, unrefined: Any) -> bool:
    """Compare with the true solution of Poisson's equation, of which the peer has six digits."""
    i = np.arange(1.0, len(unrefined) + 1)
    return _close(x, i * i[::-1] / 2)


def _right(n: int) -> Any:
    return np.cos(np.arange(n))


def _written_out(n: int, parts: Any) -> Any:
    return [np.tile(part, -(-n // len(part)))[:n] for part in parts]


def _band(n: int, parts: Any) -> Any:
    a, b, c = _written_out(n, parts)
    return np.array([np.roll(b, 1), a, c])


def _sparse(n: int, parts: Any, cyclic: bool = False) -> Any:
    a, b, c = _written_out(n, parts)
    lines = {0: a, 1: b[:-1], -1: c[:-1]} | ({1 - n: b[-1:], n - 1: c[-1:]} if cyclic else {})
    return diags_array(list(lines.values()), offsets=list(lines), format="csr")


def _close(x: Any, y: Any) -> bool:
    x = x.numpy() if hasattr(x, "numpy") else np.array(x, np.result_type(y))
    return bool(abs(x - y).max() <= 1e-8 * abs(y).max())


def _row(
    name: str,
    n: int,
    source: Source,
    call: Callable[[int, Any], Call],
    peer: tuple[str, Callable[[int, Any], Call], float | None],
    same: Callable[[Any, Any], Any] = _close,
    growth: float | None = None,
) -> Row:
    """Return a row whose two sides are made from the size and the arrays."""

    def side(make: Callable[[int, Any], Call]) -> Maker:
        return lambda n, ring, entries: make(n, source(n, entries))

    return Row(
        name, RDF, n, side(call), {peer[0]: (side(peer[1]), peer[2])}, DEFINITE, same, growth
    )


def _fresh(method: str, *arguments: Callable[[int], Any], **options: Any) -> Any:
    """Build the matrix inside the timed call."""

    def make(n: int, parts: Any) -> Call:
        values = [argument(n) for argument in arguments]
        return lambda: getattr(TridiagonalKToeplitz(n, *parts, **options), method)(*values)

    return make


def _again(prepare: Callable[[Any], Any], right: Callable[[int], Any] = _right) -> Any:
    """Build the matrix beforehand, and time a function that is made from it."""

    def make(n: int, parts: Any) -> Call:
        function, x = prepare(TridiagonalKToeplitz(n, *parts)), right(n)
        return lambda: function(x)

    return make


def _solve_banded(right: Callable[[int], Any], target: float | None) -> Any:
    def make(n: int, parts: Any) -> Call:
        band, b = _band(n, parts), right(n)
        return lambda: solve_banded((1, 1), band, b)

    return "solve_banded", make, target


def _sherman_morrison(n: int, parts: Any) -> Call:
    """Solve without the corners for two columns at once, and correct for a matrix of rank one."""
    (a, b, c), band, columns = (
        _written_out(n, parts),
        _band(n, parts),
        np.zeros((2, n), parts.dtype),
    )
    weight = -c[-1] / a[0]
    band[1, [0, -1]] += a[0], -b[-1] * weight
    columns[0], columns[1, [0, -1]] = _right(n), (-a[0], b[-1])

    def call() -> Any:
        y, z = solve_banded((1, 1), band, columns.T).T
        return y - z * ((y[0] + weight * y[-1]) / (1 + z[0] + weight * z[-1]))

    return call


def _by_sparse(name: str, use: Callable[[Any, Any], Any], target: Any = None, **shape: Any) -> Any:
    def make(n: int, parts: Any) -> Call:
        matrix, x = _sparse(n, parts, **shape), _right(n)
        return lambda: use(matrix, x)

    return name, make, target


def _recursion(n: int, parts: Any) -> Call:
    """The continued fraction for the first diagonal entry, for all energies at once."""
    a, b, c = _written_out(n, parts)
    steps = list(zip(a.tolist(), (b * c).tolist(), strict=True))[::-1]

    def call() -> Any:
        g = 0
        for x, y in steps:
            g = 1 / (ENERGIES - x - y * g)
        return g

    return call


def _two_recursions(n: int, parts: Any, z: Any = ENERGIES) -> Call:
    """The continued fractions from both ends, which give the whole diagonal."""
    a, b, c = _written_out(n, parts)

    def call() -> Any:
        x = z - a[:, None]
        left, right = np.zeros_like(x), np.zeros_like(x)
        for i in range(1, n):
            left[i] = b[i - 1] * c[i - 1] / (x[i - 1] - left[i - 1])
            right[-1 - i] = b[-1 - i] * c[-1 - i] / (x[-i] - right[-i])
        return (1 / (x - left - right)).T

    return call


def _five(n: int, parts: Any) -> dict[int, Any]:
    return dict(zip((0, 1, -1, 2, -2), [parts[0] + 4, *parts[1:], *parts[1:] / 2], strict=True))


def _five_ours(n: int, parts: Any) -> Call:
    lines, b = _five(n, parts), _right(n)
    return lambda: BandedKToeplitz(n, lines).solve_right(b)


def _five_theirs(n: int, parts: Any) -> Call:
    lines, b = _five(n, parts), _right(n)
    band = np.array([np.roll(*_written_out(n, [lines[d]]), max(d, 0)) for d in range(2, -3, -1)])
    return lambda: solve_banded((2, 2), band, b)


def _cholesky_banded(n: int, parts: Any) -> Call:
    band = _band(n, parts)[1:]
    return lambda: cholesky_banded(band, lower=True)


def _middle(n: int) -> Any:
    return np.eye(1, n, n // 2)[0]


def _symmetric(n: int, entries: Any) -> Any:
    a, b, _ = _periodic(n, entries)
    return np.array([abs(a) + 2 * abs(b).max(), b, b])


def _solves() -> list[Row]:
    solve, peer = _fresh("solve_right", _right), _solve_banded(_right, 0.4)
    superlu = _by_sparse("splu", lambda m, x: splu(m.tocsc()).solve(x), cyclic=True)
    cyclic, again = _fresh("solve_right", _right, cyclic=True), _again(lambda T: T.factorized())
    ones, unrefined = _fresh("solve_right", np.ones), _solve_banded(np.ones, 0.1)
    five = "solve_banded", _five_theirs, 0.5
    corrected, weak = ("solve_banded, Sherman-Morrison", _sherman_morrison, 0.4), _weakly_disordered
    return [
        _row("solve_right(array)", 10**6, _periodic, solve, peer, growth=13),
        _row("solve_right(array), no period", 10**6, _disordered(4), solve, peer, growth=13),
        _row("solve_right(array), indefinite", 10**6, _disordered(0), solve, peer, growth=13),
        _row("solve_right(array), weak disorder", 10**6, weak, solve, peer),
        _row("solve_right(array), cyclic, weak disorder", 10**6, weak, cyclic, corrected),
        _row("solve_right(array), a complex time step", 10**6, _time_step, solve, peer),
        _row("solve_right(array), cyclic, indefinite", 10**5, _disordered(0), cyclic, superlu),
        _row("solve_right(array), cyclic", 10**5, _disordered(4), cyclic, superlu),
        _row("solve_right(array), five diagonals", 10**6, _periodic, _five_ours, five),
        _row("solve_right(array), Poisson, refined", 10**6, _poisson, ones, unrefined, _parabola),
        _row("factorized().solve, indefinite", 10**6, weak, again, _solve_banded(_right, 1.2)),
        _row("factorized().solve, again", 10**6, _disordered(4), again, _solve_banded(_right, 1.2)),
    ]


def _products() -> list[Row]:
    array = _again(lambda T: T.__matmul__)
    sage = _again(lambda T: T.__mul__, lambda n: vector(RDF, _right(n)))
    return [
        _row(name, 10**6, _periodic, call, _by_sparse("CSR", lambda m, x: m @ x, target))
        for name, call, target in (
            ("T @ array, again", array, 0.8),
            ("T * vector, again", sage, 0.5),
        )
    ]


def _green() -> list[Row]:
    entry, whole = (
        _fresh("green", lambda n: ENERGIES, lambda n: 0),
        _fresh("green", lambda n: ENERGIES),
    )
    name, z = "green, 2000 energies", ENERGIES[500:501]
    one, cyclic = (_fresh("green", lambda n: z, cyclic=x) for x in (False, True))
    loop = "recursion", partial(_two_recursions, z=z), None
    dense = _by_sparse(
        "dense LAPACK",
        lambda m, x: np.linalg.inv(z * np.eye(len(x)) - m.toarray()).diagonal(),
        cyclic=True,
    )
    return [
        _row("green, one energy, diagonal", 1000, _periodic, one, loop),
        _row("green, one energy, diagonal, cyclic", 1000, _disordered(0), cyclic, dense),
        _row(f"{name}, a few periods", 21, _periodic, entry, ("recursion", _recursion, None)),
        _row(name, 1000, _periodic, entry, ("recursion", _recursion, 2)),
        _row(name, 10**4, _periodic, entry, ("recursion", _recursion, 15)),
        _row(f"{name}, no period", 1000, _disordered(0), entry, ("recursion", _recursion, 2)),
        _row(f"{name}, diagonal", 1000, _periodic, whole, ("recursion", _two_recursions, None)),
    ]


def _two_ulps() -> list[Row]:
    n, source, column = 10**5, _disordered(0), _solve_banded(_middle, 0.02)

    solved = _solve_banded(_right, None)

    def same_logarithm(found: Any, _: Any) -> bool:
        pivots = splu(_sparse(n, source(n, None)).tocsc()).U.diagonal()
        return _close(found[1:], np.log(abs(pivots)).sum())

    return [
        _row(
            "inverse_column, a few rows",
            6,
            source,
            _fresh("inverse_column", lambda n: n // 2),
            _solve_banded(_middle, None),
        ),
        _row("inverse", 2000, source, _fresh("inverse"), _solve_banded(np.eye, 0.3)),
        _row(
            "inverse_column, no period",
            n,
            source,
            _fresh("inverse_column", lambda n: n // 2),
            column,
        ),
        _row(
            "inverse_diagonal, no period",
            n,
            source,
            _fresh("inverse_diagonal"),
            column,
            lambda x, y: _close([x[n // 2]], y[n // 2]),
        ),
        _row(
            "inverse_diagonal(1), no period",
            n,
            source,
            _fresh("inverse_diagonal", lambda n: 1),
            column,
            lambda x, y: _close([x[n // 2 - 1]], y[n // 2 - 1]),
        ),
        _row("is_invertible", 4000, source, _fresh("is_invertible"), solved, lambda x, y: x),
        _row("slogdet, no period", n, source, _fresh("slogdet"), column, same_logarithm),
    ]


def _exact_values() -> list[Row]:
    """Return the rows of values that are found from the floats as fractions."""

    def decaying(n: int, entries: Any) -> Any:
        return np.array([np.append(0.5, np.full(n - 1, 2.5)), *np.ones((2, n))])

    def by_pivots(n: int, parts: Any) -> Call:
        a = parts[0].tolist()
        return lambda: np.log(list(accumulate(a, lambda pivot, x: x - 1 / pivot))).sum()

    roots = _by_sparse("numpy.poly", lambda m, x: np.poly(m.toarray())[::-1])
    return [
        _row(
            "slogdet, minors that decay",
            1000,
            decaying,
            _fresh("slogdet"),
            ("pivots", by_pivots, None),
            lambda x, y: _close(x[1:], y),
        ),
        _row(
            "charpoly, a few rows",
            10,
            _periodic,
            _fresh("charpoly"),
            roots,
            lambda x, y: _close(x.list(), y),
        ),
    ]


def _singular_values() -> list[Row]:
    def graded(n: int, entries: Any) -> Any:
        return np.outer([3, 1, 0.5], 2.0 ** -(np.arange(n) / 4))

    values, peer = (
        _fresh("singular_values"),
        _by_sparse("svdvals", lambda m, x: svdvals(m.toarray())),
    )
    return [
        _row("singular_values, a few rows", 30, _disordered(4), values, peer),
        _row("singular_values, graded rows", 200, graded, values, peer),
    ]


def _in_floats(bits: int) -> Row:
    """Return the row of a solve over Sage's floats, beside Thomas' algorithm on them."""

    def data(n: int, ring: Any) -> list[Any]:
        return [list(map(ring, x.tolist())) for x in (*_disordered(4)(n, None), _right(n))]

    def package(n: int, ring: Any, entries: Any) -> Call:
        *parts, right = data(n, ring)
        right = vector(ring, right)
        return lambda: TridiagonalKToeplitz(n, *parts).solve_right(right)

    def thomas(n: int, ring: Any, entries: Any) -> Call:
        a, b, c, right = data(n, ring)

        def call() -> Any:
            pivots, x = a[:], right[:]
            for i in range(1, n):
                factor = c[i - 1] / pivots[i - 1]
                pivots[i] -= factor * b[i - 1]
                x[i] -= factor * x[i - 1]
            x[-1] /= pivots[-1]
            for i in reversed(range(n - 1)):
                x[i] = (x[i] - b[i] * x[i + 1]) / pivots[i]
            return vector(ring, x)

        return call

    def same(x: Any, y: Any) -> bool:
        return bool((x - y).norm() < 2.0 ** (16 - bits))

    peers = {"Thomas' loop": (thomas, 0.3)}
    return Row("solve_right, no period", RealField(bits), 5000, package, peers, DEFINITE, same)


def _small_determinants() -> Row:
    """Return the row of 2000 matrices that are each built and asked once, beside the recurrence."""
    periods = np.random.default_rng(0).uniform(1, 2, (2000, 3, 3)).tolist()

    def by_hand(n: int, a: Any, b: Any, c: Any) -> Any:
        before, minor = RDF.zero(), RDF.one()
        for i in range(n):
            before, minor = minor, a[i % 3] * minor - b[i % 3 - 1] * c[i % 3 - 1] * before
        return minor

    def side(det: Callable[..., Any]) -> Maker:
        def make(n: int, ring: Any, entries: Any) -> Call:
            given = [[list(map(ring, part)) for part in parts] for parts in periods]
            return lambda: np.array([det(n, *parts) for parts in given], float)

        return make

    package, peers = (
        side(lambda *x: TridiagonalKToeplitz(*x).det()),
        {"recurrence": (side(by_hand), 0.06)},
    )
    return Row("det of small matrices in a loop", RDF, 10, package, peers, DEFINITE, _close)


def _factors() -> list[Row]:
    frobenius = _by_sparse("CSR", lambda m, x: norm(m))
    superlu = _by_sparse("splu", lambda m, x: splu(m.tocsc(), "NATURAL"))
    trace = _by_sparse("CSR", lambda m, x: m.trace())
    return [
        _row("trace", 10**6, _disordered(0), _fresh("trace"), trace, lambda x, y: _close([x], y)),
        _row(
            "norm('frob'), no period",
            10**6,
            _disordered(0),
            _fresh("norm", lambda n: "frob"),
            frobenius,
            lambda x, y: _close([x], y),
        ),
        _row(
            "cholesky",
            10**6,
            _symmetric,
            _fresh("cholesky"),
            ("cholesky_banded", _cholesky_banded, None),
            lambda x, y: _close([x[-1, -1], x[-1, -2]], y[[0, 1], [-1, -2]]),
        ),
        _row(
            "LU",
            10**4,
            _symmetric,
            _fresh("LU"),
            superlu,
            lambda x, y: _close(x[2].diagonal(), y.U.diagonal()),
        ),
        Row("LU", QQ, 200, ours("LU"), {"dense": (on_dense("LU"), None)}),
        Row(
            "cholesky",
            QQ,
            40,
            ours("cholesky"),
            {"dense": (on_dense("cholesky"), None)},
            DEFINITE,
            lambda x, y: _close([x[-1, -1]], np.float64(y[-1, -1])),
        ),
    ]


ROWS = [
    *_solves(),
    *_products(),
    *_green(),
    *_two_ulps(),
    *_exact_values(),
    *_singular_values(),
    _in_floats(53),
    _in_floats(200),
    _small_determinants(),
    *_factors(),
]
