"""Matrix exponentials of Markov chains, from non-negative terms only, so that the smallest entry keeps its digits."""

import math

import numpy as np

from reldsl.logspace import Array, Indices
from reldsl.numeric.kernels import Kernel, Layout, Powers, States, distinct

# A tick is at most this share of the mean stay in the quickest state.
_TICK = 1 / 16
_MOST_GATHERED = 2e7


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
        # An integral over many cycles asks for the same times in each.
        if len(times) > 1000 and states.rows.moves.size * self._size < _MOST_GATHERED:
            first, kind = distinct(states.vectors, times)
            if 2 * len(first) * self._size < len(times):
                kernels = self._kernels(states.vectors[first], times[first]).map(lambda array: array.take(kind, axis=1))
                states.rows = states.rows.map(lambda array: array[:, :, None]).then(kernels).map(lambda a: a[:, :, 0])
                return
        self._advance_each(states, times)

    def _advance_each(self, states: States, times: Array) -> None:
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
        return self._kernels(np.arange(len(lengths)), lengths)

    def _kernels(self, vectors: Indices, lengths: Array) -> Kernel:
        blocks, count, size = len(self._jump), len(lengths), self._size
        identities = np.tile(np.eye(size, self._jump.shape[-1]), (blocks, count, 1))
        states = States(Kernel.of(identities, self._absorbing), np.repeat(vectors, size))
        self._advance_each(states, np.repeat(lengths, size))
        return states.rows.map(lambda array: array.reshape(blocks, count, size, -1)).conserved()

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
