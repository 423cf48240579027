"""Random matrices, and oracles that share no code with the package."""

import itertools
from functools import cache

import pytest
from ring_zoo import ZOO
from session import MODULAR, QQ, ZZ, TridiagonalKToeplitz, matrix


def zoo(condition=lambda entry: True):
    """Run a test once for each ring of the zoo that meets a condition."""
    chosen = [entry for entry in ZOO if condition(entry)]
    return pytest.mark.parametrize("entry", chosen, ids=[entry.name for entry in chosen])


@cache
def _built_once(make):
    """Sage's matrices over a second, equal ring would lie in the first."""
    return make()


def build(entry):
    """Return a zoo ring and its samples. Only passagemath may lack one."""
    try:
        ring = _built_once(entry.build)
        return ring, entry.samples(ring)
    except ImportError as error:
        if not MODULAR:
            raise
        pytest.skip(f"this passagemath lacks {error.name}")


def random_matrix(rng, ring, values, n, k=None, changes=0, corners=False):
    """Return a structured matrix, and its rows as lists written out from the definition."""
    k = k or rng.randint(1, 4)
    a, b, c = ([ring(rng.choice(values)) for _ in range(k)] for _ in range(3))
    rows = [[ring.zero()] * n for _ in range(n)]
    for i in range(n):
        rows[i][i] = a[i % k]
        if i + 1 < n:
            rows[i][i + 1], rows[i + 1][i] = b[i % k], c[i % k]
    T = TridiagonalKToeplitz(n, a, b, c, base_ring=ring)
    band = [(i, j) for i in range(n) for j in range(n) if abs(i - j) <= 1]
    places = [rng.choice(band) for _ in range(changes)] if n else []
    places += [(0, n - 1), (n - 1, 0)] if corners and n else []
    entries = {place: ring(rng.choice(values)) for place in places}
    for (i, j), x in entries.items():
        rows[i][j] = x
    return (T.with_entries(entries) if entries else T), rows


def random_shapes(rng, ring, values, count, largest):
    """Yield periodic, changed and cyclic matrices in turn, of sizes from 0 or 1 up."""
    for index in range(count):
        n, kind = rng.randint(index > 0, largest if index else 0), index % 3
        changes = rng.randint(kind == 1, 3) if kind else 0
        yield random_matrix(rng, ring, values, n, changes=changes, corners=kind == 2)


def dense(ring, rows):
    return matrix(ring, len(rows), len(rows), rows)


def laplace(rows, ring, signed=True):
    """The determinant or permanent by expansion along the rows, with only + - *."""
    n = len(rows)

    @cache
    def rest(columns):
        i, total = n - len(columns), ring.zero()
        for place, j in enumerate(columns):
            if abs(i - j) in (0, 1, n - 1):
                term = rows[i][j] * rest(columns[:place] + columns[place + 1 :])
                total = total - term if signed and place % 2 else total + term
        return total if columns else ring.one()

    return rest(tuple(range(n)))


def times(rows, vector, ring):
    return [sum((x * y for x, y in zip(row, vector, strict=True)), ring.zero()) for row in rows]


def same(x, y):
    """Equality, also in the rings whose own test cannot be trusted."""
    difference = x - y
    if hasattr(difference, "is_nonzero") and hasattr(difference, "valuation"):
        return not any(difference[i] for i in range(-6, 12))
    if hasattr(difference, "normalize") and hasattr(difference, "expand"):
        return difference.expand().normalize().is_zero()
    if hasattr(difference, "contains_zero"):
        return difference.contains_zero()
    return difference == difference.parent().zero()


def all_same(first, second):
    return all(same(x, y) for x, y in zip(first, second, strict=True))


def brute_kernel(rows, ring):
    candidates = itertools.product(list(ring), repeat=len(rows))
    return {v for v in candidates if all(x == ring.zero() for x in times(rows, v, ring))}


def spanned(generators, ring, n):
    result = {(ring.zero(),) * n}
    for g in generators:
        multiples = {tuple(c * y for y in g) for c in ring}
        result = {
            tuple(x + y for x, y in zip(v, w, strict=True)) for v in result for w in multiples
        }
    return result


def stored_value(x):
    """The rational number that a real float holds."""
    return QQ(x.as_integer_ratio())


def loop_det(n, a, d):
    """The three-term loop."""
    previous, current = ZZ(0), ZZ(1)
    for i in range(n):
        previous, current = current, a[i % len(a)] * current - d[(i - 1) % len(d)] * previous
    return current
