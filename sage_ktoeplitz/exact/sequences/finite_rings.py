"""
The zeros of a periodic linear recurrence over a finite field or the integers modulo a number.

Over a field, two powers cancel at a discrete logarithm. A longer power sum is factored, or cut into
progressions along which it is shorter. Modulo a number, the primes are taken one at a time: along a
progression of zeros modulo ``p``, the terms over ``p`` obey a recurrence again.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, count, permutations
from math import isqrt, prod

from sage.groups.generic import discrete_log
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ

from ...limits import ROW_STEPS, require_items, require_work
from ...rings.free_algebras import cardinality
from ...rings.structure import Ring, Scalar, is_modular, per_ring
from ..factoring import easy_primes, least_divisor, unit_factors
from .recurrence import PowerSum, Progression, Recurrence, polynomial_of, power_sum, restricted

_CHEAPER = "S[n] tests one size"
#: Exponents this near zero are tried before a discrete logarithm: an unchanged pattern's is -1.
_NEAR = 32
#: A search for one solution tries this many progressions before it counts what is left.
_PATIENCE = 2**10
#: The work on one progression.
_CASE_STEPS = 8 * ROW_STEPS


@dataclass(frozen=True)
class _Search:
    """What is wanted of a search, and how many cases like the present one it has."""

    every: bool
    #: If not, only the existence of a solution is right, which takes no logarithm.
    located: bool = True
    cases: int = 1

    def split(self, count: int) -> Iterator[tuple[int, "_Search"]]:
        """Iterate over ``count`` cases, unless they are too many."""
        inner = replace(self, cases=self.cases * count)
        for case in range(count):
            if case == (0 if self.every else _PATIENCE // self.cases):
                require_work(inner.cases * _CASE_STEPS, "the solutions in a period", _CHEAPER)
            yield case, inner


@per_ring
def _order(field: Ring, x: Scalar) -> int:
    factors = unit_factors(field.characteristic(), [field.degree()])
    return least_divisor(factors, lambda e: bool(x**e == 1), primes_of)


def _logarithm(x: Scalar, base: Scalar, order: int) -> int:
    power = x * base**_NEAR
    for m in range(-_NEAR, _NEAR):
        if power == 1:
            return m % order
        power /= base
    require_items(8 * isqrt(max(primes_of([order]))), "a discrete logarithm", _CHEAPER)
    return int(discrete_log(x, base, order))


def _factors(terms: PowerSum) -> list[PowerSum] | None:
    """Return sums of two powers that have the same zeros together, if such can be seen."""
    if len(terms) == 3:
        for (x, a), (y, b), (z, c) in permutations(terms.items()):
            if x * z == y * y:  # A quadratic equation in (x/y)^m.
                roots = a.parent()([c[0], b[0], a[0]]).roots(multiplicities=False)
                return [{x: a.parent().one(), y: a.parent()(-root)} for root in roots]
    if len(terms) == 4:
        for (x, a), (y, b), (z, c), (w, d) in permutations(terms.items()):
            if x * w == y * z and a * d == b * c:
                return [{x: a, y: b}, {x: a, z: c}]
    return None


def _in_field(terms: PowerSum, search: _Search) -> Iterator[Progression]:
    if not terms:
        yield 0, 1
        return
    roots, simple = list(terms), not any(q.degree() for q in terms.values())
    field = roots[0].parent()
    if len(roots) == 1:
        p = field.characteristic()
        found = [] if simple else terms[roots[0]].roots(multiplicities=False)
        yield from ((int(field.prime_subfield()(x)), int(p)) for x in found if x**p == x)
    elif simple and len(roots) == 2:
        base, power = roots[0] / roots[1], -terms[roots[1]][0] / terms[roots[0]][0]
        if power ** (order := _order(field, base)) == 1:
            yield _logarithm(power, base, order) if search.located else 0, order
    elif simple and (factors := _factors(terms)) is not None:
        for factor in factors:
            yield from _in_field(factor, search)
    else:
        relations = [x / y for x, y in combinations(roots, 2)]
        relations += [x * z / (y * y) for x, y, z in permutations(roots, 3) if len(roots) == 3]
        step = min(_order(field, x) for x in relations if x != 1)
        for first, inner in search.split(step):
            found = _in_field(restricted(terms, first, step), inner)
            yield from ((first + step * m, step * stride) for m, stride in found)


def _cases(terms: Sequence[Scalar], search: _Search) -> Iterator[tuple[Progression, bool]]:
    """Yield progressions over a field, each with whether it is known to consist of zeros."""
    field = terms[0].parent()
    f, p = polynomial_of(terms, field), int(field.characteristic())
    if p < f.degree() and not f.is_squarefree():  # Along these the multiplicities fall.
        yield from (((first, p), False) for first in range(p))
    else:
        yield from ((found, True) for found in _in_field(power_sum(terms, f), search))


def zeros(recurrence: Recurrence, every: bool, modulus: Scalar = None) -> Iterator[Progression]:
    """
    Yield the zeros of a recurrence with no preperiod, or those modulo a divisor of the modulus.

    Unless ``every`` one is wanted, all that counts is whether anything is yielded.
    """
    ring, order = recurrence.ring, len(recurrence.initial)
    fields = [ring]
    if is_modular(ring):
        modulus = modulus or ring.order()
        primes = primes_of([modulus])
        fields = [GF(p, proof=False) for p in primes for _ in range(modulus.valuation(p))]
    rows = [[int(j == i + 1) for j in range(order)] for i in range(order - 1)]
    companion = matrix(ring, [*rows, recurrence.coefficients[::-1]], implementation="generic")

    def refine(case: tuple[Scalar, ...]) -> Iterator[tuple[Scalar, ...]]:
        first, step, advance, state, level, divisor = case
        field, states = fields[level], [state]
        while len(states) < 2 * order:
            states.append(advance * states[-1])
        terms = [field(v[0].lift() // divisor) if is_modular(ring) else v[0] for v in states]
        search = _Search(every, every or level + 1 < len(fields))
        for (m, stride), solved in _cases(terms, search):
            place = first + step * m, step * stride
            if solved and level + 1 == len(fields):
                yield place
            else:
                known = divisor * field.characteristic() ** solved
                yield *place, advance**stride, advance**m * state, level + solved, known

    # A stack, since a modulus may have more prime factors than Python has levels of recursion.
    stack = [refine((0, 1, companion, vector(ring, recurrence.initial), 0, 1))]
    while stack:
        if (case := next(stack[-1], None)) is None:
            stack.pop()
        elif len(case) == 2:
            yield case[0], case[1]
        else:
            stack.append(refine(case))


#: The short periods divide this, and are found even where the ring's size cannot be factored.
_SMOOTH = 55440


def primes_of(numbers: Sequence[Scalar]) -> list[Scalar]:
    """Return the primes of some numbers on which a period depends."""
    primes, complete = easy_primes(numbers)
    if not complete:
        raise NotImplementedError(
            "this needs the primes of the ring's size and of its units' orders, which resist a "
            "short attempt at factoring; S[n] tests one size"
        )
    return primes


def least_period(ring: Ring, order: int, stride: int, is_period: Callable[[int], bool]) -> int:
    """
    Return the least eventual period of ``stride`` interleaved solutions of one recurrence.

    A step of the recurrence is a matrix. Modulo nilpotents its eigenvalues lie in finite fields,
    whose degrees are tried in turn, and what is left has an order that divides a power of the
    ring's size.
    """
    if is_period(stride * _SMOOTH):
        return least_divisor([ZZ(stride * _SMOOTH)], is_period, primes_of)
    size = ZZ(cardinality(ring))
    primes = primes_of([size])
    degree = int(ring.degree()) if isinstance(ring, FiniteField) else 1
    unipotent = [size, *(p ** ((order * size.nbits() * p).exact_log(p)) for p in primes)]
    for top in count(1):
        degrees = range(degree, degree * top + 1, degree)
        factors = [ZZ(stride), *unipotent, *(x for p in primes for x in unit_factors(p, degrees))]
        if is_period(int(prod(factors))):
            break
    return least_divisor(factors, is_period, primes_of)
