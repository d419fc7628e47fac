"""The decision diagram of a network, by the frontier method.

Members are decided one at a time. All that matters of those decided so far is who reaches whom among the ones that
still have undecided neighbours, the frontier; so histories that agree on that are one node.
"""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from reldsl.logspace import Indices
from reldsl.numeric.diagram import DOWN, MAX_NODES, UP, Diagram, TooManyNodes, from_levels

# Links name the two ends like this.
SOURCE, SINK = -1, -2
_MOST_IN_A_LEVEL = 4_000_000
_MIXER = np.uint64(0x9E3779B97F4A7C15)

# Slots × states: for each slot of the frontier, the slots that it reaches, as bits. Slot 0 is the source's row
# and, as a bit, the sink.
Reach = NDArray[np.unsignedinteger]


class _Network:
    def __init__(self, count: int, links: Collection[tuple[int, int]]) -> None:
        self.after: dict[int, set[int]] = {member: set() for member in range(-2, count)}
        self.before: dict[int, set[int]] = {member: set() for member in range(-2, count)}
        for source, target in links:
            self.after[source].add(target)
            self.before[target].add(source)
        self.forward, self.backward = _breadth_first(self.after, SOURCE), _breadth_first(self.before, SINK)
        on_paths = set(self.forward) & set(self.backward)
        for links_of in (self.after, self.before):
            for neighbours in links_of.values():
                neighbours &= on_paths
        self.members = sorted(on_paths - {SOURCE, SINK})
        self.neighbours = {one: (self.after[one] | self.before[one]) - {SOURCE, SINK} for one in self.members}

    def widths(self, order: Sequence[int]) -> Iterator[int]:
        left, width = {one: len(own) for one, own in self.neighbours.items()}, 0
        decided = set()
        for member in order:
            for other in self.neighbours[member]:
                left[other] -= 1
                width -= other in decided and not left[other]
            decided.add(member)
            yield (width := width + (left[member] > 0))

    def greedy(self, preference: Sequence[int]) -> list[int]:
        """Always the member that leaves the narrowest frontier; of equals, the first in `preference`."""
        rank = {member: place for place, member in enumerate(preference)}
        left, order, decided = {one: len(own) for one, own in self.neighbours.items()}, list[int](), set[int]()
        rest, candidates = iter(preference), set[int]()

        def growth(member: int) -> tuple[int, int]:
            closed = sum(left[other] == 1 for other in self.neighbours[member] if other in decided)
            return (left[member] > 0) - closed, rank[member]

        while len(order) < len(preference):
            member = min(candidates, key=growth) if candidates else next(one for one in rest if one not in decided)
            order.append(member)
            decided.add(member)
            for other in self.neighbours[member]:
                left[other] -= 1
            candidates = (candidates | self.neighbours[member]) - decided
        return order

    def best_order(self) -> list[int]:
        plain = [
            self.members,
            *([one for one in own if one in self.neighbours] for own in (self.forward, self.backward)),
        ]
        orders = [*plain, *map(self.greedy, plain if len(self.members) < 3000 else ())]
        return min(orders, key=lambda order: sum(3 ** min(width, 100) for width in self.widths(order)))


def _breadth_first(links: dict[int, set[int]], start: int) -> list[int]:
    order, seen = [start], {start}
    for member in order:
        order += (new := sorted(links[member] - seen))
        seen.update(new)
    return order


def network_diagram(count: int, links: Collection[tuple[int, int]], perfect: Collection[int]) -> Diagram:
    """Its variables are the members' places. The `perfect` ones always work, and are not among them."""
    network = _Network(count, links)
    if SINK in network.after[SOURCE]:
        return from_levels([(0, np.array([UP]), np.array([UP]))])
    order = network.best_order()
    if (width := max(network.widths(order)) + 2) > 64:
        raise TooManyNodes
    frontier, levels, nodes = _Frontier(network, width), [], 0
    reach: Reach = np.zeros((width, 1), dtype=np.min_scalar_type(2**width - 1))
    for member in order:
        working = frontier.enter(member, reach)
        reach, children = _distinct(*frontier.settle(working if member in perfect else np.hstack([working, reach])))
        high, low = (children, children) if member in perfect else np.split(children, 2)
        levels.append((member, high, low))
        if (nodes := nodes + reach.shape[1] * (member not in perfect)) > MAX_NODES or reach.shape[1] > _MOST_IN_A_LEVEL:
            raise TooManyNodes
        if not reach.shape[1]:
            break
    return from_levels(levels)


