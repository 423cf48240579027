"""A band's eigenvectors at any precision, by inverse iteration in balls."""

from collections.abc import Callable, Sequence
from random import Random

from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_mpfr import RealField

from ...compat import shifted
from ...evaluation.ladder import require_rung
from ...evaluation.layouts import SageLayout, ring_of
from ...layout.entrywise import times_vector
from ...limits import require_items
from ...rings.numbers import is_real, to_ball
from ...rings.structure import Scalar
from ...rings.words import collector_paused
from ..counts.inertia import BandSpectrum, norm_exponent
from ..spectra.values.real import DEPTH
from ..spectra.vectors.adjugate import isolate, normalized, orthogonal_part
from ..systems import fronts
from ..systems.fronts import BandCertifier, factored

Vector = list[Scalar]

_CHEAPER = "eigenvalue() stays small"
#: A vector costs as much memory as this many lists of its length.
_LISTS = 8
#: Bits carried beyond those of the result.
_GUARD = 40
#: The precision allows for Jordan blocks of up to this size.
_LONGEST_CHAIN = 8


def _solver(certifier: BandCertifier, x: Scalar, bits: int) -> Callable[[Vector], Vector]:
    """Return the function that applies ``(x - A)^-1``, with ``bits`` right beside the norm."""
    products = certifier.chain.n * 4 * len(certifier.chain.parts)
    precisions = certifier.precisions(certifier.precision(bits + x.parent().precision()), products)
    layouts = (certifier.balls(precision, is_real(x)) for precision in precisions)
    moved = (a.subtracted_from(to_ball(ring_of(a), x)) for a in layouts)
    complete = (root for balls in moved for root in factored(balls))
    root = next(complete, None)

    def solve(vector: Vector) -> Vector:
        nonlocal root
        while root:
            field = root.det.parent()
            with collector_paused(field):
                balls = fronts.solve(root, [to_ball(field, y) for y in vector])
                error = max(y.rad() for y in balls)
                floats = (RealField if is_real(x) and certifier.real else ComplexField)(bits)
                result = [floats(y.mid()) for y in balls]
            if shifted(error, bits) < max(map(abs, result)):
                return result
            root = next(complete, None)
        raise NotImplementedError("cannot compute the eigenvector: balls lose all their digits")

    return solve


def _starts(n: int, count: int) -> list[Vector]:
    require_items(_LISTS * n + count * n, "the eigenvectors", _CHEAPER)
    require_rung(0, "the eigenvectors", 2 * n * count * count)
    random, field = Random(0), RealField(53)
    return [[field(random.uniform(-1, 1)) for _ in range(n)] for _ in range(count)]


def cluster(spectrum: BandSpectrum, index: int, stop: int, precision: int) -> list[Vector]:
    """
    Return unit eigenvectors from ``index`` on, up to ``stop`` or to the end of its cluster.

    Eigenvalues too close to tell apart share one basis, so that separate calls are orthogonal.
    """
    require_items(_LISTS * spectrum.n, "the eigenvector", _CHEAPER)
    x, radius, bits = isolate(spectrum, index, precision + _GUARD // 2, simple=False)
    first, last = (spectrum.count(x + step, bits).below for step in (-radius, radius))
    starts, basis = _starts(spectrum.n, min(stop, last) - first), list[Vector]()
    solve = _solver(spectrum.certifier, x, precision + _GUARD)
    for start in starts:
        basis.append(normalized(orthogonal_part(solve(start), basis)))
    return basis[index - first :]


def hermitian_modes(spectrum: BandSpectrum, indices: range, precision: int) -> list[Vector]:
    """Return orthonormal eigenvectors for a range of indices."""
    require_items(spectrum.n * (indices.stop - indices.start), "the eigenvectors", _CHEAPER)
    vectors: list[Vector] = []
    while (index := indices.start + len(vectors)) < indices.stop:
        vectors += cluster(spectrum, index, indices.stop, precision)
    return vectors


def null_modes(layout: SageLayout, value: Scalar, most: int, radius: Scalar) -> list[Vector]:
    """
    Return from one to ``most`` orthonormal vectors that ``value - A`` shortens to ``radius``.

    They are its last singular vectors, which a defective eigenvalue does not lead astray.
    """
    precision, certifier = ring_of(layout).precision() + _GUARD, BandCertifier(layout)
    # Beside a huge entry, the shift must be small against the other entries.
    least = min((abs(y) for y in layout.stored() if y), default=RealField(53).one())
    precision += min(max(norm_exponent(certifier) - int(least.log(2)) - 16, 0), 2 * DEPTH)
    bits = precision * (1 if most == 1 else 2 * min(most, _LONGEST_CHAIN) + 1)
    field = ComplexField(2 * precision)
    x = field(value) + shifted(field.base_ring().pi(), norm_exponent(certifier) - precision)
    starts, basis = _starts(layout.n, most), list[Vector]()
    solve, transposed = (
        _solver(c, x, bits) for c in (certifier, BandCertifier(layout.transposed()))
    )
    for start in starts:
        middle = [y.conjugate() for y in transposed(start)]
        vector = normalized(orthogonal_part(solve(middle), basis))
        if basis and _residual(certifier, x, vector) > radius:
            break
        basis.append(vector)
    return basis


def _residual(certifier: BandCertifier, x: Scalar, vector: Sequence[Scalar]) -> Scalar:
    balls = certifier.balls(x.parent().precision(), False)
    field = ring_of(balls)
    image = times_vector(balls.subtracted_from(field(x)), [to_ball(field, y) for y in vector])
    return max(abs(y).mid() for y in image)
