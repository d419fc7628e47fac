"""Picks the method for a standby block that is not repaired: the Erlang law, a Markov chain, or convolution."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from reldsl.diagnostics import Label, NoMethod
from reldsl.fuzzy.formula import Scalar, complement
from reldsl.laws.base import Effect
from reldsl.laws.fixed import FIXED
from reldsl.model.graph import Block, Element, Markov, Member, walk
from reldsl.numeric.erlang import Erlang
from reldsl.numeric.evolution import MAX_DENSE_STATES
from reldsl.numeric.plan import Step
from reldsl.numeric.standby import GeneralStandby
from reldsl.plan.ageing import add_on_clock, courses, series_rates
from reldsl.plan.blueprint import Blueprint, TooLarge
from reldsl.plan.chains import add_chain
from reldsl.plan.draft import Dependence, Draft, Group, Row, lay_out
from reldsl.plan.setting import Setting
from reldsl.plan.trends import ON_LEVELS, effects_inside

MAX_ERLANG_SPARES = 100_000
MAX_CONVOLUTIONS = 100
# With one unit running, convolution is quicker than a chain of more states than this.
_STATES_WORTH_A_CHAIN = 300

# The row of one copy of a member in a setting, for a plan of its own.
LowerMember = Callable[[Member, Setting], Row]


class Standby:
    def __init__(self, block: Block, setting: Setting, lower: LowerMember, is_inner: bool) -> None:
        self._block, self._setting, self._lower, self._is_inner = block, setting, lower, is_inner
        self._whole, self._spares = Member(block, block.span), block.member_count - block.needed
        self._switch, self._dormancy = (setting.each(block.options[word])[0] for word in ("switch", "dormancy"))
        self._speeds = self._common_speeds()

    def add(self, draft: Draft) -> Row:
        block, setting = self._block, self._setting
        rates = {series_rates(member.part, setting) for member in block.members}
        own = next(iter(rates)) if len(rates) == 1 else None
        if self._speeds and own and len(set(own)) == 1 and self._dormancy == 0 and self._spares <= MAX_ERLANG_SPARES:
            values = (own[0], self._switch, complement(self._switch))
            return draft.add(_make_erlang, (block.needed, self._spares), values, effects=self._effects)
        can_convolve = self._speeds is not None and block.needed == 1
        why = (
            "because it runs more than one unit" if block.needed > 1 else "because its members age differently by mode"
        )
        try:
            plan = Blueprint(self._whole, setting, "because its units are exponential" if can_convolve else why)
            most = _STATES_WORTH_A_CHAIN if can_convolve and self._spares <= MAX_CONVOLUTIONS else MAX_DENSE_STATES
            return add_chain(draft, plan, self._effects if self._speeds else None, most).row
        except (NoMethod, TooLarge) as refusal:
            if not can_convolve:
                raise
            reason = (
                "a member is not exponential" if isinstance(refusal, NoMethod) else "its Markov chain would be large"
            )
        assert self._speeds is not None
        if len(set(self._speeds)) == 1:
            return self._add_convolution(draft, reason)
        inner = Standby(block, replace(setting, at_unit_speed=True), self._lower, self._is_inner)
        return add_on_clock(draft, inner._add_convolution(Draft(), reason), self._speeds, setting)

    def _common_speeds(self) -> tuple[Scalar, ...] | None:
        """The speed in each phase, if everything in the block ages in step; constant if nothing differs by mode."""
        setting, steady = self._setting, (1.0,) * len(self._setting.modes)
        found: set[tuple[Scalar, ...]] = set()
        for part in (member.part for member in walk(self._whole)):
            if isinstance(part, Element):
                own = courses(part, setting)
                if any(course.only_life is None for course in own):
                    return None
                found |= {
                    steady if course.is_steady else course.speeds for course in own if course.lives[0].law is not FIXED
                }
                continue
            values = (
                [one.rate for one in part.passages] if isinstance(part, Markov) else list(part.options.values.values())
            )
            if any(len(set(setting.each(value))) > 1 for value in values):
                return None
            found |= {steady} if isinstance(part, Markov) else set()
        return None if len(found) > 1 else steady if setting.at_unit_speed else next(iter(found), steady)

    def _add_convolution(self, draft: Draft, reason: str) -> Row:
        block = self._block
        if self._spares > MAX_CONVOLUTIONS:
            title = f"this standby block has {self._spares:,} spares, and at most {MAX_CONVOLUTIONS} can be convolved"
            raise NoMethod(title, related=[Label(block.span, f"it needs convolution because {reason}")])
        rows = [self._lower(member, self._setting) for member in block.members]
        distinct = list(dict.fromkeys(rows))
        order = tuple(
            distinct.index(row) for row, member in zip(rows, block.members, strict=True) for _ in range(member.quantity)
        )
        plans = tuple(lay_out(row).plan for row in distinct)

        def make(group: Group, key: None) -> Step:
            unknowns = tuple(group.tape.slots(plan.unknowns) for plan in plans)
            options = np.array(group.slots[:3, 0])
            return GeneralStandby(group.place, block.label, plans, unknowns, order, options, reason, self._is_inner)

        options = (self._switch, complement(self._switch), self._dormancy)
        return draft.add(
            make, None, (*options, *(unknown for plan in plans for unknown in plan.unknowns)), effects=self._effects
        )

    def _effects(self, dependence: Dependence) -> Iterator[tuple[Scalar, Effect]]:
        block, known = self._block, dependence in ON_LEVELS
        in_order = known and not self._may_skip_a_switch()
        yield self._switch, Effect.HELPS if known else Effect.EITHER
        yield self._dormancy, Effect.HARMS if in_order else Effect.EITHER
        for member in block.members:
            is_last = member is block.members[-1] and block.needed == member.quantity == 1
            inherited = dependence if in_order or is_last else Dependence.NOTHING
            yield from effects_inside(self._lower(member, self._setting), inherited)

    def _may_skip_a_switch(self) -> bool:
        """A dead spare is passed over without the risk of a switch-over, so a worse unit can make a better block."""
        if self._switch == 1 or self._spares == 1:
            return False
        members = self._block.members
        spares = members[members[0].quantity == 1 :]
        return self._dormancy != 0 or any(self._may_start_failed(one.part) for spare in spares for one in walk(spare))

    def _may_start_failed(self, part: Element | Markov | Block) -> bool:
        if not isinstance(part, Element):
            return isinstance(part, Markov) and part.start not in part.up
        laws = (life.law for course in courses(part, self._setting) for life in course.lives)
        return any(law.may_start_failed for law in laws) or (self._setting.may_start_down and part["initially"] != 1)


def _make_erlang(group: Group, key: tuple[int, int]) -> Step:
    return Erlang(group.place, *key, group.slots)
