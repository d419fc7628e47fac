"""Picks the times at which a system is worth looking at, so that the user does not have to."""

import math
from typing import NamedTuple

import numpy as np

from reldsl.logspace import balanced
from reldsl.measures.lifetime import Reliability
from reldsl.model.graph import Member
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.summaries import life_at_level
from reldsl.plan.planner import Planner

_YEAR = 8760.0


class Horizon(NamedTuple):
    """Round times: one at which R has begun to fall, and one by which it has all but finished falling."""

    mission: float
    end: float
    # False if R is the same at every time.
    ages: bool = True


def find_horizon(planner: Planner, target: Member) -> Horizon:
    (term,) = planner.terms(target, Reliability(0.0).dependence)
    low, kernel_low, kernel_high, high = term.numbers[:, :4].T
    likeliest = (kernel_low + kernel_high) / 2
    healthiest = np.where(term.turns | (term.helps == 0), likeliest, np.where(term.helps > 0, high, low))
    with np.errstate(all="ignore"):
        usual = term.plan.bind(likeliest[None])
        mission, end = _time_to_fall(usual, 0.1), _time_to_fall(usual, 0.98)
        longest = _time_to_fall(term.plan.bind(healthiest[None]), 0.95) if term.plan.unknowns else end
    if not 0 < end < math.inf:
        return Horizon(_YEAR, 10 * _YEAR, ages=0 < longest < math.inf)
    end = min(max(end, longest), 4 * end)
    nearest = min(
        _round_numbers(mission or end, (1, 2, 5, 10)), key=lambda time: abs(math.log(time / (mission or end)))
    )
    return Horizon(
        nearest, min(time for time in _round_numbers(end, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)) if time >= end)
    )


def _time_to_fall(lifetime: Lifetime, share: float) -> float:
    """When R has gone that share of the way from where it starts to where it ends."""
    ends = lifetime.at(Moments.of(lifetime.vectors, np.array([[0.0, np.inf]])))
    log_weights = np.log([1 - share, share])
    level = balanced(*(np.logaddexp.reduce(logs[0] + log_weights) for logs in ends[:2]))
    return float(life_at_level(lifetime, float(level.log_r), float(level.log_q)).value[0])


def _round_numbers(near: float, steps: tuple[float, ...]) -> list[float]:
    return [float(f"{step}e{math.floor(math.log10(near))}") for step in steps]
