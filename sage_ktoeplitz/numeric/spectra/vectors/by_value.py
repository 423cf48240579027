"""Eigenvectors and eigenspaces over floats, where a number stands for the nearest eigenvalue."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np
from sage.rings.complex_mpfr import ComplexField
from sage.rings.real_mpfr import RealField

from ....compat import shifted
from ....evaluation.certified import Certifier
from ....evaluation.layouts import SageChain, exact_layout, ring_of
from ....exact.eigenspaces import Triple
from ....exact.eigenspaces import eigenspaces as exact_eigenspaces
from ....exact.eigenvalues import with_multiplicities
from ....layout.layout import LOWER, UPPER
from ....limits import ELEMENT_BYTES, require
from ....rings.structure import COMPLEX, DOUBLES, Ring, Scalar
from ....rings.threads import require_main_thread
from ...arrays import double_type
from ...counts.spectrum import Spectrum
from ...counts.sturm import RealSpectrum, if_countable, norm_exponent, open_spans
from ...eigen.roots import is_squarefree, off_axis, polish, rounded
from ...eigen.scaled import Scaled
from ...eigen.twisted import double_vectors
from ...packed import Array, PackedDoubles
from ..values.listing import CHECKED_SIZE, EXACT_SIZE, eigenvalues, elements, fits_doubles
from ..values.nonreal import exact_polynomial, is_nearly_singular
from ..values.real import DEPTH
from .adjugate import cluster_modes, complex_mode, normalized
from .by_index import eigh, mode, stand_apart

#: How many points sample a circle.
_POINTS = 16
#: A dense matrix of this size is at the size limit.
_LISTED = 8192
#: Past this size the values that come with LAPACK's vectors are as good as those found alone.
_OWN_VALUES = 400
#: Doubles this close, relative to their level, are taken for one multiple eigenvalue.
_TIGHT = 2.0**-46


def tolerance(ring: Ring, exponent: int) -> Scalar:
    """Return how far a float may be from an eigenvalue, at norm ``2^exponent``, to stand for it."""
    precision = ring.precision()
    return shifted(RealField(2 * precision).one(), exponent - 3 * precision // 4)


def _tolerance(chain: SageChain) -> Scalar:
    return tolerance(ring_of(chain), norm_exponent(chain))


def _level_tolerance(chain: SageChain) -> Callable[[Scalar], Scalar]:
    """Return the tolerance at each value, if rows that are far larger than it do not count."""
    bounds = [(shifted(RealField(53)(2), e), e) for e in Scaled(chain).levels]
    radii = [(bound, tolerance(ring_of(chain), e)) for bound, e in reversed(bounds)]
    return lambda x: next((radius for bound, radius in radii if abs(x) <= bound), radii[-1][1])


def indices_near(spectrum: Spectrum, value: Scalar, radius: Scalar) -> range:
    """Return the indices of the eigenvalues within about a radius of a number."""
    if abs(value.imag()) > radius:
        return range(0)
    x = radius.parent()(value.real())
    return range(spectrum.count(x - radius).below, spectrum.count(x + radius).below)


def nearest_index(spectrum: Spectrum, x: Scalar, near: range, floor: int) -> int:
    """Return which of the :func:`indices_near` a real float has the nearest eigenvalue."""
    above = spectrum.count(x).below
    if len(sides := [i for i in (above, above - 1) if i in near]) == 1:
        return sides[0]
    return min(sides, key=lambda i: abs(spectrum.eigenvalue(i, x.precision(), floor) - x))


def is_eigenvalue(chain: SageChain, value: Scalar) -> bool:
    """Return whether an eigenvalue lies within the tolerance."""
    radius = _tolerance(chain)
    if spectrum := if_countable(chain):
        return bool(indices_near(spectrum, value, radius))
    certifier = Certifier(chain)

    def height(x: Scalar) -> Scalar:
        det = certifier.enclose(lambda c, y: c.subtracted_from(y).det(), 12, "the determinant", x)
        return None if det.is_zero() else abs(det).log()

    return has_root_near(height, value, radius) or _is_listed(chain, value, radius)


def _is_listed(chain: SageChain, value: Scalar, radius: Scalar) -> bool:
    """Look among LAPACK's eigenvalues, which are those of a nearby matrix and may be far off."""
    matrix = Scaled(chain)
    if not (CHECKED_SIZE < chain.n <= _LISTED and fits_doubles(ring_of(chain), matrix)):
        return False
    if not is_nearly_singular(matrix, complex(value)):
        return False
    if _is_listed not in chain.cache:
        chain.cache[_is_listed] = np.array(list(map(complex, eigenvalues(chain))))
    return bool(np.abs(chain.cache[_is_listed] - complex(value)).min() <= float(radius))


