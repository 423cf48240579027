"""
Binet's formula: the terms of a linear recurrence as an expression in the index.

Let the shortest recurrence of ``x_m`` have the polynomial ``f``. For each irreducible factor ``g``
of multiplicity ``e``, the sequences ``m^i y_m`` with ``i < e``, where ``y`` obeys ``g``, obey
``f``; together they span its solutions, so a linear system over the entries' own field gives the
``y``. If ``g`` is linear, ``y`` is a power. If it is quadratic, ``y`` is written in radicals, or in
a sine and a cosine where the roots are complex conjugates. Otherwise, by Lagrange's interpolation,

    y_m = sum over the roots r of  r^m (y_0 h_0 + y_1 h_1 + ...) / g'(r),  h(x) = g(x) / (x - r),

and the roots stand as algebraic numbers, a conjugate pair by its modulus and Chebyshev's
polynomials in its cosine. The root 0 shows only in the first terms, and Kronecker's deltas stand
for those, as for every other term that is an exception.

For three diagonals, entry ``[i, j]`` of the adjugate is the path of negated entries from ``i`` to
``j``, times the minor of the rows that the path leaves out. With corners there are two paths, and
the determinant is a trace of transfer matrices less the two ways round. Each minor obeys the
period's recurrence of order 2 in its length, and each path is a power, so the inverse has a formula
in the size and the two indices.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from math import prod
from typing import Any, NamedTuple

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.complex_arb import CBF
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..compat import UNSUPPORTED, attempt, offered, require_main_thread
from ..evaluation.layouts import SageChain
from ..formulas.powering import trace
from ..layout.layout import LOWER, UPPER
from ..limits import ROW_STEPS, require_work
from ..rings.expressions import Atoms, simplified
from ..rings.structure import (
    Ring,
    Scalar,
    is_domain,
    is_p_adic,
    is_surely_zero,
    is_symbolic,
    is_zero,
)
from .fields import required_field
from .sequences.families import CORNERS, Chains, place, reach
from .sequences.recurrence import Recurrence, polynomial_of, predicted

#: An angle is recognized as a rational multiple of pi up to this denominator.
_MOST_DENOMINATOR = 120
#: A formula is moved back by at most this many terms, in search of its plainest form.
_MOST_DESCENT = 16
#: The work on one exception to a formula, which lengthens every later sum.
_EXCEPTION_STEPS = 2**14 * ROW_STEPS


def symbolic_ring() -> Ring:
    """Return the symbolic ring."""
    try:
        from sage.symbolic.ring import SR
    except ImportError as error:
        raise ImportError(
            "a formula needs symbolic expressions: install passagemath-symbolics"
        ) from error
    return SR


def require_symbolic(ring: Ring, call: str, instead: str) -> None:
    """Refuse a ring whose elements cannot stand in a symbolic formula."""
    if not is_domain(ring) or offered(ring, "characteristic") != 0 or is_p_adic(ring):
        raise NotImplementedError(
            f"{call} needs a domain of characteristic 0 with a symbolic form, not {ring}; {instead}"
        )
    require_main_thread(call)


def symbolic(x: Scalar) -> Any:
    """Return an element as an expression, in radicals if it is algebraic and has such a form."""
    ring, SR = x.parent(), symbolic_ring()
    if QQ.has_coerce_map_from(ring) or is_symbolic(ring):
        return SR(x)
    if QQbar.has_coerce_map_from(ring):
        try:
            return SR(QQbar(x).radical_expression())
        except ImportError as error:
            raise ImportError(
                "writing these entries in radicals needs passagemath-maxima"
            ) from error
    if isinstance(x, Polynomial):
        variable = SR.var(ring.variable_name())
        return sum((symbolic(c) * variable**i for i, c in enumerate(x)), SR.zero())
    if (expression := offered(SR, "coerce", x)) is None:
        raise NotImplementedError(f"the elements of {ring} have no symbolic form")
    return expression


def variable(name: str, entries: Iterable[Scalar], advice: str) -> Any:
    """Return a symbolic variable that some entries do not use."""
    if not name.isidentifier():
        raise ValueError(f"var must be the name of one variable, not {name!r}")
    result = symbolic_ring().var(name)
    if any(symbolic(x).has(result) for x in entries if not QQbar.has_coerce_map_from(x.parent())):
        raise ValueError(f"the entries use the variable {name} already; {advice}")
    return result


def is_at(index: Any, value: Any) -> Any:
    """Return Kronecker's delta."""
    from sage.functions.generalized import kronecker_delta

    return kronecker_delta(index, value)


