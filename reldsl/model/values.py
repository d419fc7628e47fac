"""What an expression evaluates to."""

from dataclasses import dataclass
from typing import NamedTuple

from reldsl.fuzzy.formula import Scalar
from reldsl.laws.base import Life
from reldsl.model.modes import Modal
from reldsl.model.upkeep import Control, Repair
from reldsl.syntax.tree import Node
from reldsl.units import PLAIN, Dimension


class Quantity(NamedTuple):
    amount: Scalar
    dimension: Dimension = PLAIN
    # How it was written, where that changes what `±` and `+` mean.
    percent: bool = False
    celsius: bool = False


@dataclass(frozen=True)
class Items:
    """A list. Each value stands with the expression that gave it, for diagnostics."""

    items: tuple[tuple["Value", Node], ...]


@dataclass(frozen=True)
class Extent:
    """A range."""

    start: tuple["Value", Node]
    end: tuple["Value", Node]


Value = Quantity | Life | Repair | Control | Modal | Items | Extent | str | bool | None


def noun(value: Value) -> str:
    match value:
        case Quantity():
            return value.dimension.noun
        case Life():
            return "a life law"
        case Repair():
            return "a repair"
        case Control():
            return "a control"
        case Modal():
            return "a `by mode`"
        case Items():
            return "a list"
        case Extent():
            return "a range"
        case str():
            return "a string"
    return f"`{str(value).lower()}`"
