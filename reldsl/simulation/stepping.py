"""The discrete-time chain P = I + generator·Δt of each element. It stays in a state for a geometric number of steps."""

import math

from reldsl.diagnostics import Refusal
from reldsl.simulation.kinds import at_rates
from reldsl.simulation.plant import AT_ONCE, FAILED, UP, Course, Exit, Kind, Plant, State

_WITHOUT = "remove `step` to simulate event by event"


def stepped(plant: Plant, step: float) -> Plant:
    if plant.has_spares or plant.causes:
        what = "a standby block" if plant.has_spares else "a common cause"
        raise Refusal(f"`step` moves each element's own chain, and {what} ties them together", _WITHOUT)
    return plant._replace(kinds=tuple(_stepped_kind(kind, step) for kind in plant.kinds), step=step)


def _stepped_kind(kind: Kind, step: float) -> Kind:
    if kind.checks:
        raise Refusal(f"`step` needs constant rates, but `{kind.name}` is checked on a schedule", _WITHOUT)
    if not all(course.is_exponential for course in (*kind.ageing, *(one.stay for one in kind.states if one.stay))):
        raise Refusal(f"`step` needs constant rates, but a law of `{kind.name}` is not exponential", _WITHOUT)
    states = list(kind.states)
    states[UP] = at_rates(states[UP], [*states[UP].exits, *(Exit(FAILED, course.speeds) for course in kind.ageing)])
    fastest, name = max((max(state.stay.speeds) if state.stay else 0.0, state.name) for state in states)
    if fastest * step > 1 + 1e-12:
        raise Refusal(
            f"with this `step` the probability that `{kind.name}` stays in `{name}` is negative",
            f"that state lasts no time, so {_WITHOUT}"
            if fastest >= AT_ONCE / 2
            else f"take a step of at most {1 / fastest:.6g} h",
        )
    return kind._replace(ageing=(), states=tuple(_geometric(state, step) for state in states))


def _geometric(state: State, step: float) -> State:
    """An exponential time at this rate, rounded up to whole steps, ends in each step with the chance rate·step."""
    if state.stay is None:
        return state
    speeds = tuple(-math.log(max(1 - rate * step, 1e-300)) / step for rate in state.stay.speeds)
    return state._replace(stay=Course(state.stay.laws, speeds))
