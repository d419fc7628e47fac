"""A Plant as arrays. The states of all its kinds are numbered in one sequence, and every clock has a slot."""

from itertools import accumulate

import numpy as np

from reldsl.logspace import Indices
from reldsl.simulation.cycle import Cycle, Trains, checks_of, edges_of
from reldsl.simulation.hazards import Hazards
from reldsl.simulation.plant import RENEWED, UP, Course, Plant

NONE = -1


def _indices(values: object) -> Indices:
    return np.array(values, dtype=np.intp)


class Tables:
    def __init__(self, plant: Plant) -> None:
        self.plant, self._courses = plant, dict[Course, int]()
        self._lay_out_states()
        self._lay_out_slots()
        self._lay_out_courses()
        # The edges of phases are events only if a law or a dormancy changes there; speeds are in `cycle`.
        self.stops_at_edges = bool(self.changes_law.any()) or any(len(set(one.dormancy)) > 1 for one in plant.gates)
        self.calendar = Trains(checks_of(plant) + edges_of(plant) * self.stops_at_edges)
        on_sound = [check.branches[UP] for kind in plant.kinds for check in kind.checks]
        # Checks that do nothing to a sound element can be left out until something has failed.
        self.calendar_may_sleep = not self.stops_at_edges and not any(
            any(branch.chance_of_alarm) or branch.quiet != UP for branch in on_sound
        )
        self.holds_ages = any(state.keeps_age for kind in plant.kinds for state in kind.states[1:])
        self.adjusts_clocks = self.holds_ages or self.stops_at_edges or plant.has_spares

    def _course(self, course: Course | None) -> int:
        return NONE if course is None else self._courses.setdefault(course, len(self._courses))

    def _lay_out_states(self) -> None:
        kinds, phases = self.plant.kinds, max(1, len(self.plant.lengths))
        states = [state for kind in kinds for state in kind.states]
        firsts = _indices([0, *accumulate(len(kind.states) for kind in kinds)])
        self.first_state = firsts[_indices(self.plant.units)]
        self.works, self.needs_crew, self.keeps_age, self.is_slowed = np.array(
            [(one.works, one.needs_crew, one.keeps_age, one.is_slowed) for one in states]
        ).T.copy()
        self.stay = _indices([self._course(state.stay) for state in states])
        self.exit_count = _indices([len(state.exits) for state in states])
        width = max(1, self.exit_count.max())
        self.targets, weights = np.full((len(states), width), RENEWED), np.zeros((width, len(states), phases))
        for place, state in enumerate(states):
            for column, way in enumerate(state.exits):
                self.targets[place, column], weights[column, place] = way
        totals = weights.cumsum(axis=0)
        # Exits × states × phases: a draw above an exit's threshold goes on to the next exit.
        self.thresholds = np.where(totals[-1] > 0, totals / totals[-1], 1.0)[:-1]

    def _lay_out_slots(self) -> None:
        """A unit has a slot for each law that ages it, and one for its stay in a state. The calendar has the last."""
        kinds = [self.plant.kinds[kind] for kind in self.plant.units]
        self.age_slots = np.full((max(len(kind.ageing) for kind in kinds), len(kinds)), NONE)
        self.stay_slot = np.full(len(kinds), NONE)
        owners, courses = list[int](), list[int]()
        for unit, kind in enumerate(kinds):
            for layer, course in enumerate(kind.ageing):
                self.age_slots[layer, unit] = len(owners)
                owners.append(unit)
                courses.append(self._course(course))
            if any(state.stay for state in kind.states):
                self.stay_slot[unit] = len(owners)
                owners.append(unit)
                courses.append(NONE)
        self.owner, self.age_course = _indices([*owners, NONE]), _indices([*courses, NONE])
        self.slots = len(self.owner)

    def _lay_out_courses(self) -> None:
        courses, phases = list(self._courses), max(1, len(self.plant.lengths))
        laws = {law: place for place, law in enumerate(dict.fromkeys(law for one in courses for law in one.laws))}
        self.hazards = Hazards(list(laws))
        self.laws = _indices([[laws[law] for law in course.laws] for course in courses]).reshape(-1, phases)
        self.changes_law = np.array([course.changes_law for course in courses], dtype=bool)
        self.cycle = Cycle(self.plant.lengths, np.array([course.speeds for course in courses]).reshape(-1, phases))
