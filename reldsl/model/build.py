"""Builds the graph from the declarations. Errors go to the log; whatever does not depend on them is still checked."""

from collections.abc import Mapping
from pathlib import PurePath

from reldsl.diagnostics import Log, Source, Span, did_you_mean, error, listing
from reldsl.model.blocks import named_block
from reldsl.model.declarations import Declarations, defined_name
from reldsl.model.elements import add_elements
from reldsl.model.expressions import evaluate
from reldsl.model.graph import Member, ModelGraph
from reldsl.model.scope import Declared, Scope, declared_twice, in_dependency_order
from reldsl.syntax import tree
from reldsl.syntax.parser import parse_expression
from reldsl.syntax.reading import source_of
from reldsl.units import UNITS


def build_model(declarations: Declarations, source: Source, overrides: Mapping[str, str], log: Log) -> Scope:
    scope = Scope(ModelGraph(PurePath(source.name).stem), log)
    _read_title(declarations, scope)
    lets, elements, blocks = _declare_names(declarations, scope, source)
    # Values cannot mention parts, nor elements blocks, so three passes resolve any order of lines.
    _evaluate_lets(_override(lets, overrides, scope), scope)
    for record, names in elements.items():
        with log:
            add_elements(record, names, scope)
    _build_blocks(blocks, scope)
    return scope


def _read_title(declarations: Declarations, scope: Scope) -> None:
    titles = declarations.of(tree.Bare, "model")
    for title in titles:
        with scope.log:
            if title is not titles[0]:
                raise declared_twice(title.keyword, titles[0].span)
            assert isinstance(title.value, tree.String)
            scope.graph.title, scope.graph.description = title.value.value, title.description


def _declare_names(
    declarations: Declarations, scope: Scope, source: Source
) -> tuple[dict[str, tree.Node], dict[tree.Record, list[tree.Name | tree.Index]], dict[str, tree.Definition]]:
    lets: dict[str, tree.Node] = {}
    elements: dict[tree.Record, list[tree.Name | tree.Index]] = {}
    blocks: dict[str, tree.Definition] = {}
    for declaration in declarations.of(tree.Declaration, "let", "element", "block", "system"):
        keyword = declaration.keyword.word
        if isinstance(declaration, tree.Record):
            elements[declaration] = []
            for node in declaration.names:
                with scope.log:
                    assert isinstance(node, tree.Name | tree.Index)
                    scope.declare(node.name if isinstance(node, tree.Index) else node, keyword)
                    elements[declaration].append(node)
            continue
        assert isinstance(declaration, tree.Definition)
        name = defined_name(declaration)
        with scope.log:
            scope.declare(name, keyword)
            if keyword != "let":
                blocks[name.word] = declaration
            elif name.word in UNITS:
                raise error(f"`{name.word}` is a unit, so a `let` cannot have that name", name.span, "rename it")
            else:
                lets[name.word] = declaration.value
    for word, keyword in declarations.broken.items():
        if keyword != "compute":
            # As a `let` without a value, the name is silently in error wherever it is used.
            scope.declared.setdefault(word, Declared("let", Span(source, 0, 0)))
    return lets, elements, blocks


def _override(lets: dict[str, tree.Node], overrides: Mapping[str, str], scope: Scope) -> dict[str, tree.Node]:
    result = dict(lets)
    for word, text in overrides.items():
        word = source_of(word, "").text
        with scope.log:
            if word in lets:
                del result[word]
                result[word] = parse_expression(source_of(text, f"--set {word}"))
            elif word not in scope.names("let"):
                known = f"the model has {listing(list(lets)[:12], 'and')}" if lets else "the model has no `let`"
                span = Span(source_of(f"{word}={text}", "--set"), 0, len(word))
                raise error(f"there is no `let` named `{word}` to set", span, did_you_mean(word, lets, known))
    return result


def _evaluate_lets(lets: Mapping[str, tree.Node], scope: Scope) -> None:
    scope.origins = {word: node.span for word, node in lets.items()}
    for word in in_dependency_order(lets, "the value", scope.log):
        with scope.log:
            scope.values[word] = evaluate(lets[word], scope)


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
