"""How a matrix too large to print whole is shown: its start, its end, and its changed entries."""

from collections.abc import Callable, Sequence
from itertools import islice

from sage.misc.latex import latex
from sage.rings import abc
from sage.rings.integer import Integer

from ..evaluation.layouts import SageLayout, ring_of
from ..layout.pattern import Pattern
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
