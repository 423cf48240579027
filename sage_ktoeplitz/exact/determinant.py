"""
The determinant in an exact ring: its value, whether it is a unit, and what kills it.

The last two are often asked of a determinant too large to form. A homomorphism takes units to
units, so images modulo primes can show that it is none: a unit of an order has norm 1 or -1, and a
unit among the polynomials over a domain has the same value at every point.

Bands
-----

Three diagonals have one way, :meth:`.Chain.det`. A wider band is first split into its strands, and
moved to the simplest ring that gives the value. Its determinant, or an entry of its adjugate, then
takes the cheapest of these. A permanent has only the first.

way             needs                                    operations at width ``w``
subsets         nothing                                  ``16^w log n`` at worst
companion       an outer diagonal of units, or a domain  ``w^4 + w^2 log n``
relations       a field, or the integers modulo ``N``    ``w^3 log n``
elimination     the same but finite, and no corners      ``w^2 n``
resultant       a circulant over a domain                one gcd of degree ``n``
Berkowitz       nothing                                  ``w n^3``

Over the integers, relations run on fractions. In a band that is very wide or repeats little they
run modulo many primes instead, as far as Hadamard's bound asks.

The companion
-------------

Where the last diagonal has no zero, a matrix of the band's width is enough. Each equation of ``B x
= 0`` then gives one more unknown from the window before it, by a companion matrix. Let ``C`` be the
product of these steps. In an open matrix the window starts with ``lower`` zeros and ``q = upper``
free unknowns, and must end in ``q`` zeros; let ``M`` be that block of ``C``. In a cyclic one it
must come back, and ``M = 1 - C``. Eliminating the other unknowns in this order is a Schur
complement against a triangular matrix, so with ``s`` the product of the last diagonal

    det B = (-1)^(q (n - 1)) s det M  if cyclic,   and   (-1)^(q n) s det M  if open.

For entry ``[i, j]`` of the adjugate solve ``B x = e_j`` alike. With ``c`` the free unknowns, the
condition at the end is ``M c + r = 0``, and ``x_i = X c + y``. The entry is ``x_i det B``, in which
``x_i det M = (y - X M^-1 r) det M`` is the determinant of ``M`` bordered by ``r``, ``X`` and ``y``.
That identity is polynomial, so it holds for a singular matrix too.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import accumulate, pairwise, zip_longest
from operator import itemgetter, le, mul
from typing import NamedTuple

from gmpy2 import is_prime
from sage.matrix.matrix_space import MatrixSpace
from sage.rings import abc
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import Element

from .. import tuning
from ..compat import PolynomialRing_generic
from ..evaluation.estimates import is_tiny, long_runs, minor_bytes
from ..evaluation.expansions import expanded, is_visibly_unit
from ..evaluation.layouts import SageLayout, cleared, in_number_field, over, ring_of
from ..evaluation.values import DET, det_value, exact_value, is_long, residues, too_vague, vanishes
from ..formulas.band import Band, Row, Rows, Walk
from ..formulas.null_vectors import Principal
from ..formulas.powering import Powering
from ..layout.products import balanced
from ..layout.reshaping import Strands, spacing
from ..limits import OPERATION_STEPS, SizeLimitError, at_most, current_limit, require, require_work
from ..rings import reductions
from ..rings.principal import annihilator, principal
from ..rings.structure import (
    POLYNOMIAL_RINGS,
    Ring,
    Scalar,
    fraction_field,
    has_fast_polynomials,
    is_domain,
    is_field,
    is_finite,
    is_modular,
    is_modular_or_finite_field,
    is_symbolic,
    is_vague,
    is_zero,
    known_order,
    per_ring,
    tracks_precision,
)
from ..rings.units import known_inverse, retracted, unit_inverse
from ..rings.words import collector_paused
from .blocks import narrow_strands
from .circulants import Circulant, is_wide_circulant
from .rank import band_nullity
from .relations import (
    LAZY_MODULUS,
    WATCHED_WIDTH,
    WORD_MODULUS,
    Cofactor,
    Doubling,
    ModularPivoting,
    Pivoting,
)


def det(layout: SageLayout) -> Scalar:
    """Return the determinant."""
    if is_tiny(layout) or is_modular_or_finite_field(layout.zero.parent()):
        return layout.det()
    return exact_value(layout, DET, "the determinant")


@per_ring
def has_sharp_zeros(ring: Ring) -> bool:
    """Return whether this is a domain in which :func:`vanishes` is the test for a zero divisor."""
    return not is_modular(ring) and is_domain(ring) and not tracks_precision(ring.zero())


def det_killers(chain: SageLayout, whole: bool = False) -> list[Scalar]:
    """
    Return nonzero elements that kill the determinant: none exactly when the kernel is zero.

    For p-adic numbers and series this holds to the known precision.
    """
    ring = ring_of(chain)
    if has_sharp_zeros(ring):
        return [ring.one()] if vanishes(chain) else []
    return annihilator(det_value(chain), whole)


def _is_unit_of_order(chain: SageLayout) -> bool | None:
    """Tell a unit by its norm modulo primes, and by the determinant's expansion."""
    field = ring_of(chain).number_field()
    for index in range(reductions.COUNT):
        reduction, norm = reductions.norm_modulo(field, reductions.prime_field(index))
        image = chain.map(reduction, Powering(reduction(chain.zero), reduction(chain.one)))
        if norm(image.det()) ** 2 != 1:
            return False
    with suppress(SizeLimitError, NotImplementedError):
        symbolic, powering = expanded(chain, field)
        return is_visibly_unit(symbolic.det(), powering) or None
    return None


