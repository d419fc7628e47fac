"""Runs the grammar, and carries on after a declaration that does not parse."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from lark import Lark, Token, UnexpectedInput
from lark.lark import PostLex

from reldsl.diagnostics import Log, ModelError, Source, Span, error
from reldsl.startup import bytecode_of, may_cache_beside
from reldsl.syntax import tree
from reldsl.syntax.builder import MAX_NESTING, WINDOW, TreeBuilder, span_of
from reldsl.syntax.lexer import Lexer, NoToken
from reldsl.syntax.mistakes import declaration_starts, explain

MAX_TOKENS = 5_000_000
_MOST_SYNTAX_ERRORS = 200

_ROUGH_TOKEN = re.compile(r'#[^\n]*|"[^"\n]*"|\w+|\S|\n')
# Some editors show these as the end of a line, and then a comment would hide what seems to be the next one.
_FALSE_LINE_END = re.compile(r"[\v\x85\u2028\u2029](?=[ \t]*+\S)")


class _FreeLineBreaks(PostLex):
    """Drops the line breaks inside ( ) and [ ]."""

    always_accept = ("_NL",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        opened: list[str] = []
        for token in stream:
            kind = token.type
            if kind == "_NL" and opened and opened[-1] != "LBRACE":
                continue
            if kind in ("LPAR", "LSQB", "LBRACE"):
                opened.append(kind)
                if len(opened) > MAX_NESTING:
                    hint = "name an inner part with `block` or `let`; names nest without limit"
                    raise error(f"brackets nest more than {MAX_NESTING} deep", span_of(token), hint)
            elif kind in ("RPAR", "RSQB", "RBRACE") and opened:
                opened.pop()
            yield token


def _cache_file() -> str | bool:
    """For Lark's tables. It notices a changed grammar."""
    path = bytecode_of(__file__).with_suffix(".tables")
    return str(path) if path.exists() or may_cache_beside(__file__) else False


@cache
def _lark() -> Lark:
    # The wheel carries the grammar beside this file; a checkout has it at its top level.
    packaged = Path(__file__).with_name("reldsl.lark")
    grammar = packaged if packaged.exists() else Path(__file__).parents[2] / "grammar" / "reldsl.lark"
    return Lark(
        grammar.read_text(encoding="utf-8"),
        parser="lalr",
        start=["start", "lone"],
        postlex=_FreeLineBreaks(),
        transformer=TreeBuilder(),
        maybe_placeholders=False,
        cache=_cache_file(),
    )


@cache
def _lexer() -> Lexer:
    return Lexer(_lark(), _FreeLineBreaks.always_accept)


def parse(source: Source, log: Log) -> list[tree.Declaration]:
    whole = Span(source, 0, len(source.text))
    with log:
        _refuse_unfit(source)
        try:
            declarations: list[tree.Declaration] = _parse(whole, "start")
        except ModelError:
            return _parse_one_by_one(source, log)
        return declarations
    return [_unread(whole)]


def _refuse_unfit(source: Source) -> None:
    text = source.text
    if len(text) > MAX_TOKENS and next(islice(_ROUGH_TOKEN.finditer(text), MAX_TOKENS, None), None):
        title = f"{source.name} has more than {MAX_TOKENS:,} words, signs and lines"
        raise error(title, source.included_at, "write equal elements as one array, or read them from a parts list")
    if found := _FALSE_LINE_END.search(text):
        title = f"U+{ord(found[0]):04X} is a word processor's line break, which does not end a line here"
        raise error(title, Span(source, *found.span()), "replace it with a plain line break")


def _unread(rest: Span) -> tree.Broken:
    return tree.Broken(rest, tree.Name(rest, ""), [tree.ANY_NAME])


def parse_with_tokens(source: Source) -> tuple[list[tree.Declaration], list[Token]]:
    """The tree, and its tokens without the line breaks. Raises if the text has a syntax error."""
    _refuse_unfit(source)
    previous = WINDOW.set((source, 0))
    try:
        parser = _lark().parse_interactive(source.text, start="start")
        tokens = list(parser.iter_parse())
        return parser.feed_token(Token("$END", "")), [token for token in tokens if token.type != "_NL"]
    except (UnexpectedInput, ModelError):
        parse(source, log := Log())
        log.raise_errors()
        raise error(f"{source.name} has a syntax error", None, "write one declaration a line") from None
    finally:
        WINDOW.reset(previous)


def parse_expression(source: Source) -> tree.Node:
    expression: tree.Node = _parse(Span(source, 0, len(source.text)), "lone")
    return expression


def _parse(window: Span, rule: str) -> Any:
    previous = WINDOW.set((window.source, window.start))
    text = window.source.text[window.start : window.end]
    try:
        with suppress(NoToken, UnexpectedInput):
            return _parse_quickly(text, rule)
        return _lark().parse(text, start=rule)
    except UnexpectedInput as problem:
        raise explain(problem, window) from None
    finally:
        WINDOW.reset(previous)


def _parse_quickly(text: str, rule: str) -> Any:
    parser = _lark().parse_interactive(start=rule)
    feed = parser.parser_state.feed_token
    for token in _FreeLineBreaks().process(_lexer().tokens(text, parser)):
        feed(token)
    return feed(Token("$END", ""), True)


def _parse_one_by_one(source: Source, log: Log) -> list[tree.Declaration]:
    starts = sorted({0, len(source.text), *declaration_starts(source.text)})
    declarations: list[tree.Declaration] = []
    reported = len(log.diagnostics)
    for start, end in pairwise(starts):
        window = Span(source, start, end)
        if len(log.diagnostics) - reported >= _MOST_SYNTAX_ERRORS:
            return [*declarations, _unread(window)]
        with log:
            declarations += _parse(window, "start")
            continue
        head = re.split(r"[={(\n]", source.text[start:end].lstrip(), maxsplit=1)[0]
        keyword, *names = re.findall(r"[^\W\d]\w*", head) or [""]
        declarations.append(tree.Broken(window, tree.Name(window, keyword), names or [keyword]))
    return declarations
