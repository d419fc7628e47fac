"""The checked model: elements and blocks as the nodes of a graph, with an edge from each block to its members."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx

from reldsl.diagnostics import Span
from reldsl.fuzzy.formula import Scalar
from reldsl.laws.base import Life
from reldsl.signature import Arguments

if TYPE_CHECKING:
    PartGraph = nx.DiGraph["Part"]
else:
    PartGraph = nx.DiGraph


@dataclass(eq=False, slots=True, repr=False)
class Element:
    """One element, or a whole array of equal ones."""

    name: str
    span: Span
    description: str
    size: int
    is_array: bool
    life: Life
    stress: Scalar
    written: Arguments


class Member(NamedTuple):
    """One use of a part: a block, an element, all of an array, or the array's member `index`."""

    part: "Part"
    span: Span
    index_in_array: int | None = None

    @property
    def quantity(self) -> int:
        return self.part.size if isinstance(self.part, Element) and self.index_in_array is None else 1

    @property
    def name(self) -> str:
        name = self.part.name or self.span.text
        return name if self.index_in_array is None else f"{name}[{self.index_in_array}]"


@dataclass(eq=False, slots=True, repr=False)
class Block:
    kind: str
    span: Span
    members: tuple[Member, ...]
    # How many of the members must work; in a standby block, run.
    needed: int
    options: Arguments
    name: str = ""
    description: str = ""

    @property
    def member_count(self) -> int:
        return sum(member.quantity for member in self.members)


Part = Element | Block


@dataclass
class ModelGraph:
    title: str
    description: str = ""
    parts: PartGraph = field(default_factory=PartGraph)
    systems: list[Member] = field(default_factory=list)

    def add(self, part: Part) -> None:
        """Members are added before their block, so the nodes are always in dependency order."""
        self.parts.add_node(part, order=len(self.parts))
        if isinstance(part, Block):
            self.parts.add_edges_from((part, member.part) for member in part.members)

    def below(self, top: Part) -> list[Part]:
        """`top` and all that it is made of, members before their blocks."""
        return self.in_order(nx.descendants(self.parts, top) | {top})

    def in_order(self, parts: Iterable[Part]) -> list[Part]:
        nodes = self.parts.nodes
        return sorted(parts, key=lambda part: nodes[part]["order"])

    @property
    def elements(self) -> list[Element]:
        return [part for part in self.parts if isinstance(part, Element)]
