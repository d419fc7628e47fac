"""Takes out of an unrepaired standby block what runs whichever member does, so that its members are independent."""

from collections.abc import Collection
from dataclasses import replace

from reldsl.model.graph import Block, Member, ModelGraph, Part, Thing, quantities_in
from reldsl.model.variants import joined
from reldsl.plan.automata import is_maintained
from reldsl.plan.setting import Setting

_MOST_FACTORS = 10_000


def factor_standby(graph: ModelGraph, top: Member, setting: Setting) -> Member:
    """What is in series in every member goes in series with the block. What the target needs anyway is dropped."""
    vital, changed = set(_factors(top)), dict[Part, Part]()
    for block in (part for part in graph.below(top.part) if isinstance(part, Block)):
        members = tuple(member._replace(part=changed.get(member.part, member.part)) for member in block.members)
        updated = block
        if members != block.members:
            graph.add(updated := replace(block, members=members))
        is_factored = block.has_spares and is_left_to_age(block, setting)
        changed[block] = _factored(graph, updated, vital) if is_factored else updated
    return top._replace(part=changed.get(top.part, top.part))


def is_left_to_age(block: Block, setting: Setting) -> bool:
    return not any(is_maintained(leaf, setting) for leaf in quantities_in(Member(block, block.span)))


def _factored(graph: ModelGraph, block: Block, vital: Collection[Thing]) -> Part:
    # An array that is a direct member is so many members, and not a series.
    factors = [_factors(member) if member.quantity == 1 else {} for member in block.members]
    shared = {thing: one for thing, one in factors[0].items() if all(thing in own for own in factors[1:])}
    members = []
    for member, own in zip(block.members, factors, strict=True):
        rest = [one for thing, one in own.items() if thing not in shared and thing not in vital]
        members.append(joined(graph, "series", rest) if 0 < len(rest) < len(own) else member)
        if shared and not rest:
            return block
    if tuple(members) == block.members:
        return block
    graph.add(block := replace(block, members=tuple(members)))
    return joined(graph, "series", [*shared.values(), Member(block, block.span)]).part if shared else block


def _factors(top: Member) -> dict[Thing, Member]:
    """What it is a series of."""
    found, pending, entered = dict[Thing, Member](), [top], set[Part]()
    while pending:
        part = (member := pending.pop()).part
        if not isinstance(part, Block) or not part.is_series or len(part.members) > _MOST_FACTORS:
            found[member.thing] = member
        elif part not in entered:
            entered.add(part)
            pending += reversed(part.members)
    return found
