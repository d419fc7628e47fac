"""The queue for repair, first come first served."""

import numpy as np

from reldsl.logspace import Indices
from reldsl.simulation.plant import Plant

_NOT_WAITING = np.iinfo(np.intp).max


class Crews:
    def __init__(self, plant: Plant, runs: int) -> None:
        below = plant.units_below() if any(gate.crews for gate in plant.gates) else []
        pools = [(units, gate.crews) for units, gate in zip(below, plant.gates, strict=False) if gate.crews]
        # Units × pools: whether its repair takes one of that block's crews.
        self._uses = np.zeros((len(plant.units), len(pools)), dtype=bool)
        for pool, (units, _) in enumerate(pools):
            self._uses[list(units), pool] = True
        self.is_limited = np.asarray(self._uses.any(axis=1))
        self.exist = bool(pools)
        self._free = np.tile(np.array([crews for _, crews in pools], dtype=np.intp), (runs, 1))
        self._tickets = np.full((runs, len(plant.units) * self.exist), _NOT_WAITING)
        self._next_ticket = 0

    def release(self, rows: Indices, units: Indices) -> None:
        """A run may be named only once."""
        self._free[rows] += self._uses[units]

    def join(self, rows: Indices, units: Indices) -> None:
        """Those that come at one instant stand in the written order."""
        self._tickets[rows, units] = self._next_ticket + units
        self._next_ticket += len(self._uses)

    def dispatch(self, rows: Indices) -> tuple[Indices, Indices]:
        """In each of these runs, starts the first repair for which every limit above it has a crew free."""
        tickets = self._tickets[rows]
        for pool, uses in enumerate(self._uses.T):
            tickets[(self._free[rows, pool] == 0)[:, None] & uses] = _NOT_WAITING
        units = tickets.argmin(axis=1)
        starts = tickets[np.arange(len(rows)), units] != _NOT_WAITING
        rows, units = rows[starts], units[starts]
        self._tickets[rows, units] = _NOT_WAITING
        self._free[rows] -= self._uses[units]
        return rows, units

    def keep(self, rows: Indices) -> None:
        self._free, self._tickets = self._free[rows], self._tickets[rows]
