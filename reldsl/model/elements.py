"""Builds the elements of an `element` declaration."""

from reldsl.diagnostics import error
from reldsl.model.block_kinds import MAX_ARRAY
from reldsl.model.expressions import argument, bind
from reldsl.model.graph import Element, Member
from reldsl.model.scope import Scope
from reldsl.signature import (
    NON_NEGATIVE,
    PROBABILITY,
    Controls,
    Count,
    LifeLaw,
    LifeLaws,
    Parameter,
    RepairTime,
    Signature,
)
from reldsl.syntax import tree

ELEMENT = Signature(
    "element",
    "Something that can fail.",
    (
        Parameter("life", LifeLaw(), "its law of sudden failure, such as `exponential(mttf = 5000 h)`", None),
        Parameter("wear", LifeLaws(), "its law of gradual failure, or a list of them", ()),
        Parameter("stress", NON_NEGATIVE, "how fast it ages; 1 is nominal", 1.0),
        Parameter("repair", RepairTime(), "a mean time, a law, `restore(…)` or `none`", None),
        Parameter("initially", PROBABILITY, "the probability that it works at t = 0, for availability", 1.0),
        Parameter("control", Controls(), "the control that finds its failures, or a list of them", ()),
    ),
)

_SIZE = Parameter("size", Count(1, MAX_ARRAY), "how many elements the array has")


def array_sizes(names: list[tree.Name | tree.Index], scope: Scope) -> dict[tree.Name, int | None]:
    """None for a name that is not an array."""
    sizes: dict[tree.Name, int | None] = {}
    for node in names:
        with scope.log:
            if isinstance(node, tree.Index):
                assert isinstance(node.name, tree.Name)
                sizes[node.name] = argument(_SIZE, node.index, scope)
            else:
                sizes[node] = None
    return sizes


def add_elements(record: tree.Record, names: list[tree.Name | tree.Index], scope: Scope) -> None:
    """The attributes are evaluated once, so a fuzzy literal in them is one unknown for all the names."""
    sizes = array_sizes(names, scope)
    head = record.keyword.span.through(record.names[-1].span)
    written = bind(ELEMENT, record.attributes, head, scope)
    if written["life"] is None and not written["wear"]:
        raise error("`element` needs `life` or `wear`", head, f"add `life = …`, {ELEMENT.by_name['life'].meaning}")
    description = record.description
    for name, size in sizes.items():
        element = Element(scope.prefix + name.word, name.span, description, size or 1, size is not None, written)
        scope.parts[name.word] = [Member(element, name.span)]
        scope.graph.add(element)
