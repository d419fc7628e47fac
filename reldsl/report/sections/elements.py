"""The elements and the Markov chains, as they are written."""

from typing import NamedTuple

from reldsl.compiler import Program
from reldsl.measures.results import Results
from reldsl.model.graph import Element, Leaf, Markov


class Listed(NamedTuple):
    leaf: Leaf
    lines: list[str]


def gather(program: Program, results: Results) -> list[Listed] | None:
    # A measure that tries a duplicate of a member adds copies to the graph.
    leaves = {(part.name, part.span.start): part for part in program.graph.parts if isinstance(part, Element | Markov)}
    return [Listed(leaf, _lines(leaf)) for leaf in leaves.values()] or None


def _lines(leaf: Element | Markov) -> list[str]:
    if isinstance(leaf, Element):
        return [span.text if word == "life" else f"{word} = {span.text}" for word, span in leaf.written.spans.items()]
    return [
        f"up = [{', '.join(state for state in leaf.states if state in leaf.up)}]",
        f"start = {leaf.start}",
        *(f"{passage.source} -> {passage.target} = {passage.span.text}" for passage in leaf.passages),
    ]
