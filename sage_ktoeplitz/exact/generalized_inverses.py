"""
The lowest coefficients of the characteristic polynomial, and the inverses of a singular matrix.

The determinant and the adjugate of ``x - T`` need no division, so they can be computed modulo a
power of ``x``, in O(k + log n) operations on short polynomials.

The resolvent ``(T - x)^-1 = adj(T - x) / det(T - x)`` is a Laurent series at 0. Its constant term
is **Drazin's inverse**, and the order ``p`` of its pole is the size of the largest Jordan block of
0 (Campbell and Meyer, *Generalized inverses of linear transformations*, chapter 7). If 0 is a root
of multiplicity ``a``, the determinant starts at ``x^a`` and the adjugate at ``x^(a - p)``, so
``a + p + 1`` terms give that constant.

**Moore and Penrose's inverse** is the value at 0 of ``(T* T - x)^-1 T*``, which has no pole. Over
any field it exists exactly if 0 is a root for ``T* T`` only as often as the nullity of ``T``. For a
Hermitian matrix, and a normal one of complex numbers, it is Drazin's. Otherwise it is the last
block of the inverse of ``[[T*, x], [1, T]]``, and that matrix is a band once its two halves are
interleaved. The whole of it is ``P X Q``, where ``T X T = T``, and ``P`` and ``Q`` project along
the two kernels.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from operator import methodcaller, mul
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField
from sage.structure.element import Element

from .. import tuning
from ..compat import has_pari
from ..evaluation.estimates import without_factor
from ..evaluation.ladder import precisions
from ..evaluation.layouts import SageLayout, exact_layout, over, ring_of
from ..evaluation.powering import powering_for
from ..evaluation.series import Truncated, series_for
from ..evaluation.values import Certifier, loose_among, residues
from ..layout.entrywise import entry_pairs, product
from ..layout.layout import UPPER
from ..layout.pattern import by_offsets
from ..layout.reshaping import at_bandwidths, joined, with_entries
from ..limits import ELEMENT_BYTES, OPERATION_STEPS, SizeLimitError, at_most, require, require_work
from ..rings.numbers import (
    GUARD_BITS,
    ball_field,
    round_ball,
    round_number,
    to_ball,
    undecided,
)
from ..rings.structure import (
    DOUBLES,
    NUMERIC,
    Ring,
    Scalar,
    has_fast_polynomials,
    is_finite,
    is_surely_zero,
    is_symbolic,
)
from ..rings.units import ring_of_fractions
from . import charpoly
from .blocks import narrow_strands
from .fields import RationalFunctions
from .inverse import inverse_matrix
from .null_space import kernel_generators
from .ring_band import RingBand
from .sequences.recurrence import predicted
from .solve import solve

#: The sizes of the Jordan blocks of 0, each with its count.
Blocks = Sequence[tuple[int, int]]

#: From the offset and the value of an entry, the coefficients of a polynomial in its place.
_Line = Callable[[int, Scalar], list[Scalar]]

#: Gives a layout's determinant and the entries of its inverse, as suits its ring.
_Backends = Callable[[SageLayout], Any]

_AT_THIS_NULLITY = "an entry at this nullity", "a smaller size has fewer null vectors"


def _no_pseudoinverse(ring: Ring) -> ZeroDivisionError:
    return ZeroDivisionError(
        f"this matrix has no pseudoinverse over {ring}: a null vector is orthogonal to all the "
        "null vectors on its side, itself included"
    )


def _is_wide(layout: SageLayout) -> bool:
    return layout.lower + layout.upper > tuning.NARROW_WIDTH


def _is_short_and_wide(layout: SageLayout) -> bool:
    """Return whether all ``n^3`` operations on numbers cost less than ``width^4`` on series."""
    short = layout.n**3 <= (layout.lower + layout.upper) ** 4 and ring_of(layout).is_exact()
    return short and _is_wide(layout) and narrow_strands(layout)[0][0] is layout


def _with_variable(
    layout: SageLayout, count: int, line: _Line
) -> tuple[SageLayout, Callable[[Scalar], list[Scalar]]]:
    """Return a matrix of polynomials modulo ``x^count``, and what lists a value's coefficients."""
    if not isinstance(layout.zero, Element):
        raise NotImplementedError("a series in x needs entries in a ring of Sage's")
    series, ring = series_for(layout, layout.n), ring_of(layout)
    make: Callable[[list[Scalar]], Scalar]
    # Over a ring of Sage's, which can invert its units, the cost is polynomial in the bandwidth.
    gains = len(layout.offsets) > 3 if series.bounded else _is_wide(layout)
    if gains and has_fast_polynomials(ring) and has_pari():
        make = ring = series.make([]).parent().quotient(series.make([0] * count + [1]))
        powering, listed = powering_for(ring), methodcaller("list")
    else:
        powering, listed = series.powering(count), methodcaller("padded", count)

        def make(coefficients: list[Scalar]) -> Scalar:
            return Truncated(series.make(coefficients), series, count)

    maps = [lambda a, d=d: make(line(d, a)) for d in layout.offsets]
    return layout.map_parts(maps, powering), listed


