"""Evaluates the named values, `let` and `control`, each after those that it uses."""

from collections.abc import Mapping

from reldsl.diagnostics import Span, did_you_mean, error, listing
from reldsl.model.declarations import defined_name
from reldsl.model.expressions import bind, evaluate
from reldsl.model.scope import Scope, in_dependency_order
from reldsl.model.upkeep import CONTROL, make_control
from reldsl.syntax import tree
from reldsl.syntax.parser import parse_expression
from reldsl.syntax.reading import source_of


def override(lets: dict[str, tree.Node], overrides: Mapping[str, str], scope: Scope) -> dict[str, tree.Node]:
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


def evaluate_values(lets: Mapping[str, tree.Node], controls: Mapping[str, tree.Record], scope: Scope) -> None:
    scope.origins.update({word: node.span for word, node in lets.items()})
    # In `control test { kind = test }` the second `test` is no reference to the first.
    uses = {
        word: tree.List(record.span, [attribute for attribute in record.attributes if attribute.name.word != "kind"])
        for word, record in controls.items()
    }
    for word in in_dependency_order({**lets, **uses}, lambda _: "the value", scope.log):
        with scope.log:
            if record := controls.get(word):
                name = defined_name(record)
                written = bind(CONTROL, record.attributes, record.keyword.span.through(name.span), scope)
                scope.values[word] = make_control(scope.prefix + word, name.span, record.description, written)
            elif word not in scope.values:
                scope.values[word] = evaluate(lets[word], scope)
