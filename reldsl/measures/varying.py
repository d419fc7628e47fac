"""A measure as a function of one `let`."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from reldsl.diagnostics import Label, ModelError, NoMethod, Span, error, noting
from reldsl.fuzzy.formula import Scalar, Unknown, Variable
from reldsl.logspace import Array
from reldsl.measures.extension import Pin, exact_ends
from reldsl.measures.results import Result
from reldsl.measures.simulated import Simulated, simulate_together
from reldsl.measures.study import Study
from reldsl.model.values import Quantity
from reldsl.numeric.calendar import NoCommonCycle
from reldsl.numeric.summaries import Estimate
from reldsl.units import PLAIN, TIME, UNITS, show

_DAY = 24.0
_FEWEST_MULTIPLES = 20

# Compiles the measure in the model with the `let` given this value.
Recompile = Callable[[Quantity], Study]


def _unknowns_of(study: Study) -> Sequence[Unknown]:
    return study.simulator.unknowns if isinstance(study, Simulated) else study.plan.unknowns


class Varied:
    """One plan serves every value if the `let` is only ever a parameter. If it is a count or a schedule, none can."""

    def __init__(self, name: str, usual: Quantity, low: float, high: float, span: Span, recompile: Recompile) -> None:
        self.name, self.dimension, self.low, self.high = name, usual.dimension, low, high
        self._usual, self._span, self._recompile = usual, span, recompile
        self.at_value = cache(self._at_value)
        self.variable = Variable(low, high, span)
        batched = self._if_valid(self.variable)
        if batched and self.variable not in _unknowns_of(batched):
            raise error(f"the measure does not depend on `{name}`", span, "vary a `let` that its target uses")
        self.batched = (
            batched if batched and batched.options.bounds == "exact" and not batched.options.sampling else None
        )
        self.first = self.batched or self.at_value(low, False)
        if not self.batched:
            self.at_value(high, False)
        self.is_count = not self.batched and self.dimension == PLAIN and self._takes_no_fraction()

    def _if_valid(self, amount: Scalar) -> Study | None:
        with suppress(ModelError, NoMethod):
            return self._recompile(self._usual._replace(amount=amount))
        return None

    def _at_value(self, value: float, complement: bool) -> Study:
        if complement:
            study = self.at_value(value, False)
            return study.asking(study.question.complemented())
        try:
            return self._recompile(self._usual._replace(amount=value))
        except ModelError as problem:
            raise noting(problem, Label(self._span, f"with `{self.name}` at {self.show(value)}")) from None

    def _takes_no_fraction(self) -> bool:
        return self.low.is_integer() and self.high.is_integer() and not self._if_valid(self.low + 0.37)

    @cached_property
    def grain(self) -> float:
        """A search tries only its multiples, unless it is 0."""
        if self.batched or self.dimension != TIME or self._takes_any_time():
            return float(self.is_count)
        cycle = sum(length for length in self.first.setting.lengths if isinstance(length, float))
        grains = (cycle, _DAY, 1.0)
        return next((one for one in grains if 0 < _FEWEST_MULTIPLES * one <= self.high - self.low), 0.0)

    def _takes_any_time(self) -> bool:
        """Not if it is a schedule's interval, and must fall into a pattern with another schedule or the duty."""
        if not (study := self._if_valid(self.low + (self.high - self.low) / math.pi)):
            return False
        with suppress(NoCommonCycle):
            study.cuts(np.ones(1))
            return True
        return False

    def multiples(self, values: Array, grain: float) -> Array:
        """The nearest in the range, each once."""
        if not grain:
            return values
        return grain * np.unique(np.clip(np.round(values / grain), math.ceil(self.low / grain), self.high // grain))

    @property
    def is_celsius(self) -> bool:
        return self._usual.celsius

    def show(self, value: float) -> str:
        if self.is_celsius:
            return f"{value - float(UNITS['degC'].zero):.6g} degC"
        is_count = self.dimension == PLAIN and float(value).is_integer()
        return show(value if is_count else float(f"{value:.6g}"), self.dimension)


class Sweep(Study):
    """Its points are values of the `let`. With `complement`, a probability's distance from 1 is given instead."""

    def __init__(self, varied: Varied, values: Array, text: str = "", complement: bool = False) -> None:
        first = varied.first
        self._inner = first.question.complemented() if complement else first.question
        super().__init__(self._inner, first.target, first.planner, first.options, text, first.notes)
        self.question = copy(self._inner)
        self.question.points, self.question.is_curve = values, True
        self.varied = varied
        self._each = [] if varied.batched else [varied.at_value(value, complement) for value in values.tolist()]
        self.is_fuzzy = any(study.is_fuzzy for study in self._each) if self._each else len(self.plan.unknowns) > 1
        if self._each:
            self.notes = list(dict.fromkeys(note for study in self._each for note in study.notes))

    @property
    def method(self) -> str:
        methods = [study.method for study in self._each] or [super().method]
        return ", ".join(dict.fromkeys(word for method in methods for word in method.split(", ")))

    @cached_property
    def result(self) -> Result:
        simulate_together(self._each)
        found = super().result
        simulated = [study for study in self._each if isinstance(study, Simulated)]
        roughest = max(simulated, key=lambda study: study.campaign.imprecision, default=None)
        notes = (*found.notes, *(roughest.account(found.error, is_swept=True) if roughest else ()))
        return replace(found, at_unit=self.varied.dimension.symbol, varies=self.varied.name, notes=notes)

    def _defuzzified(self) -> Array:
        # Apart, each needs only its own levels.
        return np.array([study.result.value for study in self._each]) if self._each else super()._defuzzified()

    def _evaluate(self, alphas: Array) -> Estimate:
        if not self._each:
            pin = Pin(self.varied.variable, self.question.points)
            found, searched = exact_ends(self._inner, self.terms, alphas, self.options.most_search_work, pin)
            self._searched |= searched
            return found
        _, values, errors = zip(*(study.cuts(alphas) for study in self._each), strict=True)
        self._searched |= any(study.bounds == "searched" for study in self._each)
        return Estimate(np.concatenate(values, axis=-1), np.concatenate(errors, axis=-1))
