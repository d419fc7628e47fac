"""The `let` values, as written or overridden, and what they come to."""

from typing import NamedTuple

from reldsl.diagnostics import Span
from reldsl.fuzzy.formula import Formula
from reldsl.model.values import Quantity, Value
from reldsl.report.dossier import Dossier
from reldsl.report.numbers import digits_for, interval, number


class Let(NamedTuple):
    name: str
    span: Span
    description: str
    written: str
    amount: str
    is_overridden: bool


def gather(dossier: Dossier) -> list[Let] | None:
    program = dossier.program
    scope = program.scope
    return [
        Let(
            name,
            scope.declared[name].span,
            description,
            scope.origins[name].text,
            _amount(scope.values[name]),
            is_overridden=scope.origins[name].source not in program.sources,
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
