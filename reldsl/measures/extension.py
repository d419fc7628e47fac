"""The extension principle: the least and greatest value of a measure over the box of its unknowns' cuts.

An unknown whose effect is known goes straight to an end. Only the others are searched, term by term.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.fuzzy.formula import Unknown
from reldsl.fuzzy.number import cuts
from reldsl.logspace import Array, Indices, Mask
from reldsl.measures.batches import Outcome, run_term, work
from reldsl.measures.question import Cells, Question
from reldsl.numeric.search import least_evaluations, minimise
from reldsl.numeric.summaries import Estimate
from reldsl.plan.terms import Term

# In the units of `work`: what a search may spend on samples, and the most that it may need at all.
_SAMPLING_WORK = 1.5e7
MOST_SEARCH_WORK = 5e9
_SEARCH_ERROR = 1e-8


class Extremes(NamedTuple):
    value: Array
    error: Array
    searched: bool


class Pin(NamedTuple):
    """A `let` that is being varied, and its values."""

    variable: Unknown
    values: Array


class Aims(NamedTuple):
    """One line for each extreme wanted: the level, 1 for the healthiest end or −1 for the other, and the points."""

    alpha: Array
    health: Array
    points: Array
    pin: Pin | None = None


def extremes(question: Question, terms: Sequence[Term], aims: Aims, most_work: float = MOST_SEARCH_WORK) -> Extremes:
    """The sum of the terms' extremes, before the question's `finish`."""
    needed = sum(
        least_evaluations(count) * work(question, term) for term in terms if (count := (term.helps == 0).sum())
    )
    # The cells of a table come from one run, and their searches mostly try the same points.
    sharing = len(question.points) ** 0.5 if isinstance(question, Cells) else 1
    if needed * aims.points.size / sharing > most_work:
        raise _too_much(terms)
    found = [_Box(question, term, aims, _SAMPLING_WORK / len(terms) ** 0.5).extremes() for term in terms]
    value, error = np.sum([(one.value, one.error) for one in found], axis=0)
    return Extremes(value, error, any(one.searched for one in found))


def exact_ends(
    question: Question, terms: Sequence[Term], alphas: Array, most_work: float, pin: Pin | None = None
) -> tuple[Estimate, bool]:
    """The answer's low and high ends as 2 × levels × points, and whether any was searched.

    With a `pin`, the question has one point, and the pinned values take the place of the points.
    """
    sides = [-1.0, 1.0] if question.answer_rises else [1.0, -1.0]
    health, alpha, values = (
        grid.ravel() for grid in np.meshgrid(sides, alphas, pin.values if pin else [0.0], indexing="ij")
    )
    points = np.broadcast_to(question.points, (len(health), len(question.points)))
    value, error, searched = extremes(
        question, terms, Aims(alpha, health, points, pin and Pin(pin.variable, values)), most_work
    )
    shape = (2, len(alphas), -1)
    return question.finish(Estimate(value.reshape(shape), error.reshape(shape))), searched


def _too_much(terms: Sequence[Term]) -> Refusal:
    count = sum(int((term.helps == 0).sum()) for term in terms)
    return Refusal(
        f"a search over its {count:,} fuzzy parameter{'s' * (count > 1)} of unknown effect would take too long",
        "ask for fewer `points` or `levels`, make Weibull shapes crisp, or for `mttf` take `bounds = envelope`",
    )


class _Box:
    """One term, and the box of its unknowns for each aim."""

    def __init__(self, question: Question, term: Term, aims: Aims, sampling_work: float) -> None:
        self._question, self._term, self._aims, self._sampling_work = question, term, aims, sampling_work
        self._low, self._high = cuts(term.numbers, aims.alpha)
        if aims.pin and aims.pin.variable in term.plan.unknowns:
            column = term.plan.unknowns.index(aims.pin.variable)
            self._low[:, column] = self._high[:, column] = aims.pin.values
        self._early = np.where(term.helps * aims.health[:, None] > 0, self._high, self._low)
        self._late = None
        if term.turns.any():
            opposite = np.where(term.helps * aims.health[:, None] > 0, self._low, self._high)
            self._late = np.where(term.turns, opposite, self._early)

    def extremes(self) -> Extremes:
        term, points = self._term, self._aims.points
        free = term.helps == 0
        is_open = np.count_nonzero((self._high > self._low)[:, free], axis=1) > 0
        found = Outcome(np.empty(points.shape), np.empty(points.shape), np.zeros(points.shape, dtype=bool))
        lines = np.flatnonzero(~is_open)
        late = None if self._late is None else self._late[lines]
        if len(lines):
            for array, part in zip(
                found, run_term(self._question, term, self._early[lines], late, points[lines]), strict=True
            ):
                array[lines] = part
        self._search(np.broadcast_to(is_open[:, None], points.shape), free, found)
        searched = bool(is_open.any() or found.torn.any())
        self._search(found.torn.copy(), free | np.isin(np.arange(len(free)), list(term.turns_apart)), found)
        return Extremes(found.value, found.error, searched)

    def _search(self, wanted: Mask, free: Mask, found: Outcome) -> None:
        line, point = np.nonzero(wanted)
        if not len(line):
            return
        aims, columns = self._aims, np.flatnonzero(free)
        # A family is one extreme at one point, from the widest cut inwards.
        places = aims.pin.values[line] if aims.pin else aims.points[line, point]
        family = 2 * np.unique(places, return_inverse=True)[1] + (aims.health[line] > 0)
        order = np.lexsort((aims.alpha[line], family))
        line, point, family = line[order], point[order], family[order]
        sense = -aims.health[line] if self._question.term_rises else aims.health[line]

        def run(problems: Indices, shares: Array) -> Outcome:
            return self._run_at(line[problems], point[problems], columns, shares)

        def score(problems: Indices, shares: Array) -> Array:
            return np.multiply(sense[problems], self._question.score(run(problems, shares).value[:, 0]))

        samples = int(self._sampling_work / (len(line) * (4 + work(self._question, self._term))))
        best = minimise(score, family, len(columns), max(samples, 2 ** min(len(columns), 3)))
        value, error, torn = (array[:, 0] for array in run(np.arange(len(line)), best))
        error = error + np.where(np.isfinite(value), np.abs(_SEARCH_ERROR * value), 0.0)
        found.value[line, point], found.error[line, point], found.torn[line, point] = value, error, torn

    def _run_at(self, line: Indices, point: Indices, columns: Indices, shares: Array) -> Outcome:
        found = []
        at_once = max(1, 2**22 // self._early.shape[1])
        for first in range(0, len(line), at_once):
            part = slice(first, first + at_once)
            own = np.ix_(line[part], columns)
            chosen = _between(self._low[own], self._high[own], shares[part])
            early, late = self._early[line[part]], None if self._late is None else self._late[line[part]]
            early[:, columns] = chosen
            if late is not None:
                late[:, columns] = chosen
            points = self._aims.points[line[part], point[part]][:, None]
            found.append(run_term(self._question, self._term, early, late, points))
        value, error, torn = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
        return Outcome(value, error, torn)


def _between(low: Array, high: Array, share: Array) -> Array:
    """Geometric where it can be: a cut of rates may span decades, and each of them matters."""
    inside = np.where(low > 0, low * (high / low) ** share, low + share * (high - low))
    return np.where(share >= 1, high, np.minimum(inside, high))
