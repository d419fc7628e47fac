"""A plan is data: steps that fill the rows of a table, compiled once and run for any batch of parameters and times."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reldsl.fuzzy.formula import Unknown
from reldsl.fuzzy.tape import Tape
from reldsl.logspace import EPSILON, Array, Indices, Survival

# Values per array in one step: small enough to stay in cache, large enough to hide Python's overhead.
_CHUNK = 2**15
_MOST_VALUES = 2**22


class Moments(NamedTuple):
    """Times origin + offset, as lines × points. Line i uses the parameter vector `vectors[i]` and `origin[i]`.

    The origin is apart so that a time just after a law's location keeps its digits.
    """

    vectors: Indices
    origin: Array
    offset: Array

    @classmethod
    def of(cls, vectors: Indices, times: Array) -> "Moments":
        return cls(vectors, np.zeros(len(vectors)), times)

    @property
    def times(self) -> Array:
        return self.origin[:, None] + self.offset

    def select(self, lines: slice | Indices, points: slice = slice(None)) -> "Moments":
        return Moments(self.vectors[lines], self.origin[lines], self.offset[lines, points])

    def pick(self, lines: Indices, points: Indices) -> "Moments":
        """Single moments, one a line."""
        return Moments(self.vectors[lines], self.origin[lines], self.offset[lines, points][:, None])


class Values(NamedTuple):
    """The tape's slots × parameter vectors.

    `late` holds other values for the parameters whose effect reverses, to be used past each law's turning age.
    That gives the lowest or highest R at every time in a single run.
    """

    slots: Array
    late: Array | None = None


class Runner(ABC):
    """A step with its parameter values."""

    @abstractmethod
    def run(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        """The step's rows × lines × points, from the rows that earlier steps have filled."""

    @property
    def kinks(self) -> Array | None:
        """Vectors × the times after 0 at which the result stops being smooth."""
        return None

    @property
    def turning_times(self) -> Array:
        """Rows × vectors; only elements have them."""
        raise NotImplementedError

    @property
    def error(self) -> float:
        """The largest relative error, beyond rounding, of what it has returned."""
        return 0.0


@dataclass(frozen=True, eq=False)
class Step(ABC):
    rows: slice

    # How it computes, in a result's `method`; and the relative error that it aims for beyond rounding.
    method = "closed form"
    tolerance = 0.0

    @abstractmethod
    def bind(self, values: Values) -> Runner: ...

    @abstractmethod
    def describe(self) -> str:
        """One line for `reldsl explain`: what it does, and why that way."""

    @property
    def size(self) -> int:
        return int(self.rows.stop - self.rows.start)

    @property
    def width(self) -> int:
        """How many values it holds at once for one moment."""
        return self.size

    @property
    def cost(self) -> float:
        """Work for one moment, in evaluations of a law."""
        return self.width

    @property
    def setup_cost(self) -> float:
        """Work for one parameter vector, whatever the number of moments."""
        return 0.0


@dataclass(frozen=True, eq=False)
class Plan:
    tape: Tape
    steps: tuple[Step, ...]
    output: int
    # The elements behind the plan, arrays counted in full.
    elements: int

    @property
    def unknowns(self) -> list[Unknown]:
        return self.tape.unknowns

    @property
    def rows(self) -> int:
        return int(self.steps[-1].rows.stop)

    @cached_property
    def method(self) -> str:
        """That of the least exact step."""
        return max(self.steps, key=lambda step: step.tolerance).method

    @cached_property
    def tolerance(self) -> float:
        return max(step.tolerance for step in self.steps) + EPSILON * (8 + len(self.steps) + math.sqrt(self.rows))

    @cached_property
    def cost(self) -> float:
        return sum(step.cost for step in self.steps)

    @cached_property
    def setup_cost(self) -> float:
        return len(self.tape) / 8 + sum(step.setup_cost for step in self.steps)

    def bind(self, unknowns: Array, late: Array | None = None) -> "Lifetime":
        """`unknowns` is parameter vectors × the plan's unknowns; for `late` see Values."""
        values = Values(self.tape.evaluate(unknowns), None if late is None else self.tape.evaluate(late))
        return Lifetime(self, [step.bind(values) for step in self.steps], len(unknowns))


class Lifetime:
    """The life distribution of a plan's target, for each of a batch of parameter vectors."""

    def __init__(self, plan: Plan, runners: list[Runner], vectors: int) -> None:
        self.plan = plan
        self.runners = runners
        self.vectors = np.arange(vectors)
        # With many narrow steps the chunk grows, up to what the whole table may hold.
        by_cache = _CHUNK * len(plan.steps) // sum(step.width for step in plan.steps)
        self._chunk = max(1, min(by_cache, _MOST_VALUES // max(plan.rows, *(step.width for step in plan.steps))))

    @property
    def error(self) -> float:
        """The relative error of the smaller of R and Q, in what has been evaluated so far."""
        return self.plan.tolerance + max(runner.error for runner in self.runners)

    @cached_property
    def kinks(self) -> Array:
        found = (kinks for runner in self.runners if (kinks := runner.kinks) is not None)
        return distinct_kinks(np.hstack([np.zeros((len(self.vectors), 1)), *found]))

    def turning_times(self, rows: Indices) -> Array:
        """Rows of elements × vectors: when the effect of each one's turning parameter reverses."""
        found = []
        for step, runner in zip(self.plan.steps, self.runners, strict=True):
            if len(own := rows[(rows >= step.rows.start) & (rows < step.rows.stop)]):
                found.append(runner.turning_times[own - step.rows.start])
        return np.vstack(found)

    def at(self, moments: Moments, hazard: bool = False) -> Survival:
        lines, points = moments.offset.shape
        result = np.empty((2 + hazard, lines, points))
        points_at_once = max(1, min(points, self._chunk))
        lines_at_once = self._chunk // points_at_once
        for line in range(0, lines, lines_at_once):
            for point in range(0, points, points_at_once):
                chunk = slice(line, line + lines_at_once), slice(point, point + points_at_once)
                result[:, *chunk] = self._run(moments.select(*chunk), hazard)
        return Survival(*result)

    def _run(self, moments: Moments, hazard: bool) -> Array:
        arrays = np.empty((2 + hazard, self.plan.rows, *moments.offset.shape))
        table = Survival(*arrays)
        for step, runner in zip(self.plan.steps, self.runners, strict=True):
            for array, rows in zip(arrays, runner.run(table, moments, hazard), strict=False):
                array[step.rows] = rows
        return arrays[:, self.plan.output]


def distinct_kinks(kinks: Array) -> Array:
    """Sorts each vector's kinks and drops the repeats. Vectors that have fewer are padded with inf."""
    kinks = np.sort(np.where(np.isnan(kinks), np.inf, kinks), axis=1)
    kinks[:, 1:][kinks[:, 1:] == kinks[:, :-1]] = np.inf
    kinks.sort(axis=1)
    return kinks[:, np.isfinite(kinks).any(axis=0)]
