"""For every member of a block at once: the block's R and Q if that member has failed, and if it works."""

from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array, Indices
from reldsl.numeric.diagram import PLAIN, Diagram


class Conditionals(NamedTuple):
    """`failed` and `works` are members × (R, Q) × columns; `birnbaum` is their difference, with its digits."""

    failed: Array
    works: Array
    birnbaum: Array

    def within(self, outer: "Conditionals") -> "Conditionals":
        """The same for the whole, where `outer` is that of this block as its one member."""

        def mixed(own: Array) -> Array:
            found: Array = own[:, :1] * outer.works + own[:, 1:] * outer.failed
            return found

        return Conditionals(mixed(self.failed), mixed(self.works), self.birnbaum * outer.birnbaum)

    def of(self, member: int) -> "Conditionals":
        return Conditionals._make(array[member : member + 1] for array in self)


def of_itself(columns: int) -> Conditionals:
    works = np.broadcast_to(np.array([1.0, 0.0])[None, :, None], (1, 2, columns))
    return Conditionals(works[:, ::-1], works, np.ones((1, columns)))


def of_negation(columns: int) -> Conditionals:
    failed, works, birnbaum = of_itself(columns)
    return Conditionals(works, failed, -birnbaum)


def of_series(log_r: Array, quantities: Array) -> Conditionals:
    """`log_r` is members × columns; the answer is for one copy of each."""
    whole = log_r * quantities[:, None]
    others = np.where(quantities[:, None] > 1, log_r * (quantities[:, None] - 1), 0.0)
    others[1:] += np.cumsum(whole[:-1], axis=0)
    others[:-1] += np.cumsum(whole[:0:-1], axis=0)[::-1]
    works = np.stack([np.exp(others), -np.expm1(others) + 0.0], axis=1)
    return Conditionals(np.broadcast_to(of_itself(log_r.shape[1]).failed, works.shape), works, works[:, 0])


def of_parallel(log_q: Array, quantities: Array) -> Conditionals:
    """A parallel block is a series with working and failing exchanged."""
    failed, works, birnbaum = of_series(log_q, quantities)
    return Conditionals(works[:, ::-1], failed[:, ::-1], birnbaum)


def of_variants(failed: Array, works: Array) -> Conditionals:
    """From the block solved both ways. The difference is taken of whichever of R and Q has the digits."""
    by_q = failed[:, 1] < works[:, 0]
    return Conditionals(failed, works, np.where(by_q, failed[:, 1] - works[:, 1], works[:, 0] - failed[:, 0]))


def of_diagram(diagram: Diagram, r: Array, q: Array, is_coherent: bool) -> Conditionals:
    """One pass up for each node's chances, and one down for the chance of getting to it."""
    chances, level_of = diagram.chances(r, q, PLAIN), diagram.level_of
    critical = diagram.criticalities(chances, r, q, PLAIN) if is_coherent else diagram.differences(chances, PLAIN)
    arriving = np.zeros((diagram.size, r.shape[1]))
    arriving[diagram.root] = 1.0
    for variable, nodes in reversed(list(diagram.levels())):
        np.add.at(arriving, diagram.high[nodes], arriving[nodes] * r[variable])
        np.add.at(arriving, diagram.low[nodes], arriving[nodes] * q[variable])
    # A member that the diagram never tests changes nothing.
    failed, birnbaum = np.tile(chances[diagram.root], (len(r), 1, 1)), np.zeros(r.shape)
    works, variables, inner = failed.copy(), diagram.variables, slice(2, None)
    if len(variables):
        by_high, by_low = (arriving[inner, None] * chances[way[inner]] for way in (diagram.high, diagram.low))
        tested, firsts = variables[level_of[inner]], diagram.starts[:-1] - 2
        passing = _sum_over_ranges(
            level_of[diagram.high[inner]] + 1, level_of[inner], by_high * r[tested, None], len(variables)
        )
        passing += _sum_over_ranges(
            level_of[diagram.low[inner]] + 1, level_of[inner], by_low * q[tested, None], len(variables)
        )
        works[variables], failed[variables] = (passing + np.add.reduceat(by, firsts) for by in (by_high, by_low))
        birnbaum[variables] = np.add.reduceat(arriving[inner] * critical[inner], firsts)
    return Conditionals(failed, works, birnbaum)


def _sum_over_ranges(first: Indices, end: Indices, values: Array, count: int) -> Array:
    """For each place, the sum of the values whose range covers it. By halves, since a running sum would subtract."""
    totals, places = np.zeros((count, *values.shape[1:])), np.arange(count)
    while (is_open := first < end).any():
        first, end, values = first[is_open], end[is_open], values[is_open]
        own = np.zeros((places[-1] + 2, *values.shape[1:]))
        np.add.at(own, first[first % 2 == 1], values[first % 2 == 1])
        np.add.at(own, end[end % 2 == 1] - 1, values[end % 2 == 1])
        totals += own[places]
        first, end, places = (first + 1) // 2, end // 2, places // 2
    return totals
