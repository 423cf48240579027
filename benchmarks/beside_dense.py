"""
Time every method beside Sage's dense matrix, and list the calls that are far slower than it.

    python -m benchmarks.beside_dense [METHOD ...] [--ring QQ] [--shape wide] [--size 20] [--all]

Each call runs in a process of its own, on a fresh matrix, with a cap on its time. The dense call is
made only where ours takes long enough to matter, and is stopped once it cannot be far quicker.
"""

import os
import signal
import sys
import warnings
from argparse import ArgumentParser
from collections.abc import Callable
from functools import partial
from inspect import getmembers, isfunction, signature
from itertools import product
from math import inf
from operator import methodcaller
from time import thread_time
from typing import Any

from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import Zmod
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_double import RDF

from sage_ktoeplitz import BandedKToeplitz, TridiagonalKToeplitz

Call = Callable[[Any], Any]

#: A call is listed if it is so many times slower than the dense one, and takes so many seconds.
FACTOR, NOTICEABLE = 5, 0.01
RINGS = {"ZZ": ZZ, "QQ": QQ, "GF": GF(1000003), "Zmod": Zmod(10**6), "RDF": RDF}
WIDE = {d: [3 + (d * d + d) % 5, 1 + d % 3] for d in range(-6, 9)}
SHAPES: dict[str, Callable[[int, Any], Any]] = {
    "plain": lambda n, ring: TridiagonalKToeplitz(n, [3, 5], [1, 7], [3, 1], base_ring=ring),
    "cyclic": lambda n, ring: SHAPES["plain"](n, ring).cyclic(),
    "wide": lambda n, ring: BandedKToeplitz(n, WIDE, base_ring=ring),
}


def _ramp(A: Any) -> Any:
    return vector(A.base_ring(), range(A.nrows()))


def _same(call: Call) -> tuple[Call, Call]:
    return call, call


#: The calls that take arguments, or that a dense matrix spells in another way: ours, and its own.
SPELLED: dict[str, tuple[Call, Call]] = {
    "solve_right": _same(lambda A: A.solve_right(_ramp(A))),
    "solve_left": _same(lambda A: A.solve_left(_ramp(A))),
    "times_vector": _same(lambda A: A * _ramp(A)),
    "product": _same(lambda A: A * A),
    "power": _same(lambda A: A**9),
    "row": _same(lambda A: A.row(1)),
    "column": _same(lambda A: A.column(1)),
    "power_entry": (lambda T: T.power_entry(99, 0, 3), lambda A: (A**99)[0, 3]),
    "power_trace": (lambda T: T.power_trace(99), lambda A: (A**99).trace()),
    "power_times": (lambda T: T.power_times(99, _ramp(T)), lambda A: A**99 * _ramp(A)),
    "moments": (lambda T: T.moments(9), lambda A: [x[0, 0] for x in A.powers(9)]),
    "inverse_entry": (lambda T: T.inverse_entry(0, 3), lambda A: (~A)[0, 3]),
    "inverse_column": (lambda T: T.inverse_column(3), lambda A: (~A).column(3)),
    "inverse_row": (lambda T: T.inverse_row(3), lambda A: (~A).row(3)),
    "inverse_diagonal": (lambda T: T.inverse_diagonal(), lambda A: (~A).diagonal()),
    "adjugate_entry": (lambda T: T.adjugate_entry(0, 3), lambda A: A.adjugate()[0, 3]),
    "principal_minor": (lambda T: T.principal_minor(1, 19), lambda A: A[1:19, 1:19].det()),
    "leading_minors": (
        lambda T: T.leading_minors(),
        lambda A: [A[:i, :i].det() for i in range(A.nrows() + 1)],
    ),
    "trailing_minors": (
        lambda T: T.trailing_minors(),
        lambda A: [A[i:, i:].det() for i in range(A.nrows() + 1)],
    ),
    "is_eigenvalue": (lambda T: T.is_eigenvalue(1), lambda A: (A - 1).is_singular()),
    "jordan_blocks": (lambda T: T.jordan_blocks(1), lambda A: (A - 1).rank()),
    "eigenspace_generators": (lambda T: T.eigenspace_generators(1), lambda A: (A - 1).kernel()),
    "slogdet": (lambda T: T.slogdet(), lambda A: A.det()),
    "condition": _same(lambda A: A.condition()),
}


