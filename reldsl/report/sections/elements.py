"""The elements, with their attributes as they are written."""

from reldsl.compiler import Program
from reldsl.measures.results import Results
from reldsl.model.graph import Element


def gather(program: Program, results: Results) -> list[Element] | None:
    return program.graph.elements or None
