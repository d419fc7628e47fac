"""Counts the sets of a family, and finds its likeliest, without listing the rest.

Each variable stands for a member that has sets of its own, any one of which may take its place.
"""

import heapq
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count as numbered
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from reldsl.numeric.diagram import UP, Diagram

Item = TypeVar("Item")

_ROUNDING = 1e-14


class Choice(NamedTuple, Generic[Item]):
    log_p: float
    items: tuple[Item, ...]


def count_sets(family: Diagram, ways: Sequence[int]) -> int:
    counts = np.zeros(family.size, dtype=object)
    counts[UP] = 1
    for variable, nodes in family.levels():
        counts[nodes] = counts[family.high[nodes]] * ways[variable] + counts[family.low[nodes]]
    return int(counts[family.root])


def count_selections(ways: Sequence[int], copies: Sequence[int], size: int) -> int:
    """The same for the family of all sets of that size, where there are so many copies of each variable."""
    alike = Counter[int]()
    for own, count in zip(ways, copies, strict=True):
        alike[own] += count
    left = sum(copies)
    # The number of selections of each size so far, of those sizes that can still be completed.
    counts = {0: 1}
    for own, count in alike.items():
        left -= count
        grown = Counter[int]()
        for taken, found in counts.items():
            for more in range(max(0, size - left - taken), min(count, size - taken) + 1):
                grown[taken + more] += found * math.comb(count, more) * own**more
        counts = grown
    return counts[size]


def likeliest(family: Diagram, choices: Sequence[Sequence[Choice[Item]]], most: int) -> list[Choice[Item]]:
    """Each variable's choices, and the answer, come likeliest first."""
    search, found = _Search(family, choices), list[Choice[Item]]()
    while len(found) < most and (choice := search.next_best(most - len(found))):
        found.append(choice)
    return found


class _Search(Generic[Item]):
    """The best set is followed to its end, and every other turn on the way is queued by the best that it leads to."""

    def __init__(self, family: Diagram, choices: Sequence[Sequence[Choice[Item]]]) -> None:
        self._family, self._choices, self._ties = family, choices, numbered()
        self._best = best = np.full(family.size, -np.inf)
        best[UP] = 0.0
        for variable, nodes in family.levels():
            own = choices[variable][0].log_p if choices[variable] else -np.inf
            best[nodes] = np.maximum(best[family.high[nodes]] + own, best[family.low[nodes]])
        self._queue: list[tuple[float, int, int, int | None, _Trail[Item]]] = []
        self._defer(best[family.root], family.root, None, _Trail(0.0, (), None))

    def next_best(self, wanted: int) -> Choice[Item] | None:
        if len(self._queue) > 4 * wanted + 1000:
            self._queue = heapq.nsmallest(wanted, self._queue)
        if not self._queue:
            return None
        _, _, node, rank, trail = heapq.heappop(self._queue)
        while node > UP:
            node, trail = self._step(node, rank, trail)
            rank = None
        return trail.choice()

    def _step(self, node: int, rank: int | None, trail: "_Trail[Item]") -> "tuple[int, _Trail[Item]]":
        """With a `rank` it has to take the variable's choice of that rank; without, it may also leave it out."""
        family, best = self._family, self._best
        choices, high, low = self._choices[family.variables[family.level_of[node]]], family.high[node], family.low[node]

        def taking(own: int) -> float:
            return float(trail.log_p + choices[own].log_p + best[high]) if own < len(choices) else -math.inf

        if rank is None:
            rank, leaving = 0, trail.log_p + best[low]
            # Among equals the earlier variable goes first, whatever rounding says.
            if leaving > -math.inf and leaving - taking(0) > _ROUNDING * abs(leaving):
                self._defer(taking(0), node, 0, trail)
                return low, trail
            self._defer(leaving, low, None, trail)
        self._defer(taking(rank + 1), node, rank + 1, trail)
        return high, _Trail(trail.log_p + choices[rank].log_p, choices[rank].items, trail)

    def _defer(self, log_p: float, node: int, rank: int | None, trail: "_Trail[Item]") -> None:
        if log_p > -math.inf:
            heapq.heappush(self._queue, (-float(log_p), -next(self._ties), node, rank, trail))


@dataclass(frozen=True, slots=True)
class _Trail(Generic[Item]):
    """A set being built, as a linked list, so that a long one is not copied at every step."""

    log_p: float
    items: tuple[Item, ...]
    before: "_Trail[Item] | None"

    def choice(self) -> Choice[Item]:
        steps = [self]
        while before := steps[-1].before:
            steps.append(before)
        return Choice(self.log_p, tuple(item for step in reversed(steps) for item in step.items))
