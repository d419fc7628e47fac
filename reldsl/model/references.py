"""Resolves a name, an index or a dotted path to the parts that it means."""

from reldsl.diagnostics import already_reported, did_you_mean, error, listing
from reldsl.model.block_kinds import MAX_ARRAY
from reldsl.model.expressions import argument
from reldsl.model.graph import Block, Leaf, Member
from reldsl.model.scope import Scope
from reldsl.signature import Count, Parameter
from reldsl.syntax import tree

_INDEX = Parameter("index", Count(0, MAX_ARRAY), "which member of the array")

Reference = tree.Name | tree.Index | tree.Access


def resolve(node: tree.Node, scope: Scope) -> list[Member]:
    """More than one for an array of blocks, and for a path through one."""
    steps = []
    while isinstance(node, tree.Index | tree.Access):
        steps.append(node)
        node = node.name if isinstance(node, tree.Index) else node.owner
    assert isinstance(node, tree.Name)
    groups = [_named(node, scope)]
    for step in reversed(steps):
        if isinstance(step, tree.Index):
            groups = [[_indexed(group, step, scope)] for group in groups]
        else:
            groups = [_inside(member, step) for group in groups for member in group]
    span = steps[0].span if steps else node.span
    return [Member(member.part, span, member.index_in_array) for group in groups for member in group]


def root_name(node: tree.Node) -> tree.Name | None:
    while isinstance(node, tree.Index | tree.Access):
        node = node.name if isinstance(node, tree.Index) else node.owner
    return node if isinstance(node, tree.Name) else None


def _named(name: tree.Name, scope: Scope) -> list[Member]:
    declared = scope.declared.get(name.word)
    if found := scope.parts.get(name.word):
        return found
    if name.word in scope.values:
        hint = "an element has a law: `element name { life = … }`"
        raise error(f"`{name.word}` is a value, not an element or a block", name.span, hint, scope.provenance(name))
    if declared and declared.keyword in ("template", "common"):
        hint = (
            f"call it: `{name.word}()`" if declared.keyword == "template" else "it acts wherever its members are used"
        )
        raise error(f"`{name.word}` is a `{declared.keyword}`, not an element or a block", name.span, hint)
    if declared:
        raise already_reported()
    keywords = ("element", "markov", "block", "system")
    raise scope.missing(name, keywords, f"declare it: `element {name.word} {{ life = … }}`")


def _indexed(group: list[Member], node: tree.Index, scope: Scope) -> Member:
    first, word = group[0], node.name.span.text
    is_of_leaves = len(group) == 1 and isinstance(first.part, Leaf) and first.part.is_array and not first.index_in_array
    if not is_of_leaves and len(group) == 1 and not first.part.name.endswith("]"):
        raise error(f"`{word}` is not an array", node.span, f"drop the index, or declare `element {word}[n]`")
    index, size = argument(_INDEX, node.index, scope), first.quantity if is_of_leaves else len(group)
    if not 1 <= index <= size:
        raise error(f"`{word}` has no member {index}", node.span, f"its members are {word}[1] to {word}[{size}]")
    return first._replace(index_in_array=index) if is_of_leaves else group[index - 1]


def _inside(member: Member, node: tree.Access) -> list[Member]:
    inside, word = member.part.inside if isinstance(member.part, Block) else {}, node.name.word
    if word in inside:
        return inside[word]
    owner = node.owner.span.text
    otherwise = "a `.` reaches only the elements and blocks that a template declares"
    if inside:
        otherwise = f"it has {listing(list(inside)[:12], 'and')}"
    raise error(f"`{owner}` has no `{word}`", node.name.span, did_you_mean(word, inside, otherwise))
