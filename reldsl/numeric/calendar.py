"""Where a moment falls in a duty cycle or a schedule of checks, and where their edges lie."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import NoMethod
from reldsl.logspace import EPSILON, Array, Indices
from reldsl.numeric.plan import Lifetime, Moments, View

MAX_EDGES = 100_000
# Times this close, relatively, are one instant: 3 × 0.1 h is the check that is due at 0.3 h.
SAME_INSTANT = 16 * EPSILON


class NoCommonCycle(NoMethod):
    def __init__(self, most: int = MAX_EDGES) -> None:
        super().__init__(
            f"its checks and changes of mode take more than {most:,} steps to fall into the same pattern again",
            "make each `every` and the duty's length a crisp multiple of the next shorter one, "
            "and give very frequent checks a `mean_interval` instead",
        )


def as_fraction(time: float) -> Fraction:
    near = Fraction(time).limit_denominator(10**7)
    return near if math.isclose(near, time, rel_tol=4 * EPSILON) else Fraction(time)


def common_period(periods: Iterable[Fraction]) -> Fraction:
    numerators, denominators = zip(*(period.as_integer_ratio() for period in periods), strict=True)
    return Fraction(math.lcm(*numerators), math.gcd(*denominators))


class Place(NamedTuple):
    """So many whole cycles, then the stretches before `stretch`, then `within` of that one."""

    cycles: Array
    stretch: Indices
    within: Array


@dataclass(frozen=True, eq=False)
class Timetable:
    """Stretches of time, as slots of their lengths and of their ends. The first `lead` come once; the rest repeat."""

    lengths: Indices
    ends: Indices
    lead: int = 0

    def locate(self, slots: Array, jobs: Moments) -> Place:
        """`jobs` has one finite moment a line."""
        ends = np.vstack([np.zeros(slots.shape[1]), slots[self.ends]])
        vectors, origin, offset = jobs.vectors, jobs.origin, jobs.offset[:, 0]
        start = ends[self.lead, vectors]
        period = ends[-1, vectors] - start
        slack = SAME_INSTANT * (origin + offset)
        probe = origin + offset + (slack if jobs.view in (View.FROM_START, View.SETTLED) else -slack)
        cycles = np.floor((probe - start) / period)
        if jobs.view is View.FROM_START:
            cycles = np.maximum(cycles, 0.0)
        position = probe - cycles * period
        if (ends == ends[:, :1]).all():
            stretch = np.searchsorted(ends[1:-1, 0], position, side="right")
        else:
            stretch = (ends[1:-1, vectors] <= position).sum(axis=0)
        if self.lead:
            stretch = np.where((cycles == 0) & (jobs.view is View.FROM_START), stretch, np.maximum(stretch, self.lead))
        edge = ends[stretch, vectors] + cycles * period
        at_edge = abs(origin - edge) <= slack
        within = np.where(at_edge, offset, (origin - edge) + offset)
        within = np.where(~at_edge & (within <= slack), 0.0, within)
        return Place(cycles, stretch, np.minimum(within, slots[self.lengths[stretch], vectors]))


class Calendar:
    """The edges of everything in a plan that repeats, for one parameter vector."""

    def __init__(self, duty: tuple[float, ...], schedules: frozenset[tuple[float, float]]) -> None:
        # Each train of edges is first + k · step.
        self._trains = [(end, duty[-1]) for end in duty] + [(offset + every, every) for every, offset in schedules]
        self.first_edge = min((first for first, _ in self._trains), default=math.inf)
        self.start = max((offset for _, offset in schedules), default=0.0)

    @property
    def period(self) -> float:
        """From `start` on, everything repeats with it. Infinite if that takes too many edges."""
        steps = {step for _, step in self._trains}
        period = next(iter(steps)) if len(steps) == 1 else common_period(map(as_fraction, steps))
        return float(period) if period < 1e30 and self.count(0.0, float(period)) <= MAX_EDGES else math.inf

    def count(self, start: float, end: float) -> float:
        return sum((end - start) / step for _, step in self._trains)

    def edges(self, start: float, end: float) -> Array:
        """`start`, every edge between, and `end`."""
        if not self.count(start, end) <= MAX_EDGES:
            raise NoCommonCycle
        found = [np.empty(0)]
        for first, step in self._trains:
            earliest = max(0, math.floor((start - first) / step))
            found.append(first + step * np.arange(earliest, math.ceil((end - first) / step) + 1))
        inner = np.sort(np.concatenate(found))
        inner = inner[(inner > start * (1 + SAME_INSTANT)) & (inner < end * (1 - SAME_INSTANT))]
        return np.concatenate([[start], inner[np.diff(inner, prepend=0.0) > SAME_INSTANT * inner], [end]])


def calendars(lifetime: Lifetime) -> list[tuple[Calendar, Indices]]:
    """Each distinct calendar, with the parameter vectors that have it. They differ only if the duty is fuzzy."""
    rhythms = [rhythm for runner in lifetime.runners if (rhythm := runner.rhythm)]
    schedules = frozenset(schedule for rhythm in rhythms for schedule in rhythm.schedules)
    duty = next((rhythm.duty for rhythm in rhythms if rhythm.duty is not None), None)
    if duty is None:
        return [(Calendar((), schedules), lifetime.vectors)]
    distinct, kind = np.unique(duty.T, axis=0, return_inverse=True)
    groups = np.split(np.argsort(kind.ravel(), kind="stable"), np.cumsum(np.bincount(kind.ravel()))[:-1])
    return [
        (Calendar(tuple(ends), schedules), vectors) for ends, vectors in zip(distinct.tolist(), groups, strict=True)
    ]
