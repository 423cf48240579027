"""
All solutions of ``T x = 0``, and Sage's module on them.

If one off-diagonal of an open tridiagonal matrix is all units, each row gives one more entry from
the two before it. The kernel is then that one vector times the annihilator of the determinant. Over
a principal ideal ring any band goes through the elimination of
:mod:`sage_ktoeplitz.formulas.null_vectors`, and over another domain through its fractions.

Sage's own echelon form takes memory quadratic in the length of the vectors over ``ZZ`` and ``QQ``,
and needs PARI, so a few long vectors are reduced here.
"""

from collections.abc import Iterable
from contextlib import suppress
from itertools import accumulate
from itertools import chain as concatenate
from typing import Any

from sage.categories.unique_factorization_domains import UniqueFactorizationDomains
from sage.matrix.constructor import matrix
from sage.modules.free_module import FreeModule
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from .. import tuning
from ..compat import demand, free_module, has_pari, offered
from ..evaluation.estimates import require_entries, without_factor
from ..evaluation.layouts import SageLayout, component, exact_layout, over, ring_of
from ..evaluation.values import vanishes
from ..formulas.null_vectors import VECTOR_ALONG, Solutions
from ..layout.entrywise import times_vector
from ..layout.layout import DIAGONAL, LOWER, UPPER
from ..layout.reshaping import Strands, spacing
from ..limits import require_items
from ..rings.numbers import GUARD_BITS, is_finite_number, round_number
from ..rings.principal import embed
from ..rings.structure import (
    COMPLEX,
    Entries,
    Ring,
    Scalar,
    fraction_field,
    is_domain,
    is_field,
    is_finite,
    is_symbolic,
    is_zero,
    product_factors,
)
from ..rings.units import known_inverse, retracted
from .blocks import narrow_strands
from .determinant import det_killers
from .rank import rank, without_growth
from .solve import over_principal_ring


def _lead(v: Any, start: int = 0) -> int:
    """Return the place of the first nonzero entry from ``start`` on, or the length."""
    return next((i for i in range(start, len(v)) if not is_zero(v[i])), len(v))


