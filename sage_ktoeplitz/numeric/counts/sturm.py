"""The spectrum of a tridiagonal matrix that can be counted, by the cheapest proof."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain as concatenate
from math import atan2, lcm, tau
from operator import mul

import numpy as np
from sage.rings.complex_arb import CBF
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RBF, RealBallField
from sage.rings.real_mpfr import RR, RealField
from sage.structure.element import get_coercion_model
from scipy.linalg.lapack import dstebz

from ...compat import shifted
from ...evaluation.certified import Certifier, undecided
from ...evaluation.layouts import SageChain, at_midpoints, block, exact_layout, over, ring_of
from ...evaluation.powering import powering_for
from ...evaluation.values import DET, Value, adjugate_at
from ...exact.eigenspaces import difference
from ...formulas.period import COUPLING
from ...formulas.reducible import Span, decoupled_blocks
from ...formulas.transfer import multiply
from ...layout.layout import DIAGONAL, LOWER, UPPER
from ...layout.products import Mat, balanced
from ...limits import require_items
from ...rings.numbers import as_number, exact, is_real, real_part, to_ball
from ...rings.structure import COMPLEX, DOUBLES, ENCLOSURES, FLOATS, Scalar, is_surely_zero, is_zero
from ..eigen.pivots import UNDERFLOW, estimate, last_pivot_vector, neighbours, row_sizes
from ..eigen.scaled import Scaled, even_diagonals
from ..eigen.twisted import Mode, refinements
from ..packed import Array
from ..scaling import unscale
from .spectrum import UNKNOWN, Count, NotCountable, Spectrum, not_countable


def are_conjugate(b: Scalar, c: Scalar) -> bool:
    """Return whether two numbers, or two enclosures as sets, are conjugate."""
    if isinstance(b.parent(), ENCLOSURES):
        return bool(to_ball(CBF, b).conjugate().identical(to_ball(CBF, c)))
    return bool(b == c) if is_real(b) and is_real(c) else bool(b.conjugate() == c)


def _real_link(b: Scalar, c: Scalar) -> tuple[Scalar, Scalar] | None:
    """Return two real entries with the same product, or ``None`` if that is not at least 0."""
    if is_real(b) and is_real(c):
        b, c = real_part(b), real_part(c)
        return (b, c) if (b >= 0 and c >= 0) or (b <= 0 and c <= 0) or not (b and c) else None
    if all(isinstance(x.parent(), FLOATS) for x in (b, c)):  # Gaussian rationals would call PARI.
        p, q, r, s = (exact(part) for x in (b, c) for part in (x.real(), x.imag()))
        return (p * r - q * s, QQ.one()) if p * s == -q * r and p * r >= q * s else None
    try:
        product = as_number(exact(b) * exact(c))
    except NotImplementedError:
        return (abs(b), abs(b)) if are_conjugate(b, c) else None
    return (real_part(product), QQ.one()) if is_real(product) and real_part(product) >= 0 else None


def _first_sites(chain: SageChain, stop: int) -> list[int]:
    return [first + i for first, length in chain.runs(0, stop) for i in range(min(length, chain.k))]


def _suspects(chain: SageChain, matrix: Scaled | None) -> tuple[Iterable[int], Iterable[int]]:
    """Return the sites whose diagonal entries and whose links :func:`require_countable` reads."""
    if matrix is None:
        return _first_sites(chain, chain.n), _first_sites(chain, chain.links)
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


def has_conjugate_links(chain: SageChain) -> bool:
    """Return whether a chain of numbers is Hermitian off its diagonal."""
    return all(map(are_conjugate, chain.values(UPPER), chain.values(LOWER)))


def real_chain(chain: SageChain) -> SageChain:
    """Return a real chain with a countable one's diagonal and couplings, in mixed parents."""

    def site(a: Scalar, b: Scalar, c: Scalar) -> tuple[Scalar, ...]:
        return real_part(a), *(_real_link(b, c) or (QQ.one(), QQ.one()))  # Else not an entry.

    return chain.map_sites(site, powering_for(QQ))


