"""Checks the measures that are about another measure: `sweep`, `solve`, `maximize` and `minimize`."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reldsl.diagnostics import Span, already_reported, did_you_mean, error
from reldsl.fuzzy.formula import Formula
from reldsl.measures.request import MAX_POINTS, OPTIONS, Inquiry
from reldsl.measures.searches import Optimum, Solution
from reldsl.measures.study import Study
from reldsl.measures.varying import Sweep, Varied
from reldsl.model.expressions import argument, bind
from reldsl.model.scope import Scope
from reldsl.model.values import Quantity, noun
from reldsl.signature import Count, Number, Parameter, Period, Signature, Word, Written
from reldsl.syntax import tree

# Compiles a measure as it is written, in a scope.
Compile = Callable[[tree.Node, Scope], Inquiry]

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
    word = call.function.word
    inner = _inner_call(call, scope)
    arguments = bind(SIGNATURES[word], call.named, call.span, scope)
    dimension = _scalar(compile_measure(inner, scope), inner).question.dimension
    name, span = arguments["vary"], arguments.spans["vary"]
    usual = _varied_let(name, arguments.spans["vary"], scope)
    anything = Number(usual.dimension, -math.inf, math.inf, "()", may_be_fuzzy=False)
    low, high = argument(Parameter("over", Period(anything), ""), arguments["over"], scope)

    def recompile(value: Quantity) -> Study:
        return _scalar(compile_measure(inner, scope.with_value(name, value)), inner)

    varied, text = Varied(name, usual, low, high, span, recompile), call.span.text
    if word == "sweep":
        is_each_whole_number = varied.is_whole and not arguments.given("points") and high - low < MAX_POINTS
        count = arguments["points"]
        return Sweep(
            varied,
            np.arange(low, math.floor(high) + 1.0) if is_each_whole_number else np.linspace(low, high, count),
            text,
        )
    if word == "solve":
        target = argument(Parameter("equals", Number(dimension, may_be_fuzzy=False), ""), arguments["equals"], scope)
        return Solution(varied, text, target)
    return Optimum(varied, text, maximise=word == "maximize")


def _inner_call(call: tree.Call, scope: Scope) -> tree.Call:
    """With the options that were given outside it."""
    word = call.function.word
    hint = f"write it like this: {word}(mttf(station), vary = name, over = 1 h .. 9 h)"
    if len(call.positional) != 1:
        raise error(f"`{word}` takes one measure, and the rest by name", call.span, hint)
    (inner,) = call.positional
    inner = scope.computes.get(inner.word, inner) if isinstance(inner, tree.Name) else inner
    if not isinstance(inner, tree.Call) or inner.function.word in SIGNATURES:
        raise error(
            f"`{word}` takes a measure of an element or a block, or the name of such a `compute`",
            call.positional[0].span,
            hint,
        )
    options = [one for one in call.named if any(one.name.word == option.name for option in OPTIONS)]
    return tree.Call(inner.span, inner.function, [*inner.arguments, *options])


def _scalar(inquiry: Inquiry, node: tree.Node) -> Study:
    if not isinstance(inquiry, Study) or inquiry.question.is_curve:
        raise error(
            "this measure gives more than one figure, but one is needed here",
            node.span,
            "give `at` a single time, or take another measure",
        )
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
