"""The states of one element or `markov`, with the numbers of one point of the unknowns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from reldsl.diagnostics import Label, Refusal
from reldsl.fuzzy.formula import Scalar
from reldsl.model.graph import Element, Markov
from reldsl.model.upkeep import Control
from reldsl.simulation.hazards import at_unit_scale
from reldsl.simulation.plant import (
    AT_ONCE,
    FAILED,
    RENEWED,
    UNIT_RATE,
    UP,
    Branch,
    ByPhase,
    Check,
    Course,
    Exit,
    Kind,
    Law,
    State,
)

UNREPAIRED_STATES = (State("up", True, keeps_age=True), State("failed", False))


@dataclass(frozen=True)
class Conditions:
    """How a measure looks at the model."""

    # A value as it is written to its value in each phase, and a formula to its number.
    each: Callable[[Any], tuple[Any, ...]]
    number: Callable[[Scalar], float]
    lengths: tuple[Scalar, ...] = ()
    repairs: bool = False
    may_start_down: bool = False
    failures: str | None = None

    def numbers(self, value: Any) -> ByPhase:
        return tuple(map(self.number, self.each(value)))

    def law(self, life: Any, share: float = 1.0) -> Law | None:
        if life is None:
            return None
        family, parameters = life.law.title, tuple(map(self.number, life.parameters))
        if family == "fixed":
            return Law(family, (parameters[1] * share,))
        formulas = life.law.formulas if family == "drift" else None
        return Law(family, parameters, self.number(life.delay), share, formulas)


def course_of(laws: Sequence[Law | None], speeds: Sequence[float]) -> Course:
    """It stands still in a phase that has no law."""
    scaled = [at_unit_scale(law) if law else (None, 0.0) for law in laws]
    usual = next((law for law, _ in scaled if law), UNIT_RATE)
    return Course(
        tuple(law or usual for law, _ in scaled),
        tuple(own * speed for (_, own), speed in zip(scaled, speeds, strict=True)),
    )


def at_rates(state: State, exits: Sequence[Exit]) -> State:
    """The state with these ways out, whose weights are rates."""
    taken = tuple(one for one in exits if any(one.weights))
    totals = tuple(map(math.fsum, zip(*(one.weights for one in taken), strict=True)))
    return state._replace(stay=Course((UNIT_RATE,) * len(totals), totals), exits=taken) if taken else state


def life_course(element: Element, shares: ByPhase, conditions: Conditions) -> Course:
    lives = conditions.each(None if conditions.failures == "gradual" else element["life"])
    return course_of(list(map(conditions.law, lives, shares)), conditions.numbers(element["stress"]))


def markov_kind(chain: Markov, conditions: Conditions) -> Kind:
    names = (chain.start, *(state for state in chain.states if state != chain.start))
    places, exits = {name: place for place, name in enumerate(names)}, {name: list[Exit]() for name in names}
    for source, target, rate, _ in chain.passages:
        if conditions.repairs or source in chain.up:
            exits[source].append(Exit(places[target], conditions.numbers(rate)))
    states = (at_rates(State(name, name in chain.up, is_slowed=name in chain.up), exits[name]) for name in names)
    return Kind(chain.name, (), tuple(states))


def controls_of(element: Element, conditions: Conditions) -> list[Control]:
    listed = conditions.each(element["control"]) if conditions.repairs else ()
    return list(dict.fromkeys(control for controls in listed for control in controls))


def is_maintained(element: Element, conditions: Conditions) -> bool:
    return conditions.repairs and bool(controls_of(element, conditions) or any(conditions.each(element["repair"])))


def element_kind(element: Element, own_shares: ByPhase, conditions: Conditions) -> Kind:
    """`own_shares` is what the common causes leave of its life's hazard."""
    stress, ageing = conditions.numbers(element["stress"]), [life_course(element, own_shares, conditions)]
    if conditions.failures != "sudden":
        for lives in zip_longest(*conditions.each(element["wear"])):
            ageing.append(course_of(list(map(conditions.law, lives)), stress))
    initially = conditions.numbers(element["initially"])[0] if conditions.may_start_down else 1.0
    kind = Kind(element.name, tuple(ageing), UNREPAIRED_STATES, (), initially)
    if not is_maintained(element, conditions):
        return kind
    if any(law.family == "fixed" for course in ageing for law in course.laws):
        raise Refusal(
            f"`{element.name}` has a `fixed` law, which has no time to failure for a repair or a check to act on",
            "remove its `repair` and `control`, or give it a rate",
            [Label(element.span, "it is declared here")],
        )
    if controls := controls_of(element, conditions):
        return _controlled(kind, element, controls, conditions)
    failed = _in_repair("failed", element["repair"], conditions)
    return kind._replace(states=(kind.states[UP], failed), initially=1.0 if _is_instant(failed) else initially)


