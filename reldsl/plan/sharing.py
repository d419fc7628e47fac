"""Refuses a structure in which one physical thing is used twice: every step assumes independent members."""

from collections import defaultdict

from reldsl.diagnostics import Label, Log
from reldsl.model.graph import Block, Member, ModelGraph, Part


def refuse_shared_members(graph: ModelGraph, top: Part) -> None:
    faults = Log()
    # For each part, its uses so far by index in the array; None is the whole of it.
    uses: defaultdict[Part, dict[int | None, Member]] = defaultdict(dict)
    blocks = [part for part in graph.below(top) if isinstance(part, Block)]
    for member in sorted((member for block in blocks for member in block.members), key=lambda one: one.span.start):
        seen, index = uses[member.part], member.index_in_array
        earlier = next(iter(seen.values()), None) if index is None else seen.get(index, seen.get(None))
        if earlier:
            name = (earlier if index is None else member).name
            faults.error(
                f"`{name}` is used twice in one structure, and shared members are not supported by this version",
                member.span,
                "a name used twice is one physical thing: restructure so that it appears once, "
                "or declare a second element if there really are two",
                [Label(earlier.span, "it is also used here")],
            )
        seen.setdefault(index, member)
    faults.raise_errors()
