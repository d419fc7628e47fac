"""What is done in a run, and what is noted of it. A trial is plain data, and gives a Tally for a chunk of runs."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array, Indices
from reldsl.simulation.cycle import TIE
from reldsl.simulation.history import History
from reldsl.simulation.plant import Plant
from reldsl.simulation.structure import life_of_whole
from reldsl.simulation.tables import Tables
from reldsl.simulation.tally import Tally

MAX_EVENTS = 100_000
# A wait for the first failure is given up sooner if nine runs in ten are still going.
_PATIENCE = 20_000
# With no target state to watch, a run is in one of these two.
WORKING, DOWN = 0, 1


class TooLong(Refusal):
    def __init__(self, reason: str = f"a simulated run would take more than {MAX_EVENTS:,} events") -> None:
        super().__init__(
            reason, "ask about a shorter time, or leave out checks that are far more frequent than failures"
        )


class Change(NamedTuple):
    runs: Indices
    times: Array
    old: Indices
    new: Indices


class _Course:
    """Follows runs, and counts the work. `by_state` watches the first unit's state instead of the whole."""

    def __init__(self, plant: Plant, random: np.random.Generator, runs: int, by_state: bool = False) -> None:
        self._tables = Tables(plant)
        self.history, self.events, self._by_state = History(self._tables, random, runs), 0, by_state
        self.work = runs * (100.0 + 90 * self._tables.slots)
        self._event_work = 200 + 3 * self._tables.slots + plant.has_spares * (150 + 10 * len(plant.units))
        self._event_work += 150 * (self._tables.adjusts_clocks + (len(plant.lengths) > 1))

    @property
    def signal(self) -> Indices:
        return self.history.states[:, 0].copy() if self._by_state else (~self.history.structure.works[-1]).view(np.int8)

    def changes(self, ends: Array, until_down: bool = False, keep_all: bool = False) -> Iterator[Change]:
        history, names, last = self.history, np.arange(len(ends)), self.signal
        runs, is_open_ended, ends = len(ends), np.isinf(ends).all(), np.minimum(ends, np.finfo(float).max)
        if until_down:
            ends[last == DOWN] = -1.0
        for count in range(MAX_EVENTS):
            due = history.clocks.due
            slots = due.argmin(axis=1)
            times = due.take(slots + np.arange(0, due.size, due.shape[1]))
            if not len(rows := np.flatnonzero(times <= ends)):
                return
            if count == _PATIENCE and is_open_ended and len(rows) > 0.9 * runs:
                raise TooLong(f"hardly any simulated run has failed after {_PATIENCE:,} events")
            slots, times = slots[rows], times[rows]
            if len(rows) < 0.7 * len(ends) and not keep_all:
                history.keep(rows)
                names, last, ends, rows = names[rows], last[rows], ends[rows], np.arange(len(rows))
            history.advance(rows, slots, times)
            self.events, self.work = self.events + len(rows), self.work + len(rows) * self._event_work
            signal = self.signal
            if len(rows := np.flatnonzero(signal != last)):
                yield Change(names[rows], history.now[rows], last[rows], signal[rows])
                if until_down:
                    ends[rows] = -1.0
            last = signal
        raise TooLong

    def lives(self, horizon: float) -> Array:
        """The time of the first failure; infinite if that is beyond the horizon."""
        lives = np.where(self.signal == DOWN, 0.0, np.inf)
        for change in self.changes(np.full(len(lives), horizon), until_down=True):
            lives[change.runs] = change.times
        return lives

    def begin_long_run(self, mortal: tuple[int, ...]) -> None:
        """These units are never repaired, so any that will ever fail has done so."""
        dead = np.zeros(self.history.states.T.shape, dtype=bool)
        dead[list(mortal)] = np.isfinite(self.history.first_failures()[list(mortal)])
        self.history.begin(dead)


def _just_after(times: Array) -> Array:
    return np.minimum(times * (1 + 8 * TIE), np.finfo(float).max)


