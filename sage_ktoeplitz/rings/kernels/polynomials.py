"""Kernels for polynomials in one variable over the integers, the rationals and finite rings."""

from operator import mul

import numpy as np
from sage.rings.integer_ring import ZZ

from ..limits import current_limit
from ..sizes import nbytes
from ..structure import Scalar
from .growing import NormKernel


class PolynomialKernel(NormKernel):
    """Division by ``t`` is exact when its leading coefficient is a unit."""

    worthwhile = 16

    def divides_exactly(self, t: Scalar) -> bool:
        return bool(t) and bool(t.leading_coefficient().is_unit())

    def foresee(self, t: Scalar, d: Scalar, m: int) -> None:
        if m * m * (nbytes(t) + nbytes(d)) > current_limit() >> 4:
            super().foresee(t, d, m)


def fibonacci_by_equation(t: Scalar, d: Scalar, m: int) -> Scalar:
    """
    Return ``y = U_m(t, d)`` for a monic integer polynomial ``t``, an integer ``d`` and ``m >= 1``.

    With ``D = t^2 - 4d`` it obeys ``D t' y'' + (3 t t'^2 - D t'') y' = (m^2 - 1) t'^3 y``, so each
    coefficient is a combination of the few above it, with small factors.
    """
    k, slope, discriminant = int(t.degree()), t.derivative(), t * t - 4 * d
    second = discriminant * slope
    first = 3 * t * slope**2 - discriminant * slope.derivative()
    zeroth = (1 - m * m) * slope**3
    order, degree = 3 * k - 1, k * (m - 1)
    # At distance s from the top, coefficient j of y has the factor (A j + B) j + C.
    columns = []
    for s in range(order + 1):
        a, b, c = int(second[order - s]), int(first[order - 1 - s]), int(zeroth[order - 2 - s])
        fits = max(abs(a), abs(b), abs(c)) * (degree + order + 2) ** 2 < 2**62
        j = np.arange(degree - 1 + s, s - 1, -1).astype(np.int64 if fits else object)
        columns.append(((a * j + (b - a)) * j + c).tolist())
    y = [ZZ.zero()] * (order - 1) + [ZZ.one()]
    for lead, factors in zip(columns[0], zip(*columns[:0:-1], strict=True), strict=True):
        y.append(sum(map(mul, y[-order:], factors)) // -lead)
    return t.parent()(y[order - 1 :][::-1])


class IntegerPolynomialKernel(PolynomialKernel):
    """For a short period, get each coefficient of ``U_m`` from a differential equation."""

    def divides_exactly(self, t: Scalar) -> bool:
        return bool(t)

    def _has_equation(self, t: Scalar, d: Scalar, m: int) -> bool:
        return bool(t.degree() > 0 and 100 * t.degree() < m and t.is_monic() and d.is_constant())

    def pair(self, t: Scalar, d: Scalar, m: int) -> tuple[Scalar, Scalar]:
        if not self._has_equation(t, d, m):
            return super().pair(t, d, m)
        self.foresee(t, d, m)
        return fibonacci_by_equation(t, d[0], m), fibonacci_by_equation(t, d[0], m + 1)

    def plain_term(self, t: Scalar, d: Scalar, m: int, x0: Scalar, x1: Scalar) -> Scalar:
        if not self._has_equation(t, d, m):
            return super().plain_term(t, d, m, x0, x1)
        u, v = self.pair(t, d, m - 1)
        return v * x1 - u * (d * x0)
