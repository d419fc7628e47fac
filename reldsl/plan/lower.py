"""Lowers a part of the graph to a plan."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from reldsl.diagnostics import error
from reldsl.laws.base import Law
from reldsl.model.graph import Block, Element, Member, ModelGraph, Part
from reldsl.numeric.leaves import Leaves
from reldsl.numeric.plan import Plan, Step
from reldsl.numeric.structures import Combination, Parallel, Series
from reldsl.numeric.vote import Vote
from reldsl.plan import standby
from reldsl.plan.draft import Draft, Group, Row

MAX_STANDBY_NESTING = 8
_MOST_VOTE_WORK = 3e7


class Lowered(NamedTuple):
    plan: Plan
    # The row of each part that has one; the members of a standby block do not.
    rows: dict[Part, Row]


def lower(graph: ModelGraph, members: Sequence[Member], nesting: int = 0) -> Lowered:
    """The plan of these members in series. `nesting` counts the standby blocks that they are inside."""
    draft, rows = Draft(), dict[Part, Row]()

    def plan_of(member: Member) -> Plan:
        if nesting == MAX_STANDBY_NESTING:
            raise error(
                f"standby blocks nest more than {MAX_STANDBY_NESTING} deep", member.span, "flatten them into one"
            )
        return lower(graph, [member._replace(index_in_array=1)], nesting + 1).plan

    for part in _outside_standby(graph, members):
        if isinstance(part, Element):
            rows[part] = _add_element(draft, part)
        elif has_spares(part):
            rows[part] = standby.add(draft, part, plan_of, is_inner=nesting > 0)
        else:
            rows[part] = _add_combination(draft, part.members, part.needed, rows)
            _refuse_huge_vote(part, rows[part])
    output = _add_combination(draft, members, sum(member.quantity for member in members), rows)
    return Lowered(draft.finish(output, _count_elements(members)), rows)


def has_spares(block: Block) -> bool:
    return block.kind == "standby" and block.needed < block.member_count


def _outside_standby(graph: ModelGraph, members: Iterable[Member]) -> list[Part]:
    found, pending = set[Part](), [member.part for member in members]
    while pending:
        found.add(part := pending.pop())
        if isinstance(part, Block) and not has_spares(part):
            pending += (member.part for member in part.members)
    return graph.in_order(found)


def _count_elements(members: Iterable[Member]) -> int:
    count, pending = 0, list(members)
    while pending:
        member = pending.pop()
        if isinstance(member.part, Block):
            pending += member.part.members
        else:
            count += member.quantity
    return count


def _add_element(draft: Draft, element: Element) -> Row:
    law, parameters, delay = element.life
    return draft.add(_make_leaves, (law, element.stress != 1, delay != 0), (*parameters, element.stress, delay))


def _make_leaves(group: Group, key: tuple[Law, bool, bool]) -> Step:
    law, is_stressed, is_delayed = key
    slots = group.slots
    return Leaves(group.place, law, slots[:-2], slots[-2] if is_stressed else None, slots[-1] if is_delayed else None)


def _add_combination(draft: Draft, members: Iterable[Member], needed: int, rows: dict[Part, Row]) -> Row:
    copies = Counter[Row]()
    for member in members:
        copies[rows[member.part]] += member.quantity
    inputs, quantities = zip(*sorted(copies.items(), key=lambda item: item[1]), strict=True)
    total = sum(quantities)
    if total == 1:
        return next(iter(copies))
    if needed in (1, total):
        return draft.add(_make_product, (Parallel if needed == 1 else Series, len(inputs)), (), inputs, quantities)
    return draft.add(_make_vote, (needed, quantities), (), inputs, quantities)


def _make_product(group: Group, key: tuple[type[Combination], int]) -> Step:
    return key[0](group.place, group.inputs, np.array([row.detail for row in group.rows], dtype=float).T)


def _make_vote(group: Group, key: tuple[int, tuple[int, ...]]) -> Step:
    return Vote(group.place, group.inputs, np.array([row.detail for row in group.rows], dtype=float).T, key[0])


def _refuse_huge_vote(block: Block, row: Row) -> None:
    if 1 < block.needed < block.member_count:
        quantities = np.array(row.detail, dtype=float)[:, None]
        step = Vote(slice(0, 1), np.zeros(quantities.shape, np.intp), quantities, block.needed)
        if step.cost > _MOST_VOTE_WORK or step.critical > 1e6:
            title = f"a vote of {block.needed:,} out of {block.member_count:,} such members is too large to evaluate"
            raise error(
                title, block.span, "write equal members as one array, or bring `k` nearer to 1 or to their number"
            )