def has_root_near(height: Callable[[Scalar], Scalar], value: Scalar, radius: Scalar) -> bool:
    """
    Look for an eigenvalue in a disc, in O(k + log n), by Jensen's formula.

    The mean of ``log |det(x - T)|`` on the circle exceeds its value at the centre by the sum of
    ``log(radius / distance)`` over the eigenvalues inside. ``height`` gives that logarithm, or
    ``None`` at an eigenvalue.
    """
    field = ComplexField(2 * radius.precision())
    points = [field(value) + field(radius) * field.zeta(_POINTS) ** j for j in range(_POINTS)]
    centre, *circle = heights = [height(x) for x in (value, *points)]
    return any(h is None for h in heights) or bool(20 * (sum(circle) / _POINTS - centre) > 1)


def rounded_vector(vector: list[Scalar], ring: Ring) -> list[Scalar]:
    """Round a unit vector. One that is complex, for a value that rounds to real, is rescaled."""
    if not isinstance(ring, COMPLEX):
        real = [x.real() for x in vector]
        vector = normalized(real) if any(x.imag() for x in vector) else real
    return list(map(ring, vector))


def eigenvector(
    chain: SageChain, value: Scalar, z: object = None, algorithm: object = None
) -> list[Scalar]:
    """Return the unit eigenvector of the eigenvalue nearest to ``value``."""
    ring, radius = ring_of(chain), _tolerance(chain)
    if spectrum := if_countable(chain):
        if near := indices_near(spectrum, value, radius):
            x, floor = radius.parent()(value.real()), spectrum.scaled.levels[-1] - DEPTH
            index = nearest_index(spectrum, x, near, floor)
            return rounded_vector(mode(spectrum, index, ring.precision()), ring)
    elif is_eigenvalue(chain, value):
        return rounded_vector(complex_mode(chain, value, ring.precision()), ring)
    raise ValueError(
        f"{value} is not an eigenvalue: none lies within {RealField(10)(radius)} of it"
    )


def _is_diagonalizable(spectrum: RealSpectrum) -> bool:
    """Return whether the eigenvectors of all indices are sure to be independent."""
    upper, lower = spectrum.chain.values(UPPER), spectrum.chain.values(LOWER)
    return spectrum.hermitian or all(bool(b) == bool(c) for b, c in zip(upper, lower, strict=True))


def _exact_triples(chain: SageChain, ring: Ring) -> list[Triple]:
    require_main_thread("telling the eigenvectors of a repeated eigenvalue apart")
    precise, triples = ComplexField(ring.precision() + 32), []
    exact, bits = exact_layout(chain)[0], precise.precision()
    spaces: Any = exact_eigenspaces(exact, True)
    if chain.n > EXACT_SIZE and not chain.cyclic and all(chain.values(UPPER)):
        # Each value has one vector, whose exact entries would nest too deeply for Sage to round.
        roots = with_multiplicities(exact, True)
        spaces = ((x, [complex_mode(chain, precise(x), bits)], count) for x, count in roots)
    for value, basis, count in spaces:
        units = [rounded_vector(normalized([precise(x) for x in v]), ring) for v in basis]
        value = precise(value)
        triples.append((ring(value if isinstance(ring, COMPLEX) else value.real()), units, count))
    return sorted(triples, key=lambda triple: (triple[0].real(), triple[0].imag()))


