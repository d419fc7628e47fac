"""Cuts a block of any size and depth down to a tree that is small enough to read."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from reldsl.model.graph import Block, Leaf, Member, ModelGraph, Part

MOST_DEPTH = 6
MOST_NODES = 64
_MOST_IN_SERIES, _MOST_BRANCHES, _MOST_LINKS = 20, 8, 400


@dataclass(eq=False)
class Node:
    """An element, an open block with `members`, or a folded one without. With no part, the members left out."""

    part: Part | None
    name: str = ""
    quantity: int = 1
    is_spare: bool = False
    # Which members of an array it stands for; empty for all.
    indices: range = range(0)
    members: list["Node"] = field(default_factory=list)
    is_shared: bool = False
    # The numbers, in the key, of the common causes that strike it.
    commons: list[int] = field(default_factory=list)
    share: float = 0.0

    def walk(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(node.members)


def fold(top: Block, most_depth: int = MOST_DEPTH) -> Node:
    """Opens blocks level by level, until the depth or the number of boxes is used up."""
    root = Node(top, top.name)
    pending, room = deque([(root, top, 0)]), MOST_NODES
    while pending:
        node, block, depth = pending.popleft()
        members = _members(block)
        if depth < most_depth and len(members) <= room and len(block.links) <= _MOST_LINKS:
            node.members, room = members, room - len(members)
            pending += ((one, one.part, depth + 1) for one in members if isinstance(one.part, Block))
    return root


def element_counts(graph: ModelGraph) -> dict[Part, int]:
    """How many elements each block holds, at any depth."""
    counts: dict[Part, int] = {}
    for part in graph.parts:
        if isinstance(part, Block):
            counts[part] = sum(counts.get(member.part, member.quantity) for member in part.members)
    return counts


def _members(block: Block) -> list[Node]:
    # With a member left out, a network's links would mislead; so it is shown whole or folded.
    most = {"series": _MOST_IN_SERIES, "network": len(block.members)}.get(block.kind, _MOST_BRANCHES)
    shown = block.members if len(block.members) <= most else block.members[: most - 1]
    running = block.needed if block.kind == "standby" else block.member_count
    nodes = []
    for member in shown:
        nodes += _split(member, running)
        running -= member.quantity
    if left_out := sum(member.quantity for member in block.members[len(shown) :]):
        nodes.append(Node(None, quantity=left_out, is_spare=running <= 0))
    return nodes


def _split(member: Member, running: int) -> list[Node]:
    """An array in a standby block is two boxes if only some of it runs at the start."""
    part, quantity = member.part, member.quantity
    if not 0 < running < quantity:
        indices = range(index, index + 1) if (index := member.index_in_array) else range(0)
        return [Node(part, member.name if isinstance(part, Leaf) else part.name, quantity, running <= 0, indices)]
    return [
        Node(
            part,
            f"{part.name}[{first}{f'..{last}' * (last > first)}]",
            last - first + 1,
            first > 1,
            range(first, last + 1),
        )
        for first, last in ((1, running), (running + 1, quantity))
    ]
