"""Structures that a measure makes up from a block of the model, to see what a change would do."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

from reldsl.laws.base import Life
from reldsl.laws.fixed import FIXED
from reldsl.model.elements import ELEMENT
from reldsl.model.graph import Block, Element, Member, ModelGraph, Part
from reldsl.signature import Arguments


def _unaliased(part: Part) -> Part:
    while isinstance(part, Block) and part.is_alias and isinstance(part.members[0].part, Block):
        part = part.members[0].part
    return part


def direct_members(target: Member) -> list[Member]:
    """Each once. A leaf is its own only member."""
    part = _unaliased(target.part)
    return (
        list({(one.part, one.index_in_array): one for one in part.members}.values())
        if isinstance(part, Block)
        else [target]
    )


def joined(graph: ModelGraph, kind: str, members: Sequence[Member]) -> Member:
    needed = sum(member.quantity for member in members) if kind == "series" else 1
    graph.add(block := Block(kind, members[0].span, tuple(members), needed, Arguments()))
    return Member(block, block.span)


def first_of(member: Member) -> Member:
    return member._replace(index_in_array=1) if member.quantity > 1 else member


def product_kind(target: Member) -> str | None:
    """Whether it is its direct members in plain series or in parallel; None for any other structure."""
    block = _unaliased(target.part)
    if not isinstance(block, Block):
        return "series"
    if block.kind in ("series", "parallel", "vote") and len(direct_members(target)) == len(block.members):
        return "series" if block.is_series else "parallel" if block.needed == 1 else None
    return None


def pair_of(graph: ModelGraph, member: Member) -> Member:
    """It, or the first of an array, in parallel with a second one of the same make that shares nothing with it."""
    single, twins = first_of(member), dict[Part, Part]()
    for part in graph.below(member.part):
        twins[part] = twin = copy(part)
        if isinstance(twin, Block):
            twin.members = tuple(one._replace(part=twins[one.part]) for one in twin.members)
        graph.add(twin)
    return joined(graph, "parallel", [single, single._replace(part=twins[member.part])])


def with_members(graph: ModelGraph, target: Member, doubled: Member, pair: Member) -> Member:
    """The target with `pair` in the place of `doubled`, or of the first of that array."""
    block, members = _unaliased(target.part), list[Member]()
    if not isinstance(block, Block):
        return pair
    for member in block.members:
        if (member.part, member.index_in_array) != (doubled.part, doubled.index_in_array):
            members.append(member)
        else:
            members += [pair, *(member._replace(index_in_array=index + 1) for index in range(1, member.quantity))]
    graph.add(changed := replace(block, members=tuple(members)))
    return Member(changed, target.span)


def with_fixed(graph: ModelGraph, top: Part, leaf: Member, works: bool) -> Part:
    """`top` with one thing in it that never fails, or that has failed from the start."""
    life = Life(FIXED, (float(works), float(not works)))
    defaults = {one.name: one.default for one in ELEMENT.parameters}
    graph.add(fixed := Element(leaf.name, leaf.span, "", 1, False, Arguments(defaults | {"life": life})))
    changed: dict[Part, Part] = {}
    for block in (part for part in graph.below(top) if isinstance(part, Block)):
        singles = (
            one for member in block.members for one in (member.singles() if member.part is leaf.part else [member])
        )
        members = tuple(
            Member(fixed, one.span) if one.thing == leaf.thing else one._replace(part=changed.get(one.part, one.part))
            for one in singles
        )
        graph.add(changed.setdefault(block, replace(block, members=members)))
    return changed[top]
