"""`replacement`: the age at which replacing a thing before it fails costs least."""

import math
from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np

from reldsl.logspace import Array, Indices
from reldsl.measures.life_measures import UNREPAIRED
from reldsl.measures.lifetime import AtTimes
from reldsl.measures.request import Measure, Request
from reldsl.measures.results import Result
from reldsl.measures.searches import ON_DEFUZZIFIED
from reldsl.measures.sheet import Cell
from reldsl.measures.study import Study
from reldsl.numeric.calendar import calendars
from reldsl.numeric.line_search import Scan, crossings, refine_dips
from reldsl.numeric.means import mean_of
from reldsl.numeric.periods import Period
from reldsl.numeric.plan import Lifetime, Moments, Plan
from reldsl.numeric.quadrature import Panels, integrate
from reldsl.numeric.summaries import Estimate
from reldsl.plan.draft import Dependence
from reldsl.signature import Number, Parameter, Signature
from reldsl.units import RATE

_AGES = 80
# A saving smaller than this is within the error of the integrals.
_WORTHWHILE = 1e-9


class CostRate(AtTimes):
    dimension = RATE
    term_rises = answer_rises = False

    def __init__(self, ages: Array, planned: float, failure: float) -> None:
        super().__init__(ages)
        self._planned, self._failure = planned, failure
        self.dependence = Dependence.R_AT_ALL_TIMES if failure >= planned else Dependence.NOTHING

    def method(self, plan: Plan) -> tuple[str, str]:
        return "quadrature", "the cost of one life is divided by its mean length, at ages all through the fall of R"

    def runs(self, plan: Plan) -> int:
        return 150 + 3000 * plan.phases

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        found = lifetime.at(Moments.of(lifetime.vectors, points))
        cost = self._planned * np.exp(found.log_r) + self._failure * np.exp(found.log_q)
        lengths = _mean_service(lifetime, np.where(np.isinf(points), 0.0, points))
        if np.isinf(points).any():
            lengths = np.where(np.isinf(points), mean_of(lifetime).value[:, None], lengths)
        value = cost / lengths
        return Estimate(value, value * (1e-10 + 2 * lifetime.error))


