"""The figures that the report adds of its own accord, each within a budget of work.

The budget counts evaluations and not seconds, so that a slow machine writes the same report as a fast one.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import ModelError, NoMethod, Refusal
from reldsl.logspace import Array
from reldsl.measures.batches import run_term, work
from reldsl.measures.horizon import Horizon
from reldsl.measures.lifetime import MeanLife
from reldsl.measures.question import Question
from reldsl.measures.results import Cut, Result
from reldsl.measures.study import Options, Study
from reldsl.model.graph import Member
from reldsl.numeric.plan import Plan
from reldsl.numeric.summaries import Estimate
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Goal, Setting
from reldsl.report.curves import Curve
from reldsl.report.likeliest import middles
from reldsl.report.regimes import Regime
from reldsl.report.timeline import Timeline

# Times and levels of a curve, from the finest to the kernel alone.
_GRIDS = ((101, 11), (51, 11), (51, 6), (26, 3), (13, 2), (101, 1), (26, 1))
_ALL_LEVELS = Options().levels
# In the units of `work`: what starting one search costs, and how much faster work goes outside a search.
_A_SEARCH, _DIRECT_SPEEDUP = 5e4, 3
_SMOOTH = 50
_DRAWABLE_ERROR = 1e-4


class Missing(NamedTuple):
    """Stands in a figure's place. Without a reason, the figure would have cost more than the budget."""

    reason: str = ""
    lacks_a_method: bool = False


class BeyondBudget(Refusal):
    def __init__(self) -> None:
        super().__init__("")


class Headline(NamedTuple):
    result: Result
    defuzzify: str = Options().defuzzify


def why(problem: Refusal | ModelError, target: Member) -> Missing:
    if isinstance(problem, Refusal):
        return Missing(problem.reason, isinstance(problem, NoMethod))
    path = target.span.source.name
    return Missing(str(problem).partition("\n")[0].replace(path, PurePath(path).name))


def spaceless(text: str) -> str:
    return "".join(text.split())


