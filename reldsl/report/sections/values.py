"""The `let` values, as written or overridden, and what they come to."""

from typing import NamedTuple

from reldsl.compiler import Program
from reldsl.fuzzy.formula import Formula
from reldsl.measures.results import Results
from reldsl.model.values import Quantity, Value
from reldsl.report.numbers import digits_for, interval, number


class Let(NamedTuple):
    name: str
    line: int
    description: str
    written: str
    amount: str
    is_overridden: bool


def gather(program: Program, results: Results) -> list[Let] | None:
    scope = program.scope
    return [
        Let(
            name,
            scope.declared[name].span.line,
            description,
            scope.origins[name].text,
            _amount(scope.values[name]),
            is_overridden=scope.origins[name].source is not program.source,
        )
        for name, description in program.let_descriptions.items()
    ] or None


def _amount(value: Value) -> str:
    """A number, or the support of a fuzzy one where it is known exactly."""
    if not isinstance(value, Quantity):
        return ""
    amount, unit = value.amount, value.dimension.symbol
    if not isinstance(amount, Formula):
        return number(amount, unit)
    low, high = amount.bounds
    return interval(low, high, unit, digits_for(low, high)) * amount.tight
