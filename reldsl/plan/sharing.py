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
        entered, last_met, finished = dict[Thing, int](), dict[Thing, int](), list[tuple[Thing, int, list[Thing]]]()
        pending: list[tuple[Member, list[Member] | None]] = [(self._top, None)]
        clock = 0
        while pending:
            member, below = pending.pop()
            clock += 1
            last_met[thing := member.thing] = clock
            if below is not None:
                finished.append((thing, clock, [one.thing for one in below]))
            elif entered.setdefault(thing, clock) < clock:
                self.repeated.add(thing)
            elif below := self._below(member):
                pending += [(member, below), *((one, None) for one in reversed(below))]
        # When each thing, or anything under it, was first and last met.
        earliest, latest = dict(entered), last_met
        for thing, left, things in finished:
            first, last = min(earliest[one] for one in things), max(latest[one] for one in things)
            is_struck = not isinstance(thing[0], Block)
            if is_struck or first < entered[thing] or last > left:
                self.open.add(thing)
            earliest[thing], latest[thing] = min(first, earliest[thing]), max(last, latest[thing])
