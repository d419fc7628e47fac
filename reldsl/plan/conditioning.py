"""Keeps the chain of a common cause under repair to the members that it strikes.

The rest of the structure is independent of them, so it is solved once for each way in which they can be up or down.
"""

from collections.abc import Callable, Sequence

import networkx as nx
import numpy as np

from reldsl.diagnostics import Refusal
from reldsl.model.graph import Block, Element, Member, ModelGraph, Part, quantities_in
from reldsl.model.variants import joined, with_fixed
from reldsl.numeric.chains import Chains
from reldsl.numeric.conditioned import Conditioned
from reldsl.numeric.evolution import MAX_DENSE_STATES
from reldsl.numeric.plan import Step
from reldsl.plan.blueprint import Blueprint
from reldsl.plan.chains import add_chain
from reldsl.plan.draft import Draft, Group, Row
from reldsl.plan.modules import Module
from reldsl.plan.setting import Goal, Setting

# The cases double with each member: of one chain, and of all the chains in a module.
MOST_IN_A_CHAIN = 6
MOST_IN_A_MODULE = 10


def add_conditioned(
    draft: Draft, graph: ModelGraph, block: Block, module: Module, setting: Setting, row_of: Callable[[Part], Row]
) -> Row | None:
    """None where one chain for the whole block is the better way, or the only one."""
    if setting.mission or setting.goal is Goal.FIRST_FAILURE:
        return None
    if not 0 < sum(member.quantity for member in module.struck) <= MOST_IN_A_MODULE:
        return None
    members = _struck_together([single for member in module.struck for single in member.singles()])
    if len(members) > MOST_IN_A_CHAIN or len(members) == sum(quantities_in(Member(block, block.span)).values()):
        return None
    try:
        plan = Blueprint(joined(graph, "parallel", members), setting, module.reason, lumps=False)
        chain, space = add_chain(Draft(), plan, most=MAX_DENSE_STATES)
    except Refusal:
        return None
    if any(machine.automaton.is_instant for machine in plan.machines.values()):
        return None
    cases: list[Part] = [block]
    for member in members:
        cases = [with_fixed(graph, case, member, works) for works in (False, True) for case in cases]
    case_of_state = [
        sum(space.joint.working(state.cells, unit) << bit for bit, unit in enumerate(space.joint.units))
        for state in space.states
    ]

    def make(group: Group, key: None) -> Step:
        step = chain.maker(group, chain.key)
        assert isinstance(step, Chains)
        return Conditioned(**vars(step), case_of_state=np.array(case_of_state), case_rows=group.inputs[:, 0])

    return draft.add(make, None, chain.values, inputs=map(row_of, cases))


def _struck_together(members: Sequence[Member]) -> list[Member]:
    """The first, and those that common causes tie to it."""
    ties: nx.Graph[int | Element] = nx.Graph()
    for place, member in enumerate(members):
        assert isinstance(member.part, Element)
        ties.add_edges_from((place, shock) for shock in member.part.shocks)
    tied = nx.node_connected_component(ties, 0)
    return [member for place, member in enumerate(members) if place in tied]
