"""
How large an element is, and how large it will become.

A result that cannot exist must be refused before GMP aborts Python for lack of memory. No ring says
in advance how fast its elements grow. But in a power by doubling, each size is about a fixed
multiple of the one before: 2 for integers, 4 for polynomials over them, and more with each further
variable. So the sizes of the first, cheap doublings give that of the last.
"""

import gc
import sys
from collections.abc import Callable
from math import log2
from types import FunctionType, ModuleType

from sage.rings import abc
from sage.rings.complex_arb import CBF
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.integer import Integer
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.number_field.number_field_element_base import NumberFieldElement_base
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial
from sage.rings.polynomial.laurent_polynomial_ring import LaurentPolynomialRing_univariate
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.power_series_ring_element import PowerSeries
from sage.rings.quotient_ring import QuotientRing_nc
from sage.rings.rational import Rational
from sage.structure.element import Element, Expression
from sage.structure.parent import Parent

from ..compat import PolynomialRing_generic, attempt, offered
from ..formulas.recurrences import ListPolynomial
from ..limits import LOGARITHM, SMALLER, current_limit, require
from .covers import Coordinates, Remainder
from .free_algebras import finite_basis
from .numbers import WORD_BYTES, kind_of
from .structure import (
    POLYNOMIAL_RINGS,
    Ring,
    Scalar,
    bases,
    has_fast_polynomials,
    is_domain,
    is_modular,
    is_modular_or_finite_field,
    is_number_ring,
    per_ring,
    product_factors,
)

#: The cost of a term of a sum, besides its coefficient.
_TERM_BYTES = 16
#: What a term costs more if it is held under a monomial or another key.
_KEY_BYTES = 160
#: A long polynomial is measured in so many windows of coefficients. Their length has many divisors,
#: so that a polynomial in ``x^2`` or ``x^3`` is measured as it is.
_WINDOWS, _WINDOW = 4, 12
#: Growth is extrapolated only from values this large. Smaller ones are cheap to go on with.
TRUSTED_BYTES = 2**13
#: Nilpotents get the benefit of the doubt up to this size, whose square takes under a second.
_PATIENT_BYTES = 2**20
#: A power of ``1 + x`` has settled this many doublings after the power of ``x`` that vanishes.
_SETTLING = 4
#: Sizes that grow by less than this factor at a doubling grow like a logarithm, or not at all.
_LEAST_RATE = 1.3
#: Exponents past these could wrap round in the next products: in one variable, and in several.
_EXPONENT_BOUNDS = 2**56, 2**29


def _held(x: ListPolynomial[Scalar] | Coordinates | Remainder) -> list[Scalar]:
    """Return the elements that an element of a cover is made of."""
    if isinstance(x, ListPolynomial):
        return list(x.coefficients)
    return x.values if isinstance(x, Coordinates) else [x.polynomial]


@per_ring
def has_long_sums(ring: Ring) -> bool:
    """Return whether elements are sums over an infinite basis, which multiply term by term."""
    if has_fast_polynomials(ring) or is_number_ring(ring):
        return False
    base = ring.base_ring()
    if isinstance(ring, POLYNOMIAL_RINGS):
        return bool(
            ring.ngens() > 1
            or not isinstance(ring, PolynomialRing_generic | LaurentPolynomialRing_univariate)
            or offered(ring, "is_sparse")
            or has_long_sums(base)
        )
    if finite_basis(ring):
        return has_long_sums(base)
    return hasattr(ring.one(), "monomial_coefficients") or hasattr(ring.one(), "monomials")


def count_terms(x: Scalar) -> int:
    """Return how many terms a sum over a basis has, with those of its coefficients."""
    if isinstance(x, ListPolynomial | Coordinates | Remainder):
        return sum(map(count_terms, _held(x)))
    if not has_long_sums(ring := x.parent()):
        return 1
    if has_long_sums(ring.base_ring()):
        return sum(map(count_terms, offered(x, "coefficients") or ()))
    return int(offered(x, "number_of_terms") or len(offered(x, "monomials") or ()))


