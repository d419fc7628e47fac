"""The controls and the duties."""

from typing import NamedTuple

from reldsl.fuzzy.formula import bounds
from reldsl.model.modes import Duty
from reldsl.model.upkeep import Control
from reldsl.report.dossier import Dossier
from reldsl.report.numbers import DIGITS, interval


class Routine(NamedTuple):
    declared: Control | Duty
    lines: list[str]


def gather(dossier: Dossier) -> dict[str, list[Routine]] | None:
    program = dossier.program
    values = (program.scope.values[name] for name in program.scope.names("control"))
    controls = [
        Routine(control, [f"{word} = {span.text}" for word, span in control.written.spans.items()])
        for control in values
        if isinstance(control, Control)
    ]
    duties = [
        Routine(duty, [f"{mode} = {interval(*bounds(length), 'h', DIGITS)}" for mode, length in duty.phases])
        for duty in program.graph.duties.values()
    ]
    return {kind: listed for kind, listed in (("control", controls), ("duty", duties)) if listed} or None