@dataclass(frozen=True)
class Sampler:
    planner: Planner
    target: Member
    regime: Regime
    # For each figure, in the units of `work`.
    budget: float
    # The model's own results, by their `spaceless` text.
    known: Mapping[str, Headline]

    def aiming_at(self, goal: Goal) -> "Sampler":
        return self.within(self.regime.setting.aiming_at(goal))

    def within(self, setting: Setting) -> "Sampler":
        return replace(self, regime=self.regime._replace(setting=setting))

    def of(self, target: Member) -> "Sampler":
        return replace(self, target=target)

    def with_share(self, share: float) -> "Sampler":
        return replace(self, budget=share * self.budget)

    def likeliest(self, question: Question) -> Array:
        """Its answer at each point, with every unknown at the middle of its kernel."""
        outputs = question.outputs(self.planner, self.target, self.regime.setting)
        (term,) = self.planner.terms(outputs, question.dependence)
        if work(question, term, len(question.points)) > _DIRECT_SPEEDUP * self.budget:
            raise BeyondBudget
        with np.errstate(all="ignore"):
            found = run_term(question, term, middles(term.plan.unknowns), None, question.points[None])
            value, error = question.finish(Estimate(found.value, found.error))
        if not (question.has_differences or (error <= _DRAWABLE_ERROR * value + 1e-300).all()):
            raise Refusal("it cannot be evaluated to the promised accuracy")
        answers: Array = value[0]
        return answers

    def cuts(self, question: Question, levels: int) -> Curve | None:
        study = self._study(question, levels)
        return _curve_of(study, levels) if study else None

    @property
    def plan(self) -> Plan:
        return self.planner.layout(self.planner.row(self.target, self.regime.setting)).plan

    def can_afford(self, question: Question) -> bool:
        """With the likeliest parameters alone."""
        return self._study(question, 1) is not None

    def headline(
        self, question: Question, measure: str, arguments: str = "", notes: Sequence[str] = ()
    ) -> Headline | Missing:
        """What the model has asked for itself is not found again, nor replaced by a cheaper bound."""
        text = f"{measure}({self.target.name}{arguments}{self.regime.argument})"
        if known := self.known.get(spaceless(text)):
            return known
        found = self._scalar(question, text)
        if isinstance(found, Missing):
            return found
        return found._replace(result=replace(found.result, notes=(*notes, *found.result.notes)))

    def _scalar(self, question: Question, text: str) -> Headline | Missing:
        """Beyond the budget: for a mean life the envelope, which holds the exact cuts; then fewer levels."""
        attempts = [(_ALL_LEVELS, "exact"), *[(_ALL_LEVELS, "envelope")] * isinstance(question, MeanLife)]
        missing = Missing()
        for levels, bounds in [*attempts, (3, "exact"), (2, "exact"), (1, "exact")]:
            try:
                if study := self._study(question, levels, bounds, text):
                    return Headline(study.result) if levels == _ALL_LEVELS else _outline(study, levels)
            except (Refusal, ModelError) as problem:
                missing = why(problem, self.target)
        return missing

    def curve(self, ask: Callable[[Array], Question], horizon: Horizon | Timeline) -> Curve | Missing:
        missing = Missing()
        for points, levels in _GRIDS:
            try:
                if study := self._study(ask(horizon.times(points)), levels):
                    curve = _curve_of(study, levels)
                    timeline = horizon if isinstance(horizon, Timeline) else None
                    return curve._replace(log_time=horizon.spans_decades, is_coarse=points < _SMOOTH, timeline=timeline)
            except (Refusal, ModelError) as problem:
                missing = why(problem, self.target)
        return missing

    def _study(self, question: Question, levels: int, bounds: str = "exact", text: str = "") -> Study | None:
        """None if it is plainly beyond the budget. Otherwise the study bounds its searches itself."""
        study = Study(question, self.target, self.planner, Options(bounds=bounds, setting=self.regime.setting), text)
        searched = [term.numbers[term.helps == 0] for term in study.terms if (term.helps == 0).any()]
        # A kernel that is one point leaves nothing to search at α = 1.
        searched_levels = levels - all((numbers[:, 1] == numbers[:, 2]).all() for numbers in searched)
        vectors = 2 * levels if study.is_fuzzy else 1
        direct = vectors * sum(work(question, term, len(question.points)) for term in study.terms)
        if direct > _DIRECT_SPEEDUP * self.budget or (searched_levels and len(searched) * _A_SEARCH > self.budget):
            return None
        most = self.budget * levels / searched_levels if searched_levels else math.inf
        study.options = replace(study.options, most_search_work=most)
        return study


def _curve_of(study: Study, levels: int) -> Curve:
    """A single level is the kernel."""
    wanted = np.arange(levels) / (levels - 1) if levels > 1 else np.ones(1)
    alphas, value, error = study.cuts(wanted if study.is_fuzzy else np.zeros(1))
    in_doubt = ~(error <= _DRAWABLE_ERROR * value + 1e-300)
    if in_doubt.any(axis=(0, 1)).all():
        raise Refusal("it cannot be evaluated to the promised accuracy")
    low, high = np.where(in_doubt, np.nan, value)
    kept = slice(1 if np.array_equal(low[0], high[0]) else None)
    unit, bounds = study.question.dimension.symbol, study.bounds if study.is_fuzzy and levels > 1 else None
    worst = float(error[~in_doubt].max())
    return Curve(study.question.points, alphas[kept], low[kept], high[kept], unit, study.method, bounds, worst)


def _outline(study: Study, levels: int) -> Headline:
    """A few levels are too few for a centroid, but the middle of the kernel is exact."""
    found = _curve_of(study, levels)
    low, high = found.low[:, 0].tolist(), found.high[:, 0].tolist()
    result = Result(
        text=study.text,
        value=low[-1] / 2 + high[-1] / 2,
        unit=found.unit,
        method=found.method,
        error=found.error,
        bounds=found.bounds,
        cuts=tuple(map(Cut, found.alphas.tolist(), low, high)) * found.is_fuzzy,
        notes=tuple(study.question.explain(low[0], high[0])),
    )
    return Headline(result, "mean_of_maxima")
