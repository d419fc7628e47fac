"""Lays out the nodes of a Markov chain: one element, or the members of a block that depend on each other."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce

from reldsl.diagnostics import Label, NoMethod, Refusal
from reldsl.fuzzy.formula import Scalar, apply, complement, product
from reldsl.model.graph import Block, Element, Member, Part, Thing
from reldsl.model.variants import first_of
from reldsl.plan.ageing import bundle_in, constant_rate, series_rates
from reldsl.plan.automata import Machine, machine_of, two_states
from reldsl.plan.joint import DORMANCY, Gate, Joint, Node, Shock, Unit
from reldsl.plan.setting import Goal, Setting
from reldsl.plan.sharing import Sharing
from reldsl.plan.state_space import Monomial

MAX_STATES = 40_000
_MOST_DEPTH = 100
_MOST_NODES = 2000


class TooLarge(Refusal):
    pass


class TooEntangled(TooLarge, NoMethod):
    """It is sharing that makes the chain so large, and no other way of writing the model avoids that."""


class Blueprint:
    """The nodes of a chain, each with its weights in every mode, its schedules, and its name."""

    def __init__(self, top: Member, setting: Setting, reason: str, lumps: bool = True) -> None:
        """`reason` completes "it needs a Markov chain …". With `lumps`, equal members are counted, not told apart."""
        self.setting, self.reason, self._lumps = setting, reason, lumps
        self.modes = (*setting.modes, *([setting.mission[0]] if setting.mission else []))
        self.nodes, self.names = list[Node](), list[str]()
        self.weights, self.machines = list[tuple[tuple[Scalar, ...], ...]](), dict[int, Machine]()
        self.label, self.span = (top.part.label if isinstance(top.part, Block) else f"`{top.name}`"), top.part.span
        self._sharing, self._shared = Sharing(top.part), dict[Thing, int]()
        self._struck = defaultdict[Element, list[int]](list)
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
            if isinstance(part := member.part, Block):
                self._shared[member.thing] = self._add_block(part, depth)
            else:
                self._shared[member.thing] = self._add_unit(machine_of(part, self.setting), 1, member.name, part)
        return self._shared[member.thing]

    def _add_shocks(self) -> None:
        for shock, units in self._struck.items():
            rates = tuple(constant_rate(bundle_in(shock, self.setting, mode)) or 0.0 for mode in self.modes)
            self._add(Shock(tuple(units)), (rates,), shock.name)

    def _refuse_two_speeds(self) -> None:
        """Of two dormancies the greater would count, and which that is may depend on the parameters."""
        joint = Joint(self.nodes)
        shared = [(unit,) for unit in joint.units if len(joint.ways[unit]) > 1]
        for units in shared + [shock.units for shock in joint.shocks.values()]:
            places = {place for unit in units for way in joint.ways[unit] for place in (*way, unit)}
            standbys = {joint.seated[place] for place in places if place in joint.seated}
            warm = [gate for gate in standbys if joint.gates[gate].is_warm]
            if len(warm) > 1 and not self._has_plain_speed(joint, units):
                raise NoMethod(f"`{self.names[units[0]]}` waits in more than one warm standby block")

    def _has_plain_speed(self, joint: Joint, units: Sequence[int]) -> bool:
        """Whether one use always runs, or all the warm blocks have one dormancy."""
        seats = [(*way, *[unit] * (unit in joint.seated)) for unit in units for way in joint.ways[unit]]
        dormancies = {self.weights[joint.seated[seat]][DORMANCY] for own in seats for seat in own}
        return not all(seats) or len({one for one in dormancies if set(one) != {0}}) == 1

    def _add(self, node: Node, weights: tuple[tuple[Scalar, ...], ...], name: str) -> int:
        self.nodes.append(node)
        self.weights.append(weights)
        self.names.append(name)
        if len(self.nodes) > _MOST_NODES:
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
                    # It is also used elsewhere, so it runs or waits through a block of its own.
                    members[-1] = self._add(Gate((members[-1],), 1), (), first.name)
            elif block.has_spares and sum(machine.automaton.up) > 1:
                # Which of two spares in different working states takes over depends on their order.
                members += [
                    self._add_unit(machine, 1, one.name, one.part) for member in equals for one in member.singles()
                ]
            else:
                quantity, name = sum(one.quantity for one in equals), "/".join(one.name for one in equals)
                members.append(self._add_unit(machine, quantity, name, first.part))
        name = block.name or " ".join(block.span.text.split())
        crews = None if self.setting.goal is Goal.UNREPAIRED else block.crews
        gate, weights = Gate(tuple(members), block.needed, crews, links=block.links), ()
        if block.has_spares:
            switch, dormancy = (
                tuple(self.setting.value_in(block.options[word], mode) for mode in self.modes)
                for word in ("switch", "dormancy")
            )
            gate = gate._replace(is_standby=True, may_miss=set(switch) != {1}, is_warm=set(dormancy) != {0})
            return self._add(gate, (switch, tuple(map(complement, switch)), dormancy), name)
        return self._add(gate, weights, name)

    def _lumped(self, block: Block) -> list[tuple[Machine | None, list[Member]]]:
        """Equal members together; None for one that stands alone. In a standby block only neighbours are lumped."""
        groups: list[tuple[Machine | None, list[Member]]] = []
        known: dict[object, list[Member]] = {}
        if not self._lumps:
            return [(None, [one]) for member in block.members for one in member.singles()]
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
        is_entangled = self._sharing.repeated or self._sharing.open
        return (TooEntangled if is_entangled else TooLarge)(
            f"{self.label} needs a Markov chain {self.reason}, which passes the limit of {most:,} states{when}",
            "write equal elements as one array in one block, so that they are counted instead of told apart, "
            "or put fewer elements in the block" + ", or add `method = simulate`" * (self.reason != "for its states"),
            [Label(self.span, "this is the block")],
        )

    def value(self, monomial: Monomial, mode: int) -> Scalar:
        powers = ((self.weights[node][weight][mode], power) for (node, weight), power in monomial)
        return reduce(
            product, [base if power == 1 else apply("^", base, float(power)) for base, power in powers] or [1.0]
        )
