"""What a law, a block or a measure accepts. The argument checks and their hints are driven by these tables."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Final

from reldsl.diagnostics import Span
from reldsl.units import PLAIN, RATE, TIME, Dimension


@dataclass(frozen=True)
class Number:
    """A number between `low` and `high`; `ends` says, as in "(]", which of the two it may equal."""

    dimension: Dimension = PLAIN
    low: float = 0.0
    high: float = math.inf
    ends: str = "[)"
    may_be_fuzzy: bool = True

    def admits(self, low: float, high: float) -> bool:
        above = low > self.low or (low == self.low and self.ends[0] == "[")
        return above and (high < self.high or (high == self.high and self.ends[1] == "]"))


@dataclass(frozen=True)
class Count:
    low: int
    high: int


@dataclass(frozen=True)
class Choice:
    words: tuple[str, ...]


@dataclass(frozen=True)
class Flag:
    pass


@dataclass(frozen=True)
class Times:
    """A time, a list of times or a range; each of them is an `instant`."""

    instant: Number


@dataclass(frozen=True)
class LifeLaw:
    pass


@dataclass(frozen=True)
class LifeLaws:
    """A law or a list of them."""


@dataclass(frozen=True)
class RepairTime:
    """A mean time, a law, `restore(…)` or `none`."""


@dataclass(frozen=True)
class Controls:
    """A control or a list of them."""


@dataclass(frozen=True)
class Word:
    """The name of a mode or a duty."""


@dataclass(frozen=True)
class Text(Word):
    """A string, or `none`."""


@dataclass(frozen=True)
class UnitName(Word):
    """A unit of time or rate: bare, in a string, or as a quantity such as `1e-6 /h`."""


@dataclass(frozen=True)
class Period:
    """A range of times; a lone time stands for the range from 0 to it."""

    instant: Number


@dataclass(frozen=True)
class AnyQuantity:
    """A number of any dimension."""


@dataclass(frozen=True)
class Quantities:
    """A list of numbers of any dimension."""


@dataclass(frozen=True)
class Written:
    """An expression that is kept as it is written, because its kind follows from the other arguments."""


@dataclass(frozen=True)
class Flank:
    """An exponent, or the word `smooth`."""


Kind = (
    Number
    | Count
    | Choice
    | Flag
    | Times
    | Period
    | LifeLaw
    | LifeLaws
    | RepairTime
    | Controls
    | Word
    | AnyQuantity
    | Quantities
    | Written
    | Flank
)

POSITIVE = Number(ends="()")
NON_NEGATIVE = Number()
PROBABILITY = Number(high=1.0, ends="[]")
DURATION = Number(TIME)
POSITIVE_DURATION = Number(TIME, ends="()")
FAILURE_RATE = Number(RATE)

REQUIRED: Final = object()


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    meaning: str
    default: object = REQUIRED


@dataclass(frozen=True)
class Signature:
    name: str
    summary: str
    parameters: tuple[Parameter, ...]
    # Exactly one of these parameters must be given.
    one_of: tuple[str, ...] = ()

    @cached_property
    def by_name(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self.parameters}

    @cached_property
    def defaults(self) -> dict[str, object]:
        return {one.name: one.default for one in self.parameters if one.default is not REQUIRED}

    @cached_property
    def needed(self) -> frozenset[str]:
        """Those that must always be given."""
        return frozenset(self.by_name.keys() - self.defaults.keys() - set(self.one_of))


@dataclass
class Arguments:
    """Checked values by parameter name, defaults included. `spans` has the ones that were written."""

    values: dict[str, Any] = field(default_factory=dict)
    spans: Mapping[str, Span] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def given(self, name: str) -> bool:
        return name in self.spans
