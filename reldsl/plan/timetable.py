"""Merges a duty and the schedules of checks into one repeating list of stretches."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from reldsl.diagnostics import NoMethod
from reldsl.fuzzy.formula import Scalar
from reldsl.numeric.calendar import NoCommonCycle, as_fraction, common_period
from reldsl.numeric.evolution import Programme
from reldsl.plan.automata import Schedule
from reldsl.plan.setting import Setting
from reldsl.plan.state_space import Event

MAX_STRETCHES = 20_000


class Rota(NamedTuple):
    lengths: tuple[Scalar, ...]
    ends: tuple[Scalar, ...]
    lead: int
    programme: Programme
    events: tuple[Event, ...]


@lru_cache(maxsize=64)
def make_rota(schedules: tuple[tuple[Schedule, ...], ...], setting: Setting, follows_duty: bool) -> Rota | None:
    """`schedules` has those of each node. None if nothing ever changes."""
    timings = {(as_fraction(one.every), as_fraction(one.offset)) for own in schedules for one in own}
    if not timings:
        phases = range(len(setting.modes))
        duty_alone = Rota(setting.lengths, setting.ends, 0, Programme(tuple(phases), (-1,) * len(phases)), ())
        return duty_alone if follows_duty else None
    phase_ends = _exact_ends(setting) if follows_duty else []
    trains = [(offset + every, every) for every, offset in timings] + [(end, phase_ends[-1]) for end in phase_ends]
    start = max(offset for _, offset in timings)
    end = start + common_period(step for _, step in trains)
    if sum(end / step for _, step in trains) > MAX_STRETCHES:
        raise NoCommonCycle(MAX_STRETCHES)
    edges = sorted({Fraction(0), start, end}.union(*(_train(first, step, end) for first, step in trains)))
    phases_at = [bisect_right(phase_ends, edge % phase_ends[-1]) if phase_ends else 0 for edge in edges]
    events: dict[Event, int] = {}
    numbers = []
    for edge, phase in zip(edges[1:], phases_at[1:], strict=True):
        event = tuple(_check_due(own, edge, setting.modes[phase]) for own in schedules)
        numbers.append(events.setdefault(event, len(events)) if max(event) >= 0 else -1)
    return Rota(
        tuple(float(later - earlier) for earlier, later in pairwise(edges)),
        tuple(map(float, edges[1:])),
        edges.index(start),
        Programme(tuple(phases_at[:-1]), tuple(numbers)),
        tuple(events),
    )


def _exact_ends(setting: Setting) -> list[Fraction]:
    lengths = [length for length in setting.lengths if isinstance(length, float)]
    if len(lengths) < len(setting.lengths):
        raise NoMethod(
            "the duty has a phase of fuzzy length, so the checks of a fixed schedule have no fixed place in it",
            "make the lengths of the phases crisp, or give the checks a `mean_interval` instead of `every`",
        )
    return list(accumulate(map(as_fraction, lengths)))


def _train(first: Fraction, step: Fraction, end: Fraction) -> list[Fraction]:
    return [first + count * step for count in range(math.floor((end - first) / step) + 1)]


def _check_due(schedules: Sequence[Schedule], time: Fraction, mode: str | None) -> int:
    """Of those due together, the one with the longest `every`; of equals, the first listed."""
    due = [
        (-one.every, place)
        for place, one in enumerate(schedules)
        if mode in one.modes and (since := time - as_fraction(one.offset)) > 0 and since % as_fraction(one.every) == 0
    ]
    return min(due)[1] if due else -1
