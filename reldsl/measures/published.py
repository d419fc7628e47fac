"""The published bounds: the corners of the box (`vertex`), and the integrals of the extreme R curves (`envelope`)."""

from collections.abc import Sequence

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.fuzzy.number import cuts
from reldsl.logspace import Array, Indices, Survival, log_complement
from reldsl.measures.batches import run_term, work
from reldsl.measures.extension import Aims, extremes
from reldsl.measures.lifetime import Reliability
from reldsl.measures.question import Question
from reldsl.numeric.summaries import Estimate, mean_life
from reldsl.plan.terms import Term

MAX_VERTEX_UNKNOWNS = 20
_MOST_VERTEX_WORK = 6e8


def check_vertex(question: Question, term: Term, levels: int) -> None:
    count = len(term.plan.unknowns)
    if (
        count > MAX_VERTEX_UNKNOWNS
        or 2**count * levels * work(question, term, len(question.points)) > _MOST_VERTEX_WORK
    ):
        raise Refusal(
            f"`bounds = vertex` would have to try 2^{count} corners at each level, which is too many to finish",
            f"remove `bounds = vertex`: the default is exact, and its cost does not double with each of the {count} "
            "fuzzy parameters",
        )


def vertex_ends(question: Question, term: Term, alphas: Array) -> Estimate:
    """2 × levels × points."""
    count, points = len(term.plan.unknowns), question.points
    ends, errors = np.empty((2, len(alphas), len(points))), np.zeros((2, len(alphas), len(points)))
    ends[0], ends[1] = np.inf, -np.inf
    at_once = max(1, 2**18 // len(points))
    for level, (low, high) in enumerate(zip(*cuts(term.numbers, alphas), strict=True)):
        for first in range(0, 2**count, at_once):
            corners = (np.arange(first, min(first + at_once, 2**count))[:, None] >> np.arange(count)) & 1
            at = np.broadcast_to(points, (len(corners), len(points)))
            value, error = question.finish(
                Estimate(*run_term(question, term, np.where(corners, high, low), None, at)[:2])
            )
            for side, sign in enumerate((1, -1)):
                best = (sign * value).argmin(axis=0), np.arange(len(points))
                better = sign * value[best] <= sign * ends[side, level]
                ends[side, level, better], errors[side, level, better] = value[best][better], error[best][better]
    return Estimate(ends, errors)


def envelope_ends(terms: Sequence[Term], alphas: Array, most_work: float) -> Estimate:
    """The terms are those of R. 2 × levels × 1."""
    alpha, health = np.tile(alphas, 2), np.repeat([-1.0, 1.0], len(alphas))

    def curve(lines: Indices, times: Array) -> Survival:
        log_r = -extremes(Reliability(0.0), terms, Aims(alpha[lines], health[lines], times), most_work).value
        return Survival(log_r, log_complement(log_r))

    may_search = any(term.turns_apart or (term.helps == 0).any() for term in terms)
    value, error = mean_life(curve, len(alpha), max(3e-8 * may_search, *(term.plan.tolerance for term in terms)))
    return Estimate(value.reshape(2, -1, 1), error.reshape(2, -1, 1))
