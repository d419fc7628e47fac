"""Places in a model's text, and what we have to say about them."""

import difflib
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from pathlib import PurePath
from typing import Literal, NamedTuple

from reldsl.alphabets import as_seen, difference, intruder

_EXCERPT_WIDTH = 120
_MOST_SHOWN = 50
_LONGEST_GUESSED = 200
_BEFORE_COMMENT = re.compile(r'(?:"(?:[^"\\]|\\.)*"|[^#])*')
_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*"|([][(){}])')

# What textbooks and other tools call our words.
_SYNONYMS = {
    synonym: word
    for word, synonyms in {
        "rate": "lambda λ failure_rate",
        "shape": "beta β",
        "scale": "eta η theta θ",
        "sd": "sigma σ std stddev",
        "at": "t time",
        "fuzzy": "triangle triangular trapezoid trapezoidal",
        "normal": "gauss gaussian",
        "vote": "koon kofn k_of_n majority",
        "element": "component part",
        "let": "var const param",
    }.items()
    for synonym in synonyms.split()
}


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    text: str
    included_at: "Span | None" = None
    # The SHA-256 of the bytes that it was read from, if it is a file.
    digest: str = ""

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.lines[:-1])]


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.start)

    @property
    def column(self) -> int:
        return self.start - self.source.line_starts[self.line - 1] + 1

    @property
    def text(self) -> str:
        """The text covered, as one line without comments."""
        covered = self.source.text[self.start : self.end]
        if "\n" not in covered:
            return covered
        return _joined(covered.split("\n"))

    @property
    def place(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    def through(self, last: "Span") -> "Span":
        return tuple.__new__(Span, (self.source, self.start, last.end))  # Twice as fast as `Span(…)`.


class Label(NamedTuple):
    span: Span
    text: str


@dataclass(frozen=True)
class Diagnostic:
    title: str
    span: Span | None
    hint: str = ""
    related: tuple[Label, ...] = ()
    severity: Literal["error", "warning", "note"] = "error"

    def __str__(self) -> str:
        lines = [f"{self.span.place + ': ' if self.span else ''}{self.severity}: {self.title}"]
        if self.span:
            lines += _excerpt(self.span)
        for label in self.related:
            lines += [f"{label.span.place}: note: {label.text}", *_excerpt(label.span)]
        source = self.span.source if self.span else None
        while source and source.included_at:
            lines.append(f"{source.included_at.place}: note: {PurePath(source.name).name} is included here")
            source = source.included_at.source
        if self.hint:
            lines.append(f"  help: {self.hint}")
        return "\n".join(map(printable, lines))


class ModelError(Exception):
    """A model is wrong or cannot be evaluated. `str()` of it gives every diagnostic as the command line prints it."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self._diagnostics = tuple(diagnostics)
        super().__init__(self._diagnostics)

    def __str__(self) -> str:
        return render(self._diagnostics)


class Refusal(Exception):
    """A number cannot be had to the promised accuracy. Whoever knows the place in the text makes it a diagnostic."""

    def __init__(self, reason: str, hint: str = "", related: Sequence[Label] = ()) -> None:
        super().__init__(reason)
        self.related = related
        self.reason = reason
        self.hint = hint


class NoMethod(Refusal):
    """The question is a fair one, but no numerical method here answers it."""


def error(title: str, span: Span | None, hint: str = "", related: Sequence[Label] = ()) -> ModelError:
    return ModelError([Diagnostic(title, span, hint, tuple(related))])


def noting(problem: ModelError, label: Label) -> ModelError:
    """The same errors, each with one more note."""
    return ModelError(replace(one, related=(*one.related, label)) for one in problem._diagnostics)


def already_reported() -> ModelError:
    """Abandons a check whose input was itself in error, so that one mistake gives one message."""
    return ModelError([])


class Log:
    """Gathers diagnostics. `with log:` records a ModelError raised inside it and goes on."""

    def __init__(self) -> None:
        self.diagnostics: list[Diagnostic] = []
        self.failed = False

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, raised: BaseException | None, traceback: object) -> bool:
        if not isinstance(raised, ModelError):
            return False
        self.diagnostics += raised._diagnostics
        self.failed = True
        return True

    def error(self, title: str, span: Span | None, hint: str = "", related: Sequence[Label] = ()) -> None:
        self.diagnostics.append(Diagnostic(title, span, hint, tuple(related)))
        self.failed = True

    def warn(self, title: str, span: Span | None, hint: str = "") -> None:
        self.diagnostics.append(Diagnostic(title, span, hint, severity="warning"))

    def note(self, title: str, span: Span | None, hint: str = "") -> None:
        self.diagnostics.append(Diagnostic(title, span, hint, severity="note"))

    def in_order(self) -> list[Diagnostic]:
        distinct = dict.fromkeys(self.diagnostics)
        return sorted(distinct, key=lambda one: (one.span.source.name, one.span.start) if one.span else ("", 0))

    def raise_errors(self) -> None:
        if self.failed:
            raise ModelError(one for one in self.in_order() if one.severity == "error")


def render(diagnostics: Sequence[Diagnostic]) -> str:
    shown = [str(one) for one in diagnostics[:_MOST_SHOWN]]
    if len(diagnostics) > _MOST_SHOWN:
        shown.append(f"and {len(diagnostics) - _MOST_SHOWN} more")
    return "\n\n".join(shown)


def did_you_mean(word: str, known: Iterable[str], otherwise: str = "") -> str:
    candidates, seen = list(known), as_seen(word)
    if twin := next((one for one in candidates if one != word and as_seen(one) == seen), None):
        return f"did you mean `{twin}`? They look alike, but {difference(word, twin)}"
    close = [one for one in candidates if one.casefold() == word.casefold()]
    close += [one for one in candidates if one == _SYNONYMS.get(word.casefold())]
    # Two letters are too few to guess from: `ms` is no misspelling of `s`.
    if not close and len(word) <= _LONGEST_GUESSED:
        close = difflib.get_close_matches(word, candidates, n=1, cutoff=0.6 if len(word) > 2 else 0.8)
    return "; ".join(filter(None, [intruder(word), f"did you mean `{close[0]}`?" if close else otherwise]))


def listing(words: Iterable[str], conjunction: str = "or") -> str:
    *most, last = (f"`{word}`" for word in words)
    return f"{', '.join(most)} {conjunction} {last}" if most else last


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def printable(text: str) -> str:
    """Replaces, one for one, the characters that a terminal would obey rather than show."""
    if text.isprintable():
        return text
    return "".join(" " if char.isspace() else char if char.isprintable() else "\ufffd" for char in text)


def _joined(lines: Iterable[str]) -> str:
    """As it would have been written on one line, so that formatting a model does not change what is quoted from it."""
    parts: list[str] = []
    opened: list[str] = []
    for line in filter(None, (found[0].strip() for line in lines if (found := _BEFORE_COMMENT.match(line)))):
        last = parts[-1][-1:] if parts else "("
        if parts and line[0] in ")]}":
            parts[-1] = parts[-1].removesuffix(",")
        elif opened[-1:] == ["{"] and last not in "{,":
            parts.append(",")  # Between braces, the line break was the separator.
        parts.append(line if last in "([" or line[0] in ")]," else f" {line}")
        for bracket in filter(None, _BRACKET.findall(line)):
            opened = [*opened, bracket] if bracket in "([{" else opened[:-1]
    return "".join(parts)


def _excerpt(span: Span) -> list[str]:
    line = span.source.lines[span.line - 1]
    start = span.column - 1
    if len(line) > _EXCERPT_WIDTH:
        skipped = max(0, start - _EXCERPT_WIDTH // 3)
        before, after = "…" * (skipped > 0), "…" * (len(line) > skipped + _EXCERPT_WIDTH)
        line = before + line[skipped : skipped + _EXCERPT_WIDTH] + after
        start += len(before) - skipped
    marked = line[start : start + span.end - span.start]
    gutter = f"{span.line:>4}"
    return [
        f"{gutter} | {line}".rstrip(),
        f"{' ' * len(gutter)} | {' ' * _columns(line[:start])}{'^' * max(1, _columns(marked))}",
    ]


def _columns(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)
