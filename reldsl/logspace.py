"""Probabilities as logarithms, so that R and Q both keep their digits and neither underflows.

The code that computes with these runs under `np.errstate(all="ignore")`: log 0 = −inf is an ordinary value here.
NaN means "not known", and is turned into a refusal before it can reach a user.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

EPSILON = float(np.finfo(float).eps)
LOG_HALF = math.log(0.5)
# Cumulative hazards are capped here, so that the logarithms of two dead members can still be subtracted.
LARGEST = 1e290


class Survival(NamedTuple):
    """Logarithms of R, Q = 1 − R and the hazard f/R, the last only when it was asked for."""

    log_r: Array
    log_q: Array
    log_h: Array | None = None

    @property
    def log_hazard(self) -> Array:
        assert self.log_h is not None
        return self.log_h

    @property
    def log_cumulative(self) -> Array:
        """The logarithm of −log R."""
        return np.where(self.log_q < -40, self.log_q, np.log(-self.log_r))

    @property
    def log_density(self) -> Array:
        # Where R is this small, the density is 0 even if the hazard is unknown.
        return np.where(np.isnan(self.log_hazard) & (self.log_r < -1e5), self.log_r, self.log_hazard + self.log_r)


def log_complement(log_p: Array) -> Array:
    """log(1 − p), precise at both ends."""
    return np.where(log_p > LOG_HALF, np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


def balanced(log_r: Array, log_q: Array, log_h: Array | None = None) -> Survival:
    """Derives the larger of R and Q from the smaller, whose digits are the ones that count."""
    r_is_smaller = log_r < log_q
    smaller = np.minimum(log_r, log_q)
    larger = np.log1p(-np.exp(smaller))
    return Survival(np.where(r_is_smaller, smaller, larger), np.where(r_is_smaller, larger, smaller), log_h)


def from_cumulative_hazard(log_cumulative: Array, log_h: Array | None) -> Survival:
    log_r = -np.minimum(np.exp(log_cumulative), LARGEST)
    # Below e^-40, Q equals the cumulative hazard, whose logarithm cannot underflow.
    return Survival(log_r, np.where(log_cumulative < -40, log_cumulative, log_complement(log_r)), log_h)


def log_sum(terms: Array, axis: int = 0) -> Array:
    """scipy.special.logsumexp, without the import that would double the start-up time."""
    if terms.shape[axis] == 1:
        return terms.squeeze(axis)
    peak = terms.max(axis=axis, keepdims=True)
    peak = np.where(np.isfinite(peak), peak, 0.0)
    total: Array = np.log(np.exp(terms - peak).sum(axis=axis)) + peak.squeeze(axis)
    return total


def log_power(log_base: Array, exponent: Array | float) -> Array:
    """log(base^exponent), with 0^0 = 1."""
    return np.where(exponent == 0, 0.0, log_base * exponent)


def weighted(log_weight: Array, log_value: Array) -> Array:
    """log(weight · value), where an unknown value does not matter if its weight is vanishingly small.

    A weight of exactly 0 does not excuse it: that is 0 · inf at the start of life, which has a limit to be found.
    """
    product = log_weight + log_value
    unknown = np.isnan(log_value)
    if unknown.any():
        return np.where(unknown & (log_weight < -1e5) & (log_weight > -np.inf), -np.inf, product)
    return product
