"""The eigenvalues and eigenvectors of a band over floats, alone or against a second band."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from sage.rings.complex_mpfr import ComplexField
from sage.structure.sequence import Sequence as SageSequence

from ...evaluation.layouts import SageLayout, exact_layout, over, ring_of
from ...exact.charpoly import polynomial_ring
from ...exact.eigenspaces import SINGULAR, Triple, difference
from ...limits import require_items
from ...rings.numbers import exact_field
from ...rings.structure import COMPLEX, DOUBLES, ENCLOSURES, Entries, Scalar
from ..counts.inertia import if_hermitian, norm_exponent
from ..eigen.roots import Gaussian
from ..rounded import det_ball
from ..spectra.pencil import dense_triples, suits_lapack
from ..spectra.values.listing import (
    EXACT_SIZE,
    complex_field,
    elements,
    enclosed_eigenvalues,
    factored,
    in_order,
    located_eigenvalues,
    narrowed,
    require_roots,
    rounded_roots,
)
from ..spectra.vectors.by_value import (
    has_root_near,
    indices_near,
    merged,
    nearest_index,
    rounded_vector,
    tolerance,
    vector_entries,
)
from ..systems.fronts import BandCertifier
from . import lapack
from .modes import hermitian_modes, null_modes
from .storage import DOUBLE_RANGE

#: Up to this size, a number that no eigenvalue is near is also looked for among LAPACK's.
_LISTED = 1000
_CHEAPER = "is_eigenvalue() tests one number"


def _fits_doubles(*layouts: SageLayout | None) -> bool:
    return all(
        isinstance(ring_of(x), DOUBLES)
        or (ring_of(x).precision() <= 53 and abs(norm_exponent(BandCertifier(x))) < DOUBLE_RANGE)
        for x in layouts
        if x is not None
    )


def _tolerance(layout: SageLayout) -> Scalar:
    return tolerance(ring_of(layout), norm_exponent(BandCertifier(layout)))


def _exact_roots(first: SageLayout, second: SageLayout | None) -> list[Scalar]:
    """Return the roots of ``det(first - x second)``, and infinity for each degree that it lacks."""
    require_roots(first.n)
    exact = [exact_layout(x)[0] for x in (first, second) if x is not None]
    polynomials = polynomial_ring(exact_field(x.zero for x in exact), "x")
    a, *b = (over(x, polynomials) for x in exact)
    x = polynomials.gen()
    if not (f := (difference(a, b[0], x) if b else a.subtracted_from(x)).det()):
        raise ValueError(SINGULAR)
    infinite = [complex_field(ring_of(first))(float("inf"))] * (first.n - f.degree())
    return in_order(rounded_roots(Gaussian.of(*f), ring_of(first))) + infinite


def _suits_lapack(first: SageLayout, second: SageLayout | None, balance: bool) -> bool:
    array = lapack.balanced if balance and second is None else lapack.dense_array
    arrays = [array(x) for x in (first, second) if x is not None]
    return suits_lapack(arrays, if_hermitian(first, second) is not None)


def _dense_triples(first: SageLayout, second: SageLayout | None) -> list[Triple]:
    """Solve an eigenproblem for which SciPy has no banded routine."""
    arrays = [lapack.dense_array(x, 4) for x in (first, second) if x is not None]
    definite = second is not None and if_hermitian(first, second) is not None
    return dense_triples(arrays, definite, ring_of(first))


def eigenvalues(first: SageLayout, second: SageLayout | None, extend: bool) -> list[Scalar]:
    """Return the eigenvalues: ascending if countable, else by real and then imaginary part."""
    ring, n = ring_of(first), first.n
    require_items(n, "the list of eigenvalues", _CHEAPER)
    spectrum = if_hermitian(first, second)
    if isinstance(ring, ENCLOSURES):
        return enclosed_eigenvalues(spectrum, ring)
    quick = _fits_doubles(first, second)
    if spectrum and quick and second is None:
        return elements(ring, lapack.eigvalsh(spectrum, 0, n))
    if spectrum and not quick and n > EXACT_SIZE:
        return located_eigenvalues(spectrum, ring, spectrum.exponent)
    if not quick or n <= EXACT_SIZE or not _suits_lapack(first, second, True):
        values = _exact_roots(first, second)
    elif second is None:
        values = elements(complex_field(ring), np.sort_complex(lapack.complex_eigenvalues(first)))
    else:
        values = [complex_field(ring)(x) for x, _, _ in _dense_triples(first, second)]
    return narrowed(values, ring, extend)


def listed(layout: SageLayout, extend: bool, factors: object) -> Scalar:
    """Return the eigenvalues as Sage's sequence."""
    found = eigenvalues(layout, None, extend)
    universe = found[0].parent() if found else ring_of(layout)
    return SageSequence(found, universe=universe, check=False)


def factorization(layout: SageLayout, var: str) -> Scalar:
    """Return the characteristic polynomial's factors, made from the eigenvalues."""
    return factored([(eigenvalues(layout, None, True), 1)], ring_of(layout), var)


