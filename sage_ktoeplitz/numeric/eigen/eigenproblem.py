"""
The problem ``A v = x B v`` for real or complex entries, and the smaller ones that it falls into.

``B`` is the identity unless a second matrix is given. If all offsets have a common divisor, the
rows fall into interleaved *strands*. If no entry crosses some cut in one direction, they fall into
diagonal *blocks*. The eigenvalues are those of the pieces. So are the eigenvectors, filled up with
zeros, unless some cut is crossed in just one direction. A piece of a band is often a chain of three
diagonals, and then it has the quicker and finer methods of one.
"""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property, singledispatch
from itertools import chain, groupby
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RBF
from sage.rings.real_mpfr import RR, RealField

from ...compat import shifted
from ...evaluation.layouts import SageLayout, at_midpoints, ring_of
from ...evaluation.powering import powering_for
from ...evaluation.values import Certifier
from ...exact.blocks import as_chain
from ...exact.eigenvectors import difference
from ...formulas.minors import Chain
from ...formulas.reducible import decoupled_blocks, links
from ...layout.entrywise import combine
from ...layout.layout import LOWER, UPPER
from ...layout.reshaping import bandwidths, spacing, strands
from ...limits import require
from ...rings.numbers import kind_of, midpoint, parts
from ...rings.structure import Ring, Scalar, is_surely_zero
from ..arrays import Array, by_rows, diagonals, in_doubles
from ..counts.inertia import spectrum_of
from ..counts.spectrum import Spectrum, attempted
from ..counts.sturm import RealSpectrum
from ..rounded import det_ball
from .pencils import PencilArrays
from .scaled import RANGE, Scaled, row_levels


@singledispatch
def _levels(layout: SageLayout) -> list[int]:
    balls = Certifier(layout).balls(64)
    runs = (range(first, first + k) for first, _, k in balls.row_runs(0, layout.n))
    sums = (RBF(sum(map(abs, balls.row(i).values()))).upper() for run in runs for i in run)
    binades = np.array([int(x.log2().floor()) + 1 for x in sums if x] or [0])
    return row_levels(binades, int(binades.max()), 0)


_levels.register(Chain, lambda layout: Scaled(layout).levels)


class Piece(NamedTuple):
    """A smaller problem that occurs several times."""

    problem: "Eigenproblem"
    #: The first row of each copy, and the distance between the rows of one.
    firsts: Sequence[int]
    step: int

    def rows(self, copy: int, n: int) -> Array:
        """Return the rows that one copy lies on. A block may run across the corners."""
        return (self.firsts[copy] + self.step * np.arange(self.problem.n)) % n


