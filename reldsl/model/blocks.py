"""Builds blocks, and resolves what is used as a member or as the target of a measure."""

from reldsl.diagnostics import Log, already_reported, error, listing
from reldsl.laws import LAWS
from reldsl.model.block_kinds import BLOCKS
from reldsl.model.expressions import bind
from reldsl.model.graph import Block, Member
from reldsl.model.networks import read_routes
from reldsl.model.references import Reference, resolve
from reldsl.model.scope import Scope, unknown_word
from reldsl.signature import Arguments
from reldsl.syntax import tree


def members_of(node: tree.Node, scope: Scope) -> list[Member]:
    if isinstance(node, Reference):
        return resolve(node, scope)
    if isinstance(node, tree.Call):
        return [Member(_block(node, scope), node.span)]
    if isinstance(node, tree.Route):
        raise error("a route belongs in a `network`", node.span, "write `network(in -> a -> b -> out)`")
    hint = "members are elements and blocks; an option is passed by name, as in `k = 2`"
    if isinstance(node, tree.List):
        hint = "drop the square brackets"
    raise error("this is a value, not an element or a block", node.span, hint)


def single(node: tree.Node, scope: Scope) -> Member:
    """A member that has to be one thing, as the target of a measure does."""
    found = members_of(node, scope)
    if (count := sum(member.quantity for member in found)) > 1:
        name, noun = node.span.text, "blocks" if isinstance(found[0].part, Block) else "elements"
        hint = f"pick one with `{name}[1]`, or say how they combine: `series({name})`, `parallel({name})`"
        raise error(f"`{name}` is an array of {count} {noun}, but one thing is needed here", node.span, hint)
    return found[0]


def named_block(node: tree.Node, scope: Scope, name: str) -> Block:
    """A new block of that name. Given a mere name, it is a series of that one member."""
    if isinstance(node, tree.Call):
        block = _block(node, scope, name)
    else:
        block = Block("series", node.span, (single(node, scope),), 1, Arguments(), is_alias=True)
        block.inside = first.inside if isinstance(first := block.members[0].part, Block) else {}
        scope.graph.add(block)
    block.name = name
    return block


def _block(call: tree.Call, scope: Scope, name: str = "") -> Block:
    word = call.function.word
    if word in scope.templates:
        return scope.templates[word](call, scope, name)
    if word not in BLOCKS:
        raise _not_a_block(call, scope)
    if word == "parts":
        from reldsl.model.parts import parts_block

        return parts_block(call, scope)
    signature, default_needed = BLOCKS[word]
    faults, members, links = Log(), list[Member](), tuple[tuple[int, int], ...]()
    if word == "network":
        with faults:
            routed, links = read_routes(call, lambda node: members_of(node, scope), scope.log)
            members += routed
    for node in call.positional if word != "network" else ():
        with faults:
            members += [single(node, scope)] if word == "not" else members_of(node, scope)
    with faults:
        options = bind(signature, call.named, call.span, scope)
    faults.raise_errors()
    count = sum(one.quantity for one in members)
    if count == 0:
        raise error(f"this `{word}` has no members", call.span, f"list them: `{word}(a, b)`")
    if word == "not" and count > 1:
        raise error("`not` takes one member", call.span, "say how they combine: `not(series(a, b))`")
    needed = options["k"] if options.given("k") else default_needed(count)
    if needed > count:
        title = f"`k` is {needed}, but the block has only {count} member{'s' * (count > 1)}"
        raise error(title, options.spans["k"], f"`k` counts the members that must work: make it {count} or less")
    block = Block(signature.name, call.span, tuple(members), needed, options, links=links)
    scope.graph.add(block)
    return block


def _not_a_block(call: tree.Call, scope: Scope) -> Exception:
    word = call.function.word
    if word in LAWS:
        hint = f"give it to an element, `element name {{ life = {word}(…) }}`, and use that name"
        return error("a law is not an element or a block", call.span, hint)
    declared = scope.declared.get(word)
    if scope.has_unknown_names or (declared and (declared.keyword == "template" or declared.span.end == 0)):
        return already_reported()
    kinds = dict.fromkeys(kind.signature.name for kind in BLOCKS.values())
    otherwise = f"the blocks are {listing(kinds, 'and')}; anything else is a `template`"
    return unknown_word(call.function, [*BLOCKS, *scope.templates], f"unknown block `{word}`", otherwise)
