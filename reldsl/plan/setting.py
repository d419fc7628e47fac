"""The conditions under which a measure looks at the model."""

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from itertools import accumulate
from typing import Any

from reldsl.diagnostics import did_you_mean, error, listing
from reldsl.fuzzy.formula import Scalar, apply
from reldsl.model.graph import ModelGraph
from reldsl.model.modes import Duty, Modal, Unnamed, in_mode


class Goal(Enum):
    UNREPAIRED = "the time to failure, with nothing repaired"
    FIRST_FAILURE = "the time to the first failure, with redundant members repaired"
    AVAILABILITY = "availability through time"
    LONG_RUN = "availability in the long run"
    REPAIR_TIME = "the time that a repair takes"


@dataclass(frozen=True)
class Setting:
    goal: Goal = Goal.UNREPAIRED
    # The mode of each phase of the duty, and its length. One mode is held for ever; None if none was chosen.
    modes: tuple[str | None, ...] = (None,)
    lengths: tuple[Scalar, ...] = ()
    duty_names: tuple[str, ...] = ()
    # "sudden" or "gradual" keeps only those laws.
    failures: str | None = None
    # For readiness: the mission's mode and length.
    mission: tuple[str, float] | None = None
    # Whether `initially` counts, and whether each law runs at its own unit speed instead of the duty's.
    may_start_down: bool = False
    at_unit_speed: bool = False

    @classmethod
    def usual(cls, graph: ModelGraph) -> "Setting":
        """A model's only duty applies unless a measure says otherwise."""
        plain = cls(duty_names=tuple(graph.duties))
        return plain.under(next(iter(graph.duties.values()))) if len(graph.duties) == 1 else plain

    def under(self, duty: Duty) -> "Setting":
        modes, lengths = zip(*duty.phases, strict=True)
        return replace(self, modes=modes, lengths=lengths)

    def held_in(self, mode: str | None) -> "Setting":
        return replace(self, modes=(mode,), lengths=())

    def aiming_at(self, goal: Goal) -> "Setting":
        return replace(self, goal=goal, may_start_down=goal in (Goal.AVAILABILITY, Goal.LONG_RUN))

    @cached_property
    def ends(self) -> tuple[Scalar, ...]:
        return tuple(accumulate(self.lengths, lambda total, length: apply("+", total, length)))

    def each(self, value: Any) -> tuple[Any, ...]:
        """The value in each phase."""
        return tuple(self.value_in(value, mode) for mode in self.modes)

    def value_in(self, value: Any, mode: str | None) -> Any:
        if not isinstance(value, Modal):
            return value
        if mode is None:
            hint = "declare a `duty`, or hold one mode in the measure with `mode = …`"
            if self.duty_names:
                hint = (
                    f"in the measure, pick {listing(self.duty_names)} with `duty = …`, or hold one mode with `mode = …`"
                )
            raise error("this differs by mode, but nothing says which mode holds", value.span, hint)
        found = in_mode(value, mode)
        if isinstance(found, Unnamed):
            strangers = [named for named in found.named if named not in self.modes]
            misspelt = did_you_mean(mode, strangers).replace("did you mean", "is it misspelt as")
            hint = f"{misspelt} Add `{mode} = …`, or `else = …` for all the modes left out".strip()
            raise error(f"this `by mode` has no value for the mode `{mode}`", found.span, hint[0].lower() + hint[1:])
        return found
