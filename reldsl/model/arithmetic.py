"""Arithmetic on quantities, with their dimensions checked."""

import math
from functools import reduce

from reldsl.diagnostics import ModelError, Span, error
from reldsl.fuzzy.formula import Formula, Scalar, apply
from reldsl.fuzzy.tape import reach
from reldsl.model.values import Quantity
from reldsl.units import PLAIN, Dimension

FUNCTIONS = ("exp", "ln", "log10", "sqrt", "abs", "min", "max")


def common_dimension(quantities: list[Quantity], span: Span, what: str) -> Dimension:
    """The dimension that they all have; a bare 0 or inf goes with any."""
    dimensions = list(dict.fromkeys(one.dimension for one in quantities if not needs_no_unit(one)))
    if len(dimensions) > 1:
        hint = "give each number its unit" if PLAIN in dimensions else "both must be of one kind"
        raise error(f"{what} mixes {dimensions[0].noun} with {dimensions[1].noun}", span, hint)
    return dimensions[0] if dimensions else PLAIN


def needs_no_unit(quantity: Quantity) -> bool:
    return quantity.dimension == PLAIN and quantity.amount in (0, math.inf, -math.inf)


def combine(operator: str, left: Quantity, right: Quantity, span: Span) -> Quantity:
    if operator == "^":
        return _power(left, right, span)
    if operator in "+-":
        dimension = common_dimension([left, right], span, f"this `{operator}`")
        if operator == "+" and left.celsius and right.celsius:
            raise error("two Celsius temperatures cannot be added", span, "write a difference of temperature in K")
        amount = _checked(operator, span, left.amount, right.amount)
        return Quantity(amount, dimension, left.percent and right.percent, left.celsius != right.celsius)
    if operator == "/":
        low, high = reach(right.amount)
        if low <= 0 <= high:
            cause = "a fuzzy value that can be zero" if low < high else "zero"
            raise error(f"this divides by {cause}", span, "keep the divisor away from 0")
    dimension = left.dimension.times(right.dimension if operator == "*" else right.dimension.power(-1))
    percent = (left.percent or right.percent) if operator == "*" else (left.percent and not right.percent)
    return Quantity(_checked(operator, span, left.amount, right.amount), dimension, percent and dimension == PLAIN)


def call(function: str, arguments: list[Quantity], span: Span) -> Quantity:
    if function in ("min", "max"):
        if len(arguments) < 2:
            raise error(f"`{function}` takes two or more values", span, f"write `{function}(a, b)`")
        dimension = common_dimension(arguments, span, f"`{function}`")
        amount = reduce(lambda a, b: apply(function, a, b), (argument.amount for argument in arguments))
        percent, celsius = all(one.percent for one in arguments), any(one.celsius for one in arguments)
        return Quantity(amount, dimension, percent, celsius)
    if len(arguments) != 1:
        raise error(f"`{function}` takes one value", span, f"write `{function}(x)`")
    (argument,) = arguments
    if function == "sqrt":
        return _power(argument, Quantity(0.5), span)
    if function == "abs":
        return argument._replace(amount=apply("abs", argument.amount))
    if argument.dimension != PLAIN:
        hint = f"divide it by {argument.dimension.noun}, such as 1 {argument.dimension.symbol}"
        raise error(f"`{function}` takes a bare number, but this is {argument.dimension.noun}", span, hint)
    if function != "exp" and reach(argument.amount)[0] <= 0:
        raise error(
            f"`{function}` takes a positive number", span, "keep its argument, all its support if fuzzy, above 0"
        )
    return Quantity(_checked(function, span, argument.amount))


def _power(base: Quantity, exponent: Quantity, span: Span) -> Quantity:
    if exponent.dimension != PLAIN:
        hint = "a unit binds to the number before it: write `2e-6 /h`, or bracket the power, as in `(10 ^ -6) /h`"
        raise error(f"an exponent is a bare number, but this one is {exponent.dimension.noun}", span, hint)
    power = exponent.amount
    low, high = reach(base.amount)
    if low < 0 and (isinstance(power, Formula) or not power.is_integer()):
        raise error("a negative number has no root or fractional power", span, "keep the base at 0 or above")
    if low <= 0 <= high and reach(power)[0] < 0:
        raise error("this divides by zero: 0 has no negative power", span, "keep the base away from 0")
    if base.dimension == PLAIN:
        return Quantity(_checked("^", span, base.amount, power))
    if isinstance(power, Formula) or math.isinf(power):
        raise error(f"{base.dimension.noun} takes only a crisp, finite exponent", span, "divide it by its unit first")
    return Quantity(_checked("^", span, base.amount, power), base.dimension.power(power))


def _checked(operation: str, span: Span, *operands: Scalar) -> Scalar:
    result = apply(operation, *operands)
    has_infinity = any(operand in (math.inf, -math.inf) for operand in operands)
    if isinstance(result, Formula):
        if has_infinity:
            raise error("`inf` cannot be combined with a fuzzy value", span, "use a large finite number")
    elif math.isnan(result):
        raise error("this has no value", span, "inf − inf, inf / inf and 0 · inf are undefined")
    elif (math.isinf(result) and not has_infinity) or _underflows(operation, result, operands):
        raise out_of_range(span)
    return result


def _underflows(operation: str, result: float, operands: tuple[Scalar, ...]) -> bool:
    return result == 0 and operation in "*/^" and not any(operand in (0, math.inf, -math.inf) for operand in operands)


def out_of_range(span: Span) -> ModelError:
    return error("this number is out of range", span, "numbers run from about 1e-308 to 1e308")
