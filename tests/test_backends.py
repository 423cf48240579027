"""A band has the guards of a chain."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from session import GF, BandedKToeplitz


def test_a_ring_of_paris_is_refused_in_a_thread_also_after_its_first_use():
    x = GF(101**9, "g").gen()
    band = BandedKToeplitz(5, {-1: 1, 0: x, 2: 1})
    assert band.trace() == 5 * x
    with ThreadPoolExecutor(1) as pool, pytest.raises(RuntimeError, match="process pool"):
        pool.submit(band.trace).result()
