"""`breakdown`: each direct member's hazard, and its share of their sum."""

from collections.abc import Sequence

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.fuzzy.formula import Formula
from reldsl.logspace import Array
from reldsl.measures.life_measures import UNREPAIRED
from reldsl.measures.lifetime import Hazard
from reldsl.measures.question import Cells
from reldsl.measures.request import FINITE_TIME, Inquiry, Measure, Request
from reldsl.measures.sheet import Cell, Sheet
from reldsl.measures.study import Study
from reldsl.model.graph import Member
from reldsl.model.variants import direct_members
from reldsl.numeric.instants import with_limits
from reldsl.numeric.plan import Lifetime
from reldsl.numeric.summaries import Estimate, relative_error
from reldsl.plan.draft import Dependence, Row, rows_behind
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting
from reldsl.signature import Parameter, Signature


class Hazards(Cells):
    dependence = Dependence.HAZARD
    term_rises = answer_rises = False

    def __init__(self, members: Sequence[Member], time: float) -> None:
        self.members, self._time = members, time
        self.points = np.arange(float(len(members)))

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        return tuple(planner.row(member, setting) for member in self.members)

    def check_supports(self, target: Member, setting: Setting) -> None:
        Hazard(self._time).check_supports(target, setting)

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        log_h = with_limits(lifetime, np.full((len(lifetime.vectors), 1), self._time), each=True).log_hazard[:, :, 0]
        value = np.exp(log_h) * np.array([[member.quantity] for member in self.members])
        return Estimate(value, value * relative_error(lifetime, log_h))


class Shares(Hazards):
    dependence = Dependence.NOTHING

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        hazards, errors = super().all_cells(lifetime)
        return _share(hazards, _all_but_each(hazards), np.nan_to_num(errors / hazards).max())


def _all_but_each(values: Array) -> Array:
    """Sums along the first axis, without the subtraction that would lose the rest beside a large member."""
    others = np.zeros_like(values)
    others[1:] += np.cumsum(values[:-1], axis=0)
    others[:-1] += np.cumsum(values[:0:-1], axis=0)[::-1]
    return others


def _share(own: Array, others: Array, relative: float) -> Estimate:
    value = np.where(np.isinf(own) & np.isfinite(others), 1.0, own / (own + others))
    if np.isnan(value).any():
        raise Refusal(
            "the members' hazards add up to 0, or more than one is infinite, so they have no shares",
            "ask for a later time",
        )
    return Estimate(value, 2 * relative * value)


class SeparateShares(Study):
    """Where no unknown is in two members, a share is highest with its own hazard highest and the others lowest."""

    def __init__(self, request: Request, members: Sequence[Member], hazards: Sequence[tuple[Study, list[int]]]) -> None:
        super().__init__(Shares(members, request["at"]), request.target, request.planner, request.options, request.text)
        self._hazards, self.terms = hazards, [term for study, _ in hazards for term in study.terms]

    def _evaluate(self, alphas: Array) -> Estimate:
        ends, relative = np.empty((len(self.question.points), 2, len(alphas))), 0.0
        for study, places in self._hazards:
            _, value, error = study.cuts(alphas)
            ends[places], relative = np.moveaxis(value, -1, 0), max(relative, np.nan_to_num(error / value).max())
            self._searched |= study.bounds == "searched"
        return Estimate(*(np.moveaxis(array, 0, -1) for array in _share(ends, _all_but_each(ends)[:, ::-1], relative)))


def _breakdown(request: Request) -> Inquiry:
    members, time = direct_members(request.target), request["at"]
    together = request.study(Hazards(members, time))
    hazards = [(together, list(range(len(members))))]
    if not together.terms[0].helps.all():
        # Each is then searched over its own unknowns only.
        hazards = [(request.study(Hazards([member], time), member), [place]) for place, member in enumerate(members)]
    if together.is_fuzzy and request.options.bounds == "exact" and _share_no_unknown(request, members):
        shares: Study = SeparateShares(request, members, hazards)
    else:
        shares = request.study(Shares(members, time))
    cells = (Cell(study, point) for study, places in hazards for point in range(len(places)))
    rows = (
        {"name": member.name, "quantity": member.quantity, "hazard": hazard, "share": Cell(shares, place)}
        for place, (member, hazard) in enumerate(zip(members, cells, strict=True))
    )
    return Sheet(request.text, {"quantity": "", "hazard": "/h", "share": ""}, rows=rows)


def _share_no_unknown(request: Request, members: Sequence[Member]) -> bool:
    owners: dict[Formula, int] = {}
    for place, member in enumerate(members):
        rows = rows_behind([request.planner.row(member, request.setting)])
        for value in (value for row in rows for value in row.values if isinstance(value, Formula)):
            if any(owners.setdefault(unknown, place) != place for unknown in value.slopes):
                return False
    return True


MEASURES = (
    Measure(
        Signature(
            "breakdown",
            "For each direct member, its hazard and its share of their sum.",
            (Parameter("at", FINITE_TIME, "the time"), *UNREPAIRED),
        ),
        _breakdown,
    ),
)
