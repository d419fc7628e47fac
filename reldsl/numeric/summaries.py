"""The mean and the quantiles of a life, found on the axis of log t with no horizon given."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import EPSILON, Array, Indices, Mask, Survival, log_complement, log_sum
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.quadrature import Panels, integrate
from reldsl.numeric.roots import find_roots

_LOG_TIMES = np.array([-230.0, -60, -28, -18, -11, -5, -1, 2, 5, 8, 11, 14, 17, 20, 24, 30, 40, 60, 100, 200, 400, 700])
# Later times are visited one by one, and only while needed: a convolution is dear far beyond the end of life.
_ALWAYS_VISITED = 9
# Sums of large logarithms, as in a gamma density or a binomial term, lose more digits than their result shows.
_ROUNDING = 1e-12

# (parameter vector of each line, lines × times) → R and Q
Curve = Callable[[Indices, Array], Survival]


class Estimate(NamedTuple):
    value: Array
    error: Array


def relative_error(lifetime: Lifetime, log_value: Array) -> Array:
    """A value that is the exponential of a large logarithm inherits that logarithm's rounding."""
    size = np.minimum(abs(log_value), 745)
    error: Array = lifetime.error + _ROUNDING + 4 * EPSILON * size * (1 + np.log1p(size))
    return error


def curve_of(lifetime: Lifetime) -> Curve:
    return lambda vectors, times: lifetime.at(Moments.of(vectors, times))


def r_curve_of(lifetime: Lifetime) -> Curve:
    """Quicker, but with no digits in a small Q."""

    def curve(vectors: Indices, times: Array) -> Survival:
        log_r = lifetime.log_r_at(Moments.of(vectors, times))
        return Survival(log_r, log_complement(log_r))

    return curve


def _at_one_time(curve: Curve, vectors: Indices, time: float) -> Survival:
    found = curve(vectors, np.full((len(vectors), 1), time))
    return Survival(found.log_r[:, 0], found.log_q[:, 0])


def _scan(curve: Curve, vectors: Indices, finished: Callable[[Array, Array, int], Mask]) -> tuple[Array, Array]:
    """log R and log Q on the grid. Beyond where a vector is `finished`, R is recorded as 0."""
    log_r, log_q = np.multiply.outer([-np.inf, 0.0], np.ones((len(vectors), len(_LOG_TIMES))))
    first = slice(_ALWAYS_VISITED)
    log_r[:, first], log_q[:, first], _ = curve(vectors, np.tile(np.exp(_LOG_TIMES[first]), (len(vectors), 1)))
    going = np.arange(len(vectors))
    for place in range(_ALWAYS_VISITED, len(_LOG_TIMES)):
        going = going[~finished(log_r[going], log_q[going], place - 1)]
        if not len(going):
            break
        log_r[going, place], log_q[going, place], _ = _at_one_time(curve, vectors[going], np.exp(_LOG_TIMES[place]))
    return log_r, log_q


