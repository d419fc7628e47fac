"""Builds the elements of an `element` declaration."""

from reldsl.model.block_kinds import MAX_ARRAY
from reldsl.model.expressions import argument, bind
from reldsl.model.graph import Element
from reldsl.model.scope import Scope
from reldsl.signature import NON_NEGATIVE, Count, LifeLaw, Parameter, Signature
from reldsl.syntax import tree

ELEMENT = Signature(
    "element",
    "Something that can fail.",
    (
        Parameter("life", LifeLaw(), "its law of failure, such as `exponential(mttf = 5000 h)`"),
        Parameter("stress", NON_NEGATIVE, "how fast it ages; 1 is nominal", 1.0),
    ),
)

_SIZE = Parameter("size", Count(1, MAX_ARRAY), "how many elements the array has")


def add_elements(record: tree.Record, names: list[tree.Name | tree.Index], scope: Scope) -> None:
    """The attributes are evaluated once, so a fuzzy literal in them is one unknown for all the names."""
    sizes: dict[tree.Name, object] = {}
    for node in names:
        with scope.log:
            name = node.name if isinstance(node, tree.Index) else node
            sizes[name] = argument(_SIZE, node.index, scope) if isinstance(node, tree.Index) else None
    written = bind(ELEMENT, record.attributes, record.keyword.span.through(record.names[-1].span), scope)
    description = record.description
    for name, size in sizes.items():
        count, is_array = (size, True) if isinstance(size, int) else (1, False)
        element = Element(
            name.word, name.span, description, count, is_array, written["life"], written["stress"], written
        )
        scope.parts[name.word] = element
        scope.graph.add(element)
