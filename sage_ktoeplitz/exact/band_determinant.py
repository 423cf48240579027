"""
Which way a determinant, an entry of the adjugate or a permanent is computed.

==============  =======================================  ====================================
way             needs                                    operations at width ``w``
==============  =======================================  ====================================
subsets         nothing                                  ``16^w log n`` at worst
companion       an outer diagonal of units, or a domain  ``w^4 + w^2 log n``
relations       a field, or the integers modulo ``N``    ``w^3 log n``
Berkowitz       nothing                                  ``w n^3``
==============  =======================================  ====================================
"""

from collections.abc import Callable
from functools import partial
from operator import itemgetter, mul

from gmpy2 import is_prime
from sage.rings import abc
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import Element

from ..compat import PolynomialRing_generic
from ..evaluation.estimates import minor_bytes
from ..evaluation.layouts import in_number_field, over
from ..evaluation.powering import powering_for
from ..evaluation.values import DET, residues
from ..formulas.banded.band import Band
from ..formulas.banded.rows import Rows
from ..formulas.banded.strands import strands
from ..formulas.banded.subsets import Walk
from ..layout.products import balanced
from ..limits import OPERATION_STEPS, SizeLimitError, current_limit, require, require_work
from ..rings.structure import (
    Ring,
    Scalar,
    fraction_field,
    has_fast_polynomials,
    is_field,
    is_finite,
    is_modular,
    is_symbolic,
)
from ..rings.units import retracted
from . import companion
from .circulants import Circulant, is_wide_circulant
from .rank import band_nullity as nullity
from .relations import (
    LAZY_MODULUS,
    WATCHED_WIDTH,
    WORD_MODULUS,
    Cofactor,
    Doubling,
    ModularPivoting,
    Pivoting,
)

#: About how many operations a way takes, and the way.
Way = tuple[int, Callable[[], Scalar]]

#: Up to this width there are at most six subsets, which beat all else where entries grow.
NARROW = 4
#: Blocks of size 4, which every ring takes, and by how much their cost is overstated if cyclic.
_PROMISED_WIDTH, _PROMISED_ORDER, _OVERESTIMATE = 14, 70, 16
#: Past this width even planning a walk through subsets is slow.
WIDEST_WALK = 256
#: Past this width, elimination in machine words beats the companion.
_WIDEST_COMPANION = 80
#: A walk of this many operations is not worth replacing, where entries grow.
_SHORT_WALK = 200_000
#: A band fills its matrix if the size is at most this many times the width.
_FILLED = 4
#: Up to this many bits a determinant is put together from residues, even in a narrow band.
_RESIDUE_BITS = 2**17
#: Denominators are cleared if their least common multiple, and its n-th power, have so few bits.
_DENOMINATOR_BITS, _POWER_BITS = 2048, 2**27
#: Up to this size, Sage's algebraic numbers may stay unevaluated.
_LAZY_ROWS = 50
#: A row is taken to add at most these bytes to a minor, and so few runs need no look ahead.
_ROW_BYTES, _FEW_RUNS = 2**8, 2
#: How much more an operation on fractions costs than one in their ring.
_FRACTION_COST = 30


class TooWideError(SizeLimitError, NotImplementedError):
    """A band that is past the work limit over its own ring, and would not be over some others."""


def sage_ring(band: Band[Scalar]) -> Ring | None:
    """Return the ring of the entries, or ``None`` if they are not Sage's, as lists are not."""
    return band.zero.parent() if isinstance(band.zero, Element) else None


def plan(band: Band[Scalar], cofactor: Cofactor = None) -> Walk[Scalar] | None:
    """Return the walk through subsets, unless the band is far too wide for one."""
    return band.walk(cofactor=cofactor) if band.lower + band.upper <= WIDEST_WALK else None


def berkowitz_cost(band: Band[Scalar]) -> int:
    """Return the operations of Berkowitz's algorithm on the rows as they are."""
    return band.n**3 * len(band.parts) // 4


def require_width(band: Band[Scalar], operations: int) -> None:
    """Refuse work that is too long for want of division."""
    try:
        require_work(operations * OPERATION_STEPS, "", "")
    except SizeLimitError:
        raise TooWideError(
            f"a band with {band.lower} diagonals below and {band.upper} above is past the work "
            f"limit over {sage_ring(band) or 'polynomials over this ring'} at this size: any ring "
            "takes four on either side, or blocks of size 4; a wider band needs a field, the "
            "integers modulo N, balls, or a domain and an outer diagonal with no zero"
        ) from None


