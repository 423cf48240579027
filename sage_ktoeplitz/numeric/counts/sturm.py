"""
Sturm counts: how many eigenvalues of a tridiagonal matrix lie below a number.

The characteristic polynomial of an open matrix depends only on its diagonal and on the couplings
``b_i c_i``. If those are real and the couplings are at least zero, it is that of the symmetric
matrix with their square roots for links. So the matrix is balanced before anything is rounded. Zero
couplings split it into blocks. The count is the number of negative pivots of ``T - x``, which is
proved in the first of three ways that applies and succeeds.

1. *In doubles*, O(n). LAPACK's count is exact for a matrix within a few roundings of each row
   (Kahan; Demmel, Dhillon and Ren). If it is the same with the diagonal raised and lowered by that
   much, it is the count of the matrix itself.
2. *By the pivots in balls*, O(n). Each pivot depends on the one before only once, so the balls grow
   no faster than the true uncertainty.
3. *By the Prüfer angle*, O(k + log n) for each run. Each step of ``T - x`` turns the row ``(1, 0)``
   counterclockwise, and the count is the number of half turns that the row has made at the end. A
   matrix of positive determinant turns every vector by its polar angle, give or take a quarter
   turn. So the polar angle of a product is within a quarter turn of the sum of its factors', and
   that of a power is as close to a multiple of the rotation number. Each total angle is therefore
   the lift of a rough one, and no sign has to be decided but that of the determinant at the end.
   Where balls cannot decide that, exact arithmetic does.

A cyclic matrix must be Hermitian. Without its last site it is open, and by Cauchy's interlacing the
sign of its determinant tells whether it has one more eigenvalue below ``x``.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain as concatenate
from itertools import groupby, islice
from operator import mul

import numpy as np
import scipy
from sage.rings.complex_arb import CBF
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RealBallField
from sage.rings.real_mpfr import RR, RealField

from ... import tuning
from ...compat import shifted
from ...evaluation.ladder import precisions
from ...evaluation.layouts import SageChain, at_midpoints, ring_of
from ...evaluation.powering import powering_for
from ...evaluation.values import DET, Certifier, Value, adjugate_at
from ...formulas.powering import multiply
from ...formulas.reducible import Span, decoupled_blocks
from ...layout.entrywise import combine, common_sites
from ...layout.layout import COUPLING, DIAGONAL, LOWER, UPPER, Layout
from ...layout.products import Mat, balanced
from ...rings.numbers import exact, has_width, is_real, kind_of, real_part, to_ball, undecided
from ...rings.structure import (
    COMPLEX,
    Scalar,
    has_plain_numbers,
    is_surely_zero,
    is_zero,
)
from ..arrays import Array
from ..eigen.scaled import Scaled
from ..eigen.twisted import (
    UNDERFLOW,
    Mode,
    estimate,
    last_pivot_vector,
    neighbours,
    refinements,
    row_sizes,
)
from ..error_free import quiet
from .spectrum import UNKNOWN, Count, NotCountable, Pencil, Spectrum, exactly

#: LAPACK's count is exact for entries that are each within five roundings of those it was given.
#: Forming them takes up to seven more. This is sixteen roundings.
_SLACK = 2.0**-49
#: Angles are integers, in these parts of a turn.
_TURN = 2**16
#: Two doubles, less the errors of a residual, hold this many bits.
_MOST_BITS = 90

#: A transfer matrix with its lifted polar angle.
_Lifted = tuple[Mat[Scalar], int]
#: One period of the diagonal of ``T - x`` and of the couplings, and the length of their run.
_Run = tuple[list[Scalar], Sequence[Scalar], int]


# Which matrices can be counted


def are_conjugate(b: Scalar, c: Scalar) -> bool:
    """Return whether two numbers, or two enclosures as sets, are conjugate."""
    if has_width(b) or has_width(c):
        return bool(to_ball(CBF, b).conjugate().identical(to_ball(CBF, c)))
    return bool(b == c) if is_real(b) and is_real(c) else bool(b.conjugate() == c)


def _real_link(b: Scalar, c: Scalar) -> tuple[Scalar, Scalar] | None:
    """Return two real entries with the same product, or ``None`` if that is not at least 0."""
    if is_real(b) and is_real(c):
        b, c = real_part(b), real_part(c)
        return (b, c) if (b >= 0 and c >= 0) or (b <= 0 and c <= 0) or not (b and c) else None
    try:
        p, q, r, s = (exact(part) for x in (b, c) for part in (x.real(), x.imag()))
    except NotImplementedError:
        return (abs(b), abs(b)) if are_conjugate(b, c) else None
    product = real_part(p * r - q * s)
    return (product, QQ.one()) if p * s == -q * r and product >= 0 else None


def first_sites(layout: Layout[Scalar], stop: int) -> Iterator[int]:
    """Iterate over the sites in the first period of each run before ``stop``."""
    for first, length in layout.runs(0, stop):
        yield from range(first, first + min(length, layout.period_at(first)))


def _suspects(chain: SageChain, matrix: Scaled | None) -> tuple[Iterable[int], Iterable[int]]:
    """Return the sites whose diagonal entries and whose links :func:`require_countable` reads."""
    if matrix is None:
        return first_sites(chain, chain.n), first_sites(chain, chain.links)
    a, b, c = matrix.raw
    if matrix.mirrored and a.dtype.kind != "c":
        return (), ()
    real = (b.imag == 0) & (c.imag == 0) & (np.sign(b.real) * np.sign(c.real) >= 0)
    places = np.flatnonzero(a.imag), np.flatnonzero(~real & (b != c.conj()))
    return map(matrix.site, places[0].tolist()), map(matrix.site, places[1].tolist())


def require_countable(chain: SageChain, matrix: Scaled | None) -> None:
    """Check for a real diagonal and couplings of at least 0. Doubles that keep signs speed it."""
    sites, links = _suspects(chain, matrix)
    for i in sites:
        if not is_real(chain.site(DIAGONAL, i)):
            raise NotCountable(f"the diagonal entry [{i}, {i}] is not real")
    for i in links:
        if _real_link(chain.site(UPPER, i), chain.site(LOWER, i)) is None:
            j = (i + 1) % chain.n
            raise NotCountable(
                f"the product of the entries [{i}, {j}] and [{j}, {i}] "
                "is not known to be at least 0"
            )


def open_spans(chain: SageChain) -> list[tuple[Span, int]] | None:
    """Return the blocks of a chain of numbers, whose products may underflow to a false zero."""
    return decoupled_blocks(
        chain.map(lambda x: QQ(not is_surely_zero(x)), powering_for(QQ)), is_zero
    )


def _symmetric_site(a: Scalar, b: Scalar, c: Scalar) -> list[Scalar]:
    """Return the balls of the symmetric matrix that has the same diagonal and couplings."""
    root = a.parent()(abs(b * c).sqrtpos())
    return [a, root, root]


# By the pivots


def _open_count(a: Array, e: Array, slack: Array) -> int | None:
    """
    Return the count that holds however the diagonal moves within ``slack``, if there is one.

    Moving a link by ``t`` lies between lowering and raising both of its diagonal entries by ``t``.
    """
    # Asked for no accuracy, the bisection only counts.
    low, high = (
        int(scipy.linalg.lapack.dstebz(a + move, e, 1, -(2.0**100), 0.0, 1, 1, 2.0**200, "B")[0])
        for move in (slack, -slack)
    )
    return low if low == high else None


def _count_in_arrays(a: Array, b: Array, sizes: Array, cyclic: bool) -> int | None:
    """
    Return the count, which also proves the matrix invertible.

    Each row's entries, and the terms that they were formed from, sum to at most its item of
    ``sizes``, which is at most about 1. The last link is the corner, or zero.
    """
    e, slack = np.abs(b), _SLACK * sizes + UNDERFLOW
    if not cyclic:
        return _open_count(a, e[:-1], slack)
    # The last pivot is z* T z, to within the squared residual over the gap of the other rows.
    z = last_pivot_vector(a, b)
    image, size = a * z + neighbours(b, b.conj(), z), np.abs(z)
    pivot = np.vdot(z, image).real
    error = 2 * (slack @ size**2) + len(a) * _SLACK * (size @ np.abs(image))
    residual = np.abs(image[:-1]) + 2 * slack[:-1] * (size + neighbours(1, 1, size))[:-1]
    gap = 4 * (residual @ residual) / abs(pivot)
    if not (abs(pivot) > 2 * error and gap < 1):
        return None
    count = _open_count(a[:-1], e[:-2], slack[:-1] + gap)
    return None if count is None else count + bool(pivot < 0)


def _count_by_pivots(balls: SageChain, x: Scalar, stop: int) -> tuple[int, int, Scalar] | None:
    """
    Return the numbers of negative and of zero eigenvalues of ``T - x``, and its determinant.

    ``T`` is the open matrix on the sites before ``stop``. A sign in doubt gives ``None``.
    """
    diagonal = (a.real() - x for a in balls.stream(DIAGONAL, 0, stop))
    couplings = (d.real() for d in concatenate(balls.stream(COUPLING, 0, stop - 1), [balls.zero]))
    below, equal, det, carry, held = 0, 0, balls.one.real(), balls.zero.real(), None
    for a, d in zip(diagonal, couplings, strict=True):
        if held:  # A pivot near zero and the next row make a block with one sign of each kind.
            pivot, block = held[0], held[0] * a - held[1]
            if not block < 0:
                return None
            below, det, carry, held = below + 1, det * block, d * pivot / block, None
        elif not (pivot := a - carry).contains_zero():
            below, det, carry = below + (pivot.mid().sign() < 0), det * pivot, d / pivot
        elif not d.is_zero():
            held = pivot, d
        elif pivot.is_zero():
            equal, det, carry = equal + 1, pivot, pivot
        else:
            return None
    return below, equal, det


# By the Prüfer angle


class _Unresolved(Exception):
    """The balls are too wide to show a direction."""


def _direction(x: Scalar, y: Scalar, near: int) -> int:
    """
    Return the middle of a vector's octant, lifted to within half a turn of ``near``.

    That is off by a sixteenth of a turn. A lift must bear three such errors, its own and those of
    two factors, besides the quarter turn of their product: together still less than half a turn.
    """
    across, up = abs(x), abs(y)
    if (across + up).accuracy() < 10:
        raise _Unresolved
    raw = (3 if up > across else 1) * _TURN // 16
    raw = _TURN // 2 - raw if x < across else raw
    raw = -raw if y < up else raw
    return near + (raw - near + _TURN // 2) % _TURN - _TURN // 2


def _lift(matrix: Mat[Scalar], near: int) -> _Lifted:
    return matrix, _direction(matrix[0] + matrix[3], matrix[1] - matrix[2], near)


def _join(left: _Lifted, right: _Lifted) -> _Lifted:
    return _lift(multiply(left[0], right[0]), left[1] + right[1])


def _rotation(period: _Lifted, det: Scalar, m: int) -> int:
    """Return ``m`` times the rotation number of a period."""
    (p, q, r, s), polar = period
    cosine = (p + s) / (2 * det.sqrt())
    turns = polar / _TURN
    if abs(cosine) > 1 - cosine.parent()(1) / (1000 * m * m):
        # Outside a band, or so near its edge that m periods do not tell.
        half_turns = 2 * round(turns) if cosine > 0 else 2 * round(turns - 0.5) + 1
        return m * half_turns * _TURN // 2
    if not (q > r or q < r):
        raise _Unresolved
    angle = cosine.arccos() / (2 * cosine.parent().pi()) * (1 if q > r else -1)
    total = m * angle
    if not total.rad_as_ball() * 50 < 1:
        raise _Unresolved
    return m * round(turns - float(angle)) * _TURN + int((total * _TURN).mid().round())


def _stretches(span: Span, chain: SageChain, x: Scalar) -> Iterator[list[_Run]]:
    """
    Iterate over the runs of ``T - x`` on a span: a long one alone, and short ones together.

    The row is read after each stretch. Beside an eigenvalue a product across long runs cancels by a
    power of their lengths, and only exact arithmetic can follow that; short ones cancel little.
    The last site comes alone, with the coupling 1.
    """
    runs = (
        ([y - x for y in chain.pattern(DIAGONAL, *run)], chain.pattern(COUPLING, *run), run[1])
        for run in chain.runs(span[0], span[1] - 1)
    )
    for short, group in groupby(runs, lambda run: run[2] <= 4 * len(run[0])):
        found = list(group)
        yield from [found] if short else ([run] for run in found)
    yield [([chain.site(DIAGONAL, (span[1] - 1) % chain.n) - x], [chain.one], 1)]


def _lifted_run(chain: SageChain, a: list[Scalar], d: Sequence[Scalar], length: int) -> _Lifted:
    powering, (m, r) = chain.powering, divmod(length, len(a))
    steps = [
        _lift((y, z, powering.minus_one, powering.zero), _TURN // 4)
        for y, z in zip(a, d, strict=True)
    ]
    head = [balanced(steps[:r], _join)] if r else []
    whole = balanced(head + steps[r:], _join)
    if m > 1:
        whole = _lift(powering.matrix_power(whole[0], d, m), _rotation(whole, balanced(d, mul), m))
    return _join(whole, head[0]) if r else whole


def _lifted_stretches(span: Span, chain: SageChain, x: Scalar) -> list[_Lifted]:
    stretches = _stretches(span, chain, x)
    return [balanced([_lifted_run(chain, *run) for run in runs], _join) for runs in stretches]


def _rows(chain: SageChain, matrices: Sequence[Mat[Scalar]]) -> list[Scalar]:
    """Return the row ``(1, 0)`` after each matrix in turn, as one flat list."""
    first = (*matrices[0][:2], chain.zero, chain.zero)
    return [y for row in chain.powering.scan([first, *matrices[1:]], multiply) for y in row[:2]]


def _row_formula(span: Span, chain: SageChain, x: Scalar) -> list[Scalar]:
    transfer, stretches = chain.powering.transfer, _stretches(span, chain, x)
    return _rows(chain, [balanced([transfer(*run) for run in s], multiply) for s in stretches])


def _half_turns(rows: Sequence[Scalar], polars: Sequence[int]) -> int | None:
    """Return the count, or ``None`` if the rows are not sharp enough."""
    angle, det = 0, rows[-2]
    try:
        for p, q, polar in zip(rows[::2], rows[1::2], polars, strict=True):
            angle = _direction(p, q, angle + polar)
    except _Unresolved:
        return None
    if det.is_zero():
        return angle // (_TURN // 2)
    if det.contains_zero():
        return None
    return 2 * ((angle + _TURN // 2) // _TURN) if det > 0 else 2 * (angle // _TURN) + 1


def count_below(certifier: Certifier, x: Scalar, bits: int, span: Span) -> tuple[int, Scalar]:
    """
    Return the count, and a ball around ``det(T - x)`` that is zero or excludes zero.

    ``T`` is the open matrix on a span of sites, which may pass the corners.
    """
    formula, what = partial(_row_formula, span), f"the sign of det(T - x) at {x}"
    for precision in precisions(certifier.precision(bits), what):
        with suppress(_Unresolved):
            stretches = certifier.evaluate(partial(_lifted_stretches, span), precision, x)
            break
    matrices, polars = zip(*stretches, strict=True)
    first = _rows(certifier.balls(precision), matrices)
    for rows in concatenate([first], certifier.enclosures(formula, bits, x)):
        if (count := _half_turns(rows, polars)) is not None:
            return count, rows[-2]
    raise undecided(rows[-2], what)


# The kernel


class RealSpectrum(Spectrum):
    """
    The spectrum of a matrix with a real diagonal and couplings ``b_i c_i >= 0``.

    It is real, and depends on the couplings alone. A cyclic one must be Hermitian, or cut open.
    """

    def __init__(self, chain: SageChain) -> None:
        self.n, self.given, ring = chain.n, chain, ring_of(chain)
        #: Whether the period is so long that a walk over all sites, in doubles, beats powering.
        self.walks = tuning.LEAST_PIVOTS <= self.n <= tuning.DOUBLE_PIVOTS * chain.distinct
        #: Whether the entries are rationals or floats, which need no reading, and whether doubles.
        self._plain = has_plain_numbers(ring)
        self._doubles = kind_of(ring).dtype is not object
        self.chain = chain = chain if self._plain else Certifier(chain).chain
        #: Whether ``scaled`` is at hand and has the signs of the entries, to answer for them.
        self._signed = self._doubles or (
            self._plain and self.walks and not isinstance(ring, COMPLEX) and self.scaled.plain
        )
        require_countable(chain, self.scaled if self._signed else None)
        if chain.cyclic and not self.hermitian and open_spans(chain) is None:
            raise NotCountable("a matrix with corners must be symmetric or Hermitian")

    @cached_property
    @quiet
    def scaled(self) -> Scaled:
        """The matrix in doubles."""
        return Scaled(self.given)

    @cached_property
    def certifier(self) -> Certifier:
        """The matrix in balls."""
        return Certifier(self.chain)

    @cached_property
    def hermitian(self) -> bool:
        """Whether the matrix is Hermitian."""
        if self._doubles:
            return self.scaled.mirrored
        upper, lower = self.chain.values(UPPER), self.chain.values(LOWER)
        return (self._signed and upper == lower) or all(map(are_conjugate, upper, lower))

    @property
    def real(self) -> bool:
        """Whether the entries are real."""
        return self.scaled.raw.dtype.kind != "c" if self._signed else self.certifier.real

    @property
    def sharp(self) -> bool:
        return self._plain or self.certifier.sharp

    @property
    def exponent(self) -> int:
        return self.scaled.exponent

    @cached_property
    def splits(self) -> bool:
        if self._signed:
            return self.scaled.has_zero_link()
        return self.spans is not None and sum(copies for _, copies in self.spans) > 1

    @cached_property
    def real_chain(self) -> Certifier:
        """A real matrix with the same diagonal and couplings, for entries without widths."""
        if self.certifier.real:
            return self.certifier
        chain = self.chain if self._plain else exactly(self.chain)

        def site(a: Scalar, b: Scalar, c: Scalar) -> tuple[Scalar, ...]:
            return real_part(a), *(_real_link(b, c) or (QQ.one(), QQ.one()))  # Else not an entry.

        return Certifier(chain.map_sites(site, powering_for(QQ)))

    @cached_property
    def spans(self) -> list[tuple[Span, int]] | None:
        """The blocks between zero couplings with their counts, or ``None`` for an uncut cycle."""
        if self._signed and not self.splits:
            return None if self.chain.cyclic else [((0, self.n), 1)] * bool(self.n)
        return open_spans(self.chain)

    @cached_property
    def centre(self) -> tuple["RealSpectrum", Scalar]:
        """Weyl's inequality for the symmetrised matrix bounds what the entries' widths move."""
        if self.sharp:
            return self, RR.zero()
        balls = self.certifier.entry_balls()
        balls = balls if self.spans is None else balls.map_sites(_symmetric_site, balls.powering)
        radius = RR(4 * max(x.rad() for x in balls.stored()))
        return RealSpectrum(at_midpoints(balls)), radius

    # Counting

    @cached_property
    def arrays(self) -> tuple[Array, Array, Array]:
        """The diagonal and the links of a similar Hermitian matrix, and the sizes of its rows."""
        matrix, exponent = self.scaled, self.exponent
        tables = matrix.at(exponent)[:2] if self.hermitian else matrix.symmetric(exponent)
        a, b = matrix.expand(tables)
        return a.real, b, row_sizes(a, b)

    @quiet
    def count_in_doubles(self, x: Scalar, mass: "RealSpectrum | None" = None) -> Count | None:
        """Count by LAPACK's pivots of ``T - x``, or of ``T - x B``, if they prove the count."""
        ball = to_ball(RealBallField(128), x) >> self.exponent - (mass.exponent if mass else 0)
        if ball.accuracy() < 60 or not abs(y := float(ball)) < 2.0**400:
            return None
        (a, b, sizes), (p, q, masses) = self.arrays, mass.arrays if mass else (1, 0, 1)
        cyclic = self.chain.cyclic or bool(mass and mass.chain.cyclic)
        scale, sizes = 1 / 2 ** int(abs(y)).bit_length(), sizes + abs(y) * masses
        below = _count_in_arrays(scale * (a - y * p), scale * (b - y * q), scale * sizes, cyclic)
        return None if below is None else Count(below, 0, UNKNOWN)

    def _count_in_balls(self, x: Scalar, bits: int, stop: int) -> tuple[int, int, Scalar] | None:
        """Count on the sites before ``stop`` by the pivots, if walking is the cheaper way."""
        if not 1 < self.n <= tuning.BALL_PIVOTS * self.chain.distinct:
            return None
        for precision in islice(precisions(self.certifier.precision(bits), "the pivots"), 2):
            balls = self.real_chain.balls(precision)
            if found := _count_by_pivots(balls, to_ball(ring_of(balls), x), stop):
                return found
        return None

    def _real_value(self, formula: Value, x: Scalar, bits: int) -> Scalar:
        """Return a ball that shows the sign of a real-valued formula at ``T - x``."""

        def at(chain: SageChain, y: Scalar) -> list[Scalar]:
            moved = chain.map_parts((lambda a: a - y, lambda b: b, lambda c: c), chain.powering)
            return [formula(moved)]

        for (ball,) in self.certifier.enclosures(at, bits, x):
            if (ball := ball.real()).is_zero() or not ball.contains_zero():
                return ball
        raise undecided(ball, f"the sign of det(T - x) at {x}")

    def _count_cyclic(self, x: Scalar, bits: int) -> Count:
        """
        Without its last site the matrix is open. Their spectra interlace: two counts remain.

        The determinant has the sign of their parity. At a simple eigenvalue, so has each nonzero
        diagonal entry of the adjugate, and no two neighbours are zero. At a double one all are.
        """
        if found := self._count_in_balls(x, bits, self.n - 1):
            below, _, inner = found
        else:
            below, inner = count_below(self.real_chain, x, bits, (0, self.n - 1))
        sign, equal = self._real_value(DET, x, bits), 0
        height = abs(sign).log()
        if sign.is_zero():
            sign, equal = inner, 1
        if sign.is_zero():
            sign = self._real_value(adjugate_at(0, 0), x, bits)
        if sign.is_zero():
            return Count(below, 2, height)
        return Count(below + (below + bool(sign < 0)) % 2, equal, height)

    def _count(self, x: Scalar, bits: int) -> Count:
        # A search for more bits than doubles hold needs the determinant.
        if self.walks and bits < 64 and (count := self.count_in_doubles(x)):
            return count
        if not self.chain.cyclic and (found := self._count_in_balls(x, bits, self.n)):
            return Count(found[0], found[1], abs(found[2]).log())
        if self.spans is None:
            return self._count_cyclic(x, bits)
        below, equal, height = 0, 0, 0
        for span, copies in self.spans:
            negative, det = count_below(self.real_chain, x, bits, span)
            below += copies * negative
            equal += copies * det.is_zero()
            height += copies * abs(det).log()
        return Count(below, equal, height)

    def indices_between(self, low: float, high: float, exponent: int) -> range:
        """Return the indices of the eigenvalues between two doubles times ``2^exponent``."""
        return range(*(self.count(shifted(RR(x), exponent)).below for x in (low, high)))

    # One eigenvalue

    @property
    def refinable(self) -> bool:
        """Whether :meth:`refined` applies: its bound needs the balanced matrix to be Hermitian."""
        return self.sharp and (not self.chain.cyclic or self.hermitian)

    @quiet
    def refined(
        self, index: int, precision: int, guess: float | None = None, vector: bool = False
    ) -> tuple[Scalar | None, Mode | None]:
        """
        Return the eigenvalue and its mode by Newton's method, each if it is found. O(n).

        The residual proves an eigenvalue near, and two counts prove it the only one, of this index.
        """
        matrix, value, mode = self.scaled, None, None
        if guess is None:
            depth = matrix.exponent - matrix.levels[-1]
            guess = estimate(*self.arrays[:2], index, self.chain.cyclic, depth)
        for step in refinements(matrix, guess):
            high, low = step.value
            if step.error <= abs(high + low) * 2.0 ** -(precision + 2):
                total = RealField(128)(high) + RealField(128)(low)
                value = RealField(precision)(shifted(total, matrix.exponent))
            mode = step.mode if step.change <= 2.0**-56 else None  # Right to its last bit.
            if value is not None and (mode or not vector):
                break
        if value is None and not (vector and mode):
            return None, None
        centre, radius = high + low, 8 * _SLACK * step.size + 2 * step.error
        found = self.indices_between(centre - radius, centre + radius, matrix.exponent)
        return (value, mode) if found == range(index, index + 1) else (None, None)

    def eigenvalue(self, index: int, precision: int, floor: int | None = None) -> Scalar:
        if self.walks and self.refinable and precision <= _MOST_BITS:
            value, _ = self.refined(index, precision)
            if value is not None:
                return value
        return super().eigenvalue(index, precision, floor)


class PencilSpectrum(Pencil):
    """A pencil of two chains. With no short period its pivots are tried first."""

    matrix: RealSpectrum
    mass: RealSpectrum

    def _count(self, x: Scalar, bits: int) -> Count:
        sides, cyclic = (self.matrix, self.mass), any(s.cyclic for s in self.layouts)
        walks = any(s.walks for s in sides) and all(s.sharp for s in sides)
        if walks and bits < 64 and (count := self.matrix.count_in_doubles(x, self.mass)):
            return count
        if walks and not cyclic and self.n <= tuning.BALL_PIVOTS * common_sites(*self.layouts):
            precision, real = self.matrix.certifier.precision(bits), all(s.real for s in sides)
            first, second = (s.certifier.balls(precision, real) for s in sides)
            y = to_ball(ring_of(first), x)
            if found := _count_by_pivots(combine(first, second, lambda s, t: s - y * t), 0, self.n):
                return Count(found[0], found[1], abs(found[2]).log())
        return super()._count(x, bits)
