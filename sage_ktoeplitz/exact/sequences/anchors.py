"""Changed entries that keep their distance from an end of the matrix, whatever its size."""

from collections.abc import Mapping

from ...rings.structure import Scalar

#: Changed entries by position. A negative index counts from the end, whatever the size.
Anchored = Mapping[tuple[int, int], Scalar]


def placed(entries: Anchored, n: int) -> dict[tuple[int, int], Scalar]:
    """Return those entries that a matrix of size ``n`` holds, with indices from 0."""
    return {(i % n, j % n): x for (i, j), x in entries.items() if -n <= min(i, j) <= max(i, j) < n}


def reach(entries: Anchored) -> int:
    """Return how many rows and columns the changes touch at the start and at the end together."""
    indices = [i for key in entries for i in key]
    return max([-1, *indices]) + 1 - min([0, *indices])
