"""A decision diagram as arrays, and sums over its paths, one NumPy call a level."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Label, Refusal
from reldsl.logspace import Array, Indices

DOWN, UP = 0, 1
MAX_NODES = 40_000_000
_MOST_PAIRS = 3_000_000


class TooManyNodes(Refusal):
    def __init__(self, limit: int = MAX_NODES, related: Sequence[Label] = ()) -> None:
        super().__init__(
            f"its decision diagram outgrows the limit of {limit:,} nodes",
            "name fewer things twice, or split the structure into parts that share nothing",
            related,
        )
        self.limit = limit


class Algebra(NamedTuple):
    """Probabilities, or their logarithms."""

    times: np.ufunc
    plus: np.ufunc
    zero: float
    one: float


PLAIN = Algebra(np.multiply, np.add, 0.0, 1.0)
LOGARITHMS = Algebra(np.add, np.logaddexp, -np.inf, 0.0)


@dataclass(frozen=True, eq=False)
class Diagram:
    """Nodes 0 and 1 are the ends, and the others follow level by level from the bottom.

    Level i tests `variables[i]` and holds the nodes from `starts[i]` to `starts[i + 1]`.
    """

    variables: Indices
    starts: Indices
    # Where each node leads if its variable is true (the member works), and if not.
    high: Indices
    low: Indices
    root: int

    @property
    def size(self) -> int:
        return len(self.high)

    def levels(self) -> Iterator[tuple[int, slice]]:
        return zip(self.variables.tolist(), (slice(*ends) for ends in pairwise(self.starts.tolist())), strict=True)

    @cached_property
    def level_of(self) -> Indices:
        """−1 for the two ends."""
        return np.repeat(np.arange(-1, len(self.variables)), np.diff(self.starts, prepend=0))

    def fill(self, table: Array, r: Array, q: Array, algebra: Algebra, extra: Array | None = None) -> None:
        """Each node's row becomes the mean of its children's, plus its row of `extra`. `r` and `q` are by variable."""
        times, plus = algebra.times, algebra.plus
        for variable, nodes in self.levels():
            high, low = table.take(self.high[nodes], axis=0), table.take(self.low[nodes], axis=0)
            plus(times(high, r[variable], out=high), times(low, q[variable], out=low), out=table[nodes])
            if extra is not None:
                plus(table[nodes], extra[nodes], out=table[nodes])

    def chances(self, r: Array, q: Array, algebra: Algebra) -> Array:
        """Nodes × (up, down) × columns."""
        table = np.empty((self.size, 2, r.shape[1]), dtype=r.dtype)
        table[:2] = np.where(np.eye(2)[::-1, :, None], algebra.one, algebra.zero)
        self.fill(table, r, q, algebra)
        return table

    def criticalities(self, chances: Array, r: Array, q: Array, algebra: Algebra) -> Array:
        """For each node of a coherent diagram: the chance that it is up with its variable true and down without."""
        if self.pairs is None:
            return self.differences(chances, algebra)
        graph, own = self.pairs
        table = np.empty((graph.size, r.shape[1]), dtype=r.dtype)
        table[: 2 * self.size] = chances.reshape(2 * self.size, -1)
        graph.fill(table, r, q, algebra)
        return table.take(own, axis=0)

    def differences(self, chances: Array, algebra: Algebra) -> Array:
        """The same by subtraction, which also suits a diagram that is not coherent, but may lose digits."""
        high, low = chances[self.high], chances[self.low]
        by_q = low[:, 1] < high[:, 0]
        larger, smaller = np.where(by_q, low[:, 1], high[:, 0]), np.where(by_q, high[:, 1], low[:, 0])
        if algebra is PLAIN:
            return np.subtract(larger, smaller)
        return np.where(larger > smaller, larger + np.log(-np.expm1(smaller - larger)), -np.inf)

    @cached_property
    def pairs(self) -> "tuple[Diagram, Indices] | None":
        """A diagram whose nodes are "u is up and v is down", and each node's pair of children in it; None if too large.

        Its first 2 · size rows stand for the chances of this one's nodes.
        """
        size, level_of = self.size, self.level_of
        waiting, found, count = defaultdict[int, list[Indices]](list), [], 0

        def refer(u: Indices, v: Indices) -> Indices:
            """A row of the chances, or else the negative of the pair's key."""
            keys = u.astype(np.int64) * size + v
            rows = np.select([(u == v) | (u == DOWN) | (v == UP), u == UP, v == DOWN], [0, 2 * v + 1, 2 * u], -keys)
            levels = level_of[np.maximum(u, v)[rows < 0]]
            order = np.argsort(levels, kind="stable")
            present, firsts = np.unique(levels[order], return_index=True)
            for level, part in zip(present.tolist(), np.split(keys[rows < 0][order], firsts[1:]), strict=False):
                waiting[level].append(part)
            return rows

        own = refer(self.high, self.low)
        for level in reversed(range(len(self.variables))):
            if level in waiting:
                keys = np.unique(np.concatenate(waiting.pop(level)))
                if (count := count + len(keys)) > _MOST_PAIRS:
                    return None
                both = np.array(np.divmod(keys, size))
                high, low = (
                    refer(*np.where(level_of[both] == level, way[both], both)) for way in (self.high, self.low)
                )
                found.append((self.variables[level], keys, high, low))
        variables, *parts = zip(*found[::-1], strict=True) if found else ((), (), (), ())
        keys, high, low = (np.concatenate([np.empty(0, np.intp), *part]) for part in parts)
        order, nothing = np.argsort(keys), np.zeros(2 * size, np.intp)

        def resolved(rows: Indices) -> Indices:
            rows[rows < 0] = 2 * size + order[np.searchsorted(keys, -rows[rows < 0], sorter=order)]
            return rows

        starts = 2 * size + np.cumsum([0, *map(len, parts[0])])
        high, low = (np.concatenate([nothing, resolved(rows)]) for rows in (high, low))
        return Diagram(np.array(variables, dtype=np.intp), starts, high, low, DOWN), resolved(own)


