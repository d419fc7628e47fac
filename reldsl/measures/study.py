"""A question put to a target: compiled once, then answered at any levels of membership."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.fuzzy.defuzzify import defuzzify
from reldsl.logspace import Array
from reldsl.measures import published
from reldsl.measures.batches import run_term
from reldsl.measures.extension import MOST_SEARCH_WORK, exact_ends
from reldsl.measures.lifetime import Reliability
from reldsl.measures.question import Question
from reldsl.measures.results import Cut, Result
from reldsl.model.graph import Member
from reldsl.numeric.summaries import Estimate
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting
from reldsl.plan.terms import Term

# Defuzzification starts from these levels whatever `levels` says, so that its accuracy is not the user's business.
_BASE_LEVELS = np.arange(11) / 10
_MOST_REFINEMENTS = 25
_PROMISED, _UNUSABLE = 1e-6, 1e-4


MAX_RUNS, MAX_SEED = 10**12, 2**53


class Sampling(NamedTuple):
    """How a measure is simulated. Without `runs` it goes on to a precision. `reason` is given for a fallback."""

    runs: int | None = None
    seed: int = 0
    step: float = 0.0
    reason: str = ""


@dataclass(frozen=True)
class Options:
    levels: int = 11
    defuzzify: str = "centroid"
    bounds: str = "exact"
    most_search_work: float = MOST_SEARCH_WORK
    # The model's usual one if None.
    setting: Setting | None = None
    # None unless it is simulated.
    sampling: Sampling | None = None


class Ends(NamedTuple):
    """Cuts at rising levels. `value` and `error` are 2 (low, high) × levels × points."""

    alphas: Array
    value: Array
    error: Array


class Study:
    def __init__(
        self,
        question: Question,
        target: Member,
        planner: Planner,
        options: Options,
        text: str = "",
        notes: Sequence[str] = (),
    ) -> None:
        self.question, self.target, self.options, self.text, self.notes = question, target, options, text, notes
        self.planner = planner
        self.setting = options.setting or planner.usual
        self._searched = False
        self._known: Ends | None = None
        self.whole: Term | None = None
        if not options.sampling:
            self._compile()

    def _compile(self) -> None:
        """A simulated study has no plan and no terms."""
        question, target, planner, options = self.question, self.target, self.planner, self.options
        asked = Reliability(0.0) if options.bounds == "envelope" else question
        outputs = asked.outputs(planner, target, self.setting)
        self.plan = planner.layout(*outputs).plan
        is_split = options.bounds != "vertex" and asked.is_sum_over_series(self.plan)
        self.terms = planner.terms(outputs, asked.dependence, is_split)
        self.whole = self.terms[0] if options.bounds == "vertex" else None
        self.is_fuzzy = bool(self.plan.unknowns)
        if self.is_fuzzy and self.whole:
            published.check_vertex(question, self.whole, len(np.union1d(self.levels, _BASE_LEVELS)))
        elif self.is_fuzzy:
            question.check_supports(target, self.setting)

    @property
    def levels(self) -> Array:
        return np.arange(self.options.levels) / (self.options.levels - 1)

    @property
    def method(self) -> str:
        if self.options.sampling:
            return "simulation"
        of_plan, own = self.plan.method, self.question.method(self.plan)[0]
        return own or of_plan if not own or of_plan in ("closed form", own) else f"{of_plan}, {own}"

    @property
    def studies(self) -> Sequence["Study"]:
        return [self]

    @property
    def bounds(self) -> str:
        return self.options.bounds if self.options.bounds != "exact" else "searched" if self._searched else "proved"

    def asking(self, question: Question) -> "Study":
        return Study(question, self.target, self.planner, self.options, self.text, self.notes)

    def cuts(self, alphas: Array) -> Ends:
        """At rising levels. They nest, except for `vertex`, whose corners may miss what an inner cut finds."""
        known = self.known_cuts
        if len(new := np.setdiff1d(alphas, known.alphas)):
            with np.errstate(all="ignore"):
                value, error = self._evaluate(new)
            merged = np.concatenate([known.alphas, new])
            order = np.argsort(merged)
            value = np.concatenate([known.value, value], axis=1)[:, order]
            error = np.concatenate([known.error, error], axis=1)[:, order]
            known = self._known = Ends(merged[order], value if self.whole else nested(value), error)
        place = np.searchsorted(known.alphas, alphas)
        return Ends(alphas, known.value[:, place], known.error[:, place])

    @property
    def known_cuts(self) -> Ends:
        """Every level evaluated so far."""
        return self._known or Ends(np.empty(0), *np.empty((2, 2, 0, len(self.question.points))))

    def _evaluate(self, alphas: Array) -> Estimate:
        if not self.is_fuzzy:
            shape = (2, len(alphas), len(self.question.points))
            return Estimate(*(np.broadcast_to(array, shape) for array in self._crisp))
        if self.whole:
            return published.vertex_ends(self.question, self.whole, alphas)
        if self.options.bounds == "envelope":
            return published.envelope_ends(self.terms, alphas, self.options.most_search_work)
        found, searched = exact_ends(self.question, self.terms, alphas, self.options.most_search_work)
        self._searched |= searched
        return found

    @cached_property
    def _crisp(self) -> Estimate:
        value, error, _ = run_term(self.question, self.terms[0], np.empty((1, 0)), None, self.question.points[None])
        return self.question.finish(Estimate(value, error))

    def _defuzzified(self) -> Array:
        known = self.cuts(np.union1d(self.levels, _BASE_LEVELS))
        for refinements_left in range(_MOST_REFINEMENTS, -1, -1):
            noise = known.error.max(axis=(0, 1))
            value, missing = defuzzify(self.options.defuzzify, known.alphas, known.value[0], known.value[1], noise)
            if not len(missing) or not refinements_left or self.options.sampling:
                break
            known = self.cuts(np.union1d(known.alphas, missing))
        return value

    @cached_property
    def result(self) -> Result:
        value = self._defuzzified() if self.is_fuzzy else self.cuts(np.zeros(1)).value[0, 0]
        ends = self.cuts(self.levels if self.is_fuzzy else np.zeros(1))
        notes = self.question.explain(float(ends.value.min()), float(ends.value.max()))
        notes += [] if self.question.has_differences or self.options.sampling else _accuracy_notes(ends)

        def shaped(array: Array) -> float | Array:
            return array.copy() if self.question.is_curve else float(array[0])

        cuts = zip(ends.alphas.tolist(), map(shaped, ends.value[0]), map(shaped, ends.value[1]), strict=True)
        return Result(
            text=self.text,
            value=shaped(value),
            unit=self.question.dimension.symbol,
            method=self.method,
            error=float(f"{ends.error.max():.2g}"),
            at=self.question.points.copy() if self.question.is_curve else None,
            bounds=self.bounds if self.is_fuzzy else None,
            cuts=tuple(Cut(*cut) for cut in cuts) if self.is_fuzzy else (),
            notes=(*self.notes, *notes),
        )


def nested(ends: Array) -> Array:
    """Whatever an inner cut reaches, the cuts around it reach too."""
    low, high = ends.min(axis=0)[::-1], ends.max(axis=0)[::-1]
    return np.array([np.minimum.accumulate(low)[::-1], np.maximum.accumulate(high)[::-1]])


def _accuracy_notes(ends: Ends) -> list[str]:
    measurable = np.isfinite(ends.value) & (ends.value > 1e-300)
    worst = float((ends.error[measurable] / ends.value[measurable]).max(initial=0.0))
    if not worst <= _UNUSABLE:
        hint = "look for extreme parameters or times"
        raise Refusal(
            f"it cannot be evaluated to the promised accuracy: the error may be {worst:.0e} of the value", hint
        )
    return [f"The relative error may reach {worst:.0e}, more than the usual {_PROMISED:.0e}."] * (worst > _PROMISED)
