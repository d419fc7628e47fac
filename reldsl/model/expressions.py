"""Evaluates expressions, and binds the arguments of a call to its signature."""

import math
import sys
from collections import ChainMap
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from reldsl.diagnostics import Log, ModelError, Span, already_reported, did_you_mean, error, listing
from reldsl.fuzzy.formula import Formula, apply
from reldsl.laws import LAWS
from reldsl.model import arithmetic, drift, fuzzy_literals, kinds
from reldsl.model.block_kinds import BLOCKS
from reldsl.model.helpers import HELPERS
from reldsl.model.modes import Modal, Unnamed, cases_of, in_mode, lift
from reldsl.model.scope import Scope, declared_twice, unknown_word
from reldsl.model.values import Extent, Items, Quantity, Value, noun
from reldsl.signature import REQUIRED, Arguments, Parameter, Signature, Written
from reldsl.syntax import tree
from reldsl.units import SPELLED_OUT, UNITS

# Each step of arithmetic keeps a slope for each unknown, so a longer sum takes quadratic memory.
MAX_UNKNOWNS = 1000

_CONSTANTS: dict[str, Value] = {"true": True, "false": False, "none": None, "inf": Quantity(math.inf)}
_UNIT_LIST = "times are s, min, h, d, wk and y; rates are /h (or per any time unit), FIT and fpmh"


def evaluate(node: tree.Node, scope: Scope) -> Value:
    try:
        return _evaluate(node, scope)
    except RecursionError:
        raise error("this expression nests too deeply", node.span, "name a part of it with `let`") from None


def _evaluate(node: tree.Node, scope: Scope) -> Value:
    match node:
        case tree.Number():
            return _number(node)
        case tree.Name():
            return _lookup(node, scope)
        case tree.Call():
            return _call(node, scope)
        case tree.Binary():
            return _chain(node, scope)
        case tree.Negation():
            return _lifted(_negate, quantity(node.operand, scope))
        case tree.ByMode():
            return _by_mode(node, scope)
        case tree.String():
            return node.value
        case tree.List():
            return _lifted(
                lambda *items: Items(tuple(zip(items, node.items, strict=True))), *_evaluate_all(node.items, scope)
            )
        case tree.Range():
            start, end = _evaluate_all([node.start, node.end], scope)
            return Extent((start, node.start), (end, node.end))
    if isinstance(node, tree.Route):
        raise error("a route belongs in a `network`", node.span, "to subtract a negative value, write `a - -b`")
    _lookup(tree.names_in(node)[0], scope)
    raise error("only elements and blocks take an index or a dot", node.span, "give the value a `let` of its own")


def quantity(node: tree.Node, scope: Scope) -> Quantity | Modal:
    return _as_quantity(evaluate(node, scope), node, scope)


def _as_quantity(value: Value, node: tree.Node, scope: Scope) -> Quantity | Modal:
    found: Quantity | Modal = lift(lambda case: kinds.quantity(case, node, scope), value)
    return found


def _lifted(function: Callable[..., Value], *values: object) -> Value:
    found: Value = lift(function, *values)
    return found


def _negate(operand: Quantity) -> Quantity:
    return operand._replace(amount=apply("-", 0.0, operand.amount))


def _by_mode(node: tree.ByMode, scope: Scope) -> Modal:
    names: dict[str, tree.Name] = {}
    for case in node.cases:
        if names.setdefault(case.name.word, case.name) is not case.name:
            raise declared_twice(case.name, names[case.name.word].span, "give each mode one value")
    values = dict(zip(names, _evaluate_all([case.value for case in node.cases], scope), strict=True))
    otherwise = values.pop("else") if "else" in values else Unnamed(node.span, tuple(values))
    if not values:
        raise error("this `by mode` names no mode", node.span, "write it like this: by mode { on = 1, else = 0.1 }")
    for mode in values:
        scope.modes_named.setdefault(mode, names[mode].span)
    inherited = otherwise.cases if isinstance(otherwise, Modal) else {}
    cases = inherited | {mode: in_mode(value, mode) for mode, value in values.items()}
    return Modal(cases, in_mode(otherwise, None), node.span)


def bind(signature: Signature, attributes: Sequence[tree.Attribute], whole: Span, scope: Scope) -> Arguments:
    """Checks named arguments against a signature, and reports all that is wrong with them."""
    faults = Log()
    values = signature.defaults.copy()
    written: dict[str, tree.Attribute] = {}
    for attribute in attributes:
        word = attribute.name.word
        with faults:
            if word in written:
                raise declared_twice(attribute.name, written[word].name.span)
            written[word] = attribute
            if word not in signature.by_name:
                raise _unknown_parameter(attribute.name, signature)
            values[word] = argument(signature.by_name[word], attribute.value, scope)
    # A misspelt name explains a missing one.
    if written.keys() <= signature.by_name.keys():
        with faults:
            _require_all(signature, written, whole)
    faults.raise_errors()
    return Arguments(values, {word: attribute.value.span for word, attribute in written.items()})


