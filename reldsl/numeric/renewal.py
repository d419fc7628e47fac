"""The step for an element that is repaired as new, with any laws: the alternating renewal process.

A(t) solves the renewal equation. Its Laplace transform is inverted where that can be checked to be accurate; where
it cannot (sharp laws, locations, a very small U), the renewal series is summed by convolution.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reldsl.logspace import Array, Indices, Survival, balanced
from reldsl.numeric.laplace import invert_renewal
from reldsl.numeric.means import mean_of
from reldsl.numeric.plan import Copies, Moments, Runner, Step, Values
from reldsl.numeric.renewal_series import RenewalSeries


@dataclass(frozen=True, eq=False)
class Renewal(Step):
    life: Copies
    repair: Copies
    # Slots of the chances that it starts working and failed, × rows.
    start: Indices
    is_transient: bool

    @property
    def method(self) -> str:
        return "renewal equation" if self.is_transient else "quadrature"

    @property
    def tolerance(self) -> float:
        return 3e-9 if self.is_transient else 1e-12

    def bind(self, values: Values) -> Runner:
        return _RenewalRunner(self, values)

    @property
    def cost(self) -> float:
        return self.size * (2500.0 if self.is_transient else 1.0)

    @property
    def setup_cost(self) -> float:
        return 500.0 * self.size

    def describe(self) -> str:
        how = "the renewal equation" if self.is_transient else "MTTF / (MTTF + mean repair time)"
        return f"{self.size:,} repaired element{'s' * (self.size > 1)}: {how}, because a law is not exponential"


class _RenewalRunner(Runner):
    def __init__(self, step: Renewal, values: Values) -> None:
        self._step, self._values = step, values
        self._life, self._repair = step.life.bind(values), step.repair.bind(values)
        self._start = values.slots[step.start].reshape(2, -1)
        self._error = 0.0
        self._series: dict[int, RenewalSeries] = {}

    @property
    def error(self) -> float:
        return self._error

    @property
    def quickest(self) -> float:
        # A shape under 1 has no fastest scale.
        return 1e6 if self._step.is_transient else 0.0

    @cached_property
    def _log_means(self) -> Array:
        means, errors = np.array([mean_of(self._life), mean_of(self._repair)]).swapaxes(0, 1)
        self._error = max(self._error, float(np.nan_to_num(errors / means).sum(axis=0).max()))
        logs: Array = np.log(means).reshape(2, self._step.size, -1, 1)
        return logs

    def settle(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        log_life, log_repair = self._log_means[:, :, moments.vectors]
        return Survival(-np.logaddexp(0.0, log_repair - log_life), -np.logaddexp(0.0, log_life - log_repair), -log_life)

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        shape = (self._step.size, *moments.offset.shape)
        vectors = np.repeat(self._step.life.lines(self._life, moments.vectors), shape[-1])
        times = np.broadcast_to(moments.times, shape).ravel()
        logs, error = invert_renewal(self._life, self._repair, self._start, vectors, times)
        for vector in np.unique(vectors[np.isnan(error)]).tolist():
            own = np.isnan(error) & (vectors == vector)
            logs[:, own], error[own] = self._series_of(vector).at(times[own])
        self._error = max(self._error, float(error.max()))
        return balanced(logs[0].reshape(shape), logs[1].reshape(shape), np.full(shape, np.nan))

    def _series_of(self, vector: int) -> RenewalSeries:
        if vector not in self._series:
            row, column = divmod(vector, self._values.slots.shape[1])
            life, repair = (
                copies.plan.bind(self._values.slots[copies.unknowns[:, row], column][None])
                for copies in (self._step.life, self._step.repair)
            )
            self._series[vector] = RenewalSeries(life, repair, self._start[:, vector])
        return self._series[vector]
