"""`solve`, `maximize` and `minimize`: searches over one `let`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.fuzzy.formula import complement
from reldsl.logspace import Array
from reldsl.measures.batches import work
from reldsl.measures.lifetime import Surviving
from reldsl.measures.results import Result
from reldsl.measures.sheet import Cell
from reldsl.measures.study import Study
from reldsl.measures.varying import Sweep, Varied
from reldsl.numeric.line_search import Scan, crossings, leeway, refine_dips, spread_over
from reldsl.numeric.summaries import Estimate
from reldsl.units import show

ON_DEFUZZIFIED = "The search is on the defuzzified value, by {}."
_IN_STEP = "Only multiples of {} are tried, so that the schedules and the duty soon repeat together."
# Of the support's width.
_DEFUZZIFIED_TO = 1e-3
# Up to this work for one value, the scan takes so many evenly, and as many again evenly in the logarithm.
_SCANS = ((2e4, 201), (1e6, 25), (np.inf, 9))
_COMPILING_WORK = 1e5


def _work_for_a_value(varied: Varied) -> float:
    study = varied.first
    # A fuzzy value takes both ends of eleven cuts, and an unknown of unknown effect some twenty tries at each.
    is_fuzzy = len(study.plan.unknowns) > bool(varied.batched)
    needed = sum(work(study.question, term) * (1 if term.helps.all() else 20) for term in study.terms)
    return (needed + (0.0 if varied.batched else _COMPILING_WORK)) * (22 if is_fuzzy else 1)


class Search(ABC):
    def __init__(self, varied: Varied, text: str, notes: Sequence[str] = ()) -> None:
        self.varied, self.text, self._given_notes = varied, text, list(notes)
        self._question = varied.first.question
        # Near 1 a probability has no digits left to compare, but its complement has.
        self._may_complement = isinstance(self._question, Surviving)

    @cached_property
    def curve(self) -> Sweep:
        """The scan that the search starts from."""
        varied = self.varied
        count = next(count for most_work, count in _SCANS if _work_for_a_value(varied) <= most_work)
        return Sweep(varied, varied.multiples(spread_over(varied.low, varied.high, count), varied.grain), self.text)

    @property
    def studies(self) -> Sequence[Study]:
        return [self.curve]

    @cached_property
    def result(self) -> Result:
        with np.errstate(all="ignore"):
            return self._find()

    @abstractmethod
    def _find(self) -> Result: ...

    def _values(self, at: Array, complemented: bool) -> Array:
        values: Array = Sweep(self.varied, at, complement=complemented).result.value
        return values

    def _scan(self, complemented: bool) -> Scan:
        at = self.curve.question.points
        return Scan(at, self._values(at, True) if complemented else self.curve.result.value)

    def _noise(self, value: float, complemented: bool) -> float:
        """The error of what is compared, there."""
        there = Sweep(self.varied, np.array([value]), complement=complemented).result
        width = float(there.cuts[0].high[0] - there.cuts[0].low[0]) if there.cuts else 0.0
        return there.error + (_DEFUZZIFIED_TO * width if np.isfinite(width) else 0.0)

    def _found(self, value: float, unsure: float, there: Sweep, how: str, notes: Sequence[str]) -> Result:
        varied = self.varied
        usual = [ON_DEFUZZIFIED.format(there.options.defuzzify)] * there.is_fuzzy
        usual += [f"`{varied.name}` is {varied.show(value)}."] * varied.is_celsius
        usual += [_IN_STEP.format(varied.show(varied.grain))] * (varied.grain > 0 and not varied.is_count)
        return Result(
            text=self.text,
            value=value,
            unit=varied.dimension.symbol,
            method=f"{there.method}, {how}",
            error=0.0 if varied.is_count else float(f"{max(unsure, varied.grain) + 1e-13 * abs(value):.2g}"),
            notes=(*notes, *self._given_notes, *usual, *there.result.notes),
            varies=varied.name,
        )


class Optimum(Search):
    def __init__(self, varied: Varied, text: str, maximise: bool, notes: Sequence[str] = ()) -> None:
        super().__init__(varied, text, notes)
        self._maximise = maximise

    def _find(self) -> Result:
        # The side of failure is nearly always the small one, so it is tried first.
        complemented = self._may_complement and self._question.answer_rises
        scan = self._scan(complemented)
        if self._may_complement and (scan.y.min() if complemented == self._maximise else scan.y.max()) > 0.99:
            scan = self._scan(complemented := not complemented)
        varied, sign = self.varied, 1 if complemented == self._maximise else -1
        scan = Scan(scan.x, sign * scan.y)
        x, y = refine_dips(lambda at: sign * self._values(at, complemented), scan, varied.grain)
        # An end wins a tie, so that rounding does not move an optimum at an end a hair inside.
        is_best = (y <= y.min() + 1e-12 * abs(y.min())) | (y == y.min())
        best = 0 if is_best[0] else len(x) - 1 if is_best[-1] else int(y.argmin())
        notes, value = [], float(x[best])
        if is_best.all():
            notes.append(f"The measure is the same for every `{varied.name}` in the range.")
        elif best in (0, len(x) - 1):
            end = "upper" if best else "lower"
            notes.append(f"The optimum is at the {end} end of the range; it may be better beyond.")
        unsure = 0.0 if notes else leeway(scan, value, y[best], self._noise(value, complemented)) + 1e-7 * abs(value)
        there = Sweep(varied, x[[best]])
        found = self._found(value, unsure, there, "search", notes)
        return replace(
            found,
            error=max(found.error, there.result.error),
            bounds=there.result.bounds,
            fields={"value": value, "optimum": Cell(there, 0).figure},
            units={"value": found.unit, "optimum": there.result.unit},
        )


class Solution(Search):
    def __init__(self, varied: Varied, text: str, target: float, notes: Sequence[str] = ()) -> None:
        super().__init__(varied, text, notes)
        self.target = target
        self._complemented = self._may_complement and target > 0.5
        self._compared = complement(target) if self._complemented else target
        # It makes a margin positive where the measure is on the better side of the target.
        self._sign = 1 if self._question.answer_rises != self._complemented else -1

    def _margin(self, at: Array) -> Array:
        return self._sign * (self._values(at, self._complemented) - self._compared)

    def _margins(self) -> Scan:
        scan, grain = self._scan(self._complemented), self.varied.grain
        scan = Scan(scan.x, self._sign * (scan.y - self._compared))
        # Between two points of the scan, a dip or a peak may touch the target, or cross it twice.
        scan = refine_dips(self._margin, scan, grain, above=0.0)
        x, y = refine_dips(lambda at: -self._margin(at), scan.negated(), grain, above=0.0).negated()
        return Scan(x, np.where(abs(y) > 1e-12 * self._compared, y, 0.0))

    def _find(self) -> Result:
        varied, scan, notes = self.varied, self._margins(), []
        roots = crossings(self._margin, scan, varied.grain, 1e-9 if self.curve.is_fuzzy else 1e-13)
        if not len(roots):
            raise self._out_of_reach(scan)
        root, there = float(roots[0]), Sweep(varied, roots[:1])
        noise = self._noise(root, self._complemented) + 1e-12 * self._compared
        others = [varied.show(one) for one in roots[1:]]
        if len(stretch := scan.x[scan.y == 0]) > len(roots):
            others.append(f"values up to {varied.show(stretch[-1])}")
        if others:
            listed = ", ".join(others[:5]) + " and more" * (len(others) > 5)
            notes.append(
                f"The target is met more than once. This is the lowest `{varied.name}`; it is also met at {listed}."
            )
        if abs(self._margin(roots[:1])[0]) > 1e-6 * self._compared + 10 * noise:
            found = self._show(float(there.result.value[0]))
            notes.append(f"The measure steps past the target without equalling it: here it is {found}.")
        return self._found(root, leeway(scan, root, 0.0, noise), there, "root finding", notes)

    def _show(self, figure: float) -> str:
        """With as many digits as it takes to tell it from 1, and from the target."""
        if figure != self.target and abs(figure - self.target) < 1e-8 * self.target:
            return f"{figure:.15g} {self._question.dimension.symbol}".rstrip()
        return f"{figure:.15g}" if 1 - 1e-7 < figure < 1 else show(figure, self._question.dimension)

    def _out_of_reach(self, margins: Scan) -> Refusal:
        varied, seen = self.varied, self._compared + self._sign * margins.y
        seen = 1 - seen if self._complemented else seen
        return Refusal(
            f"the target {self._show(self.target)} is out of reach: for `{varied.name}` "
            f"from {varied.show(varied.low)} to {varied.show(varied.high)} "
            f"the {'defuzzified ' * self.curve.is_fuzzy}measure stays between "
            f"{self._show(seen.min())} and {self._show(seen.max())}",
            "widen `over`, or change the target",
        )


class Solved(Study):
    """A solution as the one crisp figure that a `require` judges."""

    def __init__(self, solution: Solution) -> None:
        first = solution.varied.first
        super().__init__(copy(first.question), first.target, first.planner, first.options, solution.text)
        self.question.dimension, self.is_fuzzy, self._solution = solution.varied.dimension, False, solution

    def _evaluate(self, alphas: Array) -> Estimate:
        found, shape = self._solution.result, (2, len(alphas), 1)
        return Estimate(np.full(shape, found.value), np.full(shape, found.error))
