"""Rows for one element that is repaired or checked, on its own."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from reldsl.diagnostics import Label, Refusal
from reldsl.fuzzy.formula import Scalar, complement
from reldsl.laws.base import Effect, Life
from reldsl.laws.exponential import EXPONENTIAL
from reldsl.laws.fixed import FIXED
from reldsl.model.graph import Element, Markov, Member
from reldsl.model.upkeep import Control, Repair
from reldsl.numeric.plan import Copies, Step
from reldsl.numeric.renewal import Renewal
from reldsl.numeric.wrappers import Mission, SameMean
from reldsl.plan.ageing import NEVER, add_unrepaired, bundle_in, constant_rate
from reldsl.plan.automata import controls_of, fixed_is_not_repaired
from reldsl.plan.blueprint import Blueprint
from reldsl.plan.chains import add_chain
from reldsl.plan.draft import Dependence, Draft, Group, Row, lay_out
from reldsl.plan.laws import Bundle, Pattern, add_law
from reldsl.plan.setting import Goal, Setting
from reldsl.plan.trends import OPPOSITE, effects_inside

# A time of 0, as a law.
_INSTANT = Life(FIXED, (0.0, 1.0))


def add_maintained(draft: Draft, element: Element, setting: Setting) -> Row:
    controls = controls_of(element, setting)
    bundles = {_trimmed(bundle_in(element, setting, mode)) for mode in setting.modes}
    repairs: set[Repair | None] = set(setting.each(element["repair"]))
    if setting.goal is Goal.FIRST_FAILURE and not any(_interrupts(control, setting) for control in controls):
        return add_unrepaired(draft, element, setting)
    if not controls and len(bundles) == len(repairs) == 1:
        bundle, repair = bundles.pop(), _as_bundle(repairs.pop())
        if constant_rate(bundle) is None or (repair.lives[0] is not _INSTANT and constant_rate(repair) is None):
            return _add_renewal(draft, element, bundle, repair, setting)
    reason = "for its checks" if controls else "for its repair" + " under a duty" * (len(setting.modes) > 1)
    return add_chain(
        draft, Blueprint(Member(element, element.span, 1 if element.is_array else None), setting, reason)
    ).row


def _trimmed(bundle: Bundle) -> Bundle:
    return Bundle(tuple(life for life in bundle.lives if life != NEVER) or (NEVER,), bundle.stress)


def _as_bundle(repair: Repair | None) -> Bundle:
    assert repair is not None
    return Bundle((repair.life or _INSTANT,))


def _interrupts(control: Control, setting: Setting) -> bool:
    """Whether a check changes anything for an element that has not failed."""
    return any(value != 0 for word in ("duration", "false_alarm") for value in setting.each(control[word]))


def _add_renewal(draft: Draft, element: Element, life: Bundle, repair: Bundle, setting: Setting) -> Row:
    if any(one.law is FIXED for one in life.lives):
        raise fixed_is_not_repaired(element)
    is_transient = setting.goal is Goal.AVAILABILITY
    if is_transient and repair.lives[0] is _INSTANT:
        return add_law(draft, NEVER)
    initially = setting.value_in(element["initially"], setting.modes[0]) if is_transient else 1.0

    def effects(dependence: Dependence) -> Iterator[tuple[Scalar, Effect]]:
        # Through time a longer life can bring a failure to the very moment asked about.
        known = Dependence.NOTHING if is_transient else dependence
        yield from life.effects(known)
        yield from ((value, OPPOSITE[effect]) for value, effect in repair.effects(known))
        yield initially, Effect.EITHER

    values = (initially, complement(initially), *life.values, *repair.values)
    return draft.add(_make_renewal, (life.pattern, repair.pattern, is_transient), values, effects=effects)


def _make_renewal(group: Group, key: tuple[Pattern, Pattern, bool]) -> Step:
    life, repair, is_transient = key
    start, of_life, of_repair = np.split(group.slots, [2, 2 + life.size])
    return Renewal(group.place, life.copies(of_life), repair.copies(of_repair), start, is_transient)


def add_mission(draft: Draft, element: Element, setting: Setting) -> Row:
    """R at the end of the mission."""
    assert setting.mission is not None
    mode, length = setting.mission
    # A `fixed` probability that holds during the wait too has been counted in being up when called.
    counted = [life for life in bundle_in(element, setting, setting.modes[0]).lives if life.law is FIXED]
    lives, stress = bundle_in(element, setting, mode)
    bundle = _trimmed(Bundle([life for life in lives if life not in counted], stress))
    return draft.add(_make_mission, (bundle.pattern, length), bundle.values, effects=bundle.effects)


def _make_mission(group: Group, key: tuple[Pattern, float]) -> Step:
    return Mission(group.place, key[0].copies(group.slots), key[1])


def repair_of(element: Element, setting: Setting) -> Bundle:
    """The element's own repair; without one, that which all its controls give."""
    owners = [element] if element.written.given("repair") else controls_of(element, setting.aiming_at(Goal.LONG_RUN))
    repairs = {repair and (repair.life or _INSTANT) for owner in owners for repair in setting.each(owner["repair"])}
    related = [Label(element.span, "it is declared here")]
    if not any(repairs):
        raise Refusal(f"`{element.name}` is never repaired, so it has no repair time", "give it a `repair`", related)
    if len(repairs) > 1:
        hint = "hold one mode with `mode = …`" if len(setting.modes) > 1 else "give the element a `repair` of its own"
        raise Refusal(f"`{element.name}` has more than one repair time, by mode or by control", hint, related)
    return Bundle((repairs.pop(),))


def add_mean_rate(draft: Draft, bundle: Bundle) -> Row:
    """The exponential law with the same mean."""
    if (rate := constant_rate(bundle)) is not None:
        return add_law(draft, Life(EXPONENTIAL, (rate,)))
    return draft.add(_make_same_mean, bundle.pattern, bundle.values, effects=bundle.effects)


def _make_same_mean(group: Group, pattern: Pattern) -> Step:
    return SameMean(group.place, pattern.copies(group.slots))


def add_mean_failure_rate(draft: Draft, leaf: Element | Markov, life: Row, setting: Setting) -> Row:
    """The same for a leaf whose row is `life`."""
    if (
        isinstance(leaf, Element)
        and len(bundles := {_trimmed(bundle_in(leaf, setting, mode)) for mode in setting.modes}) == 1
    ):
        return add_mean_rate(draft, bundles.pop())
    plan = lay_out(life).plan

    def make(group: Group, key: None) -> Step:
        return SameMean(group.place, Copies(plan, group.slots))

    return draft.add(make, None, plan.unknowns, effects=partial(effects_inside, life))
