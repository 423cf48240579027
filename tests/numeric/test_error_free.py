"""Pairs of doubles, against exact rationals."""

import numpy as np
import pytest
from helpers import exactly
from session import CDF, QQ

from sage_ktoeplitz.numeric import error_free as pairs


def values(pair):
    return [exactly(CDF(x)) + exactly(CDF(y)) for x, y in zip(*pair, strict=True)]


def random_pair(rng, kind):
    high, low = rng.normal(size=(2, 60)) + (1j * rng.normal(size=(2, 60)) if kind == "c" else 0)
    return pairs.two_sum(high * 2.0 ** rng.integers(-9, 9, 60), low * 2.0**-60)


def test_sums_and_real_products_are_exact():
    rng = np.random.default_rng(0)
    x, y = random_pair(rng, "f")[0], random_pair(rng, "c")[0]
    terms = list(zip(values((x, 0 * x)), values((y, 0 * y)), strict=True))
    assert values(pairs.two_sum(x, y)) == [p + q for p, q in terms]
    assert values(pairs.two_product(x, y)) == [p * q for p, q in terms]


@pytest.mark.parametrize("kinds", ["ff", "fc", "cf", "cc"])
def test_operations_keep_their_bound(kinds):
    rng = np.random.default_rng(1)
    x, y = (random_pair(rng, kind) for kind in kinds)
    found = (values(f(x, y)) for f in (pairs.add, pairs.multiply, pairs.divide))
    bound = QQ(pairs.PAIR_ERROR.as_integer_ratio()) ** 2
    for p, q, total, product, quotient in zip(values(x), values(y), *found, strict=True):
        assert (total - p - q).norm() <= bound * (p.norm() + q.norm())
        assert (product / (p * q) - 1).norm() <= bound >= (quotient * q / p - 1).norm()
