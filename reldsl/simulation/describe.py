"""From the model graph to a Plant."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from reldsl.diagnostics import Label, Refusal
from reldsl.fuzzy.formula import Formula, Scalar, Unknown
from reldsl.fuzzy.tape import Tape
from reldsl.model.graph import (
    Block,
    Common,
    Element,
    Markov,
    Member,
    ModelGraph,
    Part,
    Thing,
    negation_in,
    quantities_in,
    walk,
)
from reldsl.simulation.kinds import (
    UNREPAIRED_STATES,
    Conditions,
    element_kind,
    is_maintained,
    life_course,
    markov_kind,
)
from reldsl.simulation.plant import Cause, Gate, Kind, Plant

MAX_UNITS = 20_000


class Point:
    """Turns formulas into numbers. An unknown that was given no value takes the middle of its kernel."""

    def __init__(self, values: Mapping[Unknown, float]) -> None:
        self._values, self._known = values, dict[Formula, float]()
        self.met: dict[Unknown, None] = {}

    def __call__(self, value: Scalar) -> float:
        if not isinstance(value, Formula):
            return float(value)
        if value not in self._known:
            tape = Tape([value])
            self.met |= dict.fromkeys(tape.unknowns)
            vector = [self._values.get(unknown, likeliest(unknown)) for unknown in tape.unknowns]
            self._known[value] = float(tape.evaluate(np.array([vector]))[tape.slots([value])[0], 0])
        return self._known[value]


def likeliest(unknown: Unknown) -> float:
    return (unknown.number.kernel_low + unknown.number.kernel_high) / 2


def describe(graph: ModelGraph, target: Member, conditions: Conditions, before: Conditions | None = None) -> Plant:
    """A plant that takes over from one under the conditions `before` has the same units."""
    target = target.singles()[0] if target.quantity == 1 else target._replace(index_in_array=1)
    if sum(quantities_in(target).values()) > MAX_UNITS:
        raise Refusal(f"a simulation follows each element, and this has more than {MAX_UNITS:,}")
    uses = list(walk(target))
    singles = {one.thing: one for use in uses if not isinstance(use.part, Block) for one in use.singles()}
    victims = _victims(graph, list(singles.values()), before or conditions)
    kinds: list[Kind] = []

    @cache
    def kind_of(leaf: Part, causes: tuple[Common, ...]) -> int:
        if isinstance(leaf, Markov):
            kinds.append(markov_kind(leaf, conditions))
        else:
            assert isinstance(leaf, Element)
            betas = zip(conditions.numbers(0.0), *(conditions.numbers(cause.beta) for cause in causes), strict=True)
            kinds.append(element_kind(leaf, tuple(max(0.0, 1 - sum(taken)) for taken in betas), conditions))
        return len(kinds) - 1

    units = [
        kind_of(one.part, tuple(c for c in graph.commons.get(one.part, ()) if c in victims and c.covers(one)))
        for one in singles.values()
    ]
    causes = []
    for common, struck in victims.items():
        causes.append(Cause(len(units), tuple(struck), any(kinds[units[unit]].is_maintained for unit in struck)))
        units.append(len(kinds))
        course = life_course(_elements(common)[0], conditions.numbers(common.beta), conditions)
        kinds.append(Kind(common.name, (course,), UNREPAIRED_STATES))
    nodes = {thing: place for place, thing in enumerate(singles)}
    gates: list[Gate] = []
    for block in graph.in_order({use.part for use in uses if isinstance(use.part, Block)}):
        assert isinstance(block, Block)
        nodes[block, None] = len(units) + len(gates)
        gates.append(_gate(block, nodes, conditions))
    lengths = tuple(map(conditions.number, conditions.lengths))
    return Plant(tuple(kinds), tuple(units), tuple(gates) or (Gate((0,), 1),), tuple(causes), lengths)


def _elements(common: Common) -> list[Element]:
    return [member.part for member in common.members if isinstance(member.part, Element)]


def _victims(graph: ModelGraph, singles: list[Member], conditions: Conditions) -> dict[Common, list[int]]:
    """Under repair, a cause that strikes only one thing in the target is that thing's ordinary failure."""
    found: dict[Common, list[int]] = {}
    for unit, single in enumerate(singles):
        for common in graph.commons.get(single.part, ()):
            if common.covers(single):
                found.setdefault(common, []).append(unit)
    return {
        common: units
        for common, units in found.items()
        if len(units) > 1 or not any(is_maintained(element, conditions) for element in _elements(common))
    }


def _gate(block: Block, nodes: Mapping[Thing, int], conditions: Conditions) -> Gate:
    members = tuple(
        nodes[(one.part, None) if isinstance(one.part, Block) else one.thing]
        for member in block.members
        for one in member.singles()
    )
    gate = Gate(members, block.needed, block.links, block.kind == "not", block.crews if conditions.repairs else None)
    if not block.has_spares:
        return gate
    if negation := negation_in(Member(block, block.span)):
        related = [Label(negation.span, "this is the `not`")]
        raise Refusal("a simulation has no rule for a `not` among spares", "move the `not` out of the block", related)
    switch, dormancy = (conditions.numbers(block.options[word]) for word in ("switch", "dormancy"))
    return gate._replace(switch=switch, dormancy=dormancy)
