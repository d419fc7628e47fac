"""The named blocks, and diagrams of those that no system's diagram shows open."""

from collections import deque
from typing import NamedTuple

from reldsl.compiler import Program
from reldsl.measures.results import Results
from reldsl.model.graph import Block
from reldsl.report.diagram.drawing import Draughtsman, Drawing

_MOST_DRAWINGS = 8


class Blocks(NamedTuple):
    named: list[Block]
    drawings: list[Drawing]
    are_all_drawn: bool


def gather(program: Program, results: Results) -> Blocks | None:
    graph, draughtsman = program.graph, Draughtsman(program.graph)
    systems = [system.part for system in graph.systems if isinstance(system.part, Block)]
    declared = (member.part for name in program.scope.names("block") for member in program.scope.parts[name])
    named = [part for part in declared if isinstance(part, Block)]
    pending = deque(block for block in named if not _is_inside_named(block, program))
    pending += (block for system in systems for block in draughtsman.draw(system).folded)
    drawings: list[Drawing] = []
    drawn = set(systems)
    while pending and len(drawings) < _MOST_DRAWINGS:
        if (block := pending.popleft()) not in drawn:
            drawn.add(block)
            drawings.append(draughtsman.draw(block))
            pending += drawings[-1].folded
    return Blocks(named, drawings, drawn.issuperset(pending)) if named or drawings else None


def _is_inside_named(block: Block, program: Program) -> bool:
    """A block without a name may be only the target of a measure, and then no diagram shows it."""
    pending = list(program.graph.parts.predecessors(block))
    while pending:
        if (holder := pending.pop()).name:
            return True
        pending += program.graph.parts.predecessors(holder)
    return False