def open_spans(chain: SageChain) -> list[tuple[Span, int]] | None:
    """Return the blocks of a chain of numbers, whose products may underflow to a false zero."""
    return decoupled_blocks(
        chain.map(lambda x: QQ(not is_surely_zero(x)), powering_for(QQ)), is_zero
    )


def symmetrized(chain: SageChain) -> SageChain:
    """Return the symmetric open chain with the same couplings, over floats or real balls."""

    def site(a: Scalar, b: Scalar, c: Scalar) -> list[Scalar]:
        size = abs(b * c)
        root = a.parent()(size.sqrtpos() if hasattr(size, "sqrtpos") else size.sqrt())
        return [a, root, root]

    return chain.map_sites(site, chain.powering)


def norm_exponent(chain: SageChain) -> int:
    """Return ``e`` such that ``2^e`` bounds the eigenvalues and is near the balanced norm."""
    if isinstance(ring_of(chain), DOUBLES):
        return Scaled(chain).exponent
    balls = Certifier(chain).balls(64)
    diagonal, upper, lower = ([abs(x) for x in balls.values(part)] for part in balls.offsets)
    if chain.cyclic:
        links = upper + lower
    else:
        links = [(b * c).above_abs().sqrt() for b, c in zip(upper, lower, strict=True)]
    diagonal_size, link_size = (
        max([RR.zero(), *(x.upper() for x in v)]) for v in (diagonal, links)
    )
    bound = diagonal_size + 2 * link_size
    return int(bound.log2().floor()) + 1 if bound else 0


#: LAPACK's count is exact for entries that are each within five roundings of those it was given.
#: Forming them takes up to seven more. This is sixteen roundings.
_SLACK = 2.0**-49


def _open_count(a: Array, e: Array, slack: Array) -> int | None:
    """
    Return the count that holds however the diagonal moves within ``slack``, if there is one.

    Moving a link by ``t`` lies between lowering and raising both of its diagonal entries by ``t``.
    """
    # Asked for no accuracy, the bisection only counts.
    low, high = (
        int(dstebz(a + move, e, 1, -(2.0**100), 0.0, 1, 1, 2.0**200, "B")[0])
        for move in (slack, -slack)
    )
    return low if low == high else None


def count_in_doubles(a: Array, b: Array, sizes: Array, cyclic: bool) -> int | None:
    """
    Return the count, which also proves the matrix invertible.

    Each row's entries, and the terms that they were formed from, sum to at most its item of
    ``sizes``, which is at most about 1. The last link is the corner, or zero.
    """
    e, slack = np.abs(b), _SLACK * sizes + UNDERFLOW
    if not cyclic:
        return _open_count(a, e[:-1], slack)
    # The last pivot is z* T z, to within the squared residual over the gap of the other rows.
    with np.errstate(all="ignore"):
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


def count_in_balls(
    diagonal: Iterable[Scalar], couplings: Iterable[Scalar], one: Scalar
) -> tuple[int, int, Scalar] | None:
    """
    Return the numbers of negative and of zero eigenvalues of an open matrix, and its determinant.

    The last coupling is zero. Each pivot depends on the one before only once, so the balls grow no
    faster than the true uncertainty.
    """
    below, equal, det, carry, held = 0, 0, one, one - one, None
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


#: Angles are integers, in these parts of a turn.
_TURN = 2**16
#: A transfer matrix with its lifted polar angle.
_Lifted = tuple[Mat[Scalar], int]


class _Unresolved(Exception):
    """The balls are too wide to show a direction."""


def _direction(x: Scalar, y: Scalar, near: int) -> int:
    """Return the angle of a vector, lifted to within half a turn of ``near``."""
    size = abs(x) + abs(y)
    # Shifted away from zero, so that no exponent is too small for a float.
    x, y = x / size + 2, y / size + 2
    if min(x.accuracy(), y.accuracy()) < 8:
        raise _Unresolved
    raw = round(atan2(float(y) - 2, float(x) - 2) / tau * _TURN)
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