def power(base: Scalar, exponent: Any) -> Any:
    """Return a power with a natural exponent, in a form that makes ``0^0`` equal to 1."""
    return is_at(exponent, 0) if is_zero(base) else symbolic(base) ** exponent


def _split_square(x: Any) -> tuple[Any, Any]:
    """Write an expression in parameters as ``outside^2 inside``."""
    outside, inside = x.parent().one(), x.parent().one()
    rational = x.variables() and x.is_rational_expression()
    try:
        factors = x.expand().factor_list() if rational else []
    except (*UNSUPPORTED, RuntimeError):
        factors = []
    for f, e in factors:
        half = QQ(e).floor() // 2
        outside, inside = outside * f**half, inside * f ** (e - 2 * half)
    return (outside, inside.expand()) if outside.variables() else (x.parent().one(), x)


def square_root(x: Any) -> Any:
    """Return one of the two square roots, with the squares of parameters taken out."""
    outside, inside = _split_square(x)
    return outside * inside.sqrt()


def _real_value(x: Any) -> Any:
    """Return a ball around an expression that is surely a real number, else ``None``."""
    if x.variables():
        return None
    try:
        ball = CBF(x)
    except UNSUPPORTED:
        return None
    return ball.real() if ball.imag().is_zero() else None


def _angle(cosine: Any, value: Any) -> Any:
    """Return the angle of a cosine, as a rational multiple of pi if it is one."""
    pi, ball = symbolic_ring().pi(), value.arccos() / value.parent().pi()
    turns = ball.mid().nearby_rational(max_denominator=_MOST_DENOMINATOR)
    if ball.overlaps(ball.parent()(turns)):
        root = QQbar.zeta(2 * turns.denominator()) ** turns.numerator()
        with suppress(*UNSUPPORTED):
            if QQbar(cosine) == root.real():
                return turns * pi
    return cosine.arccos()


def _named_angle(cosine: Any) -> Any:
    """Return an angle if its cosine is written as ``cos(w)`` or ``-cos(w)``, else ``None``."""
    from sage.functions.trig import cos

    for x, turn in (cosine, 0), (-cosine, symbolic_ring().pi()):
        if x.operator() == cos and x.variables():
            return x.operands()[0] + turn
    return None


def _oscillation(t: Any, d: Any, x0: Any, x1: Any, j: Any) -> Any:
    """Return the formula in sines and cosines, if the roots lie at a known angle to each other."""
    outside, inside = _split_square(d)
    if (size := _real_value(inside)) is None or not size > 0:
        return None
    ratio = t / (2 * outside)
    ratio = simplified(ratio) if ratio.variables() else ratio
    radius, cosine = outside * inside.sqrt(), ratio / inside.sqrt()
    if (angle := _named_angle(cosine)) is not None:
        height = inside.sqrt() * angle.sin()
    else:
        value, square = _real_value(cosine), (inside - ratio * ratio).expand()
        if value is None or (gap := _real_value(square)) is None or not gap > 0:
            return None
        angle, height = _angle(cosine, value), square.sqrt()
    sine = ((x1 - x0 * t / 2) / outside).expand() / height
    return radius**j * (x0 * (j * angle).cos() + sine * (j * angle).sin())


def _second_order(data: Sequence[Scalar], j: Any) -> Any:
    """Return ``x_j`` from ``(t, d, x_0, x_1)``, where ``x_j+2 = t x_j+1 - d x_j``."""
    (t, d, x0, x1), (exact_t, exact_d) = map(symbolic, data), data[:2]
    if is_zero(exact_d):
        if is_zero(exact_t):
            return x0 * is_at(j, 0) + x1 * is_at(j, 1)
        return x1 * t ** (j - 1) + symbolic(exact_t * data[2] - data[3]) / t * is_at(j, 0)
    if is_zero(discriminant := exact_t * exact_t - 4 * exact_d):
        return (x0 + j * (2 * x1 / t - x0)) * (t / 2) ** j
    if (formula := _oscillation(t, d, x0, x1, j)) is not None:
        return formula
    outside, inside = _split_square(symbolic(discriminant))
    root = outside * inside.sqrt()
    high, low = (t + root) / 2, (t - root) / 2
    parts = [(x1 - low * x0) / root, high, (high * x0 - x1) / root, low]
    if inside.is_numeric() and inside.pyobject() in QQ and QQ(inside).is_square():
        parts = list(map(simplified, parts))
    return parts[0] * parts[1] ** j + parts[2] * parts[3] ** j


