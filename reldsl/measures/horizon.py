"""Picks the times at which a system is worth looking at, so that the user does not have to."""

import math
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array, Survival, balanced
from reldsl.measures.lifetime import Reliability
from reldsl.model.graph import Member
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.summaries import life_at_level
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting
from reldsl.plan.terms import Term

_YEAR = 8760.0


class Horizon(NamedTuple):
    """Round times: one at which R has begun to fall, and one by which it has all but finished falling."""

    mission: float
    end: float
    # False if R is the same at every time.
    ages: bool = True
    # When R has done a tenth of its fall, and nearly all of it, with the likeliest parameters.
    fall: tuple[float, float] = (0.0, math.inf)

    @property
    def spans_decades(self) -> bool:
        return self.end > 1000 * self.mission

    def times(self, count: int) -> Array:
        """Where to sample a curve: evenly, but on a log scale if the fall takes decades, and densely in a steep one."""
        if self.spans_decades:
            return np.geomspace(self.mission / 100, self.end, count)
        first, last = self.fall
        if last - first > self.end / 8:
            return np.linspace(0, self.end, count)
        steep = np.linspace(max(0.0, 2 * first - last), min(self.end, 1.5 * last - first / 2), count // 2)
        return np.union1d(np.linspace(0, self.end, count // 2 + 1), steep)


def find_horizon(planner: Planner, target: Member, setting: Setting | None = None) -> Horizon:
    (term,) = planner.terms((planner.row(target, setting),), Reliability(0.0).dependence)
    low, kernel_low, kernel_high, high = term.numbers[:, :4].T
    likeliest = (kernel_low + kernel_high) / 2
    healthiest = np.where(term.turns | (term.helps == 0), likeliest, np.where(term.helps > 0, high, low))
    with np.errstate(all="ignore"):
        usual = term.plan.bind(likeliest[None])
        mission, end = _time_to_fall(usual, 0.1), _time_to_fall(usual, 0.98)
        longest = _time_to_fall(term.plan.bind(healthiest[None]), 0.95) if term.plan.unknowns else end
        if not 0 < end < math.inf:
            if not 0 < longest < math.inf:
                return Horizon(_YEAR, 10 * _YEAR, ages=_may_age(term))
            # Only away from the likeliest parameters does it age at all.
            mission, end = longest / 30, longest
        mission = mission or end
        rounded = _round_mission(usual, mission)
    reach = min(max(end, longest), 4 * end)
    ends = _round_numbers(reach, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10))
    return Horizon(rounded, min(time for time in ends if time >= reach), fall=(mission, end))


def _may_age(term: Term) -> bool:
    """Whether R falls with time for the frailest parameters, as it does with a rate of `fuzzy(0, 0, 1 fpmh)`."""
    low, high = term.numbers[:, 0], term.numbers[:, 3]
    frailest = np.where(term.helps == 0, (low + high) / 2, np.where(term.helps > 0, low, high))
    start, end = _ends(term.plan.bind(frailest[None])).log_r[0]
    return bool(end < start)


def _round_mission(lifetime: Lifetime, time: float) -> float:
    """The roundest time near this one that does not step off a steep fall of R."""
    nearest = min(_round_numbers(time, (1, 2, 5, 10)), key=lambda round_time: abs(math.log(round_time / time)))
    candidates = [nearest, *(float(f"{time:.{digits}g}") for digits in range(1, 7))]
    found = lifetime.at(Moments.of(lifetime.vectors, np.array([[0.0, np.inf, *candidates]])))
    # Of R and Q, the smaller one has the digits.
    start, end, *others = np.exp(found.log_q[0] if found.log_q[0, 1] < found.log_r[0, 0] else found.log_r[0])
    shares = (np.array(others) - start) / (end - start)
    return next((one for one, share in zip(candidates, shares, strict=True) if 0.01 < share < 0.4), nearest)


def _ends(lifetime: Lifetime) -> Survival:
    return lifetime.at(Moments.of(lifetime.vectors, np.array([[0.0, np.inf]])))


def _time_to_fall(lifetime: Lifetime, share: float) -> float:
    """When R has gone that share of the way from where it starts to where it ends."""
    ends = _ends(lifetime)
    if all(logs[0, 0] == logs[0, 1] for logs in ends[:2]):
        return 0.0
    log_weights = np.log([1 - share, share])
    level = balanced(*(np.logaddexp.reduce(logs[0] + log_weights) for logs in ends[:2]))
    return float(life_at_level(lifetime, float(level.log_r), float(level.log_q)).value[0])


def _round_numbers(near: float, steps: tuple[float, ...]) -> list[float]:
    return [float(f"{step}e{math.floor(math.log10(near))}") for step in steps]
