"""Which member to duplicate: the published centroid rule, beside what duplicating each one really does."""

import math
from dataclasses import replace

import numpy as np

from reldsl.diagnostics import error
from reldsl.logspace import Array, Survival
from reldsl.measures.centroids import CENTROID_UNITS, OVER_TO_INF, Integrated, find_centroids
from reldsl.measures.life_measures import UNREPAIRED
from reldsl.measures.request import Inquiry, Measure, Request
from reldsl.measures.results import Result
from reldsl.measures.sheet import Cell, Sheet, value_of
from reldsl.model.graph import Member
from reldsl.model.kinds import TimeRange
from reldsl.model.variants import direct_members, first_of, joined, twin_of, with_members, with_pair
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.spans import horizons, integrate_span
from reldsl.numeric.summaries import Estimate
from reldsl.plan.draft import Row
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting
from reldsl.signature import Signature

MAX_MEMBERS = 100
MAX_IN_AN_ARRAY = 100_000

COLUMNS = {
    **CENTROID_UNITS,
    "time_gap": "h",
    "density_gap": "/h",
    **{f"duplicated_{name}": unit for name, unit in CENTROID_UNITS.items()},
    "mean_time_if_duplicated": "h",
    "corridor_gain": "",
    "reliability_gain": "",
    "mttf_gain": "h",
}
MEANS = {"mean_time": "h", "mean_density": "/h"}


class Duplication(Integrated):
    """Its cells are the two means, and then each column for all the members.

    Its outputs are the members, then a loaded pair of each. Then come the target, the members in series and the
    members in parallel, each first as it is and then with each member duplicated.
    """

    has_differences = True

    def __init__(self, request: Request, members: list[Member]) -> None:
        graph, self._period = request.planner.graph, TimeRange(*request["over"])
        singles = list(map(first_of, members))
        pairs = [joined(graph, "parallel", [single, twin_of(graph, single)]) for single in singles]
        changes = list(zip(members, pairs, strict=True))
        self._targets = [*singles, *pairs, request.target]
        self._targets += [with_members(graph, request.target, *change) for change in changes]
        for kind in ("series", "parallel"):
            self._targets += [
                joined(graph, kind, own) for own in (members, *(with_pair(members, *one) for one in changes))
            ]
        self._names = [member.name for member in members]
        self._shares = np.array([[member.quantity] for member in members]) / sum(member.quantity for member in members)
        self._total = sum(member.quantity for member in members)
        self.points = np.arange(float(len(MEANS) + len(COLUMNS) * len(members)))

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        return tuple(planner.row(one, setting) for one in self._targets)

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        centroids, errors = find_centroids(lifetime, self._period, self._names * 2)
        (alone, doubled), relative = np.split(centroids, 2, axis=1), np.nan_to_num(errors / centroids).max(axis=(0, 1))
        means = (alone[1:] * self._shares).sum(axis=1)
        gaps = np.where(np.isinf(means[:, None]), np.inf, abs(alone[1:] - means[:, None]))
        if_doubled = np.where(np.isinf(means[0]), np.inf, means[0] + (doubled[1] - alone[1]) / self._total)
        columns = [*alone, *gaps, *doubled, if_doubled, *self._gains(lifetime)]
        value = np.concatenate([means, *columns])
        # A gap or a gain is a difference, and has the error of what it is a difference of.
        sizes = np.concatenate([means, *alone, *alone[1:], *doubled, if_doubled, *columns[-3:]])
        return Estimate(value, sizes * (relative + 1e-9))

    def _structures(self, lifetime: Lifetime, moments: Moments) -> Survival:
        """Each is (target, series, parallel) × (as it is, then each change) × lines × points."""
        count = len(self._names)
        found = lifetime.each_at(moments)
        return Survival(*(logs[2 * count :].reshape(3, count + 1, *logs.shape[1:]) for logs in found[:2]))

    def _gains(self, lifetime: Lifetime) -> list[Array]:
        count, (start, end), vectors = len(self._names), self._period, lifetime.vectors

        def gains_at(time: float) -> Array:
            return _rise(self._structures(lifetime, Moments.of(vectors, np.full((len(vectors), 1), time))))[..., 0]

        def integral(kinds: slice, since: float, ends: Array) -> Array:
            def rises(moments: Moments) -> Array:
                found = self._structures(lifetime, moments)
                # With a share of R itself added, the rounding in a tiny difference is not chased.
                base = 1e-4 * np.exp(np.minimum(found.log_r, found.log_q)[kinds, :1]).mean(axis=0)
                logs: Array = np.log(np.concatenate([base, base + _rise(found)[kinds].mean(axis=0)]))
                return logs

            totals = np.exp(integrate_span(lifetime, rises, count + 1, since, ends).log_value)
            gains: Array = np.where(np.isinf(totals[1:]), np.inf, np.maximum(totals[1:] - totals[0], 0.0))
            return gains

        at_end, for_ever = gains_at(end), gains_at(math.inf)
        if math.isinf(end):
            corridor = for_ever[1:].mean(axis=0)
        else:
            corridor = integral(slice(1, 3), start, np.full(len(vectors), end)) / (end - start)
        return [corridor, at_end[0], np.where(for_ever[0] > 0, np.inf, integral(slice(1), 0.0, horizons(lifetime)))]


