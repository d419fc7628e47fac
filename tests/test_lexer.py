"""The quick lexer reads every text as Lark's own does."""

from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lark import UnexpectedInput

from reldsl.diagnostics import ModelError, Source, Span
from reldsl.syntax import parser
from reldsl.syntax.builder import WINDOW
from reldsl.syntax.lexer import NoToken

PIECES = [*'ah19e_.,=()[]{}+-*/^%±<>#"\\ \t\n', "..", "--", "->", "+/-", "/h", "by mode", "with necessity", "let x = "]


def plain(node):
    if isinstance(node, Span):
        return node.start, node.end
    if is_dataclass(node):
        return type(node), [plain(getattr(node, field.name)) for field in fields(node)]
    return [plain(item) for item in node] if isinstance(node, list) else node


def both_readings(text):
    previous = WINDOW.set((Source("<model>", text), 0))
    readings = []
    for read in (parser._parse_quickly, lambda text, rule: parser._lark().parse(text, start=rule)):
        try:
            readings.append(plain(read(text, "start")))
        except (NoToken, UnexpectedInput, ModelError):
            readings.append(None)
    WINDOW.reset(previous)
    return readings


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parents[1].glob("examples/**/*.rel")), ids=lambda path: path.name
)
def test_the_examples(path):
    quick, stock = both_readings(path.read_text(encoding="utf-8"))
    assert quick
    assert quick == stock


@settings(derandomize=True, database=None, deadline=None, max_examples=1500)
@given(
    st.sampled_from(["", "let x = ", "let x = f(1", "require r > 1 "]), st.lists(st.sampled_from(PIECES), max_size=6)
)
def test_any_run_of_pieces(head, pieces):
    quick, stock = both_readings(head + "".join(pieces))
    assert quick == stock
