"""Builds blocks, and resolves what is used as a member or as the target of a measure."""

from reldsl.diagnostics import Log, error, listing
from reldsl.laws import LAWS
from reldsl.model.block_kinds import BLOCKS, MAX_ARRAY
from reldsl.model.expressions import argument, bind
from reldsl.model.graph import Block, Leaf, Member
from reldsl.model.parts import parts_block
from reldsl.model.scope import Scope, unknown_word
from reldsl.signature import Arguments, Count, Parameter
from reldsl.syntax import tree

_INDEX = Parameter("index", Count(0, MAX_ARRAY), "which member of the array")


def member(node: tree.Node, scope: Scope) -> Member:
    match node:
        case tree.Name():
            return _named(node, scope)
        case tree.Index():
            return _indexed(node, scope)
        case tree.Call():
            return Member(_block(node, scope), node.span)
    hint = "members are elements and blocks; an option is passed by name, as in `k = 2`"
    if isinstance(node, tree.List):
        hint = "drop the square brackets"
    raise error("this is a value, not an element or a block", node.span, hint)


def single(node: tree.Node, scope: Scope) -> Member:
    """A member that has to be one thing, as the target of a measure does."""
    found = member(node, scope)
    if found.quantity > 1:
        name = found.name
        hint = f"pick one with `{name}[1]`, or say how they combine: `series({name})`, `parallel({name})`"
        raise error(f"`{name}` is an array of {found.quantity} elements, but one thing is needed here", node.span, hint)
    return found


def named_block(node: tree.Node, scope: Scope) -> Block:
    """The block that a declaration names. Given a mere name, it is a series of that one member."""
    if isinstance(node, tree.Call):
        return _block(node, scope)
    block = Block("series", node.span, (single(node, scope),), 1, Arguments(), is_alias=True)
    scope.graph.add(block)
    return block


def _named(name: tree.Name, scope: Scope) -> Member:
    if name.word in scope.parts:
        return Member(scope.parts[name.word], name.span)
    if name.word in scope.values:
        hint = "an element has a law: `element name { life = … }`"
        raise error(f"`{name.word}` is a value, not an element or a block", name.span, hint, scope.provenance(name))
    candidates = scope.names("element", "markov", "block", "system") if name.word not in scope.declared else []
    raise scope.missing(name, candidates, f"declare it: `element {name.word} {{ life = … }}`")


def _indexed(node: tree.Index, scope: Scope) -> Member:
    array, word = _named(node.name, scope).part, node.name.word
    if not (isinstance(array, Leaf) and array.is_array):
        raise error(f"`{word}` is not an array", node.span, f"drop the index, or declare `element {word}[n]`")
    index = argument(_INDEX, node.index, scope)
    assert isinstance(index, int)
    if not 1 <= index <= array.size:
        raise error(f"`{word}` has no member {index}", node.span, f"its members are {word}[1] to {word}[{array.size}]")
    return Member(array, node.span, index)


def _block(call: tree.Call, scope: Scope) -> Block:
    word = call.function.word
    if word in LAWS:
        hint = f"give it to an element, `element name {{ life = {word}(…) }}`, and use that name"
        raise error("a law is not an element or a block", call.span, hint)
    if word not in BLOCKS:
        otherwise = f"the blocks are {listing(dict.fromkeys(kind.signature.name for kind in BLOCKS.values()), 'and')}"
        raise unknown_word(call.function, "block", BLOCKS, f"unknown block `{word}`", otherwise)
    if word == "parts":
        return parts_block(call, scope)
    signature, default_needed = BLOCKS[word]
    faults, members = Log(), []
    for node in call.positional:
        with faults:
            members.append(member(node, scope))
    with faults:
        options = bind(signature, call.named, call.span, scope)
    faults.raise_errors()
    count = sum(one.quantity for one in members)
    if count == 0:
        raise error(f"this `{word}` has no members", call.span, f"list them: `{word}(a, b)`")
    needed = options["k"] if options.given("k") else default_needed(count)
    if needed > count:
        title = f"`k` is {needed}, but the block has only {count} member{'s' * (count > 1)}"
        raise error(title, options.spans["k"], f"`k` counts the members that must work: make it {count} or less")
    block = Block(signature.name, call.span, tuple(members), needed, options)
    scope.graph.add(block)
    return block
