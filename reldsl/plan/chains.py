"""Rows for Markov chains: of one element, or of the members of a block that depend on each other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import Label, NoMethod, Refusal
from reldsl.fuzzy.formula import Scalar, apply, complement, product
from reldsl.laws.base import Effect, Life
from reldsl.laws.fixed import FIXED
from reldsl.model.graph import Block, Element, Member, Part, Thing
from reldsl.model.variants import first_of
from reldsl.numeric.calendar import Timetable
from reldsl.numeric.chain_shape import ChainShape
from reldsl.numeric.chains import Chains, Repetition
from reldsl.numeric.evolution import MAX_DENSE_STATES, Programme
from reldsl.numeric.plan import Step
from reldsl.plan.ageing import bundle_in, constant_rate, series_rates
from reldsl.plan.automata import Machine, Pace, Schedule, machine_of, two_states
from reldsl.plan.draft import Dependence, Draft, Effects, Group, Row
from reldsl.plan.joint import Gate, Joint, Node, Shock, Unit
from reldsl.plan.laws import add_law
from reldsl.plan.setting import Goal, Setting
from reldsl.plan.sharing import Sharing
from reldsl.plan.state_space import Monomial, Space, TooManyStates, explore
from reldsl.plan.timetable import make_rota
from reldsl.plan.trends import ON_LEVELS

MAX_STATES = 40_000
_MOST_DEPTH = 100


class TooLarge(Refusal):
    pass


class Blueprint:
    """The nodes of a chain, each with its weights in every mode, its schedules, and its name."""

    def __init__(self, top: Member, setting: Setting, reason: str) -> None:
        """`reason` completes "it needs a Markov chain …"."""
        self.setting, self.reason = setting, reason
        self.modes = (*setting.modes, *([setting.mission[0]] if setting.mission else []))
        self.nodes, self.names = list[Node](), list[str]()
        self.weights, self.machines = list[tuple[tuple[Scalar, ...], ...]](), dict[int, Machine]()
        self.label, self.span = (top.part.label if isinstance(top.part, Block) else f"`{top.name}`"), top.part.span
        self._sharing, self._shared = Sharing(top.part), dict[Thing, int]()
        self._struck, self._seats = defaultdict[Element, list[int]](list), set[Thing]()
        try:
            self._add_member(top if isinstance(top.part, Block) else first_of(top), 0)
            self._add_shocks()
            self._refuse_two_speeds()
        except NoMethod as refusal:
            reason = f"{self.label} needs a Markov chain {reason}, but {refusal.reason}"
            raise NoMethod(
                reason, "give it an exponential law" * reason.endswith("exponential"), refusal.related
            ) from None

    def _add_unit(self, machine: Machine, quantity: int, name: str, part: Part) -> int:
        self.machines[place := len(self.nodes)] = machine
        for shock in part.shocks if isinstance(part, Element) else ():
            self._struck[shock].append(place)
        return self._add(Unit(machine.automaton, quantity), machine.weights, name)

    def _add_member(self, member: Member, depth: int) -> int:
        """One thing, made only once however often it is used."""
        if member.thing not in self._shared:
            part = member.part
            node = (
                self._add_block(part, depth)
                if isinstance(part, Block)
                else self._add_unit(machine_of(part, self.setting), 1, member.name, part)
            )
            self._shared[member.thing] = node
        return self._shared[member.thing]

    def _add_shocks(self) -> None:
        for shock, units in self._struck.items():
            if any(move.pace is Pace.BLIP for unit in units for move in self.machines[unit].automaton.moves):
                raise NoMethod(f"the members of `{shock.name}` are repaired in no time")
            rates = tuple(constant_rate(bundle_in(shock, self.setting, mode)) or 0.0 for mode in self.modes)
            self._add(Shock(tuple(units)), (rates,), shock.name)

    def _refuse_two_speeds(self) -> None:
        """Of two dormancies the greater would count, and which that is may depend on the parameters."""
        joint = Joint(self.nodes)
        shared = [[unit] for unit in joint.units if len(joint.ways[unit]) > 1] + [
            one.units for one in joint.shocks.values()
        ]
        for units in shared:
            seats = {
                seat for unit in units for way in joint.ways[unit] for seat in (*way, unit) if seat in joint.seated
            }
            if len({joint.seated[seat] for seat in seats if joint.gates[joint.seated[seat]].is_warm}) > 1:
                raise NoMethod(f"`{self.names[units[0]]}` waits in more than one warm standby block")

    def _add(self, node: Node, weights: tuple[tuple[Scalar, ...], ...], name: str) -> int:
        self.nodes.append(node)
        self.weights.append(weights)
        self.names.append(name)
        if len(self.nodes) > 2000:
            raise self.too_large(MAX_STATES)
        return len(self.nodes) - 1

    def _add_block(self, block: Block, depth: int) -> int:
        if depth > _MOST_DEPTH:
            raise self.too_large(MAX_STATES)
        if block.kind == "not":
            raise NoMethod("it has a `not`")
        members = []
        for machine, equals in self._lumped(block):
            first = equals[0]
            if machine is None:
                members.append(self._add_member(first, depth + 1))
                if block.has_spares and first.thing in self._sharing.repeated:
                    members[-1] = self._add_seat(members[-1], first)
            elif block.has_spares and sum(machine.automaton.up) > 1:
                # Which of two spares in different working states takes over depends on their order.
                members += [
                    self._add_unit(machine, 1, one.name, one.part) for member in equals for one in member.singles()
                ]
            else:
                quantity, name = sum(one.quantity for one in equals), "/".join(one.name for one in equals)
                members.append(self._add_unit(machine, quantity, name, first.part))
        crews = None if self.setting.goal is Goal.UNREPAIRED else block.crews
        gate, weights = Gate(tuple(members), block.needed, crews, links=block.links), ()
        if block.has_spares:
            switch, dormancy = (
                tuple(self.setting.value_in(block.options[word], mode) for mode in self.modes)
                for word in ("switch", "dormancy")
            )
            gate = gate._replace(is_standby=True, may_miss=set(switch) != {1}, is_warm=set(dormancy) != {0})
            return self._add(gate, (switch, tuple(map(complement, switch)), dormancy), block.name or block.kind)
        return self._add(gate, weights, block.name or block.kind)

    def _add_seat(self, node: int, member: Member) -> int:
        """A member of a standby block that is also used elsewhere runs or waits through a block of its own."""
        if member.thing in self._seats:
            raise NoMethod(
                f"`{member.name}` is a member of two standby blocks, and can serve only one",
                related=[Label(member.span, "here")],
            )
        self._seats.add(member.thing)
        return self._add(Gate((node,), 1), (), member.name)

    def _lumped(self, block: Block) -> list[tuple[Machine | None, list[Member]]]:
        """Equal members together; None for one that stands alone. In a standby block only neighbours are lumped."""
        groups: list[tuple[Machine | None, list[Member]]] = []
        known: dict[object, list[Member]] = {}
        for member in self._sharing.members(block):
            machine = None if block.links or member.thing in self._sharing.repeated else self._machine(member)
            kind = machine, member.part.shocks if isinstance(member.part, Element) else ()
            if machine and kind in known and (not block.has_spares or groups[-1][1] is known[kind]):
                known[kind].append(member)
                continue
            groups.append((machine, [member]))
            known[kind] = groups[-1][1]
        return groups

    def _machine(self, member: Member) -> Machine | None:
        if not isinstance(member.part, Block):
            return machine_of(member.part, self.setting)
        # Unrepaired, a series of exponential elements is one.
        is_one = self.setting.goal is Goal.UNREPAIRED and self._sharing.is_private(member)
        rates = series_rates(member.part, self.setting) if is_one else None
        return two_states(rates, self.setting) if rates else None

    def too_large(self, most: int, when: str = "") -> Refusal:
        return TooLarge(
            f"{self.label} needs a Markov chain {self.reason}, which passes the limit of {most:,} states{when}",
            "write equal elements as one array in one block, so that they are counted instead of told apart, "
            "or put fewer elements in the block",
            [Label(self.span, "this is the block")],
        )

    def value(self, monomial: Monomial, mode: int) -> Scalar:
        powers = ((self.weights[node][weight][mode], power) for (node, weight), power in monomial)
        return reduce(
            product, [base if power == 1 else apply("^", base, float(power)) for base, power in powers] or [1.0]
        )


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
