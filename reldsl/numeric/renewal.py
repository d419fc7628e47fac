"""The step for an element that is repaired as new, with any laws: the alternating renewal process.

A(t) solves the renewal equation. Three methods try in turn, each dearer than the last and each checking itself:
Laplace inversion for smooth laws, a Fourier series for sharp ones, and convolution for the rest (a time close to
a location, a very small U).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reldsl.diagnostics import counted
from reldsl.logspace import Array, Indices, Survival, balanced
from reldsl.numeric.laplace import INVERSIONS
from reldsl.numeric.means import mean_of
from reldsl.numeric.plan import Copies, Lifetime, Moments, Runner, Step, Values
from reldsl.numeric.renewal_series import RenewalSeries
from reldsl.numeric.renewal_waves import RenewalWaves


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
        return RenewalRunner(self, values)

    @property
    def cost(self) -> float:
        return self.size * (5000.0 if self.is_transient else 1.0)

    @property
    def setup_cost(self) -> float:
        return 500.0 * self.size

    def describe(self) -> str:
        how = "the renewal equation" if self.is_transient else "MTTF / (MTTF + mean repair time)"
        return f"{counted(self.size, 'repaired element')}: {how}, because a law is not exponential"


class RenewalRunner(Runner):
    def __init__(self, step: Renewal, values: Values) -> None:
        self._step, self._values = step, values
        self._life, self._repair = step.life.bind(values), step.repair.bind(values)
        self._start = values.slots[step.start].reshape(2, -1)
        self._error = 0.0
        # Vectors that differ only outside these elements, or not at all, share the work.
        own = values.slots[np.vstack([step.life.unknowns, step.repair.unknowns, step.start])]
        _, first, kind = np.unique(own.reshape(len(own), -1), axis=1, return_index=True, return_inverse=True)
        self._first_equal = first[kind.ravel()]
        self._waves, self._series = dict[int, RenewalWaves](), dict[int, RenewalSeries]()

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

    @property
    def may_be_slow(self) -> bool:
        """Past a location, and in the troughs of a life that nearly always ends near its mean, inversion fails."""
        means = np.exp(self._log_means[0]).reshape(-1, 1)
        early = self._life.at(Moments.of(self._life.vectors, 0.7 * means)).log_q
        return bool((early < np.log(0.08)).any() or (self._life.kinks > 0).any())

    def settle(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        log_life, log_repair = self._log_means[:, :, moments.vectors]
        return Survival(-np.logaddexp(0.0, log_repair - log_life), -np.logaddexp(0.0, log_life - log_repair), -log_life)

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        shape = (self._step.size, *moments.offset.shape)
        vectors = np.repeat(self._first_equal[self._step.life.lines(self._life, moments.vectors)], shape[-1])
        times = np.broadcast_to(moments.times, shape).ravel()
        logs, error = np.full((2, len(times)), np.nan), np.full(len(times), np.nan)
        for invert in INVERSIONS:
            left = np.isnan(error)
            logs[:, left], error[left] = invert(self._life, self._repair, self._start, vectors[left], times[left])
        for solve in (self._by_waves, self._by_series):
            for vector in np.unique(vectors[np.isnan(error)]).tolist():
                left = np.isnan(error) & (vectors == vector)
                logs[:, left], error[left] = solve(vector, times[left])
        self._error = max(self._error, float(error.max()))
        return balanced(logs[0].reshape(shape), logs[1].reshape(shape), np.full(shape, np.nan))

    def _by_waves(self, vector: int, times: Array) -> tuple[Array, Array]:
        if vector not in self._waves:
            means = np.exp(self._log_means.reshape(2, -1)[:, vector])
            self._waves[vector] = RenewalWaves(*self._laws_of(vector), self._start[:, vector], means)
        return self._waves[vector].at(times)

    def _by_series(self, vector: int, times: Array) -> tuple[Array, float]:
        if vector not in self._series:
            self._series[vector] = RenewalSeries(*self._laws_of(vector), self._start[:, vector])
        return self._series[vector].at(times)

    def _laws_of(self, vector: int) -> tuple[Lifetime, Lifetime]:
        row, column = divmod(vector, self._values.slots.shape[1])
        life, repair = (
            copies.plan.bind(self._values.slots[copies.unknowns[:, row], column][None])
            for copies in (self._step.life, self._step.repair)
        )
        return life, repair
