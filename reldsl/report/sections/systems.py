"""The standard study of each `system`: its diagram, headline figures, R and h over time, and its upkeep."""

from dataclasses import dataclass, field
from typing import NamedTuple

from reldsl.compiler import STANDARD_LEVEL, Program
from reldsl.diagnostics import ModelError, Refusal
from reldsl.measures.horizon import Horizon, find_horizon
from reldsl.measures.lifetime import Hazard, MeanLife, Reliability, ReliableLife
from reldsl.measures.results import Results
from reldsl.model.graph import Block
from reldsl.plan.setting import Goal
from reldsl.report.chains import maintained_count
from reldsl.report.diagram.drawing import Draughtsman, Drawing
from reldsl.report.regimes import Regime, regimes_of
from reldsl.report.sampling import Curve, Headline, Missing, Sampler, spaceless, why
from reldsl.report.timeline import timeline_until
from reldsl.report.upkeep import Upkeep, study_upkeep

# In the units of `work`. Many systems share the budget of the whole report.
_WORK_A_FIGURE, _WORK_IN_ALL, _FIGURES_A_STUDY = 1e8, 6e8, 5
_MOST_REGIMES = 4


@dataclass
class Survey:
    """Of a system under one duty or mode."""

    regime: Regime
    horizon: Horizon | Missing = field(default_factory=Missing)
    level: float = STANDARD_LEVEL
    headlines: dict[str, Headline | Missing] = field(default_factory=dict)
    curves: dict[str, Curve | Missing] = field(default_factory=dict)
    upkeep: Upkeep | Missing | None = None


class System(NamedTuple):
    block: Block
    drawing: Drawing
    surveys: list[Survey]
    regimes_left_out: list[Regime]


def gather(program: Program, results: Results) -> list[System] | None:
    planner, draughtsman, systems = program.planner, Draughtsman(program.graph), []
    answered = [*results.values(), *(verdict.result for verdict in results.requirements)]
    known = {spaceless(result.text): Headline(result) for result in answered}
    regimes = [(target, regimes_of(planner, target)) for target in program.graph.systems]
    count = sum(len(own[:_MOST_REGIMES]) for _, own in regimes)
    for target, own in regimes:
        assert isinstance(target.part, Block)
        budget = min(_WORK_A_FIGURE, _WORK_IN_ALL / (_FIGURES_A_STUDY * count))
        surveys = [_survey(Sampler(planner, target, regime, budget, known)) for regime in own[:_MOST_REGIMES]]
        systems.append(System(target.part, draughtsman.draw(target.part), surveys, own[_MOST_REGIMES:]))
    return systems or None


def _survey(sampler: Sampler) -> Survey:
    survey = Survey(sampler.regime)
    _add_life(survey, sampler)
    try:
        if maintained_count(sampler.target, sampler.regime.setting.aiming_at(Goal.LONG_RUN)):
            survey.upkeep = study_upkeep(sampler)
    except ModelError as problem:
        survey.upkeep = why(problem, sampler.target)
    return survey


def _add_life(survey: Survey, sampler: Sampler) -> None:
    headlines, setting = survey.headlines, sampler.regime.setting
    try:
        survey.horizon = horizon = find_horizon(sampler.planner, sampler.target, setting)
    except (Refusal, ModelError) as problem:
        survey.horizon = why(problem, sampler.target)
        headlines["mttf"] = sampler.headline(MeanLife(), "mttf")
        return
    headlines["reliability"] = sampler.headline(
        Reliability(horizon.mission), "reliability", f", at = {horizon.mission:g} h"
    )
    if horizon.ages:
        headlines["reliable_life"] = sampler.headline(
            ReliableLife(survey.level), "reliable_life", f", reliability = {survey.level:.0%}"
        )
        headlines["mttf"] = sampler.headline(MeanLife(), "mttf")
        # The hazard jumps with the mode, so even steps would show whichever phases they happen to hit.
        steps = timeline_until(sampler.plan, setting, horizon.end) if sampler.plan.phases else horizon
        survey.curves = {"reliability": sampler.curve(Reliability, horizon), "hazard": sampler.curve(Hazard, steps)}