class Factoring(NamedTuple):
    """A field over which Sage factors polynomials, the way into it, and back for a formula."""

    field: Ring
    up: Callable[[Scalar], Scalar]
    down: Callable[[Any], Any] = lambda formula: formula


def factoring_field(values: Sequence[Scalar]) -> Factoring:
    """Return a field for some elements. Any other part of an expression becomes a variable."""
    if is_symbolic(ring := values[0].parent()):
        names = sorted({str(v) for x in values for v in x.variables()})
        larger = PolynomialRing(QQ, names).fraction_field() if names else QQbar
    else:
        larger = required_field(ring, "this formula", "use change_ring()")
    for field in (QQ, larger):
        if all(attempt(field, x) is not None for x in values):
            return Factoring(field, field)
    atoms = Atoms(ring, values, plain=True)
    polynomials = PolynomialRing(QQ, atoms.ring.ngens(), "ktoeplitz_v")
    field, variables = polynomials.fraction_field(), polynomials.gens()
    meanings = dict(zip(map(ring, variables), atoms.values, strict=False))
    return Factoring(field, lambda x: field(atoms.up(x)(*variables)), lambda f: f.subs(meanings))


def _algebraic_roots(g: Scalar) -> list[Scalar]:
    if not QQbar.has_coerce_map_from(g.base_ring()):
        raise NotImplementedError(
            f"no formula is known for the roots of {g}; subs() gives the parameters values, and "
            "linear_recurrence() and generating_function() need no roots"
        )
    roots = (g if g.base_ring() is QQ else g.change_ring(QQbar)).roots(QQbar, False)
    return [x.real() if x.imag().is_zero() else x for x in roots]


def symbolic_roots(g: Scalar) -> list[Any]:
    """Return the roots of an irreducible polynomial. Radicals of a higher degree are too long."""
    if g.degree() > 2:
        return list(map(symbolic_ring(), _algebraic_roots(g)))
    middle = symbolic(mean := -g[g.degree() - 1] / (g.degree() * g.leading_coefficient()))
    if g.degree() == 1:
        return [middle]
    root = square_root(symbolic(mean * mean - g[0] / g[2]))
    return [middle - root, middle + root]


def _conjugates(weight: Scalar, root: Scalar, j: Any) -> Any:
    """
    Return ``weight root^j`` plus its conjugate, in real algebraic numbers.

    Left as two terms, each value would cost Sage a splitting field, to prove that it is real.
    """
    from sage.functions.orthogonal_polys import chebyshev_T, chebyshev_U

    SR, radius = symbolic_ring(), abs(root)
    cosine, sine = SR(root.real() / radius), root.imag() / radius
    even, odd = SR(2 * weight.real()), SR(2 * weight.imag() * sine)
    return SR(radius) ** j * (even * chebyshev_T(j, cosine) - odd * chebyshev_U(j - 1, cosine))


def _irreducible(g: Scalar, first: Sequence[Scalar], j: Any) -> Any:
    """Return ``y_j`` from the first terms of a sequence that obeys a monic irreducible ``g``."""
    if g.degree() == 1:
        return symbolic(first[0]) * power(-g[0], j)
    if g.degree() == 2:
        return _second_order([-g[1], g[0], *first], j)
    roots, SR = _algebraic_roots(g), symbolic_ring()
    weight = sum(y * (g >> i + 1) for i, y in enumerate(first)) * g.derivative().inverse_mod(g) % g
    real = not any(QQbar(c).imag() for c in (*g, *first))
    single = (SR(weight(x)) * SR(x) ** j for x in roots if not (real and x.imag()))
    return sum(single) + sum(_conjugates(weight(x), x, j) for x in roots if real and x.imag() > 0)


def _higher_order(coefficients: Sequence[Scalar], initial: Sequence[Scalar], j: Any) -> Any:
    """Return ``x_j`` from a recurrence, which need not be the shortest, and its first terms."""
    field, up, down = factoring_field([*coefficients, *initial])
    terms = Recurrence(field, list(map(up, coefficients)), list(map(up, initial))).telling_terms()
    f = polynomial_of(terms, field)
    lag, formula = int(f.valuation()), symbolic_ring().zero()
    sizes = range(lag, f.degree())
    parts = [(g.monic(), i) for g, e in (f >> lag).factor() for i in range(e)]
    residues = ((g, i, [(f.parent().gen() ** m % g, m**i) for m in sizes]) for g, i in parts)
    rows = [[x[p] * c for x, c in row] for g, _, row in residues for p in range(g.degree())]
    system = matrix(field, len(sizes), len(sizes), rows)
    solution = iter(system.solve_left(vector(field, terms[lag : f.degree()])))
    for g, i in parts:
        if any(first := list(islice(solution, int(g.degree())))):
            formula += j**i * _irreducible(g, first, j)
    return down(with_exceptions(formula, j, {m: symbolic(terms[m]) for m in range(lag)}))


