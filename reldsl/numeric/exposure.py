"""Cumulative exposure where the modes have different laws: at each change the cumulative hazard H carries over."""

from dataclasses import dataclass

import numpy as np

from reldsl.diagnostics import counted
from reldsl.laws.base import Law
from reldsl.logspace import Array, Indices, Survival, from_cumulative_hazard
from reldsl.numeric.calendar import Timetable
from reldsl.numeric.hazard_by_cycle import EXACT_CYCLES, SPENT, HazardByCycle, Phase
from reldsl.numeric.plan import Moments, Rhythm, Runner, Step, Values


@dataclass(frozen=True, eq=False)
class Exposure(Step):
    timetable: Timetable
    # For each phase: its law, the slots of its parameters × rows, and the slots of its speed.
    laws: tuple[Law, ...]
    parameters: tuple[Indices, ...]
    speeds: Indices

    @property
    def method(self) -> str:
        return "cumulative exposure"

    @property
    def tolerance(self) -> float:
        return 3e-10

    def bind(self, values: Values) -> Runner:
        return _ExposureRunner(self, values.slots)

    @property
    def cost(self) -> float:
        return 3.0 * self.size * self.phases

    @property
    def setup_cost(self) -> float:
        return EXACT_CYCLES * self.cost

    @property
    def memory(self) -> int:
        return 2 * EXACT_CYCLES * self.size

    @property
    def phases(self) -> int:
        return len(self.laws)

    def describe(self) -> str:
        return f"{counted(self.size, 'law')} carried through the duty by cumulative hazard: the shapes differ by mode"


class _ExposureRunner(Runner):
    def __init__(self, step: Exposure, slots: Array) -> None:
        self._timetable, self._slots = step.timetable, slots
        phases = zip(step.laws, step.parameters, step.speeds, step.timetable.lengths, strict=True)
        self._phases = [Phase(law, slots[own], slots[speed], slots[length]) for law, own, speed, length in phases]
        self._by_cycle = HazardByCycle(self._phases)
        self._ages = slots[step.speeds].max(axis=0) > 0

    @property
    def rhythm(self) -> Rhythm:
        return Rhythm(self._slots[self._timetable.ends])

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        jobs, for_ever = moments.finite_jobs()
        cycles, current, within = self._timetable.locate(self._slots, jobs)
        log_h = self._by_cycle.after(cycles, jobs.vectors)
        is_spent, log_rate = (log_h > SPENT) & (cycles > 0), np.full_like(log_h, np.nan)
        for number, phase in enumerate(one.of(jobs.vectors) for one in self._phases):
            time = np.where(current > number, phase.length, np.where(current == number, within, 0.0))
            if hazard:
                log_rate = np.where((current == number) & ~is_spent, phase.log_rate(log_h, time), log_rate)
            log_h = phase.advance(log_h, time)
        log_h = np.where(is_spent | (for_ever & self._ages[:, jobs.vectors]), np.inf, log_h)
        shape = (-1, *moments.offset.shape)
        return from_cumulative_hazard(log_h.reshape(shape), log_rate.reshape(shape))
