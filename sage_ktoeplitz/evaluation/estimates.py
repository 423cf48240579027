"""
The size of a matrix's minors, estimated before they are formed.

A powering watches one power grow, and refuses it in time. What it cannot see is estimated here:

- *Many minors*, as in a vector or an inverse. Leading minors of sizes that double are formed while
  they are cheap, and their growth is extrapolated.
- *Heavy entries*, of which even a few products take long. The matrix is replaced by a scale model
  whose entries have some times fewer digits, since sizes are proportional to those.
- *Many variables*. While each row brings a new one, the number of terms is exponential in the rows.
- *Many runs*, which may each be within the limit.
- *A common factor* of the entries. It makes every minor large, and cancels from every quotient.
"""

from collections.abc import Callable
from functools import singledispatch
from itertools import chain as concatenate
from math import log2
from typing import Any

from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .. import tuning
from ..compat import attempt, offered
from ..formulas.minors import Chain
from ..layout.layout import COUPLING, DIAGONAL
from ..limits import ELEMENT_BYTES, ONE_ENTRY, SMALLER, current_limit, require
from ..rings.growth import TRUSTED_BYTES, Growth, fixed_bytes, nbytes, nilpotent_doublings
from ..rings.numbers import kind_of
from ..rings.structure import (
    POLYNOMIAL_RINGS,
    Scalar,
    fraction_field,
    is_finite,
    is_number_ring,
    is_symbolic,
)
from ..rings.units import ring_of_fractions
from .layouts import S, SageLayout, ring_of
from .powering import powering_for
from .powering.growing import WatchedPowering

#: This many entries of each diagonal's period stand for all, and an eighth of them for their size.
_SAMPLES = 64
#: With entries of this size, even the few products that a forecast needs take too long.
_HEAVY_BYTES = 2**18
#: In a scale model of such a matrix, the largest entry has this size.
_MODEL_BYTES = 64
#: Up to this size a matrix is short: a formula can be run on its model, and no run needs foresight.
_SHORT_ROWS = 2**12
#: With this many rows that each bring a new variable, a minor can have hundreds of terms. Their
#: growth is measured a third of that at a time, until it can be trusted.
_MANY_VARIABLES = 12
#: The number of terms is exponential if each row adds this many bits to it.
_LEAST_BITS = 0.6
#: A row adds at most about this much to a minor of light entries, in a ring of few variables.
_ROW_BYTES = 2**12


