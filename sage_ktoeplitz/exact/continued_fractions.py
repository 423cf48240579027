"""Exact results for a chain without end: its moments' equation and bound states."""

from collections.abc import Iterator
from operator import not_

from sage.rings.complex_arb import ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RealBallField

from ..evaluation.certified import is_accurate
from ..evaluation.estimates import entry_bytes
from ..evaluation.layouts import SageChain, exact_layout, ring_of
from ..evaluation.powering import powering_for
from ..evaluation.series import FastSeries, Series
from ..formulas.period import COUPLING
from ..formulas.tails import bound_state_conditions, corner_equation, head_length, with_rows
from ..limits import require, require_work
from ..rings.numbers import as_number, exact, midpoint, real_part, round_number, to_ball
from ..rings.structure import FLOATS, Ring, Scalar, has_fast_polynomials, is_surely_zero
from .charpoly import characteristic_chain, polynomial_ring
from .powers import pencil
from .real_roots import real_root_balls

ONE_STATE = "truncate(n).eigenvalue(i) finds one of a long finite matrix"


def _past_head(chain: SageChain) -> SageChain:
    """Return the head, two periods and a row."""
    return with_rows(chain, head_length(chain) + 2 * chain.k + 1)


def _equation_coefficients(chain: SageChain) -> list[list[Scalar]]:
    """Return the equation of the top left entry of the inverse of ``1 - zT``, as three lists."""
    if isinstance(ring := ring_of(chain), FLOATS):
        lists = _equation_coefficients(exact_layout(chain)[0])
        return [[round_number(x, ring) for x in values] for values in lists]
    series = FastSeries(ring) if has_fast_polynomials(ring) else Series(ring)
    is_zero = not_ if series.fast else lambda f: all(map(is_surely_zero, f.coefficients))
    equation = corner_equation(pencil(chain, series, False), is_zero)
    return [series.listed(f, 4 * chain.n + 1) for f in equation]


def moment_equation(chain: SageChain, var: str) -> tuple[Scalar, ...]:
    """Return the quadratic equation of the moments' series, with no common power of z."""
    chain, what, cheaper = _past_head(chain), "the moments' equation", "moments() gives the first"
    polynomials = polynomial_ring(ring_of(chain), var, "moments()")
    require(chain.n**2 * entry_bytes(chain), what, cheaper)
    require_work(2**8 * chain.n**2, what, cheaper)
    lists = _equation_coefficients(chain)
    columns = enumerate(zip(*lists, strict=True))
    shift = next((i for i, column in columns if not all(map(is_surely_zero, column))), 0)
    return tuple(polynomials(values[shift:]) for values in lists)


def exact_values(
    chain: SageChain, call: str | None, *others: Scalar
) -> tuple[SageChain, list[Scalar]]:
    """
    Return the exact values of a layout's entries and of other numbers, in one field.

    A number that has none is refused in the name of a call, and without a call it is rounded.
    """

    def value(x: Scalar) -> Scalar:
        try:
            return exact(x)
        except NotImplementedError as error:
            if call is None:
                return exact(to_ball(ComplexBallField(53), x).mid())
            raise NotImplementedError(f"{call} decides exactly, but {error}; give floats") from None

    numbers = chain.map(lambda x: value(as_number(x)), chain.powering)
    return exact_layout(numbers, *map(value, others))


def _roots_where_positive(f: Scalar, g: Scalar, bits: int) -> Iterator[tuple[Scalar, int]]:
    """Iterate over balls around the real roots of ``f`` where ``g > 0``, with multiplicities."""
    for factor, count in f.squarefree_decomposition():
        rest, precision = factor // factor.gcd(g), bits + 2 * g.degree()
        while True:
            roots = real_root_balls(rest, precision)
            values = list(map(g.change_ring(RealBallField(precision)), roots))
            if all(y != 0 for y in values) and all(is_accurate(x, bits - 8) for x in roots):
                break
            precision *= 4
        yield from ((x, count) for x, y in zip(roots, values, strict=True) if y > 0)


def _real_chain(chain: SageChain, call: str | None) -> tuple[SageChain, Ring]:
    """Return an exact real chain with the same minors, and the polynomials over its field."""
    chain = exact_values(chain, call)[0]
    chain = chain.map_sites(lambda a, b, c: (real_part(a), real_part(b * c), ZZ(1)), chain.powering)
    field = QQ if all(x in QQ for x in chain.stored()) else AA
    return chain.map(field, powering_for(field)), PolynomialRing(field, "x")


def discriminant(chain: SageChain, polynomials: Ring) -> Scalar:
    """Return the polynomial that is positive outside the bands."""
    period = characteristic_chain(chain.unchanged(chain.k + 1), polynomials).period
    return period.trace() ** 2 - 4 * period.determinant()


def edge_polynomials(tail: SageChain) -> list[Scalar]:
    """Return polynomials whose roots are the ends of the open gaps, each once."""
    f = discriminant(*_real_chain(tail, "bound_states()"))
    # The two ends of a narrow band are hard to tell apart, but often lie in different factors.
    factors = f.factor() if f.base_ring() is QQ else f.squarefree_decomposition()
    return [g for g, count in factors if count == 1]


def bound_states(chain: SageChain, precision: int, rounded: bool = False) -> list[Scalar]:
    """
    Return the eigenvalues outside the bands, for a real diagonal and couplings of at least 0.

    Entries that are not algebraic are refused, or ``rounded``.
    """
    chain, stop, k = _past_head(chain), head_length(chain), chain.k
    require_work(8 * (2 * stop + k) ** 3 + 16 * k**4, "the bound states", ONE_STATE)
    chain, polynomials = _real_chain(chain, None if rounded else "bound_states()")
    shifted = characteristic_chain(chain, polynomials)
    # The rows up to the last zero coupling are a finite matrix, with eigenvalues of its own.
    links = enumerate(shifted.stream(COUPLING, 0, stop + k))
    start = max((i + 1 for i, d in links if not d), default=0)
    bits, outside = precision + 64, discriminant(chain, polynomials)
    found = list(_roots_where_positive(shifted.minor(0, start), outside, bits))
    if shifted.period.determinant():
        conditions = bound_state_conditions(shifted, start, stop)
        found += [(x, 1) for x, _ in _roots_where_positive(*conditions, bits)]
    return sorted(midpoint(x, precision) for x, count in found for _ in range(count))