class Lives(NamedTuple):
    """To the first failure. It counts the failures by each of `times`, or keeps the mean or a histogram."""

    plant: Plant
    times: Array | None = None
    as_histogram: bool = False

    def _is_direct(self) -> bool:
        plant = self.plant
        waits = any(state.stay for kind in plant.kinds for state in kind.states) or plant.has_spares
        return not waits and not any(kind.checks or any(one.changes_law for one in kind.ageing) for kind in plant.kinds)

    def draw(self, random: np.random.Generator, runs: int) -> tuple[Array, _Course]:
        course = _Course(self.plant, random, runs)
        if self._is_direct():
            return life_of_whole(self.plant, course.history.first_failures()), course
        course.history.begin()
        return course.lives(np.inf if self.times is None else _just_after(self.times).max()), course

    def tally(self, random: np.random.Generator, runs: int) -> Tally:
        lives, course = self.draw(random, runs)
        if self.times is not None:
            failed = np.searchsorted(np.sort(lives), _just_after(self.times), side="right")
            return Tally(runs, course.work, course.events, failed.astype(float))
        if self.as_histogram:
            return Tally.of_lives(lives, course.work, course.events)
        return Tally.of_figures(lives[None], course.work, course.events)


def _width(plant: Plant, by_state: bool) -> int:
    return len(plant.kinds[0].states) if by_state else 2


class Instants(NamedTuple):
    """It counts the runs in each state just after each of `times`, as states × times."""

    plant: Plant
    times: Array
    by_state: bool = False
    mortal: tuple[int, ...] = ()

    def tally(self, random: np.random.Generator, runs: int) -> Tally:
        course, order = _Course(self.plant, random, runs, self.by_state), np.argsort(self.times)
        course.begin_long_run(self.mortal)
        times = _just_after(self.times[order])
        steps = np.zeros((_width(self.plant, self.by_state), len(times)))
        steps[:, 0] = np.bincount(course.signal, minlength=len(steps))
        for change in course.changes(np.full(runs, times[-1])):
            first_seen = np.searchsorted(times, change.times)
            np.add.at(steps, (change.new, first_seen), 1.0)
            np.add.at(steps, (change.old, first_seen), -1.0)
        return Tally(runs, course.work, course.events, steps.cumsum(axis=1)[:, np.argsort(order)])


class Window(NamedTuple):
    """It watches for `length`, from a random time up to `spread` after `start`.

    A run's figures are its share of that time in each state, its outages per hour, and how much more of the second half
    than of the first it spent in state 0.
    """

    plant: Plant
    start: float
    length: float
    spread: float = 0.0
    by_state: bool = False
    mortal: tuple[int, ...] = ()

    def tally(self, random: np.random.Generator, runs: int) -> Tally:
        starts = self.start + self.spread * random.random(runs)
        course, ends = _Course(self.plant, random, runs, self.by_state), starts + self.length
        course.begin_long_run(self.mortal)
        figures = np.zeros((_width(self.plant, self.by_state) + 2, runs))
        figures[course.signal, np.arange(runs)] = 1.0
        for names, times, old, new in course.changes(ends):
            rest = np.minimum((ends[names] - times) / self.length, 1.0)
            figures[new, names] += rest
            figures[old, names] -= rest
            figures[-2, names] += ((old == WORKING) & (rest < 1)) / self.length
            figures[-1, names] += np.minimum(rest, 1 - rest) * ((new == 0) * 1.0 - (old == 0))
        figures[:-2] = np.clip(figures[:-2], 0.0, 1.0)
        return Tally.of_figures(figures, course.work, course.events)


class Mission(NamedTuple):
    """It counts the runs that are down when called, at a random time, or that fail during the mission."""

    plant: Plant
    on_mission: Plant
    length: float
    start: float
    spread: float
    mortal: tuple[int, ...] = ()

    def tally(self, random: np.random.Generator, runs: int) -> Tally:
        calls = self.start + self.spread * random.random(runs)
        waiting, working = _Course(self.plant, random, runs), _Course(self.on_mission, random, runs)
        waiting.begin_long_run(self.mortal)
        for _ in waiting.changes(calls, keep_all=True):
            pass
        working.history.take_over(waiting.history)
        lost = (working.lives(self.length) < np.inf) | (waiting.signal == DOWN)
        return Tally(runs, waiting.work + working.work, waiting.events + working.events, np.array([lost.sum() + 0.0]))


class Trial(Protocol):
    @property
    def plant(self) -> Plant: ...

    def tally(self, random: np.random.Generator, runs: int) -> Tally: ...


class Chunk(NamedTuple):
    """A worker's task."""

    trial: Trial
    seed: int
    number: int
    runs: int


def run_chunk(chunk: Chunk) -> Tally:
    random = np.random.default_rng(np.random.SeedSequence(chunk.seed, spawn_key=(chunk.number,)))
    with np.errstate(all="ignore"):
        return chunk.trial.tally(random, chunk.runs)
