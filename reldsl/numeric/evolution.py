"""The state of a batch of Markov chains at any moment, from the start or in the long-run cycle."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array, Indices, Mask
from reldsl.numeric.calendar import SAME_INSTANT, Place, Timetable
from reldsl.numeric.chain_shape import ChainShape
from reldsl.numeric.kernels import Kernel, Powers, States
from reldsl.numeric.plan import Moments, View
from reldsl.numeric.stationary import SMALL_CHAIN, long_run, long_run_sparse, mean_time_to_last_state, visits
from reldsl.numeric.transitions import Flow

MAX_DENSE_STATES = 1200


class Programme(NamedTuple):
    """For each stretch of a timetable: its mode, and the event of the checks due at its end, or −1."""

    modes: tuple[int, ...]
    events: tuple[int, ...]


class Evolution:
    """`weights` is modes × the shape's weights × blocks × vectors."""

    def __init__(
        self, shape: ChainShape, weights: Array, slots: Array, cycle: tuple[Timetable, Programme] | None
    ) -> None:
        self._shape, self._weights, self._slots, self._cycle = shape, weights, slots, cycle
        self._flows: dict[int, Flow] = {}
        self._kernels: dict[tuple[int, int, int], Kernel] = {}
        if cycle:
            self._timetable, programme = cycle
            self._modes, self._events = np.array(programme.modes), np.array(programme.events)
            # A check at the edge between two modes belongs to the one that begins.
            self._next_modes = np.append(self._modes[1:], self._modes[self._timetable.lead])

    def at(self, jobs: Moments) -> tuple[States, Place | None]:
        """For one moment a line, sorted by vector."""
        for_ever = np.isinf(jobs.offset[:, 0])
        settled = for_ever | (jobs.view is not View.FROM_START)
        if not self._cycle:
            states = self._starting(jobs.vectors, settled)
            if not settled.all():
                self._flow(0).advance(states, np.where(settled, 0.0, jobs.times[:, 0]))
            return states, None
        place = self._timetable.locate(self._slots, jobs._replace(offset=np.where(for_ever[:, None], 0.0, jobs.offset)))
        # Neighbours in one stretch of one cycle share the way to its start.
        keys = np.array([jobs.vectors, place.cycles, np.where(for_ever, 0, place.stretch), settled])
        is_new = np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0))
        _, cycles, stretches, _ = keys[:, is_new]
        shared = self._at_stretch(jobs.vectors[is_new], cycles, stretches.astype(np.intp), settled[is_new])
        states = States(shared.rows.map(lambda array: array.take(np.cumsum(is_new) - 1, axis=1)), jobs.vectors)
        modes = self.mode_of(place)
        for mode in np.unique(modes).tolist():
            self._flow(mode).advance(states, np.where((modes == mode) & ~for_ever, place.within, 0.0))
        return states, place

    def _starting(self, vectors: Indices, settled: Mask) -> States:
        states = States.starting(self._limit if settled.all() else self._start, vectors)
        if settled.any() and not settled.all():
            states.replace(settled, self._limit)
        return states

    def _at_stretch(self, vectors: Indices, cycles: Array, stretches: Indices, settled: Mask) -> States:
        """At the start of these stretches, after so many cycles."""
        states, lead = self._starting(vectors, settled), self._timetable.lead
        repeating = (stretches >= lead) & ~settled
        if lead:
            states.apply(self._since_start[lead], repeating)
        self._cycles.repeat(states, np.where(repeating, cycles, 0.0))
        for stretch in np.setdiff1d(stretches, [0, lead]).tolist():
            states.apply((self._since_start if stretch < lead else self._since_cycle)[stretch], stretches == stretch)
        return states

    def mode_of(self, place: Place) -> Indices:
        return self._modes[place.stretch]

    def checks_ending(self, place: Place) -> Array:
        """Jobs × (mode, event), with an event of −1 unless the job is at the very end of its stretch."""
        lengths, ends = (self._slots[slots, 0] for slots in (self._timetable.lengths, self._timetable.ends))
        slack = 4 * SAME_INSTANT * ends[-1] * (2 + abs(place.cycles))
        is_due = place.within >= lengths[place.stretch] - slack
        return np.column_stack([self._next_modes[place.stretch], np.where(is_due, self._events[place.stretch], -1)])

    def mean_life(self) -> Array:
        """Blocks × vectors, for a chain that can be absorbed. If it may never be: inf, but NaN in a cycle."""
        shape, start = self._shape, self._start.whole
        if self._cycle:
            lead, end = self._timetable.lead, len(self._modes)
            cycles = visits(self._repeating, self._at_first_cycle.whole)
            in_cycles = cycles @ self._time_alive(lead, end)
            total: Array = in_cycles + start[..., :-1] @ self._time_alive(0, lead)
            return total[..., 0, 0]
        weights, found = self._weights[0], np.full(start.shape[:2], np.nan)
        if shape.size <= SMALL_CHAIN:
            found = visits(self._repeating, start).sum(axis=(2, 3))
        for block, vector in zip(*np.nonzero(np.isnan(found)), strict=True):
            rates = shape.rates.sparse(weights[:, block, vector], shape.columns)
            found[block, vector] = mean_time_to_last_state(rates, start[block, vector, 0])
        return found

    def _time_alive(self, first: int, end: int) -> Array:
        """Through these stretches, from each state at their start."""
        total, known = np.zeros((*self._weights.shape[2:], self._shape.size, 1)), dict[tuple[int, int], Array]()
        for stretch in reversed(range(first, end)):
            mode, length = key = self._modes[stretch], self._timetable.lengths[stretch]
            if key not in known:
                known[key] = self._flow(mode).time_alive(self._slots[length])
            total = known[key] + self._across(stretch).whole[..., :-1] @ total
        return total

    def _flow(self, mode: int) -> Flow:
        if mode not in self._flows:
            if (size := self._shape.size) > MAX_DENSE_STATES:
                reason = f"a chain of {size:,} states is too large to follow through time in this way"
                raise Refusal(f"{reason}; the limit is {MAX_DENSE_STATES:,}", "write equal elements as one array")
            self._flows[mode] = Flow(self._shape.rates.dense(self._weights[mode], size, self._shape.columns))
        return self._flows[mode]

    def _across(self, stretch: int) -> Kernel:
        """Through a stretch and the checks at its end."""
        shape, length = self._shape, self._timetable.lengths[stretch]
        mode, event = self._modes[stretch], self._events[stretch]
        if (key := (mode, length, -1)) not in self._kernels:
            self._kernels[key] = self._flow(mode).over(self._slots[length])
        if event < 0:
            return self._kernels[key]
        if (checks := (self._next_modes[stretch], -1, event)) not in self._kernels:
            matrix = shape.events[event].dense(self._weights[checks[0]], shape.size, shape.columns)
            self._kernels[checks] = Kernel.of(matrix, shape.absorbing)
        return self._kernels[key].then(self._kernels[checks])

    def _accumulated(self, first: int, end: int) -> dict[int, Kernel]:
        """From the start of stretch `first` to the start of each later one, up to `end`."""
        kernels: dict[int, Kernel] = {}
        for stretch in range(first, end):
            across = self._across(stretch)
            kernels[stretch + 1] = kernels[stretch].then(across) if stretch > first else across
        return kernels

    @cached_property
    def _since_start(self) -> dict[int, Kernel]:
        return self._accumulated(0, self._timetable.lead)

    @cached_property
    def _since_cycle(self) -> dict[int, Kernel]:
        return self._accumulated(self._timetable.lead, len(self._modes))

    @cached_property
    def _cycles(self) -> Powers:
        return Powers(self._since_cycle[len(self._modes)])

    @cached_property
    def _start(self) -> Kernel:
        weights = self._weights[self._modes[0] if self._cycle else 0]
        return Kernel.of(self._shape.start.dense(weights, 1, self._shape.columns), self._shape.absorbing)

    @cached_property
    def _at_first_cycle(self) -> Kernel:
        lead = self._timetable.lead if self._cycle else 0
        return self._start.then(self._since_start[lead]) if lead else self._start

    @cached_property
    def _limit(self) -> Kernel:
        """The long-run state; in a cycle, at the cycle's start. It is solved for, not waited for."""
        shape, start = self._shape, self._at_first_cycle
        first = start.whole.reshape(-1, shape.columns)
        if not self._cycle and shape.size > SMALL_CHAIN:
            chains = self._weights[0].reshape(-1, len(first)).T
            rates = (shape.rates.sparse(weights, shape.columns) for weights in chains)
            found = np.array(list(map(long_run_sparse, rates, first)))
        else:
            matrices = np.zeros((len(first), shape.columns, shape.columns))
            matrices[:, : shape.size] = self._repeating.reshape(len(first), shape.size, -1)
            found = long_run(matrices, first)
        return Kernel.of(found.reshape(*start.moves.shape[:-1], -1), shape.absorbing)

    @property
    def _repeating(self) -> Array:
        """The transitions over one cycle; without a cycle, the rates."""
        if self._cycle:
            return self._since_cycle[len(self._modes)].whole
        return self._shape.rates.dense(self._weights[0], self._shape.size, self._shape.columns)
