"""A measure as a function of one `let`."""

import math
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from reldsl.diagnostics import Label, ModelError, Span, error, noting
from reldsl.fuzzy.formula import Scalar, Variable
from reldsl.logspace import Array
from reldsl.measures.extension import Pin, exact_ends
from reldsl.measures.results import Result
from reldsl.measures.study import Study
from reldsl.model.values import Quantity
from reldsl.numeric.summaries import Estimate
from reldsl.units import PLAIN, show

# Compiles the measure in the model with the `let` given this value.
Recompile = Callable[[Quantity], Study]


class Varied:
    """One plan serves every value if the `let` is only ever a parameter. If it is a count or a schedule, none can."""

    def __init__(self, name: str, usual: Quantity, low: float, high: float, span: Span, recompile: Recompile) -> None:
        self.name, self.dimension, self.low, self.high = name, usual.dimension, low, high
        self._usual, self._span, self._recompile = usual, span, recompile
        self.at_value = cache(self._at_value)
        self.variable = Variable(low, high, span)
        self.batched: Study | None = None
        with suppress(ModelError):
            self.batched = self._compile(self.variable)
        if self.batched and self.variable not in self.batched.plan.unknowns:
            raise error(f"the measure does not depend on `{name}`", span, "vary a `let` that its target uses")
        self.first = self.batched or self.at_value(low)
        if self.first.options.bounds != "exact":
            self.batched, self.first = None, self.at_value(low)
        self.is_whole = not self.batched and self.dimension == PLAIN and low.is_integer() and self._takes_no_fraction()

    def _compile(self, amount: Scalar) -> Study:
        return self._recompile(self._usual._replace(amount=amount))

    def _at_value(self, value: float) -> Study:
        try:
            return self._compile(value)
        except ModelError as problem:
            raise noting(problem, Label(self._span, f"with `{self.name}` at {show(value, self.dimension)}")) from None

    def _takes_no_fraction(self) -> bool:
        with suppress(ModelError):
            self._compile(min(self.low + 0.37, self.high))
            return False
        return math.floor(self.high) > self.low

    def show(self, value: float) -> str:
        return show(float(f"{value:.6g}"), self.dimension)


class Sweep(Study):
    """Its points are values of the `let`. With `complement`, a probability's distance from 1 is given instead."""

    def __init__(self, varied: Varied, values: Array, text: str = "", complement: bool = False) -> None:
        first = varied.first
        self._inner = first.question.complemented() if complement else first.question
        super().__init__(self._inner, first.target, first.planner, first.options, text, first.notes)
        self.question = copy(self._inner)
        self.question.points, self.question.is_curve = values, True
        self._varied, self._each = varied, [] if varied.batched else list(map(varied.at_value, values.tolist()))
        if complement:
            self._each = [study.asking(study.question.complemented()) for study in self._each]
        self.is_fuzzy = any(study.is_fuzzy for study in self._each) if self._each else len(self.plan.unknowns) > 1

    @cached_property
    def result(self) -> Result:
        return replace(super().result, at_unit=self._varied.dimension.symbol, varies=self._varied.name)

    def _evaluate(self, alphas: Array) -> Estimate:
        if not self._each:
            pin = Pin(self._varied.variable, self.question.points)
            found, searched = exact_ends(self._inner, self.terms, alphas, self.options.most_search_work, pin)
            self._searched |= searched
            return found
        ends = [study.cuts(alphas) for study in self._each]
        self._searched |= any(study.bounds == "searched" for study in self._each)
        return Estimate(
            np.concatenate([one.value for one in ends], axis=-1), np.concatenate([one.error for one in ends], axis=-1)
        )