def argument(parameter: Parameter, node: tree.Node, scope: Scope) -> Any:
    if isinstance(parameter.kind, Written):
        return node
    word = kinds.own_word(parameter, node, scope)
    return kinds.check(parameter, evaluate(node, scope) if word is None else word, node, scope)


def _unknown_parameter(name: tree.Name, signature: Signature) -> ModelError:
    meant = {"lambda": "rate", "λ": "rate", "failure_rate": "rate"}.get(name.word, name.word).lower()
    law = next((entry.signature for entry in LAWS.values() if meant in entry.signature.by_name), None)
    if law and "life" in signature.by_name:
        example = f"{law.name}({meant} = …)" if law.name in ("exponential", "fixed") else _template(law)
        hint = f"it is a parameter of a law: write `life = {example}`"
        return error(f"`{signature.name}` takes no `{name.word}`", name.span, hint)
    accepted = f"it takes {listing(signature.by_name, 'and')}" if signature.parameters else "remove it"
    return unknown_word(name, signature.by_name, f"`{signature.name}` takes no `{name.word}`", accepted)


def _require_all(signature: Signature, written: dict[str, tree.Attribute], whole: Span) -> None:
    alternatives = [word for word in written if word in signature.one_of]
    if len(alternatives) > 1:
        title = f"`{signature.name}` takes only one of {listing(alternatives, 'and')}"
        raise error(title, written[alternatives[1]].span, "remove one of them")
    if not written.keys() >= signature.needed:
        missing = [one for one in signature.parameters if one.name in signature.needed and one.name not in written]
        hint = "; ".join(f"add `{one.name} = …`, {one.meaning}" for one in missing)
        raise error(f"`{signature.name}` needs {listing((one.name for one in missing), 'and')}", whole, hint)
    if signature.one_of and not alternatives:
        first = signature.by_name[signature.one_of[0]]
        hint = f"add `{first.name} = …`, {first.meaning}"
        raise error(f"`{signature.name}` needs {listing(signature.one_of)}", whole, hint)


def _evaluate_all(nodes: Sequence[tree.Node], scope: Scope) -> list[Value]:
    faults, values = Log(), []
    for node in nodes:
        with faults:
            values.append(evaluate(node, scope))
    faults.raise_errors()
    return values


def _number(node: tree.Number) -> Quantity:
    if node.unit is None:
        found = Quantity(float(node.value))
    elif unit := UNITS.get(node.unit.word):
        found = Quantity(unit.convert(node.value), unit.dimension, node.unit.word == "%", node.unit.word == "degC")
    else:
        raise error(f"unknown unit `{node.unit.word}`", node.unit.span, _unit_hint(node.unit.word))
    assert isinstance(found.amount, float)
    if node.value and not found.celsius and not sys.float_info.min <= abs(found.amount) < math.inf:
        raise arithmetic.out_of_range(node.span)
    return found


def _unit_hint(word: str) -> str:
    if meant := SPELLED_OUT.get(word.lower()):
        return f"write `{meant}`"
    return did_you_mean(word, UNITS, f"{_UNIT_LIST}; to multiply, write `*`")


def _lookup(name: tree.Name, scope: Scope) -> Value:
    word = name.word
    if word in scope.values:
        return scope.values[word]
    declared = scope.declared.get(word)
    if declared and declared.keyword in ("let", "control"):
        raise already_reported()
    if word in _CONSTANTS:
        return _CONSTANTS[word]
    if declared:
        hint = "name a value with `let`, and a structure with `block`"
        raise error(
            f"`{word}` is {'an element' if declared.keyword in ('element', 'markov') else 'a block'}, not a value",
            name.span,
            hint,
        )
    if word == "t":
        raise error(
            "`t` is not defined here", name.span, "it is the age only inside `drift(…)`, so write the formula there"
        )
    if word in UNITS:
        raise error(f"the unit `{word}` has no number", name.span, f"write `1 {word}`")
    if word.lower() in SPELLED_OUT and len(word) > 1:
        raise error(f"`{word}` is not defined", name.span, f"for the unit, {_unit_hint(word)}")
    if word in LAWS:
        raise error(f"the law `{word}` needs its parameters", name.span, f"write `{_template(LAWS[word].signature)}`")
    raise scope.missing(name, ("let", "control"), f"declare it: `let {word} = …`", _CONSTANTS)


def _chain(node: tree.Binary, scope: Scope) -> Value:
    """A sum of a thousand terms is a thousand nodes deep on its left, so that side is a loop."""
    links = [node]
    while isinstance(links[-1].left, tree.Binary):
        links.append(links[-1].left)
    links.reverse()
    faults, operands = Log(), []
    for operand, operator in [(links[0].left, ""), *((link.right, link.operator) for link in links)]:
        with faults:
            is_unit = operator in ("*", "/") and isinstance(operand, tree.Name)
            operands.append((is_unit and _bare_unit(operand)) or quantity(operand, scope))
    faults.raise_errors()
    result: Value = operands[0]
    for link, right in zip(links, operands[1:], strict=True):
        if link.operator == "±":
            result = _spread(link, result, _one_for_all_modes(right, link.right), scope)
        else:
            result = _lifted(partial(arithmetic.combine, link.operator, span=link.span), result, right)
        amounts = (getattr(case, "amount", None) for case in cases_of(result))
        if any(isinstance(amount, Formula) and len(amount.slopes) > MAX_UNKNOWNS for amount in amounts):
            hint = "give each element a fuzzy number of its own, or read them from a parts list"
            raise error(f"this value depends on more than {MAX_UNKNOWNS:,} fuzzy numbers", link.span, hint)
    return result


