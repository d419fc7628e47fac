"""The conditions under which the report studies a system: the model's own, or each duty or mode in turn."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from reldsl.model.graph import Block, Element, Markov, Member, walk
from reldsl.model.modes import Modal, cases_of
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting


class Regime(NamedTuple):
    setting: Setting
    # The option that a measure would need, `duty` or `mode`, and its value; empty if it needs none.
    option: str = ""
    name: str = ""

    @property
    def argument(self) -> str:
        return f", {self.option} = {self.name}" if self.option else ""


def regimes_of(planner: Planner, target: Member) -> list[Regime]:
    usual, duties = planner.usual, planner.graph.duties
    modes = dict.fromkeys(mode for value in _values(target) if isinstance(value, Modal) for mode in value.cases)
    if len(duties) == 1 or not modes:
        return [Regime(usual)]
    if duties:
        return [Regime(usual.under(duty), "duty", name) for name, duty in duties.items()]
    return [Regime(usual.held_in(mode), "mode", mode) for mode in modes]


def _values(target: Member) -> Iterator[Any]:
    for part in (member.part for member in walk(target)):
        match part:
            case Block():
                yield from part.options.values.values()
            case Markov():
                yield from (passage.rate for passage in part.passages)
            case Element():
                yield from part.written.values.values()
                controls = (control for listed in cases_of(part["control"]) for control in listed)
                yield from (value for control in controls for value in control.written.values.values())
