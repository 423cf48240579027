"""A recurrence as a sum of powers, against the formula that made its terms."""

import pytest
from session import GF, QQ

from sage_ktoeplitz.exact.sequences.recurrence import polynomial_of, power_sum


@pytest.mark.parametrize("field", [QQ, GF(101)])
def test_simple_and_repeated_roots(field):
    m = field["m"].gen()
    factors = {field(2): 3 * m**2 - m + 5, field(-3): m + 7, field(1): 4 * m**0}
    terms = [sum(q(i) * root**i for root, q in factors.items()) for i in range(14)]
    assert power_sum(terms, polynomial_of(terms, field)) == factors
