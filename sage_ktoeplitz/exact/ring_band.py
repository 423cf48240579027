"""
A band over one of Sage's rings, where each formula is computed in the way that suits the ring.

First come the rings' ways to power a small matrix, all of which return what the generic one does.
Then the characteristic polynomial of a band too wide for a determinant over polynomials.

Last come the lists of :class:`RingBand`. A matrix of several strands has them from its strands. The
adjugate of an invertible matrix is the determinant times the inverse, from triangular factors. That
of a singular one over a domain is zero, or the product of its two kernel vectors. In any ring it
comes from sweeps through subsets, or from the theorem of Cayley and Hamilton.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, combinations, islice
from operator import add, floordiv, methodcaller, mul
from typing import Any

from sage.matrix.matrix2 import Matrix
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element

from .. import tuning
from ..compat import PolynomialRing_generic
from ..evaluation.layouts import SageLayout, cleared, over, ring_of
from ..evaluation.powering.bounded import SquaringPowering, WordModulusPowering
from ..evaluation.walks import Walker, dense_matrix
from ..formulas.band import Band
from ..formulas.powering import Powering
from ..formulas.recurrences import ListPolynomial, Recurrences
from ..layout.entrywise import times_vector
from ..layout.reshaping import Strands, interleaved, spacing
from ..limits import current_limit, require
from ..rings.growth import nbytes
from ..rings.structure import (
    POLYNOMIAL_RINGS,
    Entries,
    Ring,
    Scalar,
    bases,
    fraction_field,
    has_fast_polynomials,
    is_field,
    is_finite,
    is_modular,
    is_surely_zero,
    is_symbolic,
)
from ..rings.units import known_inverse, retracted, ring_of_fractions
from ..rings.words import fits_words
from . import determinant
from .blocks import narrow_strands
from .determinant import berkowitz_cost, complements, plan, require_width, sage_ring
from .null_space import kernel_generators
from .rank import band_nullity
from .solve import eliminate
from .triangular import Factors, factored

SparseRows = Sequence[Mapping[int, Scalar]]


def _integer_matrix(rows: SparseRows) -> Scalar:
    """Return sparse rows of integers, or of residues, as a dense matrix over the integers."""
    entries = {(i, j): ZZ(x) for i, row in enumerate(rows) for j, x in row.items()}
    return MatrixSpace(ZZ, len(rows))(entries)


class RingRecurrences(Recurrences[Scalar]):
    """Skip the ring's zeros, expand symbols, and truncate series."""

    def __init__(self, powering: Powering[Scalar]) -> None:
        super().__init__(powering)
        scalar = self.zero.zero if isinstance(self.zero, ListPolynomial) else self.zero
        self.ring = scalar.parent()
        if is_symbolic(self.ring):
            self.tidy = methodcaller("expand") if scalar is self.zero else None
        else:
            self.squares = not self.ring.is_exact()

    def is_zero(self, x: Scalar) -> bool:
        if isinstance(x, ListPolynomial):
            return all(map(self.is_zero, x.coefficients))
        if hasattr(x, "is_trivial_zero"):  # A symbol or lazy series, whose full test is slow.
            return bool(x.is_trivial_zero())
        return is_surely_zero(x)

    def truncated(self, x: Scalar, m: int) -> Scalar:
        powering = self.powering
        return powering.truncated(x, m) if isinstance(powering, SquaringPowering) else x


class CompiledRecurrences(RingRecurrences):
    """The integers and their residues modulo a word, whose matrices and polynomials FLINT has."""

    def is_zero(self, x: Scalar) -> bool:
        return not x

    def charpoly(self, rows: SparseRows) -> list[Scalar]:
        if len(rows) <= 2 * tuning.NARROW_WIDTH + 1:  # FLINT would not repay the conversion.
            return super().charpoly(rows)
        return list(map(self.ring, _integer_matrix(rows).charpoly(algorithm="flint")))

    def residue(self, chi: Sequence[Scalar], m: int, ahead: int = 0) -> list[Scalar]:
        powering, found = self.powering, None
        if isinstance(powering, WordModulusPowering) and 2 < len(chi) <= m:
            found = powering.residue(list(chi), m)
        return super().residue(chi, m, ahead) if found is None else list(found.list())


class QuotientRecurrences(RingRecurrences):
    """Polynomials modulo one. Sage multiplies their lifts several times sooner."""

    def residue(self, chi: Sequence[Scalar], m: int, ahead: int = 0) -> list[Scalar]:
        lifts = Recurrences(Powering(self.zero.lift(), self.one.lift()))
        modulus = self.ring.modulus()
        lifts.tidy = lambda f: f % modulus
        return list(map(self.ring, lifts.power_of_x([c.lift() for c in chi], m, None)))


