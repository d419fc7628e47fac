"""`fuzzy(…)`, `interval(…)` and `±`: each gives one new unknown."""

import math
from itertools import pairwise

from reldsl.diagnostics import Span, error
from reldsl.fuzzy.formula import Formula, Scalar, apply, bounds
from reldsl.fuzzy.number import FuzzyNumber
from reldsl.model.arithmetic import common_dimension
from reldsl.model.scope import Scope
from reldsl.model.values import Quantity
from reldsl.signature import Arguments, Flank, Parameter, Signature
from reldsl.syntax import tree
from reldsl.units import PLAIN, UNITS, show

SIGNATURES = {
    "fuzzy": Signature(
        "fuzzy",
        "A triangle of three points, or a trapezoid of four.",
        (
            Parameter("left", Flank(), "the rising flank: an exponent, or `smooth`", 1.0),
            Parameter("right", Flank(), "the falling flank: an exponent, or `smooth`", 1.0),
        ),
    ),
    "interval": Signature("interval", "Anything between two points, all equally possible.", ()),
}


def from_points(call: tree.Call, points: list[Quantity], flanks: Arguments, scope: Scope) -> Quantity:
    word, nodes = call.function.word, call.positional
    if len(points) not in ((3, 4) if word == "fuzzy" else (2,)):
        hint = "write `interval(low, high)`, `fuzzy(low, likeliest, high)` or, for a trapezoid, four points"
        raise error(f"`{word}` takes {'3 or 4' if word == 'fuzzy' else 2} points, not {len(points)}", call.span, hint)
    dimension = common_dimension(points, call.span, f"this `{word}`")
    amounts = [_crisp(point, node.span, "a point of a fuzzy number") for point, node in zip(points, nodes, strict=True)]
    for (before, earlier), (after, later) in pairwise(zip(amounts, nodes, strict=True)):
        if after < before:
            title = f"the points are out of order: `{later.span.text}` is less than `{earlier.span.text}`"
            raise error(title, later.span, "list them in increasing order")
    low, high = amounts[0], amounts[-1]
    if word == "interval":
        number = FuzzyNumber(low, low, high, high)
    else:
        number = FuzzyNumber(low, amounts[1], amounts[-2], high, flanks["left"], flanks["right"])
    percent, celsius = any(point.percent for point in points), any(point.celsius for point in points)
    return Quantity(scope.literals.unknown(number, call.span, scope.log), dimension, percent, celsius)


def from_spread(node: tree.Binary, middle: Quantity, spread: Quantity, scope: Scope) -> Quantity:
    width = _crisp(spread, node.right.span, "a spread")
    if spread.celsius:
        width -= float(UNITS["degC"].zero)
    if width < 0:
        raise error("a spread cannot be negative", node.right.span, "drop the minus")
    if spread.percent and middle.celsius:
        raise error("a percentage of a Celsius temperature is ambiguous", node.span, "give the spread in K")
    if not spread.percent and width != 0 and spread.dimension != middle.dimension:
        hint = "give both the same kind of unit, or write the spread as a percentage"
        raise error(f"this `±` mixes {middle.dimension.noun} with {spread.dimension.noun}", node.span, hint)
    amount: Scalar
    if isinstance(middle.amount, Formula):
        centre = float(spread.percent)
        amount = apply("*" if spread.percent else "+", middle.amount, _triangle(centre, width, node.span, scope))
    else:
        centre = _crisp(middle, node.left.span, "the middle of a fuzzy number")
        amount = _triangle(centre, abs(centre) * width if spread.percent else width, node.span, scope)
        if spread.percent and middle.percent:
            low, high = (show(100 * end, PLAIN) for end in bounds(amount))
            hint = f"for percentage points, write the spread as a bare number: ± {width:g}"
            scope.log.warn(f"this spread is relative: the value runs from {low}% to {high}%", node.span, hint)
    return middle._replace(amount=amount)


def _triangle(centre: float, width: float, span: Span, scope: Scope) -> Scalar:
    # Rounded so that 0.7 ± 0.3 ends at 1 and not a hair beyond it.
    low, high = (float(f"{end:.15g}") for end in (centre - width, centre + width))
    return scope.literals.unknown(FuzzyNumber(min(low, centre), centre, centre, max(high, centre)), span, scope.log)


def _crisp(quantity: Quantity, span: Span, what: str) -> float:
    if isinstance(quantity.amount, Formula):
        raise error(f"{what} cannot itself be fuzzy", span, "give a single value")
    if math.isinf(quantity.amount):
        raise error(f"{what} must be finite", span, "use a large finite number")
    return quantity.amount
