"""The size of a matrix's minors, estimated before they are formed."""

from collections.abc import Callable
from contextlib import suppress
from itertools import chain as concatenate
from math import log2
from typing import Any

from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import Element

from .. import tuning
from ..formulas.minors import Chain
from ..formulas.period import COUPLING
from ..layout.layout import DIAGONAL
from ..limits import ELEMENT_BYTES, ONE_ENTRY, current_limit, require
from ..rings.attempts import attempt, offered
from ..rings.covers import covers_values, quick_cover
from ..rings.sizes import TRUSTED_BYTES, Growth, fixed_bytes, nbytes, nilpotent_doublings
from ..rings.structure import (
    NUMERIC,
    POLYNOMIAL_RINGS,
    Scalar,
    fraction_field,
    is_finite,
    is_symbolic,
)
from ..rings.units import fractions_of
from .layouts import S, SageLayout, ring_of
from .powering import powering_for, powering_in
from .powering.growing import WatchedPowering
from .powering.integers import IntegerPowering

#: Up to this many periods, no run is long enough for its size to be worth foreseeing.
_FEW_PERIODS = 2**10
#: With entries of this size, even the few products that a forecast needs take too long.
_HEAVY_BYTES = 2**18
#: In a scale model of such a matrix, the largest entry has this size.
_MODEL_BYTES = 64
#: Up to this size a formula is run on the model, which shows what cancels.
_MODEL_ROWS = 2**12
#: With this many rows that each bring a new variable, a minor can have hundreds of terms.
_MANY_VARIABLES = 12
#: Their growth is measured over the last few of at most so many, or once a minor has this size.
_STRETCH, _MOST_MEASURED, _MEASURED_BYTES = 4, 32, 2**17
#: The number of terms is exponential if each row adds this many bits to it.
_LEAST_BITS = 0.6
#: A row adds at most about this much to a minor of light entries, in a ring of few variables.
_ROW_BYTES = 2**12
_WORD_BITS = 64
#: Up to this many diagonals, a determinant is quickest without division.
_NARROW = 5


def entry_bytes(chain: SageLayout) -> int:
    """Return the size of the largest of the first entries, and of the changed ones."""
    entries = [x for part in chain.parts for x in part[:_ENTRIES]]
    for site in chain.changes.values():
        entries += site.values()
    if ring_of(chain) is ZZ:  # The same, at a speed that the smallest determinant does not feel.
        return int(max(max(entries), -min(entries)).bit_length()) // 8 + 1
    return max(map(nbytes, entries))


def is_tiny(layout: SageLayout) -> bool:
    """Return whether these are few rows of small integers, which are not worth an estimate."""
    if layout.n > _FEW_PERIODS or layout.changes or not isinstance(layout, Chain):
        return False
    integers = isinstance(layout.powering, IntegerPowering)
    return integers and max(map(Integer.bit_length, concatenate(*layout.parts))) <= _WORD_BITS


def is_heavy(chain: SageLayout) -> bool:
    """Return whether the entries are so large that a few products of them take long."""
    grows = isinstance(chain.powering, WatchedPowering) and ring_of(chain).is_exact()
    return bool(grows) and entry_bytes(chain) > _HEAVY_BYTES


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
    if chain.n > _MODEL_ROWS:
        return chain.n
    large, one = ZZ.one() << _MODEL_BYTES, ZZ.one()
    model = chain.map_parts((lambda _: large, lambda _: one, lambda _: one), powering_for(ZZ))
    return round(int(formula(model).bit_length()) / _MODEL_BYTES)


