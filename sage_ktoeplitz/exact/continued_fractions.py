"""
The Green's function of a chain without end, exactly: a periodic continued fraction.

By :mod:`..formulas.tails` each entry is a ratio of two expressions that are linear in
``root = sqrt(t^2 - 4d)``, so it satisfies a quadratic equation. The moments are its Taylor
coefficients at infinity, and their series satisfies the same equation in ``1/z``.

The right root makes ``t + root`` the larger of ``t +- root``, which is to say that
``Re(conj(t) root) > 0``. Written as ``t sqrt(1 - 4d/t^2)``, the principal branch does that. In a
band the real part is zero. Its derivative in the direction ``i`` is then
``(|t|^2 + |root|^2) Re(i t'/root)``, so the limit from above has ``Im(t'/root) < 0``.
"""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from operator import not_

from sage.rings.complex_arb import CBF
from sage.rings.qqbar import QQbar
from sage.structure.element import coercion_model

from ..compat import attempt, require_main_thread
from ..evaluation.estimates import entry_bytes
from ..evaluation.layouts import SageChain, exact_layout, ring_of
from ..evaluation.powering import powering_for
from ..evaluation.series import FastSeries, Series
from ..formulas.powering import trace
from ..formulas.tails import Operator
from ..layout.layout import LOWER, UPPER
from ..limits import require, require_work
from ..rings.covers import polynomial_ring
from ..rings.numbers import as_number, exact, to_ball
from ..rings.structure import (
    NUMERIC,
    Entries,
    Scalar,
    has_fast_polynomials,
    is_p_adic,
    is_surely_zero,
)
from .charpoly import characteristic_chain
from .powers import pencil

SageOperator = Operator[Scalar]

_IN_DOUBLES = "green() gives its value in doubles"


def _moment_coefficients(J: SageOperator, chain: SageChain) -> list[Scalar]:
    """Return the equation of entry ``[0, 0]`` of the inverse of ``1 - zJ``: three a power."""
    ring = ring_of(chain)
    series = FastSeries(ring) if has_fast_polynomials(ring) else Series(ring)
    is_zero = not_ if series.fast else lambda f: all(map(is_surely_zero, f.coefficients))
    shifted, origin = pencil(chain, series, False), -J.head(0)[0]
    if J.two_sided:
        equation = J.equation(shifted, origin, origin, is_zero)
    else:
        equation = J.corner_equation(shifted, is_zero)
    return [
        x
        for xs in zip(*(series.listed(f, 4 * chain.n + 1) for f in equation), strict=True)
        for x in xs
    ]


def moment_equation(
    J: SageOperator, var: str, exactly: Callable[..., Entries]
) -> tuple[Scalar, ...]:
    """Return the quadratic equation of the moments' series, with no common power of z."""
    chain, what, cheaper = J.framed(0), "the moments' equation", "moments() gives the first"
    polynomials = polynomial_ring(ring_of(chain), var, "moments()")
    require(chain.n**2 * entry_bytes(chain), what, cheaper)
    require_work(2**8 * chain.n**2, what, cheaper)
    found = exactly(chain, partial(_moment_coefficients, J))
    lists = [found[i::3] for i in range(3)]
    for shift, column in enumerate(zip(*lists, strict=True)):
        if not all(map(is_surely_zero, column)) or is_surely_zero(chain.one):
            return tuple(polynomials(values[shift:]) for values in lists)
    raise NotImplementedError(f"zero divisors among the couplings annihilate {what}; {cheaper}")


def _algebraic(x: Scalar) -> Scalar | None:
    """Return a symbolic expression as an algebraic number, if it is one."""
    return None if x.variables() else attempt(QQbar, x)


def _with_exact_values(chain: SageChain, z: Scalar, symbols: Scalar) -> tuple[SageChain, Scalar]:
    """Return the entries and ``z`` in one field of numbers or, failing that, as expressions."""

    def value(x: Scalar) -> Scalar:
        is_number = isinstance(x.parent(), NUMERIC) or QQbar.has_coerce_map_from(x.parent())
        return exact(as_number(x)) if is_number else x

    chain, z = chain.map(value, chain.powering), value(z)
    values = [*chain.stored(), z]
    numbers = all(QQbar.has_coerce_map_from(x.parent()) for x in values)
    ring = coercion_model.common_parent(*values) if numbers else symbols
    return chain.map(ring, powering_for(ring)), ring(z)


