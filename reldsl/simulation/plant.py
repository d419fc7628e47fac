"""What is simulated, as plain data that can be sent to a worker. A tuple of numbers has one for each phase."""

from typing import NamedTuple

# An element's first two states, and the target that means UP with a new life.
UP, FAILED, RENEWED = 0, 1, -1
# The rate of leaving a state that lasts no time.
AT_ONCE = 1e18

ByPhase = tuple[float, ...]
# A drift's lines, each an operation on earlier ones, and which of them are its mean and its sd.
Formulas = tuple[tuple[tuple[str, tuple[int, ...]], ...], int, int]


class Law(NamedTuple):
    """`share` multiplies its cumulative hazard."""

    family: str
    parameters: tuple[float, ...] = ()
    delay: float = 0.0
    share: float = 1.0
    formulas: Formulas | None = None


UNIT_RATE = Law("exponential")


class Course(NamedTuple):
    """The time to one event: in each phase, a law and the speed at which it is aged."""

    laws: tuple[Law, ...]
    speeds: ByPhase

    @property
    def changes_law(self) -> bool:
        return len(set(self.laws)) > 1

    @property
    def is_exponential(self) -> bool:
        return set(self.laws) == {UNIT_RATE}


class Exit(NamedTuple):
    target: int
    weights: ByPhase


class State(NamedTuple):
    """When `stay` runs out, an exit is drawn by the weights."""

    name: str
    works: bool
    stay: Course | None = None
    exits: tuple[Exit, ...] = ()
    needs_crew: bool = False
    # Whether the element keeps its age here, and whether dormancy slows the stay.
    keeps_age: bool = False
    is_slowed: bool = False


class Branch(NamedTuple):
    """What a check does to an element in one state."""

    chance_of_alarm: ByPhase
    alarm: int
    quiet: int


class Check(NamedTuple):
    every: float
    offset: float
    is_on: tuple[bool, ...]
    # From UP, and from FAILED.
    branches: tuple[Branch, Branch]


class Kind(NamedTuple):
    """An element or a `markov`. The first of `ageing` to run out takes it from UP to FAILED."""

    name: str
    ageing: tuple[Course, ...]
    states: tuple[State, ...]
    # Of those due together, the first runs.
    checks: tuple[Check, ...] = ()
    initially: float = 1.0

    @property
    def is_maintained(self) -> bool:
        return bool(self.checks) or any(state.stay for state in self.states if not state.works)


class Gate(NamedTuple):
    """A block. Nodes are numbered with the units first and then the gates, members before their blocks."""

    members: tuple[int, ...]
    needed: int
    links: tuple[tuple[int, int], ...] = ()
    negates: bool = False
    crews: int | None = None
    # Empty unless it has spares.
    switch: ByPhase = ()
    dormancy: ByPhase = ()


class Cause(NamedTuple):
    """A common cause. It ages as a unit of its own, which is in no block."""

    unit: int
    victims: tuple[int, ...]
    recurs: bool


class Plant(NamedTuple):
    """The target is the last gate. `units` has the kind of each single thing."""

    kinds: tuple[Kind, ...]
    units: tuple[int, ...]
    gates: tuple[Gate, ...]
    causes: tuple[Cause, ...] = ()
    # Of the duty's phases; empty if one mode holds for ever.
    lengths: ByPhase = ()
    # If not 0, things change only at multiples of it.
    step: float = 0.0

    @property
    def has_spares(self) -> bool:
        return any(gate.switch for gate in self.gates)

    def units_below(self) -> list[frozenset[int]]:
        """For each gate."""
        below = [frozenset([unit]) for unit in range(len(self.units))]
        for gate in self.gates:
            below.append(frozenset[int]().union(*(below[member] for member in gate.members)))
        return below[len(self.units) :]
