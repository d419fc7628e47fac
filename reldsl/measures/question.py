"""What a measure tells the fuzzy layer about itself."""

from abc import ABC, abstractmethod

import numpy as np

from reldsl.logspace import Array
from reldsl.model.graph import Member
from reldsl.numeric.plan import Lifetime, Plan
from reldsl.numeric.summaries import Estimate
from reldsl.plan.draft import Dependence, Row
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Setting
from reldsl.units import PLAIN, Dimension


class Question(ABC):
    """A measure with its arguments. Its answer is `finish` of the sum of `evaluate` over the terms."""

    dimension: Dimension = PLAIN
    dependence: Dependence
    # Whether a term, and the finished answer, rise when a parameter helps.
    term_rises = True
    answer_rises = True
    # The points that it is asked at, and whether they were written as a list or a range.
    points: Array = np.zeros(1)
    is_curve = False
    # Whether a figure is a difference, which may be negative, and whose error is not relative to its size.
    has_differences = False

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        """The rows that `evaluate` reads."""
        return (planner.row(target, setting),)

    def is_sum_over_series(self, plan: Plan) -> bool:
        return False

    def method(self, plan: Plan) -> tuple[str, str]:
        """How it is computed beyond running the plan, and why so."""
        return "", ""

    def runs(self, plan: Plan) -> int:
        """About how many moments the plan is run at for one point."""
        return 1

    @abstractmethod
    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        """A term, for parameter vectors × points."""

    def finish(self, total: Estimate) -> Estimate:
        return total

    def complemented(self) -> "Question":
        """For a probability: the question whose answer is 1 less this one's."""
        raise NotImplementedError

    def score(self, term: Array) -> Array:
        """What a search compares: it rises with the term, and a change of 1e-6 in it is about 1e-6 of the term."""
        return np.arcsinh(term * 1e100) if self.has_differences else np.log(term)

    def decisive_times(self, points: Array, term: Array) -> Array:
        """The time at which R decides the answer, if it depends on R at one time."""
        return points

    def check_supports(self, target: Member, setting: Setting) -> None:  # noqa: B027
        """Raises a Refusal if a search over the fuzzy parameters could not be trusted."""

    def explain(self, least: float, greatest: float) -> list[str]:
        """Notes on an answer that runs between these two values."""
        return []


class Cells(Question):
    """Several figures from one run of a plan. Its points are their numbers."""

    is_curve = True
    dependence = Dependence.NOTHING

    @abstractmethod
    def all_cells(self, lifetime: Lifetime) -> Estimate:
        """Cells × parameter vectors."""

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        chosen = points.astype(np.intp), lifetime.vectors[:, None]
        return Estimate(*(array[chosen] for array in self.all_cells(lifetime)))
