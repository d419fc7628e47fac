"""A large chain through time, one sparse product for each event of a Poisson clock.

The walk stops once the chain has settled. One that can be absorbed has then a constant hazard.
"""

import math

import numpy as np

from reldsl.logspace import Array, log_complement, log_power, log_sum
from reldsl.numeric.chain_shape import LOST, ChainShape
from reldsl.numeric.stationary import long_run_sparse

# Entries of the matrix times products: about five seconds.
_MOST_WORK = 3e9
_STEPS_AT_ONCE = 128
SETTLED = 1e-11


class TooManySteps(Exception):
    pass


class Walk:
    """Its state is the distribution given that the chain has not been absorbed."""

    def __init__(self, shape: ChainShape, weights: Array, most_steps: float) -> None:
        from scipy.sparse import diags_array

        self._shape, alone = shape, weights[:, None, None]
        self._rates = shape.rates.where(shape.rates.target != LOST).sparse(weights, shape.size)
        leaving = shape.rates.row_sums(alone, shape.size)[0, 0]
        # A little quicker than any state, so that the walk cannot swing between two sets of states for ever.
        self._clock = 1.05 * float(leaving.max()) or 1.0
        self._jump = (self._rates.T / self._clock + diags_array(1 - leaving / self._clock)).tocsr()
        self._most_steps = min(most_steps, _MOST_WORK / (self._jump.nnz + 4 * shape.size + 10_000))
        self._readouts = np.array([shape.up, ~shape.up, shape.outages.row_sums(alone, shape.size)[0, 0]], dtype=float)
        start = shape.start.dense(alone, 1, shape.columns)[0, 0, 0]
        self._log_alive = np.log1p(-start[shape.size :].sum())
        self._state = start[: shape.size] / start[: shape.size].sum()
        self._figures = [self._readouts @ self._state]
        self._has_settled, self._next_look = False, 0

    def at(self, times: Array) -> Array:
        """The logarithms of up, down, and the rate of going down given up."""
        events = self._clock * times
        self._extend(_reach(float(events.max())))
        figures = np.array(self._figures).T
        # The logarithm of the chance of lasting through each step, and through all those before it.
        lasting = np.log1p(-figures[2] / self._clock * self._shape.absorbing)
        lasted = self._log_alive + np.cumsum(np.append(0.0, lasting[:-1]))
        log_figures = np.log(figures)
        log_up, log_down, log_h = np.array([self._mix(log_figures, lasted, lasting[-1], one) for one in events]).T
        return np.array([log_up, log_down, log_h])

    def _mix(self, log_figures: Array, lasted: Array, later: float, events: float) -> tuple[float, float, float]:
        """Over a Poisson number of steps. Those after the last one known are each lasted with the chance exp(later)."""
        from scipy.special import gammaln

        last = len(lasted) - 1
        if events * math.exp(later) > _reach(4 * last):
            steps, log_weights = np.array([last]), np.zeros(1)
            log_alive = lasted[-1:] - last * later + events * math.expm1(later)
        else:
            steps = np.arange(math.ceil(_reach(events)))
            log_weights = log_power(np.log(events), steps.astype(float)) - gammaln(steps + 1)
            log_weights -= log_sum(log_weights)
            log_alive = lasted[np.minimum(steps, last)] + np.maximum(steps - last, 0) * later
        own, log_joint = log_figures[:, np.minimum(steps, last)], log_weights + log_alive
        peak = log_joint.max()
        log_up, log_down, log_failing = log_sum(log_joint - peak + own, axis=1)
        log_lost = log_sum(log_weights + log_complement(log_alive))
        return log_up + peak, np.logaddexp(log_down + peak, log_lost), log_failing - log_up

    def _extend(self, steps: float) -> None:
        while len(self._figures) <= steps and not self._has_settled:
            if len(self._figures) > self._most_steps:
                raise TooManySteps
            before = self._state
            for _ in range(_STEPS_AT_ONCE):
                self._state = self._jump @ self._state
                self._state /= self._state.sum()
                self._figures.append(self._readouts @ self._state)
            # A chain may also stand still because what is left to happen is slow.
            if self._next_look <= len(self._figures) < steps - 2000 and _alike(self._state, before):
                self._has_settled, self._next_look = _alike(self._state, self._limit()), 2 * len(self._figures)

    def _limit(self) -> Array:
        """The long run; of a chain that can be absorbed, if it is then put back into its present distribution."""
        from scipy.sparse import csr_array, hstack, vstack

        if not self._shape.absorbing:
            return long_run_sparse(self._rates, self._state)
        with_losses = hstack([self._rates, csr_array(self._readouts[2, :, None])])
        restart = csr_array(self._clock * np.append(self._state, 0.0)[None])
        rates = vstack([with_losses, restart]).tocsr()
        found = long_run_sparse(rates, np.append(self._state, 0.0))[:-1]
        limit: Array = found / found.sum()
        return limit


def _alike(state: Array, other: Array) -> bool:
    return bool((abs(state - other) <= SETTLED * other + 1e-280).all())


def _reach(mean: float) -> float:
    """More events than this have a chance under 1e-300."""
    return mean + 38 * math.sqrt(mean) + 250