def _polynomial_bytes(f: Scalar, depth: int) -> int:
    if (length := int(f.degree()) + 1) <= _WINDOWS * _WINDOW:
        return nbytes(f.list(), depth)
    starts = range(length // (2 * _WINDOWS) - _WINDOW // 2, length - _WINDOW, length // _WINDOWS)
    sample = [f[i + j] for i in starts for j in range(_WINDOW)]
    return nbytes(sample, depth) * length // len(sample)


def _fraction_bytes(x: Scalar, depth: int) -> int:
    return nbytes(x.numerator(), depth) + nbytes(x.denominator(), depth)


def _algebraic_bytes(x: Scalar, depth: int) -> int:
    """Such a number is unevaluated, and only its magnitude can be seen."""
    magnitude = abs(CBF(x)).above_abs() + 1
    return int(magnitude.log().mid()) // 5 + 8 if magnitude.is_finite() else 2**62


def _lazy_bytes(x: Scalar, depth: int) -> int:
    whole = offered(x, "polynomial")
    return nbytes([x[i] for i in range(_WINDOW)] if whole is None else whole, depth)


def _object_bytes(x: Scalar, depth: int) -> int:
    return sys.getsizeof(x) + sum(nbytes(y, depth) for y in gc.get_referents(x))


def _unknown_bytes(x: Scalar, depth: int) -> int:
    """Measure an element by what it offers to be taken apart into."""
    ring = x.parent()
    if (terms := offered(x, "coefficients")) is not None:
        terms = list(terms)
        return nbytes(terms, depth) + _KEY_BYTES * len(terms) * (not isinstance(x, Polynomial))
    if (lifted := offered(x, "lift")) is not None:
        return nbytes(lifted, depth)
    if hasattr(ring, "ring_of_integers") or hasattr(ring, "constant_field"):
        top = offered(x, "numerator")  # Rational functions of a class of their own.
        if top is not None and top.parent() is not ring:
            return _fraction_bytes(x, depth)
    # Its data may lie in another program's memory.
    return max(_object_bytes(x, depth), len(attempt(repr, x) or "") // 2)


@per_ring
def _measure(ring: Ring, kind: type) -> Callable[[Scalar, int], int]:
    """Return the way to measure the elements of a ring, which are of some class."""
    if issubclass(kind, FractionFieldElement):
        return _fraction_bytes
    if issubclass(kind, Polynomial) and not ring.is_sparse():
        if is_modular_or_finite_field(base := ring.base_ring()):
            term = fixed_bytes(base) + _TERM_BYTES
            return lambda f, depth: (int(f.degree()) + 1) * term
        return _polynomial_bytes
    if issubclass(kind, NumberFieldElement_base):
        return lambda x, depth: nbytes(x.list(), depth)
    if issubclass(kind, Expression):
        return lambda x, depth: len(repr(x))
    if issubclass(kind, PowerSeries) and ring.ngens() == 1:
        return lambda x, depth: nbytes(x.polynomial(), depth)
    if size := kind_of(ring).digit_bytes:
        return lambda x, depth: size
    if isinstance(ring, abc.AlgebraicField_common):
        return _algebraic_bytes
    return _lazy_bytes if hasattr(kind, "is_trivial_zero") else _unknown_bytes


def nbytes(x: Scalar, depth: int = 8) -> int:
    """Estimate the size of an element, or of a tuple of them, without ring operations."""
    kind = type(x)
    if kind is Integer or kind is int:
        return int(x.bit_length()) // 8 + 1
    if kind is Rational:
        return int(x.numerator().bit_length() + x.denominator().bit_length()) // 8 + 2
    if kind is list or kind is tuple:
        kinds = set(map(type, x))
        if kinds == {Rational}:
            digits = [*map(Rational.numerator, x), *map(Rational.denominator, x)]
            return nbytes(digits) - _TERM_BYTES * len(x)
        if kinds == {Integer}:
            return int(sum(map(Integer.bit_length, x))) // 8 + (1 + _TERM_BYTES) * len(x)
        return sum(nbytes(y, depth) + _TERM_BYTES for y in x)
    if not depth:
        return 0
    if isinstance(x, Element):
        return _measure(x.parent(), kind)(x, depth - 1)
    if isinstance(x, ListPolynomial | Coordinates | Remainder):
        return nbytes(_held(x), depth)
    is_shared = isinstance(x, Parent | type | FunctionType | ModuleType)
    return 0 if is_shared else _object_bytes(x, depth - 1)


def _check_exponents(x: Scalar) -> None:
    """Sage holds some exponents in a machine word, and lets a product wrap around."""
    if isinstance(x, Remainder):
        x = x.polynomial
    if not (isinstance(x, LaurentPolynomial | LaurentSeries | MPolynomial) and x):
        return
    if isinstance(x, MPolynomial):
        wraps = x.degree() > _EXPONENT_BOUNDS[1] and "singular" in type(x).__name__
    elif x.parent().ngens() == 1:
        wraps = abs(x.valuation()) > _EXPONENT_BOUNDS[0]
    else:
        wraps = max(abs(i) for key in x.exponents() for i in key) > _EXPONENT_BOUNDS[1]
    if wraps:
        raise OverflowError(f"an exponent of the result is past what {x.parent()} can hold")


def fixed_bytes(ring: Ring) -> int:
    """Return the size of the digits of an element in a ring of fixed size, or a word."""
    return int(kind_of(ring).digit_bytes) or WORD_BYTES


def _nilpotency(ring: Ring) -> int:
    """Estimate the highest power that a nilpotent needs to vanish."""
    if factors := product_factors(ring):
        return max(map(_nilpotency, factors))
    index = 1
    for layer in (layer for layer in bases(ring) if not is_domain(layer)):
        if is_modular(layer):
            index *= int(layer.order().nbits())
        elif isinstance(layer, PolynomialQuotientRing_generic):
            index *= int(layer.degree())
        elif isinstance(layer, QuotientRing_nc):
            index *= sum(int(offered(g, "degree") or 1) for g in layer.defining_ideal().gens())
    return index


@per_ring
def nilpotent_doublings(ring: Ring) -> int:
    """Return for how many doublings of an exponent the ring's nilpotents can mimic fast growth."""
    index = _nilpotency(ring)
    return index.bit_length() + _SETTLING if index > 1 else 0


class Growth:
    """
    Extrapolate the size of a value whose index doubles from one look to the next.

    Growth in the first ``patience`` looks may yet level off, so nothing is concluded from it.
    The same goes for the first ``doubt`` looks, but only while the values are quick to compute.
    """

    def __init__(self, doublings: int, patience: int = 0, doubt: int = 0) -> None:
        self.remaining = doublings
        self.patience, self.doubt = patience, doubt
        self.sizes: list[int] = []

    def look(self, value: object) -> int:
        """Record the value after one more doubling. Its parts may take turns at being zero."""
        self.remaining -= 1
        parts = value if isinstance(value, tuple) else (value,)
        for part in parts:
            _check_exponents(part)
        self.sizes.append(max(1, *map(nbytes, parts)))
        return self.sizes[-1]

    def rate(self) -> float:
        """Return the slower of the last two growth factors, or 1 if that is only noise."""
        *_, first, second, last = [self.sizes[0]] * 2 + self.sizes
        ratio = min(second / first, last / second)
        return ratio if ratio >= _LEAST_RATE else 1

    def is_settled(self) -> bool:
        """Return whether the growth so far can be extrapolated."""
        looks = len(self.sizes)
        return looks > self.patience and (looks > self.doubt or self.sizes[-1] > _PATIENT_BYTES)

    def _quadratic_part(self) -> float:
        """
        Return the part of the last size that grows fourfold, if the last three looks show one.

        A polynomial has a size ``A m + B m^2``, for its terms and their digits. While the first
        part counts, the rate is too low for a forecast. But ``size(2m) - 2 size(m)`` is free of it.
        """
        *_, first, second, last = [self.sizes[0]] * 2 + self.sizes
        before, excess = second - 2 * first, last - 2 * second
        return 2 * excess if 0 < 3 * before < excess > last / 8 else 0

    def forecast(self) -> int:
        """Return the final size, if growth goes on in the same way."""
        remaining = max(self.remaining, 0)
        whole, fraction = divmod(log2(self.rate()) * remaining, 1)
        geometric = int(self.sizes[-1] * 2**fraction) << int(whole)
        return max(geometric, int(min(self._quadratic_part(), self.sizes[-1])) << 2 * remaining)

    def expected(self) -> int:
        """Return the forecast if it can be trusted, and else the latest size."""
        return self.forecast() if self.is_settled() else self.sizes[-1]

    def __call__(self, value: object) -> None:
        """Look, and refuse to go on towards a value past the size limit."""
        if self.look(value) > min(TRUSTED_BYTES, current_limit()):
            part = value[0] if isinstance(value, tuple) else value
            advice = LOGARITHM if isinstance(part, Integer | Rational) else SMALLER
            require(self.expected(), cheaper=advice)
