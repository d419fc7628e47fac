"""For each run and slot, when its event is due. A clock ages along a course at a pace, and rings at a drawn age."""

import numpy as np
from numpy.typing import NDArray

from reldsl.logspace import Array, Indices
from reldsl.simulation.chance import Chance
from reldsl.simulation.tables import NONE, Tables


class Clocks:
    """Its methods take runs, and a slot for each."""

    def __init__(self, tables: Tables, chance: Chance, runs: int) -> None:
        self._tables, self._chance = tables, chance
        self.due = np.full((runs, tables.slots), np.inf)
        # The rest is needed only to change a clock that has been started.
        size = runs * tables.slots * tables.adjusts_clocks
        self._course = np.full(size, NONE)
        self._age, self._goal, self._pace, self._since = np.zeros((4, size))
        self._drawn, self._carried = np.zeros((2, size * tables.stops_at_edges))

    def start(self, rows: Indices, slots: Indices, courses: Indices, now: Array, pace: Array | float) -> None:
        tables, places = self._tables, rows * self._tables.slots + slots
        drawn = -np.log(self._chance.uniform(rows, slots))
        laws = tables.laws[courses, tables.cycle.phases(now)] if tables.stops_at_edges else tables.laws[:, 0][courses]
        goal = tables.hazards.age(laws, drawn)
        self._set_due(places, courses, now, goal, pace)
        if tables.adjusts_clocks:
            self._course[places], self._age[places], self._goal[places] = courses, 0.0, goal
            self._pace[places], self._since[places] = pace, now
        if tables.stops_at_edges:
            self._drawn[places], self._carried[places] = drawn, 0.0

    def _set_due(self, places: Indices, courses: Indices, now: Array, left: Array, pace: Array | float) -> None:
        due = self._tables.cycle.reached(courses, now, left / pace)
        if step := self._tables.plant.step:
            due = (np.rint(now / step) + np.maximum(np.ceil((due - now) / step), 1)) * step
        # A life of 0 is over even if the clock stands still.
        self.due.reshape(-1)[places] = np.where(left > 0, due, now)

    def stop(self, rows: Indices, slots: Indices) -> None:
        places = rows * self._tables.slots + slots
        self.due.reshape(-1)[places] = np.inf
        if self._tables.stops_at_edges:
            self._course[places] = NONE

    def _age_now(self, places: Indices, courses: Indices, now: Array) -> Array:
        return self._age[places] + self._pace[places] * self._tables.cycle.aged(courses, self._since[places], now)

    def set_pace(self, rows: Indices, slots: Indices, now: Array, pace: Array) -> None:
        places = rows * self._tables.slots + slots
        courses = self._course[places]
        age = self._age_now(places, courses, now)
        self._age[places], self._pace[places], self._since[places] = age, pace, now
        self._set_due(places, courses, now, self._goal[places] - age, pace)

    def change_laws(self, rows: Indices, now: Array) -> None:
        """At the edge of a phase each clock keeps its cumulative hazard, and goes on from the age that has as much."""
        tables, hazards = self._tables, self._tables.hazards
        running = self._course.reshape(self.due.shape)[rows]
        which, slots = np.nonzero((running != NONE) & tables.changes_law[running])
        places, courses, now = rows[which] * tables.slots + slots, running[which, slots], now[which]
        old = tables.laws[courses, tables.cycle.phases(now * (1 - 1e-11))]
        new = tables.laws[courses, tables.cycle.phases(now)]
        places, courses, now, old, new = (array[old != new] for array in (places, courses, now, old, new))
        age = self._age_now(places, courses, now)
        carried = np.maximum(self._carried[places], hazards.hazard(old, age))
        matching, goal = hazards.age(new, carried), hazards.age(new, self._drawn[places])
        # Before a location every age has no hazard, and beyond a plateau none has enough: the age then stays.
        age = np.where(
            np.isinf(matching), np.maximum(age, 0.0), np.where(carried == 0, np.minimum(age, matching), matching)
        )
        self._age[places], self._goal[places], self._carried[places], self._since[places] = age, goal, carried, now
        self._set_due(places, courses, now, goal - age, self._pace[places])

    def are_idle(self, rows: Indices) -> NDArray[np.bool_]:
        """Whether nothing is due in any mode."""
        courses, goals = self._course.reshape(self.due.shape)[rows], self._goal.reshape(self.due.shape)[rows]
        may_ring = (courses != NONE) & (np.isfinite(goals) | self._tables.changes_law[courses])
        return np.asarray(~may_ring.any(axis=1))

    def keep(self, rows: Indices) -> None:
        for name in ("_course", "_age", "_goal", "_pace", "_since", "_drawn", "_carried"):
            if (array := getattr(self, name)).size:
                setattr(self, name, array.reshape(self.due.shape)[rows].reshape(-1))
        self.due = self.due[rows]
