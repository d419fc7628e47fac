"""Repair times on their own: one element's as if it were a life, and the weighted mean of several."""

from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Label, Refusal
from reldsl.logspace import Array
from reldsl.model.graph import Element, Markov, Member, quantities_in
from reldsl.simulation import intervals
from reldsl.simulation.experiments import Experiment
from reldsl.simulation.kinds import UNREPAIRED_STATES, Conditions, course_of, element_kind
from reldsl.simulation.plant import Gate, Kind, Law, Plant
from reldsl.simulation.tally import Tally
from reldsl.simulation.trials import Lives


def _repair_kind(leaf: Element | Markov, conditions: Conditions) -> Kind:
    repairs = set()
    if isinstance(leaf, Element):
        controls = [control for listed in conditions.each(leaf["control"]) for control in listed]
        owners = [leaf] if leaf.written.given("repair") else controls
        repairs = {one and (one.life,) for owner in owners for one in conditions.each(owner["repair"])}
    if len(repairs) != 1 or not (repair := repairs.pop()):
        related = [Label(leaf.span, "it is declared here")]
        raise Refusal(f"`{leaf.name}` does not have one repair time", "give it one `repair` for all modes", related)
    ones = conditions.numbers(1.0)
    course = course_of([conditions.law(repair[0]) or Law("fixed", (1.0,))] * len(ones), ones)
    return Kind(leaf.name, (course,), UNREPAIRED_STATES)


def _plant(kinds: list[Kind], conditions: Conditions) -> Plant:
    lengths = tuple(map(conditions.number, conditions.lengths))
    return Plant(tuple(kinds), tuple(range(len(kinds))), (Gate((0,), 1),), lengths=lengths)


def describe_repair(target: Member, conditions: Conditions) -> Plant:
    (leaf,) = quantities_in(target)
    return _plant([_repair_kind(leaf, conditions)], conditions)


def describe_repairs(target: Member, conditions: Conditions) -> Plant:
    """Its kinds are each element's repair, and then each one's life."""
    leaves = quantities_in(target)
    repairs = [_repair_kind(leaf, conditions) for leaf in leaves]
    lives = [element_kind(one, conditions.numbers(1.0), conditions) for one in leaves if isinstance(one, Element)]
    return _plant(repairs + lives, conditions)


class Repairs(NamedTuple):
    """For each of `times`, or just once, a run gives a weighted sum of repair times and the sum of the weights."""

    plant: Plant
    quantities: Array
    times: Array | None

    def tally(self, random: np.random.Generator, runs: int) -> Tally:
        plant = self.plant
        drawn = [Lives(plant._replace(kinds=(kind,), units=(0,))).draw(random, runs)[0] for kind in plant.kinds]
        repairs, lives = np.split(np.array(drawn), 2)
        if self.times is None:
            # 1/MTTF to first order about the chunk's mean life, so that the runs show its scatter too.
            means = lives.mean(axis=1, keepdims=True)
            weights = iter([np.where(np.isfinite(means), (2 - lives / means) / means, 0.0)])
        else:
            weights = (1.0 * (lives <= time) for time in self.times)
        pairs = np.array([(self.quantities @ (one * repairs), self.quantities @ one) for one in weights])
        tally = Tally(runs, 400.0 * lives.size + 5.0 * lives.size * len(pairs), 0, pairs.sum(axis=2))
        return tally._replace(products=pairs @ pairs.swapaxes(1, 2), nonzero=(pairs[:, 1] != 0).sum(axis=1))


def mean_repair_time(plant: Plant, target: Member, times: Array | None) -> Experiment:
    quantities = np.array(list(quantities_in(target).values()), dtype=float)
    return Experiment(Repairs(plant, quantities, times), intervals.weighted_means, False)
