"""What a layout is made of, in pixels."""

from dataclasses import dataclass, field
from typing import NamedTuple

from reldsl.report.diagram.fold import Node

PAD, HEADER = 14, 30


class Wire(NamedTuple):
    path: str
    is_spare: bool = False
    # Where a link that goes one way ends, and its heading there in degrees.
    tip: tuple[int, int, int] | None = None


@dataclass
class Shape:
    """A box, or a frame around other shapes. The wire enters on the left and leaves on the right, at `axis`."""

    node: Node
    width: int
    height: int
    axis: int
    lines: list[str] = field(default_factory=list)
    caption: str = ""
    # Members, each with the place of its top left corner.
    inside: list[tuple[int, int, "Shape"]] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    # The middle of a vote's gate or of a standby's switch, and the width of the gate.
    symbol: tuple[int, int] = (0, 0)