def _bytes_by_variables(
    chain: Chain[Scalar], formula: Callable[[Any], Scalar] | None = None
) -> int:
    """Extrapolate the minors' growth, which is exponential while each row brings a new variable."""
    if not has_many_variables(chain):
        return 0
    rows = [
        (chain.site(DIAGONAL, t), chain.site(COUPLING, t))
        for first, length in chain.runs(0, chain.n)
        for t in range(first, first + min(length, chain.k))
    ]
    seen: set[str] = set()
    fresh = []
    for row in rows:
        variables = {str(v) for x in row for v in offered(x, "variables") or ()}
        if not variables <= seen:
            fresh.append(row)
            seen |= variables
    if len(fresh) < _MANY_VARIABLES:
        return 0
    spanned = _rows_spanned(chain, formula) if formula else chain.n
    total, sizes = min(len(fresh), spanned), []
    for count in range(_STRETCH, min(total, _MOST_MEASURED) + 1, _STRETCH):
        sizes.append(nbytes(chain.powering.continuant(*zip(*fresh[:count], strict=True))))
        if sizes[-1] > _MEASURED_BYTES:
            break
    if len(sizes) < 2 or (rate := log2(sizes[-1] / sizes[-2]) / _STRETCH) < _LEAST_BITS:
        return 0
    bits = rate * (total - count)
    if not chain.changes and (m := spanned // chain.k) > 1:
        # Each variable's degree now runs up to m. This factor for a row fits the universal matrix.
        bits += total * (log2(2 * m + 3) - log2(5))
    return sizes[-1] << int(bits)


def has_many_variables(layout: SageLayout) -> bool:
    """Return whether minors of few rows could already have very many terms."""
    return (
        layout.k + len(layout.changes) >= _MANY_VARIABLES
        and hasattr(layout.zero, "variables")
        and (
            is_symbolic(ring := ring_of(layout))
            or (offered(ring, "ngens") or _MANY_VARIABLES) >= _MANY_VARIABLES
        )
    )


def foresee(layout: SageLayout, formula: Callable[[Any], Scalar]) -> None:
    """Refuse now a value that would pass the limit in a way that no single power shows."""
    powering, m = layout.powering, layout.n // layout.k
    if not isinstance(powering, WatchedPowering):
        return
    if is_heavy(layout):
        model, scale = _model(layout)
        require(scale * (minor_bytes(model) if layout.n > _MODEL_ROWS else nbytes(formula(model))))
    if not isinstance(layout, Chain):
        return
    require(_bytes_by_variables(layout, formula))
    if layout.changes and m > _FEW_PERIODS:  # The runs may each be within the limit.
        period = layout.period
        powering.foresee(period.trace(), period.determinant(), m)


def minor_bytes(chain: SageLayout) -> int:
    """Estimate the size of the chain's largest minors, from a few small ones."""
    ring = chain.zero.parent()
    if is_finite(ring) or isinstance(ring, NUMERIC):
        return fixed_bytes(ring)
    if is_heavy(chain):
        model, scale = _model(chain)
        return scale * minor_bytes(model)
    if isinstance(chain, Chain) and (size := _bytes_by_variables(chain)):
        return size
    shifts = range(max(chain.n.bit_length() - 3, 0), -1, -1)
    growth = Growth(len(shifts), doubt=nilpotent_doublings(ring))
    for shift in shifts:
        size = growth.look(_sample(chain, chain.n >> shift))
        if size > TRUSTED_BYTES and growth.rate() > 1 and growth.is_settled():
            break
    return growth.forecast()


def _sample(layout: SageLayout, size: int) -> object:
    """Return some minors of about a size, of which not all are small by accident."""
    if isinstance(layout, Chain):
        return layout.transfer(0, size)
    return tuple(layout.minor(0, max(size - lag, 0)) for lag in range(3))


def without_factor(layout: S) -> tuple[Scalar | None, S]:
    """Return a common factor and the rest, if that has smaller minors. Else ``None`` and all."""
    found = factored(layout)
    return found if found and minor_bytes(found[1]) < minor_bytes(layout) else (None, layout)


def _may_be_large(chain: SageLayout, count: int) -> bool:
    """Return whether so many minors could pass the size limit, by a bound that costs little."""
    rows, limit = count * chain.n, current_limit()
    if rows * _ROW_BYTES > limit or has_many_variables(chain):
        return True
    return isinstance(chain.powering, WatchedPowering) and rows * entry_bytes(chain) > limit


def require_entries(
    chain: SageLayout, count: int, what: str, cheaper: str, fractions: bool = False
) -> None:
    """Refuse a result of ``count`` entries: each half the determinant's size, or a quotient."""
    overhead = ELEMENT_BYTES if count <= 2 * chain.n + 2 else 0  # Matrices pack their entries.
    require(count * (overhead + 8), what, cheaper)
    if _may_be_large(chain, count):
        size = 2 * minor_bytes(without_factor(chain)[1]) if fractions else minor_bytes(chain) // 2
        require(count * (overhead + size), what, cheaper)


def require_vector(layout: SageLayout) -> None:
    """Refuse a row, column or diagonal of the inverse that is too large."""
    require_entries(layout, layout.n, "the vector", ONE_ENTRY, True)


#: Up to this size a common factor costs less than the search for it.
_FEW_ROWS = 500
#: The factor is read from this many entries of each diagonal's period.
_ENTRIES = 64


def _common_factor(layout: SageLayout) -> Scalar | None:
    """Return the period's greatest common divisor, or what makes its entries coprime integers."""
    ring = ring_of(layout)
    entries = [x for part in layout.parts for x in part[:_ENTRIES] if x]
    if not entries:
        return None
    factor = entries[0]
    if ring is ZZ or ring is QQ or isinstance(ring, POLYNOMIAL_RINGS):
        for x in entries[1:]:
            factor = None if factor is None else offered(factor, "gcd", x)
    if factor is None:
        return None
    ratios = [attempt(QQ, x / factor) for x in entries]
    if any(x is None for x in ratios):
        return factor if isinstance(ring, POLYNOMIAL_RINGS) else None
    content = QQ.zero()
    for x in ratios:
        content = content.gcd(x)
    return factor * content


def factored(layout: S) -> tuple[Scalar, S] | None:
    """
    Return a scalar and a layout whose product is this one, if the entries have a common factor.

    That layout is over the same ring if it can be, else over its fractions.
    """
    ring = ring_of(layout)
    if layout.n <= _FEW_ROWS or not ring.is_exact() or is_finite(ring):
        return None
    if offered(ring, "characteristic") != 0:  # A user's own ring may not know it.
        return None
    field = fraction_field(ring)
    if field is None or (factor := _common_factor(layout)) is None or factor in (1, -1):
        return None
    inverse = ~field(factor)
    divided = layout.map(lambda x: inverse * field(x), powering_for(field))
    if field is not ring and all(attempt(ring, x) is not None for x in divided.stored()):
        divided = divided.map(ring, powering_for(ring))
    return factor, divided


def cleared(layout: S) -> tuple[S, Scalar, Callable[[Scalar, Scalar], Scalar]] | None:
    """
    Return a multiple of a matrix of fractions that has none, if the multiplier is small.

    The multiplier follows it, and then the way to make a fraction of two elements of its ring.
    """
    if (fractions := fractions_of(ring_of(layout))) is None:
        return None
    domain, _, split, join = fractions
    bottoms = {split(x)[1] for x in layout.stored()}
    common, most = domain.one(), tuning.COMMON_DENOMINATOR * max(map(nbytes, bottoms))
    for bottom in bottoms:
        if nbytes(common := common.lcm(bottom)) > most:
            return None

    def multiple(x: Scalar) -> Scalar:
        top, bottom = split(x)
        return top * (common // bottom)

    return layout.map(multiple, powering_for(domain)), common, join


def in_cover(layout: SageLayout, formula: Callable[[Any], Scalar]) -> Scalar:
    """Return a value of at most degree ``n`` in the entries, computed in their ring's cover."""
    ring = ring_of(layout)
    if covers_values(ring) and (layout.n > tuning.PLAIN_ROWS or is_symbolic(ring)):
        above = quick_cover(ring, layout.stored(), layout.n)
        # A wide band needs division, which only Sage's own rings have.
        narrow = len(layout.offsets) <= _NARROW or is_symbolic(ring)
        if above and (narrow or isinstance(above.zero, Element)):
            with suppress(OverflowError):  # The ring itself may hold the value in less room.
                return above.down(formula(layout.map(above.up, powering_in(above))))
    return formula(layout)
