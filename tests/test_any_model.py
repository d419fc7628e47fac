"""Real models with parts of their tree replaced give results with no NaN, or a diagnostic that names its place."""

import json
import re
from functools import cache
from pathlib import Path

from hypothesis import event, given, settings
from hypothesis import strategies as st

import reldsl
from reldsl.diagnostics import Log
from reldsl.lsp.vocabulary import BLOCKS, CALLS, LIFE_LAWS, MEASURES, RECORDS, choices
from reldsl.report.terminal import print_results
from reldsl.syntax import tree
from reldsl.syntax.formatter import format_source
from reldsl.syntax.parser import parse
from reldsl.syntax.reading import source_of
from reldsl.units import UNITS

TESTS = Path(__file__).parent
PATHS = [*sorted(TESTS.glob("conformance/*/*.rel")), *sorted(TESTS.parent.glob("examples/*.rel"))]
NUMBERS = ["0", "1", "2", "3", "-1", "0.5", "1e-9", "1e9", "1e-300", "1e300", "0.999999999999"]
VALUES = [
    "inf",
    "none",
    "true",
    "[]",
    '"x"',
    "0 .. 1 y",
    "[0, 1 h]",
    "interval(0, 1)",
    "1 h",
    "1 fpmh",
    "2",
    "50%",
    "0",
]
WRAPPERS = ["({}) ± 30%", "({}) * interval(0, 2)", "by mode {{ on = {}, else = 0 }}", "[{0}, {0}]", "-({})"]
AROUND_PARTS = [
    "not({})",
    "standby({0}, {0})",
    "vote({0}, {0}, {0})",
    "network(in -> {} -> out)",
    "series({}, crews = 1)",
]


@cache
def nodes_of(path):
    source = source_of(path.read_bytes().decode(errors="replace"), path.name)
    pending, found = parse(source, Log()), []
    while pending:
        found.append(node := pending.pop())
        pending += tree.children(node) + tree.declared_names(node) + getattr(node, "entries", [])
        pending += getattr(node, "body", [])
        if isinstance(node, tree.Declaration | tree.Transition):
            pending += [getattr(node, side) for side in ("value", "left", "right") if hasattr(node, side)]
    return source.text, found


def written(node):
    return node.span.source.text[node.span.start : node.span.end]


def option_of(signature):
    return st.sampled_from(signature.parameters or CALLS["fuzzy"].parameters).flatmap(
        lambda one: st.sampled_from(choices(one) or VALUES).map(f"{one.name} = {{}}".format)
    )


def replacements(node, nodes):
    """Most of them keep the model valid, so that evaluation is reached."""
    text, pick = written(node), st.sampled_from
    alike = pick([written(other) for other in nodes if type(other) is type(node)])
    anything = pick(VALUES) | pick(WRAPPERS + AROUND_PARTS).map(lambda wrapper: wrapper.format(text))
    match node:
        case tree.Number():
            unit = node.unit.word if node.unit else ""
            resized = pick(NUMBERS).map(f"{{}} {unit}".format)
            return resized | resized.map("({} ± 10%)".format) | anything | pick(list(UNITS)).map("2 {}".format)
        case tree.Call(function=tree.Name(word=word)) if word in CALLS and text.endswith(")"):
            family = next((one for one in (BLOCKS, LIFE_LAWS, MEASURES) if word in one), CALLS)
            renamed = pick(list(family)).map(lambda other: text.replace(word, other, 1))
            return renamed | option_of(CALLS[word]).map(lambda option: f"{text[:-1]}, {option})") | alike | anything
        case tree.Record(keyword=tree.Name(word=word)) if word in RECORDS:
            return option_of(RECORDS[word]).map(lambda option: text.replace("{", f"{{ {option},", 1))
        case tree.Declaration() | tree.Attribute() | tree.Transition():
            return st.just("") | alike
    return alike | anything


@st.composite
def mutants(draw):
    path = draw(st.sampled_from([path for path in PATHS if path.stat().st_size < 3000 and nodes_of(path)[1]]))
    text, nodes = nodes_of(path)
    limit = len(text)
    for node in sorted(draw(st.lists(st.sampled_from(nodes), min_size=1, max_size=2)), key=lambda one: -one.span.start):
        if node.span.end <= limit:
            text = text[: node.span.start] + draw(replacements(node, nodes)) + text[node.span.end :]
            limit = node.span.start
    return text


@settings.get_profile("fuzz")
@given(text=mutants())
def test_any_mutant(patience, text):
    try:
        formatted = format_source(source_of(text, "<model>"))
        assert format_source(source_of(formatted, "<model>")) == formatted
        model = reldsl.loads(text)
        assert model._repr_html_()
        with patience():
            results = model.run()
            event("evaluated")
            assert json.loads(json.dumps(results.to_dict(), allow_nan=False))["format"] == 1
            assert all(shown._repr_html_() for shown in (results, *results.values()))
            print_results(results)
    except reldsl.ModelError as problem:
        assert re.match(r"[^\n]+:\d+:\d+: error: \S", str(problem))
        assert "bug in reldsl" not in str(problem)
