"""
Eigenvalues and eigenvectors in sines and cosines, for the patterns that have them.

A pattern is read from the entries, so a matrix whose declared period is longer has them too.

**Period 1, open.** Let ``s^2`` be the product of the two off-diagonals. After a diagonal change of
basis every row but the ends says that ``v_i = sin(i t + c)`` has the eigenvalue ``a + 2s cos(t)``.
An end row holds too if the wave is odd or even about a point at some distance from that row:

==================================  ========  ======
the end                             distance  wave
==================================  ========  ======
unchanged                           1         odd
diagonal entry moved by ``-s``      1/2       odd
diagonal entry moved by ``s``       1/2       even
product of off-diagonals doubled    0         even
==================================  ========  ======

So ``t = pi (j - e/2) / L``, where ``e`` ends are even, and ``L`` lies between the two points.

**Period 2, open.** With ``d_0`` and ``d_1`` for the two products, put
``(x - a_0)(x - a_1) = d_0 + d_1 + 2s cos(t)`` and ``s^2 = d_0 d_1``. The leading minors of
``x - T`` are then sines of multiples of ``t``, and they are the eigenvector, but for the basis.

**Cyclic.** An eigenvector gains the same factor ``z`` over each period, and ``z^(n/k)`` is the
phase at the corners (Floquet, Bloch). What is left is a matrix of one period's size.

**Commuting blocks.** Blocks that commute are triangular in one basis. Each place on their diagonals
gives a tridiagonal matrix of numbers, and the band has the eigenvalues of all of those.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, combinations
from math import prod
from operator import mul
from typing import Any, NamedTuple

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..evaluation.layouts import SageLayout
from ..evaluation.powering import powering_for
from ..formulas.minors import Chain
from ..layout.layout import COUPLING, DIAGONAL, LOWER, UPPER
from ..layout.pattern import closed
from ..limits import require_items
from ..rings.structure import Scalar, is_surely_zero
from .closed_form import (
    factoring_field,
    is_at,
    require_exceptions,
    square_root,
    symbolic,
    symbolic_ring,
    symbolic_roots,
)

#: From a number ``s``, makes the product of ``s / b_t`` over the sites ``t < i``. A second number
#: is a further factor for site 0.
Basis = Callable[[Any, int], Any]


class Modes(NamedTuple):
    """An eigenvalue as a formula in ``j``, and how many values of ``j`` from 1 on it takes."""

    value: Any
    number: Any
    #: Makes entry ``i`` of the eigenvector, where a formula is known.
    entry: Callable[[Any, Basis], Any] | None = None


def _equal(x: Scalar, y: Scalar) -> bool:
    return x is y or is_surely_zero(x - y)


def _repeats(layout: SageLayout, d: int, period: int, start: int, stop: int) -> bool:
    """Return whether a diagonal has a period along a range of sites."""
    return all(
        _equal(layout.site(d, t), layout.site(d, start + (t - start) % period))
        for first, length in layout.runs(start, stop)
        for t in range(first, first + min(length, layout.period_at(first) * period))
    )


def _cosines(chain: SageLayout, n: Any, j: Any) -> list[Modes] | None:
    """Period 1, open."""
    last, half = chain.n - 1, ZZ.one() / 2
    if not (_repeats(chain, DIAGONAL, 1, 1, last) and _repeats(chain, COUPLING, 1, 1, last - 1)):
        return None
    a, d = chain.site(DIAGONAL, 1), chain.site(COUPLING, 1)
    moves = [chain.site(DIAGONAL, t) - a for t in (0, last)]
    roots = [x for x in moves if not is_surely_zero(x)]
    roots += [chain.site(UPPER, 1)] * _equal(chain.site(UPPER, 1), chain.site(LOWER, 1))
    ends = []
    for move, link in zip(moves, (chain.site(COUPLING, t) for t in (0, last - 1)), strict=True):
        if is_surely_zero(move) and (_equal(link, d) or _equal(link, d + d)):
            ends.append((1, False) if _equal(link, d) else (0, True))
        elif _equal(link, d) and _equal(move * move, d):
            ends.append((half, _equal(move, roots[0])))
        else:
            return None
    root = symbolic(roots[0]) if roots else square_root(symbolic(d))
    (near, even), (far, even_too) = ends
    angle = symbolic_ring().pi() * ((2 * j - even - even_too) / (2 * n + 2 * (near + far - 1)))

    def entry(i: Any, basis: Basis) -> Any:
        turned = (i + near) * angle
        return basis(root, 1 if near else 2) * (turned.cos() if even else turned.sin())

    return [Modes(symbolic(a) + 2 * root * angle.cos(), n, entry)]


def _two_bands(chain: SageLayout, hopping: Any) -> list[Any]:
    """Return the roots of ``(x - a_0)(x - a_1) - d_0 - d_1 = hopping``."""
    a, b = (symbolic(chain.site(DIAGONAL, t)) for t in (0, 1))
    couplings = symbolic(chain.site(COUPLING, 0) + chain.site(COUPLING, 1))
    root = (((a - b) / 2) ** 2 + couplings + hopping).sqrt()
    return [(a + b) / 2 - root, (a + b) / 2 + root]


def _floor(x: Any) -> Any:
    from sage.functions.other import floor

    return floor(x)


def _by_parity(i: Any, even: Any, odd: Any) -> Any:
    return (1 + (-1) ** i) / 2 * even + (1 - (-1) ** i) / 2 * odd


def _alternating(chain: SageLayout, n: Any, j: Any) -> list[Modes] | None:
    """Period 2, open: at odd sizes, and at even ones if only the diagonal alternates."""
    if not (
        _repeats(chain, DIAGONAL, 2, 0, chain.n) and _repeats(chain, COUPLING, 2, 0, chain.n - 1)
    ):
        return None
    first, second = (chain.site(COUPLING, t) for t in (0, 1))
    if not ((uniform := _equal(first, second)) or chain.n % 2):
        return None
    root = symbolic(first) if uniform else square_root(symbolic(first * second))
    a, angle = symbolic(chain.site(DIAGONAL, 0)), 2 * symbolic_ring().pi() * j / (n + 1)

    def band(x: Any) -> Modes:
        def entry(i: Any, basis: Basis) -> Any:
            m, scale = _floor(i / 2), basis(ZZ.one(), 1)
            ahead, behind = ((m + 1) * angle).sin(), (m * angle).sin()
            even = ahead + symbolic(second) / root * behind
            return scale * root**m * _by_parity(i, even, (x - a) * ahead)

        return Modes(x, (n - chain.n % 2) / 2, entry)

    def lone(i: Any, basis: Basis) -> Any:
        return basis(ZZ.one(), 1) * _by_parity(i, symbolic(-first) ** _floor(i / 2), 0)

    bands = list(map(band, _two_bands(chain, 2 * angle.cos() * root)))
    return [*bands, Modes(a, symbolic_ring().one(), lone)] if chain.n % 2 else bands


def _phase(layout: SageLayout, period: int) -> Any:
    """Return what the corners were multiplied and divided by, or ``None`` if not by one number."""
    if layout.n % period or not all(
        _repeats(layout, d, period, 0, layout.n - abs(d)) for d in layout.offsets
    ):
        return None
    pairs = [
        (layout.site(d, t), layout.site(d, t % period))[:: 1 if d > 0 else -1]
        for d, t in layout.corners()
    ]
    if all(_equal(*pair) for pair in pairs):
        return symbolic_ring().one()
    for top, bottom in (pair for pair in pairs if not is_surely_zero(mul(*pair))):
        same = all(_equal(x * bottom, y * top) for x, y in pairs)
        return symbolic(top) / symbolic(bottom) if same else None
    return None


def _hopping(up: Scalar, down: Scalar, angle: Any) -> Any:
    """Return ``up z + down / z`` at ``z = exp(i angle)``."""
    b, c = symbolic(up), symbolic(down)
    return (b + c) * angle.cos() + symbolic_ring()(-1).sqrt() * (b - c) * angle.sin()


def _waves(layout: SageLayout, period: int, n: Any, j: Any) -> list[Modes] | None:
    """Cyclic, with period 1 at any bandwidth, or period 2 at three diagonals."""
    if (phase := _phase(layout, period)) is None:
        return None
    SR = symbolic_ring()
    imaginary, a = SR(-1).sqrt(), symbolic(layout.site(DIAGONAL, 0))
    angle = period * (2 * SR.pi() * j - imaginary * phase.log()) / n
    if period == 1:
        sides = {d: layout.site(d, 0) for d in layout.offsets}
        terms = (
            _hopping(sides.get(d, layout.zero), sides.get(-d, layout.zero), d * angle)
            for d in range(1, max(layout.lower, layout.upper) + 1)
        )
        return [Modes(sum(terms, a), n, lambda i, _: (imaginary * angle * i).exp())]
    b0, b1, c0, c1 = (layout.site(d, t) for d in (UPPER, LOWER) for t in (0, 1))
    other, z = symbolic(layout.site(DIAGONAL, 1)), (imaginary * angle).exp()

    def band(x: Any) -> Modes:
        def entry(i: Any, _: Basis) -> Any:
            # A column of the adjugate of x less the Bloch matrix. If it can vanish at some j, a
            # transcendental multiple of the other column is added.
            even, odd = symbolic(b0) + symbolic(c1) / z, x - a
            sizes = abs(symbolic(b0)), abs(symbolic(c1))
            if _equal(*sizes) or not _equal(abs(phase), SR.one()):
                if _equal(a, other) and _equal(b0 * c0, b1 * c1):  # Both can vanish together.
                    return None
                even += SR.pi() * (x - other)
                odd += SR.pi() * (symbolic(c0) + symbolic(b1) * z)
            return (imaginary * angle * _floor(i / 2)).exp() * _by_parity(i, even, odd)

        return Modes(x, n / 2, entry)

    return list(map(band, _two_bands(layout, _hopping(b0 * b1, c0 * c1, angle))))


def modes(layout: SageLayout, n: Any, j: Any) -> list[Modes] | None:
    """Return formulas for a matrix of at least three rows, with an expression for its size."""
    three = isinstance(layout, Chain)
    if layout.cyclic:
        return _waves(layout, 1, n, j) or (_waves(layout, 2, n, j) if three else None)
    return (_cosines(layout, n, j) or _alternating(layout, n, j)) if three else None


def listed_modes(layout: SageLayout) -> Iterator[Any] | None:
    """Iterate over the eigenvalues of one matrix, if it has formulas."""
    SR = symbolic_ring()
    j = SR.symbol()
    if layout.n < 3 or (found := modes(layout, SR(layout.n), j)) is None:
        return None
    return (x.value.subs({j: i + 1}) for x in found for i in range(int(x.number)))


def diagonal_basis(chain: SageLayout, k: int, margin: int, n: Any, i: Any) -> Basis:
    """
    Return the change of basis for an open family, from one of its matrices.

    That has period ``k``, but within ``margin`` rows of either end, which is a multiple of ``k``.
    """
    require_exceptions(margin)
    last = chain.n - 1

    def basis(root: Any, weight: int) -> Any:
        def ratio(t: int) -> Any:
            b, c = chain.site(UPPER, t), chain.site(LOWER, t)
            if not is_surely_zero(b * c):
                return root / symbolic(b) * (1 if t else weight)
            if all(map(is_surely_zero, (b, c, root))):
                return symbolic_ring().one()
            raise ValueError(
                "an off-diagonal holds a zero, so the eigenvalues can repeat and may lack "
                "eigenvectors; S.matrix(n).eigenvectors_right() gives those at one size"
            )

        plain = [ratio(t) for t in range(k + margin, 2 * k + margin)]
        p = next(p for p in ZZ(k).divisors() if all(map(_equal, plain, plain[p:])))
        turns, starts = _floor(i / p), list(accumulate(plain[:p], mul, initial=1))
        if p == 1:
            result = plain[0] ** i
        else:
            partial = sum(x * is_at(i - p * turns, u) for u, x in enumerate(starts[:p]))
            result = starts[p] ** turns * (_by_parity(i, *starts[:2]) if p == 2 else partial)
        head = [(t, plain[t % k] / ratio(t)) for t in reversed(range(margin))]
        tail = [(n + t - last, ratio(t) / plain[t % k]) for t in range(last - margin, last)]
        for end in head, tail:
            factors = zip(end, accumulate((x for _, x in end), mul), strict=True)
            result *= prod(1 + (x - 1) * is_at(i, t) for (t, _), x in factors if not _equal(x, 1))
        return result

    return basis


def _three_diagonals(n: int) -> list[tuple[int, int]]:
    """Return the places of the diagonal, the upper and the lower one, with the corners."""
    return [
        ((t + down) % n, (t + up) % n) for down, up in ((0, 0), (0, 1), (1, 0)) for t in range(n)
    ]


def _chain(entries: Sequence[Scalar]) -> SageLayout:
    """Return the matrix with some entries at the places of :func:`_three_diagonals`."""
    n = len(entries) // 3
    parts = [tuple(entries[first : first + n]) for first in (0, n, 2 * n)]
    chain = Chain(n, parts, powering_for(entries[0].parent()))
    return chain if all(is_surely_zero(part[-1]) for part in parts[1:]) else closed(chain)


def _block_eigenvalues(block: Any) -> list[Any]:
    places = _three_diagonals(block.nrows())
    tridiagonal = set(block.nonzero_positions()) <= set(places)
    if tridiagonal and (values := listed_modes(_chain([block[place] for place in places]))):
        return list(values)
    factors = block.charpoly(
        "ktoeplitz_x", algorithm="generic" if block.base_ring() is QQ else "df"
    ).factor()
    return [x for g, e in factors for x in symbolic_roots(g) * e]


def _as_polynomials(blocks: Sequence[Any]) -> tuple[Any, Any] | None:
    """
    Return a matrix ``M``, and for each block a polynomial in ``M`` that has the same eigenvalues.

    The blocks commute, so that is so if the difference is nilpotent. Then it has trace zero against
    each power of ``M``, which is a linear system for the coefficients.
    """
    field, side = blocks[0].base_ring(), blocks[0].nrows()
    mixture: Any = sum(x * (side + 7) ** p for p, x in enumerate(blocks))
    for degree in (2, side):
        require_items(degree * side**2, "the powers of a block", "smaller blocks cost less")
        for generator in (*blocks, mixture):
            powers = generator.powers(degree)
            own, given = (
                matrix(field, [[(x * y).trace() for y in powers] for x in xs])
                for xs in (powers, blocks)
            )
            if own.stack(given).rank() == own.rank():
                found = own.solve_left(given)
                rests = (x - sum(map(mul, c, powers)) for x, c in zip(blocks, found, strict=True))
                if not any(x.trace() or (x * x).trace() or x**side for x in rests):
                    return generator, found
    return None


def block_modes(layout: SageLayout, side: int, n: Any, j: Any) -> list[Modes] | None:
    """Return formulas if a matrix of a few periods is tridiagonal in commuting blocks of a size."""
    count, cells = layout.n // side, defaultdict[tuple[int, int], dict[Any, Scalar]](dict)
    for s, row in enumerate(layout.rows()):
        for t in (t for t in row if not is_surely_zero(row[t])):
            cells[s // side, t // side][s % side, t % side] = row[t]
    places = _three_diagonals(count)
    if layout.n % side or not cells.keys() <= set(places):
        return None
    field, up, down = factoring_field(layout.stored())
    entries = ({key: up(x) for key, x in cells[place].items()} for place in places)
    listed = [matrix(field, side, side, x, sparse=True) for x in entries]
    blocks = [x for i, x in enumerate(listed) if listed.index(x) == i]
    if any(x * y != y * x for x, y in combinations(blocks, 2)):
        return None
    if (found := _as_polynomials([x.dense_matrix() for x in blocks])) is None:
        return None
    result, numbers = [], list(map(blocks.index, listed))
    for root in _block_eigenvalues(found[0]):
        terms = ([symbolic(c) * root**p for p, c in enumerate(x)] for x in found[1])
        values = [symbolic_ring().sum(x).expand() for x in terms]
        if (more := modes(_chain([values[x] for x in numbers]), n / side, j)) is None:
            return None
        result += [Modes(down(x.value), x.number) for x in more]
    return result
