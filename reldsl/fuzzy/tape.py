"""Formulas flattened into arrays, to be evaluated for a batch of values of their unknowns."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from reldsl.fuzzy.formula import Formula, Scalar, Unknown, bounds
from reldsl.fuzzy.intervals import OPERATIONS, Interval
from reldsl.logspace import Array, Indices


class Tape:
    """Every distinct value has a slot. Operations are grouped by depth and kind: one NumPy call a group."""

    def __init__(self, values: Iterable[Scalar]) -> None:
        self._slots: dict[Scalar, int] = {}
        pending = list(values)[::-1]
        while pending:
            value = pending.pop()
            if value not in self._slots:
                self._slots[value] = len(self._slots)
                if isinstance(value, Formula):
                    pending += value.operands[::-1]
        self.unknowns = [value for value in self._slots if isinstance(value, Unknown)]
        self._unknown_slots = self.slots(self.unknowns)
        self._constants = np.array([0.0 if isinstance(value, Formula) else value for value in self._slots])
        groups: defaultdict[tuple[int, str, int], list[Formula]] = defaultdict(list)
        for value in self._slots:
            if isinstance(value, Formula) and value.operands:
                groups[value.depth, value.operation, len(value.operands)].append(value)
        self._groups = [
            (OPERATIONS[operation].compute, self.slots(group), np.array([self.slots(one.operands) for one in group]).T)
            for (_, operation, _), group in sorted(groups.items())
        ]

    def __len__(self) -> int:
        return len(self._slots)

    def slots(self, values: Iterable[Scalar]) -> Indices:
        return np.array([self._slots[value] for value in values], dtype=np.intp)

    def evaluate(self, unknowns: Array) -> Array:
        """From batch × unknowns to slots × batch."""
        values = np.repeat(self._constants[:, None], len(unknowns), axis=1)
        values[self._unknown_slots] = unknowns.T
        with np.errstate(all="ignore"):
            for compute, results, operands in self._groups:
                values[results] = compute(*values[operands])
        return values


def reach(value: Scalar) -> Interval:
    """The least and greatest value over the supports; sampled where interval arithmetic would overestimate them."""
    if not isinstance(value, Formula) or value.tight:
        return bounds(value)
    tape = Tape([value])
    low, high = np.array([unknown.bounds for unknown in tape.unknowns]).T
    shares = _sample(tape.unknowns, value)
    found = tape.evaluate(np.where(shares == 1, high, low + shares * (high - low)))[tape.slots([value])[0]]
    return float(found.min()), float(found.max())


def _sample(unknowns: Sequence[Unknown], value: Formula) -> Array:
    random = np.random.default_rng(0)
    rising = np.array([sum(value.slopes[unknown]) >= 0 for unknown in unknowns], dtype=float)
    grid = random.integers(0, 257, (4096, len(unknowns))) / 256
    return np.vstack([rising, 1 - rising, grid, np.round(grid[:1024])])
