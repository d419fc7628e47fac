"""Where to sample a curve that jumps or bends at each check and each change of mode."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array
from reldsl.numeric.calendar import Calendar, calendars
from reldsl.numeric.plan import Lifetime, Moments, Plan, View
from reldsl.plan.setting import Setting
from reldsl.report.likeliest import bind_likeliest, likeliest

# More teeth than this could not be told apart in a plot.
_MOST_EDGES = 40
_LEAST_CYCLES = 3
_JUST_BEFORE = 1 - 1e-11
# Each line spans a factor of 4 in time.
_PROBES = (1e-4 * np.sqrt(2) ** np.arange(88)).reshape(-1, 4)
_SETTLED = 0.03
_YEAR = 8760.0


class Shade(NamedTuple):
    start: float
    end: float
    # Its place among the timeline's modes.
    mode: int


class Timeline(NamedTuple):
    """`edges` runs from 0 to the end, through every instant at which the curve may jump."""

    edges: Array
    # Whether it ends sooner than was wanted.
    is_cut_short: bool = False
    modes: tuple[str | None, ...] = ()
    shades: tuple[Shade, ...] = ()
    spans_decades: bool = False

    def times(self, count: int) -> Array:
        """Both sides of each edge, and densely after one, where a check's short effects die away."""
        each = max(2, count // 20, count // (len(self.edges) - 1))
        shares = np.union1d(np.linspace(0, 1, each, endpoint=False), np.geomspace(1e-4, 0.3, min(each, 16)))
        inside = self.edges[:-1, None] + np.diff(self.edges)[:, None] * shares
        return np.union1d(inside, [*self.edges[1:-1] * _JUST_BEFORE, self.edges[-1] * self._last_share])

    @property
    def _last_share(self) -> float:
        """The end of a cycle is shown before its checks, so that the curve does not end on half a tooth."""
        return _JUST_BEFORE if len(self.edges) > 2 else 1.0


def timeline_until(plan: Plan, setting: Setting, end: float, whole_cycles: bool = False) -> Timeline:
    lifetime = bind_likeliest(plan)
    if not plan.phases:
        return Timeline(np.array([0.0, end]))
    ((calendar, _),) = calendars(lifetime)
    most = _MOST_EDGES / calendar.count(0.0, 1.0)
    if whole_cycles:
        end = _in_whole_cycles(calendar, end, most)
    edges = calendar.edges(0.0, min(end, most))
    if not any(runner.rhythm and runner.rhythm.duty is not None for runner in lifetime.runners):
        return Timeline(edges, end > most)
    modes = tuple(dict.fromkeys(setting.modes))
    ends = np.array([0.0, *map(likeliest, setting.ends)])
    shades = (
        Shade(float(cycle + start), float(min(cycle + stop, edges[-1])), modes.index(mode))
        for cycle in np.arange(0, edges[-1], ends[-1])
        for (start, stop), mode in zip(pairwise(ends), setting.modes, strict=True)
        if cycle + start < edges[-1]
    )
    return Timeline(edges, end > most, modes, tuple(shades))


def _in_whole_cycles(calendar: Calendar, end: float, most: float) -> float:
    if math.isinf(calendar.period):
        return math.inf
    wanted = math.ceil(max(end, calendar.start + calendar.period) / calendar.period)
    return max(wanted, min(_LEAST_CYCLES, math.floor(most / calendar.period))) * calendar.period


def time_to_settle(from_start: Plan, long_run: Plan) -> float:
    """A round time by which U(t) has all but reached its long-run value, or its long-run cycle."""
    early, late, widest = bind_likeliest(from_start), bind_likeliest(long_run), 0.0
    for times in _PROBES:
        down, settled = _down(early, times, View.FROM_START), _down(late, times, View.SETTLED)
        gap = float(abs(down - settled).max())
        widest = max(widest, gap if gap > 1e-6 * settled.max() else 0.0)
        if widest and gap <= _SETTLED * widest:
            decade = 10.0 ** math.floor(math.log10(times[1]))
            return min(decade * step for step in (1, 1.5, 2, 3, 5, 10) if decade * step >= times[1])
    return 0.0 if from_start.phases else _YEAR


def _down(lifetime: Lifetime, times: Array, view: View) -> Array:
    found: Array = np.exp(lifetime.at(Moments.of(lifetime.vectors, times[None])._replace(view=view)).log_q[0])
    return found
