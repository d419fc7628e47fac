"""Rows for Markov chains, from their blueprints."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from reldsl.fuzzy.formula import Scalar
from reldsl.laws.base import Effect, Life
from reldsl.laws.fixed import FIXED
from reldsl.numeric.calendar import Timetable
from reldsl.numeric.chain_shape import ChainShape
from reldsl.numeric.chains import Chains, Repetition
from reldsl.numeric.evolution import MAX_DENSE_STATES, Programme
from reldsl.numeric.plan import Step
from reldsl.plan.automata import Machine, Pace, Schedule
from reldsl.plan.blueprint import MAX_STATES, Blueprint
from reldsl.plan.draft import Dependence, Draft, Effects, Group, Row
from reldsl.plan.laws import add_law
from reldsl.plan.setting import Goal
from reldsl.plan.state_space import Space, TooManyStates, explore
from reldsl.plan.timetable import make_rota
from reldsl.plan.trends import ON_LEVELS


class _Key(NamedTuple):
    shape: ChainShape
    modes: int
    # The programme, how many stretches lead in, how many phases the duty has if it matters, and the schedules.
    cycle: tuple[Programme, int, int, frozenset[tuple[float, float]]] | None
    timing: tuple[Scalar, ...]
    mission: float | None
    reason: str


class Chain(NamedTuple):
    row: Row
    space: Space


def add_chain(draft: Draft, plan: Blueprint, effects: Effects | None = None, most: int = MAX_STATES) -> Chain:
    setting, phases = plan.setting, len(plan.setting.modes)
    schedules = tuple(plan.machines[node].schedules if node in plan.machines else () for node in range(len(plan.nodes)))
    follows_duty = _follows_duty(plan, schedules)
    rota = make_rota(schedules, setting, follows_duty)
    when = (
        " that holds under a duty, a schedule or a mission"
        if (rota or setting.mission) and most > MAX_DENSE_STATES
        else ""
    )
    most = MAX_DENSE_STATES if when else most
    absorbing = setting.goal in (Goal.UNREPAIRED, Goal.FIRST_FAILURE)
    try:
        space = explore(tuple(plan.nodes), rota.events if rota else (), absorbing, bool(setting.mission), most)
    except TooManyStates:
        raise plan.too_large(most, when) from None
    if not space.states:
        return Chain(add_law(draft, Life(FIXED, (0.0, 1.0))), space)
    modes = [*range(phases if follows_duty else 1), *range(phases, len(plan.modes))]
    weights = [plan.value(monomial, mode) for mode in modes for monomial in space.monomials]
    cycle, timing = None, tuple[Scalar, ...]()
    if rota:
        timings = frozenset((one.every, one.offset) for own in schedules for one in own)
        cycle, timing = (
            (rota.programme, rota.lead, phases * follows_duty, timings),
            (*rota.lengths, *rota.ends, *setting.ends * follows_duty),
        )
    key = _Key(space.shape, len(modes), cycle, timing, setting.mission[1] if setting.mission else None, plan.reason)
    if effects is None and len(plan.nodes) == 1 and not setting.mission:
        effects = partial(_effects_alone, plan.machines[0], space.shape, rota is None, setting.lengths * follows_duty)
    return Chain(draft.add(_make_chains, key, (*weights, *dict.fromkeys(timing)), effects=effects), space)


def _follows_duty(plan: Blueprint, schedules: Sequence[Sequence[Schedule]]) -> bool:
    modes = plan.setting.modes
    differs = any(len(set(values[: len(modes)])) > 1 for weights in plan.weights for values in weights)
    return differs or any(one.modes != set(modes) for own in schedules for one in own)


def _make_chains(group: Group, key: _Key) -> Step:
    slots, repetition = group.slots, None
    weights = slots[: len(slots) - len(set(key.timing))].reshape(key.modes, -1, len(group.rows))
    if key.cycle:
        programme, lead, phases, schedules = key.cycle
        lengths, ends, duty = np.split(group.tape.slots(key.timing), [len(programme.modes), 2 * len(programme.modes)])
        repetition = Repetition(Timetable(lengths, ends, lead), programme, duty if phases else None, schedules)
    return Chains(group.place, key.shape, weights, repetition, key.mission, key.reason)


def _effects_alone(
    machine: Machine, shape: ChainShape, is_steady: bool, lengths: Sequence[Scalar], dependence: Dependence
) -> Iterator[tuple[Scalar, Effect]]:
    """What is certain for one element or `markov`; the rest is searched."""
    automaton, known = machine.automaton, dict[int, Effect]()
    up = automaton.up
    if dependence in ON_LEVELS and shape.absorbing:
        known = {move.weight: Effect.HARMS for move in automaton.moves if up[move.source] and not up[move.target]}
    elif dependence in ON_LEVELS and len(up) == 2:
        # With two states, being up now never makes being down later more likely.
        known = {
            move.weight: Effect.HELPS if up[move.target] else Effect.HARMS
            for move in (*automaton.moves, *automaton.start)
        }
    elif (
        any(automaton.needs_crew)
        and dependence in ON_LEVELS
        and (shape.size == 2 or (is_steady and dependence is Dependence.LONG_RUN))
    ):
        known = {move.weight: Effect.HARMS for move in automaton.moves if move.pace is Pace.AGEING}
        known |= {move.weight: Effect.HELPS for move in automaton.moves if automaton.needs_crew[move.source]}
    for weight, values in enumerate(machine.weights):
        yield from ((value, known.get(weight, Effect.EITHER)) for value in values)
    yield from ((length, Effect.EITHER) for length in lengths)
