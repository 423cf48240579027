"""Whole spectra and bands in double precision."""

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
from .sweep import TOLERANCE, sweep

_FLOATS: Kernel[Scalar] = Kernel(0.0, 1.0)
#: Up to this size LAPACK's bisection, which is its most accurate method, is fast enough.
_SMALL = 400
#: The sweep beats LAPACK when each distinct site stands for at least this many.
_REPEATS = 40
_LONGEST_PERIOD = 64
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


def _certified(spectrum: RealSpectrum, index: int, guess: float, exponent: int) -> float:
    """Return an eigenvalue over ``2^exponent``. A small one gets its own significant bits."""
    if abs(guess) > 2.0**-6:
        ends = (RR(guess + step) << exponent for step in (-TOLERANCE / 2, TOLERANCE / 2))
        if index in range(*(spectrum.count(x).below for x in ends)):
            return guess
    return float(eigenvalue(spectrum, index, 53, exponent - DEPTH) >> exponent)


def _open_block(chain: SageChain) -> Array:
    """Return the eigenvalues of a real open chain with positive couplings."""
    n, exponent = chain.n, norm_exponent(chain)
    scaled = balanced_chain(chain, exponent)
    sites = chain.k * (len(chain.changes) + 1)
    if n > _SMALL and chain.k <= _LONGEST_PERIOD and sites * _REPEATS <= n:
        runs = [
            (np.array(scaled.pattern(DIAGONAL, *run)), np.abs(scaled.pattern(UPPER, *run)), run[1])
            for run in scaled.runs(0, n - 1)
        ]
        runs.append((np.array([scaled.site(DIAGONAL, n - 1)]), np.ones(1), 1))
        edges = _band_edges(np.array(scaled.parts[DIAGONAL]), np.abs(scaled.parts[UPPER]))
        values, doubtful = sweep(runs, n, edges)
        # More doubts than there can be states in gaps mean that the others are unsafe too.
        if len(doubtful) <= 4 * sites:
            spectrum = RealSpectrum(chain)
            for i in map(int, doubtful):
                values[i] = _certified(spectrum, i, values[i], exponent)
            return unscale(values, exponent)
    a, b, _ = diagonals(scaled, float)
    if n > _SMALL:
        return unscale(eigvalsh_tridiagonal(a, np.abs(b)), exponent)
    accurate = (
        eigvalsh_tridiagonal(a, np.abs(b), lapack_driver="stebz", tol=2.0**-60) if n > 1 else a
    )
    return unscale(accurate, exponent)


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
        b, c = _spread_imbalance(b, c)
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


def _spread_imbalance(b: Array, c: Array) -> tuple[Array, Array]:
    """Share a ring's imbalance, which no similarity removes, equally between its links."""
    if not b.all():
        return _spread_imbalance(c, b)[::-1] if c.all() else (b, c)
    both = c != 0
    imbalance = np.log(np.abs(b))
    imbalance[both] = (imbalance[both] - np.log(np.abs(c[both]))) / 2
    # Where links go one way only, they take it all, and the others become symmetric.
    takers = both if both.all() else ~both
    factor = np.exp(takers * imbalance.sum() / takers.sum() - imbalance)
    return b * factor, c / factor


def complex_eigenvalues(chain: SageChain) -> Array:
    """Return the eigenvalues of one block or closed ring, by LAPACK on the balanced matrix."""
    exponent = norm_exponent(chain)
    scaled = balanced_chain(chain, exponent)
    if chain.cyclic and (matrices := _bloch_matrices(scaled)) is not None:
        return unscale(np.linalg.eigvals(matrices).ravel(), exponent)
    require(16 * chain.n**2, "a complex spectrum's dense matrix", "det() and slogdet() stay small")
    a, b, c = diagonals(scaled, float if Certifier(chain).real else complex)
    if chain.cyclic:
        b, c = _spread_imbalance(b, c)
    return unscale(np.linalg.eigvals(dense(a, b, c)).astype(complex), exponent)
