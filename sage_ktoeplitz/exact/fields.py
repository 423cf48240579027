"""
The field in which a matrix's rank, eigenvalues and Jordan blocks are sought.

Symbolic expressions have no greatest common divisors, and each test for zero is a search. But they
are rational functions of their atoms, with algebraic numbers as coefficients. Where the atoms are
algebraically independent, that field is a subfield of the symbolic ring, and has the same ranks.
"""

import operator
from collections.abc import Iterable, Sequence
from math import prod

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from ..compat import attempt, require_main_thread, terms
from ..evaluation.layouts import S, SageLayout, over, ring_of
from ..evaluation.powering import powering_for
from ..rings.covers import common_number_field
from ..rings.expressions import Atoms
from ..rings.structure import Ring, Scalar, fraction_field, is_domain, is_modular


def require_domain(ring: Ring, call: str, instead: str) -> None:
    """Refuse a call over a ring that may have zero divisors, with advice."""
    if not is_domain(ring):
        raise NotImplementedError(
            f"{call} needs an integral domain, which {ring} is not known to be; {instead}"
        )


def required_field(ring: Ring, call: str, instead: str) -> Ring:
    """Return the fraction field, or refuse a call that needs it, with advice."""
    require_domain(ring, call, instead)
    if (field := fraction_field(ring)) is None:
        raise NotImplementedError(f"Sage has no fraction field of {ring} for {call}; {instead}")
    return field


def as_field_if_prime(layout: S) -> S:
    """Take the integers modulo a prime as the field of that order."""
    ring = ring_of(layout)
    if is_modular(ring) and not isinstance(ring, FiniteField) and is_domain(ring):
        require_main_thread("building a finite field")
        return over(layout, GF(ring.order(), proof=False))
    return layout


def in_first_field(layout: S, fields: Iterable[Ring]) -> S | None:
    """Return a symbolic layout over the first of some fields that holds its entries, if any."""
    for field in fields:
        if all(attempt(field, x) is not None for x in layout.stored()):
            return layout.map(field, powering_for(field))
    return None


def _are_independent(atoms: Sequence[Scalar]) -> bool:
    """Return whether these are symbols, a transcendental function of each, and ``pi`` or ``e``."""
    others = [x for x in atoms if not x.is_symbol()]
    known = (
        str(x.operator()) in ("exp", "log", "sin", "cos", "tan") and x.operands()[0].is_symbol()
        if x.variables()
        else repr(x) in ("pi", "e")
        for x in others
    )
    return all(known) and len({str(x.variables()) for x in others}) == len(others)


def _is_reciprocal(x: Scalar) -> bool:
    return x.operator() is operator.pow and (x.operands()[1] + 1).is_trivial_zero()


class RationalFunctions:
    """
    A symbolic matrix over the rational functions of its atoms, as ``layout``.

    Decimals count as the rationals that they store. If it is not ``faithful`` the atoms may obey
    relations, and the matrix over this field is then a generic one, of which the given is a case.
    """

    def __init__(self, layout: SageLayout) -> None:
        require_main_thread("a greatest common divisor in symbols")
        self._ring, entries = ring_of(layout), layout.stored()
        count, atoms = 0, Atoms(self._ring, entries, plain=True)
        while count < len(atoms.values):  # The atoms of the denominators count too.
            count = len(atoms.values)
            entries += [~x for x in atoms.values if _is_reciprocal(x)]
            atoms = Atoms(self._ring, entries, plain=True)
        self._atoms, values = atoms, list(enumerate(atoms.values))
        constants = ((i, attempt(QQbar, x)) for i, x in values if not x.variables())
        numbers = {i: x for i, x in constants if x is not None}
        free = {i: x for i, x in values if i not in numbers and not _is_reciprocal(x)}
        ground, images, _ = (
            common_number_field(list(numbers.values())) if numbers else (QQ, [], None)
        )
        field = PolynomialRing(ground, len(free), "v").fraction_field() if free else ground
        self._images = dict(
            zip([*numbers, *free], map(field, [*images, *field.gens()]), strict=False)
        )
        self._field, self._free = field, list(free.values())
        #: Products of the algebraic atoms that span their field: there, and as expressions.
        self._basis = [(ground.one(), self._ring.one())]
        for i, x in zip(numbers, images, strict=True):
            exponents = range(x.minpoly().degree())
            self._basis = [
                (y * x**e, z * atoms.values[i] ** e) for e in exponents for y, z in self._basis
            ]
        self.faithful = _are_independent(self._free)
        self.layout = layout.map(self._up, powering_for(field))

    def _image(self, i: int) -> Scalar:
        return self._images[i] if i in self._images else ~self._up(~self._atoms.values[i])

    def _up(self, x: Scalar) -> Scalar:
        f = self._atoms.up(x)
        used, variables = f.variables(), f.parent().gens()
        point = (
            self._image(i) if v in used else self._field.zero() for i, v in enumerate(variables)
        )
        return self._field(f(*point))

    def _number(self, x: Scalar) -> list[Scalar]:
        """Return the terms of an algebraic number, rounded if the entries had decimals."""
        weights = matrix(QQ, [y.list() for y, _ in self._basis]).solve_left(vector(QQ, x.list()))
        bits = min(self._atoms.precisions, default=0)
        return [
            (RealField(bits)(c) if bits and c not in ZZ else c) * z
            for c, (_, z) in zip(weights, self._basis, strict=True)
            if c
        ]

    def down(self, x: Scalar) -> Scalar:
        """Return an element of the field as an expression."""
        if not self._free:
            return self._ring.sum(self._number(x))
        scale = ~x.denominator().lc()
        top, bottom = (
            self._ring.sum(
                term * prod(map(operator.pow, self._free, key))
                for key, c in terms(scale * f).items()
                for term in self._number(c)
            )
            for f in (x.numerator(), x.denominator())
        )
        return top / bottom
