"""A long parts list that is not repaired is one exponential law, whose rate is summed once and not at every time."""

from reldsl.fuzzy.formula import weighted_sum
from reldsl.laws.base import Life
from reldsl.laws.exponential import EXPONENTIAL
from reldsl.model.graph import Block, Element, Member, ModelGraph, walk
from reldsl.plan.draft import Draft, Row
from reldsl.plan.laws import add_law
from reldsl.plan.setting import Goal, Setting

_LEAST_ROWS = 100


def pooled_blocks(graph: ModelGraph, setting: Setting) -> set[Block]:
    """The long lists and their zones. Their elements have one exponential law each, the same in every mode."""
    if setting.goal is not Goal.UNREPAIRED or setting.mission or setting.at_unit_speed or setting.failures == "gradual":
        return set()
    pooled = set()
    for top in (listing.block for listing in graph.listings):
        zones = [member.part for member in top.members if isinstance(member.part, Block)]
        if sum(len(block.members) for block in zones or [top]) >= _LEAST_ROWS:
            pooled |= {top, *zones}
    return pooled


def add_pooled(draft: Draft, block: Block) -> Row:
    elements = [member.part for member in walk(Member(block, block.span)) if isinstance(member.part, Element)]
    weights = [element.size * element["stress"] for element in elements]
    rate = weighted_sum(weights, [element["life"].parameters[0] for element in elements])
    return add_law(draft, Life(EXPONENTIAL, (rate,)))
