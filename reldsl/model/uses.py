"""Which blocks and templates a declaration uses, read from its text before any of them is built."""

from collections.abc import Collection, Iterator

from reldsl.model.block_kinds import BLOCKS
from reldsl.model.references import root_name
from reldsl.model.scope import Scope
from reldsl.syntax import tree


def parts_used(declaration: tree.Declaration, templates: Collection[str]) -> Iterator[tree.Name]:
    return (use.function if isinstance(use, tree.Call) else use for use in _uses(declaration, templates))


def templates_called(template: tree.Template, templates: Collection[str]) -> Iterator[str]:
    """Once for each call in its body."""
    uses = (use for one in template.body for use in _uses(one, templates))
    return (use.function.word for use in uses if isinstance(use, tree.Call))


def _uses(declaration: tree.Declaration, templates: Collection[str]) -> Iterator[tree.Name | tree.Call]:
    """The names of parts, and the calls of templates."""
    if isinstance(declaration, tree.Definition | tree.Bare) and declaration.keyword.word != "let":
        yield from _uses_in(declaration.value, templates)
    elif isinstance(declaration, tree.Record) and declaration.keyword.word == "common":
        yield from (name for one in declaration.attributes for name in tree.names_in(one.value))
    elif isinstance(declaration, tree.Template):
        own = {one.name.word if isinstance(one, tree.Attribute) else one.span.text for one in declaration.parameters}
        own |= {name.word for one in declaration.body for node in tree.declared_names(one) if (name := root_name(node))}
        for parameter in (one for one in declaration.parameters if isinstance(one, tree.Attribute)):
            # In `supply = supply` the default is the model's.
            hidden = own - {parameter.name.word}
            yield from (use for use in _uses_in(parameter.value, templates) if not _is_among(use, hidden))
        yield from (use for one in declaration.body for use in _uses(one, templates) if not _is_among(use, own))


def _is_among(use: tree.Name | tree.Call, words: Collection[str]) -> bool:
    return isinstance(use, tree.Name) and use.word in words


def calls_a_template(node: tree.Node, scope: Scope) -> bool:
    """Or anything that is not known to be a block, which then gets its own error."""
    return isinstance(node, tree.Call) and (
        node.function.word in scope.templates
        or node.function.word not in BLOCKS
        or any(calls_a_template(stop, scope) for one in node.positional for stop in getattr(one, "stops", [one]))
    )


def _uses_in(node: tree.Node, templates: Collection[str]) -> Iterator[tree.Name | tree.Call]:
    """A block's options are left out: in them a word such as `h` is no reference to a block of that name."""
    pending = [node]
    while pending:
        node = pending.pop()
        if isinstance(node, tree.Call) and node.function.word in templates:
            yield node
            pending += (one.value if isinstance(one, tree.Attribute) else one for one in node.arguments)
        elif isinstance(node, tree.Call):
            pending += reversed(node.positional)
        elif isinstance(node, tree.Route):
            pending += (stop for stop in node.stops if stop.span.text not in ("in", "out"))
        elif name := root_name(node):
            yield name
