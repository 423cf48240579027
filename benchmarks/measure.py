"""CPU time and peak memory of one call."""

import gc
import resource
import sys
import time
from collections.abc import Callable
from multiprocessing import get_context
from typing import Any

from sage.structure.element import Matrix, Vector

#: The sides of a row take turns for about this many seconds each, and each one's best time counts.
_BUDGET = 0.6


def cpu_seconds(calls: list[Callable[[], Any]]) -> tuple[list[float], list[Any]]:
    """Return the best CPU time of each call, and its result. Turns even out the machine's moods."""
    best, results = [float("inf")] * len(calls), [None] * len(calls)
    spent, rounds, budget = 0.0, 0, _BUDGET * len(calls)
    while spent < budget or (rounds < 5 and spent < 6 * budget) or rounds < 2:
        for i, call in enumerate(calls):
            batch, results[i] = max(int(0.01 / max(best[i], 1e-6)), 1), None
            if best[i] > 0.05:
                gc.collect()
            start = time.process_time()
            for _ in range(batch):
                results[i] = call()
            elapsed = time.process_time() - start
            best[i], spent = min(best[i], elapsed / batch), spent + elapsed
        rounds += 1
    return best, results


def result_bytes(x: Any) -> int:
    """Return what a result's numbers take, at a word or more each."""
    if isinstance(x, Matrix | Vector | list) or hasattr(x, "monomials"):
        ring = x[0].parent() if isinstance(x, list) else x.base_ring()
        if isinstance(x, Matrix) and ring.is_finite():
            return 8 * x.nrows() * x.ncols()
        boxed = isinstance(x, list)  # Each item of a list is an object of its own.
        return sum(result_bytes(y) + boxed * sys.getsizeof(y) for y in (x if boxed else x.list()))
    if hasattr(x, "denominator") and x.parent().characteristic() == 0 and x.parent().is_exact():
        return 8 + int(x.numerator().nbits() + x.denominator().nbits()) // 8
    return 8


def memory(make: Callable[[], Callable[[], Any]]) -> tuple[int, int]:
    """Return by how many bytes a call raises the peak memory of a fresh fork, and its result's."""

    def peak() -> int:
        unit = 1 if sys.platform == "darwin" else 1024
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit

    def child() -> None:
        call = make()
        before = peak()
        result = call()
        sender.send((peak() - before, result_bytes(result)))

    context = get_context("fork")
    receiver, sender = context.Pipe(False)
    process = context.Process(target=child)
    process.start()
    sender.close()
    process.join()
    return receiver.recv()
