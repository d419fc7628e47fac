"""Splits a measure that is a sum over a series into terms that can be searched apart, each with its own plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from reldsl.fuzzy.formula import Formula, Unknown
from reldsl.laws.base import Effect
from reldsl.logspace import Array, Indices, Mask
from reldsl.model.graph import Block, Element, Member
from reldsl.numeric.plan import Plan
from reldsl.plan.lower import Lowered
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


def make_term(lowered: Lowered, trends: Trends) -> Term:
    plan, rows = lowered
    # An unknown with no recorded effect has none, so either end will do.
    effects = [trends.effects.get(unknown, Effect.HELPS) for unknown in plan.unknowns]
    turns_apart = {}
    for column, unknown in enumerate(plan.unknowns):
        own_rows = {rows[element].index for element in trends.turns_in.get(unknown, ()) if element in rows}
        if len(own_rows) > 1:
            turns_apart[column] = np.array(sorted(own_rows))
    turns = np.array([effect in TURNING for effect in effects], dtype=bool)
    return Term(plan, np.array([_SIGNS[effect] for effect in effects], dtype=float), turns, turns_apart)


def split_series(target: Member, trends: Trends) -> list[list[Member]]:
    """Groups the factors of a series so that no two groups share an unknown that may need a search."""
    open_ended = {unknown for unknown, effect in trends.effects.items() if effect is Effect.EITHER}
    open_ended |= {unknown for unknown, elements in trends.turns_in.items() if len(elements) > 1}
    if not open_ended:
        return [[target]]
    factors = list(_factors(target))
    links: nx.Graph[int | Unknown] = nx.Graph()
    for place, factor in enumerate(factors):
        links.add_edges_from((place, unknown) for unknown in _unknowns_in(factor) if unknown in open_ended)
    groups = [sorted(node for node in knot if isinstance(node, int)) for knot in nx.connected_components(links)]
    settled = [place for place in range(len(factors)) if place not in links]
    return [[factors[place] for place in group] for group in (settled, *groups) if group]


def _factors(target: Member) -> Iterator[Member]:
    pending = [target]
    while pending:
        member = pending.pop()
        if isinstance(member.part, Block) and member.part.needed == member.part.member_count:
            pending += reversed(member.part.members)
        else:
            yield member


def _unknowns_in(top: Member) -> Iterator[Unknown]:
    pending = [top.part]
    while pending:
        part = pending.pop()
        if isinstance(part, Element):
            values = [*part.life.parameters, part.life.delay, part.stress]
        else:
            values = list(part.options.values.values())
            pending += (member.part for member in part.members)
        yield from (unknown for value in values if isinstance(value, Formula) for unknown in value.slopes)
