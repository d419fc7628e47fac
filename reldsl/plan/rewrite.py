"""Rewrites a target before it is lowered: common causes become shared elements, and what all spares need moves out."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

from reldsl.fuzzy.formula import Scalar, apply, complement, total_of
from reldsl.laws.share import share_of
from reldsl.model.graph import IN, OUT, Block, Common, Element, Member, ModelGraph, Part, quantities_in, walk
from reldsl.model.modes import lift
from reldsl.model.variants import joined
from reldsl.plan.automata import controls_of, is_maintained
from reldsl.plan.setting import Setting
from reldsl.signature import Arguments


class CommonCauses:
    """Each member of a group becomes its own share of its law in series with the group's one event.

    That is exact while nothing is repaired, and while perfect tests restore all the members at one instant. Otherwise
    the members come back one by one, so the event is a shock that a joint chain applies to them.
    """

    def __init__(self, graph: ModelGraph, setting: Setting) -> None:
        self._graph, self._setting = graph, setting
        self._event, self._own = cache(self._make_event), cache(self._make_own)
        self._is_shock = cache(self._needs_a_chain)

    def apply(self, top: Member) -> Member:
        groups = (
            [group for leaf in quantities_in(top) for group in self._graph.commons.get(leaf, ())]
            if self._graph.commons
            else []
        )
        if not groups:
            return top
        # A shock that strikes only one thing here is that thing's ordinary failure.
        self._idle = {group for group in set(groups) if self._is_shock(group) and _struck(top, group) == 1}
        self._blocks: dict[Part, tuple[Part, frozenset[Element]]] = {}
        for part in self._graph.below(top.part):
            if isinstance(part, Block):
                self._blocks[part] = self._block(part)
        ((member, events),) = self._member(top)
        return self._in_series(member, events)

    def _needs_a_chain(self, group: Common) -> bool:
        elements = [member.part for member in group.members if isinstance(member.part, Element)]
        setting, first = self._setting, elements[0]
        if not any(is_maintained(element, setting) for element in elements):
            return False
        controls = controls_of(first, setting)
        if not controls or any(
            setting.each(element["control"]) != setting.each(first["control"]) for element in elements
        ):
            return True
        repairs = [
            one
            for control in controls
            for owner in ([control] if control.written.given("repair") else elements)
            for one in setting.each(owner["repair"])
        ]
        flaws = (
            one
            for control in controls
            for word in ("duration", "miss", "false_alarm")
            for one in setting.each(control[word])
        )
        is_perfect = all(control.is_scheduled for control in controls) and not any(flaws)
        return not (is_perfect and all(repair and repair.life is None for repair in repairs))

    def _derived(self, element: Element, share: object, **changes: object) -> Element:
        values = element.written.values | {"life": lift(share_of, element["life"], share)} | changes
        return replace(element, written=Arguments(values, element.written.spans))

    def _make_event(self, group: Common) -> Element:
        first = group.members[0].part
        assert isinstance(first, Element)
        event = self._derived(first, group.beta, wear=(), initially=1.0)
        event.name, event.span, event.size, event.is_array = group.name, group.span, 1, False
        self._graph.add(event)
        return event

    def _make_own(self, element: Element, groups: tuple[Common, ...]) -> Element:
        own = self._derived(element, lift(_rest, *(group.beta for group in groups)))
        own.shocks = tuple(self._event(group) for group in groups if self._is_shock(group))
        self._graph.add(own)
        return own

    def _member(self, member: Member) -> list[tuple[Member, frozenset[Element]]]:
        """What takes its place, each with the events that are still to be put in series with it."""
        part = member.part
        if isinstance(part, Block):
            return [(member._replace(part=self._blocks[part][0]), self._blocks[part][1])]
        groups = (
            [group for group in self._graph.commons.get(part, ()) if group not in self._idle]
            if isinstance(part, Element)
            else []
        )
        is_uniform = (
            all(group.covers(member) for group in groups)
            or len({_groups_of(one, groups) for one in member.singles()}) == 1
        )
        found = []
        for one in [member] if is_uniform else member.singles():
            own = _groups_of(one if one.quantity == 1 else one._replace(index_in_array=1), groups)
            events = frozenset(self._event(group) for group in own if not self._is_shock(group))
            found.append((one._replace(part=self._own(part, own)) if own else one, events))
        return found

    def _block(self, block: Block) -> tuple[Part, frozenset[Element]]:
        """An event that fails every member fails the block, so it moves up; arrays then stay whole, with no diagram."""
        found = [one for member in block.members for one in self._member(member)]
        events = [events for _, events in found]
        lifted = frozenset.union(*events) if block.is_series else frozenset.intersection(*events)
        if block.kind == "not" or (IN, OUT) in block.links:
            lifted = frozenset()
        members = tuple(
            self._in_series(one, own - lifted)
            for member, own in found
            for one in (member.singles() if own - lifted else [member])
        )
        if members == block.members:
            return block, lifted
        self._graph.add(changed := replace(block, members=members))
        return changed, lifted

    def _in_series(self, member: Member, events: Iterable[Element]) -> Member:
        causes = [Member(event, event.span) for event in sorted(events, key=lambda event: event.name)]
        return joined(self._graph, "series", [member, *causes]) if causes else member


def _rest(*betas: Scalar) -> Scalar:
    return complement(betas[0]) if len(betas) == 1 else apply("max", complement(total_of(*betas)), 0.0)


def _groups_of(single: Member, groups: Sequence[Common]) -> tuple[Common, ...]:
    return tuple(group for group in groups if group.covers(single))


def _struck(top: Member, group: Common) -> int:
    """How many things under `top` the group covers, counting no further than 2."""
    parts, found = {member.part for member in group.members}, set()
    for member in (member for member in walk(top) if member.part in parts):
        if member.quantity > 1 and group.covers(member):
            return 2
        found |= {one.thing for one in member.singles() if group.covers(one)}
    return min(len(found), 2)


def factor_standby(graph: ModelGraph, top: Member, setting: Setting) -> Member:
    """What is in series in every member of an unrepaired standby block always runs, and so is in series with it."""
    if setting.mission or not any(isinstance(one.part, Block) and one.part.has_spares for one in walk(top)):
        return top
    changed: dict[Part, Part] = {}
    for block in (part for part in graph.below(top.part) if isinstance(part, Block)):
        members = tuple(member._replace(part=changed.get(member.part, member.part)) for member in block.members)
        if members != block.members:
            graph.add(changed.setdefault(block, replace(block, members=members)))
        if block.has_spares and (factored := _factored(graph, replace(block, members=members), setting)):
            changed[block] = factored
    return top._replace(part=changed.get(top.part, top.part))


def _factored(graph: ModelGraph, block: Block, setting: Setting) -> Part | None:
    factors = [{one.thing: one for one in _in_series(member)} for member in block.members]
    shared = [one for thing, one in factors[0].items() if all(thing in own for own in factors[1:])]
    rests = [[one for thing, one in own.items() if all(thing != other.thing for other in shared)] for own in factors]
    if (
        not shared
        or not all(rests)
        or any(is_maintained(leaf, setting) for leaf in quantities_in(Member(block, block.span)))
    ):
        return None
    graph.add(rest := replace(block, members=tuple(joined(graph, "series", own) for own in rests)))
    return joined(graph, "series", [*shared, Member(rest, block.span)]).part


def _in_series(top: Member) -> list[Member]:
    found, pending = list[Member](), [top]
    while pending and len(found) < 10_000:
        if isinstance((member := pending.pop()).part, Block) and member.part.is_series:
            pending += reversed(member.part.members)
        else:
            found.append(member)
    return found + pending