def require_exceptions(count: int) -> None:
    """Refuse a formula with too many exceptions."""
    require_work(count * _EXCEPTION_STEPS, "the formula's exceptions", "S.matrix(n) takes one size")


def with_exceptions(formula: Any, index: Any, values: Mapping[Any, Any]) -> Any:
    """Return a formula that takes the given values where ``index`` is one of their keys."""
    deltas = [is_at(index, key) for key in values]
    special = sum(x * y for x, y in zip(deltas, values.values(), strict=True))
    return (1 - sum(deltas)) * formula + special


def closed_form(
    coefficients: Sequence[Scalar],
    term: Callable[[int], Scalar],
    m: Any,
    settled: int,
    needed: int,
    floor: int | None = None,
) -> Any:
    """
    Return a formula for ``term(m)`` that holds from ``m = needed`` on.

    From ``settled`` on the terms obey a recurrence with these coefficients. They may do so
    from as early as ``floor``, which is ``needed`` unless given.
    """
    order, first = len(coefficients), max(settled, needed)
    terms = [term(first + i) for i in range(order)]
    zero = terms[0].parent().zero()
    floor = max(needed if floor is None else floor, first - _MOST_DESCENT)
    while first > floor:
        earlier = [term(first - 1), *terms[:-1]]
        if not is_surely_zero(terms[-1] - predicted(coefficients, earlier, zero)):
            break
        first, terms = first - 1, earlier
    if order == 1:
        formula = symbolic(terms[0]) * power(coefficients[0], m - first)
    elif order == 2:
        formula = _second_order([coefficients[0], -coefficients[1], *terms], m - first)
    else:
        formula = _higher_order(coefficients, terms, m - first)
    require_exceptions(first - needed)
    return with_exceptions(formula, m, {i: symbolic(term(i)) for i in range(needed, first)})


#: Reads a value from the first or from the last so many sites of a chain.
Reading = Callable[[SageChain, int], Scalar]


class Index(NamedTuple):
    """A symbolic natural number, and its residue modulo the period."""

    value: Any
    residue: int


