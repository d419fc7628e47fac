"""A Markov chain without its numbers, so that one step can run all the chains of one shape."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array, Indices, Mask
from reldsl.numeric.stationary import Sparse

# As a target: the failure that ends the life being measured.
LOST = -1


class Entries(NamedTuple):
    """A matrix. Each entry is a whole number of copies of one of the chain's weights."""

    source: Indices
    target: Indices
    copies: Array
    weight: Indices

    def dense(self, weights: Array, rows: int, columns: int) -> Array:
        """From weights × blocks × vectors to blocks × vectors × rows × columns."""
        matrix = np.zeros((rows, columns, *weights.shape[1:]))
        np.add.at(matrix, (self.source, self.target), weights[self.weight] * self.copies[:, None, None])
        return np.ascontiguousarray(matrix.transpose(2, 3, 0, 1))

    def sparse(self, weights: Array, size: int) -> Sparse:
        """For the weights of one chain."""
        from scipy.sparse import csr_array

        return csr_array((weights[self.weight] * self.copies, (self.source, self.target % size)), shape=(size, size))

    def row_sums(self, weights: Array, rows: int) -> Array:
        return self._replace(target=np.zeros_like(self.source)).dense(weights, rows, 1)[..., 0]

    def where(self, chosen: Mask) -> "Entries":
        return Entries._make(field[chosen] for field in self)


@dataclass(frozen=True, eq=False)
class ChainShape:
    # Whether the target works in each state.
    up: Mask
    # Whether failure ends the chain, in which case only the working states are kept.
    absorbing: bool
    start: Entries
    rates: Entries
    # Those rates at which the target goes down, even if for no time.
    outages: Entries
    # The probabilities of each combination of scheduled checks.
    events: tuple[Entries, ...]
    # For `readiness`: the rates during a mission, which ends at the first failure.
    mission: Entries | None

    @property
    def size(self) -> int:
        return len(self.up)

    @property
    def columns(self) -> int:
        return self.size + self.absorbing
