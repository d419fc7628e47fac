"""Structures that a measure makes up from a block of the model, to see what a change would do."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from reldsl.fuzzy.formula import Formula, Unknown
from reldsl.fuzzy.number import FuzzyNumber
from reldsl.laws.base import Life
from reldsl.laws.exponential import EXPONENTIAL
from reldsl.laws.fixed import FIXED
from reldsl.model.elements import ELEMENT
from reldsl.model.graph import Block, Element, Member, ModelGraph, Part, quantities_in, walk
from reldsl.signature import Arguments


def _unaliased(part: Part) -> Part:
    while isinstance(part, Block) and part.is_alias and isinstance(part.members[0].part, Block):
        part = part.members[0].part
    return part


def direct_members(target: Member) -> list[Member]:
    """Each once, even if an array stands beside one of its own members. A leaf is its own only member."""
    part = _unaliased(target.part)
    if not isinstance(part, Block):
        return [target]
    things = {one.thing: one for one in part.members}
    return [one for (own, index), one in things.items() if index is None or (own, None) not in things]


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
    # The twin has common causes inside it as the first has, but they are events of its own.
    for group in dict.fromkeys(group for part in twins for group in graph.commons.get(part, ())):
        struck = tuple(one._replace(part=twins[one.part]) for one in group.members if one.part in twins)
        own = replace(group, members=struck)
        for part in dict.fromkeys(one.part for one in struck):
            graph.commons.setdefault(part, []).append(own)
    return joined(graph, "parallel", [single, single._replace(part=twins[member.part])])


def substituted(graph: ModelGraph, top: Part, old: Member, new: Part) -> Part:
    """`top` with `new` wherever it uses the one thing `old`."""
    if top is old.part:
        return new
    changed: dict[Part, Part] = {}
    for block in (part for part in graph.below(top) if isinstance(part, Block)):
        if not any(member.part is old.part or member.part in changed for member in block.members):
            continue
        singles = (
            one for member in block.members for one in (member.singles() if member.part is old.part else [member])
        )
        members = tuple(
            Member(new, one.span) if one.thing == old.thing else one._replace(part=changed.get(one.part, one.part))
            for one in singles
        )
        graph.add(changed.setdefault(block, replace(block, members=members)))
    return changed.get(top, top)


def element_with(graph: ModelGraph, life: Life, namesake: Member) -> Element:
    values = {one.name: one.default for one in ELEMENT.parameters} | {"life": life}
    graph.add(element := Element(namesake.name, namesake.span, "", 1, False, Arguments(values)))
    return element


def condensed(graph: ModelGraph, member: Member) -> Element | None:
    """A series of constant rates with straight flanks, such as a zone of a parts list, as one element.

    Their sum is such a rate too. It is a new unknown, so nothing else may depend on those that it stands for.
    """
    if any(one.part.kind != "series" for one in walk(member) if isinstance(one.part, Block)):
        return None
    corners = np.zeros(4)
    for leaf, quantity in quantities_in(member).items():
        if not isinstance(leaf, Element) or leaf in graph.commons or leaf["wear"] or type(leaf["stress"]) is not float:
            return None
        if not isinstance(life := leaf["life"], Life) or life.law is not EXPONENTIAL:
            return None
        (rate,) = life.parameters
        if isinstance(rate, Formula) and not (type(rate) is Unknown and rate.number.left == rate.number.right == 1):
            return None
        corners += quantity * leaf["stress"] * np.array(rate.number[:4] if isinstance(rate, Unknown) else rate)
    total = Unknown(FuzzyNumber(*corners.tolist()), member.span)
    return element_with(graph, Life(EXPONENTIAL, (total,)), member)


def with_fixed(graph: ModelGraph, top: Part, leaf: Member, works: bool) -> Part:
    """`top` with one thing in it that never fails, or that has failed from the start."""
    return substituted(graph, top, leaf, element_with(graph, Life(FIXED, (float(works), float(not works))), leaf))