def _rise(found: Survival) -> Array:
    """Of R with each change, from whichever of R and Q has the digits."""
    r, q = np.exp(found.log_r), np.exp(found.log_q)
    rise: Array = np.maximum(np.where(q[:, :1] < 0.5, q[:, :1] - q[:, 1:], r[:, 1:] - r[:, :1]), 0.0)
    return rise


def _bottleneck(request: Request) -> Inquiry:
    members = direct_members(request.target)
    if len(members) > MAX_MEMBERS or any(member.quantity > MAX_IN_AN_ARRAY for member in members):
        title = f"`bottleneck` compares at most {MAX_MEMBERS} members, each an array of at most {MAX_IN_AN_ARRAY:,}"
        raise error(title, request.target.span, "group them into blocks or zones, or rank them with `breakdown`")
    study = request.study(Duplication(request, members))
    rows = (
        {"name": member.name}
        | {name: Cell(study, len(MEANS) + column * len(members) + place) for column, name in enumerate(COLUMNS)}
        for place, member in enumerate(members)
    )
    fields = {name: Cell(study, place) for place, name in enumerate(MEANS)}
    return Sheet(request.text, COLUMNS | MEANS, fields, rows, lambda found: _conclude(found, request["over"].end))


def _conclude(found: Result, end: float) -> Result:
    rows = found.rows or ()

    def largest(*columns: str) -> str:
        """The first of those that are equal but for rounding."""
        keys = [tuple(float(f"{value_of(row[column]):.9g}") for column in columns) for row in rows]
        return str(rows[keys.index(max(keys))]["name"])

    farthest, best, for_mttf = largest("time_gap"), largest("reliability_gain", "mttf_gain"), largest("mttf_gain")
    ends_alike = not any(value_of(row["reliability_gain"]) for row in rows)
    notes = ["At the end of the range no duplicate adds anything to R, so `best` goes by `mttf_gain`."] * ends_alike
    if len({farthest, best, for_mttf}) > 1:
        for_r = "" if ends_alike else f"`{best}` adds most to R at {end:.6g} h, and duplicating "
        notes.append(
            f"The choices differ: the centroid rule picks `{farthest}`, "
            f"but duplicating {for_r}`{for_mttf}` adds most to the MTTF."
        )
    if found.bounds:
        notes.append("`farthest` and `best` go by the defuzzified values.")
    return replace(found, fields={**found.fields, "farthest": farthest, "best": best}, notes=(*notes, *found.notes))


MEASURES = (
    Measure(
        Signature(
            "bottleneck",
            "The centroid study of its direct members, and the gain from duplicating each.",
            (OVER_TO_INF, *UNREPAIRED),
        ),
        _bottleneck,
    ),
)
