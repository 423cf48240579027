"""
Symbolic expressions as polynomials over the rationals.

An *atom* is a part of an expression that is not a rational, a sum, a product or a whole power: a
symbol, ``pi``, ``sin(x)``, ``sqrt(2)``, ``1/x``. Some expressions are polynomials in their atoms,
and putting the atoms back is a ring homomorphism. So a formula can be run on the polynomials, which
neither nest nor meet Pynac's ``expand()``; that leaves products such as ``sqrt(2)*sqrt(2)*y^3*y``.

- A decimal is read as the rational that it stores, and each coefficient is rounded once at the end.
- Roots, reciprocals and ``I`` obey relations. These keep the polynomials small, but need not be all
  that hold: a zero polynomial is a zero expression, and not conversely.
- The expanded powers of ``w - 1000`` cancel to noise when a float near 1000 is put in. So sums are
  atoms if that takes no more variables. Else a symbol is measured from the root of an entry.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce
from typing import Any

from sage.rings import abc
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from ..compat import terms
from .attempts import attempt

#: A higher power is an atom of its own, so that exponents stay within what Singular holds.
_HIGHEST_POWER = 64
_RATIONALS = (Integer, Rational, int)
_FLOATS = (abc.RealDoubleField, abc.ComplexDoubleField, abc.RealField, abc.ComplexField)
_ONE_VARIABLE = PolynomialRing(QQ, "v")


@cache
def _sum_and_product() -> tuple[Any, Any]:
    from sage.symbolic.operators import add_vararg, mul_vararg

    return add_vararg, mul_vararg


class _Reader:
    """Turns expressions into polynomials, and lists their atoms as it meets them."""

    def __init__(self, whole_sums: bool) -> None:
        self.whole_sums = whole_sums
        self.atoms: list[Any] = []
        #: For the index of each atom that is a root, its order and the expression under it.
        self.roots: dict[int, tuple[int, Any]] = {}
        #: The precisions of the decimals.
        self.precisions: set[int] = set()
        #: The polynomial for each index. Until the atoms are counted, all share one variable.
        self.image: Callable[[int], Any] = lambda _: _ONE_VARIABLE.gen()
        self._by_hash: dict[int, list[int]] = {}
        self._sum, self._product = _sum_and_product()

    @property
    def free(self) -> int:
        """How many of the atoms are not roots."""
        return len(self.atoms) - len(self.roots)

    def find(self, atom: Any) -> int | None:
        """Return the index of a known atom. To compare with ``==`` would start a proof."""
        for i in self._by_hash.get(hash(atom), ()):
            if self.atoms[i].is_trivially_equal(atom):
                return i
        return None

    def _index(self, atom: Any) -> int:
        if (i := self.find(atom)) is None:
            self._by_hash.setdefault(hash(atom), []).append(i := len(self.atoms))
            self.atoms.append(atom)
        return i

    def _root(self, base: Any, order: int) -> Any:
        self.read(base)  # Its atoms come first, so that the relation lowers the root's degree.
        self.roots[i := self._index(base ** QQ((1, order)))] = order, base
        return self.image(i)

    def _number(self, x: Any) -> Any:
        if isinstance(number := x.pyobject(), _RATIONALS):
            return number
        ring: Any = number.parent() if hasattr(number, "parent") else None
        if isinstance(number, float | complex) or isinstance(ring, _FLOATS):
            self.precisions.add(int((RealField() if ring is None else ring).precision()))
            both = (number.real, number.imag) if ring is None else (number.real(), number.imag())
            parts = [attempt(y.as_integer_ratio) for y in both]
        else:
            parts = number.list() if ring is x.parent()(-1).sqrt().pyobject().parent() else [None]
        if any(y is None for y in parts):  # An infinity, or a number of another kind.
            return self.image(self._index(x))
        real, imaginary = map(QQ, parts)
        return real + imaginary * self._root(x.parent()(-1), 2) if imaginary else real

    def read(self, x: Any) -> Any:
        """Return the polynomial of an expression, or a rational."""
        if x.is_numeric():
            return self._number(x)
        function = x.operator()
        if function is self._product:
            return reduce(operator.mul, map(self.read, x.operands()))
        if function is self._sum and not self.whole_sums:
            return reduce(operator.add, map(self.read, x.operands()))
        if function is operator.pow:
            base, exponent = x.operands()
            if exponent.is_numeric() and isinstance(exponent.pyobject(), _RATIONALS):
                p, q = map(int, QQ(exponent.pyobject()).as_integer_ratio())
                if -_HIGHEST_POWER <= p < 0:
                    return self.image(self._index(base ** QQ((-1, q)))) ** -p
                if p > 0 and max(p, q) <= _HIGHEST_POWER:
                    return (self.read(base) if q == 1 else self._root(base, q)) ** p
        return self.image(self._index(x))


def _with_whole_sums(entries: Iterable[Any], most: int) -> _Reader | None:
    """Return a reader that has kept sums whole, if that takes at most so many free atoms."""
    reader = _Reader(whole_sums=True)
    for x in entries:
        reader.read(x)
        if reader.free > most:
            return None
    return reader


class Atoms:
    """
    The polynomials that some expressions are, in ``ring`` and modulo ``relations``.

    Variable ``i`` stands for ``values[i]``. With ``plain`` that is an atom as the entries have it,
    and nothing is rounded on the way back: the form for a test for zero. With ``sparse`` even
    polynomials in one atom are held term by term, and so may have any degree.
    """

    def __init__(
        self, symbolic: Any, entries: Sequence[Any], plain: bool = False, sparse: bool = False
    ) -> None:
        # The entries are kept, so that their identities stay theirs.
        self._symbolic, self._entries = symbolic, {id(x): x for x in entries}
        self._reader, self.ring = _Reader(whole_sums=False), _ONE_VARIABLE
        self._read()
        #: The precisions of the entries' decimals.
        self.precisions = self._reader.precisions
        precisions = () if plain else self.precisions
        self._floats = RealField(min(precisions)) if precisions else None
        held = not (plain or precisions) and _with_whole_sums(entries, self._reader.free)
        self._reader = reader = held or self._reader
        self.values, roots = list(reader.atoms), reader.roots
        if len(self.values) > (0 if sparse else 1) or roots:
            self.ring = PolynomialRing(QQ, len(self.values), "v", order="invlex")
        self._power = cache(lambda i, e: self.values[i] ** e)
        images = list(self.ring.gens())
        reader.image = images.__getitem__
        if held or self.ring is not _ONE_VARIABLE:
            self._read()
        if not (plain or held) and self._center(images):
            self._read()
        self.relations = [images[i] ** order - self.up(base) for i, (order, base) in roots.items()]
        for i, atom in enumerate(reader.atoms[1:], 1):
            if not atom.is_numeric() and (j := reader.find(1 / atom)) is not None and j < i:
                self.relations.append(images[i] * images[j] - 1)

    def _read(self) -> None:
        self._known = {key: self.ring(self._reader.read(x)) for key, x in self._entries.items()}

    def _center(self, images: list[Any]) -> bool:
        """Measure each free atom ``v`` from the root of an entry ``c v + r``, unless an r is 0."""
        linear, moved = [f for f in self._known.values() if f.degree() == 1], False
        for i, v in enumerate(images[: len(self.values)]):
            slopes = ((f.constant_coefficient(), f.monomial_coefficient(v), f) for f in linear)
            offsets = (r / c for r, c, f in slopes if c and f == c * v + r)
            if i not in self._reader.roots and (first := next(offsets, 0)) and all(offsets):
                images[i], moved = v - first, True
                self.values[i] += self._rounded(first)
        return moved

    def _rounded(self, c: Any) -> Any:
        return c if self._floats is None or abs(c) == 1 else self._floats(c)

    def images(self) -> list[Any]:
        """Return the polynomials of the entries."""
        return list(self._known.values())

    def up(self, x: Any) -> Any:
        """Return the polynomial of an entry, or of any expression in the same atoms."""
        known = self._known.get(id(x))
        return self.ring(self._reader.read(x)) if known is None else known

    def down(self, f: Any) -> Any:
        """Return the expression that a polynomial stands for."""
        products = []
        for key, c in terms(f).items():
            term = self._rounded(c)
            for i, e in [(0, key)] if self.ring is _ONE_VARIABLE else key.sparse_iter():
                term = self._power(i, e) * term if e else term
            products.append(term)
        return self._symbolic.zero().add(*products)


def without_decimals(x: Any) -> Any:
    """Return an expression with each decimal outside its atoms as the rational that it stores."""
    if attempt(x.is_exact):  # It fails on Python's floats.
        return x
    atoms = Atoms(x.parent(), [x], plain=True)
    return atoms.down(atoms.up(x))
