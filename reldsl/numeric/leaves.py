"""The step that evaluates every element of one law in one call."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reldsl.laws.base import Law
from reldsl.logspace import Array, Indices, Survival
from reldsl.numeric.plan import Moments, Runner, Step, Values


@dataclass(frozen=True, eq=False)
class Leaves(Step):
    law: Law
    # Tape slots: parameters × rows, and one a row for the others. None stands for the default in every row.
    parameters: Indices
    stress: Indices | None
    delay: Indices | None

    def bind(self, values: Values) -> "LeafRunner":
        return LeafRunner(self, values)

    def describe(self) -> str:
        return f"{self.law.title} law for {self.size:,} distinct element{'s' * (self.size > 1)}, in closed form"


class LeafRunner(Runner):
    """Its arrays end in rows × parameter vectors."""

    def __init__(self, step: Leaves, values: Values) -> None:
        self._law = step.law
        self._parameters = values.slots[step.parameters]
        self._stress = None if step.stress is None else values.slots[step.stress]
        self._onset = None if step.delay is None else self._time_of(values.slots[step.delay])
        self._late = None if values.late is None else values.late[step.parameters]
        if self._late is not None and np.array_equal(self._late, self._parameters):
            self._late = None

    @property
    def kinks(self) -> Array | None:
        return None if self._onset is None else self._onset.T

    @property
    def turning_times(self) -> Array:
        return self._time_of(self._law.turning_age(self._parameters)) + (0.0 if self._onset is None else self._onset)

    def _time_of(self, age: Array) -> Array:
        return age if self._stress is None else np.where(age == 0, 0.0, age / self._stress)

    @cached_property
    def _by_vector(self) -> list[tuple[Array, Array | None]]:
        """Each parameter as vectors × 1 × rows, and its late values if they differ."""
        early, late = (
            np.ascontiguousarray(own.swapaxes(1, 2))[:, :, None]
            for own in (self._parameters, self._parameters if self._late is None else self._late)
        )
        return [(own, None if np.array_equal(own, other) else other) for own, other in zip(early, late, strict=True)]

    def run_plain(self, table: Array, moments: Moments) -> Array:
        if self._onset is not None:
            return super().run_plain(table, moments)
        vectors, age = moments.vectors, moments.times[..., None]
        chosen = slice(vectors[0], vectors[0] + 1) if len(vectors) == 1 else vectors
        if self._stress is not None:
            age = age * self._stress.T[chosen, None]
        parameters = [early[chosen] for early, _ in self._by_vector]
        for place, (_, late) in enumerate(self._by_vector):
            if late is not None and age.max() > (turn := self._law.turning_age(parameters)).min():
                parameters[place] = np.where(age > turn, late[chosen], parameters[place])
        return self._law.reliability(age, parameters)

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        vectors = moments.vectors
        if self._onset is None:
            age = moments.times[None]
        else:
            age = (moments.origin - self._onset[:, vectors])[..., None] + moments.offset
        waiting = None if self._onset is None else ~(age >= 0)
        if self._stress is not None:
            stress = self._stress[:, vectors, None]
            age = np.where(stress > 0, stress * age, 0.0)
        if waiting is not None:
            age = np.where(waiting, 0.0, age)
        parameters = self._parameters[:, :, vectors, None]
        if self._late is not None:
            parameters = np.where(age > self._law.turning_age(parameters), self._late[:, :, vectors, None], parameters)
        log_r, log_q, log_h = self._law.survival(age, parameters, hazard)
        if log_h is not None and self._stress is not None:
            log_h = np.where(stress > 0, log_h + np.log(stress), -np.inf)
        if log_h is not None and waiting is not None:
            log_h = np.where(waiting, -np.inf, log_h)
        return Survival(log_r, log_q, log_h)
