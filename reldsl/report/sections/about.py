"""How to read the report, and where it came from."""

from typing import NamedTuple

from reldsl.compiler import Program
from reldsl.diagnostics import Diagnostic
from reldsl.measures.results import Results


class About(NamedTuple):
    is_fuzzy: bool
    warnings: list[Diagnostic]


def gather(program: Program, results: Results) -> About:
    answered = [*results.values(), *(verdict.result for verdict in results.requirements)]
    plans = (program.planner.layout(program.planner.row(system)).plan for system in program.graph.systems)
    return About(any(result.cuts for result in answered) or any(plan.unknowns for plan in plans), program.warnings)
