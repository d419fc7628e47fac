"""Collects what a plan must compute, then lays it out so that like things share one step."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from reldsl.fuzzy.formula import Scalar
from reldsl.fuzzy.tape import Tape
from reldsl.logspace import Indices
from reldsl.numeric.plan import Plan, Step


@dataclass(eq=False, slots=True)
class Row:
    """One life distribution in the plan's table."""

    depth: int
    values: tuple[Scalar, ...]
    inputs: tuple["Row", ...]
    detail: Any
    index: int = -1


class Group(NamedTuple):
    """The rows of one step, once they have their places."""

    place: slice
    rows: Sequence[Row]
    tape: Tape

    @property
    def slots(self) -> Indices:
        """Each row's values, as values × rows."""
        return self.tape.slots(value for row in self.rows for value in row.values).reshape(len(self.rows), -1).T

    @property
    def inputs(self) -> Indices:
        return np.array([[one.index for one in row.inputs] for row in self.rows]).T


# Makes a step from its group and the key that its rows have in common.
StepMaker = Callable[[Group, Any], Step]


class Draft:
    def __init__(self) -> None:
        self._groups: defaultdict[tuple[int, StepMaker, Hashable], list[Row]] = defaultdict(list)
        self._known: dict[Hashable, Row] = {}

    def add(
        self,
        maker: StepMaker,
        key: Hashable,
        values: Iterable[Scalar] = (),
        inputs: Iterable[Row] = (),
        detail: Hashable = None,
    ) -> Row:
        """Equal requests get one row: independent copies of a thing have the same distribution."""
        values, inputs = tuple(values), tuple(inputs)
        identity = (maker, key, values, inputs, detail)
        if (row := self._known.get(identity)) is None:
            row = self._known[identity] = Row(
                1 + max((one.depth for one in inputs), default=-1), values, inputs, detail
            )
            self._groups[row.depth, maker, key].append(row)
        return row

    def finish(self, output: Row, elements: int) -> Plan:
        tape = Tape(value for row in self._known.values() for value in row.values)
        steps, first = [], 0
        for (_, maker, key), rows in sorted(self._groups.items(), key=lambda group: group[0][0]):
            for index, row in enumerate(rows, first):
                row.index = index
            steps.append(maker(Group(slice(first, first + len(rows)), rows, tape), key))
            first += len(rows)
        return Plan(tape, tuple(steps), output.index, elements)