def _patterns(
    span: Span, chain: SageChain, x: Scalar
) -> Iterator[tuple[list[Scalar], Sequence[Scalar], int]]:
    """Yield the runs of ``T - x`` on a span. The last site is a run of its own, with coupling 1."""
    for first, length in chain.runs(span[0], span[1] - 1):
        a = [y - x for y in chain.pattern(DIAGONAL, first, length)]
        yield a, chain.pattern(COUPLING, first, length), length
    yield [chain.site(DIAGONAL, (span[1] - 1) % chain.n) - x], [chain.one], 1


def _stretches(span: Span, chain: SageChain, x: Scalar) -> list[_Lifted]:
    powering, result = chain.powering, []
    for a, d, length in _patterns(span, chain, x):
        m, r = divmod(length, len(a))
        steps = [
            _lift((y, z, powering.minus_one, powering.zero), _TURN // 4)
            for y, z in zip(a, d, strict=True)
        ]
        head = [balanced(steps[:r], _join)] if r else []
        whole = balanced(head + steps[r:], _join)
        if m > 1:
            whole = _lift(
                powering.matrix_power(whole[0], d, m), _rotation(whole, balanced(d, mul), m)
            )
        result.append(_join(whole, head[0]) if r else whole)
    return result


def _rows(matrices: Sequence[Mat[Scalar]]) -> list[Scalar]:
    """Return the row ``(1, 0)`` after each matrix in turn, as one flat list."""
    result = [matrices[0][0], matrices[0][1]]
    for p, q, r, s in matrices[1:]:
        u, v = result[-2:]
        result += [u * p + v * r, u * q + v * s]
    return result


def _row_formula(span: Span, chain: SageChain, x: Scalar) -> list[Scalar]:
    return _rows([chain.powering.transfer(*run) for run in _patterns(span, chain, x)])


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
    lifts, formula = partial(_stretches, span), partial(_row_formula, span)
    precision = certifier.precision(bits)
    while True:
        try:
            stretches = certifier.evaluate(lifts, precision, x)
            break
        except _Unresolved:
            precision *= 4
            if not certifier.sharp or precision > 2**20:
                det = certifier.evaluate(formula, 64, x)[-2]
                raise undecided(det, f"the sign of det(T - x) at {x}") from None
    polars = [polar for _, polar in stretches]
    first = _rows([matrix for matrix, _ in stretches])
    for rows in concatenate([first], certifier.enclosures(formula, bits, x)):
        if (count := _half_turns(rows, polars)) is not None:
            return count, rows[-2]
    raise undecided(rows[-2], f"the sign of det(T - x) at {x}")


#: Below this size, arrays cost more than they save.
LEAST_WALK = 32
#: Powering costs as much for each distinct site as a walk over this many in doubles, or in balls.
_DOUBLE_WALK, BALL_WALK = 500, 16
#: Two doubles, less the errors of a residual, hold this many bits.
_MOST_BITS = 90
#: Counts in doubles tell an eigenvalue from points this far away, relative to the size of its rows.
_RESOLUTION = 2.0**-46
#: A vector whose last correction was below this is right to its last bit.
_SETTLED = 2.0**-56


def distinct_sites(chain: SageChain) -> int:
    """Return about how many sites a count by powering reads."""
    return min(chain.k * (len(chain.changes) + 1), chain.n)


class RealSpectrum(Spectrum):
    """
    The spectrum of a matrix with a real diagonal and couplings ``b_i c_i >= 0``.

    It is real, and depends on the couplings alone. A cyclic one must be Hermitian, or cut open.
    """

    def __init__(self, chain: SageChain) -> None:
        self.n, self.given, ring = chain.n, chain, ring_of(chain)
        #: Whether the period is so long that a walk over all sites, in doubles, beats powering.
        self.walks = LEAST_WALK <= self.n <= _DOUBLE_WALK * distinct_sites(chain)
        simple = ring is ZZ or ring is QQ or isinstance(ring, FLOATS)
        self.chain = chain = chain if simple else Certifier(chain).chain
        # Doubles keep the signs of real entries.
        self._signed = isinstance(ring, DOUBLES) or (
            simple and self.walks and not isinstance(ring, COMPLEX) and self.scaled.plain
        )
        self.even = even_diagonals(chain)
        if not self.even:
            require_countable(chain, self.scaled if self._signed else None)
        if chain.cyclic and not self.hermitian and open_spans(chain) is None:
            raise NotCountable("a matrix with corners must be symmetric or Hermitian")

    @cached_property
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
        if isinstance(ring_of(self.chain), DOUBLES):
            return self.scaled.mirrored
        same = self._signed and self.chain.values(UPPER) == self.chain.values(LOWER)
        return same or has_conjugate_links(self.chain)

    @property
    def real(self) -> bool:
        """Whether the entries are real."""
        return self.scaled.raw.dtype.kind != "c" if self._signed else self.certifier.real

    @property
    def sharp(self) -> bool:
        return not isinstance(ring_of(self.chain), ENCLOSURES) or self.certifier.sharp

    @cached_property
    def exponent(self) -> int:
        return self.scaled.exponent if self._signed else norm_exponent(self.chain)

    @cached_property
    def splits(self) -> bool:
        if self._signed:
            return self.scaled.has_zero_link()
        return self.spans is not None and sum(copies for _, copies in self.spans) > 1

    @cached_property
    def real_chain(self) -> Certifier:
        """A real matrix with the same diagonal and couplings."""
        return Certifier(real_chain(self.chain))

    @cached_property
    def spans(self) -> list[tuple[Span, int]] | None:
        """The blocks between zero couplings with their counts, or ``None`` for an uncut cycle."""
        if self._signed and not self.splits:
            return None if self.chain.cyclic else [((0, self.n), 1)] * bool(self.n)
        return open_spans(self.chain)

    @property
    def blocks(self) -> list[tuple[SageChain, int]]:
        """The blocks as open chains, with their counts."""
        return [(block(self.given, span), copies) for span, copies in self.spans or ()]

    @cached_property
    def midpoints(self) -> "RealSpectrum":
        """The spectrum with wide entries replaced by their midpoints."""
        if self.sharp:
            return self
        balls = self.certifier.balls(ring_of(self.chain).precision() + 16)
        return RealSpectrum(at_midpoints(balls))

    @cached_property
    def centre(self) -> tuple["RealSpectrum", Scalar]:
        """Weyl's inequality for the symmetrised matrix bounds what the entries' widths move."""
        if self.sharp:
            return self, RR.zero()
        precision = ring_of(self.chain).precision() + 16
        if self.spans is None:
            balls = self.certifier.balls(precision)
        else:
            balls = symmetrized(self.real_chain.balls(precision))
        radius = RR(4 * max(x.rad() for x in balls.stored()))
        return RealSpectrum(at_midpoints(balls)), radius

    # Counting

    @cached_property
    def _arrays(self) -> tuple[Array, Array, Array]:
        """The diagonal and the links of a similar Hermitian matrix, and the sizes of its rows."""
        matrix = self.scaled
        closed = matrix.cyclic and self.hermitian
        tables = matrix.at(matrix.exponent)[:2] if closed else matrix.symmetric(matrix.exponent)
        a, b = matrix.diagonals(tables)
        return a.real, b, row_sizes(a, b)

    def _count_in_doubles(self, x: Scalar) -> Count | None:
        a, b, sizes = self._arrays
        ball = to_ball(RealBallField(128), x) >> self.scaled.exponent
        if ball.accuracy() < 60:
            return None
        y = min(max(float(ball), -2.0), 2.0)
        below = count_in_doubles(a - y, b, sizes + abs(y), self.chain.cyclic)
        return None if below is None else Count(below, 0, UNKNOWN)

    def _count_in_balls(self, x: Scalar, bits: int, stop: int) -> tuple[int, int, Scalar] | None:
        """Count on the sites before ``stop`` by the pivots, if walking is the cheaper way."""
        if not LEAST_WALK <= self.n <= BALL_WALK * distinct_sites(self.chain):
            return None
        for precision in (first := self.certifier.precision(bits), 4 * first):
            balls = (self.certifier if self.real else self.real_chain).balls(precision)
            y = to_ball(ring_of(balls), x)
            links = concatenate(balls.stream(COUPLING, 0, stop - 1), [balls.zero])
            diagonal = (a - y for a in balls.stream(DIAGONAL, 0, stop))
            if found := count_in_balls(diagonal, links, balls.one):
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
        if self.walks and bits < 64 and (count := self._count_in_doubles(x)):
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
            guess = estimate(*self._arrays[:2], index, self.chain.cyclic, depth)
        with np.errstate(all="ignore"):
            for step in refinements(matrix, guess):
                high, low = step.value
                if step.error <= abs(high) * 2.0 ** -(precision + 2):
                    total = RealField(128)(high) + RealField(128)(low)
                    value = RealField(precision)(shifted(total, matrix.exponent))
                mode = step.mode if step.change <= _SETTLED else None
                if value is not None and (mode or not vector):
                    break
        if value is None and not (vector and mode):
            return None, None
        centre, radius = high + low, _RESOLUTION * step.size + 2 * step.error
        found = self.indices_between(centre - radius, centre + radius, matrix.exponent)
        return (value, mode) if found == range(index, index + 1) else (None, None)

    def eigenvalue(self, index: int, precision: int, floor: int | None = None) -> Scalar:
        if self.walks and self.refinable and precision <= _MOST_BITS:
            value, _ = self.refined(index, precision)
            if value is not None:
                return value
        return super().eigenvalue(index, precision, floor)


def countable(chain: SageChain) -> RealSpectrum:
    """Return the spectrum, or say why counting makes no sense."""
    try:
        return RealSpectrum(chain)
    except NotCountable as reason:
        raise not_countable(reason) from None


def if_countable(chain: SageChain) -> RealSpectrum | None:
    """Return the spectrum if it can be counted."""
    try:
        return RealSpectrum(chain)
    except NotCountable:
        return None


def _exactly(chain: SageChain) -> SageChain:
    """Return the exact values, unless the entries are wide balls or transcendental."""
    with suppress(NotImplementedError):
        return exact_layout(chain)[0]
    return chain


def _hermitian(chain: SageChain) -> RealSpectrum | None:
    spectrum = if_countable(chain)
    return spectrum if spectrum and spectrum.hermitian else None


class PencilSpectrum(Spectrum):
    """By Sylvester's law, as many eigenvalues are below ``x`` as ``T - x B`` has negative ones."""

    def __init__(self, first: SageChain, second: SageChain) -> None:
        self.n, matrix, mass = first.n, _hermitian(first), _hermitian(second)
        if not matrix or not mass or any(mass.count(ZZ.zero())[:2]):
            cause = "other is not positive definite" if matrix else "the matrix is not Hermitian"
            raise not_countable(cause, "eigenvalues(other)")
        require_items(
            min(lcm(first.k, second.k), self.n), "the common period", "inertia() needs none"
        )
        self.matrix, self.mass = matrix, mass

    @cached_property
    def exponent(self) -> int:
        """The norm of ``T`` over the least eigenvalue of ``B`` bounds them."""
        least = self.mass.eigenvalue(0, 4) if self.n else RBF.one().mid()
        return self.matrix.exponent - int(least.sign_mantissa_exponent()[2]) - 2

    @cached_property
    def splits(self) -> bool:
        return self.matrix.splits and self.mass.splits

    @cached_property
    def _arrays(self) -> list[tuple[Array, Array, Array]]:
        matrices = self.matrix.scaled, self.mass.scaled
        pairs = (x.diagonals(x.at(x.exponent)[:2]) for x in matrices)
        return [(a.real, b, row_sizes(a, b)) for a, b in pairs]

    @cached_property
    def _exact(self) -> tuple[SageChain, SageChain]:
        return _exactly(self.matrix.given), _exactly(self.mass.given)

    @property
    def cyclic(self) -> bool:
        """Whether either matrix has corners."""
        return self.matrix.chain.cyclic or self.mass.chain.cyclic

    def _count_in_doubles(self, x: Scalar) -> Count | None:
        exponent = self.mass.scaled.exponent - self.matrix.scaled.exponent
        ball = to_ball(RealBallField(128), x) << exponent
        if ball.accuracy() < 60 or not abs(y := float(ball)) < 2.0**400:
            return None
        (a, b, sizes), (p, q, masses), scale = *self._arrays, 2.0 ** -int(np.frexp(1 + abs(y))[1])
        shifted, sizes = (scale * (a - y * p), scale * (b - y * q)), sizes + abs(y) * masses
        below = count_in_doubles(*shifted, scale * sizes, self.cyclic)
        return None if below is None else Count(below, 0, UNKNOWN)

    def _count_in_balls(self, x: Scalar, bits: int) -> Count | None:
        n, precision = self.n, self.matrix.certifier.precision(bits)
        if n > BALL_WALK * min(lcm(self.matrix.chain.k, self.mass.chain.k), n):
            return None
        real = self.matrix.real and self.mass.real
        first, second = (s.certifier.balls(precision, real) for s in (self.matrix, self.mass))
        y, zero = to_ball(ring_of(first), x), first.zero.real()

        def entries(d: int) -> Iterator[Scalar]:
            pairs = zip(first.stream(d, 0, n - d), second.stream(d, 0, n - d), strict=True)
            return (s - y * t for s, t in pairs)

        links = [*(size * size for size in map(abs, entries(UPPER))), zero]
        found = count_in_balls((a.real() for a in entries(DIAGONAL)), links, zero + 1)
        return found and Count(found[0], found[1], abs(found[2]).log())

    def _count(self, x: Scalar, bits: int) -> Count:
        sides = self.matrix, self.mass
        walks = any(s.walks for s in sides) and all(s.sharp for s in sides)
        if walks and bits < 64 and (count := self._count_in_doubles(x)):
            return count
        if walks and not self.cyclic and (count := self._count_in_balls(x, bits)):
            return count
        with suppress(NotImplementedError):
            x = exact(x)
        ring = get_coercion_model().common_parent(*map(ring_of, self._exact), x.parent())
        first, second = (over(chain, ring) for chain in self._exact)
        return RealSpectrum(difference(first, second, ring(x))).count(ZZ.zero(), bits)

    def bisected(self) -> Array:
        """
        Return all eigenvalues of an open pencil in doubles, in O(n^2) steps and O(n) memory.

        The pivots are not LAPACK's, which need the squares of the links: those may overflow here.
        """
        (a, b, _), (p, q, _) = self._arrays
        exponent, index = self.matrix.scaled.exponent - self.mass.scaled.exponent, np.arange(self.n)
        # Doubles of one sign are in the order of the integers with the same bits.
        high = np.full(self.n, 2.0 ** min(self.exponent - exponent, 500)).view(np.int64)
        low = -high
        with np.errstate(all="ignore"):
            while ((middle := (low >> 1) + (high >> 1) + (low & high & 1)) > low).any():
                x = np.copysign(np.abs(middle).view(float), middle)
                below, carry = np.zeros(self.n, np.int64), 0.0
                for site in zip(a.tolist(), b.tolist(), p.tolist(), q.tolist(), strict=True):
                    pivot, link = site[0] - x * site[2] - carry, np.abs(site[1] - x * site[3])
                    pivot[pivot == 0] = 2.0**-1022
                    below += pivot < 0
                    carry = link / pivot * link
                low, high = np.where(below <= index, (middle, high), (low, middle))
        return unscale(np.sort(x), exponent)
