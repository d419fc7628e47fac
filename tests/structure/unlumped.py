"""The chain of tests/repair/brute_force.py, with shared members, networks and common causes."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

from brute_force import Block, Element, System, in_mode, paths


@dataclass(frozen=True, eq=False)
class Bridge(Block):
    """Of five members; the last is the tie."""

    @property
    def name(self):
        a, c, b, d, tie = (member.name for member in self.members)
        routes = f"in -> {a} -> {c} -> out, in -> {b} -> {d} -> out, {a} -> {tie} -> {d}, {b} -> {tie} -> {c}"
        return f"network({routes}{f', crews = {self.crews}' * bool(self.crews)})"


class Common(NamedTuple):
    name: str
    members: tuple
    beta: float


class SharedSystem(System):
    def __init__(self, top, commons=(), duty=()):
        self.commons, self.ways = commons, {}
        for part, above in paths(top):
            self.ways.setdefault(part, []).append(above)
        super().__init__(top, duty)

    def _explore(self):
        self.above = {part: {block for way in ways for block in way} for part, ways in self.ways.items()}
        super()._explore()

    @property
    def text(self):
        names = {part: f"b{place}" for place, part in enumerate(self.ways) if isinstance(part, Block)}
        names[self.top] = "x"
        lines = super().text.splitlines()[:-1]
        for block, name in names.items():
            members = tuple(Element(names.get(one) or one.name, 0) for one in block.members)
            lines.append(f"block {name} = {type(block)(**vars(block) | {'members': members}).name}")
        for name, members, beta in self.commons:
            lines.append(f"common {name} {{ members = [{', '.join(one.name for one in members)}], beta = {beta} }}")
        return "\n".join(lines)

    def works(self, part, state):
        if not isinstance(part, Bridge):
            return super().works(part, state)
        a, c, b, d, tie = (self.works(one, state) for one in part.members)
        return (a and c) or (b and d) or (tie and ((a and d) or (b and c)))

    def _speed(self, element, state, mode):
        """That of its busiest use."""

        def along(way):
            line = itertools.pairwise((element, *way))
            waits = [block for part, block in line if block.switch is not None and part not in state.running]
            return math.prod(in_mode(block.dormancy, mode) for block in waits)

        return max(map(along, self.ways[element]))

    def _moves(self, state, mode):
        moves = []
        for place, element in enumerate(self.elements):
            upkeep = [] if place in state.queue else element.upkeep(state.own[place], mode)
            moves += [([(place, target)], rate) for target, rate in upkeep]
            if state.own[place] == "up":
                own = 1 - sum(group.beta for group in self.commons if element in group.members)
                moves.append(
                    ([(place, "failed")], own * in_mode(element.rate, mode) * self._speed(element, state, mode))
                )
        for _, members, beta in self.commons:
            hit = [(place, "failed") for place, one in enumerate(self.elements) if one in members]
            speed = max(self._speed(one, state, mode) for one in members)
            hit = [change for change in hit if state.own[change[0]] == "up"]
            moves += [(hit, beta * in_mode(members[0].rate, mode) * speed)] * bool(hit)
        for changes, rate in moves:
            yield from ((new, rate * p) for new, p in self._after(state, changes, mode) if rate * p)
