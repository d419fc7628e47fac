"""`states`: the probability of each state of a target's Markov chain."""

from collections.abc import Iterator

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array
from reldsl.measures.availability import OverPeriod
from reldsl.measures.question import Cells
from reldsl.measures.request import FINITE_TIME, REGIME, Inquiry, Measure, Request
from reldsl.measures.sampling import explaining_fallback
from reldsl.measures.sheet import Cell, Sheet
from reldsl.model.graph import Block, Element, Member
from reldsl.numeric.chains import ChainRunner
from reldsl.numeric.periods import mean_over
from reldsl.numeric.plan import Lifetime, Moments, Plan
from reldsl.numeric.summaries import Estimate
from reldsl.plan.automata import controls_of
from reldsl.plan.blueprint import Blueprint
from reldsl.plan.chains import add_chain
from reldsl.plan.draft import Draft, Row
from reldsl.plan.joint import Joint, State
from reldsl.plan.planner import Planner
from reldsl.plan.setting import Goal, Setting
from reldsl.signature import Parameter, Signature
from reldsl.simulation.describe import Point, describe
from reldsl.simulation.kinds import Conditions

MAX_LISTED_STATES = 1200


class Occupation(Cells, OverPeriod):
    """`places` has each listed state's number in the chain, or −1 if it is never reached; None for just up and down."""

    def __init__(self, row: Row, places: list[int] | None, time: float | None) -> None:
        super().__init__()
        self._row, self._places, self.time = row, places, time
        self.points = np.arange(float(len(places) if places else 2))

    def _is_one_moment(self, plan: Plan) -> bool:
        return self.time is not None or not plan.phases

    def outputs(self, planner: Planner, target: Member, setting: Setting) -> tuple[Row, ...]:
        return (self._row,)

    def all_cells(self, lifetime: Lifetime) -> Estimate:
        def logs(moments: Moments) -> Array:
            if self._places is None:
                return np.array(lifetime.at(moments)[:2])
            runner = lifetime.runners[-1]
            assert isinstance(runner, ChainRunner)
            return np.where(
                np.array(self._places)[:, None, None] < 0, -np.inf, np.log(runner.distribution(moments)[self._places])
            )

        if self.time is None:
            found, error = mean_over(lifetime, logs, len(self.points), None)
        else:
            found = logs(Moments.of(lifetime.vectors, np.full((len(lifetime.vectors), 1), self.time)))[:, :, 0]
            error = np.zeros_like(found)
        return Estimate(np.exp(found), np.exp(found) * (error + lifetime.error))


class InStates(OverPeriod):
    """The same of one element or `markov`, for a simulation."""

    is_curve = True

    def __init__(self, time: float | None, count: int) -> None:
        super().__init__()
        self.time, self.points = time, np.arange(float(count))

    def evaluate(self, lifetime: Lifetime, points: Array) -> Estimate:
        raise NotImplementedError


def _simulated_states(request: Request) -> Inquiry:
    if isinstance(request.target.part, Block):
        hint = "ask for the `states` of one element, or for the block's `availability`"
        raise Refusal("a simulation has no list of a block's states", hint)
    setting = request.setting
    conditions = Conditions(setting.each, Point({}), setting.lengths, repairs=True)
    states = describe(request.planner.graph, request.target, conditions).kinds[0].states
    study = request.study(InStates(request["at"], len(states)))
    rows = ({"name": one.name, "probability": Cell(study, place), "up": one.works} for place, one in enumerate(states))
    return Sheet(request.text, {"probability": ""}, rows=rows)


def _states(request: Request) -> Inquiry:
    request = request.aiming_at(Goal.LONG_RUN if request["at"] is None else Goal.AVAILABILITY)
    if request.options.sampling:
        with explaining_fallback(request.options.sampling):
            return _simulated_states(request)
    target, setting = request.target, request.setting
    places: list[int] | None = None
    if isinstance(target.part, Element) and not controls_of(target.part, setting):
        row, names, up = request.planner.row(target, setting), ["up", "failed"], [True, False]
    else:
        plan = Blueprint(request.planner.lowering(setting).rewritten(target), setting, "for its states")
        row, (shape, _, joint, states) = add_chain(Draft(), plan, most=MAX_LISTED_STATES)
        if len(plan.nodes) == 1:
            machine, reached = plan.machines[0], [state.cells.index(1) for state in states]
            names, up = list(machine.state_names), list(machine.automaton.up)
            places = [reached.index(own) if own in reached else -1 for own in range(len(names))]
        else:
            names, up = [", ".join(describe_state(state, joint, plan)) or "up" for state in states], shape.up.tolist()
            places = list(range(len(states)))
    study = request.study(Occupation(row, places, request["at"]))
    rows = ({"name": name, "probability": Cell(study, place), "up": up[place]} for place, name in enumerate(names))
    return Sheet(request.text, {"probability": ""}, rows=rows)


def describe_state(state: State, joint: Joint, plan: Blueprint) -> Iterator[str]:
    """Whatever is not as it starts out."""

    def counted(node: int, count: int) -> str:
        return (
            f"{count} {plan.names[node]}"
            if node in joint.units and joint.units[node].quantity > 1
            else plan.names[node]
        )

    for node, own, _, count in joint.occupied(state):
        if own:
            yield f"{counted(node, count)} {plan.machines[node].state_names[own]}"
    for node, own, count in state.queue:
        yield f"{counted(node, count)} {plan.machines[node].state_names[own]} (waiting)"
    for gate in (gate for gate in joint.gates.values() if gate.is_standby):
        running = {member: count for member in gate.members if (count := joint.running(state.cells, member))}
        if len(gate.members) > 1:
            yield from (f"{counted(member, count)} running" for member, count in running.items())
        if sum(running.values()) < gate.needed and any(joint.spares(state.cells, member) for member in gate.members):
            yield f"switch-over failed ({sum(running.values())} running)"


MEASURES = (
    Measure(
        Signature(
            "states",
            "The probability of each state of its Markov chain, in the long run or at a time.",
            (Parameter("at", FINITE_TIME, "a time; the long run if left out", None), *REGIME),
        ),
        _states,
    ),
)
