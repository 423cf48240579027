"""
A quick ring to compute in, for each ring that Sage is slow in.

A formula that uses only ``+``, ``-`` and ``*`` commutes with every ring homomorphism. So its
entries can be lifted to a *cover*, a ring that maps onto theirs and in which FLINT or Singular does
the work, and its value brought down again. What is covered is the polynomials ``R[x]``, given as
lists of coefficients; a determinant is the case of length 1, and a characteristic polynomial that
of length ``n + 1``. Each rule below trades ``R`` for a simpler ring and asks for a cover of that,
so the rules compose.

==================================  ==============================================================
``R``                               the cover of ``R[x]``
==================================  ==============================================================
``ZZ``, ``QQ``, residues, ``GF``    Sage's own polynomials
``B[t]``, ``B[s, t]``, if dense     ``B[z]``, by Kronecker's substitution ``x = z, t = z^length``
the same, if sparse                 Singular's ``B[s, t, x]``
``B[t]/(f)``, or any finite basis   one element of ``B[x]`` for each coordinate
orders, towers, ``AA``, ``QQbar``   that of an absolute number field
``ZZ[w]`` modulo an ideal           that of ``(ZZ/N)[t]/(f)``
``SR``                              that of the polynomials in the atoms of the entries
p-adic numbers, power series        lists, whose long products are taken in ``QQ[x]`` or ``B[t][x]``
any other                           lists
==================================  ==============================================================
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate, product, zip_longest
from math import inf, prod
from operator import add, itemgetter, methodcaller, mul, sub
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from sage.modules.with_basis.indexed_element import IndexedFreeModuleElement
from sage.rings import abc
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_quotient_ring import PolynomialQuotientRing_generic
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.power_series_poly import PowerSeries_poly
from sage.rings.rational_field import QQ
from sage.structure.category_object import normalize_names

from .. import tuning
from ..compat import PolynomialRing_generic, has_pari, require_main_thread, terms
from ..formulas.recurrences import ListPolynomial
from ..limits import current_limit
from .expressions import Atoms
from .free_algebras import combination, finite_basis
from .structure import (
    Entries,
    Ring,
    Scalar,
    claims,
    has_fast_polynomials,
    is_boolean,
    is_finite,
    is_modular,
    is_p_adic,
    is_symbolic,
    number_ideal,
    per_ring,
)
from .units import known_inverse
from .words import fits_words

#: Singular may hold an exponent in as few as 16 bits.
_SINGULAR_DEGREE = 2**15
#: So many rows of a table of precisions stay in the processor's cache.
_ROWS_AT_ONCE = 64

_Map = Callable[[Scalar], Scalar]


class Cover(NamedTuple):
    """A ring that maps onto the polynomials over another, as far as some formula needs."""

    zero: Any
    one: Any
    #: Takes coefficients, each 0, 1 or an entry that the cover was made for, to an element.
    lift: Callable[[Entries], Any]
    #: Takes an element to its coefficients: at least one, but zeros at the end may be left out.
    lower: Callable[[Any], list[Scalar]]
    #: Whether this is just the ring itself.
    is_trivial: bool = False

    def up(self, x: Scalar) -> Any:
        """Return an element above an entry."""
        return self.lift([x])

    def down(self, y: Any) -> Scalar:
        """Return the value below an element, which is a constant polynomial."""
        return self.lower(y)[0]

    def through(self, up: _Map, down: _Map) -> Cover:
        """Return the cover of a ring that this one's maps onto, by ``down``."""
        if self.is_trivial:
            return Cover(self.zero, self.one, lambda f: up(f[0]), lambda y: [down(y)])
        return Cover(
            self.zero,
            self.one,
            lambda f: self.lift(list(map(up, f))),
            lambda y: list(map(down, self.lower(y))),
        )


def polynomial_ring(ring: Ring, var: str, instead: str = "charpoly_coefficients()") -> Ring:
    """Return Sage's polynomials over a ring."""
    (var,) = normalize_names(1, str(var))
    if is_modular(ring) and not fits_words(ring):  # Sage asks whether the modulus is prime.
        require_main_thread(f"making polynomials over {ring}")
    try:
        return PolynomialRing(ring, var)
    except TypeError as error:
        raise NotImplementedError(f"Sage has no polynomials over {ring}; use {instead}") from error


