"""The centroid of the region under the density, and the corridor between members in series and in parallel."""

import math

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array
from reldsl.measures.life_measures import UNREPAIRED
from reldsl.measures.lifetime import AtTimes, Reliability
from reldsl.measures.question import Cells
from reldsl.measures.request import AT, POINTS, Inquiry, Measure, Request
from reldsl.measures.sheet import Cell, Sheet
from reldsl.model.graph import Member
from reldsl.model.kinds import TimeRange
from reldsl.model.variants import direct_members, joined
from reldsl.numeric.plan import Lifetime, Moments, Plan
from reldsl.numeric.spans import horizons, integrate_span
from reldsl.numeric.summaries import Estimate
from reldsl.plan.draft import Dependence, Row
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting
from reldsl.signature import Number, Parameter, Period, Signature
from reldsl.units import TIME

OVER_TO_INF = Parameter(
    "over", Period(Number(TIME, ends="[]", may_be_fuzzy=False)), "a range of times, which may end at `inf`"
)
CENTROID_UNITS = {"area": "", "time": "h", "density": "/h"}
DIVERGES = (
    "`inf` marks an integral that diverges: ∫f² does where a Weibull or gamma shape of ½ or less begins to act, "
    "and ∫t·f where R falls no faster than 1/t."
)


def range_ends(lifetime: Lifetime, period: TimeRange) -> Array:
    """The range's end for each vector, cut short where nothing more happens."""
    if math.isfinite(period.end):
        return np.full(len(lifetime.vectors), period.end)
    # Far beyond the usual horizon, what is left of R still takes a while to go.
    return np.maximum(horizons(lifetime), 1000 * period.start)


def find_centroids(lifetime: Lifetime, period: TimeRange, names: list[str]) -> Estimate:
    """(area, time, density) × the first outputs, one for each name × vectors."""
    count = len(names)

    def integrand(moments: Moments) -> Array:
        found = lifetime.each_at(moments, hazard=True)
        log_f = np.where(np.isneginf(found.log_r), -np.inf, found.log_density)[:count]
        # R and Q are there to be resolved too: a narrow peak of f can hide between nodes, but a step of theirs cannot.
        steps = np.minimum(found.log_r, found.log_q)[:count] - np.log(moments.times + 1e-3)
        return np.concatenate([log_f, log_f + np.log(moments.times), 2 * log_f, steps])

    logs, errors = integrate_span(lifetime, integrand, 4 * count, period.start, range_ends(lifetime, period))
    log_area, log_moment, log_square, _ = logs.reshape(4, count, -1)
    if (empty := ~(log_area > -1e8).all(axis=1)).any():
        raise Refusal(
            f"`{names[int(empty.argmax())]}` cannot fail in that range, so it has no centroid there", "widen `over`"
        )
    value = np.exp([log_area, log_moment - log_area, log_square - log_area - np.log(2)])
    return Estimate(value, value * (errors.reshape(4, count, -1)[:3].sum(axis=0) + 2 * lifetime.error))


class Integrated(Cells):
    def method(self, plan: Plan) -> tuple[str, str]:
        return "quadrature", "f is integrated over log t from each time at which a law begins to act"

    def runs(self, plan: Plan) -> int:
        return 1000 + 3000 * plan.phases

    def explain(self, least: float, greatest: float) -> list[str]:
        return [DIVERGES] * math.isinf(greatest)


class Centroid(Integrated):
    points = np.arange(3.0)

    def __init__(self, period: TimeRange, name: str) -> None:
        self._period, self._name = period, name

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        return Estimate(*(array[:, 0] for array in find_centroids(lifetime, self._period, [self._name])))


class Middle(AtTimes):
    dependence = Dependence.R_AT_ONE_TIME

    def __init__(self, times: float | Array, sides: list[Member]) -> None:
        super().__init__(times)
        self._sides = sides

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        return tuple(planner.row(side, setting) for side in self._sides)

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        value = np.exp(lifetime.each_at(Moments.of(lifetime.vectors, points)).log_r).mean(axis=0)
        return Estimate(value, value * (lifetime.error + 1e-13))


def _centroid(request: Request) -> Inquiry:
    study = request.study(Centroid(request["over"], request.target.name))
    return Sheet(request.text, CENTROID_UNITS, {name: Cell(study, place) for place, name in enumerate(CENTROID_UNITS)})


def _corridor(request: Request) -> Inquiry:
    members, times = direct_members(request.target), request.times
    sides = {kind: joined(request.planner.graph, kind, members) for kind in ("series", "parallel")}
    fields = {kind: Cell(request.study(Reliability(times), side)) for kind, side in sides.items()}
    fields["middle"] = Cell(request.study(Middle(times, list(sides.values()))))
    return Sheet(request.text, dict.fromkeys(fields, ""), fields)


MEASURES = (
    Measure(
        Signature("centroid", "The area under f over a range, and that region's centroid.", (OVER_TO_INF, *UNREPAIRED)),
        _centroid,
    ),
    Measure(
        Signature(
            "corridor",
            "R of its direct members in series and in parallel, and the mean of the two.",
            (AT, POINTS, *UNREPAIRED),
        ),
        _corridor,
    ),
)
