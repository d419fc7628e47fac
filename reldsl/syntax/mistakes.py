"""Turns the place where the parser stopped into the likely cause and its fix."""

import re
import unicodedata
from collections.abc import Iterator

from lark import UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from reldsl.diagnostics import Label, Span, error
from reldsl.syntax.builder import decimal_comma

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_BRACKET_OR_SKIPPED = re.compile(r'#[^\n]*|"(?:[^"\\\n]|\\.)*+"|[][(){}]')
_GARBLED = re.compile("ï»¿|п»ї|[ÂВ][±°]|â[€ˆ‰†].|в[Ђ€‰†].")
_VALUE_START = {"NAME", "NUMBER", "STRING"}
# Two words, or a word and `=`, at the start of a line.
_LINE_START = r'^(?P<indent>[^\S\n]*)[^\W\d]\w*(?:[^\S\n]+(?=[\w"])|(?P<assigns>[^\S\n]*=))'

_CHARACTER_HINTS = {
    '"': 'close the string on the same line; inside it, write \\" for a quote and \\\\ for a backslash',
    "'": "strings go in double quotes",
    ";": "separate with a comma or a line break",
    ":": "write `=` between a name and its value",
    "|": "for members of which one is enough, write `parallel(a, b)`",
    "&": "for members that must all work, write `series(a, b)`",
    **dict.fromkeys("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "write a power with `^`, and a power of ten as in `2e-6`"),
    **dict.fromkeys("‘’«»", "strings go in double quotes"),
    "\x1b": "it starts a colour code, copied from a terminal; remove the code, up to its `m`",
    "∞": "write infinity as `inf`",
    "×": "multiply with `*`",
    "·": "multiply with `*`",
    "°": "write degrees Celsius as `degC`",
    **dict.fromkeys("‐‑‒–—―", "for a minus write `-`, and for a range `..`"),
    "\xad": "a word processor put it in, and it may be invisible; remove it, or write `-` if a minus is meant",
    **dict.fromkeys("“„”", "close the string on the same line, with a quote of the same kind"),
    "…": "write a range as `0 .. 1 y`",
    ".": "write a range as `0 .. 1 y`; a name has only letters, digits and `_`",
}

_UNIT = r"(s|min|h|d|wk|y|FIT|fpmh|%)"
_MARK = "\0"
# How much of a line is searched for habits. Some of the patterns take quadratic time.
_NEARBY = 200

# Each pattern is tried on the line with _MARK put where the parser stopped. The first that matches gives the hint.
_HABITS = {
    r"^\0(<{7}|={7}|>{7})": "this is a marker of a merge conflict; keep one side and remove the markers",
    r"^\s*\0(//|/\*|%)": "a comment starts with `#`",
    r"/\0[/*]": "a comment starts with `#`",
    r"^\s*model\s[^\"]*\0": 'put the title in double quotes: model "Pump station"',
    r"^\s*(let|element|block|system|compute)\s+\w+\s+\0\w+[\w\s]*[={]": "a name has no spaces; join words with `_`",
    r"^\s*(block|system)\s+\w+\s*\{": "a block is written with `=`: block name = series(a, b)",
    r"\+/\0?−": "write a spread as `±` or `+/-`",
    r"\0(->|--|→)": "an arrow belongs in `network(…)`, or between two states of a `markov`",
    r"\*\0\*": "write a power as `^`",
    r"^\s*require\b.*(\0=|=\0[<>])": "compare with `>=`, `<=`, `>` or `<`",
    r"^\s*require\b.*\0with\b": "a requirement may end in `with necessity 0.8`, and in nothing else",
    r"^\s*require\b.*[<>≥≤].*(\0[<>≥≤]|\band\b)": "a `require` makes one comparison; write a line for each",
    r"\0and\b": "for members that must all work, write `series(a, b)`",
    r"\0or\b": "for members of which one is enough, write `parallel(a, b)`",
    r"^\s*\0\{": "put the `{` on the line of the declaration",
    r"[0-9]\s+(\0?1\s*/|per\s+\0)": "write a rate as in `2e-5 /h`",
    r"[0-9]\s*[xXх]\s*\0 *10": "write a power of ten as in `2e-6`",
    r"\.[0-9]+\0\.[0-9]": "a number has one decimal point; write thousands as 1000000 or 1_000_000",
    r"[0-9]\s*\0[0-9]": "write a number without spaces, as 10000 or 10_000, and put a comma between two values",
    rf"[0-9]\s*{_UNIT}\s+\0[0-9.]+\s*{_UNIT}(?!\w)": "put a comma between two values, or `+` to add them",
    rf"[])]\s*\0{_UNIT}(?!\w)": "a unit follows each number, as in `fuzzy(1 h, 2 h, 3 h)` or `[1 h, 2 h]`",
    r"[-+*/^=±]\s*\0$": "a value is missing here; a line may break only inside brackets",
}


def declaration_starts(text: str) -> Iterator[int]:
    """Where parsing can resume. Inside open brackets that is only at two words set no deeper than the last start."""
    depth = indent = 0
    for found in re.finditer(f"{_LINE_START}|{_BRACKET_OR_SKIPPED.pattern}", text, re.MULTILINE):
        if found["indent"] is None:
            depth = max(0, depth + (found[0] in _CLOSERS) - (found[0] in _CLOSERS.values()))
        elif not depth or (len(found["indent"]) <= indent and not found["assigns"]):
            depth, indent = 0, len(found["indent"])
            yield found.start()


def explain(problem: UnexpectedInput, window: Span) -> Exception:
    text = window.source.text
    at_end = isinstance(problem, UnexpectedToken) and problem.token.type == "$END"
    start = window.start + (problem.pos_in_stream or 0)
    length = len(problem.token.split("\n")[0]) if isinstance(problem, UnexpectedToken) else 1
    if at_end and isinstance(problem, UnexpectedToken):
        start, length = window.start + (problem.token.end_pos or 0), 0
        start = window.start + len(text[window.start : start].rstrip())
    span = Span(window.source, start, start + length)
    line = window.source.lines[span.line - 1].partition("#")[0]
    if garbled := _GARBLED.search(text, max(span.start - span.column + 1, span.start - 3), span.start + 3):
        hint = "UTF-8 was read in a legacy code page and saved again; retype these characters"
        return error(f"`{garbled[0]}` is garbled text", Span(window.source, *garbled.span()), hint)
    if comma := _decimal_comma_near(span):
        return decimal_comma(comma)
    if isinstance(problem, UnexpectedCharacters):
        return _stray_character(span)
    assert isinstance(problem, UnexpectedToken)
    return _bracket_mistake(window, span, at_end) or _unexpected(window, span, problem, line)


def _decimal_comma_near(span: Span) -> Span | None:
    line_start = span.start - span.column + 1
    for found in re.finditer(r"(?<![\w.,])[0-9]+,[0-9]+", span.source.lines[span.line - 1]):
        if found.start() <= span.start - line_start < found.end():
            return Span(span.source, line_start + found.start(), line_start + found.end())
    return None


def _stray_character(span: Span) -> Exception:
    character = span.source.text[span.start]
    if character == '"':
        return error("this string does not end properly", span, _CHARACTER_HINTS[character])
    shown = f"`{character}`" if character.isascii() and character.isprintable() else _identify(character)
    return error(f"unexpected character {shown}", span, _CHARACTER_HINTS.get(character) or _plain_form(character))


def _plain_form(character: str) -> str:
    if unicodedata.category(character) == "Cf":
        return "it is invisible, and came with text from a word processor or a web page; remove it, or retype the line"
    plain = unicodedata.normalize("NFKC", character)
    return f"write `{plain}`" if plain != character and plain.isascii() else "remove it"


def _identify(character: str) -> str:
    return f"U+{ord(character):04X} {unicodedata.name(character, '').lower()}".rstrip()


def _open_brackets(window: Span, span: Span) -> list[Span]:
    opened: list[Span] = []
    for found in _BRACKET_OR_SKIPPED.finditer(window.source.text, window.start, span.start):
        if found[0] in _CLOSERS:
            opened.append(Span(window.source, *found.span()))
        elif found[0] in _CLOSERS.values() and opened:
            opened.pop()
    return opened


def _bracket_mistake(window: Span, span: Span, at_end: bool) -> Exception | None:
    opened = _open_brackets(window, span)
    closes = span.text in _CLOSERS.values()
    if not opened:
        return error(f"this `{span.text}` closes nothing", span, "remove it") if closes else None
    wanted = _CLOSERS[opened[-1].text]
    if at_end:
        return error(f"this `{opened[-1].text}` is never closed", opened[-1], f"add the missing `{wanted}`")
    if closes and span.text != wanted:
        related = [Label(opened[-1], "it is opened here")]
        return error(
            f"a `{opened[-1].text}` is still open at this `{span.text}`", span, f"add `{wanted}` first", related
        )
    return None


def _unexpected(window: Span, span: Span, problem: UnexpectedToken, line: str) -> Exception:
    before, after = line[: span.column - 1], line[span.column - 1 :].rstrip()
    if len(before) > 2 * _NEARBY:
        before = f"{before[:_NEARBY]}…{before[-_NEARBY:]}"
    after = after[:_NEARBY]
    opened = _open_brackets(window, span)
    if span.text == "=" and not opened and re.fullmatch(r"\s*[^\W\d]\w*\s*", before):
        hint = f"a declaration starts with its kind, as in `let {before.strip()} = …` or `block {before.strip()} = …`"
    elif habit := next((hint for pattern, hint in _HABITS.items() if re.search(pattern, before + _MARK + after)), ""):
        hint = habit
    elif problem.expected >= _VALUE_START:
        hint = "a value is missing here"
    elif opened and opened[-1].text == "{" and re.search(r"(^|[{,])\s*[^\W\d]\w*\s*$", before):
        hint = "write an attribute as `name = value`"
    elif not opened and re.fullmatch(r"\s*([^\W\d]+\s+){2}", before) and problem.token.type == "NAME":
        hint = "if this line is a comment, start it with `#`"
    elif problem.token.type in _VALUE_START:
        hint = "a comma or an operator may be missing before it"
    else:
        hint = "write one declaration a line; a line may break only inside brackets"
    return error(f"unexpected `{span.text}`" if span.text else "unexpected end of line", span, hint)
