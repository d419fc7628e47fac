"""Lowers a part of the graph to rows: a chain where members depend on each other, the structure everywhere else."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from reldsl.diagnostics import error
from reldsl.model.graph import Block, Element, Markov, Member, ModelGraph, Part
from reldsl.plan.ageing import add_unrepaired
from reldsl.plan.automata import is_maintained
from reldsl.plan.chains import Blueprint, add_chain
from reldsl.plan.combinations import add_combination, add_series, refuse_huge_vote
from reldsl.plan.draft import Draft, Row
from reldsl.plan.laws import add_law
from reldsl.plan.pooling import add_pooled, pooled_blocks
from reldsl.plan.repairs import add_maintained, add_mission, repair_of
from reldsl.plan.setting import Goal, Setting
from reldsl.plan.standby import Standby

MAX_STANDBY_NESTING = 8


class Lowering:
    """`nesting` counts the unrepaired standby blocks that the target is inside."""

    def __init__(self, graph: ModelGraph, setting: Setting, nesting: int = 0) -> None:
        self._graph, self._setting, self._nesting = graph, setting, nesting
        self.draft, self._rows = Draft(), dict[Part, Row]()
        self._inner: dict[Setting, Lowering] = {}
        # For each part, how many of its leaves are repaired or checked.
        self._maintained: dict[Part, int] = {}
        self._pooled = pooled_blocks(graph, setting)

    def row(self, top: Part) -> Row:
        """Of one copy of the part."""
        if top not in self._rows:
            self._count_maintained(top)
            found, pending = set[Part](), [top]
            while pending:
                if (part := pending.pop()) not in self._rows and part not in found:
                    found.add(part)
                    pending += (member.part for member in self._independent(part))
            for part in self._graph.in_order(found):
                self._rows[part] = self._add_block(part) if isinstance(part, Block) else self._add_leaf(part)
        return self._rows[top]

    def _count_maintained(self, top: Part) -> None:
        if self._setting.goal is not Goal.UNREPAIRED:
            for part in self._graph.below(top):
                if isinstance(part, Block):
                    self._maintained[part] = sum(self._upkeep(member) for member in part.members)
                else:
                    self._maintained[part] = is_maintained(part, self._setting)

    def _upkeep(self, member: Member) -> int:
        return self._maintained.get(member.part, 0) * member.quantity

    def _why_joint(self, block: Block) -> str:
        """Why its members depend on each other; empty if they do not."""
        maintained = self._maintained.get(block, 0)
        if block.has_spares and (maintained or self._setting.mission):
            return "because its spares are repaired" if maintained else "for the state of its spares"
        if self._setting.goal is Goal.FIRST_FAILURE and maintained and not block.is_series:
            return "because its members are repaired while it still works"
        if block.crews and block.crews < sum(map(self._upkeep, self._sharing_crews(block))):
            return "because its elements share crews"
        return ""

    def _sharing_crews(self, block: Block) -> list[Member]:
        """A `markov` has its own repairs, and a series has failed before an element of it is repaired."""
        lone = (Markov, Element) if self._setting.goal is Goal.FIRST_FAILURE else Markov
        return [member for member in block.members if self._upkeep(member) and not isinstance(member.part, lone)]

    def _independent(self, part: Part) -> Sequence[Member]:
        """The members that get rows of their own."""
        if not isinstance(part, Block) or part.has_spares or part in self._pooled:
            return ()
        if not self._why_joint(part):
            return part.members
        # A series or a parallel block is the same block of a chain and the rest.
        if part.is_series or (part.needed == 1 and self._setting.goal is not Goal.FIRST_FAILURE):
            dependent = set(map(id, self._sharing_crews(part)))
            return [member for member in part.members if id(member) not in dependent]
        return ()

    def _add_block(self, block: Block) -> Row:
        if block in self._pooled:
            return add_pooled(self.draft, block)
        independent = self._independent(block)
        rows = [(self._rows[member.part], member.quantity) for member in independent]
        if reason := self._why_joint(block):
            apart = set(map(id, independent))
            members = tuple(member for member in block.members if id(member) not in apart)
            needed = sum(member.quantity for member in members) if block.is_series else block.needed
            joint = Member(replace(block, members=members, needed=needed), block.span)
            rows.append((add_chain(self.draft, Blueprint(joint, self._setting, reason)).row, 1))
            return add_series(self.draft, rows) if block.is_series else add_combination(self.draft, rows, 1)
        if block.has_spares:
            if self._nesting == MAX_STANDBY_NESTING:
                title = f"standby blocks nest more than {MAX_STANDBY_NESTING} deep"
                raise error(title, block.span, "flatten them into one")
            return Standby(block, self._unrepaired, self._lower_inside, is_inner=self._nesting > 0).add(self.draft)
        row = add_combination(self.draft, rows, block.needed)
        refuse_huge_vote(block, row)
        return row

    @cached_property
    def _unrepaired(self) -> Setting:
        return replace(self._setting, goal=Goal.UNREPAIRED, mission=None)

    def _lower_inside(self, member: Member, setting: Setting) -> Row:
        if setting not in self._inner:
            self._inner[setting] = Lowering(self._graph, setting, self._nesting + 1)
        return self._inner[setting].row(member.part)

    def _add_leaf(self, leaf: Element | Markov) -> Row:
        setting = self._setting
        if isinstance(leaf, Markov):
            return add_chain(
                self.draft,
                Blueprint(Member(leaf, leaf.span, 1 if leaf.is_array else None), setting, "as it is written"),
            ).row
        if setting.goal is Goal.REPAIR_TIME:
            return add_law(self.draft, repair_of(leaf, setting).lives[0])
        alone = replace(setting, mission=None) if setting.mission else setting
        row = (
            add_maintained(self.draft, leaf, alone)
            if self._maintained.get(leaf)
            else add_unrepaired(self.draft, leaf, alone)
        )
        return (
            add_series(self.draft, [(row, 1), (add_mission(self.draft, leaf, setting), 1)]) if setting.mission else row
        )
