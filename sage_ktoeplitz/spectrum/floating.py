"""The eigenvalue methods of a matrix over floats, intervals or balls."""

import numpy as np
from sage.libs.pari import pari
from sage.rings.complex_arb import ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_arb import RealBallField
from sage.rings.real_mpfr import RealField

from ..algebra import eigenvalues as exact_spectra
from ..algebra.charpoly import charpoly, merged_factorization, polynomial_ring
from ..formulas.blocks import decoupled_blocks
from ..rings.arrays import dense, diagonals, double_type
from ..rings.chains import SageChain, block, require_sites, ring_of
from ..rings.kernels import kernel_for
from ..rings.limits import require
from ..rings.numbers import all_entries, exact_chain, to_ball
from ..rings.rounding import round_ball, round_number
from ..rings.structure import COMPLEX, DOUBLES, ENCLOSURES, Ring, Scalar, is_surely_zero
from . import doubles
from .counting import RealSpectrum, if_countable, norm_exponent
from .locating import eigenvalue
from .modes import complex_mode, normalized, real_mode

Triple = tuple[Scalar, list[list[Scalar]], int]

#: Up to this size a block's complex eigenvalues come from its exact characteristic polynomial,
#: which keeps them accurate where they collide.
_EXACT_SIZE = 48


def complex_field(ring: Ring) -> Ring:
    """Return the complex counterpart of an inexact ring."""
    return ring if isinstance(ring, COMPLEX) else ring.complex_field()


def _blocks(chain: SageChain) -> list[tuple[SageChain, int]]:
    zeros = chain.map(lambda x: int(not is_surely_zero(x)), kernel_for(ring_of(chain)))
    spans = decoupled_blocks(zeros, lambda x: not x)
    return [(chain, 1)] if spans is None else [(block(chain, span), count) for span, count in spans]


def _exact_roots(chain: SageChain, precision: int) -> list[Scalar]:
    field, roots = ComplexField(precision + 16), []
    for f, count in charpoly(exact_chain(chain)[0], "x").squarefree_decomposition():
        polynomial = pari.Polrev([pari(c.real()) + pari("I") * pari(c.imag()) for c in f])
        roots += [field(x) for x in polynomial.polroots(precision=precision + 64)] * count
    return roots


def _block_eigenvalues(chain: SageChain) -> list[Scalar]:
    ring = ring_of(chain)
    if spectrum := if_countable(chain):
        return _real_eigenvalues(spectrum, ring)
    if ring.precision() <= 53 and chain.n > _EXACT_SIZE:
        return list(doubles.complex_eigenvalues(chain).tolist())
    return [round_number(x, complex_field(ring)) for x in _exact_roots(chain, ring.precision())]


def _real_eigenvalues(spectrum: RealSpectrum, ring: Ring) -> list[Scalar]:
    if ring.precision() <= 53 and (isinstance(ring, DOUBLES) or abs(spectrum.exponent) < 900):
        return list(map(ring, doubles.real_eigenvalues(spectrum).tolist()))
    floor = spectrum.exponent - max(doubles.DEPTH, 2 * ring.precision())
    return [ring(eigenvalue(spectrum, i, ring.precision(), floor)) for i in range(spectrum.n)]


def _enclosed_eigenvalues(chain: SageChain) -> list[Scalar]:
    """Locate the eigenvalues at the midpoints, and widen them by Weyl's inequality."""
    ring = ring_of(chain)
    if (spectrum := if_countable(chain)) is None:
        raise NotImplementedError(
            f"over {ring}, eigenvalues() needs a real spectrum; use change_ring() to floats or to "
            "an exact ring"
        )
    precision = ring.precision() + 16
    field = ComplexBallField(precision) if chain.cyclic else RealBallField(precision)
    source = chain if chain.cyclic else spectrum.real_chain
    balls = source.map(lambda x: to_ball(field, x), kernel_for(field))
    if not chain.cyclic:
        roots = [(b * c).sqrtpos() for b, c in zip(*balls.parts[1:], strict=True)]
        changes = {i: (a, *[(b * c).sqrtpos()] * 2) for i, (a, b, c) in balls.changes.items()}
        balls = SageChain(chain.n, (balls.parts[0], roots, roots), balls.kernel, changes)
    radius = 4 * max(x.rad() for x in all_entries(balls))
    middle = field.zero().mid().parent()
    centre = RealSpectrum(balls.map(lambda x: x.mid(), kernel_for(middle)))
    real, floor = RealBallField(precision), centre.exponent - 2 * precision
    values = (real(eigenvalue(centre, i, precision, floor)) for i in range(chain.n))
    slack = real(radius) + real(2) ** floor
    return [
        round_ball(x.add_error(slack + abs(x) * real(2) ** (1 - precision)), ring) for x in values
    ]


