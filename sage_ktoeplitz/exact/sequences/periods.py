"""Orders and periods over finite rings, from a multiple of them whose primes can be found."""

from collections.abc import Callable, Sequence
from itertools import count
from math import prod

from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.integer_ring import ZZ

from ...rings.free_algebras import cardinality
from ...rings.structure import Ring, Scalar
from ..factoring import easy_primes, least_divisor, unit_factors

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
