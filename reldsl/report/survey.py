"""The standard study of each `system`: headline figures, R and h over time, and its upkeep."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from reldsl.compiler import STANDARD_LEVEL, Program
from reldsl.diagnostics import ModelError, Refusal
from reldsl.logspace import Array
from reldsl.measures.horizon import Horizon, find_horizon
from reldsl.measures.lifetime import Density, Hazard, MeanLife, Reliability, ReliableLife
from reldsl.measures.results import Results
from reldsl.measures.study import Study
from reldsl.model.graph import Element, Member, negation_in, quantities_in
from reldsl.model.modes import cases_of
from reldsl.plan.setting import Goal
from reldsl.report.chains import maintained_count
from reldsl.report.curves import Curve
from reldsl.report.explorer import Explorer, explore
from reldsl.report.regimes import Regime, regimes_of
from reldsl.report.sampling import Headline, Missing, Sampler, spaceless, why
from reldsl.report.sentences import NO_LIFE
from reldsl.report.subjects import Subject
from reldsl.report.timeline import timeline_until
from reldsl.report.upkeep import Upkeep, study_upkeep

# In the units of `work`. Many systems share the budget of the whole report.
WORK_A_FIGURE, _WORK_IN_ALL, _FIGURES_A_STUDY = 1e8, 6e8, 5
_MOST_REGIMES = 4
_YEAR = 8760.0


class Ageing(NamedTuple):
    """R with the likeliest parameters: from `life` alone, from `wear` alone, and from both."""

    times: Array
    sudden: Array
    gradual: Array
    total: Array


@dataclass
class Survey:
    """Of a system under one duty or mode."""

    sampler: Sampler
    horizon: Horizon | Missing = field(default_factory=Missing)
    # The time of the headline R.
    mission: float = math.nan
    level: float = STANDARD_LEVEL
    headlines: dict[str, Headline | Missing] = field(default_factory=dict)
    curves: dict[str, Curve | Missing] = field(default_factory=dict)
    upkeep: Upkeep | Missing | None = None
    explorer: Explorer | None = None
    ageing: Ageing | None = None

    @property
    def regime(self) -> Regime:
        return self.sampler.regime

    def subject(self, measure: str) -> Subject:
        """Of one of its headlines."""
        setting = self.regime.setting if measure in self.headlines else self.regime.setting.aiming_at(Goal.LONG_RUN)
        has_time = measure == "reliability" and (isinstance(self.horizon, Missing) or self.horizon.ages)
        level = self.level if measure == "reliable_life" else None
        return Subject(measure, self.sampler.target, setting, self.mission if has_time else None, level=level)


class System(NamedTuple):
    target: Member
    surveys: list[Survey]
    regimes_left_out: list[Regime]

    @property
    def is_one_element(self) -> bool:
        return sum(quantities_in(self.target).values()) == 1


def survey_systems(program: Program, results: Results) -> list[System]:
    planner, systems = program.planner, []
    answered = [*results.values(), *(verdict.result for verdict in results.requirements)]
    known = {spaceless(result.text): Headline(result) for result in answered}
    regimes = [(target, regimes_of(planner, target)) for target in program.graph.systems]
    count = sum(len(own[:_MOST_REGIMES]) for _, own in regimes)
    for target, own in regimes:
        budget = min(WORK_A_FIGURE, _WORK_IN_ALL / (_FIGURES_A_STUDY * count))
        samplers = (Sampler(planner, target, regime, budget, known) for regime in own[:_MOST_REGIMES])
        surveys = [_survey(sampler, time_asked(program, target)) for sampler in samplers]
        systems.append(System(target, surveys, own[_MOST_REGIMES:]))
    return systems


def own_studies(program: Program) -> Iterator[Study]:
    """The model's plain measures, those that a requirement judges first."""
    for query in (*(one.query for one in program.requirements), *program.computes.values()):
        if isinstance(query.study, Study):
            yield query.study


def time_asked(program: Program, target: Member) -> float | None:
    """The first single time at which the model asks about the target's life, since that is the one that matters."""
    for study in own_studies(program):
        question = study.question
        is_of_life = isinstance(question, Reliability | Density) and study.setting.goal is Goal.UNREPAIRED
        if is_of_life and study.target.part is target.part and not question.is_curve:
            time = float(question.points[0])
            if 0 < time < math.inf:
                return time
    return None


def _survey(sampler: Sampler, mission: float | None) -> Survey:
    survey = Survey(sampler)
    if negation_in(sampler.target):
        survey.mission, survey.horizon = mission or _YEAR, Missing(NO_LIFE)
        survey.headlines["reliability"] = _reliability_at(survey.mission, sampler)
        return survey
    _add_life(survey, sampler, mission)
    try:
        if maintained_count(sampler.target, sampler.regime.setting.aiming_at(Goal.LONG_RUN)):
            survey.upkeep = study_upkeep(sampler)
    except ModelError as problem:
        survey.upkeep = why(problem, sampler.target)
    return survey


def _add_life(survey: Survey, sampler: Sampler, mission: float | None) -> None:
    headlines, setting = survey.headlines, sampler.regime.setting
    try:
        survey.horizon = horizon = find_horizon(sampler.planner, sampler.target, setting)
    except (Refusal, ModelError) as problem:
        survey.horizon = why(problem, sampler.target)
        headlines["mttf"] = sampler.headline(MeanLife(), "mttf")
        return
    survey.mission = mission = mission or horizon.mission
    headlines["reliability"] = _reliability_at(mission, sampler)
    if not horizon.ages:
        return
    headlines["reliable_life"] = sampler.headline(
        ReliableLife(survey.level), "reliable_life", f", reliability = {survey.level:.0%}"
    )
    headlines["mttf"] = sampler.headline(MeanLife(), "mttf")
    # The hazard jumps with the mode, so even steps would show whichever phases they happen to hit.
    steps = timeline_until(sampler.plan, setting, horizon.end) if sampler.plan.phases else horizon
    survey.curves = {"reliability": sampler.curve(Reliability, horizon), "hazard": sampler.curve(Hazard, steps)}
    survey.explorer = explore(sampler, survey.curves["reliability"], mission)
    survey.ageing = _ageing(sampler, horizon)


def _reliability_at(time: float, sampler: Sampler) -> Headline | Missing:
    return sampler.headline(Reliability(time), "reliability", f", at = {time:.15g} h")


def _ageing(sampler: Sampler, horizon: Horizon) -> Ageing | None:
    leaves, times = quantities_in(sampler.target), horizon.times(101)
    wears = any(isinstance(leaf, Element) and any(cases_of(leaf["wear"])) for leaf in leaves)
    if wears and any(not isinstance(leaf, Element) or any(cases_of(leaf["life"])) for leaf in leaves):
        settings = (replace(sampler.regime.setting, failures=kind) for kind in ("sudden", "gradual", None))
        with suppress(Refusal, ModelError):
            return Ageing(times, *(sampler.within(setting).likeliest(Reliability(times)) for setting in settings))
    return None
