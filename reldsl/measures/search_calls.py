"""Checks the measures that are about another measure: `sweep`, `solve`, `maximize` and `minimize`."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from reldsl.diagnostics import ModelError, Span, already_reported, did_you_mean, error
from reldsl.fuzzy.formula import Formula
from reldsl.measures.request import MAX_LEVELS_TIMES_POINTS, MAX_POINTS, OPTIONS, Inquiry
from reldsl.measures.sampling import instead_of
from reldsl.measures.searches import Optimum, Solution
from reldsl.measures.study import Study
from reldsl.measures.varying import Sweep, Varied
from reldsl.model.expressions import argument, bind
from reldsl.model.scope import Scope
from reldsl.model.values import Quantity, noun
from reldsl.signature import Arguments, Count, Number, Parameter, Period, Signature, Word, Written
from reldsl.syntax import tree
from reldsl.units import PLAIN

# Compiles a measure as it is written, in a scope.
Compile = Callable[[tree.Node, Scope], Inquiry]

# A sweep of a count takes each whole number, if there are no more than this.
_MOST_COUNTED = 1001

_VARYING = (
    Parameter("vary", Word(), "the name of the `let` to vary"),
    Parameter("over", Written(), "the range of its values"),
)
_POINTS = Parameter("points", Count(2, MAX_POINTS), "how many values are taken", 101)
_EQUALS = Parameter("equals", Written(), "the value that the measure must reach")

SIGNATURES = {
    signature.name: replace(signature, parameters=signature.parameters + OPTIONS)
    for signature in (
        Signature("sweep", "A measure as a `let` varies.", (*_VARYING, _POINTS)),
        Signature("solve", "The value of a `let` at which a measure reaches a target.", (_EQUALS, *_VARYING)),
        Signature("maximize", "The value of a `let` at which a measure is greatest.", _VARYING),
        Signature("minimize", "The value of a `let` at which a measure is least.", _VARYING),
    )
}


def compile_search(call: tree.Call, scope: Scope, compile_measure: Compile) -> Inquiry:
    word, text = call.function.word, call.span.text
    inner = _inner_call(call, scope)
    arguments = bind(SIGNATURES[word], call.named, call.span, scope)
    as_written = _scalar(compile_measure(inner, scope), inner)
    if as_written.options.sampling and word != "sweep":
        raise error(f"`{word}` cannot be simulated", call.span, instead_of(word))
    question = as_written.question
    name, span = arguments["vary"], arguments.spans["vary"]
    usual = _varied_let(name, span, scope)
    low, high = _range(arguments["over"], usual, scope)

    def recompile(value: Quantity) -> Study:
        return _scalar(compile_measure(inner, scope.with_value(name, value)), inner)

    varied_from = partial(Varied, name, usual, high=high, span=span, recompile=recompile)
    if word == "sweep":
        return _sweep(varied_from(low), arguments, text)
    varied = _open_at_zero(varied_from, low, high)
    notes = [f"`{name}` cannot be 0, so the search starts at {varied.show(varied.low)}."] * (varied.low != low)
    if word != "solve":
        return Optimum(varied, text, word == "maximize", notes)
    target = Number(question.dimension, may_be_fuzzy=False)
    target = replace(target, high=1.0, ends="[]") if question.dimension == PLAIN else target
    return Solution(varied, text, argument(replace(_EQUALS, kind=target), arguments["equals"], scope), notes)


def _range(node: tree.Node, usual: Quantity, scope: Scope) -> tuple[float, float]:
    if isinstance(node, tree.List):
        raise error("`over` takes a range, not a list", node.span, "write its two ends: `low .. high`")
    anything = Number(usual.dimension, -math.inf, math.inf, "()", may_be_fuzzy=False)
    low, high = argument(Parameter("over", Period(anything), ""), node, scope)
    return low, high


def _sweep(varied: Varied, arguments: Arguments, text: str) -> Sweep:
    count, whole_numbers = arguments["points"], int(varied.high - varied.low) + 1 if varied.is_count else 0
    if not arguments.given("points") and 0 < whole_numbers <= _MOST_COUNTED:
        count = whole_numbers
    if count * varied.first.options.levels > MAX_LEVELS_TIMES_POINTS:
        title = f"levels × points may be at most {MAX_LEVELS_TIMES_POINTS:,}"
        raise error(title, arguments.spans["points"], "ask for fewer")
    return Sweep(varied, varied.multiples(np.linspace(varied.low, varied.high, count), varied.is_count), text)


def _open_at_zero(varied_from: Callable[[float], Varied], low: float, high: float) -> Varied:
    """A search over `0 .. 1 y` of what must be positive means the positive values. Any other fault is the range's."""
    try:
        return varied_from(low)
    except ModelError:
        for start in (1e-6 * high, 1.0) if low == 0 else ():
            with suppress(ModelError):
                if start < high:
                    return varied_from(start)
        raise


def _inner_call(call: tree.Call, scope: Scope) -> tree.Call:
    """With the options that were given outside it, in place of its own."""
    word = call.function.word
    hint = f"write it like this: {word}(mttf(station), vary = name, over = 1 h .. 9 h)"
    if len(call.positional) != 1:
        raise error(f"`{word}` takes one measure, and the rest by name", call.span, hint)
    (inner,) = call.positional
    inner = scope.computes.get(inner.word, inner) if isinstance(inner, tree.Name) else inner
    if not isinstance(inner, tree.Call) or inner.function.word in SIGNATURES:
        title = f"`{word}` takes a measure of an element or a block, or the name of such a `compute`"
        hint = did_you_mean(inner.word, scope.computes, hint) if isinstance(inner, tree.Name) else hint
        raise error(title, call.positional[0].span, hint)
    options = [one for one in call.named if any(one.name.word == option.name for option in OPTIONS)]
    replaced = [one for one in inner.named if any(one.name.word == option.name.word for option in options)]
    kept = [one for one in inner.arguments if not any(one is other for other in replaced)]
    return tree.Call(inner.span, inner.function, [*kept, *options])


def _scalar(inquiry: Inquiry, node: tree.Node) -> Study:
    if not isinstance(inquiry, Study) or inquiry.question.is_curve:
        hint = "give `at` a single time" if isinstance(inquiry, Study) else "take one such as `mttf` or `availability`"
        raise error("this measure gives more than one figure, but one is needed here", node.span, hint)
    return inquiry


def _varied_let(name: str, span: Span, scope: Scope) -> Quantity:
    if name not in scope.origins:
        raise error(
            f"there is no `let` named `{name}` to vary",
            span,
            did_you_mean(name, scope.origins, f"declare it: `let {name} = …`"),
        )
    if name not in scope.values:
        raise already_reported()
    value = scope.values[name]
    if not isinstance(value, Quantity):
        raise error(
            f"`{name}` is {noun(value)}, and only a number can be varied", span, "give that number a `let` of its own"
        )
    if isinstance(value.amount, Formula):
        scope.log.warn(
            f"`{name}` is fuzzy, but takes crisp values while it is varied",
            span,
            "to keep a spread, put `± …` where it is used",
        )
    return value
