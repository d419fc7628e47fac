"""How the state of several elements that depend on each other changes: crews, queues, and spares that take over.

Equal elements are lumped: a state counts how many of them are in each of their states, not which.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from reldsl.model.graph import IN, OUT
from reldsl.plan.automata import FAILED, UP, Automaton, Move, Pace

# The weights that a standby block has, by their numbers.
SWITCH, MISS, DORMANCY = range(3)


class Unit(NamedTuple):
    automaton: Automaton
    quantity: int


class Gate(NamedTuple):
    """A block. Its members are earlier nodes."""

    members: tuple[int, ...]
    needed: int
    crews: int | None = None
    is_standby: bool = False
    may_miss: bool = False
    is_warm: bool = False
    # In a network: from one member to another, by their places.
    links: tuple[tuple[int, int], ...] = ()


class Shock(NamedTuple):
    """A common cause: it fails all of these units that are up. Its one weight is its rate."""

    units: tuple[int, ...]


Node = Unit | Gate | Shock
# A product of weights, each a node and one of its weights' numbers.
Factors = tuple[tuple[int, int], ...]


class State(NamedTuple):
    # How many of each unit are in each of its states; twice over, waiting and running, for a member of a standby
    # block. Such a member that is a block has one cell, which says whether it runs.
    cells: tuple[int, ...]
    # Those that wait for a crew, first come first: (node, its state, how many).
    queue: tuple[tuple[int, int, int], ...] = ()


class Change(NamedTuple):
    node: int
    source: int
    target: int
    running: bool = False
    quantity: int = 1


class Joint:
    """`nodes` lists members before their blocks, so that the last block is the whole."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self.nodes = nodes
        self.units = {place: node for place, node in enumerate(nodes) if isinstance(node, Unit)}
        self.gates = {place: node for place, node in enumerate(nodes) if isinstance(node, Gate)}
        self.shocks = {place: node for place, node in enumerate(nodes) if isinstance(node, Shock)}
        # The standby block of each of its members, none of which is in another block too.
        self.seated = {
            member: place for place, gate in self.gates.items() if gate.is_standby for member in gate.members
        }
        self._top = max(self.gates, default=0)
        self.first_cell, self.size = list[int](), 0
        for place, node in enumerate(nodes):
            self.first_cell.append(self.size)
            is_seated = place in self.seated
            self.size += len(node.automaton.up) * (1 + is_seated) if isinstance(node, Unit) else is_seated
        self._up_cells = {
            (place, running): [self.cell(place, own, running) for own, up in enumerate(unit.automaton.up) if up]
            for place, unit in self.units.items()
            for running in (False, True)[: 1 + (place in self.seated)]
        }
        # For each node: the blocks with crews above it, and the members of standby blocks on each way down to it.
        self._pools, self.ways = defaultdict[int, set[int]](set), defaultdict[int, set[tuple[int, ...]]](set)
        self.ways[self._top].add(())
        for place, gate in reversed(self.gates.items()):
            for member in gate.members:
                self._pools[member] |= self._pools[place] | ({place} if gate.crews else set())
                self.ways[member] |= {(*way, place) if place in self.seated else way for way in self.ways[place]}

    def cell(self, place: int, own: int, running: bool = False) -> int:
        return self.first_cell[place] + own + running * len(self.units[place].automaton.up)

    def running(self, cells: Sequence[int], place: int) -> int:
        return (
            sum(cells[cell] for cell in self._up_cells[place, True])
            if place in self.units
            else cells[self.first_cell[place]]
        )

    def working(self, cells: Sequence[int], place: int) -> int:
        """For a member of a standby block that is a unit, only those that wait."""
        if place in self.units:
            return sum(cells[cell] for cell in self._up_cells[place, False])
        gate, count = self.gates[place], self.running if self.gates[place].is_standby else self.working
        working = [count(cells, member) for member in gate.members]
        return _is_connected(gate.links, working) if gate.links else sum(working) >= gate.needed

    def works(self, state: State) -> bool:
        return bool(self.working(state.cells, self._top))

    def spares(self, cells: Sequence[int], place: int) -> int:
        """How many of this member of a standby block could take over."""
        return self.working(cells, place) if place in self.units or not self.running(cells, place) else 0

    def started(self) -> State:
        """Everything in its state 0, and the first members of each standby block running."""
        cells = [0] * self.size
        for place, unit in self.units.items():
            cells[self.first_cell[place]] = unit.quantity
        return self.apply(State(tuple(cells)), (), at_start=True)[0][0]

    def occupied(self, state: State) -> Iterator[tuple[int, int, bool, int]]:
        """Each (node, its state, whether running, how many) that is not empty."""
        for place, unit in self.units.items():
            states, first = len(unit.automaton.up), self.first_cell[place]
            for own, count in enumerate(state.cells[first : first + states * (1 + (place in self.seated))]):
                if count:
                    yield place, own % states, own >= states, count

    def slowing(self, state: State, place: int, running: bool) -> Factors | None:
        """The dormancies that slow a unit's ageing; None if one of them stops it."""
        found = []
        for way in self.ways[place]:
            waiting = [place] * (place in self.seated and not running)
            gates = [
                self.seated[node] for node in (*waiting, *(one for one in way if not self.running(state.cells, one)))
            ]
            if all(self.gates[gate].is_warm for gate in gates):
                found.append(tuple((gate, DORMANCY) for gate in gates))
        # A shared unit ages as fast as its busiest use.
        return min(found, key=len, default=None)

    def strike(self, state: State, place: int, in_mission: bool) -> Iterator[tuple[State, Factors, bool]]:
        """As `follow`, for a shock. It comes as fast as the busiest of its units ages."""
        units = self.shocks[place].units
        speeds = (self.slowing(state, one, one in self.seated and self.running(state.cells, one) > 0) for one in units)
        slowing = min((one for one in speeds if one is not None), key=len, default=None)
        hit, blips = list[Change](), list[Change]()
        for unit, own, running, count in self.occupied(state):
            automaton = self.units[unit].automaton
            if unit in units and (automaton.up[own] if in_mission else own == UP):
                hit.append(Change(unit, own, FAILED, running, count))
                blips += [Change(unit, FAILED, UP, False, count)] * (automaton.is_instant and not in_mission)
        if not hit or slowing is None:
            return
        for moved, factors in self.apply(state, hit):
            for back, more in self.apply(moved, blips) if blips else [(moved, ())]:
                yield back, ((place, 0), *slowing, *factors, *more), self.works(moved)

    def follow(self, state: State, place: int, move: Move, running: bool) -> Iterator[tuple[State, Factors, bool]]:
        """Where one unit's move leads, with what chance, and whether the whole works all the way there."""
        for moved, factors in self.apply(state, [Change(place, move.source, move.target, running)]):
            if move.pace is not Pace.BLIP:
                yield moved, factors, self.works(moved)
                continue
            for back, more in self.apply(moved, [Change(place, FAILED, UP)]):
                yield back, factors + more, self.works(moved)

    def apply(self, state: State, changes: Sequence[Change], at_start: bool = False) -> list[tuple[State, Factors]]:
        """The states after changes that happen together; more than one if a switch-over may fail."""
        cells, queue, losses = list(state.cells), list(state.queue), Counter[int]()
        for place, source, target, running, quantity in changes:
            automaton = self.units[place].automaton
            cells[self.cell(place, source, running)] -= quantity
            if running and not automaton.up[target]:
                losses[self.seated[place]] += quantity
            if automaton.needs_crew[target] and self._pools[place]:
                queue.append((place, target, quantity))
            else:
                cells[self.cell(place, target, running and automaton.up[target])] += quantity
        waiting = self._dispatch(cells, queue) if queue else ()
        outcomes: list[tuple[list[int], Factors]] = [(cells, ())]
        for place, gate in self.gates.items():
            if gate.is_standby:
                idle = [0 if at_start else self.spares(state.cells, member) for member in gate.members]
                outcomes = [
                    (new, old + more)
                    for own, old in outcomes
                    for new, more in self._reseat(own, place, idle, losses[place])
                ]
        return [(State(tuple(own), waiting), factors) for own, factors in outcomes]

    def _dispatch(self, cells: list[int], queue: list[tuple[int, int, int]]) -> tuple[tuple[int, int, int], ...]:
        """Starts every repair for which each limit above it has a crew free, and returns the rest of the queue."""
        free = {place: gate.crews for place, gate in self.gates.items() if gate.crews}
        for place, unit in self.units.items():
            first = self.first_cell[place]
            busy = sum(cells[first + own] for own, needs in enumerate(unit.automaton.needs_crew) if needs)
            for pool in self._pools[place]:
                free[pool] -= busy
        left = []
        for place, own, quantity in queue:
            started = min(quantity, *(free[pool] for pool in self._pools[place]))
            cells[self.cell(place, own)] += started
            for pool in self._pools[place]:
                free[pool] -= started
            left += [(place, own, quantity - started)] * (started < quantity)
        return tuple(
            (node, own, sum(one[2] for one in run)) for (node, own), run in groupby(left, key=lambda one: one[:2])
        )

    def _reseat(
        self, cells: list[int], place: int, idle_before: list[int], losses: int
    ) -> list[tuple[list[int], Factors]]:
        gate = self.gates[place]
        for member in gate.members:
            if member in self.gates and self.running(cells, member) and not self.working(cells, member):
                cells[self.first_cell[member]] = 0
                losses += 1
        # A place left empty earlier goes to a member that has just come back, with no switch-over.
        empty = gate.needed - losses - sum(self.running(cells, member) for member in gate.members)
        for member, before in zip(gate.members, idle_before, strict=True):
            while (wanted := min(empty, self.spares(cells, member) - before)) > 0:
                empty -= self._start(cells, member, wanted)
        outcomes: list[tuple[list[int], Factors]] = [(cells, ())]
        for _ in range(losses):
            outcomes = [(new, old + more) for own, old in outcomes for new, more in self._switch_over(own, place)]
        return outcomes

    def _switch_over(self, cells: list[int], place: int) -> list[tuple[list[int], Factors]]:
        gate = self.gates[place]
        spare = next((member for member in gate.members if self.spares(cells, member)), None)
        if spare is None:
            return [(cells, ())]
        switched = cells.copy()
        self._start(switched, spare)
        return [(switched, ((place, SWITCH),)), (cells, ((place, MISS),))] if gate.may_miss else [(switched, ())]

    def _start(self, cells: list[int], member: int, most: int = 1) -> int:
        """Returns how many were started."""
        if member in self.gates:
            cells[self.first_cell[member]] = 1
            return 1
        waiting, running = next(
            pair
            for pair in zip(self._up_cells[member, False], self._up_cells[member, True], strict=True)
            if cells[pair[0]]
        )
        started = min(most, cells[waiting])
        cells[waiting] -= started
        cells[running] += started
        return started


def _is_connected(links: Sequence[tuple[int, int]], working: Sequence[int]) -> bool:
    reached, passable = {IN}, [(source, target) for source, target in links if target == OUT or working[target]]
    while new := {target for source, target in passable if source in reached} - reached:
        reached |= new
    return OUT in reached
