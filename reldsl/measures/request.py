"""A measure as a model writes it: its signature, and how a checked call of it becomes something to evaluate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from reldsl.diagnostics import error
from reldsl.fuzzy.defuzzify import DEFUZZIFIERS
from reldsl.logspace import Array
from reldsl.measures.question import Question
from reldsl.measures.results import Result
from reldsl.measures.study import MAX_RUNS, MAX_SEED, Options, Study
from reldsl.model.graph import Member
from reldsl.model.kinds import TimeRange
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Goal, Setting
from reldsl.signature import Arguments, Choice, Count, Number, Parameter, Period, Signature, Times, Word
from reldsl.units import TIME

MAX_POINTS = 100_000
MAX_LEVELS = 1001
MAX_LEVELS_TIMES_POINTS = 2_000_000

FINITE_TIME = Number(TIME, may_be_fuzzy=False)
AT = Parameter("at", Times(FINITE_TIME), "a time, a list of times or a range")
POINTS = Parameter("points", Count(2, MAX_POINTS), "how many times a range is evaluated at", 101)
OVER = Parameter("over", Period(FINITE_TIME), "a range of times")
REGIME = (
    Parameter("mode", Word(), "a mode to hold for ever, instead of following a duty", None),
    Parameter("duty", Word(), "the duty to follow, if the model has several", None),
)


OPTIONS = (
    Parameter("levels", Count(2, MAX_LEVELS), "how many cuts a fuzzy result lists, from α = 0 to 1", 11),
    Parameter("defuzzify", Choice(tuple(DEFUZZIFIERS)), "how a fuzzy result's one value is chosen", "centroid"),
    Parameter("bounds", Choice(("exact", "vertex", "envelope")), "how a fuzzy result's cuts are found", "exact"),
    Parameter("method", Choice(("simulate",)), "`simulate` asks for a Monte Carlo simulation", None),
    Parameter("runs", Count(2, MAX_RUNS), "how many runs it makes; enough for a precision of 1% if left out", None),
    Parameter("seed", Count(0, MAX_SEED), "chooses its random numbers", 0),
    Parameter("step", Number(TIME, ends="()", may_be_fuzzy=False), "the time step of a discrete-time chain", 0.0),
)


def optional(parameter: Parameter) -> Parameter:
    return replace(parameter, default=None)


class Inquiry(Protocol):
    """A compiled measure. A Study is one; a table or a record is made of several."""

    text: str

    @property
    def result(self) -> Result: ...

    @property
    def studies(self) -> Sequence[Study]: ...


@dataclass(frozen=True)
class Request:
    arguments: Arguments
    target: Member
    planner: Planner
    options: Options
    text: str
    kind_of_study: type[Study] = Study

    def __getitem__(self, name: str) -> Any:
        return self.arguments[name]

    @property
    def setting(self) -> Setting:
        return self.options.setting or self.planner.usual

    def within(self, setting: Setting) -> "Request":
        return replace(self, options=replace(self.options, setting=setting))

    def aiming_at(self, goal: Goal) -> "Request":
        return self.within(self.setting.aiming_at(goal))

    def study(self, question: Question, target: Member | None = None, notes: Sequence[str] = ()) -> Study:
        return self.kind_of_study(question, target or self.target, self.planner, self.options, self.text, notes)

    @property
    def times(self) -> float | Array:
        at = self["at"]
        if isinstance(at, TimeRange):
            return np.linspace(at.start, at.end, self["points"])
        self.refuse_stray_points()
        return at if isinstance(at, float) else np.array(at)

    def refuse_stray_points(self) -> None:
        if self.arguments.given("points"):
            hint = "remove it, or write `at = 0 .. 1 y`"
            raise error("`points` goes only with a range given as `at`", self.arguments.spans["points"], hint)


class Measure(NamedTuple):
    signature: Signature
    compile: Callable[[Request], Inquiry]
