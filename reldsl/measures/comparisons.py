"""What `verify` can check of each measure: computed figures, each beside the simulation that should agree with it."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Refusal, counted
from reldsl.fuzzy.formula import Variable
from reldsl.logspace import Array
from reldsl.measures.availability import Availability, MeanAvailability
from reldsl.measures.batches import run_term
from reldsl.measures.lifetime import AtTimes, MeanLife
from reldsl.measures.maintenance import Demand
from reldsl.measures.question import Question
from reldsl.measures.request import Inquiry
from reldsl.measures.searches import Search
from reldsl.measures.sheet import Cell, Sheet
from reldsl.measures.simulator import Simulator, Values, can_simulate
from reldsl.measures.states import InStates, Occupation
from reldsl.measures.study import Sampling, Study
from reldsl.measures.varying import Sweep
from reldsl.model.graph import Block, Member, quantities_in
from reldsl.numeric.summaries import Estimate
from reldsl.numeric.thinning import evenly_apart
from reldsl.simulation.describe import likeliest
from reldsl.simulation.intervals import Interval

_MOST_POINTS, _MOST_SWEPT, _MOST_ROWS = 4, 3, 12
_NOT_SIMULABLE = "it is not a probability, a mean or a quantile of the runs"


class Case(NamedTuple):
    """One simulation, and the computed figures that its points should equal."""

    simulator: Simulator
    values: Values
    labels: Sequence[str]
    computed: Estimate
    unit: str
    read: Callable[[Interval], Interval] = lambda found: found


class Skipped(NamedTuple):
    label: str
    reason: str


Item = Case | Skipped


def items_of(inquiry: Inquiry, sampling: Sampling) -> Iterator[Item]:
    if any(study.options.sampling for study in inquiry.studies):
        yield Skipped("", "it is a simulation itself, so there is no second method")
    elif isinstance(inquiry, Search):
        value = float(inquiry.result.value)
        study = inquiry.varied.at_value(value, False)
        yield from _of_study(study, sampling, f"the measure with {inquiry.varied.name} = {inquiry.varied.show(value)}")
    elif isinstance(inquiry, Sweep):
        for point in evenly_apart(len(inquiry.question.points), _MOST_SWEPT):
            value, varied = float(inquiry.question.points[point]), inquiry.varied
            label = f"with {varied.name} = {varied.show(value)}"
            yield from _of_study(varied.at_value(value, False), sampling, label, Cell(inquiry, point))
    elif isinstance(inquiry, Study):
        yield from _of_study(inquiry, sampling, "")
    elif isinstance(inquiry, Sheet):
        yield from _of_sheet(inquiry, sampling)
    else:
        yield Skipped("", _NOT_SIMULABLE)


def _joined(*words: str) -> str:
    return ", ".join(word for word in words if word)


def _places(study: Study) -> dict[str, Values]:
    """Of a fuzzy study: the middle of its kernel, and the two corners of its support that should lie farthest apart."""
    helps = {one: sign for term in study.terms for one, sign in zip(term.plan.unknowns, term.helps, strict=True)}
    if not (helps := {one: sign for one, sign in helps.items() if not isinstance(one, Variable)}):
        return {"": {}}
    worst, best = ({one: one.bounds[int((sign >= 0) == end)] for one, sign in helps.items()} for end in (False, True))
    return {"kernel": {}, "one corner": worst, "opposite corner": best}


def _computed(cell: Cell, study: Study, values: Values, points: Sequence[int]) -> Estimate:
    """What was reported; or of a fuzzy result its value at one place, which the reported support must contain."""
    (low, high), error = (array[:, 0] for array in cell.study.cuts(np.zeros(1))[1:])
    own = list(points) if cell.point is None else [cell.point]
    if not study.is_fuzzy:
        return Estimate(low[own], error[0, own])
    asked, total = study.question.points[None, points], np.zeros((2, len(points)))
    with np.errstate(all="ignore"):
        for term in study.terms:
            vector = np.array([[values.get(one, likeliest(one)) for one in term.plan.unknowns]])
            total += np.array(run_term(study.question, term, vector, None, asked)[:2])[:, 0]
        found = study.question.finish(Estimate(*total))
    return found if study.options.bounds != "exact" else found._replace(value=np.clip(found.value, low[own], high[own]))


def _simulator(study: Study, question: Question, sampling: Sampling, target: Member | None = None) -> Simulator:
    return Simulator(question, study.planner.graph, target or study.target, study.setting, sampling)


def _of_study(study: Study, sampling: Sampling, label: str, reported: Cell | None = None) -> Iterator[Item]:
    question = copy(study.question)
    if not can_simulate(question):
        yield Skipped(label, _NOT_SIMULABLE)
        return
    if study.options.bounds == "envelope":
        yield Skipped(label, "an envelope is not the measure of any one set of parameters")
        return
    # At t = 0 there is seldom anything to see.
    later = np.flatnonzero(question.points > 0) if question.is_curve and question.points.any() else np.zeros(1, int)
    points = later[::-1][evenly_apart(len(later), _MOST_POINTS)][::-1].tolist()
    question.points = question.points[points]
    is_timed = isinstance(question, AtTimes) and question.is_curve
    times = [f"at {time:g} h" * is_timed for time in question.points]
    try:
        simulator = _simulator(study, question, sampling)
    except Refusal as refusal:
        yield Skipped(label, refusal.reason)
        return
    for where, values in _places(study).items():
        computed = _computed(reported or Cell(study), study, values, points)
        yield Case(simulator, values, [_joined(label, at, where) for at in times], computed, question.dimension.symbol)


def _of_sheet(sheet: Sheet, sampling: Sampling) -> Iterator[Item]:
    question = sheet.studies[0].question
    if isinstance(question, Occupation):
        yield from _of_states(sheet, question, sampling)
        return
    if isinstance(question, Demand):
        yield from _of_spares(sheet, sampling)
        return
    entries = [entry for part in (sheet.fields, *sheet.rows) for entry in part.items() if isinstance(entry[1], Cell)]
    whole = {name: cell.study for name, cell in sheet.fields.items() if isinstance(cell, Cell) and cell.point is None}
    checked = {name: study for name, study in whole.items() if can_simulate(study.question)}
    for name, study in checked.items():
        yield from _of_study(study, sampling, name)
    if others := dict.fromkeys(name for name, _ in entries if name not in checked):
        yield Skipped(_joined(*others) if checked else "", _NOT_SIMULABLE)


def _of_states(sheet: Sheet, question: Occupation, sampling: Sampling) -> Iterator[Item]:
    (study,), names = sheet.studies, [row["name"] for row in sheet.rows]
    simulator = _simulator(study, InStates(question.time, len(names)), sampling)
    is_alike = names == [state.name for state in simulator.plant.kinds[0].states]
    if is_whole := isinstance(study.target.part, Block) or not is_alike:
        up = MeanAvailability() if question.time is None else Availability(question.time)
        simulator = _simulator(study, up, sampling)
        yield Skipped(
            "each state", "the states of a block are those of the computed chain, so only their sum is checked"
        )
    for where, values in _places(study).items():
        computed = _computed(Cell(study), study, values, range(len(names)))
        if is_whole:
            is_up = np.array([row["up"] for row in sheet.rows])
            computed = Estimate(*(array[is_up].sum(keepdims=True) for array in computed))
        yield Case(
            simulator,
            values,
            [_joined(name, where) for name in (["the up states"] if is_whole else names)],
            computed,
            "",
        )


def _of_spares(sheet: Sheet, sampling: Sampling) -> Iterator[Item]:
    leaves = quantities_in(sheet.studies[0].target)
    for leaf, row in list(zip(leaves, sheet.rows, strict=True))[:_MOST_ROWS]:
        study, point = cell = row["expected"]
        simulator = _simulator(study, MeanLife(), sampling, Member(leaf, leaf.span))

        def per_life(life: Interval, hours: Array = study.question.hours[point]) -> Interval:
            return Interval(hours / life.value, hours / life.high, hours / life.low, life.seen)

        for where, values in _places(study).items():
            label = _joined(f"expected of {leaf.name}", where)
            yield Case(simulator, values, [label], _computed(cell, study, values, [point]), "", per_life)
    if len(leaves) > _MOST_ROWS:
        yield Skipped(counted(len(leaves) - _MOST_ROWS, "more row"), f"only the first {_MOST_ROWS} are simulated")
    yield Skipped("stock", "it follows from `expected` by the Poisson law, which is an assumption and not the model's")
