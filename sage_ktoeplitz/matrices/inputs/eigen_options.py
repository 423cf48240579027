"""The arguments that Sage's eigenvalue methods take, which differ between kinds of ring."""

from typing import Any

from sage.rings.integer import Integer
from sage.structure.element import Matrix

from ...exact.ring_band import RingBand
from ...layout.reshaping import with_entries
from ...rings.structure import Scalar
from ..banded.space import banded_matrix
from ..base import StructuredMatrix
from . import arguments
from .whole_matrices import read_matrix

#: Those that read only the lower triangle, as if the matrix were Hermitian.
TRIANGULAR = ("symmetric", "hermitian")
#: The others only pick a library.
_ALGORITHMS = ("default", *TRIANGULAR, "sage", "flint", "mpmath", "pari", "pari_charpoly")


def is_matrix(value: Any) -> bool:
    """Return whether an argument is a matrix, structured, Sage's or NumPy's."""
    return isinstance(value, StructuredMatrix | Matrix) or getattr(value, "ndim", 0) == 2


def other_and_extend(first: Any, other: Any, extend: Any) -> tuple[Any, bool]:
    """Read a first argument that is the second matrix for some of Sage's rings, and else a flag."""
    if is_matrix(first):
        if other is not None:
            raise TypeError("other was given twice")
        other = first
    elif first is not None:
        try:
            extend = arguments.flag(first, "extend")
        except TypeError:
            raise TypeError(
                f"the first argument must be a matrix, or True or False for extend, not {first!r}"
            ) from None
    return other, arguments.flag(extend, "extend")


def algorithm(name: Any) -> None:
    """Check the name of one of Sage's algorithms."""
    if name is not None and not (isinstance(name, str) and name in _ALGORITHMS):
        raise ValueError(f"algorithm must be one of {', '.join(_ALGORITHMS)}, not {name!r}")


def pencil(matrix: Any, other: Any) -> tuple[Any, Any]:
    """Return the two layouts of a generalized eigenproblem: both chains, or else both bands."""
    first = matrix._layout
    if not is_matrix(other):
        raise TypeError(f"other must be a matrix, structured or Sage's, not {other!r}")
    rows, columns = other.dimensions() if isinstance(other, Matrix) else other.shape
    if rows != first.n or columns != first.n:
        raise ValueError(f"other must be {first.n} x {first.n}, not {rows} x {columns}")
    ours = isinstance(other, StructuredMatrix)
    second = (other if ours else banded_matrix(read_matrix(other)))._layout
    if type(first) is type(second):
        return first, second
    return first.recast(RingBand), second.recast(RingBand)


def from_lower_triangle(layout: Any, name: str) -> Any:
    """Return the Hermitian layout that an algorithm of that name takes a layout of floats for."""
    entries = layout.pruned().stored()
    if name == "symmetric" and any(x.imag() for x in entries):
        raise TypeError("cannot apply symmetric algorithm to matrix with complex entries")
    ring = layout.zero.parent()

    def site(a: Scalar, *others: Scalar) -> list[Scalar]:
        lower = others[len(others) - layout.lower :]
        return [ring(a.real()), *(x.conjugate() for x in reversed(lower)), *lower]

    layout = layout.widened(layout.upper, layout.lower)
    result = layout.map_sites(site, layout.powering)
    corners = [layout.position(d, t) for d, t in layout.corners() if d > 0 and layout.cyclic]
    changes = {(i, j): layout.entry(i, j) for i, j in corners}
    changes |= {(j, i): x.conjugate() for (i, j), x in changes.items()}
    return with_entries(result, changes) if changes else result


def grouped(values: list[Scalar], tol: Any) -> list[tuple[Scalar, Integer]]:
    """Return the means and sizes of groups of floats, which come in order of their real parts."""
    try:
        if isinstance(tol, str | bytes):
            raise TypeError
        radius = float(tol)
    except (TypeError, ValueError):
        raise TypeError(f"tolerance parameter must be a real number, not {tol!r}") from None
    if not radius >= 0:
        raise ValueError(f"tolerance parameter must be positive, not {tol}")
    groups, first = list[tuple[Scalar, Integer]](), 0
    for x in values:
        while first < len(groups) and groups[first][0].real() < x.real() - radius:
            first += 1
        distances = ((abs(groups[i][0] - x), i) for i in range(first, len(groups)))
        distance, i = min(distances, default=(radius, 0))
        if distance < radius:
            mean, count = groups[i]
            groups[i] = mean + (x - mean) / (count + 1), count + 1
        else:
            groups.append((x, Integer(1)))
    return groups


def homogeneous_pair(x: Scalar, rounds: bool) -> tuple[Scalar, Scalar]:
    """Return an eigenvalue as a point of the projective line."""
    ring = x.parent()
    return (ring.one(), ring.zero()) if rounds and abs(x).is_infinity() else (x, ring.one())