def _shifted(d: int, a: Scalar) -> list[Scalar]:
    """Return an entry of ``T - x``."""
    return [a] if d else [a, -a.parent().one()]


def low_terms(layout: SageLayout, count: int) -> list[Scalar]:
    """Return the first coefficients of ``det(x - T)``, in the ring's own arithmetic."""
    if _is_short_and_wide(layout):
        return [*charpoly.coefficients(layout), *[layout.zero] * count][:count]
    shifted, listed = _with_variable(layout, count, _shifted)
    return [-c if layout.n % 2 else c for c in listed(shifted.det())]


def _require_terms(layout: SageLayout, count: int, what: str, cheaper: str) -> None:
    """Refuse ``count`` terms, unless a period and its powers are within the limits."""
    series, held = series_for(layout, 1), len(layout.offsets) ** 2 * count
    # Where elements grow, the coefficients have about as many bits as there are of them.
    require(held * (ELEMENT_BYTES + (0 if series.bounded else count // 8)), what, cheaper)
    products = held * (1 if series.fast else count) * (layout.distinct + layout.n.bit_length())
    require_work(products * OPERATION_STEPS, what, cheaper)


def _evaluated(
    layout: SageLayout, ring: Ring, formula: Callable[[SageLayout], list[Scalar]]
) -> list[Scalar]:
    """Return a formula's values. For a ring of floats or balls, they are computed in balls."""
    if not isinstance(ring, NUMERIC):
        return formula(layout)
    if _is_wide(layout):  # In balls the cost is exponential in the bandwidth.
        with suppress(SizeLimitError, NotImplementedError), at_most(tuning.EXACT_SERIES_BYTES):
            return [round_number(x, ring) for x in formula(exact_layout(layout)[0])]
    certifier = Certifier(layout)
    for balls in certifier.enclosures(formula, ring.precision() + GUARD_BITS):
        if not ((unsettled := loose_among(balls, ring)) and certifier.sharp):
            return [round_ball(x, ring) for x in balls]
    raise undecided(unsettled[0], "this value")


def lowest_coefficients(layout: SageLayout, count: int, zeros: int) -> list[Scalar]:
    """Return the first coefficients of ``det(x - T)``. Balls cannot show the known ``zeros``."""
    _require_terms(layout, count, "the coefficients", "fewer of them cost less")
    rest = _evaluated(layout, ring_of(layout), lambda image: low_terms(image, count)[zeros:])
    return [layout.zero] * (count - len(rest)) + rest


def _constant_term(
    layout: SageLayout, line: _Line, ring: Ring, place: tuple[int, int], a: int, p: int
) -> Scalar:
    """
    Return the constant term of an entry of the inverse of a matrix of linear polynomials.

    The determinant has the factor ``x^a``, and the pole has order at most ``p``. If a higher power
    divides the determinant, this raises ``ZeroDivisionError``.
    """
    _require_terms(layout, count := a + p + 1, *_AT_THIS_NULLITY)

    def formula(image: SageLayout) -> list[Scalar]:
        pencil, listed = _with_variable(image, count, line)
        field = ring_of_fractions(ring_of(image))
        bottom = [field(x) for x in listed(pencil.det())[a:]]
        if is_surely_zero(bottom[0]):
            raise _no_pseudoinverse(ring)
        quotient: list[Scalar] = []
        for top in listed(pencil.adjugate_entry(*place))[a - p : a + 1]:
            known = predicted(bottom[1:], quotient, field.zero())
            quotient.append((field(top) - known) / bottom[0])
        return quotient[-1:]

    return _evaluated(layout, ring, formula)[0]


def _scaled(layout: SageLayout, ring: Ring, entry: Callable[[SageLayout], Scalar]) -> Scalar:
    """Take out a common factor of the entries, which would enter both series to the power ``n``."""
    factor, rest = without_factor(layout) if ring is ring_of(layout) else (None, layout)
    return entry(rest) if factor is None else entry(rest) / factor


def _from_column(layout: SageLayout, ring: Ring, i: int, j: int) -> Scalar:
    """Return an entry of Moore and Penrose's inverse, from its whole column."""
    return round_number(pseudoinverse(layout, None, j)[i, 0], ring)


def drazin_entry(
    layout: SageLayout, ring: Ring, i: int, j: int, nullity: int, blocks: Callable[[], Blocks]
) -> Scalar:
    """Return an entry for a singular matrix with exact entries, as ``ring`` would hold it."""

    def entry(a: int, p: int) -> Scalar:
        return _scaled(layout, ring, lambda x: _constant_term(x, _shifted, ring, (i, j), a, p))

    if _is_short_and_wide(layout) and _is_normal(layout, _conjugation(ring_of(layout), None)):
        with suppress(ZeroDivisionError):  # In a finite field only Drazin's need exist.
            return _from_column(layout, ring, i, j)
    _require_terms(layout, nullity + 2, *_AT_THIS_NULLITY)
    # Most often each Jordan block of 0 has size 1. A residue shows sooner that this is not so.
    if next(residues(layout, lambda image: low_terms(image, nullity + 1)[-1]), True):
        with suppress(ZeroDivisionError):
            return entry(nullity, 1)
    found = [(int(size), int(count)) for size, count in blocks()]
    multiplicity = sum(size * count for size, count in found)
    nilpotent = multiplicity == layout.n
    return ring_of_fractions(ring).zero() if nilpotent else entry(multiplicity, max(found)[0])


def _conjugation(ring: Ring, conjugates: bool | None) -> Callable[[Any], Any]:
    """Return what conjugates elements and matrices. Sage's choice is by the ring."""
    if conjugates is None:
        real, numbers = (x(2).has_coerce_map_from(ring) for x in (RealField, ComplexField))
        conjugates = numbers and not real
    return methodcaller("conjugate") if conjugates else lambda x: x


def _interleaved(layout: SageLayout, conjugate: Callable[[Scalar], Scalar]) -> SageLayout:
    """Return ``[[T*, 1], [1, T]]``, with row ``t`` of its halves at ``2t`` and ``2t + 1``."""
    width = max(layout.lower, layout.upper)
    layout, pieces = at_bandwidths(layout, width, width), []
    for first, length in layout.runs(0, layout.n):
        lines = {}
        for d in layout.offsets:
            above, below = (layout.pattern(e, first, length) for e in (-d, d))
            lines[2 * d] = tuple(chain(*zip(map(conjugate, above), below, strict=True)))
        lines[1] = lines[-1] = (layout.one, layout.zero) * (len(lines[0]) // 2)
        pieces.append(by_offsets(RingBand, 2 * length, lines, layout.powering))
    return joined(pieces).overlaid({}, layout.cyclic)


def _is_normal(layout: SageLayout, conjugate: Callable[[Scalar], Scalar]) -> bool:
    """Return whether a matrix is seen to be Hermitian or, for complex numbers, to be normal."""
    pair = layout, layout.transposed().map(conjugate, layout.powering)
    numbers = ComplexField(2).has_coerce_map_from(ring_of(layout))
    if numbers and layout.n > 2 * (layout.lower + layout.upper):
        pair = product(*pair, is_surely_zero), product(*pair[::-1], is_surely_zero)
    return all(is_surely_zero(x - y) for x, y in entry_pairs(*pair))


def _regularized(
    both: SageLayout, ring: Ring, place: tuple[int, int], nullity: int, backend_of: _Backends
) -> Scalar | None:
    """
    Return an entry of ``(T* T + h)^-1 T*`` at so small an ``h`` that it is the pseudoinverse's.

    With ``s`` for the least singular value that is not zero, the two differ by at most ``h / s^3``.
    Doubling ``h`` multiplies the determinant by ``2^nullity``, and by ``1 + h / (t^2 + h)`` for
    each other singular value ``t``, which bounds ``s`` from below. A zero is shown only where
    the error can underflow.
    """
    bits = ring.precision() + GUARD_BITS
    for precision in precisions(4 * bits + 8 * both.n.bit_length(), "the entry"):
        field = ball_field(precision, ring_of(both) is QQ)
        h = field(1) >> precision // 2
        balls = both.map(partial(to_ball, field), powering_for(field))
        ways = ([partial(mul, x if d == UPPER else 1) for d in both.offsets] for x in (-h, -2 * h))
        once, twice = (balls.map_parts(maps, balls.powering) for maps in ways)
        backend = backend_of(once)
        entry = backend.inverse_entry(once, *place)
        if entry.is_zero() and not isinstance(ring, DOUBLES):
            break
        excess = abs((backend.det(twice) / backend.det(once) >> nullity) - 1).above_abs()
        if (square := abs(h) / excess - abs(h)) > 0:
            entry = entry.add_error((abs(h) / (square * square.sqrt())).upper())
            if not loose_among([entry], ring):
                return round_ball(entry, ring)
    return None


def pseudoinverse_entry(
    layout: SageLayout, ring: Ring, i: int, j: int, nullity: int, backend_of: _Backends
) -> Scalar:
    """Return an entry for a singular matrix with exact entries, as ``ring`` would hold it."""
    conjugate, place = _conjugation(ring_of(layout), None), (2 * i + 1, 2 * j + 1)
    banded, numeric = len(layout.offsets) > 3, ring is not ring_of(layout)

    def line(d: int, a: Scalar) -> list[Scalar]:
        return [a.parent().zero(), a] if d == UPPER else [a]

    def entry(rest: SageLayout) -> Scalar:
        long, whole = rest.n > tuning.PSEUDOINVERSE_ROWS, _is_short_and_wide(rest)
        if not (whole or (numeric and long and _is_wide(rest))) and _is_normal(rest, conjugate):
            return _constant_term(rest, _shifted, ring, (i, j), nullity, 1)
        if whole or (banded and not (long or is_finite(ring))):
            return _from_column(rest, ring, i, j)
        both = _interleaved(rest, conjugate)
        value = _regularized(both, ring, place, nullity, backend_of) if banded and numeric else None
        return _constant_term(both, line, ring, place, nullity, 0) if value is None else value

    return _scaled(layout, ring, entry)


def pseudoinverse(layout: Any, conjugates: bool | None, j: int | None = None) -> Any:
    """Return Moore and Penrose's inverse of a singular matrix, or only its column ``j``."""
    field, n = ring_of_fractions(ring_of(layout)), layout.n
    if is_symbolic(field) and not conjugates and (functions := RationalFunctions(layout)).faithful:
        return pseudoinverse(functions.layout, False, j).apply_map(functions.down, field)
    layout, conjugate = over(layout, field), _conjugation(field, conjugates)
    adjoint = layout.transposed().map(conjugate, layout.powering)
    right, left = (matrix(field, kernel_generators(x)) for x in (layout, adjoint))

    def coordinates(basis: Any) -> Any:
        """Return what takes a vector to the coordinates of its projection on a kernel."""
        if (gram := conjugate(basis) * basis.transpose()).is_singular():
            raise _no_pseudoinverse(field)
        return gram.solve_right(conjugate(basis))

    along_right, along_left = coordinates(right), coordinates(left)
    # Adding 1 where independent columns of the two kernels meet makes the matrix invertible.
    places = list(zip(left.pivots(), right.pivots(), strict=True))
    if j is None and all(-layout.lower <= t - s <= layout.upper for s, t in places):
        entries = {place: layout.entry(*place) + layout.one for place in places}
        solution = inverse_matrix(with_entries(layout, entries))
        solution -= solution * left.transpose() * along_left
    else:
        units = (vector(field, n, {t: 1}) for t in (range(n) if j is None else [j]))
        columns = [list(x - along_left * x * left) for x in units]
        solution = matrix(field, list(map(list, solve(layout, columns, True)[1]))).transpose()
    return solution - right.transpose() * (along_right * solution)
