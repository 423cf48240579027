"""
The sizes at which a sequence of determinants takes a value, or is a unit.

From some size on, the determinants at each residue modulo the period obey one linear recurrence,
and so do those determinants less a constant. The earlier sizes are tested one by one. For the later
ones the question is where a recurrence vanishes, and the answer is finitely many sizes and whole
residue classes (Skolem, Mahler and Lech). Over a finite ring the terms are eventually periodic: a
short period is read, and a long one is solved by discrete logarithms.

A unit of a field is what is not zero, and one modulo a number is not zero modulo any of its primes.
An order with finitely many units tries each; in any other the norm, which obeys a longer
recurrence, must be 1 or -1.

The zeros of a recurrence
-------------------------

Over a splitting field the terms are a sum of powers of the roots, with polynomial coefficients.

**Over a finite field** two powers cancel at a discrete logarithm. A longer sum is factored, or cut
into progressions along which two roots agree, so that it is shorter. Modulo a number, the primes
are taken one at a time: along a progression of zeros modulo ``p``, the terms over ``p`` obey a
recurrence again.

**Over a number field**, along suitable progressions no quotient of two roots is a root of unity,
and then the terms all vanish or finitely many do. If at some place one or two roots are larger than
the rest, that bounds the zeros. A sieve modulo primes leaves a few candidates below the bound,
which are tested exactly.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations, count, islice, permutations, takewhile
from math import isqrt, lcm, log, prod
from typing import Any

from sage.arith.misc import euler_phi
from sage.groups.generic import discrete_log
from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.complex_arb import ComplexBallField
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from ... import tuning
from ...compat import require_main_thread
from ...limits import ROW_STEPS, SizeLimitError, require, require_items, require_work
from ...rings.free_algebras import cardinality
from ...rings.growth import nbytes
from ...rings.structure import (
    Ring,
    Scalar,
    is_field,
    is_modular,
    is_modular_or_finite_field,
    is_number_ring,
    is_zero,
    per_ring,
)
from ...rings.units import unit_inverse
from ..factoring import easy_primes, least_divisor, unit_factors
from .recurrence import (
    PowerSum,
    Progression,
    Recurrence,
    interleaved,
    polynomial_of,
    power_sum,
    restricted,
)

_ONE_SIZE = "S[n] tests one size"

# Over a finite field, or modulo a number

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
                require_work(inner.cases * _CASE_STEPS, "the solutions in a period", _ONE_SIZE)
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
    require_items(8 * isqrt(max(primes_of([order]))), "a discrete logarithm", _ONE_SIZE)
    return int(discrete_log(x, base, order))


def _binomial_factors(terms: PowerSum) -> list[PowerSum] | None:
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
    elif simple and (factors := _binomial_factors(terms)) is not None:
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


def modular_zeros(
    recurrence: Recurrence, every: bool, modulus: Scalar = None
) -> Iterator[Progression]:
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


# Over a number field

#: The sieve starts from this modulus, which has enough divisors to give it primes at once.
_FIRST_MODULUS = 720
#: The sieve's primes are ``1 + j l`` for a new factor ``l`` of its modulus, and ``j`` below this.
_MOST_COFACTOR = 5000
#: With no bound, the sieve tries this far to prove that there is no zero.
_UNBOUNDED_REACH = 10**40
#: Bounds can pass the range of doubles.
_REALS = RealField(53)

#: A power sum modulo a prime: each root, with the coefficients of its polynomial.
_Image = list[tuple[int, list[int]]]


@per_ring
def _modulus(field: Ring) -> Scalar:
    """Return the polynomial of the field's generator."""
    return PolynomialRing(QQ, "x").gen() if field is QQ else field.polynomial()


def _in_generator(x: Scalar) -> list[Scalar]:
    return [x] if x.parent() is QQ else list(x.list())


def _minimal_polynomial(x: Scalar) -> Scalar:
    """Return the primitive polynomial over the integers."""
    return x.minpoly().numerator()


