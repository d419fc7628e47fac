"""`importance`: what each element's failure, and its perfection, would do to the target."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array
from reldsl.measures.life_measures import UNREPAIRED
from reldsl.measures.question import Cells
from reldsl.measures.request import FINITE_TIME, Inquiry, Measure, Request
from reldsl.measures.results import Result
from reldsl.measures.sheet import Cell, Sheet, value_of
from reldsl.model.graph import Block, Member, Part, quantities_in, walk
from reldsl.model.variants import with_fixed
from reldsl.numeric import sensitivity
from reldsl.numeric.diagram import at_least
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.sensitivity import Conditionals
from reldsl.numeric.summaries import Estimate
from reldsl.plan.combinations import add_combination
from reldsl.plan.draft import Row
from reldsl.plan.modules import Module, Rule
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting
from reldsl.signature import Parameter, Signature

COLUMNS = ("birnbaum", "criticality", "raw", "rrw")
MAX_ROWS = 1_000_000
_MOST_IN_STANDBY = 200
_LEAST_LOG_Q = -700.0
_ON_STANDBY = "In a standby block, failed means dead from the start, and works means never failing."
_ON_CRITICALITY = "A `criticality` in a standby block is no share and may exceed 1; the share is 1 − 1/`rrw`."
_ON_JUNCTIONS = "A network's members that cannot fail are junctions, and have no row."


class _Entry(NamedTuple):
    """Things with equal figures."""

    member: Member


class Importance(Cells):
    """One pass down the modules carries what the state of each means for the whole."""

    has_differences = True

    def __init__(self, request: Request) -> None:
        self._lowering, self._time = request.planner.lowering(request.setting), request["at"]
        self._top, self._graph = self._lowering.rewritten(request.target), request.planner.graph
        self.entries, self.junctions, self.has_standby = list[_Entry](), list[Member](), False
        # Each row's place among the plan's outputs. The first is the whole.
        self._places: dict[Row, int] = {}
        # For a block that is solved anew for each of its members: its rows with that member failed, and working.
        self._variants: dict[Part, list[tuple[Row, Row]]] = {}
        pending = [self._top]
        while pending:
            pending += reversed(self._visit(pending.pop()))
        for row in (row for variants in self._variants.values() for pair in variants for row in pair):
            self._places.setdefault(row, len(self._places))
        self.points = np.arange(float(len(COLUMNS) * len(self.entries)))

    def _visit(self, member: Member) -> Sequence[Member]:
        """Returns what is to be visited under it."""
        part, module = member.part, self._lowering.module(member.part)
        self._place(part)
        if module:
            self.junctions += module.junctions
            if _is_large_vote(module):
                self._variants[part] = list(self._vote_variants(module))
            return module.members
        leaves = [member]
        if isinstance(part, Block):
            leaves, self.has_standby = _leaves_of_standby(member), True
            self._variants[part] = [
                (self._fixed_row(part, leaf, works=False), self._fixed_row(part, leaf, works=True)) for leaf in leaves
            ]
        for leaf in leaves:
            self._place(leaf.part)
            self.entries.append(_Entry(leaf))
        return ()

    def _place(self, part: Part) -> int:
        return self._places.setdefault(self._lowering.row(part), len(self._places))

    def _fixed_row(self, block: Block, leaf: Member, works: bool) -> Row:
        return self._lowering.row(with_fixed(self._graph, block, leaf, works))

    def _vote_variants(self, module: Module) -> Iterator[tuple[Row, Row]]:
        """The others then have to supply all that are needed, or one fewer."""
        draft, rows = self._lowering.draft, Counter[Row]()
        for member in module.members:
            rows[self._lowering.row(member.part)] += member.quantity
        for member in module.members:
            others = (rows - Counter([self._lowering.row(member.part)])).items()
            yield add_combination(draft, others, module.needed), add_combination(draft, others, module.needed - 1)

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        return tuple(self._places)

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        found = lifetime.each_at(Moments.of(lifetime.vectors, np.full((len(lifetime.vectors), 1), self._time)))
        logs = np.stack([found.log_r[:, :, 0], found.log_q[:, :, 0]], axis=1)
        if (logs[0, 1] < _LEAST_LOG_Q).any():
            why = "cannot have failed" if np.isneginf(logs[0, 1]).any() else "has an unreliability under 1e-304"
            raise Refusal(f"the target {why} by then, and importance is relative to that", "ask for a later time")
        failed, works, birnbaum = map(np.concatenate, zip(*self._conditionals(logs), strict=True))
        whole, own = np.exp(logs[0, 1]), np.exp(logs[[self._place(entry.member.part) for entry in self.entries], 1])
        value = np.concatenate([birnbaum, birnbaum * (own / whole), failed[:, 1] / whole, whole / works[:, 1]]) + 0.0
        return Estimate(value, abs(value) * (3 * lifetime.error + 1e-13))

    def _conditionals(self, logs: Array) -> Iterator[Conditionals]:
        """In the order of the entries. `logs` is outputs × (R, Q) × vectors."""
        pending = [(self._top.part, sensitivity.of_itself(logs.shape[-1]))]
        while pending:
            part, own = pending.pop()
            module = self._lowering.module(part)
            if part in self._variants:
                places = np.array([[self._places[row] for row in pair] for pair in self._variants[part]])
                own = sensitivity.of_variants(*np.exp(logs[places.T])).within(own)
            elif module:
                own = _of_module(module, logs[[self._place(one.part) for one in module.members]]).within(own)
            if module:
                pending += reversed([(one.part, own.of(place)) for place, one in enumerate(module.members)])
            else:
                yield own

    def explain(self, least: float, greatest: float) -> list[str]:
        return ["An infinite `rrw` means that the target cannot fail unless that element does."] * math.isinf(greatest)


def _is_large_vote(module: Module) -> bool:
    """Of a few large arrays, for which a diagram over all their members would be a waste."""
    count = sum(member.quantity for member in module.members)
    return module.rule is Rule.COUNT and 1 < module.needed < count and count > 20 * len(module.members) ** 2


def _leaves_of_standby(block: Member) -> list[Member]:
    if sum(quantities_in(block).values()) > _MOST_IN_STANDBY:
        raise Refusal(
            f"a standby block in it has more than {_MOST_IN_STANDBY} elements, each of which needs its own solution"
        )
    leaves = (member for member in walk(block) if not isinstance(member.part, Block))
    return list({one.thing: one for member in leaves for one in member.singles()}.values())


def _of_module(module: Module, logs: Array) -> Conditionals:
    """`logs` is members × (R, Q) × columns."""
    if module.rule is Rule.NOT:
        return sensitivity.of_negation(logs.shape[-1])
    r, q = np.exp(logs).swapaxes(0, 1)
    if module.diagram:
        return sensitivity.of_diagram(module.diagram, r, q, module.is_coherent)
    quantities = np.array([member.quantity for member in module.members])
    if module.needed == quantities.sum():
        return sensitivity.of_series(logs[:, 0], quantities)
    if module.needed == 1:
        return sensitivity.of_parallel(logs[:, 1], quantities)
    r, q = np.repeat(r, quantities, axis=0), np.repeat(q, quantities, axis=0)
    each = sensitivity.of_diagram(at_least(module.needed, len(r)), r, q, is_coherent=True)
    return Conditionals._make(array[np.cumsum(quantities) - 1] for array in each)


def _importance(request: Request) -> Inquiry:
    question = Importance(request)
    if sum(entry.member.quantity for entry in question.entries) > MAX_ROWS:
        raise Refusal(f"it would have more than {MAX_ROWS:,} rows", "rank the members with `breakdown` instead")
    notes = [_ON_STANDBY, _ON_CRITICALITY] * question.has_standby + [_ON_JUNCTIONS] * bool(question.junctions)
    study, count = request.study(question, notes=notes), len(question.entries)
    junctions, rows = {member.thing for member in question.junctions}, []
    for place, entry in enumerate(question.entries):
        cells = {name: Cell(study, column * count + place) for column, name in enumerate(COLUMNS)}
        rows += [{"name": one.name} | cells for one in entry.member.singles(MAX_ROWS) if one.thing not in junctions]
    if not rows:
        raise Refusal("nothing in it can fail")
    return Sheet(request.text, dict.fromkeys(COLUMNS, ""), rows=rows, conclude=_most_critical_first)


def _most_critical_first(found: Result) -> Result:
    rows = sorted(found.rows or (), key=lambda row: -float(f"{abs(value_of(row['criticality'])):.10g}"))
    return replace(found, rows=tuple(rows))


MEASURES = (
    Measure(
        Signature(
            "importance",
            "For each element: Birnbaum's importance, criticality, and risk achievement and reduction worth.",
            (Parameter("at", FINITE_TIME, "the time"), *UNREPAIRED),
        ),
        _importance,
    ),
)
