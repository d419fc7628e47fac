"""Builds the duty cycles, and checks the names of modes against them."""

from reldsl.diagnostics import Log, did_you_mean, error, listing
from reldsl.model.declarations import defined_name
from reldsl.model.expressions import argument
from reldsl.model.modes import Duty, Modal, Phase
from reldsl.model.scope import Scope, declared_twice
from reldsl.signature import POSITIVE_DURATION, Parameter
from reldsl.syntax import tree


def add_duties(records: list[tree.Record], scope: Scope) -> None:
    names: dict[str, tree.Name] = {}
    for record in records:
        name = defined_name(record)
        scope.modes_met |= {attribute.name.word for attribute in record.attributes}
        with scope.log:
            if names.setdefault(name.word, name) is not name:
                raise declared_twice(name, names[name.word].span)
            scope.broken_duties.add(name.word)
            scope.graph.duties[name.word] = Duty(name.word, name.span, record.description, _phases(record, scope))
            scope.broken_duties.remove(name.word)


def _phases(record: tree.Record, scope: Scope) -> tuple[Phase, ...]:
    if not record.attributes:
        raise error("this duty has no phases", record.span, "list them: duty shift { on = 8 h, off = 16 h }")
    faults, phases = Log(), []
    for attribute in record.attributes:
        mode = attribute.name.word
        with faults:
            length = argument(Parameter(mode, POSITIVE_DURATION, "how long the phase lasts"), attribute.value, scope)
            if isinstance(length, Modal):
                raise error("the length of a phase cannot differ by mode", attribute.value.span, "give one time")
            if mode == "else":
                raise error("`else` stands for the modes that a `by mode` leaves out", attribute.name.span, "rename it")
            phases.append(Phase(mode, length))
    faults.raise_errors()
    return tuple(phases)


def warn_of_unmet_modes(scope: Scope) -> None:
    """Beside an `else`, a misspelt mode would otherwise pass in silence."""
    for mode, span in scope.modes_named.items():
        if scope.graph.duties and mode not in scope.modes_met:
            known = sorted(scope.modes_met)
            hint = did_you_mean(mode, known, f"the modes are {listing(known, 'and')}")
            scope.log.warn(f"no duty and no measure has a mode `{mode}`, so this value is never used", span, hint)
