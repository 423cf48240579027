"""
What a matrix shows at the prompt.

One that is too large to print whole shows its start, its end and its changed entries. Tab
completion lists the names that suit a matrix, and ``?`` shows the constructor's arguments.
"""

import inspect
from collections.abc import Callable, Sequence
from itertools import islice
from types import MethodType
from typing import Any, NoReturn

from sage.matrix.matrix_space import MatrixSpace
from sage.misc.latex import latex
from sage.rings import abc
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF
from sage.structure.element import ModuleElement

from ..evaluation.layouts import SageLayout, ring_of
from ..layout.pattern import Pattern
from ..layout.products import X
from ..rings.structure import Scalar, is_surely_zero

#: From this size on a matrix prints with ellipses, where Sage's own print only their size.
LARGE = 20
#: How many changed entries are listed.
_LISTED = 6

#: The indices of the rows and columns that are shown, with ``None`` where dots stand for others.
Shown = Sequence[int | None]
_Entry = Callable[[int, int], Scalar]


def _ends(layout: SageLayout) -> Shown:
    first = max(layout.period_at(0), layout.lower + 2, layout.upper + 2)
    return [*range(min(first, 6) + 1), None, layout.n - 2, layout.n - 1]


def _cells(
    shown: Shown, entry: _Entry, show: Callable[[Scalar], str], across: str, down: str, along: str
) -> list[list[str]]:
    def cell(i: int | None, j: int | None) -> str:
        if i is None or j is None:
            return along if i is j else down if i is None else across
        x = entry(i, j)  # These two rings write zero with all its decimals.
        padded = isinstance(x.parent(), abc.RealField | abc.ComplexField)
        return "0" if padded and is_surely_zero(x) else str(show(x))

    return [[cell(i, j) for j in shown] for i in shown]


def changed_sites(sites: Sequence[int]) -> str:
    """Return the end of a description that lists the first changed sites, if there are any."""
    if not sites:
        return ""
    listed = ", ".join(str(Integer(i)) for i in sites[:_LISTED])
    return f", changed at site{'s' * (len(sites) > 1)} {listed}" + ", ..." * (len(sites) > _LISTED)


def grid(shown: Shown, entry: _Entry) -> str:
    """Return some rows and columns as Sage prints a matrix."""
    cells = _cells(shown, entry, repr, "...", ":", ".")
    width = max(len(cell) for row in cells for cell in row)
    return "\n".join("[" + " ".join(cell.rjust(width) for cell in row) + "]" for row in cells)


def array(shown: Shown, entry: _Entry) -> str:
    """Return some rows and columns as Sage typesets a matrix."""
    cells = _cells(shown, entry, latex, r"\cdots", r"\vdots", r"\ddots")
    body = " \\\\\n".join(" & ".join(row) for row in cells)
    return f"\\left(\\begin{{array}}{{{'r' * len(cells)}}}\n{body}\n\\end{{array}}\\right)"


def text(pattern: Pattern, layout: SageLayout, shape: str) -> str:
    """Return one line that says what the matrix is, above the abridged matrix."""
    n, given = str(Integer(layout.n)), pattern.layout  # Python refuses to print a very long int.
    sites = [t for t, _ in islice(given.changed_sites(), _LISTED + 1)]
    kind = f"{shape} {pattern.period}-Toeplitz matrix"
    if pattern.is_joined:
        kind = f"{shape} matrix of {len(given.pieces())} joined pieces"
    description = f"{n} x {n} {'cyclic ' * layout.cyclic}{kind} over {ring_of(layout)}"
    return f"{description}{changed_sites(sites)}\n{grid(_ends(layout), layout.entry)}"


def typeset(layout: SageLayout) -> str:
    """Return the abridged matrix in LaTeX, with its size as a subscript."""
    n = str(Integer(layout.n))
    return f"{array(_ends(layout), layout.entry)}_{{{n} \\times {n}}}"


#: Methods of a module with an ordered basis. They work on the coordinates, and crowd the matrix's.
_UNLISTED = {
    *(
        f"{end}_{part}"
        for end in ("leading", "trailing")
        for part in ("coefficient", "item", "monomial", "support", "term")
    ),
    *("dense_coefficient_list", "length", "map_item", "map_support", "map_support_skip_none"),
    *("additive_order", "order", "support_of_term", "tensor"),
}


class InheritedNames(ModuleElement):
    """Keep tab completion to what suits a matrix, and say where the other methods are."""

    def __dir__(self) -> list[str]:
        return [name for name in ModuleElement.__dir__(self) if name not in _UNLISTED]

    def _dense_matrices_have(self, name: str) -> bool:
        rings = self.base_ring(), ZZ, QQ, RDF
        return any(hasattr(MatrixSpace(ring, 1).Element, name) for ring in rings)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not self._dense_matrices_have(name):
            return ModuleElement.__getattribute__(self, name)  # Raises Sage's usual error.
        raise AttributeError(
            f"a structured matrix has no {name}; Sage's own has, so use T.matrix().{name}"
        )

    def _not_for_matrices(self, *arguments: Any, **options: Any) -> NoReturn:
        """
        Refuse a method that modules have and that means nothing for this matrix.

        EXAMPLES::

            sage: from sage_ktoeplitz import TridiagonalKToeplitz
            sage: TridiagonalKToeplitz(3, 2, -1).tensor()
            Traceback (most recent call last):
            ...
            NotImplementedError: this method of module elements does not apply to a matrix...
        """
        raise NotImplementedError(
            "this method of module elements does not apply to a matrix; T.matrix() has "
            "tensor_product()"
        )

    additive_order = order = support_of_term = tensor = _not_for_matrices


class _ByAccess:
    """An attribute with one value on a class, and another or none on its instances."""

    def __init__(self, on_class: Any, on_instance: Any = None) -> None:
        self.on_class, self.on_instance = on_class, on_instance

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        if instance is None:
            return self.on_class
        if self.on_instance is None:
            raise AttributeError("this attribute belongs to the class")
        return MethodType(self.on_instance, instance)


def shows_constructor(cls: X) -> X:
    """Let ``inspect.signature`` and Sage's ``?`` show the function that a call of a class runs."""
    kind: Any = cls
    signature = inspect.signature(kind.__classcall_private__)
    _, *parameters = signature.parameters.values()
    signature = signature.replace(
        parameters=[p.replace(default=p.empty) if p.default is ... else p for p in parameters]
    )

    def constructor() -> None: ...

    constructor.__signature__ = signature  # type: ignore[attr-defined]
    constructor._sage_argspec_ = lambda: inspect.getfullargspec(constructor)  # type: ignore[attr-defined]
    kind.__signature__ = _ByAccess(signature)
    kind.__call__ = _ByAccess(constructor, kind.__call__)
    return cls
