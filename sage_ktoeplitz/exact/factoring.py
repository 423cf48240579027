"""
The primes of integers, as far as they are in reach, and the orders that follow from them.

An order or a period is the least divisor of a known multiple that still has the property. Dividing
out one prime at a time finds it. The multiple is most often ``p^f - 1``, which is the product of
the cyclotomic values at ``p`` over the divisors of ``f``, and those are far easier to factor.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import prod

from sage.rings.factorint import factor_trial_division
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.cyclotomic import cyclotomic_value

from ..compat import require_main_thread
from ..limits import require_work
from ..rings.structure import Scalar

#: What is left after trial division is factored only up to this size, which takes a second.
_EASY_BITS = 160


def easy_primes(numbers: Iterable[Scalar]) -> tuple[list[Scalar], bool]:
    """Return the primes found in some positive integers, and whether there are no others."""
    require_main_thread("factoring an integer")
    primes, complete = set(), True
    for number in numbers:
        for rest, _ in factor_trial_division(ZZ(number), 10**6 if number >> _EASY_BITS else 2**10):
            rest = rest.perfect_power()[0]
            if rest.is_pseudoprime():
                primes.add(rest)
            elif rest.nbits() <= _EASY_BITS:
                primes.update(rest.prime_divisors())
            else:
                complete = False
    return sorted(primes), complete


def affordable_primes(numbers: Iterable[Scalar], cheaper: str) -> Iterator[Scalar]:
    """Yield all primes of some positive integers. This goes on as long as the work limit allows."""
    for number in numbers:
        for rest, _ in factor_trial_division(ZZ(number), 2**16):
            bits = int(rest.nbits())
            require_work(bits**3 >> 8, "testing the factors of the order", cheaper)
            if rest.is_pseudoprime():
                yield rest
                continue
            # The quadratic sieve takes a second at 160 bits, and twice as long for each ten more.
            require_work(2 ** (10 + bits // 10), "factoring a group order", cheaper)
            yield from (p for p, _ in rest.factor(proof=False))


def unit_factors(p: Scalar, degrees: Sequence[int]) -> list[Scalar]:
    """Return numbers whose product is a multiple of ``p^f - 1`` for each of some degrees ``f``."""
    return [cyclotomic_value(j, p) for j in sorted({j for f in degrees for j in ZZ(f).divisors()})]


def least_divisor(
    factors: Sequence[Scalar],
    holds: Callable[[int], bool],
    primes_of: Callable[[Sequence[Scalar]], Iterable[Scalar]],
) -> int:
    """Return the least divisor of a product that has a property, which its multiples share."""
    multiple, primes = ZZ(prod(factors)), set[Scalar]()
    for factor in sorted(factors, reverse=True):  # What can go whole need not be factored.
        if factor > 1 and holds(int(multiple // factor)):
            multiple //= factor
        else:
            primes.update(primes_of([factor]))
    for p in sorted(primes):
        low, high = 0, multiple.valuation(p)
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if holds(int(multiple // p**middle)) else (low, middle - 1)
        multiple //= p**low
    return int(multiple)
