"""The long-run states of the independent parts of a repaired system, with the likeliest parameters."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.logspace import Array
from reldsl.measures.states import Occupation, describe_state
from reldsl.model.graph import Block, Element, Member, quantities_in
from reldsl.plan.automata import controls_of, is_maintained
from reldsl.plan.blueprint import MAX_STATES, Blueprint
from reldsl.plan.chains import add_chain
from reldsl.plan.draft import Draft, Row, lay_out
from reldsl.plan.setting import Setting
from reldsl.plan.state_space import Space
from reldsl.report.likeliest import bind_likeliest
from reldsl.report.sampling import BeyondBudget

# Setting up any one chain costs about this, in the units of `work`.
_A_CHAIN = 2e5


@dataclass(frozen=True)
class SolvedChain:
    target: Member
    blueprint: Blueprint
    space: Space
    probabilities: Array

    @property
    def own_states(self) -> list[int]:
        """For the chain of one leaf, that leaf's number for each state."""
        return [state.cells.index(1) for state in self.space.states]

    @property
    def names(self) -> list[str]:
        """As `states` gives them."""
        if len(self.blueprint.nodes) == 1:
            return [self.blueprint.machines[0].state_names[own] for own in self.own_states]
        return [
            ", ".join(describe_state(state, self.space.joint, self.blueprint)) or "up" for state in self.space.states
        ]


class Solver:
    """All that it solves shares one budget."""

    def __init__(self, setting: Setting, budget: float) -> None:
        self.setting, self._left = setting, budget
        self.met_unknowns = False

    def chain(self, target: Member, most: int = MAX_STATES) -> SolvedChain:
        blueprint = Blueprint(target, self.setting, "for its states")
        row, space = add_chain(Draft(), blueprint, most=most)
        return SolvedChain(target, blueprint, space, self.occupation(row, list(range(len(space.states)))))

    def occupation(self, row: Row, places: list[int] | None = None) -> Array:
        """Without `places`, of up and of down."""
        plan, question = lay_out(row).plan, Occupation(row, places, None)
        self._left -= _A_CHAIN + plan.setup_cost + plan.cost * question.runs(plan)
        if self._left < 0:
            raise BeyondBudget
        self.met_unknowns |= bool(plan.unknowns)
        with np.errstate(all="ignore"):
            value, error = question.all_cells(bind_likeliest(plan))
        if not (error <= 1e-4 * value + 1e-300).all():
            raise Refusal("it cannot be evaluated to the promised accuracy")
        return value[:, 0]


def maintained_count(target: Member, setting: Setting) -> int:
    return sum(count for leaf, count in quantities_in(target).items() if is_maintained(leaf, setting))


def independent_parts(top: Member, setting: Setting) -> Iterator[Member]:
    """Each maintained leaf that depends on no other, once; and each outermost block whose members do."""
    pending, leaves = [top], set()
    while pending:
        part = (member := pending.pop()).part
        if not isinstance(part, Block):
            if part not in leaves and is_maintained(part, setting):
                leaves.add(part)
                yield Member(part, member.span)
        elif (part.has_spares or part.crews) and maintained_count(member, setting) > (
            0 if part.has_spares else part.crews or 0
        ):
            yield member
        else:
            pending += reversed(part.members)


def is_just_up_or_down(member: Member, setting: Setting) -> bool:
    return isinstance(member.part, Element) and not controls_of(member.part, setting)