def entry_bytes(layout: SageLayout) -> int:
    """Return the size of the largest of the first entries, and of the changed ones."""
    if entry_bytes not in layout.cache:
        *periods, changed = layout.stored_periods()
        entries = concatenate(*[period[: _SAMPLES // 8] for period in periods], changed)
        layout.cache[entry_bytes] = max(map(nbytes, {id(x): x for x in entries}.values()))
    return layout.cache[entry_bytes]


def grows(layout: SageLayout) -> bool:
    """Return whether the ring's elements have no fixed size."""
    kind = kind_of(ring_of(layout))
    return isinstance(layout.powering, WatchedPowering) and not (kind.digit_bytes or kind.bounded)


def is_tiny(layout: SageLayout) -> bool:
    """Return whether these are few rows of light integers, for which an estimate is most work."""
    if layout.n > _SHORT_ROWS or type(layout.zero) is not Integer:
        return False
    return bool(max(map(Integer.bit_length, layout.stored())) <= 8 * _MODEL_BYTES)


def is_heavy(chain: SageLayout) -> bool:
    """Return whether the entries are so large that a few products of them take long."""
    return grows(chain) and ring_of(chain).is_exact() and entry_bytes(chain) > _HEAVY_BYTES


def _model(chain: SageLayout) -> tuple[SageLayout, int]:
    """Return a rational matrix whose entries have some times fewer digits, and that factor."""
    scale = entry_bytes(chain) // _MODEL_BYTES

    def shrunk(x: Scalar) -> Scalar:
        if x.parent() is QQ:
            return shrunk(x.numerator()) / shrunk(x.denominator())
        if x.parent() is not ZZ:
            return QQ(1 << 8 * nbytes(x) // scale if x else 0)
        bits = int(x.bit_length())
        return QQ(x.sign() * (abs(x) >> max(bits - bits // scale - 1, 0)))

    return chain.map(shrunk, powering_for(QQ)), scale


def _rows_spanned(chain: Chain[Scalar], formula: Callable[[Any], Scalar]) -> int:
    """Return how many rows a formula's minors span, which is its degree in the diagonal."""
    if chain.n > _SHORT_ROWS:
        return chain.n
    large, one = ZZ.one() << _MODEL_BYTES, ZZ.one()
    model = chain.map_parts((lambda _: large, lambda _: one, lambda _: one), powering_for(ZZ))
    return round(int(formula(model).bit_length()) / _MODEL_BYTES)


def _fresh_rows(chain: Chain[Scalar]) -> list[tuple[Scalar, Scalar]]:
    """Return the diagonal entry and the coupling of each row that brings a new variable."""
    fresh, seen = [], set[str]()
    for run in chain.runs(0, chain.n):
        for row in zip(chain.pattern(DIAGONAL, *run), chain.pattern(COUPLING, *run), strict=True):
            variables = {str(v) for x in row for v in offered(x, "variables") or ()}
            if not variables <= seen:
                fresh.append(row)
                seen |= variables
    return fresh


def has_many_variables(layout: SageLayout) -> bool:
    """Return whether minors of few rows could already have very many terms."""
    if layout.distinct < _MANY_VARIABLES or not hasattr(layout.zero, "variables"):
        return False
    ring = ring_of(layout)
    count = None if is_symbolic(ring) else offered(ring, "ngens")  # Older versions fail on SR.
    return count is None or bool(count >= _MANY_VARIABLES)


def _bytes_by_variables(layout: SageLayout, formula: Callable[[Any], Scalar] | None = None) -> int:
    """Extrapolate the minors' growth, which is exponential while each row brings a new variable."""
    if not (isinstance(layout, Chain) and has_many_variables(layout)):
        return 0
    if len(fresh := _fresh_rows(layout)) < _MANY_VARIABLES:
        return 0
    spanned = _rows_spanned(layout, formula) if formula else layout.n
    total, stretch, sizes = min(len(fresh), spanned), _MANY_VARIABLES // 3, []
    for count in range(stretch, min(total, _SAMPLES // 2) + 1, stretch):
        sizes.append(nbytes(layout.powering.continuant(*zip(*fresh[:count], strict=True))))
        if sizes[-1] > TRUSTED_BYTES * stretch:
            break
    if len(sizes) < 2 or (rate := log2(sizes[-1] / sizes[-2]) / stretch) < _LEAST_BITS:
        return 0
    bits = rate * (total - count)
    if layout.is_periodic and (m := spanned // layout.distinct) > 1:
        # Each variable's degree now runs up to m. This factor for a row fits the universal matrix.
        bits += total * (log2(2 * m + 3) - log2(5))
    return sizes[-1] << int(bits)


def long_runs(layout: S) -> list[S]:
    """
    Return plain matrices whose minors together are about as large as this one's long runs make it.

    The runs that repeat one period count as one. What is short even so is left out.
    """
    totals: dict[object, tuple[int, int]] = {}  # For each period, a site and all its rows.
    found = []
    for first, length in layout.runs(0, layout.n):
        if not (segment := layout.segment_at(first)).changed:
            totals[segment.piece] = first, totals.get(segment.piece, (0, 0))[1] + length
        elif length > _SHORT_ROWS:
            found.append(layout.window(first, first + length))
    return found + [layout.repeating(n, first) for first, n in totals.values() if n > _SHORT_ROWS]


def foresee(layout: SageLayout, formula: Callable[[Any], Scalar]) -> None:
    """Refuse now a value that would pass the limit in a way that no single power shows."""
    if not isinstance(powering := layout.powering, WatchedPowering):
        return
    if is_heavy(layout):
        model, scale = _model(layout)
        require(scale * (minor_bytes(model) if layout.n > _SHORT_ROWS else nbytes(formula(model))))
    require(_bytes_by_variables(layout, formula))
    if layout.n > _SHORT_ROWS and not layout.is_periodic and isinstance(layout, Chain):
        for run in long_runs(layout):
            if run.is_periodic and (m := run.n // len(period := run.period)) > 2:
                powering.foresee(period.trace(), period.determinant(), m)


@singledispatch
def _some_minors(layout: SageLayout, size: int) -> object:
    """Return some minors of about a size, of which not all are small by accident."""
    return tuple(layout.minor(0, max(size - lag, 0)) for lag in range(3))


_some_minors.register(Chain, lambda chain, size: chain.transfer(0, size))


def _extrapolated(layout: SageLayout) -> int:
    shifts = range(max(layout.n.bit_length() - 3, 0), -1, -1)
    growth = Growth(len(shifts), doubt=nilpotent_doublings(ring_of(layout)))
    for shift in shifts:
        size = growth.look(_some_minors(layout, layout.n >> shift))
        # The last looks would cost as much as the determinant, and change little.
        enough = size > TRUSTED_BYTES or (shift <= 3 and layout.n > _SAMPLES * 8)
        if enough and growth.rate() > 1 and growth.is_settled():
            break
    return growth.forecast()


def minor_bytes(chain: SageLayout) -> int:
    """Estimate the size of the chain's largest minors, from a few small ones."""
    if not grows(chain):
        return fixed_bytes(ring_of(chain))
    if is_heavy(chain):
        model, scale = _model(chain)
        return scale * minor_bytes(model)
    if size := _bytes_by_variables(chain):
        return size
    # The first rows say nothing of a long run of another period.
    runs = long_runs(chain) if len(chain.pieces()) > 1 else []
    return sum(map(_extrapolated, runs or [chain]))


def _common_factor(layout: SageLayout) -> Scalar | None:
    """Return the periods' greatest common divisor, or what makes their entries coprime integers."""
    ring, periods = ring_of(layout), layout.stored_periods()[:-1]
    if not (entries := [x for period in periods for x in period[:_SAMPLES] if x]):
        return None
    factor = entries[0]
    if ring is ZZ or ring is QQ or isinstance(ring, POLYNOMIAL_RINGS):
        for x in entries[1:]:
            factor = None if factor is None else offered(factor, "gcd", x)
    if factor is None:
        return None
    content, field = QQ.zero(), ring_of_fractions(ring)
    for x in entries:
        if (ratio := attempt(QQ, field(x) / field(factor))) is None:
            return factor if isinstance(ring, POLYNOMIAL_RINGS) else None
        content = content.gcd(ratio)
    return field(factor) * content if content.denominator() > 1 else factor * content.numerator()


def without_factor(layout: S) -> tuple[Scalar | None, S]:
    """
    Return a common factor and the rest, if that has smaller minors. Else ``None`` and all.

    The rest is over the same ring if it can be, else over its fractions.
    """
    ring = ring_of(layout)
    if layout.n <= tuning.FACTOR_ROWS or not ring.is_exact() or is_finite(ring):
        return None, layout
    # A user's own ring may not know its characteristic.
    if offered(ring, "characteristic") != 0 or (field := fraction_field(ring)) is None:
        return None, layout
    if (factor := _common_factor(layout)) is None or factor in (1, -1):
        return None, layout
    inverse = ~field(factor)
    rest = layout.map(lambda x: inverse * field(x), powering_for(field))
    if field is not ring and all(attempt(ring, x) is not None for x in rest.stored()):
        rest = rest.map(ring, powering_for(ring))
    return (factor, rest) if minor_bytes(rest) < minor_bytes(layout) else (None, layout)


def may_be_large(chain: SageLayout, count: int) -> bool:
    """Return whether so many minors could pass the size limit, by a bound that costs little."""
    rows, limit = count * chain.n, current_limit()
    if not grows(chain):
        return count * fixed_bytes(ring_of(chain)) > limit
    if is_number_ring(ring_of(chain)):  # A row adds at most the digits of its entries.
        return rows * len(chain.offsets) * entry_bytes(chain) > limit
    return (
        rows * _ROW_BYTES > limit or has_many_variables(chain) or rows * entry_bytes(chain) > limit
    )


def require_entries(
    chain: SageLayout, count: int, what: str, cheaper: str, fractions: bool = False
) -> None:
    """Refuse a result of ``count`` entries: each half the determinant's size, or a quotient."""
    overhead = ELEMENT_BYTES if count <= 2 * chain.n + 2 else 0  # Matrices pack their entries.
    size = 8
    if may_be_large(chain, count):
        size += 2 * minor_bytes(without_factor(chain)[1]) if fractions else minor_bytes(chain) // 2
    # Advice to ask for fewer entries does not help if one alone is too large.
    require(count * (overhead + size), what, cheaper if 2 * size <= current_limit() else SMALLER)


def require_vector(layout: SageLayout) -> None:
    """Refuse a row, column or diagonal of the inverse that is too large."""
    require_entries(layout, layout.n, "the vector", ONE_ENTRY, True)
