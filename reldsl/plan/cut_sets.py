"""Finds minimal cut sets module by module: each set of a member may take that member's place in a set of its block."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from reldsl.diagnostics import Label, Refusal
from reldsl.laws.base import Life
from reldsl.laws.fixed import FIXED
from reldsl.model.graph import MAX_TAKEN_APART, Block, Member, ModelGraph, Part, Thing
from reldsl.model.variants import element_with, joined, substituted
from reldsl.numeric.bdd import minimal_cut_sets
from reldsl.numeric.diagram import at_least
from reldsl.numeric.families import Choice, count_selections, count_sets, likeliest
from reldsl.plan.ageing import NEVER
from reldsl.plan.lower import Lowering
from reldsl.plan.modules import Module

MAX_COUNT = 10**300
# Of a block in which a standby block shares an element with the rest. Each may need a chain of its own.
MAX_DEPENDENT_SETS = 200


class Sets(NamedTuple):
    total: int
    best: list[Choice[Member]]


class CutSetFinder:
    """`atoms` numbers the parts whose unreliabilities multiply to give the probability of any set."""

    def __init__(self, graph: ModelGraph, lowering: Lowering, top: Member) -> None:
        self._graph, self._lowering, self._top = graph, lowering, top
        self.atoms: dict[Part, int] = {}
        self._modules, self._junctions = dict[Part, Module](), set[Thing]()
        # For a block whose sets are not of independent things: each set's atoms, and for each thing, that block.
        self._dependent, self._owners = dict[Part, dict[tuple[Member, ...], list[Part]]](), dict[Thing, Part]()
        pending = [top.part]
        while pending:
            if module := lowering.module(part := pending.pop()):
                self._modules[part] = module
                self._junctions |= {member.thing for member in module.junctions}
                pending += (member.part for member in module.members)
            elif isinstance(part, Block) and not part.has_spares:
                self._dependent[part] = dict(self._dependent_sets(part))
                self._owners |= {one.thing: part for members in self._dependent[part] for one in members}
            else:
                self.atoms.setdefault(part, len(self.atoms))
        for atom in (atom for sets in self._dependent.values() for atoms in sets.values() for atom in atoms):
            self.atoms.setdefault(atom, len(self.atoms))

    def atoms_of(self, members: Sequence[Member]) -> list[Part]:
        """Of one set."""
        found, together = list[Part](), defaultdict[Part, list[Member]](list)
        for member in members:
            if owner := self._owners.get(member.thing):
                together[owner].append(member)
            else:
                found.append(member.part)
        return found + [atom for owner, own in together.items() for atom in self._dependent[owner][tuple(own)]]

    def find(self, log_q: Sequence[float], most: int) -> Sets:
        """`log_q` is that of each atom."""
        found: dict[Part, Sets] = {}
        for block, sets in self._dependent.items():
            choices = [Choice(sum(log_q[self.atoms[one]] for one in atoms), own) for own, atoms in sets.items()]
            found[block] = Sets(len(choices), sorted(choices, key=lambda choice: -choice.log_p))

        def sets_of(member: Member) -> Sets:
            if member.thing in self._junctions:
                return Sets(0, [])
            return found.get(member.part) or Sets(1, [Choice(log_q[self.atoms[member.part]], (member,))])

        for block, module in reversed(self._modules.items()):
            if not module.diagram and _size_of_sets(module) > MAX_TAKEN_APART:
                reason = f"a cut set would list more than {MAX_TAKEN_APART:,} elements"
                raise Refusal(reason, "make the array smaller", [Label(block.span, "this is the block")])
            # Of an array, no more members are needed than the sets that are listed can name.
            enough = _size_of_sets(module) + most - 1
            own = [[sets_of(one) for one in _first(member, enough)] for member in module.members]
            found[block] = _of_module(module, own, most)
        return sets_of(next(_first(self._top, 1)))

    def _dependent_sets(self, block: Block) -> Iterator[tuple[tuple[Member, ...], list[Part]]]:
        """The sets are those of the block with a stand-in for each standby block in it."""
        graph, skeleton, originals = self._graph, Member(block, block.span), dict[Part, Member]()
        for part in reversed(graph.below(block)):
            if isinstance(part, Block) and part.has_spares:
                standby = Member(part, part.span)
                originals[stand_in := element_with(graph, Life(FIXED, (0.5, 0.5)), standby)] = standby
                skeleton = skeleton._replace(part=substituted(graph, skeleton.part, standby, stand_in))
        inner = CutSetFinder(graph, self._lowering, skeleton)
        total, best = inner.find([0.0] * len(inner.atoms), MAX_DEPENDENT_SETS)
        if total > MAX_DEPENDENT_SETS:
            raise Refusal(
                f"{block.label} has more than {MAX_DEPENDENT_SETS} cut sets, and shares with a standby block",
                "rank its elements with `importance` instead",
                [Label(block.span, "this is the block")],
            )
        # It never fails, but keeps every shared element ageing as it does in the block.
        whole = Member(block, block.span)
        backdrop = joined(graph, "parallel", [whole, Member(element_with(graph, NEVER, whole), block.span)])
        for _, items in best:
            members = tuple(originals.get(one.part, one) for one in items)
            if members == items:
                yield members, [one.part for one in members]
            else:
                yield members, [joined(graph, "series", [joined(graph, "parallel", members), backdrop]).part]


def _size_of_sets(module: Module) -> int:
    """How many members of a series, a parallel or a vote have to fail."""
    return sum(member.quantity for member in module.members) - module.needed + 1


def _first(member: Member, count: int) -> Iterator[Member]:
    if member.quantity == 1:
        return iter(member.singles())
    return (member._replace(index_in_array=index + 1) for index in range(min(count, member.quantity)))


def _of_module(module: Module, own: list[list[Sets]], most: int) -> Sets:
    ways, choices = [sets[0].total for sets in own], [one.best for sets in own for one in sets]
    if module.diagram:
        family = minimal_cut_sets(module.diagram)
        return Sets(_countable(count_sets(family, ways)), likeliest(family, choices, most))
    size = _size_of_sets(module)
    total = _countable(count_selections(ways, [member.quantity for member in module.members], size))
    if size == 1:
        return Sets(total, heapq.nlargest(most, (one for best in choices for one in best), key=lambda one: one.log_p))
    return Sets(total, likeliest(at_least(size, len(choices)), choices, most))


def _countable(total: int) -> int:
    if total > MAX_COUNT:
        raise Refusal("it has more than 1e300 minimal cut sets", "rank its elements with `importance` instead")
    return total