def is_eigenvalue(layout: SageLayout, value: Scalar) -> bool:
    """Return whether an eigenvalue lies within the tolerance."""
    radius = _tolerance(layout)
    if spectrum := if_hermitian(layout):
        return bool(indices_near(spectrum, value, radius))
    field = ComplexField(4 * radius.precision())

    def height(x: Scalar) -> Scalar:
        det = det_ball(over(layout, field).subtracted_from(field(x)), 12)
        return None if det.is_zero() else abs(det).log()

    if has_root_near(height, value, radius):
        return True
    # LAPACK's eigenvalues are those of a nearby matrix, and may be far from the true ones.
    if not (EXACT_SIZE < layout.n <= _LISTED and _fits_doubles(layout)):
        return False
    if is_eigenvalue not in layout.cache:
        others = [complex(x) for x, _, _ in _dense_triples(layout, None)]
        layout.cache[is_eigenvalue] = np.append(lapack.complex_eigenvalues(layout), others)
    return bool(np.abs(layout.cache[is_eigenvalue] - complex(value)).min() <= float(radius))


def eigenvector(
    layout: SageLayout, value: Scalar, z: object = None, name: object = None
) -> Entries:
    """Return the unit eigenvector of the eigenvalue nearest to ``value``."""
    ring, radius = ring_of(layout), _tolerance(layout)
    if spectrum := if_hermitian(layout):
        if near := indices_near(spectrum, value, radius):
            x = radius.parent()(value.real())
            index = nearest_index(spectrum, x, near, spectrum.exponent - x.precision())
            (vector,) = hermitian_modes(spectrum, range(index, index + 1), ring.precision())
            return rounded_vector(vector, ring)
    elif is_eigenvalue(layout, value):
        return rounded_vector(null_modes(layout, value, 1, radius)[0], ring)
    raise ValueError(f"{value} is not an eigenvalue: none lies within {radius.n(10)} of it")


def eigenvector_entry(layout: SageLayout, value: Scalar, i: int) -> Scalar:
    """Return entry ``i`` of :func:`eigenvector`."""
    return eigenvector(layout, value)[i]


def _null_basis(first: SageLayout, second: SageLayout | None, x: Scalar, most: int) -> list[Scalar]:
    """Return the eigenvectors of one eigenvalue, over its own field."""
    radius = _tolerance(first)
    if second is None:
        return [rounded_vector(v, x.parent()) for v in null_modes(first, x, most, radius)]
    field = ComplexField(2 * x.parent().precision())
    a, b = over(first, field), over(second, field)
    if abs(x).is_infinity():
        a, radius = b, _tolerance(second)
    else:
        a, radius = difference(a, b, field(x)), radius + abs(x) * _tolerance(second)
    return [rounded_vector(v, x.parent()) for v in null_modes(a, field.zero(), most, radius)]


def triples(first: SageLayout, second: SageLayout | None, extend: bool) -> list[Triple]:
    """Return Sage's triples: one for each index, unless an eigenvalue is defective."""
    ring, n, quick = ring_of(first), first.n, _fits_doubles(first, second)
    if second is None and (spectrum := if_hermitian(first)):
        if quick:
            doubles, columns = lapack.eigh(spectrum, 0, n)
            values, vectors = elements(ring, doubles), [vector_entries(ring, v) for v in columns.T]
        else:
            modes = hermitian_modes(spectrum, range(n), ring.precision())
            values, vectors = eigenvalues(first, None, True), [list(map(ring, v)) for v in modes]
        return [(x, [v], 1) for x, v in zip(values, vectors, strict=True)]
    if quick and n > EXACT_SIZE and _suits_lapack(first, second, False):
        found = _dense_triples(first, second)
    else:
        require_items(n * n, "the eigenvectors", "eigenvector() gives one")
        found = []
        for x, count in Counter(eigenvalues(first, second, True)).items():
            basis = _null_basis(first, second, x, count)
            found += [(x, [v], 1) for v in basis] if len(basis) == count else [(x, basis, count)]
    return [t for t in found if extend or isinstance(ring, COMPLEX) or not t[0].imag()]


def eigenvectors(layout: SageLayout, extend: bool) -> list[Triple]:
    """Return the triples of ``eigenvectors_right()``."""
    return triples(layout, None, extend)


def eigenspace(layout: SageLayout, value: Scalar) -> Sequence[Entries]:
    """Return the eigenvectors of all eigenvalues within the tolerance."""
    ring, radius = ring_of(layout), _tolerance(layout)
    if spectrum := if_hermitian(layout):
        modes = hermitian_modes(spectrum, indices_near(spectrum, value, radius), ring.precision())
        return [rounded_vector(v, ring) for v in modes]
    if not is_eigenvalue(layout, value):
        return []
    most = min(2, layout.n)
    while len(modes := null_modes(layout, value, most, radius)) == most < layout.n:
        most = min(2 * most, layout.n)
    return [rounded_vector(v, ring) for v in modes]


def eigenspaces(layout: SageLayout, galois: object = None) -> list[Triple]:
    """As :func:`eigenvectors`, with neighbours within the tolerance merged into one triple."""
    radius = _tolerance(layout)
    return merged(eigenvectors(layout, True), lambda _: radius)
