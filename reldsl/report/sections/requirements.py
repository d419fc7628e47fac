"""Each `require`, with its verdict."""

from typing import NamedTuple

import numpy as np

from reldsl.compiler import Program
from reldsl.measures.requirements import Requirement
from reldsl.measures.results import Result, Results, Verdict
from reldsl.report.numbers import DIGITS, digits_for, interval, number


class Judged(NamedTuple):
    requirement: Requirement
    verdict: Verdict
    found: str


def gather(program: Program, results: Results) -> list[Judged] | None:
    """Those that fail come first."""
    judged = [
        Judged(requirement, verdict, _found(verdict.result, requirement.limit))
        for requirement, verdict in zip(program.requirements, results.requirements, strict=True)
    ]
    return sorted(judged, key=lambda one: one.verdict.holds) or None


def _found(result: Result, limit: float) -> str:
    """The result's whole range, with enough digits that rounding does not carry an end onto or across the limit."""
    low, high = (result.cuts[0].low, result.cuts[0].high) if result.cuts else (result.value, result.value)
    ends = float(np.min(low)), float(np.max(high))
    digits = digits_for(*ends) if result.cuts else DIGITS

    def misleads(end: float) -> bool:
        shown = float(number(end, result.unit, digits).removesuffix(result.unit))
        return end != limit and abs(end - limit) > result.error and (shown == limit or (shown < limit) != (end < limit))

    while digits < 15 and any(map(misleads, ends)):
        digits += 1
    return interval(*ends, result.unit, digits)
