"""Random matrices, and oracles that share no code with the package."""

import itertools
import os
import resource
import traceback
from functools import cache, wraps
from importlib import import_module
from random import Random

import numpy as np
import pytest
from ring_zoo import ZOO
from session import (
    CC,
    CDF,
    MODULAR,
    QQ,
    ZZ,
    ComplexField,
    QuadraticField,
    TridiagonalKToeplitz,
    matrix,
)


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


T = TridiagonalKToeplitz
GAUSSIAN = QuadraticField(-1, "i")


def shapes(ring, values, count, largest, seed=0):
    for T, rows in random_shapes(Random(seed), ring, values, count, largest):
        yield T, dense(ring, rows)


def exactly(x):
    return GAUSSIAN([stored_value(x.real()), stored_value(x.imag())])


def float_samples(ring):
    real = [0, 1, -1, 2, 0.1, 0.1, 0.7, 1e-9, -3e5]
    return real + [ring(0.3, -0.1), ring(0, 1)] if ring in (CDF, CC, ComplexField(100)) else real


def symmetric(A):
    return A + A.transpose()


def assert_same_spectrum(found, truth, tolerance):
    distances = abs(
        np.subtract.outer(np.array(found, dtype=complex), np.array(truth, dtype=complex))
    )
    assert (
        len(found) == len(truth) and max(distances.min(0).max(), distances.min(1).max()) < tolerance
    )


def assert_eigenvectors(A, pairs, rank):
    V = np.array([list(map(complex, v)) for _, v in pairs]).T
    assert abs(A.numpy() @ V - V * np.array([complex(x) for x, _ in pairs])).max() < 1e-12
    assert V.shape[1] == rank == np.linalg.matrix_rank(V, 1e-3)
    return V


def shifted(rows, x):
    return [[x - y if i == j else x - x - y for j, y in enumerate(r)] for i, r in enumerate(rows)]


def needs(module):
    """Import a part of Sage that only passagemath may lack."""
    return pytest.importorskip(module, exc_type=ImportError) if MODULAR else import_module(module)


#: A child that passes these has hung or run away. They are no measure of speed.
CAPS = {resource.RLIMIT_CPU: 60, resource.RLIMIT_DATA: 6 * 2**30, resource.RLIMIT_CORE: 0}
SKIPPED = 77


def error(kinds, call):
    """Return the message of the error that a call must raise."""
    with pytest.raises(kinds) as caught:
        call()
    return str(caught.value)


def near(got, expected, tolerance=1e-12):
    pairs = list(zip(got, expected, strict=True))
    return all(abs(CDF(x) - CDF(y)) <= tolerance * abs(CDF(y)) for x, y in pairs)


def capped(test):
    """Run a test in a child process, where a crash or a hang is a failure."""

    @pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
    @wraps(test)
    def in_a_child():
        if not (child := os.fork()):
            status = 1
            try:
                for kind, cap in CAPS.items():
                    resource.setrlimit(kind, (cap, cap))
                test()
                status = 0
            except pytest.skip.Exception:
                status = SKIPPED
            except BaseException:
                os.write(2, traceback.format_exc().encode())
            finally:
                os._exit(status)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status == SKIPPED:
            pytest.skip("this passagemath lacks a part")
        assert status == 0

    return in_a_child