def calls() -> dict[str, tuple[Call, Call]]:
    """Return those, and each method of ours that a dense matrix has and that needs no argument."""
    found = dict(SPELLED)
    theirs = {name for ring in RINGS.values() for name in dir(matrix(ring, 1))} - {"plot"}
    for name, method in getmembers(TridiagonalKToeplitz, isfunction):
        arguments = list(signature(method).parameters.values())[1:]
        if name in theirs and name[0] != "_" and all(x.default is not x.empty for x in arguments):
            found.setdefault(name, _same(methodcaller(name)))
    return dict(sorted(found.items()))


def _without_synonyms(names: list[str]) -> list[str]:
    return list({getattr(TridiagonalKToeplitz, name, name): name for name in names}.values())


def seconds(call: Call, make: Callable[[], Any], cap: float) -> float | None:
    """Return the CPU time of a call: infinite if it reaches the cap, and ``None`` if it raises."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            best = inf
            warnings.simplefilter("ignore")
            for _ in range(2):  # The first call also loads modules, and copies pages of memory.
                fresh = make()
                signal.signal(signal.SIGPROF, signal.SIG_DFL)
                signal.setitimer(signal.ITIMER_PROF, cap + FACTOR * NOTICEABLE)
                start = thread_time()
                call(fresh)
                best = min(best, thread_time() - start)
                signal.setitimer(signal.ITIMER_PROF, 0)
                if not NOTICEABLE / FACTOR < best < cap / 2:
                    break
            os.write(writer, repr(best).encode())
        finally:
            os._exit(0)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        text = pipe.read()
    status = os.waitpid(child, 0)[1]
    capped = os.WIFSIGNALED(status) and os.WTERMSIG(status) == signal.SIGPROF
    return float(text) if text else inf if capped else None


def _dense(make: Callable[[], Any]) -> Any:
    return make().matrix().dense_matrix()


def main() -> int:
    """Print the slow calls, or all, and return whether any is slow."""
    table, parser = calls(), ArgumentParser(description=__doc__.strip().splitlines()[0])
    parser.add_argument("methods", nargs="*", help=f"any of {', '.join(table)}")
    parser.add_argument("--ring", action="append", choices=RINGS)
    parser.add_argument("--shape", action="append", choices=SHAPES)
    parser.add_argument("--size", action="append", type=int, help="default: 20 and 200")
    parser.add_argument("--cap", type=float, default=2, help="the most seconds for one call")
    parser.add_argument("--all", action="store_true", help="list the quick calls too")
    given, slow = parser.parse_args(), 0
    if unknown := set(given.methods) - set(table):
        parser.error(f"no such method: {', '.join(sorted(unknown))}")
    cases = (
        given.methods or _without_synonyms(list(table)),
        given.shape or SHAPES,
        given.ring or RINGS,
        given.size or (20, 200),
    )
    for name, shape, ring, n in product(*cases):
        make = partial(SHAPES[shape], n, RINGS[ring])
        make().is_invertible()  # Rings and spaces are made once, outside the timed processes.
        ours = seconds(table[name][0], make, given.cap)
        if ours is None or not (given.all or ours > NOTICEABLE):
            continue
        cap = given.cap if given.all else min(ours, given.cap) / FACTOR
        if (dense := seconds(table[name][1], partial(_dense, make), cap)) is None:
            continue
        is_slow = ours > NOTICEABLE and min(ours, given.cap) > FACTOR * dense
        if is_slow or given.all:
            times = f"{1000 * ours:9.1f} ms, dense {1000 * dense:9.1f} ms"
            print(f"{name:24}{shape:8}{ring:6}{n:5}{times}{'  SLOW' * is_slow}", flush=True)
        slow += is_slow
    print(f"{slow} calls are over {FACTOR} times slower than the dense matrix's")
    return int(slow > 0)


if __name__ == "__main__":
    sys.exit(main())
