"""Matrix exponentials of Markov chains, from non-negative terms only, so that the smallest entry keeps its digits.

Arrays begin with blocks × parameter vectors for matrices, and with blocks × jobs for states.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array, Indices, Mask

# A tick is at most this share of the mean stay in the quickest state.
_TICK = 1 / 16


class Kernel(NamedTuple):
    """Rows of probabilities of getting to each state.

    Where a chain can be absorbed they are `moves` · 2^scale, so that they do not underflow, and `lost` is the
    probability of that. Both have one value a row.
    """

    moves: Array
    lost: Array | None = None
    scale: Array | None = None

    def then(self, later: "Kernel") -> "Kernel":
        if self.lost is None or self.scale is None or later.lost is None or later.scale is None:
            return Kernel(self.moves @ later.moves)
        lost = self.lost + np.exp2(self.scale) * (self.moves @ later.lost)
        fractions, exponents = np.frexp(self.moves)
        exponents = np.where(fractions > 0, exponents + later.scale.swapaxes(-1, -2), -1e300)
        largest = exponents.max(axis=-1, keepdims=True)
        moves = (fractions * np.exp2(exponents - largest)) @ later.moves
        return Kernel(moves, lost, self.scale + largest).rescaled()

    def rescaled(self) -> "Kernel":
        assert self.scale is not None
        exponent = np.frexp(self.moves.max(axis=-1, keepdims=True))[1]
        return Kernel(np.ldexp(self.moves, -exponent), self.lost, np.maximum(self.scale + exponent, -1e290))

    def conserved(self) -> "Kernel":
        """Makes each row sum to 1 again: the error of that sum would otherwise double with each squaring."""
        # On short rows a product is several times as quick as a sum.
        size = self.moves.shape[-1]
        total = (self.moves.reshape(-1, size) @ np.ones(size)).reshape(*self.moves.shape[:-1], 1)
        if self.lost is not None and self.scale is not None:
            total = total * np.exp2(self.scale) + self.lost
        return Kernel(self.moves / total, None if self.lost is None else self.lost / total, self.scale)

    def map(self, function: Callable[[Array], Array]) -> "Kernel":
        return Kernel._make(None if array is None else function(array) for array in self)

    @classmethod
    def of(cls, matrix: Array, absorbing: bool) -> "Kernel":
        """If `absorbing`, the matrix has one more column, for what is lost."""
        if not absorbing:
            return cls(matrix)
        return cls(matrix[..., :-1], matrix[..., -1:], np.zeros_like(matrix[..., -1:]))

    @property
    def whole(self) -> Array:
        """The inverse of `of`."""
        if self.lost is None or self.scale is None:
            return self.moves
        return np.concatenate([self.moves * np.exp2(self.scale), self.lost], axis=-1)


class States:
    """One row for each block and job. Jobs are sorted by their parameter vector."""

    def __init__(self, rows: Kernel, vectors: Indices) -> None:
        self.rows, self.vectors = rows, vectors

    @classmethod
    def starting(cls, start: Kernel, vectors: Indices) -> "States":
        return cls(start.map(lambda array: array[:, vectors, 0]), vectors)

    def change(self, chosen: Mask, function: Callable[[Kernel, "Layout", Indices], Kernel]) -> None:
        """`function` gets the chosen jobs' rows lined up by vector, that layout, and the jobs."""
        if len(jobs := np.flatnonzero(chosen)):
            layout = Layout(self.vectors[jobs])
            changed = function(self.rows.map(lambda array: layout.spread(array.take(jobs, axis=1))), layout, jobs)
            for array, new in zip(self.rows, changed.map(layout.gather), strict=True):
                if array is not None:
                    array[:, jobs] = new

    def apply(self, kernel: Kernel, chosen: Mask) -> None:
        self.change(chosen, lambda rows, layout, _: rows.then(kernel.map(layout.own)))

    def replace(self, chosen: Mask, start: Kernel) -> None:
        self.change(chosen, lambda _, layout, jobs: States.starting(start, self.vectors[jobs]).rows.map(layout.spread))


class Layout:
    """Lines up the jobs of each parameter vector, so that one matrix product serves them all."""

    def __init__(self, vectors: Indices) -> None:
        self.present, first, self._line = np.unique(vectors, return_index=True, return_inverse=True)
        self._place = np.arange(len(vectors)) - first[self._line]
        self._shape = len(self.present), int(self._place.max()) + 1
        self._is_full = math.prod(self._shape) == len(vectors)

    def spread(self, rows: Array) -> Array:
        shape = (len(rows), *self._shape, rows.shape[-1])
        if self._is_full:
            return rows.reshape(shape)
        padded = np.zeros(shape)
        padded[:, self._line, self._place] = rows
        return padded

    def gather(self, padded: Array) -> Array:
        return (
            padded.reshape(len(padded), -1, padded.shape[-1]) if self._is_full else padded[:, self._line, self._place]
        )

    def own(self, matrices: Array) -> Array:
        return matrices if len(self.present) == matrices.shape[1] else matrices[:, self.present]