def _in_repair(name: str, written: Any, conditions: Conditions) -> State:
    repairs = conditions.each(written)
    if not any(repairs):
        return State(name, False)
    laws = [repair and (conditions.law(repair.life) or Law("exponential", (AT_ONCE,))) for repair in repairs]
    ones = (1.0,) * len(laws)
    state = State(name, False, course_of(laws, ones), (Exit(RENEWED, ones),))
    return state._replace(needs_crew=not _is_instant(state))


def _is_instant(state: State) -> bool:
    return state.stay is not None and min(state.stay.speeds) >= AT_ONCE / 2


def _controlled(kind: Kind, element: Element, controls: Sequence[Control], conditions: Conditions) -> Kind:
    states, checks, exits = list(kind.states), [], (list[Exit](), list[Exit]())
    for control in controls:
        own, branches = _check_states(element, control, len(states), conditions)
        states += own
        is_on = tuple(control in listed for listed in conditions.each(element["control"]))
        if control.is_scheduled:
            checks.append(Check(control["every"], control["offset"], is_on, branches))
            continue
        rates = [on / gap for on, gap in zip(is_on, conditions.numbers(control["mean_interval"]), strict=True)]
        for source, (chances, alarm, quiet) in enumerate(branches):
            pairs = list(zip(rates, chances, strict=True))
            exits[source].append(Exit(alarm, tuple(rate * chance for rate, chance in pairs)))
            # A check that changes nothing need not be simulated.
            if quiet != source:
                exits[source].append(Exit(quiet, tuple(rate * (1 - chance) for rate, chance in pairs)))
    states[:2] = map(at_rates, states[:2], exits)
    return kind._replace(states=tuple(states), checks=tuple(sorted(checks, key=lambda check: -check.every)))


def _check_states(
    element: Element, control: Control, first: int, conditions: Conditions
) -> tuple[list[State], tuple[Branch, Branch]]:
    """A control's four states, numbered from `first`. Its branches pass over those that last no time."""
    owner = control if control.written.given("repair") else element
    if not owner.written.given("repair"):
        raise Refusal(
            f"nothing says how long `{element.name}` takes to repair once `{control.name}` finds it failed",
            "add `repair = …` to the control or to the element; 0 is instant, and `none` is never",
            [Label(control.span, "the control")],
        )
    ending = tuple(1 / length if length else AT_ONCE for length in conditions.numbers(control["duration"]))
    states = [
        at_rates(State(f"{control.name}.pass", control.is_functional, keeps_age=True), [Exit(UP, ending)]),
        _in_repair(f"{control.name}.false_alarm", owner["repair"], conditions),
        _in_repair(f"{control.name}.detected", owner["repair"], conditions),
        at_rates(State(f"{control.name}.missed", False), [Exit(FAILED, ending)]),
    ]
    passed, false_alarm, detected, missed = (
        state.exits[0].target if _is_instant(state) else first + place for place, state in enumerate(states)
    )
    finding = tuple(1 - miss for miss in conditions.numbers(control["miss"]))
    return states, (
        Branch(conditions.numbers(control["false_alarm"]), false_alarm, passed),
        Branch(finding, detected, missed),
    )
