"""The checked model: elements and blocks as the nodes of a graph, with an edge from each block to its members."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx

from reldsl.diagnostics import Label, Refusal, Span
from reldsl.fuzzy.formula import Scalar
from reldsl.model.modes import Duty, Modal
from reldsl.signature import Arguments

if TYPE_CHECKING:
    PartGraph = nx.DiGraph["Part"]
else:
    PartGraph = nx.DiGraph

MAX_TAKEN_APART = 100_000


@dataclass(eq=False, slots=True, repr=False)
class Leaf:
    """One thing that is not made of members, or a whole array of equal ones."""

    name: str
    span: Span
    description: str
    size: int
    is_array: bool


@dataclass(eq=False, slots=True, repr=False)
class Element(Leaf):
    # The attributes of the `element` signature. Any of them may be Modal.
    written: Arguments
    # Set by the planner: the common causes that fail it at a stroke, each an element with that event's law.
    shocks: tuple["Element", ...] = ()

    def __getitem__(self, attribute: str) -> Any:
        return self.written.values[attribute]


class Passage(NamedTuple):
    source: str
    target: str
    rate: Scalar | Modal
    span: Span


@dataclass(eq=False, slots=True, repr=False)
class Markov(Leaf):
    states: tuple[str, ...]
    up: frozenset[str]
    start: str
    passages: tuple[Passage, ...]


class Member(NamedTuple):
    """One use of a part: a block, an element, all of an array, or the array's member `index`."""

    part: "Part"
    span: Span
    index_in_array: int | None = None

    @property
    def quantity(self) -> int:
        return self.part.size if isinstance(self.part, Leaf) and self.index_in_array is None else 1

    @property
    def name(self) -> str:
        name = self.part.name or self.span.text
        return name if self.index_in_array is None else f"{name}[{self.index_in_array}]"

    @property
    def thing(self) -> "Thing":
        """Equal for two uses of one physical thing, if neither is a whole array of several."""
        return self.part, None if isinstance(self.part, Leaf) and self.part.size == 1 else self.index_in_array

    def singles(self, most: int = MAX_TAKEN_APART) -> list["Member"]:
        """Each member of an array apart."""
        if self.quantity > most:
            reason = (
                f"the {self.quantity:,} members of `{self.name}` would be taken one by one, and the limit is {most:,}"
            )
            raise Refusal(reason, "make the array smaller", [Label(self.span, "it is used here")])
        if isinstance(self.part, Leaf) and self.part.is_array and self.index_in_array is None:
            return [self._replace(index_in_array=index + 1) for index in range(self.part.size)]
        return [self]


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
    # Whether it only gives another name to its one member.
    is_alias: bool = False
    # In a network: from one member to another, by their places or as IN and OUT.
    links: tuple[tuple[int, int], ...] = ()
    # If a template made it: the names declared there.
    inside: dict[str, list[Member]] = field(default_factory=dict)

    @property
    def member_count(self) -> int:
        return sum(member.quantity for member in self.members)

    @property
    def is_series(self) -> bool:
        return self.needed == self.member_count

    @property
    def has_spares(self) -> bool:
        return self.kind == "standby" and not self.is_series

    @property
    def crews(self) -> int | None:
        return self.options.values.get("crews")

    @property
    def label(self) -> str:
        """For messages."""
        return f"`{self.name}`" if self.name else f"the `{self.kind}` block at line {self.span.line}"


Part = Element | Markov | Block
Thing = tuple[Part, int | None]
IN, OUT = -1, -2


@dataclass(frozen=True, eq=False)
class Common:
    name: str
    span: Span
    description: str
    members: tuple[Member, ...]
    beta: Scalar | Modal

    @cached_property
    def _things(self) -> set[Thing]:
        return {member.thing for member in self.members}

    def covers(self, member: Member) -> bool:
        """For one element, or for the whole of an array."""
        return member.thing in self._things or (member.part, None) in self._things


def walk(top: Member) -> Iterator[Member]:
    """Every use of a part from `top` down, blocks before their members. A shared block is entered once."""
    pending, entered = [top], set()
    while pending:
        yield (member := pending.pop())
        if isinstance(member.part, Block) and member.part not in entered:
            entered.add(member.part)
            pending += reversed(member.part.members)


def negation_in(top: Member) -> Member | None:
    return next((member for member in walk(top) if isinstance(member.part, Block) and member.part.kind == "not"), None)


def quantities_in(top: Member) -> dict[Element | Markov, int]:
    """How many of each leaf's members are used, each counted once."""
    used: dict[Element | Markov, set[int | None]] = {}
    for member in walk(top):
        if not isinstance(member.part, Block):
            used.setdefault(member.part, set()).add(member.index_in_array)
    return {leaf: leaf.size if None in indices else len(indices) for leaf, indices in used.items()}


class Listing(NamedTuple):
    """A parts list as it was read: its block, and sentences on its columns, what was left out and what was assumed."""

    file: str
    block: Block
    account: tuple[str, ...]


@dataclass
class ModelGraph:
    title: str
    description: str = ""
    parts: PartGraph = field(default_factory=PartGraph)
    systems: list[Member] = field(default_factory=list)
    duties: dict[str, Duty] = field(default_factory=dict)
    # Every file that the model's text had read, by its full path, with its SHA-256.
    inputs: dict[Path, str] = field(default_factory=dict)
    listings: list[Listing] = field(default_factory=list)
    # For each element, the common causes that strike it or some of its array.
    commons: dict[Part, list[Common]] = field(default_factory=dict)
    # Those that the model declares. Measures and plans add parts of their own to the graph later.
    elements: list[Element] = field(default_factory=list)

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

    def close(self) -> None:
        self.elements = [part for part in self.parts if isinstance(part, Element)]