class Powers:
    """A kernel and its repeated squares: a million repetitions take twenty products."""

    def __init__(self, kernel: Kernel) -> None:
        self._squares = [kernel]

    def repeat(self, states: States, times: Array) -> None:
        digit = 0
        while (times > 0).any():
            if digit == len(self._squares):
                self._squares.append(self._squares[-1].then(self._squares[-1]).conserved())
            times, odd = np.divmod(times, 2)
            states.apply(self._squares[digit], odd > 0)
            digit += 1


class Flow:
    """A chain in one mode. `rates` is from × to, with one more column if the chain can be absorbed."""

    def __init__(self, rates: Array) -> None:
        self._size = size = rates.shape[-2]
        self._absorbing = rates.shape[-1] > size
        leaving = rates.sum(axis=-1)
        self.quickest = float(leaving.max())
        # A power of two, so that a time splits into ticks exactly. `jump` is one event of a clock that is at least
        # as quick as every state, and has _TICK events a tick.
        self._tick = 2.0 ** math.floor(math.log2(_TICK / (self.quickest or 1.0)))
        self._jump = np.zeros((*rates.shape[:-2], rates.shape[-1], rates.shape[-1]))
        self._jump[..., :size, :] = rates * (self._tick / _TICK)
        self._jump[..., range(size), range(size)] = 1 - leaving * (self._tick / _TICK)
        self._jump[..., size:, size:] = 1.0
        self._powers: Powers | None = None

    def advance(self, states: States, times: Array) -> None:
        ticks = np.minimum(times / self._tick, 1e300)
        # So soon after the start, all the jumps to a far state fall in one series, which must be that long.
        short = ticks < 1 / _TICK
        self._expand(states, np.where(short, ticks, 0.0), min(self._size, 150) + 17)
        part, whole = np.modf(np.where(short, 0.0, ticks))
        self._expand(states, part, min(self._size + 7, 14))
        if whole.any():
            if self._powers is None:
                identity = np.broadcast_to(np.eye(self._jump.shape[-1]), self._jump.shape)[..., : self._size, :]
                one_tick = _series(identity, self._jump, _TICK, min(self._size + 8, 24))
                self._powers = Powers(Kernel.of(one_tick, self._absorbing))
            self._powers.repeat(states, whole)

    def _expand(self, states: States, ticks: Array, terms: int) -> None:
        def expanded(rows: Kernel, layout: Layout, jobs: Indices) -> Kernel:
            jump, events = layout.own(self._jump), layout.spread(ticks[None, jobs, None] * _TICK)
            if rows.lost is None or rows.scale is None:
                return Kernel(_series(rows.moves, jump, events, terms))
            found = _series(np.concatenate([rows.moves, np.zeros_like(rows.lost)], axis=-1), jump, events, terms)
            return Kernel(found[..., :-1], rows.lost + np.exp2(rows.scale) * found[..., -1:], rows.scale)

        states.change(ticks > 0, expanded)

    def over(self, lengths: Array) -> Kernel:
        """The kernel over one length of time for each parameter vector."""
        blocks, vectors, size = len(self._jump), len(lengths), self._size
        identities = np.tile(np.eye(size, self._jump.shape[-1]), (blocks, vectors, 1))
        states = States(Kernel.of(identities, self._absorbing), np.repeat(np.arange(vectors), size))
        self.advance(states, np.repeat(lengths, size))
        return states.rows.map(lambda array: array.reshape(blocks, vectors, size, -1)).conserved()

    def time_alive(self, lengths: Array) -> Array:
        """Blocks × vectors × states × 1: how much of that length passes before absorption, from each state."""
        halvings = max(0, math.ceil(math.log2(lengths.max() / self._tick)))
        short, size = lengths[:, None, None] / 2.0**halvings, self._size
        events, identity = short * (_TICK / self._tick), np.eye(size, size + 1)
        alive = np.tile(identity.sum(axis=0), (6, 1))
        nodes, weights = np.polynomial.legendre.leggauss(6)
        at_nodes = _series(alive, self._jump.swapaxes(-1, -2), events * (nodes[:, None] + 1) / 2, 14)
        time: Array = short * (at_nodes[..., :size].swapaxes(-1, -2) @ weights[:, None]) / 2
        kernel = Kernel.of(_series(identity, self._jump, events, 14), absorbing=True)
        for _ in range(halvings):
            time, kernel = time + kernel.whole[..., :size] @ time, kernel.then(kernel).conserved()
        return time


def _series(rows: Array, jump: Array, events: Array | float, terms: int) -> Array:
    """rows · exp(events · (jump − 1)), by Horner's rule."""
    total = rows
    for order in range(terms, 0, -1):
        total = total @ jump
        total *= events / order
        total += rows
    found: Array = total * np.exp(-events)
    return found