def _is_unit_of_long(chain: SageLayout) -> bool | None:
    """Return whether the determinant is a unit, if that shows without forming it."""
    ring = ring_of(chain)
    if isinstance(ring, abc.Order):
        return _is_unit_of_order(chain)
    if ring is ZZ:
        return False if any(x * x != 1 for x in residues(chain, DET)) else None
    if isinstance(ring, POLYNOMIAL_RINGS[:2]):  # Without Laurent polynomials, a unit is a constant.
        pairs = zip(residues(chain, DET), residues(chain, DET, 1), strict=False)
        return False if any(x.parent() is y.parent() and x != y for x, y in pairs) else None
    return None


def is_invertible(chain: SageLayout) -> bool:
    """Return whether the determinant is a unit of the chain's ring."""
    ring = ring_of(chain)
    if has_sharp_zeros(ring) and is_field(ring):
        return not vanishes(chain)
    if is_long(chain) and (answer := _is_unit_of_long(chain)) is not None:
        return answer
    if is_vague(value := det_value(chain)) and (is_field(ring) or known_order(value) <= 0):
        raise too_vague(value)
    return unit_inverse(value) is not None


#: For each place of a window, its values in some solutions.
_Frame = list[list[Scalar]]


class _Step(NamedTuple):
    """The next unknown as a combination of some places. The others are multiplied by ``scale``."""

    places: list[int]
    weights: list[Scalar]
    scale: Scalar | None


def _step(band: Band[Scalar], row: Row[Scalar], inverse: Scalar | None) -> _Step:
    """Solve a row for its last unknown: times that entry, if it has no ``inverse``."""
    blank, zero = band.recurrences.is_zero, band.zero
    places = [d for d, x in enumerate(row[:-1]) if not (x is zero or blank(x))] or [0]
    factor = zero - (band.one if inverse is None else inverse)
    return _Step(places, [factor * row[d] for d in places], row[-1] if inverse is None else None)


def _run(band: Band[Scalar], frame: _Frame, steps: Sequence[_Step]) -> _Frame:
    zero = band.zero
    for places, weights, scale in steps:
        columns = zip(*map(frame.__getitem__, places), strict=True)
        new = [sum(map(mul, weights, column), zero) for column in columns]
        frame = frame[1:] if scale is None else [[scale * x for x in line] for line in frame[1:]]
        frame.append(new)
    return frame


def _identity(band: Band[Scalar], start: int) -> _Frame:
    w = band.lower + band.upper
    return [[band.one if i == j else band.zero for j in range(start, w)] for i in range(w)]


