"""The stored form of every object: a format version, a kind, and plain data."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from operator import methodcaller
from pathlib import Path

import numpy as np
import pytest
from session import (
    QQ,
    RDF,
    BandedKToeplitz,
    DeterminantSequence,
    PeriodicOperator,
    TridiagonalKToeplitz,
    Zmod,
    dumps,
    load,
    loads,
)

T = TridiagonalKToeplitz


def stored_objects():
    A = T(19, [1, 2, 3], [1, -1, 1], [12, 7, 1], base_ring=Zmod(60))
    return [
        A,
        T(10**30, [QQ((1, 2)), 2], -1),
        T(0, 1, 1),
        T(3, [1, 2, 3], [4, 5]),
        T(5, 0.1, 2, base_ring=RDF),
        T(10**30, 2, -1).with_entries({(5, 6): 7, (-1, 0): 3}),
        T(3, [1, 2, 3], [4, 5, 6], cyclic=True),
        T(6, [1, 2], 3).cyclic(),
        T(2, 1, 3).cyclic(),
        A.parent(),
        A.with_entries({}).parent(),
        A.compact_charpoly("t"),
        DeterminantSequence([1, 2], 3, entries={(-1, -1): 5}),
    ]


def assert_whole(found):
    for old, new in zip(found, stored_objects(), strict=True):
        assert old == new and type(old) is type(new) and repr(old) == repr(new)
        if hasattr(new, "periodic_diagonals"):
            # Sage gives a ring stored by another of its versions an identity of its own.
            assert old.base_ring() == new.base_ring()
            assert old.parent() is new.parent().change_ring(old.base_ring())
            assert old.periodic_diagonals() == new.periodic_diagonals()


def test_saving_and_loading(tmp_path):
    assert_whole(loads(dumps(stored_objects())))
    stored_objects()[0].save(str(tmp_path / "T"))
    assert load(str(tmp_path / "T.sobj")) == stored_objects()[0]
    assert b"sage_ktoeplitz." not in pickle.dumps(stored_objects())


def test_factors_are_stored_without_the_name_of_a_module():
    data = pickle.dumps(T(3, 2, 1, 0).factorized())
    assert b"sage_ktoeplitz." not in data and pickle.loads(data)([3, 3, 2]).tolist() == [1, 1, 1]


def test_a_file_of_format_1_opens():
    assert_whole(load(str(Path(__file__).parents[1] / "data/format-1.sobj")))


def test_a_later_format_is_refused():
    restore, (version, *data) = T(3, 1, 1).__reduce__()
    with pytest.raises(ValueError, match="upgrade"):
        restore(version + 1, *data)


def test_a_process_pool():
    matrices = stored_objects()[:8]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert list(pool.map(methodcaller("transpose"), matrices)) == [A.T for A in matrices]


def objects_of_format_2():
    B = BandedKToeplitz(12, {-2: 1, 0: [3, 4], 1: 5}, cyclic=True).with_entries({(0, 3): 7})
    S = DeterminantSequence(1, 1, base_ring=Zmod(2), cyclic=True)
    return [
        T(4, [1, 2], -1).with_entries({(-1, -1): 2}),
        T(3, [1, 2, 3], 1, cyclic=True).with_entries({(0, 0): 9}),
        B,
        B.parent(),
        BandedKToeplitz(12, {-2: 1, 0: 3, 1: 5}).det_sequence(),
        S,
        S.zeros(),
        PeriodicOperator(0, [1, 2], entries={(0, 0): 3}),
    ]


def test_a_file_of_format_2_opens():
    found = load(str(Path(__file__).parents[1] / "data/format-2.sobj"))
    for old, new in zip(found, objects_of_format_2(), strict=True):
        assert old == new and type(old) is type(new) and repr(old) == repr(new)
    assert found[0].det_sequence()[1] == 2 and found[1].periodic_diagonals()[0] == (1, 2, 3)


@pytest.mark.parametrize(
    "data, words",
    [
        ((2, "cyclic space", QQ, 3, 1), "cyclic space"),
        *[((x, "matrix", 3, ((2,), (1,), (1,)), QQ), "format") for x in (None, "2", 0, -1, True)],
        ((3, "matrix", QQ, 3), "damaged"),
        ((2, "matrix"), "damaged"),
    ],
)
def test_a_damaged_file_is_named_as_such(data, words):
    with pytest.raises(ValueError, match=words):
        T(3, 1, 1).__reduce__()[0](*data)


@pytest.mark.parametrize("unit", [1, 1j])
def test_long_diagonals_of_doubles_are_stored_as_their_bytes(unit):
    diagonal = unit * np.random.default_rng(0).normal(size=5000)
    A = T(5000, diagonal, diagonal[1:]).with_entries({(7, 7): 3})
    data = pickle.dumps(A)
    assert len(data) < 2.02 * diagonal.nbytes and pickle.loads(data) == A
