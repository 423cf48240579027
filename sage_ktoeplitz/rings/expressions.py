"""
Symbolic expressions: as polynomials over the rationals, in balls, and tested for zero.

An *atom* is a part of an expression that is not a rational, a sum, a product or a whole power: a
symbol, ``pi``, ``sin(x)``, ``sqrt(2)``, ``1/x``. Some expressions are polynomials in their atoms,
and putting the atoms back is a ring homomorphism. So a formula can be run on the polynomials, which
neither nest nor meet Pynac's ``expand()``; that leaves products such as ``sqrt(2)*sqrt(2)*y^3*y``.

- A decimal is read as the rational that it stores, and each coefficient is rounded once at the end.
- Roots, reciprocals and ``I`` obey relations. These keep the polynomials small, but need not be all
  that hold: a zero polynomial is a zero expression, and not conversely.
- The expanded powers of ``w - 1000`` cancel to noise when a float near 1000 is put in. So sums are
  atoms if that takes no more variables. Else a symbol is measured from the root of an entry.

The test for zero never guesses. A ball around a value at some point proves an expression nonzero if
it excludes zero, and a simplification to zero proves it zero. With neither, the test raises.
"""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, reduce
from random import Random
from typing import Any

from sage.rings import abc
from sage.rings.complex_arb import ComplexBallField
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from ..compat import attempt, offered, require_main_thread, terms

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


#: A nonzero value is sought at one point with few bits, then at so many points with more.
_POINTS = 16
_PRECISIONS = (128, 2048)
#: Arb has these as methods of the second argument, which Sage's conversion does not know.
_BESSEL = ("bessel_J", "bessel_Y", "bessel_I", "bessel_K")


def _by_two_precisions(x: Any, field: Any) -> Any:
    """Return a ball from Sage's numerical values, with their difference as its error."""
    bits = field.precision()
    low, high = (offered(x, "numerical_approx", factor * bits + 64) for factor in (1, 2))
    if low is None or high is None:
        raise NotImplementedError(f"Sage has no numerical value for {x}")
    ball, real = field(high), field.base()
    return ball.add_error((real(abs(high - low)) + (abs(ball) >> bits)).upper())


def _stand_in(function: Any, orders: list[int], balls: list[Any], field: Any) -> Any:
    """Return a derivative of a sum of exponentials, which stands for an unknown function."""
    random, total = Random(str(function)), field.zero()
    for _ in range(3):
        rates = [field(random.random()) for _ in balls]
        exponent = sum(map(operator.mul, rates, balls), field.zero())
        total += reduce(operator.mul, (rates[i] for i in orders), exponent.exp())
    return total


def enclosure(x: Any, field: Any, point: Mapping[str, Any] | None = None) -> Any:
    """Return a complex ball around a constant, or around an expression's value at a point."""
    from sage.symbolic.function_factory import SymbolicFunction
    from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

    function = x.operator()
    if function is None:
        ball = attempt(field, point[str(x)] if point and x.is_symbol() else x)
        return _by_two_precisions(x, field) if ball is None else ball
    operands = x.operands()
    if function is operator.pow and operands[1].is_numeric() and operands[1].pyobject() in QQ:
        return enclosure(operands[0], field, point) ** QQ(operands[1].pyobject())
    if function is not tuple and not any(y.operator() is tuple for y in operands):
        balls = [enclosure(y, field, point) for y in operands]
        if function in (add_vararg, mul_vararg, operator.pow):
            return function(*balls)
        if point is not None and isinstance(function, FDerivativeOperator):
            if isinstance(function.function(), SymbolicFunction):
                return _stand_in(function.function(), function.parameter_set(), balls, field)
        elif point is not None and isinstance(function, SymbolicFunction):
            return _stand_in(function, [], balls, field)
        elif str(function) in _BESSEL:
            return getattr(balls[1], str(function))(balls[0])
        elif getattr(ball := attempt(function, *balls), "parent", list)() in (field, field.base()):
            return field(ball)
    values = {v: point[str(v)] for v in x.variables()} if point else {}
    if (constant := offered(x, "subs", values)) is None:
        raise NotImplementedError(f"{x} has no value at {values}")
    return _by_two_precisions(constant, field)


