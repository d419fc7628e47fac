"""Splits a measure that is a sum over a series into terms that can be searched apart, each with its own plan."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from reldsl.fuzzy.formula import Formula, Unknown
from reldsl.laws.base import Effect
from reldsl.logspace import Array, Indices, Mask
from reldsl.numeric.plan import Plan
from reldsl.plan.combinations import add_series
from reldsl.plan.draft import Draft, Layout, Passing, Row, rows_behind
from reldsl.plan.trends import TURNING, Trends

_SIGNS = {Effect.HELPS: 1, Effect.HELPS_EARLY: 1, Effect.HARMS: -1, Effect.HARMS_EARLY: -1, Effect.EITHER: 0}


@dataclass(frozen=True, eq=False)
class Term:
    """Its arrays follow the order of the plan's unknowns."""

    plan: Plan
    # 1 if raising the unknown helps, −1 if it harms, 0 if it has to be searched.
    helps: Array
    # Whether that holds only until a turning age.
    turns: Mask
    # Unknowns that turn in elements of different laws, with those elements' rows in the plan.
    turns_apart: dict[int, Indices]

    @cached_property
    def numbers(self) -> Array:
        return np.array([unknown.number for unknown in self.plan.unknowns]).reshape(-1, 6)


def make_term(layout: Layout, trends: Trends) -> Term:
    plan, _, index = layout
    # An unknown with no recorded effect has none, so either end will do.
    effects = [trends.effects.get(unknown, Effect.HELPS) for unknown in plan.unknowns]
    turns_apart = {}
    for column, unknown in enumerate(plan.unknowns):
        if len(rows := trends.turns_in.get(unknown, ())) > 1:
            turns_apart[column] = np.array(sorted(index[row] for row in rows))
    turns = np.array([effect in TURNING for effect in effects], dtype=bool)
    return Term(plan, np.array([_SIGNS[effect] for effect in effects], dtype=float), turns, turns_apart)


def split_series(output: Row, trends: Trends) -> list[Row]:
    """Groups the factors of a series so that no two groups share an unknown that may need a search."""
    open_ended = {unknown for unknown, effect in trends.effects.items() if effect is Effect.EITHER}
    open_ended |= {unknown for unknown, rows in trends.turns_in.items() if len(rows) > 1}
    if not open_ended:
        return [output]
    copies = _factors(output)
    factors = list(copies)
    links: nx.Graph[int | Unknown] = nx.Graph()
    for place, factor in enumerate(factors):
        formulas = (value for row in rows_behind([factor]) for value in row.values if isinstance(value, Formula))
        links.add_edges_from(
            (place, unknown) for value in formulas for unknown in value.slopes if unknown in open_ended
        )
    groups = [sorted(node for node in knot if isinstance(node, int)) for knot in nx.connected_components(links)]
    settled = [place for place in range(len(factors)) if place not in links]
    draft = Draft()
    return [
        add_series(draft, [(factors[place], copies[factors[place]]) for place in group])
        for group in (settled, *groups)
        if group
    ]


def _factors(output: Row) -> Counter[Row]:
    copies, pending = Counter[Row](), [(output, 1)]
    while pending:
        row, quantity = pending.pop()
        if row.passing is Passing.ALL:
            pending += reversed([(one, quantity * own) for one, own in zip(row.inputs, row.detail, strict=True)])
        else:
            copies[row] += quantity
    return copies
