"""Lowers a part of the graph to rows, module by module."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from reldsl.diagnostics import error
from reldsl.model.graph import Block, Element, Markov, Member, ModelGraph, Part, Thing
from reldsl.model.variants import first_of
from reldsl.numeric.diagram import Deferred
from reldsl.numeric.diagram_step import Decisions, Negation
from reldsl.numeric.plan import Step
from reldsl.plan.ageing import add_unrepaired
from reldsl.plan.automata import is_maintained
from reldsl.plan.blueprint import Blueprint
from reldsl.plan.chains import add_chain
from reldsl.plan.combinations import add_combination, add_series, refuse_huge_vote
from reldsl.plan.conditioning import add_conditioned
from reldsl.plan.draft import Draft, Group, Passing, Row
from reldsl.plan.laws import add_law
from reldsl.plan.modules import Module, Rule, Splitter
from reldsl.plan.pooling import add_pooled, pooled_blocks
from reldsl.plan.repairs import add_maintained, add_mission, repair_of
from reldsl.plan.rewrite import rewrite
from reldsl.plan.setting import Goal, Setting
from reldsl.plan.standby import Standby

MAX_STANDBY_NESTING = 8


class Lowering:
    """`nesting` counts the unrepaired standby blocks that the target is inside."""

    def __init__(self, graph: ModelGraph, setting: Setting, nesting: int = 0) -> None:
        self._graph, self._setting, self._nesting = graph, setting, nesting
        self.draft, self._modules, self._rows = Draft(), dict[Part, Module](), dict[Part, Row]()
        self._pooled = pooled_blocks(graph, setting)
        self._inner: dict[Setting, Lowering] = {}
        self._rewritten: dict[Thing, Member] = {}

    def rewritten(self, target: Member) -> Member:
        """The target as it is lowered."""
        is_plain = not isinstance(target.part, Block) and target.part not in self._graph.commons
        if is_plain or self._setting.goal is Goal.REPAIR_TIME:
            return target
        if target.thing not in self._rewritten:
            self._rewritten[target.thing] = rewrite(self._graph, first_of(target), self._setting)
        return self._rewritten[target.thing]

    def row(self, top: Part) -> Row:
        """Of one copy of the part."""
        pending, entered, splitter = [top], set[Part](), None
        while pending:
            part = pending[-1]
            if part in self._rows:
                pending.pop()
            elif not isinstance(part, Block):
                self._rows[part] = self._add_leaf(part)
            elif part in self._pooled:
                self._rows[part] = add_pooled(self.draft, part)
            elif part in entered:
                self._rows[part] = self._add_block(part)
            else:
                splitter = splitter or Splitter(self._graph, top, self._setting)
                self._modules[part] = splitter.module(part)
                entered.add(part)
                pending += (member.part for member in reversed(self._modules[part].members))
        return self._rows[top]

    def module(self, part: Part) -> Module | None:
        """How its row follows from its members'; None for a leaf, and for a block that is taken whole."""
        self.row(part)
        if isinstance(part, Block) and part in self._pooled:
            return Module(Rule.COUNT, part.members, part.needed)
        module = self._modules.get(part)
        return module if module and module.members else None

    def _add_block(self, block: Block) -> Row:
        module = self._modules[block]
        rows = [(self._rows[member.part], member.quantity) for member in module.members]
        inputs = [row for row, _ in rows]
        match module.rule:
            case Rule.CHAIN:
                return self._add_joint(block, module)
            case Rule.STANDBY:
                if self._nesting == MAX_STANDBY_NESTING:
                    raise error(
                        f"standby blocks nest more than {MAX_STANDBY_NESTING} deep", block.span, "flatten them into one"
                    )
                return Standby(block, self._unrepaired, self._lower_inside, is_inner=self._nesting > 0).add(self.draft)
            case Rule.NOT:
                return self.draft.add(_make_negation, None, inputs=inputs)
            case Rule.DIAGRAM:
                passing = Passing.LEVELS if module.is_coherent else Passing.NONE
                return self.draft.add(
                    _make_decisions, module.deferred, inputs=inputs, detail=module.reason, passing=passing
                )
        row = add_combination(self.draft, rows, module.needed)
        refuse_huge_vote(block, row)
        return row

    def _add_joint(self, block: Block, module: Module) -> Row:
        apart = add_conditioned(self.draft, self._graph, block, module, self._setting, self.row)
        return apart or add_chain(self.draft, Blueprint(Member(block, block.span), self._setting, module.reason)).row

    @cached_property
    def _unrepaired(self) -> Setting:
        return replace(self._setting, goal=Goal.UNREPAIRED, mission=None)

    def _lower_inside(self, member: Member, setting: Setting) -> Row:
        if setting not in self._inner:
            self._inner[setting] = Lowering(self._graph, setting, self._nesting + 1)
        return self._inner[setting].row(member.part)

    def _add_leaf(self, leaf: Part) -> Row:
        setting = self._setting
        if isinstance(leaf, Markov):
            one = Member(leaf, leaf.span, 1 if leaf.is_array else None)
            return add_chain(self.draft, Blueprint(one, setting, "as it is written")).row
        assert isinstance(leaf, Element)
        if setting.goal is Goal.REPAIR_TIME:
            return add_law(self.draft, repair_of(leaf, setting).lives[0])
        alone = replace(setting, mission=None) if setting.mission else setting
        row = (add_maintained if is_maintained(leaf, setting) else add_unrepaired)(self.draft, leaf, alone)
        return (
            add_series(self.draft, [(row, 1), (add_mission(self.draft, leaf, setting), 1)]) if setting.mission else row
        )


def _make_negation(group: Group, key: None) -> Step:
    return Negation(group.place, group.inputs, np.ones(group.inputs.shape))


def _make_decisions(group: Group, deferred: Deferred) -> Step:
    return Decisions(group.place, group.inputs, np.ones(group.inputs.shape), deferred, group.rows[0].detail)
