"""For each kind of measure, its trial and how the tally of that is read."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array
from reldsl.simulation import intervals
from reldsl.simulation.cycle import Trains, checks_of, edges_of
from reldsl.simulation.intervals import Interval
from reldsl.simulation.plant import Plant
from reldsl.simulation.settling import Settling
from reldsl.simulation.tally import Tally
from reldsl.simulation.trials import DOWN, WORKING, Instants, Lives, Mission, Trial, Window

_OUTAGES = -2
_MOST_EDGES = 5000

Read = Callable[[Tally, float], Interval]


class Experiment(NamedTuple):
    trial: Trial
    read: Read
    # The precision of a probability is judged against the smaller of it and its complement.
    is_probability: bool = True

    def complemented(self) -> "Experiment":
        return self._replace(read=lambda tally, risk: self.read(tally, risk).complemented())


def failed_by(plant: Plant, times: Array, given: float | None) -> Experiment:
    if any(gate.negates for gate in plant.gates):
        return down_at(plant, times)
    if given is None:
        return Experiment(Lives(plant, times), lambda tally, risk: intervals.proportion(tally.sums, tally.runs, risk))

    def read(tally: Tally, risk: float) -> Interval:
        survivors = tally.runs - tally.sums[0]
        if not survivors:
            return Interval(*np.array([[np.nan], [0.0], [1.0], [0.0]]).repeat(len(times), axis=1))
        return intervals.proportion(tally.sums[1:] - tally.sums[0], survivors, risk)

    return Experiment(Lives(plant, np.append(given, given + times)), read)


def mean_life(plant: Plant) -> Experiment:
    def read(tally: Tally, risk: float) -> Interval:
        if np.isinf(tally.greatest[0]):
            return Interval.of(np.inf, np.inf, np.inf, tally.runs)
        if not np.isfinite(tally.products).all():
            raise Refusal("the simulated lives are too long to take the mean of", "check the laws' shapes")
        return intervals.mean(tally, 0, risk)

    return Experiment(Lives(plant), read, False)


def life_at(plant: Plant, reliability: float) -> Experiment:
    trial = Lives(plant, as_histogram=True)
    return Experiment(trial, lambda tally, risk: intervals.quantile(tally, 1 - reliability, risk), False)


def down_at(plant: Plant, times: Array) -> Experiment:
    return Experiment(
        Instants(plant, times), lambda tally, risk: intervals.proportion(tally.sums[DOWN], tally.runs, risk)
    )


def states_at(plant: Plant, time: float) -> Experiment:
    trial = Instants(plant, np.array([time]), by_state=True)
    return Experiment(trial, lambda tally, risk: intervals.proportion(tally.sums[:, 0], tally.runs, risk))


def long_run(plant: Plant, settling: Settling, length: float, by_state: bool = False) -> Window:
    return Window(plant, settling.warm_up, length, settling.spread, by_state, settling.mortal)


def _unseen(window: Window, settling: Settling) -> float:
    """The share of a run that one long outage would take."""
    return min(1.0, settling.outage / window.length)


def down_share(window: Window, settling: Settling) -> Experiment:
    return Experiment(window, lambda tally, risk: intervals.share(tally, DOWN, risk, _unseen(window, settling)))


def state_shares(window: Window, settling: Settling) -> Experiment:
    def read(tally: Tally, risk: float) -> Interval:
        shares = (
            intervals.share(tally, state, risk, _unseen(window, settling)) for state in range(len(tally.sums) - 2)
        )
        return Interval(*map(np.concatenate, zip(*shares, strict=True)))

    return Experiment(window, read)


def outage_rate(window: Window, settling: Settling) -> Experiment:
    return Experiment(window, lambda tally, risk: intervals.mean(tally, _OUTAGES, risk, 1 / window.length), False)


def mean_spell(window: Window, settling: Settling, is_up: bool) -> Experiment:
    def read(tally: Tally, risk: float) -> Interval:
        if not tally.nonzero[_OUTAGES]:
            return Interval.of(np.nan, 0.0, np.inf, 0.0)
        return intervals.ratio(tally, WORKING if is_up else DOWN, _OUTAGES, risk, _unseen(window, settling))

    return Experiment(window, read, False)


def most_down(plant: Plant, start: float, end: float, mortal: tuple[int, ...] = ()) -> Experiment:
    """On a grid, and on both sides of every check. Intervals that hold at all those times at once bound the worst."""
    edges = Trains(checks_of(plant) + edges_of(plant)).between(start, end, _MOST_EDGES)
    if edges is None:
        reason = f"a simulation would have to look at more than {_MOST_EDGES:,} checks and changes of mode"
        raise Refusal(reason, "give a shorter range as `over`")
    times = np.concatenate([np.linspace(start, end, 201), edges, edges[edges > start] * (1 - 1e-10)])

    def read(tally: Tally, risk: float) -> Interval:
        each = intervals.proportion(tally.sums[DOWN], tally.runs, risk / len(times))
        return Interval.of(each.value.max(), each.low.max(), each.high.max(), each.seen[each.value.argmax()])

    return Experiment(Instants(plant, times, mortal=mortal), read)


def mission_lost(waiting: Plant, working: Plant, length: float, settling: Settling) -> Experiment:
    # A `fixed` probability that held during the wait has been drawn already.
    kinds = tuple(
        kind._replace(
            ageing=tuple(
                course._replace(laws=(course.laws[0]._replace(parameters=(0.0,)),))
                if course.laws[0].family == "fixed" and any(course.laws == one.laws for one in before.ageing)
                else course
                for course in kind.ageing
            )
        )
        for before, kind in zip(waiting.kinds, working.kinds, strict=True)
    )
    trial = Mission(waiting, working._replace(kinds=kinds), length, settling.warm_up, settling.spread, settling.mortal)
    return Experiment(trial, lambda tally, risk: intervals.proportion(tally.sums, tally.runs, risk))
