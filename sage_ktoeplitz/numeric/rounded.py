"""Determinants, inverses and solutions to the last place, or as enclosures, by minors in balls."""

import warnings
from collections.abc import Callable, Sequence
from inspect import currentframe
from itertools import chain as concatenate
from operator import methodcaller

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.complex_double import CDF
from sage.rings.real_arb import RBF
from sage.rings.real_double import RDF
from sage.rings.real_mpfr import RR

from ..evaluation.certified import Certifier, Formula, is_accurate, undecided
from ..evaluation.estimates import require_entries, require_vector
from ..evaluation.layouts import SageLayout, ring_of
from ..evaluation.values import DET, adjugate_at, enclose, rounded_value, singular, vanishes
from ..rings.numbers import GUARD_BITS, round_ball, underflows
from ..rings.structure import COMPLEX, ENCLOSURES, NUMERIC, Entries, Ring, Scalar
from .exactly import singular_solve

#: Returns a ball around a determinant at less cost, or ``None``.
Shortcut = Callable[[SageLayout], Scalar | None]

#: Beside the largest value, one this many bits smaller is beyond the whole range of doubles.
_NEGLIGIBLE_BITS = 2200


def warn(message: str) -> None:
    """Warn at the user's own line. Python shows a warning once for each line that it names."""
    frame, level = currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("sage_ktoeplitz."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)


def round_det(ball: Scalar, ring: Ring) -> Scalar:
    """Return a ball around a determinant in a ring, with a warning if it underflows."""
    if underflows(ball, ring):
        warn(f"the determinant is not zero, but underflows in {ring}; use slogdet()")
    return round_ball(ball, ring, "the determinant", "use slogdet()")


def det(layout: SageLayout, shortcut: Shortcut = lambda _: None) -> Scalar:
    """Return the determinant."""
    if (ball := shortcut(layout)) is None:
        ball = enclose(Certifier(layout), DET, ring_of(layout), "the determinant")
    return round_det(ball, ring_of(layout))


def sign_field(certifier: Certifier, ring: Ring) -> Ring:
    """Return where a determinant's sign lies: in its own ring, or in doubles if that is exact."""
    return ring if isinstance(ring, NUMERIC) else RDF if certifier.real else CDF


def sign_and_logarithm(
    ball: Scalar, ring: Ring, sharp: bool, modulus_one: bool = False
) -> tuple[Scalar, Scalar] | None:
    """
    Return the sign and logarithm of a ball, unless a tighter one is needed and can be had.

    No ball shows that a logarithm is exactly zero, so ``modulus_one`` may say so.
    """
    real = ring.zero().real().parent() if isinstance(ring, COMPLEX) else ring
    if ball.is_zero():
        return ring.zero(), real(RR("-inf"))
    logarithm = RBF.zero() if modulus_one else abs(ball).log()
    settled = is_accurate(logarithm, ring.precision() + GUARD_BITS) or underflows(logarithm, real)
    if ball.contains_zero() or (sharp and not settled):
        return None
    is_complex = isinstance(ball.parent(), COMPLEX)
    sign = ball / abs(ball) if is_complex else ball.parent()(1 if ball > 0 else -1)
    return round_ball(sign, ring), round_ball(logarithm, real, "the logarithm")


def slogdet(layout: SageLayout, shortcut: Shortcut = lambda _: None) -> tuple[Scalar, Scalar]:
    """Return the determinant's sign or phase, and the logarithm of its absolute value."""
    ring = ring_of(layout)
    if (ball := shortcut(layout)) is not None and (found := sign_and_logarithm(ball, ring, True)):
        return found
    ring = sign_field(certifier := Certifier(layout), ring)
    for (ball,) in certifier.enclosures(lambda x: [x.det()], ring.precision() + GUARD_BITS):
        if found := sign_and_logarithm(ball, ring, certifier.sharp):
            return found
    raise undecided(ball, "the logarithm of the determinant")


def is_invertible(layout: SageLayout) -> bool:
    """Return whether the determinant is not zero."""
    return not vanishes(layout)


