"""Picks the method for a standby block: the Erlang law, a Markov chain, or convolution."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import reduce
from itertools import groupby

import numpy as np

from reldsl.diagnostics import error
from reldsl.fuzzy.formula import Scalar, apply, complement, product
from reldsl.model.graph import Block, Element, Member, Part
from reldsl.numeric.erlang import Erlang
from reldsl.numeric.phase_type import Factor, PhaseType, Transition
from reldsl.numeric.plan import Plan, Step
from reldsl.numeric.standby import GeneralStandby
from reldsl.plan.draft import Draft, Group, Row

MAX_ERLANG_SPARES = 100_000
MAX_STATES = 1100
MAX_CONVOLUTIONS = 100

# Units in order, with equal neighbours as one (kind of unit, how many).
Queue = tuple[tuple[int, int], ...]
# The units that run, in any order, and those that wait.
State = tuple[Queue, Queue]


def add(draft: Draft, block: Block, plan_of: Callable[[Member], Plan], is_inner: bool) -> Row:
    switch, dormancy = block.options["switch"], block.options["dormancy"]
    options = (switch, complement(switch), dormancy)
    spares = block.member_count - block.needed
    rates = [constant_rate(member.part) for member in block.members]
    if None in rates:
        reason = f"`{block.members[rates.index(None)].name}` is not exponential"
    else:
        known = [rate for rate in rates if rate is not None]
        kinds = list(dict.fromkeys(known))
        if len(kinds) == 1 and dormancy == 0 and spares <= MAX_ERLANG_SPARES:
            return draft.add(_make_erlang, (block.needed, spares), (kinds[0], *options[:2]))
        units = _merged((kinds.index(rate), member.quantity) for rate, member in zip(known, block.members, strict=True))
        if transitions := _chain(units, block.needed, is_warm=dormancy != 0):
            return draft.add(_make_chain, (spares + 1, transitions), (*options, *kinds))
        reason = f"its Markov chain would have more than {MAX_STATES:,} states"
    if block.needed > 1:
        hint = "`k` above 1 needs exponential members, and not too many different ones; for loaded spares use `vote`"
        raise error(f"this standby block with k = {block.needed} has no numerical method: {reason}", block.span, hint)
    if spares > MAX_CONVOLUTIONS:
        title = f"this standby block has {spares:,} spares, and at most {MAX_CONVOLUTIONS} can be convolved"
        raise error(title, block.span, f"it needs convolution because {reason}")
    return _add_general(draft, block, plan_of, options, (reason, is_inner))


def constant_rate(top: Part) -> Scalar | None:
    """The rate of an exponential element, or of a series of them."""
    rates, pending = [], [(top, 1)]
    while pending:
        part, quantity = pending.pop()
        if isinstance(part, Block):
            if part.needed < part.member_count:
                return None
            pending += ((member.part, member.quantity) for member in part.members)
        elif (rate := _element_rate(part)) is None:
            return None
        else:
            rates.append(product(rate, float(quantity)))
    return reduce(lambda total, rate: apply("+", total, rate), rates)


def _element_rate(element: Element) -> Scalar | None:
    rate = element.life.law.constant_rate(element.life.parameters) if element.life.delay == 0 else None
    return None if rate is None else product(rate, element.stress)


def _merged(units: Iterator[tuple[int, int]] | list[tuple[int, int]]) -> Queue:
    present = (unit for unit in units if unit[1])
    return tuple((kind, sum(count for _, count in run)) for kind, run in groupby(present, key=lambda unit: unit[0]))


def _without_one(queue: Queue, place: int) -> Queue:
    return _merged([(kind, count - (index == place)) for index, (kind, count) in enumerate(queue)])


def _chain(units: Queue, running: int, is_warm: bool) -> tuple[Transition, ...] | None:
    """None if there are too many states."""
    started, waiting = Counter[int](), []
    for kind, count in units:
        taken = min(count, running - started.total())
        started[kind] += taken
        waiting.append((kind, count - taken))
    states: list[State] = [(_merged(sorted(started.items())), _merged(waiting))]
    numbers, transitions = {states[0]: 0}, []
    for source, state in enumerate(states):
        for target, kind, copies, factor in _events(state, is_warm):
            if target is not None and target not in numbers:
                numbers[target] = len(states)
                states.append(target)
            transitions.append(Transition(source, -1 if target is None else numbers[target], kind, copies, factor))
        if len(states) > MAX_STATES:
            return None
    return tuple(transitions)


def _events(state: State, is_warm: bool) -> Iterator[tuple[State | None, int, int, Factor]]:
    running, waiting = state
    for place, (kind, count) in enumerate(running):
        if waiting:
            replaced = _merged(sorted([*_without_one(running, place), (waiting[0][0], 1)]))
            yield (replaced, _without_one(waiting, 0)), kind, count, Factor.SWITCH
        yield None, kind, count, Factor.MISS if waiting else Factor.ONE
    for place, (kind, count) in enumerate(waiting if is_warm else ()):
        yield (running, _without_one(waiting, place)), kind, count, Factor.DORMANCY


def _make_erlang(group: Group, key: tuple[int, int]) -> Step:
    return Erlang(group.place, *key, group.slots)


def _make_chain(group: Group, key: tuple[int, tuple[Transition, ...]]) -> Step:
    longest_path, transitions = key
    slots = group.slots
    return PhaseType(group.place, transitions[-1].source + 1, longest_path, transitions, slots[3:], slots[:3])


def _add_general(
    draft: Draft, block: Block, plan_of: Callable[[Member], Plan], options: tuple[Scalar, ...], why: tuple[str, bool]
) -> Row:
    plans: dict[object, Plan] = {}
    order = []
    for member in block.members:
        part = member.part
        identity = (part.life, part.stress) if isinstance(part, Element) else part
        if identity not in plans:
            plans[identity] = plan_of(member)
        order += [list(plans).index(identity)] * member.quantity
    members = tuple(plans.values())
    label = f"standby block `{block.name}`" if block.name else f"the standby block at line {block.span.line}"

    def make(group: Group, key: None) -> Step:
        unknowns = tuple(group.tape.slots(plan.unknowns) for plan in members)
        return GeneralStandby(group.place, label, members, unknowns, tuple(order), np.array(group.slots[:3, 0]), *why)

    return draft.add(make, None, (*options, *(unknown for plan in members for unknown in plan.unknowns)))
