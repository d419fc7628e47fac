"""All that the sections draw on. What several of them need is worked out once."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from reldsl.compiler import Program
from reldsl.diagnostics import ModelError, Refusal
from reldsl.measures.availability import MeanAvailability
from reldsl.measures.horizon import Horizon, find_horizon
from reldsl.measures.lifetime import Reliability
from reldsl.measures.results import Results
from reldsl.measures.study import Options, Study
from reldsl.measures.verification import Verification
from reldsl.model.graph import Block, Member, quantities_in
from reldsl.plan.setting import Goal
from reldsl.report.diagram.drawing import Draughtsman
from reldsl.report.language import Language
from reldsl.report.regimes import regimes_of
from reldsl.report.sampling import Missing, Sampler, spaceless, why
from reldsl.report.survey import WORK_A_FIGURE, System, own_studies, survey_systems, time_asked
from reldsl.report.tornado import Tornado, study_tornado
from reldsl.report.upkeep import Upkeep
from reldsl.report.weakness import Weakness, study_weakness

_MOST_TORNADOES, _MOST_RANKED = 3, 20


class Structure(NamedTuple):
    target: Member
    # None if there is nothing to rank.
    weakness: Weakness | Missing | None


@dataclass(eq=False)
class Dossier:
    program: Program
    results: Results
    language: Language
    # The model's file, if it has one.
    path: Path | None = None
    verification: Verification | None = None

    @cached_property
    def draughtsman(self) -> Draughtsman:
        return Draughtsman(self.program.graph, self.language.say)

    @cached_property
    def systems(self) -> list[System]:
        return survey_systems(self.program, self.results)

    @cached_property
    def structures(self) -> list[Structure]:
        """Each system; or with none, the first named block that the model asks about."""
        subjects = [(one.surveys[0].sampler, one.surveys[0].mission) for one in self.systems] or self._stand_in()
        return [
            Structure(sampler.target, _weakness(sampler, time) if place < _MOST_RANKED else Missing())
            for place, (sampler, time) in enumerate(subjects)
        ]

    def _stand_in(self) -> list[tuple[Sampler, float]]:
        planner = self.program.planner
        for target in (study.target for study in own_studies(self.program)):
            if isinstance(target.part, Block) and target.part.name:
                regime, time = regimes_of(planner, target)[0], time_asked(self.program, target)
                with suppress(Refusal, ModelError):
                    time = time or find_horizon(planner, target, regime.setting).mission
                return [(Sampler(planner, target, regime, WORK_A_FIGURE, {}), time or math.nan)]
        return []

    @cached_property
    def tornadoes(self) -> list[tuple[Study, Tornado | Missing]]:
        """For the model's first single figures; with none, for the first systems' headlines."""
        own = {spaceless(one.text): one for one in own_studies(self.program) if not one.question.is_curve}
        studies = [one for one in own.values() if _can_be_ranked(one)] or self._headline_studies()
        found: list[tuple[Study, Tornado | Missing]] = []
        for study in studies[:_MOST_TORNADOES]:
            try:
                if tornado := study_tornado(self.program, study, WORK_A_FIGURE):
                    found.append((study, tornado))
            except (Refusal, ModelError) as problem:
                found.append((study, why(problem, study.target)))
        return found

    def _headline_studies(self) -> list[Study]:
        studies = []
        for survey in (system.surveys[0] for system in self.systems[:_MOST_TORNADOES]):
            sampler = survey.sampler
            with suppress(Refusal, ModelError):
                if isinstance(survey.upkeep, Upkeep) and survey.upkeep.is_kept_up:
                    options = Options(setting=sampler.regime.setting.aiming_at(Goal.LONG_RUN))
                    studies.append(Study(MeanAvailability(), sampler.target, sampler.planner, options, "availability"))
                elif isinstance(survey.horizon, Horizon):
                    question, options = Reliability(survey.mission), Options(setting=sampler.regime.setting)
                    studies.append(Study(question, sampler.target, sampler.planner, options, "reliability"))
        return [study for study in studies if _can_be_ranked(study)]


def _can_be_ranked(study: Study) -> bool:
    return type(study) is Study and study.options.bounds == "exact" and len(study.plan.unknowns) > 1


def _weakness(sampler: Sampler, time: float) -> Weakness | Missing | None:
    if math.isnan(time) or sum(quantities_in(sampler.target).values()) < 2:
        return None
    found = study_weakness(sampler, time)
    return found if isinstance(found, Missing) or found.ranking else None
