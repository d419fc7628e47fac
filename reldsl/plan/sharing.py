"""Finds what is used twice under a target, and which blocks are modules: reached by one way in, whatever is inside."""

from collections import Counter
from collections.abc import Iterator

from reldsl.model.graph import Block, Element, Leaf, Member, Part, Thing, walk


class Sharing:
    def __init__(self, top: Part) -> None:
        self._top = Member(top, top.span, 1 if isinstance(top, Leaf) else None)
        uses = Counter(member.thing for member in walk(self._top))
        # Arrays whose members have to be told apart.
        self._apart = {part for (part, index), count in uses.items() if count > 1 or (index and (part, None) in uses)}
        # Things used twice, and those with something inside that is also reached from outside.
        self.repeated, self.open = set[Thing](), set[Thing]()
        if self._apart or any(isinstance(part, Element) and part.shocks for part, _ in uses):
            self._search()

    def members(self, block: Block) -> Iterator[Member]:
        """With an array taken apart if any of it is shared."""
        for member in block.members:
            yield from member.singles() if member.part in self._apart else [member]

    def is_private(self, member: Member) -> bool:
        return member.thing not in self.repeated and member.thing not in self.open

    def _below(self, member: Member) -> list[Member]:
        if isinstance(member.part, Block):
            return list(self.members(member.part))
        shocks = member.part.shocks if isinstance(member.part, Element) else ()
        return [Member(shock, shock.span) for shock in shocks]

    def _search(self) -> None:
        """Dutuit and Rauzy's: a module's insides are all visited between entering it and leaving it."""
        first, last, left, finished = dict[Thing, int](), dict[Thing, int](), dict[Thing, int](), []
        pending: list[tuple[Member, list[Member] | None]] = [(self._top, None)]
        clock = 0
        while pending:
            member, below = pending.pop()
            clock += 1
            last[thing := member.thing] = clock
            if below is not None:
                left[thing] = clock
                finished.append((thing, [one.thing for one in below]))
                if below and not isinstance(member.part, Block):
                    self.open.add(thing)
            elif first.setdefault(thing, clock) == clock:
                below = self._below(member)
                pending += [(member, below), *((one, None) for one in reversed(below))]
            else:
                self.repeated.add(thing)
        earliest, latest = dict(first), dict(last)
        for thing, things in finished:
            if things:
                inner = min(earliest[one] for one in things), max(latest[one] for one in things)
                earliest[thing], latest[thing] = min(inner[0], first[thing]), max(inner[1], last[thing])
                if inner[0] < first[thing] or inner[1] > left[thing]:
                    self.open.add(thing)
