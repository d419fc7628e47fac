"""Integrals of R, f and their like over any range of a life, up to infinity, with their divergences."""

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array, Indices, Survival, log_complement
from reldsl.numeric.calendar import calendars
from reldsl.numeric.periods import Integrand, Period
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.quadrature import Integrals, Panels, integrate, sum_by_owner
from reldsl.numeric.table import short_of

_EDGES = np.concatenate([[-200.0, -60, -28, -18, -11, -5], np.arange(-1.0, 30, 3), [40, 60, 100, 200, 400, 600]])
_SCANNED = np.concatenate([np.arange(-10.0, 60), np.arange(60.0, 601, 10)])
_FIRST_VISITED, _THEN = 16, 3
FOR_EVER = float(np.exp(_SCANNED[-1]))


def horizons(lifetime: Lifetime) -> Array:
    """For each vector, a time after which no output's R adds to its mean life; FOR_EVER if there is none."""
    count = len(lifetime.vectors)
    floor = lifetime.each_at(Moments.of(lifetime.vectors, np.full((count, 1), np.inf))).log_r
    # The logarithm of how far R has still to fall.
    left = np.full((len(floor), count, len(_SCANNED)), -np.inf)
    going, visited = lifetime.vectors, 0
    while len(going) and visited < len(_SCANNED):
        batch = slice(visited, visited := visited + (_THEN if visited else _FIRST_VISITED))
        log_r = lifetime.each_at(Moments.of(going, np.tile(np.exp(_SCANNED[batch]), (len(going), 1)))).log_r
        if np.isnan(log_r).any():
            raise Refusal("it cannot be evaluated to the promised accuracy over its whole life")
        gap = floor[:, going] - log_r
        left[:, going, batch] = np.where(
            gap < -1e-15 - 10 * lifetime.plan.tolerance, log_r + log_complement(gap), -np.inf
        )
        last = left[:, going, min(visited, len(_SCANNED)) - 1]
        going = going[(last + 700 > (left[:, going] + _SCANNED).max(axis=-1) - 32).any(axis=0)]
    matters = left[..., :-1] + _SCANNED[1:] > (left + _SCANNED).max(axis=-1, keepdims=True) - 30
    ends: Array = np.exp(np.where(matters, _SCANNED[1:], _SCANNED[0]).max(axis=(0, 2)))
    return ends


def step_guards(found: Survival, moments: Moments) -> Array:
    """Components to integrate beside a peaked one. A peak can hide between nodes, but the step that it makes cannot."""
    guards: Array = np.concatenate([found.log_r, found.log_q]) - np.log(moments.times + 1e-3)
    return guards


def integrate_span(lifetime: Lifetime, integrand: Integrand, components: int, start: float, ends: Array) -> Integrals:
    """Components × vectors. An integral that diverges at a kink, or has not died away by FOR_EVER, is inf."""
    if not lifetime.plan.phases:
        return _between_kinks(lifetime, integrand, components, start, ends)
    # Only the very start can be singular, and that is before the first change of mode.
    first_edge = max(start, min(calendar.first_edge for calendar, _ in calendars(lifetime)) / 2)
    early = _between_kinks(lifetime, integrand, components, start, np.minimum(ends, first_edge))
    late = Period(lifetime, first_edge, np.maximum(ends, first_edge)).integrate(integrand, components)
    log_total = np.logaddexp(early.log_value, late.log_value)
    errors = (np.nan_to_num(part.error * np.exp(part.log_value - log_total)) for part in (early, late))
    return Integrals(log_total, np.add(*errors))


def _between_kinks(lifetime: Lifetime, integrand: Integrand, components: int, start: float, ends: Array) -> Integrals:
    count = len(lifetime.vectors)
    edges = np.column_stack([np.clip(lifetime.kinks, start, np.maximum(ends, start)[:, None]), np.maximum(ends, start)])
    vector, origin, end = Panels.between(edges)
    length = np.where(end < ends[vector], short_of(end, origin), end - origin)
    kept = length > 1e-80
    vector, origin, end, length = vector[kept], origin[kept], end[kept], length[kept]

    def along(pieces: Indices, x: Array) -> Array:
        logs: Array = (
            integrand(Moments(vector[pieces], origin[pieces], np.minimum(np.exp(x), length[pieces, None]))) + x
        )
        return logs

    if not len(vector):
        return Integrals(np.full((components, count), -np.inf), np.zeros((components, count)))
    # Before the first edge the integrand is a power of time, whose integral is known.
    earliest, later = np.moveaxis(along(np.arange(len(vector)), np.tile(_EDGES[0] + [0, 10], (len(vector), 1))), -1, 0)
    power = (later - earliest) / 10
    head = sum_by_owner(
        np.where(earliest < -1e5, -np.inf, earliest - np.log(np.where(power > 1e-9, power, 0.0))), vector, count
    )
    panels = Panels.between(np.minimum(_EDGES, np.log(length)[:, None]))
    found = integrate(along, panels, vector, np.maximum(head, -750.0), max(2e-11, 3 * lifetime.plan.tolerance))
    log_total = np.logaddexp(head, found.log_value)
    if len(endless := np.flatnonzero(end >= FOR_EVER)):
        tails = sum_by_owner(along(endless, np.full((len(endless), 1), _EDGES[-1] - 1))[..., 0], vector[endless], count)
        log_total = np.where(tails > log_total - 20, np.inf, log_total)
    return Integrals(log_total, np.where(np.isinf(log_total), 0.0, found.error))
