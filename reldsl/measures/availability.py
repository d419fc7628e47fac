"""Measures of a system that is repaired: how much of the time it is up, and how often it goes down."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reldsl.diagnostics import Refusal, error
from reldsl.logspace import Array, balanced
from reldsl.measures.lifetime import AtTimes, Failing, Surviving
from reldsl.measures.question import Question
from reldsl.measures.remarks import checks_cut_both_ways, on_long_run, on_mission, on_outages
from reldsl.measures.request import AT, FINITE_TIME, OVER, POINTS, REGIME, Inquiry, Measure, Request, optional
from reldsl.model.graph import Member
from reldsl.model.kinds import TimeRange
from reldsl.numeric import instants
from reldsl.numeric.lowest import highest_log_odds
from reldsl.numeric.outages import log_outages_at_checks
from reldsl.numeric.periods import mean_over
from reldsl.numeric.plan import Lifetime, Moments, Plan
from reldsl.numeric.summaries import Estimate
from reldsl.plan.blueprint import Blueprint
from reldsl.plan.chains import add_chain
from reldsl.plan.draft import Dependence, Draft, Row
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Goal, Setting
from reldsl.signature import Parameter, Signature, Word
from reldsl.units import RATE, TIME

_STATES_WORTH_A_CHAIN = 300


class Availability(AtTimes, Surviving):
    dependence = Dependence.R_AT_ALL_TIMES

    def is_sum_over_series(self, plan: Plan) -> bool:
        return True

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        return instants.cumulative_hazard(lifetime, points)


class Unavailability(Failing, Availability):
    pass


class OverPeriod(Question):
    """Over a range of time, or with None in the long run."""

    def __init__(self, period: TimeRange | None = None) -> None:
        self.period = period

    def _is_one_moment(self, plan: Plan) -> bool:
        return self.period is None and not plan.phases

    def method(self, plan: Plan) -> tuple[str, str]:
        if self._is_one_moment(plan):
            return "", ""
        return "quadrature", "the members are combined at each instant, between the changes of mode and the checks"

    def runs(self, plan: Plan) -> int:
        if self._is_one_moment(plan):
            return 1
        cycles = 50 if self.period and plan.phases else 1
        return 100 * max(1, plan.phases) * cycles


class MeanAvailability(OverPeriod, Surviving):
    def __init__(self, period: TimeRange | None = None) -> None:
        super().__init__(period)
        self.dependence = Dependence.R_AT_ALL_TIMES if period else Dependence.LONG_RUN

    def is_sum_over_series(self, plan: Plan) -> bool:
        return self._is_one_moment(plan)

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        logs, errors = mean_over(lifetime, lambda moments: np.array(lifetime.at(moments)[:2]), 2, self.period)
        return _as_term(-balanced(*logs).log_r, np.where(logs[0] < logs[1], errors[0], errors[1]) + lifetime.error)


class MeanUnavailability(Failing, MeanAvailability):
    pass


class LowestAvailability(MeanAvailability):
    def method(self, plan: Plan) -> tuple[str, str]:
        if self._is_one_moment(plan):
            return "", ""
        return "search in time", "A(t) falls and rises with the modes and the checks"

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        term = np.logaddexp(0.0, highest_log_odds(lifetime, self.period))
        return _as_term(term, np.full(len(term), lifetime.error + 1e-10 * (not self._is_one_moment(lifetime.plan))))


def _as_term(minus_log_a: Array, relative_error: Array) -> Estimate:
    return Estimate(minus_log_a[:, None] + 0.0, (np.minimum(minus_log_a, 1) * relative_error)[:, None])


class FailureFrequency(OverPeriod):
    dimension = RATE
    dependence = Dependence.NOTHING
    term_rises = answer_rises = False

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        apart = planner.row(target, setting)
        if planner.layout(apart).plan.is_redundant and checks_cut_both_ways(target, setting):
            with suppress(Refusal):
                whole = planner.lowering(setting).rewritten(target)
                blueprint = Blueprint(whole, setting, "because one check can both stop and restore its members")
                return (add_chain(Draft(), blueprint, most=_STATES_WORTH_A_CHAIN).row,)
        return (apart,)

    def _from_logs(self, log_up: Array, log_down: Array, log_frequency: Array) -> Array:
        return log_frequency

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        def figures(moments: Moments) -> Array:
            found = lifetime.at(moments, hazard=True)
            return np.array([found.log_r, found.log_q, found.log_density])

        logs, errors = mean_over(lifetime, figures, 3, None)
        log_up, log_down, log_frequency = np.where(logs < -1e200, -np.inf, logs)
        if any(rhythm.schedules for runner in lifetime.runners if (rhythm := runner.rhythm)):
            log_frequency = np.logaddexp(log_frequency, log_outages_at_checks(lifetime))
        value = np.exp(self._from_logs(log_up, log_down, log_frequency))[:, None]
        return Estimate(value, value * (errors.sum(axis=0)[:, None] + 2 * lifetime.error))


class MeanUptime(FailureFrequency):
    dimension = TIME
    term_rises = answer_rises = True

    def _from_logs(self, log_up: Array, log_down: Array, log_frequency: Array) -> Array:
        if np.isneginf(log_up).any():
            hint = "give every element that it needs a `repair`, or ask for `mttf`"
            raise Refusal("in the long run it is down for good, so it has no periods of working", hint)
        return log_up - log_frequency

    def explain(self, least: float, greatest: float) -> list[str]:
        return ["In the long run it no longer goes down."] * math.isinf(greatest)


class MeanDowntime(MeanUptime):
    term_rises = answer_rises = False

    def _from_logs(self, log_up: Array, log_down: Array, log_frequency: Array) -> Array:
        if (np.isneginf(log_down) & np.isneginf(log_frequency)).any():
            raise Refusal("in the long run it never goes down, so it has no outages to take the mean of")
        return log_down - log_frequency

    def explain(self, least: float, greatest: float) -> list[str]:
        return ["In the long run it may be down for good."] * math.isinf(greatest)


def _availability(request: Request, at_times: type[Availability], mean: type[MeanAvailability]) -> Inquiry:
    if request["at"] is None:
        request.refuse_stray_points()
        return _over_period(request, mean(request["over"]))
    if request["over"]:
        hint = "`at` gives A at those times, and `over` its mean over a range"
        raise error("give `at` or `over`, not both", request.arguments.spans["over"], hint)
    return request.aiming_at(Goal.AVAILABILITY).study(at_times(request.times))


def _over_period(request: Request, question: OverPeriod) -> Inquiry:
    request = request.aiming_at(Goal.AVAILABILITY if question.period else Goal.LONG_RUN)
    notes = [] if question.period else on_long_run(request.target, request.setting)
    if isinstance(question, FailureFrequency):
        notes += on_outages(request.target, request.setting)
    return request.study(question, notes=notes)


def _readiness(request: Request) -> Inquiry:
    waiting = request.setting.held_in(request["wait"]).aiming_at(Goal.LONG_RUN)
    setting = replace(waiting, mission=(request["work"], request["mission"]))
    notes = on_long_run(request.target, waiting) + on_mission(request.target, setting)
    return request.within(setting).study(MeanAvailability(), notes=notes)


_WHEN = (optional(AT), POINTS, optional(OVER), *REGIME)

MEASURES = (
    Measure(
        Signature("availability", "A: the long-run mean, the value at a time, or the mean over a range.", _WHEN),
        lambda request: _availability(request, Availability, MeanAvailability),
    ),
    Measure(
        Signature("unavailability", "U = 1 − A, with all its digits.", _WHEN),
        lambda request: _availability(request, Unavailability, MeanUnavailability),
    ),
    Measure(
        Signature("min_availability", "The lowest A in the long-run cycle, or in a range.", (optional(OVER), *REGIME)),
        lambda request: _over_period(request, LowestAvailability(request["over"])),
    ),
    Measure(
        Signature("failure_frequency", "How often it goes down, in the long run.", REGIME),
        lambda request: _over_period(request, FailureFrequency()),
    ),
    Measure(
        Signature("mean_uptime", "The mean length of a period of working, in the long run.", REGIME),
        lambda request: _over_period(request, MeanUptime()),
    ),
    Measure(
        Signature("mean_downtime", "The mean length of an outage, in the long run.", REGIME),
        lambda request: _over_period(request, MeanDowntime()),
    ),
    Measure(
        Signature(
            "readiness",
            "The probability of being up when called, and of then lasting a mission without repair.",
            (
                Parameter("wait", Word(), "the mode in which it waits, maintained"),
                Parameter("work", Word(), "the mode of the mission"),
                Parameter("mission", FINITE_TIME, "the length of the mission"),
            ),
        ),
        _readiness,
    ),
)
