"""Figures that compare members. Where no unknown is in two of them, their bounds follow from each member's own."""

from collections.abc import Sequence

import numpy as np

from reldsl.fuzzy.formula import Formula, Unknown
from reldsl.logspace import Array
from reldsl.measures.question import Question
from reldsl.measures.request import Request
from reldsl.measures.study import Study
from reldsl.model.graph import Member
from reldsl.numeric.summaries import Estimate
from reldsl.plan.draft import rows_behind

# A study, and the places of the members that it covers. Its cells are each figure for all of those in turn.
Covering = tuple[Study, Sequence[int]]


def unknowns_of(request: Request, member: Member) -> set[Unknown]:
    rows = rows_behind([request.planner.row(member, request.setting)])
    return {unknown for row in rows for value in row.values if isinstance(value, Formula) for unknown in value.slopes}


def are_separate(unknowns: Sequence[set[Unknown]]) -> bool:
    return sum(map(len, unknowns)) == len(set[Unknown]().union(*unknowns))


def all_but_each(values: Array) -> Array:
    """Sums along the first axis, without the subtraction that would lose the rest beside a large member."""
    others = np.zeros_like(values)
    others[1:] += np.cumsum(values[:-1], axis=0)
    others[:-1] += np.cumsum(values[:0:-1], axis=0)[::-1]
    return others


class Combined(Study):
    """Its cells come from the cuts of `parts`. With none, the question is searched over all the unknowns together."""

    def __init__(self, request: Request, question: Question, parts: Sequence[Covering]) -> None:
        super().__init__(question, request.target, request.planner, request.options, request.text)
        self._parts = parts
        self.terms = [term for study, _ in parts for term in study.terms] or self.terms

    def combine(self, figures: Array, relative_error: float) -> Estimate:
        """From figures × members × 2 (low, high) × levels to cells × 2 × levels."""
        raise NotImplementedError

    def _evaluate(self, alphas: Array) -> Estimate:
        if not self._parts:
            return super()._evaluate(alphas)
        found, relative = [], 0.0
        for study, places in self._parts:
            _, value, error = study.cuts(alphas)
            found.append(np.moveaxis(value, -1, 0).reshape(-1, len(places), 2, len(alphas)))
            relative = max(relative, np.nan_to_num(error / value).max())
            self._searched |= study.bounds == "searched"
        order = np.argsort(np.concatenate([places for _, places in self._parts]))
        cells = self.combine(np.concatenate(found, axis=1)[:, order], relative)
        return Estimate(*(np.moveaxis(array, 0, -1) for array in cells))
