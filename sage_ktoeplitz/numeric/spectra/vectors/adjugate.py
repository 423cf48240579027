"""
Floating eigenvectors, as columns of the adjugate of ``x - T`` for an ``x`` beside the eigenvalue.

A column joins the forward and the backward solution at its own index, so it is accurate where that
index is one at which the eigenvector is large. Every component is a product, with a small relative
error however tiny it is. The diagonal of the adjugate shows where to join.
"""

from collections.abc import Sequence
from operator import mul
from random import Random

from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_mpfr import RR, RealField

from ....compat import shifted
from ....evaluation.certified import Certifier
from ....evaluation.layouts import SageChain, block
from ....formulas.adjugate import adjugate_column, adjugate_diagonal, adjugate_times
from ....formulas.powering import Powering
from ....layout.entrywise import times_vector
from ....limits import ELEMENT_BYTES, require
from ....rings.numbers import midpoint, parts
from ....rings.structure import Scalar
from ...counts.spectrum import Spectrum
from ...counts.sturm import RealSpectrum, count_below, norm_exponent, symmetrized
from ...eigen.scaled import Scaled

#: Eigenvalues that agree to this many bits of the norm count as one, with an eigenspace.
_DEEPEST = 700


def _shifted(chain: SageChain, x: Scalar, precision: int) -> SageChain:
    """Return ``x - T`` in floats, whose exponents are wide enough for any minor."""
    require(
        chain.n * 2 * (ELEMENT_BYTES + precision // 8),
        "the eigenvector",
        "eigenvalue() stays small",
    )
    certifier = Certifier(chain)
    real = certifier.real and not x.imag()
    field = RealField(precision) if real else ComplexField(precision)

    def convert(ball: Scalar) -> Scalar:
        return field(*(midpoint(part, precision) for part in parts(ball)))

    floats = certifier.balls(precision).map(convert, Powering(field.zero(), field.one()))
    return floats.subtracted_from(field(x.real()) if real else field(x))


def normalized(vector: Sequence[Scalar]) -> list[Scalar]:
    """Scale to norm 1, with the largest component real and positive."""
    sizes = [abs(x) for x in vector]
    largest = max(sizes)
    threshold = largest * 999 / 1000  # The first of several equals, whatever their rounding.
    lead = next(x for x, size in zip(vector, sizes, strict=True) if size >= threshold)
    scale = abs(lead) / lead / sum(map(mul, sizes, sizes), 0 * largest).sqrt()
    return [scale * x for x in vector]


def orthogonal_part(vector: list[Scalar], basis: Sequence[Sequence[Scalar]]) -> list[Scalar]:
    """Return a vector less its projection on some orthonormal ones."""
    for other in basis:
        overlap = sum(x.conjugate() * y for x, y in zip(other, vector, strict=True))
        vector = [y - overlap * x for x, y in zip(other, vector, strict=True)]
    return vector


def _orthonormal(shifted: SageChain, size: int, wanted: int) -> tuple[int, list[Scalar]]:
    """
    Return vector ``wanted`` of an orthonormal basis of a Hermitian cluster, and its column's index.

    The adjugate is a multiple of the cluster's projector, so this is Cholesky's pivoted method.
    """
    weights = [abs(x) for x in adjugate_diagonal(shifted)]
    scale = size / sum(weights)
    weights = [scale * w for w in weights]
    basis: list[list[Scalar]] = []
    while len(basis) <= wanted:
        threshold = max(weights) * 999 / 1000
        pivot = next(i for i, w in enumerate(weights) if w >= threshold)
        basis.append(normalized(orthogonal_part(adjugate_column(shifted, pivot), basis)))
        weights = [w - abs(x) ** 2 for w, x in zip(weights, basis[-1], strict=True)]
    return pivot, basis[-1]


def isolate(
    spectrum: Spectrum, index: int, precision: int, simple: bool
) -> tuple[Scalar, Scalar, int]:
    """
    Return a point, a radius and the bits used, such that the eigenvalues within that radius of the
    point form one cluster: so tight, and so far from the others, that the point sees them as one.
    If all eigenvalues are ``simple``, it looks deeper for a point that parts them.
    """
    margin, bits = precision + 16, 3 * precision + 100
    field, start = RealField(2 * bits), index
    while True:
        value = field(spectrum.eigenvalue(start, bits, spectrum.exponent - bits))
        tight = shifted(field.one(), spectrum.exponent - bits + 4)
        wide = tight << 2 * margin
        inner, outer = (
            [spectrum.count(value + x, bits).below for x in (-radius, radius)]
            for radius in (tight, wide)
        )
        if start == index > outer[0]:  # All of a cluster must judge it from the same member.
            start = outer[0]
            continue
        last = bits > _DEEPEST or not simple
        if inner == outer and index < inner[1] and (last or inner[1] - inner[0] == 1):
            return value + (tight << margin), wide >> 1, bits
        bits, start = 3 * bits, index
        field = RealField(2 * bits)


def real_mode(spectrum: RealSpectrum, index: int, precision: int) -> list[Scalar]:
    """Return the unit eigenvector of an index. Those of a Hermitian matrix are orthogonal."""
    require(spectrum.n * ELEMENT_BYTES, "the eigenvector", "eigenvalue() stays small")
    spectrum = spectrum.midpoints
    simple = spectrum.spans is not None and len(spectrum.spans) == 1
    x, radius, bits = isolate(spectrum, index, precision, simple)
    first = spectrum.count(x - radius, bits).below
    rank, guard = index - first, 64 + 2 * spectrum.n.bit_length()
    if spectrum.spans is None:
        # With corners the adjugate cancels by the distance to each further member of the cluster.
        size = spectrum.count(x + radius, bits).below - first
        return _orthonormal(_shifted(spectrum.chain, x, bits * size + guard), size, rank)[1]
    shifted = _shifted(spectrum.chain, x, bits + guard)
    # Deal the cluster's indices out to the blocks, and to the copies of each.
    pieces = iter(spectrum.spans)
    while True:
        span, copies = next(pieces)
        low, high = (count_below(spectrum.real_chain, x + y, bits, span) for y in (-radius, radius))
        size = high[0] - low[0]
        if rank < size * copies:
            break
        rank -= size * copies
    copy, rank = divmod(rank, size)
    local, start = block(shifted, span), span[0] + copy * shifted.k
    if not spectrum.hermitian:
        pivot, _ = _orthonormal(symmetrized(local), size, rank)
        return normalized(adjugate_column(shifted, (start + pivot) % spectrum.n))
    vector = [shifted.zero] * spectrum.n
    for i, component in enumerate(_orthonormal(local, size, rank)[1], start):
        vector[i % spectrum.n] = component
    return vector


def _depth(chain: SageChain, value: Scalar) -> int:
    """Return how many binades below the norm the rows lie that an eigenvalue belongs to."""
    levels = Scaled(chain).levels
    return levels[0] - min(e for e in levels if e == levels[0] or abs(value) < shifted(RR(2), e))


def _beside(chain: SageChain, value: Scalar, precision: int, count: int) -> SageChain:
    """Return ``x - T`` beside an eigenvalue of some multiplicity, after a Newton step."""
    depth = _depth(chain, value)
    bits, exponent = 3 * precision + 100 + depth, norm_exponent(chain) - depth
    offset = shifted(RealField(bits).one(), exponent - precision - 30)
    x, working = ComplexField(bits)(value) + offset, min(count, 4) * bits
    near = _shifted(chain, x, working)
    step = count * near.det() / sum(adjugate_diagonal(near))
    if abs(step) < offset << 30 + precision // 2:
        return _shifted(chain, x - step + offset, working)
    return near


def complex_mode(chain: SageChain, value: Scalar, precision: int) -> list[Scalar]:
    """Return a unit eigenvector for an approximate eigenvalue."""
    shifted = _beside(chain, value, precision, 1)
    weights = [abs(w) for w in adjugate_diagonal(shifted)]
    # The residual is least for the longest column, which a row shows.
    weights = [abs(w) for w in adjugate_column(shifted.transposed(), weights.index(max(weights)))]
    return normalized(adjugate_column(shifted, weights.index(max(weights))))


def _own_modes(chain: SageChain, values: list[Scalar], precision: int) -> list[list[Scalar]] | None:
    """Return each value's own eigenvector, or ``None`` if those are nearly dependent."""
    field, vectors = ComplexField(2 * precision), []
    basis: list[list[Scalar]] = []
    for value in values:
        vectors.append(complex_mode(chain, value, precision))
        rest = orthogonal_part(list(map(field, vectors[-1])), basis)
        if max(map(abs, rest)) < 2**-8:
            return None
        basis.append(normalized(rest))
    return vectors


def cluster_modes(chain: SageChain, values: list[Scalar], precision: int) -> list[list[Scalar]]:
    """
    Return independent unit eigenvectors for nearly equal values: fewer if they are defective.

    Where rounding hides which vector belongs to which value, inverse iteration from random starts
    gives an orthonormal basis of those whose residual is as small as the values' spread.
    """
    if len(values) == 1:
        return [complex_mode(chain, values[0], precision)]
    if len(set(values)) == len(values) and (vectors := _own_modes(chain, values, precision)):
        return vectors
    basis: list[list[Scalar]] = []
    near, random = _beside(chain, values[0], precision, len(values)), Random(0)
    exponent = norm_exponent(chain) - _depth(chain, values[0])
    bound = shifted(RealField(precision).one(), exponent + 12 - precision)
    for _ in values:
        start = [near.one * random.randint(-(2**30), 2**30) for _ in range(chain.n)]
        vector = normalized(orthogonal_part(adjugate_times(near, start), basis))
        if basis and max(map(abs, times_vector(near, vector))) > bound:
            break
        basis.append(vector)
    return basis
