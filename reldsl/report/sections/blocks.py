"""The named blocks, and diagrams of those that no system's diagram shows open."""

from collections import deque
from typing import NamedTuple

from reldsl.compiler import Program
from reldsl.model.graph import Block
from reldsl.report.diagram.drawing import Drawing, Shares
from reldsl.report.dossier import Dossier
from reldsl.report.sections import structure

_MOST_DRAWINGS = 8


class Blocks(NamedTuple):
    named: list[Block]
    drawings: list[Drawing]
    are_all_drawn: bool


def gather(dossier: Dossier) -> Blocks | None:
    program, above = dossier.program, [one.drawing for one in structure.gather(dossier)]
    declared = (member.part for name in program.scope.names("block") for member in program.scope.parts[name])
    named = [part for part in declared if isinstance(part, Block)]
    pending = deque[tuple[Block, Shares]]((block, {}) for block in named if not _is_inside_named(block, program))
    pending += ((block, drawing.shares) for drawing in above for block in drawing.folded)
    drawings: list[Drawing] = []
    drawn = {drawing.block for drawing in above}
    while pending and len(drawings) < _MOST_DRAWINGS:
        block, shares = pending.popleft()
        if block not in drawn:
            drawn.add(block)
            drawings.append(dossier.draughtsman.draw(block, shares))
            pending += ((inner, shares) for inner in drawings[-1].folded)
    are_all_drawn = drawn.issuperset(block for block, _ in pending)
    return Blocks(named, drawings, are_all_drawn) if named or drawings else None


def _is_inside_named(block: Block, program: Program) -> bool:
    """A block without a name may be only the target of a measure, and then no diagram shows it."""
    pending = list(program.graph.parts.predecessors(block))
    while pending:
        if (holder := pending.pop()).name:
            return True
        pending += program.graph.parts.predecessors(holder)
    return False
