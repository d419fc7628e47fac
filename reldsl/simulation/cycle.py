"""The duty as a clock that runs at another speed in each phase, and the instants that are fixed in advance."""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce
from math import gcd, lcm

import numpy as np
from numpy.typing import NDArray

from reldsl.logspace import Array, Indices
from reldsl.simulation.plant import AT_ONCE, ByPhase, Plant

# Times that differ by less than this share are one instant.
TIE = 1e-13


class Cycle:
    """`speeds` is courses × phases."""

    def __init__(self, lengths: ByPhase, speeds: Array) -> None:
        self._lengths, self._speeds = np.array(lengths or [1.0]), speeds
        self._ends = np.cumsum(self._lengths)
        self._totals = np.cumsum(speeds * self._lengths, axis=1)
        self._varies = (speeds != speeds[:, :1]).any(axis=1)
        self._is_steady, self._first_speeds = not self._varies.any(), speeds[:, 0].copy()

    def _locate(self, times: Array) -> tuple[Array, Indices, Array]:
        """Whole cycles, the phase, and the time left in it. An edge belongs to the phase that begins."""
        period, nudged = self._ends[-1], times * (1 + TIE)
        cycles = np.floor(nudged / period)
        phases = np.searchsorted(self._ends[:-1], nudged - cycles * period, side="right")
        return cycles, phases, np.maximum(cycles * period + self._ends[phases] - times, 0.0)

    def phases(self, times: Array) -> Indices:
        return self._locate(times)[1] if len(self._ends) > 1 else np.zeros(len(times), dtype=np.intp)

    def aged(self, courses: Indices, since: Array, until: Array) -> Array:
        if self._is_steady:
            return self._first_speeds[courses] * (until - since)
        (cycles, first, rest), (more, last, left) = self._locate(since), self._locate(until)
        totals, speeds = self._totals, self._speeds
        between = (more - cycles) * totals[courses, -1] + (totals[courses, last] - totals[courses, first])
        aged: Array = between + rest * speeds[courses, first] - left * speeds[courses, last]
        return np.maximum(aged, 0.0)

    def reached(self, courses: Indices, now: Array, ages: Array) -> Array:
        """When each course will have aged by so much more, which is positive."""
        times = now + ages / self._first_speeds[courses]
        if not self._is_steady and len(chosen := np.flatnonzero(self._varies[courses] & (ages < np.inf))):
            times[chosen] = self._through_phases(courses[chosen], now[chosen], ages[chosen])
        return times

    def _through_phases(self, courses: Indices, now: Array, ages: Array) -> Array:
        _, phases, rest = self._locate(now)
        per_cycle = self._totals[courses, -1]
        cycles = np.maximum(np.ceil(ages / per_cycle) - 1, 0.0)
        now, ages = now + cycles * self._ends[-1], np.clip(ages - cycles * per_cycle, 1e-300, per_cycle)
        times, open_ = np.empty(len(now)), np.arange(len(now))
        while len(open_):
            speeds = self._speeds[courses, phases]
            # What takes no time in only some modes ends just after the instant, and so after a check that is due then.
            times[open_] = np.where(speeds < AT_ONCE / 2, now + ages / speeds, now * (1 + 100 * TIE) + 1e-100)
            on = np.flatnonzero(ages > speeds * rest)
            open_, courses, now, ages = open_[on], courses[on], (now + rest)[on], (ages - speeds * rest)[on]
            phases = (phases[on] + 1) % len(self._ends)
            rest = self._lengths[phases]
        return times


class Trains:
    """Instants at offset + every, offset + 2·every and so on, for several pairs (every, offset)."""

    def __init__(self, pairs: Iterable[tuple[float, float]]) -> None:
        self.pairs = sorted(set(pairs))

    def after(self, times: Array) -> Array:
        nudged = times * (1 + 4 * TIE)
        counts = (
            (np.maximum(np.floor((nudged - offset) / every), 0) + 1, every, offset) for every, offset in self.pairs
        )
        return reduce(
            np.minimum, (offset + count * every for count, every, offset in counts), np.full(len(times), np.inf)
        )

    def between(self, start: float, end: float, most: int) -> Array | None:
        """None if there are too many."""
        if sum((end - start) / every for every, _ in self.pairs) > most:
            return None
        found = [np.empty(0)]
        for every, offset in self.pairs:
            counts = np.arange(max(1, (start - offset) // every), (end - offset) // every + 2)
            found.append(offset + every * counts)
        times = np.unique(np.concatenate(found))
        return times[(start <= times) & (times <= end * (1 + TIE))]

    @property
    def period(self) -> float:
        """After which they all repeat; 0 if there are none."""
        gaps = [Fraction(f"{every:.12g}").limit_denominator(10**7) or Fraction(every) for every, _ in self.pairs]
        whole = Fraction(lcm(*(gap.numerator for gap in gaps)), gcd(*(gap.denominator for gap in gaps))) if gaps else 0
        return float(min(whole, 10**100))


def is_due(every: float, offset: float, times: Array) -> NDArray[np.bool_]:
    counts = np.rint((times - offset) / every)
    return (counts >= 1) & (abs(offset + counts * every - times) <= 4 * TIE * times)


def checks_of(plant: Plant) -> list[tuple[float, float]]:
    return [(check.every, check.offset) for kind in plant.kinds for check in kind.checks]


def edges_of(plant: Plant) -> list[tuple[float, float]]:
    """Of the duty's phases."""
    ends = np.cumsum(plant.lengths).tolist() if len(plant.lengths) > 1 else []
    return [(ends[-1], end - ends[-1]) for end in ends]
