"""Rows for series, parallel and vote blocks of independent members."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from reldsl.diagnostics import error
from reldsl.model.graph import Block
from reldsl.numeric.plan import Step
from reldsl.numeric.structures import Combination, Parallel, Series
from reldsl.numeric.vote import Vote
from reldsl.plan.draft import Draft, Group, Passing, Row

_MOST_VOTE_WORK = 3e7


def add_series(draft: Draft, members: Sequence[tuple[Row, int]]) -> Row:
    return add_combination(draft, members, sum(quantity for _, quantity in members))


def add_combination(draft: Draft, members: Iterable[tuple[Row, int]], needed: int) -> Row:
    """`members` has each row with the number of independent copies of it."""
    copies = Counter[Row]()
    for row, quantity in members:
        copies[row] += quantity
    inputs, quantities = zip(*sorted(copies.items(), key=lambda item: item[1]), strict=True)
    total = sum(quantities)
    if total == 1:
        return next(iter(copies))
    if needed == total:
        return draft.add(_make_product, (Series, len(inputs)), inputs=inputs, detail=quantities, passing=Passing.ALL)
    maker, key = (_make_product, (Parallel, len(inputs))) if needed == 1 else (_make_vote, (needed, quantities))
    return draft.add(maker, key, inputs=inputs, detail=quantities, passing=Passing.LEVELS)


def _make_product(group: Group, key: tuple[type[Combination], int]) -> Step:
    return key[0](group.place, group.inputs, np.array([row.detail for row in group.rows], dtype=float).T)


def _make_vote(group: Group, key: tuple[int, tuple[int, ...]]) -> Step:
    return Vote(group.place, group.inputs, np.array([row.detail for row in group.rows], dtype=float).T, key[0])


def refuse_huge_vote(block: Block, row: Row) -> None:
    if row.maker is _make_vote and 1 < block.needed < block.member_count and block.member_count > 100:
        quantities = np.array(row.detail, dtype=float)[:, None]
        step = Vote(slice(0, 1), np.zeros(quantities.shape, np.intp), quantities, block.needed)
        if step.cost > _MOST_VOTE_WORK or step.critical > 1e6:
            title = f"a vote of {block.needed:,} out of {block.member_count:,} such members is too large to evaluate"
            hint = "write equal members as one array, or bring `k` nearer to 1 or to their number"
            raise error(title, block.span, hint)
