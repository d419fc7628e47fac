"""`cutsets`: how many minimal cut sets a target has, and the likeliest of them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from reldsl.logspace import Array
from reldsl.measures.life_measures import UNREPAIRED
from reldsl.measures.question import Cells
from reldsl.measures.request import FINITE_TIME, Measure, Request
from reldsl.measures.results import Result
from reldsl.measures.sheet import Cell, Sheet
from reldsl.measures.study import Study
from reldsl.model.graph import Block, Member, Part
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.summaries import Estimate
from reldsl.plan.cut_sets import CutSetFinder, Sets
from reldsl.plan.draft import Dependence, Row
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting
from reldsl.signature import Count, Parameter, Signature

# Sets with a member that cannot have failed still have an order among themselves.
_LOG_NEVER = -1e4
_UNITS = {"count": "", "probability": ""}


class Products(Cells):
    """The probability that all of each set have failed. The sets list places among `rows`."""

    dependence = Dependence.R_AT_ALL_TIMES
    term_rises = answer_rises = False

    def __init__(self, rows: Sequence[Row], sets: Sequence[Sequence[int]], time: float) -> None:
        self._rows, self._sets, self._time = tuple(rows), sets, time
        self.points = np.arange(float(len(sets)))

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        return self._rows

    def log_q(self, lifetime: Lifetime) -> Array:
        moments = Moments.of(lifetime.vectors, np.full((len(lifetime.vectors), 1), self._time))
        return lifetime.each_at(moments).log_q[:, :, 0]

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        log_q = self.log_q(lifetime)
        value = np.exp([log_q[list(places)].sum(axis=0) for places in self._sets])
        return Estimate(value, value * (lifetime.error + 1e-13) * np.array([[len(places)] for places in self._sets]))


class CutSets:
    """The sets are worked out only when the result is asked for, so that a probability never waits for them."""

    def __init__(self, request: Request) -> None:
        self._request, self.text = request, request.text
        self._lowering = request.planner.lowering(request.setting)
        top = self._lowering.rewritten(request.target)
        self._finder = CutSetFinder(request.planner.graph, self._lowering, top)
        self._each = self._products([list(self._finder.atoms)])
        self.studies: Sequence[Study] = [request.study(self._each)]

    def _products(self, sets: list[list[Part]]) -> Products:
        places = {part: place for place, part in enumerate(dict.fromkeys(part for own in sets for part in own))}
        rows = list(map(self._lowering.row, places))
        return Products(rows, [[places[part] for part in own] for own in sets], self._request["at"])

    def find(self) -> Sets:
        """How many there are, and the likeliest, with each unknown at the middle of its kernel."""
        plan = self.studies[0].plan
        numbers = np.array([unknown.number for unknown in plan.unknowns]).reshape(-1, 6)
        with np.errstate(all="ignore"):
            log_q = self._each.log_q(plan.bind(numbers[:, 1:3].mean(axis=1)[None]))[:, 0]
        total, best = self._finder.find(np.maximum(log_q, _LOG_NEVER).tolist(), self._request["top"])
        return Sets(total, best[: self._request["top"]])

    @cached_property
    def result(self) -> Result:
        total, best = self.find()
        if not best:
            empty = Result(text=self.text, value=None, unit="", method="decision diagram", error=0.0, units=_UNITS)
            return replace(empty, fields={"count": 0}, rows=())
        declared = {element.name: place for place, element in enumerate(self._request.planner.graph.elements)}

        def position(member: Member) -> tuple[int, int]:
            return declared.get(member.part.name, len(declared)), member.index_in_array or 0

        # Equally likely sets come smallest first, and then in the order of their elements' declarations.
        best.sort(key=lambda one: (-float(f"{one.log_p:.12g}"), len(one.items), sorted(map(position, one.items))))
        has_standby = any(isinstance(atom, Block) for atom in self._finder.atoms)
        notes = ["A standby block counts as one element of a cut set."] * has_standby
        study = self._request.study(self._products([self._finder.atoms_of(one.items) for one in best]), notes=notes)
        rows = (
            {"elements": [one.name for one in sorted(choice.items, key=position)], "probability": Cell(study, place)}
            for place, choice in enumerate(best)
        )
        found = Sheet(self.text, _UNITS, {"count": total}, rows).result
        ranking = ["The sets are ranked at the middle of the parameters' kernels."] * self.studies[0].is_fuzzy
        return replace(found, notes=(*found.notes, *ranking))


MEASURES = (
    Measure(
        Signature(
            "cutsets",
            "The number of minimal cut sets, and the likeliest of them.",
            (
                Parameter("at", FINITE_TIME, "the time"),
                Parameter("top", Count(1, 100_000), "how many sets to list", 100),
                *UNREPAIRED,
            ),
        ),
        CutSets,
    ),
)
