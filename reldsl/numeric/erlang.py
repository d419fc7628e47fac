"""The step for cold standby of equal exponential units: a Poisson count of failures against the spares."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reldsl.logspace import LARGEST, Array, Indices, Survival, balanced, log_complement, log_power, log_sum
from reldsl.numeric.plan import Moments, Runner, Step, Values


@dataclass(frozen=True, eq=False)
class Erlang(Step):
    running: int
    spares: int
    # Slots of the rate, switch and 1 − switch, × blocks.
    parameters: Indices

    def bind(self, values: Values) -> Runner:
        return _ErlangRunner(self, values.slots[self.parameters])

    @cached_property
    def log_factorials(self) -> Array:
        """Enough of them for the tail beyond the spares, wherever that tail is under a half."""
        terms = self.spares + 22 + 10 * math.isqrt(self.spares)
        return np.array([math.lgamma(count + 1) for count in range(terms)]).reshape(-1, 1, 1, 1)

    @property
    def width(self) -> int:
        return self.size * len(self.log_factorials)

    @property
    def cost(self) -> float:
        return self.width / 4

    def describe(self) -> str:
        blocks = f"{self.size:,} standby block{'s' * (self.size > 1)} of {self.running + self.spares:,} units"
        return f"{blocks}: the Erlang law, because the units are equal, exponential and cold"


class _ErlangRunner(Runner):
    def __init__(self, step: Erlang, parameters: Array) -> None:
        self._step, self._parameters = step, parameters

    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        rate, switch, miss = self._parameters[:, :, moments.vectors, None]
        rate = rate * self._step.running
        expected = np.minimum(np.where(rate > 0, rate * moments.times, 0.0), LARGEST)
        covered = self._step.spares + 1
        count = np.arange(len(self._step.log_factorials), dtype=float).reshape(-1, 1, 1, 1)
        # Poisson terms without their common factor exp(−expected), which would drown their ratios far in the tail.
        terms = log_power(np.log(expected), count) - self._step.log_factorials
        switched = log_power(balanced(np.log(switch), np.log(miss)).log_r, count[:covered])
        alive = terms[:covered] + switched
        log_alive = log_sum(alive)
        log_covered = log_sum(terms[:covered]) - expected
        used_up = np.where(log_covered < -0.7, log_complement(log_covered), log_sum(terms[covered:]) - expected)
        lost = log_sum(terms[:covered] + log_complement(switched)) - expected
        log_h = None
        if hazard:
            fatal = np.where(count[:covered] < covered - 1, np.log(miss), 0.0)
            log_h = np.log(rate) + log_sum(alive + fatal) - log_alive
        return balanced(log_alive - expected, np.logaddexp(used_up, lost), log_h)
