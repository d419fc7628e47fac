"""The step for Markov chains: at constant rates, or through the phases of a duty and the checks of a schedule."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import NoMethod
from reldsl.logspace import LARGEST, Array, Indices, Survival, balanced
from reldsl.numeric.calendar import Timetable
from reldsl.numeric.chain_shape import ChainShape
from reldsl.numeric.evolution import MAX_DENSE_STATES, Evolution, Programme
from reldsl.numeric.plan import Moments, Rhythm, Runner, Step, Values, View
from reldsl.numeric.stationary import SMALL_CHAIN
from reldsl.numeric.transitions import Flow
from reldsl.numeric.uniformisation import SETTLED, TooManySteps, Walk


class Repetition(NamedTuple):
    """What makes a chain's rates change, for the calendar of the whole plan. `duty` is slots of its phases' ends."""

    timetable: Timetable
    programme: Programme
    duty: Indices | None
    schedules: frozenset[tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Chains(Step):
    shape: ChainShape
    # Slots: modes × the shape's weights × blocks. With a mission, the last mode is the mission's.
    weights: Indices
    repetition: Repetition | None
    mission: float | None
    reason: str

    @property
    def method(self) -> str:
        return "Markov chain"

    @property
    def tolerance(self) -> float:
        return 1e-13

    def bind(self, values: Values) -> "ChainRunner":
        return ChainRunner(self, values.slots)

    @property
    def width(self) -> int:
        return self.size * (1 + self.shape.size // 8)

    @property
    def cost(self) -> float:
        return self.size * (6 + self.shape.size + min(self.shape.size, MAX_DENSE_STATES) ** 2 / 30)

    @property
    def setup_cost(self) -> float:
        states = self.shape.size
        return self.size * (5 * states + min(states, SMALL_CHAIN) ** 3 / 100 + 0.1 * states**2 * self.phases)

    @property
    def memory(self) -> int:
        return self.size * min(self.shape.columns, MAX_DENSE_STATES) ** 2 * (20 * len(self.weights) + self.phases)

    @property
    def phases(self) -> int:
        return len(self.repetition.programme.modes) if self.repetition else 0

    @property
    def knows_mean(self) -> bool:
        return self.shape.absorbing

    def describe(self) -> str:
        chains = f"{self.size:,} Markov chains" if self.size > 1 else "a Markov chain"
        storage = ", sparse" if self.shape.size > SMALL_CHAIN and not self.repetition else ""
        cycle = f", through a cycle of {self.phases:,} stretches" if self.phases > 1 else ""
        return f"{chains} of {self.shape.columns:,} states{storage}{cycle}, {self.reason}"


class ChainRunner(Runner):
    def __init__(self, step: Chains, slots: Array) -> None:
        self._step, self._shape, self._all_slots = step, step.shape, slots
        self._distinct = np.arange(slots.shape[1])
        if step.shape.size > 6:
            # Parameter vectors that differ only outside these chains share the work.
            own = np.unique(np.append(step.weights, step.repetition.timetable.ends if step.repetition else []))
            _, first, distinct = np.unique(slots[own.astype(np.intp)], axis=1, return_index=True, return_inverse=True)
            slots, self._distinct = slots[:, first], distinct.ravel()
        self._weights = slots[step.weights]
        cycle = step.repetition and (step.repetition.timetable, step.repetition.programme)
        self._evolution = Evolution(step.shape, self._weights, slots, cycle)
        self._walks: dict[int, list[Walk]] = {}

    @property
    def rhythm(self) -> Rhythm | None:
        if not (repetition := self._step.repetition):
            return None
        return Rhythm(None if repetition.duty is None else self._all_slots[repetition.duty], repetition.schedules)

    @property
    def error(self) -> float:
        return SETTLED if self._walks else 0.0

    @cached_property
    def quickest(self) -> float:
        return max(float(self._shape.rates.row_sums(weights, self._shape.size).max()) for weights in self._weights)

    @cached_property
    def mean(self) -> Array | None:
        if not self._step.knows_mean:
            return None
        found = self._evolution.mean_life()
        return None if np.isnan(found).any() else found[:, self._distinct]

    def _jobs(self, moments: Moments) -> tuple[Moments, Indices]:
        """One moment a line, sorted by vector, and where each moment went."""
        lines, points = np.indices(moments.offset.shape).reshape(2, -1)
        jobs = moments._replace(vectors=self._distinct[moments.vectors]).pick(lines, points)
        order = np.argsort(jobs.vectors, kind="stable")
        return jobs.select(order), np.argsort(order).reshape(moments.offset.shape)

    def distribution(self, moments: Moments) -> Array:
        """Of the first block: states × lines × points."""
        jobs, places = self._jobs(moments)
        found: Array = np.moveaxis(self._evolution.at(jobs)[0].rows.moves[0, places], -1, 0)
        return found

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        jobs, places = self._jobs(moments)
        log_up, log_down, log_h = self._figures(jobs) if not self._shape.absorbing else self._figures_of_a_life(jobs)
        return balanced(log_up[:, places], log_down[:, places], log_h[:, places])

    def settle(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        return (super().settle if self._shape.absorbing else self.run)(table, moments, hazard)

    def _figures_of_a_life(self, jobs: Moments) -> Array:
        """In the first instants Q is a power of t, which may underflow where its logarithm does not."""
        floor, times = 1e-17 / (self.quickest or 1.0), jobs.times[:, 0]
        early = (times > 0) & (times < floor)
        log_r, log_q, log_h = found = self._figures(jobs._replace(offset=np.where(early[:, None], floor, jobs.offset)))
        if early.any():
            back, power = np.log(times[early] / floor), np.round(np.exp(log_h + np.log(floor) - log_q)[:, early])
            power = np.where(np.isfinite(power), power, 1.0)
            log_q[:, early] += power * back
            log_h[:, early] += np.maximum(power - 1, 0) * back
        np.maximum(log_r, -LARGEST, out=log_r)
        return found

    def _figures(self, jobs: Moments) -> Array:
        """The logarithms of up, down, and the rate of going down given up: each blocks × jobs."""
        found, left = np.empty((3, self._step.size, len(jobs.vectors))), np.ones(len(jobs.vectors), dtype=bool)
        if self._shape.size > SMALL_CHAIN and not self._step.repetition and jobs.view is View.FROM_START:
            times = jobs.times[:, 0]
            for vector in np.unique(jobs.vectors[np.isfinite(times)]).tolist():
                own = (jobs.vectors == vector) & np.isfinite(times)
                if (walked := self._walk(vector, times[own])) is not None:
                    found[:, :, own], left[own] = walked, False
        if left.all():
            return self._by_matrices(jobs)
        if left.any():
            found[:, :, left] = self._by_matrices(jobs.select(np.flatnonzero(left)))
        return found

    def _walk(self, vector: int, times: Array) -> Array | None:
        """None if dense matrices would be quicker."""
        size = self._shape.size
        if vector not in self._walks:
            most_steps = size**2 / 50 if size <= MAX_DENSE_STATES else np.inf
            self._walks[vector] = [Walk(self._shape, own, most_steps) for own in self._weights[0, :, :, vector].T]
        try:
            return np.stack([walk.at(times) for walk in self._walks[vector]], axis=1)
        except TooManySteps:
            if size <= MAX_DENSE_STATES:
                return None
            raise NoMethod(
                f"it needs a Markov chain of {size:,} states {self._step.reason}, which has not settled after "
                "as many of its quickest transitions as can be followed",
                "ask for an earlier time or the long run, or write equal elements as one array",
            ) from None

    def _by_matrices(self, jobs: Moments) -> Array:
        states, place = self._evolution.at(jobs)
        moves, lost, scale = states.rows
        up, down = (weights[:, jobs.vectors] for weights in self._readouts)
        if jobs.view is View.SETTLED_BETWEEN and place is not None:
            up, down = self._through_checks(jobs, self._evolution.checks_ending(place), up, down)
        mode = 0 if place is None else self._evolution.mode_of(place)
        outages = np.moveaxis(self._outages[mode, :, jobs.vectors], 0, 1)
        working, failed, failing = (np.einsum("bjs,bjs->bj", moves, one) for one in (up, down, outages))
        log_up = np.log(working)
        log_h = np.where(working > 0, np.log(failing) - log_up, -np.inf)
        if lost is not None and scale is not None:
            log_up, failed = log_up + scale[..., 0] * np.log(2), lost[..., 0]
        return np.array([log_up, np.log(failed), log_h])

    @cached_property
    def _outages(self) -> Array:
        return np.array([self._shape.outages.row_sums(weights, self._shape.size) for weights in self._weights])

    @cached_property
    def _readouts(self) -> tuple[Array, Array]:
        """Blocks × vectors × states: the chance that each state counts as up, and as down."""
        shape = self._shape
        up = np.broadcast_to(shape.up.astype(float), (*self._weights.shape[2:], shape.size))
        if shape.mission is None or self._step.mission is None:
            return up, 1 - up
        flow = Flow(shape.mission.dense(self._weights[-1], shape.size, shape.size + 1))
        through = flow.over(np.full(up.shape[1], self._step.mission)).whole
        return up * through[..., :-1].sum(axis=-1), np.where(shape.up, through[..., -1], 1.0)

    def _through_checks(self, jobs: Moments, checks: Array, up: Array, down: Array) -> tuple[Array, Array]:
        """Up is then up both before the checks and after them."""
        shape, up, down = self._shape, up.copy(), down.copy()
        for mode, event in np.unique(checks[checks[:, 1] >= 0], axis=0).astype(np.intp):
            due, entries = (checks == (mode, event)).all(axis=1), shape.events[event]
            stays = shape.up[entries.source] & shape.up[entries.target]
            for readout, chosen in ((up, stays), (down, ~stays)):
                readout[:, due] = entries.where(chosen).row_sums(self._weights[mode], shape.size)[:, jobs.vectors[due]]
        return up, down