class Eigenproblem:
    """One matrix or two, of one size and over one ring, and the precision wanted of the results."""

    def __init__(self, *layouts: SageLayout, precision: int = 0, fits: bool | None = None) -> None:
        self.layouts, self.n, self.ring = layouts, layouts[0].n, ring_of(layouts[0])
        self.precision, self._fits = precision or self.ring.precision(), fits
        self.plain = len(layouts) == 1
        self._floats: dict[Ring, list[SageLayout]] = {}

    def transposed(self) -> "Eigenproblem":
        """Return the problem of the transposes."""
        return self._like(*(x.transposed() for x in self.layouts))

    def midpoints(self) -> "Eigenproblem":
        """Return the problem with floats in place of any intervals or balls."""
        periods = (period for x in self.layouts for period in x.stored_periods())
        if kind_of(self.ring).are_points(chain.from_iterable(periods)):
            return self
        middle = (at_midpoints(x.entry_balls()) for x in self._certifiers)
        return Eigenproblem(*middle, precision=self.precision)

    def _like(self, *layouts: SageLayout) -> "Eigenproblem":
        if all(max(bandwidths(x, is_surely_zero)) <= 1 for x in layouts):  # A piece may be narrow.
            layouts = tuple(map(as_chain, layouts))
        return Eigenproblem(*layouts, precision=self.precision, fits=self.fits)

    # Counts and sizes

    @cached_property
    def spectrum(self) -> Spectrum | None:
        """The exact counts, if the spectrum is known to be real."""
        return attempted(spectrum_of, *self.layouts)

    @property
    def hermitian(self) -> bool:
        """Whether ``A`` is Hermitian and ``B`` positive definite."""
        return self.spectrum is not None and self.spectrum.hermitian

    @cached_property
    def sturm(self) -> RealSpectrum | None:
        """The spectrum, if it is that of one tridiagonal matrix and can be counted."""
        return self.spectrum if isinstance(self.spectrum, RealSpectrum) else None

    @cached_property
    def _certifiers(self) -> list[Certifier]:
        return list(map(Certifier, self.layouts))

    @cached_property
    def real(self) -> bool:
        """Whether all entries are real."""
        if RR.has_coerce_map_from(self.ring):
            return True
        return self.sturm.real if self.sturm else all(x.real for x in self._certifiers)

    @cached_property
    def fits(self) -> bool:
        """Whether doubles have the precision that is wanted, and the range of the entries."""
        if self._fits is not None or self.precision > 53 or kind_of(self.ring).dtype is not object:
            return self.precision <= 53 and self._fits is not False
        if self.sturm and self.hermitian:
            return all(abs(e) < RANGE for e in self.sturm.scaled.levels)
        sizes = (abs(y).upper() for x in self._certifiers for y in x.balls(64).stored())
        return all(not size or 2.0**-RANGE < size < 2.0**RANGE for size in sizes)

    @cached_property
    def levels(self) -> list[list[int]]:
        """For each matrix, the exponents that bound its rows of each order of magnitude."""
        return list(map(_levels, self.layouts))

    def size(self, x: Scalar) -> Scalar:
        """Return the size of the rows of ``A - x B`` that an eigenvalue ``x`` belongs to."""
        top, *_, least = (shifted(RR.one(), e) for e in self.levels[0] * 2)
        if self.plain:
            return min(top, max(least, 4 * RR(abs(x))))
        return least + shifted(RR(abs(x)), self.levels[1][0])

    # Pieces

    @cached_property
    def _pairs(self) -> Any:
        """One layout that holds the entries of both matrices, as pairs."""
        scalars = copy(self.layouts[0].powering)
        scalars.zero, scalars.one = (scalars.zero,) * 2, (scalars.one,) * 2
        first, second = (x.map(lambda y: (y, y), scalars) for x in self.layouts)
        return combine(first, second, lambda x, y: (x[0], y[0]))

    def _unpaired(self, pairs: Any) -> "Eigenproblem":
        own = enumerate(self.layouts)
        return self._like(*(pairs.map(itemgetter(i), x.powering) for i, x in own))

    def _has_all_links(self) -> bool:
        """Return whether no entry beside the diagonal of ``A`` is zero. Then nothing splits."""
        if self.sturm:
            return not self.sturm.scaled.has_zero_link()
        layout = self.layouts[0]
        return all(d in layout.offsets and all(layout.values(d)) for d in (UPPER, LOWER))

    @cached_property
    def _split(self) -> tuple[list[Piece], bool]:
        if self.n < 2 or self._has_all_links():
            return [], False
        layout = self.layouts[0]
        problem: Callable[[Any], Eigenproblem] = self._like
        is_zero: Any = is_surely_zero
        if not self.plain:
            layout, problem = self._pairs, self._unpaired
            is_zero = lambda pair: all(map(is_surely_zero, pair))  # noqa: E731
        found = strands(layout, is_zero)
        if (step := spacing(found)) > 1:
            return [Piece(problem(x), firsts, step) for x, firsts in found], True
        crossings = links(
            layout.map(lambda x: QQ(not is_zero(x)), powering_for(QQ)), is_surely_zero
        )
        spans, pieces = decoupled_blocks(crossings, is_surely_zero) or [], []
        if sum(count for _, count in spans) + layout.cyclic < 2 or not spans:
            return [], False
        for count, group in groupby(spans, itemgetter(1)):  # A group of blocks repeats as a whole.
            own = [span for span, _ in group]
            stride = own[-1][1] - own[0][0]
            for span in own:
                firsts = range(span[0], span[0] + count * stride, stride)
                pieces.append(Piece(problem(layout.window(*span)), firsts, 1))
        return pieces, crossings.values(UPPER) == crossings.values(LOWER)

    @property
    def pieces(self) -> list[Piece]:
        """The strands or else the blocks. There are none if the problem does not split."""
        return self._split[0]

    @property
    def summands(self) -> list[Piece]:
        """The pieces, if their eigenvectors are those of the whole."""
        return self._split[0] if self._split[1] else []

    @property
    def has_indices(self) -> bool:
        """Whether the spectrum is real, and no one-way cut can make it defective."""
        if self.hermitian or not self.spectrum:
            return self.hermitian
        return self.summands == self.pieces and all(x.problem.has_indices for x in self.pieces)

    # Images

    @cached_property
    def pencil(self) -> PencilArrays:
        """The matrices in doubles."""
        shape = self.layouts[0] if self.plain else self._pairs
        offsets = range(-shape.lower, shape.upper + 1)
        require(64 * len(offsets) * self.n, "the diagonals", "eigenvalue() stays small")

        def rows(layout: SageLayout) -> Array:
            found = diagonals(in_doubles(layout), copy=False)
            array = np.array([by_rows(layout, d, found[d])[: self.n] for d in offsets])
            return array if np.iscomplexobj(array) and array.imag.any() else array.real

        if self.plain:
            both = rows(shape), np.outer(np.equal(offsets, 0), np.ones(self.n))
        else:
            first, second = (shape.map(itemgetter(i), self.layouts[0].powering) for i in (0, 1))
            both = rows(first), rows(second)
        runs = tuple((length, k) for _, length, k in shape.row_runs(0, self.n))
        return PencilArrays(*both, shape.lower, shape.cyclic, runs, self.plain)

    def in_floats(self, field: Ring) -> list[SageLayout]:
        """Return the matrices over a field of floats, whose exponents are wide enough for all."""
        bits = field.precision()

        def convert(ball: Scalar) -> Scalar:
            return field(*(midpoint(part, bits) for part in parts(ball)))

        if field not in self._floats:
            balls = (x.balls(bits) for x in self._certifiers)
            self._floats[field] = [x.map(convert, powering_for(field)) for x in balls]
        return self._floats[field]

    def shifted(self, x: Scalar, bits: int) -> SageLayout:
        """Return ``A - x B`` in floats, up to its sign: real ones if it is real."""
        real = self.real and not x.imag()
        field = RealField(bits) if real else ComplexField(bits)
        (first, *rest), x = self.in_floats(field), field(x.real() if real else x)
        return difference(first, rest[0], x) if rest else first.subtracted_from(x)

    def log_det(self, x: Scalar) -> Scalar:
        """Return a logarithm of the determinant of :meth:`shifted`, in O(k + log n)."""
        det = det_ball(self.shifted(x, 3 * self.precision), 24)
        return ComplexField(128)(det.mid()).log()
