"""Finds the things whose failure alone fails a target, from its structure and with no arithmetic."""

from collections.abc import Iterator, Sequence

import networkx as nx

from reldsl.model.graph import IN, OUT, Block, Member, ModelGraph, Part, Thing
from reldsl.plan.sharing import Sharing


def single_points(graph: ModelGraph, top: Member) -> set[Thing]:
    """For a target with no `not`. A whole array stands for any one of its members."""
    if not isinstance(top.part, Block):
        return {top.thing}
    sharing, places = Sharing(top.part), dict[Thing, int]()
    # For each block, a bit for each thing that fails it.
    fatal: dict[Part, int] = {}
    for block in (part for part in graph.below(top.part) if isinstance(part, Block)):
        own = [
            fatal[one.part] if one.part in fatal else 1 << places.setdefault(one.thing, len(places))
            for one in sharing.members(block)
        ]
        fatal[block] = _fatal_to(block, own)
    bits = f"{fatal[top.part]:0{len(places)}b}"[::-1]
    return {thing for thing, place in places.items() if bits[place] == "1"}


def _fatal_to(block: Block, members: Sequence[int]) -> int:
    once = twice = 0
    for bits in members:
        once, twice = once | bits, twice | (once & bits)
    if block.kind != "network":
        spare = block.member_count - block.needed
        return sum(bit for bit in _each(twice) if len(_struck(members, bit)) > spare) if spare else once
    links: nx.DiGraph[int] = nx.DiGraph(block.links)
    found, dominators = 0, nx.immediate_dominators(links, IN)
    place = dominators[OUT]
    while place != IN:
        found, place = found | members[place], dominators[place]
    for bit in _each(twice & ~found):
        found |= bit * (not nx.has_path(nx.restricted_view(links, _struck(members, bit), []), IN, OUT))
    return found


def _struck(members: Sequence[int], bit: int) -> list[int]:
    return [place for place, bits in enumerate(members) if bits & bit]


def _each(bits: int) -> Iterator[int]:
    while bits:
        yield (lowest := bits & -bits)
        bits ^= lowest
