"""Hazards ranked from the largest down, with their running share."""

from collections.abc import Iterable
from typing import NamedTuple

from reldsl.fuzzy.formula import Unknown
from reldsl.model.graph import Block, Element, Listing, Member

_MOST_BARS = 12


class Contributor(NamedTuple):
    name: str
    zone: str
    quantity: int
    hazard: float


class Step(NamedTuple):
    # None for all those that get no bar of their own.
    contributor: Contributor | None
    hazard: float
    share: float
    running: float


class Pareto(NamedTuple):
    ranked: list[Contributor]
    steps: list[Step]
    total: float


def pareto_of(contributors: Iterable[Contributor]) -> Pareto | None:
    ranked = sorted(contributors, key=lambda one: -one.hazard)
    total = sum(one.hazard for one in ranked)
    if len(ranked) < 2 or not 0 < total < float("inf"):
        return None
    shown = ranked if len(ranked) <= _MOST_BARS else ranked[: _MOST_BARS - 1]
    bars: list[tuple[Contributor | None, float]] = [(one, one.hazard) for one in shown]
    bars += [(None, sum(one.hazard for one in ranked[len(shown) :]))] * (len(shown) < len(ranked))
    steps, running = [], 0.0
    for one, hazard in bars:
        running += hazard / total
        steps.append(Step(one, hazard, hazard / total, running))
    return Pareto(ranked, steps, total)


def rows_of(listing: Listing) -> list[tuple[str, Member]]:
    """Each with its zone."""
    return [
        (zone.part.name, row) if isinstance(zone.part, Block) else ("", row)
        for zone in listing.block.members
        for row in (zone.part.members if isinstance(zone.part, Block) else [zone])
    ]


def contributor_of(zone: str, row: Member) -> Contributor:
    """A row of a parts list has a constant rate, which is crisp or a triangle."""
    assert isinstance(row.part, Element)
    (rate,) = row.part["life"].parameters
    nominal = rate.number.kernel_low if isinstance(rate, Unknown) else rate
    return Contributor(row.part.name, zone, row.quantity, row.quantity * nominal * row.part["stress"])
