"""The hazard, the density and the conditional reliability at given times, awkward times included."""

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import EPSILON, Array, Indices, Survival
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.quadrature import Panels, integrate
from reldsl.numeric.summaries import Estimate, relative_error

_PROBES = np.array([1e-40, 1e-65, 1e-90])
_LOG_SHARES = np.array([-200.0, -40, -20, -8, -3, 0])


def with_limits(lifetime: Lifetime, times: Array, each: bool = False) -> Survival:
    """Where a formula gives 0 · inf, as at t = 0 with shapes under 1, the hazard is its limit from the right.

    With `each`, for every output of the plan.
    """
    found = lifetime.each_at(Moments.of(lifetime.vectors, times), hazard=True)
    is_unknown = np.isnan(found.log_hazard)
    lines, points = np.nonzero(is_unknown.any(axis=0))
    if len(lines):
        probes = Moments(lines, times[lines, points], np.tile(_PROBES, (len(lines), 1)))
        limits = _limit(*np.moveaxis(lifetime.each_at(probes, hazard=True).log_hazard, -1, 0))
        found.log_hazard[is_unknown] = limits[is_unknown[:, lines, points]]
    return found if each else Survival(found.log_r[0], found.log_q[0], found.log_hazard[0])


def _limit(first: Array, second: Array, third: Array) -> Array:
    """Aitken's extrapolation, exact for a constant plus one power of t."""
    earlier, later = np.expm1(first - second), -np.expm1(third - second)
    remainder = np.exp(third - second) - later**2 / (earlier - later)
    limit = np.where(remainder > 1e-5 * np.exp(third - second), second + np.log(remainder), -np.inf)
    limit = np.where(abs(later) < abs(earlier), limit, np.inf)
    limit = np.where(third < second - 20, -np.inf, limit)
    steady = (abs(third - second) < 1e-7) | np.isinf(third)
    return np.where(np.isnan(first + third) & ~steady, np.nan, np.where(steady, third, limit))


def hazard(lifetime: Lifetime, times: Array) -> Estimate:
    found = with_limits(lifetime, times)
    if np.isneginf(found.log_r).any():
        raise Refusal(
            "it has no hazard, because it is certain to have failed from the start", "look for a `fixed` law of 0"
        )
    if np.isnan(found.log_hazard).any():
        time = times[np.isnan(found.log_hazard)].min()
        reason = f"the hazard cannot be had to six digits at {time:.6g} h, so far beyond its life"
        raise Refusal(reason, "ask for an earlier time")
    value = np.exp(found.log_hazard)
    return Estimate(value, value * relative_error(lifetime, found.log_hazard))


def density(lifetime: Lifetime, times: Array) -> Estimate:
    found = with_limits(lifetime, times)
    log_density = np.where(np.isneginf(found.log_r), -np.inf, found.log_density)
    value = np.exp(log_density)
    return Estimate(value, value * relative_error(lifetime, log_density))


def cumulative_hazard(lifetime: Lifetime, times: Array, only_r: bool = False) -> Estimate:
    """−log R, which holds the digits of both R and Q; with `only_r`, perhaps only those of R."""
    if only_r and (rounding := lifetime.plan.plain_error):
        log_r = lifetime.log_r_at(Moments.of(lifetime.vectors, times))
        return Estimate(-log_r + 0.0, rounding + relative_error(lifetime, log_r))
    found = lifetime.at(Moments.of(lifetime.vectors, times))
    value = -found.log_r + 0.0
    return Estimate(value, np.minimum(value, 1) * relative_error(lifetime, np.minimum(found.log_r, found.log_q)))


def cumulative_hazard_after(lifetime: Lifetime, times: Array, age: float) -> Estimate:
    """−log(R(age + t) / R(age))."""
    ages = np.full(len(times), age)
    before = -lifetime.at(Moments(lifetime.vectors, ages, np.zeros((len(times), 1)))).log_r
    if (before > 1e200).any():
        raise Refusal(f"it cannot survive to the age of {age:.6g} h", "give a smaller `given`")
    after = -lifetime.at(Moments(lifetime.vectors, ages, times)).log_r
    value = np.where(times == 0, 0.0, np.maximum(after - before, 0.0))
    size, cancelled = np.minimum(after, 1), 16 * EPSILON * np.minimum(after, before + 745)
    likely, error = (
        np.where(times == 0, 0.0, 2 * each * size + cancelled)
        for each in (lifetime.error, relative_error(lifetime, np.log(after)))
    )
    # The difference has cancelled where the mission is short against the age; the hazard's integral has not.
    lines, points = np.nonzero(
        (likely > max(1e-11, 10 * lifetime.error) * np.minimum(value, 1)) & (value < 745) & np.isfinite(times)
    )
    if len(lines):
        direct = _integrate_hazard(lifetime, lines, age, times[lines, points])
        agrees = abs(direct.value - value[lines, points]) <= 2 * (error[lines, points] + direct.error)
        better = agrees & (direct.error < error[lines, points])
        value[lines[better], points[better]], error[lines[better], points[better]] = (
            direct.value[better],
            direct.error[better],
        )
    return Estimate(value, error)


def _integrate_hazard(lifetime: Lifetime, vectors: Indices, age: float, missions: Array) -> Estimate:
    def integrand(pieces: Indices, x: Array) -> Array:
        moments = Moments(vectors[pieces], np.full(len(pieces), age), missions[pieces, None] * np.exp(x))
        return (lifetime.at(moments, hazard=True).log_hazard + x)[None]

    count = len(vectors)
    panels, nothing = Panels.between(np.tile(_LOG_SHARES, (count, 1))), np.full((1, count), -np.inf)
    found = integrate(integrand, panels, np.arange(count), nothing, max(1e-12, 3 * lifetime.error))
    value = missions * np.exp(found.log_value[0])
    return Estimate(value, value * (found.error[0] + relative_error(lifetime, found.log_value[0])))
