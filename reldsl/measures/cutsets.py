"""`cutsets`: how many minimal cut sets a target has, and the likeliest of them."""

import heapq
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.measures.life_measures import UNREPAIRED
from reldsl.measures.question import Cells
from reldsl.measures.request import FINITE_TIME, Measure, Request
from reldsl.measures.results import Result
from reldsl.measures.sheet import Cell, Sheet
from reldsl.measures.study import Study
from reldsl.model.graph import Block, Member, Part
from reldsl.numeric.bdd import minimal_cut_sets
from reldsl.numeric.diagram import at_least
from reldsl.numeric.families import Choice, count_sets, likeliest
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.summaries import Estimate
from reldsl.plan.draft import Dependence, Row
from reldsl.plan.modules import Module
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting
from reldsl.signature import Count, Parameter, Signature

# Sets with a member that cannot have failed still have an order among themselves.
_LOG_NEVER = -1e4


class Products(Cells):
    """The probability that all of each set have failed. The sets list places among `rows`."""

    dependence = Dependence.R_AT_ALL_TIMES
    term_rises = answer_rises = False

    def __init__(self, rows: Sequence[Row], sets: Sequence[Sequence[int]], time: float) -> None:
        self._rows, self._sets, self._time = tuple(rows), sets, time
        self.points = np.arange(float(len(sets)))

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        return self._rows

    def log_q(self, lifetime: Lifetime) -> np.ndarray:
        return lifetime.each_at(Moments.of(lifetime.vectors, np.full((len(lifetime.vectors), 1), self._time))).log_q[
            :, :, 0
        ]

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        log_q = self.log_q(lifetime)
        value = np.exp([log_q[list(places)].sum(axis=0) for places in self._sets])
        return Estimate(value, value * (lifetime.error + 1e-13) * np.array([[len(places)] for places in self._sets]))


class _Sets(NamedTuple):
    total: int
    best: list[Choice[Member]]


class CutSets:
    """The sets are worked out only when the result is asked for, so that a probability never waits for them."""

    def __init__(self, request: Request) -> None:
        self._request, self.text, self._most = request, request.text, request["top"]
        self._lowering = request.planner.lowering(request.setting)
        self._top = self._lowering.rewritten(request.target)
        self._parts, pending = list[Part](), [self._top.part]
        while pending:
            self._parts.append(part := pending.pop())
            pending += (member.part for member in self._members(part))
        self._leaves = {
            part: place
            for place, part in enumerate(dict.fromkeys(one for one in self._parts if not self._members(one)))
        }
        self._each = Products(list(map(self._lowering.row, self._leaves)), [[0]], request["at"])

    def _members(self, part: Part) -> Sequence[Member]:
        module = self._lowering.module(part)
        return module.members if module else ()

    @property
    def studies(self) -> Sequence[Study]:
        return [self._request.study(self._each)]

    def find(self) -> _Sets:
        """How many there are, and the likeliest, with each unknown at the middle of its kernel."""
        plan = self.studies[0].plan
        numbers = np.array([unknown.number for unknown in plan.unknowns]).reshape(-1, 6)
        with np.errstate(all="ignore"):
            log_q = np.maximum(
                self._each.log_q(plan.bind(numbers[:, 1:3].mean(axis=1)[None]))[:, 0], _LOG_NEVER
            ).tolist()
        found: dict[Part, _Sets] = {}

        def sets_of(member: Member) -> _Sets:
            return found.pop(member.part, None) or _Sets(1, [Choice(log_q[self._leaves[member.part]], (member,))])

        for part in reversed(self._parts):
            if module := self._lowering.module(part):
                members = module.members
                is_series = not module.diagram and module.needed == sum(member.quantity for member in members)
                if is_series:
                    # Of an array in series, no more members can be listed than sets are.
                    own = [sets_of(one) for member in members for one in _first(member, self._most)]
                    total = sum(one.total for one in own) + sum(
                        max(0, member.quantity - self._most) for member in members
                    )
                    found[part] = _Sets(
                        total,
                        heapq.nlargest(
                            self._most, (best for one in own for best in one.best), key=lambda best: best.log_p
                        ),
                    )
                else:
                    found[part] = self._of_module(
                        module, [sets_of(one) for member in members for one in member.singles()]
                    )
        return sets_of(self._top)

    def _of_module(self, module: Module, own: list[_Sets]) -> _Sets:
        family = (
            minimal_cut_sets(module.diagram) if module.diagram else at_least(len(own) - module.needed + 1, len(own))
        )
        return _Sets(
            count_sets(family, [one.total for one in own]), likeliest(family, [one.best for one in own], self._most)
        )

    @cached_property
    def result(self) -> Result:
        total, best = self.find()
        if total.bit_length() > 1000:
            raise Refusal("it has more than 1e300 minimal cut sets", "rank its elements with `importance` instead")
        notes = ["A standby block counts as one element of a cut set."] * any(
            isinstance(leaf, Block) for leaf in self._leaves
        )
        if not best:
            return Result(
                text=self.text,
                value=None,
                unit="",
                method="decision diagram",
                error=0.0,
                fields={"count": 0},
                rows=(),
                units=_UNITS,
            )
        used = {
            part: place for place, part in enumerate(dict.fromkeys(one.part for choice in best for one in choice.items))
        }
        sets = [[used[one.part] for one in choice.items] for choice in best]
        study = self._request.study(
            Products(list(map(self._lowering.row, used)), sets, self._request["at"]), notes=notes
        )
        order = self._request.planner.graph.parts.nodes

        def names(choice: Choice[Member]) -> list[str]:
            return [
                one.name
                for one in sorted(choice.items, key=lambda one: (order[one.part]["order"], one.index_in_array or 0))
            ]

        rows = ({"elements": names(choice), "probability": Cell(study, place)} for place, choice in enumerate(best))
        found = Sheet(self.text, _UNITS, {"count": total}, rows).result
        return replace(
            found,
            notes=(*found.notes, *["The sets are ranked at the middle of the parameters' kernels."] * study.is_fuzzy),
        )


def _first(member: Member, most: int) -> list[Member]:
    if member.quantity == 1:
        return [member]
    return [member._replace(index_in_array=index) for index in islice(range(1, member.quantity + 1), most)]


_UNITS = {"count": "", "probability": ""}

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
