"""Builds the graph from the declarations. Errors go to the log; whatever does not depend on them is still checked."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import NamedTuple

from reldsl.diagnostics import Log, Source, Span, already_reported, error
from reldsl.model.blocks import named_block
from reldsl.model.chains import add_chains
from reldsl.model.commons import add_common
from reldsl.model.declarations import Declarations, defined_name
from reldsl.model.duties import add_duties
from reldsl.model.elements import add_elements, array_sizes
from reldsl.model.graph import Member, ModelGraph
from reldsl.model.lets import evaluate_values, override
from reldsl.model.references import root_name
from reldsl.model.scope import Declared, Scope, declared_twice, in_dependency_order
from reldsl.model.templates import Template, refuse_expansion
from reldsl.model.uses import calls_a_template, parts_used
from reldsl.model.values import Value
from reldsl.syntax import tree
from reldsl.units import UNITS

_LEAVES = {"element": add_elements, "markov": add_chains}


class _Named(NamedTuple):
    """The declarations whose names are their own."""

    lets: dict[str, tree.Node]
    controls: dict[str, tree.Record]
    leaves: dict[tree.Record, list[tree.Name | tree.Index]]
    structures: dict[str, tree.Definition | tree.Template]
    commons: list[tree.Record]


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
    _read_title(declarations, source, scope)
    build_declarations(declarations, scope, overrides)
    for system in declarations.of(tree.Definition, "system"):
        name = defined_name(system)
        if scope.declared[name.word].span == name.span:
            scope.graph.systems += [Member(member.part, name.span) for member in scope.parts.get(name.word, ())]
    scope.graph.close()
    return scope


def build_declarations(declarations: Declarations, scope: Scope, overrides: Mapping[str, str] = {}) -> None:
    """Those of the model, or of one call of a template."""
    named = _declare_names(declarations, scope)
    # Values cannot mention parts, nor leaves blocks, so these passes resolve any order of lines.
    evaluate_values(override(named.lets, overrides, scope), named.controls, scope)
    add_duties(declarations.of(tree.Record, "duty"), scope)
    for record, names in named.leaves.items():
        with scope.log:
            _LEAVES[record.keyword.word](record, names, scope)
    templates = scope.templates if scope.depth else set(scope.names("template"))
    uses = {word: tree.List(one.span, list(parts_used(one, templates))) for word, one in named.structures.items()}
    nouns = {word: "the template" if scope.declared[word].keyword == "template" else "the block" for word in uses}
    for word in in_dependency_order(uses, nouns.__getitem__, scope.log):
        with scope.log:
            if isinstance(structure := named.structures[word], tree.Template):
                scope.templates[word] = Template(structure, scope, build_declarations)
            else:
                scope.parts[word] = _blocks(structure, scope)
    for record in named.commons:
        with scope.log:
            add_common(record, scope)


def _read_title(declarations: Declarations, source: Source, scope: Scope) -> None:
    """An included file keeps its own title for when it is run alone."""
    titles = [title for title in declarations.of(tree.Bare, "model") if title.span.source is source]
    for title in titles:
        with scope.log:
            if title is not titles[0]:
                raise declared_twice(title.keyword, titles[0].span)
            assert isinstance(title.value, tree.String)
            scope.graph.title, scope.graph.description = title.value.value, title.description


def _declare_names(declarations: Declarations, scope: Scope) -> _Named:
    named = _Named({}, {}, {}, {}, [])
    for declaration in declarations.of(
        tree.Declaration, "let", "control", "block", "system", "template", "common", *_LEAVES
    ):
        keyword = declaration.keyword.word
        if isinstance(declaration, tree.Record) and keyword in _LEAVES:
            named.leaves[declaration] = []
            for node in declaration.names:
                with scope.log:
                    assert isinstance(node, tree.Name | tree.Index)
                    scope.declare(root_name(node) or declaration.keyword, keyword)
                    named.leaves[declaration].append(node)
            continue
        name = defined_name(declaration)
        with scope.log:
            scope.declare(name, keyword)
            match declaration:
                case tree.Record() if keyword == "common":
                    named.commons.append(declaration)
                case tree.Record():
                    named.controls[name.word] = declaration
                case tree.Definition() | tree.Template() if keyword != "let":
                    named.structures[name.word] = declaration
                case _ if name.word in UNITS:
                    raise error(f"`{name.word}` is a unit, so a `let` cannot have that name", name.span, "rename it")
                case tree.Definition():
                    named.lets[name.word] = declaration.value
    for word, keyword in declarations.broken.items():
        if keyword == "duty":
            scope.broken_duties.add(word)
        elif keyword != "compute":
            # As a `let` without a value, the name is silently in error wherever it is used.
            scope.declared.setdefault(word, Declared("let", Span(Source("", ""), 0, 0)))
    return named


def _blocks(definition: tree.Definition, scope: Scope) -> list[Member]:
    assert isinstance(definition.name, tree.Name | tree.Index)
    if not (sizes := array_sizes([definition.name], scope)):
        raise already_reported()
    ((name, size),) = sizes.items()

    def made(suffix: str) -> Member:
        block = named_block(definition.value, scope, scope.prefix + name.word + suffix)
        block.description = definition.description or block.description
        return Member(block, name.span)

    if size is None:
        return [made("")]
    if not calls_a_template(definition.value, scope):
        hint = "an array of blocks needs fresh elements for each: `block lane[3] = channel()`, with a `template`"
        raise error(f"every `{name.word}` would be the very same block", definition.value.span, hint)
    before = len(scope.graph.parts)
    first = made("[1]")
    refuse_expansion((size - 1) * (len(scope.graph.parts) - before), definition.name, scope)
    return [first, *(made(f"[{index}]") for index in range(2, size + 1))]
