"""Which blocks and templates a declaration uses, read from its text before any of them is built."""

from collections.abc import Collection, Iterator

from reldsl.model.block_kinds import BLOCKS
from reldsl.model.references import root_name
from reldsl.model.scope import Scope
from reldsl.syntax import tree


def parts_used(declaration: tree.Declaration, templates: Collection[str]) -> Iterator[tree.Name]:
    if isinstance(declaration, tree.Definition | tree.Bare):
        yield from _names_in(declaration.value, templates)
    elif isinstance(declaration, tree.Record) and declaration.keyword.word == "common":
        yield from (name for one in declaration.attributes for name in tree.names_in(one.value))
    elif isinstance(declaration, tree.Template):
        own = {one.name.word if isinstance(one, tree.Attribute) else one.span.text for one in declaration.parameters}
        own |= {name.word for one in declaration.body for node in tree.declared_names(one) if (name := root_name(node))}
        defaults = (one.value for one in declaration.parameters if isinstance(one, tree.Attribute))
        used = [name for node in defaults for name in _names_in(node, templates)]
        used += (name for one in declaration.body if one.keyword.word != "let" for name in parts_used(one, templates))
        yield from (name for name in used if name.word not in own or name.word in templates)


def calls_a_template(node: tree.Node, scope: Scope) -> bool:
    """Or anything that is not known to be a block, which then gets its own error."""
    return isinstance(node, tree.Call) and (
        node.function.word in scope.templates
        or node.function.word not in BLOCKS
        or any(calls_a_template(stop, scope) for one in node.positional for stop in getattr(one, "stops", [one]))
    )


def _names_in(node: tree.Node, templates: Collection[str]) -> Iterator[tree.Name]:
    """A block's options are left out: in them a word such as `h` is no reference to a block of that name."""
    pending = [node]
    while pending:
        node = pending.pop()
        if isinstance(node, tree.Call) and node.function.word in templates:
            yield node.function
            pending += (one.value if isinstance(one, tree.Attribute) else one for one in node.arguments)
        elif isinstance(node, tree.Call):
            pending += reversed(node.positional)
        elif isinstance(node, tree.Route):
            pending += (stop for stop in node.stops if stop.span.text not in ("in", "out"))
        elif name := root_name(node):
            yield name
