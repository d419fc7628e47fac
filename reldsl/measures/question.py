"""What a measure tells the fuzzy layer about itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reldsl.logspace import Array
from reldsl.model.graph import Member
from reldsl.numeric.plan import Lifetime
from reldsl.numeric.summaries import Estimate
from reldsl.plan.planner import Planner
from reldsl.plan.terms import Term
from reldsl.plan.trends import Dependence
from reldsl.signature import Arguments, Signature
from reldsl.units import PLAIN, Dimension


class Question(ABC):
    """A measure with its arguments. Its answer is `finish` of the sum of `evaluate` over the terms."""

    dimension: Dimension = PLAIN
    dependence: Dependence
    is_sum_over_series = False
    # Whether a term, and the finished answer, rise when a parameter helps.
    term_rises = True
    answer_rises = True
    # How it is computed beyond running the plan, why so, and about how many times that runs the plan for one point.
    method = ""
    why = ""
    runs = 1
    # The points that it is asked at, and whether they were written as a list or a range.
    points: Array = np.zeros(1)
    is_curve = False

    def compile(self, planner: Planner, target: Member) -> list[Term]:
        return planner.terms(target, self.dependence, self.is_sum_over_series)

    @abstractmethod
    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        """A term, never negative, for parameter vectors × points."""

    def finish(self, total: Estimate) -> Estimate:
        return total

    def decisive_times(self, points: Array, term: Array) -> Array:
        """The time at which R decides the answer, if it depends on R at one time."""
        return points

    def check_supports(self, target: Member) -> None:  # noqa: B027
        """Raises a Refusal if a search over the fuzzy parameters could not be trusted."""

    def explain(self, least: float, greatest: float) -> list[str]:
        """Notes on an answer that runs between these two values."""
        return []


class Measure(NamedTuple):
    signature: Signature
    ask: Callable[[Arguments], Question]
