"""A plan is data: steps that fill the rows of a table, compiled once and run for any batch of parameters and times."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reldsl.fuzzy.formula import Unknown
from reldsl.fuzzy.tape import Tape
from reldsl.logspace import EPSILON, Array, Indices, Mask, Survival

# Values per array in one step: small enough to stay in cache, large enough to hide Python's overhead.
_CHUNK = 2**15
_MOST_VALUES = 2**22
_ROWS_WORTH_PLAIN, _MOST_PLAIN_ERROR = 100, 5e-11


class View(Enum):
    """Which of its values a quantity shows at a moment."""

    FROM_START = "from the start"
    # In the long-run cycle: after the checks that fall due then, before them, and once they have taken down
    # what they take down but brought back nothing.
    SETTLED = "settled"
    SETTLED_BEFORE = "before"
    SETTLED_BETWEEN = "between"


class Rhythm(NamedTuple):
    """What repeats: a duty, as the ends of its phases × vectors, and schedules as (every, offset)."""

    duty: Array | None
    schedules: frozenset[tuple[float, float]] = frozenset()


class Moments(NamedTuple):
    """Times origin + offset, as lines × points. Line i uses the parameter vector `vectors[i]` and `origin[i]`.

    The origin is apart so that a time just after a law's location keeps its digits.
    """

    vectors: Indices
    origin: Array
    offset: Array
    view: View = View.FROM_START

    @classmethod
    def of(cls, vectors: Indices, times: Array) -> "Moments":
        return cls(vectors, np.zeros(len(vectors)), times)

    @property
    def times(self) -> Array:
        return self.origin[:, None] + self.offset

    def select(self, lines: slice | Indices, points: slice = slice(None)) -> "Moments":
        return Moments(self.vectors[lines], self.origin[lines], self.offset[lines, points], self.view)

    def pick(self, lines: Indices, points: Indices) -> "Moments":
        """Single moments, one a line."""
        return Moments(self.vectors[lines], self.origin[lines], self.offset[lines, points][:, None], self.view)

    def finite_jobs(self) -> tuple["Moments", Mask]:
        """Every moment on a line of its own, with 0 in place of inf; and which were infinite."""
        jobs = self.pick(*np.indices(self.offset.shape).reshape(2, -1))
        for_ever = np.isinf(jobs.offset)
        return jobs._replace(offset=np.where(for_ever, 0.0, jobs.offset)), for_ever[:, 0]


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

    def settle(self, table: Survival, moments: Moments, hazard: bool) -> Survival:
        """`run` in the long-run cycle. What is never repaired has by then failed if it ever will."""
        for_ever = Moments.of(moments.vectors, np.full((len(moments.vectors), 1), np.inf))
        log_r, log_q, _ = self.run(table, for_ever, hazard=False)
        return Survival(log_r, log_q, np.full_like(log_r, -np.inf))

    def run_plain(self, table: Array, moments: Moments) -> Array:
        """R alone, as plain numbers: lines × points × the step's rows. Only for a step that `has_plain_form`."""
        return np.exp(np.moveaxis(self.run(Survival(table, table), moments, hazard=False).log_r, 0, -1))

    @property
    def rhythm(self) -> Rhythm | None:
        return None

    @property
    def quickest(self) -> float:
        """The rate of the fastest change that may follow the start, a change of mode or a check."""
        return 0.0

    @property
    def mean(self) -> Array | None:
        """Rows × vectors: the mean life, where it is known without quadrature."""
        return None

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

    @property
    def method(self) -> str:
        """How it computes, for a result's `method`."""
        return "closed form"

    @property
    def tolerance(self) -> float:
        """The relative error that it aims for, beyond rounding."""
        return 0.0

    @abstractmethod
    def bind(self, values: Values) -> Runner: ...

    def count_copies(self, copies: Array) -> None:  # noqa: B027
        """Sets its rows to how many elements each stands for."""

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

    @property
    def memory(self) -> int:
        """How many values it keeps for one parameter vector."""
        return 0

    @property
    def phases(self) -> int:
        """How many stretches its duty and its schedules cut one cycle into; 0 if it has none."""
        return 0

    @property
    def has_plain_form(self) -> bool:
        """A step that reads other rows has one only if it says so."""
        return True

    @property
    def knows_mean(self) -> bool:
        return False

    @property
    def is_redundant(self) -> bool:
        """Whether it can work while one of its inputs does not."""
        return False