def _points(x: Any) -> Iterator[dict[str, Any]]:
    """Yield values for the variables, positive, negative and complex, as the assumptions allow."""
    from sage.symbolic.assumptions import assumptions

    variables, random = x.variables(), Random(0)
    facts = assumptions(*variables) if variables else []
    relations = [fact for fact in facts if hasattr(fact, "is_relational")]
    variables = sorted({*variables, *(v for r in relations for v in r.variables())}, key=str)
    features = {str(fact) for fact in facts}
    for turn in range(8 * _POINTS if relations else _POINTS if variables else 1):
        point = {}
        for v in variables:
            parity = [i for i, kind in enumerate(("even", "odd")) if f"{v} is {kind}" in features]
            value = QQ((random.randrange(1, 2**20), 1000003)) * (1 + turn % _POINTS)
            if parity or v.is_integer():
                value = 2 * value.ceil() + (parity[0] if parity else random.randrange(2))
            elif turn == _POINTS - 1 and not (relations or v.is_real()):
                value += x.parent()(-1).sqrt()
            point[v] = -value if turn and not random.randrange(3) else value
        if all(offered(r, "subs", point) for r in relations):
            yield {str(v): value for v, value in point.items()}


def _has_nonzero_value(x: Any, bits: int, count: int) -> bool:
    field = ComplexBallField(bits)
    for _, point in zip(range(count), _points(x), strict=False):
        try:
            if not enclosure(x, field, point).contains_zero():
                return True
        except NotImplementedError:
            continue
    return False


def simplified(x: Any, method: str = "normalize") -> Any:
    """Return an expression in lowest terms, or its numerator. On radicals Sage may give neither."""
    result = offered(x, method)
    return x if result is None else result


def _pieces(x: Any, operation: Any) -> list[Any]:
    return list(x.operands()) if x.operator() is operation else [x]


def varying_factors(x: Any) -> list[Any]:
    """Return the factors of an expression that hold a variable."""
    from sage.symbolic.operators import mul_vararg

    return [y for y in _pieces(x, mul_vararg) if y.variables()]


def _has_zero_coefficients(x: Any) -> bool:
    """Return whether the algebraic coefficients of like terms of an expanded sum all cancel."""
    from sage.symbolic.operators import add_vararg, mul_vararg

    require_main_thread("a test for zero among algebraic constants")
    sums: dict[str, Any] = {}
    for term in _pieces(x, add_vararg):
        coefficient, rest = QQbar.one(), []
        for factor in _pieces(term, mul_vararg):
            algebraic = not factor.variables() and attempt(factor.is_exact)
            number = attempt(QQbar, factor) if algebraic else None
            if number is None:
                rest.append(repr(factor))
            else:
                coefficient *= number
        key = " ".join(sorted(rest))
        sums[key] = sums.get(key, 0) + coefficient
    return not any(sums.values())


def is_zero_expression(x: Any) -> bool:
    """
    Return whether an expression is identically zero, or raise ``NotImplementedError``.

    Sage's own test answers ``False`` when it finds no proof. Here that needs a nonzero value.
    """
    if x.is_numeric() or x.is_symbol():
        return bool(x.is_trivial_zero())
    x = without_decimals(x)
    if _has_nonzero_value(x, _PRECISIONS[0], 1):
        return False
    if (expanded := x.expand()).is_trivial_zero() or simplified(x).is_trivial_zero():
        return True
    if _has_nonzero_value(x, _PRECISIONS[1], _POINTS):
        return False
    numerator = simplified(x, "numerator").expand()
    if _has_zero_coefficients(numerator) or expanded.is_zero():
        return True
    if _has_zero_coefficients(simplified(numerator.exponentialize(), "numerator").expand()):
        return True
    raise NotImplementedError(
        f"cannot decide whether {repr(x)[:200]} is zero: no value of it is found to differ from "
        "zero, and no proof either; simplify the entries, or use an exact ring"
    )
