"""``eigenvalues()`` over floats, intervals and balls: the choice of method, and the rounding."""

from typing import Any

import numpy as np
from sage.rings.complex_double import CDF, ComplexDoubleElement
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RealBallField
from sage.rings.real_double import RDF, RealDoubleElement
from sage.structure.sequence import Sequence

from ....evaluation.layouts import SageChain, block, over, ring_of
from ....exact.charpoly import merged_factorization, polynomial_ring
from ....limits import ELEMENT_BYTES, require, require_work
from ....rings.numbers import round_ball, round_number
from ....rings.structure import COMPLEX, DOUBLES, ENCLOSURES, Ring, Scalar
from ...counts.spectrum import Spectrum
from ...counts.sturm import RealSpectrum, if_countable, open_spans
from ...eigen.roots import Gaussian, roots
from ...eigen.scaled import Scaled
from ...packed import Array
from . import nonreal
from .real import DEPTH, real_eigenvalues

#: Up to this size a block's complex eigenvalues come from its exact characteristic polynomial,
#: which keeps them accurate where they collide.
EXACT_SIZE = 48
#: Up to this size they do if LAPACK's are ill-conditioned.
CHECKED_SIZE = 256
#: What finding the roots of a polynomial costs for each cube of its degree, in steps.
_ROOT_STEPS = 2**8
#: Rationals of up to this many bits, and their products, lie well within the range of doubles.
_MOST_BITS = 400


def complex_field(ring: Ring) -> Ring:
    """Return the complex counterpart of an inexact ring."""
    return ring if isinstance(ring, COMPLEX) else ring.complex_field()


def blocks(chain: SageChain) -> list[tuple[SageChain, int]]:
    """Return the pieces whose spectra make up the chain's, with their counts."""
    spans = open_spans(chain)
    return [(chain, 1)] if spans is None else [(block(chain, span), count) for span, count in spans]


def fits_doubles(ring: Ring, matrix: Scaled) -> bool:
    """Return whether doubles have the precision of a ring, and the range of a matrix over it."""
    if isinstance(ring, DOUBLES):
        return True
    return bool(ring.precision() <= 53 and -900 < matrix.levels[-1] <= matrix.exponent < 900)


def elements(ring: Ring, values: Array | list[Scalar]) -> list[Scalar]:
    """Return the items of an array, or of a list of floats, in a ring of floats."""
    if isinstance(values, list):
        return list(map(ring, values))
    if ring is CDF:
        return list(map(ComplexDoubleElement, values.real.tolist(), values.imag.tolist()))
    return list(map(RealDoubleElement if ring is RDF else ring, values.tolist()))


def rounded_roots(f: Gaussian, ring: Ring, guesses: Any = ()) -> list[Scalar]:
    """Return a polynomial's roots in the complex counterpart of a ring."""
    return [round_number(x, complex_field(ring)) for x in roots(f, ring.precision(), guesses)]


def require_roots(degree: int) -> None:
    """Refuse a polynomial whose roots would take too long."""
    require_work(
        _ROOT_STEPS * degree**3, "a complex spectrum at this precision", "doubles are quick"
    )


def _block_eigenvalues(chain: SageChain) -> Array | list[Scalar]:
    """Return the eigenvalues of one block or uncut cycle, as doubles or as floats."""
    ring, n = ring_of(chain), chain.n
    if spectrum := if_countable(chain):
        return _real_eigenvalues(spectrum, ring)
    matrix, guesses = Scaled(chain), ()
    if fits_doubles(ring, matrix):
        if n > EXACT_SIZE and (values := nonreal.turned_eigenvalues(matrix)) is not None:
            return values
        if n > CHECKED_SIZE:
            return nonreal.lapack_eigenvalues(matrix)
        guesses, accurate = nonreal.conditioned_eigenvalues(matrix)
        if accurate and n > EXACT_SIZE:
            return guesses
    require_roots(n)
    return rounded_roots(nonreal.exact_polynomial(chain), ring, guesses)


def located_eigenvalues(spectrum: Spectrum, ring: Ring, level: int) -> list[Scalar]:
    """Return each eigenvalue from counts. Those far below ``2^level`` come as zero."""
    floor = level - max(DEPTH, 2 * ring.precision())
    return [ring(spectrum.eigenvalue(i, ring.precision(), floor)) for i in range(spectrum.n)]


def _real_eigenvalues(spectrum: RealSpectrum, ring: Ring) -> Array | list[Scalar]:
    if spectrum.even or fits_doubles(ring, spectrum.scaled):
        return real_eigenvalues(spectrum)
    return located_eigenvalues(spectrum, ring, spectrum.scaled.levels[-1])