def _height(x: Scalar) -> int:
    """Bound the degree of the field times the height, and so ``|log |x||`` at every place."""
    f = _minimal_polynomial(x)
    return int(ZZ(sum(map(abs, f))).nbits() * x.parent().degree() // f.degree())


def _gaps(sizes: list[tuple[Any, Any]]) -> list[Any]:
    """From bounds on some logarithms, bound the gaps below the largest and below the second."""
    sizes = sorted(sizes, reverse=True)
    tops = range(1, min(len(sizes), 3))
    return [_REALS(sizes[i - 1][0] - max(high for _, high in sizes[i:])) for i in tops]


@per_ring
def _complex_places(field: Ring, roots: tuple[Scalar, ...]) -> list[tuple[list[Any], int]]:
    """Return the gaps at each complex place, each with 1 for the size of a residue field."""
    bits = max(c.height().nbits() for x in roots for c in (*_in_generator(x), *_modulus(field)))
    # Fewer bits can only hide a gap. In a large field, most of the coordinates' size is idle.
    balls, places = ComplexBallField(128 + min(8 * bits * field.degree(), 4 * bits + 2**12)), []
    for point in _modulus(field).roots(balls, multiplicities=False):
        logs = [abs(PolynomialRing(balls, "x")(_in_generator(x))(point)).log() for x in roots]
        if all(x.is_finite() for x in logs):
            places.append((_gaps([(x.lower(), x.upper()) for x in logs]), 1))
    return places


@per_ring
def _finite_places(field: Ring, roots: tuple[Scalar, ...]) -> list[tuple[list[Any], int]]:
    """Return the gaps at the primes that tell roots apart, with their residue fields' sizes."""
    ratios = [_minimal_polynomial(x / roots[0]) for x in roots[1:]]
    places = []
    for p in easy_primes(abs(f[i]) for f in ratios for i in (0, f.degree()))[0]:
        nf = pari([pari("y") if field is QQ else field.pari_polynomial("y"), [p]]).nfinit()
        elements = [pari(x) if field is QQ else x.__pari__("y") for x in roots]
        for prime in nf.idealprimedec(p):
            logs = [-log(p) * int(nf.nfeltval(x, prime)) / int(prime.pr_get_e()) for x in elements]
            places.append((_gaps([(x, x) for x in logs]), int(p) ** int(prime.pr_get_f())))
    return places


def zeros_bound(terms: PowerSum) -> int | None:
    """
    Return a bound on the zeros at which no polynomial vanishes, if one is known.

    At a zero the largest terms cancel down to the size of the rest, which falls behind by a gap at
    each step. Liouville's inequality limits how small one term can be. For two, the bounds of
    Matveev (2000) and of Yu (2007) on linear forms in logarithms do. At degree ``D`` their
    constants are ``1.4 30^6 3^4.5 D^2 (1 + log D)`` for two numbers and -1, and
    ``19 (20 sqrt(3) D)^6 log(2 e^5 D)``. Each is under a millionth of ``(50 D)^12``.
    """
    roots = tuple(terms)
    field, order = roots[0].parent(), sum(int(q.degree()) + 1 for q in terms.values())
    degree = int(field.degree())
    height = max(_height(x) for root, q in terms.items() for x in (root, *q) if x)
    simple = order == len(roots)
    # Two terms cancel exactly only while the height of their ratio, which grows, allows it.
    cancelling = int(2 * height * (2 + log(degree)) ** 3)
    if simple and order == 2:
        return cancelling
    one_term, two_terms = 2 * order * (height + 3 * degree), (50 * degree) ** 12 * height**2
    bounds: list[int] = []
    for places in (_complex_places, _finite_places):
        for gaps, residues in places(field, roots):
            losses = [one_term, one_term + two_terms * residues][: 1 + simple]
            slopes = [1 + loss / gap for loss, gap in zip(losses, gaps, strict=False) if gap > 0]
            bounds += [int(4 * x * (1 + x.log())) + cancelling for x in slopes]
        if bounds and simple:  # The sieve hardly feels a smaller bound.
            break
    return min(bounds, default=None)


@lru_cache(2**12)
def _root_modulo(f: Scalar, p: int) -> int | None:
    if f.denominator() % p == 0:
        return None
    return next((int(x.lift()) for x in pari(f.numerator()).polrootsmod(p)), None)


def _image(terms: PowerSum, p: int) -> _Image | None:
    """Return the terms modulo a prime of degree one over ``p``, if their roots are units there."""
    if (point := _root_modulo(_modulus(next(iter(terms)).parent()).monic(), p)) is None:
        return None
    vectors = [[_in_generator(x) for x in (root, *q)] for root, q in terms.items()]
    if any(c.denominator() % p == 0 for term in vectors for x in term for c in x):
        return None
    values = [[sum(int(c % p) * point**i for i, c in enumerate(x)) % p for x in v] for v in vectors]
    return [(root, q) for root, *q in values] if all(root for root, *_ in values) else None


def _survivors(candidates: Sequence[int], image: _Image, p: int) -> list[int]:
    """Return the indices at which a power sum vanishes modulo a prime."""
    values = [0] * len(candidates)
    for root, q in image:
        powers = [pow(root, m % (p - 1), p) for m in candidates]
        for i, c in enumerate(q):
            values = [y + c * x * m**i for y, x, m in zip(values, powers, candidates, strict=True)]
    return [m for m, y in zip(candidates, values, strict=True) if not y % p]


def _images(terms: PowerSum, numbers: Iterator[int], most: int) -> Iterator[tuple[_Image, int]]:
    """Yield the images modulo the first few primes among some numbers that have one."""
    found = ((_image(terms, p), p) for p in numbers if ZZ(p).is_pseudoprime())
    return islice(((image, p) for image, p in found if image), most)


def _sifted(
    terms: PowerSum, candidates: Sequence[int], numbers: Iterator[int], most: int
) -> Sequence[int]:
    """Return the indices that pass for zeros modulo the first few primes among some numbers."""
    for image, p in _images(terms, numbers, most) if candidates else ():
        if not (candidates := _survivors(candidates, image, p)):
            break
    return candidates


def _sieve(terms: PowerSum, bound: int) -> Sequence[int]:
    """
    Return residues, modulo a number above the bound, that hold every zero. The roots are simple.

    Modulo a prime ``p`` the terms have the period ``p - 1``. Each new factor of the modulus
    multiplies the residues, and the primes that it admits strike most of them out again.
    """
    modulus, factor = _FIRST_MODULUS, 1
    candidates: Sequence[int] = range(min(modulus, bound + 1))
    while True:
        divisors = (j for j in range(2, _MOST_COFACTOR, 2) if not modulus % (j * factor))
        primes = (j * factor + 1 for j in divisors)
        candidates = _sifted(terms, candidates, primes, 12 if factor == 1 else 4)
        if modulus > bound or not candidates:
            return candidates
        factor = int(ZZ(max(factor, 5)).next_prime())
        require_work(len(candidates) * factor * ROW_STEPS, "the sieve for zeros", _ONE_SIZE)
        candidates = [m + modulus * i for m in candidates for i in range(factor)]
        modulus *= factor


def _vanishes(terms: PowerSum, m: int) -> bool:
    left = {root: q(m) for root, q in terms.items() if q(m)}
    if len(left) < 2:
        return not left
    require(
        m * max(map(_height, left)) // 8, "a determinant that seems to be a solution", _ONE_SIZE
    )
    return not sum(c * root**m for root, c in left.items())


def _whole_roots(q: Scalar) -> set[int]:
    roots = [-q[0] / q[1]] if q.degree() == 1 else q.roots(multiplicities=False)
    return {int(ZZ(x)) for x in roots if x in ZZ and ZZ(x) >= 0}


def _isolated_zeros(terms: PowerSum) -> Iterator[int]:
    """Yield the zeros of a power sum in which no quotient of roots is a root of unity."""
    extra = {m for q in terms.values() if q.degree() for m in _whole_roots(q)}
    if len(terms) == 1:
        yield from extra
        return
    bound, simple = zeros_bound(terms), not any(q.degree() for q in terms.values())
    candidates: Sequence[int]
    if simple:
        candidates = _sieve(terms, bound or _UNBOUNDED_REACH)
        decided = bound is not None or not candidates
    else:
        require_work((bound or 0) * ROW_STEPS // 8, "the test of each possible zero", _ONE_SIZE)
        candidates, decided = range((bound or _FIRST_MODULUS) + 1), bound is not None
    sifted = _sifted(terms, list({*candidates, *extra}), count(2**30), 3)
    yield from (m for m in sifted if _vanishes(terms, m))
    if not decided:
        raise NotImplementedError(
            "no bound on the solutions is known: at every place, several roots of the recurrence "
            f"share the largest absolute value; {_ONE_SIZE}"
        )


@per_ring
def _degeneracy(field: Ring, roots: tuple[Scalar, ...]) -> int:
    """Return the common order of those quotients of roots that are roots of unity."""
    # Such an order has a totient that divides the degree. One prime rules most pairs out quickly.
    degree = field.degree()
    orders = lcm(*(m for m in range(1, 2 * degree**2 + 1) if not degree % euler_phi(m)))
    ((image, p),) = _images(dict.fromkeys(roots, ()), count(2**30), 1)
    powers = {x: pow(residue, orders, p) for x, (residue, _) in zip(roots, image, strict=True)}
    pairs = ((x, y) for x, y in combinations(roots, 2) if powers[x] == powers[y])
    polynomials = (_minimal_polynomial(x / y) for x, y in pairs)
    return lcm(*(int(f.is_cyclotomic(certificate=True)) or 1 for f in polynomials))


def algebraic_zeros(terms: Sequence[Scalar], field: Ring) -> Iterator[Progression]:
    """Yield the zeros of the recurrence that some terms determine, in no order."""
    if not field.is_absolute():
        field = field.absolute_field("w")
        terms = list(map(field.structure()[1], terms))
    f = polynomial_of(terms, field)
    lag = int(f.valuation())  # The root zero shows in the first terms alone.
    yield from ((m, 0) for m in range(lag) if not terms[m])
    whole = power_sum(terms[lag:], f >> lag)
    step = _degeneracy(next(iter(whole)).parent(), tuple(whole)) if whole else 1
    for first in range(step):
        if part := restricted(whole, first, step):
            yield from ((lag + first + step * m, 0) for m in _isolated_zeros(part))
        else:
            yield lag + first, step


#: A search for a value reads so many terms, or so many for each element of a finite ring.
_BRIEF_SEARCH, _SEARCHED_ROUNDS = 2**15, 16
#: Up to this order a power sum over a finite field falls into discrete logarithms.
_SOLVED_ORDER = 4
#: The norms of a recurrence's terms obey one of higher order. This is the highest that is tried.
_MOST_NORM_ORDER = 64

#: Residue classes, whether the set is their complement, and the sizes at which the opposite holds.
Sizes = tuple[list[tuple[int, int]], bool, set[int]]
#: A union of residue classes: for each modulus, its residues.
Classes = Mapping[int, Set[int]]


def by_modulus(pairs: Iterable[tuple[int, int]]) -> defaultdict[int, set[int]]:
    """Return the union of some classes, each given as a member and a modulus."""
    classes = defaultdict(set)
    for member, modulus in pairs:
        classes[modulus].add(member % modulus)
    return classes


def holds(classes: Classes, n: int) -> bool:
    """Return whether a number lies in one of the classes."""
    return any(n % modulus in residues for modulus, residues in classes.items())


def require_decidable(ring: Ring, call: str) -> None:
    """Refuse a ring over which the solutions are not decided."""
    if not (is_number_ring(ring) or cardinality(ring)):
        raise NotImplementedError(
            f"{call} needs a finite ring, ZZ, QQ, or a number field or an order of one, and {ring} "
            "is not known to be any of these; use change_ring() or subs() to reach one"
        )
    require_main_thread(call)


@dataclass(frozen=True)
class Solutions:
    """Determinants at some sizes. From ``start`` on they obey one recurrence, period by period."""

    ring: Ring
    period: int
    #: The sizes are ``first, first + step, ...``.
    first: int
    step: int
    start: int
    coefficients: Sequence[Scalar]
    #: Returns the determinants at a range of sizes, one by one.
    terms: Callable[[range], Iterable[Scalar]]

    def _window(self, n: int) -> list[Scalar]:
        """Return the determinants from size ``n`` that fix all later ones."""
        return list(self.terms(range(n, n + self.period * len(self.coefficients), self.step)))

    def _where(self, start: int, stop: int, test: Callable[[Scalar], bool]) -> Iterator[int]:
        sizes = range(start, stop, self.step)
        require_work((stop - start) // self.step * ROW_STEPS, "the search", "S[n] tests one size")
        return (n for n, x in zip(sizes, self.terms(sizes), strict=True) if test(x))

    @cached_property
    def eventual_period(self) -> tuple[int, int]:
        """The least size from which the values repeat, and their least period. Finite rings."""
        stride, order = self.period // self.step, len(self.coefficients)
        # The images of a step's powers shrink, each time by half at least, until they stay.
        low, high = 0, stride * order * int(cardinality(self.ring) or 0).bit_length()
        late = self._window(self.start + high * self.step)

        def repeats(window: list[Scalar], index: int) -> bool:
            pairs = zip(window, self._window(self.start + index * self.step), strict=True)
            return all(is_zero(x - y) for x, y in pairs)

        period = least_period(self.ring, order, stride, lambda shift: repeats(late, high + shift))
        while low < high:
            middle = (low + high) // 2 if low else 0  # Most often there is no preperiod.
            found = repeats(self._window(self.start + middle * self.step), middle + period)
            low, high = (low, middle) if found else (middle + 1, high)
        return self.start + low * self.step, period * self.step

    def _solves_its_period(self) -> bool:
        """Return whether a finite ring's solutions come from algebra, or from reading a period."""
        return (
            is_modular_or_finite_field(self.ring)
            and len(self.coefficients) <= _SOLVED_ORDER
            and self.eventual_period[1] > tuning.SHORT_PERIOD * self.period
        )

    def _read_period(self, test: Callable[[Scalar], bool]) -> Iterator[Progression]:
        start, period = self.eventual_period
        return ((n, period) for n in self._where(start, start + period, test))

    def _by_residue(
        self, start: int, solve: Callable[[Recurrence], Iterator[Progression]]
    ) -> Iterator[Progression]:
        sizes = range(start, start + self.period, self.step)
        recurrences = interleaved(self.ring, self.coefficients, self._window(start), len(sizes))
        for n, recurrence in zip(sizes, recurrences, strict=True):
            yield from ((n + m * self.period, step * self.period) for m, step in solve(recurrence))

    @property
    def _regular_from(self) -> int:
        return self.eventual_period[0] if cardinality(self.ring) else self.start

    def _late_solutions(self, x: Scalar, every: bool = True) -> Iterator[Progression]:
        """Yield the sizes from :attr:`_regular_from` on at which the determinant is ``x``."""
        if not cardinality(self.ring):
            field = self.ring.fraction_field()
            return self._by_residue(
                self.start, lambda r: algebraic_zeros(r.minus(x).telling_terms(), field)
            )
        if self._solves_its_period():
            return self._by_residue(self._regular_from, lambda r: modular_zeros(r.minus(x), every))
        return self._read_period(lambda y: is_zero(x - y))

    def _completed(self, late: Iterable[Progression], test: Callable[[Scalar], bool]) -> Sizes:
        """Return the solutions at all sizes, from those of the regular ones."""
        late, start = list(late), self._regular_from
        pairs = [(n % step, step) for n, step in late if step]
        classes = by_modulus(pairs)
        found = {*self._where(self.first, start, test), *(n for n, step in late if not step)}
        # A progression may begin some steps after the start, and leave those out of its class.
        missing = {m for n, step in late if step for m in range(n - step, start - 1, -step)}
        ruled = {n for n in range(self.first, start, self.step) if holds(classes, n)} | missing
        added = {n for n in found if not holds(classes, n)}
        return pairs, False, added | ruled - found

    def sizes(self, x: Scalar) -> Sizes:
        """Return the sizes at which the determinant is ``x``."""
        return self._completed(self._late_solutions(x), lambda y: is_zero(x - y))

    def takes(self, x: Scalar) -> bool:
        """Return whether some determinant is ``x``."""

        def occurs(start: int, stop: int) -> bool:
            return any(True for _ in self._where(start, stop, lambda y: is_zero(x - y)))

        cheap = tuning.SHORT_PERIOD if cardinality(self.ring) else tuning.STEPS_PER_TERM
        early = self.first + self.step * cheap
        try:
            return (
                occurs(self.first, early)
                or any(True for _ in self._late_solutions(x, every=False))
                or occurs(early, max(early, self._regular_from))
            )
        except (SizeLimitError, NotImplementedError):
            if self._is_found(x):
                return True
            raise

    def _is_found(self, x: Scalar) -> bool:
        """
        Search for a value whose absence cannot be shown: briefly, and then as long as is promising.

        Terms that have outgrown the value hardly come back. A long period of a finite ring takes
        each value about once in as many terms as the ring has elements.
        """
        size, count = cardinality(self.ring), _BRIEF_SEARCH
        with suppress(SizeLimitError):
            require_work((promising := _SEARCHED_ROUNDS * (size or 0)) * ROW_STEPS, "", "")
            count = max(count, promising)
        terms = self.terms(range(self.first, self.first + count * self.step, self.step))
        most = 2 * nbytes([x, *self._window(self.first)])
        near = terms if size else takewhile(lambda y: nbytes(y) <= most, terms)
        return any(is_zero(x - y) for y in near)

    def _unit_norms(self, recurrence: Recurrence) -> Iterator[Progression]:
        order = len(self.coefficients) ** int(self.ring.absolute_degree()) + 1
        if order > _MOST_NORM_ORDER + 1:
            raise NotImplementedError(
                f"the norms of these determinants obey a recurrence of order up to {order - 1}, "
                "which is too long to solve; S[n].is_unit() tests one size"
            )
        field = self.ring.number_field()
        norms = [field(x).absolute_norm() for x in islice(recurrence, 2 * order)]
        for sign in (1, -1):
            yield from algebraic_zeros([x - sign for x in norms], QQ)

    def units(self) -> Sizes:
        """Return the sizes at which the determinant is a unit."""
        ring = self.ring

        def is_unit(x: Scalar) -> bool:
            return unit_inverse(x) is not None

        if is_field(ring):
            classes, _, exceptions = self.sizes(ring.zero())
        elif cardinality(ring) and self._solves_its_period():
            late = [
                found
                for p in primes_of([ring.order()])
                for found in self._by_residue(
                    self._regular_from,
                    lambda r, p=p: modular_zeros(r, True, p),  # type: ignore[misc]
                )
            ]
            classes, _, exceptions = self._completed(late, lambda x: not is_unit(x))
        elif cardinality(ring):
            return self._completed(self._read_period(is_unit), is_unit)
        elif ring is ZZ or ring.number_field().signature() == (0, 1):  # The units are few.
            roots = [1, -1] if ring is ZZ else ring.number_field().roots_of_unity()
            late = [found for x in roots if x in ring for found in self._late_solutions(ring(x))]
            return self._completed(late, is_unit)
        else:
            return self._completed(self._by_residue(self.start, self._unit_norms), is_unit)
        return classes, True, exceptions