def _mean_service(lifetime: Lifetime, ages: Array) -> Array:
    """∫R up to each age."""
    if lifetime.plan.phases:
        periods = (Period(lifetime, 0.0, column) for column in ages.T)
        return np.exp(
            [one.integrate(lambda moments: lifetime.at(moments).log_r[None], 1).log_value[0] for one in periods]
        ).T
    order = np.argsort(ages, axis=1)
    log_ages = np.log(np.maximum(np.take_along_axis(ages, order, axis=1), 1e-80))
    starts = np.column_stack([log_ages[:, :1] - 30, log_ages[:, :-1]])
    pieces = np.flatnonzero(log_ages > starts)

    def integrand(own: Indices, x: Array) -> Array:
        return (lifetime.at(Moments.of(own // ages.shape[1], np.exp(x))).log_r + x)[None]

    panels, before = Panels(pieces, starts.ravel()[pieces], log_ages.ravel()[pieces]), starts.reshape(1, -1) - 30
    found = integrate(integrand, panels, np.arange(ages.size), before, max(1e-11, 3 * lifetime.plan.tolerance))
    return np.take_along_axis(
        np.cumsum(np.exp(found.log_value).reshape(ages.shape), axis=1), np.argsort(order, axis=1), axis=1
    )


class Replacement:
    def __init__(self, request: Request) -> None:
        self._request, self.text = request, request.text
        self._never = self._costs(np.array([math.inf]))

    @property
    def studies(self) -> Sequence[Study]:
        return [self._never]

    def _costs(self, ages: Array) -> Study:
        return self._request.study(CostRate(ages, self._request["planned"], self._request["failure"]))

    @cached_property
    def _likeliest(self) -> Lifetime:
        numbers = np.array([unknown.number for unknown in self._never.plan.unknowns]).reshape(-1, 6)
        with np.errstate(all="ignore"):
            return self._never.plan.bind(numbers[:, 1:3].mean(axis=1)[None])

    @cached_property
    def curve(self) -> Study:
        """The cost rate at ages spaced by how much the odds of failure change between them."""
        x = np.linspace(-25.0, 45.0, _AGES)
        for _ in range(6):
            with np.errstate(all="ignore"):
                found = self._likeliest.at(Moments.of(np.zeros(1, np.intp), np.exp(x)[None]))
            odds = np.arcsinh(np.clip(np.nan_to_num(found.log_q - found.log_r)[0], -40, 40) / 4)
            distance = np.cumsum(np.append(0.0, abs(np.diff(odds)) + 0.002 * np.diff(x)))
            x = np.interp(np.linspace(0, distance[-1], _AGES), distance, x)
        return self._costs(np.exp(x))

    def _rates(self, ages: Array) -> Array:
        rates: Array = self._costs(ages).result.value
        return rates

    def _slope(self, ages: Array) -> Array:
        """It has the sign of the cost rate's slope, and keeps its digits where that is flat."""
        log_h = self._likeliest.at(Moments.of(np.zeros(1, np.intp), ages[None]), hazard=True).log_hazard[0]
        saved = self._request["failure"] - self._request["planned"]
        slope: Array = np.arcsinh(saved * np.exp(log_h) / self._rates(ages) - 1)
        return np.nan_to_num(slope, posinf=800.0)

    def _by_slope(self, scan: Scan) -> tuple[float, bool]:
        """The best age, and whether the cost rate only rises from there."""
        slopes = Scan(scan.x, self._slope(scan.x))
        turns = crossings(self._slope, slopes)
        if not len(turns):
            return math.inf, False
        age = float(turns[self._rates(turns).argmin()])
        return age, bool((slopes.y[slopes.x > age] > 1e-6).all())

    def _with_edges(self, scan: Scan) -> Scan:
        """Under a duty the cost rate is a sawtooth, lowest where a mode ends; so the best cycles are found first."""
        calendar = calendars(self._likeliest)[0][0]
        offsets, tried = calendar.edges(0.0, calendar.period)[1:], []

        def lowest_in(cycles: Array) -> Array:
            ages = (cycles[:, None] * calendar.period + offsets).ravel()
            tried.append(Scan(ages, self._rates(ages)))
            lowest: Array = tried[-1].y.reshape(len(cycles), -1).min(axis=1)
            return lowest

        cycles = np.unique(np.floor(np.minimum(scan.x[::3] / calendar.period, 1e12)))
        refine_dips(lowest_in, Scan(cycles, lowest_in(cycles)), grain=1.0, most=2)
        return reduce(Scan.joined, tried, scan)

    def _best_age(self) -> float:
        never, scan = self._never.result.value[0], Scan(self.curve.question.points, self.curve.result.value)
        if self._never.is_fuzzy or self._never.plan.phases:
            scan = self._with_edges(scan) if self._never.plan.phases else scan
            x, y = refine_dips(self._rates, scan, most=2)
            age, rises_after = float(x[y.argmin()]), False
        else:
            age, rises_after = self._by_slope(scan)
        return age if rises_after or self._rates(np.array([age]))[0] < never * (1 - _WORTHWHILE) else math.inf

    @cached_property
    def result(self) -> Result:
        with np.errstate(all="ignore"):
            age = self._best_age() if self._request["failure"] > self._request["planned"] else math.inf
        there, never, notes = self._costs(np.array([age])), self._never.result.value[0], []
        if math.isinf(age):
            notes.append("Replacing it before it fails never pays, so `age` is `inf`.")
        elif there.result.value[0] > never * (1 - 1e-3):
            notes.append("This saves less than 0.1% of the cost of never replacing it before it fails.")
        notes += [ON_DEFUZZIFIED.format(there.options.defuzzify)] * there.is_fuzzy
        return Result(
            text=self.text,
            value=None,
            unit="",
            method=f"{there.method}, search",
            error=there.result.error,
            bounds=there.result.bounds,
            notes=tuple(notes),
            fields={"age": age, "cost_rate": Cell(there, 0).figure},
            units={"age": "h", "cost_rate": "/h"},
        )


_COST = Number(ends="()", may_be_fuzzy=False)

MEASURES = (
    Measure(
        Signature(
            "replacement",
            "The preventive replacement age with the lowest cost per hour, and that cost.",
            (
                Parameter("planned", _COST, "the cost of a planned replacement, as a bare number"),
                Parameter("failure", _COST, "the cost of a replacement after a failure, in the same money"),
                *UNREPAIRED,
            ),
        ),
        Replacement,
    ),
)
