"""Each `require`, with its verdict."""

from typing import NamedTuple

from reldsl.compiler import Program
from reldsl.measures.requirements import Requirement
from reldsl.measures.results import Results, Verdict


class Judged(NamedTuple):
    requirement: Requirement
    verdict: Verdict


def gather(program: Program, results: Results) -> list[Judged] | None:
    """Those that fail come first."""
    judged = [Judged(*pair) for pair in zip(program.requirements, results.requirements, strict=True)]
    return sorted(judged, key=lambda one: one.verdict.holds) or None
