"""A block's diagram, with all that its template needs."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from reldsl.diagnostics import Span
from reldsl.model.graph import Block, Common, Leaf, Member, ModelGraph, Part, walk
from reldsl.report.diagram.fold import MOST_DEPTH, Node, element_counts, fold
from reldsl.report.diagram.layout import lay_out
from reldsl.report.diagram.shapes import Shape

# For each element, by its name and place and then by its index in an array, its share of the failures.
Shares = Mapping[tuple[str, Span], Mapping[int | None, float]]


class Drawing(NamedTuple):
    block: Block
    # From the most folded to the most open.
    views: list[Shape]
    element_counts: dict[Part, int]
    # What the key has to explain.
    kinds: set[str]
    commons: list[Common]
    folded: list[Block]
    shares: Shares

    @property
    def shape(self) -> Shape:
        return self.views[-1]


class Draughtsman:
    def __init__(self, graph: ModelGraph, say: Callable[[str], str] = str) -> None:
        self._graph, self._say, self._counts = graph, say, element_counts(graph)
        self._drawn: dict[Block, Drawing] = {}

    def draw(self, block: Block, shares: Shares | None = None) -> Drawing:
        if block not in self._drawn:
            self._drawn[block] = self._draw(block, shares or {})
        return self._drawn[block]

    def _draw(self, block: Block, shares: Shares) -> Drawing:
        roots = {len(list(root.walk())): root for root in (fold(block, depth + 1) for depth in range(MOST_DEPTH))}
        nodes, marks = list(roots[max(roots)].walk()), _Marks(self._graph, block, shares)
        for node in (node for root in roots.values() for node in root.walk()):
            marks.put_on(node)
        blocks = [(node.part, bool(node.members)) for node in nodes if isinstance(node.part, Block)]
        kinds = {part.kind if is_open else "folded" for part, is_open in blocks}
        kinds |= {"shared" for node in nodes if node.is_shared} | {"shaded" for node in nodes if node.share}
        views = [lay_out(roots[size], self._say) for size in sorted(roots)]
        folded = [part for part, is_open in blocks if not is_open]
        return Drawing(block, views, self._counts, kinds, marks.commons, folded, shares)


class _Marks:
    def __init__(self, graph: ModelGraph, top: Block, shares: Shares) -> None:
        self._graph, self._shares, self.commons = graph, shares, list[Common]()
        self._uses = Counter((one.part, one.index_in_array) for one in walk(Member(top, top.span)))
        self._indexed = {part for part, index in self._uses if index}
        # A folded block shows the largest share inside it.
        self._largest: dict[Part, float] = {}
        for part in graph.below(top) if shares else ():
            inner = (self._largest[one.part] for one in part.members) if isinstance(part, Block) else None
            self._largest[part] = max(inner or map(abs, shares.get((part.name, part.span), {}).values()), default=0.0)

    def put_on(self, node: Node) -> None:
        if (part := node.part) is None:
            return
        index, whole = node.indices[0] if len(node.indices) == 1 else None, self._uses[part, None]
        node.is_shared = whole + (self._uses[part, index] if index else part in self._indexed) > 1
        if not isinstance(part, Leaf):
            node.share = self._largest.get(part, 0.0)
            return
        own = self._shares.get((part.name, part.span), {})
        shown = (share for one, share in own.items() if not (one and node.indices) or one in node.indices)
        node.share = max(map(abs, shown), default=0.0)
        for group in self._graph.commons.get(part, ()):
            if index is None or group.covers(Member(part, part.span, index)):
                self.commons += [group] * (group not in self.commons)
                node.commons.append(self.commons.index(group) + 1)
