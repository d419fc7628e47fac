"""Builds the graph from the declarations. Errors go to the log; whatever does not depend on them is still checked."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import NamedTuple

from reldsl.diagnostics import Log, Source, Span, error
from reldsl.model.blocks import named_block
from reldsl.model.chains import add_chains
from reldsl.model.declarations import Declarations, defined_name
from reldsl.model.duties import add_duties
from reldsl.model.elements import add_elements
from reldsl.model.graph import Member, ModelGraph
from reldsl.model.lets import evaluate_values, override
from reldsl.model.scope import Declared, Scope, declared_twice, in_dependency_order
from reldsl.model.values import Value
from reldsl.syntax import tree
from reldsl.units import UNITS

_LEAVES = {"element": add_elements, "markov": add_chains}


class _Named(NamedTuple):
    """The declarations whose names are their own."""

    lets: dict[str, tree.Node]
    controls: dict[str, tree.Record]
    leaves: dict[tree.Record, list[tree.Name | tree.Index]]
    blocks: dict[str, tree.Definition]


def build_model(
    declarations: Declarations, source: Source, overrides: Mapping[str, str], log: Log, given: Mapping[str, Value] = {}
) -> Scope:
    """`given` has values that stand in for those of `let`s."""

    def with_value(name: str, value: Value) -> Scope:
        varied = build_model(declarations, source, overrides, Log(), {name: value})
        varied.log.raise_errors()
        return varied

    scope = Scope(ModelGraph(PurePath(source.name).stem), log, with_value, values=dict(given))
    scope.computes = {defined_name(one).word: one.value for one in declarations.of(tree.Definition, "compute")}
    _read_title(declarations, scope)
    named = _declare_names(declarations, scope, source)
    # Values cannot mention parts, nor leaves blocks, so these passes resolve any order of lines.
    evaluate_values(override(named.lets, overrides, scope), named.controls, scope)
    add_duties(declarations.of(tree.Record, "duty"), scope)
    for record, names in named.leaves.items():
        with log:
            _LEAVES[record.keyword.word](record, names, scope)
    _build_blocks(named.blocks, scope)
    return scope


def _read_title(declarations: Declarations, scope: Scope) -> None:
    titles = declarations.of(tree.Bare, "model")
    for title in titles:
        with scope.log:
            if title is not titles[0]:
                raise declared_twice(title.keyword, titles[0].span)
            assert isinstance(title.value, tree.String)
            scope.graph.title, scope.graph.description = title.value.value, title.description


def _declare_names(declarations: Declarations, scope: Scope, source: Source) -> _Named:
    named = _Named({}, {}, {}, {})
    for declaration in declarations.of(tree.Declaration, "let", "control", "block", "system", *_LEAVES):
        keyword = declaration.keyword.word
        if isinstance(declaration, tree.Record) and keyword in _LEAVES:
            named.leaves[declaration] = []
            for node in declaration.names:
                with scope.log:
                    assert isinstance(node, tree.Name | tree.Index)
                    scope.declare(node.name if isinstance(node, tree.Index) else node, keyword)
                    named.leaves[declaration].append(node)
            continue
        name = defined_name(declaration)
        with scope.log:
            scope.declare(name, keyword)
            match declaration:
                case tree.Record():
                    named.controls[name.word] = declaration
                case tree.Definition() if keyword != "let":
                    named.blocks[name.word] = declaration
                case _ if name.word in UNITS:
                    raise error(f"`{name.word}` is a unit, so a `let` cannot have that name", name.span, "rename it")
                case tree.Definition():
                    named.lets[name.word] = declaration.value
    for word, keyword in declarations.broken.items():
        if keyword == "duty":
            scope.broken_duties.add(word)
        elif keyword != "compute":
            # As a `let` without a value, the name is silently in error wherever it is used.
            scope.declared.setdefault(word, Declared("let", Span(source, 0, 0)))
    return named


def _build_blocks(blocks: Mapping[str, tree.Definition], scope: Scope) -> None:
    structures = {word: _members_only(definition.value) for word, definition in blocks.items()}
    for word in in_dependency_order(structures, "the block", scope.log):
        with scope.log:
            block = named_block(blocks[word].value, scope)
            block.name, block.description = word, blocks[word].description
            scope.parts[word] = block
    for word, definition in blocks.items():
        if definition.keyword.word == "system" and word in scope.parts:
            scope.graph.systems.append(Member(scope.parts[word], definition.name.span))


def _members_only(node: tree.Node) -> tree.Node:
    """A block without its options, in which a word such as `h` is no reference to a block of that name."""
    if isinstance(node, tree.Call):
        return tree.List(node.span, [_members_only(member) for member in node.positional])
    return node
