"""The ladder of precisions ends in a result or in a clear error."""

import pytest

from sage_ktoeplitz import SizeLimitError, size_limit, work_limit
from sage_ktoeplitz.evaluation.ladder import climb


def test_the_first_result_is_returned_even_if_it_is_false():
    assert climb(lambda bits: bits if bits > 500 else None, 64, "x") == 576
    assert climb(lambda bits: 0, 64, "x") == 0


def test_what_never_settles_is_named():
    with pytest.raises(NotImplementedError, match="cannot decide the answer: it has not settled"):
        climb(lambda bits: None, 64, "the answer")


def test_a_known_loss_lifts_the_top_rung():
    assert climb(lambda bits: bits > 10**7 or None, 64, "x", loss=10**7)


@pytest.mark.parametrize("limit", [size_limit, work_limit])
def test_a_rung_past_a_limit_is_not_tried(limit):
    tried = []
    with limit(10**6), pytest.raises(SizeLimitError, match="the answer, in"):
        climb(tried.append, 64, "the answer", products=1000, held=1000)
    assert 0 < max(tried) < 8000