class UnivariateRecurrences(RingRecurrences):
    """Numbers, and polynomials in one variable over them, whose growth has a simple bound."""

    def residue(self, chi: Sequence[Scalar], m: int, ahead: int = 0) -> list[Scalar]:
        """Measuring a polynomial costs more than squaring it, so spare that where it is safe."""
        # Degree and digits each grow at most like m times the size, which has 16 bytes a term.
        small = ((m << ahead) * nbytes(chi)) ** 2 < 16 * current_limit()
        return self.power_of_x(chi, m, None) if small else super().residue(chi, m, ahead)

    def term(self, chi: Sequence[Scalar], first: Sequence[Scalar], m: int) -> Scalar:
        """Among numbers, drop the roots that a sequence does not show: they may be too large."""
        if (self.ring is ZZ or self.ring is QQ) and m > tuning.EXACT_NUMBER_ROWS:
            polynomials = PolynomialRing(self.ring, "x")
            bottom = polynomials(list(chi))
            top = bottom * polynomials(list(first)[::-1]) >> len(first)
            chi = (bottom // bottom.gcd(top)).list()
        return super().term(chi, first[: len(chi) - 1], m)


class IntegerRecurrences(UnivariateRecurrences, CompiledRecurrences):
    """The integers, whose determinants FLINT has too."""

    def square(self, r: Sequence[Scalar]) -> list[Scalar]:
        """GMP squares in two thirds of a product's time, and ``2xy = (x + y)^2 - x^2 - y^2``."""
        result = [self.zero] * (2 * len(r) - 1)
        result[::2] = squares = list(map(mul, r, r))
        for i, j in combinations(range(len(r)), 2):
            both = r[i] + r[j]
            result[i + j] += both * both - squares[i] - squares[j]
        return result

    def det(self, rows: SparseRows) -> Scalar:
        return _integer_matrix(rows).det(algorithm="flint") if len(rows) > 2 else super().det(rows)


def recurrences_for(powering: Powering[Scalar]) -> Recurrences[Scalar]:
    """Return the way of the ring that a powering belongs to."""
    if not isinstance(zero := powering.zero, Element):
        listed = isinstance(zero, ListPolynomial) and isinstance(zero.zero, Element)
        return RingRecurrences(powering) if listed else Recurrences(powering)
    ring = zero.parent()
    if ring is ZZ:
        return IntegerRecurrences(powering)
    if is_modular(ring) and ring.order() < 2**63:
        return CompiledRecurrences(powering)
    univariate = isinstance(ring, PolynomialRing_generic) and has_fast_polynomials(ring.base_ring())
    if univariate or ring is QQ:
        return UnivariateRecurrences(powering)
    if isinstance(ring, PolynomialQuotientRing_generic) and fits_words(ring.base_ring()):
        return QuotientRecurrences(powering)
    return RingRecurrences(powering)


#: So many operations of compiled code on words take as long as one on Sage's elements.
_COMPILED = 200


def written_out(band: Any) -> list[Scalar] | None:
    """Return the coefficients from all ``n`` rows, unless a determinant of ``x - B`` is quicker."""
    n, ring, width = band.n, ring_of(band), band.lower + band.upper
    if width <= tuning.NARROW_WIDTH or not (band.cyclic or (band.lower and band.upper)):
        return None
    if spacing(narrow_strands(band)) > 1:
        return None
    costs = [walk.cost] if (walk := plan(band)) else []
    for d in (band.upper, -band.lower):
        if d and all(known_inverse(x) is not None for x in band.values(d)):
            costs.append(width**4 // 4 + width**2 * band.distinct)
    hessenberg = is_finite(ring) and is_field(ring)
    if hessenberg:
        compiled = is_modular(ring) and ring.order() < 2**23  # Where Sage has compiled matrices.
        cost = n**3 // (_COMPILED // 10 if compiled else 1)
    else:
        cost = n**4 // _COMPILED if ring is ZZ or is_modular(ring) else berkowitz_cost(band)
    # An operation on polynomials costs about as much as n / 4 on their coefficients.
    if costs and min(costs) * n // 4 <= cost:
        require_width(band, min(costs))
        return None
    require_width(band, cost)
    require(8 * n * n, "the rows of so wide a band", "det() of x - B at a number x stays small")
    if hessenberg:
        return list(Matrix.charpoly(dense_matrix(band), algorithm="hessenberg"))
    return band.recurrences.charpoly(list(band.rows()))


_CHEAPER = "adjugate_entry() and inverse_entry() give one entry"


def _has_several_variables(ring: Ring) -> bool:
    """Return whether the ring's fractions are of the kind that swells far more than its minors."""
    layers = bases(ring.ring() if isinstance(ring, FractionField_generic) else ring)
    return bool(sum(x.ngens() for x in layers if isinstance(x, POLYNOMIAL_RINGS)) > 1)


def by_cayley_hamilton(
    band: Band[Scalar], chi: Entries, vectors: Iterable[Entries]
) -> list[list[Scalar]]:
    """Return the adjugate times some vectors. It is ``(chi(B) - chi(0)) / B``, up to sign."""
    weights = list(chi[1:] if band.n % 2 else map(band.powering.negate, chi[1:]))
    if sage_ring(band) is not None:
        return Walker(band, band.n).polynomial(weights, vectors)
    results = []
    for vector in vectors:
        total = [band.zero] * band.n
        for c in reversed(weights):
            total = [x + c * y for x, y in zip(times_vector(band, total), vector, strict=True)]
        results.append(total)
    return results


class RingBand(Band[Scalar]):
    """The same values as :class:`Band`, sooner, and at the widths that the ring allows."""

    @cached_property
    def recurrences(self) -> Recurrences[Scalar]:
        return recurrences_for(self.powering)

    def det(self) -> Scalar:
        if "det" not in self.cache:
            self.cache["det"] = determinant.expansion(self)
        return self.cache["det"]

    def adjugate_entry(self, i: int, j: int) -> Scalar:
        return determinant.expansion(self, (i, j))

    def permanent(self) -> Scalar:
        return determinant.permanent(self)

    @cached_property
    def _sweep_cost(self) -> int | None:
        """The operations of one walk through every row, unless the band is far too wide."""
        walk = plan(self)
        return walk.stepwise_cost if walk else None

    def _is_wide(self) -> bool:
        return self._sweep_cost is None or self._sweep_cost > tuning.SWEEP_ROW_OPERATIONS * self.n

    def _can_sweep(self, other_cost: int) -> bool:
        """Return whether subsets beat another way. Refuse if neither will finish."""
        # A list takes two walks in each direction, and two pairings.
        cost = min(6 * self._sweep_cost if self._sweep_cost else other_cost, other_cost)
        require_width(self, cost)
        return cost < other_cost

    @cached_property
    def _strands(self) -> Strands[SageLayout]:
        """The strands, or nothing if there is only one."""
        parts = narrow_strands(self, self.recurrences.is_zero)
        return parts if spacing(parts) > 1 else []

    @cached_property
    def _eliminates(self) -> bool:
        """Whether elimination, where it works, beats the sweeps."""
        ring = sage_ring(self)
        if ring is None or not ring.is_exact() or is_symbolic(ring):
            return False
        return is_finite(ring) or (self._is_wide() and not _has_several_variables(ring))

    @cached_property
    def _factored(self) -> tuple[Factors[Scalar], Scalar] | None:
        """The triangular factors and the determinant, if elimination is the way and works."""
        if not self._eliminates:
            return None
        band = over(self, ring_of_fractions(ring_of(self)))
        factors = factored(band, _CHEAPER)
        return (factors, band.zero.parent()(self.det())) if factors else None

    @cached_property
    def _outer_product(self) -> tuple[Entries, Entries] | None:
        """A column and a row whose product is the adjugate of a singular matrix over a domain."""
        if not (self._eliminates and (field := fraction_field(ring_of(self)))) or self.det():
            return None
        band = over(self, field)
        if band_nullity(self) > 1:
            return ([band.zero] * self.n,) * 2
        (column,), (row,) = map(kernel_generators, (band, band.transposed()))
        i, j = (next(t for t, x in enumerate(v) if x) for v in (column, row))
        scale = self.adjugate_entry(i, j) / (column[i] * row[j])
        return column, [scale * x for x in row]

    def _by_strands(
        self, function: Callable[[SageLayout, Entries], Entries], vector: Entries
    ) -> list[Scalar]:
        """Return a part of the adjugate, which on each strand is its own times the others' dets."""
        others = dict(zip((x for x, _ in self._strands), complements(self._strands), strict=True))

        def scaled(strand: SageLayout, vectors: list[Entries]) -> Iterator[Entries]:
            return ([others[strand] * x for x in function(strand, v)] for v in vectors)

        return interleaved(self._strands, scaled, vector)

    def _times_det(self, entries: Sequence[Scalar], det: Scalar) -> list[Scalar]:
        ring = self.zero.parent()
        return [det * x if det.parent() is ring else retracted(ring, det * x) for x in entries]

    @cached_property
    def _charpoly(self) -> list[Scalar]:
        if not is_modular(ring := sage_ring(self)):
            return self.recurrences.charpoly(list(self.rows()))
        x = PolynomialRing(ring, "x").gen()
        return written_out(self) or over(self, x.parent()).subtracted_from(x).det().list()

    def adjugate_times(self, vector: Sequence[Scalar]) -> list[Scalar]:
        if self._strands:
            return self._by_strands(lambda strand, v: strand.adjugate_times(v), vector)
        if self._outer_product:
            column, row = self._outer_product
            return self._times_det(column, self.recurrences.dot(row, vector))
        if self._factored:
            factors, det = self._factored
            return self._times_det(factors.solve(list(map(det.parent(), vector))), det)
        if is_modular(sage_ring(self)) and self._is_wide() and self.det().is_unit():
            return self._times_det(eliminate(self, vector), self.det())
        if self._can_sweep(berkowitz_cost(self)):
            return super().adjugate_times(vector)
        return by_cayley_hamilton(self, self._charpoly, [vector])[0]

    def _one_by_one(self, value: Callable[[int], Scalar], count: int) -> list[Scalar] | None:
        """Return some determinants each on its own, unless subsets give them all sooner."""
        each = (self.lower + self.upper + 1) ** 3 * (self.distinct + self.n.bit_length())
        return None if self._can_sweep(count * each) else list(map(value, range(count)))

    def adjugate_diagonal(self) -> list[Scalar]:
        if self._strands:
            return self._by_strands(lambda x, _: x.adjugate_diagonal(), [self.zero] * self.n)
        if self._outer_product:
            column, row = self._outer_product
            return self._times_det(list(map(mul, column, row)), column[0].parent().one())
        if self._factored:
            return self._times_det(self._factored[0].inverse_diagonal(), self._factored[1])
        entries = self._one_by_one(lambda i: self.adjugate_entry(i, i), self.n)
        return super().adjugate_diagonal() if entries is None else entries

    def _leading_by_strands(self) -> list[Scalar]:
        """The first ``u g + s`` rows have ``u + 1`` of ``s`` strands, and ``u`` of the rest."""
        own = ((strand.leading_minors(), rows) for strand, rows in self._strands)
        by_row = {r: minors for minors, rows in own for r in rows}
        lists, result = [by_row[r] for r in range(len(by_row))], list[Scalar]()
        for u in range(self.n // len(lists) + 1):
            longer = accumulate((x[u + 1] for x in lists if u + 1 < len(x)), mul, initial=self.one)
            result += map(mul, longer, reversed(list(accumulate((x[u] for x in lists[::-1]), mul))))
        return result

    def leading_minors(self) -> list[Scalar]:
        if self._strands:
            return self._leading_by_strands()
        minors = self._one_by_one(lambda i: self.minor(0, i), self.n + 1)
        return super().leading_minors() if minors is None else minors

    def adjugate_rows(self, scale: Scalar) -> Iterator[list[Scalar]]:
        """Over the integers, row ``i`` of ``B adj(B) = det(B)`` gives row ``i + upper``."""
        n, q, ring = self.n, self.upper, sage_ring(self)
        if ring is QQ and (found := cleared(self)):
            scale = scale / found[1] ** (n - 1)
            return ([scale * x for x in row] for row in found[0].adjugate_rows(ZZ.one()))
        if fits_words(ring) and n and not (self._strands or self._outer_product or self._factored):
            scaled = ([scale if i == j else self.zero for j in range(n)] for i in range(n))
            return iter(by_cayley_hamilton(self.transposed(), self._charpoly, scaled))
        if ring is not ZZ or not q or not all(self.values(q)):
            return super().adjugate_rows(scale)
        first, det = self.lower * self.cyclic, self.det()
        rows = list(islice(super().adjugate_rows(self.one), first + q))
        for i in range(first, n - q):
            total, entries = [det * (i == j) for j in range(n)], self.row(i)
            divisor = entries.pop(i + q)
            for j, x in entries.items():
                total = list(map(add, total, map(mul, rows[j], [-x] * n)))
            rows.append(list(map(floordiv, total, [divisor] * n)))
        return ([scale * x for x in row] for row in rows)
