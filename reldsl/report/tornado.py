"""Which uncertainty matters: each fuzzy parameter alone over its support, with the others at their kernel's middle."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reldsl.compiler import Program
from reldsl.diagnostics import Span
from reldsl.fuzzy.formula import Unknown
from reldsl.logspace import Array, Indices
from reldsl.measures.batches import run_term, work
from reldsl.measures.extension import exact_ends
from reldsl.measures.question import Question
from reldsl.measures.study import Study
from reldsl.model.graph import Block, Element, Markov, Part
from reldsl.numeric.search import least_evaluations
from reldsl.numeric.summaries import Estimate
from reldsl.plan.terms import Term
from reldsl.report.sampling import BeyondBudget

_MOST_BARS = 12
# In the units of `work`: what starting one search costs.
_A_SEARCH = 2e6


class Bar(NamedTuple):
    name: str
    # Where the fuzzy number is written.
    span: Span
    is_in_a_list: bool
    low: float
    high: float


class Tornado(NamedTuple):
    study: Study
    middle: float
    # The widest first.
    bars: list[Bar]
    parameter_count: int
    is_searched: bool

    def place(self, value: float) -> float:
        """Along the chart, in per cent."""
        start, end = min(bar.low for bar in self.bars), max(bar.high for bar in self.bars)
        return 100 * (value - start) / (end - start)


def study_tornado(program: Program, study: Study, budget: float) -> Tornado | None:
    """None if there is nothing to rank."""
    question = study.question
    (term,) = study.planner.terms(question.outputs(study.planner, study.target, study.setting), question.dependence)
    is_open = (term.helps == 0) | term.turns
    searched, direct = np.flatnonzero(is_open), np.flatnonzero(~is_open)
    one_run = work(question, term)
    if (2 * len(direct) + 2 * least_evaluations(1) * len(searched)) * one_run + _A_SEARCH * len(searched) > budget:
        raise BeyondBudget
    middles, ends = term.numbers[:, 1:3].mean(axis=1), np.empty((len(is_open), 2))
    with np.errstate(all="ignore"):
        middle = float(_answers(question, term, middles[None])[0])
        at_once = max(1, 2**21 // len(middles))
        for first in range(0, len(direct), at_once):
            columns = direct[first : first + at_once]
            ends[columns] = _at_ends(question, term, middles, columns)
        for column in searched.tolist():
            ends[column] = exact_ends(question, [_alone(term, middles, column)], np.zeros(1), budget)[0].value.ravel()
    widths = np.ptp(ends, axis=1)
    if not np.isfinite(ends).all() or not widths.max() > 1e-13 * abs(middle):
        return None
    bars = [
        Bar(*_identify(program, term.plan.unknowns[column]), *ends[column].tolist())
        for column in np.argsort(-widths, kind="stable")[:_MOST_BARS].tolist()
    ]
    return Tornado(study, middle, bars, len(middles), bool((term.helps == 0).any()))


def _answers(question: Question, term: Term, vectors: Array) -> Array:
    value, error, _ = run_term(question, term, vectors, None, np.broadcast_to(question.points, (len(vectors), 1)))
    return question.finish(Estimate(value, error)).value[:, 0]


def _at_ends(question: Question, term: Term, middles: Array, columns: Indices) -> Array:
    """Columns × (least, greatest), for unknowns that move the answer one way."""
    vectors = np.tile(middles, (len(columns), 2, 1))
    vectors[np.arange(len(columns)), :, columns] = term.numbers[columns][:, [0, 3]]
    return np.sort(_answers(question, term, vectors.reshape(-1, len(middles))).reshape(-1, 2))


def _alone(term: Term, middles: Array, column: int) -> Term:
    """The term with every other unknown made crisp."""
    is_other = np.arange(len(middles)) != column
    alone = replace(term, helps=np.where(is_other & (term.helps == 0), 1.0, term.helps))
    alone.numbers[is_other, :4] = middles[is_other, None]
    return alone


def _identify(program: Program, unknown: Unknown) -> tuple[str, Span, bool]:
    """By its `let`, or else by its owner and the parameter that it is given for."""
    span = unknown.span

    def holds(outer: Span) -> bool:
        return outer.source is span.source and outer.start <= span.start and span.end <= outer.end

    if let := next((name for name, origin in program.scope.origins.items() if holds(origin)), None):
        return let, span, False
    if span.source not in program.sources:
        return next((one.name for one in program.graph.elements if one.span == span), ""), span, True
    own = (part for part in program.graph.parts if part.span.source is span.source and part.name)
    owners = list(dict.fromkeys(part.name for part in own if any(map(holds, _written(part)))))
    parameter = re.search(r"(\w+)\s*=[^=,]*$", span.source.text[max(0, span.start - 80) : span.start])
    named = ", ".join(owners[:2]) + ", …" * (len(owners) > 2)
    return ": ".join(filter(None, [named, parameter[1] if parameter else ""])), span, False


def _written(part: Part) -> list[Span]:
    match part:
        case Element():
            return list(part.written.spans.values())
        case Markov():
            return [passage.span for passage in part.passages]
        case Block():
            return list(part.options.spans.values())
