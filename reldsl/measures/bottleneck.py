"""Which member to duplicate: the published centroid rule, beside what duplicating each one really does."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reldsl.diagnostics import Refusal, error, listing
from reldsl.logspace import Array
from reldsl.measures.centroids import CENTROID_UNITS, OVER_TO_INF, Integrated, find_centroids, no_centroid
from reldsl.measures.gains import GainAt, LifeGain, MeanGain, rises_of
from reldsl.measures.life_measures import UNREPAIRED
from reldsl.measures.request import Inquiry, Measure, Request
from reldsl.measures.results import Result
from reldsl.measures.separable import Combined, Covering, all_but_each, are_separate, unknowns_of
from reldsl.measures.sheet import Cell, Sheet, value_of
from reldsl.model.graph import Member
from reldsl.model.kinds import TimeRange
from reldsl.model.variants import condensed, direct_members, first_of, joined, pair_of, substituted
from reldsl.numeric.plan import Lifetime
from reldsl.numeric.summaries import Estimate
from reldsl.plan.draft import Row
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting
from reldsl.plan.sharing import Sharing
from reldsl.signature import Signature

MAX_MEMBERS = 1000
# Members that are integrated together are all evaluated wherever one of them needs it.
_AT_ONCE = 20

OWN = {**CENTROID_UNITS, **{f"duplicated_{name}": unit for name, unit in CENTROID_UNITS.items()}}
COMPARED = {"time_gap": "h", "density_gap": "/h", "mean_time_if_duplicated": "h"}
MEANS = {"mean_time": "h", "mean_density": "/h"}
GAINS = {"corridor_gain": "", "reliability_gain": "", "mttf_gain": "h"}
_ORDER = [*list(OWN)[:3], *list(COMPARED)[:2], *list(OWN)[3:], *list(COMPARED)[2:], *GAINS]


class Centroids(Integrated):
    """Its cells are each of the OWN columns for all its members, then an array's sum of times with one duplicated."""

    def __init__(self, members: Sequence[Member], pairs: Sequence[Member], period: TimeRange) -> None:
        self.members, self.targets, self.period = members, [*map(first_of, members), *pairs], period
        self.quantities = np.array([float(member.quantity) for member in members])
        self.points = np.arange((len(OWN) + 1.0) * len(members))

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        return tuple(planner.row(one, setting) for one in self.targets)

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        def cells(figures: Array) -> Array:
            alone, doubled = np.split(figures, 2, axis=1)
            rest = self.quantities[:, None] - 1
            return np.concatenate([*alone, *doubled, doubled[1] + np.where(rest > 0, rest * alone[1], 0.0)])

        return Estimate(*map(cells, find_centroids(lifetime, self.period)))


class Differences(Centroids):
    """Its cells are the two means, and then each of the COMPARED columns. The gaps still have their signs."""

    has_differences = True

    def __init__(self, members: Sequence[Member], pairs: Sequence[Member], period: TimeRange) -> None:
        super().__init__(members, pairs, period)
        self.points = np.arange(len(MEANS) + len(COMPARED) * float(len(members)))

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        value, error = super().all_cells(lifetime)
        figures = value.reshape(len(OWN) + 1, len(self.members), 1, -1)
        return Estimate(*(array[:, 0] for array in self.compare(figures, np.nan_to_num(error / value).max())))

    def compare(self, figures: Array, relative_error: float) -> Estimate:
        """`figures` is those of Centroids × members × ends × anything. A gap is highest with the others lowest."""
        counts = self.quantities[:, None, None] * (figures[1] > 0)
        if not counts.any(axis=0).all():
            raise Refusal("none of its members can fail in that range, so they have no centroids", "widen `over`")
        total = counts.sum(axis=0)
        shares, means, gaps, sizes = counts / total, [], [], []
        for own in figures[1:3]:
            means.append((shares * own).sum(axis=0))
            gap = own * all_but_each(shares) - all_but_each(shares * own)[:, ::-1]
            gaps.append(np.where(np.isnan(gap), np.inf, gap))
            sizes.append(own + means[-1])
        if_duplicated = all_but_each(shares * figures[1]) + figures[-1] / total
        errors = relative_error * np.concatenate([means, *sizes, if_duplicated])
        return Estimate(np.concatenate([means, *gaps, if_duplicated]), np.where(np.isfinite(errors), errors, 0.0))


class Comparison(Combined):
    """A gap is searched with its sign, where it is smooth, and only its cuts are folded about 0."""

    question: Differences

    def combine(self, figures: Array, relative_error: float) -> Estimate:
        return self.question.compare(figures, relative_error)

    def _evaluate(self, alphas: Array) -> Estimate:
        value, error = map(np.array, super()._evaluate(alphas))
        count = len(self.question.members)
        for mean in range(len(MEANS)):
            gaps = slice(len(MEANS) + mean * count, len(MEANS) + (mean + 1) * count)
            low, high = value[..., gaps]
            folded = [np.maximum(np.maximum(low, -high), 0.0), np.maximum(high, -low)]
            value[..., gaps] = np.where(np.isinf(value[..., [mean]]), np.inf, np.abs(folded))
        return Estimate(value, error)


