"""Checks one value against the kind of parameter that it is given for, and says how to mend it."""

import math
from dataclasses import replace
from typing import NamedTuple

from reldsl.diagnostics import ModelError, did_you_mean, error, listing
from reldsl.fuzzy.formula import Formula, Scalar
from reldsl.fuzzy.number import SMOOTH
from reldsl.fuzzy.tape import reach
from reldsl.laws.base import Life
from reldsl.laws.fixed import FIXED
from reldsl.model.arithmetic import needs_no_unit
from reldsl.model.modes import Modal, lift
from reldsl.model.scope import Scope
from reldsl.model.upkeep import Control, Repair, exponential_repair
from reldsl.model.values import Extent, Items, Quantity, Value, noun
from reldsl.signature import (
    DURATION,
    AnyQuantity,
    Choice,
    Controls,
    Count,
    Flag,
    Flank,
    LifeLaw,
    LifeLaws,
    Number,
    Parameter,
    Period,
    Quantities,
    RepairTime,
    Text,
    Times,
    UnitName,
    Word,
)
from reldsl.syntax import tree
from reldsl.units import PLAIN, RATE, TEMPERATURE, TIME, Dimension, show

_EXPONENT = Number(ends="()", may_be_fuzzy=False)
_MAY_BE_MODAL = (LifeLaw, LifeLaws, RepairTime, Controls, AnyQuantity, Quantities)


class TimeRange(NamedTuple):
    start: float
    end: float


class Given(NamedTuple):
    """A value, where it is written, and the name of the parameter that it is for."""

    name: str
    value: Value
    node: tree.Node
    scope: Scope

    def fault(self, complaint: str, hint: str) -> ModelError:
        return error(f"`{self.name}` {complaint}", self.node.span, hint, self.scope.provenance(self.node))

    def mismatch(self, wanted: str, hint: str) -> ModelError:
        return self.fault(f"takes {wanted}, but this is {noun(self.value)}", hint)

    def item(self, item: tuple[Value, tree.Node]) -> "Given":
        return Given(self.name, *item, self.scope)


def own_word(parameter: Parameter, node: tree.Node, scope: Scope) -> str | None:
    """A word such as `smooth` or `vertex`, which means something only for this parameter."""
    if not isinstance(node, tree.Name):
        return None
    if isinstance(parameter.kind, Text | UnitName):
        return node.word if isinstance(parameter.kind, UnitName) and node.word not in scope.origins else None
    if isinstance(parameter.kind, Word) and not isinstance(scope.values.get(node.word), str):
        return node.word
    if isinstance(parameter.kind, Choice) and (node.word in parameter.kind.words or node.word not in scope.origins):
        return node.word
    if isinstance(parameter.kind, Flank) and node.word not in scope.origins:
        return node.word
    return None


def quantity(value: Value, node: tree.Node, scope: Scope) -> Quantity:
    if not isinstance(value, Quantity):
        raise error(f"a number is needed here, but this is {noun(value)}", node.span, related=scope.provenance(node))
    return value


def check(parameter: Parameter, value: Value, node: tree.Node, scope: Scope) -> object:
    given, kind = Given(parameter.name, value, node, scope), parameter.kind
    if isinstance(value, Modal):
        if not (kind.may_be_fuzzy if isinstance(kind, Number) else isinstance(kind, _MAY_BE_MODAL)):
            raise given.fault("cannot differ by mode", "give one value for all modes")
        return lift(lambda case: check(parameter, case, node, scope), value)
    match kind:
        case Period():
            return _period(given, kind.instant)
        case AnyQuantity():
            return quantity(value, node, scope)
        case Quantities():
            if not isinstance(value, Items):
                raise given.mismatch("a list of numbers", "write one such as `[0.2, 0.6, 1]`")
            return [quantity(*item, scope) for item in value.items]
        case LifeLaws():
            return _several(given, Life, "a life law or a list of them", _law_hint(given))
        case Controls():
            return _controls(given)
        case RepairTime():
            return _repair(given)
        case Text() if not isinstance(value, str | None):
            raise given.mismatch("a string", "put it in double quotes")
        case Text() | UnitName():
            return value
        case Word() if not isinstance(value, str):
            raise given.mismatch("a name", "")
        case Number():
            return _number(given, kind)
        case Count():
            return _count(given, kind)
        case Times():
            return _times(given, kind.instant)
        case Flank():
            return _flank(given)
        case Choice() if value not in kind.words:
            hint = did_you_mean(value, kind.words) if isinstance(value, str) else ""
            raise given.fault(f"is {listing(kind.words)}", hint)
        case Flag() if not isinstance(value, bool):
            raise given.mismatch("`true` or `false`", "")
        case LifeLaw() if not isinstance(value, Life):
            raise given.mismatch("a life law", _law_hint(given))
    return value


def _several(given: Given, kind: type, wanted: str, hint: str) -> tuple[object, ...]:
    """One value, a list of them, or `none`."""
    items = [given.item(item) for item in given.value.items] if isinstance(given.value, Items) else [given]
    for item in items:
        if given.value is not None and not isinstance(item.value, kind):
            raise item.mismatch(wanted, hint)
    return () if given.value is None else tuple(item.value for item in items)


def _controls(given: Given) -> tuple[object, ...]:
    controls = _several(given, Control, "a control or a list of them", "declare one: `control name { kind = test, … }`")
    if len(set(controls)) < len(controls):
        raise given.fault("lists one control twice", "remove one, or declare a second control")
    return controls


