"""
The exponential of an exact matrix, in symbols.

It is the sum of ``exp(r) q(T)`` over the eigenvalues ``r``, where the polynomial ``q`` agrees with
``exp(x - r)`` at ``r`` and with zero at the other eigenvalues, each to its multiplicity.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate, islice
from math import factorial
from operator import methodcaller
from typing import Any

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar

from ..compat import offered, require_main_thread
from ..evaluation.layouts import SageChain, in_number_field, over, ring_of
from ..evaluation.series import Series, series_for
from ..evaluation.walks import Walker
from ..limits import ROW_STEPS, require_items, require_work
from ..rings.expressions import simplified
from ..rings.structure import Ring, Scalar
from .closed_form import symbolic, symbolic_ring
from .eigenvalues import with_multiplicities
from .fields import in_first_field
from .powers import pencil

_Map = Callable[[Scalar], Scalar]
#: An eigenvalue in a field of its own, its multiplicity, and that field's maps into the symbols.
_Root = tuple[Scalar, int, Sequence[_Map]]
_CHEAPER = "exp_entry() gives one entry, once every symbol has a value"
#: Terms are expanded and simplified for roots of fewer characters. With Cardano's it takes minutes.
_SHORT_ROOT = 120


def _share(
    series: Series, polynomial: list[Scalar], root: Scalar, multiplicity: int
) -> list[Scalar]:
    """Return the coefficients of ``q`` for one root of a polynomial that kills the matrix."""
    quotients, remainders = [polynomial], []
    for _ in range(2 * multiplicity):  # Horner's rule gives the Taylor coefficients at the root.
        *quotient, last = accumulate(
            quotients[-1][::-1] or [series.zero],
            lambda x, c: series.tidy(x * root + c),
        )
        quotients.append(quotient[::-1])
        remainders.append(last)
    scale = ~remainders[multiplicity]
    bottom = series.make([series.one, *(scale * x for x in remainders[multiplicity + 1 :])])
    top = series.make([scale / factorial(m) for m in range(multiplicity)])
    local = series.make([])
    for c in reversed(series.expand(top, bottom, multiplicity)):
        local = local * series.make([-root, series.one]) + series.make([c])
    return series.listed(local * series.make(quotients[multiplicity]), len(polynomial) - 1)


def _algebraic_roots(polynomial: list[Scalar], embedding: _Map, symbols: Ring) -> Iterator[_Root]:
    """Conjugate eigenvalues share one computation, in their number field."""

    def at(root: Scalar, show: _Map) -> _Map:
        r, number = show(root), cache(lambda c: show(QQbar(embedding(c))))
        return lambda x: symbols(sum(number(c) * r**m for m, c in enumerate(x.list()))).expand()

    for f, multiplicity in PolynomialRing(polynomial[0].parent(), "x")(polynomial).factor():
        roots = PolynomialRing(QQbar, "x")(list(map(embedding, f))).roots(multiplicities=False)
        # Radicals of a higher degree are longer than the number is useful.
        show = symbolic if f.degree() <= 2 else QQbar
        yield f.parent().quotient(f).gen(), multiplicity, [at(r, show) for r in roots]


def matrix(layout: SageChain) -> Any:
    """Return the exponential over the symbolic ring."""
    ring, n, SR = ring_of(layout), layout.n, symbolic_ring()
    if offered(ring, "characteristic") != 0 or not (
        SR.has_coerce_map_from(ring) or QQbar.has_coerce_map_from(ring)
    ):
        raise TypeError(f"the exponential needs numbers or symbols, not elements of {ring}")
    require_items(8 * n**3, "the exponential in symbols", _CHEAPER)
    require_work(n**4 * ROW_STEPS, "the exponential in symbols", _CHEAPER)
    require_main_thread("exp()")
    layout = over(layout, QQbar if QQbar.has_coerce_map_from(ring) else SR)
    numbers = in_first_field(layout, [QQbar])
    layout, embedding = (layout, None) if numbers is None else in_number_field(numbers)
    series = series_for(layout, n)
    polynomial = series.listed(pencil(layout, series, True).det(), n + 1)
    if embedding is not None:
        roots = list(_algebraic_roots(polynomial, embedding, SR))
    else:
        found = with_multiplicities(layout, extend=False)
        if sum(m for _, m in found) < n:
            raise NotImplementedError(f"Sage finds no formula for the eigenvalues; {_CHEAPER}")
        roots = [(r, m, [simplified if len(repr(r)) < _SHORT_ROOT else SR]) for r, m in found]
    walker = Walker(layout, n)
    columns = [list(islice(walker.walk(walker.column(j)), n)) for j in range(n)]
    entries = [SR.zero()] * n**2
    for root, multiplicity, images in roots:
        field = root.parent()
        series = Series(field, methodcaller("expand") if simplified in images else None)
        q = _share(series, list(map(field, polynomial)), root, int(multiplicity))
        share = [series.dot(q, [v[i] for v in columns[j]]) for i in range(n) for j in range(n)]
        for image in images:
            growth = image(root).exp()
            entries = [x + image(c) * growth for x, c in zip(entries, share, strict=True)]
    return MatrixSpace(SR, n)(entries)