def eigenvalues(chain: SageChain, extend: bool = True) -> list[Scalar]:
    """Return the eigenvalues: ascending if countable, else by real and then imaginary part."""
    ring = ring_of(chain)
    require_sites(
        chain.n, "the list of eigenvalues", "eigenvalue() and eigenvalue_count() stay small"
    )
    if isinstance(ring, ENCLOSURES):
        return _enclosed_eigenvalues(chain)
    if spectrum := if_countable(chain):
        return _real_eigenvalues(spectrum, ring)
    field = complex_field(ring)
    values = [
        field(x) for piece, count in _blocks(chain) for x in _block_eigenvalues(piece) * count
    ]
    values.sort(key=lambda x: (x.real(), x.imag()))
    if field is ring:
        return values
    noise = RealField(53).one() << norm_exponent(chain) + 2 - ring.precision()
    real = [ring(x.real()) for x in values if abs(x.imag()) <= noise]
    return real if len(real) == len(values) or not extend else values


def factorization(chain: SageChain, var: str) -> Scalar:
    """Return the characteristic polynomial's factors, made from the eigenvalues."""
    ring = ring_of(chain)
    polynomials, factors = polynomial_ring(ring, var), list[tuple[Scalar, int]]()
    for piece, copies in _blocks(chain):
        values = eigenvalues(piece)
        if isinstance(ring, (*ENCLOSURES, *COMPLEX)):
            factors += [(polynomials([-x, 1]), copies) for x in values]
            continue
        real = eigenvalues(piece, extend=False) if values[0].parent() is not ring else values
        upper = sorted(values, key=lambda x: x.imag())[(len(values) + len(real)) // 2 :]
        factors += [(polynomials([-x, 1]), copies) for x in real]
        factors += [(polynomials([x.norm(), -2 * x.real(), 1]), copies) for x in upper]
    return merged_factorization(factors, polynomials.one())


def _tolerance(chain: SageChain) -> Scalar:
    """Return how far a float may be from an eigenvalue and still stand for it."""
    precision = ring_of(chain).precision()
    return RealField(2 * precision).one() << norm_exponent(chain) - 3 * precision // 4


def _indices_near(spectrum: RealSpectrum, value: Scalar, tolerance: Scalar) -> range:
    if abs(value.imag()) > tolerance:
        return range(0)
    x = tolerance.parent()(value.real())
    return range(spectrum.count(x - tolerance).below, spectrum.count(x + tolerance).below)


def is_eigenvalue(chain: SageChain, value: Scalar) -> bool:
    """Return whether an eigenvalue lies within the tolerance."""
    tolerance = _tolerance(chain)
    if spectrum := if_countable(chain):
        return bool(_indices_near(spectrum, value, tolerance))
    return any(
        abs(x - value) <= tolerance for piece, _ in _blocks(chain) for x in eigenvalues(piece)
    )


def _rounded(vector: list[Scalar], ring: Ring) -> list[Scalar]:
    return (
        list(map(ring, vector)) if isinstance(ring, COMPLEX) else [ring(x.real()) for x in vector]
    )


def eigenvector(chain: SageChain, value: Scalar) -> list[Scalar]:
    """Return the unit eigenvector of the eigenvalue nearest to ``value``."""
    ring, tolerance = ring_of(chain), _tolerance(chain)
    if spectrum := if_countable(chain):
        if near := _indices_near(spectrum, value, tolerance):
            x = tolerance.parent()(value.real())
            above, floor = spectrum.count(x).below, spectrum.exponent - doubles.DEPTH
            index = min(
                (i for i in (above, above - 1) if i in near),
                key=lambda i: abs(eigenvalue(spectrum, i, x.precision(), floor) - x),
            )
            return _rounded(real_mode(spectrum, index, ring.precision()), ring)
    else:
        nearest = min(eigenvalues(chain), key=lambda x: abs(x - value))
        if abs(nearest - value) <= tolerance:
            return _rounded(complex_mode(chain, nearest, ring.precision()), ring)
    raise ValueError(
        f"{value} is not an eigenvalue: none lies within {RealField(10)(tolerance)} of it"
    )


def _is_diagonalizable(spectrum: RealSpectrum) -> bool:
    """Return whether the eigenvectors of all indices are sure to be independent."""
    upper, lower = spectrum.chain.values(1), spectrum.chain.values(2)
    return spectrum.hermitian or all(bool(b) == bool(c) for b, c in zip(upper, lower, strict=True))


def _exact_triples(chain: SageChain, ring: Ring) -> list[Triple]:
    precise, triples = ComplexField(ring.precision() + 32), []
    for value, basis, count in exact_spectra.eigenspaces(exact_chain(chain)[0], True):
        units = [_rounded(normalized([precise(x) for x in v]), ring) for v in basis]
        triples.append((_rounded([precise(value)], ring)[0], units, count))
    return sorted(triples, key=lambda triple: (triple[0].real(), triple[0].imag()))


def eigenvectors(chain: SageChain) -> list[Triple]:
    """Return Sage's triples: one for each index, unless an eigenvalue may be defective."""
    ring, spectrum = ring_of(chain), if_countable(chain)
    require(16 * chain.n**2, "the eigenvectors", "eigenpair() gives one")
    values = eigenvalues(chain)
    if not values:
        return []
    ring, precision = values[0].parent(), ring.precision()
    if spectrum and spectrum.hermitian and isinstance(ring, DOUBLES):
        vectors = np.linalg.eigh(dense(*diagonals(chain, double_type(ring))))[1].T.tolist()
        return [(x, [list(map(ring, v))], 1) for x, v in zip(values, vectors, strict=True)]
    if not (spectrum and _is_diagonalizable(spectrum)):
        small = max(piece.n for piece, _ in _blocks(chain)) <= _EXACT_SIZE
        if small and len(set(values)) < len(values):
            return _exact_triples(chain, ring)
    if spectrum:
        vectors = [real_mode(spectrum, i, precision) for i in range(chain.n)]
    else:
        vectors = [complex_mode(chain, x, precision) for x in values]
    return [(x, [_rounded(v, ring)], 1) for x, v in zip(values, vectors, strict=True)]


def eigenspace(chain: SageChain, value: Scalar) -> list[list[Scalar]]:
    """Return the eigenvectors of all eigenvalues within the tolerance."""
    ring, tolerance, spectrum = ring_of(chain), _tolerance(chain), if_countable(chain)
    if spectrum and _is_diagonalizable(spectrum):
        near = _indices_near(spectrum, value, tolerance)
        require(8 * chain.n * (near.stop - near.start), "the eigenspace", "eigenvector() gives one")
        return [_rounded(real_mode(spectrum, i, ring.precision()), ring) for i in near]
    triples = eigenvectors(chain)
    return [
        _rounded(v, ring) for x, basis, _ in triples if abs(x - value) <= tolerance for v in basis
    ]


def eigenspaces(chain: SageChain) -> list[Triple]:
    """As :func:`eigenvectors`, with neighbours within the tolerance merged into one triple."""
    tolerance, merged = _tolerance(chain), list[Triple]()
    for value, basis, count in eigenvectors(chain):
        near = next((i for i, t in enumerate(merged) if abs(t[0] - value) <= tolerance), None)
        if near is None:
            merged.append((value, basis, count))
        else:
            merged[near] = merged[near][0], merged[near][1] + basis, merged[near][2] + count
    return merged