def lists(ring: Ring) -> Cover:
    """Return the polynomials as lists of coefficients, which every ring has."""
    zero = ring.zero()

    def lift(f: Entries) -> ListPolynomial[Scalar]:
        return ListPolynomial(list(f), zero)

    return Cover(lift([zero]), lift([ring.one()]), lift, lambda y: list(y.coefficients))


def _compiled(ring: Ring) -> Cover:
    """Return Sage's polynomials over a ring that has quick ones."""
    own = polynomial_ring(ring, "z")
    return Cover(own.zero(), own.one(), own, lambda y: y.list() or [ring.zero()])


# Polynomials
# -----------


@per_ring
def _variables(ring: Ring) -> tuple[list[Ring], Ring]:
    """Return the layers of a ring of polynomials in polynomials, and the ring under them all."""
    layers = []
    while isinstance(ring, PolynomialRing_generic | MPolynomialRing_base) and ring.ngens():
        if is_boolean(ring):
            break
        layers.append(ring)
        ring = ring.base_ring()
    return layers, ring


def _flat(f: Scalar, layers: Sequence[Ring]) -> dict[tuple[int, ...], Scalar]:
    """Return the coefficients by the exponents of all variables, the outermost first."""
    found = {(tuple(e) if hasattr(e, "__len__") else (int(e),)): c for e, c in terms(f).items()}
    if len(layers) == 1:
        return found
    return {e + rest: x for e, c in found.items() for rest, x in _flat(c, layers[1:]).items()}


def _nested(flat: dict[tuple[int, ...], Scalar], layers: Sequence[Ring]) -> Scalar:
    """Return the polynomial that :func:`_flat` was given."""
    ring, count = layers[0], layers[0].ngens()
    if len(layers) > 1:
        groups: dict[tuple[int, ...], dict[tuple[int, ...], Scalar]] = {}
        for e, c in flat.items():
            groups.setdefault(e[:count], {})[e[count:]] = c
        flat = {e: _nested(group, layers[1:]) for e, group in groups.items()}
    if isinstance(ring, PolynomialRing_generic):
        flat = {e[0]: c for e, c in flat.items()}  # type: ignore[misc]
    return ring(flat) if flat else ring.zero()


def _kronecker(ring: Ring, inner: Cover, spans: list[int], length: int) -> Cover:
    """
    Put a power of one variable for each of the others.

    That is a homomorphism whatever the powers are. It can be undone on a value in which the
    variables have fewer exponents than ``spans``, and ``x`` fewer than ``length``. The lowest power
    goes to ``x``, so that what a span has to spare takes no room.
    """
    layers, ground = _variables(ring)
    strides = list(accumulate(spans[:0:-1], mul, initial=length))[::-1]

    def lift(f: Entries) -> Any:
        pairs = ((j, term) for j, c in enumerate(f) for term in _flat(c, layers).items())
        places = {j + sum(map(mul, e, strides)): x for j, (e, x) in pairs}
        packed = [ground.zero()] * (max(places, default=0) + 1)
        for place, x in places.items():
            packed[place] = x
        return inner.lift(packed)

    def unpacked(line: Entries) -> Scalar:
        if len(layers) == 1 and isinstance(ring, PolynomialRing_generic):
            return ring(line)
        exponents = product(*map(range, spans))
        return _nested({e: x for e, x in zip(exponents, line, strict=False) if x}, layers)

    def lower(y: Any) -> list[Scalar]:
        packed = inner.lower(y)
        end = length * prod(spans)
        return [unpacked(packed[j:end:length]) for j in range(min(length, len(packed)))]

    return Cover(inner.zero, inner.one, lift, lower)


def _sparse(ring: Ring) -> Cover:
    """Return one ring of polynomials in all the variables, of which ``x`` is the last."""
    layers, ground = _variables(ring)
    count = sum(layer.ngens() for layer in layers)
    # Singular is twice as quick over the rationals as over the integers.
    flat = PolynomialRing(QQ if ground is ZZ else ground, count + 1, "v", order="invlex")

    def lift(f: Entries) -> Scalar:
        found = {(*e, j): x for j, c in enumerate(f) for e, x in _flat(c, layers).items()}
        return flat(found) if found else flat.zero()

    def lower(y: Scalar) -> list[Scalar]:
        groups: list[dict[tuple[int, ...], Scalar]]
        groups = [{} for _ in range(max(y.degree(flat.gen(count)), 0) + 1)]
        for (*e, j), x in terms(y).items():
            groups[j][tuple(e)] = x
        return [_nested(group, layers) for group in groups]

    return Cover(flat.zero(), flat.one(), lift, lower)