class Deferred:
    """A diagram that is built when it is first needed, so that checking a model builds none."""

    def __init__(self, build: Callable[[], Diagram], place: Label) -> None:
        self._build, self._place = build, place

    @cached_property
    def _outcome(self) -> Diagram | TooManyNodes:
        try:
            return self._build()
        except TooManyNodes as refusal:
            # A new one, because the traceback would keep all the nodes in memory.
            return TooManyNodes(refusal.limit, refusal.related or [self._place])

    @property
    def diagram(self) -> Diagram:
        if isinstance(self._outcome, Diagram):
            return self._outcome
        raise TooManyNodes(self._outcome.limit, self._outcome.related)


def from_levels(levels: list[tuple[int, Indices, Indices]]) -> Diagram:
    """From the top down: each level's variable and children. A child is 0, 1, or 2 plus a place in the next level.

    Equal nodes are merged, and those whose variable does not matter are left out.
    """
    numbers, size = np.array([DOWN, UP]), 2
    variables, starts, highs, lows = [], [2], [numbers], [numbers]
    for variable, high, low in reversed(levels):
        high, low = numbers[high], numbers[low]
        matters = high != low
        keys, kind = np.unique(high[matters].astype(np.int64) * size + low[matters], return_inverse=True)
        high[matters] = size + kind
        numbers = np.concatenate([[DOWN, UP], high])
        if len(keys):
            highs.append(keys // size)
            lows.append(keys % size)
            variables.append(variable)
            starts.append(size := size + len(keys))
    return Diagram(
        np.array(variables, dtype=np.intp),
        np.array(starts),
        np.concatenate(highs),
        np.concatenate(lows),
        int(numbers[2]),
    )


def at_least(needed: int, count: int) -> Diagram:
    """That many of the variables are true. Read as a family of sets, it has those of exactly that many."""
    if min(needed, count - needed + 1) * count > MAX_NODES:
        raise TooManyNodes
    levels = []
    for variable in range(count):
        # A node is how many are still wanted.
        wanted = np.arange(max(1, needed - variable), min(needed, count - variable) + 1)
        least, left = max(1, needed - variable - 1), count - variable - 1
        high, low = (
            np.where(own == 0, UP, np.where(own > left, DOWN, 2 + own - least)) for own in (wanted - 1, wanted)
        )
        levels.append((variable, high, low))
    return from_levels(levels)
