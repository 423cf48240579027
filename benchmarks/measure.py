"""CPU time and peak memory of one call."""

import gc
import resource
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from typing import Any

#: The sides of a row take turns for about this many seconds each, and each one's best time counts.
_BUDGET = 0.3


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


def memory(make: Callable[[], Callable[[], Any]]) -> int:
    """Return by how many bytes a call raises the peak memory of a fresh fork."""

    def peak() -> int:
        with suppress(OSError):
            return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
        unit = 1 if sys.platform == "darwin" else 1024
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit

    def child() -> None:
        call = make()
        with suppress(OSError):  # On Linux, forget the peak of the making.
            Path("/proc/self/clear_refs").write_text("5")
        before = peak()
        call()
        sender.send(peak() - before)

    context = get_context("fork")
    receiver, sender = context.Pipe(False)
    process = context.Process(target=child)
    process.start()
    sender.close()
    process.join()
    return receiver.recv()