def _of_polynomials(ring: Ring, entries: Entries, degree: int, length: int) -> Cover | None:
    layers, ground = _variables(ring)
    count, flats = sum(layer.ngens() for layer in layers), [_flat(f, layers) for f in entries]
    if not ground.is_exact():
        return None
    highest = [max((e[i] for f in flats for e in f), default=0) for i in range(count)]
    used = [h for h in highest if h]
    box, most = prod(h + 1 for h in used), max(map(len, flats), default=0)
    # The products of an entry with most of the monomials up to its degrees have all of theirs. In
    # three variables or more, counting x, those fill too little of a box.
    plane = len(used) == 2 and length == 1 and box < 2 * most
    dense = box <= tuning.DENSE_GAP * most if len(used) < 2 else plane
    spans = [degree * h + 1 for h in highest]
    # The gaps of a substitution hide its growth. So a single value, which has not been estimated,
    # is left to its own ring near the limit. A factor is taken to add half a byte to a coefficient.
    digits = degree // 2 if length == 1 and not is_finite(ground) else 0
    if dense and (8 + digits) * length * prod(spans) <= current_limit():
        coefficients = [x for f in flats for x in f.values()]
        inner = quick_cover(ground, coefficients, degree, length * prod(spans))
        if inner is not None:
            return _kronecker(ring, inner, spans, length)
    singular = has_fast_polynomials(ground) or isinstance(ground, NumberField)
    is_new = length > 1 or len(layers) > 1
    if singular and is_new and max(length, *spans) < _SINGULAR_DEGREE and has_pari():
        return _sparse(ring)
    return None


# Algebras with a finite basis
# ----------------------------


class _Table(NamedTuple):
    """How a basis of ``d`` elements multiplies."""

    #: The place of each product of two, where the first ``d`` places are the basis itself. With
    #: ``None`` the basis is the powers of one element, and the place is the sum of the exponents.
    places: list[list[int]] | None
    #: Each further place, the last first, as a combination of earlier ones.
    rules: list[tuple[int, list[tuple[int, Any]]]]


@dataclass(slots=True, eq=False)
class Coordinates:
    """An element of an algebra with a finite basis, whose coordinates lie in a cover."""

    values: list[Any]
    zero: Any
    table: _Table

    def __bool__(self) -> bool:
        return any(self.values)

    def __add__(self, other: Coordinates) -> Coordinates:
        return Coordinates(list(map(add, self.values, other.values)), self.zero, self.table)

    def __sub__(self, other: Coordinates) -> Coordinates:
        return Coordinates(list(map(sub, self.values, other.values)), self.zero, self.table)

    def __mul__(self, other: Coordinates) -> Coordinates:
        (places, rules), d = self.table, len(self.values)
        left, right = ([(i, p) for i, p in enumerate(x.values) if p] for x in (self, other))
        total = [self.zero] * (d + len(rules))
        for (i, p), (j, q) in product(left, right):
            place = i + j if places is None else places[i][j]
            total[place] = total[place] + p * q if total[place] else p * q
        for place, rule in rules:
            if top := total[place]:
                for j, c in rule:
                    total[j] = total[j] + c * top
        return Coordinates(total[:d], self.zero, self.table)


class _Algebra(NamedTuple):
    """A ring that is free over a base: its table, and the ways to and from coordinates."""

    base: Ring
    table: _Table
    coordinates: Callable[[Scalar], list[Scalar]]
    element: Callable[[list[Scalar]], Scalar]