def leading_minors(chain: SageLayout) -> list[Scalar]:
    """Return the minors of the open matrix on the first 0 to ``n`` sites."""
    ring = ring_of(chain)
    certifier, bits = Certifier(chain), ring.precision() + GUARD_BITS
    balls = certifier.evaluate(methodcaller("leading_minors"), 2 * certifier.precision(bits))
    return [
        round_ball(ball, ring, "a minor")
        if is_accurate(ball, bits) or not certifier.sharp
        else rounded_value(chain.window(0, i), DET, "a minor")
        for i, ball in enumerate(balls)
    ]


def _nonzero_det_ball(certifier: Certifier, ring: Ring) -> Scalar:
    """Return a ball around the determinant that can be divided by."""
    ball = enclose(certifier, DET, ring, "the determinant")
    if ball.is_zero():
        raise singular()
    if ball.contains_zero():
        raise undecided(ball, "whether the determinant is zero")
    return ball


def inverse_entry(layout: SageLayout, i: int, j: int) -> Scalar:
    """Return an entry of the inverse."""
    ring, certifier = ring_of(layout), Certifier(layout)
    bottom = _nonzero_det_ball(certifier, ring)
    top = enclose(certifier, adjugate_at(i, j), ring, "the entry")
    return round_ball(top / bottom, ring, "the entry")


def are_negligible(some: Sequence[Scalar], balls: Sequence[Scalar], bits: int) -> bool:
    """Return whether some of the balls together lie ``bits`` below the mean modulus of all."""
    return bool(sum(map(abs, some)) * (len(balls) << bits) < sum(map(abs, balls)))


def _rounded(layout: SageLayout, formula: Formula, divide: bool, *numbers: Scalar) -> list[Scalar]:
    """
    Return a formula's values in an inexact ring, over the determinant if ``divide``.

    Each is correct to the last place, unless it is below 2^-2200 of the largest. Such a one is
    most likely a zero, which only exact arithmetic could prove.
    """
    ring, certifier = ring_of(layout), Certifier(layout)
    scale = ~_nonzero_det_ball(certifier, ring) if divide else 1
    bits = ring.precision() + GUARD_BITS
    for attempt, balls in enumerate(certifier.enclosures(formula, bits, *numbers, linear=True)):
        if isinstance(ring, ENCLOSURES) or all(is_accurate(x, bits) for x in balls):
            break
        if attempt == 1:
            precision = 2 * certifier.precision(bits) + _NEGLIGIBLE_BITS
            balls = certifier.evaluate(formula, precision, *numbers)
        loose = [x for x in balls if not is_accurate(x, bits)]
        if not loose or are_negligible(loose, balls, bits + _NEGLIGIBLE_BITS):
            break
    else:
        raise undecided(loose[0], "an entry")
    return [round_ball(scale * x, ring) for x in balls]


def inverse_column(chain: SageLayout, j: int) -> Entries:
    """Return a column of the inverse."""
    require_vector(chain)
    return _rounded(chain, methodcaller("adjugate_column", j), True)


def inverse_diagonal(chain: SageLayout) -> Entries:
    """Return the diagonal of the inverse."""
    require_vector(chain)
    return _rounded(chain, methodcaller("adjugate_diagonal"), True)


def _all_entries(chain: SageLayout) -> list[Scalar]:
    return list(concatenate.from_iterable(chain.adjugate_rows(chain.one)))


def adjugate_matrix(chain: SageLayout) -> Scalar:
    """Return the adjugate as a dense matrix."""
    return MatrixSpace(ring_of(chain), chain.n)(_rounded(chain, _all_entries, False))


def inverse_matrix(chain: SageLayout) -> Scalar:
    """Return the inverse as a dense matrix."""
    return MatrixSpace(ring_of(chain), chain.n)(_rounded(chain, _all_entries, True))


def solve(
    chain: SageLayout, columns: Sequence[Entries], extend: bool
) -> tuple[Ring, Sequence[Entries]]:
    """Return the matrix's ring, and in it one solution for each right-hand side."""
    require_entries(
        chain,
        chain.n * len(columns),
        "the solution",
        "inverse_entry() gives one entry of the inverse",
        True,
    )
    if vanishes(chain):
        return ring_of(chain), singular_solve(chain, columns)
    return ring_of(chain), [
        _rounded(chain, lambda c, *v: c.adjugate_times(v), True, *v) for v in columns
    ]
