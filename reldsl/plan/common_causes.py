"""Turns common causes into elements: each member keeps its own share of its law, and each group becomes one event."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from reldsl.fuzzy.formula import Scalar, apply, complement, total_of
from reldsl.laws.share import share_of
from reldsl.model.graph import IN, OUT, Block, Common, Element, Member, ModelGraph, Part, Thing, walk
from reldsl.model.modes import lift
from reldsl.model.upkeep import Control
from reldsl.model.variants import first_of, joined
from reldsl.plan.automata import controls_of, is_maintained
from reldsl.plan.factoring import is_left_to_age
from reldsl.plan.setting import Setting
from reldsl.signature import Arguments


class _Struck(NamedTuple):
    """What takes a member's place, and the events that are still to be put in series with it."""

    member: Member
    events: frozenset[Element]


def add_common_causes(graph: ModelGraph, top: Member, setting: Setting, may_leave_standby: bool) -> Member:
    """The event is in series with each member.

    That is exact while nothing is repaired, and while perfect tests restore all the members at one instant. Otherwise
    the members come back one by one, so the event is a shock that a joint chain applies to them.
    """
    covered = _covered(graph, top) if graph.commons else {}
    return _Rewriter(graph, setting, covered, may_leave_standby).rewrite(top) if covered else top


def _covered(graph: ModelGraph, top: Member) -> dict[Common, list[Member]]:
    """Of each group, the members that are under `top`."""
    found = defaultdict[Common, dict[Thing, Member]](dict)
    for member in walk(top):
        for group in graph.commons.get(member.part, ()):
            if group.covers(member):
                found[group][member.thing] = member
            elif member.quantity > 1:
                found[group] |= {one.thing: one for one in group.members if one.part is member.part}
    return {group: list(members.values()) for group, members in found.items()}


class _Rewriter:
    def __init__(
        self, graph: ModelGraph, setting: Setting, covered: dict[Common, list[Member]], may_leave_standby: bool
    ) -> None:
        self._graph, self._setting, self._may_leave_standby = graph, setting, may_leave_standby
        self._shocks, self._events = set[Common](), dict[Common, Element]()
        for group, members in covered.items():
            elements = [member.part for member in members if isinstance(member.part, Element)]
            if not _come_back_together(elements, setting):
                if sum(member.quantity for member in members) == 1:
                    # A shock that strikes only one thing is that thing's ordinary failure.
                    continue
                self._shocks.add(group)
            self._events[group] = self._event(group, elements[0])
        self._own = cache(self._make_own)
        self._blocks: dict[Part, _Struck] = {}

    def rewrite(self, top: Member) -> Member:
        for part in self._graph.below(top.part):
            if isinstance(part, Block):
                self._blocks[part] = self._block(part)
        ((member, events),) = self._member(top)
        return self._in_series(member, events)

    def _with_share(self, element: Element, share: object, **changes: object) -> Element:
        values = element.written.values | {"life": lift(share_of, element["life"], share)} | changes
        self._graph.add(derived := replace(element, written=Arguments(values, element.written.spans)))
        return derived

    def _event(self, group: Common, member: Element) -> Element:
        event = self._with_share(member, group.beta, wear=(), initially=1.0)
        event.name, event.span, event.size, event.is_array = group.name, group.span, 1, False
        return event

    def _make_own(self, element: Element, groups: tuple[Common, ...]) -> Element:
        own = self._with_share(element, lift(_rest, *(group.beta for group in groups)))
        own.shocks = tuple(self._events[group] for group in groups if group in self._shocks)
        return own

    def _member(self, member: Member) -> Iterator[_Struck]:
        part = member.part
        if isinstance(part, Block):
            changed, events = self._blocks[part]
            yield _Struck(member._replace(part=changed.part), events)
            return
        groups = [group for group in self._graph.commons.get(part, ()) if group in self._events]

        def groups_of(one: Member) -> tuple[Common, ...]:
            return tuple(group for group in groups if group.covers(first_of(one)))

        is_uniform = all(group.covers(member) for group in groups) or len(set(map(groups_of, member.singles()))) == 1
        for one in [member] if is_uniform else member.singles():
            own = groups_of(one)
            events = frozenset(self._events[group] for group in own if group not in self._shocks)
            yield _Struck(one._replace(part=self._own(part, own)) if own else one, events)

    def _block(self, block: Block) -> _Struck:
        found = [one for member in block.members for one in self._member(member)]
        fatal = self._fatal(block, [events for _, events in found])
        is_parallel = block.needed == 1 and not block.has_spares
        members = list[Member]()
        for member, events in found:
            if events <= fatal:
                members.append(member)
            elif is_parallel and member.quantity > 1:
                members.append(self._in_series(joined(self._graph, "parallel", [member]), events - fatal))
            else:
                members += (self._in_series(one, events - fatal) for one in member.singles())
        if tuple(members) != block.members:
            self._graph.add(block := replace(block, members=tuple(members)))
        return _Struck(Member(block, block.span), fatal)

    def _fatal(self, block: Block, events: list[frozenset[Element]]) -> frozenset[Element]:
        """The events that fail the block outright. They move up, so that arrays stay whole and need no diagram."""
        if block.kind == "not" or (IN, OUT) in block.links:
            return frozenset()
        if block.has_spares and not (self._may_leave_standby and is_left_to_age(block, self._setting)):
            return frozenset()
        return frozenset.union(*events) if block.is_series else frozenset.intersection(*events)

    def _in_series(self, member: Member, events: Iterable[Element]) -> Member:
        causes = [Member(event, event.span) for event in sorted(events, key=lambda event: event.name)]
        return joined(self._graph, "series", [member, *causes]) if causes else member


def _rest(*betas: Scalar) -> Scalar:
    return complement(betas[0]) if len(betas) == 1 else apply("max", complement(total_of(*betas)), 0.0)


def _come_back_together(elements: list[Element], setting: Setting) -> bool:
    """Or never."""
    if not any(is_maintained(element, setting) for element in elements):
        return True
    controls = controls_of(elements[0], setting)
    is_same = len({setting.each(element["control"]) for element in elements}) == 1
    return bool(controls) and is_same and all(_is_perfect(control, elements, setting) for control in controls)


def _is_perfect(control: Control, elements: list[Element], setting: Setting) -> bool:
    """Whether at fixed instants it finds every failure and repairs it in no time."""
    flaws = (one for word in ("duration", "miss", "false_alarm") for one in setting.each(control[word]))
    repairs = [control["repair"]] if control.written.given("repair") else [one["repair"] for one in elements]
    is_instant = all(one and one.life is None for repair in repairs for one in setting.each(repair))
    return control.is_scheduled and is_instant and not any(flaws)
