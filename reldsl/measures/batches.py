"""Runs a question's term for any number of parameter vectors, in portions that fit in memory."""

from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array, Indices, Mask
from reldsl.measures.question import Cells, Question
from reldsl.numeric.plan import Lifetime
from reldsl.plan.terms import Term

# In the units of `work`: a set-up that is worth sharing, and how much of it one portion may hold.
_DEAR_SETUP, _SETUP_AT_ONCE = 50, 1e6


class Outcome(NamedTuple):
    value: Array
    error: Array
    # Whether elements that share a turning unknown want it at opposite ends, so that the value is out of reach.
    torn: Mask


def work(question: Question, term: Term, points: int = 1) -> float:
    """For one parameter vector, in evaluations of a law; a machine does some ten million of them a second."""
    return term.plan.setup_cost + term.plan.cost * question.runs(term.plan) * _moments(question, points)


def _moments(question: Question, points: int) -> int:
    return 1 if isinstance(question, Cells) else points


def run_term(question: Question, term: Term, early: Array, late: Array | None, points: Array) -> Outcome:
    """`early` and `late` are vectors × unknowns, and `points` is vectors × points."""
    if isinstance(question, Cells) and late is None and points.shape[1] < len(question.points):
        distinct, kind = np.unique(early, axis=0, return_inverse=True)
        every = np.broadcast_to(question.points, (len(distinct), len(question.points)))
        chosen = kind.reshape(-1, 1), points.astype(np.intp)
        return Outcome._make(array[chosen] for array in run_term(question, term, distinct, None, every))
    value, error, torn = np.empty(points.shape), np.empty(points.shape), np.zeros(points.shape, dtype=bool)
    for lines in _portions(question, term, early, points.shape[1]):
        lifetime = term.plan.bind(early[lines], None if late is None else late[lines])
        value[lines], error[lines] = question.evaluate(lifetime, points[lines])
        if late is not None and term.turns_apart:
            times = question.decisive_times(points[lines], value[lines])
            torn[lines] = _is_torn(term, lifetime, early[lines] != late[lines], times)
    if np.isnan(value).any():
        hint = "look for extreme parameters, such as a Weibull shape under 0.05 in a standby block"
        raise Refusal("it cannot be evaluated to the promised accuracy", hint)
    return Outcome(value, np.where(np.isinf(value) | (value == 0), 0.0, error), torn)


def _portions(question: Question, term: Term, vectors: Array, points: int) -> list[Indices]:
    most = max(
        1,
        min(
            2**23 // term.plan.memory,
            2**19 // (question.runs(term.plan) * max(_moments(question, points), len(term.plan.outputs) // 4)),
        ),
    )
    setup = sum(step.setup_cost for step in term.plan.steps)
    if setup < _DEAR_SETUP or len(vectors) == 1:
        return [np.arange(first, min(first + most, len(vectors))) for first in range(0, len(vectors), most)]
    # Equal vectors share their tables if they are in one portion.
    kind = np.unique(vectors, axis=0, return_inverse=True)[1].ravel()
    order = np.argsort(kind, kind="stable")
    kinds_at_once = max(128, int(_SETUP_AT_ONCE / setup))
    cuts = np.diff(kind[order] // kinds_at_once).astype(bool) | (np.arange(1, len(order)) % most == 0)
    return np.split(order, np.flatnonzero(cuts) + 1)


def _is_torn(term: Term, lifetime: Lifetime, is_open: Mask, times: Array) -> Mask:
    torn = np.zeros(times.shape, dtype=bool)
    for column, rows in term.turns_apart.items():
        turns = lifetime.turning_times(rows)
        torn |= is_open[:, column, None] & (turns.min(axis=0)[:, None] < times) & (times < turns.max(axis=0)[:, None])
    return torn
