"""MEF's expressions as .rel arithmetic, and its parameters as `let`s."""

import math
import operator
import re
from collections.abc import Callable
from functools import cached_property

from reldsl.diagnostics import Log, already_reported, error
from reldsl.formats.openpsa.definitions import Definition, Definitions
from reldsl.formats.openpsa.document import Tag
from reldsl.formats.openpsa.names import Names
from reldsl.formats.openpsa.terms import Term, call, infix, literal, named, negative

# What each argument of a built-in is: a time, a rate or a bare number.
BUILT_INS = {"exponential": ("/h", "h"), "Weibull": ("h", "", "h", "h"), "GLM": ("", "/h", "/h", "h")}

_UNITS = {"hours": "h", "hours-1": "/h", "years": "y", "years-1": "/y"}
_OTHER_UNITS = ("bool", "int", "float", "demands", "fit")
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_LONGEST_INLINE = 120
_CANCELLING = 1e-5

_INFIX = {"add": "+", "sub": "-", "mul": "*", "div": "/", "pow": "^"}
_CALLS = {"log": "ln"} | {word: word for word in ("exp", "log10", "sqrt", "abs", "min", "max")}


def _modulo(dividend: float, divisor: float) -> float:
    # Tools differ on fractions and on signs.
    if dividend % 1 or divisor % 1 or min(dividend, divisor) < 0:
        raise ValueError
    return dividend % divisor


_OF_ONE = ("acos", "asin", "atan", "cos", "cosh", "sin", "sinh", "tan", "tanh", "ceil", "floor")
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
# What .rel has no function for: how many operands each takes, and its value.
_FOLDED: dict[str, tuple[int | None, Callable[..., float]]] = {
    **{word: (1, getattr(math, word)) for word in _OF_ONE},
    **{word: (2, getattr(operator, own)) for word, own in _COMPARISONS.items()},
    "pi": (0, lambda: math.pi),
    "mod": (2, _modulo),
    "not": (1, operator.not_),
    "and": (None, lambda *values: all(values)),
    "or": (None, lambda *values: any(values)),
    "ite": (3, lambda condition, then, otherwise: then if condition else otherwise),
    "switch": (None, lambda *own: next((own[at + 1] for at in range(0, len(own) - 1, 2) if own[at]), own[-1])),
}
_COUNTS = (
    dict.fromkeys((*_INFIX, "min", "max", "mean"))
    | dict.fromkeys(("neg", "log", "exp", "log10", "sqrt", "abs"), 1)
    | {"pow": 2}
    | {word: len(units) for word, units in BUILT_INS.items()}
    | {word: count for word, (count, _) in _FOLDED.items()}
)