def _charpoly(band: Band[Scalar], steps: Sequence[_Step]) -> list[Scalar]:
    """Return the characteristic polynomial of some steps. That of a single one is its own row."""
    (places, weights, scale), *others = steps
    ring, w = band.recurrences, band.lower + band.upper
    if not others and scale is None:
        row = dict(zip(places, weights, strict=True))
        return [*(band.zero - row.get(d, band.zero) for d in range(w)), band.one]
    period = _run(band, _identity(band, 0), steps)
    return ring.charpoly([{j: x for j, x in enumerate(r) if not ring.is_zero(x)} for r in period])


def _power(band: Band[Scalar], frame: _Frame, steps: Sequence[_Step], m: int) -> _Frame:
    """Return a frame after ``m`` passes through some steps."""
    ring, w = band.recurrences, len(frame)
    if m <= w + 2:
        return _run(band, frame, [*steps] * m)
    if band.zero.parent() is ZZ and m <= tuning.COMPANION_SQUARING_EXPONENT:
        period = MatrixSpace(ZZ, w)(_run(band, _identity(band, 0), steps))
        count = len(frame[0])
        entries = (period**m * MatrixSpace(ZZ, w, count)(frame)).list()
        return [entries[i : i + count] for i in range(0, len(entries), count)]
    residue, orbit = ring.residue(_charpoly(band, steps), m) or [band.zero], [frame]
    while len(orbit) < len(residue):
        orbit.append(_run(band, orbit[-1], steps))
    lines = (zip(*line, strict=True) for line in zip(*orbit, strict=True))
    return [[ring.dot(residue, values) for values in line] for line in lines]


class _Stage(NamedTuple):
    """The steps of some rows that repeat, from a first row on, and their last entries' product."""

    first: int
    steps: list[_Step]
    repeats: int
    product: Scalar


def _stages(band: Band[Scalar], cuts: set[int], units: bool) -> list[_Stage] | None:
    """Return the steps of all rows, unless a last entry is of no use. Each cut starts a stage."""
    rows, stages = Rows(band, overhang=band.one), []
    for first, stop in pairwise(sorted({0, band.n, *cuts})):
        for period, repeats in rows.stretches(first, stop):
            steps = []
            for row in period:
                if (inverse := known_inverse(row[-1])) is None and (units or is_zero(row[-1])):
                    return None
                steps.append(_step(band, row, inverse))
            stages.append(_Stage(first, steps, repeats, balanced([x[-1] for x in period], mul)))
            first += len(period) * repeats
    return stages


def _by_last_diagonal(band: Band[Scalar], units: bool, cofactor: Cofactor) -> Scalar | None:
    """Return :func:`by_companion` by the highest diagonal. ``scale`` collects the excess."""
    i, j = cofactor or (None, None)
    cuts = {*cofactor, cofactor[1] + 1} if cofactor else set()
    if (stages := _stages(band, cuts, units)) is None:
        return None
    w, start, power = band.lower + band.upper, 0 if band.cyclic else band.lower, band.powering.power
    work = sum(w * w * (len(steps) + m.bit_length() + w * (m > w + 2)) for _, steps, m, _ in stages)
    require_work(work * OPERATION_STEPS, "a band this wide", "entries and products stay small")
    frame = [line + [band.zero] * bool(cofactor) for line in _identity(band, start)]
    scale, product, border, excess = band.one, band.one, [], band.one
    for first, steps, m, once in stages:
        if first == i:
            border, excess = [frame[band.lower]], scale
        frame = _power(band, frame, steps, m)
        if first == j:  # The right-hand side enters the last column.
            frame[-1][-1] += scale * known_inverse(once) if steps[0].scale is None else scale
        if not band.recurrences.is_zero(once - band.one):
            product = product * power(once, m)
        if scales := [step.scale for step in steps if step.scale is not None]:
            scale = scale * power(balanced(scales, mul), m)
    minor = frame[start:]
    if band.cyclic:
        minor = [[scale - x if r == c else -x for c, x in enumerate(minor[r])] for r in range(w)]
    value = band.recurrences.det([dict(enumerate(line)) for line in minor + border]) * product
    if not units:
        value = retracted(value.parent(), value / (power(scale, len(minor)) * excess))
    return band.zero - value if band.upper * (band.n - band.cyclic) % 2 else value


