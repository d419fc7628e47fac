"""The figures that the report adds of its own accord, each within a budget of work.

The budget counts evaluations and not seconds, so that a slow machine writes the same report as a fast one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import ModelError, Refusal
from reldsl.logspace import Array
from reldsl.measures.batches import work
from reldsl.measures.horizon import Horizon
from reldsl.measures.lifetime import MeanLife
from reldsl.measures.question import Question
from reldsl.measures.results import Result
from reldsl.measures.study import Options, Study
from reldsl.model.graph import Member
from reldsl.plan.planner import Planner

# Times and levels of a curve, from the finest to the coarsest that is still worth drawing.
_GRIDS = ((101, 11), (51, 6), (26, 3), (13, 2))
_DRAWABLE_ERROR = 1e-4


class Missing(NamedTuple):
    """Stands in a figure's place. Without a reason, the figure would have cost more than the budget."""

    reason: str = ""


class Curve(NamedTuple):
    """`low` and `high` are levels × times, with NaN where the value is in doubt. A crisp curve has one level."""

    times: Array
    alphas: Array
    low: Array
    high: Array
    unit: str
    method: str
    bounds: str | None
    error: float
    log_time: bool = False
    is_coarse: bool = False
    defuzzified: Array | None = None

    @property
    def is_fuzzy(self) -> bool:
        return len(self.alphas) > 1

    @property
    def has_infinity(self) -> bool:
        return bool(np.isinf(self.high).any())

    @property
    def has_doubt(self) -> bool:
        return bool(np.isnan([self.low, self.high]).any())


def why(problem: Refusal | ModelError, target: Member) -> Missing:
    if isinstance(problem, Refusal):
        return Missing(problem.reason)
    path = target.span.source.name
    return Missing(str(problem).partition("\n")[0].replace(path, PurePath(path).name))


@dataclass(frozen=True)
class Sampler:
    planner: Planner
    target: Member
    # For each figure, in the units of `work`.
    budget: float

    def scalar(self, question: Question, text: str) -> Result | Missing:
        """A mean life whose exact cuts are out of reach gets the envelope, which holds them."""
        missing = Missing()
        for bounds in ("exact", "envelope") if isinstance(question, MeanLife) else ("exact",):
            try:
                study = self._study(question, bounds, text)
                if self._is_affordable(study, len(study.levels)):
                    return study.result
            except (Refusal, ModelError) as problem:
                missing = why(problem, self.target)
        return missing

    def curve(self, ask: Callable[[Array], Question], horizon: Horizon) -> Curve | Missing:
        missing = Missing()
        for points, levels in _GRIDS:
            try:
                study = self._study(ask(horizon.times(points)))
                if self._is_affordable(study, levels):
                    curve = _curve_of(study, levels)
                    return curve._replace(log_time=horizon.spans_decades, is_coarse=points < _GRIDS[0][0])
            except (Refusal, ModelError) as problem:
                missing = why(problem, self.target)
        return missing

    def _study(self, question: Question, bounds: str = "exact", text: str = "") -> Study:
        return Study(question, self.target, self.planner, Options(bounds=bounds, most_search_work=self.budget), text)

    def _is_affordable(self, study: Study, levels: int) -> bool:
        """Searches aside, which the study bounds itself."""
        vectors = 2 * levels if study.is_fuzzy else 1
        once = sum(work(study.question, term, len(study.question.points)) for term in study.terms)
        return vectors * once <= self.budget


def _curve_of(study: Study, levels: int) -> Curve:
    alphas, value, error = study.cuts(np.arange(levels) / (levels - 1) if study.is_fuzzy else np.zeros(1))
    in_doubt = ~(error <= _DRAWABLE_ERROR * value + 1e-300)
    if in_doubt.any(axis=(0, 1)).all():
        raise Refusal("it cannot be evaluated to the promised accuracy")
    low, high = np.where(in_doubt, np.nan, value)
    kept = slice(1 if np.array_equal(low[0], high[0]) else None)
    unit, bounds = study.question.dimension.symbol, study.bounds if study.is_fuzzy else None
    worst = float(error[~in_doubt].max())
    return Curve(study.question.points, alphas[kept], low[kept], high[kept], unit, study.method, bounds, worst)