def _with_fewer_unknowns(request: Request) -> Request:
    """Every unknown is searched, so a member's many are made one wherever that is exact."""
    target, graph = request.target, request.planner.graph
    members = direct_members(target)
    unknowns = [unknowns_of(request, member) for member in members]
    if request.options.bounds == "exact" and are_separate(unknowns):
        sharing = Sharing(target.part)
        for member, own in zip(members, unknowns, strict=True):
            if len(own) > 1 and sharing.is_private(member) and (element := condensed(graph, member)):
                target = target._replace(part=substituted(graph, target.part, member, element))
    return replace(request, target=target)


def _bottleneck(request: Request) -> Inquiry:
    if (count := len(direct_members(request.target))) > MAX_MEMBERS:
        title = f"`bottleneck` compares at most {MAX_MEMBERS:,} members, and this has {count:,}"
        raise error(title, request.target.span, "group them into blocks or zones, or rank them with `breakdown`")
    request = _with_fewer_unknowns(request)
    members, graph, period = direct_members(request.target), request.planner.graph, request["over"]
    pairs, unknowns = [pair_of(graph, one) for one in members], [unknowns_of(request, one) for one in members]
    crisp = [place for place, own in enumerate(unknowns) if not own]
    groups = [crisp[first : first + _AT_ONCE] for first in range(0, len(crisp), _AT_ONCE)]
    parts: list[Covering] = [
        (request.study(Centroids([members[one] for one in group], [pairs[one] for one in group], period)), group)
        for group in groups + [[place] for place, own in enumerate(unknowns) if own]
    ]
    compared = Comparison(request, Differences(members, pairs, period), parts if are_separate(unknowns) else [])
    whole = [rises_of(request, request.target, members)]
    sides = [rises_of(request, joined(graph, kind, members), members) for kind in ("series", "parallel")]
    gains = [request.study(one) for one in (MeanGain(sides, period), GainAt(whole, period.end), LifeGain(whole))]
    own = {place: (study, index, len(group)) for study, group in parts for index, place in enumerate(group)}

    def row(place: int) -> dict[str, Any]:
        study, index, count = own[place]
        cells = {name: Cell(study, column * count + index) for column, name in enumerate(OWN)}
        for column, name in enumerate(COMPARED):
            cells[name] = Cell(compared, len(MEANS) + column * len(members) + place)
        cells |= {name: Cell(gain, place) for name, gain in zip(GAINS, gains, strict=True)}
        return {"name": members[place].name} | {name: cells[name] for name in _ORDER}

    fields = {name: Cell(compared, place) for place, name in enumerate(MEANS)}
    units, rows = OWN | COMPARED | GAINS | MEANS, map(row, range(len(members)))
    return Sheet(request.text, units, fields, rows, lambda found: _choose(_blank_empty(found), period.end))


def _blank_empty(found: Result) -> Result:
    """A member that cannot fail in the range has no centroid, but duplicating it may still gain something."""
    rows, names = [], []
    for row in found.rows or ():
        for prefix in ("duplicated_", ""):
            time = row[f"{prefix}time"]
            if not value_of(time):
                blank = ["time", "density", *["time_gap", "density_gap"] * (not prefix)]
                row = {**row, **{prefix + name: None for name in blank}}
                names += [row["name"]] * (not prefix)
            elif isinstance(time, Result) and not time.cuts[0].low:
                raise no_centroid(row["name"], " for some values of its fuzzy parameters")
        rows.append(row)
    if not names:
        return replace(found, rows=tuple(rows))
    note = f"With no failures in the range there is no centroid, so the means leave out {_some(names)}."
    return replace(found, rows=tuple(rows), notes=(note, *found.notes))


def _some(names: Sequence[str]) -> str:
    return listing(names, "and") if len(names) <= 4 else f"`{names[0]}` and {len(names) - 1:,} more"


def _leaders(found: Result, *columns: str) -> list[str]:
    """The members with the largest first column, but for rounding; later columns break ties."""
    rows = [row for row in found.rows or () if row[columns[0]] is not None]
    for column in columns:
        most = max(value_of(row[column]) for row in rows)
        rows = [row for row in rows if value_of(row[column]) >= most * (1 - 1e-8)]
    return [row["name"] for row in rows]


def _choose(found: Result, end: float) -> Result:
    # An infinite time makes every gap infinite, and is itself the one that lies far out.
    farthest = _leaders(found, "time" if np.isinf(value_of(found.fields["mean_time"])) else "time_gap")
    best, for_mttf = _leaders(found, "reliability_gain", "mttf_gain"), _leaders(found, "mttf_gain")
    ends_alike = not any(value_of(row["reliability_gain"]) for row in found.rows or ())
    notes = ["At the end of the range no duplicate adds anything to R, so `best` goes by `mttf_gain`."] * ends_alike
    if len(farthest) > 1:
        notes.append(f"The centroid rule cannot choose between {_some(farthest)}; the first is given.")
    if farthest[0] not in best or best[0] not in for_mttf:
        truth = f"`{best[0]}` adds most to " + ("the MTTF" if ends_alike else f"R at {end:.6g} h")
        if best[0] not in for_mttf:
            truth += f", and one of `{for_mttf[0]}` most to the MTTF"
        notes.append(f"The choices differ: the centroid rule picks `{farthest[0]}`; a duplicate of {truth}.")
    if found.bounds:
        notes.append("`farthest` and `best` go by the defuzzified values.")
    fields = {**found.fields, "farthest": farthest[0], "best": best[0]}
    return replace(found, fields=fields, notes=(*notes, *found.notes))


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
