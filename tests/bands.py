"""Random bands, written out from the definition, and oracles for matrices of any shape."""

from functools import cache

from session import ZZ, matrix

from sage_ktoeplitz.evaluation.powering import powering_for
from sage_ktoeplitz.exact.ring_band import RingBand
from sage_ktoeplitz.layout.pattern import closed
from sage_ktoeplitz.layout.reshaping import joined


def written_out(ring, n, diagonals, cyclic=False):
    """The rows of a matrix whose diagonals are lists that repeat."""
    rows = [[ring.zero()] * n for _ in range(n)]
    for d, values in diagonals.items():
        for t in range(n if cyclic else n - abs(d)):
            i, j = (t, t + d) if d >= 0 else (t - d, t)
            rows[i % n][j % n] += ring(values[t % len(values)])
    return rows


def random_diagonals(rng, ring, values, lower, upper, k):
    return {d: [ring(rng.choice(values)) for _ in range(k)] for d in range(-lower, upper + 1)}


def band(ring, n, diagonals, cyclic=False, changes=None, kind=RingBand):
    """A layout, made without the matrix's constructor."""
    lower, k = -min(0, *diagonals), max(map(len, diagonals.values()))
    offsets = [*range(max(0, *diagonals) + 1), *range(-lower, 0)]
    parts = [tuple(map(ring, (diagonals.get(d, [0]) * k)[:k])) for d in offsets]
    return kind(n, parts, powering_for(ring), changes, cyclic, lower)


def random_bands(rng, ring, values, count, largest, widest=3, kind=RingBand):
    """Yield open, changed, joined and cyclic layouts of unequal bandwidths, each with its rows."""
    for index in range(count):
        n, lower, upper = index % (largest + 1), rng.randint(0, widest), rng.randint(0, widest)
        cyclic = rng.random() < 0.4 and n > lower + upper
        diagonals = random_diagonals(rng, ring, values, lower, upper, rng.choice([1, 1, 2, 3]))
        rows, changes = written_out(ring, n, diagonals, cyclic), {}
        for _ in range(rng.choice([0, 0, 1, 3]) if n else 0):
            d, t, x = rng.randint(-lower, upper), rng.randrange(n), ring(rng.choice(values))
            if cyclic or t + abs(d) < n:
                changes.setdefault(t, {})[d] = rows[(t - min(d, 0)) % n][(t + max(d, 0)) % n] = x
        layout = band(ring, n, diagonals, cyclic, changes, kind)
        if index % 3 == 2 and n > 1:  # The sites from a seam on follow another pattern.
            seam = rng.randrange(1, n)
            others = random_diagonals(rng, ring, values, lower, upper, rng.choice([1, 2, 3]))
            layout = joined([layout.window(0, seam), band(ring, n - seam, others, kind=kind)])
            layout = closed(layout) if cyclic else layout
            for d, period in others.items():
                for t in range(seam, n if cyclic else n - abs(d)):
                    rows[(t - min(d, 0)) % n][(t + max(d, 0)) % n] = period[
                        (t - seam) % len(period)
                    ]
        yield layout, rows


def expanded(rows, ring, signed=True):
    """The determinant or permanent by Laplace's expansion, with only + - *."""
    n = len(rows)

    @cache
    def rest(columns):
        total, row = ring.zero(), rows[n - len(columns)] if columns else None
        for place, j in enumerate(columns):
            term = row[j] * rest(columns[:place] + columns[place + 1 :])
            total = total - term if signed and place % 2 else total + term
        return total if columns else ring.one()

    return rest(tuple(range(n)))


def replaced_row(rows, ring, i, j):
    """The matrix whose determinant is entry [i, j] of the adjugate."""
    unit = [ring.one() if c == i else ring.zero() for c in range(len(rows))]
    return [unit if r == j else row for r, row in enumerate(rows)]


def lifted(rows):
    """Rows of integers or of residues as a matrix over the integers."""
    return matrix(ZZ, len(rows), len(rows), [ZZ(x) for row in rows for x in row])
