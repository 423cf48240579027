"""Symbolic expressions: balls around their values, and a zero test that knows when it fails."""

import operator
from collections.abc import Iterator, Mapping
from functools import reduce
from random import Random
from typing import Any

from sage.rings.complex_arb import ComplexBallField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from .atoms import without_decimals
from .attempts import attempt, offered
from .threads import require_main_thread

#: A nonzero value is sought at one point with few bits, then at so many points with more.
_POINTS = 16
_PRECISIONS = (128, 2048)
#: Arb has these as methods of the second argument, which Sage's conversion does not know.
_BESSEL = ("bessel_J", "bessel_Y", "bessel_I", "bessel_K")


def _by_two_precisions(x: Any, field: Any) -> Any:
    """Return a ball from Sage's numerical values, with their difference as its error."""
    bits = field.precision()
    low, high = (offered(x, "numerical_approx", factor * bits + 64) for factor in (1, 2))
    if low is None or high is None:
        raise NotImplementedError(f"Sage has no numerical value for {x}")
    ball, real = field(high), field.base()
    return ball.add_error((real(abs(high - low)) + (abs(ball) >> bits)).upper())


def _stand_in(function: Any, orders: list[int], balls: list[Any], field: Any) -> Any:
    """Return a derivative of a sum of exponentials, which stands for an unknown function."""
    random, total = Random(str(function)), field.zero()
    for _ in range(3):
        rates = [field(random.random()) for _ in balls]
        exponent = sum(map(operator.mul, rates, balls), field.zero())
        total += reduce(operator.mul, (rates[i] for i in orders), exponent.exp())
    return total


def enclosure(x: Any, field: Any, point: Mapping[str, Any] | None = None) -> Any:
    """Return a complex ball around a constant, or around an expression's value at a point."""
    from sage.symbolic.function_factory import SymbolicFunction
    from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg

    function = x.operator()
    if function is None:
        ball = attempt(field, point[str(x)] if point and x.is_symbol() else x)
        return _by_two_precisions(x, field) if ball is None else ball
    operands = x.operands()
    if function is operator.pow and operands[1].is_numeric() and operands[1].pyobject() in QQ:
        return enclosure(operands[0], field, point) ** QQ(operands[1].pyobject())
    if function is not tuple and not any(y.operator() is tuple for y in operands):
        balls = [enclosure(y, field, point) for y in operands]
        if function in (add_vararg, mul_vararg, operator.pow):
            return function(*balls)
        if point is not None and isinstance(function, FDerivativeOperator):
            if isinstance(function.function(), SymbolicFunction):
                return _stand_in(function.function(), function.parameter_set(), balls, field)
        elif point is not None and isinstance(function, SymbolicFunction):
            return _stand_in(function, [], balls, field)
        elif str(function) in _BESSEL:
            return getattr(balls[1], str(function))(balls[0])
        elif getattr(ball := attempt(function, *balls), "parent", list)() in (field, field.base()):
            return field(ball)
    values = {v: point[str(v)] for v in x.variables()} if point else {}
    if (constant := offered(x, "subs", values)) is None:
        raise NotImplementedError(f"{x} has no value at {values}")
    return _by_two_precisions(constant, field)


def _points(x: Any) -> Iterator[dict[str, Any]]:
    """Yield values for the variables, positive, negative and complex, as the assumptions allow."""
    from sage.symbolic.assumptions import assumptions

    variables, random = x.variables(), Random(0)
    facts = assumptions(*variables) if variables else []
    relations = [fact for fact in facts if hasattr(fact, "is_relational")]
    variables = sorted({*variables, *(v for r in relations for v in r.variables())}, key=str)
    features = {str(fact) for fact in facts}
    for turn in range(8 * _POINTS if relations else _POINTS if variables else 1):
        point = {}
        for v in variables:
            parity = [i for i, kind in enumerate(("even", "odd")) if f"{v} is {kind}" in features]
            value = QQ((random.randrange(1, 2**20), 1000003)) * (1 + turn % _POINTS)
            if parity or v.is_integer():
                value = 2 * value.ceil() + (parity[0] if parity else random.randrange(2))
            elif turn == _POINTS - 1 and not (relations or v.is_real()):
                value += x.parent()(-1).sqrt()
            point[v] = -value if turn and not random.randrange(3) else value
        if all(offered(r, "subs", point) for r in relations):
            yield {str(v): value for v, value in point.items()}


def _has_nonzero_value(x: Any, bits: int, count: int) -> bool:
    field = ComplexBallField(bits)
    for _, point in zip(range(count), _points(x), strict=False):
        try:
            if not enclosure(x, field, point).contains_zero():
                return True
        except NotImplementedError:
            continue
    return False


def simplified(x: Any, method: str = "normalize") -> Any:
    """Return an expression in lowest terms, or its numerator. On radicals Sage may give neither."""
    result = offered(x, method)
    return x if result is None else result


def _pieces(x: Any, operation: Any) -> list[Any]:
    return list(x.operands()) if x.operator() is operation else [x]


def varying_factors(x: Any) -> list[Any]:
    """Return the factors of an expression that hold a variable."""
    from sage.symbolic.operators import mul_vararg

    return [y for y in _pieces(x, mul_vararg) if y.variables()]


def _has_zero_coefficients(x: Any) -> bool:
    """Return whether the algebraic coefficients of like terms of an expanded sum all cancel."""
    from sage.symbolic.operators import add_vararg, mul_vararg

    require_main_thread("a test for zero among algebraic constants")
    sums: dict[str, Any] = {}
    for term in _pieces(x, add_vararg):
        coefficient, rest = QQbar.one(), []
        for factor in _pieces(term, mul_vararg):
            algebraic = not factor.variables() and attempt(factor.is_exact)
            number = attempt(QQbar, factor) if algebraic else None
            if number is None:
                rest.append(repr(factor))
            else:
                coefficient *= number
        key = " ".join(sorted(rest))
        sums[key] = sums.get(key, 0) + coefficient
    return not any(sums.values())


def is_zero_expression(x: Any) -> bool:
    """
    Return whether an expression is identically zero, or raise ``NotImplementedError``.

    Sage's own test answers ``False`` when it finds no proof. Here that needs a nonzero value.
    """
    if x.is_numeric() or x.is_symbol():
        return bool(x.is_trivial_zero())
    x = without_decimals(x)
    if _has_nonzero_value(x, _PRECISIONS[0], 1):
        return False
    if (expanded := x.expand()).is_trivial_zero() or simplified(x).is_trivial_zero():
        return True
    if _has_nonzero_value(x, _PRECISIONS[1], _POINTS):
        return False
    numerator = simplified(x, "numerator").expand()
    if _has_zero_coefficients(numerator) or expanded.is_zero():
        return True
    if _has_zero_coefficients(simplified(numerator.exponentialize(), "numerator").expand()):
        return True
    raise NotImplementedError(
        f"cannot decide whether {repr(x)[:200]} is zero: no value of it is found to differ from "
        "zero, and no proof either; simplify the entries, or use an exact ring"
    )
