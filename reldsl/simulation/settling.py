"""How long a plant takes to forget its start, judged from its laws. The runs themselves then test that judgement."""

import math
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array
from reldsl.simulation.cycle import Trains, checks_of, edges_of
from reldsl.simulation.hazards import Hazards
from reldsl.simulation.plant import FAILED, RENEWED, UP, ByPhase, Course, Kind, Plant

# The start is forgotten once about exp(−9), or 1e-4, of its effect is left.
_FOLDS = 9.0
# Cumulative hazards at the 16%, 50% and 84% points of a law, and far in its tail.
_MARKS = np.array([0.173, 0.693, 1.84, _FOLDS])


class Settling(NamedTuple):
    warm_up: float
    # A random delay of up to this much puts a run at a random place in its cycle.
    spread: float
    # After which the duty and the schedules repeat; 0 if there are none.
    period: float
    # How long one outage may well last.
    outage: float
    # The units that are taken as failed from the start, if they would ever fail.
    mortal: tuple[int, ...]

    def longer(self, factor: float) -> "Settling":
        return self._replace(warm_up=self.warm_up * factor)

    def fitted_to(self, plant: Plant) -> "Settling":
        """For other values of the unknowns, which may give the duty another length."""
        trains = Trains(checks_of(plant) + edges_of(plant))
        cycle = min(trains.period, 50 * max((every for every, _ in trains.pairs), default=0.0))
        spread = math.ceil(self.warm_up / 3 / cycle) * cycle if cycle else self.warm_up / 3
        return self._replace(spread=spread, period=trains.period)


def _mean(values: ByPhase, plant: Plant) -> float:
    return float(np.average(values, weights=plant.lengths or None))


def _times(course: Course | None, plant: Plant) -> Array:
    """About when it reaches each of the marks."""
    if course is None or not any(course.speeds):
        return np.full(len(_MARKS), np.inf)
    laws = list(dict.fromkeys(course.laws))
    found = []
    for law in laws:
        own = _mean(tuple(one * (other == law) for other, one in zip(*course, strict=True)), plant)
        found.append(Hazards([law]).age(np.zeros(len(_MARKS), dtype=np.intp), _MARKS) / own if own else _MARKS * np.inf)
    soonest: Array = np.maximum(np.min(found, axis=0), 0.0)
    return soonest


def _finite(*times: float) -> float:
    return max((time for time in times if math.isfinite(time)), default=0.0)


def _chain_time(kind: Kind, plant: Plant) -> float:
    """From the slowest decay of its generator."""
    rates = np.zeros((len(kind.states), len(kind.states)))
    for source, state in enumerate(kind.states):
        total = sum(_mean(way.weights, plant) for way in state.exits)
        for way in state.exits:
            assert state.stay is not None
            rates[source, max(way.target, UP)] += _mean(state.stay.speeds, plant) * _mean(way.weights, plant) / total
    decays = -np.linalg.eigvals(rates - np.diag(rates.sum(axis=1))).real
    return _finite(_FOLDS / decays[decays > 1e-13 * decays.max()].min(initial=np.inf))


def _alarm_rate(kind: Kind, source: int, plant: Plant) -> float:
    state = kind.states[source]
    at_random = [way for way in state.exits if way.target < 0 or kind.states[way.target].needs_crew]
    on_schedule = (
        _mean(tuple(np.multiply(check.branches[source].chance_of_alarm, check.is_on)), plant) / check.every
        for check in kind.checks
    )
    return sum(_mean(way.weights, plant) for way in at_random) + sum(on_schedule)


def _scales(kind: Kind, plant: Plant) -> tuple[float, float, float]:
    """How long it may stay up, how long down, and how long it remembers its start if it is on its own."""
    stays = [float(_times(state.stay, plant)[-1]) for state in kind.states]
    if not kind.ageing:
        longest = _chain_time(kind, plant)
        return max(longest, _finite(*stays)), max(longest, _finite(*stays[1:])), longest
    early, median, late, last = np.min([_times(course, plant) for course in kind.ageing], axis=0).tolist()
    if not kind.is_maintained:
        return (life := _finite(median, late, last)), 0.0, life
    false_alarms, finding = (np.float64(_alarm_rate(kind, source, plant)) for source in (UP, FAILED))
    up = _finite(min(last, _FOLDS / false_alarms)) or _finite(median, late)
    down = _finite(*stays[2:]) + (_finite(_FOLDS / finding) if len(stays) > 2 else _finite(stays[FAILED]))
    is_lost = len(stays) > 2 and (not finding or not all(state.stay for state in kind.states[2:]))
    if all(course.is_exponential for course in kind.ageing) and not is_lost:
        return up, down, down
    # Failures of a sharp law come in waves, which die out after about 1/cv² lives.
    waves = min(100.0, 3 + 2 * (median / max(late - early, 1e-300)) ** 2) if 0 < late < math.inf else 0.0
    return up, down, max(up, _finite(min(waves * median, _FOLDS / false_alarms))) + down


def _may_be_lost(kind: Kind) -> bool:
    """Whether it has a down state with no way out."""
    reached = {FAILED} if kind.ageing else set()
    reached |= {way.target for state in kind.states for way in state.exits}
    reached |= {branch.alarm for check in kind.checks for branch in check.branches}
    ends = (place for place in reached - {RENEWED} if not kind.states[place].works and not kind.states[place].stay)
    return any(place != FAILED or not kind.checks for place in ends)


def settling_of(plant: Plant) -> Settling:
    with np.errstate(all="ignore"):
        scales = np.array([_scales(kind, plant) for kind in plant.kinds])
    up, down, memory = scales[list(plant.units)].T
    kinds = [plant.kinds[kind] for kind in plant.units]
    is_mortal = np.array([bool(kind.ageing) and not kind.is_maintained for kind in kinds])
    for cause in plant.causes:
        is_mortal[cause.unit] = not cause.recurs and is_mortal[list(cause.victims)].all()
        memory[cause.unit] *= not (cause.recurs and kinds[cause.unit].ageing[0].is_exponential)
    causes = {cause.unit for cause in plant.causes}
    may_be_lost = any(_may_be_lost(kind) for unit, kind in enumerate(kinds) if unit not in causes)
    waits, outage = [], math.inf if may_be_lost else float(down.max())
    for gate, below in zip(plant.gates, plant.units_below(), strict=True):
        units = list(below)
        if gate.switch:
            # Nothing switches back, so the members must have had their turns; and the order of failures may matter.
            is_mortal[units] = False
            waits.append(float(up[units].max() * math.sqrt(len(gate.members)) + down[units].max()))
        if gate.crews:
            waits.append(float(down[units].max() * (1 + len(units) / gate.crews / 3)))
            outage = max(outage, waits[-1])
    trains = Trains(checks_of(plant) + edges_of(plant))
    longest = max((every for every, _ in trains.pairs), default=0.0)
    warm_up = max([float(memory[~is_mortal].max(initial=0.0)), *waits]) + longest
    warm_up = (warm_up + max((offset for _, offset in trains.pairs), default=0.0)) or 1.0
    return Settling(warm_up, 0.0, 0.0, outage, tuple(np.flatnonzero(is_mortal).tolist())).fitted_to(plant)
