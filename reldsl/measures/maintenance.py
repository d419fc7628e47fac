"""Measures of the repairs themselves: how long they take, and how many spare parts they use."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from reldsl.diagnostics import Label, Refusal, error
from reldsl.fuzzy.formula import Formula
from reldsl.logspace import Array, log_sum
from reldsl.measures.life_measures import GIVEN
from reldsl.measures.lifetime import AtTimes, Unreliability
from reldsl.measures.question import Cells
from reldsl.measures.request import AT, OVER, POINTS, REGIME, Inquiry, Measure, Request, optional
from reldsl.measures.sheet import Cell, Sheet
from reldsl.model.graph import Element, Markov, Member, quantities_in
from reldsl.numeric.plan import Lifetime, Moments
from reldsl.numeric.summaries import Estimate
from reldsl.plan.ageing import never_fails
from reldsl.plan.draft import Dependence, Row
from reldsl.plan.planner import Planner
from reldsl.plan.repairs import add_mean_failure_rate, add_mean_rate, repair_of
from reldsl.plan.setting import Goal, Setting
from reldsl.signature import Number, Parameter, Signature
from reldsl.units import TIME


def _log_rates(lifetime: Lifetime) -> Array:
    """Outputs × vectors × 1, for outputs that are exponential."""
    return lifetime.each_at(Moments.of(lifetime.vectors, np.ones((len(lifetime.vectors), 1))), hazard=True).log_hazard


class MeanRepairTime(AtTimes):
    """Its outputs are each element's life, and then the exponential with the mean of each one's repair."""

    dimension = TIME
    dependence = Dependence.NOTHING
    term_rises = answer_rises = False

    def __init__(self, times: float | Array | None) -> None:
        super().__init__(0.0 if times is None else times)
        self.by_rate = times is None

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        lowering, quantities = planner.lowering(setting), quantities_in(target)
        # A network's junction has no weight, and so needs no repair time.
        perfect = {leaf for leaf in quantities if isinstance(leaf, Element) and never_fails(leaf, setting)}
        quantities = {leaf: count for leaf, count in quantities.items() if leaf not in perfect} or quantities
        self._log_quantities = np.log(list(quantities.values()))[:, None, None]
        lives, repairs = [], []
        for leaf in quantities:
            if not isinstance(leaf, Element):
                related = [Label(leaf.span, "it is declared here")]
                raise Refusal(
                    f"`{leaf.name}` is a `markov`, which has no one repair time", "ask for `mean_downtime`", related
                )
            life = lowering.row(leaf)
            lives.append(add_mean_failure_rate(lowering.draft, leaf, life, setting) if self.by_rate else life)
            repairs.append(add_mean_rate(lowering.draft, repair_of(leaf, setting)))
        return (*lives, *repairs)

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        log_lives, log_repairs = np.split(_log_rates(lifetime), 2)
        if not self.by_rate:
            # At t = 0 nothing has failed, and the weights are those of the instant after.
            log_lives = lifetime.each_at(Moments.of(lifetime.vectors, np.maximum(points, 1e-100))).log_q[
                : len(log_lives)
            ]
        log_weights = log_lives + self._log_quantities
        if np.isneginf(log_weights).all(axis=0).any():
            raise Refusal("none of its elements can have failed, so there is no repair to take the mean of")
        value = np.exp(log_sum(log_weights - log_repairs) - log_sum(log_weights))
        return Estimate(value, 3 * lifetime.error * value)


class Demand(Cells):
    """The expected failures of each of some leaves, and then the stock that covers each."""

    dependence = Dependence.R_AT_ALL_TIMES
    term_rises = answer_rises = False

    def __init__(self, rows: Sequence[Row], element_hours: Sequence[float], confidence: float) -> None:
        self._rows, self.hours, self._confidence = tuple(rows), np.array(element_hours)[:, None], confidence
        self.points = np.arange(2.0 * len(rows))

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        return self._rows

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        from scipy.special import pdtr

        expected = self.hours * np.exp(_log_rates(lifetime)[:, :, 0])
        if not (expected < 1e15).all():
            raise Refusal("it would take more than 1e15 spare parts", "check the lives and the period")
        short, enough = np.full_like(expected, -1.0), np.ceil(expected + 10 * np.sqrt(expected) + 40)
        while (enough - short > 1).any():
            middle = np.ceil((short + enough) / 2)
            covers = pdtr(middle, expected) >= self._confidence
            short, enough = np.where(covers, short, middle), np.where(covers, middle, enough)
        return Estimate(np.vstack([expected, enough]), np.vstack([expected * lifetime.error, 0 * enough]))


def _spares(request: Request) -> Inquiry:
    lowering, quantities = request.planner.lowering(request.setting), quantities_in(request.target)
    rates = {
        leaf: add_mean_failure_rate(lowering.draft, leaf, lowering.row(leaf), request.setting) for leaf in quantities
    }
    # The crisp ones share a study, and each fuzzy one has its own, so that a search has only its own unknowns.
    groups: defaultdict[Row | None, list[Element | Markov]] = defaultdict(list)
    for leaf, row in rates.items():
        groups[row if any(isinstance(value, Formula) for value in row.values) else None].append(leaf)
    rows, hours = {}, request["over"].end - request["over"].start
    for leaves in groups.values():
        question = Demand(
            [rates[leaf] for leaf in leaves], [hours * quantities[leaf] for leaf in leaves], request["confidence"]
        )
        study = request.study(question)
        for place, leaf in enumerate(leaves):
            rows[leaf] = {"name": leaf.name, "expected": Cell(study, place), "stock": Cell(study, len(leaves) + place)}
    return Sheet(request.text, {"expected": "", "stock": ""}, rows=(rows[leaf] for leaf in quantities))


def _mean_repair_time(request: Request) -> Inquiry:
    if request["at"] is None:
        request.refuse_stray_points()
    return request.study(MeanRepairTime(None if request["at"] is None else request.times))


def _maintainability(request: Request) -> Inquiry:
    if not isinstance(request.target.part, Element):
        hint = "name one element; for a block, ask for `mttr` or `mean_downtime`"
        raise error("`maintainability` is the law of one element's repair", request.target.span, hint)
    return request.aiming_at(Goal.REPAIR_TIME).study(Unreliability(request.times, request["given"]))


_CONFIDENCE = Parameter(
    "confidence", Number(high=1.0, ends="()", may_be_fuzzy=False), "the chance that the stock is enough"
)

MEASURES = (
    Measure(
        Signature(
            "mttr",
            "The elements' mean repair times, weighted by 1/MTTF, or by unreliability at a time.",
            (optional(AT), POINTS, *REGIME),
        ),
        _mean_repair_time,
    ),
    Measure(
        Signature("maintainability", "The probability that an element's repair is done.", (AT, POINTS, GIVEN, *REGIME)),
        _maintainability,
    ),
    Measure(
        Signature(
            "spares",
            "For each element, the expected failures and the stock that covers them.",
            (OVER, _CONFIDENCE, *REGIME),
        ),
        _spares,
    ),
)