class _Frontier:
    def __init__(self, network: _Network, width: int) -> None:
        self._network, self._free = network, list(range(width - 1, 0, -1))
        self._slots = {SOURCE: 0, SINK: 0}
        # For each decided member and the two ends, its undecided neighbours on either side.
        self._to_come = {SOURCE: set(network.after[SOURCE]), SINK: set[int]()}
        self._to_feed = {SOURCE: set[int](), SINK: set(network.before[SINK])}

    def enter(self, member: int, reach: Reach) -> Reach:
        """The states if it works. If it does not they stay as they are, with its slot empty."""
        network, slots, bit = self._network, self._slots, reach.dtype.type
        feeders = [other for other in network.before[member] if other in slots]
        fed = [other for other in network.after[member] if other in slots]
        slot = self._free.pop()
        # A member that works reaches itself; one that has failed is in no row.
        onward = np.full(reach.shape[1], (1 << slot) | (SINK in fed), dtype=bit)
        for other in fed:
            onward |= reach[slots[other]] if other != SINK else bit(0)
        is_feeding = (reach & bit(sum(1 << slots[other] for other in feeders if other != SOURCE))) != 0
        is_feeding[0] |= SOURCE in feeders
        working: Reach = reach | (onward * is_feeding)
        working[slot] = onward
        self._to_come[member], self._to_feed[member] = (
            network.after[member] - set(fed),
            network.before[member] - set(feeders),
        )
        slots[member] = slot
        for other in feeders:
            self._to_come[other].discard(member)
        for other in fed:
            self._to_feed[other].discard(member)
        return working

    def settle(self, reach: Reach) -> tuple[Reach, Indices]:
        """Forgets what can no longer matter. Also gives each state's end, if it has come to one, or else −1."""
        slots, bit = self._slots, reach.dtype.type
        members = [member for member in slots if member >= 0]
        exits = bit(1 + sum(1 << slots[member] for member in members if self._to_come[member]))
        entries = [slots[member] for member in members if self._to_feed[member]]
        reached = reach[0] & exits
        # A way to what the source reaches adds nothing, and for what reaches the sink nothing else counts.
        rows = reach[entries] & (exits & ~reached)
        is_through = (rows & bit(1)) != 0
        done = np.bitwise_or.reduce(is_through * (bit(1) << np.array(entries, dtype=bit))[:, None], axis=0, dtype=bit)
        settled = np.zeros_like(reach)
        settled[0], settled[entries] = reached, (rows & ~done) * ~is_through | is_through
        for member in members:
            if not self._to_come[member] and not self._to_feed[member]:
                self._free.append(slots.pop(member))
        is_cut = ((reached == 0) & (not self._to_come[SOURCE])) | ((done == 0) & (not self._to_feed[SINK]))
        return settled, np.where(reached & bit(1), UP, np.where(is_cut, DOWN, -1))


def _distinct(reach: Reach, ends: Indices) -> tuple[Reach, Indices]:
    """The distinct states that have not ended, and for each state its end, or 2 plus its place among those."""
    going = np.flatnonzero(ends < 0)
    hashes = np.zeros(reach.shape[1], dtype=np.uint64)
    for row in reach:
        hashes += row
        hashes *= _MIXER
    # Sorting by a hash brings equal states together. A clash at worst leaves two equal ones apart.
    # Each state's place rides in the low bits, because sorting numbers is several times quicker than `argsort`.
    low_bits = np.uint64(2 ** len(ends).bit_length() - 1)
    order = (np.sort(hashes.take(going) & ~low_bits | going.astype(np.uint64)) & low_bits).astype(np.intp)
    in_order = reach.take(order, axis=1)
    is_new = np.ones(len(order), dtype=bool)
    np.any(in_order[:, 1:] != in_order[:, :-1], axis=0, out=is_new[1:])
    ends[order] = np.cumsum(is_new) + 1
    return in_order.compress(is_new, axis=1), ends