@dataclass(frozen=True, eq=False)
class Plan:
    tape: Tape
    steps: tuple[Step, ...]
    # Most plans have one.
    outputs: Indices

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

    @cached_property
    def memory(self) -> int:
        return len(self.tape) + sum(step.memory for step in self.steps)

    @cached_property
    def phases(self) -> int:
        return max(step.phases for step in self.steps)

    @property
    def is_redundant(self) -> bool:
        return any(step.is_redundant for step in self.steps)

    @cached_property
    def plain_error(self) -> float | None:
        """The relative error of R from a run in plain numbers; None if such a run would not pay, or not be right.

        Each element's R is then rounded, and the copies of an array all in the same direction.
        """
        if self.rows < _ROWS_WORTH_PLAIN or not all(step.has_plain_form for step in self.steps):
            return None
        copies = np.ones(self.rows)
        for step in self.steps:
            step.count_copies(copies)
        error = EPSILON * float(copies[self.outputs].max())
        return error if error < _MOST_PLAIN_ERROR else None

    def bind(self, unknowns: Array, late: Array | None = None) -> "Lifetime":
        """`unknowns` is parameter vectors × the plan's unknowns; for `late` see Values."""
        values = Values(self.tape.evaluate(unknowns), None if late is None else self.tape.evaluate(late))
        return Lifetime(self, [step.bind(values) for step in self.steps], len(unknowns))


class Copies(NamedTuple):
    """A plan inside a step, run once for each of the step's rows. `unknowns` is slots: the plan's unknowns × rows."""

    plan: Plan
    unknowns: Indices

    def bind(self, values: Values) -> "Lifetime":
        """Row r under vector v is the lifetime's vector r · vectors + v."""
        own = values.slots[self.unknowns]
        return self.plan.bind(own.reshape(len(own), own.shape[1] * own.shape[2]).T)

    def lines(self, lifetime: "Lifetime", vectors: Indices) -> Indices:
        """The lifetime's vectors for these of the step's, row after row."""
        rows = self.unknowns.shape[1]
        lines: Indices = (np.arange(rows)[:, None] * (len(lifetime.vectors) // rows) + vectors).ravel()
        return lines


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

    @property
    def mean(self) -> Array | None:
        known = self.runners[-1].mean
        return None if known is None else known[0]

    def at(self, moments: Moments, hazard: bool = False) -> Survival:
        """For a repaired target these are A, U, and its failure intensity over A."""
        return Survival(*self._outputs_at(moments, hazard)[:, 0])

    def each_at(self, moments: Moments, hazard: bool = False) -> Survival:
        """Outputs × lines × points."""
        return Survival(*self._outputs_at(moments, hazard))

    def log_r_at(self, moments: Moments) -> Array:
        """For when Q is not wanted. It may have only an absolute error of `plan.plain_error`, and underflow."""
        if self.plan.plain_error is None or np.isinf(moments.offset).any():
            return self.at(moments).log_r
        found = np.empty(moments.offset.shape)
        for chunk in self._chunks(moments):
            own = moments.select(*chunk)
            table = np.empty((*own.offset.shape, self.plan.rows))
            for step, runner in zip(self.plan.steps, self.runners, strict=True):
                table[..., step.rows] = runner.run_plain(table, own)
            found[chunk] = table[..., self.plan.outputs[0]]
        return np.log(np.minimum(found, 1.0))

    def _chunks(self, moments: Moments) -> Iterator[tuple[slice, slice]]:
        lines, points = moments.offset.shape
        points_at_once = max(1, min(points, self._chunk))
        lines_at_once = self._chunk // points_at_once
        for line in range(0, lines, lines_at_once):
            for point in range(0, points, points_at_once):
                yield slice(line, line + lines_at_once), slice(point, point + points_at_once)

    def _outputs_at(self, moments: Moments, hazard: bool) -> Array:
        result = np.empty((2 + hazard, len(self.plan.outputs), *moments.offset.shape))
        for chunk in self._chunks(moments):
            result[:, :, *chunk] = self._run(moments.select(*chunk), hazard)
        return result

    def _run(self, moments: Moments, hazard: bool) -> Array:
        arrays = np.empty((2 + hazard, self.plan.rows, *moments.offset.shape))
        table = Survival(*arrays)
        for step, runner in zip(self.plan.steps, self.runners, strict=True):
            run = runner.run if moments.view is View.FROM_START else runner.settle
            for array, rows in zip(arrays, run(table, moments, hazard), strict=False):
                array[step.rows] = rows
        return arrays[:, self.plan.outputs]


def distinct_kinks(kinks: Array) -> Array:
    """Sorts each vector's kinks and drops the repeats. Vectors that have fewer are padded with inf."""
    kinks = np.sort(np.where(np.isnan(kinks), np.inf, kinks), axis=1)
    kinks[:, 1:][kinks[:, 1:] == kinks[:, :-1]] = np.inf
    kinks.sort(axis=1)
    return kinks[:, np.isfinite(kinks).any(axis=0)]
