"""A study that is answered by simulation."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array
from reldsl.measures.question import Question
from reldsl.measures.results import Result
from reldsl.measures.sampled_cuts import ends_at, extreme_places
from reldsl.measures.sampling import explaining_fallback
from reldsl.measures.simulator import Simulator, refuse_if_unseen, simulate
from reldsl.measures.study import Options, Study, nested
from reldsl.model.graph import Member
from reldsl.numeric.summaries import Estimate
from reldsl.plan.planner import Planner
from reldsl.simulation.campaign import MOST_WORK, PRECISION, Campaign, extend
from reldsl.units import show

# Cuts are simulated at these levels, and drawn straight between them.
_LEVELS = np.arange(11) / 10
# How many times the work of a crisp measure a fuzzy one or a sweep may take.
_MORE_WORK = 4
_LEAST_SCANNING_RUNS = 500


class Simulated(Study):
    def __init__(
        self,
        question: Question,
        target: Member,
        planner: Planner,
        options: Options,
        text: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        super().__init__(question, target, planner, options, text, notes)
        assert options.sampling is not None
        with explaining_fallback(options.sampling):
            if options.bounds != "exact":
                raise Refusal(f"`bounds = {options.bounds}` does not go with a simulation", "remove it")
            self.simulator = Simulator(question, planner.graph, target, self.setting, options.sampling)
        self.is_fuzzy = self._searched = bool(self.simulator.unknowns)
        self._likeliest: Campaign | None = None

    def asking(self, question: Question) -> Study:
        return Simulated(question, self.target, self.planner, self.options, self.text, self.notes)

    @property
    def campaign(self) -> Campaign:
        """At the middle of the kernel. Every other point of the unknowns repeats its runs."""
        simulate_together([self])
        assert self._likeliest is not None
        return self._likeliest

    def _at(self, vectors: Array, rounds: Sequence[int]) -> Estimate:
        simulator = self.simulator
        campaigns = [simulator.campaign(dict(zip(simulator.unknowns, one, strict=True))) for one in vectors.tolist()]
        for runs in rounds:
            extend([(campaign, runs) for campaign in campaigns])
        for campaign in campaigns:
            refuse_if_unseen(campaign)
        found = [campaign.interval() for campaign in campaigns]
        return Estimate(np.array([one.value for one in found]), np.array([one.error for one in found]))

    @cached_property
    def _ends(self) -> Estimate:
        unknowns, runs = self.simulator.unknowns, self.campaign.tally.runs
        scanning = [min(runs, max(_LEAST_SCANNING_RUNS, runs // len(unknowns)))]
        places = extreme_places(unknowns, lambda vectors: self._at(vectors, scanning))
        value, error = ends_at(unknowns, places, _LEVELS, lambda vectors: self._at(vectors, self.campaign.rounds))
        return Estimate(nested(value), error)

    def _evaluate(self, alphas: Array) -> Estimate:
        if not self.is_fuzzy:
            found, shape = self.campaign.interval(), (2, len(alphas), len(self.question.points))
            return Estimate(np.broadcast_to(found.value, shape), np.broadcast_to(found.error, shape))
        place = np.round(alphas * (len(_LEVELS) - 1), 12)
        below, above, share = np.floor(place).astype(int), np.ceil(place).astype(int), (place % 1)[:, None]
        value, error = self._ends
        between = np.where(share > 0, (1 - share) * value[:, below] + share * value[:, above], value[:, below])
        # A straight line may miss by about as much as the flank bends there.
        bend = np.pad(np.nan_to_num(abs(np.diff(value, 2, axis=1))), ((0, 0), (1, 1), (0, 0)), mode="edge")
        missed = share * (1 - share) * np.maximum(bend[:, below], bend[:, above])
        return Estimate(between, np.maximum(error[:, below], error[:, above]) + missed)

    @cached_property
    def result(self) -> Result:
        found = super().result
        return replace(found, notes=(*found.notes, *self.account(found.error)))

    def account(self, error: float, is_swept: bool = False) -> list[str]:
        simulator, campaign, dimension = self.simulator, self.campaign, self.question.dimension
        sampling, found = simulator.sampling, campaign.interval()

        def rough(value: float) -> str:
            return show(float(f"{value:.{3 + digits}g}"), dimension)

        digits, size = 0, abs(float(found.value[0]))
        spread = f"95% intervals reach at most {rough(error)} from the values"
        if not (self.is_fuzzy or self.question.is_curve or is_swept):
            digits = min(9, max(0, round(np.log10(size / error)) - 1)) if 0 < error < size < np.inf else 0
            spread = f"the 95% interval is {rough(found.low[0])} to {rough(found.high[0])}"
        how = f" in steps of {sampling.step:g} h" * bool(sampling.step)
        how += f", each after a warm-up of {simulator.warm_up:.3g} h" * bool(simulator.warm_up)
        how += ", at the least precise point" * is_swept
        notes = [f"No numerical method applies, so it is simulated: {sampling.reason}."] * bool(sampling.reason)
        notes.append(f"{campaign.tally.runs:,} runs with the seed {sampling.seed}{how}; {spread}.")
        if not found.seen.any():
            notes.append("Every run came out the same, so only the interval's far end says anything.")
        elif not sampling.runs and campaign.imprecision > 1.5 * PRECISION:
            notes.append(
                f"It stopped short of a precision of {PRECISION:.0%}; `method = simulate` with `runs` goes on."
            )
        return notes


def simulate_together(studies: Sequence[Study]) -> None:
    """The points of a sweep share the workers, and the work allowed."""
    if not (waiting := [one for one in studies if isinstance(one, Simulated) and one._likeliest is None]):
        return
    # A fuzzy one repeats its runs up to about this often.
    cases = sum(80 if study.is_fuzzy else 1 for study in waiting)
    most_work = MOST_WORK * min(1.0, _MORE_WORK / cases)
    with explaining_fallback(waiting[0].simulator.sampling):
        campaigns = simulate([(study.simulator, {}) for study in waiting], PRECISION, most_work)
        for study, campaign in zip(waiting, campaigns, strict=True):
            refuse_if_unseen(campaign)
            study._likeliest = campaign
