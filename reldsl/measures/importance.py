"""`importance`: what each element's failure, and its perfection, would do to the target."""

import math
from collections.abc import Iterator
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
from reldsl.model.graph import Block, Member, Part, walk
from reldsl.model.variants import with_fixed
from reldsl.numeric import sensitivity
from reldsl.numeric.diagram import at_least
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.sensitivity import Conditionals
from reldsl.numeric.summaries import Estimate
from reldsl.plan.draft import Row
from reldsl.plan.modules import Module, Rule
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting
from reldsl.signature import Parameter, Signature

COLUMNS = ("birnbaum", "criticality", "raw", "rrw")
MAX_ROWS = 1_000_000
_MOST_IN_STANDBY = 200


class _Entry(NamedTuple):
    """Things with equal figures. In a standby block, `variants` is that block with it failed and with it perfect."""

    member: Member
    variants: tuple[Part, Part] | None = None


class Importance(Cells):
    has_differences = True

    def __init__(self, request: Request) -> None:
        self._lowering, self._time = request.planner.lowering(request.setting), request["at"]
        self._top = self._lowering.rewritten(request.target)
        self._graph, self._inside = request.planner.graph, dict[Part, list[_Entry]]()
        self.entries, self.junctions = list[_Entry](), list[Member]()
        # Each part's place among the plan's outputs.
        self._places: dict[Part, int] = {}
        for member, module in self._modules():
            self._places.setdefault(member.part, len(self._places))
            self.junctions += module.junctions if module else ()
            if not module:
                self.entries += (
                    self._inside.setdefault(member.part, list(self._of_standby(member)))
                    if isinstance(member.part, Block)
                    else [_Entry(member)]
                )
        for part in (part for entry in self.entries if entry.variants for part in (entry.member.part, *entry.variants)):
            self._places.setdefault(part, len(self._places))
        self.has_standby = bool(self._inside)
        self.points = np.arange(float(len(COLUMNS) * len(self.entries)))

    def _modules(self) -> Iterator[tuple[Member, Module | None]]:
        pending = [self._top]
        while pending:
            yield (member := pending.pop()), (module := self._lowering.module(member.part))
            pending += reversed(module.members if module else ())

    def _of_standby(self, block: Member) -> Iterator[_Entry]:
        leaves = {
            one.thing: one
            for member in walk(block)
            if not isinstance(member.part, Block)
            for one in member.singles()[: _MOST_IN_STANDBY + 1]
        }
        if len(leaves) > _MOST_IN_STANDBY:
            raise Refusal(
                f"a standby block in it has more than {_MOST_IN_STANDBY} elements, each of which needs its own solution"
            )
        for leaf in leaves.values():
            yield _Entry(
                leaf,
                (
                    with_fixed(self._graph, block.part, leaf, works=False),
                    with_fixed(self._graph, block.part, leaf, works=True),
                ),
            )

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        return tuple(map(self._lowering.row, self._places))

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        log_r, log_q, _ = lifetime.each_at(
            Moments.of(lifetime.vectors, np.full((len(lifetime.vectors), 1), self._time))
        )
        logs = np.stack([log_r[:, :, 0], log_q[:, :, 0]], axis=1)
        chances, found = np.exp(logs), list[Conditionals]()
        if not (whole := chances[0, 1]).all():
            raise Refusal(
                "the target cannot have failed by then, and importance is relative to that", "ask for a later time"
            )
        # The same walk as `_modules`, carrying down what each part's state means for the whole.
        pending = [(self._top, sensitivity.of_itself(len(whole)))]
        while pending:
            member, outer = pending.pop()
            if module := self._lowering.module(member.part):
                own = _of_module(module, logs[[self._places[one.part] for one in module.members]]).within(outer)
                pending += reversed([(one, own.of(place)) for place, one in enumerate(module.members)])
            elif isinstance(member.part, Block):
                variants = [
                    [self._places[part] for part in entry.variants or ()] for entry in self._inside[member.part]
                ]
                failed, works = chances[np.array(variants).T]
                birnbaum = np.where(failed[:, 1] < works[:, 0], failed[:, 1] - works[:, 1], works[:, 0] - failed[:, 0])
                found.append(Conditionals(failed, works, birnbaum).within(outer))
            else:
                found.append(outer)
        failed, works, birnbaum = map(np.concatenate, zip(*found, strict=True))
        own_q = chances[[self._places[entry.member.part] for entry in self.entries], 1]
        value = np.concatenate([birnbaum, birnbaum * own_q / whole, failed[:, 1] / whole, whole / works[:, 1]]) + 0.0
        return Estimate(value, abs(value) * (3 * lifetime.error + 1e-13))

    def explain(self, least: float, greatest: float) -> list[str]:
        return ["An infinite `rrw` means that the target cannot fail unless that element does."] * math.isinf(greatest)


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
    notes = [
        "In a standby block, failed means dead from the start, and works means never failing."
    ] * question.has_standby
    notes += ["A network's members that cannot fail are junctions, and have no row."] * bool(question.junctions)
    study, count = request.study(question, notes=notes), len(question.entries)
    junctions, rows = {member.thing for member in question.junctions}, []
    for place, entry in enumerate(question.entries):
        cells = {name: Cell(study, column * count + place) for column, name in enumerate(COLUMNS)}
        rows += [{"name": one.name} | cells for one in entry.member.singles() if one.thing not in junctions]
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
