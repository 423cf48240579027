"""Floats are exact rationals: run an exact algorithm on those, and round its result."""

from collections.abc import Callable, Sequence
from typing import Any

from sage.rings.complex_arb import CBF

from ..evaluation.certified import Certifier
from ..evaluation.layouts import SageChain, SageLayout, exact_layout, ring_of
from ..exact import charpoly as exact_charpoly
from ..exact.solve import eliminate
from ..rings.numbers import round_ball, round_number
from ..rings.structure import DOUBLES, Entries, Scalar

#: Up to this size, exact coefficients are found before an early refusal would be missed.
_FEW_ROWS = 200


def on_exact_values(
    algorithm: Callable[..., Scalar], layout: SageLayout, *arguments: Any
) -> Scalar:
    """Return one value of an exact algorithm."""
    return round_number(algorithm(exact_layout(layout)[0], *arguments), ring_of(layout))


def _check_range(chain: SageChain) -> None:
    """Refuse early if a value on the unit circle shows that some coefficient overflows."""
    if chain.n <= _FEW_ROWS or not isinstance(ring := ring_of(chain), DOUBLES):
        return
    certifier = Certifier(chain)
    for point in (1, -1, 1j):
        balls = certifier.balls(certifier.precision(ring.precision()), real=False)
        value = balls.subtracted_from(balls.zero.parent()(CBF(point))).det()
        least = (value.below_abs() / (2 * chain.n + 2)).below_abs()
        advice = "compact_charpoly() evaluates it, and a ball field such as RBF holds it"
        round_ball(least, ring, "a lower bound on the largest coefficient", advice)


def coefficients(chain: SageChain, algorithm: str | None = None) -> list[Scalar]:
    """Return the coefficients of the characteristic polynomial."""
    _check_range(chain)
    exact = exact_charpoly.coefficients(exact_layout(chain)[0], algorithm)
    return [round_number(c, ring_of(chain)) for c in exact]


def charpoly(chain: SageChain, var: str, algorithm: str | None = None) -> Scalar:
    """Return the characteristic polynomial."""
    return exact_charpoly.polynomial_ring(ring_of(chain), var)(coefficients(chain, algorithm))


def singular_solve(chain: SageLayout, columns: Sequence[Entries]) -> list[list[Scalar]]:
    """Return one solution for each right-hand side of a singular system."""
    solutions = (eliminate(*exact_layout(chain, *column)) for column in columns)
    return [[round_number(x, ring_of(chain)) for x in solution] for solution in solutions]
