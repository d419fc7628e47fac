"""The mean life of a plan, by the way that suits it."""

import numpy as np

from reldsl.numeric.periods import Period
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.spans import FOR_EVER, horizons
from reldsl.numeric.summaries import Estimate, mean_life, r_curve_of


def mean_of(lifetime: Lifetime) -> Estimate:
    if (known := lifetime.mean) is not None:
        return Estimate(known, known * lifetime.error)
    if lifetime.plan.phases:
        return _mean_over_cycles(lifetime)
    value, error = mean_life(r_curve_of(lifetime), len(lifetime.vectors), lifetime.plan.tolerance)
    further = lifetime.error - lifetime.plan.tolerance + (lifetime.plan.plain_error or 0.0)
    return Estimate(value, error + np.where(np.isfinite(value), value * further, 0.0))


def _mean_over_cycles(lifetime: Lifetime) -> Estimate:
    """R bends at every change of mode and may drop at every check, so it is integrated between them."""
    count = len(lifetime.vectors)
    mortal = ~(lifetime.at(Moments.of(lifetime.vectors, np.full((count, 1), np.inf))).log_r[:, 0] > -1e200)
    ends = horizons(lifetime)
    converges = mortal & (ends < FOR_EVER)
    period = Period(lifetime, 0.0, np.where(converges, ends, 0.0))
    found = period.integrate(lambda moments: lifetime.at(moments).log_r[None], 1)
    value = np.exp(found.log_value[0])
    return Estimate(np.where(converges, value, np.inf), value * (found.error[0] + lifetime.error))
