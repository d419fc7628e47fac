"""Puts a question to the simulation, at any values of the unknowns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.fuzzy.formula import Unknown
from reldsl.measures.availability import (
    Availability,
    FailureFrequency,
    LowestAvailability,
    MeanAvailability,
    MeanDowntime,
    MeanUptime,
    OverPeriod,
)
from reldsl.measures.lifetime import MeanLife, Reliability, ReliableLife, Surviving
from reldsl.measures.maintenance import MeanRepairTime
from reldsl.measures.question import Question
from reldsl.measures.states import InStates
from reldsl.measures.study import Sampling
from reldsl.model.graph import Member, ModelGraph
from reldsl.plan.setting import Goal, Setting
from reldsl.simulation import experiments
from reldsl.simulation.campaign import Campaign, Unsettled, conduct, is_drifting, window_length
from reldsl.simulation.describe import Point, describe
from reldsl.simulation.experiments import Experiment
from reldsl.simulation.kinds import Conditions
from reldsl.simulation.plant import Plant
from reldsl.simulation.repairs import describe_repair, describe_repairs, mean_repair_time
from reldsl.simulation.settling import Settling, settling_of
from reldsl.simulation.stepping import stepped
from reldsl.simulation.trials import Window

Values = Mapping[Unknown, float]

_SIMULATED = (Reliability, MeanLife, ReliableLife, Availability, MeanAvailability, FailureFrequency, MeanRepairTime)
_MOST_WARM_UPS = 4


def can_simulate(question: Question) -> bool:
    return isinstance(question, (*_SIMULATED, InStates))


class Simulator:
    def __init__(self, question: Question, graph: ModelGraph, target: Member, setting: Setting, sampling: Sampling):
        self.question, self.sampling = question, sampling
        self._graph, self._target, self._setting = graph, target, setting
        self._stretch = 1.0
        point = Point({})
        self.plant = self._plant(point, setting)
        if setting.mission:
            self._on_mission(point)
        self.unknowns = list(point.met)

    def _plant(self, point: Point, setting: Setting) -> Plant:
        repairs = setting.goal is not Goal.UNREPAIRED
        conditions = Conditions(setting.each, point, setting.lengths, repairs, setting.may_start_down, setting.failures)
        if setting.goal is Goal.REPAIR_TIME:
            plant = describe_repair(self._target, conditions)
        elif isinstance(self.question, MeanRepairTime):
            plant = describe_repairs(self._target, conditions)
        else:
            plant = describe(self._graph, self._target, conditions)
        return stepped(plant, self.sampling.step) if self.sampling.step else plant

    def _on_mission(self, point: Point) -> Plant:
        setting = self._setting
        assert setting.mission is not None
        if self.sampling.step:
            raise Refusal("`step` does not go with `readiness`", "remove it")
        unrepaired = replace(setting.held_in(setting.mission[0]).aiming_at(Goal.UNREPAIRED), mission=None)
        conditions = Conditions(unrepaired.each, point)
        return describe(self._graph, self._target, conditions, replace(conditions, each=setting.each, repairs=True))

    @cached_property
    def _settling(self) -> Settling:
        """The slowest of the kernel and two corners serves all values of the unknowns, so their runs stay in step."""
        corners = [{unknown: unknown.bounds[end] for unknown in self.unknowns} for end in (0, 1) if self.unknowns]
        plants = [self.plant, *(self._plant(Point(corner), self._setting) for corner in corners)]
        return max(map(settling_of, plants), key=lambda settling: settling.warm_up)

    @cached_property
    def _length(self) -> float:
        return window_length(self.plant, self._settling, self.sampling.seed)

    @property
    def warm_up(self) -> float:
        """0 unless it is asked about the long run."""
        return self._settling.warm_up * self._stretch if self._setting.goal is Goal.LONG_RUN else 0.0

    def campaign(self, values: Values) -> Campaign:
        experiment = self._experiment(Point(values))
        is_up = isinstance(self.question, Surviving) and self.question.answer_rises
        return Campaign(experiment.complemented() if is_up else experiment, self.sampling.seed)

    def _experiment(self, point: Point) -> Experiment:
        """A probability is that of being down."""
        question, plant = self.question, self._plant(point, self._setting)
        match question:
            case Reliability():
                return experiments.failed_by(plant, question.points, question.given)
            case MeanLife():
                return experiments.mean_life(plant)
            case ReliableLife():
                return experiments.life_at(plant, question.level)
            case Availability():
                return experiments.down_at(plant, question.points)
            case MeanRepairTime():
                return mean_repair_time(plant, self._target, None if question.by_rate else question.points)
            case InStates() if question.time is not None:
                return experiments.states_at(plant, question.time)
            case LowestAvailability() if question.period:
                return experiments.most_down(plant, *question.period)
            case MeanAvailability() if question.period:
                start, end = question.period
                return experiments.down_share(Window(plant, start, end - start), self._settling)
        assert isinstance(question, OverPeriod)
        return self._in_long_run(plant, point)

    def _in_long_run(self, plant: Plant, point: Point) -> Experiment:
        question, settling = self.question, self._settling.longer(self._stretch).fitted_to(plant)
        if mission := self._setting.mission:
            return experiments.mission_lost(plant, self._on_mission(point), mission[1], settling)
        if isinstance(question, LowestAvailability) and settling.period:
            return experiments.most_down(plant, settling.warm_up, settling.warm_up + settling.period, settling.mortal)
        length = max(self._length, 2 * settling.warm_up)
        window = experiments.long_run(plant, settling, length, isinstance(question, InStates))
        read: Callable[[Window, Settling], Experiment] = experiments.down_share
        if isinstance(question, MeanUptime):
            return experiments.mean_spell(window, settling, is_up=not isinstance(question, MeanDowntime))
        if isinstance(question, FailureFrequency | InStates):
            read = experiments.state_shares if isinstance(question, InStates) else experiments.outage_rate
        return read(window, settling)

    def needs_longer_warm_up(self, campaign: Campaign) -> bool:
        """If so, the next campaign has one."""
        if not (self.warm_up and isinstance(campaign.experiment.trial, Window) and is_drifting(campaign.tally)):
            return False
        if self._stretch >= 4**_MOST_WARM_UPS:
            raise Unsettled
        self._stretch *= 4
        return True


def simulate(cases: Sequence[tuple[Simulator, Values]], precision: float, most_work: float) -> list[Campaign]:
    """All at once, so that workers share the cases as well as their runs."""
    done: dict[int, Campaign] = {}
    while open_ := {place: one.campaign(values) for place, (one, values) in enumerate(cases) if place not in done}:
        conduct(list(open_.values()), cases[0][0].sampling.runs, precision, most_work)
        done |= {place: one for place, one in open_.items() if not cases[place][0].needs_longer_warm_up(one)}
    return [done[place] for place in range(len(cases))]


def refuse_if_unseen(campaign: Campaign) -> None:
    if np.isnan(campaign.interval().value).any():
        raise Refusal(
            f"none of {campaign.tally.runs:,} simulated runs had the failure, or the survivor, that it needs",
            "write `method = simulate` with more `runs`",
        )