@per_ring
def _algebra(ring: Ring) -> _Algebra | None:
    if isinstance(ring, NumberField | PolynomialQuotientRing_generic):
        modulus = ring.polynomial() if isinstance(ring, NumberField) else ring.modulus()
        (*tail, leading), polynomials = modulus, modulus.parent()
        if (scale := known_inverse(-leading)) is None or not (d := len(tail)):
            return None
        lower = [(j, scale * c) for j, c in enumerate(tail, -d) if c]
        rules = [(i, [(i + j, c) for j, c in lower]) for i in range(2 * d - 2, d - 1, -1)]
        base, table = leading.parent(), _Table(None, rules)
        return _Algebra(base, table, methodcaller("list"), lambda v: ring(polynomials(v)))
    if (basis := finite_basis(ring)) is None or not 0 < len(basis.elements) <= tuning.TABLE_RANK:
        return None
    elements, coordinates = basis
    known = {tuple(coordinates(x)): i for i, x in enumerate(elements)}
    places = [
        [known.setdefault(tuple(coordinates(x * y)), len(known)) for y in elements]
        for x in elements
    ]
    rules = [(i, [(j, c) for j, c in enumerate(v) if c]) for v, i in known.items()]
    table = _Table(places, rules[len(elements) :])
    return _Algebra(ring.base_ring(), table, coordinates, lambda v: combination(ring, v, elements))


def _of_algebra(ring: Ring, entries: Entries, degree: int, length: int) -> Cover | None:
    if not ring.is_exact() or (algebra := _algebra(ring)) is None:
        return None
    base, table, coordinates, element = algebra
    constants = [c for _, rule in table.rules for _, c in rule]
    below = [c for x in (ring.one(), *entries) for c in coordinates(x)] + constants
    # Each further factor brings an entry, and at most one constant for each rule.
    factors = degree * (1 + len(table.rules))
    make = cover if length == 1 else quick_cover
    if (inner := make(base, below, factors, length)) is None:
        return None
    rules = [(i, [(j, inner.up(c)) for j, c in rule]) for i, rule in table.rules]
    lifted, zero = _Table(table.places, rules), base.zero()

    def lift(f: Entries) -> Coordinates:
        columns = zip(*map(coordinates, f), strict=True)
        return Coordinates([inner.lift(list(column)) for column in columns], inner.zero, lifted)

    def lower(y: Coordinates) -> list[Scalar]:
        return [element(list(v)) for v in zip_longest(*map(inner.lower, y.values), fillvalue=zero)]

    return Cover(lift([ring.zero()]), lift([ring.one()]), lift, lower)


@per_ring
def _above_residues(ring: Ring) -> Ring | None:
    """For ``ZZ[w]`` modulo an ideal that holds the integer ``N``, return ``(ZZ/N)[t]/(f)``."""
    if (ideal := number_ideal(ring)) is None or not has_pari():
        return None
    field, basis = (order := ring.cover_ring()).number_field(), order.basis()
    if not (field.is_absolute() and field.gen() in order and ideal.norm() > 1):
        return None
    if not all(c in ZZ for x in basis for c in field(x).list()):
        return None
    polynomials = PolynomialRing(Zmod(ideal.norm()), "t")
    return polynomials.quotient(polynomials(field.polynomial().monic()))


def _of_residues(ring: Ring, above: Ring, entries: Entries, degree: int, length: int) -> Cover:
    """Sage reduces each result by a lattice basis of the ideal, in about a millisecond."""
    field = (order := ring.cover_ring()).number_field()

    def up(x: Scalar) -> Scalar:
        return above(field(x.lift()).list())

    inner = cover(above, list(map(up, entries)), degree, length)
    return inner.through(up, lambda x: ring(order(field([c.lift() for c in x.list()]))))


def common_number_field(values: Entries) -> tuple[Ring, list[Scalar], Scalar]:
    """Return a number field that holds some algebraic numbers, their images, and the way back."""
    from sage.rings.qqbar import number_field_elements_from_algebraics

    require_main_thread("exact arithmetic on algebraic numbers")
    return tuple(number_field_elements_from_algebraics(list(values)))


