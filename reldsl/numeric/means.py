"""The mean life of a plan, by the way that suits it."""

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array, Indices
from reldsl.numeric.periods import Period
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.summaries import Estimate, curve_of, mean_life

_LOG_TIMES = np.concatenate([np.arange(-10.0, 60), np.arange(60.0, 690, 10)])
_FIRST_VISITED, _THEN = 16, 3


def mean_of(lifetime: Lifetime) -> Estimate:
    if (known := lifetime.mean) is not None:
        return Estimate(known, known * lifetime.error)
    if lifetime.plan.phases:
        return _mean_over_cycles(lifetime)
    value, error = mean_life(curve_of(lifetime), len(lifetime.vectors), lifetime.plan.tolerance)
    return Estimate(
        value, error + np.where(np.isfinite(value), value * (lifetime.error - lifetime.plan.tolerance), 0.0)
    )


def _mean_over_cycles(lifetime: Lifetime) -> Estimate:
    """R bends at every change of mode and may drop at every check, so it is integrated between them."""
    count = len(lifetime.vectors)
    mortal = ~(lifetime.at(Moments.of(lifetime.vectors, np.full((count, 1), np.inf))).log_r[:, 0] > -1e200)
    ends = np.zeros(count)
    ends[mortal] = _horizons(lifetime, np.flatnonzero(mortal))
    found = Period(lifetime, 0.0, ends).integrate(lambda moments: lifetime.at(moments).log_r[None], 1)
    value = np.exp(found.log_value[0])
    return Estimate(np.where(mortal, value, np.inf), value * (found.error[0] + lifetime.error))


def _horizons(lifetime: Lifetime, vectors: Indices) -> Array:
    """Times past which R adds nothing to its integral."""
    log_r = np.full((len(vectors), len(_LOG_TIMES)), -np.inf)
    going, visited = np.arange(len(vectors)), 0
    while len(going):
        if visited >= len(_LOG_TIMES):
            raise Refusal("the mean life is finite, but its tail reaches beyond 1e290 h", "check the laws' shapes")
        batch = slice(visited, visited := visited + (_THEN if visited else _FIRST_VISITED))
        log_r[going, batch] = lifetime.at(
            Moments.of(vectors[going], np.tile(np.exp(_LOG_TIMES[batch]), (len(going), 1)))
        ).log_r
        last = log_r[going, min(visited, len(_LOG_TIMES)) - 1]
        going = going[last + 700 > (log_r[going] + _LOG_TIMES).max(axis=1) - 32]
    if np.isnan(log_r).any():
        raise Refusal("it cannot be evaluated to the promised accuracy over its whole life")
    matters = log_r[:, :-1] + _LOG_TIMES[1:] > (log_r + _LOG_TIMES).max(axis=1, keepdims=True) - 30
    horizons: Array = np.exp(np.where(matters, _LOG_TIMES[1:], _LOG_TIMES[0]).max(axis=1))
    return horizons
