"""Decides how each block is computed from members that are independent of each other."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from enum import Enum
from functools import lru_cache, partial
from typing import NamedTuple

from reldsl.diagnostics import Label
from reldsl.model.graph import Block, Element, Markov, Member, ModelGraph, Part, Thing, quantities_in
from reldsl.model.variants import joined
from reldsl.numeric import bdd
from reldsl.numeric.diagram import Deferred, Diagram
from reldsl.numeric.frontier import network_diagram
from reldsl.numeric.gates import Gate
from reldsl.plan.ageing import never_fails
from reldsl.plan.automata import is_maintained
from reldsl.plan.setting import Goal, Setting
from reldsl.plan.sharing import Sharing

_network_diagram = lru_cache(maxsize=32)(network_diagram)


class Rule(Enum):
    # So many of the members work: a series, a parallel or a vote.
    COUNT = "count"
    NOT = "not"
    DIAGRAM = "diagram"
    # These two take the block whole, so they list no members.
    STANDBY = "standby"
    CHAIN = "chain"


class Module(NamedTuple):
    rule: Rule
    members: Sequence[Member] = ()
    needed: int = 0
    deferred: Deferred | None = None
    is_coherent: bool = True
    reason: str = ""
    # A network's members that cannot fail.
    junctions: Sequence[Member] = ()
    # Where only common causes under repair make it a chain: what they strike.
    struck: Sequence[Member] = ()

    @property
    def diagram(self) -> Diagram | None:
        return self.deferred.diagram if self.deferred else None


class Splitter:
    """For the blocks under one target."""

    def __init__(self, graph: ModelGraph, top: Part, setting: Setting) -> None:
        self._graph, self._setting, self._sharing = graph, setting, Sharing(top)
        self._maintained: set[Part] = set()
        self._diagrams: dict[tuple[Hashable, ...], Deferred] = {}
        for part in graph.below(top) if setting.goal is not Goal.UNREPAIRED else ():
            if self._has_upkeep(part):
                self._maintained.add(part)

    def _has_upkeep(self, part: Part) -> bool:
        if isinstance(part, Block):
            return any(member.part in self._maintained for member in part.members)
        return is_maintained(part, self._setting)

    def _made(self, block: Block) -> Member:
        if block not in self._graph.parts:
            self._graph.add(block)
        if self._has_upkeep(block):
            self._maintained.add(block)
        return Member(block, block.span)

    def module(self, block: Block) -> Module:
        """`block` shares nothing with what is outside it."""
        members = list(self._sharing.members(block))
        is_tangled = [not self._sharing.is_private(member) for member in members]
        reason = self._why_joint(block)
        if block.has_spares:
            reason = reason or "because its members share an element" * any(is_tangled)
            return Module(Rule.CHAIN, reason=reason) if reason else Module(Rule.STANDBY)
        if not reason and not any(is_tangled):
            if block.kind == "network":
                return self._network(block)
            return Module(Rule.NOT if block.kind == "not" else Rule.COUNT, block.members, block.needed)
        # A series or a parallel block is the same block of its entangled members and the rest.
        if block.is_series or (block.needed == 1 and not (reason and self._setting.goal is Goal.FIRST_FAILURE)):
            is_tied = [
                tangled or bool(reason and self._uses_crews(member))
                for member, tangled in zip(members, is_tangled, strict=True)
            ]
            if not all(is_tied):
                core, rest = (
                    [one for one, tied in zip(members, is_tied, strict=True) if tied == side] for side in (True, False)
                )
                inner = replace(
                    block, members=tuple(core), needed=sum(one.quantity for one in core) if block.is_series else 1
                )
                return Module(
                    Rule.COUNT,
                    [*rest, self._made(inner)],
                    1 + sum(one.quantity for one in rest) if block.is_series else 1,
                )
        interior = list(self._interior(block))
        reason = reason or next(filter(None, (self._why_not_logic(member.part) for member in interior)), "")
        if not reason and (struck := [member for member in interior if not isinstance(member.part, Block)]):
            reason = "because a common cause fails elements that are repaired one by one"
            return Module(Rule.CHAIN, reason=reason, struck=struck)
        return Module(Rule.CHAIN, reason=reason) if reason else self._logic(block)

    def _why_joint(self, block: Block) -> str:
        """Why the block makes its members depend on each other; empty if it does not."""
        is_repaired = block in self._maintained
        if block.has_spares and (is_repaired or self._setting.mission):
            return "because its spares are repaired" if is_repaired else "for the state of its spares"
        if self._setting.goal is Goal.FIRST_FAILURE and is_repaired and not block.is_series:
            return "because its members are repaired while it still works"
        if block.crews and is_repaired:
            users = replace(block, members=tuple(filter(self._uses_crews, block.members)))
            counts = quantities_in(Member(users, block.span))
            if block.crews < sum(
                count for leaf, count in counts.items() if isinstance(leaf, Element) and leaf in self._maintained
            ):
                return "because its elements share crews"
        return ""

    def _uses_crews(self, member: Member) -> bool:
        """A `markov` has its own repairs, and a series has failed before an element of it is repaired."""
        lone = (Markov, Element) if self._setting.goal is Goal.FIRST_FAILURE else Markov
        return member.part in self._maintained and not isinstance(member.part, lone)

    def _interior(self, block: Block) -> Iterator[Member]:
        """What is under it and not inside a module."""
        pending, seen = [block], set[Thing]()
        while pending:
            for member in self._sharing.members(pending.pop()):
                if member.thing in self._sharing.open and member.thing not in seen:
                    seen.add(member.thing)
                    pending += [member.part] if isinstance(member.part, Block) else []
                    yield member

    def _why_not_logic(self, part: Part) -> str:
        if isinstance(part, Block) and (part.has_spares or self._why_joint(part)):
            return f"because {part.label} in it has spares, crews or repairs and shares an element with the rest"
        return ""

    def _network(self, block: Block) -> Module:
        perfect = self._perfect(block)
        place = Label(block.span, "this is the network")
        deferred = self._deferred(place, _network_diagram, len(block.members), block.links, perfect)
        junctions = [block.members[place] for place in sorted(perfect)]
        return Module(Rule.DIAGRAM, block.members, deferred=deferred, reason="it is a network", junctions=junctions)

    def _deferred(self, place: Label, build: Callable[..., Diagram], *shape: Hashable) -> Deferred:
        """Blocks of one shape share it, and so are evaluated in one step."""
        return self._diagrams.setdefault(shape, Deferred(partial(build, *shape), place))

    def _perfect(self, block: Block) -> frozenset[int]:
        parts = (member.part for member in block.members)
        return frozenset(
            place for place, part in enumerate(parts) if isinstance(part, Element) and never_fails(part, self._setting)
        )

    def _logic(self, block: Block) -> Module:
        """Variables are numbered as a walk down from the block first meets them."""
        numbers, variables, gates = dict[Thing, int](), list[Member](), list[tuple[Block, list[Thing]]]()
        pending: list[tuple[Member, list[Member] | None]] = [(Member(block, block.span), None)]
        while pending:
            member, operands = pending.pop()
            part, thing = member.part, member.thing
            if operands is not None:
                assert isinstance(part, Block)
                numbers[thing] = ~len(gates)
                gates.append((part, [one.thing for one in operands]))
            elif thing in numbers:
                continue
            elif isinstance(part, Block) and (part is block or thing in self._sharing.open):
                operands = self._operands(part)
                pending += [(member, operands), *((one, None) for one in reversed(operands))]
            else:
                numbers[thing] = len(variables)
                variables.append(member)
        place = {thing: number if number >= 0 else len(variables) + ~number for thing, number in numbers.items()}
        logic = tuple(self._gate(one, tuple(place[thing] for thing in own)) for one, own in gates)
        deferred = self._deferred(Label(block.span, "this is the block"), bdd.diagram_of, len(variables), logic)
        shared = next(
            one
            for one in (*variables, *(Member(gate, gate.span) for gate, _ in gates))
            if one.thing in self._sharing.repeated
        )
        junctions = [gate.members[own] for gate, _ in gates if gate.kind == "network" for own in self._perfect(gate)]
        is_coherent = all(gate.kind != "not" for gate, _ in gates)
        return Module(Rule.DIAGRAM, variables, 0, deferred, is_coherent, f"`{shared.name}` is used twice", junctions)

    def _operands(self, block: Block) -> list[Member]:
        """In a series or a parallel block, the members that are used nowhere else make one variable."""
        members = list(self._sharing.members(block))
        private = [member for member in members if self._sharing.is_private(member)]
        if sum(member.quantity for member in private) < 2 or not (block.is_series or block.needed == 1):
            return [single for member in members for single in member.singles()]
        together = joined(self._graph, "series" if block.is_series else "parallel", private)
        assert isinstance(together.part, Block)
        self._made(together.part)
        return [
            together if member is private[0] else member
            for member in members
            if member is private[0] or not self._sharing.is_private(member)
        ]

    def _gate(self, block: Block, operands: tuple[int, ...]) -> Gate:
        if block.kind == "network":
            return Gate(operands, 0, self._network(block).deferred)
        return Gate(operands, len(operands) if block.is_series else block.needed)
