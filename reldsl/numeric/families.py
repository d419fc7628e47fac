"""Counts the sets of a family, and finds its likeliest, without listing the rest.

Each variable stands for a member that has sets of its own, any one of which may take its place.
"""

import heapq
from collections.abc import Sequence
from itertools import count as numbered
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from reldsl.numeric.diagram import DOWN, UP, Diagram

Item = TypeVar("Item")


class Choice(NamedTuple, Generic[Item]):
    log_p: float
    items: tuple[Item, ...]


def count_sets(family: Diagram, ways: Sequence[int]) -> int:
    counts = np.zeros(family.size, dtype=object)
    counts[UP] = 1
    for variable, nodes in family.levels():
        counts[nodes] = counts[family.high[nodes]] * ways[variable] + counts[family.low[nodes]]
    return int(counts[family.root])


def likeliest(family: Diagram, choices: Sequence[Sequence[Choice[Item]]], most: int) -> list[Choice[Item]]:
    """Each variable's choices, and the answer, come likeliest first.

    The best set is followed to its end, and every other turn on the way is queued by how much it gives up.
    """
    best = np.full(family.size, -np.inf)
    best[UP] = 0.0
    for variable, nodes in family.levels():
        own = choices[variable][0].log_p if choices[variable] else -np.inf
        best[nodes] = np.maximum(best[family.high[nodes]] + own, best[family.low[nodes]])
    found, tie = list[Choice[Item]](), numbered()
    # Minus the log of the set's probability, a tie-break, the node, the rank of its choice or −1, and the way there.
    queue = [(-float(best[family.root]), next(tie), family.root, -1, Choice[Item](0.0, ()))]
    while queue and len(found) < most and queue[0][0] < np.inf:
        _, _, node, rank, way = heapq.heappop(queue)
        while node > UP:
            own_choices, high, low = (
                choices[family.variables[family.level_of[node]]],
                family.high[node],
                family.low[node],
            )
            # Rank −1 may go either way; another has to take a choice of that rank or later.
            turns = [
                (way.log_p + own_choices[own].log_p + best[high], node, own)
                for own in range(max(rank, 0), min(max(rank, 0) + 2, len(own_choices)))
            ]
            skipping = (way.log_p + best[low], low, -1) if rank < 0 and low != DOWN else None
            if skipping and not (turns and turns[0][0] >= skipping[0]):
                others, node, rank, taken = turns[:1], low, -1, None
            else:
                others, taken, node, rank = [*turns[1:], *filter(None, [skipping])], own_choices[max(rank, 0)], high, -1
            for log_p, at, own in others:
                heapq.heappush(queue, (-float(log_p), next(tie), at, own, way))
            way = way if taken is None else Choice(way.log_p + taken.log_p, way.items + taken.items)
        found.append(way)
        if len(queue) > 4 * most + 1000:
            queue = heapq.nsmallest(most, queue)
    return found