def _decaying_root(t: Scalar, d: Scalar, slope: Scalar) -> Scalar:
    """Return the square root of ``t^2 - 4d`` that belongs to the solution that decays."""
    square = (t * t - 4 * d).expand()
    half, value, rise = map(_algebraic, (t, square, slope))
    if half is not None and value is not None and rise is not None:
        root = value.sqrt()
        if not root:
            return square.parent().zero()
        if sign := (half.conjugate() * root).real().sign() or -(rise / root).imag().sign():
            return sign * square.sqrt()
    elif not t.is_trivial_zero():
        ratio = 1 - 4 * d / t**2
        if ratio.variables() or (ball := to_ball(CBF, ratio)).real() > 0 or ball.imag() != 0:
            return t * ratio.sqrt()
    raise ValueError(
        "z lies in a band, where no solution decays, and the formula cannot tell the limit from "
        "above there; give a symbol as z, or an imaginary part"
    )


def _limit(J: SageOperator, chain: SageChain, z: Scalar, i: int, j: int, near: Scalar) -> Scalar:
    """
    Return an entry where its formula reads 0/0, given its value as a symbolic double.

    Freed of common factors, its equation holds at every ``z``. The double tells which root it is.
    """
    chain, (z,) = exact_layout(chain.map(as_number, chain.powering), as_number(z))
    shifted = characteristic_chain(chain, polynomial_ring(ring_of(chain), "x"))
    equation = J.equation(shifted, i, j, not_)
    common = equation[0].gcd(equation[1]).gcd(equation[2])
    p, q, r = (near.parent()((f // common)(z)) for f in equation)
    if not _algebraic(p):
        return -r / q
    root = (q * q - 4 * p * r).sqrt()
    candidates = [(sign * root - q) / (2 * p) for sign in (1, -1)]
    errors = [abs(to_ball(CBF, x) - to_ball(CBF, near)) for x in candidates]
    if _algebraic(root) and not abs(errors[0] - errors[1]) > abs(to_ball(CBF, near)) / 2**48:
        raise NotImplementedError(f"doubles do not tell the two branches apart; {_IN_DOUBLES}")
    return candidates[errors[1] < errors[0]]


def _weakest_cut(J: SageOperator, stop: int, symbols: Scalar) -> int:
    """
    Return the row from ``stop`` on that follows the weakest link of the period.

    A formula reads 0/0 where the tail alone has a bound state. One that starts there has the
    fewest, and at period 2 none.
    """
    sizes = [symbols(b * c) for b, c in zip(J.diagonals[UPPER], J.diagonals[LOWER], strict=True)]
    if J.two_sided or not stop or any(x.variables() for x in sizes):
        return stop
    return min(
        range(stop, stop + J.period),
        key=lambda t: abs(to_ball(CBF, sizes[(t - 1) % J.period])).mid(),
    )


def green_formula(
    J: SageOperator, z: Scalar, i: int, j: int, in_doubles: Callable[[], Scalar]
) -> Scalar:
    """Return entry ``[i, j]`` of ``(z - J)^-1``. ``in_doubles`` gives its value, or its error."""
    require_main_thread("green_formula()")
    symbols, (start, stop) = import_module("sage.symbolic.ring").SR, J.head(i, j)
    for ring in z.parent(), J.powering.zero.parent():
        if ring.characteristic() or is_p_adic(ring):
            raise TypeError(f"green_formula() needs symbols or complex numbers, not {ring}")
    chain, z = _with_exact_values(J.framed(start, _weakest_cut(J, stop, symbols)), z, symbols)
    i, j, shifted = i - start, j - start, chain.subtracted_from(z)
    # A minor of n rows has degree n, and as many terms as there are monomials of such a degree.
    names = {name for x in shifted.stored() for name in symbols(x).variables()}
    terms = min(chain.n ** len(names), 2 ** min(chain.n, 64))
    require_work(2**8 * chain.n**2 * terms, "the formula", _IN_DOUBLES)
    period, slope = J.slope(shifted)
    values = trace(period), J.coupling(shifted), slope, *J.linear_fraction(shifted, i, j)
    t, d, slope, a, b, c, e = (symbols(x).expand() for x in values)
    root = _decaying_root(t, d, slope)
    top, bottom = ((2 * x - t * y).expand() + root * y for x, y in ((a, b), (c, e)))
    if _algebraic(bottom) == 0:
        return _limit(J, chain, z, i, j, symbols(in_doubles()))
    return top / bottom
