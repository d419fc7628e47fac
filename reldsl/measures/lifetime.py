"""Questions about the time to the first failure."""

import math
from copy import copy

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.fuzzy.formula import Formula, apply, bounds, complement
from reldsl.logspace import EPSILON, Array, balanced
from reldsl.measures.question import Question
from reldsl.model.graph import Element, Member, walk
from reldsl.numeric import instants
from reldsl.numeric.means import mean_of
from reldsl.numeric.plan import Lifetime, Plan
from reldsl.numeric.summaries import Estimate, life_at_level
from reldsl.plan.ageing import courses
from reldsl.plan.draft import Dependence
from reldsl.plan.setting import Setting
from reldsl.units import RATE, TIME


class AtTimes(Question):
    def __init__(self, times: float | Array) -> None:
        self.points, self.is_curve = np.atleast_1d(np.asarray(times, dtype=float)), np.ndim(times) > 0


class Surviving(Question):
    """A probability of being up. Its terms are −log of that, which add up over a series."""

    term_rises = False

    def finish(self, total: Estimate) -> Estimate:
        if self.answer_rises:
            value = np.exp(-total.value)
            return Estimate(value, np.where(value > 0, value * (total.error + EPSILON), 0.0))
        value = -np.expm1(-total.value)
        return Estimate(value, np.where(value < 1, (1 - value) * total.error, 0.0) + EPSILON * value)

    def complemented(self) -> Question:
        opposite = copy(self)
        opposite.answer_rises = not self.answer_rises
        return opposite


class Failing(Surviving):
    """Its complement, from the same terms."""

    answer_rises = False


class Reliability(AtTimes, Surviving):
    def __init__(self, times: float | Array, given: float | None = None) -> None:
        super().__init__(times)
        self.given = given
        # Given survival to an age, R is the exponential of an integral of the hazard.
        self.dependence = Dependence.R_AT_ONE_TIME if given is None else Dependence.HAZARD

    @property
    def is_conditional(self) -> bool:
        return self.given is not None

    def is_sum_over_series(self, plan: Plan) -> bool:
        return True

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        if self.given is None:
            return instants.cumulative_hazard(lifetime, points, only_r=self.answer_rises)
        return instants.cumulative_hazard_after(lifetime, points, self.given)


class Unreliability(Failing, Reliability):
    pass


class Density(AtTimes):
    dimension = RATE
    dependence = Dependence.NOTHING
    term_rises = answer_rises = False

    def runs(self, plan: Plan) -> int:
        return 2

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        return instants.density(lifetime, points)

    def check_supports(self, target: Member, setting: Setting) -> None:
        elements = (member.part for member in walk(target) if isinstance(member.part, Element))
        for element, course in ((one, course) for one in elements for course in courses(one, setting)):
            law, parameters, delay = course.lives[0]
            if delay == 0 or not law.starts_with_infinite_hazard(parameters):
                continue
            onsets = [apply("/", delay, speed) for speed in course.speeds]
            earliest, latest = min(bounds(onset)[0] for onset in onsets), max(bounds(onset)[1] for onset in onsets)
            is_fuzzy = any(isinstance(value, Formula) for value in (*onsets, *setting.lengths * (not course.is_steady)))
            if is_fuzzy and ((earliest <= self.points) & (self.points <= latest)).any():
                raise Refusal(
                    f"it has no upper bound between {earliest:.6g} h and {latest:.6g} h, where `{element.name}` may "
                    "start to fail: a Weibull shape under 1 makes the density infinite at the location",
                    "ask for times outside that range, or make the location crisp",
                )

    def explain(self, least: float, greatest: float) -> list[str]:
        return ["A shape under 1 makes this infinite at the instant when failures begin."] * math.isinf(greatest)


class Hazard(Density):
    dependence = Dependence.HAZARD

    def is_sum_over_series(self, plan: Plan) -> bool:
        return True

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        return instants.hazard(lifetime, points)

    def explain(self, least: float, greatest: float) -> list[str]:
        reason = "The hazard is infinite where a shape under 1 begins to act, or is beyond 1e308 /h."
        return [reason] * math.isinf(greatest)


class MeanLife(Question):
    dimension = TIME
    dependence = Dependence.R_AT_ALL_TIMES

    def method(self, plan: Plan) -> tuple[str, str]:
        if plan.steps[-1].knows_mean:
            return "", ""
        if plan.phases:
            return "quadrature", "R is integrated within a few cycles, and summed over all of them from those"
        return "quadrature", "R is integrated over log t, refined wherever it bends, so no horizon is needed"

    def runs(self, plan: Plan) -> int:
        return 1 if plan.steps[-1].knows_mean else 250 + 3000 * plan.phases

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        return Estimate(*(array[:, None] for array in mean_of(lifetime)))

    def explain(self, least: float, greatest: float) -> list[str]:
        reason = "The integral of R diverges: it may never fail, as with a `fixed` law, or R falls as slowly as 1/t."
        return [reason] * math.isinf(greatest)


class ReliableLife(Question):
    dimension = TIME
    dependence = Dependence.R_AT_ONE_TIME

    def __init__(self, level: float) -> None:
        self.level = level

    def method(self, plan: Plan) -> tuple[str, str]:
        return "root finding", "R never rises, so one bracket on log t holds the answer"

    def runs(self, plan: Plan) -> int:
        return 25

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        level = balanced(*np.log([self.level, complement(self.level)]))
        value, error = life_at_level(lifetime, float(level.log_r), float(level.log_q))
        return Estimate(value[:, None], error[:, None])

    def decisive_times(self, points: Array, term: Array) -> Array:
        return term

    def explain(self, least: float, greatest: float) -> list[str]:
        starts = [f"A life of 0 means that R is no more than {self.level:.15g} from the start."] * (least == 0)
        return starts + [f"An infinite life means that R never falls to {self.level:.15g}."] * math.isinf(greatest)