def _complex_eigenvalues(chain: SageChain, field: Ring) -> list[Scalar]:
    """Return the eigenvalues of a matrix that is not countable, in order."""
    matrix, pieces = Scaled(chain), list[tuple[Any, int]]()
    if chain.n > EXACT_SIZE and fits_doubles(ring_of(chain), matrix):
        turned = nonreal.turned_eigenvalues(matrix)
        pieces = [] if turned is None else [(turned, 1)]
    pieces = pieces or [(_block_eigenvalues(piece), count) for piece, count in blocks(chain)]
    if all(isinstance(values, np.ndarray) for values, _ in pieces):
        return elements(field, np.sort_complex(np.concatenate([np.tile(*x) for x in pieces])))
    return in_order([x for values, count in pieces for x in elements(field, values) * count])


def in_order(values: list[Scalar]) -> list[Scalar]:
    """Sort complex numbers by their real and then their imaginary parts."""
    return sorted(values, key=lambda x: (x.real(), x.imag()))


def narrowed(values: list[Scalar], ring: Ring, extend: bool) -> list[Scalar]:
    """Return complex floats in a real ring if all are real, or the real ones if not ``extend``."""
    if isinstance(ring, COMPLEX) or (extend and any(x.imag() for x in values)):
        return values
    return [ring(x.real()) for x in values if not x.imag()]


def enclosed_eigenvalues(spectrum: Spectrum | None, ring: Ring) -> list[Scalar]:
    """Locate the eigenvalues at the midpoints, and widen them by Weyl's inequality."""
    if spectrum is None:
        raise NotImplementedError(
            f"over {ring}, eigenvalues() needs a real spectrum; use change_ring() to floats or to "
            "an exact ring"
        )
    (centre, radius), precision = spectrum.centre, ring.precision() + 16
    real, floor = RealBallField(precision), centre.exponent - 2 * precision
    values = (real(centre.eigenvalue(i, precision, floor)) for i in range(spectrum.n))
    slack = real(radius) + real(2) ** floor
    return [
        round_ball(x.add_error(slack + abs(x) * real(2) ** (1 - precision)), ring) for x in values
    ]


def eigenvalues(chain: SageChain, extend: bool = True) -> list[Scalar]:
    """Return the eigenvalues: ascending if countable, else by real and then imaginary part."""
    ring = ring_of(chain)
    item = ELEMENT_BYTES + (0 if isinstance(ring, DOUBLES) else ring.precision() // 8)
    require(item * chain.n, "the list of eigenvalues", "is_eigenvalue() tests one")
    if isinstance(ring, ENCLOSURES):
        return enclosed_eigenvalues(if_countable(chain), ring)
    if spectrum := if_countable(chain):
        return elements(ring, _real_eigenvalues(spectrum, ring))
    return narrowed(_complex_eigenvalues(chain, complex_field(ring)), ring, extend)


def factored(pieces: list[tuple[list[Scalar], int]], ring: Ring, var: str) -> Scalar:
    """Return a characteristic polynomial's factors, from blocks' eigenvalues and their counts."""
    polynomials, factors = polynomial_ring(ring, var), list[tuple[Scalar, int]]()
    for values, copies in pieces:
        linear, upper = values, []
        if not isinstance(ring, (*ENCLOSURES, *COMPLEX)):  # A conjugate pair makes one factor.
            linear = narrowed(values, ring, False)
            upper = sorted(values, key=lambda x: x.imag())[(len(values) + len(linear)) // 2 :]
        factors += [(polynomials([-x, 1]), copies) for x in linear]
        factors += [(polynomials([x.norm(), -2 * x.real(), 1]), copies) for x in upper]
    return merged_factorization(factors, polynomials.one())


def factorization(chain: SageChain, var: str) -> Scalar:
    """Return the characteristic polynomial's factors, made from the eigenvalues."""
    return factored([(eigenvalues(x), count) for x, count in blocks(chain)], ring_of(chain), var)


def listed(chain: SageChain, extend: bool, factors: Any) -> Scalar:
    """Return the eigenvalues as Sage's sequence."""
    found = eigenvalues(chain, extend)
    return Sequence(found, universe=found[0].parent() if found else ring_of(chain), check=False)


def estimates(chain: SageChain) -> list[float]:
    """Return a rational matrix's eigenvalues if they are surely real and fit doubles, else none."""
    if any(QQ(x).height().nbits() > _MOST_BITS for x in chain.stored()) or not if_countable(chain):
        return []
    return [float(x.real()) for x in eigenvalues(over(chain, RDF))]
