"""
The one ladder of precisions: try again with more bits until a result passes its check.

Each rung has three times the bits of the one before. Multiplication costs at least in proportion
to the bits, so the rungs that fail take together at most half the time of the one that succeeds,
and that one has at most three times the bits that were needed.

The ladder ends in an error, never in a doubtful result. A rung past the limit on work or on memory
raises ``SizeLimitError`` before it is tried. No precision shows that a number is exactly zero, or
parts two equal ones, so there is also a top rung, after which the error is ``Unsettled``.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

from ..limits import require, require_work

X = TypeVar("X")

_FACTOR = 3
#: The top rung lies this many bits beyond those that the problem is known to need.
_SPARE_BITS = 2**18
#: What a multiplication and an addition count as in the work limit, up to ``_CHEAP_BITS``. Beyond
#: those, GMP's time grows about as the bits to the power 3/2.
_PRODUCT_STEPS, _CHEAP_BITS = 2**9, 2**10


class Unsettled(NotImplementedError):
    """No precision on the ladder gave a result that passed its check."""


def require_rung(precision: int, what: str, products: int = 1, held: int = 1) -> None:
    """Refuse ``products`` multiplications and ``held`` numbers of a precision, if past a limit."""
    subject, cheaper = f"{what}, in {precision} bits,", "a smaller matrix costs less"
    steps = int(_PRODUCT_STEPS * max(precision / _CHEAP_BITS, 1) ** 1.5)
    require_work(products * steps, subject, cheaper)
    require(held * (precision // 8), subject, cheaper)


def precisions(
    first: int, what: str, products: int = 1, held: int = 1, loss: int = 0
) -> Iterator[int]:
    """
    Yield rising precisions from ``first`` on. To ask for one past the last raises an error.

    ``what`` names the result in errors, as in "the determinant". One attempt takes about
    ``products`` multiplications and keeps ``held`` numbers. ``loss`` bounds the bits that the
    problem is known to cancel, where those may be very many; it lifts the top rung.
    """
    precision = first
    while True:
        require_rung(precision, what, products, held)
        yield precision
        if precision >= _FACTOR * first + loss + _SPARE_BITS:
            raise Unsettled(f"cannot decide {what}: it has not settled in {precision} bits")
        precision *= _FACTOR


def climb(
    attempt: Callable[[int], X | None],
    first: int,
    what: str,
    products: int = 1,
    held: int = 1,
    loss: int = 0,
) -> X:
    """
    Return the first result of ``attempt(precision)`` that is not ``None``, over the precisions.

    EXAMPLES::

        sage: from sage_ktoeplitz.evaluation.ladder import climb
        sage: def attempt(precision):
        ....:     ball = (1 + RealBallField(precision)(10)^-100).log()
        ....:     return ball if ball.accuracy() >= 53 else None
        sage: RDF(climb(attempt, 64, "the logarithm"))
        1e-100
    """
    results = map(attempt, precisions(first, what, products, held, loss))
    return next(result for result in results if result is not None)
