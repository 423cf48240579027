"""
The rank over a domain, at any size.

**Three diagonals.** Zeros beside the diagonal cut the matrix into blocks, each of which is singular
or not; :mod:`sage_ktoeplitz.formulas.reducible` has the rank from that. A cyclic matrix with no
zero on one off-diagonal has a nullity of at most 2, which its adjugate tells.

**Bands** go strand by strand through the elimination of :mod:`sage_ktoeplitz.exact.relations`,
unless their determinant is plainly not zero. In characteristic 0 the entries swell there, so it
runs modulo a prime, with random values for any variables. That can only raise the nullity, so a
nullity of zero is proved. Any other is computed exactly while that is quick. Past that, a minor
that shows the rank has O(n) digits, and so O(n) prime factors. A random prime with 192 bits more
than ``n`` has is one of them with a chance below 2^-128, if an entry has under 2^50 digits.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial, singledispatch
from itertools import count
from operator import methodcaller
from random import SystemRandom

from gmpy2 import is_prime
from sage.rings import abc
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .. import tuning
from ..compat import require_main_thread
from ..evaluation.layouts import (
    SageChain,
    SageLayout,
    exact_layout,
    in_number_field,
    over,
    ring_of,
)
from ..evaluation.powering import powering_for
from ..evaluation.values import adjugate_at, vanishes
from ..formulas.minors import Chain
from ..formulas.powering import Powering
from ..formulas.reducible import cut_test, has_open_way, nullity, zero_links
from ..layout.layout import LOWER, UPPER
from ..layout.products import X
from ..limits import SizeLimitError
from ..rings.expressions import without_decimals
from ..rings.reductions import Reduction, has_reductions, reduction_to
from ..rings.structure import (
    NUMERIC,
    POLYNOMIAL_RINGS,
    Ring,
    fraction_field,
    is_finite,
    is_modular,
    is_number_ring,
    is_symbolic,
    is_zero,
)
from . import relations
from .blocks import narrow_strands
from .circulants import Circulant, is_circulant, is_wide_circulant
from .fields import RationalFunctions, require_domain
from .relations import WATCHED_WIDTH, ModularPivoting, Pivoting

_INSTEAD = "eigenspace_generators(0) gives the kernel"


def _cyclic_nullity(chain: SageChain) -> int:
    """Return the nullity of a singular cyclic matrix that no pair of zeros cuts open."""
    if has_open_way(chain, is_zero):
        # With one way round open the nullity is 1 or 2, and 2 exactly when the adjugate is zero.
        # A nonzero kernel vector, on either side, has no two neighbouring zeros.
        entries = (adjugate_at(i, j) for i in range(2) for j in range(2))
        return 2 if all(vanishes(chain, entry) for entry in entries) else 1
    return band_nullity(chain)


def _is_singular(chain: SageChain, start: int, stop: int) -> bool:
    if start < chain.n < stop:  # The period need not go on across the corners.
        return vanishes(chain, methodcaller("minor", start, stop))
    return vanishes(chain.window(start, stop))


@singledispatch
def rank(layout: SageLayout) -> int:
    """Return the rank over a domain."""
    return layout.n - band_nullity(layout)


@rank.register(Chain)
def _of_chain(chain: SageChain) -> int:
    require_domain(ring_of(chain), "rank()", _INSTEAD)
    origin = 0
    if chain.cyclic:
        cuts = zero_links(chain, cut_test(chain, is_zero))
        gaps = (i for i in cuts if is_zero(chain.site(UPPER, i)) and is_zero(chain.site(LOWER, i)))
        if (gap := next(gaps, None)) is None:
            return chain.n - (_cyclic_nullity(chain) if vanishes(chain) else 0)
        origin = gap + 1
    return chain.n - nullity(chain, is_zero, partial(_is_singular, chain), origin)


#: A prime that fits NumPy's words, and that no one's entries are likely to be built from.
_WORD_PRIME = 2_147_480_011
#: A random prime has these bits beyond those of the size: 128, and room for the entries' digits.
_PRIME_BITS = 192


@cache
def _drawn_prime(bits: int, index: int) -> int:
    """Return one of a sequence that is drawn once, since a prime and its ring take time to make."""
    while not is_prime(p := SystemRandom().getrandbits(bits) | 1 << bits | 1):
        pass
    return p


def primes_for(n: int) -> Iterator[int]:
    """Iterate without end over random primes that suit a matrix of size ``n``."""
    return (_drawn_prime(_PRIME_BITS + n.bit_length(), index) for index in count())


def modulo_random_prime(ring: Ring, n: int, image: Callable[[Ring, Reduction], X]) -> X:
    """Return ``image(field, reduction)`` at a prime that suits a matrix of size ``n``."""
    require_main_thread("building a finite field")
    primes = primes_for(n)
    while True:
        field = GF(next(primes), proof=False)
        if reduction := reduction_to(ring, field, SystemRandom()):
            with suppress(ZeroDivisionError):  # The prime divides a denominator.
                return image(field, reduction)


def without_growth(layout: SageLayout) -> SageLayout:
    """Return the matrix modulo a random prime, if its ring has such images."""
    if not has_reductions(ring := ring_of(layout)):
        return layout
    return modulo_random_prime(ring, layout.n, lambda field, f: layout.map(f, powering_for(field)))


def _nullity_modulo(layout: SageLayout, p: int) -> int | None:
    """Return the nullity modulo ``p``, with random values for variables, if that has a meaning."""
    with suppress(ZeroDivisionError):  # The prime divides a denominator.
        if reduction := reduction_to(ring_of(layout), Zmod(p), SystemRandom()):
            reduced = layout.map(lambda x: int(reduction(x)), Powering(0, 1))
            return relations.nullity(reduced, ModularPivoting(p))
    return None


def _of_strand(layout: SageLayout) -> int:
    ring = ring_of(layout)
    if is_wide_circulant(layout):
        return Circulant(layout).nullity()
    if is_modular(ring):
        return relations.nullity(
            layout.map(int, layout.powering), ModularPivoting(int(ring.order()))
        )
    if has_reductions(ring):
        if len(layout.offsets) > WATCHED_WIDTH and is_circulant(layout):
            return band_nullity(without_growth(layout))
        rational = ring is ZZ or ring is QQ
        # A number field is left out: its reduction needs PARI, and its fractions are quick.
        if (rational or not is_number_ring(ring)) and _nullity_modulo(layout, _WORD_PRIME) == 0:
            return 0
        if layout.n * len(layout.offsets) > tuning.EXACT_RANK_ENTRIES:
            found = (_nullity_modulo(layout, p) for p in primes_for(layout.n))
            return next(x for x in found if x is not None)
    elif not is_finite(ring):
        # The determinant needs no division, and no test on the way.
        with suppress(NotImplementedError, SizeLimitError):
            if not vanishes(layout):
                return 0
    if is_symbolic(ring):
        if (generic := RationalFunctions(layout)).faithful:
            return _of_strand(generic.layout)
        layout = layout.map(without_decimals, layout.powering)
    if (field := fraction_field(ring)) is None:
        raise NotImplementedError(f"the rank of a band needs the fraction field of {ring}")
    if not (ring.is_exact() or is_symbolic(ring)):
        raise NotImplementedError(
            f"cannot decide the rank over {ring}: no digit of the determinant is nonzero; use an "
            "exact ring"
        )
    return relations.nullity(over(layout, field), Pivoting(field))


def band_nullity(layout: SageLayout) -> int:
    """Return the dimension of the kernel. Floats are taken as exact."""
    ring = ring_of(layout)
    require_domain(ring, "rank()", _INSTEAD)
    if isinstance(ring, NUMERIC):
        layout = exact_layout(layout)[0]
    if isinstance(ring_of(layout), abc.AlgebraicField_common):
        layout = in_number_field(layout)[0]
    elif isinstance(ring, abc.Order):
        layout = over(layout, ring.number_field())
    elif isinstance(ring.base_ring(), POLYNOMIAL_RINGS) and hasattr(ring, "flattening_morphism"):
        flatten = ring.flattening_morphism()  # Fractions over a tower of variables are very slow.
        layout = layout.map(flatten, powering_for(flatten.codomain()))
    if (parts := narrow_strands(layout))[0][0] is not layout:
        return sum(len(rows) * (strand.n - rank(strand)) for strand, rows in parts)
    return _of_strand(layout)
