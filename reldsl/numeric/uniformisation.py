"""A large chain through time, one sparse product for each event of a Poisson clock."""

import math

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array, log_power, log_sum
from reldsl.numeric.chain_shape import ChainShape
from reldsl.numeric.stationary import long_run_sparse

# Entries of the matrix times products: about ten seconds.
_MOST_WORK = 5e9
_SETTLED = 1e-11


class Walk:
    def __init__(self, shape: ChainShape, weights: Array) -> None:
        from scipy.sparse import diags_array

        self._rates = shape.rates.sparse(weights, shape.columns)
        leaving: Array = self._rates.sum(axis=1)
        # A little quicker than any state, so that the walk cannot swing between two sets of states for ever.
        self._clock = 1.05 * float(leaving.max()) or 1.0
        self._jump = (self._rates.T / self._clock + diags_array(1 - leaving / self._clock)).tocsr()
        self._start = self._state = shape.start.dense(weights[:, None, None], 1, shape.columns)[0, 0, 0]
        up = np.append(shape.up, [False] * shape.absorbing).astype(float)
        outages = np.append(shape.outages.row_sums(weights[:, None, None], shape.size), [0.0] * shape.absorbing)
        self._readouts = np.array([up, 1 - up, outages])
        self._figures = [self._readouts @ self._state]
        self._limit: Array | None = None
        self._has_settled = False

    def at(self, times: Array) -> Array:
        """The logarithms of up, down, and the rate of going down given up."""
        events = self._clock * times
        self._extend(_reach(float(events.max())))
        log_figures = np.log(self._figures).T
        log_up, log_down, log_failing = np.array([_mix(log_figures, mean) for mean in events.tolist()]).T
        return np.array([log_up, log_down, log_failing - log_up])

    def _extend(self, steps: float) -> None:
        while len(self._figures) <= steps and not self._has_settled:
            if len(self._figures) * (self._jump.nnz + 10_000) > _MOST_WORK:
                reason = (
                    f"with {len(self._state):,} states it cannot be followed for so many of its quickest transitions"
                )
                raise Refusal(reason, "ask for an earlier time or the long run, or write equal elements as one array")
            for _ in range(256):
                self._state = self._jump @ self._state
                self._figures.append(self._readouts @ self._state)
            self._state /= self._state.sum()
            if len(self._figures) < steps - 2000:
                if self._limit is None:
                    self._limit = long_run_sparse(self._rates, self._start)
                self._has_settled = bool((abs(self._state - self._limit) <= _SETTLED * self._limit + 1e-280).all())


def _reach(mean: float) -> float:
    return mean + 12 * math.sqrt(mean) + 200


def _mix(log_figures: Array, mean: float) -> Array:
    """Over a Poisson number of steps. After the last step known, the figures stay as they are."""
    from scipy.special import gammaln

    known = log_figures.shape[1]
    if mean > _reach(4 * known):
        settled: Array = log_figures[:, -1]
        return settled
    steps = np.arange(_reach(mean))
    log_weights = log_power(np.log(mean), steps) - gammaln(steps + 1)
    log_weights -= log_sum(log_weights)
    return log_sum(log_weights + log_figures[:, np.minimum(steps, known - 1).astype(np.intp)], axis=1)