def _of_algebraic_numbers(ring: Ring, entries: Entries, degree: int, length: int) -> Cover | None:
    """Sage leaves these unevaluated, which is quicker for a few products, or in a large field."""
    most = tuning.ALGEBRAIC_DEGREE
    if degree * length < tuning.ALGEBRAIC_PRODUCTS or len(entries) > most:
        return None
    if any(common_number_field(entries[:i])[0].degree() > most for i in range(2, len(entries))):
        return None
    field, images, embedding = common_number_field(entries)
    pairs = [
        (ring.zero(), field.zero()),
        (ring.one(), field.one()),
        *zip(entries, images, strict=True),
    ]

    def up(x: Scalar) -> Scalar:
        known = [y for entry, y in pairs if entry is x] or [y for entry, y in pairs if entry == x]
        return known[0]

    return cover(field, images, degree, length).through(up, lambda x: ring(embedding(x)))


# Symbolic expressions
# --------------------


@dataclass(slots=True, eq=False)
class Remainder:
    """A polynomial in several variables, which is divided by some relations after each product."""

    polynomial: Scalar
    relations: list[Scalar]

    def __add__(self, other: Remainder) -> Remainder:
        return Remainder(self.polynomial + other.polynomial, self.relations)

    def __sub__(self, other: Remainder) -> Remainder:
        return Remainder(self.polynomial - other.polynomial, self.relations)

    def __mul__(self, other: Remainder) -> Remainder:
        whole = self.polynomial * other.polynomial
        return Remainder(whole.reduce(self.relations), self.relations)


def _of_expressions(ring: Ring, entries: Entries, degree: int, length: int) -> Cover:
    # A value of very high degree can be written as an expression only if it has few terms.
    high = degree >= _SINGULAR_DEGREE
    atoms = Atoms(ring, entries, sparse=high)
    if not atoms.relations:
        inner = _sparse(atoms.ring) if high else cover(atoms.ring, atoms.images(), degree, length)
        return inner.through(atoms.up, atoms.down)
    free = _sparse(atoms.ring)
    relations = list(map(free.up, atoms.relations))
    return Cover(
        Remainder(free.zero, relations),
        Remainder(free.one, relations),
        lambda f: Remainder(free.lift(f).reduce(relations), relations),
        lambda y: free.lower(y.polynomial),
    ).through(atoms.up, atoms.down)


# Numbers that know their precision
# ---------------------------------


def _min_plus(x: Any, y: Any) -> Any:
    """Return for each ``s`` the least ``x[i] + y[j]`` with ``i + j = s``."""
    result = np.full(len(x) + len(y) - 1, inf)
    padding = np.full(_ROWS_AT_ONCE - 1, inf)
    # Row i of this view is y, moved i places to the right.
    moved = sliding_window_view(np.concatenate([padding, y, padding]), len(y) + len(padding))[::-1]
    for start in range(0, len(x), _ROWS_AT_ONCE):
        rows, part = x[start : start + _ROWS_AT_ONCE, None], result[start:][: moved.shape[1]]
        np.minimum(part, (moved[: len(rows), : len(part)] + rows).min(axis=0), out=part)
    return result


class Tracked(ListPolynomial[Scalar]):
    """
    A polynomial over p-adic numbers or power series, with a quick product of long factors.

    A product ``u v`` is known to the order ``min(val(u) + prec(v), prec(u) + val(v))``, and a sum
    to the least order of its terms. So the digits are multiplied exactly, in a cover, and then each
    coefficient is cut to just the precision that Sage's own arithmetic would give it.
    """

    def __add__(self, other: ListPolynomial[Scalar]) -> Tracked:
        return Tracked(super().__add__(other).coefficients, self.zero)

    def __sub__(self, other: ListPolynomial[Scalar]) -> Tracked:
        return Tracked(super().__sub__(other).coefficients, self.zero)

    @cached_property
    def _apart(self) -> tuple[list[Scalar], Any, Any]:
        """The known digits of the coefficients, their valuations and their precisions."""
        series = not is_p_adic(self.zero.parent())
        orders, known = (
            np.fromiter(map(float, map(methodcaller(name), self.coefficients)), float)
            for name in ("valuation", "precision_absolute")
        )
        values = list(map(methodcaller("polynomial" if series else "lift"), self.coefficients))
        return values, orders, known

    def __mul__(self, other: Any) -> Tracked:
        ring, lengths = self.zero.parent(), (len(self.coefficients), len(other.coefficients))
        if min(lengths) < tuning.TRACKED_LENGTH:
            return Tracked(super().__mul__(other).coefficients, self.zero)
        (f, f_orders, f_known), (g, g_orders, g_known) = self._apart, other._apart
        numbers = QQ if min(f_orders.min(), g_orders.min()) < 0 else ZZ
        exact = numbers if is_p_adic(ring) else f[0].parent()
        inner = cover(exact, f + g, 2, sum(lengths) - 1)
        left = inner.lift(f)
        values = inner.lower(left * (left if other is self else inner.lift(g)))
        known = _min_plus(f_orders, g_known)
        known = known if other is self else np.minimum(known, _min_plus(f_known, g_orders))
        pairs = zip_longest(values[: len(known)], known.tolist(), fillvalue=exact.zero())
        return Tracked([ring(x) if p == inf else ring(x, int(p)) for x, p in pairs], self.zero)


