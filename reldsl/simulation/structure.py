"""Which blocks work in each run, which members of standby blocks run, and how fast everything ages."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reldsl.logspace import Array, Indices
from reldsl.model.graph import IN, OUT
from reldsl.simulation.plant import Gate, Plant

Flags = NDArray[np.bool_]
# For these runs, whether a switch-over in this gate succeeds.
Switch = Callable[[int, Indices], Flags]


def widest_path(links: Sequence[tuple[int, int]], members: NDArray[Any], nothing: object, all_: object) -> NDArray[Any]:
    """The best path's worst member: of flags, whether the network works, and of lives, how long."""
    reach = np.full((len(members) + 2, members.shape[1]), nothing, dtype=members.dtype)
    reach[IN] = all_
    while True:
        before = reach.copy()
        for source, target in links:
            through = reach[source] if target == OUT else np.minimum(reach[source], members[target])
            np.maximum(reach[target], through, out=reach[target])
        if (before == reach).all():
            found: NDArray[Any] = reach[OUT]
            return found


def life_of_whole(plant: Plant, lives: Array) -> Array:
    """From units × runs, where nothing waits and nothing comes back."""
    nodes = np.concatenate([lives, np.empty((len(plant.gates), lives.shape[1]))])
    for node, gate in enumerate(plant.gates, len(lives)):
        members = nodes[list(gate.members)]
        if gate.links:
            nodes[node] = widest_path(gate.links, members, 0.0, np.inf)
        elif gate.needed in (1, len(members)):
            nodes[node] = members.max(axis=0) if gate.needed == 1 else members.min(axis=0)
        else:
            nodes[node] = np.partition(members, -gate.needed, axis=0)[-gate.needed]
    whole: Array = nodes[-1]
    return whole


def _count(flags: Flags) -> NDArray[np.int16]:
    counts: NDArray[np.int16] = flags.sum(axis=0, dtype=np.int16)
    return counts


class Structure:
    """Its arrays have a column for each run. Everything works at first, and the first members of a standby run."""

    def __init__(self, plant: Plant, runs: int) -> None:
        self._plant, self._members = plant, [np.array(gate.members) for gate in plant.gates]
        self.works = np.ones((len(plant.units) + len(plant.gates), runs), dtype=bool)
        standby = {place: gate for place, gate in enumerate(plant.gates) if gate.switch}
        self._running = {place: np.zeros((len(gate.members), runs), dtype=bool) for place, gate in standby.items()}
        self._idle = {place: flags.copy() for place, flags in self._running.items()}
        # Since when a block has had an empty place.
        self._short_since = {place: np.full(runs, np.inf) for place in standby}
        seats = defaultdict[int, list[tuple[int, int]]](list)
        for place, gate in standby.items():
            for seat, member in enumerate(gate.members):
                seats[member].append((place, seat))
        # For a block: each of its seats whose member has another, and the block and the seat of that one.
        self._rivals = {
            place: [
                (seat, *other)
                for seat, one in enumerate(gate.members)
                for other in seats[one]
                if other != (place, seat)
            ]
            for place, gate in standby.items()
        }
        self.settle(np.zeros(runs), lambda place, rows: np.ones(len(rows), dtype=bool))

    def settle(self, now: Array, switch: Switch) -> None:
        """After `works` has changed for some units."""
        for place, gate in enumerate(self._plant.gates):
            members = self.works[self._members[place]]
            if gate.switch:
                works = self._reseat(place, gate, members, now, switch)
            elif gate.links:
                works = widest_path(gate.links, members, False, True)
            else:
                works = ~members[0] if gate.negates else _count(members) >= gate.needed
            self.works[len(self._plant.units) + place] = works

    def _reseat(self, place: int, gate: Gate, usable: Flags, now: Array, switch: Switch) -> Flags:
        running = self._running[place]
        losses = _count(running & ~usable)
        empty = gate.needed - _count(running)
        running &= usable
        spare = usable & ~running
        for seat, rival, other in self._rivals[place]:
            spare[seat] &= ~self._running[rival][other]
        # A place left empty earlier goes to a member that has just come back, with no switch-over.
        back = spare & ~self._idle[place]
        for seat, rival, other in self._rivals[place]:
            back[seat] &= other > seat if rival == place else self._short_since[rival] >= self._short_since[place]
        if len(rows := np.flatnonzero((empty > 0) & back.any(axis=0))):
            running[:, rows] |= back[:, rows] & (back[:, rows].cumsum(axis=0) <= empty[rows])
            spare &= ~running
        while len(rows := np.flatnonzero((losses > 0) & spare.any(axis=0))):
            losses[rows] -= 1
            rows = rows[switch(place, rows)]
            first = spare[:, rows].argmax(axis=0)
            running[first, rows], spare[first, rows] = True, False
        self._idle[place] = spare
        works = _count(running) >= gate.needed
        if self._rivals[place]:
            self._short_since[place] = np.where(works, np.inf, np.minimum(self._short_since[place], now))
        return works

    def paces(self, phases: Indices) -> Array:
        """Units × runs. What is used in several places ages as fast as in the busiest."""
        plant, units = self._plant, len(self._plant.units)
        paces = np.zeros(self.works.shape)
        paces[-1] = 1.0
        for place, gate in reversed(list(enumerate(plant.gates))):
            own, members = paces[units + place], self._members[place]
            if gate.switch:
                own = own * np.maximum(self._running[place], np.array(gate.dormancy)[phases])
            paces[members] = np.maximum(paces[members], own)
        for cause in plant.causes:
            paces[cause.unit] = paces[list(cause.victims)].max(axis=0)
        return paces[:units]

    def take_seats_of(self, other: "Structure") -> None:
        self._running, self._idle, self._short_since = other._running, other._idle, other._short_since

    def keep(self, rows: Indices) -> None:
        self.works = self.works.take(rows, axis=1)
        for place in self._running:
            self._running[place] = self._running[place].take(rows, axis=1)
            self._idle[place] = self._idle[place].take(rows, axis=1)
            self._short_since[place] = self._short_since[place][rows]
