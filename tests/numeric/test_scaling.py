"""Products beyond the range of doubles, against floats with a wide exponent."""

import numpy as np
import pytest
from session import RealField

from sage_ktoeplitz.numeric.error_free import scaled_product


@pytest.mark.parametrize("scale", [1.0, 1e-100, 1e200, 1e-315])
def test_a_long_product_of_any_size(scale):
    factors = np.random.default_rng(0).uniform(1, 3, 4111) * scale
    product, exponent = scaled_product(factors)
    true = RealField(100).prod(map(RealField(100), factors.tolist()))
    assert abs(true / RealField(100)(2) ** exponent / float(product) - 1) < 1e-12