class Expressions:
    def __init__(self, definitions: Definitions, names: Names, mission_hours: float, log: Log) -> None:
        self._definitions, self._names, self._hours, self._log = definitions, names, mission_hours, log
        self.helpers: list[str] = []
        self.lets: dict[Definition, str] = {}
        self._values: dict[Definition, Term] = {}
        self._owner = ""
        implied = {
            definitions.meanings[argument]: unit
            for tag in (tag for one in definitions.all if one.kind != "gate" for top in one.body for tag in top.walk())
            for argument, unit in zip(tag.children, BUILT_INS.get(tag.kind, ()), strict=False)
            if argument in definitions.meanings
        }
        for parameter in definitions.in_order("parameter"):
            with log:
                self._declare(parameter, implied.get(parameter, ""))

    @cached_property
    def mission_time(self) -> Term:
        name = self._names.fresh("mission_time")
        self.helpers.insert(0, f"let {name} = {literal(self._hours).in_unit('h')}")
        return named(name, self._hours, "h")

    def _declare(self, parameter: Definition, implied_unit: str) -> None:
        written = parameter.tag.attributes.get("unit")
        if written is not None and written not in _UNITS:
            if written not in _OTHER_UNITS:
                hint = f"the units are {', '.join((*_UNITS, *_OTHER_UNITS))}"
                raise error(f"there is no unit `{written}`", parameter.tag.span, hint)
            parameter.remarks.append(f"unit: {written}")
        if written in ("fit", "years", "years-1"):
            title = f"`{parameter.name}` is in {written}, and arithmetic takes its number as it stands"
            self._log.warn(title, parameter.tag.span, "check that the file itself converts it wherever it meets hours")
        unit = implied_unit if written is None else _UNITS.get(written, "")
        term, name = self.term(parameter.content(), parameter), self._names[parameter]
        self.lets[parameter] = f"let {name} = {term.in_unit(unit) if unit else term.text}"
        self._values[parameter] = named(name, term.value, unit)

    def term(self, tag: Tag, owner: Definition) -> Term:
        self._owner = self._names[owner]
        return self._term(tag)

    def arguments(self, built_in: Tag, owner: Definition) -> tuple[list[Term], str]:
        """Those of a built-in, checked, and the unit of time that they are in."""
        self._owner = self._names[owner]
        operands = self._operands(built_in)
        return operands, self._check_built_in(built_in, operands)

    def _term(self, tag: Tag) -> Term:
        try:
            return self._operation(tag, self._operands(tag)) if tag.kind in _COUNTS else self._leaf(tag)
        except (ArithmeticError, ValueError):
            title = f"this `<{tag.kind}>` has no value, or one beyond the range of numbers"
            raise error(title, tag.span, "check the numbers in it") from None

    def _leaf(self, tag: Tag) -> Term:
        if tag.kind not in ("float", "int", "bool", "parameter", "system-mission-time"):
            hint = "put a number in its place, in a copy of the file"
            if tag.kind.endswith("-deviate") or tag.kind == "histogram":
                hint = "a model has no random parameters: put its mean in its place, and make that `fuzzy(…)` later"
            raise error(f"`<{tag.kind}>` cannot be carried over as a value", tag.span, hint)
        tag.operands(0)
        if tag.kind == "bool":
            return literal(tag.truth())
        if tag.kind in ("float", "int"):
            if not (number := _NUMBER.fullmatch(text := tag.required("value"))):
                raise error(f"`{text}` is not a number", tag.span, "write it like 0.001 or 1e-3")
            if float(text) == 0 and float(number[1]) != 0:
                raise OverflowError
            return literal(float(text))
        if (unit := tag.attributes.get("unit")) and unit != (own := self._unit_of(tag) or unit):
            raise error(f"this is in {own}, but is asked for in {unit}", tag.span, "convert it with `<mul>` or `<div>`")
        if tag.kind == "system-mission-time":
            return self.mission_time
        if (parameter := self._definitions.meaning(tag)) not in self._values:
            raise already_reported()
        return self._values[parameter]

    def _unit_of(self, tag: Tag) -> str | None:
        if tag.kind == "parameter":
            return self._definitions.meaning(tag).tag.attributes.get("unit") or tag.attributes.get("unit")
        return "hours" if tag.kind == "system-mission-time" else None

    def _operands(self, tag: Tag) -> list[Term]:
        children = tag.operands(_COUNTS[tag.kind])
        if tag.kind == "switch":
            if stray := next((case for case in children[:-1] if case.kind != "case"), None):
                raise error("a `<case>` is needed here", stray.span, "only the last value of a `<switch>` has none")
            children = [one for case in children[:-1] for one in case.operands(2)] + children[-1:]
        faults, operands = Log(), []
        for child in children:
            with faults:
                term = self._term(child)
                operands.append(self._named(term) if len(term.text) > _LONGEST_INLINE else term)
        faults.raise_errors()
        return operands

    def _operation(self, tag: Tag, operands: list[Term]) -> Term:
        if tag.kind in _INFIX:
            return infix(_INFIX[tag.kind], *operands)
        if tag.kind in _CALLS:
            return call(_CALLS[tag.kind], *operands)
        if tag.kind == "neg":
            return negative(*operands)
        if tag.kind == "mean":
            return infix("/", infix("+", *operands), literal(len(operands)))
        if tag.kind in BUILT_INS:
            self._check_built_in(tag, operands)
            return self._built_in(tag.kind, operands)
        found = literal(_FOLDED[tag.kind][1](*(one.value for one in operands)))
        if any(inner.kind in ("parameter", "system-mission-time") for inner in tag.walk()):
            title = f"a model has no `{tag.kind}`, so its value, {found.text}, is written"
            self._log.warn(title, tag.span, "import again if you change a parameter in it or the mission time")
        return found

    def _check_built_in(self, tag: Tag, operands: list[Term]) -> str:
        timed = (child for child, unit in zip(tag.children, BUILT_INS[tag.kind], strict=True) if unit)
        units = {(self._unit_of(child) or "").removesuffix("-1") for child in timed} & {"hours", "years", "fit"}
        if "fit" in units or len(units) > 1:
            title = f"this `<{tag.kind}>` mixes {' and '.join(sorted(units | {'hours'}))}, which SCRAM does not convert"
            raise error(title, tag.span, "say what is meant: convert the parameter to hours with `<mul>` or `<div>`")
        for place, (child, operand) in enumerate(zip(tag.children, operands, strict=True)):
            if operand.value < 0 or (operand.value == 0 and tag.kind == "Weibull" and place < 2):
                raise error(f"`<{tag.kind}>` cannot take {operand.value:g} here", child.span, "make it positive")
        return "y" if "years" in units else "h"

    def _built_in(self, kind: str, operands: list[Term]) -> Term:
        if kind == "exponential":
            return self._chance(infix("*", *operands))
        if kind == "Weibull":
            scale, shape, start, time = operands
            age = call("max", infix("-", time, start), literal(0)) if start.text != "0" else time
            return self._chance(infix("^", infix("/", age, scale), shape))
        on_demand, failure, repair, time = operands
        exponent = self._named(infix("*", both := infix("+", failure, repair), time))
        at_first = infix("*", on_demand, call("exp", negative(exponent)))
        return infix("+", at_first, infix("*", infix("/", failure, both), self._chance(exponent)))

    def _chance(self, hazard: Term) -> Term:
        """1 − exp(−hazard). Where that would lose digits it is held between two bounds that are true of any hazard."""
        if not 0 < hazard.value < _CANCELLING:
            return infix("-", literal(1), call("exp", negative(hazard)))
        x = self._named(hazard).text
        text = f"max({x} - {x}^2 / 2, min({x} / (1 + {x} / 2), 1 - exp(-{x})))"
        return Term(-math.expm1(-hazard.value), text)

    def _named(self, term: Term) -> Term:
        if term.text.isidentifier():
            return term
        name = self._names.fresh(f"{self._owner}_term")
        self.helpers.append(f"let {name} = {term.text}")
        return named(name, term.value)
