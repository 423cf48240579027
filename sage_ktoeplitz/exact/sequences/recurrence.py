"""
A linear recurrence with its first terms: the shortest one that they obey, and their sum of powers.

Over a field the recurrences that a sequence obeys are the multiples of one polynomial. If its
degree is at most ``d``, the first ``2d`` terms determine it, and Berlekamp and Massey's algorithm
finds it. In a splitting field, term ``m`` is then a sum of ``q(m) r^m`` over the roots ``r``, where
the degree of ``q`` is below the root's multiplicity.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from operator import mul, sub
from typing import TypeAlias

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ...rings.structure import (
    ENCLOSURES,
    Ring,
    Scalar,
    fraction_field,
    is_finite,
    is_zero,
    per_ring,
)


def predicted(coefficients: Sequence[Scalar], terms: Sequence[Scalar], zero: Scalar) -> Scalar:
    """Return the term that a recurrence puts after ``terms``."""
    return sum(map(mul, coefficients, reversed(terms)), zero)


@dataclass(frozen=True)
class Recurrence:
    """The sequence with ``x_m = c_1 x_m-1 + ... + c_d x_m-d`` and ``d`` initial terms."""

    ring: Ring
    coefficients: Sequence[Scalar]
    initial: Sequence[Scalar]

    def __iter__(self) -> Iterator[Scalar]:
        yield from self.initial
        if len(self.initial) == 2:  # The tridiagonal case, at a third of the time.
            (x, y), (t, c) = self.initial, self.coefficients
            while True:
                x, y = y, t * y + c * x
                yield y
        last, zero = deque(self.initial, len(self.initial)), self.ring.zero()
        while True:
            last.append(term := predicted(self.coefficients, last, zero))
            yield term

    def telling_terms(self) -> list[Scalar]:
        """Return ``2d`` terms, from which :func:`shortest` finds the recurrence of them all."""
        return list(islice(self, 2 * len(self.initial)))

    def minus(self, x: Scalar) -> "Recurrence":
        """Return the sequence less a constant. Its polynomial has the further root 1."""
        if is_zero(x):
            return self
        zero, c = self.ring.zero(), self.coefficients
        coefficients = list(map(sub, [*c, zero], [zero - self.ring.one(), *c]))
        return Recurrence(self.ring, coefficients, [y - x for y in islice(self, len(c) + 1)])


def interleaved(
    ring: Ring, coefficients: Sequence[Scalar], terms: Iterable[Scalar], count: int
) -> list[Recurrence]:
    """Return the ``count`` solutions of one recurrence that take turns in some terms."""
    window = list(islice(terms, count * len(coefficients)))
    return [Recurrence(ring, coefficients, window[i::count]) for i in range(count)]


def shortest(terms: Sequence[Scalar], field: Ring, most: int | None = None) -> list[Scalar] | None:
    """
    Return the coefficients of the shortest recurrence of some terms, by Berlekamp and Massey.

    Stop and return ``None`` once its order is known to pass ``most``.
    """
    zero, terms = field.zero(), list(map(field, terms))
    current: list[Scalar] = []
    # The last shorter recurrence, as a polynomial over its discrepancy, shifted to the present.
    correction = [field.one()]
    for m, term in enumerate(terms):
        error = term - predicted(current, terms[m - len(current) : m], zero)
        if is_zero(error):
            correction = [zero, *correction]
            continue
        length = max(len(current), m + 1 - len(current))
        if most is not None and length > most:
            return None
        padded = ([*c, *[zero] * length][:length] for c in (current, correction))
        updated = [c + error * e for c, e in zip(*padded, strict=True)]
        if length > len(current):
            correction = [~error, *(-c / error for c in current)]
        else:
            correction = [zero, *correction]
        current = updated
    return current


def shortest_of_all(
    sequences: Iterable[Recurrence], ring: Ring, coefficients: list[Scalar]
) -> list[Scalar]:
    """
    Return the shortest recurrence that some solutions of one share, if the ring can tell.

    What the recurrence so far leaves of the next sequence obeys the factor that is still missing.
    """
    if isinstance(ring, ENCLOSURES) or (field := fraction_field(ring)) is None:
        return coefficients
    zero, order = field.zero(), len(coefficients)
    common = [field.one()]  # The polynomial so far, highest power first.
    for sequence in sequences:
        known = len(common) - 1
        terms = list(map(field, islice(sequence, 2 * order - known)))
        rest = [predicted(common, terms[m - known : m + 1], zero) for m in range(known, len(terms))]
        if (missing := shortest(rest, field, order - known - 1)) is None:
            return coefficients
        factor, padded = [field.one(), *(-c for c in missing)], common + [zero] * len(missing)
        common = [predicted(factor, padded[: i + 1], zero) for i in range(len(padded))]
    found = [-c for c in common[1:]]
    # Only a ring that is not integrally closed can lack them.
    return list(map(ring, found)) if field is not ring and all(c in ring for c in found) else found


#: The sum of ``q(m) root^m``: distinct nonzero roots, each with its nonzero polynomial ``q``.
PowerSum: TypeAlias = dict[Scalar, Scalar]
#: The indices ``first, first + step, ...``, or ``first`` alone if the step is 0.
Progression: TypeAlias = tuple[int, int]

#: Arithmetic in a number field of higher degree takes minutes.
_MOST_DEGREE = 48


def polynomial_of(terms: Sequence[Scalar], field: Ring) -> Scalar:
    """Return the characteristic polynomial of the shortest recurrence of some terms."""
    return PolynomialRing(field, "m")([*(-c for c in reversed(shortest(terms, field) or [])), 1])


def _splitting_map(f: Scalar) -> Scalar:
    field = f.base_ring()
    if all(g.degree() == 1 for g, _ in f.factor()):
        return field.coerce_map_from(field)
    if is_finite(field):
        return f.splitting_field("w", map=True)[1]
    from sage.rings.number_field.splitting_field import SplittingFieldAbort

    try:
        return f.splitting_field("w", map=True, simplify=False, abort_degree=_MOST_DEGREE)[1]
    except SplittingFieldAbort:
        raise NotImplementedError(
            f"this needs the roots of {f}, whose field has a degree above {_MOST_DEGREE}; S[n] "
            "tests one size"
        ) from None


@per_ring
def _solver(field: Ring, f: Scalar) -> tuple[Scalar, dict[Scalar, Scalar]]:
    """
    Return the map into a splitting field, and for each root the matrix from terms to its factor.

    Weighting terms by the coefficients of ``f / (x - root)^e`` cancels all other roots, and leaves
    ``e`` unknowns.
    """
    embed = _splitting_map(f)
    f, degree, solvers = f.map_coefficients(embed, embed.codomain()), f.degree(), {}
    make = partial(matrix, embed.codomain(), implementation="generic")
    for root, e in f.roots():
        others = f // f.parent()([-root, 1]) ** e
        weights = make([(others << m).padded_list(degree) for m in range(e)])
        own = make([[m**i * x for i in range(e)] for m, x in enumerate(root.powers(degree))])
        solvers[root] = ~(weights * own) * weights
    return embed, solvers


def power_sum(terms: Sequence[Scalar], f: Scalar) -> PowerSum:
    """
    Return the power sum that begins with ``terms``, whose shortest recurrence has polynomial ``f``.

    Zero must not be a root, and no multiplicity may exceed a positive characteristic.
    """
    if not f.degree():
        return {}
    field = f.base_ring()
    embed, solvers = _solver(field, f)
    first = vector([embed(field(x)) for x in terms[: f.degree()]])
    polynomials = PolynomialRing(embed.codomain(), "m")
    return {root: polynomials(list(solver * first)) for root, solver in solvers.items()}


def restricted(terms: PowerSum, first: int, step: int) -> PowerSum:
    """Return the power sum along a progression, where roots may meet and their terms cancel."""
    result: PowerSum = {}
    for root, q in terms.items():
        moved = (q(q.parent()([first, step])) if q.degree() else q) * root**first
        key = root**step
        result[key] = result[key] + moved if key in result else moved
    return {root: q for root, q in result.items() if q}
