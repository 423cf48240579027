"""Whole spectra and bands in double precision."""

from collections.abc import Callable

import numpy as np
from sage.rings.real_arb import RBF
from sage.rings.real_mpfr import RR
from scipy.linalg import eigvals_banded, eigvalsh_tridiagonal

from ..formulas.chain import DIAGONAL, LOWER, UPPER, Chain
from ..formulas.kernel import Kernel
from ..rings.arrays import Array, banded, dense, diagonals
from ..rings.certified import Certifier
from ..rings.chains import SageChain
from ..rings.limits import require
from ..rings.structure import Scalar
from .counting import RealSpectrum, countable, norm_exponent
from .locating import eigenvalue
from .sweep import sweep

_FLOATS: Kernel[Scalar] = Kernel(0.0, 1.0)
#: Up to this size LAPACK's bisection, which is its most accurate method, is fast enough.
_SMALL = 400
_BISECTION = {"lapack_driver": "stebz", "tol": 2.0**-60}
#: The sweep beats LAPACK when each distinct site stands for this many. Past a short period
#: it takes ten times as many, since bands get too narrow for doubles.
_REPEATS = 40
_SHORT_PERIOD = 64
#: Certified counts cost as much for each distinct site as LAPACK's bisection does for this many.
_COUNT_COST = 2000
#: Eigenvalues this many binades below the norm are returned as zero: doubles end there.
DEPTH = 1100


def balanced_chain(chain: SageChain, exponent: int) -> SageChain:
    """
    Return a chain of Python floats whose eigenvalues are the chain's over ``2^exponent``.

    In an open chain each pair of off-diagonal entries is replaced by a pair of equal size with the
    same product. A ring keeps its entries.
    """
    certifier = Certifier(chain)
    kind, scale = float if certifier.real else complex, RBF(2) ** -exponent

    def site(a: Scalar, b: Scalar, c: Scalar) -> list[Scalar]:
        if not chain.cyclic and (b.is_zero() or c.is_zero()):
            b = c = a.parent().zero()
        elif not chain.cyclic:
            ratio = (abs(c) / abs(b)).sqrt()
            b, c = b * ratio, c / ratio
        return [kind(x * x.parent()(scale)) for x in (a, b, c)]

    return certifier.balls(128).map_sites(site, _FLOATS)


def unscale(values: Array, exponent: int) -> Array:
    """Multiply by ``2^exponent``."""
    with np.errstate(over="ignore"):
        result = np.ldexp(values.view(float), max(min(exponent, 5000), -5000)).view(values.dtype)
    if not np.isfinite(result).all():
        raise OverflowError("an eigenvalue is beyond the range of doubles; use eigenvalue()")
    return result


def _hermitian_ring(a: Array, b: Array) -> Array:
    if len(a) < 3:
        return np.linalg.eigvalsh(dense(a, b, b.conj()))
    return eigvals_banded(banded(a, b, b.conj())[0][:3])


def _band_edges(a: Array, e: Array) -> Array:
    """The edges are the eigenvalues of one period, closed up with either sign."""
    flipped = np.append(e[:-1], -e[-1])
    return np.sort(np.append(_hermitian_ring(a, e), _hermitian_ring(a, flipped))).reshape(-1, 2)


def two_periods(chain: SageChain) -> SageChain:
    """Return a chain that holds every entry of the period, and no changed one."""
    return Chain(2 * chain.k, chain.parts, chain.kernel)


def bands(chain: SageChain) -> Array:
    """Return the ``k`` bands of the infinite chain, as rows ``(low, high)``."""
    periodic = countable(two_periods(chain))
    scaled = balanced_chain(periodic.real_chain, periodic.exponent)
    edges = _band_edges(np.array(scaled.parts[DIAGONAL]), np.abs(scaled.parts[UPPER]))
    return unscale(edges, periodic.exponent)


def _by_lapack(scaled: SageChain) -> Array:
    a, b, _ = diagonals(scaled, float)
    if scaled.n > _SMALL:
        return eigvalsh_tridiagonal(a, np.abs(b), lapack_driver="sterf")
    return eigvalsh_tridiagonal(a, np.abs(b), **_BISECTION) if scaled.n > 1 else a


def _settler(chain: SageChain, exponent: int, ulp: float) -> Callable[[int, float], float]:
    """Return the cheaper sure way from an index and a guess to that eigenvalue, scaled."""
    spectrum = RealSpectrum(chain)

    def by_counts(i: int, guess: float) -> float:
        ends = (RR(guess + step) << exponent for step in (-2 * ulp, 2 * ulp))
        if i in range(*(spectrum.count(x).below for x in ends)):
            return guess
        return float(eigenvalue(spectrum, i, 53, exponent - 60) >> exponent)

    if chain.n >= _COUNT_COST * _sites(chain):
        return by_counts
    a, b, _ = diagonals(balanced_chain(chain, exponent), float)
    return lambda i, _: eigvalsh_tridiagonal(a, np.abs(b), "i", (i, i), **_BISECTION)[0]


def _sites(chain: SageChain) -> int:
    """Return how many sites a count walks through."""
    return chain.k * (len(chain.changes) + 1)