def _by_berkowitz(band: Band[Scalar], cofactor: Cofactor) -> Scalar:
    rows = list(band.rows())
    if cofactor:
        rows[cofactor[1]] = {cofactor[0]: band.one}
    return band.recurrences.det(rows)


def _by_elimination(band: Band[Scalar], ring: Ring, cofactor: Cofactor) -> Way | None:
    """Return the way by relations, where the ring has one."""
    if is_modular(ring):
        doubling = modulo(band, int(ring.order()), cofactor)
        return doubling.steps // OPERATION_STEPS, lambda: ring(doubling.value())
    if not ring.is_exact() or (field := fraction_field(ring)) is None:
        return None
    doubling = Doubling(over(band, field), Pivoting(field), cofactor)
    cost = doubling.steps // OPERATION_STEPS
    if ring is ZZ:
        bits = hadamard_bits(Rows(band))
        if bits <= _RESIDUE_BITS or doubling.width > WATCHED_WIDTH:
            return cost * _FRACTION_COST // 4, partial(by_residues, band, bits, cofactor)
    cost *= 1 if is_finite(ring) else _FRACTION_COST
    return cost, lambda: retracted(ring, doubling.value())


def _by_cheapest(band: Band[Scalar], ring: Ring | None, cofactor: Cofactor) -> Scalar:
    """Return the value where no outer diagonal of units is of use."""
    walk, width = plan(band, cofactor), band.lower + band.upper
    short = _SHORT_WALK // 20 if is_modular(ring) else _SHORT_WALK
    if walk and (width <= NARROW or walk.cost < min(short, berkowitz_cost(band))):
        return walk.value()
    ways: list[Way] = [(berkowitz_cost(band), partial(_by_berkowitz, band, cofactor))]
    ways += [(walk.cost, walk.value)] if walk else []
    cost, way = min(ways, key=itemgetter(0))
    if ring is ZZ and band.n <= _FILLED * width:
        return _by_berkowitz(band, cofactor)
    if ring is not None and not is_symbolic(ring) and cost > short:
        if not (cofactor or is_modular(ring)):
            value = companion.determinant(band, units=not ring.is_exact())
            if value is not None:
                return value
        if (other := _by_elimination(band, ring, cofactor)) and other[0] < cost:
            return other[1]()
    promised = walk and width <= _PROMISED_WIDTH and walk.order <= _PROMISED_ORDER
    require_width(band, cost // _OVERESTIMATE if promised else cost)
    return way()


def _prefers_companion(band: Band[Scalar], ring: Ring | None) -> bool:
    width = band.lower + band.upper
    if ring is None or not ring.is_exact() or is_symbolic(ring) or not width:
        return False
    if is_modular(ring):
        return width <= _WIDEST_COMPANION or ring.order() >= WORD_MODULUS
    if is_finite(ring) or ring is ZZ:
        return True
    # Fractions are slow, and in many variables the companion's entries outgrow the determinant.
    univariate = isinstance(ring, PolynomialRing_generic) and has_fast_polynomials(ring.base_ring())
    return univariate or width > (2 * NARROW if is_field(ring) else NARROW)


def cleared(band: Band[Scalar]) -> tuple[Band[Scalar], Scalar] | None:
    """Return an integer multiple of a rational matrix and the factor, if that stays small."""
    scale = ZZ.one()
    for x in band.stored():
        if (scale := scale.lcm(x.denominator())).nbits() > _DENOMINATOR_BITS:
            return None
    if band.n * (scale.nbits() - 1) > _POWER_BITS:
        return None
    return band.map(lambda x: ZZ(scale * x), powering_for(ZZ)), scale


def _by_strands(found: list[tuple[Band[Scalar], list[int]]], cofactor: Cofactor) -> Scalar:
    g, factors = sum(len(rows) for _, rows in found), []
    for strand, rows in found:
        count = len(rows)
        if cofactor and cofactor[0] % g in rows:
            if (cofactor[0] - cofactor[1]) % g:
                return strand.zero
            factors.append(expansion(strand, (cofactor[0] // g, cofactor[1] // g)))
            count -= 1
        factors += [strand.powering.power(expansion(strand), count)] if count else []
    return balanced(factors, mul)


def _foresee(band: Band[Scalar], ring: Ring | None) -> None:
    """Refuse now if the runs between changed entries, each within the limit, pass it together."""
    if band.changes and ring is not None and band.n > current_limit() // _ROW_BYTES:
        runs = sum(length > _ROW_BYTES * band.k for _, length in band.runs(0, band.n))
        if runs > _FEW_RUNS and ring.is_exact():
            require(minor_bytes(band.unchanged(band.n)))


def _within_limits(band: Band[Scalar], ring: Ring | None, cofactor: Cofactor) -> Scalar:
    """Return the value in the simplest ring and the narrowest bands that give it."""
    if isinstance(ring, abc.AlgebraicField_common) and band.n > _LAZY_ROWS:
        numbers, embedding = in_number_field(band)
        return ring(embedding(expansion(numbers, cofactor)))
    if ring is QQ and (found := cleared(band)):
        power = powering_for(ZZ).power(found[1], band.n - bool(cofactor))
        return expansion(found[0], cofactor) / power
    if band.lower + band.upper > NARROW:
        parts = strands(band, band.recurrences.is_zero)
        if parts[0][0] is not band:
            return _by_strands(parts, cofactor)
    if ring is not None and not cofactor and is_wide_circulant(band):
        return Circulant(band).det()
    if not cofactor and _prefers_companion(band, ring):
        try:
            if (value := companion.determinant(band, units=True)) is not None:
                return value
        except SizeLimitError:  # Its solutions may grow although the determinant does not.
            if not (walk := plan(band)) or walk.cost > _SHORT_WALK * NARROW:
                raise
    return _by_cheapest(band, ring, cofactor)


def permanent(band: Band[Scalar]) -> Scalar:
    """Return the permanent, for which no ring has a way that is polynomial in the width."""
    found, factors = strands(band, band.recurrences.is_zero), []
    for strand, rows in found:
        width = strand.lower + strand.upper
        walk = strand.walk(signed=False) if width <= WIDEST_WALK else None
        cost = walk.cost if walk else 2**width
        require_work(cost * OPERATION_STEPS, "the permanent", "det() takes wider bands")
        factors.append(band.powering.power((walk or strand.walk(False)).value(), len(rows)))
    return balanced(factors, mul)


def expansion(band: Band[Scalar], cofactor: Cofactor = None) -> Scalar:
    """Return the determinant, or with a ``cofactor`` ``(i, j)`` that entry of the adjugate."""
    if not band.n:
        return band.one
    if not (cofactor or band.cyclic or (band.lower and band.upper)):
        diagonal = {t: {0: site[0]} for t, site in band.changes.items() if 0 in site}
        return band.replaced(parts=band.parts[:1], changes=diagonal, lower=0).walk().value()
    ring = sage_ring(band)
    try:
        _foresee(band, ring)
        return _within_limits(band, ring, cofactor)
    except SizeLimitError:  # The value may be zero although the minors are too large.
        may_vanish = (ring is ZZ or ring is QQ) and len(band.parts) <= _WIDEST_COMPANION
        if may_vanish and band.lower + band.upper <= 2 * NARROW:  # Then residues are quickest.
            may_vanish = not any(residues(band, DET))
        if may_vanish and nullity(band) > bool(cofactor):
            return band.zero
        raise


#: Below this width NumPy's calls cost more than its arithmetic, so long moduli are quicker.
_WORD_WIDTH = 40


def modulo(band: Band[Scalar], modulus: int, cofactor: Cofactor) -> Doubling:
    """Return the elimination of a band of integers or residues, modulo a number."""
    residues = band.map(lambda x: int(x) % modulus, band.powering)
    return Doubling(residues, ModularPivoting(modulus), cofactor)


def hadamard_bits(rows: Rows[Scalar]) -> int:
    """Return a bound on the bits of any minor, and one for its sign."""
    legs = rows.legs(0, rows.n)
    squares = sum(m * int(ZZ.sum(map(mul, row, row)).nbits()) for part, m in legs for row in part)
    return squares // 2 + 2


def by_residues(band: Band[Scalar], bits: int, cofactor: Cofactor) -> Scalar:
    """Return an integer of at most some bits, by the Chinese remainder theorem."""
    probe = modulo(band, LAZY_MODULUS - 1, cofactor)
    require_work(probe.steps * bits // 24, "this many digits", "a finite ring has few")
    exponent = 24 if probe.width < _WORD_WIDTH else 1
    value, known, base = 0, 1, LAZY_MODULUS + 1
    while known.bit_length() <= bits:
        base -= 2
        if is_prime(base):
            modulus = base**exponent
            residue = modulo(band, modulus, cofactor).value()
            value += known * ((residue - value) * pow(known, -1, modulus) % modulus)
            known *= modulus
    return ZZ(value - known if 2 * value > known else value)
