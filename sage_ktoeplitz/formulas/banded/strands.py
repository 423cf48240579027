"""A band whose offsets have a common divisor ``g`` is ``g`` narrow matrices, interleaved."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from math import gcd
from typing import Any

from ...layout.layout import L


def strands(layout: L, is_zero: Callable[[Any], bool]) -> list[tuple[L, list[int]]]:
    """Return the distinct strands, each with the residues of the rows that it lies on."""
    n, k, g = layout.n, layout.k, layout.n if layout.cyclic else 0
    for d in layout.offsets[1:]:
        if gcd(g, d) != g and not all(map(is_zero, layout.values(d))):
            g = gcd(g, d)
    if g <= 1 or g >= n:
        return [(layout, [0])]
    changes: dict[int, dict[int, dict[int, Any]]] = defaultdict(dict)
    for t, site in layout.changes.items():
        if kept := {d // g: x for d, x in site.items() if d % g == 0}:
            changes[t % g][t // g] = kept
    alike: dict[object, list[int]] = defaultdict(list)
    for r in range(g):
        alike[r if r in changes else (r % k, (r - n) // g)].append(r)
    result = []
    for residues in alike.values():
        r, places = residues[0], range(k // gcd(k, g))
        offsets = (d for d in layout.offsets if d % g == 0)
        parts = [tuple(layout.parts[d][(r + g * t) % k] for t in places) for d in offsets]
        fields = {"n": -((r - n) // g), "parts": parts, "changes": changes.get(r)}
        result.append((layout.replaced(**fields, lower=layout.lower // g), residues))
    return result


def interleaved(
    parts: Sequence[tuple[L, Sequence[int]]],
    function: Callable[[L, list[Sequence[Any]]], Iterable[Sequence[Any]]],
    vector: Sequence[Any],
) -> list[Any]:
    """Return the vector of which ``function(strand, vectors)`` gives the parts on equal strands."""
    g, result = sum(len(rows) for _, rows in parts), list(vector)
    for strand, rows in parts:
        images = function(strand, [result[r::g] for r in rows])
        for r, image in zip(rows, images, strict=True):
            result[r::g] = image
    return result
