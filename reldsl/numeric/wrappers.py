"""Steps around an inner plan: on the clock of a duty, at the end of a mission, or reduced to its mean."""

from dataclasses import dataclass

import numpy as np

from reldsl.logspace import Array, Indices, Survival, from_cumulative_hazard
from reldsl.numeric.calendar import Timetable
from reldsl.numeric.means import mean_of
from reldsl.numeric.plan import Copies, Moments, Rhythm, Runner, Step, Values


@dataclass(frozen=True, eq=False)
class Wrapper(Step):
    inner: Copies

    @property
    def method(self) -> str:
        return self.inner.plan.method

    @property
    def tolerance(self) -> float:
        return max(step.tolerance for step in self.inner.plan.steps)

    @property
    def cost(self) -> float:
        return self.size * (1 + self.inner.plan.cost)

    @property
    def setup_cost(self) -> float:
        return self.size * self.inner.plan.setup_cost

    @property
    def memory(self) -> int:
        return self.size * self.inner.plan.memory

    def _inner(self) -> str:
        return "; ".join(step.describe() for step in self.inner.plan.steps)


class _WrapperRunner(Runner):
    def __init__(self, step: Wrapper, values: Values) -> None:
        self._copies, self._slots = step.inner, values.slots
        self._lifetime = step.inner.bind(values)

    @property
    def error(self) -> float:
        return self._lifetime.error - self._lifetime.plan.tolerance

    def _at_ages(self, vectors: Indices, ages: Array, hazard: bool) -> Survival:
        """`ages` is rows × lines × points."""
        moments = Moments.of(self._copies.lines(self._lifetime, vectors), ages.reshape(-1, ages.shape[-1]))
        return Survival(*(logs.reshape(ages.shape) for logs in self._lifetime.at(moments, hazard) if logs is not None))


@dataclass(frozen=True, eq=False)
class Aged(Wrapper):
    """Cumulative exposure where the modes differ only in speed: the age is then a sum over the phases."""

    timetable: Timetable
    # Slots: phases × rows.
    speeds: Indices

    def bind(self, values: Values) -> Runner:
        return _AgedRunner(self, values)

    @property
    def phases(self) -> int:
        return len(self.speeds)

    def describe(self) -> str:
        return f"{self.size:,} × at the age summed over the duty's {self.phases} phases: {self._inner()}"


class _AgedRunner(_WrapperRunner):
    def __init__(self, step: Aged, values: Values) -> None:
        super().__init__(step, values)
        self._timetable, self._speeds = step.timetable, values.slots[step.speeds]
        gains = self._speeds * values.slots[step.timetable.lengths][:, None]
        self._gained = np.concatenate([np.zeros_like(gains[:1]), np.cumsum(gains, axis=0)])

    @property
    def rhythm(self) -> Rhythm:
        return Rhythm(self._slots[self._timetable.ends])

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        jobs, for_ever = moments.finite_jobs()
        cycles, phase, within = self._timetable.locate(self._slots, jobs)
        speed, per_cycle = self._speeds[phase, :, jobs.vectors].T, self._gained[-1][:, jobs.vectors]
        ages = cycles * per_cycle + self._gained[phase, :, jobs.vectors].T + speed * within
        ages = np.where(for_ever & (per_cycle > 0), np.inf, ages).reshape(-1, *moments.offset.shape)
        log_r, log_q, log_h = self._at_ages(moments.vectors, ages, hazard)
        if log_h is not None:
            speed = speed.reshape(ages.shape)
            log_h = np.where(speed > 0, log_h + np.log(speed), -np.inf)
        return Survival(log_r, log_q, log_h)


@dataclass(frozen=True, eq=False)
class Mission(Wrapper):
    """The chance of lasting a mission from new, whenever it begins."""

    length: float

    def bind(self, values: Values) -> Runner:
        return _MissionRunner(self, values)

    def describe(self) -> str:
        return f"{self.size:,} × through the mission: {self._inner()}"


class _MissionRunner(_WrapperRunner):
    def __init__(self, step: Mission, values: Values) -> None:
        super().__init__(step, values)
        vectors = np.arange(values.slots.shape[1])
        self._found = self._at_ages(vectors, np.full((step.size, len(vectors), 1), step.length), hazard=False)

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        log_r, log_q = self._found.log_r[:, moments.vectors], self._found.log_q[:, moments.vectors]
        return Survival(log_r, log_q, np.full_like(log_r, -np.inf))


@dataclass(frozen=True, eq=False)
class SameMean(Wrapper):
    """The exponential law with the inner law's mean, for the measures that need only that."""

    def bind(self, values: Values) -> Runner:
        return _SameMeanRunner(self, values)

    @property
    def method(self) -> str:
        return "quadrature"

    @property
    def tolerance(self) -> float:
        return max(1e-12, super().tolerance)

    @property
    def setup_cost(self) -> float:
        return super().setup_cost + 250 * self.cost * (1 + 10 * self.inner.plan.phases)

    def describe(self) -> str:
        return f"{self.size:,} × the mean, by quadrature: {self._inner()}"


class _SameMeanRunner(_WrapperRunner):
    def __init__(self, step: SameMean, values: Values) -> None:
        super().__init__(step, values)
        mean, error = mean_of(self._lifetime)
        self._log_rate = -np.log(mean).reshape(step.size, -1, 1)
        self._error = float(np.nan_to_num(error / mean).max())

    @property
    def error(self) -> float:
        return self._error

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        log_rate = self._log_rate[:, moments.vectors]
        return from_cumulative_hazard(log_rate + np.log(moments.times), log_rate)
