"""Functions with named parameters that give a value other than a law."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from reldsl.diagnostics import error
from reldsl.fuzzy.formula import Formula, Scalar, apply, product
from reldsl.fuzzy.tape import reach
from reldsl.model.arithmetic import call, common_dimension
from reldsl.model.upkeep import exponential_repair
from reldsl.model.values import Quantity
from reldsl.signature import DURATION, AnyQuantity, Arguments, Number, Parameter, Quantities, Signature
from reldsl.units import ENERGY, TEMPERATURE, show

# eV/K, exact in the SI.
BOLTZMANN = 1.380649e-23 / 1.602176634e-19


class Helper(NamedTuple):
    signature: Signature
    build: Callable[[Arguments], Any]


def _arrhenius(arguments: Arguments) -> Quantity:
    coldness = apply("-", apply("/", 1.0, arguments["ref"]), apply("/", 1.0, arguments["at"]))
    exponent = product(apply("/", arguments["energy"], BOLTZMANN), coldness)
    return call("exp", [Quantity(exponent)], arguments.spans["at"])


def _lookup(arguments: Arguments) -> Quantity:
    x, xs, ys, spans = arguments["x"], arguments["xs"], arguments["ys"], arguments.spans
    if len(xs) != len(ys) or len(xs) < 2:
        title = f"`xs` has {len(xs)} values and `ys` has {len(ys)}"
        raise error(title, spans["ys"], "give two or more points, with one `ys` for each `xs`")
    dimension = common_dimension([x, *xs], spans["xs"], "this `lookup`")
    knots = [one.amount for one in xs]
    if any(isinstance(knot, Formula) for knot in knots) or any(not a < b for a, b in pairwise(knots)):
        raise error(
            "`xs` must be crisp and in increasing order", spans["xs"], "sort the points by `xs`, without repeats"
        )
    low, high = reach(x.amount)
    # 3 × 0.1 is in a table that ends at 0.3.
    rounding = 1e-14 * max(abs(knots[0]), abs(knots[-1]))
    if not knots[0] - rounding <= low <= high <= knots[-1] + rounding:
        outside = low if low < knots[0] - rounding else high
        covered = f"{show(knots[0], dimension)} to {show(knots[-1], dimension)}"
        title = f"`x` reaches {show(outside, dimension)}, outside the table's range of {covered}"
        raise error(title, spans["x"], "`lookup` does not extrapolate: add a point to `xs` and `ys`")
    first, last = (bisect_right(knots, end, 1, len(knots) - 1) - 1 for end in (low, high))
    amount = _between(x.amount, knots[first : last + 2], [one.amount for one in ys[first : last + 2]])
    return Quantity(amount, common_dimension(ys, spans["ys"], "`ys`"), ys[0].percent, ys[0].celsius)


def _between(x: Scalar, knots: list[float], heights: list[Scalar]) -> Scalar:
    if not isinstance(x, Formula):
        share = min(max((x - knots[0]) / (knots[1] - knots[0]), 0.0), 1.0)
        return apply("+", product(heights[0], 1 - share), product(heights[1], share))
    # As a sum of ramps, whose slopes show the compiler when the table only rises or only falls.
    total = heights[0]
    for (start, end), (before, after) in zip(pairwise(knots), pairwise(heights), strict=True):
        ramp = apply("-", apply("min", apply("max", x, start), end), start)
        total = apply("+", total, product(apply("/", apply("-", after, before), end - start), ramp))
    return total


_ABOVE_ABSOLUTE_ZERO = Number(TEMPERATURE, ends="()")

HELPERS = {
    helper.signature.name: helper
    for helper in (
        Helper(
            Signature(
                "restore",
                "An exponential repair whose mean is the time to find the fault plus the time to fix it.",
                (
                    Parameter("detect", DURATION, "the mean time to find the fault"),
                    Parameter("fix", DURATION, "the mean time to fix it"),
                ),
            ),
            lambda given: exponential_repair(apply("+", given["detect"], given["fix"]), given["detect"]),
        ),
        Helper(
            Signature(
                "arrhenius",
                "How much faster heat ages it: exp(energy/k · (1/ref − 1/at)).",
                (
                    Parameter("energy", Number(ENERGY), "the activation energy, such as 0.7 eV"),
                    Parameter("at", _ABOVE_ABSOLUTE_ZERO, "the temperature in use"),
                    Parameter("ref", _ABOVE_ABSOLUTE_ZERO, "the temperature that its law is given for"),
                ),
            ),
            _arrhenius,
        ),
        Helper(
            Signature(
                "lookup",
                "Linear interpolation in a table, with no extrapolation.",
                (
                    Parameter("x", AnyQuantity(), "where to read the table"),
                    Parameter("xs", Quantities(), "the table's places, in increasing order"),
                    Parameter("ys", Quantities(), "its value at each of them"),
                ),
            ),
            _lookup,
        ),
    )
}
