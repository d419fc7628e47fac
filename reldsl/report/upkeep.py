"""The standard study of a system with repair or control: its availability, its states and its downtime."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import ModelError, Refusal
from reldsl.measures.availability import (
    Availability,
    FailureFrequency,
    LowestAvailability,
    MeanAvailability,
    MeanUnavailability,
    Unavailability,
)
from reldsl.measures.remarks import on_long_run, on_outages
from reldsl.model.graph import Block, Element, quantities_in
from reldsl.numeric.renewal import RenewalRunner
from reldsl.plan.setting import Goal
from reldsl.report import downtime
from reldsl.report.chains import SolvedChain, Solver, independent_parts, is_just_up_or_down
from reldsl.report.curves import Curve
from reldsl.report.diagram.states import MOST_IN_A_RING, StateGraph, draw_states
from reldsl.report.likeliest import bind_likeliest
from reldsl.report.sampling import Headline, Missing, Sampler, why
from reldsl.report.timeline import time_to_settle, timeline_until

_MOST_CHAINS, _MOST_STATES_LISTED = 4, 200
# Below this U, a plot of A would be a row of nines.
_RARE = 1e-5


class States(NamedTuple):
    name: str
    graph: StateGraph | None
    # Name, probability and whether it is up; the likeliest first.
    rows: list[tuple[str, float, bool]]
    size: int


@dataclass
class Upkeep:
    headlines: dict[str, Headline | Missing] = field(default_factory=dict)
    curve: Curve | Missing = field(default_factory=Missing)
    plotted: str = "availability"
    chains: list[States] = field(default_factory=list)
    chains_left_out: int = 0
    # The largest first.
    downtimes: list[downtime.Downtime] | Missing = field(default_factory=list)
    causes: list[str] = field(default_factory=list)
    # Whether the states and the downtime leave a spread untold.
    has_unknowns: bool = False
    # Whether all that can fail is repaired, without which the long run says little.
    is_kept_up: bool = False


def study_upkeep(sampler: Sampler) -> Upkeep:
    upkeep, long_run = Upkeep(), sampler.aiming_at(Goal.LONG_RUN)
    for add, on_failure in ((_add_availability, "curve"), (_add_states_and_downtime, "downtimes")):
        try:
            with np.errstate(all="ignore"):
                add(upkeep, long_run)
        except (Refusal, ModelError) as problem:
            setattr(upkeep, on_failure, why(problem, sampler.target))
    return upkeep


def _add_availability(upkeep: Upkeep, sampler: Sampler) -> None:
    target, setting, headlines = sampler.target, sampler.regime.setting, upkeep.headlines
    long_run, upkeep.is_kept_up = sampler.plan, not on_long_run(target, setting)
    headlines["availability"] = mean = sampler.headline(
        MeanAvailability(), "availability", notes=on_long_run(target, setting)
    )
    if isinstance(mean, Headline) and 1 - _lowest(mean) < _RARE:
        upkeep.plotted = "unavailability"
        headlines["unavailability"] = sampler.headline(MeanUnavailability(), "unavailability")
    if long_run.phases:
        headlines["min_availability"] = sampler.headline(LowestAvailability(), "min_availability")
    headlines["failure_frequency"] = sampler.headline(
        FailureFrequency(), "failure_frequency", notes=on_outages(target, setting)
    )
    sampler = sampler.aiming_at(Goal.AVAILABILITY)
    if not sampler.can_afford(Availability(np.zeros(26))):
        return
    # The plan's cost does not tell where the renewal equation needs its series, which takes seconds a time.
    if any(isinstance(one, RenewalRunner) and one.may_be_slow for one in bind_likeliest(sampler.plan).runners):
        return
    timeline = timeline_until(sampler.plan, setting, time_to_settle(sampler.plan, long_run), whole_cycles=True)
    is_rare = upkeep.plotted == "unavailability"
    upkeep.curve = sampler.curve(Unavailability if is_rare else Availability, timeline)
    floor = headlines.get("min_availability")
    if isinstance(upkeep.curve, Curve) and isinstance(floor, Headline) and 0 < (lowest := _lowest(floor)) < 1 - 1e-12:
        upkeep.curve = upkeep.curve._replace(floor=1 - lowest if is_rare else lowest)


def _lowest(headline: Headline) -> float:
    result = headline.result
    return float(result.cuts[0].low if result.cuts else result.value)


def _add_states_and_downtime(upkeep: Upkeep, sampler: Sampler) -> None:
    setting, quantities = sampler.regime.setting, quantities_in(sampler.target)
    solver, rows, chains = Solver(setting, sampler.budget), list[downtime.Downtime](), list[SolvedChain]()
    with_causes = sampler.planner.lowering(setting).rewritten
    try:
        for member in independent_parts(sampler.target, setting):
            part = member.part
            if isinstance(part, Element) and is_just_up_or_down(member, setting):
                down = solver.occupation(sampler.planner.row(member, setting))[1]
                rows.append(downtime.of_element(part, quantities[part], float(down), setting))
            else:
                chains.append(solver.chain(with_causes(member) if isinstance(part, Block) else member))
                rows += downtime.of_chain(chains[-1], 1 if isinstance(part, Block) else quantities[part], setting)
        if not chains:
            # Independent elements need no chain, but a small one shows how their states combine.
            with suppress(Refusal):
                chains.append(solver.chain(with_causes(sampler.target), most=MOST_IN_A_RING))
    finally:
        upkeep.chains = [_states(chain) for chain in chains[:_MOST_CHAINS]]
        upkeep.chains_left_out, upkeep.has_unknowns = len(chains[_MOST_CHAINS:]), solver.met_unknowns
    upkeep.downtimes = sorted(rows, key=lambda row: -row.total)
    upkeep.causes = [cause for cause in downtime.CAUSES if any(row.shares.get(cause) for row in rows)]


def _states(chain: SolvedChain) -> States:
    rows = zip(chain.names, chain.probabilities.tolist(), chain.space.shape.up.tolist(), strict=True)
    listed = sorted(rows, key=lambda row: -row[1])
    return States(chain.target.name, draw_states(chain), listed[:_MOST_STATES_LISTED], len(listed))
