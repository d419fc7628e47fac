"""The elements, the Markov chains and the common causes, as they are written."""

from typing import NamedTuple

from reldsl.model.graph import Common, Element, Leaf, Markov
from reldsl.report.dossier import Dossier

MOST_LISTED = 10_000


class Listed(NamedTuple):
    leaf: Leaf
    lines: list[str]


class Elements(NamedTuple):
    listed: list[Listed]
    left_out: int
    commons: list[Common]


def gather(dossier: Dossier) -> Elements | None:
    """The rows of a parts list have a section of their own."""
    graph, sources = dossier.program.graph, set(dossier.program.sources)
    # A measure that tries a duplicate of a member adds copies to the graph.
    chains: dict[object, Markov] = {}
    for chain in (part for part in graph.parts if isinstance(part, Markov)):
        chains.setdefault((chain.name, chain.span), chain)
    leaves: list[Element | Markov] = [*(one for one in graph.elements if one.span.source in sources), *chains.values()]
    commons = dict.fromkeys(group for element in graph.elements for group in graph.commons.get(element, ()))
    listed = [Listed(leaf, _lines(leaf)) for leaf in leaves[:MOST_LISTED]]
    return Elements(listed, len(leaves) - len(listed), list(commons)) if listed else None


def _lines(leaf: Element | Markov) -> list[str]:
    if isinstance(leaf, Element):
        return [span.text if word == "life" else f"{word} = {span.text}" for word, span in leaf.written.spans.items()]
    return [
        f"up = [{', '.join(state for state in leaf.states if state in leaf.up)}]",
        f"start = {leaf.start}",
        *(f"{passage.source} -> {passage.target} = {passage.span.text}" for passage in leaf.passages),
    ]