def vector_entries(ring: Ring, vector: Array) -> Any:
    """Return a unit vector of doubles in a ring, as :func:`rounded_vector` does."""
    if not isinstance(ring, COMPLEX) and vector.dtype.kind == "c":
        vector = vector.real / np.linalg.norm(vector.real)
    if isinstance(ring, DOUBLES):
        return PackedDoubles(np.asarray(vector, double_type(ring)))
    return elements(ring, vector)


def _resolved(chain: SageChain, values: list[Scalar], cluster: list[int]) -> list[Triple] | None:
    """Tell close eigenvalues apart on the exact polynomial, unless it has a multiple root."""
    if not is_squarefree(f := exact_polynomial(chain)):
        return None
    ring, guesses = values[0].parent(), off_axis(values)
    if f.real[0] == f.imag[0] == 0:
        guesses[min(range(chain.n), key=lambda i: abs(values[i]))] *= 0
    triples, found = list[Triple](), polish(f, guesses, cluster, 2 * ring.precision())
    for root in found:
        # The vector needs as many more bits as the value shares with its nearest neighbour.
        gap = min(abs(root - other).lower() for other in found if other is not root)
        bits = ring.precision() + max(norm_exponent(chain) - int(gap.log2()), 0)
        value = rounded(root, root.parent().precision())
        vector = rounded_vector(complex_mode(chain, value, bits), ring)
        triples.append((ring(value if isinstance(ring, COMPLEX) else value.real()), [vector], 1))
    return triples


def _complex_triples(chain: SageChain, values: list[Scalar]) -> list[Triple]:
    """Return the vectors in doubles where a value stands apart, and else cluster by cluster."""
    ring, matrix, found = values[0].parent(), Scaled(chain), dict[int, list[Triple]]()
    if chain.n > EXACT_SIZE and fits_doubles(ring, matrix):
        doubles = np.array(list(map(complex, values)))
        tight = _TIGHT * matrix.level_sizes(doubles)
        for i, x in enumerate(doubles):
            gaps = np.abs(doubles - x)
            near = np.flatnonzero(~stand_apart(matrix, doubles[i : i + 1], gaps)).tolist()
            if i == near[0] and gaps[near].max() <= tight[i]:
                for j, v in zip(near, double_vectors(matrix, x, len(near)) or (), strict=False):
                    found[j] = [(values[j], [vector_entries(ring, v)], 1)]
    rest, radius = [i for i in range(chain.n) if i not in found], _level_tolerance(chain)
    while rest:
        centre = values[rest[0]]
        reach = radius(centre) / 64
        cluster = [i for i in rest if abs(values[i] - centre) <= reach]
        rest = [i for i in rest if abs(values[i] - centre) > reach]
        near = [values[i] for i in cluster]
        basis = [rounded_vector(v, ring) for v in cluster_modes(chain, near, ring.precision())]
        if len(basis) == len(cluster):
            found[cluster[0]] = [(x, [v], 1) for x, v in zip(near, basis, strict=True)]
        else:
            found[cluster[0]] = _resolved(chain, values, cluster) or [(centre, basis, len(cluster))]
    return [triple for i in sorted(found) for triple in found[i]]


