"""`verify`: holds each computed figure against a simulation of it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.measures.comparisons import Case, Skipped, items_of
from reldsl.measures.queries import Query, refusals_at
from reldsl.measures.results import JSON_FORMAT
from reldsl.measures.simulator import simulate
from reldsl.measures.study import Sampling
from reldsl.simulation.campaign import MOST_WORK, PRECISION, Campaign

# The chance that a right model has any disagreement at all. Each comparison gets an equal part of it.
FALSE_ALARM = 0.001
# With fewer runs than this on the rarer side, lying inside the interval shows little.
_LEAST_SEEN = 30

Outcome = Literal["agrees", "disagrees", "too rare to check"]


@dataclass(frozen=True)
class Comparison:
    """`figure` tells several figures of one measure apart. `simulated` is None if no run had one."""

    measure: str
    figure: str
    unit: str
    computed: float
    simulated: float | None
    low: float
    high: float
    runs: int
    verdict: Outcome


@dataclass(frozen=True)
class Unchecked:
    measure: str
    figure: str
    reason: str


class Verification(NamedTuple):
    """`confidence` is that of each comparison's interval."""

    model: str
    seed: int
    confidence: float
    comparisons: tuple[Comparison, ...]
    unchecked: tuple[Unchecked, ...]

    def counted(self, verdict: Outcome) -> int:
        return sum(comparison.verdict == verdict for comparison in self.comparisons)

    def to_dict(self) -> dict[str, Any]:
        def plain(entry: Comparison) -> dict[str, Any]:
            return {name: str(one) if one == math.inf else one for name, one in asdict(entry).items()}

        entries = {"comparisons": list(map(plain, self.comparisons)), "unchecked": list(map(asdict, self.unchecked))}
        return {"format": JSON_FORMAT, **self._asdict(), **entries}


def verify(
    model: str, queries: Mapping[str, Query], sampling: Sampling, most_work: float = MOST_WORK / 2
) -> Verification:
    """`most_work` is for each simulation."""
    done, unchecked = list[tuple[str, Case, Campaign]](), list[Unchecked]()
    for name, query in queries.items():
        query.answer()
        with refusals_at(query.span):
            items = list(items_of(query.study, sampling))
        unchecked += [Unchecked(name, *item) for item in items if isinstance(item, Skipped)]
        cases = [item for item in items if isinstance(item, Case)]
        try:
            work = most_work * min(1.0, 2 / max(len(cases), 1))
            campaigns = simulate([(case.simulator, case.values) for case in cases], PRECISION, work)
            for campaign in campaigns:
                campaign.interval()
        except Refusal as refusal:
            unchecked.append(Unchecked(name, "", refusal.reason))
        else:
            done += [(name, *pair) for pair in zip(cases, campaigns, strict=True)]
    risk = FALSE_ALARM / max(1, sum(len(case.labels) for _, case, _ in done))
    comparisons = tuple(one for entry in done for one in _compare(*entry, risk))
    return Verification(model, sampling.seed, 1 - risk, comparisons, tuple(unchecked))


def _compare(name: str, case: Case, campaign: Campaign, risk: float) -> Iterator[Comparison]:
    with np.errstate(all="ignore"):
        figures = np.array([*case.computed, *case.read(campaign.interval(risk))]).T.tolist()
    for label, (computed, error, value, low, high, seen) in zip(case.labels, figures, strict=True):
        slack = error + 1e-12 * computed if math.isfinite(computed) else 0.0
        verdict: Outcome = "agrees" if low - slack <= computed <= high + slack else "disagrees"
        size = min(value, 1 - value) if campaign.experiment.is_probability else value
        is_vague = verdict == "agrees" and (seen < _LEAST_SEEN or high - low > size)
        # No finite sample shows that a mean is infinite.
        if is_vague or (math.isinf(computed) and _is_mean(campaign) and value < computed):
            verdict = "too rare to check"
        simulated = None if math.isnan(value) else value
        yield Comparison(name, label, case.unit, computed, simulated, low, high, campaign.tally.runs, verdict)


def _is_mean(campaign: Campaign) -> bool:
    return campaign.tally.bins is None
