"""All solutions of a sparse homogeneous system over a principal ideal ring."""

from session import (
    ZZ,
    TridiagonalKToeplitz,
)

from sage_ktoeplitz.formulas.null_vectors import Solutions
from sage_ktoeplitz.rings.principal import principal


def test_elimination_over_the_integers_keeps_its_numbers_small():
    chain = TridiagonalKToeplitz(60, 5, -2, -3).cyclic()._layout
    steps = [step for step in Solutions(chain.rows(), principal(ZZ)).history if type(step) is tuple]
    assert max(abs(x) for step in steps for x in step[::2]) < 3**61