def _spread(node: tree.Binary, middle: Value, spread: Quantity, scope: Scope) -> Value:
    if isinstance(middle, Quantity):
        return fuzzy_literals.from_spread(node, middle, spread, scope)
    # One literal is one unknown, in every mode.
    neutral = Quantity(1.0) if spread.percent else Quantity(0.0, spread.dimension)
    deviation = fuzzy_literals.from_spread(node, neutral, spread, scope)
    return _lifted(partial(arithmetic.combine, "*" if spread.percent else "+", span=node.span), middle, deviation)


def _one_for_all_modes(value: Quantity | Modal, node: tree.Node) -> Quantity:
    if isinstance(value, Modal):
        hint = "put `by mode` outside: by mode { on = fuzzy(…), off = fuzzy(…) }"
        raise error("a part of a fuzzy number cannot differ by mode", node.span, hint)
    return value


def _bare_unit(name: tree.Node) -> Quantity | None:
    """The unit in `(a + b) /h`. No `let` may have a unit's name, so nothing else can be meant."""
    unit = UNITS.get(name.word) if isinstance(name, tree.Name) else None
    return Quantity(float(unit.factor), unit.dimension) if unit and not unit.zero else None


def _call(call: tree.Call, scope: Scope) -> Value:
    word = call.function.word
    entry: tuple[Signature, Callable[[Arguments], Any]] | None = LAWS.get(word) or HELPERS.get(word)
    if word == "drift":
        entry = drift.SIGNATURE, partial(drift.build_drift, span=call.span, log=scope.log)
        scope = replace(scope, values=ChainMap({"t": drift.AGE_VALUE}, scope.values))
    if entry:
        signature, build = entry
        if call.positional:
            whose = "a law's parameters" if word not in HELPERS else f"the parameters of `{word}`"
            raise error(f"{whose} are passed by name", call.positional[0].span, f"write `{_template(signature)}`")
        bound = bind(signature, call.named, call.span, scope)
        return _lifted(
            lambda *values: build(Arguments(dict(zip(bound.values, values, strict=True)), bound.spans)),
            *bound.values.values(),
        )
    if word in fuzzy_literals.SIGNATURES:
        points = list(map(_one_for_all_modes, _quantities(call.positional, scope), call.positional))
        return fuzzy_literals.from_points(
            call, points, bind(fuzzy_literals.SIGNATURES[word], call.named, call.span, scope), scope
        )
    if word in arithmetic.FUNCTIONS:
        if call.named:
            raise error(f"`{word}` takes no named argument", call.named[0].span, "drop the name")
        return _lifted(
            lambda *values: arithmetic.call(word, list(values), call.span), *_quantities(call.positional, scope)
        )
    if word in BLOCKS or word in scope.templates:
        raise error(f"`{word}(…)` is a block, not a value", call.span, "name it with `block name = …`")
    if word in scope.values:
        raise error(f"`{word}` is {noun(scope.values[word])}, not a function", call.span, "drop the brackets")
    if _is_about_a_part(call, scope):
        hint = (
            f"a measure is named with `compute`, not `let`, and takes no part in arithmetic: compute name = {word}(…)"
        )
        raise error(f"`{word}(…)` of an element or a block is not a value", call.span, hint)
    known = [*LAWS, "drift", *HELPERS, *fuzzy_literals.SIGNATURES, *arithmetic.FUNCTIONS]
    otherwise = "the natural logarithm is `ln`" if word == "log" else f"the laws are {listing([*LAWS, 'drift'], 'and')}"
    raise unknown_word(call.function, known, f"unknown law or function `{word}`", otherwise)


def _is_about_a_part(node: tree.Node, scope: Scope) -> bool:
    while isinstance(node, tree.Call | tree.Index | tree.Access) and (inside := tree.children(node)):
        node = inside[0]
    declared = scope.declared.get(node.word) if isinstance(node, tree.Name) else None
    return declared is not None and declared.keyword in ("element", "markov", "block", "system")


def _quantities(nodes: Sequence[tree.Node], scope: Scope) -> list[Quantity | Modal]:
    return [_as_quantity(value, node, scope) for value, node in zip(_evaluate_all(nodes, scope), nodes, strict=True)]


def _template(signature: Signature) -> str:
    usual = (one for one in signature.parameters if one.default is REQUIRED and one.name not in signature.one_of[1:])
    return f"{signature.name}({', '.join(f'{one.name} = …' for one in usual)})"
