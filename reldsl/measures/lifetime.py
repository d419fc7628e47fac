"""Measures of the time to the first failure."""

import math

import numpy as np

from reldsl.diagnostics import Refusal, error
from reldsl.fuzzy.formula import Formula, apply, bounds, complement
from reldsl.logspace import EPSILON, Array, balanced
from reldsl.measures.question import Measure, Question
from reldsl.model.graph import Member
from reldsl.model.kinds import TimeRange
from reldsl.numeric import instants
from reldsl.numeric.plan import Lifetime
from reldsl.numeric.summaries import Estimate, curve_of, life_at_level, mean_life
from reldsl.plan.trends import Dependence, elements_of
from reldsl.signature import Arguments, Count, Number, Parameter, Signature, Times
from reldsl.units import RATE, TIME

MAX_POINTS = 100_000


class AtTimes(Question):
    def __init__(self, times: float | Array) -> None:
        self.points, self.is_curve = np.atleast_1d(np.asarray(times, dtype=float)), np.ndim(times) > 0


class Reliability(AtTimes):
    """Its terms are cumulative hazards, which add up over a series."""

    is_sum_over_series = True
    term_rises = False

    def __init__(self, times: float | Array, given: float | None = None) -> None:
        super().__init__(times)
        self._given = given
        # Given survival to an age, R is the exponential of an integral of the hazard.
        self.dependence = Dependence.R_AT_ONE_TIME if given is None else Dependence.HAZARD

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        if self._given is None:
            return instants.cumulative_hazard(lifetime, points)
        return instants.cumulative_hazard_after(lifetime, points, self._given)

    def finish(self, total: Estimate) -> Estimate:
        value = np.exp(-total.value)
        return Estimate(value, np.where(value > 0, value * (total.error + EPSILON), 0.0))


class Unreliability(Reliability):
    answer_rises = False

    def finish(self, total: Estimate) -> Estimate:
        value = -np.expm1(-total.value)
        return Estimate(value, np.where(value < 1, (1 - value) * total.error, 0.0) + EPSILON * value)


class Density(AtTimes):
    dimension = RATE
    dependence = Dependence.NOTHING
    term_rises = answer_rises = False
    runs = 2

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        return instants.density(lifetime, points)

    def check_supports(self, target: Member) -> None:
        for element in elements_of(target.part):
            law, parameters, delay = element.life
            if delay == 0 or not law.starts_with_infinite_hazard(parameters):
                continue
            onset = apply("/", delay, element.stress)
            earliest, latest = bounds(onset)
            if isinstance(onset, Formula) and ((earliest <= self.points) & (self.points <= latest)).any():
                raise Refusal(
                    f"it has no upper bound between {earliest:.6g} h and {latest:.6g} h, where `{element.name}` may "
                    "start to fail: a Weibull shape under 1 makes the density infinite at the location",
                    "ask for times outside that range, or make the location crisp",
                )

    def explain(self, least: float, greatest: float) -> list[str]:
        return ["A shape under 1 makes this infinite at the instant when failures begin."] * math.isinf(greatest)


class Hazard(Density):
    dependence = Dependence.HAZARD
    is_sum_over_series = True

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        return instants.hazard(lifetime, points)

    def explain(self, least: float, greatest: float) -> list[str]:
        reason = "The hazard is infinite where a shape under 1 begins to act, or is beyond 1e308 /h."
        return [reason] * math.isinf(greatest)


class MeanLife(Question):
    dimension = TIME
    dependence = Dependence.R_AT_ALL_TIMES
    method = "quadrature"
    why = "R is integrated over log t, refined wherever it bends, so no horizon is needed"
    runs = 250

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        value, error = mean_life(curve_of(lifetime), len(points), lifetime.plan.tolerance)
        return Estimate(value[:, None], (error + value * (lifetime.error - lifetime.plan.tolerance))[:, None])

    def explain(self, least: float, greatest: float) -> list[str]:
        reason = "The integral of R diverges: with a `fixed` law, or a rate or stress of 0, it may never fail."
        return [reason] * math.isinf(greatest)


class ReliableLife(Question):
    dimension = TIME
    dependence = Dependence.R_AT_ONE_TIME
    method = "root finding"
    why = "R never rises, so one bracket on log t holds the answer"
    runs = 25

    def __init__(self, level: float) -> None:
        self._level = level

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        level = balanced(*np.log([self._level, complement(self._level)]))
        value, error = life_at_level(lifetime, float(level.log_r), float(level.log_q))
        return Estimate(value[:, None], error[:, None])

    def decisive_times(self, points: Array, term: Array) -> Array:
        return term

    def explain(self, least: float, greatest: float) -> list[str]:
        starts = [f"A life of 0 means that R is no more than {self._level:.15g} from the start."] * (least == 0)
        return starts + [f"An infinite life means that R never falls to {self._level:.15g}."] * math.isinf(greatest)


def times_of(arguments: Arguments) -> float | Array:
    at = arguments["at"]
    if isinstance(at, TimeRange):
        return np.linspace(at.start, at.end, arguments["points"])
    if arguments.given("points"):
        raise error("`points` goes only with a range", arguments.spans["points"], "remove it, or write `at = 0 .. 1 y`")
    return at if isinstance(at, float) else np.array(at)


_FINITE_TIME = Number(TIME, may_be_fuzzy=False)
_AT = Parameter("at", Times(_FINITE_TIME), "a time, a list of times or a range")
_AT_OR_INF = Parameter("at", Times(Number(TIME, ends="[]", may_be_fuzzy=False)), _AT.meaning)
_POINTS = Parameter("points", Count(2, MAX_POINTS), "how many times a range is evaluated at", 101)
_GIVEN = Parameter("given", _FINITE_TIME, "an age that it has survived to; `at` counts from there", None)
_LEVEL = Parameter("reliability", Number(high=1.0, ends="()", may_be_fuzzy=False), "the level of R, such as 90%")

MEASURES = (
    Measure(
        Signature("reliability", "R, the probability that it has not failed.", (_AT_OR_INF, _POINTS, _GIVEN)),
        lambda arguments: Reliability(times_of(arguments), arguments["given"]),
    ),
    Measure(
        Signature("unreliability", "Q, the probability that it has failed.", (_AT_OR_INF, _POINTS, _GIVEN)),
        lambda arguments: Unreliability(times_of(arguments), arguments["given"]),
    ),
    Measure(
        Signature("hazard", "f/R, the failure rate of those that still work.", (_AT, _POINTS)),
        lambda arguments: Hazard(times_of(arguments)),
    ),
    Measure(
        Signature("density", "f, the density of the time to failure.", (_AT, _POINTS)),
        lambda arguments: Density(times_of(arguments)),
    ),
    Measure(Signature("mttf", "The mean time to failure, ∫R.", ()), lambda arguments: MeanLife()),
    Measure(
        Signature("reliable_life", "The time at which R falls to a level.", (_LEVEL,)),
        lambda arguments: ReliableLife(arguments["reliability"]),
    ),
)
