"""
The zeros of a linear recurrence over a number field.

Along suitable progressions no quotient of two roots is a root of unity, and then the terms all
vanish or finitely many do. If at some place one or two roots are larger than the rest, that bounds
the zeros. A sieve modulo primes leaves a few candidates below the bound, which are tested exactly.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, count, islice
from math import lcm, log
from typing import Any

from sage.arith.misc import euler_phi
from sage.libs.pari import pari
from sage.rings.complex_arb import ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from ...limits import ROW_STEPS, require, require_work
from ...rings.structure import Ring, Scalar, per_ring
from ..factoring import easy_primes
from .recurrence import PowerSum, Progression, polynomial_of, power_sum, restricted

_CHEAPER = "S[n] tests one size"
#: Up to this bound, testing every index modulo a prime is quicker than the sieve.
_SCAN = 2**10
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


def _bound(terms: PowerSum) -> int | None:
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
        if bounds and (simple or min(bounds) < _SCAN**2):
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
    def value(m: int) -> int:
        e = m % (p - 1)
        return sum(pow(root, e, p) * c * m**i for root, q in image for i, c in enumerate(q))

    return [m for m in candidates if not value(m) % p]


def _images(terms: PowerSum, numbers: Iterator[int], most: int) -> Iterator[tuple[_Image, int]]:
    """Yield the images modulo the first few primes among some numbers that have one."""
    found = ((_image(terms, p), p) for p in numbers if ZZ(p).is_pseudoprime())
    return islice(((image, p) for image, p in found if image), most)


def _sieve(terms: PowerSum, bound: int) -> list[int]:
    """
    Return residues, modulo a number above the bound, that hold every zero. The roots are simple.

    Modulo a prime ``p`` the terms have the period ``p - 1``. Each new factor of the modulus
    multiplies the residues, and the primes that it admits strike most of them out again.
    """
    modulus, candidates, factor = _FIRST_MODULUS, list(range(_FIRST_MODULUS)), 1
    while True:
        divisors = (j for j in range(2, _MOST_COFACTOR, 2) if not modulus % (j * factor))
        for image, p in _images(
            terms, (j * factor + 1 for j in divisors), 12 if factor == 1 else 4
        ):
            candidates = _survivors(candidates, image, p)
        if modulus > bound or not candidates:
            return candidates
        factor = int(ZZ(max(factor, 5)).next_prime())
        require_work(len(candidates) * factor * ROW_STEPS, "the sieve for zeros", _CHEAPER)
        candidates = [m + modulus * i for m in candidates for i in range(factor)]
        modulus *= factor


def _vanishes(terms: PowerSum, m: int) -> bool:
    left = {root: q(m) for root, q in terms.items() if q(m)}
    if len(left) < 2:
        return not left
    require(m * max(map(_height, left)) // 8, "a determinant that seems to be a solution", _CHEAPER)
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
    bound, simple = _bound(terms), not any(q.degree() for q in terms.values())
    candidates: Sequence[int]
    if simple and (bound is None or bound > _SCAN):
        candidates = _sieve(terms, bound or _UNBOUNDED_REACH)
        decided = bound is not None or not candidates
    else:
        require_work((bound or 0) * ROW_STEPS // 8, "the test of each possible zero", _CHEAPER)
        candidates, decided = range((bound or _SCAN) + 1), bound is not None
    others = list(extra)
    for image, p in _images(terms, count(2**30), 3):
        candidates, others = _survivors(candidates, image, p), _survivors(others, image, p)
    yield from (m for m in {*candidates, *others} if _vanishes(terms, m))
    if not decided:
        raise NotImplementedError(
            "no bound on the solutions is known: at every place, several roots of the recurrence "
            f"share the largest absolute value; {_CHEAPER}"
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


def zeros(terms: Sequence[Scalar], field: Ring) -> Iterator[Progression]:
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
