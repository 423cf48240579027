"""How large an element is, and how large it will become."""

import pytest
from session import (
    GF,
    MODULAR,
    QQ,
    ZZ,
    FunctionField,
    LaurentPolynomialRing,
    LaurentSeriesRing,
    TridiagonalKToeplitz,
)

T = TridiagonalKToeplitz
HUGE = 10**18


def test_laurent_exponents_do_not_wrap():
    rings = (
        LaurentPolynomialRing(ZZ, "t"),
        LaurentSeriesRing(QQ, "t"),
        LaurentPolynomialRing(QQ, "t,s"),
    )
    for ring in rings:
        assert T(10**6, ~ring.gen(0), 0).det() == ring.gen(0) ** -(10**6)
        with pytest.raises(OverflowError, match="exponent"):
            T(2**64 + 3, ring.gen(0), 0).det()


def test_growth_is_seen_in_every_kind_of_element():
    entries = [FunctionField(GF(3), "t").gen(), GF(3)["x"].fraction_field().gen()]
    if not MODULAR:
        from session import UniversalCyclotomicField

        entries.append(UniversalCyclotomicField()(3))
    for entry in entries:
        with pytest.raises(OverflowError, match="size limit"):
            T(HUGE, entry, 1).det()


def test_singulars_exponents_do_not_wrap():
    x = ZZ["x, y"].gen()
    assert T(10**8, x, 0).det().degree() == 10**8
    with pytest.raises(OverflowError, match="exponent"):
        T(2**32 + 3, x, 0).det()