def echelon_rows(ring: Ring, vectors: Iterable[Entries]) -> list[Any]:
    """Return the reduced echelon basis of a span over a field, or Hermite's over ``ZZ``."""
    rows: dict[int, Any] = {}
    for entries in vectors:
        v, j = FreeModule(ring, len(entries))(list(entries)), 0
        while (j := _lead(v, j)) in rows:
            u = rows[j]
            if ring is ZZ:
                g, s, t = u[j].xgcd(v[j])
                rows[j], v = s * u + t * v, (u[j] // g) * v - (v[j] // g) * u
            else:
                v = v - v[j] * u
            j += 1
        if j < len(v):
            rows[j] = v if v[j] == 1 else v * (v[j].sign() if ring is ZZ else ~v[j])
    places = sorted(rows)
    for index, j in enumerate(places):
        for i in places[:index]:
            if factor := rows[i][j] // rows[j][j] if ring is ZZ else rows[i][j]:
                rows[i] = rows[i] - factor * rows[j]
    return [rows[j] for j in places]


#: What elimination holds for each row, in elements of a list.
_ROW_ITEMS = 8
_CHEAPER = "is_invertible() needs no vector"


def _require_kernel(chain: SageLayout, dimension: int) -> None:
    require_items(chain.n * dimension, "the kernel", _CHEAPER)
    require_entries(chain, chain.n * dimension, "the kernel", _CHEAPER)


def _primitive(ring: Ring, vector: Entries) -> list[Scalar]:
    """Return the least multiple of a vector of fractions that lies in a factorial ring."""
    scale = ring.one()
    for x in vector:
        scale = demand(scale, "lcm", demand(ring, "__call__", demand(x, "denominator")))
    cleared, content = [demand(ring, "__call__", scale * x) for x in vector], ring.zero()
    for x in cleared:
        content = demand(content, "gcd", x)
    return [demand(ring, "__call__", x / content) for x in cleared]


def _from_fraction_field(chain: SageLayout) -> list[list[Scalar]] | None:
    """Return generators of the kernel over a domain, where those over its fractions reveal them."""
    ring = ring_of(chain)
    if (field := fraction_field(ring)) is None or field is ring:
        return None
    vectors = kernel_generators(over(chain, field))
    for order in (1, -1):
        basis = [v.list()[::order] for v in echelon_rows(field, (v[::order] for v in vectors))]
        # A kernel vector is the combination of an echelon basis by its own pivot entries.
        with suppress(NotImplementedError):
            inside = [[retracted(ring, x) for x in v] for v in basis]
            if not any(x is None for v in inside for x in v):
                return inside
    # Vectors that share no place are multiples of primitive ones, each by itself.
    apart = all(sum(not is_zero(x) for x in place) <= 1 for place in zip(*basis, strict=True))
    if apart and ring in UniqueFactorizationDomains():
        with suppress(NotImplementedError):
            return [_primitive(ring, v) for v in basis]
    return None


def _ratios(chain: SageLayout) -> list[Scalar] | None:
    """
    Return each entry of the kernel vector over the last one before it that is not zero.

    The matrix is singular, over an exact field. It must be open and tridiagonal with no zero above
    the diagonal, or else the result is ``None``. Where the entries grow or fall geometrically,
    as a stationary distribution does, they have O(n) digits each, but their ratios stay short.
    """
    n, zero, one = chain.n, chain.zero, chain.one
    if not chain.unbroken_side(is_zero, [UPPER]):
        return None
    lower = concatenate([zero], chain.stream(LOWER, 0, n - 1))
    rows = zip(lower, chain.stream(DIAGONAL, 0, n), chain.stream(UPPER, 0, n - 1), strict=False)
    ratios, before, here = [one], zero, one
    for c, a, b in rows:
        ratios.append(ratio := -(c * before + a * here) / b)
        before, here = (here / ratio, one) if ratio else (here, zero)
    return ratios


def _from_ratios(ratios: Entries) -> list[Scalar]:
    products: Iterable[Scalar] = accumulate(ratios, lambda last, x: last * x if x else last)
    return [x if ratio else ratio for x, ratio in zip(products, ratios, strict=True)]


def _from_residues(layout: SageLayout) -> list[list[Scalar]] | None:
    """
    Return the kernel of a rational matrix, if the ratios of neighbouring entries are short.

    Elimination has numbers of O(n) digits on the way even then. So the ratios are read from the
    kernel modulo a prime, which is no smaller, and each vector is checked.
    """
    image, basis = without_growth(layout), []
    for residues in echelon_rows(ring_of(image), kernel_generators(image)):
        last, ratios = image.one, []
        try:
            for x in residues:
                ratios.append((x / last).rational_reconstruction())
                last = x or last
        except ArithmeticError:
            return None
        start = _lead(residues)
        basis.append(ratios[:start] + _from_ratios(ratios[start:]))
    return None if any(any(times_vector(layout, v)) for v in basis) else basis


def rounded_kernel(layout: SageLayout) -> list[list[Scalar]]:
    """Return the echelon basis of the kernel of floats, which are taken as exact."""
    ring = ring_of(layout)
    if not vanishes(layout):
        return []
    exact = exact_layout(layout)[0]
    require_items(_ROW_ITEMS * layout.n, "the kernel", _CHEAPER)
    if (ratios := _ratios(exact)) is None:
        basis = echelon_rows(ring_of(exact), kernel_generators(exact))
        return [[round_number(x, ring) for x in v] for v in basis]
    # A product of n numbers loses at most log n of the bits that are added here.
    floats = ComplexField if isinstance(ring, COMPLEX) else RealField
    wider = floats(ring.precision() + GUARD_BITS + layout.n.bit_length())
    vector = list(map(ring, _from_ratios(list(map(wider, ratios)))))
    if not all(map(is_finite_number, vector)):
        raise OverflowError(
            f"the echelon basis of the kernel is beyond the range of {ring}; use eigenvector(0)"
        )
    return [vector]


def _on_strands(parts: Strands[SageLayout], whole: SageLayout) -> list[list[Scalar]]:
    """Return the generators of each strand's kernel, on that strand's rows."""
    g, result = spacing(parts), []
    found = [(v, rows) for strand, rows in parts for v in kernel_generators(strand)]
    require_items(whole.n * sum(len(rows) for _, rows in found), "the kernel", _CHEAPER)
    for v, rows in found:
        for r in rows:
            result.append([whole.zero] * whole.n)
            result[-1][r::g] = v
    return result


def kernel_generators(chain: SageLayout) -> list[list[Scalar]]:
    """Return vectors that generate the whole kernel: a basis over a principal ideal domain."""
    ring = ring_of(chain)
    if (found := narrow_strands(chain))[0][0] is not chain:
        return _on_strands(found, chain)
    if not chain.n or not det_killers(chain):
        return []
    if ring_of(rest := without_factor(chain)[1]) is ring:
        chain = rest
    _require_kernel(chain, 1)
    if factors := product_factors(ring):
        parts = ((i, kernel_generators(component(chain, i))) for i in range(len(factors)))
        return [[embed(ring, i, x) for x in v] for i, vectors in parts for v in vectors]
    if ring.is_exact() and is_field(ring) and not is_finite(ring) and (ratios := _ratios(chain)):
        return [_from_ratios(ratios)]
    if side := chain.unbroken_side(lambda x: known_inverse(x) is None):
        negate = chain.powering.negate
        unsigned: Any = chain.map_parts((lambda a: a, negate, negate), chain.powering)
        return [VECTOR_ALONG[side](unsigned, z) for z in det_killers(chain, whole=True)]
    require_items(max(_ROW_ITEMS, len(chain.offsets)) * chain.n, "elimination", _CHEAPER)
    if chain.n > tuning.LONG_KERNEL_ROWS:
        with suppress(NotImplementedError):
            _require_kernel(chain, chain.n - rank(chain))
        if ring is QQ and has_pari() and (basis := _from_residues(chain)):
            return basis
        if ring is ZZ and rank(chain) == chain.n - 1 and (basis := _from_fraction_field(chain)):
            return basis
    if system := over_principal_ring(chain):
        rows, operations, _, assemble = system
        solutions = Solutions(rows, operations)
        _require_kernel(chain, len(solutions.finished))
        vectors = (assemble(solutions.vector(g, operations.one)) for g in solutions.finished)
        return [v for v in vectors if not all(map(is_zero, v))]
    if (generators := _from_fraction_field(chain)) is not None:
        return generators
    raise NotImplementedError(
        f"the whole eigenspace needs a principal ideal ring, which {ring} is not known to be, or "
        "an open chain with one off-diagonal all units; eigenvector() gives one vector"
    )


def _in_echelon_form(ambient: Any, generators: list[list[Scalar]]) -> Any:
    ring = ambient.base_ring()
    rows = echelon_rows(ring, generators)
    module = ambient.submodule(rows, check=False, already_echelonized=True)
    if ring is QQ and rows:
        # Membership asks for the pivots, and the default way to them takes n^2 memory.
        module.basis_matrix().echelon_form(algorithm="classical")
    return module


def submodule(ring: Ring, n: int, generators: list[list[Scalar]], basis: str, rounds: bool) -> Any:
    """Return the span of a kernel's generators, with a basis of a kind that Sage names."""
    ambient = free_module(ring, n)
    ours = ring is ZZ or (is_field(ring) and (ring.is_exact() or is_symbolic(ring)))
    if basis == "echelon" and ours:
        return _in_echelon_form(ambient, generators)
    if generators and basis == "LLL":
        generators = matrix(ring, generators).LLL().rows()
    if basis == "pivot":
        rows = echelon_rows(ring, (v[::-1] for v in generators))
        generators = [v.list()[::-1] for v in reversed(rows)]
    if is_domain(ring) and (basis != "echelon" or rounds):
        module = offered(ambient, "submodule_with_basis", generators, not (ours or rounds))
    else:
        module = offered(ambient, "submodule", generators, not is_domain(ring))
    if module is None:
        raise NotImplementedError(
            f"Sage cannot form this submodule over {ring}; use eigenspace_generators(0)"
        )
    return module
