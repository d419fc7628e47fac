"""The centroid of the region under the density, and the corridor between members in series and in parallel."""

import math

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import EPSILON, Array
from reldsl.measures.life_measures import UNREPAIRED
from reldsl.measures.lifetime import AtTimes, Reliability
from reldsl.measures.question import Cells
from reldsl.measures.request import AT, POINTS, Inquiry, Measure, Request
from reldsl.measures.sheet import Cell, Sheet
from reldsl.model.graph import Member
from reldsl.model.kinds import TimeRange
from reldsl.model.variants import direct_members, joined
from reldsl.numeric.plan import Lifetime, Moments, Plan
from reldsl.numeric.spans import FOR_EVER, horizons, integrate_span, step_guards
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
# Below this, a logarithm has too few digits left for the ratio of two integrals.
_LEAST_LOG_AREA = -1e8
_ABSURD_AGE = 1e16


def find_centroids(lifetime: Lifetime, period: TimeRange) -> Estimate:
    """(area, time, density) × outputs × vectors. All three are 0 for an output that cannot fail in the range."""
    count = len(lifetime.plan.outputs)
    ends = np.full(len(lifetime.vectors), period.end)
    if math.isinf(period.end):
        # Far beyond the usual horizon, what is left of R still takes a while to go.
        ends = np.minimum(np.maximum(2 * horizons(lifetime), 1000 * period.start), FOR_EVER)

    def integrand(moments: Moments) -> Array:
        found = lifetime.each_at(moments, hazard=True)
        log_f = np.where(np.isneginf(found.log_r), -np.inf, found.log_density)
        return np.concatenate([log_f, log_f + np.log(moments.times), 2 * log_f, step_guards(found, moments)])

    integrals = integrate_span(lifetime, integrand, 5 * count, period.start, ends)
    (log_area, log_moment, log_square), errors = (array.reshape(5, count, -1)[:3] for array in integrals)
    _check_area(lifetime, period.start, ends, log_area)
    if math.isinf(period.end) and ends.max() > _ABSURD_AGE:
        # R that creeps to a level above 0 as 1/t is soon level to rounding, but ∫t·f goes on growing.
        late = Moments.of(lifetime.vectors, ends[:, None] / 1000)
        is_growing = integrand(late)[count : 2 * count, :, 0] + np.log(ends / 1000) > log_moment - 7
        log_moment = np.where(is_growing & (ends > _ABSURD_AGE) & (ends < FOR_EVER), np.inf, log_moment)
    logs = np.array([np.minimum(log_area, 0.0), log_moment - log_area, log_square - log_area - np.log(2)])
    value = np.where(log_area <= _LEAST_LOG_AREA, 0.0, np.exp(logs))
    relative = errors.sum(axis=0) + 2 * lifetime.error + 1e-12 + 8 * EPSILON * abs(log_area)
    return Estimate(value, np.where(value > 0, value * relative, 0.0))


def _check_area(lifetime: Lifetime, start: float, ends: Array, log_area: Array) -> None:
    """The area is the fall of R, which is known without any integral."""
    found = lifetime.each_at(Moments.of(lifetime.vectors, np.column_stack([np.full(len(ends), start), ends])))
    r, q = np.exp(found.log_r), np.exp(found.log_q)
    fall = np.where(q[..., 1] < 0.5, q[..., 1] - q[..., 0], r[..., 0] - r[..., 1])
    if (np.exp(log_area) < fall - 1e-5 * np.minimum(q[..., 1], r[..., 0]) - 1e-290).any():
        raise Refusal("its density has a peak too narrow to integrate", "look for a law with almost no spread")


def no_centroid(name: str, when: str = "") -> Refusal:
    hint = "widen `over`; a `fixed` law has no density at any time"
    return Refusal(f"`{name}` cannot fail in that range{when}, so it has no centroid there", hint)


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
        value, error = (array[:, 0] for array in find_centroids(lifetime, self._period))
        if (value[1] == 0).any():
            raise no_centroid(self._name)
        return Estimate(value, error)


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
