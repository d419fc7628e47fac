"""Collects what a plan must compute, then lays it out so that like things share one step."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from reldsl.fuzzy.formula import Scalar
from reldsl.fuzzy.tape import Tape
from reldsl.laws.base import Effect
from reldsl.logspace import Indices
from reldsl.numeric.plan import Plan, Step


class Dependence(Enum):
    """What a measure is known to be monotone in."""

    R_AT_ONE_TIME = "R at one time"
    R_AT_ALL_TIMES = "R, or A, at all times"
    LONG_RUN = "A in the long run"
    HAZARD = "the hazard"
    NOTHING = "nothing"


# For a row: the effect, on a measure with that dependence, of every value that it is computed from.
Effects = Callable[[Dependence], Iterable[tuple[Scalar, Effect]]]


class Passing(Enum):
    """Which dependence a row hands down to its inputs."""

    ALL = "a series: any"
    LEVELS = "a coherent structure: any but the hazard"
    NONE = "none"


@dataclass(eq=False, slots=True)
class Row:
    """One life distribution, or one availability, in the plan's table."""

    maker: "StepMaker"
    # What the rows of one step have in common, and what is this one's own.
    key: Hashable
    detail: Any
    values: tuple[Scalar, ...]
    inputs: tuple["Row", ...]
    depth: int
    effects: Effects | None
    passing: Passing


class Group(NamedTuple):
    """The rows of one step, once they have their places."""

    place: slice
    rows: Sequence[Row]
    tape: Tape
    places: dict[Row, int]

    @property
    def slots(self) -> Indices:
        """Each row's values, as values × rows."""
        return self.tape.slots(value for row in self.rows for value in row.values).reshape(len(self.rows), -1).T

    @property
    def inputs(self) -> Indices:
        return np.array([[self.places[one] for one in row.inputs] for row in self.rows]).T


# Makes a step from its group and the key that its rows have in common.
StepMaker = Callable[[Group, Any], Step]


class Draft:
    def __init__(self) -> None:
        self._known: dict[Hashable, Row] = {}

    def add(
        self,
        maker: StepMaker,
        key: Hashable,
        values: Iterable[Scalar] = (),
        *,
        inputs: Iterable[Row] = (),
        detail: Hashable = None,
        effects: Effects | None = None,
        passing: Passing = Passing.NONE,
    ) -> Row:
        """Equal requests get one row: independent copies of a thing have the same distribution."""
        values, inputs = tuple(values), tuple(inputs)
        identity = (maker, key, values, inputs, detail)
        if (row := self._known.get(identity)) is None:
            depth = 1 + max((one.depth for one in inputs), default=-1)
            row = self._known[identity] = Row(maker, key, detail, values, inputs, depth, effects, passing)
        return row


class Layout(NamedTuple):
    plan: Plan
    outputs: tuple[Row, ...]
    places: dict[Row, int]


def rows_behind(outputs: Iterable[Row]) -> list[Row]:
    found, pending = dict[Row, None](), list(outputs)[::-1]
    while pending:
        if (row := pending.pop()) not in found:
            found[row] = None
            pending += row.inputs[::-1]
    return list(found)


def lay_out(*outputs: Row) -> Layout:
    rows = rows_behind(outputs)
    tape = Tape(value for row in rows for value in row.values)
    groups: defaultdict[tuple[int, StepMaker, Hashable], list[Row]] = defaultdict(list)
    for row in rows:
        groups[row.depth, row.maker, row.key].append(row)
    steps, index = [], dict[Row, int]()
    for (_, maker, key), members in sorted(groups.items(), key=lambda group: group[0][0]):
        first = len(index)
        index.update(zip(members, range(first, first + len(members)), strict=True))
        steps.append(maker(Group(slice(first, len(index)), members, tape, index), key))
    return Layout(Plan(tape, tuple(steps), np.array([index[row] for row in outputs])), outputs, index)
