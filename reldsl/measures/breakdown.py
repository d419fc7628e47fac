"""`breakdown`: each direct member's hazard, and its share of their sum."""

from collections.abc import Sequence

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array
from reldsl.measures.life_measures import UNREPAIRED
from reldsl.measures.lifetime import Hazard
from reldsl.measures.question import Cells
from reldsl.measures.request import FINITE_TIME, Inquiry, Measure, Request
from reldsl.measures.separable import Combined, Covering, all_but_each, are_separate, unknowns_of
from reldsl.measures.sheet import Cell, Sheet
from reldsl.model.graph import Block, Member
from reldsl.model.variants import direct_members
from reldsl.numeric.instants import with_limits
from reldsl.numeric.plan import Lifetime
from reldsl.numeric.summaries import Estimate, relative_error
from reldsl.plan.draft import Dependence, Row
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

    def _log_hazards(self, lifetime: Lifetime) -> Array:
        log_h = with_limits(lifetime, np.full((len(lifetime.vectors), 1), self._time), each=True).log_hazard[:, :, 0]
        logs: Array = log_h + np.log([[member.quantity] for member in self.members])
        return logs

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        logs = self._log_hazards(lifetime)
        return Estimate(np.exp(logs), np.exp(logs) * relative_error(lifetime, logs))

    def explain(self, least: float, greatest: float) -> list[str]:
        return Hazard(self._time).explain(least, greatest)


class Shares(Hazards):
    dependence = Dependence.NOTHING

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        logs = self._log_hazards(lifetime)
        # Hazards that all underflow still have shares.
        peak = np.nan_to_num(logs.max(axis=0), posinf=0.0, neginf=0.0)
        hazards = np.exp(logs - peak)
        return _share(hazards, all_but_each(hazards), relative_error(lifetime, peak).max())


def _share(own: Array, others: Array, relative: float) -> Estimate:
    value = np.where(np.isinf(own) & np.isfinite(others), 1.0, own / (own + others))
    if np.isnan(value).any():
        fault = "more than one member's hazard is infinite" if np.isinf(own).any() else "no member has a hazard above 0"
        raise Refusal(f"{fault} at that time, so they have no shares", "ask for a later time")
    return Estimate(value, 2 * relative * value)


class SeparateShares(Combined):
    """A share is highest with its own hazard highest and the others lowest."""

    def combine(self, figures: Array, relative_error: float) -> Estimate:
        return _share(figures[0], all_but_each(figures[0])[:, ::-1], relative_error)


def _breakdown(request: Request) -> Inquiry:
    members, time = direct_members(request.target), request["at"]
    together = request.study(Hazards(members, time))
    hazards: list[Covering] = [(together, range(len(members)))]
    if not together.terms[0].helps.all():
        # Each is then searched over its own unknowns only.
        hazards = [(request.study(Hazards([member], time), member), [place]) for place, member in enumerate(members)]
    is_exact = together.is_fuzzy and request.options.bounds == "exact"
    is_separate = is_exact and are_separate([unknowns_of(request, member) for member in members])
    shares = SeparateShares(request, Shares(members, time), hazards if is_separate else [])
    cells = (Cell(study, point) for study, places in hazards for point in range(len(places)))
    rows = (
        {"name": member.name, "quantity": quantity, "hazard": hazard, "share": Cell(shares, place)}
        for place, (member, quantity, hazard) in enumerate(
            zip(members, _quantities(request, members), cells, strict=True)
        )
    )
    return Sheet(request.text, {"quantity": "", "hazard": "/h", "share": ""}, rows=rows)


def _quantities(request: Request, members: Sequence[Member]) -> list[int]:
    """A zone of a parts list counts its parts; any other block is one thing."""
    listed = {member.part for listing in request.planner.graph.listings for member in listing.block.members}
    return [
        member.part.member_count if isinstance(member.part, Block) and member.part in listed else member.quantity
        for member in members
    ]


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