def by_companion(band: Band[Scalar], units: bool, cofactor: Cofactor = None) -> Scalar | None:
    """
    Return the determinant or a cofactor if an outer diagonal is all ``units``, and else ``None``.

    Without ``units`` it is enough that the ring is a domain and the diagonal has no zero. The steps
    are then multiplied through, and the excess is divided out at the end.
    """
    if not units and fraction_field(band.zero.parent()) is None:
        return None
    for transpose in (False, True) if band.upper <= band.lower else (True, False):
        side = band.transposed() if transpose else band
        place = (cofactor[1], cofactor[0]) if cofactor and transpose else cofactor
        if side.upper and (value := _by_last_diagonal(side, units, place)) is not None:
            return value
    return None


#: About how many operations a way takes, and the way.
Way = tuple[int, Callable[[], Scalar]]

#: The width of blocks of size 4 and the order of their walk, which every ring takes.
_PROMISED = 14, 70
#: Past this width even planning a walk through subsets is slow.
WIDEST_WALK = 256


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
    return band.n**3 * (band.lower + band.upper + 1) // 4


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


def by_berkowitz(band: Band[Scalar], cofactor: Cofactor) -> Scalar:
    """Return the value from all rows. For entry ``[i, j]``, row ``j`` reads unknown ``i`` alone."""
    rows = list(band.rows())
    if cofactor:
        rows[cofactor[1]] = {cofactor[0]: band.one}
    return band.recurrences.det(rows)


def _repeats_little(band: Band[Scalar]) -> bool:
    """Return whether powers would save less than half of the rows, or only a few."""
    return band.n <= max(2 * band.distinct, tuning.LONG_INDEX)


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
        # Each modulus goes through every distinct row again, where fractions double a period once.
        short = bits <= tuning.RESIDUE_BITS and _repeats_little(band)
        if short or doubling.width > WATCHED_WIDTH:
            return cost * tuning.FRACTION_COST // 4, partial(by_residues, band, bits, cofactor)
    cost *= 1 if is_finite(ring) else tuning.FRACTION_COST
    return cost, lambda: retracted(ring, doubling.value())


