"""Keep Python's cycle collector away from long lists of residues, which hold no cycles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from .structure import Ring, is_modular


@contextmanager
def collector_paused(ring: Ring) -> Iterator[None]:
    """Pause the collector modulo a number. It would take half the time of an O(n) call."""
    pause = gc.isenabled() and is_modular(ring)
    try:
        if pause:
            gc.disable()
        yield
    finally:
        if pause:
            gc.enable()