def _of_tracked(ring: Ring, entries: Entries, degree: int, length: int) -> Cover | None:
    series = isinstance(ring.zero(), PowerSeries_poly) and ring.base_ring().is_exact()
    kinds = ("is_capped_relative", "is_capped_absolute", "is_fixed_mod")
    numbers = (
        is_p_adic(ring) and any(claims(ring, x) for x in kinds) and ring.absolute_degree() == 1
    )
    if length == 1 or not (series or numbers):
        return None
    if series and all(float(x.prec()) == inf for x in entries):
        whole = methodcaller("polynomial")
        inner = cover(whole(ring.one()).parent(), list(map(whole, entries)), degree, length)
        return inner.through(whole, ring)

    def lift(f: Entries) -> Tracked:
        return Tracked(list(f), ring.zero())

    return lists(ring)._replace(zero=lift([ring.zero()]), one=lift([ring.one()]), lift=lift)


# The choice
# ----------


@per_ring
def covers_values(ring: Ring) -> bool:
    """Return whether single values, and not only polynomials, may be quicker in a cover."""
    if is_symbolic(ring) or isinstance(ring, abc.AlgebraicField_common):
        return True
    if _above_residues(ring) is not None:
        return True
    if isinstance(ring.one(), IndexedFreeModuleElement):  # It is held as a dictionary.
        return _algebra(ring) is not None
    layers, ground = _variables(ring)
    flint = len(layers) == 1 and isinstance(ring, PolynomialRing_generic)
    return bool(layers) and not (flint and has_fast_polynomials(ground))


def quick_cover(ring: Ring, entries: Entries, degree: int, length: int = 1) -> Cover | None:
    """Return :func:`cover` if there is a quicker one than the ring itself, or lists over it."""
    if length == 1 and not covers_values(ring):
        return None
    if has_fast_polynomials(ring):
        is_safe = has_pari() or fits_words(ring) or not is_modular(ring)
        return _compiled(ring) if is_safe else None
    if is_symbolic(ring):
        return _of_expressions(ring, entries, degree, length)
    if isinstance(ring, abc.AlgebraicField_common):
        return _of_algebraic_numbers(ring, entries, degree, length)
    if (above := _above_residues(ring)) is not None:
        return _of_residues(ring, above, entries, degree, length)
    if _variables(ring)[0]:
        return _of_polynomials(ring, entries, degree, length)
    if not ring.is_exact():
        return _of_tracked(ring, entries, degree, length)
    if isinstance(ring, abc.Order):
        field = ring.number_field()
        element: Any = type(ring.one())  # The ring itself would test for membership.
        down = partial(element, ring)
        return cover(field, list(map(field, entries)), degree, length).through(field, down)
    if isinstance(ring, NumberField) and not ring.is_absolute():
        if not has_pari():
            return None
        down, up = (field := ring.absolute_field("a")).structure()
        return cover(field, list(map(up, entries)), degree, length).through(up, down)
    return _of_algebra(ring, entries, degree, length)


def cover(ring: Ring, entries: Entries, degree: int, length: int = 1) -> Cover:
    """
    Return a cover for some formula in ``entries``, and in ``x`` if ``length`` is over 1.

    Its value must be a polynomial over the integers in those, of at most ``degree`` in the entries
    together and less than ``length`` in ``x``.
    """
    if found := quick_cover(ring, entries, degree, length):
        return found
    if length > 1:
        return lists(ring)
    return Cover(ring.zero(), ring.one(), itemgetter(0), lambda y: [y], is_trivial=True)
