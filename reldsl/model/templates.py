"""Calls a `template`: binds its parameters, and builds its body afresh in a scope of its own."""

from collections import ChainMap, Counter
from collections.abc import Callable
from dataclasses import replace

from reldsl.diagnostics import Label, Log, ModelError, already_reported, did_you_mean, error, listing, noting
from reldsl.model.block_kinds import BLOCKS
from reldsl.model.blocks import members_of, named_block
from reldsl.model.declarations import Declarations
from reldsl.model.expressions import evaluate
from reldsl.model.graph import Block
from reldsl.model.references import root_name
from reldsl.model.scope import Scope, Shadowing, declared_twice
from reldsl.model.uses import templates_called
from reldsl.syntax import tree
from reldsl.units import UNITS

MAX_TEMPLATE_DEPTH = 30
MAX_EXPANDED_PARTS = 300_000

IN_A_BODY = ("let", "control", "element", "markov", "block", "common", "return")


class Template:
    """`home` is the scope that it is declared in, and `build` builds a body's declarations in a scope."""

    def __init__(self, declaration: tree.Template, home: Scope, build: Callable[[Declarations, Scope], None]) -> None:
        self._name, self._home, self._build = declaration.name.word, home, build
        self._description, self._calls = declaration.description, Counter[str]()
        faults = Log()
        self._body = Declarations(declaration.body, faults, allowed=IN_A_BODY)
        self._defaults: dict[str, tuple[tree.Name, tree.Node | None]] = {}
        for parameter in declaration.parameters:
            with faults:
                self._add_parameter(parameter)
        returns = self._body.of(tree.Bare, "return")
        if len(returns) != 1 and not faults.failed:
            where = returns[1].span if returns else declaration.name.span
            faults.error(
                "a template has exactly one `return`", where, "end it with the block that it makes: return series(a, b)"
            )
        faults.raise_errors()
        self._returned = returns[0].value
        # Known before any call, so that templates that multiply each other are refused at once.
        called = (home.templates.get(word) for word in templates_called(declaration, home.templates))
        self.least_parts: int = 1 + sum(one.least_parts for one in called if isinstance(one, Template))

    def _add_parameter(self, node: tree.Node) -> None:
        name, default = (node.name, node.value) if isinstance(node, tree.Attribute) else (node, None)
        if not isinstance(name, tree.Name):
            raise error(
                "a parameter is a name, with or without a default", node.span, "write it like this: rate = 10 fpmh"
            )
        if name.word in UNITS:
            raise error(f"`{name.word}` is a unit, so a parameter cannot have that name", name.span, "rename it")
        if name.word in self._defaults:
            raise declared_twice(name, self._defaults[name.word][0].span)
        self._defaults[name.word] = name, default

    def __call__(self, call: tree.Call, caller: Scope, name: str) -> Block:
        """A call that has failed is not tried again: templates that call each other twice would double the work."""
        if not caller.depth:
            caller.failed_calls.clear()
        if call in caller.failed_calls:
            raise already_reported()
        try:
            return self._expand(call, caller, name)
        except ModelError:
            caller.failed_calls.add(call)
            raise
        except RecursionError:
            if caller.depth:
                raise
            hint = "name inner blocks with `block`, inside the templates"
            raise error("the templates and blocks in this call nest too deeply", call.span, hint) from None

    def _expand(self, call: tree.Call, caller: Scope, name: str) -> Block:
        if caller.depth >= MAX_TEMPLATE_DEPTH:
            title = f"templates call each other more than {MAX_TEMPLATE_DEPTH} deep"
            raise error(title, call.span, "merge some of them")
        refuse_expansion(self.least_parts, call, caller)
        if not name:
            self._calls[caller.prefix] += 1
            name = f"{caller.prefix}{self._name}({self._calls[caller.prefix]})"
        scope = _inner_scope(self._home, name, caller.depth + 1)
        self._pass_arguments(call, caller, scope)
        self._build(self._body, scope)
        with scope.log:
            block = named_block(self._returned, scope, name)
        self._hand_over(scope.log, call, caller.log)
        own = {word: members for word in scope.own if word not in self._defaults and (members := scope.parts.get(word))}
        block.inside, block.description = {**block.inside, **dict(sorted(own.items()))}, self._description
        return block

    def _hand_over(self, log: Log, call: tree.Call, outer: Log) -> None:
        """One line of a body gets one message, however many calls reach it."""
        errors = Log()
        for one in log.diagnostics:
            kept = errors if one.severity == "error" else outer
            if not any(other.span == one.span and other.hint == one.hint for other in kept.diagnostics):
                kept.diagnostics.append(one)
        if log.failed:
            raise noting(ModelError(errors.in_order()), Label(call.span, f"in this call of `{self._name}`"))

    def _pass_arguments(self, call: tree.Call, caller: Scope, scope: Scope) -> None:
        if len(call.positional) > len(self._defaults):
            title = f"`{self._name}` takes {listing(self._defaults, 'and') if self._defaults else 'no arguments'}"
            raise error(title, call.positional[len(self._defaults)].span, "remove this one")
        given, faults = dict(zip(self._defaults, call.positional, strict=False)), Log()
        for attribute in call.named:
            word = attribute.name.word
            if word not in self._defaults:
                known = f"it takes {listing(self._defaults, 'and')}" if self._defaults else "remove it"
                faults.error(
                    f"`{self._name}` takes no `{word}`", attribute.name.span, did_you_mean(word, self._defaults, known)
                )
            elif given.setdefault(word, attribute.value) is not attribute.value:
                faults.error(f"`{word}` is given twice", attribute.span, "remove one")
        faults.raise_errors()
        for word, (name, default) in self._defaults.items():
            with faults:
                if (node := given.get(word, default)) is None:
                    raise error(
                        f"`{self._name}` needs `{word}`",
                        call.span,
                        f"add `{word} = …`",
                        [Label(name.span, "it has no default")],
                    )
                _bind_parameter(name, node, caller if word in given else scope, scope)
            # A default may use the parameters before it.
            if faults.failed and word not in scope.own:
                scope.declare(name, "let")
        faults.raise_errors()


def _inner_scope(home: Scope, name: str, depth: int) -> Scope:
    return replace(
        home,
        log=Log(),
        declared=ChainMap({}, home.declared),
        values=Shadowing(home.values),
        parts=Shadowing(home.parts),
        origins=Shadowing(home.origins),
        own=set(),
        prefix=f"{name}.",
        depth=depth,
    )


def _bind_parameter(name: tree.Name, node: tree.Node, source: Scope, scope: Scope) -> None:
    """An argument is a value, or an element or a block that the template is to use."""
    root = root_name(node)
    is_block = isinstance(node, tree.Call) and (node.function.word in BLOCKS or node.function.word in source.templates)
    if is_block or (root and source.parts.get(root.word)):
        members = members_of(node, source)
        scope.declare(name, "element")
        scope.parts[name.word] = members
    else:
        value = evaluate(node, source)
        scope.declare(name, "let")
        scope.values[name.word], scope.origins[name.word] = value, node.span


def refuse_expansion(more: int, node: tree.Node, scope: Scope) -> None:
    if len(scope.graph.parts) + more > MAX_EXPANDED_PARTS:
        hint = "write equal elements as an array, `element name[n]`, which costs no more than one"
        raise error(f"templates would make more than {MAX_EXPANDED_PARTS:,} elements and blocks", node.span, hint)
