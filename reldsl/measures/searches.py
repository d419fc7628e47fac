"""`solve`, `maximize` and `minimize`: searches over one `let`."""

from collections.abc import Sequence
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
from reldsl.numeric.line_search import Scan, crossings, refine_dips, spread_over
from reldsl.units import show

ON_DEFUZZIFIED = "The search is on the defuzzified value, by {}."


class Search:
    def __init__(self, varied: Varied, text: str) -> None:
        self.varied, self.text = varied, text
        self._question = varied.first.question
        # Near 1 a probability has no digits left to compare, but its complement has.
        self._may_complement = isinstance(self._question, Surviving)

    @cached_property
    def curve(self) -> Sweep:
        """The scan that the search starts from."""
        varied, study = self.varied, self.varied.first
        is_dear = not varied.batched or len(study.plan.unknowns) > 1 or work(study.question, study.terms[0]) > 2e5
        values = spread_over(varied.low, varied.high, 25 if is_dear else 201)
        return Sweep(varied, np.unique(np.floor(values)) if varied.is_whole else values, self.text)

    @property
    def studies(self) -> Sequence[Study]:
        return [self.curve]

    def _values(self, at: Array, complemented: bool) -> Array:
        values: Array = Sweep(self.varied, at, complement=complemented).result.value
        return values

    def _scan(self, complemented: bool) -> Scan:
        at = self.curve.question.points
        return Scan(at, self._values(at, True) if complemented else self.curve.result.value)

    def _notes(self, there: Result) -> list[str]:
        return [ON_DEFUZZIFIED.format(self.curve.options.defuzzify)] * bool(there.cuts) + list(there.notes)


class Optimum(Search):
    def __init__(self, varied: Varied, text: str, maximise: bool) -> None:
        super().__init__(varied, text)
        self._maximise = maximise

    @cached_property
    def result(self) -> Result:
        varied, seen = self.varied, self.curve.result.value
        complemented = self._may_complement and bool((seen.max() if self._maximise else seen.min()) > 0.5)
        sign = 1 if complemented == self._maximise else -1
        scan = self._scan(complemented)
        scan = Scan(scan.x, sign * scan.y)
        x, y = refine_dips(lambda at: sign * self._values(at, complemented), scan, varied.is_whole)
        # An end wins a tie, so that rounding does not move an optimum at an end a hair inside.
        is_best = (y <= y.min() + 1e-12 * abs(y.min())) | (y == y.min())
        best = 0 if is_best[0] else len(x) - 1 if is_best[-1] else int(y.argmin())
        there = Sweep(varied, x[[best]])
        notes = self._notes(there.result)
        if is_best.all():
            notes.append(f"The measure is the same for every `{varied.name}` in the range.")
        elif best in (0, len(x) - 1):
            notes.append(
                f"The optimum is at the {'upper' if best else 'lower'} end of the range; it may be better beyond."
            )
        return Result(
            text=self.text,
            value=float(x[best]),
            unit=varied.dimension.symbol,
            method=f"{there.method}, search",
            error=there.result.error,
            bounds=there.result.bounds,
            notes=tuple(notes),
            varies=varied.name,
            fields={"value": float(x[best]), "optimum": Cell(there, 0).figure},
            units={"value": varied.dimension.symbol, "optimum": there.result.unit},
        )


class Solution(Search):
    def __init__(self, varied: Varied, text: str, target: float) -> None:
        super().__init__(varied, text)
        self.target = target

    @cached_property
    def result(self) -> Result:
        varied = self.varied
        complemented = self._may_complement and self.target > 0.5
        target = complement(self.target) if complemented else self.target
        # Positive where the measure is on the better side of the target.
        sign = 1 if self._question.answer_rises != complemented else -1

        def margin(at: Array) -> Array:
            return sign * (self._values(at, complemented) - target)

        scan = self._scan(complemented)
        scan = Scan(scan.x, sign * (scan.y - target))
        # A peak or a dip between two points of the scan may cross the target twice.
        scan = refine_dips(margin, scan, varied.is_whole)
        scan = refine_dips(lambda at: -margin(at), scan.negated(), varied.is_whole).negated()
        scan.y[[0, -1]] *= abs(scan.y[[0, -1]]) > 1e-12 * abs(target)
        if not len(roots := crossings(margin, scan, varied.is_whole)):
            raise self._out_of_reach(np.sort(target + sign * scan.y), complemented)
        there = Sweep(varied, roots[:1]).result
        notes = self._notes(there)
        if len(roots) > 1:
            others = ", ".join(map(varied.show, roots[1:6])) + " and more" * (len(roots) > 6)
            notes.append(
                f"The target is met more than once. This is the lowest `{varied.name}`; it is also met at {others}."
            )
        if abs(margin(roots[:1])[0]) > 1e-6 * abs(target) + 10 * there.error + 1e-3 * _width(there):
            found = show(float(there.value[0]), self._question.dimension)
            notes.append(f"The measure steps past the target without equalling it: here it is {found}.")
        return Result(
            text=self.text,
            value=float(roots[0]),
            unit=varied.dimension.symbol,
            method=f"{there.method}, root finding",
            error=self._error(float(roots[0]), scan, there.error + 1e-3 * _width(there)),
            notes=tuple(notes),
            varies=varied.name,
        )

    def _error(self, root: float, scan: Scan, of_measure: float) -> float:
        if self.varied.is_whole:
            return 0.0
        after = min(max(int(np.searchsorted(scan.x, root)), 1), len(scan.x) - 1)
        step, rise = scan.x[after] - scan.x[after - 1], abs(scan.y[after] - scan.y[after - 1])
        return float(f"{1e-13 * abs(root) + (step * min(1.0, of_measure / rise) if rise else step):.2g}")

    def _out_of_reach(self, seen: Array, complemented: bool) -> Refusal:
        varied, dimension = self.varied, self._question.dimension
        least, most = (1 - seen[-1], 1 - seen[0]) if complemented else (seen[0], seen[-1])
        return Refusal(
            f"the target {show(self.target, dimension)} is out of reach: for `{varied.name}` "
            f"from {varied.show(varied.low)} to {varied.show(varied.high)} "
            f"the measure stays between {show(least, dimension)} and {show(most, dimension)}",
            "widen `over`, or change the target",
        )


def _width(there: Result) -> float:
    return float(there.cuts[0].high[0] - there.cuts[0].low[0]) if there.cuts else 0.0
