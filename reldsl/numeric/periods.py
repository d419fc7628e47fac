"""Integrals and extremes over a range of time that duties and schedules cut into stretches.

The structure is evaluated at each instant, and only then averaged.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array, Indices
from reldsl.numeric.calendar import SAME_INSTANT, Calendar, NoCommonCycle, calendars
from reldsl.numeric.plan import Lifetime, Moments, View
from reldsl.numeric.quadrature import Integrals, Panels, integrate
from reldsl.numeric.sums import sum_terms, widening_ranges

# With no more edges than this, a range is taken stretch by stretch rather than cycle by cycle.
_FEW_EDGES = 200
_STRETCHES_AT_ONCE = 4000
_GRADING = np.array([0, 2.5, 5, 8, 12, 17, 23, 40])

# moments → the logarithms of components × lines × points
Integrand = Callable[[Moments], Array]


class Stretches(NamedTuple):
    """Ranges of time in which nothing jumps. Those of one owner stand together."""

    owner: Indices
    vector: Indices
    origin: Array
    length: Array

    def part(self, chosen: slice | Indices) -> "Stretches":
        return Stretches._make(field[chosen] for field in self)

    @classmethod
    def between(cls, edges: Array, vectors: Indices) -> "Stretches":
        owner = np.repeat(vectors, len(edges) - 1)
        return cls(owner, owner, np.tile(edges[:-1], len(vectors)), np.tile(np.diff(edges), len(vectors)))

    @classmethod
    def joined(cls, parts: list["Stretches"]) -> "Stretches":
        nothing = cls.between(np.zeros(1), np.empty(0, np.intp))
        whole = cls._make(np.concatenate(fields) for fields in zip(nothing, *parts, strict=True))
        return whole.part(np.argsort(whole.owner, kind="stable"))


class Axis:
    """The variable x along stretches: the time since the edge is scale · sinh x, which spreads out a fast transient."""

    def __init__(self, stretches: Stretches, quickest: float, view: View) -> None:
        self.stretches, self._view = stretches, view
        self._scale = stretches.length / np.clip(quickest * stretches.length, 1.0, 1e15)
        # The far end stays short of the next edge, where the value is the one after the jump.
        self._last = np.maximum(stretches.length - 4 * SAME_INSTANT * (stretches.origin + stretches.length), 0.0)
        self.panels = Panels.between(np.minimum(_GRADING, np.arcsinh(stretches.length / self._scale)[:, None]))

    def moments(self, pieces: Indices, x: Array) -> Moments:
        offset = np.clip(self._scale[pieces, None] * np.sinh(x), 0.0, self._last[pieces, None])
        return Moments(self.stretches.vector[pieces], self.stretches.origin[pieces], offset, self._view)

    def log_slope(self, pieces: Indices, x: Array) -> Array:
        slope: Array = np.log(self._scale[pieces, None] * np.cosh(x))
        return slope


class Period:
    """A range of time for each parameter vector: loose stretches, and whole cycles numbered first ≤ n < end."""

    def __init__(self, lifetime: Lifetime, start: float | None, end: float | Array = math.inf) -> None:
        """With no `start` it is the long-run cycle."""
        self.view = View.SETTLED if start is None else View.FROM_START
        self.quickest = max(runner.quickest for runner in lifetime.runners)
        self.tolerance = max(1e-11, 3 * lifetime.plan.tolerance)
        self.count = len(lifetime.vectors)
        self.length, self.first, self.end, self._period = np.zeros((4, self.count))
        ends, self._loose, self._one_cycle = np.broadcast_to(end, self.count), list[Stretches](), list[Stretches]()
        for calendar, vectors in calendars(lifetime):
            if start is None:
                if math.isinf(calendar.period):
                    raise NoCommonCycle
                self._add(calendar, vectors, calendar.start, calendar.start + calendar.period, whole=False)
            else:
                for own_end in np.unique(ends[vectors]).tolist():
                    whole = calendar.count(start, own_end) > _FEW_EDGES and math.isfinite(calendar.period)
                    self._add(calendar, vectors[ends[vectors] == own_end], start, own_end, whole)
        self.loose, self._cycle = Stretches.joined(self._loose), Stretches.joined(self._one_cycle)

    def _add(self, calendar: Calendar, vectors: Indices, start: float, end: float, whole: bool) -> None:
        self.length[vectors], ranges = end - start, [(start, end)]
        if whole:
            origin, period = calendar.start, calendar.period
            first, last = max(0, math.ceil((start - origin) / period)), math.floor((end - origin) / period)
            if last > first:
                self.first[vectors], self.end[vectors], self._period[vectors] = first, last, period
                self._one_cycle.append(Stretches.between(calendar.edges(origin, origin + period), vectors))
                # So far out, the part of a cycle that is left over has no digits and no weight.
                ranges = [(start, origin + first * period), *[(origin + last * period, end)] * (last < 1e13)]
        self._loose += [Stretches.between(calendar.edges(a, b), vectors) for a, b in ranges if b > a]

    def cycles(self, vectors: Indices, numbers: Array) -> Stretches:
        """The stretches of one cycle for each vector given; the owner is its place in the list."""
        first, last = (np.searchsorted(self._cycle.owner, vectors, side=side) for side in ("left", "right"))
        owner = np.repeat(np.arange(len(vectors)), last - first)
        own = self._cycle.part(np.arange(len(owner)) + (last - np.cumsum(last - first))[owner])
        return own._replace(owner=owner, origin=own.origin + numbers[owner] * self._period[own.vector])

    def integrate(self, integrand: Integrand, components: int) -> Integrals:
        """Components × vectors."""
        loose = self._over(integrand, self.loose, components, self.count)
        cyclic = np.flatnonzero(self.end > self.first)
        if not len(cyclic):
            return loose

        def terms(vectors: Indices, numbers: Array) -> Array:
            return self._over(integrand, self.cycles(vectors, numbers), components, len(vectors)).log_value

        ranges = widening_ranges(cyclic, self.first[cyclic], self.end[cyclic])
        summed = sum_terms(terms, ranges, loose.log_value, 30 * self.tolerance)
        return Integrals(np.logaddexp(loose.log_value, summed.log_value), loose.error + summed.error + self.tolerance)

    def _over(self, integrand: Integrand, stretches: Stretches, components: int, owners: int) -> Integrals:
        log_value, log_error = np.full((2, components, owners), -np.inf)
        for first in range(0, len(stretches.owner), _STRETCHES_AT_ONCE):
            axis = Axis(stretches.part(slice(first, first + _STRETCHES_AT_ONCE)), self.quickest, self.view)
            own = slice(axis.stretches.owner[0], axis.stretches.owner[-1] + 1)
            found = integrate_along(axis, integrand, components, self.tolerance)
            log_value[:, own] = np.logaddexp(log_value[:, own], found.log_value)
            log_error[:, own] = np.logaddexp(log_error[:, own], found.log_value + np.log(found.error))
        return Integrals(log_value, np.where(np.isneginf(log_error), 0.0, np.exp(log_error - log_value)))


def integrate_along(axis: Axis, integrand: Integrand, components: int, tolerance: float) -> Integrals:
    """For each owner from the axis's first to its last."""
    owner = axis.stretches.owner - axis.stretches.owner[0]
    # What cannot be represented need not be resolved.
    negligible = np.full((components, owner[-1] + 1), -720.0)

    def along(pieces: Indices, x: Array) -> Array:
        logs: Array = integrand(axis.moments(pieces, x)) + axis.log_slope(pieces, x)
        return logs

    return integrate(along, axis.panels, owner, negligible, tolerance)


def mean_over(
    lifetime: Lifetime, integrand: Integrand, components: int, period: tuple[float, float] | None
) -> Integrals:
    """The mean over a range of time, or with None in the long run."""
    if period is None and not lifetime.plan.phases:
        logs = integrand(_any_settled_moment(lifetime))[:, :, 0]
        return Integrals(logs, np.zeros_like(logs))
    whole = Period(lifetime, *(period or (None,)))
    found = whole.integrate(integrand, components)
    return Integrals(found.log_value - np.log(whole.length), found.error)


def _any_settled_moment(lifetime: Lifetime) -> Moments:
    return Moments.of(lifetime.vectors, np.zeros((len(lifetime.vectors), 1)))._replace(view=View.SETTLED)
