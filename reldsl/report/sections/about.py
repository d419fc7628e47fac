"""How to read the report."""

from contextlib import suppress
from typing import NamedTuple

from reldsl.diagnostics import Diagnostic, ModelError, Refusal
from reldsl.model.graph import Element, Markov, Member
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Goal
from reldsl.report.dossier import Dossier
from reldsl.report.regimes import regimes_of


class About(NamedTuple):
    is_fuzzy: bool
    has_repair: bool
    has_commons: bool
    warnings: list[Diagnostic]


def gather(dossier: Dossier) -> About:
    program, results = dossier.program, dossier.results
    graph, answered = program.graph, [*results.values(), *(verdict.result for verdict in results.requirements)]
    has_repair = any(
        isinstance(part, Markov) or (isinstance(part, Element) and any(map(part.written.given, ("repair", "control"))))
        for part in graph.parts
    )
    goals = (Goal.UNREPAIRED, *[Goal.LONG_RUN] * has_repair)
    is_fuzzy = any(result.bounds for result in answered) or any(
        _has_unknowns(program.planner, system, goal) for system in graph.systems for goal in goals
    )
    return About(is_fuzzy, has_repair, bool(graph.commons), program.warnings)


def _has_unknowns(planner: Planner, system: Member, goal: Goal) -> bool:
    for regime in regimes_of(planner, system):
        # The system's own section gives the reason.
        with suppress(Refusal, ModelError):
            if planner.layout(planner.row(system, regime.setting.aiming_at(goal))).plan.unknowns:
                return True
    return False