def _repair(given: Given) -> Repair | None:
    value = given.value
    if value is None or isinstance(value, Repair):
        return value
    if isinstance(value, Life):
        if value.law is FIXED:
            raise given.fault(
                "takes the law of a time, and `fixed` is a probability", "give a mean time, such as `8 h`"
            )
        return Repair(value)
    if not isinstance(value, Quantity):
        raise given.mismatch("a mean time, a law, `restore(…)` or `none`", "write one such as `repair = 8 h`")
    return None if value.amount == math.inf else exponential_repair(_number(given, DURATION))


def _period(given: Given, instant: Number) -> TimeRange:
    if isinstance(given.value, Extent):
        start, end = (_number(given.item(item), instant) for item in (given.value.start, given.value.end))
    else:
        start, end = 0.0, _number(given, instant)
    assert isinstance(start, float)
    assert isinstance(end, float)
    if not start < end:
        raise given.fault("takes a range that rises", "write one such as `0 .. 1 y`")
    return TimeRange(start, end)


def _law_hint(given: Given) -> str:
    names = {TIME: "exponential(mttf", RATE: "exponential(rate", PLAIN: "fixed(reliability"}
    if isinstance(given.value, Quantity) and given.value.dimension in names:
        return f"did you mean `{names[given.value.dimension]} = {given.node.span.text})`?"
    return "write one such as `exponential(mttf = 5000 h)`"


def _number(given: Given, kind: Number) -> Scalar:
    value = given.value
    if not isinstance(value, Quantity):
        raise given.mismatch(kind.dimension.noun, "")
    if value.dimension != kind.dimension and not needs_no_unit(value):
        raise given.mismatch(kind.dimension.noun, _unit_hint(given, value, kind.dimension))
    is_fuzzy = isinstance(value.amount, Formula)
    if is_fuzzy and not kind.may_be_fuzzy:
        raise given.fault("cannot be fuzzy", "give a single value")
    low, high = reach(value.amount)
    if kind.admits(low, high):
        return value.amount if is_fuzzy else low + 0.0  # -0.0 becomes 0.0
    outside = high if kind.admits(low, low) else low
    found = (
        f"its support reaches {show(outside, kind.dimension)}" if is_fuzzy else f"it is {show(outside, kind.dimension)}"
    )
    hint = "narrow the fuzzy number, or make it lopsided with `fuzzy(low, likeliest, high)`" if is_fuzzy else ""
    if kind.high == 1 and not value.percent and 1 < high <= 100 and not is_fuzzy:
        hint = f"did you mean `{high:.15g}%`?"
    raise given.fault(f"must be {_allowed(kind, outside)}, but {found}", hint)


def _allowed(kind: Number, outside: float) -> str:
    if math.isfinite(kind.high):
        excluded = [
            f"{end:g}" for end, bracket in zip((kind.low, kind.high), kind.ends, strict=True) if bracket in "()"
        ]
        return f"between {kind.low:g} and {kind.high:g}" + (f" (not {' or '.join(excluded)})" if excluded else "")
    if outside > kind.low or math.isnan(outside):
        return "finite"
    return "zero or positive" if kind.ends[0] == "[" else "positive"


def _unit_hint(given: Given, value: Quantity, wanted: Dimension) -> str:
    origins = given.scope.provenance(given.node)
    text = origins[0].span.text if origins else given.node.span.text
    is_simple = not any(char in text for char in "±(*+") and not isinstance(value.amount, Formula)
    if value.dimension == PLAIN:
        if is_simple and not value.percent and not any(char.isalpha() for char in text.lower().replace("e", "")):
            return f"add its unit, as in `{text} {wanted.symbol}`" + f" or `{text} degC`" * (wanted == TEMPERATURE)
        return f"give it a unit, such as `{wanted.symbol}`"
    if value.dimension == wanted.power(-1):
        inverse = f"1 / {text}" if is_simple and text.count("/") == (value.dimension == RATE) else f"1 / ({text})"
        other = {"rate": "mttf", "mttf": "rate", "mtbf": "rate"}.get(given.name)
        return f"did you mean `{given.name} = {inverse}`" + (f", or `{other} = {text}`?" if other else "?")
    return "drop the unit" if wanted == PLAIN else f"it must come out in a unit such as `{wanted.symbol}`"


def _count(given: Given, kind: Count) -> int:
    value = given.value
    if not isinstance(value, Quantity) or value.dimension != PLAIN:
        raise given.mismatch("a whole number", "")
    if isinstance(value.amount, Formula):
        raise given.fault("is a count, and cannot be fuzzy", "give a whole number")
    # 10% * 30 is a whole number to its writer.
    if not math.isfinite(value.amount) or not math.isclose(value.amount, round(value.amount), rel_tol=1e-14):
        raise given.fault(f"must be a whole number, but it is {show(value.amount)}", "")
    if not kind.low <= round(value.amount) <= kind.high:
        raise given.fault(f"must be between {kind.low} and {kind.high:,}, but it is {show(value.amount)}", "")
    return round(value.amount)


def _flank(given: Given) -> Scalar:
    if not isinstance(given.value, str):
        return _number(given, _EXPONENT)
    if given.value != "smooth":
        raise given.fault(
            "is a positive exponent or `smooth`", did_you_mean(given.value, ["smooth", *given.scope.origins])
        )
    return SMOOTH


def _times(given: Given, instant: Number) -> object:
    value = given.value
    if isinstance(value, Items):
        if not value.items:
            raise given.fault("needs at least one time", "write a list such as `[100 h, 200 h]`")
        return [_number(given.item(item), instant) for item in value.items]
    if isinstance(value, Extent):
        return _period(given, replace(instant, ends="[)"))
    return _number(given, instant)
