"""Works out from the graph which way each unknown moves a measure, so that most of them need no search."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum
from typing import NamedTuple

from reldsl.fuzzy.formula import Formula, Scalar, Unknown
from reldsl.laws.base import Effect
from reldsl.model.graph import Block, Element, Member, Part
from reldsl.plan.lower import has_spares

_OPPOSITE = {
    Effect.HELPS: Effect.HARMS,
    Effect.HARMS: Effect.HELPS,
    Effect.HELPS_EARLY: Effect.HARMS_EARLY,
    Effect.HARMS_EARLY: Effect.HELPS_EARLY,
    Effect.EITHER: Effect.EITHER,
}
TURNING = (Effect.HELPS_EARLY, Effect.HARMS_EARLY)


class Dependence(Enum):
    """What a measure is known to be monotone in."""

    R_AT_ONE_TIME = "R at one time"
    R_AT_ALL_TIMES = "R at all times"
    HAZARD = "the hazard"
    NOTHING = "nothing"


class Trends(NamedTuple):
    effects: dict[Unknown, Effect]
    # For an unknown whose effect reverses with age: the elements in which it does.
    turns_in: dict[Unknown, list[Element]]


def find_trends(target: Member, dependence: Dependence) -> Trends:
    effects: dict[Unknown, Effect] = {}
    turns_in: defaultdict[Unknown, list[Element]] = defaultdict(list)
    for part, value, effect in _parameters(target, dependence):
        if not isinstance(value, Formula):
            continue
        for unknown, (least, most) in value.slopes.items():
            if least == most == 0:
                continue
            own = effect if least >= 0 else _OPPOSITE[effect] if most <= 0 else Effect.EITHER
            effects[unknown] = own if effects.get(unknown, own) is own else Effect.EITHER
            if own in TURNING:
                assert isinstance(part, Element)
                turns_in[unknown].append(part)
    return Trends(effects, {unknown: parts for unknown, parts in turns_in.items() if effects[unknown] in TURNING})


def _parameters(target: Member, dependence: Dependence) -> Iterator[tuple[Part, Scalar, Effect]]:
    pending = [(target.part, dependence)]
    while pending:
        part, inherited = pending.pop()
        if isinstance(part, Element):
            yield from ((part, value, effect) for value, effect in _of_element(part, inherited))
        elif has_spares(part):
            yield from ((part, value, effect) for value, effect in _of_standby(part, inherited))
            pending += zip((member.part for member in part.members), _through_standby(part, inherited), strict=True)
        else:
            # Only a series passes on its members' hazards, as their sum.
            blocked = inherited is Dependence.HAZARD and part.needed < part.member_count
            pending += ((member.part, Dependence.NOTHING if blocked else inherited) for member in part.members)


def _of_element(element: Element, dependence: Dependence) -> Iterable[tuple[Scalar, Effect]]:
    law, parameters, delay = element.life
    effects = [*law.on_reliability, Effect.HARMS, Effect.HELPS]
    if dependence is Dependence.R_AT_ALL_TIMES:
        effects = [Effect.EITHER if effect in TURNING else effect for effect in effects]
    elif dependence is Dependence.HAZARD:
        # Stress scales t·h(t), which rises with t in every law, unless it starts from infinity at a location.
        peaks_at_location = delay != 0 and law.starts_with_infinite_hazard(parameters)
        effects = [*law.on_hazard, *([Effect.EITHER] * 2 if peaks_at_location else effects[-2:])]
    elif dependence is Dependence.NOTHING:
        effects = [Effect.EITHER] * len(effects)
    return zip((*parameters, element.stress, delay), effects, strict=True)


def _follows_reliability(dependence: Dependence) -> bool:
    return dependence in (Dependence.R_AT_ONE_TIME, Dependence.R_AT_ALL_TIMES)


def _may_skip_a_switch(block: Block) -> bool:
    """A dead spare is passed over without the risk of a switch-over, so a worse unit can make a better block."""
    if block.options["switch"] == 1 or block.member_count - block.needed == 1:
        return False
    spares = block.members[block.members[0].quantity == 1 :]
    return block.options["dormancy"] != 0 or any(_may_start_failed(member.part) for member in spares)


def _may_start_failed(top: Part) -> bool:
    return any(element.life.law.may_start_failed for element in elements_of(top))


def _of_standby(block: Block, dependence: Dependence) -> Iterator[tuple[Scalar, Effect]]:
    known = _follows_reliability(dependence)
    yield block.options["switch"], Effect.HELPS if known else Effect.EITHER
    yield block.options["dormancy"], Effect.HARMS if known and not _may_skip_a_switch(block) else Effect.EITHER


def _through_standby(block: Block, dependence: Dependence) -> list[Dependence]:
    if not _follows_reliability(dependence):
        return [Dependence.NOTHING] * len(block.members)
    passed = [Dependence.NOTHING if _may_skip_a_switch(block) else Dependence.R_AT_ALL_TIMES] * len(block.members)
    if block.needed == 1 and block.members[-1].quantity == 1:
        passed[-1] = Dependence.R_AT_ALL_TIMES
    return passed


def elements_of(top: Part) -> Iterator[Element]:
    pending = [top]
    while pending:
        part = pending.pop()
        if isinstance(part, Element):
            yield part
        else:
            pending += (member.part for member in part.members)
