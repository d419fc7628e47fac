"""A block's diagram, with all that its template needs."""

from typing import NamedTuple

from reldsl.model.graph import Block, ModelGraph, Part
from reldsl.report.diagram.fold import element_counts, fold
from reldsl.report.diagram.layout import Shape, lay_out


class Drawing(NamedTuple):
    block: Block
    shape: Shape
    element_counts: dict[Part, int]
    # What the key has to explain.
    kinds: set[str]
    folded: list[Block]


class Draughtsman:
    def __init__(self, graph: ModelGraph) -> None:
        self._counts = element_counts(graph)

    def draw(self, block: Block) -> Drawing:
        root = fold(block)
        blocks = [(node.part, bool(node.members)) for node in root.walk() if isinstance(node.part, Block)]
        kinds = {part.kind if is_open else "folded" for part, is_open in blocks}
        return Drawing(block, lay_out(root), self._counts, kinds, [part for part, is_open in blocks if not is_open])
