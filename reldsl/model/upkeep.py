"""How an element is looked after: its repair, and the checks that find its failures."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from reldsl.diagnostics import Span, error
from reldsl.fuzzy.formula import Scalar, apply, bounds
from reldsl.laws.base import Life
from reldsl.laws.exponential import EXPONENTIAL
from reldsl.signature import (
    DURATION,
    PROBABILITY,
    Arguments,
    Choice,
    Number,
    Parameter,
    RepairTime,
    Signature,
)
from reldsl.units import TIME

# A mean time that is 0 for only some values of its unknowns is taken as this, so that its rate stays finite.
_INSTANT = 1e-18


class Repair(NamedTuple):
    """The law of the time that it takes; None if it takes none. `finding` is the part of its mean spent on that."""

    life: Life | None
    mean: Scalar | None = None
    finding: Scalar = 0.0


def rate_of(mean: Scalar) -> Scalar:
    return apply("/", 1.0, apply("max", mean, _INSTANT) if bounds(mean)[0] < _INSTANT else mean)


def exponential_repair(mean: Scalar, finding: Scalar = 0.0) -> Repair:
    return Repair(None if mean == 0 else Life(EXPONENTIAL, (rate_of(mean),)), mean, finding)


@dataclass(frozen=True, eq=False)
class Control:
    name: str
    span: Span
    description: str
    written: Arguments

    def __getitem__(self, attribute: str) -> Any:
        return self.written[attribute]

    @property
    def is_scheduled(self) -> bool:
        return self.written.given("every")

    @property
    def is_functional(self) -> bool:
        return bool(self["kind"] == "functional")


CONTROL = Signature(
    "control",
    "A check that finds hidden failures.",
    (
        Parameter(
            "kind", Choice(("functional", "test")), "`functional` runs in service, `test` takes it out of service"
        ),
        Parameter("mean_interval", Number(TIME, ends="(]"), "the mean time between checks at random times"),
        Parameter("every", Number(TIME, ends="()", may_be_fuzzy=False), "the time between checks on a fixed schedule"),
        Parameter(
            "offset", Number(TIME, may_be_fuzzy=False), "shifts the schedule: the first check is at offset + every", 0.0
        ),
        Parameter("duration", DURATION, "the mean length of a check", 0.0),
        Parameter("false_alarm", PROBABILITY, "the probability that a working element is sent for repair", 0.0),
        Parameter("miss", PROBABILITY, "the probability that a failure is not found", 0.0),
        Parameter("repair", RepairTime(), "the repair after an alarm; the element's own if left out", None),
    ),
    one_of=("mean_interval", "every"),
)


def make_control(name: str, span: Span, description: str, written: Arguments) -> Control:
    if written.given("offset") and not written.given("every"):
        hint = "remove it, or schedule the checks with `every` instead of `mean_interval`"
        raise error(
            "`offset` shifts a fixed schedule, but these checks are at random times", written.spans["offset"], hint
        )
    return Control(name, span, description, written)