def eigenvectors(chain: SageChain) -> list[Triple]:
    """Return Sage's triples: one for each index, unless an eigenvalue may be defective."""
    ring, n, spectrum = ring_of(chain), chain.n, if_countable(chain)
    item = 16 if isinstance(ring, DOUBLES) else ELEMENT_BYTES + ring.precision() // 8
    require(item * n * n, "the eigenvectors", "eigenvector() gives one")
    if spectrum and spectrum.hermitian and n > _OWN_VALUES and isinstance(ring, DOUBLES):
        doubles, columns = eigh(spectrum, 0, n)
        pairs = zip(elements(ring, doubles), columns.T, strict=True)
        return [(x, [vector_entries(ring, v)], 1) for x, v in pairs]
    if not (values := eigenvalues(chain)):
        return []
    independent = spectrum is not None and _is_diagonalizable(spectrum)
    if not independent and len(set(values)) < n:
        spans = open_spans(chain)
        if n <= EXACT_SIZE or (spans is not None and spans[0][0][1] - spans[0][0][0] < n):
            return _exact_triples(chain, values[0].parent())
    if spectrum is None:
        return _complex_triples(chain, values)
    quick = n > EXACT_SIZE or (spectrum.hermitian and isinstance(ring, DOUBLES))
    if quick and fits_doubles(ring, spectrum.scaled):
        vectors = [vector_entries(ring, v) for v in eigh(spectrum, 0, n)[1].T]
    else:
        vectors = [rounded_vector(mode(spectrum, i, ring.precision()), ring) for i in range(n)]
    return [(x, [v], 1) for x, v in zip(values, vectors, strict=True)]


def eigenspace(chain: SageChain, value: Scalar) -> list[Sequence[Scalar]]:
    """Return the eigenvectors of all eigenvalues within the tolerance."""
    ring, spectrum = ring_of(chain), if_countable(chain)
    # Beside a huge entry, the norm's tolerance would take in all the small eigenvalues.
    radii = _level_tolerance(chain)(value), _tolerance(chain)
    if spectrum and _is_diagonalizable(spectrum):
        near = indices_near(spectrum, value, radii[0])
        require(8 * chain.n * (near.stop - near.start), "the eigenspace", "eigenvector() gives one")
        found = [rounded_vector(mode(spectrum, i, ring.precision()), ring) for i in near]
    else:
        near_bases = (basis for x, basis, _ in eigenvectors(chain) if abs(x - value) <= radii[0])
        found = [rounded_vector(list(v), ring) for basis in near_bases for v in basis]
    if not found and radii[0] * 4 < radii[1] and is_eigenvalue(chain, value):
        return [eigenvector(chain, value)]
    return list(found)


def merged(triples: list[Triple], radius: Callable[[Scalar], Scalar]) -> list[Triple]:
    """Join the triples of values that lie within a radius of each other. They come in order."""
    result, first = list[Triple](), 0
    for value, basis, count in triples:
        reach = radius(value)
        while first < len(result) and result[first][0].real() < value.real() - reach:
            first += 1
        close = (i for i in range(first, len(result)) if abs(result[i][0] - value) <= reach)
        near = next(close, None)
        if near is None:
            result.append((value, basis, count))
        else:
            result[near] = result[near][0], [*result[near][1], *basis], result[near][2] + count
    return result


def eigenspaces(chain: SageChain, galois: object = None) -> list[Triple]:
    """As :func:`eigenvectors`, with neighbours within the tolerance merged into one triple."""
    return merged(eigenvectors(chain), _level_tolerance(chain))


def eigenvector_entry(chain: SageChain, value: Scalar, i: int) -> Scalar:
    """Return entry ``i`` of :func:`eigenvector`."""
    return eigenvector(chain, value)[i]


def all_eigenvectors(chain: SageChain, extend: bool) -> list[Triple]:
    """Return the triples of ``eigenvectors_right()``."""
    return [triple for triple in eigenvectors(chain) if extend or triple[0] in ring_of(chain)]


def undecided_multiplicities(chain: SageChain, option: object) -> NoReturn:
    """Refuse whole eigenspaces over intervals and balls."""
    raise NotImplementedError(f"cannot decide multiplicities in {ring_of(chain)}; use eigenpair()")