def _by_sweep(chain: SageChain, scaled: SageChain, exponent: int) -> Array | None:
    n = chain.n
    runs = [
        (np.array(scaled.pattern(DIAGONAL, *run)), np.abs(scaled.pattern(UPPER, *run)), run[1])
        for run in scaled.runs(0, n - 1)
    ]
    runs.append((np.array([scaled.site(DIAGONAL, n - 1)]), np.ones(1), 1))
    edges = _band_edges(np.array(scaled.parts[DIAGONAL]), np.abs(scaled.parts[UPPER]))
    size = np.abs(edges).max()
    ulp = 2.0**-52 * max(size, *map(abs, scaled.values(DIAGONAL) + scaled.values(UPPER)))
    values, doubtful = sweep(runs, n, edges, ulp)
    # Far more doubts than there can be states in gaps mean that the others are unsafe too.
    if len(doubtful) > 16 * _sites(chain):
        return None
    settle = _settler(chain, exponent, ulp)
    for i in map(int, doubtful):
        values[i] = settle(i, values[i])
    tiny = doubtful[np.abs(values[doubtful]) < 2.0**-20 * size]
    for i in map(int, tiny if len(tiny) <= 4 else ()):  # Edge states get bits of their own.
        values[i] = float(eigenvalue(RealSpectrum(chain), i, 53, exponent - DEPTH) >> exponent)
    return values


def _open_block(chain: SageChain) -> Array:
    """Return the eigenvalues of a real open chain with positive couplings."""
    exponent = norm_exponent(chain)
    scaled, values = balanced_chain(chain, exponent), None
    repeats = _REPEATS if chain.k <= _SHORT_PERIOD else 10 * _REPEATS
    if chain.n > _SMALL and chain.n >= repeats * _sites(chain):
        values = _by_sweep(chain, scaled, exponent)
    return unscale(_by_lapack(scaled) if values is None else values, exponent)


def _bloch_matrices(chain: SageChain) -> Array | None:
    """Return the ``k`` by ``k`` matrices whose eigenvalues are a pure ring's, if it is one."""
    k, (m, r) = chain.k, divmod(chain.n, chain.k)
    a, b, c = (np.array(part, dtype=complex) for part in chain.parts)
    last = [chain.site(part, chain.n - 1) for part in (DIAGONAL, UPPER, LOWER)]
    coupling = b[-1] * c[-1]
    if r or m < 2 or set(chain.changes) - {chain.n - 1} or last[0] != a[-1] or not (b * c).all():
        return None
    if abs(last[1] * last[2] - coupling) > 2.0**-50 * abs(coupling):
        return None
    require(16 * m * k * k, "the Bloch matrices", "eigenvalue() gives one")
    twist = np.exp((np.log(last[1] / b[-1]) + 2j * np.pi * np.arange(m)) / m)
    if chain.k > 1:
        # Put the twist's modulus into the entries, and share it out.
        size = np.abs(twist[0])
        b[-1], c[-1], twist = b[-1] * size, c[-1] / size, twist / size
        b, c = _least_norm(b, c)
    matrices = np.repeat(dense(a, b[:-1], c[:-1])[np.newaxis], m, axis=0)
    matrices[:, -1, 0] += b[-1] * twist
    matrices[:, 0, -1] += c[-1] / twist
    return matrices


def real_eigenvalues(spectrum: RealSpectrum) -> Array:
    """Return all eigenvalues in ascending order, with errors of a few ulps of the norm."""
    if spectrum.spans is not None:
        pieces = [np.tile(_open_block(piece.chain), count) for piece, count in spectrum.blocks]
        return np.sort(np.concatenate([np.zeros(0), *pieces]))
    scaled = balanced_chain(spectrum.chain, spectrum.exponent)
    if (matrices := _bloch_matrices(scaled)) is not None:
        return unscale(np.sort(np.linalg.eigvalsh(matrices).ravel()), spectrum.exponent)
    a, b, _ = diagonals(scaled, float if spectrum.certifier.real else complex)
    return unscale(_hermitian_ring(a, b), spectrum.exponent)


def _least_norm(b: Array, c: Array) -> tuple[Array, Array]:
    """
    Return the links of the similar ring of least norm, where ``|b|^2 - |c|^2`` is the same in all.

    A similarity keeps each ``b c`` and the product of all ``b``. The work is in logarithms.
    """
    with np.errstate(divide="ignore"):
        upper, lower = np.log(np.abs(b)), np.log(np.abs(c))
    if upper.sum() < lower.sum():
        return _least_norm(c, b)[::-1]
    if not b.all():
        return b, c
    coupling = upper + lower
    low, high = -1500.0 * len(b), 1500.0
    for _ in range(100):
        excess = (low + high) / 2  # Half of that common difference.
        sizes = np.logaddexp(excess, np.logaddexp(2 * excess, 2 * coupling) / 2) / 2
        low, high = (excess, high) if sizes.sum() < upper.sum() else (low, excess)
    sizes += (upper - sizes).mean()
    root = np.exp((sizes - upper) / 2)  # The factor itself could overflow.
    return b * root * root, c / root / root


def complex_eigenvalues(chain: SageChain) -> Array:
    """Return the eigenvalues of one block or closed ring, by LAPACK on the balanced matrix."""
    exponent = norm_exponent(chain)
    scaled = balanced_chain(chain, exponent)
    if chain.cyclic and (matrices := _bloch_matrices(scaled)) is not None:
        return unscale(np.linalg.eigvals(matrices).ravel(), exponent)
    require(16 * chain.n**2, "a complex spectrum's dense matrix", "det() and slogdet() stay small")
    a, b, c = diagonals(scaled, float if Certifier(chain).real else complex)
    if chain.cyclic:
        b, c = _least_norm(b, c)
    return unscale(np.linalg.eigvals(dense(a, b, c)).astype(complex), exponent)
