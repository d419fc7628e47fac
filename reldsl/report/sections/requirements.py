"""Each `require`, with its verdict."""

from typing import NamedTuple

from reldsl.measures.requirements import Requirement
from reldsl.measures.results import Verdict
from reldsl.report.dossier import Dossier
from reldsl.report.numbers import extent


class Judged(NamedTuple):
    requirement: Requirement
    verdict: Verdict
    found: str


def gather(dossier: Dossier) -> list[Judged] | None:
    """Those that fail come first."""
    program, results = dossier.program, dossier.results
    judged = [
        Judged(requirement, verdict, extent(verdict.result, requirement.limit))
        for requirement, verdict in zip(program.requirements, results.requirements, strict=True)
    ]
    return sorted(judged, key=lambda one: one.verdict.holds) or None
