"""Many runs of a plant at once. Each step takes every run through its own next event."""

import numpy as np

from reldsl.logspace import Array, Indices
from reldsl.simulation.chance import Chance
from reldsl.simulation.clocks import Clocks
from reldsl.simulation.crews import Crews
from reldsl.simulation.cycle import is_due
from reldsl.simulation.plant import FAILED, RENEWED, UP, Kind
from reldsl.simulation.structure import Flags, Structure
from reldsl.simulation.tables import NONE, Tables

# Runs, a unit in each, and the state that it goes to.
Moves = tuple[Indices, Indices, Indices]


class History:
    """After this every unit is new, and none has failed yet. `begin` lets in what is so from the start."""

    def __init__(self, tables: Tables, random: np.random.Generator, runs: int) -> None:
        self._tables, self._plant = tables, (plant := tables.plant)
        units = len(plant.units)
        # The streams: one for each clock, then one for each unit's choices, then one for each block's switch.
        self._chance = Chance(random, runs, tables.slots + units + len(plant.gates))
        self.clocks, self.structure = Clocks(tables, self._chance, runs), Structure(plant, runs)
        self._crews, self._wanting_crews = Crews(plant, runs), np.zeros(runs, dtype=bool)
        self.now, self.states = np.zeros(runs), np.zeros((runs, units), dtype=np.intp)
        self._paces = self.structure.paces(tables.cycle.phases(self.now)) if plant.has_spares else None
        kinds = np.array(plant.units)
        self._checked = [(one, np.flatnonzero(kinds == place)) for place, one in enumerate(plant.kinds) if one.checks]
        self._is_checked = np.array([bool(plant.kinds[kind].checks) for kind in plant.units])
        rows, all_units = np.divmod(np.arange(runs * units), units)
        self._enter((rows, all_units, np.full(len(rows), RENEWED)))
        self.clocks.due[:, -1] = tables.calendar.after(self.now)

    def first_failures(self) -> Array:
        """Units × runs: when each will fail, of itself or by a common cause, if nothing changes its pace."""
        due, ends = self.clocks.due.T, np.full(self.states.T.shape, np.inf)
        for slots in self._tables.age_slots:
            ends = np.minimum(ends, np.where(slots[:, None] == NONE, np.inf, due[slots]))
        for cause in self._plant.causes:
            ends[list(cause.victims)] = np.minimum(ends[list(cause.victims)], ends[cause.unit])
        return ends

    def begin(self, dead: Flags | None = None) -> None:
        """`dead` is units × runs, and adds to those that start failed."""
        is_down = self.first_failures() == 0
        for unit, kind in enumerate(self._plant.units):
            if (initially := self._plant.kinds[kind].initially) < 1:
                is_down[unit] |= self._choice(np.arange(len(self.now)), unit) > initially
        for cause in self._plant.causes:
            is_down[cause.unit] &= not cause.recurs
        rows, units = np.nonzero((is_down if dead is None else is_down | dead).T & (self.states == UP))
        self._enter((rows, units, np.full(len(rows), FAILED)))
        self._settle()

    def take_over(self, other: "History") -> None:
        """Starts as `other` stands, but with every element that works as new."""
        is_chain = np.array([not self._plant.kinds[kind].ageing for kind in self._plant.units])
        is_chain &= not self._plant.step
        states = np.where(is_chain, other.states, np.where(other.structure.works[: len(is_chain)].T, UP, FAILED))
        rows, units = np.nonzero(states != UP)
        self._enter((rows, units, states[rows, units]))
        self.structure.take_seats_of(other.structure)
        self.begin()

    def advance(self, rows: Indices, slots: Indices, times: Array) -> None:
        tables = self._tables
        self.now[rows] = times
        units = tables.owner[slots]
        if tables.calendar.pairs and (is_fixed := units == NONE).any():
            self._keep_calendar(rows[is_fixed])
            rows, slots, units = rows[~is_fixed], slots[~is_fixed], units[~is_fixed]
        targets = np.full(len(rows), FAILED)
        if len(leaving := np.flatnonzero(tables.age_course[slots] == NONE)):
            targets[leaving] = self._exits(rows[leaving], units[leaving])
        for cause in self._plant.causes:
            if len(struck := np.flatnonzero(units == cause.unit)):
                targets[struck] = RENEWED if cause.recurs else FAILED
                victims = np.array(cause.victims)
                which, hit = np.nonzero(self.states[rows[struck, None], victims] == UP)
                self._enter((rows[struck[which]], victims[hit], np.full(len(hit), FAILED)))
        self._enter((rows, units, targets))
        self._settle()

    def _choice(self, rows: Indices, units: Indices | int) -> Array:
        return self._chance.uniform(rows, self._tables.slots + units)

    def _exits(self, rows: Indices, units: Indices) -> Indices:
        tables = self._tables
        states = tables.first_state[units] + self.states[rows, units]
        if self._crews.exist:
            done = np.flatnonzero(tables.needs_crew[states] & self._crews.is_limited[units])
            self._crews.release(rows[done], units[done])
            self._wanting_crews[rows[done]] = True
        ways = np.zeros(len(rows), dtype=np.intp)
        if len(tables.thresholds) and len(open_ := np.flatnonzero(tables.exit_count[states] > 1)):
            # A step follows the mode in which it began.
            phases = tables.cycle.phases(self.now[rows[open_]] - self._plant.step / 2)
            drawn, cells = self._choice(rows[open_], units[open_]), states[open_] * tables.thresholds.shape[2] + phases
            ways[open_] = sum(drawn > thresholds.take(cells) for thresholds in tables.thresholds)
        targets: Indices = tables.targets.take(states * tables.targets.shape[1] + ways)
        return targets

    def _keep_calendar(self, rows: Indices) -> None:
        tables, now = self._tables, self.now[rows]
        if tables.stops_at_edges:
            self.clocks.change_laws(rows, now)
        if self._checked:
            moves = [move for kind, units in self._checked for move in self._check(kind, units, rows)]
            runs, units, targets = map(np.concatenate, zip(*moves, strict=True))
            self._enter((runs, units, targets))
        self.clocks.due[rows, -1] = tables.calendar.after(now)
        if not self._checked:
            self.clocks.due[rows[self.clocks.are_idle(rows)], -1] = np.inf
        elif tables.calendar_may_sleep:
            self.clocks.due[rows[(self.states[rows][:, self._is_checked] == UP).all(axis=1)], -1] = np.inf

    def _check(self, kind: Kind, units: Indices, rows: Indices) -> list[Moves]:
        moves, phases = [], self._tables.cycle.phases(self.now[rows])
        for check in kind.checks:
            is_run = is_due(check.every, check.offset, self.now[rows]) & np.array(check.is_on)[phases]
            states = self.states[rows[is_run, None], units]
            for source, (chances, alarm, quiet) in enumerate(check.branches):
                which, found = np.nonzero(states == source)
                runs, own = rows[is_run][which], units[found]
                targets = np.where(self._choice(runs, own) < np.array(chances)[phases[is_run][which]], alarm, quiet)
                moves.append((runs[targets != source], own[targets != source], targets[targets != source]))
            rows, phases = rows[~is_run], phases[~is_run]
        return moves

    def _pace(self, rows: Indices, units: Indices) -> Array | float:
        return 1.0 if self._paces is None else self._paces[units, rows]

    def _enter(self, moves: Moves) -> None:
        (rows, units, targets), tables, clocks = moves, self._tables, self.clocks
        is_new, own = targets == RENEWED, np.maximum(targets, UP)
        states = tables.first_state[units] + own
        self.states.reshape(-1)[rows * self.states.shape[1] + units] = own
        self.structure.works.reshape(-1)[units * len(self.now) + rows] = tables.works[states]
        keeps_age = tables.keeps_age[states]
        for layer in tables.age_slots:
            slots = layer[units]
            has = slots != NONE
            if len(some := np.flatnonzero(has & is_new)):
                runs, chosen = rows[some], slots[some]
                clocks.start(runs, chosen, tables.age_course[chosen], self.now[runs], self._pace(runs, units[some]))
            if len(some := np.flatnonzero(has & ~keeps_age)):
                clocks.stop(rows[some], slots[some])
            if tables.holds_ages and len(some := np.flatnonzero(has & keeps_age & ~is_new)):
                runs = rows[some]
                clocks.set_pace(runs, slots[some], self.now[runs], (own[some] == UP) * self._pace(runs, units[some]))
        stays = tables.stay[states] != NONE
        if self._crews.exist:
            waits = tables.needs_crew[states] & self._crews.is_limited[units]
            self._crews.join(rows[waits], units[waits])
            self._wanting_crews[rows[waits]] = True
            stays &= ~waits
        slots = tables.stay_slot[units]
        if len(some := np.flatnonzero(~stays & (slots != NONE))):
            clocks.stop(rows[some], slots[some])
        if len(some := np.flatnonzero(stays)):
            self._start_stay(rows[some], units[some], states[some])
        if tables.calendar_may_sleep and self._checked:
            woken = rows[(own == FAILED) & self._is_checked[units]]
            clocks.due[woken, -1] = np.minimum(clocks.due[woken, -1], tables.calendar.after(self.now[woken]))

    def _start_stay(self, rows: Indices, units: Indices, states: Indices) -> None:
        tables = self._tables
        pace = 1.0 if self._paces is None else np.where(tables.is_slowed[states], self._paces[units, rows], 1.0)
        self.clocks.start(rows, tables.stay_slot[units], tables.stay[states], self.now[rows], pace)

    def _settle(self) -> None:
        tables, rows = self._tables, np.flatnonzero(self._wanting_crews)
        self._wanting_crews[rows] = False
        while len(rows):
            rows, units = self._crews.dispatch(rows)
            self._start_stay(rows, units, tables.first_state[units] + self.states[rows, units])
        self.structure.settle(self.now, self._switches)
        if self._paces is None:
            return
        before, self._paces = self._paces, self.structure.paces(tables.cycle.phases(self.now))
        units, rows = np.divmod(np.flatnonzero(before != self._paces), len(self.now))
        own = self.states[rows, units]
        states = tables.first_state[units] + own
        paced = [(layer[units], own == UP) for layer in tables.age_slots]
        for slots, ages in [
            *paced,
            (tables.stay_slot[units], tables.is_slowed[states] & (tables.stay[states] != NONE)),
        ]:
            if len(some := np.flatnonzero(ages & (slots != NONE))):
                self.clocks.set_pace(
                    rows[some], slots[some], self.now[rows[some]], self._paces[units[some], rows[some]]
                )

    def _switches(self, gate: int, rows: Indices) -> Flags:
        chances = np.array(self._plant.gates[gate].switch)[self._tables.cycle.phases(self.now[rows])]
        return self._choice(rows, len(self._plant.units) + gate) < chances

    def keep(self, rows: Indices) -> None:
        """Forgets the other runs."""
        for part in (self._chance, self.clocks, self.structure, self._crews):
            part.keep(rows)
        self.now, self.states, self._wanting_crews = self.now[rows], self.states[rows], self._wanting_crews[rows]
        self._paces = None if self._paces is None else self._paces.take(rows, axis=1)