def cyclic_formula(chains: Chains, m: Any, needed: int) -> Any:
    """Return a formula for the determinant of ``m >= needed`` periods closed up."""
    k, one = chains.plain.n, chains.plain.one
    settled = max(-(-reach(*chains.entries) // k), 1)

    def through(periods: int) -> Scalar:
        return trace(chains.at(periods * k).transfer(0, periods * k))

    formula = closed_form(chains.minors_recurrence, through, m, settled, needed, 0)
    for d in (UPPER, LOWER):

        def around(periods: int, d: int = d) -> Scalar:
            return chains.at(periods * k).path(d, 0, periods * k) if periods else one

        floor = int(is_surely_zero(loop := chains.loop(d)))
        formula -= closed_form([loop], around, m, settled, needed, floor)
    return formula


@dataclass(frozen=True)
class _Formulas:
    chains: Chains
    n: Index
    #: The least size at which the formulas must hold.
    least: int

    @property
    def period(self) -> int:
        return self.chains.plain.n

    def _sequence(self, term: Callable[[int], Scalar], index: Index, least: int = 0) -> Any:
        """Return a formula for a minor that depends on one index, from ``least`` on."""
        k, r = self.period, index.residue % self.period
        settled, needed = (max(-((r - x) // k), 0) for x in (reach(*self.chains.entries), least))
        recurrence, m = self.chains.minors_recurrence, (index.value - r) / k
        return closed_form(recurrence, lambda i: term(i * k + r), m, settled, needed)

    def determinant(self) -> Any:
        if self.chains.cyclic:
            return cyclic_formula(
                self.chains, self.n.value / self.period, self.least // self.period
            )
        return self._sequence(lambda n: self.chains.at(n).det(), self.n, self.least)

    def _end(self, read: Reading, length: Index, depth: int) -> Any:
        """Return a formula for a reading that meets no change unless within ``depth`` of ``n``."""
        n, r = self.n
        roomy = self.chains.at(r + self.period * (2 * reach(*self.chains.entries) + 4))

        def short_of(gap: int) -> Any:
            least = max(self.least, gap)
            return self._sequence(lambda m: read(self.chains.at(m), m - gap), self.n, least)

        gaps = range((r - length.residue - 1) % self.period + 1, depth, self.period)
        formula = self._sequence(lambda m: read(roomy, m), length)
        return with_exceptions(formula, length.value, {n - gap: short_of(gap) for gap in gaps})

    def _outer_minor(self, low: Index, high: Index) -> Any:
        """Return the minor of the rows before ``low`` and after ``high``."""
        keys = [key for key in self.chains.entries if key not in CORNERS]
        to_end = max((-max(key) for key in keys), default=0)
        to_start = max((min(key) + 1 for key in keys), default=0)
        after = Index(self.n.value - 1 - high.value, self.n.residue - 1 - high.residue)

        def term(i: int) -> Any:
            before = self._end(lambda c, m: c.transfer(0, m)[2 * i], low, to_end)
            return before * self._end(lambda c, m: c.transfer(c.n - m, c.n)[i], after, to_start)

        return term(0) + term(1) if self.chains.cyclic else term(0)

    def _inner_minor(self, low: Index, high: Index) -> Any:
        """Return the minor of the rows between two, which is zero if they are the same row."""
        plain, start = self.chains.plain, low.residue + 1

        def term(gap: int) -> Scalar:
            return plain.repeating(start + gap).minor(start, start + gap - 1) if gap else plain.zero

        return self._sequence(term, Index(high.value - low.value, high.residue - low.residue))

    def _passes(self, index: Index, site: int) -> Any:
        """Return 1 where an index lies beyond an anchored site, and 0 elsewhere."""
        if site >= 0:
            return 1 - sum(
                is_at(index.value, i) for i in range(index.residue, site + 1, self.period)
            )
        last = -1 - (self.n.residue - 1 - index.residue) % self.period
        return sum(is_at(index.value, self.n.value + i) for i in range(last, site, -self.period))

    def _path(self, d: int, low: Index, high: Index, outside: bool = False) -> Any:
        """Return the product of an off-diagonal's negated entries between two rows, or outside."""
        (n, r), k, part = self.n, self.period, self.chains.plain.pattern(d, 0, self.period)
        gap = (high.residue - low.residue) % k
        # The path passes each site of the period so many times, and the partial ones once more.
        periods = (high.value - low.value - gap) / k
        partial = {(low.residue + i) % k for i in range(gap)}
        if outside:
            periods = n / k - periods - bool(gap)
            partial = set(range(k)) - partial if gap else set()
        changes = [
            (place(key)[1], x) for key, x in self.chains.entries.items() if place(key)[0] == d
        ]
        factors = []
        exponents: dict[int, Any] = {}
        for index, (site, x) in enumerate(changes):
            held = self._passes(high, site) - self._passes(low, site)
            held = 1 - held if outside else held
            for other, _ in changes[index + 1 :]:  # At one size the later change takes its place.
                size = abs(site - other)
                if (site < 0) != (other < 0) and size >= self.least and size % k == r:
                    held *= 1 - is_at(n, size)
            residue = (site if site >= 0 else r + site) % k
            exponents[residue] = exponents.get(residue, periods + (residue in partial)) - held
            factors.append(1 - held * (1 + symbolic(x)))
        factors += [power(-part[i], e) for i, e in exponents.items()]
        rest, one = set(range(k)) - set(exponents), self.chains.plain.one
        once, always = (prod((-part[i] for i in x), start=one) for x in (rest & partial, rest))
        return prod(factors) * symbolic(once) * power(always, periods)

    def adjugate_entry(self, direct: int, low: Index, high: Index) -> Any:
        entry = self._path(direct, low, high) * self._outer_minor(low, high)
        if self.chains.cyclic:
            entry += self._path(-direct, low, high, outside=True) * self._inner_minor(low, high)
        return entry


def inverse_formulas(chains: Chains, least: int, n: Index, i: Index, j: Index) -> tuple[Any, Any]:
    """Return the entries ``[i, j]`` on and above, and on and below the diagonal, from a size on."""
    if chains.cyclic and any(not {0, -1} & set(key) for key in chains.entries):
        raise NotImplementedError(
            "a cyclic family's formulas allow changes only in the first and last rows and columns; "
            "S.matrix(n).inverse_entry(i, j) takes any"
        )
    require_exceptions(reach(*chains.entries))
    formulas = _Formulas(chains, n, least)
    determinant = formulas.determinant()
    above, below = formulas.adjugate_entry(UPPER, i, j), formulas.adjugate_entry(LOWER, j, i)
    return above / determinant, below / determinant