def mean_life(curve: Curve, count: int, precision: float) -> Estimate:
    """∫R for each of `count` parameter vectors; inf where R does not fall to 0. `precision` is that of R."""
    value, error = np.full(count, np.inf), np.zeros(count)
    vectors = np.flatnonzero(~(_at_one_time(curve, np.arange(count), np.inf).log_r > -1e200))
    if not len(vectors):
        return Estimate(value, error)

    def rest_is_negligible(log_r: Array, log_q: Array, place: int) -> Mask:
        matters: Mask = log_r[:, place] + _LOG_TIMES[-1] > (log_r + _LOG_TIMES).max(axis=1) - 35
        return ~matters

    log_r, log_q = _scan(curve, vectors, rest_is_negligible)
    # Where R falls no faster than 1/t, as that of a drift may, its integral diverges although it does reach 0.
    converges = ~(log_r[:, -1] + _LOG_TIMES[-1] > log_r[:, -2] + _LOG_TIMES[-2] - 1e-6) | np.isneginf(log_r[:, -1])
    vectors, log_r, log_q = vectors[converges], log_r[converges], log_q[converges]
    if not len(vectors):
        return Estimate(value, error)
    if not rest_is_negligible(log_r, log_q, -1).all():
        raise Refusal("the mean life is finite, but its tail reaches beyond 1e300 h", "check the laws' shapes")
    # R falls, so its values at the edges of a stretch enclose the integral over it. Mostly that settles it.
    log_length = _LOG_TIMES[1:] + log_complement(-np.diff(_LOG_TIMES))
    least, most = log_r[:, 1:] + log_length, log_r[:, :-1] + log_length
    gap = most + np.log(abs(np.expm1(least - most)))
    unsettled = gap > log_sum(least, axis=1)[:, None] + np.log(max(1e-13, precision / 100))
    settled = log_sum(np.where(unsettled, -np.inf, np.logaddexp(least, most) - np.log(2)), axis=1)
    piece, place = np.nonzero(unsettled)

    def integrand(pieces: Indices, x: Array) -> Array:
        return (curve(vectors[pieces], np.exp(x)).log_r + x)[None]

    panels = Panels(piece, _LOG_TIMES[place], _LOG_TIMES[place + 1])
    found = integrate(integrand, panels, np.arange(len(vectors)), settled[None], max(5e-10, 3 * precision))
    value[vectors] = total = np.exp(np.logaddexp(found.log_value[0], settled))
    before_the_grid = np.where(total > 0, np.exp(_LOG_TIMES[0]), 0.0)
    error[vectors] = total * (found.error[0] + precision + 1e-12) + before_the_grid
    return Estimate(value, error)


def life_at_level(lifetime: Lifetime, log_level: float, log_level_complement: float) -> Estimate:
    """The first time at which R is down to the level: 0 if it starts there or below, inf if it never gets there."""
    curve, target = curve_of(lifetime), log_level_complement - log_level

    def excess(found: Survival) -> Array:
        """The log-odds of failure over their target: nearly straight in log t, at both ends."""
        over: Array = np.arcsinh(found.log_q - found.log_r) - np.arcsinh(target)
        return over

    rounding = 16 * EPSILON
    starts_below = excess(_at_one_time(curve, lifetime.vectors, 0.0)) >= -rounding
    stays_above = excess(_at_one_time(curve, lifetime.vectors, np.inf)) <= rounding + lifetime.plan.tolerance
    value, error = np.where(starts_below, 0.0, np.inf), np.zeros(len(starts_below))
    vectors = np.flatnonzero(~starts_below & ~stays_above)
    if not len(vectors):
        return Estimate(value, error)
    scanned = excess(Survival(*_scan(curve, vectors, lambda r, q, place: ~(q[:, place] - r[:, place] < target + 1e-9))))
    past = (scanned >= 0).argmax(axis=1)
    if (past == 0).any():
        raise Refusal(
            "the time at which R falls to that level is not between 1e-100 h and 1e300 h", "check the laws' shapes"
        )
    bracket = np.array([past - 1, past])

    def at_log_time(lines: Indices, x: Array) -> Array:
        return excess(curve(vectors[lines], np.exp(x)[:, None]))[:, 0]

    tolerance = max(2e-15, lifetime.plan.tolerance / 1000)
    value[vectors] = root = np.exp(
        find_roots(at_log_time, _LOG_TIMES[bracket], scanned[np.arange(len(past)), bracket], tolerance)
    )
    log_density = lifetime.at(Moments.of(vectors, root[:, None] * (1 + 2 * tolerance)), hazard=True).log_density[:, 0]
    log_smaller = min(log_level, log_level_complement)
    uncertain = relative_error(lifetime, np.array(log_smaller)) * np.exp(log_smaller - log_density)
    bracket_width = 2 * tolerance + 4 * EPSILON * abs(np.log(root))
    error[vectors] = np.where(np.isfinite(uncertain), uncertain, 0.0) + root * bracket_width
    return Estimate(value, error)