def _by_cheapest(band: Band[Scalar], ring: Ring | None, cofactor: Cofactor) -> Scalar:
    """Return the value where no outer diagonal of units is of use."""
    walk, width = plan(band, cofactor), band.lower + band.upper
    short = tuning.SHORT_WALK // 20 if is_modular(ring) else tuning.SHORT_WALK
    if walk and (width <= tuning.NARROW_WIDTH or walk.cost < min(short, berkowitz_cost(band))):
        return walk.value()
    ways: list[Way] = [(berkowitz_cost(band), partial(by_berkowitz, band, cofactor))]
    ways += [(walk.cost, walk.value)] if walk else []
    cost, way = min(ways, key=itemgetter(0))
    if ring is ZZ and band.n <= 4 * width:  # FLINT takes whole a matrix that the band fills.
        return by_berkowitz(band, cofactor)
    if ring is not None and not is_symbolic(ring) and cost > short:
        if not is_modular(ring):
            value = by_companion(band, not ring.is_exact(), cofactor)
            if value is not None:
                return value
        if (other := _by_elimination(band, ring, cofactor)) and other[0] < cost:
            return other[1]()
    # The estimate gives each origin of a cyclic walk the most states that any has.
    promised = walk and all(map(le, (width, walk.order), _PROMISED))
    require_width(band, cost // 16 if promised else cost)
    return way()


def _prefers_companion(band: Band[Scalar], ring: Ring | None) -> bool:
    width = band.lower + band.upper
    if ring is None or not ring.is_exact() or is_symbolic(ring) or not width:
        return False
    if is_modular(ring):
        return width <= tuning.COMPANION_WIDTH or ring.order() >= WORD_MODULUS
    if is_finite(ring) or ring is ZZ:
        return True
    # Fractions are slow, and in many variables the companion's entries outgrow the determinant.
    univariate = isinstance(ring, PolynomialRing_generic) and has_fast_polynomials(ring.base_ring())
    # If cyclic, the companion's minor is as large as the window, and most of its terms cancel.
    if univariate and band.cyclic:
        return width >= 2 * tuning.NARROW_WIDTH
    return univariate or width > tuning.NARROW_WIDTH * (2 if is_field(ring) else 1)


def complements(parts: Strands[SageLayout]) -> list[Scalar]:
    """Return for each distinct strand the product of the determinants of all other strands."""
    one, power = parts[0][0].one, parts[0][0].powering.power
    dets = [strand.det() for strand, _ in parts]
    rest = [power(det, len(rows) - 1) for det, (_, rows) in zip(dets, parts, strict=True)]
    whole = list(map(mul, dets, rest))
    before, after = ([one, *accumulate(side[:-1], mul)] for side in (whole, whole[::-1]))
    return [x * y * z for x, y, z in zip(before, rest, reversed(after), strict=True)]


def _by_strands(parts: Strands[SageLayout], cofactor: Cofactor) -> Scalar:
    g, factors = spacing(parts), []
    for strand, rows in parts:
        count = len(rows)
        if cofactor and cofactor[0] % g in rows:
            if (cofactor[0] - cofactor[1]) % g:
                return strand.zero
            factors.append(strand.adjugate_entry(cofactor[0] // g, cofactor[1] // g))
            count -= 1
        factors += [strand.powering.power(strand.det(), count)] if count else []
    return balanced(factors, mul)


def _by_pivots(band: Band[Scalar], ring: Principal[Scalar]) -> Scalar:
    """
    Return the determinant of an open band by Gaussian elimination, in a finite field or modulo N.

    Place ``d`` of a row is place ``d - s`` of the ``s``-th row below it. A pivot that is no unit is
    combined with each row below by a matrix of determinant 1. Those come in the order of their
    reach, so none of them grows longer.
    """
    zero, one, p = band.zero, band.one, band.lower
    rows, det = list(map(list, Rows(band).read(0, band.n))), one
    tail = range(p + 1, p + band.upper + 1)
    for i, row in enumerate(rows):
        try:
            inverse = ~row[p]
        except ZeroDivisionError:
            for s, other in enumerate(rows[i + 1 : i + p + 1], 1):
                if y := other[p - s]:
                    a, b, c, e = ring.combine(row[p], y) if row[p] else (zero, one, -one, zero)
                    pairs = list(zip_longest(row[p:], other[p - s :], fillvalue=zero))
                    other[p - s :] = [c * x + e * y for x, y in pairs]
                    row[p:] = [a * x + b * y for x, y in pairs]
        else:
            for s, other in enumerate(rows[i + 1 : i + p + 1], 1):
                factor = other[p - s] * inverse
                for d in tail:
                    other[d - s] -= factor * row[d]
        det *= row[p]
    return det


def _foresee(band: Band[Scalar], ring: Ring | None) -> None:
    """Refuse now if several long runs, each within the limit, pass it together."""
    if band.n < current_limit() >> 8 or ring is None or not ring.is_exact() or is_finite(ring):
        return  # A row seldom adds 2^8 bytes to a minor.
    if sum(length >> 8 > band.period_at(first) for first, length in band.runs(0, band.n)) > 2:
        require(sum(map(minor_bytes, long_runs(band))))


def _is_for_pivots(band: Band[Scalar], ring: Ring | None) -> bool:
    """Return whether there is too little to power, and too narrow a band for arrays."""
    if band.cyclic or not is_modular_or_finite_field(ring):
        return False
    return _repeats_little(band) and band.lower + band.upper <= WATCHED_WIDTH


def _within_limits(band: Band[Scalar], ring: Ring | None, cofactor: Cofactor) -> Scalar:
    """Return the value in the simplest ring that gives it."""
    if isinstance(ring, abc.AlgebraicField_common) and band.n > tuning.LAZY_ALGEBRAIC_ROWS:
        numbers, embedding = in_number_field(band)
        return ring(embedding(expansion(numbers, cofactor)))
    if ring is not None and (found := cleared(band)):
        integral, common, join = found
        bottom = None
        with suppress(SizeLimitError), at_most(current_limit() >> 6):  # Most of it may cancel.
            bottom = integral.powering.power(common, band.n - bool(cofactor))
        if bottom is not None:
            return join(expansion(integral, cofactor), bottom)
    if not cofactor and _is_for_pivots(band, ring) and (operations := principal(ring)):
        with collector_paused(ring):
            return _by_pivots(band, operations)
    if not cofactor and ring is not None and is_wide_circulant(band):
        return Circulant(band).det()
    # In a narrow band the walk finds a cofactor with fewer products of long elements.
    if _prefers_companion(band, ring) and (
        not cofactor or is_finite(ring) or band.lower + band.upper > tuning.NARROW_WIDTH
    ):
        try:
            if (value := by_companion(band, True, cofactor)) is not None:
                return value
        except SizeLimitError:  # Its solutions may grow although the determinant does not.
            if not (walk := plan(band)) or walk.cost > tuning.SHORT_WALK * tuning.NARROW_WIDTH:
                raise
    return _by_cheapest(band, ring, cofactor)


def permanent(band: Band[Scalar]) -> Scalar:
    """Return the permanent, for which no ring has a way that is polynomial in the width."""
    if spacing(parts := narrow_strands(band, band.recurrences.is_zero)) > 1:
        return balanced([band.powering.power(x.permanent(), len(rows)) for x, rows in parts], mul)
    width = band.lower + band.upper
    walk = band.walk(signed=False) if width <= WIDEST_WALK else None
    cost = walk.cost if walk else 2**width
    require_work(cost * OPERATION_STEPS, "the permanent", "det() takes wider bands")
    return (walk or band.walk(signed=False)).value()


def expansion(band: Band[Scalar], cofactor: Cofactor = None) -> Scalar:
    """Return the determinant, or with a ``cofactor`` ``(i, j)`` that entry of the adjugate."""
    if not band.n:
        return band.one
    if not (cofactor or band.cyclic or (band.lower and band.upper)):
        return band.fold(
            lambda *run: balanced(band.pattern(0, *run), mul), mul, band.powering.power
        )
    ring, width = sage_ring(band), band.lower + band.upper
    try:
        if spacing(parts := narrow_strands(band, band.recurrences.is_zero)) > 1:
            return _by_strands(parts, cofactor)
        _foresee(band, ring)
        return _within_limits(band, ring, cofactor)
    except SizeLimitError:  # The value may be zero although the minors are too large.
        may_vanish = (ring is ZZ or ring is QQ) and width < tuning.COMPANION_WIDTH
        if may_vanish and width <= 2 * tuning.NARROW_WIDTH:  # Then residues are quickest.
            may_vanish = not any(residues(band, DET))
        if may_vanish and band_nullity(band) > bool(cofactor):
            return band.zero
        raise


def modulo(band: Band[Scalar], modulus: int, cofactor: Cofactor) -> Doubling:
    """Return the elimination of a band of integers or residues, modulo a number."""
    residues = band.map(lambda x: int(x) % modulus, band.powering)
    return Doubling(residues, ModularPivoting(modulus), cofactor)


def hadamard_bits(rows: Rows[Scalar]) -> int:
    """Return a bound on the bits of any minor, and one for its sign."""
    parts = rows.stretches(0, rows.n)
    squares = sum(m * int(ZZ.sum(map(mul, row, row)).nbits()) for part, m in parts for row in part)
    return squares // 2 + 2


def by_residues(band: Band[Scalar], bits: int, cofactor: Cofactor) -> Scalar:
    """Return an integer of at most some bits, by the Chinese remainder theorem."""
    probe = modulo(band, LAZY_MODULUS - 1, cofactor)
    require_work(probe.steps * bits // 24, "this many digits", "a finite ring has few")
    # In a narrow band NumPy's calls cost more than its arithmetic, so long moduli are quicker.
    exponent = 24 if 2 * probe.width < tuning.COMPANION_WIDTH else 1
    value, known, base = 0, 1, LAZY_MODULUS + 1
    while known.bit_length() <= bits:
        base -= 2
        if is_prime(base):
            modulus = base**exponent
            residue = modulo(band, modulus, cofactor).value()
            value += known * ((residue - value) * pow(known, -1, modulus) % modulus)
            known *= modulus
    return ZZ(value - known if 2 * value > known else value)
